/* geometry = spherical: what it needs, what it ignores, and the cases that could use it. */
#include "support/sample_cases.h"

#define REST                                                                                       \
    "[model]\nunits = real\ntension = 0.1\nlp = 1\n[initial]\nphi = circle(0, 0, 10)\n"            \
    "c_in = 300\nc_out = 450\n[walls]\nright_bath = 450\n[time]\nend = 600\n"

static const char sphere[] = "[domain]\ngeometry = spherical\nwidth = 15\n" REST;
static const char around_axis[] = "[domain]\ngeometry = axisymmetric\nwidth = 15\nheight = 15\n"
                                  "[walls]\nbottom_slip = yes\n" REST;

static void a_sphere_needs_no_height(void) {
    case_file *file = good_case(sphere, "probes.near=12|probes.far=hypot(3, 4), 1|");
    case_file *again = good_case(file->resolved, "");
    CHECK(file->warning_count == 0 && again->warning_count == 0);
    CHECK(strcmp(file->resolved, again->resolved) == 0);
    CHECK(file->desc.epsilon == 0.4 && !file->desc.flow);
    CHECK(file->probes[0].x == 12 && file->probes[0].y == 0 && file->probes[1].y == 1);
    CHECK(strcmp(file->units.amount, "amol") == 0);
    osmo_sim *sim = started(file);
    double volume = osmo_diagnose(sim).volume;
    CHECK_NEAR(volume, 4188.79, 20);
    CHECK(case_advance(file, sim, 600, NULL));
    CHECK_NEAR(osmo_diagnose(sim).volume / volume, 300 / 450., 0.002);
    osmo_destroy(sim);
    case_free(again);
    case_free(file);
}

static void the_smallest_shell_sets_epsilon(void) {
    case_file *file = good_case(sphere, "initial.phi=profile(min(x - 10, 12.5 - x))|");
    CHECK_NEAR(file->desc.epsilon, 2.5 / 25, 0.01);
    CHECK(file->warning_count == 0);
    case_free(file);
}

static void what_only_a_box_has_is_named(void) {
    CHECK(case_warns(sphere, "walls.top_bath=100|", "walls.top_bath: has no effect"));
    CHECK(case_warns(sphere, "walls.bottom_slip=yes|", "the only wall is the right one"));
    CHECK(case_warns(sphere, "domain.height=20|", "width is the radius"));
    CHECK(case_warns(sphere, "model.flow=yes|", "nothing flows"));
    CHECK(case_warns(sphere, "initial.phi=circle(0, 2, 10)|", "not the same in all directions"));
    CHECK(case_warns(sphere, "initial.c_out=450 + y|", "only along y = 0"));
    CHECK(!case_warns(sphere, "initial.c_out=450 + x|", ""));
}

static bool is_suggested(const char *overrides) {
    case_file *file = good_case(around_axis, overrides);
    bool found = strstr(file->notes, "geometry = spherical") != NULL;
    case_free(file);
    return found;
}

static void only_a_round_cell_in_an_even_bath_is_told_of_it(void) {
    CHECK(is_suggested(""));
    CHECK(is_suggested("walls.top_bath=450|model.lp=1 + t|"));
    CHECK(is_suggested("domain.height=30|initial.phi=circle(0, 14, 10)|"));
    static const char *const others[] = {
        "domain.geometry=planar|", "walls.bottom_slip=no|",
        "walls.top_bath=400|",     "initial.c_in=300 + y|",
        "solute.pump=normal_y|",   "model.area=fixed|",
        "model.buoyancy_y=1|",     "initial.phi=ellipse(0, 0, 10, 9)|",
        "initial.phi=-1|",         "initial.phi=circle(0, 3, 10)|"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (!CHECK(!is_suggested(others[i]))) printf("  %s\n", others[i]);
}

int main(void) {
    RUN(a_sphere_needs_no_height);
    RUN(the_smallest_shell_sets_epsilon);
    RUN(what_only_a_box_has_is_named);
    RUN(only_a_round_cell_in_an_even_bath_is_told_of_it);
    return check_status();
}
