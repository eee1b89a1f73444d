/* Cells with a lumen, ions and a law: the same bits however they are run, and their checkpoints. */
#include "support/tissue.h"

static osmo_sim *busy_after(osmo_desc desc, int steps) {
    osmo_sim *sim = busy_tissue(desc);
    require_steps(sim, steps);
    CHECK(osmo_measure(sim, "cells") == 3 && osmo_measure(sim, "lumens") == 1);
    return sim;
}

static void one_and_two_threads_give_the_same_bits(void) {
    osmo_desc desc = busy_desc();
    desc.flow = 1;
    desc.height = 64;
    desc.grid = OSMO_GRID_UNIFORM;
    osmo_sim *alone = busy_after(desc, 2);
    desc.threads = 2;
    osmo_sim *shared = busy_after(desc, 2);
    CHECK(same_checkpoints(alone, shared));
    osmo_destroy(alone), osmo_destroy(shared);
}

static void check_resumes(osmo_desc desc, int steps) {
    const char *path = scratch_path("cells-resume.tmp");
    osmo_sim *unbroken = busy_after(desc, steps);
    osmo_sim *from_memory = require_sim(&desc), *from_file = require_sim(&desc);
    checkpoint saved = take_checkpoint(unbroken);
    CHECK(osmo_save_file(unbroken, path, NULL) == OSMO_OK);
    CHECK(osmo_resume(from_memory, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK(osmo_resume_file(from_file, path, NULL) == OSMO_OK);
    require_steps(unbroken, 2), require_steps(from_memory, 2), require_steps(from_file, 2);
    CHECK(same_checkpoints(unbroken, from_memory));
    CHECK(same_checkpoints(unbroken, from_file));

    /* Going back must leave nothing of the future. */
    CHECK(osmo_resume(unbroken, saved.bytes, saved.size, NULL) == OSMO_OK);
    require_steps(unbroken, 2);
    CHECK(same_checkpoints(unbroken, from_memory));
    remove(path);
    free(saved.bytes);
    osmo_destroy(unbroken), osmo_destroy(from_memory), osmo_destroy(from_file);
}

static void a_resumed_run_has_the_bits_of_an_unbroken_one(void) {
    osmo_desc desc = busy_desc();
    check_resumes(desc, 0);
    check_resumes(desc, 9);
    desc.flow = 1;
    check_resumes(desc, 2);
}

static void read_everything(osmo_sim *sim) {
    static const int fields[] = {OSMO_PHI,          OSMO_MU,           OSMO_P,
                                 OSMO_OWNER,        OSMO_C_IN,         OSMO_C_OUT,
                                 OSMO_POTENTIAL_IN, OSMO_POTENTIAL_OUT};
    double values[9], sum = osmo_diagnose(sim).energy + osmo_drop(sim, 1, "deformation");
    for (int f = 0; f < 8; f++) {
        sum += osmo_sample(sim, fields[f], 10, 1);
        CHECK(osmo_sample_grid(sim, fields[f], values, 3, 3, NULL) == OSMO_OK);
    }
    for (long k = 0; k < 4; k++) sum += osmo_cell(sim, k, "pressure") + osmo_cell(sim, k, "c2");
    CHECK(isfinite(sum + osmo_sample_cell(sim, 2, OSMO_PHI, 28, 6) + osmo_measure(sim, "lumens")));
    free(take_checkpoint(sim).bytes);
}

static void reading_never_changes_a_run(void) {
    osmo_sim *left_alone = busy_tissue(busy_desc()), *watched = busy_tissue(busy_desc());
    require_steps(left_alone, 6);
    for (int step = 0; step < 6; step++) {
        read_everything(watched);
        require_steps(watched, 1);
    }
    CHECK(same_checkpoints(left_alone, watched));
    osmo_destroy(left_alone), osmo_destroy(watched);
}

static void check_same_contents(osmo_sim *sim, osmo_sim *source, long k) {
    CHECK(osmo_cell(sim, k, "number") == osmo_cell(source, k, "number"));
    CHECK_NEAR(osmo_cell(sim, k, "volume") / osmo_cell(source, k, "volume"), 1, 0.002);
    CHECK_NEAR(osmo_cell(sim, k, "water") / osmo_cell(source, k, "water"), 1, 0.002);
    CHECK_NEAR(amount_in(sim, k, "c") / amount_in(source, k, "c"), 1, k < 3 ? 1e-4 : 0.002);
}

static void another_grid_keeps_each_cell_and_lumen(void) {
    osmo_error error;
    osmo_desc desc = busy_desc();
    osmo_sim *source = busy_after(desc, 6);
    checkpoint saved = take_checkpoint(source);
    desc.cells_x = 31, desc.cells_y = 19, desc.degree = 2;
    osmo_sim *sim = require_sim(&desc);
    CHECK(osmo_resume(sim, saved.bytes, saved.size, NULL) == OSMO_ERROR_CHECKPOINT);
    require_ok(osmo_start_from(sim, saved.bytes, saved.size, &error), &error);
    CHECK(osmo_measure(sim, "cells") == 3 && osmo_measure(sim, "lumens") == 1);
    for (long k = 0; k < 4; k++) check_same_contents(sim, source, k);
    CHECK_NEAR(osmo_measure(sim, "mass_out") / osmo_measure(source, "mass_out"), 1, 1e-4);
    require_steps(sim, 1);
    free(saved.bytes);
    osmo_destroy(sim), osmo_destroy(source);
}

/* It starts clear of the mirror, and then adheres to its image. That does not make it half a cell.
 */
static void a_cell_that_met_its_image_is_still_counted_once(void) {
    static const solution isotonic = {300};
    osmo_desc desc = tissue_desc(10, 16, 1);
    desc.geometry = OSMO_AXISYMMETRIC;
    desc.flow = desc.wall[OSMO_BOTTOM].slip = 1;
    desc.adhesion = desc.tension;
    osmo_sim *source = require_sim(&desc), *sim = require_sim(&desc);
    require_drop(source, 0, 5, 5, 5);
    require_solutions(source, isotonic, isotonic);
    require_advance(source, 0.01);
    CHECK(osmo_sample(source, OSMO_PHI, 0, 0) > 0.5);
    checkpoint saved = take_checkpoint(source);
    CHECK(osmo_start_from(sim, saved.bytes, saved.size, NULL) == OSMO_OK);
    CHECK(osmo_cell(sim, 0, "copies") == 1);
    CHECK_NEAR(osmo_cell(sim, 0, "volume") / osmo_cell(source, 0, "volume"), 1, 0.01);
    free(saved.bytes);
    osmo_destroy(source), osmo_destroy(sim);
}

static int both_refuse(osmo_sim *sim, const unsigned char *bytes, size_t size) {
    return osmo_resume(sim, bytes, size, NULL) == OSMO_ERROR_CHECKPOINT &&
           osmo_start_from(sim, bytes, size, NULL) == OSMO_ERROR_CHECKPOINT;
}

/* The room beyond the last byte that is not 0 may be spare. */
static void a_cut_or_damaged_checkpoint_is_refused_and_changes_nothing(void) {
    osmo_sim *source = busy_after(busy_desc(), 1);
    osmo_sim *sim = busy_tissue(busy_desc()), *twin = busy_tissue(busy_desc());
    checkpoint saved = take_checkpoint(source);
    size_t used = saved.size;
    while (!saved.bytes[used - 1]) used--;
    for (size_t back = used; back > 0; back = back * 3 / 4) {
        const size_t places[] = {back - 1, used - back};
        for (int k = 0; k < 2; k++) {
            CHECK(both_refuse(sim, saved.bytes, places[k]));
            saved.bytes[places[k]] ^= 4;
            CHECK(both_refuse(sim, saved.bytes, saved.size));
            saved.bytes[places[k]] ^= 4;
        }
    }
    require_steps(sim, 1), require_steps(twin, 1);
    CHECK(same_checkpoints(sim, twin));
    free(saved.bytes);
    osmo_destroy(source), osmo_destroy(sim), osmo_destroy(twin);
}

static void a_checkpoint_with_too_many_cells_is_refused(void) {
    osmo_error error;
    osmo_desc desc = busy_desc();
    osmo_sim *source = busy_tissue(desc);
    checkpoint saved = take_checkpoint(source);
    desc.most_cells = 2;
    osmo_sim *sim = require_sim(&desc);
    CHECK(both_refuse(sim, saved.bytes, saved.size) && osmo_measure(sim, "cells") == 0);
    osmo_start_from(sim, saved.bytes, saved.size, &error);
    CHECK(blames(&error, "most_cells", "3"));
    free(saved.bytes);
    osmo_destroy(source), osmo_destroy(sim);
}

int main(void) {
    RUN(one_and_two_threads_give_the_same_bits);
    RUN(a_resumed_run_has_the_bits_of_an_unbroken_one);
    RUN(reading_never_changes_a_run);
    RUN(another_grid_keeps_each_cell_and_lumen);
    RUN(a_cell_that_met_its_image_is_still_counted_once);
    RUN(a_cut_or_damaged_checkpoint_is_refused_and_changes_nothing);
    RUN(a_checkpoint_with_too_many_cells_is_refused);
    return check_status();
}
