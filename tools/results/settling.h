/* The quantities that must stand still before a run is at equilibrium. */
#ifndef SETTLING_H
#define SETTLING_H

#include "case/case.h"
#include "formats/csv.h"

/* Fills a row with "t", and then pairs of columns: a quantity, and the size that a change in it is
 * compared with. `before` is the row before, which has no columns if there was none. */
bool settling_measure(row *to, const row *before, const case_file *file, osmo_sim *sim,
                      const osmo_diagnostics *now, failure *why);

#endif
