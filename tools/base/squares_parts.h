/* What the files of the search share: squares_slopes.c runs the model, squares_algebra.c finds
 * steps and errors from its slopes, and least_squares.c decides where to go.
 *
 * Steps and slopes are in u = asinh(x / scale), in which a change of 1 is a large one. */
#ifndef SQUARES_PARTS_H
#define SQUARES_PARTS_H

#include "base/least_squares.h"

typedef struct squares_point {
    double x[SQUARES_MOST_UNKNOWNS];
} squares_point;

/* A change in the model is measured against the spread of a curve's data. The model jitters by
 * about these shares of that as x changes. */
#define SQUARES_ROUGH_NOISE 3e-3
#define SQUARES_EXACT_NOISE 3e-4
#define SQUARES_FELT 0.1 /* a change that is beyond doubt */

typedef struct squares_search {
    squares *problem;
    int m, n, keys; /* points, unknowns, and keys of a curve */
    int *first;     /* each curve's first point, and then m */
    double *spread; /* of each curve: the weighted distance of its data from their mean */
    bool rough;

    squares_run *runs;     /* room for two of each key and curve */
    double *trial, *saved; /* values of the model */
    double *beside;        /* the same, twice for each key */
    failure why;           /* of the last run that failed */

    double *slopes; /* J: slopes[key * m + i] is weight_i d model_i / du */
    squares_point sloped_at;
    enum { SQUARES_NO_SLOPES, SQUARES_ONE_SIDED, SQUARES_CENTRAL } has_slopes;
    bool slopes_are_fresh;                 /* taken at this x, on this model */
    bool is_unfelt[SQUARES_MOST_UNKNOWNS]; /* no scale makes the model feel a step in it */

    double *curvature, *inverse, *product; /* n by n */
} squares_search;

/* -- squares_slopes.c -- */
bool squares_must_stop(const squares_search *s);
squares_point squares_here(const squares_search *s);
/* x after a step in u, within its bounds; and the step between two values. */
double squares_shifted(const squares_unknown *unknown, double x, double step);
double squares_gap(const squares_unknown *unknown, double from, double to);
/* Runs the model for all curves. */
bool squares_run_at(squares_search *s, const squares_point *at, double *values);
/* The most by which values differ from the present ones in a curve, over its spread. */
double squares_change(const squares_search *s, const double *values);
/* Whether the model changes plainly, or fails, as an unknown goes to 0. Uses s->trial. */
bool squares_is_felt_at_zero(squares_search *s, int index);
/* The change over a difference in an unknown, by its slopes. */
double squares_response(const squares_search *s, int index);
/* Takes one-sided slopes, and adjusts the scales. */
bool squares_take_slopes(squares_search *s);
/* Replaces them with central ones, where the model runs on both sides. Returns false if it jitters
 * too much for them, which only the model of the present values can tell. */
bool squares_centre_slopes(squares_search *s, bool rough, double widening);

/* -- squares_algebra.c -- */
typedef struct squares_move {
    squares_point to;
    double length, gain; /* the largest step in u, and the fall in S that the slopes foretell */
} squares_move;

double squares_sum(const squares_search *s, const double *values); /* S */
double squares_variance(const squares_search *s);
/* The best step from a point with these values that is no longer than `reach`. */
squares_move squares_plan(squares_search *s, const squares_point *from, const double *values,
                          double least_damping, double reach);
void squares_find_errors(squares_search *s);

#endif
