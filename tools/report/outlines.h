/* The membranes that a picture shows. Where cells touch, phi = 0 of all together shows no contact,
 * so each cell is traced on its own phi. */
#ifndef OUTLINES_H
#define OUTLINES_H

#include "results/contour.h"

/* As contour_trace(), but for pictures alone: a curve's ends may be moved by an epsilon. */
bool outlines_trace(osmo_sim *sim, const grid *phi, contour *membrane, failure *why);

#endif
