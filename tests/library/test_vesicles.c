/* Membranes that resist bending, through the library's interface. validate/ has their shapes. */
#include "support/real_cell.h"

#define KAPPA (20 * 1.380649e-5 * 298.15) /* 20 kT, in aJ */

/* Half of a vesicle of about 10 um, in water, on a coarse grid. */
static osmo_desc vesicle_desc(void) {
    osmo_desc desc = real_cell_desc();
    desc.area = OSMO_AREA_FIXED;
    desc.bending = 20;
    desc.epsilon = 1;
    desc.flow = 1;
    return desc;
}

static osmo_sim *oval_vesicle(osmo_desc desc, double outside) {
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 9, 11);
    require_fill(sim, OSMO_C_IN, ISOTONIC);
    require_fill(sim, OSMO_C_OUT, outside);
    return sim;
}

static void check_refused(osmo_desc desc, const char *setting) {
    osmo_error error;
    CHECK(osmo_resolve(&desc, &error) == OSMO_ERROR_INPUT && !strcmp(error.setting, setting));
}

static void what_cannot_bend_is_refused(void) {
    osmo_desc descs[4] = {vesicle_desc(), vesicle_desc(), vesicle_desc(), real_cell_desc()};
    descs[0].membrane = OSMO_MEMBRANE_PAPER;
    descs[1].scheme = OSMO_SCHEME_PAPER;
    descs[2].wall[OSMO_TOP].contact_angle = 60;
    descs[3].spontaneous_curvature = 0.1;
    check_refused(descs[0], "bending");
    check_refused(descs[1], "bending");
    check_refused(descs[2], "contact_angle");
    check_refused(descs[3], "spontaneous_curvature");
}

/* A circle has the energy pi kappa R (1/R - C0)^2. */
static void the_energy_is_right_before_the_first_step(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 3;
    desc.epsilon = 0.06;
    desc.bending = 0.3;
    desc.capillary = 5;
    desc.spontaneous_curvature = -0.5;
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 1.5, 1.5, 1, 1);
    CHECK_NEAR(osmo_measure(sim, "energy_bending") / (PI * 0.3 * 1.5 * 1.5), 1, 0.01);
    CHECK_NEAR(osmo_drop(sim, 0, "tension"), 2 * sqrt(2.0) / 3 / 5, 1e-9);
    osmo_destroy(sim);
}

/* Evans and Fung's cell holds 94 um^3 in 134 um^2, and is 0.81 um thick in the middle. */
static double red_cell(void *user, int field, double x, double y, double t) {
    (void)field, (void)t;
    return osmo_red_cell((const osmo_desc *)user, x, y, 0, 0, 3.91, 0);
}

static void a_red_cell_has_its_measured_size(void) {
    osmo_desc desc = vesicle_desc();
    desc.width = 4.6, desc.height = 2, desc.epsilon = 0.06;
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, red_cell, &desc);
    CHECK_NEAR(2 * osmo_drop(sim, 0, "volume"), 94, 1);
    CHECK_NEAR(2 * osmo_drop(sim, 0, "area"), 134, 1);
    CHECK_NEAR(osmo_red_cell(&desc, 0, 0.405 + 0.05, 0, 0, 3.91, 0), osmo_profile(&desc, -0.05),
               0.01);
    CHECK_NEAR(osmo_red_cell(&desc, 1, 4.81, 1, 1, 3.91, 90), osmo_profile(&desc, 0.1), 1e-6);
    CHECK(isnan(osmo_red_cell(&desc, 0, 0, 0, 0, 0, 0)));
    osmo_destroy(sim);
}

/* At rest, the pressure inside is the osmotic one, and the tension bears it by Laplace's law. */
static void a_taut_vesicle_bears_the_osmotic_pressure(void) {
    osmo_sim *sim = real_cell(vesicle_desc(), 280);
    double area = osmo_measure(sim, "area");
    require_advance(sim, 200);
    double excess = osmo_sample(sim, OSMO_C_IN, 0, 0) - osmo_sample(sim, OSMO_C_OUT, 15, 15);
    double pressure = pressure_per_mosm(298.15) * excess;
    CHECK_NEAR(excess, 20, 1.5);
    CHECK_NEAR((osmo_sample(sim, OSMO_P, 0, 0) - osmo_sample(sim, OSMO_P, 15, 15)) / pressure, 1,
               0.01);
    CHECK_NEAR(osmo_drop(sim, 0, "tension") / (pressure * 10 / 2 * 1e-3), 1, 0.025);
    CHECK_NEAR(osmo_measure(sim, "area") / area, 1, 0.002);
    osmo_destroy(sim);
}

static void take_steps(osmo_sim *sim, int count) {
    while (count-- > 0) CHECK(osmo_step(sim, 100, NULL) == OSMO_OK);
}

/* One goes slack and the other taut. */
static double unlike_salts(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)x, (void)t;
    return y < 18 ? 300 : 400;
}

static osmo_sim *unlike_pair(int threads) {
    osmo_desc desc = vesicle_desc();
    desc.height = 36;
    desc.lp = 10;
    desc.threads = threads;
    desc.wall[OSMO_TOP].slip = 1;
    osmo_sim *sim = oval_vesicle(desc, 330);
    require_drop(sim, 0, 36, 10, 10);
    require_set(sim, OSMO_C_IN, unlike_salts, NULL);
    return sim;
}

static void each_vesicle_has_its_own_area_and_tension(void) {
    osmo_sim *sim = unlike_pair(1);
    const double area[2] = {osmo_drop(sim, 0, "area"), osmo_drop(sim, 1, "area")};
    require_advance(sim, 0.5);
    for (int k = 0; k < 2; k++) CHECK_NEAR(osmo_drop(sim, k, "area") / area[k], 1, 0.005);
    CHECK(osmo_drop(sim, 0, "tension") < 0 && osmo_drop(sim, 1, "tension") > 100);
    osmo_destroy(sim);
}

static void threads_and_resuming_give_the_same_bits(void) {
    osmo_sim *unbroken = unlike_pair(1), *shared = unlike_pair(2);
    osmo_sim *resumed = require_sim(osmo_describe(unbroken));
    take_steps(unbroken, 3);
    checkpoint saved = take_checkpoint(unbroken);
    CHECK(osmo_resume(resumed, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK(isfinite(osmo_sample(resumed, OSMO_P, 1, 1) + osmo_drop(resumed, 1, "tension")));
    take_steps(unbroken, 2);
    take_steps(resumed, 2);
    take_steps(shared, 5);
    CHECK(same_checkpoints(unbroken, resumed) && same_checkpoints(unbroken, shared));
    free(saved.bytes);
    osmo_destroy(unbroken), osmo_destroy(shared), osmo_destroy(resumed);
}

/* The area to keep is the first one, through a change of a setting and a move to another grid. A
 * checkpoint of a plain membrane gives the shape, but cannot be resumed. */
static void the_area_outlasts_a_change_and_a_restart(void) {
    osmo_desc desc = vesicle_desc();
    osmo_desc plain_desc = real_cell_desc();
    plain_desc.epsilon = desc.epsilon;
    osmo_sim *sim = oval_vesicle(desc, 330), *plain = real_cell(plain_desc, 300);
    double area = osmo_measure(sim, "area");
    require_advance(sim, 2);
    CHECK(osmo_change(sim, "lp", 3, NULL) == OSMO_OK);
    CHECK(osmo_change(sim, "tension", 1, NULL) == OSMO_ERROR_INPUT);
    checkpoint saved = take_checkpoint(sim), other = take_checkpoint(plain);
    desc.cells_x = desc.cells_y = 12;
    osmo_sim *moved = require_sim(&desc);
    CHECK(osmo_start_from(moved, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK_NEAR(osmo_measure(moved, "energy_bending") / osmo_measure(sim, "energy_bending"), 1,
               0.005);
    require_advance(sim, 4);
    require_advance(moved, 2);
    CHECK_NEAR(osmo_measure(sim, "area") / area, 1, 0.001);
    CHECK_NEAR(osmo_measure(moved, "area") / area, 1, 0.001);

    CHECK(osmo_resume(moved, other.bytes, other.size, NULL) == OSMO_ERROR_CHECKPOINT);
    CHECK(osmo_start_from(moved, other.bytes, other.size, NULL) == OSMO_OK);
    CHECK_NEAR(osmo_measure(moved, "energy_bending") / (4 * PI * KAPPA), 1, 0.05);
    free(saved.bytes), free(other.bytes);
    osmo_destroy(sim), osmo_destroy(plain), osmo_destroy(moved);
}

/* While the area is constant, the volume follows  dV/dt = -Lp A RT (C_out - C_in). */
static void every_way_of_stepping_deflates_alike(void) {
    for (int way = 0; way < 3; way++) {
        osmo_desc desc = vesicle_desc();
        desc.order = way == 0 ? 3 : 0;
        desc.dt = way == 1 ? 0.1 : 0;
        desc.flow = way < 2;
        osmo_sim *sim = oval_vesicle(desc, 330);
        osmo_diagnostics start = osmo_diagnose(sim);
        require_advance(sim, 0.5);
        double loss = lp_in_si(1) * start.area * pressure_per_mosm(298.15) * 30 * 0.5;
        CHECK_NEAR((start.volume - osmo_measure(sim, "volume")) / loss, 1, 0.03);
        CHECK_NEAR(osmo_measure(sim, "area") / start.area, 1, 5e-4);
        osmo_destroy(sim);
    }
}

typedef struct warnings {
    int count;
    char last[256];
} warnings;

static void note_warning(void *user, int kind, const char *message) {
    warnings *heard = (warnings *)user;
    if (kind != OSMO_LOG_WARNING) return;
    heard->count++;
    snprintf(heard->last, sizeof heard->last, "%s", message);
}

/* The first step of a vesicle whose pole is half of `gap` from a mirror. */
static warnings warnings_at_a_gap(double gap) {
    warnings heard = {0, ""};
    osmo_desc desc = vesicle_desc();
    desc.height = 10 + gap / 2;
    desc.wall[OSMO_TOP].slip = 1;
    desc.log = note_warning, desc.user = &heard;
    osmo_sim *sim = real_cell(desc, 300);
    take_steps(sim, 4);
    osmo_destroy(sim);
    return heard;
}

static void membranes_that_come_close_are_warned_of(void) {
    warnings near = warnings_at_a_gap(6);
    const char *advice = strstr(near.last, "Use epsilon = ");
    CHECK(warnings_at_a_gap(9).count == 0);
    if (CHECK(near.count == 1 && advice)) CHECK_NEAR(strtod(advice + 14, NULL), 0.6, 0.08);
}

/* Water leaves a thousand times faster than bending could fold this one. */
static void wrinkles_that_hide_area_are_warned_of(void) {
    warnings heard = {0, ""};
    osmo_desc desc = vesicle_desc();
    desc.lp = 50, desc.viscosity = 100;
    desc.log = note_warning, desc.user = &heard;
    osmo_sim *sim = real_cell(desc, 600);
    require_advance(sim, 0.02);
    CHECK(heard.count == 1 && strstr(heard.last, "wrinkles"));
    osmo_destroy(sim);
}

static double sharp_oval(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)t;
    return hypot(x / 9, y / 11) < 1 ? 1 : -1;
}

/* Its area is then that of a spheroid, and not that of the steps between the nodes. */
static void a_sharp_start_becomes_a_vesicle(void) {
    osmo_desc desc = vesicle_desc();
    osmo_sim *sim = oval_vesicle(desc, 300);
    double area = osmo_measure(sim, "area");
    require_set(sim, OSMO_PHI, sharp_oval, NULL);
    require_advance(sim, 5);
    CHECK(osmo_measure(sim, "droplets") == 1);
    CHECK_NEAR(osmo_measure(sim, "area") / area, 1, 0.02);
    CHECK_NEAR(osmo_measure(sim, "energy_bending") / (4 * PI * KAPPA), 1.02, 0.05);
    osmo_destroy(sim);
}

int main(void) {
    RUN(what_cannot_bend_is_refused);
    RUN(the_energy_is_right_before_the_first_step);
    RUN(a_red_cell_has_its_measured_size);
    RUN(a_taut_vesicle_bears_the_osmotic_pressure);
    RUN(each_vesicle_has_its_own_area_and_tension);
    RUN(threads_and_resuming_give_the_same_bits);
    RUN(the_area_outlasts_a_change_and_a_restart);
    RUN(every_way_of_stepping_deflates_alike);
    RUN(membranes_that_come_close_are_warned_of);
    RUN(wrinkles_that_hide_area_are_warned_of);
    RUN(a_sharp_start_becomes_a_vesicle);
    return check_status();
}
