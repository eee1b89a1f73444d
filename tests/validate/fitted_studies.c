/* osmo fit on whole studies. Their data are made here, from known values, by the two-parameter
 * model of a well-stirred cell. With water W, an inactive volume V_b and an amount N of the solute:
 *
 *     dW/dt = Lp A R T ((salt_in W_0 + N) / W - salt_out - c),    dN/dt = P A (c - N / W)
 *     V = W + V_b + v N */
#include "fitting.h"

#define GAS 8.205737e-5 /* L atm / (mmol K) */

typedef struct cell {
    double speed, permeability;                     /* Lp R T in um/s per mOsm, and P in um/s */
    double salt_in, salt_out, solute, molar_volume; /* mOsm, and per mOsm */
    double inactive, area;                          /* V_b, and the first A, over the first V */
    bool keeps_area;
} cell;

typedef struct contents {
    double water, solute; /* over the first V */
} contents;

static double volume_of(const cell *c, contents now) {
    return now.water + c->inactive + c->molar_volume * now.solute;
}

/* Moves on by dt, at the rates of `pace`. */
static contents moved(const cell *c, contents now, contents pace, double dt) {
    double area = c->area * (c->keeps_area ? 1 : pow(volume_of(c, pace), 2 / 3.0));
    double inside = (c->salt_in * (1 - c->inactive) + pace.solute) / pace.water;
    now.water += dt * c->speed * area * (inside - c->salt_out - c->solute);
    now.solute += dt * c->permeability * area * (c->solute - pace.solute / pace.water);
    return now;
}

/* V / V0, by the midpoint rule. */
static double relative_volume(const cell *c, double t) {
    enum { STEPS = 2000 };
    contents now = {1 - c->inactive, 0};
    for (int i = 0; i < STEPS; i++)
        now = moved(c, now, moved(c, now, now, t / STEPS / 2), t / STEPS);
    return volume_of(c, now);
}

static const char *write_case(char path[FITTING_PATH_SIZE], const char *content) {
    FILE *file = fitting_open(fitting_path(path, "validate-fit.ini"));
    fputs(content, file);
    fitting_close(file);
    return path;
}

/* ==== An oocyte in a cryoprotectant, at three temperatures ==================================== */

/* It is stirred, as the data's cell is. The guesses are two or three times off. */
static const char oocyte_case[] =
    "[domain]\ngeometry = spherical\nwidth = 50\n"
    "[model]\nunits = real\ntransport = two_parameter\ntension = 0.01\ntemperature = "
    "295\ninactive_fraction = 0.2\n"
    "lp = Lp0*arrhenius(E_lp, 295)\ndiffusivity_in = 1e5\ndiffusivity_out = 1e5\n"
    "[solute2]\npermeability = P0*arrhenius(E_p, 295)\nmolar_volume = 0.056\n"
    "[define]\nLp0 = 1.5\nP0 = 0.05\nE_lp = 25\nE_p = 40\n"
    "[initial]\nphi = circle(0, 0, 40)\nc_in = 290\nc_out = 290\nc2_out = 1500\n"
    "[walls]\nright_bath = 290\nright_bath2 = 1500\n[time]\nend = 600\n";

enum { OOCYTE_KEYS = 4 };
static const char *oocyte_keys[OOCYTE_KEYS] = {"define.Lp0", "define.P0", "define.E_lp",
                                               "define.E_p"};
static const double oocyte_truth[OOCYTE_KEYS] = {0.5, 0.15, 55, 80}; /* at 295 K; and kJ/mol */

static cell oocyte_at(double kelvin) {
    double coldness = 1000 / 8.314463 * (1 / kelvin - 1 / 295.0);
    double lp = oocyte_truth[0] * exp(-oocyte_truth[2] * coldness);
    return (cell){lp / 60 * GAS * kelvin,
                  oocyte_truth[1] * exp(-oocyte_truth[3] * coldness),
                  290,
                  290,
                  1500,
                  0.056e-3,
                  0.2,
                  3 / 40.0,
                  false};
}

/* 24 points for each temperature, closer together at first, with noise of 0.02. */
static void write_oocytes(const char *path, long seed) {
    static const double celsius[] = {10, 22, 34};
    dice d = dice_of(seed);
    FILE *file = fitting_open(path);
    fprintf(file, "model.temperature (°C),time (min),V/V0\n");
    for (int k = 0; k < COUNT(celsius); k++) {
        cell c = oocyte_at(celsius[k] + 273.15);
        for (int i = 1; i <= 24; i++) {
            double minutes = 10 * pow(i / 24.0, 2);
            fprintf(file, "%g,%.8f,%.5f\n", celsius[k], minutes,
                    relative_volume(&c, 60 * minutes) + 0.02 * fitting_gaussian(&d));
        }
    }
    fitting_close(file);
}

void fit_temperatures(int full) {
    char case_path[FITTING_PATH_SIZE], data_path[FITTING_PATH_SIZE];
    const char *data = fitting_path(data_path, "validate-fit.csv");
    options given = {.operand = write_case(case_path, oocyte_case),
                     .data = {&data, 1},
                     .fit = {oocyte_keys, OOCYTE_KEYS}};
    misses all[OOCYTE_KEYS] = {{0}};
    for (long seed = 1; seed <= (full ? FITTING_DRAWS : 1); seed++) {
        estimate found[OOCYTE_KEYS];
        write_oocytes(data, seed);
        fitting_run(given, found, OOCYTE_KEYS);
        for (int k = 0; k < OOCYTE_KEYS; k++) {
            misses_add(&all[k], found[k], oocyte_truth[k]);
            if (seed > 1) continue;
            expect_within(found[k].value, oocyte_truth[k], 3 * found[k].error,
                          "%s of the first draw, to three errors", oocyte_keys[k]);
            expect_at_most(found[k].error / oocyte_truth[k], 0.1, "%s: its relative error",
                           oocyte_keys[k]);
        }
    }
    for (int k = 0; full && k < OOCYTE_KEYS; k++) expect_true_errors(&all[k], oocyte_keys[k]);
}

/* ==== A liposome in a stopped flow ============================================================ */

/* A prolate spheroid of 170 by 260 nm. The guess is twice too
 * high. */
static const char liposome_case[] =
    "[domain]\ngeometry = axisymmetric\nwidth = 0.14\nheight = 0.19\n"
    "[model]\nunits = real\narea = fixed\npf = 0.01\nflow = no\n"
    "[initial]\nphi = ellipse(0, 0, 0.085, 0.13)\nc_in = 115\nc_out = 125\n"
    "[walls]\nbottom_slip = yes\nright_bath = 125\ntop_bath = 125\n[time]\nend = 1\n";
static const double liposome_pf = 0.005; /* cm/s */

/* Lp R T = Pf V_w, with V_w = 18 cm^3/mol. */
static cell liposome(void) {
    double a = 0.085, b = 0.13, e = sqrt(1 - a * a / (b * b));
    double area = 2 * PI * a * (a + b * asin(e) / e), volume = 4 * PI / 3 * a * a * b;
    return (cell){.speed = 1e4 * liposome_pf * 18e-6,
                  .salt_in = 115,
                  .salt_out = 125,
                  .area = area / volume,
                  .keeps_area = true};
}

/* 100 points a trace, each trace with a gain and an offset of its own. The noise is 3% of the rise.
 */
static void write_traces(const char *path, int draws) {
    cell c = liposome();
    double volume[100];
    FILE *file = fitting_open(path);
    fprintf(file, "shot,Time (ms),Scattering (V)\n");
    for (int i = 0; i < COUNT(volume); i++) volume[i] = relative_volume(&c, (i + 1) / 100.0);
    for (int seed = 1; seed <= draws; seed++) {
        dice d = dice_of(seed);
        double gain = between(&d, 5, 20), offset = between(&d, -5, 0),
               rise = gain * (125 / 115.0 - 1);
        for (int i = 0; i < COUNT(volume); i++)
            fprintf(file, "%d,%d,%.5f\n", seed, 10 * (i + 1),
                    offset + gain / volume[i] + 0.03 * rise * fitting_gaussian(&d));
    }
    fitting_close(file);
}

void fit_liposome(int full) {
    char case_path[FITTING_PATH_SIZE], data_path[FITTING_PATH_SIZE];
    const char *data = fitting_path(data_path, "validate-fit.csv");
    const char *key = "model.pf", *by = "shot", *value = "Scattering=inverse_signal";
    const char *thickness = full ? "model.epsilon=0.005" : "model.epsilon=0.007";
    int draws = full ? FITTING_DRAWS : 1;
    estimate found[FITTING_DRAWS];
    misses all = {0};
    write_traces(data, draws);
    fitting_run((options){.operand = write_case(case_path, liposome_case),
                          .data = {&data, 1},
                          .each = {&key, 1},
                          .sets = &thickness,
                          .set_count = 1,
                          .by = {&by, 1},
                          .value = {&value, 1}},
                found, draws);
    expect_within(found->value, liposome_pf, 3 * found->error,
                  "%s of the first draw, to three errors", key);
    expect_at_most(found->error / liposome_pf, 0.1, "%s: its relative error", key);
    for (int i = 0; i < draws; i++) misses_add(&all, found[i], liposome_pf);
    if (full) expect_true_errors(&all, key);
}
