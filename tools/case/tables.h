/* The table(FILE.csv) of a formula. */
#ifndef CASE_TABLES_H
#define CASE_TABLES_H

#include "case/state.h"

typedef struct case_table {
    struct case_table *next; /* in the order of reading */
    case_input file;
    const char *from, *to; /* the path, as it stands in the setting's value */
    timetable values;
    expression_function function;
} case_table;

/* The graph's hook: reads the file that the setting in hand names at *source. */
bool case_open_table(void *user, const char **source, int *term, failure *why);
void case_free_tables(case_state *c);

#endif
