/* How far a run has come: a bar on a terminal, and now and then a plain line elsewhere. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "osmo.h"

typedef struct progress {
    double end;
    double t, clock;                 /* at the last step */
    double recent_t, recent_seconds; /* sums over the last steps, in which older ones fade */
    double shown_share, shown_clock; /* when last shown */
} progress;

progress progress_start(double t, double end);
void progress_step(progress *meter, const osmo_stats *now);

/* Returns `buffer`, which becomes such as "0.4 s", "12 s", "3 min 20 s" or "2 h 5 min". */
enum { PROGRESS_DURATION_SIZE = 32 };
char *progress_duration(char buffer[PROGRESS_DURATION_SIZE], double seconds);

#endif
