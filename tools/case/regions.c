#include "case/regions.h"

#include "base/array.h"
#include "base/constants.h"
#include "case/input.h"

#include <stdlib.h>

#define SPECK_PIXELS 2 /* of depth */

enum { UNCLAIMED = -1, BEYOND_WALL = -1 };

static bool is_periodic(const osmo_desc *box, int axis) {
    return axis ? box->periodic_y : box->periodic_x;
}

static bool sample_phi(case_state *c, region_map *map) {
    for (int tile = 0; tile < tiling_size(&map->tiles); tile++) {
        double at[3] = {0};
        tiling_point(&map->tiles, tile, at);
        map->region_of[tile] = UNCLAIMED;
        case_input *start = case_deepest_start(c, map->only, at[0], at[1]);
        if (!case_input_sample(c, start, false, at, &map->phi[tile])) return false;
    }
    return true;
}

/* ---- Connecting the tiles ---- */

static int neighbour_of(const osmo_desc *box, const tiling *tiles, int tile, int side) {
    int axis = side / 2, count = tiles->count[axis], line = tiling_line(tiles, tile, axis);
    int next = line + (side % 2 ? 1 : -1);
    if ((next < 0 || next == count) && !is_periodic(box, axis)) return BEYOND_WALL;
    return tile + ((next + count) % count - line) * (axis ? tiles->count[0] : 1);
}

static bool add_crossing(region_map *map, int inside, int outside, int side) {
    crossing found = {inside, outside, side, {0, 0}};
    interval span = tiling_span(&map->tiles, inside, side / 2);
    tiling_point(&map->tiles, inside, found.at);
    found.at[side / 2] = side % 2 ? span.high : span.low;
    crossing *all = array_grow(map->crossings, (size_t)map->crossing_count, sizeof *all);
    if (!all) return false;
    map->crossings = all;
    all[map->crossing_count++] = found;
    return true;
}

bool regions_add(region_map *map, region one) {
    region *all = array_grow(map->regions, (size_t)map->region_count, sizeof *all);
    if (!all) return false;
    map->regions = all;
    all[map->region_count++] = one;
    return true;
}

/* Makes a region of a tile and all that is joined to it. `pending` has room for every tile. */
static bool flood(const osmo_desc *box, region_map *map, int first, int *pending) {
    region empty = {.inside = map->phi[first] > 0, .extent = {INTERVAL_EMPTY, INTERVAL_EMPTY}};
    if (!regions_add(map, empty)) return false;
    region *found = &map->regions[map->region_count - 1];
    map->region_of[pending[0] = first] = map->region_count - 1;
    for (int count = 1; count > 0;) {
        int tile = pending[--count];
        found->volume += tiling_volume(&map->tiles, tile, box->geometry);
        for (int axis = 0; axis < 2; axis++)
            found->extent[axis] =
                interval_hull(found->extent[axis], tiling_span(&map->tiles, tile, axis));
        for (int side = 0; side < 4; side++) {
            int next = neighbour_of(box, &map->tiles, tile, side);
            if (next == BEYOND_WALL) {
                found->touches[side] = true;
            } else if ((map->phi[next] > 0) != found->inside) {
                if (found->inside && !add_crossing(map, tile, next, side)) return false;
            } else if (map->region_of[next] == UNCLAIMED) {
                map->region_of[pending[count++] = next] = map->region_of[first];
            }
        }
    }
    return true;
}

/* A layer is in every column, or in every row. `reach` has room for every region. */
static void find_layers(region_map *map, int axis, int *reach) {
    const int *count = map->tiles.count;
    for (int k = 0; k < map->region_count; k++) reach[k] = 0;
    for (int line = 0; line < count[axis]; line++) {
        for (int along = 0; along < count[!axis]; along++) {
            int k = map->region_of[axis ? line * count[0] + along : along * count[0] + line];
            if (reach[k] == line) reach[k]++;
        }
    }
    for (int k = 0; k < map->region_count; k++) map->regions[k].is_layer |= reach[k] == count[axis];
}

/* ---- Sizes ---- */

static double squared_distance(const osmo_desc *box, const double a[2], const double b[2]) {
    double x = fabs(a[0] - b[0]), y = fabs(a[1] - b[1]);
    if (box->periodic_x && 2 * x > box->width) x -= box->width;
    if (box->periodic_y && 2 * y > box->height) y -= box->height;
    return x * x + y * y;
}

/* Most points are shown to be shallow by the crossing that was nearest to the point before. */
static void deepen(const osmo_desc *box, const region_map *map, region *around, const double at[2],
                   int *nearest) {
    double least = INFINITY, deepest = around->depth * around->depth;
    for (int k = 0, index = *nearest; k < map->crossing_count && least > deepest; k++, index++) {
        if (index == map->crossing_count) index = 0;
        double squared = squared_distance(box, at, map->crossings[index].at);
        if (squared >= least) continue;
        least = squared;
        *nearest = index;
    }
    if (least <= deepest) return;
    around->depth = sqrt(least);
    around->core[0] = at[0];
    around->core[1] = at[1];
}

/* A tile's middle, or else the side of the box, where a layer is deepest. */
static double likely_deepest(const tiling *tiles, int tile, int axis) {
    interval span = tiling_span(tiles, tile, axis);
    int line = tiling_line(tiles, tile, axis);
    if (line == 0) return span.low;
    return line == tiles->count[axis] - 1 ? span.high : (span.low + span.high) / 2;
}

/* A start from noise has thousands of regions, and their depths would take long. */
static bool needs_depth(const case_state *c, const region *part) {
    return c->file.units.real || c->initial[OSMO_PHI].is_mask || part->is_layer ||
           c->file.desc.geometry != OSMO_PLANAR;
}

/* The tiles are taken out of order, so that a deep one comes early. */
static void find_depths(const case_state *c, region_map *map) {
    enum { STRIDE = 61 };
    const tiling *tiles = &map->tiles;
    for (int first = 0, nearest = 0; first < STRIDE; first++) {
        for (int tile = first; tile < tiling_size(tiles); tile += STRIDE) {
            region *around = &map->regions[map->region_of[tile]];
            if (!needs_depth(c, around)) continue;
            double at[2];
            for (int axis = 0; axis < 2; axis++) at[axis] = likely_deepest(tiles, tile, axis);
            deepen(&c->file.desc, map, around, at, &nearest);
        }
    }
}

static bool is_mirrored(const osmo_desc *box, const region *part, int side) {
    if (box->geometry == OSMO_SPHERICAL) return false;
    if (side < OSMO_BOTTOM && box->geometry == OSMO_AXISYMMETRIC) return false;
    return part->touches[side] && box->wall[side].slip && box->wall[side].contact_angle == 90;
}

static void find_radius(const osmo_desc *box, region *part) {
    part->copies = 1;
    for (int side = 0; side < 4; side++)
        if (is_mirrored(box, part, side)) part->copies *= 2;
    double whole = part->copies * part->volume;
    part->is_ring =
        box->geometry == OSMO_AXISYMMETRIC && !part->is_layer && !part->touches[OSMO_LEFT];
    part->radius = case_dimensions(box) == 3 ? cbrt(0.75 * whole / PI) : sqrt(whole / PI);
    if (part->is_layer || part->is_ring) part->radius = part->depth;
}

void region_finish(const case_state *c, const case_input *phi, region *part) {
    const osmo_desc *box = &c->file.desc;
    find_radius(box, part);
    part->is_speck = phi->is_mask && part->depth <= SPECK_PIXELS * fmin(box->width / phi->grid.nx,
                                                                        box->height / phi->grid.ny);
}

static bool join_tiles(case_state *c, region_map *map, int *scratch) {
    const osmo_desc *box = &c->file.desc;
    for (int tile = 0; tile < tiling_size(&map->tiles); tile++)
        if (map->region_of[tile] == UNCLAIMED && !flood(box, map, tile, scratch))
            return FAIL_MEMORY(&c->why);
    for (int axis = 0; axis < 2 && !case_is_spherical(c); axis++) find_layers(map, axis, scratch);
    find_depths(c, map);
    for (int k = 0; k < map->region_count; k++)
        region_finish(c, map->only ? map->only : &c->initial[OSMO_PHI], &map->regions[k]);
    return true;
}

bool regions_find(case_state *c, case_input *only, region_map *map) {
    *map = (region_map){.only = only};
    if (!tiling_make(c, only, &map->tiles)) return false;
    size_t size = (size_t)tiling_size(&map->tiles);
    int *scratch = calloc(size, sizeof *scratch);
    map->phi = calloc(size, sizeof *map->phi);
    map->region_of = calloc(size, sizeof *map->region_of);
    bool found = scratch && map->phi && map->region_of
                     ? sample_phi(c, map) && join_tiles(c, map, scratch)
                     : FAIL_MEMORY(&c->why);
    free(scratch);
    return found;
}

void regions_free(region_map *map) {
    tiling_free(&map->tiles);
    free(map->phi);
    free(map->region_of);
    free(map->regions);
    free(map->crossings);
}
