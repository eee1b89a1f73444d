/* Fields that come from files: NumPy arrays, and pictures of a cell's outline. */
#ifndef RASTER_H
#define RASTER_H

#include "base/failure.h"

#include <stdint.h>

#define RASTER_MAX_POINTS (4096L * 4096)
#define RASTER_MAX_BYTES (160 << 20)

/* Laid out as for osmo_set_array(): row 0 is the bottom of the box. Start from {0}, and free()
 * `values` when done, also after a failure. */
typedef struct raster {
    int nx, ny;
    double *values;
} raster;

bool raster_allocate(raster *grid, double nx, double ny, failure *why);
/* Bilinear, at shares of the width and of the height. */
double raster_sample(const raster *grid, double x, double y);
/* An unsigned integer of `size` bytes, at most 8. */
uint64_t raster_integer(const unsigned char *bytes, int size, bool big_endian);

bool raster_is_npy(const void *bytes, size_t size);
/* A two-dimensional array of finite floats, integers or booleans; a[j, i] is row j. */
bool raster_read_npy(raster *grid, const void *bytes, size_t size, failure *why);
/* A PGM or BMP picture, as brightness on any scale. */
bool raster_read_image(raster *grid, const void *bytes, size_t size, failure *why);

enum { RASTER_INSIDE_AUTO, RASTER_INSIDE_LIGHT, RASTER_INSIDE_DARK };

/* Turns a picture that fills a box into the distance to its outline, positive inside. If *inside
 * is RASTER_INSIDE_AUTO it becomes the shade that covers less of the picture's border. */
bool raster_outline(raster *grid, double width, double height, int *inside, failure *why);

#endif
