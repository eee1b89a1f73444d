/* The dimensionless groups of a case in real units. */
#ifndef CASE_GROUPS_H
#define CASE_GROUPS_H

#include "case/state.h"

/* Needs the survey. */
bool case_list_groups(case_state *c);

#endif
