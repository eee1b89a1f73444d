/* Taking up the run that a folder holds. A function that fails says why. */
#ifndef RESUME_H
#define RESUME_H

#include "command/launch.h"

typedef enum run_state { RUN_NOT_STARTED, RUN_OTHER_CASE, RUN_UNFINISHED, RUN_FINISHED } run_state;

/* How far the folder has come with this case. Says nothing. */
run_state resume_survey(const char *folder, const case_file *file);

/* Loads the case like launch_load(), and refuses it if it is not the one that the folder holds.
 * A case that leaves output.every to be chosen keeps the saved one. */
exit_status resume_load(const options *given, case_file **file, double *saved_every);
/* Puts the folder's checkpoint into the simulation. */
bool resume_state(const char *folder, osmo_sim *sim, double end);

/* Whether the folder holds at most the start of a run that died before its first checkpoint. */
bool resume_has_nothing_to_lose(const char *folder);

#endif
