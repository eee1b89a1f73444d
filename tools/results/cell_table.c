#include "results/cell_table.h"

#include <math.h>
#include <string.h>

/* The columns before the measures, with a comma on either side of each. */
#define LEADING ",t,cell,name,kind,"

/* Without a simulation, only the names count. */
static void add_measure(row *to, osmo_sim *sim, long index, const char *name) {
    row_add(to, name, sim ? osmo_cell(sim, index, name) : (double)NAN);
}

static bool is_taken(const row *columns, const char *name) {
    char between_commas[ROW_NAME_SIZE + 2];
    snprintf(between_commas, sizeof between_commas, ",%s,", name);
    return row_find(columns, name) >= 0 || strstr(LEADING, between_commas);
}

/* A solute that has a name is listed under that too. */
static void measure(row *to, const case_file *file, osmo_sim *sim, long index) {
    static const char *const names[] = {
        "volume", "relative_volume", "radius",   "area",    "contact_area", "x",
        "y",      "tension",         "pressure", "voltage", "supercooling"};
    char name[ROW_NAME_SIZE];
    to->count = 0;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) add_measure(to, sim, index, names[i]);
    int first = to->count;
    for (int s = 0; s == 0 || s < file->desc.solutes; s++) {
        snprintf(name, sizeof name, "c%.0d", s ? s + 1 : 0);
        add_measure(to, sim, index, name);
    }
    for (int s = 0; s < file->desc.solutes; s++)
        if (file->solute_names[s] && !is_taken(to, file->solute_names[s]))
            row_add(to, file->solute_names[s], to->value[first + s]);
}

void cell_table_print_names(text *to, const case_file *file) {
    row columns;
    measure(&columns, file, NULL, 0);
    text_add(to, &LEADING[1]);
    row_print_names(to, &columns);
}

void cell_table_print_rows(text *to, const case_file *file, osmo_sim *sim) {
    long cells = (long)osmo_measure(sim, "cells"), lumens = (long)osmo_measure(sim, "lumens");
    char t[TEXT_NUMBER_SIZE];
    row values;
    text_number(t, osmo_statistics(sim).t);
    for (long index = 0; index < cells + lumens; index++) {
        int number = (int)osmo_cell(sim, index, "number");
        text_printf(to, "%s,%d,", t, number);
        if (index < cells) csv_print_text(to, case_cell_name(file, number));
        text_add(to, index < cells ? ",cell," : ",lumen,");
        measure(&values, file, sim, index);
        row_print(to, &values, &values, NULL, NULL);
    }
}

/* The reader has ended each field with a zero. */
bool cell_table_is_lumen(const csv_reader *reader) {
    const char *field = reader->line.bytes;
    for (int before = row_find(&reader->now, "kind"); before > 0; before--)
        field += strlen(field) + 1;
    return strcmp(field, "lumen") == 0;
}
