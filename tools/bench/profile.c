/* Where a run's time goes, how many iterations it takes, and how much memory. */
#include "bench.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PHASES = 32 };

static struct {
    const char *name[MOST_PHASES];
    double seconds[MOST_PHASES], since;
    int count, current; /* the clock is read only once there is a phase */
} phases;

static void close_phase(void) {
    double now = cpu_seconds();
    phases.seconds[phases.current] += now - phases.since;
    phases.since = now;
}

void phase_begins(const char *name) {
    if (!phases.count) return;
    close_phase();
    int i = 0;
    while (i < phases.count && strcmp(phases.name[i], name) != 0) i++;
    if (i == MOST_PHASES) give_up("too many phases");
    if (i == phases.count) phases.name[phases.count++] = name;
    phases.current = i;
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

static void print_effort(const example *run, double seconds) {
    osmo_stats stats = osmo_statistics(run->sim);
    double iterations = (double)stats.iterations;
    printf("%.0f nodes to t = %g: %.2f s\n", example_nodes(run), stats.t, seconds);
    printf("%ld steps, %ld rejected, %ld solves, %ld iterations, %ld multigrid cycles\n",
           stats.steps, stats.rejected, stats.solves, stats.iterations, stats.cycles);
    printf("%.1f iterations a step, %.0f ns a node and iteration\n",
           iterations / (double)stats.steps, 1e9 * seconds / iterations / example_nodes(run));
    for (int i = 0; i < phases.count; i++)
        printf("  %-14s %7.2f s %5.1f%%\n", phases.name[i], phases.seconds[i],
               100 * phases.seconds[i] / seconds);
}

static void print_memory(const example *run) {
    double nodes = example_nodes(run), peak = peak_bytes();
    want_at_most((double)osmo_memory(&run->file->desc) / nodes, 600,
                 "bytes a node, as osmo_memory() foretells");
    if (isnan(peak))
        printf("this system does not tell a process's peak memory\n");
    else
        want_at_most(peak / nodes, 600, "bytes a node, at the peak of the whole process");
}

static void profile(const char *name, double end) {
    double start = phases.since = cpu_seconds();
    phases.name[phases.count++] = "set-up";
    example run = example_start(name, 1, NULL, 0);
    example_advance(&run, end);
    close_phase();
    print_effort(&run, phases.since - start);
    print_memory(&run);
    example_free(&run);
}

void profile_droplet(const char *build) {
    (void)build;
    profile("droplet", 6);
}

void profile_two_drops(const char *build) {
    (void)build;
    profile("two_drops", 1);
}
