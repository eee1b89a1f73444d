/* What a case makes of a membrane that resists bending. No step is taken. */
#include "support/sample_cases.h"

#define PI 3.14159265358979323846

static const char vesicle[] = "[domain]\ngeometry = axisymmetric\nwidth = 20\nheight = 20\n"
                              "[model]\nunits = real\nlp = 2\narea = fixed\n"
                              "[initial]\nphi = circle(0, 0, 10)\nc_in = 200\nc_out = 300\n"
                              "[walls]\nbottom_slip = yes\n[time]\nend = 10\n";

#define PLANAR "domain.geometry=planar|walls.bottom_slip=|"
#define RED_CELL "initial.phi=red_cell(0, 0)|"

static case_file *loaded;

static const case_file *load(const char *source, const char *overrides) {
    case_free(loaded);
    return loaded = good_case(source, overrides);
}

static double epsilon_of(const char *overrides) { return load(vesicle, overrides)->desc.epsilon; }

/* The number that ends the line of a group. */
static double group(const char *name) {
    const char *line = strstr(loaded->groups, name), *at = line ? strchr(line, '\n') : NULL;
    while (at && *at != ' ') at--;
    return at ? strtod(at, NULL) : (double)NAN;
}

static void a_fixed_area_needs_no_tension_and_gets_a_bending(void) {
    case_file *first = good_case(vesicle, "");
    CHECK(first->desc.area == OSMO_AREA_FIXED && first->desc.bending == 20);
    CHECK(first->warning_count == 0 && strstr(first->notes, "Chose bending = 20 kT"));
    CHECK(strcmp(load(first->resolved, "")->resolved, first->resolved) == 0);
    CHECK(!strstr(loaded->notes, "bending"));
    case_free(first);
    CHECK(case_warns(vesicle, "model.tension=1|", "model.tension: has no effect"));
    CHECK(case_is_refused(vesicle, "model.area=free|model.bending=20|", 0, "tension: this key is"));
    CHECK(case_is_refused(vesicle, "model.lp=tension|", 0, "membrane_tension"));
    CHECK(case_is_refused(vesicle, "model.lp=bending|", 0, "to use 'bending' in a formula"));
    case_constant found;
    CHECK(!case_number(loaded, "model.tension", &found, &case_fault));
    CHECK(case_number(loaded, "model.bending", &found, &case_fault) && found.value == 20);
}

static void plain_units_get_a_thin_membrane_and_no_mobility(void) {
    const osmo_desc *desc = &load(SMALLEST_CASE, "model.area=fixed|")->desc;
    CHECK(desc->membrane == OSMO_MEMBRANE_THIN && desc->mobility == 0 && desc->bending == 0.01);
    desc = &load(SMALLEST_CASE, "model.bending=0.5|")->desc;
    CHECK(desc->membrane == OSMO_MEMBRANE_THIN && desc->mobility == 0 && desc->mobility_gain > 0);
    CHECK(load(SMALLEST_CASE, "model.bending=0.5|model.mobility=0.2|")->desc.mobility == 0.2);
    desc = &load(SMALLEST_CASE, "model.bending=0|")->desc;
    CHECK(desc->membrane == OSMO_MEMBRANE_PAPER && desc->mobility == 0.03);
}

static void what_such_a_membrane_cannot_do_is_refused_by_its_key(void) {
    CHECK(case_is_refused(vesicle, "model.membrane=paper|", 8, "model.area: "));
    CHECK(case_is_refused(vesicle, "walls.top_contact_angle=60|", 0, "walls.top_contact_angle"));
    CHECK(case_is_refused(SMALLEST_CASE, "model.spontaneous_curvature=1|", 0, "bending is 0"));
    CHECK(case_is_refused(SMALLEST_CASE, RED_CELL, 0, "red_cell(x0, y0, radius)"));
}

static void older_cases_keep_their_own_names(void) {
    load(SMALLEST_CASE "[define]\nbending = 2\nspontaneous_curvature = 3\narea = 5\nred_cell = 7\n",
         "walls.top_speed=bending*spontaneous_curvature*area*red_cell|");
    CHECK(loaded->desc.wall[OSMO_TOP].speed == 210 && !case_bends(loaded));
}

/* Evans and Fung's cell is 0.81 um thick at its centre. It has 94 um^3 and 134 um^2. */
static void a_red_cell_has_its_size_and_its_dimple_sets_epsilon(void) {
    CHECK_NEAR(epsilon_of(RED_CELL), 0.081, 0.0011);
    CHECK_NEAR(group("reduced volume"), 94 / (4 * PI / 3 * pow(134 / (4 * PI), 1.5)), 0.006);
    CHECK_NEAR(epsilon_of("initial.phi=red_cell(0, 10, 2*3.91)|"), 0.16, 0.001);
    CHECK_NEAR(epsilon_of(PLANAR "initial.phi=red_cell(10, 10, 3.91, 30)|"), 0.081, 0.0011);
    load(vesicle, PLANAR "model.epsilon=0.4|initial.phi=red_cell(10, 10, 8, 30)|");
    osmo_sim *sim = started(loaded);
    CHECK_NEAR(osmo_drop(sim, 0, "angle"), 30, 0.1);
    CHECK_NEAR(osmo_drop(sim, 0, "radius_max"), 8, 0.05);
    osmo_destroy(sim);
}

static void epsilon_follows_the_area_and_the_gaps(void) {
    const double e = sqrt(1 - 1 / 9.0), spheroid = 2 * PI * 16 * (1 + 3 * asin(e) / e);
    CHECK(epsilon_of("") == 0.4 && epsilon_of("solver.accuracy=draft|") == 0.5);
    CHECK_NEAR(epsilon_of("initial.phi=ellipse(0, 0, 4, 12)|"), sqrt(spheroid / (4 * PI)) / 25,
               0.006);
    CHECK(epsilon_of("initial.phi=2*(hypot(x, y) < 10) - 1|") == 0.4);
    CHECK(epsilon_of("initial.phi=circle(0, 11, 8)|") ==
          0.2); /* 1 from the wall, 2 from its image */
    CHECK(epsilon_of(PLANAR "domain.periodic_x=yes|initial.phi=circle(10, 10, 8)|") == 0.32);
    CHECK(epsilon_of(PLANAR "domain.periodic_x=yes|domain.width=17.5|"
                            "initial.phi=circle(8.75, 10, 8)|") == 0.15);
#define PAIR(height) "initial.phi=union(circle(0, 0, 5), circle(0, " #height ", 5))|"
    CHECK(epsilon_of(PAIR(11.2) "model.fusion=yes|") == 0.12);
    CHECK(epsilon_of(PAIR(10.2) "model.fusion=yes|") == 0.05);
    CHECK(epsilon_of(PAIR(10.2)) == 0.2); /* cells cannot join */
}

static void the_groups_are_those_of_si(void) {
    const double kappa = 30 * 1.380649e-23 * 310, radius = 5e-6, viscosity = 3e-3;
    const double speed = 2e-6 / 60 / 101325 * 8.314463 * 310 * 100, shear = (7 + 3) / 20.0;
    load(vesicle, PLANAR "initial.phi=circle(10, 10, 5)|model.bending=30|model.temperature=310|"
                         "model.viscosity=3|model.viscosity_in=12|walls.top_speed=7*min(t, 1)|"
                         "walls.bottom_speed=-3|model.spontaneous_curvature=-0.1|");
    double bending_time = viscosity * pow(radius, 3) / kappa;
    CHECK_NEAR(case_bending_modulus(loaded) * 1e-18 / kappa, 1, 1e-9);
    CHECK_NEAR(group("osmosis to bending") / (bending_time * speed / radius), 1, 0.01);
    CHECK_NEAR(group("shear to bending") / (bending_time * shear), 1, 0.01);
    CHECK_NEAR(group("own curvature"), -0.5, 0.005);
    CHECK_NEAR(group("reduced volume"), 1, 0.003);
    CHECK(group("viscosity ratio") == 4 && !strstr(loaded->groups, "tension"));
    load(vesicle, "model.area=free|model.bending=30|model.temperature=310|model.tension=0.01|");
    CHECK_NEAR(group("tension to bending") / (1e-5 * 1e-10 / kappa), 1, 0.01);
    CHECK(group("capillary") > 0 && !strstr(loaded->groups, "shear"));
}

static void a_resumed_run_cannot_change_its_membrane(void) {
    case_file *stored = good_case(vesicle, "");
    text changes = {0};
    CHECK(case_list_changes(&changes, stored, load(vesicle, "model.bending=20|")) == 0);
    load(vesicle, "model.bending=25|model.spontaneous_curvature=1|");
    CHECK(case_list_changes(&changes, stored, loaded) == 2 &&
          strstr(changes.bytes, "model.bending was 20 and is now 25"));
    free(changes.bytes);
    case_free(stored);
}

int main(void) {
    RUN(a_fixed_area_needs_no_tension_and_gets_a_bending);
    RUN(plain_units_get_a_thin_membrane_and_no_mobility);
    RUN(what_such_a_membrane_cannot_do_is_refused_by_its_key);
    RUN(older_cases_keep_their_own_names);
    RUN(a_red_cell_has_its_size_and_its_dimple_sets_epsilon);
    RUN(epsilon_follows_the_area_and_the_gaps);
    RUN(the_groups_are_those_of_si);
    RUN(a_resumed_run_cannot_change_its_membrane);
    case_free(loaded);
    return check_status();
}
