#include "formulas/timetable.h"

#include "base/lookup.h"
#include "formulas/columns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A point this close to the line through its neighbours, relative to its value, is on it. */
#define ROUNDING 1e-14
/* Over more points than this, the values of the whole table are a good enough bound. */
#define MOST_SCANNED 64

/* ---- Reading ---- */

/* The first column of numbers after `column` that is not one of times; or -1. */
static int next_values(const sheet *rows, int column, int time) {
    while (++column < rows->columns)
        if (column != time && rows->column[column].has_numbers && !columns_is_index(rows, column) &&
            !columns_is_time(rows, column))
            return column;
    return -1;
}

static bool find_named(const sheet *rows, const char *name, int *value, failure *why) {
    int size = text_excerpt(name, strlen(name));
    for (int column = 0; column < rows->columns; column++) {
        if (!columns_is_named(rows, column, name)) continue;
        if (*value >= 0)
            return REFUSE(why, "two columns are named '%.*s'; rename or remove one", size, name);
        *value = column;
    }
    return *value >= 0 || REFUSE(why, "no column is headed '%.*s'", size, name);
}

static bool find_columns(const sheet *rows, const char *name, int *time, int *value, failure *why) {
    *value = -1;
    if (!columns_check_count(rows, why)) return false;
    if (name && !find_named(rows, name, value, why)) return false;
    *time = columns_find_time(rows, name ? *value : next_values(rows, -1, -1));
    if (*time < 0) *time = next_values(rows, -1, -1);
    if (!name) *value = next_values(rows, -1, *time);
    if (*time < 0 || *value < 0)
        return REFUSE(why, "a table needs two columns of numbers: the time, and the value");
    return name || next_values(rows, *value, *time) < 0 ||
           REFUSE(why, "it has several columns of values; choose one by its heading, as in "
                       "table(FILE.csv, NAME)");
}

static double between(const timetable *table, int before, int after, double t) {
    double share = (t - table->t[before]) / (table->t[after] - table->t[before]);
    return table->value[before] + share * (table->value[after] - table->value[before]);
}

/* Whether the last point kept adds nothing once `row` follows it. */
static bool is_in_line(const timetable *table, int row) {
    int last = table->count - 1;
    if (last == 0) return table->value[row] == table->value[0];
    if (table->t[row] == table->t[last - 1]) return true;
    double gap = between(table, last - 1, row, table->t[last]) - table->value[last];
    return fabs(gap) <= ROUNDING * fabs(table->value[last]);
}

static bool keep_row(timetable *table, int row, failure *why) {
    double t = table->t[row], value = table->value[row];
    if (!isfinite(t)) return REFUSE(why, "the value %g has no time", value);
    if (table->count > 0 && t < table->t[table->count - 1])
        return REFUSE(why, "the time goes back from %g to %g; sort the rows by time",
                      table->t[table->count - 1], t);
    if (table->count > 0 && is_in_line(table, row)) table->count--;
    table->all =
        interval_hull(table->count ? table->all : interval_point(value), interval_point(value));
    table->t[table->count] = t;
    table->value[table->count++] = value;
    return true;
}

bool timetable_join(timetable *table, const sheet *rows, failure *why) {
    for (int row = 0; row < rows->rows; row++) {
        if (isnan(table->value[row]) || keep_row(table, row, why)) continue;
        failure_at_line(why, sheet_line(rows, row));
        return false;
    }
    while (table->count > 1 && table->value[table->count - 1] == table->value[table->count - 2])
        table->count--;
    return table->count > 0 || REFUSE(why, "the column of values holds no number");
}

static double *read_times(const sheet *rows, int column, bool real_units, columns_log *log,
                          failure *why) {
    columns_request request = {real_units ? COLUMNS_CONVERT : COLUMNS_NO_UNITS, "s", NULL, NULL};
    bool is_clock;
    double first = HUGE_VAL;
    text_add(&log->taken, "  time: ");
    double *t = columns_read_times(rows, column, request, &is_clock, log, why);
    if (!t || !is_clock) return t;
    for (int row = 0; row < rows->rows; row++) first = fmin(first, t[row]);
    for (int row = 0; row < rows->rows; row++) t[row] -= first;
    text_add(&log->warnings, "the times are a clock's, so the first row is taken as t = 0\n");
    return t;
}

/* A bath may follow a temperature, as it does beside ice. */
bool timetable_read(timetable *table, const sheet *rows, timetable_request request,
                    columns_log *log, failure *why) {
    columns_request values = *request.values;
    int time, value;
    *table = (timetable){0};
    if (!find_columns(rows, request.column, &time, &value, why)) return false;
    table->t = read_times(rows, time, values.rule != COLUMNS_NO_UNITS, log, why);
    if (!table->t) return false;
    if (values.rule == COLUMNS_CONVERT &&
        columns_unit(rows, value, values.wanted).unit.dimension == UNIT_TEMPERATURE)
        values.rule = COLUMNS_STANDARDISE;
    text_add(&log->taken, "\n  value: ");
    table->value = columns_read(rows, value, values, log, why);
    text_add(&log->taken, "\n");
    if (request.warns_of_salt) columns_warn_of_salt(rows, value, log);
    return table->value && timetable_join(table, rows, why);
}

void timetable_free(timetable *table) {
    free(table->t);
    free(table->value);
}

/* ---- Values ---- */

static int count_before(const timetable *table, double t) {
    int low = 0, high = table->count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (table->t[middle] < t)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double timetable_at(const timetable *table, double t) {
    int next = count_before(table, t);
    if (next == table->count) return table->value[next - 1];
    if (next == 0 || table->t[next] == t) return table->value[next];
    return between(table, next - 1, next, t);
}

interval_result timetable_over(const timetable *table, interval t) {
    int first = count_before(table, t.low), last = count_before(table, t.high);
    if (last - first > MOST_SCANNED) return (interval_result){table->all, true, INTERVAL_ALL};
    interval value = interval_hull(interval_point(timetable_at(table, t.low)),
                                   interval_point(timetable_at(table, t.high)));
    for (int i = first; i < last; i++)
        value = interval_hull(value, interval_point(table->value[i]));
    return (interval_result){value, first < last, INTERVAL_ALL};
}

/* In decimals, so that it is the same on any machine. */
static uint32_t add_point(uint32_t sum, double t, double value) {
    char point[3 * TEXT_NUMBER_SIZE];
    snprintf(point, sizeof point, "%lu %.12g %.12g", (unsigned long)sum, t, value);
    return lookup_hash(point, strlen(point));
}

uint32_t timetable_checksum(const timetable *table, double end) {
    uint32_t sum = add_point(0, 0, timetable_at(table, 0));
    for (int i = count_before(table, 0); i < table->count && table->t[i] < end; i++)
        if (table->count > 1) sum = add_point(sum, table->t[i], table->value[i]);
    return add_point(sum, 0, timetable_at(table, end));
}
