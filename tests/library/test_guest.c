/* The library as a guest of a host that passes NULL, traps arithmetic, or forks. */
#define _GNU_SOURCE /* feenableexcept() */
#include "support/tissue.h"

#include <fenv.h>
#if defined(__unix__) || defined(__APPLE__)
#define HAS_FORK
#include <sys/wait.h>
#include <unistd.h>
#endif

#define REFUSES(call) CHECK((call) != OSMO_OK)

static void a_null_description_is_refused(void) {
    osmo_site site = {0};
    osmo_init(NULL, OSMO_UNITS_REAL);
    REFUSES(osmo_resolve(NULL, NULL));
    REFUSES(osmo_configure(NULL, "width", 1, NULL));
    REFUSES(osmo_configure_hook(NULL, "log", NULL, NULL));
    CHECK(!osmo_memory(NULL) && !osmo_create(NULL, NULL));
    CHECK(isnan(osmo_setting(NULL, "width")) && isnan(osmo_site_value(NULL, "x")));
    CHECK(isnan(osmo_membrane_flux(NULL, &site, 0).volume));
    CHECK(isnan(osmo_profile(NULL, 0)) && isnan(osmo_inside(NULL, 0)));
    CHECK(isnan(osmo_ellipse(NULL, 0, 0, 0, 0, 1, 1, 0)));
    CHECK(isnan(osmo_rectangle(NULL, 0, 0, 0, 0, 1, 1, 0)));
    CHECK(isnan(osmo_red_cell(NULL, 0, 0, 0, 0, 1, 0)));
}

static void a_null_simulation_cannot_be_changed(void) {
    double one = 1;
    osmo_destroy(NULL);
    REFUSES(osmo_set(NULL, OSMO_PHI, uniform_value, &one, NULL));
    REFUSES(osmo_set_array(NULL, OSMO_PHI, &one, 1, 1, NULL));
    REFUSES(osmo_fill(NULL, OSMO_PHI, 1, NULL));
    REFUSES(osmo_add_drop(NULL, 0, 0, 1, 1, 0, NULL));
    REFUSES(osmo_add_cells(NULL, 1, uniform_value, &one, NULL));
    REFUSES(osmo_set_cell(NULL, 0, OSMO_C_IN, uniform_value, &one, NULL));
    REFUSES(osmo_change_cell(NULL, 0, "lp", 1, NULL));
    REFUSES(osmo_change(NULL, "lp", 1, NULL));
    REFUSES(osmo_step(NULL, 1, NULL));
    REFUSES(osmo_advance(NULL, 1, NULL));
    REFUSES(osmo_resume(NULL, &one, sizeof one, NULL));
    REFUSES(osmo_start_from(NULL, &one, sizeof one, NULL));
    REFUSES(osmo_resume_file(NULL, scratch_path("guest.tmp"), NULL));
}

static void a_null_simulation_reads_as_nothing(void) {
    double one = 1;
    const char *path = scratch_path("guest.tmp");
    CHECK(!osmo_describe(NULL) && osmo_checkpoint_size(NULL) == 1);
    CHECK(osmo_statistics(NULL).steps == 0 && osmo_diagnose(NULL).volume == 0);
    CHECK(isnan(osmo_measure(NULL, "t")) && isnan(osmo_drop(NULL, 0, "volume")));
    CHECK(isnan(osmo_cell(NULL, 0, "volume")) && isnan(osmo_sample(NULL, OSMO_PHI, 0, 0)));
    CHECK(isnan(osmo_sample_cell(NULL, 0, OSMO_PHI, 0, 0)));
    REFUSES(osmo_sample_grid(NULL, OSMO_PHI, &one, 1, 1, NULL));
    REFUSES(osmo_sample_window(NULL, OSMO_PHI, &one, 1, 1, 0, 0, 1, 1, NULL));
    REFUSES(osmo_save(NULL, &one, sizeof one, NULL));
    REFUSES(osmo_save_file(NULL, path, NULL));
    REFUSES(osmo_write_vti(NULL, path, 1, 1, NULL));
    REFUSES(osmo_write_npy(NULL, OSMO_PHI, path, 1, 1, NULL));
}

static void every_other_null_is_refused(void) {
    osmo_desc desc = busy_desc();
    osmo_site site = {0};
    osmo_sim *sim = busy_tissue(desc);
    REFUSES(osmo_configure(&desc, NULL, 1, NULL));
    REFUSES(osmo_configure_hook(&desc, NULL, NULL, NULL));
    REFUSES(osmo_set(sim, OSMO_C_IN, NULL, NULL, NULL));
    REFUSES(osmo_set_array(sim, OSMO_C_IN, NULL, 1, 1, NULL));
    REFUSES(osmo_add_cells(sim, 1, NULL, NULL, NULL));
    REFUSES(osmo_set_cell(sim, 0, OSMO_C_IN, NULL, NULL, NULL));
    REFUSES(osmo_change_cell(sim, 0, NULL, 1, NULL));
    REFUSES(osmo_change(sim, NULL, 1, NULL));
    REFUSES(osmo_sample_grid(sim, OSMO_PHI, NULL, 1, 1, NULL));
    REFUSES(osmo_sample_window(sim, OSMO_PHI, NULL, 1, 1, 0, 0, 1, 1, NULL));
    REFUSES(osmo_save(sim, NULL, osmo_checkpoint_size(sim), NULL));
    REFUSES(osmo_resume(sim, NULL, osmo_checkpoint_size(sim), NULL));
    REFUSES(osmo_start_from(sim, NULL, osmo_checkpoint_size(sim), NULL));
    REFUSES(osmo_save_file(sim, NULL, NULL));
    REFUSES(osmo_resume_file(sim, NULL, NULL));
    REFUSES(osmo_write_vti(sim, NULL, 1, 1, NULL));
    REFUSES(osmo_write_npy(sim, OSMO_PHI, NULL, 1, 1, NULL));
    CHECK(isnan(osmo_setting(&desc, NULL)) && isnan(osmo_site_value(&site, NULL)));
    CHECK(isnan(osmo_measure(sim, NULL)) && isnan(osmo_drop(sim, 0, NULL)));
    CHECK(isnan(osmo_cell(sim, 0, NULL)) && isnan(osmo_membrane_flux(&desc, NULL, 0).volume));
    osmo_destroy(sim);
}

/* Two steps, with every kind of reading before and after them. */
static void use_and_destroy(osmo_sim *sim) {
    static const char *const names[] = {"volume", "x", "pressure", "voltage", "supercooling", "c"};
    double values[4];
    for (int round = 0; round < 2; round++) {
        require_steps(sim, 2 * round);
        CHECK(osmo_measure(sim, "energy") == osmo_diagnose(sim).energy);
        (void)osmo_measure(sim, "no such measure");
        (void)osmo_drop(sim, 0, "reduced_volume");
        for (int k = 0; k < 6 * 5; k++) (void)osmo_cell(sim, k / 6, names[k % 6]);
        for (int field = 0; field <= OSMO_C_OUT; field++) {
            (void)osmo_sample(sim, field, 0, 0);
            (void)osmo_sample_cell(sim, 0, field, 0, 0);
            (void)osmo_sample_grid(sim, field, values, 2, 2, NULL);
        }
        (void)osmo_change_cell(sim, 0, "lp", 0, NULL);
        CHECK(osmo_change(sim, "solute.diffusivity_in", 2, NULL) == OSMO_OK);
        checkpoint saved = take_checkpoint(sim);
        CHECK(osmo_resume(sim, saved.bytes, saved.size, NULL) == OSMO_OK);
        CHECK(osmo_start_from(sim, saved.bytes, saved.size, NULL) == OSMO_OK);
        free(saved.bytes);
    }
    osmo_destroy(sim);
}

static double zero_over_zero(void *user, int field, double x, double y, double t) {
    volatile double zero = 0;
    (void)user, (void)field, (void)x, (void)y, (void)t;
    return 0 / zero;
}

/* A hook's own fault comes back as an error too. */
static void use_a_faulty_hook(void) {
    osmo_desc desc = small_drop_desc();
    desc.source = zero_over_zero;
    osmo_sim *sim = small_drop(desc);
    CHECK(osmo_set(sim, OSMO_C_IN, zero_over_zero, NULL, NULL) == OSMO_ERROR_VALUE);
    CHECK(osmo_step(sim, 1, NULL) == OSMO_ERROR_VALUE);
    osmo_destroy(sim);
}

static void use_each_kind_of_model(void) {
    osmo_desc paper = small_drop_desc(), vesicle = real_cell_desc(), busy = busy_desc();
    REFUSES(osmo_configure(&paper, "epsilon", NAN, NULL));
    use_and_destroy(require_sim(&paper));
    use_and_destroy(small_drop(paper));
    paper.scheme = OSMO_SCHEME_PAPER;
    use_and_destroy(small_drop(paper));
    vesicle.area = OSMO_AREA_FIXED;
    vesicle.flow = 1;
    use_and_destroy(real_cell(vesicle, 0));
    use_and_destroy(real_cell(ball_desc(1), 400));
    use_and_destroy(require_sim(&busy));
    use_and_destroy(busy_tissue(busy));
    use_a_faulty_hook();
}

#if defined(FE_INVALID) && defined(FE_DIVBYZERO)
/* Where traps cannot be turned on, the flags tell whether one would have sprung. */
static void a_host_may_trap_invalid_operations_and_division_by_zero(void) {
    const int faults = FE_INVALID | FE_DIVBYZERO;
    CHECK(feclearexcept(faults) == 0);
#ifdef __GLIBC__
    int traps = feenableexcept(faults) != -1;
    use_each_kind_of_model();
    CHECK(!traps || fedisableexcept(faults) == faults);
#else
    use_each_kind_of_model();
#endif
    CHECK(!fetestexcept(faults));
}
#endif

#ifdef HAS_FORK
/* The alarm ends a child that waits for its parent's threads. */
static void a_child_runs_on_threads_after_its_parent_has(void) {
    int status = -1;
    double volume = volume_after_a_threaded_step(small_drop_desc());
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        _exit(volume_after_a_threaded_step(small_drop_desc()) != volume);
    }
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}
#endif

int main(void) {
    RUN(a_null_description_is_refused);
    RUN(a_null_simulation_cannot_be_changed);
    RUN(a_null_simulation_reads_as_nothing);
    RUN(every_other_null_is_refused);
#ifdef HAS_FORK
    RUN(a_child_runs_on_threads_after_its_parent_has);
#endif
#if defined(FE_INVALID) && defined(FE_DIVBYZERO)
    RUN(a_host_may_trap_invalid_operations_and_division_by_zero);
#else
    RUN(use_each_kind_of_model);
#endif
    return check_status();
}
