#include "report/history.h"

#include "base/platform.h"

#include <math.h>
#include <stdlib.h>

/* On disk the bending energy follows the last solute that there is. */
static size_t place_of_bending(const case_file *of) {
    return HISTORY_MASS_IN + 2 * (size_t)of->desc.solutes;
}

static size_t columns_of(const case_file *of) { return place_of_bending(of) + case_bends(of); }

static bool next_record(FILE *file, const case_file *of, double record[HISTORY_COLUMNS]) {
    return fread(record, sizeof *record, columns_of(of), file) == columns_of(of);
}

bool history_resize(FILE *file, const case_file *of, long frames) {
    double record[HISTORY_COLUMNS];
    long kept = 0;
    rewind(file);
    while (kept < frames && next_record(file, of, record)) kept++;
    long long size = kept * (long long)(columns_of(of) * sizeof *record);
    if (ferror(file) || fseek(file, 0, SEEK_END) != 0 || !platform_truncate(file, size))
        return false;
    for (int column = 0; column < HISTORY_COLUMNS; column++) record[column] = NAN;
    for (; kept < frames; kept++) fwrite(record, sizeof *record, columns_of(of), file);
    return fflush(file) == 0 && !ferror(file);
}

bool history_add(FILE *file, const case_file *of, const osmo_diagnostics *now) {
    double record[HISTORY_COLUMNS] = {now->t,
                                      now->volume,
                                      now->water_out,
                                      now->energy,
                                      now->energy_interface,
                                      now->energy_solute,
                                      now->energy_kinetic,
                                      now->energy_wall,
                                      now->max_speed,
                                      (double)now->droplets};
    for (int s = 0; s < of->desc.solutes; s++) {
        record[HISTORY_MASS_IN + 2 * s] = now->mass_in[s];
        record[HISTORY_MASS_OUT + 2 * s] = now->mass_out[s];
    }
    record[place_of_bending(of)] = now->energy_bending;
    if (fseek(file, 0, SEEK_END) != 0) return false;
    fwrite(record, sizeof *record, columns_of(of), file);
    return fflush(file) == 0 && !ferror(file);
}

void history_at(FILE *file, const case_file *of, long frame, double totals[HISTORY_MASS_IN]) {
    double record[HISTORY_COLUMNS];
    long size = (long)(columns_of(of) * sizeof *record);
    bool is_read =
        frame >= 0 && fseek(file, frame * size, SEEK_SET) == 0 && next_record(file, of, record);
    for (int k = 0; k < HISTORY_MASS_IN; k++) totals[k] = is_read ? record[k] : (double)NAN;
}

bool history_read(FILE *file, const case_file *of, long frames,
                  plot_trace columns[HISTORY_COLUMNS]) {
    double record[HISTORY_COLUMNS];
    for (int column = 0; column < HISTORY_COLUMNS; column++)
        columns[column] = (plot_trace){.total = (size_t)frames};
    rewind(file);
    for (long frame = 0; frame < frames && next_record(file, of, record); frame++)
        for (size_t k = 0; k < columns_of(of); k++)
            plot_trace_add(&columns[k == place_of_bending(of) ? HISTORY_BENDING : k],
                           record[HISTORY_T], record[k]);
    return !ferror(file);
}

double *history_times(FILE *file, const case_file *of, long frames) {
    double record[HISTORY_COLUMNS], *times = calloc((size_t)frames + 1, sizeof *times);
    rewind(file);
    for (long frame = 0; times && frame < frames; frame++)
        times[frame] = next_record(file, of, record) ? record[HISTORY_T] : (double)NAN;
    return times;
}
