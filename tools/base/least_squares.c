/* The search descends on the rough model, and then corrects its answer on the exact one. The slopes
 * of the one serve the other, so the exact model runs only two or three times. */
#include "base/squares_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 60, MOST_RESTARTS = 3 }; /* a sound problem takes under ten steps */

/* Lengths in u. */
static const double longest_step = 1.2;  /* a factor of 3.3 */
static const double slopes_reach = 0.15; /* further from where they were taken, slopes are stale */

/* A step of under a tenth of a standard error is not worth a run. */
static const double least_step_in_errors = 0.1;

/* An unknown that the model does not feel is divided by this until it does, a few times at most. */
static const double leap_factor = 30;
enum { MOST_LEAPS = 8 };

/* ==== A descent =============================================================================== */

/* The least fall in S that means anything, beside the data's scatter and the model's noise. */
static double least_gain(const squares_search *s) {
    double noise = s->rough ? SQUARES_ROUGH_NOISE : SQUARES_EXACT_NOISE, jitter = 0;
    for (int curve = 0; curve < s->problem->curves; curve++)
        jitter += pow(noise * s->spread[curve], 2);
    return fmax(pow(least_step_in_errors, 2) * squares_variance(s), jitter / s->problem->curves);
}

/* Whether a gain is that of a step of two standard errors, or of many times the noise. */
static bool is_plain(const squares_search *s, double gain) {
    return gain > fmax(100 * least_gain(s), 4 * squares_variance(s));
}

/* The least damping keeps the search from wandering in a direction that the data do not feel. */
static squares_move plan(squares_search *s, double reach) {
    squares_point here = squares_here(s);
    return squares_plan(s, &here, s->problem->values, least_gain(s), reach);
}

static double fall_to(const squares_search *s, const double *values) {
    return squares_sum(s, s->problem->values) - squares_sum(s, values);
}

static void move_to(squares_search *s, const squares_point *to, const double *values) {
    for (int k = 0; k < s->n; k++) s->problem->unknown[k].x = to->x[k];
    memcpy(s->problem->values, values, (size_t)s->m * sizeof *values);
    s->slopes_are_fresh = false;
}

/* Near the bottom, noise can hide the fall in S. A step then counts if it leaves less to gain. */
static bool is_better(squares_search *s, const squares_move *move) {
    double fall = fall_to(s, s->trial);
    if (fall > 0) return true;
    return !is_plain(s, fmax(move->gain, -fall)) &&
           squares_plan(s, &move->to, s->trial, least_gain(s), longest_step).gain < move->gain / 4;
}

/* Tries a move, and returns how far the next may reach: further if the slopes foretold it well. */
static double try_move(squares_search *s, const squares_move *move, double reach) {
    if (!squares_run_at(s, &move->to, s->trial) || !is_better(s, move)) {
        if (s->slopes_are_fresh || !is_plain(s, move->gain)) return move->length / 3;
        s->has_slopes = SQUARES_NO_SLOPES;
        return move->length;
    }
    double share = fall_to(s, s->trial) / move->gain;
    move_to(s, &move->to, s->trial);
    return share < 0.25 ? move->length / 2 : share > 0.75 ? fmin(2 * reach, longest_step) : reach;
}

static bool has_slopes_here(const squares_search *s) {
    for (int k = 0; s->has_slopes && k < s->n; k++) {
        const squares_unknown *unknown = &s->problem->unknown[k];
        if (fabs(squares_gap(unknown, s->sloped_at.x[k], unknown->x)) > slopes_reach) return false;
    }
    return s->has_slopes != SQUARES_NO_SLOPES;
}

static bool descend(squares_search *s) {
    double reach = longest_step;
    s->problem->converged = false;
    for (int steps = 0; steps < MOST_STEPS && !squares_must_stop(s); steps++) {
        if (!has_slopes_here(s) && !squares_take_slopes(s)) return false;
        squares_move move = plan(s, reach);
        if (move.gain <= least_gain(s)) {
            s->problem->converged = !is_plain(s, plan(s, longest_step).gain);
            break;
        }
        reach = try_move(s, &move, reach);
    }
    return !squares_must_stop(s);
}

/* ==== Guesses that are far off =================================================================
 */

/* Whether much of the data's spread is left, and not as noise: neighbours are missed alike. */
static bool misses_grossly(const squares_search *s) {
    const squares *problem = s->problem;
    double spread = 0, likeness = 0, previous = 0, sum = squares_sum(s, problem->values);
    for (int curve = 0; curve < problem->curves; curve++) spread += pow(s->spread[curve], 2);
    for (int i = 0; i < s->m; i++) {
        double miss = problem->weight[i] * (problem->values[i] - problem->measured[i]);
        likeness += miss * previous;
        previous = miss;
    }
    return sum > spread / 50 && likeness > sum / 2;
}

/* An unknown may be too large to matter, as when a cell has settled before the first point. Then no
 * slope leads home. Looks for a smaller value that does matter, and leaves its values in s->trial.
 * If the first does not, 0 tells whether any will. */
static bool find_smaller_value(squares_search *s, int k, squares_point *found) {
    *found = squares_here(s);
    for (int i = 0; i < MOST_LEAPS; i++) {
        found->x[k] /= leap_factor;
        if (found->x[k] == 0 || found->x[k] < s->problem->unknown[k].lowest) return false;
        if (squares_run_at(s, found, s->trial) && squares_change(s, s->trial) > SQUARES_FELT)
            return true;
        if (i == 0 && !squares_is_felt_at_zero(s, k)) return false;
    }
    return false;
}

/* The same for one that is too small. A model that fits its own gain makes a straight line of any
 * rate that is slow enough. */
static bool find_larger_value(squares_search *s, int k, squares_point *found) {
    *found = squares_here(s);
    for (int i = 0; i < MOST_LEAPS; i++) {
        found->x[k] *= leap_factor;
        if (found->x[k] == 0 || found->x[k] > s->problem->unknown[k].highest ||
            !squares_run_at(s, found, s->trial))
            return false;
        if (squares_change(s, s->trial) > SQUARES_FELT) return true;
    }
    return false;
}

static void leap_to(squares_search *s, const squares_point *to, const double *values) {
    move_to(s, to, values);
    s->has_slopes = SQUARES_NO_SLOPES;
    memset(s->is_unfelt, 0, sizeof s->is_unfelt);
}

/* Divides an unknown again and again, for as long as that leaves the fit no worse. Moves to the
 * best of those values, if it is plainly better. */
static bool leap_down(squares_search *s, int k) {
    const double least_share = 0.05; /* of S, that a leap must gain */
    squares_point next = squares_here(s), best = next;
    double start = squares_sum(s, s->problem->values), least = start;
    for (int i = 0; i < MOST_LEAPS && !squares_must_stop(s); i++) {
        next.x[k] /= leap_factor;
        if (next.x[k] == 0 || next.x[k] < s->problem->unknown[k].lowest) break;
        if (!squares_run_at(s, &next, s->trial)) continue;
        double sum = squares_sum(s, s->trial);
        if (sum > (1 + least_share) * least) break;
        if (sum < least) {
            least = sum;
            best = next;
            memcpy(s->saved, s->trial, (size_t)s->m * sizeof *s->saved);
        }
        if (squares_change(s, s->trial) <= SQUARES_FELT && i == 0 && !squares_is_felt_at_zero(s, k))
            break;
    }
    if (least >= (1 - least_share) * start) return false;
    leap_to(s, &best, s->saved);
    return true;
}

/* At absurd values a model may jitter so much that it seems to have slopes. A leap tells whether
 * they are true. */
static bool is_hardly_felt(squares_search *s, int k, bool began_absurd) {
    double response = squares_response(s, k);
    if (response < SQUARES_FELT / 10) return true;
    if (response > SQUARES_FELT || !began_absurd) return false;
    squares_point lower = squares_here(s);
    lower.x[k] = fmax(lower.x[k] / leap_factor, s->problem->unknown[k].lowest);
    return !squares_run_at(s, &lower, s->trial) || squares_change(s, s->trial) < SQUARES_FELT;
}

/* Leaps before the other unknowns are bent to make up for one that is hardly felt. */
static bool leap_where_better(squares_search *s) {
    const double absurd_miss = 2; /* times the spread of the data */
    bool began_absurd = squares_change(s, s->problem->measured) > absurd_miss;
    bool moved = true;
    for (int round = 0; moved && round < MOST_LEAPS && misses_grossly(s); round++) {
        if (!squares_take_slopes(s)) return false;
        moved = false;
        for (int k = 0; k < s->n && !moved; k++)
            moved = is_hardly_felt(s, k, began_absurd) && leap_down(s, k);
    }
    return true;
}

/* Where the model breaks down at the first guess, tries each key a thousand times smaller, and all
 * of them; then a million times. */
static bool start_lower(squares_search *s) {
    const squares_point guess = squares_here(s);
    const failure first = s->why;
    bool found = false;
    for (int power = 3; power <= 6 && !found && first.kind == FAILURE_NUMERICAL; power += 3)
        for (int key = 0; key < s->keys + (s->keys > 1); key++) {
            squares_point lower = guess;
            for (int k = 0; k < s->n; k++) {
                int own = k < s->problem->shared
                              ? k
                              : s->problem->shared + (k - s->problem->shared) % s->problem->own;
                if (own == key || key == s->keys)
                    lower.x[k] = fmax(guess.x[k] / pow(10, power), s->problem->unknown[k].lowest);
            }
            if (!squares_run_at(s, &lower, s->trial) || (found && fall_to(s, s->trial) <= 0))
                continue;
            move_to(s, &lower, s->trial);
            found = true;
        }
    if (!squares_must_stop(s)) s->why = first;
    return found;
}

/* Descends from another point, whose values are in s->trial, and comes back unless that ends
 * better. */
static bool restart_from(squares_search *s, const squares_point *far) {
    squares_unknown before[SQUARES_MOST_UNKNOWNS];
    size_t size = (size_t)s->n * sizeof *before;
    squares_point here = squares_here(s);
    bool was_unfelt[SQUARES_MOST_UNKNOWNS];
    memcpy(was_unfelt, s->is_unfelt, sizeof was_unfelt);
    memcpy(before, s->problem->unknown, size);
    memcpy(s->saved, s->problem->values, (size_t)s->m * sizeof *s->saved);
    leap_to(s, far, s->trial);
    if (descend(s) && is_plain(s, -fall_to(s, s->saved))) return true;
    leap_to(s, &here, s->saved);
    memcpy(s->problem->unknown, before, size);
    memcpy(s->is_unfelt, was_unfelt, sizeof was_unfelt);
    return false;
}

static bool has_unfelt(const squares_search *s) {
    for (int k = 0; k < s->n; k++)
        if (s->is_unfelt[k]) return true;
    return false;
}

static bool restart_with(squares_search *s, int k) {
    squares_point far;
    bool is_gross = misses_grossly(s);
    if ((s->is_unfelt[k] || is_gross) && find_smaller_value(s, k, &far) && restart_from(s, &far))
        return true;
    return is_gross && find_larger_value(s, k, &far) && restart_from(s, &far);
}

/* What was not felt at the start may be felt now, so each round begins with new scales. */
static bool look_further(squares_search *s) {
    bool moved = true;
    for (int round = 0; moved && round < MOST_RESTARTS && (has_unfelt(s) || misses_grossly(s));
         round++) {
        memset(s->is_unfelt, 0, sizeof s->is_unfelt);
        s->has_slopes = SQUARES_NO_SLOPES;
        if (!descend(s)) return false;
        moved = false;
        for (int k = 0; k < s->n && !moved; k++) moved = restart_with(s, k);
    }
    return s->has_slopes || descend(s);
}

/* ==== The search ============================================================================== */

static bool start_on(squares_search *s, bool rough) {
    squares_point here = squares_here(s);
    s->rough = rough;
    if (!squares_run_at(s, &here, s->trial)) return false;
    move_to(s, &here, s->trial);
    return true;
}

static bool search_on(squares_search *s, bool rough) {
    s->has_slopes = SQUARES_NO_SLOPES;
    if (!start_on(s, rough) && !(rough && start_lower(s))) return false;
    return leap_where_better(s) && descend(s) && look_further(s);
}

/* Where the model jitters, as it does if the data change little, the slopes come from the exact one
 * over wider differences. */
static bool solve(squares_search *s) {
    const double wide = 3;
    bool can_be_rough = search_on(s, true);
    if (!can_be_rough && !search_on(s, false)) return false;
    bool is_smooth = squares_centre_slopes(s, can_be_rough, 1);
    if (!start_on(s, false)) return false;
    if (!is_smooth) squares_centre_slopes(s, false, wide);
    if (!descend(s)) return false;
    if (s->has_slopes != SQUARES_CENTRAL)
        squares_centre_slopes(s, can_be_rough && is_smooth, is_smooth ? 1 : wide);
    squares_find_errors(s);
    return !squares_must_stop(s);
}

/* Data that are all alike still have the spread of their last digits. */
static double spread_of(const squares_search *s, int curve) {
    const double *measured = s->problem->measured, *weight = s->problem->weight;
    double total = 0, mean = 0, sum = 0;
    for (int i = s->first[curve]; i < s->first[curve + 1]; i++) {
        total += weight[i] * weight[i];
        mean += weight[i] * weight[i] * measured[i];
    }
    mean /= total;
    for (int i = s->first[curve]; i < s->first[curve + 1]; i++)
        sum += pow(weight[i] * (measured[i] - mean), 2);
    return fmax(fmax(sqrt(sum), 1e-6 * fabs(mean) * sqrt(total)), 1e-100);
}

static bool prepare(squares_search *s) {
    const double tiny = 1e-15; /* a scale so far below x makes u a logarithm */
    const squares *problem = s->problem;
    size_t curves = (size_t)problem->curves, keys = (size_t)s->keys,
           square = (size_t)s->n * (size_t)s->n;
    s->first = calloc(curves + 1, sizeof *s->first);
    s->runs = calloc(2 * keys * curves, sizeof *s->runs);
    if (!s->first || !s->runs) return false;
    for (size_t c = 0; c < curves; c++)
        s->m = s->first[c + 1] = s->first[c] + problem->curve[c].points;
    size_t m = (size_t)s->m;
    s->trial = calloc((2 + 3 * keys) * m + 3 * square + curves, sizeof *s->trial);
    if (!s->trial) return false;
    s->saved = s->trial + m;
    s->beside = s->saved + m;
    s->slopes = s->beside + 2 * keys * m;
    s->curvature = s->slopes + keys * m;
    s->inverse = s->curvature + square;
    s->product = s->inverse + square;
    s->spread = s->product + square;
    for (int c = 0; c < problem->curves; c++) s->spread[c] = spread_of(s, c);
    for (squares_unknown *unknown = problem->unknown; unknown < problem->unknown + s->n; unknown++)
        if (unknown->scale == 0) unknown->scale = unknown->x != 0 ? tiny * fabs(unknown->x) : 1;
    return true;
}

bool squares_solve(squares *problem, failure *why) {
    squares_search s = {
        .problem = problem, .n = squares_unknowns(problem), .keys = problem->shared + problem->own};
    bool solved = (prepare(&s) || FAIL_MEMORY(&s.why)) && solve(&s);
    if (!solved && why) *why = s.why;
    free(s.first);
    free(s.runs);
    free(s.trial);
    return solved;
}
