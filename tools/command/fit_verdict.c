/* The reasons not to trust a fit. */
#include "command/fit.h"

#include <math.h>

/* Standard errors of u, which are about the relative errors of the keys. */
static const double blind_error = 0.35; /* two of these span a factor of two each way */
static const double loose_error = 0.5, notable_error = 0.2;
/* Two keys have these inflations when their errors are correlated by 0.99 and by 0.999. */
static const double alike = 50, twins = 500;

/* Shares of the data's mean. The solver may be off by the first, and no microscope by the last. */
static const double solver_miss = 0.005, gross_miss = 0.1;

/* ==== The keys ================================================================================ */

static bool is_blind(const squares_unknown *found) { return found->error_alone > blind_error; }

static bool is_confused(const squares_unknown *found) {
    if (is_blind(found) || found->partner < 0) return false;
    return found->inflation > twins ||
           found->error > (found->inflation > alike ? notable_error : loose_error);
}

static void judge_key(fit *f, int k) {
    const squares_unknown *found = &f->search.unknown[k];
    const char *name = f->keys[k].name;
    if (is_blind(found)) {
        text_printf(
            &f->warnings,
            "the data say %s about %s: the curve hardly depends on it, so do not use its value\n",
            isinf(found->error_alone) ? "nothing" : "little", name);
    } else if (is_confused(found)) {
        const squares_unknown *other = &f->search.unknown[found->partner];
        if (found->partner < k && other->partner == k && is_confused(other)) return;
        text_printf(
            &f->warnings,
            "the data cannot tell %s and %s apart: a change in one makes up for a change in "
            "the other. Take one from another measurement, and leave it out of --fit\n",
            name, f->keys[found->partner].name);
    } else if (found->u <= found->lowest || found->u >= found->highest) {
        text_printf(&f->warnings,
                    "%s ended at its limit, %g, where its standard error is only a rough guide\n",
                    name, fit_value(&f->keys[k], found->u));
    }
}

/* ==== The curve =============================================================================== */

typedef struct misfit {
    double mean;     /* of the data */
    double size;     /* the root mean square of the residuals */
    double spread;   /* that of the data about their mean */
    double likeness; /* the correlation of each residual with the next */
} misfit;

static misfit measure_misfit(const fit *f) {
    const double *data = f->data.value, *fitted = f->search.values;
    int count = f->data.count;
    double mean = 0, misses = 0, spread = 0, products = 0;
    for (int i = 0; i < count; i++) mean += data[i] / count;
    for (int i = 0; i < count; i++) {
        misses += pow(data[i] - fitted[i], 2);
        spread += pow(data[i] - mean, 2);
        if (i) products += (data[i] - fitted[i]) * (data[i - 1] - fitted[i - 1]);
    }
    return (misfit){mean, sqrt(misses / count), sqrt(spread / count),
                    misses > 0 ? products / misses : 0};
}

/* Residuals of pure scatter have a likeness of 0 +- 1 / sqrt(count). */
static bool has_a_trend(const misfit *m, int count) {
    return m->likeness > fmax(0.4, 2.5 / sqrt(count));
}

static void judge_curve(fit *f) {
    misfit m = measure_misfit(f);
    bool gross = m.size > gross_miss * m.mean || m.size > m.spread / 2;
    if (m.size <= solver_miss * m.mean || !(gross || has_a_trend(&m, f->data.count))) return;
    text_printf(
        &f->warnings,
        "the fit is poor: the curve misses the points by %.1f%%%s. The values may be off by "
        "more than their errors. Check the data's units, and the keys that are not fitted\n",
        100 * m.size / m.mean,
        has_a_trend(&m, f->data.count) ? ", to one side for long stretches"
                                       : ", which is much beside how far they change");
}

void fit_judge(fit *f) {
    if (!f->search.converged)
        text_add(&f->warnings,
                 "the fit did not converge: better values seem to exist, but the search could not "
                 "reach them. Try another first guess\n");
    judge_curve(f);
    for (int k = 0; k < f->search.unknowns; k++) judge_key(f, k);
}
