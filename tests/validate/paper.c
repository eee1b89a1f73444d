/* Examples 4.1 and 4.2 of the paper: the manufactured solution, and the fall of the energy. */
#include "paper/manufactured.h"
#include "validate.h"
#include <math.h>
#include <stdio.h>

enum { FIELDS = ERROR_FIELDS, GRIDS = TABLE_ROWS, L2 = NORM_L2, MAX = NORM_MAX };
static const int fields[FIELDS] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN};
static const char *const norm_names[NORMS] = {"L2", "max"};

static errors final_errors(trial run) {
    trial_finish(&run);
    errors result = manufactured_errors(run.sim);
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
            show(fine.of[f][n], manufactured_printed(0, f, n, 3), "dt = 0.0025: %s error of %s",
                 norm_names[n], osmo_field_name(fields[f]));
}

/* The paper has no degree 3, which must beat its degree 2. At degree 1 the maximum error does not
 * beat the paper's: it lies on the crests of the solution, where the term xy, which the paper's
 * elements lack, is no help. It must come within a fifth of the paper's instead. */
static void expect_table_2(const errors *found, int degree, int grid) {
    for (int f = 0; f < FIELDS; f++)
        for (int n = 0; n < NORMS; n++) {
            char label[64];
            double printed = manufactured_printed(degree > 1 ? 2 : 1, f, n, grid);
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
