/* The column that a sweep plots: one of diagnostics.csv, or one cell's of cells.csv. */
#include "command/sweep.h"

#include "results/cell_table.h"
#include "results/tables.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void sweep_list_diagnostics(row *columns, const sweep *plan) {
    osmo_diagnostics none = {0};
    tables_diagnostics(columns, &none, 0, plan->most_solutes);
}

/* The measures follow the column "kind". */
bool sweep_note_columns(sweep *plan, const case_file *file) {
    if (file->desc.solutes > plan->most_solutes) plan->most_solutes = file->desc.solutes;
    if (file->desc.most_cells == 0) return true;
    text names = {0};
    cell_table_print_names(&names, file);
    bool follows = false;
    for (char *name = names.failed ? NULL : strtok(names.bytes, ",\n"); name;
         name = strtok(NULL, ",\n")) {
        if (follows && row_find(&plan->of_cells, name) < 0) row_add(&plan->of_cells, name, 0);
        follows |= strcmp(name, "kind") == 0;
    }
    free(names.bytes);
    return !names.failed || complain("out of memory");
}

/* "cell2.tension" is that column of the cell or lumen 2, and "cell.tension" of the first. */
static sweep_column parse_column(const char *title) {
    sweep_column column = {title, title, 0};
    if (strncmp(title, "cell", strlen("cell")) != 0) return column;
    const char *digits = title + strlen("cell"), *end = digits;
    while (isdigit((unsigned char)*end)) end++;
    long number = end == digits ? 1 : strtol(digits, NULL, 10);
    return *end == '.' && number > 0 ? (sweep_column){title, end + 1, number} : column;
}

static bool refuse_column(const sweep *plan, const row *diagnostics) {
    const sweep_column *column = &plan->column;
    const row *cells = &plan->of_cells;
    text_guess guess = {.word = column->name};
    if (column->cell && !cells->count)
        return complain("--plot %s needs " FOLDER_CELLS ", which only runs with fusion = no write",
                        column->title);
    for (int i = 0; !column->cell && i < diagnostics->count; i++)
        text_guess_offer(&guess, diagnostics->name[i]);
    for (int i = 0; i < cells->count; i++) text_guess_offer(&guess, cells->name[i]);
    const char *lack = column->cell   ? FOLDER_CELLS " has"
                       : cells->count ? FOLDER_DIAGNOSTICS " and " FOLDER_CELLS " have"
                                      : FOLDER_DIAGNOSTICS " has";
    if (!guess.best) return complain("%s no column %s to plot", lack, guess.word);
    return complain("%s no column %s; did you mean %s?", lack, guess.word, guess.best);
}

bool sweep_choose_column(sweep *plan) {
    sweep_column *column = &plan->column;
    row diagnostics;
    sweep_list_diagnostics(&diagnostics, plan);
    *column = parse_column(plan->given->plot ? plan->given->plot : "volume");
    if (!column->cell && row_find(&diagnostics, column->name) >= 0) return true;
    if (row_find(&plan->of_cells, column->name) < 0) return refuse_column(plan, &diagnostics);
    if (!column->cell) column->cell = 1;
    return true;
}

const char *sweep_column_unit(const sweep_column *column, const case_units *units) {
    const char *const of_cells[][2] = {{"volume", units->volume},
                                       {"relative_volume", ""},
                                       {"radius", units->length},
                                       {"area", units->area},
                                       {"contact_area", units->area},
                                       {"x", units->length},
                                       {"y", units->length},
                                       {"tension", units->tension},
                                       {"pressure", units->pressure},
                                       {"voltage", units->real ? "mV" : ""},
                                       {"supercooling", units->real ? "K" : ""}};
    if (!column->cell) return tables_unit(column->name, units);
    for (size_t i = 0; i < sizeof of_cells / sizeof *of_cells; i++)
        if (strcmp(column->name, of_cells[i][0]) == 0) return of_cells[i][1];
    return units->concentration;
}
