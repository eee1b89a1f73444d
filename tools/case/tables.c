#include "case/tables.h"

#include "base/platform.h"
#include "case/files.h"
#include "case/key_units.h"
#include "case/messages.h"
#include "case/old_tables.h"
#include "formats/ini.h"
#include "formulas/columns.h"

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

/* Whether the formula multiplies the table, whose call ends before `after`, by something. */
static bool is_multiplied(const case_table *table, const char *after) {
    const char *formula = table->file.setting->value, *before = table->from;
    while (before > formula && (strchr("( ", before[-1]) || text_is_letter(before[-1]))) before--;
    return after[strspn(after, " ")] == '*' || (before > formula && before[-1] == '*');
}

/* The values are converted to the unit of the key that they are for. A formula that adds 273.15
 * wants them in Celsius. */
static columns_request request_for(const case_state *c, const case_key_unit *key) {
    if (!c->file.units.real) return (columns_request){COLUMNS_NO_UNITS, "", NULL, NULL};
    if (strstr(c->reading->value, "273.15") && strcmp(key->unit, "K") == 0)
        return (columns_request){COLUMNS_STANDARDISE, "°C", NULL, NULL};
    if (key->is_concentration && (!*key->unit || strcmp(key->unit, "mOsm") == 0))
        return (columns_request){COLUMNS_CONVERT, "mOsm", NULL, NULL};
    return (columns_request){COLUMNS_STANDARDISE, key->unit, NULL, NULL};
}

static bool tell(case_state *c, case_table *table, const columns_log *log) {
    const char *name = platform_base_name(table->file.path);
    text notes = {0};
    if (log->taken.failed || log->warnings.failed) return FAIL_MEMORY(&c->why);
    for (const char *line = log->warnings.bytes; line && *line; line = strchr(line, '\n') + 1)
        if (!case_warn(c, c->reading, "%s: %.*s", name, (int)strcspn(line, "\n"), line))
            return false;
    text_printf(&notes, "Read from %s, for %s.%s:\n%s", name, c->reading->key.section,
                c->reading->key.name, log->taken.bytes);
    return (table->notes = case_keep(c, &notes)) != NULL;
}

static bool take_rows(case_state *c, case_table *table, const sheet *rows, const char *column,
                      const char *after) {
    case_key_unit key = case_unit_of(&c->file, c->reading);
    columns_request values = request_for(c, &key);
    timetable_request request = {column, &values,
                                 key.is_concentration && !is_multiplied(table, after)};
    columns_log log = {0};
    bool read = timetable_read(&table->values, rows, request, &log, &c->why);
    if (case_keep_old_table(c, table, rows, column, read)) {
        columns_free_log(&log);
        text_add(&log.taken, "  its numbers, as release 1.1 took them\n");
        text_add(
            &log.warnings,
            "this run began in release 1.1, which ignored a unit in this table's headings, and it "
            "goes on so. A new run of your own case file would not\n");
        c->why = (failure){0};
        read = true;
    }
    read = read && tell(c, table, &log);
    columns_free_log(&log);
    return read;
}

static bool read_values(case_state *c, case_table *table, const char *column, const char *after) {
    text bytes = {0};
    sheet rows = {0};
    bool found = case_read_file(c, &table->file, &bytes, CASE_MAX_BYTES);
    bool read = found && sheet_read(&rows, bytes.bytes, bytes.size, &c->why) &&
                take_rows(c, table, &rows, column, after);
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
    return take_arguments(c, table, source, &column) && read_values(c, table, column, *source) &&
           expression_apply(&c->graph, &table->function, &time, 1, term, why);
}

void case_print_columns(text *to, const case_file *file) {
    for (const case_table *table = ((const case_state *)file)->tables; table; table = table->next)
        text_add(to, table->notes);
}

void case_free_tables(case_state *c) {
    while (c->tables) {
        case_table *next = c->tables->next;
        timetable_free(&c->tables->values);
        free(c->tables);
        c->tables = next;
    }
}
