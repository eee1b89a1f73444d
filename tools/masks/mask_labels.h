/* Gives each pixel the number of the connected patch that it belongs to. */
#ifndef MASK_LABELS_H
#define MASK_LABELS_H

#include "masks/mask_parts.h"

/* Sets the labels, the count and `touch`, as mask_parts_find() describes them. */
bool mask_label(mask_parts *all, const double *shades, failure *why);

#endif
