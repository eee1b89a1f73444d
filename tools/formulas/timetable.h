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

struct columns_log;

typedef struct timetable_request {
    const char *column; /* names the values, or is NULL */
    const struct columns_request *values;
    bool warns_of_salt;
} timetable_request;

/* Call timetable_free() when done, also after a failure. */
bool timetable_read(timetable *table, const sheet *rows, timetable_request request,
                    struct columns_log *log, failure *why);
/* The last stage of that, for a table whose `t` and `value` hold a number for each row. */
bool timetable_join(timetable *table, const sheet *rows, failure *why);
void timetable_free(timetable *table);

double timetable_at(const timetable *table, double t);
interval_result timetable_over(const timetable *table, interval t);
/* Tells two tables apart by their values up to `end`. */
uint32_t timetable_checksum(const timetable *table, double end);

#endif
