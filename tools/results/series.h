/* A series is a subfolder with a file for each frame, such as frames/frame_000012.png. */
#ifndef SERIES_H
#define SERIES_H

#include "base/file.h"

#define SERIES_STORE ".report" /* what the report and the pictures are made from */

/* SERIES_NPY + f is the series of field f. */
enum { SERIES_SNAPSHOT, SERIES_PNG, SERIES_CONTOUR, SERIES_VTI, SERIES_NPY };
enum { SERIES_NAME_SIZE = 64 };

const char *series_subfolder(int series);
/* Each returns its first argument: a frame's name within the run's folder, or its whole path. */
char *series_name(char name[SERIES_NAME_SIZE], int series, long frame);
char *series_path(char path[FILE_PATH_SIZE], const char *folder, int series, long frame);

/* Makes the subfolder. */
bool series_prepare(const char *folder, int series, failure *why);

/* Removes a series' files, but for frames below `end` that are the last of those or a multiple of
 * `stride`, and then its subfolder if that is empty. SERIES_NPY stands for all fields. */
bool series_prune(const char *folder, int series, long end, long stride, failure *why);

#endif
