/* The readers of arrays and pictures, and the distance to a mask's outline. */
#include "support/check.h"
#include "formats/raster.h"
#include "support/sample_files.h"

typedef bool reader(raster *grid, const void *bytes, size_t size, failure *why);

static raster grid;
static failure why;

/* Reads into `grid`, and frees the file. */
static bool take(reader *read, text file) {
    free(grid.values);
    grid = (raster){0};
    why = (failure){0};
    bool taken = read(&grid, file.bytes, file.size, &why);
    free(file.bytes);
    return taken;
}

static bool refused(reader *read, text file, const char *cause) {
    return !take(read, file) && strstr(why.message, cause);
}

static text from_string(const char *string) {
    text file = {0};
    text_add(&file, string);
    return file;
}

static const double by_rows[] = {1, -2, 3, 4, 5, -128}, by_columns[] = {1, 4, -2, 5, 3, -128};

static void arrays_of_every_type_and_order(void) {
    static const char *const types[] = {"<f8", ">f8", "<f4", ">f4", "<i8", ">i4", "<i2", "|i1"};
    for (int i = 0; i < 16; i++) {
        text file = sample_npy(types[i / 2], i % 2 ? "True" : "False", "(2, 3)",
                               i % 2 ? by_columns : by_rows, 6);
        if (!CHECK(take(raster_read_npy, file) && grid.nx == 3 && grid.ny == 2)) continue;
        for (int k = 0; k < 6; k++) CHECK_NEAR(grid.values[k], by_rows[k], 0);
    }
    CHECK(take(raster_read_npy, sample_npy("|u1", "False", "(2, 3)", by_rows, 6)) &&
          grid.values[1] == 254);
}

static void bad_arrays_are_refused(void) {
    const double holed[] = {0, 0, 0, 0, 0, NAN};
    CHECK(refused(raster_read_npy, sample_npy("<f8", "False", "(2, 3)", holed, 6), "[1, 2]"));
    CHECK(refused(raster_read_npy, sample_npy("<f8", "False", "(6,)", by_rows, 6), "1 dimension"));
    CHECK(refused(raster_read_npy, sample_npy("<c8", "False", "(2, 3)", by_rows, 6), "float64"));
    CHECK(refused(raster_read_npy, sample_npy("<f8", "False", "(0, 3)", by_rows, 0), "empty"));
    CHECK(refused(raster_read_npy, sample_npy("<f8", "False", "(2, 2)", by_rows, 6), "damaged"));
    CHECK(refused(raster_read_npy,
                  sample_npy("<f8", "False", "(4294967298, 4294967299)", by_rows, 6), "damaged"));
}

/* No symmetry, so a flip or a turn shows. */
static bool wedge(int column, int row) { return column > 2 * row; }

static void check_wedge(text file) {
    if (!CHECK(take(raster_read_image, file) && grid.nx == 11 && grid.ny == 5)) return;
    for (int k = 0; k < 55; k++) CHECK((grid.values[k] > 0.5) == wedge(k % 11, k / 11));
}

static void pictures_of_every_depth(void) {
    static const int depths[] = {1, 4, 8, 16, 24, 32}, whites[] = {1, 255, 65535};
    for (int i = 0; i < 12; i++) check_wedge(sample_bmp(wedge, 11, i % 2 ? -5 : 5, depths[i / 2]));
    for (int i = 0; i < 6; i++) check_wedge(sample_pgm(wedge, 11, 5, whites[i / 2], i % 2));
    CHECK(take(raster_read_image, from_string("\xEF\xBB\xBFP2\r\n2 1 # \xE9\r\n9\r\n0\t9\r\n")) &&
          grid.values[1] == 9);
}

static void bad_pictures_are_refused(void) {
    CHECK(refused(raster_read_image, from_string("\x89PNG\r\n\x1A\n"), "PGM or BMP"));
    CHECK(refused(raster_read_image, from_string("P5 99999 99999 255 abc"), "cut short"));
    CHECK(refused(raster_read_image, from_string("P2 2 1 9 0 10"), "pixel 2"));
    CHECK(refused(raster_read_image, from_string("P2 2 1 9 0 1 2"), "more than"));
    text compressed = sample_bmp(wedge, 11, 5, 8);
    compressed.bytes[30] = 1;
    CHECK(refused(raster_read_image, compressed, "compression"));
    CHECK(!raster_allocate(&grid, 4097, 4096, &why) && strstr(why.message, "limit"));
}

static void every_cut_is_refused(void) {
    text files[3] = {sample_npy("<f4", "False", "(2, 3)", by_rows, 6), sample_bmp(wedge, 11, 5, 4),
                     sample_pgm(wedge, 11, 5, 255, true)};
    for (int i = 0; i < 3; i++) {
        for (size_t size = 0; size < files[i].size; size++) {
            text cut = {0};
            text_add_bytes(&cut, files[i].bytes, size);
            CHECK(!take(i ? raster_read_image : raster_read_npy, cut) && why.message[0]);
        }
        free(files[i].bytes);
    }
}

/* A circle of radius 1 about (1.5, 1.25), on pixels of 0.04 by 0.05. */
static double inside_circle(int column, int row) {
    return 1 - hypot((column + 0.5) * 0.04 - 1.5, (row + 0.5) * 0.05 - 1.25);
}
static bool light_disc(int column, int row) { return inside_circle(column, row) > 0; }
static bool dark_disc(int column, int row) { return !light_disc(column, row); }

static void check_outline(sample_picture *picture, int inside, int expected_inside, int sign) {
    if (!CHECK(take(raster_read_image, sample_pgm(picture, 100, 60, 255, true)) &&
               raster_outline(&grid, 4, 3, &inside, &why) && inside == expected_inside))
        return;
    double worst = 0;
    for (int k = 0; k < 6000; k++)
        worst = fmax(worst, fabs(grid.values[k] - sign * inside_circle(k % 100, k / 100)));
    CHECK_NEAR(worst, 0, 0.7 * 0.05);
}

static void a_mask_gives_the_distance_to_its_outline(void) {
    check_outline(light_disc, RASTER_INSIDE_AUTO, RASTER_INSIDE_LIGHT, 1);
    check_outline(dark_disc, RASTER_INSIDE_AUTO, RASTER_INSIDE_DARK, 1);
    check_outline(dark_disc, RASTER_INSIDE_LIGHT, RASTER_INSIDE_LIGHT, -1);
    int inside = RASTER_INSIDE_AUTO;
    CHECK(take(raster_read_image, from_string("P2 2 1 9 4 4")) &&
          !raster_outline(&grid, 1, 1, &inside, &why) && strstr(why.message, "one shade"));
}

int main(void) {
    RUN(arrays_of_every_type_and_order);
    RUN(bad_arrays_are_refused);
    RUN(pictures_of_every_depth);
    RUN(bad_pictures_are_refused);
    RUN(every_cut_is_refused);
    RUN(a_mask_gives_the_distance_to_its_outline);
    free(grid.values);
    return check_status();
}
