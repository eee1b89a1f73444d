#include "base/file.h"

#include "base/platform.h"

#include <errno.h>
#include <string.h>

char *file_path(char path[FILE_PATH_SIZE], const char *folder, const char *name) {
    size_t length = strlen(folder);
    const char *separator = length && !platform_is_separator(folder[length - 1]) ? "/" : "";
    if (snprintf(path, FILE_PATH_SIZE, "%s%s%s", folder, separator, name) >= FILE_PATH_SIZE)
        path[0] = '\0';
    return path;
}

bool file_close_written(FILE *file, const char *path, failure *why) {
    if (!file) return FAIL_FILE(why, "write", path);
    bool failed = ferror(file) != 0;
    return (fclose(file) == 0 && !failed) || FAIL_FILE(why, "write", path);
}

bool file_put_in_place(FILE *file, const char *part, const char *path, failure *why) {
    bool whole = file && !ferror(file) && platform_sync(file);
    int cause = errno;
    if (file && fclose(file) != 0) whole = false, cause = errno;
    errno = cause;
    if (whole && platform_replace(part, path)) return true;
    failure_set_file(why, "write", path);
    (void)platform_remove(part);
    return false;
}

bool file_write(const char *path, const void *bytes, size_t size, failure *why) {
    char part[FILE_PATH_SIZE + sizeof FILE_PART_ENDING];
    snprintf(part, sizeof part, "%s" FILE_PART_ENDING, path);
    FILE *file = platform_open(part, "wb");
    if (file) fwrite(bytes, 1, size, file);
    return file_put_in_place(file, part, path, why);
}

bool file_remove(const char *path, failure *why) {
    return platform_file_size(path) < 0 || platform_remove(path) || FAIL_FILE(why, "remove", path);
}
