/* Cuts text into rows and cells, at whichever separator gives the best table. */
#include "formats/sheet_parts.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define TRIAL_BYTES 50000 /* are enough to judge a separator by */

typedef struct scanner {
    const char *at;
    int line;
    char separator;
} scanner;

static bool is_blank(char c) { return c == ' ' || c == '\t'; }

static bool ends_cell(const scanner *in, char c) {
    return !c || c == '\n' || c == in->separator || (in->separator == ' ' && c == '\t');
}

static const char *past_padding(const scanner *in, const char *at) {
    while (is_blank(*at) && !ends_cell(in, *at)) at++;
    return at;
}

/* NULL unless a cell is quoted as a whole. Inside it, two quotes stand for one. */
static const char *closing_quote(const scanner *in) {
    char quote = *in->at;
    if (quote != '"' && quote != '\'') return NULL;
    for (const char *c = in->at + 1; *c && (quote == '"' || *c != '\n'); c++) {
        if (*c != quote) continue;
        if (c[1] != quote) return ends_cell(in, *past_padding(in, c + 1)) ? c : NULL;
        c++;
    }
    return NULL;
}

static void copy_quoted(text *to, scanner *in, const char *closing) {
    const char *c = in->at + 1;
    for (c += strspn(c, " \t"); c < closing; c += *c == *closing ? 2 : 1) {
        in->line += *c == '\n';
        text_add_bytes(to, *c == '\n' ? " " : c, 1);
    }
    in->at = past_padding(in, closing + 1);
}

/* Where spaces part the cells, a unit in brackets stays with the name before it. */
static const char *end_of_plain(const scanner *in) {
    const char *end = in->at;
    while (!ends_cell(in, *end)) end++;
    if (in->separator != ' ' || text_is_digit(*in->at) || !*end || *end == '\n') return end;
    if (strchr("([", *in->at) || (end[1] != '(' && end[1] != '[')) return end;
    const char *closing = end + 2 + strcspn(end + 2, "()[]\n");
    return *closing == ')' || *closing == ']' ? closing + 1 : end;
}

/* A comment may follow a number, as in "1.5 # rinsed". */
static void copy_plain(text *to, scanner *in) {
    const char *end = end_of_plain(in);
    const char *hash = memchr(in->at, '#', (size_t)(end - in->at)), *before = hash;
    while (before && before > in->at && is_blank(before[-1])) before--;
    bool commented = before != hash && before > in->at && text_is_digit(before[-1]);
    text_add_bytes(to, in->at, (size_t)((commented ? before : end) - in->at));
    in->at = commented ? end + strcspn(end, "\n") : end;
}

static void count_cell(sheet_cells *cells, sheet_row *row, const char *cell) {
    sheet_kind kind = sheet_kind_of(cell);
    row->width++;
    if (*cell) row->filled = row->width;
    row->words += kind == SHEET_WORD;
    bool is_date = kind == SHEET_WORD && sheet_is_other_date(cell);
    row->dates += is_date;
    if (kind == SHEET_NUMBER) {
        if (!row->numbers++) row->opens_with_number = !row->words;
        row->reach = row->width;
    }
    if (row->is_comment || (kind != SHEET_NUMBER && !is_date)) return;
    for (; *cell; cell++) cells->digits += text_is_digit(*cell);
}

static void add_cell(sheet_cells *cells, sheet_row *row, scanner *in) {
    text *to = &cells->strings;
    size_t start = to->size;
    in->at = past_padding(in, in->at);
    const char *closing = closing_quote(in);
    row->quoted += closing != NULL;
    row->opens_quoted |= closing && !row->width;
    if (closing)
        copy_quoted(to, in, closing);
    else
        copy_plain(to, in);
    while (to->size > start && is_blank(to->bytes[to->size - 1])) to->size--;
    text_add_bytes(to, "", 1);
    text_add_bytes(&cells->starts, &start, sizeof start);
    if (!to->failed) count_cell(cells, row, to->bytes + start);
}

/* A spreadsheet's #N/A or #DIV/0! opens no comment. */
static size_t comment_mark_length(const char *at) {
    if (strncmp(at, "//", 2) == 0) return strspn(at, "/");
    if (*at != '#') return strspn(at, "%");
    size_t code = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool is_error = strncmp(at, "#N/A", 4) == 0 || at[1 + code] == '?' || at[1 + code] == '!';
    return code && is_error ? 0 : strspn(at, "#");
}

/* Moves to the row's next cell, if it has one. */
static bool pass_separator(scanner *in) {
    if (in->separator == ' ') {
        in->at += strspn(in->at, " \t");
        if (*in->at == '#' && comment_mark_length(in->at)) in->at += strcspn(in->at, "\n");
        return *in->at && *in->at != '\n';
    }
    if (*in->at != in->separator) return false;
    in->at++;
    return true;
}

/* A line such as |---|---| or ======, drawn under a header. */
static size_t rule_length(const char *line) {
    size_t length = strspn(line, "-=+|: \t");
    const char *stroke = line + strspn(line, "+|: \t");
    bool is_rule = (!line[length] || line[length] == '\n') &&
                   (strspn(stroke, "-") >= 3 || strspn(stroke, "=") >= 3);
    return is_rule ? length : 0;
}

static void add_row(sheet_cells *cells, scanner *in) {
    const char *padding = in->separator == '\t' ? " " : " \t";
    in->at += rule_length(in->at);
    in->at += strspn(in->at, padding);
    size_t mark = comment_mark_length(in->at);
    in->at += mark + strspn(in->at + mark, padding);
    sheet_row row = {.line = in->line, .first = cells->starts.size / sizeof(size_t)};
    row.is_comment = mark > 0;
    do add_cell(cells, &row, in);
    while (pass_separator(in));
    if (row.filled) text_add_bytes(&cells->rows, &row, sizeof row);
    in->at += *in->at == '\n';
    in->line++;
}

static bool split_at(sheet_cells *cells, scanner in, size_t enough) {
    *cells = (sheet_cells){.separator = in.separator};
    for (const char *start = in.at; *in.at && (size_t)(in.at - start) < enough;)
        add_row(cells, &in);
    cells->row_count = (int)(cells->rows.size / sizeof(sheet_row));
    return !cells->strings.failed && !cells->starts.failed && !cells->rows.failed;
}

/* Rows with two numbers count most, then rows with a number and more, then the digits that are in
 * numbers: "0,5;1,2" has four of them if ';' parts its cells, and two if ',' does. A date counts
 * as a little more than a number, or its day and year would pass for two. */
static double merit(const sheet_cells *cells) {
    const sheet_row *rows = (const sheet_row *)(const void *)cells->rows.bytes;
    double sum = 0;
    for (int i = 0; i < cells->row_count; i++)
        if (!rows[i].is_comment && rows[i].numbers && rows[i].width > 1)
            sum += (rows[i].numbers + rows[i].dates > 1 ? 1 : 1e-3) + 1e-9 * rows[i].dates;
    return sum + 1e-9 * (double)cells->digits;
}

static bool choose_separator(scanner *in) {
    double best = -1;
    scanner trial = *in;
    for (const char *candidate = "\t;| ,"; *candidate; candidate++) {
        sheet_cells cells;
        trial.separator = *candidate;
        bool split = split_at(&cells, trial, TRIAL_BYTES);
        double score = split ? merit(&cells) : 0;
        sheet_cells_free(&cells);
        if (!split) return false;
        if (score > best) in->separator = *candidate;
        best = fmax(best, score);
    }
    return true;
}

/* Excel takes a first line such as sep=; for the separator. */
static bool take_declared_separator(scanner *in) {
    const char *at = in->at + (*in->at == '"');
    for (const char *word = "sep="; *word; word++)
        if (text_lower(*at++) != *word) return false;
    if (!*at || !strchr("\t;| ,:", *at)) return false;
    in->separator = *at;
    in->at = at + strcspn(at, "\n");
    return true;
}

bool sheet_split(sheet_cells *cells, const char *source) {
    scanner in = {source, 1, 0};
    return (take_declared_separator(&in) || choose_separator(&in)) && split_at(cells, in, SIZE_MAX);
}

void sheet_cells_free(sheet_cells *cells) {
    free(cells->strings.bytes);
    free(cells->starts.bytes);
    free(cells->rows.bytes);
}

char *sheet_cell(const sheet_cells *cells, const sheet_row *row, int column) {
    const size_t *starts = (const size_t *)(const void *)cells->starts.bytes;
    size_t start = column < row->width ? starts[row->first + (size_t)column] : cells->strings.size;
    return cells->strings.bytes + start;
}
