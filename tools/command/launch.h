/* From the command line to a case and its simulation. An exit status comes with a message. */
#ifndef LAUNCH_H
#define LAUNCH_H

#include "case/case.h"
#include "command/message.h"
#include "command/options.h"
#include "command/warning_log.h"

/* Refuses a grid that is too large for memory. A merged grid gets as many cells as fit. */
bool launch_fit_memory(case_file *file, failure *why);
/* Rewords a lack of cells if the machine set their cap, as the user cannot raise that. */
void launch_explain(const case_file *file, failure *why);
/* Loads the case with its --set options, following `stored` unless that is NULL, and makes it fit
 * into memory. */
exit_status launch_load(const options *given, const case_file *stored, case_file **file);
/* Prints the case's size, unless quiet, and its warnings; then sets its initial fields. */
exit_status launch_start(const options *given, case_file *file, warning_log *log, osmo_sim **sim);

#endif
