/* How far the concentrations on the two sides of a membrane will be apart. */
#ifndef CASE_CONTRAST_H
#define CASE_CONTRAST_H

#include "case/regions.h"

/* Sets c->survey.contrast, and refuses a concentration that is negative or no number. It needs the
 * survey's other members. */
bool case_find_contrast(case_state *c, const region_map *map);

#endif
