/* Two commands against each other, in turns: compiler flags, and threads. */
#include "bench.h"
#include "platform.h"
#include <math.h>
#include <stdlib.h>

/* Runs a program of the build folder, and returns its seconds on the clock. */
static double time_command(const char *build, const char *words) {
    char command[1024];
    int length =
        snprintf(command, sizeof command, "BUILD='%s'; \"$BUILD\"/%s >/dev/null", build, words);
    if (length >= (int)sizeof command) give_up("the build folder's path is too long");
    double start = platform_seconds();
    if (system(command) != 0) give_up(command); /* NOLINT(cert-env33-c) */
    return platform_seconds() - start;
}

/* The first command's least time over the second's. */
static double contest(const char *build, int turns, const char *first, const char *second) {
    double least[2] = {INFINITY, INFINITY};
    for (int run = 0; run < 2 * turns; run++)
        least[run % 2] = fmin(least[run % 2], time_command(build, run % 2 ? second : first));
    printf("%7.2f s  %s\n%7.2f s  %s\n", least[0], first, least[1], second);
    return least[0] / least[1];
}

void flags(const char *build) {
    want_at_most(
        contest(build, 3, "bench/timed-plain droplet 1 1", "bench/timed-native droplet 1 1"), 1.15,
        "Example 4.3 to t = 1: time with -O2 over -O3 -march=native");
}

#define DEMO "osmo run examples/droplet.ini --out \"$BUILD\"/bench/demo --force --quiet --threads "

void threads(const char *build) {
#ifdef _OPENMP
    want_at_least(contest(build, 2, DEMO "1", DEMO "2"), 1.7,
                  "two threads against one: the demo, with its output");
    want_at_least(contest(build, 2, "bench/timed droplet 1 15", "bench/timed droplet 2 15"), 1.7,
                  "two threads against one: its solver alone");
#else
    (void)build;
    printf("not measured: this compiler has no OpenMP\n");
#endif
}
