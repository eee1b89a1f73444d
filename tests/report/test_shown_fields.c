/* The quantities that pictures show, where they are made of two fields. */
#include "report/layers.h"
#include "support/sample_cases.h"

/* The left half is inside. */
static const char halves[] = "[domain]\nwidth = 4\nheight = 1\nperiodic_x = yes\nperiodic_y = yes\n"
                             "[model]\nepsilon = 0.15\n"
                             "[initial]\nphi = profile(sin(pi*x/2))\nc_in = 2\nc_out = 0.5\n"
                             "c2_in = 1\nc2_out = 7\nu = 3\nv = 4\n[time]\nend = 0\n";

static void check_layer(const char *title, double inside, double outside) {
    case_file *file = good_case(halves, "");
    osmo_sim *sim = started(file);
    layer layers[MOST_LAYERS];
    double numbers[3][2] = {{0}};
    grid grids[3];
    for (int k = 0; k < 3; k++) grids[k] = (grid){2, 1, WINDOW_WHOLE, numbers[k]};
    CHECK(grid_sample(&grids[0], sim, OSMO_PHI, NULL));
    for (int k = 0, count = layers_of(file, layers); k < count; k++)
        if (strcmp(layers[k].title, title) == 0)
            CHECK(layer_sample(&layers[k], sim, &grids[0], &grids[1], &grids[2], NULL));
    CHECK_NEAR(numbers[1][0], inside, 1e-3);
    CHECK_NEAR(numbers[1][1], outside, 1e-3);
    osmo_destroy(sim);
    case_free(file);
}

static void a_concentration_is_that_of_the_side_a_point_is_on(void) {
    check_layer("concentration 1", 2, 0.5);
    check_layer("concentration 2", 1, 7);
}

static void the_speed_has_both_components(void) { check_layer("speed", 5, 5); }

int main(void) {
    RUN(a_concentration_is_that_of_the_side_a_point_is_on);
    RUN(the_speed_has_both_components);
    return check_status();
}
