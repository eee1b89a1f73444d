#include "results/folder.h"

#include "report/output.h"
#include "base/platform.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define LOCK_NAME ".osmo-lock"
#define PART_ENDING ".osmo-part"

/* In the order of removal: a folder that is half cleared looks neither finished nor resumable. */
static const char *const own_names[] = {FOLDER_SUMMARY, FOLDER_CHECKPOINT, FOLDER_DIAGNOSTICS,
                                        FOLDER_PROBES,  FOLDER_CASE,       NULL};

char *folder_path(char path[FOLDER_PATH_SIZE], const char *folder, const char *name) {
    size_t length = strlen(folder);
    const char *separator = length && !platform_is_separator(folder[length - 1]) ? "/" : "";
    if (snprintf(path, FOLDER_PATH_SIZE, "%s%s%s", folder, separator, name) >= FOLDER_PATH_SIZE)
        path[0] = '\0';
    return path;
}

bool folder_has(const char *folder, const char *name) {
    char path[FOLDER_PATH_SIZE];
    return platform_file_size(folder_path(path, folder, name)) >= 0 || platform_is_folder(path);
}

exit_status folder_claim(const char *folder, FILE **lock) {
    char path[FOLDER_PATH_SIZE];
    if (!platform_make_folder(folder)) {
        complain_of_file("make the folder", folder);
        return EXIT_FAILED;
    }
    *lock = platform_lock(folder_path(path, folder, LOCK_NAME));
    if (*lock) return EXIT_DONE;
    if (errno != EAGAIN) {
        complain_of_file("write in", folder);
        return EXIT_FAILED;
    }
    complain("%s is in use by another run; wait for that one, or choose another --out", folder);
    return EXIT_BAD_INPUT;
}

static const char *first_present(const char *folder, const char *const *names) {
    while (*names && !folder_has(folder, *names)) names++;
    return *names;
}

const char *folder_first_result(const char *folder) {
    const char *name = first_present(folder, own_names);
    return name ? name : first_present(folder, output_names);
}

bool folder_remove(const char *folder, const char *name) {
    char path[FOLDER_PATH_SIZE];
    return platform_remove(folder_path(path, folder, name)) || errno == ENOENT ||
           complain_of_file("remove", path);
}

bool folder_clear(const char *folder) {
    osmo_error error;
    for (const char *const *name = own_names; *name; name++)
        if (!folder_remove(folder, *name)) return false;
    return output_remove(folder, &error) == OSMO_OK || complain("%s", error.message);
}

/* Closes a file that was written as `part`, and once it is safely on disk renames it to `path`. */
static bool put_in_place(FILE *file, const char *part, const char *path) {
    bool whole = file && !ferror(file) && platform_sync(file);
    int cause = errno;
    if (file && fclose(file) != 0) whole = false, cause = errno;
    errno = cause;
    if (whole && platform_replace(part, path)) return true;
    complain_of_file("write", path);
    (void)platform_remove(part);
    return false;
}

bool folder_write_file(const char *path, const void *bytes, size_t size) {
    char part[FOLDER_PATH_SIZE + sizeof PART_ENDING];
    snprintf(part, sizeof part, "%s" PART_ENDING, path);
    FILE *file = platform_open(part, "wb");
    if (file) fwrite(bytes, 1, size, file);
    return put_in_place(file, part, path);
}

/* The library has only ISO C, which cannot sync a file, so it saves under another name. */
bool folder_write_checkpoint(const char *folder, osmo_sim *sim) {
    char part[FOLDER_PATH_SIZE], path[FOLDER_PATH_SIZE];
    osmo_error error;
    folder_path(path, folder, FOLDER_CHECKPOINT);
    folder_path(part, folder, FOLDER_CHECKPOINT PART_ENDING);
    if (osmo_save_file(sim, part, &error) != OSMO_OK) return complain("%s", error.message);
    return put_in_place(platform_open(part, "ab"), part, path);
}

bool folder_write(const char *folder, const char *name, const void *bytes, size_t size) {
    char path[FOLDER_PATH_SIZE];
    return folder_write_file(folder_path(path, folder, name), bytes, size);
}

bool folder_write_text(const char *folder, const char *name, text *content) {
    bool written = content->failed ? complain("out of memory for %s", name)
                                   : folder_write(folder, name, content->bytes, content->size);
    free(content->bytes);
    *content = (text){0};
    return written;
}
