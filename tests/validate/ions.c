/* Ions and voltages, against published values and closed forms. */
#include "validate.h"
#include <math.h>

static double thermal_voltage(const trial *run) {
    return MILLIVOLTS_PER_KELVIN * run->desc->temperature;
}

/* The output of Duesterwald and others, eLife 7:e39575 (2018). */
void ions_neuron(int full) {
    static const struct {
        const char *column, *name;
        double value;
    } known[] = {{"c", "Na", 14.002},
                 {"c2", "K", 122.87},
                 {"c3", "Cl", 5.1648},
                 {"c4", "trapped anions", 154.96},
                 {"voltage", "voltage", -72.588}};
    trial run = trial_start("neuron", " ");
    (void)full;
    trial_finish(&run);
    for (int i = 0; i < COUNT(known); i++)
        expect_near(of_cell(&run, 0, known[i].column), known[i].value, 0.005, "%s", known[i].name);
    expect_at_most((double)osmo_statistics(run.sim).steps, 150, "steps");
    trial_free(&run);
}

/* Every 600 s, by a well-stirred model that was integrated outside this project. */
void ions_pump_stopped(int full) {
    static const char *const columns[] = {"relative_volume", "c", "c2", "c3", "voltage"};
    static const char *const names[] = {"V/V0", "Na", "K", "Cl", "voltage"};
    static const double known[][COUNT(columns)] = {{1, 14, 122.87, 5.154, -64.4117},
                                                   {1.01587, 63.0755, 73.9982, 7.41595, -61.334},
                                                   {1.04217, 96.685, 40.6902, 10.9884, -51.3278},
                                                   {1.09116, 117.441, 20.4536, 17.1825, -38.4029},
                                                   {1.16622, 126.899, 11.6935, 25.6496, -27.3235},
                                                   {1.25065, 130.52, 8.74285, 33.9448, -21.1532},
                                                   {1.33112, 132.327, 7.49099, 40.8675, -17.69},
                                                   {1.40572, 133.501, 6.77534, 46.5765, -15.3899},
                                                   {1.47521, 134.363, 6.29912, 51.3758, -13.7052},
                                                   {1.54047, 135.038, 5.95468, 55.4883, -12.399},
                                                   {1.60215, 135.588, 5.69174, 59.068, -11.347}};
    trial run = trial_start("pump_stopped", "%s", full ? "" : "time.end=2400");
    worst found[COUNT(columns)] = {{0}};
    for (int row = 0; row * 600 <= run.file->end; row++) {
        trial_advance(&run, row * 600);
        for (int i = 0; i < COUNT(columns); i++)
            worst_add(&found[i], run.now.t, of_cell(&run, 0, columns[i]), known[row][i]);
    }
    for (int i = 0; i < COUNT(columns); i++) expect_worst(&found[i], 0.01, "%s", names[i]);
    trial_free(&run);
}

/* Neutrality and the balance of osmosis give  K = Cl + X  and  K + Cl + X = 300,  so K = 150. Then
 * Cl = K_out Cl_out / K = 30, and the trapped anions have gone from 80 to X = 120. */
void ions_donnan(int full) {
    trial run = trial_start("donnan", " ");
    (void)full;
    trial_finish(&run);
    expect_near(of_cell(&run, 0, "c"), 150, 0.005, "K");
    expect_near(of_cell(&run, 0, "c2"), 30, 0.005, "Cl");
    expect_near(of_cell(&run, 0, "relative_volume"), 80 / 120., 0.005, "V/V0");
    expect_near(of_cell(&run, 0, "voltage"), thermal_voltage(&run) * log(30 / 150.), 0.005,
                "voltage");
    trial_free(&run);
}

/* V = RT/F ln((K_out + a Na_out + b Cl_in) / (K_in + a Na_in + b Cl_out)) */
void ions_goldman(int full) {
    static const double sodium[] = {0.04, 20}, times[] = {0.04, 0.1};
    trial run = trial_start("goldman", " ");
    (void)full;
    for (int i = 0; i < COUNT(times); i++) {
        double ratio = (20 + sodium[i] * 440 + 0.45 * 50) / (400 + sodium[i] * 50 + 0.45 * 460);
        trial_advance(&run, times[i]);
        expect_near(of_cell(&run, 0, "voltage"), thermal_voltage(&run) * log(ratio), 0.005,
                    "voltage at P_Na / P_K = %g", sodium[i]);
    }
    trial_free(&run);
}

static double across_box(const trial *run, int field) {
    return osmo_sample(run->sim, field, run->desc->width, 5) - osmo_sample(run->sim, field, 0, 5);
}

/* The ripple cos(pi x / L) fades as exp(-D (pi / L)^2 t). */
void ions_salt(int full) {
    trial run = trial_start("salt", " ");
    (void)full;
    trial_finish(&run);
    double known = 2 * 1334. * 2032 / (1334 + 2032), wave = PI / run.desc->width;
    for (int s = 0; s < 2; s++)
        expect_near(log(-100 / across_box(&run, OSMO_C_OUT + 2 * s)) / (wave * wave * run.now.t),
                    known, 0.01, "diffusivity of %s", s ? "Cl" : "Na");
    trial_free(&run);
}

static double junction_potential(const char *overrides) {
    trial run = trial_start("junction", "%s", overrides);
    trial_finish(&run);
    double found = across_box(&run, OSMO_POTENTIAL_OUT);
    trial_free(&run);
    return found;
}

/* Ng and Barry (J. Neurosci. Methods 56, 1995) and the program JLJP, both as the tests of LJPcalc
 * quote them. For the second junction, zinc takes the place of sodium. */
void ions_junctions(int full) {
    double first = junction_potential("");
    (void)full;
    expect_within(first, -4.3, 0.1, "NaCl : KCl, in mV");
    expect_within(first, -4.36, 0.1, "the same, against Planck's equation");
    expect_within(junction_potential("solute.charge=2 solute.diffusivity_out=703 time.end=40 "
                                     "walls.left_bath=9 walls.left_bath3=18 "
                                     "walls.right_bath=0.0284 walls.right_bath2=3 "
                                     "walls.right_bath3=3.0568 define.s=x/width "
                                     "initial.c_out=9*(1-s)+0.0284*s initial.c2_out=3*s "
                                     "initial.c3_out=18*(1-s)+3.0568*s"),
                  -20.80, 0.1, "ZnCl2 : KCl, in mV");
}

/* V = 3/2 E R cos(theta), with E = 1 mV/um and R = 10 um. */
void ions_schwan(int full) {
    static const double angles[] = {0, 45, 135, 180};
    trial run = trial_start("electric_field", "%s", full ? "" : "solver.accuracy=draft");
    trial_finish(&run);
    for (int i = 0; i < COUNT(angles); i++) {
        double angle = angles[i] * PI / 180, x = 10 * fabs(sin(angle)), y = 60 + 10 * cos(angle);
        expect_near(osmo_sample(run.sim, OSMO_POTENTIAL_IN, x, y) -
                        osmo_sample(run.sim, OSMO_POTENTIAL_OUT, x, y),
                    15 * cos(angle), 0.02, "voltage at %g degrees from the pole", angles[i]);
    }
    trial_free(&run);
}
