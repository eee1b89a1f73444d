/* A planar vesicle in shear, against boundary.c in the same channel. */
#include "validate.h"
#include <math.h>

#define LIMIT 0.1
/* In open water, at a reduced area of 0.88 and equal viscosities. It lies between the angles of the
 * outlines that Quaife, Gannon and Young plot (Phys. Rev. Fluids 6, 2021). */
#define PUBLISHED_ANGLE 29.85
#define OPEN_WATER 2000 /* a channel whose walls are not felt */

/* The channel and the ellipse of the two examples. */
static channel channel_of(const trial *run) {
    const osmo_desc *d = run->desc;
    channel setup = {12.6, 7, d->width, d->height, 0, 0, 0, 0.025};
    setup.rate = (d->wall[OSMO_TOP].speed - d->wall[OSMO_BOTTOM].speed) / d->height;
    setup.contrast = d->viscosity_in / d->viscosity;
    setup.bending = KAPPA(d) / (1e-3 * d->viscosity);
    return setup;
}

static pose pose_at(channel setup, double t) {
    boundary *vesicle = boundary_create(setup);
    pose found = boundary_advance(vesicle, t);
    boundary_free(vesicle);
    return found;
}

/* ---- The reference itself, in two limits ---- */

/* On a nearly round vesicle, whose membrane cannot stretch, the strain drives a normal velocity of
 * rate / (1 + contrast) cos 2 theta. That holds the long axis against the shear's spin of rate / 2
 * where  cos 2 angle = (1 + contrast) deformation. */
static void check_nearly_round(void) {
    channel setup = {10.3, 9.7, OPEN_WATER, OPEN_WATER, 1, 10, 80, 0.02};
    pose found = pose_at(setup, 4);
    expect_near(found.angle, acos(11 * found.deformation) * 90 / PI, 0.01,
                "boundary.c: angle of a nearly round vesicle");
}

/* A rigid ellipse takes the time  pi (a/b + b/a) / rate  for half a turn (Jeffery). */
static void check_nearly_rigid(void) {
    channel setup = {12.6, 7, OPEN_WATER, OPEN_WATER, 1, 300, 80, 0.025};
    expect_near(pose_at(setup, PI * (12.6 / 7 + 7 / 12.6)).angle, -180, 0.005,
                "boundary.c: half a turn of a nearly rigid one");
}

/* ---- osmo ---- */

/* The clockwise speed around the middle, where a ray from there meets the membrane. On the long and
 * the short axis that is the speed along the membrane, which is the same all round once the
 * angle is steady. */
static double tread_at(const trial *run, double degrees) {
    double c = cos(degrees * PI / 180), s = sin(degrees * PI / 180), reach = run->desc->height / 2;
    point centre = drop_centre(run->desc), far = {centre.x + reach * c, centre.y + reach * s};
    double r = membrane_distance(run, centre, far);
    point at = {centre.x + r * c, centre.y + r * s};
    return sample(run, OSMO_U, at) * s - sample(run, OSMO_V, at) * c;
}

/* The example's walls lower the angle, so here they are three times as far apart. */
static void check_published_angle(channel setup, double end) {
    trial run = trial_start("tank_treading", "domain.width=%g domain.height=%g", 3 * setup.width,
                            3 * setup.height);
    setup.width = setup.height = OPEN_WATER;
    pose open = pose_at(setup, end);
    expect_near(open.reduced_area, 0.88, 0.01, "boundary.c: reduced area");
    expect_near(open.angle, PUBLISHED_ANGLE, 0.02, "boundary.c: angle in open water, as published");
    trial_finish(&run);
    expect_near(osmo_drop(run.sim, 0, "angle"), PUBLISHED_ANGLE, 0.02,
                "angle between far walls, as published");
    trial_free(&run);
}

void treading_steady(int full) {
    trial run = trial_start("tank_treading", "%s", full ? "" : "model.epsilon=0.7");
    channel setup = channel_of(&run);
    pose known = pose_at(setup, run.file->end);
    check_nearly_round();
    trial_advance(&run, 0.8 * run.file->end);
    double before = osmo_drop(run.sim, 0, "angle");
    trial_finish(&run);
    double angle = osmo_drop(run.sim, 0, "angle");
    expect_near(angle, known.angle, LIMIT, "angle");
    expect_near(osmo_drop(run.sim, 0, "deformation"), known.deformation, LIMIT, "deformation");
    expect_near(tread_at(&run, angle), known.tread, LIMIT, "speed of the membrane at the tip");
    expect_near(tread_at(&run, angle + 90), known.tread, LIMIT, "the same at the waist");
    if (full) {
        expect_near(before, angle, 0.01, "angle a fifth of the run earlier");
        check_published_angle(setup, run.file->end);
    }
    expect_intact(&run);
    trial_free(&run);
}

/* The long axis looks the same after half a turn, so its angle is followed from row to row. */
typedef struct turning {
    double angle, upright; /* and the time at which it passed -90 degrees */
} turning;

static void turn_to(turning *axis, double angle, double t, double dt) {
    double next = axis->angle + remainder(angle - axis->angle, 180);
    if (axis->angle > -90 && next <= -90)
        axis->upright = t - dt * (next + 90) / (next - axis->angle);
    axis->angle = next;
}

/* The small version ends once the vesicle has turned the other way than one that tank-treads. */
void treading_tumbling(int full) {
    trial run = trial_start("tumbling", "%s", full ? "" : "model.epsilon=1 time.end=2.5");
    const double every = run.file->output.every;
    boundary *sharp = boundary_create(channel_of(&run));
    turning found = {0, NAN}, known = found;
    for (int i = 1; i * every <= run.file->end; i++) {
        trial_advance(&run, i * every);
        turn_to(&found, osmo_drop(run.sim, 0, "angle"), i * every, every);
        turn_to(&known, boundary_advance(sharp, i * every).angle, i * every, every);
    }
    expect_at_most(found.angle, known.angle / 2, "angle, against half of the reference's turn");
    if (full) {
        check_nearly_rigid();
        expect_near(found.upright, known.upright, LIMIT, "time of a quarter turn");
        expect_near(found.angle, known.angle, LIMIT, "angle when the reference has turned over");
    }
    expect_intact(&run);
    boundary_free(sharp);
    trial_free(&run);
}
