/* Round osmotic drops: the paper's Example 4.3, its variations, and a sphere. */
#include "validate.h"
#include <math.h>
#include <stdio.h>

/* The lower left quarter of examples/droplet.ini; and the same with a thick interface. */
#define QUARTER "domain.width=3.2 domain.height=3.2 walls.right_slip=yes walls.top_slip=yes "
#define THICK QUARTER "model.epsilon=0.1 "

/* Volumes from a finite-volume solution of the model in radial symmetry, on 1,200 cells with a BDF
 * integrator, converged to about 1e-4. It is a third code, apart from both osmo and radial.c. */
typedef struct table {
    const char *label;
    double permeability;
    double t[13], volume[13]; /* ended by t = 0 */
} table;

static const table discs[] = {{"K = 0.3",
                               0.3,
                               {0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 15, 20},
                               {2.93035, 2.76329, 2.60713, 2.46162, 2.20178, 1.98231, 1.65535,
                                1.45312, 1.27725, 1.23571, 1.21518}},
                              {"K = 0.1",
                               0.1,
                               {0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 15, 20},
                               {3.05733, 2.99252, 2.93032, 2.87039, 2.75640, 2.64914, 2.45170,
                                2.27440, 1.97466, 1.79474, 1.57112}},
                              {"K = 0", 0, {1.5, 3, 6, 15}, {3.11062, 3.09879, 3.08932, 3.08557}}};

static const table ball = {
    "sphere", 0.3, {0.5, 1, 2, 4, 8}, {3.36587, 2.77227, 2.06772, 1.66148, 1.59877}};

/* Checks radial.c against a table, from the start of a trial. */
static void check_radial_solver(const trial *run, const table *known, double end) {
    radial *reference = radial_create(run, 10);
    worst radius = {0};
    for (int i = 0; known->t[i] > 0 && known->t[i] <= end; i++)
        worst_add(&radius, known->t[i], radial_advance(reference, known->t[i]),
                  ball_radius(dimension(run->desc), known->volume[i]));
    expect_worst(&radius, 5e-4, "%s: radius by radial.c", known->label);
    radial_free(reference);
}

static void follow_table(trial run, const table *known, double end) {
    worst radius = {0};
    double departure = 0;
    check_radial_solver(&run, known, end);
    for (int i = 0; known->t[i] > 0 && known->t[i] <= end; i++) {
        trial_advance(&run, known->t[i]);
        worst_add(&radius, known->t[i], drop_radius(&run),
                  ball_radius(dimension(run.desc), known->volume[i]));
        departure = larger(departure, drop_outline(&run).departure);
        if (known->t[i] == 15)
            expect_at_most((double)osmo_statistics(run.sim).steps, 150, "%s: steps to t = 15",
                           known->label);
    }
    expect_worst(&radius, 0.005, "%s: radius", known->label);
    expect_at_most(departure, 0.005, "%s: largest departure from round", known->label);
    expect_conservation(&run, known->label);
    trial_free(&run);
}

/* Compares a trial with radial.c at the times end / 16, end / 8, ..., end. */
static void follow_radial(trial *run, double end, const char *label) {
    radial *reference = radial_create(run, 10);
    worst radius = {0};
    for (int halvings = 4; halvings >= 0; halvings--) {
        double t = ldexp(end, -halvings);
        trial_advance(run, t);
        worst_add(&radius, t, drop_radius(run), radial_advance(reference, t));
    }
    expect_worst(&radius, 0.005, "%s: radius", label);
    radial_free(reference);
}

void droplet_tables(int full) {
    for (int i = 0; i < (full ? COUNT(discs) : 1); i++)
        follow_table(trial_start("droplet", "%s model.permeability=%g",
                                 full && i == 0 ? "" : QUARTER, discs[i].permeability),
                     &discs[i], full ? 20 : 0.5);
}

void droplet_sphere(int full) {
    if (full) {
        follow_table(trial_start("sphere", " "), &ball, 8);
        return;
    }
    trial run = trial_start("sphere", "model.epsilon=0.08 domain.width=1.6 domain.height=1.6");
    follow_radial(&run, 2, "sphere");
    expect_conservation(&run, "sphere");
    trial_free(&run);
}

/* Runs to equilibrium, where sigma / R = (beta / epsilon) (C_in - C_out), and returns R. */
static double settle(const char *box, double c0, double permeability, double share) {
    char label[64];
    snprintf(label, sizeof label, "c0 = %g, K = %g", c0, permeability);
    trial run =
        trial_start("droplet", "%s define.c0=%g model.permeability=%g", box, c0, permeability);
    follow_radial(&run, 16 / permeability, label);
    point corner = {0, 0};
    double radius = drop_radius(&run);
    double excess =
        sample(&run, OSMO_C_IN, drop_centre(run.desc)) - sample(&run, OSMO_C_OUT, corner);
    expect_near(run.desc->beta / run.desc->epsilon * excess, SIGMA / radius, share,
                "%s: osmotic against Laplace pressure", label);
    expect_conservation(&run, label);
    trial_free(&run);
    return radius;
}

/* With no solute R^2 = 1 - K sigma t, so the drop is gone near t = 3.5. */
static void vanish(const char *box) {
    trial run = trial_start("droplet", "%s initial.c_in=0 initial.c_out=0", box);
    follow_radial(&run, 2.5, "no solute");
    trial_advance(&run, 12);
    expect_at_most((double)run.now.droplets, 0, "no solute: drops at t = 12");
    expect_conservation(&run, "no solute");
    trial_free(&run);
}

void droplet_equilibrium(int full) {
    static const double c0[] = {0.15, 0.1};
    const char *box = full ? QUARTER : THICK;
    double share = full ? 0.005 : 0.03; /* the balance has an error of order (epsilon / R)^2 */
    for (int i = 0; i < (full ? 2 : 1); i++) {
        double slow = settle(box, c0[i], 0.1, share), fast = settle(box, c0[i], 0.3, share);
        expect_near(slow, fast, 0.001, "c0 = %g: final radius, K = 0.1 against 0.3", c0[i]);
    }
    if (full) {
        trial run = trial_start("droplet", QUARTER "define.c0=0.1 model.permeability=0");
        follow_radial(&run, 16, "c0 = 0.1, K = 0");
        trial_free(&run);
    }
    vanish(box);
}

void droplet_others(int full) {
    static const struct {
        const char *label, *overrides;
    } cases[] = {
        {"swelling", ""},
        {"no parameter 1",
         "model.mobility=0.011 model.permeability=0.8 model.beta=0.13 model.reynolds=0.2 "
         "model.peclet=3 model.capillary=1.7 model.viscosity=0.6 model.diffusivity_in=0.7 "
         "model.diffusivity_out=2.5 initial.c_in=0.4+x^2+y^2 initial.c_out=0.9"},
        {"strong bath", "initial.c_out=4"},
        {"slow solute", "model.peclet=30"},
        {"fast membrane", "model.permeability=5 time.end=0.5"},
        {"low mobility", "model.mobility=0.001"},
        {"thin interface", "model.epsilon=0.02"},
        {"swelling sphere", "domain.geometry=axisymmetric walls.left_slip= initial.c_in=3"}};
    for (int i = 0; i < (full ? COUNT(cases) : 2); i++) {
        trial run = trial_start("swelling", "%s %s", full ? "" : "model.epsilon=0.08 time.end=2",
                                cases[i].overrides);
        follow_radial(&run, run.file->end, cases[i].label);
        expect_conservation(&run, cases[i].label);
        trial_free(&run);
    }
}

/* The paper's SDC2 with dt = 0.01, on its own grid of 128 x 128 cells and on one twice as fine. It
 * must keep its promises of conservation and stability; its radius is only reported. */
void droplet_paper(int full) {
    const table *known = &discs[0];
    for (int cells = 64; cells <= (full ? 128 : 64); cells *= 2) {
        char label[32];
        snprintf(label, sizeof label, "%d x %d cells", 2 * cells, 2 * cells);
        trial run = trial_start("droplet",
                                QUARTER "domain.degree=1 domain.cells_x=%d domain.cells_y=%d "
                                        "time.scheme=paper time.order=2 time.dt=0.01",
                                cells, cells);
        trial_advance(&run, 0.3);
        for (int i = 2; full && known->t[i] <= (cells == 64 ? 6 : 3); i += 2) {
            trial_advance(&run, known->t[i]);
            show(drop_radius(&run), ball_radius(2, known->volume[i]), "%s: radius at t = %g", label,
                 known->t[i]);
        }
        expect_at_most(run.peak_speed, 0.1, "%s: largest speed about the round drop", label);
        expect_conservation(&run, label);
        trial_free(&run);
    }
}
