/* The columns of a sheet that holds a quantity over time, in the units of a case. */
#ifndef COLUMNS_H
#define COLUMNS_H

#include "formats/sheet.h"

typedef enum columns_kind {
    COLUMNS_AS_GIVEN,
    COLUMNS_SHARE,
    COLUMNS_OSMOLARITY, /* mOsm; like a share, it stays as given under any other unit */
    COLUMNS_TIME,       /* s */
    COLUMNS_LENGTH,     /* um */
    COLUMNS_VOLUME      /* um^3 */
} columns_kind;

/* The column called t or time, or -1. */
int columns_find_time(const sheet *table);

/* A column's numbers, converted from the unit in its heading, as in "t (min)". A gap is NaN. Free
 * them when done. */
double *columns_read(const sheet *table, int column, columns_kind kind, failure *why);

/* Puts "PATH:LINE: " before a failure of that file. */
void columns_blame(failure *why, const char *path);

#endif
