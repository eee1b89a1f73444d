/* A solute's name, such as Na, stands for its number in keys and formulas. */
#ifndef CASE_SOLUTE_NAMES_H
#define CASE_SOLUTE_NAMES_H

#include "case/state.h"

enum { CASE_KEY_SIZE = 32 };

/* The field that is called such as "Na_in", in any letter case; or -1. */
int case_field_called(const case_state *c, const char *name);
/* For "na_in" such as "c2_in", and for "top_bath_na" such as "top_bath2"; or else `name`. */
const char *case_numbered_key(const case_state *c, const char *name, char buffer[CASE_KEY_SIZE]);
/* Refuses a name that no formula could use, or that would have two meanings. */
bool case_check_solute_names(case_state *c);

#endif
