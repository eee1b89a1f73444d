/* Judges figures, prints a row for each, and counts the misses. */
#include "validate.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

tally rows;

typedef struct row {
    char label[128], rule[48];
} row;

/* Formats a variadic function's label. */
#define READ_LABEL(line, format)                                                                   \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf((line).label, sizeof(line).label, format, arguments);                            \
        va_end(arguments);                                                                         \
    } while (0)

static void print(const row *line, double value, double reference, const char *verdict) {
    char beside[32] = "";
    if (!isnan(reference)) snprintf(beside, sizeof beside, "%.6g", reference);
    printf("  %-58s %12.6g %12s  %-20s %s\n", line->label, value, beside, line->rule, verdict);
    (void)fflush(stdout);
}

static void judge(const row *line, double value, double reference, int holds) {
    rows.passed += holds;
    rows.missed += !holds;
    if (!holds || !rows.quiet) print(line, value, reference, holds ? "pass" : "FAIL");
}

static void judge_share(row *line, double value, double reference, double share) {
    double error = value / reference - 1;
    snprintf(line->rule, sizeof line->rule, "%+.3f%% of %g%%", 100 * error, 100 * share);
    judge(line, value, reference, fabs(error) <= share);
}

void expect_near(double value, double reference, double share, const char *label, ...) {
    row line;
    READ_LABEL(line, label);
    judge_share(&line, value, reference, share);
}

void expect_within(double value, double reference, double gap, const char *label, ...) {
    row line;
    READ_LABEL(line, label);
    snprintf(line.rule, sizeof line.rule, "within %g", gap);
    judge(&line, value, reference, fabs(value - reference) <= gap);
}

void expect_at_most(double value, double limit, const char *label, ...) {
    row line = {"", "at most"};
    READ_LABEL(line, label);
    judge(&line, value, limit, value <= limit);
}

void expect_at_least(double value, double limit, const char *label, ...) {
    row line = {"", "at least"};
    READ_LABEL(line, label);
    judge(&line, value, limit, value >= limit);
}

void show(double value, double reference, const char *label, ...) {
    row line = {"", "not judged"};
    READ_LABEL(line, label);
    if (!rows.quiet) print(&line, value, reference, "-");
}

double larger(double a, double b) { return isnan(a) || a > b ? a : b; }

void worst_add(worst *pair, double t, double value, double reference) {
    worst next = {value, reference, t, fabs(value / reference - 1)};
    if (!isnan(pair->error) && !(next.error < pair->error)) *pair = next;
}

void expect_worst(const worst *pair, double share, const char *label, ...) {
    row subject, line;
    READ_LABEL(subject, label);
    snprintf(line.label, sizeof line.label, "%.90s, worst at t = %g", subject.label, pair->t);
    judge_share(&line, pair->value, pair->reference, share);
}
