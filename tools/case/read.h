/* Files each line and override under its key, as text. */
#ifndef CASE_READ_H
#define CASE_READ_H

#include "case/state.h"

bool case_read(case_state *c, const void *bytes, size_t size, const char *const *overrides,
               int override_count);

#endif
