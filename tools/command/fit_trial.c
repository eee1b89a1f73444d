/* One run of a fit: the case with some values for its keys, as far as the data go. */
#include "command/fit.h"

#include "base/array.h"
#include "base/platform.h"
#include "command/launch.h"
#include "results/whole_cell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A run lands on at most this many of the data's times, and the others are interpolated. So a film
 * of a thousand frames costs no more than a few dozen readings. */
enum { EXACT_LANDINGS = 32, ROUGH_LANDINGS = 8 };
/* A trial that needs far more steps than the first has absurd values, and is given up. */
enum { PATIENCE_FACTOR = 20, PATIENCE_STEPS = 500 };
/* A trial this near to the last, in u, keeps its epsilon and grid, so that they differ smoothly. */
static const double near = 0.3;

/* ==== Its case ================================================================================ */

enum { SETTING_SIZE = FIT_NAME_SIZE + TEXT_NUMBER_SIZE };

/* What a trial adds to the user's --set options. */
typedef struct settings {
    char own[FIT_MOST_KEYS + 1][SETTING_SIZE];
    const char **all;
    int count;
} settings;

static void add_number(settings *to, int slot, const char *name, double value) {
    char number[TEXT_NUMBER_SIZE];
    snprintf(to->own[slot], SETTING_SIZE, "%s=%s", name, text_number(number, value));
    to->all[to->count++] = to->own[slot];
}

/* Without `u` the keys keep their first guess. */
static case_file *load(const fit *f, const case_file *followed, const double *u, bool rough,
                       failure *why) {
    const options *given = f->given;
    settings list = {.all = calloc((size_t)given->set_count + FIT_MOST_KEYS + 2, sizeof *list.all)};
    if (!list.all) return (void)FAIL_MEMORY(why), NULL;
    while (list.count < given->set_count)
        list.all[list.count] = given->sets[list.count], list.count++;
    for (int k = 0; u && k < f->search.unknowns; k++)
        add_number(&list, k, f->keys[k].name, fit_value(&f->keys[k], u[k]));
    if (fit_last_time(f) > f->first->end)
        add_number(&list, FIT_MOST_KEYS, "time.end", fit_last_time(f));
    if (rough) list.all[list.count++] = OPTIONS_DRAFT;
    case_file *file = followed
                          ? case_load_following(followed, given->operand, list.all, list.count, why)
                          : case_load(given->operand, list.all, list.count, why);
    free((void *)list.all);
    return file;
}

bool fit_check_reach(fit *f, failure *why) {
    if (fit_last_time(f) <= f->first->end) return true;
    text changes = {0};
    case_file *longer = load(f, f->first, NULL, false, why);
    int count = longer ? case_list_changes(&changes, f->first, longer) : 0;
    if (count < 0) (void)FAIL_MEMORY(why);
    if (count > 0)
        failure_set(
            why, FAILURE_INPUT,
            "the data go on to t = %g, past time.end = %g, and a later end makes another case: %s",
            fit_last_time(f), f->first->end, changes.bytes);
    free(changes.bytes);
    case_free(longer);
    return longer && count == 0;
}

static bool is_near_the_last(const fit *f, const fit_trial *trial) {
    size_t count = f->trial_count;
    while (count > 0 && f->trials[count - 1].rough != trial->rough) count--;
    if (count == 0) return false;
    const fit_trial *last = &f->trials[count - 1];
    for (int k = 0; k < f->search.unknowns; k++)
        if (fabs(last->u[k] - trial->u[k]) > near) return false;
    return true;
}

/* ==== Running it ============================================================================== */

static bool add_sample(const fit *f, fit_trial *trial, osmo_sim *sim, const whole_cell *start,
                       failure *why) {
    whole_cell cell;
    if (!whole_cell_measure(sim, &cell, why)) return false;
    if (cell.count > start->count)
        warning_log_add(
            &trial->warnings,
            "with the values found, the cell comes apart; the curve is that of all its pieces");
    fit_sample sample = {osmo_statistics(sim).t, cell.volume};
    if (f->data.quantity == MEASURED_RELATIVE_VOLUME) sample.value /= start->volume;
    if (f->data.quantity == MEASURED_RADIUS) sample.value = cell.radius;
    if (!isfinite(sample.value))
        return FAIL(why, FAILURE_NUMERICAL, "%s is not finite at t = %g",
                    measured_name(f->data.quantity), sample.t);
    fit_sample *samples = array_grow(trial->samples, trial->count, sizeof *samples);
    if (!samples) return FAIL_MEMORY(why);
    trial->samples = samples;
    samples[trial->count++] = sample;
    return true;
}

static size_t most_steps(const fit *f, bool rough) {
    for (size_t i = 0; i < f->trial_count; i++)
        if (f->trials[i].rough == rough)
            return PATIENCE_STEPS + PATIENCE_FACTOR * f->trials[i].count;
    return (size_t)-1;
}

static bool follow(const fit *f, fit_trial *trial, case_file *file, osmo_sim *sim, failure *why) {
    whole_cell start;
    if (!whole_cell_measure(sim, &start, why)) return false;
    if (start.count == 0)
        return REFUSE(why, "%s: initial.phi holds no cell to measure", file->path);
    if (!add_sample(f, trial, sim, &start, why)) return false;
    long long landings = trial->rough ? ROUGH_LANDINGS : EXACT_LANDINGS;
    for (long long i = 1; i <= landings; i++) {
        double t = f->data.t[(i * f->data.count - 1) / landings];
        while (osmo_statistics(sim).t < t) {
            if (platform_interrupted()) return FAIL(why, FAILURE_INTERRUPTED, "interrupted");
            if (trial->count > most_steps(f, trial->rough))
                return FAIL(why, FAILURE_NUMERICAL, "the run takes too many steps");
            if (!case_step(file, sim, t, why) || !add_sample(f, trial, sim, &start, why))
                return false;
        }
    }
    return true;
}

static bool simulate(const fit *f, fit_trial *trial, case_file *file, failure *why) {
    if (!launch_fit_memory(file, why)) return false;
    warning_log_attach(&trial->warnings, file);
    text_add(&trial->resolved, file->resolved);
    file->desc.threads = f->given->threads;
    osmo_sim *sim = case_start(file, why);
    bool done = sim && follow(f, trial, file, sim, why);
    if (!done) launch_explain(file, why);
    osmo_destroy(sim);
    return done && (!(trial->resolved.failed || trial->warnings.lines.failed) || FAIL_MEMORY(why));
}

static void free_trial(fit_trial *trial) {
    free(trial->samples);
    free(trial->resolved.bytes);
    free(trial->warnings.lines.bytes);
}

static bool keep_trial(fit *f, const fit_trial *trial, failure *why) {
    fit_trial *trials = array_grow(f->trials, f->trial_count, sizeof *trials);
    if (!trials) return FAIL_MEMORY(why);
    f->trials = trials;
    trials[f->trial_count++] = *trial;
    return true;
}

static bool run_and_keep(fit *f, fit_trial *trial, failure *why) {
    case_file **followed = &f->followed[trial->rough];
    case_file *file =
        load(f, is_near_the_last(f, trial) ? *followed : NULL, trial->u, trial->rough, why);
    bool kept = file && simulate(f, trial, file, why) && keep_trial(f, trial, why);
    case_free(kept ? *followed : file);
    if (kept) *followed = file;
    return kept;
}

/* `values` is NULL after a failure. */
static void tell(const fit *f, const fit_trial *trial, const double *values, const failure *why) {
    text line = {0};
    double sum = 0;
    text_printf(&line, "Run %d%s:", f->runs, trial->rough ? " (draft)" : "");
    for (int k = 0; k < f->search.unknowns; k++)
        text_printf(&line, "%s %s = %.4g", k ? "," : "", f->keys[k].name,
                    fit_value(&f->keys[k], trial->u[k]));
    for (int i = 0; values && i < f->data.count; i++) sum += pow(values[i] - f->data.value[i], 2);
    if (values)
        text_printf(&line, "; off by %.3g", sqrt(sum / f->data.count));
    else
        text_printf(&line, "; no result: %s", why->message);
    if (!line.failed) say("%s", line.bytes);
    free(line.bytes);
}

bool fit_run_trial(void *user, const double *u, bool rough, double *values, failure *why) {
    fit *f = user;
    fit_trial trial = {.rough = rough, .warnings.silent = true};
    memcpy(trial.u, u, (size_t)f->search.unknowns * sizeof *u);
    f->runs++;
    bool done = run_and_keep(f, &trial, why);
    for (int i = 0; done && i < f->data.count; i++) values[i] = fit_trial_at(&trial, f->data.t[i]);
    if (!f->given->quiet && !platform_interrupted()) tell(f, &trial, done ? values : NULL, why);
    if (!done) free_trial(&trial);
    return done;
}

/* ==== Reading it ============================================================================== */

static double secant(const fit_sample *from) {
    return (from[1].value - from[0].value) / (from[1].t - from[0].t);
}

/* The slope of the parabola through a sample and its neighbours. Held within three times each
 * secant, it keeps the curve from swinging beyond the samples. */
static double slope_at(const fit_trial *trial, size_t i) {
    const fit_sample *at = &trial->samples[i];
    if (i == 0 || i + 1 == trial->count) return secant(i ? at - 1 : at);
    double before = secant(at - 1), after = secant(at);
    if (before * after <= 0) return 0;
    double slope = before + (after - before) * (at->t - at[-1].t) / (at[1].t - at[-1].t);
    return copysign(fmin(fabs(slope), 3 * fmin(fabs(before), fabs(after))), slope);
}

/* Hermite's cubic between the two samples around t. */
double fit_trial_at(const fit_trial *trial, double t) {
    size_t low = 0, high = trial->count - 1;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(trial->samples[middle].t <= t ? &low : &high) = middle;
    }
    const fit_sample *a = &trial->samples[low], *b = &trial->samples[high];
    double width = b->t - a->t, s = (t - a->t) / width, mean = secant(a);
    double bulge = (1 - s) * (slope_at(trial, low) - mean) - s * (slope_at(trial, high) - mean);
    return (1 - s) * a->value + s * b->value + width * s * (1 - s) * bulge;
}

const fit_trial *fit_best_trial(const fit *f) {
    for (const fit_trial *trial = f->trials; trial < f->trials + f->trial_count; trial++) {
        bool same = !trial->rough;
        for (int k = 0; k < f->search.unknowns; k++) same &= trial->u[k] == f->search.unknown[k].u;
        if (same) return trial;
    }
    return NULL;
}

void fit_free_trials(fit *f) {
    for (size_t i = 0; i < f->trial_count; i++) free_trial(&f->trials[i]);
    free(f->trials);
    case_free(f->followed[0]);
    case_free(f->followed[1]);
}
