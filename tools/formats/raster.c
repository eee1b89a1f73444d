#include "formats/raster.h"

#include <math.h>
#include <stdlib.h>

bool raster_allocate(raster *grid, double nx, double ny, failure *why) {
    if (nx < 1 || ny < 1) return REFUSE(why, "it is empty: %.0f by %.0f points", nx, ny);
    if (nx * ny > RASTER_MAX_POINTS)
        return REFUSE(why, "it has %.0f by %.0f points; the limit is %ld in all", nx, ny,
                      RASTER_MAX_POINTS);
    grid->nx = (int)nx;
    grid->ny = (int)ny;
    grid->values = calloc((size_t)(nx * ny), sizeof *grid->values);
    return grid->values || FAIL_MEMORY(why);
}

double raster_sample(const raster *grid, double x, double y) {
    x = fmin(fmax(x * grid->nx - 0.5, 0), grid->nx - 1);
    y = fmin(fmax(y * grid->ny - 0.5, 0), grid->ny - 1);
    int i = (int)x, j = (int)y, next = i + (i < grid->nx - 1);
    const double *below = grid->values + j * grid->nx;
    const double *above = j < grid->ny - 1 ? below + grid->nx : below;
    x -= i;
    y -= j;
    return (1 - y) * ((1 - x) * below[i] + x * below[next]) +
           y * ((1 - x) * above[i] + x * above[next]);
}

uint64_t raster_integer(const unsigned char *bytes, int size, bool big_endian) {
    uint64_t value = 0;
    for (int i = 0; i < size; i++) value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}
