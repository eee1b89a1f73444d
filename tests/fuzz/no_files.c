/* Stands in for platform.c, so that a path made up by the fuzzer opens nothing. */
#include "base/platform.h"

#include <errno.h>

FILE *platform_open(const char *path, const char *mode) {
    (void)path;
    (void)mode;
    errno = ENOENT;
    return NULL;
}

char *platform_absolute_path(const char *path) {
    (void)path;
    return NULL;
}

long long platform_file_size(const char *path) {
    (void)path;
    return -1;
}

bool platform_is_separator(char c) { return c == '/'; }
