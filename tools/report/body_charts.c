#include "report/body_charts.h"

#include "formats/markup.h"
#include "report/page.h"
#include "results/ions.h"
#include "results/whole_cell.h"

#include <math.h>

static void print_over_time(FILE *page, const case_file *file, const char *title,
                            const char *y_label, const plot_line *lines, size_t count) {
    char x_label[LABEL_SIZE];
    label_with_unit(x_label, "time", file->units.time);
    page_print_plot(page, &(plot){title, x_label, y_label, lines, count, 0}, NULL);
}

/* ==== Each cell and lumen ===================================================================== */

typedef struct kind_page {
    FILE *page;
    const case_file *file;
    const body_kind *kind;
    bool lumens;
} kind_page;

/* Nothing is printed of a measure that is 0 or unknown throughout. */
static void print_measure(const kind_page *p, int measure, const char *name, const char *quantity,
                          const char *unit) {
    static const char *const ranks[BODY_RANKS] = {"lowest", "lower quartile", "median",
                                                  "upper quartile", "highest"};
    char labels[BODIES_APART][LABEL_SIZE], title[2 * LABEL_SIZE], y_label[LABEL_SIZE];
    plot_line lines[BODIES_APART];
    bool many = p->kind->are_many, matters = false;
    int count = many ? BODY_RANKS : p->kind->count;
    for (int k = 0; k < count; k++) {
        const plot_trace *trace = &p->kind->traces[measure][k];
        const char *label =
            many ? ranks[k] : label_of_body(labels[k], p->file, p->kind->numbers[k], p->lumens);
        lines[k] = (plot_line){label, trace->x, trace->y, trace->count,
                               many && k != BODY_RANKS / 2 ? PLOT_DASHED : PLOT_SOLID};
        matters |= !plot_trace_is_zero(trace);
    }
    snprintf(title, sizeof title, "%s%s: %s", p->lumens ? "Lumen" : "Cell", count > 1 ? "s" : "",
             name);
    if (matters)
        print_over_time(p->page, p->file, title, label_with_unit(y_label, quantity, unit), lines,
                        (size_t)count);
}

/* The share of the bodies that are at most so large. */
static void print_distribution(const kind_page *p) {
    const body_kind *kind = p->kind;
    plot_trace shares = {.total = 2 * kind->last_count};
    for (size_t k = 0; k < shares.total; k++) {
        size_t body = k / 2, up_to = body + k % 2;
        plot_trace_add(&shares, kind->last_volumes[body],
                       100 * (double)up_to / (double)kind->last_count);
    }
    plot_line line = {NULL, shares.x, shares.y, shares.count, PLOT_SOLID};
    page_print_plot(p->page,
                    &(plot){p->lumens ? "Lumens: at the end" : "Cells: at the end", "V/V₀",
                            "share up to this size (%)", &line, 1, 1},
                    NULL);
}

static void print_kind(const kind_page *p) {
    const case_units *units = &p->file->units;
    markup_print(p->page, "<h2>$</h2>\n", p->lumens ? "Each lumen" : "Each cell");
    if (p->kind->are_many)
        fputs("<p>There are too many for a curve each, so these plots show how they are "
              "distributed at each time. cells.csv lists them all.</p>\n",
              p->page);
    markup_print(p->page, "<section id=\"$\">\n", p->lumens ? "lumens" : "cells");
    print_measure(p, BODY_RELATIVE_VOLUME, "relative volume", "V/V₀", "");
    if (p->kind->are_many && p->kind->last_count > 0) print_distribution(p);
    print_measure(p, BODY_VOLUME, "volume", "volume", units->volume);
    for (int s = 0; s < p->file->desc.solutes; s++) {
        char name[LABEL_SIZE];
        print_measure(p, BODY_C + s, label_of_solute(name, p->file, s), "mean concentration",
                      units->concentration);
    }
    print_measure(p, BODY_CONTACT_AREA, "area of contact", "area", units->area);
    print_measure(p, BODY_PRESSURE, "pressure over the outside", "pressure", units->pressure);
    if (case_bends(p->file) || p->file->desc.laws >> OSMO_TENSION & 1)
        print_measure(p, BODY_TENSION, "tension", "tension", units->tension);
    if (case_has_charge(&p->file->desc)) print_measure(p, BODY_VOLTAGE, "voltage", "voltage", "mV");
    fputs("</section>\n", p->page);
}

/* Of one cell, the leading plots show all but what its laws change. */
static void print_responses(const kind_page *p) {
    unsigned laws = p->file->desc.laws;
    if (!(laws >> OSMO_TENSION & 1) && !(laws >> OSMO_TEMPERATURE & 1)) return;
    fputs("<section id=\"responses\" class=\"leading\">\n", p->page);
    if (laws >> OSMO_TENSION & 1 && p->kind->count == 1) {
        print_measure(p, BODY_TENSION, "tension", "tension", p->file->units.tension);
        print_measure(p, BODY_PRESSURE, "pressure over the outside", "pressure",
                      p->file->units.pressure);
    }
    if (laws >> OSMO_TEMPERATURE & 1)
        print_measure(p, BODY_SUPERCOOLING, "supercooling", "below its freezing point", "K");
    fputs("</section>\n", p->page);
}

void body_charts_print(FILE *page, const case_file *file, const bodies *all) {
    kind_page cells = {page, file, &all->cells, false};
    if (all->cells.count > 1) print_kind(&cells);
    if (all->cells.count > 0) print_responses(&cells);
    if (all->lumens.count > 0) print_kind(&(kind_page){page, file, &all->lumens, true});
}

void body_charts_print_measured(FILE *page, const case_file *file, const bodies *all) {
    const measured_curve *data = &file->measured;
    const plot_trace *volume = &all->first_volume;
    bool is_radius = data->quantity == MEASURED_RADIUS,
         is_volume = data->quantity == MEASURED_VOLUME;
    char name[LABEL_SIZE], title[2 * LABEL_SIZE], y_label[LABEL_SIZE] = "V/V₀";
    double y[PLOT_TRACE_POINTS];
    if (!body_charts_take_measured(file)) return;
    for (size_t k = 0; k < volume->count; k++)
        y[k] = is_radius ? round_radius(&file->desc, volume->y[k])
                         : volume->y[k] / (is_volume ? 1 : volume->y[0]);
    if (is_radius) label_with_unit(y_label, "radius", file->units.length);
    if (is_volume) label_with_unit(y_label, "volume", file->units.volume);
    plot_line lines[] = {{"simulated", volume->x, y, volume->count, PLOT_SOLID},
                         {"measured", data->t, data->value, (size_t)data->count, PLOT_POINTS}};
    snprintf(title, sizeof title, "Measured: %s", label_of_body(name, file, 1, false));
    fputs("<section id=\"measured\" class=\"leading\">\n", page);
    print_over_time(page, file, title, y_label, lines, 2);
    fputs("</section>\n", page);
}

/* ==== The voltage ============================================================================= */

/* Linear between its points. */
static double value_at(const plot_trace *trace, double t) {
    size_t k = 0;
    while (k + 1 < trace->count && trace->x[k] < t) k++;
    if (trace->count == 0 || k == 0 || trace->x[k] <= t) return trace->count ? trace->y[k] : NAN;
    return trace->y[k] +
           (trace->y[k - 1] - trace->y[k]) * (trace->x[k] - t) / (trace->x[k] - trace->x[k - 1]);
}

static double mean_outside(const osmo_desc *desc, const plot_trace *history, int s, double t) {
    return value_at(&history[HISTORY_MASS_OUT + 2 * s], t) /
           (box_volume(desc) - value_at(&history[HISTORY_VOLUME], t));
}

static void print_voltage(FILE *page, const case_file *file, const body_kind *cells, int place,
                          const plot_trace *history) {
    const plot_trace *voltage = &cells->traces[BODY_VOLTAGE][place];
    char labels[OSMO_MAX_SOLUTES][2 * LABEL_SIZE], name[LABEL_SIZE],
        title[2 * LABEL_SIZE] = "Voltage";
    double nernst[OSMO_MAX_SOLUTES][PLOT_TRACE_POINTS];
    plot_line lines[1 + OSMO_MAX_SOLUTES] = {
        {"voltage", voltage->x, voltage->y, voltage->count, PLOT_SOLID}};
    size_t count = 1;
    for (int s = 0; s < file->desc.solutes; s++) {
        const plot_trace *inside = &cells->traces[BODY_C + s][place];
        bool has_any = false;
        for (size_t k = 0; k < inside->count; k++) {
            double t = inside->x[k], outside = mean_outside(&file->desc, history, s, t);
            nernst[s][k] = ions_nernst(&file->desc, s, inside->y[k], outside, t);
            has_any |= isfinite(nernst[s][k]) != 0;
        }
        snprintf(labels[s], sizeof *labels, "Nernst, %s", label_of_solute(name, file, s));
        if (has_any)
            lines[count++] =
                (plot_line){labels[s], inside->x, nernst[s], inside->count, PLOT_DASHED};
    }
    if (cells->count > 1)
        snprintf(title, sizeof title, "Voltage: %s",
                 cells->are_many ? "the median cell"
                                 : label_of_body(name, file, cells->numbers[place], false));
    print_over_time(page, file, title, "inside less outside (mV)", lines, count);
}

void body_charts_print_voltage(FILE *page, const case_file *file, const bodies *all,
                               const plot_trace history[HISTORY_COLUMNS]) {
    const body_kind *cells = &all->cells;
    if (!case_has_charge(&file->desc) || cells->count == 0) return;
    fputs("<section id=\"voltage\" class=\"leading\">\n", page);
    for (int place = 0; place < cells->count; place++)
        if (!cells->are_many || place == BODY_RANKS / 2)
            print_voltage(page, file, cells, place, history);
    fputs("</section>\n<p>An ion's channels pull the voltage toward its Nernst potential. That is "
          "taken here from the mean concentrations in the cell and in all the water outside.</p>\n",
          page);
}
