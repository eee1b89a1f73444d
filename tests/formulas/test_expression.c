/* Formulas: their grammar, their errors, their cost, and the shapes they can draw. */
#include "formulas/expression.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846

static osmo_desc box = {.width = 8, .height = 6, .epsilon = 1};
static failure why;
static int steps; /* of the last formula */

/* NaN if the formula is refused. */
static double at(const char *source, double x, double y, double t) {
    expression_graph graph = {.box = &box};
    expression_formula formula = {0};
    int term;
    why = (failure){0};
    bool read = expression_open(&graph, &why) && expression_parse(&graph, source, &term, 1, &why) &&
                expression_compile(&graph, term, &formula, &why);
    double value = read ? expression_evaluate(&graph, &formula, x, y, t) : NAN;
    steps = formula.step_count;
    free(formula.steps);
    expression_close(&graph);
    return value;
}

static void arithmetic_follows_mathematics(void) {
    /* clang-format off */
    static const struct { const char *source; double value; } rows[] = {
        {"-2^2", -4}, {"1/2", 0.5}, {"2^3^2", 512}, {"2**-1", 0.5}, {"(-2)^3", -8},
        {"-2**2*3", -12}, {"2^-1*4", 2}, {"1 - 2 - 3", -4}, {"8/4/2", 1}, {"1 + 2*3", 7},
        {"--1", 1}, {"+.5 + 5.", 5.5}, {"1E-3", 0.001}, {"1d-3", 0.001}, {"1.5D+2", 150},
        {"010", 10}, {"0e999", 0}, {"x + 10*y + 100*t", 321}, {"X*PI", PI},
        {"1 + 1 > 1", 1}, {"(x <= 1) + (x >= 2) + (y == 2) + (y != 2)", 2},
        {"0 < t < 2", 0}, {"4 > t > y > x", 1}, {"(0 < t) < 2", 1}, {"1 || 0 && 0", 1},
        {"if(x > 1, sqrt(-1), 7)", 7}, {"min(3, x, 2)", 1}, {"max(0,5)", 5}, {"abs(-t)", 3},
        {"hypot(t, 4)", 5}, {"atan2(1, -1)", 0.75 * PI}, {"Cos (pi)", -1}, {"log(exp(y))", 2},
        {"log10(1000)", 3}, {"fmod(7, t)", 1}, {"sign(-y) + floor(-0.5)", -2}, {"tgamma(5)", 24},
        {"\xE2\x88\x92" "2 \xC3\x97 1e\xE2\x88\x92" "1", -0.2}, {"2*\xCF\x80", 2 * PI},
    };
    /* clang-format on */
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (!CHECK_NEAR(at(rows[i].source, 1, 2, 3), rows[i].value, 1e-14))
            printf("  in %s: %s\n", rows[i].source, why.message);
}

static void mistakes_are_named(void) {
    static const char *const rows[][2] = {
        {"", "the value ends"},
        {"1 +", "the value ends"},
        {"(1", "expected ')'"},
        {"1)", "at ')'"},
        {"2x", "write * for a product"},
        {"40 um", "no units"},
        {"1e", "at 'e'"},
        {"0x10", "at 'x10'"},
        {"1 000", "at '000'"},
        {"1.2.3", "at '.3'"},
        {"0,5", "with a point"},
        {"2*(0,5)", "with a point"},
        {"exp(0,5)", "with a point"},
        {"max(x, 0,5)", "decimal comma"},
        {"ellipse(3,2, 3, 2, 1)", "decimal comma"},
        {"hypot(1)", "takes 2 arguments, not 1"},
        {"circle(1, 2, 3, 4, 5, 6, 7, 8, 9)", "takes 3 arguments, not 9"},
        {"tnah(x)", "did you mean 'tanh'"},
        {"sin", "is a function"},
        {"nan", "unknown name 'nan'"},
        {"1e999", "out of range"},
        {"1e-999", "out of range"},
        {"x = 1", "=="},
        {"7 // 2", "a comment starts with #"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (!CHECK(isnan(at(rows[i][0], 0, 0, 0)) && strstr(why.message, rows[i][1])))
            printf("  in %s: %s\n", rows[i][0], why.message);
}

static void nan_is_never_swallowed(void) {
    static const char *const sources[] = {"max(sqrt(x), 0)",   "max(0, sqrt(x))",
                                          "min(0, sqrt(x))",   "sqrt(x) > 0",
                                          "if(sqrt(x), 1, 2)", "circle(1, 1, x)",
                                          "noise(0.5)",        "ellipse(1, 1, 1, 0)",
                                          "noise(1, x)",       "rectangle(sqrt(x), 1, 1, 1)"};
    for (size_t i = 0; i < sizeof sources / sizeof *sources; i++)
        CHECK(isnan(at(sources[i], -1, 0, 0)) && !why.message[0]);
}

static void constants_are_folded_and_equal_terms_shared(void) {
    CHECK_NEAR(at("x * (sqrt(16) + 2^3)", 2, 0, 0), 24, 0);
    CHECK(steps == 1);
    CHECK_NEAR(at("sin(x + y) * sin(x + y) + sin(x + y)", PI / 4, PI / 4, 0), 2, 1e-15);
    CHECK(steps == 4);
}

/* Terms of t alone are kept between calls, and two formulas share them. */
static void formulas_can_take_turns(void) {
    expression_graph graph = {.box = &box};
    expression_formula a = {0}, b = {0};
    int terms[2] = {0};
    CHECK(expression_open(&graph, &why) &&
          expression_parse(&graph, "x + (t + 1), x * (t + 1)^2", terms, 2, &why) &&
          expression_compile(&graph, terms[0], &a, &why) &&
          expression_compile(&graph, terms[1], &b, &why));
    for (int k = 0; k < 20; k++) {
        int early = k / 3, late = k / 2 % 3;
        CHECK_NEAR(expression_evaluate(&graph, &a, k, 0, early), k + early + 1, 0);
        CHECK_NEAR(expression_evaluate(&graph, &b, k, 0, late), k * (late + 1) * (late + 1), 0);
    }
    free(a.steps);
    free(b.steps);
    expression_close(&graph);
}

static double repeated(const char *before, int count, const char *after) {
    text source = {0};
    for (int i = 0; i < count; i++) text_add(&source, before);
    text_add(&source, "x");
    for (int i = 0; i < count; i++) text_add(&source, after);
    double value = at(source.bytes, 1, 0, 0);
    free(source.bytes);
    return value;
}

static void size_and_nesting_have_limits(void) {
    static const char *const brackets[] = {"(", "-(", "abs(", "0 + 1*(", "x^("};
    for (size_t i = 0; i < sizeof brackets / sizeof *brackets; i++) {
        CHECK_NEAR(repeated(brackets[i], 256, ")"), 1, 0);
        CHECK(isnan(repeated(brackets[i], 257, ")")) && strstr(why.message, "more than 256 deep"));
    }
    static const char *const openers[] = {"(", "-", "x^", "sin(", "max(1, "};
    for (size_t i = 0; i < sizeof openers / sizeof *openers; i++)
        CHECK(isnan(repeated(openers[i], 100000, "")) && strstr(why.message, "256 deep"));
    CHECK_NEAR(repeated("x + ", 250000, ""), 250001, 0);
    CHECK(steps == 250000);
    CHECK(isnan(repeated("x+", EXPRESSION_MAX_TERMS, "")) && strstr(why.message, "1000000 terms"));
    CHECK(isnan(repeated("a", 1000, "")) && strstr(why.message, "longer than 63"));
}

/* The signed distance that a shape's value stands for. */
static double distance(const char *shape, double x, double y) {
    return sqrt(2.0) * box.epsilon * atanh(at(shape, x, y, 0));
}

static void shapes_have_the_equilibrium_profile(void) {
    CHECK_NEAR(distance("circle(4, 3, 2)", 4.6, 3.8), 1, 1e-14);
    CHECK_NEAR(distance("profile(2 - y)", 0, 3), -1, 1e-14);
    CHECK_NEAR(distance("rectangle(4, 3, 4, 2)", 5.5, 3), 0.5, 1e-14);
    CHECK_NEAR(distance("rectangle(4, 3, 4, 2)", 6.3, 4.4), -0.5, 1e-14);
    CHECK_NEAR(distance("rectangle(4, 3, 4, 2, 90)", 5.5, 3), -0.5, 1e-14);
    CHECK_NEAR(distance("union(circle(1, 1, 1), circle(5, 1, 1), circle(7, 5, 1))", 4.5, 1), 0.5,
               1e-14);
    CHECK_NEAR(distance("intersection(circle(1, 1, 2), circle(3, 1, 2))", 0.5, 1), -0.5, 1e-14);
    CHECK_NEAR(distance("difference(circle(4, 3, 3), circle(4, 3, 1))", 4.25, 3), -0.75, 1e-14);
}

/* A point set off along the normal, by less than the least radius of curvature, is that far. */
static void an_ellipse_uses_the_true_distance(void) {
    double c = cos(PI / 6), s = sin(PI / 6);
    for (int k = 0; k < 48; k++) {
        double angle = k * PI / 24, offset = k % 2 ? 0.7 : -0.3;
        double norm = hypot(cos(angle), 2 * sin(angle));
        double x = (2 + offset / norm) * cos(angle), y = (1 + 2 * offset / norm) * sin(angle);
        CHECK_NEAR(distance("ellipse(4, 3, 2, 1, 30)", 4 + c * x - s * y, 3 + s * x + c * y),
                   -offset, 1e-12);
    }
    CHECK_NEAR(distance("ellipse(4, 3, 2, 1)", 4, 3), 1, 1e-12);
    CHECK_NEAR(distance("ellipse(4, 3, 1, 2)", 4, 3), 1, 1e-12);
}

static void a_periodic_box_repeats_shapes_and_noise(void) {
    CHECK_NEAR(distance("circle(0.5, 3, 2)", 7.5, 3), -5, 1e-10);
    box.periodic_x = 1;
    CHECK_NEAR(distance("circle(0.5, 3, 2)", 7.5, 3), 1, 1e-14);
    CHECK_NEAR(at("noise(1, 0.7)", 0, 1.1, 0), at("noise(1, 0.7)", 8 - 1e-9, 1.1, 0), 1e-7);
    box.periodic_x = 0;
}

/* On its lattice the noise is uniform in [-1, 1], so its mean is 0 and its variance 1/3. */
static void noise_depends_only_on_seed_and_position(void) {
    enum { COUNT = 50 };
    double mean = 0, variance = 0, across_seeds = 0, across_points = 0;
    for (int j = 0; j < COUNT; j++) {
        for (int i = 0; i < COUNT; i++) {
            double value = at("noise(7)", i, j, 0), share = value / (COUNT * COUNT);
            CHECK(fabs(value) <= 1 && value == at("noise(3 + 4, 0.5)", i / 2.0, j / 2.0, 9));
            mean += share;
            variance += share * value;
            across_seeds += share * at("noise(8)", i, j, 0);
            across_points += share * at("noise(7)", i + 1, j, 0);
        }
    }
    CHECK_NEAR(mean, 0, 0.04);
    CHECK_NEAR(variance, 1.0 / 3, 0.02);
    CHECK_NEAR(across_seeds, 0, 0.025);
    CHECK_NEAR(across_points, 0, 0.025);
}

int main(void) {
    RUN(arithmetic_follows_mathematics);
    RUN(mistakes_are_named);
    RUN(nan_is_never_swallowed);
    RUN(constants_are_folded_and_equal_terms_shared);
    RUN(formulas_can_take_turns);
    RUN(size_and_nesting_have_limits);
    RUN(shapes_have_the_equilibrium_profile);
    RUN(an_ellipse_uses_the_true_distance);
    RUN(a_periodic_box_repeats_shapes_and_noise);
    RUN(noise_depends_only_on_seed_and_position);
    return check_status();
}
