/* The solver's flood fill, with the caller's rule in place of the sign of phi. */
#include "masks/flood.h"

#define OSMO__FOR_TOOLS
#include "osmo.h"

#include <stdlib.h>

static int points_of(const flood *fill) { return fill->count[0] * fill->count[1]; }

bool flood_open(flood *fill, failure *why) {
    fill->entries = calloc((size_t)points_of(fill), sizeof *fill->entries);
    if (!fill->entries) return FAIL_MEMORY(why);
    for (int point = 0; point < points_of(fill); point++) fill->entries[point].owner = -1;
    return true;
}

void flood_close(flood *fill) { free(fill->entries); }

int flood_region(const flood *fill, int point) { return fill->entries[point].owner; }

static osmo__flood_fill empty_queue(const flood *fill) {
    return (osmo__flood_fill){.entry = fill->entries,
                              .size = {fill->count[0], fill->count[1]},
                              .periodic = {fill->periodic[0], fill->periodic[1]},
                              .first = -1,
                              .last = -1};
}

int flood_neighbour(const flood *fill, int point, int side) {
    const osmo__flood_fill lattice = empty_queue(fill);
    const int32_t index[2] = {point % fill->count[0], point / fill->count[0]};
    int lap;
    return osmo__beside(&lattice, index, side, &lap);
}

/* The four sides come first, and then the corners. */
static int neighbour_or_corner(const flood *fill, int point, int k) {
    if (k < FLOOD_SIDES) return flood_neighbour(fill, point, k);
    int beside = flood_neighbour(fill, point, k % 2);
    return beside == FLOOD_WALL ? beside : flood_neighbour(fill, beside, k / 2);
}

static void spread(flood *fill, osmo__flood_fill *queue, flood_rule *joins, const void *user) {
    for (int point = queue->first; point >= 0; point = fill->entries[point].next) {
        for (int k = 0; k < (fill->diagonally ? 2 : 1) * FLOOD_SIDES; k++) {
            int next = neighbour_or_corner(fill, point, k);
            if (next != FLOOD_WALL && flood_region(fill, next) < 0 && joins(user, point, next))
                osmo__enqueue(queue, next, fill->entries[point]);
        }
    }
}

void flood_from(flood *fill, int point, flood_rule *joins, const void *user) {
    if (flood_region(fill, point) >= 0) return;
    osmo__flood_fill queue = empty_queue(fill);
    osmo__enqueue(&queue, point, (osmo__fill_node){.owner = fill->regions++});
    spread(fill, &queue, joins, user);
}

void flood_widen(flood *fill, flood_rule *joins, const void *user) {
    osmo__flood_fill queue = empty_queue(fill);
    for (int point = 0; point < points_of(fill); point++)
        if (flood_region(fill, point) >= 0) osmo__enqueue(&queue, point, fill->entries[point]);
    spread(fill, &queue, joins, user);
}
