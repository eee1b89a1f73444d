#include "fitting.h"

#include "command/command.h"
#include "formats/csv.h"

char *fitting_path(char path[FITTING_PATH_SIZE], const char *name) {
    const char *build = getenv("BUILD");
    snprintf(path, FITTING_PATH_SIZE, "%s/%s", build ? build : "build", name);
    return path;
}

FILE *fitting_open(const char *path) {
    FILE *file = fopen(path, "w");
    if (!file) abandon("the input of a fit cannot be written");
    return file;
}

void fitting_close(FILE *file) {
    if (fclose(file)) abandon("the input of a fit cannot be written");
}

/* Box and Muller's normal deviate. */
double fitting_gaussian(dice *d) {
    double radius = sqrt(-2 * log(1 - between(d, 0, 1)));
    return radius * cos(between(d, 0, 2 * PI));
}

void fitting_run(options given, estimate *found, int count) {
    char folder[FITTING_PATH_SIZE], table[FITTING_PATH_SIZE];
    csv_reader reader;
    given.program = "osmo";
    given.out = fitting_path(folder, "validate-fit");
    given.quiet = given.force = true;
    if (command_fit(&given) != EXIT_DONE ||
        !csv_open(&reader, fitting_path(table, "validate-fit/fit.csv")))
        abandon("osmo fit failed");
    for (int k = 0; k < count; k++) {
        if (!csv_next(&reader)) abandon("fit.csv lacks a row");
        found[k] =
            (estimate){row_value(&reader.now, "value"), row_value(&reader.now, "standard_error")};
    }
    csv_close(&reader);
}

void misses_add(misses *all, estimate found, double truth) {
    double miss = (found.value - truth) / found.error;
    all->count++;
    all->within_one += fabs(miss) < 1;
    all->sum += miss;
    all->squares += miss * miss;
}

/* True errors make the misses standard normal. Each rule allows three standard deviations of its
 * figure. */
void expect_true_errors(const misses *all, const char *key) {
    const double share = 0.6827;
    double n = all->count, room = 3 / sqrt(n);
    expect_within(all->within_one, n * share, floor(n * room * sqrt(share * (1 - share))),
                  "%s: of %d draws, within one standard error", key, all->count);
    expect_within(all->sum / n, 0, round(100 * room) / 100, "%s: mean miss, in standard errors",
                  key);
    expect_within(sqrt(all->squares / n), 1, round(100 * room / sqrt(2)) / 100,
                  "%s: RMS miss, in standard errors", key);
}
