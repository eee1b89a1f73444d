/* Reads a column, and converts it from its unit. */
#include "formulas/columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define HOUR 3600.0
#define DAY 86400.0

void columns_free_log(columns_log *log) {
    free(log->taken.bytes);
    free(log->warnings.bytes);
    *log = (columns_log){0};
}

void columns_print_name(text *to, const sheet *table, int column) {
    const char *typed = table->column[column].heading;
    text_printf(to, "column %d", column + 1);
    if (*typed) text_printf(to, " \"%.*s\"", text_excerpt(typed, strlen(typed)), typed);
}

void columns_blame(failure *why, const char *path) {
    if (why && why->line)
        failure_prefix(why, "%s:%d: ", path, why->line);
    else
        failure_prefix(why, "%s: ", path);
}

/* ==== Units =================================================================================== */

static unit unit_called(const char *name) { return heading_parse_unit(name, UNIT_SHARE).unit; }

heading_unit columns_unit(const sheet *table, int column, const char *wanted) {
    heading words;
    heading_split(&words, table->column[column].heading);
    heading_unit found = heading_find_unit(&words, unit_called(wanted).dimension);
    if (table->column[column].has_percents) return heading_parse_unit("%", UNIT_SHARE);
    return found;
}

void columns_warn_of_salt(const sheet *table, int column, columns_log *log) {
    heading words;
    heading_split(&words, table->column[column].heading);
    if (!heading_has(&words, HEADING_SALTS) ||
        !heading_find_unit(&words, UNIT_CONCENTRATION).unit.is_molar)
        return;
    columns_print_name(&log->warnings, table, column);
    text_add(
        &log->warnings,
        " is a salt's molarity, and 1 mM is taken as 1 mOsm. But a salt falls into ions, so 150 mM "
        "of NaCl is about 280 mOsm. Give the column in mOsm, or multiply it by the particles of a "
        "molecule\n");
}

static const char *how_to_convert(unit_dimension wanted) {
    switch (wanted) {
    case UNIT_CONCENTRATION:
        return ". To convert: mOsm = 1000 × g/L ÷ the molar mass in g/mol × the particles that a "
               "molecule falls into; and 1% is 10 g/L by weight, or 10 mL/L by volume";
    case UNIT_TIME: return ". For a frame every 5 s, write (5 s)";
    case UNIT_LENGTH: return ". For pixels of 0.5 µm, write (0.5 µm)";
    case UNIT_AREA: return ". For pixels of 0.5 µm, write (0.25 µm²)";
    case UNIT_VOLUME: return ". A fit takes a volume in any unit as a signal";
    default: return "";
    }
}

static bool refuse_unit(const sheet *table, int column, const heading_unit *from,
                        unit_dimension wanted, failure *why) {
    failure_set(why, FAILURE_INPUT, "the unit '%s' of column %d %s; give it in %s%s", from->typed,
                column + 1,
                from->unit.dimension == UNIT_FOREIGN ? "is not one that osmo can convert"
                                                     : "does not fit here",
                unit_examples(wanted), how_to_convert(wanted));
    failure_at_line(why, table->header_line);
    return false;
}

/* The user's word counts over the heading's. */
static heading_unit choose_unit(const sheet *table, int column, const columns_request *request,
                                columns_log *log) {
    heading_unit own = columns_unit(table, column, request->wanted);
    const char *other = request->given ? request->given : own.is_given ? NULL : request->assumed;
    if (!other) return own;
    heading_unit found = heading_parse_unit(other, unit_called(request->wanted).dimension);
    if (own.is_given && own.unit.dimension == found.unit.dimension &&
        own.unit.size != found.unit.size)
        text_printf(&log->warnings, "column %d is taken in %s, as asked, though the file says %s\n",
                    column + 1, other, own.typed);
    return found;
}

/* A title may give the unit, and so may a header that spaces have cut into too many cells. After a
 * number it is that of some other quantity: "Oocyte in 1.5 M glycol". */
static void warn_of_title(const sheet *table, int column, unit wanted, columns_log *log) {
    heading words;
    heading_split(&words, table->title.bytes);
    for (int i = 0; i < words.count; i++) {
        const heading_word *word = &words.word[i];
        unit named;
        if (i > 0 && !isnan(word[-1].number)) continue;
        if (!word->text[1] && !word->in_brackets && !heading_word_is(&words, i - 1, "in")) continue;
        if (!unit_find(word->text, wanted.dimension, &named) ||
            named.dimension != wanted.dimension || named.size == wanted.size)
            continue;
        text_printf(&log->warnings,
                    "column %d has no unit, but '%s' stands above the table; if that is its unit, "
                    "put it in the column's heading\n",
                    column + 1, word->text);
        return;
    }
}

/* A number becomes factor x + offset. */
typedef struct conversion {
    double factor, offset;
} conversion;

static bool plan_conversion(const sheet *table, int column, const columns_request *request,
                            const heading_unit *from, conversion *found, columns_log *log,
                            failure *why) {
    unit to = unit_called(request->wanted);
    const char *name = request->wanted;
    *found = (conversion){1, 0};
    columns_print_name(&log->taken, table, column);
    if (!from->is_given || (from->unit.dimension == UNIT_SHARE && from->unit.size == 1)) {
        if (!*name || request->rule >= COLUMNS_KEEP) return true;
        text_printf(&log->taken, ", with no unit, as %s", name);
        warn_of_title(table, column, to, log);
        return true;
    }
    text_printf(&log->taken, ", in %s", from->typed);
    if (request->rule == COLUMNS_NO_UNITS)
        text_printf(&log->warnings,
                    "column %d is in %s, but the case has no units, so its numbers are taken as "
                    "they stand\n",
                    column + 1, from->typed);
    if (request->rule >= COLUMNS_KEEP) return true;
    if (to.dimension == UNIT_FOREIGN && strcmp(from->typed, name) == 0) return true;
    bool is_other = from->unit.dimension != to.dimension;
    if (from->unit.dimension == UNIT_FOREIGN || (is_other && request->rule == COLUMNS_CONVERT))
        return refuse_unit(table, column, from,
                           *name || request->rule == COLUMNS_CONVERT ? to.dimension : UNIT_FOREIGN,
                           why);
    if (is_other) to = (unit){.size = 1}, name = unit_standard(from->unit.dimension);
    *found = (conversion){from->unit.size / to.size, (from->unit.zero - to.zero) / to.size};
    if (found->factor != 1 || found->offset != 0)
        text_printf(&log->taken, ", converted to %s", *name ? name : "a ratio");
    return true;
}

/* ==== Numbers ================================================================================= */

static bool refuse_cell(const sheet *table, int row, int column, const char *fault, failure *why) {
    const char *cell = sheet_text(table, row, column);
    failure_set(why, FAILURE_INPUT, "'%.*s' in column %d %s", text_excerpt(cell, strlen(cell)),
                cell, column + 1, fault);
    failure_at_line(why, sheet_line(table, row));
    return false;
}

/* The sheet has already made 0.87 of 87%. */
static bool read_cell(const sheet *table, int row, int column, conversion by, double *value,
                      failure *why) {
    if (!sheet_number(table, row, column, value, why)) return false;
    if (!table->column[column].has_percents) {
        *value = by.factor * *value + by.offset;
        return !isinf(*value) || refuse_cell(table, row, column, "is too large a number", why);
    }
    if (strchr(sheet_text(table, row, column), '%') || isnan(*value) || *value == 0) return true;
    return refuse_cell(table, row, column, "has no %, but other cells have; give it one", why);
}

static double *read_numbers(const sheet *table, int column, const columns_request *request,
                            const heading_unit *from, columns_log *log, failure *why) {
    conversion by;
    double *values = calloc((size_t)table->rows, sizeof *values);
    bool read = (values || FAIL_MEMORY(why)) &&
                plan_conversion(table, column, request, from, &by, log, why);
    for (int row = 0; read && row < table->rows; row++)
        read = read_cell(table, row, column, by, &values[row], why);
    if (read) return values;
    free(values);
    return NULL;
}

double *columns_read(const sheet *table, int column, columns_request request, columns_log *log,
                     failure *why) {
    heading_unit from = choose_unit(table, column, &request, log);
    return read_numbers(table, column, &request, &from, log, why);
}

/* ==== Times =================================================================================== */

static bool holds_clocks(const sheet *table, int column) {
    sheet_clock clock;
    for (int row = 0; row < table->rows; row++)
        if (sheet_read_clock(sheet_text(table, row, column), &clock)) return true;
    return false;
}

/* 5/6/2024 is in May or in June. Returns the reading that keeps the dates closest together. */
static int date_order(const sheet *table, int column) {
    double least[2] = {HUGE_VAL, HUGE_VAL}, most[2] = {0, 0};
    sheet_clock clock;
    for (int row = 0; row < table->rows; row++) {
        if (!sheet_read_clock(sheet_text(table, row, column), &clock)) continue;
        for (int k = 0; k < 2; k++) {
            least[k] = fmin(least[k], clock.day[k]);
            most[k] = isnan(clock.day[k]) ? HUGE_VAL : fmax(most[k], clock.day[k]);
        }
    }
    return !(most[0] - least[0] <= most[1] - least[1]) && isfinite(most[1]);
}

/* `leading` is the size of the first field of 1:30 in seconds, or 0 if nothing tells it. */
static bool read_clocks(const sheet *table, int column, double leading, double *times,
                        bool *is_of_day, failure *why) {
    int order = date_order(table, column);
    for (int row = 0; row < table->rows; row++) {
        const char *cell = sheet_text(table, row, column);
        sheet_clock clock;
        times[row] = strcmp(cell, "0") == 0 ? 0 : (double)NAN;
        if (sheet_is_gap(cell) || times[row] == 0) continue;
        if (!sheet_read_clock(cell, &clock) || isnan(clock.day[order]))
            return refuse_cell(table, row, column, "is not a time like the others there", why);
        if (clock.is_ambiguous && leading != 60 && leading != HOUR)
            return refuse_cell(table, row, column,
                               "may be minutes and seconds, or hours and minutes; give its unit as "
                               "(mm:ss) or (hh:mm)",
                               why);
        times[row] =
            clock.seconds * (clock.is_ambiguous ? leading / 60 : 1) + DAY * clock.day[order];
        *is_of_day |= clock.is_of_day;
    }
    return true;
}

typedef struct span {
    double first, least, most; /* the first is that of the top row */
} span;

static span span_of(const double *times, int count) {
    span found = {NAN, HUGE_VAL, -HUGE_VAL};
    for (int i = count - 1; i >= 0; i--)
        if (!isnan(times[i]))
            found = (span){times[i], fmin(found.least, times[i]), fmax(found.most, times[i])};
    return found;
}

/* Times of day that start in the evening and fall back to the morning have passed midnight. */
static void pass_midnight(double *times, int count) {
    span all = span_of(times, count);
    bool passes = false;
    for (int i = 1; i < count; i++) passes |= times[i - 1] - times[i] > 18 * HOUR;
    for (int i = 0; passes && all.first > DAY / 2 && all.most < DAY && i < count; i++)
        if (times[i] < DAY / 2) times[i] += DAY;
}

/* A stopwatch is first read within its first hour, or its first few intervals. */
static double *read_clock_times(const sheet *table, int column, const heading_unit *from,
                                bool *is_clock, columns_log *log, failure *why) {
    double *times = calloc((size_t)table->rows, sizeof *times);
    double leading = from->unit.dimension == UNIT_TIME ? from->unit.size : 0;
    if (!(times || FAIL_MEMORY(why)) ||
        !read_clocks(table, column, leading, times, is_clock, why)) {
        free(times);
        return NULL;
    }
    pass_midnight(times, table->rows);
    span all = span_of(times, table->rows);
    *is_clock |= all.least >= HOUR && all.least > 10 * (all.most - all.least) / table->rows;
    columns_print_name(&log->taken, table, column);
    text_add(&log->taken, *is_clock ? ", a clock's" : ", a stopwatch's");
    return times;
}

/* Computers count seconds or milliseconds since 1970, and spreadsheets days since 1900. */
static const char *unit_of_epoch(const sheet *table, int column) {
    double first = NAN, last = NAN;
    if (!sheet_number(table, 0, column, &first, NULL) ||
        !sheet_number(table, table->rows - 1, column, &last, NULL))
        return NULL;
    if (first > 1e11) return first > 1e17 ? "ns" : first > 1e14 ? "us" : "ms";
    return first > 3e4 && first < 7e4 && last > first && last - first < 0.1 ? "days" : NULL;
}

double *columns_read_times(const sheet *table, int column, columns_request request, bool *is_clock,
                           columns_log *log, failure *why) {
    const double years = 1e8; /* s; no experiment lasts so long */
    bool real = request.rule != COLUMNS_NO_UNITS;
    heading words;
    request.assumed = real ? unit_of_epoch(table, column) : NULL;
    heading_unit from = choose_unit(table, column, &request, log);
    *is_clock = false;
    if (holds_clocks(table, column))
        return read_clock_times(table, column, &from, is_clock, log, why);
    if (from.unit.is_clock) {
        refuse_cell(table, 0, column, "has no colon, though the unit has", why);
        return NULL;
    }
    double *times = read_numbers(table, column, &request, &from, log, why);
    heading_split(&words, table->column[column].heading);
    bool counts_frames = request.given && words.count == 1 && heading_has(&words, "frame slice");
    *is_clock = times && (counts_frames || (real && span_of(times, table->rows).least > years));
    return times;
}
