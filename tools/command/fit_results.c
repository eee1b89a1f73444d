/* What a fit leaves in its folder. */
#include "command/fit.h"

#include "base/platform.h"
#include "formats/csv.h"
#include "report/layers.h"
#include "report/page.h"
#include "results/folder.h"

#include <math.h>
#include <stdlib.h>

#define RESIDUALS_NAME "residuals.csv"
#define PLOT_NAME "fit.svg"
#define CASE_NAME "fitted.ini"

enum { CURVE_POINTS = 400, WORDS_SIZE = 96 };

const char *fit_first_result(const char *folder) {
    static const char *const names[] = {FIT_TABLE, RESIDUALS_NAME, PLOT_NAME, FIT_PAGE, CASE_NAME};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (folder_has(folder, names[i])) return names[i];
    return NULL;
}

/* ==== Words =================================================================================== */

static double value_of(const fit *f, int k) {
    return fit_value(&f->keys[k], f->search.unknown[k].u);
}
static double error_of(const fit *f, int k) {
    return fit_error(&f->keys[k], &f->search.unknown[k]);
}

/* Such as "0.641 ± 0.023": the value is as exact as two digits of its error. */
static char *with_error(char words[WORDS_SIZE], const fit *f, int k) {
    double value = value_of(f, k), error = error_of(f, k);
    double digits = 2 + floor(log10(fabs(value))) - floor(log10(error));
    if (isinf(error))
        snprintf(words, WORDS_SIZE, "%.3g, not determined", value);
    else
        snprintf(words, WORDS_SIZE, "%.*g ± %.*g", (int)fmin(fmax(digits, 3), 6), value,
                 error < 10 ? 2 : 3, error);
    return words;
}

static void print_scatter(text *to, const fit *f) {
    const char *unit = fit_unit(f);
    text_printf(to,
                "The %d points scatter by %.2g%s%s about the curve. Each ± is one standard error "
                "from that\n"
                "scatter. It leaves out the errors of the keys that are not fitted, and the "
                "solver's own.\n",
                f->data.count, f->search.scatter, *unit ? " " : "", unit);
}

void fit_print_summary(text *to, const fit *f) {
    char words[WORDS_SIZE];
    for (int k = 0; k < f->search.unknowns; k++)
        text_printf(to, "  %s = %s\n", f->keys[k].name, with_error(words, f, k));
    print_scatter(to, f);
}

/* ==== Tables ================================================================================== */

static void add_numbers(text *to, const double *numbers, int count) {
    char number[TEXT_NUMBER_SIZE];
    for (int i = 0; i < count; i++)
        text_printf(to, "%s%s", isinf(numbers[i]) ? "inf" : text_number(number, numbers[i]),
                    i + 1 < count ? "," : "\n");
}

static bool write_table(const fit *f, failure *why) {
    text table = {0};
    text_add(&table, "key,value,standard_error\n");
    for (int k = 0; k < f->search.unknowns; k++) {
        csv_print_text(&table, f->keys[k].name);
        text_add(&table, ",");
        add_numbers(&table, (double[]){value_of(f, k), error_of(f, k)}, 2);
    }
    return folder_write_text(f->given->out, FIT_TABLE, &table, why);
}

static bool write_residuals(const fit *f, const double *residuals, failure *why) {
    text table = {0};
    text_add(&table, "t,measured,fitted,residual\n");
    for (int i = 0; i < f->data.count; i++)
        add_numbers(&table,
                    (double[]){f->data.t[i], f->data.value[i], f->search.values[i], residuals[i]},
                    4);
    return folder_write_text(f->given->out, RESIDUALS_NAME, &table, why);
}

/* ==== The plot and the page =================================================================== */

static bool write_page(const fit *f, const plot plots[2], failure *why) {
    char path[FILE_PATH_SIZE], values[FIT_MOST_KEYS][WORDS_SIZE];
    page_figure figures[FIT_MOST_KEYS];
    text remarks = {0}, subtitle = {0};
    for (int k = 0; k < f->search.unknowns; k++)
        figures[k] = (page_figure){f->keys[k].name, with_error(values[k], f, k), ""};
    print_scatter(&remarks, f);
    text_printf(&subtitle, "osmo " OSMO_VERSION ", fitted to %s",
                f->given->data ? platform_base_name(f->given->data) : "its measured curve");
    small_page page = {.title = platform_base_name(f->given->operand),
                       .subtitle = subtitle.bytes,
                       .figures = figures,
                       .figure_count = (size_t)f->search.unknowns,
                       .warnings = f->warnings.bytes,
                       .plots = plots,
                       .plot_count = 2,
                       .remarks = remarks.bytes,
                       .case_text = fit_best_trial(f)->resolved.bytes};
    bool written = remarks.failed || subtitle.failed
                       ? FAIL_MEMORY(why)
                       : page_write(file_path(path, f->given->out, FIT_PAGE), &page, why);
    free(remarks.bytes);
    free(subtitle.bytes);
    return written;
}

static bool write_pictures(const fit *f, const double *residuals, failure *why) {
    char path[FILE_PATH_SIZE], t_label[LABEL_SIZE], value_label[LABEL_SIZE];
    const char *quantity =
        f->data.quantity == MEASURED_RELATIVE_VOLUME ? "V/V₀" : measured_name(f->data.quantity);
    double t[CURVE_POINTS], curve[CURVE_POINTS], ends[] = {0, fit_last_time(f)}, zeros[] = {0, 0};
    for (int i = 0; i < CURVE_POINTS; i++) {
        t[i] = fit_last_time(f) * pow(i / (CURVE_POINTS - 1.0), 2); /* most happens early */
        curve[i] = fit_trial_at(fit_best_trial(f), t[i]);
    }
    size_t count = (size_t)f->data.count;
    plot_line lines[] = {{"measured", f->data.t, f->data.value, count, PLOT_POINTS},
                         {"fitted", t, curve, CURVE_POINTS, PLOT_SOLID},
                         {"measured − fitted", f->data.t, residuals, count, PLOT_POINTS},
                         {"zero", ends, zeros, 2, PLOT_DASHED}};
    label_with_unit(t_label, "time", f->first->units.time);
    label_with_unit(value_label, quantity, fit_unit(f));
    plot plots[] = {{.title = "The fit",
                     .x_label = t_label,
                     .y_label = value_label,
                     .lines = lines,
                     .count = 2},
                    {.title = "Residuals",
                     .x_label = t_label,
                     .y_label = value_label,
                     .lines = lines + 2,
                     .count = 2}};
    return plot_write(file_path(path, f->given->out, PLOT_NAME), &plots[0], why) &&
           write_page(f, plots, why);
}

/* The table goes first and comes back last, so it never lies beside the files of another fit. */
bool fit_write_results(const fit *f, failure *why) {
    const char *folder = f->given->out;
    const text *resolved = &fit_best_trial(f)->resolved;
    double *residuals = calloc((size_t)f->data.count, sizeof *residuals);
    if (!residuals) return FAIL_MEMORY(why);
    for (int i = 0; i < f->data.count; i++) residuals[i] = f->data.value[i] - f->search.values[i];
    bool written = folder_remove(folder, FIT_TABLE, why) &&
                   folder_write(folder, CASE_NAME, resolved->bytes, resolved->size, why) &&
                   write_residuals(f, residuals, why) && write_pictures(f, residuals, why) &&
                   write_table(f, why);
    free(residuals);
    return written;
}
