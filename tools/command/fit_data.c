/* The measured curves of a fit. */
#include "command/fit.h"

#include "base/array.h"
#include "base/platform.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct point {
    double t, value, deviation;
    int row;
} point;

static int compare_points(const void *first, const void *second) {
    const point *a = first, *b = second;
    return a->t != b->t ? (a->t > b->t) - (a->t < b->t) : a->row - b->row;
}

/* Keeps the points from t = 0 on, in the order of time. */
static bool sort_points(measured_curve *data, failure *why) {
    point *points = calloc((size_t)data->count, sizeof *points);
    int count = 0;
    if (!points) return FAIL_MEMORY(why);
    for (int i = 0; i < data->count; i++)
        if (data->t[i] >= 0)
            points[count++] =
                (point){data->t[i], data->value[i], data->deviation ? data->deviation[i] : 0, i};
    qsort(points, (size_t)count, sizeof *points, compare_points);
    for (int i = 0; i < count; i++) {
        data->t[i] = points[i].t;
        data->value[i] = points[i].value;
        if (data->deviation) data->deviation[i] = points[i].deviation;
    }
    data->count = count;
    free(points);
    return true;
}

/* Curves that are scaled to their start do not scatter there. Such a point gets the least deviation
 * of the others. */
static bool check_deviations(measured_curve *data, failure *why) {
    double least = HUGE_VAL;
    for (int i = data->count - 1; data->deviation && i >= 0; i--) {
        double *own = &data->deviation[i];
        if (data->t[i] == 0 && (*own == 0 || isnan(*own))) *own = least;
        if (!(*own > 0))
            return REFUSE(why,
                          "the standard deviation at t = %g is %s, so it gives no weight; correct "
                          "it, or add --sd none",
                          data->t[i], isnan(*own) ? "missing" : "not positive");
        least = fmin(least, *own);
    }
    return true;
}

static bool has_same_times(const measured_curve *a, const measured_curve *b) {
    bool same = a->count == b->count;
    for (int i = 0; same && i < a->count; i++) same = a->t[i] == b->t[i];
    return same;
}

/* Its base name, unless another file has that too. */
static const char *file_name(const fit *f, const char *path) {
    const option_list *files = &f->given->data;
    for (int i = 0; i < files->count; i++)
        if (files->at[i] != path &&
            strcmp(platform_base_name(files->at[i]), platform_base_name(path)) == 0)
            return path;
    return platform_base_name(path);
}

static void name_curve(const fit *f, fit_curve *curve) {
    const text *label = &curve->data.label;
    if (f->given->data.count > 1 || !label->size) text_add(&curve->name, file_name(f, curve->path));
    if (label->size) text_printf(&curve->name, "%s%s", curve->name.size ? ", " : "", label->bytes);
}

/* Takes over the data. */
static bool add_curve(fit *f, measured_curve *data, const char *path, bool is_whole_file,
                      failure *why) {
    if (f->curve_count == MEASURED_MOST_CURVES)
        return REFUSE(why, "a fit takes at most %d curves", MEASURED_MOST_CURVES);
    fit_curve *curves = array_grow(f->curves, (size_t)f->curve_count, sizeof *curves);
    if (!curves) return FAIL_MEMORY(why);
    f->curves = curves;
    fit_curve *curve = &curves[f->curve_count++];
    *curve = (fit_curve){
        .data = *data, .path = path, .is_whole_file = is_whole_file, .first = f->point_count};
    *data = (measured_curve){0};
    name_curve(f, curve);
    if (curve->name.failed) return FAIL_MEMORY(why);
    data = &curve->data;
    if (!sort_points(data, why)) return false;
    if (!(data->count > 0 && data->t[data->count - 1] > 0))
        return REFUSE(why, "%s: it has no point after t = 0", curve->name.bytes);
    if (!check_deviations(data, why)) return failure_prefix(why, "%s: ", curve->name.bytes), false;
    while (!has_same_times(data, &curves[curve->timing].data)) curve->timing++;
    f->point_count += data->count;
    f->last_time = fmax(f->last_time, data->t[data->count - 1]);
    return true;
}

static bool add_curves(fit *f, measured_table *table, const char *path, failure *why) {
    const options *given = f->given;
    char prefix[FIT_WORDS_SIZE];
    int before = f->point_count, points = 0;
    bool is_plain = !given->time && !given->value.count && !given->by.count &&
                    !table->curves->settings.size && !measured_is_signal(table->curves->quantity) &&
                    (table->count == 1 || !given->each.count);
    for (int i = 0; i < table->count; i++) {
        points += table->curves[i].count;
        if (!add_curve(f, &table->curves[i], path, is_plain, why)) return false;
    }
    snprintf(prefix, sizeof prefix, "%s: ", file_name(f, path));
    text_printf(&f->notes, "Read from %s:\n%s", file_name(f, path), table->notes.bytes);
    text_add_lines(&f->warnings, prefix, table->warnings.bytes);
    if (f->point_count - before < points)
        text_printf(
            &f->warnings,
            "%sthe case starts at t = 0, so the points before that are left out: %d of %d\n",
            prefix, points - (f->point_count - before), points);
    return !f->notes.failed || FAIL_MEMORY(why);
}

static bool read_file(fit *f, const char *path, failure *why) {
    const options *given = f->given;
    measured_choice choice = {
        given->time,        given->sd,       given->value.at,      given->by.at,
        given->value.count, given->by.count, f->first->units.real, f->first};
    measured_table table;
    bool read = measured_read_table(&table, path, &choice, why) && add_curves(f, &table, path, why);
    measured_free_table(&table);
    return read;
}

bool fit_read_data(fit *f, failure *why) {
    const option_list *files = &f->given->data;
    const char *own = f->first->measured.path.bytes;
    if (!files->count)
        return own ? read_file(f, own, why)
                   : REFUSE(why, "fit needs the measured curve: add --data FILE.csv");
    for (int i = 0; i < files->count; i++) {
        for (int k = 0; k < i; k++)
            if (strcmp(files->at[k], files->at[i]) == 0)
                return REFUSE(why, "--data %s is given twice", files->at[i]);
        if (!read_file(f, files->at[i], why)) return false;
    }
    return true;
}

const char *fit_unit(const fit *f, const fit_curve *curve) {
    const case_units *units = &f->first->units;
    switch (curve->data.quantity) {
    case MEASURED_VOLUME: return units->volume;
    case MEASURED_RADIUS:
    case MEASURED_DIAMETER: return units->length;
    case MEASURED_AREA: return units->real ? "µm²" : "";
    default: return "";
    }
}
