/* What a run's rows say: whether it has come to rest, and what changed since the start. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "results/records.h"

/* Whether, between the last two rows, the volume, each part of the energy and each solute's mass
 * inside changed more slowly than time.equilibrium. Each rate is relative: to the volume, to the
 * sum of the parts' sizes, and to the solute's whole mass. */
bool summary_at_equilibrium(const records *all);

/* Adds a few lines that compare the last row with the first. */
void summary_print(text *to, const records *all);

#endif
