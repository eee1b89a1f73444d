/* What pictures need of one frame, compressed. Pictures are drawn when a run ends, since only then
 * is the range of each colour bar known; snapshots wait on disk until then.
 *
 * The report's script reads the same body, which holds, in order:
 *   layers    nx * ny bytes each, from 0 to 255 over the layer's range, each stored as its
 *             difference from the byte in the row below, modulo 256
 *   arrows    two bytes each, u and v, from 1 to 255 for -arrow_speed to +arrow_speed
 *   membrane  two little-endian 16-bit numbers a point, x and y, from 0 to SNAPSHOT_SIDE across the
 *             box; a point beyond that ends each curve */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include "formats/deflate.h"
#include "report/layers.h"
#include "report/ticks.h"

#define SNAPSHOT_SIDE 65534

/* Written to disk as it is, so it has no padding. */
typedef struct snapshot_head {
    double t, arrow_speed;
    range ranges[MOST_LAYERS];
    int32_t format, layers, nx, ny, arrows_x, arrows_y, points;
    uint32_t packed_size;
} snapshot_head;

typedef struct snapshot {
    snapshot_head head;
    byte_array packed;   /* the body as a zlib stream */
    unsigned char *body; /* NULL until unpacked */
} snapshot;

bool snapshot_write(const char *path, osmo_sim *sim, const case_file *file, failure *why);

/* Both fail if the file is missing or damaged. Either way call snapshot_free(). */
bool snapshot_read(snapshot *shot, const char *path);
bool snapshot_unpack(snapshot *shot);
void snapshot_free(snapshot *shot);

/* The parts of an unpacked snapshot. Places are shares of the box's width and height. */
void snapshot_layer(const snapshot *shot, int index, double *values);
void snapshot_arrow(const snapshot *shot, int i, int j, double velocity[2]);
bool snapshot_point(const snapshot *shot, int index, double place[2]); /* false: a curve's end */

#endif
