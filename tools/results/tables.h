/* diagnostics.csv, probes.csv, cells.csv, and the table that tells when a run has settled. */
#ifndef TABLES_H
#define TABLES_H

#include "case/case.h"
#include "formats/csv.h"
#include "results/folder.h"

typedef struct table_file {
    const char *name;
    FILE *file;
    row columns;    /* a resumed file keeps the columns it has */
    long long kept; /* the bytes that tables_open() keeps */
} table_file;

/* Start from {0} but for `folder` and `file`. */
typedef struct tables {
    const char *folder;
    const case_file *file;
    table_file diagnostics, probes;
    table_file cells;          /* kept only with fusion = no */
    table_file settling;       /* kept only with time.equilibrium */
    row settling_rows[3];      /* its last rows in order; those it lacks have no columns */
    long count;                /* of the rows of diagnostics.csv, */
    row first, previous, last; /* and three of them */
} tables;

/* Finds the rows up to a checkpoint's time t, and checks that none is missing. Changes no file. */
bool tables_recall(tables *all, double t, double every, failure *why);
/* Opens the files for writing, with only the rows that were recalled. */
bool tables_open(tables *all, failure *why);
/* Adds the rows for the present time; `now` is osmo_diagnose(sim). */
bool tables_add(tables *all, osmo_sim *sim, const osmo_diagnostics *now, failure *why);
bool tables_sync(tables *all, failure *why);
void tables_close(tables *all);

/* Like csv_open() for one of them in a folder, but also false if it has no column "t". */
bool tables_read(csv_reader *reader, const char *folder, const char *name);

/* The columns of diagnostics.csv for a number of solutes. */
void tables_diagnostics(row *to, const osmo_diagnostics *now, long steps, int solutes);
/* The unit of such a column, or "". */
const char *tables_unit(const char *column, const case_units *units);
/* Returns `name`, which becomes such as "mass_in" for solute 0, and "mass2_in" for solute 1. */
char *tables_solute_column(char name[ROW_NAME_SIZE], const char *stem, int solute,
                           const char *ending);
double tables_solute_value(const row *in, const char *stem, int solute, const char *ending);
double tables_whole_mass(const row *in, int solute); /* inside and outside */

#endif
