#include "results/drop_table.h"

#include "base/platform.h"

#include <errno.h>
#include <stdlib.h>

/* What a drop does not have, such as the centre of an endless band, is NaN and so left empty. */
static void fill_row(row *to, const ledger_entry *entry, size_t index, int solutes) {
    const drop *one = &entry->list.drops[index];
    char name[DROP_NAME_SIZE];
    to->count = 0;
    row_add(to, "frame", (double)entry->frame);
    row_add(to, "t", entry->t);
    row_add(to, "drop", (double)index);
    row_add(to, "volume", one->volume);
    row_add(to, "x", one->x);
    row_add(to, "y", one->y);
    row_add(to, "deformation", one->deformation);
    row_add(to, "angle", one->angle);
    row_add(to, "radius_min", one->radius_min);
    row_add(to, "radius_max", one->radius_max);
    for (int s = 0; s == 0 || s < solutes; s++)
        row_add(to, drop_solute_name(name, s), one->solute[s]);
    row_add(to, "area", one->area);
    row_add(to, "reduced_volume", one->reduced_volume);
    row_add(to, "tension", one->tension);
}

/* Writes the lines, and frees them. */
static bool append(drop_table *table, text *lines) {
    if (lines->failed) errno = ENOMEM;
    bool written =
        !lines->failed && (!lines->size || fwrite(lines->bytes, lines->size, 1, table->file) == 1);
    free(lines->bytes);
    return written && fflush(table->file) == 0;
}

/* Returns the bytes of the names and of the whole rows before a frame; 0 if there are no names. */
static long long recall(drop_table *table, const char *path, long frames) {
    csv_reader reader;
    long long kept = 0;
    errno = 0;
    if (csv_open(&reader, path) && row_find(&reader.now, "frame") >= 0) {
        table->columns = reader.now;
        do kept = reader.offset;
        while (csv_next(&reader) && row_value(&reader.now, "frame") < (double)frames);
    }
    bool failed = reader.line.failed || (reader.file ? ferror(reader.file) : errno != ENOENT);
    csv_close(&reader);
    return failed ? -1 : kept;
}

bool drop_table_open(drop_table *table, const char *path, int solutes, long frames) {
    long long kept = recall(table, path, frames);
    table->solutes = solutes;
    table->file = kept < 0 ? NULL : platform_open(path, "ab");
    if (!table->file || !platform_truncate(table->file, kept)) return false;
    if (kept > 0) return true;
    text names = {0};
    drop none = {0};
    fill_row(&table->columns, &(ledger_entry){.list = {&none, 1}}, 0, solutes);
    row_print_names(&names, &table->columns);
    return append(table, &names);
}

bool drop_table_add(drop_table *table, const ledger_entry *entry) {
    text lines = {0};
    row values;
    for (size_t k = 0; k < entry->list.count; k++) {
        fill_row(&values, entry, k, table->solutes);
        row_print(&lines, &table->columns, &values, NULL, NULL);
    }
    return append(table, &lines);
}
