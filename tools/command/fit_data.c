/* The measured points of a fit. */
#include "command/fit.h"

#include <stdlib.h>

static int compare_samples(const void *first, const void *second) {
    const fit_sample *a = first, *b = second;
    return a->t != b->t ? (a->t > b->t) - (a->t < b->t)
                        : (a->value > b->value) - (a->value < b->value);
}

/* Keeps the points from t = 0 on, in the order of time. */
static bool take_points(fit *f, const measured_curve *all, failure *why) {
    size_t room = (size_t)all->count, count = 0;
    fit_sample *points = calloc(room, sizeof *points);
    f->data = (measured_curve){.quantity = all->quantity,
                               .t = calloc(room, sizeof(double)),
                               .value = calloc(room, sizeof(double))};
    bool taken = points && f->data.t && f->data.value;
    for (size_t i = 0; taken && i < room; i++)
        if (all->t[i] >= 0) points[count++] = (fit_sample){all->t[i], all->value[i]};
    if (count) qsort(points, count, sizeof *points, compare_samples);
    for (size_t i = 0; i < count; i++) {
        f->data.t[i] = points[i].t;
        f->data.value[i] = points[i].value;
    }
    free(points);
    f->data.count = (int)count;
    if (count < room)
        text_printf(&f->warnings,
                    "the case starts at t = 0, so the points before that are left out: %d of %d\n",
                    all->count - f->data.count, all->count);
    return taken || FAIL_MEMORY(why);
}

/* With no point to spare, any values would fit, and nothing would tell their errors. */
static bool has_enough_points(const fit *f, failure *why) {
    int later = 0, keys = f->search.unknowns;
    for (int i = 0; i < f->data.count; i++) later += f->data.t[i] > 0;
    return later > keys ||
           REFUSE(why,
                  "a fit of %d key%s needs at least %d points after t = 0, but the data have %d",
                  keys, keys > 1 ? "s" : "", keys + 1, later);
}

bool fit_read_data(fit *f, failure *why) {
    const char *path = f->given->data;
    if (!path && !f->first->measured.count)
        return REFUSE(why, "fit needs the measured curve: add --data FILE.csv");
    measured_curve read = {0};
    bool taken = (!path || measured_read(&read, path, f->first->units.real, why)) &&
                 take_points(f, path ? &read : &f->first->measured, why);
    measured_free(&read);
    return taken && has_enough_points(f, why);
}

double fit_last_time(const fit *f) { return f->data.t[f->data.count - 1]; }

const char *fit_unit(const fit *f) {
    const case_units *units = &f->first->units;
    if (f->data.quantity == MEASURED_RELATIVE_VOLUME) return "";
    return f->data.quantity == MEASURED_VOLUME ? units->volume : units->length;
}
