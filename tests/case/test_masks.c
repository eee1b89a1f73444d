/* Which pixels of a picture or an array become cells, and what the user is told about them. */
#include "support/sample_cases.h"

#include "base/file.h"
#include "case/input.h"
#include "masks/mask_outline.h"
#include "support/sample_files.h"

#define PI 3.14159265358979323846
#define BOX                                                                                        \
    "[domain]\nwidth = 4\nheight = 3\n[model]\nepsilon = 0.08\n[time]\nend = 1\n[initial]\nphi = " \
    "file(mask.data)\n"
#define PIXEL 0.05
enum { NX = 80, NY = 60 };

typedef double scene(double x, double y);

static case_file *file;
static char case_at[FILE_PATH_SIZE], mask_at[FILE_PATH_SIZE];

/* ---- Scenes, each a function of the point ---- */

/* How deep a point is in either of two discs, at different heights so that a flip shows. */
static double in_first(double x, double y) { return 0.7 - hypot(x - 1, y - 2); }
static double in_second(double x, double y) { return 0.5 - hypot(x - 3, y - 1); }
static const double first_area = PI * 0.7 * 0.7, both_areas = PI * (0.7 * 0.7 + 0.5 * 0.5);

/* The share of a pixel that is deeper than 0. */
static double covered(double depth) { return fmin(fmax(depth / PIXEL + 0.5, 0), 1); }

static double disc(double x, double y) { return in_first(x, y) > 0; }
static double white_disc(double x, double y) { return 255 * disc(x, y); }
static double black_disc(double x, double y) { return 255 - white_disc(x, y); }
static double soft_disc(double x, double y) { return round(255 * covered(in_first(x, y))); }
static double blurred_disc(double x, double y) {
    return round(127.5 * (1 + tanh(in_first(x, y) / 0.15)));
}
static double haze(double x, double y) {
    return round(255 / (1 + pow(1 - in_first(x, y) / 0.7, 2)));
}
static double terraces(double x, double y) {
    return 28 * round(9 * fmax(0.5 + in_first(x, y) / 1.4, 0));
}
static double stained(double x, double y) { return black_disc(x, y) - 2 * (in_second(x, y) > 0); }
static double phase_field(double x, double y) { return tanh(in_first(x, y) / 0.1); }
static double share(double x, double y) { return covered(in_first(x, y)); }
static double from_minus_one(double x, double y) { return disc(x, y) - 1; }
static double signs(double x, double y) { return 2 * disc(x, y) - 1; }
static double labels(double x, double y) { return disc(x, y) + 2 * (in_second(x, y) > 0); }
static double far_labels(double x, double y) { return disc(x, y) + 255 * (in_second(x, y) > 0); }
static double greys(double x, double y) {
    return 128 - 20 * disc(x, y) + 127 * (in_second(x, y) > 0);
}
static double line(double x, double y) { return 255 - 255 * (disc(x, y) - (in_first(x, y) > 0.1)); }
static double outlined(double x, double y) { return line(x, y) - 55 * (in_first(x, y) > 0.1); }
static double cut_line(double x, double y) { return line(x + 1, y); }
static double ring(double x, double y) { return 255 * (disc(x, y) - (in_first(x, y) > 0.35)); }
static double halves(double x, double y) { return disc(x, y) * (x < 1 ? 1 : 2); }
static double grey_halves(double x, double y) { return 255 - 60 * halves(x, y); }
static double neighbours(double x, double y) { return white_disc(x, y) + white_disc(x - 1.5, y); }
static double tissue(double x, double y) { return y > 2.5 && x > 3 ? 0 : x < 2 ? 1 : 2; }

static double soft_outlined(double x, double y) {
    return round(255 - 255 * covered(in_first(x, y)) + 200 * covered(in_first(x, y) - 0.1));
}

/* ---- Loading one ---- */

static void save(text bytes) {
    CHECK(file_write(mask_at, bytes.bytes, bytes.size, NULL));
    free(bytes.bytes);
}

static double pixel_of(scene *shade, int column, int row) {
    return shade((column + 0.5) * PIXEL, (row + 0.5) * PIXEL);
}

/* The resolved case must give the same mask. */
static void load(text bytes, const char *overrides) {
    save(bytes);
    case_free(file);
    file = good_case(BOX, overrides);
    case_file *again = good_case(file->resolved, "");
    const raster *a = &((case_state *)file)->initial[OSMO_PHI].grid,
                 *b = &((case_state *)again)->initial[OSMO_PHI].grid;
    CHECK(memcmp(a->values, b->values, (size_t)raster_points(a) * sizeof *a->values) == 0);
    case_free(again);
}

static void load_picture(scene *shade, const char *overrides) {
    text bytes = {0};
    text_printf(&bytes, "P5 %d %d 255\n", NX, NY);
    for (int k = 0; k < NX * NY; k++)
        sample_integer(&bytes, (uint64_t)pixel_of(shade, k % NX, NY - 1 - k / NX), 1, true);
    load(bytes, overrides);
}

static void load_array(scene *shade, const char *type, const char *overrides) {
    static double values[NX * NY];
    for (int k = 0; k < NX * NY; k++) values[k] = pixel_of(shade, k % NX, k / NX);
    load(sample_npy(type, "False", "(60, 80)", values, NX * NY), overrides);
}

static double phi_at(double x, double y) {
    case_state *c = (case_state *)file;
    return case_input_at(c, &c->initial[OSMO_PHI], x, y, 0);
}

static double area(void) {
    double sum = 0;
    for (int j = 0; j < NY; j++)
        for (int i = 0; i < NX; i++) sum += pixel_of(phi_at, i, j) > 0;
    return sum * PIXEL * PIXEL;
}

static bool warned(const char *words) {
    for (int i = 0; i < file->warning_count; i++)
        if (strstr(file->warnings[i], words)) return true;
    return false;
}

/* Pixels give a disc's area to 1.5%. Half a pixel more of radius would add 7%. */
static bool is_quietly(double expected_area) {
    bool right =
        fabs(area() / expected_area - 1) < 0.02 && phi_at(1, 2) > 0.99 && phi_at(1, 0.3) < -0.99;
    if (!right) printf("  the area is %g, not %g\n", area(), expected_area);
    return right && !warned("initial.phi");
}

/* ---- Tests ---- */

static void two_shades_are_parted_halfway(void) {
    scene *const scenes[] = {white_disc, black_disc, soft_disc, blurred_disc, disc, stained};
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++) {
        load_picture(scenes[i], "");
        CHECK(is_quietly(first_area));
    }
    load_picture(terraces, "");
    CHECK_NEAR(area() / first_area, 1, 0.02);
    load_picture(haze, "");
    CHECK(warned("no sharp outline"));
    save(sample_bytes("P2 2 1 9 4 4", 12));
    CHECK(case_is_refused(BOX, "", 9, "one shade"));
}

static void every_label_is_a_cell(void) {
    scene *const scenes[] = {labels, far_labels, greys};
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++) {
        load_picture(scenes[i], "");
        CHECK(is_quietly(both_areas));
    }
    load_picture(labels, "initial.mask_inside=dark|");
    CHECK_NEAR(area(), 12 - both_areas, 0.02 * both_areas);
    load_picture(tissue, "");
    CHECK_NEAR(area(), 11.5, 1e-9);
    const char *small = "0 0 0 0\n0 1 0 0\n0 0 0 7\n";
    load(sample_bytes(small, strlen(small)), "");
    CHECK(phi_at(1.5, 1.5) > 0.99 && phi_at(3.5, 0.5) > 0.99 && phi_at(3.5, 2.5) < -0.99);
}

static void an_outline_and_its_filling_are_one_cell(void) {
    load_picture(outlined, "");
    CHECK(is_quietly(first_area));
    load_picture(soft_outlined, "");
    CHECK(is_quietly(first_area));
    load_picture(line, "");
    CHECK(warned("thin lines") && fabs(area() / first_area - 1) < 0.02);
    load_picture(cut_line, "");
    CHECK(warned("fill each cell in"));
    load_picture(ring, "");
    CHECK(!warned("initial.phi") && phi_at(1, 2) < -0.9);
}

/* White with a black outline, on nothing. */
static uint64_t sticker(int column, int row, int channel) {
    double depth = pixel_of(in_first, column, NY - 1 - row);
    return (uint64_t)round(255 * covered(channel == 1 ? depth : depth - 0.1));
}

static void all_that_is_opaque_is_inside(void) {
    load(sample_png(sticker, (sample_png_form){NX, NY, 4, 8, false, NULL}), "");
    CHECK_NEAR(area() / first_area, 1, 0.03);
    CHECK(!warned("initial.phi"));
}

static void cells_that_touch_are_named(void) {
    load_picture(halves, "");
    CHECK(warned("two cells touch near (0.975, 1.3"));
    load_picture(grey_halves, "");
    CHECK(warned("two cells touch near (0.975, 1.3"));
    load_picture(neighbours, "");
    CHECK(warned("may merge"));
    load_picture(neighbours, "model.epsilon=0.02|");
    CHECK(warned("less than 0.14 apart"));
    load_picture(neighbours, "model.epsilon=0.007|");
    CHECK(!warned("initial.phi"));
}

static void arrays_of_truths_or_labels_are_masks(void) {
    static const char *const types[] = {"|b1", "<f8", "<i8"};
    for (int i = 0; i < 3; i++) {
        load_array(disc, types[i], "");
        CHECK(is_quietly(first_area));
    }
    load_array(soft_disc, "|u1", "");
    CHECK(is_quietly(first_area));
    load_array(from_minus_one, "<i4", "");
    CHECK(is_quietly(first_area));
    load_array(far_labels, "<u2", "");
    CHECK(is_quietly(both_areas));
    load_array(black_disc, "|u1", "");
    CHECK(warned("mask_inside = dark") && phi_at(1, 2) < -0.99);
    load_array(black_disc, "|u1", "initial.mask_inside=dark|");
    CHECK(is_quietly(first_area));
}

static void other_arrays_stay_fields(void) {
    load_array(phase_field, "<f8", "");
    CHECK(!warned("initial.phi") && !strstr(file->resolved, "mask_inside"));
    CHECK_NEAR(phi_at(1.625, 2.025), phase_field(1.625, 2.025), 1e-9);
    load_array(signs, "|i1", "");
    CHECK(!warned("initial.phi") && !strstr(file->resolved, "mask_inside"));
    load_array(share, "<f4", "");
    CHECK(warned("never negative"));
}

static void an_array_of_another_shape_is_stretched(void) {
    load_array(phase_field, "<f8", "domain.width=5|");
    CHECK(warned("80 by 60 array is stretched") && !warned("swapped"));
    load_array(disc, "|b1", "domain.width=3|domain.height=4|");
    CHECK(warned("swapped"));
    CHECK(case_warns(BOX "c_in = file(mask.data)", "initial.phi=1|domain.width=5|", "stretched"));
    load(sample_npy("<f8", "False", "(1, 2)", (double[]){-1, 1}, 2), "");
    CHECK(!warned("initial.phi"));
}

static void a_fault_in_a_matrix_names_both_lines(void) {
    save(sample_bytes("0 0 0 0\n0 1 x 0\n", 16));
    CHECK(case_is_refused(BOX, "", 9, "mask.data:2: 'x' in column 3"));
}

/* On pixels of 0.04 by 0.05. */
static void a_mask_gives_the_distance_to_its_outline(void) {
    static double exact[100 * 60], values[100 * 60];
    for (int j = 0; j < 60; j++)
        for (int i = 0; i < 100; i++)
            exact[100 * j + i] = in_first((i + 0.5) * 0.04, (j + 0.5) * 0.05);
    for (int k = 0; k < 6000; k++) values[k] = exact[k] > 0;
    CHECK(mask_outline(&(raster){.nx = 100, .ny = 60, .values = values}, 4, 3, NULL));
    double worst = 0;
    for (int k = 0; k < 6000; k++) worst = fmax(worst, fabs(values[k] - exact[k]));
    CHECK_NEAR(worst, 0, 0.7 * 0.05);
}

int main(void) {
    const char *folder = getenv("BUILD");
    case_path = file_path(case_at, folder ? folder : "build", "mask.ini");
    file_path(mask_at, folder ? folder : "build", "mask.data");
    RUN(two_shades_are_parted_halfway);
    RUN(every_label_is_a_cell);
    RUN(an_outline_and_its_filling_are_one_cell);
    RUN(all_that_is_opaque_is_inside);
    RUN(cells_that_touch_are_named);
    RUN(arrays_of_truths_or_labels_are_masks);
    RUN(other_arrays_stay_fields);
    RUN(an_array_of_another_shape_is_stretched);
    RUN(a_fault_in_a_matrix_names_both_lines);
    RUN(a_mask_gives_the_distance_to_its_outline);
    case_free(file);
    return check_status();
}
