/* The names of pictures and data files in a run's folder. */
#ifndef OUTPUT_FOLDER_H
#define OUTPUT_FOLDER_H

#include "osmo.h"

#include <stdbool.h>

#define REPORT_FILE "report.html"
#define ANIMATION_FILE "animation.png"
#define DROPS_FILE "drops.csv"
#define PVD_FILE "fields.pvd"
#define STORE_FOLDER ".report" /* what the report and the pictures are made from */
#define HISTORY_FILE ".report/history.bin"

/* A series has a file for each frame, such as frames/frame_000012.png. SERIES_NPY + f is the series
 * of field f. */
enum { SERIES_SNAPSHOT, SERIES_PNG, SERIES_CONTOUR, SERIES_VTI, SERIES_NPY };

/* Each function that returns a path or a name overwrites the one before. */
typedef struct output_folder {
    char *path; /* its owner frees it */
    char *name; /* within `path`, after the run's folder */
} output_folder;

osmo_status results_open(output_folder *folder, const char *path, osmo_error *error);
const char *results_file(const output_folder *folder, const char *name);
const char *results_frame(const output_folder *folder, int series, long frame);

/* Makes the subfolder of a series. */
osmo_status results_prepare(const output_folder *folder, int series, osmo_error *error);

/* Removes a file, if it is there. */
osmo_status results_remove(const output_folder *folder, const char *name, osmo_error *error);

/* Removes a series' files, but for frames below `end` that are the last of those or a multiple of
 * `stride`, and then its subfolder if that is empty. SERIES_NPY stands for all fields. */
osmo_status results_prune(const output_folder *folder, int series, long end, long stride,
                          osmo_error *error);

#endif
