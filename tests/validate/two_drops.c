/* The paper's Example 4.4: two drops in shear merge at K = 0, and stay apart at K = 0.3. */
#include "validate.h"
#include <math.h>

typedef struct outcome {
    double drops, volume; /* at the end */
    double merged;        /* the first output time with one drop, or infinity */
    int cells;
    double tolerance;
} outcome;

static outcome play(trial run) {
    outcome result = {0, 0, INFINITY, run.desc->cells_x, run.desc->tolerance};
    double every = run.file->output.every;
    for (int i = 1; i * every <= run.file->end; i++) {
        trial_advance(&run, i * every);
        if (run.now.droplets == 1) result.merged = fmin(result.merged, run.now.t);
    }
    result.drops = (double)run.now.droplets;
    result.volume = run.now.volume;
    expect_at_most(run.mass_drift, 1e-11, "K = %g: drift of solute mass", run.desc->permeability);
    trial_free(&run);
    return result;
}

void two_drops(int full) {
    for (int apart = 0; apart <= 1; apart++) {
        double k = 0.3 * apart;
        outcome first = play(trial_start("two_drops", "model.permeability=%g %s", k,
                                         full ? "" : "model.epsilon=0.12 time.end=6"));
        expect_within(first.drops, 1 + apart, 0, "K = %g: drops at the end", k);
        if (!full) continue;
        int cells = first.cells * 5 / 4;
        outcome finer = play(trial_start("two_drops",
                                         "model.permeability=%g domain.cells_x=%d "
                                         "domain.cells_y=%d time.tolerance=%g",
                                         k, cells, cells, first.tolerance / 4));
        expect_within(finer.drops, first.drops, 0, "K = %g, finer and tighter: drops", k);
        expect_near(finer.volume, first.volume, 0.01, "K = %g, finer and tighter: volume", k);
        show(finer.merged, first.merged, "K = %g, finer and tighter: merged by t", k);
    }
}
