/* Formulas of the variables. All those of a case are terms of one graph, in which constants are
 * folded and equal terms are one, so a name costs the same however often it is used. */
#ifndef EXPRESSION_H
#define EXPRESSION_H

#include "base/failure.h"
#include "base/lookup.h"
#include "formulas/timetable.h"
#include "formulas/variables.h"

#define EXPRESSION_MAX_TERMS 1000000
#define EXPRESSION_MAX_DEPTH 256 /* of each kind of nesting */
#define EXPRESSION_MAX_NAME 63
#define EXPRESSION_MAX_ARGUMENTS 7

/* What can nest. A name does if it is used before it is read. */
enum { EXPRESSION_BRACKETS, EXPRESSION_SIGNS, EXPRESSION_NAMES, EXPRESSION_NESTINGS };

typedef struct expression_graph {
    const osmo_desc *box; /* for shapes; read only while formulas are evaluated */
    /* Gives the term that a name stands for, or -1. It may call expression_parse() to get it. */
    bool (*look_up)(void *user, const char *name, int *term, failure *why);
    void (*offer_names)(void *user, text_guess *guess);
    /* Reads what follows "table(", and moves *source past the closing bracket. */
    bool (*open_table)(void *user, const char **source, int *term, failure *why);
    void *user;

    struct expression_term *terms;
    int count, depth[EXPRESSION_NESTINGS];
    lookup known;
    unsigned long moment; /* counts the changes of t */
} expression_graph;

/* A term made ready to evaluate: the terms it needs, in order. Free `steps` when done. */
typedef struct expression_formula {
    int term;
    int *steps;
    int time_steps, step_count; /* the first `time_steps` depend on t alone */
    unsigned long moment;       /* when those were last evaluated */
} expression_formula;

/* Start from a graph of zeros with `box`, and the hooks if there are names or tables. */
bool expression_open(expression_graph *graph, failure *why);
void expression_close(expression_graph *graph);

/* Reads exactly `count` formulas, parted by commas. */
bool expression_parse(expression_graph *graph, const char *source, int *terms, int count,
                      failure *why);
bool expression_is_name(const char *word);
bool expression_constant(expression_graph *graph, double value, int *term, failure *why);

int expression_uses(const expression_graph *graph, int term);
double expression_value(const expression_graph *graph, int term); /* of one that uses nothing */
/* A variable that the term uses, and that is of one of these kinds. There must be one. */
int expression_variable_in(const expression_graph *graph, int term, int kinds);

bool expression_compile(const expression_graph *graph, int term, expression_formula *formula,
                        failure *why);
bool expression_reads(const expression_graph *graph, const expression_formula *formula, int term);
/* A variable other than x, y and t keeps the value that it was last given. */
void expression_set(expression_graph *graph, int term, double value);
double expression_evaluate(expression_graph *graph, expression_formula *formula, double x, double y,
                           double t);

/* -- For the parser -- */

/* Exactly one of the five pointers is set. */
typedef struct expression_function {
    const char *name;
    int least, most; /* arguments; more than two of `binary` are taken in pairs, from the left */
    interval_form form;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*ternary)(double, double, double);
    double (*shape)(const osmo_desc *box, const double *arguments); /* x and y come first */
    const timetable *table;
} expression_function;

/* A function or operator by name, or NULL, with `guess` offered every name. */
const expression_function *expression_find(text_guess *guess);
bool expression_apply(expression_graph *graph, const expression_function *function,
                      const int *arguments, int count, int *term, failure *why);

#endif
