/* The separate cells of a picture, also where they touch, each with its own outline. */
#ifndef MASK_PARTS_H
#define MASK_PARTS_H

#include "formats/raster.h"

#include <math.h>

/* Pixel (i, j) has its lower left corner at origin + (i, j) pixel. Each pair is for x and y. */
typedef struct mask_lattice {
    int count[2];
    double origin[2], pixel[2];
    bool periodic[2];
} mask_lattice;

typedef struct mask_part {
    int label;             /* of its pixels */
    int first[2], span[2]; /* its columns and rows, which may go on across a periodic edge */
    double moments[3];     /* the integrals of 1, x and x^2 over it */
    double depth;          /* the greatest distance from its outline */
    int margin[2];         /* the columns and rows of `distance` before `first` */
    raster distance;       /* to its outline, positive inside */
} mask_part;

/* Start from {0} but for the lattice, and call mask_parts_free() when done, also after a failure.
 */
typedef struct mask_parts {
    mask_lattice lattice;
    int *labels; /* by pixel: from 1 inside; outside, the negative of the nearest part's, or 0 */
    mask_part *parts;
    int count;
    bool touch; /* two of them do */
} mask_parts;

#define MASK_REACH 12.0 /* epsilons from an outline, where phi is within 1e-7 of -1 */

#define MASK_OUTSIDE ((double)NAN)
#define MASK_RIM ((double)INFINITY)

/* A part is a connected patch of one shade, with the rim and the thin seams that are nearest to
 * it. `shades` has a value for each pixel. If there are several parts, their depths are found. */
bool mask_parts_find(mask_parts *all, const double *shades, failure *why);
/* Leaves out those that are less deep, and numbers the rest from the bottom up. Of those that begin
 * at about one height, the left comes first. */
void mask_parts_keep(mask_parts *all, double least_depth);
/* Finds each part's distance, as far as `reach` beyond it. */
bool mask_parts_outline(mask_parts *all, double reach, failure *why);
void mask_parts_free(mask_parts *all);

/* Minus infinity beyond the reach. */
double mask_part_distance(const mask_parts *all, const mask_part *part, double x, double y);
bool mask_part_is_nearest(const mask_parts *all, const mask_part *part, double x, double y);

#endif
