#include "case/tables.h"

#include "formulas/columns.h"
#include "case/files.h"
#include "formats/ini.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TABLES = 100 };

/* Where an argument ends: at a ',' or a ')' outside its own quotes or brackets. NULL if never. */
static const char *end_of_argument(const char *at) {
    at += strspn(at, " ");
    if (*at == '"' || *at == '\'') {
        for (const char *quote = at; (quote = strchr(quote + 1, *at));) {
            const char *next = quote + 1 + strspn(quote + 1, " ");
            if (*next == ',' || *next == ')') return next;
        }
    }
    for (int depth = 0; *at; at++) {
        if (depth == 0 && (*at == ',' || *at == ')')) return at;
        depth += (*at == '(') - (*at == ')');
    }
    return NULL;
}

/* Takes one argument without its quotes, and leaves *at on the ',' or ')' after it. */
static bool take_argument(case_state *c, const char **at, char **argument) {
    const char *end = end_of_argument(*at);
    if (!end) return REFUSE(&c->why, "table( needs a closing ')'");
    text copy = {0};
    text_add_bytes(&copy, *at, (size_t)(end - *at));
    if (!case_keep(c, &copy)) return false;
    *at = end;
    *argument = ini_unquote(copy.bytes);
    return **argument || REFUSE(&c->why, "write table(FILE.csv), or table(FILE.csv, COLUMN)");
}

static bool take_arguments(case_state *c, case_table *table, const char **at, char **column) {
    table->from = *at;
    if (!take_argument(c, at, &table->file.path)) return false;
    table->to = *at;
    if (*(*at)++ == ')') return true;
    if (!take_argument(c, at, column)) return false;
    return *(*at)++ == ')' || REFUSE(&c->why, "table takes a file, and at most one column");
}

static bool read_values(case_state *c, case_table *table, const char *column) {
    text bytes = {0};
    sheet rows = {0};
    bool found = case_read_file(c, &table->file, &bytes, CASE_MAX_BYTES);
    bool read = found && sheet_read(&rows, bytes.bytes, bytes.size, &c->why) &&
                timetable_read(&table->values, &rows, column, c->file.units.real, &c->why);
    if (found && !read) columns_blame(&c->why, table->file.path);
    sheet_free(&rows);
    free(bytes.bytes);
    return read;
}

bool case_open_table(void *user, const char **source, int *term, failure *why) {
    case_state *c = user;
    case_table **last = &c->tables;
    for (int count = 1; *last; last = &(*last)->next)
        if (++count > MOST_TABLES)
            return REFUSE(why, "there are more than %d tables, the limit", MOST_TABLES);
    case_table *table = *last = calloc(1, sizeof *table);
    if (!table) return FAIL_MEMORY(why);
    table->file.setting = c->reading;
    table->function =
        (expression_function){.name = "table", .form = INTERVAL_TABLE, .table = &table->values};
    char *column = NULL;
    int time = EXPRESSION_T;
    return take_arguments(c, table, source, &column) && read_values(c, table, column) &&
           expression_apply(&c->graph, &table->function, &time, 1, term, why);
}

void case_free_tables(case_state *c) {
    while (c->tables) {
        case_table *next = c->tables->next;
        timetable_free(&c->tables->values);
        free(c->tables);
        c->tables = next;
    }
}
