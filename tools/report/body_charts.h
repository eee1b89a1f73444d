/* The report's plots of each cell and lumen, and of the voltage. Each function prints a section of
 * the page, if the run has anything for it. */
#ifndef BODY_CHARTS_H
#define BODY_CHARTS_H

#include "report/bodies.h"
#include "report/history.h"

void body_charts_print(FILE *page, const case_file *file, const bodies *all);

/* Of several cells that keep their identity, measured points are the first's, as in a fit. */
static inline bool body_charts_take_measured(const case_file *file) {
    return file->desc.most_cells > 1 && file->measured.count > 0;
}

void body_charts_print_measured(FILE *page, const case_file *file, const bodies *all);

/* The voltage of each cell, beside the Nernst potential of each ion that can cross. */
void body_charts_print_voltage(FILE *page, const case_file *file, const bodies *all,
                               const plot_trace history[HISTORY_COLUMNS]);

#endif
