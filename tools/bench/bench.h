/* What the benchmark's programs that hold a solver share. */
#ifndef BENCH_H
#define BENCH_H

#include "case/case.h"
#include "rows.h"

/* ==== The parts of inspect.c ================================================================== */

void roofline(void);
void profile(void);
void scaling(void);

/* ==== common.c: clocks and cases ============================================================== */

double cpu_seconds(void);
/* The time of one call, from the fastest of many batches too short for other work to disturb. */
double best_seconds(void (*work)(void *job), void *job);

/* A case of examples/. These end the program on any error. */
typedef struct example {
    case_file *file;
    osmo_sim *sim;
} example;

example example_start(const char *name, int threads, const char *const *overrides, int count);
void example_advance(const example *run, double t);
/* Of the grid as it is now, merged or not. */
double example_nodes(const example *run);
void example_free(example *run);

/* ==== machine.c: the limits of one core ======================================================= */

/* Flops a second from multiply-adds alone, in double precision. Floats double it. */
double machine_peak(void);
/* Bytes a second, read and written, of a loop that adds `reads` arrays into one more. Together the
 * arrays take `footprint` bytes. */
double machine_bandwidth(double footprint, int reads);

/* ==== probes.c: the solver, opened up ========================================================= */

/* Called with the name of each phase of a step as it begins. */
void phase_begins(const char *name);

typedef struct kernel {
    const char *name;
    void (*run)(void *sim);
    int passes;        /* over the nodes, in one run */
    int item_size;     /* of its numbers */
    int reads, writes; /* arrays that it must pass over */
    double flops;      /* a node, at degree 3 */
    int in_cache;      /* it passes over one slab again and again, not over the grid */
} kernel;

extern const kernel kernels[];
extern const int kernel_count;
/* Gives the kernels data to work on. The simulation is of no other use after this. */
void prepare_kernels(osmo_sim *sim);

#endif
