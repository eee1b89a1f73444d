#include "results/equilibrium.h"

#include <math.h>

/* Both are shares of a quantity's size. */
#define STILL_TO_GO 0.002 /* the accuracy that the solver aims at */
#define NO_CHANGE 1e-9    /* between rows; the most rows that a run can have add it up to 0.001 */

static double last_change(const tables *all, const char *name) {
    return fabs(row_value(&all->last, name) - row_value(&all->previous, name));
}

static bool energy_is_steady(const tables *all) {
    static const char *const parts[] = {"energy_kinetic", "energy_interface", "energy_solute",
                                        "energy_wall", "energy_bending"};
    double size = 0, change = 0;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        size += fmax(fabs(row_value(&all->last, parts[i])), 0); /* old tables lack the last */
        change = fmax(change, last_change(all, parts[i]));
    }
    return change <= all->file->equilibrium * last_change(all, "t") * size;
}

/* A slow change may still have far to go. If its rate r falls as exp(-t / tau), then r tau is left.
 * Two rates give tau. Both must be slow, or a quick start would pass for the decay of a slow leak.
 * The rows are the last three, of which the first may be empty. */
static bool has_settled(const row rows[3], int column, double limit) {
    double size = rows[2].value[column + 1], span[2], rate[2];
    for (int k = 0; k < 2; k++) {
        span[k] = row_value(&rows[k + 1], "t") - row_value(&rows[k], "t");
        rate[k] = (rows[k + 1].value[column] - rows[k].value[column]) / span[k];
    }
    if (!(fabs(rate[1]) <= limit * size)) return false;
    if (fabs(rate[1]) * span[1] <= NO_CHANGE * size) return true;
    if (!(fabs(rate[0]) <= limit * size)) return false;
    if ((rate[0] > 0) != (rate[1] > 0)) return true; /* it wavers about its final value */
    double tau = (span[0] + span[1]) / 2 / log(rate[0] / rate[1]);
    return tau > 0 && fabs(rate[1]) * tau <= STILL_TO_GO * size;
}

bool equilibrium_reached(const tables *all) {
    const row *rows = all->settling_rows;
    if (!(all->file->equilibrium > 0) || row_value(&rows[2], "t") != row_value(&all->last, "t"))
        return false;
    if (!(row_value(&all->previous, "t") >= case_last_change(all->file))) return false;
    for (int column = 1; column + 1 < rows[2].count; column += 2)
        if (!has_settled(rows, column, all->file->equilibrium)) return false;
    return energy_is_steady(all);
}
