/* The numbers in a sheet's cells, with a point or a comma as the decimal mark. */
#include "formats/sheet_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
enum { POINT = 1, COMMA = 2, LONGEST_NUMBER = 400 };

static bool is_missing(const char *cell) {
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

static bool looks_like_number(const char *cell) {
    const char *at = past_sign(cell);
    if (!text_is_digit(at[*at == '.' || *at == ','])) return false;
    at += mantissa_length(at);
    if (!*at) return text_is_digit(at[-1]) || at[-1] == '.';
    if (!strchr("eEdD", *at)) return false;
    at = past_sign(at + 1);
    return *at && !at[strspn(at, DIGITS)];
}

sheet_kind sheet_kind_of(const char *cell) {
    if (looks_like_number(cell) || is_truth(cell)) return SHEET_NUMBER;
    return is_missing(cell) ? SHEET_MISSING : SHEET_WORD;
}

typedef struct spelling {
    size_t whole_digits;
    int mark;      /* POINT, COMMA or 0 */
    bool grouped;  /* "1,234.5", "1 234" */
    bool doubtful; /* "1,234", "1.234" */
} spelling;

static spelling spelling_of(const char *number) {
    const char *start = past_sign(number), *mark = start + strspn(start, DIGITS);
    spelling s = {(size_t)(mark - start), *mark == '.' ? POINT : *mark == ',' ? COMMA : 0, 0, 0};
    const char *end = s.mark ? mark + 1 + strspn(mark + 1, DIGITS) : mark;
    s.grouped = mantissa_length(end) > 0;
    s.doubtful = s.mark && end - mark == 4 && !*end && *start != '0' && s.whole_digits >= 1 &&
                 s.whole_digits <= 3;
    return s;
}

void sheet_note_marks(sheet_marks *marks, const char *number) {
    spelling s = spelling_of(number);
    if (s.grouped) return;
    marks->seen |= s.mark;
    if (!s.doubtful) marks->decimal |= s.mark;
    if (!s.mark && s.whole_digits == 3) marks->hundreds = true;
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

static double value_of(const char *number) {
    char plain[LONGEST_NUMBER + 1];
    size_t size = strlen(number);
    if (size > LONGEST_NUMBER) return INFINITY;
    for (size_t i = 0; i <= size; i++)
        plain[i] = (char)(number[i] == ',' ? '.' : text_lower(number[i]) == 'd' ? 'e' : number[i]);
    return strtod(plain, NULL);
}

const char *sheet_convert(const sheet_store *store, const char *cell, int column, double *value) {
    sheet_kind kind = sheet_kind_of(cell);
    *value = NAN;
    if (kind == SHEET_MISSING) return NULL;
    if (kind == SHEET_WORD)
        return text_is_digit(*past_sign(cell))
                   ? "is not a plain number; write only the number, and put any unit in the header"
                   : "is not a number; correct it, or start its line with # to leave that out";
    spelling s = spelling_of(cell);
    if (s.grouped) return "is not a plain number; save the file without thousands separators";
    if (s.doubtful && !is_decimal_mark(store, column, s.mark))
        return "may have decimals or a thousands separator; remove the separator, or add a 0 to "
               "the decimals";
    *value = is_truth(cell) ? text_same(cell, "true") : value_of(cell);
    return isfinite(*value) ? NULL : "is too large a number";
}
