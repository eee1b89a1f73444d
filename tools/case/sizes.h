/* The map of a case's whole start, in which each cell has its own size, also where cells touch. */
#ifndef CASE_SIZES_H
#define CASE_SIZES_H

#include "case/regions.h"

/* Call regions_free() when done, also after a failure. */
bool case_map_start(case_state *c, region_map *map);

#endif
