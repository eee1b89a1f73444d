/* Marching squares on a lattice of the sample points and a rim of points on the window's edges. */
#include "results/contour.h"

#include "base/array.h"

#include <stdbool.h>
#include <stdlib.h>

/* A square's corners go anticlockwise from the lower left. Side k joins corners k and k + 1. */
static const int corner_i[4] = {0, 1, 1, 0}, corner_j[4] = {0, 0, 1, 1};
static const int beyond_i[4] = {0, 1, 0, -1}, beyond_j[4] = {-1, 0, 1, 0};

enum { ALL_CELLS = -1 };

typedef struct tracer {
    osmo_sim *sim;
    const osmo_desc *desc;
    long cell;              /* its index, or ALL_CELLS */
    int number;             /* of that cell, or 0 */
    grid lattice;           /* phi; square (i, j) has point (i, j) at its lower left */
    unsigned char *entered; /* for each square, a bit for each side that a curve came in by */
    contour *membrane;
    long curves;
    bool out_of_memory;
} tracer;

/* The coordinate of the lattice's point k along an axis. */
static double position(const tracer *t, int axis, int k) {
    const window *part = &t->lattice.part;
    int points = axis ? t->lattice.ny : t->lattice.nx;
    double share = k == 0 ? part->low[axis]
                   : k == points - 1
                       ? part->high[axis]
                       : part->low[axis] + (k - 0.5) * window_span(part, axis) / (points - 2);
    return share * (axis ? t->desc->height : t->desc->width);
}

static size_t index_of(const tracer *t, int i, int j) {
    return (size_t)j * (size_t)t->lattice.nx + (size_t)i;
}

static double corner_phi(const tracer *t, int i, int j, int corner) {
    return t->lattice.values[index_of(t, i + corner_i[corner % 4], j + corner_j[corner % 4])];
}

static bool is_square(const tracer *t, int i, int j) {
    return i >= 0 && j >= 0 && i < t->lattice.nx - 1 && j < t->lattice.ny - 1;
}

/* Both periodic edges take the same value, so a curve comes in where it went out. */
static void sample(tracer *t, int i, int j) {
    const osmo_desc *desc = t->desc;
    double x = position(t, 0, i), y = position(t, 1, j);
    if (desc->periodic_x && x == desc->width) x = 0;
    if (desc->periodic_y && y == desc->height) y = 0;
    t->lattice.values[index_of(t, i, j)] = t->cell == ALL_CELLS
                                               ? osmo_sample(t->sim, OSMO_PHI, x, y)
                                               : osmo_sample_cell(t->sim, t->cell, OSMO_PHI, x, y);
}

/* The points that `phi` does not bring are sampled. */
static void fill_lattice(tracer *t, const grid *phi) {
    for (int j = 0; j < t->lattice.ny; j++) {
        for (int i = 0; i < t->lattice.nx; i++) {
            if (!phi->values || i == 0 || j == 0 || i > phi->nx || j > phi->ny)
                sample(t, i, j);
            else
                t->lattice.values[index_of(t, i, j)] =
                    phi->values[(size_t)(j - 1) * (size_t)phi->nx + (size_t)(i - 1)];
        }
    }
}

/* Adds the zero of phi on a side, working from the side's lower or left end so that the two
 * squares that share it get the same bits. */
static void add_crossing(tracer *t, int i, int j, int side) {
    contour *membrane = t->membrane;
    contour_point *points = array_grow(membrane->points, membrane->count, sizeof *points);
    t->out_of_memory |= !points;
    if (!points) return;
    membrane->points = points;
    int i0 = i + (side == 1), j0 = j + (side == 2), i1 = i + (side != 3), j1 = j + (side != 0);
    double from = t->lattice.values[index_of(t, i0, j0)];
    double share = from / (from - t->lattice.values[index_of(t, i1, j1)]);
    double x = position(t, 0, i0), y = position(t, 1, j0);
    x += share * (position(t, 0, i1) - x);
    y += share * (position(t, 1, j1) - y);
    membrane->points[membrane->count++] = (contour_point){x, y, t->curves, t->number};
}

static bool is_new_entry(const tracer *t, int i, int j, int side) {
    return is_square(t, i, j) && corner_phi(t, i, j, side) > 0 &&
           !(corner_phi(t, i, j, side + 1) > 0) && !(t->entered[index_of(t, i, j)] >> side & 1);
}

/* Turns left where it can, so inside corners that only touch diagonally stay apart. */
static void follow(tracer *t, int i, int j, int side) {
    if (!is_new_entry(t, i, j, side)) return;
    add_crossing(t, i, j, side);
    do {
        t->entered[index_of(t, i, j)] |= (unsigned char)(1 << side);
        do side = (side + 3) % 4;
        while (corner_phi(t, i, j, side) > 0);
        add_crossing(t, i, j, side);
        i += beyond_i[side];
        j += beyond_j[side];
        side = (side + 2) % 4;
    } while (is_new_entry(t, i, j, side));
    t->curves++;
}

/* Open curves come first, from the edges. Each closed one then crosses some square's bottom. */
static void follow_all(tracer *t) {
    int last_i = t->lattice.nx - 2, last_j = t->lattice.ny - 2;
    for (int i = 0; i <= last_i; i++) {
        follow(t, i, 0, 0);
        follow(t, i, last_j, 2);
    }
    for (int j = 0; j <= last_j; j++) {
        follow(t, last_i, j, 1);
        follow(t, 0, j, 3);
    }
    for (int j = 1; j <= last_j; j++) {
        const double *row = t->lattice.values + index_of(t, 0, j);
        for (int i = 0; i <= last_i; i++)
            if (row[i] > 0 && row[i + 1] <= 0) follow(t, i, j, 0);
    }
}

static bool add_curves(osmo_sim *sim, long cell, const grid *phi, contour *membrane, failure *why) {
    tracer t = {.sim = sim,
                .desc = osmo_describe(sim),
                .cell = cell,
                .number = cell == ALL_CELLS ? 0 : (int)osmo_cell(sim, cell, "number"),
                .lattice = {phi->nx + 2, phi->ny + 2, phi->part, NULL},
                .membrane = membrane,
                .curves = membrane->count ? membrane->points[membrane->count - 1].curve + 1 : 0};
    t.lattice.values = calloc(grid_points(&t.lattice), sizeof(double));
    t.entered = calloc(grid_points(&t.lattice), 1);
    bool ok = t.lattice.values && t.entered;
    if (ok) {
        fill_lattice(&t, phi);
        follow_all(&t);
    }
    free(t.lattice.values);
    free(t.entered);
    return (ok && !t.out_of_memory) || FAIL_MEMORY_TO(why, "trace the membrane");
}

bool contour_trace(osmo_sim *sim, const grid *phi, contour *membrane, failure *why) {
    *membrane = (contour){NULL, 0};
    return add_curves(sim, ALL_CELLS, phi, membrane, why);
}

bool contour_trace_cells(osmo_sim *sim, const grid *whole, contour *membranes, failure *why) {
    *membranes = (contour){NULL, 0};
    for (long cell = 0, cells = (long)osmo_measure(sim, "cells"); cell < cells; cell++) {
        grid around = grid_within(whole, window_around_cell(sim, cell));
        if (!add_curves(sim, cell, &around, membranes, why)) return false;
    }
    return true;
}
