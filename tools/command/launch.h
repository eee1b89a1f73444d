/* From the command line to a case and its simulation. A function that fails says why. */
#ifndef LAUNCH_H
#define LAUNCH_H

#include "case/case.h"
#include "command/message.h"
#include "command/options.h"

/* Loads the case with its --set options, and refuses a grid that is too large for memory. */
exit_status launch_load(const options *given, case_file **file);
/* Prints the case's warnings and, unless quiet, its size; then sets its initial fields. */
exit_status launch_start(const options *given, case_file *file, osmo_sim **sim);

#endif
