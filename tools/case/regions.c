#include "case/regions.h"

#include "base/array.h"
#include "base/pi.h"
#include "case/input.h"
#include "masks/flood.h"

#include <stdlib.h>

#define SPECK_PIXELS 2 /* of depth */

static bool sample_phi(case_state *c, region_map *map) {
    for (int tile = 0; tile < tiling_size(&map->tiles); tile++) {
        double at[3] = {0};
        tiling_point(&map->tiles, tile, at);
        case_input *start = case_deepest_start(c, map->only, at[0], at[1]);
        if (!case_input_sample(c, start, false, at, &map->phi[tile])) return false;
    }
    return true;
}

/* ---- Connecting the tiles ---- */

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

static bool is_on_same_side(const void *user, int from, int to) {
    const double *phi = user;
    return (phi[from] > 0) == (phi[to] > 0);
}

static bool add_tile(const osmo_desc *box, region_map *map, const flood *fill, int tile) {
    region *found = &map->regions[map->region_of[tile] = flood_region(fill, tile)];
    found->volume += tiling_volume(&map->tiles, tile, box->geometry);
    for (int axis = 0; axis < 2; axis++)
        found->extent[axis] =
            interval_hull(found->extent[axis], tiling_span(&map->tiles, tile, axis));
    for (int side = 0; side < FLOOD_SIDES; side++) {
        int next = flood_neighbour(fill, tile, side);
        found->touches[side] |= next == FLOOD_WALL;
        if (next == FLOOD_WALL || !found->inside || map->phi[next] > 0) continue;
        if (!add_crossing(map, tile, next, side)) return false;
    }
    return true;
}

static bool connect_tiles(const osmo_desc *box, region_map *map, failure *why) {
    flood fill = {.count = {map->tiles.count[0], map->tiles.count[1]},
                  .periodic = {box->periodic_x != 0, box->periodic_y != 0}};
    bool done = flood_open(&fill, why);
    for (int tile = 0; done && tile < tiling_size(&map->tiles); tile++) {
        region empty = {.inside = map->phi[tile] > 0, .extent = {INTERVAL_EMPTY, INTERVAL_EMPTY}};
        flood_from(&fill, tile, is_on_same_side, map->phi);
        done = ((fill.regions == map->region_count || regions_add(map, empty)) &&
                add_tile(box, map, &fill, tile)) ||
               FAIL_MEMORY(why);
    }
    flood_close(&fill);
    return done;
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

static bool measure_regions(case_state *c, region_map *map) {
    int *reach = calloc((size_t)map->region_count + 1, sizeof *reach);
    if (!reach) return FAIL_MEMORY(&c->why);
    for (int axis = 0; axis < 2 && !case_is_spherical(c); axis++) find_layers(map, axis, reach);
    free(reach);
    find_depths(c, map);
    for (int k = 0; k < map->region_count; k++)
        region_finish(c, map->only ? map->only : &c->initial[OSMO_PHI], &map->regions[k]);
    return true;
}

bool regions_find(case_state *c, case_input *only, region_map *map) {
    *map = (region_map){.only = only};
    if (!tiling_make(c, only, &map->tiles)) return false;
    size_t size = (size_t)tiling_size(&map->tiles);
    map->phi = calloc(size, sizeof *map->phi);
    map->region_of = calloc(size, sizeof *map->region_of);
    if (!map->phi || !map->region_of) return FAIL_MEMORY(&c->why);
    return sample_phi(c, map) && connect_tiles(&c->file.desc, map, &c->why) &&
           measure_regions(c, map);
}

void regions_free(region_map *map) {
    tiling_free(&map->tiles);
    free(map->phi);
    free(map->region_of);
    free(map->regions);
    free(map->crossings);
}
