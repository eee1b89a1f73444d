#include "case/outline.h"

#include "base/pi.h"
#include "case/input.h"

#include <stdlib.h>

#define FACING 0.95 /* the least cosine between a normal and the line to a part that faces it */
enum { RING_POINTS = 12, HALVINGS = 6, MOST_COMPARED = 1000 };

typedef struct spot {
    double at[2], normal[2]; /* outward */
} spot;

static double length_of(const osmo_desc *box, int axis) { return axis ? box->height : box->width; }

/* Beyond a wall lies the box's mirror image. */
static double phi_at(case_state *c, const region_map *map, double x, double y) {
    double at[2] = {x, y};
    for (int axis = 0; axis < 2; axis++) {
        double length = length_of(&c->file.desc, axis);
        at[axis] = case_is_periodic(&c->file.desc, axis)
                       ? at[axis] - length * floor(at[axis] / length)
                       : fabs(remainder(at[axis], 2 * length));
    }
    return case_start_at(c, map->only, at[0], at[1]);
}

/* The normal comes from a ring of values, so that a phi that jumps has one too. */
static spot find_spot(case_state *c, const region_map *map, const crossing *here) {
    spot found = {{here->at[0], here->at[1]}, {0, 0}};
    int axis = here->side / 2;
    double tile = interval_width(tiling_span(&map->tiles, here->inside, axis));
    for (int k = 1; k <= HALVINGS; k++) {
        bool goes_up = (phi_at(c, map, found.at[0], found.at[1]) > 0) == here->side % 2;
        found.at[axis] += ldexp(goes_up ? tile : -tile, -k);
    }
    double sum[2] = {0, 0};
    for (int k = 0; k < RING_POINTS; k++) {
        double x = cos(2 * PI * k / RING_POINTS), y = sin(2 * PI * k / RING_POINTS);
        double phi = phi_at(c, map, found.at[0] + tile * x, found.at[1] + tile * y);
        sum[0] -= phi * x;
        sum[1] -= phi * y;
    }
    double size = hypot(sum[0], sum[1]);
    if (case_is_spherical(c)) sum[1] = 0;
    for (int k = 0; k < 2; k++) found.normal[k] = size > 0 ? sum[k] / size : k == axis;
    return found;
}

/* The sides of tiles make stairs. Their shadows on the membrane add up to its length:
 *
 *     ds = |n_x| dy + |n_y| dx */
static double area_at(const osmo_desc *box, const tiling *tiles, const crossing *here,
                      const spot *on) {
    int axis = here->side / 2;
    if (box->geometry == OSMO_SPHERICAL) return 4 * PI * on->at[0] * on->at[0];
    double around = box->geometry == OSMO_AXISYMMETRIC ? 2 * PI * on->at[0] : 1;
    return around * fabs(on->normal[axis]) *
           interval_width(tiling_span(tiles, here->inside, !axis));
}

static void find_area_radii(const osmo_desc *box, region_map *map, const spot *spots) {
    for (int k = 0; k < map->crossing_count; k++) {
        const crossing *here = &map->crossings[k];
        map->regions[map->region_of[here->inside]].area +=
            area_at(box, &map->tiles, here, &spots[k]);
    }
    for (region *part = map->regions; part < map->regions + map->region_count; part++) {
        double whole = part->copies * part->area;
        if (!part->inside || part->is_layer || part->is_ring) continue;
        part->area_radius = case_dimensions(box) == 3 ? sqrt(whole / (4 * PI)) : whole / (2 * PI);
    }
}

/* Infinite unless the two lie opposite each other, across the cell or across water. */
static double distance_if_facing(const osmo_desc *box, const spot *a, const spot *b) {
    if (a->normal[0] * b->normal[0] + a->normal[1] * b->normal[1] > -FACING) return INFINITY;
    double line[2];
    for (int axis = 0; axis < 2; axis++) {
        line[axis] = b->at[axis] - a->at[axis];
        if (case_is_periodic(box, axis)) line[axis] = remainder(line[axis], length_of(box, axis));
    }
    double distance = hypot(line[0], line[1]);
    bool faces = fabs(line[0] * a->normal[0] + line[1] * a->normal[1]) > FACING * distance;
    return faces ? distance : (double)INFINITY;
}

/* At every wall, and at the axis, a membrane feels its own mirror image. */
static double distance_to_images(const osmo_desc *box, const spot *on) {
    double least = INFINITY;
    for (int axis = 0; axis < 2; axis++)
        if (!case_is_periodic(box, axis) && fabs(on->normal[axis]) > FACING)
            least = fmin(least, 2 * fmin(on->at[axis], length_of(box, axis) - on->at[axis]));
    return least;
}

static bool is_of_speck(const region_map *map, int k) {
    const crossing *here = &map->crossings[k];
    return map->regions[map->region_of[here->inside]].is_speck ||
           map->regions[map->region_of[here->outside]].is_speck;
}

/* Cells with fields of their own cannot join, however close they are. */
static bool may_join(const case_state *c, const region_map *map, int a, int b) {
    return !is_of_speck(map, b) &&
           (!case_has_cells(c) ||
            map->region_of[map->crossings[a].inside] == map->region_of[map->crossings[b].inside]);
}

static void find_narrowest(const case_state *c, region_map *map, const spot *spots) {
    const osmo_desc *box = &c->file.desc;
    int count = map->crossing_count;
    map->narrowest = INFINITY;
    for (int a = 0; a < count; a += 1 + count / MOST_COMPARED) {
        if (is_of_speck(map, a)) continue;
        map->narrowest = fmin(map->narrowest, distance_to_images(box, &spots[a]));
        for (int b = 0; b < count; b++) {
            double distance = distance_if_facing(box, &spots[a], &spots[b]);
            if (distance < map->narrowest && may_join(c, map, a, b)) map->narrowest = distance;
        }
    }
}

bool outline_measure(case_state *c, region_map *map) {
    if (!c->file.units.real || !case_bends(&c->file)) return true;
    spot *spots = calloc((size_t)map->crossing_count + 1, sizeof *spots);
    if (!spots) return FAIL_MEMORY(&c->why);
    for (int k = 0; k < map->crossing_count; k++) spots[k] = find_spot(c, map, &map->crossings[k]);
    find_area_radii(&c->file.desc, map, spots);
    find_narrowest(c, map, spots);
    free(spots);
    return true;
}
