/* What the report says of a cell, and what its pictures show. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "report/camera.h"
#include "report/message_units.h"
#include "report/shading.h"

/* Half of a mouse oocyte. Well stirred, it is at 0.7078 of its volume after 30 s. */
static const char oocyte[] =
    "[domain]\ngeometry = axisymmetric\nwidth = 50\nheight = 50\n"
    "[model]\nunits = real\nepsilon = 1.5\ntension = 0.1\nlp = 0.64\ntemperature = 295\n"
    "inactive_fraction = 0.247\ndiffusivity_out = 1e5\ndiffusivity_in = 1e5\nflow = no\n"
    "[initial]\nphi = circle(0, 0, 37.5)\nc_in = 288\nc_out = 900\n"
    "[walls]\nbottom_slip = yes\ntop_bath = 900\nright_bath = 900\n"
    "[time]\nend = 30\n[output]\nevery = 10\npng = no\nanimation = no\nresolution = 16\n";

static text page;

static void read_page(const char *path) {
    page.size = 0;
    if (!text_read_file(&page, path, 1 << 24)) exit(1);
}

static double number_after(const char *words) {
    const char *found = strstr(page.bytes, words);
    return found ? strtod(found + strlen(words), NULL) : (double)NAN;
}

static bool comes_before(const char *first, const char *second) {
    const char *found = strstr(page.bytes, first);
    return found && strstr(found, second);
}

/* The height in pixels at which the first line of a plot ends. */
static double last_height(const char *title) {
    const char *opening = "\"line\" d=\"", *at = strstr(page.bytes, title);
    if (at) at = strstr(at, opening);
    if (!at) return NAN;
    for (at = strchr(at + strlen(opening), '"') - 2; at[-1] != ' ';) at--;
    return strtod(at, NULL);
}

static void a_real_cell_leads_with_the_measures_of_the_whole(void) {
    CHECK(osmo("run oocyte.ini") == 0);
    read_page("oocyte.out/report.html");
    CHECK_NEAR(number_after("V/V\xE2\x82\x80</dt><dd>"), 0.7078, 0.007);
    CHECK_NEAR(number_after(">volume</dt><dd>") / (4 * PI / 3 * pow(37.5, 3)), 0.7078, 0.007);
    CHECK_NEAR(number_after("radius</dt><dd>"), 37.5 * cbrt(0.7078), 0.15);
    CHECK_NEAR(number_after("solute inside</dt><dd>"), 288 * 0.753 / (0.7078 - 0.247), 7);
    CHECK(comes_before(">Relative volume<", ">Radius<") &&
          comes_before(">Radius<", "id=\"fields\""));
    CHECK(number_after("agrees with the simulation to ") < 1 &&
          strstr(page.bytes, "counted whole"));
    CHECK(!strstr(page.bytes, "predicted") && strstr(page.bytes, "not a theory"));
}

static void a_spherical_cell_has_its_radius_its_model_and_its_solute_by_name(void) {
    CHECK(osmo("run oocyte.ini --force --set domain.geometry=spherical --set solute.name=NaCl "
               "--set 'model.lp=0.64*(normal_x > 0.99)'") == 0);
    read_page("oocyte.out/report.html");
    CHECK_NEAR(number_after("radius</dt><dd>"), 37.5 * cbrt(0.7078), 0.15);
    CHECK_NEAR(number_after("NaCl inside</dt><dd>"), 288 * 0.753 / (0.7078 - 0.247), 7);
    CHECK(number_after("agrees with the simulation to ") < 1);
    CHECK(strstr(page.bytes, "spherical, thin") && strstr(page.bytes, "data-unfold=\"-1,-1\""));
}

/* The last value of the line with that label, in the plot with that title. */
static double last_plotted(const char *title, const char *label) {
    const char *at = strstr(page.bytes, title);
    if (at) at = strstr(at, label);
    if (at) at = strstr(at, " \"></data>");
    if (!at) return NAN;
    while (at[-1] != ' ') at--;
    return strtod(at, NULL);
}

/* Each ends at the volume of Boyle and van 't Hoff for its own start. */
static void each_cell_has_its_own_curve(void) {
    CHECK(osmo("run oocyte.ini --force --draft --set initial.phi= --set model.epsilon=1 "
               "--set 'cell.phi=circle(0, 0, 12)' --set 'cell2.phi=circle(0, 32, 10)' "
               "--set cell2.name=salty --set cell2.c_in=600 --set domain.width=20 "
               "--set time.end=200 --set output.every=100") == 0);
    read_page("oocyte.out/report.html");
    CHECK_NEAR(last_plotted("Cells: relative volume", "\"cell 1\""), 0.247 + 0.753 * 288 / 900,
               0.01);
    CHECK_NEAR(last_plotted("Cells: relative volume", "\"salty\""), 0.247 + 0.753 * 600 / 900,
               0.01);
}

static void unstirred_layers_open_a_gap(void) {
    CHECK(
        osmo("run oocyte.ini --force --set model.diffusivity_out=3 --set model.diffusivity_in=3") ==
        0);
    read_page("oocyte.out/report.html");
    double gap = 100 * (number_after("V/V\xE2\x82\x80</dt><dd>") - 0.7078);
    CHECK(gap > 2);
    CHECK_NEAR(number_after("differs from the simulation by up to "), gap, 0.3);
}

/* The largest gap falls between the two frames, and is the same as with a frame every second. */
static void the_gap_is_taken_at_every_step(void) {
    const char *slow = "run oocyte.ini --set model.diffusivity_in=5 --set time.end=300";
    double gaps[2];
    for (int k = 0; k < 2; k++) {
        CHECK(osmo("%s --force --set output.every=%d", slow, k ? 300 : 1) == 0);
        read_page("oocyte.out/report.html");
        gaps[k] = number_after("differs from the simulation by up to ");
    }
    CHECK(gaps[0] > 2);
    CHECK_NEAR(gaps[1], gaps[0], 0.11);
}

/* Steps past the checkpoint, and half a record, are what a killed run leaves. */
static void a_resumed_run_has_the_steps_of_an_unbroken_one(void) {
    CHECK(osmo("run oocyte.ini --force --out unbroken") == 0);
    CHECK(osmo("run oocyte.ini --force --out broken --set time.end=10") == 0);
    CHECK(shell("cp unbroken/.report/steps.bin broken/.report && "
                "printf half >>broken/.report/steps.bin") == 0);
    CHECK(osmo("run oocyte.ini --resume --out broken") == 0);
    CHECK(shell("cmp unbroken/report.html broken/report.html") == 0);
    CHECK(osmo("run oocyte.ini --force --out broken --set output.report=no") == 0);
    CHECK(!exists("broken/.report/steps.bin"));
}

static void messages_gain_the_units_that_they_lack(void) {
    static const char *const pairs[][2] = {
        {"at t = 1.5e-3 two are only 0.7 apart. Use epsilon = 0.07, or",
         "at t = 1.5e-3 s two are only 0.7 um apart. Use epsilon = 0.07, or"},
        {"by t = 2 s a cell, at t = 3 some, dt = 4 and t = 5. At t = 6",
         "by t = 2 s a cell, at t = 3 s some, dt = 4 and t = 5 s. At t = 6 s"}};
    for (int k = 0; k < 4; k++) {
        text worded = {0};
        case_units units = {.time = k < 2 ? "s" : "", .length = k < 2 ? "um" : ""};
        message_add_with_units(&worded, pairs[k % 2][0], &units);
        CHECK(worded.bytes && strcmp(worded.bytes, pairs[k % 2][k < 2]) == 0);
        free(worded.bytes);
    }
}

/* The point is on the well-stirred curve, so it must be drawn where the simulated one ends. */
static void measured_points_are_drawn_on_their_quantity(void) {
    const char *const names[] = {"relative_volume", "volume", "radius"};
    const double values[] = {0.7078, 0.7078 * 4 * PI / 3 * pow(37.5, 3), 37.5 * cbrt(0.7078)};
    for (int k = 0; k < 3; k++) {
        CHECK(shell("printf 't,%s\\n30,%g\\n30,%g\\n' >data.csv", names[k], values[k], values[k]) ==
              0);
        CHECK(osmo("run oocyte.ini --force --set output.measured=data.csv") == 0);
        read_page("oocyte.out/report.html");
        const char *title = k < 2 ? ">Relative volume<" : ">Radius<";
        CHECK(comes_before(title, "\"points\"") &&
              comes_before("\"points\"", k < 2 ? ">Radius<" : ">Solute"));
        CHECK_NEAR(number_after("\"points\" d=\"M502.0 "), last_height(title), 6);
    }
}

static void other_drops_get_no_model_but_their_whole_volume(void) {
    CHECK(
        osmo("run oocyte.ini --force --set 'initial.phi=ellipse(0, 0, 30, 40)' --set time.end=0") ==
        0);
    read_page("oocyte.out/report.html");
    CHECK(strstr(page.bytes, ">Radius<") && !strstr(page.bytes, "well-stirred"));
    CHECK(osmo("run tiny.ini --set 'initial.phi=circle(0, 0, 0.7)' --set model.epsilon=0.05 "
               "--set walls.left_slip=yes --set walls.bottom_slip=yes --set time.end=0") == 0);
    read_page("tiny.out/report.html");
    CHECK_NEAR(number_after("volume with mirror images</dt><dd>"), PI * 0.49, 0.01);
    CHECK(!strstr(page.bytes, ">Radius<"));
}

/* Draws phi in a window, with a level's number as its red, and returns the size of the body. */
static size_t draw_phi(const char *folder, canvas *c, window *view) {
    char path[FILE_PATH_SIZE];
    colour levels[COLOUR_LEVELS] = {{{0}}};
    snapshot shot;
    if (!snapshot_read(&shot, series_path(path, folder, SERIES_SNAPSHOT, 0)) ||
        !snapshot_unpack(&shot))
        exit(1);
    for (int k = 0; k < COLOUR_LEVELS; k++) levels[k].rgb[0] = (unsigned char)k;
    *view = shot.head.close_part;
    shading_draw(c, &(shading){1, levels, {-1, 1}, *view, 0, 0, c->width, c->height}, &shot);
    snapshot_free(&shot);
    return snapshot_body_size(&shot.head);
}

static void a_small_drop_is_drawn_sharp_at_the_same_cost_in_any_box(void) {
    size_t sizes[2];
    canvas c;
    if (!canvas_create(&c, 200, 200)) exit(1);
    for (int k = 0, side = 6; k < 2; k++, side = 12) {
        window view;
        CHECK(osmo("run tiny.ini --force --set domain.width=%d --set domain.height=%d --set "
                   "time.end=0 "
                   "--set model.epsilon=0.08 --set model.flow=no --set 'initial.phi=circle(2, 4, "
                   "0.5)' "
                   "--set output.resolution=",
                   side, side) == 0);
        sizes[k] = draw_phi("tiny.out", &c, &view);
        double worst = 0, span = side * window_span(&view, 0);
        for (int j = 0; j < 200; j++)
            for (int i = 0; i < 200; i++) {
                double x = side * view.low[0] + span * (i + 0.5) / 200;
                double y = side * view.high[1] - span * (j + 0.5) / 200;
                double phi = tanh((0.5 - hypot(x - 2, y - 4)) / (sqrt(2) * 0.08));
                worst = fmax(worst, fabs(c.pixels[200 * j + i].rgb[0] / 127.5 - 1 - phi));
            }
        CHECK(span > 1.5 && span < 2.5 && worst < 0.02);
        CHECK(file_has("tiny.out/report.html", "<label><input id=\"whole\" type=\"checkbox\">"));
    }
    CHECK(sizes[1] < sizes[0] + 100);
    canvas_free(&c);
}

int main(void) {
    enter_scratch("scratch-page");
    if (!file_write("oocyte.ini", oocyte, strlen(oocyte), NULL)) abort();
    RUN(a_real_cell_leads_with_the_measures_of_the_whole);
    RUN(a_spherical_cell_has_its_radius_its_model_and_its_solute_by_name);
    RUN(each_cell_has_its_own_curve);
    RUN(unstirred_layers_open_a_gap);
    RUN(the_gap_is_taken_at_every_step);
    RUN(a_resumed_run_has_the_steps_of_an_unbroken_one);
    RUN(messages_gain_the_units_that_they_lack);
    RUN(measured_points_are_drawn_on_their_quantity);
    RUN(other_drops_get_no_model_but_their_whole_volume);
    RUN(a_small_drop_is_drawn_sharp_at_the_same_cost_in_any_box);
    free(page.bytes);
    return check_status();
}
#endif
