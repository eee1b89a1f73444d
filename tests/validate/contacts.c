/* Cells that adhere, against spherical caps and the balance of tensions. */
#include "fitting.h"
#include <math.h>

#define DEGREE (PI / 180)

cap cap_of(double rim, double angle) {
    double height = rim * tan(angle / 2);
    return (cap){height, PI * (rim * rim + height * height),
                 PI * height * (3 * rim * rim + height * height) / 6};
}

/* ---- Two cells ---- */

typedef struct doublet {
    double volume[2], length, contact;
} doublet;

/* Three caps share a rim. The contact leaves its plane at the angle `tilt`, bulging into the first
 * cell, and the two free faces keep the half-angle to the contact. */
static doublet doublet_of(double rim, double angle, double tilt) {
    cap first = cap_of(rim, PI - angle + tilt), second = cap_of(rim, PI - angle - tilt);
    cap contact = cap_of(rim, tilt);
    return (doublet){{first.volume - contact.volume, second.volume + contact.volume},
                     first.height + second.height,
                     contact.area};
}

static doublet doublet_holding(double first, double second, double angle) {
    double low = -angle, high = angle;
    for (int halving = 0; halving < 50; halving++) {
        doublet middle = doublet_of(1, angle, (low + high) / 2);
        *(middle.volume[0] / middle.volume[1] < first / second ? &low : &high) = (low + high) / 2;
    }
    return doublet_of(cbrt(first / doublet_of(1, angle, low).volume[0]), angle, low);
}

static double length_on_axis(const trial *run) {
    point lower = {0, of_cell(run, 0, "y")}, upper = {0, of_cell(run, 1, "y")};
    return membrane_distance(run, lower, (point){0, 0}) + upper.y - lower.y +
           membrane_distance(run, upper, (point){0, run->desc->height});
}

static void settle_doublet(double degrees, double upper, const char *overrides) {
    trial run =
        trial_start("doublet", "define.angle=%g define.upper=%g %s", degrees, upper, overrides);
    doublet known =
        doublet_holding(of_cell(&run, 0, "volume"), of_cell(&run, 1, "volume"), degrees * DEGREE);
    trial_finish_by_rows(&run);
    expect_near(length_on_axis(&run), known.length, 0.01, "%g degrees, radii 10 and %g: length",
                degrees, upper);
    expect_near(of_cell(&run, 0, "contact_area"), known.contact, 0.06,
                "%g degrees, radii 10 and %g: contact area", degrees, upper);
    trial_free(&run);
}

void contact_doublet(int full) {
    static const double angles[] = {65, 20, 35, 50, 80};
    for (int i = 0; i < (full ? COUNT(angles) : 1); i++)
        settle_doublet(angles[i], 10,
                       full ? "" : "solver.accuracy=draft model.epsilon=0.5 output.every=1");
    if (full) settle_doublet(50, 7, "");
}

/* ---- Two droplets and their bilayer ---- */

/* Well-stirred spherical caps, integrated outside this project. examples/bilayer.csv is the same.
 */
static const curve bilayer_curve = {
    60,
    11,
    {1, 1.17348, 1.25777, 1.29803, 1.31696, 1.32576, 1.32984, 1.33172, 1.33259, 1.33299, 1.33318}};

/* From a guess of less than half the truth. */
static void fit_bilayer(void) {
    const char *key = "model.contact_pf", *guess = "model.contact_pf=0.003";
    estimate found;
    fitting_run(
        (options){
            .operand = "examples/bilayer.ini", .fit = {&key, 1}, .sets = &guess, .set_count = 1},
        &found, 1);
    expect_near(found.value, 0.007, 0.06, "Pf by a fit, to the limit of a contact's area");
}

void contact_bilayer(int full) {
    trial run = trial_start("bilayer", "%s",
                            full ? "" : "solver.accuracy=draft model.epsilon=1 time.end=60");
    follow_curve(&run, &bilayer_curve, 0.01, "the saltier drop");
    expect_near(run.now.volume, run.start.volume, 0.001, "volume of both");
    if (full)
        expect_near(of_cell(&run, 0, "contact_area"), 489.54, 0.06, "last area of the bilayer");
    trial_free(&run);
    if (full) fit_bilayer();
}

/* ---- Three cells ---- */

static double phi_of(const trial *run, int cell, point at) {
    return osmo_sample_cell(run->sim, cell, OSMO_PHI, at.x, at.y);
}

/* Where the least of the three fields is greatest, by searching ever smaller squares. */
static point junction_of(const trial *run) {
    enum { REACH = 20, ROUNDS = 4 };
    point best = {run->desc->width / 2, run->desc->height / 2};
    double most = -INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        point middle = best;
        double spacing = run->desc->epsilon * pow(0.1, round);
        for (int j = -REACH; j <= REACH; j++) {
            for (int i = -REACH; i <= REACH; i++) {
                point at = {middle.x + i * spacing, middle.y + j * spacing};
                double least =
                    fmin(phi_of(run, 0, at), fmin(phi_of(run, 1, at), phi_of(run, 2, at)));
                if (least > most) best = at;
                most = fmax(most, least);
            }
        }
    }
    return best;
}

/* The direction in which a circle about the junction passes from a cell to the next one, which
 * lies counterclockwise of it. */
static double direction_at(const trial *run, point junction, int cell, double radius) {
    int next = (cell + 1) % 3;
    double low = atan2(of_cell(run, cell, "y") - junction.y, of_cell(run, cell, "x") - junction.x);
    double high = atan2(of_cell(run, next, "y") - junction.y, of_cell(run, next, "x") - junction.x);
    if (high < low) high += 2 * PI;
    for (int halving = 0; halving < 30; halving++) {
        double middle = (low + high) / 2;
        point at = {junction.x + radius * cos(middle), junction.y + radius * sin(middle)};
        *(phi_of(run, cell, at) > phi_of(run, next, at) ? &low : &high) = middle;
    }
    return low;
}

/* A contact is an arc that misses the junction by a little, so at the distance r it lies in the
 * direction  tangent + curvature r/2 + miss/r.  Three distances leave the first term alone. */
static double tangent_at(const trial *run, point junction, int cell) {
    static const double radius[] = {2, 4, 6}, weight[] = {-2.5, 8, -4.5};
    double tangent = 0;
    for (int k = 0; k < COUNT(radius); k++)
        tangent += weight[k] * direction_at(run, junction, cell, radius[k]);
    return tangent;
}

/* A contact has the tensions of its two cells, less the adhesion. Three of them balance. */
static void settle_triplet(double third, const char *overrides) {
    trial run = trial_start("triplet", "cell3.tension=%g %s", third, overrides);
    const double contact[3] = {0.1, third, third}; /* from each cell to the next */
    trial_finish_by_rows(&run);
    point junction = junction_of(&run);
    for (int cell = 0; cell < 3; cell++) {
        int before = (cell + 2) % 3;
        double a = contact[before], b = contact[cell], opposite = contact[(cell + 1) % 3];
        double angle = tangent_at(&run, junction, cell) - tangent_at(&run, junction, before);
        expect_within(fmod(angle / DEGREE + 720, 360),
                      acos((opposite * opposite - a * a - b * b) / (2 * a * b)) / DEGREE, 3,
                      "third tension %g: angle in cell %d", third, cell + 1);
    }
    expect_at_least(osmo_sample(run.sim, OSMO_PHI, junction.x, junction.y), 0,
                    "third tension %g: phi where they meet", third);
    trial_free(&run);
}

void contact_triplet(int full) {
    settle_triplet(0.1, full ? "" : "solver.accuracy=draft output.every=1");
    if (full) settle_triplet(0.15, "");
}

/* ---- Fifty ---- */

enum { TISSUE_CELLS = 50 };

/* The mean share of its change of volume that a cell has made, in a ring about the middle. */
static double progress_in_ring(const trial *run, const double *last, double from, double to) {
    double sum = 0, count = 0;
    for (int k = 0; k < TISSUE_CELLS; k++) {
        double r = hypot(of_cell(run, k, "x") - 40, of_cell(run, k, "y") - 40);
        if (r < from || r > to) continue;
        sum += (1 - of_cell(run, k, "relative_volume")) / (1 - last[k]);
        count++;
    }
    return sum / count;
}

/* The small version only starts it. */
void contact_tissue(int full) {
    trial run = trial_start("tissue", " ");
    double last[TISSUE_CELLS];
    worst volume = {0};
    expect_within(osmo_measure(run.sim, "cells"), TISSUE_CELLS, 0, "cells");
    expect_near(run.start.volume, PI * 35 * 35, 0.01, "volume of the disc that they fill");
    for (int k = 0; k < TISSUE_CELLS; k++) last[k] = 0.3 + 0.7 * (300 + 15 * sin(k + 1)) / 450;
    if (full) {
        trial_advance(&run, 20);
        expect_at_least(progress_in_ring(&run, last, 24, 40),
                        2 * progress_in_ring(&run, last, 0, 12),
                        "after 20 s: outer cells' progress, against twice the inner's");
        trial_finish(&run);
        for (int k = 0; k < TISSUE_CELLS; k++)
            worst_add(&volume, run.now.t, of_cell(&run, k, "relative_volume"), last[k]);
        expect_worst(&volume, 0.01, "V/V0 of each cell");
    }
    trial_free(&run);
}
