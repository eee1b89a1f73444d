/* A cell as an experiment sees it: whole, where the box holds only the part between mirrors. */
#ifndef WHOLE_CELL_H
#define WHOLE_CELL_H

#include "results/drops.h"

/* Several cells are summed. Without any, all is 0. */
typedef struct whole_cell {
    long count;    /* of cells in the box */
    bool mirrored; /* a mirror cuts one of them */
    double volume, water;
    double radius; /* of a circle or sphere of their mean volume */
    double solute[OSMO_MAX_SOLUTES];
    double concentration[OSMO_MAX_SOLUTES]; /* solute over water */
    double area, reduced_volume, tension;   /* the last two are means, weighted by area */
    double copies; /* of the box make the whole of them; NaN if that is not the same for all */
} whole_cell;

bool whole_cell_measure(osmo_sim *sim, whole_cell *cell, failure *why);
whole_cell whole_cell_of(const osmo_desc *desc, const drop_list *list);

/* The radius of a circle, or in three dimensions a sphere, of a volume; and the inverse. */
double round_radius(const osmo_desc *desc, double volume);
double round_volume(const osmo_desc *desc, double radius);

#endif
