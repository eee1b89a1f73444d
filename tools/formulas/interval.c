/* The ends of an interval go through the very function that evaluates a formula. Rounding is
 * monotone, so the result holds the computed values, and no outward rounding is needed. */
#include "formulas/interval.h"

#include "base/pi.h"

#include <math.h>
#include <stddef.h>

#define GAMMA_MINIMUM 1.4616321449683623

interval interval_point(double value) {
    return isnan(value) ? INTERVAL_WHOLE_LINE : (interval){value, value};
}
double interval_width(interval a) { return a.low == a.high ? 0 : a.high - a.low; }
double interval_size(interval a) { return fmax(fabs(a.low), fabs(a.high)); }
interval interval_hull(interval a, interval b) {
    return (interval){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

/* A NaN, from outside a function's domain, adds nothing. */
static interval with(interval a, double value) {
    return interval_hull(a, (interval){value, value});
}
static interval known(interval a) { return a.low <= a.high ? a : INTERVAL_WHOLE_LINE; }
static bool holds(interval a, double value) { return a.low <= value && value <= a.high; }
static bool changes_sign(interval a) { return a.low < 0 && a.high >= 0; }
static bool meet(interval a, interval b) { return a.low <= b.high && b.low <= a.high; }
static bool change_order(interval a, interval b) { return a.low < b.high && a.high >= b.low; }

/* ---- One argument ---- */

/* Only at these points does a function that is not periodic turn, or its domain end. */
static interval image(double (*function)(double), interval a) {
    static const double landmarks[] = {-1, 0, 1, GAMMA_MINIMUM};
    interval value = with(INTERVAL_EMPTY, function(a.low));
    if (a.low == a.high) return known(value);
    for (size_t i = 0; i < sizeof landmarks / sizeof *landmarks; i++)
        if (holds(a, landmarks[i])) value = with(value, function(landmarks[i]));
    return known(with(value, function(a.high)));
}

/* Whether a holds first + k period for some whole k. */
static bool holds_any(interval a, double first, double period) {
    return a.low < a.high && ceil((a.low - first) / period) <= floor((a.high - first) / period);
}

static interval wave(double (*function)(double), interval a, double crest) {
    interval value = with(with(INTERVAL_EMPTY, function(a.low)), function(a.high));
    if (holds_any(a, crest, 2 * PI)) value = with(value, 1);
    if (holds_any(a, crest + PI, 2 * PI)) value = with(value, -1);
    return known(value);
}

static interval unary_values(interval_form form, double (*function)(double), interval a) {
    switch (form) {
    case INTERVAL_SINE: return wave(function, a, PI / 2);
    case INTERVAL_COSINE: return wave(function, a, 0);
    case INTERVAL_TANGENT:
        return holds_any(a, PI / 2, PI) ? INTERVAL_WHOLE_LINE : image(function, a);
    case INTERVAL_GAMMA:
        return a.low <= 0 && a.low < a.high ? INTERVAL_WHOLE_LINE : image(function, a);
    default: return image(function, a);
    }
}

/* On one stair it does not matter what the arguments do. */
static interval_result on_stairs(interval value) {
    bool edge = value.low < value.high;
    return (interval_result){value, edge, edge ? INTERVAL_ALL : INTERVAL_NONE};
}

interval_result interval_unary(interval_form form, double (*function)(double), interval a) {
    interval value = unary_values(form, function, a);
    if (form == INTERVAL_STAIRS) return on_stairs(value);
    return (interval_result){value, form == INTERVAL_SIGNED && changes_sign(a), INTERVAL_ALL};
}

/* ---- Two arguments ---- */

/* The ends, and 0 if it lies between them. Returns how many. */
static int list_extremes(interval a, double points[3]) {
    points[0] = a.low;
    points[1] = a.high;
    points[2] = 0;
    return a.low == a.high ? 1 : a.low < 0 && a.high > 0 ? 3 : 2;
}

static interval corners(double (*function)(double, double), interval a, interval b) {
    double first[3], second[3];
    int rows = list_extremes(a, first), columns = list_extremes(b, second);
    interval value = INTERVAL_EMPTY;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) value = with(value, function(first[i], second[j]));
    return known(value);
}

/* How often b was taken from a. The quotient a / b could round across a whole number. */
static double turns(double (*function)(double, double), double a, double b) {
    return round((a - function(a, b)) / b);
}

static bool wraps(double (*function)(double, double), interval a, interval b) {
    double count = turns(function, a.low, b.low);
    return holds(b, 0) || count != turns(function, a.high, b.low) ||
           count != turns(function, a.low, b.high) || count != turns(function, a.high, b.high);
}

static bool has_edge(interval_form form, double (*function)(double, double), interval a,
                     interval b) {
    switch (form) {
    case INTERVAL_SIGNED: return changes_sign(a) || changes_sign(b);
    case INTERVAL_EQUALITY: return meet(a, b);
    case INTERVAL_LEAST:
    case INTERVAL_GREATEST:
    case INTERVAL_EXCESS: return change_order(a, b);
    case INTERVAL_WITHOUT: return change_order(a, (interval){-b.high, -b.low});
    case INTERVAL_REMAINDER: return wraps(function, a, b);
    case INTERVAL_ANGLE: return changes_sign(a) && b.low <= 0;
    default: return false;
    }
}

static bool has_pole(interval_form form, interval a, interval b) {
    if (form == INTERVAL_QUOTIENT) return changes_sign(b);
    return form == INTERVAL_POWER && changes_sign(a) && b.low < 0;
}

/* Away from any edge. */
static int deciding_argument(interval_form form, interval a, interval b) {
    if (form == INTERVAL_LEAST) return a.high < b.low ? 0 : 1;
    if (form == INTERVAL_GREATEST) return a.high < b.low ? 1 : 0;
    if (form != INTERVAL_PRODUCT) return INTERVAL_ALL;
    return interval_size(a) == 0 ? 0 : interval_size(b) == 0 ? 1 : INTERVAL_ALL;
}

interval_result interval_binary(interval_form form, double (*function)(double, double), interval a,
                                interval b) {
    interval value = has_pole(form, a, b) ? INTERVAL_WHOLE_LINE : corners(function, a, b);
    bool edge = (a.low < a.high || b.low < b.high) && has_edge(form, function, a, b);
    if (edge && form == INTERVAL_EQUALITY) value = (interval){0, 1};
    if (edge && form == INTERVAL_ANGLE) value = (interval){-PI, PI};
    if (edge && form == INTERVAL_REMAINDER) value = (interval){-interval_size(b), interval_size(b)};
    if (form == INTERVAL_STAIRS || form == INTERVAL_EQUALITY) return on_stairs(value);
    return (interval_result){value, edge, edge ? INTERVAL_ALL : deciding_argument(form, a, b)};
}

interval_result interval_choice(interval test, interval a, interval b) {
    if (!holds(test, 0)) return (interval_result){a, false, 1};
    if (test.low == test.high) return (interval_result){b, false, 2};
    return (interval_result){interval_hull(a, b), true, INTERVAL_ALL};
}
