/* cells.csv: a row for each cell and each lumen in each frame, mirror images included. */
#ifndef CELL_TABLE_H
#define CELL_TABLE_H

#include "case/case.h"
#include "formats/csv.h"

void cell_table_print_names(text *to, const case_file *file);
void cell_table_print_rows(text *to, const case_file *file, osmo_sim *sim);

/* Of the row that was last read. */
bool cell_table_is_lumen(const csv_reader *reader);

#endif
