/* diagnostics.csv and probes.csv. A function that fails says why before it returns. */
#ifndef RECORDS_H
#define RECORDS_H

#include "case/case.h"
#include "results/table.h"

typedef struct record_file {
    const char *name;
    FILE *file;
    row columns;    /* a resumed file keeps the columns it has */
    long long kept; /* the bytes that records_open() keeps */
} record_file;

/* Start from {0} but for `folder` and `file`. */
typedef struct records {
    const char *folder;
    const case_file *file;
    record_file diagnostics, probes;
    long count;                /* of the rows of diagnostics.csv, */
    row first, previous, last; /* and three of them */
} records;

/* Finds the rows up to a checkpoint's time t, and checks that none is missing. Changes no file. */
bool records_recall(records *all, double t, double every);
/* Opens both files for writing, with only the rows that were recalled. */
bool records_open(records *all);
/* Adds the rows for the present time; `now` is osmo_diagnose(sim). */
bool records_add(records *all, osmo_sim *sim, const osmo_diagnostics *now);
bool records_sync(records *all);
void records_close(records *all);

/* The columns of diagnostics.csv for a number of solutes. */
void records_diagnostics(row *to, const osmo_diagnostics *now, long steps, int solutes);
/* The unit of such a column, or "". */
const char *records_unit(const char *column, const case_units *units);
/* Returns `name`, which becomes such as "mass_in" for solute 0, and "mass2_in" for solute 1. */
char *records_solute_column(char name[ROW_NAME_SIZE], const char *stem, int solute,
                            const char *ending);

#endif
