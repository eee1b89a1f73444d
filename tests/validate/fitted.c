/* osmo fit on examples/fit.ini, whose data were made from known values. */
#include "fitting.h"

enum { KEYS = 2 };
static const char *keys[KEYS] = {"model.lp", "model.inactive_fraction"};
static const double truth[KEYS] = {0.64, 0.247};

/* Without `data`, the case's own are fitted. */
static void run_fit(const char *data, const char *override, estimate *found) {
    fitting_run((options){.operand = "examples/fit.ini",
                          .fit = {keys, KEYS},
                          .sets = &override,
                          .set_count = override != NULL,
                          .data = {&data, data != NULL}},
                found, KEYS);
}

/* The well-stirred oocyte every 5 s, with noise of 2% of each value. */
static void write_noisy_curve(const char *path, lumped cell, long seed) {
    dice d = dice_of(seed);
    double first = cell.volume;
    FILE *file = fitting_open(path);
    fprintf(file, "t,relative_volume\n");
    for (int t = 0; t <= 180; t += 5) {
        if (t > 0) lumped_advance(&cell, t);
        fprintf(file, "%d,%.4f\n", t, cell.volume / first * (1 + 0.02 * fitting_gaussian(&d)));
    }
    fitting_close(file);
}

/* One draw of the noise may be lucky. Over many, misses of true standard errors have an RMS of 1.
 */
static void check_stated_errors(void) {
    enum { DRAWS = 12 };
    char path[FITTING_PATH_SIZE];
    misses all = {0};
    trial source = trial_start("oocyte", " ");
    for (long seed = 1; seed <= DRAWS; seed++) {
        estimate found[KEYS];
        write_noisy_curve(fitting_path(path, "validate-fit.csv"), lumped_from(&source), seed);
        run_fit(path, NULL, found);
        for (int k = 0; k < KEYS; k++) misses_add(&all, found[k], truth[k]);
    }
    expect_within(sqrt(all.squares / all.count), 1, 0.5,
                  "%d other draws: RMS of miss over standard error", DRAWS);
    trial_free(&source);
}

/* SciPy's least_squares on the well-stirred equations finds `stirred` in the same data. */
void fit_noisy(int full) {
    static const estimate stirred[KEYS] = {{0.6368, 0.01017}, {0.2465, 0.00395}};
    estimate found[KEYS];
    run_fit(NULL, full ? NULL : "model.epsilon=2.5", found);
    for (int k = 0; k < KEYS; k++) {
        expect_within(found[k].value, truth[k], found[k].error, "%s, to its standard error",
                      keys[k]);
        expect_within(found[k].value, stirred[k].value, 0.6 * found[k].error,
                      "%s, against a stirred fit", keys[k]);
        expect_near(found[k].error, stirred[k].error, 0.1, "%s: standard error", keys[k]);
    }
    if (full) check_stated_errors();
}
