/* A round cell with a thin membrane and well-mixed solutes, as ordinary differential equations:
 *
 *     dR/dt   = -K / (2 Ca) (sigma kappa - (beta / epsilon) sum(C_in - C_out))
 *     dN/dt   = area (pump - permeability (C_in - C_out)),   C_in = N / V,   for each solute
 *
 * With a leaky solute this is Jacobs's two-parameter model, with tension added. */
#include "validate.h"
#include <math.h>

lumped lumped_from(const trial *run) {
    lumped cell = {run->desc, run->now.t, drop_volume(run), {0}, {0}};
    for (int s = 0; s < run->desc->solutes; s++) {
        cell.inside[s] = mirror_copies(run->desc) * run->now.mass_in[s];
        cell.total[s] = cell.inside[s] + mirror_copies(run->desc) * run->now.mass_out[s];
    }
    return cell;
}

/* C_in - C_out. A bath, if there is one, is on the right wall. */
static double excess(const lumped *cell, int s) {
    const osmo_desc *d = cell->desc;
    double outside = d->wall[OSMO_RIGHT].bath >> s & 1
                         ? d->bath(d->user, OSMO_C_OUT + 2 * s, d->width, 0, cell->t)
                         : (cell->total[s] - cell->inside[s]) / (box_volume(d) - cell->volume);
    return cell->inside[s] / cell->volume - outside;
}

double lumped_speed(const lumped *cell) {
    const osmo_desc *d = cell->desc;
    double pressure = SIGMA * (dimension(d) - 1) / ball_radius(dimension(d), cell->volume);
    for (int s = 0; s < d->solutes; s++) pressure -= d->beta / d->epsilon * excess(cell, s);
    return -d->permeability / (2 * d->capillary) * pressure;
}

/* Moves a cell on by dt, at the rates of `pace`. */
static lumped moved(lumped cell, const lumped *pace, double dt) {
    const osmo_desc *d = cell.desc;
    double area = dimension(d) * pace->volume / ball_radius(dimension(d), pace->volume);
    cell.t += dt;
    cell.volume += dt * area * lumped_speed(pace);
    for (int s = 0; s < d->solutes; s++)
        cell.inside[s] +=
            dt * area * (d->solute[s].pump - d->solute[s].permeability * excess(pace, s));
    return cell;
}

/* The midpoint rule. */
void lumped_advance(lumped *cell, double t) {
    for (int left = (int)ceil((t - cell->t) / 1e-3); left > 0; left--) {
        double dt = (t - cell->t) / left;
        lumped middle = moved(*cell, cell, dt / 2);
        *cell = moved(*cell, &middle, dt);
    }
}

/* Bisection: a cell that is too small swells. */
double lumped_balance(lumped cell) {
    double low = 0, high = box_volume(cell.desc);
    for (int halving = 0; halving < 50; halving++) {
        cell.volume = (low + high) / 2;
        if (lumped_speed(&cell) > 0)
            low = cell.volume;
        else
            high = cell.volume;
    }
    return cell.volume;
}
