/* From the pixels inside cells to the distance to their outline. */
#ifndef MASK_OUTLINE_H
#define MASK_OUTLINE_H

#include "formats/raster.h"

/* Turns a grid of both 1 (inside) and 0 (outside), which fills a box, into the distance to the
 * outline between them, positive inside. */
bool mask_outline(raster *grid, double width, double height, failure *why);

#endif
