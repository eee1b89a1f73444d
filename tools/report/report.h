/* report.html: a whole run in one file that needs no network. */
#ifndef REPORT_H
#define REPORT_H

#include "report/cell_curves.h"
#include "report/film.h"
#include "report/output.h"

bool report_write(const film *reel, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const output_notes *notes, failure *why);

#endif
