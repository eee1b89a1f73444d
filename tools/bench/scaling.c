/* How time and memory grow with the nodes of a uniform grid, for the drop of Example 4.3. */
#include "bench.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DT 0.02
enum { SETTLING = 3, TIMED = 4 }; /* steps */

typedef struct cost {
    double seconds, iterations; /* a step */
    double nodes, bytes;        /* as osmo_memory() foretells them */
} cost;

static cost measure(double side, int cells) {
    char set[7][64] = {"domain.degree=3"};
    const char *overrides[COUNT(set)];
    snprintf(set[1], sizeof set[1], "domain.width=%g", side);
    snprintf(set[2], sizeof set[2], "domain.height=%g", side);
    snprintf(set[3], sizeof set[3], "domain.cells_x=%d", cells);
    snprintf(set[4], sizeof set[4], "domain.cells_y=%d", cells);
    snprintf(set[5], sizeof set[5], "define.r=hypot(x - %g, y - %g)", side / 2, side / 2);
    snprintf(set[6], sizeof set[6], "time.dt=%g", DT);
    for (int i = 0; i < COUNT(set); i++) overrides[i] = set[i];

    example run = example_start("droplet", 1, overrides, COUNT(set));
    example_advance(&run, SETTLING * DT);
    osmo_stats before = osmo_statistics(run.sim);
    double start = cpu_seconds();
    example_advance(&run, (SETTLING + TIMED) * DT);
    osmo_stats after = osmo_statistics(run.sim);
    cost step = {(cpu_seconds() - start) / TIMED,
                 (double)(after.iterations - before.iterations) / TIMED, example_nodes(&run),
                 (double)osmo_memory(&run.file->desc)};
    printf("%4d x %4d nodes, box of %4.1f: %.3f s and %.1f iterations a step, %ld rejected\n",
           4 * cells, 4 * cells, side, step.seconds, step.iterations,
           after.rejected - before.rejected);
    example_free(&run);
    return step;
}

static void judge_growth(cost small, cost large, const char *how) {
    want_at_most(large.seconds / small.seconds, 22, "16 times the nodes, %s: time a step", how);
    want_at_most(large.iterations / small.iterations, 1.3, "16 times the nodes, %s: iterations",
                 how);
}

/* The most memory that this process has held, where Linux says; else NaN. */
static double peak_bytes(void) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    double bytes = NAN;
    if (!file) return bytes;
    while (fgets(line, sizeof line, file))
        if (!strncmp(line, "VmHWM:", 6)) bytes = 1024 * strtod(line + 6, NULL);
    (void)fclose(file);
    return bytes;
}

static void judge_memory(cost largest) {
    double peak = peak_bytes();
    want_at_most(largest.bytes / largest.nodes, 600, "bytes a node, as osmo_memory() foretells");
    if (isnan(peak))
        printf("this system does not tell a process's peak memory\n");
    else
        want_at_most(peak / largest.nodes, 600, "bytes a node, at the peak of the whole process");
}

void scaling(void) {
    cost small = measure(3.2, 64), wider = measure(12.8, 256), finer = measure(3.2, 256);
    judge_growth(small, wider, "by a larger box");
    judge_growth(small, finer, "by refinement");
    judge_memory(finer);
}
