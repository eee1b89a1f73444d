/* Failures as values. Each function accepts a NULL error. */
#ifndef FAILURE_H
#define FAILURE_H

#include "osmo.h"

#include <stdio.h>

void failure_set(osmo_error *error, osmo_status status, const char *action, const char *path);

/* "not enough memory to ACTION" */
static inline osmo_status fail_memory(osmo_error *error, const char *action) {
    failure_set(error, OSMO_ERROR_MEMORY, action, NULL);
    return OSMO_ERROR_MEMORY;
}

/* "cannot ACTION PATH: REASON", with the reason from errno. */
static inline osmo_status fail_file(osmo_error *error, const char *action, const char *path) {
    failure_set(error, OSMO_ERROR_FILE, action, path);
    return OSMO_ERROR_FILE;
}

/* Closes a file that was written, and fails if any write to it did. A NULL file is one that could
 * not be opened. */
osmo_status close_written(FILE *file, const char *path, osmo_error *error);

#endif
