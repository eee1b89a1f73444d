/* Reads a file(...) into a field or a mask. */
#ifndef CASE_MASK_H
#define CASE_MASK_H

#include "case/state.h"

/* Fills an input's grid from its file: an array, or for phi also a picture. */
bool case_read_field(case_state *c, case_input *input);

#endif
