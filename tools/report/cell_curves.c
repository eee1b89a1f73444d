#include "report/cell_curves.h"

#include "results/ledger.h"
#include "results/stirred.h"

#include <math.h>

typedef struct reading {
    cell_curves *curves;
    const case_file *file;
    double totals[OSMO_MAX_SOLUTES]; /* of each solute at the start */
    bool has_model;
    stirred_cell model;
} reading;

static void add_points(plot_trace *traces, int solutes, double t, const whole_cell *cell) {
    plot_trace_add(&traces[CELL_VOLUME], t, cell->volume);
    plot_trace_add(&traces[CELL_RADIUS], t, cell->radius);
    plot_trace_add(&traces[CELL_AREA], t, cell->area);
    plot_trace_add(&traces[CELL_REDUCED_VOLUME], t,
                   cell->count > 0 ? cell->reduced_volume : (double)NAN);
    plot_trace_add(&traces[CELL_TENSION], t, cell->count > 0 ? cell->tension : (double)NAN);
    for (int s = 0; s < solutes; s++)
        plot_trace_add(&traces[CELL_CONCENTRATION + s], t,
                       cell->count > 0 ? cell->concentration[s] : (double)NAN);
}

static void begin(reading *r, const ledger_entry *start, const whole_cell *cell) {
    r->curves->count = start->is_mixture ? 0 : cell->count;
    r->curves->mirrored = cell->mirrored;
    r->curves->copies = cell->copies;
    r->has_model = cell_curves_lead(r->curves, r->file) && !isnan(r->totals[0]) &&
                   stirred_applies(&r->file->desc, &start->list);
    if (r->has_model) r->model = stirred_start(r->file, start->list.drops, r->totals);
}

static bool read_entry(void *user, const ledger_entry *entry) {
    reading *r = user;
    cell_curves *curves = r->curves;
    const osmo_desc *desc = &r->file->desc;
    whole_cell cell = whole_cell_of(desc, &entry->list);
    if (entry->frame == 0) begin(r, entry, &cell);
    add_points(curves->simulated, desc->solutes, entry->t, &cell);
    r->has_model = r->has_model && stirred_advance(&r->model, entry->t);
    if (!r->has_model) return true;
    whole_cell stirred = stirred_measure(&r->model);
    add_points(curves->stirred, desc->solutes, entry->t, &stirred);
    double gap = fabs(cell.volume - stirred.volume) / curves->simulated[CELL_VOLUME].y[0];
    if (gap > curves->gap) {
        curves->gap = gap;
        curves->gap_time = entry->t;
    }
    return true;
}

static double at_start(const plot_trace *trace) {
    return trace->count > 0 && trace->x[0] == 0 ? trace->y[0] : (double)NAN;
}

bool cell_curves_read(cell_curves *curves, FILE *ledger, long frames, const case_file *file,
                      const plot_trace history[HISTORY_COLUMNS]) {
    reading r = {.curves = curves, .file = file};
    curves->count = 0;
    curves->mirrored = false;
    curves->copies = NAN;
    curves->gap = curves->gap_time = 0;
    for (int k = 0; k < CELL_CURVES; k++)
        curves->simulated[k] = curves->stirred[k] = (plot_trace){.total = (size_t)frames};
    for (int s = 0; s < file->desc.solutes; s++)
        r.totals[s] = at_start(&history[HISTORY_MASS_IN + 2 * s]) +
                      at_start(&history[HISTORY_MASS_OUT + 2 * s]);
    return ledger_read(ledger, read_entry, &r);
}

bool cell_curves_lead(const cell_curves *curves, const case_file *file) {
    return curves->count > 0 && (file->units.real || file->measured.count > 0);
}
