/* Runs the model, and takes its slopes over differences that it feels. */
#include "base/squares_parts.h"

#include <math.h>

/* In u. It is wide, so that the model's noise does not swamp it. */
static const double difference = 0.08;
/* The response to a difference should lie between the first and the last of these. */
static const double faint = 5e-3, clear = 2e-2, strong = 6e-2;
enum { MOST_RESCALINGS = 7 };
static const double largest_rescaling = 100;

enum { ALL_UNKNOWNS = -1 };

/* ==== Runs ==================================================================================== */

bool squares_must_stop(const squares_search *s) {
    return s->why.kind == FAILURE_MEMORY || s->why.kind == FAILURE_INTERRUPTED;
}

squares_point squares_here(const squares_search *s) {
    squares_point at = {{0}};
    for (int k = 0; k < s->n; k++) at.x[k] = s->problem->unknown[k].x;
    return at;
}

double squares_shifted(const squares_unknown *unknown, double x, double step) {
    if (step == 0) return x;
    double end = unknown->scale * sinh(asinh(x / unknown->scale) + step);
    return fmin(fmax(end, unknown->lowest), unknown->highest);
}

double squares_gap(const squares_unknown *unknown, double from, double to) {
    return asinh(to / unknown->scale) - asinh(from / unknown->scale);
}

/* `values` is of all curves. */
static squares_run run_of(const squares_search *s, const squares_point *at, int curve, bool rough,
                          double *values) {
    squares_run run = {.curve = curve, .rough = rough};
    run.values = values + s->first[curve];
    for (int key = 0; key < s->keys; key++)
        run.x[key] = at->x[squares_index(s->problem, curve, key)];
    return run;
}

/* Does the first `count` of s->runs. */
static bool do_runs(squares_search *s, int count) {
    bool done = !squares_must_stop(s);
    if (done && count > 0) s->problem->model(s->problem->user, s->runs, count);
    for (int i = 0; i < count; i++) {
        if (!s->runs[i].done && !squares_must_stop(s)) s->why = s->runs[i].why;
        done &= s->runs[i].done;
    }
    return done;
}

bool squares_run_at(squares_search *s, const squares_point *at, double *values) {
    for (int curve = 0; curve < s->problem->curves; curve++)
        s->runs[curve] = run_of(s, at, curve, s->rough, values);
    return do_runs(s, s->problem->curves);
}

double squares_change(const squares_search *s, const double *values) {
    double most = 0;
    for (int curve = 0; curve < s->problem->curves; curve++) {
        double sum = 0;
        for (int i = s->first[curve]; i < s->first[curve + 1]; i++)
            sum += pow(s->problem->weight[i] * (values[i] - s->problem->values[i]), 2);
        most = fmax(most, sqrt(sum) / s->spread[curve]);
    }
    return most;
}

bool squares_is_felt_at_zero(squares_search *s, int index) {
    squares_point at = squares_here(s);
    at.x[index] = fmax(0, s->problem->unknown[index].lowest);
    return !squares_run_at(s, &at, s->trial) || squares_change(s, s->trial) > SQUARES_FELT;
}

/* ==== Slopes ================================================================================== */

static size_t row_of(const squares_search *s, int key) { return (size_t)key * (size_t)s->m; }

double squares_response(const squares_search *s, int index) {
    double most = 0;
    for (int curve = 0; curve < s->problem->curves; curve++)
        for (int key = 0; key < s->keys; key++) {
            if (squares_index(s->problem, curve, key) != index) continue;
            double sum = 0;
            for (int i = s->first[curve]; i < s->first[curve + 1]; i++)
                sum += pow(s->slopes[row_of(s, key) + (size_t)i], 2);
            most = fmax(most, difference * sqrt(sum) / s->spread[curve]);
        }
    return most;
}

static const squares_unknown *unknown_of(const squares_search *s, int curve, int key) {
    return &s->problem->unknown[squares_index(s->problem, curve, key)];
}

/* A run with one key moved, whose values go to a row of s->beside. */
static squares_run run_beside(const squares_search *s, int curve, int key, double step, bool rough,
                              int row) {
    squares_point at = squares_here(s);
    squares_run run = run_of(s, &at, curve, rough, s->beside + row_of(s, row));
    run.x[key] = squares_shifted(unknown_of(s, curve, key), run.x[key], step);
    return run;
}

/* The key that a run has moved, by where its values go. */
static int key_of(const squares_search *s, const squares_run *run) {
    return (int)((run->values - s->beside) / s->m) % s->keys;
}

static double step_of(const squares_search *s, const squares_run *run) {
    const squares_unknown *unknown = unknown_of(s, run->curve, key_of(s, run));
    return squares_gap(unknown, unknown->x, run->x[key_of(s, run)]);
}

/* `from` is of that curve alone. */
static void set_slope(squares_search *s, const squares_run *to, const double *from, double width) {
    int first = s->first[to->curve];
    double *slope = s->slopes + row_of(s, key_of(s, to)) + first;
    for (int i = 0; i < s->problem->curve[to->curve].points; i++)
        slope[i] = s->problem->weight[first + i] * (to->values[i] - from[i]) / width;
}

/* Away from 0 if x is near it, and else on the side that the search is moving to; but not against a
 * bound. */
static double first_step(const squares_search *s, int index) {
    const squares_unknown *unknown = &s->problem->unknown[index];
    bool falling = fabs(unknown->x) < unknown->scale
                       ? unknown->x < 0
                       : s->has_slopes && unknown->x < s->sloped_at.x[index];
    double step = falling ? -difference : difference;
    double room = squares_gap(unknown, unknown->x, squares_shifted(unknown, unknown->x, step));
    return fabs(room) < difference / 2 ? -step : step;
}

/* A run that fails is tried again on the other side. */
static bool take_slopes_of(squares_search *s, int only) {
    int count = 0;
    for (int curve = 0; curve < s->problem->curves; curve++)
        for (int key = 0; key < s->keys; key++) {
            int index = squares_index(s->problem, curve, key);
            if (only != ALL_UNKNOWNS && only != index) continue;
            s->runs[count++] = run_beside(s, curve, key, first_step(s, index), s->rough, key);
        }
    for (int side = 0; side < 2 && count > 0; side++) {
        int failed = 0;
        for (int i = 0; i < count; i++)
            if (fabs(step_of(s, &s->runs[i])) < difference / 2) return false;
        do_runs(s, count);
        for (const squares_run *run = s->runs; run < s->runs + count; run++) {
            int key = key_of(s, run);
            if (run->done)
                set_slope(s, run, s->problem->values + s->first[run->curve], step_of(s, run));
            else
                s->runs[failed++] = run_beside(
                    s, run->curve, key, -copysign(difference, step_of(s, run)), s->rough, key);
        }
        count = failed;
    }
    return count == 0;
}

/* ==== Scales ================================================================================== */

static bool take_slopes_at_scale(squares_search *s, int index, double scale) {
    s->problem->unknown[index].scale = scale;
    return take_slopes_of(s, index);
}

/* Widens a difference until the model feels it. That is sound where x is too small to matter, and
 * the response still grows with the difference. */
static bool widen(squares_search *s, int index) {
    const squares_unknown *unknown = &s->problem->unknown[index];
    double response = squares_response(s, index);
    if (squares_is_felt_at_zero(s, index)) return false;
    for (int i = 0; i < MOST_RESCALINGS && response < faint; i++) {
        double factor = fmin(clear / response, largest_rescaling);
        if (!take_slopes_at_scale(s, index, factor * hypot(unknown->x, unknown->scale)))
            return false;
        response = squares_response(s, index);
    }
    double scale = unknown->scale;
    return response >= faint && take_slopes_at_scale(s, index, scale / 2) &&
           squares_response(s, index) < 0.75 * response && take_slopes_at_scale(s, index, scale);
}

/* Narrows a difference near 0 that is too wide for the model, or at which it fails. */
static bool narrow(squares_search *s, int index, bool has_slopes) {
    const squares_unknown *unknown = &s->problem->unknown[index];
    for (int i = 0; i < 2 * MOST_RESCALINGS && unknown->scale > fabs(unknown->x); i++) {
        double response = has_slopes ? squares_response(s, index) : largest_rescaling * clear;
        if (response < strong) break;
        has_slopes = take_slopes_at_scale(
            s, index, unknown->scale * fmax(clear / response, 1 / largest_rescaling));
    }
    return has_slopes;
}

static bool adjust_scale(squares_search *s, int index, bool has_slopes) {
    if (!narrow(s, index, has_slopes || take_slopes_of(s, index))) return false;
    double scale = s->problem->unknown[index].scale;
    if (squares_response(s, index) >= faint)
        s->is_unfelt[index] = false;
    else if (!s->is_unfelt[index] && !widen(s, index))
        return s->is_unfelt[index] = true, take_slopes_at_scale(s, index, scale);
    return true;
}

bool squares_take_slopes(squares_search *s) {
    bool has_all = take_slopes_of(s, ALL_UNKNOWNS);
    for (int index = 0; index < s->n; index++)
        if (!adjust_scale(s, index, has_all)) return false;
    s->sloped_at = squares_here(s);
    s->has_slopes = SQUARES_ONE_SIDED;
    return s->slopes_are_fresh = true;
}

/* Whether three runs lie too far off a line for their slope to be good to some per cent. Unless the
 * response is strong, a smooth model does not bend so much. */
static bool jitters(const squares_search *s, const squares_run *up, const squares_run *down) {
    const double most_bend = 0.15;
    int first = s->first[up->curve];
    double bend = 0, rise = 0;
    if (fabs(step_of(s, up) + step_of(s, down)) > difference / 100) return false; /* at a bound */
    for (int i = 0; i < s->problem->curve[up->curve].points; i++) {
        double weight = s->problem->weight[first + i];
        bend +=
            pow(weight * (up->values[i] + down->values[i] - 2 * s->problem->values[first + i]), 2);
        rise += pow(weight * (up->values[i] - down->values[i]), 2);
    }
    double response = squares_response(s, squares_index(s->problem, up->curve, key_of(s, up)));
    double largest =
        2 * response * s->spread[up->curve]; /* the rise of the curve that feels it most */
    return response >= faint && response < 2 * SQUARES_FELT &&
           sqrt(bend) > most_bend * fmax(sqrt(rise), largest);
}

/* A difference across x has no error of first order, so it may be wider. */
bool squares_centre_slopes(squares_search *s, bool rough, double widening) {
    int count = 0;
    bool is_smooth = true;
    for (int curve = 0; curve < s->problem->curves; curve++)
        for (int key = 0; key < s->keys; key++) {
            bool is_strong =
                squares_response(s, squares_index(s->problem, curve, key)) > 2 * SQUARES_FELT;
            double step = is_strong ? difference : widening * difference;
            s->runs[count++] = run_beside(s, curve, key, step, rough, key);
            s->runs[count++] = run_beside(s, curve, key, -step, rough, s->keys + key);
        }
    do_runs(s, count);
    for (const squares_run *up = s->runs; up < s->runs + count; up += 2) {
        double width = step_of(s, up) - step_of(s, up + 1);
        if (!up[0].done || !up[1].done || width < difference / 2) continue;
        set_slope(s, up, up[1].values, width);
        is_smooth &= !jitters(s, up, up + 1);
    }
    s->sloped_at = squares_here(s);
    s->has_slopes = SQUARES_CENTRAL;
    return is_smooth;
}
