/* The solver with its phases reported and its hot kernels laid open. No other file of the
 * benchmark knows a private name. */
static void report_phase(const char *name);
#define OSMO__PHASE(name) report_phase(name)
#define OSMO_IMPLEMENTATION
#include "osmo.h"
#include "bench.h"

static void report_phase(const char *name) { phase_begins(name); }

/* ==== Derivatives: G along one axis, from one array into another ============================== */

typedef struct slope_job {
    osmo_sim *sim;
    int axis, single, in_cache;
} slope_job;

static void slope_slab(const void *data, osmo__at *at) {
    const slope_job *job = data;
    const osmo__level *level = job->sim->multigrid.levels;
    double *const *field = job->sim->node[0].field;
    osmo__at here = *at;
    if (job->in_cache) here.offset = here.j = 0;
    if (job->single)
        osmo__slope_float(&here, job->axis, OSMO__G, level->spare[0] + here.offset, level->x[0],
                          NULL);
    else
        osmo__slope_double(&here, job->axis, OSMO__G, field[OSMO_MU] + here.offset, field[OSMO_PHI],
                           NULL);
}

static void slopes(osmo_sim *sim, int single, int in_cache) {
    for (slope_job job = {sim, 0, single, in_cache}; job.axis < 2; job.axis++)
        osmo__launch(sim, slope_slab, &job);
}

static void double_slopes(void *sim) { slopes(sim, 0, 0); }
static void float_slopes(void *sim) { slopes(sim, 1, 0); }
static void double_slopes_in_cache(void *sim) { slopes(sim, 0, 1); }
static void float_slopes_in_cache(void *sim) { slopes(sim, 1, 1); }

/* ==== The smoother: one step on the finest level, with every coefficient a full field ========= */

static void relax(osmo_sim *sim, int fields) {
    osmo__level *level = sim->multigrid.levels;
    osmo__problem problem = {.fields = fields, .linked = fields == 2};
    osmo__sweep job = {.problem = &problem, .level = level, .finest = 1, .root = 0.5F};
    osmo__run_relayed(&sim->team, &level->grid, osmo__relax, &job, 1);
}

static void relax_single(void *sim) { relax(sim, 1); }
static void relax_pair(void *sim) { relax(sim, 2); }

/* ==== Pointwise: C to ln C and back, as the paper's scheme does it ============================ */

static void convert(osmo_sim *sim, osmo__kernel *work) {
    osmo__step step = {.sim = sim, .now = sim->node};
    step.potential.field[OSMO__C] = sim->node[0].field[OSMO_U];
    osmo__logarithm job = {&step, OSMO__C, 1e-12};
    osmo__launch(sim, work, &job);
}

static void exponential(void *sim) { convert(sim, osmo__take_exponential); }
static void logarithm(void *sim) { convert(sim, osmo__take_logarithm); }

/* ==== Counts ================================================================================== */

/* An addition, a multiplication and a division are one flop each. Comparisons, conversions and
 * integer work are not counted, nor is any traffic to scratch.
 *
 * With p = 4 nodes along a cell, a derivative costs a node 2p - 1 for the cell's own values, 2 for
 * the neighbour's trace, a share 1/p of the 2p - 1 that make the trace, and 1 for the cell's width.
 * A flop that changes nothing, such as adding 0, is not counted. The widths are one row, which
 * stays in the cache. */
#define SLOPE (7 + 2 + 7.0 / 4 + 1)
/* div(k grad x): four derivatives, two products with k, and a sum. */
#define DIFFUSION (4 * SLOPE + 3)

/* The smoother reads x, the right side, the diagonal, mass and stiffness, and for a pair the link.
 * Its update takes 7 flops, or 28 for a pair. The series of exp needs 13 multiply-adds, and that of
 * log 9; each needs 7 flops more to reduce its argument and restore its result. */
const kernel kernels[] = {
    {"derivative, double", double_slopes, 2, 8, 1, 1, SLOPE, 0},
    {"derivative, float", float_slopes, 2, 4, 1, 1, SLOPE, 0},
    {"derivative, double, in cache", double_slopes_in_cache, 2, 8, 1, 1, SLOPE, 1},
    {"derivative, float, in cache", float_slopes_in_cache, 2, 4, 1, 1, SLOPE, 1},
    {"smoother, one field", relax_single, 1, 4, 5, 1, DIFFUSION + 7, 0},
    {"smoother, linked pair", relax_pair, 1, 4, 11, 2, 2 * DIFFUSION + 28, 0},
    {"exp", exponential, 1, 8, 1, 1, 2 * 13 + 7, 0},
    {"log", logarithm, 1, 8, 1, 1, 2 * 9 + 7, 0},
};
const int kernel_count = COUNT(kernels);

static void fill(const osmo_sim *sim, float *values) {
    for (int i = 0; i < osmo__field_size(&sim->grid); i++) values[i] = 1 + (float)(i % 7) / 8;
}

void prepare_kernels(osmo_sim *sim) {
    osmo__level *level = sim->multigrid.levels;
    for (int f = 0; f < 2; f++) {
        fill(sim, level->x[f]);
        fill(sim, level->rhs[f]);
        fill(sim, level->diagonal[f]);
    }
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) {
        fill(sim, level->store[c]);
        level->coefficient[c] = (osmo__floats){level->store[c], level->grid.slab};
    }
    logarithm(sim);
}
