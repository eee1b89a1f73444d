/* Each term of a cell's volume law, alone against its closed form. Drops that share one field and
 * cells that keep their identity are solved in different ways, so most tests try both. */
#include "support/tissue.h"

enum { ONE_FIELD = 0, OWN_FIELDS = 2 }; /* values of most_cells */

static osmo_desc ball_of(int most_cells, int solutes) {
    osmo_desc desc = ball_desc(solutes);
    desc.most_cells = most_cells;
    return desc;
}

static double sphere_volume(double radius) { return 4 * PI / 3 * pow(radius, 3); }

static double volume_after(osmo_sim *sim, double t) {
    require_advance(sim, t);
    return osmo_drop(sim, 0, "volume");
}

/* With no solute, dR/dt = -2 Lp tension / R. So R^2 falls by 4 Lp tension t. */
static void the_tension_presses_water_out(void) {
    for (int most_cells = ONE_FIELD; most_cells <= OWN_FIELDS; most_cells += OWN_FIELDS) {
        osmo_desc desc = ball_of(most_cells, 0);
        desc.tension = 5;
        osmo_sim *sim = ball(desc, (solution){0}, (solution){0});
        double start = volume_after(sim, 0), t = 36 / (4 * lp_in_si(desc.lp) * 5e3);
        CHECK_NEAR(volume_after(sim, t) / start, pow(8 / 10.0, 3), 0.005);
        osmo_destroy(sim);
    }
}

/* Boyle and van 't Hoff: V/V0 = b + (1 - b) C0/C, whatever the size. */
static void drops_of_unlike_size_keep_their_own_inactive_volume(void) {
    static const solution inside = {ISOTONIC}, outside = {2 * ISOTONIC};
    osmo_desc desc = tissue_desc(26, 22, ONE_FIELD);
    desc.inactive_fraction = 0.4;
    for (int side = 0; side < 4; side++) desc.wall[side].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 8, 8);
    require_drop(sim, 26, 22, 12, 12);
    require_solutions(sim, inside, outside);
    const double start[] = {osmo_drop(sim, 0, "volume"), osmo_drop(sim, 1, "volume")};
    require_advance(sim, 400);
    double expected = 0.4 + 0.6 * ISOTONIC / osmo_sample(sim, OSMO_C_OUT, 22, 2);
    for (int k = 0; k < 2; k++) CHECK_NEAR(osmo_drop(sim, k, "volume") / start[k], expected, 0.003);
    osmo_destroy(sim);
}

/* A volume V at the concentration C has the water V / (1 + v C). In a closed box, both sides end at
 * all the solute over all the water. */
static void a_solute_takes_room_on_both_sides(void) {
    static const solution inside = {1000}, outside = {3000};
    const double v = 0.1e-3, cell = sphere_volume(10), rest = sphere_volume(16) - cell;
    const double water_in = cell / (1 + v * 1000), water_out = rest / (1 + v * 3000);
    const double last = (1000 * water_in + 3000 * water_out) / (water_in + water_out);
    for (int most_cells = ONE_FIELD; most_cells <= OWN_FIELDS; most_cells += OWN_FIELDS) {
        osmo_desc desc = ball_of(most_cells, 1);
        desc.molar_volume[0] = 0.1;
        osmo_sim *sim = ball(desc, inside, outside);
        CHECK_NEAR(osmo_measure(sim, "mass_out") / (3000 * water_out), 1, 0.003);
        CHECK_NEAR(volume_after(sim, 60) / (1000 * water_in * (1 / last + v)), 1, 0.005);
        CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 14, 0) / last, 1, 0.003);
        osmo_destroy(sim);
    }
}

/* With no permeability, solute leaves only with the water:  d(C V) = a (C + C_out) dV,  where
 * a = (1 - reflection) / 2. So ((1 - a) C - a C_out) V^(1 - a) stays as it is, until C = C_out. */
static void water_drags_a_solute_that_cannot_leak(void) {
    static const solution inside = {300};
    static solution bath = {450};
    const double a = 0.1;
    const double expected = pow(((1 - a) * 300 - a * 450) / ((1 - 2 * a) * 450), 1 / (1 - a));
    for (int most_cells = ONE_FIELD; most_cells <= OWN_FIELDS; most_cells += OWN_FIELDS) {
        osmo_desc desc = ball_of(most_cells, 1);
        desc.reflection[0] = 1 - 2 * a;
        bathe(&desc, bath);
        osmo_sim *sim = ball(desc, inside, bath);
        double start = volume_after(sim, 0);
        CHECK_NEAR(volume_after(sim, 300) / start, expected, 0.003);
        osmo_destroy(sim);
    }
}

/* Two solutes have the osmolality  m1 + m2 + B1 m1^2 + B2 m2^2 + (B1 + B2) m1 m2,  in mol/kg
 * (Elliott and others, J. Phys. Chem. B 111, 2007). */
static void each_solute_has_its_own_virial_coefficient(void) {
    osmo_error error;
    osmo_desc desc = ball_desc(2);
    desc.virial[0] = 0.02;
    desc.virial[1] = 0.11;
    require_ok(osmo_resolve(&desc, &error), &error);
    osmo_site site = {.c_in = {2000, 3000}, .temperature = 280};
    double osmolality = 1e3 * (2 + 3 + 0.02 * 4 + 0.11 * 9 + 0.13 * 6);
    CHECK_NEAR(osmo_membrane_flux(&desc, &site, 0).volume,
               lp_in_si(desc.lp) * pressure_per_mosm(280) * osmolality, 1e-7);
}

static double made_in_the_middle(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return 1000 * (1 - 5 * pow(site->x / 10, 2) / 3);
}

/* The rate  q (1 - 5 r^2 / 3 R^2)  adds nothing in all. Diffusion then leaves the middle at
 * q R^2 / 12 D  (1 - r^2/R^2)^2  above the membrane, whatever share of the cell is water. */
static void what_is_made_unevenly_spreads_through_the_water(void) {
    static const solution start = {ISOTONIC};
    osmo_desc desc = ball_desc(1);
    desc.lp = 0;
    desc.epsilon = 0.1;
    desc.inactive_fraction = 0.4;
    desc.production = 1;
    desc.law = made_in_the_middle;
    osmo_sim *sim = ball(desc, start, start);
    require_advance(sim, 1);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 0, 0) - osmo_sample(sim, OSMO_C_IN, 8, 0),
               100 / 12.0 * (1 - pow(1 - 0.64, 2)), 0.05);
    osmo_destroy(sim);
}

int main(void) {
    RUN(the_tension_presses_water_out);
    RUN(drops_of_unlike_size_keep_their_own_inactive_volume);
    RUN(a_solute_takes_room_on_both_sides);
    RUN(water_drags_a_solute_that_cannot_leak);
    RUN(each_solute_has_its_own_virial_coefficient);
    RUN(what_is_made_unevenly_spreads_through_the_water);
    return check_status();
}
