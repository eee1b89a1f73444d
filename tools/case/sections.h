/* The sections [cell], [cell2], ..., each with what one cell has of its own. */
#ifndef CASE_SECTIONS_H
#define CASE_SECTIONS_H

#include "case/state.h"

/* The N of "cellN", with 1 for "cell"; or 0 for any other title. */
int case_section_number(const char *title);
/* Adds that section's keys, unless it is there. */
bool case_open_section(case_state *c, const char *title);

case_section *case_section_of(const case_state *c, int number); /* or NULL */
/* That key of the section if it is given, and else NULL. The section may be NULL. */
case_setting *case_own(const case_state *c, const case_section *section, const char *name);
/* The same for how water passes, which is "permeability", or "lp" also where pf stands for it. */
case_setting *case_own_water(const case_state *c, const case_section *section);

#endif
