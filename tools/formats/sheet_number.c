/* The numbers in a sheet's cells, with a point or a comma as the decimal mark. */
#include "formats/sheet_parts.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
enum { POINT = 1, COMMA = 2, LONGEST_NUMBER = 400 };

bool sheet_is_gap(const char *cell) {
    static const char *const words[] = {"NA",   "N/A",  "#N/A", "#NV",  "<NA>",    "n.a.", "NaN",
                                        "-nan", "null", "none", "n.d.", "missing", "?",    "."};
    if (text_is_digit(*cell)) return false;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (text_same(cell, words[i])) return true;
    return !cell[strspn(cell, "-")];
}

static bool is_truth(const char *cell) {
    return text_same(cell, "true") || text_same(cell, "false");
}

static const char *past_sign(const char *at) { return at + (*at == '+' || *at == '-'); }

/* Digits with whatever may part decimals or thousands. */
static size_t mantissa_length(const char *at) { return strspn(at, DIGITS ".,' "); }

static bool is_percent_sign(const char *at) { return strcmp(at + (*at == ' '), "%") == 0; }

static bool looks_like_number(const char *cell) {
    const char *at = past_sign(cell);
    if (!text_is_digit(at[*at == '.' || *at == ','])) return false;
    at += mantissa_length(at);
    if (!*at) return text_is_digit(at[-1]) || at[-1] == '.';
    if (is_percent_sign(at)) return true;
    if (!strchr("eEdD", *at)) return false;
    at = past_sign(at + 1);
    return *at && !at[strspn(at, DIGITS)];
}

sheet_kind sheet_kind_of(const char *cell) {
    sheet_clock clock;
    if (looks_like_number(cell) || is_truth(cell) || sheet_read_clock(cell, &clock))
        return SHEET_NUMBER;
    return sheet_is_gap(cell) ? SHEET_MISSING : SHEET_WORD;
}

typedef struct spelling {
    size_t whole_digits;
    int mark;       /* of the decimals: POINT, COMMA or 0 */
    char separator; /* of the thousands, as in "1,234.5" and "1 234"; or 0 */
    bool doubtful;  /* "1,234", "1.234" */
    bool malformed; /* "1,23,4" */
} spelling;

static int mark_of(char c) { return c == '.' ? POINT : c == ',' ? COMMA : 0; }

static bool ends_mantissa(const char *at) { return !mantissa_length(at) || is_percent_sign(at); }

static spelling spelling_of(const char *number) {
    const char *start = past_sign(number), *first = start + strspn(start, DIGITS), *at = first;
    spelling s = {.whole_digits = (size_t)(first - start)};
    bool may_group = s.whole_digits >= 1 && s.whole_digits <= 3 && *start != '0';
    while (may_group && *at && *at == *first && strchr(".,' ", *at) && strspn(at + 1, DIGITS) == 3)
        at += 4;
    s.doubtful = at == first + 4 && mark_of(*first) && !*at;
    if (at == first + 4 && mark_of(*first) && ends_mantissa(at)) at = first;
    if (at > first) s.separator = *first;
    s.mark = *at == s.separator ? 0 : mark_of(*at);
    s.malformed = !ends_mantissa(s.mark ? at + 1 + strspn(at + 1, DIGITS) : at);
    return s;
}

void sheet_note_marks(sheet_marks *marks, const char *number) {
    spelling s = spelling_of(number);
    if (s.malformed || !looks_like_number(number)) return;
    marks->seen |= s.mark;
    marks->grouping |= mark_of(s.separator);
    if (s.doubtful) return;
    marks->decimal |= s.mark;
    if (s.separator || s.whole_digits != 3) return;
    marks->hundreds |= !s.mark;
    marks->of_hundreds |= s.mark;
}

/* Whether the mark in a number such as 1,234 surely parts thousands: it does so elsewhere, as in
 * 1,234.5, or the column holds the like of 987.5. */
static bool parts_thousands(const sheet_store *store, int column, int mark) {
    const sheet_marks *own = &store->column_marks[column];
    if (own->decimal & mark) return false;
    if (own->grouping & mark || own->of_hundreds) return true;
    return store->marks.grouping & mark && !(store->marks.decimal & mark);
}

/* Whether the mark in a number such as 1,234 is a decimal one. The column's other numbers decide,
 * or else the sheet's. Failing those, a point is one, and so is a comma between semicolons; but
 * there 950 above 1.050 or 1,050 speaks for thousands. */
static bool is_decimal_mark(const sheet_store *store, int column, int mark) {
    const sheet_marks *own = &store->column_marks[column];
    char separator = store->cells.separator;
    if (own->decimal) return own->decimal == mark;
    if (separator == ',') return mark == POINT;
    if (store->marks.decimal) return store->marks.decimal == mark;
    if (separator == ';') return store->marks.seen == mark && !own->hundreds;
    return mark == POINT;
}

static double value_of(const char *number, char separator) {
    char plain[LONGEST_NUMBER + sizeof "e-2"];
    size_t size = 0;
    if (strlen(number) > LONGEST_NUMBER) return INFINITY;
    for (const char *c = number; *c && !is_percent_sign(c); c++)
        if (*c != separator)
            plain[size++] = (char)(*c == ',' ? '.' : text_lower(*c) == 'd' ? 'e' : *c);
    snprintf(plain + size, sizeof plain - size, "%s", strchr(number, '%') ? "e-2" : "");
    return strtod(plain, NULL);
}

const char *sheet_convert(const sheet_store *store, const char *cell, int column, double *value) {
    *value = is_truth(cell) ? (double)text_same(cell, "true") : (double)NAN;
    if (is_truth(cell) || sheet_is_gap(cell)) return NULL;
    if (!looks_like_number(cell) && sheet_is_other_date(cell)) return "is " SHEET_OTHER_DATE;
    if (!looks_like_number(cell))
        return text_is_digit(*past_sign(cell))
                   ? "is not a plain number; write only the number, and put any unit in the header"
                   : "is not a number; correct it, or start its line with # to leave that out";
    spelling s = spelling_of(cell);
    if (s.malformed) return "is not a plain number; save the file without thousands separators";
    if (s.doubtful && parts_thousands(store, column, s.mark))
        s.separator = s.mark == POINT ? '.' : ',';
    else if (s.doubtful && !is_decimal_mark(store, column, s.mark))
        return "may have decimals or a thousands separator; remove the separator, or add a 0 to "
               "the decimals";
    *value = value_of(cell, s.separator);
    return isfinite(*value) ? NULL : "is too large a number";
}
