/* A property test on seeded random cells with the thin membrane, over the range of real ones: radii
 * of 1 to 1,000 um, Lp of 0.01 to 50, baths from a third to ten times isotonic, and tensions down
 * to 0.001 mN/m. Every run ends in a bounded number of steps, with its cells whole, each holding
 * its own solute, and each that is at rest at the volume that Boyle and van 't Hoff's law gives.
 *
 *     test_hard_cells               a few quick seeds
 *     test_hard_cells FIRST COUNT   those seeds; a single one is printed step by step */
#include "support/seeds.h"
#include "support/real_cell.h"

enum { ROUND, PERMEATED, OVAL, WETTING, NEIGHBOURS, PERFUSED, KINDS };
static const char *const kind_names[KINDS] = {"round",   "permeated",  "oval",
                                              "wetting", "neighbours", "perfused"};
enum { MOST_STEPS = 600, MOST_CELLS = 2 };

typedef struct cell {
    double x, y, radius;
    double salt, dye; /* mOsm at the start */
} cell;

/* Solute 1 is a salt that cannot cross. Solute 2, if any, is a dye or an agent that can. */
typedef struct trial {
    dice dice;
    int kind, cells;
    osmo_desc desc;
    cell cell[MOST_CELLS];
    double bath[2], stretch, t_end;
} trial;

/* ---- Drawing a case ---- */

static double bath_value(void *user, int field, double x, double y, double t) {
    (void)x, (void)y, (void)t;
    return ((const trial *)user)->bath[field != OSMO_C_OUT];
}

static void draw_membrane(trial *c) {
    osmo_desc *desc = &c->desc;
    desc->lp = log_between(&c->dice, 0.01, 50);
    desc->tension = log_between(&c->dice, 0.001, 1);
    desc->temperature = between(&c->dice, 277, 310);
    if (chance(&c->dice, 0.7)) desc->inactive_fraction = between(&c->dice, 0.05, 0.5);
    if (chance(&c->dice, 0.6) && c->kind != PERFUSED) desc->geometry = OSMO_AXISYMMETRIC;
    int shaped_by_flow = c->kind == OVAL || c->kind == WETTING || c->kind == PERFUSED;
    desc->flow = chance(&c->dice, 0.4) || shaped_by_flow;
    if (chance(&c->dice, 0.3)) desc->viscosity_in = log_between(&c->dice, 1, 100);
}

/* How fast a contrast of 1 mOsm moves the membrane, in um/s. */
static double speed_per_contrast(const osmo_desc *desc) {
    return lp_in_si(desc->lp) * pressure_per_mosm(desc->temperature);
}

static void draw_solutes(trial *c) {
    osmo_desc *desc = &c->desc;
    desc->solutes = c->kind == PERMEATED || c->kind == NEIGHBOURS ? 2 : 1;
    for (int s = 0; s < desc->solutes; s++) {
        desc->solute[s].diffusivity_out = log_between(&c->dice, 500, 2000);
        desc->solute[s].diffusivity_in =
            desc->solute[s].diffusivity_out * log_between(&c->dice, 0.1, 1);
    }
    c->bath[0] = ISOTONIC * log_between(&c->dice, 1 / 3.0, c->kind == PERMEATED ? 2 : 10);
    if (c->kind != PERMEATED) return;
    c->bath[1] = log_between(&c->dice, 100, 2000);
    desc->solute[1].permeability = speed_per_contrast(desc) * log_between(&c->dice, 30, 3000);
    if (chance(&c->dice, 0.7)) desc->molar_volume[1] = between(&c->dice, 0.04, 0.075);
    if (chance(&c->dice, 0.5)) desc->reflection[1] = between(&c->dice, 0.5, 1);
}

static void draw_cells(trial *c) {
    double radius = log_between(&c->dice, 1, 1000);
    c->cells = c->kind == NEIGHBOURS ? 2 : 1;
    c->stretch = c->kind == OVAL ? log_between(&c->dice, 1 / 1.3, 1.3) : 1;
    c->cell[0].radius = radius;
    c->cell[0].salt = ISOTONIC;
    if (c->cells == 1) return;
    c->cell[0].dye = log_between(&c->dice, 0.001, 10);
    c->cell[1].radius = radius * between(&c->dice, 0.7, 1);
    c->cell[1].salt = ISOTONIC * between(&c->dice, 0.7, 1.3);
}

/* The radius at rest in a bath of so many mOsm, without tension. */
static double radius_in(const trial *c, const cell *one, double bath) {
    double b = c->desc.inactive_fraction;
    return one->radius *
           pow(b + (1 - b) * (one->salt + one->dye) / bath, 1.0 / dimensions_of(&c->desc));
}

static double largest_radius(const trial *c, const cell *one) {
    double agent = 1 + 1e-3 * c->desc.molar_volume[1] * c->bath[1];
    return fmax(one->radius, radius_in(c, one, c->bath[0] / agent));
}

/* A lone cell lies in the corner between two mirrors, and its neighbour in the corner above. */
static void draw_box(trial *c) {
    osmo_desc *desc = &c->desc;
    const cell *last = &c->cell[c->cells - 1];
    double least = fmin(last->radius, radius_in(c, last, c->bath[0] + c->bath[1]));
    desc->epsilon = least / between(&c->dice, 8, 12);
    double reach = largest_radius(c, &c->cell[0]),
           margin = desc->epsilon * between(&c->dice, 7, 10);
    if (c->cells == 2) reach = fmax(reach, largest_radius(c, last));
    desc->width = reach * fmax(c->stretch, 1) + margin;
    desc->height = reach / fmin(c->stretch, 1) + margin;
    desc->wall[OSMO_LEFT].slip = desc->geometry == OSMO_PLANAR;
    desc->wall[OSMO_BOTTOM].slip = 1;
    desc->wall[OSMO_RIGHT].bath = desc->wall[OSMO_TOP].bath = c->kind == PERMEATED ? 3 : 1;
    if (c->kind != NEIGHBOURS) return;
    c->cell[1].y = desc->height =
        largest_radius(c, &c->cell[0]) + largest_radius(c, last) + 2 * margin;
    desc->wall[OSMO_TOP].slip = 1;
    desc->wall[OSMO_TOP].bath = 0;
}

/* The cell starts as half a ball on the floor, and needs room to spread or to stand up. */
static void draw_floor(trial *c) {
    osmo_wall *floor = &c->desc.wall[OSMO_BOTTOM];
    floor->slip = 0;
    floor->contact_angle = between(&c->dice, 55, 130);
    *(floor->contact_angle < 90 ? &c->desc.width : &c->desc.height) *= 1.35;
}

/* The whole cell lies in a shear flow between two baths, too weak to tear it. Steps may stay
 * shorter than the time of the shear, so this run ends after two of those, and need not settle. */
static void draw_chamber(trial *c) {
    osmo_desc *desc = &c->desc;
    double gentle = 0.02 * 1e6 * desc->tension / largest_radius(c, &c->cell[0]);
    double speed = fmin(log_between(&c->dice, 0.01, 1), gentle) * desc->height;
    c->t_end = fmin(c->t_end, 2 * desc->height / speed);
    c->cell[0].x = desc->width;
    c->cell[0].y = desc->height;
    desc->width *= 2;
    desc->height *= 2;
    desc->periodic_x = 1;
    osmo_wall none = {0, 90, 0, 0}, floor = {-speed, 90, 0, 1}, lid = {speed, 90, 0, 1};
    desc->wall[OSMO_LEFT] = desc->wall[OSMO_RIGHT] = none;
    desc->wall[OSMO_BOTTOM] = floor;
    desc->wall[OSMO_TOP] = lid;
}

/* Several times what the water, the agent and diffusion each need. */
static double time_to_settle(const trial *c) {
    const osmo_desc *desc = &c->desc;
    double size = fmax(desc->width, desc->height), time = 0;
    for (int s = 0; s < desc->solutes; s++) time += size * size / desc->solute[s].diffusivity_in;
    if (c->kind == PERMEATED)
        time += size / desc->solute[1].permeability * (1 + c->bath[1] / c->bath[0]);
    return 6 * (time + size / (speed_per_contrast(desc) * c->bath[0]));
}

static void draw_trial(trial *c, long seed) {
    memset(c, 0, sizeof *c);
    c->dice = dice_of(seed);
    c->kind = (int)(seed % KINDS);
    osmo_init(&c->desc, OSMO_UNITS_REAL);
    c->desc.threads = 1;
    c->desc.user = c;
    c->desc.bath = bath_value;
    draw_membrane(c);
    draw_solutes(c);
    draw_cells(c);
    draw_box(c);
    if (c->kind == WETTING) draw_floor(c);
    c->t_end = time_to_settle(c);
    if (c->kind == PERFUSED) draw_chamber(c);
}

static double start_inside(void *user, int field, double x, double y, double t) {
    const trial *c = (const trial *)user;
    const cell *low = &c->cell[0], *high = &c->cell[c->cells - 1];
    const cell *nearest = y - low->y - low->radius < high->y - high->radius - y ? low : high;
    (void)x, (void)t;
    return field == OSMO_C_IN ? nearest->salt : nearest->dye;
}

static osmo_sim *start_trial(trial *c) {
    osmo_sim *sim = require_sim(&c->desc);
    for (const cell *one = c->cell; one < c->cell + c->cells; one++)
        require_drop(sim, one->x, one->y, one->radius * c->stretch, one->radius / c->stretch);
    for (int s = 0; s < c->desc.solutes; s++) {
        require_set(sim, OSMO_C_IN + 2 * s, start_inside, c);
        require_fill(sim, OSMO_C_OUT + 2 * s, c->bath[s]);
    }
    return sim;
}

static void print_trial(long seed, const trial *c) {
    const osmo_desc *d = &c->desc;
    printf(
        "  seed %ld, %s: %s, flow %d, R %.3g, epsilon %.3g, Lp %.3g, tension %.2g, inactive %.2f, "
        "bath %.0f + %.0f, D %.0f | %.0f, viscosity_in %.3g, angle %.0f, lid %.3g, end %.3g\n",
        seed, kind_names[c->kind], d->geometry == OSMO_PLANAR ? "planar" : "axisymmetric", d->flow,
        c->cell[0].radius, d->epsilon, d->lp, d->tension, d->inactive_fraction, c->bath[0],
        c->bath[1], d->solute[0].diffusivity_in, d->solute[0].diffusivity_out, d->viscosity_in,
        d->wall[OSMO_BOTTOM].contact_angle, d->wall[OSMO_TOP].speed, c->t_end);
}

/* ---- The properties ---- */

/* What a cell holds, of what lies in the box. */
typedef struct contents {
    double volume, salt, dye;
} contents;

static contents contents_of(const trial *c, osmo_sim *sim, int k) {
    contents held = {osmo_drop(sim, k, "volume"), osmo_drop(sim, k, "solute"),
                     c->kind == NEIGHBOURS ? osmo_drop(sim, k, "solute2") : 0};
    return held;
}

/* The property that the last step broke, or NULL. */
static const char *broken_in_a_step(const trial *c, osmo_sim *sim, const contents *start) {
    osmo_diagnostics now = osmo_diagnose(sim);
    osmo_stats stats = osmo_statistics(sim);
    if (!isfinite(now.energy + now.volume + now.max_speed + osmo_sample(sim, OSMO_P, 0, 0)))
        return "a value is not finite";
    if (now.droplets != c->cells) return "the count of cells changed";
    if (now.min_concentration < 0) return "a concentration is negative";
    /* C dips below 0, and is clipped, at a front and where a contact line leaps to its angle. */
    if (stats.mass_correction > (c->desc.solutes > 1 ? 5e-4 : c->kind == WETTING ? 1e-5 : 1e-6))
        return "a solute's total needed a large correction";
    for (int k = 0; k < c->cells; k++) {
        contents held = contents_of(c, sim, k);
        if (!(fabs(held.salt - start[k].salt) <= 1e-3 * start[k].salt &&
              fabs(held.dye - start[k].dye) <= 1e-3 * start[0].dye))
            return "a cell lost or gained solute";
    }
    return stats.steps > MOST_STEPS ? "too many steps" : NULL;
}

/* At rest the agent is as strong inside as outside, and the trapped solutes bear the tension:
 *
 *     V = inactive + (1 + v agent) trapped / (bath + tension curvature / RT)
 *
 * Tension adds under 1% to the bath, so the curvature of a free, round cell is near enough. */
static double volume_at_rest(const trial *c, int k, const contents *start) {
    const osmo_desc *d = &c->desc;
    double curvature = (dimensions_of(d) - 1) / radius_in(c, &c->cell[k], c->bath[0]);
    double excess = 1e3 * d->tension * curvature / pressure_per_mosm(d->temperature);
    double water = (start->salt + start->dye) / (c->bath[0] + excess);
    return d->inactive_fraction * start->volume +
           (1 + 1e-3 * d->molar_volume[1] * c->bath[1]) * water;
}

/* The largest relative miss of that volume. */
static double miss_at_rest(const trial *c, osmo_sim *sim, const contents *start) {
    double miss = 0;
    for (int k = 0; k < c->cells; k++)
        miss = fmax(miss, fabs(osmo_drop(sim, k, "volume") / volume_at_rest(c, k, &start[k]) - 1));
    return miss;
}

static const char *broken_at_rest(const trial *c, osmo_sim *sim, const contents *start) {
    if (!(miss_at_rest(c, sim, start) <= 0.005)) return "the last volume is wrong";
    int ends_round = c->kind == OVAL || (c->desc.flow && c->kind == ROUND);
    if (ends_round && !(osmo_drop(sim, 0, "deformation") < 0.01)) return "the cell is not round";
    return NULL;
}

/* ---- Running ---- */

static seed_range seeds = {0, 3};
static struct {
    long sound, most_steps;
    double miss, correction;
} tally;

static void print_step(osmo_sim *sim) {
    osmo_stats stats = osmo_statistics(sim);
    printf(
        "    t %-10.4g dt %-9.3g steps %ld, rejected %ld, sweeps %ld, softening %.2g, correction "
        "%.1e, volume %.6g, deformation %.4f, speed %.2g\n",
        stats.t, stats.dt, stats.steps, stats.rejected, stats.iterations, stats.softening,
        stats.mass_correction, osmo_drop(sim, 0, "volume"), osmo_drop(sim, 0, "deformation"),
        osmo_measure(sim, "max_speed"));
    (void)fflush(stdout);
}

static void add_to_tally(const trial *c, osmo_sim *sim, const contents *start) {
    osmo_stats stats = osmo_statistics(sim);
    tally.sound++;
    if (stats.steps > tally.most_steps) tally.most_steps = stats.steps;
    if (c->kind != PERFUSED) tally.miss = fmax(tally.miss, miss_at_rest(c, sim, start));
    tally.correction = fmax(tally.correction, stats.mass_correction);
}

static void run_trial(long seed) {
    trial c;
    draw_trial(&c, seed);
    osmo_sim *sim = start_trial(&c);
    contents start[MOST_CELLS] = {contents_of(&c, sim, 0), contents_of(&c, sim, c.cells - 1)};
    osmo_error error;
    const char *broken = NULL;
    while (!broken && osmo_statistics(sim).t < c.t_end) {
        if (seeds.count == 1) print_step(sim);
        broken = osmo_step(sim, c.t_end, &error) ? error.message : broken_in_a_step(&c, sim, start);
    }
    if (!broken && c.kind != PERFUSED) broken = broken_at_rest(&c, sim, start);
    if (broken || seeds.count == 1) {
        print_trial(seed, &c);
        print_step(sim);
        printf("    %s; the volume is %.2g%% from rest\n", broken ? broken : "sound",
               100 * miss_at_rest(&c, sim, start));
    }
    if (CHECK(!broken)) add_to_tally(&c, sim, start);
    osmo_destroy(sim);
}

static void real_cells_come_to_rest_at_the_right_volume(void) {
    for (long seed = seeds.first; seed < seeds.first + seeds.count; seed++) run_trial(seed);
    printf("  %ld of %ld were sound: at most %ld steps, a miss of %.2g%%, a correction of %.1e\n",
           tally.sound, seeds.count, tally.most_steps, 100 * tally.miss, tally.correction);
}

int main(int argc, char **argv) {
    seeds = read_seeds(argc, argv, seeds);
    RUN(real_cells_come_to_rest_at_the_right_volume);
    return check_status();
}
