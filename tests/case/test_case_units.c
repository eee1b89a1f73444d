/* Real units, against the law of a thin membrane worked out in SI. */
#include "support/sample_cases.h"

#define PI 3.14159265358979323846

/* A quarter of a disc, or with geometry = axisymmetric half of a ball, in a closed box. */
static const char vesicle[] = "[domain]\nwidth = 7\nheight = 7\n"
                              "[model]\nunits = real\nepsilon = 0.15\nflow = no\n"
                              "tension = 8\nlp = 2\ntemperature = 290\n"
                              "[initial]\nphi = circle(0, 0, 5)\nc_in = 2\nc_out = 4\n"
                              "[time]\nend = 500\n";

static const double box = 7e-6, tension = 8e-3, lp = 2e-6 / 60 / 101325, rt = 8.314463 * 290;

static double volume_of(double radius, bool ball) {
    return ball ? 2 * PI / 3 * pow(radius, 3) : PI / 4 * radius * radius;
}

static double radius_of(osmo_sim *sim, bool ball) {
    return 1e-6 * pow(osmo_diagnose(sim).volume / volume_of(1, ball), ball ? 1.0 / 3 : 0.5);
}

/* dR/dt = -Lp (tension kappa - RT (C_in - C_out)), where each side keeps its solute. */
static double radius_by_law(double first_radius, double start, double seconds, bool ball) {
    enum { STEPS = 10000 };
    double whole = ball ? PI * pow(box, 3) : box * box, first = volume_of(first_radius, ball);
    double radius = start;
    for (int step = 0; step < STEPS; step++) {
        double volume = volume_of(radius, ball), curvature = (ball ? 2 : 1) / radius;
        double inside = 2 * first / volume, outside = 4 * (whole - first) / (whole - volume);
        radius -= seconds / STEPS * lp * (tension * curvature - rt * (inside - outside));
    }
    return radius;
}

/* The law holds once the profile has taken its moving shape, so the second half is compared. */
static void a_vesicle_shrinks_at_the_rate_of_the_law(void) {
    for (int ball = 0; ball < 2; ball++) {
        case_file *file = good_case(vesicle, ball ? "domain.geometry=axisymmetric|" : "");
        osmo_sim *sim = started(file);
        double first = radius_of(sim, ball);
        CHECK(osmo_advance(sim, file->end / 2, NULL) == OSMO_OK);
        double start = radius_of(sim, ball);
        CHECK(osmo_advance(sim, file->end, NULL) == OSMO_OK);
        double expected = radius_by_law(first, start, file->end / 2, ball) - start;
        CHECK(expected < -0.25e-6);
        CHECK_NEAR((radius_of(sim, ball) - start) / expected, 1, 0.01);
        osmo_destroy(sim);
        case_free(file);
    }
}

static void pressure_is_in_pascals_and_energy_in_attojoules(void) {
    case_file *file =
        good_case(vesicle, "model.flow=yes|model.lp=0|model.mobility=1|model.viscosity=1e5|"
                           "initial.c_in=0|initial.c_out=0|");
    osmo_sim *sim = started(file);
    CHECK(osmo_advance(sim, 1e-3, NULL) == OSMO_OK);
    double jump = osmo_sample(sim, OSMO_P, 1, 1) - osmo_sample(sim, OSMO_P, 6, 6);
    CHECK_NEAR(jump / (tension / 5e-6), 1, 0.02);
    double joules_per_metre = osmo_diagnose(sim).energy_interface * 1e-18 / 1e-6;
    CHECK_NEAR(joules_per_metre / (tension * PI / 2 * 5e-6), 1, 0.01);
    CHECK(strcmp(file->units.energy, "aJ/\xC2\xB5m") == 0);
    osmo_destroy(sim);
    case_free(file);
}

/* The number that ends the line of a group. */
static double group(const case_file *file, const char *name) {
    const char *line = strstr(file->groups, name), *at = line ? strchr(line, '\n') : NULL;
    while (at && *at != ' ') at--;
    return at ? strtod(at, NULL) : NAN;
}

static void the_groups_are_those_of_si(void) {
    case_file *file = good_case(
        vesicle, "model.viscosity=3|model.density=1100|walls.left_slip=yes|walls.bottom_slip=yes|");
    double length = 5e-6, speed = lp * rt * 2;
    CHECK_NEAR(group(file, "Cahn") / (0.15e-6 / length), 1, 0.01);
    CHECK_NEAR(group(file, "Reynolds") / (1100 * speed * length / 3e-3), 1, 0.01);
    CHECK_NEAR(group(file, "Peclet") / (speed * length / 1e-9), 1, 0.01);
    CHECK_NEAR(group(file, "capillary") / (3e-3 * speed / tension), 1, 0.01);
    CHECK_NEAR(group(file, "osmotic to Laplace") / (rt * 2 * length / tension), 1, 0.01);
    case_file *again = good_case(file->resolved, "");
    CHECK(again->desc.beta == file->desc.beta && again->desc.mobility == file->desc.mobility);
    case_free(again);
    case_free(file);
}

static void strong_osmosis_gets_a_warning(void) {
    CHECK(!case_warns(vesicle, "", ""));
    CHECK(case_warns(vesicle, "initial.c_in=300|", "Set model.membrane = thin"));
    CHECK(!case_warns(vesicle, "initial.c_in=300|initial.c_out=200|initial.c2_out=100|", ""));
    const char *jump = "initial.c_in=300|initial.c_out=300|walls.top_bath=300 + 50*(t > 10)|";
    const char *ramp = "initial.c_in=300|initial.c_out=300|walls.top_bath=300 + t/4|";
    CHECK(case_warns(vesicle, jump, "too strong") && !case_warns(vesicle, ramp, ""));
}

static void units_are_not_mixed(void) {
    CHECK(case_is_refused(vesicle, "model.beta=0.06|", 0, "takes tension, lp"));
    CHECK(case_is_refused(vesicle, "model.lp=0|", 0, "model.mobility: this key is required"));
    CHECK(case_is_refused(vesicle, "time.dt=capillary|", 0, "unknown name"));
    CHECK(case_warns(vesicle, "model.flow=yes|", "capillary times"));
    CHECK(case_warns(vesicle, "model.temperature=37|", "kelvin"));
}

int main(void) {
    RUN(a_vesicle_shrinks_at_the_rate_of_the_law);
    RUN(pressure_is_in_pascals_and_energy_in_attojoules);
    RUN(the_groups_are_those_of_si);
    RUN(strong_osmosis_gets_a_warning);
    RUN(units_are_not_mixed);
    return check_status();
}
