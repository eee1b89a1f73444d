#include "results/folder.h"

#include "base/platform.h"
#include "case/library_failure.h"

#include <errno.h>
#include <stdlib.h>

#define LOCK_NAME ".osmo-lock"

/* In the order of removal: a folder that is half cleared looks neither finished nor resumable. */
static const char *const state_names[] = {FOLDER_SUMMARY,
                                          FOLDER_CHECKPOINT,
                                          FOLDER_DIAGNOSTICS,
                                          FOLDER_PROBES,
                                          FOLDER_CELLS,
                                          FOLDER_CASE,
                                          NULL};
/* What is written when a run ends, and what grows with each frame. */
static const char *const ending_names[] = {FOLDER_REPORT, FOLDER_ANIMATION, FOLDER_PVD, NULL};
static const char *const growing_names[] = {FOLDER_DROPS, FOLDER_HISTORY, FOLDER_LEDGER,
                                            FOLDER_SETTLING, NULL};

bool folder_has(const char *folder, const char *name) {
    char path[FILE_PATH_SIZE];
    return platform_file_size(file_path(path, folder, name)) >= 0 || platform_is_folder(path);
}

static const char *first_present(const char *folder, const char *const *names) {
    while (*names && !folder_has(folder, *names)) names++;
    return *names;
}

const char *folder_first_result(const char *folder) {
    const char *name = first_present(folder, state_names);
    if (!name) name = first_present(folder, ending_names);
    if (!name) name = first_present(folder, growing_names);
    for (int series = 0; !name && series <= SERIES_NPY; series++)
        if (folder_has(folder, series_subfolder(series))) name = series_subfolder(series);
    return name;
}

FILE *folder_claim(const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    if (!platform_make_folder(folder)) {
        failure_set_file(why, "make the folder", folder);
        return NULL;
    }
    FILE *lock = platform_lock(file_path(path, folder, LOCK_NAME));
    if (lock) return lock;
    if (errno == EAGAIN)
        failure_set(why, FAILURE_INPUT,
                    "%s is in use by another run; wait for that one, or choose another --out",
                    folder);
    else
        failure_set_file(why, "write in", folder);
    return NULL;
}

bool folder_remove(const char *folder, const char *name, failure *why) {
    char path[FILE_PATH_SIZE];
    return platform_remove(file_path(path, folder, name)) || errno == ENOENT ||
           FAIL_FILE(why, "remove", path);
}

static bool remove_files(const char *folder, const char *const *names, failure *why) {
    char path[FILE_PATH_SIZE];
    for (; *names; names++)
        if (!file_remove(file_path(path, folder, *names), why)) return false;
    return true;
}

bool folder_cut_back(const char *folder, long frames, failure *why) {
    if (!remove_files(folder, ending_names, why)) return false;
    if (frames == 0 && !remove_files(folder, growing_names, why)) return false;
    for (int series = 0; series <= SERIES_NPY; series++)
        if (!series_prune(folder, series, series == SERIES_PNG ? 0 : frames, 1, why)) return false;
    return true;
}

bool folder_clear(const char *folder, failure *why) {
    for (const char *const *name = state_names; *name; name++)
        if (!folder_remove(folder, *name, why)) return false;
    return folder_cut_back(folder, 0, why);
}

bool folder_write(const char *folder, const char *name, const void *bytes, size_t size,
                  failure *why) {
    char path[FILE_PATH_SIZE];
    return file_write(file_path(path, folder, name), bytes, size, why);
}

bool folder_write_text(const char *folder, const char *name, text *content, failure *why) {
    bool written = content->failed ? FAIL(why, FAILURE_MEMORY, "out of memory for %s", name)
                                   : folder_write(folder, name, content->bytes, content->size, why);
    free(content->bytes);
    *content = (text){0};
    return written;
}

/* The library has only ISO C, which cannot sync a file, so it saves under another name. */
bool folder_write_checkpoint(const char *folder, osmo_sim *sim, failure *why) {
    char part[FILE_PATH_SIZE], path[FILE_PATH_SIZE];
    osmo_error cause;
    file_path(path, folder, FOLDER_CHECKPOINT);
    file_path(part, folder, FOLDER_CHECKPOINT FILE_PART_ENDING);
    if (osmo_save_file(sim, part, &cause) != OSMO_OK) return FAIL_LIBRARY(why, &cause);
    return file_put_in_place(platform_open(part, "ab"), part, path, why);
}
