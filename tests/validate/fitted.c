/* osmo fit on examples/fit.ini, whose data were made from known values. */
#include "command/command.h"
#include "support/seeds.h"
#include "validate.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct estimate {
    double value, error;
} estimate;

/* A row of fit.csv; NaN if the key has none. */
static estimate read_estimate(const char *folder, const char *key) {
    char line[1100];
    estimate found = {NAN, NAN};
    snprintf(line, sizeof line, "%s/fit.csv", folder);
    FILE *file = fopen(line, "r");
    if (!file) return found;
    while (fgets(line, sizeof line, file)) {
        char *rest = line + strlen(key);
        if (strncmp(line, key, strlen(key)) != 0 || *rest != ',') continue;
        found.value = strtod(rest + 1, &rest);
        found.error = strtod(rest + 1, NULL);
    }
    (void)fclose(file);
    return found;
}

enum { KEYS = 2 };
static const char *keys[KEYS] = {"model.lp", "model.inactive_fraction"};
static const double truth[KEYS] = {0.64, 0.247};

static void build_path(char *path, size_t size, const char *name) {
    const char *build = getenv("BUILD");
    snprintf(path, size, "%s/%s", build ? build : "build", name);
}

/* Without `data`, the case's own are fitted. */
static void run_fit(const char *data, const char *override, estimate *found) {
    char folder[1024];
    build_path(folder, sizeof folder, "validate-fit");
    options given = {.program = "osmo",
                     .operand = "examples/fit.ini",
                     .fits = keys,
                     .fit_count = KEYS,
                     .sets = &override,
                     .set_count = override != NULL,
                     .data = data,
                     .out = folder,
                     .quiet = true,
                     .force = true};
    if (command_fit(&given) != EXIT_DONE) abandon("osmo fit failed");
    for (int k = 0; k < KEYS; k++) found[k] = read_estimate(folder, keys[k]);
}

/* Box and Muller's normal deviate. */
static double gaussian(dice *d) {
    double radius = sqrt(-2 * log(1 - between(d, 0, 1)));
    return radius * cos(between(d, 0, 2 * PI));
}

/* The well-stirred oocyte every 5 s, with noise of 2% of each value. */
static void write_noisy_curve(const char *path, lumped cell, long seed) {
    dice d = dice_of(seed);
    double first = cell.volume;
    FILE *file = fopen(path, "w");
    if (!file) abandon("the data of a fit cannot be written");
    fprintf(file, "t,relative_volume\n");
    for (int t = 0; t <= 180; t += 5) {
        if (t > 0) lumped_advance(&cell, t);
        fprintf(file, "%d,%.4f\n", t, cell.volume / first * (1 + 0.02 * gaussian(&d)));
    }
    if (fclose(file)) abandon("the data of a fit cannot be written");
}

/* One draw of the noise may be lucky. Over many, misses of true standard errors have an RMS of 1.
 */
static void check_stated_errors(void) {
    enum { DRAWS = 12 };
    char path[1024];
    double squares = 0;
    trial source = trial_start("oocyte", " ");
    build_path(path, sizeof path, "validate-fit.csv");
    for (long seed = 1; seed <= DRAWS; seed++) {
        estimate found[KEYS];
        write_noisy_curve(path, lumped_from(&source), seed);
        run_fit(path, NULL, found);
        for (int k = 0; k < KEYS; k++)
            squares += pow((found[k].value - truth[k]) / found[k].error, 2);
    }
    expect_within(sqrt(squares / (DRAWS * KEYS)), 1, 0.5,
                  "%d other draws: RMS of miss over standard error", DRAWS);
    trial_free(&source);
}

/* Gauss and Newton's method on the well-stirred equations, outside this project, finds `stirred` in
 * the same data. */
void fit_noisy(int full) {
    static const estimate stirred[KEYS] = {{0.6461, 0.0122}, {0.2490, 0.00458}};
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
