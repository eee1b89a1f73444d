/* Spherical geometry: the keys that it has no use for, and the cases that could use it. */
#ifndef CASE_SPHERE_H
#define CASE_SPHERE_H

#include "case/regions.h"

/* Before the values are read: takes away what only a box has, with a warning for each. */
bool case_suit_keys_to_sphere(case_state *c);
/* Warns of a start in a sphere that is not round. */
bool case_check_roundness(case_state *c);
/* Adds a line if the case is one round cell around an axis, with nothing to make it otherwise. */
void case_suggest_sphere(const case_state *c, const region_map *map, text *notes);

#endif
