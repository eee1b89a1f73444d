/* A field sampled at evenly spaced points, those of osmo_set_array(). */
#ifndef GRID_H
#define GRID_H

#include "base/failure.h"
#include "osmo.h"

#define PI 3.14159265358979323846

typedef struct grid {
    int nx, ny;
    double *values; /* values[j * nx + i]; the caller frees it */
} grid;

/* A grid with no values yet: `longer` points along the box's longer side, spaced alike in both
 * directions, or one point a node if `longer` is 0. */
grid grid_over(const osmo_desc *desc, int longer);

double box_volume(const osmo_desc *desc);

size_t grid_points(const grid *field);

/* Fills the values, which it allocates if they are NULL. A size of 0 becomes one point a node. */
bool grid_sample(grid *field, osmo_sim *sim, int which, failure *why);

/* Interpolates linearly at a point given as shares of the box's width and height. */
double grid_at(const grid *field, double across, double up);

#endif
