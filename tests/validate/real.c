/* Real cells at their published values, against the well-stirred model. The small versions have the
 * same settings and limits, and stop early. */
#include "validate.h"
#include <math.h>

#define LIMIT 0.005 /* of the volume */

/* The oocyte's quarter, in a box with two mirrors. */
#define IN_BOX(geometry)                                                                           \
    "domain.geometry=" geometry " domain.height=55 walls.bottom_slip=yes walls.top_bath=bath "

static void follow_oocyte(int full, const char *label, const char *overrides) {
    trial run = trial_start("oocyte", "%s %s", overrides, full ? "" : "time.end=30");
    follow_curve(&run, &oocyte_curve, LIMIT, label);
    expect_trapped(&run);
    trial_free(&run);
}

static volume_range follow_own_model(trial run, const char *label) {
    lumped cell = lumped_from(&run);
    volume_range range = follow_lumped(&run, &cell, LIMIT, label);
    expect_trapped(&run);
    trial_free(&run);
    return range;
}

/* Pf = Lp RT / V_w = 1.0527e-13 m/(s Pa) x 2,452.8 J/mol / (1.8e-5 m^3/mol) = 1.4345e-5 m/s. */
void real_oocyte(int full) {
    follow_oocyte(full, "by Pf", "model.lp= model.pf=1.4345e-3");
    follow_own_model(trial_start("oocyte", IN_BOX("planar") "model.flow=no walls.left_slip=yes %s",
                                 full ? "" : "time.end=20"),
                     "planar: volume");
    follow_oocyte(full, "around an axis", IN_BOX("axisymmetric") "model.flow=no");
    if (!full) return;
    follow_oocyte(full, "by Lp", "");
    follow_oocyte(full, "tension 0.001, with flow", IN_BOX("axisymmetric") "model.tension=0.001");
    follow_own_model(trial_start("cell", " "), "cell.ini: volume");
}

/* The equations of lumped.c must give the same curve, as the next two parts rely on them. */
void real_glycol(int full) {
    trial run = trial_start("glycol", "%s", full ? "" : "time.end=90");
    lumped cell = lumped_from(&run);
    worst volume = {0};
    for (int i = 1; i < glycol_curve.count; i++) {
        lumped_advance(&cell, i * glycol_curve.every);
        worst_add(&volume, cell.t, cell.volume / drop_volume(&run), glycol_curve.volume[i]);
    }
    expect_worst(&volume, 2e-4, "V/V0 by lumped.c");
    follow_curve(&run, &glycol_curve, LIMIT, "glycol");
    expect_trapped(&run);
    trial_free(&run);
}

void real_removal(int full) {
    volume_range range =
        follow_own_model(trial_start("glycol_removal", "%s", full ? "" : "time.end=60"), "volume");
    expect_at_least(range.most, 1.15, "it swells: largest V/V0");
}

void real_reflection(int full) {
    trial run = trial_start("glycol", "solute2.reflection=0.6 solute2.molar_volume=0 %s",
                            full ? "" : "time.end=30");
    osmo_desc tight = *run.desc;
    lumped control = lumped_from(&run);
    tight.reflection[1] = 1;
    control.desc = &tight;
    lumped_advance(&control, 30);
    double at_one = control.volume / drop_volume(&run);
    expect_at_least(follow_own_model(run, "volume").least, 1.05 * at_one,
                    "least V/V0, against 5%% over a reflection of 1");
    follow_own_model(trial_start("glycol", "solute2.reflection=0.8 time.end=120 output.every=5"),
                     "Lp of water alone: volume");
    run = trial_start("glycol", "solute2.reflection=0.8 time.end=120 output.every=5 "
                                "model.transport=kedem_katchalsky");
    expect_near(follow_own_model(run, "Lp of all that crosses: volume").least, 0.702, LIMIT,
                "its least V/V0, against a solver outside the project");
}

/* A well-stirred cell depends on time only through the integral of Lp. Here the channels open at
 * t = 20 and keep opening, so that the integral is 0.64 (t - 20)^2 / 120. */
void real_channels(int full) {
    trial run = trial_start("oocyte", "model.lp=0.64*max(t-20,0)/60");
    worst volume = {0};
    trial_advance(&run, 20);
    expect_near(run.now.volume, run.start.volume, 0.001, "volume while Lp is 0");
    for (int i = 1; i <= (full ? 6 : 1); i++) {
        trial_advance(&run, 20 + sqrt(120 * i * oocyte_curve.every));
        worst_add(&volume, run.now.t, run.now.volume / run.start.volume, oocyte_curve.volume[i]);
    }
    expect_worst(&volume, LIMIT, "V/V0");
    trial_free(&run);
}

void real_oval(int full) {
    trial run = trial_start("oval", "%s", full ? "" : "model.epsilon=2.5 time.end=30");
    expect_near(drop_outline(&run).deformation, 0.44 / 2.44, 0.02, "first deformation");
    follow_curve(&run, &oocyte_curve, 0.01, "against the round cell");
    expect_at_most(drop_outline(&run).departure, 0.005, "last departure from round");
    expect_at_most((double)osmo_statistics(run.sim).steps, 300, "steps");
    expect_trapped(&run);
    trial_free(&run);
}
