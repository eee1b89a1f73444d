/* The discrete structure that the energy law rests on, tested from inside the library: summation
 * by parts, symmetry, skew convection, the law itself, and solvers that scale. */
#define OSMO_STATIC
#define OSMO_NO_SIMD
#define OSMO_IMPLEMENTATION
#include "osmo.h"

#include "support/check.h"

/* A value in [-1, 1] that depends on its arguments alone. */
static double noise(void *user, int field, double x, double y, double t) {
    uint64_t sum = osmo__hash(osmo__hash(*(const uint64_t *)user, (uint64_t)field), osmo__bits(x));
    (void)t;
    return ldexp((double)(osmo__hash(osmo__hash(sum, osmo__bits(y)), 1) >> 11), -52) - 1;
}

static double *random_field(osmo_sim *sim, int index, uint64_t seed) {
    osmo__input input = {noise, &seed, index, 0, "", "", NULL};
    double *field = osmo__pool(sim, index);
    osmo__zero(sim, field, sizeof *field);
    CHECK(osmo__ask_everywhere(&sim->grid, &input, 1, field, NULL) == OSMO_OK);
    return field;
}

static double dot(osmo_sim *sim, int parts, double *a, const double *b) {
    osmo__system system = osmo__system_at(sim, parts, 0);
    return osmo__dot(&system, a, b);
}

/* Every degree in every kind of box: walls, either or both axes periodic, and axisymmetric. */
enum { BOXES = 5, VARIANTS = BOXES * OSMO_MAX_DEGREE };

static osmo_desc variant(int index) {
    osmo_desc desc = osmo_defaults();
    int box = index % BOXES;
    desc.width = 1.3;
    desc.height = 0.9;
    desc.cells_x = 5;
    desc.cells_y = 3;
    desc.degree = 1 + index / BOXES;
    desc.periodic_x = box == 1 || box == 3;
    desc.periodic_y = box == 2 || box == 3;
    desc.geometry = box == 4 ? OSMO_AXISYMMETRIC : OSMO_PLANAR;
    desc.epsilon = 0.3;
    desc.mobility = 0.2;
    desc.permeability = 0.4;
    desc.beta = 0.25;
    desc.reynolds = 7;
    desc.peclet = 1.5;
    desc.capillary = 0.8;
    desc.viscosity = 0.6;
    desc.scheme = OSMO_SCHEME_PAPER;
    desc.threads = 1;
    return desc;
}

/* (G f, q) = -(f, div q), which also gives conservation with f = 1. */
static void gradient_and_divergence_sum_by_parts(void) {
    for (int index = 0; index < VARIANTS; index++) {
        osmo_desc desc = variant(index);
        osmo_sim *sim = osmo_create(&desc, NULL);
        double *q = random_field(sim, 0, 1), *f = random_field(sim, 2, 2);
        double *slope = osmo__pool(sim, 4), *out = osmo__pool(sim, 3);
        osmo__projection spread = {{q, random_field(sim, 1, 3)}, NULL, out};
        osmo__projection descend = {{slope, osmo__pool(sim, 5)}, f, NULL};
        osmo__launch(sim, osmo__poisson_source, &spread);
        osmo__launch(sim, osmo__remove_gradient, &descend);
        double size = sqrt(dot(sim, 2, slope, slope) * dot(sim, 2, q, q));
        CHECK(size > 1);
        CHECK_NEAR(dot(sim, 2, slope, q), -dot(sim, 1, f, out), 1e-14 * size);
        osmo__apply_poisson(sim, out, f);
        CHECK_NEAR(dot(sim, 1, f, out) / dot(sim, 2, slope, slope), 1, 1e-13);
        osmo_destroy(sim);
    }
}

static double power_of_x_and_y(void *user, int field, double x, double y, double t) {
    int degree = *(const int *)user;
    (void)t;
    return field == 0 ? pow(x * y, degree) : -degree * pow(x * y, degree) / (field == 1 ? x : y);
}

static void gradient_is_exact_for_polynomials(void) {
    for (int index = 0; index < VARIANTS; index += BOXES) {
        osmo_desc desc = variant(index);
        osmo_sim *sim = osmo_create(&desc, NULL);
        for (int field = 0; field < 3; field++) {
            osmo__input input = {power_of_x_and_y, &desc.degree, field, 0, "", "", NULL};
            double sign = field ? -1 : 1;
            CHECK(!osmo__ask_everywhere(&sim->grid, &input, sign, osmo__pool(sim, field), NULL));
        }
        osmo__projection job = {{osmo__pool(sim, 1), osmo__pool(sim, 2)}, sim->pool, NULL};
        osmo__launch(sim, osmo__remove_gradient, &job);
        CHECK(dot(sim, 2, job.u[0], job.u[0]) < 1e-24);
        osmo_destroy(sim);
    }
}

/* form[i][j] = (v_i, A v_j) for two random velocities and the momentum operator A. */
static void momentum_form(osmo_sim *sim, double form[2][2]) {
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1e30);
    for (int index = 0; index < 4; index++) (void)random_field(sim, index, 5);
    for (int j = 0; j < 2; j++) {
        osmo__apply_momentum(&step, osmo__pool(sim, 4), osmo__pool(sim, 2 * j));
        for (int i = 0; i < 2; i++)
            form[i][j] = dot(sim, 2, osmo__pool(sim, 2 * i), osmo__pool(sim, 4));
    }
}

static void viscosity_is_symmetric_and_convection_skew(void) {
    for (int index = 0; index < 2 * VARIANTS; index++) {
        osmo_desc desc = variant(index / 2);
        uint64_t seed = 7;
        double still[2][2], moving[2][2];
        desc.viscosity_in = 9;
        desc.wall[OSMO_RIGHT].slip = desc.wall[OSMO_BOTTOM].slip = index % 2;
        osmo_sim *sim = osmo_create(&desc, NULL);
        CHECK(osmo_set(sim, OSMO_PHI, noise, &seed, NULL) == OSMO_OK);
        momentum_form(sim, still);
        CHECK(osmo_set(sim, OSMO_U, noise, &seed, NULL) == OSMO_OK);
        CHECK(osmo_set(sim, OSMO_V, noise, &seed, NULL) == OSMO_OK);
        momentum_form(sim, moving);
        double noise_floor = 1e-13 * still[0][0];
        CHECK(still[0][0] > 0 && still[1][1] > 0);
        CHECK_NEAR(still[0][1], still[1][0], noise_floor);
        CHECK_NEAR(moving[0][0], still[0][0], noise_floor);
        CHECK_NEAR(moving[0][1] + moving[1][0], 2 * still[0][1], noise_floor);
        CHECK(fabs(moving[0][1] - still[0][1]) > 1e3 * noise_floor);
        osmo_destroy(sim);
    }
}

static double random_state(void *user, int field, double x, double y, double t) {
    double value = noise(user, field, x, y, t);
    return field >= OSMO_C_IN ? 0.6 + 0.4 * value : value;
}

/* ||G f||^2 for a field of the present state */
static double gradient_squared(osmo_sim *sim, int f) {
    return osmo__integral(sim, &sim->node[0], OSMO__STEEPNESS, f);
}

/* The paper's Theorem 3.1: E + dt^2/(2 Re) ||G p||^2 falls by at least dt M/Ca ||G mu||^2. */
static void check_energy_law(osmo_desc desc, double dt, uint64_t seed) {
    desc.order = 1;
    desc.dt = dt;
    desc.tolerance = 1e-7;
    osmo_sim *sim = osmo_create(&desc, NULL);
    for (int f = 0; f < sim->fields; f++)
        if (osmo__has_rate(f))
            CHECK(osmo_set(sim, osmo__public_field(f), random_state, &seed, NULL) == OSMO_OK);
    osmo_diagnostics first = osmo_diagnose(sim), last = first;
    double factor = dt * dt / (2 * desc.reynolds);
    double energy = first.energy; /* the scheme starts from p = 0 */
    for (int step = 1; step <= 3; step++) {
        if (!CHECK(osmo_advance(sim, step * dt, NULL) == OSMO_OK)) break;
        last = osmo_diagnose(sim);
        double next = last.energy + factor * gradient_squared(sim, OSMO_P);
        double spent = dt * desc.mobility / desc.capillary * gradient_squared(sim, OSMO_MU);
        CHECK(next <= energy - spent && spent > 0);
        energy = next;
    }
    CHECK(osmo_statistics(sim).steps == 3);
    for (int s = 0; s < desc.solutes; s++)
        CHECK_NEAR(last.mass_in[s] + last.mass_out[s], first.mass_in[s] + first.mass_out[s], 1e-13);
    CHECK(last.min_concentration > 0);
    osmo_destroy(sim);
}

static const double step_lengths[] = {1e-3, 0.03, 1, 10};

static void paper_scheme_obeys_its_energy_law(void) {
    for (int index = 0; index < 3 * BOXES; index++)
        for (int k = 0; k < 4; k++) check_energy_law(variant(index), step_lengths[k], (uint64_t)k);
}

static void energy_law_holds_with_leaks_wetting_and_unlike_fluids(void) {
    for (int k = 0; k < 8; k++) {
        osmo_desc desc = variant(BOXES + (k % 2 ? 4 : 0));
        desc.solutes = 2;
        desc.solute[1].permeability = 0.7;
        desc.solute[1].diffusivity_in = 0.3;
        desc.viscosity_in = 12;
        desc.wall[OSMO_RIGHT].contact_angle = 50;
        desc.wall[OSMO_BOTTOM].contact_angle = 120;
        desc.wall[OSMO_TOP].slip = 1;
        check_energy_law(desc, step_lengths[k / 2], (uint64_t)k);
    }
}

static void pointwise_functions_match_libm(void) {
    for (int k = -3000; k <= 3000; k++) {
        double x = k * 0.2137 + 1e-3, y = exp(x);
        CHECK_NEAR(osmo__exp(x) / y, 1, 1e-15);
        CHECK_NEAR(osmo__log(y), log(y), 1e-15 * (1 + fabs(x)));
        CHECK_NEAR(osmo__sqrt(y) / sqrt(y), 1, 1e-15);
    }
    CHECK(osmo__sqrt(0) == 0);
}

/* n Radau nodes integrate t^(2n - 2) exactly over a step, and n Lobatto nodes t^(n - 1). */
static void quadrature_in_time_is_exact(void) {
    for (int index = 0; index < 2 * OSMO_MAX_ORDER; index++) {
        osmo__method method;
        int order = 1 + index / 2;
        osmo__make_method(&method, index % 2 ? &osmo__paper_scheme : &osmo__implicit_scheme, order);
        double sum = 0;
        for (int m = 1; m <= method.last; m++)
            for (int j = method.first; j <= method.last; j++)
                sum += method.integral[m][j] * pow(method.time[j], order - 1);
        CHECK_NEAR(sum, 1.0 / order, 1e-14);
    }
}

static double projection_cycles(int degree, int cells_x, int cells_y) {
    osmo_desc desc = variant(1 + BOXES * (degree - 1));
    desc.width = cells_x;
    desc.height = cells_y;
    desc.cells_x = cells_x;
    desc.cells_y = cells_y;
    osmo_sim *sim = osmo_create(&desc, NULL);
    double *u[2] = {random_field(sim, 0, 1), random_field(sim, 1, 2)};
    CHECK(osmo__project(sim, u, 1e-8));
    double cycles = sim->clock.cycles;
    osmo_destroy(sim);
    return cycles;
}

static void iterations_stay_flat_on_finer_and_prime_grids(void) {
    for (int degree = 1; degree <= OSMO_MAX_DEGREE; degree++) {
        double small = projection_cycles(degree, 12, 12);
        CHECK(projection_cycles(degree, 48, 48) <= 1.3 * small);
        CHECK(projection_cycles(degree, 53, 17) <= 1.3 * small);
        CHECK(projection_cycles(degree, 2, 97) <= 1.3 * small);
    }
}

int main(void) {
    RUN(gradient_and_divergence_sum_by_parts);
    RUN(gradient_is_exact_for_polynomials);
    RUN(viscosity_is_symmetric_and_convection_skew);
    RUN(paper_scheme_obeys_its_energy_law);
    RUN(energy_law_holds_with_leaks_wetting_and_unlike_fluids);
    RUN(pointwise_functions_match_libm);
    RUN(quadrature_in_time_is_exact);
    RUN(iterations_stay_flat_on_finer_and_prime_grids);
    return check_status();
}
