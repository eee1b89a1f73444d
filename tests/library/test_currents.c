/* Ions that drift, electrodes, and a membrane that charges, against closed forms. */
#include "support/tissue.h"

#define LENGTH 20.0

/* A strip of a salt, with no cell in it. The cation is the slower. */
static osmo_desc strip_desc(double valence) {
    osmo_desc desc = tissue_desc(LENGTH, 2, 1);
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.solutes = 2;
    desc.charge[0] = valence;
    desc.charge[1] = -1;
    desc.solute[0].diffusivity_out = 800;
    desc.solute[1].diffusivity_out = 2000;
    return desc;
}

static double wave_of_calcium_chloride(void *user, int field, double x, double y, double t) {
    (void)user, (void)y, (void)t;
    return (field == c_out(0) ? 1 : 2) * (50 + 20 * cos(PI * x / LENGTH));
}

/* Nernst and Hartley:  D = (z + 1) D+ D- / (z D+ + D-),  and the potential is
 * RT/F (D- - D+) / (z D+ + D-) ln C. */
static void a_salt_of_a_double_charge_spreads_as_one(void) {
    const double diffusivity = 3 * 800 * 2000 / (2 * 800 + 2000.0), left = 20 * exp(-0.5);
    osmo_desc desc = strip_desc(2);
    osmo_sim *sim = require_sim(&desc);
    for (int s = 0; s < 2; s++) require_set(sim, c_out(s), wave_of_calcium_chloride, NULL);
    require_advance(sim, 0.5 / (diffusivity * pow(PI / LENGTH, 2)));
    CHECK_NEAR(osmo_sample(sim, c_out(0), 0, 1), 50 + left, 0.1);
    CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_OUT, 0, 1) -
                   osmo_sample(sim, OSMO_POTENTIAL_OUT, LENGTH, 1),
               thermal_voltage(desc.temperature) / 3 * log((50 + left) / (50 - left)), 0.05);
    osmo_destroy(sim);
}

/* From 100 mOsm at the left to `*user` at the right. */
static double ramp(void *user, int field, double x, double y, double t) {
    (void)field, (void)y, (void)t;
    return 100 + (*(const double *)user - 100) * x / LENGTH;
}

static osmo_sim *between_baths(osmo_desc desc, double *right) {
    desc.wall[OSMO_LEFT].bath = desc.wall[OSMO_RIGHT].bath = 3;
    desc.bath = ramp;
    desc.user = right;
    osmo_sim *sim = require_sim(&desc);
    for (int s = 0; s < 2; s++) require_set(sim, c_out(s), ramp, right);
    require_advance(sim, 1);
    return sim;
}

static void the_potential_falls_evenly_between_electrodes(void) {
    double right = 100;
    osmo_desc desc = strip_desc(1);
    desc.potential[OSMO_LEFT] = -10;
    desc.potential[OSMO_RIGHT] = 30;
    osmo_sim *sim = between_baths(desc, &right);
    for (int k = 0; k <= 4; k++)
        CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_OUT, k * LENGTH / 4, 1), -10 + 10 * k, 0.01);
    osmo_destroy(sim);
}

/* With no current, Planck's junction has  RT/F (D- - D+) / (D+ + D-) ln(C / C_left). */
static void a_floating_bath_takes_on_the_junction_potential(void) {
    double right = 25;
    osmo_desc desc = strip_desc(1);
    desc.floating[OSMO_RIGHT] = 1;
    osmo_sim *sim = between_baths(desc, &right);
    CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_OUT, LENGTH, 1),
               thermal_voltage(desc.temperature) * 1200 / 2800 * log(0.25), 0.1);
    CHECK_NEAR(osmo_sample(sim, c_out(0), LENGTH / 2, 1), 62.5, 0.1);
    osmo_destroy(sim);
}

/* A flux of 1 mOsm um/s is 1e-10 mol/(cm^2 s), and  dV/dt = F flux / capacitance. */
static void a_pump_charges_the_membranes_capacitance(void) {
    static const solution salt = {100, 100};
    osmo_desc desc = ball_desc(2);
    desc.charge[0] = 1;
    desc.charge[1] = -1;
    desc.solute[0].pump = 0.01;
    desc.capacitance = 2.5;
    osmo_sim *sim = ball(desc, salt, salt);
    require_advance(sim, 0.5);
    double volts = FARADAY * 0.01e-10 * 0.5 / 2.5e-6;
    CHECK_NEAR(osmo_cell(sim, 0, "voltage"), 1e3 * volts, 0.1);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_salt_of_a_double_charge_spreads_as_one);
    RUN(the_potential_falls_evenly_between_electrodes);
    RUN(a_floating_bath_takes_on_the_junction_potential);
    RUN(a_pump_charges_the_membranes_capacitance);
    return check_status();
}
