/* Paths, and writes whose failure is noticed. */
#ifndef FILE_H
#define FILE_H

#include "base/failure.h"

#include <stdio.h>

enum { FILE_PATH_SIZE = 4096 };
#define FILE_PART_ENDING ".osmo-part" /* of a file that is not yet whole */

/* Returns `path`, which becomes "folder/name", or "" if that is too long. */
char *file_path(char path[FILE_PATH_SIZE], const char *folder, const char *name);

/* Closes a file that was written, and fails if any write to it did. A NULL file is one that could
 * not be opened. */
bool file_close_written(FILE *file, const char *path, failure *why);

/* Closes a file that was written as `part`, and once it is safely on disk renames it to `path`. */
bool file_put_in_place(FILE *file, const char *part, const char *path, failure *why);
/* Writes a whole file, or leaves the old one as it was. */
bool file_write(const char *path, const void *bytes, size_t size, failure *why);

/* Removes a regular file, if there is one. */
bool file_remove(const char *path, failure *why);

#endif
