/* A value in time: points joined by straight lines, and level before the first and after the last.
 * A repeated time is a jump, and at that very time the value is still the earlier one. */
#ifndef TIMETABLE_H
#define TIMETABLE_H

#include "formulas/interval.h"
#include "formats/sheet.h"

#include <stdint.h>

/* Only the points where the line bends or jumps are kept. */
typedef struct timetable {
    int count;
    double *t, *value;
    interval all; /* of the values */
} timetable;

/* `column` names the values, or is NULL. With real units, times in ms, min or h become seconds,
 * and values in M or Osm become mOsm. Call timetable_free() when done, also after a failure. */
bool timetable_read(timetable *table, const sheet *rows, const char *column, bool real_units,
                    failure *why);
void timetable_free(timetable *table);

double timetable_at(const timetable *table, double t);
interval_result timetable_over(const timetable *table, interval t);
/* Tells two tables apart by their values up to `end`. */
uint32_t timetable_checksum(const timetable *table, double end);

#endif
