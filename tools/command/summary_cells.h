/* The lines of a summary about single cells and lumens, from the last rows of cells.csv. */
#ifndef SUMMARY_CELLS_H
#define SUMMARY_CELLS_H

#include "results/tables.h"

void summary_print_cells(text *to, const tables *all);

#endif
