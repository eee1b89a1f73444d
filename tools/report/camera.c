#include "report/camera.h"

#include "results/contour.h"

#include <math.h>
#include <stdlib.h>

/* Points along the longer side of a patch: the only one, a close-up, and the one behind that. */
enum { LONE_SIDE = 224, CLOSE_SIDE = 144, DISTANT_SIDE = 64, FEWEST_POINTS = 16 };
/* Shares of the box's longer side. A close-up of the first is as fine as a lone patch. In a window
 * of the second, a drop is a fifth as long as the box. */
#define CLOSE_UP_BELOW ((double)CLOSE_SIDE / LONE_SIDE)
#define ZOOM_BELOW 0.36

/* A snapshot on the way. Each array has a grid for each patch. */
typedef struct exposure {
    snapshot shot;
    int patches;
    grid phi[2], values[2], scratch[2];
} exposure;

/* ==== Where to look =========================================================================== */

static bool is_below(const window *part, const osmo_desc *desc, double share) {
    return window_span(part, 0) > 0 &&
           window_side(part, desc) < share * fmax(desc->width, desc->height);
}

bool camera_zooms_to(const window *part, const osmo_desc *desc) {
    return is_below(part, desc, ZOOM_BELOW);
}

/* More than two points a node would show nothing new. A thin window keeps a few points across. */
static patch_size choose_size(const case_file *file, window part, int usual_side, bool has_arrows) {
    int side = file->output.resolution > 0 ? file->output.resolution : usual_side;
    grid nodes = grid_over(&file->desc, part, 0);
    grid arrows = grid_over(&file->desc, part, PATCH_MOST_ARROWS);
    grid points =
        grid_over(&file->desc, part, side < PATCH_LARGEST_SIDE ? side : PATCH_LARGEST_SIDE);
    return (patch_size){(int32_t)fmin(fmax(points.nx, FEWEST_POINTS), 2.0 * nodes.nx),
                        (int32_t)fmin(fmax(points.ny, FEWEST_POINTS), 2.0 * nodes.ny),
                        has_arrows ? arrows.nx : 0, has_arrows ? arrows.ny : 0};
}

static void aim(exposure *e, const case_file *file, const window *drops) {
    snapshot_head *head = &e->shot.head;
    const osmo_desc *desc = &file->desc;
    bool zooms = camera_zooms_to(drops, desc);
    bool has_close = file->output.resolution > 0 ? zooms : is_below(drops, desc, CLOSE_UP_BELOW);
    head->whole = choose_size(file, WINDOW_WHOLE, has_close ? DISTANT_SIDE : LONE_SIDE, desc->flow);
    if (has_close) {
        head->close = choose_size(file, *drops, CLOSE_SIDE, desc->flow && zooms);
        head->close_part = *drops;
    }
    e->patches = snapshot_patch_count(head);
    e->phi[0] = (grid){head->whole.nx, head->whole.ny, WINDOW_WHOLE, NULL};
    e->phi[1] = (grid){head->close.nx, head->close.ny, head->close_part, NULL};
    for (int k = 0; k < 2; k++) e->values[k] = e->scratch[k] = e->phi[k];
}

/* ==== Layers ================================================================================== */

static void widen(range *r, const grid *field) {
    double low = r->low, high = r->high;
    for (size_t k = 0, points = grid_points(field); k < points; k++) {
        low = field->values[k] < low ? field->values[k] : low;
        high = field->values[k] > high ? field->values[k] : high;
    }
    *r = (range){low, high};
}

static void pack_layer(const grid *field, range r, unsigned char *bytes) {
    double scale = r.high - r.low > 1e-300 ? 255 / (r.high - r.low) : 0;
    unsigned char below[PATCH_LARGEST_SIDE] = {0};
    const double *value = field->values;
    for (int j = 0, nx = field->nx, ny = field->ny; j < ny; j++)
        for (int i = 0; i < nx; i++) {
            double place = (*value++ - r.low) * scale + 0.5;
            unsigned char level = (unsigned char)(place > 0 ? place : 0);
            *bytes++ = (unsigned char)(level - below[i]);
            below[i] = level;
        }
}

static bool take_layer(exposure *e, osmo_sim *sim, const layer *which, int index, failure *why) {
    const grid *fields = which->field == OSMO_PHI ? e->phi : e->values;
    range r = range_empty();
    for (int k = 0; k < e->patches; k++) {
        if (fields != e->phi &&
            !layer_sample(which, sim, &e->phi[k], &e->values[k], &e->scratch[k], why))
            return false;
        widen(&r, &fields[k]);
    }
    e->shot.head.ranges[index] = r = isfinite(r.high - r.low) ? r : (range){0, 0};
    for (int k = 0; k < e->patches; k++)
        pack_layer(&fields[k], r,
                   snapshot_patch_at(&e->shot, k).layers + (size_t)index * grid_points(&fields[k]));
    return true;
}

/* ==== Arrows and the membrane ================================================================= */

static bool take_arrows(exposure *e, osmo_sim *sim, failure *why) {
    double velocity[2][2][PATCH_MOST_ARROWS * PATCH_MOST_ARROWS] = {{{0}}}; /* by patch and axis */
    double fastest = 0;
    int counts[2] = {0, 0};
    for (int k = 0; k < e->patches; k++) {
        snapshot_patch patch = snapshot_patch_at(&e->shot, k);
        counts[k] = patch.size.arrows_x * patch.size.arrows_y;
        for (int axis = 0; axis < 2 && counts[k] > 0; axis++) {
            grid points = {patch.size.arrows_x, patch.size.arrows_y, patch.part, velocity[k][axis]};
            if (!grid_sample(&points, sim, OSMO_U + axis, why)) return false;
        }
        for (int n = 0; n < counts[k]; n++)
            fastest = fmax(fastest, hypot(velocity[k][0][n], velocity[k][1][n]));
    }
    double scale = fastest > 1e-300 ? 127 / fastest : 0;
    for (int k = 0; k < e->patches; k++) {
        unsigned char *bytes = snapshot_patch_at(&e->shot, k).arrows;
        for (int n = 0; n < 2 * counts[k]; n++)
            bytes[n] = (unsigned char)lround(128 + scale * velocity[k][n % 2][n / 2]);
    }
    e->shot.head.arrow_speed = fastest;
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

/* Points an epsilon apart show every bend that a membrane can have. */
static bool trace_membranes(osmo_sim *sim, const grid *phi, contour *membrane, failure *why) {
    const osmo_desc *desc = osmo_describe(sim);
    if (!contour_is_by_cell(desc)) return contour_trace(sim, phi, membrane, why);
    grid whole =
        grid_over(desc, WINDOW_WHOLE, (int)ceil(fmax(desc->width, desc->height) / desc->epsilon));
    return contour_trace_cells(sim, &whole, membrane, why);
}

/* The membrane comes first, since the size of the body depends on it. */
static bool start_body(exposure *e, osmo_sim *sim, failure *why) {
    snapshot *shot = &e->shot;
    contour membrane;
    for (int k = 0; k < e->patches; k++)
        if (!layer_sample_field(&e->phi[k], sim, OSMO_PHI, why)) return false;
    bool ok = trace_membranes(sim, &e->phi[e->patches - 1], &membrane, why);
    if (ok && membrane.count > 0)
        shot->head.points =
            (int32_t)membrane.count + (int32_t)membrane.points[membrane.count - 1].curve + 1;
    if (ok) shot->body = malloc(snapshot_body_size(&shot->head));
    if (shot->body) pack_membrane(&membrane, osmo_describe(sim), snapshot_membrane(shot));
    free(membrane.points);
    return ok && (shot->body || FAIL_MEMORY_TO(why, "keep a picture"));
}

bool camera_take(snapshot *shot, osmo_sim *sim, const case_file *file, const window *drops,
                 const layer *layers, int count, failure *why) {
    exposure e = {.shot.head = {.t = osmo_statistics(sim).t, .layers = count}};
    aim(&e, file, drops);
    bool ok = start_body(&e, sim, why) && take_arrows(&e, sim, why);
    for (int k = 0; k < count && ok; k++) ok = take_layer(&e, sim, &layers[k], k, why);
    for (int k = 0; k < 2; k++) {
        free(e.phi[k].values);
        free(e.values[k].values);
        free(e.scratch[k].values);
    }
    *shot = e.shot;
    return ok;
}

bool camera_shoot(const char *path, osmo_sim *sim, const case_file *file, const window *drops,
                  failure *why) {
    layer layers[MOST_LAYERS];
    snapshot shot;
    bool ok = camera_take(&shot, sim, file, drops, layers, layers_of(file, layers), why) &&
              snapshot_write(&shot, path, why);
    snapshot_free(&shot);
    return ok;
}
