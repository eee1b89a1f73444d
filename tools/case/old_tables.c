#include "case/old_tables.h"

#include "case/print.h"
#include "formulas/heading.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The first column of numbers other than `time`, past any row numbers; or -1. */
static int first_numbers(const sheet *rows, int time) {
    bool numbered = rows->header_line && rows->columns > 2 && !*rows->column[0].name;
    for (int column = numbered; column < rows->columns; column++)
        if (column != time && rows->column[column].has_numbers) return column;
    return -1;
}

/* Only a unit that was set off by brackets, a slash or a comma counted. */
static double *read_column(const sheet *rows, int column, bool is_time, bool real_units) {
    const char *name = rows->column[column].unit;
    double size = 1, *values = calloc((size_t)rows->rows, sizeof *values);
    if (real_units && is_time) size = heading_parse_unit(name, UNIT_TIME).unit.size;
    if (real_units && !is_time &&
        text_is_listed(name, strlen(name), "m mol/l osm osm/l osm/kg osmol/l"))
        size = 1000;
    for (int row = 0; values && row < rows->rows; row++) {
        if (!sheet_number(rows, row, column, &values[row], NULL)) values[row] = NAN;
        values[row] *= size;
    }
    return values;
}

static bool read_table(timetable *values, const sheet *rows, const char *name, bool real_units) {
    int time = sheet_find(rows, "t");
    if (time < 0) time = sheet_find(rows, "time");
    if (time < 0) time = first_numbers(rows, -1);
    int value = name ? sheet_find(rows, name) : first_numbers(rows, time);
    if (time < 0 || value < 0) return false;
    values->t = read_column(rows, time, true, real_units);
    values->value = read_column(rows, value, false, real_units);
    return values->t && values->value && timetable_join(values, rows, NULL);
}

/* A resolved case has a checksum of each table up to its end, which may not have been read yet. */
static bool has_checksum(const char *resolved, const case_table *table, const timetable *values) {
    static const char opening[] = "[time]\nend = ";
    char line[CASE_CHECKSUM_SIZE];
    const char *end = strstr(resolved, opening);
    if (!end) return false;
    snprintf(line, sizeof line, "%s.%s: %08lx\n", table->file.setting->key.section,
             table->file.setting->key.name,
             (unsigned long)timetable_checksum(values, strtod(end + strlen(opening), NULL)));
    return strstr(resolved, line) != NULL;
}

bool case_keep_old_table(const case_state *c, case_table *table, const sheet *rows,
                         const char *column, bool is_read) {
    const char *resolved = c->followed ? c->followed->text : c->text;
    if (!strstr(resolved, CASE_CHECKSUM_WORDS) ||
        (is_read && has_checksum(resolved, table, &table->values)))
        return false;
    timetable old = {0};
    bool began_so =
        read_table(&old, rows, column, c->file.units.real) && has_checksum(resolved, table, &old);
    timetable_free(began_so ? &table->values : &old);
    if (began_so) table->values = old;
    return began_so;
}
