/* Interval arithmetic: the values that a function can take while its arguments lie in intervals. */
#ifndef INTERVAL_H
#define INTERVAL_H

#include <math.h>
#include <stdbool.h>

typedef struct interval {
    double low, high; /* never NaN: what is not known is the whole line */
} interval;

/* These are macros because tcc does not take -INFINITY as a constant. */
#define INTERVAL_WHOLE_LINE ((interval){-INFINITY, INFINITY})
#define INTERVAL_EMPTY ((interval){INFINITY, -INFINITY})

enum { INTERVAL_ALL = -1, INTERVAL_NONE = -2 };

typedef struct interval_result {
    interval value;
    bool edge; /* the function may jump, or have a corner, among these arguments */
    int only;  /* the one argument that counts there, or all, or none */
} interval_result;

/* What is known of a function's graph. */
typedef enum interval_form {
    INTERVAL_SUM,
    INTERVAL_PRODUCT,
    INTERVAL_QUOTIENT,
    INTERVAL_POWER,
    INTERVAL_MONOTONE, /* smooth, and monotone in each argument on either side of 0 */
    INTERVAL_STAIRS,   /* the same, but constant between jumps */
    INTERVAL_SIGNED,   /* the same, with an edge where an argument changes its sign */
    INTERVAL_EQUALITY,
    INTERVAL_LEAST,
    INTERVAL_GREATEST,
    INTERVAL_WITHOUT, /* min(a, -b) */
    INTERVAL_EXCESS,  /* max(a - b, 0) */
    INTERVAL_CHOICE,
    INTERVAL_REMAINDER,
    INTERVAL_SINE,
    INTERVAL_COSINE,
    INTERVAL_TANGENT,
    INTERVAL_ANGLE,
    INTERVAL_GAMMA,
    INTERVAL_SHAPE, /* a profile across an outline; see enclosure.c */
    INTERVAL_NOISE,
    INTERVAL_TABLE
} interval_form;

interval interval_point(double value);
interval interval_hull(interval a, interval b);
double interval_width(interval a);
double interval_size(interval a); /* the largest |value| */

interval_result interval_unary(interval_form form, double (*function)(double), interval a);
interval_result interval_binary(interval_form form, double (*function)(double, double), interval a,
                                interval b);
interval_result interval_choice(interval test, interval a, interval b);

#endif
