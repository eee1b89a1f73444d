/* Hands a file to the reader of its format. */
#include "formats/raster_parts.h"

#include "formats/decode.h"
#include "formats/foreign.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FORMATS "a PNG, TIFF, BMP, PBM, PGM or PPM picture, a .npy array or a matrix in text"

static raster_reader *binary_reader(const void *bytes, size_t size) {
    static const struct {
        const char *signature;
        size_t size;
        raster_reader *read;
    } formats[] = {
        {"\x93NUMPY", 6, raster_read_npy}, {"\x89PNG", 4, raster_read_png},
        {"II*\0", 4, raster_read_tiff},    {"MM\0*", 4, raster_read_tiff},
        {"II+\0", 4, raster_read_tiff},    {"MM\0+", 4, raster_read_tiff},
        {"BM", 2, raster_read_bmp},        {"P4", 2, raster_read_pnm},
        {"P5", 2, raster_read_pnm},        {"P6", 2, raster_read_pnm},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (size >= formats[i].size && memcmp(bytes, formats[i].signature, formats[i].size) == 0)
            return formats[i].read;
    return NULL;
}

static bool read_decoded(raster *grid, char *source, failure *why) {
    decode_make_plain(source);
    bool is_netpbm = source[0] == 'P' && source[1] >= '1' && source[1] <= '3';
    raster_reader *read = is_netpbm ? raster_read_pnm : raster_read_matrix;
    return read(grid, (const unsigned char *)source, strlen(source), why);
}

/* A text editor may have saved it in any encoding. */
static bool read_text(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    const foreign_format *format = foreign_format_of(bytes, size);
    if (format) return REFUSE(why, "it is %s; %s", format->name, format->advice);
    text source = {0};
    bool read = decode_text(&source, bytes, size, NULL) ? read_decoded(grid, source.bytes, why)
                : source.failed                         ? FAIL_MEMORY(why)
                                : REFUSE(why, "it is not " FORMATS "; " FOREIGN_AS_PNG);
    free(source.bytes);
    return read;
}

bool raster_read(raster *grid, const void *bytes, size_t size, failure *why) {
    raster_reader *reader = binary_reader(bytes, size);
    bool read = (reader ? reader : read_text)(grid, bytes, size, why);
    if (read && grid->opacity) raster_flatten(grid);
    free(grid->opacity);
    grid->opacity = NULL;
    return read && raster_turn_upright(grid, why);
}

double raster_sample(const raster *grid, double x, double y) {
    x = fmin(fmax(x * grid->nx - 0.5, 0), grid->nx - 1);
    y = fmin(fmax(y * grid->ny - 0.5, 0), grid->ny - 1);
    int i = (int)x, j = (int)y, next = i + (i < grid->nx - 1);
    const double *below = grid->values + j * grid->nx;
    const double *above = j < grid->ny - 1 ? below + grid->nx : below;
    x -= i;
    y -= j;
    return (1 - y) * ((1 - x) * below[i] + x * below[next]) +
           y * ((1 - x) * above[i] + x * above[next]);
}
