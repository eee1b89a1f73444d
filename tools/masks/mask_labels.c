#include "masks/mask_labels.h"

#include "masks/flood.h"

#include <math.h>
#include <stdlib.h>

static bool has_same_shade(const void *shades, int from, int to) {
    return ((const double *)shades)[to] == ((const double *)shades)[from];
}

static bool is_inside(const void *shades, int from, int to) {
    (void)from;
    return !isnan(((const double *)shades)[to]);
}

static bool is_anywhere(const void *shades, int from, int to) {
    (void)shades, (void)from, (void)to;
    return true;
}

/* Whether the pixel is the lower left one of two by two of its shade, as no seam has. */
static bool begins_patch(const int count[2], const double *shades, int pixel) {
    int right = count[0] > 1, up = count[1] > 1 ? count[0] : 0;
    if (pixel % count[0] + right == count[0] || pixel + up >= count[0] * count[1]) return false;
    const double *shade = shades + pixel;
    return isfinite(*shade) && shade[right] == *shade && shade[up] == *shade &&
           shade[up + right] == *shade;
}

static bool parts_touch(const flood *fill, int pixels) {
    for (int pixel = 0; pixel < pixels; pixel++) {
        int own = flood_region(fill, pixel);
        for (int side = 1; own >= 0 && side < FLOOD_SIDES; side += 2) {
            int next = flood_neighbour(fill, pixel, side);
            int other = next == FLOOD_WALL ? own : flood_region(fill, next);
            if (other >= 0 && other != own) return true;
        }
    }
    return false;
}

static void label_pixels(mask_parts *all, flood *fill, const double *shades, int pixels) {
    for (int pixel = 0; pixel < pixels; pixel++)
        if (begins_patch(fill->count, shades, pixel))
            flood_from(fill, pixel, has_same_shade, shades);
    flood_widen(fill, is_inside, shades);
    for (int pixel = 0; pixel < pixels; pixel++)
        if (!isnan(shades[pixel])) flood_from(fill, pixel, is_inside, shades);
    all->count = fill->regions;
    if (all->count > 1) {
        all->touch = parts_touch(fill, pixels);
        flood_widen(fill, is_anywhere, NULL);
    }
    for (int pixel = 0; pixel < pixels; pixel++)
        all->labels[pixel] = (isnan(shades[pixel]) ? -1 : 1) * (flood_region(fill, pixel) + 1);
}

bool mask_label(mask_parts *all, const double *shades, failure *why) {
    const mask_lattice *lattice = &all->lattice;
    int pixels = lattice->count[0] * lattice->count[1];
    flood fill = {.count = {lattice->count[0], lattice->count[1]},
                  .periodic = {lattice->periodic[0], lattice->periodic[1]}};
    all->labels = calloc((size_t)pixels, sizeof *all->labels);
    bool opened = (all->labels || FAIL_MEMORY(why)) && flood_open(&fill, why);
    if (opened) label_pixels(all, &fill, shades, pixels);
    flood_close(&fill);
    return opened;
}
