/* A run's folder: its files, its lock, and writes that a crash cannot leave half done.
 * A function that fails says why before it returns. */
#ifndef FOLDER_H
#define FOLDER_H

#include "base/message.h"
#include "osmo.h"

#include <stdio.h>

#define FOLDER_CASE "resolved.ini"
#define FOLDER_CHECKPOINT "checkpoint.osmo"
#define FOLDER_DIAGNOSTICS "diagnostics.csv"
#define FOLDER_PROBES "probes.csv"
#define FOLDER_SUMMARY "summary.txt" /* written last, so it marks a finished run */

enum { FOLDER_PATH_SIZE = 4096 };

/* Returns `path`, which becomes "folder/name", or "" if that is too long. */
char *folder_path(char path[FOLDER_PATH_SIZE], const char *folder, const char *name);
bool folder_has(const char *folder, const char *name);

/* Makes the folder and keeps other processes out of it until *lock is closed. */
exit_status folder_claim(const char *folder, FILE **lock);

/* The name of something in the folder that a run would overwrite, or NULL. */
const char *folder_first_result(const char *folder);
/* Removes what a run writes, and nothing else. */
bool folder_clear(const char *folder);
bool folder_remove(const char *folder, const char *name); /* if it is there */

/* Writes a whole file, or leaves the old one as it was. */
bool folder_write_file(const char *path, const void *bytes, size_t size);
bool folder_write(const char *folder, const char *name, const void *bytes, size_t size);
bool folder_write_text(const char *folder, const char *name, text *content); /* frees it */
bool folder_write_checkpoint(const char *folder, osmo_sim *sim);

#endif
