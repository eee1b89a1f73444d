/* Cuts the box into rows and columns that are narrow wherever a membrane may start. A small cell is
 * found as well in a large box as in a tight one, and at about the same cost. */
#ifndef CASE_TILING_H
#define CASE_TILING_H

#include "case/state.h"

/* Tile k is in column k % count[0] and row k / count[0]. */
typedef struct tiling {
    int count[2];     /* along x and y */
    double *edges[2]; /* one more than that, from 0 to the side of the box */
} tiling;

/* For the start of case_start_at(). Call tiling_free() when done, also after a failure. */
bool tiling_make(case_state *c, const case_input *only, tiling *tiles);
void tiling_free(tiling *tiles);

static inline int tiling_size(const tiling *tiles) { return tiles->count[0] * tiles->count[1]; }
/* A tile's column or row, and its extent that way. */
int tiling_line(const tiling *tiles, int tile, int axis);
interval tiling_span(const tiling *tiles, int tile, int axis);
/* The point that stands for a tile, near its middle. */
void tiling_point(const tiling *tiles, int tile, double at[2]);
double tiling_volume(const tiling *tiles, int tile, int geometry);

#endif
