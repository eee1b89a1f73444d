/* A small cell in real units, and the constants that its theory needs. */
#ifndef REAL_CELL_H
#define REAL_CELL_H

#include "support/small_drop.h"

#define PI 3.14159265358979323846
#define ISOTONIC 300 /* mOsm */

/* RT in Pa per mOsm, from the SI's Boltzmann and Avogadro constants. */
static inline double pressure_per_mosm(double kelvin) { return 1.380649 * 6.02214076 * kelvin; }

/* From um/(min atm) to um/(s Pa). */
static inline double lp_in_si(double lp) { return lp / 60 / 101325; }

static inline int dimensions_of(const osmo_desc *desc) {
    return desc->geometry == OSMO_PLANAR ? 2 : 3;
}

static inline void require_fill(osmo_sim *sim, int field, double value) {
    osmo_error error;
    require_ok(osmo_fill(sim, field, value, &error), &error);
}

static inline void require_drop(osmo_sim *sim, double x, double y, double a, double b) {
    osmo_error error;
    require_ok(osmo_add_drop(sim, x, y, a, b, 0, &error), &error);
}

/* Half of a sphere of radius 10 um, on the axis and against a mirror, in a closed box. */
static inline osmo_desc real_cell_desc(void) {
    osmo_desc desc;
    osmo_init(&desc, OSMO_UNITS_REAL);
    desc.geometry = OSMO_AXISYMMETRIC;
    desc.width = desc.height = 16;
    desc.epsilon = 0.8;
    desc.tension = 0.05;
    desc.lp = 1;
    desc.flow = 0;
    desc.threads = 1;
    desc.wall[OSMO_BOTTOM].slip = 1;
    return desc;
}

static inline osmo_sim *real_cell(osmo_desc desc, double outside) {
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 10, 10);
    require_fill(sim, OSMO_C_IN, ISOTONIC);
    require_fill(sim, OSMO_C_OUT, outside);
    return sim;
}

static inline int same_checkpoints(osmo_sim *a, osmo_sim *b) {
    checkpoint first = take_checkpoint(a), second = take_checkpoint(b);
    int same = first.size == second.size && !memcmp(first.bytes, second.bytes, first.size);
    free(first.bytes);
    free(second.bytes);
    return same;
}

#endif
