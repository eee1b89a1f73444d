#include "lab/live.h"

#include "case/library_failure.h"
#include "report/cell_curves.h"
#include "report/message_units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ==== Starting ================================================================================ */

case_file *live_read(const char *name, const char *source, failure *why) {
    case_file *file = case_parse(name, source, strlen(source), NULL, 0, why);
    size_t bytes = file ? osmo_memory(&file->desc) : 0;
    if (!file || (bytes > 0 && (double)bytes <= LIVE_MOST_BYTES)) return file;
    failure_set(why, FAILURE_INPUT,
                "%s: this case is too large for the page: its %d x %d cells of degree %d need more "
                "than %.0f MB. Use a larger epsilon or a smaller box, or save it for the command",
                name, file->desc.cells_x, file->desc.cells_y, file->desc.degree,
                LIVE_MOST_BYTES / 1e6);
    case_free(file);
    return NULL;
}

static void add_warning(live_run *run, const char *message) {
    message_add_with_units(&run->warnings, message, &run->file->units);
    text_add(&run->warnings, "\n");
}

static void hear_library(void *user, int kind, const char *message) {
    if (kind == OSMO_LOG_WARNING) add_warning(case_context(user), message);
}

static void listen_to(case_file *file, live_run *run) {
    file->context = run;
    file->desc.log = hear_library;
}

static bool measure(live_run *run, failure *why) {
    free(run->drops.drops);
    return drops_measure(run->sim, &run->drops, why);
}

static void start_model(live_run *run) {
    osmo_diagnostics now = osmo_diagnose(run->sim);
    double totals[OSMO_MAX_SOLUTES];
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++) totals[s] = now.mass_in[s] + now.mass_out[s];
    run->model = stirred_start(run->file, run->drops.drops, totals);
}

bool live_start(live_run *run, case_file *file, failure *why) {
    ledger_entry start;
    live_end(run);
    run->file = file;
    for (int k = 0; k < file->warning_count; k++) add_warning(run, file->warnings[k]);
    listen_to(file, run);
    run->sim = case_start(file, why);
    if (!run->sim) return false;
    bool measured = ledger_measure(&start, run->sim, 0, why);
    run->drops = start.list;
    run->has_model = measured && cell_curves_have_model(file, &start);
    if (run->has_model) start_model(run);
    return measured;
}

void live_end(live_run *run) {
    osmo_destroy(run->sim);
    case_free(run->file);
    free(run->drops.drops);
    free(run->warnings.bytes);
    *run = (live_run){.file = NULL};
}

/* ==== Going on ================================================================================ */

static osmo_sim *resume_as(const case_file *file, osmo_sim *from, failure *why) {
    osmo_error cause;
    size_t size = osmo_checkpoint_size(from);
    void *state = malloc(size);
    if (!state) {
        (void)FAIL_MEMORY_TO(why, "change the case");
        return NULL;
    }
    osmo_sim *sim = osmo_create(&file->desc, &cause);
    bool resumed = sim && osmo_save(from, state, size, &cause) == OSMO_OK &&
                   osmo_resume(sim, state, size, &cause) == OSMO_OK;
    free(state);
    if (resumed) return sim;
    case_explain(file, &cause, why);
    osmo_destroy(sim);
    return NULL;
}

bool live_change(live_run *run, case_file *file, failure *why) {
    listen_to(file, run);
    osmo_sim *sim = resume_as(file, run->sim, why);
    if (!sim) {
        case_free(file);
        return false;
    }
    osmo_destroy(run->sim);
    case_free(run->file);
    run->sim = sim;
    run->file = file;
    if (run->has_model) stirred_change(&run->model, file);
    return true;
}

bool live_step(live_run *run, double t_end, failure *why) {
    if (!case_step(run->file, run->sim, t_end, why)) return false;
    run->has_model = run->has_model && stirred_advance(&run->model, osmo_statistics(run->sim).t);
    return measure(run, why);
}

/* ==== Adding solute =========================================================================== */

typedef struct dosing {
    osmo_sim *sim;
    const live_dose *dose;
    long cell; /* that takes it, where cells keep their own solutes; else -1 */
} dosing;

static double shortest_gap(double gap, double length, bool periodic) {
    return periodic ? remainder(gap, length) : gap;
}

static double with_dose(void *user, int field, double x, double y, double t) {
    const dosing *job = user;
    const live_dose *dose = job->dose;
    const osmo_desc *desc = osmo_describe(job->sim);
    double r = hypot(shortest_gap(x - dose->x, desc->width, desc->periodic_x),
                     shortest_gap(y - dose->y, desc->height, desc->periodic_y));
    if (desc->geometry == OSMO_SPHERICAL) r = x - hypot(dose->x, dose->y);
    (void)t;
    double before = job->cell < 0 ? osmo_sample(job->sim, field, x, y)
                                  : osmo_sample_cell(job->sim, job->cell, field, x, y);
    return fmax(before, 0) + dose->height * exp(-pow(r / dose->width, 2));
}

static long cell_at(osmo_sim *sim, double x, double y) {
    if (osmo_describe(sim)->most_cells == 0) return -1;
    long cell = (long)osmo_measure(sim, "cells") - 1;
    while (cell >= 0 && osmo_cell(sim, cell, "number") != osmo_sample(sim, OSMO_OWNER, x, y))
        cell--;
    return cell;
}

static bool set_dose(osmo_sim *sim, const live_dose *dose, bool is_inside, failure *why) {
    osmo_error cause;
    int field = (is_inside ? OSMO_C_IN : OSMO_C_OUT) + 2 * dose->solute;
    dosing job = {sim, dose, is_inside ? cell_at(sim, dose->x, dose->y) : -1};
    osmo_status status = job.cell < 0
                             ? osmo_set(sim, field, with_dose, &job, &cause)
                             : osmo_set_cell(sim, job.cell, field, with_dose, &job, &cause);
    return status == OSMO_OK || FAIL_LIBRARY(why, &cause);
}

bool live_add(live_run *run, const live_dose *dose, failure *why) {
    int s = dose->solute;
    double phi = osmo_sample(run->sim, OSMO_PHI, dose->x, dose->y);
    if (s < 0 || s >= run->file->desc.solutes) return REFUSE(why, "this case has no such solute");
    if (run->file->desc.charge[s] != 0) return REFUSE(why, "an ion alone would not be neutral");
    if (isnan(phi)) return REFUSE(why, "that place is outside the box");
    osmo_diagnostics before = osmo_diagnose(run->sim);
    if (!set_dose(run->sim, dose, phi > 0, why)) return false;
    osmo_diagnostics after = osmo_diagnose(run->sim);
    if (run->has_model && run->drops.count > 0) {
        double copies = run->drops.drops[0].copies;
        stirred_add(&run->model, s, copies * (after.mass_in[s] - before.mass_in[s]),
                    copies * (after.mass_out[s] - before.mass_out[s]));
    }
    return measure(run, why);
}
