/* Ions, the membrane's fluxes, laws and production, against their closed forms. */
#include "support/tissue.h"

#define KELVIN 310

static osmo_desc resolved(osmo_desc desc) {
    osmo_error error;
    require_ok(osmo_resolve(&desc, &error), &error);
    return desc;
}

static osmo_site site_between(double inside, double outside, double voltage) {
    osmo_site site = {.c_in = {inside}, .c_out = {outside}, .voltage = voltage};
    site.temperature = KELVIN;
    return site;
}

/* Inward, with u = zFV/RT:  P u (C_out exp(-u) - C_in) / (1 - exp(-u)). */
static void a_permeability_gives_goldmans_flux(void) {
    static const double charges[] = {1, -1, 2}, voltages[] = {-90, -0.01, 40};
    for (int k = 0; k < 9; k++) {
        osmo_desc desc = ball_desc(1);
        desc.charge[0] = charges[k / 3];
        desc.solute[0].permeability = 0.3;
        desc = resolved(desc);
        osmo_site site = site_between(140, 4, voltages[k % 3]);
        double u = desc.charge[0] * site.voltage / thermal_voltage(KELVIN);
        double expected = 0.3 * u * (4 * exp(-u) - 140) / (1 - exp(-u));
        CHECK_NEAR(osmo_membrane_flux(&desc, &site, 0).solute[0] / expected, 1, 1e-7);
        site.voltage = 0;
        CHECK_NEAR(osmo_membrane_flux(&desc, &site, 0).solute[0], 0.3 * (4 - 140), 1e-9);
    }
}

/* The outward current is g (V - E). 1 uS/cm^2 times 1 mV is 1e-5 A/m^2, and 1 mol/(m^2 s) is 1e6
 * mOsm um/s. */
static void a_conductance_gives_ohms_flux(void) {
    static const double charges[] = {1, -1, 2};
    for (int k = 0; k < 3; k++) {
        osmo_desc desc = ball_desc(1);
        desc.charge[0] = charges[k];
        desc.conductance[0] = 70;
        desc = resolved(desc);
        osmo_site site = site_between(140, 4, -60);
        double nernst = thermal_voltage(KELVIN) / charges[k] * log(4.0 / 140);
        double expected = -70 * (-60 - nernst) * 1e-5 / (charges[k] * FARADAY) * 1e6;
        CHECK_NEAR(osmo_membrane_flux(&desc, &site, 0).solute[0] / expected, 1, 1e-4);
    }
}

/* Inward:  Jv = Lp (sigma RT dC - dP)  and  Js = -P dC + (1 - sigma) mean(C) Jv,  with differences
 * of inside less outside. The two-parameter model adds the solute's own volume to Jv. */
static void water_and_solute_follow_kedem_and_katchalsky(void) {
    osmo_desc desc = ball_desc(1);
    desc.lp = 0.7;
    desc.solute[0].permeability = 0.2;
    desc.reflection[0] = 0.8;
    desc.molar_volume[0] = 0.071;
    desc.transport = OSMO_KEDEM_KATCHALSKY;
    desc = resolved(desc);
    osmo_site site = site_between(100, 1500, 0);
    double volume = lp_in_si(0.7) * (0.8 * pressure_per_mosm(KELVIN) * -1400 - 5e4);
    double solute = 0.2 * 1400 + 0.2 * 800 * volume;
    osmo_flux flux = osmo_membrane_flux(&desc, &site, 5e4);
    CHECK_NEAR(flux.volume / volume, 1, 1e-7);
    CHECK_NEAR(flux.solute[0] / solute, 1, 1e-7);
    desc.transport = OSMO_TWO_PARAMETER;
    CHECK_NEAR(osmo_membrane_flux(&desc, &site, 5e4).volume, volume + 0.071e-3 * solute, 1e-7);
}

/* K, Na, and anions that cannot cross. */
static osmo_desc neuron_desc(void) {
    osmo_desc desc = ball_desc(3);
    desc.charge[0] = desc.charge[1] = 1;
    desc.charge[2] = -1;
    desc.solute[0].permeability = 0.01;
    desc.solute[1].permeability = 0.0004;
    desc.temperature = KELVIN;
    return desc;
}

static const solution cytoplasm = {140, 10, 150};
static solution saline = {4, 146, 150};

static double goldman_voltage(osmo_sim *sim, double ratio) {
    double inside = osmo_cell(sim, 0, "c") + ratio * osmo_cell(sim, 0, "c2");
    return thermal_voltage(KELVIN) * log((saline[0] + ratio * saline[1]) / inside);
}

static void a_cell_rests_at_goldmans_voltage_and_follows_a_change(void) {
    osmo_desc desc = neuron_desc();
    bathe(&desc, saline);
    osmo_sim *sim = ball(desc, cytoplasm, saline);
    require_advance(sim, 0.5);
    CHECK_NEAR(osmo_cell(sim, 0, "voltage"), goldman_voltage(sim, 0.04), 0.1);
    CHECK(osmo_change(sim, "solute2.permeability", 0.2, NULL) == OSMO_OK);
    require_advance(sim, 1);
    CHECK_NEAR(osmo_cell(sim, 0, "voltage"), goldman_voltage(sim, 20), 0.2);
    CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_IN, 3, 0) -
                   osmo_sample(sim, OSMO_POTENTIAL_OUT, 14, 0),
               goldman_voltage(sim, 20), 0.2);
    osmo_destroy(sim);
}

/* K and Cl cross, and A stays in a rigid cell:  K (K - A) = C^2. */
static void a_sealed_cell_comes_to_donnans_equilibrium(void) {
    static const solution inside = {100, 0, 100};
    static solution bath = {150, 150, 0};
    osmo_desc desc = neuron_desc();
    desc.charge[1] = -1;
    desc.solute[0].permeability = desc.solute[1].permeability = 1;
    desc.lp = 0;
    bathe(&desc, bath);
    osmo_sim *sim = ball(desc, inside, bath);
    require_advance(sim, 100);
    double potassium = 50 + hypot(50, 150);
    CHECK_NEAR(osmo_cell(sim, 0, "c") / potassium, 1, 0.002);
    CHECK_NEAR(osmo_cell(sim, 0, "c2") / (potassium - 100), 1, 0.002);
    CHECK_NEAR(osmo_cell(sim, 0, "voltage"), thermal_voltage(KELVIN) * log(150 / potassium), 0.05);
    osmo_destroy(sim);
}

static osmo_error error_of_a_step(const double *inside, const double *outside, double *bath) {
    osmo_error error;
    osmo_desc desc = neuron_desc();
    bathe(&desc, bath);
    osmo_sim *sim = ball(desc, inside, outside);
    osmo_step(sim, 1, &error);
    CHECK(!error.status || osmo_statistics(sim).t == 0);
    osmo_destroy(sim);
    return error;
}

static void what_is_not_neutral_is_refused_with_the_missing_charge(void) {
    static solution acid = {140, 10, 120}, base = {4, 141, 150}, slip = {140, 10.05, 150};
    osmo_error error = error_of_a_step(acid, saline, saline);
    CHECK(blames(&error, "charge", "30 mOsm of negative") && strstr(error.message, "cell 1"));
    error = error_of_a_step(cytoplasm, base, saline);
    CHECK(blames(&error, "charge", "5 mOsm of positive") && strstr(error.message, "outside"));
    error = error_of_a_step(cytoplasm, saline, base);
    CHECK(blames(&error, "charge", "5 mOsm of positive") && strstr(error.message, "bath"));
    CHECK(error_of_a_step(slip, saline, saline).status == OSMO_OK);
}

static void ions_and_laws_without_what_they_need_are_refused(void) {
    osmo_error error;
    osmo_desc desc = neuron_desc();
    desc.most_cells = 0;
    osmo_resolve(&desc, &error);
    CHECK(blames(&error, "charge", "most_cells is 0"));
    desc = ball_desc(1);
    desc.conductance[0] = 1;
    osmo_resolve(&desc, &error);
    CHECK(blames(&error, "conductance", "no charge"));
    desc = ball_desc(1);
    desc.production = 1;
    osmo_resolve(&desc, &error);
    CHECK(blames(&error, "production", "no law hook"));
}

static double pumps_toward_50(void *user, int which, const osmo_site *site) {
    return which == OSMO_PUMP ? *(const double *)user * (50 - site->c_in[0]) : (double)NAN;
}

/* A sealed sphere relaxes as exp(-3 k t / R). The stiffest law would need a million explicit steps.
 */
static void a_law_reads_the_cell_and_a_stiff_one_costs_few_steps(void) {
    static const solution start = {100};
    static double rates[] = {0.5, 1e4, 1e6};
    for (int k = 0; k < 3; k++) {
        osmo_desc desc = ball_desc(1);
        desc.lp = 0;
        desc.laws = 1U << OSMO_PUMP;
        desc.law = pumps_toward_50;
        desc.user = &rates[k];
        osmo_sim *sim = ball(desc, start, start);
        require_advance(sim, 10);
        CHECK_NEAR(osmo_cell(sim, 0, "c"), 50 + 50 * exp(-3 * rates[k]), 0.1);
        CHECK(osmo_statistics(sim).steps < 80);
        osmo_destroy(sim);
    }
}

/* Inside, the first solute turns into the second. Outside, the second is made at a fixed rate. */
static double reaction(void *user, int which, const osmo_site *site) {
    (void)user;
    if (which == OSMO_PRODUCTION + 3) return 2;
    return (which == OSMO_PRODUCTION ? -0.1 : 0.1) * site->c_in[0];
}

static void production_acts_in_the_water_of_its_side(void) {
    static const solution start = {100, 0};
    osmo_desc desc = ball_desc(2);
    desc.lp = 0;
    desc.inactive_fraction = 0.4;
    desc.production = 1U << 0 | 1U << 2 | 1U << 3;
    desc.law = reaction;
    osmo_sim *sim = ball(desc, start, start);
    require_advance(sim, 10);
    CHECK_NEAR(osmo_cell(sim, 0, "c"), 100 * exp(-1), 0.2);
    CHECK_NEAR(osmo_cell(sim, 0, "c") + osmo_cell(sim, 0, "c2"), 100, 0.01);
    CHECK_NEAR(osmo_sample(sim, c_out(1), 14, 0), 20, 0.02);
    CHECK_NEAR(osmo_sample(sim, c_out(0), 14, 0), 100, 0.01);
    double made = osmo_measure(sim, "mass2_in") + osmo_measure(sim, "mass2_out");
    CHECK_NEAR(osmo_measure(sim, "produced2") / made, 1, 1e-6);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_permeability_gives_goldmans_flux);
    RUN(a_conductance_gives_ohms_flux);
    RUN(water_and_solute_follow_kedem_and_katchalsky);
    RUN(a_cell_rests_at_goldmans_voltage_and_follows_a_change);
    RUN(a_sealed_cell_comes_to_donnans_equilibrium);
    RUN(what_is_not_neutral_is_refused_with_the_missing_charge);
    RUN(ions_and_laws_without_what_they_need_are_refused);
    RUN(a_law_reads_the_cell_and_a_stiff_one_costs_few_steps);
    RUN(production_acts_in_the_water_of_its_side);
    return check_status();
}
