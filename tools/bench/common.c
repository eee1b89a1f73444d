/* What the parts share: judged rows, clocks, and the shipped cases. */
#include "base/platform.h"
#include "bench.h"
#include <math.h>
#include <stdlib.h>
#include <time.h>

static void end_row(int width, double value, const char *rule, double target, int met) {
    printf("%*s %8.3g   %s %-5g %s\n", width < 64 ? 64 - width : 0, "", value, rule, target,
           met ? "met" : "MISSED");
    (void)fflush(stdout);
}

void want_at_least(double value, double target, const char *label, ...) {
    va_list arguments;
    va_start(arguments, label);
    end_row(vprintf(label, arguments), value, "at least", target, value >= target);
    va_end(arguments);
}

void want_at_most(double value, double target, const char *label, ...) {
    va_list arguments;
    va_start(arguments, label);
    end_row(vprintf(label, arguments), value, "at most ", target, value <= target);
    va_end(arguments);
}

double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static double batch_seconds(void (*work)(void *job), void *job, int calls) {
    double start = platform_seconds();
    for (int call = 0; call < calls; call++) work(job);
    return platform_seconds() - start;
}

double best_seconds(void (*work)(void *job), void *job) {
    int calls = 1;
    while (fmin(batch_seconds(work, job, calls), batch_seconds(work, job, calls)) < 3e-4)
        calls *= 2;
    double best = INFINITY, end = platform_seconds() + 0.2;
    for (int batch = 0; batch < 5 || platform_seconds() < end; batch++)
        best = fmin(best, batch_seconds(work, job, calls));
    return best / calls;
}

void give_up(const char *message) {
    fprintf(stderr, "bench: %s\n", message);
    exit(EXIT_FAILURE);
}

example example_start(const char *name, int threads, const char *const *overrides, int count) {
    char path[256];
    failure error;
    snprintf(path, sizeof path, "examples/%s.ini", name);
    example run = {case_load(path, overrides, count, &error), NULL};
    if (run.file) {
        run.file->desc.threads = threads;
        run.sim = case_start(run.file, &error);
    }
    if (!run.sim) give_up(error.message);
    return run;
}

void example_advance(const example *run, double t) {
    osmo_error error;
    if (osmo_advance(run->sim, t, &error) != OSMO_OK) give_up(error.message);
}

double example_nodes(const example *run) {
    const osmo_desc *desc = osmo_describe(run->sim);
    return pow(desc->degree + 1, 2) * desc->cells_x * desc->cells_y;
}

void example_free(example *run) {
    osmo_destroy(run->sim);
    case_free(run->file);
}
