/* How two resolved cases differ. */
#ifndef CHANGES_H
#define CHANGES_H

#include "base/text.h"

/* Adds such as "model.beta was 0.06 and is now 0.1" for the first few keys that differ, leaving
 * out those in `ignored`, which NULL ends. Returns how many differ, or -1 without memory. */
int changes_list(text *to, const char *before, const char *after, const char *const *ignored);

#endif
