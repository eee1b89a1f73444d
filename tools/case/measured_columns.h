/* Which columns of a measured table hold what. */
#ifndef CASE_MEASURED_COLUMNS_H
#define CASE_MEASURED_COLUMNS_H

#include "case/key_units.h"
#include "formulas/columns.h"

/* -- measured_headings.c: what one heading tells -- */
measured_quantity measured_quantity_in(const char *typed);
bool measured_is_deviation(const char *typed);
const char *measured_unit(measured_quantity quantity); /* with real units */

/* -- measured_columns.c -- */
typedef enum measured_role {
    MEASURED_LEFT_OUT,
    MEASURED_TIMES,
    MEASURED_VALUES,
    MEASURED_DEVIATIONS,
    MEASURED_GROUPS,
    MEASURED_KEY
} measured_role;

typedef struct measured_column {
    measured_role role;
    char unit[HEADING_UNIT_SIZE]; /* as the user gave it, or "" */
    case_key_unit key;            /* that it sets */
    /* Of values: */
    measured_quantity quantity;
    int time, deviation; /* their columns; -1 if there is none */
    int headed;          /* the column whose heading it has: itself, or one on its left */
} measured_column;

/* Fills one for each of the table's columns. */
bool measured_choose_columns(measured_column *columns, const sheet *table,
                             const measured_choice *choice, columns_log *log, failure *why);

#endif
