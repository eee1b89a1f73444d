/* What a run gives for a measured quantity, at any time. */
#include "command/fit.h"

#include "base/pi.h"

#include <math.h>

/* A cell whose volume varies by less than this share is at rest, but for the solver's noise. */
static const double least_variation = 1e-5;

static double secant(const fit_sample *from) {
    return (from[1].volume - from[0].volume) / (from[1].t - from[0].t);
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
double fit_relative_volume(const fit_trial *trial, double t) {
    size_t low = 0, high = trial->count - 1;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(trial->samples[middle].t <= t ? &low : &high) = middle;
    }
    const fit_sample *a = &trial->samples[low], *b = &trial->samples[high];
    double width = b->t - a->t, s = (t - a->t) / width, mean = secant(a);
    double bulge = (1 - s) * (slope_at(trial, low) - mean) - s * (slope_at(trial, high) - mean);
    double volume = (1 - s) * a->volume + s * b->volume + width * s * (1 - s) * bulge;
    return volume / trial->samples->volume;
}

double fit_as_measured(fit_scale scale, double relative_volume) {
    return scale.offset + scale.factor * pow(relative_volume, scale.power);
}

double fit_as_relative_volume(fit_scale scale, double measured) {
    double powered = (measured - scale.offset) / scale.factor;
    return powered > 0 && isfinite(powered) ? pow(powered, 1 / scale.power) : (double)NAN;
}

/* A radius is that of a round cell of the same volume, and an area that of its cross-section. */
static fit_scale scale_of(const fit *f, measured_quantity quantity, const fit_trial *trial) {
    double root = 1.0 / case_dimensions(&f->first->desc), radius = trial->radius;
    switch (quantity) {
    case MEASURED_VOLUME: return (fit_scale){0, trial->samples->volume, 1};
    case MEASURED_RADIUS: return (fit_scale){0, radius, root};
    case MEASURED_DIAMETER: return (fit_scale){0, 2 * radius, root};
    case MEASURED_AREA: return (fit_scale){0, PI * radius * radius, 2 * root};
    case MEASURED_RELATIVE_RADIUS: return (fit_scale){0, 1, root};
    case MEASURED_RELATIVE_AREA: return (fit_scale){0, 1, 2 * root};
    case MEASURED_INVERSE_SIGNAL: return (fit_scale){0, 1, -1};
    default: return (fit_scale){0, 1, 1};
    }
}

/* The line y = offset + factor x, by weighted least squares. */
static void fit_line(fit_scale *scale, const double *x, const double *y, const double *weight,
                     int count) {
    double total = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0;
    for (int i = 0; i < count; i++) total += pow(weight[i], 2);
    for (int i = 0; i < count; i++) {
        mean_x += pow(weight[i], 2) * x[i] / total;
        mean_y += pow(weight[i], 2) * y[i] / total;
    }
    for (int i = 0; i < count; i++) {
        xx += pow(weight[i] * (x[i] - mean_x), 2) / total;
        xy += pow(weight[i], 2) * (x[i] - mean_x) * (y[i] - mean_y) / total;
    }
    scale->factor = xy / (xx + pow(least_variation, 2));
    scale->offset = mean_y - scale->factor * mean_x;
}

fit_scale fit_predict(const fit *f, const fit_curve *curve, const fit_trial *trial,
                      double *values) {
    const measured_curve *data = &curve->data;
    fit_scale scale = scale_of(f, data->quantity, trial);
    for (int i = 0; i < data->count; i++)
        values[i] = pow(fit_relative_volume(trial, data->t[i]), scale.power);
    if (measured_is_signal(data->quantity))
        fit_line(&scale, values, data->value, f->weights + curve->first, data->count);
    for (int i = 0; i < data->count; i++) values[i] = scale.offset + scale.factor * values[i];
    return scale;
}

double fit_miss(const fit_curve *curve, const double *values) {
    double sum = 0;
    for (int i = 0; i < curve->data.count; i++) sum += pow(values[i] - curve->data.value[i], 2);
    return sqrt(sum / curve->data.count);
}
