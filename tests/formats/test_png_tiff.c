/* The readers of PNG and TIFF pictures. make check-masks tries files that other programs write. */
#include "read_raster.h"

#include "formats/tiff.h"

enum { NX = 19, NY = 18 };

static bool expands_to(text stream, const char *plain) {
    unsigned char bytes[100];
    size_t size = sizeof bytes;
    bool sound = inflate_at_most((unsigned char *)stream.bytes, stream.size, bytes, &size);
    free(stream.bytes);
    return sound && size == strlen(plain) && memcmp(bytes, plain, size) == 0;
}

/* The streams are zlib's: a stored block, one with the fixed codes, and one with its own. */
static void every_kind_of_deflate_block(void) {
    CHECK(expands_to(BYTES("\x78\x01\x01\x06\x00\xF9\xFF\x73\x74\x6F\x72\x65\x64\x09\x3C\x02\x92"),
                     "stored"));
    CHECK(expands_to(
        BYTES(
            "\x78\xDA\x4B\x4C\x2A\x4A\x4C\x4E\x4C\x49\x04\x52\x0A\x89\x38\xD8\x00\xFB\x85\x0D\x5D"),
        "abracadabra abracadabra abracadabra "));
    char plain[81] = "";
    for (int k = 0; k < 80; k++)
        plain[k] = (char)('a' + (k * k * k / 11 % 7 > 4) + 2 * (k * k / 13 % 5 > 3));
    CHECK(expands_to(BYTES("\x78\xDA\x25\x8B\x81\x0D\x00\x30\x08\xC2\x6E\x2D\xF0\xFF\x0D\x13\x16"
                           "\x93\x46\xA9\x00\xE8\xC6\xC8\x5D\xAD\xDC\x05\x2E\xE2\xAA\x64\x01\x8C"
                           "\xD3\x91\xFA\xD0\xFC\xA3\xE6\x9A\xF0\x00\xD5\x67\x1E\x89"),
                     plain));
}

/* Every bit of a colour varies from pixel to pixel. */
static uint64_t noise(int column, int row, int channel) {
    return (uint64_t)((column * 41 + row) * 3 + channel + 1) * 0x9E3779B97F4A7C15U >> 32;
}

static uint64_t opaque_grey(int column, int row, int channel) {
    return channel == 1 ? UINT64_MAX : noise(column, row, channel);
}
static uint64_t opaque_rgb(int column, int row, int channel) {
    return channel == 3 ? UINT64_MAX : noise(column, row, channel);
}

static double level(int column, int row, int channel, int depth) {
    return (double)(noise(column, row, channel) % ((uint64_t)1 << depth));
}

static bool shows_noise(int nx, int ny, int depth, bool coloured, bool indexed) {
    double expected[NX * NY];
    for (int k = 0; k < nx * ny; k++) {
        int i = k % nx, j = k / nx;
        double first = level(i, j, 0, depth);
        expected[k] =
            coloured ? 0.299 * first + 0.587 * level(i, j, 1, depth) + 0.114 * level(i, j, 2, depth)
            : indexed ? 255 - first
                      : first;
    }
    return shows(nx, ny, expected);
}

/* The smallest sizes leave some of Adam7's passes empty. */
static void png_of_every_type_and_depth(void) {
    static const int kinds[][2] = {{0, 1}, {0, 2}, {0, 4}, {0, 8}, {0, 16}, {2, 8}, {2, 16}, {3, 1},
                                   {3, 2}, {3, 4}, {3, 8}, {4, 8}, {4, 16}, {6, 8}, {6, 16}};
    static const int sizes[][2] = {{NX, NY}, {NX, NY}, {1, 5}, {3, 1}};
    for (size_t k = 0; k < 4 * (sizeof kinds / sizeof *kinds); k++) {
        int type = kinds[k / 4][0], depth = kinds[k / 4][1], nx = sizes[k % 4][0],
            ny = sizes[k % 4][1];
        sample_png_form form = {nx, ny, type, depth, k % 4 > 0, NULL};
        if (!CHECK(take(sample_png(type == 4 ? opaque_grey : opaque_rgb, form)) &&
                   shows_noise(nx, ny, depth, type % 4 == 2, type == 3)))
            printf("  type %d, depth %d: %s\n", type, depth, why.message);
    }
}

/* Worked from the specification: Sub, Up, Average, and Paeth choosing above, corner, left. */
static void png_filters_are_undone(void) {
    const double pixels[] = {10, 30, 20, 15, 20, 30, 8, 16, 26, 1, 6, 9, 100, 50, 60};
    text rows = BYTES("\1\x0A\x14\xF6"
                      "\2\5\xF6\x0A"
                      "\3\1\2\3"
                      "\4\xF9\xFE\xF9"
                      "\4\x63\xCE\x0A");
    CHECK(take(sample_png_of_rows((sample_png_form){3, 5, 0, 8, false, NULL}, rows)) &&
          shows(3, 5, pixels));
}

static uint64_t black_dot(int column, int row, int channel) {
    return channel == 3 && column == 1 && row == 0 ? 255 : 0;
}
static uint64_t ramp(int column, int row, int channel) {
    int sum = column + row + channel;
    return (uint64_t)sum;
}

static void transparency_is_a_shade_of_its_own(void) {
    CHECK(take(sample_png(black_dot, (sample_png_form){3, 1, 6, 8, false, NULL})) &&
          from_top(1, 0) == 0 && from_top(0, 0) > 255);
    CHECK(take(sample_png(ramp, (sample_png_form){3, 1, 0, 8, false, "\0\1"})) &&
          from_top(1, 0) > 255 && from_top(2, 0) == 2);
    CHECK(take(sample_png(ramp, (sample_png_form){3, 1, 3, 2, false, "\xFF\0"})) &&
          from_top(1, 0) < 0 && from_top(2, 0) == 253);
    CHECK(take(sample_tiff(black_dot,
                           (sample_tiff_form){3, 4, 8, 4, SAMPLE_PLAIN, .extra = {338, 2}})) &&
          from_top(1, 0) == 0 && from_top(0, 0) > 255);
}

static void tiff_of_every_depth_layout_and_compression(void) {
    static const int kinds[][2] = {{1, 1}, {4, 1}, {8, 1}, {16, 1}, {32, 1}, {8, 3}, {16, 3}};
    static const int compressions[] = {SAMPLE_PLAIN,   SAMPLE_PACK_BITS, SAMPLE_LZW,
                                       SAMPLE_DEFLATE, SAMPLE_LZW,       SAMPLE_DEFLATE};
    for (size_t k = 0; k < 24 * (sizeof kinds / sizeof *kinds); k++) {
        int depth = kinds[k / 24][0], channels = kinds[k / 24][1];
        size_t method = k % 24 / 4;
        sample_tiff_form form = {NX,
                                 NY,
                                 depth,
                                 channels,
                                 compressions[method],
                                 k & 1,
                                 k & 2,
                                 method >= 4 && depth >= 8,
                                 {0, 0}};
        if (!CHECK(take(sample_tiff(noise, form)) &&
                   shows_noise(NX, NY, depth, channels == 3, false)))
            printf("  depth %d, form %d: %s\n", depth, (int)(k % 24), why.message);
    }
}

/* The example in section 13 of TIFF 6.0, whose codes are 256 7 258 8 8 258 6 6 257. */
static void lzw_repeats_strings(void) {
    static const unsigned codes[] = {256, 7, 258, 8, 8, 258, 6, 6, 257};
    text stream = {0};
    for (int bit = 0; bit < 81; bit++)
        sample_pack(&stream, bit, codes[bit / 9] >> (8 - bit % 9), 1, true);
    unsigned char bytes[20];
    size_t size = sizeof bytes;
    CHECK(tiff_codec_of(SAMPLE_LZW)((unsigned char *)stream.bytes, stream.size, bytes, &size) &&
          size == 9 && memcmp(bytes, "\7\7\7\10\10\7\7\6\6", 9) == 0);
    free(stream.bytes);
}

static uint64_t minus_two_and_a_half(int column, int row, int channel) {
    return column + row + channel ? 0 : 0xC0200000U;
}

static text tiff_with(sample_channel *value, int depth, int tag, int setting) {
    return sample_tiff(value,
                       (sample_tiff_form){3, 4, depth, 1, SAMPLE_PLAIN, .extra = {tag, setting}});
}

static void tiff_tags_say_what_samples_mean(void) {
    CHECK(take(tiff_with(minus_two_and_a_half, 32, 339, 3)) && from_top(0, 0) == -2.5);
    CHECK(take(tiff_with(minus_two_and_a_half, 32, 339, 2)) && from_top(0, 0) == -0x3FE00000);
    CHECK(take(tiff_with(ramp, 8, 262, 0)) && from_top(2, 0) == 253);
    CHECK(take(tiff_with(ramp, 8, 274, 2)) && from_top(0, 0) == 2);
    CHECK(take(tiff_with(ramp, 8, 274, 4)) && from_top(0, 0) == 3);
    CHECK(refused(tiff_with(ramp, 8, 259, 7), "JPEG compression; save it as PNG"));
    CHECK(refused(tiff_with(ramp, 8, 262, 5), "CMYK"));
    CHECK(refused(tiff_with(ramp, 8, 257, 40), "damaged"));
    text stack = tiff_with(ramp, 8, 0, 0);
    stack.bytes[8 + 2 + 12 * 12] = 8; /* the next directory is this one again */
    CHECK(refused(stack, "stack"));
}

static uint64_t one_to_four(int column, int row, int channel) {
    return column + row + channel ? 0x0304 : 0x0102;
}

/* The bytes 1 2 3 4 add up to 1 3 6 10: the high bytes of two samples, then their low bytes. */
static void the_predictor_for_floats_parts_the_bytes(void) {
    CHECK(take(sample_tiff(one_to_four, (sample_tiff_form){2, 4, 16, 1, SAMPLE_DEFLATE, true,
                                                           .extra = {317, 3}})) &&
          from_top(0, 0) == 0x0106 && from_top(1, 0) == 0x030A);
}

/* A colour map lists all reds, then all greens, then all blues. */
static void a_tiff_palette_gives_the_shades(void) {
    enum { FIRST_TAG = 10, PHOTOMETRIC_TAG = FIRST_TAG + 5 * 12, COUNT = 4, VALUE = 8 };
    static const uint64_t map[] = {1000, 0, 0, 1000, 0, 0};
    text file = tiff_with(ramp, 1, 320, 200);
    file.bytes[FIRST_TAG + COUNT] = 6;
    file.bytes[PHOTOMETRIC_TAG + VALUE] = 3;
    while (file.size < 200) sample_integer(&file, 0, 1, false);
    for (int i = 0; i < 6; i++) sample_integer(&file, map[i], 4, false);
    CHECK(take(file) && round(from_top(0, 0)) == 299 && round(from_top(1, 0)) == 587);
}

static void damage_is_refused(void) {
    sample_png_form form = {5, 4, 2, 8, true, NULL};
    check_cuts(sample_png(noise, form));
    check_cuts(sample_tiff(noise, (sample_tiff_form){5, 4, 8, 1, SAMPLE_LZW, .big_endian = true}));
    text flipped = sample_png(noise, form);
    flipped.bytes[19] ^= 1;
    CHECK(refused(flipped, "checksum"));
    CHECK(refused(sample_png_of_rows(form, BYTES("\0\1\2\3")), "damaged"));
}

int main(void) {
    RUN(every_kind_of_deflate_block);
    RUN(png_of_every_type_and_depth);
    RUN(png_filters_are_undone);
    RUN(transparency_is_a_shade_of_its_own);
    RUN(tiff_of_every_depth_layout_and_compression);
    RUN(lzw_repeats_strings);
    RUN(tiff_tags_say_what_samples_mean);
    RUN(the_predictor_for_floats_parts_the_bytes);
    RUN(a_tiff_palette_gives_the_shades);
    RUN(damage_is_refused);
    free(grid.values);
    return check_status();
}
