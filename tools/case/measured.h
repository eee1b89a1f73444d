/* Curves that were measured on a whole cell, from a table. */
#ifndef CASE_MEASURED_H
#define CASE_MEASURED_H

#include "base/failure.h"

enum { MEASURED_MOST_CURVES = 500 };

/* Of several quantities in one table, the first in this order is taken. */
typedef enum measured_quantity {
    MEASURED_RELATIVE_VOLUME,
    MEASURED_VOLUME,
    MEASURED_RADIUS,
    MEASURED_DIAMETER,
    MEASURED_AREA, /* of the cross-section */
    MEASURED_RELATIVE_RADIUS,
    MEASURED_RELATIVE_AREA,
    MEASURED_SIGNAL,         /* a + b V */
    MEASURED_INVERSE_SIGNAL, /* a + b / V */
    MEASURED_NOTHING
} measured_quantity;

static inline bool measured_is_signal(measured_quantity quantity) {
    return quantity == MEASURED_SIGNAL || quantity == MEASURED_INVERSE_SIGNAL;
}

static inline bool measured_is_relative(measured_quantity quantity) {
    return quantity == MEASURED_RELATIVE_VOLUME || quantity == MEASURED_RELATIVE_RADIUS ||
           quantity == MEASURED_RELATIVE_AREA;
}

const char *measured_name(measured_quantity quantity); /* such as "relative_volume" */

/* The points are in the file's order, without the rows that have a gap. With real units they are in
 * s and um. */
typedef struct measured_curve {
    int count;
    measured_quantity quantity;
    double *t, *value;
    double *deviation; /* the standard deviation of each value, or NULL */
    text label;        /* tells it from the file's other curves; empty if there are none */
    text settings;     /* a line "section.key=value" for each column that is headed with a key */
    text path, notes;  /* only from measured_read(): its file, and lines on what was taken */
} measured_curve;

/* A column is a heading, or a number from 1. Each may be left out. */
typedef struct measured_choice {
    const char *time;                          /* COLUMN[=UNIT] */
    const char *deviation;                     /* COLUMN, or "none" */
    const char *const *values, *const *groups; /* COLUMN[=KIND], and COLUMN */
    int value_count, group_count;
    bool real_units;
    const struct case_file *keys; /* the case whose keys may head a column, or NULL */
} measured_choice;

typedef struct measured_table {
    measured_curve *curves;
    int count;
    text notes, warnings; /* lines that tell what was taken, and what is doubted */
} measured_table;

/* Call measured_free_table() when done, also after a failure. */
bool measured_read_table(measured_table *table, const char *path, const measured_choice *choice,
                         failure *why);
void measured_free_table(measured_table *table);

/* All of a file's points as one curve of the relative volume, the volume or the radius. Call
 * measured_free() when done, also after a failure. */
bool measured_read(measured_curve *curve, const char *path, bool real_units, failure *why);
void measured_free(measured_curve *curve);

#endif
