#include "results/series.h"

#include "base/platform.h"
#include "osmo.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *subfolder, *stem, *extension;
} kinds[] = {[SERIES_SNAPSHOT] = {SERIES_STORE, "snapshot", "bin"},
             [SERIES_PNG] = {"frames", "frame", "png"},
             [SERIES_CONTOUR] = {"contours", "contour", "csv"},
             [SERIES_VTI] = {"vtk", "fields", "vti"},
             [SERIES_NPY] = {"npy", NULL, "npy"}};

static int kind_of(int series) { return series < SERIES_NPY ? series : SERIES_NPY; }

const char *series_subfolder(int series) { return kinds[kind_of(series)].subfolder; }

char *series_name(char name[SERIES_NAME_SIZE], int series, long frame) {
    int kind = kind_of(series);
    const char *stem = kind == SERIES_NPY ? osmo_field_name(series - kind) : kinds[kind].stem;
    snprintf(name, SERIES_NAME_SIZE, "%s/%s_%06ld.%s", kinds[kind].subfolder, stem ? stem : "",
             frame, kinds[kind].extension);
    return name;
}

char *series_path(char path[FILE_PATH_SIZE], const char *folder, int series, long frame) {
    char name[SERIES_NAME_SIZE];
    return file_path(path, folder, series_name(name, series, frame));
}

bool series_prepare(const char *folder, int series, failure *why) {
    char path[FILE_PATH_SIZE];
    file_path(path, folder, series_subfolder(series));
    return platform_make_folder(path) || FAIL_FILE(why, "make the folder", path);
}

typedef struct pruning {
    const char *folder;
    int series;
    long end, stride;
    bool ok;
    failure *why;
} pruning;

/* A file is ours only if its name is the very one that its frame would be given. */
static void prune_entry(void *user, const char *name) {
    pruning *p = user;
    char own[SERIES_NAME_SIZE], path[FILE_PATH_SIZE];
    const char *digits = strrchr(name, '_');
    long frame = digits ? strtol(digits + 1, NULL, 10) : -1;
    if (frame < 0 || frame == p->end - 1 || (frame < p->end && frame % p->stride == 0)) return;
    int fields = p->series == SERIES_NPY ? OSMO_C_IN + 2 * OSMO_MAX_SOLUTES : 1;
    for (int field = 0; field < fields && p->ok; field++) {
        series_name(own, p->series + field, frame);
        if (osmo_field_name(field) && strcmp(platform_base_name(own), name) == 0)
            p->ok = file_remove(file_path(path, p->folder, own), p->why);
    }
}

bool series_prune(const char *folder, int series, long end, long stride, failure *why) {
    char path[FILE_PATH_SIZE];
    if (!platform_is_folder(file_path(path, folder, series_subfolder(series)))) return true;
    pruning p = {folder, series, end, stride, true, why};
    if (!platform_list(path, prune_entry, &p)) return FAIL_FILE(why, "list", path);
    platform_remove_empty_folder(path);
    return p.ok;
}
