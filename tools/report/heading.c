#include "report/heading.h"

#include "report/charts.h"

#include <math.h>
#include <stdlib.h>

#define LARGEST_IN_FULL 1e7 /* from here on, a number has an exponent */

static double first_of(const plot_trace *trace) { return trace->count ? trace->y[0] : NAN; }

static void add_figure(heading *top, const char *name, int digits, double value, const char *unit) {
    size_t k = top->count++;
    char *number = top->numbers[k];
    snprintf(top->names[k], sizeof *top->names, "%s", name);
    snprintf(number, sizeof *top->numbers, "%.*g", digits, value);
    if (!isfinite(value))
        snprintf(number, sizeof *top->numbers, "\xE2\x80\x93");
    else if (fabs(value) >= pow(10, digits - 1) && fabs(value) < LARGEST_IN_FULL)
        snprintf(number, sizeof *top->numbers, "%.0f", strtod(number, NULL));
    top->figures[k] = (page_figure){top->names[k], number, unit};
}

static void add_cell_figures(heading *top, const case_file *file, const cell_curves *cell,
                             const whole_cell *now) {
    add_figure(top, RELATIVE_VOLUME, 4, now->volume / first_of(&cell->simulated[CELL_VOLUME]), "");
    add_figure(top, "volume", 4, now->volume, file->units.volume);
    add_figure(top, "radius", 4, now->radius, file->units.length);
    for (int s = 0; s < file->desc.solutes; s++) {
        char solute[LABEL_SIZE], name[LABEL_SIZE];
        if (plot_trace_is_zero(&cell->simulated[CELL_CONCENTRATION + s])) continue;
        snprintf(name, sizeof name, "%.40s inside", label_of_solute(solute, file, s));
        add_figure(top, name, 4, now->count > 0 ? now->concentration[s] : (double)NAN,
                   file->units.concentration);
    }
}

static void add_drop_figures(heading *top, const case_file *file, const plot_trace *history,
                             const cell_curves *cell, const frame_state *now) {
    bool is_whole = cell->count > 0 && cell->mirrored;
    double start = first_of(is_whole ? &cell->simulated[CELL_VOLUME] : &history[HISTORY_VOLUME]);
    double volume = is_whole ? now->cell.volume : now->totals[HISTORY_VOLUME];
    add_figure(top, "drops", 9, now->totals[HISTORY_DROPS], "");
    if (!(first_of(&history[HISTORY_DROPS]) > 0)) return;
    add_figure(top, is_whole ? "volume with mirror images" : "volume", 5, volume,
               file->units.volume);
    add_figure(top, "share of starting volume", 5, round(1000 * volume / start) / 10, "%");
}

void heading_fill(heading *top, const case_file *file, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const frame_state *now) {
    top->count = 0;
    if (cell_curves_lead(cell, file))
        add_cell_figures(top, file, cell, &now->cell);
    else
        add_drop_figures(top, file, history, cell, now);
    if (case_bends(file)) {
        bool is_there = now->cell.count > 0;
        add_figure(top, "reduced volume", 3, is_there ? now->cell.reduced_volume : (double)NAN, "");
        add_figure(top, "tension", 3, is_there ? now->cell.tension : (double)NAN,
                   file->units.tension);
    }
    add_figure(top, "time", 5, now->totals[HISTORY_T], file->units.time);
}
