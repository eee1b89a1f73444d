/* Membranes that resist bending and keep their area, in water at rest. */
#include "validate.h"
#include <math.h>

/* The surfaces of revolution of least bending energy, with C0 = 0. They were computed outside this
 * project, with a sine series for the tangent's angle. The energy is in 8 pi kappa, and the lengths
 * are in the radius of the sphere of the same area. */
typedef struct shape {
    double reduced_volume, energy, equator, half_height;
} shape;

static const shape prolates[] = {
    {0.9, 1.1896, 0.7383, 1.4293}, {0.8, 1.3874, 0.5751, 1.6445}, {0.7, 1.6433, 0.4250, 1.9054}};
static const shape disc = {0.65, 1.8262, 1.2353, 0.1911};

static double radius_by_area(const trial *run) {
    return sqrt(mirror_copies(run->desc) * run->start.area / (4 * PI));
}

static shape shape_of(const trial *run) {
    point centre = {0, 0}, side = {run->desc->width, 0}, top = {0, run->desc->height};
    double radius = radius_by_area(run);
    shape found = {drop_volume(run) / ball_volume(3, radius),
                   mirror_copies(run->desc) * run->now.energy_bending / (8 * PI * KAPPA(run->desc)),
                   membrane_distance(run, centre, side) / radius,
                   membrane_distance(run, centre, top) / radius};
    return found;
}

/* Laplace's law for a taut sphere, in mN/m. */
static void expect_tension(const trial *run, double excess, double radius) {
    expect_near(osmo_drop(run->sim, 0, "tension"),
                1e-3 * PRESSURE_PER_MOSM(run->desc) * excess * radius / 2, 0.02,
                "tension, against osmotic pressure times R/2");
}

static double excess_inside(const trial *run) {
    point centre = {0, 0}, corner = {run->desc->width, run->desc->height};
    return sample(run, OSMO_C_IN, centre) - sample(run, OSMO_C_OUT, corner);
}

void vesicle_sphere(int full) {
    static const double preferred[] = {0.1, 0, -0.1};
    for (int i = 0; i < (full ? COUNT(preferred) : 1); i++) {
        trial run = trial_start("bending", "model.spontaneous_curvature=%g", preferred[i]);
        double energy = pow(1 - preferred[i] * 10 / 2, 2);
        expect_near(shape_of(&run).energy, energy, 0.01, "C0 = %g: first energy", preferred[i]);
        trial_finish(&run);
        expect_near(shape_of(&run).energy, energy, 0.01, "C0 = %g: last energy", preferred[i]);
        expect_tension(&run, excess_inside(&run), 10);
        expect_intact(&run);
        trial_free(&run);
    }
}

void vesicle_prolate(int full) {
    trial run = trial_start("vesicle", "%s", full ? "" : "model.epsilon=0.6");
    for (int i = 0; i < (full ? COUNT(prolates) : 1); i++) {
        const shape *known = &prolates[i];
        const double v = known->reduced_volume;
        trial_advance(&run, (i + 1) * run.file->end / COUNT(prolates));
        shape found = shape_of(&run);
        expect_near(found.reduced_volume, v, 0.005, "v = %g: reduced volume", v);
        expect_near(found.energy, known->energy, 0.02, "v = %g: energy", v);
        expect_near(found.half_height, known->half_height, 0.03, "v = %g: length", v);
        show(found.equator, known->equator, "v = %g: equator", v);
    }
    expect_intact(&run);
    trial_free(&run);
}

void vesicle_disc(int full) {
    trial run = trial_start("discocyte", "%s", full ? "" : "time.end=0.5");
    expect_at_least(shape_of(&run).energy, 1.05 * disc.energy, "first energy, against 5%% over");
    trial_finish(&run);
    shape found = shape_of(&run);
    expect_near(found.reduced_volume, disc.reduced_volume, 0.01, "reduced volume");
    expect_near(found.energy, disc.energy, 0.02, "energy");
    expect_near(found.equator, disc.equator, 0.02, "equator");
    show(found.half_height, disc.half_height, "half-height at the dimple");
    expect_intact(&run);
    trial_free(&run);
}

/* ---- Energy ---- */

static double free_energy(const osmo_diagnostics *state) {
    return state->energy_bending + state->energy_solute;
}

/* From one row of the results to the next, the energy may rise by a tenth of the tolerance, times
 * its whole fall. A single step is allowed more, as the solute holds so much: an error of 0.03% in
 * the concentration inside has the energy  RT amount 0.0003^2 / 2,  about as much as all bending.
 */
static void expect_energy_to_fall(trial run, const char *label) {
    double in_a_row = -INFINITY, in_a_step = -INFINITY, every = run.file->output.every;
    for (int i = 1; i <= lround(run.file->end / every); i++) {
        double last_row = free_energy(&run.now);
        while (!run.failed && run.now.t < i * every) {
            double last_step = free_energy(&run.now);
            trial_step(&run, i * every);
            in_a_step = larger(in_a_step, free_energy(&run.now) - last_step);
        }
        in_a_row = larger(in_a_row, free_energy(&run.now) - last_row);
    }
    double fall = free_energy(&run.start) - free_energy(&run.now);
    expect_at_least(fall, 0.05 * run.start.energy_bending, "%s: fall, against 5%% of the bending",
                    label);
    expect_at_most(in_a_row / fall, run.desc->tolerance / 10,
                   "%s: largest rise in a row, over the fall", label);
    expect_at_most(in_a_step, PRESSURE_PER_MOSM(run.desc) * run.start.mass_in[0] * 9e-8 / 2,
                   "%s: largest rise in a step, aJ", label);
    expect_solute_kept(&run, label);
    trial_free(&run);
}

void vesicle_energy(int full) {
    expect_energy_to_fall(trial_start("discocyte", "%s", full ? "" : "time.end=0.2"), "disc");
    if (!full) return;
    expect_energy_to_fall(trial_start("vesicle", "walls.right_bath= walls.top_bath= "
                                                 "initial.c_out=400 time.end=200"),
                          "deflating");
}

/* ---- A red cell ---- */

/* Evans and Fung's cell (Microvasc. Res. 4, 1972), by quadrature of their outline. */
#define RED_VOLUME 94.09
#define RED_AREA 134.09

/* When the bath of red_cell.ini has fallen to so many mOsm. */
static double time_of_bath(double bath) { return 4 * (300 - bath); }

/* Boyle and van 't Hoff's volume, inactive + (first - inactive) 300 / bath, fills the area in one
 * bath. Beyond it the tension rises in a straight line, which leads back to that bath. */
void vesicle_red_cell(int full) {
    trial run = trial_start("red_cell", "%s", full ? "" : "model.epsilon=0.15");
    double radius = sqrt(RED_AREA / (4 * PI)), inactive = run.desc->inactive_fraction * RED_VOLUME;
    double filling = 300 * (RED_VOLUME - inactive) / (ball_volume(3, radius) - inactive);
    trial_advance(&run, time_of_bath(200));
    expect_near(drop_volume(&run), inactive + (RED_VOLUME - inactive) * 300 / 200, 0.02,
                "volume in 200 mOsm");
    trial_advance(&run, time_of_bath(1.02 * filling));
    expect_at_most(fabs(osmo_drop(run.sim, 0, "tension")), 0.01, "tension, 2%% before the sphere");
    expect_at_most(trial_warned(&run, "mN/m"), 0, "warnings of bursting by then");
    trial_advance(&run, time_of_bath(152));
    double taut = osmo_drop(run.sim, 0, "tension");
    trial_advance(&run, time_of_bath(150));
    double tauter = osmo_drop(run.sim, 0, "tension");
    expect_near(152 + 2 * taut / (tauter - taut), filling, 0.02, "bath in which it goes taut");
    expect_at_most(drop_outline(&run).departure, 0.005, "last departure from round");
    expect_tension(&run, excess_inside(&run), radius);
    expect_at_least(trial_warned(&run, "mN/m"), 1, "warnings of bursting at the end");
    expect_intact(&run);
    trial_free(&run);
}
