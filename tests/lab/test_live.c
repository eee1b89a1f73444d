/* A run that is changed while it goes on, and the experiments that the laboratory ships. */
#include "base/file.h"
#include "base/platform.h"
#include "lab/live.h"
#include "results/grid.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

#define EXPERIMENTS "examples/lab"

/* A sphere of radius 10 with 300 mOsm. Its tension is too low to matter. */
static case_file *cell_in(const char *bath, const char *more) {
    failure why;
    text source = {0};
    text_printf(&source,
                "[domain]\ngeometry = axisymmetric\nwidth = 15\nheight = 15\n"
                "[model]\nunits = real\nlp = 1\ntension = 0.01\nflow = no\nepsilon = 0.7\n"
                "[initial]\nphi = circle(0, 0, 10)\nc_in = 300\nc_out = 300\n"
                "[walls]\nbottom_slip = yes\nright_bath = %s\ntop_bath = %s\n"
                "[time]\nend = 1000\n[solver]\naccuracy = draft\n%s",
                bath, bath, more);
    case_file *file = source.failed ? NULL : live_read("cell.ini", source.bytes, &why);
    free(source.bytes);
    if (!file) exit(1);
    return file;
}

static double volume_at(live_run *run, double t) {
    while (osmo_statistics(run->sim).t < t)
        if (!CHECK(live_step(run, t, NULL))) return NAN;
    return whole_cell_of(&run->file->desc, &run->drops).volume;
}

static void a_changed_run_is_the_run_of_its_history(void) {
    const char *history = "450*(t <= 4) + 250*(4 < t)";
    live_run changed = {0}, planned = {0};
    if (!live_start(&changed, cell_in("450 + 0*t", ""), NULL) ||
        !live_start(&planned, cell_in(history, ""), NULL))
        exit(1);
    double start = volume_at(&changed, 0);
    CHECK(volume_at(&changed, 4) < 0.95 * start);
    CHECK(live_change(&changed, cell_in(history, ""), NULL));
    CHECK_NEAR(volume_at(&changed, 10) / volume_at(&planned, 10), 1, 1e-4);
    CHECK_NEAR(volume_at(&changed, 300) / start, 300.0 / 250, 0.003); /* Boyle and van 't Hoff */
    CHECK_NEAR(stirred_measure(&changed.model).volume / start, 300.0 / 250, 1e-4);
    live_end(&changed);
    live_end(&planned);
}

static void a_change_that_does_not_fit_leaves_the_run_as_it_was(void) {
    failure why;
    live_run run = {0};
    if (!live_start(&run, cell_in("600", ""), NULL)) exit(1);
    double start = volume_at(&run, 0);
    CHECK(!live_change(&run, cell_in("300", "[initial]\nc2_in = 1\n"), &why));
    CHECK(strstr(why.message, "solutes"));
    CHECK_NEAR(volume_at(&run, 100) / start, 0.5, 0.003);
    live_end(&run);
}

/* A heap at the centre holds  height (sqrt(pi) width)^3,  and the cell swells to dilute it. */
static void a_dose_inside_swells_the_cell_and_its_model(void) {
    live_run run = {0};
    if (!live_start(&run, cell_in("300", ""), NULL)) exit(1);
    double start = volume_at(&run, 0), gain = 1000 * pow(sqrt(PI) * 3, 3) / 300;
    CHECK(live_add(&run, &(live_dose){.width = 3, .height = 1000}, NULL));
    CHECK_NEAR((volume_at(&run, 200) - start) / gain, 1, 0.02);
    CHECK_NEAR((stirred_measure(&run.model).volume - start) / gain, 1, 0.01);
    CHECK(live_add(&run, &(live_dose){.x = 13, .y = 13, .width = 1, .height = 1000}, NULL));
    CHECK(osmo_sample(run.sim, OSMO_C_OUT, 13, 13) > 1200);
    CHECK_NEAR((volume_at(&run, 400) - start) / gain, 1, 0.02); /* the bath has washed it away */
    CHECK(!live_add(&run, &(live_dose){.solute = 1, .width = 1}, NULL));
    CHECK(!live_add(&run, &(live_dose){.x = 16, .width = 1}, NULL));
    live_end(&run);
}

/* The wall is 15 from the centre. The warning has its unit. */
static void a_cell_that_outgrows_its_box_is_warned_of(void) {
    live_run run = {0};
    if (!live_start(&run, cell_in("60", ""), NULL)) exit(1);
    for (int t = 1; t < 300 && !run.warnings.size; t++) volume_at(&run, t);
    CHECK(run.warnings.size && strstr(run.warnings.bytes, " s a cell has outgrown its box"));
    CHECK_NEAR(whole_cell_of(&run.file->desc, &run.drops).radius, 15, 0.7);
    live_end(&run);
}

static void a_case_too_large_for_a_browser_is_refused(void) {
    failure why;
    CHECK(!live_read("big.ini",
                     "[domain]\nwidth = 40\nheight = 40\n[initial]\nphi = circle(2, 2, 1)\n"
                     "[time]\nend = 1\n",
                     &why));
    CHECK(strstr(why.message, "big.ini: this case is too large for the page"));
}

static void check_experiment(void *user, const char *name) {
    char path[FILE_PATH_SIZE];
    text source = {0};
    if (!strstr(name, ".ini")) return;
    if (!text_read_file(&source, file_path(path, EXPERIMENTS, name), 1 << 16)) exit(1);
    case_file *file = live_read(name, source.bytes, NULL);
    if (!CHECK(file && file->warning_count == 0 && strstr(source.bytes, "# Title: ") &&
               strstr(source.bytes, "# Question: ") && strstr(source.bytes, "# slider from ")))
        printf("  in %s\n", name);
    ++*(int *)user;
    case_free(file);
    free(source.bytes);
}

static void each_experiment_is_a_sound_case_with_a_question(void) {
    int count = 0;
    CHECK(platform_list(EXPERIMENTS, check_experiment, &count) && count >= 6);
}

int main(void) {
    RUN(a_changed_run_is_the_run_of_its_history);
    RUN(a_change_that_does_not_fit_leaves_the_run_as_it_was);
    RUN(a_dose_inside_swells_the_cell_and_its_model);
    RUN(a_cell_that_outgrows_its_box_is_warned_of);
    RUN(a_case_too_large_for_a_browser_is_refused);
    RUN(each_experiment_is_a_sound_case_with_a_question);
    return check_status();
}
