/* Shapes and noise for initial fields. A shape is its phase field: +1 inside and -1 outside. */
#ifndef SHAPES_H
#define SHAPES_H

#include "osmo.h"

#define SHAPE_RED_CELL_RADIUS 3.91 /* um, of a human one */

/* Each takes the point (x, y) followed by the arguments of the case file's function. A periodic
 * box repeats it. */
typedef double shape_function(const osmo_desc *box, const double *arguments);
shape_function shape_profile;   /* the depth below the membrane */
shape_function shape_circle;    /* x0, y0, radius */
shape_function shape_ellipse;   /* x0, y0, two half axes, degrees */
shape_function shape_rectangle; /* x0, y0, width, height, degrees */
shape_function shape_red_cell;  /* x0, y0, radius, degrees */
shape_function shape_noise;     /* seed, length or 0 for epsilon; smooth, and within [-1, 1] */

#endif
