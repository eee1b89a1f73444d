/* Spheres that move by osmosis. The laws follow from the dipole term of Laplace's equation for the
 * solute on either side. */
#include "validate.h"
#include <math.h>

typedef struct glide {
    double speed, radius; /* upward; and in the middle of that time */
} glide;

/* Over the last four fifths of the run, when the solute has long found its pattern. */
static glide measure_glide(trial *run) {
    double end = run->file->end;
    trial_advance(run, 0.2 * end);
    double from = osmo_drop(run->sim, 0, "y");
    trial_advance(run, 0.6 * end);
    glide found = {0, drop_radius(run)};
    trial_finish(run);
    found.speed = (osmo_drop(run->sim, 0, "y") - from) / (0.8 * end);
    expect_at_most(osmo_drop(run->sim, 0, "deformation"), 0.005, "last deformation");
    return found;
}

#define SMALL "model.epsilon=1 time.end=100"

/* U = (3/2) Lp RT R gradient, with a gradient of 1 mOsm/um */
void motion_gradient(int full) {
    trial run = trial_start("gradient", "%s", full ? "" : SMALL);
    glide found = measure_glide(&run);
    expect_near(found.speed, 1.5 * SPEED_PER_MOSM(run.desc) * found.radius, 0.03, "speed");
    expect_trapped(&run);
    trial_free(&run);
}

/* U = (1/2) Lp RT R gradient, where the membrane cannot stretch (Anderson, Phys. Fluids 26, 1983)
 */
void motion_vesicle(int full) {
    trial run = trial_start("vesicle_gradient", "%s", full ? "" : "model.epsilon=0.5 time.end=100");
    glide found = measure_glide(&run);
    expect_near(found.speed, 0.5 * SPEED_PER_MOSM(run.desc) * found.radius, 0.1, "speed");
    expect_intact(&run);
    trial_free(&run);
}

/* U = Lp RT j R (1 / D_in + 1 / (2 D_out)), with j = 500 */
void motion_pump(int full) {
    trial run = trial_start("swimmer", "%s", full ? "" : SMALL);
    const osmo_solute *salt = run.desc->solute;
    glide found = measure_glide(&run);
    expect_near(found.speed,
                SPEED_PER_MOSM(run.desc) * 500 * found.radius *
                    (1 / salt->diffusivity_in + 0.5 / salt->diffusivity_out),
                0.03, "speed");
    double pumped = 500 * PI * pow(found.radius, 2) * run.now.t;
    expect_at_most(fabs(run.now.mass_in[0] - run.start.mass_in[0]) / pumped, 0.002,
                   "salt gained, over what was pumped through");
    trial_free(&run);
}
