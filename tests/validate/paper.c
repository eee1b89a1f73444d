/* Examples 4.1 and 4.2 of the paper: the manufactured solution, and the fall of the energy. */
#include "validate.h"
#include <math.h>
#include <stdio.h>

enum { FIELDS = 4, GRIDS = 4 };
enum { L2, MAX, NORMS };
static const int fields[FIELDS] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN};
static const char *const norm_names[NORMS] = {"L2", "max"};
static const int paper_row[FIELDS] = {0, 1, 1, 2}; /* the paper has one row for u and v */

/* Table 2 of the paper: by degree, then phi, u or C_in, then norm, then N = 8, 16, 32, 64. */
static const double table_2[2][3][NORMS][GRIDS] = {
    {{{3.26e-2, 8.74e-3, 2.28e-3, 5.88e-4}, {2.42e-2, 6.80e-3, 1.78e-3, 4.57e-4}},
     {{9.60e-2, 2.35e-2, 5.98e-3, 1.50e-3}, {7.67e-2, 2.08e-2, 5.45e-3, 1.38e-3}},
     {{1.58e-2, 3.95e-3, 9.77e-4, 2.43e-4}, {1.16e-2, 3.00e-3, 7.30e-4, 1.78e-4}}},
    {{{3.96e-3, 4.94e-4, 6.19e-5, 7.90e-6}, {3.72e-3, 4.63e-4, 5.66e-5, 7.18e-6}},
     {{2.10e-2, 2.65e-3, 3.33e-4, 4.23e-5}, {1.95e-2, 2.75e-3, 3.39e-4, 4.20e-5}},
     {{2.01e-3, 2.49e-4, 3.17e-5, 4.03e-6}, {1.97e-3, 2.32e-4, 2.90e-5, 3.66e-6}}}};

/* Table 1 of the paper at dt = 0.0025, with its misprint in C_in put right. */
static const double table_1[3][NORMS] = {
    {1.29e-3, 4.18e-4}, {1.04e-3, 4.18e-4}, {5.82e-5, 1.93e-5}};

static double exact(int field, double x, double y, double t) {
    double decay = exp(-2 * t);
    switch (field) {
    case OSMO_PHI: return 0.3 + 0.2 * decay * sin(x) * sin(y);
    case OSMO_U: return -0.25 * decay * sin(x) * sin(x) * sin(2 * y);
    case OSMO_V: return 0.25 * decay * sin(2 * x) * sin(y) * sin(y);
    default: return 0.2 + 0.1 * decay * cos(x) * cos(y);
    }
}

typedef struct errors {
    double of[FIELDS][NORMS];
} errors;

/* Finishes a trial, and takes both norms over 6 x 6 Gauss points in each cell. */
static errors final_errors(trial run) {
    static const double node[] = {0.033765242898424, 0.169395306766868, 0.380690406958402,
                                  0.619309593041598, 0.830604693233132, 0.966234757101576};
    static const double weight[] = {0.085662246189585, 0.180380786524069, 0.233956967286346,
                                    0.233956967286346, 0.180380786524069, 0.085662246189585};
    errors result = {{{0}}};
    int points = 6 * run.desc->cells_x;
    double h = run.desc->width / run.desc->cells_x;
    trial_finish(&run);
    for (int f = 0; f < FIELDS; f++) {
        double *norm = result.of[f];
        for (int k = 0; k < points * points; k++) {
            int i = k % points, j = k / points, column = i / 6, row = j / 6;
            double x = h * (column + node[i % 6]), y = h * (row + node[j % 6]);
            double error =
                osmo_sample(run.sim, fields[f], x, y) - exact(fields[f], x, y, run.now.t);
            norm[L2] += h * h * weight[i % 6] * weight[j % 6] * error * error;
            norm[MAX] = larger(norm[MAX], fabs(error));
        }
        norm[L2] = sqrt(norm[L2]);
    }
    trial_free(&run);
    return result;
}

static void expect_orders(const errors *coarse, const errors *fine, int order, double gap) {
    for (int f = 0; f < FIELDS; f++)
        for (int n = 0; n < NORMS; n++)
            expect_within(log2(coarse->of[f][n] / fine->of[f][n]), order, gap, "order of %s, %s",
                          osmo_field_name(fields[f]), norm_names[n]);
}

/* The paper gives neither its stabiliser nor its forcing, so only the order can be judged. */
void paper_table_1(int full) {
    errors coarse, fine;
    for (int m = 0; m < (full ? 4 : 2); m++) {
        fine = final_errors(trial_start("manufactured",
                                        "define.n=%d domain.degree=%d time.order=1 time.end=0.1 "
                                        "time.dt=0.02/2^%d",
                                        full ? 64 : 16, full ? 2 : 3, m));
        if (m > 0) expect_orders(&coarse, &fine, 1, 0.15);
        coarse = fine;
    }
    for (int f = 0; full && f < FIELDS; f++)
        for (int n = 0; n < NORMS; n++)
            show(fine.of[f][n], table_1[paper_row[f]][n], "dt = 0.0025: %s error of %s",
                 norm_names[n], osmo_field_name(fields[f]));
}

/* The paper has no degree 3, which must beat its degree 2. At degree 1 the maximum error does not
 * beat the paper's: it lies on the crests of the solution, where the term xy, which the paper's
 * elements lack, is no help. It must come within a fifth of the paper's instead. */
static void expect_table_2(const errors *found, int degree, int grid) {
    for (int f = 0; f < FIELDS; f++)
        for (int n = 0; n < NORMS; n++) {
            char label[64];
            double printed = table_2[degree > 1][paper_row[f]][n][grid];
            snprintf(label, sizeof label, "degree %d, SDC%d, N = %d: %s error of %s", degree,
                     degree + 1, 8 << grid, norm_names[n], osmo_field_name(fields[f]));
            if (degree == 1 && n == MAX)
                expect_near(found->of[f][n], printed, 0.2, "%s", label);
            else
                expect_at_most(found->of[f][n], printed, "%s", label);
        }
}

/* Refines from N = 8, and judges the order on the way to grid `judged`. */
static void refine(const char *scheme, int degree, int grids, int judged) {
    errors found[GRIDS];
    for (int grid = 0; grid < grids; grid++) {
        found[grid] = final_errors(
            trial_start("manufactured", "time.scheme=%s define.n=%d domain.degree=%d time.order=%d",
                        scheme, 8 << grid, degree, degree + 1));
        expect_table_2(&found[grid], degree, grid);
        if (grid == judged)
            expect_orders(&found[grid - 1], &found[grid], degree + 1, grid > 1 ? 0.25 : 0.5);
        if (grid > judged)
            show(log2(found[grid - 1].of[0][L2] / found[grid].of[0][L2]), degree + 1,
                 "order of phi, L2");
    }
}

/* Past N = 16 the paper's SDC4 is ruled by its error in time, whose order in phi is nearer 3 at
 * these steps. So order 4 on a finer grid is asked of the default scheme. */
void paper_table_2(int full) {
    int grids = full ? GRIDS : 2;
    refine("paper", 1, grids, grids - 1);
    refine("paper", 2, grids, grids - 1);
    refine("paper", 3, grids, 1);
    if (full) refine("auto", 3, 3, 2);
}

enum { SAMPLES = 20 };

/* The energy at t = 0, 0.05, ..., 1 with no forcing. */
static void energy_curve(int cells, int order, int halvings, double *energy) {
    trial run = trial_start("manufactured",
                            "source.phi= source.c_in= source.c_out= source.u= source.v= "
                            "define.n=%d domain.degree=1 time.order=%d "
                            "time.dt=0.1/2^%d time.end=1",
                            cells, order, halvings);
    for (int i = 0; i <= SAMPLES; i++) {
        trial_advance(&run, (double)i / SAMPLES);
        energy[i] = run.now.energy;
    }
    expect_at_most(run.energy_rise, 0, "order %d, dt = 0.1/%d: largest rise of energy", order,
                   1 << halvings);
    trial_free(&run);
}

/* The largest gap between two curves, over the whole fall of the second. */
static double curve_gap(const double *energy, const double *reference) {
    double gap = 0;
    for (int i = 0; i <= SAMPLES; i++) gap = larger(gap, fabs(energy[i] - reference[i]));
    return gap / (reference[0] - reference[SAMPLES]);
}

void paper_energy(int full) {
    int cells = full ? 64 : 16;
    double first[SAMPLES + 1], second[SAMPLES + 1], reference[SAMPLES + 1];
    for (int halvings = full ? 5 : 2; halvings >= 1; halvings--)
        energy_curve(cells, 1, halvings, first);
    energy_curve(cells, 2, 1, second);
    energy_curve(cells, 2, 4, reference);
    expect_at_most(curve_gap(second, reference), 0.02, "SDC2, dt = 0.05: gap to dt = 0.1/16");
    expect_at_most(curve_gap(second, reference), curve_gap(first, reference) / 2,
                   "the same, against half the gap of first order");
}
