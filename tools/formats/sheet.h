/* Tables of numbers, as spreadsheets, programs and people save them. The reader finds the encoding,
 * the separator, the decimal mark and the header, and refuses what could mean two things. */
#ifndef SHEET_H
#define SHEET_H

#include "base/failure.h"

#define SHEET_MAX_BYTES (160 << 20)

typedef struct sheet_column {
    const char *name, *unit; /* "t (s)" gives "t" and "s"; each is "" if the file has none */
    bool has_numbers;
} sheet_column;

/* Only rows of data count: no title, header, comment or empty row. Rows and columns start at 0. */
typedef struct sheet {
    int rows, columns; /* at least 1 each */
    sheet_column *column;
    int header_line; /* 0 if there is no header */
    struct sheet_store *store;
} sheet;

/* Call sheet_free() when done, also after a failure. A failure's message names neither the file nor
 * the line: the line is in why->line. */
bool sheet_read(sheet *table, const void *bytes, size_t size, failure *why);
void sheet_free(sheet *table);

/* The first column of that name, or -1. Letter case does not count, and ' ' and '-' match '_'. */
int sheet_find(const sheet *table, const char *name);
/* The line of the file where a row starts, from 1. */
int sheet_line(const sheet *table, int row);

/* A finite number, or NaN for a cell that is empty or says NA or the like. Text is refused only
 * here, so a column that nobody asks for may hold anything. */
bool sheet_number(const sheet *table, int row, int column, double *value, failure *why);
/* The same for a whole column, into table->rows values. Refuses a name that two columns share. */
bool sheet_numbers(const sheet *table, int column, double *values, failure *why);

#endif
