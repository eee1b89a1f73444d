/* Results for other programs: VTK and NumPy files, the membrane, and the table of drops. */
#ifndef DATA_FILES_H
#define DATA_FILES_H

#include "case/case.h"
#include "results/output_folder.h"

#include <stdio.h>

#define MOST_SERIES (7 + 2 * OSMO_MAX_SOLUTES)

/* Lists the series that a case asks for at every frame, and returns their number. */
int data_series(const case_file *file, int series[MOST_SERIES]);

osmo_status data_write(const char *path, int series, osmo_sim *sim, const case_file *file,
                       osmo_error *error);

/* Lists for ParaView the .vti files of the first `frames` frames, with times from the history. */
osmo_status data_write_pvd(const output_folder *folder, FILE *history, int solutes, long frames,
                           osmo_error *error);

/* Both take drops.csv, opened "a+b". The first keeps the whole rows of the first `frames` frames,
 * and fails with errno set. After the second, the caller checks the stream. */
bool drop_table_resize(FILE *table, int solutes, long frames);
osmo_status drop_table_add(FILE *table, osmo_sim *sim, long frame, osmo_error *error);

#endif
