/* Cells that stay themselves beside a neighbour, a wall or a mirror, and cells at their limits. */
#include "validate.h"
#include <math.h>
#include <stdio.h>

#define DYE_LIMIT 0.001
#define EPSILON 0.4 /* of dye.ini and mirror.ini */

static double dye_in(const trial *run, int cell) {
    return of_cell(run, cell, "c2") * of_cell(run, cell, "water");
}

static void expect_dye_kept(trial *run, const char *label) {
    double dye = dye_in(run, 0);
    trial_finish(run);
    expect_within(osmo_measure(run->sim, "cells"), 2, 0, "%s: cells", label);
    expect_near(dye_in(run, 0), dye, DYE_LIMIT, "%s: dye in its cell", label);
    expect_at_most(dye_in(run, 1) / dye, DYE_LIMIT, "%s: share in the other", label);
}

/* The start is one formula, so the command has to find the two cells in it. */
static void try_gap(double epsilons, const char *flow, const char *end) {
    char label[64];
    trial run = trial_start("dye",
                            "define.gap=%g model.flow=%s time.end=%s cell.phi= cell2.phi= "
                            "initial.phi=union(circle(0,16-gap/2,10),circle(0,36+gap/2,10))",
                            epsilons * EPSILON, flow, end);
    snprintf(label, sizeof label, "gap of %g epsilon, flow = %s", epsilons, flow);
    expect_dye_kept(&run, label);
    trial_free(&run);
}

static void stay_at_rest(void) {
    trial run = trial_start("dye", "define.gap=2.4 model.flow=yes model.lp=1 time.end=1 "
                                   "model.inactive_fraction=0.3 cell.dye_in=0.001");
    expect_dye_kept(&run, "at rest");
    expect_within(of_cell(&run, 1, "y") - of_cell(&run, 0, "y"), 22.4, 0.1 * EPSILON,
                  "at rest: distance of the centres");
    trial_free(&run);
}

static void swell_into_each_other(void) {
    trial run =
        trial_start("dye", "domain.height=40 walls.bottom_slip=yes walls.top_bath=bath "
                           "define.bath=150 model.lp=1 time.end=800 cell.phi=circle(0,0,10) "
                           "cell2.phi=circle(0,23,10)");
    expect_dye_kept(&run, "swelling");
    for (int k = 0; k < 2; k++)
        expect_near(of_cell(&run, k, "relative_volume"), k ? 2 : 301 / 150., 0.01,
                    "swelling: V/V0 of cell %d", k + 1);
    trial_free(&run);
}

void identity_dye(int full) {
    static const double gaps[] = {0, 1, 2, 3.5, 6, 8};
    if (!full) try_gap(3.5, "no", "20");
    for (int i = 0; full && i < 2 * COUNT(gaps); i++)
        try_gap(gaps[i / 2], i % 2 ? "yes" : "no", "200");
    if (!full) return;
    stay_at_rest();
    swell_into_each_other();
}

void identity_walls(int full) {
    trial run = trial_start("mirror", "%s", full ? "" : "model.epsilon=0.7");
    trial_finish(&run);
    expect_near(of_cell(&run, 0, "relative_volume"), 1.698, 0.005, "against its image: V/V0");
    expect_within(of_cell(&run, 0, "copies"), 1, 0, "against its image: times counted");
    trial_free(&run);
    if (!full) return;
    run = trial_start("mirror", "domain.width=15 walls.bottom_slip=no model.flow=yes "
                                "define.centre=11.2 define.bath=300 time.end=600");
    trial_finish(&run);
    expect_within(of_cell(&run, 0, "y"), 11.2, 0.1 * EPSILON, "above a wall: height");
    expect_at_most(osmo_drop(run.sim, 0, "deformation"), 0.005, "above a wall: deformation");
    trial_free(&run);
}

static void run_dry(const char *label, const char *overrides) {
    trial run =
        trial_start("mirror", "domain.width=15 domain.height=15 define.centre=0 %s", overrides);
    trial_finish(&run);
    expect_near(of_cell(&run, 0, "relative_volume"), 0.3, 0.01, "%s: V/V0", label);
    trial_free(&run);
}

void identity_limits(int full) {
    trial run = trial_start("mirror",
                            "domain.width=12 domain.height=12 define.centre=0 "
                            "define.bath=50 time.end=%d",
                            full ? 1200 : 40);
    trial_finish(&run);
    expect_within(osmo_measure(run.sim, "sound"), 0, 0, "outgrown its box: sound");
    trial_free(&run);
    if (!full) return;
    run_dry("no solute", "initial.c_in=0 define.bath=300 time.end=200");
    run_dry("its solute leaks", "solute.permeability=1 define.bath=0 initial.c2_out=300 "
                                "walls.right_bath2=300 walls.top_bath2=300 time.end=600");
}
