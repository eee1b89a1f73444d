/* Examples 4.1 and 4.2: the orders of the paper's schemes, and the fall of the energy. */
#include "paper/sections.h"

#include <math.h>

/* ==== Example 4.1 ============================================================================= */

static void plan_accuracy(run_list *list) {
    char label[48];
    for (int m = 0; m < TABLE_ROWS; m++) {
        snprintf(label, sizeof label, "Table 1, m = %d", m);
        runs_add(list, "manufactured", label, "define.n=64 time.order=1 time.end=0.1 time.dt=%g",
                 ldexp(0.02, -m))
            ->has_exact_solution = true;
    }
    for (int k = 0; k < 2 * TABLE_ROWS; k++) {
        int degree = 1 + k / TABLE_ROWS, cells = 8 << k % TABLE_ROWS;
        snprintf(label, sizeof label, "Table 2, degree %d, N = %d", degree, cells);
        runs_add(list, "manufactured", label,
                 "define.n=%d domain.degree=%d time.order=%d output.every=0.2", cells, degree,
                 degree + 1)
            ->has_exact_solution = true;
    }
}

/* For the velocity, the worse of its two parts. */
static double found_error(const paper_run *run, int field, int norm) {
    const errors *found = &run->final_errors;
    return fmax(found->of[field][norm], field == ERROR_U ? found->of[ERROR_V][norm] : 0);
}

static void print_norm(FILE *page, const paper_run *runs, int degree, int field, int norm,
                       int row) {
    double found = found_error(&runs[row], field, norm);
    double printed = manufactured_printed(degree, field, norm, row);
    fprintf(page, "<td>%.2e</td><td class=\"printed\">%.2e</td>", found, printed);
    if (row == 0)
        fputs("<td></td><td></td>", page);
    else
        fprintf(page, "<td>%.2f</td><td class=\"printed\">%.2f</td>",
                log2(found_error(&runs[row - 1], field, norm) / found),
                log2(manufactured_printed(degree, field, norm, row - 1) / printed));
}

static void print_errors(FILE *page, const char *caption, const paper_run *runs, int degree) {
    static const int fields[] = {ERROR_PHI, ERROR_U, ERROR_C_IN};
    static const char *const names[] = {"φ", "u", "C₊"};
    fprintf(page,
            "<div class=\"table\" tabindex=\"0\"><table>\n<caption>%s</caption>\n"
            "<thead><tr><th rowspan=\"2\">Field</th><th rowspan=\"2\">%s</th>"
            "<th colspan=\"2\">L² error</th><th colspan=\"2\">order</th>"
            "<th colspan=\"2\">L<sup>∞</sup> error</th><th colspan=\"2\">order</th></tr>\n<tr>",
            caption, degree ? "N" : "m");
    for (int k = 0; k < 4; k++) fputs("<th>osmo</th><th class=\"printed\">paper</th>", page);
    fputs("</tr></thead>\n", page);
    for (int f = 0; f < 3; f++) {
        fputs("<tbody>\n", page);
        for (int row = 0; row < TABLE_ROWS; row++) {
            fprintf(page, "<tr><th>%s</th><th>%d</th>", row ? "" : names[f],
                    degree ? 8 << row : row);
            for (int norm = 0; norm < NORMS; norm++)
                print_norm(page, runs, degree, fields[f], norm, row);
            fputs("</tr>\n", page);
        }
        fputs("</tbody>\n", page);
    }
    fputs("</table></div>\n", page);
}

static bool print_accuracy(FILE *page, const paper_run *runs, failure *why) {
    (void)why;
    fputs("<p>Source terms make a chosen set of fields the exact solution, so the error can be "
          "measured. These runs use the paper's own scheme. Each error is taken at 6 × 6 Gauss "
          "points a cell, and that of u is the larger of its two parts; the paper does not say how "
          "it takes its own. Its orders are worked out here from its errors.</p>\n"
          "<div id=\"table-1\">\n<h3>Table 1. Accuracy in time</h3>\n"
          "<p>The order should be 1. The paper gives neither its stabiliser nor its source terms, "
          "so the errors themselves need not match; here S = 1. It prints the last L² error of C₊ "
          "as 5.82e-04, which its own order shows to be 5.82e-05.</p>\n",
          page);
    print_errors(page, "First order, degree 2, N = 64, Δt = 0.02/2<sup>m</sup>, at t = 0.1", runs,
                 0);
    fputs("</div>\n<div id=\"table-2\">\n<h3>Table 2. Accuracy in space and time</h3>\n"
          "<p>With Δt = 0.1 Δx, at t = 0.2. The order should be one more than the degree.</p>\n",
          page);
    print_errors(page, "Degree 1, with second-order SDC", runs + TABLE_ROWS, 1);
    print_errors(page, "Degree 2, with third-order SDC", runs + 2 * TABLE_ROWS, 2);
    fputs("</div>\n", page);
    return true;
}

const section accuracy_section = {"4.1", "Accuracy tests", plan_accuracy, print_accuracy};

/* ==== Example 4.2 ============================================================================= */

enum { FIRST_ORDER_RUNS = 5, STABILITY_RUNS = FIRST_ORDER_RUNS + 2 };

static void plan_stability(run_list *list) {
    static const int halvings[STABILITY_RUNS] = {1, 2, 3, 4, 5, 1, 4};
    for (int k = 0; k < STABILITY_RUNS; k++) {
        char label[48];
        snprintf(label, sizeof label, "Δt = 0.1/%d", 1 << halvings[k]);
        runs_add(list, "manufactured", label,
                 "define.forcing=0 define.n=64 domain.degree=1 time.end=1 time.order=%d time.dt=%g",
                 k < FIRST_ORDER_RUNS ? 1 : 2, ldexp(0.1, -halvings[k]));
    }
}

/* The largest gap in energy after any step, in percent of the reference's whole fall. */
static double energy_gap(const paper_run *run, const paper_run *reference) {
    const double *energy = reference->columns[RUN_ENERGY];
    double gap = 0;
    for (size_t k = 0; k < run->rows; k++)
        gap = fmax(gap, fabs(run->columns[RUN_ENERGY][k] -
                             run_value_at(reference, RUN_ENERGY, run->columns[RUN_T][k])));
    return 100 * gap / (energy[0] - energy[reference->rows - 1]);
}

static bool print_stability(FILE *page, const paper_run *runs, failure *why) {
    const paper_run *second = runs + FIRST_ORDER_RUNS;
    long steps = 0, rises = 0;
    (void)why;
    for (const paper_run *run = runs; run < runs + STABILITY_RUNS; run++)
        for (size_t k = 1; k < run->rows; k++, steps++)
            rises += run->columns[RUN_ENERGY][k] > run->columns[RUN_ENERGY][k - 1];
    fprintf(
        page,
        "<p>The same start with no sources, at degree 1 and N = 64. The paper finds that the "
        "energy falls at every step size, and that second order is close to its reference "
        "even with the longest step.</p>\n"
        "<p id=\"energy\">Here the energy rose in %ld of %ld steps. At Δt = 0.1/2, the gap from "
        "second order at Δt = 0.1/16 is %.2g%% of the whole fall with first order, and %.2g%% "
        "with second order.</p>\n",
        rises, steps, energy_gap(runs, second + 1), energy_gap(second, second + 1));
    figure_open(page, 1, "The energy over time",
                "The paper's text gives no end time. Here it is 1.");
    figure_plot(page, "(a) First order", runs, FIRST_ORDER_RUNS, RUN_ENERGY);
    figure_plot(page, "(b) Second-order SDC", second, 2, RUN_ENERGY);
    figure_close(page);
    return true;
}

const section stability_section = {"4.2", "Energy stability", plan_stability, print_stability};
