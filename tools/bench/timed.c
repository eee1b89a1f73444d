/* Runs a shipped case without its output, and prints a CSV row at each time asked for. */
#include "bench.h"
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 4) give_up("usage: timed EXAMPLE THREADS TIME[,TIME]... [section.key=value]...");
    double start = cpu_seconds();
    example run = example_start(argv[1], (int)strtol(argv[2], NULL, 10),
                                (const char *const *)argv + 4, argc - 4);
    printf("t,seconds,steps,iterations,volume,energy,deformation\n");
    for (char *next = argv[3], *end; *next; next = end + (*end == ',')) {
        double t = strtod(next, &end);
        if (end == next) give_up("the times must be numbers, with commas between them");
        example_advance(&run, t);
        double seconds = cpu_seconds() - start;
        osmo_stats stats = osmo_statistics(run.sim);
        osmo_diagnostics now = osmo_diagnose(run.sim);
        printf("%g,%.4f,%ld,%ld,%.8g,%.8g,%.8g\n", t, seconds, stats.steps, stats.iterations,
               now.volume, now.energy, osmo_drop(run.sim, 0, "deformation"));
        start = cpu_seconds() - seconds;
    }
    example_free(&run);
    return 0;
}
