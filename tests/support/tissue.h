/* Small boxes of cells that keep their identity, and the warnings that they give. */
#ifndef TISSUE_H
#define TISSUE_H

#include "support/real_cell.h"

#define FARADAY 96485.33212 /* C/mol */

typedef double solution[OSMO_MAX_SOLUTES]; /* mOsm of each solute */

static inline int c_in(int solute) { return OSMO_C_IN + 2 * solute; }
static inline int c_out(int solute) { return OSMO_C_OUT + 2 * solute; }

/* RT/F in mV. */
static inline double thermal_voltage(double kelvin) {
    return 1e3 * pressure_per_mosm(kelvin) / FARADAY;
}

static char warnings[4096];

static inline void keep_warning(void *user, int kind, const char *message) {
    size_t used = strlen(warnings);
    (void)user;
    if (kind == OSMO_LOG_WARNING)
        snprintf(warnings + used, sizeof warnings - used, "%s\n", message);
}

/* Of the warnings since the last call of tissue_desc(). */
static inline int warned_of(const char *words) { return strstr(warnings, words) != NULL; }

static inline int blames(const osmo_error *error, const char *setting, const char *words) {
    if (error->status && !strcmp(error->setting, setting) && strstr(error->message, words))
        return 1;
    printf("  the error is of \"%s\": %s\n", error->setting, error->status ? error->message : "");
    return 0;
}

/* A closed planar box at rest. The tension is too low to move water that matters. */
static inline osmo_desc tissue_desc(double width, double height, int most_cells) {
    osmo_desc desc;
    osmo_init(&desc, OSMO_UNITS_REAL);
    desc.width = width;
    desc.height = height;
    desc.most_cells = most_cells;
    desc.epsilon = 0.8;
    desc.accuracy = OSMO_ACCURACY_DRAFT;
    desc.tension = 0.01;
    desc.lp = 1;
    desc.flow = 0;
    desc.threads = 1;
    desc.log = keep_warning;
    *warnings = 0;
    return desc;
}

/* A ball around one cell of radius 10 um. */
static inline osmo_desc ball_desc(int solutes) {
    osmo_desc desc = tissue_desc(16, 16, 1);
    desc.geometry = OSMO_SPHERICAL;
    desc.accuracy = OSMO_ACCURACY_NORMAL;
    desc.epsilon = 0.25;
    desc.solutes = solutes;
    return desc;
}

/* `user` is a solution. */
static inline double bath_of_each(void *user, int field, double x, double y, double t) {
    (void)x, (void)y, (void)t;
    return ((const double *)user)[(field - OSMO_C_IN) / 2];
}

static inline void bathe(osmo_desc *desc, double *concentrations) {
    desc->bath = bath_of_each;
    desc->user = concentrations;
    desc->wall[OSMO_RIGHT].bath = (1U << desc->solutes) - 1;
}

static inline void require_solutions(osmo_sim *sim, const double *inside, const double *outside) {
    for (int s = 0; s < osmo_describe(sim)->solutes; s++) {
        require_fill(sim, c_in(s), inside[s]);
        require_fill(sim, c_out(s), outside[s]);
    }
}

static inline osmo_sim *ball(osmo_desc desc, const double *inside, const double *outside) {
    osmo_sim *sim = require_sim(&desc);
    require_drop(sim, 0, 0, 10, 10);
    require_solutions(sim, inside, outside);
    return sim;
}

static inline void require_in_cell(osmo_sim *sim, long cell, int field, double value) {
    osmo_error error;
    require_ok(osmo_set_cell(sim, cell, field, uniform_value, &value, &error), &error);
}

/* The amount of a solute, such as "c2", in a cell or a lumen. */
static inline double amount_in(osmo_sim *sim, long index, const char *solute) {
    return osmo_cell(sim, index, solute) * osmo_cell(sim, index, "water");
}

/* A round cell, with a lumen in its middle unless that has the radius 0. */
typedef struct disc {
    double x, y, radius, lumen;
} disc;

typedef struct disc_list {
    const osmo_desc *desc;
    const disc *discs;
} disc_list;

static inline double disc_phi(void *user, int which, double x, double y, double t) {
    const disc_list *list = (const disc_list *)user;
    const disc *d = &list->discs[which];
    double phi = osmo_ellipse(list->desc, x, y, d->x, d->y, d->radius, d->radius, 0);
    (void)t;
    if (d->lumen == 0) return phi;
    return fmin(phi, -osmo_ellipse(list->desc, x, y, d->x, d->y, d->lumen, d->lumen, 0));
}

static inline void require_discs(osmo_sim *sim, const disc *discs, int count) {
    osmo_error error;
    disc_list list = {osmo_describe(sim), discs};
    require_ok(osmo_add_cells(sim, count, disc_phi, &list, &error), &error);
}

static inline void require_steps(osmo_sim *sim, int count) {
    osmo_error error;
    while (count-- > 0) require_ok(osmo_step(sim, 100, &error), &error);
}

static inline double opens_on_shrinking(void *user, int which, const osmo_site *site) {
    (void)user, (void)which;
    return 0.05 * (1 + site->faces_lumen) * (2 - site->relative_volume) * site->cell;
}

/* All that cells bring, at once: a contact, a lumen, two ions and a law. */
static inline osmo_desc busy_desc(void) {
    osmo_desc desc = tissue_desc(40, 24, 3);
    desc.most_lumens = 2;
    desc.solutes = 2;
    desc.charge[0] = 1;
    desc.charge[1] = -1;
    desc.solute[1].permeability = 0.02;
    desc.laws = 1U << OSMO_LEAK;
    desc.law = opens_on_shrinking;
    desc.inactive_fraction = 0.2;
    desc.adhesion = 0.005;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    return desc;
}

static inline osmo_sim *busy_tissue(osmo_desc desc) {
    static const disc discs[] = {{0, 0, 14, 6}, {28, 0, 6, 0}, {28, 11, 6, 0}};
    static const solution inside = {150, 150}, outside = {200, 200};
    osmo_sim *sim = require_sim(&desc);
    require_discs(sim, discs, 3);
    require_solutions(sim, inside, outside);
    CHECK(osmo_change_cell(sim, 1, "lp", 3, NULL) == OSMO_OK);
    return sim;
}

#endif
