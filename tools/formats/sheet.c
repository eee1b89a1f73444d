/* Finds a sheet's header, units and data among its rows. */
#include "formats/sheet_parts.h"

#include "formats/decode.h"
#include "formats/foreign.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct layout {
    const sheet_cells *cells;
    sheet_row *first, *data, *end; /* all rows start at `first`, and those of data at `data` */
    const sheet_row *header, *units;
    bool may_name_rows; /* the first column may hold the rows' names */
    int unheaded;       /* 1 if it does and the header has no cell for it, as R writes; else 0 */
} layout;

/* ---- The data ---- */

/* The first row that is surely data: it has two numbers if any row has, and opens with a number if
 * most do. So "Pixels,512,512" above the header is passed over. NULL if there are no numbers. */
static sheet_row *first_sure_row(const layout *page) {
    int needed = 1, lead = 0;
    for (const sheet_row *row = page->first; row < page->end; row++)
        if (!row->is_comment && row->numbers) lead += row->opens_with_number ? 1 : -1;
    for (const sheet_row *row = page->first; row < page->end; row++)
        if (!row->is_comment && row->numbers > 1 && (row->opens_with_number || lead <= 0))
            needed = 2;
    for (sheet_row *row = page->first; row < page->end; row++)
        if (!row->is_comment && row->numbers >= needed && (row->opens_with_number || lead <= 0))
            return row;
    return NULL;
}

static bool holds_units(const layout *page, const sheet_row *row) {
    int units = 0, others = 0;
    for (int i = 0; i < row->filled; i++) {
        const char *cell = sheet_cell(page->cells, row, i);
        if (!sheet_is_unit(cell))
            others += *cell != '\0';
        else if (sheet_kind_of(cell) == SHEET_WORD)
            units++;
    }
    return units > 0 && units >= others && !row->opens_with_number;
}

/* Rows just above the sure one may be data with a gap or a slip, which must not pass for a title.
 * A slip may also add a cell; no title has a word among so many numbers. */
static bool may_be_data(const layout *page, const sheet_row *row, const sheet_row *sure) {
    if (!row->words || row->opens_with_number) return true;
    if (row->numbers > 3 * row->words && row->width >= sure->width) return true;
    return row->numbers && row->width == sure->width && !holds_units(page, row);
}

/* Words under the table, with no digit at the start of a cell. */
static bool is_footnote(const layout *page, const sheet_row *row) {
    for (int i = 0; i < row->filled; i++)
        if (text_is_digit(*sheet_cell(page->cells, row, i))) return false;
    return row->words && !row->numbers;
}

static bool find_data(layout *page, failure *why) {
    sheet_row *sure = page->data = first_sure_row(page);
    if (!sure) {
        const char *cell = sheet_cell(page->cells, page->end - 1, 0);
        return SHEET_REFUSE(why, page->end[-1].line,
                            "it has no rows of plain numbers: its last row starts with '%.*s'",
                            SHEET_QUOTED(cell));
    }
    for (sheet_row *row = sure; row > page->first;) {
        if ((--row)->is_comment) continue;
        if (!may_be_data(page, row, sure)) break;
        if (row->numbers || row->words) page->data = row; /* and not "-,-" for no units */
    }
    while (page->end[-1].is_comment || is_footnote(page, page->end - 1)) page->end--;
    return true;
}

/* ---- The header ---- */

static double whole_part(const layout *page, const sheet_row *row, int column) {
    return strtod(sheet_cell(page->cells, row, column), NULL);
}

/* R quotes the name of a row, and not its numbers. Unquoted names are words, or count from 1 before
 * a column that does not fall, as a time does not. */
static bool may_name_rows(const layout *page) {
    bool marked = true,
         counted = whole_part(page, page->end - 1, 1) >= whole_part(page, page->data, 1);
    for (const sheet_row *row = page->data; row < page->end; row++) {
        if (row->width != page->data->width || row->width < 3) return false;
        marked &= (row->opens_quoted && row->quoted < row->width) ||
                  sheet_kind_of(sheet_cell(page->cells, row, 0)) == SHEET_WORD;
        counted &= whole_part(page, row, 0) == (double)(row - page->data + 1);
    }
    return marked || counted;
}

/* A title has one cell. Spaces cut a title or a comment into many, so those must fit exactly. */
static bool may_be_header(const layout *page, const sheet_row *row) {
    const sheet_row *data = page->data;
    if (!row->words || row->numbers > row->words) return false;
    if (row->is_comment) return row->filled == data->filled || row->width == data->width;
    if (page->may_name_rows && row->filled == data->width - 1) return true;
    if (page->cells->separator == ' ') return row->width >= data->reach;
    return row->filled > 1 || data->filled == 1;
}

/* The nearest above a row. A comment counts, as NumPy writes its header so, if nothing else does.
 */
static const sheet_row *header_above(const layout *page, const sheet_row *below) {
    const sheet_row *comment = NULL;
    for (const sheet_row *row = below; row > page->first;) {
        if (!may_be_header(page, --row)) continue;
        if (!row->is_comment) return row;
        if (!comment) comment = row;
    }
    return comment;
}

static void find_header(layout *page) {
    if (page->data == page->first) return;
    const sheet_row *last = page->data - 1;
    page->may_name_rows = may_name_rows(page);
    const sheet_row *names = holds_units(page, last) ? header_above(page, last) : NULL;
    if (names && names->filled >= last->filled) page->units = last;
    page->header = page->units ? names : header_above(page, page->data);
    page->unheaded =
        page->may_name_rows && page->header && page->header->width == page->data->width - 1;
}

/* ---- The table ---- */

static bool refuse_width(const layout *page, const sheet_row *row, const sheet_row *other,
                         failure *why) {
    char separator = page->cells->separator;
    const char *fix = separator == ',' ? "write decimals with a point, and no thousands separators"
                      : separator == ' ' ? "write NA in a gap, and no spaces inside a cell"
                                         : "give each row a cell for every column";
    const char *cell = sheet_cell(page->cells, row, row->filled - 1);
    return SHEET_REFUSE(why, row->line,
                        "this row has %d cell(s), up to '%.*s', but line %d has %d; %s",
                        row->filled, SHEET_QUOTED(cell), other->line, other->filled, fix);
}

/* Whether cells beyond the header are columns with no heading, and not the rest of a number. The
 * part before a decimal comma or a thousands separator has no point in it. */
static bool has_further_columns(const layout *page) {
    bool has_point = false;
    if (page->cells->separator != ',') return page->cells->separator != ' ';
    for (const sheet_row *row = page->data; row < page->end; row++) {
        if (row->width != page->data->width) return false;
        has_point |= strchr(sheet_cell(page->cells, row, page->header->width - 1), '.') != NULL;
    }
    return has_point;
}

/* A comma or a space inside a number makes its row too long. A short row lacks its last cells, but
 * that is sure only under a header, and where a gap elsewhere would have left a separator. */
static bool check_widths(const layout *page, failure *why) {
    const sheet_row *header = page->header, *longest = page->data;
    bool spaced = page->cells->separator == ' ';
    bool may_be_longer = !header || page->unheaded || has_further_columns(page);
    for (const sheet_row *row = page->data; row < page->end; row++) {
        if (!may_be_longer && row->reach > header->filled && row->width > header->width)
            return refuse_width(page, row, header, why);
        if (row->reach > longest->reach) longest = row;
    }
    for (const sheet_row *row = page->data; row < page->end && (!header || spaced); row++)
        if (row->numbers && row->width < longest->reach)
            return row == page->data ? refuse_width(page, longest, row, why)
                                     : refuse_width(page, row, longest, why);
    return true;
}

static void drop_comments(layout *page) {
    sheet_row *kept = page->data;
    for (const sheet_row *row = page->data; row < page->end; row++)
        if (!row->is_comment) *kept++ = *row;
    page->end = kept;
}

/* Where spaces part the cells, more names than cells are a title or names of several words. */
static void drop_false_header(layout *page) {
    if (!page->header || page->cells->separator != ' ') return;
    for (const sheet_row *row = page->data; row < page->end; row++)
        if (row->width >= page->header->width) return;
    page->header = page->units = NULL;
}

/* With no header to tell, the day and the year of a date that spaces have cut would pass for data.
 */
static bool check_dates(const layout *page, failure *why) {
    if (page->header || page->cells->separator != ' ') return true;
    text row = {0};
    for (int i = 0; i < page->data->filled; i++)
        text_printf(&row, "%s%s", i ? " " : "", sheet_cell(page->cells, page->data, i));
    bool is_plain = (row.bytes && !row.failed) || FAIL_MEMORY(why);
    if (is_plain && sheet_is_other_date(row.bytes))
        is_plain = SHEET_REFUSE(why, page->data->line, "'%.*s' has " SHEET_OTHER_DATE,
                                SHEET_QUOTED(row.bytes));
    free(row.bytes);
    return is_plain;
}

static void survey_numbers(sheet *table) {
    sheet_store *store = table->store;
    for (const sheet_row *row = store->data; row < store->data + table->rows; row++) {
        for (int i = 0; i < row->reach; i++) {
            const char *cell = sheet_cell(&store->cells, row, i);
            if (sheet_kind_of(cell) != SHEET_NUMBER) continue;
            table->column[i].has_numbers = true;
            table->column[i].has_percents |= strchr(cell, '%') != NULL;
            sheet_note_marks(&store->column_marks[i], cell);
            sheet_note_marks(&store->marks, cell);
        }
    }
}

/* A cell of the header, or of the row of units. Either row may be NULL. */
static char *cell_above(const layout *page, const sheet_row *row, int column) {
    if (!row || column < page->unheaded) return sheet_cell(page->cells, page->data, INT_MAX);
    return sheet_cell(page->cells, row, column - page->unheaded);
}

static bool take_title(sheet *table, const layout *page) {
    enum { MOST_ROWS = 3, MOST_CELLS = 30 };
    const sheet_row *below = page->header ? page->header : page->data;
    text_add(&table->title, "");
    for (const sheet_row *row = below - page->first > MOST_ROWS ? below - MOST_ROWS : page->first;
         row < below; row++)
        for (int i = 0; i < row->filled && i < MOST_CELLS; i++)
            text_printf(&table->title, "%s ", sheet_cell(page->cells, row, i));
    return !table->title.failed;
}

static bool fill_table(sheet *table, const layout *page, failure *why) {
    sheet_store *store = table->store;
    store->data = page->data;
    table->rows = (int)(page->end - page->data);
    table->columns = page->header ? page->header->filled + page->unheaded : 1;
    table->header_line = page->header ? page->header->line : 0;
    for (const sheet_row *row = page->data; row < page->end; row++)
        if (row->filled > table->columns) table->columns = row->filled;
    table->column = calloc((size_t)table->columns, sizeof *table->column);
    store->column_marks = calloc((size_t)table->columns, sizeof *store->column_marks);
    if (!table->column || !store->column_marks || !take_title(table, page)) return FAIL_MEMORY(why);
    for (int i = 0; i < table->columns; i++)
        if (!sheet_take_heading(&table->column[i], cell_above(page, page->header, i),
                                cell_above(page, page->units, i)))
            return FAIL_MEMORY(why);
    survey_numbers(table);
    return true;
}

/* Word processors write a minus as U+2212, or as the dash U+2013. */
static void make_plain(char *source) {
    char *to = source;
    for (const char *from = source; *from;) {
        if (strncmp(from, "\xE2\x88\x92", 3) == 0 || strncmp(from, "\xE2\x80\x93", 3) == 0) {
            *to++ = '-';
            from += 3;
        } else {
            decode_copy_plain(&to, &from);
        }
    }
    *to = '\0';
}

static bool split_file(sheet_cells *cells, const void *bytes, size_t size, failure *why) {
    const foreign_format *format = foreign_format_of(bytes, size);
    if (format)
        return REFUSE(why, "it is %s; %s", format->name,
                      format->is_picture ? "a table must be text, such as CSV" : format->advice);
    if (size > SHEET_MAX_BYTES)
        return REFUSE(why, "it is larger than %d MB, the limit", SHEET_MAX_BYTES >> 20);
    text source = {0};
    bool split = decode_text(&source, bytes, size, why);
    if (split) make_plain(source.bytes);
    split = split && (sheet_split(cells, source.bytes) || FAIL_MEMORY(why));
    free(source.bytes);
    return split;
}

bool sheet_read(sheet *table, const void *bytes, size_t size, failure *why) {
    *table = (sheet){.store = calloc(1, sizeof *table->store)};
    if (!table->store) return FAIL_MEMORY(why);
    sheet_cells *cells = &table->store->cells;
    if (!split_file(cells, bytes, size, why)) return false;
    if (!cells->row_count) return REFUSE(why, "it is empty");
    sheet_row *rows = (sheet_row *)(void *)cells->rows.bytes;
    layout page = {.cells = cells, .first = rows, .end = rows + cells->row_count};
    if (!find_data(&page, why)) return false;
    drop_comments(&page);
    find_header(&page);
    drop_false_header(&page);
    return check_dates(&page, why) && check_widths(&page, why) && fill_table(table, &page, why);
}

void sheet_free(sheet *table) {
    if (table->store) {
        sheet_cells_free(&table->store->cells);
        free(table->store->column_marks);
    }
    for (int i = 0; table->column && i < table->columns; i++) free(table->column[i].heading);
    free(table->title.bytes);
    free(table->store);
    free(table->column);
    *table = (sheet){0};
}

int sheet_line(const sheet *table, int row) { return table->store->data[row].line; }

const char *sheet_text(const sheet *table, int row, int column) {
    return sheet_cell(&table->store->cells, &table->store->data[row], column);
}

bool sheet_number(const sheet *table, int row, int column, double *value, failure *why) {
    const char *cell = sheet_text(table, row, column);
    const char *fault = sheet_convert(table->store, cell, column, value);
    return !fault || SHEET_REFUSE(why, sheet_line(table, row), "'%.*s' in column %d %s",
                                  SHEET_QUOTED(cell), column + 1, fault);
}
