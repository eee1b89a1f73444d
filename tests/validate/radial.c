/* A reference solver for a round drop, where nothing flows. It shares no method with osmo: finite
 * volumes in r, BDF2 in time, and Newton with a banded Jacobian from differences. The box becomes
 * a disc or ball of the same volume.
 *
 *     phi_t        = M lap(mu) - (K / Ca) mu |phi_r|
 *     (zeta C)_t   = div(zeta D grad(C)) / Pe,   on each side
 *     mu           = -epsilon lap(phi) + (phi^3 - phi - beta zeta' (C_in - C_out)) / epsilon */
#include "validate.h"
#include <math.h>
#include <stdlib.h>

enum { PHI, C_IN, C_OUT, FIELDS };                 /* the unknowns of a cell, stored together */
enum { REACH = 2 * FIELDS, BAND = 2 * REACH + 1 }; /* phi couples to two cells on each side */
#define ZETA_FLOOR 1e-6
#define PHI_CHANGE 0.03 /* the aim for one step */

struct radial {
    osmo_desc desc;
    int cells, size;
    double h, t, last_dt, next_dt;
    double *area, *volume;           /* of each cell's inner face, and of the cell */
    double *y, *y_last, *y_next;     /* the unknowns now, a step ago, and being solved for */
    double *past;                    /* BDF2's sum over the two earlier states */
    double *mu, *residual, *shifted; /* scratch */
    double *band;
};

/* The share of a point that is inside, or with -phi outside. */
static double zeta(double phi) {
    double p = fmax(-1, fmin(1, phi));
    return ZETA_FLOOR + (1 - 2 * ZETA_FLOOR) * (2 + 3 * p - p * p * p) / 4;
}

static double weight(const double *cell, int field) {
    return field == PHI ? 1 : zeta(field == C_IN ? cell[PHI] : -cell[PHI]);
}

static double conserved(const double *y, int k) {
    return weight(y + k - k % FIELDS, k % FIELDS) * y[k];
}

/* The divergence in cell i of a flux with the given values on its two faces, times h. */
static double divergence(const radial *drop, int i, double inner, double outer) {
    return (drop->area[i + 1] * outer - drop->area[i] * inner) / (drop->h * drop->volume[i]);
}

/* out = conserved(y) - past - tau rate(y). A cell beyond either end copies the last one. */
static void residual(radial *drop, const double *y, double tau, double *out) {
    const osmo_desc *d = &drop->desc;
    int last = drop->cells - 1;
    double *mu = drop->mu;
    for (int i = 0; i <= last; i++) {
        const double *c = y + FIELDS * i, *in = c - FIELDS * (i > 0), *ex = c + FIELDS * (i < last);
        double phi = c[PHI], osmosis = 0.75 * fmax(0, 1 - phi * phi) * (c[C_IN] - c[C_OUT]);
        mu[i] = (phi * phi * phi - phi - d->beta * osmosis) / d->epsilon -
                d->epsilon * divergence(drop, i, phi - in[PHI], ex[PHI] - phi);
    }
    for (int i = 0; i <= last; i++) {
        const double *c = y + FIELDS * i, *in = c - FIELDS * (i > 0), *ex = c + FIELDS * (i < last);
        double rate[FIELDS], slope = fabs(ex[PHI] - in[PHI]) / (2 * drop->h);
        rate[PHI] =
            d->mobility * divergence(drop, i, mu[i] - mu[i - (i > 0)], mu[i + (i < last)] - mu[i]) -
            d->permeability / d->capillary * mu[i] * slope;
        for (int f = C_IN; f <= C_OUT; f++) {
            double spread = f == C_IN ? d->solute[0].diffusivity_in : d->solute[0].diffusivity_out;
            rate[f] = spread / d->peclet *
                      divergence(drop, i, (weight(c, f) + weight(in, f)) / 2 * (c[f] - in[f]),
                                 (weight(c, f) + weight(ex, f)) / 2 * (ex[f] - c[f]));
        }
        for (int f = 0, k = FIELDS * i; f < FIELDS; f++, k++)
            out[k] = conserved(y, k) - drop->past[k] - tau * rate[f];
    }
}

static double *entry(radial *drop, int row, int column) {
    return drop->band + BAND * row + REACH + column - row;
}

/* Columns a band apart touch no common row, so BAND residuals give the whole Jacobian. */
static void build_jacobian(radial *drop, double tau) {
    const double nudge = 1e-8;
    double *y = drop->y_next;
    for (int first = 0; first < BAND; first++) {
        for (int k = first; k < drop->size; k += BAND) y[k] += nudge;
        residual(drop, y, tau, drop->shifted);
        for (int k = first; k < drop->size; k += BAND) {
            y[k] -= nudge;
            for (int row = k < REACH ? 0 : k - REACH; row <= k + REACH && row < drop->size; row++)
                *entry(drop, row, k) = (drop->shifted[row] - drop->residual[row]) / nudge;
        }
    }
}

/* Gaussian elimination; the solution replaces b. */
static void solve_banded(radial *drop, double *b) {
    for (int k = 0; k < drop->size; k++) {
        int end = k + REACH < drop->size ? k + REACH + 1 : drop->size;
        for (int row = k + 1; row < end; row++) {
            double factor = *entry(drop, row, k) / *entry(drop, k, k);
            for (int j = k + 1; j < end; j++) *entry(drop, row, j) -= factor * *entry(drop, k, j);
            b[row] -= factor * b[k];
        }
    }
    for (int k = drop->size - 1; k >= 0; k--) {
        for (int j = k + 1; j <= k + REACH && j < drop->size; j++)
            b[k] -= *entry(drop, k, j) * b[j];
        b[k] /= *entry(drop, k, k);
    }
}

/* Solves for y_next, and returns the largest change of phi; NaN if Newton fails. */
static double try_step(radial *drop, double dt) {
    double ratio = drop->t > 0 ? dt / drop->last_dt : 0, lag = ratio * ratio / (1 + 2 * ratio);
    double tau = dt * (1 + ratio) / (1 + 2 * ratio);
    for (int k = 0; k < drop->size; k++) {
        drop->past[k] = (1 + lag) * conserved(drop->y, k) - lag * conserved(drop->y_last, k);
        drop->y_next[k] = drop->y[k] + ratio * (drop->y[k] - drop->y_last[k]);
    }
    for (int iteration = 0; iteration < 12; iteration++) {
        double update = 0, change = 0;
        residual(drop, drop->y_next, tau, drop->residual);
        build_jacobian(drop, tau);
        solve_banded(drop, drop->residual);
        for (int k = 0; k < drop->size; k++) {
            drop->y_next[k] -= drop->residual[k];
            update = larger(update, fabs(drop->residual[k]));
            if (k % FIELDS == PHI) change = larger(change, fabs(drop->y_next[k] - drop->y[k]));
        }
        if (update < 1e-5) return change;
    }
    return NAN;
}

/* Steps are short beside both the interface's passage and the time gone by. */
static void step(radial *drop, double t_end) {
    double left = t_end - drop->t, count = ceil(left / drop->next_dt), dt = left / count;
    double change = try_step(drop, dt);
    if (!(change < 3 * PHI_CHANGE)) {
        drop->next_dt = dt / 2;
        if (dt < 1e-14) abandon("the radial reference did not converge");
        return;
    }
    double *spare = drop->y_last;
    drop->y_last = drop->y;
    drop->y = drop->y_next;
    drop->y_next = spare;
    drop->t = count > 1 ? drop->t + dt : t_end;
    drop->last_dt = dt;
    drop->next_dt = fmin(dt * fmin(1.5, PHI_CHANGE / change), 0.002 + 0.05 * drop->t);
}

double radial_advance(radial *drop, double t) {
    while (drop->t < t) step(drop, t);
    double volume = 0;
    for (int i = 0; i < drop->cells; i++) volume += drop->volume[i] * zeta(drop->y[FIELDS * i]);
    return ball_radius(dimension(&drop->desc), volume);
}

/* The mean of a field at the distance r from the centre. */
static double ring_mean(const trial *run, int field, double r) {
    enum { POINTS = 16 };
    point centre = drop_centre(run->desc);
    double sum = 0;
    if (field != OSMO_PHI && !run->desc->solutes) return 0;
    for (int i = 0; i < POINTS; i++) {
        double angle = PI / 4 * (i + 0.5) / POINTS;
        point at = {centre.x + r * cos(angle), centre.y + r * sin(angle)};
        sum += sample(run, field, at);
    }
    return sum / POINTS;
}

radial *radial_create(const trial *run, int cells_per_epsilon) {
    static const int fields[FIELDS] = {OSMO_PHI, OSMO_C_IN, OSMO_C_OUT};
    int dimensions = dimension(run->desc);
    double outer = ball_radius(dimensions, mirrored_box_volume(run->desc));
    int cells = (int)ceil(outer / run->desc->epsilon * cells_per_epsilon), size = FIELDS * cells;
    radial *drop = calloc(1, sizeof *drop);
    if (!drop) abandon("out of memory");
    double **arrays[] = {&drop->area, &drop->volume, &drop->y,        &drop->y_last,  &drop->y_next,
                         &drop->past, &drop->mu,     &drop->residual, &drop->shifted, &drop->band};
    double *block = calloc((size_t)size * (COUNT(arrays) + BAND), sizeof *block);
    if (!block) abandon("out of memory");
    for (int i = 0; i < COUNT(arrays); i++) *arrays[i] = block + i * size;

    drop->desc = *run->desc;
    drop->cells = cells;
    drop->size = size;
    drop->h = outer / cells;
    drop->next_dt = 1e-6;
    for (int i = 0; i < cells; i++) {
        double r = (i + 1) * drop->h;
        drop->area[i + 1] = dimensions * ball_volume(dimensions, r) / r;
        drop->volume[i] = ball_volume(dimensions, r) - ball_volume(dimensions, r - drop->h);
        for (int f = 0; f < FIELDS; f++)
            drop->y[FIELDS * i + f] = ring_mean(run, fields[f], r - drop->h / 2);
    }
    return drop;
}

void radial_free(radial *drop) {
    free(drop->area); /* the start of the block */
    free(drop);
}
