/* All in whole numbers, one direction at a time, so that a pixel costs a multiplication and a
 * look-up. */
#include "report/shading.h"

#include <math.h>
#include <string.h>

enum {
    WEIGHT_BITS = 8,
    SHADE_BITS = 3, /* kept between two of a snapshot's levels, which may span many of the bar's */
    SHADES = (255 << SHADE_BITS) + 1
};

/* The pixels along an axis that a patch covers. Each lies between a point and the next. */
typedef struct coverage {
    int first, end;
    uint16_t point[SHADING_LONGEST_SIDE], weight[SHADING_LONGEST_SIDE]; /* the next one's weight */
} coverage;

static void cover(coverage *pixels, const shading *how, const snapshot_patch *patch, int axis) {
    int count = axis ? how->height : how->width, points = axis ? patch->size.ny : patch->size.nx;
    pixels->first = pixels->end = 0;
    for (int k = 0; k < count; k++) {
        double place = how->view.low[axis] + window_span(&how->view, axis) * (k + 0.5) / count;
        double share = (place - patch->part.low[axis]) / window_span(&patch->part, axis);
        if (share < 0) pixels->first = k + 1;
        if (!(share >= 0 && share <= 1)) continue;
        double at = fmin(fmax(share * points - 0.5, 0), points - 1);
        pixels->point[k] = (uint16_t)at;
        pixels->weight[k] = (uint16_t)((at - floor(at)) * (1 << WEIGHT_BITS));
        pixels->end = k + 1;
    }
}

static int between(int from, int to, int weight) {
    return from * (1 << WEIGHT_BITS) + weight * (to - from);
}

/* Goes up a layer's rows, and holds two of them spread over the pixels. */
typedef struct scanner {
    const unsigned char *differences; /* of the next row */
    int nx, rows_left;
    unsigned char levels[PATCH_LARGEST_SIDE + 1];
    uint16_t below[SHADING_LONGEST_SIDE], above[SHADING_LONGEST_SIDE];
} scanner;

/* Past the last row, that row comes again. */
static void scan_row(scanner *s, const coverage *across) {
    if (s->rows_left > 0) {
        for (int i = 0; i < s->nx; i++)
            s->levels[i] = (unsigned char)(s->levels[i] + s->differences[i]);
        s->differences += s->nx;
        s->rows_left--;
    }
    memcpy(s->below, s->above, (size_t)across->end * sizeof *s->above);
    for (int i = across->first; i < across->end; i++) {
        const unsigned char *pair = s->levels + across->point[i];
        s->above[i] = (uint16_t)between(pair[0], pair[1], across->weight[i]);
    }
}

static void draw_patch(canvas *c, const shading *how, const snapshot_patch *patch,
                       const colour shades[SHADES]) {
    coverage across, up;
    size_t layer_size = (size_t)patch->size.nx * (size_t)patch->size.ny;
    scanner s = {.differences = patch->layers + (size_t)how->layer * layer_size,
                 .nx = patch->size.nx,
                 .rows_left = patch->size.ny};
    cover(&across, how, patch, 0);
    cover(&up, how, patch, 1);
    for (int j = up.first, scanned = 0; j < up.end; j++) {
        colour *row =
            c->pixels + (ptrdiff_t)(how->top + how->height - 1 - j) * c->width + how->left;
        for (; scanned < up.point[j] + 2; scanned++) scan_row(&s, &across);
        for (int i = across.first, end = across.end, weight = up.weight[j]; i < end; i++)
            row[i] =
                shades[between(s.below[i], s.above[i], weight) >> (2 * WEIGHT_BITS - SHADE_BITS)];
    }
}

void shading_draw(canvas *c, const shading *how, const snapshot *shot) {
    range values = shot->head.ranges[how->layer];
    colour shades[SHADES];
    for (int k = 0; k < SHADES; k++) {
        double share =
            range_share(how->bar, values.low + (values.high - values.low) * k / (SHADES - 1));
        shades[k] = how->levels[(int)((share > 1   ? 1
                                       : share > 0 ? share
                                                   : 0) *
                                          (COLOUR_LEVELS - 1) +
                                      0.5)];
    }
    for (int k = 0; k < snapshot_patch_count(&shot->head); k++) {
        snapshot_patch patch = snapshot_patch_at(shot, k);
        draw_patch(c, how, &patch, shades);
    }
}
