#include "report/snapshot.h"

#include "base/file.h"
#include "base/platform.h"
#include "case/library_failure.h"
#include "results/contour.h"

#include <math.h>
#include <stdlib.h>

enum {
    FORMAT = 1,
    USUAL_SIDE = 320, /* points along the longer side of the box */
    LARGEST_SIDE = 1024,
    ARROWS_ALONG = 20,
    LARGEST_FILE = 1 << 26
};

static size_t layer_size(const snapshot_head *head) { return (size_t)head->nx * (size_t)head->ny; }

static size_t arrows_at(const snapshot_head *head) {
    return (size_t)head->layers * layer_size(head);
}

static size_t membrane_at(const snapshot_head *head) {
    return arrows_at(head) + 2 * (size_t)head->arrows_x * (size_t)head->arrows_y;
}

static size_t body_size(const snapshot_head *head) {
    return membrane_at(head) + 4 * (size_t)head->points;
}

/* ==== Taking one ============================================================================== */

static range range_of(const grid *field) {
    range r = range_empty();
    for (size_t k = 0, points = grid_points(field); k < points; k++) {
        if (field->values[k] < r.low) r.low = field->values[k];
        if (field->values[k] > r.high) r.high = field->values[k];
    }
    return isfinite(r.high - r.low) ? r : (range){0, 0};
}

static void pack_layer(const grid *field, range r, unsigned char *bytes) {
    double scale = r.high - r.low > 1e-300 ? 255 / (r.high - r.low) : 0;
    size_t nx = (size_t)field->nx, points = grid_points(field);
    for (size_t k = 0; k < points; k++) {
        double level = (field->values[k] - r.low) * scale + 0.5;
        bytes[k] = (unsigned char)(level > 0 ? level : 0);
    }
    for (size_t k = points; k > 0 && k > nx; k--)
        bytes[k - 1] = (unsigned char)(bytes[k - 1] - bytes[k - 1 - nx]);
}

static bool take_layers(snapshot *shot, osmo_sim *sim, const layer *layers, failure *why) {
    snapshot_head *head = &shot->head;
    grid phi = {head->nx, head->ny, NULL}, values = phi, scratch = phi;
    bool ok = grid_sample(&phi, sim, OSMO_PHI, why);
    for (int k = 0; k < head->layers && ok; k++) {
        const grid *field = layers[k].field == OSMO_PHI ? &phi : &values;
        if (field != &phi) ok = layer_sample(&layers[k], sim, &phi, &values, &scratch, why);
        if (!ok) break;
        head->ranges[k] = range_of(field);
        pack_layer(field, head->ranges[k], shot->body + (size_t)k * layer_size(head));
    }
    free(phi.values);
    free(values.values);
    free(scratch.values);
    return ok;
}

static bool take_arrows(snapshot *shot, osmo_sim *sim, failure *why) {
    snapshot_head *head = &shot->head;
    double u[ARROWS_ALONG * ARROWS_ALONG], v[ARROWS_ALONG * ARROWS_ALONG];
    int nx = head->arrows_x, ny = head->arrows_y;
    if (nx == 0) return true;
    osmo_error cause;
    if (osmo_sample_grid(sim, OSMO_U, u, nx, ny, &cause) != OSMO_OK ||
        osmo_sample_grid(sim, OSMO_V, v, nx, ny, &cause) != OSMO_OK)
        return FAIL_LIBRARY(why, &cause);
    for (int k = 0; k < nx * ny; k++)
        head->arrow_speed = fmax(head->arrow_speed, hypot(u[k], v[k]));
    unsigned char *bytes = shot->body + arrows_at(head);
    double scale = head->arrow_speed > 1e-300 ? 127 / head->arrow_speed : 0;
    for (int k = 0; k < nx * ny; k++) {
        *bytes++ = (unsigned char)lround(128 + scale * u[k]);
        *bytes++ = (unsigned char)lround(128 + scale * v[k]);
    }
    return true;
}

static unsigned char *put_point(unsigned char *bytes, long x, long y) {
    *bytes++ = (unsigned char)x;
    *bytes++ = (unsigned char)(x >> 8);
    *bytes++ = (unsigned char)y;
    *bytes++ = (unsigned char)(y >> 8);
    return bytes;
}

static void pack_membrane(const contour *membrane, const osmo_desc *desc, unsigned char *bytes) {
    for (size_t k = 0; k < membrane->count; k++) {
        const contour_point *point = &membrane->points[k];
        bytes = put_point(bytes, lround(point->x / desc->width * SNAPSHOT_SIDE),
                          lround(point->y / desc->height * SNAPSHOT_SIDE));
        if (k + 1 == membrane->count || point[1].curve != point->curve)
            bytes = put_point(bytes, SNAPSHOT_SIDE + 1, SNAPSHOT_SIDE + 1);
    }
}

/* More than two points a node would show nothing new. A thin box keeps a few points across. */
static void choose_sizes(snapshot_head *head, const case_file *file) {
    int side = file->output.resolution > 0 ? file->output.resolution : USUAL_SIDE;
    grid nodes = grid_over(&file->desc, 0), arrows = grid_over(&file->desc, ARROWS_ALONG);
    grid points = grid_over(&file->desc, side < LARGEST_SIDE ? side : LARGEST_SIDE);
    head->nx = (int32_t)fmin(fmax(points.nx, 16), 2.0 * nodes.nx);
    head->ny = (int32_t)fmin(fmax(points.ny, 16), 2.0 * nodes.ny);
    head->arrows_x = file->desc.flow ? arrows.nx : 0;
    head->arrows_y = file->desc.flow ? arrows.ny : 0;
}

static bool take(snapshot *shot, osmo_sim *sim, const case_file *file, failure *why) {
    snapshot_head *head = &shot->head;
    layer layers[MOST_LAYERS];
    contour membrane;
    head->layers = layers_of(file, layers);
    choose_sizes(head, file);
    bool ok = contour_trace(sim, head->nx, head->ny, &membrane, why);
    if (ok) {
        if (membrane.count > 0)
            head->points =
                (int32_t)membrane.count + (int32_t)membrane.points[membrane.count - 1].curve + 1;
        shot->body = malloc(body_size(head));
        if (shot->body)
            pack_membrane(&membrane, &file->desc, shot->body + membrane_at(head));
        else
            ok = FAIL_MEMORY_TO(why, "keep a picture");
    }
    free(membrane.points);
    if (!ok || !take_layers(shot, sim, layers, why) || !take_arrows(shot, sim, why)) return false;
    shot->packed = deflate_bytes(shot->body, body_size(head));
    head->packed_size = (uint32_t)shot->packed.size;
    return shot->packed.bytes || FAIL_MEMORY_TO(why, "compress a picture");
}

/* ==== Its file: the head, the packed body, and their CRC-32 =================================== */

static uint32_t checksum_of(const snapshot *shot) {
    return crc32_of(crc32_of(0, &shot->head, sizeof shot->head), shot->packed.bytes,
                    shot->packed.size);
}

bool snapshot_write(const char *path, osmo_sim *sim, const case_file *file, failure *why) {
    snapshot shot = {.head = {.t = osmo_statistics(sim).t, .format = FORMAT}};
    bool ok = take(&shot, sim, file, why);
    if (ok) {
        uint32_t checksum = checksum_of(&shot);
        FILE *stream = platform_open(path, "wb");
        if (stream) {
            fwrite(&shot.head, sizeof shot.head, 1, stream);
            fwrite(shot.packed.bytes, 1, shot.packed.size, stream);
            fwrite(&checksum, sizeof checksum, 1, stream);
        }
        ok = file_close_written(stream, path, why);
    }
    snapshot_free(&shot);
    return ok;
}

static bool is_sound(const snapshot_head *head) {
    const int32_t sizes[][3] = {
        {1, head->layers, MOST_LAYERS},    {1, head->nx, LARGEST_SIDE},
        {1, head->ny, LARGEST_SIDE},       {0, head->arrows_x, ARROWS_ALONG},
        {0, head->arrows_y, ARROWS_ALONG}, {0, head->points, LARGEST_FILE}};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        if (sizes[k][1] < sizes[k][0] || sizes[k][1] > sizes[k][2]) return false;
    return head->format == FORMAT && head->packed_size > 0 && head->packed_size < LARGEST_FILE;
}

bool snapshot_read(snapshot *shot, const char *path) {
    *shot = (snapshot){.body = NULL};
    FILE *stream = platform_open(path, "rb");
    if (!stream) return false;
    if (fread(&shot->head, sizeof shot->head, 1, stream) == 1 && is_sound(&shot->head))
        shot->packed = (byte_array){malloc(shot->head.packed_size), shot->head.packed_size};
    uint32_t checksum = 0;
    bool whole = shot->packed.bytes &&
                 fread(shot->packed.bytes, shot->packed.size, 1, stream) == 1 &&
                 fread(&checksum, sizeof checksum, 1, stream) == 1;
    (void)fclose(stream);
    return whole && checksum == checksum_of(shot);
}

bool snapshot_unpack(snapshot *shot) {
    shot->body = malloc(body_size(&shot->head));
    return shot->body && inflate_bytes(shot->packed, shot->body, body_size(&shot->head));
}

void snapshot_free(snapshot *shot) {
    free(shot->packed.bytes);
    free(shot->body);
}

/* ==== Its parts =============================================================================== */

void snapshot_layer(const snapshot *shot, int index, double *values) {
    const unsigned char *bytes = shot->body + (size_t)index * layer_size(&shot->head);
    unsigned char row[LARGEST_SIDE] = {0};
    range r = shot->head.ranges[index];
    double step = (r.high - r.low) / 255;
    for (int j = 0; j < shot->head.ny; j++)
        for (int i = 0; i < shot->head.nx; i++) {
            row[i] = (unsigned char)(row[i] + *bytes++);
            *values++ = r.low + step * row[i];
        }
}

void snapshot_arrow(const snapshot *shot, int i, int j, double velocity[2]) {
    const snapshot_head *head = &shot->head;
    const unsigned char *bytes = shot->body + arrows_at(head) + 2 * (j * head->arrows_x + i);
    for (int k = 0; k < 2; k++) velocity[k] = (bytes[k] - 128) * head->arrow_speed / 127;
}

bool snapshot_point(const snapshot *shot, int index, double place[2]) {
    const unsigned char *bytes = shot->body + membrane_at(&shot->head) + 4 * (size_t)index;
    for (int k = 0; k < 2; k++)
        place[k] = (bytes[2 * k] + 256.0 * bytes[2 * k + 1]) / SNAPSHOT_SIDE;
    return place[0] <= 1;
}
