/* Reads files that are made in memory, for the tests of the raster readers. */
#ifndef READ_RASTER_H
#define READ_RASTER_H

#include "support/check.h"
#include "formats/raster.h"
#include "support/sample_files.h"

#define BYTES(literal) sample_bytes(literal, sizeof(literal) - 1)

static raster grid;
static failure why;

/* Reads into `grid`, and frees the file. */
static inline bool take(text file) {
    free(grid.values);
    grid = (raster){0};
    why = (failure){0};
    bool taken = raster_read(&grid, file.bytes, file.size, &why);
    free(file.bytes);
    return taken;
}

static inline bool refused(text file, const char *cause) {
    return !take(file) && strstr(why.message, cause);
}

static inline text from_string(const char *string) { return sample_bytes(string, strlen(string)); }

static inline double from_top(int column, int row) {
    return grid.values[(grid.ny - 1 - row) * grid.nx + column];
}

/* The values are listed from the top row down. */
static inline bool shows(int nx, int ny, const double *values) {
    bool same = grid.nx == nx && grid.ny == ny;
    for (int k = 0; same && k < nx * ny; k++)
        same = fabs(from_top(k % nx, k / nx) - values[k]) < 1e-9;
    return same;
}

/* Frees the file. */
static inline void check_cuts(text file) {
    for (size_t size = 0; size < file.size; size++)
        CHECK(!take(sample_bytes(file.bytes, size)) && why.message[0]);
    free(file.bytes);
}

#endif
