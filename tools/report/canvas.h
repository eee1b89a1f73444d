/* A picture in memory, with smooth lines and lettering. Pixel (i, j) covers [i, i + 1] x
 * [j, j + 1], with y downward. Lines and letters gather in a stencil until they are painted, so
 * that their joints are not painted twice. What falls outside the canvas is left out. */
#ifndef CANVAS_H
#define CANVAS_H

#include "report/colour.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct canvas {
    int width, height;
    colour *pixels;
    unsigned char *stencil; /* how much of each pixel is covered, out of 255 */
    bool *row_marked;       /* which rows of the stencil hold anything */
} canvas;

/* Starts white. Fails if memory runs out; either way call canvas_free(). */
bool canvas_create(canvas *c, int width, int height);
void canvas_free(canvas *c);

void canvas_line(canvas *c, double x0, double y0, double x1, double y1, double thickness);

/* Paints through the stencil, and clears it. */
void canvas_paint(canvas *c, colour ink, double opacity);

/* Sets UTF-8 text on the baseline y, with capitals `size` high. `align` is 0 to start at x, 0.5 to
 * centre on it and 1 to end there. It knows digits, a to z, and what units and numbers need. */
void canvas_text(canvas *c, double x, double y, double size, double align, const char *text);
/* Sets text that reads upward on the baseline x, centred on y. */
void canvas_text_upward(canvas *c, double x, double y, double size, const char *text);

#endif
