/* Reads a matrix of numbers in text, as spreadsheets, ImageJ, NumPy, pandas and R write it. */
#include "formats/raster_parts.h"

#include "formats/sheet.h"

#include <math.h>

enum { WIDEST_LIST = 3 }; /* columns: x, y and a value */

/* The rows and columns that hold the matrix, without those that only number them. */
typedef struct block {
    int top, left, right;
} block;

static double number_at(const sheet *table, int row, int column) {
    double value;
    return sheet_number(table, row, column, &value, NULL) ? value : NAN;
}

/* pandas heads the columns 0, 1, 2, ... A field that grows so along its top row also grows along
 * the next. */
static bool top_row_counts(const sheet *table, int left, int right) {
    if (table->header_line || table->rows < 2 || right - left <= WIDEST_LIST) return false;
    double first = number_at(table, 0, left);
    bool counts = first == 0 || first == 1, next_grows = true;
    for (int i = left + 1; counts && i < right; i++) {
        counts = number_at(table, 0, i) == first + i - left;
        next_grows = next_grows && number_at(table, 1, i) > number_at(table, 1, i - 1);
    }
    return counts && (!next_grows || left > 0);
}

/* Whether a column only rises, or only falls. */
static bool is_monotonic(const sheet *table, int column) {
    int rises = 0, falls = 0;
    for (int row = 1; row < table->rows; row++) {
        double step = number_at(table, row, column) - number_at(table, row - 1, column);
        rises += step > 0;
        falls += step < 0;
    }
    return rises == table->rows - 1 || falls == table->rows - 1;
}

/* A field that changes so along its first column does the same along the next. */
static bool first_column_counts(const sheet *table) {
    for (int row = 0; row < table->rows; row++)
        if (number_at(table, row, 0) != floor(number_at(table, row, 0))) return false;
    return table->rows > WIDEST_LIST && is_monotonic(table, 0) && !is_monotonic(table, 1);
}

/* Row names mostly have an empty cell above them. R's write.table() leaves that cell out, and a
 * file may have no header at all, so they are also known as words, or by their counting. */
static bool has_row_names(const sheet *table, int right) {
    if (right < 2) return false;
    if (table->header_line && !*table->column[0].name) return true;
    if (isnan(number_at(table, 0, 0)) && top_row_counts(table, 1, right)) return true;
    return !table->column[0].has_numbers || first_column_counts(table);
}

static block find_block(const sheet *table) {
    block found = {0, 0, table->columns};
    while (found.right > 1 && !table->column[found.right - 1].has_numbers) found.right--;
    found.left = has_row_names(table, found.right);
    found.top = top_row_counts(table, found.left, found.right);
    return found;
}

static bool take_cell(const sheet *table, int row, int column, double *value, failure *why) {
    if (!sheet_number(table, row, column, value, why)) return false;
    if (!isnan(*value)) return true;
    failure_set(why, FAILURE_INPUT, "column %d has no number; a matrix needs one in every cell",
                column + 1);
    failure_at_line(why, sheet_line(table, row));
    return false;
}

static bool take_block(raster *grid, const sheet *table, failure *why) {
    block part = find_block(table);
    int nx = part.right - part.left, ny = table->rows - part.top;
    if (nx <= WIDEST_LIST && (table->header_line || ny > nx * nx))
        return REFUSE(
            why,
            "it is a list of %d column(s), not a matrix; write a number for each pixel, with "
            "commas or spaces between them, and a line for each row",
            nx);
    if (!raster_allocate(grid, nx, ny, why)) return false;
    for (int k = 0; k < nx * ny; k++)
        if (!take_cell(table, table->rows - 1 - k / nx, part.left + k % nx, &grid->values[k], why))
            return false;
    return true;
}

bool raster_read_matrix(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    sheet table;
    bool read = sheet_read(&table, bytes, size, why) && take_block(grid, &table, why);
    sheet_free(&table);
    return read;
}
