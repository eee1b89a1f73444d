/* Real units: their labels, and the keys that they take. The library converts the values. */
#ifndef CASE_UNITS_H
#define CASE_UNITS_H

#include "case/state.h"

/* Refuses the keys of the other system of units, and sets the labels of this one. */
bool case_choose_units(case_state *c);
/* The library's K for a value of model.permeability, or with real units of model.lp. */
double case_water_permeability(const case_state *c, double value);
/* The bending that the library gives a membrane of fixed area that has none. */
double case_usual_bending(const case_state *c);

#endif
