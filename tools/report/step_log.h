/* The whole cell after each step that ends between frames, kept on disk. With it the report's
 * curves, and their gap from the well-stirred model, do not depend on how often there is a frame.
 */
#ifndef STEP_LOG_H
#define STEP_LOG_H

#include "results/series.h"
#include "results/whole_cell.h"

#define STEP_LOG_NAME SERIES_STORE "/steps.bin"

/* Written to disk as it is. */
typedef struct logged_step {
    double t, volume, radius, concentration[OSMO_MAX_SOLUTES];
} logged_step;

logged_step step_of(double t, const whole_cell *cell);

/* Each takes a file opened "a+b". Those that fail set errno. */

/* Keeps the whole records up to time t. */
bool step_log_cut_back(FILE *file, double t);
bool step_log_add(FILE *file, const logged_step *step);

/* Past the last record, and for a NULL file, the time is infinite. */
logged_step step_log_next(FILE *file);

#endif
