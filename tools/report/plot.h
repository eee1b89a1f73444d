/* Line plots as SVG, with labelled axes and a legend. Labels are UTF-8 text, never markup. */
#ifndef PLOT_H
#define PLOT_H

#include "base/failure.h"

#include <stdio.h>

/* Points are all drawn, in any order. A line is thinned, and needs an x that rises. */
typedef enum plot_style { PLOT_SOLID, PLOT_DASHED, PLOT_POINTS } plot_style;

typedef struct plot_line {
    const char *label;
    const double *x, *y; /* points that are not finite are left out */
    size_t count;
    plot_style style;
} plot_line;

typedef struct plot {
    const char *title, *x_label, *y_label;
    const plot_line *lines;
    size_t count;
    int shows_zero; /* the y axis reaches to 0 */
} plot;

#define PLOT_TRACE_POINTS 802

/* A line in bounded memory. A long one keeps its ends, and the lowest and highest point of each
 * stretch between them, so no peak is lost. Start with {total}, then add that many points. */
typedef struct plot_trace {
    size_t total, added, count;
    double x[PLOT_TRACE_POINTS], y[PLOT_TRACE_POINTS];
} plot_trace;

void plot_trace_add(plot_trace *trace, double x, double y);

bool plot_trace_is_zero(const plot_trace *trace); /* all along */

/* Prints one <svg> element, whose size does not grow with the points of a line. */
void plot_print(FILE *file, const plot *figure);

/* Writes an .svg file. */
bool plot_write(const char *path, const plot *figure, failure *why);

#endif
