/* osmo fit: checks its input, searches, and writes what it found. Nothing in the folder changes
 * until the search has ended. */
#include "command/fit.h"

#include "base/platform.h"
#include "command/command.h"
#include "command/launch.h"
#include "command/progress.h"
#include "results/folder.h"

#include <stdlib.h>

static FILE *claim_folder(const options *given, failure *why) {
    FILE *lock = folder_claim(given->out, why);
    const char *result = lock && !given->force ? fit_first_result(given->out) : NULL;
    if (!result) return lock;
    (void)fclose(lock);
    failure_set(why, FAILURE_INPUT,
                "%s already holds %s; add --force to overwrite it, or choose another --out",
                given->out, result);
    return NULL;
}

static bool prepare(fit *f, failure *why) {
    if (!fit_read_keys(f, why) || !fit_read_data(f, why) || !fit_check_reach(f, why)) return false;
    f->search.model = fit_run_trial;
    f->search.user = f;
    f->search.measured = f->data.value;
    f->search.points = f->data.count;
    f->search.values = calloc((size_t)f->data.count, sizeof *f->search.values);
    return f->search.values || FAIL_MEMORY(why);
}

static void tell_how_to_go_on(const fit *f) {
    text sets = {0};
    for (int k = 0; k < f->search.unknowns; k++)
        text_printf(&sets, " --set %s=%.4g", f->keys[k].name,
                    fit_value(&f->keys[k], f->search.unknown[k].u));
    if (!sets.failed)
        complain("no result was written. To go on from the best values so far, add%s", sets.bytes);
    free(sets.bytes);
}

static exit_status give_up_search(const fit *f, failure *why) {
    if (why->kind == FAILURE_INTERRUPTED) {
        complain_of(why);
        if (f->trial_count) tell_how_to_go_on(f);
        return EXIT_FAILED;
    }
    if (why->kind != FAILURE_MEMORY)
        failure_prefix(why, f->trial_count ? "the fit cannot go on: "
                                           : "the case fails with its first guess: ");
    exit_status status = give_up(why);
    return f->trial_count ? EXIT_FAILED : status;
}

static void tell_results(const fit *f, double seconds) {
    char duration[PROGRESS_DURATION_SIZE], path[FILE_PATH_SIZE];
    text summary = {0};
    warning_log told = {0};
    fit_print_summary(&summary, f);
    if (!f->given->quiet && !summary.failed)
        say("%sDone in %d runs and %s. See %s", summary.bytes, f->runs,
            progress_duration(duration, seconds), file_path(path, f->given->out, FIT_PAGE));
    warning_log_add(&told, f->warnings.bytes);
    free(told.lines.bytes);
    free(summary.bytes);
}

static exit_status carry_out(fit *f) {
    failure why;
    double started = platform_seconds();
    platform_catch_signals();
    if (!f->given->quiet)
        say("Fitting %d points of %s, up to t = %g.", f->data.count,
            measured_name(f->data.quantity), fit_last_time(f));
    if (!squares_solve(&f->search, &why)) return give_up_search(f, &why);
    const text *of_best_run = &fit_best_trial(f)->warnings.lines;
    text_add_bytes(&f->warnings, of_best_run->bytes, of_best_run->size);
    fit_judge(f);
    bool written = f->warnings.failed ? FAIL_MEMORY(&why) : fit_write_results(f, &why);
    if (!written) return give_up(&why);
    tell_results(f, platform_seconds() - started);
    return EXIT_DONE;
}

exit_status command_fit(const options *given) {
    failure why;
    fit f = {.given = given};
    exit_status status = launch_load(given, NULL, &f.first);
    if (status == EXIT_DONE) {
        FILE *lock = prepare(&f, &why) ? claim_folder(given, &why) : NULL;
        status = lock ? carry_out(&f) : give_up(&why);
        if (lock) (void)fclose(lock);
    }
    fit_free_trials(&f);
    measured_free(&f.data);
    case_free(f.first);
    free(f.search.values);
    free(f.warnings.bytes);
    return status;
}
