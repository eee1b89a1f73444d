/* Line plots as SVG, with labelled axes and a legend. Labels are UTF-8 text, never markup. */
#ifndef PLOT_H
#define PLOT_H

#include "osmo.h"

#include <stdio.h>

typedef struct plot_line {
    const char *label;
    const double *x, *y; /* x rises; points that are not finite are left out */
    size_t count;
} plot_line;

typedef struct plot {
    const char *title, *x_label, *y_label;
    const plot_line *lines;
    size_t count;
} plot;

/* Prints one <svg> element, whose size does not grow with the points of a line. */
void plot_print(FILE *file, const plot *figure);

/* Writes an .svg file. */
osmo_status plot_write(const char *path, const plot *figure, osmo_error *error);

#endif
