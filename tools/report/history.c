#include "report/history.h"

#include "base/platform.h"

#include <math.h>
#include <stdlib.h>

static size_t columns_of(int solutes) { return HISTORY_MASS_IN + 2 * (size_t)solutes; }

static bool next_record(FILE *file, int solutes, double record[HISTORY_COLUMNS]) {
    return fread(record, sizeof *record, columns_of(solutes), file) == columns_of(solutes);
}

bool history_resize(FILE *file, int solutes, long frames) {
    double record[HISTORY_COLUMNS];
    long kept = 0;
    rewind(file);
    while (kept < frames && next_record(file, solutes, record)) kept++;
    long long size = kept * (long long)(columns_of(solutes) * sizeof *record);
    if (ferror(file) || fseek(file, 0, SEEK_END) != 0 || !platform_truncate(file, size))
        return false;
    for (int column = 0; column < HISTORY_COLUMNS; column++) record[column] = NAN;
    for (; kept < frames; kept++) fwrite(record, sizeof *record, columns_of(solutes), file);
    return fflush(file) == 0 && !ferror(file);
}

bool history_add(FILE *file, int solutes, const osmo_diagnostics *now) {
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
    for (int s = 0; s < solutes; s++) {
        record[HISTORY_MASS_IN + 2 * s] = now->mass_in[s];
        record[HISTORY_MASS_OUT + 2 * s] = now->mass_out[s];
    }
    if (fseek(file, 0, SEEK_END) != 0) return false;
    fwrite(record, sizeof *record, columns_of(solutes), file);
    return fflush(file) == 0 && !ferror(file);
}

bool history_read(FILE *file, int solutes, long frames, plot_trace columns[HISTORY_COLUMNS]) {
    double record[HISTORY_COLUMNS];
    for (int column = 0; column < HISTORY_COLUMNS; column++)
        columns[column] = (plot_trace){.total = (size_t)frames};
    rewind(file);
    for (long frame = 0; frame < frames && next_record(file, solutes, record); frame++)
        for (size_t column = 0; column < columns_of(solutes); column++)
            plot_trace_add(&columns[column], record[HISTORY_T], record[column]);
    return !ferror(file);
}

double *history_times(FILE *file, int solutes, long frames) {
    double record[HISTORY_COLUMNS], *times = calloc((size_t)frames + 1, sizeof *times);
    rewind(file);
    for (long frame = 0; times && frame < frames; frame++)
        times[frame] = next_record(file, solutes, record) ? record[HISTORY_T] : (double)NAN;
    return times;
}
