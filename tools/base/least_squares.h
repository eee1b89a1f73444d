/* Finds the unknowns u at which a costly, slightly noisy model comes closest to measured values:
 *
 *     the least of  S(u) = sum over i of (model_i(u) - measured_i)^2
 *
 * by the method of Levenberg and Marquardt. Scale the unknowns so that a change of 1 is a large
 * one, as it is for a logarithm. */
#ifndef LEAST_SQUARES_H
#define LEAST_SQUARES_H

#include "base/failure.h"

enum { SQUARES_MOST_UNKNOWNS = 8 };

/* Fills a value for each point. `rough` allows a cheaper and less exact answer. A failure for lack
 * of memory or by an interrupt ends the search, and any other only rules out this u. */
typedef bool squares_model(void *user, const double *u, bool rough, double *values, failure *why);

/* One unknown. The caller sets the first three members, and the search the rest. */
typedef struct squares_unknown {
    double u; /* the first guess, and then the best so far */
    double lowest, highest;
    double error;       /* the standard error of u; infinite if the data leave u open */
    double error_alone; /* what it would be if the other unknowns were known */
    double inflation;   /* (error / error_alone)^2: how far the others can stand in for it */
    int partner;        /* the unknown whose error is most closely tied to this one's, or -1 */
} squares_unknown;

typedef struct squares {
    squares_model *model;
    void *user;
    const double *measured;
    int points, unknowns; /* there must be more points than unknowns */
    squares_unknown unknown[SQUARES_MOST_UNKNOWNS];

    double *values; /* room for the model's values at the best u */
    double scatter; /* sqrt(S / (points - unknowns)) */
    bool converged;
} squares;

/* Fails if the model does at the first guess, or at the end when it is not rough. */
bool squares_solve(squares *problem, failure *why);

#endif
