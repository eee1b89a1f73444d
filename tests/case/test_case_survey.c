/* What a case finds out about its start: the size of its cells, and likely mistakes. */
#include "support/sample_cases.h"
#include "support/sample_files.h"

static const char dish[] = "[domain]\nwidth = 100\nheight = 80\n"
                           "[model]\nunits = real\ntension = 0.1\nlp = 1\nflow = no\n"
                           "[initial]\nphi = circle(50, 40, 20)\n[time]\nend = 100\n";

#define MIRRORS "walls.left_slip=yes|walls.bottom_slip=yes|"
#define ROUND "domain.geometry=axisymmetric|"

static double printed_length(const case_file *file) {
    return strtod(strstr(file->groups, "L = ") + 4, NULL);
}

static void epsilon_and_the_groups_follow_the_smallest_whole_cell(void) {
    static const struct {
        const char *overrides;
        double radius;
    } rows[] = {
        {"", 20},
        {ROUND "initial.phi=circle(0, 40, 20)|", 20},
        {ROUND MIRRORS "initial.phi=circle(0, 0, 37.5)|", 37.5},
        {MIRRORS "initial.phi=circle(0, 0, 5)|", 5},
        {"walls.top_slip=yes|initial.phi=circle(50, 80, 5)|", 5},
        {"initial.phi=circle(0, 0, 10)|", 5}, /* a quarter in a corner is no more than that */
        {"domain.periodic_x=yes|domain.periodic_y=yes|initial.phi=circle(2, 1, 10)|", 10},
        {"domain.width=5000|domain.height=4000|initial.phi=circle(1234, 567, 2.5)|", 2.5},
        {"initial.phi=union(circle(25, 40, 20), circle(75, 20, 7.5))|", 7.5},
        {"initial.phi=ellipse(50, 40, 25, 16, 30)|", 20},
        {"initial.phi=tanh((15 - hypot(x - 50, y - 40))/(sqrt(2)*epsilon))|", 15},
        {"initial.phi=profile(30 - y)|", 30},
        {"domain.width=2|domain.periodic_x=yes|initial.phi=profile(30 - y)|", 30},
        {"domain.width=3000|initial.phi=profile(10 - abs(y - 40))|", 10},
        {ROUND "initial.phi=circle(50, 40, 10)|", 10},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        case_file *file = good_case(dish, rows[i].overrides);
        if (!CHECK_NEAR(25 * file->desc.epsilon / rows[i].radius, 1, 0.04) ||
            !CHECK_NEAR(printed_length(file) / rows[i].radius, 1, 0.02))
            printf("  %s\n", rows[i].overrides);
        case_free(file);
    }
}

static double epsilon_of(const char *overrides) {
    case_file *file = good_case(dish, overrides);
    double epsilon = file->desc.epsilon;
    case_free(file);
    return epsilon;
}

static void what_is_thinner_than_its_radius_counts_too(void) {
    CHECK_NEAR(epsilon_of("initial.phi=ellipse(50, 40, 45, 2.5)|"), 5.0 / 25, 0.02);
    CHECK_NEAR(epsilon_of("initial.phi=profile(75 - y)|"), 5.0 / 25, 0.02);
    CHECK_NEAR(epsilon_of("initial.phi=-circle(50, 40, 5)|"), 5.0 / 25, 0.02);
    CHECK(epsilon_of("initial.phi=-1|") == 4);
}

static void the_accuracy_sets_the_share(void) {
    CHECK_NEAR(epsilon_of("solver.accuracy=draft|"), 20.0 / 15, 0.04);
    CHECK_NEAR(epsilon_of("solver.accuracy=fine|"), 20.0 / 60, 0.01);
}

static bool cell_and_speck(int column, int row) {
    return hypot(column - 99.5, row - 79.5) < 30 || (column == 10 && row == 10);
}

static void a_mask_gives_its_size_and_a_speck_does_not(void) {
    text picture = sample_bmp(cell_and_speck, 200, 160, 24);
    case_write_bytes("dish.bmp", picture.bytes, picture.size);
    free(picture.bytes);
    case_file *file = good_case(dish, "initial.phi=file(dish.bmp)|");
    CHECK_NEAR(file->desc.epsilon, 15.0 / 25, 0.02);
    CHECK_NEAR(printed_length(file), 15, 0.2);
    case_free(file);
}

static void the_choice_is_told_and_pinned(void) {
    case_file *file = good_case(dish, "walls.top_bath=10*epsilon|");
    CHECK(strstr(file->notes, "epsilon = 0.8 ") && strstr(file->resolved, "\nepsilon = 0.8\n"));
    CHECK_NEAR(file->desc.bath(file->desc.user, OSMO_C_OUT, 1, 80, 0), 8, 1e-12);
    CHECK(strstr(file->notes, "mobility") && strstr(file->resolved, "\nmembrane = thin\n"));
    case_file *again = good_case(file->resolved, "");
    CHECK(strcmp(again->resolved, file->resolved) == 0 && !strstr(again->notes, "Chose epsilon"));
    case_free(again);
    case_free(file);
    CHECK(case_is_refused(dish, "initial.phi=circle(50, 40, 100*epsilon)|", 0, "depends on it"));
    CHECK(case_is_refused(dish, "initial.checkpoint=a.osmo|", 0, "epsilon of that run"));
}

static void a_ring_is_called_a_ring(void) {
    CHECK(case_warns(dish, ROUND "initial.phi=circle(25, 25, 20)|", "(25, 25) is a ring"));
    CHECK(case_warns(dish, ROUND "initial.phi=union(circle(0, 9, 5), circle(9, 50, 5))|", "ring"));
    CHECK(!case_warns(dish, ROUND "initial.phi=circle(0, 25, 20)|", "ring"));
    CHECK(!case_warns(dish, ROUND "initial.phi=profile(x - 90)|", "ring"));
    CHECK(!case_warns(dish, "initial.phi=circle(25, 25, 20)|", "ring"));
}

static void a_phi_from_0_to_1_gets_a_warning(void) {
    CHECK(case_warns(SMALLEST_CASE, "initial.phi=hypot(x - 1, y - 0.5) < 0.001|", "from 0 to 1"));
    CHECK(case_warns(SMALLEST_CASE, "initial.phi=(1 + circle(1, 0.5, 0.3))/2|", "from 0 to 1"));
    CHECK(!case_warns(SMALLEST_CASE, "initial.phi=2*(x < 1) - 1|", ""));
    CHECK(!case_warns(SMALLEST_CASE, "initial.phi=0|", "") && !case_warns(SMALLEST_CASE, "", ""));
}

/* beta is 0.06, so a contrast of 10 has the strength 0.6. */
static void the_strength_is_that_of_the_worst_membrane(void) {
#define PAIR "initial.phi=union(circle(0.5, 0.5, 0.3), circle(1.5, 0.5, 0.3))|initial.c_out=20|"
    CHECK(case_warns(SMALLEST_CASE, PAIR "initial.c_in=if(x < 1, 30, 10)|", "is 0.6, above"));
    CHECK(!case_warns(SMALLEST_CASE, PAIR "initial.c_in=if(x < 1, 24, 16)|", ""));
    CHECK(case_warns(SMALLEST_CASE, PAIR "initial.c_in=20 + 100*(y - 0.5)*(abs(y - 0.5) < 0.1)|",
                     "too strong"));
    CHECK(case_warns(SMALLEST_CASE, PAIR "initial.c_in=20|walls.top_bath=20 + 10*(1 < t < 1.001)|",
                     "is 0.6, above"));
    CHECK(case_warns(SMALLEST_CASE, PAIR "initial.c_in=20 + 30*(hypot(x - 0.5, y - 0.5) < 0.2)|",
                     "too strong"));
    CHECK(case_warns(SMALLEST_CASE, PAIR "time.scheme=paper|", "thin and time.scheme = auto"));
}

int main(void) {
    case_use_scratch_folder();
    RUN(epsilon_and_the_groups_follow_the_smallest_whole_cell);
    RUN(what_is_thinner_than_its_radius_counts_too);
    RUN(the_accuracy_sets_the_share);
    RUN(a_mask_gives_its_size_and_a_speck_does_not);
    RUN(the_choice_is_told_and_pinned);
    RUN(a_ring_is_called_a_ring);
    RUN(a_phi_from_0_to_1_gets_a_warning);
    RUN(the_strength_is_that_of_the_worst_membrane);
    return check_status();
}
