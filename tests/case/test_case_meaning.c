/* What each key does to a run, against solutions in closed form. */
#include "support/sample_cases.h"

#define PI 3.14159265358979323846

static const char *const sides[] = {"left", "right", "bottom", "top"};
static const char *const numbers[] = {"", "2", "3", "4", "5", "6", "7", "8"};

/* One fluid, and no membrane. */
static const char pool[] = "[domain]\nwidth = 1\nheight = 1\ncells_x = 4\ncells_y = 4\n"
                           "[model]\nepsilon = 0.25\n[initial]\nphi = -1\n"
                           "[time]\nend = 0.02\ndt = end/10\n";

/* A flat membrane at y = 0.4, with the inside below it. Solutes mix at once. */
static const char sheet[] =
    "[domain]\nwidth = 0.1\nheight = 1\ncells_x = 1\ncells_y = 32\n"
    "[model]\nepsilon = 0.02\nflow = no\npermeability = 0\nbeta = 0\n"
    "diffusivity_in = 1000\ndiffusivity_out = 1000\n"
    "[initial]\nphi = profile(0.4 - y)\n[time]\nend = 1\ntolerance = 1e-3\n";

#define PERIODIC "domain.periodic_x=yes|domain.periodic_y=yes|"
#define BOTH_MEMBRANES(overrides)                                                                  \
    { "model.membrane=paper|" overrides, "model.membrane=thin|" overrides }

static case_file *file;
static osmo_sim *sim;
static osmo_diagnostics before, after;

static void stop(void) {
    osmo_destroy(sim);
    case_free(file);
}

static void run(const char *source, const char *overrides) {
    stop();
    file = good_case(source, overrides);
    file->desc.threads = 1;
    sim = started(file);
    before = osmo_diagnose(sim);
    if (!CHECK(case_advance(file, sim, file->end, &case_fault)))
        printf("  %s\n", case_fault.message);
    after = osmo_diagnose(sim);
}

/* Runs a case with a line of text, in which each # is a solute's number and each @ its count. */
static void run_with_every_solute(const char *source, const char *line, const char *overrides) {
    text whole = {0};
    text_add(&whole, source);
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++) {
        for (const char *at = line; *at; at++) {
            if (*at == '#')
                text_add(&whole, numbers[s]);
            else if (*at == '@')
                text_printf(&whole, "%d", s + 1);
            else
                text_add_bytes(&whole, at, 1);
        }
    }
    run(whole.bytes, overrides);
    free(whole.bytes);
}

static double at(int field, double x, double y) { return osmo_sample(sim, field, x, y); }

/* Re du/dt = force + source, and inside also buoyancy. */
static void forces_speed_the_fluid_up_along_their_axes(void) {
#define FORCES                                                                                     \
    PERIODIC "model.force_x=2|model.force_y=3|model.buoyancy_x=5|model.buoyancy_y=-7|"             \
             "model.reynolds=4|"
    run(pool, FORCES);
    CHECK_NEAR(at(OSMO_U, 0.3, 0.3), 2 * 0.02 / 4, 1e-5);
    CHECK_NEAR(at(OSMO_V, 0.3, 0.3), 3 * 0.02 / 4, 1e-5);
    run(pool, FORCES "initial.phi=1|source.u=1|source.v=-2|");
    CHECK_NEAR(at(OSMO_U, 0.3, 0.3), 8 * 0.02 / 4, 1e-5);
    CHECK_NEAR(at(OSMO_V, 0.3, 0.3), -6 * 0.02 / 4, 1e-5);
    run(pool, FORCES "model.flow=no|");
    CHECK(after.max_speed == 0);
}

/* A shear wave of number k fades as exp(-viscosity k^2 t / Re). */
static void each_fluid_has_its_viscosity(void) {
#define VISCOUS PERIODIC "model.viscosity=2|model.viscosity_in=3|model.reynolds=4|"
    double rate = 4 * PI * PI / 4;
    run(pool, VISCOUS "initial.u=sin(2*pi*y)|");
    CHECK_NEAR(at(OSMO_U, 0.5, 0.25), exp(-2 * rate * 0.02), 3e-3);
    run(pool, VISCOUS "initial.v=sin(2*pi*x)|initial.phi=1|");
    CHECK_NEAR(at(OSMO_V, 0.25, 0.5), exp(-3 * rate * 0.02), 3e-3);
    /* 2 mPa s over 500 kg/m^3 is 4e-6 m^2/s, and the wave is 1e-6 m long. */
    run(pool, PERIODIC REAL_UNITS "model.viscosity=2|model.density=500|time.end=5e-9|"
                                  "model.tension=1e-6|initial.u=sin(2*pi*y)|");
    CHECK_NEAR(at(OSMO_U, 0.5, 0.25), exp(-4e-6 * pow(2 * PI / 1e-6, 2) * 5e-9), 3e-3);
}

/* cos(pi x) fades as exp(-D pi^2 t / Pe). */
static void each_solute_diffuses_on_its_own_side(void) {
    for (int outside = 0; outside < 2; outside++) {
        run_with_every_solute(pool,
                              "[solute#]\ndiffusivity_in = @\ndiffusivity_out = @/4\n"
                              "[initial]\nc#_in = 2 + cos(pi*x)\nc#_out = 2 + cos(pi*x)\n",
                              outside ? "model.flow=no|model.beta=0|model.peclet=2|"
                                      : "model.flow=no|model.beta=0|model.peclet=2|initial.phi=1|");
        for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
            CHECK_NEAR(at(OSMO_C_IN + 2 * s + outside, 0, 0.5) - 2,
                       exp(-(s + 1) / (outside ? 4.0 : 1) * PI * PI * 0.02 / 2), 3e-3);
    }
    run(pool, "model.flow=no|model.diffusivity_in=9|model.diffusivity_out=3|"
              "initial.c2_out=2 + cos(pi*x)|");
    CHECK_NEAR(at(OSMO_C_OUT + 2, 0, 0.5) - 2, exp(-3 * PI * PI * 0.02), 3e-3);
}

static void each_source_feeds_its_own_field(void) {
    for (int outside = 0; outside < 2; outside++) {
        run_with_every_solute(pool, outside ? "[source]\nc#_out = @\n" : "[source]\nc#_in = @\n",
                              outside ? "model.flow=no|model.beta=0|"
                                      : "model.flow=no|model.beta=0|initial.phi=1|");
        for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
            CHECK_NEAR((outside ? after.mass_out : after.mass_in)[s], 0.02 * (s + 1), 1e-6);
    }
    run(pool, "model.flow=no|source.phi=5|");
    CHECK_NEAR(at(OSMO_PHI, 0.5, 0.5), -1 + 5 * 0.02, 1e-6);
}

/* A small ripple of phi about 0 grows as exp(M k^2 (1/epsilon - epsilon k^2) t). */
static void the_mobility_sets_the_pace_of_demixing(void) {
    run(pool, "model.flow=no|model.permeability=0|model.mobility=2|initial.phi=0.001*cos(pi*x)|");
    CHECK_NEAR(at(OSMO_PHI, 0, 0.5) / 0.001, exp(2 * PI * PI * (4 - PI * PI / 4) * 0.02), 0.01);
}

/* Across a leak, C_in - C_out fades as exp(-P (1/0.4 + 1/0.6) t). */
static void a_leak_evens_out_and_a_pump_fills(void) {
    static const char *const cases[] = BOTH_MEMBRANES(
        "solute.permeability=0.2|initial.c_in=1|solute2.pump=0.25|initial.c2_out=1|");
    for (int thin = 0; thin < 2; thin++) {
        run(sheet, cases[thin]);
        double gap = at(OSMO_C_IN, 0, 0.1) - at(OSMO_C_OUT, 0, 0.9);
        CHECK_NEAR(-log(gap) / (0.2 * (1 / 0.4 + 1 / 0.6)), 1, 0.01);
        CHECK_NEAR(after.mass_in[1] / (0.1 * 0.25), 1, 0.01);
    }
}

/* The outward normal is +y. The pump adds 0.2 * 0.25, and then the leak acts for 0.5. */
static void a_leak_and_a_pump_follow_their_formulas(void) {
    run(sheet, "initial.c_out=1|solute.pump=0.5*y*normal_y*(0.1 < t < 0.35)|initial.c2_in=1|"
               "solute2.permeability=0.2*(1 - normal_x^2)*(t > 0.5)|");
    CHECK_NEAR(after.mass_in[0] / (0.1 * 0.2 * 0.25), 1, 0.01);
    double gap = at(OSMO_C_IN + 2, 0, 0.1) - at(OSMO_C_OUT + 2, 0, 0.9);
    CHECK_NEAR(-log(gap) / (0.2 * 0.5 * (1 / 0.4 + 1 / 0.6)), 1, 0.01);
}

/* With pure water outside, dh/dt = K beta/(2 Ca epsilon) C_0 h_0/h, so h^2 grows steadily. */
static void osmosis_moves_a_flat_membrane(void) {
    static const char *const cases[] = BOTH_MEMBRANES(
        "model.permeability=0.3|model.beta=0.01|model.capillary=1.5|initial.c_in=2|");
    double speed = 0.3 * 0.01 / (2 * 1.5 * 0.02) * 2;
    for (int thin = 0; thin < 2; thin++) {
        run(sheet, cases[thin]);
        double growth = pow(after.volume / 0.1, 2) - pow(before.volume / 0.1, 2);
        CHECK_NEAR(growth / (2 * speed * 0.4), 1, 0.02);
    }
}

/* Plane Couette flow is linear, and against a free-slip wall it is uniform. */
static void each_wall_drags_or_slips(void) {
    for (int side = 0; side < 4; side++) {
        for (int slip = 0; slip < 2; slip++) {
            char overrides[256];
            snprintf(overrides, sizeof overrides,
                     "domain.periodic_%c=yes|walls.%s_speed=%s|walls.%s_slip=%d|time.end=8|",
                     side < 2 ? 'y' : 'x', sides[side], slip ? "2*(t >= 0)" : "2", sides[side ^ 1],
                     slip);
            run(pool, overrides);
            double near = side % 2 ? 0.75 : 0.25;
            CHECK_NEAR(at(side < 2 ? OSMO_V : OSMO_U, near, near), slip ? 2 : 1.5, 0.01);
        }
    }
}

/* Between two baths the concentration is linear. */
static void each_bath_holds_its_solute_at_its_wall(void) {
    static const char *const lines[] = {"[walls]\nleft_bath# = @\nright_bath# = 3*@\n",
                                        "[walls]\nbottom_bath# = @\ntop_bath# = 3*@\n"};
    for (int axis = 0; axis < 2; axis++) {
        run_with_every_solute(pool, lines[axis], "model.flow=no|model.beta=0|time.end=3|");
        for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
            CHECK_NEAR(at(OSMO_C_OUT + 2 * s, 0.25, 0.75) / (s + 1), axis ? 2.5 : 1.5, 0.01);
    }
}

/* Young's law: wetting a wall saves tension cos(angle), and the tension is 2 sqrt(2)/(3 Ca). */
static void each_wall_has_its_contact_angle(void) {
    for (int side = 0; side < 4; side++) {
        double energy[2];
        for (int wet = 0; wet < 2; wet++) {
            char overrides[256];
            snprintf(overrides, sizeof overrides,
                     "walls.%s_contact_angle=60|model.capillary=2|time.end=0|time.dt=|"
                     "initial.phi=if(%c %c 0.5, %d, -1)|",
                     sides[side], side < 2 ? 'x' : 'y', side % 2 ? '>' : '<', 2 * wet - 1);
            run(pool, overrides);
            energy[wet] = before.energy_wall;
        }
        CHECK_NEAR(energy[0] - energy[1], sqrt(2.0) / 3 * 0.5, 1e-3);
    }
}

static double error_in_time(const char *overrides) {
    char all[256];
    snprintf(all, sizeof all, "model.flow=no|initial.c_out=2 + cos(pi*x)|time.end=0.1|%s",
             overrides);
    run(pool, all);
    return fabs(at(OSMO_C_OUT, 0.25, 0.5) - 2 - cos(PI / 4) * exp(-PI * PI * 0.1));
}

static void steps_follow_dt_order_and_tolerance(void) {
    double coarse = error_in_time("time.order=1|time.dt=0.01|");
    CHECK(osmo_statistics(sim).steps == 10);
    CHECK_NEAR(coarse / error_in_time("time.order=1|time.dt=0.005|"), 2, 0.15);
    CHECK(error_in_time("time.order=2|time.dt=0.01|") < coarse / 10);
    double loose = error_in_time("time.dt=|time.tolerance=1e-2|");
    CHECK(error_in_time("time.dt=|time.tolerance=1e-5|") < loose / 3);
}

int main(void) {
    RUN(forces_speed_the_fluid_up_along_their_axes);
    RUN(each_fluid_has_its_viscosity);
    RUN(each_solute_diffuses_on_its_own_side);
    RUN(each_source_feeds_its_own_field);
    RUN(the_mobility_sets_the_pace_of_demixing);
    RUN(a_leak_evens_out_and_a_pump_fills);
    RUN(a_leak_and_a_pump_follow_their_formulas);
    RUN(osmosis_moves_a_flat_membrane);
    RUN(each_wall_drags_or_slips);
    RUN(each_bath_holds_its_solute_at_its_wall);
    RUN(each_wall_has_its_contact_angle);
    RUN(steps_follow_dt_order_and_tolerance);
    stop();
    return check_status();
}
