/* One term of the graph, for the files that walk it. */
#ifndef EXPRESSION_TERM_H
#define EXPRESSION_TERM_H

#include "formulas/expression.h"

/* A term's arguments come before it in the graph. */
typedef struct expression_term {
    const expression_function *function; /* NULL for a constant or a variable */
    double value;                        /* as last evaluated */
    int arguments[EXPRESSION_MAX_ARGUMENTS];
    unsigned short count, uses;
} expression_term;

#endif
