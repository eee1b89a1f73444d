/* Parts initial.phi into cells: its separate drops, and the labels of a mask. */
#ifndef CASE_SPLIT_H
#define CASE_SPLIT_H

#include "case/state.h"

/* Both fill c->parts. The first takes the shades that a mask had in its file, and overwrites them.
 * The second comes after the files are read, and completes the parts. */
bool case_split_mask(case_state *c, raster *shades);
bool case_split_start(case_state *c);

/* The phi of one cell alone. */
double case_cell_phi(case_state *c, const case_cell *cell, double x, double y);

#endif
