/* Clocks, and the shipped cases. */
#include "base/platform.h"
#include "bench.h"
#include <math.h>
#include <time.h>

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

example example_start(const char *name, int threads, const char *const *overrides, int count) {
    char path[256];
    failure error;
    snprintf(path, sizeof path, "examples/%s.ini", name);
    example run = {case_load(path, overrides, count, &error), NULL};
    if (run.file) {
        run.file->desc.threads = threads;
        run.sim = case_start(run.file, &error);
    }
    if (!run.sim) give_up("%s", error.message);
    return run;
}

void example_advance(const example *run, double t) {
    failure error;
    if (!case_advance(run->file, run->sim, t, &error)) give_up("%s", error.message);
}

double example_nodes(const example *run) {
    osmo_stats now = osmo_statistics(run->sim);
    return pow(osmo_describe(run->sim)->degree + 1, 2) * now.cells_x * now.cells_y;
}

void example_free(example *run) {
    osmo_destroy(run->sim);
    case_free(run->file);
}
