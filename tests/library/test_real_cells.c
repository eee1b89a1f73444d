/* Real units, changes during a run, and properties that vary, against the laws of osmosis. */
#include "support/real_cell.h"

static void real_units_start_from_a_cell_in_water(void) {
    osmo_desc desc;
    osmo_error error;
    osmo_init(&desc, OSMO_UNITS_NONE);
    CHECK(desc.mobility == 0.03 && desc.solute[7].diffusivity_in == 1 && desc.reflection[7] == 1);
    osmo_init(&desc, OSMO_UNITS_REAL);
    CHECK(desc.temperature == 298.15 && desc.density == 1000 && desc.viscosity == 1);
    CHECK(desc.mobility == 0 && desc.solute[7].diffusivity_out == 1000);
    desc.width = desc.height = 1;
    CHECK(osmo_resolve(&desc, &error) == OSMO_ERROR_INPUT && !strcmp(error.setting, "tension"));
    desc.tension = 1;
    osmo_desc paper = desc;
    paper.scheme = OSMO_SCHEME_PAPER;
    CHECK(osmo_resolve(&desc, NULL) == OSMO_OK && desc.membrane == OSMO_MEMBRANE_THIN);
    CHECK(osmo_resolve(&paper, NULL) == OSMO_OK && paper.membrane == OSMO_MEMBRANE_PAPER);
    paper.inactive_fraction = 0.2;
    CHECK(osmo_resolve(&paper, &error) && !strcmp(error.setting, "inactive_fraction"));
}

/* The membrane's speed over a short time from now, over what the given Lp and temperature would
 * make of the contrast in the middle of that time. */
static double speed_over_theory(osmo_sim *sim, double lp, double kelvin) {
    double t = osmo_statistics(sim).t, volume = osmo_measure(sim, "volume"), dt = 0.4;
    require_advance(sim, t + dt / 2);
    double contrast = osmo_sample(sim, OSMO_C_IN, 0, 0) - osmo_sample(sim, OSMO_C_OUT, 15, 15);
    double rate = lp_in_si(lp) * pressure_per_mosm(kelvin) * contrast * osmo_measure(sim, "area");
    require_advance(sim, t + dt);
    return (osmo_measure(sim, "volume") - volume) / (rate * dt);
}

static void a_change_holds_from_then_on(void) {
    osmo_sim *sim = real_cell(real_cell_desc(), 600);
    CHECK_NEAR(speed_over_theory(sim, 1, 298.15), 1, 0.01);
    CHECK(osmo_change(sim, "lp", 2, NULL) == OSMO_OK && osmo_describe(sim)->lp == 2);
    CHECK_NEAR(speed_over_theory(sim, 2, 298.15), 1, 0.01);
    CHECK(osmo_change(sim, "temperature", 275, NULL) == OSMO_OK);
    CHECK_NEAR(speed_over_theory(sim, 2, 275), 1, 0.01);
    CHECK(osmo_change(sim, "lp", 0, NULL) == OSMO_OK);
    double volume = osmo_measure(sim, "volume");
    require_advance(sim, 100);
    CHECK_NEAR(osmo_measure(sim, "volume") / volume, 1, 1e-5);
    osmo_destroy(sim);
}

/* The inside starts empty, and so takes no part in any solve until the pump starts. */
static void a_pump_can_be_switched_on(void) {
    osmo_desc desc = real_cell_desc();
    desc.lp = 0;
    desc.solutes = 2;
    osmo_sim *sim = real_cell(desc, ISOTONIC);
    require_fill(sim, OSMO_C_OUT + 2, 100);
    require_advance(sim, 1);
    CHECK(osmo_measure(sim, "mass2_in") == 0);
    CHECK(osmo_change(sim, "solute2.pump", 3, NULL) == OSMO_OK);
    require_advance(sim, 5);
    CHECK_NEAR(osmo_measure(sim, "mass2_in") / (3 * 4 * 2 * PI * 100), 1, 0.01);
    osmo_destroy(sim);
}

static void a_refused_change_leaves_the_run_as_it_was(void) {
    static const struct {
        const char *name;
        double value;
        const char *words;
    } wrong[] = {{"epsilon", 1, "cannot change"},
                 {"solutes", 2, "cannot change"},
                 {"top.bath", 1, "cannot change"},
                 {"inactive_fraction", 0.1, "cannot change"},
                 {"beta", 1, "units"},
                 {"lp", -1, "negative"},
                 {"tension", NAN, "tension"},
                 {"solute2.pump", 1, "no setting"},
                 {"bottom.speed", 1, "free-slip"},
                 {"left.contact_angle", 60, "axis"},
                 {"colour", 1, "no setting"},
                 {NULL, 1, "no setting"}};
    osmo_sim *sim = real_cell(real_cell_desc(), 600), *twin = real_cell(real_cell_desc(), 600);
    osmo_error error;
    require_advance(sim, 0.5);
    require_advance(twin, 0.5);
    for (size_t k = 0; k < sizeof wrong / sizeof *wrong; k++)
        if (!CHECK(osmo_change(sim, wrong[k].name, wrong[k].value, &error) == OSMO_ERROR_INPUT &&
                   strstr(error.message, wrong[k].words)))
            printf("  for change %d: %s\n", (int)k, error.message);
    CHECK(osmo_change(NULL, "lp", 1, NULL) == OSMO_ERROR_INPUT);
    require_advance(sim, 1);
    require_advance(twin, 1);
    CHECK(same_checkpoints(sim, twin));
    osmo_destroy(sim);
    osmo_destroy(twin);
}

/* Over a half sphere normal_y^2 has the mean 1/3, and so has (y / R)^2; x / R has pi / 4. */
static double patchy(void *user, int which, double x, double y, double t, double nx, double ny) {
    (void)user, (void)nx;
    if (which == OSMO_WATER) return 6 * ny * ny;
    return which == OSMO_PUMP + 2 ? t * y * y / 100 : 0.01 * x / 10;
}

static void properties_vary_over_the_membrane_and_in_time(void) {
    osmo_desc desc = real_cell_desc();
    desc.property = patchy;
    desc.varying = 1U << OSMO_WATER;
    osmo_sim *sim = real_cell(desc, 400);
    osmo_error error;
    CHECK_NEAR(speed_over_theory(sim, 2, 298.15), 1, 0.02);
    CHECK(osmo_change(sim, "lp", 1, &error) && strstr(error.message, "hook"));
    osmo_destroy(sim);

    desc.lp = 0;
    desc.solutes = 3;
    desc.varying = 1U << (OSMO_PUMP + 2) | 1U << (OSMO_LEAK + 4);
    sim = real_cell(desc, ISOTONIC);
    require_fill(sim, OSMO_C_OUT + 2, 100);
    require_fill(sim, OSMO_C_OUT + 4, 50);
    require_advance(sim, 2);
    const double area = 2 * PI * 100;
    CHECK_NEAR(osmo_measure(sim, "mass2_in") / (area * 2 / 3), 1, 0.02);
    CHECK_NEAR(osmo_measure(sim, "mass3_in") / (area * 0.01 * PI / 4 * 50 * 2), 1, 0.02);
    osmo_destroy(sim);
}

static double given_value(void *user, int which, double x, double y, double t, double nx,
                          double ny) {
    (void)which, (void)x, (void)y, (void)t, (void)nx, (void)ny;
    return *(const double *)user;
}

static void a_bad_property_stops_a_step_and_spoils_nothing(void) {
    static const struct {
        int which;
        double value;
        const char *words;
    } wrong[] = {{OSMO_WATER, -1, "cannot be negative"},
                 {OSMO_WATER, NAN, "water's permeability"},
                 {OSMO_LEAK, -1, "solute's permeability"},
                 {OSMO_PUMP, INFINITY, "pump"}};
    for (size_t k = 0; k < sizeof wrong / sizeof *wrong; k++) {
        double value = 1;
        osmo_desc desc = real_cell_desc();
        osmo_error error;
        desc.varying = 1U << wrong[k].which;
        CHECK(osmo_resolve(&desc, &error) && strstr(error.message, "no property hook"));
        desc.property = given_value;
        desc.user = &value;
        osmo_sim *sim = real_cell(desc, 400);
        require_advance(sim, 0.1);
        snapshot before = take_snapshot(sim);
        value = wrong[k].value;
        CHECK(osmo_advance(sim, 1, &error) == OSMO_ERROR_VALUE);
        CHECK(strstr(error.message, wrong[k].words) && matches_snapshot(sim, &before));
        value = 1;
        CHECK(osmo_advance(sim, 0.2, NULL) == OSMO_OK);
        osmo_destroy(sim);
    }
}

/* 2 x 0.05 mN/m over 10 um is 10 Pa, however little of the tension the flow is let feel. */
static void a_softened_cell_has_the_pressure_of_laplace(void) {
    osmo_desc desc = real_cell_desc();
    desc.flow = 1;
    osmo_sim *sim = real_cell(desc, ISOTONIC);
    require_advance(sim, 10);
    CHECK(osmo_statistics(sim).softening > 100);
    CHECK_NEAR(osmo_sample(sim, OSMO_P, 1, 1) - osmo_sample(sim, OSMO_P, 14, 14), 10, 0.2);
    osmo_destroy(sim);
}

int main(void) {
    RUN(real_units_start_from_a_cell_in_water);
    RUN(a_change_holds_from_then_on);
    RUN(a_pump_can_be_switched_on);
    RUN(a_refused_change_leaves_the_run_as_it_was);
    RUN(properties_vary_over_the_membrane_and_in_time);
    RUN(a_bad_property_stops_a_step_and_spoils_nothing);
    RUN(a_softened_cell_has_the_pressure_of_laplace);
    return check_status();
}
