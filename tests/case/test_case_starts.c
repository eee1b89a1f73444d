/* Initial fields from shapes, arrays, masks and checkpoints, as the simulation then holds them. */
#include "support/sample_cases.h"
#include "support/sample_files.h"

#define PI 3.14159265358979323846
#define BOX "[domain]\nwidth = 4\nheight = 3\n[model]\nepsilon = 0.1\n[time]\nend = 1\n[initial]\n"

/* Frees `bytes`. */
static void write_file(const char *name, text bytes) {
    case_write_bytes(name, bytes.bytes, bytes.size);
    free(bytes.bytes);
}

static case_file *file;
static osmo_sim *sim;

static void stop(void) {
    osmo_destroy(sim);
    case_free(file);
}

static void start(const char *source, const char *overrides) {
    stop();
    file = good_case(source, overrides);
    sim = started(file);
}

/* A profile of finite thickness adds about pi epsilon^2 to the area of any one convex shape. */
static void a_shape_has_its_area(void) {
    start(BOX "phi = ellipse(2, 1.5, 1.25, 0.8, 20)", "");
    CHECK_NEAR(osmo_diagnose(sim).volume, PI * 1.25 * 0.8 + PI * 0.01, 0.02);
    start(BOX "phi = union(circle(1, 1, 0.5), circle(3, 2, 0.5))", "");
    CHECK(osmo_diagnose(sim).droplets == 2);
}

static void noise_is_the_same_on_any_grid_and_thread_count(void) {
    start(BOX "phi = noise(5, 1)", "");
    double first = osmo_sample(sim, OSMO_PHI, 1.37, 2.21);
    osmo_destroy(sim);
    file->desc.threads = 3;
    sim = started(file);
    CHECK(first != 0 && first == osmo_sample(sim, OSMO_PHI, 1.37, 2.21));
    start(BOX "phi = noise(5, 1)", "domain.cells_x=37|domain.cells_y=23|domain.degree=4|");
    CHECK_NEAR(osmo_sample(sim, OSMO_PHI, 1.37, 2.21), first, 1e-3);
}

static void an_array_is_found_beside_the_case(void) {
    double values[8 * 6];
    for (int j = 0; j < 6; j++)
        for (int i = 0; i < 8; i++) values[8 * j + i] = (i + 0.5) / 2 + 10 * (j + 0.5) / 2;
    write_file("start #1.npy", sample_npy("<f8", "False", "(6, 8)", values, 8 * 6));
    start(BOX "phi = 1\nc_in = File(\"start #1.npy\") # x + 10 y", "");
    CHECK(file->desc.solutes == 1);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 1.9, 1.4), 15.9, 1e-3);
}

static bool dark_cell(int column, int row) { return hypot(column - 49.5, row - 39.5) > 40 * 0.75; }

static void a_mask_becomes_a_drop_and_its_resolved_case_finds_it(void) {
    write_file("start.bmp", sample_bmp(dark_cell, 160, 120, 24));
    start(BOX "phi = file(start.bmp)", "");
    for (int k = 0; k < 8; k++) {
        double r = 0.6 + 0.04 * k, phi = tanh((0.75 - r) / (sqrt(2.0) * 0.1));
        CHECK_NEAR(osmo_sample(sim, OSMO_PHI, 1.25 + r * cos(k), 1 + r * sin(k)), phi, 0.08);
    }
    CHECK(file->warning_count == 0 && strstr(file->resolved, "mask_inside = dark"));
    const char *resolved = file->resolved;
    case_file *moved = case_parse("far/away.ini", resolved, strlen(resolved), NULL, 0, NULL);
    CHECK(moved && strcmp(moved->resolved, resolved) == 0);
    case_free(moved);
    CHECK(case_warns(BOX "phi = file(start.bmp)", "domain.width=5|", "stretched"));
    CHECK(case_is_refused(BOX "phi = 1\nu = file(start.bmp)", "", 10, "only phi"));
}

static void a_checkpoint_from_another_grid_keeps_its_solutes(void) {
    start(BOX "phi = circle(2, 1.5, 1)\nc_in = 1 + x/4\nc2_out = 2", "");
    osmo_diagnostics before = osmo_diagnose(sim);
    CHECK(osmo_save_file(sim, case_scratch_path("start.checkpoint"), NULL) == OSMO_OK);
    start(BOX "checkpoint = start.checkpoint\nc_out = 3",
          "domain.cells_x=41|domain.cells_y=29|domain.degree=2|");
    osmo_diagnostics after = osmo_diagnose(sim);
    CHECK(file->desc.solutes == 2);
    CHECK_NEAR(after.volume / before.volume, 1, 1e-3);
    CHECK_NEAR(after.mass_in[0] / before.mass_in[0], 1, 1e-12);
    CHECK_NEAR(after.mass_out[1] / before.mass_out[1], 1, 1e-12);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_OUT, 0.2, 0.2), 3, 1e-9);
    CHECK(
        case_is_refused(BOX "checkpoint = start.checkpoint", "domain.width=5|", 9, "start.check"));
    CHECK(case_is_refused(BOX "checkpoint = start.bmp", "", 9, "checkpoint"));
}

/* The file is all hole, so it takes no room. */
static void an_oversized_checkpoint_is_refused(void) {
    FILE *huge = platform_open(case_scratch_path("huge.checkpoint"), "wb");
    CHECK(huge && fseek(huge, 1L << 30, SEEK_SET) == 0 && fputc(0, huge) == 0 && fclose(huge) == 0);
    CHECK(case_is_refused(BOX "checkpoint = huge.checkpoint", "", 9, "larger than 1024 MB"));
    CHECK(remove(case_scratch_path("huge.checkpoint")) == 0);
}

int main(void) {
    case_use_scratch_folder();
    RUN(a_shape_has_its_area);
    RUN(noise_is_the_same_on_any_grid_and_thread_count);
    RUN(an_array_is_found_beside_the_case);
    RUN(a_mask_becomes_a_drop_and_its_resolved_case_finds_it);
    RUN(a_checkpoint_from_another_grid_keeps_its_solutes);
    RUN(an_oversized_checkpoint_is_refused);
    stop();
    return check_status();
}
