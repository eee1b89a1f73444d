/* The reasons not to trust a fit. */
#include "command/fit.h"

#include <math.h>
#include <stdlib.h>

/* Errors, as shares of a key's value; or of its scale, near 0. */
static const double blind_error = 0.35; /* two of these span a factor of two each way */
static const double loose_error = 0.5, notable_error = 0.2;
/* Two keys have these inflations when their errors are correlated by 0.99 and by 0.999. */
static const double alike = 50, twins = 500;

/* Shares of the data's size. The solver may be off by the first, and no microscope by the last. */
static const double solver_miss = 0.005, gross_miss = 0.1;
/* A signal has no size of its own, so this many times its spread stands in. */
static const double size_of_signal = 4;

/* ==== The keys ================================================================================ */

static double size_of(const squares_unknown *found) { return hypot(found->x, found->scale); }

static bool is_blind(const squares_unknown *found) {
    return found->error_alone > blind_error * size_of(found);
}

static bool is_confused(const squares_unknown *found) {
    if (is_blind(found) || found->partner < 0) return false;
    return found->inflation > twins ||
           found->error > size_of(found) * (found->inflation > alike ? notable_error : loose_error);
}

/* `k` counts among the unknowns of the search. */
static void judge_key(fit *f, const squares *search, int k) {
    const squares_unknown *found = &search->unknown[k];
    int first = (int)(search->unknown - f->unknowns);
    char name[FIT_WORDS_SIZE], partner[FIT_WORDS_SIZE];
    fit_name(name, f, first + k);
    if (is_blind(found)) {
        text_printf(
            &f->warnings,
            "the data say %s about %s: the curve hardly depends on it, so do not use its value\n",
            isinf(found->error_alone) ? "nothing" : "little", name);
    } else if (is_confused(found)) {
        const squares_unknown *other = &search->unknown[found->partner];
        if (found->partner < k && other->partner == k && is_confused(other)) return;
        text_printf(
            &f->warnings,
            "the data cannot tell %s and %s apart: a change in one makes up for a change in "
            "the other. Take one from another measurement, and leave it out of the fit\n",
            name, fit_name(partner, f, first + found->partner));
    } else if (found->x <= found->lowest || found->x >= found->highest) {
        text_printf(&f->warnings,
                    "%s ended at its limit, %g, where its standard error is only a rough guide\n",
                    name, found->x);
    } else if (found->lowest >= 0 && found->x < found->error) {
        text_printf(&f->warnings,
                    "the data cannot tell %s from 0; they only show that it is below about %.2g\n",
                    name, found->x + 2 * found->error);
    }
}

/* ==== The curves ============================================================================== */

/* Points at one time count as one, by their weighted mean. */
typedef struct misfit {
    int times;
    double mean, spread; /* of the data: their mean, and the root mean square about it */
    double size;         /* the root mean square of the residuals */
    double likeness;     /* the correlation of each residual with the next */
} misfit;

static misfit measure_misfit(const fit *f, const fit_curve *curve) {
    const measured_curve *data = &curve->data;
    const double *fitted = f->fitted + curve->first, *weight = f->weights + curve->first;
    misfit m = {0};
    double total = 0, misses = 0, products = 0, previous = 0;
    for (int i = 0; i < data->count; i++) m.mean += data->value[i] / data->count;
    for (int i = 0; i < data->count; i++) m.spread += pow(data->value[i] - m.mean, 2) / data->count;
    for (int i = 0; i < data->count; m.times++) {
        double sum = 0, own = 0;
        for (double t = data->t[i]; i < data->count && data->t[i] == t; i++) {
            sum += pow(weight[i], 2) * (data->value[i] - fitted[i]);
            own += pow(weight[i], 2);
        }
        total += own;
        misses += sum * sum / own;
        products += previous * sum / sqrt(own);
        previous = sum / sqrt(own);
    }
    m.spread = sqrt(m.spread);
    m.size = sqrt(misses / total);
    m.likeness = misses > 0 ? products / misses : 0;
    return m;
}

/* Residuals of pure scatter have a likeness of 0 +- 1 / sqrt(count). */
static bool has_a_trend(const misfit *m) { return m->likeness > fmax(0.4, 2.5 / sqrt(m->times)); }

static void judge_curve(fit *f, const fit_curve *curve) {
    misfit m = measure_misfit(f, curve);
    bool is_signal = measured_is_signal(curve->data.quantity), several = f->curve_count > 1;
    double size = is_signal ? size_of_signal * m.spread : m.mean;
    bool gross = m.size > gross_miss * size || (m.size > m.spread / 2 && m.times > 2);
    if (m.size <= solver_miss * size || !(gross || has_a_trend(&m))) return;
    text_printf(
        &f->warnings,
        "the fit is poor%s%s: the curve misses the points by %.1f%%%s%s. The values may be off by "
        "more than their errors. Check the data's units, and the keys that are not fitted%s\n",
        several ? " for " : "", several ? curve->name.bytes : "", 100 * m.size / size,
        is_signal ? " of their range" : "",
        has_a_trend(&m) ? ", to one side for long stretches"
                        : ", which is much beside how far they change",
        several && f->shared ? ". If the cells differ, --each gives each its own value" : "");
}

/* The best runs of several curves mostly warn of the same. */
static void add_warnings_of_runs(fit *f) {
    warning_log all = {.silent = true};
    for (int c = 0; c < f->curve_count; c++)
        warning_log_add(&all, f->curves[c].best->warnings.lines.bytes);
    text_add_lines(&f->warnings, "", all.lines.bytes);
    f->warnings.failed |= all.lines.failed;
    free(all.lines.bytes);
}

void fit_judge(fit *f) {
    add_warnings_of_runs(f);
    for (const fit_search *search = f->searches; search < f->searches + f->search_count; search++) {
        const squares *problem = &search->problem;
        bool several = f->search_count > 1;
        if (!problem->converged)
            text_printf(&f->warnings,
                        "the fit%s%s did not converge: better values seem to exist, but the search "
                        "could not "
                        "reach them. Try another first guess\n",
                        several ? " of " : "",
                        several ? f->curves[search->first_curve].name.bytes : "");
        for (int c = 0; c < problem->curves; c++)
            judge_curve(f, &f->curves[search->first_curve + c]);
        for (int k = 0; k < squares_unknowns(problem); k++) judge_key(f, problem, k);
    }
}
