#include "paper/runs.h"

#include "base/array.h"
#include "base/file.h"
#include "base/platform.h"
#include "report/camera.h"
#include "report/colour.h"
#include "results/schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const layer shot_layers[SHOT_LAYERS] = {
    {OSMO_PHI, COLOURS_ICE, "phi", "φ", LAYER_BOTH_SIDES},
    {OSMO_C_IN, COLOURS_SEA, "concentration", "ζ₊C₊", LAYER_INSIDE_AMOUNT},
    {OSMO_C_IN, COLOURS_SEA, "concentration", "C₊", LAYER_INSIDE_FIELD}};

paper_run *runs_add(run_list *list, const char *example, const char *label, const char *settings,
                    ...) {
    if (list->count == MOST_RUNS) abort();
    paper_run *run = &list->runs[list->count++];
    va_list values;
    va_start(values, settings);
    (void)vsnprintf(run->settings, sizeof run->settings, settings, values);
    va_end(values);
    snprintf(run->label, sizeof run->label, "%s", label);
    run->example = example;
    return run;
}

void run_take_pictures_at(paper_run *run, const double *times, int count) {
    memcpy(run->times, times, (size_t)count * sizeof *times);
    run->shot_count = count;
}

double run_value_at(const paper_run *run, int column, double t) {
    const double *times = run->columns[RUN_T], *values = run->columns[column];
    size_t k = 1;
    while (k + 1 < run->rows && times[k] < t) k++;
    return values[k] + (values[k - 1] - values[k]) * (times[k] - t) / (times[k] - times[k - 1]);
}

/* ==== One run ================================================================================= */

static void keep_warning(void *user, int kind, const char *message) {
    paper_run *run = case_context(user);
    if (kind == OSMO_LOG_WARNING) text_printf(&run->warnings, "%s\n", message);
}

static case_file *load(paper_run *run, const char *examples, failure *why) {
    char path[FILE_PATH_SIZE], words[sizeof run->settings];
    const char *settings[sizeof words / 2];
    int count = 0;
    memcpy(words, run->settings, sizeof words);
    for (char *word = words; *word;) {
        settings[count++] = word;
        word += strcspn(word, " ");
        if (*word) *word++ = '\0';
    }
    snprintf(path, sizeof path, "%s/%s.ini", examples, run->example);
    return case_load(path, settings, count, why);
}

/* The radius is that of a disc whose area is the integral of zeta. */
static bool record(paper_run *run, osmo_sim *sim, failure *why) {
    osmo_diagnostics now = osmo_diagnose(sim);
    double copies = run->is_quarter ? 4 : 1;
    double row[RUN_COLUMNS] = {now.t, copies * now.energy, copies * now.mass_in[0],
                               now.droplets > 0 ? sqrt(copies * now.volume / PI) : 0,
                               (double)now.droplets};
    for (int column = 0; column < RUN_COLUMNS; column++) {
        double *longer = array_grow(run->columns[column], run->rows, sizeof *longer);
        if (!longer) return FAIL_MEMORY(why);
        longer[run->rows] = row[column];
        run->columns[column] = longer;
    }
    run->rows++;
    return true;
}

/* Steps end where the command's would. */
static bool advance(paper_run *run, case_file *file, osmo_sim *sim, double t, failure *why) {
    while (osmo_statistics(sim).t < t) {
        double stop = schedule_next(osmo_statistics(sim).t, file->output.every, t);
        if (!case_step(file, sim, stop, why) || !record(run, sim, why)) return false;
    }
    return true;
}

/* One drop stays where it is, and is shown close up. */
static bool choose_view(window *view, osmo_sim *sim, failure *why) {
    drop_list start;
    bool measured = drops_measure(sim, &start, why);
    *view = start.count == 1 ? WINDOW_EMPTY : WINDOW_WHOLE;
    window_include(view, osmo_describe(sim), &start);
    free(start.drops);
    return measured;
}

static bool simulate(paper_run *run, case_file *file, osmo_sim *sim, failure *why) {
    window view;
    if (!choose_view(&view, sim, why) || !record(run, sim, why)) return false;
    for (int k = 0; k < run->shot_count; k++)
        if (!advance(run, file, sim, run->times[k], why) ||
            !camera_take(&run->shots[k], sim, file, &view, shot_layers, SHOT_LAYERS, why) ||
            !snapshot_pack(&run->shots[k], why))
            return false;
    if (!advance(run, file, sim, file->end, why)) return false;
    if (run->has_exact_solution) run->final_errors = manufactured_errors(sim);
    return true;
}

static bool carry_out(paper_run *run, const char *examples, failure *why) {
    case_file *file = load(run, examples, why);
    if (!file) return false;
    osmo_desc *desc = &file->desc;
    run->size[0] = desc->width;
    run->size[1] = desc->height;
    run->is_quarter = desc->wall[OSMO_RIGHT].slip && desc->wall[OSMO_TOP].slip;
    file->context = run;
    desc->log = keep_warning;
    desc->threads = 1;
    osmo_sim *sim = case_start(file, why);
    bool ok = sim && simulate(run, file, sim, why);
    osmo_destroy(sim);
    case_free(file);
    return ok;
}

/* ==== All runs ================================================================================ */

/* The longest runs are listed last, and so are taken first. */
bool runs_carry_out(run_list *list, const char *examples, failure *why) {
    static failure failures[MOST_RUNS];
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic)
#endif
    for (int k = list->count - 1; k >= 0; k--) {
        paper_run *run = &list->runs[k];
        double began = platform_seconds();
        if (carry_out(run, examples, &failures[k]))
            fprintf(stderr, "%s, %s: %.0f s\n", run->example, run->label,
                    platform_seconds() - began);
    }
    for (int k = 0; k < list->count; k++)
        if (failures[k].kind != FAILURE_NONE)
            return FAIL(why, failures[k].kind, "%s", failures[k].message);
    return true;
}

void runs_free(run_list *list) {
    for (paper_run *run = list->runs; run < list->runs + list->count; run++) {
        for (int column = 0; column < RUN_COLUMNS; column++) free(run->columns[column]);
        for (int k = 0; k < run->shot_count; k++) snapshot_free(&run->shots[k]);
        free(run->warnings.bytes);
    }
}
