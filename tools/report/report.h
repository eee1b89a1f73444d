/* report.html: a whole run in one file that needs no network. */
#ifndef REPORT_H
#define REPORT_H

#include "report/film.h"
#include "report/history.h"
#include "report/output.h"

bool report_write(const film *reel, const plot_trace history[HISTORY_COLUMNS],
                  const output_notes *notes, failure *why);

/* The page's style and script, as lines ended by NULL. */
extern const char *const report_style[], *const report_script[];

#endif
