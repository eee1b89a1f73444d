/* Living in someone else's program: its other simulations, threads, locale and arithmetic. */
#include "support/small_drop.h"

#include <fenv.h>
#include <float.h>
#include <locale.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static osmo_sim *numbered_drop(int number) {
    osmo_desc desc = small_drop_desc();
    desc.degree = 3 + number;
    desc.permeability = 0.3 * number;
    return small_drop(desc);
}

static snapshot run_alone(int number) {
    osmo_sim *sim = numbered_drop(number);
    require_advance(sim, 0.02);
    snapshot end = take_snapshot(sim);
    osmo_destroy(sim);
    return end;
}

/* They are also read after every step, which must not change their course. */
static void two_simulations_in_turn_run_as_if_alone(void) {
    osmo_sim *sims[2] = {numbered_drop(0), numbered_drop(1)};
    while (osmo_diagnose(sims[0]).t < 0.02 || osmo_diagnose(sims[1]).t < 0.02)
        for (int i = 0; i < 2; i++) {
            osmo_error error;
            if (osmo_diagnose(sims[i]).t < 0.02)
                require_ok(osmo_step(sims[i], 0.02, &error), &error);
            CHECK(isfinite(osmo_sample(sims[i], OSMO_P, 0.5, 0.5)));
        }
    for (int i = 0; i < 2; i++) {
        snapshot alone = run_alone(i);
        CHECK(matches_snapshot(sims[i], &alone));
        osmo_destroy(sims[i]);
    }
}

#ifdef _OPENMP
static void two_simulations_on_two_threads_run_as_if_alone(void) {
    osmo_sim *sims[2];
#pragma omp parallel for num_threads(2) schedule(static)
    for (int i = 0; i < 2; i++) {
        sims[i] = numbered_drop(i);
        require_advance(sims[i], 0.02);
    }
    for (int i = 0; i < 2; i++) {
        snapshot alone = run_alone(i);
        CHECK(matches_snapshot(sims[i], &alone));
        osmo_destroy(sims[i]);
    }
}

static void openmp_settings_are_left_alone(void) {
    int threads = omp_get_max_threads(), dynamic = omp_get_dynamic();
    omp_set_num_threads(5);
    omp_set_dynamic(1);
    CHECK(volume_after_a_threaded_step(small_drop_desc()) > 0);
    CHECK(omp_get_max_threads() == 5 && omp_get_dynamic());
    omp_set_num_threads(threads);
    omp_set_dynamic(dynamic);
}
#endif

/* How many of this thread and a fellow OpenMP worker flush subnormal numbers to zero. */
static int flushing_threads(void) {
    int count = 0;
#ifdef _OPENMP
#pragma omp parallel num_threads(2) reduction(+ : count)
#endif
    {
        volatile double smallest = DBL_MIN, half = smallest / 2;
        count += half * 2 != smallest;
    }
    return count;
}

static int note_flushing(void *user, const osmo_sim *sim) {
    (void)sim;
    *(int *)user = flushing_threads();
    return 0;
}

static void the_floating_point_mode_is_left_alone(void) {
    int before = flushing_threads(), in_hook = -1;
    osmo_desc desc = small_drop_desc();
    desc.progress = note_flushing;
    desc.user = &in_hook;
#ifdef FE_UPWARD
    CHECK(fesetround(FE_UPWARD) == 0);
#endif
    int rounding = fegetround();
    double volume = volume_after_a_threaded_step(desc);
    CHECK(fegetround() == rounding);
    CHECK(fesetround(FE_TONEAREST) == 0);
    CHECK(flushing_threads() == before && in_hook == before);
    CHECK_NEAR(volume, volume_after_a_threaded_step(desc), 1e-6);
}

static int choose_decimal_comma(void) {
    static const char *const names[] = {"de_DE.UTF-8", "fr_FR.UTF-8", "German"};
    for (int i = 0; i < 3; i++)
        if (setlocale(LC_ALL, names[i]) && *localeconv()->decimal_point == ',') return 1;
    return 0;
}

enum { VTI_ROOM = 4096 };

static size_t small_vti(osmo_sim *sim, char *text) {
    const char *path = scratch_path("faults-locale.tmp");
    CHECK(osmo_write_vti(sim, path, 4, 2, NULL) == OSMO_OK);
    FILE *file = fopen(path, "rb");
    size_t size = file ? fread(text, 1, VTI_ROOM - 1, file) : 0;
    CHECK(file && fclose(file) == 0);
    text[size] = 0;
    remove(path);
    return size;
}

static void a_decimal_comma_changes_no_file_and_stays(void) {
    static char with_comma[VTI_ROOM], with_point[VTI_ROOM];
    osmo_sim *sim = small_drop(small_drop_desc());
    require_advance(sim, 0.0025);
    size_t size = small_vti(sim, with_comma);
    CHECK(*localeconv()->decimal_point == ',');
    CHECK(setlocale(LC_ALL, "C"));
    CHECK(size == small_vti(sim, with_point) && memcmp(with_comma, with_point, size) == 0);
    CHECK(strstr(with_comma, "Spacing=\"0.4"));
    osmo_destroy(sim);
}

/* Paths are UTF-8 everywhere. Windows must get the same letters, whatever its code page. */
static void a_path_may_hold_any_letters(void) {
    osmo_sim *sim = small_drop(small_drop_desc());
    const char *path = scratch_path("faults-\xC2\xB5m-\xE7\xB4\xB0\xE8\x83\x9E.tmp");
    CHECK(osmo_write_npy(sim, OSMO_PHI, path, 2, 2, NULL) == OSMO_OK);
    CHECK(osmo_save_file(sim, path, NULL) == OSMO_OK); /* over the file just written */
    CHECK(osmo_resume_file(sim, path, NULL) == OSMO_OK);
#ifdef _WIN32
    wchar_t wide[1024];
    mbstowcs(wide, scratch_path(""), 900);
    CHECK(_wremove(wcscat(wide, L"faults-\u00B5m-\u7D30\u80DE.tmp")) == 0);
#else
    CHECK(remove(path) == 0);
#endif
    osmo_destroy(sim);
}

int main(void) {
    RUN(two_simulations_in_turn_run_as_if_alone);
#ifdef _OPENMP
    RUN(two_simulations_on_two_threads_run_as_if_alone);
    RUN(openmp_settings_are_left_alone);
#endif
    RUN(the_floating_point_mode_is_left_alone);
    RUN(a_path_may_hold_any_letters);
    if (choose_decimal_comma())
        RUN(a_decimal_comma_changes_no_file_and_stays);
    else
        printf("skip a_decimal_comma_changes_no_file_and_stays: no such locale is installed\n");
    return check_status();
}
