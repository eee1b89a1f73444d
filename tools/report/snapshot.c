#include "report/snapshot.h"

#include "base/file.h"
#include "base/platform.h"

#include <stdlib.h>

enum { FORMAT = 2, LARGEST_FILE = 1 << 26 };

/* ==== The parts of its body =================================================================== */

static size_t layers_size(const snapshot_head *head, const patch_size *size) {
    return (size_t)head->layers * (size_t)size->nx * (size_t)size->ny;
}

static size_t patch_bytes(const snapshot_head *head, const patch_size *size) {
    return layers_size(head, size) + 2 * (size_t)size->arrows_x * (size_t)size->arrows_y;
}

static size_t membrane_at(const snapshot_head *head) {
    return patch_bytes(head, &head->whole) + patch_bytes(head, &head->close);
}

int snapshot_patch_count(const snapshot_head *head) { return head->close.nx > 0 ? 2 : 1; }

size_t snapshot_body_size(const snapshot_head *head) {
    return membrane_at(head) + 4 * (size_t)head->points;
}

snapshot_patch snapshot_patch_at(const snapshot *shot, int index) {
    const snapshot_head *head = &shot->head;
    snapshot_patch patch = {head->whole, WINDOW_WHOLE, shot->body, NULL};
    if (index > 0)
        patch = (snapshot_patch){head->close, head->close_part,
                                 shot->body + patch_bytes(head, &head->whole), NULL};
    patch.arrows = patch.layers + layers_size(head, &patch.size);
    return patch;
}

unsigned char *snapshot_membrane(const snapshot *shot) {
    return shot->body + membrane_at(&shot->head);
}

void snapshot_arrow(const snapshot *shot, const snapshot_patch *patch, int i, int j,
                    double velocity[2]) {
    const unsigned char *bytes = patch->arrows + 2 * (size_t)(j * patch->size.arrows_x + i);
    for (int k = 0; k < 2; k++) velocity[k] = (bytes[k] - 128) * shot->head.arrow_speed / 127;
}

bool snapshot_point(const snapshot *shot, int index, double place[2]) {
    const unsigned char *bytes = snapshot_membrane(shot) + 4 * (size_t)index;
    for (int k = 0; k < 2; k++)
        place[k] = (bytes[2 * k] + 256.0 * bytes[2 * k + 1]) / SNAPSHOT_SIDE;
    return place[0] <= 1;
}

/* ==== Its head, for a script ================================================================== */

static void describe_patch(text *to, const patch_size *size, window part) {
    text_printf(
        to,
        "{\"nx\":%d,\"ny\":%d,\"arrowsX\":%d,\"arrowsY\":%d,\"x\":[%.9g,%.9g],\"y\":[%.9g,%.9g]}",
        (int)size->nx, (int)size->ny, (int)size->arrows_x, (int)size->arrows_y, part.low[0],
        part.high[0], part.low[1], part.high[1]);
}

void snapshot_describe(text *to, const snapshot_head *head) {
    text_printf(to, "\"t\":%.17g,\"fastest\":%.17g,\"patches\":[", head->t, head->arrow_speed);
    describe_patch(to, &head->whole, WINDOW_WHOLE);
    if (snapshot_patch_count(head) > 1) {
        text_add(to, ",");
        describe_patch(to, &head->close, head->close_part);
    }
    text_add(to, "],\"ranges\":[");
    for (int k = 0; k < head->layers; k++)
        text_printf(to, "%s[%.17g,%.17g]", k ? "," : "", head->ranges[k].low, head->ranges[k].high);
    text_add(to, "]");
}

/* ==== Its file: the head, the packed body, and their CRC-32 =================================== */

static size_t head_size(int32_t format) {
    return format == 1 ? offsetof(snapshot_head, close) : sizeof(snapshot_head);
}

static uint32_t checksum_of(const snapshot *shot) {
    return crc32_of(crc32_of(0, &shot->head, head_size(shot->head.format)), shot->packed.bytes,
                    shot->packed.size);
}

bool snapshot_pack(snapshot *shot, failure *why) {
    shot->packed = deflate_bytes(shot->body, snapshot_body_size(&shot->head));
    return shot->packed.bytes || FAIL_MEMORY_TO(why, "compress a picture");
}

bool snapshot_write(snapshot *shot, const char *path, failure *why) {
    if (!snapshot_pack(shot, why)) return false;
    shot->head.format = FORMAT;
    shot->head.packed_size = (uint32_t)shot->packed.size;
    uint32_t checksum = checksum_of(shot);
    FILE *stream = platform_open(path, "wb");
    if (stream) {
        fwrite(&shot->head, sizeof shot->head, 1, stream);
        fwrite(shot->packed.bytes, 1, shot->packed.size, stream);
        fwrite(&checksum, sizeof checksum, 1, stream);
    }
    return file_close_written(stream, path, why);
}

static bool is_within(int32_t value, int32_t least, int32_t most) {
    return value >= least && value <= most;
}

static bool is_sound_patch(const patch_size *size, int32_t least) {
    return is_within(size->nx, least, PATCH_LARGEST_SIDE) &&
           is_within(size->ny, size->nx > 0, PATCH_LARGEST_SIDE) &&
           is_within(size->arrows_x, 0, PATCH_MOST_ARROWS) &&
           is_within(size->arrows_y, 0, PATCH_MOST_ARROWS);
}

static bool read_head(snapshot_head *head, FILE *stream) {
    if (fread(head, head_size(1), 1, stream) != 1 || !is_within(head->format, 1, FORMAT))
        return false;
    size_t rest = head_size(head->format) - head_size(1);
    return fread((char *)head + head_size(1), 1, rest, stream) == rest &&
           is_within(head->layers, 1, MOST_LAYERS) && is_within(head->points, 0, LARGEST_FILE) &&
           is_sound_patch(&head->whole, 1) && is_sound_patch(&head->close, 0) &&
           head->packed_size > 0 && head->packed_size < LARGEST_FILE;
}

bool snapshot_read(snapshot *shot, const char *path) {
    *shot = (snapshot){.body = NULL};
    FILE *stream = platform_open(path, "rb");
    if (!stream) return false;
    if (read_head(&shot->head, stream))
        shot->packed = (byte_array){malloc(shot->head.packed_size), shot->head.packed_size};
    uint32_t checksum = 0;
    bool whole = shot->packed.bytes &&
                 fread(shot->packed.bytes, shot->packed.size, 1, stream) == 1 &&
                 fread(&checksum, sizeof checksum, 1, stream) == 1;
    (void)fclose(stream);
    return whole && checksum == checksum_of(shot);
}

bool snapshot_unpack(snapshot *shot) {
    size_t size = snapshot_body_size(&shot->head);
    shot->body = malloc(size);
    return shot->body && inflate_bytes(shot->packed, shot->body, size);
}

void snapshot_free(snapshot *shot) {
    free(shot->packed.bytes);
    free(shot->body);
}
