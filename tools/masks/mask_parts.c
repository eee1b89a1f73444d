#include "masks/mask_parts.h"

#include "masks/mask_labels.h"
#include "masks/mask_outline.h"

#include <math.h>
#include <stdlib.h>

#define SAME_HEIGHT 0.1 /* of a part's depth, beside one pixel */

static int wrapped(int line, int count) { return (line % count + count) % count; }

static int label_at(const mask_parts *all, int i, int j) {
    const int *count = all->lattice.count;
    return all->labels[wrapped(j, count[1]) * count[0] + wrapped(i, count[0])];
}

/* ---- Where each part lies ---- */

/* The lines come in order. A part is connected, so it skips some only across a periodic edge. */
static void include_line(mask_part *part, int axis, int line, int count) {
    int *first = &part->first[axis], *span = &part->span[axis];
    if (*span == 0) *first = line;
    if (line == *first + *span) ++*span;
    if (line < *first + *span) return;
    *span += count - line;
    *first = line;
}

static void add_moments(mask_part *part, const mask_lattice *lattice, int column) {
    double x = lattice->origin[0] + (column + 0.5) * lattice->pixel[0];
    for (int power = 0; power < 3; power++)
        part->moments[power] += pow(x, power) * lattice->pixel[0] * lattice->pixel[1];
}

static void place_parts(mask_parts *all, int axis) {
    const int *count = all->lattice.count;
    for (int line = 0; line < count[axis]; line++) {
        for (int along = 0; along < count[!axis]; along++) {
            int label = all->labels[axis ? line * count[0] + along : along * count[0] + line];
            if (label <= 0) continue;
            mask_part *part = &all->parts[label - 1];
            part->label = label;
            include_line(part, axis, line, count[axis]);
            if (axis == 0) add_moments(part, &all->lattice, line);
        }
    }
}

/* ---- Outlines ---- */

/* Sets the margin before the part, and returns the lines of its window. A wall is no outline. */
static int frame_part(const mask_lattice *lattice, mask_part *part, int axis, double reach) {
    int count = lattice->count[axis], first = part->first[axis], span = part->span[axis];
    int before = (int)fmin(ceil(reach / lattice->pixel[axis]) + 1, count), after = before;
    if (!lattice->periodic[axis]) {
        before = (int)fmin(before, first);
        after = (int)fmin(after, count - first - span);
    }
    part->margin[axis] = before;
    return before + span + after;
}

static bool outline_part(const mask_parts *all, mask_part *part, double reach, failure *why) {
    const mask_lattice *lattice = &all->lattice;
    int nx = frame_part(lattice, part, 0, reach), ny = frame_part(lattice, part, 1, reach);
    int left = part->first[0] - part->margin[0], bottom = part->first[1] - part->margin[1];
    double *values = calloc((size_t)nx * (size_t)ny, sizeof *values);
    part->distance = (raster){.nx = nx, .ny = ny, .values = values};
    if (!values) return FAIL_MEMORY(why);
    for (int j = 0; j < ny; j++)
        for (int i = 0; i < nx; i++)
            values[j * nx + i] = label_at(all, left + i, bottom + j) == part->label;
    return mask_outline(&part->distance, nx * lattice->pixel[0], ny * lattice->pixel[1], why);
}

static bool find_depth(const mask_parts *all, mask_part *part, failure *why) {
    bool found = outline_part(all, part, 0, why);
    for (int k = 0; found && k < raster_points(&part->distance); k++)
        part->depth = fmax(part->depth, part->distance.values[k]);
    free(part->distance.values);
    part->distance.values = NULL;
    return found;
}

bool mask_parts_find(mask_parts *all, const double *shades, failure *why) {
    if (!mask_label(all, shades, why)) return false;
    all->parts = calloc((size_t)all->count + 1, sizeof *all->parts);
    if (!all->parts) return FAIL_MEMORY(why);
    for (int axis = 0; axis < 2; axis++) place_parts(all, axis);
    for (int k = 0; all->count > 1 && k < all->count; k++)
        if (!find_depth(all, &all->parts[k], why)) return false;
    return true;
}

bool mask_parts_outline(mask_parts *all, double reach, failure *why) {
    for (int k = 0; k < all->count; k++)
        if (!outline_part(all, &all->parts[k], reach, why)) return false;
    return true;
}

/* ---- Their order ---- */

static mask_part *lowest_left(const mask_parts *all, mask_part *from) {
    mask_part *end = all->parts + all->count, *lowest = from;
    for (mask_part *part = from; part < end; part++)
        if (part->first[1] < lowest->first[1]) lowest = part;
    double row = lowest->first[1] + 1 + SAME_HEIGHT * lowest->depth / all->lattice.pixel[1];
    for (mask_part *part = from; part < end; part++)
        if (part->first[1] <= row && part->first[0] < lowest->first[0]) lowest = part;
    return lowest;
}

void mask_parts_keep(mask_parts *all, double least_depth) {
    int kept = 0;
    for (int k = 0; k < all->count; k++)
        if (all->parts[k].depth >= least_depth) all->parts[kept++] = all->parts[k];
    all->count = kept;
    for (mask_part *part = all->parts; part < all->parts + kept; part++) {
        mask_part *next = lowest_left(all, part), chosen = *next;
        *next = *part;
        *part = chosen;
    }
}

void mask_parts_free(mask_parts *all) {
    for (int k = 0; all->parts && k < all->count; k++) free(all->parts[k].distance.values);
    free(all->parts);
    free(all->labels);
}

/* ---- At a point ---- */

static double line_at(const mask_lattice *lattice, int axis, double position) {
    return (position - lattice->origin[axis]) / lattice->pixel[axis];
}

double mask_part_distance(const mask_parts *all, const mask_part *part, double x, double y) {
    const int lines[2] = {part->distance.nx, part->distance.ny};
    double at[2] = {x, y};
    for (int axis = 0; axis < 2; axis++) {
        double middle = part->first[axis] - part->margin[axis] + lines[axis] / 2.0;
        double offset = line_at(&all->lattice, axis, at[axis]) - middle;
        if (all->lattice.periodic[axis]) offset = remainder(offset, all->lattice.count[axis]);
        if (fabs(offset) > lines[axis] / 2.0 + 0.5) return -INFINITY;
        at[axis] = 0.5 + offset / lines[axis];
    }
    return raster_sample(&part->distance, at[0], at[1]);
}

bool mask_part_is_nearest(const mask_parts *all, const mask_part *part, double x, double y) {
    const mask_lattice *lattice = &all->lattice;
    int i = (int)fmax(0, fmin(line_at(lattice, 0, x), lattice->count[0] - 1));
    int j = (int)fmax(0, fmin(line_at(lattice, 1, y), lattice->count[1] - 1));
    return abs(label_at(all, i, j)) == part->label;
}
