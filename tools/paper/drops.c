/* Examples 4.3 and 4.4: a drop that shrinks, and two drops in shear. */
#include "paper/sections.h"

#include <math.h>

#define PHI_COLOURS ((range){-1, 1})

/* ==== Example 4.3 ============================================================================= */

/* The paper's 128 x 128 cells, of which a quarter between two mirrors is enough. */
#define PAPERS_SETTINGS                                                                            \
    "time.scheme=paper time.order=2 time.dt=0.01 domain.degree=1 domain.cells_x=64 "               \
    "domain.cells_y=64 domain.width=3.2 domain.height=3.2 walls.right_slip=yes walls.top_slip=yes"
#define TO_REST "time.end=90 output.every=1.5"
#define NO_SOLUTE "initial.c_in=0 initial.c_out=0 time.end=12"

enum { SEALED, SLOW, USUAL, USUAL_AS_PAPER, WEAK, EMPTY, EMPTY_AS_PAPER };
enum { PERMEABILITIES = USUAL + 1, LAST_SHOT = 5, EMPTY_SHOTS = 4 };

static const double drop_times[] = {0, 1.5, 6, 15, 20, 90}; /* by the last, all are at rest */
static const double empty_times[EMPTY_SHOTS] = {0, 1.5, 6, 12};

static void plan_permeability(run_list *list) {
    static const char *const labels[] = {"K = 0", "K = 0.1", "K = 0.3"};
    static const double permeabilities[] = {0, 0.1, 0.3};
    paper_run *runs = list->runs + list->count;
    for (int k = 0; k < PERMEABILITIES; k++)
        runs_add(list, "droplet", labels[k], "model.permeability=%g " TO_REST, permeabilities[k]);
    runs_add(list, "droplet", "K = 0.3, the paper's settings", PAPERS_SETTINGS);
    runs_add(list, "droplet", "c₀ = 0.1", "define.c0=0.1 " TO_REST);
    runs_add(list, "droplet", "no solute", NO_SOLUTE);
    runs_add(list, "droplet", "no solute, the paper's settings", NO_SOLUTE " " PAPERS_SETTINGS);
    for (int k = SEALED; k <= WEAK; k++)
        if (k != USUAL_AS_PAPER) run_take_pictures_at(&runs[k], drop_times, LAST_SHOT + 1);
    for (int k = EMPTY; k <= EMPTY_AS_PAPER; k++)
        run_take_pictures_at(&runs[k], empty_times, EMPTY_SHOTS);
}

static double radius_lost(const paper_run *run, double t) {
    return run->columns[RUN_RADIUS][0] - run_value_at(run, RUN_RADIUS, t);
}

double permeability_rate_ratio(const paper_run *runs, double t) {
    return radius_lost(&runs[USUAL_AS_PAPER], t) / radius_lost(&runs[USUAL], t);
}

static void print_radii(FILE *page, const paper_run *runs) {
    static const double times[] = {1.5, 3, 6, 12, 15, 20, 90};
    enum { TIMES = sizeof times / sizeof *times };
    fputs(
        "<div id=\"radii\">\n<h3>The radius</h3>\n<p>The paper prints no radii. This is that of a "
        "disc whose area is ∫ζ₊. Unless a row says otherwise, K = 0.3 and c₀ = 0.15.</p>\n"
        "<div class=\"table\" tabindex=\"0\"><table>\n<thead><tr><th>Run</th>",
        page);
    for (int k = 0; k < TIMES; k++) fprintf(page, "<th>t = %g</th>", times[k]);
    fputs("</tr></thead>\n<tbody>\n", page);
    for (const paper_run *run = runs; run <= runs + EMPTY_AS_PAPER; run++) {
        fprintf(page, "<tr><th>%s</th>", run->label);
        for (int k = 0; k < TIMES; k++)
            if (times[k] > run->columns[RUN_T][run->rows - 1])
                fputs("<td></td>", page);
            else
                fprintf(page, "<td>%.3f</td>", run_value_at(run, RUN_RADIUS, times[k]));
        fputs("</tr>\n", page);
    }
    fputs("</tbody></table></div>\n<section>\n", page);
    figure_plot(page, "Three permeabilities", runs, PERMEABILITIES, RUN_RADIUS);
    figure_plot(page, "With the paper's settings", runs + USUAL, 2, RUN_RADIUS);
    figure_plot(page, "With no solute", runs + EMPTY, 2, RUN_RADIUS);
    figure_close(page);
}

static bool print_start(FILE *page, const paper_run *run, failure *why) {
    figure_open(page, 2, "The start", "With c₀ = 0.15. Pictures show the middle of the box.");
    bool ok = figure_still(page, "(a) φ", &(still){run, 0, SHOT_PHI, PHI_COLOURS, {NULL}}, why) &&
              figure_still(page, "(b) C₊", &(still){run, 0, SHOT_C_IN, {0, 1.2}, {NULL}}, why);
    figure_close(page);
    return ok;
}

static void print_totals(FILE *page, const paper_run *runs) {
    figure_open(page, 3, "The free energy", "The paper: it falls, and sooner for a higher K.");
    for (int k = 0; k < PERMEABILITIES; k++)
        figure_plot(page, runs[k].label, runs + k, 1, RUN_ENERGY);
    figure_close(page);
    figure_open(page, 4, "The solute inside",
                "The paper: it is conserved. osmo ends each step by "
                "making the total exact, so this shows less than it may seem to.");
    for (int k = 0; k < PERMEABILITIES; k++)
        figure_plot(page, runs[k].label, runs + k, 1, RUN_MASS);
    figure_close(page);
}

static bool print_outlines(FILE *page, const paper_run *runs, failure *why) {
    bool ok = true;
    figure_open(page, 5, "The interface over time",
                "Dashed from the outside in at t = 0, 1.5, 6 and 15, and solid at t = 90. The "
                "paper: a sealed drop keeps its size, and the others end at one size.");
    for (const paper_run *run = runs; run < runs + PERMEABILITIES && ok; run++) {
        const snapshot *at = run->shots;
        still shown = {run, LAST_SHOT, SHOT_PHI, PHI_COLOURS, {at, at + 1, at + 2, at + 3}};
        ok = figure_still(page, run->label, &shown, why);
    }
    figure_close(page);
    figure_open(page, 6, "ζ₊C₊ at equilibrium", "At t = 90. The paper: it is uniform in the drop.");
    for (const paper_run *run = runs; run < runs + PERMEABILITIES && ok; run++)
        ok = figure_still(page, run->label, &(still){run, LAST_SHOT, SHOT_AMOUNT, {0, 1}, {NULL}},
                          why);
    figure_close(page);
    return ok;
}

/* The first time with so many drops, or NaN. */
static double first_time_with(const paper_run *run, int drops) {
    for (size_t k = 0; k < run->rows; k++)
        if (run->columns[RUN_DROPS][k] == drops) return run->columns[RUN_T][k];
    return NAN;
}

/* The pictures after the start, whose membrane is dashed. */
static bool print_series(FILE *page, const paper_run *run, const char *name, failure *why) {
    bool ok = true;
    for (int k = 1; k < run->shot_count && ok; k++) {
        char title[LABEL_SIZE];
        snprintf(title, sizeof title, "%.32s, t = %g", name, run->times[k]);
        ok = figure_still(page, title, &(still){run, k, SHOT_PHI, PHI_COLOURS, {run->shots}}, why);
    }
    return ok;
}

static bool print_without_solute(FILE *page, const paper_run *runs, failure *why) {
    char caption[256], fates[2][48];
    for (int k = 0; k < 2; k++) {
        double t = first_time_with(&runs[EMPTY + k], 0);
        snprintf(fates[k], sizeof *fates, isnan(t) ? "still there at t = 12" : "gone by t = %.2g",
                 t);
    }
    snprintf(caption, sizeof caption,
             "The paper: the drop vanishes in the end. Converged, it is %s. With the paper's "
             "settings it is %s. The start is dashed.",
             fates[0], fates[1]);
    figure_open(page, 7, "With no osmotic pressure", caption);
    bool ok = print_series(page, &runs[EMPTY], "Converged", why) &&
              print_series(page, &runs[EMPTY_AS_PAPER], "The paper's settings", why);
    figure_close(page);
    return ok;
}

static bool print_concentrations(FILE *page, const paper_run *runs, failure *why) {
    const paper_run *usual = &runs[USUAL], *weak = &runs[WEAK];
    figure_open(
        page, 8, "Two starting concentrations",
        "At the paper's times, with the start dashed. The paper: more solute holds the drop "
        "open at a larger size. On the right, the inner dashed line is the drop on the left.");
    bool ok = figure_still(page, "c₀ = 0.15, t = 15",
                           &(still){usual, 3, SHOT_PHI, PHI_COLOURS, {usual->shots}}, why) &&
              figure_still(
                  page, "c₀ = 0.1, t = 20",
                  &(still){weak, 4, SHOT_PHI, PHI_COLOURS, {weak->shots, usual->shots + 3}}, why);
    figure_close(page);
    return ok;
}

static bool print_permeability(FILE *page, const paper_run *runs, failure *why) {
    fputs(
        "<p>Surface tension squeezes water out of a drop, until the solute that it traps holds it "
        "open. These runs use osmo's own grid and steps, which are converged, unless they are "
        "marked as having the paper's settings.</p>\n",
        page);
    print_radii(page, runs);
    if (!print_start(page, &runs[USUAL], why)) return false;
    print_totals(page, runs);
    return print_outlines(page, runs, why) && print_without_solute(page, runs, why) &&
           print_concentrations(page, runs, why);
}

const section permeability_section = {"4.3", "Effects of the permeability K", plan_permeability,
                                      print_permeability};

/* ==== Example 4.4 ============================================================================= */

static void plan_shear(run_list *list) {
    static const double times[] = {0, 1.5, 6, 15, 25};
    run_take_pictures_at(runs_add(list, "two_drops", "K = 0", "model.permeability=0"), times, 5);
    run_take_pictures_at(runs_add(list, "two_drops", "K = 0.3", "model.permeability=0.3"), times,
                         5);
}

static bool print_shear(FILE *page, const paper_run *runs, failure *why) {
    fputs("<p>Sliding walls carry two drops toward each other. These runs use osmo's own grid and "
          "steps.</p>\n<div class=\"table\" id=\"outcomes\" tabindex=\"0\"><table>\n<thead><tr>"
          "<th>Run</th><th>osmo</th><th class=\"printed\">paper</th></tr></thead>\n<tbody>\n",
          page);
    for (int k = 0; k < 2; k++) {
        double t = first_time_with(&runs[k], 1);
        fprintf(page, "<tr><th>%s</th><td>", runs[k].label);
        fprintf(page, isnan(t) ? "they stay apart" : "they merge, at t = %.2g", t);
        fprintf(page, "</td><td class=\"printed\">they %s</td></tr>\n", k ? "stay apart" : "merge");
    }
    fputs("</tbody></table></div>\n", page);
    figure_open(page, 9, "φ in shear", "At the paper's times, with the start dashed.");
    bool ok = print_series(page, runs, runs[0].label, why) &&
              print_series(page, runs + 1, runs[1].label, why);
    figure_close(page);
    return ok;
}

const section shear_section = {"4.4", "Shear flow", plan_shear, print_shear};
