/* The columns of a sheet that holds quantities over time, in the units of a case. */
#ifndef COLUMNS_H
#define COLUMNS_H

#include "formats/sheet.h"
#include "formulas/heading.h"

/* What a reading took, and what it doubts. Start from {0}. */
typedef struct columns_log {
    text taken;    /* phrases such as: column 1 "t (min)", in min */
    text warnings; /* one a line */
} columns_log;

void columns_free_log(columns_log *log);

/* -- Finding columns -- */

/* Refuses a sheet so wide that it can hardly be a table in time. */
bool columns_check_count(const sheet *table, failure *why);
/* Whether `name` is the column's heading, with or without its unit. */
bool columns_is_named(const sheet *table, int column, const char *name);
/* Whether a column has no heading, or only one that a program made up, such as "Unnamed: 2". */
bool columns_is_unnamed(const sheet *table, int column);
/* Whether it numbers the rows, as the first column of a data frame does. */
bool columns_is_index(const sheet *table, int column);
/* Whether its heading tells of a time. */
bool columns_is_time(const sheet *table, int column);
/* The column of times for a column of values, or -1. Of equals, the nearest on its left is taken.
 */
int columns_find_time(const sheet *table, int values);

/* -- Reading them. A gap is NaN. Free the numbers when done. -- */

typedef enum columns_rule {
    COLUMNS_CONVERT,     /* to the wanted unit; one of another dimension is refused */
    COLUMNS_STANDARDISE, /* the same, but that is converted to the standard unit of its own */
    COLUMNS_KEEP,        /* any unit will do, as for a signal */
    COLUMNS_NO_UNITS     /* the case has none, so a unit gets a warning */
} columns_rule;

typedef struct columns_request {
    columns_rule rule;
    const char *wanted;  /* a unit; "" for a plain number */
    const char *given;   /* the unit that the user says it is in, or NULL */
    const char *assumed; /* the unit if nothing else gives one, or NULL for the wanted one */
} columns_request;

heading_unit columns_unit(const sheet *table, int column, const char *wanted);
double *columns_read(const sheet *table, int column, columns_request request, columns_log *log,
                     failure *why);
/* In seconds. Sets `is_clock` if they do not count from the start of the experiment. */
double *columns_read_times(const sheet *table, int column, columns_request request, bool *is_clock,
                           columns_log *log, failure *why);

/* Warns if a column gives a salt in molecules, as in "NaCl (mM)". */
void columns_warn_of_salt(const sheet *table, int column, columns_log *log);
/* Adds such as: column 2 "glycol (M)" */
void columns_print_name(text *to, const sheet *table, int column);
/* Puts "PATH:LINE: " before a failure of that file. */
void columns_blame(failure *why, const char *path);

#endif
