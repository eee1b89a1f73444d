/* A property test on seeded random cases. Every run keeps each solute's mass, keeps C >= 0, never
 * gains energy unless it is driven, and holds no NaN. It ends in a bounded number of steps, at its
 * last time or with a clear error, and 99% reach their last time.
 *
 *     test_hard_physics               one seed of each kind
 *     test_hard_physics FIRST COUNT   those seeds; a single one is printed step by step */
#include "support/seeds.h"
#include "support/small_drop.h"

enum { VANISHING, MERGING, ON_A_WALL, SHARP, STEEP_RATIO, STIRRED, SHEARED, KINDS };
static const char *const kind_names[KINDS] = {"vanishing",   "merging", "on a wall", "sharp",
                                              "steep ratio", "stirred", "sheared"};
enum { MOST_STEPS = 5000, MOST_SOLUTES = 2 };
static const double pi = 3.14159265358979323846;

typedef struct trial {
    dice dice;
    int kind, drops;
    osmo_desc desc;
    double x[2], y[2], radius, stretch; /* of the drops */
    double concentration[2 * MOST_SOLUTES];
    double swirl, t_end;
} trial;

/* ---- Drawing a case ---- */

static void draw_box(trial *c) {
    osmo_desc *desc = &c->desc;
    desc->epsilon = between(&c->dice, 0.08, 0.12);
    desc->width = desc->epsilon * between(&c->dice, 13, 18) * (c->kind == MERGING ? 1.4 : 1);
    desc->height = desc->epsilon * between(&c->dice, 13, 16);
    desc->degree = chance(&c->dice, 0.3) ? (int)between(&c->dice, 1, OSMO_MAX_DEGREE + 1) : 3;
    double widest_cell = (desc->degree + 1) * desc->epsilon / 2.4; /* as in a chosen grid */
    desc->cells_x = (int)ceil(desc->width / widest_cell);
    desc->cells_y = (int)ceil(desc->height / widest_cell);
    desc->periodic_x = chance(&c->dice, 0.25);
    desc->periodic_y = chance(&c->dice, 0.25) && c->kind != ON_A_WALL && c->kind != SHEARED;
    if (chance(&c->dice, 0.2) && !desc->periodic_x && c->kind != SHEARED)
        desc->geometry = OSMO_AXISYMMETRIC;
    if (desc->periodic_y) return;
    if (chance(&c->dice, c->kind == ON_A_WALL ? 0.8 : 0.1))
        desc->wall[OSMO_BOTTOM].contact_angle = between(&c->dice, 30, 150);
    desc->wall[OSMO_BOTTOM].slip = chance(&c->dice, 0.2);
    if (c->kind == SHEARED) desc->wall[OSMO_TOP].speed = log_between(&c->dice, 0.1, 3);
}

static void draw_fluid(trial *c) {
    osmo_desc *desc = &c->desc;
    desc->mobility = log_between(&c->dice, 1e-3, 0.3);
    desc->permeability =
        chance(&c->dice, 0.2) && c->kind != VANISHING ? 0 : log_between(&c->dice, 0.01, 3);
    desc->beta = desc->epsilon * log_between(&c->dice, 0.1, 3);
    desc->reynolds = log_between(&c->dice, 1e-4, 1e3);
    desc->peclet = log_between(&c->dice, 0.1, 100);
    desc->capillary = log_between(&c->dice, 0.1, 10);
    if (chance(&c->dice, 0.25)) desc->viscosity_in = log_between(&c->dice, 0.01, 100);
    desc->flow = chance(&c->dice, 0.9) || c->kind == STIRRED || c->kind == SHEARED;
    if (c->kind == STIRRED) c->swirl = log_between(&c->dice, 0.1, 3);
}

static void draw_solutes(trial *c) {
    c->desc.solutes = chance(&c->dice, 0.2) ? MOST_SOLUTES : 1;
    if (c->kind == VANISHING && chance(&c->dice, 0.5)) c->desc.solutes = 0;
    for (int s = 0; s < c->desc.solutes; s++) {
        osmo_solute *solute = &c->desc.solute[s];
        solute->diffusivity_in = log_between(&c->dice, 0.1, 10);
        solute->diffusivity_out = log_between(&c->dice, 0.1, 10);
        if (chance(&c->dice, 0.2)) solute->permeability = log_between(&c->dice, 0.01, 1);
        double strong = log_between(&c->dice, 0.02, 2);
        double weak = strong / (c->kind == STEEP_RATIO ? 1e6 : log_between(&c->dice, 1, 1e3));
        if (c->kind == VANISHING || (c->kind != STEEP_RATIO && chance(&c->dice, 0.1))) weak = 0;
        int strong_inside = chance(&c->dice, 0.6) && c->kind != VANISHING;
        c->concentration[2 * s] = strong_inside ? strong : weak;
        c->concentration[2 * s + 1] = strong_inside ? weak : strong;
    }
}

static void draw_drops(trial *c) {
    const osmo_desc *desc = &c->desc;
    c->drops = c->kind == MERGING ? 2 : 1;
    c->radius = desc->epsilon * between(&c->dice, 3, 4.5);
    c->stretch = c->kind == MERGING ? 1 : log_between(&c->dice, 0.75, 1.33);
    c->x[0] = desc->width * between(&c->dice, 0.45, 0.55);
    c->y[0] = c->y[1] = desc->height * between(&c->dice, 0.45, 0.55);
    if (c->kind == ON_A_WALL) c->y[0] = c->radius * between(&c->dice, 0, 1.2);
    if (c->kind == MERGING) {
        double offset = c->radius + desc->epsilon * between(&c->dice, 0.2, 1);
        c->x[1] = c->x[0] + offset;
        c->x[0] -= offset;
    } else if (desc->geometry == OSMO_AXISYMMETRIC) {
        c->x[0] = 0;
    }
}

static trial draw_trial(long seed) {
    trial c;
    memset(&c, 0, sizeof c);
    c.dice = dice_of(seed);
    c.kind = (int)(seed % KINDS);
    c.desc = osmo_defaults();
    c.desc.threads = 1;
    draw_box(&c);
    draw_fluid(&c);
    draw_solutes(&c);
    draw_drops(&c);
    c.t_end = c.desc.capillary * log_between(&c.dice, 0.1, 2);
    /* Tension alone empties a flat drop in a time R^2 Ca / (K sigma), with sigma near 1. */
    if (c.kind == VANISHING)
        c.t_end = 2 * c.radius * c.radius * c.desc.capillary / c.desc.permeability;
    return c;
}

static double start_value(void *user, int field, double x, double y, double t) {
    const trial *c = (const trial *)user;
    double a = pi * x / c->desc.width, b = pi * y / c->desc.height, depth = -HUGE_VAL;
    (void)t;
    if (field >= OSMO_C_IN) return c->concentration[field - OSMO_C_IN];
    if (field == OSMO_U) return c->swirl * sin(a) * sin(a) * sin(2 * b) / c->desc.height;
    if (field == OSMO_V) return -c->swirl * sin(2 * a) * sin(b) * sin(b) / c->desc.width;
    for (int i = 0; i < c->drops; i++)
        depth =
            fmax(depth, c->radius - hypot((x - c->x[i]) / c->stretch, (y - c->y[i]) * c->stretch));
    if (c->kind == SHARP) return depth > 0 ? 1 : -1;
    return tanh(depth / (sqrt(2.0) * c->desc.epsilon));
}

static void print_trial(long seed, const trial *c) {
    const osmo_desc *d = &c->desc;
    printf("  seed %ld, %s: %s, degree %d, flow %d, M %.2g, K %.2g, beta/eps %.2g, Re %.2g, "
           "Pe %.2g, Ca %.2g, viscosity_in %.2g, angle %.0f, %d solutes, C %.2g | %.2g, end %.3g\n",
           seed, kind_names[c->kind], d->geometry == OSMO_PLANAR ? "planar" : "axisymmetric",
           d->degree, d->flow, d->mobility, d->permeability, d->beta / d->epsilon, d->reynolds,
           d->peclet, d->capillary, d->viscosity_in, d->wall[OSMO_BOTTOM].contact_angle, d->solutes,
           c->concentration[0], c->concentration[1], c->t_end);
}

/* ---- The properties ---- */

static int kept(double now, double start) { return fabs(now - start) <= 1e-11 * fabs(start); }

static int masses_kept(const osmo_desc *desc, const osmo_diagnostics *start,
                       const osmo_diagnostics *now) {
    for (int s = 0; s < desc->solutes; s++) {
        double in = start->mass_in[s], out = start->mass_out[s];
        if (!kept(now->mass_in[s] + now->mass_out[s], in + out)) return 0;
        if (desc->solute[s].permeability > 0) continue;
        if (!kept(now->mass_in[s], in) || !kept(now->mass_out[s], out)) return 0;
    }
    return 1;
}

static int all_finite(osmo_sim *sim, const osmo_diagnostics *now) {
    const osmo_desc *desc = osmo_describe(sim);
    double sum = now->energy + now->volume + now->water_out + now->max_speed;
    for (int field = 0; field < OSMO_C_IN + 2 * desc->solutes; field++)
        if (osmo_field_name(field)) sum += osmo_sample(sim, field, 0.4, 0.7);
    return isfinite(sum);
}

/* The property that the last step broke, or NULL. */
static const char *broken_property(const trial *c, osmo_sim *sim, const osmo_diagnostics *start,
                                   const osmo_diagnostics *before, const osmo_diagnostics *now) {
    double scale = start->energy_kinetic + start->energy_interface + fabs(start->energy_solute) +
                   fabs(start->energy_wall);
    if (!all_finite(sim, now)) return "a value is not finite";
    if (!masses_kept(&c->desc, start, now)) return "mass is not kept";
    if (osmo_statistics(sim).mass_correction > (c->kind == SHARP ? 1e-2 : 1e-3))
        return "mass is kept only by a large correction";
    if (now->min_concentration < 0) return "a concentration is negative";
    if (c->kind != SHEARED && now->energy > before->energy + 1e-11 * scale) return "energy rose";
    if (osmo_statistics(sim).steps > MOST_STEPS) return "too many steps";
    return NULL;
}

/* ---- Running ---- */

static seed_range seeds = {0, KINDS};
static struct {
    long finished, vanished, merged, uncorrected, most_steps;
    double correction;
} tally;

static osmo_sim *start_trial(trial *c) {
    osmo_sim *sim = require_sim(&c->desc);
    require_set(sim, OSMO_PHI, start_value, c);
    for (int field = OSMO_C_IN; field < OSMO_C_IN + 2 * c->desc.solutes; field++)
        require_set(sim, field, start_value, c);
    for (int field = OSMO_U; field <= OSMO_V && c->swirl > 0; field++)
        require_set(sim, field, start_value, c);
    return sim;
}

static void print_step(osmo_sim *sim, const osmo_diagnostics *now) {
    osmo_stats stats = osmo_statistics(sim);
    printf("    t %-10.4g dt %-9.3g steps %ld, rejected %ld, fallbacks %ld, energy %.12g, "
           "mass %.14g | %.14g, drops %ld\n",
           stats.t, stats.dt, stats.steps, stats.rejected, stats.fallbacks, now->energy,
           now->mass_in[0], now->mass_out[0], now->droplets);
    (void)fflush(stdout);
}

static void run_trial(long seed) {
    trial c = draw_trial(seed);
    osmo_sim *sim = start_trial(&c);
    osmo_diagnostics start = osmo_diagnose(sim), now = start;
    osmo_error error = {OSMO_OK, "", ""};
    osmo_status status = OSMO_OK;
    const char *broken = NULL;
    while (now.t < c.t_end && status == OSMO_OK && !broken) {
        osmo_diagnostics before = now;
        if (seeds.count == 1) print_step(sim, &now);
        status = osmo_step(sim, c.t_end, &error);
        now = osmo_diagnose(sim);
        broken = broken_property(&c, sim, &start, &before, &now);
    }
    if (broken || status != OSMO_OK || seeds.count == 1) {
        print_trial(seed, &c);
        if (broken || status != OSMO_OK) printf("    %s\n", broken ? broken : error.message);
        print_step(sim, &now);
    }
    CHECK(!broken);
    CHECK(status == OSMO_OK || (status == OSMO_ERROR_STEP && error.message[0]));
    long steps = osmo_statistics(sim).steps;
    tally.finished += now.t == c.t_end;
    tally.vanished += start.droplets > 0 && now.droplets == 0;
    tally.merged += start.droplets == 2 && now.droplets == 1;
    if (steps > tally.most_steps) tally.most_steps = steps;
    tally.uncorrected += osmo_statistics(sim).mass_correction < 1e-6;
    tally.correction = fmax(tally.correction, osmo_statistics(sim).mass_correction);
    osmo_destroy(sim);
}

static void hard_cases_keep_their_invariants(void) {
    for (long seed = seeds.first; seed < seeds.first + seeds.count; seed++) run_trial(seed);
    printf("  %ld of %ld finished, in at most %ld steps; drops vanished in %ld, merged in %ld\n",
           tally.finished, seeds.count, tally.most_steps, tally.vanished, tally.merged);
    printf("  solute was corrected by under 1e-6 in %ld, and by at most %.1e\n", tally.uncorrected,
           tally.correction);
    CHECK(seeds.count < KINDS || 5 * tally.uncorrected >= 2 * seeds.count);
    CHECK(100 * tally.finished >= 99 * seeds.count);
    CHECK(seeds.count < KINDS || tally.vanished > 0);
}

int main(int argc, char **argv) {
    seeds = read_seeds(argc, argv, seeds);
    RUN(hard_cases_keep_their_invariants);
    return check_status();
}
