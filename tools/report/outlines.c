#include "report/outlines.h"

#include "base/array.h"

#include <math.h>
#include <stdlib.h>

#define ROOM_EPSILONS 3 /* around a cell's bounds */
#define ON_MEMBRANE 0.3 /* of |phi| */

/* Bounds that pass a periodic edge take the whole length. */
static window surroundings(osmo_sim *sim, long cell) {
    static const char *const sides[2][2] = {{"left", "right"}, {"bottom", "top"}};
    const osmo_desc *desc = osmo_describe(sim);
    window part = WINDOW_WHOLE;
    for (int axis = 0; axis < 2; axis++) {
        double length = axis ? desc->height : desc->width, room = ROOM_EPSILONS * desc->epsilon;
        double low = (osmo_cell(sim, cell, sides[axis][0]) - room) / length;
        double high = (osmo_cell(sim, cell, sides[axis][1]) + room) / length;
        bool wraps = (axis ? desc->periodic_y : desc->periodic_x) && (low < 0 || high > 1);
        if (wraps || !(low < high)) continue;
        part.low[axis] = fmax(low, 0);
        part.high[axis] = fmin(high, 1);
    }
    return part;
}

static void sample_own_phi(grid *phi, osmo_sim *sim, long cell) {
    const osmo_desc *desc = osmo_describe(sim);
    const window *part = &phi->part;
    double *value = phi->values;
    for (int j = 0; j < phi->ny; j++)
        for (int i = 0; i < phi->nx; i++)
            *value++ = osmo_sample_cell(
                sim, cell, OSMO_PHI,
                desc->width * (part->low[0] + window_span(part, 0) * (i + 0.5) / phi->nx),
                desc->height * (part->low[1] + window_span(part, 1) * (j + 0.5) / phi->ny));
}

/* On the rim of its window the tracer samples all cells together, and so also finds the neighbours.
 * Only the points on the cell's own membrane are kept. */
static bool add_own_points(contour *all, const contour *found, osmo_sim *sim, long cell) {
    long curve = all->count > 0 ? all->points[all->count - 1].curve : -1;
    bool goes_on = false;
    for (size_t k = 0; k < found->count; k++) {
        const contour_point *point = &found->points[k];
        bool is_own = fabs(osmo_sample_cell(sim, cell, OSMO_PHI, point->x, point->y)) < ON_MEMBRANE;
        curve += is_own && !(goes_on && point[-1].curve == point->curve);
        goes_on = is_own;
        if (!is_own) continue;
        contour_point *points = array_grow(all->points, all->count, sizeof *points);
        if (!points) return false;
        all->points = points;
        points[all->count++] = (contour_point){point->x, point->y, curve};
    }
    return true;
}

static double onto_edge(double place, double length, double reach) {
    return place < reach ? 0 : place > length - reach ? length : place;
}

/* A curve that lost its last point, on the rim, is drawn on to the edge of the box. */
static void close_gaps(contour *all, const osmo_desc *desc) {
    for (contour_point *point = all->points; point < all->points + all->count; point++) {
        bool is_first = point == all->points || point[-1].curve != point->curve;
        bool is_last = point + 1 == all->points + all->count || point[1].curve != point->curve;
        if (!is_first && !is_last) continue;
        point->x = onto_edge(point->x, desc->width, desc->epsilon);
        point->y = onto_edge(point->y, desc->height, desc->epsilon);
    }
}

/* Points an epsilon apart show every bend that a membrane can have. */
static bool add_cell(contour *all, osmo_sim *sim, long cell, failure *why) {
    const osmo_desc *desc = osmo_describe(sim);
    window part = surroundings(sim, cell);
    grid phi =
        grid_over(desc, part, (int)fmin(ceil(window_side(&part, desc) / desc->epsilon), 256));
    contour found = {NULL, 0};
    phi.values = calloc(grid_points(&phi), sizeof *phi.values);
    if (!phi.values) return FAIL_MEMORY_TO(why, "trace the membrane");
    sample_own_phi(&phi, sim, cell);
    bool ok = contour_trace(sim, &phi, &found, why) &&
              (add_own_points(all, &found, sim, cell) || FAIL_MEMORY_TO(why, "trace the membrane"));
    free(phi.values);
    free(found.points);
    return ok;
}

bool outlines_trace(osmo_sim *sim, const grid *phi, contour *membrane, failure *why) {
    long cells = osmo_describe(sim)->most_cells > 0 ? (long)osmo_measure(sim, "cells") : 0;
    if (cells < 2) return contour_trace(sim, phi, membrane, why);
    *membrane = (contour){NULL, 0};
    for (long cell = 0; cell < cells; cell++)
        if (!add_cell(membrane, sim, cell, why)) return false;
    if (membrane->count > 0) close_gaps(membrane, osmo_describe(sim));
    return true;
}
