#include "masks/mask_regions.h"

#include <math.h>
#include <stdlib.h>

/* How many times as deep as a line its hole must be, for the line to be an outline and no shell. */
#define AROUND_A_PEN_LINE 4
#define AROUND_ANY_LINE 20

/* Spreads through the pixels whose distance is above `low` and at most `high`. */
typedef struct flood {
    const raster *grid;
    double low, high;
    bool diagonally;
    bool *reached;
    int *pending, pending_count;
} flood;

static bool flood_open(flood *water, failure *why) {
    water->reached = calloc((size_t)raster_points(water->grid), sizeof *water->reached);
    water->pending = malloc((size_t)raster_points(water->grid) * sizeof *water->pending);
    return (water->reached && water->pending) || FAIL_MEMORY(why);
}

static void flood_close(flood *water) {
    free(water->reached);
    free(water->pending);
}

static bool reach(flood *water, int i, int j) {
    const raster *grid = water->grid;
    if (i < 0 || i >= grid->nx || j < 0 || j >= grid->ny) return false;
    int k = j * grid->nx + i;
    if (water->reached[k] || grid->values[k] <= water->low || grid->values[k] > water->high)
        return false;
    water->reached[k] = true;
    water->pending[water->pending_count++] = k;
    return true;
}

/* Whether the pixel starts a region that was not yet reached. */
static bool flood_from(flood *water, int i, int j) {
    if (!reach(water, i, j)) return false;
    while (water->pending_count > 0) {
        int k = water->pending[--water->pending_count];
        for (int dj = -1; dj <= 1; dj++)
            for (int di = -1; di <= 1; di++)
                if (!di || !dj || water->diagonally)
                    (void)reach(water, k % water->grid->nx + di, k / water->grid->nx + dj);
    }
    return true;
}

static void flood_from_border(flood *water) {
    int nx = water->grid->nx, ny = water->grid->ny;
    for (int j = 0; j < ny; j++)
        for (int i = 0; i < nx; i++)
            if (i == 0 || j == 0 || i == nx - 1 || j == ny - 1) (void)flood_from(water, i, j);
}

bool mask_fill_lines(raster *distance, double pen, bool *filled, failure *why) {
    double deepest = 0, widest_hole = 0, *values = distance->values;
    for (int k = 0; k < raster_points(distance); k++) deepest = fmax(deepest, values[k]);
    flood bath = {.grid = distance, .low = -INFINITY, .high = 0};
    bool opened = flood_open(&bath, why);
    if (opened) flood_from_border(&bath);
    for (int k = 0; opened && k < raster_points(distance); k++)
        if (!bath.reached[k]) widest_hole = fmax(widest_hole, -values[k]);
    *filled = widest_hole > (deepest <= pen ? AROUND_A_PEN_LINE : AROUND_ANY_LINE) * deepest;
    for (int k = 0; *filled && k < raster_points(distance); k++) values[k] = !bath.reached[k];
    flood_close(&bath);
    return opened;
}

bool mask_find_thin_parts(const raster *distance, double depth, bool *thin, failure *why) {
    flood cells = {.grid = distance, .low = 0, .high = INFINITY, .diagonally = true};
    bool opened = flood_open(&cells, why);
    for (int k = 0; opened && k < raster_points(distance); k++)
        if (distance->values[k] > depth)
            (void)flood_from(&cells, k % distance->nx, k / distance->nx);
    *thin = false;
    for (int k = 0; opened && k < raster_points(distance); k++)
        *thin = *thin || (distance->values[k] > 0 && !cells.reached[k]);
    flood_close(&cells);
    return opened;
}

static bool count_regions(flood water, int *count, failure *why) {
    bool opened = flood_open(&water, why);
    *count = 0;
    for (int k = 0; opened && k < raster_points(water.grid); k++)
        *count += flood_from(&water, k % water.grid->nx, k / water.grid->nx);
    flood_close(&water);
    return opened;
}

/* Grown by half the gap, such cells join. */
bool mask_find_close_cells(const raster *distance, double gap, bool *close, failure *why) {
    flood cells = {.grid = distance, .low = 0, .high = INFINITY};
    flood grown = {.grid = distance, .low = -gap / 2, .high = INFINITY, .diagonally = true};
    int before, after;
    if (!count_regions(cells, &before, why) || !count_regions(grown, &after, why)) return false;
    *close = after < before;
    return true;
}
