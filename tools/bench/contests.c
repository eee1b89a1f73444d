/* Two commands against each other, in turns: compiler flags, and threads. */
#include "base/platform.h"
#include "bench.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define OUTPUT "bench/output.txt"

/* Runs a program of the build folder, and returns the seconds that it took. */
typedef double stopwatch(const char *build, const char *words);

static double on_the_clock(const char *build, const char *words) {
    char command[1024];
    int length =
        snprintf(command, sizeof command, "B='%s'; \"$B\"/%s >\"$B\"/" OUTPUT, build, words);
    if (length >= (int)sizeof command) give_up("the build folder's path is too long");
    double start = platform_seconds();
    if (system(command) != 0) give_up(command); /* NOLINT(cert-env33-c) */
    return platform_seconds() - start;
}

/* For timed.c, whose first row has its CPU time in the second column. */
static double on_the_processor(const char *build, const char *words) {
    char path[1024];
    text output = {0};
    (void)on_the_clock(build, words);
    snprintf(path, sizeof path, "%s/" OUTPUT, build);
    const char *row = text_read_file(&output, path, 4096) ? strchr(output.bytes, '\n') : NULL;
    const char *comma = row ? strchr(row, ',') : NULL;
    if (!comma) give_up("cannot read a run's time back");
    double seconds = strtod(comma + 1, NULL);
    free(output.bytes);
    return seconds;
}

/* The first command's least time over the second's. */
static double contest(stopwatch *timer, const char *build, int turns, const char *first,
                      const char *second) {
    double least[2] = {INFINITY, INFINITY};
    for (int run = 0; run < 2 * turns; run++)
        least[run % 2] = fmin(least[run % 2], timer(build, run % 2 ? second : first));
    printf("%7.2f s  %s\n%7.2f s  %s\n", least[0], first, least[1], second);
    return least[0] / least[1];
}

void flags(const char *build) {
    double ratio = contest(on_the_processor, build, 3, "bench/timed-plain droplet 1 0.5",
                           "bench/timed-native droplet 1 0.5");
    want_at_most(ratio, 1.15, "Example 4.3 to t = 0.5: time with -O2 over -O3 -march=native");
}

#define DEMO "osmo run examples/droplet.ini --out \"$B\"/bench/demo --force --quiet --threads "

void threads(const char *build) {
#ifdef _OPENMP
    want_at_least(contest(on_the_clock, build, 2, DEMO "1", DEMO "2"), 1.7,
                  "two threads against one, on the demo with its output");
#else
    (void)build;
    printf("not measured: this compiler has no OpenMP\n");
#endif
}
