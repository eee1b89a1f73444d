/* The value of a formula, an array or a mask at a point. */
#ifndef CASE_INPUT_H
#define CASE_INPUT_H

#include "case/state.h"

double case_input_at(case_state *c, case_input *input, double x, double y, double t);
bool case_input_is_constant(const case_state *c, const case_input *input);
bool case_input_is_zero(const case_state *c, const case_input *input); /* or left out */

#endif
