/* Reads BMP pictures of Windows and OS/2, plain or with run-length compression. */
#include "formats/raster_parts.h"

#include <math.h>

enum { FILE_HEADER = 14, OLD_HEADER = 12, INFO_HEADER = 40, ALPHA_HEADER = 56 };
enum { PLAIN = 0, RUNS_OF_8 = 1, RUNS_OF_4 = 2, BIT_FIELDS = 3, ALPHA_BIT_FIELDS = 6 };
enum { ALPHA = 3, WHITE = 255 };

typedef struct bitmap {
    uint32_t header, compression; /* the header's size tells its version */
    double nx, ny;                /* ny < 0: the top row comes first */
    int depth;
    uint32_t masks[4]; /* of red, green, blue and alpha in a pixel */
    raster_palette palette;
    const unsigned char *pixels;
    size_t size; /* from there to the end of the file */
} bitmap;

static uint32_t word(const unsigned char *bytes, int size) {
    return (uint32_t)raster_integer(bytes, size, false);
}

/* ---- The header ---- */

static bool has_runs(const bitmap *bmp) {
    return (bmp->compression == RUNS_OF_8 && bmp->depth == 8) ||
           (bmp->compression == RUNS_OF_4 && bmp->depth == 4);
}

static bool has_fields(const bitmap *bmp) {
    return (bmp->compression == BIT_FIELDS || bmp->compression == ALPHA_BIT_FIELDS) &&
           (bmp->depth == 16 || bmp->depth == 32);
}

/* The oldest header has extents of 2 bytes. Those of OS/2 may end after the depth. */
static bool read_shape(bitmap *bmp, const unsigned char *header, failure *why) {
    int extent = bmp->header == OLD_HEADER ? 2 : 4;
    char kind = bmp->header == OLD_HEADER ? 'u' : 'i';
    bmp->nx = raster_number(word(header + 4, extent), kind, 8 * extent);
    bmp->ny = raster_number(word(header + 4 + extent, extent), kind, 8 * extent);
    int depth = bmp->depth = (int)word(header + 6 + 2 * extent, 2);
    bmp->compression = bmp->header >= 20 ? word(header + 16, 4) : PLAIN;
    bool known =
        depth == 1 || depth == 2 || depth == 4 || (depth % 8 == 0 && depth >= 8 && depth <= 32);
    return (known && (bmp->compression == PLAIN || has_runs(bmp) || has_fields(bmp))) ||
           REFUSE(why, "this kind of BMP is not supported; save it as PNG, or without compression");
}

static bool read_masks(bitmap *bmp, const unsigned char *header, failure *why) {
    for (int i = 0; i < 3; i++)
        bmp->masks[i] = bmp->depth == 16 ? 0x7C00U >> 5 * i : 0xFF0000U >> 8 * i;
    if (!has_fields(bmp)) {
        bmp->masks[ALPHA] = bmp->depth == 32 ? 0xFF000000U : 0;
        return true;
    }
    int count = bmp->header >= ALPHA_HEADER || bmp->compression == ALPHA_BIT_FIELDS ? 4 : 3;
    if (bmp->pixels - header < INFO_HEADER + 4 * count) return REFUSE(why, RASTER_DAMAGED);
    for (int i = 0; i < count; i++) bmp->masks[i] = word(header + INFO_HEADER + 4 * i, 4);
    return true;
}

static void read_palette(bitmap *bmp, const unsigned char *at) {
    int entry = bmp->header == OLD_HEADER ? 3 : 4;
    for (; bmp->pixels - at >= entry && bmp->palette.count < RASTER_PALETTE_SIZE; at += entry)
        bmp->palette.colours[bmp->palette.count++] =
            (raster_colour){raster_brightness(at[2], at[1], at[0]), 1};
}

static bool read_header(bitmap *bmp, const unsigned char *bytes, size_t size, failure *why) {
    if (size < FILE_HEADER + OLD_HEADER) return REFUSE(why, RASTER_DAMAGED);
    const unsigned char *header = bytes + FILE_HEADER;
    size_t start = word(bytes + 10, 4);
    bmp->header = word(header, 4);
    if (start > size || start < FILE_HEADER + (uint64_t)bmp->header ||
        (bmp->header < 16 && bmp->header != OLD_HEADER))
        return REFUSE(why, RASTER_DAMAGED);
    bmp->pixels = bytes + start;
    bmp->size = size - start;
    read_palette(bmp, header + bmp->header);
    return read_shape(bmp, header, why) && read_masks(bmp, header, why);
}

/* ---- Pixels ---- */

static raster_colour colour_of(const bitmap *bmp, uint32_t pixel) {
    double parts[4] = {0, 0, 0, WHITE};
    for (int i = 0; i < 4; i++)
        if (bmp->masks[i]) parts[i] = (double)WHITE * (pixel & bmp->masks[i]) / bmp->masks[i];
    return (raster_colour){raster_brightness(parts[0], parts[1], parts[2]), parts[ALPHA] / WHITE};
}

/* Rows count in the order of the file. A run may go on into the padding of its row. */
static bool paint(raster *grid, const bitmap *bmp, size_t column, size_t row, uint64_t pixel,
                  failure *why) {
    if (column >= (size_t)grid->nx || row >= (size_t)grid->ny) return true;
    if (bmp->ny > 0) row = (size_t)grid->ny - 1 - row;
    if (bmp->depth <= 8) return raster_paint_index(grid, column, row, &bmp->palette, pixel, why);
    raster_paint(grid, column, row, colour_of(bmp, (uint32_t)pixel));
    return true;
}

static double row_size(const bitmap *bmp) { return 4 * ceil(bmp->nx * bmp->depth / 32); }

static bool paint_rows(raster *grid, const bitmap *bmp, failure *why) {
    for (size_t j = 0; j < (size_t)grid->ny; j++) {
        const unsigned char *row = bmp->pixels + j * (size_t)row_size(bmp);
        for (size_t i = 0; i < (size_t)grid->nx; i++)
            if (!paint(grid, bmp, i, j, raster_bits(row, i, bmp->depth, false), why)) return false;
    }
    return true;
}

/* A count and a byte make a run. After a count of 0, the byte ends the row or the picture, or
 * announces a jump or that many plain pixels. What is passed over has the palette's first colour.
 */
static bool paint_runs(raster *grid, const bitmap *bmp, failure *why) {
    enum { END_OF_ROW, END_OF_PICTURE, JUMP };
    size_t column = 0, row = 0, in_byte = 8 / (size_t)bmp->depth;
    for (int k = 0; k < raster_points(grid); k++)
        grid->values[k] = bmp->palette.colours[0].brightness;
    for (size_t at = 0; at + 2 <= bmp->size;) {
        const unsigned char *code = bmp->pixels + at;
        size_t plain = !code[0] && code[1] > JUMP ? code[1] : 0;
        bool jumps = !code[0] && code[1] == JUMP;
        at += jumps ? 4 : 2 + (plain + 2 * in_byte - 1) / (2 * in_byte) * 2;
        if (at > bmp->size) break;
        for (size_t i = 0; i < code[0] + plain; i++) {
            uint64_t index =
                raster_bits(code + 1, plain ? in_byte + i : i % in_byte, bmp->depth, false);
            if (!paint(grid, bmp, column++, row, index, why)) return false;
        }
        if (code[0] || plain) continue;
        if (code[1] == END_OF_PICTURE) return true;
        column = jumps ? column + code[2] : 0;
        row += jumps ? code[3] : 1;
    }
    return REFUSE(why, RASTER_DAMAGED);
}

/* The header gives pixels to the metre. */
static void calibrate(raster *grid, const bitmap *bmp, const unsigned char *header) {
    if (bmp->header < INFO_HEADER) return;
    double x = word(header + 24, 4), y = word(header + 28, 4);
    if (x > 0 && y > 0) raster_calibrate_unless_for_print(grid, 1e6 / x, 1e6 / y);
}

bool raster_read_bmp(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    bitmap bmp = {0};
    if (!read_header(&bmp, bytes, size, why)) return false;
    if (!has_runs(&bmp) && row_size(&bmp) * fabs(bmp.ny) > (double)bmp.size)
        return REFUSE(why, RASTER_DAMAGED);
    calibrate(grid, &bmp, bytes + FILE_HEADER);
    grid->zero_is_white = bmp.depth == 8 && raster_palette_inverts(&bmp.palette);
    return raster_allocate_picture(grid, bmp.nx, fabs(bmp.ny), WHITE, bmp.masks[ALPHA] != 0, why) &&
           (has_runs(&bmp) ? paint_runs : paint_rows)(grid, &bmp, why);
}
