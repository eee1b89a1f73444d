/* What changed in a run, in a few lines. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "results/tables.h"

/* Adds a few lines that compare the last row with the first. */
void summary_print(text *to, const tables *all);

#endif
