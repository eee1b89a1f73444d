/* A start from the checkpoint of another run. */
#ifndef CASE_CHECKPOINT_H
#define CASE_CHECKPOINT_H

#include "case/state.h"

/* Checks the checkpoint, if there is one, and makes room for its solutes and its cells. */
bool case_fit_checkpoint(case_state *c);
bool case_load_checkpoint(case_state *c, osmo_sim *sim, osmo_error *cause);

#endif
