#include "case/shapes.h"

#include <math.h>
#include <stdint.h>

typedef struct offset {
    double x, y;
} offset;

double shape_profile(double distance, double epsilon) {
    return tanh(distance / (sqrt(2.0) * epsilon));
}

/* From the nearest copy of the centre to the point, along axes turned by `degrees`, and folded
 * into the first quadrant. */
static offset from_centre(const osmo_desc *box, const double *arguments, double degrees) {
    double x = arguments[0] - arguments[2], y = arguments[1] - arguments[3];
    if (box->periodic_x) x = remainder(x, box->width);
    if (box->periodic_y) y = remainder(y, box->height);
    double angle = degrees * atan(1.0) / 45, c = cos(angle), s = sin(angle);
    return (offset){fabs(c * x + s * y), fabs(c * y - s * x)};
}

double shape_circle(const osmo_desc *box, const double *arguments) {
    offset p = from_centre(box, arguments, 0);
    double radius = arguments[4];
    return radius > 0 ? shape_profile(radius - hypot(p.x, p.y), box->epsilon) : NAN;
}

/* The nearest point (a cos s, b sin s) is where half the derivative of the squared distance,
 *
 *     (b^2 - a^2) sin s cos s + a x sin s - b y cos s,
 *
 * turns positive, which happens once in the quadrant. Bisection on tan(s/2) finds it. */
static double distance_to_ellipse(offset p, double a, double b) {
    double low = 0, high = 1, c = 1, s = 0;
    for (int i = 0; i < 52; i++) {
        double half = (low + high) / 2;
        c = (1 - half * half) / (1 + half * half);
        s = 2 * half / (1 + half * half);
        if ((b * b - a * a) * s * c + a * p.x * s - b * p.y * c > 0)
            high = half;
        else
            low = half;
    }
    return hypot(p.x - a * c, p.y - b * s);
}

double shape_ellipse(const osmo_desc *box, const double *arguments) {
    offset p = from_centre(box, arguments, arguments[6]);
    double a = arguments[4], b = arguments[5];
    if (!(a > 0 && b > 0)) return NAN;
    double distance = distance_to_ellipse(p, a, b);
    return shape_profile(hypot(p.x / a, p.y / b) < 1 ? distance : -distance, box->epsilon);
}

double shape_rectangle(const osmo_desc *box, const double *arguments) {
    offset p = from_centre(box, arguments, arguments[6]);
    double beyond_x = p.x - arguments[4] / 2, beyond_y = p.y - arguments[5] / 2;
    if (!(arguments[4] > 0 && arguments[5] > 0) || isnan(beyond_x + beyond_y)) return NAN;
    double outside = hypot(fmax(beyond_x, 0), fmax(beyond_y, 0));
    return shape_profile(outside > 0 ? -outside : -fmax(beyond_x, beyond_y), box->epsilon);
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
