/* The volumes of three spherical cells whose membranes have no thickness and no tension. They were
 * computed outside this project from the values in the examples, and are not measurements. */
#include "validate.h"

/* These two are well stirred. */
const curve oocyte_curve = {30,
                            11,
                            {1.00000, 0.70780, 0.56215, 0.50833, 0.49302, 0.48918, 0.48825, 0.48803,
                             0.48798, 0.48796, 0.48796}};

const curve glycol_curve = {30, 21, {1.00000, 0.71162, 0.69165, 0.71741, 0.74579, 0.77187,
                                     0.79543, 0.81675, 0.83611, 0.85373, 0.86981, 0.88453,
                                     0.89803, 0.91043, 0.92183, 0.93233, 0.94201, 0.95095,
                                     0.95921, 0.96684, 0.97391}};

/* Still water in a closed ball, by moving finite volumes, converged to 1e-4. */
const curve frog_egg_curve = {60,
                              11,
                              {1.00000, 1.12155, 1.22362, 1.31518, 1.39849, 1.47471, 1.54458,
                               1.60872, 1.66761, 1.72169, 1.77136}};

void follow_curve(trial *run, const curve *known, double share, const char *label) {
    worst volume = {0};
    for (int i = 1; i < known->count && i * known->every <= run->file->end; i++) {
        trial_advance(run, i * known->every);
        double found = run->desc->most_cells > 1 ? of_cell(run, 0, "relative_volume")
                                                 : run->now.volume / run->start.volume;
        worst_add(&volume, run->now.t, found, known->volume[i]);
    }
    expect_worst(&volume, share, "%s: V/V0", label);
}
