#include "masks/mask_regions.h"

#include "masks/flood.h"

#include <math.h>

/* How many times as deep as a line its hole must be, for the line to be an outline and no shell. */
#define AROUND_A_PEN_LINE 4
#define AROUND_ANY_LINE 20

/* The pixels whose distance is above `low` and at most `high`. */
typedef struct band {
    const double *distance;
    double low, high;
} band;

static bool is_in_band(const void *user, int from, int to) {
    const band *pixels = user;
    (void)from;
    return pixels->distance[to] > pixels->low && pixels->distance[to] <= pixels->high;
}

static void fill_band(flood *fill, const band *pixels, int seed) {
    if (is_in_band(pixels, seed, seed)) flood_from(fill, seed, is_in_band, pixels);
}

static void fill_from_border(flood *fill, const band *pixels) {
    int nx = fill->count[0], ny = fill->count[1];
    for (int j = 0; j < ny; j++)
        for (int i = 0; i < nx; i++)
            if (i == 0 || j == 0 || i == nx - 1 || j == ny - 1) fill_band(fill, pixels, j * nx + i);
}

bool mask_fill_lines(raster *distance, double pen, bool *filled, failure *why) {
    double deepest = 0, widest_hole = 0, *values = distance->values;
    for (int k = 0; k < raster_points(distance); k++) deepest = fmax(deepest, values[k]);
    flood bath = {.count = {distance->nx, distance->ny}};
    if (!flood_open(&bath, why)) return false;
    fill_from_border(&bath, &(band){values, -INFINITY, 0});
    for (int k = 0; k < raster_points(distance); k++)
        if (flood_region(&bath, k) < 0) widest_hole = fmax(widest_hole, -values[k]);
    *filled = widest_hole > (deepest <= pen ? AROUND_A_PEN_LINE : AROUND_ANY_LINE) * deepest;
    for (int k = 0; *filled && k < raster_points(distance); k++)
        values[k] = flood_region(&bath, k) < 0;
    flood_close(&bath);
    return true;
}

bool mask_find_thin_parts(const raster *distance, double depth, bool *thin, failure *why) {
    const band inside = {distance->values, 0, INFINITY};
    flood cells = {.count = {distance->nx, distance->ny}, .diagonally = true};
    if (!flood_open(&cells, why)) return false;
    for (int k = 0; k < raster_points(distance); k++)
        if (distance->values[k] > depth) fill_band(&cells, &inside, k);
    *thin = false;
    for (int k = 0; k < raster_points(distance); k++)
        *thin = *thin || (distance->values[k] > 0 && flood_region(&cells, k) < 0);
    flood_close(&cells);
    return true;
}

static bool count_regions(const raster *distance, double above, bool diagonally, int *count,
                          failure *why) {
    const band pixels = {distance->values, above, INFINITY};
    flood fill = {.count = {distance->nx, distance->ny}, .diagonally = diagonally};
    if (!flood_open(&fill, why)) return false;
    for (int k = 0; k < raster_points(distance); k++) fill_band(&fill, &pixels, k);
    *count = fill.regions;
    flood_close(&fill);
    return true;
}

/* Grown by half the gap, such cells join. */
bool mask_find_close_cells(const raster *distance, double gap, bool *close, failure *why) {
    int before, after;
    if (!count_regions(distance, 0, false, &before, why) ||
        !count_regions(distance, -gap / 2, true, &after, why))
        return false;
    *close = after < before;
    return true;
}
