/* The validation suite. A part runs shipped cases and sets each figure beside its reference. */
#ifndef VALIDATE_H
#define VALIDATE_H

#include "case/case.h"

#define PI 3.14159265358979323846
#define SIGMA 0.94280904158206337 /* the tension of a thin interface, 2 sqrt(2) / 3 */
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#ifdef __GNUC__
#define FORMAT(position) __attribute__((format(printf, position, (position) + 1)))
#define NO_RETURN __attribute__((noreturn))
#else
#define FORMAT(position)
#define NO_RETURN
#endif

/* Lp RT of a case in real units: the speed in um/s that a contrast of 1 mOsm gives a membrane. */
#define SPEED_PER_MOSM(desc) ((desc)->lp / (60 * 101325) * PRESSURE_PER_MOSM(desc))
/* RT in Pa per mOsm, and the bending modulus in aJ. */
#define PRESSURE_PER_MOSM(desc) (8.314463 * (desc)->temperature)
#define KAPPA(desc) ((desc)->bending * 1.380649e-5 * (desc)->temperature)

#define MILLIVOLTS_PER_KELVIN 0.08617333 /* R / F */

/* ==== parts.c: the list of parts ============================================================== */

/* A part runs in full, or in a small version that takes a second or two. */
typedef void part_function(int full);
typedef struct part {
    const char *name;
    part_function *run;
    const char *title;
} part;

extern const part parts[];
extern const int part_count;

part_function paper_table_1, paper_table_2, paper_energy;
part_function droplet_tables, droplet_equilibrium, droplet_others, droplet_paper, droplet_sphere;
part_function drops_merge, drops_stay_apart, cavity, spinodal, capillary_wave, laplace;
part_function creeping_relaxation, creeping_shear;
part_function cell_thin_interface, cell_jacobs, cell_bath, cell_pump;
part_function layers_couette, layers_poiseuille, layers_buoyancy;
part_function walls_wetting, walls_symmetry, walls_adherent;
part_function real_oocyte, real_glycol, real_removal, real_reflection, real_channels, real_oval;
part_function unstirred_egg, unstirred_flat, motion_gradient, motion_pump;
part_function sealed_drops, sealed_neighbours, sealed_shear;
part_function fit_noisy, fit_temperatures, fit_liposome;
part_function vesicle_sphere, vesicle_prolate, vesicle_disc, vesicle_red_cell, vesicle_energy;
part_function motion_vesicle, treading_steady, treading_tumbling;
part_function identity_dye, identity_walls, identity_limits, lumen_shell, lumen_cyst, lumen_lens;
part_function contact_doublet, contact_bilayer, contact_triplet, contact_tissue;
part_function ions_neuron, ions_pump_stopped, ions_donnan, ions_goldman, ions_salt, ions_junctions;
part_function ions_schwan, ions_narrow, law_regulation, law_turgor, law_cooling, law_production;

/* ==== rows.c: one printed row for each figure. NaN always misses. ============================= */

typedef struct tally {
    int passed, missed;
    int quiet; /* print only the misses */
} tally;

extern tally rows;

/* The label of the row comes last, as for printf. `share` is a relative tolerance. */
void expect_near(double value, double reference, double share, const char *label, ...) FORMAT(4);
void expect_within(double value, double reference, double gap, const char *label, ...) FORMAT(4);
void expect_at_most(double value, double limit, const char *label, ...) FORMAT(3);
void expect_at_least(double value, double limit, const char *label, ...) FORMAT(3);
/* A figure that is reported, not judged. */
void show(double value, double reference, const char *label, ...) FORMAT(3);
/* The larger of the two, or NaN if either is. */
double larger(double a, double b);

/* The pair that is farthest apart, relatively, in a series over time. Starts as {0}. */
typedef struct worst {
    double value, reference, t, error;
} worst;

void worst_add(worst *pair, double t, double value, double reference);
void expect_worst(const worst *pair, double share, const char *label, ...) FORMAT(3);

/* ==== trial.c: a case of examples/, watched at every step ===================================== */

typedef struct trial {
    case_file *file;
    osmo_sim *sim;
    const osmo_desc *desc;
    osmo_diagnostics start, now;
    double mass_drift;  /* of the first solute on either side, relative */
    double phi_drift;   /* of the integral of phi, relative */
    double area_drift;  /* relative */
    double energy_rise; /* in one step, relative; negative while every step lowers the energy */
    double min_concentration, peak_speed;
    int failed; /* a step failed, which counts as a miss; the trial stays where it was */
} trial;

/* Starts examples/NAME.ini with overrides "section.key=value", separated by spaces. */
trial trial_start(const char *name, const char *overrides, ...) FORMAT(2);
void trial_step(trial *run, double t); /* one step toward t */
void trial_advance(trial *run, double t);
void trial_finish(trial *run);         /* advances to the case's end */
void trial_finish_by_rows(trial *run); /* and lands on each row, as the command does */
void trial_free(trial *run);
/* A measure of the cell or the lumen of that index, from 0. */
double of_cell(const trial *run, int index, const char *name);
/* Whether the library has given a warning that holds these words. */
int trial_warned(const trial *run, const char *words);
/* Solute is trapped on either side; and the solver, not a rescaling after each step, keeps it. */
void expect_solute_kept(const trial *run, const char *label);
void expect_trapped(const trial *run); /* the same for the first solute inside alone */
/* A lone vesicle is whole, and has kept its area at every step and the solute inside. */
void expect_intact(const trial *run);
/* Rows for a closed, undriven box: solute is kept, C >= 0, and the energy never rises. */
void expect_conservation(const trial *run, const char *label);
/* Reports that the suite itself cannot go on, and exits. */
void abandon(const char *message) NO_RETURN;

/* ==== measure.c: the shape of a lone drop ===================================================== */

/* The drop is centred on the axis or on a slip wall, where there is one, else in mid-box. A slip
 * wall mirrors it, and every figure here is for the whole drop. */
typedef struct point {
    double x, y;
} point;

int dimension(const osmo_desc *desc); /* 2 for a disc, 3 for a ball */
double mirror_copies(const osmo_desc *desc);
double ball_volume(int dimensions, double radius);
double ball_radius(int dimensions, double volume);
double mirrored_box_volume(const osmo_desc *desc);
point drop_centre(const osmo_desc *desc);
double drop_volume(const trial *run);
double drop_radius(const trial *run); /* of a round drop of that volume */
/* A field at any point of the mirrored box. */
double sample(const trial *run, int field, point at);
/* The distance from `from` to the one zero of phi on the way to `to`; NaN if there is none. */
double membrane_distance(const trial *run, point from, point to);

/* The membrane as r(angle) about the centre. */
typedef struct outline {
    double radius;      /* the mean of r */
    double deformation; /* (L - B) / (L + B): the second harmonic of r over its mean */
    double departure;   /* the largest |r / radius - 1| */
} outline;

outline drop_outline(const trial *run);

/* ==== Independent references, which start from a trial's initial fields ======================= */

/* curves.c: V / V0 of real cells at t = 0, every, 2 every, ..., from solvers outside the project.
 */
typedef struct curve {
    double every;
    int count;
    double volume[21];
} curve;

extern const curve oocyte_curve, glycol_curve, frog_egg_curve;
/* Runs a trial beside a curve, as far as both go. Of several cells it follows the first. */
void follow_curve(trial *run, const curve *known, double share, const char *label);

/* ode.c: dy/dt = rates(y). */
enum { ODE_MOST = 128 };
typedef struct ode {
    void (*rates)(const void *user, const double *y, double *rates);
    const void *user;
    int count;
} ode;

void ode_advance(const ode *system, double *y, double time, int steps);

/* contacts.c: a part of a sphere, which meets the plane of its rim at an angle in radians. */
typedef struct cap {
    double height, area, volume;
} cap;

cap cap_of(double rim, double angle);

/* sharp.c: how far a flat membrane without thickness has moved by time t, with salt on one side. */
typedef struct salt_layer {
    double depth, diffusivity;
    double speed; /* of the membrane at the start: Lp RT C */
} salt_layer;

double sharp_rise(salt_layer layer, double t, int cells);

/* radial.c: the full model for a round drop with one trapped solute. */
typedef struct radial radial;
radial *radial_create(const trial *run, int cells_per_epsilon);
double radial_advance(radial *drop, double t); /* returns the radius, as drop_radius() takes it */
void radial_free(radial *drop);

/* boundary.c: a planar vesicle without thickness, in the middle of a sheared channel. */
typedef struct channel {
    double a, b;          /* it starts as an ellipse of these half-axes along x and y */
    double width, height; /* the period along x, and the distance between the walls */
    double rate;          /* of shear */
    double contrast;      /* the viscosity inside over that outside */
    double bending;       /* kappa over the viscosity outside */
    double strain_a_step; /* rate dt */
} channel;

typedef struct pose {
    double angle; /* of the long axis, in degrees; it goes on falling as the vesicle tumbles */
    double deformation, reduced_area;
    double tread; /* the mean speed of the membrane along itself */
} pose;

typedef struct boundary boundary;
boundary *boundary_create(channel setup);
pose boundary_advance(boundary *b, double t);
void boundary_free(boundary *b);

/* lumped.c: a round cell with a thin membrane and well-mixed solutes. */
typedef struct lumped {
    const osmo_desc *desc;
    double t, volume, inactive;
    double inside[OSMO_MAX_SOLUTES], total[OSMO_MAX_SOLUTES]; /* amounts of solute */
} lumped;

lumped lumped_from(const trial *run);    /* the trial's present state */
double lumped_speed(const lumped *cell); /* dR/dt */
void lumped_advance(lumped *cell, double t);
/* The volume at which osmosis balances tension, with the amounts and the bath as they are. */
double lumped_balance(lumped cell);
/* Runs a trial and the equations side by side to the trial's end. */
typedef struct volume_range {
    double least, most; /* of the trial, over its first */
} volume_range;

volume_range follow_lumped(trial *run, lumped *cell, double share, const char *label);

#endif
