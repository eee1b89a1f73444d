/* Completes the description that the library gets. */
#ifndef CASE_MODEL_H
#define CASE_MODEL_H

#include "case/state.h"

bool case_describe(case_state *c);

#endif
