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
#define FIT "fit oocyte.ini"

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
    CHECK(file_has("oocyte.fit.out/fit.csv", "key,value,standard_error\nmodel.lp,"));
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
    CHECK(osmo(FIT " --data saved.csv --fit MODEL.LP --out b --draft") == 0 &&
          said("left out: 1 of 9"));
    CHECK(read_column("b", "residuals.csv", "t")->count == 8);
    CHECK_NEAR(value("b", 0), lp, 0.1 * lp);
}

static void keys_that_the_data_cannot_tell_get_a_warning(void) {
    const char *line = FIT " --data noisy.csv --out c --force --draft --quiet";
    CHECK(osmo("%s --fit model.lp,model.temperature", line) == 0);
    CHECK(said("cannot tell model.lp and model.temperature apart") &&
          file_has("c/fit.html", "cannot tell"));
    CHECK(error("c", 0) > lp && !file_has("stderr.txt", "converge"));
    CHECK(osmo("%s --fit model.density", line) == 0 && said("say nothing about model.density") &&
          isinf(error("c", 0)));
}

static void a_wrong_model_gets_a_warning(void) {
    CHECK(
        osmo(
            FIT
            " --data noisy.csv --out d --draft --fit model.lp --set model.inactive_fraction=0.3") ==
        0);
    CHECK(said("the fit is poor") && said("to one side"));
}

static void runs_that_fail_bar_the_way_and_say_so(void) {
    const char *line =
        FIT " --data noisy.csv --out e --force --draft --fit define.k --set model.lp=k "
            "--set 'walls.top_bath=900 + 0*t*sqrt(0.3 - k)'";
    CHECK(osmo("%s --set define.k=0.2", line) == 0 && said("no result") &&
          said("did not converge"));
    CHECK(value("e", 0) > 0.2 && value("e", 0) <= 0.3);
    CHECK(osmo("%s --set define.k=0.4", line) != 0 && said("top_bath"));
}

static void bad_input_is_named_and_writes_nothing(void) {
    static const char *const lines[][2] = {
        {"--data noisy.csv", "--fit"},
        {"--fit model.lp", "--data"},
        {"--fit model.lp --data missing.csv", "missing.csv"},
        {"--fit model.lp --data noisy.csv --data few.csv", "twice"},
        {"--fit model.lp,model.tension --data few.csv", "at least 3 points"},
        {"--fit model.lp --data oocyte.ini", "oocyte.ini"},
        {"--data noisy.csv --fit model.tensoin", "tension"},
        {"--data noisy.csv --fit model.lp --fit model.LP", "twice"},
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
    RUN(a_noisy_curve_gives_back_its_values_from_guesses_three_times_off);
    RUN(the_folder_holds_the_residuals_the_pictures_and_the_case);
    RUN(only_force_overwrites_a_fit);
    RUN(a_volume_and_a_radius_are_those_of_the_whole_cell);
    RUN(a_spreadsheets_file_with_gaps_and_repeats_is_read);
    RUN(keys_that_the_data_cannot_tell_get_a_warning);
    RUN(a_wrong_model_gets_a_warning);
    RUN(runs_that_fail_bar_the_way_and_say_so);
    RUN(bad_input_is_named_and_writes_nothing);
    return check_status();
}
#endif
