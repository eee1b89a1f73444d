/* report.html: a whole run in one file that needs no network. */
#ifndef REPORT_H
#define REPORT_H

#include "report/cell_curves.h"
#include "report/film.h"
#include "report/output.h"

bool report_write(const film *reel, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const output_notes *notes, failure *why);

/* The bytes of report.js, ended by a zero. See embed.sh. */
extern const unsigned char report_js[];

#endif
