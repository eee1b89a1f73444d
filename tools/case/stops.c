/* The times on which a step must end, so that the solver sees every change in a drive. They follow
 * from the present time alone, so a resumed run finds the same ones. */
#include "case/drives.h"

#include <math.h>

/* Times closer than this share of the end of the step differ only by rounding. */
#define SLACK 1e-13
/* The shortest step toward a smooth pulse, in slacks. */
#define LEAST_STEP 1e3
/* Intervals cannot part two formulas that touch, as in max(t*t, 2*t - 1). After this many halvings
 * the search gives up, and steps are kept to a share of the time between rows. */
#define MOST_HALVINGS 1000
#define BLIND_SHARE 0.125
/* The foot of a smooth pulse is found to 2^-REFINEMENTS of the way there. */
#define REFINEMENTS 10

typedef struct search {
    enclosure tile;
    double t, slack, blind;
    double fixed_step; /* or 0 */
    uint64_t present;  /* the edges that are crossing the tile at t */
    int halvings;
} search;

/* ---- Jumps and corners ---- */

/* As in abs(t - t): however short the time, an edge seems to lie in it. */
static bool edge_is_imagined(const search *s, double t) {
    uint64_t seen = enclosure_edges(&s->tile, (interval){t + s->slack, t + 2 * s->slack});
    return seen & ~s->present & ~enclosure_edges(&s->tile, interval_point(t + 2 * s->slack));
}

/* The last time before a new edge in [from, to]; or infinity. */
static double first_arrival(search *s, double from, double to) {
    if (!(enclosure_edges(&s->tile, (interval){from, to}) & ~s->present)) return INFINITY;
    double middle = from + (to - from) / 2;
    bool found_it = middle <= from || middle >= to;
    if (found_it && !edge_is_imagined(s, from)) return from;
    if (found_it || ++s->halvings > MOST_HALVINGS) return fmax(from, s->t + s->blind);
    double found = first_arrival(s, from, middle);
    return isfinite(found) ? found : first_arrival(s, middle, to);
}

static bool all_are_present(const search *s, double t) {
    return !(s->present & ~enclosure_edges(&s->tile, interval_point(t)));
}

/* The last time before a travelling edge leaves the tile; or `to`. */
static double first_departure(const search *s, double to) {
    double there = s->t + s->slack, gone = there;
    while (all_are_present(s, gone)) {
        if (gone >= to) return to;
        there = gone;
        gone = fmin(to, s->t + 2 * (gone - s->t));
    }
    while (gone - there > s->slack / 4) {
        double middle = there + (gone - there) / 2;
        *(all_are_present(s, middle) ? &there : &gone) = middle;
    }
    return there;
}

static double next_edge(search *s, double to) {
    s->present = enclosure_edges(&s->tile, interval_point(s->t + s->slack));
    s->halvings = 0;
    if (s->present) to = first_departure(s, to);
    return fmin(to, first_arrival(s, s->t + s->slack, to));
}

/* ---- Smooth pulses and fronts ---- */

/* Whoever fixes the step has chosen its accuracy. */
static bool is_gentle_for(const search *s, double length) {
    interval step = {s->t + s->slack, s->t + length - s->slack};
    return enclosure_is_gentle(&s->tile, step) &&
           (s->fixed_step > 0 || enclosure_is_like_parabola(&s->tile, step));
}

/* How long the drive stays gentle, given that it does not for `too_long`. */
static double gentle_length(const search *s, double too_long) {
    double length = too_long / 2;
    while (!is_gentle_for(s, length)) {
        if (length <= LEAST_STEP * s->slack) return length;
        too_long = length;
        length /= 2;
    }
    for (int i = 0; i < REFINEMENTS; i++) {
        double middle = (length + too_long) / 2;
        *(is_gentle_for(s, middle) ? &length : &too_long) = middle;
    }
    return length;
}

/* Fixed steps stay as they are unless one of them is too long. */
static double next_pulse(const search *s, double to) {
    double length = s->fixed_step > 0 ? fmin(s->fixed_step, to - s->t) : to - s->t;
    if (length <= LEAST_STEP * s->slack || is_gentle_for(s, length)) return to;
    return s->t + gentle_length(s, length);
}

/* ---- The case ---- */

static double earliest_over_tiles(const case_state *c, search *s, double to, bool smooth) {
    for (int i = 0; i < c->drive_count; i++) {
        int count = drive_count_tiles(&c->drives[i]);
        for (int tile = 0; tile < count && to - s->t > 2 * s->slack; tile++) {
            s->tile = drive_tile(&c->drives[i], count, tile);
            to = smooth ? next_pulse(s, to) : next_edge(s, to);
        }
    }
    return to;
}

double case_next_stop(const case_file *file, double t, double t_end) {
    const case_state *c = (const case_state *)file;
    search s = {.t = t,
                .slack = SLACK * t_end,
                .blind = BLIND_SHARE * file->output.every,
                .fixed_step = file->desc.dt};
    if (!(t + s.slack > t)) return t_end;
    double stop = earliest_over_tiles(c, &s, earliest_over_tiles(c, &s, t_end, false), true);
    return t_end - stop <= s.slack ? t_end : stop;
}

static bool has_edge(const case_state *c, interval t) {
    for (int i = 0; i < c->drive_count; i++)
        if (enclosure_edges(&c->drives[i], t)) return true;
    return false;
}

/* Beside a jump the hooks are kept to the inside of the step, whichever of < and <= made it. */
bool case_step(case_file *file, osmo_sim *sim, double t_end, failure *why) {
    case_state *c = (case_state *)file;
    double t = osmo_statistics(sim).t, stop = case_next_stop(file, t, t_end), slack = SLACK * t_end;
    if (has_edge(c, (interval){t - slack, stop + slack}))
        c->hook_times = (interval){t + slack, stop - slack};
    osmo_error cause;
    osmo_status status = osmo_step(sim, stop, &cause);
    c->hook_times = CASE_ALL_TIMES;
    if (status != OSMO_OK) case_explain(file, &cause, why);
    return status == OSMO_OK;
}

bool case_advance(case_file *file, osmo_sim *sim, double t_end, failure *why) {
    do {
        if (!case_step(file, sim, t_end, why)) return false;
    } while (osmo_statistics(sim).t < t_end);
    return true;
}

/* The time from which a tile is steady up to the end, if that is later than `since`. */
static double steady_since(const enclosure *tile, double since, double end) {
    if (enclosure_is_steady(tile, (interval){since, end})) return since;
    double changing = since, steady = end;
    while (steady - changing > SLACK * end) {
        double middle = changing + (steady - changing) / 2;
        if (middle <= changing) break;
        *(enclosure_is_steady(tile, (interval){middle, end}) ? &steady : &changing) = middle;
    }
    return steady < end ? changing : end;
}

double case_last_change(const case_file *file) {
    const case_state *c = (const case_state *)file;
    double since = 0;
    for (int i = 0; i < c->drive_count; i++) {
        int count = drive_count_tiles(&c->drives[i]);
        for (int tile = 0; tile < count; tile++) {
            enclosure part = drive_tile(&c->drives[i], count, tile);
            since = steady_since(&part, since, file->end);
        }
    }
    return since;
}
