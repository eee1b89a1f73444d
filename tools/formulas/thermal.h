/* The functions of a formula that follow the temperature. Each is built from plain terms, so
 * interval arithmetic sees through it. `kelvin` and the arguments are terms. */
#ifndef THERMAL_H
#define THERMAL_H

#include "formulas/expression.h"

typedef struct thermal_function {
    expression_function call; /* its name, and how many arguments it takes */
    bool (*build)(expression_graph *graph, int kelvin, const int *arguments, int count, int *term,
                  failure *why);
} thermal_function;

/* By name, or NULL, with `guess` offered every name. */
const thermal_function *thermal_find(text_guess *guess);

/* The lp, in um/(min atm), of a membrane whose Pf is `pf` cm/s. */
bool thermal_lp_from_pf(expression_graph *graph, int kelvin, int pf, int *term, failure *why);
/* The lp, in um/(min atm), of a membrane whose Pf is 1 cm/s. */
double thermal_lp_per_pf(double kelvin);

#endif
