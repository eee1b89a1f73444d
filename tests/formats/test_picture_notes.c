/* What a picture's file says beside its pixels: which way is up, its scale, more planes, and which
 * shade is 0. Also the LZW of old TIFF files. */
#include "read_raster.h"

#include "formats/tiff.h"
#include "masks/mask_start.h"

enum { SIDE = 40, POINTS = SIDE * SIDE, ASCII = 2, LONG = 4, RATIONAL = 5 };

/* ---- Files ---- */

typedef struct tag {
    int number, type;
    text value;
} tag;

static tag whole(int number, uint64_t value) {
    tag made = {number, LONG, {0}};
    sample_integer(&made.value, value, 4, false);
    return made;
}

static tag fraction(int number, uint64_t above, uint64_t below) {
    tag made = {number, RATIONAL, {0}};
    sample_integer(&made.value, below << 32 | above, 8, false);
    return made;
}

static tag description(const char *words) {
    return (tag){270, ASCII, sample_bytes(words, strlen(words) + 1)};
}

/* Appends a directory to the data, and frees the tags' values. */
static text tiff_of(text data, const tag *tags, size_t count) {
    text file = BYTES("II*\0"), entries = {0};
    for (const tag *t = tags; t < tags + count; t++) {
        size_t size = t->type == ASCII ? 1 : t->type == LONG ? 4 : 8;
        sample_integer(&entries, (uint64_t)(t->type << 16 | t->number), 4, false);
        sample_integer(&entries, t->value.size / size, 4, false);
        if (t->value.size == 4)
            text_add_bytes(&entries, t->value.bytes, 4);
        else
            sample_integer(&entries, 8 + data.size, 4, false);
        text_add_bytes(&data, t->value.bytes, t->value.size);
        free(t->value.bytes);
    }
    sample_integer(&file, 8 + data.size, 4, false);
    text_add_bytes(&file, data.bytes, data.size);
    sample_integer(&file, count, 2, false);
    text_add_bytes(&file, entries.bytes, entries.size);
    sample_integer(&file, 0, 4, false);
    free(data.bytes);
    free(entries.bytes);
    return file;
}

#define TAGS(...) (tag[]){__VA_ARGS__}, sizeof((tag[]){__VA_ARGS__}) / sizeof(tag)
#define GREY_TIFF(data, nx, ny, ...)                                                               \
    tiff_of(data, TAGS(whole(256, nx), whole(257, ny), whole(258, 8), whole(273, 8), __VA_ARGS__))
#define SIX_PIXELS(...) GREY_TIFF(BYTES("\1\2\3\4\5\6"), 3, 2, __VA_ARGS__)

static uint64_t one_to_six(int column, int row, int channel) {
    int value = 1 + column + 3 * row + channel;
    return (uint64_t)value;
}

/* The chunk goes after the header. */
static text png_with(const char *type, text data) {
    enum { HEADER_END = 8 + 12 + 13 };
    text plain = sample_png(one_to_six, (sample_png_form){3, 2, 0, 8, false, NULL});
    text file = sample_bytes(plain.bytes, HEADER_END);
    sample_chunk(&file, type, data);
    text_add_bytes(&file, plain.bytes + HEADER_END, plain.size - HEADER_END);
    free(plain.bytes);
    return file;
}

/* Three squares of 8 by 8 pixels, with the labels 1, 2 and 200. */
static uint64_t labels(int column, int row, int channel) {
    static const uint64_t names[] = {1, 2, 200, 0};
    return channel == 0 && row >= 8 && row < 16 && column % 12 >= 4 ? names[column / 12] : 0;
}

static text label_bytes(void) {
    text bytes = {0};
    for (int k = 0; k < POINTS; k++) sample_integer(&bytes, labels(k % SIDE, k / SIDE, 0), 1, true);
    return bytes;
}

/* ---- Tests ---- */

/* Worked by hand from the table of the Orientation tag in TIFF 6.0. */
static void every_orientation_is_turned_upright(void) {
    static const double upright[8][6] = {{1, 2, 3, 4, 5, 6}, {3, 2, 1, 6, 5, 4}, {6, 5, 4, 3, 2, 1},
                                         {4, 5, 6, 1, 2, 3}, {1, 4, 2, 5, 3, 6}, {4, 1, 5, 2, 6, 3},
                                         {6, 3, 5, 2, 4, 1}, {3, 6, 2, 5, 1, 4}};
    for (unsigned char way = 1; way <= 8; way++) {
        text files[] = {SIX_PIXELS(whole(274, way)), png_with("orNT", sample_bytes(&way, 1)),
                        png_with("eXIf", tiff_of((text){0}, TAGS(whole(274, way))))};
        for (int i = 0; i < 3; i++)
            CHECK(take(files[i]) && shows(way <= 4 ? 3 : 2, way <= 4 ? 2 : 3, upright[way - 1]));
    }
    CHECK(take(png_with("eXIf", BYTES("MM\0*\xFF"))) && shows(3, 2, upright[0]));
}

static void a_stack_with_one_directory_is_refused(void) {
    CHECK(refused(SIX_PIXELS(description("ImageJ=1.11a\nimages=3\nchannels=3\n")), "stack"));
    CHECK(refused(SIX_PIXELS(description("{\"shape\": [3, 2, 3], \"truncated\": true}")), "stack"));
    CHECK(refused(SIX_PIXELS((tag){33629, RATIONAL, BYTES("two planes of 8.")}), "stack"));
    CHECK(take(SIX_PIXELS(description("ImageJ=1.11a\nimages=1\n"))));
}

static void an_older_run_still_gets_its_first_plane(void) {
    raster first = {.takes_first_plane = true};
    text file = SIX_PIXELS(description("ImageJ=1.11a\nimages=3\nchannels=3\n"));
    CHECK(raster_read(&first, file.bytes, file.size, &why) && first.nx == 3 && first.ny == 2);
    free(first.values);
    free(file.bytes);
}

static bool has_pixels_of(text file, double width, double height) {
    return take(file) && fabs(grid.pixel_width - width) < 1e-12 &&
           fabs(grid.pixel_height - height) < 1e-12;
}

#define RESOLUTION(x, y, unit) fraction(282, x, 10), fraction(283, y, 10), whole(296, unit)
#define IMAGEJ(unit) description("ImageJ=1.53t\nunit=" unit "\n")

static void a_calibration_gives_micrometres(void) {
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("\\u00B5m"), RESOLUTION(20, 40, 1)), 0.5, 0.25));
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("micron"), RESOLUTION(20, 40, 1), whole(274, 6)), 0.25,
                        0.5));
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("mm"), RESOLUTION(200, 200, 1)), 50, 50));
    CHECK(has_pixels_of(SIX_PIXELS(RESOLUTION(200000, 200000, 3)), 0.5, 0.5));
    CHECK(has_pixels_of(SIX_PIXELS(description("<Pixels PhysicalSizeX=\"0.2\" PhysicalSizeY=\"300\""
                                               " PhysicalSizeYUnit=\"nm\">")),
                        0.2, 0.3));
    CHECK(has_pixels_of(png_with("pHYs", BYTES("\0\x0F\x42\x40\0\x1E\x84\x80\1")), 1, 0.5));
}

static void a_resolution_for_print_is_no_calibration(void) {
    CHECK(has_pixels_of(SIX_PIXELS(RESOLUTION(3000, 3000, 2)), 0, 0));
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("inch"), RESOLUTION(720, 720, 2)), 0, 0));
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("pixel"), RESOLUTION(10, 10, 1)), 0, 0));
    CHECK(has_pixels_of(SIX_PIXELS(IMAGEJ("um"), RESOLUTION(0, 10, 1)), 0, 0));
    CHECK(has_pixels_of(png_with("pHYs", BYTES("\0\0\x0B\x13\0\0\x0B\x13\1")), 0, 0));
}

static bool keep_warning(void *user, const char *message) {
    text_add(user, message);
    return true;
}

/* The picture is 20 by 10 micrometres. With `words` NULL, whether it gives no warning. */
static bool in_box_says(double width, double height, bool real, const char *words) {
    text heard = {0};
    mask_start start = {width, height, real, 0.1, .warn = keep_warning, .user = &heard};
    bool right = take(GREY_TIFF(label_bytes(), SIDE, SIDE, IMAGEJ("um"), RESOLUTION(20, 40, 1))) &&
                 mask_prepare_start(&grid, true, &start, &why) &&
                 (words ? heard.size && strstr(heard.bytes, words) : !heard.size);
    free(heard.bytes);
    return right;
}

static void a_box_of_another_size_is_warned_of(void) {
    CHECK(in_box_says(20, 10, true, NULL) && in_box_says(20.05, 10, true, NULL));
    CHECK(in_box_says(40, 20, true, "set width = 20 and height = 10"));
    CHECK(in_box_says(20, 10.2, true, "is 20 by 10"));
    CHECK(in_box_says(40, 20, false, NULL) && in_box_says(20, 20, false, "not square"));
}

static int pixels_inside(text file, mask_side side, mask_side expected) {
    mask_findings found;
    int count = 0;
    if (!take(file) || !mask_find_cells(&grid, side, &found, &why)) return -1;
    for (int k = 0; k < raster_points(&grid); k++) count += grid.values[k] > 0;
    return found.side == expected ? count : -1;
}

static void labels_count_from_white_where_that_is_zero(void) {
    tag map = {320, LONG, {0}};
    for (uint64_t k = 0; k < 768; k++) sample_integer(&map.value, (255 - k % 256) << 8, 4, false);
    text files[] = {GREY_TIFF(label_bytes(), SIDE, SIDE, whole(262, 0)),
                    GREY_TIFF(label_bytes(), SIDE, SIDE, whole(262, 3), map),
                    sample_png(labels, (sample_png_form){SIDE, SIDE, 3, 8, false, NULL})};
    for (int i = 0; i < 3; i++) {
        text copy = sample_bytes(files[i].bytes, files[i].size);
        CHECK(pixels_inside(files[i], MASK_AUTO, MASK_DARK) == 3 * 64);
        CHECK(pixels_inside(copy, MASK_LIGHT, MASK_LIGHT) == POINTS - 3 * 64);
    }
}

/* Each byte is a code of its own, low bit first. Code k makes string 256 + k, and codes widen once
 * string 511 and string 1023 exist. */
static void old_lzw_is_read(void) {
    text plain = label_bytes(), stream = {0};
    uint64_t held = 0;
    for (int k = 0, filled = 0; k < POINTS + 2; k++) {
        uint64_t code = k == 0 ? 256 : k > POINTS ? 257 : (unsigned char)plain.bytes[k - 1];
        held |= code << filled;
        for (filled += k < 256 ? 9 : k < 768 ? 10 : 11; filled >= 8; filled -= 8, held >>= 8)
            sample_integer(&stream, held, 1, false);
    }
    bool same = take(GREY_TIFF(stream, SIDE, SIDE, whole(259, SAMPLE_LZW)));
    for (int k = 0; same && k < POINTS; k++)
        same = from_top(k % SIDE, k / SIDE) == (unsigned char)plain.bytes[k];
    CHECK(same);
    free(plain.bytes);
}

int main(void) {
    RUN(every_orientation_is_turned_upright);
    RUN(a_stack_with_one_directory_is_refused);
    RUN(an_older_run_still_gets_its_first_plane);
    RUN(a_calibration_gives_micrometres);
    RUN(a_resolution_for_print_is_no_calibration);
    RUN(a_box_of_another_size_is_warned_of);
    RUN(labels_count_from_white_where_that_is_zero);
    RUN(old_lzw_is_read);
    free(grid.values);
    return check_status();
}
