/* Where a picture's pixels lie: how large they are, and which way is up. */
#include "formats/raster_parts.h"

#include <stdlib.h>

#define FINEST_PRINT 10 /* micrometres: a dot at 2400 to the inch has 10.6 */

static bool is_size(double micrometres) { return micrometres > 1e-9 && micrometres < 1e12; }

void raster_calibrate(raster *grid, double pixel_width, double pixel_height) {
    if (!is_size(pixel_width) || !is_size(pixel_height)) return;
    grid->pixel_width = pixel_width;
    grid->pixel_height = pixel_height;
}

void raster_calibrate_unless_for_print(raster *grid, double pixel_width, double pixel_height) {
    if (pixel_width <= FINEST_PRINT) raster_calibrate(grid, pixel_width, pixel_height);
}

/* From section 8 of TIFF 6.0. In orientations 5 to 8 the stored rows are the picture's columns. */
bool raster_turn_upright(raster *grid, failure *why) {
    enum { BACKWARDS = 1, FROM_BELOW = 2, ON_ITS_SIDE = 4 };
    static const unsigned char ways[] = {0, 0, 1, 3, 2, 4, 5, 7, 6};
    int way = grid->orientation < sizeof ways ? ways[grid->orientation] : 0;
    if (!way) return true;
    raster stored = *grid;
    double *values = malloc((size_t)raster_points(grid) * sizeof *values);
    if (!values) return FAIL_MEMORY(why);
    if (way & ON_ITS_SIDE) {
        grid->nx = stored.ny, grid->pixel_width = stored.pixel_height;
        grid->ny = stored.nx, grid->pixel_height = stored.pixel_width;
    }
    for (int k = 0; k < raster_points(grid); k++) {
        int column = k % stored.nx, row = stored.ny - 1 - k / stored.nx;
        int x = way & ON_ITS_SIDE ? row : column, y = way & ON_ITS_SIDE ? column : row;
        if (way & BACKWARDS) x = grid->nx - 1 - x;
        values[(way & FROM_BELOW ? y : grid->ny - 1 - y) * grid->nx + x] = stored.values[k];
    }
    free(stored.values);
    grid->values = values;
    return true;
}
