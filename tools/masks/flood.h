/* A flood fill: it numbers the connected regions of a lattice of points. */
#ifndef FLOOD_H
#define FLOOD_H

#include "base/failure.h"

enum { FLOOD_WALL = -1, FLOOD_SIDES = 4 };

/* Point k is in column k % count[0] and row k / count[0]. The caller sets the first three members,
 * and calls flood_close() when done, also after a failure. */
typedef struct flood {
    int count[2];
    bool periodic[2];
    bool diagonally; /* points that share only a corner are neighbours too */
    int regions;
    struct osmo__fill_node *entries;
} flood;

/* Whether a region goes on from a point to its neighbour. */
typedef bool flood_rule(const void *user, int from, int to);

bool flood_open(flood *fill, failure *why);
void flood_close(flood *fill);

/* Makes a new region of a point and all that the rule joins to it, unless the point has one. */
void flood_from(flood *fill, int point, flood_rule *joins, const void *user);
/* All regions grow together, a layer of points at a time, as far as the rule lets them. */
void flood_widen(flood *fill, flood_rule *joins, const void *user);

/* From 0, in the order in which they were made; -1 for a point that has none. */
int flood_region(const flood *fill, int point);
/* The next point to the left, right, bottom or top; or FLOOD_WALL. */
int flood_neighbour(const flood *fill, int point, int side);

#endif
