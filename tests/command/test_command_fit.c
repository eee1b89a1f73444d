/* osmo fit, on curves from the well-stirred model of a mouse oocyte. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include <stdint.h>

/* A quarter of the cell's section, with a thick membrane for speed. */
#define OOCYTE                                                                                     \
    "[domain]\ngeometry = axisymmetric\nwidth = 50\nheight = 50\n"                                 \
    "[model]\nunits = real\nepsilon = 2.5\ntension = 0.1\nlp = 0.64\ntemperature = 295\n"          \
    "inactive_fraction = 0.247\ndiffusivity_in = 1e4\ndiffusivity_out = 1e4\nflow = no\n"          \
    "[initial]\nphi = circle(0, 0, 37.5)\nc_in = 288\nc_out = 900\n"                               \
    "[walls]\nbottom_slip = yes\nright_bath = 900\ntop_bath = 900\n"                               \
    "[time]\nend = 60\n"
#define SPHERE                                                                                     \
    "[domain]\ngeometry = spherical\nwidth = 50\n"                                                 \
    "[model]\nunits = real\ntension = 0.1\nlp = 0.64\ntemperature = 295\n"                         \
    "inactive_fraction = 0.247\ndiffusivity_in = 1e5\ndiffusivity_out = 1e5\n"                     \
    "[initial]\nphi = circle(0, 0, 37.5)\nc_in = 288\nc_out = 900\n"                               \
    "[walls]\nright_bath = 900\n[time]\nend = 60\n"
#define FIT "fit oocyte.ini"
#define QUICK_FIT "fit sphere.ini"

static const double pi = 3.14159265358979324, radius = 37.5, lp = 0.64, inactive = 0.247;

/* dV/dt = Lp A R T (c_in - c_out), for V over its first value, with R in L atm / (K mmol). */
static double shrinking(double volume) {
    double area_over_first_volume = 3 / radius * pow(volume, 2. / 3);
    double inside = 288 * (1 - inactive) / (volume - inactive);
    return lp / 60 * area_over_first_volume * 8.20574e-5 * 295 * (inside - 900);
}

/* By the midpoint rule, in steps of at most 0.1 s. */
static double relative_volume(double t) {
    double volume = 1;
    for (int i = 0; i < 2000; i++)
        volume += t / 2000 * shrinking(volume + t / 4000 * shrinking(volume));
    return volume;
}

/* A sum of twelve uniform numbers, less 6, is close to normal. */
static double normal(void) {
    static uint32_t state = 1;
    double sum = -6;
    for (int i = 0; i < 12; i++) sum += (state = 1664525 * state + 1013904223) / 4294967296.0;
    return sum;
}

static void write_text(const char *path, text *content) {
    CHECK(!content->failed && file_write(path, content->bytes, content->size, NULL));
    free(content->bytes);
}

/* The points are out of order, and go on past time.end. */
static void write_curve(const char *path, const char *heading, double size, double power,
                        double noise) {
    text table = {0};
    text_printf(&table, "t,%s\n", heading);
    for (int i = 0; i < 41; i++) {
        double t = 3 * (i * 17 % 41);
        text_printf(&table, "%g,%.9g\n", t,
                    size * pow(relative_volume(t), power) * (1 + noise * normal()));
    }
    write_text(path, &table);
}

static const column *column_of(const char *folder, const char *name) {
    static column found;
    char path[FILE_PATH_SIZE];
    csv_reader reader;
    found = (column){.value = {NAN, NAN}};
    if (csv_open(&reader, file_path(path, folder, "fit.csv")))
        while (csv_next(&reader)) found.value[found.count++] = row_value(&reader.now, name);
    csv_close(&reader);
    return &found;
}

static double value(const char *folder, int key) { return column_of(folder, "value")->value[key]; }
static double error(const char *folder, int key) {
    return column_of(folder, "standard_error")->value[key];
}
static double last_of(const char *file, const char *name) {
    const column *values = read_column("s", file, name);
    return values->value[values->count ? values->count - 1 : 0];
}
static bool has_no_warning(void) {
    return !file_has("stderr.txt", "warning") || (show_messages(), false);
}

/* The errors expected are those of a Gauss-Newton fit of the well-stirred model to these points. */
static void a_noisy_curve_gives_back_its_values_from_guesses_three_times_off(void) {
    write_curve("noisy.csv", "relative_volume", 1, 1, 0.02);
    CHECK(osmo(FIT " --data noisy.csv --fit model.lp,model.inactive_fraction --set model.lp=1.92 "
                   "--set model.inactive_fraction=0.082") == 0);
    CHECK(has_no_warning() && said("model.lp = 0.6") && !file_has("stderr.txt", "Run 25"));
    const char *out = "oocyte.fit.out";
    CHECK(file_has("oocyte.fit.out/fit.csv", "key,value,standard_error,unit,curve,"));
    CHECK_NEAR(value(out, 0), lp, 2 * error(out, 0));
    CHECK_NEAR(value(out, 1), inactive, 2 * error(out, 1));
    CHECK_NEAR(error(out, 0), 0.00905, 0.001);
    CHECK_NEAR(error(out, 1), 0.00609, 0.0006);
}

static void the_folder_holds_the_residuals_the_pictures_and_the_case(void) {
    const char *out = "oocyte.fit.out";
    column t = *read_column(out, "residuals.csv", "t"),
           measured = *read_column(out, "residuals.csv", "measured");
    column fitted = *read_column(out, "residuals.csv", "fitted");
    const column *residual = read_column(out, "residuals.csv", "residual");
    if (!CHECK(t.count == 41)) return;
    for (int i = 0; i < t.count; i++) {
        CHECK(t.value[i] == 3 * i && residual->value[i] == measured.value[i] - fitted.value[i]);
        CHECK_NEAR(fitted.value[i], relative_volume(t.value[i]), 0.01);
    }
    CHECK(file_has("oocyte.fit.out/fit.svg", "measured") &&
          file_has("oocyte.fit.out/fit.html", "Residuals"));
    CHECK(osmo("run oocyte.fit.out/fitted.ini --set output.every=15 --set output.png=no --set "
               "output.animation=no") == 0);
    const column *volume = read_column("fitted.out", "diagnostics.csv", "volume");
    for (int i = 0; CHECK(volume->count == 9) && i < 9; i++)
        CHECK_NEAR(volume->value[i] / volume->value[0], fitted.value[5 * i], 0.003);
}

static void only_force_overwrites_a_fit(void) {
    CHECK(shell("cp -R oocyte.fit.out kept") == 0);
    CHECK(osmo(FIT " --data noisy.csv --fit model.lp") == 2 && said("--force") &&
          same_folders("kept", "oocyte.fit.out"));
    pid_t child = start_osmo(FIT " --data noisy.csv --fit model.lp --force --set time.dt=1e-5");
    for (int i = 0; i < 30000 && !file_has("stderr.txt", "Fitting 41 points"); i++)
        pause_for(0.002);
    CHECK(kill(child, SIGINT) == 0 && finish(child) == 1 && said("interrupted"));
    CHECK(same_folders("kept", "oocyte.fit.out"));
}

static void a_volume_and_a_radius_are_those_of_the_whole_cell(void) {
    write_curve("volume.csv", "volume", 4 * pi / 3 * pow(radius, 3), 1, 0.01);
    write_curve("radius.csv", "radius", radius, 1. / 3, 0.003);
    const char *line = FIT " --fit model.lp --set model.lp=0.5 --out a --force --draft --quiet";
    CHECK(osmo("%s --data volume.csv", line) == 0);
    CHECK_NEAR(value("a", 0), lp, 0.1 * lp);
    CHECK(osmo("%s --data radius.csv", line) == 0 && platform_file_size("stderr.txt") == 0);
    CHECK_NEAR(value("a", 0), lp, 0.1 * lp);
}

static void a_spreadsheets_file_with_gaps_and_repeats_is_read(void) {
    text table = {0};
    text_add(&table, "\xEF\xBB\xBFOocyte 7\r\n\r\nt "
                     "(min);note;relative_volume\r\n-1;before;1\r\n0,1;blurred;\r\n");
    for (int i = 0; i < 8; i++) {
        int tenths = 2 + i % 4 * 2; /* of a minute */
        text_printf(&table, "0,%d;;0,%04.0f\r\n", tenths, 1e4 * relative_volume(6 * tenths));
    }
    write_text("saved.csv", &table);
    CHECK(osmo(QUICK_FIT " --data saved.csv --fit MODEL.LP --out b --draft") == 0 &&
          said("left out: 1 of 9"));
    CHECK(read_column("b", "residuals.csv", "t")->count == 8);
    CHECK_NEAR(value("b", 0), lp, 0.1 * lp);
}

static void keys_that_the_data_cannot_tell_get_a_warning(void) {
    const char *line = QUICK_FIT " --data noisy.csv --out c --force --draft --quiet";
    CHECK(osmo("%s --fit model.lp,model.temperature", line) == 0);
    CHECK(said("cannot tell model.lp and model.temperature apart") &&
          file_has("c/fit.html", "cannot tell"));
    CHECK(error("c", 0) > lp && !file_has("stderr.txt", "converge"));
    CHECK(osmo("%s --fit model.density", line) == 0 && said("say nothing about model.density") &&
          isinf(error("c", 0)));
}

static void a_wrong_model_gets_a_warning(void) {
    CHECK(osmo(QUICK_FIT " --data noisy.csv --out d --draft --fit model.lp "
                         "--set model.inactive_fraction=0.3") == 0);
    CHECK(said("the fit is poor") && said("to one side"));
}

static void runs_that_fail_bar_the_way_and_say_so(void) {
    const char *line =
        QUICK_FIT " --data noisy.csv --out e --force --draft --fit define.k --set model.lp=k "
                  "--set 'walls.right_bath=900 + 0*t*sqrt(0.3 - k)'";
    CHECK(osmo("%s --set define.k=0.2", line) == 0 && said("no result") &&
          said("did not converge"));
    CHECK(value("e", 0) > 0.2 && value("e", 0) <= 0.3);
    CHECK(osmo("%s --set define.k=0.4", line) != 0 && said("right_bath"));
}

/* ==== Studies, of a cell in a sphere ========================================================== */

#define STUDY QUICK_FIT " --out s --force"

static void the_fitted_case_names_the_data_that_were_fitted(void) {
    CHECK(osmo(STUDY " --data noisy.csv --fit model.lp --set output.measured=missing.csv") == 0);
    CHECK(said("time: column 1 \"t\", with no unit, as s") && said("µm/(min·atm), or Pf = 0.001"));
    CHECK(file_has("s/fitted.ini", "noisy.csv\")") && !file_has("s/fitted.ini", "missing"));
    /* Pf = Lp R T / V_w, and 1 um/min is 1e-4 / 60 cm/s. */
    CHECK_NEAR(column_of("s", "pf")->value[0] / value("s", 0), 82.057 * 295 / 18 * 1e-4 / 60, 1e-7);
    CHECK(osmo("run s/fitted.ini --out t --set output.png=no --set output.animation=no") == 0 &&
          said("Read from noisy.csv"));
}

/* The time of a curve scales with 1 / Lp. */
static void write_two_cells(void) {
    text table = {0};
    text_add(&table, "\"\",\"type\",\"time\",\"fraction\"\n");
    for (int i = 0; i < 40; i++)
        text_printf(&table, "\"%d\",\"%s\",%g,%.5f\n", i + 1, i % 2 ? "fast" : "slow",
                    (1 + (i >> 1)) / 10.0,
                    relative_volume((i % 2 ? 12 : 6) * (1 + (i >> 1))) + 0.002 * normal());
    write_text("two.csv", &table);
}

static void curves_have_shared_keys_and_their_own(void) {
    const char *line =
        STUDY " --data two.csv --by type --time time=min --set model.inactive_fraction=0.1";
    write_two_cells();
    CHECK(osmo("%s --fit model.inactive_fraction --each model.lp --threads 1", line) == 0 &&
          has_no_warning());
    CHECK_NEAR(value("s", 0), inactive, 0.005);
    CHECK_NEAR(value("s", 1), lp, 0.02 * lp);
    CHECK_NEAR(value("s", 2), 2 * lp, 0.04 * lp);
    CHECK(file_has("s/fit.csv", ",,,,\nmodel.lp,") &&
          file_has("s/fit.csv", ",µm/(min·atm),fast,") && file_has("s/residuals.csv", ",slow\n"));
    CHECK(file_has("s/fit.html", "model.inactive_fraction and model.lp of fast") &&
          file_has("s/fit.html", "data-title=\"slow\""));
    CHECK(file_has("s/fitted-2.ini", "lp = 1.2") &&
          file_has("s/fitted-2.ini", "two.csv, curve fast") && last_of("fitted-2.csv", "t") == 120);
    CHECK(shell("cp s/fit.csv alone.csv") == 0);
    CHECK(osmo("%s --fit model.inactive_fraction --each model.lp --threads 3", line) == 0 &&
          shell("cmp s/fit.csv alone.csv") == 0);
    CHECK(osmo("%s --each model.lp,model.inactive_fraction --threads 3", line) == 0);
    CHECK_NEAR(value("s", 2), 2 * lp, 0.06 * lp);
    CHECK(osmo("%s --fit model.lp,model.inactive_fraction", line) == 0 && said("poor for fast") &&
          said("--each"));
    CHECK(osmo(STUDY " --data noisy.csv --fit model.lp") == 0 && !exists("s/fitted-2.ini") &&
          !exists("s/fitted.csv"));
}

static void a_column_sets_a_key_for_its_rows(void) {
    CHECK(shell("sed 's/\"type\"/define.k/; s/\"slow\"/1/; s/\"fast\"/2/; s/time/min/' two.csv "
                ">keyed.csv") == 0);
    const char *line =
        STUDY " --data keyed.csv --set define.k=9 --set define.a=0.1 --set model.lp=a*k";
    CHECK(osmo("%s --fit define.a", line) == 0 && has_no_warning());
    CHECK_NEAR(value("s", 0), lp, 0.02 * lp);
    CHECK(osmo("%s --fit define.k", line) == 2 && said("a column of the data sets this key"));
}

static void every_kind_of_value_gives_the_same_answer(void) {
    text table = {0};
    text_add(&table, "t,d,area,falls,rises,A/A0\n");
    for (int t = 5; t <= 100; t += 5) {
        double v = relative_volume(t), r = radius * cbrt(v);
        text_printf(&table, "%d,%g,%g,%g,%g,%g\n", t, 2 * r, pi * r * r, 7 * v - 9, 1e4 + 300 / v,
                    pow(r / radius, 2));
    }
    write_text("kinds.csv", &table);
    const char *line = STUDY " --data kinds.csv --set model.lp=1e-5 --value d --value area --value "
                             "falls=signal --value 5=inverse_signal --value 6";
    CHECK(osmo("%s --each model.lp", line) == 0 && has_no_warning() && said("about the signal") &&
          said(" V₀/V"));
    for (int k = 0; k < 5; k++) CHECK_NEAR(value("s", k), lp, 0.01 * lp);
    CHECK_NEAR(last_of("fitted-4.csv", "relative_volume"), relative_volume(100), 0.003);
    CHECK(osmo("%s --fit model.lp", line) == 0 && has_no_warning());
    CHECK_NEAR(value("s", 0), lp, 0.01 * lp);
}

/* Every other point is far too high, and says so. */
static void standard_deviations_give_weights(void) {
    text table = {0};
    text_add(&table, "t,V/V0,SD\n0,1,0\n");
    for (int i = 1; i <= 20; i++)
        text_printf(&table, "%d,%g,%g\n", 5 * i, relative_volume(5 * i) + i % 2 * 0.1,
                    i % 2 ? 0.1 : 0.002);
    write_text("weighed.csv", &table);
    CHECK(osmo(STUDY " --data weighed.csv --fit model.lp") == 0 &&
          said("of their standard deviations"));
    CHECK_NEAR(value("s", 0), lp, 0.01 * lp);
    CHECK(osmo(STUDY " --data weighed.csv --fit model.lp --sd none") == 0 &&
          value("s", 0) < 0.85 * lp);
    CHECK(shell("echo 110,0.5,0 >>weighed.csv") == 0 &&
          osmo(STUDY " --data weighed.csv --fit model.lp") == 2 &&
          said("at t = 110 is not positive"));
}

/* The bath that is found and its error do not depend on where its zero lies. */
static void a_key_near_zero_has_an_error(void) {
    const char *line = STUDY " --data noisy.csv --fit model.lp,define.more --set "
                             "initial.c_out=more+base --set walls.right_bath=more+base";
    CHECK(osmo("%s --set define.base=0 --set define.more=900", line) == 0);
    double bath = value("s", 1), spread = error("s", 1);
    CHECK(osmo("%s --set define.base=%g --set define.more=0", line, bath) == 0 &&
          has_no_warning() && file_has("s/fit.csv", ",mOsm,"));
    CHECK_NEAR(value("s", 1), 0, 0.2 * spread);
    CHECK_NEAR(error("s", 1), spread, 0.05 * spread);
}

/* With a constant area, and w the water over its first amount, the manual's formula should give
 *
 *     Lp A R T t / W0 = (1 - w) / c_out + c_in / c_out^2 ln((c_out - c_in) / (c_out w - c_in)) */
static void the_area_can_be_held_constant(void) {
    text table = {0};
    text_add(&table, "t,V/V0\n");
    for (int i = 1; i < 13; i++) {
        double w = 1 - 0.05 * i, rate = lp / 60 * 3 / radius * 8.20574e-5 * 295 / (1 - inactive);
        double t = ((1 - w) / 900 + 288 / 81e4 * log(612 / (900 * w - 288))) / rate;
        text_printf(&table, "%g,%g\n", t, inactive + (1 - inactive) * w);
    }
    write_text("constant.csv", &table);
    CHECK(osmo(STUDY " --data constant.csv --fit define.Lp0 --set define.Lp0=1 "
                     "--set model.lp=Lp0/relative_area") == 0 &&
          said("or Pf"));
    CHECK_NEAR(value("s", 0), lp, 0.01 * lp);
}

static void bad_input_is_named_and_writes_nothing(void) {
    static const char *const lines[][2] = {
        {"--data noisy.csv", "--fit"},
        {"--fit model.lp", "--data"},
        {"--fit model.lp --data missing.csv", "missing.csv"},
        {"--fit model.lp --data noisy.csv --data noisy.csv", "twice"},
        {"--fit model.lp,model.tension --data few.csv", "at least 3 points"},
        {"--fit model.lp --data oocyte.ini", "oocyte.ini"},
        {"--data noisy.csv --fit model.tensoin", "tension"},
        {"--data noisy.csv --fit model.lp --fit model.LP", "twice"},
        {"--data noisy.csv --fit model.lp --each model.lp", "twice"},
        {"--data noisy.csv --fit model.lp --time t=furlongs", "s, ms, min"},
        {"--data noisy.csv --fit model.lp --time 1 --time 2", "twice"},
        {"--data noisy.csv --fit model.lp --value 2=mass", "inverse_signal"},
        {"--data noisy.csv --fit model.lp --value 3", "no such column"},
        {"--data noisy.csv --fit model.lp --by t", "two purposes"},
        {"--data few.csv --fit model.lp --value 2=signal", "at least 4 points"},
        {"--data few.csv --fit model.lp --sd 1", "two purposes"},
        {"--data noisy.csv --fit model.lp=2", "--set model.lp=2"},
        {"--data noisy.csv --fit initial.phi", "initial.phi"},
        {"--data noisy.csv --fit model.flow", "model.flow"},
        {"--data noisy.csv --fit time.end", "time.end"},
        {"--data noisy.csv --fit model.lp --set walls.top_bath=900+t/end", "past time.end"}};
    CHECK(shell("printf 't,radius\\n0,37\\n1,36\\n2,35\\n' >few.csv") == 0);
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (!CHECK(osmo(FIT " --out f %s", lines[i][0]) == 2 && said(lines[i][1]) && !exists("f")))
            printf("  with: %s\n", lines[i][0]);
    CHECK(osmo(FIT " --out f --data noisy.csv --fit model.lp --set initial.phi=-1") == 2 &&
          said("no cell"));
}

int main(void) {
    enter_scratch("scratch-command-fit");
    if (!file_write("oocyte.ini", OOCYTE, strlen(OOCYTE), NULL)) return 1;
    if (!file_write("sphere.ini", SPHERE, strlen(SPHERE), NULL)) return 1;
    RUN(a_noisy_curve_gives_back_its_values_from_guesses_three_times_off);
    RUN(the_folder_holds_the_residuals_the_pictures_and_the_case);
    RUN(only_force_overwrites_a_fit);
    RUN(a_volume_and_a_radius_are_those_of_the_whole_cell);
    RUN(a_spreadsheets_file_with_gaps_and_repeats_is_read);
    RUN(keys_that_the_data_cannot_tell_get_a_warning);
    RUN(a_wrong_model_gets_a_warning);
    RUN(runs_that_fail_bar_the_way_and_say_so);
    RUN(the_fitted_case_names_the_data_that_were_fitted);
    RUN(curves_have_shared_keys_and_their_own);
    RUN(a_column_sets_a_key_for_its_rows);
    RUN(every_kind_of_value_gives_the_same_answer);
    RUN(standard_deviations_give_weights);
    RUN(a_key_near_zero_has_an_error);
    RUN(the_area_can_be_held_constant);
    RUN(bad_input_is_named_and_writes_nothing);
    return check_status();
}
#endif
