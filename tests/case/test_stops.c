/* No change in a drive is stepped over, and a slow drive costs no steps. */
#include "formulas/enclosure.h"
#include "support/sample_cases.h"

#define PI 3.14159265358979323846

/* A closed box with no drop: its solute is the integral of the source. */
static const char tank[] = "[domain]\nwidth = 1\nheight = 1\ncells_x = 4\ncells_y = 1\n"
                           "[model]\nepsilon = 0.5\nflow = no\n[initial]\nphi = -1\nc_out = 1\n"
                           "[time]\nend = 10\n";

static case_file *driven(const char *key, const char *formula, const char *more) {
    char source[512];
    int section = (int)strcspn(key, ".");
    snprintf(source, sizeof source, "%s[%.*s]\n%s = %s\n", tank, section, key, key + section + 1,
             formula);
    return good_case(source, more);
}

enum { MOST_STOPS = 400 };

/* The stops before the end, in a run with this many rows. */
static int list_stops(const char *key, const char *formula, int rows, double stops[MOST_STOPS]) {
    case_file *file = driven(key, formula, "model.flow=yes|");
    int count = 0;
    double t = 0;
    for (int row = 1; row <= rows; row++) {
        double next_row = file->end * row / rows;
        while ((t = case_next_stop(file, t, next_row)) < next_row && count < MOST_STOPS)
            stops[count++] = t;
    }
    case_free(file);
    return count;
}

static void jumps_and_corners_are_found_exactly(void) {
    static const struct {
        const char *formula;
        double stops[6]; /* ended by 0 */
    } rows[] = {
        {"5.6 < t < 5.9", {5.6, 5.9}},
        {"5.6 <= t <= 5.600001", {5.6, 5.600001}},
        {"t*t > 2", {1.4142135623730951}},
        {"fmod(t, 4) < 0.01", {0.01, 4, 4.01, 8, 8.01}},
        {"t/4 - floor(t/4) > 0.99", {3.96, 4, 7.96, 8}},
        {"sin(t) > 0", {PI, 2 * PI, 3 * PI}},
        {"300 + min(t/3, 1) + max(t - 7, 0)", {3, 7}},
        {"abs(t - 5)", {5}},
        {"fdim(t, 2) + copysign(1, t - 3) + sign(t - 4) + 2", {2, 3, 4}},
        {"2 + remainder(t, 4)", {2, 6}},
        {"round(t/4) == 1", {2, 6}},
        {"if(t < 2.5, ceil(t), 0)", {1, 2, 2.5}},
        {"(t > 8) * floor(t)", {8, 9}},
        {"(t > 1 && t < 2) || t > 9", {1, 2, 9}},
        {"(abs(x - 0.3) < 1e-4) * (5 < t < 5.1)", {5, 5.1}},
        {"if(x < 0.3, t > 2, t > 3)", {2, 3}},
        {"t > 2 + (x > 0.3)", {2, 3}},
        {"hypot(x - 0.3, t - 5) < 0.01", {4.99, 5.01}},
    };
    static const char *const keys[] = {"walls.top_bath", "walls.bottom_speed", "source.c_out"};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        for (size_t k = 0; k < sizeof keys / sizeof *keys; k++) {
            double stops[MOST_STOPS];
            int count = list_stops(keys[k], rows[i].formula, 1, stops);
            bool right = count < 6 && rows[i].stops[count] == 0;
            for (int n = 0; right && n < count; n++)
                right = fabs(stops[n] - rows[i].stops[n]) < 1e-11;
            if (!CHECK(right)) printf("  %d stops in %s = %s\n", count, keys[k], rows[i].formula);
        }
    }
}

static void slow_formulas_get_no_stops(void) {
    static const char *const formulas[] = {"2 + sin(t)",
                                           "2 + sin(t)*cos(pi*x)",
                                           "1 - exp(-t/2)",
                                           "t/(3 + t)",
                                           "t^3 + sqrt(t)",
                                           "sin(t/2)^2 + cos(t/2)^2",
                                           "1 + tanh((t - 5)/2)",
                                           "1/(1 + exp((5 - t)/2))",
                                           "exp(-((t - 5)/3)^2)",
                                           "2 + sin(2*pi*x - t)",
                                           "(x < 0.5)*t + abs(y - 0.5)",
                                           "max(t, -1) + (t > 11)",
                                           "t > 0",
                                           "floor(t)",
                                           "fmod(t, 0.7) < 1",
                                           "1 + circle(t/10, 0.5, 0.3)"};
    for (size_t i = 0; i < sizeof formulas / sizeof *formulas; i++) {
        double stops[MOST_STOPS];
        if (!CHECK(list_stops("walls.top_bath", formulas[i], 10, stops) == 0))
            printf("  %s stops at %g\n", formulas[i], stops[0]);
    }
}

static void a_wave_gets_a_few_steps_a_period(void) {
    double stops[MOST_STOPS];
    int count = list_stops("walls.top_bath", "300 + sin(2*pi*t)", 1, stops);
    CHECK(count >= 4 * 10 && count <= 8 * 10);
}

static void formulas_that_touch_still_let_the_run_end(void) {
    double stops[MOST_STOPS];
    CHECK(list_stops("walls.top_bath", "max(t*t, 2*t - 1)", 1, stops) < 10);
    CHECK(list_stops("walls.top_bath", "abs(t - t)", 1, stops) < MOST_STOPS);
}

/* What a source has added by t = 10, with no row on the way. */
static double supplied(const char *formula, const char *more, long *steps) {
    case_file *file = driven("source.c_out", formula, more);
    osmo_sim *sim = started(file);
    double before = osmo_diagnose(sim).mass_out[0];
    while (osmo_statistics(sim).t < 10 && osmo_statistics(sim).steps < 400) {
        if (!CHECK(case_step(file, sim, 10, &case_fault))) break;
    }
    CHECK(osmo_statistics(sim).t == 10);
    double added = osmo_diagnose(sim).mass_out[0] - before;
    *steps = osmo_statistics(sim).steps;
    osmo_destroy(sim);
    case_free(file);
    return added;
}

/* The paper's scheme also asks for the source at the start of a step. */
static void each_side_of_a_jump_sees_its_own_value(void) {
    static const char *const pulses[] = {"5.6 < t < 5.9", "5.6 <= t <= 5.9", "t > 9.7 && t != 10",
                                         "0 < t < 0.3", "fmod(t, 5) > 4.85"};
    long steps;
    for (size_t i = 0; i < sizeof pulses / sizeof *pulses; i++) {
        CHECK_NEAR(supplied(pulses[i], "", &steps), 0.3, 1e-9);
        CHECK_NEAR(supplied(pulses[i], "time.scheme=paper|time.dt=1|domain.degree=1|", &steps), 0.3,
                   1e-9);
    }
}

static void narrow_pulses_and_fronts_deliver_their_integral(void) {
    const double root_pi = sqrt(PI);
    const struct {
        const char *formula;
        double integral, of_the_rest;
    } rows[] = {
        {"1e3*exp(-((t - 5.7)/1e-3)^2)", root_pi, 0},
        {"fdim(t, 1)/10 + exp(-((t - 5.7)/0.1)^2)", 0.1 * root_pi, 4.05},
        {"100/cosh(100*(t - 3))^2", 2, 0},
        {"100/(1 + (100*(t - 3))^2)", atan(700) + atan(300), 0},
        {"10*(tanh(1e3*(t - 6)) - tanh(1e3*(t - 6.1)))", 2, 0},
        {"1/(1 + exp(1e3*(7.3 - t)))", 2.7, 0},
        {"10*exp(-(sin(t - 1)/0.01)^2)", 0.3 * root_pi, 0},
        {"100*exp(-((t - 5 - x/100)/0.01)^2)", root_pi, 0},
        {"10*(5 < t - x < 5.25)", 2.5, 0},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        long steps;
        double added =
            supplied(rows[i].formula, "time.tolerance=0.1|", &steps) - rows[i].of_the_rest;
        if (!CHECK_NEAR(added / rows[i].integral, 1, 0.02) || !CHECK(steps < 300))
            printf("  %s in %ld steps\n", rows[i].formula, steps);
    }
}

/* A wall held at 1 from t = 5.6 to 5.9 lets 2 sqrt(D (t - 5.6) / pi) into a deep bath, less the
 * same for 5.9 (Crank, The Mathematics of Diffusion, section 3.3). */
static void a_short_pulse_in_a_bath_gets_in(void) {
    case_file *file = driven("walls.left_bath", "5.6 < t < 5.9",
                             "initial.c_out=0|domain.width=3|domain.cells_x=12|");
    osmo_sim *sim = started(file);
    CHECK(case_advance(file, sim, 6, &case_fault));
    CHECK_NEAR(osmo_diagnose(sim).mass_out[0] / (2 * (sqrt(0.4) - sqrt(0.1)) / sqrt(PI)), 1, 0.01);
    osmo_destroy(sim);
    case_free(file);
}

static void the_last_change_is_known(void) {
    static const struct {
        const char *formula;
        double earliest, latest;
    } rows[] = {{"1 + x", 0, 0},
                {"t > 11", 0, 0},
                {"5.6 < t < 5.9", 5.9, 5.9},
                {"x*min(t/3, 1)", 3, 3},
                {"t > 2 + x", 3, 3},
                {"2 + sin(t)", 10, 10},
                {"1 + t/1e6", 10, 10},
                {"1 - exp(-4*t)", 2, 4},
                {"exp(-(10*(t - 7))^2)", 7.2, 7.5},
                {"1/(1 + exp(20*(5 - t)))", 5.3, 5.8}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        case_file *file = driven("walls.top_bath", rows[i].formula, "");
        double last = case_last_change(file);
        if (!CHECK(last >= rows[i].earliest - 1e-4 && last <= rows[i].latest + 1e-9))
            printf("  %s changes until %g\n", rows[i].formula, last);
        case_free(file);
    }
}

/* Whether all samples lie within the enclosure, in regions of many sizes. */
static bool samples_are_enclosed(const enclosure *whole, expression_graph *graph,
                                 expression_formula *formula) {
    for (int trial = 0; trial < 200; trial++) {
        double size = 8 * pow(0.6, trial % 10), x = 4 * sin(trial), t = 4 * cos(1.7 * trial);
        enclosure part = *whole;
        part.x = (interval){x - size / 2, x + size / 2};
        interval bounds = enclosure_values(&part, (interval){t - size / 2, t + size / 2});
        for (int k = 0; k < 40; k++) {
            double value = expression_evaluate(graph, formula, x + size / 2 * sin(3.0 * k), 1,
                                               t + size / 2 * cos(k));
            if (value < bounds.low - 1e-12 || value > bounds.high + 1e-12) return false;
        }
    }
    return true;
}

static void every_function_stays_within_its_enclosure(void) {
    static const char all[] =
        "x + t, x - t, x*t, t*t, x/t, x^t, t^2, t^3, t^-2, -t, x < t, x >= t, floor(x) == "
        "floor(t), "
        "floor(x) != 1, floor(x) && floor(t), floor(x) || floor(t), if(floor(t), x, 9), sin(t), "
        "cos(t), tan(t), asin(t), acos(t), atan(t), atan2(x, t), sinh(t), cosh(t), tanh(t), "
        "asinh(t), acosh(t), atanh(t), exp(t), expm1(t), log(t), log1p(t), sqrt(t), cbrt(t), "
        "hypot(x, t), erfc(t), tgamma(t), lgamma(t), fdim(x, t), round(t), trunc(t), fmod(x, t), "
        "remainder(t, 1.5), abs(t), copysign(x, t), sign(t), min(x, t), max(x, t), "
        "difference(x, t), circle(t, 0, 2), ellipse(1, 0, 3, 0.5, 40*t), rectangle(0, t, 2, 1), "
        "profile(t), noise(1), red_cell(-900, 0, 901, t), red_cell(t, 0, 2)";
    enum { COUNT = 58 };
    osmo_desc box = {.width = 8, .height = 6, .epsilon = 0.3};
    expression_graph graph = {.box = &box};
    int terms[COUNT] = {0};
    CHECK(expression_open(&graph, NULL) && expression_parse(&graph, all, terms, COUNT, NULL));
    struct enclosure_term *workspace = enclosure_workspace(&graph);
    for (int i = 0; i < COUNT; i++) {
        expression_formula formula;
        CHECK(expression_compile(&graph, terms[i], &formula, NULL));
        enclosure whole = {&graph, &formula, workspace, {0, 0}, {1, 1}};
        if (!CHECK(samples_are_enclosed(&whole, &graph, &formula))) printf("  formula %d\n", i);
        free(formula.steps);
    }
    free(workspace);
    expression_close(&graph);
}

int main(void) {
    RUN(every_function_stays_within_its_enclosure);
    RUN(jumps_and_corners_are_found_exactly);
    RUN(slow_formulas_get_no_stops);
    RUN(a_wave_gets_a_few_steps_a_period);
    RUN(formulas_that_touch_still_let_the_run_end);
    RUN(each_side_of_a_jump_sees_its_own_value);
    RUN(narrow_pulses_and_fronts_deliver_their_integral);
    RUN(a_short_pulse_in_a_bath_gets_in);
    RUN(the_last_change_is_known);
    return check_status();
}
