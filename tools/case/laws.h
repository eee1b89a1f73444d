/* The properties that a case gives as formulas: those of the membrane, and the temperature. */
#ifndef CASE_LAWS_H
#define CASE_LAWS_H

#include "case/state.h"

/* After the values are read: fills c->property, and finishes the graph. */
bool case_compile_laws(case_state *c);
/* Whether the library must tell the formula of its state. The others are of place and time. */
bool case_is_law(const case_state *c, int which);

/* Gives the variables the values that they have for that cell as a run begins. */
void case_reset_variables(case_state *c, int cell);
double case_law_at_start(case_state *c, int which); /* in the first cell */

#endif
