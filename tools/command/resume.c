#include "command/resume.h"

#include "results/tables.h"

#include <stdlib.h>
#include <string.h>

/* --resume wins over --force, so advice to add --force alone would lead back here. */
static const char *way_to_start_again(const options *given) {
    return given->in_sweep ? "add --force, which starts every run of the sweep again"
                           : "start again with --force in place of --resume";
}

const char *resume_advice(const options *given) {
    return given->in_sweep ? "repeating the sweep" : "--resume";
}

bool resume_refuse(const options *given, const char *reason) {
    return complain("%s. Choose another --out, or %s", reason, way_to_start_again(given));
}

static case_file *load_saved(const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    return case_load_stored(file_path(path, folder, FOLDER_CASE), why);
}

/* A finished run has more to do if its times have changed, or its pictures. */
static bool asks_for_the_same(const case_file *saved, const case_file *file) {
    const case_output *a = &saved->output, *b = &file->output;
    const measured_curve *before = &saved->measured, *now = &file->measured;
    return saved->end == file->end && saved->equilibrium == file->equilibrium &&
           a->every == b->every && strcmp(a->picture, b->picture) == 0 && a->report == b->report &&
           a->png == b->png && a->animation == b->animation && before->count == now->count;
}

/* A stored case that cannot be read counts as another, unless memory is to blame. */
static bool compare(const char *folder, const case_file *saved, const case_file *file,
                    run_state *state, failure *why) {
    text changes = {0};
    int count = saved ? case_list_changes(&changes, saved, file) : 1;
    free(changes.bytes);
    bool finished =
        count == 0 && folder_has(folder, FOLDER_SUMMARY) && asks_for_the_same(saved, file);
    *state = count != 0 ? RUN_OTHER_CASE : finished ? RUN_FINISHED : RUN_UNFINISHED;
    return (count >= 0 && why->kind != FAILURE_MEMORY) || FAIL_MEMORY(why);
}

exit_status resume_survey(const options *given, case_file **file, run_state *state) {
    failure why = {.kind = FAILURE_NONE};
    bool started = folder_has(given->out, FOLDER_CHECKPOINT);
    case_file *saved = started ? load_saved(given->out, &why) : NULL;
    exit_status status = launch_load(given, saved, file);
    *state = RUN_NOT_STARTED;
    if (started && status == EXIT_DONE && !compare(given->out, saved, *file, state, &why))
        status = give_up(&why);
    case_free(saved);
    return status;
}

static exit_status check_same_case(const options *given, const case_file *saved,
                                   const case_file *file) {
    text changes = {0};
    int count = case_list_changes(&changes, saved, file);
    if (count < 0) complain("out of memory");
    if (count > 0)
        complain("%s holds a run of another case: %s. Undo that, choose another --out, or %s",
                 given->out, changes.bytes, way_to_start_again(given));
    free(changes.bytes);
    return count == 0 ? EXIT_DONE : count < 0 ? EXIT_FAILED : EXIT_BAD_INPUT;
}

exit_status resume_load(const options *given, case_file **file, double *saved_every) {
    failure why;
    case_file *saved = load_saved(given->out, &why);
    exit_status status = launch_load(given, saved, file);
    if (status == EXIT_DONE && saved) {
        *saved_every = saved->output.every;
        status = check_same_case(given, saved, *file);
    } else if (status == EXIT_DONE && why.kind == FAILURE_MEMORY) {
        status = give_up(&why);
    } else if (status == EXIT_DONE) {
        failure_prefix(&why, "cannot resume: ");
        resume_refuse(given, why.message);
        status = EXIT_BAD_INPUT;
    }
    case_free(saved);
    return status;
}

bool resume_state(const options *given, osmo_sim *sim, double end) {
    char path[FILE_PATH_SIZE];
    failure why;
    osmo_error error;
    if (osmo_resume_file(sim, file_path(path, given->out, FOLDER_CHECKPOINT), &error) != OSMO_OK)
        failure_set(&why, FAILURE_INPUT, "cannot resume: %s", error.message);
    else if (osmo_statistics(sim).t > end)
        failure_set(&why, FAILURE_INPUT, "cannot resume: %s is at t = %.15g, past time.end = %.15g",
                    path, osmo_statistics(sim).t, end);
    else
        return true;
    return resume_refuse(given, why.message);
}

bool resume_has_nothing_to_lose(const char *folder) {
    if (!folder_has(folder, FOLDER_CASE) || folder_has(folder, FOLDER_SUMMARY)) return false;
    csv_reader reader;
    int rows = 0;
    if (tables_read(&reader, folder, FOLDER_DIAGNOSTICS))
        while (rows < 2 && csv_next(&reader)) rows++;
    bool all_read = !reader.line.failed;
    csv_close(&reader);
    return all_read && rows < 2;
}
