/* Checkpoints through the API: resumed, moved to another grid, cut, damaged and unwritable. */
#define _XOPEN_SOURCE 700
#include "support/small_drop.h"

#ifdef __unix__
#include <signal.h>
#include <sys/resource.h>
#endif

static void check_resumes_to_the_same_bits(osmo_desc desc) {
    osmo_error error;
    osmo_sim *unbroken = small_drop(desc), *resumed = require_sim(&desc);
    require_advance(unbroken, 0.05);
    checkpoint middle = take_checkpoint(unbroken);
    require_advance(unbroken, 0.1);
    require_ok(osmo_resume(resumed, middle.bytes, middle.size, &error), &error);
    require_advance(resumed, 0.1);
    snapshot expected = take_snapshot(unbroken);
    checkpoint a = take_checkpoint(unbroken), b = take_checkpoint(resumed);
    CHECK(matches_snapshot(resumed, &expected));
    CHECK(a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0);

    /* Going back in a simulation that has run on must leave nothing of its future. */
    require_ok(osmo_resume(unbroken, middle.bytes, middle.size, &error), &error);
    require_advance(unbroken, 0.1);
    CHECK(matches_snapshot(unbroken, &expected));
    free(middle.bytes), free(a.bytes), free(b.bytes);
    osmo_destroy(unbroken), osmo_destroy(resumed);
}

static void a_resumed_run_has_the_bits_of_an_unbroken_one(void) {
    osmo_desc desc = small_drop_desc();
    check_resumes_to_the_same_bits(desc);
    desc.scheme = OSMO_SCHEME_PAPER;
    desc.dt = 0.02;
    check_resumes_to_the_same_bits(desc);
}

static void another_grid_keeps_the_mass_and_the_shape(void) {
    static const int grids[][3] = {{17, 13, 2}, {7, 9, 4}, {20, 20, 1}};
    osmo_sim *source = small_drop(small_drop_desc());
    require_advance(source, 0.02);
    osmo_diagnostics expected = osmo_diagnose(source);
    checkpoint saved = take_checkpoint(source);
    for (int i = 0; i < 3; i++) {
        osmo_error error;
        osmo_desc desc = small_drop_desc();
        desc.cells_x = grids[i][0], desc.cells_y = grids[i][1], desc.degree = grids[i][2];
        osmo_sim *sim = require_sim(&desc);
        CHECK(osmo_resume(sim, saved.bytes, saved.size, NULL) == OSMO_ERROR_CHECKPOINT);
        require_ok(osmo_start_from(sim, saved.bytes, saved.size, &error), &error);
        osmo_diagnostics moved = osmo_diagnose(sim);
        CHECK_NEAR(moved.mass_in[0] / expected.mass_in[0], 1, 1e-12);
        CHECK_NEAR(moved.mass_out[0] / expected.mass_out[0], 1, 1e-12);
        CHECK_NEAR(moved.volume / expected.volume, 1, 2e-3);
        CHECK_NEAR(osmo_sample(sim, OSMO_PHI, 1.3, 0.85), osmo_sample(source, OSMO_PHI, 1.3, 0.85),
                   0.02);
        CHECK(osmo_step(sim, 1, NULL) == OSMO_OK);
        osmo_destroy(sim);
    }
    free(saved.bytes);
    osmo_destroy(source);
}

/* Both readers get a block of exactly `size` bytes, so that a sanitizer sees any read past it. */
static int refused(osmo_sim *sim, const unsigned char *bytes, size_t size) {
    osmo_error resume = {OSMO_OK, "", ""}, start = resume;
    unsigned char *copy = (unsigned char *)malloc(size ? size : 1);
    if (!copy) exit(1);
    memcpy(copy, bytes, size);
    osmo_resume(sim, copy, size, &resume);
    osmo_start_from(sim, copy, size, &start);
    free(copy);
    return resume.status == OSMO_ERROR_CHECKPOINT && strstr(resume.message, "checkpoint") &&
           start.status == OSMO_ERROR_CHECKPOINT && strstr(start.message, "checkpoint");
}

static void every_cut_and_every_damaged_byte_is_refused(void) {
    osmo_desc desc = small_drop_desc();
    desc.cells_x = desc.cells_y = 2;
    desc.degree = 1;
    osmo_sim *source = small_drop(desc), *sim = require_sim(&desc);
    checkpoint saved = take_checkpoint(source);
    snapshot before = take_snapshot(sim);
    for (size_t at = 0; at < saved.size; at++) {
        unsigned char bit = (unsigned char)(1U << at % 8);
        if (!CHECK(refused(sim, saved.bytes, at))) break;
        saved.bytes[at] ^= bit;
        if (!CHECK(refused(sim, saved.bytes, saved.size))) break;
        saved.bytes[at] ^= bit;
    }
    CHECK(matches_snapshot(sim, &before));
    CHECK(osmo_resume(sim, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK(osmo_save(sim, saved.bytes, saved.size - 1, NULL) != OSMO_OK);
    free(saved.bytes);
    osmo_destroy(source), osmo_destroy(sim);
}

static void a_cut_or_missing_file_is_refused_by_name(void) {
    osmo_error error;
    osmo_sim *sim = small_drop(small_drop_desc());
    snapshot before = take_snapshot(sim);
    checkpoint saved = take_checkpoint(sim);
    const char *path = scratch_path("faults-cut.tmp");
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(saved.bytes, saved.size / 2, 1, file) == 1);
    CHECK(file && fclose(file) == 0);
    CHECK(osmo_resume_file(sim, path, &error) == OSMO_ERROR_CHECKPOINT);
    CHECK(strstr(error.message, "faults-cut.tmp"));
    remove(path);
    CHECK(osmo_resume_file(sim, path, &error) == OSMO_ERROR_FILE);
    CHECK(strstr(error.message, "faults-cut.tmp"));
    CHECK(matches_snapshot(sim, &before));
    free(saved.bytes);
    osmo_destroy(sim);
}

static void a_missing_folder_is_reported(void) {
    osmo_error error;
    osmo_sim *sim = small_drop(small_drop_desc());
    const char *path = scratch_path("no-such-folder/state");
    CHECK(osmo_write_vti(sim, path, 4, 4, NULL) == OSMO_ERROR_FILE);
    CHECK(osmo_write_npy(sim, OSMO_PHI, path, 4, 4, NULL) == OSMO_ERROR_FILE);
    CHECK(osmo_save_file(sim, path, &error) == OSMO_ERROR_FILE);
    CHECK(strstr(error.message, "no-such-folder"));
    osmo_destroy(sim);
}

#ifdef __unix__
/* A limit on file size fails a write as a full disk does. One byte short, only the close fails. */
static void a_full_disk_spares_the_last_checkpoint(void) {
    osmo_error error;
    osmo_sim *sim = small_drop(small_drop_desc());
    const char *path = scratch_path("faults-full.tmp");
    require_ok(osmo_save_file(sim, path, &error), &error);
    snapshot last_good = take_snapshot(sim);
    require_advance(sim, 0.001);
    struct rlimit usual;
    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    for (int nearly = 0; nearly < 2; nearly++) {
        struct rlimit full = {nearly ? osmo_checkpoint_size(sim) - 1 : 100, usual.rlim_max};
        CHECK(setrlimit(RLIMIT_FSIZE, &full) == 0);
        osmo_status status = osmo_save_file(sim, path, NULL);
        CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
        CHECK(status == OSMO_ERROR_FILE);
    }
    require_ok(osmo_resume_file(sim, path, &error), &error);
    CHECK(matches_snapshot(sim, &last_good));
    remove(path);
    osmo_destroy(sim);
}
#endif

int main(void) {
    RUN(a_resumed_run_has_the_bits_of_an_unbroken_one);
    RUN(another_grid_keeps_the_mass_and_the_shape);
    RUN(every_cut_and_every_damaged_byte_is_refused);
    RUN(a_cut_or_missing_file_is_refused_by_name);
    RUN(a_missing_folder_is_reported);
#ifdef __unix__
    RUN(a_full_disk_spares_the_last_checkpoint);
#endif
    return check_status();
}
