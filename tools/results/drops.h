/* What the library measures of each drop, as a list. */
#ifndef DROPS_H
#define DROPS_H

#include "base/failure.h"
#include "osmo.h"

/* Each member is what osmo_drop() gives for its name. */
typedef struct drop {
    double volume, area, water, solute[OSMO_MAX_SOLUTES]; /* of what lies in the box */
    double copies, ring;
    double x, y, deformation, angle, radius_min, radius_max, reduced_volume; /* of the whole drop */
    double tension;
} drop;

typedef struct drop_list {
    drop *drops; /* from the bottom up; the caller frees it */
    size_t count;
} drop_list;

bool drops_measure(osmo_sim *sim, drop_list *list, failure *why);

/* Returns `name`, which becomes "solute" for solute 0, "solute2" for solute 1, and so on. */
enum { DROP_NAME_SIZE = 24 };
char *drop_solute_name(char name[DROP_NAME_SIZE], int solute);

#endif
