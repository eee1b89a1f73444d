/* Answers the library's questions from the case's formulas. */
#ifndef CASE_HOOKS_H
#define CASE_HOOKS_H

#include "case/state.h"

/* Gives the description the hooks that the case needs, and no others. */
void case_install_hooks(case_state *c);

#endif
