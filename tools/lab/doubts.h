/* The command's warnings that results are not sound, from a ledger that is kept in memory. */
#ifndef DOUBTS_H
#define DOUBTS_H

#include "lab/live.h"

/* Call it at the start of a run, and after each step. It adds to the run's warnings. */
bool doubts_look(live_run *run, failure *why);

#endif
