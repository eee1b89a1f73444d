/* What the seeded tests share: their dice, the choice of seeds on the command line, and the loop
 * that runs a trial for each. */
#ifndef SEEDS_H
#define SEEDS_H

#include "osmo.h"
#include "support/check.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct dice {
    uint64_t state;
} dice;

static inline dice dice_of(long seed) {
    dice d = {(uint64_t)seed * 0x9E3779B97F4A7C15ULL};
    d.state ^= d.state >> 31;
    return d;
}

/* Knuth's MMIX generator, of which only the high bits are used. */
static inline double between(dice *d, double low, double high) {
    d->state = d->state * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (high - low) * ldexp((double)(d->state >> 11), -53);
}

static inline double log_between(dice *d, double low, double high) {
    return low * pow(high / low, between(d, 0, 1));
}

static inline int chance(dice *d, double probability) { return between(d, 0, 1) < probability; }

typedef struct seed_range {
    long first, count;
} seed_range;

/* The arguments are FIRST COUNT, or one seed. With none, the range is `usual`. */
static inline seed_range read_seeds(int argc, char **argv, seed_range usual) {
    if (argc < 2) return usual;
    seed_range chosen = {labs(strtol(argv[1], NULL, 10)), argc > 2 ? strtol(argv[2], NULL, 10) : 1};
    return chosen;
}

/* Each test defines its own trial. A check returns the property that is broken, or NULL. */
struct trial;
typedef struct trial_hooks {
    double (*draw)(struct trial *c, long seed); /* returns the time at which it ends */
    osmo_sim *(*start)(struct trial *c);
    const char *(*broken_in_a_step)(const struct trial *c, osmo_sim *sim);
    const char *(*broken_at_the_end)(const struct trial *c, osmo_sim *sim);
    const char *(*reason_to_stop)(const struct trial *c, osmo_sim *sim); /* optional; no fault */
    void (*print_trial)(long seed, const struct trial *c);
    void (*print_step)(osmo_sim *sim);
} trial_hooks;

typedef struct trial_counts {
    long sound, stopped_early, most_steps;
} trial_counts;

static inline void run_one_trial(const trial_hooks *hooks, struct trial *c, long seed, int watched,
                                 trial_counts *counts) {
    osmo_error error;
    const char *broken = NULL, *stop = NULL;
    double t_end = hooks->draw(c, seed);
    osmo_sim *sim = hooks->start(c);
    while (!broken && !stop && osmo_statistics(sim).t < t_end) {
        if (watched) hooks->print_step(sim);
        broken = osmo_step(sim, t_end, &error) ? error.message : hooks->broken_in_a_step(c, sim);
        if (hooks->reason_to_stop) stop = hooks->reason_to_stop(c, sim);
    }
    if (!broken && !stop) broken = hooks->broken_at_the_end(c, sim);
    if (broken || watched) {
        hooks->print_trial(seed, c);
        hooks->print_step(sim);
        printf("    %s\n", broken ? broken : stop ? stop : "sound");
    }
    if (CHECK(!broken)) {
        long steps = osmo_statistics(sim).steps;
        counts->sound++;
        counts->stopped_early += stop != NULL;
        if (steps > counts->most_steps) counts->most_steps = steps;
    }
    osmo_destroy(sim);
}

/* `c` is room for one trial. A single seed is printed step by step. */
static inline trial_counts run_trials(const trial_hooks *hooks, struct trial *c, seed_range range) {
    trial_counts counts = {0, 0, 0};
    for (long seed = range.first; seed < range.first + range.count; seed++)
        run_one_trial(hooks, c, seed, range.count == 1, &counts);
    printf("  %ld of %ld were sound, in at most %ld steps\n", counts.sound, range.count,
           counts.most_steps);
    return counts;
}

#endif
