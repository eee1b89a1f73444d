/* A run stops early only when it is at rest. Most cases have a dye that nothing else feels. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

static const char dye_case[] = "[domain]\nwidth = 2\nheight = 0.5\n"
                               "[model]\nepsilon = 0.2\nbeta = 0\nflow = no\n"
                               "[initial]\nphi = -1\n"
                               "[time]\nend = 50\nequilibrium = 1e-4\n"
                               "[output]\nevery = 0.5\nreport = no\npng = no\nanimation = no\n"
                               "[probes]\nfar = 2, 0.25\n";

/* A flat membrane that is at rest, with the inside on the left. */
#define FLAT " --set 'initial.phi=profile(1 - x)' --set model.epsilon=0.1 "

static double time_reached(const char *settings) {
    return osmo("run dye.ini --force %s", settings) == 0 ? last_value("dye.out", "t")
                                                         : (show_messages(), (double)NAN);
}

/* The dye's amount is 1 - (8 / pi^2) exp(-pi^2 t / 16), whose rate is 1e-4 at t = 13.8. The rule
 * takes two rows after that. */
static void a_dye_from_a_bath_must_fill_the_box(void) {
    CHECK_NEAR(time_reached("--set walls.left_bath=1"), 15, 0.6);
    CHECK_NEAR(last_value("dye.out", "mass_out"), 1, 2e-4);
    CHECK(shell("cp -R dye.out whole") == 0);
    CHECK(osmo("run dye.ini --set walls.left_bath=1 --resume") == 0 &&
          same_folders("whole", "dye.out"));
}

static void a_trace_of_a_second_solute_counts_as_much(void) {
    CHECK_NEAR(time_reached("--set initial.c_out=1e3 --set walls.left_bath2=1e-6"), 15, 0.6);
}

static void a_dye_that_is_washed_out_settles_too(void) {
    CHECK_NEAR(time_reached("--set initial.c_out=1 --set walls.left_bath=0"), 15, 0.6);
}

/* No amount changes. The spread is exp(-pi^2 t / 4) / sqrt(8), whose rate is 1e-4 at t = 3.7. */
static void a_dye_must_spread_evenly_within_a_side(void) {
    CHECK_NEAR(time_reached("--set 'initial.c_out=1 + cos(pi*x/2)/2'"), 4.75, 0.5);
    CHECK_NEAR(time_reached("--set initial.phi=1 --set 'initial.c_in=1 + cos(pi*x/2)/2'"), 4.75,
               0.5);
}

static void a_slow_leak_is_not_rest(void) {
    CHECK(time_reached(FLAT "--set model.permeability=0 --set initial.c_in=1") < 25);
    CHECK(time_reached(
              FLAT
              "--set model.permeability=0 --set initial.c_in=1 --set solute.permeability=1e-5") ==
          50);
}

/* Its edge settles quickly, and then it loses water at a tenth of the rate that is allowed. */
static void a_drop_that_loses_water_slowly_is_not_at_rest(void) {
    const char *drop =
        "--set domain.height=2 --set 'initial.phi=circle(0, 0, 1.2)' --set model.epsilon=0.15 "
        "--set output.every=2 --set time.equilibrium=1e-3 --set model.mobility=0.1";
    char line[256];
    snprintf(line, sizeof line, "%s --set model.permeability=0", drop);
    CHECK(time_reached(line) < 40);
    snprintf(line, sizeof line, "%s --set model.permeability=1e-4", drop);
    CHECK(time_reached(line) == 50);
}

static void a_bath_that_has_yet_to_change_is_waited_for(void) {
    CHECK_NEAR(time_reached("--set initial.c_out=1 --set 'walls.left_bath=1 + (t > 10)'"), 24, 1);
}

/* A wall drags the fluid along. Its energy is then short of the last by (12 / pi^2) exp(-k t), with
 * k = viscosity (pi / height)^2, and the rate of that is 1e-4 at t = 9.5. */
static void a_flow_must_reach_its_speed(void) {
    CHECK_NEAR(time_reached("--set model.flow=yes --set domain.periodic_x=yes "
                            "--set walls.top_speed=1 --set model.viscosity=0.025"),
               10, 1);
}

/* The gap between the longest and the shortest radius of a cell that has come to rest. Osmosis
 * holds its volume, and the solute's energy hides that of its membrane. */
static double unevenness_left(const char *shape) {
    char line[512];
    snprintf(line, sizeof line,
             "--set 'initial.phi=%s' --set domain.height=2 --set walls.left_slip=yes "
             "--set walls.bottom_slip=yes --set model.membrane=thin --set model.epsilon=0.1 "
             "--set model.beta=1 --set initial.c_in=100 --set initial.c_out=100 "
             "--set model.peclet=1e-5 --set model.mobility=1e-3 --set time.equilibrium=1e-3 "
             "--set output.every=0.25",
             shape);
    CHECK(time_reached(line) < 50);
    const column *radii = read_column("dye.out", "drops.csv", "radius_max");
    double longest = radii->value[radii->count - 1];
    radii = read_column("dye.out", "drops.csv", "radius_min");
    return longest - radii->value[radii->count - 1];
}

static void a_cell_must_round_up(void) {
    CHECK_NEAR(unevenness_left("ellipse(0, 0, 1.4, 1)"), 0, 0.01);
    CHECK_NEAR(unevenness_left("profile(1.2 + 0.15*cos(4*atan2(y, x)) - hypot(x, y))"), 0, 0.03);
}

/* Its area and volume stay, and with four lobes it has no deformation. Small ripples of n waves
 * cost an energy of n^2 times their excess length, so the eight waves must give way to the four. */
static void a_vesicle_must_find_its_shape(void) {
    CHECK(time_reached("--set 'initial.phi=profile(1.2 + 0.05*cos(4*atan2(y, x)) + "
                       "0.02*cos(8*atan2(y, x)) - hypot(x, y))' --set domain.height=2 "
                       "--set walls.left_slip=yes --set walls.bottom_slip=yes "
                       "--set model.epsilon=0.06 --set model.area=fixed --set model.permeability=0 "
                       "--set initial.c_in=1e4 --set initial.c_out=1e4 --set model.beta=0.1 "
                       "--set model.viscosity=10 --set time.equilibrium=1e-3") < 50);
    const column *radii = read_column("dye.out", "drops.csv", "radius_max");
    double longest = radii->value[radii->count - 1];
    radii = read_column("dye.out", "drops.csv", "radius_min");
    double height = sqrt((15 * 0.05 * 0.05 + 63 * 0.02 * 0.02) / 15); /* keeps the length */
    CHECK_NEAR(longest - radii->value[radii->count - 1], 2 * height, 0.006);
}

int main(void) {
    enter_scratch("scratch-equilibrium");
    if (!file_write("dye.ini", dye_case, strlen(dye_case), NULL)) abort();
    RUN(a_dye_from_a_bath_must_fill_the_box);
    RUN(a_trace_of_a_second_solute_counts_as_much);
    RUN(a_dye_that_is_washed_out_settles_too);
    RUN(a_dye_must_spread_evenly_within_a_side);
    RUN(a_slow_leak_is_not_rest);
    RUN(a_drop_that_loses_water_slowly_is_not_at_rest);
    RUN(a_bath_that_has_yet_to_change_is_waited_for);
    RUN(a_flow_must_reach_its_speed);
    RUN(a_cell_must_round_up);
    RUN(a_vesicle_must_find_its_shape);
    return check_status();
}
#endif
