/* Samples the initial fields and the baths, to catch mistakes before any grid is made. */
#ifndef CASE_SURVEY_H
#define CASE_SURVEY_H

#include "case/regions.h"

/* Fills in c->survey and the notes. */
bool case_take_survey(case_state *c, const region_map *map);

#endif
