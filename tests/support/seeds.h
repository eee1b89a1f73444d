/* What the seeded tests share: their dice, and the choice of seeds on the command line. */
#ifndef SEEDS_H
#define SEEDS_H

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

#endif
