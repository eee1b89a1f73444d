/* The whole cell over time: as simulated, and as the well-stirred model has it. */
#ifndef CELL_CURVES_H
#define CELL_CURVES_H

#include "case/case.h"
#include "report/history.h"

/* Solute s has the curve CELL_CONCENTRATION + s. */
enum {
    CELL_VOLUME,
    CELL_RADIUS,
    CELL_AREA,
    CELL_REDUCED_VOLUME,
    CELL_TENSION,
    CELL_CONCENTRATION,
    CELL_CURVES = CELL_CONCENTRATION + OSMO_MAX_SOLUTES
};

typedef struct cell_curves {
    long count;    /* of cells at the start; 0 if there was none, or the start is lost */
    bool mirrored; /* a mirror cuts one of them */
    double copies; /* as in whole_cell.h, at the start */
    plot_trace simulated[CELL_CURVES];
    plot_trace stirred[CELL_CURVES]; /* empty unless the model applies */
    /* The largest gap between the two in V / V0, and its time */
    double gap, gap_time;
} cell_curves;

/* Reads the ledger of `frames` frames. Sets errno if it fails. */
bool cell_curves_read(cell_curves *curves, FILE *ledger, long frames, const case_file *file,
                      const plot_trace history[HISTORY_COLUMNS]);

/* Whether the report leads with the cell: it does with real units, or a measured curve. */
bool cell_curves_lead(const cell_curves *curves, const case_file *file);

#endif
