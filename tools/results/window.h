/* A rectangle in the box, and the one that holds the drops. */
#ifndef WINDOW_H
#define WINDOW_H

#include "results/drops.h"

/* Its sides are shares of the box's width, [0], and height, [1]. */
typedef struct window {
    double low[2], high[2];
} window;

#define WINDOW_WHOLE ((window){{0, 0}, {1, 1}})
#define WINDOW_EMPTY ((window){{1, 1}, {0, 0}})

/* A side's length, as a share of the box's. It is negative in an empty window. */
double window_span(const window *part, int axis);
/* The longer side, in the case's unit of length. */
double window_side(const window *part, const osmo_desc *desc);

/* Widens a window to hold these drops, with room around them. In axisymmetric geometry it then
 * reaches the axis. */
void window_include(window *part, const osmo_desc *desc, const drop_list *list);

/* One that holds the membrane of the cell of that index, with little room to spare. */
window window_around_cell(osmo_sim *sim, long cell);

#endif
