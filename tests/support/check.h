/* The test harness. A test is a void function that uses CHECK and CHECK_NEAR. A test program RUNs
 * each of its tests and returns check_status(); tests/run.sh adds up the "ok" and "FAIL" lines.
 * If the environment has CHECK_ONLY, only the test of that name runs. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int check_misses, check_failed_tests;

static inline int check_that(int holds, const char *words, const char *file, int line) {
    if (!holds) {
        printf("  %s:%d: not true: %s\n", file, line, words);
        check_misses++;
    }
    return holds;
}

static inline int check_near(double value, double expected, double tolerance, const char *words,
                             const char *file, int line) {
    int holds = fabs(value - expected) <= tolerance;
    if (!holds) {
        printf("  %s:%d: %s is %.12g, not %.12g +- %.3g\n", file, line, words, value, expected,
               tolerance);
        check_misses++;
    }
    return holds;
}

static inline void check_run(void (*test)(void), const char *name) {
    const char *only = getenv("CHECK_ONLY");
    if (only && strcmp(only, name) != 0) return;
    check_misses = 0;
    test();
    printf("%s %s\n", check_misses ? "FAIL" : "ok", name);
    (void)fflush(stdout);
    check_failed_tests += check_misses != 0;
}

static inline int check_status(void) { return check_failed_tests != 0; }

/* Both return whether the check held, so a test can stop early. */
#define CHECK(condition) check_that((condition) != 0, #condition, __FILE__, __LINE__)
#define CHECK_NEAR(value, expected, tolerance)                                                     \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define RUN(test) check_run(test, #test)

#endif
