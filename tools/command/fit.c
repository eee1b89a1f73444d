/* osmo fit: checks its input, searches, and writes what it found. Nothing in the folder changes
 * until the search has ended. */
#include "command/fit.h"

#include "base/platform.h"
#include "command/command.h"
#include "command/launch.h"
#include "command/progress.h"
#include "results/folder.h"

#include <stdlib.h>
#include <string.h>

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

/* With --data, the case's own points are not read. */
static bool prepare(fit *f, failure *why) {
    text settings = {0};
    text_add(&settings, f->given->data.count ? "output.measured=\n" : "");
    f->first = fit_load(f->given, &settings, why);
    free(settings.bytes);
    return f->first && launch_fit_memory(f->first, why) && fit_read_data(f, why) &&
           fit_check_cases(f, why) && fit_read_keys(f, why) && fit_plan(f, why);
}

/* One --set cannot hold a value for each of several curves. */
static void tell_how_to_go_on(const fit *f) {
    text sets = {0};
    for (int k = 0; k < (f->curve_count == 1 ? f->key_count : f->shared); k++)
        text_printf(&sets, " --set %s=%.4g", f->keys[k].is.name, f->unknowns[k].x);
    if (sets.size && !sets.failed)
        complain("no result was written. To go on from the best values so far, add%s", sets.bytes);
    free(sets.bytes);
}

static exit_status give_up_search(const fit *f, failure *why) {
    if (why->kind == FAILURE_INTERRUPTED) {
        complain_of(why);
        if (f->trials) tell_how_to_go_on(f);
        return EXIT_FAILED;
    }
    if (why->kind != FAILURE_MEMORY)
        failure_prefix(why, f->trials ? "the fit cannot go on: "
                                      : "the case fails with its first guess: ");
    exit_status status = give_up(why);
    return f->trials ? EXIT_FAILED : status;
}

/* Those from a byte on. */
static void tell_warnings(const fit *f, size_t from) {
    for (const char *line = f->warnings.size ? f->warnings.bytes + from : ""; *line;
         line += *line == '\n') {
        complain("warning: %.*s", (int)strcspn(line, "\n"), line);
        line += strcspn(line, "\n");
    }
}

static void introduce(const fit *f) {
    const char *unit = f->first->units.time;
    if (!f->given->quiet) fputs(f->notes.bytes, stderr);
    tell_warnings(f, 0);
    if (f->given->quiet) return;
    if (f->curve_count == 1)
        say("Fitting %d points of %s, up to t = %g%s%s.", f->point_count,
            measured_name(f->curves->data.quantity), f->last_time, *unit ? " " : "", unit);
    else
        say("Fitting %d points in %d curves, up to t = %g%s%s.", f->point_count, f->curve_count,
            f->last_time, *unit ? " " : "", unit);
}

static void tell_results(const fit *f, double seconds) {
    char duration[PROGRESS_DURATION_SIZE], path[FILE_PATH_SIZE];
    text summary = {0};
    fit_print_summary(&summary, f);
    if (!f->given->quiet && !summary.failed)
        say("%sDone in %d runs and %s. See %s", summary.bytes, f->runs,
            progress_duration(duration, seconds), file_path(path, f->given->out, FIT_PAGE));
    free(summary.bytes);
}

static exit_status carry_out(fit *f) {
    failure why;
    double started = platform_seconds();
    platform_catch_signals();
    size_t told = f->warnings.size;
    introduce(f);
    if (!fit_solve(f, &why)) return give_up_search(f, &why);
    fit_judge(f);
    bool written = f->warnings.failed ? FAIL_MEMORY(&why) : fit_write_results(f, &why);
    if (!written) return give_up(&why);
    tell_results(f, platform_seconds() - started);
    tell_warnings(f, told);
    return EXIT_DONE;
}

static void free_fit(fit *f) {
    fit_free_trials(f);
    for (int i = 0; i < f->curve_count; i++) {
        measured_free(&f->curves[i].data);
        free(f->curves[i].name.bytes);
    }
    for (int i = 0; i < f->search_count; i++) free(f->searches[i].problem.correlation);
    free(f->curves);
    free(f->searches);
    free(f->unknowns);
    free(f->sizes);
    free(f->measured);
    free(f->weights);
    free(f->fitted);
    free(f->notes.bytes);
    free(f->warnings.bytes);
    case_free(f->first);
}

exit_status command_fit(const options *given) {
    failure why;
    fit f = {.given = given};
    FILE *lock = prepare(&f, &why) ? claim_folder(given, &why) : NULL;
    exit_status status = lock ? carry_out(&f) : give_up(&why);
    if (lock) (void)fclose(lock);
    free_fit(&f);
    return status;
}
