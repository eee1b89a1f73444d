/* Whether a run has come to rest, and may stop before its end. */
#ifndef EQUILIBRIUM_H
#define EQUILIBRIUM_H

#include "results/tables.h"

/* Whether nothing that drives the run has a change to come, and the last rows show that:
 *   - each part of the energy changes more slowly than time.equilibrium, relative to their sizes;
 *   - so does each quantity of settling.h, which is also dying away with little still to go. */
bool equilibrium_reached(const tables *all);

#endif
