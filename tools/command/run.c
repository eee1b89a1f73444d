/* osmo run: takes a folder, steps the case, and keeps the folder fit to resume from.
 *
 * Whenever a run dies, its checkpoint is whole and every row and frame up to it is on disk.
 * A resumed run drops whatever came after the checkpoint, and writes it again. */
#include "base/platform.h"
#include "command/command.h"
#include "command/progress.h"
#include "command/resume.h"
#include "command/summary.h"
#include "report/output.h"
#include "results/equilibrium.h"
#include "results/schedule.h"

#include <stdlib.h>
#include <string.h>

typedef struct run {
    const options *given;
    FILE *lock;
    bool resuming;
    double saved_every; /* output.every of the run that is resumed */
    case_file *file;
    osmo_sim *sim;
    tables rows;
    output *frames;
    double started_clock, saved_clock;
    whole_cell start, end;
    osmo_stats last; /* once the simulation is gone */
    warning_log warnings;
    text doubts;    /* the warnings that the results are wrong, one a line */
    failure ending; /* why the run ended early, if it did */
} run;

static double time_of(const run *r) { return osmo_statistics(r->sim).t; }
static bool is_at_row(const run *r) { return time_of(r) == row_value(&r->rows.last, "t"); }

/* ==== Writing ================================================================================= */

static bool record(run *r, failure *why) {
    osmo_diagnostics now = osmo_diagnose(r->sim);
    return output_frame(r->frames, r->sim, &now, why) && tables_add(&r->rows, r->sim, &now, why);
}

static bool save(run *r, failure *why) {
    bool saved = tables_sync(&r->rows, why) && output_sync(r->frames, why) &&
                 warning_log_save(&r->warnings, r->given->out, why) &&
                 folder_write_checkpoint(r->given->out, r->sim, why);
    r->saved_clock = platform_seconds();
    return saved;
}

static bool save_case(const run *r, failure *why) {
    const char *resolved = r->file->resolved;
    return folder_write(r->given->out, FOLDER_CASE, resolved, strlen(resolved), why);
}

/* ==== Getting ready =========================================================================== */

/* Locks the folder, and decides whether the run starts afresh or goes on. */
static exit_status claim_folder(run *r, bool may_resume) {
    const char *folder = r->given->out;
    failure why;
    r->lock = folder_claim(folder, &why);
    if (!r->lock) return give_up(&why);
    const char *result = folder_first_result(folder);
    bool resumable = folder_has(folder, FOLDER_CHECKPOINT);
    r->resuming = may_resume && resumable;
    if (!result || r->resuming || r->given->force) return EXIT_DONE;
    if (may_resume && resume_has_nothing_to_lose(folder)) return EXIT_DONE;
    if (resumable)
        complain("%s already holds results; add --resume to go on, --force to overwrite them, or "
                 "choose another --out",
                 folder);
    else
        complain("%s already holds %s, and no " FOLDER_CHECKPOINT " to resume from; add --force "
                 "to overwrite %s, or choose another --out",
                 folder, result, r->given->in_sweep ? "every run of the sweep" : "it");
    return EXIT_BAD_INPUT;
}

static exit_status recall(run *r) {
    failure why;
    if (!resume_state(r->given, r->sim, r->file->end)) return EXIT_BAD_INPUT;
    if (tables_recall(&r->rows, time_of(r), r->saved_every, &why) &&
        warning_log_recall(&r->warnings, r->given->out, &why))
        return EXIT_DONE;
    if (why.kind != FAILURE_INPUT) return give_up(&why);
    resume_refuse(r->given, why.message);
    return EXIT_BAD_INPUT;
}

static exit_status start_simulation(run *r) {
    failure why;
    r->rows.file = r->file;
    exit_status status = launch_start(r->given, r->file, &r->warnings, &r->sim);
    if (status != EXIT_DONE) return status;
    if (!whole_cell_measure(r->sim, &r->start, &why)) return give_up(&why);
    warning_log_begin_steps(&r->warnings);
    return r->resuming ? recall(r) : EXIT_DONE;
}

/* Finds all bad input before any result is touched, and before a new folder is made. */
static exit_status prepare(run *r) {
    exit_status status = EXIT_DONE;
    if (platform_is_folder(r->given->out)) status = claim_folder(r, r->given->resume);
    if (status == EXIT_DONE)
        status = r->resuming ? resume_load(r->given, &r->file, &r->saved_every)
                             : launch_load(r->given, NULL, &r->file);
    if (status == EXIT_DONE) status = start_simulation(r);
    if (status == EXIT_DONE && !r->lock) status = claim_folder(r, false);
    return status;
}

static bool open_results(run *r, failure *why) {
    r->frames = output_open(r->given->out, r->file, r->rows.count, why);
    return r->frames && tables_open(&r->rows, why);
}

static bool begin_afresh(run *r, failure *why) {
    if (r->given->resume && !r->given->quiet) say("Nothing to resume yet; starting at t = 0.");
    return warning_log_remove(r->given->out, why) && output_remove_steps(r->given->out, why) &&
           folder_clear(r->given->out, why) && save_case(r, why) && open_results(r, why) &&
           record(r, why) && save(r, why);
}

/* A new output.every starts with a row, so that rows are never further apart than it says.
 * A time.end that was moved back to the checkpoint needs its row too. */
static bool begin_again(run *r, failure *why) {
    bool row_due = r->file->output.every != r->saved_every || time_of(r) == r->file->end;
    if (!r->given->quiet) say("Resuming at t = %g.", time_of(r));
    if (!folder_remove(r->given->out, FOLDER_SUMMARY, why) || !open_results(r, why) ||
        !output_forget_steps_after(r->frames, time_of(r), why))
        return false;
    if (row_due && !is_at_row(r) && !(record(r, why) && save(r, why))) return false;
    return save_case(r, why);
}

static bool begin(run *r, failure *why) {
    if (platform_interrupted())
        return FAIL(why, FAILURE_INTERRUPTED, "interrupted before the first step");
    r->saved_clock = platform_seconds();
    return r->resuming ? begin_again(r, why) : begin_afresh(r, why);
}

/* ==== Running ================================================================================= */

static bool is_finished(const run *r) {
    return is_at_row(r) && (time_of(r) >= r->file->end || equilibrium_reached(&r->rows));
}

/* Takes one step toward t, or says and notes why the run ends here. */
static bool step(run *r, double t) {
    if (platform_interrupted())
        failure_set(&r->ending, FAILURE_INTERRUPTED, "interrupted at t = %g", time_of(r));
    else if (case_step(r->file, r->sim, t, &r->ending))
        return true;
    launch_explain(r->file, &r->ending);
    return complain_of(&r->ending);
}

/* Returns false only if something could not be written. */
static bool advance(run *r, failure *why) {
    const case_file *file = r->file;
    progress meter = progress_start(time_of(r), file->end);
    while (!is_finished(r)) {
        double t = schedule_next(row_value(&r->rows.last, "t"), file->output.every, file->end);
        if (!step(r, t)) break;
        osmo_stats now = osmo_statistics(r->sim);
        if (!(now.t >= t ? record(r, why) : output_step(r->frames, r->sim, why))) return false;
        if (platform_seconds() - r->saved_clock >= file->output.checkpoint_seconds && !save(r, why))
            return false;
        if (!r->given->quiet) progress_step(&meter, &now);
    }
    return true;
}

/* ==== Ending ================================================================================== */

/* The pictures are drawn in the memory that this frees. */
static bool retire_simulation(run *r, failure *why) {
    if (!whole_cell_measure(r->sim, &r->end, why) || !output_end_frames(r->frames, r->sim, why))
        return false;
    r->last = osmo_statistics(r->sim);
    osmo_destroy(r->sim);
    r->sim = NULL;
    return true;
}

static bool write_report(run *r, failure *why) {
    if (!output_warnings(r->frames, &r->doubts, why)) return false;
    r->warnings.silent = !r->given->quiet && r->ending.kind == FAILURE_NONE; /* the summary tells */
    warning_log_add(&r->warnings, r->doubts.bytes);
    output_notes notes = {.title = platform_base_name(r->given->operand),
                          .outcome = r->ending.kind == FAILURE_NONE ? NULL : r->ending.message,
                          .warnings = r->warnings.lines.bytes,
                          .case_text = r->file->resolved};
    return retire_simulation(r, why) && output_finish(r->frames, &notes, why);
}

static bool is_unsound(const run *r) {
    return r->doubts.size > 0 || warning_log_is_unsound(&r->warnings);
}

static void say_last_words(const run *r, const char *lines) {
    char duration[PROGRESS_DURATION_SIZE], path[FILE_PATH_SIZE];
    const char *folder = r->given->out;
    const char *caution = is_unsound(r)            ? ", but the results are not sound"
                          : r->warnings.lines.size ? ", but mind the warnings above"
                                                   : "";
    say("%s%s in %s%s. See %s", lines, is_unsound(r) ? "Ended" : "Done",
        progress_duration(duration, platform_seconds() - r->started_clock), caution,
        r->file->output.report ? file_path(path, folder, FOLDER_REPORT) : folder);
}

static bool write_summary(const run *r, failure *why) {
    summary facts = {.rows = &r->rows, .start = r->start, .end = r->end, .stats = r->last};
    text lines = {0};
    summary_print(&lines, &facts);
    warning_log_print(&lines, &r->warnings);
    if (!r->given->quiet && !lines.failed) say_last_words(r, lines.bytes);
    if (is_unsound(r)) text_add(&lines, "The results are not sound.\n");
    return folder_write_text(r->given->out, FOLDER_SUMMARY, &lines, why);
}

/* A run that broke down would only do so again, so it gets no advice to go on. */
static bool carry_out(run *r) {
    failure why;
    const char *folder = r->given->out, *going_on = resume_advice(r->given);
    if (!begin(r, &why)) return complain_of(&why);
    if (!advance(r, &why) || !save(r, &why) || !write_report(r, &why)) {
        complain_of(&why);
        if (why.kind == FAILURE_NUMERICAL)
            return complain("the last checkpoint in %s is intact", folder);
        return complain("the last checkpoint in %s is intact; %s goes on from it", folder,
                        going_on);
    }
    if (r->ending.kind == FAILURE_NONE) return write_summary(r, &why) || complain_of(&why);
    if (r->ending.kind != FAILURE_INTERRUPTED)
        return complain("the run up to t = %g is saved in %s", r->last.t, folder);
    return complain("the run up to t = %g is saved in %s; %s goes on from there", r->last.t, folder,
                    going_on);
}

exit_status command_run(const options *given) {
    run r = {.given = given, .rows.folder = given->out, .started_clock = platform_seconds()};
    platform_catch_signals();
    exit_status status = prepare(&r);
    if (status == EXIT_DONE && !carry_out(&r)) status = EXIT_FAILED;
    output_close(r.frames);
    tables_close(&r.rows);
    osmo_destroy(r.sim);
    case_free(r.file);
    free(r.warnings.lines.bytes);
    free(r.doubts.bytes);
    if (r.lock) (void)fclose(r.lock);
    return status;
}
