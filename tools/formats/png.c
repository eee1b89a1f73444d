#include "formats/png.h"

#include <stdlib.h>
#include <string.h>

/* Rows are not filtered: pictures repeat the colours of a map, which differences would hide. */
png_image png_compress(const unsigned char *rgb, int width, int height) {
    png_image image = {width, height, {NULL, 0}};
    size_t row = 3 * (size_t)width, rows = (size_t)height;
    unsigned char *lines = calloc(rows, row + 1);
    if (!lines) return image;
    for (size_t j = 0; j < rows; j++) memcpy(lines + j * (row + 1) + 1, rgb + j * row, row);
    image.data = deflate_bytes(lines, rows * (row + 1));
    free(lines);
    return image;
}

static void put_big_endian(unsigned char *bytes, uint32_t number) {
    for (int k = 0; k < 4; k++) bytes[k] = (unsigned char)(number >> (24 - 8 * k));
}

/* A chunk's data is the first `size` bytes of up to seven 32-bit numbers, then `rest`. */
static void print_chunk(FILE *file, const char *type, const uint32_t *numbers, size_t size,
                        const byte_array *rest) {
    unsigned char head[8 + 7 * 4], tail[4];
    put_big_endian(head, (uint32_t)(size + (rest ? rest->size : 0)));
    memcpy(head + 4, type, 4);
    for (size_t k = 0; 4 * k < size; k++) put_big_endian(head + 8 + 4 * k, numbers[k]);
    uint32_t crc = crc32_of(0, head + 4, 4 + size);
    put_big_endian(tail, rest ? crc32_of(crc, rest->bytes, rest->size) : crc);
    fwrite(head, 1, 8 + size, file);
    if (rest) fwrite(rest->bytes, 1, rest->size, file);
    fwrite(tail, 1, 4, file);
}

static void print_header(FILE *file, const png_image *image) {
    const uint32_t eight_bit_rgb = 0x08020000;
    uint32_t header[] = {(uint32_t)image->width, (uint32_t)image->height, eight_bit_rgb, 0};
    fputs("\x89PNG\r\n\x1A\n", file);
    print_chunk(file, "IHDR", header, 13, NULL);
}

void png_print(FILE *file, const png_image *image) {
    print_header(file, image);
    print_chunk(file, "IDAT", NULL, 0, &image->data);
    print_chunk(file, "IEND", NULL, 0, NULL);
}

/* Controls and frame data share one sequence, in which the first frame's data has no number. */
void png_print_frame(FILE *file, const png_image *image, int index, int count, int milliseconds) {
    uint32_t sequence = 2 * (uint32_t)index, delay = (uint32_t)milliseconds << 16 | 1000;
    uint32_t control[7] = {
        index ? sequence - 1 : 0, (uint32_t)image->width, (uint32_t)image->height, 0, 0, delay};
    if (index == 0) {
        uint32_t animation[] = {(uint32_t)count, 0};
        print_header(file, image);
        print_chunk(file, "acTL", animation, 8, NULL);
    }
    print_chunk(file, "fcTL", control, 26, NULL);
    print_chunk(file, index ? "fdAT" : "IDAT", &sequence, index ? 4 : 0, &image->data);
    if (index == count - 1) print_chunk(file, "IEND", NULL, 0, NULL);
}
