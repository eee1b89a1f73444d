/* The paper's Example 4.4: two drops in shear merge at K = 0, and stay apart at K = 0.3. */
#include "validate.h"
#include <math.h>

typedef struct outcome {
    double drops, volume; /* at the end */
    int cells;
    double tolerance;
} outcome;

static outcome play(trial run) {
    outcome result = {0, 0, run.desc->cells_x, run.desc->tolerance};
    double every = run.file->output.every, merged = INFINITY;
    for (int i = 1; i * every <= run.file->end; i++) {
        trial_advance(&run, i * every);
        if (run.now.droplets == 1) merged = fmin(merged, run.now.t);
    }
    result.drops = (double)run.now.droplets;
    result.volume = run.now.volume;
    expect_solute_kept(&run, "two drops");
    if (isfinite(merged)) show(merged, NAN, "merged by t");
    trial_free(&run);
    return result;
}

/* Thick membranes would touch from the start, so the small versions give the drops more room. They
 * differ in K alone, so that each is the other's control. */
#define SMALL                                                                                      \
    "model.epsilon=0.12 time.end=4.5 define.r1=hypot(x-2.35,y-4.2) define.r2=hypot(x-4.05,y-2.2)"

/* The paper's count of drops must hold again on a finer grid with a tighter tolerance. */
static void expect_drops(int full, double permeability, int drops) {
    outcome first =
        play(trial_start("two_drops", "model.permeability=%g %s", permeability, full ? "" : SMALL));
    expect_within(first.drops, drops, 0, "drops at the end");
    if (!full) return;
    int cells = first.cells * 5 / 4;
    outcome finer = play(trial_start("two_drops",
                                     "model.permeability=%g domain.cells_x=%d domain.cells_y=%d "
                                     "time.tolerance=%g",
                                     permeability, cells, cells, first.tolerance / 3));
    expect_within(finer.drops, first.drops, 0, "finer and tighter: drops at the end");
    expect_near(finer.volume, first.volume, 0.01, "finer and tighter: volume at the end");
}

void drops_merge(int full) { expect_drops(full, 0, 1); }

void drops_stay_apart(int full) { expect_drops(full, 0.3, 2); }
