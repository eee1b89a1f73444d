/* Orders of accuracy, by a manufactured solution with walls, a box that is not square, and no
 * parameter equal to 1. The sources come from the model's equations by finite differences. */
#include "osmo.h"

#include "support/check.h"

static const double pi = 3.14159265358979323846;
enum { X, Y, T };

typedef struct point {
    double at[3];
} point;

/* A quantity at a point. `which` is a field or an index of the quantity's own. */
typedef double quantity(const osmo_desc *d, int which, point p);

static double slope(quantity *f, const osmo_desc *d, int which, point p, int along) {
    const double h = along == T ? 2e-4 : 1e-3, weight[] = {1, -8, 0, 8, -1}, centre = p.at[along];
    double sum = 0;
    for (int k = 0; k < 5; k++) {
        p.at[along] = centre + (k - 2) * h;
        if (k != 2) sum += weight[k] * f(d, which, p);
    }
    return sum / (12 * h);
}

/* The divergence of the vector whose components are `first` and `first` + 1. */
static double divergence(quantity *f, const osmo_desc *d, int first, point p) {
    double hoop = d->geometry == OSMO_AXISYMMETRIC ? f(d, first, p) / p.at[X] : 0;
    return slope(f, d, first, p, X) + slope(f, d, first + 1, p, Y) + hoop;
}

/* ---- The solution ---- */

/* How fast it changes: not at all to bring out the error in space, fast for that in time. */
static double pace;

/* u = (-a(x) b'(y), (div a) b(y)) has no divergence, and vanishes on the walls. */
static double velocity(const osmo_desc *d, int field, point p) {
    double k = pi / d->width, l = pi / d->height, x = p.at[X], y = p.at[Y];
    double a = pow(sin(k * x), 2), spread = k * sin(2 * k * x),
           size = 0.2 * cos(1.3 * pace * p.at[T] + 0.3);
    if (d->geometry == OSMO_AXISYMMETRIC) {
        a = x * (1 + cos(k * x)) / 2;
        spread = 1 + cos(k * x) - k * x * sin(k * x) / 2;
    }
    return size * (field == OSMO_U ? -a * l * sin(2 * l * y) : spread * pow(sin(l * y), 2));
}

/* phi is so flat at the walls that mu has no flux there either, also on a cylinder. */
static double phase(const osmo_desc *d, point p, double *laplacian) {
    double k = pi / d->width, l = pi / d->height, x = k * p.at[X];
    double size = 0.3 * cos(0.9 * pace * p.at[T] + 0.5) * cos(l * p.at[Y]),
           wave = cos(x) + cos(2 * x) / 4;
    *laplacian = -size * (k * k * (cos(x) + cos(2 * x)) + l * l * wave);
    if (d->geometry == OSMO_AXISYMMETRIC)
        *laplacian -= size * k * k * (sin(x) + sin(2 * x) / 2) / x;
    return 0.15 + size * wave;
}

static double exact(const osmo_desc *d, int field, point p) {
    double laplacian;
    if (field == OSMO_U || field == OSMO_V) return velocity(d, field, p);
    if (field == OSMO_PHI) return phase(d, p, &laplacian);
    double across = cos(pi * p.at[X] / d->width), up = cos(pi * p.at[Y] / d->height);
    if (field == OSMO_P) return 0.3 * across * up * cos(p.at[T]);
    double inside = 0.7 + 0.2 * sin(1.1 * pace * p.at[T] + 1) * across * up;
    double outside = 0.4 + 0.1 * cos(0.7 * pace * p.at[T]) * (across - up);
    if (field >= OSMO_C_IN) return field == OSMO_C_IN ? inside : outside;
    double phi = phase(d, p, &laplacian), osmosis = 0.75 * (1 - phi * phi) * (inside - outside);
    return -d->epsilon * laplacian + (phi * phi * phi - phi - d->beta * osmosis) / d->epsilon;
}

/* ---- The equations ---- */

static double zeta(const osmo_desc *d, int field, point p) {
    double phi = (field == OSMO_C_OUT ? -1 : 1) * exact(d, OSMO_PHI, p);
    return 1e-6 + (1 - 2e-6) * (0.5 + phi * (3 - phi * phi) / 4);
}

static double amount(const osmo_desc *d, int field, point p) {
    return exact(d, field, p) * (field >= OSMO_C_IN ? zeta(d, field, p) : 1);
}

static double viscosity(const osmo_desc *d, point p) {
    return 1 / (zeta(d, OSMO_C_IN, p) / d->viscosity_in + zeta(d, OSMO_C_OUT, p) / d->viscosity);
}

/* The flux of field `index` / 2 along axis `index` % 2. */
static double flux(const osmo_desc *d, int index, point p) {
    int field = index / 2, axis = index % 2;
    double carried = amount(d, field, p) * exact(d, OSMO_U + axis, p);
    if (field == OSMO_PHI) return carried - d->mobility * slope(exact, d, OSMO_MU, p, axis);
    double gradient = slope(exact, d, field, p, axis);
    if (field <= OSMO_V)
        return carried - viscosity(d, p) / d->reynolds *
                             (gradient + slope(exact, d, OSMO_U + axis, p, field - OSMO_U));
    const osmo_solute *solute = &d->solute[0];
    double diffusivity = field == OSMO_C_IN ? solute->diffusivity_in : solute->diffusivity_out;
    return carried - zeta(d, field, p) * diffusivity / d->peclet * gradient;
}

/* The source, but for the pressure's part. */
static double forcing(const osmo_desc *d, int field, point p) {
    double sum = slope(amount, d, field, p, T) + divergence(flux, d, 2 * field, p);
    if (field >= OSMO_C_IN) return sum;
    if (field == OSMO_PHI)
        return sum + d->permeability / d->capillary * exact(d, OSMO_MU, p) *
                         hypot(slope(exact, d, field, p, X), slope(exact, d, field, p, Y));
    int axis = field - OSMO_U;
    double force = exact(d, OSMO_PHI, p) * slope(exact, d, OSMO_MU, p, axis);
    for (int c = OSMO_C_IN; c <= OSMO_C_OUT; c++)
        force += d->beta / d->epsilon * zeta(d, c, p) * slope(exact, d, c, p, axis);
    sum = d->reynolds * sum + force / d->capillary;
    if (d->geometry == OSMO_AXISYMMETRIC && axis == X)
        sum += 2 * viscosity(d, p) * exact(d, OSMO_U, p) / pow(p.at[X], 2);
    return sum;
}

/* The differences cost ten times what the solver does. With no pace they are the same at all times,
 * so a run keeps them in a hash table. */
enum { REMEMBERED = 1 << 18 };
static struct memo {
    double x, y, value;
    int field, known;
} memos[REMEMBERED];

static double steady_forcing(const osmo_desc *d, int field, point p) {
    double x = p.at[X], y = p.at[Y];
    struct memo *m = &memos[(long)(1e8 * (x + pi * y) + 977 * field) % REMEMBERED];
    if (!m->known || m->x != x || m->y != y || m->field != field)
        *m = (struct memo){x, y, forcing(d, field, p), field, 1};
    return m->value;
}

static double source(void *user, int field, double x, double y, double t) {
    const osmo_desc *d = (const osmo_desc *)user;
    point p = {{x, y, t}};
    double sum = (pace == 0 ? steady_forcing : forcing)(d, field, p);
    if (field != OSMO_U && field != OSMO_V) return sum;
    return sum + slope(exact, d, OSMO_P, p, field - OSMO_U);
}

static double start(void *user, int field, double x, double y, double t) {
    point p = {{x, y, t}};
    return exact((const osmo_desc *)user, field, p);
}

/* ---- Runs ---- */

static const int fields[] = {OSMO_PHI, OSMO_U, OSMO_V, OSMO_C_IN, OSMO_C_OUT};
enum { FIELDS = 5, COLUMNS = 101, ROWS = 97, POINTS = COLUMNS * ROWS };

typedef struct samples {
    double value[FIELDS][POINTS];
} samples;

static osmo_desc model(int scheme) {
    osmo_desc d = osmo_defaults();
    d.width = 3.3;
    d.height = 2.4;
    d.epsilon = 0.9;
    d.mobility = 0.05;
    d.permeability = 0.2;
    d.beta = 0.4;
    d.reynolds = 2.5;
    d.peclet = 3.5;
    d.capillary = 1.7;
    d.viscosity = d.viscosity_in = 0.45;
    d.solute[0].diffusivity_in = 0.8;
    d.solute[0].diffusivity_out = 1.3;
    d.stabilizer = 1.2;
    d.scheme = scheme;
    d.tolerance = 1e-5;
    d.source = source;
    d.threads = 1;
    return d;
}

static void run(osmo_desc d, double end, int steps, samples *out) {
    memset(memos, 0, sizeof memos);
    d.user = &d;
    d.dt = end / steps;
    osmo_sim *sim = osmo_create(&d, NULL);
    for (int f = 0; f < FIELDS; f++) CHECK(osmo_set(sim, fields[f], start, &d, NULL) == OSMO_OK);
    CHECK(osmo_advance(sim, end, NULL) == OSMO_OK);
    CHECK(osmo_statistics(sim).steps == steps);
    for (int f = 0; f < FIELDS; f++)
        CHECK(osmo_sample_grid(sim, fields[f], out->value[f], COLUMNS, ROWS, NULL) == OSMO_OK);
    osmo_destroy(sim);
}

static void sample_exact(const osmo_desc *d, double t, samples *out) {
    for (int n = 0; n < FIELDS * POINTS; n++) {
        int column = n % COLUMNS, row = n % POINTS / COLUMNS;
        point p = {{(column + 0.5) * d->width / COLUMNS, (row + 0.5) * d->height / ROWS, t}};
        out->value[n / POINTS][n % POINTS] = exact(d, fields[n / POINTS], p);
    }
}

/* The root mean square over the volume. */
static double distance(const osmo_desc *d, const samples *a, const samples *b, int f) {
    double sum = 0;
    for (int n = 0; n < POINTS; n++) {
        double ring = d->geometry == OSMO_AXISYMMETRIC ? (2.0 * (n % COLUMNS) + 1) / COLUMNS : 1;
        sum += ring * pow(a->value[f][n] - b->value[f][n], 2);
    }
    return sqrt(sum / POINTS);
}

static samples coarse, fine, finest, truth;

static void check_order(const osmo_desc *d, double order, double expected, int f) {
    if (CHECK(order >= expected - 0.3)) return;
    printf("  %s has order %.2f, not %g: scheme %d, degree %d, SDC %d\n",
           osmo_field_name(fields[f]), order, expected, d->scheme, d->degree, d->order);
}

/* Halving the cells divides each field's error by 2^(degree + 1). */
static void check_order_in_space(osmo_desc d, int degree) {
    int paper = d.scheme == OSMO_SCHEME_PAPER;
    const double end = paper ? 0.01 : 0.1;
    pace = 0;
    d.degree = degree;
    d.order = paper ? 2 + degree / 3 : 1; /* the paper's step errs even on a steady solution */
    sample_exact(&d, end, &truth);
    for (int level = 1; level <= 2; level++) {
        d.cells_x = (degree == 1 ? 14 : 7) * level;
        d.cells_y = (degree == 1 ? 12 : 5) * level;
        run(d, end, paper ? 1 + 2 * degree : 2, level == 1 ? &coarse : &fine);
    }
    for (int f = 0; f < FIELDS; f++)
        check_order(&d, log2(distance(&d, &coarse, &truth, f) / distance(&d, &fine, &truth, f)),
                    degree + 1, f);
}

/* Halving the step divides the change that the next halving makes by 2^order. Differences are
 * taken because the grid's own error, which they cancel, would hide the higher orders. */
static void check_order_in_time(osmo_desc d, int order) {
    const double end = 0.05;
    int steps = order == 2 ? 16 : order == 4 ? 5 : 8;
    pace = 20;
    d.mobility = 0.002; /* an order shows only once the step resolves the grid's stiffest modes */
    d.degree = 1;
    d.cells_x = 4;
    d.cells_y = 3;
    d.order = order;
    run(d, end, steps, &coarse);
    run(d, end, 2 * steps, &fine);
    run(d, end, 4 * steps, &finest);
    sample_exact(&d, end, &truth);
    for (int f = 0; f < FIELDS; f++) {
        check_order(&d, log2(distance(&d, &coarse, &fine, f) / distance(&d, &fine, &finest, f)),
                    order, f);
        CHECK(distance(&d, &finest, &truth, f) < 0.06);
    }
}

static void default_scheme_has_full_order_in_space(void) {
    for (int degree = 1; degree <= 4; degree++)
        check_order_in_space(model(OSMO_SCHEME_AUTO), degree);
}

static void paper_scheme_has_full_order_in_space(void) {
    for (int degree = 1; degree <= 4; degree++)
        check_order_in_space(model(OSMO_SCHEME_PAPER), degree);
}

static void default_scheme_has_its_order_in_time(void) {
    for (int order = 1; order <= 4; order++) check_order_in_time(model(OSMO_SCHEME_AUTO), order);
}

static void paper_scheme_has_its_order_in_time(void) {
    for (int order = 1; order <= 4; order++) check_order_in_time(model(OSMO_SCHEME_PAPER), order);
}

static void axisymmetric_flow_has_full_order(void) {
    for (int degree = 1; degree <= 3; degree++) {
        osmo_desc d = model(degree == 2 ? OSMO_SCHEME_PAPER : OSMO_SCHEME_AUTO);
        d.geometry = OSMO_AXISYMMETRIC;
        check_order_in_space(d, degree);
    }
}

static void unlike_viscosities_keep_full_order(void) {
    for (int index = 0; index < 3; index++) {
        osmo_desc d = model(OSMO_SCHEME_AUTO);
        d.viscosity_in = d.viscosity * (index == 1 ? 0.01 : 100);
        d.geometry = index == 2 ? OSMO_AXISYMMETRIC : OSMO_PLANAR;
        check_order_in_space(d, 2);
    }
}

int main(void) {
    RUN(default_scheme_has_full_order_in_space);
    RUN(paper_scheme_has_full_order_in_space);
    RUN(default_scheme_has_its_order_in_time);
    RUN(paper_scheme_has_its_order_in_time);
    RUN(axisymmetric_flow_has_full_order);
    RUN(unlike_viscosities_keep_full_order);
    return check_status();
}
