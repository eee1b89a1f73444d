/* Sealed pockets of the outside: in one cell, and between two. */
#include "validate.h"
#include <math.h>

#define RADIUS_LIMIT 0.005

/* The first lumen follows the cells. */
static double of_lumen(const trial *run, const char *name) {
    return of_cell(run, (int)osmo_measure(run->sim, "cells"), name);
}

/* The radius every 90 s, by a well-stirred model that was integrated outside this project. */
static void follow_shell(const char *label, double every, const char *overrides) {
    static const double known[] = {20, 21.4134, 21.7496, 21.8925, 21.9575};
    trial run = trial_start("lumen", "%s", overrides);
    worst radius = {0};
    for (int row = 1; row * every <= run.file->end; row++) {
        trial_advance(&run, row * every);
        if (fmod(row * every, 90) == 0)
            worst_add(&radius, run.now.t, of_lumen(&run, "radius"), known[(int)(row * every / 90)]);
    }
    expect_worst(&radius, RADIUS_LIMIT, "%s: radius", label);
    trial_free(&run);
}

void lumen_shell(int full) {
    follow_shell("rows every 90 s", 90, "");
    follow_shell("one row", 360, "");
    follow_shell("rows every 2 s", 2, "");
    if (full)
        follow_shell("around an axis", 90,
                     "domain.geometry=axisymmetric domain.height=45 model.flow=no "
                     "walls.bottom_slip=yes walls.top_bath=300");
}

/* ---- A cyst ---- */

enum { LUMEN, LUMEN_SALT, CELL, CELL_SALT, UNKNOWNS };

static double area_of_ball(double volume) { return 3 * volume / ball_radius(3, volume); }

/* Well stirred, with the pumps and the bath of cyst.ini. Tension adds under 0.01 mOsm. */
static void cyst_rates(const void *user, const double *y, double *rates) {
    double speed = SPEED_PER_MOSM((const osmo_desc *)user), cell = y[CELL_SALT] / y[CELL];
    double inner = area_of_ball(y[LUMEN]), outer = area_of_ball(y[LUMEN] + y[CELL]);
    rates[LUMEN] = inner * speed * (y[LUMEN_SALT] / y[LUMEN] - cell);
    rates[LUMEN_SALT] = inner * 5;
    rates[CELL] = outer * speed * (cell - 300) - rates[LUMEN];
    rates[CELL_SALT] = outer * 2 - rates[LUMEN_SALT];
}

void lumen_cyst(int full) {
    trial run = trial_start("cyst", "%s", full ? "" : "time.end=200");
    double lumen = ball_volume(3, 15), cell = ball_volume(3, 25) - lumen;
    double y[UNKNOWNS] = {lumen, 300 * lumen, cell, 300 * cell};
    worst radius = {0}, volume = {0};
    for (int row = 1; row * 40 <= run.file->end; row++) {
        trial_advance(&run, row * 40);
        ode_advance(&(ode){cyst_rates, run.desc, UNKNOWNS}, y, 40, 100);
        worst_add(&radius, run.now.t, of_lumen(&run, "radius"), ball_radius(3, y[LUMEN]));
        worst_add(&volume, run.now.t, of_cell(&run, 0, "volume"), y[CELL]);
    }
    expect_worst(&radius, RADIUS_LIMIT, "radius of the lumen");
    expect_worst(&volume, RADIUS_LIMIT, "volume of the shell");
    trial_free(&run);
}

/* ---- A lens ---- */

/* Its faces have the tension of the cells, so they meet at the cells' half-angle. Salt comes in at
 * the rate j over the area A, and water follows at the speed v that keeps pace with it:
 *
 *     j = v (C + v / (Lp RT)),    dV/dt = A v
 *
 * As V goes with the cube of the rim's radius and A with its square, that radius grows steadily. */
void lumen_lens(int full) {
    trial run = trial_start("lens", "%s",
                            full ? "" : "solver.accuracy=draft model.epsilon=0.5 time.end=10");
    const double pump = 3, bath = 300, lp = SPEED_PER_MOSM(run.desc);
    double speed = 2 * pump / (bath + sqrt(bath * bath + 4 * pump / lp));
    cap unit = cap_of(1, 50 * PI / 180);
    double first = cbrt(of_lumen(&run, "volume") / (2 * unit.volume));
    worst volume = {0};
    show(first, 3, "rim of a lens as large as the seed");
    for (int row = 1; row * 10 <= run.file->end; row++) {
        trial_advance(&run, row * 10);
        double rim = first + run.now.t * speed * unit.area / (3 * unit.volume);
        worst_add(&volume, run.now.t, of_lumen(&run, "volume"), 2 * unit.volume * pow(rim, 3));
    }
    expect_worst(&volume, 0.05, "volume");
    expect_within(osmo_measure(run.sim, "lumens"), 1, 0, "lumens");
    trial_free(&run);
}
