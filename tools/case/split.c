#include "case/split.h"

#include "case/input.h"
#include "case/messages.h"
#include "case/regions.h"

#include <stdlib.h>

#define PIXEL 0.5 /* epsilons */
/* Drops are one if phi stays above this on a way between them. So two that just touch are two. */
#define CORE_PHI 0.5

enum { FEW_PIXELS = 1 << 18, MOST_PIXELS = 1 << 21, BLOCK = 16 };

static mask_lattice lattice_over(const osmo_desc *box, const interval extent[2], int nx, int ny) {
    return (mask_lattice){{nx, ny},
                          {extent[0].low, extent[1].low},
                          {interval_width(extent[0]) / nx, interval_width(extent[1]) / ny},
                          {box->periodic_x != 0, box->periodic_y != 0}};
}

/* ---- A formula, or an array of phi ---- */

/* Shrinks the extent to where the drops are. */
static bool close_in(case_state *c, interval extent[2]) {
    const osmo_desc *box = &c->file.desc;
    interval drops[2] = {INTERVAL_EMPTY, INTERVAL_EMPTY};
    region_map map;
    bool found = regions_find(c, &c->initial[OSMO_PHI], &map);
    for (int k = 0; found && k < 2 * map.region_count; k++)
        if (map.regions[k / 2].inside)
            drops[k % 2] = interval_hull(drops[k % 2], map.regions[k / 2].extent[k % 2]);
    regions_free(&map);
    for (int axis = 0; axis < 2 && drops[axis].low < drops[axis].high; axis++) {
        if (case_is_periodic(box, axis)) continue;
        extent[axis].low = fmax(extent[axis].low, drops[axis].low - MASK_REACH * box->epsilon);
        extent[axis].high = fmin(extent[axis].high, drops[axis].high + MASK_REACH * box->epsilon);
    }
    return found;
}

static int lines_along(interval extent, double pixel) {
    return (int)fmin(fmax(ceil(interval_width(extent) / pixel), 1), MOST_PIXELS);
}

/* A sphere has one row, along y = 0. */
static bool lay_lattice(case_state *c) {
    const osmo_desc *box = &c->file.desc;
    interval extent[2] = {{0, box->width}, {0, box->height}};
    double pixel = PIXEL * box->epsilon;
    if (case_is_spherical(c)) extent[1] = (interval){-pixel / 2, pixel / 2};
    if (box->width * interval_width(extent[1]) > FEW_PIXELS * pixel * pixel && !close_in(c, extent))
        return false;
    pixel = fmax(pixel, sqrt(interval_width(extent[0]) * interval_width(extent[1]) / MOST_PIXELS));
    c->parts.lattice =
        lattice_over(box, extent, lines_along(extent[0], pixel), lines_along(extent[1], pixel));
    return true;
}

static double middle_of(const mask_lattice *lattice, int axis, int line) {
    return lattice->origin[axis] + (line + 0.5) * lattice->pixel[axis];
}

static double shade_of(double phi) {
    return phi > CORE_PHI ? 1 : phi > 0 ? MASK_RIM : MASK_OUTSIDE;
}

/* Most blocks lie all inside or all outside, and need no samples. */
static void shade_block(case_state *c, double *shades, int left, int bottom) {
    const mask_lattice *lattice = &c->parts.lattice;
    case_input *start = &c->initial[OSMO_PHI];
    int right = (int)fmin(left + BLOCK, lattice->count[0]) - 1;
    int top = (int)fmin(bottom + BLOCK, lattice->count[1]) - 1;
    interval phi = case_start_range(
        c, start, (interval){middle_of(lattice, 0, left), middle_of(lattice, 0, right)},
        (interval){middle_of(lattice, 1, bottom), middle_of(lattice, 1, top)});
    bool is_even = phi.low > CORE_PHI || phi.high <= 0;
    for (int j = bottom; j <= top; j++)
        for (int i = left; i <= right; i++)
            shades[j * lattice->count[0] + i] =
                shade_of(is_even ? phi.low
                                 : case_start_at(c, start, middle_of(lattice, 0, i),
                                                 middle_of(lattice, 1, j)));
}

static bool split_formula(case_state *c) {
    if (!lay_lattice(c)) return false;
    const int *count = c->parts.lattice.count;
    double *shades = calloc((size_t)count[0] * (size_t)count[1], sizeof *shades);
    if (!shades) return FAIL_MEMORY(&c->why);
    for (int j = 0; j < count[1]; j += BLOCK)
        for (int i = 0; i < count[0]; i += BLOCK) shade_block(c, shades, i, j);
    bool found = mask_parts_find(&c->parts, shades, &c->why);
    free(shades);
    return found;
}

/* ---- Either ---- */

/* If none is deep enough to be a cell, the start is taken as it is. */
static bool outline_cells(case_state *c) {
    const case_setting *setting = c->initial[OSMO_PHI].setting;
    double epsilon = c->file.desc.epsilon;
    int found = c->parts.count, deep = 0;
    for (int k = 0; k < found; k++) deep += c->parts.parts[k].depth >= epsilon;
    if (deep > CASE_MAX_CELLS)
        return CASE_REFUSE(c, setting, "it has more than %d cells, the limit", CASE_MAX_CELLS);
    if (deep == 0) {
        c->parts.count = 1;
        c->parts.touch = false;
        return true;
    }
    mask_parts_keep(&c->parts, epsilon);
    return mask_parts_outline(&c->parts, MASK_REACH * epsilon, &c->why) &&
           (deep == found ||
            case_warn(c, setting,
                      "left out %d of its %d drops as too thin to be cells, being less than %.2g "
                      "across; a smaller model.epsilon keeps them",
                      found - deep, found, 2 * epsilon));
}

bool case_split_start(case_state *c) {
    const case_input *phi = &c->initial[OSMO_PHI];
    bool knows_epsilon = !c->chooses_epsilon || c->fitting_epsilon > 0;
    if (!case_has_cells(c) || !phi->setting || !knows_epsilon) return true;
    if (!phi->is_mask && !split_formula(c)) return false;
    return c->parts.count < 2 || outline_cells(c);
}

/* Where another drop is nearer, this one's own profile goes on in place of the formula. */
double case_cell_phi(case_state *c, const case_cell *cell, double x, double y) {
    if (!cell->part) return case_input_at(c, cell->phi, x, y, 0);
    double distance = mask_part_distance(&c->parts, cell->part, x, y);
    if (isinf(distance)) return -1;
    if (cell->phi->is_mask) return osmo_profile(&c->file.desc, distance);
    double phi = case_input_at(c, cell->phi, x, y, 0);
    if (mask_part_is_nearest(&c->parts, cell->part, x, y)) return phi;
    return fmin(phi, osmo_profile(&c->file.desc, distance));
}
