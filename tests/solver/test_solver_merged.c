/* A merged grid must give the answers of theory and of a uniform grid, on far fewer cells. */
#include "support/tissue.h"

static osmo_desc box(double width, double height) {
    osmo_desc desc = osmo_defaults();
    desc.width = width;
    desc.height = height;
    desc.epsilon = 0.06;
    desc.threads = 1;
    return desc;
}

static void set_level(osmo_sim *sim, int field, double value) {
    require_set(sim, field, uniform_value, &value);
}

static osmo_sim *with_drop(const osmo_desc *desc, double x, double y, double a, double b) {
    osmo_sim *sim = require_sim(desc);
    osmo_error error;
    require_ok(osmo_add_drop(sim, x, y, a, b, 0, &error), &error);
    set_level(sim, OSMO_C_IN, 1);
    set_level(sim, OSMO_C_OUT, 0.2);
    return sim;
}

static void only_a_chosen_grid_is_merged(void) {
    for (int kind = 0; kind < 4; kind++) {
        osmo_desc desc = box(6.4, 3.2);
        if (kind == 1) desc.cells_x = 64, desc.cells_y = 32;
        if (kind == 2) desc.scheme = OSMO_SCHEME_PAPER;
        if (kind == 3) desc.grid = OSMO_GRID_UNIFORM;
        osmo_sim *sim = with_drop(&desc, 1, 1, 0.4, 0.4);
        CHECK(osmo_describe(sim)->cells_x == 64);
        CHECK((osmo_statistics(sim).cells_x == 64) == (kind > 0));
        osmo_destroy(sim);
    }
}

/* Each doubling of the box adds a few cells on either side. The sizes leave a sliver at a wall. */
static void a_wide_box_costs_few_cells(void) {
    int cells[2];
    double volume[2];
    for (int wide = 0; wide < 2; wide++) {
        osmo_desc desc = wide ? box(25.9, 25.5) : box(6.5, 6.3);
        desc.flow = 0;
        osmo_sim *sim = with_drop(&desc, desc.width / 2, desc.height / 2, 0.5, 0.5);
        require_advance(sim, 0.1);
        cells[wide] = osmo_statistics(sim).cells_x;
        volume[wide] = osmo_drop(sim, 0, "volume");
        osmo_destroy(sim);
    }
    CHECK(cells[0] <= 36 && cells[1] <= cells[0] + 12);
    CHECK_NEAR(volume[1] / volume[0], 1, 2e-3);
}

/* A sealed oval in a stream that carries it across the seam of a periodic box. */
static osmo_sim *drifting_drop(int grid, int threads) {
    osmo_desc desc = box(6.4, 3.2);
    desc.periodic_x = desc.periodic_y = 1;
    desc.permeability = 0;
    desc.mobility = 0.003;
    desc.grid = grid;
    desc.threads = threads;
    osmo_sim *sim = with_drop(&desc, 5.7, 1.6, 0.5, 0.35);
    set_level(sim, OSMO_U, 2);
    return sim;
}

static void the_grid_follows_a_drop_and_keeps_its_books(void) {
    osmo_sim *sim = drifting_drop(OSMO_GRID_AUTO, 1);
    osmo_diagnostics start = osmo_diagnose(sim), last = start;
    while (last.t < 0.6) {
        if (!CHECK(osmo_step(sim, 0.6, NULL) == OSMO_OK)) break;
        osmo_diagnostics now = osmo_diagnose(sim);
        CHECK(now.energy <= last.energy);
        CHECK(osmo_statistics(sim).cells_x <= 40);
        last = now;
    }
    CHECK_NEAR(osmo_drop(sim, 0, "x"), 5.7 + 2 * 0.6 - 6.4, 0.005);
    CHECK_NEAR(last.phi_total / start.phi_total, 1, 1e-12);
    CHECK_NEAR(last.mass_in[0] / start.mass_in[0], 1, 1e-12);
    CHECK(osmo_statistics(sim).mass_correction < 2e-6);
    osmo_destroy(sim);
}

static void resuming_and_threads_give_the_same_bits_across_regrids(void) {
    osmo_sim *whole = drifting_drop(OSMO_GRID_AUTO, 1), *resumed = drifting_drop(OSMO_GRID_AUTO, 3);
    osmo_sim *uniform = drifting_drop(OSMO_GRID_UNIFORM, 1);
    require_advance(whole, 0.05);
    checkpoint saved = take_checkpoint(whole);
    CHECK(osmo_resume(resumed, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK(osmo_resume(uniform, saved.bytes, saved.size, NULL) == OSMO_OK);
    require_advance(whole, 0.2);
    require_advance(resumed, 0.2);
    require_advance(uniform, 0.2);
    snapshot expected = take_snapshot(whole);
    CHECK(matches_snapshot(resumed, &expected));
    CHECK(osmo_statistics(uniform).cells_x == 64);
    CHECK_NEAR(osmo_drop(whole, 0, "deformation"), osmo_drop(uniform, 0, "deformation"), 1e-3);
    free(saved.bytes);
    osmo_destroy(whole);
    osmo_destroy(resumed);
    osmo_destroy(uniform);
}

static long sweeps_to_shrink_a_ball(int grid) {
    osmo_desc desc = ball_desc(1);
    desc.most_cells = 0;
    desc.epsilon = 0.1;
    desc.grid = grid;
    osmo_sim *sim = ball(desc, (solution){300}, (solution){1500});
    require_advance(sim, 10);
    long sweeps = osmo_statistics(sim).iterations;
    osmo_destroy(sim);
    return sweeps;
}

/* Each solve starts from the last step's trend, which must follow the fields to their new cells. */
static void new_cells_cost_no_more_sweeps(void) {
    CHECK(sweeps_to_shrink_a_ball(OSMO_GRID_AUTO) <=
          sweeps_to_shrink_a_ball(OSMO_GRID_UNIFORM) * 108 / 100);
}

/* The heat kernel about (3.3, 7.1), from an age of 0.005. */
static double puff(void *user, int field, double x, double y, double t) {
    double age = t + 0.005;
    (void)user, (void)field;
    return exp(-(pow(x - 3.3, 2) + pow(y - 7.1, 2)) / (4 * age)) / (4 * PI * age);
}

static void a_narrow_puff_gets_its_cells_and_gives_them_back(void) {
    osmo_desc desc = box(12.8, 12.8);
    desc.flow = 0;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_C_OUT, puff, NULL);
    CHECK_NEAR(osmo_diagnose(sim).mass_out[0], 1, 1e-4);
    require_advance(sim, 0.001); /* the first step merges what the start did not need */
    int at_first = osmo_statistics(sim).cells_x;
    require_advance(sim, 0.5);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 3.3, 7.1) / puff(NULL, 0, 3.3, 7.1, 0.5), 1, 5e-3);
    CHECK(osmo_statistics(sim).cells_x < at_first);
    osmo_destroy(sim);
}

/* Stokes's first problem: u = erfc(y / (2 sqrt(t))) above a wall that starts to slide. */
static void a_boundary_layer_gets_its_cells(void) {
    osmo_desc desc = box(1.6, 25.6);
    desc.periodic_x = 1;
    desc.wall[OSMO_BOTTOM].speed = 1;
    osmo_sim *sim = require_sim(&desc);
    require_advance(sim, 0.01);
    for (int i = 1; i <= 4; i++)
        CHECK_NEAR(osmo_sample(sim, OSMO_U, 1, 0.07 * i), erfc(0.07 * i / 0.2), 3e-3);
    CHECK(osmo_statistics(sim).cells_y < 32);
    osmo_destroy(sim);
}

/* A spot of a bath that is narrower than the gaps between the nodes of the widest cells. It is
 * there from the time `*user` on. */
static double spot(void *user, int field, double x, double y, double t) {
    (void)field, (void)y;
    return t > *(const double *)user ? pow(fmax(1 - pow((x - 9.6) / 0.2, 2), 0), 3) : 0;
}

/* A wall at C takes in 2 C sqrt(t / pi) for each length of it, however C varies. */
static void a_narrow_bath_is_not_missed(void) {
    for (int late = 0; late < 2; late++) {
        double from = late, gain = 0.2 * 32 / 35 * 2 * sqrt(0.05 / PI);
        osmo_desc desc = box(25.6, 1.6);
        desc.flow = 0;
        desc.bath = spot;
        desc.user = &from;
        desc.wall[OSMO_BOTTOM].bath = 1;
        osmo_sim *sim = require_sim(&desc);
        require_advance(sim, from);
        require_advance(sim, from + 0.05);
        CHECK_NEAR(osmo_diagnose(sim).mass_out[0] / gain, 1, 0.01);
        osmo_destroy(sim);
    }
}

static void a_cap_saves_memory_and_says_when_it_is_too_low(void) {
    osmo_desc desc = box(12.8, 12.8), capped = desc;
    osmo_error error;
    capped.max_cells_x = capped.max_cells_y = 32;
    capped.flow = desc.flow = 0;
    CHECK(osmo_memory(&capped) < osmo_memory(&desc) / 10);
    osmo_sim *sim = with_drop(&capped, 6.4, 6.4, 0.3, 0.3);
    CHECK(osmo_add_drop(sim, 3, 3, 2, 2, 0, &error) == OSMO_ERROR_MEMORY);
    CHECK(strcmp(error.setting, "max_cells_x") == 0 && osmo_diagnose(sim).droplets == 1);
    require_advance(sim, 0.05);
    osmo_destroy(sim);
}

static void a_drop_that_outgrows_the_cap_stops_with_its_last_state(void) {
    osmo_desc desc = box(12.8, 12.8);
    osmo_error error;
    desc.membrane = OSMO_MEMBRANE_THIN;
    desc.max_cells_x = desc.max_cells_y = 32;
    desc.flow = 0;
    osmo_sim *sim = with_drop(&desc, 6.4, 6.4, 0.4, 0.4);
    set_level(sim, OSMO_C_IN, 200);
    CHECK(osmo_advance(sim, 100, &error) == OSMO_ERROR_MEMORY);
    CHECK(strstr(error.message, "max_cells_") != NULL);
    CHECK(osmo_statistics(sim).t > 0 && osmo_drop(sim, 0, "radius_min") > 0.5);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 0, 0.01);
    osmo_destroy(sim);
}

/* A round drop is left at rest with Laplace's pressure, and an oval one is not. */
static void only_a_round_drop_is_left_at_rest(void) {
    for (int oval = 0; oval < 2; oval++) {
        osmo_desc desc = box(3.2, 3.2);
        osmo_sim *sim = with_drop(&desc, 1.6, 1.6, oval ? 0.85 : 0.8, oval ? 0.75 : 0.8);
        set_level(sim, OSMO_C_IN, 0.2);
        require_advance(sim, 0.5);
        double jump = osmo_sample(sim, OSMO_P, 1.6, 1.6) - osmo_sample(sim, OSMO_P, 0.2, 0.2);
        CHECK((osmo_diagnose(sim).max_speed == 0) == !oval);
        if (!oval) CHECK_NEAR(jump * osmo_drop(sim, 0, "radius_min") / (2 * sqrt(2) / 3), 1, 0.02);
        osmo_destroy(sim);
    }
}

int main(void) {
    RUN(only_a_chosen_grid_is_merged);
    RUN(a_wide_box_costs_few_cells);
    RUN(the_grid_follows_a_drop_and_keeps_its_books);
    RUN(resuming_and_threads_give_the_same_bits_across_regrids);
    RUN(new_cells_cost_no_more_sweeps);
    RUN(a_narrow_puff_gets_its_cells_and_gives_them_back);
    RUN(a_boundary_layer_gets_its_cells);
    RUN(a_narrow_bath_is_not_missed);
    RUN(a_cap_saves_memory_and_says_when_it_is_too_low);
    RUN(a_drop_that_outgrows_the_cap_stops_with_its_last_state);
    RUN(only_a_round_drop_is_left_at_rest);
    return check_status();
}
