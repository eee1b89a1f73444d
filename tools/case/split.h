/* Parts initial.phi into cells: its separate drops, and the labels of a mask. */
#ifndef CASE_SPLIT_H
#define CASE_SPLIT_H

#include "case/state.h"

/* Completes c->parts, after the files are read. A mask has been parted by then. */
bool case_split_start(case_state *c);

/* The phi of one cell alone. */
double case_cell_phi(case_state *c, const case_cell *cell, double x, double y);

#endif
