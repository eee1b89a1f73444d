/* Taking up the run that a folder holds. A function that fails says why. */
#ifndef RESUME_H
#define RESUME_H

#include "command/launch.h"

typedef enum run_state { RUN_NOT_STARTED, RUN_OTHER_CASE, RUN_UNFINISHED, RUN_FINISHED } run_state;

/* Loads the case like launch_load(), and tells how far its folder has come with it. */
exit_status resume_survey(const options *given, case_file **file, run_state *state);

/* Loads the case like launch_load(), and refuses it if it is not the one that the folder holds.
 * What the case leaves to be chosen stays as it was chosen for that run. */
exit_status resume_load(const options *given, case_file **file, double *saved_every);
/* Puts the folder's checkpoint into the simulation. */
bool resume_state(const options *given, osmo_sim *sim, double end);
/* Complains that the folder cannot be resumed, and tells the ways out. */
bool resume_refuse(const options *given, const char *reason);
/* The words for going on with a run that was cut short. */
const char *resume_advice(const options *given);

/* Whether the folder holds at most the start of a run that died before its first checkpoint. */
bool resume_has_nothing_to_lose(const char *folder);

#endif
