/* The names and units of a sheet's columns. */
#include "formats/sheet_parts.h"

#include <string.h>

#define MICRO_SIGN "\xC2\xB5"
#define GREEK_MU "\xCE\xBC"

static bool is_bracketed(const char *cell) {
    size_t size = strlen(cell);
    return size >= 2 && strchr("([", cell[0]) && strchr(")]", cell[size - 1]);
}

/* A unit is in brackets, or opens with one that experiments on cells use: "um^3", "mOsm/L". */
bool sheet_is_unit(const char *cell) {
    static const char *const known =
        "s ms us sec secs second seconds min mins minute minutes h hr hour hours m cm mm um nm "
        "micron microns micrometer micrometers micrometre micrometres px pixel pixels l ml ul nl "
        "pl fl osm osmol mosm mosmol mol mmol molal molar mg day days hh pa kpa ratio percent "
        "dimensionless unitless none au";
    if (is_bracketed(cell) || text_is_listed(cell, strlen(cell), "% - 1 a.u.")) return true;
    if (!strncmp(cell, MICRO_SIGN, 2) || !strncmp(cell, GREEK_MU, 2)) return cell[2] != '\0';
    size_t letters = 0;
    while (text_is_letter(cell[letters])) letters++;
    return cell[letters] != '_' && text_is_listed(cell, letters, known);
}

static char *trimmed(char *start, char *end) {
    while (end > start && end[-1] == ' ') end--;
    *end = '\0';
    return start + strspn(start, " ");
}

/* A dash says nothing against a unit in the heading. */
static void take_unit(sheet_column *column, char *cell) {
    if (*column->unit && strcmp(cell, "-") == 0) return;
    if (*cell) column->unit = is_bracketed(cell) ? trimmed(cell + 1, strchr(cell, 0) - 1) : cell;
}

/* "t (s)", "t [s]", "t/s" and "t, s" have a unit. "V/V0" has none. */
static void take_name(sheet_column *column, char *cell) {
    char *mark = cell + strcspn(cell, "([");
    char *unit = mark;
    if (!is_bracketed(mark)) {
        mark = cell + strcspn(cell, "/,");
        unit = *mark ? mark + 1 + strspn(mark + 1, " ") : mark;
    }
    column->name = cell;
    if (mark == cell || !sheet_is_unit(unit)) return;
    take_unit(column, unit);
    column->name = trimmed(cell, mark);
}

bool sheet_take_heading(sheet_column *column, char *name, char *unit) {
    text whole = {0};
    text_add(&whole, name);
    column->unit = "";
    take_name(column, name);
    const char *own = column->unit;
    take_unit(column, unit);
    if (strcmp(column->unit, own) != 0 && strcmp(column->unit, "-") != 0)
        text_printf(&whole, "%s(%s)", whole.size ? " " : "", column->unit);
    column->heading = whole.bytes;
    return !whole.failed;
}

static char name_letter(char c) { return (char)(c == ' ' || c == '-' ? '_' : text_lower(c)); }

static bool same_name(const char *a, const char *b) {
    while (*a && name_letter(*a) == name_letter(*b)) a++, b++;
    return !*a && !*b;
}

bool sheet_is_named(const sheet *table, int column, const char *name) {
    const sheet_column *own = &table->column[column];
    return *name && (same_name(own->name, name) || same_name(own->heading, name));
}

int sheet_find(const sheet *table, const char *name) {
    for (int i = 0; i < table->columns; i++)
        if (sheet_is_named(table, i, name)) return i;
    return -1;
}
