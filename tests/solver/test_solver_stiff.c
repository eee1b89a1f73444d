/* Steps that are long beside the model's own times: the solves must still converge, and to the
 * right answer. */
#include "support/small_drop.h"

/* A quarter of the paper's Example 4.3, with a thicker interface. */
static osmo_desc quarter_drop_desc(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 1.8;
    desc.epsilon = 0.08;
    desc.beta = 2 * desc.epsilon;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    desc.threads = 1;
    return desc;
}

static double quarter_drop_start(void *user, int field, double x, double y, double t) {
    double r = hypot(x, y);
    (void)t;
    if (field == OSMO_PHI) return tanh((1 - r) / (sqrt(2.0) * ((const osmo_desc *)user)->epsilon));
    return field == OSMO_C_IN ? 0.15 + exp(-r * r / 0.15) : 0.02;
}

static osmo_sim *run_quarter_drop(osmo_desc desc, double end) {
    static const int fields[] = {OSMO_PHI, OSMO_C_IN, OSMO_C_OUT};
    osmo_sim *sim = require_sim(&desc);
    for (int f = 0; f < 3; f++) require_set(sim, fields[f], quarter_drop_start, &desc);
    require_advance(sim, end);
    return sim;
}

/* Nothing flows around a round drop, so only K/Ca counts, however quickly tension would act. */
static void a_stiff_flow_leaves_a_round_drop_its_rate(void) {
    double volume[2];
    for (int flow = 0; flow < 2; flow++) {
        osmo_desc desc = quarter_drop_desc();
        desc.flow = flow;
        desc.capillary = 0.01;
        desc.permeability = 0.3 * desc.capillary;
        desc.reynolds = 1e-6;
        desc.tolerance = 5e-3;
        osmo_sim *sim = run_quarter_drop(desc, 6);
        volume[flow] = osmo_diagnose(sim).volume;
        osmo_destroy(sim);
    }
    CHECK_NEAR(volume[1] / volume[0], 1, 5e-4);
}

static void the_papers_step_converges_at_dt_10(void) {
    osmo_desc desc = quarter_drop_desc();
    desc.scheme = OSMO_SCHEME_PAPER;
    desc.order = 1;
    desc.dt = 10;
    osmo_sim *sim = run_quarter_drop(desc, 30);
    CHECK(osmo_statistics(sim).steps == 3);
    osmo_destroy(sim);
}

/* On a grid as coarse as the paper's, errors where a solute is absent must not build up. */
static void the_papers_step_stays_cheap_in_a_long_run(void) {
    osmo_desc desc = quarter_drop_desc();
    desc.scheme = OSMO_SCHEME_PAPER;
    desc.order = desc.degree = 1;
    desc.epsilon = 0.03;
    desc.beta = 0.06;
    desc.cells_x = desc.cells_y = 36;
    desc.dt = 0.01;
    osmo_sim *sim = run_quarter_drop(desc, 1.5);
    osmo_stats stats = osmo_statistics(sim);
    CHECK(stats.steps == 150 && stats.iterations < 6 * stats.solves);
    osmo_destroy(sim);
}

static double ripples(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)t;
    return 0.01 * sin(9 * x * y);
}

/* A flow between walls dies away, however far eta dt / Re is above h^2. */
static void corrections_of_the_papers_step_are_stable_at_walls(void) {
    for (int index = 0; index < 6; index++) {
        osmo_desc desc = small_drop_desc();
        desc.solutes = 0;
        desc.scheme = OSMO_SCHEME_PAPER;
        desc.order = 2 + index / 2;
        desc.dt = index % 2 ? 2 : 0.05;
        osmo_sim *sim = require_sim(&desc);
        require_set(sim, OSMO_U, ripples, NULL);
        require_advance(sim, 12 * desc.dt);
        CHECK(osmo_diagnose(sim).max_speed < 1e-3);
        osmo_destroy(sim);
    }
}

/* No step can meet this tolerance. The paper's step has none to meet, and its law holds. */
static void the_papers_step_is_the_last_resort(void) {
    osmo_desc desc = small_drop_desc();
    desc.tolerance = 1e-30;
    osmo_sim *sim = small_drop(desc);
    osmo_diagnostics before = osmo_diagnose(sim);
    CHECK(osmo_step(sim, 1, NULL) == OSMO_OK);
    osmo_diagnostics after = osmo_diagnose(sim);
    osmo_stats stats = osmo_statistics(sim);
    CHECK(stats.steps == 1 && stats.fallbacks == 1 && stats.rejected > 0);
    CHECK(after.t > 0 && after.energy < before.energy);
    CHECK_NEAR(after.mass_in[0] / before.mass_in[0], 1, 1e-13);
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_stiff_flow_leaves_a_round_drop_its_rate);
    RUN(the_papers_step_converges_at_dt_10);
    RUN(the_papers_step_stays_cheap_in_a_long_run);
    RUN(corrections_of_the_papers_step_are_stable_at_walls);
    RUN(the_papers_step_is_the_last_resort);
    return check_status();
}
