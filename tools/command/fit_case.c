/* The case of one curve: the user's, with the curve's conditions and some values for the keys. */
#include "command/fit.h"

#include <stdlib.h>
#include <string.h>

void fit_print_settings(text *to, const fit *f, const fit_curve *curve, const double *x) {
    char number[TEXT_NUMBER_SIZE];
    text_printf(to, "output.measured=\n%s", curve->data.settings.bytes);
    for (int k = 0; x && k < f->key_count; k++)
        text_printf(to, "%s=%s\n", f->keys[k].is.name, text_number(number, x[k]));
    if (f->last_time > f->first->end)
        text_printf(to, "time.end=%s\n", text_number(number, f->last_time));
}

case_file *fit_load(const options *given, const text *settings, failure *why) {
    text lines = {0};
    text_add_lines(&lines, "", settings->bytes);
    const char **all = calloc((size_t)given->set_count + lines.size + 1, sizeof *all);
    case_file *file = NULL;
    if (all && !lines.failed && !settings->failed) {
        int count = 0;
        for (; count < given->set_count; count++) all[count] = given->sets[count];
        for (char *line = lines.bytes, *end; line && (end = strchr(line, '\n')); line = end + 1) {
            *end = '\0';
            all[count++] = line;
        }
        file = case_load(given->operand, all, count, why);
    } else {
        (void)FAIL_MEMORY(why);
    }
    free((void *)all);
    free(lines.bytes);
    return file;
}

static bool check_reach(const fit *f, failure *why) {
    if (f->last_time <= f->first->end) return true;
    text settings = {0}, changes = {0};
    text_printf(&settings, "output.measured=\ntime.end=%.17g\n", f->last_time);
    case_file *longer = fit_load(f->given, &settings, why);
    int count = longer ? case_list_changes(&changes, f->first, longer) : 0;
    if (count < 0) (void)FAIL_MEMORY(why);
    if (count > 0)
        failure_set(
            why, FAILURE_INPUT,
            "the data go on to t = %g, past time.end = %g, and a later end makes another case: %s",
            f->last_time, f->first->end, changes.bytes);
    free(settings.bytes);
    free(changes.bytes);
    case_free(longer);
    return longer && count == 0;
}

static bool check_conditions(const fit *f, const fit_curve *curve, failure *why) {
    if (!curve->data.settings.size) return true;
    text settings = {0};
    fit_print_settings(&settings, f, curve, NULL);
    case_file *file = fit_load(f->given, &settings, why);
    if (!file)
        failure_prefix(why, "%s: with the conditions of the curve %s: ", curve->path,
                       curve->name.bytes);
    free(settings.bytes);
    case_free(file);
    return file != NULL;
}

bool fit_check_cases(const fit *f, failure *why) {
    for (int i = 0; i < f->curve_count; i++)
        if (!check_conditions(f, &f->curves[i], why)) return false;
    return check_reach(f, why);
}
