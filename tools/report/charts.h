/* The report's plots over time. Each function prints a section of the page. */
#ifndef CHARTS_H
#define CHARTS_H

#include "report/cell_curves.h"

#define RELATIVE_VOLUME "V/V\xE2\x82\x80"

/* The relative volume, the radius and each concentration inside, beside the well-stirred model and
 * the measured points. Fails only if memory runs out. */
bool charts_print_cell(FILE *page, const case_file *file, const cell_curves *cell);

/* The totals of the box, with the mirror images that make its cells whole. */
void charts_print_totals(FILE *page, const case_file *file, const cell_curves *cell,
                         const plot_trace history[HISTORY_COLUMNS]);

/* The reduced volume, tension, bending energy and area of whole cells that resist bending. */
void charts_print_membrane(FILE *page, const case_file *file, const cell_curves *cell,
                           const plot_trace history[HISTORY_COLUMNS]);

#endif
