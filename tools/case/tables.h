/* The table(FILE.csv) of a formula. */
#ifndef CASE_TABLES_H
#define CASE_TABLES_H

#include "case/state.h"

typedef struct case_table {
    struct case_table *next; /* in the order of reading */
    case_input file;
    const char *from, *to; /* the path, as it stands in the setting's value */
    timetable values;
    const char *notes; /* lines on the columns that were taken */
    expression_function function;
} case_table;

/* The graph's hook: reads the file that the setting in hand names at *source. */
bool case_open_table(void *user, const char **source, int *term, failure *why);
/* Adds lines that tell which columns each table took, and in which units. */
void case_print_columns(text *to, const case_file *file);
void case_free_tables(case_state *c);

#endif
