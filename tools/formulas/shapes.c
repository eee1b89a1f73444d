#include "formulas/shapes.h"

#include <math.h>
#include <stdint.h>

double shape_profile(const osmo_desc *box, const double *a) { return osmo_profile(box, a[2]); }

double shape_circle(const osmo_desc *box, const double *a) {
    return osmo_ellipse(box, a[0], a[1], a[2], a[3], a[4], a[4], 0);
}

double shape_ellipse(const osmo_desc *box, const double *a) {
    return osmo_ellipse(box, a[0], a[1], a[2], a[3], a[4], a[5], a[6]);
}

double shape_rectangle(const osmo_desc *box, const double *a) {
    return osmo_rectangle(box, a[0], a[1], a[2], a[3], a[4] / 2, a[5] / 2, a[6]);
}

double shape_red_cell(const osmo_desc *box, const double *a) {
    return osmo_red_cell(box, a[0], a[1], a[2], a[3], a[4], a[5]);
}

/* The output function of SplitMix64 (Steele, Lea and Flood, 2014). */
static uint64_t scramble(uint64_t z) {
    z += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static uint64_t whole(double value) { return (uint64_t)(int64_t)fmod(value, 0x1p62); }

/* The two lattice lines around a coordinate, and their weights. */
typedef struct span {
    uint64_t line[2];
    double weight[2];
} span;

static span lattice_span(double position, double length, double period) {
    double lines = period > 0 ? fmax(1, round(period / length)) : 0;
    double scaled = period > 0 ? position / period * lines : position / length;
    if (!isfinite(scaled)) return (span){{0, 0}, {NAN, NAN}};
    double below = floor(scaled), share = scaled - below;
    double weight = share * share * (3 - 2 * share);
    span result = {{0, 0}, {1 - weight, weight}};
    for (int i = 0; i < 2; i++)
        result.line[i] = whole(below + i - (lines > 0 ? lines * floor((below + i) / lines) : 0));
    return result;
}

/* Uniform random values on a square lattice, joined by cubics. */
double shape_noise(const osmo_desc *box, const double *arguments) {
    double seed = arguments[2], length = arguments[3] == 0 ? box->epsilon : arguments[3];
    if (!isfinite(seed) || seed != floor(seed) || !(length > 0)) return NAN;
    span across = lattice_span(arguments[0], length, box->periodic_x ? box->width : 0);
    span up = lattice_span(arguments[1], length, box->periodic_y ? box->height : 0);
    double sum = 0;
    for (int j = 0; j < 2; j++) {
        for (int i = 0; i < 2; i++) {
            uint64_t bits = scramble(scramble(scramble(whole(seed)) + across.line[i]) + up.line[j]);
            sum += across.weight[i] * up.weight[j] * ((double)(bits >> 11) * 0x1p-52 - 1);
        }
    }
    return sum;
}
