#include "case/survey.h"

#include "case/input.h"
#include "case/messages.h"

#include <math.h>

/* The osmotic term tilts the double well: (phi^2 - 1)(phi + 3 beta dC / 4). The thin-interface
 * law needs that tilt to be small, and at beta dC = 4/3 one phase ceases to be stable. */
#define STRONGEST_OSMOSIS 0.3

/* Samples stand off round coordinates and diagonals, where a formula such as sin(r)/r may fail
 * although no node lies there. */
#define OFF_CENTRE_X 0.4871
#define OFF_CENTRE_Y 0.5193

typedef struct sums {
    double volume[2], amount[2]; /* inside, outside */
    double largest_phi;
} sums;

static bool sample(case_state *c, case_input *input, bool is_concentration, const double at[3],
                   double *value) {
    *value = case_input_at(c, input, at[0], at[1], at[2]);
    if (isfinite(*value) && (*value >= 0 || !is_concentration)) return true;
    const char *fault = isnan(*value)   ? "not a number (NaN)"
                        : isinf(*value) ? "infinite"
                                        : "a negative concentration";
    return CASE_REFUSE(c, input->setting, "the value is %s at x = %g, y = %g, t = %g", fault, at[0],
                       at[1], at[2]);
}

static bool add_point(case_state *c, double x, double y, double volume, sums *total) {
    double values[CASE_FIELDS] = {0}, at[3] = {x, y, 0};
    int fields = OSMO_C_IN + 2 * c->file.desc.solutes;
    for (int field = 0; field < fields; field++) {
        case_input *input = &c->initial[field];
        if (input->setting && !sample(c, input, field >= OSMO_C_IN, at, &values[field]))
            return false;
    }
    total->largest_phi = fmax(total->largest_phi, fabs(values[OSMO_PHI]));
    int side = values[OSMO_PHI] > 0 ? 0 : 1;
    total->volume[side] += volume;
    for (int field = OSMO_C_IN + side; field < fields; field += 2)
        total->amount[side] += volume * values[field];
    return true;
}

/* Longer formulas get fewer samples. */
static int affordable(const case_state *c, int samples) {
    return (int)fmax(4, fmin(samples, 1e6 / c->graph.count));
}

static bool sum_fields(case_state *c, sums *total) {
    const osmo_desc *box = &c->file.desc;
    int count = (int)sqrt(affordable(c, 96 * 96));
    double dx = box->width / count, dy = box->height / count;
    for (int k = 0; k < count * count; k++) {
        int i = k % count, j = k / count;
        double x = (i + OFF_CENTRE_X) * dx, y = (j + OFF_CENTRE_Y) * dy;
        double ring = box->geometry == OSMO_AXISYMMETRIC ? 8 * atan(1.0) * x : 1;
        if (!add_point(c, x, y, ring * dx * dy, total)) return false;
    }
    return true;
}

/* Widens the contrast to that between the inside and one side's baths, over the whole run. Water
 * closes the gap, so a slow change opens little of it. For a round drop in d dimensions,
 *
 *     dC_in/dt = (d/R) C_in K beta/(2 Ca epsilon) (C_out - C_in).
 */
static bool survey_bath(case_state *c, int side, double inside) {
    const osmo_desc *box = &c->file.desc;
    if (!box->wall[side].bath) return true;
    int moments = affordable(c, 1024);
    double at[3] = {OFF_CENTRE_X * box->width, OFF_CENTRE_Y * box->height, 0};
    at[side / 2] = side % 2 == 0 ? 0 : side == OSMO_RIGHT ? box->width : box->height;
    double conductance = box->permeability * box->beta / (2 * box->capillary * box->epsilon);
    double dimensions = box->geometry == OSMO_AXISYMMETRIC ? 3 : 2, dt = c->file.end / moments;
    for (int moment = 0; moment <= moments; moment++) {
        double outside = 0, value;
        at[2] = moment * dt;
        for (int solute = 0; solute < box->solutes; solute++) {
            if (!sample(c, &c->bath[side][solute], true, at, &value)) return false;
            outside += value;
        }
        if (c->survey.radius == 0) continue;
        c->survey.contrast = fmax(c->survey.contrast, fabs(inside - outside));
        double rate = dimensions / c->survey.radius * inside * conductance;
        inside = outside + (inside - outside) / (1 + rate * dt);
    }
    return true;
}

static bool warn_of_osmosis(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    double strength = desc->beta * c->survey.contrast, excess = strength / STRONGEST_OSMOSIS;
    if (!(excess > 1)) return true;
    if (!c->file.units.real)
        return case_warn(c, NULL,
                         "the osmotic term is too strong for the thin-interface law: "
                         "beta |C_in - C_out| is %.3g, above %g",
                         strength, STRONGEST_OSMOSIS);
    return case_warn(c, NULL,
                     "the osmotic term is too strong for this epsilon, so the thin-interface law "
                     "fails: its strength is %.3g, above %g; lower epsilon to %.2g, or raise the "
                     "tension to %.2g",
                     strength, STRONGEST_OSMOSIS, desc->epsilon / excess,
                     c->material.tension * excess);
}

bool case_take_survey(case_state *c) {
    sums total = {{0, 0}, {0, 0}, 0};
    if (!sum_fields(c, &total)) return false;
    double pi = 4 * atan(1.0), volume = total.volume[0];
    bool round = c->file.desc.geometry == OSMO_AXISYMMETRIC;
    c->survey.radius = round ? cbrt(0.75 * volume / pi) : sqrt(volume / pi);
    double inside = volume > 0 ? total.amount[0] / volume : 0;
    if (volume > 0 && total.volume[1] > 0)
        c->survey.contrast = fabs(inside - total.amount[1] / total.volume[1]);
    for (int side = 0; side < 4; side++)
        if (!survey_bath(c, side, inside)) return false;
    if (total.largest_phi > 1.5 &&
        !case_warn(c, c->initial[OSMO_PHI].setting,
                   "its size reaches %.3g, but phi is 1 inside and -1 outside; join shapes with "
                   "union(a, b)",
                   total.largest_phi))
        return false;
    return warn_of_osmosis(c);
}
