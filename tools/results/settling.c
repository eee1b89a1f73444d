#include "results/settling.h"

#include "results/grid.h"
#include "formulas/constants.h"

#include <math.h>
#include <stdlib.h>

enum { SIDE = 128 }; /* points each way, enough to have some in a cell of a fiftieth of the box */
enum { SIDE_OF_BALL = 48 }; /* each of its points lies at another radius, and is dear to sample */

/* Of a concentration, over the points on its own side of the membrane. */
typedef struct moments {
    double mean, deviation;
} moments;

static moments moments_of(const grid *c, const grid *phi, bool inside) {
    double count = 0, mean = 0, squares = 0;
    for (size_t k = 0; k < grid_points(c); k++) {
        if ((phi->values[k] > 0) != inside) continue;
        double gap = c->values[k] - mean; /* Welford's update, which cancels no digits */
        mean += gap / ++count;
        squares += gap * (c->values[k] - mean);
    }
    return (moments){mean, count > 0 ? sqrt(squares / count) : 0};
}

static void add_pair(row *to, const char *name, double value, double size) {
    char size_name[ROW_NAME_SIZE];
    snprintf(size_name, sizeof size_name, "%.24s_size", name);
    row_add(to, name, value);
    row_add(to, size_name, size);
}

/* Each side has its amount, and the spread of its concentration, which shows solute that moves
 * within the side. Both are compared with the highest mean that either side has had, so that a
 * wide bath hides no change in a cell, and a solute that is washed out does settle. */
static void add_solute(row *to, const row *before, const osmo_desc *desc,
                       const osmo_diagnostics *now, int s, const moments sides[2]) {
    double masses[2] = {now->mass_in[s], now->mass_out[s]};
    double volumes[2] = {now->volume, box_volume(desc) - now->volume};
    char name[ROW_NAME_SIZE];
    snprintf(name, sizeof name, "spread%d_in_size", s + 1);
    double highest = fmax(row_value(before, name), fmax(sides[0].mean, sides[1].mean));
    if (now->droplets > 0) highest = fmax(highest, masses[0] / volumes[0]);
    for (int side = 0; side < 2; side++) {
        snprintf(name, sizeof name, "mass%d_%s", s + 1, side ? "out" : "in");
        add_pair(to, name, masses[side], fmax(masses[side], highest * volumes[side]));
        snprintf(name, sizeof name, "spread%d_%s", s + 1, side ? "out" : "in");
        add_pair(to, name, sides[side].deviation, highest);
    }
}

/* The area alone would not do: it feels only the square of a deformation. */
static double largest_deformation(osmo_sim *sim, long drops) {
    double largest = 0;
    for (long k = 0; k < drops; k++) largest = fmax(largest, osmo_drop(sim, k, "deformation"));
    return largest;
}

/* With its area and volume held, a cell may still deepen a dimple or narrow a waist. A membrane
 * that has its own curvature holds no energy, so the size of that is at least kappa A / L^2. */
static void add_shape(row *to, const case_file *file, osmo_sim *sim, const osmo_diagnostics *now) {
    double shortest = 0, longest = 0;
    for (long k = 0; k < now->droplets; k++) {
        shortest += fmax(osmo_drop(sim, k, "radius_min"), 0); /* a band has neither */
        longest += fmax(osmo_drop(sim, k, "radius_max"), 0);
    }
    double length = longest > 0 ? longest / (double)now->droplets : file->desc.width;
    double least = case_bending_modulus(file) * now->area / (length * length);
    add_pair(to, "energy_bending", now->energy_bending, fmax(now->energy_bending, least));
    add_pair(to, "radius_min", shortest, longest);
    add_pair(to, "radius_max", longest, longest);
}

/* Cells may trade water while their sum stays as it is, and a lumen's is in no other measure. */
static void add_cells(row *to, osmo_sim *sim) {
    long cells = (long)osmo_measure(sim, "cells"), lumens = (long)osmo_measure(sim, "lumens");
    double swelling = 0, voltage = 0, volumes[2] = {0, 0};
    for (long k = 0; k < cells + lumens; k++) {
        volumes[k >= cells] += osmo_cell(sim, k, "volume");
        if (k >= cells) continue;
        swelling = hypot(swelling, log(osmo_cell(sim, k, "relative_volume")));
        voltage += fmax(fabs(osmo_cell(sim, k, "voltage")), 0);
    }
    add_pair(to, "swelling", swelling, 1);
    add_pair(to, "lumens", volumes[1], volumes[1] > 0 ? volumes[1] : volumes[0]);
    add_pair(to, "voltage", voltage, fmax(voltage, THERMAL_VOLTAGE));
}

bool settling_measure(row *to, const row *before, const case_file *file, osmo_sim *sim,
                      const osmo_diagnostics *now, failure *why) {
    const osmo_desc *desc = osmo_describe(sim);
    int side_points = desc->geometry == OSMO_SPHERICAL ? SIDE_OF_BALL : SIDE;
    grid phi = {side_points, side_points, WINDOW_WHOLE, NULL}, c = phi;
    to->count = 0;
    row_add(to, "t", now->t);
    double volume = now->droplets > 0 ? now->volume : box_volume(desc);
    add_pair(to, "volume", now->volume, volume);
    add_pair(to, "water_out", now->water_out, volume); /* which a settling edge cannot hide */
    add_pair(to, "area", now->droplets > 0 ? now->area : 0, now->area);
    add_pair(to, "deformation", largest_deformation(sim, now->droplets), 1);
    if (case_bends(file)) add_shape(to, file, sim, now);
    if (desc->most_cells > 1 || desc->most_lumens > 0 || case_has_charge(desc)) add_cells(to, sim);
    bool ok = grid_sample(&phi, sim, OSMO_PHI, why);
    for (int s = 0; s < desc->solutes && ok; s++) {
        moments sides[2] = {{0, 0}, {0, 0}};
        for (int side = 0; side < 2 && ok; side++) {
            ok = grid_sample(&c, sim, OSMO_C_IN + 2 * s + side, why);
            if (ok) sides[side] = moments_of(&c, &phi, side == 0);
        }
        add_solute(to, before, desc, now, s, sides);
    }
    free(phi.values);
    free(c.values);
    return ok;
}
