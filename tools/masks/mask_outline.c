#include "masks/mask_outline.h"

#include <math.h>
#include <stdlib.h>

typedef struct parabola {
    double centre, height; /* it is height + (position - centre)^2 */
    double from;           /* where it becomes the lowest */
} parabola;

/* f[i] becomes the least f[k] + (spacing (i - k))^2, by the lower envelope of parabolas
 * (Felzenszwalb and Huttenlocher, Theory of Computing 8, 2012). */
static void spread(double *f, int count, int stride, double spacing, parabola *envelope) {
    int size = 0;
    for (int i = 0; i < count; i++) {
        parabola next = {i * spacing, f[i * stride], -INFINITY};
        if (isinf(next.height)) continue;
        for (; size > 0; size--) {
            const parabola *last = &envelope[size - 1];
            next.from = (next.centre + last->centre) / 2 +
                        (next.height - last->height) / (2 * (next.centre - last->centre));
            if (next.from > last->from) break;
        }
        envelope[size++] = next;
    }
    for (int i = 0, k = 0; size > 0 && i < count; i++) {
        while (k + 1 < size && envelope[k + 1].from < i * spacing) k++;
        double gap = i * spacing - envelope[k].centre;
        f[i * stride] = envelope[k].height + gap * gap;
    }
}

/* The squared distance from each pixel to the nearest one of a shade, in pixel widths. */
static void distance_to_shade(const raster *mask, double shade, double aspect, double *squared,
                              parabola *envelope) {
    int nx = mask->nx, ny = mask->ny;
    for (int k = 0; k < nx * ny; k++) squared[k] = mask->values[k] == shade ? 0 : INFINITY;
    for (int j = 0; j < ny; j++) spread(squared + j * nx, nx, 1, 1, envelope);
    for (int i = 0; i < nx; i++) spread(squared + i, ny, nx, aspect, envelope);
}

bool mask_outline(raster *grid, double width, double height, failure *why) {
    size_t count = (size_t)grid->nx * (size_t)grid->ny;
    double *to_dark = calloc(2 * count, sizeof *to_dark);
    parabola *envelope = calloc((size_t)grid->nx + (size_t)grid->ny, sizeof *envelope);
    bool allocated = to_dark && envelope;
    if (allocated) {
        double *to_light = to_dark + count, pixel = width / grid->nx;
        double aspect = height / grid->ny / pixel;
        distance_to_shade(grid, 0, aspect, to_dark, envelope);
        distance_to_shade(grid, 1, aspect, to_light, envelope);
        /* The outline runs between pixels, half a pixel short of the other shade's centres. */
        for (size_t k = 0; k < count; k++) {
            double distance = pixel * (sqrt(to_dark[k] + to_light[k]) - fmin(aspect, 1) / 2);
            grid->values[k] = grid->values[k] == 1 ? distance : -distance;
        }
    }
    free(to_dark);
    free(envelope);
    return allocated || FAIL_MEMORY(why);
}
