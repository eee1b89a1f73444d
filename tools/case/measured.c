/* Parts the rows of a measured table into curves. */
#include "base/array.h"
#include "case/measured_columns.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    measured_table *found;
    const measured_choice *choice;
    sheet table;
    measured_column *columns;
    struct numbers {
        double *at; /* one for each row; NULL unless the column is used */
        bool is_clock;
        int row; /* of groups and keys: the last one so far that is not empty */
    } * numbers;
    int value_columns;
    columns_log log;
    failure *why;
} reader;

static bool blame_row(const reader *r, int row) {
    failure_at_line(r->why, sheet_line(&r->table, row));
    return false;
}

/* ==== Columns ================================================================================= */

static columns_rule rule_for(const reader *r, measured_quantity quantity) {
    if (measured_is_signal(quantity)) return COLUMNS_KEEP;
    return r->choice->real_units || measured_is_relative(quantity) ? COLUMNS_CONVERT
                                                                   : COLUMNS_NO_UNITS;
}

/* Values, or their deviations. Where they have no unit they have that of the values' heading. The
 * volume of a planar case is an area. */
static bool read_measures(reader *r, int column, int values) {
    const measured_column *own = &r->columns[values];
    columns_request request = {rule_for(r, own->quantity), measured_unit(own->quantity), NULL,
                               NULL};
    heading_unit headed = columns_unit(&r->table, own->headed, request.wanted);
    if (own->quantity == MEASURED_VOLUME && headed.unit.dimension == UNIT_AREA)
        request.wanted = "µm²";
    if (*own->unit || headed.is_given) request.assumed = *own->unit ? own->unit : headed.typed;
    if (*own->unit && column == values) request.given = own->unit;
    text_printf(&r->log.taken, "  %s: ",
                column == values ? measured_name(own->quantity) : "its standard deviation");
    free(r->numbers[column].at);
    r->numbers[column].at = columns_read(&r->table, column, request, &r->log, r->why);
    text_add(&r->log.taken, "\n");
    return r->numbers[column].at != NULL;
}

static bool read_times(reader *r, int column) {
    const char *given = r->columns[column].unit;
    struct numbers *own = &r->numbers[column];
    columns_request request = {r->choice->real_units ? COLUMNS_CONVERT : COLUMNS_NO_UNITS, "s",
                               *given ? given : NULL, NULL};
    text_add(&r->log.taken, "  time: ");
    own->at = columns_read_times(&r->table, column, request, &own->is_clock, &r->log, r->why);
    text_add(&r->log.taken, own->is_clock ? ", counted from each curve's first row\n" : "\n");
    return own->at != NULL;
}

/* No cell is studied at 37 K. */
static bool read_key(reader *r, int column) {
    const double coldest = 100;
    const case_key_unit *key = &r->columns[column].key;
    columns_request request = {*key->unit ? COLUMNS_CONVERT : COLUMNS_STANDARDISE, key->unit, NULL,
                               NULL};
    if (!*key->unit && key->is_concentration)
        request = (columns_request){COLUMNS_CONVERT, "mOsm", NULL, NULL};
    if (!r->choice->real_units) request.rule = COLUMNS_NO_UNITS;
    text_printf(&r->log.taken, "  %s: ", key->name);
    double *values = r->numbers[column].at =
        columns_read(&r->table, column, request, &r->log, r->why);
    text_add(&r->log.taken, "\n");
    if (values && r->choice->real_units) columns_warn_of_salt(&r->table, column, &r->log);
    for (int row = 0; values && strcmp(key->unit, "K") == 0 && row < r->table.rows; row++)
        if (values[row] < coldest)
            return REFUSE(
                       r->why,
                       "%s is in K, and %g is too cold; if that is in °C, add (°C) to the heading",
                       key->name, values[row]) ||
                   blame_row(r, row);
    return values != NULL;
}

/* Numbers under a heading that says nothing to osmo may have been meant for the fit. */
static void name_left_out(reader *r, int column) {
    const char *typed = r->table.column[column].heading;
    bool has_numbers = r->table.column[column].has_numbers;
    if (!has_numbers && !*typed) return;
    bool is_understood = columns_is_index(&r->table, column) ||
                         columns_is_time(&r->table, column) ||
                         measured_quantity_in(typed) != MEASURED_NOTHING;
    bool is_doubtful = has_numbers && !is_understood && !r->choice->value_count;
    text *to = is_doubtful ? &r->log.warnings : &r->log.taken;
    text_add(to, is_doubtful ? "" : "  left out: ");
    columns_print_name(to, &r->table, column);
    text_add(to, is_doubtful ? " is left out\n" : "\n");
}

static bool read_column(reader *r, int column) {
    const measured_column *own = &r->columns[column];
    switch (own->role) {
    case MEASURED_TIMES: return read_times(r, column);
    case MEASURED_KEY: return read_key(r, column);
    case MEASURED_VALUES:
        r->value_columns++;
        return read_measures(r, column, column) &&
               (own->deviation < 0 || read_measures(r, own->deviation, column));
    case MEASURED_GROUPS:
        text_add(&r->log.taken, "  a curve for each value of ");
        columns_print_name(&r->log.taken, &r->table, column);
        text_add(&r->log.taken, "\n");
        return true;
    case MEASURED_LEFT_OUT: name_left_out(r, column); return true;
    default: return true;
    }
}

/* ==== Rows ==================================================================================== */

static bool is_condition(const reader *r, int column) {
    return r->columns[column].role == MEASURED_GROUPS || r->columns[column].role == MEASURED_KEY;
}

/* In a spreadsheet, a condition is often written only in the first row that it holds for. */
static void follow_conditions(reader *r, int row) {
    for (int i = 0; i < r->table.columns; i++)
        if (is_condition(r, i) && *sheet_text(&r->table, row, i)) r->numbers[i].row = row;
}

static bool describe_conditions(const reader *r, measured_curve *curve) {
    char number[TEXT_NUMBER_SIZE];
    for (int i = 0; i < r->table.columns; i++) {
        if (!is_condition(r, i)) continue;
        const struct numbers *own = &r->numbers[i];
        const char *cell = sheet_text(&r->table, own->row, i);
        if (!*cell || (own->at && isnan(own->at[own->row])))
            return REFUSE(r->why, "this row has nothing in column %d, which tells its curve",
                          i + 1);
        text_printf(&curve->label, "%s%s", curve->label.size ? ", " : "", cell);
        if (own->at)
            text_printf(&curve->settings, "%s=%s\n", r->columns[i].key.name,
                        text_number(number, own->at[own->row]));
    }
    return true;
}

static void name_replicate(const reader *r, int column, text *label) {
    const char *typed = r->table.column[column].heading;
    bool is_unique = *typed != '\0';
    for (int i = 0; is_unique && i < r->table.columns; i++)
        is_unique = i == column || strcmp(r->table.column[i].heading, typed) != 0;
    text_add(label, label->size ? ", " : "");
    if (is_unique)
        text_add(label, typed);
    else
        text_printf(label, "column %d", column + 1);
}

/* The curve of the present conditions, among those from `first` on; a new one if need be. */
static measured_curve *find_curve(reader *r, int column, int first) {
    measured_table *all = r->found;
    measured_curve fresh = {.quantity = r->columns[column].quantity}, *found = NULL;
    text_add(&fresh.label, "");
    text_add(&fresh.settings, "");
    bool described = describe_conditions(r, &fresh);
    if (r->value_columns > 1) name_replicate(r, column, &fresh.label);
    described =
        described && (!(fresh.label.failed || fresh.settings.failed) || FAIL_MEMORY(r->why));
    for (int i = all->count - 1; described && !found && i >= first; i--)
        if (strcmp(all->curves[i].label.bytes, fresh.label.bytes) == 0) found = &all->curves[i];
    if (described && !found &&
        (all->count < MEASURED_MOST_CURVES ||
         REFUSE(r->why, "it has more than %d curves, the limit", MEASURED_MOST_CURVES))) {
        measured_curve *curves = array_grow(all->curves, (size_t)all->count, sizeof *curves);
        if (curves) {
            all->curves = curves;
            curves[all->count] = fresh;
            return &curves[all->count++];
        }
        (void)FAIL_MEMORY(r->why);
    }
    measured_free(&fresh);
    return found;
}

static bool append(double **values, int count, double value) {
    double *longer = array_grow(*values, (size_t)count, sizeof *longer);
    if (longer) (*values = longer)[count] = value;
    return longer != NULL;
}

static bool add_point(reader *r, measured_curve *curve, int row, int column) {
    const measured_column *own = &r->columns[column];
    const char *name = measured_name(own->quantity);
    double t = r->numbers[own->time].at[row], value = r->numbers[column].at[row];
    double deviation = own->deviation < 0 ? 1 : r->numbers[own->deviation].at[row];
    if (isnan(t)) return REFUSE(r->why, "this %s has no time", name);
    if (value <= 0 && !measured_is_signal(own->quantity))
        return REFUSE(r->why, "%s must be positive, not %g", name, value);
    bool added = append(&curve->t, curve->count, t) && append(&curve->value, curve->count, value) &&
                 (own->deviation < 0 || append(&curve->deviation, curve->count, deviation));
    curve->count += added;
    return added || FAIL_MEMORY(r->why);
}

/* Points that begin long after t = 0, and soon end, were timed by a clock of some kind. */
static void start_clock(reader *r, measured_curve *curve, bool is_clock) {
    const double late = 1000, lengths = 20; /* s; and how many times its own length */
    double first = HUGE_VAL, last = -HUGE_VAL;
    for (int i = 0; i < curve->count; i++)
        first = fmin(first, curve->t[i]), last = fmax(last, curve->t[i]);
    bool seems_so =
        r->choice->real_units && last > first && first > fmax(late, lengths * (last - first));
    if (seems_so && !is_clock)
        text_printf(&r->log.warnings,
                    "the times start at %g s, as on a clock, so they are counted from there\n",
                    first);
    for (int i = 0; (is_clock || seems_so) && i < curve->count; i++) curve->t[i] -= first;
}

static bool check_size(const reader *r, const measured_curve *curve, int column) {
    const double largest = 10; /* no cell swells so much on average */
    double mean = 0;
    for (int i = 0; i < curve->count; i++) mean += curve->value[i] / curve->count;
    return !measured_is_relative(curve->quantity) || mean < largest ||
           REFUSE(r->why,
                  "column %d holds numbers near %.3g, too large for a %s; say what they are, in "
                  "its heading or "
                  "as in --value '%d=relative_volume(%%)' or --value %d=radius",
                  column + 1, mean, measured_name(curve->quantity), column + 1, column + 1);
}

static bool take_curves(reader *r, int column) {
    int first = r->found->count;
    for (int i = 0; i < r->table.columns; i++) r->numbers[i].row = 0;
    for (int row = 0; row < r->table.rows; row++) {
        follow_conditions(r, row);
        if (isnan(r->numbers[column].at[row])) continue;
        measured_curve *curve = find_curve(r, column, first);
        if (!curve || !add_point(r, curve, row, column)) return blame_row(r, row);
    }
    for (int i = first; i < r->found->count; i++) {
        start_clock(r, &r->found->curves[i], r->numbers[r->columns[column].time].is_clock);
        if (!check_size(r, &r->found->curves[i], column)) return false;
    }
    return r->found->count > first || REFUSE(r->why, "column %d holds no number", column + 1);
}

/* ==== The file ================================================================================ */

static bool take_table(reader *r) {
    int count = r->table.columns;
    if (!columns_check_count(&r->table, r->why)) return false;
    r->columns = calloc((size_t)count, sizeof *r->columns);
    r->numbers = calloc((size_t)count, sizeof *r->numbers);
    if (!r->columns || !r->numbers) return FAIL_MEMORY(r->why);
    if (!measured_choose_columns(r->columns, &r->table, r->choice, &r->log, r->why)) return false;
    for (int i = 0; i < count; i++)
        if (!read_column(r, i)) return false;
    for (int i = 0; i < count; i++)
        if (r->columns[i].role == MEASURED_VALUES && !take_curves(r, i)) return false;
    return !(r->log.taken.failed || r->log.warnings.failed) || FAIL_MEMORY(r->why);
}

static bool read_bytes(text *bytes, const char *path, failure *why) {
    if (text_read_file(bytes, path, SHEET_MAX_BYTES)) return true;
    if (errno == ENOMEM) return FAIL_MEMORY(why);
    if (errno == ERANGE)
        return REFUSE(why, "it is larger than %d MB, the limit", SHEET_MAX_BYTES >> 20);
    return REFUSE(why, "cannot read it: %s", strerror(errno));
}

bool measured_read_table(measured_table *table, const char *path, const measured_choice *choice,
                         failure *why) {
    text bytes = {0};
    reader r = {.found = table, .choice = choice, .why = why};
    *table = (measured_table){0};
    bool read = read_bytes(&bytes, path, why) &&
                sheet_read(&r.table, bytes.bytes, bytes.size, why) && take_table(&r);
    if (!read) columns_blame(why, path);
    table->notes = r.log.taken;
    table->warnings = r.log.warnings;
    for (int i = 0; r.numbers && i < r.table.columns; i++) free(r.numbers[i].at);
    free(r.numbers);
    free(r.columns);
    sheet_free(&r.table);
    free(bytes.bytes);
    return read;
}

void measured_free_table(measured_table *table) {
    for (int i = 0; i < table->count; i++) measured_free(&table->curves[i]);
    free(table->curves);
    free(table->notes.bytes);
    free(table->warnings.bytes);
    *table = (measured_table){0};
}

void measured_free(measured_curve *curve) {
    free(curve->t);
    free(curve->value);
    free(curve->deviation);
    free(curve->label.bytes);
    free(curve->settings.bytes);
    free(curve->path.bytes);
    free(curve->notes.bytes);
    *curve = (measured_curve){0};
}
