/* drops.csv: a row for each drop in each frame. */
#ifndef DROP_TABLE_H
#define DROP_TABLE_H

#include "formats/csv.h"
#include "results/ledger.h"

typedef struct drop_table {
    FILE *file; /* the caller closes it */
    int solutes;
    row columns; /* a resumed table keeps the columns it has */
} drop_table;

/* Both set errno if they fail. The first keeps the whole rows of the first `frames` frames. */
bool drop_table_open(drop_table *table, const char *path, int solutes, long frames);
bool drop_table_add(drop_table *table, const ledger_entry *entry);

#endif
