/* The properties that a cell has of its own. */
#ifndef CASE_OWN_H
#define CASE_OWN_H

#include "case/state.h"

/* After the values are read. If any cell bends or keeps its area, the description must. */
bool case_describe_bending(case_state *c);
/* Gives each cell of a simulation what sets it apart from the description. */
bool case_set_cells_apart(case_state *c, osmo_sim *sim);

#endif
