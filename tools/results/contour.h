/* The membrane: the curves on which phi = 0. */
#ifndef CONTOUR_H
#define CONTOUR_H

#include "results/grid.h"

typedef struct contour_point {
    double x, y;
    long curve; /* from 0; the points of a curve are consecutive */
} contour_point;

/* Curves run with the inside on their left. A closed curve repeats its first point; any other ends
 * on the edges of the box. */
typedef struct contour {
    contour_point *points; /* the caller frees it */
    size_t count;
} contour;

/* Traces on a sample of phi, whose window holds all of the membrane. */
bool contour_trace(osmo_sim *sim, const grid *phi, contour *membrane, failure *why);

#endif
