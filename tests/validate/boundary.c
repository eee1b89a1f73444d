/* A reference solver for a planar vesicle in shear, whose membrane has no thickness. It lies in the
 * middle of a channel that repeats along x, between two sliding walls, in creeping flow:
 *
 *     (1 + contrast)/2 u = rate y + 1/(4 pi) int G f ds + (1 - contrast)/(4 pi) int u T n ds +
 * walls f = -bending X_ssss + (tension X_s)_s,    |X_s| = 1,    X_t = u
 *
 * G and T are the velocity and the stress of a row of point forces. The walls are two more rows of
 * forces, just outside the channel, which cancel what the vesicle stirs up there. Half a turn maps
 * everything onto itself, so only half of the membrane and one wall are held.
 *
 * The membrane is a Fourier series in its arclength s. A step is BDF2, with the kernels taken on
 * the shape that the last two steps predict. */
#include "validate.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NODES = 24, WALL = 12, PLACES = NODES + WALL }; /* the membrane's come first */
enum { UNKNOWNS = 2 * PLACES + NODES };

typedef struct matrix {
    double xx, xy, yy;
} matrix;

/* The velocity of each node or the force of each wall source, then the tensions. */
typedef union unknowns {
    struct {
        point vector[PLACES];
        double tension[NODES];
    } of;
    double all[UNKNOWNS];
} unknowns;

struct boundary {
    channel setup;
    double radius, t, dt; /* the radius is the perimeter over 2 pi */
    double slope[NODES][NODES], logarithm[NODES][NODES];
    point now[NODES], last[NODES];
    point guess[NODES], tangent[NODES], turning[NODES]; /* the predicted X, X_s and X_ss */
    matrix by_force[PLACES][PLACES], by_velocity[PLACES][NODES];
    double system[UNKNOWNS][UNKNOWNS + 1];
    pose pose;
};

static point mix(double a, point p, double b, point q) {
    point sum = {a * p.x + b * q.x, a * p.y + b * q.y};
    return sum;
}

static double dot(point p, point q) { return p.x * q.x + p.y * q.y; }

static void add_product(point *sum, matrix m, point p) {
    sum->x += m.xx * p.x + m.xy * p.y;
    sum->y += m.xy * p.x + m.yy * p.y;
}

static void add_matrix(matrix *sum, double factor, matrix m) {
    sum->xx += factor * m.xx;
    sum->xy += factor * m.xy;
    sum->yy += factor * m.yy;
}

/* ---- Fourier series. Half a turn changes the sign of a vector, so it has odd modes only. ---- */

/* Weights for d/ds, and for the integral against -log |tan(angle between two nodes / 2)|. */
static void make_weights(boundary *b) {
    for (int i = 0; i < NODES; i++)
        for (int j = 0; j < NODES; j++)
            for (int mode = 1; mode < NODES; mode += 2) {
                double phase = mode * PI * (i - j) / NODES;
                b->slope[i][j] -= 2 * mode * sin(phase) / (NODES * b->radius);
                b->logarithm[i][j] += 2 * cos(phase) / mode;
            }
}

static void differentiate(const boundary *b, const point *from, point *to) {
    for (int i = 0; i < NODES; i++) {
        point sum = {0, 0};
        for (int j = 0; j < NODES; j++) sum = mix(1, sum, b->slope[i][j], from[j]);
        to[i] = sum;
    }
}

/* ---- The kernels ---- */

/* Adds G and T n, for a source that lies at r from the target. Both are made of the derivatives of
 * A = log(2 cosh ky - 2 cos kx) / 2, which is log |k r| near the source. */
static void add_row_of_forces(double k, point r, point n, double factor, matrix *g, matrix *tn) {
    double gap = 4 * (pow(sinh(k * r.y / 2), 2) + pow(sin(k * r.x / 2), 2));
    double a = log(gap) / 2, ax = k * sin(k * r.x) / gap, ay = k * sinh(k * r.y) / gap;
    double axy = -2 * ax * ay, ayy = k * k * cosh(k * r.y) / gap - 2 * ay * ay;
    double xxx = -2 * (2 * ax + r.y * axy), xxy = -2 * (ay + r.y * ayy);
    double xyy = 2 * r.y * axy, yyy = -2 * (ay - r.y * ayy);
    matrix velocity = {1 - a - r.y * ay, r.y * ax, r.y * ay - a};
    matrix stress = {xxx * n.x + xxy * n.y, xxy * n.x + xyy * n.y, xyy * n.x + yyy * n.y};
    add_matrix(g, factor, velocity);
    add_matrix(tn, factor, stress);
}

/* A node, or a point that is so many of the wall's spacings beyond the top wall. */
static point place(const boundary *b, int i, double beyond) {
    double spacing = b->setup.width / WALL;
    point on_wall = {(i - NODES) * spacing, b->setup.height / 2 + beyond * spacing};
    return i < NODES ? b->guess[i] : on_wall;
}

/* What source j and its image do at place i. */
static void make_kernel(boundary *b, int i, int j) {
    double k = 2 * PI / b->setup.width, weight = b->radius / (4 * NODES); /* ds / (4 pi) */
    point source = place(b, j, 2), target = place(b, i, 0), t = b->tangent[j % NODES];
    point n = {t.y, -t.x};
    matrix g = {0, 0, 0}, tn = g, unit = {1, 0, 1}, along = {t.x * t.x, t.x * t.y, t.y * t.y};
    add_row_of_forces(k, mix(-1, source, -1, target), mix(-1, n, 0, n), -weight, &g, &tn);
    if (i != j || j >= NODES) {
        add_row_of_forces(k, mix(1, source, -1, target), n, weight, &g, &tn);
    } else { /* the limits at the source, less the logarithm */
        add_matrix(&g, weight, along);
        add_matrix(&tn, 2 * weight * dot(b->turning[j], n), along);
    }
    if (i < NODES && j < NODES) {
        double tangent = i == j ? 1 / (2 * k * b->radius) : tan(PI * abs(i - j) / (2 * NODES));
        add_matrix(&g, weight * (log(tangent) + b->logarithm[i][j]), unit);
    }
    /* An even push on the wall moves nothing. This picks the solution that has none. */
    if (i >= NODES && j >= NODES) g.yy += weight;
    b->by_force[i][j] = g;
    if (j < NODES) b->by_velocity[i][j] = tn;
}

/* ---- A step ---- */

/* The terms that are linear in z and in `next`, the shape at the end of the step. */
static unknowns equations(const boundary *b, const unknowns *z, const point *next) {
    const channel *setup = &b->setup;
    point first[NODES], second[NODES], stress[NODES], force[PLACES];
    unknowns out;
    differentiate(b, next, first);
    differentiate(b, first, second);
    differentiate(b, second, stress);
    for (int i = 0; i < NODES; i++) {
        stress[i] = mix(-setup->bending, stress[i], z->of.tension[i], b->tangent[i]);
        out.of.tension[i] = dot(b->tangent[i], first[i]);
    }
    memcpy(force, z->of.vector, sizeof force);
    differentiate(b, stress, force);
    for (int i = 0; i < PLACES; i++) {
        point pushed = {0, 0}, dragged = {0, 0};
        for (int j = 0; j < PLACES; j++) add_product(&pushed, b->by_force[i][j], force[j]);
        for (int j = 0; j < NODES; j++)
            add_product(&dragged, b->by_velocity[i][j], z->of.vector[j]);
        out.of.vector[i] = mix(1, mix(1, pushed, 1 - setup->contrast, dragged),
                               i < NODES ? -(1 + setup->contrast) / 2 : 0, z->of.vector[i]);
    }
    return out;
}

/* The step ends at base + tau u. About the predicted tangent, |X_s| = 1 is linear in X. */
static void make_system(boundary *b, const point *base, double tau) {
    for (int column = 0; column <= UNKNOWNS; column++) {
        unknowns z = {{{{0, 0}}, {0}}};
        point next[NODES];
        if (column < UNKNOWNS) z.all[column] = 1;
        for (int i = 0; i < NODES; i++)
            next[i] = mix(column == UNKNOWNS, base[i], tau, z.of.vector[i]);
        unknowns out = equations(b, &z, next);
        for (int i = 0; column == UNKNOWNS && i < NODES; i++) {
            out.of.vector[i].x += b->setup.rate * b->guess[i].y;
            out.of.tension[i] -= (1 + dot(b->tangent[i], b->tangent[i])) / 2;
        }
        for (int row = 0; row < UNKNOWNS; row++) b->system[row][column] = out.all[row];
    }
}

/* Gauss's elimination with pivoting, for  system (z, 1) = 0. */
static unknowns solve(double system[UNKNOWNS][UNKNOWNS + 1]) {
    double *row[UNKNOWNS];
    unknowns z;
    for (int i = 0; i < UNKNOWNS; i++) row[i] = system[i];
    for (int k = 0; k < UNKNOWNS; k++) {
        for (int i = k + 1; i < UNKNOWNS; i++) {
            double *other = row[i];
            if (fabs(other[k]) > fabs(row[k][k])) row[i] = row[k], row[k] = other;
        }
        for (int i = k + 1; i < UNKNOWNS; i++) {
            double factor = row[i][k] / row[k][k];
            for (int j = k; j <= UNKNOWNS; j++) row[i][j] -= factor * row[k][j];
        }
    }
    for (int k = UNKNOWNS - 1; k >= 0; k--) {
        double sum = row[k][UNKNOWNS];
        for (int j = k + 1; j < UNKNOWNS; j++) sum += row[k][j] * z.all[j];
        z.all[k] = -sum / row[k][k];
    }
    return z;
}

/* The ellipse of inertia. Over the thin triangle from the middle to a piece of membrane, the
 * integral of x x is half the triangle's area times x x on the membrane. */
static void measure_pose(boundary *b, const point *velocity) {
    point tangent[NODES];
    matrix inertia = {0, 0, 0};
    double swept = 0, tread = 0;
    differentiate(b, b->now, tangent);
    for (int i = 0; i < NODES; i++) {
        point p = b->now[i];
        matrix square = {p.x * p.x, p.x * p.y, p.y * p.y};
        double height = p.x * tangent[i].y - p.y * tangent[i].x;
        add_matrix(&inertia, height, square);
        swept += height / NODES;
        tread -= dot(velocity[i], tangent[i]) / NODES;
    }
    double sum = inertia.xx + inertia.yy, spread = hypot(inertia.xx - inertia.yy, 2 * inertia.xy);
    double angle = atan2(2 * inertia.xy, inertia.xx - inertia.yy) * 90 / PI;
    b->pose.angle += remainder(angle - b->pose.angle, 180);
    b->pose.deformation = spread / (sum + sqrt(sum * sum - spread * spread));
    b->pose.reduced_area = swept / b->radius;
    b->pose.tread = tread;
}

/* The first step has no past, and is backward Euler. */
static void take_step(boundary *b, double dt) {
    double ratio = b->t > 0 ? dt / b->dt : 0, memory = ratio * ratio / (1 + 2 * ratio);
    double tau = dt * (1 + ratio) / (1 + 2 * ratio);
    point base[NODES];
    for (int i = 0; i < NODES; i++) {
        b->guess[i] = mix(1 + ratio, b->now[i], -ratio, b->last[i]);
        base[i] = mix(1 + memory, b->now[i], -memory, b->last[i]);
    }
    differentiate(b, b->guess, b->tangent);
    differentiate(b, b->tangent, b->turning);
    for (int i = 0; i < PLACES; i++)
        for (int j = 0; j < PLACES; j++) make_kernel(b, i, j);
    make_system(b, base, tau);
    unknowns z = solve(b->system);
    for (int i = 0; i < NODES; i++) {
        b->last[i] = b->now[i];
        b->now[i] = mix(1, base[i], tau, z.of.vector[i]);
    }
    b->t += dt;
    b->dt = dt;
    measure_pose(b, z.of.vector);
}

pose boundary_advance(boundary *b, double t) {
    for (int left = (int)ceil((t - b->t) * b->setup.rate / b->setup.strain_a_step - 1e-6); left > 0;
         left--)
        take_step(b, (t - b->t) / left);
    return b->pose;
}

/* ---- The start ---- */

/* The length of the ellipse from its tip to the parameter `to`, by the midpoint rule. */
static double arc(const channel *setup, double to) {
    enum { PIECES = 2000 };
    double length = 0;
    for (int i = 0; i < PIECES; i++) {
        double at = to * (i + 0.5) / PIECES;
        length += hypot(setup->a * sin(at), setup->b * cos(at)) * to / PIECES;
    }
    return length;
}

boundary *boundary_create(channel setup) {
    boundary *b = (boundary *)calloc(1, sizeof *b);
    if (!b) abandon("out of memory");
    b->setup = setup;
    b->radius = arc(&setup, PI) / PI;
    make_weights(b);
    double at = 0;
    for (int i = 0; i < NODES; i++) {
        for (int newton = 0; newton < 5; newton++)
            at += (PI * b->radius * i / NODES - arc(&setup, at)) /
                  hypot(setup.a * sin(at), setup.b * cos(at));
        b->now[i].x = setup.a * cos(at);
        b->now[i].y = setup.b * sin(at);
    }
    measure_pose(b, b->last);
    return b;
}

void boundary_free(boundary *b) { free(b); }
