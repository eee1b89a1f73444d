/* The hot kernels against the least time that this machine's arithmetic and bandwidth allow
 * (Williams, Waterman and Patterson, CACM 52, 2009). */
#include "bench.h"
#include <math.h>
#include <stdio.h>

static void print_machine(void) {
    static const int kibibytes[] = {24, 512, 8 << 10, 1 << 20};
    double peak = machine_peak();
    printf("multiply-add peak: %.0f Gflop/s in double, %.0f in float\n", peak / 1e9, peak / 5e8);
    for (int i = 0; i < COUNT(kibibytes); i++)
        printf("bandwidth of a = b + c on %7d KiB: %4.0f GB/s\n", kibibytes[i],
               machine_bandwidth(1024.0 * kibibytes[i], 2) / 1e9);
}

/* The bandwidth is that of a plain loop over as many bytes, with the same share of writes. The
 * three timings take turns, so that a drift of the machine's speed touches them alike. */
static void judge_kernel(const kernel *k, const example *run) {
    double nodes = example_nodes(run), bytes = (k->reads + k->writes) * k->item_size;
    double footprint = bytes * nodes / (k->in_cache ? osmo_describe(run->sim)->cells_y : 1);
    double seconds = INFINITY, computing = INFINITY, moving = INFINITY;
    for (int turn = 0; turn < 3; turn++) {
        seconds = fmin(seconds, best_seconds(k->run, run->sim) / (nodes * k->passes));
        computing = fmin(computing, k->flops * k->item_size / sizeof(double) / machine_peak());
        moving = fmin(moving, bytes / machine_bandwidth(footprint, k->reads / k->writes));
    }
    show(100 * fmax(computing, moving) / seconds, "%-29s %5.1f %5.0f %7.3f %7.3f %6.3f", k->name,
         k->flops, bytes, 1e9 * computing, 1e9 * moving, 1e9 * seconds);
}

void roofline(void) {
    static const char *const grid[] = {"domain.degree=3", "domain.cells_x=128",
                                       "domain.cells_y=128"};
    print_machine();
    example run = example_start("droplet", 1, grid, COUNT(grid));
    prepare_kernels(run.sim);
    printf("%-41s %15s %6s %8s\n", "for each of 512 x 512 nodes:", "least ns, by", "ns", "% of");
    printf("%-29s %5s %5s %7s %7s %6s %8s\n", "", "flops", "bytes", "flops", "bytes", "taken",
           "roofline");
    for (int i = 0; i < kernel_count; i++) judge_kernel(&kernels[i], &run);
    example_free(&run);
}
