/* Flows that surface tension drives: a drop at rest, a drop in creeping flow, a capillary wave. */
#include "validate.h"
#include <math.h>

static double tension(const osmo_desc *desc) { return SIGMA / desc->capillary; }

void laplace(int full) {
    static const char *const shapes[] = {"disc", "sphere"};
    for (int i = 0; i < COUNT(shapes); i++) {
        trial run = trial_start("laplace", "%s %s", full ? "" : "model.epsilon=0.06",
                                i ? "domain.geometry=axisymmetric walls.left_slip=" : "");
        point corner = {0.9 * run.desc->width, 0.9 * run.desc->height};
        trial_finish(&run);
        expect_near(sample(&run, OSMO_P, drop_centre(run.desc)) - sample(&run, OSMO_P, corner),
                    (i + 1) * tension(run.desc) / drop_outline(&run).radius, 0.01,
                    "%s: pressure jump", shapes[i]);
        expect_at_most(run.now.max_speed, run.peak_speed / 100,
                       "%s: last speed, against 1%% of the peak", shapes[i]);
        expect_conservation(&run, shapes[i]);
        trial_free(&run);
    }
}

/* In an unbounded fluid of equal viscosity a small deformation decays at gamma / (2 eta R). */
static double relaxation_rate(const trial *run) {
    return tension(run->desc) / (2 * run->desc->viscosity * drop_outline(run).radius);
}

/* Bessel's J_2, by the midpoint rule on his integral. */
static double bessel_2(double x) {
    enum { POINTS = 64 };
    double sum = 0;
    for (int i = 0; i < POINTS; i++) {
        double angle = PI * (i + 0.5) / POINTS;
        sum += cos(2 * angle - x * sin(angle));
    }
    return sum / POINTS;
}

/* Four mirrors make a square lattice of drops, of period 2 L. Each Fourier mode k of the membrane's
 * force drives a Stokes flow of its own, and their sum is this share of the unbounded rate:
 *
 *     24 pi (R / L)^2  sum over k of  sin^2(2 angle) J_2(k R)^2 / (k R)^4 */
static double share_between_mirrors(double radius_over_side) {
    int last = (int)(12 / radius_over_side);
    double sum = 0;
    for (int m = 1; m <= last; m++)
        for (int n = 1; n <= last; n++) {
            double kr = PI * radius_over_side * hypot(m, n);
            sum += 4 * pow(sin(2 * atan2(n, m)) * bessel_2(kr) / (kr * kr), 2);
        }
    return 24 * PI * pow(radius_over_side, 2) * sum;
}

/* Finishes the run. The first quarter of it is left for the profile to settle. */
static double measure_relaxation(trial *run) {
    double end = run->file->end;
    trial_advance(run, end / 4);
    double early = drop_outline(run).deformation;
    trial_finish(run);
    return log(early / drop_outline(run).deformation) / (0.75 * end);
}

static double relaxation_in_the_box(const trial *run) {
    return relaxation_rate(run) *
           share_between_mirrors(drop_outline(run).radius / run->desc->width);
}

/* The mobility falls as epsilon^2. The grid and the steps are fine enough to add no error. */
static double relaxation_error(double epsilon) {
    long cells = lround(2.5 / epsilon);
    trial run = trial_start("relaxation",
                            "domain.width=3 domain.height=3 model.epsilon=%g model.mobility=%g "
                            "domain.cells_x=%ld domain.cells_y=%ld time.tolerance=3e-4",
                            epsilon, 0.1 * epsilon * epsilon, cells, cells);
    double rate = measure_relaxation(&run), exact = relaxation_in_the_box(&run);
    show(rate, exact, "epsilon = %g in a small box: rate", epsilon);
    trial_free(&run);
    return fabs(rate / exact - 1);
}

static void expect_relaxation_to_converge(void) {
    double epsilon = 0.1, error = relaxation_error(epsilon);
    for (int halvings = 0; halvings < 2; halvings++) {
        epsilon /= 2;
        double finer = relaxation_error(epsilon);
        expect_at_most(finer, 0.7 * error, "epsilon = %g: error, against 0.7 of the last", epsilon);
        error = finer;
    }
}

void creeping_relaxation(int full) {
    static const double reynolds[] = {1e-3, 1e-6};
    double speed[2], steps[2];
    for (int i = 0; i < 2; i++) {
        trial run = trial_start("relaxation", "model.reynolds=%g %s", reynolds[i],
                                full ? "" : "model.epsilon=0.125");
        double rate = measure_relaxation(&run);
        expect_near(rate, relaxation_in_the_box(&run), 0.03, "Re = %g: rate of relaxation",
                    reynolds[i]);
        show(rate, relaxation_rate(&run), "Re = %g: the same, against open water", reynolds[i]);
        speed[i] = run.now.max_speed;
        steps[i] = (double)osmo_statistics(run.sim).steps;
        trial_free(&run);
    }
    expect_near(speed[1], speed[0], 0.02, "last speed, Re = 1e-6 against 1e-3");
    expect_near(steps[1], steps[0], 0.5, "steps, Re = 1e-6 against 1e-3");
    if (full) expect_relaxation_to_converge();
}

/* The deformation tends to eta G R / gamma, at the rate of relaxation. */
void creeping_shear(int full) {
    trial run = trial_start("shear", "%s", full ? "" : "model.epsilon=0.2 time.end=2");
    const osmo_wall *wall = run.desc->wall;
    double shear = (wall[OSMO_TOP].speed - wall[OSMO_BOTTOM].speed) / run.desc->height;
    trial_finish(&run);
    double rate = relaxation_rate(&run);
    expect_near(drop_outline(&run).deformation, shear / (2 * rate) * (1 - exp(-rate * run.now.t)),
                0.05, "deformation at t = %g", run.now.t);
    trial_free(&run);
}

enum { WAVE_SAMPLES = 50, WAVE_STEPS = 100 * WAVE_SAMPLES };

/* Prosperetti's amplitude for two like fluids, from a(0) = 1 at rest, at times i dt. Its Laplace
 * transform is s / (s^2 + omega^2 (1 - k / sqrt(k^2 + s / nu))), which in time reads
 *
 *     a'(t) = -omega^2 integral from 0 to t of erfc(k sqrt(nu tau)) a(t - tau) dtau
 *
 * Both the integral and the step use the trapezoidal rule. */
static void prosperetti(double k, double nu, double omega, double dt, double *a) {
    static double kernel[WAVE_STEPS + 1];
    double slope = 0;
    for (int i = 0; i <= WAVE_STEPS; i++)
        kernel[i] = -omega * omega * dt * erfc(k * sqrt(nu * i * dt));
    a[0] = 1;
    for (int n = 1; n <= WAVE_STEPS; n++) {
        double known = kernel[n] * a[0] / 2;
        for (int i = 1; i < n; i++) known += kernel[i] * a[n - i];
        a[n] = (a[n - 1] + dt / 2 * (slope + known)) / (1 - dt * kernel[0] / 4);
        slope = known + kernel[0] * a[n] / 2;
    }
}

/* The first cosine mode of the membrane's position, in a box half a wavelength high. */
static double wave_amplitude(const trial *run) {
    enum { ROWS = 64 };
    double sum = 0;
    for (int i = 0; i < ROWS; i++) {
        double share = (i + 0.5) / ROWS;
        point left = {0, share * run->desc->height}, right = {run->desc->width, left.y};
        sum += membrane_distance(run, left, right) * cos(PI * share);
    }
    return 2 * sum / ROWS;
}

/* The RMS error over the initial amplitude. */
static double wave_error(double epsilon, const char *overrides) {
    static double exact[WAVE_STEPS + 1];
    trial run = trial_start("wave", "model.epsilon=%g %s", epsilon, overrides);
    double density = run.desc->reynolds, nu = run.desc->viscosity / density;
    double k = PI / run.desc->height, omega = sqrt(tension(run.desc) * k * k * k / (2 * density));
    double dt = run.file->end / WAVE_STEPS, first = wave_amplitude(&run), squares = 0;
    prosperetti(k, nu, omega, dt, exact);
    for (int n = 0; n < WAVE_STEPS;) {
        n += WAVE_STEPS / WAVE_SAMPLES;
        trial_advance(&run, n * dt);
        squares += pow(wave_amplitude(&run) / first - exact[n], 2);
    }
    trial_free(&run);
    return sqrt(squares / WAVE_SAMPLES);
}

/* A thick membrane slows the wave by a share of order epsilon^2. The small version follows half a
 * period, before that lag has built up. */
void capillary_wave(int full) {
    if (!full) {
        expect_at_most(wave_error(0.01, "domain.degree=3 domain.cells_y=2 time.end=0.3"), 0.02,
                       "epsilon = 0.01: RMS error");
        return;
    }
    double epsilon = 0.02, error = wave_error(epsilon, "");
    for (int halvings = 1; halvings <= 2; halvings++) {
        epsilon /= 2;
        double finer = wave_error(epsilon, "");
        expect_at_most(finer, error / 2, "epsilon = %g: RMS error, against half the last", epsilon);
        error = finer;
    }
    expect_at_most(error, 0.01, "epsilon = %g: RMS error", epsilon);
}
