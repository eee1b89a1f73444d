/* The warnings that follow from the drops of a run's frames. */
#include "base/platform.h"
#include "results/grid.h"
#include "results/ledger.h"
#include "results/warnings.h"
#include "support/sample_cases.h"
#include "support/small_drop.h"

#include <stddef.h>
#include <stdint.h>

static const char two_drops[] =
    "[domain]\nwidth = 4\nheight = 1\n"
    "[model]\nepsilon = 0.1\npermeability = 0\nflow = no\n"
    "[initial]\nphi = union(circle(1, 0, 0.7), circle(3, 0, 0.7))\n"
    "c_in = 0.1*(x < 2)\n[walls]\nbottom_slip = yes\n[time]\nend = 20\n";

static FILE *ledger;
static long frames;

static void start_ledger(void) {
    ledger = platform_open(scratch_path("test-ledger.bin"), "a+b");
    if (!ledger || !ledger_resize(ledger, frames = 0)) exit(1);
}

/* Adds a frame of round drops, each given as its radius and its concentration. */
static void add_frame(const double *pairs, size_t numbers) {
    drop drops[8] = {{0}};
    for (size_t k = 0; k < numbers / 2; k++) {
        drops[k].radius_max = pairs[2 * k];
        drops[k].volume = PI * pairs[2 * k] * pairs[2 * k];
        drops[k].solute[0] = pairs[2 * k + 1] * drops[k].volume;
    }
    ledger_entry entry = {frames, (double)frames, false, {drops, numbers / 2}};
    CHECK(ledger_add(ledger, &entry));
    frames++;
}
#define FRAME(...)                                                                                 \
    add_frame((double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

/* Whether the warnings hold these words; NULL stands for no warning at all. */
static bool warns(const char *overrides, const char *words) {
    case_file *file = good_case(two_drops, overrides);
    text lines = {0};
    CHECK(warnings_list(ledger, file, &lines));
    bool holds = words ? lines.bytes && strstr(lines.bytes, words) : !lines.bytes;
    if (!holds) printf("  it said: %s\n", lines.bytes ? lines.bytes : "nothing");
    free(lines.bytes);
    case_free(file);
    return holds;
}

static void add_run(const char *overrides, double end) {
    case_file *file = good_case(two_drops, overrides);
    osmo_sim *sim = started(file);
    for (; frames <= 4; frames++) {
        ledger_entry entry;
        require_advance(sim, end * (double)frames / 4);
        CHECK(ledger_measure(&entry, sim, frames, NULL) && ledger_add(ledger, &entry));
        free(entry.list.drops);
    }
    osmo_destroy(sim);
    case_free(file);
}

static void a_cell_that_crumbles_is_named_with_its_time(void) {
    FRAME(1, 0);
    FRAME(0.9, 0);
    FRAME(0.8, 0, 0.1, 0, 0.05, 0);
    FRAME(0.7, 0, 0.1, 0, 0.05, 0, 0.1, 0, 0.1, 0);
    FRAME(0.7, 0);
    CHECK(warns("", "by t = 2 a cell had fallen to pieces") && warns("", "up to 5 drops"));
    CHECK(warns("", "membrane = thin") && warns("model.membrane=thin|", "wrong. A smaller"));
}

static void a_cell_that_splits_into_two_small_ones_has_fallen_to_pieces(void) {
    FRAME(0.3, 0);
    FRAME(0.26, 0, 0.15, 0);
    CHECK(warns("", "pieces"));
}

static void splitting_with_a_satellite_and_shrinking_away_are_no_faults(void) {
    FRAME(1, 1);
    FRAME(0.7, 1, 0.1, 1, 0.7, 1);
    FRAME(0.7, 1, 0.7, 1);
    FRAME(0.2, 0.49 / 0.04, 0.2, 0.49 / 0.04);
    FRAME(0.1, 49);
    CHECK(warns("", NULL));
}

/* It starts as one region of phi > 0, which makes a lattice of small drops. */
static void a_mixture_that_separates_is_no_fault(void) {
    const char *mixture = "initial.phi=0.3*cos(7*x)*cos(7*y) - 0.2*(x > 0.3) - 0.2*(x > "
                          "1)|model.epsilon=0.09|initial.c_in=|";
    add_run(mixture, 0.1);
    FRAME(0.1, 0, 0.1, 0, 0.1, 0, 0.1, 0, 0.1, 0, 0.1, 0, 0.1, 0, 0.1, 0);
    CHECK(warns(mixture, NULL));
}

static void solute_that_passes_between_drops_is_measured(void) {
    FRAME(1, 1, 0.5, 0);
    FRAME(0.5, 0.04, 1, 0.99);
    CHECK(warns("", "by 4%") && warns("", "fusion = no"));
    CHECK(warns("model.membrane=thin|", NULL) && warns("solute.permeability=1|", NULL));
}

static void drops_that_trade_places_merge_or_all_lose_solute_pass_none(void) {
    FRAME(1, 1, 0.5, 0, 0.5, 2);
    FRAME(0.5, 2, 1, 1, 0.5, 0);
    FRAME(0.5, 1.8, 1, 0.9, 0.5, 0);
    FRAME(1.2, 1, 0.5, 0);
    CHECK(warns("", NULL));
}

static void the_papers_membrane_does_let_solute_pass(void) {
    add_run("", 20);
    CHECK(warns("", "passed from one drop to another"));
}

/* An entry is its time, four counts, and then its drops. */
static void a_ledger_without_tensions_goes_on(void) {
    drop first = {.volume = PI, .radius_max = 1};
    int32_t counts[] = {offsetof(drop, tension), 0, 1, 0};
    CHECK(fwrite(&(double){0}, sizeof(double), 1, ledger) &&
          fwrite(counts, sizeof counts, 1, ledger) && fwrite(&first, (size_t)counts[0], 1, ledger));
    CHECK(ledger_resize(ledger, frames = 1));
    FRAME(0.01, 1, 0.01, 1);
    CHECK(warns("", "by t = 1 a cell had fallen to pieces"));
}

#define RUN_WITH_LEDGER(test) (start_ledger(), RUN(test), (void)fclose(ledger))

int main(void) {
    RUN_WITH_LEDGER(a_cell_that_crumbles_is_named_with_its_time);
    RUN_WITH_LEDGER(a_cell_that_splits_into_two_small_ones_has_fallen_to_pieces);
    RUN_WITH_LEDGER(splitting_with_a_satellite_and_shrinking_away_are_no_faults);
    RUN_WITH_LEDGER(a_mixture_that_separates_is_no_fault);
    RUN_WITH_LEDGER(solute_that_passes_between_drops_is_measured);
    RUN_WITH_LEDGER(drops_that_trade_places_merge_or_all_lose_solute_pass_none);
    RUN_WITH_LEDGER(the_papers_membrane_does_let_solute_pass);
    RUN_WITH_LEDGER(a_ledger_without_tensions_goes_on);
    return check_status();
}
