/* Real units, against the law of a thin membrane worked out in SI. */
#include "support/sample_cases.h"

#define PI 3.14159265358979323846

/* A quarter of a disc, or with geometry = axisymmetric half of a ball, in a closed box. */
static const char vesicle[] = "[domain]\nwidth = 7\nheight = 7\n"
                              "[model]\nunits = real\nmembrane = paper\nepsilon = 0.15\nflow = no\n"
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

/* A layer of cytoplasm, 10 um deep, under a bath. Solutes mix at once. */
static const char layer[] = "[domain]\nwidth = 1\nheight = 20\n"
                            "[model]\nunits = real\ntension = 0.1\nlp = 1\nflow = no\n"
                            "diffusivity_in = 1e5\ndiffusivity_out = 1e5\n"
                            "[define]\nsalt = 600\nglycol = 0\n"
                            "[initial]\nphi = profile(10 - y)\nc_in = 300\nc_out = salt\n"
                            "c2_out = glycol\n[walls]\ntop_bath = salt\ntop_bath2 = glycol\n"
                            "[time]\nend = 20\n";

/* All in SI. A member that is left out is 0. */
typedef struct lumped {
    const char *overrides;
    double lp_rt; /* m/s per mol/m^3 */
    double salt, glycol, inactive, permeability, molar_volume, unreflected, pump;
} lumped;

/* The equations of Kedem and Katchalsky, per area of membrane. */
static double depth_by_law(const lumped *p) {
    enum { STEPS = 20000 };
    double water = 10e-6 * (1 - p->inactive), salt = 300 * water, glycol = 0, dt = 20.0 / STEPS;
    for (int step = 0; step < STEPS; step++) {
        double gap = glycol / water - p->glycol, mean = (glycol / water + p->glycol) / 2;
        double inflow = p->lp_rt * (salt / water - p->salt + (1 - p->unreflected) * gap);
        glycol += dt * (p->unreflected * mean * inflow - p->permeability * gap);
        salt += dt * p->pump;
        water += dt * inflow;
    }
    return water + 10e-6 * p->inactive + p->molar_volume * glycol;
}

static void a_layer_follows_the_lumped_model(void) {
#define GLYCOL "define.salt=300|define.glycol=1000|solute2.permeability=0.3|"
    const double per_kelvin = 1e-6 / 60 / 101325 * 8.314463, room = per_kelvin * 298.15;
    const lumped rows[] = {
        {"", room, .salt = 600},
        {"model.temperature=350|model.lp=0.5|", per_kelvin * 175, .salt = 600},
        {"model.lp=|model.pf=0.002|model.temperature=350|", 2e-5 * 18e-6, .salt = 600},
        {"model.lp=4*(normal_y > 0)*(5 < t < 10)|", room, .salt = 600},
        {"model.lp=|model.pf=0.004*(t > 10)|", 2e-5 * 18e-6, .salt = 600},
        {"model.inactive_fraction=0.4|", room, .salt = 600, .inactive = 0.4},
        {"define.salt=300|solute.pump=100|", room, .salt = 300, .pump = 100e-6},
        {GLYCOL, room, 300, 1000, .permeability = 0.3e-6},
        {GLYCOL "solute2.molar_volume=0.0558|", room, 300, 1000, 0, 0.3e-6,
         .molar_volume = 0.0558e-3},
        {GLYCOL "solute2.reflection=0.6|", room, 300, 1000, 0, 0.3e-6, .unreflected = 0.4},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        case_file *file = good_case(layer, rows[i].overrides);
        file->desc.threads = 1;
        osmo_sim *sim = started(file);
        CHECK(case_advance(file, sim, 20, &case_fault));
        double change = osmo_diagnose(sim).volume * 1e-6 - 10e-6;
        if (!CHECK_NEAR(change / (depth_by_law(&rows[i]) - 10e-6), 1, 0.02))
            printf("  %s\n", rows[i].overrides);
        osmo_destroy(sim);
        case_free(file);
    }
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
    CHECK_NEAR(group(file, "permeability") / (lp * 3e-3 / length), 1, 0.01);
    case_file *patchy = good_case(vesicle, "model.membrane=thin|model.lp=2*(normal_x > 0)|");
    CHECK(group(patchy, "Peclet") > 0 && !strstr(patchy->groups, "strength"));
    CHECK_NEAR(strtod(strstr(patchy->groups, "U = ") + 4, NULL) * 1e-6 / speed, 1, 0.01);
    case_free(patchy);
    case_file *again = good_case(file->resolved, "");
    CHECK(again->desc.beta == file->desc.beta && again->desc.mobility == file->desc.mobility);
    case_free(again);
    case_free(file);
}

static void a_solute_that_is_not_held_back_draws_less(void) {
    case_file *file = good_case(vesicle, "model.membrane=thin|solute.reflection=0.25|");
    CHECK(strstr(file->groups, "dC = 0.5 "));
    case_free(file);
}

/* The mobility is the one that release 1.0 chose for this case. */
static void the_defaults_are_those_of_the_manual(void) {
    case_file *file = good_case(vesicle, "");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->solute[0].diffusivity_in == 1000 && desc->solute[0].diffusivity_out == 1000);
    CHECK(desc->viscosity == 1 && desc->density == 1000);
    CHECK_NEAR(desc->mobility, 8.3743e-05, 1e-9);
    case_free(file);
}

static void strong_osmosis_gets_a_warning(void) {
    CHECK(!case_warns(vesicle, "", ""));
    CHECK(case_warns(vesicle, "initial.c_in=300|", "Set model.membrane = thin"));
    CHECK(!case_warns(vesicle, "initial.c_in=300|initial.c_out=200|initial.c2_out=100|", ""));
    CHECK(!case_warns(vesicle, "initial.c_in=300|model.membrane=thin|model.flow=yes|", ""));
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
    RUN(a_layer_follows_the_lumped_model);
    RUN(the_groups_are_those_of_si);
    RUN(a_solute_that_is_not_held_back_draws_less);
    RUN(the_defaults_are_those_of_the_manual);
    RUN(strong_osmosis_gets_a_warning);
    RUN(units_are_not_mixed);
    return check_status();
}
