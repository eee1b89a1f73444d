/* From the bits of a file to a grid of numbers or shades. */
#include "formats/raster_parts.h"

#include <math.h>
#include <stdlib.h>

#define BACKDROP_DISTANCE 3 /* ranges: black and white then both lie well past halfway from it */

uint64_t raster_integer(const unsigned char *bytes, int size, bool big_endian) {
    uint64_t value = 0;
    for (int i = 0; i < size; i++) value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}

uint64_t raster_bits(const unsigned char *row, size_t index, int depth, bool big_endian) {
    if (depth % 8 == 0)
        return raster_integer(row + index * (size_t)(depth / 8), depth / 8, big_endian);
    uint64_t value = 0, first = (uint64_t)index * (uint64_t)depth;
    for (uint64_t bit = first; bit < first + (uint64_t)depth; bit++)
        value = value << 1 | ((unsigned)row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

/* IEEE 754 in 16, 32 or 64 bits: a sign, a biased exponent and a fraction. */
static double float_of(uint64_t bits, int depth) {
    int fraction_bits = depth == 16 ? 10 : depth == 32 ? 23 : 52;
    int highest = (1 << (depth - 1 - fraction_bits)) - 1;
    int exponent = (int)(bits >> fraction_bits & (uint64_t)highest);
    uint64_t one = (uint64_t)1 << fraction_bits, fraction = bits & (one - 1);
    double size = exponent ? ldexp((double)(one + fraction), exponent - highest / 2 - fraction_bits)
                           : ldexp((double)fraction, 1 - highest / 2 - fraction_bits);
    if (exponent == highest) size = fraction ? NAN : INFINITY;
    return bits >> (depth - 1) ? -size : size;
}

double raster_number(uint64_t bits, char kind, int depth) {
    if (kind == 'f') return float_of(bits, depth);
    uint64_t sign = (uint64_t)1 << (depth - 1);
    return kind == 'i' && bits & sign ? -(double)(~bits & (sign - 1)) - 1 : (double)bits;
}

double raster_brightness(double red, double green, double blue) {
    return green + 0.299 * (red - green) + 0.114 * (blue - green);
}

bool raster_check_size(double nx, double ny, failure *why) {
    if (nx < 1 || ny < 1) return REFUSE(why, "it is empty: %.0f by %.0f points", nx, ny);
    return nx * ny <= RASTER_MAX_POINTS ||
           REFUSE(why, "it has %.0f by %.0f points; the limit is %ld in all", nx, ny,
                  RASTER_MAX_POINTS);
}

bool raster_allocate(raster *grid, double nx, double ny, failure *why) {
    if (!raster_check_size(nx, ny, why)) return false;
    grid->nx = (int)nx;
    grid->ny = (int)ny;
    grid->values = calloc((size_t)(nx * ny), sizeof *grid->values);
    return grid->values || FAIL_MEMORY(why);
}

bool raster_allocate_picture(raster *grid, double nx, double ny, double white, bool has_alpha,
                             failure *why) {
    if (!raster_allocate(grid, nx, ny, why)) return false;
    grid->white = white;
    if (has_alpha) grid->opacity = calloc((size_t)(nx * ny), sizeof *grid->opacity);
    return !has_alpha || grid->opacity || FAIL_MEMORY(why);
}

void raster_paint(raster *grid, size_t column, size_t row, raster_colour colour) {
    size_t k = ((size_t)grid->ny - 1 - row) * (size_t)grid->nx + column;
    grid->values[k] = colour.brightness;
    if (grid->opacity) grid->opacity[k] = (float)colour.opacity;
}

bool raster_palette_inverts(const raster_palette *palette) {
    for (size_t i = 0; i < palette->count; i++)
        if (palette->colours[i].brightness != (double)(RASTER_PALETTE_SIZE - 1 - i)) return false;
    return palette->count == RASTER_PALETTE_SIZE;
}

bool raster_paint_index(raster *grid, size_t column, size_t row, const raster_palette *palette,
                        uint64_t index, failure *why) {
    if (index >= palette->count) return REFUSE(why, "a pixel's colour is not in its palette");
    raster_paint(grid, column, row, palette->colours[index]);
    return true;
}

/* The picture is laid on a backdrop beyond its own shades, so that whatever is opaque stands out:
 * a lighter one if the picture is mostly dark. An alpha that is the same everywhere says nothing.
 */
void raster_flatten(raster *grid) {
    const float *opacity = grid->opacity;
    double low = 0, high = grid->white, sum = 0, weight = 0;
    bool varies = false;
    for (int k = 0; k < raster_points(grid); k++) {
        varies = varies || opacity[k] != opacity[0];
        low = fmin(low, grid->values[k]);
        high = fmax(high, grid->values[k]);
        sum += opacity[k] * grid->values[k];
        weight += opacity[k];
    }
    if (!varies) return;
    double beyond = BACKDROP_DISTANCE * (high - low);
    double backdrop = sum < weight * grid->white / 2 ? high + beyond : low - beyond;
    for (int k = 0; k < raster_points(grid); k++)
        grid->values[k] = opacity[k] * grid->values[k] + (1.0 - opacity[k]) * backdrop;
    grid->white = fmax(high, backdrop);
    grid->zero_is_white = false;
}
