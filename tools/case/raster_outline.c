/* From a mask to the signed distance to its outline, in time linear in its pixels. */
#include "formats/raster.h"

#include <math.h>
#include <stdlib.h>

/* Makes light pixels 1 and dark ones 0, parting them halfway between the extremes. */
static bool threshold(raster *grid) {
    double darkest = INFINITY, lightest = -INFINITY;
    for (int k = 0; k < grid->nx * grid->ny; k++) {
        darkest = fmin(darkest, grid->values[k]);
        lightest = fmax(lightest, grid->values[k]);
    }
    for (int k = 0; k < grid->nx * grid->ny; k++)
        grid->values[k] = grid->values[k] > (darkest + lightest) / 2;
    return darkest < lightest;
}

static int rarer_on_border(const raster *grid) {
    const double *light = grid->values;
    int nx = grid->nx, ny = grid->ny;
    double count = 0;
    for (int i = 0; i < nx; i++) count += light[i] + light[(ny - 1) * nx + i];
    for (int j = 0; j < ny; j++) count += light[j * nx] + light[j * nx + nx - 1];
    return count <= nx + ny ? RASTER_INSIDE_LIGHT : RASTER_INSIDE_DARK;
}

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

bool raster_outline(raster *grid, double width, double height, int *inside, failure *why) {
    if (!threshold(grid)) return REFUSE(why, "it is all one shade, so it has no outline");
    if (*inside == RASTER_INSIDE_AUTO) *inside = rarer_on_border(grid);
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
            bool within = (grid->values[k] == 1) == (*inside == RASTER_INSIDE_LIGHT);
            grid->values[k] = within ? distance : -distance;
        }
    }
    free(to_dark);
    free(envelope);
    return allocated || FAIL_MEMORY(why);
}
