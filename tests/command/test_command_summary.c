/* What a run says: its summary and its warnings. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "command/summary.h"
#include "command/warning_log.h"

/* The box holds half of this sphere. It settles where the 300 mOsm inside have become the bath's
 * 600: at half its volume. */
#define HALF_A_CELL                                                                                \
    "[domain]\ngeometry = axisymmetric\nwidth = 13\nheight = 13\n"                                 \
    "[model]\nunits = real\nepsilon = 0.6\ntension = 0.01\nlp = 1\nflow = no\n"                    \
    "[initial]\nphi = circle(0, 0, 10)\nc_in = 300\nc_out = 600\n"                                 \
    "[walls]\nbottom_slip = yes\nright_bath = 600\n"                                               \
    "[time]\nend = 100\n[output]\nevery = 50\nresolution = 16\npng = no\nanimation = no\n"

/* The number that follows `words` in the line of summary.txt that starts with `name`. */
static double figure(const char *folder, const char *name, const char *words) {
    char path[FILE_PATH_SIZE];
    text lines = {0};
    bool read = text_read_file(&lines, file_path(path, folder, "summary.txt"), 1 << 20);
    const char *line = read ? strstr(lines.bytes, name) : NULL,
               *at = line ? strstr(line, words) : NULL;
    double number = at ? strtod(at + strlen(words), NULL) : NAN;
    free(lines.bytes);
    return number;
}

static void a_real_cell_is_summed_up_whole(void) {
    const double volume = 4188.79;
    CHECK(file_write("cell.ini", HALF_A_CELL, strlen(HALF_A_CELL), NULL) &&
          osmo("run cell.ini") == 0);
    CHECK_NEAR(figure("cell.out", "V/V₀", "-> "), 0.5, 0.01);
    CHECK_NEAR(figure("cell.out", "  radius", "radius"), 10, 0.15);
    CHECK_NEAR(figure("cell.out", "  radius", "-> "), 7.937, 0.15);
    CHECK_NEAR(figure("cell.out", "  c_in", "c_in"), 300, 1);
    CHECK_NEAR(figure("cell.out", "  c_in", "-> "), 600, 6);
    CHECK_NEAR(figure("cell.out", "  volume", "volume"), volume, 0.04 * volume);
    CHECK_NEAR(figure("cell.out", "  water out", "water out"), volume / 2, 0.04 * volume);
    CHECK(figure("cell.out", "  solute", "corrections of up to ") < 1e-3);
    CHECK(shell("cp cell.out/summary.txt first.txt") == 0 && osmo("run cell.ini --resume") == 0);
    CHECK(shell("cmp cell.out/summary.txt first.txt") == 0);
}

static bool summary_has(osmo_diagnostics before, osmo_diagnostics after, osmo_stats stats,
                        const char *words) {
    static tables rows;
    case_file *file = case_load("tiny.ini", NULL, 0, NULL);
    text lines = {0};
    if (!CHECK(file)) return false;
    file->desc.solutes = 2;
    rows.file = file;
    tables_diagnostics(&rows.first, &before, 0, 2);
    tables_diagnostics(&rows.last, &after, 1, 2);
    summary_print(&lines, &(summary){.rows = &rows, .stats = stats});
    bool found = !lines.failed && strstr(lines.bytes, words);
    free(lines.bytes);
    case_free(file);
    return found;
}

/* The first solute has 100, takes 50 from a bath, and ends with 150. The second loses 3 of 1000. */
static void lost_solute_corrections_and_softening_are_owned_up_to(void) {
    osmo_diagnostics before = {.mass_in = {60, 400}, .mass_out = {40, 600}};
    osmo_diagnostics after = {.mass_in = {70, 500}, .mass_out = {80, 497}, .bath_inflow = {50}};
    osmo_stats plain = {.softening = 1}, eased = {.mass_correction = 2e-5, .softening = 250};
    CHECK(summary_has(before, after, plain, "kept to a relative 3e-03\n"));
    CHECK(summary_has(before, after, eased, "3e-03, after corrections of up to 2e-05"));
    CHECK(summary_has(before, after, eased, "tension up to 250 times lower"));
    CHECK(!summary_has(before, after, plain, "tension"));
}

static void a_warning_is_kept_once_whatever_its_numbers(void) {
    warning_log log = {.silent = true};
    warning_log_add(&log, "solute 2 ran out at t = 0.5\nsolute 2 ran out at t = 1e-3");
    warning_log_add(&log,
                    "solute 3 ran out at t = 2\nc2_in is -1\nc3_in is -1\nc2_in is 4\nc2_in is");
    CHECK(!log.lines.failed &&
          strcmp(log.lines.bytes, "solute 2 ran out at t = 0.5\nsolute 3 ran out at t = 2\n"
                                  "c2_in is -1\nc3_in is -1\nc2_in is\n") == 0);
    free(log.lines.bytes);
}

/* A source cuts a layer across, into pieces no larger than the membrane is thick. */
static void a_cell_in_pieces_is_never_just_done(void) {
    const char *line = "run tiny.ini --out torn --set model.flow=no --set model.epsilon=0.1 "
                       "--set 'initial.phi=profile(0.15 - y)' --set 'source.phi=-200*cos(6*x)^2' "
                       "--set time.end=0.004 --set output.every=0.002";
    CHECK(osmo("%s", line) == 0 && said("warning: by t = ") && said("are not sound"));
    CHECK(!file_has("stderr.txt", "Done") && file_has("torn/summary.txt", "fallen to pieces"));
    CHECK(osmo("%s --resume --quiet", line) == 0 && said("fallen to pieces"));
}

static void warnings_are_repeated_at_the_end(void) {
    const char *line = "run tiny.ini --force --set model.flow=no --set model.beta=";
    CHECK(osmo("%s0.1", line) == 0 && said("Done in") && !file_has("stderr.txt", "warning"));
    CHECK(osmo("%s1", line) == 0 && said("\nwarning: ") && said("mind the warnings above"));
    CHECK(file_has("tiny.out/summary.txt", "warning: "));
}

static void a_resumed_run_still_tells_of_an_earlier_warning(void) {
    const char *line = "run tiny.ini --out sink --set 'source.c_in=-300*(t < 0.005)'" IDLE;
    CHECK(osmo("%s", line) == 0 && shell("grep warning sink/summary.txt >first.txt") == 0);
    CHECK(osmo("%s --resume --set time.end=0.03", line) == 0 && said("mind the warnings"));
    CHECK(shell("grep warning sink/summary.txt | cmp - first.txt") == 0);
}

int main(void) {
    enter_scratch("scratch-command-summary");
    RUN(a_real_cell_is_summed_up_whole);
    RUN(lost_solute_corrections_and_softening_are_owned_up_to);
    RUN(a_cell_in_pieces_is_never_just_done);
    RUN(warnings_are_repeated_at_the_end);
    RUN(a_resumed_run_still_tells_of_an_earlier_warning);
    RUN(a_warning_is_kept_once_whatever_its_numbers);
    return check_status();
}
#endif
