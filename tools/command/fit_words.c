/* What a fit found, in words. */
#include "command/fit.h"

#include "formulas/thermal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define LP_UNIT "µm/(min·atm)"
#define PF_UNIT "cm/s"

const char fit_meaning_of_errors[] =
    "Each ± is one standard error, from the scatter of the points about the curve.\n"
    "It leaves out the errors of the keys that are not fitted, and the solver's own.\n";

/* That of a curve; for -1, a shared key, that of all curves, or the case's own if they differ. */
static double temperature_of(const fit *f, int curve) {
    double own = f->curves[curve < 0 ? 0 : curve].best->temperature;
    for (int c = 1; curve < 0 && c < f->curve_count; c++)
        if (f->curves[c].best->temperature != own) return f->first->desc.temperature;
    return own;
}

fit_estimate fit_estimate_of(const fit *f, int unknown) {
    int own = f->key_count - f->shared, past_shared = unknown - f->shared;
    fit_estimate found = {.key =
                              &f->keys[past_shared < 0 ? unknown : f->shared + past_shared % own],
                          .curve = past_shared < 0 ? NULL : &f->curves[past_shared / own],
                          .value = f->unknowns[unknown].x,
                          .error = f->unknowns[unknown].error};
    const case_key_unit *key = &found.key->is;
    found.is_lp = strcmp(key->shown, LP_UNIT) == 0;
    found.temperature = temperature_of(f, past_shared < 0 ? -1 : past_shared / own);
    if (found.is_lp || (strcmp(key->unit, PF_UNIT) == 0 && strcmp(key->shown, PF_UNIT) == 0))
        found.lp_per_pf = thermal_lp_per_pf(found.temperature);
    return found;
}

char *fit_name(char words[FIT_WORDS_SIZE], const fit *f, int unknown) {
    fit_estimate found = fit_estimate_of(f, unknown);
    const text *curve = found.curve && f->curve_count > 1 ? &found.curve->name : NULL;
    snprintf(words, FIT_WORDS_SIZE, "%s%s%.*s", found.key->is.name, curve ? " of " : "",
             curve ? text_excerpt(curve->bytes, curve->size) : 0, curve ? curve->bytes : "");
    return words;
}

/* Such as "0.641 ± 0.020 µm": both end at the second digit of the error, if that is plain to read.
 */
char *fit_with_error(char words[FIT_WORDS_SIZE], double value, double error, const char *unit) {
    const char *gap = *unit ? " " : "";
    double last = floor(log10(fmax(error, 1e-6 * fabs(value)))) - 1; /* a power of ten */
    int decimals = (int)fmin(fmax(-last, 0), 9);
    if (isinf(error))
        snprintf(words, FIT_WORDS_SIZE, "%.3g%s%s, not determined", value, gap, unit);
    else if (last >= -9 && fmax(fabs(value), error) < 1e7)
        snprintf(words, FIT_WORDS_SIZE, "%.*f ± %.*f%s%s", decimals, value, decimals, error, gap,
                 unit);
    else
        snprintf(words, FIT_WORDS_SIZE, "%.4g ± %.2g%s%s", value, error, gap, unit);
    return words;
}

char *fit_other_form(char words[FIT_WORDS_SIZE], const fit_estimate *found) {
    char amount[FIT_WORDS_SIZE];
    *words = '\0';
    if (found->lp_per_pf == 0 || isinf(found->error)) return words;
    double factor = found->is_lp ? 1 / found->lp_per_pf : found->lp_per_pf;
    fit_with_error(amount, factor * found->value, factor * found->error,
                   found->is_lp ? PF_UNIT : LP_UNIT);
    snprintf(words, FIT_WORDS_SIZE, "%s = %.80s at %.5g K", found->is_lp ? "Pf" : "Lp", amount,
             found->temperature);
    return words;
}

void fit_print_scatter(text *to, const fit *f, const fit_curve *curve) {
    const measured_curve *data = &curve->data;
    const char *unit = fit_unit(f, curve);
    const double *fitted = f->fitted + curve->first;
    double sum = 0;
    text_printf(to, "%d points scatter by %.2g%s%s", data->count, fit_miss(curve, fitted),
                *unit ? " " : "", unit);
    for (int i = 0; data->deviation && i < data->count; i++)
        sum += pow((data->value[i] - fitted[i]) / data->deviation[i], 2);
    if (data->deviation)
        text_printf(to, ", or %.2g of their standard deviations", sqrt(sum / data->count));
    if (measured_is_signal(data->quantity))
        text_printf(to, ", about the signal %.4g %s %.4g %s", curve->scale.offset,
                    curve->scale.factor < 0 ? "−" : "+", fabs(curve->scale.factor),
                    curve->scale.power < 0 ? "V₀/V" : "V/V₀");
    text_add(to, ".");
}

void fit_print_summary(text *to, const fit *f) {
    char name[FIT_WORDS_SIZE], words[FIT_WORDS_SIZE];
    for (int k = 0; k < f->unknown_count; k++) {
        fit_estimate found = fit_estimate_of(f, k);
        text_printf(to, "  %s = %s", fit_name(name, f, k),
                    fit_with_error(words, found.value, found.error, found.key->is.shown));
        text_printf(to, *fit_other_form(words, &found) ? ", or %s\n" : "%s\n", words);
    }
    for (const fit_curve *curve = f->curves; curve < f->curves + f->curve_count; curve++) {
        text_printf(to, f->curve_count > 1 ? "%s: " : "The ", curve->name.bytes);
        fit_print_scatter(to, f, curve);
        text_add(to, "\n");
    }
    text_add(to, fit_meaning_of_errors);
}
