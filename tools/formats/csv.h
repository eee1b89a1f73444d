/* CSV files of numbers in named columns. */
#ifndef CSV_H
#define CSV_H

#include "base/text.h"

#include <stdio.h>

enum { ROW_MOST_COLUMNS = 96, ROW_NAME_SIZE = 32 };

typedef struct row {
    int count;
    char name[ROW_MOST_COLUMNS][ROW_NAME_SIZE];
    double value[ROW_MOST_COLUMNS];
} row;

void row_add(row *to, const char *name, double value);
int row_find(const row *in, const char *name);     /* -1 if there is no such column */
double row_value(const row *in, const char *name); /* NaN if there is no such column */
/* Adds the names with commas between them, and ends the line. */
void row_print_names(text *to, const row *columns);
/* Adds the values under the names of `columns`, and ends the line. NaN leaves a blank. The
 * column named `label_column`, unless that is NULL, gets `label`, a field that is ready printed. */
void row_print(text *to, const row *columns, const row *values, const char *label_column,
               const char *label);
/* Adds a field, in quotes if it needs them. */
void csv_print_field(text *to, const char *field);
/* Adds what a user typed. If a spreadsheet would take it for a formula, a date or the like, it gets
 * a space before it, in quotes. Plain numbers and other words are left as they are. */
void csv_print_text(text *to, const char *field);

typedef struct csv_reader {
    FILE *file;
    text line;
    long long offset; /* of the end of the line last read */
    row now;          /* that line; what is not a number reads as NaN */
} csv_reader;

/* Opens a table and reads its names. Returns false if it is missing or has none. Either way
 * call csv_close(). */
bool csv_open(csv_reader *reader, const char *path);
/* Returns false at the end, and at a line that was cut short. */
bool csv_next(csv_reader *reader);
void csv_close(csv_reader *reader);

#endif
