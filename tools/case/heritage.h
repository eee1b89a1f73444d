/* A run that began in release 1.0 goes on with that release's model, grid and tolerance, whatever
 * the defaults have become. */
#ifndef CASE_HERITAGE_H
#define CASE_HERITAGE_H

#include "case/state.h"

/* Heads the resolved case of such a run, so that it is still known after it was resumed. */
#define CASE_HERITAGE_LINE "# This run began in release 1.0, and keeps the choices made then.\n"

/* Before any value is read: gives those choices to the keys that are left out. */
bool case_inherit(case_state *c);

#endif
