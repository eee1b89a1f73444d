/* Reads a file(...) into a field or a mask. */
#ifndef CASE_MASK_H
#define CASE_MASK_H

#include "case/state.h"

/* Adds an input's file to `bytes`, and makes its path absolute so that the resolved case works
 * anywhere. */
bool case_read_file(case_state *c, case_input *input, text *bytes, size_t limit);

/* Fills an input's grid from its file: an array, or for phi also a picture. */
bool case_read_field(case_state *c, case_input *input);

#endif
