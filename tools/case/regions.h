/* The connected regions of the initial phi: the cells, and the water around them. */
#ifndef CASE_REGIONS_H
#define CASE_REGIONS_H

#include "case/tiling.h"

typedef struct region {
    bool inside;
    bool is_layer; /* it reaches across the box */
    bool is_ring;  /* it goes round the axis */
    bool is_speck; /* of a mask, and too small to be meant as a cell */
    bool is_group; /* of cells that are also listed one by one, after the regions of the tiles */
    bool touches[4];
    interval extent[2]; /* along x and y */
    double volume;      /* of its part in the box */
    double depth; /* the greatest distance from a membrane, at `core`; 0 where nothing needs it */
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
    case_input *only; /* as for case_start_at() */
    tiling tiles;
    double *phi;    /* by tile */
    int *region_of; /* by tile */
    region *regions;
    crossing *crossings;
    int region_count, crossing_count;
    double narrowest; /* see outline.h: the least distance between membranes that face each other */
} region_map;

/* Call regions_free() when done, also after a failure. */
bool regions_find(case_state *c, case_input *only, region_map *map);
void regions_free(region_map *map);

bool regions_add(region_map *map, region one); /* false if memory runs out */
/* Finds the radius, and whether it is a ring or a speck of `phi`, from its other measures. */
void region_finish(const case_state *c, const case_input *phi, region *part);

/* Whether it counts for the size of the cells. */
static inline bool region_is_cell(const region *part) {
    return part->inside && !part->is_speck && !part->is_group;
}

#endif
