/* A field sampled at evenly spaced points: the centres of equal rectangles that tile a window. */
#ifndef GRID_H
#define GRID_H

#include "base/pi.h"
#include "results/window.h"

typedef struct grid {
    int nx, ny;
    window part;
    double *values; /* values[j * nx + i]; the caller frees it */
} grid;

/* These two have no values yet. The first has `longer` points along the window's longer side,
 * spaced alike in both directions, or one point a node if `longer` is 0. The second has those of a
 * grid's points that lie in a window; the grid must cover the box. */
grid grid_over(const osmo_desc *desc, window part, int longer);
grid grid_within(const grid *whole, window part);

size_t grid_points(const grid *field);

/* Fills the values, which it allocates if they are NULL. */
bool grid_sample(grid *field, osmo_sim *sim, int which, failure *why);

double box_volume(const osmo_desc *desc);

#endif
