/* narrow_space.ini, against finite volumes outside a sharp membrane. The cell is well stirred. No
 * current flows anywhere, which gives the potential's slope in the space, and the voltage:
 *
 *     j = -D (C' + z C psi'),    psi' = -sum z D C' / sum z^2 D C
 *     V = RT/F ln((P_K K_out + P_Cl Cl_in) / (P_K K_in + P_Cl Cl_out))
 *
 * The unknowns are each ion's concentration in the cell, and then in each shell. */
#include "validate.h"
#include <math.h>

enum { K, NA, CL, IONS, MOST_SHELLS = 40 };

#define CELL_RADIUS 10.0
#define WALL_RADIUS 14.0

static const double charge[IONS] = {1, 1, -1}, diffusivity[IONS] = {19.57, 13.34, 20.32};
static const double permeability[IONS] = {1, 0, 0.5};
static const double cytoplasm[IONS] = {140, 10, 30}, bath[IONS] = {4, 146, 150};

typedef struct space {
    int shells, has_bath;
    double c[IONS * (1 + MOST_SHELLS)];
} space;

static double thickness_of(int shells) { return (WALL_RADIUS - CELL_RADIUS) / shells; }

/* Linear between the middles of the shells, and beyond the first of them. */
static double outside_at(const double *c, int shells, int ion, double r) {
    double position = (r - CELL_RADIUS) / thickness_of(shells) - 0.5;
    int below = (int)fmax(0, floor(position));
    const double *pair = c + IONS * (1 + below) + ion;
    return pair[0] + (position - below) * (pair[IONS] - pair[0]);
}

/* In RT/F. */
static double voltage_of(const double *c, int shells) {
    return log(
        (permeability[K] * outside_at(c, shells, K, CELL_RADIUS) + permeability[CL] * c[CL]) /
        (permeability[K] * c[K] + permeability[CL] * outside_at(c, shells, CL, CELL_RADIUS)));
}

/* Both fluxes are outward. */
static void membrane_flux(const double *c, int shells, double *flux) {
    for (int ion = 0; ion < IONS; ion++) {
        double u = charge[ion] * voltage_of(c, shells),
               outside = outside_at(c, shells, ion, CELL_RADIUS);
        flux[ion] = permeability[ion] * u * (c[ion] * exp(u) - outside) / expm1(u);
    }
}

static void flux_between(const double *inner, const double *outer, double distance, double *flux) {
    double current = 0, conductivity = 0;
    for (int ion = 0; ion < IONS; ion++) {
        flux[ion] = -diffusivity[ion] * (outer[ion] - inner[ion]) / distance;
        current += charge[ion] * flux[ion];
        conductivity += diffusivity[ion] * (inner[ion] + outer[ion]) / 2;
    }
    for (int ion = 0; ion < IONS; ion++)
        flux[ion] -=
            charge[ion] * diffusivity[ion] * (inner[ion] + outer[ion]) / 2 * current / conductivity;
}

static void space_rates(const void *user, const double *c, double *rates) {
    const space *setup = user;
    double h = thickness_of(setup->shells), inflow[IONS] = {0};
    for (int k = 0; k <= setup->shells; k++) {
        double r = CELL_RADIUS + k * h, flux[IONS] = {0};
        double volume = ball_volume(3, r) - (k > 0 ? ball_volume(3, r - h) : 0);
        if (k == 0)
            membrane_flux(c, setup->shells, flux);
        else if (k < setup->shells)
            flux_between(c + IONS * k, c + IONS * (k + 1), h, flux);
        else if (setup->has_bath)
            flux_between(c + IONS * k, bath, h / 2, flux);
        for (int ion = 0; ion < IONS; ion++) {
            double outflow = 4 * PI * r * r * flux[ion];
            rates[IONS * k + ion] = (inflow[ion] - outflow) / volume;
            inflow[ion] = outflow;
        }
    }
}

static space space_at_start(int shells, int has_bath) {
    space setup = {shells, has_bath, {0}};
    for (int i = 0; i < IONS * (1 + shells); i++)
        setup.c[i] = i < IONS ? cytoplasm[i] : bath[i % IONS];
    return setup;
}

static void space_advance(space *setup, double time) {
    double h = thickness_of(setup->shells), stable = h * h / (2 * diffusivity[CL]);
    ode_advance(&(ode){space_rates, setup, IONS * (1 + setup->shells)}, setup->c, time,
                (int)ceil(time / stable));
}

static void follow_space(const char *label, int has_bath) {
    const double every = 0.25, probe = 11;
    trial run =
        trial_start("narrow_space", "%s",
                    has_bath ? "" : "walls.right_bath= walls.right_bath2= walls.right_bath3=");
    space fine = space_at_start(MOST_SHELLS, has_bath),
          coarse = space_at_start(MOST_SHELLS / 2, has_bath);
    worst outside = {0}, chloride = {0}, voltage = {0}, shells = {0};
    for (int row = 1; row * every <= run.file->end; row++) {
        trial_advance(&run, row * every);
        space_advance(&fine, every);
        space_advance(&coarse, every);
        double t = run.now.t, known = outside_at(fine.c, fine.shells, K, probe);
        worst_add(&shells, t, outside_at(coarse.c, coarse.shells, K, probe), known);
        worst_add(&outside, t, osmo_sample(run.sim, OSMO_C_OUT, probe, 0), known);
        worst_add(&chloride, t, of_cell(&run, 0, "c3"), fine.c[CL]);
        worst_add(&voltage, t, of_cell(&run, 0, "voltage"),
                  MILLIVOLTS_PER_KELVIN * run.desc->temperature * voltage_of(fine.c, fine.shells));
    }
    expect_worst(&shells, 0.002, "%s: 20 shells against 40", label);
    expect_worst(&outside, 0.01, "%s: K, 1 um from the cell", label);
    expect_worst(&chloride, 0.01, "%s: Cl in the cell", label);
    expect_worst(&voltage, 0.01, "%s: voltage", label);
    trial_free(&run);
}

void ions_narrow(int full) {
    follow_space("with a bath", 1);
    if (full) follow_space("closed", 0);
}
