#include "base/failure.h"

#include <errno.h>
#include <stdbool.h>
#include <string.h>

#define LONGEST_PATH_SHOWN 160 /* leaves room in the message for the reason */

void failure_set(osmo_error *error, osmo_status status, const char *action, const char *path) {
    if (!error) return;
    const char *reason = strerror(errno);
    *error = (osmo_error){.status = status};
    if (!path) {
        snprintf(error->message, sizeof error->message, "not enough memory to %s", action);
        return;
    }
    const char *shown = path;
    if (strlen(path) > LONGEST_PATH_SHOWN) shown += strlen(path) - LONGEST_PATH_SHOWN;
    while (shown != path && (*shown & 0xC0) == 0x80) shown++;
    snprintf(error->message, sizeof error->message, "cannot %s %s%s: %s", action,
             shown == path ? "" : "...", shown, reason);
}

osmo_status close_written(FILE *file, const char *path, osmo_error *error) {
    if (!file) return fail_file(error, "write", path);
    bool failed = ferror(file) != 0;
    if (fclose(file) != 0 || failed) return fail_file(error, "write", path);
    return OSMO_OK;
}
