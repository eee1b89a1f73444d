/* The connected parts of a mask, found from the distance to its outline. */
#ifndef MASK_REGIONS_H
#define MASK_REGIONS_H

#include "formats/raster.h"

/* If all that is inside is lines, and they enclose something much wider, then the grid becomes 1 on
 * and within them and 0 elsewhere, and *filled is set. What is nowhere deeper than `pen` is a line
 * even around a small cell. */
bool mask_fill_lines(raster *distance, double pen, bool *filled, failure *why);

/* Sets *thin if some separate part of the inside is nowhere deeper than `depth`. */
bool mask_find_thin_parts(const raster *distance, double depth, bool *thin, failure *why);

/* Sets *close if two separate cells come within `gap` of each other. */
bool mask_find_close_cells(const raster *distance, double gap, bool *close, failure *why);

#endif
