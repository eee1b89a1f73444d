/* Real units, and the dimensionless groups that follow from them. */
#ifndef CASE_UNITS_H
#define CASE_UNITS_H

#include "case/state.h"

/* Refuses the keys of the other system of units, and sets the labels and defaults of this one. */
bool case_choose_units(case_state *c);
/* Turns the material's values into the model's. */
bool case_convert_units(case_state *c);
/* Needs the survey. */
bool case_list_groups(case_state *c);

#endif
