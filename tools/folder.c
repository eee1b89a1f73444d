#include "folder.h"

#include "output.h"
#include "platform.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define LOCK_NAME ".osmo-lock"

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

static bool write_and_sync(const char *path, const void *bytes, size_t size) {
    FILE *file = platform_open(path, "wb");
    if (!file) return false;
    if (fwrite(bytes, 1, size, file) == size && platform_sync(file)) return fclose(file) == 0;
    int cause = errno;
    (void)fclose(file);
    errno = cause;
    return false;
}

bool folder_write_file(const char *path, const void *bytes, size_t size) {
    char unfinished[FOLDER_PATH_SIZE + 16];
    snprintf(unfinished, sizeof unfinished, "%s.osmo-part", path);
    if (write_and_sync(unfinished, bytes, size) && platform_replace(unfinished, path)) return true;
    complain_of_file("write", path);
    (void)platform_remove(unfinished);
    return false;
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
