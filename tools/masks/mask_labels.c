#include "masks/mask_labels.h"

#include <math.h>
#include <stdlib.h>

enum { BEYOND = -1, SIDES = 4 };

/* A search by breadth, whose queue has room for every pixel. */
typedef struct flood {
    mask_parts *all;
    const double *shades;
    int *queue;
    int pixels, queued;
} flood;

typedef enum reach { SAME_SHADE, INSIDE, EVERYWHERE } reach;

static int neighbour_of(const mask_lattice *lattice, int pixel, int side) {
    int axis = side / 2, count = lattice->count[axis], stride = axis ? lattice->count[0] : 1;
    int line = pixel / stride % count, next = line + (side % 2 ? 1 : -1);
    if ((next < 0 || next == count) && !lattice->periodic[axis]) return BEYOND;
    return pixel + ((next + count) % count - line) * stride;
}

/* Hands the labels of the queued pixels on to all that have none and are within reach. */
static void spread(flood *f, reach how_far) {
    int *labels = f->all->labels;
    for (int head = 0; head < f->queued; head++) {
        int pixel = f->queue[head];
        for (int side = 0; side < SIDES; side++) {
            int next = neighbour_of(&f->all->lattice, pixel, side);
            if (next == BEYOND || labels[next]) continue;
            if (how_far == SAME_SHADE && f->shades[next] != f->shades[pixel]) continue;
            if (how_far == INSIDE && isnan(f->shades[next])) continue;
            labels[next] = how_far == EVERYWHERE ? -abs(labels[pixel]) : labels[pixel];
            f->queue[f->queued++] = next;
        }
    }
}

static void begin_part(flood *f, int pixel, reach how_far) {
    f->all->labels[pixel] = ++f->all->count;
    f->queue[0] = pixel;
    f->queued = 1;
    spread(f, how_far);
}

static void spread_all(flood *f, reach how_far) {
    f->queued = 0;
    for (int pixel = 0; pixel < f->pixels; pixel++)
        if (f->all->labels[pixel]) f->queue[f->queued++] = pixel;
    spread(f, how_far);
}

/* Whether the pixel is the lower left one of two by two of its shade, as no seam has. */
static bool begins_patch(const flood *f, int pixel) {
    const int *count = f->all->lattice.count;
    int right = count[0] > 1, up = count[1] > 1 ? count[0] : 0;
    if (pixel % count[0] + right == count[0] || pixel + up >= f->pixels) return false;
    const double *shade = f->shades + pixel;
    return isfinite(*shade) && shade[right] == *shade && shade[up] == *shade &&
           shade[up + right] == *shade;
}

static bool parts_touch(const flood *f) {
    const int *labels = f->all->labels;
    for (int pixel = 0; pixel < f->pixels; pixel++) {
        for (int side = 1; labels[pixel] && side < SIDES; side += 2) {
            int next = neighbour_of(&f->all->lattice, pixel, side);
            if (next != BEYOND && labels[next] && labels[next] != labels[pixel]) return true;
        }
    }
    return false;
}

static void label_pixels(flood *f) {
    const int *labels = f->all->labels;
    for (int pixel = 0; pixel < f->pixels; pixel++)
        if (!labels[pixel] && begins_patch(f, pixel)) begin_part(f, pixel, SAME_SHADE);
    spread_all(f, INSIDE);
    for (int pixel = 0; pixel < f->pixels; pixel++)
        if (!labels[pixel] && !isnan(f->shades[pixel])) begin_part(f, pixel, INSIDE);
    if (f->all->count < 2) return;
    f->all->touch = parts_touch(f);
    spread_all(f, EVERYWHERE);
}

bool mask_label(mask_parts *all, const double *shades, failure *why) {
    int pixels = all->lattice.count[0] * all->lattice.count[1];
    flood f = {all, shades, calloc((size_t)pixels, sizeof(int)), pixels, 0};
    all->labels = calloc((size_t)pixels, sizeof(int));
    bool allocated = f.queue && all->labels;
    if (allocated) label_pixels(&f);
    free(f.queue);
    return allocated || FAIL_MEMORY(why);
}
