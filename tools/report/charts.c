#include "report/charts.h"

#include "formats/markup.h"
#include "report/body_charts.h"
#include "report/layers.h"
#include "report/page.h"

#include <math.h>
#include <stdlib.h>

/* A gap in V / V0 that the thickness of the simulated membrane may well explain. */
#define SMALL_GAP 0.01

typedef struct chart {
    plot_line lines[2 * OSMO_MAX_SOLUTES];
    size_t count;
    bool shows_zero;
    const char *caption;
} chart;

/* Takes the trace's own values if y is NULL. */
static void add_line(chart *c, const char *label, const plot_trace *trace, const double *y,
                     plot_style style) {
    c->lines[c->count++] = (plot_line){label, trace->x, y ? y : trace->y, trace->count, style};
}

/* Prints a chart and empties it. */
static void print_chart(FILE *page, chart *c, const case_file *file, const char *title,
                        const char *quantity, const char *unit) {
    char x_label[LABEL_SIZE], y_label[LABEL_SIZE];
    plot figure = {title,
                   label_with_unit(x_label, "time", file->units.time),
                   label_with_unit(y_label, quantity, unit),
                   c->lines,
                   c->count,
                   c->shows_zero};
    if (c->count > 0) page_print_plot(page, &figure, c->caption);
    c->count = 0;
    c->caption = NULL;
}

static bool changes(const plot_trace *trace) {
    for (size_t k = 1; k < trace->count; k++)
        if (trace->y[k] != trace->y[0]) return true;
    return false;
}

/* factor (y - origin), for each point of a trace */
static const double *rescaled(const plot_trace *trace, double origin, double factor, double *y) {
    for (size_t k = 0; k < trace->count; k++) y[k] = factor * (trace->y[k] - origin);
    return y;
}

/* ==== The cell ================================================================================ */

typedef struct cell_chart {
    chart lines;
    double y[2][PLOT_TRACE_POINTS];
} cell_chart;

/* Adds the simulated and the well-stirred curve, times a factor. `measured` is NULL, or the values
 * of the case's measured points. */
static void add_curves(cell_chart *c, const case_file *file, const cell_curves *cell, int curve,
                       double factor, const double *measured) {
    const plot_trace *simulated = &cell->simulated[curve], *stirred = &cell->stirred[curve];
    add_line(&c->lines, stirred->count > 0 || measured ? "simulated" : NULL, simulated,
             rescaled(simulated, 0, factor, c->y[0]), PLOT_SOLID);
    if (stirred->count > 0)
        add_line(&c->lines, "well-stirred model", stirred, rescaled(stirred, 0, factor, c->y[1]),
                 PLOT_DASHED);
    if (measured)
        c->lines.lines[c->lines.count++] = (plot_line){"measured", file->measured.t, measured,
                                                       (size_t)file->measured.count, PLOT_POINTS};
}

static bool has_points(const case_file *file) {
    return file->measured.count > 0 && !body_charts_take_measured(file);
}

static bool print_relative_volume(FILE *page, const case_file *file, const cell_curves *cell) {
    const measured_curve *data = &file->measured;
    double factor = 1 / cell->simulated[CELL_VOLUME].y[0], *measured = NULL;
    if (has_points(file) && data->quantity != MEASURED_RADIUS) {
        measured = calloc((size_t)data->count, sizeof *measured);
        if (!measured) return false;
        for (int k = 0; k < data->count; k++)
            measured[k] = data->value[k] * (data->quantity == MEASURED_VOLUME ? factor : 1);
    }
    cell_chart c = {.lines.count = 0};
    add_curves(&c, file, cell, CELL_VOLUME, factor, measured);
    print_chart(page, &c.lines, file, "Relative volume", RELATIVE_VOLUME, "");
    free(measured);
    return true;
}

static void print_gap(FILE *page, const case_file *file, const cell_curves *cell) {
    char size[32], time[32];
    snprintf(size, sizeof size, "%.1f", fmax(100 * cell->gap, 0.1));
    snprintf(time, sizeof time, "%.4g%s%s", cell->gap_time, file->units.real ? " " : "",
             file->units.time);
    fputs("The well-stirred model is the textbook one, with a single concentration on each side of "
          "the membrane. ",
          page);
    if (file->desc.area == OSMO_AREA_FIXED)
        fputs("Its cell keeps the starting area, and stops swelling when it is round. ", page);
    if (cell->gap < SMALL_GAP)
        markup_print(
            page,
            "It agrees with the simulation to $% of the starting volume, so how the solutes "
            "are spread hardly matters here.",
            size);
    else
        markup_print(
            page,
            "It differs from the simulation by up to $% of the starting volume, at t = $. "
            "A gap shows where space matters: solute must diffuse to and from the membrane, "
            "which feels the unstirred layers beside it and not the means. Any part of the "
            "gap that shrinks with a smaller epsilon is the simulation&#39;s own error.",
            size, time);
}

static void print_cell_remarks(FILE *page, const case_file *file, const cell_curves *cell) {
    fputs("<p id=\"about\">", page);
    if (cell->count > 1)
        fputs("These curves are of all cells together, and the radius is that of a round cell of "
              "their mean volume. ",
              page);
    else if (cell->stirred[CELL_VOLUME].count == 0 || case_bends(file))
        fputs("The radius is that of a round cell of the same volume. ", page);
    if (cell->mirrored) fputs("A cell that a mirror cuts is counted whole. ", page);
    if (cell->stirred[CELL_VOLUME].count > 0) print_gap(page, file, cell);
    fputs("</p>\n", page);
}

static bool is_small_letter(char c) { return c >= 'a' && c <= 'z'; }

bool charts_print_cell(FILE *page, const case_file *file, const cell_curves *cell) {
    const measured_curve *data = &file->measured;
    cell_chart c = {.lines.count = 0};
    fputs("<section id=\"cell\" class=\"leading\">\n", page);
    if (!print_relative_volume(page, file, cell)) return false;
    add_curves(&c, file, cell, CELL_RADIUS, 1,
               has_points(file) && data->quantity == MEASURED_RADIUS ? data->value : NULL);
    print_chart(page, &c.lines, file, "Radius", "radius", file->units.length);
    for (int s = 0; s < file->desc.solutes; s++) {
        char solute[LABEL_SIZE], title[LABEL_SIZE];
        if (plot_trace_is_zero(&cell->simulated[CELL_CONCENTRATION + s])) continue;
        snprintf(title, sizeof title, "%.40s inside", label_of_solute(solute, file, s));
        if (is_small_letter(title[0]) && is_small_letter(title[1])) /* pH stays as it is */
            title[0] = (char)(title[0] - 'a' + 'A');
        add_curves(&c, file, cell, CELL_CONCENTRATION + s, 1, NULL);
        print_chart(page, &c.lines, file, title, "mean concentration", file->units.concentration);
    }
    fputs("</section>\n", page);
    print_cell_remarks(page, file, cell);
    return true;
}

/* ==== The membrane ============================================================================ */

static double largest_drift(const plot_trace *trace) {
    double most = 0;
    for (size_t k = 1; k < trace->count; k++)
        most = fmax(most, fabs(trace->y[k] / trace->y[0] - 1));
    return most;
}

static void print_bending(FILE *page, const case_file *file, const cell_curves *cell,
                          const plot_trace *energy) {
    bool is_whole = cell->copies > 0;
    double y[PLOT_TRACE_POINTS];
    chart c = {.count = 0};
    add_line(&c, NULL, energy, rescaled(energy, 0, is_whole ? cell->copies : 1, y), PLOT_SOLID);
    print_chart(page, &c, file, is_whole ? "Bending energy" : "Bending energy in the box", "energy",
                file->units.energy);
}

void charts_print_membrane(FILE *page, const case_file *file, const cell_curves *cell,
                           const plot_trace history[HISTORY_COLUMNS]) {
    const plot_trace *area = &cell->simulated[CELL_AREA];
    bool fixed = file->desc.area == OSMO_AREA_FIXED;
    char drift[128];
    chart c = {.count = 0};
    fputs("<h2>The membrane</h2>\n", page);
    if (cell->count > 1)
        fputs("<p>The reduced volume and the tension are means over all cells. The area and the "
              "energy are sums.</p>\n",
              page);
    fputs("<section id=\"shape\">\n", page);
    add_line(&c, NULL, &cell->simulated[CELL_REDUCED_VOLUME], NULL, PLOT_SOLID);
    c.caption = "The volume over that of a round cell of the same area.";
    print_chart(page, &c, file, "Reduced volume", "reduced volume", "");
    add_line(&c, NULL, &cell->simulated[CELL_TENSION], NULL, PLOT_SOLID);
    c.caption = fixed ? "The mean of the tension that keeps the area. Below 0, the membrane is "
                        "pushed together."
                      : NULL;
    print_chart(page, &c, file, "Tension", "tension", file->units.tension);
    print_bending(page, file, cell, &history[HISTORY_BENDING]);
    add_line(&c, NULL, area, NULL, PLOT_SOLID);
    snprintf(drift, sizeof drift, "The area is fixed, and the simulation kept it to %.2g%%.",
             100 * largest_drift(area));
    c.caption = fixed ? drift : NULL;
    c.shows_zero = fixed;
    print_chart(page, &c, file, "Area", "area", file->units.area);
    fputs("</section>\n", page);
}

/* ==== Totals ================================================================================== */

/* How many copies of the box the totals are of: as many as make its cells whole. */
static double copies_of(const cell_curves *cell) {
    return cell->count > 0 && cell->copies > 0 ? cell->copies : 1;
}

/* Where mirrors cut some cells and not others, no number of boxes makes them all whole. */
static bool is_of_box_alone(const cell_curves *cell) {
    return cell->mirrored && copies_of(cell) == 1;
}

typedef struct totals {
    FILE *page;
    const case_file *file;
    const cell_curves *cell;
    const plot_trace *history;
    chart lines;
    double y[2 * OSMO_MAX_SOLUTES][PLOT_TRACE_POINTS];
} totals;

static void add_total(totals *t, const char *label, int column) {
    const plot_trace *trace = &t->history[column];
    add_line(&t->lines, label, trace, rescaled(trace, 0, copies_of(t->cell), t->y[t->lines.count]),
             PLOT_SOLID);
}

static void add_change(totals *t, const char *label, int column, double sign) {
    const plot_trace *trace = &t->history[column];
    add_line(&t->lines, label, trace,
             rescaled(trace, trace->y[0], sign * copies_of(t->cell), t->y[t->lines.count]),
             PLOT_SOLID);
}

static void print_total(totals *t, const char *name, const char *quantity, const char *unit) {
    char title[LABEL_SIZE];
    snprintf(title, sizeof title, "%s%s", name, is_of_box_alone(t->cell) ? " in the box" : "");
    print_chart(t->page, &t->lines, t->file, title, quantity, unit);
}

static void print_volume(totals *t) {
    const cell_curves *cell = t->cell;
    bool is_whole = cell->mirrored || cell_curves_lead(cell, t->file);
    add_line(&t->lines, NULL,
             is_whole ? &cell->simulated[CELL_VOLUME] : &t->history[HISTORY_VOLUME], NULL,
             PLOT_SOLID);
    print_chart(t->page, &t->lines, t->file, "Volume inside", "volume", t->file->units.volume);
    if (!changes(&t->history[HISTORY_WATER_OUT])) return;
    add_change(t, "volume gained", HISTORY_VOLUME, 1);
    add_change(t, "water that came in", HISTORY_WATER_OUT, -1);
    t->lines.caption =
        "Both curves come from the simulation: this is a check of its books, not a theory. They "
        "part by the volume of solute that crosses, and by what the diffuse edge gains or loses.";
    print_total(t, "Bookkeeping of water", "volume", t->file->units.volume);
}

static void print_energy(totals *t) {
    static const char *const parts[] = {"interface", "solute", "kinetic", "walls", "bending"};
    add_total(t, NULL, HISTORY_ENERGY);
    print_total(t, "Total energy", "energy", t->file->units.energy);
    for (int k = 0; k < 5; k++) {
        int column = k < 4 ? HISTORY_INTERFACE + k : HISTORY_BENDING;
        if (changes(&t->history[column])) add_change(t, parts[k], column, 1);
    }
    if (t->lines.count < 2) t->lines.count = 0;
    print_total(t, "Parts of the energy", "change since the start", t->file->units.energy);
}

static void print_amounts(totals *t) {
    char labels[2 * OSMO_MAX_SOLUTES][LABEL_SIZE];
    int solutes = t->file->desc.solutes;
    for (int k = 0; k < 2 * solutes; k++) {
        const char *side = k % 2 ? "outside" : "inside";
        char solute[LABEL_SIZE];
        snprintf(labels[k], LABEL_SIZE, "%.40s %s", label_of_solute(solute, t->file, k / 2), side);
        add_total(t, solutes > 1 ? labels[k] : side, HISTORY_MASS_IN + k);
    }
    print_total(t, "Solute mass", "amount", t->file->units.amount);
}

void charts_print_totals(FILE *page, const case_file *file, const cell_curves *cell,
                         const plot_trace history[HISTORY_COLUMNS]) {
    totals t = {.page = page, .file = file, .cell = cell, .history = history};
    fputs("<h2>Over time</h2>\n", page);
    if (is_of_box_alone(cell))
        fputs("<p>The volume is of whole cells. The mirrors do not cut all cells alike at all "
              "times, so the other totals are of the box, as their titles say.</p>\n",
              page);
    else if (cell->mirrored)
        fputs("<p>All totals count what lies beyond the mirrors, so they are of whole cells and "
              "their bath.</p>\n",
              page);
    fputs("<section id=\"plots\">\n", page);
    print_volume(&t);
    print_energy(&t);
    t.lines.shows_zero = true;
    print_amounts(&t);
    if (file->desc.flow) add_line(&t.lines, NULL, &history[HISTORY_SPEED], NULL, PLOT_SOLID);
    print_chart(page, &t.lines, file, "Fastest flow", "speed", file->units.speed);
    if (changes(&history[HISTORY_DROPS]))
        add_line(&t.lines, NULL, &history[HISTORY_DROPS], NULL, PLOT_SOLID);
    print_chart(page, &t.lines, file, "Number of drops", "drops", "");
    fputs("</section>\n", page);
}
