#include "command/resume.h"

#include "case/changes.h"
#include "results/tables.h"

#include <stdlib.h>

static const char *const may_change[] = {"time.end", "time.equilibrium", "output.every",
                                         "output.checkpoint_seconds", NULL};

/* The saved case is resolved again, so that keys which a later version adds are in both. */
static case_file *load_saved(const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    return case_load(file_path(path, folder, FOLDER_CASE), NULL, 0, why);
}

static bool has_same_times(const case_file *saved, const case_file *file) {
    return saved->end == file->end && saved->equilibrium == file->equilibrium &&
           (saved->output.every == file->output.every || !file->output.every_given);
}

run_state resume_survey(const char *folder, const case_file *file) {
    text changes = {0};
    if (!folder_has(folder, FOLDER_CHECKPOINT)) return RUN_NOT_STARTED;
    case_file *saved = load_saved(folder, NULL);
    run_state state = RUN_OTHER_CASE;
    if (saved && changes_list(&changes, saved->resolved, file->resolved, may_change) == 0)
        state = folder_has(folder, FOLDER_SUMMARY) && has_same_times(saved, file) ? RUN_FINISHED
                                                                                  : RUN_UNFINISHED;
    free(changes.bytes);
    case_free(saved);
    return state;
}

static bool is_same_case(const char *folder, const case_file *saved, const case_file *file) {
    text changes = {0};
    int count = changes_list(&changes, saved->resolved, file->resolved, may_change);
    if (count < 0) complain("out of memory");
    if (count > 0)
        complain("%s holds a run of another case: %s. Undo that, choose another --out, or start "
                 "again with --force",
                 folder, changes.bytes);
    free(changes.bytes);
    return count == 0;
}

static exit_status load_with_every(const options *given, double every, case_file **file) {
    char setting[TEXT_NUMBER_SIZE + 16], number[TEXT_NUMBER_SIZE];
    options again = *given;
    again.sets = calloc((size_t)++again.set_count, sizeof *again.sets);
    if (!again.sets) {
        complain("out of memory");
        return EXIT_FAILED;
    }
    for (int i = 0; i < given->set_count; i++) again.sets[i] = given->sets[i];
    snprintf(setting, sizeof setting, "output.every=%s", text_number(number, every));
    again.sets[given->set_count] = setting;
    case_free(*file);
    exit_status status = launch_load(&again, file);
    free((void *)again.sets);
    return status;
}

exit_status resume_load(const options *given, case_file **file, double *saved_every) {
    failure why;
    exit_status status = launch_load(given, file);
    if (status != EXIT_DONE) return status;
    case_file *old = load_saved(given->out, &why);
    if (!old) {
        complain("cannot resume: %s", why.message);
        return EXIT_BAD_INPUT;
    }
    *saved_every = old->output.every;
    bool same = is_same_case(given->out, old, *file);
    case_free(old);
    if (!same) return EXIT_BAD_INPUT;
    if ((*file)->output.every_given || (*file)->output.every == *saved_every) return EXIT_DONE;
    return load_with_every(given, *saved_every, file);
}

bool resume_state(const char *folder, osmo_sim *sim, double end) {
    char path[FILE_PATH_SIZE];
    osmo_error error;
    if (osmo_resume_file(sim, file_path(path, folder, FOLDER_CHECKPOINT), &error) != OSMO_OK)
        return complain("cannot resume: %s", error.message);
    double t = osmo_statistics(sim).t;
    return t <= end ||
           complain("cannot resume: %s is at t = %.15g, past time.end = %.15g", path, t, end);
}

bool resume_has_nothing_to_lose(const char *folder) {
    if (!folder_has(folder, FOLDER_CASE) || folder_has(folder, FOLDER_SUMMARY)) return false;
    csv_reader reader;
    int rows = 0;
    if (tables_read(&reader, folder, FOLDER_DIAGNOSTICS))
        while (rows < 2 && csv_next(&reader)) rows++;
    csv_close(&reader);
    return rows < 2;
}
