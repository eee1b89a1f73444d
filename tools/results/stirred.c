#include "results/stirred.h"

#include "results/grid.h"

#include <math.h>
#include <string.h>

#define TENSION 0.94280904158206337 /* 2 sqrt(2) / 3, the membrane's tension times Ca */
#define LITRE_PER_MOLE 1e-3         /* per mOsm */
#define ROUND_WITHIN 0.05           /* of its radius: the area is then a round cell's to 0.05% */
#define STEP_ERROR 1e-6             /* of the first-order result, which a step improves on */
#define NEARLY_ALL (1 - 1e-6)       /* of a step: one that ends on a jump must not see it */
#define TAUT_STRETCH 1e-4           /* of its volume, at which a taut cell stands any osmosis */
#define LEAST_WATER 1e-9            /* of the box; with less, the cell is gone */
enum { UNKNOWNS = 1 + OSMO_MAX_SOLUTES, PLACES = 16 /* in a mean */, MOST_STEPS = 100000 };

/* What is given at one time. */
typedef struct drives {
    double permeability; /* K */
    double leak[OSMO_MAX_SOLUTES], pump[OSMO_MAX_SOLUTES];
    double bath[OSMO_MAX_SOLUTES]; /* NaN without one */
} drives;

static double solutes_volume(const osmo_desc *desc, const double *amounts) {
    double volume = 0;
    for (int s = 0; s < desc->solutes; s++) volume += desc->molar_volume[s] * amounts[s];
    return desc->units == OSMO_UNITS_REAL ? LITRE_PER_MOLE * volume : volume;
}

static double volume_of(const stirred_cell *cell, const double *state) {
    return state[0] + cell->inactive + solutes_volume(&cell->file->desc, state + 1);
}

/* ==== What drives the cell ==================================================================== */

double stirred_bath(const osmo_desc *desc, int s, double t) {
    double sum = 0, weights = 0;
    if (desc->geometry == OSMO_SPHERICAL && desc->wall[OSMO_RIGHT].bath >> s & 1)
        return desc->bath(desc->user, OSMO_C_OUT + 2 * s, desc->width, 0, t);
    for (int side = 0; side < 4; side++)
        for (int k = 0; k < PLACES && desc->wall[side].bath >> s & 1; k++) {
            bool upright = side < OSMO_BOTTOM;
            double along = (k + 0.5) / PLACES, across = side % 2;
            double x = desc->width * (upright ? across : along);
            double y = desc->height * (upright ? along : across);
            double weight =
                (upright ? desc->height : desc->width) * (case_dimensions(desc) == 3 ? x : 1);
            sum += weight * desc->bath(desc->user, OSMO_C_OUT + 2 * s, x, y, t);
            weights += weight;
        }
    return weights > 0 ? sum / weights : (double)NAN;
}

/* Brings a coordinate and the normal's part along it back into the box. */
static void fold(double *place, double *normal, double length, bool periodic) {
    if (*place >= 0 && *place <= length) return;
    if (periodic) {
        *place -= length * floor(*place / length);
    } else {
        *place = fmin(fabs(*place < 0 ? *place : 2 * length - *place), length);
        *normal = -*normal;
    }
}

/* On a sphere the length of a parallel weighs its points. A spherical box has one point. */
static double mean_property(const stirred_cell *cell, int which, double constant, double t) {
    const osmo_desc *desc = &cell->file->desc;
    if (!(desc->varying >> which & 1)) return constant;
    double radius = round_radius(desc, volume_of(cell, cell->state)), sum = 0, weights = 0;
    bool is_ball = desc->geometry == OSMO_SPHERICAL;
    for (int k = 0; k < (is_ball ? 1 : 4 * PLACES); k++) {
        double angle = is_ball ? 0 : 2 * PI * (k + 0.5) / (4 * PLACES);
        double normal[2] = {cos(angle), sin(angle)};
        double x = cell->centre[0] + radius * normal[0], y = cell->centre[1] + radius * normal[1];
        double weight = case_dimensions(desc) == 3 ? fabs(normal[0]) : 1;
        fold(&x, &normal[0], desc->width, desc->periodic_x);
        fold(&y, &normal[1], desc->height, desc->periodic_y);
        sum += weight * desc->property(desc->user, which, x, y, t, normal[0], normal[1]);
        weights += weight;
    }
    return sum / weights * (which == OSMO_WATER ? cell->permeability_per_unit : 1);
}

static drives drives_at(const stirred_cell *cell, double t) {
    const osmo_desc *desc = &cell->file->desc;
    drives given = {.permeability = mean_property(cell, OSMO_WATER, desc->permeability, t)};
    for (int s = 0; s < desc->solutes; s++) {
        given.leak[s] = mean_property(cell, OSMO_LEAK + 2 * s, desc->solute[s].permeability, t);
        given.pump[s] = mean_property(cell, OSMO_PUMP + 2 * s, desc->solute[s].pump, t);
        given.bath[s] = stirred_bath(desc, s, t);
    }
    return given;
}

/* ==== The equations =========================================================================== */

static double water_outside(const stirred_cell *cell, const double *state) {
    double outside[OSMO_MAX_SOLUTES] = {0};
    for (int s = 0; s < cell->file->desc.solutes; s++) outside[s] = cell->total[s] - state[1 + s];
    return cell->box - volume_of(cell, state) - solutes_volume(&cell->file->desc, outside);
}

/* Ca times the pressure of a round membrane of curvature H, which is the slope of its energy:
 *
 *     dE/dV = tension H + kappa H (H - C0) ((H - C0) / 2 - 1 / R) */
static double round_pressure(const case_file *file, double radius) {
    const osmo_desc *desc = &file->desc;
    double curvature = (case_dimensions(desc) - 1) / radius;
    double excess = curvature - desc->spontaneous_curvature;
    return TENSION * (case_dimensions(desc) - 1) / radius +
           desc->capillary * case_bending_modulus(file) * curvature * excess *
               (excess / 2 - 1 / radius);
}

/* In the library's terms, Lp = K / 2, RT = beta / (epsilon Ca) and tension = TENSION / Ca. A pump
 * takes no more from a side than there is: it fades below a millionth of the other side. */
static void find_rates(const stirred_cell *cell, const drives *given, const double *state,
                       double *rates) {
    const osmo_desc *desc = &cell->file->desc;
    double volume = volume_of(cell, state), radius = round_radius(desc, volume);
    bool fixed = desc->area == OSMO_AREA_FIXED;
    double area = fixed ? cell->area : case_dimensions(desc) * volume / radius;
    double pressure = fixed ? 0 : -round_pressure(cell->file, radius);
    double stretch = fixed ? fmax(volume / cell->taut_volume - 1, 0) / TAUT_STRETCH : 0;
    double inside[UNKNOWNS], outside[UNKNOWNS];
    for (int s = 0; s < desc->solutes; s++) {
        inside[s] = state[1 + s] / state[0];
        outside[s] = given->bath[s];
        if (isnan(outside[s]))
            outside[s] = (cell->total[s] - state[1 + s]) / water_outside(cell, state);
        pressure += desc->beta / desc->epsilon * desc->reflection[s] * (inside[s] - outside[s]);
        pressure -= fabs(desc->beta) / desc->epsilon * (inside[s] + outside[s]) * stretch;
    }
    rates[0] = area * given->permeability / (2 * desc->capillary) * pressure;
    for (int s = 0; s < desc->solutes; s++) {
        double source = given->pump[s] > 0 ? outside[s] : inside[s], sum = inside[s] + outside[s];
        double pumped = source > 0 ? given->pump[s] * source / (source + 1e-6 * fabs(sum)) : 0;
        rates[1 + s] = area * (given->leak[s] * (outside[s] - inside[s]) + pumped) +
                       (1 - desc->reflection[s]) * sum / 2 * rates[0];
    }
}

/* ==== Steps that stiffness does not limit ===================================================== */

/* Solves n equations, whose right sides are column n, into that column. */
static void solve(double rows[UNKNOWNS][UNKNOWNS + 1], int n) {
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(rows[i][k]) > fabs(rows[pivot][k])) pivot = i;
        double chosen[UNKNOWNS + 1];
        for (int j = 0; j <= n; j++) chosen[j] = rows[pivot][j] / rows[pivot][k];
        memmove(rows[pivot], rows[k], sizeof chosen);
        for (int i = 0; i < n; i++) {
            double factor = rows[i][k];
            for (int j = 0; j <= n; j++)
                rows[i][j] = i == k ? chosen[j] : rows[i][j] - factor * chosen[j];
        }
    }
}

/* What a change in unknown k is compared with. */
static double size_of(const stirred_cell *cell, const drives *given, const double *state, int k) {
    if (k == 0) return state[0];
    double outside = fmax(given->bath[k - 1], cell->total[k - 1] / cell->box);
    return fmax(fmax(fabs(state[k]), outside * state[0]), 1e-200);
}

/* The linearly implicit Euler step, (1 - dt J) change = dt f, with the drives of its end. */
static void euler_step(const stirred_cell *cell, const drives *given, double dt, double *state) {
    int n = 1 + cell->file->desc.solutes;
    double rows[UNKNOWNS][UNKNOWNS + 1] = {{0}}, rates[UNKNOWNS] = {0}, nudged[UNKNOWNS] = {0};
    find_rates(cell, given, state, rates);
    for (int j = 0; j < n; j++) {
        double kept = state[j], nudge = 1e-8 * size_of(cell, given, state, j);
        state[j] += nudge;
        find_rates(cell, given, state, nudged);
        state[j] = kept;
        for (int i = 0; i < n; i++) rows[i][j] = (i == j) - dt * (nudged[i] - rates[i]) / nudge;
        rows[j][n] = dt * rates[j];
    }
    solve(rows, n);
    for (int k = 0; k < n; k++) state[k] += rows[k][n];
}

/* The nearest amount of a solute that leaves neither side with less than none. */
static double possible_amount(const stirred_cell *cell, const drives *given, int s, double amount) {
    return fmax(isnan(given->bath[s]) ? fmin(amount, cell->total[s]) : amount, 0);
}

/* One step and two half steps give an error, and together a result of second order. Returns the
 * error over what is allowed, or NaN if the cell is none. */
static double try_step(const stirred_cell *cell, double dt, double *result) {
    double whole[UNKNOWNS], error = 0;
    memcpy(whole, cell->state, sizeof whole);
    memcpy(result, cell->state, sizeof whole);
    drives halfway = drives_at(cell, cell->t + dt / 2);
    drives given = drives_at(cell, cell->t + dt * NEARLY_ALL);
    euler_step(cell, &given, dt, whole);
    euler_step(cell, &halfway, dt / 2, result);
    euler_step(cell, &given, dt / 2, result);
    for (int k = 0; k <= cell->file->desc.solutes; k++) {
        double gap = result[k] - whole[k];
        if (!isfinite(gap)) return NAN;
        double improved = result[k] + gap;
        result[k] = k > 0 ? possible_amount(cell, &given, k - 1, improved) : improved;
        gap = fabs(gap) + fabs(improved - result[k]);
        error = fmax(error, gap / size_of(cell, &given, result, k));
    }
    return result[0] > 0 && volume_of(cell, result) < cell->box ? error / STEP_ERROR : (double)NAN;
}

bool stirred_advance(stirred_cell *cell, double t) {
    for (int steps = 0; cell->t < t; steps++) {
        if (steps == MOST_STEPS || cell->state[0] < LEAST_WATER * cell->box) return false;
        double stop = case_next_stop(cell->file, cell->t, t), result[UNKNOWNS];
        double dt = fmin(cell->dt, stop - cell->t), error = try_step(cell, dt, result);
        bool reaches_stop = dt < cell->dt;
        if (error <= 1) {
            memcpy(cell->state, result, sizeof result);
            cell->t = reaches_stop ? stop : cell->t + dt;
            if (reaches_stop) continue;
        }
        cell->dt = dt * fmin(fmax(0.9 / sqrt(error), 0.2), 4);
    }
    return true;
}

/* ==== From and to a simulation ================================================================ */

bool stirred_applies(const osmo_desc *desc, const drop_list *start) {
    const drop *cell = start->drops;
    if (start->count != 1 || desc->source || cell->ring != 0) return false;
    if (desc->area == OSMO_AREA_FIXED && !desc->varying && cell->reduced_volume <= 1)
        return isfinite(cell->radius_max);
    return cell->radius_max - cell->radius_min <= ROUND_WITHIN * cell->radius_max &&
           cell->deformation <= ROUND_WITHIN / 2;
}

/* With real units the hook gives Lp, and the library knows what K that makes. */
static double permeability_per_unit(osmo_desc desc) {
    desc.lp = 1;
    desc.log = NULL;
    return desc.units == OSMO_UNITS_REAL && osmo_resolve(&desc, NULL) == OSMO_OK ? desc.permeability
                                                                                 : 1;
}

stirred_cell stirred_start(const case_file *file, const drop *start, const double *totals) {
    const osmo_desc *desc = &file->desc;
    stirred_cell cell = {.file = file,
                         .dt = INFINITY,
                         .centre = {start->x, start->y},
                         .box = start->copies * box_volume(desc),
                         .state = {start->copies * start->water},
                         .permeability_per_unit = permeability_per_unit(*desc)};
    for (int s = 0; s < desc->solutes; s++) {
        cell.state[1 + s] = start->copies * start->solute[s];
        cell.total[s] = start->copies * totals[s];
    }
    cell.inactive = start->copies * start->volume - volume_of(&cell, cell.state);
    cell.area = start->copies * start->area;
    double radius = case_dimensions(desc) == 3 ? sqrt(cell.area / (4 * PI)) : cell.area / (2 * PI);
    cell.taut_volume = fmax(round_volume(desc, radius), start->copies * start->volume);
    return cell;
}

void stirred_add(stirred_cell *cell, int solute, double inside, double outside) {
    double volume = volume_of(cell, cell->state);
    cell->state[1 + solute] += inside;
    cell->total[solute] += inside + outside;
    cell->state[0] -= volume_of(cell, cell->state) - volume;
}

whole_cell stirred_measure(const stirred_cell *cell) {
    drop alone = {.volume = volume_of(cell, cell->state), .water = cell->state[0], .copies = 1};
    memcpy(alone.solute, cell->state + 1, sizeof alone.solute);
    return whole_cell_of(&cell->file->desc, &(drop_list){&alone, 1});
}
