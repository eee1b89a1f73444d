/* What the readers of rasters share. Each raster_FORMAT.c reads one format. */
#ifndef RASTER_PARTS_H
#define RASTER_PARTS_H

#include "formats/raster.h"

#include <stdint.h>

#define RASTER_DAMAGED "it is cut short or damaged"

/* An unsigned integer of `size` bytes, at most 8. */
uint64_t raster_integer(const unsigned char *bytes, int size, bool big_endian);
/* Sample `index` of a row. Whole bytes have the order given; other depths fill from the high bit.
 */
uint64_t raster_bits(const unsigned char *row, size_t index, int depth, bool big_endian);
/* What the bits of a sample mean. `kind` is 'f' for floats, 'i' if signed, or else unsigned. */
double raster_number(uint64_t bits, char kind, int depth);

typedef struct raster_colour {
    double brightness; /* from 0 to the raster's `white` */
    double opacity;    /* from 0 to 1 */
} raster_colour;

/* Luma, with the weights of ITU-R BT.601. A grey keeps its value exactly. */
double raster_brightness(double red, double green, double blue);

bool raster_check_size(double nx, double ny, failure *why);
bool raster_allocate(raster *grid, double nx, double ny, failure *why);
bool raster_allocate_picture(raster *grid, double nx, double ny, double white, bool has_alpha,
                             failure *why);
/* Rows count from the top, as in most files. */
void raster_paint(raster *grid, size_t column, size_t row, raster_colour colour);
/* Makes transparency a shade of its own. */
void raster_flatten(raster *grid);

/* In micrometres. What cannot be a size is ignored. */
void raster_calibrate(raster *grid, double pixel_width, double pixel_height);
/* For dots to the inch and the like, which most programs write whatever the picture shows. */
void raster_calibrate_unless_for_print(raster *grid, double pixel_width, double pixel_height);
bool raster_turn_upright(raster *grid, failure *why);

enum { RASTER_PALETTE_SIZE = 256 };
typedef struct raster_palette {
    raster_colour colours[RASTER_PALETTE_SIZE];
    size_t count;
} raster_palette;

/* Whether it runs through the greys from white to black, as ImageJ's inverting table does. */
bool raster_palette_inverts(const raster_palette *palette);
/* Fails if the palette lacks that colour. */
bool raster_paint_index(raster *grid, size_t column, size_t row, const raster_palette *palette,
                        uint64_t index, failure *why);

/* Each may rely on the file's signature. */
typedef bool raster_reader(raster *grid, const unsigned char *bytes, size_t size, failure *why);
raster_reader raster_read_npy, raster_read_png, raster_read_tiff, raster_read_bmp, raster_read_pnm,
    raster_read_matrix;

#endif
