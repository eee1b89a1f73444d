/* Solute that is carried by a flow, or taken by a sink or a pump. */
#include "support/real_cell.h"

static osmo_desc periodic_box(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 2;
    desc.periodic_x = desc.periodic_y = 1;
    desc.epsilon = 0.08;
    desc.beta = 0;
    desc.threads = 1;
    return desc;
}

/* `user` points to the velocity's field, which is also the wave's direction. */
static double wave(void *user, int field, double x, double y, double t) {
    (void)field, (void)t;
    return 1 + 0.5 * cos(2 * PI * (*(const int *)user == OSMO_U ? x : y));
}

/* After one lap a crest has fallen to 1 + exp(-8 pi^2 / Pe) / 2, which is 1.462 at Pe = 1000. */
static void check_lap(osmo_desc desc, int along, double speed, double gap) {
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_C_OUT, wave, &along);
    require_fill(sim, along, speed);
    require_advance(sim, 2);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 1, 1), 1 + exp(-8 * PI * PI / desc.peclet) / 2, gap);
    CHECK_NEAR(osmo_statistics(sim).mass_correction, 0, 1e-8);
    osmo_destroy(sim);
}

/* With next to no diffusion, nothing damps what each solve leaves, so the default is less exact. */
static void a_carried_wave_fades_by_its_own_diffusion_alone(void) {
    osmo_desc desc = periodic_box();
    desc.peclet = 1e3;
    check_lap(desc, OSMO_U, 1, 0.005);
    for (int along = OSMO_U; along <= OSMO_V; along++)
        for (int speed = -1; speed <= 1; speed += 2) {
            osmo_desc strip = desc;
            *(along == OSMO_U ? &strip.height : &strip.width) = 0.25;
            check_lap(strip, along, speed, 0.005);
            strip.peclet = 1e6;
            check_lap(strip, along, speed, 0.008);
            strip.accuracy = OSMO_ACCURACY_FINE;
            check_lap(strip, along, speed, 0.002);
        }
}

static void a_carried_drop_keeps_its_concentration(void) {
    for (int membrane = OSMO_MEMBRANE_PAPER; membrane <= OSMO_MEMBRANE_THIN; membrane++) {
        osmo_desc desc = periodic_box();
        desc.membrane = membrane;
        desc.epsilon = 0.1;
        desc.permeability = 0;
        desc.mobility = 0.003;
        osmo_sim *sim = require_sim(&desc);
        require_drop(sim, 1, 1, 0.55, 0.55);
        require_fill(sim, OSMO_C_IN, 1);
        require_fill(sim, OSMO_C_OUT, 1);
        require_fill(sim, OSMO_U, 1);
        for (int quarter = 1; quarter <= 4; quarter++) {
            require_advance(sim, quarter / 2.0);
            CHECK_NEAR(osmo_diagnose(sim).min_concentration, 1, 0.03);
        }
        CHECK_NEAR(osmo_drop(sim, 0, "x"), 1, 0.02);
        CHECK_NEAR(osmo_statistics(sim).mass_correction, 0, 2e-6);
        osmo_destroy(sim);
    }
}

typedef struct listener {
    int warnings;
    char last[256];
} listener;

static void listen_for_warnings(void *user, int kind, const char *message) {
    listener *heard = (listener *)user;
    if (kind != OSMO_LOG_WARNING) return;
    heard->warnings++;
    snprintf(heard->last, sizeof heard->last, "%s", message);
}

/* There is enough of the species until t = 1 and none by t = 1.5. */
static void check_warns_when_dry(osmo_sim *sim, listener *heard, const char *amount,
                                 const char *field) {
    double start = osmo_measure(sim, amount);
    require_advance(sim, 0.8);
    CHECK(heard->warnings == 0);
    CHECK_NEAR(osmo_measure(sim, amount) / start, 0.2, 0.02);
    require_advance(sim, 1.5);
    CHECK(heard->warnings == 1 && strstr(heard->last, "more") && strstr(heard->last, field));
    CHECK(osmo_diagnose(sim).min_concentration >= 0);
    osmo_destroy(sim);
}

static double sink(void *user, int field, double x, double y, double t) {
    (void)user, (void)x, (void)y, (void)t;
    return field == OSMO_C_OUT ? -1 : 0;
}

static void a_sink_warns_only_when_it_runs_dry(void) {
    listener heard = {0, ""};
    osmo_desc desc = periodic_box();
    desc.epsilon = 0.3;
    desc.flow = 0;
    desc.source = sink;
    desc.log = listen_for_warnings;
    desc.user = &heard;
    osmo_sim *sim = require_sim(&desc);
    require_fill(sim, OSMO_C_OUT, 1);
    check_warns_when_dry(sim, &heard, "mass_out", "c_out");
}

/* A sphere holds C R / 3 for each unit of its area. */
static void a_pump_warns_only_when_it_runs_dry(void) {
    listener heard = {0, ""};
    osmo_desc desc = real_cell_desc();
    desc.lp = 0;
    desc.solute[0].pump = -ISOTONIC * 10 / 3.0;
    desc.log = listen_for_warnings;
    desc.user = &heard;
    check_warns_when_dry(real_cell(desc, ISOTONIC), &heard, "mass_in", "c_in");
}

/* A band of solute whose edges are `*user` wide. */
static double band(void *user, int field, double x, double y, double t) {
    (void)field, (void)y, (void)t;
    return 1 + tanh((0.5 - fabs(x - 1)) / *(const double *)user);
}

static void only_a_front_too_steep_for_the_grid_warns(void) {
    for (int steep = 0; steep < 2; steep++) {
        listener heard = {0, ""};
        double edge = steep ? 0.005 : 0.2;
        osmo_desc desc = periodic_box();
        desc.peclet = 1e6;
        desc.log = listen_for_warnings;
        desc.user = &heard;
        osmo_sim *sim = require_sim(&desc);
        require_fill(sim, OSMO_U, 1);
        require_set(sim, OSMO_C_OUT, band, &edge);
        require_advance(sim, 0.05);
        CHECK((strstr(heard.last, "front") != NULL) == steep);
        osmo_destroy(sim);
    }
}

int main(void) {
    RUN(a_carried_wave_fades_by_its_own_diffusion_alone);
    RUN(a_carried_drop_keeps_its_concentration);
    RUN(only_a_front_too_steep_for_the_grid_warns);
    RUN(a_sink_warns_only_when_it_runs_dry);
    RUN(a_pump_warns_only_when_it_runs_dry);
    return check_status();
}
