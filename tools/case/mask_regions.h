/* The connected parts of a mask, found from the distance to its outline. */
#ifndef MASK_REGIONS_H
#define MASK_REGIONS_H

#include "formats/raster.h"

/* If all that is inside is lines, nowhere deeper than `thin`, and they enclose something much
 * wider, then the grid becomes 1 on and within them and 0 elsewhere, and *filled is set. */
bool mask_fill_lines(raster *distance, double thin, bool *filled, failure *why);

/* Sets *close if two separate cells come within `gap` of each other. */
bool mask_find_close_cells(const raster *distance, double gap, bool *close, failure *why);

#endif
