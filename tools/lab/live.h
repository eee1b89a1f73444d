/* A run that is changed while it goes on, with the well-stirred model in step beside it. */
#ifndef LIVE_H
#define LIVE_H

#include "results/stirred.h"

/* What a browser can be asked to hold, and to step in a time that a student will wait. */
#define LIVE_MOST_BYTES 256e6

/* Start from {0}. It must stay at one address, which its simulation keeps. */
typedef struct live_run {
    case_file *file;
    osmo_sim *sim;
    drop_list drops; /* now */
    bool has_model;
    stirred_cell model;
    text warnings; /* one a line, for the caller to take away */
} live_run;

/* Reads a case, which messages call `name`. Refuses one that is too large. */
case_file *live_read(const char *name, const char *source, failure *why);

/* Each of these two takes over the case, whatever comes of it. With the second the run goes on from
 * where it is, as a resumed one does; if that fails, the run is as it was. */
bool live_start(live_run *run, case_file *file, failure *why);
bool live_change(live_run *run, case_file *file, failure *why);

bool live_step(live_run *run, double t_end, failure *why);

/* A heap of solute,  height exp(-r^2 / width^2),  at a distance r from (x, y). */
typedef struct live_dose {
    int solute;
    double x, y, width, height;
} live_dose;

/* Adds it to the side of the membrane that its middle lies on. Refuses an ion. */
bool live_add(live_run *run, const live_dose *dose, failure *why);

void live_end(live_run *run);

#endif
