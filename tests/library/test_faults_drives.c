/* Baths and pumps that take a solute to 0, start it from 0, or move a cell. */
#include "support/tissue.h"

static double sucrose_for_two_minutes(void *user, int field, double x, double y, double t) {
    (void)user, (void)x, (void)y;
    return field == OSMO_C_OUT ? 290 : 500 * (t <= 120);
}

/* An oocyte is shrunk in sucrose, and returned to plain medium. Ten minutes on, the equation of a
 * stirred sphere has it back at 0.983 of its volume. */
static void a_solute_may_be_washed_out(void) {
    static const solution inside = {290, 0}, outside = {290, 500};
    osmo_desc desc = tissue_desc(85, 85, 1);
    desc.geometry = OSMO_AXISYMMETRIC;
    desc.epsilon = 2.4;
    desc.solutes = 2;
    desc.lp = 0.69;
    desc.inactive_fraction = 0.19;
    desc.temperature = 295;
    desc.bath = sucrose_for_two_minutes;
    desc.wall[OSMO_BOTTOM].slip = 1;
    desc.wall[OSMO_RIGHT].bath = desc.wall[OSMO_TOP].bath = 3;
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 60, 60);
    require_solutions(sim, inside, outside);
    require_advance(sim, 120);
    require_advance(sim, 720);
    CHECK_NEAR(osmo_cell(sim, 0, "relative_volume"), 0.983, 0.002);
    CHECK_NEAR(osmo_sample(sim, c_out(1), 70, 0), 0, 1e-3);
    CHECK(osmo_statistics(sim).steps < 70); /* the jump does not start the steps from nothing */
    osmo_destroy(sim);
}

static double pumps_in_at_the_front(void *user, int which, double x, double y, double t,
                                    double normal_x, double normal_y) {
    (void)user, (void)which, (void)x, (void)y, (void)t, (void)normal_y;
    return 100 * normal_x;
}

static double plug(void *user, int field, double x, double y, double t) {
    (void)field, (void)y, (void)t;
    return osmo_profile((const osmo_desc *)user, 20 - fabs(x - 50));
}

/* A cell plugs a channel, and pumps solute in at its front and out at its rear. Diffusion over 20
 * um inside and 30 um outside leaves  dC = j (20/D_in + 30/D_out)  across each end. The speed is
 * Lp RT dC = 2.45 nm/s. */
static void an_osmotic_engine_moves_at_its_speed(void) {
    static solution bath = {ISOTONIC};
    osmo_desc desc = tissue_desc(100, 1.5, 1);
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.flow = 1;
    desc.tension = 0.1;
    desc.solute[0].diffusivity_in = 500;
    desc.solute[0].diffusivity_out = 1500;
    desc.varying = 1U << OSMO_PUMP;
    desc.property = pumps_in_at_the_front;
    desc.wall[OSMO_BOTTOM].slip = 1;
    desc.wall[OSMO_LEFT].bath = 1;
    bathe(&desc, bath);
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, plug, &desc);
    require_solutions(sim, bath, bath);
    require_advance(sim, 60);
    double start = osmo_cell(sim, 0, "x");
    for (int minute = 2; minute <= 10; minute++) require_advance(sim, 60 * minute);
    CHECK_NEAR((osmo_cell(sim, 0, "x") - start) / 540 / 2.45e-3, 1, 0.02);
    osmo_destroy(sim);
}

static double open_at_the_bottom(void *user, int which, double x, double y, double t,
                                 double normal_x, double normal_y) {
    (void)user, (void)which, (void)x, (void)y, (void)t, (void)normal_x;
    return normal_y < -0.8;
}

/* Fresh water enters a round cell through a tenth of its area, so that
 * (V/V0)^(4/3) = 1 + 0.4 Lp RT C t / R. A softened tension must not let that part bulge. */
static void a_cell_that_swells_on_one_side_stays_round(void) {
    static const solution inside = {300}, outside = {0};
    osmo_desc desc = tissue_desc(15, 30, 1);
    desc.geometry = OSMO_AXISYMMETRIC;
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.epsilon = 0.6;
    desc.flow = 1;
    desc.tension = 1;
    desc.varying = 1U << OSMO_WATER;
    desc.property = open_at_the_bottom;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 15, 10, 10);
    require_solutions(sim, inside, outside);
    require_advance(sim, 60);
    double speed = pressure_per_mosm(desc.temperature) * 300 / (60 * 101325.);
    double gain = pow(1 + 0.4 * speed * 60 / 10, 0.75) - 1;
    CHECK_NEAR((osmo_cell(sim, 0, "relative_volume") - 1) / gain, 1, 0.04);
    CHECK(osmo_drop(sim, 0, "deformation") < 0.005 && osmo_statistics(sim).steps < 100);
    osmo_destroy(sim);
}

static int within_bounds(void *user, const osmo_sim *sim) {
    osmo_stats stats = osmo_statistics(sim);
    (void)user;
    return stats.steps + stats.rejected > 50 || stats.iterations > 3000;
}

/* A pump and a leak fill sides that start empty. */
static void the_papers_scheme_fills_an_empty_side_in_few_sweeps(void) {
    static const solution inside = {1, 0, 0.5}, outside = {1.5, 1, 0};
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 2;
    desc.epsilon = 0.08;
    desc.periodic_x = desc.threads = 1;
    desc.solutes = 3;
    desc.solute[1].pump = 0.01;
    desc.solute[2].permeability = 0.1;
    desc.wall[OSMO_TOP].speed = 0.2;
    desc.scheme = OSMO_SCHEME_PAPER;
    desc.dt = 0.01;
    desc.progress = within_bounds;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 1, 1, 0.5, 0.5);
    require_solutions(sim, inside, outside);
    CHECK(osmo_advance(sim, 0.02, NULL) == OSMO_OK);
    double before = osmo_measure(sim, "mass2_in"), area = osmo_measure(sim, "area");
    CHECK(osmo_advance(sim, 0.03, NULL) == OSMO_OK);
    CHECK_NEAR((osmo_measure(sim, "mass2_in") - before) / (0.01 * area * 0.01), 1, 0.03);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_solute_may_be_washed_out);
    RUN(an_osmotic_engine_moves_at_its_speed);
    RUN(a_cell_that_swells_on_one_side_stays_round);
    RUN(the_papers_scheme_fills_an_empty_side_in_few_sweeps);
    return check_status();
}
