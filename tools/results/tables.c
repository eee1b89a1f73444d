#include "results/tables.h"

#include "base/platform.h"
#include "results/cell_table.h"
#include "results/schedule.h"
#include "results/settling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ==== The columns ============================================================================= */

char *tables_solute_column(char name[ROW_NAME_SIZE], const char *stem, int solute,
                           const char *ending) {
    if (solute == 0)
        snprintf(name, ROW_NAME_SIZE, "%s_%s", stem, ending);
    else
        snprintf(name, ROW_NAME_SIZE, "%s%d_%s", stem, solute + 1, ending);
    return name;
}

double tables_solute_value(const row *in, const char *stem, int solute, const char *ending) {
    char name[ROW_NAME_SIZE];
    return row_value(in, tables_solute_column(name, stem, solute, ending));
}

double tables_whole_mass(const row *in, int solute) {
    return tables_solute_value(in, "mass", solute, "in") +
           tables_solute_value(in, "mass", solute, "out");
}

void tables_diagnostics(row *to, const osmo_diagnostics *now, long steps, int solutes) {
    char name[ROW_NAME_SIZE];
    to->count = 0;
    row_add(to, "t", now->t);
    row_add(to, "steps", (double)steps);
    row_add(to, "energy", now->energy);
    row_add(to, "volume", now->volume);
    row_add(to, "mass_in", now->mass_in[0]);
    row_add(to, "mass_out", now->mass_out[0]);
    row_add(to, "droplets", (double)now->droplets);
    row_add(to, "max_speed", now->max_speed);
    row_add(to, "water_out", now->water_out);
    row_add(to, "energy_kinetic", now->energy_kinetic);
    row_add(to, "energy_interface", now->energy_interface);
    row_add(to, "energy_solute", now->energy_solute);
    row_add(to, "energy_wall", now->energy_wall);
    row_add(to, "phi_total", now->phi_total);
    row_add(to, "min_concentration", solutes ? now->min_concentration : 0);
    row_add(to, "bath_inflow", now->bath_inflow[0]);
    for (int s = 1; s < solutes; s++) {
        row_add(to, tables_solute_column(name, "mass", s, "in"), now->mass_in[s]);
        row_add(to, tables_solute_column(name, "mass", s, "out"), now->mass_out[s]);
        row_add(to, tables_solute_column(name, "bath", s, "inflow"), now->bath_inflow[s]);
    }
    row_add(to, "area", now->area);
    row_add(to, "energy_bending", now->energy_bending);
}

const char *tables_unit(const char *column, const case_units *units) {
    const char *const stems[][2] = {
        {"t", units->time},          {"energy", units->energy},
        {"volume", units->volume},   {"area", units->area},
        {"water", units->volume},    {"phi", units->volume},
        {"mass", units->amount},     {"bath", units->amount},
        {"max_speed", units->speed}, {"min_concentration", units->concentration}};
    for (size_t i = 0; i < sizeof stems / sizeof *stems; i++)
        if (strncmp(column, stems[i][0], strlen(stems[i][0])) == 0) return stems[i][1];
    return "";
}

static double sample_at(osmo_sim *sim, int field, const case_probe *probe) {
    return probe ? osmo_sample(sim, field, probe->x, probe->y) : 0;
}

static void add_sample(row *to, osmo_sim *sim, int field, const case_probe *probe) {
    bool simulated = field < OSMO_C_IN + 2 * osmo_describe(sim)->solutes;
    row_add(to, osmo_field_name(field), simulated ? sample_at(sim, field, probe) : 0);
}

/* A solute that has a name is listed under that too. */
static void add_named_solutes(row *to, const case_file *file) {
    for (int k = 0; k < 2 * file->desc.solutes; k++) {
        char name[ROW_NAME_SIZE];
        if (!file->solute_names[k / 2]) continue;
        snprintf(name, sizeof name, "%s_%s", file->solute_names[k / 2], k % 2 ? "out" : "in");
        row_add(to, name, row_value(to, osmo_field_name(OSMO_C_IN + k)));
    }
}

/* Without a probe, only the names count. */
static void probe_row(row *to, const case_file *file, osmo_sim *sim, double t,
                      const case_probe *probe) {
    static const int fields[] = {OSMO_PHI, OSMO_MU, OSMO_C_IN, OSMO_C_OUT, OSMO_U, OSMO_V, OSMO_P};
    to->count = 0;
    row_add(to, "t", t);
    row_add(to, "probe", NAN);
    row_add(to, "x", probe ? probe->x : 0);
    row_add(to, "y", probe ? probe->y : 0);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        add_sample(to, sim, fields[i], probe);
    for (int field = OSMO_C_IN + 2; field < OSMO_C_IN + 2 * osmo_describe(sim)->solutes; field++)
        add_sample(to, sim, field, probe);
    add_named_solutes(to, file);
    if (!case_has_charge(&file->desc)) return;
    row_add(to, "potential_in", sample_at(sim, OSMO_POTENTIAL_IN, probe));
    row_add(to, "potential_out", sample_at(sim, OSMO_POTENTIAL_OUT, probe));
}

/* ==== Reading back ============================================================================ */

bool tables_read(csv_reader *reader, const char *folder, const char *name) {
    char path[FILE_PATH_SIZE];
    return csv_open(reader, file_path(path, folder, name)) && row_find(&reader->now, "t") >= 0;
}

static void remember(tables *all, const row *diagnostics) {
    if (all->count++ == 0) all->first = all->last = *diagnostics;
    all->previous = all->last;
    all->last = *diagnostics;
}

static void remember_settling(tables *all, const row *settling) {
    all->settling_rows[0] = all->settling_rows[1];
    all->settling_rows[1] = all->settling_rows[2];
    all->settling_rows[2] = *settling;
}

/* Counts a file's rows up to time t; -1 if it has not even its names. */
static long recall_file(tables *all, table_file *table, const char *name, double t) {
    csv_reader reader;
    long count = -1;
    if (tables_read(&reader, all->folder, name)) {
        table->columns = reader.now;
        table->kept = reader.offset;
        for (count = 0; csv_next(&reader) && row_value(&reader.now, "t") <= t; count++) {
            table->kept = reader.offset;
            if (table == &all->diagnostics) remember(all, &reader.now);
            if (table == &all->settling) remember_settling(all, &reader.now);
        }
    }
    csv_close(&reader);
    return count;
}

static bool lacks_rows(const tables *all, const char *name, double t, failure *why) {
    char path[FILE_PATH_SIZE];
    return REFUSE(why, "cannot resume: %s lacks rows up to the checkpoint's t = %g",
                  file_path(path, all->folder, name), t);
}

bool tables_recall(tables *all, double t, double every, failure *why) {
    long rows = recall_file(all, &all->diagnostics, FOLDER_DIAGNOSTICS, t);
    if (rows < 1 || schedule_next(row_value(&all->last, "t"), every, HUGE_VAL) <= t)
        return lacks_rows(all, FOLDER_DIAGNOSTICS, t, why);
    if (recall_file(all, &all->probes, FOLDER_PROBES, t) != 1LL * rows * all->file->probe_count)
        return lacks_rows(all, FOLDER_PROBES, t, why);
    if (all->file->desc.most_cells > 0 && recall_file(all, &all->cells, FOLDER_CELLS, t) < 0)
        return lacks_rows(all, FOLDER_CELLS, t, why);
    recall_file(all, &all->settling, FOLDER_SETTLING, t); /* without it, a stop only comes later */
    return true;
}

/* ==== Writing ================================================================================= */

static bool cannot_write(const tables *all, const table_file *table, failure *why) {
    char path[FILE_PATH_SIZE];
    file_path(path, all->folder, table->name);
    return FAIL_FILE(why, "write", path);
}

static bool open_file(tables *all, table_file *table, const char *name, failure *why) {
    char path[FILE_PATH_SIZE];
    table->name = name;
    table->file = platform_open(file_path(path, all->folder, name), table->kept ? "r+b" : "wb");
    if (!table->file) return cannot_write(all, table, why);
    if (!table->kept) return true;
    return (platform_truncate(table->file, table->kept) && fseek(table->file, 0, SEEK_END) == 0) ||
           cannot_write(all, table, why);
}

static bool open_settling(tables *all, failure *why) {
    if (!(all->file->equilibrium > 0)) return folder_remove(all->folder, FOLDER_SETTLING, why);
    return series_prepare(all->folder, SERIES_SNAPSHOT, why) &&
           open_file(all, &all->settling, FOLDER_SETTLING, why);
}

bool tables_open(tables *all, failure *why) {
    return open_file(all, &all->diagnostics, FOLDER_DIAGNOSTICS, why) &&
           open_file(all, &all->probes, FOLDER_PROBES, why) &&
           (all->file->desc.most_cells == 0 || open_file(all, &all->cells, FOLDER_CELLS, why)) &&
           open_settling(all, why);
}

/* Writes the lines at once, so that a reader sees whole rows, and frees them. */
static bool append(tables *all, table_file *table, text *lines, failure *why) {
    bool written = !lines->failed &&
                   (!lines->size || fwrite(lines->bytes, lines->size, 1, table->file) == 1) &&
                   fflush(table->file) == 0;
    if (!written) cannot_write(all, table, why);
    free(lines->bytes);
    return written;
}

static void start_file(table_file *table, const row *columns, text *lines) {
    table->columns = *columns;
    row_print_names(lines, columns);
}

/* Release 1.0, whose tables lack the area, wrote all names bare. A table keeps to one spelling. */
static void print_probe(text *lines, const tables *all, const row *values, const char *name) {
    bool bare = row_find(&all->diagnostics.columns, "area") < 0;
    text label = {0};
    (bare ? csv_print_field : csv_print_text)(&label, name);
    lines->failed |= label.failed;
    if (!label.failed) row_print(lines, &all->probes.columns, values, "probe", label.bytes);
    free(label.bytes);
}

static bool add_probes(tables *all, osmo_sim *sim, double t, failure *why) {
    text lines = {0};
    row values;
    probe_row(&values, all->file, sim, t, NULL);
    if (all->count == 0) start_file(&all->probes, &values, &lines);
    for (int i = 0; i < all->file->probe_count; i++) {
        probe_row(&values, all->file, sim, t, &all->file->probes[i]);
        print_probe(&lines, all, &values, all->file->probes[i].name);
    }
    return append(all, &all->probes, &lines, why);
}

static bool add_cells(tables *all, osmo_sim *sim, failure *why) {
    text lines = {0};
    if (all->count == 0) cell_table_print_names(&lines, all->file);
    cell_table_print_rows(&lines, all->file, sim);
    return append(all, &all->cells, &lines, why);
}

static bool add_settling(tables *all, osmo_sim *sim, const osmo_diagnostics *now, failure *why) {
    text lines = {0};
    row values;
    if (!settling_measure(&values, &all->settling_rows[2], all->file, sim, now, why)) return false;
    if (all->settling.columns.count == 0) start_file(&all->settling, &values, &lines);
    row_print(&lines, &all->settling.columns, &values, NULL, NULL);
    remember_settling(all, &values);
    return append(all, &all->settling, &lines, why);
}

bool tables_add(tables *all, osmo_sim *sim, const osmo_diagnostics *now, failure *why) {
    text lines = {0};
    row values;
    tables_diagnostics(&values, now, osmo_statistics(sim).steps, osmo_describe(sim)->solutes);
    for (int i = 0; i < values.count; i++)
        if (!isfinite(values.value[i]))
            return FAIL(why, FAILURE_NUMERICAL, "%s is not finite at t = %g", values.name[i],
                        now->t);
    if (all->count == 0) all->diagnostics.columns = values;
    if (!add_probes(all, sim, now->t, why)) return false;
    if (all->cells.file && !add_cells(all, sim, why)) return false;
    if (all->settling.file && !add_settling(all, sim, now, why)) return false;
    if (all->count == 0) row_print_names(&lines, &values);
    row_print(&lines, &all->diagnostics.columns, &values, NULL, NULL);
    remember(all, &values);
    return append(all, &all->diagnostics, &lines, why);
}

static bool sync_file(const tables *all, const table_file *table, failure *why) {
    return !table->file || platform_sync(table->file) || cannot_write(all, table, why);
}

bool tables_sync(tables *all, failure *why) {
    return sync_file(all, &all->diagnostics, why) && sync_file(all, &all->probes, why) &&
           sync_file(all, &all->cells, why) && sync_file(all, &all->settling, why);
}

/* Every row that matters has been synced, so closing has nothing to report. */
void tables_close(tables *all) {
    if (all->diagnostics.file) (void)fclose(all->diagnostics.file);
    if (all->probes.file) (void)fclose(all->probes.file);
    if (all->cells.file) (void)fclose(all->cells.file);
    if (all->settling.file) (void)fclose(all->settling.file);
}
