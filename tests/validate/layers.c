/* Flat layers between two walls, where the flow is known exactly. Each box is 1 high, and the
 * inner fluid fills its lower half. */
#include "validate.h"
#include <math.h>

typedef double profile(const osmo_desc *desc, double y);

/* The largest error of u away from the membrane, over the largest u. */
static double profile_error(trial *run, profile *exact) {
    double error = 0, scale = 0;
    trial_finish(run);
    for (int i = 0; i <= 100; i++) {
        point at = {run->desc->width / 3, i / 100.0};
        if (fabs(at.y - 0.5) < 0.15) continue;
        error = larger(error, fabs(sample(run, OSMO_U, at) - exact(run->desc, at.y)));
        scale = fmax(scale, fabs(exact(run->desc, at.y)));
    }
    return error / scale;
}

/* The shear stress is uniform, so the slope in each layer goes as 1 / viscosity. */
static double couette(const osmo_desc *desc, double y) {
    double stress = 2 / (1 / desc->viscosity_in + 1 / desc->viscosity);
    return y < 0.5 ? stress * y / desc->viscosity_in : 1 - stress * (1 - y) / desc->viscosity;
}

void layers_couette(int full) {
    static const double ratios[] = {0.01, 100, 0.1, 10};
    for (int i = 0; i < (full ? 4 : 2); i++) {
        trial run = trial_start("couette", "model.viscosity_in=%g", ratios[i]);
        expect_at_most(profile_error(&run, couette), 0.001, "viscosity ratio %g: error of u",
                       ratios[i]);
        /* The stiff layer barely shears, so its small slope is the sharper test. */
        point stiff = {0, ratios[i] > 1 ? 0.25 : 0.75};
        double wall = ratios[i] > 1 ? 0 : 1;
        expect_near(sample(&run, OSMO_U, stiff) - wall, couette(run.desc, stiff.y) - wall, 0.005,
                    "viscosity ratio %g: shear of the stiff layer", ratios[i]);
        trial_free(&run);
    }
}

/* viscosity u'' = -force everywhere, and -buoyancy more for y < 1/2. */
static double poiseuille(const osmo_desc *desc, double y) {
    double lower = y < 0.5 ? y * (3 - 4 * y) / 8 : (1 - y) / 8;
    return (desc->force_x * y * (1 - y) / 2 + desc->buoyancy_x * lower) / desc->viscosity;
}

void layers_poiseuille(int full) {
    trial run = trial_start("poiseuille", " ");
    expect_at_most(profile_error(&run, poiseuille), 1e-4, "body force: error of u");
    trial_free(&run);
    run = trial_start("poiseuille",
                      "model.force_x=0 model.buoyancy_x=3 initial.phi=profile(0.5-y) "
                      "model.epsilon=%g",
                      full ? 0.01 : 0.02);
    expect_at_most(profile_error(&run, poiseuille), 0.001, "buoyancy on one layer: error of u");
    trial_free(&run);
}

void layers_buoyancy(int full) {
    trial run = trial_start("layer", "%s", full ? "" : "model.epsilon=0.04");
    point bottom = {0.3, 0}, top = {0.3, 1};
    trial_advance(&run, 0.1);
    expect_at_most(run.now.max_speed, 1e-5, "speed at t = 0.1");
    trial_finish(&run);
    expect_at_most(run.peak_speed, 1e-4, "largest speed, from the first step on");
    expect_at_most(run.now.max_speed, 1e-7, "last speed");
    expect_within(membrane_distance(&run, bottom, top), 0.5, 1e-3, "height of the layer");
    expect_near(sample(&run, OSMO_P, bottom) - sample(&run, OSMO_P, top), -run.desc->buoyancy_y / 2,
                0.005, "hydrostatic pressure on the floor");
    trial_free(&run);
}
