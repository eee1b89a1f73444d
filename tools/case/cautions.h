/* Keys that are allowed, but may not do what the user meant. */
#ifndef CASE_CAUTIONS_H
#define CASE_CAUTIONS_H

#include "case/state.h"

/* Needs the resolved description. Returns false if memory runs out. */
bool case_give_cautions(case_state *c);

#endif
