/* Finds the unknowns x at which a costly, slightly noisy model comes closest to measured values:
 *
 *     the least of  S(x) = sum over i of (weight_i (model_i(x) - measured_i))^2
 *
 * by the method of Levenberg and Marquardt. The points come in curves. The model of a curve has
 * some keys: first those that all curves share, then its own. */
#ifndef LEAST_SQUARES_H
#define LEAST_SQUARES_H

#include "base/failure.h"

enum { SQUARES_MOST_KEYS = 16, SQUARES_MOST_UNKNOWNS = 256 };

typedef struct squares_run {
    int curve;
    double x[SQUARES_MOST_KEYS];
    bool rough;     /* a cheaper and less exact answer will do */
    double *values; /* the model fills one for each point of the curve, */
    bool done;      /* and sets this, or else `why` */
    failure why;
} squares_run;

/* Does some runs, which do not depend on each other. A failure for lack of memory or by an
 * interrupt ends the search, and any other only rules out that x. */
typedef void squares_model(void *user, squares_run *runs, int count);

/* One unknown. The caller sets the first four members, and the search the rest. */
typedef struct squares_unknown {
    double x; /* the first guess, and then the best so far */
    double lowest, highest;
    /* x moves by factors above this size, and by equal amounts below. The search adjusts it until
     * the model feels a step. It may start as 0. */
    double scale;
    double error;       /* the standard error of x; infinite if the data leave x open */
    double error_alone; /* what it would be if the other unknowns were known */
    double inflation;   /* about (error / error_alone)^2: how far the others can stand in for it */
    int partner;        /* the unknown whose error is most closely tied to this one's, or -1 */
} squares_unknown;

typedef struct squares_curve {
    int points;
    int fitted; /* how many numbers the model itself fits to them, such as an offset */
} squares_curve;

/* There must be more points than unknowns and such numbers. */
typedef struct squares {
    squares_model *model;
    void *user;
    const squares_curve *curve;
    int curves, shared, own;         /* the last two count keys */
    const double *measured, *weight; /* curve after curve */
    squares_unknown *unknown;        /* the shared ones, then each curve's own */

    double *values;      /* room for the model's values at the best x */
    double *correlation; /* room for that of each unknown's error with each one's */
    bool converged;
} squares;

static inline int squares_unknowns(const squares *problem) {
    return problem->shared + problem->own * problem->curves;
}

/* The unknown that a key is in a curve. */
static inline int squares_index(const squares *problem, int curve, int key) {
    return key < problem->shared ? key : key + problem->own * curve;
}

/* Fails if the model does at the first guess, or at the end when it is not rough. */
bool squares_solve(squares *problem, failure *why);

#endif
