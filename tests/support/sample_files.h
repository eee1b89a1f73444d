/* Writes small .npy, PGM and BMP files in memory, from the formats' definitions, for the tests
 * and as the fuzzers' seeds. A picture is a function of column and row, counted from the bottom. */
#ifndef SAMPLE_FILES_H
#define SAMPLE_FILES_H

#include "base/text.h"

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

#endif
