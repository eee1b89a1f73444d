/* The epsilon of a case in real units that leaves it out. Formulas may use epsilon, so such a case
 * is read twice: with a trial value to find how large its cells are, and then with the choice.
 * If that shows drops to be touching, it is chosen once more from their own sizes. */
#ifndef CASE_THICKNESS_H
#define CASE_THICKNESS_H

#include "case/regions.h"

/* Before the values are read: gives model.epsilon the trial value or the choice, if it needs one.
 */
bool case_supply_epsilon(case_state *c);
/* Ends the first reading: sets c->fitting_epsilon. */
bool case_measure_features(case_state *c);
/* In the second reading: checks the choice, and adds a line about it. */
bool case_confirm_epsilon(case_state *c, const region_map *map, text *notes);

#endif
