/* A run's folder: the names of its files, its lock, and clearing it. */
#ifndef FOLDER_H
#define FOLDER_H

#include "osmo.h"
#include "results/series.h"

#define FOLDER_CASE "resolved.ini"
#define FOLDER_CHECKPOINT "checkpoint.osmo"
#define FOLDER_DIAGNOSTICS "diagnostics.csv"
#define FOLDER_PROBES "probes.csv"
#define FOLDER_CELLS "cells.csv"
#define FOLDER_DROPS "drops.csv"
#define FOLDER_HISTORY SERIES_STORE "/history.bin"
#define FOLDER_LEDGER SERIES_STORE "/drops.bin"
#define FOLDER_SETTLING SERIES_STORE "/settling.csv"
#define FOLDER_REPORT "report.html"
#define FOLDER_ANIMATION "animation.png"
#define FOLDER_PVD "fields.pvd"
#define FOLDER_SUMMARY "summary.txt" /* written last, so it marks a finished run */

bool folder_has(const char *folder, const char *name);
/* The name of something in the folder that a run would overwrite, or NULL. */
const char *folder_first_result(const char *folder);

/* Makes the folder, and keeps other processes out of it until the returned lock is closed. */
FILE *folder_claim(const char *folder, failure *why);

/* Removes what a run writes, and nothing else. */
bool folder_clear(const char *folder, failure *why);
/* Removes what a run writes at its end, and the files of the frames from `frames` on. */
bool folder_cut_back(const char *folder, long frames, failure *why);
bool folder_remove(const char *folder, const char *name, failure *why); /* if it is there */

/* Each writes a whole file, or leaves the old one as it was. The second frees `content`. */
bool folder_write(const char *folder, const char *name, const void *bytes, size_t size,
                  failure *why);
bool folder_write_text(const char *folder, const char *name, text *content, failure *why);
bool folder_write_checkpoint(const char *folder, osmo_sim *sim, failure *why);

#endif
