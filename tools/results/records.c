#include "results/records.h"

#include "base/platform.h"
#include "results/schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ==== The columns ============================================================================= */

char *records_solute_column(char name[ROW_NAME_SIZE], const char *stem, int solute,
                            const char *ending) {
    if (solute == 0)
        snprintf(name, ROW_NAME_SIZE, "%s_%s", stem, ending);
    else
        snprintf(name, ROW_NAME_SIZE, "%s%d_%s", stem, solute + 1, ending);
    return name;
}

void records_diagnostics(row *to, const osmo_diagnostics *now, long steps, int solutes) {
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
        row_add(to, records_solute_column(name, "mass", s, "in"), now->mass_in[s]);
        row_add(to, records_solute_column(name, "mass", s, "out"), now->mass_out[s]);
        row_add(to, records_solute_column(name, "bath", s, "inflow"), now->bath_inflow[s]);
    }
}

const char *records_unit(const char *column, const case_units *units) {
    const char *const stems[][2] = {{"t", units->time},
                                    {"energy", units->energy},
                                    {"volume", units->volume},
                                    {"water", units->volume},
                                    {"phi", units->volume},
                                    {"mass", units->amount},
                                    {"bath", units->amount},
                                    {"max_speed", units->speed},
                                    {"min_concentration", units->concentration}};
    for (size_t i = 0; i < sizeof stems / sizeof *stems; i++)
        if (strncmp(column, stems[i][0], strlen(stems[i][0])) == 0) return stems[i][1];
    return "";
}

static void add_sample(row *to, osmo_sim *sim, int field, const case_probe *probe) {
    bool simulated = field < OSMO_C_IN + 2 * osmo_describe(sim)->solutes;
    row_add(to, osmo_field_name(field),
            probe && simulated ? osmo_sample(sim, field, probe->x, probe->y) : 0);
}

/* Without a probe, only the names count. */
static void probe_row(row *to, osmo_sim *sim, double t, const case_probe *probe) {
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
}

/* ==== Reading back ============================================================================ */

static void remember(records *all, const row *diagnostics) {
    if (all->count++ == 0) all->first = all->last = *diagnostics;
    all->previous = all->last;
    all->last = *diagnostics;
}

/* Counts a file's rows up to time t; -1 if it has not even its names. */
static long recall_file(records *all, record_file *record, const char *name, double t) {
    table_reader reader;
    long count = -1;
    if (table_open(&reader, all->folder, name)) {
        record->columns = reader.now;
        record->kept = reader.offset;
        for (count = 0; table_next(&reader) && row_value(&reader.now, "t") <= t; count++) {
            record->kept = reader.offset;
            if (record == &all->diagnostics) remember(all, &reader.now);
        }
    }
    table_close(&reader);
    return count;
}

static bool lacks_rows(const records *all, const char *name, double t) {
    char path[FOLDER_PATH_SIZE];
    return complain("cannot resume: %s lacks rows up to the checkpoint's t = %g",
                    folder_path(path, all->folder, name), t);
}

bool records_recall(records *all, double t, double every) {
    long rows = recall_file(all, &all->diagnostics, FOLDER_DIAGNOSTICS, t);
    if (rows < 1 || schedule_next(row_value(&all->last, "t"), every, HUGE_VAL) <= t)
        return lacks_rows(all, FOLDER_DIAGNOSTICS, t);
    if (recall_file(all, &all->probes, FOLDER_PROBES, t) != 1LL * rows * all->file->probe_count)
        return lacks_rows(all, FOLDER_PROBES, t);
    return true;
}

/* ==== Writing ================================================================================= */

static bool cannot_write(const records *all, const record_file *record) {
    char path[FOLDER_PATH_SIZE];
    return complain_of_file("write", folder_path(path, all->folder, record->name));
}

static bool open_file(records *all, record_file *record, const char *name) {
    char path[FOLDER_PATH_SIZE];
    record->name = name;
    record->file = platform_open(folder_path(path, all->folder, name), record->kept ? "r+b" : "wb");
    if (!record->file) return cannot_write(all, record);
    if (!record->kept) return true;
    return (platform_truncate(record->file, record->kept) &&
            fseek(record->file, 0, SEEK_END) == 0) ||
           cannot_write(all, record);
}

bool records_open(records *all) {
    return open_file(all, &all->diagnostics, FOLDER_DIAGNOSTICS) &&
           open_file(all, &all->probes, FOLDER_PROBES);
}

/* Writes the lines at once, so that a reader sees whole rows, and frees them. */
static bool append(records *all, record_file *record, text *lines) {
    bool written = !lines->failed &&
                   (!lines->size || fwrite(lines->bytes, lines->size, 1, record->file) == 1) &&
                   fflush(record->file) == 0;
    if (!written) cannot_write(all, record);
    free(lines->bytes);
    return written;
}

static void start_file(record_file *record, const row *columns, text *lines) {
    record->columns = *columns;
    row_print_names(lines, columns);
}

static bool add_probes(records *all, osmo_sim *sim, double t) {
    text lines = {0};
    row values;
    probe_row(&values, sim, t, NULL);
    if (all->count == 0) start_file(&all->probes, &values, &lines);
    for (int i = 0; i < all->file->probe_count; i++) {
        probe_row(&values, sim, t, &all->file->probes[i]);
        row_print(&lines, &all->probes.columns, &values, all->file->probes[i].name);
    }
    return append(all, &all->probes, &lines);
}

bool records_add(records *all, osmo_sim *sim, const osmo_diagnostics *now) {
    text lines = {0};
    row values;
    records_diagnostics(&values, now, osmo_statistics(sim).steps, osmo_describe(sim)->solutes);
    for (int i = 0; i < values.count; i++)
        if (!isfinite(values.value[i]))
            return complain("%s is not finite at t = %g", values.name[i], now->t);
    if (!add_probes(all, sim, now->t)) return false;
    if (all->count == 0) start_file(&all->diagnostics, &values, &lines);
    row_print(&lines, &all->diagnostics.columns, &values, NULL);
    remember(all, &values);
    return append(all, &all->diagnostics, &lines);
}

bool records_sync(records *all) {
    return (platform_sync(all->diagnostics.file) || cannot_write(all, &all->diagnostics)) &&
           (platform_sync(all->probes.file) || cannot_write(all, &all->probes));
}

/* Every row that matters has been synced, so closing has nothing to report. */
void records_close(records *all) {
    if (all->diagnostics.file) (void)fclose(all->diagnostics.file);
    if (all->probes.file) (void)fclose(all->probes.file);
}
