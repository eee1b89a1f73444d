#include "results/stirred.h"

#include "formulas/thermal.h"
#include "results/grid.h"
#include "results/ions.h"
#include "formulas/constants.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define ROUND_WITHIN 0.05     /* of its radius: the area is then a round cell's to 0.05% */
#define STEP_ERROR 1e-6       /* of the first-order result, which a step improves on */
#define NEARLY_ALL (1 - 1e-6) /* of a step: one that ends on a jump must not see it */
#define TAUT_STRETCH 1e-4     /* of its volume, at which a taut cell stands any osmosis */
#define LEAST_WATER 1e-9      /* of the box; with less, the cell is gone */
#define TRACE 1e-6        /* a concentration that counts as none, of a solute that is being made */
#define CHARGING_UNIT 0.1 /* mV/s, from C/mol times mOsm um/s over uF/cm^2 */
enum { UNKNOWNS = STIRRED_UNKNOWNS, PLACES = 16 /* in a mean */, MOST_STEPS = 100000 };

/* What is given at one time. */
typedef struct drives {
    double t, temperature;
    double bath[OSMO_MAX_SOLUTES]; /* NaN without one */
    int places;                    /* on the membrane, that a mean needs */
} drives;

static double solutes_volume(const osmo_desc *desc, const double *amounts) {
    double volume = 0;
    for (int s = 0; s < desc->solutes; s++) volume += desc->molar_volume[s] * amounts[s];
    return desc->units == OSMO_UNITS_REAL ? MOLAR_VOLUME_UNIT * volume : volume;
}

static double volume_of(const stirred_cell *cell, const double *state) {
    return state[0] + cell->inactive + solutes_volume(&cell->desc, state + 1);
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

/* Puts a site at one of the places around the cell, and returns its weight: on a sphere, the length
 * of its parallel. A lone place is at the normal (1, 0), where a spherical box has its only one. */
static double place_site(osmo_site *site, const stirred_cell *cell, double radius, int k,
                         int places) {
    const osmo_desc *desc = &cell->desc;
    double angle = places > 1 ? 2 * PI * (k + 0.5) / places : 0;
    site->normal_x = cos(angle);
    site->normal_y = sin(angle);
    site->x = cell->centre[0] + radius * site->normal_x;
    site->y = cell->centre[1] + radius * site->normal_y;
    double weight = case_dimensions(desc) == 3 ? fabs(site->normal_x) : 1;
    fold(&site->x, &site->normal_x, desc->width, desc->periodic_x);
    fold(&site->y, &site->normal_y, desc->height, desc->periodic_y);
    return weight;
}

/* ==== The equations =========================================================================== */

static double total_of(const stirred_cell *cell, const double *state, int s) {
    return cell->total[s] + (cell->made ? state[cell->made + s] : 0);
}

static double water_outside(const stirred_cell *cell, const double *state) {
    double outside[OSMO_MAX_SOLUTES] = {0};
    for (int s = 0; s < cell->desc.solutes; s++)
        outside[s] = total_of(cell, state, s) - state[1 + s];
    return cell->box - volume_of(cell, state) - solutes_volume(&cell->desc, outside);
}

/* The pressure of a round membrane of curvature H, which is the slope of its energy:
 *
 *     dE/dV = tension H + kappa H (H - C0) ((H - C0) / 2 - 1 / R) */
static double round_pressure(const stirred_cell *cell, double tension, double radius) {
    const osmo_desc *desc = &cell->desc;
    double curvature = (case_dimensions(desc) - 1) / radius;
    double excess = curvature - desc->spontaneous_curvature;
    double kappa = desc->bending > 0
                       ? case_bending_modulus(cell->file) * desc->bending / cell->file->desc.bending
                       : 0;
    return tension * curvature + kappa * curvature * excess * (excess / 2 - 1 / radius);
}

/* The cell as its membrane feels it. */
typedef struct membrane {
    osmo_site site;
    double radius, area, pressure;
} membrane;

/* In the library's terms, RT = beta / (epsilon Ca), and the tension is SIGMA / Ca. */
static void find_pressure(membrane *m, const stirred_cell *cell, double volume) {
    const osmo_desc *desc = &cell->desc;
    double unit = desc->units == OSMO_UNITS_REAL ? TENSION_UNIT : 1;
    if (desc->area == OSMO_AREA_FIXED) {
        double stretch = fmax(volume / cell->taut_volume - 1, 0) / TAUT_STRETCH, solutes = 0;
        for (int s = 0; s < desc->solutes; s++) solutes += m->site.c_in[s] + m->site.c_out[s];
        m->pressure = fabs(desc->beta) / (desc->epsilon * desc->capillary) * solutes * stretch;
        m->site.membrane_tension = m->pressure * m->radius / (case_dimensions(desc) - 1) / unit;
        return;
    }
    m->site.membrane_tension = desc->laws >> OSMO_TENSION & 1
                                   ? desc->law(desc->user, OSMO_TENSION, &m->site)
                                   : SIGMA / desc->capillary / unit;
    m->pressure = round_pressure(cell, unit * m->site.membrane_tension, m->radius);
}

static membrane membrane_of(const stirred_cell *cell, const drives *given, const double *state) {
    const osmo_desc *desc = &cell->desc;
    double volume = volume_of(cell, state);
    membrane m = {.site = {.t = given->t, .temperature = given->temperature, .cell = 1},
                  .radius = round_radius(desc, volume)};
    m.area = desc->area == OSMO_AREA_FIXED ? cell->area : case_dimensions(desc) * volume / m.radius;
    m.site.relative_volume = volume / cell->start_volume;
    m.site.relative_area = m.area / cell->start_area;
    m.site.voltage = cell->voltage ? state[cell->voltage] : 0;
    for (int s = 0; s < desc->solutes; s++) {
        m.site.c_in[s] = state[1 + s] / state[0];
        m.site.c_out[s] = given->bath[s];
        if (isnan(given->bath[s]))
            m.site.c_out[s] =
                (total_of(cell, state, s) - state[1 + s]) / water_outside(cell, state);
    }
    find_pressure(&m, cell, volume);
    return m;
}

static osmo_flux mean_flux(const stirred_cell *cell, membrane *m, int places) {
    osmo_flux mean = {0, {0}};
    double weights = 0;
    for (int k = 0; k < places; k++) {
        double weight = place_site(&m->site, cell, m->radius, k, places);
        osmo_flux flux = osmo_membrane_flux(&cell->desc, &m->site, m->pressure);
        weights += weight;
        mean.volume += weight / weights * (flux.volume - mean.volume);
        for (int s = 0; s < cell->desc.solutes; s++)
            mean.solute[s] += weight / weights * (flux.solute[s] - mean.solute[s]);
    }
    return mean;
}

/* Most formulas are the same all over the membrane, and then one place will do for their mean. */
static drives drives_at(const stirred_cell *cell, double t) {
    const osmo_desc *desc = &cell->desc;
    drives given = {.t = t, .temperature = ions_temperature(desc, t), .places = 1};
    for (int s = 0; s < desc->solutes; s++) given.bath[s] = stirred_bath(desc, s, t);
    if (!(desc->varying | desc->laws) || desc->geometry == OSMO_SPHERICAL) return given;
    membrane m = membrane_of(cell, &given, cell->state);
    m.pressure += 1 + fabs(m.pressure); /* so that water moves even in a cell at rest */
    osmo_flux one = mean_flux(cell, &m, 1), all = mean_flux(cell, &m, 4 * PLACES);
    bool is_even = one.volume == all.volume;
    for (int s = 0; s < desc->solutes; s++) is_even &= one.solute[s] == all.solute[s];
    given.places = is_even ? 1 : 4 * PLACES;
    return given;
}

/* In mOsm/s. It is the same everywhere, so the cell's centre will do. */
static double production(const stirred_cell *cell, osmo_site site, int which) {
    const osmo_desc *desc = &cell->desc;
    site.x = cell->centre[0];
    site.y = cell->centre[1];
    return desc->production >> which & 1 ? desc->law(desc->user, OSMO_PRODUCTION + which, &site)
                                         : 0;
}

/* Nothing takes more from a side than there is: it fades below a millionth of the other side. */
static double faded(double flux, double inside, double outside) {
    double source = flux > 0 ? outside : inside;
    return source > 0 ? flux * source / (source + 1e-6 * fabs(inside + outside)) : 0;
}

static void find_rates(const stirred_cell *cell, const drives *given, const double *state,
                       double *rates) {
    const osmo_desc *desc = &cell->desc;
    membrane m = membrane_of(cell, given, state);
    osmo_flux flux = mean_flux(cell, &m, given->places);
    double current = 0;
    rates[0] = m.area * (flux.volume - solutes_volume(desc, flux.solute));
    for (int s = 0; s < desc->solutes; s++) {
        double inflow = faded(flux.solute[s], m.site.c_in[s], m.site.c_out[s]);
        double made = cell->made ? state[0] * production(cell, m.site, 2 * s) : 0;
        current += FARADAY * desc->charge[s] * inflow;
        rates[1 + s] = m.area * inflow + made;
        if (cell->made)
            rates[cell->made + s] =
                made + water_outside(cell, state) * production(cell, m.site, 2 * s + 1);
    }
    if (cell->voltage) rates[cell->voltage] = CHARGING_UNIT * current / desc->capacitance;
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
    if (k == cell->voltage) return THERMAL_VOLTAGE;
    int s = k - (k > cell->desc.solutes ? cell->made : 1);
    double outside = fmax(given->bath[s], cell->total[s] / cell->box);
    double least = cell->made ? TRACE * state[0] : 1e-200;
    return fmax(fmax(fmax(fabs(state[k]), fabs(state[1 + s])), outside * state[0]), least);
}

/* The linearly implicit Euler step, (1 - dt J) change = dt f, with the drives of its end. */
static void euler_step(const stirred_cell *cell, const drives *given, double dt, double *state) {
    int n = cell->unknowns;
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
    bool is_closed = isnan(given->bath[s]) && !cell->made;
    return fmax(is_closed ? fmin(amount, cell->total[s]) : amount, 0);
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
    for (int k = 0; k < cell->unknowns; k++) {
        double gap = result[k] - whole[k];
        if (!isfinite(gap)) return NAN;
        double improved = result[k] + gap;
        result[k] = k > 0 && k <= cell->desc.solutes
                        ? possible_amount(cell, &given, k - 1, improved)
                        : improved;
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
    if (start->count != 1 || desc->source || cell->ring != 0 || case_has_field(desc)) return false;
    if (desc->area == OSMO_AREA_FIXED && !desc->varying && cell->reduced_volume <= 1)
        return isfinite(cell->radius_max);
    return cell->radius_max - cell->radius_min <= ROUND_WITHIN * cell->radius_max &&
           cell->deformation <= ROUND_WITHIN / 2;
}

/* A cell's own number, unless a law gives that. */
static void take_own(osmo_desc *desc, const case_file *file, const char *name) {
    char key[32];
    case_constant own;
    snprintf(key, sizeof key, "cell.%s", name);
    if (case_number(file, key, &own, NULL)) (void)osmo_configure(desc, name, own.value, NULL);
}

void stirred_change(stirred_cell *cell, const case_file *file) {
    static const char *const names[] = {"lp", "permeability", "tension", "capillary", "bending"};
    osmo_desc own = file->desc;
    case_constant pf;
    cell->file = file;
    own.log = NULL;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) take_own(&own, file, names[i]);
    if (case_number(file, "cell.pf", &pf, NULL))
        own.lp = pf.value * thermal_lp_per_pf(own.temperature);
    cell->desc = osmo_resolve(&own, NULL) == OSMO_OK ? own : file->desc;
}

/* A run starts at the voltage at which no net current crosses. */
static void find_resting_voltage(stirred_cell *cell) {
    drives given = drives_at(cell, 0);
    double rates[UNKNOWNS] = {0}, *voltage = &cell->state[cell->voltage], reach = 1000;
    for (int halvings = 0; halvings < 50; halvings++) {
        find_rates(cell, &given, cell->state, rates);
        reach /= 2;
        if (rates[cell->voltage] != 0) *voltage += copysign(reach, rates[cell->voltage]);
    }
}

stirred_cell stirred_start(const case_file *file, const drop *start, const double *totals) {
    const osmo_desc *desc = &file->desc;
    stirred_cell cell = {.dt = INFINITY,
                         .centre = {start->x, start->y},
                         .box = start->copies * box_volume(desc),
                         .start_volume = start->copies * start->volume,
                         .state = {start->copies * start->water},
                         .unknowns = 1 + desc->solutes};
    stirred_change(&cell, file);
    if (case_has_charge(desc)) cell.voltage = cell.unknowns++;
    if (desc->production) cell.made = cell.unknowns;
    if (desc->production) cell.unknowns += desc->solutes;
    for (int s = 0; s < desc->solutes; s++) {
        cell.state[1 + s] = start->copies * start->solute[s];
        cell.total[s] = start->copies * totals[s];
    }
    cell.inactive = start->copies * start->volume - volume_of(&cell, cell.state);
    cell.area = start->copies * start->area;
    double radius = case_dimensions(desc) == 3 ? sqrt(cell.area / (4 * PI)) : cell.area / (2 * PI);
    cell.taut_volume = fmax(round_volume(desc, radius), start->copies * start->volume);
    cell.start_area = desc->area == OSMO_AREA_FIXED ? cell.area
                                                    : case_dimensions(desc) * cell.start_volume /
                                                          round_radius(desc, cell.start_volume);
    if (cell.voltage) find_resting_voltage(&cell);
    return cell;
}

void stirred_add(stirred_cell *cell, int solute, double inside, double outside) {
    double volume = volume_of(cell, cell->state);
    cell->state[1 + solute] += inside;
    cell->total[solute] += inside + outside;
    cell->state[0] -= volume_of(cell, cell->state) - volume;
}

double stirred_voltage(const stirred_cell *cell) {
    return cell->voltage ? cell->state[cell->voltage] : (double)NAN;
}

whole_cell stirred_measure(const stirred_cell *cell) {
    drop alone = {.volume = volume_of(cell, cell->state), .water = cell->state[0], .copies = 1};
    memcpy(alone.solute, cell->state + 1, sizeof alone.solute);
    return whole_cell_of(&cell->desc, &(drop_list){&alone, 1});
}
