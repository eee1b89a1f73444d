/* The search behind osmo fit, from guesses at which the model jitters as a stiff simulation does.
 */
#include "base/least_squares.h"
#include "support/check.h"

enum { POINTS = 24 };

/* A volume that falls at the rate x0 and comes back at x1. */
static double volume_at(const double *x, int point) {
    double t = (point + 1) / 5.0;
    return 1 - 0.6 * x[0] / (x[0] + x[1]) * (1 - exp(-(x[0] + x[1]) * t)) * exp(-x[1] * t);
}

static void run_all(void *user, squares_run *runs, int count) {
    int *absurd_runs = user;
    for (squares_run *run = runs; run < runs + count; run++) {
        bool is_absurd = run->x[0] > 100;
        double jitter = is_absurd ? 0.002 * sin(1e3 * log(run->x[0] + 3 * run->x[1])) : 0;
        for (int i = 0; i < POINTS; i++) run->values[i] = volume_at(run->x, i) + jitter;
        *absurd_runs += is_absurd;
        run->done = true;
    }
}

/* Such runs are the slow ones. Four leaps of 30 bring each key home, beside the runs for slopes. */
static void jitter_at_absurd_values_does_not_hold_the_search_there(void) {
    const double truth[2] = {3, 0.3};
    double measured[POINTS], weight[POINTS], values[POINTS], correlation[4];
    for (int i = 0; i < POINTS; i++)
        measured[i] = volume_at(truth, i) + (i % 2 ? 0.003 : -0.003), weight[i] = 1;
    for (int k = 1; k <= 8; k++) {
        int absurd_runs = 0;
        squares_unknown found[2] = {{.x = 1e4 * k, .highest = HUGE_VAL},
                                    {.x = 1e5, .highest = HUGE_VAL}};
        squares problem = {.model = run_all,
                           .user = &absurd_runs,
                           .curve = &(squares_curve){POINTS, 0},
                           .curves = 1,
                           .shared = 2,
                           .measured = measured,
                           .weight = weight,
                           .unknown = found,
                           .values = values,
                           .correlation = correlation};
        CHECK(squares_solve(&problem, NULL) && problem.converged);
        for (int key = 0; key < 2; key++) CHECK_NEAR(found[key].x / truth[key], 1, 0.05);
        if (!CHECK(absurd_runs < 25)) printf("  %d runs\n", absurd_runs);
    }
}

int main(void) {
    RUN(jitter_at_absurd_values_does_not_hold_the_search_there);
    return check_status();
}
