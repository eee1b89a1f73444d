#include "results/output_folder.h"

#include "base/failure.h"
#include "report/output.h"
#include "base/platform.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_NAME 64

static const struct {
    const char *subfolder, *stem, *extension;
} kinds[] = {[SERIES_SNAPSHOT] = {STORE_FOLDER, "snapshot", "bin"},
             [SERIES_PNG] = {"frames", "frame", "png"},
             [SERIES_CONTOUR] = {"contours", "contour", "csv"},
             [SERIES_VTI] = {"vtk", "fields", "vti"},
             [SERIES_NPY] = {"npy", NULL, "npy"}};

const char *const output_names[] = {REPORT_FILE, ANIMATION_FILE, DROPS_FILE, PVD_FILE, STORE_FOLDER,
                                    "frames",    "contours",     "vtk",      "npy",    NULL};

static int kind_of(int series) { return series < SERIES_NPY ? series : SERIES_NPY; }

osmo_status results_open(output_folder *folder, const char *path, osmo_error *error) {
    size_t size = strlen(path);
    folder->path = malloc(size + 1 + LONGEST_NAME);
    if (!folder->path) return fail_memory(error, "name the results");
    memcpy(folder->path, path, size + 1);
    if (size > 0 && !platform_is_separator(path[size - 1])) folder->path[size++] = '/';
    folder->name = folder->path + size;
    return OSMO_OK;
}

const char *results_file(const output_folder *folder, const char *name) {
    snprintf(folder->name, LONGEST_NAME, "%s", name);
    return folder->path;
}

const char *results_frame(const output_folder *folder, int series, long frame) {
    int kind = kind_of(series);
    const char *stem = kind == SERIES_NPY ? osmo_field_name(series - kind) : kinds[kind].stem;
    snprintf(folder->name, LONGEST_NAME, "%s/%s_%06ld.%s", kinds[kind].subfolder, stem ? stem : "",
             frame, kinds[kind].extension);
    return folder->path;
}

osmo_status results_prepare(const output_folder *folder, int series, osmo_error *error) {
    const char *path = results_file(folder, kinds[kind_of(series)].subfolder);
    return platform_make_folder(path) ? OSMO_OK : fail_file(error, "make the folder", path);
}

osmo_status results_remove(const output_folder *folder, const char *name, osmo_error *error) {
    const char *path = results_file(folder, name);
    if (platform_file_size(path) < 0 || platform_remove(path)) return OSMO_OK;
    return fail_file(error, "remove", path);
}

typedef struct pruning {
    const output_folder *folder;
    int series;
    long end, stride;
    osmo_status status;
    osmo_error *error;
} pruning;

/* A file is ours only if its name is the very one that its frame would be given. */
static void prune_entry(void *user, const char *name) {
    pruning *p = user;
    const char *digits = strrchr(name, '_');
    long frame = digits ? strtol(digits + 1, NULL, 10) : -1;
    if (frame < 0 || frame == p->end - 1 || (frame < p->end && frame % p->stride == 0)) return;
    int fields = p->series == SERIES_NPY ? OSMO_C_IN + 2 * OSMO_MAX_SOLUTES : 1;
    for (int field = 0; field < fields && p->status == OSMO_OK; field++) {
        const char *path = results_frame(p->folder, p->series + field, frame);
        if (osmo_field_name(field) && strcmp(strrchr(path, '/') + 1, name) == 0 &&
            platform_file_size(path) >= 0 && !platform_remove(path))
            p->status = fail_file(p->error, "remove", path);
    }
}

osmo_status results_prune(const output_folder *folder, int series, long end, long stride,
                          osmo_error *error) {
    const char *path = results_file(folder, kinds[series].subfolder);
    if (!platform_is_folder(path)) return OSMO_OK;
    output_folder subfolder;
    osmo_status status = results_open(&subfolder, path, error);
    if (status != OSMO_OK) return status;
    pruning p = {folder, series, end, stride, OSMO_OK, error};
    if (!platform_list(results_file(&subfolder, ""), prune_entry, &p))
        p.status = fail_file(error, "list", subfolder.path);
    free(subfolder.path);
    platform_remove_empty_folder(results_file(folder, kinds[series].subfolder));
    return p.status;
}
