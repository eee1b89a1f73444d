#include "report/cell_curves.h"

#include "report/step_log.h"
#include "results/stirred.h"

#include <math.h>

typedef struct reading {
    cell_curves *curves;
    const run_records *records;
    const film *reel;
    int shown;                       /* the film's next frame */
    logged_step step;                /* the next in the log */
    double totals[OSMO_MAX_SOLUTES]; /* of each solute at the start */
    bool has_model;
    stirred_cell model;
} reading;

static bool leads(const case_file *file) { return file->units.real || file->measured.count > 0; }

bool cell_curves_lead(const cell_curves *curves, const case_file *file) {
    return curves->count > 0 && leads(file);
}

bool cell_curves_have_model(const case_file *file, const ledger_entry *start) {
    return leads(file) && !start->is_mixture && !case_production_depends_on_place(file) &&
           stirred_applies(&file->desc, &start->list);
}

/* ==== Steps =================================================================================== */

static void add_points(plot_trace *traces, int solutes, const logged_step *step) {
    plot_trace_add(&traces[CELL_VOLUME], step->t, step->volume);
    plot_trace_add(&traces[CELL_RADIUS], step->t, step->radius);
    for (int s = 0; s < solutes; s++)
        plot_trace_add(&traces[CELL_CONCENTRATION + s], step->t, step->concentration[s]);
}

static void add_step(reading *r, const logged_step *step) {
    cell_curves *curves = r->curves;
    int solutes = r->reel->file->desc.solutes;
    add_points(curves->simulated, solutes, step);
    r->has_model = r->has_model && stirred_advance(&r->model, step->t);
    if (!r->has_model) return;
    whole_cell cell = stirred_measure(&r->model);
    logged_step stirred = step_of(step->t, &cell);
    add_points(curves->stirred, solutes, &stirred);
    double gap = fabs(step->volume - stirred.volume) / curves->simulated[CELL_VOLUME].y[0];
    if (gap > curves->gap) {
        curves->gap = gap;
        curves->gap_time = step->t;
    }
}

static void add_steps_before(reading *r, double t) {
    for (; r->step.t < t; r->step = step_log_next(r->records->steps)) add_step(r, &r->step);
}

static size_t count_steps(const run_records *records, const plot_trace *times) {
    size_t count = 0;
    double end = times->count > 0 ? times->x[times->count - 1] : 0;
    if (!records->steps) return 0;
    rewind(records->steps);
    while (step_log_next(records->steps).t < end) count++;
    rewind(records->steps);
    return count;
}

/* ==== Frames ================================================================================== */

static void begin(reading *r, const ledger_entry *start, const whole_cell *cell) {
    const case_file *file = r->reel->file;
    r->curves->count = start->is_mixture ? 0 : cell->count;
    r->curves->copies = cell->copies;
    r->has_model = !isnan(r->totals[0]) && cell_curves_have_model(file, start);
    if (r->has_model) r->model = stirred_start(file, start->list.drops, r->totals);
}

static void add_membrane(plot_trace *traces, double t, const whole_cell *cell) {
    plot_trace_add(&traces[CELL_AREA], t, cell->area);
    plot_trace_add(&traces[CELL_REDUCED_VOLUME], t,
                   cell->count > 0 ? cell->reduced_volume : (double)NAN);
    plot_trace_add(&traces[CELL_TENSION], t, cell->count > 0 ? cell->tension : (double)NAN);
}

static void keep_state(reading *r, long frame, const whole_cell *cell) {
    const film *reel = r->reel;
    while (r->shown < reel->count && reel->frames[r->shown] < frame) r->shown++;
    if (r->shown < reel->count && reel->frames[r->shown] == frame)
        r->curves->shown[r->shown].cell = *cell;
    if (frame == r->records->frames - 1) r->curves->last.cell = *cell;
}

static bool read_entry(void *user, const ledger_entry *entry) {
    reading *r = user;
    cell_curves *curves = r->curves;
    whole_cell cell = whole_cell_of(&r->reel->file->desc, &entry->list);
    logged_step step = step_of(entry->t, &cell);
    if (entry->frame == 0) begin(r, entry, &cell);
    curves->mirrored |= curves->count > 0 && cell.mirrored;
    if (cell.count > 0 && cell.copies != curves->copies) curves->copies = NAN;
    add_steps_before(r, entry->t);
    add_step(r, &step);
    add_membrane(curves->simulated, entry->t, &cell);
    keep_state(r, entry->frame, &cell);
    return true;
}

static double at_start(const plot_trace *trace) {
    return trace->count > 0 && trace->x[0] == 0 ? trace->y[0] : (double)NAN;
}

/* The cell stays unknown unless the ledger has it. */
static void read_totals(frame_state *state, const reading *r, long frame) {
    state->cell = (whole_cell){.volume = NAN, .radius = NAN};
    history_at(r->records->history, r->reel->file, frame, state->totals);
}

static void start_curves(cell_curves *curves, size_t frames, size_t steps) {
    curves->count = 0;
    curves->mirrored = false;
    curves->copies = NAN;
    curves->gap = curves->gap_time = 0;
    for (int k = 0; k < CELL_CURVES; k++) {
        bool of_membrane = k >= CELL_AREA && k <= CELL_TENSION;
        curves->simulated[k] = curves->stirred[k] =
            (plot_trace){.total = frames + (of_membrane ? 0 : steps)};
    }
}

bool cell_curves_read(cell_curves *curves, const run_records *records, const film *reel,
                      const plot_trace history[HISTORY_COLUMNS]) {
    reading r = {.curves = curves, .records = records, .reel = reel};
    start_curves(curves, (size_t)records->frames, count_steps(records, &history[HISTORY_T]));
    r.step = step_log_next(records->steps);
    for (int k = 0; k < reel->count; k++) read_totals(&curves->shown[k], &r, reel->frames[k]);
    read_totals(&curves->last, &r, records->frames - 1);
    for (int s = 0; s < reel->file->desc.solutes; s++)
        r.totals[s] = at_start(&history[HISTORY_MASS_IN + 2 * s]) +
                      at_start(&history[HISTORY_MASS_OUT + 2 * s]);
    return ledger_read(records->ledger, read_entry, &r);
}
