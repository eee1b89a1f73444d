/* Grids of values that come from files: pictures, NumPy arrays and matrices in text. */
#ifndef RASTER_H
#define RASTER_H

#include "base/failure.h"

#define RASTER_MAX_POINTS (4096L * 4096)
#define RASTER_MAX_BYTES (160 << 20)

/* Laid out as for osmo_set_array(): row 0 is the bottom of the box. Start from {0}, and free()
 * `values` when done, also after a failure. */
typedef struct raster {
    int nx, ny;
    double *values;     /* all finite */
    double white;       /* the brightness of white in a picture; 0 for an array or a matrix */
    bool zero_is_white; /* the file's own numbers are `white` less the values */
    double pixel_width, pixel_height; /* in micrometres, by the file's calibration; or 0 */

    /* Set it beforehand to read the first plane of a stack with one directory, as 1.1 did. */
    bool takes_first_plane;

    /* Only while a picture is read: */
    float *opacity;
    unsigned long long orientation; /* as TIFF and Exif number them */
} raster;

/* Tells the format from the bytes. PNG, TIFF, BMP, PBM, PGM and PPM pictures give their brightness.
 * A matrix in text has its top row first, as a picture has. In a .npy array, a[j, i] is row j. */
bool raster_read(raster *grid, const void *bytes, size_t size, failure *why);

static inline bool raster_is_picture(const raster *grid) { return grid->white > 0; }
static inline bool raster_is_calibrated(const raster *grid) { return grid->pixel_width > 0; }
static inline int raster_points(const raster *grid) { return grid->nx * grid->ny; }
/* Bilinear, at shares of the width and of the height. */
double raster_sample(const raster *grid, double x, double y);

#endif
