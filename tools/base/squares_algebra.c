/* Steps and standard errors, from the slopes J. Matrices are n by n, row after row. */
#include "base/squares_parts.h"

#include <math.h>
#include <string.h>

/* Slopes are good to about 2%, so unknowns that look more alike than this may be the same. */
static const double endless_inflation = 2500;
/* With fewer points to spare, a curve's own scatter is too uncertain to use. */
static const double fewest_spare_points = 8;

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static size_t matrix_size(const squares_search *s) {
    return (size_t)s->n * (size_t)s->n * sizeof(double);
}

/* Gauss and Jordan's elimination in place, which needs no pivots for a positive definite matrix. */
static void invert(double *a, int n) {
    for (int p = 0; p < n; p++) {
        double pivot = a[p * n + p];
        a[p * n + p] = 1;
        for (int k = 0; k < n; k++) a[p * n + k] /= pivot;
        for (int j = 0; j < n; j++) {
            if (j == p) continue;
            double factor = a[j * n + p];
            a[j * n + p] = 0;
            for (int k = 0; k < n; k++) a[j * n + k] -= factor * a[p * n + k];
        }
    }
}

static double sum_of_curve(const squares_search *s, const double *values, int curve) {
    double sum = 0;
    for (int i = s->first[curve]; i < s->first[curve + 1]; i++)
        sum += pow(s->problem->weight[i] * (values[i] - s->problem->measured[i]), 2);
    return sum;
}

double squares_sum(const squares_search *s, const double *values) {
    double sum = 0;
    for (int curve = 0; curve < s->problem->curves; curve++) sum += sum_of_curve(s, values, curve);
    return sum;
}

double squares_variance(const squares_search *s) {
    int spare = s->m - s->n;
    for (int curve = 0; curve < s->problem->curves; curve++)
        spare -= s->problem->curve[curve].fitted;
    return squares_sum(s, s->problem->values) / spare;
}

static const double *slope_of(const squares_search *s, int curve, int key) {
    return s->slopes + (size_t)key * (size_t)s->m + s->first[curve];
}

/* Adds a multiple of one curve's J'J to a matrix. */
static void add_curvature(const squares_search *s, int curve, double factor, double *to) {
    for (int a = 0; a < s->keys; a++)
        for (int b = 0; b < s->keys; b++)
            to[squares_index(s->problem, curve, a) * s->n + squares_index(s->problem, curve, b)] +=
                factor *
                dot(slope_of(s, curve, a), slope_of(s, curve, b), s->problem->curve[curve].points);
}

static void find_curvature(squares_search *s) {
    memset(s->curvature, 0, matrix_size(s));
    for (int curve = 0; curve < s->problem->curves; curve++)
        add_curvature(s, curve, 1, s->curvature);
}

/* ==== A step ================================================================================== */

/* A step d lowers S by 2 pull.d - d.curvature d, where curvature = J'J and pull = J' residuals. */
static squares_point pull_of(const squares_search *s, const double *values) {
    const squares *problem = s->problem;
    squares_point pull = {{0}};
    for (int curve = 0; curve < problem->curves; curve++)
        for (int key = 0; key < s->keys; key++)
            for (int i = s->first[curve]; i < s->first[curve + 1]; i++)
                pull.x[squares_index(problem, curve, key)] +=
                    slope_of(s, curve, key)[i - s->first[curve]] * problem->weight[i] *
                    (problem->measured[i] - values[i]);
    return pull;
}

/* Takes unknown k out of the equations, with its step given. */
static void hold(double *matrix, squares_point *pull, int n, int k, double step) {
    for (int j = 0; j < n; j++) {
        pull->x[j] -= matrix[j * n + k] * step;
        matrix[j * n + k] = matrix[k * n + j] = 0;
    }
    matrix[k * n + k] = 1;
    pull->x[k] = step;
}

/* (J'J + damping I) step = pull. An unknown that would pass a bound is held at it. */
static squares_point damped_step(squares_search *s, squares_point pull, const squares_point *from,
                                 double damping) {
    squares_point step = {{0}};
    bool held[SQUARES_MOST_UNKNOWNS] = {false};
    int n = s->n;
    memcpy(s->product, s->curvature, matrix_size(s));
    for (int k = 0; k < n; k++) s->product[k * n + k] += damping;
    for (;;) {
        int beyond = -1;
        memcpy(s->inverse, s->product, matrix_size(s));
        invert(s->inverse, n);
        for (int k = 0; k < n; k++) {
            const squares_unknown *unknown = &s->problem->unknown[k];
            step.x[k] = dot(&s->inverse[k * n], pull.x, n);
            if (!held[k] && (step.x[k] < squares_gap(unknown, from->x[k], unknown->lowest) ||
                             step.x[k] > squares_gap(unknown, from->x[k], unknown->highest)))
                beyond = k;
        }
        if (beyond < 0) return step;
        const squares_unknown *unknown = &s->problem->unknown[beyond];
        hold(s->product, &pull, n, beyond,
             squares_gap(unknown, from->x[beyond],
                         step.x[beyond] < 0 ? unknown->lowest : unknown->highest));
        held[beyond] = true;
    }
}

static double length_of(const squares_point *step, int n) {
    double most = 0;
    for (int k = 0; k < n; k++) most = fmax(most, fabs(step->x[k]));
    return most;
}

squares_move squares_plan(squares_search *s, const squares_point *from, const double *values,
                          double least_damping, double reach) {
    const double raise = 1.5;
    squares_point pull = pull_of(s, values);
    double damping = fmax(least_damping, 1e-300);
    find_curvature(s);
    squares_point step = damped_step(s, pull, from, damping);
    while (length_of(&step, s->n) > reach && isfinite(damping)) {
        damping *= raise;
        step = damped_step(s, pull, from, damping);
    }
    squares_move move = {.length = length_of(&step, s->n)};
    for (int k = 0; k < s->n; k++) {
        const squares_unknown *unknown = &s->problem->unknown[k];
        double end = squares_shifted(unknown, from->x[k], step.x[k]);
        bool is_lowest = squares_gap(unknown, unknown->lowest, end) < 1e-9; /* but for rounding */
        bool is_highest = squares_gap(unknown, end, unknown->highest) < 1e-9;
        move.to.x[k] = is_lowest ? unknown->lowest : is_highest ? unknown->highest : end;
        move.gain += step.x[k] * (2 * pull.x[k] - dot(&s->curvature[k * s->n], step.x, s->n));
    }
    return move;
}

/* ==== Errors ================================================================================== */

/* s->inverse becomes G = (J'J)^-1, by way of the cosines between the slopes. */
static void invert_curvature(squares_search *s) {
    const double ridge = 1e-10; /* keeps equal slopes from a division by zero */
    squares_point size = {{0}};
    int n = s->n;
    find_curvature(s);
    for (int k = 0; k < n; k++) size.x[k] = fmax(sqrt(s->curvature[k * n + k]), 1e-70);
    for (int i = 0; i < n * n; i++)
        s->inverse[i] =
            i / n == i % n ? 1 + ridge : s->curvature[i] / (size.x[i / n] * size.x[i % n]);
    invert(s->inverse, n);
    for (int k = 0; k < n; k++) s->problem->unknown[k].inflation = s->inverse[k * n + k];
    for (int i = 0; i < n * n; i++) s->inverse[i] /= size.x[i / n] * size.x[i % n];
}

/* A curve has spent trace(G J'J) of its points on the unknowns. */
static double spare_points(const squares_search *s, int curve) {
    const squares *problem = s->problem;
    int points = problem->curve[curve].points;
    double spare = points - problem->curve[curve].fitted;
    for (int a = 0; a < s->keys; a++)
        for (int b = 0; b < s->keys; b++)
            spare -= s->inverse[squares_index(problem, curve, a) * s->n +
                                squares_index(problem, curve, b)] *
                     dot(slope_of(s, curve, a), slope_of(s, curve, b), points);
    return spare;
}

static double variance_of_curve(const squares_search *s, int curve) {
    double spare = spare_points(s, curve);
    return spare < fewest_spare_points ? squares_variance(s)
                                       : sum_of_curve(s, s->problem->values, curve) / spare;
}

/* Bartlett's test. If k curves scatter alike, this sum is chi-squared, with the mean k - 1 and the
 * variance 2 (k - 1). */
static bool scatter_unequally(const squares_search *s) {
    double variance = squares_variance(s), sum = 0;
    int freedom = s->problem->curves - 1;
    for (int curve = 0; curve < s->problem->curves; curve++) {
        double ratio = variance_of_curve(s, curve) / variance;
        sum += spare_points(s, curve) * (ratio - 1 - log(ratio));
    }
    return freedom > 0 && sum > freedom + 3 * sqrt(2 * freedom);
}

/* The covariance of u is variance G. If the curves scatter unequally, it is
 *
 *     G (sum over curves of variance_c J_c'J_c) G  =  variance G + G excess G
 *
 * where `excess` is that sum with variance_c - variance. */
static void find_covariance(squares_search *s, double *covariance) {
    double variance = squares_variance(s), *excess = s->curvature;
    int n = s->n, unequal = scatter_unequally(s) ? s->problem->curves : 0;
    memset(excess, 0, matrix_size(s));
    for (int curve = 0; curve < unequal; curve++)
        add_curvature(s, curve, variance_of_curve(s, curve) - variance, excess);
    for (int i = 0; i < n * n; i++)
        s->product[i] = dot(&s->inverse[i / n * n], &excess[i % n * n], n);
    for (int i = 0; i < n * n; i++)
        covariance[i] =
            variance * s->inverse[i] + dot(&s->product[i / n * n], &s->inverse[i % n * n], n);
}

static void find_partner(squares_search *s, int k) {
    const double *row = &s->problem->correlation[k * s->n];
    int *partner = &s->problem->unknown[k].partner;
    *partner = -1;
    for (int j = 0; j < s->n; j++)
        if (j != k && fabs(row[j]) > (*partner < 0 ? 0 : fabs(row[*partner]))) *partner = j;
}

void squares_find_errors(squares_search *s) {
    double *covariance = s->problem->correlation;
    squares_point error = {{0}};
    int n = s->n;
    invert_curvature(s);
    find_covariance(s, covariance);
    for (int k = 0; k < n; k++) error.x[k] = sqrt(fmax(covariance[k * n + k], 0));
    for (int i = 0; i < n * n; i++) covariance[i] /= fmax(error.x[i / n] * error.x[i % n], 1e-300);
    for (int k = 0; k < n; k++) {
        squares_unknown *unknown = &s->problem->unknown[k];
        bool is_noise = squares_response(s, k) < 2 * SQUARES_EXACT_NOISE;
        unknown->error = is_noise ? HUGE_VAL : error.x[k] * hypot(unknown->x, unknown->scale);
        unknown->error_alone = unknown->error / sqrt(unknown->inflation);
        if (unknown->inflation > endless_inflation) unknown->error = HUGE_VAL;
        find_partner(s, k);
    }
}
