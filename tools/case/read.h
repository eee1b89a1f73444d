/* Files each line and override under its key, as text. */
#ifndef CASE_READ_H
#define CASE_READ_H

#include "case/state.h"

bool case_read(case_state *c, const void *bytes, size_t size, const char *const *overrides,
               int override_count);

/* The setting that a user calls "section.key", or NULL. */
const case_setting *case_setting_named(const case_state *c, const char *name, failure *why);

#endif
