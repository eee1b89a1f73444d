/* Writes the resolved case: numbers to their last bit, and formulas as they were typed. */
#ifndef CASE_PRINT_H
#define CASE_PRINT_H

#include "case/state.h"

bool case_print(case_state *c);

#endif
