/* The figures at the top of the report. They are of the whole cell, at any one frame. */
#ifndef HEADING_H
#define HEADING_H

#include "report/cell_curves.h"
#include "report/layers.h"
#include "report/page.h"

enum { MOST_FIGURES = 7 + OSMO_MAX_SOLUTES };

/* Every frame of a run has the same figures. A value is one word, and a dash if it is not known. */
typedef struct heading {
    page_figure figures[MOST_FIGURES];
    char names[MOST_FIGURES][LABEL_SIZE], numbers[MOST_FIGURES][32];
    size_t count;
} heading;

void heading_fill(heading *top, const case_file *file, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const frame_state *now);

#endif
