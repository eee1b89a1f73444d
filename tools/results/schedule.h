/* The times at which a run writes a row: 0, each multiple of `every`, and `end`. */
#ifndef SCHEDULE_H
#define SCHEDULE_H

/* The first of those times after t, where t < end. */
double schedule_next(double t, double every, double end);

#endif
