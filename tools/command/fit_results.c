/* The tables and cases that a fit leaves in its folder. */
#include "command/fit.h"

#include "base/platform.h"
#include "formats/csv.h"
#include "results/folder.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define RESIDUALS_NAME "residuals.csv"

enum { NAME_SIZE = 32 };

const char *fit_first_result(const char *folder) {
    static const char *const names[] = {FIT_TABLE,      RESIDUALS_NAME, FIT_PLOT,
                                        FIT_PAGE,       "fitted.ini",   "fitted.csv",
                                        "fitted-2.ini", "fitted-2.csv"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (folder_has(folder, names[i])) return names[i];
    return NULL;
}

/* ==== Tables ================================================================================== */

/* Each is followed by a comma. */
static void add_numbers(text *to, const double *numbers, int count) {
    char number[TEXT_NUMBER_SIZE];
    for (int i = 0; i < count; i++)
        text_printf(to, "%s,",
                    isnan(numbers[i])   ? ""
                    : isinf(numbers[i]) ? "inf"
                                        : text_number(number, numbers[i]));
}

static void end_row(text *to) {
    if (to->size) to->bytes[to->size - 1] = '\n';
}

static void add_word(text *to, const char *word) {
    csv_print_text(to, word);
    text_add(to, ",");
}

static bool write_table(const fit *f, failure *why) {
    text table = {0};
    text_add(&table, "key,value,standard_error,unit,curve,pf,pf_standard_error\n");
    for (int k = 0; k < f->unknown_count; k++) {
        fit_estimate found = fit_estimate_of(f, k);
        double lp_per_pf = found.is_lp ? found.lp_per_pf : (double)NAN;
        add_word(&table, found.key->is.name);
        add_numbers(&table, (double[]){found.value, found.error}, 2);
        add_word(&table, found.key->is.shown);
        add_word(&table, found.curve ? found.curve->name.bytes : "");
        add_numbers(&table, (double[]){found.value / lp_per_pf, found.error / lp_per_pf}, 2);
        end_row(&table);
    }
    return folder_write_text(f->given->out, FIT_TABLE, &table, why);
}

static bool write_residuals(const fit *f, failure *why) {
    text table = {0};
    text_add(&table, "t,measured,fitted,residual,curve\n");
    for (const fit_curve *curve = f->curves; curve < f->curves + f->curve_count; curve++)
        for (int i = 0; i < curve->data.count; i++) {
            double measured = curve->data.value[i], fitted = f->fitted[curve->first + i];
            add_numbers(&table, (double[]){curve->data.t[i], measured, fitted, measured - fitted},
                        4);
            add_word(&table, curve->name.bytes);
            end_row(&table);
        }
    return folder_write_text(f->given->out, RESIDUALS_NAME, &table, why);
}

/* ==== Cases =================================================================================== */

/* fitted.ini, fitted-2.ini, ... */
static char *numbered(char name[NAME_SIZE], int index, const char *ending) {
    if (index == 0)
        snprintf(name, NAME_SIZE, "fitted.%s", ending);
    else
        snprintf(name, NAME_SIZE, "fitted-%d.%s", index + 1, ending);
    return name;
}

/* In doubt, it is. */
static bool is_fitted_file(const fit *f, const char *name) {
    char path[FILE_PATH_SIZE];
    char *own = platform_absolute_path(file_path(path, f->given->out, name));
    bool found = !own;
    for (int c = 0; own && c < f->curve_count && !found; c++) {
        char *data = platform_absolute_path(f->curves[c].path);
        found = !data || strcmp(data, own) == 0;
        free(data);
    }
    free(own);
    return found;
}

/* An earlier fit may have had more curves. Its points stay if they are what was fitted now. */
static bool remove_cases(const fit *f, failure *why) {
    const char *folder = f->given->out;
    char name[NAME_SIZE];
    for (int i = 0; folder_has(folder, numbered(name, i, "ini")); i++) {
        if (!folder_remove(folder, name, why)) return false;
        if (!is_fitted_file(f, numbered(name, i, "csv")) && !folder_remove(folder, name, why))
            return false;
    }
    return true;
}

/* As a run reads them with no options. A signal becomes the relative volume that it stands for. */
static bool write_points(const fit *f, const fit_curve *curve, const char *name, failure *why) {
    const measured_curve *data = &curve->data;
    bool is_signal = measured_is_signal(data->quantity);
    text table = {0};
    text_printf(&table, "t,%s\n",
                measured_name(is_signal ? MEASURED_RELATIVE_VOLUME : data->quantity));
    for (int i = 0; i < data->count; i++) {
        double value =
            is_signal ? fit_as_relative_volume(curve->scale, data->value[i]) : data->value[i];
        add_numbers(&table, (double[]){data->t[i], value}, 2);
        end_row(&table);
    }
    return folder_write_text(f->given->out, name, &table, why);
}

/* The case goes without points that a run cannot read, such as those of a signal that fits no
 * volume. */
static case_file *load_with_points(const fit *f, const fit_curve *curve, const char *path,
                                   failure *why) {
    char *whole = platform_absolute_path(path);
    if (!whole && errno == ENOMEM) return (void)FAIL_MEMORY(why), NULL;
    char quote = whole && strchr(whole, '"') ? '\'' : '"';
    text settings = {0};
    text_printf(&settings, "%soutput.measured=file(%c%s%c)\n", curve->best->settings.bytes, quote,
                whole ? whole : path, quote);
    case_file *file = fit_load(f->given, &settings, why);
    if (!file && why->kind == FAILURE_INPUT) file = fit_load(f->given, &curve->best->settings, why);
    free(settings.bytes);
    free(whole);
    return file;
}

static bool write_case(const fit *f, int index, text *content, failure *why) {
    const fit_curve *curve = &f->curves[index];
    char name[NAME_SIZE], copy[FILE_PATH_SIZE];
    file_path(copy, f->given->out, numbered(name, index, "csv"));
    if (!curve->is_whole_file && !write_points(f, curve, name, why)) return false;
    case_file *file = load_with_points(f, curve, curve->is_whole_file ? curve->path : copy, why);
    if (!file) return false;
    const char *label = curve->is_whole_file ? "" : curve->data.label.bytes;
    text_printf(content, "# Fitted to %s%s%s\n\n%s", curve->path, *label ? ", curve " : "", label,
                file->resolved);
    case_free(file);
    return (!content->failed || FAIL_MEMORY(why)) &&
           folder_write(f->given->out, numbered(name, index, "ini"), content->bytes, content->size,
                        why);
}

/* One case serves all the curves of one plain file. `first` gets the text of the first. */
static bool write_cases(const fit *f, text *first, failure *why) {
    bool written = write_case(f, 0, first, why);
    int count = f->curves->is_whole_file && f->given->data.count <= 1 ? 1 : f->curve_count;
    for (int c = 1; written && c < count; c++) {
        text content = {0};
        written = write_case(f, c, &content, why);
        free(content.bytes);
    }
    return written;
}

/* The table goes first and comes back last, so it never lies beside the files of another fit. */
bool fit_write_results(const fit *f, failure *why) {
    text first_case = {0};
    bool written = folder_remove(f->given->out, FIT_TABLE, why) && remove_cases(f, why) &&
                   write_cases(f, &first_case, why) && write_residuals(f, why) &&
                   fit_write_pictures(f, first_case.bytes, why) && write_table(f, why);
    free(first_case.bytes);
    return written;
}
