/* Measures of the starting membranes, for a case whose membrane resists bending. */
#ifndef CASE_OUTLINE_H
#define CASE_OUTLINE_H

#include "case/regions.h"

/* Sets each cell's area_radius and the map's narrowest. Returns false if memory runs out. */
bool outline_measure(case_state *c, region_map *map);

#endif
