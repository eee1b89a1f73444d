/* The parts that set one run of this release against another: a case, flags or threads differ. */
#include "compare.h"
#include <math.h>

/* ==== Other cases ============================================================================= */

#define WIDE_BOX                                                                                   \
    "--set domain.width=25.6 --set domain.height=25.6 --set 'define.r=hypot(x - 12.8, y - 12.8)'"

void box(void) {
    entrant wide = timed("a box of side 25.6", RUN("droplet", WIDE_BOX));
    entrant usual = timed("the demo", RUN("droplet", ""));
    want_at_most(1 / contest(&wide, &usual, 3, CPU_TIME), 2,
                 "a box four times as wide: time over the demo's");
}

#define RESTING_VOLTAGE (-72.6) /* mV: Düsterwald and others, eLife 7:e39575 (2018) */

void neuron(void) {
    entrant ions = timed("the neuron, tables only", RUN("neuron", TABLES_ONLY));
    entrant oocyte = timed("the oocyte, tables only", RUN("oocyte", TABLES_ONLY));
    /* The neuron runs last, so its results are those in the folder. */
    want_at_most(1 / contest(&ions, &oocyte, 5, CPU_TIME), 10,
                 "the neuron: time over the oocyte's");
    want_at_most(outcome_last(ours, "diagnostics.csv", "steps"), 150, "the neuron: steps");
    want_at_most(100 * fabs(outcome_last(ours, "cells.csv", "voltage") / RESTING_VOLTAGE - 1), 0.5,
                 "the neuron: error in its resting voltage, %%");
}

/* ==== Compiler flags ========================================================================== */

void flags(void) {
    entrant native = timed("-O3 -march=native", BUILT("bench/timed-native droplet 1 6"));
    entrant plain = timed("-O2", BUILT("bench/timed-plain droplet 1 6"));
    want_at_most(contest(&native, &plain, 5, CPU_TIME), 1.15,
                 "Example 4.3 to t = 6: time with -O2 over -O3 -march=native");
}

/* ==== Threads ================================================================================= */

static bool has_threads(void) {
#ifdef _OPENMP
    return true;
#else
    printf("not measured: this compiler has no OpenMP\n");
    return false;
#endif
}

#define THIN_DEMO(threads)                                                                         \
    OSMO("run examples/droplet.ini --set model.epsilon=0.01 --threads " threads)

void threads(void) {
    if (!has_threads()) return;
    entrant two = timed("two threads", THIN_DEMO("2")), one = timed("one thread", THIN_DEMO("1"));
    want_at_least(contest(&two, &one, 5, CLOCK_TIME), 1.8, "two threads: times faster than one");
}

/* Each run has a folder of its own. The command waits for all, and fails if any did. */
#define FOUR_AT_ONCE(words)                                                                        \
    DEFAULT_THREADS "runs=; for n in 1 2 3 4; do " OSMO(                                           \
        "run " words) "-$n & runs=\"$runs $!\"; "                                                  \
                      "done; failed=0; for run in $runs; do wait $run || failed=1; done; exit "    \
                      "$failed"
#define CROWDS(path) FOUR_AT_ONCE(path), FOUR_AT_ONCE(path " --threads 1")

static void time_crowds(const char *name, const char *by_default, const char *on_one_thread) {
    entrant many = timed("default threads", by_default);
    entrant one = timed("one thread each", on_one_thread);
    want_at_most(contest(&one, &many, 3, CLOCK_TIME), 1.3,
                 "%s: time on default threads over one each", name);
}

void crowded(void) {
    if (!has_threads()) return;
    time_crowds("four oocytes", CROWDS(OWN_CASE("oocyte_with_flow")));
    time_crowds("four demos", CROWDS("examples/droplet.ini"));
}
