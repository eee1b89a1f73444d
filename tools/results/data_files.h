/* Results for other programs: VTK and NumPy files, and the membrane. */
#ifndef DATA_FILES_H
#define DATA_FILES_H

#include "case/case.h"
#include "results/folder.h"
#include "results/window.h"

#include <stdio.h>

#define MOST_SERIES (7 + 2 * OSMO_MAX_SOLUTES)

/* Lists the series that a case asks for at every frame, and returns their number. */
int data_series(const case_file *file, int series[MOST_SERIES]);

/* The window holds all the drops. */
bool data_write(const char *path, int series, osmo_sim *sim, const case_file *file,
                const window *drops, failure *why);

/* Lists for ParaView the .vti files of the first `frames` frames, but for those whose time is NaN.
 */
bool data_write_pvd(const char *folder, const double *times, long frames, failure *why);

#endif
