/* The initial fields: formulas, arrays, masks and checkpoints. */
#ifndef CASE_START_H
#define CASE_START_H

#include "case/state.h"

/* Reads the files that [initial] and [output] name. */
bool case_read_files(case_state *c);

#endif
