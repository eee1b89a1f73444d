/* A sweep's results: a table of each run's last row, and a plot of one column over time. */
#include "command/sweep.h"

#include "base/array.h"
#include "command/resume.h"
#include "report/plot.h"
#include "results/tables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TABLE_NAME "sweep.csv"
#define PLOT_NAME "sweep.svg"
#define CELL_VALUE "cell" /* stands for the plotted column in a row, whose names are short */

typedef struct curve {
    text label;
    double *t, *value;
    int count;
} curve;

typedef struct collection {
    sweep *plan;
    row columns;
    text table;
    curve *curves; /* one a run */
    char t_label[64], value_label[96];
    int finished;
} collection;

static void label_axis(char *label, size_t size, const char *column, const char *unit) {
    snprintf(label, size, "%s%s%s%s", column, *unit ? " (" : "", unit, *unit ? ")" : "");
}

static bool add_number(double **list, int count, double number) {
    double *grown = array_grow(*list, (size_t)count, sizeof *grown);
    if (!grown) return complain("out of memory");
    grown[count] = number;
    *list = grown;
    return true;
}

static bool add_point(curve *line, const row *values, const char *column) {
    if (isnan(row_value(values, column))) return true;
    bool added = add_number(&line->t, line->count, row_value(values, "t")) &&
                 add_number(&line->value, line->count, row_value(values, column));
    line->count += added;
    return added;
}

/* Reads one cell's rows of cells.csv, or diagnostics.csv if that is 0. Unless they are NULL, `line`
 * gets the plotted column, and `last` the last row. */
static bool read_table(const sweep *plan, long cell, curve *line, row *last) {
    csv_reader reader;
    bool read = true;
    bool open = tables_read(&reader, plan->folder, cell ? FOLDER_CELLS : FOLDER_DIAGNOSTICS);
    while (open && read && csv_next(&reader)) {
        if (cell && row_value(&reader.now, "cell") != (double)cell) continue;
        if (last) *last = reader.now;
        if (line) read = add_point(line, &reader.now, plan->column.name);
    }
    if (reader.line.failed) read = complain("out of memory");
    csv_close(&reader);
    return read;
}

/* A cell's value joins the last diagnostics only if it is of their time: a lumen may have gone. */
static bool read_run(const sweep *plan, curve *line, row *last) {
    const sweep_column *column = &plan->column;
    if (!column->cell) return read_table(plan, 0, line, last);
    if (!read_table(plan, 0, NULL, last) || !read_table(plan, column->cell, line, NULL))
        return false;
    for (int k = 0; k < line->count; k++)
        if (line->t[k] == row_value(last, "t")) row_add(last, CELL_VALUE, line->value[k]);
    return true;
}

static void add_table_row(collection *all, curve *line, const char *state, const row *last) {
    const sweep *plan = all->plan;
    for (int i = 0; i < plan->given->vary_count; i++) {
        const char *key = strchr(plan->axes[i].key, '.') + 1;
        text_printf(&line->label, "%s%s = %s", i ? ", " : "", key, plan->values[i]);
        csv_print_text(&all->table, plan->values[i]);
        text_add(&all->table, ",");
    }
    csv_print_field(&all->table, plan->name);
    text_printf(&all->table, ",%s,", state);
    row_print(&all->table, &all->columns, last, NULL, NULL);
    if (plan->given->quiet || line->label.failed) return;
    double value = row_value(last, plan->column.cell ? CELL_VALUE : plan->column.name);
    if (!isnan(value))
        say("  %s: %s, %s = %.6g at t = %g", line->label.bytes, state, plan->column.title, value,
            row_value(last, "t"));
    else
        say("  %s: %s", line->label.bytes, state);
}

static bool collect_run(collection *all, int run) {
    static const char *const state_names[] = {"not started", "other case", "unfinished",
                                              "finished"};
    sweep *plan = all->plan;
    case_file *file = NULL;
    row last = {0};
    sweep_select(plan, run);
    run_state state = RUN_NOT_STARTED;
    bool collected = resume_survey(&plan->run, &file, &state) == EXIT_DONE;
    if (collected) {
        label_axis(all->t_label, sizeof all->t_label, "t", file->units.time);
        label_axis(all->value_label, sizeof all->value_label, plan->column.title,
                   sweep_column_unit(&plan->column, &file->units));
        all->finished += state == RUN_FINISHED;
        collected = state < RUN_UNFINISHED || read_run(plan, &all->curves[run], &last);
        add_table_row(all, &all->curves[run], state_names[state], &last);
        if (all->curves[run].label.failed) collected = complain("out of memory");
    }
    case_free(file);
    return collected;
}

static bool write_plot(const collection *all) {
    char path[FILE_PATH_SIZE];
    failure why;
    plot_line *lines = calloc((size_t)all->plan->runs, sizeof *lines);
    if (!lines) return complain("out of memory");
    plot figure = {.title = all->plan->column.title,
                   .x_label = all->t_label,
                   .y_label = all->value_label,
                   .lines = lines};
    for (const curve *c = all->curves; c < all->curves + all->plan->runs; c++)
        if (c->count)
            lines[figure.count++] =
                (plot_line){c->label.bytes, c->t, c->value, (size_t)c->count, PLOT_SOLID};
    if (!figure.count && all->finished)
        complain("no run has a value for %s, so the plot is empty", figure.title);
    bool written = plot_write(file_path(path, all->plan->given->out, PLOT_NAME), &figure, &why);
    free(lines);
    return written || complain_of(&why);
}

static bool write_results(collection *all) {
    const sweep *plan = all->plan;
    sweep_list_diagnostics(&all->columns, plan);
    for (int i = 0; i < plan->given->vary_count; i++) {
        csv_print_field(&all->table, plan->axes[i].column);
        text_add(&all->table, ",");
    }
    text_add(&all->table, "folder,status,");
    for (int i = 0; i < all->columns.count; i++)
        text_printf(&all->table, "%s%s", i ? "," : "", all->columns.name[i]);
    if (plan->column.cell) {
        text_printf(&all->table, ",%s", plan->column.title);
        row_add(&all->columns, CELL_VALUE, 0);
    }
    text_add(&all->table, "\n");
    for (int run = 0; run < plan->runs; run++)
        if (!collect_run(all, run)) return false;
    failure why;
    if (!folder_write_text(plan->given->out, TABLE_NAME, &all->table, &why))
        return complain_of(&why);
    return write_plot(all);
}

bool sweep_collect(sweep *plan) {
    collection all = {.plan = plan, .curves = calloc((size_t)plan->runs, sizeof *all.curves)};
    if (!all.curves) return complain("out of memory");
    bool written = write_results(&all);
    for (int run = 0; run < plan->runs; run++) {
        free(all.curves[run].label.bytes);
        free(all.curves[run].t);
        free(all.curves[run].value);
    }
    free(all.curves);
    free(all.table.bytes);
    if (!written) return false;
    if (!plan->given->quiet) say("See " TABLE_NAME " and " PLOT_NAME " in %s", plan->given->out);
    return all.finished == plan->runs ||
           complain("%d of %d runs are not finished", plan->runs - all.finished, plan->runs);
}
