/* The readers of arrays, matrices, BMP and Netpbm pictures. */
#include "read_raster.h"

static const double by_rows[] = {1, -2, 3, 4, 5, -128}, by_columns[] = {1, 4, -2, 5, 3, -128};

static void arrays_of_every_type_and_order(void) {
    static const char *const types[] = {"<f8", ">f8", "<f4", ">f4", "<i8", ">i4", "<i2", "|i1"};
    for (int i = 0; i < 16; i++) {
        text file = sample_npy(types[i / 2], i % 2 ? "True" : "False", "(2, 3)",
                               i % 2 ? by_columns : by_rows, 6);
        if (!CHECK(take(file) && grid.nx == 3 && grid.ny == 2)) continue;
        for (int k = 0; k < 6; k++) CHECK_NEAR(grid.values[k], by_rows[k], 0);
    }
    CHECK(take(sample_npy("|u1", "False", "(2, 3)", by_rows, 6)) && grid.values[1] == 254);
}

static void axes_of_length_one_do_not_count(void) {
    static const char *const shapes[] = {"(1, 2, 3)", "(2, 3, 1)", "(1, 2, 1, 3, 1)"};
    for (int i = 0; i < 6; i++)
        CHECK(take(sample_npy("<f8", i % 2 ? "True" : "False", shapes[i / 2],
                              i % 2 ? by_columns : by_rows, 6)) &&
              shows(3, 2, (double[]){4, 5, -128, 1, -2, 3}));
    CHECK(take(sample_npy("<f8", "False", "(6, 1)", by_rows, 6)) && grid.nx == 1 && grid.ny == 6);
    CHECK(refused(sample_npy("<f8", "False", "(2, 2, 3)", by_rows, 6), "one plane"));
    CHECK(refused(sample_npy("|O", "False", "()", by_rows, 0), "Python objects"));
}

static void bad_arrays_are_refused(void) {
    const double holed[] = {0, 0, 0, 0, 0, NAN};
    CHECK(refused(sample_npy("<f8", "False", "(2, 3)", holed, 6), "[1, 2]"));
    CHECK(refused(sample_npy("<f8", "False", "(6,)", by_rows, 6), "1 dimension"));
    CHECK(refused(sample_npy("<c8", "False", "(2, 3)", by_rows, 6), "float64"));
    CHECK(refused(sample_npy("<f8", "False", "(0, 3)", by_rows, 0), "empty"));
    CHECK(refused(sample_npy("<f8", "False", "(2, 2)", by_rows, 6), "damaged"));
    CHECK(refused(sample_npy("<f8", "False", "(4294967298, 4294967299)", by_rows, 6), "damaged"));
}

/* No symmetry, so a flip or a turn shows. */
static bool wedge(int column, int row) { return column > 2 * row; }

static void check_wedge(text file) {
    if (!CHECK(take(file) && grid.nx == 11 && grid.ny == 5)) return;
    for (int k = 0; k < 55; k++) CHECK((grid.values[k] > grid.white / 2) == wedge(k % 11, k / 11));
}

static void pictures_of_every_depth(void) {
    static const int depths[] = {1, 4, 8, 16, 24, 32}, whites[] = {1, 255, 65535};
    for (int i = 0; i < 12; i++) check_wedge(sample_bmp(wedge, 11, i % 2 ? -5 : 5, depths[i / 2]));
    for (int i = 0; i < 6; i++) check_wedge(sample_pgm(wedge, 11, 5, whites[i / 2], i % 2));
    CHECK(take(from_string("\xEF\xBB\xBFP2\r\n2 1 # \xE9\r\n9\r\n0\t9\r\n")) &&
          grid.values[1] == 9);
}

static void netpbm_pictures_of_every_kind(void) {
    const double bits[] = {0, 1, 1, 1, 0, 0}, colours[] = {0.299 * 200, 0.587 * 200, 0.114 * 200};
    CHECK(take(from_string("P1 3 2\n1 0 0\n0 1 1\n")) && shows(3, 2, bits));
    CHECK(take(from_string("P1\n# a comment\n3 2\n100011")) && shows(3, 2, bits));
    CHECK(take(from_string("P4 3 2\n\x9F\x60")) && shows(3, 2, bits));
    CHECK(take(from_string("P3 3 1 255 200 0 0 0 200 0 0 0 200")) && shows(3, 1, colours));
    CHECK(take(BYTES("P6 3 1 255\n\xC8\0\0\0\xC8\0\0\0\xC8")) && shows(3, 1, colours));
    CHECK(take(BYTES("P6 1 1 65535\n\1\2\1\2\1\2")) && grid.values[0] == 258);
}

/* In both, the bottom row is a run and three plain pixels, and a jump passes over the next. */
#define RUNS_OF_8 "\2\1\0\3\0\1\0\0\0\0\0\2\3\1\4\1\0\1"
#define RUNS_OF_4 "\2\x11\0\3\1\0\0\0\0\2\2\1\1\0\2\x11\0\1"

static void bmp_pictures_with_runs_or_from_os2(void) {
    const double runs[] = {255, 255, 255, 0, 0, 255, 255, 255, 255, 255, 0, 0, 255, 0, 255};
    CHECK(take(sample_bmp_of_runs(5, 3, 8, RUNS_OF_8, sizeof RUNS_OF_8 - 1)) && shows(5, 3, runs));
    CHECK(take(sample_bmp_of_runs(5, 3, 4, RUNS_OF_4, sizeof RUNS_OF_4 - 1)) && shows(5, 3, runs));
    CHECK(take(sample_bmp_of_runs(3, 1, 4, "\3\x10\0\1", 4)) && shows(3, 1, (double[]){0, 255, 0}));
    CHECK(refused(sample_bmp_of_runs(3, 1, 8, "\3\2\0\1", 4), "palette"));
    CHECK(take(BYTES("BM\x28\0\0\0\0\0\0\0\x20\0\0\0"
                     "\x0C\0\0\0\2\0\2\0\1\0\1\0"
                     "\7\7\7\x09\x09\x09"
                     "\x80\0\0\0\xC0\0\0\0")) &&
          shows(2, 2, (double[]){9, 9, 9, 7}));
}

static void a_matrix_has_its_top_row_first(void) {
    static const char *const matrices[] = {
        "0 0 1 0\n2 2 0 0\n",
        "0,0,1,0\r\n2,2,0,0\r\n",
        "0;0;1,0;0;\n2;2;0;0;\n",
        "# labels\n0.0e+00\t0\t1\t0\n2\t2\t0\t0",
        "FALSE,FALSE,TRUE,FALSE\n2,2,False,False\n",
        ",0,1,2,3\n0,0,0,1,0\n1,2,2,0,0\n",
        "0,1,2,3\n0,0,1,0\n2,2,0,0\n",
        "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",0,0,1,0\n\"2\",2,2,0,0\n"};
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        if (!CHECK(take(from_string(matrices[i])) && !raster_is_picture(&grid) &&
                   shows(4, 2, (double[]){0, 0, 1, 0, 2, 2, 0, 0})))
            printf("  %s\n", matrices[i]);
    CHECK(take(from_string("0 1 2 3\n1 2 3 4\n")) && grid.ny == 2);
    CHECK(refused(from_string("0,0,1,0\n\n0,,1,0\n"), "column 2") && why.line == 3);
    CHECK(refused(from_string("0 0 1 0\n0 1 0\n"), "3 cell") && why.line == 2);
    CHECK(refused(from_string("about 0 0 1 0\n0 1 1 0\n0 1 1 0\n"), "cell(s)"));
    CHECK(refused(from_string("X,Y\n1,5\n2,7\n3,5\n"), "not a matrix"));
    CHECK(refused(from_string("0110\n0110\n"), "not a matrix"));
}

/* A row is its name, if the format has a place for one, and then five numbers. */
static text matrix_with(const char *header, const char *name, int first, int step, char comma) {
    text file = from_string(header);
    for (int row = 0; row < 5; row++) {
        text_printf(&file, "%s%d%s", name, first + step * row, *name == '"' ? "\"" : "");
        for (int i = 0; i < 5; i++) text_printf(&file, "%c%d", comma, i == 2 && row == 1);
        text_add(&file, "\n");
    }
    return file;
}

static bool is_one_dot(text file) {
    const double dot[25] = {[7] = 1};
    bool right = take(file) && shows(5, 5, dot);
    if (!right) printf("  %d by %d; %s\n", grid.nx, grid.ny, why.message);
    return right;
}

#define R_HEADER "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\"\n"

/* R's write.table() as it is, of a part of a table, of one turned over, with names, and without a
 * header; then pandas without a header, and with a name for its index. */
static void row_names_are_no_pixels(void) {
    CHECK(is_one_dot(matrix_with(R_HEADER, "\"", 1, 1, ' ')));
    CHECK(is_one_dot(matrix_with(R_HEADER, "\"", 11, 2, ' ')));
    CHECK(is_one_dot(matrix_with(R_HEADER, "\"", 5, -1, ' ')));
    CHECK(is_one_dot(matrix_with(R_HEADER, "\"row", 1, 1, ' ')));
    CHECK(is_one_dot(matrix_with("", "\"", 1, 1, '\t')));
    CHECK(is_one_dot(matrix_with("", "", 0, 1, ',')));
    CHECK(is_one_dot(matrix_with("y,a,b,c,d,e\n", "", 0, 1, ',')));
    CHECK(take(from_string("0 0 0 0\n1 1 1 1\n2 2 2 2\n3 3 3 3\n")) && grid.nx == 4);
}

static void bad_pictures_are_refused(void) {
    CHECK(refused(from_string("P5 99999 99999 255 abc"), "cut short"));
    CHECK(refused(from_string("P2 2 1 9 0 10"), "pixel 2"));
    CHECK(refused(from_string("P1 2 1 02"), "pixel 2"));
    CHECK(refused(from_string("P2 2 1 9 0 1 2"), "more than"));
    text compressed = sample_bmp(wedge, 11, 5, 8);
    compressed.bytes[30] = 4;
    CHECK(refused(compressed, "compression"));
    CHECK(refused(sample_bmp_of_runs(4097, 4096, 8, "\0\1", 2), "limit"));
}

static void other_formats_are_named(void) {
    CHECK(refused(from_string("\xFF\xD8\xFF\xE0"), "JPEG picture; save it as PNG"));
    CHECK(refused(from_string("GIF89a"), "GIF"));
    CHECK(refused(from_string("<?xml version='1.0'?>\n<svg>"), "SVG"));
    CHECK(refused(from_string("PK\3\4arr_0.npy"), "numpy.save"));
    CHECK(refused(from_string("\1\2\3\4"), "not a PNG, TIFF") && strstr(why.message, "convert"));
}

static void every_cut_is_refused(void) {
    check_cuts(sample_npy("<f4", "False", "(2, 3)", by_rows, 6));
    check_cuts(sample_bmp(wedge, 11, 5, 4));
    check_cuts(sample_bmp_of_runs(5, 3, 8, RUNS_OF_8, sizeof RUNS_OF_8 - 1));
    check_cuts(sample_pgm(wedge, 11, 5, 255, true));
    check_cuts(from_string("P4 9 2\nabcd"));
}

int main(void) {
    RUN(arrays_of_every_type_and_order);
    RUN(axes_of_length_one_do_not_count);
    RUN(bad_arrays_are_refused);
    RUN(pictures_of_every_depth);
    RUN(netpbm_pictures_of_every_kind);
    RUN(bmp_pictures_with_runs_or_from_os2);
    RUN(a_matrix_has_its_top_row_first);
    RUN(row_names_are_no_pixels);
    RUN(bad_pictures_are_refused);
    RUN(other_formats_are_named);
    RUN(every_cut_is_refused);
    free(grid.values);
    return check_status();
}
