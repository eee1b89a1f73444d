/* The whole cell over time: as simulated, and as the well-stirred model has it. */
#ifndef CELL_CURVES_H
#define CELL_CURVES_H

#include "case/case.h"
#include "report/film.h"
#include "report/history.h"
#include "results/ledger.h"
#include "results/whole_cell.h"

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

typedef struct frame_state {
    double totals[HISTORY_MASS_IN]; /* of the box, by the history's columns */
    whole_cell cell;
} frame_state;

typedef struct cell_curves {
    long count;    /* of cells at the start; 0 if there was none, or the start is lost */
    bool mirrored; /* a mirror cuts one of them */
    double copies; /* as in whole_cell.h; NaN also if it changes */
    plot_trace simulated[CELL_CURVES];
    plot_trace stirred[CELL_CURVES]; /* empty unless the model applies */
    /* The largest gap between the two in V / V0 after any step, and its time */
    double gap, gap_time;
    frame_state shown[FILM_FRAMES + 1], last; /* at the film's frames, and at the end */
} cell_curves;

/* What a run has kept on disk of its frames. */
typedef struct run_records {
    FILE *history, *ledger;
    FILE *steps; /* NULL if it logs none */
    long frames;
} run_records;

/* Sets errno if it fails. */
bool cell_curves_read(cell_curves *curves, const run_records *records, const film *reel,
                      const plot_trace history[HISTORY_COLUMNS]);

/* Whether the well-stirred model is drawn beside a run that starts so. */
bool cell_curves_have_model(const case_file *file, const ledger_entry *start);

/* Whether the report leads with the cell: it does with real units, or a measured curve. */
bool cell_curves_lead(const cell_curves *curves, const case_file *file);

#endif
