/* The search behind osmo fit, on models that cost nothing. */
#include "base/least_squares.h"
#include "support/check.h"

#include <stdint.h>

enum { POINTS = 24, MOST_CURVES = 3, MOST_UNKNOWNS = 4 };

typedef struct study study;
/* Fills a curve's values, or returns false. */
typedef bool formula(const study *d, const double *x, double *values);

struct study {
    formula *model;
    double tie;          /* of the third key to the first */
    double bias, jitter; /* of the rough model */
    bool jitters_apart;  /* each point by itself */
    double fails_above;  /* a first key, if not 0 */
    int interrupted_at;  /* a run, if not 0 */
    int runs, exact_runs;
    double measured[MOST_CURVES * POINTS], weight[MOST_CURVES * POINTS],
        values[MOST_CURVES * POINTS];
    double correlation[MOST_UNKNOWNS * MOST_UNKNOWNS];
    squares_curve curve[MOST_CURVES];
    squares_unknown found[MOST_UNKNOWNS];
    squares problem;
};

static double uniform(void) {
    static uint32_t state = 7;
    state = 1664525 * state + 1013904223;
    return (state + 0.5) / 4294967296.0;
}

static double normal(void) {
    double size = sqrt(-2 * log(uniform()));
    return size * cos(6.283185307179586 * uniform());
}

static bool run_once(study *d, squares_run *run) {
    d->exact_runs += !run->rough;
    if (++d->runs == d->interrupted_at) return FAIL(&run->why, FAILURE_INTERRUPTED, "interrupted");
    if ((d->fails_above > 0 && run->x[0] > d->fails_above) || !d->model(d, run->x, run->values))
        return FAIL(&run->why, FAILURE_NUMERICAL, "too fast");
    double jitter = d->jitter * normal() * (run->rough ? 1 : 0.1);
    for (int i = 0; i < d->curve[run->curve].points; i++) {
        if (d->jitters_apart) jitter = d->jitter * normal() * (run->rough ? 1 : 0.1);
        run->values[i] = run->values[i] * (run->rough ? 1 + d->bias : 1) + jitter * sin(i);
    }
    return true;
}

static void run_all(void *user, squares_run *runs, int count) {
    for (int i = 0; i < count; i++) runs[i].done = run_once(user, &runs[i]);
}

/* One curve, whose keys are all positive. */
static void set_up(study *d, const double *truth, double noise, int keys, const double *guess) {
    d->model(d, truth, d->measured);
    for (int i = 0; i < POINTS; i++) d->measured[i] += noise * normal();
    for (int i = 0; i < MOST_CURVES * POINTS; i++) d->weight[i] = 1;
    for (int c = 0; c < MOST_CURVES; c++) d->curve[c].points = POINTS;
    for (int k = 0; k < keys; k++)
        d->found[k] = (squares_unknown){.x = guess[k], .highest = HUGE_VAL};
    d->problem = (squares){run_all,     d,         d->curve, 1,         keys,           0,
                           d->measured, d->weight, d->found, d->values, d->correlation, false};
}

static bool converges(study *d) { return squares_solve(&d->problem, NULL) && d->problem.converged; }

/* ==== A straight line ========================================================================= */

static bool line(const study *d, const double *x, double *values) {
    for (int i = 0; i < d->curve->points; i++) values[i] = x[0] + x[1] * i;
    return true;
}

static void set_up_line(study *d, double guess) {
    static const double measured[] = {1, 3, 2, 5, 4};
    d->model = line;
    set_up(d, measured, 0, 2, (double[]){guess, guess});
    d->curve->points = 5;
    d->found[0].lowest = d->found[1].lowest = -HUGE_VAL;
    for (int i = 0; i < 5; i++) d->measured[i] = measured[i];
}

/* By the formulas of linear regression: Sxx = 10, Sxy = 8 and Syy = 10 give the slope 0.8,
 * S = 3.6, the variance 1.2, and the squared errors 1.2 / 10 and 1.2 (1/5 + 4/10). */
static void a_straight_line_has_the_textbooks_errors(void) {
    static const double guesses[] = {0, 1e-9, -5, 1e4};
    for (int i = 0; i < 4; i++) {
        study d = {0};
        set_up_line(&d, guesses[i]);
        CHECK(converges(&d));
        CHECK_NEAR(d.found[0].x, 1.4, 0.1 * sqrt(0.72));
        CHECK_NEAR(d.found[1].x, 0.8, 0.1 * sqrt(0.12));
        CHECK_NEAR(d.found[0].error, sqrt(0.72), 0.05 * sqrt(0.72));
        CHECK_NEAR(d.found[1].error, sqrt(0.12), 0.05 * sqrt(0.12));
        CHECK_NEAR(d.found[1].inflation, 3, 1e-6);
        CHECK_NEAR(d.correlation[1], -sqrt(2 / 3.), 1e-6);
    }
}

/* With no weight on the last point, the other four have Sxx = 5 and Sxy = 5.5. */
static void a_point_counts_by_its_weight(void) {
    study d = {0};
    set_up_line(&d, 1);
    d.weight[4] = 1e-6;
    CHECK(converges(&d));
    CHECK_NEAR(d.found[1].x, 1.1, 0.04);
}

/* ==== A decay ================================================================================= */

static bool decay(const study *d, const double *x, double *values) {
    double rate = x[0] * (d->tie != 0 ? pow(x[2], d->tie) : 1);
    for (int i = 0; i < POINTS; i++) values[i] = x[1] + (1 - x[1]) * exp(-rate * (i + 1) / 6);
    return true;
}

/* The data have rate 1 and floor 0.4. */
static void set_up_decay(study *d, double noise, int keys, double rate, double floor) {
    d->model = decay;
    set_up(d, (double[]){1, 0.4, 1}, noise, keys, (double[]){rate, floor, 1});
}

/* Student's t with 22 degrees of freedom lies within 1 in 67% of cases. Of 800, that is 538 +- 13.
 */
static void the_truth_is_within_one_error_two_times_in_three(void) {
    int within = 0, runs = 0, exact_runs = 0;
    for (int i = 0; i < 400; i++) {
        study d = {.bias = 0.01, .jitter = 3e-4};
        set_up_decay(&d, 0.015, 2, i % 2 ? 3 : 1 / 3., i % 4 < 2 ? 1.2 : 0.4 / 3);
        if (!CHECK(converges(&d))) return;
        within += (fabs(d.found[0].x - 1) < d.found[0].error) +
                  (fabs(d.found[1].x - 0.4) < d.found[1].error);
        runs += d.runs;
        exact_runs += d.exact_runs;
    }
    CHECK_NEAR(within, 538, 45);
    if (!CHECK(runs < 400 * 24 && exact_runs < 400 * 3)) printf("  %d runs\n", runs / 400);
}

/* The rate is shared. The last curve scatters five times as much as the others, so errors from one
 * pooled scatter would be far too small for its floor, and too large for theirs. Of 300 draws,
 * 202 +- 8 should hold each truth. */
static void curves_share_some_keys_and_keep_their_own_scatter(void) {
    static const double truth[] = {1, 0.2, 0.4, 0.6}, noise[] = {0.004, 0.004, 0.02};
    int within[4] = {0};
    for (int draw = 0; draw < 300; draw++) {
        study d = {.model = decay};
        set_up(&d, truth, 0, 4, (double[]){3, 0.5, 0.5, 0.5});
        d.problem.curves = 3, d.problem.shared = d.problem.own = 1;
        for (int c = 0; c < 3; c++)
            decay(&d, (double[]){1, truth[1 + c], 1}, d.measured + c * POINTS);
        for (int i = 0; i < 3 * POINTS; i++) d.measured[i] += noise[i / POINTS] * normal();
        if (!CHECK(converges(&d))) return;
        for (int k = 0; k < 4; k++) within[k] += fabs(d.found[k].x - truth[k]) < d.found[k].error;
    }
    for (int k = 0; k < 4; k++) CHECK_NEAR(within[k], 202, 26);
}

/* The rough model jitters by as much as a difference changes it. The errors must still be those of
 * a smooth model. */
static void a_jittery_model_still_has_true_errors(void) {
    double worst = 0;
    for (int i = 0; i < 20; i++) {
        study smooth = {0}, jittery = {.jitter = 0.01, .jitters_apart = true};
        set_up_decay(&smooth, 0.02, 2, 1.2, 0.3);
        set_up_decay(&jittery, 0, 2, 1.2, 0.3);
        for (int k = 0; k < POINTS; k++) jittery.measured[k] = smooth.measured[k];
        CHECK(squares_solve(&smooth.problem, NULL) && squares_solve(&jittery.problem, NULL));
        worst = fmax(worst, fabs(jittery.found[0].error / smooth.found[0].error - 1));
    }
    CHECK_NEAR(worst, 0, 0.1);
}

static void the_rough_models_bias_leaves_no_trace(void) {
    study d = {.bias = 0.03};
    set_up_decay(&d, 0, 2, 5, 0.1);
    CHECK(converges(&d));
    CHECK_NEAR(d.found[0].x, 1, 1e-3);
    CHECK_NEAR(d.found[1].x, 0.4, 4e-4);
}

static void unknowns_that_act_alike_or_not_at_all_have_no_finite_error(void) {
    study alike = {.tie = -1}, idle = {0};
    const squares_unknown *found = alike.found;
    set_up_decay(&alike, 0.01, 3, 3, 0.2);
    CHECK(converges(&alike) && isinf(found[0].error) && isinf(found[2].error));
    CHECK(found[0].partner == 2 && found[2].partner == 0 &&
          found[0].error_alone < 0.05 * found[0].x);
    CHECK_NEAR(found[0].x / found[2].x, 1, 0.1);
    CHECK(found[1].error < 0.02);
    found = idle.found;
    set_up_decay(&idle, 0.01, 3, 3, 0.2);
    CHECK(converges(&idle) && isinf(found[2].error_alone) && found[2].x == 1);
    CHECK(found[0].error < 0.05);
}

/* With the floor held too high, the curve must fall faster to stay near the points. */
static void a_bound_holds_one_unknown_and_frees_the_other(void) {
    study d = {0};
    set_up_decay(&d, 0, 2, 0.3, 0.9);
    d.found[1].lowest = 0.42;
    CHECK(converges(&d) && d.found[1].x == 0.42 && d.found[0].x > 1.03);
}

static void failed_runs_are_stepped_around_or_owned_up_to(void) {
    failure why;
    study near = {.fails_above = 1.05}, blocked = {.fails_above = 0.5},
          lost = {.fails_above = 1e-30};
    set_up_decay(&near, 0, 2, 0.4, 0.9);
    CHECK(converges(&near));
    CHECK_NEAR(near.found[0].x, 1, 1e-3);
    set_up_decay(&blocked, 0, 2, 0.2, 0.4);
    CHECK(squares_solve(&blocked.problem, NULL) && !blocked.problem.converged);
    set_up_decay(&lost, 0, 2, 0.2, 0.4);
    CHECK(!squares_solve(&lost.problem, &why) && why.kind == FAILURE_NUMERICAL);
}

static void an_interrupt_ends_the_search_with_the_runs_in_hand(void) {
    for (int last = 1; last < 12; last++) {
        failure why;
        study d = {.interrupted_at = last};
        set_up_decay(&d, 0, 2, 5, 0.1);
        CHECK(!squares_solve(&d.problem, &why) && why.kind == FAILURE_INTERRUPTED &&
              d.runs < last + 4);
    }
}

/* ==== A cell that shrinks, and swells back ==================================================== */

/* Jacobs's equations for water w and solute n, in a bath with five times as much of the solute as
 * of salt. Each step is implicit, so that it is stable at any rate:
 *
 *     dw/dt = x0 ((1 + n) / w - 6),    dn/dt = x1 (5 - n / w),    V = 0.2 + 0.8 (w + n / 50) */
static bool cell(const study *d, const double *x, double *values) {
    const double dt = 0.02;
    double w = 1, n = 0, water = x[0] * dt, solute = x[1] * dt;
    (void)d;
    for (int i = 0; i < 10 * POINTS; i++) {
        double b = w - 6 * water, root = sqrt(b * b + 4 * water * (1 + n));
        w = b > 0 ? (b + root) / 2 : 2 * water * (1 + n) / (root - b);
        n = (n + 5 * solute) / (1 + solute / w);
        values[i / 10] = 0.2 + 0.8 * (w + n / 50);
    }
    return true;
}

static void guesses_that_are_many_orders_off_find_the_answer(void) {
    static const double truth[] = {0.8, 1.2}, factors[] = {0, 1e-9, 1e-5, 1e-2, 1, 1e2, 1e4, 1e7};
    for (int i = 0; i < 64; i++) {
        study d = {.model = cell, .bias = 0.003, .jitter = 5e-5};
        set_up(&d, truth, 0.003, 2,
               (double[]){truth[0] * factors[i / 8], truth[1] * factors[i % 8]});
        if (!CHECK(converges(&d) && fabs(d.found[0].x / truth[0] - 1) < 0.15 &&
                   fabs(d.found[1].x / truth[1] - 1) < 0.15))
            printf("  from %g and %g times: %g, %g in %d\n", factors[i / 8], factors[i % 8],
                   d.found[0].x, d.found[1].x, d.runs);
    }
}

/* The error of a rate of 0 is the noise over the length of the slope there, which the model gives.
 */
static void a_value_near_zero_has_an_error(void) {
    static const double guesses[] = {0, 1e-7, 1};
    double level[POINTS], leaky[POINTS], slope = 0;
    cell(NULL, (double[]){0.8, 0}, level);
    cell(NULL, (double[]){0.8, 1e-6}, leaky);
    for (int i = 0; i < POINTS; i++) slope = hypot(slope, (leaky[i] - level[i]) / 1e-6);
    for (int i = 0; i < 3; i++) {
        study d = {.model = cell, .jitter = 5e-5};
        set_up(&d, (double[]){0.8, 0}, 0, 2, (double[]){0.5, guesses[i]});
        for (int k = 0; k < POINTS; k++) d.measured[k] += k % 2 ? 0.003 : -0.003;
        CHECK(converges(&d) && d.found[1].x < d.found[1].error);
        CHECK_NEAR(d.found[1].error_alone * slope, 0.003, 5e-4);
    }
}

int main(void) {
    RUN(a_straight_line_has_the_textbooks_errors);
    RUN(a_point_counts_by_its_weight);
    RUN(the_truth_is_within_one_error_two_times_in_three);
    RUN(curves_share_some_keys_and_keep_their_own_scatter);
    RUN(a_jittery_model_still_has_true_errors);
    RUN(the_rough_models_bias_leaves_no_trace);
    RUN(unknowns_that_act_alike_or_not_at_all_have_no_finite_error);
    RUN(a_bound_holds_one_unknown_and_frees_the_other);
    RUN(failed_runs_are_stepped_around_or_owned_up_to);
    RUN(an_interrupt_ends_the_search_with_the_runs_in_hand);
    RUN(guesses_that_are_many_orders_off_find_the_answer);
    RUN(a_value_near_zero_has_an_error);
    return check_status();
}
