/* What passes where a cell faces another cell or a lumen, against closed forms. */
#include "support/tissue.h"

/* ---- Two cells that plug a narrow channel, and so have a flat contact ---- */

#define LENGTH 10.0 /* of each */
#define MIDDLE 16.0

static osmo_desc channel_desc(int solutes) {
    osmo_desc desc = tissue_desc(2 * MIDDLE, 1.5, 2);
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.epsilon = 0.5;
    desc.most_lumens = 1;
    desc.solutes = solutes;
    desc.lp = 0;
    desc.adhesion = desc.tension;
    desc.wall[OSMO_BOTTOM].slip = desc.wall[OSMO_TOP].slip = 1;
    return desc;
}

static double plug(void *user, int which, double x, double y, double t) {
    (void)y, (void)t;
    return osmo_profile((const osmo_desc *)user,
                        LENGTH / 2 - fabs(x - MIDDLE - (which - 0.5) * LENGTH));
}

static osmo_sim *plugs(osmo_desc desc, const double *first, const double *second) {
    osmo_error error;
    osmo_sim *sim = require_sim(&desc);
    require_ok(osmo_add_cells(sim, 2, plug, &desc, &error), &error);
    require_solutions(sim, first, first);
    for (int s = 0; s < desc.solutes; s++) require_in_cell(sim, 1, c_in(s), second[s]);
    return sim;
}

static double leaks_at_the_contact(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return fabs(site->x - MIDDLE) > LENGTH / 2 ? 0 : site->cell == 1 ? 0.1 : 0.3;
}

/* 1/P = 1/0.1 + 1/0.3, and the difference falls as exp(-2 P t / length). */
static void a_contact_is_two_membranes_in_series(void) {
    static const solution first = {100}, second = {0};
    osmo_desc desc = channel_desc(1);
    desc.laws = 1U << OSMO_LEAK;
    desc.law = leaks_at_the_contact;
    osmo_sim *sim = plugs(desc, first, second);
    require_advance(sim, 50);
    CHECK_NEAR(osmo_cell(sim, 0, "c") - osmo_cell(sim, 1, "c"), 100 * exp(-2 * 0.075 * 50 / LENGTH),
               1.5);
    osmo_destroy(sim);
}

/* Each gains  pump t / length,  through its free end alone. */
static void no_pump_works_in_a_contact(void) {
    static const solution start = {100};
    osmo_desc desc = channel_desc(1);
    desc.solute[0].pump = 2;
    osmo_sim *sim = plugs(desc, start, start);
    require_advance(sim, 50);
    for (int k = 0; k < 2; k++) CHECK_NEAR(osmo_cell(sim, k, "c"), 100 + 2 * 50 / LENGTH, 0.3);
    osmo_destroy(sim);
}

/* Only the cation crosses, and only through the contact. */
static void a_contact_takes_on_nernsts_voltage(void) {
    static const solution first = {100, 100}, second = {25, 25};
    osmo_desc desc = channel_desc(2);
    desc.charge[0] = 1;
    desc.charge[1] = -1;
    desc.contact_permeability[0] = 1;
    osmo_sim *sim = plugs(desc, first, second);
    require_advance(sim, 0.1);
    CHECK_NEAR(osmo_sample(sim, OSMO_POTENTIAL_IN, MIDDLE + 5, 1) -
                   osmo_sample(sim, OSMO_POTENTIAL_IN, MIDDLE - 5, 1),
               thermal_voltage(desc.temperature) * log(4), 0.1);
    osmo_destroy(sim);
}

/* ---- Round cells ---- */

/* Only the contact lets water through. The smaller cell has the higher pressure. */
static void water_passes_a_contact_from_the_higher_pressure_to_the_lower(void) {
    static const disc discs[] = {{0, 0, 7, 0}, {15, 0, 10, 0}};
    osmo_desc desc = tissue_desc(15, 15, 2);
    desc.solutes = 0;
    desc.lp = 0;
    desc.contact_lp = 1;
    desc.adhesion = desc.tension = 1;
    for (int side = 0; side < 4; side++) desc.wall[side].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, discs, 2);
    const double start[] = {osmo_cell(sim, 0, "volume"), osmo_cell(sim, 1, "volume")};
    require_advance(sim, 1e4);
    double lost = start[0] - osmo_cell(sim, 0, "volume");
    CHECK(lost > 0.001 * start[0]);
    CHECK_NEAR((osmo_cell(sim, 1, "volume") - start[1]) / lost, 1, 0.05);
    osmo_destroy(sim);
}

/* A ball of radius 10 around a lumen of radius 6. */
static osmo_sim *shell(osmo_desc desc) {
    static const disc hollow = {0, 0, 10, 6};
    desc.most_lumens = 1;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, &hollow, 1);
    return sim;
}

/* With no solute, each face moves by its own Laplace pressure: R^2 falls by 4 Lp tension t. */
static void a_lumen_is_pressed_empty_by_the_tension_around_it(void) {
    osmo_desc desc = ball_desc(0);
    desc.accuracy = OSMO_ACCURACY_FINE;
    desc.tension = 5;
    osmo_sim *sim = shell(desc);
    require_advance(sim, 11 / (4 * lp_in_si(desc.lp) * 5e3));
    CHECK_NEAR(osmo_cell(sim, 1, "radius"), 5, 0.03);
    CHECK_NEAR(osmo_cell(sim, 1, "pressure") / (2 * 5e3 * (1 / 5.0 + 1 / sqrt(89))), 1, 0.01);
    osmo_destroy(sim);
}

static double pumps_into_the_lumen(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return -2.0 * site->faces_lumen;
}

/* A ball gains  3 pump t / R. */
static void a_law_knows_which_face_is_the_lumens(void) {
    static const solution start = {100};
    osmo_desc desc = ball_desc(1);
    desc.lp = 0;
    desc.laws = 1U << OSMO_PUMP;
    desc.law = pumps_into_the_lumen;
    osmo_sim *sim = shell(desc);
    require_solutions(sim, start, start);
    require_advance(sim, 10);
    CHECK_NEAR(osmo_cell(sim, 1, "c"), 100 + 3 * 2 * 10 / 6.0, 0.1);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 14, 0), 100, 0.01);
    osmo_destroy(sim);
}

static void a_lumen_is_measured_with_its_mirror_images(void) {
    osmo_desc desc = tissue_desc(16, 16, 1);
    desc.epsilon = 0.4;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    osmo_sim *sim = shell(desc);
    CHECK(osmo_cell(sim, 1, "copies") == 4);
    CHECK_NEAR(osmo_cell(sim, 1, "volume") / (PI * 36), 1, 0.01);
    CHECK_NEAR(osmo_cell(sim, 1, "area") / (2 * PI * 6), 1, 0.01);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_contact_is_two_membranes_in_series);
    RUN(no_pump_works_in_a_contact);
    RUN(a_contact_takes_on_nernsts_voltage);
    RUN(water_passes_a_contact_from_the_higher_pressure_to_the_lower);
    RUN(a_lumen_is_pressed_empty_by_the_tension_around_it);
    RUN(a_law_knows_which_face_is_the_lumens);
    RUN(a_lumen_is_measured_with_its_mirror_images);
    return check_status();
}
