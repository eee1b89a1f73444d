/* A curve that was measured on a whole cell, from a CSV file. */
#ifndef CASE_MEASURED_H
#define CASE_MEASURED_H

#include "base/failure.h"

typedef enum measured_quantity {
    MEASURED_RELATIVE_VOLUME,
    MEASURED_VOLUME,
    MEASURED_RADIUS
} measured_quantity;

/* The points are in the file's order, without the rows that have a gap. */
typedef struct measured_curve {
    int count;
    measured_quantity quantity;
    const char *name; /* of that quantity's column */
    double *t, *value;
} measured_curve;

/* With real units, a unit in a heading is converted to s, um or um^3. Of several quantities the
 * first in the order above is taken. Call measured_free() when done, also after a failure. */
bool measured_read(measured_curve *curve, const char *path, bool real_units, failure *why);
void measured_free(measured_curve *curve);

#endif
