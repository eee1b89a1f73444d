/* Whether a run has come to rest, and may stop before its end. */
#ifndef EQUILIBRIUM_H
#define EQUILIBRIUM_H

#include "results/tables.h"

/* Whether, between the last two rows, the volume, each part of the energy and each solute's mass
 * inside changed more slowly than time.equilibrium. Each rate is relative: to the volume, to the
 * sum of the parts' sizes, and to the solute's whole mass. */
bool equilibrium_reached(const tables *all);

#endif
