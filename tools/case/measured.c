#include "case/measured.h"

#include "formulas/columns.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    columns_kind kind;
} quantities[] = {
    {"relative_volume", COLUMNS_SHARE}, {"volume", COLUMNS_VOLUME}, {"radius", COLUMNS_LENGTH}};

/* The column of the first quantity that the table has, or -1. */
static int find_quantity(measured_curve *curve, const sheet *table) {
    for (size_t i = 0; i < sizeof quantities / sizeof *quantities; i++) {
        int column = sheet_find(table, quantities[i].name);
        curve->quantity = (measured_quantity)i;
        curve->name = quantities[i].name;
        if (column >= 0) return column;
    }
    return -1;
}

static bool check_point(const measured_curve *curve, double t, double value, failure *why) {
    if (isnan(t)) return REFUSE(why, "this %s has no time", curve->name);
    if (isinf(t) || isinf(value)) return REFUSE(why, "a number is too large");
    return value > 0 || REFUSE(why, "%s must be positive, not %g", curve->name, value);
}

static bool keep_points(measured_curve *curve, const sheet *table, failure *why) {
    for (int row = 0; row < table->rows; row++) {
        if (isnan(curve->value[row])) continue;
        if (!check_point(curve, curve->t[row], curve->value[row], why)) {
            failure_at_line(why, sheet_line(table, row));
            return false;
        }
        curve->t[curve->count] = curve->t[row];
        curve->value[curve->count++] = curve->value[row];
    }
    return curve->count > 0 || REFUSE(why, "the column %s holds no number", curve->name);
}

static bool take_columns(measured_curve *curve, const sheet *table, bool real, failure *why) {
    int time = columns_find_time(table), column = find_quantity(curve, table);
    if (time < 0 || column < 0)
        return REFUSE(why,
                      "no column is headed %s; the data need a column t, and one of "
                      "relative_volume, volume or radius",
                      time < 0 ? "t" : "with a quantity that osmo knows");
    columns_kind kind = quantities[curve->quantity].kind;
    curve->t = columns_read(table, time, real ? COLUMNS_TIME : COLUMNS_AS_GIVEN, why);
    if (!curve->t) return false;
    if (!real && kind != COLUMNS_SHARE) kind = COLUMNS_AS_GIVEN;
    curve->value = columns_read(table, column, kind, why);
    return curve->value && keep_points(curve, table, why);
}

static bool read_bytes(text *bytes, const char *path, failure *why) {
    if (text_read_file(bytes, path, SHEET_MAX_BYTES)) return true;
    if (errno == ENOMEM) return FAIL_MEMORY(why);
    if (errno == ERANGE)
        return REFUSE(why, "it is larger than %d MB, the limit", SHEET_MAX_BYTES >> 20);
    return REFUSE(why, "cannot read it: %s", strerror(errno));
}

bool measured_read(measured_curve *curve, const char *path, bool real_units, failure *why) {
    text bytes = {0};
    sheet table = {0};
    *curve = (measured_curve){0};
    bool read = read_bytes(&bytes, path, why) && sheet_read(&table, bytes.bytes, bytes.size, why) &&
                take_columns(curve, &table, real_units, why);
    if (!read) columns_blame(why, path);
    sheet_free(&table);
    free(bytes.bytes);
    return read;
}

void measured_free(measured_curve *curve) {
    free(curve->t);
    free(curve->value);
    *curve = (measured_curve){0};
}
