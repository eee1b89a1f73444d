/* What the sheet*.c files share: sheet_split.c cuts text into cells, sheet.c finds the header and
 * the data among the rows, sheet_heading.c reads names and units, and sheet_number.c numbers. */
#ifndef SHEET_PARTS_H
#define SHEET_PARTS_H

#include "formats/sheet.h"

typedef struct sheet_row {
    int line;
    size_t first; /* its first cell, in `starts` */
    int width;    /* how many cells it has */
    int filled;   /* the same, up to the last that is not empty */
    int reach;    /* the same, up to the last number */
    int numbers, words;
    int dates; /* among the words */
    bool is_comment, opens_with_number;
    int quoted; /* how many of its cells are */
    bool opens_quoted;
} sheet_row;

/* The rows that are not empty. Each `text` serves as an array that grows. */
typedef struct sheet_cells {
    char separator;
    text strings; /* the cells, unquoted and trimmed, each ended by a zero */
    text starts;  /* size_t: where each is in `strings` */
    text rows;    /* sheet_row */
    int row_count;
    size_t digits; /* in all its numbers and dates */
} sheet_cells;

/* Which of the marks '.' and ',' some numbers hold, as sets of bits. */
typedef struct sheet_marks {
    int seen, decimal; /* at all; where it cannot part thousands */
    int grouping;      /* where it can only part thousands */
    bool hundreds;     /* there is a whole number of three digits */
    int of_hundreds;   /* as the decimal mark after three digits */
} sheet_marks;

typedef struct sheet_store {
    sheet_cells cells;
    sheet_row *data;
    sheet_marks marks, *column_marks;
} sheet_store;

/* Finds the separator and splits decoded text at it. Fails only if memory runs out. */
bool sheet_split(sheet_cells *cells, const char *source);
void sheet_cells_free(sheet_cells *cells);
/* "" beyond the end of the row. */
char *sheet_cell(const sheet_cells *cells, const sheet_row *row, int column);

/* A number here may still be refused later, as "1,23,4" is. */
typedef enum sheet_kind { SHEET_MISSING, SHEET_NUMBER, SHEET_WORD } sheet_kind;
sheet_kind sheet_kind_of(const char *cell);
void sheet_note_marks(sheet_marks *marks, const char *number);
/* Returns what is wrong with the cell, or NULL. */
const char *sheet_convert(const sheet_store *store, const char *cell, int column, double *value);

bool sheet_is_unit(const char *cell);
/* Takes a column's cells in the header and in the row of units, and cuts them up in place. Fails
 * only if memory runs out. */
bool sheet_take_heading(sheet_column *column, char *name, char *unit);

#define SHEET_REFUSE(why, line, ...)                                                               \
    (failure_set(why, FAILURE_INPUT, __VA_ARGS__), failure_at_line(why, line), false)
#define SHEET_QUOTED(cell) text_excerpt(cell, strlen(cell)), (cell) /* for "%.*s" */
#define SHEET_OTHER_DATE                                                                           \
    "a date that osmo cannot read; give the month as a number, and a time of day, as in "          \
    "2024-05-12 14:03:05"

#endif
