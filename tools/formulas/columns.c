#include "formulas/columns.h"

#include <stdlib.h>
#include <string.h>

typedef struct unit {
    columns_kind kind;
    const char *name; /* with u for the micro sign, and a power as a bare digit */
    double size;
} unit;

/* clang-format off */
static const unit units[] = {
    {COLUMNS_SHARE, "%", 0.01},      {COLUMNS_SHARE, "percent", 0.01},
    {COLUMNS_OSMOLARITY, "M", 1e3},  {COLUMNS_OSMOLARITY, "mol/L", 1e3},
    {COLUMNS_OSMOLARITY, "Osm", 1e3},  {COLUMNS_OSMOLARITY, "Osm/L", 1e3},
    {COLUMNS_OSMOLARITY, "Osm/kg", 1e3},  {COLUMNS_OSMOLARITY, "osmol/L", 1e3},
    {COLUMNS_TIME, "s", 1},          {COLUMNS_TIME, "sec", 1},      {COLUMNS_TIME, "second", 1},
    {COLUMNS_TIME, "ms", 1e-3},      {COLUMNS_TIME, "msec", 1e-3},
    {COLUMNS_TIME, "min", 60},       {COLUMNS_TIME, "minute", 60},
    {COLUMNS_TIME, "h", 3600},       {COLUMNS_TIME, "hr", 3600},    {COLUMNS_TIME, "hour", 3600},
    {COLUMNS_LENGTH, "um", 1},       {COLUMNS_LENGTH, "micron", 1}, {COLUMNS_LENGTH, "nm", 1e-3},
    {COLUMNS_LENGTH, "mm", 1e3},     {COLUMNS_LENGTH, "cm", 1e4},   {COLUMNS_LENGTH, "m", 1e6},
    {COLUMNS_VOLUME, "um3", 1},      {COLUMNS_VOLUME, "um2", 1},    {COLUMNS_VOLUME, "fL", 1},
    {COLUMNS_VOLUME, "pL", 1e3},     {COLUMNS_VOLUME, "nL", 1e6},   {COLUMNS_VOLUME, "uL", 1e9},
    {COLUMNS_VOLUME, "mm3", 1e9},    {COLUMNS_VOLUME, "cm3", 1e12}, {COLUMNS_VOLUME, "mL", 1e12},
};
/* clang-format on */

enum { LONGEST_UNIT = 15 };

static void spell_plainly(char plain[LONGEST_UNIT + 1], const char *name) {
    static const char *const signs[][2] = {
        {"\xC2\xB5", "u"}, {"\xCE\xBC", "u"}, {"\xC2\xB2", "2"}, {"\xC2\xB3", "3"}};
    int size = 0;
    for (; *name && size < LONGEST_UNIT; name++) {
        char letter = *name;
        for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
            if (strncmp(name, signs[i][0], 2) == 0) letter = *signs[i][1];
        name += letter != *name;
        if (!strchr("^*. ", letter)) plain[size++] = letter;
    }
    bool plural = size > 2 && text_lower(plain[size - 1]) == 's';
    plain[size - plural] = '\0';
}

/* 0 for a unit that is not known. */
static double size_of(const char *name, columns_kind kind) {
    char plain[LONGEST_UNIT + 1];
    spell_plainly(plain, name);
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (units[i].kind == kind && text_same(units[i].name, plain)) return units[i].size;
    return !*plain || kind <= COLUMNS_OSMOLARITY ? 1 : 0;
}

static bool refuse_unit(const sheet *table, int column, columns_kind kind, failure *why) {
    const char *name = table->column[column].unit;
    failure_set(why, FAILURE_INPUT, "the unit '%.*s' is not known; give this column in %s",
                text_excerpt(name, strlen(name)), name,
                kind == COLUMNS_TIME     ? "s, ms, min or h"
                : kind == COLUMNS_LENGTH ? "um, nm or mm"
                                         : "um^3, fL, pL or nL");
    failure_at_line(why, table->header_line);
    return false;
}

int columns_find_time(const sheet *table) {
    int column = sheet_find(table, "t");
    return column >= 0 ? column : sheet_find(table, "time");
}

double *columns_read(const sheet *table, int column, columns_kind kind, failure *why) {
    double size = size_of(table->column[column].unit, kind);
    double *values = calloc((size_t)table->rows, sizeof *values);
    bool read = (values || FAIL_MEMORY(why)) &&
                (size > 0 || refuse_unit(table, column, kind, why)) &&
                sheet_numbers(table, column, values, why);
    for (int row = 0; read && row < table->rows; row++) values[row] *= size;
    if (read) return values;
    free(values);
    return NULL;
}

void columns_blame(failure *why, const char *path) {
    if (why && why->line)
        failure_prefix(why, "%s:%d: ", path, why->line);
    else
        failure_prefix(why, "%s: ", path);
}
