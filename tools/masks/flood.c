#include "masks/flood.h"

#include <stdlib.h>

typedef struct flood_state {
    int queued;
    struct {
        int region, queue;
    } entry[];
} flood_state;

static int points_of(const flood *fill) { return fill->count[0] * fill->count[1]; }

bool flood_open(flood *fill, failure *why) {
    fill->state =
        malloc(sizeof *fill->state + (size_t)points_of(fill) * sizeof *fill->state->entry);
    if (!fill->state) return FAIL_MEMORY(why);
    for (int point = 0; point < points_of(fill); point++) fill->state->entry[point].region = -1;
    return true;
}

void flood_close(flood *fill) { free(fill->state); }

int flood_region(const flood *fill, int point) { return fill->state->entry[point].region; }

int flood_neighbour(const flood *fill, int point, int side) {
    int axis = side / 2, count = fill->count[axis], stride = axis ? fill->count[0] : 1;
    int line = point / stride % count, next = line + (side % 2 ? 1 : -1);
    if ((next < 0 || next == count) && !fill->periodic[axis]) return FLOOD_WALL;
    return point + ((next + count) % count - line) * stride;
}

static void enqueue(flood *fill, int point, int region) {
    fill->state->entry[point].region = region;
    fill->state->entry[fill->state->queued++].queue = point;
}

/* The four sides come first, and then the corners. */
static int neighbour_or_corner(const flood *fill, int point, int k) {
    if (k < FLOOD_SIDES) return flood_neighbour(fill, point, k);
    int beside = flood_neighbour(fill, point, k % 2);
    return beside == FLOOD_WALL ? beside : flood_neighbour(fill, beside, k / 2);
}

static void spread(flood *fill, flood_rule *joins, const void *user) {
    for (int head = 0; head < fill->state->queued; head++) {
        int point = fill->state->entry[head].queue;
        for (int k = 0; k < (fill->diagonally ? 2 : 1) * FLOOD_SIDES; k++) {
            int next = neighbour_or_corner(fill, point, k);
            if (next != FLOOD_WALL && flood_region(fill, next) < 0 && joins(user, point, next))
                enqueue(fill, next, flood_region(fill, point));
        }
    }
}

void flood_from(flood *fill, int point, flood_rule *joins, const void *user) {
    if (flood_region(fill, point) >= 0) return;
    fill->state->queued = 0;
    enqueue(fill, point, fill->regions++);
    spread(fill, joins, user);
}

void flood_widen(flood *fill, flood_rule *joins, const void *user) {
    fill->state->queued = 0;
    for (int point = 0; point < points_of(fill); point++)
        if (flood_region(fill, point) >= 0) enqueue(fill, point, flood_region(fill, point));
    spread(fill, joins, user);
}
