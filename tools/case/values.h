/* Gives each setting its value. Numbers and defines may name each other in any order. */
#ifndef CASE_VALUES_H
#define CASE_VALUES_H

#include "case/state.h"

bool case_read_values(case_state *c); /* numbers, formulas, paths and probes */

#endif
