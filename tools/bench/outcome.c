#include "outcome.h"
#include "base/file.h"
#include "formats/sheet.h"
#include "rows.h"
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct table {
    char path[FILE_PATH_SIZE];
    sheet cells;
} table;

static void read_table(table *from, const char *folder, const char *name) {
    text bytes = {0};
    failure why;
    if (!text_read_file(&bytes, file_path(from->path, folder, name), SHEET_MAX_BYTES))
        give_up("cannot read %s: %s", from->path, strerror(errno));
    bool understood = sheet_read(&from->cells, bytes.bytes, bytes.size, &why);
    free(bytes.bytes);
    if (!understood) give_up("%s: %s", from->path, why.message);
}

static double cell(const table *from, int row, const char *name) {
    int column = sheet_find(&from->cells, name);
    double value;
    failure why;
    if (column < 0) give_up("%s has no column %s", from->path, name);
    if (row < 0 || row >= from->cells.rows) give_up("%s ends too soon", from->path);
    if (!sheet_number(&from->cells, row, column, &value, &why))
        give_up("%s: %s", from->path, why.message);
    return value;
}

double outcome_at(const char *folder, const char *column, double t) {
    table rows;
    read_table(&rows, folder, "diagnostics.csv");
    int row = 0;
    while (cell(&rows, row, "t") < t) row++;
    if (cell(&rows, row, "t") != t) give_up("%s has no row at t = %g", rows.path, t);
    double value = cell(&rows, row, column);
    sheet_free(&rows.cells);
    return value;
}

double outcome_falls_to(const char *folder, const char *column, double level) {
    table rows;
    read_table(&rows, folder, "diagnostics.csv");
    double first = INFINITY;
    for (int row = 0; row < rows.cells.rows; row++)
        if (cell(&rows, row, column) <= level) first = fmin(first, cell(&rows, row, "t"));
    sheet_free(&rows.cells);
    return first;
}

double outcome_last(const char *folder, const char *name, const char *column) {
    table rows;
    read_table(&rows, folder, name);
    double value = cell(&rows, rows.cells.rows - 1, column);
    sheet_free(&rows.cells);
    return value;
}

double outcome_inequality(const char *folder) {
    table rows;
    read_table(&rows, folder, "drops.csv");
    int last = rows.cells.rows - 1;
    if (cell(&rows, last - 1, "t") != cell(&rows, last, "t"))
        give_up("%s ends with one drop", rows.path);
    double first = cell(&rows, last - 1, "volume"), second = cell(&rows, last, "volume");
    sheet_free(&rows.cells);
    return fabs(first - second) / (first + second);
}

/* Example 4.3 in radial symmetry, by finite volumes on 1,200 cells, converged to about 1e-4. */
static const struct {
    double t, volume;
} radial[] = {{0.5, 2.93035}, {1, 2.76329}, {1.5, 2.60713}, {2, 2.46162},  {3, 2.20178},
              {4, 1.98231},   {6, 1.65535}, {8, 1.45312},   {12, 1.27725}, {15, 1.23571}};

double outcome_demo_error(const char *folder) {
    double worst = 0;
    for (int i = 0; i < COUNT(radial); i++) {
        double error = fabs(sqrt(outcome_at(folder, "volume", radial[i].t) / radial[i].volume) - 1);
        if (isnan(error)) return error;
        worst = fmax(worst, error);
    }
    return worst;
}

double outcome_of_fit(const char *folder, const char *column, int key) {
    table rows;
    read_table(&rows, folder, "fit.csv");
    double value = cell(&rows, key, column);
    sheet_free(&rows.cells);
    return value;
}
