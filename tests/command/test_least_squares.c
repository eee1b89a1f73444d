/* The search behind osmo fit, on models that cost nothing. */
#include "base/least_squares.h"
#include "support/check.h"

#include <stdint.h>

enum { POINTS = 24 };

/* floor + (1 - floor) exp(-rate t), with rate = exp(u0 + tie u2) and floor = exp(u1). */
typedef struct decay {
    double tie;
    double bias, jitter; /* of the rough model */
    double fails_above;  /* a rate, if not 0 */
    int interrupted_at;  /* a run, if not 0 */
    int runs, exact_runs;
    double measured[POINTS], values[POINTS];
    squares problem;
} decay;

static double uniform(void) {
    static uint32_t state = 7;
    state = 1664525 * state + 1013904223;
    return (state + 0.5) / 4294967296.0;
}

static double normal(void) {
    double size = sqrt(-2 * log(uniform()));
    return size * cos(6.283185307179586 * uniform());
}

static double curve(double rate, double floor, int i) {
    return floor + (1 - floor) * exp(-rate * (i + 1) / 6);
}

static bool run_decay(void *user, const double *u, bool rough, double *values, failure *why) {
    decay *d = user;
    double rate = exp(u[0] + d->tie * u[2]);
    d->exact_runs += !rough;
    if (++d->runs == d->interrupted_at) return FAIL(why, FAILURE_INTERRUPTED, "interrupted");
    if (d->fails_above > 0 && rate > d->fails_above)
        return FAIL(why, FAILURE_NUMERICAL, "too fast");
    for (int i = 0; i < POINTS; i++)
        values[i] = curve(rate, exp(u[1]), i) * (rough ? 1 + d->bias : 1);
    double jitter = d->jitter * normal() * (rough ? 1 : 0.1);
    for (int i = 0; i < POINTS; i++) values[i] += jitter * sin(i);
    return true;
}

/* The data have rate 1 and floor 0.4. */
static squares_unknown *set_up(decay *d, double noise, int unknowns, double rate, double floor) {
    for (int i = 0; i < POINTS; i++) d->measured[i] = curve(1, 0.4, i) + noise * normal();
    d->problem = (squares){.model = run_decay,
                           .user = d,
                           .measured = d->measured,
                           .points = POINTS,
                           .unknowns = unknowns,
                           .values = d->values};
    const double guess[] = {log(rate), log(floor), 0};
    for (int k = 0; k < 3; k++)
        d->problem.unknown[k] = (squares_unknown){.u = guess[k], .lowest = -20, .highest = 20};
    return d->problem.unknown;
}

static bool converges(decay *d) { return squares_solve(&d->problem, NULL) && d->problem.converged; }

static bool run_line(void *user, const double *u, bool rough, double *values, failure *why) {
    (void)user, (void)rough, (void)why;
    for (int i = 0; i < 5; i++) values[i] = u[0] + u[1] * i;
    return true;
}

/* By the formulas of linear regression: Sxx = 10, Sxy = 8 and Syy = 10 give the slope 0.8,
 * S = 3.6, the variance 1.2, and the squared errors 1.2 / 10 and 1.2 (1/5 + 4/10). */
static void a_straight_line_has_the_textbooks_errors(void) {
    double measured[] = {1, 3, 2, 5, 4}, values[5];
    squares line = {.model = run_line,
                    .measured = measured,
                    .points = 5,
                    .unknowns = 2,
                    .values = values,
                    .unknown = {{.lowest = -9, .highest = 9}, {.lowest = -9, .highest = 9}}};
    CHECK(squares_solve(&line, NULL) && line.converged);
    CHECK_NEAR(line.unknown[0].u, 1.4, 0.2 * sqrt(0.72));
    CHECK_NEAR(line.unknown[1].u, 0.8, 0.2 * sqrt(0.12));
    CHECK_NEAR(line.unknown[0].error, sqrt(0.72), 0.01 * sqrt(0.72));
    CHECK_NEAR(line.unknown[1].error, sqrt(0.12), 0.01 * sqrt(0.12));
    CHECK_NEAR(line.unknown[1].inflation, 3, 1e-6);
}

/* Student's t with 22 degrees of freedom lies within 1 in 67% of cases. Of 800, that is 538 +- 13.
 */
static void the_truth_is_within_one_error_two_times_in_three(void) {
    int within = 0, runs = 0, exact_runs = 0;
    for (int i = 0; i < 400; i++) {
        decay d = {.bias = 0.01, .jitter = 3e-4};
        squares_unknown *found =
            set_up(&d, 0.015, 2, i % 2 ? 3 : 1 / 3., i % 4 < 2 ? 1.2 : 0.4 / 3);
        if (!CHECK(converges(&d))) return;
        within +=
            (fabs(found[0].u) < found[0].error) + (fabs(found[1].u - log(0.4)) < found[1].error);
        runs += d.runs;
        exact_runs += d.exact_runs;
    }
    CHECK_NEAR(within, 538, 45);
    CHECK(runs < 400 * 20 && exact_runs < 400 * 3);
}

static void the_rough_models_bias_leaves_no_trace(void) {
    decay d = {.bias = 0.03};
    squares_unknown *found = set_up(&d, 0, 2, 5, 0.1);
    CHECK(converges(&d));
    CHECK_NEAR(found[0].u, 0, 1e-3);
    CHECK_NEAR(found[1].u, log(0.4), 1e-3);
}

static void a_guess_a_thousand_times_off_still_finds_the_answer(void) {
    for (int i = 0; i < 2; i++) {
        decay d = {0};
        squares_unknown *found = set_up(&d, 0.01, 2, i ? 1e3 : 1e-3, 0.3);
        CHECK(converges(&d));
        CHECK_NEAR(found[0].u, 0, 0.1);
    }
}

static void unknowns_that_act_alike_or_not_at_all_have_no_finite_error(void) {
    decay alike = {.tie = -1}, idle = {0};
    squares_unknown *found = set_up(&alike, 0.01, 3, 3, 0.2);
    CHECK(converges(&alike) && isinf(found[0].error) && isinf(found[2].error));
    CHECK(found[0].partner == 2 && found[2].partner == 0 && found[0].error_alone < 0.05);
    CHECK_NEAR(found[0].u - found[2].u, 0, 0.1);
    CHECK(found[1].error < 0.05);
    found = set_up(&idle, 0.01, 3, 3, 0.2);
    CHECK(converges(&idle) && isinf(found[2].error_alone) && found[2].u == 0);
    CHECK(found[0].error < 0.05);
}

/* With the floor held too high, the curve must fall faster to stay near the points. */
static void a_bound_holds_one_unknown_and_frees_the_other(void) {
    decay d = {0};
    squares_unknown *found = set_up(&d, 0, 2, 0.3, 0.9);
    found[1].lowest = log(0.42);
    CHECK(converges(&d) && found[1].u == log(0.42) && found[0].u > 0.03);
}

static void failed_runs_are_stepped_around_or_owned_up_to(void) {
    failure why;
    decay near = {.fails_above = 1.05}, blocked = {.fails_above = 0.5}, lost = {.fails_above = 0.1};
    squares_unknown *found = set_up(&near, 0, 2, 0.4, 0.9);
    CHECK(converges(&near));
    CHECK_NEAR(found[0].u, 0, 1e-3);
    set_up(&blocked, 0, 2, 0.2, 0.4);
    CHECK(squares_solve(&blocked.problem, NULL) && !blocked.problem.converged);
    set_up(&lost, 0, 2, 0.2, 0.4);
    CHECK(!squares_solve(&lost.problem, &why) && why.kind == FAILURE_NUMERICAL);
}

static void an_interrupt_ends_the_search_at_once(void) {
    for (int last = 1; last < 12; last++) {
        failure why;
        decay d = {.interrupted_at = last};
        set_up(&d, 0, 2, 5, 0.1);
        CHECK(!squares_solve(&d.problem, &why) && why.kind == FAILURE_INTERRUPTED &&
              d.runs == last);
    }
}

int main(void) {
    RUN(a_straight_line_has_the_textbooks_errors);
    RUN(the_truth_is_within_one_error_two_times_in_three);
    RUN(the_rough_models_bias_leaves_no_trace);
    RUN(a_guess_a_thousand_times_off_still_finds_the_answer);
    RUN(unknowns_that_act_alike_or_not_at_all_have_no_finite_error);
    RUN(a_bound_holds_one_unknown_and_frees_the_other);
    RUN(failed_runs_are_stepped_around_or_owned_up_to);
    RUN(an_interrupt_ends_the_search_at_once);
    return check_status();
}
