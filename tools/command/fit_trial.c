/* The runs of a fit. Each depends only on its settings, so several go on at once, and none is done
 * twice. */
#include "command/fit.h"

#include "base/array.h"
#include "base/parallel.h"
#include "base/platform.h"
#include "command/launch.h"
#include "results/whole_cell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A run lands on at most this many of the data's times, and the others are interpolated. So a film
 * of a thousand frames costs no more than a few dozen readings. */
enum { EXACT_LANDINGS = 32, ROUGH_LANDINGS = 8 };
/* A trial that needs far more steps than any before has absurd values, and is given up. So is a
 * first draft that needs this many. */
enum { PATIENCE_FACTOR = 4, PATIENCE_STEPS = 500, FIRST_DRAFT_STEPS = 1000 };

typedef struct job {
    fit *of;
    fit_curve *curve;
    squares_run *run;
    text settings;
    const struct job *twin; /* an earlier job with the same run, or NULL */
    fit_trial *fresh;       /* if it had to be run */
    const fit_trial *trial; /* NULL after a failure */
} job;

/* ==== One run ================================================================================= */

static size_t patience(const job *j) {
    size_t so_far = j->curve->most_steps[j->run->rough];
    if (so_far) return PATIENCE_STEPS + PATIENCE_FACTOR * so_far;
    return j->run->rough ? FIRST_DRAFT_STEPS : (size_t)-1;
}

/* Of several cells that keep their identity, the data are of the first. */
static bool measure_cell(osmo_sim *sim, whole_cell *cell, failure *why) {
    if (!whole_cell_measure(sim, cell, why)) return false;
    if (osmo_describe(sim)->most_cells < 2) return true;
    cell->volume = osmo_cell(sim, 0, "volume");
    cell->radius = osmo_cell(sim, 0, "radius");
    return true;
}

static bool add_sample(fit_trial *trial, osmo_sim *sim, const whole_cell *start, failure *why) {
    whole_cell cell;
    if (!measure_cell(sim, &cell, why)) return false;
    if (cell.count > start->count)
        warning_log_add(
            &trial->warnings,
            "with the values found, the cell comes apart; the curve is that of all its pieces");
    fit_sample sample = {osmo_statistics(sim).t, cell.volume};
    if (!(sample.volume > 0 && isfinite(sample.volume)))
        return FAIL(why, FAILURE_NUMERICAL, "the cell has vanished at t = %g", sample.t);
    fit_sample *samples = array_grow(trial->samples, trial->count, sizeof *samples);
    if (!samples) return FAIL_MEMORY(why);
    trial->samples = samples;
    samples[trial->count++] = sample;
    return true;
}

static bool follow(const job *j, case_file *file, osmo_sim *sim, failure *why) {
    const measured_curve *data = &j->curve->data;
    fit_trial *trial = j->fresh;
    whole_cell start;
    if (!measure_cell(sim, &start, why)) return false;
    if (start.count == 0)
        return REFUSE(why, "%s: initial.phi holds no cell to measure", file->path);
    trial->radius = start.radius;
    trial->temperature = file->desc.temperature;
    if (!add_sample(trial, sim, &start, why)) return false;
    long long landings = j->run->rough ? ROUGH_LANDINGS : EXACT_LANDINGS;
    for (long long i = 1; i <= landings; i++) {
        double t = data->t[(i * data->count - 1) / landings];
        while (osmo_statistics(sim).t < t) {
            if (platform_interrupted()) return FAIL(why, FAILURE_INTERRUPTED, "interrupted");
            if (trial->count >= patience(j))
                return FAIL(why, FAILURE_NUMERICAL, "the run takes too many steps");
            if (!case_step(file, sim, t, why) || !add_sample(trial, sim, &start, why)) return false;
        }
    }
    return true;
}

/* A run that is alone has all the threads. */
static bool simulate(const job *j, case_file *file, failure *why) {
    if (!launch_fit_memory(file, why)) return false;
    warning_log_attach(&j->fresh->warnings, file);
    file->desc.threads = parallel_is_busy() ? 1 : j->of->given->threads;
    osmo_sim *sim = case_start(file, why);
    bool done = sim && follow(j, file, sim, why);
    if (!done) launch_explain(file, why);
    osmo_destroy(sim);
    return done && (!j->fresh->warnings.lines.failed || FAIL_MEMORY(why));
}

static void free_trial(fit_trial *trial) {
    if (!trial) return;
    free(trial->settings.bytes);
    free(trial->samples);
    free(trial->warnings.lines.bytes);
    free(trial);
}

static bool run_trial(job *j, failure *why) {
    if (!(j->fresh = calloc(1, sizeof *j->fresh))) return FAIL_MEMORY(why);
    *j->fresh = (fit_trial){.timing = j->curve->timing, .warnings.silent = true};
    text_add(&j->fresh->settings, j->settings.bytes);
    case_file *file = fit_load(j->of->given, &j->fresh->settings, why);
    bool done = file && simulate(j, file, why);
    case_free(file);
    return done;
}

/* ==== What all runs share. One job at a time comes here. ====================================== */

static const fit_trial *find_trial(const fit *f, const text *settings, int timing) {
    const fit_trial *trial = settings->failed ? NULL : f->trials;
    while (trial &&
           (trial->timing != timing || strcmp(trial->settings.bytes, settings->bytes) != 0))
        trial = trial->next;
    return trial;
}

/* A trial that another curve had the patience for does not count, or results would depend on which
 * came first. */
static void recall(void *user, int index) {
    job *j = (job *)user + index;
    j->trial = find_trial(j->of, &j->settings, j->curve->timing);
    if (j->trial && j->trial->count > patience(j)) j->trial = NULL;
}

static void tell(const job *j) {
    const fit *f = j->of;
    text line = {0};
    text_printf(&line, "Run %d%s", f->runs, j->run->rough ? " (draft)" : "");
    if (f->curve_count > 1) text_printf(&line, " of %s", j->curve->name.bytes);
    for (int k = 0; k < f->key_count; k++)
        text_printf(&line, "%s %s = %.4g", k ? "," : ":", f->keys[k].is.name, j->run->x[k]);
    if (j->trial)
        text_printf(&line, "; off by %.3g", fit_miss(j->curve, j->run->values));
    else
        text_printf(&line, "; no result: %s", j->run->why.message);
    if (!line.failed) say("%s", line.bytes);
    free(line.bytes);
}

static void record(void *user, int index) {
    job *j = (job *)user + index;
    fit *f = j->of;
    f->runs++;
    if (!f->given->quiet && !platform_interrupted()) tell(j);
    if (j->trial) {
        j->fresh->next = f->trials;
        f->trials = j->fresh;
    } else {
        free_trial(j->fresh);
    }
}

/* ==== Several runs ============================================================================ */

static void do_job(void *user, int index) {
    job *j = (job *)user + index;
    if (j->twin) return;
    parallel_do_alone(recall, user, index);
    bool is_new = !j->trial;
    if (is_new && (j->settings.failed ? FAIL_MEMORY(&j->run->why) : run_trial(j, &j->run->why)))
        j->trial = j->fresh;
    if (j->trial) fit_predict(j->of, j->curve, j->trial, j->run->values);
    if (is_new) parallel_do_alone(record, user, index);
}

static const job *find_twin(const job *jobs, const job *j) {
    for (const job *other = jobs; other < j && !j->settings.failed; other++)
        if (other->curve->timing == j->curve->timing && !other->settings.failed &&
            strcmp(other->settings.bytes, j->settings.bytes) == 0)
            return other;
    return NULL;
}

static void finish(job *j) {
    squares_run *run = j->run;
    size_t *so_far = &j->curve->most_steps[run->rough];
    if (j->twin) {
        j->trial = j->twin->trial;
        run->why = j->twin->run->why;
        if (j->trial) fit_predict(j->of, j->curve, j->trial, run->values);
    }
    run->done = j->trial != NULL;
    if (j->trial && j->trial->count > *so_far) *so_far = j->trial->count;
    if (!j->trial && !j->twin && j->of->curve_count > 1 && run->why.kind != FAILURE_INTERRUPTED)
        failure_prefix(&run->why, "%s: ", j->curve->name.bytes);
    free(j->settings.bytes);
}

void fit_run_trials(void *user, squares_run *runs, int count) {
    const fit_search *search = user;
    fit *f = search->of;
    job *jobs = calloc((size_t)count, sizeof *jobs);
    for (int i = 0; !jobs && i < count; i++) runs[i].done = FAIL_MEMORY(&runs[i].why);
    if (!jobs) return;
    int distinct = 0;
    for (int i = 0; i < count; i++) {
        job *j = &jobs[i];
        *j = (job){
            .of = f, .curve = &f->curves[search->first_curve + runs[i].curve], .run = &runs[i]};
        fit_print_settings(&j->settings, f, j->curve, runs[i].x);
        if (runs[i].rough) text_add(&j->settings, OPTIONS_DRAFT "\n");
        j->twin = find_twin(jobs, j);
        distinct += !j->twin;
    }
    parallel_do(do_job, jobs, count, distinct > 1 ? f->threads : 1);
    for (int i = 0; i < count; i++) finish(&jobs[i]);
    free(jobs);
}

const fit_trial *fit_find_trial(const fit *f, const fit_curve *curve, const double *x) {
    text settings = {0};
    fit_print_settings(&settings, f, curve, x);
    const fit_trial *trial = find_trial(f, &settings, curve->timing);
    free(settings.bytes);
    return trial;
}

void fit_free_trials(fit *f) {
    while (f->trials) {
        fit_trial *next = f->trials->next;
        free_trial(f->trials);
        f->trials = next;
    }
}
