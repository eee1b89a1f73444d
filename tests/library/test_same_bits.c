/* Several real cells give the same bits when their run is resumed, and on any number of threads. */
#include "support/real_cell.h"

/* All that the thin membrane keeps books of, on a grid that merges and that threads share. */
static osmo_desc crowd_desc(void) {
    osmo_desc desc = real_cell_desc();
    desc.geometry = OSMO_PLANAR;
    desc.width = 60;
    desc.height = 70;
    desc.epsilon = 1;
    desc.flow = 1;
    desc.lp = 5;
    desc.inactive_fraction = 0.2;
    desc.solutes = 2;
    desc.solute[1].permeability = 0.5;
    desc.molar_volume[1] = 0.05;
    desc.reflection[1] = 0.8;
    return desc;
}

static osmo_sim *crowd(osmo_desc desc) {
    osmo_sim *sim = real_cell(desc, 400);
    require_drop(sim, 25, 12, 7, 8);
    require_drop(sim, 10, 32, 7, 7);
    require_fill(sim, OSMO_C_OUT + 2, 500);
    return sim;
}

static void take_steps(osmo_sim *sim, int count) {
    while (count-- > 0) CHECK(osmo_step(sim, 100, NULL) == OSMO_OK);
}

static void thread_counts_give_the_same_bits(void) {
    osmo_desc desc = crowd_desc();
    osmo_sim *alone = crowd(desc);
    take_steps(alone, 3);
    CHECK(osmo_measure(alone, "droplets") == 3);
    for (desc.threads = 2; desc.threads <= 3; desc.threads++) {
        osmo_sim *shared = crowd(desc);
        take_steps(shared, 3);
        CHECK(same_checkpoints(alone, shared));
        osmo_destroy(shared);
    }
    osmo_destroy(alone);
}

/* One run is also read between its steps, which must leave no trace. */
static void check_resumes(osmo_sim *unbroken) {
    osmo_sim *resumed = require_sim(osmo_describe(unbroken));
    checkpoint saved = take_checkpoint(unbroken);
    CHECK(osmo_resume(resumed, saved.bytes, saved.size, NULL) == OSMO_OK);
    for (int step = 0; step < 3; step++) {
        CHECK(isfinite(osmo_sample(resumed, OSMO_P, 1, 1) + osmo_drop(resumed, 0, "area")));
        take_steps(resumed, 1);
    }
    take_steps(unbroken, 3);
    CHECK(same_checkpoints(unbroken, resumed));
    free(saved.bytes);
    osmo_destroy(resumed);
    osmo_destroy(unbroken);
}

static void a_resumed_run_gives_the_same_bits(void) {
    osmo_sim *sim = crowd(crowd_desc());
    take_steps(sim, 2);
    check_resumes(sim);

    osmo_desc desc = real_cell_desc();
    desc.flow = 1;
    sim = real_cell(desc, 330);
    require_advance(sim, 1);
    CHECK(osmo_statistics(sim).softening > 1);
    check_resumes(sim);
}

static void a_checkpoint_of_another_membrane_is_refused(void) {
    osmo_desc descs[3] = {real_cell_desc(), real_cell_desc(), real_cell_desc()};
    const char *const causes[] = {"", "membrane", "inactive_fraction"};
    descs[1].membrane = OSMO_MEMBRANE_PAPER;
    descs[2].inactive_fraction = 0.2;
    for (int k = 1; k < 3; k++)
        for (int back = 0; back < 2; back++) {
            osmo_sim *from = real_cell(descs[back ? k : 0], 300),
                     *to = real_cell(descs[back ? 0 : k], 400);
            checkpoint saved = take_checkpoint(from);
            snapshot before = take_snapshot(to);
            osmo_error error;
            CHECK(osmo_resume(to, saved.bytes, saved.size, &error) == OSMO_ERROR_CHECKPOINT);
            CHECK(strstr(error.message, causes[k]) && matches_snapshot(to, &before));
            free(saved.bytes);
            osmo_destroy(from);
            osmo_destroy(to);
        }
}

int main(void) {
    RUN(thread_counts_give_the_same_bits);
    RUN(a_resumed_run_gives_the_same_bits);
    RUN(a_checkpoint_of_another_membrane_is_refused);
    return check_status();
}
