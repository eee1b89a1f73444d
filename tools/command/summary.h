/* What changed in a run, in a few lines. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "results/tables.h"
#include "results/whole_cell.h"

typedef struct summary {
    const tables *rows;
    whole_cell start, end;
    osmo_stats stats;
} summary;

/* Adds a few lines that compare the end with the start. */
void summary_print(text *to, const summary *run);

#endif
