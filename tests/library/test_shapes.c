/* Drawing drops, and measuring and sampling them, against geometry. */
#include "support/real_cell.h"

static osmo_desc open_box(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = 4;
    desc.height = 3;
    desc.epsilon = 0.04;
    desc.membrane = OSMO_MEMBRANE_THIN;
    desc.flow = 0;
    desc.threads = 1;
    return desc;
}

static double depth_of(const osmo_desc *desc, double phi) {
    return sqrt(2.0) * desc->epsilon * atanh(phi);
}

/* A point on the normal through (a cos s, b sin s) is as far from the ellipse as from there. */
static void an_ellipse_has_the_same_profile_all_round(void) {
    const osmo_desc desc = open_box();
    const double a = 1.2, b = 0.5, c = cos(PI / 6), s = sin(PI / 6);
    CHECK_NEAR(osmo_profile(&desc, 0.04 * sqrt(2.0)), 0.761594156, 1e-9);
    for (int k = 0; k < 24; k++) {
        double at = 0.3 * k, depth = k % 2 ? 0.1 : -0.15, norm = hypot(b * cos(at), a * sin(at));
        double u = (a - depth * b / norm) * cos(at), v = (b - depth * a / norm) * sin(at);
        double phi = osmo_ellipse(&desc, 2 + c * u - s * v, 1 + s * u + c * v, 2, 1, a, b, 30);
        CHECK_NEAR(depth_of(&desc, phi), depth, 1e-9);
    }
    CHECK(isnan(osmo_ellipse(&desc, 0, 0, 0, 0, 0, 1, 0)));
}

static void a_rectangle_has_sides_and_corners(void) {
    osmo_desc desc = open_box();
    CHECK_NEAR(depth_of(&desc, osmo_rectangle(&desc, 2.9, 1.1, 2, 1, 1, 0.5, 0)), 0.1, 1e-9);
    CHECK_NEAR(depth_of(&desc, osmo_rectangle(&desc, 0.94, 0.42, 2, 1, 1, 0.5, 0)), -0.1, 1e-9);
    CHECK_NEAR(depth_of(&desc, osmo_rectangle(&desc, 2.1, 1.9, 2, 1, 1, 0.5, 90)), 0.1, 1e-9);
    CHECK(isnan(osmo_rectangle(&desc, 0, 0, 0, 0, 1, -1, 0)));
    CHECK(osmo_rectangle(&desc, 3.9, 1, 0.1, 1, 0.3, 0.3, 0) < -0.99);
    desc.periodic_x = 1;
    CHECK_NEAR(depth_of(&desc, osmo_rectangle(&desc, 3.9, 1, 0.1, 1, 0.3, 0.3, 0)), 0.1, 1e-9);
}

#define CHECK_SHARE(value, expected, share) CHECK_NEAR((value) / (expected), 1, share)

static void drops_are_measured_from_the_bottom_up(void) {
    osmo_desc desc = open_box();
    desc.solutes = 2;
    desc.inactive_fraction = 0.25;
    osmo_sim *sim = require_sim(&desc);
    CHECK(isnan(osmo_drop(sim, 0, "volume")));
    require_drop(sim, 3.2, 2.2, 0.5, 0.5);
    CHECK(osmo_add_drop(sim, 1.3, 1.1, 1, 0.5, 30, NULL) == OSMO_OK);
    require_fill(sim, OSMO_C_IN, 2);
    require_fill(sim, OSMO_C_IN + 2, 5);
    const double area = PI * 0.5, perimeter = 4.84422; /* 4 E(3/4), the elliptic integral */
    CHECK_SHARE(osmo_drop(sim, 0, "volume"), area, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "area"), perimeter, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "water"), 0.75 * area, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "solute"), 2 * 0.75 * area, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "solute2"), 5 * 0.75 * area, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "reduced_volume"), 4 * PI * area / pow(perimeter, 2), 0.01);
    CHECK_NEAR(osmo_drop(sim, 0, "x"), 1.3, 1e-3);
    CHECK_NEAR(osmo_drop(sim, 0, "y"), 1.1, 1e-3);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 1 / 3.0, 0.003);
    CHECK_NEAR(osmo_drop(sim, 0, "angle"), 30, 0.1);
    CHECK_NEAR(osmo_drop(sim, 0, "radius_min"), 0.5, 0.002);
    CHECK_NEAR(osmo_drop(sim, 0, "radius_max"), 1, 0.002);
    CHECK(osmo_drop(sim, 0, "copies") == 1 && osmo_drop(sim, 0, "ring") == 0);
    CHECK_NEAR(osmo_drop(sim, 1, "x"), 3.2, 1e-3);
    CHECK_SHARE(osmo_drop(sim, 1, "volume"), PI / 4, 0.01);
    CHECK(isnan(osmo_drop(sim, 2, "volume")) && isnan(osmo_drop(sim, -1, "volume")));
    CHECK(isnan(osmo_drop(sim, 0, "solute3")) && isnan(osmo_drop(sim, 0, "colour")));
    CHECK(isnan(osmo_drop(sim, 0, NULL)) && isnan(osmo_drop(NULL, 0, "x")));
    osmo_destroy(sim);
}

static void a_drop_may_lie_across_a_periodic_corner(void) {
    osmo_desc desc = open_box();
    desc.periodic_x = desc.periodic_y = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 3.8, 0.1, 0.9, 0.6);
    CHECK(osmo_measure(sim, "droplets") == 1);
    CHECK_NEAR(osmo_drop(sim, 0, "x"), 3.8, 1e-3);
    CHECK_NEAR(osmo_drop(sim, 0, "y"), 0.1, 1e-3);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 0.2, 0.003);
    osmo_destroy(sim);
}

/* A ring's volume and area are those of Pappus's theorems. */
static void solids_of_revolution_and_mirrors_count(void) {
    osmo_desc desc = open_box();
    desc.geometry = OSMO_AXISYMMETRIC;
    desc.wall[OSMO_BOTTOM].slip = 1;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 1, 1.5);
    require_drop(sim, 2.8, 2, 0.6, 0.6);
    const double e = sqrt(1 - 1 / 2.25), volume = 2 * PI, area = 2 * PI * (1 + 1.5 * asin(e) / e);
    CHECK(osmo_drop(sim, 0, "copies") == 2 && osmo_drop(sim, 0, "ring") == 0);
    CHECK(osmo_drop(sim, 0, "x") == 0 && osmo_drop(sim, 0, "y") == 0);
    CHECK_SHARE(osmo_drop(sim, 0, "volume"), volume / 2, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "area"), area / 2, 0.005);
    CHECK_SHARE(osmo_drop(sim, 0, "reduced_volume"), 6 * sqrt(PI) * volume / pow(area, 1.5), 0.005);
    CHECK_NEAR(osmo_drop(sim, 0, "deformation"), 0.2, 0.003);
    CHECK_NEAR(osmo_drop(sim, 0, "angle"), 90, 1e-6);
    CHECK(osmo_drop(sim, 1, "copies") == 1 && osmo_drop(sim, 1, "ring") == 1);
    CHECK_SHARE(osmo_drop(sim, 1, "volume"), 2 * PI * 2.8 * PI * 0.36, 0.005);
    CHECK_SHARE(osmo_drop(sim, 1, "area"), 2 * PI * 2.8 * 2 * PI * 0.6, 0.005);
    osmo_destroy(sim);
}

static void a_refused_drop_or_fill_changes_nothing(void) {
    osmo_sim *sim = real_cell(real_cell_desc(), 450), *twin = real_cell(real_cell_desc(), 450);
    osmo_error error;
    CHECK(osmo_add_drop(sim, 1, 1, 0, 1, 0, &error) == OSMO_ERROR_INPUT);
    CHECK(strstr(error.message, "positive") != NULL);
    CHECK(osmo_add_drop(sim, NAN, 1, 1, 1, 0, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_add_drop(NULL, 1, 1, 1, 1, 0, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_fill(sim, OSMO_C_IN, -1, &error) == OSMO_ERROR_VALUE);
    CHECK(!strcmp(error.setting, "c_in"));
    CHECK(osmo_fill(sim, OSMO_PHI, INFINITY, NULL) == OSMO_ERROR_VALUE);
    CHECK(osmo_fill(sim, OSMO_P, 0, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_fill(sim, OSMO_C_IN + 2, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(same_checkpoints(sim, twin));
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 15, 3), 450, 1e-9);
    osmo_destroy(sim);
    osmo_destroy(twin);
}

/* Every grid holds this exactly. */
static double saddle(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)t;
    return 1 + 2 * x + 3 * y + x * y;
}

static void a_window_has_the_values_at_its_pixels(void) {
    enum { NX = 70, NY = 5 };
    double values[NX * NY];
    osmo_desc desc = open_box();
    desc.epsilon = 0.2;
    desc.periodic_x = 1;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_C_OUT, saddle, NULL);
    CHECK(osmo_sample_window(sim, OSMO_C_OUT, values, NX, NY, 3, 0.5, 2, 2.5, NULL) == OSMO_OK);
    for (int j = 0; j < NY; j++)
        for (int i = 0; i < NX; i++)
            CHECK_NEAR(values[j * NX + i],
                       saddle(NULL, 0, fmod(3 + (i + 0.5) * 2 / NX, 4), 0.75 + 0.5 * j, 0), 1e-10);
    osmo_error error;
    CHECK(osmo_sample_window(sim, OSMO_PHI, values, 2, 2, 0, 1, 1, 2.1, &error) ==
          OSMO_ERROR_INPUT);
    CHECK(strstr(error.message, "not within the box") != NULL);
    CHECK(osmo_sample_window(sim, OSMO_PHI, values, 2, 2, NAN, 0, 1, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_sample_window(sim, OSMO_PHI, values, 0, 2, 0, 0, 1, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_sample_window(sim, OSMO_PHI, NULL, 2, 2, 0, 0, 1, 1, NULL) == OSMO_ERROR_INPUT);
    osmo_destroy(sim);
}

int main(void) {
    RUN(an_ellipse_has_the_same_profile_all_round);
    RUN(a_rectangle_has_sides_and_corners);
    RUN(drops_are_measured_from_the_bottom_up);
    RUN(a_drop_may_lie_across_a_periodic_corner);
    RUN(solids_of_revolution_and_mirrors_count);
    RUN(a_refused_drop_or_fill_changes_nothing);
    RUN(a_window_has_the_values_at_its_pixels);
    return check_status();
}
