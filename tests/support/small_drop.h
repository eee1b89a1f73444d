/* A drop on a grid of about a thousand nodes, and ways to compare runs of it. */
#ifndef SMALL_DROP_H
#define SMALL_DROP_H

#include "support/check.h"
#include "osmo.h"

#include <stdlib.h>
#include <string.h>

static inline osmo_desc small_drop_desc(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 1.6;
    desc.epsilon = 0.12;
    desc.cells_x = desc.cells_y = 8;
    desc.degree = 3;
    desc.threads = 1;
    return desc;
}

/* An ellipse in the middle of the box, so that the fluid moves, with more solute inside than
 * outside. `user` is the osmo_desc. Lengths are multiples of epsilon, so the case scales. */
static inline double small_drop_start(void *user, int field, double x, double y, double t) {
    const osmo_desc *desc = (const osmo_desc *)user;
    double across = (x - desc->width / 2) / desc->epsilon;
    double up = (y - desc->height / 2) / desc->epsilon;
    (void)t;
    if (field == OSMO_PHI) return tanh((4 - hypot(across / 1.1, up * 1.1)) / sqrt(2.0));
    return field == OSMO_C_IN ? 2 : 0.5;
}

/* The value that `user` points to, everywhere. */
static inline double uniform_value(void *user, int field, double x, double y, double t) {
    (void)field, (void)x, (void)y, (void)t;
    return *(const double *)user;
}

/* Ends the program on an error: no test can go on without its simulation. */
static inline void require_ok(osmo_status status, const osmo_error *error) {
    if (status == OSMO_OK) return;
    printf("  unexpected error: %s\n", error->message);
    exit(1);
}

static inline osmo_sim *require_sim(const osmo_desc *desc) {
    osmo_error error;
    osmo_sim *sim = osmo_create(desc, &error);
    if (!sim) require_ok(OSMO_ERROR_INPUT, &error);
    return sim;
}

static inline void require_set(osmo_sim *sim, int field, osmo_function *function, void *user) {
    osmo_error error;
    require_ok(osmo_set(sim, field, function, user, &error), &error);
}

static inline void require_advance(osmo_sim *sim, double t_end) {
    osmo_error error;
    require_ok(osmo_advance(sim, t_end, &error), &error);
}

static inline osmo_sim *small_drop(osmo_desc desc) {
    osmo_sim *sim = require_sim(&desc);
    require_set(sim, OSMO_PHI, small_drop_start, &desc);
    for (int field = OSMO_C_IN; field < OSMO_C_IN + 2 * desc.solutes; field++)
        require_set(sim, field, small_drop_start, &desc);
    return sim;
}

/* One short step, on a grid large enough to be shared among threads. */
static inline double volume_after_a_threaded_step(osmo_desc desc) {
    desc.cells_x = desc.cells_y = 32;
    desc.threads = 2;
    desc.flow = 0;
    osmo_sim *sim = small_drop(desc);
    require_advance(sim, 1e-5);
    double volume = osmo_diagnose(sim).volume;
    osmo_destroy(sim);
    return volume;
}

/* The time, and each field that evolves at a lattice of points. */
enum { SNAPSHOT_SIDE = 12, SNAPSHOT_FIELDS = 5 };
typedef struct snapshot {
    double t, values[SNAPSHOT_FIELDS][SNAPSHOT_SIDE * SNAPSHOT_SIDE];
} snapshot;

static inline snapshot take_snapshot(osmo_sim *sim) {
    static const int fields[SNAPSHOT_FIELDS] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN, OSMO_C_OUT};
    snapshot shot = {osmo_statistics(sim).t, {{0}}};
    osmo_error error;
    for (int f = 0; f < SNAPSHOT_FIELDS; f++)
        require_ok(
            osmo_sample_grid(sim, fields[f], shot.values[f], SNAPSHOT_SIDE, SNAPSHOT_SIDE, &error),
            &error);
    return shot;
}

/* Whether the time and every value are exactly those of the snapshot. A NaN never is. */
static inline int matches_snapshot(osmo_sim *sim, const snapshot *expected) {
    snapshot now = take_snapshot(sim);
    int same = now.t == expected->t;
    for (int f = 0; f < SNAPSHOT_FIELDS; f++)
        for (int i = 0; i < SNAPSHOT_SIDE * SNAPSHOT_SIDE; i++)
            same = same && now.values[f][i] == expected->values[f][i];
    return same;
}

typedef struct checkpoint {
    unsigned char *bytes; /* the caller frees them */
    size_t size;
} checkpoint;

static inline checkpoint take_checkpoint(osmo_sim *sim) {
    checkpoint saved = {NULL, osmo_checkpoint_size(sim)};
    osmo_error error;
    saved.bytes = (unsigned char *)malloc(saved.size);
    if (!saved.bytes) exit(1);
    require_ok(osmo_save(sim, saved.bytes, saved.size, &error), &error);
    return saved;
}

/* A path in the build folder, good until the next call. */
static inline const char *scratch_path(const char *name) {
    static char path[1024];
    const char *build = getenv("BUILD");
    snprintf(path, sizeof path, "%s/%s", build ? build : "build", name);
    return path;
}

#endif
