/* Cells with well-mixed solutes, against the ordinary differential equations of lumped.c. */
#include "validate.h"
#include <math.h>

/* dR/dt near t = 1, once the bulk values of phi have settled, against the law for that state. */
static double speed_error(double epsilon) {
    trial run = trial_start("swelling",
                            "model.epsilon=%g model.peclet=0.001 model.flow=no domain.width=1.6 "
                            "domain.height=1.6 time.tolerance=3e-4",
                            epsilon);
    trial_advance(&run, 0.8);
    double before = drop_radius(&run);
    trial_advance(&run, 0.9);
    lumped middle = lumped_from(&run);
    trial_advance(&run, 1);
    double speed = (drop_radius(&run) - before) / 0.2, law = lumped_speed(&middle);
    show(speed, law, "epsilon = %g: dR/dt", epsilon);
    trial_free(&run);
    return fabs(speed / law - 1);
}

/* The law is the first term of a series in epsilon, so its error should about halve. */
void cell_thin_interface(int full) {
    double epsilon = full ? 0.04 : 0.08, error = speed_error(epsilon), factor = full ? 0.6 : 0.9;
    for (int halvings = 1; halvings <= (full ? 2 : 1); halvings++) {
        epsilon /= 2;
        double finer = speed_error(epsilon);
        expect_at_most(finer, factor * error, "epsilon = %g: error, against %g of the last",
                       epsilon, factor);
        error = finer;
    }
}

void cell_jacobs(int full) {
    trial run = trial_start("jacobs", "%s", full ? "" : "model.epsilon=0.06 output.every=1");
    lumped cell = lumped_from(&run);
    double start = drop_volume(&run), least = follow_lumped(&run, &cell, 0.02, "volume").least;
    expect_at_most(least, 0.8, "it shrinks: least volume over the first");
    expect_at_least(drop_volume(&run) / start, 0.95, "it swells back: last volume over the first");
    expect_trapped(&run);
    trial_free(&run);
}

/* D dC/dx over the cylinder's wall, from samples of C. */
static double wall_flux(const trial *run) {
    enum { POINTS = 32 };
    const osmo_desc *d = run->desc;
    double gap = 1e-5, slope = 0;
    for (int i = 0; i < POINTS; i++) {
        point wall = {d->width, d->height * (i + 0.5) / POINTS}, within = {wall.x - gap, wall.y};
        slope += (sample(run, OSMO_C_OUT, wall) - sample(run, OSMO_C_OUT, within)) / gap / POINTS;
    }
    return d->solute[0].diffusivity_out / d->peclet * slope * 2 * PI * d->width * d->height;
}

/* In a bath that rises smoothly, the solute gained is the flux at the wall, summed over time. */
static void check_bath_flux(void) {
    enum { SAMPLES = 20 };
    trial run = trial_start(
        "bath", "model.epsilon=0.06 model.peclet=1 walls.right_bath=0.25+t^2 time.dt=0.05");
    double inflow = 0;
    for (int i = 1; i <= SAMPLES; i++) { /* Simpson's rule; the flux starts at 0 */
        trial_advance(&run, (double)i / SAMPLES);
        inflow += (i == SAMPLES ? 1 : 2 + 2 * (i % 2)) * wall_flux(&run) / (3 * SAMPLES);
    }
    expect_near(run.now.mass_out[0] - run.start.mass_out[0], inflow, 0.005,
                "solute gained, against the flux at the wall");
    expect_near(run.now.bath_inflow[0], inflow, 0.005, "bath_inflow, against the same");
    trial_free(&run);
}

void cell_bath(int full) {
    trial run = trial_start("bath", "%s", full ? "" : "model.epsilon=0.06");
    lumped cell = lumped_from(&run);
    for (int bath = 1; bath <= (full ? 5 : 2); bath++) {
        cell.t = bath * run.file->end / 5;
        trial_advance(&run, cell.t);
        point edge = {run.desc->width, 0};
        expect_near(drop_volume(&run), lumped_balance(cell), 0.01, "volume in a bath of %.3g",
                    sample(&run, OSMO_C_OUT, edge));
    }
    expect_trapped(&run);
    trial_free(&run);
    check_bath_flux();
}

/* When steady, the leak undoes the pump: C_in - C_out = pump / permeability. */
void cell_pump(int full) {
    trial run = trial_start("pump", "%s", full ? "" : "model.epsilon=0.06 output.every=10");
    lumped cell = lumped_from(&run);
    const osmo_solute *salt = &run.desc->solute[1];
    point edge = {run.desc->width, 0};
    follow_lumped(&run, &cell, 0.02, "volume");
    expect_trapped(&run);
    expect_near(sample(&run, OSMO_C_IN + 2, drop_centre(run.desc)) -
                    sample(&run, OSMO_C_OUT + 2, edge),
                salt->pump / salt->permeability, 0.01, "steady C_in - C_out");
    lumped_advance(&cell, 2 * cell.t);
    expect_near(drop_volume(&run), cell.volume, 0.01, "steady volume");
    trial_free(&run);
}
