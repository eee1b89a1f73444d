/* The membrane: the curves on which phi = 0. */
#ifndef CONTOUR_H
#define CONTOUR_H

#include "results/grid.h"

typedef struct contour_point {
    double x, y;
    long curve; /* from 0; the points of a curve are consecutive */
    int cell;   /* the number of the cell that it outlines; 0 if it is of all together */
} contour_point;

/* Curves run with the inside on their left. A closed curve repeats its first point; any other ends
 * on the edges of the box. */
typedef struct contour {
    contour_point *points; /* the caller frees it */
    size_t count;
} contour;

/* Traces on a sample of phi, whose window holds all of the membrane. */
bool contour_trace(osmo_sim *sim, const grid *phi, contour *membrane, failure *why);

/* Whether several cells may touch. The phi of all together then shows no contact. */
static inline bool contour_is_by_cell(const osmo_desc *desc) { return desc->most_cells > 1; }

/* Traces each cell on its own phi, at the points of a grid that covers the box and needs no values.
 * So a contact is in the curves of both its cells. */
bool contour_trace_cells(osmo_sim *sim, const grid *whole, contour *membranes, failure *why);

#endif
