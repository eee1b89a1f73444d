/* Bad numbers from the caller: each is named, and the last good state stays. */
#include "support/small_drop.h"

/* A callback that gives `bad` for one field or side, where x > 1.2 and t >= `from`. */
typedef struct poison {
    int which;
    double good, bad, from;
    double first_x; /* where it first did */
} poison;

static double poisoned(void *user, int which, double x, double y, double t) {
    poison *p = (poison *)user;
    (void)y;
    if (which != p->which || x <= 1.2 || t < p->from) return p->good;
    if (p->first_x == 0) p->first_x = x;
    return p->bad;
}

static int holds_number(const char *text, double value) {
    for (char *end; (text = strpbrk(text, "0123456789")) != NULL; text = end)
        if (fabs(strtod(text, &end) - value) < 5e-3) return 1;
    return 0;
}

static void check_names_field(const osmo_error *error, int field) {
    CHECK(error->status == OSMO_ERROR_VALUE);
    CHECK(strstr(error->message, osmo_field_name(field)));
}

static const int settable[] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN, OSMO_C_OUT};

static void a_bad_start_is_named_and_changes_nothing(void) {
    const double bad[] = {NAN, INFINITY, -INFINITY, -0.1};
    osmo_sim *sim = small_drop(small_drop_desc());
    snapshot before = take_snapshot(sim);
    for (int f = 0; f < 5; f++)
        for (int b = 0; b < (settable[f] >= OSMO_C_IN ? 4 : 3); b++) {
            poison p = {settable[f], 0.5, bad[b], 0, 0};
            double array[] = {0.5, 0.5, 0.5, bad[b], 0.5, 0.5};
            osmo_error error;
            CHECK(osmo_set(sim, p.which, poisoned, &p, &error) == OSMO_ERROR_VALUE);
            check_names_field(&error, p.which);
            CHECK(holds_number(error.message, p.first_x));
            CHECK(osmo_set_array(sim, p.which, array, 3, 2, &error) == OSMO_ERROR_VALUE);
            check_names_field(&error, p.which);
            CHECK(matches_snapshot(sim, &before));
        }
    osmo_destroy(sim);
}

/* Takes a good step, then one in which the hook gives NaN, then goes on with the hook mended. */
static osmo_error run_into_poison(osmo_desc desc, poison *p) {
    osmo_error error = {OSMO_OK, "", ""};
    desc.user = p;
    p->bad = NAN;
    p->from = HUGE_VAL;
    osmo_sim *sim = small_drop(desc);
    require_advance(sim, 0.001);
    snapshot before = take_snapshot(sim);
    p->from = 0.001 + 1e-9;
    CHECK(osmo_advance(sim, 0.002, &error) == OSMO_ERROR_VALUE);
    CHECK(holds_number(error.message, p->first_x));
    CHECK(matches_snapshot(sim, &before));
    p->from = HUGE_VAL;
    require_advance(sim, 0.002);
    CHECK(isfinite(osmo_diagnose(sim).energy));
    osmo_destroy(sim);
    return error;
}

static void a_nan_source_is_named_and_the_run_can_go_on(void) {
    for (int i = 0; i < 10; i++) {
        poison p = {settable[i % 5], 0, 0, 0, 0};
        osmo_desc desc = small_drop_desc();
        desc.scheme = i < 5 ? OSMO_SCHEME_AUTO : OSMO_SCHEME_PAPER;
        desc.dt = 0.001;
        desc.source = poisoned;
        osmo_error error = run_into_poison(desc, &p);
        check_names_field(&error, p.which);
    }
}

static void a_nan_wall_speed_is_named_and_the_run_can_go_on(void) {
    poison p = {OSMO_TOP, 0, 0, 0, 0};
    osmo_desc desc = small_drop_desc();
    desc.wall_speed = poisoned;
    osmo_error error = run_into_poison(desc, &p);
    CHECK(strstr(error.message, "speed"));
}

static void a_nan_bath_is_named_and_the_run_can_go_on(void) {
    poison p = {OSMO_C_OUT, 0.5, 0, 0, 0};
    osmo_desc desc = small_drop_desc();
    desc.wall[OSMO_TOP].bath = 1;
    desc.bath = poisoned;
    osmo_error error = run_into_poison(desc, &p);
    check_names_field(&error, OSMO_C_OUT);
}

/* A finite source that overflows inside the solver, however short the step. */
static void a_step_that_fails_is_retried_then_undone(void) {
    poison p = {OSMO_PHI, 0, 1e200, 0, 0};
    osmo_error error;
    osmo_desc desc = small_drop_desc();
    desc.cells_x = desc.cells_y = 2;
    desc.source = poisoned;
    desc.user = &p;
    osmo_sim *sim = small_drop(desc);
    snapshot before = take_snapshot(sim);
    CHECK(osmo_advance(sim, 0.01, &error) == OSMO_ERROR_STEP);
    CHECK(osmo_statistics(sim).rejected > 1);
    CHECK(matches_snapshot(sim, &before));
    p.bad = 0;
    require_advance(sim, 0.01);
    osmo_destroy(sim);
}

/* The same overflow from t = 0.01 on: a step that reaches past it fails, and shorter ones work. */
static void a_smaller_step_is_tried_after_a_failure(void) {
    poison p = {OSMO_PHI, 0, 1e200, 0.01, 0};
    osmo_desc desc = small_drop_desc();
    desc.source = poisoned;
    desc.user = &p;
    desc.dt = 0.05;
    osmo_sim *sim = small_drop(desc);
    CHECK(osmo_step(sim, 1, NULL) == OSMO_OK);
    osmo_stats stats = osmo_statistics(sim);
    CHECK(stats.rejected > 0 && stats.t > 0 && stats.t < 0.01);
    CHECK(isfinite(osmo_diagnose(sim).energy));
    osmo_destroy(sim);
}

#define MEMBER(name)                                                                               \
    { #name, offsetof(osmo_desc, name) }

static void a_setting_that_is_not_finite_is_named(void) {
    static const struct {
        const char *name;
        size_t offset;
    } members[] = {MEMBER(width),        MEMBER(height),    MEMBER(epsilon),    MEMBER(mobility),
                   MEMBER(permeability), MEMBER(beta),      MEMBER(reynolds),   MEMBER(peclet),
                   MEMBER(capillary),    MEMBER(viscosity), MEMBER(force_x),    MEMBER(force_y),
                   MEMBER(viscosity_in), MEMBER(dt),        MEMBER(buoyancy_x), MEMBER(buoyancy_y),
                   MEMBER(stabilizer),   MEMBER(tolerance)};
    for (size_t i = 0; i < 2 * (sizeof members / sizeof *members); i++) {
        osmo_error error = {OSMO_OK, "", ""};
        osmo_desc desc = small_drop_desc();
        double bad = i % 2 ? NAN : INFINITY;
        memcpy((char *)&desc + members[i / 2].offset, &bad, sizeof bad);
        CHECK(osmo_resolve(&desc, &error) == OSMO_ERROR_INPUT);
        if (!CHECK(strcmp(error.setting, members[i / 2].name) == 0))
            printf("  for %s\n", members[i / 2].name);
        CHECK(osmo_memory(&desc) == 0);
    }
}

static void bad_arguments_are_refused(void) {
    double value = 1;
    osmo_sim *sim = small_drop(small_drop_desc());
    snapshot before = take_snapshot(sim);
    CHECK(osmo_advance(sim, NAN, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_advance(sim, INFINITY, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_advance(sim, -1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_set(sim, OSMO_MU, uniform_value, &value, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_set(sim, OSMO_C_IN + 2, uniform_value, &value, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_set(sim, OSMO_PHI, NULL, NULL, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_set_array(sim, OSMO_PHI, &value, 0, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_sample_grid(sim, OSMO_PHI, &value, 1, -1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_sample_grid(sim, -1, &value, 1, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(isnan(osmo_sample(sim, OSMO_PHI, NAN, 0.5)));
    CHECK(isnan(osmo_sample(sim, OSMO_PHI, 0.5, 1e300)));
    CHECK(isnan(osmo_sample(sim, OSMO_C_IN - 1, 0.5, 0.5)));
    CHECK(matches_snapshot(sim, &before));
    osmo_destroy(sim);
}

int main(void) {
    RUN(a_bad_start_is_named_and_changes_nothing);
    RUN(a_nan_source_is_named_and_the_run_can_go_on);
    RUN(a_nan_wall_speed_is_named_and_the_run_can_go_on);
    RUN(a_nan_bath_is_named_and_the_run_can_go_on);
    RUN(a_step_that_fails_is_retried_then_undone);
    RUN(a_smaller_step_is_tried_after_a_failure);
    RUN(a_setting_that_is_not_finite_is_named);
    RUN(bad_arguments_are_refused);
    return check_status();
}
