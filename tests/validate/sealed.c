/* What the thin membrane must hold in: each cell's own solutes, and a sealed drop's volume. */
#include "validate.h"
#include <math.h>

#define LIMIT 0.001

/* A measure of the left or the lower of two drops, or of the other one. */
static double of_drop(const trial *run, int second, const char *name) {
    double place[2];
    for (int k = 0; k < 2; k++)
        place[k] = osmo_drop(run->sim, k, "x") + osmo_drop(run->sim, k, "y");
    return osmo_drop(run->sim, second != (place[0] > place[1]), name);
}

void sealed_drops(int full) {
    trial run = trial_start("sealed_drops", "%s", full ? "" : "time.end=20");
    double solute = of_drop(&run, 0, "solute"), volume = of_drop(&run, 1, "volume");
    trial_finish(&run);
    expect_near(solute, PI * 0.6 * 0.6, 0.03, "solute in the left drop at the start");
    expect_at_most(of_drop(&run, 1, "solute") / solute, LIMIT, "share of it in the right drop");
    expect_near(of_drop(&run, 1, "volume"), volume, LIMIT, "volume of the right drop");
    expect_trapped(&run);
    trial_free(&run);
}

void sealed_neighbours(int full) {
    static const char *const names[] = {"lower", "upper"};
    static const double start[] = {400.1, 200}; /* mOsm, with the dye */
    trial run = trial_start("neighbours", "%s", full ? "" : "model.epsilon=0.7");
    double salt[2], volume[2], dye = of_drop(&run, 0, "solute2");
    for (int k = 0; k < 2; k++) {
        salt[k] = of_drop(&run, k, "solute");
        volume[k] = of_drop(&run, k, "volume");
    }
    trial_finish(&run);
    for (int k = 0; k < 2; k++) {
        expect_near(of_drop(&run, k, "solute"), salt[k], LIMIT, "%s cell: salt", names[k]);
        expect_near(of_drop(&run, k, "volume") / volume[k], start[k] / 300, LIMIT, "%s cell: V/V0",
                    names[k]);
    }
    expect_at_most(of_drop(&run, 1, "solute2") / dye, LIMIT, "share of the dye in the upper cell");
    expect_at_most((double)osmo_statistics(run.sim).steps, 150, "steps");
    expect_trapped(&run);
    trial_free(&run);
}

/* The deformation at t = 2, 4, 6 and 8 is that of Basilisk's volume-of-fluid solver on 256 x 256
 * cells, from second moments. It is within 0.4% of that on 128 x 128. */
void sealed_shear(int full) {
    static const double known[] = {0.2251, 0.3141, 0.3479, 0.3591};
    trial run = trial_start("strong_shear", "%s", full ? "" : "model.epsilon=0.16");
    worst volume = {0}, deformation = {0};
    for (int i = 0; i < (full ? COUNT(known) : 1); i++) {
        trial_advance(&run, 2 * (i + 1));
        worst_add(&volume, run.now.t, run.now.volume, run.start.volume);
        worst_add(&deformation, run.now.t, osmo_drop(run.sim, 0, "deformation"), known[i]);
    }
    expect_worst(&volume, LIMIT, "volume");
    expect_worst(&deformation, 0.02, "deformation");
    trial_free(&run);
}
