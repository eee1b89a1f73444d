/* The frames that pictures show, and the scales they share. */
#ifndef FILM_H
#define FILM_H

#include "report/snapshot.h"
#include "results/folder.h"

#define FILM_FRAMES 128    /* at most, besides the last */
#define SHORTEST_ARROW 0.1 /* that is drawn, as a share of arrow_speed */

typedef struct film {
    const case_file *file;
    const char *folder;
    int layer_count, count;
    layer layers[MOST_LAYERS];
    range ranges[MOST_LAYERS]; /* of the colour bars */
    double arrow_speed;        /* of the longest arrow */
    window view; /* what pictures show: the box, or the surroundings of drops that are small */
    bool is_zoomed;
    int unfold[2]; /* along x and y: the view's mirror image lies below it (-1), above (1), or 0 */
    bool has_drops;
    bool at_rest;     /* but for a flow that is mostly numerical noise */
    bool shows_start; /* later frames show the first membrane too, dashed */
    long frames[FILM_FRAMES + 1];
    snapshot_head heads[FILM_FRAMES + 1];
} film;

/* Of `frames` frames, pictures show the last and the multiples of this. It is a power of two, so a
 * longer run needs no frame that a shorter one passed over. */
long film_stride(long frames);

/* Lists the snapshots of the first `frames` frames. Those lost or damaged are left out.
 * `cuts` tells by side whether a mirror there cuts a cell. Returns false if memory ran out. */
bool film_load(film *reel, const case_file *file, const char *folder, long frames,
               const bool cuts[4]);

/* Reads the snapshot at `index`. Either way call snapshot_free(). */
bool film_read(const film *reel, int index, snapshot *shot, failure *why);

#endif
