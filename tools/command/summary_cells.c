#include "command/summary_cells.h"

#include "formulas/interval.h"
#include "results/cell_table.h"

#include <stdlib.h>

enum { MOST_LISTED = 6 };

/* The cells, or the lumens, at the end. */
typedef struct group {
    long count;
    interval size; /* the relative volumes of cells, or the radii of lumens */
    interval voltage;
    double supercooling; /* the most */
    text lines;          /* one for each of the first few */
} group;

static void add_line(group *to, const case_file *file, const row *values, bool is_lumen) {
    int number = (int)row_value(values, "cell");
    const char *name = is_lumen ? "" : case_cell_name(file, number), *length = file->units.length;
    double voltage = row_value(values, "voltage");
    text_printf(&to->lines, "  %-5s %-4d ", is_lumen ? "lumen" : "cell", number);
    if (is_lumen)
        text_printf(&to->lines, "radius %.6g%s%s", row_value(values, "radius"), *length ? " " : "",
                    length);
    else
        text_printf(&to->lines, "V/V₀ %.4g", row_value(values, "relative_volume"));
    if (case_has_charge(&file->desc) && !is_lumen) text_printf(&to->lines, ", %.4g mV", voltage);
    text_printf(&to->lines, " at the end%s%s\n", *name ? ": " : "", name);
}

static void add_row(group *to, const case_file *file, const row *values, bool is_lumen) {
    double size = row_value(values, is_lumen ? "radius" : "relative_volume");
    to->size = interval_hull(to->size, interval_point(size));
    to->voltage = interval_hull(to->voltage, interval_point(row_value(values, "voltage")));
    to->supercooling = fmax(to->supercooling, row_value(values, "supercooling"));
    if (++to->count <= MOST_LISTED) add_line(to, file, values, is_lumen);
}

static void print_group(text *to, const group *all, const char *kinds, const char *size) {
    if (all->count > MOST_LISTED)
        text_printf(to, "  %-10s %ld, with %s from %.4g to %.4g at the end\n", kinds, all->count,
                    size, all->size.low, all->size.high);
    else if (all->lines.bytes)
        text_add(to, all->lines.bytes);
}

/* The summary's other lines give the volume of a lone cell. */
static void print_cells(text *to, const group *cells, const case_file *file) {
    if (cells->count > 1) print_group(to, cells, "cells", "V/V₀");
    if (case_has_charge(&file->desc) && cells->count == 1)
        text_printf(to, "  %-10s %.5g mV at the end\n", "voltage", cells->voltage.low);
    if (case_has_charge(&file->desc) && cells->count > MOST_LISTED)
        text_printf(to, "  %-10s from %.4g to %.4g mV at the end\n", "voltage", cells->voltage.low,
                    cells->voltage.high);
    if (cells->supercooling > 0)
        text_printf(to, "  %-10s %s%.3g K below its freezing point at the end\n", "cytoplasm",
                    cells->count > 1 ? "up to " : "", cells->supercooling);
}

void summary_print_cells(text *to, const tables *all) {
    const group empty = {.size = INTERVAL_EMPTY, .voltage = INTERVAL_EMPTY};
    group cells = empty, lumens = empty;
    csv_reader reader;
    if (all->file->desc.most_cells == 0) return;
    bool is_open = tables_read(&reader, all->folder, FOLDER_CELLS);
    while (is_open && csv_next(&reader)) {
        bool is_lumen = cell_table_is_lumen(&reader);
        if (row_value(&reader.now, "t") == row_value(&all->last, "t"))
            add_row(is_lumen ? &lumens : &cells, all->file, &reader.now, is_lumen);
    }
    print_cells(to, &cells, all->file);
    print_group(to, &lumens, "lumens", "radii");
    to->failed |= reader.line.failed || cells.lines.failed || lumens.lines.failed;
    csv_close(&reader);
    free(cells.lines.bytes);
    free(lumens.lines.bytes);
}
