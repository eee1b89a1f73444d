/* The operators and functions that a formula may use. */
#include "formulas/expression.h"

#include "formulas/shapes.h"

#include <limits.h>
#include <math.h>

static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }
static double divide(double a, double b) { return a / b; }
static double power(double a, double b) { return b == 2 ? a * a : pow(a, b); }
static double negate(double a) { return -a; }

/* What follows passes a NaN on, so that a mistake is reported and not turned into a number. */
static double truth(bool holds, double a, double b) { return isnan(a) || isnan(b) ? NAN : holds; }
static double less(double a, double b) { return truth(a < b, a, b); }
static double greater(double a, double b) { return truth(a > b, a, b); }
static double at_most(double a, double b) { return truth(a <= b, a, b); }
static double at_least(double a, double b) { return truth(a >= b, a, b); }
static double equal(double a, double b) { return truth(a == b, a, b); }
static double unequal(double a, double b) { return truth(a != b, a, b); }
static double both(double a, double b) { return truth(a != 0 && b != 0, a, b); }
static double either(double a, double b) { return truth(a != 0 || b != 0, a, b); }
static double sign(double a) { return greater(a, 0) - less(a, 0); }
static double smaller(double a, double b) { return a < b || isnan(a) ? a : b; }
static double larger(double a, double b) { return a > b || isnan(a) ? a : b; }
static double without(double a, double b) { return smaller(a, -b); }
static double choose(double test, double a, double b) {
    return isnan(test) ? test : test != 0 ? a : b;
}

/* An entry, by the kind of function. */
#define UNARY(word, function, kind)                                                                \
    { word, 1, 1, INTERVAL_##kind, .unary = (function) }
#define BINARY(word, function, kind)                                                               \
    { word, 2, 2, INTERVAL_##kind, .binary = (function) }
#define MANY(word, function, kind)                                                                 \
    { word, 2, INT_MAX, INTERVAL_##kind, .binary = (function) }
#define SHAPE(word, least, most, function, kind)                                                   \
    { word, least, most, INTERVAL_##kind, .shape = (function) }
#define SMOOTH(function) UNARY(#function, function, MONOTONE)

/* clang-format off */
static const expression_function functions[] = {
    BINARY("+", add, SUM),              BINARY("-", subtract, SUM),
    BINARY("*", multiply, PRODUCT),     BINARY("/", divide, QUOTIENT),
    BINARY("^", power, POWER),          UNARY("(-)", negate, SUM),
    BINARY("<", less, STAIRS),          BINARY(">", greater, STAIRS),
    BINARY("<=", at_most, STAIRS),      BINARY(">=", at_least, STAIRS),
    BINARY("==", equal, EQUALITY),      BINARY("!=", unequal, EQUALITY),
    BINARY("&&", both, STAIRS),         BINARY("||", either, STAIRS),
    {"if", 3, 3, INTERVAL_CHOICE, .ternary = choose},

    UNARY("sin", sin, SINE),            UNARY("cos", cos, COSINE),
    UNARY("tan", tan, TANGENT),         BINARY("atan2", atan2, ANGLE),
    SMOOTH(asin),   SMOOTH(acos),   SMOOTH(atan),   SMOOTH(sinh),   SMOOTH(cosh),   SMOOTH(tanh),
    SMOOTH(asinh),  SMOOTH(acosh),  SMOOTH(atanh),  SMOOTH(exp),    SMOOTH(exp2),   SMOOTH(expm1),
    SMOOTH(log),    SMOOTH(log2),   SMOOTH(log10),  SMOOTH(log1p),  SMOOTH(sqrt),   SMOOTH(cbrt),
    SMOOTH(erf),    SMOOTH(erfc),       UNARY("ln", log, MONOTONE),
    BINARY("pow", power, POWER),        BINARY("hypot", hypot, MONOTONE),
    UNARY("tgamma", tgamma, GAMMA),     UNARY("lgamma", lgamma, GAMMA),
    UNARY("floor", floor, STAIRS),      UNARY("ceil", ceil, STAIRS),
    UNARY("round", round, STAIRS),      UNARY("trunc", trunc, STAIRS),
    BINARY("fmod", fmod, REMAINDER),    BINARY("remainder", remainder, REMAINDER),
    UNARY("abs", fabs, SIGNED),         UNARY("fabs", fabs, SIGNED),
    UNARY("sign", sign, STAIRS),        BINARY("copysign", copysign, SIGNED),
    MANY("min", smaller, LEAST),        MANY("max", larger, GREATEST),
    BINARY("fmin", smaller, LEAST),     BINARY("fmax", larger, GREATEST),
    BINARY("fdim", fdim, EXCESS),

    SHAPE("circle", 3, 3, shape_circle, SHAPE),       SHAPE("ellipse", 4, 5, shape_ellipse, SHAPE),
    SHAPE("rectangle", 4, 5, shape_rectangle, SHAPE), SHAPE("profile", 1, 1, shape_profile, MONOTONE),
    SHAPE("noise", 1, 2, shape_noise, NOISE),         MANY("union", larger, GREATEST),
    MANY("intersection", smaller, LEAST),             BINARY("difference", without, WITHOUT),
    SHAPE("red_cell", 2, 4, shape_red_cell, SHAPE),
};
/* clang-format on */

const expression_function *expression_find(text_guess *guess) {
    size_t count = sizeof functions / sizeof *functions;
    for (size_t i = 0; i < count; i++)
        if (text_same(guess->word, functions[i].name)) return &functions[i];
    for (size_t i = 0; i < count; i++)
        if (text_is_letter(functions[i].name[0])) text_guess_offer(guess, functions[i].name);
    return NULL;
}
