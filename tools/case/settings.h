/* A case's settings, found by name. */
#ifndef CASE_SETTINGS_H
#define CASE_SETTINGS_H

#include "case/state.h"

/* Adds a setting with no value yet. Returns NULL if memory runs out. */
case_setting *case_add_setting(case_state *c, case_key key);

/* The setting with that very name, or else the only one that differs just in case; or NULL. */
case_setting *case_find(const case_state *c, const char *section, const char *name);
/* How many of a section's names differ from `name` at most in letter case. */
int case_count_spellings(const case_state *c, const char *section, const char *name);

/* Whether a number, such as a property of the membrane, was given as a formula that varies. */
bool case_setting_varies(const case_state *c, const case_setting *setting);

#endif
