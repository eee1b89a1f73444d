/* Membranes that respond, and solute that is made. The curves are of well-stirred models that were
 * integrated outside this project, from the values in the examples. They are not measurements. */
#include "validate.h"
#include <math.h>

#define LIMIT 0.005

static const curve regulation_curve = {10,
                                       16,
                                       {1, 1.23048, 1.2938, 1.27413, 1.21953, 1.15884, 1.10738,
                                        1.07096, 1.04931, 1.03861, 1.0336, 1.03127, 1.03018,
                                        1.02968, 1.02945, 1.02934}};
static const curve turgor_curve = {0.5,
                                   11,
                                   {1, 0.976858, 0.926627, 0.868266, 0.811728, 0.778954, 0.768273,
                                    0.764882, 0.763815, 0.763481, 0.763376}};
static const curve cooling_curve = {45,
                                    11,
                                    {1, 0.941557, 0.817461, 0.681681, 0.560648, 0.463021, 0.388595,
                                     0.333802, 0.294433, 0.266724, 0.247628}};

void law_regulation(int full) {
    trial run = trial_start("regulation", " ");
    (void)full;
    follow_curve(&run, &regulation_curve, LIMIT, "regulation");
    trial_free(&run);
}

void law_turgor(int full) {
    trial run = trial_start("yeast", " ");
    (void)full;
    follow_curve(&run, &turgor_curve, LIMIT, "turgor");
    expect_near(of_cell(&run, 0, "tension"),
                0.1 + 2975 * (pow(of_cell(&run, 0, "relative_volume"), 2 / 3.) / 0.8 - 1), 0.05,
                "last tension, against that of a sphere");
    trial_free(&run);
}

/* Water of C osmol/kg freezes where  1/T - 1/273.15 = C R M_w / dH,  which is C / 40,121 K. */
void law_cooling(int full) {
    trial run = trial_start("cooling", " ");
    (void)full;
    follow_curve(&run, &cooling_curve, LIMIT, "cooling");
    double osmolality = 0.296 * 0.8 / (cooling_curve.volume[cooling_curve.count - 1] - 0.2);
    expect_near(of_cell(&run, 0, "supercooling"), 1 / (1 / 273.15 + osmolality / 40121) - 242.6,
                0.02, "last supercooling");
    trial_free(&run);
}

/* Of the water W and its solute N in a sphere:  dW/dt = A Lp RT (N/W - 300),  dN/dt = 10 W. */
static void production_rates(const void *user, const double *y, double *rates) {
    double area = 3 * y[0] / ball_radius(3, y[0]);
    rates[0] = area * SPEED_PER_MOSM((const osmo_desc *)user) * (y[1] / y[0] - 300);
    rates[1] = 10 * y[0];
}

void law_production(int full) {
    trial run = trial_start("regulation", "solute.permeability=0 solute.production_in=10 "
                                          "model.inactive_fraction=0 initial.c2_out=300 "
                                          "walls.right_bath2=300 time.end=30");
    double first = ball_volume(3, 8), y[2] = {first, 300 * first};
    (void)full;
    trial_finish(&run);
    ode_advance(&(ode){production_rates, run.desc, 2}, y, 30, 300);
    expect_near(of_cell(&run, 0, "relative_volume"), y[0] / first, LIMIT, "V/V0");
    expect_near(of_cell(&run, 0, "c"), y[1] / y[0], LIMIT, "concentration");
    trial_free(&run);
}
