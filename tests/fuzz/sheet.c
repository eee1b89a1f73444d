/* A table is refused with a cause, or each cell is a number, a gap, or refused with its line. */
#include "fuzz.h"
#include "formats/sheet.h"

#include <math.h>

enum { MOST_COLUMNS = 50 };

static void read_cells(const sheet *table) {
    REQUIRE(table->rows >= 1 && table->columns >= 1);
    for (int column = 0; column < table->columns && column < MOST_COLUMNS; column++) {
        REQUIRE(sheet_find(table, table->column[column].name) <= column);
        for (int row = 0; row < table->rows; row++) {
            double value;
            failure why = {0};
            REQUIRE(sheet_number(table, row, column, &value, &why) ? !isinf(value)
                                                                   : why.line > table->header_line);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    sheet table;
    failure why = {0};
    if (sheet_read(&table, bytes, size, &why))
        read_cells(&table);
    else
        REQUIRE(why.message[0]);
    sheet_free(&table);
    return 0;
}
