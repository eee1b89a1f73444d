/* Makes a picture or an array ready to be a field's start, and tells the user of what looks
 * unintended. The command and the Python module both go through it. */
#ifndef MASK_START_H
#define MASK_START_H

#include "masks/mask_cells.h"
#include "masks/mask_parts.h"

typedef struct mask_start {
    double width, height; /* of the box that the grid fills */
    bool in_micrometres;
    double epsilon;   /* 0 if it is not chosen yet */
    mask_side inside; /* as asked for; for a mask, it becomes the side that was taken */
    bool is_mask;     /* set: the grid now holds the distance to the outline, positive inside */
    bool (*warn)(void *user, const char *message); /* false if memory runs out */
    void *user;
    /* NULL if the cells share one field, where they must not touch. Else a mask is parted into
     * these, of whose lattice the caller sets `periodic`. */
    mask_parts *parts;
} mask_start;

/* Only phi may be a mask. Any other grid stays as it is. */
bool mask_prepare_start(raster *grid, bool is_phi, mask_start *start, failure *why);

#endif
