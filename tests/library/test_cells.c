/* Cells that keep their identity: what each keeps to itself, and what is refused or warned of. */
#include "support/tissue.h"

static const solution isotonic = {ISOTONIC, 0}, doubled = {2 * ISOTONIC, 0};

/* Two quarters of a disc, in opposite corners between mirrors. */
static osmo_desc corners_desc(void) {
    osmo_desc desc = tissue_desc(24, 20, 2);
    for (int side = 0; side < 4; side++) desc.wall[side].slip = 1;
    return desc;
}

/* Boyle and van 't Hoff: V/V0 = b + (1 - b) C0/C. */
static void check_at_rest(osmo_sim *sim, long cell, double inactive, double start) {
    double outside = osmo_sample(sim, OSMO_C_OUT, 20, 2);
    CHECK_NEAR(osmo_cell(sim, cell, "relative_volume"), inactive + (1 - inactive) * start / outside,
               0.005);
}

static void each_cell_has_its_own_settings(void) {
    osmo_desc desc = corners_desc();
    desc.inactive_fraction = 0.1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 9);
    require_drop(sim, 24, 20, 9, 9);
    require_solutions(sim, isotonic, doubled);
    CHECK(osmo_change_cell(sim, 0, "inactive_fraction", 0.5, NULL) == OSMO_OK);
    CHECK(osmo_change_cell(sim, 1, "lp", 0, NULL) == OSMO_OK);
    CHECK(osmo_change_cell(sim, 1, "tension", 0.03, NULL) == OSMO_OK);
    require_advance(sim, 300);
    check_at_rest(sim, 0, 0.5, ISOTONIC);
    CHECK_NEAR(osmo_cell(sim, 1, "relative_volume"), 1, 1e-4);
    CHECK_NEAR(osmo_cell(sim, 0, "tension"), 0.01, 1e-9);
    CHECK_NEAR(osmo_cell(sim, 1, "tension"), 0.03, 1e-9);
    CHECK(osmo_change_cell(sim, 1, "lp", 5, NULL) == OSMO_OK);
    require_advance(sim, 600);
    check_at_rest(sim, 1, 0.1, ISOTONIC);
    osmo_destroy(sim);
}

static void a_wrong_change_of_a_cell_is_refused(void) {
    osmo_error error;
    osmo_desc desc = corners_desc();
    desc.adhesion = 0.01;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 9);
    checkpoint before = take_checkpoint(sim);
    osmo_change_cell(sim, 1, "lp", 1, &error);
    CHECK(blames(&error, "cell", "no cell of index 1"));
    osmo_change_cell(sim, 0, "epsilon", 1, &error);
    CHECK(blames(&error, "epsilon", "no setting of a cell"));
    osmo_change_cell(sim, 0, "lp", -1, &error);
    CHECK(blames(&error, "lp", "negative"));
    osmo_change_cell(sim, 0, "tension", 0.004, &error);
    CHECK(blames(&error, "adhesion", "twice the least tension"));
    osmo_change_cell(sim, 0, "bending", 20, &error);
    CHECK(blames(&error, "bending", "unless the description has"));
    checkpoint after = take_checkpoint(sim);
    CHECK(!memcmp(before.bytes, after.bytes, before.size));
    free(before.bytes), free(after.bytes);
    osmo_destroy(sim);
}

static void a_cell_that_is_added_leaves_the_others_as_they_were(void) {
    static const char *const names[] = {"number",          "volume", "water",
                                        "relative_volume", "area",   "c"};
    double before[6];
    osmo_desc desc = corners_desc();
    desc.inactive_fraction = 0.3;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 9);
    require_solutions(sim, isotonic, doubled);
    require_advance(sim, 10);
    for (int k = 0; k < 6; k++) before[k] = osmo_cell(sim, 0, names[k]);
    require_drop(sim, 24, 20, 9, 9);
    require_in_cell(sim, 1, OSMO_C_IN, 450);
    for (int k = 0; k < 6; k++) CHECK_NEAR(osmo_cell(sim, 0, names[k]) / before[k], 1, 1e-6);
    CHECK(osmo_measure(sim, "cells") == 2 && osmo_cell(sim, 1, "number") == 2);
    CHECK(osmo_sample(sim, OSMO_OWNER, 22, 18) == 2 && osmo_sample(sim, OSMO_OWNER, 20, 2) == 0);
    require_advance(sim, 300);
    check_at_rest(sim, 0, 0.3, ISOTONIC);
    check_at_rest(sim, 1, 0.3, 450);
    osmo_destroy(sim);
}

/* Two sliding walls carry all the water along, and the cell with it. */
static void a_cell_crosses_a_periodic_side_whole(void) {
    osmo_desc desc = tissue_desc(32, 20, 2);
    desc.flow = desc.periodic_x = 1;
    desc.tension = 1e-4;
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.wall[OSMO_BOTTOM].speed = desc.wall[OSMO_TOP].speed = 10;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 26, 10, 5, 5);
    require_solutions(sim, isotonic, isotonic);
    require_fill(sim, OSMO_U, 10);
    double amount = amount_in(sim, 0, "c");
    require_advance(sim, 0.9);
    CHECK(osmo_measure(sim, "cells") == 1 && osmo_sample(sim, OSMO_OWNER, 31, 10) == 1);
    CHECK_NEAR(osmo_cell(sim, 0, "x"), 26 + 9 - 32, desc.epsilon / 2);
    CHECK_NEAR(osmo_cell(sim, 0, "relative_volume"), 1, 1e-3);
    CHECK_NEAR(amount_in(sim, 0, "c") / amount, 1, 1e-6);
    osmo_destroy(sim);
}

/* Two flat vesicles, one above the other, between mirrors. */
static osmo_sim *stacked_vesicles(osmo_desc desc, double upper, const double *outside) {
    desc.area = OSMO_AREA_FIXED;
    for (int side = 0; side < 4; side++) desc.wall[side].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 4.5);
    require_drop(sim, 0, upper, 9, 4.5);
    require_solutions(sim, isotonic, outside);
    return sim;
}

static void a_shrinking_ball_has_laplaces_pressure_all_the_way(void) {
    static const solution salty = {450};
    osmo_desc desc = ball_desc(1);
    desc.epsilon = 0.4;
    osmo_sim *sim = ball(desc, isotonic, salty);
    for (int t = 0; t < 20; t += 2) {
        require_advance(sim, t);
        CHECK_NEAR(osmo_cell(sim, 0, "pressure") * osmo_cell(sim, 0, "radius") / 2e3, desc.tension,
                   0.02 * desc.tension);
    }
    osmo_destroy(sim);
}

/* The upper one is heavy. It sinks onto the lower, and then stays there. */
static void vesicles_exclude_each_other(void) {
    osmo_desc desc = tissue_desc(18, 20, 2);
    desc.flow = 1;
    desc.buoyancy_y = -0.02;
    osmo_sim *sim = stacked_vesicles(desc, 12, isotonic);
    require_advance(sim, 0.5);
    double landed = osmo_cell(sim, 1, "y");
    require_advance(sim, 1.5);
    CHECK(osmo_measure(sim, "sound") == 1 && osmo_cell(sim, 1, "contact_area") > 1);
    CHECK_NEAR(osmo_cell(sim, 1, "y"), landed, desc.epsilon / 8);
    for (int k = 0; k < 4 * 13; k++) /* they share no more than half an epsilon of the axis */
        CHECK(fmin(osmo_sample_cell(sim, 0, OSMO_PHI, 0, k / 4.0),
                   osmo_sample_cell(sim, 1, OSMO_PHI, 0, k / 4.0)) <
              osmo_profile(&desc, desc.epsilon / 4));
    CHECK_NEAR(osmo_cell(sim, 0, "relative_area"), 1, 0.01);
    osmo_destroy(sim);
}

/* Once round, each would be taller than the room between their centres. */
static void taut_vesicles_without_room_are_not_sound(void) {
    static const solution diluted = {200};
    osmo_desc desc = tissue_desc(14, 12, 2);
    desc.lp = 10;
    osmo_sim *sim = stacked_vesicles(desc, 12, diluted);
    for (int t = 1; t <= 3; t++) require_advance(sim, t);
    CHECK(warned_of("pressed into each other") && osmo_measure(sim, "sound") == 0);
    osmo_destroy(sim);
}

static double richer_inside(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)t;
    return hypot(x, y) < 8 ? 400 : ISOTONIC;
}

static osmo_sim *shell_around_a_lumen(osmo_desc desc) {
    static solution bath = {ISOTONIC};
    static const disc shell = {0, 0, 11, 6};
    bathe(&desc, bath);
    osmo_sim *sim = require_sim(&desc);
    disc_list list = {&desc, &shell};
    require_set(sim, OSMO_PHI, disc_phi, &list);
    require_fill(sim, OSMO_C_IN, ISOTONIC);
    require_set(sim, OSMO_C_OUT, richer_inside, NULL);
    return sim;
}

static void a_lumen_swells_until_it_is_as_strong_as_the_bath(void) {
    osmo_desc desc = ball_desc(1);
    desc.most_lumens = 1;
    osmo_sim *sim = shell_around_a_lumen(desc);
    require_advance(sim, 300);
    CHECK(osmo_measure(sim, "lumens") == 1 && osmo_cell(sim, 1, "lumen") == 1);
    CHECK_NEAR(osmo_cell(sim, 1, "relative_volume"), 400.0 / ISOTONIC, 0.005);
    CHECK_NEAR(osmo_cell(sim, 0, "relative_volume"), 1, 0.005);
    CHECK(osmo_measure(sim, "sound") == 1 && !*warnings);
    osmo_destroy(sim);
}

/* The shell swells out of its window, which must then follow it. */
static void a_lumen_keeps_its_solute_while_a_window_moves(void) {
    osmo_desc desc = ball_desc(1);
    desc.most_lumens = 1;
    desc.grid = OSMO_GRID_UNIFORM;
    osmo_sim *sim = shell_around_a_lumen(desc);
    require_fill(sim, OSMO_C_IN, 1.6 * ISOTONIC);
    double amount = amount_in(sim, 1, "c");
    require_advance(sim, 300);
    CHECK(osmo_cell(sim, 0, "right") > 11 + 4 * desc.epsilon);
    CHECK_NEAR(amount_in(sim, 1, "c") / amount, 1, 1e-4);
    CHECK(osmo_measure(sim, "mass_correction") < 1e-5);
    osmo_destroy(sim);
}

static void a_lumen_without_room_is_not_sound(void) {
    for (int most_cells = 0; most_cells <= 1; most_cells++) {
        osmo_desc desc = ball_desc(1);
        desc.most_cells = most_cells;
        osmo_sim *sim = shell_around_a_lumen(desc);
        require_steps(sim, 3);
        CHECK(warned_of(most_cells ? "Raise most_lumens" : "keep their identity"));
        CHECK(osmo_measure(sim, "sound") == 0);
        osmo_destroy(sim);
    }
}

/* Nested shells. A few lumens more than most_lumens may still find room. */
static void more_lumens_than_there_is_room_for_are_not_sound(void) {
    disc shells[8];
    for (int k = 0; k < 8; k++) shells[k] = (disc){0, 0, 5 + 5 * k, 2.5 + 5 * k};
    osmo_desc desc = ball_desc(1);
    desc.width = 43;
    desc.most_cells = 8;
    desc.most_lumens = 1;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, shells, 8);
    require_solutions(sim, isotonic, isotonic);
    require_steps(sim, 1);
    CHECK(warned_of("Raise most_lumens") && osmo_measure(sim, "sound") == 0);
    osmo_destroy(sim);
}

/* Its only solute leaks out, and the bath has another that stays outside. */
static void a_cell_that_runs_dry_ends_at_its_inactive_volume(void) {
    static solution bath = {0, ISOTONIC};
    for (int most_cells = 1; most_cells <= 2; most_cells++) {
        osmo_desc desc = ball_desc(2);
        desc.most_cells = most_cells;
        desc.inactive_fraction = 0.3;
        desc.solute[0].permeability = 1;
        bathe(&desc, bath);
        osmo_sim *sim = ball(desc, isotonic, bath);
        require_advance(sim, 600);
        CHECK_NEAR(osmo_cell(sim, 0, "relative_volume"), 0.3, 0.003);
        CHECK(osmo_cell(sim, 0, "water") >= 0);
        osmo_destroy(sim);
    }
}

/* Water leaves a stirred sphere at  dv/dt = k v^(2/3) (1/v - 2),  with k = 3 Lp RT C0 / R. This is
 * the time at which it reaches v, by the midpoint rule. */
static double time_to_shrink_to(double v, const osmo_desc *desc) {
    double k = 3 * lp_in_si(desc->lp) * pressure_per_mosm(desc->temperature) * ISOTONIC / 10, t = 0;
    for (int i = 0; i < 1000; i++) {
        double at = v + (1 - v) * (i + 0.5) / 1000;
        t += (1 - v) / 1000 / (k * pow(at, 2.0 / 3) * (2 - 1 / at));
    }
    return t;
}

static void fixed_steps_and_other_orders_follow_the_same_course(void) {
    static const double dts[] = {0, 0.5, 0, 1}, orders[] = {2, 2, 3, 3};
    static solution bath = {2 * ISOTONIC};
    for (int k = 0; k < 4; k++) {
        osmo_desc desc = ball_desc(1);
        desc.most_cells = 2;
        desc.dt = dts[k];
        desc.order = (int)orders[k];
        bathe(&desc, bath);
        osmo_sim *sim = ball(desc, isotonic, bath);
        require_advance(sim, time_to_shrink_to(0.7, &desc));
        CHECK_NEAR(osmo_cell(sim, 0, "relative_volume"), 0.7, 0.003);
        CHECK(desc.dt == 0 || osmo_statistics(sim).dt <= desc.dt);
        osmo_destroy(sim);
    }
}

static double source_in_the_core(void *user, int field, double x, double y, double t) {
    (void)user, (void)t;
    return field == OSMO_C_IN ? 10 * exp(-(x * x + y * y) / 4) : 0;
}

/* The integral of exp(-r^2/4) over space is (4 pi)^(3/2). */
static void a_source_adds_to_the_cell_that_it_lies_in(void) {
    osmo_desc desc = ball_desc(1);
    desc.most_cells = 2;
    desc.source = source_in_the_core;
    osmo_sim *sim = ball(desc, isotonic, isotonic);
    double before = amount_in(sim, 0, "c");
    require_advance(sim, 20);
    CHECK_NEAR((amount_in(sim, 0, "c") - before) / (20 * 10 * pow(4 * PI, 1.5)), 1, 0.002);
    osmo_destroy(sim);
}

/* ---- Refusals and warnings ---- */

static int is_refused(osmo_desc desc, const char *setting, const char *words) {
    osmo_error error;
    osmo_resolve(&desc, &error);
    return blames(&error, setting, words);
}

static void adhesion_needs_cells_and_a_tension_to_spare(void) {
    osmo_desc desc = corners_desc();
    desc.adhesion = 2 * desc.tension;
    CHECK(is_refused(desc, "adhesion", "below twice the least tension"));
    desc.adhesion = desc.tension;
    desc.bending = 20;
    CHECK(is_refused(desc, "adhesion", "do not adhere"));
    desc.bending = desc.most_cells = 0;
    CHECK(is_refused(desc, "adhesion", "most_cells is 0"));
    desc = corners_desc();
    desc.membrane = OSMO_MEMBRANE_PAPER;
    CHECK(is_refused(desc, "most_cells", "thin membrane"));
}

static void a_cell_without_room_is_refused(void) {
    osmo_error error;
    osmo_desc desc = tissue_desc(100, 100, 2);
    desc.largest_cell = 12;
    osmo_sim *sim = require_sim(&desc);
    osmo_add_drop(sim, 50, 50, 40, 40, 0, &error);
    CHECK(blames(&error, "largest_cell", "Raise it") && osmo_measure(sim, "cells") == 0);
    require_drop(sim, 10, 10, 5, 5);
    require_drop(sim, 30, 10, 5, 5);
    osmo_add_drop(sim, 50, 10, 5, 5, 0, &error);
    CHECK(blames(&error, "most_cells", "most_cells is 2") && osmo_measure(sim, "cells") == 2);
    osmo_fill(sim, OSMO_PHI, 1, &error);
    CHECK(blames(&error, "phi", "osmo_add_cells"));
    osmo_destroy(sim);
}

static void a_cell_that_outgrows_largest_cell_stops_the_run(void) {
    static solution bath = {20};
    osmo_error error;
    osmo_desc desc = ball_desc(1);
    desc.width = 60;
    desc.most_cells = 2;
    desc.largest_cell = 11;
    bathe(&desc, bath);
    osmo_sim *sim = ball(desc, isotonic, bath);
    osmo_advance(sim, 1e4, &error);
    CHECK(blames(&error, "largest_cell", "Raise it"));
    CHECK(osmo_cell(sim, 0, "radius") > 11);
    osmo_destroy(sim);
}

static void a_cell_that_outgrows_its_box_is_not_sound(void) {
    static solution bath = {50};
    for (int most_cells = 0; most_cells <= 2; most_cells++) {
        osmo_desc desc = ball_desc(1);
        desc.width = 12;
        desc.most_cells = most_cells;
        bathe(&desc, bath);
        osmo_sim *sim = ball(desc, isotonic, bath);
        while (osmo_statistics(sim).t < 100 && !*warnings) require_steps(sim, 1);
        CHECK(warned_of("outgrown its box") && osmo_measure(sim, "sound") == 0);
        osmo_destroy(sim);
    }
}

static double dye_below(void *user, int field, double x, double y, double t) {
    (void)field, (void)x, (void)t;
    return y < *(const double *)user / 2;
}

/* Quarters of two discs on the left wall, with a gap between them and a dye in the lower. */
static osmo_sim *neighbours(int most_cells, double gap, double outside) {
    osmo_desc desc = corners_desc();
    desc.width = 14;
    desc.height = 16 + gap;
    desc.most_cells = most_cells;
    desc.solutes = 2;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 8, 8);
    require_drop(sim, 0, desc.height, 8, 8);
    require_fill(sim, OSMO_C_IN, ISOTONIC);
    require_fill(sim, OSMO_C_OUT, outside);
    require_set(sim, c_in(1), dye_below, &desc.height);
    return sim;
}

static void a_dye_strays_between_drops_with_a_warning_and_never_between_cells(void) {
    osmo_sim *sim = neighbours(0, 2.8, ISOTONIC);
    require_advance(sim, 20);
    CHECK(warned_of("solute has passed between drops") && osmo_measure(sim, "sound") == 0);
    osmo_destroy(sim);
    sim = neighbours(2, 2.8, ISOTONIC);
    double dye = amount_in(sim, 0, "c2"), beside = amount_in(sim, 1, "c2");
    require_advance(sim, 20);
    CHECK_NEAR(amount_in(sim, 0, "c2") / dye, 1, 1e-6);
    CHECK_NEAR(amount_in(sim, 1, "c2"), beside, 1e-6 * dye);
    CHECK(!*warnings);
    osmo_destroy(sim);
}

static void swelling_drops_fuse_with_a_warning_and_cells_never(void) {
    for (int most_cells = 0; most_cells <= 2; most_cells += 2) {
        osmo_sim *sim = neighbours(most_cells, 2, 100);
        require_advance(sim, 20);
        CHECK(warned_of("have fused") == !most_cells);
        CHECK(osmo_measure(sim, most_cells ? "cells" : "droplets") == (most_cells ? 2 : 1));
        osmo_destroy(sim);
    }
}

static void real_units_on_the_plain_defaults_are_warned_of(void) {
    osmo_desc real = corners_desc(), desc = osmo_defaults();
    CHECK(osmo_resolve(&real, NULL) == OSMO_OK && osmo_resolve(&real, NULL) == OSMO_OK);
    CHECK(!*warnings);
    desc.width = desc.height = 1;
    desc.units = OSMO_UNITS_REAL;
    desc.tension = 0.1;
    desc.permeability = 2;
    desc.log = keep_warning;
    CHECK(osmo_resolve(&desc, NULL) == OSMO_OK);
    CHECK(warned_of("diffusivity of osmo_defaults()") && warned_of("permeability is 2"));
}

static void a_mask_given_as_phi_is_warned_of(void) {
    static const double arrays[][4] = {{1, -1, -1, -1}, {1, 0, 0, 0}, {255, 0, 0, 0}, {2, 1, 0, 0}};
    for (int k = 0; k < 4; k++) {
        osmo_desc desc = tissue_desc(20, 20, 1);
        osmo_sim *sim = require_sim(&desc);
        CHECK(osmo_set_array(sim, OSMO_PHI, arrays[k], 2, 2, NULL) == OSMO_OK);
        CHECK(warned_of("as a mask does") == (k > 0));
        osmo_destroy(sim);
    }
}

static double beside_a_seed(void *user, int which, double x, double y, double t) {
    const osmo_desc *desc = (const osmo_desc *)user;
    (void)t;
    return fmin(osmo_ellipse(desc, x, y, 0, 15 + 10 * which, 12, 12, 0),
                -osmo_ellipse(desc, x, y, 0, 20, 3, 3, 0));
}

/* Near the seed, a point is equally deep in both. */
static void cells_that_overlap_around_a_hole_part_at_their_middle(void) {
    osmo_desc desc = tissue_desc(18, 40, 2);
    desc.wall[OSMO_LEFT].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    CHECK(osmo_add_cells(sim, 2, beside_a_seed, &desc, NULL) == OSMO_OK);
    CHECK(osmo_sample_cell(sim, 0, OSMO_PHI, 1, 15.5) > 0.8);
    CHECK(osmo_sample_cell(sim, 1, OSMO_PHI, 1, 15.5) < -0.8);
    osmo_destroy(sim);
}

static void a_closed_box_keeps_its_solute_while_a_contact_spreads(void) {
    static const disc discs[] = {{0, 13, 8, 0}, {0, 27, 8, 0}};
    static const solution all = {300};
    osmo_desc desc = tissue_desc(16, 40, 2);
    desc.flow = desc.wall[OSMO_LEFT].slip = 1;
    desc.adhesion = desc.tension;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, discs, 2);
    require_solutions(sim, all, all);
    double outside = osmo_measure(sim, "mass_out"), contact = osmo_cell(sim, 0, "contact_area");
    require_advance(sim, 0.05);
    CHECK(osmo_cell(sim, 0, "contact_area") > 1.5 * contact);
    CHECK_NEAR(osmo_measure(sim, "mass_out") / outside, 1, 1e-12);
    osmo_destroy(sim);
}

int main(void) {
    RUN(each_cell_has_its_own_settings);
    RUN(a_wrong_change_of_a_cell_is_refused);
    RUN(a_cell_that_is_added_leaves_the_others_as_they_were);
    RUN(cells_that_overlap_around_a_hole_part_at_their_middle);
    RUN(a_closed_box_keeps_its_solute_while_a_contact_spreads);
    RUN(a_cell_crosses_a_periodic_side_whole);
    RUN(a_shrinking_ball_has_laplaces_pressure_all_the_way);
    RUN(vesicles_exclude_each_other);
    RUN(taut_vesicles_without_room_are_not_sound);
    RUN(a_lumen_swells_until_it_is_as_strong_as_the_bath);
    RUN(a_lumen_keeps_its_solute_while_a_window_moves);
    RUN(a_lumen_without_room_is_not_sound);
    RUN(more_lumens_than_there_is_room_for_are_not_sound);
    RUN(a_cell_that_runs_dry_ends_at_its_inactive_volume);
    RUN(fixed_steps_and_other_orders_follow_the_same_course);
    RUN(a_source_adds_to_the_cell_that_it_lies_in);
    RUN(adhesion_needs_cells_and_a_tension_to_spare);
    RUN(a_cell_without_room_is_refused);
    RUN(a_cell_that_outgrows_largest_cell_stops_the_run);
    RUN(a_cell_that_outgrows_its_box_is_not_sound);
    RUN(a_dye_strays_between_drops_with_a_warning_and_never_between_cells);
    RUN(swelling_drops_fuse_with_a_warning_and_cells_never);
    RUN(real_units_on_the_plain_defaults_are_warned_of);
    RUN(a_mask_given_as_phi_is_warned_of);
    return check_status();
}
