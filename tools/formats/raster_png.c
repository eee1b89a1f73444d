/* Reads PNG pictures of every depth and colour type, plain or interlaced. */
#include "formats/raster_parts.h"

#include "formats/deflate.h"
#include "formats/tiff.h"

#include <stdlib.h>
#include <string.h>

enum { GREY = 0, RGB = 2, INDEXED = 3, GREY_ALPHA = 4, RGB_ALPHA = 6 };
enum { SIGNATURE = 8, CHUNK_FRAME = 12, BEST_COMPRESSION = 1032 };

typedef struct png_file {
    uint32_t width, height;
    int depth, type, channels;
    bool interlaced;
    raster_palette palette;
    const unsigned char *transparency; /* the tRNS chunk, or NULL */
    size_t transparency_size;
    uint64_t orientation;
    double per_metre[2]; /* pixels along x and y, or 0 */
    text stream;         /* the IDAT chunks, joined */
} png_file;

/* ---- Chunks ---- */

static uint32_t word(const unsigned char *bytes) {
    return (uint32_t)raster_integer(bytes, 4, true);
}

static bool take_header(png_file *png, const unsigned char *data, size_t size) {
    static const int channels[] = {
        [GREY] = 1, [RGB] = 3, [INDEXED] = 1, [GREY_ALPHA] = 2, [RGB_ALPHA] = 4};
    if (size != 13 || data[9] > RGB_ALPHA || data[10] || data[11] || data[12] > 1) return false;
    png->width = word(data);
    png->height = word(data + 4);
    png->type = data[9];
    png->channels = channels[png->type];
    png->interlaced = data[12];
    int depth = png->depth = data[8];
    if (depth == 1 || depth == 2 || depth == 4) return png->channels == 1;
    return png->channels && (depth == 8 || (depth == 16 && png->type != INDEXED));
}

static void take_palette(raster_palette *palette, const unsigned char *data, size_t size) {
    for (palette->count = 0; palette->count < size / 3 && palette->count < RASTER_PALETTE_SIZE;
         data += 3)
        palette->colours[palette->count++] =
            (raster_colour){raster_brightness(data[0], data[1], data[2]), 1};
}

/* Exif is a TIFF directory. Some programs leave the name before it that it has in a JPEG. */
static uint64_t exif_orientation(const unsigned char *data, size_t size) {
    size_t name = size >= 6 && !memcmp(data, "Exif\0", 6) ? 6 : 0;
    tiff_directory page;
    return tiff_first(&page, data + name, size - name) ? tiff_value(&page, TIFF_ORIENTATION, 1) : 1;
}

/* orNT is ImageMagick's chunk for the orientation. */
static void take_frame(png_file *png, const unsigned char *type, size_t size) {
    const unsigned char *data = type + 4;
    if (!memcmp(type, "eXIf", 4)) png->orientation = exif_orientation(data, size);
    if (!memcmp(type, "orNT", 4) && size == 1) png->orientation = data[0];
    if (!memcmp(type, "pHYs", 4) && size == 9 && data[8] == 1)
        for (size_t i = 0; i < 2; i++) png->per_metre[i] = word(data + 4 * i);
}

static bool take_chunk(png_file *png, const unsigned char *type, size_t size, failure *why) {
    const unsigned char *data = type + 4;
    if (!png->channels)
        return (!memcmp(type, "IHDR", 4) && take_header(png, data, size)) ||
               REFUSE(why, "its header is damaged");
    if (!memcmp(type, "acTL", 4) && size >= 4 && word(data) > 1)
        return REFUSE(why, "it is an animation; save one of its frames as a PNG of its own");
    if (!memcmp(type, "PLTE", 4)) take_palette(&png->palette, data, size);
    if (!memcmp(type, "IDAT", 4)) text_add_bytes(&png->stream, data, size);
    if (!memcmp(type, "tRNS", 4)) {
        png->transparency = data;
        png->transparency_size = size;
    }
    take_frame(png, type, size);
    return !png->stream.failed || FAIL_MEMORY(why);
}

static bool take_chunks(png_file *png, const unsigned char *bytes, size_t size, failure *why) {
    for (size_t at = SIGNATURE; at + CHUNK_FRAME <= size;) {
        const unsigned char *type = bytes + at + 4;
        size_t length = word(bytes + at);
        if (length > size - at - CHUNK_FRAME) break;
        if (crc32_of(0, type, 4 + length) != word(type + 4 + length))
            return REFUSE(why, "it is damaged: a checksum is wrong");
        if (!take_chunk(png, type, length, why)) return false;
        if (!memcmp(type, "IEND", 4)) return true;
        at += CHUNK_FRAME + length;
    }
    return REFUSE(why, RASTER_DAMAGED);
}

/* ---- Pixels ---- */

/* A regular subset of the pixels, stored as a picture of its own. */
typedef struct pass {
    size_t left, top, step_x, step_y;
    size_t columns, rows, row_size; /* a row's bytes follow that of its filter */
} pass;

/* Adam7 has seven passes. In a plain picture, all but the first are empty. */
enum { PASSES = 7 };
static pass pass_of(const png_file *png, int index) {
    static const unsigned char adam7[PASSES][4] = {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8},
                                                   {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2},
                                                   {0, 1, 1, 2}};
    static const unsigned char plain[4] = {0, 0, 1, 1};
    const unsigned char *steps = png->interlaced ? adam7[index] : plain;
    pass p = {steps[0], steps[1], steps[2], steps[3], 0, 0, 0};
    p.columns = (png->width + p.step_x - 1 - p.left) / p.step_x;
    if (p.columns && (png->interlaced || index == 0))
        p.rows = (png->height + p.step_y - 1 - p.top) / p.step_y;
    p.row_size = (p.columns * (size_t)(png->channels * png->depth) + 7) / 8;
    return p;
}

static int predicted(int filter, int left, int above, int corner) {
    if (filter < 4)
        return filter == 0 ? 0 : filter == 1 ? left : filter == 2 ? above : (left + above) / 2;
    int to_left = abs(above - corner), to_above = abs(left - corner); /* Paeth's */
    int to_corner = abs(left + above - 2 * corner);
    if (to_left <= to_above && to_left <= to_corner) return left;
    return to_above <= to_corner ? above : corner;
}

/* `above` is NULL for a first row. */
static void unfilter(unsigned char *row, const unsigned char *above, size_t size, size_t pixel) {
    for (size_t k = 0; k < size; k++) {
        int left = k >= pixel ? row[k - pixel] : 0,
            corner = above && k >= pixel ? above[k - pixel] : 0;
        row[k] = (unsigned char)(row[k] + predicted(row[-1], left, above ? above[k] : 0, corner));
    }
}

static raster_colour colour_of(const png_file *png, const uint64_t *samples, double white) {
    size_t colours = png->channels < 3 ? 1 : 3;
    raster_colour colour = {(double)samples[0], 1};
    if (colours == 3)
        colour.brightness =
            raster_brightness((double)samples[0], (double)samples[1], (double)samples[2]);
    if (png->channels % 2 == 0) colour.opacity = (double)samples[colours] / white;
    bool keyed = png->channels % 2 && png->transparency_size == 2 * colours;
    for (size_t i = 0; keyed && i < colours; i++)
        keyed = samples[i] == raster_bits(png->transparency, i, 16, true);
    if (keyed) colour.opacity = 0;
    return colour;
}

static bool paint_pass(raster *grid, const png_file *png, pass p, unsigned char *bytes,
                       failure *why) {
    size_t channels = (size_t)png->channels, pixel = (channels * (size_t)png->depth + 7) / 8;
    for (size_t j = 0; j < p.rows; j++) {
        unsigned char *row = bytes + j * (p.row_size + 1) + 1;
        if (row[-1] > 4) return REFUSE(why, RASTER_DAMAGED);
        unfilter(row, j ? row - p.row_size - 1 : NULL, p.row_size, pixel);
        for (size_t i = 0; i < p.columns; i++) {
            uint64_t samples[4] = {0};
            for (size_t c = 0; c < channels; c++)
                samples[c] = raster_bits(row, i * channels + c, png->depth, true);
            size_t x = p.left + i * p.step_x, y = p.top + j * p.step_y;
            if (png->type != INDEXED)
                raster_paint(grid, x, y, colour_of(png, samples, grid->white));
            else if (!raster_paint_index(grid, x, y, &png->palette, samples[0], why))
                return false;
        }
    }
    return true;
}

static bool paint(raster *grid, png_file *png, failure *why) {
    size_t starts[PASSES + 1] = {0};
    for (int i = 0; i < PASSES; i++) {
        pass p = pass_of(png, i);
        starts[i + 1] = starts[i] + p.rows * (p.row_size + 1);
    }
    unsigned char *bytes = malloc(starts[PASSES] + 1);
    if (!bytes) return FAIL_MEMORY(why);
    byte_array stream = {(unsigned char *)png->stream.bytes, png->stream.size};
    bool read = inflate_bytes(stream, bytes, starts[PASSES]) || REFUSE(why, RASTER_DAMAGED);
    for (int i = 0; read && i < PASSES; i++)
        read = paint_pass(grid, png, pass_of(png, i), bytes + starts[i], why);
    free(bytes);
    return read;
}

static bool prepare(raster *grid, png_file *png, failure *why) {
    double bytes = (double)png->width * png->height * png->channels * png->depth / 8;
    if (bytes > BEST_COMPRESSION * (double)png->stream.size) return REFUSE(why, RASTER_DAMAGED);
    for (size_t i = 0; i < png->transparency_size && i < png->palette.count; i++)
        png->palette.colours[i].opacity = png->transparency[i] / 255.0;
    double white = png->type == INDEXED ? 255 : (1 << png->depth) - 1;
    bool has_alpha = png->channels % 2 == 0 || png->transparency;
    grid->zero_is_white = png->type == INDEXED && raster_palette_inverts(&png->palette);
    grid->orientation = png->orientation;
    if (png->per_metre[0] > 0 && png->per_metre[1] > 0)
        raster_calibrate_unless_for_print(grid, 1e6 / png->per_metre[0], 1e6 / png->per_metre[1]);
    return raster_allocate_picture(grid, png->width, png->height, white, has_alpha, why);
}

bool raster_read_png(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    png_file png = {0};
    bool read =
        take_chunks(&png, bytes, size, why) && prepare(grid, &png, why) && paint(grid, &png, why);
    free(png.stream.bytes);
    return read;
}
