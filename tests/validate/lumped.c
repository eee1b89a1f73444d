/* A round cell with a thin membrane and well-mixed solutes, as ordinary differential equations.
 * Water comes in at the speed w, and each solute at the rate j, per area:
 *
 *     w     = K / (2 Ca) ((beta / epsilon) sum reflection (C_in - C_out) - sigma kappa)
 *     j     = pump - permeability (C_in - C_out) + (1 - reflection) w (C_in + C_out) / 2
 *     dR/dt = w + sum v j,    dN/dt = area j,    C_in = N / (V - inactive - sum v N)
 *
 * where v is a solute's molar volume. This is Jacobs's model, with tension added. In Kedem and
 * Katchalsky's, w counts the solutes' volume too, so dR/dt = w. */
#include "validate.h"
#include <math.h>

lumped lumped_from(const trial *run) {
    double copies = mirror_copies(run->desc);
    double inactive = run->desc->inactive_fraction * copies * run->start.volume;
    lumped cell = {run->desc, run->now.t, drop_volume(run), inactive, {0}, {0}};
    for (int s = 0; s < run->desc->solutes; s++) {
        cell.inside[s] = copies * run->now.mass_in[s];
        cell.total[s] = cell.inside[s] + copies * run->now.mass_out[s];
    }
    return cell;
}

/* A litre a mole is 1e-3 per mOsm. */
static double molar_volume(const osmo_desc *desc, int s) {
    return desc->molar_volume[s] * (desc->units == OSMO_UNITS_REAL ? 1e-3 : 1);
}

static double c_in(const lumped *cell, int s) {
    double water = cell->volume - cell->inactive;
    for (int k = 0; k < cell->desc->solutes; k++)
        water -= molar_volume(cell->desc, k) * cell->inside[k];
    return cell->inside[s] / water;
}

/* A bath, if there is one, is on the right wall. */
static double c_out(const lumped *cell, int s) {
    const osmo_desc *d = cell->desc;
    return d->wall[OSMO_RIGHT].bath >> s & 1
               ? d->bath(d->user, OSMO_C_OUT + 2 * s, d->width, 0, cell->t)
               : (cell->total[s] - cell->inside[s]) / (mirrored_box_volume(d) - cell->volume);
}

/* In real units this is  Lp (RT contrast - tension kappa),  from the values as a user gives them:
 * 1 mN/m is 1,000 Pa um. */
static double water_speed(const lumped *cell) {
    const osmo_desc *d = cell->desc;
    double curvature = (dimension(d) - 1) / ball_radius(dimension(d), cell->volume), contrast = 0;
    for (int s = 0; s < d->solutes; s++)
        contrast += d->reflection[s] * (c_in(cell, s) - c_out(cell, s));
    if (d->units == OSMO_UNITS_REAL)
        return SPEED_PER_MOSM(d) *
               (contrast - 1000 * d->tension * curvature / PRESSURE_PER_MOSM(d));
    return d->permeability / (2 * d->capillary) *
           (d->beta / d->epsilon * contrast - SIGMA * curvature);
}

static double inflow(const lumped *cell, int s) {
    const osmo_desc *d = cell->desc;
    double in = c_in(cell, s), out = c_out(cell, s);
    return d->solute[s].pump - d->solute[s].permeability * (in - out) +
           (1 - d->reflection[s]) * water_speed(cell) * (in + out) / 2;
}

double lumped_speed(const lumped *cell) {
    double speed = water_speed(cell);
    if (cell->desc->transport == OSMO_KEDEM_KATCHALSKY) return speed;
    for (int s = 0; s < cell->desc->solutes; s++)
        speed += molar_volume(cell->desc, s) * inflow(cell, s);
    return speed;
}

/* Moves a cell on by dt, at the rates of `pace`. */
static lumped moved(lumped cell, const lumped *pace, double dt) {
    const osmo_desc *d = cell.desc;
    double area = dimension(d) * pace->volume / ball_radius(dimension(d), pace->volume);
    cell.t += dt;
    cell.volume += dt * area * lumped_speed(pace);
    for (int s = 0; s < d->solutes; s++) cell.inside[s] += dt * area * inflow(pace, s);
    return cell;
}

/* The midpoint rule. */
void lumped_advance(lumped *cell, double t) {
    for (int left = 300; left > 0; left--) {
        double dt = (t - cell->t) / left;
        lumped middle = moved(*cell, cell, dt / 2);
        *cell = moved(*cell, &middle, dt);
    }
}

/* Bisection: a cell that is too small swells. */
double lumped_balance(lumped cell) {
    double low = cell.inactive, high = mirrored_box_volume(cell.desc);
    for (int halving = 0; halving < 50; halving++) {
        cell.volume = (low + high) / 2;
        if (lumped_speed(&cell) > 0)
            low = cell.volume;
        else
            high = cell.volume;
    }
    return cell.volume;
}

volume_range follow_lumped(trial *run, lumped *cell, double share, const char *label) {
    worst volume = {0};
    volume_range range = {1, 1};
    double first = drop_volume(run), every = run->file->output.every;
    for (int i = 1; i * every <= run->file->end; i++) {
        trial_advance(run, i * every);
        lumped_advance(cell, i * every);
        worst_add(&volume, i * every, drop_volume(run), cell->volume);
        range.least = fmin(range.least, drop_volume(run) / first);
        range.most = fmax(range.most, drop_volume(run) / first);
    }
    expect_worst(&volume, share, "%s", label);
    return range;
}
