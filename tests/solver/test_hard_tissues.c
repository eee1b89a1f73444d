/* A property test on seeded random clusters, lumens and cells with ions, some of which are absent
 * from one side. Every run ends in a bounded number of steps, and is sound. Each cell keeps what
 * cannot cross, and stays out of the others. At rest each cell and lumen is as strong as the bath,
 * and an ion that is not pumped has Nernst's voltage.
 *
 *     test_hard_tissues               a few quick seeds
 *     test_hard_tissues FIRST COUNT   those seeds; a single one is printed step by step */
#include "support/seeds.h"
#include "support/tissue.h"

enum { LUMEN, DONNAN, PUMP_LEAK, CLUSTER, DOUBLET, IONIC_PAIR, KINDS };
static const char *const kind_names[KINDS] = {"lumen",   "Donnan",  "pump and leak",
                                              "cluster", "doublet", "pair with ions"};
enum { MOST_STEPS = 600, MOST_DISCS = 5 };
enum { TRAPPED, POTASSIUM, CHLORIDE, SODIUM, IONS }; /* without ions there is only the first */
static const char *const solute_names[IONS] = {"c", "c2", "c3", "c4"};

typedef struct trial {
    dice dice;
    int kind, cells;
    osmo_desc desc;
    disc discs[MOST_DISCS];
    solution inside[MOST_DISCS], bath;
    double radius, lumen_salt, pump_rate;
    double held[MOST_DISCS + 1]; /* of the trapped solute at the start; last, a lumen's */
} trial;

/* ---- Drawing a case ---- */

static double bath_value(void *user, int field, double x, double y, double t) {
    return bath_of_each(((trial *)user)->bath, field, x, y, t);
}

static double sodium_pump(void *user, int which, const osmo_site *site) {
    (void)which;
    return -((const trial *)user)->pump_rate * site->c_in[SODIUM];
}

static int has_ions(const trial *c) { return c->desc.solutes == IONS; }

static void draw_membrane(trial *c) {
    osmo_desc *desc = &c->desc;
    int alone = c->kind < CLUSTER;
    desc->geometry = c->kind == CLUSTER               ? OSMO_PLANAR
                     : alone && chance(&c->dice, 0.7) ? OSMO_SPHERICAL
                                                      : OSMO_AXISYMMETRIC;
    desc->accuracy = alone && chance(&c->dice, 0.5) ? OSMO_ACCURACY_NORMAL : OSMO_ACCURACY_DRAFT;
    desc->epsilon = c->radius / (c->kind == LUMEN ? 25 : between(&c->dice, 10, 14));
    desc->lp = log_between(&c->dice, 0.05, 20);
    desc->tension = log_between(&c->dice, 1e-3, 0.1);
    desc->temperature = between(&c->dice, 277, 310);
    desc->flow = c->kind == DOUBLET || (c->kind == CLUSTER && chance(&c->dice, 0.3));
    if (desc->flow) desc->adhesion = desc->tension * between(&c->dice, 0, 1);
    if (chance(&c->dice, 0.5)) desc->inactive_fraction = between(&c->dice, 0.05, 0.4);
}

/* Each disc touches the first, give or take. Two share the axis; more lie around the first. */
static void draw_discs(trial *c) {
    c->cells = c->kind < CLUSTER ? 1 : c->kind > CLUSTER ? 2 : (int)between(&c->dice, 3, 6);
    c->discs[0].radius = c->radius;
    if (c->kind == LUMEN) c->discs[0].lumen = c->radius * between(&c->dice, 0.3, 0.6);
    double angle = c->kind == CLUSTER ? between(&c->dice, 0, 2 * PI) : PI / 2;
    for (int k = 1; k < c->cells; k++) {
        double radius = c->radius * between(&c->dice, 0.7, 1);
        double distance = (c->radius + radius) * between(&c->dice, 0.85, 1.05);
        c->discs[k] = (disc){distance * cos(angle), distance * sin(angle), radius, 0};
        angle += between(&c->dice, 0.9, 1.5);
    }
}

/* A lone cell lies on a mirror. All have room to swell. */
static void draw_box(trial *c) {
    osmo_desc *desc = &c->desc;
    double room = c->radius + 5 * desc->epsilon, left = 0, bottom = 0;
    for (const disc *d = c->discs; d < c->discs + c->cells; d++) {
        if (c->kind == CLUSTER) left = fmin(left, d->x - d->radius / 2 - room);
        if (c->cells > 1) bottom = fmin(bottom, d->y - d->radius / 2 - room);
        desc->width = fmax(desc->width, d->x + d->radius / 2 + room);
        desc->height = fmax(desc->height, d->y + d->radius / 2 + room);
    }
    for (disc *d = c->discs; d < c->discs + c->cells; d++) d->x -= left, d->y -= bottom;
    desc->width -= left;
    desc->height -= bottom;
    desc->wall[OSMO_BOTTOM].slip = c->cells == 1;
    desc->wall[OSMO_RIGHT].bath = (1U << desc->solutes) - 1;
    desc->most_cells = c->cells;
    desc->most_lumens = 2 * c->cells;
}

static void draw_salt(trial *c) {
    c->bath[TRAPPED] = ISOTONIC * between(&c->dice, 0.9, 2);
    c->lumen_salt = c->bath[TRAPPED] * between(&c->dice, 0.7, 1.5);
    for (int k = 0; k < c->cells; k++) c->inside[k][TRAPPED] = between(&c->dice, 250, 320);
}

/* The trapped anions are never outside, and sodium is not inside at first. Without a pump it cannot
 * cross. Chloride may be absent inside. */
static void draw_ions(trial *c) {
    osmo_desc *desc = &c->desc;
    desc->solutes = IONS;
    desc->charge[TRAPPED] = -between(&c->dice, 0.7, 1.5);
    desc->charge[POTASSIUM] = desc->charge[SODIUM] = 1;
    desc->charge[CHLORIDE] = -1;
    desc->solute[POTASSIUM].permeability = log_between(&c->dice, 0.003, 1);
    desc->solute[CHLORIDE].permeability = log_between(&c->dice, 0.003, 1);
    for (int s = 0; s < IONS; s++)
        desc->solute[s].diffusivity_in = desc->solute[s].diffusivity_out =
            log_between(&c->dice, 300, 2000);
    c->bath[POTASSIUM] = log_between(&c->dice, 2, 40);
    c->bath[CHLORIDE] = between(&c->dice, 140, 200);
    c->bath[SODIUM] = c->bath[CHLORIDE] - c->bath[POTASSIUM];
    for (solution *in = c->inside; in < c->inside + c->cells; in++) {
        (*in)[TRAPPED] = between(&c->dice, 80, 120);
        (*in)[CHLORIDE] = chance(&c->dice, 0.5) ? 0 : between(&c->dice, 2, 40);
        (*in)[POTASSIUM] = (*in)[CHLORIDE] - desc->charge[TRAPPED] * (*in)[TRAPPED];
    }
    if (c->kind != PUMP_LEAK) return;
    desc->solute[SODIUM].permeability = log_between(&c->dice, 0.003, 0.1);
    c->pump_rate = desc->solute[SODIUM].permeability * log_between(&c->dice, 20, 200);
    desc->laws = 1U << (OSMO_PUMP + 2 * SODIUM);
    desc->law = sodium_pump;
}

/* Many times what the water, diffusion and the slowest ion each need. */
static double time_to_settle(const trial *c) {
    const osmo_desc *desc = &c->desc;
    double speed = lp_in_si(desc->lp) * pressure_per_mosm(desc->temperature) * ISOTONIC;
    double t = 30 * (pow(desc->width, 2) / 300 + c->radius / speed);
    for (int s = 0; s < desc->solutes; s++)
        if (desc->solute[s].permeability > 0) t += 300 * c->radius / desc->solute[s].permeability;
    return t;
}

static double draw_trial(trial *c, long seed) {
    memset(c, 0, sizeof *c);
    c->dice = dice_of(seed);
    c->kind = (int)(seed % KINDS);
    c->desc = tissue_desc(0, 0, 0);
    c->desc.user = c;
    c->desc.bath = bath_value;
    c->radius = log_between(&c->dice, 3, 40);
    draw_membrane(c);
    draw_discs(c);
    (c->kind == DONNAN || c->kind == PUMP_LEAK || c->kind == IONIC_PAIR ? draw_ions : draw_salt)(c);
    draw_box(c);
    return time_to_settle(c);
}

static double salt_outside(void *user, int field, double x, double y, double t) {
    const trial *c = (const trial *)user;
    (void)field, (void)t;
    return hypot(x, y) < (c->radius + c->discs[0].lumen) / 2 ? c->lumen_salt : c->bath[TRAPPED];
}

static int bodies_of(const trial *c) { return c->cells + (c->kind == LUMEN); }

static osmo_sim *start_trial(trial *c) {
    osmo_sim *sim = require_sim(&c->desc);
    require_discs(sim, c->discs, c->cells);
    require_solutions(sim, c->inside[0], c->bath);
    if (c->kind == LUMEN) require_set(sim, OSMO_C_OUT, salt_outside, c);
    for (int k = 1; k < c->cells; k++) {
        for (int s = 0; s < c->desc.solutes; s++) require_in_cell(sim, k, c_in(s), c->inside[k][s]);
        CHECK(!osmo_change_cell(sim, k, "lp", c->desc.lp * log_between(&c->dice, 1, 5), NULL));
    }
    for (int k = 0; k < bodies_of(c); k++) c->held[k] = amount_in(sim, k, "c");
    return sim;
}

static void print_trial(long seed, const trial *c) {
    static const char *const geometries[] = {"planar", "axisymmetric", "spherical"};
    const osmo_desc *d = &c->desc;
    printf("  seed %ld, %s: %s, %d cells, R %.3g, epsilon %.3g, Lp %.3g, tension %.2g, adhesion "
           "%.2g, inactive %.2f, flow %d, %s, end %.3g\n",
           seed, kind_names[c->kind], geometries[d->geometry], c->cells, c->radius, d->epsilon,
           d->lp, d->tension, d->adhesion, d->inactive_fraction, d->flow,
           d->accuracy == OSMO_ACCURACY_DRAFT ? "draft" : "normal", time_to_settle(c));
}

/* ---- The properties ---- */

static char finding[sizeof((osmo_error){0}).message];

static int misses(const char *what, long index, double value, double expected, double limit) {
    if (fabs(value - expected) <= limit) return 0;
    snprintf(finding, sizeof finding, "%s of index %ld is %.6g, not %.6g", what, index, value,
             expected);
    return 1;
}

/* Along the line between their centroids. */
static int overlap(osmo_sim *sim, long a, long b) {
    double x = osmo_cell(sim, a, "x"), y = osmo_cell(sim, a, "y");
    double dx = (osmo_cell(sim, b, "x") - x) / 40, dy = (osmo_cell(sim, b, "y") - y) / 40;
    for (int k = 0; k <= 40; k++)
        if (fmin(osmo_sample_cell(sim, a, OSMO_PHI, x + k * dx, y + k * dy),
                 osmo_sample_cell(sim, b, OSMO_PHI, x + k * dx, y + k * dy)) > 0.2)
            return 1;
    return 0;
}

/* The property that the last step broke, or NULL. */
static const char *broken_in_a_step(const trial *c, osmo_sim *sim) {
    osmo_diagnostics now = osmo_diagnose(sim);
    if (!isfinite(now.energy + now.volume + now.max_speed)) return "a value is not finite";
    if (now.min_concentration < 0) return "a concentration is negative";
    if (osmo_statistics(sim).steps > MOST_STEPS) return "too many steps";
    if (osmo_measure(sim, "sound") == 0) return warnings;
    if (osmo_statistics(sim).mass_correction > 1e-3) return "a solute needed a large correction";
    for (int k = 0; k < bodies_of(c); k++)
        if (misses("the trapped solute", k, amount_in(sim, k, "c") / c->held[k], 1, 1e-3))
            return finding;
    for (int k = 1; k < c->cells; k++)
        if (overlap(sim, 0, k)) return "two cells overlap";
    return NULL;
}

static const char *broken_at_rest(const trial *c, osmo_sim *sim, long k) {
    double inside = 0, outside = 0;
    for (int s = 0; s < c->desc.solutes && s < IONS; s++) {
        inside += osmo_cell(sim, k, solute_names[s]);
        outside += c->bath[s];
    }
    if (misses("the last strength", k, inside, outside, 0.005 * outside)) return finding;
    double inactive = k < c->cells ? c->desc.inactive_fraction : 0;
    double start = k < c->cells ? c->inside[k][TRAPPED] : c->lumen_salt;
    if (misses("the last volume", k, osmo_cell(sim, k, "relative_volume"),
               inactive + (1 - inactive) * start / osmo_cell(sim, k, "c"), 0.005))
        return finding;
    for (int s = POTASSIUM; has_ions(c) && s <= CHLORIDE; s++) {
        double nernst = thermal_voltage(c->desc.temperature) / c->desc.charge[s] *
                        log(c->bath[s] / osmo_cell(sim, k, solute_names[s]));
        if (misses("the last voltage", k, osmo_cell(sim, k, "voltage"), nernst, 0.3))
            return finding;
    }
    return NULL;
}

static const char *broken_at_the_end(const trial *c, osmo_sim *sim) {
    const char *broken = NULL;
    for (int k = 0; !broken && k < bodies_of(c); k++) broken = broken_at_rest(c, sim, k);
    return broken;
}

/* ---- Running ---- */

static seed_range seeds = {0, 3};

static void print_step(osmo_sim *sim) {
    osmo_stats stats = osmo_statistics(sim);
    printf("    t %-10.4g dt %-9.3g steps %ld, rejected %ld, lumens %g; the first cell has volume "
           "%.4f, voltage %.2f\n",
           stats.t, stats.dt, stats.steps, stats.rejected, osmo_measure(sim, "lumens"),
           osmo_cell(sim, 0, "relative_volume"), osmo_cell(sim, 0, "voltage"));
    (void)fflush(stdout);
}

static void cells_and_lumens_come_to_rest_with_what_they_held(void) {
    static const trial_hooks hooks = {.draw = draw_trial,
                                      .start = start_trial,
                                      .broken_in_a_step = broken_in_a_step,
                                      .broken_at_the_end = broken_at_the_end,
                                      .print_trial = print_trial,
                                      .print_step = print_step};
    trial c;
    run_trials(&hooks, &c, seeds);
}

int main(int argc, char **argv) {
    seeds = read_seeds(argc, argv, seeds);
    RUN(cells_and_lumens_come_to_rest_with_what_they_held);
    return check_status();
}
