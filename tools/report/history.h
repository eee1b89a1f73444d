/* The diagnostics of every frame, kept on disk for the report's plots. */
#ifndef HISTORY_H
#define HISTORY_H

#include "case/case.h"
#include "report/plot.h"

#include <stdbool.h>

/* Solute s has the columns HISTORY_MASS_IN + 2 s and HISTORY_MASS_OUT + 2 s. */
enum {
    HISTORY_T,
    HISTORY_VOLUME,
    HISTORY_WATER_OUT,
    HISTORY_ENERGY,
    HISTORY_INTERFACE,
    HISTORY_SOLUTE,
    HISTORY_KINETIC,
    HISTORY_WALL,
    HISTORY_SPEED,
    HISTORY_DROPS,
    HISTORY_MASS_IN,
    HISTORY_MASS_OUT,
    HISTORY_BENDING = HISTORY_MASS_IN + 2 * OSMO_MAX_SOLUTES, /* only of a case with bending */
    HISTORY_COLUMNS
};

/* Each function takes a file opened "a+b". Those that fail set errno. */

/* Leaves exactly `frames` records. Any that were lost become NaN, which plots leave out. */
bool history_resize(FILE *file, const case_file *of, long frames);
bool history_add(FILE *file, const case_file *of, const osmo_diagnostics *now);

/* One frame's columns, up to those of the solutes. They are NaN if it cannot be read. */
void history_at(FILE *file, const case_file *of, long frame, double totals[HISTORY_MASS_IN]);
bool history_read(FILE *file, const case_file *of, long frames,
                  plot_trace columns[HISTORY_COLUMNS]);
/* The time of each frame, or NaN if it cannot be read. Free the result; NULL if memory ran out. */
double *history_times(FILE *file, const case_file *of, long frames);

#endif
