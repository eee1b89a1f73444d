/* osmo fit on examples/fit.ini, whose data were made from known values. */
#include "command/command.h"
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

/* The same data, fitted by the well-stirred equations with Gauss and Newton's method outside this
 * project, give the values and errors in `stirred`. */
void fit_noisy(int full) {
    static const struct {
        const char *key;
        double truth;
        estimate stirred;
    } keys[] = {{"model.lp", 0.64, {0.6577, 0.0105}},
                {"model.inactive_fraction", 0.247, {0.2546, 0.00374}}};
    const char *build = getenv("BUILD"), *fits[] = {keys[0].key, keys[1].key};
    const char *sets[] = {"model.epsilon=3.5"};
    char folder[1024];
    snprintf(folder, sizeof folder, "%s/validate-fit", build ? build : "build");
    options given = {.program = "osmo",
                     .operand = "examples/fit.ini",
                     .fits = fits,
                     .fit_count = 2,
                     .sets = sets,
                     .set_count = !full,
                     .out = folder,
                     .quiet = true,
                     .force = true};
    expect_within(command_fit(&given), EXIT_DONE, 0, "exit status");
    for (int k = 0; k < COUNT(keys); k++) {
        estimate found = read_estimate(folder, keys[k].key);
        expect_within(found.value, keys[k].truth, 2 * found.error, "%s, to two standard errors",
                      keys[k].key);
        expect_within(found.value, keys[k].stirred.value, found.error, "%s, against a stirred fit",
                      keys[k].key);
        expect_near(found.error, keys[k].stirred.error, 0.15, "%s: standard error", keys[k].key);
    }
}
