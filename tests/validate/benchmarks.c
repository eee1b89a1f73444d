/* The standard benchmarks of the flow alone and of the phase field alone. */
#include "validate.h"

/* The extreme of u on x = 1/2 or of v on y = 1/2: the largest if sign is 1, the least if -1. */
static double extreme(const trial *run, int field, int sign) {
    double most = 0;
    for (int i = 0; i <= 2000; i++) {
        point vertical = {0.5, i / 2000.0}, level = {i / 2000.0, 0.5};
        most = larger(most, sign * sample(run, field, field == OSMO_U ? vertical : level));
    }
    return sign * most;
}

/* Botella and Peyret, Computers & Fluids 27 (1998). */
void cavity(int full) {
    double share = full ? 0.005 : 0.02;
    trial run = trial_start("cavity", "%s", full ? "" : "define.n=8 time.end=50");
    trial_finish(&run);
    expect_near(extreme(&run, OSMO_U, -1), -0.3885698, share, "least u on x = 0.5");
    expect_near(extreme(&run, OSMO_V, 1), 0.3769447, share, "largest v on y = 0.5");
    expect_near(extreme(&run, OSMO_V, -1), -0.5270771, share, "least v on y = 0.5");
    trial_free(&run);
}

/* The benchmark is from Jokisaari et al., Computational Materials Science 126 (2017). The energies
 * are from a cosine-spectral solver, on which 256 and 384 points a side agree to 1e-6. */
void spinodal(int full) {
    static const double t[] = {0, 1, 5, 10, 20, 50, 100};
    static const double energy[] = {319.0432, 318.8379, 317.0182, 304.1157,
                                    209.4343, 166.6895, 129.8796};
    trial run = trial_start("spinodal", "%s",
                            full ? "" : "domain.degree=3 domain.cells_x=32 domain.cells_y=32");
    for (int i = 0; i < (full ? COUNT(t) : 4); i++) {
        trial_advance(&run, t[i]);
        expect_near(run.now.energy, energy[i], 0.005, "free energy at t = %g", t[i]);
    }
    expect_conservation(&run, "spinodal");
    trial_free(&run);
}
