/* A property test on seeded random vesicles, over the range of real ones: radii of 1 to 50 um, 5 to
 * 100 kT, a spontaneous curvature, and Lp of 0.01 to 50. Every run ends in a bounded number of
 * steps. Each vesicle keeps its solute. It stays whole unless the run has warned of joining, and
 * keeps its area unless the run has warned that wrinkles hide some. At rest it has all its area,
 * and either Boyle and van 't Hoff's volume or that of a taut sphere.
 *
 *     test_hard_vesicles               a few quick seeds
 *     test_hard_vesicles FIRST COUNT   those seeds; a single one is printed step by step */
#include "support/seeds.h"
#include "support/real_cell.h"

enum { TAUT, FREE_AREA, DEFLATED, CRUSHED, NEIGHBOURS, SHEARED, NO_FLOW, KINDS };
static const char *const kind_names[KINDS] = {"taut",       "free area", "deflated", "crushed",
                                              "neighbours", "sheared",   "no flow"};
enum { MOST_STEPS = 600, MOST_VESICLES = 2 };

typedef struct vesicle {
    double x, y, radius; /* of a round one of its volume */
    double aspect;       /* its height over its width */
    double salt;         /* mOsm at the start */
} vesicle;

/* Of a whole vesicle. */
typedef struct contents {
    double volume, area, salt;
} contents;

typedef struct trial {
    dice dice;
    int kind, vesicles;
    osmo_desc desc;
    vesicle vesicle[MOST_VESICLES];
    contents start[MOST_VESICLES];
    double bath, t_end;
    int warned_of_joining, warned_of_wrinkles, warned_of_bursting;
} trial;

/* ---- Drawing a case ---- */

static double bath_value(void *user, int field, double x, double y, double t) {
    (void)field, (void)x, (void)y, (void)t;
    return ((const trial *)user)->bath;
}

static void note_warning(void *user, int kind, const char *message) {
    trial *c = (trial *)user;
    if (kind != OSMO_LOG_WARNING) return;
    c->warned_of_joining |= strstr(message, "join") != NULL;
    c->warned_of_wrinkles |= strstr(message, "wrinkles") != NULL;
    c->warned_of_bursting |= strstr(message, "mN/m") != NULL;
}

static void draw_membrane(trial *c, double radius) {
    osmo_desc *desc = &c->desc;
    desc->bending = log_between(&c->dice, 5, 100);
    desc->lp = log_between(&c->dice, 0.01, 50);
    desc->temperature = between(&c->dice, 277, 310);
    desc->epsilon = radius / between(&c->dice, 12, 18);
    if (chance(&c->dice, 0.5)) desc->spontaneous_curvature = between(&c->dice, -1, 2) / radius;
    if (chance(&c->dice, 0.6) && c->kind != SHEARED) desc->geometry = OSMO_AXISYMMETRIC;
    if (chance(&c->dice, 0.4)) desc->viscosity_in = log_between(&c->dice, 1, 30);
    if (chance(&c->dice, 0.3) && c->kind != CRUSHED)
        desc->inactive_fraction = between(&c->dice, 0.05, 0.4);
    desc->flow = c->kind != NO_FLOW;
    if (c->kind == FREE_AREA)
        desc->tension = log_between(&c->dice, 1e-5, 0.1);
    else
        desc->area = OSMO_AREA_FIXED;
}

/* A third of them start round, unless the kind needs spare area or a flat start. */
static vesicle draw_vesicle(trial *c, double radius) {
    vesicle one = {0, 0, radius, 1, ISOTONIC};
    if (c->kind == CRUSHED || c->kind == SHEARED)
        one.aspect = between(&c->dice, 0.5, 0.8);
    else if (chance(&c->dice, 0.67))
        one.aspect = pow(between(&c->dice, 1.1, 1.8), chance(&c->dice, 0.5) ? 1 : -1);
    return one;
}

static double half_width(const trial *c, const vesicle *one) {
    return one->radius * pow(one->aspect, -1.0 / dimensions_of(&c->desc));
}

static void draw_bath(trial *c) {
    double strength = between(&c->dice, 1.02, c->kind == SHEARED ? 1.1 : 1.3);
    if (c->kind == TAUT) strength = between(&c->dice, 0.4, 0.95);
    if (c->kind == CRUSHED) strength = between(&c->dice, 1.7, 3);
    if (c->kind == NO_FLOW && chance(&c->dice, 0.5)) strength = 1 / strength;
    c->bath = ISOTONIC * strength;
    c->desc.solute[0].diffusivity_out = log_between(&c->dice, 500, 2000);
    c->desc.solute[0].diffusivity_in = log_between(&c->dice, 200, 2000);
}

/* A lone vesicle lies in the corner between two mirrors, and its neighbour in the corner above.
 * One that loses water needs room to grow long or wide. */
static void draw_box(trial *c) {
    osmo_desc *desc = &c->desc;
    int stays_round = c->kind == TAUT || c->kind == FREE_AREA;
    double reach = c->vesicle[0].radius * (stays_round ? 1.5 : 2.2) + 5 * desc->epsilon;
    desc->width = desc->height = reach;
    desc->wall[OSMO_LEFT].slip = desc->geometry == OSMO_PLANAR;
    desc->wall[OSMO_BOTTOM].slip = 1;
    desc->wall[OSMO_RIGHT].bath = desc->wall[OSMO_TOP].bath = 1;
    if (c->kind != NEIGHBOURS) return;
    c->vesicle[1].y = desc->height = 2 * reach;
    desc->wall[OSMO_TOP].slip = 1;
    desc->wall[OSMO_TOP].bath = 0;
}

/* The time in which bending restores a shape in water: viscosity R^3 / kappa. */
static double bending_time(const trial *c) {
    double kappa = 1.380649e-5 * c->desc.temperature * c->desc.bending; /* aJ */
    return 1e-3 * pow(c->vesicle[0].radius, 3) / kappa;
}

/* The whole vesicle lies between two sliding baths, for three times of the shear. */
static void draw_chamber(trial *c) {
    osmo_desc *desc = &c->desc;
    double rate = log_between(&c->dice, 1, 100) / bending_time(c);
    c->vesicle[0].x = c->vesicle[0].y = 2.2 * c->vesicle[0].radius;
    desc->width = desc->height = 2 * c->vesicle[0].x;
    desc->periodic_x = 1;
    osmo_wall floor = {-rate * desc->height / 2, 90, 0, 1}, lid = {-floor.speed, 90, 0, 1};
    desc->wall[OSMO_BOTTOM] = floor;
    desc->wall[OSMO_TOP] = lid;
    c->t_end = 3 / rate;
}

/* Several times what the water and diffusion each need, and time for the shape. */
static double time_to_settle(const trial *c) {
    const osmo_desc *desc = &c->desc;
    double speed = lp_in_si(desc->lp) * pressure_per_mosm(desc->temperature) * c->bath;
    double slowest = fmin(desc->solute[0].diffusivity_in, desc->solute[0].diffusivity_out);
    return 6 * (pow(desc->height, 2) / slowest + c->vesicle[0].radius / speed) + bending_time(c);
}

static double draw_trial(trial *c, long seed) {
    memset(c, 0, sizeof *c);
    c->dice = dice_of(seed);
    c->kind = (int)(seed % KINDS);
    c->vesicles = c->kind == NEIGHBOURS ? 2 : 1;
    osmo_init(&c->desc, OSMO_UNITS_REAL);
    c->desc.threads = 1;
    c->desc.user = c;
    c->desc.bath = bath_value;
    c->desc.log = note_warning;
    double radius = log_between(&c->dice, 1, 50);
    draw_membrane(c, radius);
    draw_bath(c);
    c->vesicle[0] = draw_vesicle(c, radius);
    c->vesicle[1] = draw_vesicle(c, radius * between(&c->dice, 0.8, 1));
    c->vesicle[1].salt *= between(&c->dice, 1, 1.5); /* it may go taut beside a slack one */
    if (c->kind == SHEARED) {
        draw_chamber(c);
    } else {
        draw_box(c);
        c->t_end = time_to_settle(c);
    }
    return c->t_end;
}

static double start_inside(void *user, int field, double x, double y, double t) {
    const trial *c = (const trial *)user;
    (void)field, (void)x, (void)t;
    return c->vesicle[c->vesicles == 2 && y > c->desc.height / 2].salt;
}

static contents contents_of(osmo_sim *sim, int k) {
    double copies = osmo_drop(sim, k, "copies");
    contents held = {copies * osmo_drop(sim, k, "volume"), copies * osmo_drop(sim, k, "area"),
                     copies * osmo_drop(sim, k, "solute")};
    return held;
}

static osmo_sim *start_trial(trial *c) {
    osmo_sim *sim = require_sim(&c->desc);
    for (const vesicle *one = c->vesicle; one < c->vesicle + c->vesicles; one++)
        require_drop(sim, one->x, one->y, half_width(c, one), one->aspect * half_width(c, one));
    require_set(sim, OSMO_C_IN, start_inside, c);
    require_fill(sim, OSMO_C_OUT, c->bath);
    for (int k = 0; k < c->vesicles; k++) c->start[k] = contents_of(sim, k);
    return sim;
}

static void print_trial(long seed, const trial *c) {
    const osmo_desc *d = &c->desc;
    printf("  seed %ld, %s: %s, R %.3g, aspect %.2f, epsilon %.3g, %.0f kT, C0 R %.2f, Lp %.3g, "
           "inactive %.2f, bath %.0f, viscosity_in %.3g, tension %.2g, lid %.3g, end %.3g\n",
           seed, kind_names[c->kind], d->geometry == OSMO_PLANAR ? "planar" : "axisymmetric",
           c->vesicle[0].radius, c->vesicle[0].aspect, d->epsilon, d->bending,
           d->spontaneous_curvature * c->vesicle[0].radius, d->lp, d->inactive_fraction, c->bath,
           d->viscosity_in, d->tension, d->wall[OSMO_TOP].speed, c->t_end);
}

/* ---- The properties ---- */

/* A hole through the middle makes a ring, or parts a planar vesicle from its mirror image. */
static int is_whole(const trial *c, osmo_sim *sim) {
    int whole = osmo_diagnose(sim).droplets == c->vesicles;
    for (const vesicle *one = c->vesicle; one < c->vesicle + c->vesicles; one++)
        whole = whole && osmo_sample(sim, OSMO_PHI, one->x, one->y) > 0;
    return whole;
}

static int has_its_area(const trial *c, const contents *held, const contents *start) {
    return c->kind == FREE_AREA || fabs(held->area / start->area - 1) <= 0.005;
}

/* The property that the last step broke, or NULL. */
static const char *broken_in_a_step(const trial *c, osmo_sim *sim) {
    const contents *start = c->start;
    osmo_diagnostics now = osmo_diagnose(sim);
    if (!isfinite(now.energy + now.volume + now.max_speed + osmo_sample(sim, OSMO_P, 0, 0)))
        return "a value is not finite";
    if (now.min_concentration < 0) return "a concentration is negative";
    if (osmo_statistics(sim).steps > MOST_STEPS) return "too many steps";
    if (!is_whole(c, sim)) return c->warned_of_joining ? NULL : "membranes joined with no warning";
    for (int k = 0; k < c->vesicles; k++) {
        contents held = contents_of(sim, k);
        if (!(fabs(held.salt / start[k].salt - 1) <= 1e-3)) return "a vesicle's solute changed";
        if (!has_its_area(c, &held, &start[k]) &&
            !(c->warned_of_wrinkles && held.area < start[k].area))
            return "a vesicle's area changed";
    }
    return NULL;
}

/* The radius of a circle or a sphere. */
static double radius_by_area(const trial *c, double area) {
    return dimensions_of(&c->desc) == 2 ? area / (2 * PI) : sqrt(area / (4 * PI));
}

/* Boyle and van 't Hoff's volume, as far as the area holds it. What is left of the osmotic pressure
 * is then borne by the tension: Laplace's law. Pressures from bending are far smaller. */
static const char *broken_at_rest(const trial *c, osmo_sim *sim, int k) {
    const contents *start = &c->start[k];
    const int n = dimensions_of(&c->desc);
    double inactive = c->desc.inactive_fraction * start->volume;
    contents held = contents_of(sim, k);
    double radius = radius_by_area(c, start->area), volume = held.volume;
    double most = c->kind == FREE_AREA ? INFINITY : start->area * radius / n;
    double slack = inactive + start->salt / c->bath;
    if (!has_its_area(c, &held, start)) return "the area did not come back";
    /* The thickness of the profile adds more to a sphere's volume than to its area. */
    double limit = 0.005 + (slack < most ? 0 : pow(c->desc.epsilon / radius, 2));
    if (!(fabs(volume / fmin(slack, most) - 1) <= limit)) return "the last volume is wrong";
    if (slack < 1.02 * most) return NULL;
    if (!(osmo_drop(sim, k, "deformation") < 0.01)) return "a taut vesicle is not round";
    double excess = start->salt / (volume - inactive) - c->bath;
    double tension = 1e-3 * pressure_per_mosm(c->desc.temperature) * excess * radius / (n - 1);
    if (!(fabs(osmo_drop(sim, k, "tension") / tension - 1) <= 0.02)) return "the tension is wrong";
    return tension > 10.5 && !c->warned_of_bursting ? "no warning of bursting" : NULL;
}

static const char *broken_at_the_end(const trial *c, osmo_sim *sim) {
    const char *broken = NULL;
    for (int k = 0; !broken && c->kind != SHEARED && k < c->vesicles; k++)
        broken = broken_at_rest(c, sim, k);
    return broken;
}

/* Nothing is promised of what follows once membranes have joined. */
static const char *reason_to_stop(const trial *c, osmo_sim *sim) {
    return is_whole(c, sim) ? NULL : "joined after a warning";
}

/* ---- Running ---- */

static seed_range seeds = {0, 3};

static void print_step(osmo_sim *sim) {
    osmo_stats stats = osmo_statistics(sim);
    printf("    t %-10.4g dt %-9.3g steps %ld, rejected %ld, sweeps %ld, area %.6g, reduced volume "
           "%.4f, deformation %.4f, bending %.4g, tension %.3g\n",
           stats.t, stats.dt, stats.steps, stats.rejected, stats.iterations,
           osmo_drop(sim, 0, "area"), osmo_drop(sim, 0, "reduced_volume"),
           osmo_drop(sim, 0, "deformation"), osmo_diagnose(sim).energy_bending,
           osmo_drop(sim, 0, "tension"));
    (void)fflush(stdout);
}

static void vesicles_keep_their_area_and_solute(void) {
    static const trial_hooks hooks = {.draw = draw_trial,
                                      .start = start_trial,
                                      .broken_in_a_step = broken_in_a_step,
                                      .broken_at_the_end = broken_at_the_end,
                                      .reason_to_stop = reason_to_stop,
                                      .print_trial = print_trial,
                                      .print_step = print_step};
    trial c;
    printf("  %ld of them joined after a warning\n", run_trials(&hooks, &c, seeds).stopped_early);
}

int main(int argc, char **argv) {
    seeds = read_seeds(argc, argv, seeds);
    RUN(vesicles_keep_their_area_and_solute);
    return check_status();
}
