/* A sweep's results: a table of each run's last row, and a plot of one column over time. */
#include "command/sweep.h"

#include "base/array.h"
#include "command/resume.h"
#include "report/plot.h"
#include "results/tables.h"

#include <stdlib.h>
#include <string.h>

#define TABLE_NAME "sweep.csv"
#define PLOT_NAME "sweep.svg"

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

static const char *column_of(const sweep *plan) {
    return plan->given->plot ? plan->given->plot : "volume";
}

static void list_columns(row *columns, const sweep *plan) {
    osmo_diagnostics none = {0};
    tables_diagnostics(columns, &none, 0, plan->most_solutes);
}

bool sweep_check_column(const sweep *plan) {
    row columns;
    text_guess guess = {.word = column_of(plan)};
    list_columns(&columns, plan);
    if (row_find(&columns, guess.word) >= 0) return true;
    for (int i = 0; i < columns.count; i++) text_guess_offer(&guess, columns.name[i]);
    if (!guess.best) return complain(FOLDER_DIAGNOSTICS " has no column %s", guess.word);
    return complain(FOLDER_DIAGNOSTICS " has no column %s; did you mean %s?", guess.word,
                    guess.best);
}

static void label_axis(char *label, size_t size, const char *column, const case_units *units) {
    const char *unit = tables_unit(column, units);
    snprintf(label, size, "%s%s%s%s", column, *unit ? " (" : "", unit, *unit ? ")" : "");
}

static bool add_number(double **list, int count, double number) {
    double *grown = array_grow(*list, (size_t)count, sizeof *grown);
    if (!grown) return complain("out of memory");
    grown[count] = number;
    *list = grown;
    return true;
}

static bool read_run(const sweep *plan, curve *line, row *last) {
    csv_reader reader;
    bool read = true, open = tables_read(&reader, plan->folder, FOLDER_DIAGNOSTICS);
    while (open && read && csv_next(&reader)) {
        *last = reader.now;
        read = add_number(&line->t, line->count, row_value(last, "t")) &&
               add_number(&line->value, line->count, row_value(last, column_of(plan)));
        line->count += read;
    }
    if (reader.line.failed) read = complain("out of memory");
    csv_close(&reader);
    return read;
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
    if (last->count)
        say("  %s: %s, %s = %.6g at t = %g", line->label.bytes, state, column_of(plan),
            row_value(last, column_of(plan)), row_value(last, "t"));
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
        label_axis(all->t_label, sizeof all->t_label, "t", &file->units);
        label_axis(all->value_label, sizeof all->value_label, column_of(plan), &file->units);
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
    plot figure = {.title = column_of(all->plan),
                   .x_label = all->t_label,
                   .y_label = all->value_label,
                   .lines = lines};
    for (const curve *c = all->curves; c < all->curves + all->plan->runs; c++)
        if (c->count)
            lines[figure.count++] =
                (plot_line){c->label.bytes, c->t, c->value, (size_t)c->count, PLOT_SOLID};
    bool written = plot_write(file_path(path, all->plan->given->out, PLOT_NAME), &figure, &why);
    free(lines);
    return written || complain_of(&why);
}

static bool write_results(collection *all) {
    const sweep *plan = all->plan;
    list_columns(&all->columns, plan);
    for (int i = 0; i < plan->given->vary_count; i++) {
        csv_print_field(&all->table, plan->axes[i].column);
        text_add(&all->table, ",");
    }
    text_add(&all->table, "folder,status,");
    row_print_names(&all->table, &all->columns);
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
