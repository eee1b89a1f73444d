#include "results/grid.h"

#include "case/library_failure.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

grid grid_over(const osmo_desc *desc, int longer) {
    grid field = {desc->cells_x * (desc->degree + 1), desc->cells_y * (desc->degree + 1), NULL};
    if (longer > 0) {
        double side = fmax(desc->width, desc->height);
        field.nx = (int)fmax(1, round(longer * (desc->width / side)));
        field.ny = (int)fmax(1, round(longer * (desc->height / side)));
    }
    return field;
}

double box_volume(const osmo_desc *desc) {
    return desc->width * desc->height *
           (desc->geometry == OSMO_AXISYMMETRIC ? PI * desc->width : 1);
}

size_t grid_points(const grid *field) { return (size_t)field->nx * (size_t)field->ny; }

bool grid_sample(grid *field, osmo_sim *sim, int which, failure *why) {
    if (field->nx <= 0 || field->ny <= 0) *field = grid_over(osmo_describe(sim), 0);
    if (!field->values && (size_t)field->nx <= SIZE_MAX / sizeof(double) / (size_t)field->ny)
        field->values = malloc(grid_points(field) * sizeof(double));
    if (!field->values) return FAIL_MEMORY_TO(why, "sample a field");
    osmo_error cause;
    return osmo_sample_grid(sim, which, field->values, field->nx, field->ny, &cause) == OSMO_OK ||
           FAIL_LIBRARY(why, &cause);
}

/* The two of n points around a position, and the weight of the second. */
static double bracket(double share, int n, size_t pair[2]) {
    double at = share * n - 0.5;
    at = at < 0 ? 0 : at > n - 1 ? n - 1 : at;
    int first = (int)at;
    pair[0] = (size_t)first;
    pair[1] = (size_t)(first + 1 < n ? first + 1 : first);
    return at - first;
}

double grid_at(const grid *field, double across, double up) {
    size_t i[2], j[2];
    double s = bracket(across, field->nx, i), t = bracket(up, field->ny, j);
    const double *low = field->values + j[0] * (size_t)field->nx;
    const double *high = field->values + j[1] * (size_t)field->nx;
    double below = low[i[0]] + s * (low[i[1]] - low[i[0]]);
    double above = high[i[0]] + s * (high[i[1]] - high[i[0]]);
    return below + t * (above - below);
}
