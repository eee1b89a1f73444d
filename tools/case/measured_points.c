/* The points that a run's report draws beside its curves. */
#include "case/measured.h"

#include "base/pi.h"
#include "base/platform.h"

#include <math.h>
#include <stdlib.h>

/* The cell is taken to be a sphere. */
static double as_drawn(measured_quantity quantity, double value) {
    switch (quantity) {
    case MEASURED_DIAMETER: return value / 2;
    case MEASURED_AREA: return sqrt(value / PI);
    case MEASURED_RELATIVE_RADIUS: return pow(value, 3);
    case MEASURED_RELATIVE_AREA: return pow(value, 1.5);
    default: return value;
    }
}

static bool join_curves(measured_curve *all, const measured_table *table, failure *why) {
    measured_quantity quantity = table->curves[0].quantity;
    size_t count = 0;
    for (int k = 0; k < table->count; k++) count += (size_t)table->curves[k].count;
    all->t = calloc(count + 1, sizeof *all->t);
    all->value = calloc(count + 1, sizeof *all->value);
    if (!all->t || !all->value) return FAIL_MEMORY(why);
    all->quantity = measured_is_relative(quantity) ? MEASURED_RELATIVE_VOLUME
                    : quantity == MEASURED_VOLUME  ? MEASURED_VOLUME
                                                   : MEASURED_RADIUS;
    for (const measured_curve *curve = table->curves; curve < table->curves + table->count; curve++)
        for (int i = 0; i < curve->count; i++) {
            all->t[all->count] = curve->t[i];
            all->value[all->count++] = as_drawn(quantity, curve->value[i]);
        }
    return true;
}

bool measured_read(measured_curve *curve, const char *path, bool real_units, failure *why) {
    measured_table table;
    *curve = (measured_curve){0};
    bool read =
        measured_read_table(&table, path, &(measured_choice){.real_units = real_units}, why);
    if (read && measured_is_signal(table.curves[0].quantity))
        read = REFUSE(why, "%s: only a fit finds the scale of a signal; give it to one with --data",
                      path);
    if (read) {
        text_add(&curve->path, path);
        text_printf(&curve->notes, "Read from %s:\n%s", platform_base_name(path),
                    table.notes.bytes);
        text_add_lines(&curve->notes, "  ", table.warnings.bytes);
        read = curve->path.failed || curve->notes.failed ? FAIL_MEMORY(why)
                                                         : join_curves(curve, &table, why);
    }
    measured_free_table(&table);
    return read;
}
