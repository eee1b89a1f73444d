/* Gives each column of a measured table its role. */
#include "case/measured_columns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 256, MOST_LISTED = 12 };

#define KINDS "relative_volume, volume, radius, diameter, area, signal or inverse_signal"

typedef struct chooser {
    measured_column *columns;
    const sheet *table;
    const measured_choice *choice;
    columns_log *log;
    failure *why;
} chooser;

static const char *heading_of(const chooser *c, int column) {
    return c->table->column[column].heading;
}

static bool is_free(const chooser *c, int column) {
    return c->columns[column].role == MEASURED_LEFT_OUT && c->table->column[column].has_numbers;
}

/* Adds the table's columns to a failure's message. */
static bool list_columns(const chooser *c) {
    text list = {0};
    failure cause = *c->why;
    for (int i = 0; i < c->table->columns && i < MOST_LISTED; i++) {
        text_add(&list, i ? ", " : "");
        columns_print_name(&list, c->table, i);
    }
    if (!list.failed)
        failure_set(c->why, FAILURE_INPUT, "%s. It has %s%s", cause.message, list.bytes,
                    c->table->columns > MOST_LISTED ? ", ..." : "");
    free(list.bytes);
    return false;
}

/* ==== Columns that the user names ============================================================= */

/* An option's COLUMN, and what follows its '='. */
typedef struct selection {
    char name[NAME_SIZE];
    const char *detail; /* NULL if there is none */
    long first, last;   /* the numbers of the columns, or 0 for a heading */
} selection;

static bool is_selected(const chooser *c, const selection *chosen, int column) {
    if (chosen->first) return column + 1 >= chosen->first && column + 1 <= chosen->last;
    return columns_is_named(c->table, column, chosen->name);
}

static int first_selected(const chooser *c, const selection *chosen) {
    for (int column = 0; column < c->table->columns; column++)
        if (is_selected(c, chosen, column)) return column;
    return -1;
}

/* A heading goes before a number, or a range such as 2-5. Returns the first column, or -1. */
static int select_columns(const chooser *c, const char *option, const char *typed,
                          selection *chosen) {
    const char *equals = sheet_find(c->table, typed) < 0 ? strrchr(typed, '=') : NULL;
    char *end = NULL;
    *chosen = (selection){.detail = equals ? equals + 1 : NULL};
    snprintf(chosen->name, NAME_SIZE, "%.*s", equals ? (int)(equals - typed) : NAME_SIZE, typed);
    if (first_selected(c, chosen) >= 0) return first_selected(c, chosen);
    chosen->last = chosen->first = strtol(chosen->name, &end, 10);
    if (*end == '-') chosen->last = strtol(end + 1, &end, 10);
    if (!*end && chosen->first >= 1 && chosen->first <= chosen->last &&
        chosen->last <= c->table->columns)
        return (int)chosen->first - 1;
    failure_set(c->why, FAILURE_INPUT, "%s %s: there is no such column", option, chosen->name);
    list_columns(c);
    return -1;
}

static bool give_role(const chooser *c, int column, measured_role role) {
    measured_column *own = &c->columns[column];
    if (own->role != MEASURED_LEFT_OUT && own->role != role)
        return REFUSE(c->why, "column %d is chosen for two purposes", column + 1);
    own->role = role;
    return true;
}

static bool take_named_times(const chooser *c) {
    selection chosen;
    int column = select_columns(c, "--time", c->choice->time, &chosen);
    if (column < 0) return false;
    if (chosen.detail && heading_parse_unit(chosen.detail, UNIT_TIME).unit.dimension != UNIT_TIME)
        return REFUSE(c->why, "--time %s: the unit must be %s, or such as 5s", c->choice->time,
                      unit_examples(UNIT_TIME));
    for (; column < c->table->columns; column++) {
        if (!is_selected(c, &chosen, column)) continue;
        if (!give_role(c, column, MEASURED_TIMES)) return false;
        snprintf(c->columns[column].unit, HEADING_UNIT_SIZE, "%s",
                 chosen.detail ? chosen.detail : "");
    }
    return true;
}

static bool take_values(const chooser *c, int column, measured_quantity quantity) {
    c->columns[column].quantity = quantity;
    return give_role(c, column, MEASURED_VALUES);
}

/* A KIND is read as a heading is, so it may have a unit: volume(pL). */
static bool take_kind(const chooser *c, int column, const char *kind) {
    heading words;
    measured_quantity quantity = measured_quantity_in(kind ? kind : heading_of(c, column));
    if (quantity == MEASURED_NOTHING)
        return kind
                   ? REFUSE(c->why, "--value: '%s' is not one of " KINDS, kind)
                   : REFUSE(c->why, "say what column %d holds: --value %d=KIND, with one of " KINDS,
                            column + 1, column + 1);
    heading_split(&words, kind ? kind : "");
    heading_unit named = heading_find_unit(
        &words, heading_parse_unit(measured_unit(quantity), UNIT_SHARE).unit.dimension);
    snprintf(c->columns[column].unit, HEADING_UNIT_SIZE, "%s", named.typed);
    return take_values(c, column, quantity);
}

/* pandas and R tell a repeated heading apart as "NAME.1". */
static bool repeats_heading(const chooser *c, int column, int first) {
    const char *own = heading_of(c, column), *name = heading_of(c, first);
    size_t length = strlen(name);
    if (length == 0 || strncmp(own, name, length) != 0 || own[length] != '.') return false;
    return !own[length + strspn(own + length, ".0123456789")];
}

static bool take_named_values(const chooser *c, const char *typed) {
    selection chosen;
    int first = select_columns(c, "--value", typed, &chosen);
    for (int column = first; first >= 0 && column < c->table->columns; column++) {
        bool repeats = !chosen.first && repeats_heading(c, column, first);
        if ((repeats || is_selected(c, &chosen, column)) && !take_kind(c, column, chosen.detail))
            return false;
    }
    return first >= 0;
}

/* A column that bears a key's name sets nothing unless its heading has the section too. */
static bool take_groups(const chooser *c, const char *typed) {
    selection chosen;
    case_key_unit key;
    char name[NAME_SIZE];
    int column = select_columns(c, "--by", typed, &chosen);
    if (column < 0 || c->columns[column].role == MEASURED_KEY) return column >= 0;
    for (int own = 0; own < 2 && c->choice->keys; own++) {
        snprintf(name, sizeof name, "%s.%s", own ? "define" : "model",
                 c->table->column[column].name);
        if (case_unit_named(c->choice->keys, name, &key, NULL))
            text_printf(&c->log->warnings,
                        "column %d only parts the curves; to let it set %s too, head it so\n",
                        column + 1, key.name);
    }
    return give_role(c, column, MEASURED_GROUPS);
}

/* ==== Columns that their headings tell ======================================================== */

/* R's "cell.volume" is no key, but "model.temprature" was meant as one. */
static bool take_key(const chooser *c, int column) {
    char name[NAME_SIZE];
    const char *typed = heading_of(c, column), *dots = strstr(typed, "..");
    size_t section = strcspn(typed, ".0123456789"), length = strcspn(typed, " ([/,");
    if (dots && (size_t)(dots - typed) < length) length = (size_t)(dots - typed);
    snprintf(name, sizeof name, "%.*s", (int)length, typed);
    if (!strchr(name, '.')) return true;
    if (case_unit_named(c->choice->keys, name, &c->columns[column].key, c->why))
        return text_is_listed(typed, section, "time output") || give_role(c, column, MEASURED_KEY);
    if (!text_is_listed(typed, section, "model define walls solute")) return true;
    failure_prefix(c->why, "column %d is headed like a key, but: ", column + 1);
    failure_at_line(c->why, c->table->header_line);
    return false;
}

static measured_quantity quantity_of(const chooser *c, int column) {
    if (!is_free(c, column) || measured_is_deviation(heading_of(c, column)))
        return MEASURED_NOTHING;
    measured_quantity found = measured_quantity_in(heading_of(c, column));
    return found == MEASURED_VOLUME && c->table->column[column].has_percents
               ? MEASURED_RELATIVE_VOLUME
               : found;
}

static bool is_mean(const chooser *c, int column) {
    heading words;
    heading_split(&words, heading_of(c, column));
    return heading_has(&words, "mean average avg median");
}

/* The mean of several columns would count their points again. */
static bool find_values(const chooser *c) {
    measured_quantity best = MEASURED_NOTHING;
    int singles = 0;
    for (int i = 0; i < c->table->columns; i++)
        if (quantity_of(c, i) < best) best = quantity_of(c, i);
    for (int i = 0; best == MEASURED_NOTHING && i < c->table->columns; i++) {
        measured_quantity named = measured_quantity_in(heading_of(c, i));
        if (named != MEASURED_NOTHING && !c->table->column[i].has_numbers)
            return take_values(c, i, named); /* so that its cells get the blame */
    }
    if (best == MEASURED_NOTHING) {
        failure_set(c->why, FAILURE_INPUT,
                    "no column is headed " KINDS "; for a fit, --value COLUMN=KIND names one");
        return list_columns(c);
    }
    for (int i = 0; i < c->table->columns; i++)
        singles += quantity_of(c, i) == best && !is_mean(c, i);
    for (int i = 0; i < c->table->columns; i++)
        if (quantity_of(c, i) == best && (singles < 2 || !is_mean(c, i))) take_values(c, i, best);
    return true;
}

static int first_with(const chooser *c, measured_role role) {
    for (int i = 0; i < c->table->columns; i++)
        if (c->columns[i].role == role && c->table->column[i].has_numbers) return i;
    return -1;
}

/* With no header, the times come first and the relative volumes next. */
static bool take_in_order(const chooser *c, measured_role role) {
    if (first_with(c, role) >= 0) return true;
    int column = first_with(c, MEASURED_LEFT_OUT);
    double value;
    if (column < 0 && sheet_is_other_date(sheet_text(c->table, 0, 0)))
        return sheet_number(c->table, 0, 0, &value, c->why); /* which refuses it as a date */
    return column >= 0
               ? give_role(c, column, role)
               : REFUSE(c->why, "the data need two columns of numbers: the time, and the value");
}

static double mean_of(const chooser *c, int column) {
    double sum = 0, value;
    int count = 0;
    for (int row = 0; row < c->table->rows; row++)
        if (sheet_number(c->table, row, column, &value, NULL) && !isnan(value))
            sum += value, count++;
    return sum / count;
}

/* A column with no heading repeats the one on its left, if its numbers are of that size. */
static void take_unnamed_values(const chooser *c) {
    for (int i = 1, headed = -1; i < c->table->columns; i++) {
        if (c->columns[i - 1].role == MEASURED_VALUES) headed = c->columns[i - 1].headed;
        if (!columns_is_unnamed(c->table, i)) headed = -1;
        if (headed < 0 || !is_free(c, i) ||
            !(fabs(log(mean_of(c, i) / mean_of(c, headed))) < log(3)))
            continue;
        c->columns[i] = c->columns[headed];
    }
}

static bool pair_times(const chooser *c) {
    int given = first_with(c, MEASURED_TIMES);
    bool is_given = given >= 0;
    for (int i = 0, found = -1; i < c->table->columns; i++) {
        if (is_given && c->columns[i].role == MEASURED_TIMES) given = i;
        if (c->columns[i].role != MEASURED_VALUES) continue;
        bool follows_values = i > 0 && c->columns[i - 1].role == MEASURED_VALUES;
        if (!is_given && !follows_values) found = columns_find_time(c->table, i);
        int time = c->columns[i].time = is_given ? given : found;
        if (time < 0) {
            failure_set(c->why, FAILURE_INPUT,
                        "no column is headed t or time; for a fit, --time COLUMN=UNIT names one");
            return list_columns(c);
        }
        if (!give_role(c, time, MEASURED_TIMES)) return false;
    }
    return true;
}

/* ImageJ's StdDev is that of the pixels in a picture. */
static bool may_be_deviations(const chooser *c, int column, measured_quantity of) {
    const char *typed = heading_of(c, column);
    measured_quantity named = measured_quantity_in(typed);
    bool of_pixels = strcmp(typed, "StdDev") == 0 &&
                     (sheet_find(c->table, "Area") >= 0 || columns_is_index(c->table, 0));
    return is_free(c, column) && measured_is_deviation(typed) && !of_pixels &&
           (named == MEASURED_NOTHING || named == of ||
            (named == MEASURED_VOLUME && of == MEASURED_RELATIVE_VOLUME));
}

/* Those of a column are the next on its right. If that is one of values, they follow in a block. */
static int find_deviations(const chooser *c, int values, bool is_alone) {
    for (int i = is_alone ? 0 : values + 1; i < c->table->columns; i++) {
        if (i > values && c->columns[i].role == MEASURED_LEFT_OUT &&
            quantity_of(c, i) != MEASURED_NOTHING)
            break;
        bool follows_other = i > 0 && quantity_of(c, i - 1) != MEASURED_NOTHING;
        if (!follows_other && may_be_deviations(c, i, c->columns[values].quantity)) return i;
    }
    return -1;
}

static bool pair_deviations(const chooser *c) {
    const char *named = c->choice->deviation;
    selection chosen;
    int values = 0, deviations = 0, given = -1;
    if (named && text_same(named, "none")) return true;
    if (named && (given = select_columns(c, "--sd", named, &chosen)) < 0) return false;
    for (int i = 0; i < c->table->columns; i++) {
        values += c->columns[i].role == MEASURED_VALUES;
        deviations += measured_is_deviation(heading_of(c, i));
    }
    for (int i = 0; i < c->table->columns && (named || deviations >= values); i++) {
        if (c->columns[i].role != MEASURED_VALUES) continue;
        int found = c->columns[i].deviation = named ? given : find_deviations(c, i, values == 1);
        if (found >= 0 && !give_role(c, found, MEASURED_DEVIATIONS)) return false;
        if (named && given + 1 < chosen.last) given++;
    }
    return true;
}

/* ==== All of them ============================================================================= */

static bool take_options(const chooser *c) {
    const measured_choice *choice = c->choice;
    if (choice->time && !take_named_times(c)) return false;
    for (int i = 0; i < choice->value_count; i++)
        if (!take_named_values(c, choice->values[i])) return false;
    for (int i = 0; choice->keys && i < c->table->columns; i++)
        if (c->columns[i].role == MEASURED_LEFT_OUT && !take_key(c, i)) return false;
    for (int i = 0; i < choice->group_count; i++)
        if (!take_groups(c, choice->groups[i])) return false;
    return true;
}

bool measured_choose_columns(measured_column *columns, const sheet *table,
                             const measured_choice *choice, columns_log *log, failure *why) {
    failure unheard;
    const chooser c = {columns, table, choice, log, why ? why : &unheard};
    for (int i = 0; i < table->columns; i++)
        columns[i] = (measured_column){.time = -1, .deviation = -1, .headed = i};
    if (!take_options(&c)) return false;
    if (!table->header_line &&
        !(take_in_order(&c, MEASURED_TIMES) && take_in_order(&c, MEASURED_VALUES)))
        return false;
    if (table->header_line && !choice->value_count && !find_values(&c)) return false;
    if (!choice->value_count || !text_is_digit(*choice->values[0])) take_unnamed_values(&c);
    return pair_times(&c) && pair_deviations(&c);
}
