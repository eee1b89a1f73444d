/* Cells that are set again, changed, resumed or restarted, and lumens that cannot be kept. */
#include "support/tissue.h"

static const solution isotonic = {300}, salty = {450};

static osmo_sim *copy_by(osmo_status (*load)(osmo_sim *, const void *, size_t, osmo_error *),
                         osmo_sim *sim, const osmo_desc *desc) {
    osmo_error error;
    osmo_sim *twin = require_sim(desc);
    checkpoint saved = take_checkpoint(sim);
    require_ok(load(twin, saved.bytes, saved.size, &error), &error);
    free(saved.bytes);
    return twin;
}

static void check_resuming(osmo_sim *sim) {
    osmo_sim *twin = copy_by(osmo_resume, sim, osmo_describe(sim));
    CHECK(osmo_measure(twin, "sound") == osmo_measure(sim, "sound"));
    CHECK(osmo_measure(twin, "energy") == osmo_measure(sim, "energy"));
    require_steps(sim, 1), require_steps(twin, 1);
    CHECK(same_checkpoints(sim, twin));
    osmo_destroy(sim), osmo_destroy(twin);
}

static void a_restart_keeps_the_outside(void) {
    osmo_desc desc = ball_desc(1);
    desc.most_cells = 2;
    osmo_sim *sim = ball(desc, isotonic, salty), *twin = copy_by(osmo_start_from, sim, &desc);
    CHECK_NEAR(osmo_measure(twin, "mass_out") / osmo_measure(sim, "mass_out"), 1, 1e-6);
    osmo_destroy(sim), osmo_destroy(twin);
}

static void a_lumen_in_a_vesicle_is_not_sound(void) {
    static const disc ring = {0, 0, 14, 6};
    osmo_desc desc = tissue_desc(20, 20, 1);
    desc.most_lumens = 1;
    desc.bending = 20;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, &ring, 1);
    require_steps(sim, 1);
    CHECK(osmo_measure(sim, "sound") == 0);
    osmo_destroy(sim);
}

static double sieve(void *user, int which, double x, double y, double t) {
    const osmo_desc *desc = (const osmo_desc *)user;
    double phi = osmo_rectangle(desc, x, y, 24, 19, 20, 15.5, 0);
    (void)which, (void)t;
    for (int row = 0; row < 3; row++)
        for (int k = 0; k < 4; k++)
            phi = fmin(phi, -osmo_ellipse(desc, x, y, 10.5 + k * 9, 10 + row * 9, 2.8, 2.8, 0));
    return phi;
}

static void too_many_lumens_of_one_cell_are_not_sound(void) {
    osmo_desc desc = tissue_desc(48, 38, 1);
    desc.most_lumens = 12;
    desc.epsilon = 0.6;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, sieve, &desc);
    require_steps(sim, 1);
    CHECK(warned_of("too many lumens"));
    osmo_destroy(sim);
}

static void phi_set_again_does_not_hold_its_periodic_image(void) {
    static const disc wide = {11, 14, 10, 0};
    osmo_desc desc = tissue_desc(22, 28, 2);
    desc.periodic_x = 1;
    disc_list list = {&desc, &wide};
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, disc_phi, &list);
    double volume = osmo_cell(sim, 0, "volume");
    require_set(sim, OSMO_PHI, disc_phi, &list);
    CHECK_NEAR(osmo_cell(sim, 0, "volume"), volume, 1e-6);
    osmo_destroy(sim);
}

static double taut(void *user, int which, const osmo_site *site) {
    (void)user, (void)which, (void)site;
    return 0.03;
}

static void a_mirror_feels_the_tension_of_a_law(void) {
    osmo_desc desc = tissue_desc(16, 24, 2);
    desc.laws = 1U << OSMO_TENSION;
    desc.law = taut;
    desc.adhesion = 0.015;
    desc.wall[OSMO_LEFT].slip = 1;
    desc.wetting[OSMO_LEFT] = OSMO_WETTING_NO;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 5, 12, 6, 6);
    require_solutions(sim, isotonic, salty);
    require_steps(sim, 2);
    check_resuming(sim);
}

static void a_run_with_a_bath_resumes_with_its_bits(void) {
    static solution bath = {300, 100}, start = {300, 0};
    osmo_desc desc = ball_desc(2);
    desc.most_cells = 2;
    desc.solute[1].permeability = 0.3;
    desc.solute[1].diffusivity_out = 5;
    bathe(&desc, bath);
    for (int steps = 1; steps < 12; steps += 5) {
        osmo_sim *sim = ball(desc, start, start);
        require_steps(sim, steps);
        check_resuming(sim);
    }
}

static void a_changed_tension_is_read_at_once(void) {
    osmo_desc desc = ball_desc(1);
    desc.most_cells = 2;
    osmo_sim *sim = ball(desc, isotonic, salty);
    CHECK_NEAR(osmo_cell(sim, 0, "tension"), 0.01, 1e-9);
    CHECK(osmo_change_cell(sim, 0, "tension", 0.05, NULL) == OSMO_OK);
    CHECK_NEAR(osmo_cell(sim, 0, "tension"), 0.05, 1e-9);
    osmo_destroy(sim);
}

static void the_only_cell_keeps_its_own_settings(void) {
    osmo_desc desc = ball_desc(1);
    osmo_sim *sim = ball(desc, isotonic, salty);
    CHECK(osmo_change_cell(sim, 0, "lp", 3, NULL) == OSMO_OK);
    CHECK(osmo_change(sim, "lp", 0.1, NULL) == OSMO_OK);
    osmo_sim *twin = copy_by(osmo_start_from, sim, &desc);
    CHECK(osmo_describe(twin)->lp == 3);
    desc.most_cells = 2;
    osmo_sim *windowed = copy_by(osmo_start_from, sim, &desc);
    require_advance(twin, 1), require_advance(windowed, 1);
    CHECK_NEAR(osmo_cell(windowed, 0, "relative_volume"), osmo_cell(twin, 0, "relative_volume"),
               0.005);
    osmo_destroy(twin), osmo_destroy(windowed);
    check_resuming(sim);
}

static void a_resumed_run_stays_unsound(void) {
    static solution fresh = {100};
    osmo_desc desc = ball_desc(1);
    desc.width = desc.height = 12;
    bathe(&desc, fresh);
    osmo_sim *sim = ball(desc, isotonic, fresh);
    for (int k = 0; k < 200 && osmo_measure(sim, "sound") > 0; k++) require_steps(sim, 1);
    CHECK(warned_of("outgrown"));
    check_resuming(sim);
}

static double spring(void *user, int field, double x, double y, double t) {
    (void)user, (void)t;
    return field == OSMO_C_IN ? 10 * exp(-(pow(x - 22, 2) + pow(y - 12, 2)) / 0.5) : 0;
}

static void a_source_reaches_a_cell_across_a_periodic_side(void) {
    osmo_desc desc = tissue_desc(24, 24, 2);
    desc.periodic_x = 1;
    desc.source = spring;
    desc.lp = 0;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 1, 12, 6, 6);
    require_advance(sim, 0.1);
    CHECK_NEAR(osmo_measure(sim, "mass_in"), PI / 2, 0.02);
    osmo_destroy(sim);
}

/* A layer that crosses a periodic box parts it in two. The lower part is smaller and saltier. */
static double layer(void *user, int which, double x, double y, double t) {
    (void)which, (void)x, (void)t;
    return osmo_profile((const osmo_desc *)user, 5 - fabs(y - 19));
}

static double salty_below(void *user, int which, double x, double y, double t) {
    (void)user, (void)which, (void)x, (void)t;
    return y < 19 ? 450 : 250;
}

static void a_lumen_that_outgrows_the_outside_is_still_the_lumen(void) {
    osmo_desc desc = tissue_desc(8, 40, 1);
    desc.periodic_x = 1;
    desc.most_lumens = 1;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, layer, &desc);
    require_fill(sim, OSMO_C_IN, 340);
    require_set(sim, OSMO_C_OUT, salty_below, NULL);
    double number = osmo_cell(sim, 1, "number"),
           share = 14 * 450.0 / (14 * 450 + 10 * 340 + 16 * 250);
    require_advance(sim, 2000);
    CHECK(osmo_cell(sim, 1, "number") == number);
    CHECK_NEAR(osmo_cell(sim, 1, "volume") / (8 * 40), share, 0.005);
    osmo_destroy(sim);
}

static double salty_core(void *user, int which, double x, double y, double t) {
    (void)user, (void)which, (void)t;
    return hypot(x, y) < 10 ? 3000 : 300;
}

static void a_lumen_that_bursts_is_warned_of(void) {
    static const disc ring = {0, 0, 14, 6};

    osmo_desc desc = tissue_desc(30, 30, 1);
    desc.most_lumens = 1;
    desc.lp = 10;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, &ring, 1);
    require_fill(sim, OSMO_C_IN, 300);
    require_set(sim, OSMO_C_OUT, salty_core, NULL);
    for (int k = 0; k < 200 && osmo_measure(sim, "lumens") > 0; k++) require_steps(sim, 1);
    CHECK(osmo_measure(sim, "lumens") == 0 && warned_of("has opened"));
    osmo_destroy(sim);
}

static void a_lone_cell_that_comes_to_press_on_a_wall_is_warned_of(void) {
    static const solution weak = {100};
    osmo_desc desc = tissue_desc(30, 16, 1);
    desc.lp = 10;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 15, 9, 6, 6);
    require_solutions(sim, isotonic, weak);
    CHECK(!warned_of("presses on"));
    require_advance(sim, 30);
    CHECK(warned_of("presses on the top wall"));
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_restart_keeps_the_outside);
    RUN(a_lumen_in_a_vesicle_is_not_sound);
    RUN(too_many_lumens_of_one_cell_are_not_sound);
    RUN(phi_set_again_does_not_hold_its_periodic_image);
    RUN(a_mirror_feels_the_tension_of_a_law);
    RUN(a_run_with_a_bath_resumes_with_its_bits);
    RUN(a_changed_tension_is_read_at_once);
    RUN(the_only_cell_keeps_its_own_settings);
    RUN(a_resumed_run_stays_unsound);
    RUN(a_source_reaches_a_cell_across_a_periodic_side);
    RUN(a_lumen_that_outgrows_the_outside_is_still_the_lumen);
    RUN(a_lumen_that_bursts_is_warned_of);
    RUN(a_lone_cell_that_comes_to_press_on_a_wall_is_warned_of);
    return check_status();
}
