/* Which pixels of a picture or an array are inside a cell. */
#ifndef MASK_CELLS_H
#define MASK_CELLS_H

#include "formats/raster.h"

typedef enum mask_side { MASK_AUTO, MASK_LIGHT, MASK_DARK } mask_side; /* of the inside */

typedef struct mask_findings {
    mask_side side;    /* never MASK_AUTO */
    bool is_vague;     /* many pixels are halfway between dark and light, as in a photograph */
    bool fills_border; /* no pixel of the border is outside */
    bool cells_touch;
    int column, row; /* a pixel where they do */
} mask_findings;

/* Whether an array holds truths, labels or shades, where a phase field lies from -1 to 1. */
bool mask_is_array_of_cells(const raster *grid);

/* Makes each value 1 inside and 0 outside. Flat patches of several shades are labels or drawings,
 * and all but the background is inside. Any other picture is parted halfway between its extremes.
 * With MASK_AUTO, the outside is 0 in an array or among labels, or else what covers the border. */
bool mask_find_cells(raster *grid, mask_side side, mask_findings *found, failure *why);

#endif
