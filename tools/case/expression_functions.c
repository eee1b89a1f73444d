/* The operators and functions that a formula may use. */
#include "case/expression.h"

#include "case/shapes.h"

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

static double profile(const osmo_desc *box, const double *arguments) {
    return shape_profile(arguments[2], box->epsilon);
}

/* The members of an entry, by the kind of function. */
#define UNARY(name, function) name, 1, 1, function, NULL, NULL, NULL
#define BINARY(name, function) name, 2, 2, NULL, function, NULL, NULL
#define MANY(name, function) name, 2, INT_MAX, NULL, function, NULL, NULL
#define TERNARY(name, function) name, 3, 3, NULL, NULL, function, NULL
#define SHAPE(name, least, most, function) name, least, most, NULL, NULL, NULL, function

/* clang-format off */
static const expression_function functions[] = {
    {BINARY("+", add)},       {BINARY("-", subtract)},  {BINARY("*", multiply)},
    {BINARY("/", divide)},    {BINARY("^", power)},     {UNARY("(-)", negate)},
    {BINARY("<", less)},      {BINARY(">", greater)},   {BINARY("<=", at_most)},
    {BINARY(">=", at_least)}, {BINARY("==", equal)},    {BINARY("!=", unequal)},
    {BINARY("&&", both)},     {BINARY("||", either)},   {TERNARY("if", choose)},

    {UNARY("sin", sin)},      {UNARY("cos", cos)},      {UNARY("tan", tan)},
    {UNARY("asin", asin)},    {UNARY("acos", acos)},    {UNARY("atan", atan)},
    {UNARY("sinh", sinh)},    {UNARY("cosh", cosh)},    {UNARY("tanh", tanh)},
    {UNARY("asinh", asinh)},  {UNARY("acosh", acosh)},  {UNARY("atanh", atanh)},
    {UNARY("exp", exp)},      {UNARY("exp2", exp2)},    {UNARY("expm1", expm1)},
    {UNARY("log", log)},      {UNARY("ln", log)},       {UNARY("log2", log2)},
    {UNARY("log10", log10)},  {UNARY("log1p", log1p)},  {BINARY("pow", power)},
    {UNARY("sqrt", sqrt)},    {UNARY("cbrt", cbrt)},    {BINARY("hypot", hypot)},
    {UNARY("erf", erf)},      {UNARY("erfc", erfc)},    {BINARY("atan2", atan2)},
    {UNARY("tgamma", tgamma)}, {UNARY("lgamma", lgamma)}, {BINARY("fdim", fdim)},
    {UNARY("floor", floor)},  {UNARY("ceil", ceil)},    {UNARY("round", round)},
    {UNARY("trunc", trunc)},  {BINARY("fmod", fmod)},   {BINARY("remainder", remainder)},
    {UNARY("abs", fabs)},     {UNARY("fabs", fabs)},    {BINARY("copysign", copysign)},
    {UNARY("sign", sign)},    {MANY("min", smaller)},   {MANY("max", larger)},
    {BINARY("fmin", smaller)}, {BINARY("fmax", larger)},

    {SHAPE("circle", 3, 3, shape_circle)},       {SHAPE("ellipse", 4, 5, shape_ellipse)},
    {SHAPE("rectangle", 4, 5, shape_rectangle)}, {SHAPE("profile", 1, 1, profile)},
    {SHAPE("noise", 1, 2, shape_noise)},         {MANY("union", larger)},
    {MANY("intersection", smaller)},             {BINARY("difference", without)},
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
