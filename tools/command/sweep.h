/* A sweep: one run for each combination of the values of --vary, each in a folder of its own.
 * A function that fails says why. */
#ifndef SWEEP_H
#define SWEEP_H

#include "case/case.h"
#include "command/message.h"
#include "command/options.h"
#include "formats/csv.h"
#include "results/folder.h"

enum { SWEEP_MOST_KEYS = 16, SWEEP_MOST_RUNS = 10000, SWEEP_NAME_SIZE = 128 };

typedef struct sweep_axis {
    char *key;       /* "section.key", as --set takes it */
    char *column;    /* its name in sweep.csv and in the names of folders */
    char **settings; /* "key=value" for each value */
    int count;
} sweep_axis;

typedef struct sweep_column {
    const char *title; /* as --plot gave it */
    const char *name;  /* in its file */
    long cell;         /* its number in cells.csv; 0 for a column of diagnostics.csv */
} sweep_column;

typedef struct sweep {
    const options *given;
    sweep_axis axes[SWEEP_MOST_KEYS]; /* given->vary_count of them; the last varies fastest */
    int runs;
    int most_solutes; /* of any run */
    row of_cells;     /* the measures that any run's cells.csv has */
    sweep_column column;
    bool began_in_1_0;  /* so its new runs get that release's model */
    bool has_one_field; /* it began in 1.1, so its new runs do not get cells either */
    char run_of_1_0[SWEEP_NAME_SIZE], thin_run[SWEEP_NAME_SIZE]; /* one of each kind, or "" */

    /* The run that sweep_select() chose: */
    options run;
    char name[SWEEP_NAME_SIZE], folder[FILE_PATH_SIZE];
    const char *values[SWEEP_MOST_KEYS];
} sweep;

/* -- sweep_plan.c -- */
/* Reads the --vary options. Call sweep_free() either way. */
bool sweep_plan(sweep *plan, const options *given);
void sweep_select(sweep *plan, int run);
void sweep_free(sweep *plan);

/* -- sweep_model.c -- */
/* Looks at the runs that are stored. From then on a selected run that is new has their model. */
void sweep_find_model(sweep *plan);
/* Notes the membrane of the selected run. After all runs, sweep_tell_model() warns of a mixture. */
void sweep_note_model(sweep *plan, const case_file *file);
void sweep_tell_model(const sweep *plan);

/* -- sweep_jobs.c: writes jobs.txt and slurm.sh for the runs whose `finished` is false -- */
bool sweep_write_jobs(sweep *plan, const bool *finished);

/* -- sweep_column.c -- */
/* Notes the columns that a run has. After all runs, sweep_choose_column() finds that of --plot. */
bool sweep_note_columns(sweep *plan, const case_file *file);
bool sweep_choose_column(sweep *plan);
void sweep_list_diagnostics(row *columns, const sweep *plan);
const char *sweep_column_unit(const sweep_column *column, const case_units *units);

/* -- sweep_collect.c -- */
/* Writes sweep.csv and sweep.svg. Returns whether it could, and all runs are finished. */
bool sweep_collect(sweep *plan);

#endif
