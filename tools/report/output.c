/* Whatever is written for a frame depends on that frame alone, and what is written at the end
 * depends on those files alone. So a resumed run ends with the files of an unbroken one. */
#include "report/output.h"

#include "results/data_files.h"
#include "base/failure.h"
#include "results/history.h"
#include "report/picture.h"
#include "base/platform.h"
#include "report/report.h"

#include <stdlib.h>

struct output {
    const case_file *file;
    output_folder folder;
    FILE *history, *drops;
    long frames, synced; /* written, and of those safely on disk */
    int series[MOST_SERIES], series_count;
};

static bool wants_pictures(const case_output *settings) {
    return settings->report || settings->png || settings->animation;
}

/* ==== Opening ================================================================================= */

/* Removes what is written at the end, and the files of frames from `frames` on. */
static osmo_status cut_back(const output_folder *folder, long frames, osmo_error *error) {
    const char *names[] = {REPORT_FILE, ANIMATION_FILE, PVD_FILE, DROPS_FILE, HISTORY_FILE};
    osmo_status status = OSMO_OK;
    for (int k = 0; k < (frames > 0 ? 3 : 5) && status == OSMO_OK; k++)
        status = results_remove(folder, names[k], error);
    for (int series = 0; series <= SERIES_NPY && status == OSMO_OK; series++)
        status = results_prune(folder, series, series == SERIES_PNG ? 0 : frames, 1, error);
    return status;
}

osmo_status output_remove(const char *folder, osmo_error *error) {
    output_folder opened;
    osmo_status status = results_open(&opened, folder, error);
    if (status == OSMO_OK) status = cut_back(&opened, 0, error);
    free(opened.path);
    return status;
}

static osmo_status open_files(output *out, osmo_error *error) {
    const output_folder *folder = &out->folder;
    int solutes = out->file->desc.solutes;
    osmo_status status = results_prepare(folder, SERIES_SNAPSHOT, error);
    for (int k = 0; k < out->series_count && status == OSMO_OK; k++)
        status = results_prepare(folder, out->series[k], error);
    if (status != OSMO_OK) return status;
    out->history = platform_open(results_file(folder, HISTORY_FILE), "a+b");
    if (!out->history || !history_resize(out->history, solutes, out->frames))
        return fail_file(error, "write", folder->path);
    if (!out->file->output.drops) return OSMO_OK;
    out->drops = platform_open(results_file(folder, DROPS_FILE), "a+b");
    if (!out->drops || !drop_table_resize(out->drops, solutes, out->frames))
        return fail_file(error, "write", folder->path);
    return OSMO_OK;
}

output *output_open(const char *folder, const case_file *file, long frames, osmo_error *error) {
    output *out = malloc(sizeof *out);
    if (!out) {
        fail_memory(error, "open the results");
        return NULL;
    }
    *out = (output){.file = file, .frames = frames, .synced = frames};
    out->series_count = data_series(file, out->series);
    if (results_open(&out->folder, folder, error) == OSMO_OK &&
        cut_back(&out->folder, frames, error) == OSMO_OK && open_files(out, error) == OSMO_OK)
        return out;
    output_close(out);
    return NULL;
}

/* Both streams are flushed and checked with each frame. */
void output_close(output *out) {
    if (!out) return;
    if (out->history) (void)fclose(out->history);
    if (out->drops) (void)fclose(out->drops);
    free(out->folder.path);
    free(out);
}

/* ==== Frames ================================================================================== */

static bool has_snapshot(const output *out, long frame) {
    return wants_pictures(&out->file->output) && frame % film_stride(frame + 1) == 0;
}

static osmo_status write_snapshot(output *out, osmo_sim *sim, long frame, osmo_error *error) {
    return snapshot_write(results_frame(&out->folder, SERIES_SNAPSHOT, frame), sim, out->file,
                          error);
}

osmo_status output_frame(output *out, osmo_sim *sim, const osmo_diagnostics *now,
                         osmo_error *error) {
    const output_folder *folder = &out->folder;
    long frame = out->frames;
    osmo_status status = OSMO_OK;
    if (!history_add(out->history, out->file->desc.solutes, now))
        return fail_file(error, "write", results_file(folder, HISTORY_FILE));
    if (out->drops) {
        status = drop_table_add(out->drops, sim, frame, error);
        if (fflush(out->drops) != 0 || ferror(out->drops))
            return fail_file(error, "write", results_file(folder, DROPS_FILE));
    }
    if (status == OSMO_OK && has_snapshot(out, frame))
        status = write_snapshot(out, sim, frame, error);
    for (int k = 0; k < out->series_count && status == OSMO_OK; k++)
        status = data_write(results_frame(folder, out->series[k], frame), out->series[k], sim,
                            out->file, error);
    if (status == OSMO_OK) out->frames++;
    return status;
}

static osmo_status sync_frame(const output *out, int series, long frame, osmo_error *error) {
    const char *path = results_frame(&out->folder, series, frame);
    if (platform_file_size(path) < 0) return OSMO_OK; /* the user has moved it away */
    FILE *file = platform_open(path, "ab");
    osmo_status status = file && platform_sync(file) ? OSMO_OK : fail_file(error, "write", path);
    if (file) (void)fclose(file);
    return status;
}

osmo_status output_sync(output *out, osmo_error *error) {
    if (!platform_sync(out->history))
        return fail_file(error, "write", results_file(&out->folder, HISTORY_FILE));
    if (out->drops && !platform_sync(out->drops))
        return fail_file(error, "write", results_file(&out->folder, DROPS_FILE));
    for (; out->synced < out->frames; out->synced++) {
        osmo_status status = sync_frame(out, SERIES_SNAPSHOT, out->synced, error);
        for (int k = 0; k < out->series_count && status == OSMO_OK; k++)
            status = sync_frame(out, out->series[k], out->synced, error);
        if (status != OSMO_OK) return status;
    }
    return OSMO_OK;
}

/* ==== The end ================================================================================= */

typedef struct summary {
    plot_trace history[HISTORY_COLUMNS];
    film reel;
} summary;

/* The last frame is shown too, if the simulation is still there. */
static osmo_status gather(output *out, osmo_sim *sim, summary *run, osmo_error *error) {
    const plot_trace *times = &run->history[HISTORY_T];
    long last = out->frames - 1;
    if (!history_read(out->history, out->file->desc.solutes, out->frames, run->history))
        return fail_file(error, "read", results_file(&out->folder, HISTORY_FILE));
    osmo_status status =
        results_prune(&out->folder, SERIES_SNAPSHOT, out->frames, film_stride(out->frames), error);
    if (status == OSMO_OK && wants_pictures(&out->file->output) && !has_snapshot(out, last) &&
        times->count > 0 && times->x[times->count - 1] == osmo_statistics(sim).t)
        status = write_snapshot(out, sim, last, error);
    if (!film_load(&run->reel, out->file, &out->folder, out->frames) && status == OSMO_OK)
        status = fail_memory(error, "read the frames");
    return status;
}

osmo_status output_finish(output *out, osmo_sim *sim, const output_notes *notes,
                          osmo_error *error) {
    const case_file *file = out->file;
    summary *run = malloc(sizeof *run);
    if (!run) return fail_memory(error, "write the report");
    osmo_status status = gather(out, sim, run, error);
    if (status == OSMO_OK && file->output.vtk)
        status = data_write_pvd(&out->folder, out->history, file->desc.solutes, out->frames, error);
    if (status == OSMO_OK && file->output.report)
        status = report_write(&run->reel, run->history, notes, error);
    if (status == OSMO_OK) status = pictures_write(&run->reel, error);
    free(run);
    return status;
}
