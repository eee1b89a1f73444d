#include "results/drops.h"

#include "base/array.h"
#include "results/grid.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#define EDGE_REACH 6.0 /* in epsilons; zeta_in is below 1e-6 that far outside a membrane */

/* A sample point that a drop has claimed. Its place runs on across periodic edges. */
typedef struct claim {
    int owner; /* the drop's index + 1, or 0 */
    int place[2];
} claim;

/* What is learned of one drop on the way to its measures. */
typedef struct tally {
    int origin[2];   /* its first point, from which moments are taken */
    bool endless[2]; /* it closes on itself in this direction */
    bool touches[4]; /* by side */
    double weight, first[2], second[2], cross;
} tally;

typedef struct survey {
    const osmo_desc *desc;
    grid phi;
    int points[2], periodic[2];
    double length[2], spacing[2];
    claim *claims;
    size_t *order, claimed; /* the claimed points, which double as the queue of the search */
    tally *tallies;
    size_t count;
} survey;

/* ==== Which point belongs to which drop ======================================================= */

/* Finds the next point toward a side, and the claim that `from` would make on it. */
static bool neighbour(const survey *s, size_t from, int side, size_t *to, claim *wanted) {
    int axis = side / 2, step = side % 2 ? 1 : -1;
    size_t nx = (size_t)s->points[0];
    int at[2] = {(int)(from % nx), (int)(from / nx)};
    at[axis] += step;
    if (at[axis] < 0 || at[axis] >= s->points[axis]) {
        if (!s->periodic[axis]) return false;
        at[axis] -= step * s->points[axis];
    }
    *to = (size_t)at[1] * nx + (size_t)at[0];
    *wanted = s->claims[from];
    wanted->place[axis] += step;
    return true;
}

static void take(survey *s, size_t point, claim wanted) {
    s->claims[point] = wanted;
    s->order[s->claimed++] = point;
}

/* Claims the inside points connected to `seed`. To meet one again at another place is to have
 * gone round the box. */
static void flood(survey *s, size_t seed, tally *found) {
    claim wanted = {(int)++s->count,
                    {(int)(seed % (size_t)s->points[0]), (int)(seed / (size_t)s->points[0])}};
    *found = (tally){.origin = {wanted.place[0], wanted.place[1]}};
    take(s, seed, wanted);
    for (size_t next = s->claimed - 1, to; next < s->claimed; next++)
        for (int side = 0; side < 4; side++) {
            if (!neighbour(s, s->order[next], side, &to, &wanted))
                found->touches[side] = true;
            else if (s->claims[to].owner)
                for (int axis = 0; axis < 2; axis++)
                    found->endless[axis] |= s->claims[to].place[axis] != wanted.place[axis];
            else if (s->phi.values[to] > 0)
                take(s, to, wanted);
        }
}

static bool find_drops(survey *s) {
    size_t points = grid_points(&s->phi);
    for (size_t point = 0; point < points; point++) {
        if (!(s->phi.values[point] > 0) || s->claims[point].owner) continue;
        tally *tallies = array_grow(s->tallies, s->count, sizeof *tallies);
        if (!tallies) return false;
        s->tallies = tallies;
        flood(s, point, &s->tallies[s->count]);
    }
    return true;
}

/* All drops grow outward together, a layer of points at a time. */
static void claim_edges(survey *s) {
    double layers = EDGE_REACH * s->desc->epsilon / fmin(s->spacing[0], s->spacing[1]);
    size_t next = 0, to;
    claim wanted;
    for (int layer = 0; layer < layers && next < s->claimed; layer++)
        for (size_t end = s->claimed; next < end; next++)
            for (int side = 0; side < 4; side++)
                if (neighbour(s, s->order[next], side, &to, &wanted) && !s->claims[to].owner)
                    take(s, to, wanted);
}

/* ==== Measures ================================================================================ */

static double coordinate(const survey *s, const int place[2], int axis) {
    return (place[axis] + 0.5) * s->spacing[axis];
}

static bool on_axis(const survey *s, const tally *found) {
    return s->desc->geometry == OSMO_AXISYMMETRIC && found->touches[OSMO_LEFT];
}

/* Whether the drop goes on, as its own mirror image, beyond a side. */
static bool is_mirrored(const survey *s, const tally *found, int side) {
    const osmo_wall *wall = &s->desc->wall[side];
    if (side < OSMO_BOTTOM && s->desc->geometry == OSMO_AXISYMMETRIC)
        return side == OSMO_LEFT && on_axis(s, found);
    return found->touches[side] && wall->slip && wall->contact_angle == 90;
}

/* The volume of inside fluid that a claimed point stands for. */
static double inside_volume(const survey *s, size_t point) {
    double volume = osmo_zeta(s->phi.values[point]) * s->spacing[0] * s->spacing[1];
    if (s->desc->geometry != OSMO_AXISYMMETRIC) return volume;
    return volume * 2 * PI * coordinate(s, s->claims[point].place, 0);
}

/* The diffuse edge would make every drop seem rounder, so moments weigh with a steeper one, three
 * points wide. A drop on the axis counts as a solid, and a ring as its cross-section. */
static void add_moments(survey *s, drop *drops) {
    double steepness = sqrt(2) * s->desc->epsilon / (1.5 * fmax(s->spacing[0], s->spacing[1]));
    steepness = fmax(steepness, 1);
    for (size_t k = 0; k < s->claimed; k++) {
        const claim *at = &s->claims[s->order[k]];
        tally *found = &s->tallies[at->owner - 1];
        double weight = osmo_zeta(steepness * s->phi.values[s->order[k]]), offset[2];
        if (on_axis(s, found)) weight *= coordinate(s, at->place, 0);
        for (int axis = 0; axis < 2; axis++) {
            offset[axis] = (at->place[axis] - found->origin[axis]) * s->spacing[axis];
            found->first[axis] += weight * offset[axis];
            found->second[axis] += weight * offset[axis] * offset[axis];
        }
        found->cross += weight * offset[0] * offset[1];
        found->weight += weight;
        drops[at->owner - 1].volume += inside_volume(s, s->order[k]);
    }
}

/* The semi-axes of an ellipse go as the roots of the eigenvalues of its second moments. */
static void set_shape(const survey *s, const tally *found, drop *measured) {
    double mean[2] = {found->first[0] / found->weight, found->first[1] / found->weight};
    double cross = found->cross / found->weight - mean[0] * mean[1], centre[2], spread[2];
    for (int axis = 0; axis < 2; axis++) {
        bool low = is_mirrored(s, found, 2 * axis), high = is_mirrored(s, found, 2 * axis + 1);
        double centroid = coordinate(s, found->origin, axis) + mean[axis];
        centre[axis] = low ? 0 : high ? s->length[axis] : centroid;
        if (found->endless[axis] || (low && high)) centre[axis] = NAN;
        spread[axis] = found->second[axis] / found->weight - mean[axis] * mean[axis] +
                       pow(centroid - centre[axis], 2) + pow(s->spacing[axis], 2) / 12;
        if (low || high) cross = 0;
    }
    if (on_axis(s, found)) spread[0] /= 2; /* x^2 + z^2 = r^2 */
    double middle = (spread[0] + spread[1]) / 2, gap = hypot((spread[0] - spread[1]) / 2, cross);
    double length = sqrt(middle + gap), breadth = sqrt(fabs(middle - gap));
    measured->water = measured->volume;
    measured->copies = 1;
    for (int axis = s->desc->geometry == OSMO_AXISYMMETRIC; axis < 2; axis++)
        if (is_mirrored(s, found, 2 * axis) != is_mirrored(s, found, 2 * axis + 1))
            measured->copies *= 2;
    measured->x = centre[0];
    measured->y = centre[1];
    measured->deformation = (length - breadth) / (length + breadth);
    measured->angle = atan2(2 * cross, spread[0] - spread[1]) * 90 / PI;
    if (measured->angle < -90 + 1e-6) measured->angle = 90;
    measured->radius_min = measured->radius_max = NAN; /* which fmin() and fmax() pass over */
}

static void add_radii(const survey *s, size_t point, drop *drops) {
    const claim *at = &s->claims[point];
    drop *measured = &drops[at->owner - 1];
    double phi = s->phi.values[point];
    size_t to;
    claim beyond;
    for (int side = 0; side < 4; side++) {
        if (!neighbour(s, point, side, &to, &beyond) || s->phi.values[to] > 0) continue;
        double zero[2] = {coordinate(s, at->place, 0), coordinate(s, at->place, 1)};
        int axis = side / 2;
        zero[axis] +=
            phi / (phi - s->phi.values[to]) * (coordinate(s, beyond.place, axis) - zero[axis]);
        double radius = hypot(zero[0] - measured->x, zero[1] - measured->y);
        measured->radius_min = fmin(measured->radius_min, radius);
        measured->radius_max = fmax(measured->radius_max, radius);
    }
}

static void measure_shapes(survey *s, drop *drops) {
    size_t inside = s->claimed;
    claim_edges(s);
    add_moments(s, drops);
    for (size_t d = 0; d < s->count; d++) set_shape(s, &s->tallies[d], &drops[d]);
    for (size_t k = 0; k < inside; k++) add_radii(s, s->order[k], drops);
    for (size_t d = 0; d < s->count; d++) {
        if (s->periodic[0]) drops[d].x -= s->length[0] * floor(drops[d].x / s->length[0]);
        if (s->periodic[1]) drops[d].y -= s->length[1] * floor(drops[d].y / s->length[1]);
    }
}

static bool measure_solutes(const survey *s, osmo_sim *sim, drop *drops, failure *why) {
    grid c = {s->phi.nx, s->phi.ny, WINDOW_WHOLE, NULL};
    bool ok = true;
    for (int solute = 0; solute < s->desc->solutes && ok; solute++) {
        ok = grid_sample(&c, sim, OSMO_C_IN + 2 * solute, why);
        for (size_t k = 0; k < s->claimed && ok; k++) {
            size_t point = s->order[k];
            drops[s->claims[point].owner - 1].solute[solute] +=
                inside_volume(s, point) * c.values[point];
        }
    }
    free(c.values);
    return ok;
}

static bool measure(survey *s, osmo_sim *sim, drop_list *list, failure *why) {
    if (!s->claims || !s->order || !find_drops(s)) return FAIL_MEMORY_TO(why, "find the drops");
    if (s->count == 0) return true;
    list->drops = calloc(s->count, sizeof *list->drops);
    if (!list->drops) return FAIL_MEMORY_TO(why, "measure the drops");
    list->count = s->count;
    measure_shapes(s, list->drops);
    return measure_solutes(s, sim, list->drops, why);
}

bool drops_measure(osmo_sim *sim, drop_list *list, failure *why) {
    const osmo_desc *desc = osmo_describe(sim);
    grid phi = grid_over(desc, WINDOW_WHOLE, 0);
    *list = (drop_list){NULL, 0};
    bool ok = grid_sample(&phi, sim, OSMO_PHI, why);
    if (ok) {
        survey s = {.desc = desc,
                    .phi = phi,
                    .points = {phi.nx, phi.ny},
                    .periodic = {desc->periodic_x, desc->periodic_y},
                    .length = {desc->width, desc->height},
                    .spacing = {desc->width / phi.nx, desc->height / phi.ny},
                    .claims = calloc(grid_points(&phi), sizeof(claim)),
                    .order = calloc(grid_points(&phi), sizeof(size_t))};
        ok = measure(&s, sim, list, why);
        free(s.claims);
        free(s.order);
        free(s.tallies);
    }
    free(phi.values);
    return ok;
}
