/* Wetting walls and planes of symmetry. */
#include "validate.h"
#include <math.h>

/* The angle at which the floor meets the circle through the drop's top and its side at half
 * height. The drop is centred on x = 0. */
static double contact_angle(const trial *run) {
    point foot = {0, 0}, ceiling = {0, run->desc->height};
    double height = membrane_distance(run, foot, ceiling), depth = height / 2;
    point middle = {0, depth}, side = {run->desc->width, depth};
    double half_width = membrane_distance(run, middle, side);
    double radius = (half_width * half_width + depth * depth) / (2 * depth);
    return acos(1 - height / radius) * 180 / PI;
}

void walls_wetting(int full) {
    for (int angle = 45; angle <= 135; angle += 45) {
        if (!full && angle == 90) continue;
        /* A half disc already meets the floor at 90 degrees, so that case starts from 60. */
        trial run = trial_start("wetting", "walls.bottom_contact_angle=%d %s %s", angle,
                                angle == 90 ? "initial.phi=circle(0,-0.75,1.5)" : "",
                                full ? "" : "model.epsilon=0.08");
        trial_finish(&run);
        expect_within(contact_angle(&run), angle, 2, "contact angle in degrees");
        expect_conservation(&run, "wetting");
        trial_free(&run);
    }
}

/* The water in it ends at 300 / 450 of what it was. */
void walls_adherent(int full) {
    trial run = trial_start("adherent", "%s", full ? "" : "model.epsilon=0.8 time.end=1");
    for (int halvings = full ? 3 : 0; halvings >= 0; halvings--) {
        trial_advance(&run, ldexp(run.file->end, -halvings));
        expect_within(contact_angle(&run), 65, 2, "contact angle in degrees at t = %g", run.now.t);
    }
    if (full) {
        trial_advance(&run, 3 * run.file->end);
        expect_near(run.now.volume / run.start.volume, 0.3 + 0.7 * 300 / 450, 0.005, "last V/V0");
    }
    expect_trapped(&run);
    trial_free(&run);
}

/* The largest difference of a field between a quarter and the upper right of the whole, over the
 * field's largest value there. */
static double quarter_gap(const trial *quarter, const trial *whole, int field) {
    enum { POINTS = 37 };
    double gap = 0, scale = 0, side = quarter->desc->width;
    for (int j = 0; j < POINTS; j++)
        for (int i = 0; i < POINTS; i++) {
            point at = {side * (i + 0.4) / POINTS, side * (j + 0.4) / POINTS};
            point same = {side + at.x, side + at.y};
            gap = larger(gap, fabs(sample(quarter, field, at) - sample(whole, field, same)));
            scale = fmax(scale, fabs(sample(whole, field, same)));
        }
    return gap / scale;
}

void walls_symmetry(int full) {
    static const int fields[] = {OSMO_PHI, OSMO_U, OSMO_V};
    const char *size = full ? "" : "model.epsilon=0.1";
    trial quarter = trial_start("quarter", "%s", size);
    trial whole =
        trial_start("quarter", "%s define.centre=2 walls.left_slip=no walls.bottom_slip=no", size);
    trial_finish(&quarter);
    trial_finish(&whole);
    expect_near(drop_volume(&quarter), drop_volume(&whole), 0.001, "volume");
    expect_near(4 * quarter.now.energy, whole.now.energy, 0.001, "energy");
    expect_near(drop_outline(&quarter).deformation, drop_outline(&whole).deformation, 0.005,
                "deformation");
    for (int f = 0; f < COUNT(fields); f++)
        expect_at_most(quarter_gap(&quarter, &whole, fields[f]), 0.01, "largest difference of %s",
                       osmo_field_name(fields[f]));
    trial_free(&quarter);
    trial_free(&whole);
}
