/* CSV files of numbers in named columns. */
#ifndef TABLE_H
#define TABLE_H

#include "results/folder.h"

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
/* Adds the values under the names of `columns`, and ends the line. NaN leaves a blank, and the
 * column "probe" gets `probe`. */
void row_print(text *to, const row *columns, const row *values, const char *probe);
/* Adds a field, in quotes if it needs them. */
void table_print_field(text *to, const char *field);

typedef struct table_reader {
    FILE *file;
    text line;
    long long offset; /* of the end of the line last read */
    row now;          /* that line; what is not a number reads as NaN */
} table_reader;

/* Opens a table and reads its names. Returns false if it is missing or has none. */
bool table_open(table_reader *reader, const char *folder, const char *name);
/* Returns false at the end, and at a line that was cut short. */
bool table_next(table_reader *reader);
void table_close(table_reader *reader);

#endif
