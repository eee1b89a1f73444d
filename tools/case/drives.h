/* The formulas that drive a run from outside, where they change in time: baths, wall speeds,
 * sources, properties of the membrane, production and the temperature. */
#ifndef CASE_DRIVES_H
#define CASE_DRIVES_H

#include "case/state.h"

bool case_list_drives(case_state *c);

/* A drive is followed tile by tile, so that a change which travels is seen all along its way. */
int drive_count_tiles(const enclosure *drive);
enclosure drive_tile(const enclosure *drive, int count, int tile);

#endif
