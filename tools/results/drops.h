/* Measures each drop: a connected region of phi > 0, with the diffuse edge that is nearest to it.
 */
#ifndef DROPS_H
#define DROPS_H

#include "base/failure.h"
#include "osmo.h"

typedef struct drop {
    double volume;      /* integral of zeta_in */
    double water;       /* that volume, less what is inactive and what solutes take up */
    double copies;      /* how many mirror images of the part in the box make the whole drop */
    double x, y;        /* centroid; x is 0 for a drop on the axis */
    double deformation; /* (L - B) / (L + B) of the ellipse with the same second moments */
    double angle;       /* of its long axis, in degrees from +x, in (-90, 90] */
    double radius_min, radius_max;   /* from the centroid to phi = 0 */
    double solute[OSMO_MAX_SOLUTES]; /* integral of zeta_in C_in */
} drop;

typedef struct drop_list {
    drop *drops; /* in the order of their lowest points; the caller frees it */
    size_t count;
} drop_list;

/* A drop that closes on itself across a
 * periodic box has no centre in that direction: that coordinate and its shape are NaN. */
bool drops_measure(osmo_sim *sim, drop_list *list, failure *why);

#endif
