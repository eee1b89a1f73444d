/* What pictures need of one frame, compressed. Pictures are drawn when a run ends, since only then
 * is the range of each colour bar known; snapshots wait on disk until then.
 *
 * A snapshot has a patch of points over the whole box. Where the drops keep to a small part of the
 * box, that patch is coarse and a second, the close-up, covers that part. So its cost does not
 * depend on the box. The report's script reads the same body, which holds for each patch
 *   layers    nx * ny bytes each, from 0 to 255 over the layer's range, each stored as its
 *             difference from the byte in the row below, modulo 256
 *   arrows    two bytes each, u and v, from 1 to 255 for -arrow_speed to +arrow_speed
 * and then
 *   membrane  two little-endian 16-bit numbers a point, x and y, from 0 to SNAPSHOT_SIDE across the
 *             box; a point beyond that ends each curve */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include "formats/deflate.h"
#include "report/layers.h"
#include "report/ticks.h"

#define SNAPSHOT_SIDE 65534
#define PATCH_LARGEST_SIDE 1024
#define PATCH_MOST_ARROWS 20 /* along a side */

typedef struct patch_size {
    int32_t nx, ny, arrows_x, arrows_y;
} patch_size;

/* Written to disk as it is, so it has no padding. */
typedef struct snapshot_head {
    double t, arrow_speed;
    range ranges[MOST_LAYERS];
    int32_t format, layers;
    patch_size whole;
    int32_t points;
    uint32_t packed_size;
    patch_size close; /* all 0 without a close-up; format 1 ends before it */
    window close_part;
} snapshot_head;

typedef struct snapshot {
    snapshot_head head;
    byte_array packed;   /* the body as a zlib stream */
    unsigned char *body; /* NULL until unpacked */
} snapshot;

typedef struct snapshot_patch {
    patch_size size;
    window part;
    unsigned char *layers, *arrows; /* in the body */
} snapshot_patch;

/* 1, or 2 with a close-up. */
int snapshot_patch_count(const snapshot_head *head);
size_t snapshot_body_size(const snapshot_head *head);

/* Adds the members of the JSON object that field.js calls a FrameHead. */
void snapshot_describe(text *to, const snapshot_head *head);

/* Each compresses the body. The second writes the file too. */
bool snapshot_pack(snapshot *shot, failure *why);
bool snapshot_write(snapshot *shot, const char *path, failure *why);
/* Both fail if the file is missing or damaged. Either way call snapshot_free(). */
bool snapshot_read(snapshot *shot, const char *path);
bool snapshot_unpack(snapshot *shot);
void snapshot_free(snapshot *shot);

/* The parts of a body. Places are shares of the box's width and height. */
snapshot_patch snapshot_patch_at(const snapshot *shot, int index);
unsigned char *snapshot_membrane(const snapshot *shot);
void snapshot_arrow(const snapshot *shot, const snapshot_patch *patch, int i, int j,
                    double velocity[2]);
bool snapshot_point(const snapshot *shot, int index, double place[2]); /* false: a curve's end */

#endif
