/* Colours a rectangle of pixels by a layer of a snapshot. */
#ifndef SHADING_H
#define SHADING_H

#include "report/canvas.h"
#include "report/snapshot.h"

#define SHADING_LONGEST_SIDE 2048

typedef struct shading {
    int layer;
    const colour *levels; /* of a colour map */
    range bar;            /* the values at the map's ends */
    window view;          /* the part of the box that the rectangle shows */
    int left, top, width, height;
} shading;

/* Takes an unpacked snapshot, and interpolates linearly between its points. */
void shading_draw(canvas *c, const shading *how, const snapshot *shot);

#endif
