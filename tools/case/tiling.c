#include "case/tiling.h"

#include "base/pi.h"
#include "case/input.h"

#include <stdlib.h>

enum { MOST_TILES = 160 * 160, FEW_TILES = 64 * 64, MOST_LINES = 1 << 24 };
enum { COARSE_LINES = 32, RADIAL_LINES = 512 }; /* away from membranes */

/* The squares of a lattice in which phi may change its sign. */
typedef struct squares {
    const case_input *only;
    int lines; /* of the lattice, along the longer side of the box */
    int count;
    int (*at)[2];
} squares;

/* A sphere is one row of tiles, along y = 0. */
static double length_of(const osmo_desc *box, int axis) {
    return !axis ? box->width : box->geometry == OSMO_SPHERICAL ? 0 : box->height;
}

static double position_of(const osmo_desc *box, int line, int lines) {
    return fmax(box->width, box->height) * ((double)line / lines);
}

static void add_if_crossed(case_state *c, squares *found, int i, int j) {
    const osmo_desc *box = &c->file.desc;
    interval x = {position_of(box, i, found->lines), position_of(box, i + 1, found->lines)};
    interval y = {position_of(box, j, found->lines), position_of(box, j + 1, found->lines)};
    if (x.low >= box->width || (j > 0 && y.low >= length_of(box, 1))) return;
    x.high = fmin(x.high, box->width);
    y.high = fmin(y.high, length_of(box, 1));
    interval phi = case_start_range(c, found->only, x, y);
    if (phi.low > 0 || phi.high <= 0) return;
    found->at[found->count][0] = i;
    found->at[found->count++][1] = j;
}

static bool halve(case_state *c, squares *all) {
    squares halves = {all->only, 2 * all->lines, 0,
                      calloc(4 * (size_t)all->count + 1, sizeof *all->at)};
    if (!halves.at) return false;
    for (int k = 0; k < 4 * all->count; k++)
        add_if_crossed(c, &halves, 2 * all->at[k / 4][0] + k % 2,
                       2 * all->at[k / 4][1] + k / 2 % 2);
    free(all->at);
    *all = halves;
    return true;
}

static int compare_edges(const void *first, const void *second) {
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* The sides of all the squares, and of a coarse lattice over the rest. */
static bool draw_edges(const osmo_desc *box, const squares *all, int axis, tiling *tiles) {
    int coarse = box->geometry == OSMO_SPHERICAL ? RADIAL_LINES : COARSE_LINES;
    if (all->lines < coarse) coarse = all->lines;
    int count = coarse + 2 * all->count, kept = 1;
    double *edges = tiles->edges[axis] = calloc((size_t)count + 1, sizeof *edges);
    if (!edges) return false;
    for (int k = 0; k < coarse; k++) edges[k] = position_of(box, k, coarse);
    for (int k = 0; k < 2 * all->count; k++)
        edges[coarse + k] = position_of(box, all->at[k / 2][axis] + k % 2, all->lines);
    qsort(edges, (size_t)count, sizeof *edges, compare_edges);
    for (int k = 1; k < count && edges[k] < length_of(box, axis); k++)
        if (edges[k] > edges[kept - 1]) edges[kept++] = edges[k];
    edges[kept] = length_of(box, axis);
    tiles->count[axis] = kept;
    return true;
}

/* Sizes are read from the tiles only for real units and for masks. Warnings need far fewer. */
static double most_tiles(case_state *c) {
    bool is_measured = c->file.units.real || c->initial[OSMO_PHI].is_mask;
    return case_affordable_samples(c, is_measured ? MOST_TILES : FEW_TILES);
}

/* Takes the tiling of the squares in place of the last one, if it is affordable. */
static bool redraw(case_state *c, const squares *all, tiling *tiles, bool *taken) {
    tiling finer = {{0, 0}, {NULL, NULL}};
    const osmo_desc *box = &c->file.desc;
    bool drawn = draw_edges(box, all, 0, &finer) && draw_edges(box, all, 1, &finer);
    *taken = drawn && (double)finer.count[0] * finer.count[1] <= most_tiles(c);
    for (int axis = 0; axis < 2; axis++) {
        free(*taken ? tiles->edges[axis] : finer.edges[axis]);
        if (!*taken) continue;
        tiles->edges[axis] = finer.edges[axis];
        tiles->count[axis] = finer.count[axis];
    }
    return drawn;
}

/* A sphere has few squares, and each has two halves at most. */
static bool halves_are_affordable(case_state *c, const squares *all) {
    return c->file.desc.geometry == OSMO_SPHERICAL &&
           RADIAL_LINES + 4.0 * all->count <= most_tiles(c);
}

static bool refine(case_state *c, squares *all, tiling *tiles) {
    while (all->lines < MOST_LINES && halves_are_affordable(c, all))
        if (!halve(c, all)) return false;
    for (bool taken; redraw(c, all, tiles, &taken);) {
        if (!taken || all->lines == MOST_LINES) return true;
        if (!halve(c, all)) break;
    }
    return false;
}

bool tiling_make(case_state *c, const case_input *only, tiling *tiles) {
    squares all = {only, 1, 1, calloc(1, sizeof *all.at)};
    *tiles = (tiling){{0, 0}, {NULL, NULL}};
    bool made = all.at && refine(c, &all, tiles);
    free(all.at);
    return made || FAIL_MEMORY(&c->why);
}

void tiling_free(tiling *tiles) {
    free(tiles->edges[0]);
    free(tiles->edges[1]);
}

int tiling_line(const tiling *tiles, int tile, int axis) {
    return axis ? tile / tiles->count[0] : tile % tiles->count[0];
}

interval tiling_span(const tiling *tiles, int tile, int axis) {
    const double *edge = tiles->edges[axis] + tiling_line(tiles, tile, axis);
    return (interval){edge[0], edge[1]};
}

void tiling_point(const tiling *tiles, int tile, double at[2]) {
    for (int axis = 0; axis < 2; axis++) {
        interval span = tiling_span(tiles, tile, axis);
        at[axis] = span.low + (axis ? CASE_OFF_CENTRE_Y : CASE_OFF_CENTRE_X) * interval_width(span);
    }
}

double tiling_volume(const tiling *tiles, int tile, int geometry) {
    interval x = tiling_span(tiles, tile, 0), y = tiling_span(tiles, tile, 1);
    if (geometry == OSMO_SPHERICAL) return 4 * PI / 3 * (pow(x.high, 3) - pow(x.low, 3));
    double around = geometry == OSMO_AXISYMMETRIC ? PI * (x.low + x.high) : 1;
    return around * interval_width(x) * interval_width(y);
}
