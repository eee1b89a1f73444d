/* A flat membrane without thickness at y = s(t), with salt between it and a wall at y = 0:
 *
 *     C_t = D C_yy,    ds/dt = speed C(s) / C_0,    and no salt crosses either end.
 *
 * Finite volumes of equal width stretch with the layer, and take explicit steps. */
#include "validate.h"
#include <math.h>

enum { MOST_CELLS = 200 };

double sharp_rise(salt_layer layer, double t, int cells) {
    double salt[MOST_CELLS], s = layer.depth, d = layer.diffusivity; /* amounts, with C_0 = 1 */
    if (cells < 2 || cells > MOST_CELLS) abandon("sharp_rise: the count of cells is out of range");
    for (int i = 0; i < cells; i++) salt[i] = s / cells;
    while (t > 0) {
        double h = s / cells, dt = fmin(t, h * h / (4 * d)), below = 0;
        double speed = layer.speed * (3 * salt[cells - 1] - salt[cells - 2]) / (2 * h);
        for (int i = 0; i < cells; i++) {
            /* What passes upward through the top of cell i, which itself moves at `face`. */
            double face = speed * (i + 1) / cells, above = 0;
            if (i + 1 < cells)
                above = (d * (salt[i] - salt[i + 1]) / h - face * (salt[i] + salt[i + 1]) / 2) / h;
            salt[i] += dt * (below - above);
            below = above;
        }
        s += dt * speed;
        t -= dt;
    }
    return s - layer.depth;
}
