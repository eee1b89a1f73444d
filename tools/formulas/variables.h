/* What a formula is a function of: the place, the time, and the state of a cell's membrane. */
#ifndef VARIABLES_H
#define VARIABLES_H

#include "formulas/interval.h"
#include "osmo.h"

/* These are the first terms of every graph. */
enum {
    EXPRESSION_X,
    EXPRESSION_Y,
    EXPRESSION_T,
    EXPRESSION_NORMAL_X,
    EXPRESSION_NORMAL_Y,
    EXPRESSION_VOLTAGE,
    EXPRESSION_FACES_LUMEN,
    EXPRESSION_MEMBRANE_TENSION,
    EXPRESSION_RELATIVE_VOLUME,
    EXPRESSION_RELATIVE_AREA,
    EXPRESSION_CELL,
    EXPRESSION_C_IN, /* solute s has EXPRESSION_C_IN + 2 s and EXPRESSION_C_OUT + 2 s */
    EXPRESSION_C_OUT,
    EXPRESSION_VARIABLES = EXPRESSION_C_IN + 2 * OSMO_MAX_SOLUTES
};

/* Kinds of variable, as bits. */
enum {
    EXPRESSION_USES_PLACE = 1,
    EXPRESSION_USES_TIME = 2,
    EXPRESSION_USES_NORMAL = 4,
    EXPRESSION_USES_INSIDE = 8, /* a concentration there */
    EXPRESSION_USES_OUTSIDE = 16,
    EXPRESSION_USES_MEMBRANE = 32, /* its voltage, or what it faces */
    EXPRESSION_USES_TENSION = 64,
    EXPRESSION_USES_SIZE = 128, /* the cell's relative volume or area */
    EXPRESSION_USES_CELL = 256, /* its number */
    EXPRESSION_USES_STATE = EXPRESSION_USES_INSIDE | EXPRESSION_USES_OUTSIDE |
                            EXPRESSION_USES_MEMBRANE | EXPRESSION_USES_TENSION |
                            EXPRESSION_USES_SIZE | EXPRESSION_USES_CELL
};

typedef struct variable {
    const char *name;
    int uses;
    double start;   /* its value until it is set: that of the first cell as a run begins */
    interval range; /* holds all its values */
} variable;

variable variable_at(int term);

#endif
