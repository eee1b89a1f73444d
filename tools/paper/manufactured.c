#include "paper/manufactured.h"

#include <math.h>

/* Tables 1 and 2 of Guo, Shen, Xu and Xu, arXiv:2506.11374: by degree, then phi, u or C_in, then
 * norm, then row. The last L2 error of C_in in Table 1 is printed as 5.82e-4, against its order. */
static const double printed[3][3][NORMS][TABLE_ROWS] = {
    {{{9.64e-3, 5.02e-3, 2.56e-3, 1.29e-3}, {3.10e-3, 1.61e-3, 8.27e-4, 4.18e-4}},
     {{8.31e-3, 4.09e-3, 2.07e-3, 1.04e-3}, {3.17e-3, 1.61e-3, 8.18e-4, 4.18e-4}},
     {{4.55e-4, 2.29e-4, 1.15e-4, 5.82e-5}, {1.44e-4, 7.34e-5, 3.79e-5, 1.93e-5}}},
    {{{3.26e-2, 8.74e-3, 2.28e-3, 5.88e-4}, {2.42e-2, 6.80e-3, 1.78e-3, 4.57e-4}},
     {{9.60e-2, 2.35e-2, 5.98e-3, 1.50e-3}, {7.67e-2, 2.08e-2, 5.45e-3, 1.38e-3}},
     {{1.58e-2, 3.95e-3, 9.77e-4, 2.43e-4}, {1.16e-2, 3.00e-3, 7.30e-4, 1.78e-4}}},
    {{{3.96e-3, 4.94e-4, 6.19e-5, 7.90e-6}, {3.72e-3, 4.63e-4, 5.66e-5, 7.18e-6}},
     {{2.10e-2, 2.65e-3, 3.33e-4, 4.23e-5}, {1.95e-2, 2.75e-3, 3.39e-4, 4.20e-5}},
     {{2.01e-3, 2.49e-4, 3.17e-5, 4.03e-6}, {1.97e-3, 2.32e-4, 2.90e-5, 3.66e-6}}}};

double manufactured_printed(int degree, int field, int norm, int row) {
    return printed[degree][field < ERROR_V ? field : field - 1][norm][row];
}

static double exact(int field, double x, double y, double t) {
    double decay = exp(-2 * t);
    switch (field) {
    case ERROR_PHI: return 0.3 + 0.2 * decay * sin(x) * sin(y);
    case ERROR_U: return -0.25 * decay * sin(x) * sin(x) * sin(2 * y);
    case ERROR_V: return 0.25 * decay * sin(2 * x) * sin(y) * sin(y);
    default: return 0.2 + 0.1 * decay * cos(x) * cos(y);
    }
}

errors manufactured_errors(osmo_sim *sim) {
    static const int fields[ERROR_FIELDS] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN};
    static const double node[] = {0.033765242898424, 0.169395306766868, 0.380690406958402,
                                  0.619309593041598, 0.830604693233132, 0.966234757101576};
    static const double weight[] = {0.085662246189585, 0.180380786524069, 0.233956967286346,
                                    0.233956967286346, 0.180380786524069, 0.085662246189585};
    const osmo_desc *desc = osmo_describe(sim);
    errors result = {{{0}}};
    int points = 6 * desc->cells_x;
    double h = desc->width / desc->cells_x, t = osmo_statistics(sim).t;
    for (int f = 0; f < ERROR_FIELDS; f++) {
        double *norm = result.of[f];
        for (int k = 0; k < points * points; k++) {
            int i = k % points, j = k / points, column = i / 6, row = j / 6;
            double x = h * (column + node[i % 6]), y = h * (row + node[j % 6]);
            double error = fabs(osmo_sample(sim, fields[f], x, y) - exact(f, x, y, t));
            norm[NORM_L2] += h * h * weight[i % 6] * weight[j % 6] * error * error;
            if (error > norm[NORM_MAX] || isnan(error)) norm[NORM_MAX] = error;
        }
        norm[NORM_L2] = sqrt(norm[NORM_L2]);
    }
    return result;
}
