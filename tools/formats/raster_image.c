/* Reads PGM pictures, as text or binary, and uncompressed BMP pictures. */
#include "formats/raster.h"

#include "formats/decode.h"

#include <math.h>
#include <stdlib.h>

#define CUT_SHORT "it is cut short or damaged"

/* ---- PGM ---- */

typedef struct cursor {
    const unsigned char *at, *end;
} cursor;

static bool is_blank(unsigned char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static void skip_blanks(cursor *in) {
    for (bool comment = false; in->at < in->end; in->at++) {
        comment = *in->at == '#' || (comment && *in->at != '\n' && *in->at != '\r');
        if (!comment && !is_blank(*in->at)) return;
    }
}

/* The next whole number, or -1. */
static double next_number(cursor *in) {
    skip_blanks(in);
    double value = -1;
    for (; in->at < in->end && text_is_digit((char)*in->at); in->at++)
        value = fmin(10 * fmax(value, 0) + *in->at - '0', 1e15);
    return value;
}

static bool read_pgm(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    cursor in = {bytes + 2, bytes + size};
    double nx = next_number(&in), ny = next_number(&in), white = next_number(&in);
    if (nx < 0 || ny < 0 || white < 1 || white > 65535 || in.at == in.end || !is_blank(*in.at++))
        return REFUSE(why, "its header is damaged");
    bool binary = bytes[1] == '5';
    int width = binary && white > 255 ? 2 : 1;
    double spare = (double)(in.end - in.at) - nx * ny * width;
    if (spare < 0) return REFUSE(why, CUT_SHORT);
    if (binary && spare == 1 && in.at[-1] == '\r' && in.at[0] == '\n') in.at++;
    if (!raster_allocate(grid, nx, ny, why)) return false;
    for (int k = 0; k < grid->nx * grid->ny; k++) {
        double value = binary ? (double)raster_integer(in.at, width, true) : next_number(&in);
        if (value < 0 || value > white)
            return REFUSE(why, "pixel %d is missing, or not a whole number from 0 to %.0f", k + 1,
                          white);
        if (binary) in.at += width;
        grid->values[(grid->ny - 1 - k / grid->nx) * grid->nx + k % grid->nx] = value;
    }
    skip_blanks(&in);
    return in.at == in.end || REFUSE(why, "it holds more than its %.0f by %.0f pixels", nx, ny);
}

static bool is_pgm(const char *bytes, size_t size, char form) {
    return size >= 2 && bytes[0] == 'P' && bytes[1] == form;
}

/* A text editor may have saved it in any encoding. */
static bool read_text_pgm(raster *grid, const void *bytes, size_t size, failure *why) {
    text plain = {0};
    failure not_text = {0};
    bool decoded = decode_text(&plain, bytes, size, &not_text), read = false;
    char *to = plain.bytes;
    for (const char *from = to; from && *from;) decode_copy_plain(&to, &from);
    plain.size = (size_t)(to - plain.bytes);
    if (not_text.kind == FAILURE_MEMORY)
        *why = not_text;
    else if (!is_pgm(plain.bytes, plain.size, '2'))
        failure_set(why, FAILURE_INPUT, "it is not a .npy array, or a PGM or BMP picture");
    else if (!decoded)
        failure_set(why, FAILURE_INPUT, CUT_SHORT);
    else
        read = read_pgm(grid, (const unsigned char *)plain.bytes, plain.size, why);
    free(plain.bytes);
    return read;
}

/* ---- BMP ---- */

enum { FILE_HEADER = 14, INFO_HEADER = 40, UNCOMPRESSED = 0, BIT_FIELDS = 3 };

typedef struct bitmap {
    int depth;
    uint32_t masks[3]; /* of red, green and blue in a pixel */
    const unsigned char *palette;
    uint32_t colours;
} bitmap;

static uint32_t word(const unsigned char *bytes, int size) {
    return (uint32_t)raster_integer(bytes, size, false);
}

static double signed_word(const unsigned char *bytes) {
    return word(bytes, 4) - (bytes[3] & 0x80 ? 0x1p32 : 0);
}

/* Luma, with the weights of ITU-R BT.601. */
static double brightness(const bitmap *form, uint32_t pixel) {
    static const double weights[] = {0.299, 0.587, 0.114};
    double sum = 0;
    for (int i = 0; i < 3; i++)
        if (form->masks[i]) sum += weights[i] * (pixel & form->masks[i]) / form->masks[i];
    return sum;
}

/* The brightness of pixel i of a row, or -1 if the palette lacks its colour. */
static double read_pixel(const bitmap *form, const unsigned char *row, int i) {
    const unsigned char *at = row + i * form->depth / 8;
    if (form->depth > 8) return brightness(form, word(at, form->depth / 8));
    uint32_t index = (uint32_t)*at >> (8 - form->depth - i * form->depth % 8);
    index &= (1u << form->depth) - 1;
    return index < form->colours ? brightness(form, word(form->palette + 4 * index, 3)) : -1;
}

static bool read_form(bitmap *form, const unsigned char *bytes, size_t start, failure *why) {
    uint32_t header = word(bytes + FILE_HEADER, 4), compression = word(bytes + 30, 4);
    int depth = (int)word(bytes + 28, 2);
    bool known = depth == 1 || depth == 4 || (depth % 8 == 0 && depth >= 8 && depth <= 32);
    bool fields = compression == BIT_FIELDS && (depth == 16 || depth == 32);
    if (header < INFO_HEADER || !known || (compression != UNCOMPRESSED && !fields))
        return REFUSE(why, "this kind of BMP is not supported; save it without compression");
    if (start < FILE_HEADER + (uint64_t)header ||
        (fields && start < FILE_HEADER + INFO_HEADER + 12))
        return REFUSE(why, CUT_SHORT);
    form->depth = depth;
    form->palette = bytes + FILE_HEADER + header;
    form->colours = (uint32_t)((start - FILE_HEADER - header) / 4);
    for (int i = 0; i < 3; i++) {
        form->masks[i] = depth == 16 ? 0x7C00u >> 5 * i : 0xFF0000u >> 8 * i;
        if (fields) form->masks[i] = word(bytes + FILE_HEADER + INFO_HEADER + 4 * i, 4);
    }
    return true;
}

static bool read_bmp(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    if (size < FILE_HEADER + INFO_HEADER) return REFUSE(why, CUT_SHORT);
    size_t start = word(bytes + 10, 4);
    if (start > size) return REFUSE(why, CUT_SHORT);
    bitmap form;
    if (!read_form(&form, bytes, start, why)) return false;
    double nx = signed_word(bytes + 18), ny = signed_word(bytes + 22); /* ny < 0: top row first */
    double stride = 4 * ceil(nx * form.depth / 32);
    if (stride * fabs(ny) > (double)(size - start)) return REFUSE(why, CUT_SHORT);
    if (!raster_allocate(grid, nx, fabs(ny), why)) return false;
    for (int k = 0; k < grid->nx * grid->ny; k++) {
        int row = ny < 0 ? grid->ny - 1 - k / grid->nx : k / grid->nx;
        grid->values[k] = read_pixel(&form, bytes + start + (size_t)(row * stride), k % grid->nx);
        if (grid->values[k] < 0) return REFUSE(why, "a pixel's colour is not in its palette");
    }
    return true;
}

bool raster_read_image(raster *grid, const void *bytes, size_t size, failure *why) {
    const char *file = bytes;
    if (size >= 2 && file[0] == 'B' && file[1] == 'M') return read_bmp(grid, bytes, size, why);
    if (is_pgm(file, size, '5')) return read_pgm(grid, bytes, size, why);
    return read_text_pgm(grid, bytes, size, why);
}
