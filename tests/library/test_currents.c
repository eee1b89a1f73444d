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

static double layer(void *user, int which, double x, double y, double t) {
    (void)which, (void)y, (void)t;
    return osmo_profile((const osmo_desc *)user, 5 - fabs(x - 15));
}

/* KCl at the left, and a tenth of it at the right, where a sugar makes up for the rest. */
static double two_solutions(void *user, int field, double x, double y, double t) {
    (void)user, (void)y, (void)t;
    return field == c_out(2) ? 270 * (x > 15) : x > 15 ? 15 : 150;
}

static void a_floating_bath_beyond_a_layer_stays_neutral_at_nernsts_potential(void) {
    osmo_desc desc = tissue_desc(30, 4, 1);
    desc.periodic_y = desc.most_lumens = desc.floating[OSMO_RIGHT] = 1;
    desc.solutes = 3;
    desc.charge[0] = 1, desc.charge[1] = -1, desc.solute[0].permeability = 0.1;
    desc.wall[OSMO_LEFT].bath = desc.wall[OSMO_RIGHT].bath = 7;
    desc.bath = two_solutions;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, layer, &desc);
    for (int s = 0; s < 3; s++) {
        require_fill(sim, c_in(s), s < 2 ? 150 : 0);
        require_set(sim, c_out(s), two_solutions, NULL);
    }
    for (int t = 20; t <= 200; t += 20) require_advance(sim, t);
    for (int s = 0; s < 2; s++) CHECK_NEAR(osmo_sample(sim, c_out(s), 26, 2), 15, 0.02);
    CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_OUT, 26, 2),
               thermal_voltage(desc.temperature) * log(10), 0.1);
    osmo_destroy(sim);
}

/* Only the first cell lets sodium in. */
static double sodium_channels(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return site->cell == 1 ? 0.003 : 0;
}

/* Gap junctions make one cell of a row. It has Goldman's voltage for all its free membrane. */
static void cells_with_gap_junctions_share_one_voltage(void) {
    static const disc row[] = {{9, 0, 6, 0}, {19, 0, 6, 0}, {29, 0, 6, 0}};
    static const solution inside = {140, 10, 150}, outside = {4, 146, 150};
    osmo_desc desc = tissue_desc(38, 10, 3);
    desc.wall[OSMO_BOTTOM].slip = 1;
    desc.adhesion = 0.003;
    desc.solutes = 3;
    desc.charge[0] = desc.charge[1] = 1, desc.charge[2] = -1;
    desc.solute[0].permeability = 0.01, desc.contact_permeability[0] = 10;
    desc.laws = 1U << (OSMO_LEAK + 2), desc.law = sodium_channels;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, row, 3);
    require_solutions(sim, inside, outside);
    for (int t = 0; t < 2; t++) {
        double exposed[3], potassium = 0;
        require_advance(sim, 0.5 * t);
        for (int k = 0; k < 3; k++) {
            exposed[k] = osmo_cell(sim, k, "area") - osmo_cell(sim, k, "contact_area");
            potassium += 0.01 * exposed[k];
        }
        double sodium = 0.003 * exposed[0],
               ratio = (4 * potassium + 146 * sodium) / (140 * potassium + 10 * sodium);
        for (int k = 0; k < 3; k++)
            CHECK_NEAR(osmo_cell(sim, k, "voltage"), thermal_voltage(desc.temperature) * log(ratio),
                       0.5);
    }
    CHECK(osmo_statistics(sim).steps < 30);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_salt_of_a_double_charge_spreads_as_one);
    RUN(the_potential_falls_evenly_between_electrodes);
    RUN(a_floating_bath_takes_on_the_junction_potential);
    RUN(a_pump_charges_the_membranes_capacitance);
    RUN(a_floating_bath_beyond_a_layer_stays_neutral_at_nernsts_potential);
    RUN(cells_with_gap_junctions_share_one_voltage);
    return check_status();
}
