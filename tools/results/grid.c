#include "results/grid.h"

#include "case/library_failure.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

grid grid_over(const osmo_desc *desc, window part, int longer) {
    double across = window_span(&part, 0), up = window_span(&part, 1);
    double nx = across * desc->cells_x * (desc->degree + 1);
    double ny = up * desc->cells_y * (desc->degree + 1);
    if (desc->geometry == OSMO_SPHERICAL) ny = up * desc->cells_x * (desc->degree + 1);
    if (longer > 0) {
        nx = longer * (across * desc->width / window_side(&part, desc));
        ny = longer * (up * desc->height / window_side(&part, desc));
    }
    return (grid){(int)fmax(1, round(nx)), (int)fmax(1, round(ny)), part, NULL};
}

grid grid_within(const grid *whole, window part) {
    int points[2] = {whole->nx, whole->ny};
    for (int axis = 0; axis < 2; axis++) {
        double first = floor(part.low[axis] * points[axis]);
        double end = ceil(part.high[axis] * points[axis]);
        part.low[axis] = first / points[axis];
        part.high[axis] = end / points[axis];
        points[axis] = (int)(end - first);
    }
    return (grid){points[0], points[1], part, NULL};
}

double box_volume(const osmo_desc *desc) {
    if (desc->geometry == OSMO_SPHERICAL) return 4 * PI / 3 * pow(desc->width, 3);
    return desc->width * desc->height *
           (desc->geometry == OSMO_AXISYMMETRIC ? PI * desc->width : 1);
}

size_t grid_points(const grid *field) { return (size_t)field->nx * (size_t)field->ny; }

bool grid_sample(grid *field, osmo_sim *sim, int which, failure *why) {
    if (!field->values && (size_t)field->nx <= SIZE_MAX / sizeof(double) / (size_t)field->ny)
        field->values = malloc(grid_points(field) * sizeof(double));
    if (!field->values) return FAIL_MEMORY_TO(why, "sample a field");
    osmo_error cause;
    const osmo_desc *desc = osmo_describe(sim);
    const window *part = &field->part;
    return osmo_sample_window(sim, which, field->values, field->nx, field->ny,
                              part->low[0] * desc->width, part->low[1] * desc->height,
                              window_span(part, 0) * desc->width,
                              window_span(part, 1) * desc->height, &cause) == OSMO_OK ||
           FAIL_LIBRARY(why, &cause);
}
