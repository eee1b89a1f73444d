/* What shapes a cell: its own tension and viscosity, bending, walls, and a softened tension. */
#include "support/tissue.h"

/* Two quarters of a disc, in opposite corners between mirrors. */
static osmo_sim *two_corners(osmo_desc desc) {
    for (int side = 0; side < 4; side++) desc.wall[side].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 9);
    require_drop(sim, desc.width, desc.height, 9, 9);
    return sim;
}

/* Laplace's law in a plane: tension / R, and 1 mN/m is 1000 Pa um. */
static void each_cell_has_the_pressure_of_its_own_tension(void) {
    osmo_desc desc = tissue_desc(24, 20, 2);
    desc.lp = 0;
    osmo_sim *sim = two_corners(desc);
    CHECK(osmo_change_cell(sim, 1, "tension", 0.03, NULL) == OSMO_OK);
    require_advance(sim, 1);
    CHECK_NEAR(osmo_cell(sim, 0, "pressure") / (10 / 9.0), 1, 0.01);
    CHECK_NEAR(osmo_cell(sim, 1, "pressure") / (30 / 9.0), 1, 0.01);
    osmo_destroy(sim);
}

static double elastic_wall(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return 1000 * pow(site->relative_area, 4);
}

/* A disc's area grows as its radius. At rest,  RT (C_in - C_out) = tension / R. */
static void each_cells_turgor_follows_its_own_area(void) {
    static const solution inside = {400}, outside = {300};
    osmo_desc desc = tissue_desc(26, 22, 2);
    desc.tension = 1000;
    desc.laws = 1U << OSMO_TENSION;
    desc.law = elastic_wall;
    osmo_sim *sim = two_corners(desc);
    require_solutions(sim, inside, outside);
    require_in_cell(sim, 1, OSMO_C_IN, 600);
    require_advance(sim, 400);
    for (int k = 0; k < 2; k++) {
        double stretch = sqrt(osmo_cell(sim, k, "relative_volume"));
        double excess = (k ? 600 : 400) / pow(stretch, 2) - osmo_sample(sim, OSMO_C_OUT, 22, 2);
        double turgor = 1e6 * pow(stretch, 4) / (9 * stretch);
        CHECK_NEAR(pressure_per_mosm(desc.temperature) * excess / turgor, 1, 0.02);
    }
    osmo_destroy(sim);
}

/* From x = 6 to 16, and from 24 to 34. */
static double two_layers(void *user, int which, double x, double y, double t) {
    (void)y, (void)t;
    return osmo_profile((const osmo_desc *)user, 5 - fabs(x - (which ? 29 : 11)));
}

static double shear_rate(osmo_sim *sim, double x) {
    return osmo_sample(sim, OSMO_V, x + 0.5, 1) - osmo_sample(sim, OSMO_V, x - 0.5, 1);
}

/* Layers between sliding walls all bear the same stress. */
static void each_cell_has_its_own_viscosity(void) {
    osmo_desc desc = tissue_desc(40, 3, 2);
    desc.accuracy = OSMO_ACCURACY_FINE;
    desc.epsilon = 0.5;
    desc.flow = desc.periodic_y = 1;
    desc.solutes = 0;
    desc.lp = 0;
    desc.wall[OSMO_RIGHT].speed = 10;
    osmo_sim *sim = require_sim(&desc);
    CHECK(osmo_add_cells(sim, 2, two_layers, &desc, NULL) == OSMO_OK);
    CHECK(osmo_change_cell(sim, 0, "viscosity_in", 2, NULL) == OSMO_OK);
    CHECK(osmo_change_cell(sim, 1, "viscosity_in", 5, NULL) == OSMO_OK);
    require_advance(sim, 0.3);
    CHECK_NEAR(shear_rate(sim, 20) / shear_rate(sim, 11), 2, 0.04);
    CHECK_NEAR(shear_rate(sim, 20) / shear_rate(sim, 29), 5, 0.1);
    osmo_destroy(sim);
}

/* A sphere has the energy  2 pi kappa (2 - C0 R)^2,  and its pressure is the slope of that in the
 * volume:  -kappa C0 (2 - C0 R) / R^2  (Ou-Yang and Helfrich, Phys. Rev. A 39, 1989). */
static void a_spontaneous_curvature_presses_on_a_sphere(void) {
    static const double curvatures[] = {-0.1, 0.3};
    for (int k = 0; k < 2; k++) {
        const double c0 = curvatures[k];
        osmo_desc desc = real_cell_desc();
        desc.most_cells = 1;
        desc.solutes = 0;
        desc.lp = 0;
        desc.epsilon = 0.4;
        desc.tension = 1e-12;
        desc.bending = 20;
        desc.spontaneous_curvature = c0;
        double kappa = 20 * 1.380649e-5 * desc.temperature; /* aJ */
        osmo_sim *sim = require_sim(&desc);
        require_drop(sim, 0, 0, 10, 10);
        require_advance(sim, 1);
        CHECK_NEAR(osmo_cell(sim, 0, "pressure") / (-kappa * c0 * (2 - 10 * c0) / 100), 1, 0.05);
        osmo_destroy(sim);
    }
}

/* No water crosses, so nothing can make the inside uneven, however slowly it diffuses. */
static void a_sealed_vesicle_that_rounds_up_stays_even(void) {
    static const solution even = {ISOTONIC};
    osmo_desc desc = tissue_desc(18, 14, 0);
    desc.lp = 0;
    desc.bending = 20;
    desc.inactive_fraction = 0.6;
    desc.solute[0].diffusivity_in = 1;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 11, 8);
    require_solutions(sim, even, even);
    double start = osmo_drop(sim, 0, "deformation");
    require_advance(sim, 5e-4);
    CHECK(osmo_drop(sim, 0, "deformation") < 0.9 * start);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 8, 0), ISOTONIC, 3);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 0, 6), ISOTONIC, 3);
    osmo_destroy(sim);
}

static osmo_desc sealed_in_water(double width, double height, int most_cells) {
    osmo_desc desc = tissue_desc(width, height, most_cells);
    desc.solutes = 0;
    desc.lp = 0;
    desc.flow = 1;
    desc.tension = 1;
    return desc;
}

/* Taylor's deformation is the capillary number, here 1e-6. */
static void a_softened_cell_stays_round_in_a_weak_shear(void) {
    osmo_desc desc = sealed_in_water(24, 24, 0);
    desc.periodic_x = 1;
    desc.wall[OSMO_TOP].speed = 2;
    desc.wall[OSMO_BOTTOM].speed = -2;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 12, 12, 6, 6);
    require_advance(sim, 2);
    CHECK(osmo_statistics(sim).softening > 100);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 0, 0.004);
    osmo_destroy(sim);
}

/* Its Bond number is 1e-4, and it would flatten by less than that. */
static void a_softened_cell_stays_round_under_its_weight(void) {
    osmo_desc desc = sealed_in_water(16, 16, 0);
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    desc.buoyancy_y = -1e-3; /* Pa/um */
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 10, 10);
    require_advance(sim, 100);
    CHECK(osmo_statistics(sim).softening > 10);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 0, 0.002);
    osmo_destroy(sim);
}

/* Half a disc on the floor becomes a cap with the angle theta. That has the area
 * R^2 (theta - sin theta cos theta), and the height R (1 - cos theta). */
static void check_cap(osmo_desc desc, double theta) {
    desc.wall[OSMO_LEFT].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 10, 10);
    require_advance(sim, 0.05);
    double radius = sqrt(50 * PI / (theta - sin(theta) * cos(theta)));
    CHECK_NEAR(osmo_sample(sim, OSMO_PHI, 0, radius * (1 - cos(theta))), 0, 0.2);
    osmo_destroy(sim);
}

static void a_cell_that_starts_on_a_wall_keeps_a_right_angle(void) {
    check_cap(sealed_in_water(16, 20, 1), PI / 2);
}

/* Its contact has the tension 2 T - w, so each side meets it where  cos theta = w / 2T - 1. */
static void a_cell_adheres_to_its_mirror_image(void) {
    osmo_desc desc = sealed_in_water(16, 20, 1);
    desc.wall[OSMO_BOTTOM].slip = 1;
    desc.wetting[OSMO_BOTTOM] = OSMO_WETTING_NO;
    desc.adhesion = desc.tension;
    check_cap(desc, 2 * PI / 3);
}

/* The tension is 20,000 times the drag, so the least false force would show. */
static void a_stream_carries_a_doublet_at_its_own_speed(void) {
    static const disc pair[] = {{9, 0, 5, 0}, {17, 0, 5, 0}};
    osmo_desc desc = tissue_desc(30, 10, 2);
    desc.flow = desc.periodic_x = desc.wall[OSMO_BOTTOM].slip = 1;
    desc.epsilon = 0.4;
    desc.tension = 0.1, desc.adhesion = 0.07;
    desc.wall[OSMO_TOP].speed = 5;
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, pair, 2);
    require_fill(sim, OSMO_U, 5);
    require_advance(sim, 0.6);
    CHECK_NEAR((osmo_cell(sim, 0, "x") + osmo_cell(sim, 1, "x")) / 2, 13 + 5 * 0.6, 0.15);
    osmo_destroy(sim);
}

int main(void) {
    RUN(each_cell_has_the_pressure_of_its_own_tension);
    RUN(each_cells_turgor_follows_its_own_area);
    RUN(each_cell_has_its_own_viscosity);
    RUN(a_spontaneous_curvature_presses_on_a_sphere);
    RUN(a_sealed_vesicle_that_rounds_up_stays_even);
    RUN(a_softened_cell_stays_round_in_a_weak_shear);
    RUN(a_softened_cell_stays_round_under_its_weight);
    RUN(a_cell_that_starts_on_a_wall_keeps_a_right_angle);
    RUN(a_cell_adheres_to_its_mirror_image);
    RUN(a_stream_carries_a_doublet_at_its_own_speed);
    return check_status();
}
