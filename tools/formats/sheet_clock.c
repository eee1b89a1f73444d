/* Times as clocks and stopwatches write them. */
#include "formats/sheet.h"

#include <math.h>
#include <string.h>

/* Takes from 1 to `most` digits. Returns -1 if there are none, or more. */
static int take_digits(const char **at, int most) {
    int value = 0, count = 0;
    for (; text_is_digit(**at); ++*at)
        if (++count <= most) value = 10 * value + (**at - '0');
    return count >= 1 && count <= most ? value : -1;
}

/* The days since March of the year 0, in Gregory's calendar. A year counts from March, so that a
 * leap day comes last. */
static double day_number(int year, int month, int day) {
    if (year < 1 || month < 1 || month > 12 || day < 1 || day > 31) return NAN;
    int years = year - (month < 3), months = (month + 9) % 12;
    int days = 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day;
    return days;
}

/* 2024-05-12, 12.5.2024 or 5/12/24, and what parts it from the time. */
static bool take_date(const char **source, sheet_clock *clock) {
    const char *at = *source;
    int part[3] = {take_digits(&at, 4)};
    char mark = *at;
    for (int i = 1; i < 3; i++) {
        if (!mark || !strchr("-/.", mark) || *at++ != mark) return false;
        part[i] = take_digits(&at, 4);
    }
    if (*at && !strchr("T ,", *at)) return false;
    bool year_first = part[0] > 31;
    int year = part[2] + (part[2] < 100 ? 2000 : 0);
    clock->day[0] =
        year_first ? day_number(part[0], part[1], part[2]) : day_number(year, part[1], part[0]);
    clock->day[1] = year_first || mark == '.' ? clock->day[0] : day_number(year, part[0], part[1]);
    at += *at != 0;
    *source = at + strspn(at, " ");
    return true;
}

static double take_decimals(const char **at) {
    double digits = 0, unit = 1;
    if ((**at != '.' && **at != ',') || !text_is_digit((*at)[1])) return 0;
    for (++*at; text_is_digit(**at); ++*at)
        if (unit < 1e15) digits = 10 * digits + (**at - '0'), unit *= 10;
    return digits / unit;
}

/* Z, +02:00 or -0500, in seconds. */
static int take_zone(const char **at) {
    *at += **at == 'Z';
    if (**at != '+' && **at != '-') return 0;
    int sign = *(*at)++ == '-' ? -1 : 1, hours = take_digits(at, 4), minutes = 0;
    if (**at == ':') ++*at, minutes = take_digits(at, 2);
    if (hours >= 100) minutes = hours % 100, hours /= 100;
    return sign * 60 * (60 * hours + minutes);
}

bool sheet_read_clock(const char *cell, sheet_clock *clock) {
    *clock = (sheet_clock){0};
    if (!strchr(cell, ':')) return false;
    bool dated = take_date(&cell, clock), negative = !dated && *cell == '-';
    cell += negative;
    int first = take_digits(&cell, 4), fields = 1;
    double sum = first;
    for (; *cell == ':' && fields < 3; fields++) {
        cell++;
        int field = take_digits(&cell, 2);
        if (field < 0 || field > 59) return false;
        sum = 60 * sum + field;
    }
    bool has_decimals = *cell == '.' || *cell == ',';
    sum += take_decimals(&cell);
    int zone = dated ? take_zone(&cell) : 0;
    cell += strspn(cell, " ");
    bool halved = first <= 12 && text_is_listed(cell, strlen(cell), "am pm a.m. p.m.");
    clock->is_of_day = dated || halved;
    clock->is_ambiguous = fields == 2 && !clock->is_of_day && !has_decimals;
    if (fields == 2 && clock->is_of_day) sum *= 60;
    if (halved) sum += 43200 * ((text_lower(*cell) == 'p') - (first == 12));
    clock->seconds = (negative ? -sum : sum) - zone;
    return first >= 0 && fields > 1 && (!*cell || halved) &&
           !(isnan(clock->day[0]) && isnan(clock->day[1]));
}

/* By its first three letters, in the languages of western Europe. */
static bool is_month(const char *word) {
    size_t size = 0;
    for (int letters = 0; letters < 3 && word[size]; letters++)
        size += (word[size] & 0xE0) == 0xC0 && word[size + 1] ? 2 : 1;
    return text_is_listed(
        word, size,
        "jan ene gen feb fev fév mar mär mrz mrt apr abr avr may mai mei mag jun "
        "jui giu jul lug aug ago aoû sep set oct okt ott out nov dec déc dez dic");
}

bool sheet_is_other_date(const char *cell) {
    const char *rest = cell;
    sheet_clock clock;
    if (take_date(&rest, &clock)) return !*rest && !(isnan(clock.day[0]) && isnan(clock.day[1]));
    bool has_month = false, has_year = false;
    for (const char *at = cell; *at; at += strspn(at, " -/.,")) {
        size_t size = strcspn(at, " -/.,"), digits = strspn(at, "0123456789");
        has_month |= is_month(at);
        has_year |= digits == 4 ? !strncmp(at, "19", 2) || !strncmp(at, "20", 2)
                                : digits == 2 && has_month && at[-1] == '-';
        at += size;
    }
    return has_month && has_year && !strpbrk(cell, ";|\t\"");
}
