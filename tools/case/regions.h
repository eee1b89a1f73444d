/* The connected regions of the initial phi: the cells, and the water around them. */
#ifndef CASE_REGIONS_H
#define CASE_REGIONS_H

#include "case/tiling.h"

typedef struct region {
    bool inside;
    bool is_layer; /* it reaches across the box */
    bool is_ring;  /* it goes round the axis */
    bool is_speck; /* of a mask, and too small to be meant as a cell */
    bool touches[4];
    double volume; /* of its part in the box */
    double depth;  /* the greatest distance from a membrane, at `core`; 0 where nothing needs it */
    double core[2];
    double radius; /* of a circle or sphere as large as the whole of it, beyond mirrors too; but the
                      depth of a layer or a ring */
    int copies;    /* of it make the whole, with mirrors */
    double area, area_radius; /* see outline.h; the second is of a round cell of its whole area */
} region;

/* Where a membrane parts two tiles. */
typedef struct crossing {
    int inside, outside, side; /* two tiles, and that side of the first */
    double at[2];
} crossing;

typedef struct region_map {
    tiling tiles;
    double *phi;    /* by tile */
    int *region_of; /* by tile */
    region *regions;
    crossing *crossings;
    int region_count, crossing_count;
    double narrowest; /* see outline.h: the least distance between membranes that face each other */
} region_map;

/* Call regions_free() when done, also after a failure. */
bool regions_find(case_state *c, region_map *map);
void regions_free(region_map *map);

#endif
