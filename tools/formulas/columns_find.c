/* Finds columns by their headings. */
#include "formulas/columns.h"

#include <string.h>

bool columns_check_count(const sheet *table, failure *why) {
    enum { MOST_COLUMNS = 2000 };
    return table->columns <= MOST_COLUMNS ||
           REFUSE(why, "it has more than %d columns, the limit; the times must run down a column",
                  MOST_COLUMNS);
}

/* The words of a heading but for its unit, and an "in" before that. */
static bool has_name(const heading *words, unit_dimension dimension, const heading *name) {
    heading_unit own = heading_find_unit(words, dimension);
    int matched = 0;
    for (int i = 0; i < words->count; i++) {
        if (i >= own.first && i < own.first + own.count) continue;
        if (i + 1 == own.first && heading_word_is(words, i, "in") && matched == name->count)
            continue;
        if (matched == name->count || !text_same(words->word[i].text, name->word[matched++].text))
            return false;
    }
    return own.unit.dimension != UNIT_FOREIGN && matched > 0 && matched == name->count;
}

bool columns_is_named(const sheet *table, int column, const char *name) {
    heading words, wanted;
    if (sheet_find(table, name) >= 0) return sheet_is_named(table, column, name);
    heading_split(&words, table->column[column].heading);
    heading_split(&wanted, name);
    return has_name(&words, UNIT_CONCENTRATION, &wanted) || has_name(&words, UNIT_TIME, &wanted);
}

/* pandas makes up "Unnamed: 2", R "X.1" and "...3", and Excel "Column3". */
bool columns_is_unnamed(const sheet *table, int column) {
    const char *typed = table->column[column].heading;
    size_t letters = 0;
    while (text_is_letter(typed[letters])) letters++;
    if (typed[letters + strspn(typed + letters, "0123456789.: ")]) return false;
    return letters
               ? text_is_listed(typed, letters, "unnamed column") || (letters == 1 && *typed == 'X')
               : !text_is_digit(*typed);
}

bool columns_is_index(const sheet *table, int column) {
    return column == 0 && table->header_line && table->columns > 2 &&
           columns_is_unnamed(table, 0) &&
           (!*table->column[0].heading || columns_find_time(table, 0) > 0);
}

typedef enum time_rank {
    NO_TIME,
    TIME_IN_WORDS,
    TIME_STAMP,
    TIME_UNIT,
    CAPITAL_T,
    TIME_WORD
} time_rank;

/* Beside a lone column of numbers, dates can only be meant as the times. */
static bool holds_needed_dates(const sheet *table, int column) {
    int numeric = 0;
    if (!sheet_is_other_date(sheet_text(table, 0, column))) return false;
    for (int i = 0; i < table->columns; i++) numeric += table->column[i].has_numbers;
    return numeric < 2;
}

/* T may be a temperature, and the min of "Min" beside "Max" a minimum. */
static time_rank rank_as_time(const sheet *table, int column) {
    heading words;
    sheet_clock clock;
    heading_split(&words, table->column[column].heading);
    unit_dimension dimension = heading_find_unit(&words, UNIT_TIME).unit.dimension;
    if (!table->column[column].has_numbers) /* so that its cells get the blame */
        return heading_word_is(&words, 0, "t time") || holds_needed_dates(table, column)
                   ? TIME_IN_WORDS
                   : NO_TIME;
    if (heading_has(&words, "v vol volume radius diameter area signal sd std stdev sem error"))
        return NO_TIME;
    if (heading_word_is(&words, 0, "t") && *words.word[0].text == 'T')
        return dimension == UNIT_TIME ? TIME_WORD
               : heading_find_unit(&words, UNIT_TEMPERATURE).unit.dimension == UNIT_TEMPERATURE
                   ? NO_TIME
                   : CAPITAL_T;
    if (heading_has(&words, "timestamp stamp clock date datetime unix epoch")) return TIME_STAMP;
    if (heading_word_is(&words, 0, "t") || heading_has(&words, HEADING_TIME_WORDS))
        return TIME_WORD;
    if (sheet_read_clock(sheet_text(table, 0, column), &clock)) return TIME_STAMP;
    bool is_minimum = sheet_is_named(table, column, "min") && sheet_find(table, "max") >= 0;
    return dimension == UNIT_TIME && !is_minimum ? TIME_UNIT : NO_TIME;
}

bool columns_is_time(const sheet *table, int column) {
    time_rank rank = rank_as_time(table, column);
    return rank == CAPITAL_T ? columns_find_time(table, column) == column : rank != NO_TIME;
}

/* No rank beats a time word, so the search for one may start at the values and stop early. */
int columns_find_time(const sheet *table, int values) {
    int found = -1;
    time_rank best = NO_TIME;
    for (int i = 0; i < table->columns && best != TIME_WORD; i++) {
        int column = i <= values ? values - i : i;
        time_rank rank = rank_as_time(table, column);
        if (rank > best) found = column, best = rank;
    }
    return found;
}
