#include "report/step_log.h"

#include "base/platform.h"

#include <math.h>

logged_step step_of(double t, const whole_cell *cell) {
    logged_step step = {.t = t, .volume = cell->volume, .radius = cell->radius};
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
        step.concentration[s] = cell->count > 0 ? cell->concentration[s] : (double)NAN;
    return step;
}

logged_step step_log_next(FILE *file) {
    logged_step step;
    return file && fread(&step, sizeof step, 1, file) == 1 ? step : (logged_step){.t = INFINITY};
}

/* Times rise, so a record that breaks the order is what a crash left, as are those after it. */
bool step_log_cut_back(FILE *file, double t) {
    long long size = 0;
    rewind(file);
    for (logged_step before = {0}, step = step_log_next(file); step.t > before.t && step.t <= t;
         before = step, step = step_log_next(file))
        size += (long long)sizeof step;
    return !ferror(file) && fseek(file, 0, SEEK_END) == 0 && platform_truncate(file, size);
}

bool step_log_add(FILE *file, const logged_step *step) {
    return fseek(file, 0, SEEK_END) == 0 && fwrite(step, sizeof *step, 1, file) == 1 &&
           fflush(file) == 0;
}
