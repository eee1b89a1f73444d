/* The settings that are words, and no formulas. */
#ifndef CASE_WORDS_H
#define CASE_WORDS_H

#include "case/state.h"

bool case_read_words(case_state *c); /* the defaults of its units, then switches and choices */

#endif
