/* Starts, scales and grids on which similar solvers have been reported to fail. */
#include "support/small_drop.h"

/* Steps to t_end, and checks each step for a rise in energy, a negative C and a change of mass. */
static void check_relaxes(osmo_sim *sim, double t_end) {
    osmo_diagnostics start = osmo_diagnose(sim), now = start;
    while (now.t < t_end) {
        double energy = now.energy;
        osmo_error error;
        require_ok(osmo_step(sim, t_end, &error), &error);
        now = osmo_diagnose(sim);
        if (!CHECK(now.energy <= energy + 1e-12 * fabs(start.energy))) return;
        if (!CHECK(now.min_concentration >= 0)) return;
    }
    CHECK(now.energy < start.energy);
    CHECK_NEAR(now.mass_in[0], start.mass_in[0], 1e-11 * start.mass_in[0]);
    CHECK_NEAR(now.mass_out[0], start.mass_out[0], 1e-11 * start.mass_out[0]);
}

static void a_solute_may_be_absent_on_either_side(void) {
    double zero = 0;
    for (int field = OSMO_C_IN; field <= OSMO_C_OUT; field++) {
        osmo_sim *sim = small_drop(small_drop_desc());
        require_set(sim, field, uniform_value, &zero);
        check_relaxes(sim, 0.1);
        CHECK_NEAR(osmo_sample(sim, field, 0.8, 0.4), 0, 1e-12);
        osmo_destroy(sim);
    }
}

static void zero_log_zero_counts_as_zero(void) {
    osmo_desc desc = small_drop_desc();
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, small_drop_start, &desc);
    CHECK_NEAR(osmo_diagnose(sim).energy_solute, 0, 1e-12);
    osmo_destroy(sim);
}

static double left_half(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)y, (void)t;
    return x < 0.8;
}

/* With no drop, a step diffuses to 1/2 + sum over odd n of 2 sin(n pi / 2) cos(k x) e^(-k^2 t) /
 * (n pi), where k = n pi / width. At t = 0.3 the terms after the first are below 1e-5. */
static void a_solute_on_half_the_box_spreads(void) {
    const double pi = acos(-1.0), k = pi / 1.6, t = 0.3;
    osmo_desc desc = small_drop_desc();
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_C_OUT, left_half, NULL);
    check_relaxes(sim, t);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 1.5, 0.3),
               0.5 + 2 / pi * cos(k * 1.5) * exp(-k * k * t), 5e-3);
    osmo_destroy(sim);
}

static double sharp_drop(void *user, int field, double x, double y, double t) {
    return small_drop_start(user, field, x, y, t) > 0 ? 1 : -1;
}

static void a_sharp_step_relaxes(void) {
    osmo_desc desc = small_drop_desc();
    osmo_sim *sim = small_drop(desc);
    require_set(sim, OSMO_PHI, sharp_drop, &desc);
    check_relaxes(sim, 0.01);
    CHECK(osmo_diagnose(sim).droplets == 1);
    osmo_destroy(sim);
}

/* The equations keep their form when lengths are multiplied by L, times by T and concentrations by
 * Q, if the parameters change as below. */
static osmo_sim *scaled_drop(double length, double time, double amount) {
    osmo_desc desc = small_drop_desc();
    double inside = 2 * amount, outside = 0.5 * amount;
    desc.width *= length;
    desc.height *= length;
    desc.epsilon *= length;
    desc.mobility *= length * length * length / time;
    desc.permeability *= length;
    desc.beta /= amount;
    desc.reynolds *= time / (length * length);
    desc.peclet *= time / (length * length);
    desc.capillary *= time / length;
    osmo_sim *sim = small_drop(desc);
    require_set(sim, OSMO_C_IN, uniform_value, &inside);
    require_set(sim, OSMO_C_OUT, uniform_value, &outside);
    require_advance(sim, 0.1 * time);
    return sim;
}

static void units_do_not_change_the_answer(void) {
    static const double scales[][3] = {{1e-6, 1, 1}, {1e-6, 1e-9, 1e-12}, {1e4, 1e7, 1e20}};
    osmo_sim *plain = scaled_drop(1, 1, 1);
    osmo_diagnostics expected = osmo_diagnose(plain);
    for (int i = 0; i < 3; i++) {
        double length = scales[i][0], time = scales[i][1];
        osmo_sim *sim = scaled_drop(length, time, scales[i][2]);
        osmo_diagnostics scaled = osmo_diagnose(sim);
        CHECK_NEAR(scaled.volume / (length * length) / expected.volume, 1, 1e-5);
        CHECK_NEAR(scaled.max_speed * time / length / expected.max_speed, 1, 1e-3);
        CHECK(labs(osmo_statistics(sim).steps - osmo_statistics(plain).steps) <= 1);
        osmo_destroy(sim);
    }
    osmo_destroy(plain);
}

static void a_uniform_state_stays(void) {
    for (int variant = 0; variant < 4; variant++) {
        osmo_desc desc = small_drop_desc();
        double concentration = variant / 2 ? 0.7 : 0;
        desc.scheme = variant % 2 ? OSMO_SCHEME_PAPER : OSMO_SCHEME_AUTO;
        desc.dt = variant % 2 ? 0.5 : 0;
        osmo_sim *sim = require_sim(&desc);
        require_set(sim, OSMO_C_OUT, uniform_value, &concentration);
        require_advance(sim, 1);
        CHECK_NEAR(osmo_sample(sim, OSMO_PHI, 0.3, 1.1), -1, 1e-12);
        CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 0.3, 1.1), concentration, 1e-12);
        CHECK_NEAR(osmo_diagnose(sim).max_speed, 0, 1e-12);
        CHECK(osmo_statistics(sim).rejected == 0);
        osmo_destroy(sim);
    }
}

static void keep_warning(void *user, int kind, const char *message) {
    if (kind == OSMO_LOG_WARNING) snprintf((char *)user, 512, "%s", message);
}

/* One of the numbers in the warning, taken as the cell count, must end the warning. */
static void a_coarse_grid_warns_with_the_cells_needed(void) {
    char warning[512] = "", again[512];
    osmo_desc desc = small_drop_desc();
    desc.epsilon = 0.01;
    desc.degree = 2;
    desc.log = keep_warning;
    desc.user = warning;
    CHECK(osmo_resolve(&desc, NULL) == OSMO_OK);
    CHECK(strstr(warning, "cells"));
    int advice_works = 0;
    desc.user = again;
    for (char *at = warning; (at = strpbrk(at, "123456789")) != NULL;) {
        desc.cells_x = desc.cells_y = (int)strtol(at, &at, 10);
        again[0] = 0;
        advice_works |= osmo_resolve(&desc, NULL) == OSMO_OK && !again[0];
    }
    CHECK(advice_works);
}

static void a_long_run_keeps_its_mass(void) {
    osmo_desc desc = small_drop_desc();
    desc.cells_x = desc.cells_y = 2;
    desc.epsilon = 0.4;
    desc.order = 1;
    desc.dt = 0.0002;
    osmo_sim *sim = small_drop(desc);
    osmo_diagnostics start = osmo_diagnose(sim);
    require_advance(sim, 0.2);
    osmo_diagnostics end = osmo_diagnose(sim);
    CHECK(osmo_statistics(sim).steps >= 1000);
    CHECK_NEAR(end.mass_in[0] / start.mass_in[0], 1, 1e-12);
    CHECK_NEAR(end.mass_out[0] / start.mass_out[0], 1, 1e-12);
    osmo_destroy(sim);
}

/* Iterations stand for the cost a node, since a test must not depend on a clock. */
static void odd_grids_give_the_same_physics_at_a_like_cost(void) {
    static const int cells[][2] = {{12, 8}, {13, 11}, {11, 17}};
    double volume = 0, speed = 0, iterations = 0;
    for (int i = 0; i < 3; i++) {
        osmo_desc desc = small_drop_desc();
        desc.width = 2.3;
        desc.cells_x = cells[i][0];
        desc.cells_y = cells[i][1];
        osmo_sim *sim = small_drop(desc);
        require_advance(sim, 0.1);
        osmo_diagnostics end = osmo_diagnose(sim);
        if (i == 0) {
            volume = end.volume;
            speed = end.max_speed;
            iterations = (double)osmo_statistics(sim).iterations;
        }
        CHECK_NEAR(end.volume / volume, 1, 1e-3);
        CHECK_NEAR(end.max_speed / speed, 1, 0.05);
        CHECK_NEAR((double)osmo_statistics(sim).iterations / iterations, 1, 0.5);
        osmo_destroy(sim);
    }
}

/* A quarter of a drop, which cannot drift. Tension sets a speed of 1 / (Ca viscosity) = 1. */
static void currents_round_a_drop_at_rest_die_away(void) {
    osmo_desc desc = small_drop_desc(), centred_on_the_corner = desc;
    centred_on_the_corner.width = centred_on_the_corner.height = 0;
    desc.width = desc.height = 1.2;
    desc.cells_x = desc.cells_y = 6;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    osmo_sim *sim = small_drop(desc);
    require_set(sim, OSMO_PHI, small_drop_start, &centred_on_the_corner);
    require_advance(sim, 0.1);
    CHECK(osmo_diagnose(sim).max_speed > 1e-3);
    require_advance(sim, 50);
    CHECK_NEAR(osmo_diagnose(sim).max_speed, 0, 1e-7);
    CHECK(osmo_diagnose(sim).droplets == 1);
    osmo_destroy(sim);
}

static void steps_land_exactly_on_the_times_asked(void) {
    static const double times[] = {0.1, 0.2, 0.3, 0.1 * 3, 0.35, 0.35};
    for (int fixed = 0; fixed < 2; fixed++) {
        osmo_desc desc = small_drop_desc();
        desc.dt = fixed ? 0.03 : 0;
        osmo_sim *sim = small_drop(desc);
        for (int i = 0; i < 6; i++) {
            require_advance(sim, times[i]);
            CHECK(osmo_statistics(sim).t == times[i]);
        }
        CHECK(osmo_statistics(sim).steps < 40); /* the sliver after 0.3 does not shrink the rest */
        osmo_destroy(sim);
    }
}

int main(void) {
    RUN(a_solute_may_be_absent_on_either_side);
    RUN(zero_log_zero_counts_as_zero);
    RUN(a_solute_on_half_the_box_spreads);
    RUN(a_sharp_step_relaxes);
    RUN(units_do_not_change_the_answer);
    RUN(a_uniform_state_stays);
    RUN(a_coarse_grid_warns_with_the_cells_needed);
    RUN(a_long_run_keeps_its_mass);
    RUN(odd_grids_give_the_same_physics_at_a_like_cost);
    RUN(currents_round_a_drop_at_rest_die_away);
    RUN(steps_land_exactly_on_the_times_asked);
    return check_status();
}
