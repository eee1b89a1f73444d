/* The files that a case names. */
#ifndef CASE_FILES_H
#define CASE_FILES_H

#include "case/state.h"

/* Adds an input's file to `bytes`, and makes its path absolute so that the resolved case works
 * anywhere. */
bool case_read_file(case_state *c, case_input *input, text *bytes, size_t limit);
/* Only makes the path absolute, if the file is there. */
bool case_locate_file(case_state *c, case_input *input);

#endif
