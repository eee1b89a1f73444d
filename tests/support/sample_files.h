/* Writes small arrays and pictures in memory, from the formats' definitions, for the tests
 * and as the fuzzers' seeds. A picture is a function of column and row, counted from the bottom. */
#ifndef SAMPLE_FILES_H
#define SAMPLE_FILES_H

#include "base/text.h"
#include "formats/deflate.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef bool sample_picture(int column, int row);

static inline void sample_integer(text *to, uint64_t value, int size, bool big_endian) {
    for (int i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)(value >> 8 * (big_endian ? size - 1 - i : i));
        text_add_bytes(to, &byte, 1);
    }
}

/* `type` is NumPy's, such as "<f8". The values are stored in the order given. */
static inline text sample_npy(const char *type, const char *fortran_order, const char *shape,
                              const double *values, int count) {
    text file = {0};
    text_add_bytes(&file, "\x93NUMPY\1\0\x76\0", 10);
    text_printf(&file, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type, fortran_order,
                shape);
    text_printf(&file, "%*s", 128 - (int)file.size, "\n");
    for (int k = 0; k < count; k++) {
        uint64_t bits = type[1] == 'f' ? 0 : (uint64_t)(int64_t)values[k];
        if (strcmp(type + 1, "f8") == 0) memcpy(&bits, &values[k], sizeof bits);
        if (strcmp(type + 1, "f4") == 0) {
            float value = (float)values[k];
            uint32_t narrow;
            memcpy(&narrow, &value, sizeof narrow);
            bits = narrow;
        }
        sample_integer(&file, bits, type[2] - '0', type[0] == '>');
    }
    return file;
}

static inline text sample_pgm(sample_picture *light, int nx, int ny, int white, bool binary) {
    text file = {0};
    text_printf(&file, "P%c\n# a comment\n%d %d\n%d\n", binary ? '5' : '2', nx, ny, white);
    for (int k = 0; k < nx * ny; k++) {
        int value = light(k % nx, ny - 1 - k / nx) ? white : 0;
        if (binary)
            sample_integer(&file, (uint64_t)value, white > 255 ? 2 : 1, true);
        else
            text_printf(&file, "%d%c", value, k % nx == nx - 1 ? '\n' : ' ');
    }
    return file;
}

/* A negative ny stores the top row first. The palette has white first, then black. */
static inline text sample_bmp(sample_picture *light, int nx, int ny, int depth) {
    bool indexed = depth <= 8;
    int rows = abs(ny), stride = (nx * depth + 31) / 32 * 4, start = indexed ? 62 : 54;
    int header[] = {start + stride * rows, 0, start,    40, nx, ny, 1 | depth << 16, 0, 0, 0, 0,
                    indexed ? 2 : 0,       0, 0xFFFFFF, 0};
    text file = {0};
    text_add(&file, "BM");
    for (int i = 0; 2 + 4 * i < start; i++) sample_integer(&file, (uint64_t)header[i], 4, false);
    for (int k = 0; k < rows * stride; k++) {
        int row = ny < 0 ? rows - 1 - k / stride : k / stride;
        uint64_t byte = 0;
        for (int bit = k % stride * 8; bit < k % stride * 8 + 8; bit++) {
            bool lit = bit / depth < nx && light(bit / depth, row);
            byte = byte << 1 | (indexed ? !lit && bit % depth == depth - 1 : lit);
        }
        sample_integer(&file, byte, 1, false);
    }
    return file;
}

static inline text sample_bytes(const void *bytes, size_t size) {
    text file = {0};
    text_add_bytes(&file, bytes, size);
    return file;
}

/* An 8-bit or 4-bit BMP with the codes given, and the palette of sample_bmp(). */
static inline text sample_bmp_of_runs(int nx, int ny, int depth, const char *codes, size_t size) {
    int header[] = {
        62 + (int)size, 0, 62, 40, nx, ny, 1 | depth << 16, 8 / depth, (int)size, 0, 0, 2, 0,
        0xFFFFFF,       0};
    text file = sample_bytes("BM", 2);
    for (size_t i = 0; i < sizeof header / sizeof *header; i++)
        sample_integer(&file, (uint64_t)header[i], 4, false);
    text_add_bytes(&file, codes, size);
    return file;
}

/* ---- PNG and TIFF: here rows count from the top ---- */

/* Only as many of the lowest bits count as the file's depth holds. */
typedef uint64_t sample_channel(int column, int row, int channel);

/* Adds to a row that has `filled` bits so far. Depths below 8 fill a byte from its high bit. */
static inline void sample_pack(text *to, int filled, uint64_t value, int depth, bool big_endian) {
    if (depth >= 8) {
        sample_integer(to, value, depth / 8, big_endian);
        return;
    }
    if (filled % 8 == 0) sample_integer(to, 0, 1, false);
    unsigned char *last = (unsigned char *)to->bytes + to->size - 1;
    *last = (unsigned char)(*last | value % (1U << depth) << (8 - depth - filled % 8));
}

/* Frees `plain`. */
static inline void sample_add_deflated(text *to, text plain) {
    byte_array stream = deflate_bytes((unsigned char *)plain.bytes, plain.size);
    text_add_bytes(to, stream.bytes, stream.size);
    free(stream.bytes);
    free(plain.bytes);
}

/* Frees `data`. */
static inline void sample_chunk(text *to, const char *type, text data) {
    sample_integer(to, data.size, 4, true);
    text_add(to, type);
    if (data.size) text_add_bytes(to, data.bytes, data.size);
    sample_integer(to, crc32_of(0, to->bytes + to->size - data.size - 4, data.size + 4), 4, true);
    free(data.bytes);
}

typedef struct sample_png_form {
    int nx, ny, type, depth;
    bool interlaced;
    const char *transparency; /* 2 bytes for a tRNS chunk, or NULL */
} sample_png_form;

/* The pass in which Adam7 sends a pixel, from the table in the PNG specification. */
static inline int sample_png_pass(int column, int row) {
    static const char *const passes[] = {"16462646", "77777777", "56565656", "77777777",
                                         "36463646", "77777777", "56565656", "77777777"};
    return passes[row % 8][column % 8] - '0';
}

/* A row with no filter. It is left out if the pass has none of its pixels. */
static inline void sample_png_row(text *to, sample_channel *value, sample_png_form form, int pass,
                                  int row) {
    int channels = form.type == 3 ? 1 : 1 + (form.type & 2) + form.type / 4, filled = 0;
    for (int i = 0; i < form.nx; i++) {
        if (pass != (form.interlaced ? sample_png_pass(i, row) : 1)) continue;
        if (!filled) sample_integer(to, 0, 1, true);
        for (int c = 0; c < channels; c++, filled += form.depth)
            sample_pack(to, filled, value(i, row, c), form.depth, true);
    }
}

/* From rows that are already filtered, which it frees. Entry k of a palette is the grey 255 - k. */
static inline text sample_png_of_rows(sample_png_form form, text rows) {
    text file = sample_bytes("\x89PNG\r\n\x1A\n", 8), header = {0}, palette = {0}, stream = {0};
    sample_integer(&header, (uint64_t)form.nx << 32 | (uint64_t)form.ny, 8, true);
    sample_integer(&header, (uint64_t)(form.depth << 8 | form.type) << 24 | form.interlaced, 5,
                   true);
    sample_chunk(&file, "IHDR", header);
    for (int k = 0; form.type == 3 && k < 1 << form.depth; k++)
        sample_integer(&palette, 0x010101U * (255 - (unsigned)k), 3, true);
    if (palette.size) sample_chunk(&file, "PLTE", palette);
    if (form.transparency) sample_chunk(&file, "tRNS", sample_bytes(form.transparency, 2));
    sample_add_deflated(&stream, rows);
    sample_chunk(&file, "IDAT", sample_bytes(stream.bytes, 5));
    sample_chunk(&file, "IDAT", sample_bytes(stream.bytes + 5, stream.size - 5));
    sample_chunk(&file, "IEND", (text){0});
    free(stream.bytes);
    return file;
}

static inline text sample_png(sample_channel *value, sample_png_form form) {
    text rows = {0};
    for (int pass = 1; pass <= 7; pass++)
        for (int j = 0; j < form.ny; j++) sample_png_row(&rows, value, form, pass, j);
    return sample_png_of_rows(form, rows);
}

enum { SAMPLE_PLAIN = 1, SAMPLE_LZW = 5, SAMPLE_DEFLATE = 8, SAMPLE_PACK_BITS = 32773 };

typedef struct sample_tiff_form {
    int nx, ny, depth, channels, compression;
    bool big_endian, tiled, differences; /* tiles are 16 by 16; otherwise strips have 3 rows */
    int extra[2];                        /* one more tag and its value, or zeros */
} sample_tiff_form;

/* LZW that sends each byte as a code of its own. */
static inline void sample_add_lzw(text *to, const unsigned char *bytes, size_t size) {
    int filled = 0;
    for (size_t k = 0; k < size + 2; k++) {
        unsigned code = k == 0 ? 256 : k > size ? 257 : bytes[k - 1];
        for (int bit = k < 255 ? 8 : k < 767 ? 9 : 10; bit >= 0; bit--)
            sample_pack(to, filled++, code >> bit, 1, true);
    }
}

static inline void sample_add_packed(text *to, const unsigned char *bytes, size_t size) {
    for (size_t k = 0; k < size; k += 2) {
        bool alone = k + 1 == size, twice = !alone && bytes[k] == bytes[k + 1];
        sample_integer(to, twice ? 255 : !alone, 1, true);
        text_add_bytes(to, bytes + k, alone || twice ? 1 : 2);
    }
}

static inline void sample_tiff_block(text *to, sample_channel *value, sample_tiff_form form,
                                     int left, int top) {
    int width = form.tiled ? 16 : form.nx, height = form.tiled ? 16 : 3;
    text plain = {0};
    for (int j = top; j < top + height && (form.tiled || j < form.ny); j++) {
        for (int k = 0; k < width * form.channels; k++) {
            int i = left + k / form.channels, c = k % form.channels;
            uint64_t before = form.differences && i > left ? value(i - 1, j, c) : 0;
            sample_pack(&plain, k * form.depth, value(i, j, c) - before, form.depth,
                        form.big_endian);
        }
    }
    const unsigned char *bytes = (const unsigned char *)plain.bytes;
    switch (form.compression) {
    case SAMPLE_LZW: sample_add_lzw(to, bytes, plain.size); break;
    case SAMPLE_DEFLATE: sample_add_deflated(to, sample_bytes(bytes, plain.size)); break;
    case SAMPLE_PACK_BITS: sample_add_packed(to, bytes, plain.size); break;
    default: text_add_bytes(to, bytes, plain.size);
    }
    free(plain.bytes);
}

/* The directory comes first, then the offsets and sizes of the blocks, of which there must be two
 * or more. Every tag is of the type LONG. */
static inline text sample_tiff(sample_channel *value, sample_tiff_form form) {
    enum { TAGS = 12, LISTS = 8 + 2 + 12 * TAGS + 4 };
    bool big = form.big_endian, tiled = form.tiled;
    int across = tiled ? (form.nx + 15) / 16 : 1, height = tiled ? 16 : 3;
    int count = across * ((form.ny + height - 1) / height);
    int tags[TAGS][3] = {{form.extra[0], form.extra[1], 1},
                         {256, form.nx, 1},
                         {257, form.ny, 1},
                         {258, form.depth, 1},
                         {259, form.compression, 1},
                         {262, form.channels < 3 ? 1 : 2, 1},
                         {277, form.channels, 1},
                         {317, 1 + form.differences, 1},
                         {tiled ? 322 : 65000, 16, 1},
                         {tiled ? 323 : 278, height, 1},
                         {tiled ? 324 : 273, LISTS, count},
                         {tiled ? 325 : 279, LISTS + 4 * count, count}};
    text file = sample_bytes(big ? "MM\0*\0\0\0\10" : "II*\0\10\0\0\0", 8), sizes = {0},
         blocks = {0};
    sample_integer(&file, TAGS, 2, big);
    for (int i = 0; i < TAGS; i++) {
        int fields[] = {tags[i][0], 4, tags[i][2], tags[i][1]};
        for (int f = 0; f < 4; f++) sample_integer(&file, (uint64_t)fields[f], f < 2 ? 2 : 4, big);
    }
    sample_integer(&file, 0, 4, big);
    for (int k = 0; k < count; k++) {
        size_t start = blocks.size;
        sample_tiff_block(&blocks, value, form, k % across * 16, k / across * height);
        sample_integer(&file, LISTS + 8 * (size_t)count + start, 4, big);
        sample_integer(&sizes, blocks.size - start, 4, big);
    }
    text_add_bytes(&file, sizes.bytes, sizes.size);
    text_add_bytes(&file, blocks.bytes, blocks.size);
    free(sizes.bytes);
    free(blocks.bytes);
    return file;
}

#endif
