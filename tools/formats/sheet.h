/* Tables of numbers, as spreadsheets, programs and people save them. The reader finds the encoding,
 * the separator, the decimal mark and the header, and refuses what could mean two things. */
#ifndef SHEET_H
#define SHEET_H

#include "base/failure.h"

#define SHEET_MAX_BYTES (160 << 20)

typedef struct sheet_column {
    char *heading;           /* all of it, with what a row of units adds in brackets */
    const char *name, *unit; /* "t (s)" gives "t" and "s"; each is "" if the file has none */
    bool has_numbers;        /* times count too */
    bool has_percents;       /* such as 87% */
} sheet_column;

/* Only rows of data count: no title, header, comment or empty row. Rows and columns start at 0. */
typedef struct sheet {
    int rows, columns; /* at least 1 each */
    sheet_column *column;
    int header_line; /* 0 if there is no header */
    text title;      /* the last few words above the header, or above the data if there is none */
    struct sheet_store *store;
} sheet;

/* Call sheet_free() when done, also after a failure. A failure's message names neither the file nor
 * the line: the line is in why->line. */
bool sheet_read(sheet *table, const void *bytes, size_t size, failure *why);
void sheet_free(sheet *table);

/* Whether that is a column's name or heading. Letter case does not count, and ' ' and '-' match
 * '_'. The second gives the first such column, or -1. */
bool sheet_is_named(const sheet *table, int column, const char *name);
int sheet_find(const sheet *table, const char *name);
/* The line of the file where a row starts, from 1. */
int sheet_line(const sheet *table, int row);

/* A cell as it was typed, without its quotes. */
const char *sheet_text(const sheet *table, int row, int column);
bool sheet_is_gap(const char *cell); /* it is empty, or says NA or the like */

/* A finite number, or NaN for a gap. 87% is 0.87. Text is refused only here, so a column that
 * nobody asks for may hold anything. */
bool sheet_number(const sheet *table, int row, int column, double *value, failure *why);

/* A time such as 1:30, 00:01:30.5, 2:03 PM or 2024-05-12 14:03:05. */
typedef struct sheet_clock {
    double seconds;    /* since 0:00:00 */
    bool is_ambiguous; /* 1:30 counts as minutes and seconds, but may be hours and minutes */
    bool is_of_day;    /* it has a date, AM or PM */
    double day[2];     /* of its date, read with the day first and with the month first. Each is
                          NaN if that gives no date, and 0 if it has none. */
} sheet_clock;

bool sheet_read_clock(const char *cell, sheet_clock *clock);

/* Whether it is a date with the name of a month, as 12 May 2024 is, or with no time of day. Such a
 * cell is text, and is known only so that it stays in one piece and can be refused for what it is.
 */
bool sheet_is_other_date(const char *cell);

#endif
