/* Whatever is written for a frame depends on that frame and the ledger, and what is written at the
 * end depends on those files alone. So a resumed run ends with the files of an unbroken one. */
#include "report/output.h"

#include "base/platform.h"
#include "report/camera.h"
#include "report/history.h"
#include "report/mirrors.h"
#include "report/picture.h"
#include "report/report.h"
#include "report/step_log.h"
#include "results/data_files.h"
#include "results/drop_table.h"
#include "results/warnings.h"

#include <math.h>
#include <stdlib.h>

/* Syncing a file takes milliseconds. A run of fewer seconds than this is as soon repeated, and if a
 * power cut takes its snapshots, only pictures are lost. */
#define BRIEF_RUN 10.0

struct output {
    const case_file *file;
    char folder[FILE_PATH_SIZE];
    FILE *history, *ledger;
    FILE *steps;         /* NULL until there is a step to keep */
    bool logs_steps;     /* the report compares them with the well-stirred model */
    drop_table drops;    /* its file is NULL if the case wants none */
    long frames, synced; /* written, and of those safely on disk */
    double opened_clock;
    window visited; /* holds the drops of all those frames */
    bool cuts[4];   /* by side: a mirror there has cut one of them */
    int series[MOST_SERIES], series_count;
};

static bool wants_pictures(const case_output *settings) {
    return settings->report || settings->png || settings->animation;
}

static bool cannot(const char *action, const output *out, const char *name, failure *why) {
    char path[FILE_PATH_SIZE];
    return FAIL_FILE(why, action, file_path(path, out->folder, name));
}

/* ==== Opening ================================================================================= */

static bool note_visit(void *user, const ledger_entry *entry) {
    output *out = user;
    if (entry->frame == 0)
        out->logs_steps = out->file->output.report && cell_curves_have_model(out->file, entry);
    window_include(&out->visited, &out->file->desc, &entry->list);
    mirrors_note_cuts(out->cuts, &out->file->desc, &entry->list);
    return true;
}

static bool open_files(output *out, failure *why) {
    char path[FILE_PATH_SIZE];
    int solutes = out->file->desc.solutes;
    if (!series_prepare(out->folder, SERIES_SNAPSHOT, why)) return false;
    for (int k = 0; k < out->series_count; k++)
        if (!series_prepare(out->folder, out->series[k], why)) return false;
    out->history = platform_open(file_path(path, out->folder, FOLDER_HISTORY), "a+b");
    if (!out->history || !history_resize(out->history, out->file, out->frames))
        return FAIL_FILE(why, "write", path);
    out->ledger = platform_open(file_path(path, out->folder, FOLDER_LEDGER), "a+b");
    if (!out->ledger || !ledger_resize(out->ledger, out->frames) ||
        !ledger_read(out->ledger, note_visit, out))
        return FAIL_FILE(why, "write", path);
    if (!out->file->output.drops) return true;
    return drop_table_open(&out->drops, file_path(path, out->folder, FOLDER_DROPS), solutes,
                           out->frames) ||
           FAIL_FILE(why, "write", path);
}

output *output_open(const char *folder, const case_file *file, long frames, failure *why) {
    output *out = malloc(sizeof *out);
    if (!out) {
        (void)FAIL_MEMORY_TO(why, "open the results");
        return NULL;
    }
    *out = (output){.file = file,
                    .frames = frames,
                    .synced = frames,
                    .opened_clock = platform_seconds(),
                    .visited = WINDOW_EMPTY};
    snprintf(out->folder, sizeof out->folder, "%s", folder);
    out->series_count = data_series(file, out->series);
    if (folder_cut_back(folder, frames, why) && open_files(out, why)) return out;
    output_close(out);
    return NULL;
}

/* The streams are flushed and checked with each frame. */
void output_close(output *out) {
    if (!out) return;
    if (out->history) (void)fclose(out->history);
    if (out->ledger) (void)fclose(out->ledger);
    if (out->steps) (void)fclose(out->steps);
    if (out->drops.file) (void)fclose(out->drops.file);
    free(out);
}

/* ==== Frames ================================================================================== */

static bool has_snapshot(const output *out, long frame) {
    return wants_pictures(&out->file->output) && frame % film_stride(frame + 1) == 0;
}

static bool write_series(output *out, int series, osmo_sim *sim, long frame, failure *why) {
    char path[FILE_PATH_SIZE];
    series_path(path, out->folder, series, frame);
    return series == SERIES_SNAPSHOT ? camera_shoot(path, sim, out->file, &out->visited, why)
                                     : data_write(path, series, sim, out->file, &out->visited, why);
}

static bool add_drops(output *out, const ledger_entry *entry, failure *why) {
    note_visit(out, entry);
    if (!ledger_add(out->ledger, entry)) return cannot("write", out, FOLDER_LEDGER, why);
    return !out->drops.file || drop_table_add(&out->drops, entry) ||
           cannot("write", out, FOLDER_DROPS, why);
}

bool output_frame(output *out, osmo_sim *sim, const osmo_diagnostics *now, failure *why) {
    long frame = out->frames;
    ledger_entry entry;
    if (!history_add(out->history, out->file, now))
        return cannot("write", out, FOLDER_HISTORY, why);
    bool added = ledger_measure(&entry, sim, frame, why) && add_drops(out, &entry, why);
    free(entry.list.drops);
    if (!added) return false;
    if (has_snapshot(out, frame) && !write_series(out, SERIES_SNAPSHOT, sim, frame, why))
        return false;
    for (int k = 0; k < out->series_count; k++)
        if (!write_series(out, out->series[k], sim, frame, why)) return false;
    out->frames++;
    return true;
}

/* ==== Steps between frames ==================================================================== */

static bool open_steps(output *out, failure *why) {
    char path[FILE_PATH_SIZE];
    if (!out->steps) out->steps = platform_open(file_path(path, out->folder, STEP_LOG_NAME), "a+b");
    return out->steps || cannot("write", out, STEP_LOG_NAME, why);
}

bool output_step(output *out, osmo_sim *sim, failure *why) {
    whole_cell cell;
    if (!out->logs_steps) return true;
    if (!open_steps(out, why) || !whole_cell_measure(sim, &cell, why)) return false;
    logged_step step = step_of(osmo_statistics(sim).t, &cell);
    return step_log_add(out->steps, &step) || cannot("write", out, STEP_LOG_NAME, why);
}

bool output_forget_steps_after(output *out, double t, failure *why) {
    if (!folder_has(out->folder, STEP_LOG_NAME)) return true;
    return open_steps(out, why) &&
           (step_log_cut_back(out->steps, t) || cannot("write", out, STEP_LOG_NAME, why));
}

bool output_remove_steps(const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    return file_remove(file_path(path, folder, STEP_LOG_NAME), why);
}

/* ==== Syncing ================================================================================= */

static bool sync_frame(const output *out, int series, long frame, failure *why) {
    char path[FILE_PATH_SIZE];
    series_path(path, out->folder, series, frame);
    if (platform_file_size(path) < 0) return true; /* the user has moved it away */
    FILE *file = platform_open(path, "ab");
    bool synced = (file && platform_sync(file)) || FAIL_FILE(why, "write", path);
    if (file) (void)fclose(file);
    return synced;
}

bool output_sync(output *out, failure *why) {
    if (!platform_sync(out->history)) return cannot("write", out, FOLDER_HISTORY, why);
    if (!platform_sync(out->ledger)) return cannot("write", out, FOLDER_LEDGER, why);
    if (out->steps && !platform_sync(out->steps)) return cannot("write", out, STEP_LOG_NAME, why);
    if (out->drops.file && !platform_sync(out->drops.file))
        return cannot("write", out, FOLDER_DROPS, why);
    bool is_brief = platform_seconds() - out->opened_clock < BRIEF_RUN;
    for (; out->synced < out->frames; out->synced++) {
        if (!is_brief && !sync_frame(out, SERIES_SNAPSHOT, out->synced, why)) return false;
        for (int k = 0; k < out->series_count; k++)
            if (!sync_frame(out, out->series[k], out->synced, why)) return false;
    }
    return true;
}

/* ==== The end ================================================================================= */

bool output_warnings(output *out, text *lines, failure *why) {
    if (!warnings_list(out->ledger, out->file, lines))
        return cannot("read", out, FOLDER_LEDGER, why);
    return !lines->failed || FAIL_MEMORY_TO(why, "list the warnings");
}

/* The last frame is shown too, if the simulation is still there. */
bool output_end_frames(output *out, osmo_sim *sim, failure *why) {
    long last = out->frames - 1;
    if (!series_prune(out->folder, SERIES_SNAPSHOT, out->frames, film_stride(out->frames), why))
        return false;
    if (last < 0 || !wants_pictures(&out->file->output) || has_snapshot(out, last)) return true;
    double *times = history_times(out->history, out->file, out->frames);
    if (!times) return FAIL_MEMORY_TO(why, "list the frames");
    bool is_there = times[last] == osmo_statistics(sim).t;
    free(times);
    return !is_there || write_series(out, SERIES_SNAPSHOT, sim, last, why);
}

typedef struct summary {
    plot_trace history[HISTORY_COLUMNS];
    cell_curves cell;
    film reel;
} summary;

static bool gather(output *out, summary *run, failure *why) {
    if (!history_read(out->history, out->file, out->frames, run->history))
        return cannot("read", out, FOLDER_HISTORY, why);
    if (!film_load(&run->reel, out->file, out->folder, out->frames, out->cuts))
        return FAIL_MEMORY_TO(why, "read the frames");
    run_records records = {out->history, out->ledger, out->steps, out->frames};
    return !out->file->output.report ||
           cell_curves_read(&run->cell, &records, &run->reel, run->history) ||
           cannot("read", out, FOLDER_LEDGER, why);
}

static bool write_pvd(const output *out, failure *why) {
    double *times = history_times(out->history, out->file, out->frames);
    if (!times) return FAIL_MEMORY_TO(why, "list the frames");
    bool written = data_write_pvd(out->folder, times, out->frames, why);
    free(times);
    return written;
}

bool output_finish(output *out, const output_notes *notes, failure *why) {
    const case_output *wanted = &out->file->output;
    summary *run = malloc(sizeof *run);
    if (!run) return FAIL_MEMORY_TO(why, "write the report");
    bool written =
        gather(out, run, why) && (!wanted->vtk || write_pvd(out, why)) &&
        (!wanted->report || report_write(&run->reel, run->history, &run->cell, notes, why)) &&
        pictures_write(&run->reel, why);
    free(run);
    return written;
}
