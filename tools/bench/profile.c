/* Where a run's time goes, and how many nodes and iterations it takes. */
#include "bench.h"
#include <stdio.h>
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

/* Returns the sum over all iterations of the nodes that the grid then had. */
static double advance_counting(const example *run, double end) {
    double visits = 0;
    for (osmo_stats before; (before = osmo_statistics(run->sim)).t < end;) {
        failure error;
        if (!case_step(run->file, run->sim, end, &error)) give_up("%s", error.message);
        long iterations = osmo_statistics(run->sim).iterations - before.iterations;
        visits += (double)iterations * example_nodes(run);
    }
    return visits;
}

static void print_effort(osmo_stats stats, double visits, double seconds) {
    double iterations = (double)stats.iterations;
    printf("%ld steps, %ld rejected, %ld solves, %ld iterations, %ld multigrid cycles\n",
           stats.steps, stats.rejected, stats.solves, stats.iterations, stats.cycles);
    printf("%.0f nodes on average, %.1f iterations a step, %.0f ns a node and iteration\n",
           visits / iterations, iterations / (double)stats.steps, 1e9 * seconds / visits);
    for (int i = 0; i < phases.count; i++)
        printf("  %-14s %7.2f s %5.1f%%\n", phases.name[i], phases.seconds[i],
               100 * phases.seconds[i] / seconds);
}

static void profile_case(const char *name, double end) {
    memset(&phases, 0, sizeof phases);
    double start = phases.since = cpu_seconds();
    phases.name[phases.count++] = "set-up";
    example run = example_start(name, 1, NULL, 0);
    double visits = advance_counting(&run, end);
    close_phase();
    printf("%s.ini to t = %g: %.2f s\n", name, end, phases.since - start);
    print_effort(osmo_statistics(run.sim), visits, phases.since - start);
    example_free(&run);
}

void profile(void) {
    profile_case("droplet", 15);
    profile_case("two_drops", 5);
}
