/* The benchmark. A part measures in one run, and sets each figure beside its target. */
#ifndef BENCH_H
#define BENCH_H

#include "base/text.h"
#include "case/case.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* ==== The parts. `build` is the folder that holds the programs. =============================== */

typedef void part_function(const char *build);
part_function roofline, profile_droplet, profile_two_drops, scaling, flags, threads;

/* ==== common.c: rows, clocks and cases ======================================================== */

/* The label of the row comes last, as for printf. NaN misses. */
void want_at_least(double value, double target, const char *label, ...) TEXT_FORMAT(3, 4);
void want_at_most(double value, double target, const char *label, ...) TEXT_FORMAT(3, 4);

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
double example_nodes(const example *run);
void example_free(example *run);
#ifdef __GNUC__
__attribute__((noreturn))
#endif
void give_up(const char *message);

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
