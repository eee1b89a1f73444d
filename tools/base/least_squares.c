/* The search descends on the rough model, and then corrects its answer on the exact one. The slopes
 * of the one serve the other, so the exact model runs only two or three times. */
#include "base/least_squares.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = SQUARES_MOST_UNKNOWNS };
enum { MOST_STEPS = 40, MOST_LEAPS = 3 }; /* a sound problem takes under ten steps, and no leap */

/* Lengths in u. A difference is wide, so that the model's noise does not swamp it. */
static const double difference = 0.08;
static const double longest_step = 1.2;  /* a factor of 3.3 */
static const double slopes_reach = 0.15; /* further from where they were taken, slopes are stale */
static const double leap_length = 2.3;   /* a factor of 10 */

/* The share of its values by which the model jitters as u changes. */
static const double rough_noise = 1e-3, exact_noise = 1e-4;
/* A step of under a fifth of a standard error is not worth a run. */
static const double least_step_in_errors = 0.2;
/* Past these, the errors hang on fine differences between slopes, which are then taken again. */
static const double doubtful_inflation = 20, doubtful_error = 0.3;
/* Slopes are good to about 2%, so unknowns that look more alike than this may be the same. */
static const double endless_inflation = 2500;

typedef struct vector {
    double at[MOST];
} vector;

typedef struct matrix {
    double at[MOST][MOST];
} matrix;

typedef struct search {
    squares *problem;
    int m, n; /* points and unknowns */
    bool rough, can_be_rough;
    double *trial, *spare; /* values of the model */
    double *slopes;        /* J: slopes[k * m + i] is d model_i / d u_k */
    vector sloped_at;
    bool slopes_are_fresh; /* taken at this u, on this model */
    bool has_slopes;
    failure why; /* of the model's last run */
} search;

/* ==== Running the model ======================================================================= */

static bool must_stop(const search *s) {
    return s->why.kind == FAILURE_MEMORY || s->why.kind == FAILURE_INTERRUPTED;
}

static bool run(search *s, vector u, bool rough, double *values) {
    return !must_stop(s) && s->problem->model(s->problem->user, u.at, rough, values, &s->why);
}

static vector here(const search *s) {
    vector u = {{0}};
    for (int k = 0; k < s->n; k++) u.at[k] = s->problem->unknown[k].u;
    return u;
}

static vector shifted(const search *s, vector u, int k, double by) {
    const squares_unknown *unknown = &s->problem->unknown[k];
    u.at[k] = fmin(fmax(u.at[k] + by, unknown->lowest), unknown->highest);
    return u;
}

static double length_of(vector v) {
    double sum = 0;
    for (int k = 0; k < MOST; k++) sum += v.at[k] * v.at[k];
    return sqrt(sum);
}

static double distance(vector a, vector b) {
    for (int k = 0; k < MOST; k++) a.at[k] -= b.at[k];
    return length_of(a);
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static double sum_of_squares(const search *s, const double *values) {
    double sum = 0;
    for (int i = 0; i < s->m; i++) sum += pow(values[i] - s->problem->measured[i], 2);
    return sum;
}

static double variance(const search *s) {
    return sum_of_squares(s, s->problem->values) / (s->m - s->n);
}

/* The least fall in S that means anything, beside the data's scatter and the model's noise. */
static double least_gain(const search *s) {
    const double *values = s->problem->values;
    return fmax(pow(least_step_in_errors, 2) * variance(s),
                pow(s->rough ? rough_noise : exact_noise, 2) * dot(values, values, s->m));
}

static void move_to(search *s, vector u, const double *values) {
    for (int k = 0; k < s->n; k++) s->problem->unknown[k].u = u.at[k];
    memcpy(s->problem->values, values, (size_t)s->m * sizeof *values);
    s->slopes_are_fresh = false;
}

static double *slope_of(const search *s, int k) { return s->slopes + (size_t)k * (size_t)s->m; }

static void set_slope(search *s, int k, const double *to, const double *from, double width) {
    for (int i = 0; i < s->m; i++) slope_of(s, k)[i] = (to[i] - from[i]) / width;
}

static bool take_slope(search *s, int k, double by) {
    vector u = here(s), beside = shifted(s, u, k, by);
    double width = beside.at[k] - u.at[k];
    if (fabs(width) < difference / 2 || !run(s, beside, s->rough, s->trial)) return false;
    set_slope(s, k, s->trial, s->problem->values, width);
    return true;
}

/* Each is taken on the side that the search is moving to, or else on the side that works. */
static bool take_slopes(search *s) {
    for (int k = 0; k < s->n; k++) {
        bool falling = s->has_slopes && s->problem->unknown[k].u < s->sloped_at.at[k];
        double by = falling ? -difference : difference;
        if (!take_slope(s, k, by) && !take_slope(s, k, -by)) return false;
    }
    s->sloped_at = here(s);
    return s->has_slopes = s->slopes_are_fresh = true;
}

/* A difference across u has no error of first order, so it can be wider still. */
static void refine_slope(search *s, int k) {
    vector up = shifted(s, here(s), k, difference), down = shifted(s, here(s), k, -difference);
    if (run(s, up, s->can_be_rough, s->trial) && run(s, down, s->can_be_rough, s->spare))
        set_slope(s, k, s->trial, s->spare, up.at[k] - down.at[k]);
}

/* ==== A step ================================================================================== */

/* Gauss and Jordan's elimination, which needs no pivots for a positive definite matrix. */
static matrix inverse(matrix a, int n) {
    for (int p = 0; p < n; p++) {
        double pivot = a.at[p][p];
        a.at[p][p] = 1;
        for (int k = 0; k < n; k++) a.at[p][k] /= pivot;
        for (int j = 0; j < n; j++) {
            if (j == p) continue;
            double factor = a.at[j][p];
            a.at[j][p] = 0;
            for (int k = 0; k < n; k++) a.at[j][k] -= factor * a.at[p][k];
        }
    }
    return a;
}

/* Near u, a step d lowers S by 2 pull.d - d.curvature d, where curvature = J'J and
 * pull = J'(measured - model). */
typedef struct bowl {
    matrix curvature;
    vector pull;
} bowl;

static bowl bowl_at(const search *s, const double *values) {
    bowl b = {{{{0}}}, {{0}}};
    for (int j = 0; j < s->n; j++) {
        for (int i = 0; i < s->m; i++)
            b.pull.at[j] += slope_of(s, j)[i] * (s->problem->measured[i] - values[i]);
        for (int k = 0; k < s->n; k++)
            b.curvature.at[j][k] = dot(slope_of(s, j), slope_of(s, k), s->m);
    }
    return b;
}

static double gain_of(const bowl *b, vector step) {
    double gain = 0;
    for (int k = 0; k < MOST; k++)
        gain += step.at[k] * (2 * b->pull.at[k] - dot(b->curvature.at[k], step.at, MOST));
    return gain;
}

/* Takes unknown k out of the equations, with its step given. */
static void hold(bowl *b, int k, double step) {
    for (int j = 0; j < MOST; j++) {
        b->pull.at[j] -= b->curvature.at[j][k] * step;
        b->curvature.at[j][k] = b->curvature.at[k][j] = 0;
    }
    b->curvature.at[k][k] = 1;
    b->pull.at[k] = step;
}

/* (J'J + damping I) step = pull. An unknown that would pass a bound is held at it. */
static vector damped_step(const search *s, bowl b, vector u, double damping) {
    vector step = {{0}};
    bool held[MOST] = {false};
    for (int k = 0; k < s->n; k++) b.curvature.at[k][k] += damping;
    for (;;) {
        int beyond = -1;
        matrix solver = inverse(b.curvature, s->n);
        for (int k = 0; k < s->n; k++) {
            step.at[k] = dot(solver.at[k], b.pull.at, s->n);
            const squares_unknown *unknown = &s->problem->unknown[k];
            double end = u.at[k] + step.at[k];
            if (!held[k] && (end < unknown->lowest || end > unknown->highest)) beyond = k;
        }
        if (beyond < 0) return step;
        hold(&b, beyond, shifted(s, u, beyond, step.at[beyond]).at[beyond] - u.at[beyond]);
        held[beyond] = true;
    }
}

typedef struct move {
    vector to;
    double length, gain;
} move;

/* The best step from u that is no longer than `reach`. The least damping keeps the search from
 * wandering in a direction that the data do not feel. */
static move plan_move(const search *s, vector u, const double *values, double reach) {
    const double raise = 1.3;
    bowl b = bowl_at(s, values);
    double damping = fmax(least_gain(s), 1e-300);
    vector step = damped_step(s, b, u, damping);
    while (length_of(step) > reach && isfinite(damping)) {
        damping *= raise;
        step = damped_step(s, b, u, damping);
    }
    for (int k = 0; k < s->n; k++) u = shifted(s, u, k, step.at[k]);
    return (move){u, length_of(step), gain_of(&b, step)};
}

/* Whether a gain is that of a step of two standard errors, or of ten times the noise, or more. */
static bool is_plain(const search *s, double gain) { return gain > 100 * least_gain(s); }

/* Near the bottom, noise can hide the fall in S. A step then counts if it leaves less to gain. */
static bool is_better(const search *s, move m) {
    double fall = sum_of_squares(s, s->problem->values) - sum_of_squares(s, s->trial);
    if (fall > 0) return true;
    return !is_plain(s, fmax(m.gain, -fall)) &&
           plan_move(s, m.to, s->trial, longest_step).gain < m.gain / 4;
}

/* ==== The search ============================================================================== */

/* Tries a move, and returns how far the next may reach: further if the slopes foretold it well. */
static double try_move(search *s, move m, double reach) {
    double before = sum_of_squares(s, s->problem->values);
    if (!run(s, m.to, s->rough, s->trial) || !is_better(s, m)) {
        if (s->slopes_are_fresh || !is_plain(s, m.gain)) return m.length / 3;
        s->has_slopes = false;
        return m.length;
    }
    move_to(s, m.to, s->trial);
    double share = (before - sum_of_squares(s, s->trial)) / m.gain;
    return share < 0.25 ? m.length / 2 : share > 0.75 ? fmin(2 * reach, longest_step) : reach;
}

static bool descend(search *s) {
    double reach = longest_step;
    s->problem->converged = false;
    for (int steps = 0; steps < MOST_STEPS && !must_stop(s); steps++) {
        bool stale = !s->has_slopes || distance(here(s), s->sloped_at) > slopes_reach;
        if (stale && !take_slopes(s)) return false;
        move m = plan_move(s, here(s), s->problem->values, reach);
        if (m.gain <= least_gain(s)) {
            s->problem->converged =
                !is_plain(s, plan_move(s, here(s), s->problem->values, longest_step).gain);
            break;
        }
        reach = try_move(s, m, reach);
    }
    return !must_stop(s);
}

/* The covariance of u is variance (J'J)^-1. It is found from the cosines between the slopes. */
static void find_errors(search *s) {
    const double ridge = 1e-10; /* keeps equal slopes from a division by zero */
    matrix cosines = bowl_at(s, s->problem->values).curvature;
    vector size = {{0}};
    s->problem->scatter = sqrt(variance(s));
    for (int k = 0; k < s->n; k++) size.at[k] = sqrt(cosines.at[k][k]);
    for (int j = 0; j < s->n; j++)
        for (int k = 0; k < s->n; k++)
            cosines.at[j][k] =
                j == k ? 1 + ridge : cosines.at[j][k] / fmax(size.at[j] * size.at[k], 1e-300);
    matrix spread = inverse(cosines, s->n);
    double jitter =
        exact_noise / difference * sqrt(dot(s->problem->values, s->problem->values, s->m));
    for (int j = 0; j < s->n; j++) {
        squares_unknown *unknown = &s->problem->unknown[j];
        unknown->inflation = spread.at[j][j];
        unknown->error_alone = size.at[j] > jitter ? s->problem->scatter / size.at[j] : HUGE_VAL;
        unknown->error = unknown->inflation > endless_inflation
                             ? HUGE_VAL
                             : unknown->error_alone * sqrt(unknown->inflation);
        unknown->partner = -1;
        double closest = 0;
        for (int k = 0; k < s->n; k++) {
            double tie = fabs(spread.at[j][k]) / sqrt(spread.at[k][k]);
            if (k != j && tie > closest) closest = tie, unknown->partner = k;
        }
    }
}

/* Far from the answer the model may not feel an unknown at all, as when a cell has settled before
 * the first point. Then no slope leads home, so look up to a thousand times further each way. */
static bool leap(search *s) {
    static const double lengths[] = {-1, 1, -2, 2, -3, 3};
    find_errors(s);
    for (int k = 0; k < s->n; k++) {
        if (s->problem->unknown[k].error_alone < doubtful_error) continue;
        for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
            vector far = shifted(s, here(s), k, lengths[i] * leap_length);
            if (distance(far, here(s)) == 0 || !run(s, far, s->rough, s->trial)) continue;
            double now = sum_of_squares(s, s->problem->values), then = sum_of_squares(s, s->trial);
            if (!is_plain(s, now - then) && !(then < now / 2 && now - then > least_gain(s)))
                continue;
            move_to(s, far, s->trial);
            return true;
        }
    }
    return false;
}

static bool search_on(search *s, bool rough) {
    s->rough = rough;
    if (!run(s, here(s), rough, s->trial)) return false;
    move_to(s, here(s), s->trial);
    if (!descend(s)) return false;
    bool may_leap = rough || !s->can_be_rough;
    for (int leaps = 0; may_leap && leaps < MOST_LEAPS && leap(s); leaps++)
        if (!descend(s)) return false;
    return true;
}

static bool is_doubtful(const squares_unknown *unknown) {
    return unknown->inflation > doubtful_inflation || unknown->error > doubtful_error;
}

static bool solve(search *s) {
    s->can_be_rough = search_on(s, true);
    s->has_slopes &= s->can_be_rough;
    if (!search_on(s, false)) return false;
    find_errors(s);
    for (int k = 0; k < s->n; k++)
        if (is_doubtful(&s->problem->unknown[k])) refine_slope(s, k);
    find_errors(s);
    return !must_stop(s);
}

bool squares_solve(squares *problem, failure *why) {
    size_t points = (size_t)problem->points;
    double *room = calloc(points * (2 + (size_t)problem->unknowns), sizeof *room);
    if (!room) return FAIL_MEMORY(why);
    search s = {.problem = problem,
                .m = problem->points,
                .n = problem->unknowns,
                .trial = room,
                .spare = room + points,
                .slopes = room + 2 * points};
    bool solved = solve(&s);
    if (!solved && why) *why = s.why;
    free(room);
    return solved;
}
