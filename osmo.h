/* osmo.h - drops and cells whose membrane lets water through and holds solute back.

USE

Define OSMO_IMPLEMENTATION in one C or C++ file. Compile that file with -O2: without it a run is
some 30 times slower. It then takes about ten seconds, so give it a file of its own that you compile
once. Link with -lm, and add -fopenmp for threads. This program shrinks a cell in a salty bath:

    #define OSMO_IMPLEMENTATION
    #include "osmo.h"
    #include <stdio.h>

    int main(void) {
        osmo_desc desc;
        osmo_init(&desc, OSMO_UNITS_REAL); // um, s, mOsm
        desc.geometry = OSMO_AXISYMMETRIC;
        desc.width = 20, desc.height = 40, desc.epsilon = 0.4;
        desc.tension = 0.1, desc.lp = 1, desc.flow = 0;

        osmo_error error;
        osmo_sim *sim = osmo_create(&desc, &error);
        int failed = !sim || osmo_add_drop(sim, 0, 20, 10, 10, 0, &error) ||
                     osmo_fill(sim, OSMO_C_IN, 300, &error) ||
                     osmo_fill(sim, OSMO_C_OUT, 450, &error) || osmo_advance(sim, 10, &error);
        if (failed) fprintf(stderr, "%s\n", error.message);
        else printf("volume %g\n", osmo_drop(sim, 0, "volume"));
        osmo_destroy(sim);
        return failed;
    }

The library never prints or exits, has no global state, and allocates once, in osmo_create().
Simulations are independent; call each from one thread at a time. A build gives the same bits for
any thread count, and for a run that is resumed. Other builds and processors agree to the solver's
tolerance. The host's floating-point traps and flags are left as they were, and it may fork between
calls. Without real units, any consistent ones will do. These macros change the build:

    OSMO_STATIC      gives the functions internal linkage
    OSMO_NO_STDIO    leaves out files
    OSMO_NO_MALLOC   leaves out malloc: give desc.memory or the allocator hooks
    OSMO_NO_SIMD     leaves out the vector paths, for small code that compiles quickly
    OSMO_ASSERT(x)   define it as assert(x) to check what the solver assumes

THE MODEL

Guo, Shen, Xu and Xu, arXiv:2506.11374. phi is +1 inside and -1 outside. zeta(phi) and zeta(-phi)
are the shares of a point that are inside and outside, and each solute has a C for either side.
Numbers such as (5a), here and in the sections, are those of the paper's equations.

    phi_t + div(phi u)         = M lap mu - (K/Ca) mu |grad phi|                            (5a)
    (zeta C)_t + div(zeta C u) = div(zeta D grad C) / Pe                                    (5b)
    Re (u_t + u . grad u)      = div(2 eta D(u)) - grad p + forces                          (5c)
    div u                      = 0                                                          (5d)
    mu     = -eps lap phi + (phi^3 - phi) / eps - beta/eps zeta'(phi) sum (C_in - C_out)    (5e)
    forces = -(phi grad mu + beta/eps sum zeta grad C) / Ca + force + buoyancy zeta(phi)

As epsilon falls, the tension is sigma = 2 sqrt(2)/3 over Ca, and a drop of curvature kappa obeys

    dR/dt = -K/(2 Ca) (sigma kappa - beta/eps sum (C_in - C_out))

That is the paper's membrane. Its energy falls unless a sliding wall, force, buoyancy, pump, bath or
source does work. But it breaks up once beta (C_in - C_out) passes about 0.3, and a real cell has
thousands. The thin membrane takes osmosis out of mu and the force, and moves the interface by the
law above instead. It holds at any strength, and keeps each cell's volume and solutes to itself.
It has no exact energy law. It is the default with real units; see [thin membrane].

A thin membrane may also resist bending, and keep its area as a vesicle or a red cell does. Its
tension is then found by the solver, and with flow it stretches nowhere; see [bending] and [local
tension].

With desc.most_cells, each cell has a phi and solutes of its own. Cells then press on each other
and adhere, see [contact], and a sealed pocket between them is a lumen. Solutes may have a charge,
see [neutrality], and the membrane may answer to its state. What crosses it is in [membrane law].

THE METHOD

Local discontinuous Galerkin in space, on a grid whose rows and columns are merged where all fields
are smooth. A sphere is the same on one row of nodes. The default step is implicit in all fields at
once, and of second order in two solves. Its length follows an error estimate, and where an energy
law holds it is undone if it raises the energy. Other orders, and steps of a fixed length, use
spectral deferred correction, on the implicit step or on the paper's. The paper's is provably stable
at first order, but its stabiliser slows a moving interface. A step that fails is retried shorter,
even where dt is fixed.

Three things are enforced, and not computed from the fields' own equations. So that they hold says
nothing of a run's accuracy:

    volume    With the thin membrane, a multiplier gives each cell and lumen the volume that the
              flux through its membrane has left it.
    area      A fixed area is kept by the membrane's tension, as a multiplier.
    solutes   Each solve ends by balancing every solute's total, cell by cell, and each step by
              rescaling it. The largest rescaling is in the statistics, as mass_correction.

THE SOURCE

Search for "==== [" to list the sections. Each has one job and uses only those above it:

    basics      interface, constants, lattice, compiler, tuning, math, text, arena
    space       basis, stencils, grid, threads, team, slabs, derivatives, walls, operators
    solvers     transfer weights, transfer, levels, smoother, cycle, krylov, anderson
    settings    settings, units, checks, choices, shapes
    state       method, simulation, flood fill, regions, step, windows
    equations   model, membrane law, amounts, integrals, terms, loading, potential, phase, swelling,
                solute, balance, translation, momentum, flow cycles, coupled flow, projection
    a step      solve, inputs, guess, correction, two stages
    schemes     implicit scheme, paper scheme
    membranes   cells, paper membrane, softening, thin membrane, local tension, bending,
                constraints, vesicles, first bend, vesicle warnings
    tissues     pockets, multipliers, contact, exchange, laws, well-stirred, coupled potentials,
                neutrality, cell membrane, tissue
    a run       pressure, membranes, wetting, plan, lifetime, conservation, warnings, remap,
                placement, polarisation, start, gauge, probes, merging, quiescence, control
    results     drops, diagnostics, names, new cells, fields, sampling, cell measures, checkpoint,
                restart, files
*/
#ifndef OSMO_H
#define OSMO_H

/* ==== [interface] What a program uses ========================================================= */

#include <stddef.h>

#define OSMO_VERSION "1.2.0"
#define OSMO_MAX_SOLUTES 8
#define OSMO_MAX_DEGREE 5
#define OSMO_MAX_ORDER 6
#define OSMO_MAX_CELLS 65536 /* in each direction */

#if defined(OSMO_STATIC) && defined(__GNUC__)
#define OSMO_API static __attribute__((unused))
#elif defined(OSMO_STATIC)
#define OSMO_API static
#elif !defined(OSMO_API)
#define OSMO_API extern
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct osmo_sim osmo_sim;

typedef enum osmo_status {
    OSMO_OK = 0,
    OSMO_ERROR_INPUT,  /* a setting or an argument is out of range */
    OSMO_ERROR_MEMORY, /* the message gives the bytes needed */
    OSMO_ERROR_VALUE,  /* a callback or an array gave NaN, infinity or a negative concentration */
    OSMO_ERROR_STEP,   /* no step could be taken; the last good state is still there */
    OSMO_ERROR_FILE,   /* a file could not be read or written */
    OSMO_ERROR_CHECKPOINT, /* a checkpoint is cut, damaged, or does not fit */
    OSMO_CANCELLED         /* the progress hook asked to stop; the run can go on */
} osmo_status;

/* Every function that takes an osmo_error * accepts NULL. */
typedef struct osmo_error {
    osmo_status status;
    char setting[32]; /* the osmo_desc member or the field at fault, or "" */
    char message[256];
} osmo_error;

/* Fields. Solute s has the fields OSMO_C_IN + 2 s and OSMO_C_OUT + 2 s. */
enum {
    OSMO_PHI, /* +1 inside, -1 outside */
    OSMO_MU,  /* chemical potential; read only */
    OSMO_U,
    OSMO_V,
    OSMO_P,                /* mechanical pressure, with mean 0; read only */
    OSMO_POTENTIAL_IN = 8, /* mV; read only */
    OSMO_POTENTIAL_OUT,
    OSMO_OWNER, /* the number of the cell at a point, or 0; read only */
    OSMO_C_IN = 16,
    OSMO_C_OUT
};

enum { OSMO_LEFT, OSMO_RIGHT, OSMO_BOTTOM, OSMO_TOP };   /* sides of the box */
enum { OSMO_PLANAR, OSMO_AXISYMMETRIC, OSMO_SPHERICAL }; /* x is the radius of the last two */
enum { OSMO_SCHEME_AUTO, OSMO_SCHEME_PAPER };            /* time schemes */
enum { OSMO_SIMD_BEST, OSMO_SIMD_PLAIN, OSMO_SIMD_AVX2, OSMO_SIMD_AVX512 }; /* vector paths */
enum { OSMO_LOG_WARNING, OSMO_LOG_DETAIL }; /* kinds of log message */
enum { OSMO_UNITS_NONE, OSMO_UNITS_REAL };
enum { OSMO_MEMBRANE_AUTO, OSMO_MEMBRANE_PAPER, OSMO_MEMBRANE_THIN };
enum { OSMO_ACCURACY_NORMAL, OSMO_ACCURACY_DRAFT, OSMO_ACCURACY_FINE }; /* 0.2%, 1%, 0.02% */
enum { OSMO_GRID_AUTO, OSMO_GRID_UNIFORM, OSMO_GRID_MERGED };
enum { OSMO_AREA_FREE, OSMO_AREA_FIXED };
enum { OSMO_WETTING_AUTO, OSMO_WETTING_YES, OSMO_WETTING_NO };
enum { OSMO_TWO_PARAMETER, OSMO_KEDEM_KATCHALSKY }; /* Lp is for water alone, or for all volume */

/* What may vary over the membrane. Solute s has OSMO_LEAK + 2 s and OSMO_PUMP + 2 s. */
enum {
    OSMO_WATER, /* desc.permeability; desc.lp with real units */
    OSMO_LEAK,  /* a solute's permeability */
    OSMO_PUMP,
    OSMO_CONDUCTANCE = 17, /* + s */
    OSMO_TENSION = 25,     /* from here on, only a law gives them */
    OSMO_TEMPERATURE,
    OSMO_PRODUCTION = 32 /* + 2 s inside, and + 2 s + 1 outside */
};

typedef struct osmo_solute {
    double diffusivity_in, diffusivity_out; /* 1, 1 */
    double permeability;                    /* 0; leaks permeability * (C_in - C_out) per area */
    double pump;                            /* 0; amount pumped inward per area and time */
} osmo_solute;

typedef struct osmo_wall {
    double speed;         /* 0; along the wall, toward +x or +y */
    double contact_angle; /* 90; degrees, measured inside the drop */
    int slip;             /* 0; 1 makes a free-slip wall, which is a plane of symmetry */
    unsigned bath;        /* 0; bit s holds solute s outside the drops at the bath hook's value */
} osmo_wall;

/* A value at a place and time. `which` is a field or a side, as each use says. */
typedef double osmo_function(void *user, int which, double x, double y, double t);
/* A property `which` of the membrane at a place and time, given the outward normal there. */
typedef double osmo_membrane_function(void *user, int which, double x, double y, double t,
                                      double normal_x, double normal_y);

/* The state at a point of a cell's membrane. A tension may read t, cell and the relative sizes, and
 * the temperature t. Production reads a point of the water: that side's concentrations, and no
 * normal. */
typedef struct osmo_site {
    double x, y, t, normal_x, normal_y;
    double c_in[OSMO_MAX_SOLUTES], c_out[OSMO_MAX_SOLUTES];
    double voltage;                        /* mV, inside less outside */
    double relative_volume, relative_area; /* of the cell, to its start */
    double membrane_tension, temperature;
    int cell, faces_lumen; /* the cell's number, from 1; 0 or 1 */
} osmo_site;

/* A property `which` at a site. It is also asked at nearby states, for its slopes. */
typedef double osmo_law(void *user, int which, const osmo_site *site);

/* What comes in through a membrane, per area and time. */
typedef struct osmo_flux {
    double volume, solute[OSMO_MAX_SOLUTES];
} osmo_flux;

/* Start from osmo_defaults(), whose values the comments give, or from osmo_init(). New members are
 * only appended. */
typedef struct osmo_desc {
    double width, height;       /* required; the box is [0, width] x [0, height] */
    int cells_x, cells_y;       /* 0: chosen from epsilon and the accuracy */
    int degree;                 /* 0: chosen, now 3; else 1 to OSMO_MAX_DEGREE */
    int periodic_x, periodic_y; /* 0, 0: walls */
    /* OSMO_PLANAR. A spherical box is a ball: it needs no height, its wall is the right one, and
     * nothing flows. Functions are asked at y = 0, and a sample is taken at the radius hypot(x, y).
     */
    int geometry;

    double epsilon;                /* 0.03; interface thickness */
    double mobility;               /* 0.03; M */
    double permeability;           /* 0.3; K, the membrane's permeability to water */
    double beta;                   /* 0.06; strength of osmosis */
    double reynolds, peclet;       /* 1, 1 */
    double capillary;              /* 1 */
    double viscosity;              /* 1 */
    double viscosity_in;           /* 0: the same as viscosity, which then holds outside */
    double force_x, force_y;       /* 0, 0; body force on all fluid */
    double buoyancy_x, buoyancy_y; /* 0, 0; further body force on the fluid inside */
    int flow;                      /* 1; 0 holds the fluid at rest */
    int solutes;                   /* 1; 0 to OSMO_MAX_SOLUTES */
    osmo_solute solute[OSMO_MAX_SOLUTES];
    osmo_wall wall[4]; /* by side */

    int scheme;        /* OSMO_SCHEME_AUTO */
    int order;         /* 0: chosen, now 2; else 1 to OSMO_MAX_ORDER, the order in time */
    double dt;         /* 0: adaptive steps; else the longest step */
    double tolerance;  /* 0: chosen from the accuracy; bounds the estimate of a step's error */
    double stabilizer; /* 1; S of the paper's scheme */

    int threads; /* 0: OpenMP's default, within any CPU quota; fewer are used on a busy machine */
    int simd;    /* OSMO_SIMD_BEST; else the widest path allowed */

    /* Hooks: all optional, all given `user`, all called on the caller's thread. Of the simulation
     * that calls them they may read only the statistics and the description. */
    void *user;
    osmo_function *source;     /* added to the equation of field `which`; of zeta C for a solute */
    osmo_function *wall_speed; /* added to the speed of side `which` */
    osmo_function *bath;       /* concentration of field `which` at a wall with a bath */
    void (*log)(void *user, int kind, const char *message);
    int (*progress)(void *user, const osmo_sim *sim); /* after each step; non-zero cancels */
    void *(*allocate)(void *user, size_t bytes);      /* give both or neither */
    void (*release)(void *user, void *memory);

    void *memory; /* NULL; or a buffer of at least osmo_memory() bytes to use, with no allocation */
    size_t memory_size;

    /* With real units, lengths are in um, times in s, concentrations in mOsm, pressure in Pa and
     * viscosity in mPa s. The four members that follow `units` then set permeability, beta,
     * reynolds, peclet and capillary. */
    int units;          /* OSMO_UNITS_NONE */
    double tension;     /* mN/m; required, unless the area is fixed */
    double lp;          /* 0; the hydraulic conductivity, in um/(min atm) */
    double temperature; /* 298.15; K */
    double density;     /* 1000; kg/m^3 */

    /* OSMO_MEMBRANE_AUTO: thin with real units, bending or a fixed area, unless the scheme is the
     * paper's. */
    int membrane;
    /* These four are for the thin membrane. */
    double mobility_gain;     /* 0.3; M = mobility + gain V eps^2, where the membrane moves at V */
    double inactive_fraction; /* 0; the share of each cell, as its phi is set, that is not water */
    double molar_volume[OSMO_MAX_SOLUTES]; /* 0; L/mol with real units, else per concentration */
    double reflection[OSMO_MAX_SOLUTES];   /* 1; from 0 to 1 */

    unsigned varying; /* 0; bit `which` takes that property from the hook, not from its member */
    osmo_membrane_function *property;

    int accuracy; /* OSMO_ACCURACY_NORMAL; chooses the cells and the tolerance that are left at 0 */
    /* A merged grid has cells of width / cells_x near membranes, and wider ones where all is
     * smooth. OSMO_GRID_AUTO merges, unless cells_x or cells_y is given, there is a source hook, or
     * the scheme is the paper's. */
    int grid;
    int max_cells_x, max_cells_y; /* 0: no cap; else memory is taken for this many merged cells */

    /* A thin membrane may have the energy  bending/2 (curvature - spontaneous_curvature)^2  per
     * area. With OSMO_AREA_FIXED each cell keeps its area, and its tension is found, not given.
     * Such a membrane must resist bending: left at 0, that is 20 kT, or 0.01 without real units. */
    double bending;               /* 0; kT with real units */
    double spontaneous_curvature; /* 0; a sphere's curvature is 2 / R */
    int area;                     /* OSMO_AREA_FREE */

    /* Cells with a thin membrane may keep their identity. They then press on each other and never
     * fuse, and each sealed pocket of the outside is a lumen, with its own solutes. */
    int most_cells;  /* 0: drops share one field, and may fuse; else the cells to keep room for */
    int most_lumens; /* 0 */
    double largest_cell; /* 0: the box; else the most width or height of a cell, to save memory */
    double adhesion;     /* 0; a contact's tension is the two cells' less this */
    double contact_lp;   /* -1: the two membranes in series; K without real units */
    double contact_permeability[OSMO_MAX_SOLUTES]; /* -1: likewise */
    int wetting[4]; /* OSMO_WETTING_AUTO: a cell sticks if it starts on that wall, or its angle is
                       not 90 */

    /* The rest is for such cells, and charge for real units. */
    double charge[OSMO_MAX_SOLUTES];      /* 0 */
    double conductance[OSMO_MAX_SOLUTES]; /* 0; uS/cm^2 */
    double virial[OSMO_MAX_SOLUTES];      /* 0; kg/mol with real units, else per concentration */
    double capacitance;                   /* 1; uF/cm^2 */
    double potential[4];                  /* 0; mV of that side's bath */
    int floating[4];                      /* 0; 1 lets no current through that bath */
    int transport;                        /* OSMO_TWO_PARAMETER */
    unsigned laws;                        /* 0; bit `which` takes that property from the law */
    unsigned production; /* 0; bit k takes OSMO_PRODUCTION + k from it, in C per time */
    osmo_law *law;
} osmo_desc;

typedef struct osmo_diagnostics {
    double t;
    double energy; /* the sum of the next four, and energy_bending */
    double energy_kinetic, energy_interface, energy_solute, energy_wall;
    double volume;    /* integral of zeta_in */
    double phi_total; /* integral of phi */
    double water_out; /* volume of water that has left through the membrane */
    double mass_in[OSMO_MAX_SOLUTES], mass_out[OSMO_MAX_SOLUTES];
    double bath_inflow[OSMO_MAX_SOLUTES]; /* the flux through baths, integrated over time */
    double min_concentration;             /* over all solutes, each side where it is present */
    double max_speed;
    long droplets; /* connected regions of phi > 0 */
    double area;   /* of the membranes in the box */
    double energy_bending;
} osmo_diagnostics;

/* Counts since t = 0. */
typedef struct osmo_stats {
    double t, dt; /* now, and the last step */
    long steps;   /* accepted */
    long rejected;
    long fallbacks;         /* steps of the default scheme that the paper's step had to take */
    long solves;            /* implicit solves */
    long iterations;        /* their iterations */
    long cycles;            /* multigrid cycles */
    double mass_correction; /* the largest relative change that made a solute's total exact */
    double softening;       /* the largest factor by which the tension was softened for the flow */
    int cells_x, cells_y;   /* of the grid now, which are fewer than desc's where it is merged */
} osmo_stats;

/* -- Describe -- */
OSMO_API osmo_desc osmo_defaults(void);
/* The defaults for OSMO_UNITS_NONE or OSMO_UNITS_REAL. Those of real units are a cell in water:
 * diffusivities of 1000, and mobility = 0. Give it a tension, lp, and an epsilon near R / 25. */
OSMO_API void osmo_init(osmo_desc *desc, int units);
/* Checks a description and fills in what was left to be chosen. Logs its warnings. */
OSMO_API osmo_status osmo_resolve(osmo_desc *desc, osmo_error *error);
/* The bytes that osmo_create() will take, which is all a run ever takes; 0 if desc is invalid. */
OSMO_API size_t osmo_memory(const osmo_desc *desc);

/* -- Create and destroy. A new simulation has phi = -1 and all else 0, at t = 0. -- */
OSMO_API osmo_sim *osmo_create(const osmo_desc *desc, osmo_error *error);
OSMO_API void osmo_destroy(osmo_sim *sim);                    /* accepts NULL */
OSMO_API const osmo_desc *osmo_describe(const osmo_sim *sim); /* as resolved */

/* -- Set a field, at any time. On an error the field is left as it was. With bending, setting phi
 * also sets the area to keep, and a phi that is far from osmo_profile() is rounded off to it. -- */
OSMO_API osmo_status osmo_set(osmo_sim *sim, int field, osmo_function *function, void *user,
                              osmo_error *error);
/* values[j * nx + i] belongs to the point ((i + 1/2) width / nx, (j + 1/2) height / ny). */
OSMO_API osmo_status osmo_set_array(osmo_sim *sim, int field, const double *values, int nx, int ny,
                                    osmo_error *error);
/* The same value everywhere. */
OSMO_API osmo_status osmo_fill(osmo_sim *sim, int field, double value, osmo_error *error);
/* Adds a drop to phi: osmo_ellipse() of the same arguments. */
OSMO_API osmo_status osmo_add_drop(osmo_sim *sim, double x0, double y0, double a, double b,
                                   double degrees, osmo_error *error);

/* -- Cells, if desc.most_cells > 0. osmo_add_drop() then adds one. osmo_set() sets c_in in all, and
 * phi only while there is one at most. Indices run from 0 to the measure "cells" less 1. -- */
/* phi is asked with which = 0 to count - 1. Where they overlap, a point goes to the cell that it
 * lies deeper in. They yield to the cells that are there, and take the c_in that was last set. */
OSMO_API osmo_status osmo_add_cells(osmo_sim *sim, int count, osmo_function *phi, void *user,
                                    osmo_error *error);
/* Sets a concentration inside one cell. */
OSMO_API osmo_status osmo_set_cell(osmo_sim *sim, long cell, int field, osmo_function *function,
                                   void *user, osmo_error *error);
/* Gives a cell its own lp, tension, inactive_fraction, viscosity_in, bending or area; without real
 * units, permeability and capillary. It can bend or keep its area only if the description does. */
OSMO_API osmo_status osmo_change_cell(osmo_sim *sim, long cell, const char *name, double value,
                                      osmo_error *error);
/* A measure of a whole cell, mirror images included, or of one of the "lumens" that follow them:
 *     number, lumen             a number that lasts, from 1; whether it is a lumen
 *     volume, area, water, relative_volume, relative_area, contact_area, copies
 *     radius                    of a round one of its volume
 *     x, y                      its centroid; left, right, bottom and top bound what is in the box
 *     tension, pressure         the latter over that of the outside
 *     c, c2, ..., voltage       means; a lumen's voltage is its potential, and a cell's is NaN
 *                               until a step, which may be to t = 0
 *     supercooling              K below the freezing point of its solution */
OSMO_API double osmo_cell(osmo_sim *sim, long index, const char *name);
/* One cell's own phi or c_in. OSMO_PHI alone is that of all together, in which no contact shows. */
OSMO_API double osmo_sample_cell(osmo_sim *sim, long cell, int field, double x, double y);
/* The membrane's law at a site, under a pressure inside less outside. desc must be resolved. */
OSMO_API osmo_flux osmo_membrane_flux(const osmo_desc *desc, const osmo_site *site,
                                      double pressure);

/* -- Shapes, as phi at (x, y). They wrap around periodic sides; a size <= 0 gives NaN. -- */
/* phi at a depth below the membrane: tanh(depth / (sqrt(2) epsilon)) */
OSMO_API double osmo_profile(const osmo_desc *desc, double depth);
/* Centred on (x0, y0) and turned by `degrees`. a and b are half of its width and its height. */
OSMO_API double osmo_ellipse(const osmo_desc *desc, double x, double y, double x0, double y0,
                             double a, double b, double degrees);
OSMO_API double osmo_rectangle(const osmo_desc *desc, double x, double y, double x0, double y0,
                               double a, double b, double degrees);
/* A red cell at rest, lying flat before it is turned. A human one has a radius of 3.91 um. */
OSMO_API double osmo_red_cell(const osmo_desc *desc, double x, double y, double x0, double y0,
                              double radius, double degrees);

/* -- Run. Both land exactly on t_end; osmo_step() takes one step toward it. -- */
OSMO_API osmo_status osmo_step(osmo_sim *sim, double t_end, osmo_error *error);
OSMO_API osmo_status osmo_advance(osmo_sim *sim, double t_end, osmo_error *error);
/* Changes a physical setting, by its name below, from now on. The box, the grid, epsilon, and
 * which fields and baths there are cannot change. On an error nothing does. */
OSMO_API osmo_status osmo_change(osmo_sim *sim, const char *name, double value, osmo_error *error);

/* -- Read. Reading never changes the course of a run. -- */
OSMO_API osmo_stats osmo_statistics(const osmo_sim *sim);
OSMO_API osmo_diagnostics osmo_diagnose(osmo_sim *sim); /* all 0 for NULL, as the statistics are */
/* A field at a point; NaN for an unknown field or a point beyond a wall. */
OSMO_API double osmo_sample(osmo_sim *sim, int field, double x, double y);
/* A field at the points of osmo_set_array(). */
OSMO_API osmo_status osmo_sample_grid(osmo_sim *sim, int field, double *values, int nx, int ny,
                                      osmo_error *error);
/* The same for a window with its lower left corner at (x0, y0). It must not pass a wall. */
OSMO_API osmo_status osmo_sample_window(osmo_sim *sim, int field, double *values, int nx, int ny,
                                        double x0, double y0, double width, double height,
                                        osmo_error *error);
/* zeta_in(phi), the share of a point that is inside; zeta_out is that of -phi. The first is for
 * the paper's membrane, and the second for that of a resolved description. */
OSMO_API double osmo_zeta(double phi);
OSMO_API double osmo_inside(const osmo_desc *desc, double phi);
/* A measure of drop 0 to droplets - 1, counted from the bottom up, or as cells are; else NaN.
 *     volume, area, water, solute, solute2, ...   of what lies in the box
 *     copies                    how many mirror images of that make the whole drop: 1, 2 or 4
 *     ring                      1 for an axisymmetric drop that does not reach the axis
 *     x, y, deformation, angle  the whole drop's centroid, and its ellipse of inertia:
 *                               (long - short) / (long + short), and the long axis in degrees
 *     radius_min, radius_max    from the centroid to phi = 0
 *     reduced_volume            the whole drop's volume over that of a round one of equal area
 *     tension                   the mean over its membrane; mN/m with real units */
OSMO_API double osmo_drop(osmo_sim *sim, long drop, const char *name);
/* "phi", "mu", "u", "v", "p", "c_in", "c_out", "c2_in", ...; NULL for an unknown field. */
OSMO_API const char *osmo_field_name(int field);

/* -- By name, so that a binding needs no copy of a struct. A name is that of a member, as in
 * "epsilon", "solute2.pump", "solute.reflection", "top.contact_angle", "mass2_in" or "steps". -- */
OSMO_API const char *osmo_version(void);
OSMO_API size_t osmo_desc_size(void);
OSMO_API osmo_status osmo_configure(osmo_desc *desc, const char *name, double value,
                                    osmo_error *error);
OSMO_API osmo_status osmo_configure_hook(osmo_desc *desc, const char *name, void (*hook)(void),
                                         osmo_error *error);
/* A setting, a member of a site, and a diagnostic or statistic. An unknown name gives NaN. Further
 * measures are "cells", "lumens", "produced" (by solute), and "sound", which is 0 once a warning
 * has said that the results are not. */
OSMO_API double osmo_site_value(const osmo_site *site, const char *name);
OSMO_API double osmo_setting(const osmo_desc *desc, const char *name);
OSMO_API double osmo_measure(osmo_sim *sim, const char *name);

/* -- Checkpoints: versioned, checksummed and portable. They hold the state, not the desc. -- */
/* Enough for every checkpoint of this simulation. What a merged grid leaves of it is zeros. */
OSMO_API size_t osmo_checkpoint_size(const osmo_sim *sim);
OSMO_API osmo_status osmo_save(osmo_sim *sim, void *bytes, size_t size, osmo_error *error);
/* Goes on from a checkpoint of the same grid, with the same bits as an unbroken run. */
OSMO_API osmo_status osmo_resume(osmo_sim *sim, const void *bytes, size_t size, osmo_error *error);
/* Sets the fields from a checkpoint of the same box on any grid, keeping each solute's mass. */
OSMO_API osmo_status osmo_start_from(osmo_sim *sim, const void *bytes, size_t size,
                                     osmo_error *error);

#ifndef OSMO_NO_STDIO
/* -- Files. A checkpoint is written beside `path`, then renamed over it. -- */
OSMO_API osmo_status osmo_save_file(osmo_sim *sim, const char *path, osmo_error *error);
OSMO_API osmo_status osmo_resume_file(osmo_sim *sim, const char *path, osmo_error *error);
/* All fields as VTK image data, or one as a NumPy array, at the points of osmo_set_array(). */
OSMO_API osmo_status osmo_write_vti(osmo_sim *sim, const char *path, int nx, int ny,
                                    osmo_error *error);
OSMO_API osmo_status osmo_write_npy(osmo_sim *sim, int field, const char *path, int nx, int ny,
                                    osmo_error *error);
#endif

#ifdef __cplusplus
}
#endif
#endif /* OSMO_H */

/* The next two sections are also for osmo's own tools, which define OSMO__FOR_TOOLS. */
#if (defined(OSMO_IMPLEMENTATION) || defined(OSMO__FOR_TOOLS)) && !defined(OSMO__SHARED)
#ifdef __GNUC__
#define OSMO__SHARED static inline __attribute__((always_inline))
#else
#define OSMO__SHARED static inline
#endif

/* ==== [constants] Of nature, and of the real units ============================================ */

#define OSMO__SIGMA 0.94280904158206337 /* 2 sqrt(2)/3: the tension of the profile, times Ca */

#define OSMO__ATMOSPHERE 101325.0       /* Pa */
#define OSMO__MELTING_POINT 273.15      /* K, of ice */
#define OSMO__MELTING_HEAT 6009.5       /* J/mol */
#define OSMO__WATER_MOLAR_MASS 0.018015 /* kg/mol */

/* The model holds in any coherent units, and these need no conversion of results: um, s, Pa and
 * mOsm (mol/m^3), so that energy is in aJ and amounts are in amol. In them the settings are: */
#define OSMO__GAS_CONSTANT 8.31446261815324         /* Pa / (mOsm K) */
#define OSMO__TENSION_UNIT 1e3                      /* mN/m */
#define OSMO__LP_UNIT (1 / (60 * OSMO__ATMOSPHERE)) /* um / (min atm) */
#define OSMO__VISCOSITY_UNIT 1e-3                   /* mPa s */
#define OSMO__DENSITY_UNIT 1e-12                    /* kg/m^3 */
#define OSMO__MOLAR_VOLUME_UNIT 1e-3                /* L/mol */
#define OSMO__BOLTZMANN 1.380649e-5                 /* aJ / K */
#define OSMO__VIRIAL_UNIT 1e-3                      /* kg/mol */
#define OSMO__FARADAY 96485.33212                   /* C/mol */
#define OSMO__CURRENT_UNIT (1e4 / OSMO__FARADAY)    /* uA/cm^2, as a flux of single charges */

/* ==== [lattice] The neighbours and the queue of a flood fill ================================== */

#include <stdint.h>

/* Entries are in the order of the nodes, x fastest. */
typedef struct osmo__fill_node {
    int32_t owner;
    int32_t next;   /* the node that was reached after this one, or -1 */
    int16_t lap[2]; /* how often its drop has gone round a periodic box to reach it */
} osmo__fill_node;

typedef struct osmo__flood_fill {
    osmo__fill_node *entry;
    int32_t size[2], periodic[2];
    int32_t first, last; /* of the nodes that were reached */
    int32_t drops;
} osmo__flood_fill;

/* The next node toward a side from the one at `index`, or -1 at a wall. *lap counts a wrap. */
OSMO__SHARED int32_t osmo__beside(const osmo__flood_fill *fill, const int32_t *index, int side,
                                  int *lap) {
    int32_t there[2] = {index[0], index[1]}, axis = side / 2, size = fill->size[axis];
    there[axis] += side % 2 ? 1 : -1;
    *lap = (there[axis] == size) - (there[axis] < 0);
    there[axis] -= *lap * size;
    return *lap && !fill->periodic[axis] ? -1 : there[1] * fill->size[0] + there[0];
}

OSMO__SHARED void osmo__enqueue(osmo__flood_fill *fill, int32_t node, osmo__fill_node entry) {
    entry.next = -1;
    fill->entry[node] = entry;
    *(fill->last < 0 ? &fill->first : &fill->entry[fill->last].next) = node;
    fill->last = node;
}
#endif

#if defined(OSMO_IMPLEMENTATION) && !defined(OSMO__IMPLEMENTED)
#define OSMO__IMPLEMENTED

/* ==== [compiler] Vector paths and loop hints ================================================== */

#include <fenv.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#ifndef OSMO_NO_MALLOC
#include <stdlib.h>
#endif
#ifndef OSMO_NO_STDIO
#include <errno.h>
#include <stdio.h>
#endif
#ifdef _OPENMP
#include <omp.h>
#endif

/* Kernels are plain loops that the compiler vectorises, once for each instruction set. */
#if defined(__GNUC__) && !defined(__TINYC__) && !defined(OSMO_NO_SIMD) && defined(__OPTIMIZE__)
#define OSMO__VECTORS
#define OSMO__INLINE static inline __attribute__((always_inline))
#else
#define OSMO__INLINE static
#endif

#if defined(__GNUC__) && !defined(__TINYC__)
#define OSMO__NOT_INLINE static __attribute__((noinline))
#else
#define OSMO__NOT_INLINE static
#endif

/* gcc for Windows does not align its stack for AVX. */
#if defined(OSMO__VECTORS) && defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define OSMO__X86
#endif

#if defined(OSMO__VECTORS) && defined(__clang__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#define OSMO__INDEPENDENT _Pragma("clang loop vectorize(assume_safety) interleave_count(1)")
#define OSMO__UNROLL _Pragma("clang loop unroll(full)")
#elif defined(OSMO__VECTORS) && __GNUC__ >= 8
#pragma GCC push_options
#pragma GCC optimize("tree-vectorize", "unswitch-loops", "no-trapping-math", "fp-contract=fast")
#define OSMO__INDEPENDENT _Pragma("GCC ivdep")
#define OSMO__UNROLL _Pragma("GCC unroll 16")
#else
#define OSMO__INDEPENDENT
#define OSMO__UNROLL
#endif

/* Rows are padded to OSMO__LANES values, so a loop over them needs no remainder. */
#ifdef OSMO_NO_SIMD
#define OSMO__LANES 4
#else
#define OSMO__LANES 8
#endif
#define OSMO__EACH(i, count)                                                                       \
    OSMO__INDEPENDENT for (ptrdiff_t i = 0, i##_end = (count) & -OSMO__LANES; i < i##_end; i++)
#define OSMO__UNROLLED(i, count) OSMO__UNROLL for (ptrdiff_t i = 0; i < (count); i++)

/* What the code assumes. Define it as assert to have that checked. */
#ifndef OSMO_ASSERT
#define OSMO_ASSERT(condition) ((void)0)
#endif

/* A profiler may define this to learn which phase of a step begins. */
#ifndef OSMO__PHASE
#define OSMO__PHASE(name) ((void)0)
#endif

static int osmo__widest_simd(void) {
#ifdef OSMO__X86
    if (__builtin_cpu_supports("avx512f")) return OSMO_SIMD_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return OSMO_SIMD_AVX2;
#endif
    return OSMO_SIMD_PLAIN;
}

/* ==== [tuning] Chosen numbers, each with its unit, its reason and its check =================== */

/* These trade accuracy, speed and robustness. Sizes of arrays, and guards against a division by 0,
 * stand with their code. Each group names the checks that notice a bad value: a test program of
 * tests/, a part of `make validate` or `make bench`, or a target. A bare number is a share. */

/* -- Threads. Checks: bench threads, crowded. -- */
#define OSMO__PARALLEL 4096.0   /* values; a field with fewer stays on one thread */
#define OSMO__FIRST_CREDIT 1e-3 /* s; what it takes to start or wake a team */
#define OSMO__MOST_CREDIT 0.03  /* s; a few of the scheduler's time slices */
#define OSMO__PAUSE 40          /* times a team's loss, so that trying it again costs little */

/* -- The multigrid and the Krylov solves. Checks: solver_structure, faults_physics. -- */
#define OSMO__BOUND_SHARE 0.85 /* of a loose bound on the operator: enough for a smoother */
#define OSMO__SKEW 1.42 /* an axis whose nodes are so much further apart is coarsened later */
#define OSMO__EVENING_ROUNDS 6     /* that leave a mass the same on all levels; see hard-cells */
#define OSMO__MOST_ITERATIONS 200  /* many times what a sound system takes */
#define OSMO__FULL_REDUCTION 1e-11 /* about the most that a Krylov solve can gain */
#define OSMO__ROUND_OFF 1e-12      /* of a velocity; a divergence below this is left */

/* -- The grid. Checks: solver_merged, validate droplet. -- */
/* A coarse grid pins the interface. With n = (degree + 1) eps / h nodes per epsilon, the radius at
 * which the paper's drop (Example 4.3, K = 0.3) comes to rest is off from a radial solution by:
 *
 *     n           1.2     1.5     1.8     2.1     2.4
 *     degree 1    12%     3.0%    0.39%   0.22%   0.06%
 *     degree 3    3.6%    0.90%   0.35%   0.03%   0.01% */
#define OSMO__PINNING 1.9      /* fewer bring a warning, unless the accuracy has chosen them */
#define OSMO__LEAST_CELLS 16   /* along the longer side, for fields that have no interface */
#define OSMO__CELLS_ACROSS 8   /* the fewest along an axis of a merged grid */
#define OSMO__ROUGHNESS 0.1    /* of the tolerance: a cell's top mode, in its field's range */
#define OSMO__LEAST_RANGE 0.01 /* of a field's size, below which its range does not count */
#define OSMO__BAND 0.9         /* a cell with a smaller |phi| holds a membrane */
#define OSMO__WORTHWHILE 0.93  /* of the present nodes, that a merging must leave at most */
#define OSMO__TOO_WIDE 2       /* times the allowed width, at which a step is taken again */
#define OSMO__MOST_PROBES 2048 /* points along an axis at which a function is looked over */

/* -- The size of an error. Checks: every row of validate, faults_drives, bench slow. -- */
#define OSMO__CORRECTED_SHARE 0.1 /* of the tolerance of two stages, for a step that sweeps */
#define OSMO__STRICTNESS 5        /* times over, as errors of u and C add up and phi's do not */
/* The squared size of a field is not taken to be less than these shares of: */
#define OSMO__BULK_ERROR 1e-4      /* the box, for phi where there is no interface */
#define OSMO__FAINT_PATTERN 1e-10  /* the box, for a phi that is all but level */
#define OSMO__CREEP 0.1            /* the interface, for a speed that moves it by eps in a step */
#define OSMO__BULK_CREEP 1e-8      /* the box, for that speed */
#define OSMO__PEAK_ERROR 1e-2      /* its own peak, for a solute that is being washed out */
#define OSMO__POTENTIAL_ERROR 1e-2 /* the box, for a potential in RT/F */
#define OSMO__BATH_ERROR 1e-3      /* the box, for a bath that is yet to fill it */
#define OSMO__SUPPLY_ERROR 1e-2    /* the other side, for a side that is yet to fill from it */
#define OSMO__TRACE_ERROR 1e-16    /* the other side or C = 1, for a solute that is absent */

/* -- Errors that last, and those that do not. Checks: validate cavity, wave, treading, red. -- */
#define OSMO__CARRIED 0.5 /* Peclet's or Reynolds's number of a cell, beyond which errors last */
#define OSMO__RINGING 30  /* Laplace's number of a drop, beyond which it rings and they do too */
#define OSMO__LASTING_SOLVE 16    /* times over that they then count in a solve, */
#define OSMO__LASTING_STEP 2      /* and in a step */
#define OSMO__FORGETTING 20       /* eta / (Re R^2); the rate at which the fluid forgets a speed */
#define OSMO__FLEETING_SOLVE 0.15 /* by which such a speed counts in a vesicle's solve, */
#define OSMO__FLEETING_STEP 0.02  /* and in a step, or a tissue's solve */
#define OSMO__SETTLED_SHARE 0.3   /* by which a softened vesicle's shape counts */
#define OSMO__MU_SHARE 0.3        /* of dt mu / (Ca eta): about how far a cell's mu moves its phi */
#define OSMO__SETTLED_WEIGHT 20   /* times over: what is left of a jump in a cell is an error */
#define OSMO__VOLTAGE_SCALE 20    /* mV, against which an error of the voltage is held */

/* -- When a solve ends. Checks: hard-physics, hard-cells, solver_order, faults_drives. -- */
#define OSMO__SOLVE_SHARE 0.05 /* of the tolerance and of a step's change, that it may leave */
#define OSMO__LEAST_GOAL 2e-3  /* of the tolerance, below which it need not go */
#define OSMO__LEAST_GOAL_OF_ENERGY 1e-6  /* the same, if the energy must fall */
#define OSMO__LEAST_GOAL_OF_BENDING 0.02 /* with bending or contacts, whose slow modes are idle */
#define OSMO__LOOSEST_BENDING 0.05       /* tolerance; after a looser solve, later ones fail */
#define OSMO__SWEEP_GAIN 0.03   /* what each order of a fixed step gains, and a solve must match */
#define OSMO__FINEST_GOAL 1e-13 /* what double precision can still meet */
#define OSMO__SLOWEST 0.75 /* per sweep, at which the size of one of the paper's drops settles */
#define OSMO__SLOWEST_CREEP 0.9    /* the same for the long waves of a softened flow, */
#define OSMO__CREEP_SWEEPS 5       /* until the history is this long */
#define OSMO__DIVERGENCE 1e3       /* times the least update so far, at which it is given up */
#define OSMO__STALL 1e-9           /* an update below this that has stopped falling is round-off */
#define OSMO__ADAPTIVE_PATIENCE 50 /* sweeps; an adaptive step is better retried shorter, */
#define OSMO__FIXED_PATIENCE 100   /* a fixed one is meant to be taken, */
#define OSMO__PAPER_PATIENCE 1000  /* and the paper's has no other to fall back on */
#define OSMO__POLISH 2 /* more sweeps of a vesicle's solutes, whose error outweighs its energy */

/* -- The speed of a solve. Checks: bench demo, slow; hard-physics, solver_stiff. -- */
#define OSMO__DEPTH_AT_REST 8    /* sweeps that the history holds; more gain little, */
#define OSMO__DEPTH_WITH_FLOW 5  /* and with the flow they would take much memory */
#define OSMO__DEPTH_OF_TISSUE 10 /* whose contacts have more slow modes */
#define OSMO__HEADROOM 0.02      /* of phi^2 over 1, which keeps a guess's atanh finite */
#define OSMO__SHARPEST_TURN 0.9  /* keeps the guess's formula of tanh away from its pole */
#define OSMO__DEEPEST_FALL 0.25  /* of a C, that a guess leaves, so that it stays positive */
#define OSMO__TRUSTED 0.002      /* the zeta at which half of a C's trend is followed */
#define OSMO__FARTHEST_GUESS 4   /* times the change that it extends */
#define OSMO__SLIGHT 0.03        /* of the goal: an update after which a species sits out, */
#define OSMO__STILL_EASY 6       /* until a solve takes so many sweeps */
#define OSMO__FOLLOWING_SWEEPS 8 /* in which properties follow the membrane; they may jump, */
#define OSMO__LAW_SWEEPS 20      /* and in which laws follow the state */
#define OSMO__MOST_FACTOR 1e3    /* beyond which a C says nothing of the shape of its change */
#define OSMO__EVEN_SHARE 0.01    /* of the cells' mean C, added to that shape so that none is 0 */
#define OSMO__HARMLESS_LEAK 10   /* eps^2; a false leak below this needs no care */
#define OSMO__SUPPLE 1 /* the stiffness up to which its estimate is good enough to act on */
#define OSMO__WILD_LOGARITHM 0.1 /* an update above this says that ln C is still far off */
#define OSMO__HEAD_START 4       /* cycles for mu with no guess, as a rough one makes u* wild */

/* -- The length of a step. Checks: faults_values, faults_physics, bench demo. -- */
#define OSMO__FIRST_SHIFT 0.1     /* epsilons that a membrane moves in the first step, at most */
#define OSMO__SAFETY 0.9          /* of the step that the estimate would just allow */
#define OSMO__MOST_GROWTH 4       /* times, beyond which the last step says little of the next */
#define OSMO__LEAST_GROWTH 0.1    /* and below which, too */
#define OSMO__CREEPING_GROWTH 1.1 /* times, while solves are neither easy nor hard */
#define OSMO__RETREAT 0.4         /* of a step, that is tried after a failure, */
#define OSMO__LEAST_RETREAT 0.8   /* at most after too large an error, */
#define OSMO__LAST_RETREAT 0.0625 /* and as the last resort */
#define OSMO__TRIES 12            /* before the last resort, and as many again with it */
#define OSMO__SHARP 3 /* times its share of the energy, that a sharp start's slope has */

/* -- The fluid at rest. Checks: solver_merged, validate laplace, buoyancy. -- */
#define OSMO__ROUND_ENOUGH 0.15   /* radii from round for a lone cell, over the quiescent share */
#define OSMO__PRESSURE_GAIN 0.2   /* of its guess's error, that p may then keep */
#define OSMO__EXACT_PRESSURE 1e-8 /* the error of a first p that holds up a weight, */
#define OSMO__FAIR_PRESSURE 1e-3  /* and of any other, over the tolerance */

/* -- The thin membrane. Checks: hard-cells, validate oocyte, egg, oval, neighbours. -- */
#define OSMO__THIN_EDGE 0.9       /* the phi at which zeta ends, or its tail would join the cells */
#define OSMO__SMALLEST_CELL 0.7   /* volume over eps area, below which none is kept */
#define OSMO__CLEAR_OF_WALLS 1e-4 /* of a cell's area, that may lie on walls while it is adrift */
#define OSMO__CAPILLARY_SHARE 0.3 /* of the tension's speed, in M: it keeps a profile smooth */
#define OSMO__RESTING_SHARE 0.01  /* of osmosis, in M: it outweighs the errors of C at rest */
#define OSMO__FAINT_SLOPE 0.01 /* of eps |G phi|, below which that is noise and the drive fades */
#define OSMO__FAINTEST_MEMBRANE 1e-3 /* of eps |G phi|, below which a property is 0 */
#define OSMO__TAIL_CONDUCTANCE 0.03  /* times eps |G phi|; it carries C through the tail, */
#define OSMO__TAIL_END 1e-4          /* down to this eps |G phi| */
#define OSMO__LEAST_CONDUCTANCE 1e-5 /* with less, the multigrid diverges far from the cell */
#define OSMO__DRYING 0.01   /* of a cell's volume: its last water, over which the outflow fades */
#define OSMO__DRIEST 0.9995 /* the inactive share at which that ends, and C still has a meaning */

/* -- Softening. Checks: forces, faults_drives, validate oval, adherent, doublet. -- */
#define OSMO__SETTLING 0.33          /* of a step: the time in which a softened shape settles, */
#define OSMO__SETTLING_OF_TISSUE 0.7 /* and where contacts make a solve harder */
#define OSMO__SOFT_DRIFT 0.01        /* the most eta V / tension, for the membrane's own speed */
#define OSMO__SOFT_BULGE 2e-4  /* the same for its spread, which deforms a cell by 12 times that */
#define OSMO__SOFT_DRIVE 0.003 /* the most capillary number of a wall, and Bond number */
#define OSMO__SETTLED_SHAPE 2e-5 /* of a tissue's energy: a fall that softening waits for */

/* -- Bending and a fixed area. Checks: vesicles, hard-vesicles, validate prolate, treading. -- */
#define OSMO__BILAYER 20 /* kT, as a lipid bilayer has; with none a fixed area would crumple */
#define OSMO__PLAIN_BENDING 0.01   /* the same without real units */
#define OSMO__AREA_COMPLIANCE 2e-5 /* for each e-fold of the tension: 0.02% at 10 mN/m */
#define OSMO__WRINKLING 0.4 /* times B: the compression T_0 whose wrinkles are too fine to show */
/* xi of [local tension], in eps / eta. Its error of first order asks for 0.44. This is less, as
 * fitted to offset the second order too at eps = R / 25. */
#define OSMO__TENSION_DIFFUSION 0.31
#define OSMO__DELTA_FLOOR 2e-4 /* of eps delta; it carries the local tension through the bulk */
#define OSMO__LONG_TENSION_WAVE 0.4  /* radii: the longest wave that a cycle for it answers, */
#define OSMO__SHORT_TENSION_WAVE 1.5 /* and in epsilons the shortest */
/* Gamma as a permeability, in eps / eta and for a mobility_gain of 1. It speeds up a change of
 * shape by a few percent, and with less the profile would resist stretching. For a free area those
 * two cancel. With no flow, Gamma does the flow's job. */
#define OSMO__RELAXATION_OF_FIXED 1.2
#define OSMO__RELAXATION_OF_FREE 0.4
#define OSMO__RELAXATION_AT_REST 20
#define OSMO__SHAPE_MARGIN 200 /* times more slowly than the profile, a long wave is restored */
#define OSMO__TURNS 8          /* groups of vesicles, whose responses would drown each other's */
#define OSMO__MOST_RISE 1.0    /* of ln(T + T_0) in one sweep, as the responses depend on T */
#define OSMO__NEW_TENSION 0.3  /* of that: a change after which they are found anew, */
#define OSMO__SETTLED_TENSION 0.05 /* and after which a solve may not end */
#define OSMO__MISSHAPEN 1.5   /* the ratio of phi's two energies, beyond which it has no profile */
#define OSMO__ROUNDING_TIME 2 /* the profile's own times, after which a twentieth is left */

/* -- Contacts and lumens. Checks: cells, faces, hard-tissues, validate doublet, lens. -- */
#define OSMO__PENALTY 4 /* times the highest tension over eps; it gives way at 3 tension / eps */
#define OSMO__VESICLE_PENALTY 0.5 /* of that for a vesicle; more makes its solve harder */
#define OSMO__TAUTEST_CONTACT 20  /* times B; jammed vesicles would tighten without end */
#define OSMO__SOFT_OVERLAP 0.05   /* of Phi - 1, over which the penalty sets in */
#define OSMO__TAIL_SHARE 1e-3 /* carries a ratio of shares on into the tails, where both are 0 */
#define OSMO__CONTACT_SIDES 2 /* membranes of a contact, which a sweep moves at once */
#define OSMO__LEAST_COMPLIANCE 1e-3 /* of Y / eps, which keeps a cell's change of mu from noise */
#define OSMO__MOST_RELAXATION 8     /* Gamma T dt / eps, as a cycle moves one cell at a time */
#define OSMO__ROUNDING_STEPS 2     /* in which corners that no flow can be solved for are rounded */
#define OSMO__MULTIPLIER_SWEEPS 40 /* each gains a factor of two, or far more */
#define OSMO__LEAST_LUMEN (-0.7)   /* the phi of a pocket 4 eps across; any junction dips less */
#define OSMO__POCKET_REACH 4       /* epsilons beyond a pocket's water: the rest of the profile */
#define OSMO__LEAST_WEDGE 0.08 /* of a turn: the outside's share at the rim of a plain contact */
#define OSMO__ON_WALL 0.5      /* the phi at a wall, above which a cell lies on it */
#define OSMO__NEAR_WALL 8 /* epsilons; from further off, its angle would only ruffle the bulk */
#define OSMO__LEAST_MARGIN 4.5   /* epsilons beyond a membrane that its window must reach, */
#define OSMO__AMPLE_MARGIN 6     /* and that a new one does */
#define OSMO__WIDEST_IN_WINDOW 4 /* finest cells that may be merged there */

/* -- Ions and laws. Checks: ions, currents, hard-tissues, validate neuron, junctions. -- */
#define OSMO__DIFFERENCE 1e-7     /* of a value: the step from which a law's slope is found */
#define OSMO__NEWTON_STEPS 12     /* at most for one compartment, as a sweep follows anyway */
#define OSMO__NEWTON_GAIN 1e-3    /* of the whole change: a step after which no more are taken */
#define OSMO__MOST_DEPLETION 0.9  /* of a channel's ion or of the water, in one of them */
#define OSMO__MOST_POLARISING 1.5 /* RT/F, likewise */
#define OSMO__MOST_SHIFT 0.6      /* epsilons by which a sweep may move a membrane */
#define OSMO__EVEN_RISE 0.1 /* of a rise, that is spread evenly so that an empty cell can fill */
#define OSMO__ONE_NEIGHBOUR 0.01  /* from a whole number, within which a mean part is one cell's */
#define OSMO__LEAST_LEAK 1e-9     /* of the contacts' conductance, that the rest has at least */
#define OSMO__COUPLING_GAIN 1e-12 /* of its squared residual, at which their solve ends */
#define OSMO__STIRRED_ROUNDS 4    /* between the cells and the closed pockets that they border */
#define OSMO__SHORTEST_WAVE 80 /* a bound on -div G times h^2; with less, short steps overshoot */
#define OSMO__MOST_SCREENING 0.5F /* RT/F: the l up to which [neutrality] is linear */
#define OSMO__PURE_WATER 1e-4     /* mOsm of ions, which even water has */
#define OSMO__CHARGE_SLIP 1e-3    /* of all the charge, that is mended without a word */
#define OSMO__HIGHEST_VOLTAGE 40  /* RT/F, within which a resting voltage is sought */

/* -- When to warn. Checks: cells, vesicles, solver_transport. -- */
#define OSMO__STARVING 0.01       /* of what a pump or a sink asks for, that may go unmet */
#define OSMO__STEEPEST_FRONT 0.05 /* of a species' size: the roughness at which it rings */
#define OSMO__BURSTING 10         /* mN/m, at which a real bilayer tears */
#define OSMO__HIDDEN_AREA 0.003   /* of a fixed area, that may go missing in wrinkles */
#define OSMO__RIDGE 0.5    /* of the slope of one membrane's tail, below which there are two */
#define OSMO__NARROW_GAP 7 /* epsilons, at which two membranes begin to draw each other in, */
#define OSMO__SAFE_GAP 10  /* and at which they are safe */
#define OSMO__WORST_OVERLAP 1.45 /* Phi, where membranes have passed each other by 0.65 eps */
#define OSMO__MOST_STRAYING 0.01 /* of a solute, that may pass between drops that share a field */
#define OSMO__MOST_MENDING 0.01  /* of a solute among cells, that a step may have to rescale */
#define OSMO__LARGE_LUMEN 9      /* epsilons across, from which its opening is worth a word */
#define OSMO__POCKET_STEPS 8     /* from one search for sealed pockets to the next */
#define OSMO__HIGHEST_PHI 1.5    /* in size, beyond which an array is taken for a mask */

/* ==== [math] Pointwise functions that vectorise =============================================== */

#define OSMO__PI 3.14159265358979323846
#define OSMO__HUGE 1e100
#define OSMO__TINY 1e-100
#define OSMO__FLOAT_HUGE 1e30F

OSMO__INLINE double osmo__min(double a, double b) { return a < b ? a : b; }
OSMO__INLINE double osmo__max(double a, double b) { return a > b ? a : b; }
OSMO__INLINE double osmo__clamp(double x, double limit) {
    return osmo__min(osmo__max(x, -limit), limit);
}

OSMO__INLINE float osmo__clamp_float(float x, float limit) {
    float capped = x < limit ? x : limit;
    return capped > -limit ? capped : -limit;
}

OSMO__INLINE uint64_t osmo__bits(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

OSMO__INLINE double osmo__from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

OSMO__INLINE double osmo__size_double(double x) { return fabs(x); }
OSMO__INLINE float osmo__size_float(float x) { return fabsf(x); }

/* A choice by bits, which no compiler turns into a branch. */
OSMO__INLINE double osmo__choose_double(int first, double a, double b) {
    uint64_t mask = first ? ~UINT64_C(0) : 0;
    return osmo__from_bits((osmo__bits(a) & mask) | (osmo__bits(b) & ~mask));
}

OSMO__INLINE float osmo__choose_float(int first, float a, float b) {
    uint32_t mask = first ? ~UINT32_C(0) : 0, x, y;
    memcpy(&x, &a, sizeof x);
    memcpy(&y, &b, sizeof y);
    x = (x & mask) | (y & ~mask);
    memcpy(&a, &x, sizeof x);
    return a;
}

/* Reads the exponent, because -ffast-math folds isfinite() away. */
static int osmo__finite(double x) {
    volatile uint64_t bits = osmo__bits(x);
    return (bits >> 52 & 0x7ff) != 0x7ff;
}

static double osmo__nan(void) { return osmo__from_bits(UINT64_C(0x7ff8) << 48); }

/* sqrt(x) for x >= 0, by Newton's method on 1/sqrt(x). libm's sets errno and so stays scalar. */
OSMO__INLINE double osmo__sqrt(double x) {
    double safe = osmo__max(x, 1e-290); /* y * y must not overflow */
    double y = osmo__from_bits(UINT64_C(0x5fe6eb50c7b537a9) - (osmo__bits(safe) >> 1));
    OSMO__UNROLLED (n, 4) y *= 1.5 - 0.5 * safe * y * y;
    return x * y;
}

/* sum_n c_n x^n over an even count of terms, as two chains in x^2 that run side by side. */
OSMO__INLINE double osmo__polynomial(const double *c, int count, double x) {
    double even = c[count - 2], odd = c[count - 1], square = x * x;
    OSMO__UNROLLED (k, count / 2 - 1) {
        even = even * square + c[count - 4 - 2 * k];
        odd = odd * square + c[count - 3 - 2 * k];
    }
    return even + x * odd;
}

/* exp(x) = 2^k exp(r) with |r| <= ln(2)/2, and exp(r) by its series. */
OSMO__INLINE double osmo__exp(double x) {
    static const double series[] = {1,
                                    1,
                                    1.0 / 2,
                                    1.0 / 6,
                                    1.0 / 24,
                                    1.0 / 120,
                                    1.0 / 720,
                                    1.0 / 5040,
                                    1.0 / 40320,
                                    1.0 / 362880,
                                    1.0 / 3628800,
                                    1.0 / 39916800,
                                    1.0 / 479001600,
                                    1.0 / 6227020800};
    double clamped = osmo__clamp(x, 700);
    int32_t biased = (int32_t)(clamped * 1.4426950408889634 + 1023.5);
    double k = biased - 1023;
    double r = clamped - k * 0.693147180369123816490 - k * 1.90821492927058770002e-10;
    return osmo__polynomial(series, 14, r) * osmo__from_bits((uint64_t)(uint32_t)biased << 52);
}

/* ln(x) = k ln(2) + 2 atanh((m - 1)/(m + 1)) for x = 2^k m > 0, with m close to 1. */
OSMO__INLINE double osmo__log(double x) {
    static const double series[] = {2,        2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                    2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
    const uint64_t one = UINT64_C(1023) << 52, root_half = UINT64_C(0x3fe6a09e667f3bcd);
    uint64_t biased = (osmo__bits(x) + one - root_half) >> 52;
    double m = osmo__from_bits(osmo__bits(x) + one - (biased << 52)), s = (m - 1) / (m + 1);
    return ((int32_t)biased - 1023) * 0.6931471805599453 + s * osmo__polynomial(series, 10, s * s);
}

/* ==== [text] Messages, without stdio or a locale ============================================== */

typedef struct osmo__text {
    char *next, *last;
} osmo__text;

static void osmo__put(osmo__text *text, const char *string) {
    while (*string && text->next < text->last) *text->next++ = *string++;
    *text->next = 0;
}

/* Writes value / 10^decimals, with no trailing zeros. */
static void osmo__put_decimal(osmo__text *text, uint64_t value, int decimals) {
    char digits[32] = {0}, *first = digits + 31;
    for (; decimals > 0 && value % 10 == 0; decimals--) value /= 10;
    for (int place = 0; value > 0 || place <= decimals; place++, value /= 10) {
        if (place == decimals && place > 0) *--first = '.';
        *--first = (char)('0' + value % 10);
    }
    osmo__put(text, first);
}

/* Writes a whole number in full, and any other to six digits. */
static void osmo__put_number(osmo__text *text, double x) {
    if (!osmo__finite(x)) {
        osmo__put(text, osmo__bits(x) << 12 ? "NaN" : "infinite");
        return;
    }
    if (x < 0) osmo__put(text, "-");
    x = fabs(x) < 1e-300 ? 0 : fabs(x);
    if (x < 1e15 && floor(x) >= x) {
        osmo__put_decimal(text, (uint64_t)x, 0);
        return;
    }
    int exponent = (int)floor(log10(x)), plain = exponent >= -4 && exponent <= 5;
    uint64_t digits = (uint64_t)(x / pow(10, exponent) * 1e5 + 0.5);
    osmo__put_decimal(text, digits, plain ? 5 - exponent : 5);
    if (plain) return;
    osmo__put(text, exponent < 0 ? "e-" : "e");
    osmo__put_decimal(text, (uint64_t)(exponent < 0 ? -exponent : exponent), 0);
}

/* x > 0, rounded down to two digits */
static double osmo__two_digits(double x) {
    double unit = pow(10, floor(log10(x)) - 1);
    return floor(x / unit) * unit;
}

/* Like vsnprintf, for %s, %d and %g alone. */
static void osmo__format(char *buffer, size_t size, const char *format, va_list values) {
    osmo__text text = {buffer, buffer + size - 1};
    for (*buffer = 0; *format; format++) {
        char letter[2] = {*format, 0};
        if (*format != '%')
            osmo__put(&text, letter);
        else if (*++format == 's')
            osmo__put(&text, va_arg(values, const char *));
        else
            osmo__put_number(&text, *format == 'd' ? va_arg(values, int) : va_arg(values, double));
    }
}

static void osmo__print(char *buffer, size_t size, const char *format, ...) {
    va_list values;
    va_start(values, format);
    osmo__format(buffer, size, format, values);
    va_end(values);
}

static osmo_status osmo__fail(osmo_error *error, osmo_status status, const char *setting,
                              const char *format, ...) {
    if (!error) return status;
    osmo__text name = {error->setting, error->setting + sizeof error->setting - 1};
    osmo__put(&name, setting);
    va_list values;
    va_start(values, format);
    osmo__format(error->message, sizeof error->message, format, values);
    va_end(values);
    return error->status = status;
}

static osmo_status osmo__succeed(osmo_error *error) { return osmo__fail(error, OSMO_OK, "", ""); }

static void osmo__report(const osmo_desc *desc, int kind, const char *format, ...) {
    if (!desc->log) return;
    char message[256];
    va_list values;
    va_start(values, format);
    osmo__format(message, sizeof message, format, values);
    va_end(values);
    (desc->log)(desc->user, kind, message); /* <tgmath.h> makes log a macro */
}

/* ==== [arena] One block of memory, measured and then divided ================================== */

/* With no base, it only counts. The count is a double so that it cannot overflow. */
typedef struct osmo__arena {
    char *base;
    double used;
} osmo__arena;

#define OSMO__LARGE_BLOCK 2048 /* bytes */

/* Blocks start on a cache line, and a spare line keeps large arrays off the same cache set. */
static void *osmo__carve(osmo__arena *arena, double count, size_t item_size) {
    void *block = arena->base ? arena->base + (size_t)arena->used : NULL;
    double bytes = count * (double)item_size;
    arena->used += 64 * (ceil(bytes / 64) + (bytes >= OSMO__LARGE_BLOCK));
    return block;
}

#define OSMO__CARVE(arena, type, count) (type *)osmo__carve(arena, (double)(count), sizeof(type))

/* ==== [basis] Polynomials on [0, 1] =========================================================== */

#define OSMO__MAX_P (OSMO_MAX_DEGREE + 1)

/* The Legendre polynomial P_n on [-1, 1]. */
static double osmo__legendre(int n, double x) {
    double previous = 0, value = 1;
    for (int k = 0; k < n; k++) {
        double next = ((2 * k + 1) * x * value - k * previous) / (k + 1);
        previous = value;
        value = next;
    }
    return value;
}

/* The roots of P_n - radau P_(n-1), moved to [0, 1]: Gauss nodes, or with radau = 1 the
 * right-Radau nodes. Root i lies between the bounds below, where bisection finds it. */
static void osmo__find_nodes(int n, int radau, double *nodes) {
    for (int i = 0; i < n; i++) {
        double low = -cos(OSMO__PI * i / n), high = -cos(OSMO__PI * (i + 1) / n);
        int sign_below = (n - i) % 2 ? -1 : 1;
        for (int halving = 0; halving < 60; halving++) {
            double x = (low + high) / 2;
            double value = osmo__legendre(n, x) - radau * osmo__legendre(n - 1, x);
            *(value * sign_below > 0 ? &low : &high) = x;
        }
        nodes[i] = (1 + high) / 2;
    }
}

/* The Lagrange polynomial l_i(x) of n nodes. */
static double osmo__lagrange(const double *nodes, int n, int i, double x) {
    double above = 1, below = 1;
    for (int k = 0; k < n; k++) {
        if (k == i) continue;
        above *= x - nodes[k];
        below *= nodes[i] - nodes[k];
    }
    return above / below;
}

/* p Gauss nodes, which carry both the values and the quadrature. */
typedef struct osmo__basis {
    int p;
    double node[OSMO__MAX_P], weight[OSMO__MAX_P];
    double end[2][OSMO__MAX_P]; /* l_a(0) and l_a(1) */
    double top[OSMO__MAX_P];    /* the highest Legendre polynomial, P_(p-1), at the nodes */
} osmo__basis;

static void osmo__make_basis(osmo__basis *basis, int p) {
    OSMO_ASSERT(p >= 1 && p <= OSMO__MAX_P);
    basis->p = p;
    osmo__find_nodes(p, 0, basis->node);
    for (int a = 0; a < p; a++) {
        double x = 2 * basis->node[a] - 1, top = basis->top[a] = osmo__legendre(p - 1, x);
        basis->weight[a] = (1 - x * x) / (p * top * p * top);
        for (int e = 0; e < 2; e++) basis->end[e][a] = osmo__lagrange(basis->node, p, a, e);
    }
}

/* l_b'(x_a) */
static double osmo__basis_slope(const osmo__basis *basis, int a, int b) {
    double slope = a == b ? 0 : 1 / (basis->node[b] - basis->node[a]);
    for (int k = 0; k < basis->p; k++) {
        if (k == a || k == b) continue;
        if (a == b)
            slope += 1 / (basis->node[a] - basis->node[k]);
        else
            slope *= (basis->node[a] - basis->node[k]) / (basis->node[b] - basis->node[k]);
    }
    return slope;
}

/* ==== [stencils] The LDG derivatives on a cell of width 1 ===================================== */

/* A 1D operator that reaches one neighbour. Its first rows are `inner`, and the others are named:
 *
 *     out_a = sum_b inner_ab f_b + lift_a t,    t = sum_b across_b f_b of the neighbour
 *
 * Where a wall takes the neighbour's place, t = sum_b own_b f_b of the cell itself. The cell at
 * the other wall adds close_a sum_b across_b f_b. */
enum { OSMO__LIFT = OSMO__MAX_P, OSMO__ACROSS, OSMO__OWN, OSMO__CLOSE, OSMO__STENCIL_ROWS };

typedef struct osmo__stencil {
    double row_double[OSMO__STENCIL_ROWS][OSMO__MAX_P];
    float row_float[OSMO__STENCIL_ROWS][OSMO__MAX_P];
} osmo__stencil;

/* The two LDG derivatives, with alternating fluxes. G takes its trace from the right, and from
 * within at a wall. D takes its trace from the left, and 0 at a wall. With the quadrature weights
 * W, they sum by parts exactly: W D = -G^T W. OSMO__BOUND + either is for the smoother. */
enum { OSMO__G, OSMO__D, OSMO__BOUND, OSMO__KINDS = 2 * OSMO__BOUND };

/* +1 or -1: where the neighbour is */
static int osmo__toward(int kind) {
    return kind == OSMO__G || kind == OSMO__BOUND + OSMO__D ? 1 : -1;
}

/* (G f)_a = f'(x_a) + l_a(1)/w_a (f_right(0) - f(1)), and D likewise at the left face. */
static void osmo__make_derivative(double (*row)[OSMO__MAX_P], const osmo__basis *basis, int kind) {
    int face = kind == OSMO__G;
    for (int a = 0; a < basis->p; a++) {
        row[OSMO__LIFT][a] = osmo__toward(kind) * basis->end[face][a] / basis->weight[a];
        row[OSMO__ACROSS][a] = basis->end[!face][a];
        row[OSMO__OWN][a] = face ? basis->end[1][a] : 0;
        row[OSMO__CLOSE][a] = face ? 0 : -basis->end[1][a] / basis->weight[a];
        for (int b = 0; b < basis->p; b++)
            row[a][b] = osmo__basis_slope(basis, a, b) - row[OSMO__LIFT][a] * basis->end[face][b];
    }
}

/* Applied to a coefficient k > 0, this gives a diagonal that bounds G^T W k G / W from above, for
 * any k. By Cauchy-Schwarz, with any v > 0:  d_a = sum_q w_q k_q |G_qa| (|G| v)_q / (w_a v_a). */
static void osmo__make_bound(double (*bound)[OSMO__MAX_P], double (*g)[OSMO__MAX_P],
                             const osmo__basis *basis) {
    const double *w = basis->weight;
    double v[OSMO__MAX_P];
    for (int a = 0; a < basis->p; a++) v[a] = 1 / sqrt(w[a]);
    for (int q = 0; q < basis->p; q++) {
        double reach = 0;
        for (int a = 0; a < basis->p; a++)
            reach += OSMO__BOUND_SHARE *
                     (fabs(g[q][a]) + fabs(g[OSMO__LIFT][q] * g[OSMO__ACROSS][a])) * v[a];
        for (int a = 0; a < basis->p; a++)
            bound[a][q] = w[q] * reach * fabs(g[q][a]) / (w[a] * v[a]);
        bound[OSMO__ACROSS][q] = w[q] * reach * fabs(g[OSMO__LIFT][q]);
        bound[OSMO__LIFT][q] = fabs(g[OSMO__ACROSS][q]) / (w[q] * v[q]);
    }
}

/* All kinds for one degree, in memory that is zeroed. */
static const osmo__stencil *osmo__make_stencils(osmo__arena *arena, const osmo__basis *basis) {
    osmo__stencil *stencil = OSMO__CARVE(arena, osmo__stencil, OSMO__KINDS);
    for (int kind = 0; stencil && kind < OSMO__KINDS; kind++) {
        if (kind < OSMO__BOUND)
            osmo__make_derivative(stencil[kind].row_double, basis, kind);
        else
            osmo__make_bound(stencil[kind].row_double, stencil[kind - OSMO__BOUND].row_double,
                             basis);
        for (int row = 0; row < OSMO__STENCIL_ROWS; row++)
            for (int b = 0; b < basis->p; b++)
                stencil[kind].row_float[row][b] = (float)stencil[kind].row_double[row][b];
    }
    return stencil;
}

/* ==== [grid] Cells, nodes and their place in memory =========================================== */

/* A cell is one or more of the finest cells, merged. */
typedef struct osmo__axis {
    int cells, periodic;
    int finest; /* how many of the finest cells there are */
    double h;   /* and their width */
    int origin; /* where it begins in the box, in units of h; 0 unless it is a window's */
    int *face;  /* where each cell begins, and the last one ends, in units of h */
    osmo__basis basis;
    const osmo__stencil *stencil; /* by kind */
} osmo__axis;

/* A field is a stack of slabs, one for each row of cells. Node (a, b) of cell (i, j) is at
 *
 *     j * slab + b * line + a * pitch + i
 *
 * so a vector holds the same node of neighbouring cells, and a derivative along either axis
 * combines whole rows. The padding from i = cells to pitch never reaches a real node. */
typedef struct osmo__grid {
    osmo__axis axis[2];
    ptrdiff_t pitch, line, slab;
    /* 1/width of each lane, for a stencil that reaches back or ahead. It is negative in the lane
     * whose neighbour is not the next lane, and 0 in the padding. */
    double *per_width_double[2];
    float *per_width_float[2];
    double volume;  /* of the box: its area if planar */
    double *weight; /* the quadrature weights of a slab of height 1, with 2 pi r if axisymmetric */
    double *radius; /* one slab of r if axisymmetric, of r^2 if spherical, or NULL */
} osmo__grid;

static ptrdiff_t osmo__padded(int cells) { return (cells + OSMO__LANES - 1) & -OSMO__LANES; }

/* A ball has one node along y, and no derivative there. */
static int osmo__dimensions(const osmo__grid *grid) { return grid->axis[1].basis.p > 1 ? 2 : 1; }

static void osmo__lay_out(osmo__grid *grid) {
    grid->pitch = osmo__padded(grid->axis[0].cells);
    grid->line = grid->pitch * grid->axis[0].basis.p;
    grid->slab = grid->line * grid->axis[1].basis.p;
}

/* Takes the memory of a grid that may have as many cells as it has now. */
static void osmo__carve_grid(osmo__grid *grid, osmo__arena *arena) {
    osmo__lay_out(grid);
    for (int d = 0; d < 2; d++) {
        grid->axis[d].face = OSMO__CARVE(arena, int, grid->axis[d].cells + 1);
        grid->per_width_float[d] = OSMO__CARVE(arena, float, grid->pitch);
    }
}

static int osmo__node_count(const osmo__axis *axis) { return axis->cells * axis->basis.p; }

static double osmo__field_size(const osmo__grid *grid) {
    return (double)grid->slab * grid->axis[1].cells;
}

/* How many values lie along a side of the box, padding included. */
static ptrdiff_t osmo__side_length(const osmo__grid *grid, int side) {
    return side < OSMO_BOTTOM ? osmo__node_count(&grid->axis[1]) : grid->line;
}

/* How many of the finest cells a cell is. */
static int osmo__merged(const osmo__axis *axis, int cell) {
    OSMO_ASSERT(cell >= 0 && cell < axis->cells);
    return axis->face[cell + 1] - axis->face[cell];
}

static double osmo__width(const osmo__axis *axis, int cell) {
    return osmo__merged(axis, cell) * axis->h;
}

/* Where a cell begins in the box, in units of h. */
static int osmo__face_at(const osmo__axis *axis, int cell) {
    return axis->origin + axis->face[cell];
}

/* The cell `by` cells away, or -1 beyond a wall. */
static int osmo__next_cell(const osmo__axis *axis, int cell, int by) {
    cell += by;
    if (cell >= 0 && cell < axis->cells) return cell;
    return axis->periodic ? (cell + axis->cells) % axis->cells : -1;
}

/* The position of the n-th node along an axis. */
static double osmo__position(const osmo__axis *axis, int n) {
    int cell = n / axis->basis.p;
    return (osmo__face_at(axis, cell) +
            osmo__merged(axis, cell) * axis->basis.node[n % axis->basis.p]) *
           axis->h;
}

/* The length that the n-th node stands for. */
static double osmo__span(const osmo__axis *axis, int n) {
    return axis->basis.weight[n % axis->basis.p] * osmo__width(axis, n / axis->basis.p);
}

/* The place in memory of the m-th node along x and the n-th along y. */
static ptrdiff_t osmo__place(const osmo__grid *grid, int m, int n) {
    OSMO_ASSERT(m >= 0 && m < osmo__node_count(&grid->axis[0]) && n >= 0);
    int p = grid->axis[0].basis.p;
    return n * grid->line + m % p * grid->pitch + m / p;
}

/* The volume that a node stands for. */
static double osmo__volume_of_node(const osmo__grid *grid, int m, int n) {
    int p = grid->axis[1].basis.p;
    return grid->weight[osmo__place(grid, m, n % p)] * osmo__width(&grid->axis[1], n / p);
}

/* To be called when the faces have changed. */
static void osmo__fit_lanes(osmo__grid *grid) {
    OSMO_ASSERT(grid->axis[0].face[grid->axis[0].cells] == grid->axis[0].finest);
    const osmo__axis *x = &grid->axis[0];
    osmo__lay_out(grid);
    for (int ahead = 0; ahead < 2; ahead++) {
        for (int i = 0; i < grid->pitch; i++) {
            double scale =
                i >= x->cells ? 0 : (i == ahead * (x->cells - 1) ? -1 : 1) / osmo__width(x, i);
            grid->per_width_float[ahead][i] = (float)scale;
            if (grid->per_width_double[ahead]) grid->per_width_double[ahead][i] = scale;
        }
    }
}

static void osmo__fill_weights(osmo__grid *grid) {
    const osmo__axis *x = &grid->axis[0], *y = &grid->axis[1];
    const int ball = osmo__dimensions(grid) == 1;
    memset(grid->weight, 0, (size_t)grid->slab * sizeof *grid->weight);
    for (ptrdiff_t i = 0; grid->radius && i < grid->slab; i++) grid->radius[i] = x->h;
    for (int b = 0; b < y->basis.p; b++) {
        for (int m = 0; m < osmo__node_count(x); m++) {
            ptrdiff_t i = osmo__place(grid, m, b);
            grid->weight[i] = osmo__span(x, m) * y->basis.weight[b];
            if (!grid->radius) continue;
            double r = osmo__position(x, m);
            grid->radius[i] = ball ? r * r : r;
            grid->weight[i] *= (ball ? 4 / y->h : 2) * OSMO__PI * grid->radius[i];
        }
    }
    double width = x->finest * x->h;
    grid->volume = width * y->finest * y->h *
                   (grid->radius ? OSMO__PI * (width + 2 * x->origin * x->h) : 1) *
                   (ball ? 4.0 / 3 : 1);
}

/* ==== [threads] How many threads pay ========================================================== */

/* A team waits for its slowest thread, and on a busy machine that one may not be running at all.
 * No result depends on the number of threads. So each parallel region is timed against what one
 * thread would have taken, and when the team has lost more than it has gained it is halved. */
typedef struct osmo__throttle {
    int threads;   /* in use now */
    int started;   /* a team has run since the library was entered */
    double credit; /* the seconds that the team has gained lately */
    double until;  /* when more threads are tried again */
    double *busy;  /* by thread: the seconds that it worked in the last region */
} osmo__throttle;

#ifdef _OPENMP

static int osmo__threads_at(osmo__throttle *throttle, int most, double now) {
    if (throttle->threads < most && now >= throttle->until) {
        throttle->threads = 2 * throttle->threads < most ? 2 * throttle->threads : most;
        throttle->credit = OSMO__FIRST_CREDIT;
    }
    return throttle->threads;
}

/* The thread that finished soonest was least disturbed, and shows what the work takes. */
static void osmo__judge_team(osmo__throttle *throttle, int threads, double start, double now) {
    double least = OSMO__HUGE;
    for (int k = 0; k < threads; k++) least = osmo__min(least, throttle->busy[k]);
    throttle->started = 1;
    throttle->credit =
        osmo__min(throttle->credit + threads * least - (now - start), OSMO__MOST_CREDIT);
    if (throttle->credit >= 0) return;
    throttle->threads = (threads + 1) / 2;
    throttle->until = now + osmo__min(OSMO__PAUSE * (OSMO__FIRST_CREDIT + now - start), 2);
    throttle->credit = OSMO__FIRST_CREDIT;
}

#if defined(__linux__) && !defined(OSMO_NO_STDIO)
/* The first two whole numbers of a file, or 0. */
static void osmo__read_limits(const char *folder, const char *group, const char *name,
                              double *limits) {
    char text[512];
    osmo__print(text, sizeof text, "/sys/fs/cgroup%s%s/%s", folder, group, name);
    FILE *file = fopen(text, "r");
    limits[0] = limits[1] = 0;
    if (!file) return;
    for (int k = 0, c; k < 2 && (c = fgetc(file)) >= ' ' && c <= '9' && c != '-'; k += c == ' ')
        if (c >= '0') limits[k] = 10 * limits[k] + (c - '0');
    (void)fclose(file);
}

/* The least CPU quota of a control group and of those above it, in either version's files. */
static double osmo__quota_of(char *group) {
    double least = OSMO__HUGE, quota[2], period[2];
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = 0;
        osmo__read_limits("", group, "cpu.max", quota);
        if (quota[0] > 0 && quota[1] > 0) least = osmo__min(least, quota[0] / quota[1]);
        osmo__read_limits("/cpu", group, "cpu.cfs_quota_us", quota);
        osmo__read_limits("/cpu", group, "cpu.cfs_period_us", period);
        if (quota[0] > 0 && period[0] > 0) least = osmo__min(least, quota[0] / period[0]);
    }
    return least;
}

/* How many cores' worth of time this process may use. */
static double osmo__cpu_quota(void) {
    char line[400];
    double least = OSMO__HUGE;
    int cause = errno;
    FILE *file = fopen("/proc/self/cgroup", "r");
    while (file && fgets(line, sizeof line, file))
        if (strchr(line, '/') &&
            (!strncmp(line, "0::", 3) || strstr(line, "cpu,") || strstr(line, "cpu:")))
            least = osmo__min(least, osmo__quota_of(strchr(line, '/')));
    if (file) (void)fclose(file);
    errno = cause;
    return least;
}
#else
static double osmo__cpu_quota(void) { return OSMO__HUGE; }
#endif

static int osmo__default_threads(void) {
    int most = omp_get_max_threads();
    return most > 1 ? (int)osmo__max(osmo__min(most, floor(osmo__cpu_quota() + 0.5)), 1) : 1;
}
#endif

/* gcc's idle threads are lost in a fork, and the child would wait for them for ever. So they are
 * ended before the library returns. Other runtimes look after this themselves. */
static void osmo__end_threads(osmo__throttle *throttle) {
#if defined(_OPENMP) && _OPENMP >= 201511 && __GNUC__ >= 9 && !defined(__clang__) &&               \
    !defined(_WIN32)
    if (throttle->started) (void)omp_pause_resource_all(omp_pause_soft);
#endif
    throttle->started = 0;
}

/* ==== [team] Kernels, run on every slab by a team of threads ================================== */

#define OSMO__SUMS 41    /* sums that one kernel may return */
#define OSMO__RELAYS 2   /* slabs that a kernel may hand on to its next call */
#define OSMO__SCRATCH 20 /* slabs of scratch for each thread, relays included */

typedef struct osmo__team {
    int threads, simd; /* the most threads, and the vector path */
    osmo__throttle *throttle;
    ptrdiff_t scratch_size; /* doubles for each thread */
    double *scratch;
    double *sums;        /* OSMO__SUMS for each slab */
    const double *zeros; /* a slab */
    double *ones_double; /* a line */
    float *ones_float;
} osmo__team;

/* Where a kernel is working. */
typedef struct osmo__at {
    const osmo__grid *grid;
    const osmo__team *team;
    int simd;
    int j;                       /* the slab */
    int warming;                 /* the call only prepares the relays; j may then be -1 */
    int turn;                    /* calls so far on this thread */
    ptrdiff_t n;                 /* values in a slab */
    ptrdiff_t offset;            /* j * n */
    double *relays, *free, *end; /* of this thread's scratch */
    double *sums;
} osmo__at;

typedef void osmo__kernel(const void *job, osmo__at *at);

/* Declares name##_body, and defines `name` to call it with the widest vectors that `at` allows. */
#ifdef OSMO__X86
#define OSMO__DISPATCH(name, parameters, arguments)                                                \
    OSMO__INLINE void name##_body parameters;                                                      \
    __attribute__((target("avx512f,fma"))) static void name##_avx512 parameters {                  \
        name##_body arguments;                                                                     \
    }                                                                                              \
    __attribute__((target("avx2,fma"))) static void name##_avx2 parameters {                       \
        name##_body arguments;                                                                     \
    }                                                                                              \
    __attribute__((noinline)) static void name##_plain parameters { name##_body arguments; }       \
    static void name parameters {                                                                  \
        (at->simd == OSMO_SIMD_AVX512 ? name##_avx512                                              \
         : at->simd == OSMO_SIMD_AVX2 ? name##_avx2                                                \
                                      : name##_plain) arguments;                                   \
    }
#else
#define OSMO__DISPATCH(name, parameters, arguments)                                                \
    OSMO__INLINE void name##_body parameters;                                                      \
    static void name parameters { name##_body arguments; }
#endif

/* Opens the definition of a function whose loops are to be vectorised. It must take `at`. */
#define OSMO__VECTORISED(name, parameters, arguments)                                              \
    OSMO__DISPATCH(name, parameters, arguments)                                                    \
    OSMO__INLINE void name##_body parameters

/* Opens the definition of a kernel, whose body sees `const type *job` and `osmo__at *at`. The body
 * of a KERNEL is vectorised. That of a RECIPE only calls other functions, and is compiled once. */
#define OSMO__RECIPE(name, type)                                                                   \
    static void name##_typed(const type *job, osmo__at *at);                                       \
    static void name(const void *job, osmo__at *at) { name##_typed((const type *)job, at); }       \
    static void name##_typed(const type *job, osmo__at *at)
#define OSMO__KERNEL(name, type)                                                                   \
    OSMO__DISPATCH(name##_typed, (const type *job, osmo__at *at), (job, at))                       \
    static void name(const void *job, osmo__at *at) { name##_typed((const type *)job, at); }       \
    OSMO__INLINE void name##_typed_body(const type *job, osmo__at *at)

static ptrdiff_t osmo__scratch_step(const osmo__grid *grid) { return grid->slab + OSMO__LANES; }

/* A slab of scratch, the kernel's until it returns or resets at->free. */
OSMO__INLINE double *osmo__take(osmo__at *at) {
    double *slab = at->free;
    at->free += osmo__scratch_step(at->grid);
    OSMO_ASSERT(at->free <= at->end);
    return slab;
}

/* A slab that the next call can read with age 1. A flux is thus computed once, and never stored
 * for the whole grid. */
OSMO__INLINE double *osmo__relay(const osmo__at *at, int index, int age) {
    OSMO_ASSERT(index >= 0 && index < OSMO__RELAYS);
    return at->relays + (2 * index + ((at->turn + age) & 1)) * osmo__scratch_step(at->grid);
}

/* The slab `by` rows away, or -1 beyond a wall. */
static int osmo__neighbour(const osmo__at *at, int by) {
    return osmo__next_cell(&at->grid->axis[1], at->j, by);
}

static double osmo__height(const osmo__at *at) { return osmo__width(&at->grid->axis[1], at->j); }

static osmo__at osmo__moved(const osmo__at *at, int by) {
    osmo__at there = *at;
    there.j = osmo__neighbour(at, by);
    there.offset = there.j * at->n;
    return there;
}

#define OSMO__FLUSHING (0x8040U | 0x1f80U) /* in MXCSR: flush to zero, and mask all traps */

/* Subnormal numbers are slow on some processors and mean nothing here. Flushes them to zero on
 * this thread, where nothing may trap either, and returns the mode to restore. */
static unsigned osmo__flush_subnormals(void) {
#ifdef OSMO__X86
    unsigned mode = __builtin_ia32_stmxcsr();
    if (~mode & OSMO__FLUSHING) __builtin_ia32_ldmxcsr(mode | OSMO__FLUSHING);
    return mode;
#else
    return 0;
#endif
}

static void osmo__restore_mode(unsigned mode) {
#ifdef OSMO__X86
    if (~mode & OSMO__FLUSHING) __builtin_ia32_ldmxcsr(mode);
#else
    (void)mode;
#endif
}

typedef struct osmo__launching {
    const osmo__team *team;
    const osmo__grid *grid;
    osmo__kernel *kernel;
    const void *job;
    int relayed;
} osmo__launching;

static void osmo__run_share(const void *work, int thread, int threads) {
    const osmo__launching *launch = (const osmo__launching *)work;
    const osmo__team *team = launch->team;
    const osmo__grid *grid = launch->grid;
    int rows = grid->axis[1].cells, first = rows * thread / threads;
    int end = rows * (thread + 1) / threads;
    unsigned mode = osmo__flush_subnormals();
    osmo__at at;
    at.grid = grid;
    at.simd = team->simd;
    at.n = grid->slab;
    at.team = team;
    at.relays = team->scratch + thread * team->scratch_size;
    at.end = at.relays + team->scratch_size;
    at.turn = 0;
    for (int j = first - launch->relayed; j < end && first < end; j++, at.turn++) {
        at.j = j < 0 && grid->axis[1].periodic ? rows - 1 : j;
        at.warming = j < first;
        at.offset = at.j * at.n;
        at.free = at.relays + osmo__scratch_step(grid) * 2 * OSMO__RELAYS;
        at.sums = at.warming ? NULL : team->sums + (ptrdiff_t)j * OSMO__SUMS;
        launch->kernel(launch->job, &at);
    }
    osmo__restore_mode(mode);
}

/* One thread's share of some work. */
typedef void osmo__task(const void *work, int thread, int threads);

static void osmo__share_out(const osmo__team *team, osmo__task *task, const void *work) {
#ifdef _OPENMP
    double start = team->threads > 1 ? omp_get_wtime() : 0;
    int threads = team->threads > 1 ? osmo__threads_at(team->throttle, team->threads, start) : 1;
    if (threads > 1) {
        int came = 1;
#pragma omp parallel num_threads(threads)
        {
            int thread = omp_get_thread_num();
            double begun = omp_get_wtime();
            task(work, thread, omp_get_num_threads());
            team->throttle->busy[thread] = omp_get_wtime() - begun;
            if (thread == 0) came = omp_get_num_threads();
        }
        osmo__judge_team(team->throttle, came, start, omp_get_wtime());
        return;
    }
#endif
    (void)team;
    task(work, 0, 1);
}

/* Runs a kernel on every slab. If it is relayed, each thread first warms up on the slab before
 * its own. No slab's result depends on which thread computes it. */
static void osmo__run_relayed(const osmo__team *team, const osmo__grid *grid, osmo__kernel *kernel,
                              const void *job, int relayed) {
    osmo__launching work = {team, grid, kernel, job, relayed};
    if (osmo__field_size(grid) >= OSMO__PARALLEL)
        osmo__share_out(team, osmo__run_share, &work);
    else
        osmo__run_share(&work, 0, 1);
}

static void osmo__run(const osmo__team *team, const osmo__grid *grid, osmo__kernel *kernel,
                      const void *job) {
    osmo__run_relayed(team, grid, kernel, job, 0);
}

/* One of the last kernel's sums, added in slab order: the same bits for any thread count. */
static double osmo__sum(const osmo__team *team, const osmo__grid *grid, int which) {
    OSMO_ASSERT(which >= 0 && which < OSMO__SUMS);
    double sum = 0;
    for (ptrdiff_t j = 0; j < grid->axis[1].cells; j++) sum += team->sums[j * OSMO__SUMS + which];
    return sum;
}

/* ==== [slabs] Arithmetic on one slab ========================================================== */

OSMO__VECTORISED(osmo__fill, (const osmo__at *at, double *out, double value), (at, out, value)) {
    OSMO__EACH (i, at->n) out[i] = value;
}

/* out = a x */
OSMO__VECTORISED(osmo__scale, (const osmo__at *at, double *out, double a, const double *x),
                 (at, out, a, x)) {
    OSMO__EACH (i, at->n) out[i] = a * x[i];
}

/* out += a x */
OSMO__VECTORISED(osmo__add, (const osmo__at *at, double *out, double a, const double *x),
                 (at, out, a, x)) {
    OSMO__EACH (i, at->n) out[i] += a * x[i];
}

/* out = a x y */
OSMO__VECTORISED(osmo__multiply,
                 (const osmo__at *at, double *out, double a, const double *x, const double *y),
                 (at, out, a, x, y)) {
    OSMO__EACH (i, at->n) out[i] = a * x[i] * y[i];
}

/* out += a x y */
OSMO__VECTORISED(osmo__add_product,
                 (const osmo__at *at, double *out, double a, const double *x, const double *y),
                 (at, out, a, x, y)) {
    OSMO__EACH (i, at->n) out[i] += a * x[i] * y[i];
}

/* out = the length of the vector (x, y) */
OSMO__VECTORISED(osmo__length, (const osmo__at *at, double *out, const double *x, const double *y),
                 (at, out, x, y)) {
    OSMO__EACH (i, at->n) out[i] = osmo__sqrt(x[i] * x[i] + y[i] * y[i]);
}

/* out = x, or 0 where that is negative */
OSMO__VECTORISED(osmo__clip, (const osmo__at *at, double *out, const double *x), (at, out, x)) {
    OSMO__EACH (i, at->n) out[i] = osmo__max(x[i], 0);
}

OSMO__VECTORISED(osmo__magnitude, (const osmo__at *at, double *out, const double *x),
                 (at, out, x)) {
    OSMO__EACH (i, at->n) out[i] = fabs(x[i]);
}

/* out = max(out, a x + b) */
OSMO__VECTORISED(osmo__raise,
                 (const osmo__at *at, double *out, double a, const double *x, double b),
                 (at, out, a, x, b)) {
    OSMO__EACH (i, at->n) out[i] = osmo__max(out[i], a * x[i] + b);
}

/* *most = the largest size of x */
OSMO__VECTORISED(osmo__find_largest, (const osmo__at *at, double *most, const double *x),
                 (at, most, x)) {
    double lanes[OSMO__LANES] = {0};
    for (ptrdiff_t start = 0; start < at->n; start += OSMO__LANES)
        OSMO__EACH (i, OSMO__LANES) lanes[i] = osmo__max(lanes[i], fabs(x[start + i]));
    *most = 0;
    for (int i = 0; i < OSMO__LANES; i++) *most = osmo__max(*most, lanes[i]);
}

/* out = ln(max(x, least)) */
OSMO__VECTORISED(osmo__fill_log, (const osmo__at *at, double *out, const double *x, double least),
                 (at, out, x, least)) {
    OSMO__EACH (i, at->n) out[i] = osmo__log(osmo__max(x[i], least));
}

OSMO__VECTORISED(osmo__fill_exp, (const osmo__at *at, double *out, const double *x), (at, out, x)) {
    OSMO__EACH (i, at->n) out[i] = osmo__exp(x[i]);
}

/* out = x / y */
OSMO__VECTORISED(osmo__divide, (const osmo__at *at, double *out, const double *x, const double *y),
                 (at, out, x, y)) {
    OSMO__EACH (i, at->n) out[i] = x[i] / y[i];
}

OSMO__VECTORISED(osmo__to_double, (const osmo__at *at, double *out, const float *x), (at, out, x)) {
    OSMO__EACH (i, at->n) out[i] = x[i];
}

OSMO__VECTORISED(osmo__to_float, (const osmo__at *at, float *out, const double *x), (at, out, x)) {
    OSMO__EACH (i, at->n) out[i] = (float)x[i];
}

/* out = x - y */
OSMO__VECTORISED(osmo__subtract,
                 (const osmo__at *at, double *out, const double *x, const double *y),
                 (at, out, x, y)) {
    OSMO__EACH (i, at->n) out[i] = x[i] - y[i];
}

/* out += a x */
OSMO__VECTORISED(osmo__add_float, (const osmo__at *at, double *out, double a, const float *x),
                 (at, out, a, x)) {
    OSMO__EACH (i, at->n) out[i] += a * x[i];
}

/* sum += change */
OSMO__VECTORISED(osmo__accumulate, (const osmo__at *at, float *sum, const float *change),
                 (at, sum, change)) {
    OSMO__EACH (i, at->n) sum[i] += change[i];
}

/* out = weight x */
OSMO__VECTORISED(osmo__weigh,
                 (const osmo__at *at, float *out, const double *weight, const float *x),
                 (at, out, weight, x)) {
    OSMO__EACH (i, at->n) out[i] = (float)weight[i] * x[i];
}

/* A new slab of scratch that holds one value. */
static double *osmo__constant(osmo__at *at, double value) {
    double *slab = osmo__take(at);
    osmo__fill(at, slab, value);
    return slab;
}

/* A new slab of scratch that holds a x. */
static double *osmo__scaled(osmo__at *at, double a, const double *x) {
    double *slab = osmo__take(at);
    osmo__scale(at, slab, a, x);
    return slab;
}

/* A new slab of scratch that holds x y. */
static double *osmo__product(osmo__at *at, const double *x, const double *y) {
    double *slab = osmo__take(at);
    osmo__multiply(at, slab, 1, x, y);
    return slab;
}

/* *sum = the integral of x, or of x y, lane by lane and in a fixed order. */
OSMO__VECTORISED(osmo__quadrature,
                 (const osmo__at *at, double *sum, const double *x, const double *y),
                 (at, sum, x, y)) {
    const double *weight = at->grid->weight;
    double lanes[OSMO__LANES] = {0}, total = 0;
    for (ptrdiff_t start = 0; start < at->n && y; start += OSMO__LANES)
        OSMO__UNROLLED (i, OSMO__LANES) lanes[i] += weight[start + i] * x[start + i] * y[start + i];
    for (ptrdiff_t start = 0; start < at->n && !y; start += OSMO__LANES)
        OSMO__UNROLLED (i, OSMO__LANES) lanes[i] += weight[start + i] * x[start + i];
    for (int i = 0; i < OSMO__LANES; i++) total += lanes[i];
    *sum = total * osmo__height(at);
}

static double osmo__integrate_product(const osmo__at *at, const double *x, const double *y) {
    double sum;
    osmo__quadrature(at, &sum, x, y);
    return sum;
}

static double osmo__integrate(const osmo__at *at, const double *x) {
    return osmo__integrate_product(at, x, NULL);
}

/* ==== [derivatives] A stencil, applied to one slab ============================================ */

/* out = derivative, out += derivative, or out = weight * derivative. */
enum { OSMO__SET, OSMO__ADD, OSMO__WEIGH };

/* Along y a slab is one row of cells, a line long. Along x each of its lines is a row, and a cell's
 * neighbour is the next lane. */
typedef struct osmo__pass {
    const osmo__stencil *stencil;
    int p, weighs;
    ptrdiff_t count; /* cells in a row */
    void *out;
    const void *in, *other; /* the weight, or what the derivative is added to */
    const void *next;       /* the neighbours, whose traces the stencil's row `ends` takes */
    const void *scale;      /* of each lane, as osmo__grid has it, */
    double factor;          /* and of all */
    int ends, rim;          /* a lane with no such neighbour takes row `rim` of the lane `rim_at` */
    ptrdiff_t rim_at, closed_from, closed_to; /* those lanes are at the far wall */
} osmo__pass;

/* `beyond` is the slab that the stencil reaches along y. Values have `size` bytes. */
OSMO__INLINE void osmo__aim(osmo__pass *pass, const osmo__at *at, int axis, int kind,
                            const void *beyond, ptrdiff_t size) {
    const osmo__axis *along = &at->grid->axis[axis];
    int toward = osmo__toward(kind), last = along->cells - 1,
        closed = kind == OSMO__D && !along->periodic;
    int walled = axis && osmo__neighbour(at, toward) < 0;
    pass->stencil = &along->stencil[kind];
    pass->p = along->basis.p;
    pass->count = axis ? at->grid->line : at->grid->pitch;
    pass->next = !axis ? (const char *)pass->in + toward * size : walled ? pass->in : beyond;
    pass->factor = axis ? 1 / osmo__height(at) : 1;
    pass->ends = walled ? OSMO__OWN : OSMO__ACROSS;
    pass->rim = along->periodic ? OSMO__ACROSS : OSMO__OWN;
    pass->rim_at = axis || (toward > 0) == along->periodic ? 0 : last;
    pass->closed_from = axis ? 0 : last;
    pass->closed_to = !closed ? 0 : !axis ? last + 1 : at->j == last ? pass->count : 0;
}

/* Calls with p as a constant, so that the stencil stays in registers. */
#ifdef OSMO__VECTORS
#define OSMO__SPECIALISE(call, p, ...)                                                             \
    ((p) == 2   ? call(2, __VA_ARGS__)                                                             \
     : (p) == 3 ? call(3, __VA_ARGS__)                                                             \
     : (p) == 4 ? call(4, __VA_ARGS__)                                                             \
     : (p) == 5 ? call(5, __VA_ARGS__)                                                             \
                : call(6, __VA_ARGS__))
#else
#define OSMO__SPECIALISE(call, p, ...) call(p, __VA_ARGS__)
#endif

/* This is written once, and made for double (equations) and float (preconditioners). */
#define OSMO__DERIVATIVES(real)                                                                    \
    OSMO__INLINE real osmo__trace_##real(int p, const real *ends, const real *f,                   \
                                         ptrdiff_t stride) {                                       \
        real sum = ends[0] * f[0];                                                                 \
        OSMO__UNROLLED (b, p - 1) sum += ends[b + 1] * f[(b + 1) * stride];                        \
        return sum;                                                                                \
    }                                                                                              \
                                                                                                   \
    OSMO__INLINE void osmo__apply_##real(int p, const osmo__pass *pass, ptrdiff_t size,            \
                                         int weighs) {                                             \
        const real *in = (const real *)pass->in, *next = (const real *)pass->next;                 \
        const real *other = (const real *)pass->other, *scale = (const real *)pass->scale;         \
        const real(*row)[OSMO__MAX_P] = pass->stencil->row_##real, factor = (real)pass->factor;    \
        const ptrdiff_t count = pass->count;                                                       \
        real *out = (real *)pass->out, inner[OSMO__MAX_P][OSMO__MAX_P], lift[OSMO__MAX_P],         \
             ends[OSMO__MAX_P];                                                                    \
        OSMO__UNROLLED (a, p) {                                                                    \
            lift[a] = row[OSMO__LIFT][a], ends[a] = row[pass->ends][a];                            \
            OSMO__UNROLLED (b, p) inner[a][b] = row[a][b];                                         \
        }                                                                                          \
        for (ptrdiff_t start = 0; start < size; start += p * count) {                              \
            const real rim =                                                                       \
                osmo__trace_##real(p, row[pass->rim], in + start + pass->rim_at, count);           \
            OSMO__EACH (i, count) {                                                                \
                real f[OSMO__MAX_P], t = osmo__trace_##real(p, ends, next + start + i, count);     \
                real s = factor * osmo__size_##real(scale[i]);                                     \
                t = osmo__choose_##real(scale[i] > 0, t, rim);                                     \
                OSMO__UNROLLED (b, p) f[b] = in[start + b * count + i];                            \
                OSMO__UNROLLED (a, p) {                                                            \
                    real slope = s * (osmo__trace_##real(p, inner[a], f, 1) + lift[a] * t);        \
                    ptrdiff_t node = start + a * count + i;                                        \
                    out[node] = weighs ? other[node] * slope : other[node] + slope;                \
                }                                                                                  \
            }                                                                                      \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    /* Adds what the far wall closes. */                                                           \
    OSMO__INLINE void osmo__close_by_##real(int p, const osmo__pass *pass, ptrdiff_t size) {       \
        const real(*row)[OSMO__MAX_P] = pass->stencil->row_##real, *in = (const real *)pass->in;   \
        const ptrdiff_t count = pass->count;                                                       \
        real *out = (real *)pass->out;                                                             \
        for (ptrdiff_t i = pass->closed_from; i < pass->closed_to; i++) {                          \
            const real s = (real)pass->factor * osmo__size_##real(((const real *)pass->scale)[i]); \
            for (ptrdiff_t node = i; node < size; node += p * count) {                             \
                const real t = s * osmo__trace_##real(p, row[OSMO__ACROSS], in + node, count);     \
                OSMO__UNROLLED (a, p)                                                              \
                    out[node + a * count] +=                                                       \
                        row[OSMO__CLOSE][a] * t *                                                  \
                        (pass->weighs ? ((const real *)pass->other)[node + a * count] : 1);        \
            }                                                                                      \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    OSMO__VECTORISED(osmo__pass_##real, (const osmo__at *at, const osmo__pass *pass),              \
                     (at, pass)) {                                                                 \
        if (pass->weighs)                                                                          \
            OSMO__SPECIALISE(osmo__apply_##real, pass->p, pass, at->n, 1);                         \
        else                                                                                       \
            OSMO__SPECIALISE(osmo__apply_##real, pass->p, pass, at->n, 0);                         \
    }                                                                                              \
                                                                                                   \
    /* The derivative of a slab. */                                                                \
    static void osmo__derive_##real(const osmo__at *at, int axis, int kind, int mode, real *out,   \
                                    const real *in, const real *beyond, const real *weight) {      \
        if (at->grid->axis[axis].basis.p == 1) {                                                   \
            if (mode != OSMO__ADD) memset(out, 0, (size_t)at->n * sizeof *out);                    \
            return;                                                                                \
        }                                                                                          \
        osmo__pass pass;                                                                           \
        pass.out = out, pass.in = in, pass.weighs = mode == OSMO__WEIGH;                           \
        pass.other = mode == OSMO__SET ? (const void *)at->team->zeros                             \
                     : pass.weighs     ? weight                                                    \
                                       : out;                                                          \
        pass.scale =                                                                               \
            axis ? at->team->ones_##real : at->grid->per_width_##real[osmo__toward(kind) > 0];     \
        osmo__aim(&pass, at, axis, kind, beyond, sizeof(real));                                    \
        osmo__pass_##real(at, &pass);                                                              \
        if (pass.closed_to) OSMO__SPECIALISE(osmo__close_by_##real, pass.p, &pass, at->n);         \
    }                                                                                              \
                                                                                                   \
    /* out = weight * the derivative of a whole field, on this slab. The weight may be NULL. */    \
    static void osmo__slope_##real(const osmo__at *at, int axis, int kind, real *out,              \
                                   const real *field, const real *weight) {                        \
        int j = osmo__neighbour(at, osmo__toward(kind));                                           \
        osmo__derive_##real(at, axis, kind, weight ? OSMO__WEIGH : OSMO__SET, out,                 \
                            field + at->offset, j < 0 ? NULL : field + j * at->n, weight);         \
    }

OSMO__DERIVATIVES(double)
OSMO__DERIVATIVES(float)

/* ==== [walls] What a wall that holds a value adds to the derivatives ========================== */

/* The nodes of a slab's cells that touch one side of the box: `count` lines across the wall. */
typedef struct osmo__edge {
    ptrdiff_t count, start, step, stride; /* node a of line n is at start + n step + a stride */
    ptrdiff_t first;                      /* the index of line 0 among the whole side's values */
    ptrdiff_t nearest;                    /* the node a that is closest to the wall */
    int p;
    double normal;              /* -1 or +1, outward */
    double penalty;             /* p^2 / width */
    const double *trace;        /* l_a at the wall */
    double lift[OSMO__MAX_P];   /* l_a / (w_a width) there: spreads a wall value over the cell */
    double radius[OSMO__MAX_P]; /* r_a on the cylinder of an axisymmetric box, or 1 */
} osmo__edge;

/* Returns whether this slab touches a wall on that side. */
static int osmo__find_edge(osmo__edge *edge, const osmo__at *at, int side) {
    const osmo__grid *grid = at->grid;
    const osmo__axis *axis = &grid->axis[side / 2];
    int high = side % 2, cell = high ? axis->cells - 1 : 0, along_y = side < OSMO_BOTTOM;
    if (axis->periodic || (!along_y && at->j != cell)) return 0;
    double per_width = 1 / osmo__width(axis, cell);
    edge->count = along_y ? grid->axis[1].basis.p : grid->line;
    edge->start = along_y ? cell : 0;
    edge->step = along_y ? grid->line : 1;
    edge->stride = along_y ? grid->pitch : grid->line;
    edge->first = along_y ? at->j * edge->count : 0;
    edge->p = axis->basis.p;
    edge->nearest = high ? edge->p - 1 : 0;
    edge->normal = high ? 1 : -1;
    edge->penalty = edge->p * edge->p * per_width;
    edge->trace = axis->basis.end[high];
    for (int a = 0; a < edge->p; a++) {
        edge->lift[a] = edge->normal * per_width *
                        axis->stencil[high ? OSMO__G : OSMO__D].row_double[OSMO__LIFT][a];
        edge->radius[a] = along_y && grid->radius ? grid->radius[a * grid->pitch + cell] : 1;
    }
    return 1;
}

#define OSMO__WALL_TERMS(real)                                                                     \
    /* The value at the wall of line n of a slab. */                                               \
    static double osmo__at_wall_##real(const osmo__edge *edge, ptrdiff_t n, const real *slab) {    \
        double value = 0;                                                                          \
        for (int a = 0; a < edge->p; a++)                                                          \
            value += edge->trace[a] * slab[edge->start + n * edge->step + a * edge->stride];       \
        return value;                                                                              \
    }                                                                                              \
                                                                                                   \
    /* Makes a flux k G f take its trace at a wall from the wall's value, or from 0 if that is     \
     * NULL. */                                                                                    \
    static void osmo__hold_##real(const osmo__edge *edge, real *flux, const real *f,               \
                                  const real *k, const double *wall) {                             \
        for (ptrdiff_t n = 0; n < edge->count; n++) {                                              \
            double jump = edge->normal *                                                           \
                          ((wall ? wall[edge->first + n] : 0) - osmo__at_wall_##real(edge, n, f)); \
            for (ptrdiff_t a = 0, node = edge->start + n * edge->step; a < edge->p;                \
                 a++, node += edge->stride)                                                        \
                flux[node] += k[node] * (real)(edge->lift[a] * jump);                              \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    /* Adds to a divergence what a held wall lets in: n . flux + k p^2/h (wall - f). The penalty   \
     * controls the one mode that alternating fluxes cannot see. The flux may be NULL. */          \
    static void osmo__admit_##real(const osmo__edge *edge, real *divergence, const real *flux,     \
                                   const real *f, const real *k, const double *wall) {             \
        double ends[OSMO__MAX_P], lift[OSMO__MAX_P],                                               \
            penalty = edge->penalty * edge->radius[edge->nearest];                                 \
        for (int a = 0; a < edge->p; a++)                                                          \
            ends[a] = edge->normal * edge->trace[a] * edge->radius[a],                             \
            lift[a] = edge->lift[a] / edge->radius[a];                                             \
        for (ptrdiff_t n = 0, line = edge->start; n < edge->count; n++, line += edge->step) {      \
            double inflow =                                                                        \
                penalty * k[line + edge->nearest * edge->stride] *                                 \
                ((wall ? wall[edge->first + n] : 0) - osmo__at_wall_##real(edge, n, f));           \
            for (int a = 0; flux && a < edge->p; a++)                                              \
                inflow += ends[a] * flux[line + a * edge->stride];                                 \
            for (int a = 0; a < edge->p; a++)                                                      \
                divergence[line + a * edge->stride] += (real)(lift[a] * inflow);                   \
        }                                                                                          \
    }

OSMO__WALL_TERMS(double)
OSMO__WALL_TERMS(float)

/* ==== [operators] Gradient and divergence, on one slab ======================================== */

/* out = G field */
static void osmo__gradient(osmo__at *at, int axis, double *out, const double *field) {
    osmo__slope_double(at, axis, OSMO__G, out, field, NULL);
}

/* out += one axis's term of the divergence of a flux: D f, or D(r f)/r along the radius, with r^2
 * in a ball. `below` is the flux on the slab below. */
static void osmo__add_divergence(osmo__at *at, int axis, double *out, const double *flux,
                                 const double *below) {
    OSMO_ASSERT(flux && (axis == 0 || below || osmo__neighbour(at, -1) < 0));
    const double *r = at->grid->radius;
    if (axis == 1 || !r) {
        osmo__derive_double(at, axis, OSMO__D, OSMO__ADD, out, flux, below, NULL);
        return;
    }
    double *ring = osmo__take(at), *slope = osmo__take(at);
    osmo__multiply(at, ring, 1, r, flux);
    osmo__derive_double(at, 0, OSMO__D, OSMO__SET, slope, ring, NULL, NULL);
    osmo__divide(at, slope, slope, r);
    osmo__add(at, out, 1, slope);
    at->free = ring;
}

/* The same term for a whole field. */
static void osmo__add_spreading(osmo__at *at, int axis, double *out, const double *field) {
    int below = osmo__neighbour(at, -1);
    osmo__add_divergence(at, axis, out, field + at->offset,
                         below < 0 ? NULL : field + below * at->n);
}

/* The divergence of a whole vector field, in scratch. */
static double *osmo__divergence(osmo__at *at, double *const *vector) {
    double *out = osmo__take(at);
    osmo__slope_double(at, 1, OSMO__D, out, vector[1], NULL);
    osmo__add_spreading(at, 0, out, vector[0]);
    return out;
}

/* |G field|, in scratch */
static double *osmo__steepness(osmo__at *at, const double *field) {
    double *x = osmo__take(at), *y = osmo__take(at);
    osmo__gradient(at, 0, x, field);
    osmo__gradient(at, 1, y, field);
    osmo__length(at, x, x, y);
    at->free = y;
    return x;
}

/* Each cell's width along an axis, in scratch. */
static double *osmo__widths(osmo__at *at, int axis) {
    const osmo__grid *grid = at->grid;
    double *width = osmo__constant(at, osmo__height(at));
    for (int i = 0; !axis && i < grid->axis[0].cells; i++)
        width[i] = osmo__width(&grid->axis[0], i);
    for (ptrdiff_t row = grid->pitch; !axis && row < at->n; row += grid->pitch)
        memcpy(width + row, width, (size_t)grid->pitch * sizeof *width);
    return width;
}

/* out = in each cell, the highest Legendre mode P along an axis times its amplitude in x */
OSMO__VECTORISED(osmo__top_mode, (osmo__at * at, int axis, double *out, const double *x),
                 (at, axis, out, x)) {
    const osmo__basis *basis = &at->grid->axis[axis].basis;
    ptrdiff_t p = basis->p, count = axis ? at->grid->line : at->grid->pitch;
    double *amplitude = at->free;
    for (ptrdiff_t row = 0; row < at->n; row += p * count) {
        OSMO__EACH (i, count) amplitude[i] = 0;
        for (ptrdiff_t a = 0; a < p; a++) {
            const double share = (double)(2 * p - 1) * basis->weight[a] * basis->top[a];
            OSMO__EACH (i, count) amplitude[i] += share * x[row + a * count + i];
        }
        for (ptrdiff_t a = 0; a < p; a++) {
            const double top = basis->top[a];
            OSMO__EACH (i, count) out[row + a * count + i] = top * amplitude[i];
        }
    }
}

/* ==== [transfer weights] Prolongation and restriction along one axis ========================== */

/* A coarse function is prolonged as the continuous function whose slope is its LDG derivative: each
 * cell's polynomial plus its jump times a ramp. Its energy is then the same on both grids, where a
 * plain interpolation's jumps would cost up to four times more. Residuals are restricted by the
 * adjoint, and coefficients as averages. */
enum {
    OSMO__PROLONGATION = 0,
    OSMO__RESTRICTION = 2,
    OSMO__OF_STIFFNESS = 4,
    OSMO__OF_MASS,
    OSMO__TRANSFER_MATRICES
}; /* + kind */

#define OSMO__CHILDREN 3 /* fine cells in a coarse one, at most */

/* A fine cell lies in one coarse cell, or is split into two: its parents. weight(b, a) joins its
 * node a to node b of those. One more b, the last, stands for the trace of their neighbour:
 *
 *     up:    fine_a   = sum_b weight(b, a) coarse_b,  with the trace sum_b across_b coarse_b
 *     down:  coarse_b = the sum over the children of sum_a weight(b, a) fine_a,
 *                       plus across_b times what has come down to this cell's trace */
typedef struct osmo__transfer_matrix {
    int toward;
    float *weight; /* (b, a, fine cell) */
    float *across; /* (b, coarse cell) */
} osmo__transfer_matrix;

typedef struct osmo__transfer {
    const osmo__axis *coarse, *fine;
    int same;         /* this axis is not coarsened */
    int trace;        /* the last b */
    int *parent[2];   /* the first and the last of each fine cell; 0 in the padding */
    int *child[2];    /* the same of each coarse cell */
    int *gathered[2]; /* see osmo__plan_gathering() */
    osmo__transfer_matrix matrix[OSMO__TRANSFER_MATRICES];
} osmo__transfer;

OSMO__INLINE float *osmo__weights(const osmo__transfer *transfer,
                                  const osmo__transfer_matrix *matrix, ptrdiff_t b, ptrdiff_t a) {
    return matrix->weight + (b * transfer->fine->basis.p + a) * osmo__padded(transfer->fine->cells);
}

OSMO__INLINE float *osmo__trace_weights(const osmo__transfer *transfer,
                                        const osmo__transfer_matrix *matrix, ptrdiff_t b) {
    return matrix->across + b * osmo__padded(transfer->coarse->cells);
}

/* The b of node `node` of coarse cell c, for its child i. The coarse p stands for the trace, which
 * only the parent at that end has; otherwise this is -1. */
static int osmo__row_for(const osmo__transfer *transfer, const osmo__transfer_matrix *matrix, int c,
                         int node, int i) {
    int p = transfer->coarse->basis.p;
    if (node < p) return node + p * (c - transfer->parent[0][i]);
    return c == transfer->parent[matrix->toward > 0][i] ? transfer->trace : -1;
}

static void osmo__carve_transfer(osmo__transfer *transfer, osmo__arena *arena,
                                 const osmo__axis *coarse, const osmo__axis *fine, int splits) {
    ptrdiff_t weights =
        osmo__padded(fine->cells) * fine->basis.p * ((1 + splits) * coarse->basis.p + 1);
    ptrdiff_t each = weights + osmo__padded(coarse->cells) * coarse->basis.p;
    float *block = OSMO__CARVE(arena, float, OSMO__TRANSFER_MATRICES *each);
    for (int end = 0; end < 2; end++) {
        transfer->parent[end] = OSMO__CARVE(arena, int, osmo__padded(fine->cells));
        transfer->child[end] = OSMO__CARVE(arena, int, coarse->cells);
    }
    for (int k = 0; k < 2; k++)
        transfer->gathered[k] = OSMO__CARVE(arena, int, osmo__padded(coarse->cells));
    for (int k = 0; k < OSMO__TRANSFER_MATRICES && block; k++) {
        transfer->matrix[k].weight = block + k * each;
        transfer->matrix[k].across = block + k * each + weights;
        transfer->matrix[k].toward = osmo__toward(k < OSMO__OF_STIFFNESS ? k % 2 : OSMO__G);
    }
}

/* The Radau polynomial of degree p that rises from 0 at one end to 1 at the end `toward`. */
static double osmo__ramp(int p, int toward, double x) {
    double s = toward * (2 * x - 1);
    return (osmo__legendre(p, s) + osmo__legendre(p - 1, s)) / 2;
}

/* The function that b becomes, at x in parent c of fine cell i. With toward = 0 it is not joined.
 */
static double osmo__joined(const osmo__transfer *transfer, int i, int b, int toward, int c,
                           double x) {
    const osmo__basis *basis = &transfer->coarse->basis;
    int p = basis->p, owner = transfer->parent[0][i] + b / p, traced = b == transfer->trace;
    int own = !traced && owner == c, outer = c == transfer->parent[toward > 0][i];
    double value = own ? osmo__lagrange(basis->node, p, b % p, x) : 0;
    if (!toward || osmo__next_cell(transfer->coarse, c, toward) < 0) return value;
    double beyond = outer                            ? traced
                    : !traced && owner == c + toward ? basis->end[toward < 0][b % p]
                                                     : 0;
    return value + (beyond - own * basis->end[toward > 0][b % p]) * osmo__ramp(p, toward, x);
}

/* That function's values at the nodes of fine cell i. Where the cell is split, this is its
 * projection that keeps the trace, and so raises no energy. */
static void osmo__lift_function(const osmo__transfer *transfer, int i, int b, int toward,
                                double *value) {
    const osmo__axis *coarse = transfer->coarse, *fine = transfer->fine;
    const osmo__basis *basis = &fine->basis;
    int first = transfer->parent[0][i], p = basis->p, end = toward < 0;
    double share = (double)osmo__merged(fine, i) / osmo__merged(coarse, first), miss = 0;
    double start = (double)(fine->face[i] - coarse->face[first]) / osmo__merged(coarse, first);
    for (int a = 0; a < p; a++) {
        if (share <= 1) {
            value[a] = osmo__joined(transfer, i, b, share == 1 && p == coarse->basis.p ? 0 : toward,
                                    first, start + share * basis->node[a]);
            continue;
        }
        value[a] = 0;
        for (int q = 0; q < 2 * p; q++)
            value[a] += basis->weight[q % p] / (2 * basis->weight[a]) *
                        osmo__joined(transfer, i, b, toward, first + q / p, basis->node[q % p]) *
                        osmo__lagrange(basis->node, p, a, (basis->node[q % p] + (q >= p)) / 2);
        miss -= basis->end[end][a] * value[a];
    }
    if (share <= 1 || !toward) return;
    miss += osmo__joined(transfer, i, b, toward, first + end, end);
    for (int a = 0; a < p; a++)
        value[a] += miss * basis->top[a] * osmo__legendre(p - 1, 2 * end - 1);
}

/* The weights of one b and fine cell in every matrix, before they are made to keep constants. A
 * stiffness is averaged as in the Galerkin product, so that a coarse node that is given some of a
 * residual gets the stiffness to match. That weighs by the square of the node's function: the
 * joined one across a derivative, and the plain one along it. */
static void osmo__weigh_child(const osmo__transfer *transfer, int i, int b) {
    double plain[OSMO__MAX_P], joined[2][OSMO__MAX_P], value[OSMO__TRANSFER_MATRICES];
    osmo__lift_function(transfer, i, b, 0, plain);
    for (int kind = 0; kind < 2; kind++)
        osmo__lift_function(transfer, i, b, osmo__toward(kind), joined[kind]);
    for (int a = 0; a < transfer->fine->basis.p; a++) {
        double mass = osmo__merged(transfer->fine, i) * transfer->fine->basis.weight[a];
        for (int kind = 0; kind < 2; kind++) {
            value[OSMO__PROLONGATION + kind] = joined[kind][a];
            value[OSMO__RESTRICTION + kind] = mass * joined[kind][a];
        }
        value[OSMO__OF_MASS] = mass * plain[a] * plain[a];
        value[OSMO__OF_STIFFNESS] =
            value[OSMO__OF_MASS] + mass * joined[OSMO__G][a] * joined[OSMO__G][a];
        for (int k = 0; k < OSMO__TRANSFER_MATRICES; k++)
            osmo__weights(transfer, &transfer->matrix[k], b, a)[i] = (float)value[k];
    }
}

/* Multiplies the weights that a coarse node, or a trace, has in all its children. Returns their
 * sum. */
static double osmo__scale_row(const osmo__transfer *transfer, const osmo__transfer_matrix *matrix,
                              int c, int node, double factor) {
    double sum = 0;
    for (int i = transfer->child[0][c]; i <= transfer->child[1][c]; i++)
        for (int a = 0, b = osmo__row_for(transfer, matrix, c, node, i);
             b >= 0 && a < transfer->fine->basis.p; a++)
            sum += osmo__weights(transfer, matrix, b, a)[i] *= (float)factor;
    return sum;
}

/* Finishes a coarse node: its share of the trace, and on the way down a sum of 1. */
static void osmo__weigh_parent(const osmo__transfer *transfer, int k, int c, int node) {
    const osmo__transfer_matrix *matrix = &transfer->matrix[k];
    const osmo__basis *basis = &transfer->coarse->basis;
    int before = osmo__next_cell(transfer->coarse, c, -matrix->toward);
    double across = k == OSMO__OF_MASS ? 0 : basis->end[matrix->toward < 0][node], sum = 1;
    if (k == OSMO__OF_STIFFNESS) across *= across;
    if (k >= OSMO__RESTRICTION) {
        sum = osmo__scale_row(transfer, matrix, c, node, 1) +
              (before < 0 ? 0 : across * osmo__scale_row(transfer, matrix, before, basis->p, 1));
        (void)osmo__scale_row(transfer, matrix, c, node, 1 / sum);
    }
    osmo__trace_weights(transfer, matrix, node)[c] = (float)(across / sum);
}

/* Rescales the columns and the rows of a mass's average in turn, until it keeps integrals as well
 * as constants. A drop then has the same capacity on every level. */
static void osmo__even_out(const osmo__transfer *transfer) {
    const osmo__transfer_matrix *matrix = &transfer->matrix[OSMO__OF_MASS];
    const int p = transfer->coarse->basis.p, fine_p = transfer->fine->basis.p;
    for (int round = 0; round < OSMO__EVENING_ROUNDS; round++) {
        for (int n = 0; n < osmo__node_count(transfer->fine); n++) {
            double column = 0;
            for (int b = 0; b < transfer->trace; b++)
                column += transfer->coarse->basis.weight[b % p] *
                          osmo__weights(transfer, matrix, b, n % fine_p)[n / fine_p];
            for (int b = 0; b < transfer->trace; b++)
                osmo__weights(transfer, matrix, b, n % fine_p)[n / fine_p] *=
                    (float)(osmo__span(transfer->fine, n) / column);
        }
        for (int n = 0; n < osmo__node_count(transfer->coarse); n++)
            (void)osmo__scale_row(transfer, matrix, n / p, n % p,
                                  1 / osmo__scale_row(transfer, matrix, n / p, n % p, 1));
    }
}

/* The first and the last cell of `other` that each cell of an axis meets. */
static void osmo__match_cells(int *const *match, const osmo__axis *axis, const osmo__axis *other) {
    for (int cell = 0, k = 0; cell < axis->cells; cell++) {
        while (other->face[k + 1] <= axis->face[cell]) k++;
        match[0][cell] = k;
        while (other->face[k + 1] < axis->face[cell + 1]) k++;
        match[1][cell] = k;
    }
}

/* On the way down along x, each b has a row of fine cells, and 0 follows it. For each coarse cell,
 * this finds where the parts of its first two children lie, for its first node. */
static void osmo__plan_gathering(const osmo__transfer *transfer) {
    int none = (int)osmo__padded(transfer->fine->cells), row = none + OSMO__LANES;
    for (int c = 0; c < osmo__padded(transfer->coarse->cells); c++) {
        int real = c < transfer->coarse->cells, i = real ? transfer->child[0][c] : none;
        transfer->gathered[0][c] =
            real ? i + row * osmo__row_for(transfer, transfer->matrix, c, 0, i) : none;
        transfer->gathered[1][c] = real && transfer->child[1][c] > i ? i + 1 : none;
    }
}

static void osmo__fit_transfer(osmo__transfer *transfer, const osmo__axis *coarse,
                               const osmo__axis *fine) {
    transfer->coarse = coarse;
    transfer->fine = fine;
    transfer->same = coarse->cells == fine->cells && coarse->basis.p == fine->basis.p;
    transfer->trace = coarse->basis.p * (coarse->cells > fine->cells ? 2 : 1);
    for (int end = 0; end < 2; end++)
        memset(transfer->parent[end], 0, (size_t)osmo__padded(fine->cells) * sizeof(int));
    osmo__match_cells(transfer->parent, fine, coarse);
    osmo__match_cells(transfer->child, coarse, fine);
    for (osmo__transfer_matrix *matrix = transfer->matrix;
         matrix < transfer->matrix + OSMO__TRANSFER_MATRICES; matrix++) {
        memset(matrix->weight, 0,
               (size_t)(osmo__weights(transfer, matrix, transfer->trace + 1, 0) - matrix->weight) *
                   sizeof(float));
        memset(matrix->across, 0,
               (size_t)(osmo__trace_weights(transfer, matrix, coarse->basis.p) - matrix->across) *
                   sizeof(float));
    }
    for (int i = 0; i < fine->cells; i++)
        for (int b = 0; b <= transfer->trace; b++) osmo__weigh_child(transfer, i, b);
    for (int n = 0; n < osmo__node_count(coarse); n++)
        for (int k = 0; k < OSMO__TRANSFER_MATRICES; k++)
            osmo__weigh_parent(transfer, k, n / coarse->basis.p, n % coarse->basis.p);
    osmo__even_out(transfer);
    osmo__plan_gathering(transfer);
}

/* ==== [transfer] Moving a field between two levels ============================================ */

/* A field in single precision. With step 0, one slab stands for them all. */
typedef struct osmo__floats {
    float *values;
    ptrdiff_t step;
} osmo__floats;

OSMO__INLINE float *osmo__slab_of(osmo__floats field, int j) {
    return field.values + j * field.step;
}

/* A sum of rows, each times a number. */
typedef struct osmo__combination {
    int terms;
    const float *row[OSMO__CHILDREN * OSMO__MAX_P + 4];
    float weight[OSMO__CHILDREN * OSMO__MAX_P + 4];
} osmo__combination;

OSMO__INLINE void osmo__add_term(osmo__combination *combination, float weight, const float *row) {
    if (weight == 0) return;
    OSMO_ASSERT(combination->terms < (int)(sizeof combination->weight / sizeof(float)));
    combination->row[combination->terms] = row;
    combination->weight[combination->terms++] = weight;
}

/* out = the sum, five rows at a time */
OSMO__VECTORISED(osmo__sum_terms,
                 (const osmo__at *at, float *out, const osmo__combination *combination,
                  ptrdiff_t count),
                 (at, out, combination, count)) {
    const float *zeros = (const float *)at->team->zeros;
    for (int k = 0; k == 0 || k < combination->terms; k += 5) {
        const float *row[5], *base = k ? out : zeros;
        float w[5];
        OSMO__UNROLLED (q, 5) {
            row[q] = k + q < combination->terms ? combination->row[k + q] : zeros;
            w[q] = k + q < combination->terms ? combination->weight[k + q] : 0;
        }
        OSMO__EACH (i, count) {
            float sum = base[i];
            OSMO__UNROLLED (q, 5) sum += w[q] * row[q][i];
            out[i] = sum;
        }
    }
}

/* Lane by lane, row r of `out` = the sum over s < terms of weight(r, s) times row s of `in`. */
typedef struct osmo__lanewise {
    float *out;
    const float *in, *weight;
    ptrdiff_t rows, pitch, out_by_row, weight_by_row, weight_by_term;
} osmo__lanewise;

OSMO__INLINE void osmo__weigh_lanes_by(int terms, const osmo__lanewise *job) {
    const ptrdiff_t pitch = job->pitch, step = job->weight_by_term;
    for (ptrdiff_t r = 0; r < job->rows; r++) {
        const float *in = job->in, *weight = job->weight + r * job->weight_by_row;
        float *out = job->out + r * job->out_by_row;
        OSMO__EACH (i, pitch) {
            float sum = 0;
            OSMO__UNROLLED (s, terms) sum += weight[s * step + i] * in[s * pitch + i];
            out[i] = sum;
        }
    }
}

OSMO__VECTORISED(osmo__weigh_lanes, (const osmo__at *at, const osmo__lanewise *job, int terms),
                 (at, job, terms)) {
    (void)at;
    if (terms > OSMO__MAX_P)
        osmo__weigh_lanes_by(OSMO__MAX_P + 1, job);
    else
        OSMO__SPECIALISE(osmo__weigh_lanes_by, terms, job);
}

/* out += x y, over one row */
OSMO__VECTORISED(osmo__add_lanes,
                 (const osmo__at *at, float *out, const float *x, const float *y, ptrdiff_t count),
                 (at, out, x, y, count)) {
    (void)at;
    OSMO__EACH (i, count) out[i] += x[i] * y[i];
}

/* Gives a row of coarse traces their neighbours beyond both ends. */
static void osmo__wrap(float *trace, const osmo__axis *axis) {
    trace[-1] = axis->periodic ? trace[axis->cells - 1] : 0;
    trace[axis->cells] = axis->periodic ? trace[0] : 0;
}

/* One line, up along x. `in` has room for one more row. */
static void osmo__prolong_line(const osmo__at *at, const osmo__transfer *transfer, int k,
                               float *out, float *in, float *work) {
    const osmo__transfer_matrix *matrix = &transfer->matrix[k];
    const ptrdiff_t p = transfer->coarse->basis.p, from = osmo__padded(transfer->coarse->cells),
                    to = osmo__padded(transfer->fine->cells);
    float *trace = in + p * from + OSMO__LANES;
    osmo__combination ends;
    ends.terms = 0;
    for (ptrdiff_t b = 0; b < p; b++)
        osmo__add_term(&ends, osmo__trace_weights(transfer, matrix, b)[0], in + b * from);
    osmo__sum_terms(at, trace, &ends, from);
    osmo__wrap(trace, transfer->coarse);
    for (ptrdiff_t b = 0; b <= transfer->trace; b++) {
        const float *row =
            b < transfer->trace ? in + (b < p ? b : b - p) * from : trace + matrix->toward;
        const int *parent = transfer->parent[b < transfer->trace ? b >= p : matrix->toward > 0];
        for (ptrdiff_t i = 0; i < to; i += 4)
            OSMO__UNROLLED (q, 4) work[b * to + i + q] = row[parent[i + q]];
    }
    osmo__lanewise job = {out,
                          work,
                          matrix->weight,
                          transfer->fine->basis.p,
                          to,
                          to,
                          to,
                          to * transfer->fine->basis.p};
    osmo__weigh_lanes(at, &job, transfer->trace + 1);
}

/* out = the parts that each coarse cell's children have in `parts`. Only the last has a third. */
static void osmo__gather(const osmo__transfer *transfer, float *out, const float *parts) {
    const int *first = transfer->gathered[0], *second = transfer->gathered[1],
              last = transfer->coarse->cells - 1;
    const ptrdiff_t count = osmo__padded(transfer->coarse->cells);
    if (transfer->coarse->cells >= transfer->fine->cells)
        for (ptrdiff_t c = 0; c < count; c += 4)
            OSMO__UNROLLED (q, 4) out[c + q] = parts[first[c + q]];
    else
        for (ptrdiff_t c = 0; c < count; c += 4)
            OSMO__UNROLLED (q, 4) out[c + q] = parts[first[c + q]] + parts[second[c + q]];
    for (int i = transfer->child[0][last] + 2; i <= transfer->child[1][last]; i++)
        out[last] += parts[i];
}

/* One line, down along x. */
static void osmo__restrict_line(const osmo__at *at, const osmo__transfer *transfer, int k,
                                float *out, const float *in, float *work) {
    const osmo__transfer_matrix *matrix = &transfer->matrix[k];
    const ptrdiff_t p = transfer->coarse->basis.p, from = osmo__padded(transfer->fine->cells),
                    to = osmo__padded(transfer->coarse->cells);
    const ptrdiff_t row = from + OSMO__LANES, traced = k != OSMO__OF_MASS;
    const float *traces = work + transfer->trace * row;
    float *trace = work + (transfer->trace + 1) * row + OSMO__LANES;
    osmo__lanewise job = {work,
                          in,
                          matrix->weight,
                          transfer->trace + traced,
                          from,
                          row,
                          from * transfer->fine->basis.p,
                          from};
    for (ptrdiff_t b = 0; b <= transfer->trace; b++) work[b * row + from] = 0;
    osmo__weigh_lanes(at, &job, transfer->fine->basis.p);
    for (ptrdiff_t b = 0; b < p; b++) osmo__gather(transfer, out + b * to, work + b * row);
    if (!traced) return;
    memset(trace, 0, (size_t)(to + 1) * sizeof *trace);
    if (transfer->trace == p)
        osmo__gather(transfer, trace, traces);
    else
        for (int i = 0; i < transfer->fine->cells; i++)
            trace[transfer->parent[matrix->toward > 0][i]] = traces[i];
    osmo__wrap(trace, transfer->coarse);
    for (ptrdiff_t b = 0; b < p; b++)
        osmo__add_lanes(at, out + b * to, osmo__trace_weights(transfer, matrix, b),
                        trace - matrix->toward, to);
}

typedef struct osmo__move {
    const osmo__transfer *transfer; /* by axis */
    int matrix[2];
    osmo__floats in;
    ptrdiff_t line; /* of `in` */
} osmo__move;

/* Adds to a combination the lines of a slab of `in`, times weights that are `stride` apart. */
static void osmo__add_slab_terms(osmo__combination *combination, const osmo__move *move, int j,
                                 int p, const float *weight, ptrdiff_t stride) {
    for (ptrdiff_t b = 0; b < p; b++)
        osmo__add_term(combination, weight[b * stride],
                       osmo__slab_of(move->in, j) + b * move->line);
}

/* Fills the slab of the fine level that `at` is on. */
static void osmo__prolong_slab(const osmo__at *at, const osmo__move *move, float *out) {
    const osmo__transfer *transfer = &move->transfer[1];
    const osmo__transfer_matrix *matrix = &transfer->matrix[move->matrix[1]];
    int p = transfer->coarse->basis.p,
        next = osmo__next_cell(transfer->coarse, transfer->parent[matrix->toward > 0][at->j],
                               matrix->toward);
    float *trace = (float *)at->free, *line = trace + move->line,
          *work = line + 2 * (move->line + OSMO__LANES);
    osmo__combination combination;
    combination.terms = 0;
    if (next >= 0)
        osmo__add_slab_terms(&combination, move, next, p, matrix->across,
                             osmo__padded(transfer->coarse->cells));
    osmo__sum_terms(at, trace, &combination, move->line);
    for (int a = 0; a < transfer->fine->basis.p; a++, out += at->grid->line) {
        combination.terms = 0;
        for (int c = transfer->parent[0][at->j], b = 0; c <= transfer->parent[1][at->j];
             c++, b += p)
            osmo__add_slab_terms(&combination, move, c, p,
                                 osmo__weights(transfer, matrix, b, a) + at->j,
                                 osmo__weights(transfer, matrix, 1, 0) - matrix->weight);
        osmo__add_term(&combination, osmo__weights(transfer, matrix, transfer->trace, a)[at->j],
                       trace);
        osmo__sum_terms(at, move->transfer->same ? out : line, &combination, move->line);
        if (!move->transfer->same)
            osmo__prolong_line(at, move->transfer, move->matrix[0], out, line, work);
    }
}

/* Adds to a combination what the children of coarse slab c give to its line `node`, or to its
 * trace. */
static void osmo__add_child_terms(osmo__combination *combination, const osmo__move *move, int c,
                                  int node) {
    const osmo__transfer *transfer = &move->transfer[1];
    const osmo__transfer_matrix *matrix = &transfer->matrix[move->matrix[1]];
    for (int j = transfer->child[0][c]; j <= transfer->child[1][c]; j++) {
        int b = osmo__row_for(transfer, matrix, c, node, j);
        if (b >= 0)
            osmo__add_slab_terms(combination, move, j, transfer->fine->basis.p,
                                 osmo__weights(transfer, matrix, b, 0) + j,
                                 osmo__padded(transfer->fine->cells));
    }
}

/* Fills the slab of the coarse level that `at` is on. */
static void osmo__restrict_slab(const osmo__at *at, const osmo__move *move, float *out) {
    const osmo__transfer *transfer = &move->transfer[1];
    const osmo__transfer_matrix *matrix = &transfer->matrix[move->matrix[1]];
    int p = transfer->coarse->basis.p, before = osmo__neighbour(at, -matrix->toward);
    float *trace = (float *)at->free, *line = trace + move->line, *work = line + move->line;
    osmo__combination combination;
    combination.terms = 0;
    if (before >= 0) osmo__add_child_terms(&combination, move, before, p);
    int traced = combination.terms > 0;
    if (traced) osmo__sum_terms(at, trace, &combination, move->line);
    for (int b = 0; b < p; b++, out += at->grid->line) {
        combination.terms = 0;
        osmo__add_child_terms(&combination, move, at->j, b);
        if (traced)
            osmo__add_term(&combination, osmo__trace_weights(transfer, matrix, b)[at->j], trace);
        osmo__sum_terms(at, move->transfer->same ? out : line, &combination, move->line);
        if (!move->transfer->same)
            osmo__restrict_line(at, move->transfer, move->matrix[0], out, line, work);
    }
}

/* ==== [levels] The grids of the multigrid ===================================================== */

/* One V-cycle, in single precision, approximates the solution of
 *
 *     mass_0 x_0 - div(stiffness_0 grad x_0) + link x_1 = rhs_0
 *     mass_1 x_1 - div(stiffness_1 grad x_1) - link x_0 = rhs_1
 *
 * Each level has the same LDG operators with averaged coefficients (Fortunato, Rycroft and Saye,
 * SIAM J. Sci. Comput. 41, 2019). The degree falls to 1, and then cells are merged, down
 * to one node. A smoother fails where nodes are far closer along one axis than along the other, so
 * each level coarsens only its narrowest cells. While the degree falls, the others are split. */
enum { OSMO__MASS = 0, OSMO__STIFFNESS = 2, OSMO__LINK = 4, OSMO__COEFFICIENTS };

typedef struct osmo__problem {
    int fields, linked;
    int kind[2][2];   /* by field and axis: the derivative taken first, OSMO__G or OSMO__D */
    unsigned held[2]; /* by field: a bit for each side where the field is held at 0 */
    /* Coarse levels correct each field that has a bit in `shifted` by shape * a. If any has, they
     * see the `shaped` coefficients. */
    unsigned shifted;
    const float *shape;
    osmo__floats shaped[OSMO__COEFFICIENTS];
} osmo__problem;

typedef struct osmo__level {
    osmo__grid grid; /* in units of the finest cell's width, which keeps floats in range */
    int span[2];     /* by axis: narrower cells than this are merged */
    osmo__transfer transfer[2];  /* to the next finer level */
    struct osmo__level *coarser; /* the next that differs from this one, or NULL */
    float *rhs[2], *x[2], *spare[2], *diagonal[2], *store[OSMO__COEFFICIENTS];
    osmo__floats coefficient[OSMO__COEFFICIENTS];
} osmo__level;

typedef struct osmo__multigrid {
    int count;
    osmo__level *levels;
    ptrdiff_t line, slab;               /* the most on any level */
    float *uniform[OSMO__COEFFICIENTS]; /* one slab each, for coefficients that ignore y */
} osmo__multigrid;

/* How many cells a level has at most. A last one of less than half the span joins its neighbour. */
static int osmo__cells_at(const osmo__axis *axis, int span) {
    return axis->finest < span ? 1 : (2 * axis->finest + span) / (2 * span);
}

/* Plans the next level, from the axes whose nodes are closest. Returns 0 when one node is left. */
static int osmo__coarsen(osmo__level *level) {
    double spacing[2];
    for (int d = 0; d < 2; d++) {
        const osmo__axis *axis = &level->grid.axis[d];
        int nodes = osmo__cells_at(axis, level->span[d]) * axis->basis.p;
        spacing[d] = nodes > 1 ? axis->finest * axis->h / nodes : OSMO__HUGE;
    }
    double closest = osmo__min(spacing[0], spacing[1]);
    for (int d = 0; d < 2 && closest < OSMO__HUGE; d++) {
        osmo__axis *axis = &level->grid.axis[d];
        int cells = osmo__cells_at(axis, level->span[d]);
        if (spacing[d] > OSMO__SKEW * closest) continue;
        if (cells == 1 || axis->basis.p > 2) {
            osmo__make_basis(&axis->basis, (axis->basis.p + 1) / 2);
            axis->cells *= 2;
        } else {
            cells = osmo__cells_at(axis, level->span[d] *= 2);
        }
        if (cells < axis->cells) axis->cells = cells;
    }
    return closest < OSMO__HUGE;
}

/* Levels of one degree share their stencils. */
typedef struct osmo__stencils {
    unsigned made;
    const osmo__stencil *by_p[OSMO__MAX_P + 1];
} osmo__stencils;

static void osmo__carve_level(osmo__level *level, osmo__arena *arena, osmo__stencils *stencils) {
    osmo__carve_grid(&level->grid, arena);
    double size = osmo__field_size(&level->grid);
    for (int d = 0; d < 2; d++) {
        osmo__axis *axis = &level->grid.axis[d];
        int p = axis->basis.p;
        if (!(stencils->made >> p & 1))
            stencils->by_p[p] = osmo__make_stencils(arena, &axis->basis);
        stencils->made |= 1U << p;
        axis->stencil = stencils->by_p[p];
    }
    for (int f = 0; f < 2; f++) {
        level->rhs[f] = OSMO__CARVE(arena, float, size);
        level->x[f] = OSMO__CARVE(arena, float, size);
        level->spare[f] = OSMO__CARVE(arena, float, size);
        level->diagonal[f] = OSMO__CARVE(arena, float, size);
    }
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) level->store[c] = OSMO__CARVE(arena, float, size);
}

/* Takes the memory of the levels, for a grid that has its most cells. */
static void osmo__carve_multigrid(osmo__multigrid *multigrid, osmo__arena *arena,
                                  const osmo__grid *grid, int merges) {
    osmo__stencils stencils = {0, {NULL}};
    osmo__level level, finer;
    memset(&level, 0, sizeof level);
    for (int d = 0; d < 2; d++) {
        level.grid.axis[d] = grid->axis[d];
        level.grid.axis[d].h /= grid->axis[0].h;
        level.span[d] = 1;
    }
    finer = level;
    for (multigrid->count = 1; osmo__coarsen(&finer);) multigrid->count++;
    multigrid->levels = OSMO__CARVE(arena, osmo__level, multigrid->count);
    for (int c = 0; c < OSMO__COEFFICIENTS; c++)
        multigrid->uniform[c] = OSMO__CARVE(arena, float, grid->slab);
    for (int l = 0; l < multigrid->count; l++) {
        osmo__carve_level(&level, arena, &stencils);
        for (int d = 0; d < 2 && l; d++)
            osmo__carve_transfer(&level.transfer[d], arena, &level.grid.axis[d],
                                 &finer.grid.axis[d],
                                 merges && osmo__dimensions(grid) > 1 &&
                                     level.grid.axis[d].basis.p < finer.grid.axis[d].basis.p);
        if (multigrid->levels) multigrid->levels[l] = level;
        if (level.grid.line > multigrid->line) multigrid->line = level.grid.line;
        if (level.grid.slab > multigrid->slab) multigrid->slab = level.grid.slab;
        finer = level;
        (void)osmo__coarsen(&level);
    }
}

/* A level keeps the finer one's faces that lie on multiples of its span. If its degree is lower and
 * it `splits`, it halves the cells that are wider than that. */
static void osmo__keep_faces(osmo__axis *axis, const osmo__axis *finer, int span, int splits) {
    axis->cells = 0;
    for (int cell = 0; cell < finer->cells; cell++) {
        int face = finer->face[cell], half = osmo__merged(finer, cell) / 2;
        if (!cell || (face % span == 0 && 2 * (axis->finest - face) >= span))
            axis->face[axis->cells++] = face;
        if (splits && axis->basis.p < finer->basis.p && half >= span)
            axis->face[axis->cells++] = face + half;
    }
    axis->face[axis->cells] = axis->finest;
}

static void osmo__fit_multigrid(const osmo__multigrid *multigrid, const osmo__grid *grid) {
    osmo__level *finer = NULL;
    for (osmo__level *level = multigrid->levels; level < multigrid->levels + multigrid->count;
         level++) {
        osmo__axis *axis = level->grid.axis;
        for (int d = 0; d < 2; d++)
            osmo__keep_faces(&axis[d], finer ? &finer->grid.axis[d] : &grid->axis[d],
                             level->span[d], osmo__dimensions(grid) > 1);
        osmo__fit_lanes(&level->grid);
        level->coarser = NULL;
        for (int d = 0; d < 2 && finer; d++)
            if (axis[d].cells < finer->grid.axis[d].cells ||
                axis[d].basis.p < finer->grid.axis[d].basis.p)
                finer->coarser = level;
        if (finer && !finer->coarser) continue;
        for (int d = 0; d < 2 && finer; d++)
            osmo__fit_transfer(&level->transfer[d], &axis[d], &finer->grid.axis[d]);
        finer = level;
    }
}

static int osmo__uses(const osmo__problem *problem, int coefficient) {
    return coefficient == OSMO__LINK ? problem->linked : coefficient % 2 < problem->fields;
}

/* ==== [smoother] Chebyshev-Jacobi steps on one level ========================================== */

typedef struct osmo__sweep {
    const osmo__problem *problem;
    osmo__level *level;
    int finest;
    float root; /* of the Chebyshev polynomial; 0 asks for the residual instead of a new x */
} osmo__sweep;

OSMO__INLINE const float *osmo__coefficient(const osmo__sweep *job, const osmo__at *at, int c) {
    return osmo__slab_of(job->level->coefficient[c], at->j);
}

static int osmo__held_edge(osmo__edge *edge, const osmo__at *at, unsigned held, int side) {
    return (held >> side & 1) && osmo__find_edge(edge, at, side);
}

/* flux = stiffness * the derivative of x along one axis */
static void osmo__level_flux(const osmo__sweep *job, osmo__at *at, int f, int axis, float *flux) {
    const float *k = osmo__coefficient(job, at, OSMO__STIFFNESS + f), *x = job->level->x[f];
    int kind = job->problem->kind[f][axis];
    osmo__edge edge;
    osmo__slope_float(at, axis, kind, flux, x, k);
    for (int side = 2 * axis; side < 2 * axis + 2 && kind == OSMO__G; side++)
        if (osmo__held_edge(&edge, at, job->problem->held[f], side))
            osmo__hold_float(&edge, flux, x + at->offset, k, NULL);
}

/* out = div(stiffness grad x). Along y the flux is computed for the slab that is needed last. */
static void osmo__level_diffusion(const osmo__sweep *job, osmo__at *at, int f, float *out) {
    const int *kind = job->problem->kind[f];
    int ahead = kind[1] == OSMO__D, mode = OSMO__SET;
    float *newer = (float *)osmo__relay(at, f, 0), *older = (float *)osmo__relay(at, f, 1);
    float *flux[2] = {(float *)at->free, ahead ? older : newer};
    osmo__at there = osmo__moved(at, ahead);
    osmo__edge edge;
    if (there.j >= 0 && at->grid->axis[1].basis.p > 1) osmo__level_flux(job, &there, f, 1, newer);
    if (at->warming) return;
    for (int axis = 1; axis >= 0; axis--) {
        if (at->grid->axis[axis].basis.p == 1) continue;
        if (axis == 0) osmo__level_flux(job, at, f, 0, flux[0]);
        osmo__derive_float(at, axis, !kind[axis], mode, out, flux[axis], ahead ? newer : older,
                           NULL);
        mode = OSMO__ADD;
    }
    if (mode == OSMO__SET) memset(out, 0, (size_t)at->n * sizeof *out);
    for (int side = 0; side < 4; side++) {
        if (!osmo__held_edge(&edge, at, job->problem->held[f], side)) continue;
        if (edge.p == 1) edge.penalty *= 4; /* one node stands for the lowest mode between walls */
        osmo__admit_float(
            &edge, out, kind[side / 2] == OSMO__G && edge.p > 1 ? flux[side / 2] : NULL,
            job->level->x[f] + at->offset, osmo__coefficient(job, at, OSMO__STIFFNESS + f), NULL);
    }
}

/* What a held wall adds to the bound on the operator. */
static void osmo__bound_edge(const osmo__edge *edge, float *diagonal, const float *k) {
    double reach = 0;
    for (int a = 0; a < edge->p; a++) reach += fabs(edge->trace[a]);
    reach *= edge->penalty * (edge->p == 1 ? 4 : 2.0);
    for (ptrdiff_t n = 0; n < edge->count; n++) {
        ptrdiff_t line = edge->start + n * edge->step;
        for (int a = 0; a < edge->p; a++)
            diagonal[line + a * edge->stride] +=
                (float)(reach * fabs(edge->lift[a])) * k[line + edge->nearest * edge->stride];
    }
}

/* out = k / width along an axis, on the slab that `at` is on */
OSMO__VECTORISED(osmo__per_width, (const osmo__at *at, int axis, float *out, osmo__floats k),
                 (at, axis, out, k)) {
    const float *in = osmo__slab_of(k, at->j),
                *scale = axis ? at->team->ones_float : at->grid->per_width_float[0];
    const float factor = axis ? (float)(1 / osmo__height(at)) : 1;
    const ptrdiff_t count = axis ? at->grid->line : at->grid->pitch;
    for (ptrdiff_t row = 0; row < at->n; row += count)
        OSMO__EACH (i, count) out[row + i] = factor * fabsf(scale[i]) * in[row + i];
}

/* A diagonal that no eigenvalue of a field's operator exceeds, so none needs to be estimated. */
static void osmo__find_diagonal(const osmo__sweep *job, osmo__at *at, int f) {
    osmo__floats k = job->level->coefficient[OSMO__STIFFNESS + f];
    float *diagonal = job->level->diagonal[f] + at->offset;
    float *own = (float *)at->free, *beyond = own + at->n + OSMO__LANES;
    int mode = OSMO__SET;
    osmo__edge edge;
    for (int axis = 0; axis < 2; axis++) {
        int kind = OSMO__BOUND + job->problem->kind[f][axis];
        osmo__at there = osmo__moved(at, osmo__toward(kind));
        if (at->grid->axis[axis].basis.p == 1) continue;
        osmo__per_width(at, axis, own, k);
        if (axis && there.j >= 0) osmo__per_width(&there, axis, beyond, k);
        osmo__derive_float(at, axis, kind, mode, diagonal, own, beyond, NULL);
        mode = OSMO__ADD;
    }
    if (mode == OSMO__SET) memset(diagonal, 0, (size_t)at->n * sizeof *diagonal);
    for (int side = 0; side < 4; side++)
        if (osmo__held_edge(&edge, at, job->problem->held[f], side))
            osmo__bound_edge(&edge, diagonal, osmo__slab_of(k, at->j));
}

/* A step divides by mass + root * diagonal, and solves for the link exactly. As only the stiffness
 * is scaled by the root, each mode falls at least as fast as the Chebyshev polynomial says. */
OSMO__INLINE float osmo__pivot(float mass, float root, float diagonal) {
    return (mass > 0 ? mass : 0) + root * diagonal;
}

/* (r_0, r_1) becomes [d_0, link; -link, d_1]^-1 (r_0, r_1) */
OSMO__INLINE void osmo__solve_pair(float d0, float d1, float link, float *r0, float *r1) {
    float determinant = d0 * d1 + link * link, inverse = determinant > 0 ? 1 / determinant : 0;
    float x0 = inverse * (d1 * *r0 - link * *r1);
    *r1 = inverse * (d0 * *r1 + link * *r0);
    *r0 = x0;
}

OSMO__INLINE float osmo__solve_single(float d, float r) { return d > 0 ? r / d : 0; }

/* Finds the diagonal, and takes the first step from x = 0. */
OSMO__KERNEL(osmo__first_sweep, osmo__sweep) {
    const osmo__level *level = job->level;
    const float root = job->root;
    const float *rhs[2], *d[2], *mass[2] = {NULL, NULL};
    float *x[2];
    for (int f = 0; f < 2; f++) {
        rhs[f] = level->rhs[f] + at->offset;
        d[f] = level->diagonal[f] + at->offset;
        x[f] = level->x[f] + at->offset;
        if (f >= job->problem->fields) continue;
        mass[f] = osmo__coefficient(job, at, OSMO__MASS + f);
        osmo__find_diagonal(job, at, f);
        if (job->problem->linked) continue;
        OSMO__EACH (i, at->n)
            x[f][i] = osmo__solve_single(osmo__pivot(mass[f][i], root, d[f][i]), rhs[f][i]);
    }
    if (!job->problem->linked) return;
    const float *link = osmo__coefficient(job, at, OSMO__LINK);
    OSMO__EACH (i, at->n) {
        float r0 = rhs[0][i], r1 = rhs[1][i];
        osmo__solve_pair(osmo__pivot(mass[0][i], root, d[0][i]),
                         osmo__pivot(mass[1][i], root, d[1][i]), link[i], &r0, &r1);
        x[0][i] = r0;
        x[1][i] = r1;
    }
}

OSMO__INLINE void osmo__relax_single(const osmo__sweep *job, const osmo__at *at, int f) {
    const osmo__level *level = job->level;
    const float *rhs = level->rhs[f] + at->offset, *x = level->x[f] + at->offset;
    const float *d = level->diagonal[f] + at->offset, root = job->root;
    const float *mass = osmo__coefficient(job, at, OSMO__MASS + f);
    float *out = level->spare[f] + at->offset;
    if (root > 0)
        OSMO__EACH (i, at->n)
            out[i] = x[i] + osmo__solve_single(osmo__pivot(mass[i], root, d[i]),
                                               rhs[i] + out[i] - mass[i] * x[i]);
    else
        OSMO__EACH (i, at->n) out[i] += rhs[i] - mass[i] * x[i];
}

OSMO__INLINE void osmo__relax_pair(const osmo__sweep *job, const osmo__at *at, int residual) {
    const osmo__level *level = job->level;
    ptrdiff_t o = at->offset;
    const float *rhs0 = level->rhs[0] + o, *x0 = level->x[0] + o, *d0 = level->diagonal[0] + o;
    const float *rhs1 = level->rhs[1] + o, *x1 = level->x[1] + o, *d1 = level->diagonal[1] + o;
    const float *mass0 = osmo__coefficient(job, at, OSMO__MASS), root = job->root;
    const float *mass1 = osmo__coefficient(job, at, OSMO__MASS + 1);
    const float *link = osmo__coefficient(job, at, OSMO__LINK);
    float *out0 = level->spare[0] + o, *out1 = level->spare[1] + o;
    OSMO__EACH (i, at->n) {
        float r0 = rhs0[i] + out0[i] - mass0[i] * x0[i] - link[i] * x1[i];
        float r1 = rhs1[i] + out1[i] - mass1[i] * x1[i] + link[i] * x0[i];
        if (!residual)
            osmo__solve_pair(osmo__pivot(mass0[i], root, d0[i]), osmo__pivot(mass1[i], root, d1[i]),
                             link[i], &r0, &r1);
        out0[i] = residual ? r0 : x0[i] + r0;
        out1[i] = residual ? r1 : x1[i] + r1;
    }
}

/* spare = the next x, or the residual */
OSMO__KERNEL(osmo__relax, osmo__sweep) {
    const osmo__problem *problem = job->problem;
    for (int f = 0; f < problem->fields; f++) {
        osmo__level_diffusion(job, at, f, at->warming ? NULL : job->level->spare[f] + at->offset);
        if (!at->warming && !problem->linked) osmo__relax_single(job, at, f);
    }
    if (at->warming) return;
    if (job->root > 0) {
        if (problem->linked) osmo__relax_pair(job, at, 0);
        return;
    }
    if (problem->linked) osmo__relax_pair(job, at, 1);
    for (int f = 0; f < 2 && job->finest; f++) {
        if (!(problem->shifted >> f & 1)) continue;
        const float *shape = problem->shape + at->offset;
        float *residual = job->level->spare[f] + at->offset;
        OSMO__EACH (i, at->n) residual[i] *= shape[i];
    }
}

/* Chebyshev smoothing, as one Jacobi step for each root of the polynomial. It aims at eigenvalues
 * from `lowest` to 1, a range that widens with the degree. Linear levels take a third step where
 * coefficients vary, as their cells are too wide for an interface. */
static void osmo__smooth(const osmo__team *team, osmo__sweep *job, int from_zero) {
    static const double chebyshev[][4] = {
        {0},
        {0.70710678, -0.70710678},
        {0.8660254, 0, -0.8660254},
        {0.92387953, 0.38268343, -0.38268343, -0.92387953}}; /* cos(pi (k + 1/2) / steps) */
    static const int steps_by_p[OSMO__MAX_P + 1] = {0, 1, 2, 2, 2, 3, 4};
    static const double lowest_by_p[OSMO__MAX_P + 1] = {0, 1, 0.1, 0.2, 0.12, 0.075, 0.055};
    osmo__level *level = job->level;
    const osmo__axis *axis = level->grid.axis;
    int p = axis[0].basis.p > axis[1].basis.p ? axis[0].basis.p : axis[1].basis.p;
    int varies = level->coefficient[OSMO__MASS].step || level->coefficient[OSMO__STIFFNESS].step;
    int steps = steps_by_p[p] + (p == 2 && varies);
    double lowest = lowest_by_p[p];
    for (int k = 0; k < steps; k++) {
        job->root = (float)((1 + lowest) / 2 - (1 - lowest) / 2 * chebyshev[steps - 1][k]);
        if (from_zero && k == 0) {
            osmo__run(team, &level->grid, osmo__first_sweep, job);
            continue;
        }
        osmo__run_relayed(team, &level->grid, osmo__relax, job, 1);
        for (int f = 0; f < job->problem->fields; f++) {
            float *x = level->spare[f];
            level->spare[f] = level->x[f];
            level->x[f] = x;
        }
    }
}

/* ==== [cycle] Down the levels and up again ==================================================== */

static const osmo__floats *osmo__coarsening(const osmo__sweep *job) {
    return job->finest && job->problem->shifted ? job->problem->shaped : job->level->coefficient;
}

/* Hands the residual and the coefficients of job->level to the level below, where it runs. */
OSMO__RECIPE(osmo__restrict, osmo__sweep) {
    const osmo__level *fine = job->level, *coarse = fine->coarser;
    for (int f = 0; f < job->problem->fields; f++) {
        const int *kind = job->problem->kind[f];
        osmo__move move = {coarse->transfer,
                           {OSMO__RESTRICTION + kind[0], OSMO__RESTRICTION + kind[1]},
                           {fine->spare[f], fine->grid.slab},
                           fine->grid.line};
        osmo__restrict_slab(at, &move, coarse->rhs[f] + at->offset);
    }
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) {
        int average =
            c == OSMO__STIFFNESS || c == OSMO__STIFFNESS + 1 ? OSMO__OF_STIFFNESS : OSMO__OF_MASS;
        osmo__move move = {
            coarse->transfer, {average, average}, osmo__coarsening(job)[c], fine->grid.line};
        if (osmo__uses(job->problem, c) && (move.in.step || !at->j))
            osmo__restrict_slab(at, &move, coarse->store[c] + at->offset);
    }
}

/* x += the correction from the level below */
OSMO__RECIPE(osmo__prolong, osmo__sweep) {
    const osmo__level *coarse = job->level->coarser;
    float *correction = (float *)osmo__take(at);
    for (int f = 0; f < job->problem->fields; f++) {
        const int *kind = job->problem->kind[f];
        osmo__move move = {coarse->transfer,
                           {OSMO__PROLONGATION + kind[0], OSMO__PROLONGATION + kind[1]},
                           {coarse->x[f], coarse->grid.slab},
                           coarse->grid.line};
        float *x = job->level->x[f] + at->offset;
        osmo__prolong_slab(at, &move, correction);
        if (job->finest && (job->problem->shifted >> f & 1))
            osmo__add_lanes(at, x, job->problem->shape + at->offset, correction, at->n);
        else
            osmo__accumulate(at, x, correction);
    }
}

/* Smooths, and hands what is left to the level below. */
static void osmo__descend(const osmo__team *team, osmo__sweep job) {
    osmo__level *coarse = job.level->coarser;
    osmo__smooth(team, &job, 1);
    if (!coarse) return;
    job.root = 0;
    osmo__run_relayed(team, &job.level->grid, osmo__relax, &job, 1);
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) {
        coarse->coefficient[c].values = coarse->store[c];
        coarse->coefficient[c].step = osmo__coarsening(&job)[c].step ? coarse->grid.slab : 0;
    }
    osmo__run(team, &coarse->grid, osmo__restrict, &job);
}

/* Reads the rhs and the coefficients of the finest level, and leaves its x. */
static void osmo__v_cycle(const osmo__team *team, const osmo__multigrid *multigrid,
                          const osmo__problem *problem) {
    OSMO_ASSERT(problem->fields >= 1 + problem->linked && problem->fields <= 2 &&
                (!problem->shifted || problem->shape));
    unsigned mode =
        osmo__flush_subnormals(); /* once, as that is slow beside a coarse level's work */
    for (osmo__level *level = multigrid->levels; level; level = level->coarser) {
        osmo__sweep job = {problem, level, level == multigrid->levels, 0};
        osmo__descend(team, job);
    }
    for (int l = multigrid->count - 2; l >= 0; l--) {
        osmo__sweep job = {problem, &multigrid->levels[l], l == 0, 0};
        if (!job.level->coarser) continue;
        osmo__run(team, &job.level->grid, osmo__prolong, &job);
        osmo__smooth(team, &job, 0);
    }
    osmo__restore_mode(mode);
}

/* ==== [krylov] Conjugate gradients and flexible GMRES ========================================= */

#define OSMO__RESTART 11 /* steps of GMRES, at most, before it starts anew */

/* A linear system. Its vectors are `parts` fields in a row, each `size` values long. */
typedef struct osmo__system {
    const osmo__team *team;
    const osmo__grid *grid;
    int parts;
    ptrdiff_t size;
    void *context;
    void (*apply)(void *context, double *out, double *in);
    void (*precondition)(void *context, double *out, double *in);
    double *work; /* room for `room` vectors */
    int room;
} osmo__system;

typedef struct osmo__vectors {
    const osmo__system *system;
    double *y;
    const double *x; /* the first of `count` vectors in a row */
    int count;
    double keep;
    const double *scale;
} osmo__vectors;

static double *osmo__vector(const osmo__system *system, int index) {
    OSMO_ASSERT(index >= 0 && index < system->room);
    return system->work + system->size * system->parts * index;
}

/* y = keep y + sum_k scale_k x_k; y is not read if keep is 0 */
OSMO__RECIPE(osmo__combine_slab, osmo__vectors) {
    ptrdiff_t size = job->system->size, parts = job->system->parts;
    for (ptrdiff_t part = 0; part < parts; part++) {
        double *y = job->y + part * size + at->offset;
        if (job->keep == 0)
            osmo__fill(at, y, 0);
        else if (job->keep != 1)
            osmo__scale(at, y, job->keep, y);
        for (ptrdiff_t k = 0; k < job->count; k++)
            osmo__add(at, y, job->scale[k], job->x + (k * parts + part) * size + at->offset);
    }
}

/* sum k = (y, x_k) */
OSMO__RECIPE(osmo__dot_slab, osmo__vectors) {
    ptrdiff_t size = job->system->size, parts = job->system->parts;
    for (ptrdiff_t k = 0; k < job->count; k++) {
        at->sums[k] = 0;
        for (ptrdiff_t part = 0; part < parts; part++)
            at->sums[k] +=
                osmo__integrate_product(at, job->x + (k * parts + part) * size + at->offset,
                                        job->y + part * size + at->offset);
    }
}

static void osmo__combine(const osmo__system *system, double *y, double keep, const double *x,
                          const double *scale, int count) {
    osmo__vectors job = {system, y, x, count, keep, scale};
    osmo__run(system->team, system->grid, osmo__combine_slab, &job);
}

static void osmo__dots(const osmo__system *system, double *y, const double *x, int count,
                       double *dots) {
    osmo__vectors job = {system, y, x, count, 0, NULL};
    osmo__run(system->team, system->grid, osmo__dot_slab, &job);
    for (int k = 0; k < count; k++) dots[k] = osmo__sum(system->team, system->grid, k);
}

static double osmo__dot(const osmo__system *system, double *y, const double *x) {
    double dot;
    osmo__dots(system, y, x, 1, &dot);
    return dot;
}

/* Solves A x = r from x = 0, until the error's energy norm has fallen by `reduction` or is below
 * `enough`. r is overwritten. Needs three vectors. Returns whether it converged. */
static int osmo__conjugate_gradients(const osmo__system *system, double *x, double *r,
                                     double reduction, double enough) {
    double *z = osmo__vector(system, 0), *d = osmo__vector(system, 1);
    double *image = osmo__vector(system, 2), curvature = 0;
    const double one = 1;
    osmo__combine(system, x, 0, NULL, NULL, 0);
    for (int iteration = 0; iteration < OSMO__MOST_ITERATIONS; iteration++) {
        system->precondition(system->context, z, r);
        double energy = osmo__dot(system, z, r), error = sqrt(fabs(energy));
        if (!osmo__finite(error)) return 0;
        if (iteration == 0) enough = osmo__max(enough, reduction * error);
        if (!(error > 0)) return 1;
        /* This form of beta tolerates the rounding of a single-precision preconditioner. */
        osmo__combine(system, d, iteration ? -osmo__dot(system, z, image) / curvature : 0, z, &one,
                      1);
        system->apply(system->context, image, d);
        curvature = osmo__dot(system, d, image);
        if (!(curvature > 0)) return error <= enough;
        double forward = energy / curvature, back = -forward;
        osmo__combine(system, x, 1, d, &forward, 1);
        if (error <= enough) return 1;
        osmo__combine(system, r, 1, image, &back, 1);
    }
    return 0;
}

/* The least-squares problem of GMRES, kept triangular by Givens rotations. */
typedef struct osmo__hessenberg {
    double column[OSMO__RESTART][OSMO__RESTART + 1];
    double cosine[OSMO__RESTART], sine[OSMO__RESTART], rhs[OSMO__RESTART + 1];
} osmo__hessenberg;

static void osmo__rotate(double *pair, double cosine, double sine) {
    double first = cosine * pair[0] + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * pair[0];
    pair[0] = first;
}

/* Takes in column k, and returns the norm of the residual. */
static double osmo__triangulate(osmo__hessenberg *h, int k) {
    double *column = h->column[k];
    for (int i = 0; i < k; i++) osmo__rotate(column + i, h->cosine[i], h->sine[i]);
    double length = hypot(column[k], column[k + 1]);
    h->cosine[k] = column[k] / length;
    h->sine[k] = column[k + 1] / length;
    h->rhs[k + 1] = 0;
    osmo__rotate(column + k, h->cosine[k], h->sine[k]);
    osmo__rotate(h->rhs + k, h->cosine[k], h->sine[k]);
    return fabs(h->rhs[k + 1]);
}

/* One cycle of flexible GMRES on the residual r, whose norm is given. Leaves the correction in
 * vector 0, and returns the new norm. */
static double osmo__gmres_cycle(const osmo__system *system, const double *r, double norm,
                                double enough) {
    int most = (system->room - 1) / 2, k = 0;
    if (most > OSMO__RESTART) most = OSMO__RESTART;
    double *basis = osmo__vector(system, 0), scale[OSMO__RESTART + 1] = {1 / norm};
    osmo__hessenberg h;
    h.rhs[0] = norm;
    osmo__combine(system, basis, 0, r, scale, 1);
    for (; k < most && norm > enough; k++) {
        double *z = osmo__vector(system, most + 1 + k), *next = osmo__vector(system, k + 1);
        system->precondition(system->context, z, osmo__vector(system, k));
        system->apply(system->context, next, z);
        osmo__dots(system, next, basis, k + 1, h.column[k]);
        for (int i = 0; i <= k; i++) scale[i] = -h.column[k][i];
        osmo__combine(system, next, 1, basis, scale, k + 1);
        double length = h.column[k][k + 1] = sqrt(osmo__dot(system, next, next));
        if (length > 0) osmo__combine(system, next, 1 / length, NULL, NULL, 0);
        norm = osmo__triangulate(&h, k);
    }
    for (int i = k - 1; i >= 0; i--) {
        scale[i] = h.rhs[i];
        for (int j = i + 1; j < k; j++) scale[i] -= h.column[j][i] * scale[j];
        scale[i] /= h.column[i][i];
    }
    osmo__combine(system, basis, 0, osmo__vector(system, most + 1), scale, k);
    return norm;
}

/* Adds the solution of A x = r to x, until the residual has fallen by `reduction`. r is
 * overwritten. Returns whether it converged. */
static int osmo__flexible_gmres(const osmo__system *system, double *x, double *r,
                                double reduction) {
    double norm = sqrt(osmo__dot(system, r, r)), enough = reduction * norm;
    const double plus = 1, minus = -1;
    for (int cycle = 0; cycle < OSMO__MOST_ITERATIONS && osmo__finite(norm); cycle++) {
        if (norm <= enough) return 1;
        double left = osmo__gmres_cycle(system, r, norm, enough);
        osmo__combine(system, x, 1, osmo__vector(system, 0), &plus, 1);
        if (osmo__finite(left) && left <= enough) return 1;
        system->apply(system->context, osmo__vector(system, 1), osmo__vector(system, 0));
        osmo__combine(system, r, 1, osmo__vector(system, 1), &minus, 1);
        norm = sqrt(osmo__dot(system, r, r));
    }
    return 0;
}

/* ==== [anderson] Acceleration of a fixed-point iteration ====================================== */

#define OSMO__FIELDS (13 + 2 * OSMO_MAX_SOLUTES)
#define OSMO__DEPTH (OSMO__SUMS - OSMO__FIELDS)

#define OSMO__FLOAT_NOISE 1e-7 /* the history's rounding, below which updates count as parallel */

/* A sweep x -> x + f leaves its update f here. The next x is the mix of the last `depth` results
 * whose mixed update is least (Anderson, J. ACM 12, 1965). This is GMRES made nonlinear: it needs
 * no Jacobian, and does not restart as the problem changes. The history is in single precision. */
typedef struct osmo__anderson {
    int depth, iteration;
    double *x[OSMO__FIELDS];     /* NULL for a field that is not an unknown */
    float *update[OSMO__FIELDS]; /* `depth` arrays of f; NULL for a field that is not measured */
    float *move[OSMO__FIELDS];   /* depth - 1 arrays: the differences between results */
    double weight[OSMO__FIELDS]; /* of each field in the norm */
    double part[OSMO__FIELDS];   /* of each field in the last update's squared norm */
    double limit[OSMO__FIELDS];  /* the most that mixing may change a value */
    ptrdiff_t size;
    double gram[OSMO__DEPTH][OSMO__DEPTH]; /* (f, f) by slot */
    float mix[OSMO__DEPTH];                /* of the moves, by age */
} osmo__anderson;

static int osmo__remembered(const osmo__anderson *a) {
    return a->iteration < a->depth ? a->iteration + 1 : a->depth;
}

OSMO__INLINE float *osmo__update_of(const osmo__anderson *a, int f, int age) {
    OSMO_ASSERT(a->update[f] && age >= 0 && age <= a->iteration && age < a->depth);
    return a->update[f] + (a->iteration - age) % a->depth * a->size;
}

OSMO__INLINE float *osmo__move_of(const osmo__anderson *a, int f, int age) {
    return a->move[f] + (a->iteration - age) % (a->depth - 1) * a->size;
}

/* x += change, which the move that is under way takes in. */
OSMO__VECTORISED(osmo__displace,
                 (const osmo__anderson *a, const osmo__at *at, int f, const float *change),
                 (a, at, f, change)) {
    double *x = a->x[f] + at->offset;
    OSMO__EACH (i, at->n) x[i] += change[i];
    if (a->iteration > 0) osmo__accumulate(at, osmo__move_of(a, f, 0) + at->offset, change);
}

/* A sweep's first change to a field, of which the norm sees `seen`. */
static void osmo__apply_update(const osmo__anderson *a, const osmo__at *at, int f,
                               const float *change, const float *seen) {
    size_t bytes = (size_t)at->n * sizeof *change;
    if (a->iteration == 1) memset(osmo__move_of(a, f, 0) + at->offset, 0, bytes); /* no mix yet */
    osmo__displace(a, at, f, change);
    if (a->update[f]) memcpy(osmo__update_of(a, f, 0) + at->offset, seen, bytes);
}

/* A further change in the same sweep. */
static void osmo__add_to_update(const osmo__anderson *a, const osmo__at *at, int f,
                                const float *change, const float *seen) {
    osmo__displace(a, at, f, change);
    if (a->update[f]) osmo__accumulate(at, osmo__update_of(a, f, 0) + at->offset, seen);
}

/* Sum f is field f's part of the last update's square. Sum OSMO__FIELDS + age is the last update's
 * product with the one of that age. */
OSMO__RECIPE(osmo__compare_updates, osmo__anderson) {
    double *product = osmo__take(at), *other = osmo__take(at), *by_age = at->sums + OSMO__FIELDS;
    memset(at->sums, 0, OSMO__SUMS * sizeof *at->sums);
    for (int f = 0; f < OSMO__FIELDS; f++) {
        for (int age = 0; job->update[f] && age < osmo__remembered(job); age++) {
            const float *last = osmo__update_of(job, f, 0) + at->offset;
            const float *earlier = osmo__update_of(job, f, age) + at->offset;
            osmo__to_double(at, other, earlier);
            if (age == 0) osmo__to_double(at, product, last);
            double part = job->weight[f] * osmo__integrate_product(at, product, other);
            by_age[age] += part;
            if (age == 0) at->sums[f] = part;
        }
    }
}

/* x += sum mix * move, which also begins the next move */
OSMO__KERNEL(osmo__mix_results, osmo__anderson) {
    float *change = (float *)osmo__take(at);
    int count = osmo__remembered(job) - 1;
    for (int f = 0; f < OSMO__FIELDS; f++) {
        if (!job->x[f]) continue;
        double *x = job->x[f] + at->offset;
        float *next = osmo__move_of(job, f, -1) + at->offset, limit = (float)job->limit[f];
        osmo__combination moves;
        moves.terms = 0;
        for (int age = 0; age < count; age++)
            osmo__add_term(&moves, job->mix[age], osmo__move_of(job, f, age) + at->offset);
        osmo__sum_terms(at, change, &moves, at->n);
        OSMO__EACH (i, at->n) {
            next[i] = osmo__clamp_float(change[i], limit);
            x[i] += next[i];
        }
    }
}

/* Takes in the sweep that has just ended. */
static void osmo__measure_sweep(osmo__anderson *a, const osmo__team *team, const osmo__grid *grid) {
    int slot = a->iteration % a->depth;
    osmo__run(team, grid, osmo__compare_updates, a);
    for (int age = 0; age < osmo__remembered(a); age++) {
        int other = (a->iteration - age) % a->depth;
        a->gram[slot][other] = a->gram[other][slot] = osmo__sum(team, grid, OSMO__FIELDS + age);
    }
    for (int f = 0; f < OSMO__FIELDS; f++) a->part[f] = a->update[f] ? osmo__sum(team, grid, f) : 0;
}

/* Adds the last update of another set of unknowns, which are mixed with these. */
static void osmo__join_sweep(osmo__anderson *a, const osmo__anderson *other) {
    int slot = a->iteration % a->depth;
    OSMO_ASSERT(other->depth == a->depth && other->iteration == a->iteration);
    for (int age = 0; age < osmo__remembered(a); age++) {
        int k = (a->iteration - age) % a->depth;
        a->gram[k][slot] = a->gram[slot][k] += other->gram[slot][k];
    }
}

/* Solves a system that needs no pivoting, in place; column n holds the right side. */
static void osmo__eliminate(double (*matrix)[OSMO__DEPTH + 1], int n) {
    OSMO_ASSERT(n >= 0 && n <= OSMO__DEPTH);
    for (int pivot = 0; pivot < n; pivot++) {
        for (int row = 0; row < n; row++) {
            double factor = matrix[row][pivot] / matrix[pivot][pivot];
            for (int k = pivot; k <= n && row != pivot; k++)
                matrix[row][k] -= factor * matrix[pivot][k];
        }
    }
    for (int row = 0; row < n; row++) matrix[row][n] /= matrix[row][row];
}

/* The shares that add up to 1 and minimise the mixed update are proportional to gram^-1 1. */
static void osmo__choose_mix(osmo__anderson *a) {
    double matrix[OSMO__DEPTH][OSMO__DEPTH + 1], total = 0, older = 0;
    int n = osmo__remembered(a);
    for (int row = 0; row < n; row++) {
        for (int k = 0; k < n; k++)
            matrix[row][k] =
                a->gram[(a->iteration - row) % a->depth][(a->iteration - k) % a->depth];
        matrix[row][row] *= 1 + OSMO__FLOAT_NOISE;
        matrix[row][n] = 1;
    }
    osmo__eliminate(matrix, n);
    for (int age = 0; age < n; age++) total += matrix[age][n];
    for (int age = n - 1; age > 0; age--) {
        older += matrix[age][n] / total;
        a->mix[age - 1] = (float)-older;
    }
}

static void osmo__mix(osmo__anderson *a, const osmo__team *team, const osmo__grid *grid) {
    if (osmo__remembered(a) > 1) osmo__run(team, grid, osmo__mix_results, a);
    a->iteration++;
}

/* ==== [settings] Every setting's name, range and default ====================================== */

/* From here on, the loops that matter are simple kernels, which gcc vectorises at any level. It
 * then compiles the header in half the time, and the result is as fast. */
#if defined(OSMO__VECTORS) && !defined(__clang__) && __GNUC__ >= 8
#pragma GCC optimize("O1", "no-inline-functions-called-once", "expensive-optimizations")
#endif

enum { OSMO__DOUBLE, OSMO__INT, OSMO__UNSIGNED, OSMO__LONG };    /* the type of a member */
enum { OSMO__OF_DESC, OSMO__OF_SOLUTE, OSMO__OF_WALL };          /* how many of it there are */
enum { OSMO__FIXED, OSMO__FREE, OSMO__IF_REAL, OSMO__IF_PLAIN }; /* when a run may change it */

typedef struct osmo__setting {
    char name[24];
    size_t offset, stride; /* of the first in osmo_desc, and to the next solute's or side's */
    int owner, type, change;
    double low, high;
} osmo__setting;

#define OSMO__ANY -OSMO__HUGE, OSMO__HUGE
#define OSMO__POSITIVE OSMO__TINY, OSMO__HUGE
#define OSMO__NOT_NEGATIVE 0, OSMO__HUGE
#define OSMO__NUMBER(name, change, ...)                                                            \
    { #name, offsetof(osmo_desc, name), 0, OSMO__OF_DESC, OSMO__DOUBLE, change, __VA_ARGS__ }
#define OSMO__CHOICE(name, ...)                                                                    \
    { #name, offsetof(osmo_desc, name), 0, OSMO__OF_DESC, OSMO__INT, OSMO__FIXED, __VA_ARGS__ }
#define OSMO__SOLUTE(name)                                                                         \
    offsetof(osmo_desc, solute) + offsetof(osmo_solute, name), sizeof(osmo_solute),                \
        OSMO__OF_SOLUTE, OSMO__DOUBLE
#define OSMO__LIST(name) offsetof(osmo_desc, name), sizeof(double), OSMO__OF_SOLUTE, OSMO__DOUBLE
#define OSMO__SIDES(name, type) offsetof(osmo_desc, name), sizeof(type), OSMO__OF_WALL
#define OSMO__BITS(name)                                                                           \
    {                                                                                              \
#name, offsetof(osmo_desc, name), 0, OSMO__OF_DESC, OSMO__UNSIGNED, OSMO__FIXED, 0,        \
            OSMO__HUGE                                                                             \
    }
#define OSMO__WALL(name)                                                                           \
    offsetof(osmo_desc, wall) + offsetof(osmo_wall, name), sizeof(osmo_wall), OSMO__OF_WALL

static const osmo__setting osmo__settings[] = {
    OSMO__NUMBER(width, OSMO__FIXED, OSMO__POSITIVE),
    OSMO__NUMBER(height, OSMO__FIXED, OSMO__POSITIVE),
    OSMO__CHOICE(cells_x, 0, OSMO_MAX_CELLS),
    OSMO__CHOICE(cells_y, 0, OSMO_MAX_CELLS),
    OSMO__CHOICE(max_cells_x, 0, OSMO_MAX_CELLS),
    OSMO__CHOICE(max_cells_y, 0, OSMO_MAX_CELLS),
    OSMO__CHOICE(degree, 0, OSMO_MAX_DEGREE),
    OSMO__CHOICE(grid, OSMO_GRID_AUTO, OSMO_GRID_MERGED),
    OSMO__CHOICE(periodic_x, OSMO__ANY),
    OSMO__CHOICE(periodic_y, OSMO__ANY),
    OSMO__CHOICE(geometry, OSMO_PLANAR, OSMO_SPHERICAL),
    OSMO__CHOICE(units, OSMO_UNITS_NONE, OSMO_UNITS_REAL),
    OSMO__CHOICE(membrane, OSMO_MEMBRANE_AUTO, OSMO_MEMBRANE_THIN),
    OSMO__NUMBER(epsilon, OSMO__FIXED, OSMO__POSITIVE),
    OSMO__NUMBER(mobility, OSMO__FREE, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(mobility_gain, OSMO__FREE, OSMO__NOT_NEGATIVE),
    OSMO__CHOICE(area, OSMO_AREA_FREE, OSMO_AREA_FIXED),
    OSMO__NUMBER(bending, OSMO__FIXED, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(spontaneous_curvature, OSMO__FREE, OSMO__ANY),
    OSMO__NUMBER(tension, OSMO__IF_REAL, OSMO__POSITIVE),
    OSMO__NUMBER(lp, OSMO__IF_REAL, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(temperature, OSMO__IF_REAL, OSMO__POSITIVE),
    OSMO__NUMBER(density, OSMO__IF_REAL, OSMO__POSITIVE),
    OSMO__NUMBER(permeability, OSMO__IF_PLAIN, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(beta, OSMO__IF_PLAIN, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(reynolds, OSMO__IF_PLAIN, OSMO__POSITIVE),
    OSMO__NUMBER(peclet, OSMO__IF_PLAIN, OSMO__POSITIVE),
    OSMO__NUMBER(capillary, OSMO__IF_PLAIN, OSMO__POSITIVE),
    OSMO__NUMBER(viscosity, OSMO__FREE, OSMO__POSITIVE),
    OSMO__NUMBER(viscosity_in, OSMO__FREE, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(force_x, OSMO__FREE, OSMO__ANY),
    OSMO__NUMBER(force_y, OSMO__FREE, OSMO__ANY),
    OSMO__NUMBER(buoyancy_x, OSMO__FREE, OSMO__ANY),
    OSMO__NUMBER(buoyancy_y, OSMO__FREE, OSMO__ANY),
    OSMO__NUMBER(inactive_fraction, OSMO__FIXED, 0, 0.99),
    OSMO__CHOICE(flow, OSMO__ANY),
    OSMO__CHOICE(solutes, 0, OSMO_MAX_SOLUTES),
    OSMO__BITS(varying),
    OSMO__BITS(laws),
    OSMO__BITS(production),
    OSMO__CHOICE(most_cells, 0, 60000),
    OSMO__CHOICE(most_lumens, 0, 60000),
    OSMO__NUMBER(largest_cell, OSMO__FIXED, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(adhesion, OSMO__FREE, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(contact_lp, OSMO__FREE, -1, OSMO__HUGE),
    OSMO__NUMBER(capacitance, OSMO__FIXED, OSMO__NOT_NEGATIVE),
    OSMO__CHOICE(transport, OSMO_TWO_PARAMETER, OSMO_KEDEM_KATCHALSKY),
    OSMO__CHOICE(scheme, OSMO_SCHEME_AUTO, OSMO_SCHEME_PAPER),
    OSMO__CHOICE(accuracy, OSMO_ACCURACY_NORMAL, OSMO_ACCURACY_FINE),
    OSMO__CHOICE(order, 0, OSMO_MAX_ORDER),
    OSMO__NUMBER(dt, OSMO__FIXED, OSMO__NOT_NEGATIVE),
    OSMO__NUMBER(tolerance, OSMO__FREE, 0, 1),
    OSMO__NUMBER(stabilizer, OSMO__FREE, OSMO__NOT_NEGATIVE),
    OSMO__CHOICE(threads, 0, 1024),
    OSMO__CHOICE(simd, OSMO_SIMD_BEST, OSMO_SIMD_AVX512),
    {"diffusivity_in", OSMO__SOLUTE(diffusivity_in), OSMO__FREE, OSMO__NOT_NEGATIVE},
    {"diffusivity_out", OSMO__SOLUTE(diffusivity_out), OSMO__FREE, OSMO__NOT_NEGATIVE},
    {"solute.permeability", OSMO__SOLUTE(permeability), OSMO__FREE, OSMO__NOT_NEGATIVE},
    {"pump", OSMO__SOLUTE(pump), OSMO__FREE, OSMO__ANY},
    {"molar_volume", OSMO__LIST(molar_volume), OSMO__FIXED, OSMO__NOT_NEGATIVE},
    {"reflection", OSMO__LIST(reflection), OSMO__FREE, 0, 1},
    {"contact_permeability", OSMO__LIST(contact_permeability), OSMO__FREE, -1, OSMO__HUGE},
    {"charge", OSMO__LIST(charge), OSMO__FIXED, -1e3, 1e3},
    {"conductance", OSMO__LIST(conductance), OSMO__FREE, OSMO__NOT_NEGATIVE},
    {"virial", OSMO__LIST(virial), OSMO__FIXED, OSMO__ANY},
    {"wetting", OSMO__SIDES(wetting, int), OSMO__INT, OSMO__FIXED, OSMO_WETTING_AUTO,
     OSMO_WETTING_NO},
    {"potential", OSMO__SIDES(potential, double), OSMO__DOUBLE, OSMO__FREE, OSMO__ANY},
    {"floating", OSMO__SIDES(floating, int), OSMO__INT, OSMO__FIXED, OSMO__ANY},
    {"speed", OSMO__WALL(speed), OSMO__DOUBLE, OSMO__FREE, OSMO__ANY},
    {"contact_angle", OSMO__WALL(contact_angle), OSMO__DOUBLE, OSMO__FREE, 0, 180},
    {"slip", OSMO__WALL(slip), OSMO__INT, OSMO__FREE, OSMO__ANY},
    {"bath", OSMO__WALL(bath), OSMO__UNSIGNED, OSMO__FIXED, OSMO__NOT_NEGATIVE}};

static const char osmo__sides[4][8] = {"left", "right", "bottom", "top"};

#define OSMO__COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static double osmo__read_member(const void *owner, size_t offset, int type) {
    const void *member = (const char *)owner + offset;
    if (type == OSMO__INT) return *(const int *)member;
    if (type == OSMO__UNSIGNED) return *(const unsigned *)member;
    return type == OSMO__LONG ? (double)*(const long *)member : *(const double *)member;
}

static double osmo__value_of(const osmo_desc *desc, const osmo__setting *setting, int index) {
    return osmo__read_member(desc, setting->offset + setting->stride * (size_t)index,
                             setting->type);
}

/* Whether the setting means anything in the description's units and model. */
static int osmo__applies(const osmo_desc *desc, const osmo__setting *setting) {
    if (setting->offset == offsetof(osmo_desc, height) && desc->geometry == OSMO_SPHERICAL)
        return 0;
    if (setting->offset == offsetof(osmo_desc, tension) && desc->area == OSMO_AREA_FIXED) return 0;
    return setting->change != (desc->units == OSMO_UNITS_REAL ? OSMO__IF_PLAIN : OSMO__IF_REAL);
}

OSMO_API void osmo_init(osmo_desc *desc, int units) {
    int real = units == OSMO_UNITS_REAL;
    if (!desc) return;
    memset(desc, 0, sizeof *desc);
    desc->units = units;
    desc->epsilon = 0.03;
    desc->mobility = real ? 0 : 0.03;
    desc->mobility_gain = desc->permeability = 0.3;
    desc->beta = 0.06;
    desc->reynolds = desc->peclet = desc->capillary = desc->viscosity = desc->stabilizer = 1;
    desc->flow = desc->solutes = 1;
    desc->temperature = 298.15;
    desc->density = 1000;
    desc->contact_lp = -1;
    desc->capacitance = 1;
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++) {
        desc->solute[s].diffusivity_in = desc->solute[s].diffusivity_out = real ? 1000 : 1;
        desc->reflection[s] = 1;
        desc->contact_permeability[s] = -1;
    }
    for (int side = 0; side < 4; side++) desc->wall[side].contact_angle = 90;
}

OSMO_API osmo_desc osmo_defaults(void) {
    osmo_desc desc;
    osmo_init(&desc, OSMO_UNITS_NONE);
    return desc;
}

/* ==== [units] Real units ====================================================================== */

/* RT/F in mV, the unit of the solver's potentials */
static double osmo__thermal_voltage(double temperature) {
    return 1e3 * OSMO__GAS_CONSTANT * temperature / OSMO__FARADAY;
}

/* Matching  dR/dt = -K/(2 Ca) (sigma kappa - beta/eps dC)  to  -Lp (tension kappa - RT dC)  gives
 *
 *     Ca = sigma / tension,    K = 2 Lp,    beta = RT Ca eps,    Re = density,    Pe = 1
 *
 * With a fixed area no tension is given, and any Ca will do. */
static void osmo__convert_units(osmo_desc *desc) {
    desc->capillary =
        desc->area == OSMO_AREA_FIXED ? 1 : OSMO__SIGMA / (desc->tension * OSMO__TENSION_UNIT);
    desc->permeability = 2 * desc->lp * OSMO__LP_UNIT;
    desc->beta = OSMO__GAS_CONSTANT * desc->temperature * desc->capillary * desc->epsilon;
    desc->reynolds = desc->density * OSMO__DENSITY_UNIT;
    desc->peclet = 1;
}

/* The factor for a setting that real units give in `unit`. */
OSMO__INLINE double osmo__unit(const osmo_desc *desc, double unit) {
    return desc->units == OSMO_UNITS_REAL ? unit : 1;
}

/* A tension as a user gives it, from one in sigma / Ca. */
static double osmo__true_tension(const osmo_desc *desc, double tension) {
    return tension * OSMO__SIGMA / (desc->capillary * osmo__unit(desc, OSMO__TENSION_UNIT));
}

/* ==== [checks] What a description must meet =================================================== */

static osmo_status osmo__check_range(const osmo__setting *setting, int index, double value,
                                     osmo_error *error) {
    if (osmo__finite(value) && value >= setting->low && value <= setting->high) return OSMO_OK;
    char whose[32] = "";
    if (setting->owner == OSMO__OF_WALL)
        osmo__print(whose, sizeof whose, " of the %s side", osmo__sides[index]);
    if (setting->owner == OSMO__OF_SOLUTE)
        osmo__print(whose, sizeof whose, " of solute %d", index + 1);
    const char *rule = "%s%s is %g; it must be from %g to %g";
    if (setting->high >= OSMO__HUGE && osmo__finite(value) && value <= 0 && setting->low >= 0)
        rule = setting->low > 0 ? "%s%s is %g; it must be positive"
                                : "%s%s is %g; it must not be negative";
    return osmo__fail(error, OSMO_ERROR_INPUT, setting->name, rule, setting->name, whose, value,
                      setting->low, setting->high);
}

static osmo_status osmo__check_ranges(const osmo_desc *desc, osmo_error *error) {
    const int counts[] = {1, desc->solutes, 4}; /* by owner; `solutes` is checked before its use */
    for (int k = 0; k < OSMO__COUNT(osmo__settings); k++) {
        const osmo__setting *setting = &osmo__settings[k];
        for (int index = 0; index < counts[setting->owner] && osmo__applies(desc, setting); index++)
            if (osmo__check_range(setting, index, osmo__value_of(desc, setting, index), error))
                return OSMO_ERROR_INPUT;
    }
    return OSMO_OK;
}

static int osmo__is_wall(const osmo_desc *desc, int side) {
    if (desc->geometry == OSMO_SPHERICAL) return side == OSMO_RIGHT;
    if (side == OSMO_LEFT && desc->geometry == OSMO_AXISYMMETRIC) return 0;
    return !(side < OSMO_BOTTOM ? desc->periodic_x : desc->periodic_y);
}

static int osmo__bends(const osmo_desc *desc) {
    return desc->bending > 0 || desc->area == OSMO_AREA_FIXED;
}

static osmo_status osmo__check_wall(const osmo_desc *desc, int side, osmo_error *error) {
    const osmo_wall *wall = &desc->wall[side];
    const char *name = wall->speed != 0 ? "speed" : wall->bath ? "bath" : NULL, *why = NULL;
    if (!name && wall->contact_angle != 90) name = "contact_angle";
    if (name && !osmo__is_wall(desc, side)) {
        why = desc->geometry == OSMO_SPHERICAL
                  ? "a spherical box has only the right wall"
                  : "that side is periodic or the axis, and not a wall";
    } else if (wall->contact_angle != 90 && osmo__bends(desc)) {
        name = "contact_angle";
        why = "a membrane that resists bending cannot meet a wall at an angle";
    } else if (wall->slip && wall->speed != 0) {
        why = "a free-slip wall cannot drag the fluid";
    } else if (wall->bath && (!desc->bath || wall->bath >> desc->solutes)) {
        name = "bath";
        why = desc->bath ? "it names a solute that does not exist" : "there is no bath hook";
    }
    if (!why) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, name, "%s of the %s side is set, but %s", name,
                      osmo__sides[side], why);
}

static int osmo__is_thin(const osmo_desc *desc) {
    if (desc->membrane != OSMO_MEMBRANE_AUTO) return desc->membrane == OSMO_MEMBRANE_THIN;
    return (desc->units == OSMO_UNITS_REAL || osmo__bends(desc)) &&
           desc->scheme != OSMO_SCHEME_PAPER;
}

/* Whether a program has filled in a zeroed description, and knows only the members before `units`.
 */
static int osmo__is_bare(const osmo_desc *desc) {
    return desc->temperature == 0 && desc->density == 0 && !osmo__is_thin(desc);
}

/* The first setting in use that only the thin membrane has, or NULL. */
static const char *osmo__thin_setting(const osmo_desc *desc) {
    if (osmo__bends(desc)) return desc->bending > 0 ? "bending" : "area";
    if (desc->inactive_fraction > 0) return "inactive_fraction";
    for (int s = 0; s < desc->solutes; s++) {
        if (desc->molar_volume[s] > 0) return "molar_volume";
        if (desc->reflection[s] != 1 && !osmo__is_bare(desc)) return "reflection";
    }
    return NULL;
}

/* The bits of the properties that a description's solutes have. */
static unsigned osmo__property_bits(const osmo_desc *desc) {
    return ((2U << 2 * desc->solutes) - 1) | ((1U << desc->solutes) - 1) << OSMO_CONDUCTANCE;
}

static osmo_status osmo__check_membrane(const osmo_desc *desc, osmo_error *error) {
    const char *thin = osmo__thin_setting(desc);
    if (thin && !osmo__is_thin(desc))
        return osmo__fail(error, OSMO_ERROR_INPUT, thin,
                          "%s is set, but only the thin membrane has it", thin);
    if (osmo__is_thin(desc) && desc->scheme == OSMO_SCHEME_PAPER)
        return osmo__fail(
            error, OSMO_ERROR_INPUT, "membrane",
            "the membrane is thin, but the paper's scheme is for the paper's membrane");
    if (desc->spontaneous_curvature != 0 && !osmo__bends(desc))
        return osmo__fail(error, OSMO_ERROR_INPUT, "spontaneous_curvature",
                          "spontaneous_curvature is set, but bending is 0");
    if (desc->varying && (!desc->property || desc->varying & ~osmo__property_bits(desc)))
        return osmo__fail(error, OSMO_ERROR_INPUT, "varying", "varying is set, but %s",
                          desc->property ? "it names a solute that does not exist"
                                         : "there is no property hook");
    return OSMO_OK;
}

static int osmo__has_charge(const osmo_desc *desc) {
    int charged = 0;
    for (int s = 0; s < desc->solutes; s++) charged |= desc->charge[s] != 0;
    return charged;
}

/* The first setting in use that needs each cell in a window of its own, or NULL. */
static const char *osmo__window_setting(const osmo_desc *desc) {
    if (osmo__has_charge(desc)) return "charge";
    if (desc->laws || desc->production) return desc->laws ? "laws" : "production";
    if (desc->transport != OSMO_TWO_PARAMETER) return "transport";
    for (int s = 0; s < desc->solutes; s++)
        if (desc->virial[s] != 0) return "virial";
    return desc->most_lumens > 0 ? "most_lumens" : desc->most_cells > 1 ? "most_cells" : NULL;
}

/* One plain cell needs no window: it has the box's own fields, as drops that may fuse do. */
static int osmo__has_windows(const osmo_desc *desc) { return osmo__window_setting(desc) != NULL; }

/* A contact's tension must be positive. A tension of -1 is none. */
static osmo_status osmo__check_adhesion(const osmo_desc *desc, double tension, osmo_error *error) {
    if (desc->adhesion == 0 || tension < 0 || desc->adhesion < 2 * tension) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, "adhesion",
                      "adhesion is %g; it must be below twice the least tension, which is %g",
                      desc->adhesion, tension);
}

static osmo_status osmo__check_cells(const osmo_desc *desc, osmo_error *error) {
    const char *name = desc->adhesion > 0 ? "adhesion" : osmo__window_setting(desc);
    if (desc->most_cells > 0 && !osmo__is_thin(desc))
        return osmo__fail(error, OSMO_ERROR_INPUT, "most_cells",
                          "cells that keep their identity need the thin membrane");
    if (name && desc->most_cells == 0)
        return osmo__fail(
            error, OSMO_ERROR_INPUT, name,
            "%s is set, but only cells that keep their identity have it, and most_cells is 0",
            name);
    double tension = desc->units == OSMO_UNITS_REAL ? desc->tension : OSMO__SIGMA / desc->capillary;
    if (desc->adhesion > 0 && osmo__bends(desc))
        return osmo__fail(error, OSMO_ERROR_INPUT, "adhesion",
                          "adhesion is set, but membranes that resist bending do not adhere");
    if (osmo__check_adhesion(desc, tension, error)) return OSMO_ERROR_INPUT;
    for (int s = -1; s < desc->solutes; s++) {
        double value = s < 0 ? desc->contact_lp : desc->contact_permeability[s];
        name = s < 0 ? "contact_lp" : "contact_permeability";
        if (value < 0 && value != -1)
            return osmo__fail(
                error, OSMO_ERROR_INPUT, name,
                "%s is %g; it must not be negative, but for -1: the two membranes in series", name,
                value);
    }
    return OSMO_OK;
}

static osmo_status osmo__check_laws(const osmo_desc *desc, osmo_error *error) {
    unsigned known = osmo__property_bits(desc) |
                     (desc->area == OSMO_AREA_FIXED ? 0 : 1U << OSMO_TENSION) |
                     (desc->units == OSMO_UNITS_REAL ? 1U << OSMO_TEMPERATURE : 0);
    const char *name = desc->laws ? "laws" : "production";
    if ((desc->laws || desc->production) && !desc->law)
        return osmo__fail(error, OSMO_ERROR_INPUT, name, "%s is set, but there is no law hook",
                          name);
    if (desc->laws & (~known | desc->varying))
        return osmo__fail(
            error, OSMO_ERROR_INPUT, "laws",
            "laws names a property that this model has not, or that varying names too");
    if (desc->production >> 2 * desc->solutes)
        return osmo__fail(error, OSMO_ERROR_INPUT, "production",
                          "production names a solute that does not exist");
    if (osmo__has_charge(desc) && (desc->units != OSMO_UNITS_REAL || !(desc->capacitance > 0)))
        return osmo__fail(error, OSMO_ERROR_INPUT, "charge",
                          "charge needs real units, and a positive capacitance");
    for (int s = 0; s < desc->solutes; s++)
        if (desc->charge[s] == 0 && (desc->conductance[s] > 0 ||
                                     (desc->laws | desc->varying) >> (OSMO_CONDUCTANCE + s) & 1))
            return osmo__fail(error, OSMO_ERROR_INPUT, "conductance",
                              "solute %d has a conductance, but no charge", s + 1);
    return OSMO_OK;
}

/* The first setting in use that would make a spherical box less than round, or NULL. */
static const char *osmo__uneven_setting(const osmo_desc *desc) {
    if (desc->periodic_x || desc->periodic_y) return desc->periodic_x ? "periodic_x" : "periodic_y";
    if (desc->force_x != 0 || desc->force_y != 0) return desc->force_x != 0 ? "force_x" : "force_y";
    if (desc->buoyancy_x != 0) return "buoyancy_x";
    if (desc->buoyancy_y != 0) return "buoyancy_y";
    if (desc->wall[OSMO_RIGHT].speed != 0) return "speed";
    if (desc->cells_y > 1) return "cells_y";
    return desc->area == OSMO_AREA_FIXED ? "area" : desc->bending > 0 ? "bending" : NULL;
}

static osmo_status osmo__check(const osmo_desc *desc, osmo_error *error) {
    if (!desc) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the description is NULL");
    osmo_status status = osmo__check_ranges(desc, error);
    for (int side = 0; !status && side < 4; side++) status = osmo__check_wall(desc, side, error);
    if (status) return status;
    const char *uneven = osmo__uneven_setting(desc);
    if (desc->geometry == OSMO_SPHERICAL && uneven)
        return osmo__fail(error, OSMO_ERROR_INPUT, uneven,
                          "%s is set, but in a spherical box all stays round and at rest", uneven);
    if (desc->geometry == OSMO_AXISYMMETRIC && desc->periodic_x)
        return osmo__fail(error, OSMO_ERROR_INPUT, "periodic_x",
                          "periodic_x is set, but x is the radius of an axisymmetric box");
    if (!desc->allocate != !desc->release)
        return osmo__fail(error, OSMO_ERROR_INPUT, "allocate",
                          "give both the allocate and the release hook, or neither");
    if (osmo__check_membrane(desc, error) || osmo__check_cells(desc, error))
        return OSMO_ERROR_INPUT;
    return osmo__check_laws(desc, error);
}

/* ==== [choices] What a description leaves open ================================================ */

typedef struct osmo__accuracy {
    double nodes_per_epsilon;
    double tolerance; /* of [two stages], whose estimate is that of a first-order step */
    double
        quiescent; /* a flow below this share of the water's speed is left out: see [quiescence] */
    double first_step; /* times the time in which the interface answers */
} osmo__accuracy;

static const osmo__accuracy osmo__accuracies[] = {{2.4, 0.05, 0.02, 1},  /* normal */
                                                  {1.6, 0.3, 0.1, 10},   /* draft */
                                                  {3, 0.005, 0.002, 1}}; /* fine */

static int osmo__is_staged(const osmo_desc *desc) {
    return desc->scheme == OSMO_SCHEME_AUTO && desc->order == 2 && desc->dt == 0;
}

/* A ball's nodes cost little, so its draft saves only on steps. */
static double osmo__nodes_per_epsilon(const osmo_desc *desc) {
    int raised = desc->geometry == OSMO_SPHERICAL && desc->accuracy == OSMO_ACCURACY_DRAFT;
    return osmo__accuracies[raised ? OSMO_ACCURACY_NORMAL : desc->accuracy].nodes_per_epsilon;
}

static double osmo__cells_for(const osmo_desc *desc, double length, double nodes_per_epsilon) {
    return ceil(nodes_per_epsilon * length / ((desc->degree + 1) * desc->epsilon) - 1e-9);
}

/* A chosen grid resolves the interface. */
static osmo_status osmo__choose_cells(const osmo_desc *desc, int *cells, double length,
                                      const char *name, osmo_error *error) {
    double needed = osmo__cells_for(desc, length, osmo__nodes_per_epsilon(desc));
    if (*cells) return OSMO_OK;
    if (needed > OSMO_MAX_CELLS)
        return osmo__fail(error, OSMO_ERROR_INPUT, "epsilon",
                          "epsilon = %g needs %s = %g, and the limit is %d", desc->epsilon, name,
                          needed, OSMO_MAX_CELLS);
    double least = ceil(OSMO__LEAST_CELLS * length / osmo__max(desc->width, desc->height) - 1e-9);
    *cells = (int)osmo__max(1, osmo__max(needed, least));
    return OSMO_OK;
}

/* How many of the finest cells may be merged into one. */
static int osmo__widest(int finest) {
    int widest = 1;
    while (2 * widest * OSMO__CELLS_ACROSS <= finest) widest *= 2;
    return widest;
}

/* A window may reach across a periodic side, where merged cells would not line up. */
static int osmo__may_merge(const osmo_desc *desc, int d) {
    return desc->grid == OSMO_GRID_MERGED &&
           !(osmo__has_windows(desc) && (d ? desc->periodic_y : desc->periodic_x));
}

/* The cells along an axis that memory is taken for. */
static int osmo__most_cells(const osmo_desc *desc, int d) {
    int finest = d ? desc->cells_y : desc->cells_x, cap = d ? desc->max_cells_y : desc->max_cells_x;
    return osmo__may_merge(desc, d) && cap > 0 && cap < finest ? cap : finest;
}

static osmo_status osmo__choose(osmo_desc *desc, osmo_error *error) {
    if (osmo__check(desc, error)) return OSMO_ERROR_INPUT;
    if (desc->units == OSMO_UNITS_REAL) osmo__convert_units(desc);
    for (int s = 0; s < OSMO_MAX_SOLUTES && osmo__is_bare(desc); s++) desc->reflection[s] = 1;
    desc->membrane = osmo__is_thin(desc) ? OSMO_MEMBRANE_THIN : OSMO_MEMBRANE_PAPER;
    if (desc->grid == OSMO_GRID_AUTO) {
        int merges =
            !desc->cells_x && !desc->cells_y && !desc->source && desc->scheme != OSMO_SCHEME_PAPER;
        desc->grid = merges ? OSMO_GRID_MERGED : OSMO_GRID_UNIFORM;
    }
    if (desc->area == OSMO_AREA_FIXED && desc->bending == 0)
        desc->bending = desc->units == OSMO_UNITS_REAL ? OSMO__BILAYER : OSMO__PLAIN_BENDING;
    if (desc->geometry == OSMO_SPHERICAL)
        desc->height = desc->width, desc->cells_y = 1, desc->flow = 0;
    if (!desc->degree) desc->degree = 3;
    if (!desc->order) desc->order = 2;
    if (desc->tolerance == 0)
        desc->tolerance = osmo__accuracies[desc->accuracy].tolerance *
                          (osmo__is_staged(desc) ? 1 : OSMO__CORRECTED_SHARE);
    if (desc->viscosity_in == 0) desc->viscosity_in = desc->viscosity;
    if (osmo__choose_cells(desc, &desc->cells_x, desc->width, "cells_x", error) ||
        osmo__choose_cells(desc, &desc->cells_y, desc->height, "cells_y", error))
        return OSMO_ERROR_INPUT;
    if (desc->simd == OSMO_SIMD_BEST || desc->simd > osmo__widest_simd())
        desc->simd = osmo__widest_simd();
#ifdef _OPENMP
    if (!desc->threads) desc->threads = osmo__default_threads();
#else
    desc->threads = 1;
#endif
    if (desc->threads > desc->cells_y) desc->threads = desc->cells_y;
    return osmo__succeed(error);
}

/* Warns of what was given for the other kind of units, before the description is resolved. */
static void osmo__warn_of_units(const osmo_desc *desc) {
    const osmo_desc plain = osmo_defaults();
    const osmo_solute *spare = &desc->solute[OSMO_MAX_SOLUTES - 1];
    int real = desc->units == OSMO_UNITS_REAL;
    if (real && desc->reynolds == desc->density * OSMO__DENSITY_UNIT) return;
    for (const osmo__setting *s = osmo__settings; s < osmo__settings + OSMO__COUNT(osmo__settings);
         s++) {
        double value = osmo__value_of(desc, s, 0);
        if (s->change == (real ? OSMO__IF_PLAIN : OSMO__IF_REAL) && osmo__finite(value) &&
            value != 0 && value != osmo__value_of(&plain, s, 0))
            osmo__report(
                desc, OSMO_LOG_WARNING, "%s is %g, but it has no effect %s", s->name, value,
                real ? "with real units: lp, tension, temperature and density take its place"
                     : "without real units");
    }
    for (int s = 0; real && spare->diffusivity_in == 1 && s < desc->solutes; s++)
        if (desc->solute[s].diffusivity_in == 1 || desc->solute[s].diffusivity_out == 1)
            osmo__report(desc, OSMO_LOG_WARNING,
                         "solute %d has the diffusivity of osmo_defaults(), 1 um^2/s, and a salt "
                         "has about 1000. Start from osmo_init(&desc, OSMO_UNITS_REAL), or set "
                         "both of its diffusivities",
                         s + 1);
}

OSMO_API osmo_status osmo_resolve(osmo_desc *desc, osmo_error *error) {
    if (osmo__check(desc, error)) return OSMO_ERROR_INPUT;
    osmo__warn_of_units(desc);
    if (osmo__choose(desc, error)) return OSMO_ERROR_INPUT;
    int ball = desc->geometry == OSMO_SPHERICAL;
    double h = osmo__max(desc->width / desc->cells_x, ball ? 0 : desc->height / desc->cells_y);
    double nodes = (desc->degree + 1) * desc->epsilon / h;
    if (nodes < osmo__min(OSMO__PINNING, osmo__nodes_per_epsilon(desc) - 1e-6))
        osmo__report(desc, OSMO_LOG_WARNING,
                     "the grid has %g nodes per epsilon, so it may pin the interface: use "
                     "cells_x = %g and cells_y = %g at degree %d, or a larger epsilon",
                     floor(nodes * 100 + 0.5) / 100,
                     osmo__cells_for(desc, desc->width, osmo__nodes_per_epsilon(desc)),
                     ball ? 1 : osmo__cells_for(desc, desc->height, osmo__nodes_per_epsilon(desc)),
                     desc->degree);
    return OSMO_OK;
}

/* ==== [shapes] phi of simple shapes =========================================================== */

OSMO_API double osmo_profile(const osmo_desc *desc, double depth) {
    return !desc ? osmo__nan() : tanh(depth / (sqrt(2.0) * desc->epsilon));
}

typedef struct osmo__point {
    double x, y;
} osmo__point;

/* From the nearest copy of a centre to a point, along axes turned by `degrees`, and folded into
 * the first quadrant. */
static osmo__point osmo__fold(const osmo_desc *desc, double x, double y, double degrees) {
    if (desc->periodic_x) x = remainder(x, desc->width);
    if (desc->periodic_y) y = remainder(y, desc->height);
    double c = cos(degrees * OSMO__PI / 180), s = sin(degrees * OSMO__PI / 180);
    osmo__point folded = {fabs(c * x + s * y), fabs(c * y - s * x)};
    return folded;
}

#define OSMO__SATURATION 27 /* epsilons from a membrane, beyond which tanh rounds to +-1 */

/* The nearest point (a cos s, b sin s) is where half the derivative of the squared distance,
 *
 *     (b^2 - a^2) sin s cos s + a x sin s - b y cos s,
 *
 * turns positive, which happens once in the quadrant. Bisection on tan(s/2) finds it. */
static double osmo__distance_to_ellipse(osmo__point p, double a, double b) {
    double low = 0, high = 1, c = 1, s = 0;
    for (int halving = 0; halving < 52; halving++) {
        double half = (low + high) / 2;
        c = (1 - half * half) / (1 + half * half);
        s = 2 * half / (1 + half * half);
        *((b * b - a * a) * s * c + a * p.x * s - b * p.y * c > 0 ? &high : &low) = half;
    }
    return hypot(p.x - a * c, p.y - b * s);
}

OSMO_API double osmo_ellipse(const osmo_desc *desc, double x, double y, double x0, double y0,
                             double a, double b, double degrees) {
    if (!desc || !(a > 0 && b > 0)) return osmo__nan();
    osmo__point p = osmo__fold(desc, x - x0, y - y0, degrees);
    double depth = osmo__min(a, b) * (1 - hypot(p.x / a, p.y / b)); /* at least so far in or out */
    if (a != b && fabs(depth) < OSMO__SATURATION * desc->epsilon)
        depth = copysign(osmo__distance_to_ellipse(p, a, b), depth);
    return osmo_profile(desc, depth);
}

OSMO_API double osmo_rectangle(const osmo_desc *desc, double x, double y, double x0, double y0,
                               double a, double b, double degrees) {
    if (!desc) return osmo__nan();
    osmo__point p = osmo__fold(desc, x - x0, y - y0, degrees);
    if (!(a > 0 && b > 0) || !osmo__finite(p.x + p.y)) return osmo__nan();
    double outside = hypot(osmo__max(p.x - a, 0), osmo__max(p.y - b, 0));
    return osmo_profile(desc, outside > 0 ? -outside : osmo__min(a - p.x, b - p.y));
}

/* Half the section of a red cell of radius 1, after Evans and Fung (Microvasc. Res. 4, 1972):
 *
 *     y = sqrt(1 - x^2) (0.207 + 2.003 x^2 - 1.123 x^4) / 2 */
static double osmo__red_cell_height(double x) {
    return sqrt(osmo__max(1 - x * x, 0)) * (0.207 + x * x * (2.003 - 1.123 * x * x)) / 2;
}

/* The outline's nearest point, at x = sin s, is found among ever closer sets of points. */
static double osmo__distance_to_red_cell(osmo__point p) {
    double best = OSMO__PI / 4, least = OSMO__HUGE;
    for (int round = 0, reach = 8; round < 9; round++, reach = 3) {
        double middle = best, step = ldexp(OSMO__PI / 32, -2 * round);
        for (int k = -reach; k <= reach; k++) {
            double s = osmo__min(middle + k * step, OSMO__PI / 2), x = sin(s);
            double square = pow(p.x - x, 2) + pow(p.y - osmo__red_cell_height(x), 2);
            if (square < least) least = square, best = s;
        }
    }
    return sqrt(least);
}

OSMO_API double osmo_red_cell(const osmo_desc *desc, double x, double y, double x0, double y0,
                              double radius, double degrees) {
    if (!desc) return osmo__nan();
    osmo__point p = osmo__fold(desc, x - x0, y - y0, degrees);
    if (!(radius > 0) || !osmo__finite(p.x + p.y)) return osmo__nan();
    if (hypot(p.x, p.y) > radius + OSMO__SATURATION * desc->epsilon) return -1;
    p.x /= radius, p.y /= radius;
    double side = p.y < osmo__red_cell_height(p.x) ? 1 : -1;
    return osmo_profile(desc, side * radius * osmo__distance_to_red_cell(p));
}

/* ==== [method] The nodes and weights of a step ================================================ */

#define OSMO__NODES OSMO_MAX_ORDER /* node 0, the start of a step, included */

typedef struct osmo__scheme osmo__scheme;

typedef struct osmo__method {
    const osmo__scheme *scheme;
    int order, sweeps;
    int staged;               /* it takes [two stages], and no correction */
    int last;                 /* the last node, at the end of the step */
    int first;                /* the first node whose rate is used: 0 or 1 */
    double time[OSMO__NODES]; /* as a share of the step */
    /* The integral of a rate from node m - 1 to node m is sum_j integral[m][j] rate_j. */
    double integral[OSMO__NODES][OSMO__NODES];
} osmo__method;

static double osmo__share_of(const osmo__method *method, int m) {
    return method->time[m] - method->time[m - 1];
}

static void osmo__find_integrals(osmo__method *method) {
    osmo__basis rule;
    osmo__make_basis(&rule, 3);
    const double *nodes = method->time + method->first;
    int count = method->last + 1 - method->first;
    for (int m = 1; m <= method->last; m++) {
        double start = method->time[m - 1], length = osmo__share_of(method, m);
        for (int j = 0; j < count; j++)
            for (int q = 0; q < rule.p; q++)
                method->integral[m][method->first + j] +=
                    length * rule.weight[q] *
                    osmo__lagrange(nodes, count, j, start + length * rule.node[q]);
    }
}

/* Right-Radau nodes, which never evaluate a stiff rate at the start of a step. */
static void osmo__use_radau_nodes(osmo__method *method) {
    method->first = 1;
    method->last = method->order / 2 + 1;
    osmo__find_nodes(method->last, 1, method->time + 1);
    method->time[method->last] = 1;
}

/* Chebyshev-Gauss-Lobatto nodes, as the paper has them. */
static void osmo__use_lobatto_nodes(osmo__method *method) {
    method->first = method->order == 1;
    method->last = method->order - 1 + method->first;
    for (int m = 1; m <= method->last; m++)
        method->time[m] = (1 - cos(OSMO__PI * m / method->last)) / 2;
}

/* ==== [simulation] What a simulation holds ==================================================== */

/* Fields are numbered as in the interface up to OSMO_P. Some of the membrane's own follow, and then
 * solute s as the two species OSMO__C + 2 s, inside, and OSMO__C + 2 s + 1, outside. A field that
 * is not needed is NULL. */
enum {
    /* These have one value in each region. As fields, they go wherever their cell goes. */
    OSMO__CELL = OSMO_P + 1, /* the share b of a cell that is inactive; its amount is zeta */
    OSMO__JUMP,              /* of the pressure across a vesicle, as a mu */
    OSMO__TENSION,           /* of a vesicle, in sigma / Ca */
    OSMO__AREA_RATIO,        /* the area that a vesicle is to keep, over the one that it has */

    OSMO__BEND,          /* w: see [bending] */
    OSMO__LOCAL_TENSION, /* the tension's departure from its mean: see [local tension] */
    OSMO__PSI_IN,        /* the potential, in RT/F at the description's temperature */
    OSMO__PSI_OUT,
    OSMO__C
};

/* The kinds of membrane: those of the interface, and thin ones that bend. */
enum { OSMO__BENDING_DROP = OSMO_MEMBRANE_THIN + 1, OSMO__VESICLE };

static int osmo__kind_of(const osmo_desc *desc) {
    if (!osmo__bends(desc)) return desc->membrane;
    return desc->area == OSMO_AREA_FIXED ? OSMO__VESICLE : OSMO__BENDING_DROP;
}

#define OSMO__SPECIES (2 * OSMO_MAX_SOLUTES)
#define OSMO__PROPERTIES (1 + 3 * OSMO_MAX_SOLUTES)

typedef struct osmo__state {
    double *field[OSMO__FIELDS];
} osmo__state;

typedef struct osmo__increments {
    float *field[OSMO__FIELDS];
} osmo__increments;

/* All that a run remembers besides its fields. A checkpoint stores these doubles in this order. */
typedef struct osmo__clock {
    double t, dt;
    double next_dt; /* 0 until the fields that were last set have taken a step */
    double trend;   /* how long before t the state at node 1 was; 0 if it means nothing */
    double idle;    /* a bit for each field that is 0, or +-1 for phi, everywhere */
    double steps, rejected, fallbacks, solves, iterations, cycles;
    double water_out, bath_inflow[OSMO_MAX_SOLUTES];
    double mass_correction;
    double softening, most_softening; /* of the last step and of any, less 1 */
    double peak[OSMO__SPECIES];       /* the highest integral of each amount's square so far */
    double walls_touched; /* a bit for each side that a drop was on when the fields were set */
    double strayed;   /* the share of a solute that has passed between drops that share a field */
    double polarised; /* its ions have been made neutral, and its membranes charged */
    double shape_energy; /* see osmo__watch_shapes() */
    double settling;     /* 1 while that falls */
    double numbered;     /* cells and lumens so far */
    double produced[OSMO_MAX_SOLUTES];
    double unsound; /* in a checkpoint: the warnings that have said so */
} osmo__clock;

#define OSMO__TALLIES 8 /* integrals that one kernel may take over each region */

/* What a region hands to the next kernel. Each use sets its own member just before. */
typedef union osmo__given {
    double level;        /* of a field that has one value in each region, or to add to an answer */
    double has_turn;     /* 1 or 0: see [constraints] */
    double unmet_charge; /* per volume of water: see [neutrality] */
    double mean_mu;      /* over its membrane */
    struct {
        double taken, refund, shift;
    } swelling; /* times zeta', the leak, and the layer */
    struct {
        double stretching, tension;
    } mean; /* see [local tension] */

    struct {
        double factor, even;
    } stir[OSMO_MAX_SOLUTES];        /* C changes by factor |C| + even */
    double stray[2];                 /* by slot: what is given back, per volume of water */
    double balance[2];               /* by side: see [balance] */
    double per_depth[OSMO__SPECIES]; /* see osmo__find_stiffness() */
    double factor[OSMO__SPECIES];    /* that mends each total */
} osmo__given;

/* A part of the box that keeps its own totals: one cell and the water nearest to it, or all. */
typedef struct osmo__region {
    double
        tally[OSMO__TALLIES]; /* from the last kernel that took any; an enum before it names them */
    osmo__given given;
    double due[OSMO__SPECIES];            /* the amount that each species is to have */
    double volume, area, water, inactive; /* of its cell, as a step begins */
    double stiffness;                     /* how much osmosis resists a change of that volume */
    double gap;                           /* the residual of the volume's equation */
    int free_to_move[2]; /* by axis: its cell is clear of the walls. See [translation] */
    double translation[2];
    unsigned baths;     /* of a pocket of the outside: a bit for each solute whose bath it meets */
    int grounded;       /* and whether such a bath holds its potential */
    double held_charge; /* by its membranes, per volume of its water */
} osmo__region;

/* What a region also knows if its membrane bends: see [bending] and [constraints]. */
typedef struct osmo__vesicle {
    double rest_area;            /* that it is to keep */
    double jump, tension;        /* as their fields have them */
    double per_softening;        /* 1 / s */
    double posed;                /* the tension that s and the responses were found for */
    int renewed;                 /* and that was in this sweep */
    double area, norm, mean;     /* now: A, the integral of zeta'^2, and mu_0 over 2 zeta' */
    double stray, surplus, lag;  /* times zeta': in mu, and in the residuals of phi and of mu */
    double swelling, tightening; /* how much of each response a sweep adds */
} osmo__vesicle;

enum {
    OSMO__OWN_WATER,
    OSMO__OWN_TENSION,
    OSMO__OWN_VISCOSITY,
    OSMO__OWN_BENDING,
    OSMO__OWN_AREA,
    OSMO__OWN_SETTINGS
};

/* What a cell or a lumen remembers besides its fields. A checkpoint stores these doubles too. */
typedef struct osmo__record {
    double number;       /* 0 if there is none */
    double volume, area; /* in the box, at its start */
    double seed[2];      /* the point that lies deepest in a lumen */

    double own[OSMO__OWN_SETTINGS]; /* -1 where a cell has the description's */
} osmo__record;

/* How the cells along one axis are to be merged next. */
typedef struct osmo__plan {
    int most, widest; /* cells that there is memory for, and of the finest in one */
    int cells, *face;
    float *allowed, *graded; /* by finest cell: how wide its cell may be; 0 at a membrane */
} osmo__plan;

typedef struct osmo__membrane osmo__membrane;
typedef struct osmo__window osmo__window;
typedef struct osmo__tissue osmo__tissue;

/* The pool is a row of arrays for whichever job is running. A solve keeps its history there. These
 * are its first arrays during the paper's step, */
enum { OSMO__STAR_U, OSMO__STAR_V, OSMO__TRUE_MU, OSMO__LOGARITHMS };
/* in a job between steps that leaves nothing there: a field, and a vector or further fields, */
enum { OSMO__WORK_FIELD, OSMO__WORK_VECTOR };
/* and while they hold what a user reads. */
enum {
    OSMO__PRESSURES,
    OSMO__FILL_NODES,
    OSMO__AREAS = OSMO__FILL_NODES + 2,
    OSMO__WATERS,
    OSMO__HEADS
};

/* What osmo_drop() says of one drop. */
typedef struct osmo__drop {
    double volume, area, water, solute[OSMO_MAX_SOLUTES], copies, ring;
    double x, y, deformation, angle, radius_min, radius_max, reduced_volume, tension;
} osmo__drop;

/* What osmo_cell() says of a cell or a lumen. */
typedef struct osmo__body {
    double number, lumen, volume, relative_volume, radius, area, relative_area, contact_area, water,
        copies;
    double x, y, left, right, bottom, top, tension, pressure, voltage, supercooling,
        c[OSMO_MAX_SOLUTES];
} osmo__body;

/* A simulation is its box. Each cell that keeps its identity may be a further one, on a window of
 * the box's grid: see [windows]. Together they are its parts, and take each step together. */
struct osmo_sim {
    osmo_desc desc;
    void *allocation;
    osmo_sim *box, **part; /* the box is part 0 */
    int parts;
    osmo__tissue *tissue; /* what all parts share, if there are windows */
    osmo__window *window; /* NULL for the box */
    osmo__record record;  /* of the cell whose phi this holds */
    osmo__grid grid;
    osmo__plan plan[2];
    osmo__team team;
    osmo__throttle throttle;
    osmo__multigrid multigrid;
    osmo__method method;
    const osmo__membrane *membrane;
    const osmo__membrane
        *of_cells; /* the same, but in a box with windows the kind that is described for those */
    osmo__clock clock;

    int fields;
    uint32_t stored;                      /* a bit for each field that it has of its own */
    ptrdiff_t size;                       /* the distance between arrays in a row */
    osmo__state node[OSMO__NODES];        /* node 0 is the present */
    osmo__state source[OSMO__NODES];      /* the source hook at each node, as rates */
    osmo__increments defect[OSMO__NODES]; /* what deferred correction adds on the way to a node */
    osmo__increments rough;               /* the step's change, to one order less */
    double *speed[4], *bath[4][OSMO_MAX_SOLUTES]; /* along each side */
    double bath_level[OSMO_MAX_SOLUTES];          /* the highest of those values */
    float *property[OSMO__PROPERTIES];            /* of the membrane, where they vary */
    float *ring; /* a slab of r/h if axisymmetric, its square if spherical, else 1; 0 in padding */
    float *shape;
    double *residuals; /* if the membrane bends: three arrays in a row, */
    float *responses;  /* and these in a row */
    double *pool;
    int pool_arrays;

    /* What the other parts hand to this one's equations; NULL without windows. */
    double *force[2]; /* of the membranes on the fluid */
    double *thinning; /* the outside's viscosity over that at a point, less 1; NULL if the cells are
                         alike */
    double *swelling; /* the speed at which volume comes in through a window's membrane */
    double **gain, **loss; /* by species: what it gains per volume and time, and minus the slope of
                              that in C */
    double *gains;         /* the arrays of both, in a row */
    double *dilution;      /* the rate at which osmosis undoes a rise of C at a point */
    double *slip; /* the volume that its side loses in a step, besides by the flow and through the
                        membrane */
    double *electrode[4];            /* the potential along a side whose bath holds it */
    double supply[OSMO_MAX_SOLUTES]; /* the highest mean C in any part, of a solute that can spread
                                        from there */

    int regions, most_regions;
    osmo__region *region;
    osmo__vesicle *vesicle; /* by region, if the membrane bends */
    uint16_t *label;        /* each node's region, if there are several */

    /* Of the step that is under way. */
    double wetting[4];      /* by side: a wall's energy under the inside, over the tension */
    double tension;         /* of a cell with a free area, in sigma / Ca */
    double radius;          /* of a typical cell, if there are windows */
    double permeability;    /* the highest K */
    double wall_speed;      /* the highest speed of a wall */
    double membrane_speed;  /* how fast membranes move */
    double uneven_speed;    /* the standard deviation of V over the membranes */
    double mobility;        /* M */
    double capillary_force; /* 1/Ca, as the flow feels it */
    double link;            /* L, if the membrane bends; 0 until a solve has chosen it */
    double
        least_relaxation; /* the least Gamma (B + T) / s at which a profile relaxes fast enough */
    double relaxation;    /* Gamma, if the membrane bends or is in a window */
    double shape_share;   /* by which errors of the shape count: see osmo__soften_vesicles() */

    int prepared;         /* what follows from the fields is up to date */
    int painted;          /* the pool holds the mechanical pressure */
    int drops_ready;      /* the pool holds the drops */
    long drops, measured; /* how many, and which of them `drop` is */
    osmo__drop drop;
    long described; /* which cell or lumen `body` is, from 1; 0 if none */
    osmo__body body;
    int live[OSMO__FIELDS]; /* the fields that can change */
    unsigned warned;        /* a bit for each warning that has been given */
    double energy;
};

static int osmo__is_inner(int f) { return f >= OSMO__CELL && f < OSMO__C; }
static int osmo__is_potential(int f) { return f == OSMO__PSI_IN || f == OSMO__PSI_OUT; }
static int osmo__is_regional(int f) { return f >= OSMO__CELL && f < OSMO__BEND; }

/* mu, p and the membrane's own follow from the other fields; those have a rate of change. */
static int osmo__has_rate(int f) { return f != OSMO_MU && f != OSMO_P && !osmo__is_inner(f); }

static int osmo__is_flow(int f) { return f >= OSMO_U && f <= OSMO_P; }

/* Whether a field is needed, with a kind of membrane, a flow, an inactive volume and solutes. */
static int osmo__is_needed(int f, int kind, int flow, int inactive, int solutes) {
    switch (f) {
    case OSMO__CELL: return inactive;
    case OSMO__AREA_RATIO: return kind == OSMO__VESICLE;
    case OSMO__LOCAL_TENSION: return kind == OSMO__VESICLE && flow;
    default: break;
    }
    if (osmo__is_inner(f)) return kind >= OSMO__BENDING_DROP && !osmo__is_potential(f);
    return osmo__is_flow(f) ? flow : f < OSMO__C + 2 * solutes;
}

/* Whether a field lies in the box, where there are windows. A window borrows those it reads. */
static int osmo__is_outer(int f) {
    return osmo__is_flow(f) || f == OSMO__PSI_OUT || (f >= OSMO__C && (f - OSMO__C) % 2);
}

/* A box with windows keeps the phi of all its cells together, and the c_in of those to come. */
static uint32_t osmo__stored_fields(const osmo_desc *desc, int window) {
    int crowd = osmo__has_windows(desc) && !window,
        kind = crowd ? OSMO_MEMBRANE_THIN : osmo__kind_of(desc);
    uint32_t stored = (uint32_t)osmo__has_charge(desc) << (window ? OSMO__PSI_IN : OSMO__PSI_OUT);
    for (int f = 0; f < OSMO__FIELDS; f++)
        if (osmo__is_needed(f, kind, desc->flow != 0,
                            window || (!crowd && desc->inactive_fraction > 0), desc->solutes) &&
            !(window && osmo__is_outer(f)))
            stored |= UINT32_C(1) << f;
    return stored;
}

static int osmo__is_stored(const osmo_sim *sim, int f) { return (int)(sim->stored >> f & 1); }

/* Whether this is a box whose cells are in windows. */
static int osmo__is_crowd(const osmo_sim *sim) { return sim->tissue && !sim->window; }

static int osmo__is_stepped(const osmo_sim *sim, int f) {
    return sim->live[f] && osmo__has_rate(f);
}

static int osmo__public_field(int f) { return f < OSMO__C ? f : f - OSMO__C + OSMO_C_IN; }

OSMO_API const char *osmo_field_name(int field) {
    static const char names[][8] = {"phi", "mu", "u", "v", "p"};
    static const char species[OSMO__SPECIES][8] = {
        "c_in",  "c_out",  "c2_in", "c2_out", "c3_in", "c3_out", "c4_in", "c4_out",
        "c5_in", "c5_out", "c6_in", "c6_out", "c7_in", "c7_out", "c8_in", "c8_out"};
    static const char further[][16] = {"potential_in", "potential_out", "owner"};
    if (field >= OSMO_PHI && field <= OSMO_P) return names[field];
    if (field >= OSMO_POTENTIAL_IN && field <= OSMO_OWNER)
        return further[field - OSMO_POTENTIAL_IN];
    return field >= OSMO_C_IN && field < OSMO_C_IN + OSMO__SPECIES ? species[field - OSMO_C_IN]
                                                                   : NULL;
}

static double *osmo__pool(const osmo_sim *sim, int index) {
    OSMO_ASSERT(index >= 0 && index <= sim->pool_arrays);
    return sim->pool + index * sim->size;
}

/* How many arrays the paper's step keeps at the start of the pool. */
static int osmo__paper_arrays(const osmo_sim *sim) {
    return OSMO__LOGARITHMS + sim->fields - OSMO__C;
}

static void osmo__forget_pool(osmo_sim *sim) {
    sim->painted = sim->drops_ready = 0, sim->described = 0;
}

/* A host may trap invalid operations, and lanes that are thrown away have some. So each call that
 * computes holds traps off until it leaves, and then puts the host's flags back too. */
static void osmo__enter(fenv_t *host) { (void)feholdexcept(host); }

static osmo_status osmo__leave(osmo_sim *sim, const fenv_t *host, osmo_status status) {
    if (sim) osmo__end_threads(&sim->box->throttle);
    (void)fesetenv(host);
    return status;
}

static void osmo__launch(const osmo_sim *sim, osmo__kernel *kernel, const void *job) {
    osmo__run(&sim->team, &sim->grid, kernel, job);
}

static void osmo__launch_relayed(const osmo_sim *sim, osmo__kernel *kernel, const void *job) {
    osmo__run_relayed(&sim->team, &sim->grid, kernel, job, 1);
}

static double osmo__result(const osmo_sim *sim, int which) {
    return osmo__sum(&sim->team, &sim->grid, which);
}

/* The largest of one of the last kernel's results. */
static double osmo__largest(const osmo_sim *sim, int which) {
    double most = 0;
    for (ptrdiff_t j = 0; j < sim->grid.axis[1].cells; j++)
        most = osmo__max(most, sim->team.sums[j * OSMO__SUMS + which]);
    return most;
}

static void osmo__copy(const osmo_sim *sim, double *to, const double *from) {
    memcpy(to, from, (size_t)osmo__field_size(&sim->grid) * sizeof *to);
}

static void osmo__zero(const osmo_sim *sim, void *field, size_t item_size) {
    memset(field, 0, (size_t)osmo__field_size(&sim->grid) * item_size);
}

/* Gives a field one value at every node, and 0 in the padding. */
static void osmo__level_out(const osmo_sim *sim, double *field, double value) {
    for (ptrdiff_t j = 0; j < sim->grid.axis[1].cells; j++)
        for (ptrdiff_t i = 0; i < sim->grid.slab; i++) *field++ = sim->ring[i] > 0 ? value : 0;
}

enum {
    OSMO__OF_STARVING,
    OSMO__OF_FRONTS,
    OSMO__OF_CROWDS,
    OSMO__OF_BURSTING,
    OSMO__OF_TOUCHING,
    OSMO__OF_WRINKLES,
    OSMO__OF_FUSION,
    OSMO__OF_OPENING,
    OSMO__OF_LANDING,
    OSMO__OF_STRAYING, /* from here on, the results are not sound */
    OSMO__OF_OUTGROWING,
    OSMO__OF_OVERLAP,
    OSMO__OF_MENDING,
    OSMO__OF_LUMENS,
    OSMO__OF_UNKEPT
};

/* Whether a warning is yet to be given. It then counts as given. */
static int osmo__first_warning(osmo_sim *sim, int which) {
    unsigned given = sim->box->warned >> which & 1;
    sim->box->warned |= 1U << which;
    return !given;
}

/* ==== [flood fill] Which node belongs to which drop =========================================== */

enum { OSMO__CORE = -3, OSMO__RIM, OSMO__BEYOND }; /* nodes that no drop has reached yet */

static osmo__flood_fill osmo__open_fill(const osmo_sim *sim) {
    const osmo__axis *axis = sim->grid.axis;
    osmo__flood_fill fill = {(osmo__fill_node *)osmo__pool(sim, OSMO__FILL_NODES),
                             {osmo__node_count(&axis[0]), osmo__node_count(&axis[1])},
                             {axis[0].periodic, axis[1].periodic},
                             -1,
                             -1,
                             0};
    return fill;
}

/* A node's drop takes in its neighbours that are of the given kind or further in. */
static void osmo__fill_around(osmo__flood_fill *fill, int32_t node, int kind) {
    const int32_t index[2] = {node % fill->size[0], node / fill->size[0]};
    for (int side = 0, lap; side < 4; side++) {
        int32_t other = osmo__beside(fill, index, side, &lap);
        if (other < 0 || fill->entry[other].owner > kind) continue;
        osmo__fill_node entry = fill->entry[node];
        entry.lap[side / 2] = (int16_t)(entry.lap[side / 2] + lap);
        osmo__enqueue(fill, other, entry);
    }
}

/* A drop is a connected set of nodes with phi > rim, of which some have phi > 0. With side = -1,
 * that is said of -phi, and finds the pockets of the outside. */
static osmo__flood_fill osmo__find_drops(const osmo_sim *sim, const double *phi, double side,
                                         double rim) {
    osmo__flood_fill fill = osmo__open_fill(sim);
    osmo__fill_node *entry = fill.entry;
    for (int n = 0; n < fill.size[1]; n++, phi += sim->grid.line)
        for (int cell = 0; cell < sim->grid.axis[0].cells; cell++)
            for (ptrdiff_t i = cell; i < sim->grid.line; i += sim->grid.pitch)
                entry++->owner = side * phi[i] > 0     ? OSMO__CORE
                                 : side * phi[i] > rim ? OSMO__RIM
                                                       : OSMO__BEYOND;
    for (int32_t seed = 0; seed < fill.size[0] * fill.size[1]; seed++) {
        if (fill.entry[seed].owner != OSMO__CORE) continue;
        osmo__fill_node own = {fill.drops++, -1, {0, 0}};
        osmo__enqueue(&fill, seed, own);
        for (int32_t node = seed; node >= 0; node = fill.entry[node].next)
            osmo__fill_around(&fill, node, OSMO__RIM);
    }
    return fill;
}

/* How many layers of nodes make so many epsilons. */
static double osmo__layers_for(const osmo_sim *sim, double epsilons) {
    return epsilons * sim->desc.epsilon * sim->grid.axis[0].basis.p /
           osmo__min(sim->grid.axis[0].h, sim->grid.axis[1].h);
}

/* All drops grow outward together, a layer of nodes at a time. */
static void osmo__widen_drops(osmo__flood_fill *fill, double layers) {
    for (int32_t node = fill->first, layer = 0, end = fill->last; node >= 0 && layer < layers;
         node = fill->entry[node].next) {
        osmo__fill_around(fill, node, OSMO__BEYOND);
        if (node != end) continue;
        end = fill->last;
        layer++;
    }
}

/* The finest cells, counted in the box, from `low` up to `high`. */
typedef struct osmo__range {
    int low[2], high[2];
} osmo__range;

/* The range of the cells that have a node with phi > 0. It is empty if high <= low. */
static osmo__range osmo__find_extent(const osmo_sim *sim) {
    const osmo__grid *grid = &sim->grid;
    const double *phi = sim->node->field[OSMO_PHI];
    int low[2] = {grid->axis[0].cells, grid->axis[1].cells}, high[2] = {0, 0};
    osmo__range range;
    for (int j = 0; j < grid->axis[1].cells; j++) {
        for (const double *end = phi + grid->slab; phi < end; phi += grid->pitch) {
            for (int i = 0; i < grid->axis[0].cells; i++) {
                if (!(phi[i] > 0)) continue;
                low[0] = i < low[0] ? i : low[0], high[0] = i < high[0] ? high[0] : i + 1;
                low[1] = j < low[1] ? j : low[1], high[1] = j + 1;
            }
        }
    }
    for (int d = 0; d < 2; d++) {
        range.low[d] = grid->axis[d].origin + grid->axis[d].face[low[d]];
        range.high[d] = grid->axis[d].origin + grid->axis[d].face[high[d]];
    }
    return range;
}

/* ==== [regions] Totals that are kept cell by cell ============================================= */

/* Gives each drop the nodes that are nearest to it. Drops past the last region share that. */
static void osmo__divide_box(osmo_sim *sim, double rim) {
    if (sim->window) return;
    osmo__flood_fill fill = osmo__find_drops(sim, sim->node->field[OSMO_PHI], 1, rim);
    int most = sim->most_regions;
    sim->regions = fill.drops < 1 ? 1 : fill.drops < most ? fill.drops : most;
    if (sim->regions == 1) return;
    if (fill.drops > most && osmo__first_warning(sim, OSMO__OF_CROWDS))
        osmo__report(
            &sim->desc, OSMO_LOG_WARNING,
            "there are %d cells, and on this grid only the lowest %d keep their own volume "
            "and solutes exactly",
            (int)fill.drops, most - 1);
    osmo__widen_drops(&fill, OSMO__HUGE);
    osmo__zero(sim, sim->label, sizeof *sim->label);
    for (int n = 0; n < fill.size[1]; n++) {
        for (int m = 0; m < fill.size[0]; m++) {
            int32_t owner = fill.entry++->owner;
            sim->label[osmo__place(&sim->grid, m, n)] = (uint16_t)(owner < most ? owner : most - 1);
        }
    }
}

/* The tallies of a kernel that takes one integral, and the weight by which that is a mean. */
enum { OSMO__INTEGRAL, OSMO__WEIGHT, OSMO__MEAN_TALLIES };

static double osmo__mean_of(const osmo__region *r) {
    return r->tally[OSMO__INTEGRAL] / (r->tally[OSMO__WEIGHT] + OSMO__TINY);
}

/* Where slab j keeps its part of the regions' tallies. */
static double *osmo__tallies_of(const osmo_sim *sim, ptrdiff_t j) {
    return sim->team.sums + j * sim->regions * OSMO__TALLIES;
}

/* Takes this slab's part of the integral of x y over each region. */
static void osmo__tally_product(const osmo_sim *sim, const osmo__at *at, int which, const double *x,
                                const double *y) {
    double *tally = osmo__tallies_of(sim, at->j) + which, run = 0;
    OSMO_ASSERT(which < OSMO__TALLIES && sim->regions <= sim->most_regions);
    if (sim->regions == 1) {
        *tally = osmo__integrate_product(at, x, y);
        return;
    }
    const uint16_t *label = sim->label + at->offset;
    OSMO_ASSERT(*label < sim->regions);
    for (ptrdiff_t r = 0; r < sim->regions; r++) tally[r * OSMO__TALLIES] = 0;
    for (ptrdiff_t i = 0; i < at->n; i++) {
        run += at->grid->weight[i] * x[i] * y[i];
        if (i + 1 < at->n && label[i + 1] == label[i]) continue;
        tally[(ptrdiff_t)label[i] * OSMO__TALLIES] += run * osmo__height(at);
        run = 0;
    }
}

static void osmo__tally(const osmo_sim *sim, osmo__at *at, int which, const double *x) {
    double *mark = at->free;
    if (sim->regions == 1)
        osmo__tallies_of(sim, at->j)[which] = osmo__integrate(at, x);
    else
        osmo__tally_product(sim, at, which, x, osmo__constant(at, 1));
    at->free = mark;
}

/* Adds up the first `count` tallies of the last kernel, in slab order. */
static void osmo__collect(const osmo_sim *sim, int count) {
    OSMO_ASSERT(count > 0 && count <= OSMO__TALLIES);
    for (ptrdiff_t r = 0; r < sim->regions; r++) {
        double *tally = sim->region[r].tally;
        memset(tally, 0, (size_t)count * sizeof *tally);
        for (ptrdiff_t j = 0; j < sim->grid.axis[1].cells; j++)
            for (int k = 0; k < count; k++)
                tally[k] += osmo__tallies_of(sim, j)[r * OSMO__TALLIES + k];
    }
}

static double osmo__tally_of_box(const osmo_sim *sim, int which) {
    double sum = 0;
    for (int r = 0; r < sim->regions; r++) sum += sim->region[r].tally[which];
    return sum;
}

static double osmo__total_area(const osmo_sim *sim) {
    double area = OSMO__TINY;
    for (int r = 0; r < sim->regions; r++) area += sim->region[r].area;
    return area;
}

static int osmo__is_kept(const osmo_sim *sim, const osmo__region *r) {
    return r->area > 0 && r->volume > OSMO__SMALLEST_CELL * sim->desc.epsilon * r->area;
}

/* That of a round cell with the box's ratio of volume to area. */
static double osmo__typical_radius(const osmo_sim *sim) {
    double volume = 0;
    if (osmo__is_crowd(sim)) return sim->radius;
    for (int r = 0; r < sim->regions; r++) volume += sim->region[r].volume;
    return osmo__min((sim->grid.radius ? 3 : 2) * volume / osmo__total_area(sim),
                     osmo__max(sim->desc.width, sim->desc.height));
}

/* In scratch, a member of each node's region. `first` is that of region 0, in an array of structs.
 */
static double *osmo__by_region(const osmo_sim *sim, osmo__at *at, const double *first,
                               size_t stride) {
    double *out = osmo__constant(at, *first);
    for (ptrdiff_t i = 0; i < at->n && sim->regions > 1; i++)
        memcpy(out + i, (const char *)first + stride * sim->label[at->offset + i], sizeof *out);
    return out;
}

/* A member of each node's region or vesicle, in scratch. */
#define OSMO__EACH_REGION(sim, at, member)                                                         \
    osmo__by_region(sim, at, &(sim)->region->member, sizeof(osmo__region))
#define OSMO__EACH_VESICLE(sim, at, member)                                                        \
    osmo__by_region(sim, at, &(sim)->vesicle->member, sizeof(osmo__vesicle))

/* x *= a member of each node's region. `first` is that of region 0. */
static void osmo__multiply_by_region(const osmo_sim *sim, osmo__at *at, double *x,
                                     const double *first) {
    double *mark = at->free;
    if (sim->regions == 1)
        osmo__scale(at, x, *first, x);
    else
        osmo__multiply(at, x, 1, x, osmo__by_region(sim, at, first, sizeof *sim->region));
    at->free = mark;
}

/* ==== [step] One implicit step, and what a scheme and a membrane must say of it =============== */

/* Each scheme solves  y_now = y_old + defect + dt (rate + source)  for y = (phi, zeta C, u). With
 * old = now, the residual of that is the true rate. */
typedef struct osmo__step {
    osmo_sim *sim;
    const osmo__scheme *scheme;
    double t, dt;   /* when it ends, and its length */
    double damping; /* the share of phi's residual that a sweep answers */
    osmo__state *now;
    const osmo__state *old, *lag;   /* coefficients are taken at lag, which is old or now */
    const osmo__state *source;      /* may be NULL */
    const osmo__increments *defect; /* may be NULL */
    osmo__state potential;          /* mu, p, and C or ln C; the transporting velocity, if any */
    osmo__anderson *history;
    osmo_status fault; /* of a hook, during the solve */
    osmo_error *error;
    int unsettled;    /* the last sweep has moved a tension too far for the solve to end */
    uint32_t resting; /* a bit for each species that takes no more cycles in this solve */
    double *rates;    /* if set, two arrays that take the residuals instead of the multigrid */
} osmo__step;

/* When a solve may stop: its update's norm is below `enough`. The first solve of a step lowers
 * that to `reduction` times its change, though not below `least`, so that slow changes are resolved
 * and the energy still falls. */
typedef struct osmo__goal {
    double enough, reduction, least;
    double slowest; /* the most that an update is taken to be of the one before */
    int patience;   /* iterations allowed */
    int effort;     /* the most iterations that a solve took */
} osmo__goal;

/* One try at a whole step, through all its nodes. */
typedef struct osmo__attempt {
    osmo_sim *sim;
    const osmo__method *method;
    double t, dt, end; /* end is t + dt, but exact */
    osmo__goal goal;
    double estimate; /* of the relative error */
    osmo_error *error;
    double share; /* dt over the time that is left to the caller's t_end */
} osmo__attempt;

/* All that differs between [implicit scheme] and [paper scheme]. */
struct osmo__scheme {
    float most_phi, most_potential; /* that one cycle may change phi, or a solute's potential */
    void (*choose_nodes)(osmo__method *method);
    osmo__goal (*set_goal)(const osmo_sim *sim, const osmo__method *method);
    void (*open)(osmo__step *step); /* sets lag and the potentials */
    int (*solve)(osmo__step *step, osmo__goal *goal);
    osmo_status (*find_defects)(const osmo__attempt *attempt);

    /* The phase field: how its residual is linearised, and how the multigrid is told so. */
    double (*stand_in)(const osmo__step *step); /* a permeability that acts like the flow */
    void (*linearise)(const osmo__step *step, osmo__at *at, const double *steepness,
                      const double *tilt, const double *resistance);
    void (*pose)(const osmo__step *step, osmo__problem *problem);

    /* Transport: what is added to a residual, and to a species' flux and its stiffness. */
    void (*add_compression)(const osmo__step *step, osmo__at *at, double *out,
                            const double *amount);
    void (*steady)(const osmo__step *step, osmo__at *at, int f, int axis, double *flux,
                   double *stiffness);
    /* Multiplies by the slope of C in its potential. */
    void (*per_potential)(const osmo__at *at, double *slab, const double *c);
};

/* What a kind of membrane asks of the solves and of the steps. */
typedef struct osmo__needs {
    int depth[2];         /* without flow and with it: sweeps that a solve's history holds */
    double least_goal[2]; /* likewise: of a solve, as a share of the tolerance */
    double loosest;       /* the tolerance beyond which a solve gets no looser */
    double slowest;       /* of osmo__goal */
    double speed_share;   /* by which a fleeting speed's error counts in a solve */
    int polish;           /* sweeps that the solutes get after a solve, if the energy should fall */
    int starts_rough;     /* its profile first settles on the grid with a jolt */
    int may_rest;         /* the fluid around it may be left out: see [quiescence] */
} osmo__needs;

/* All that differs between the kinds of membrane. Their tables are in [membranes]. */
struct osmo__membrane {
    double edge, floor; /* zeta rises from floor to 1 - floor between phi = -edge and edge */
    int tilts;          /* osmosis is part of mu, and the solutes push on the fluid */
    int has_energy_law;
    int keeps_cells; /* each cell is a region, whose volume has an equation of its own */
    int has_angle;   /* it can meet a wall at another angle than 90 degrees */
    /* Its own cycle finds its pressure and its tension. mu is then no function of phi, but the net
     * force that those leave. */
    int constrains_itself;
    double bulk_shape; /* added to the shape of a shift, so that one can correct the bulk too */
    /* Sweeps of a solve from which a step's growth slows to a creep, and from which it turns back
     * and the trend is not followed. */
    int easy_solve, hard_solve;
    const osmo__needs *needs;

    void (*carve)(osmo_sim *sim, osmo__arena *arena); /* takes the memory that only it needs */
    void (*begin)(osmo_sim *sim);                     /* after phi has been set */
    void (*survey)(const osmo__step *step);    /* reads from a window's fields what a step leaves */
    void (*open_step)(const osmo__step *step); /* sets speed, mobility and capillary force */
    void (*open_solve)(osmo__step *step);
    int (*solve)(osmo__step *step, osmo__goal *goal); /* in the place of the scheme's, or NULL */
    /* Adds to phi's residual what moves the membrane, besides mu. */
    void (*add_drive)(const osmo__step *step, osmo__at *at, double *change,
                      const double *steepness);
    /* One cycle, with each drop's volume treated apart. Its answers are changes of eps mu and phi.
     * NULL where all cells take theirs together. */
    void (*cycle)(osmo__step *step);
    void (*follow)(const osmo_sim *sim, osmo__state *state); /* what changes with phi */
    /* In scratch: the membrane's area per volume, and dt times a species' conductivity. */
    double *(*delta)(const osmo_sim *sim, osmo__at *at, const double *phi, const double *steepness);
    double *(*conductance)(const osmo__step *step, osmo__at *at, int f);
    /* Makes the volume exact if it is sealed in. Returns the water that has left. */
    double (*close_step)(const osmo_sim *sim, osmo__state *end, double supply);
    void (*warn)(osmo_sim *sim); /* after each step */

    /* In sigma / Ca: what pulls its profile into shape, and for a cell in a window its tension and
     * how hard it resists a neighbour. */
    double (*profile_stiffness)(const osmo_sim *sim);
    double (*tension)(const osmo_sim *cell);
    double (*contact_stiffness)(const osmo_sim *cell);
    double (*pressure)(const osmo_sim *cell); /* in such a cell, over that of the outside */
    /* Puts the mechanical pressure into the pool. Result 0 is its integral. */
    void (*find_pressures)(osmo_sim *sim);
};

/* Each sweep of deferred correction gains one order. */
static void osmo__make_method(osmo__method *method, const osmo__scheme *scheme, int order) {
    memset(method, 0, sizeof *method);
    method->scheme = scheme;
    method->order = method->sweeps = order;
    scheme->choose_nodes(method);
    osmo__find_integrals(method);
}

static double osmo__time_of(const osmo__attempt *attempt, int m) {
    return m == attempt->method->last ? attempt->end
                                      : attempt->t + attempt->dt * attempt->method->time[m];
}

/* The same try, as one of its parts makes it. */
static osmo__attempt osmo__attempt_of(const osmo__attempt *attempt, int part) {
    osmo__attempt own = *attempt;
    own.sim = attempt->sim->part[part];
    return own;
}

/* The step from node `old` to node m. */
static osmo__step osmo__describe_step(osmo_sim *sim, const osmo__scheme *scheme, int old, int m,
                                      double dt) {
    OSMO_ASSERT(old >= 0 && old <= m && m <= sim->method.last && dt >= 0);
    osmo__step step;
    memset(&step, 0, sizeof step);
    step.sim = sim;
    step.scheme = scheme;
    step.dt = dt;
    step.damping = 1;
    step.lag = step.now = &sim->node[m];
    step.old = &sim->node[old];
    step.source = sim->desc.source ? &sim->source[m] : NULL;
    step.potential = *step.now;
    return step;
}

/* Whether a field's amount has an equation in time. */
static int osmo__has_equation(const osmo_sim *sim, int f) {
    return f == OSMO__CELL ? sim->membrane->keeps_cells && (sim->live[OSMO_PHI] || sim->tissue)
                           : osmo__is_stepped(sim, f);
}

static double *osmo__slab(const osmo__state *state, const osmo__at *at, int f) {
    OSMO_ASSERT(state->field[f] && at->j >= 0);
    return state->field[f] + at->offset;
}

/* ==== [windows] Each cell on its own part of the grid ========================================= */

/* A cell's phi, mu and C_in are needed only near it. So it has them on a window: a range of the
 * box's rows and columns, which is a grid like any other. No solute can stray between two windows,
 * and the cost follows the cell's size. The flow and all that is outside stay in the box. */

/* A membrane's properties at a point, by `which`. The water's is K, which is twice Lp. */
typedef struct osmo__properties {
    double value[OSMO__PROPERTIES];
    double pressure; /* inside less outside */
    double wetness;  /* the share of an outflow that the cell has the water for */
} osmo__properties;

/* The well-stirred state of a cell, or of a pocket of the outside: see [well-stirred]. */
enum { OSMO__OF_POTENTIAL = OSMO_MAX_SOLUTES, OSMO__OF_VOLUME, OSMO__UNKNOWNS };

typedef struct osmo__compartment {
    double volume, water, gap; /* the last is what its volume is due to gain, besides any flux */
    double amount[OSMO_MAX_SOLUTES], size[OSMO_MAX_SOLUTES]; /* of C and of |C| */
    double made[OSMO_MAX_SOLUTES];                           /* per time */
    double made_at_mean[OSMO_MAX_SOLUTES];                   /* per time and water */
    double x, y;                      /* where production is asked for that */
    double change[OSMO__UNKNOWNS];    /* of the mean C, psi and the volume */
    double pressure, charge;          /* the latter is that of its ions */
    double moment, norm, coefficient; /* see [multipliers] */
    struct osmo__face *faces;         /* the first that borders a pocket */
} osmo__compartment;

/* Where a law is strongest on a face. Its change there stands for that of its mean. */
typedef struct osmo__witness {
    double weight, x, y, normal[2];
    double value; /* at the face's mean state */
} osmo__witness;

/* The part of a cell's membrane that borders one pocket, or its neighbours. */
typedef struct osmo__face {
    osmo_sim *cell;
    int pocket;                   /* -1 for the contacts */
    struct osmo__face *next;      /* of the same pocket */
    double overlap, norm, moment; /* see [multipliers] */
    double area;
    osmo_site site;              /* means over it */
    osmo__properties properties; /* means too */
    osmo_flux flux;              /* its integral, less that of the means */
    osmo__witness *witness;      /* by property, if there are laws */
} osmo__face;

#define OSMO__FACES 12 /* of a cell. The contacts come first, and then the outside. */

/* What lies beyond a contact. Solute s has its C and its permeability from the last on. */
enum {
    OSMO__FAR_WATER,
    OSMO__FAR_PRESSURE,
    OSMO__FAR_POTENTIAL,
    OSMO__FAR_PART,
    OSMO__FAR_SOLUTES
};

/* A cell's neighbours, and its row in the equations of [coupled potentials]. */
typedef struct osmo__links {
    int count, part[OSMO__FACES];
    double area[OSMO__FACES], whole; /* of each contact, and of all */
    double change[OSMO__UNKNOWNS];   /* beyond them; only that of psi is followed */
    double diagonal, answer, residual, direction, image;
} osmo__links;

struct osmo__window {
    osmo__step step; /* its part of the solve that is under way */
    osmo__anderson history;
    int first[2];                    /* the box's cell at which it begins */
    osmo__arena levels;              /* the multigrid's memory, and its size */
    osmo__range start;               /* of its cell, while that is being added */
    int touches;                     /* a neighbour is near enough to count */
    int lacks_faces;                 /* it borders more pockets than it has faces for */
    osmo__state unused[OSMO__NODES]; /* the arrays of bending, if this cell has none */

    double *crowd;     /* phi of all cells together */
    double *steepness; /* |G phi| */
    double *test;      /* zeta' times the quadrature's weight */
    double *exposure;  /* the share of the membrane that faces the outside */
    double *presence;  /* how much of the contact at a point is this cell's membrane */
    double *others;    /* and how much is the neighbours' */
    double *drive;     /* the mu that moves the membrane and the fluid: see [contact] */
    double *work[3];
    double *beyond[OSMO__FAR_SOLUTES + 2 * OSMO_MAX_SOLUTES];
    float *law_slope[OSMO__SPECIES]; /* what laws add to osmo__channel_slope(); NULL without any */
    uint8_t *face_of;                /* by node: which face its exposed share is on */

    double area, voltage[OSMO__NODES]; /* the latter is the mean at each node of the step */
    int faces;
    osmo__face face[OSMO__FACES];
    osmo__compartment inside;
    osmo__links links;
};

struct osmo__tissue {

    osmo__compartment *pocket;     /* by region of the box; the outside itself is the first */
    osmo__record *lumen, *earlier; /* by region; and as they were before the last flood fill */
    double *sum, *thinning;        /* arrays of the box */
    double temperature;            /* at which the laws were last asked */
    double penalty;                /* on overlap: see [contact] */
    double made[OSMO__NODES][OSMO_MAX_SOLUTES]; /* production in all parts, at each node */
    int quantity;                               /* which of a window's `beyond` is being found */
    int frozen;                                 /* laws are no longer asked in this solve */
    osmo_error fault; /* of a law in the last solve, which may only have strayed */
    int surveyed;     /* the faces are those of the present */
};

static osmo__step *osmo__step_of(osmo__step *step, int part) {
    return part ? &step->sim->part[part]->window->step : step;
}

/* A row of the window, and the same in the box. It runs on across a periodic side. */
OSMO__INLINE void osmo__copy_row(double *row, const double *boxed, int first, int count,
                                 int cells) {
    for (int run; count > 0; count -= run, row += run, first = 0) {
        run = count < cells - first ? count : cells - first;
        memcpy(row, boxed + first, (size_t)run * sizeof *row);
    }
}

/* Where row r of the window's slab j begins in the box, at the box's first column. */
OSMO__INLINE ptrdiff_t osmo__row_in_box(const osmo_sim *cell, int j, ptrdiff_t r) {
    const osmo__grid *box = &cell->box->grid;
    return (cell->window->first[1] + j) % box->axis[1].cells * box->slab + r * box->pitch;
}

/* out = a field of the box, on the window */
static void osmo__gather_field(const osmo_sim *cell, double *out, const double *field) {
    OSMO_ASSERT(cell->window && out != field);
    const osmo__grid *grid = &cell->grid;
    for (int j = 0; j < grid->axis[1].cells; j++)
        for (ptrdiff_t r = 0; r < grid->slab / grid->pitch; r++, out += grid->pitch)
            osmo__copy_row(out, field + osmo__row_in_box(cell, j, r), cell->window->first[0],
                           grid->axis[0].cells, cell->box->grid.axis[0].cells);
}

/* A field of the box += scale (x + shift) */
static void osmo__scatter(const osmo_sim *cell, double *field, double scale, const double *x,
                          double shift) {
    const osmo__grid *grid = &cell->grid;
    const int cells = cell->box->grid.axis[0].cells;
    for (int j = 0; j < grid->axis[1].cells; j++) {
        for (ptrdiff_t r = 0; r < grid->slab / grid->pitch; r++, x += grid->pitch) {
            double *row = field + osmo__row_in_box(cell, j, r);
            for (int done = 0, first = cell->window->first[0], run; done < grid->axis[0].cells;
                 done += run, first = 0) {
                run = grid->axis[0].cells - done < cells - first ? grid->axis[0].cells - done
                                                                 : cells - first;
                OSMO__INDEPENDENT for (int i = 0; i < run; i++) row[first + i] +=
                    scale * (x[done + i] + shift);
            }
        }
    }
}

/* The box's state that goes with a window's. */
static const osmo__state *osmo__state_in_box(const osmo__step *step) {
    return &step->sim->box->node[step->now - step->sim->node];
}

static void osmo__borrow(const osmo__step *step, int f) {
    if (step->now->field[f])
        osmo__gather_field(step->sim, step->now->field[f], osmo__state_in_box(step)->field[f]);
}

typedef struct osmo__round {
    const osmo_sim *box;
    void (*task)(osmo__step *step);
} osmo__round;

static void osmo__visit_cells(const void *work, int thread, int threads) {
    const osmo__round *round = (const osmo__round *)work;
    unsigned mode = osmo__flush_subnormals();
    for (int k = 1 + thread; k < round->box->parts; k += threads)
        round->task(&round->box->part[k]->window->step);
    osmo__restore_mode(mode);
}

/* Threads share out many cells, and the slabs of each of a few. */
static int osmo__threads_of_window(const osmo_desc *desc) {
    return desc->most_cells >= 2 * desc->threads ? 1 : desc->threads;
}

/* Runs a task on each window's step. It may write only to that window, and may ask no hook. */
static void osmo__each_cell(const osmo_sim *box, void (*task)(osmo__step *step)) {
    osmo__round round = {box, task};
    if (box->parts > 2 && osmo__threads_of_window(&box->desc) == 1)
        osmo__share_out(&box->team, osmo__visit_cells, &round);
    else
        osmo__visit_cells(&round, 0, 1);
}

/* ==== [model] The pointwise physics =========================================================== */

#define OSMO__FLOOR 1e-6 /* of the paper's zeta: a solute's equation is singular at 0 */
#define OSMO__LEAST_CONCENTRATION 1e-290 /* stands for 0 under a logarithm */

/* 1/2 + a (3 - a^2)/4 on [-1, 1], moved in from 0 and 1 by a floor */
OSMO__INLINE double osmo__cubic(double x, double floor) {
    double rise = osmo__choose_double(x < 1, 1 + x, 2);
    rise = osmo__choose_double(x > -1, rise, 0); /* 1 + a */
    return floor + (1 - 2 * floor) / 4 * rise * rise * (3 - rise);
}

OSMO__INLINE double osmo__zeta(double phi) { return osmo__cubic(phi, OSMO__FLOOR); }

OSMO_API double osmo_zeta(double phi) { return osmo__zeta(phi); }

/* 1 - phi^2 within the interface and 0 beyond: the shape of phi's change as the interface moves */
OSMO__INLINE double osmo__layer(double phi) { return osmo__max(1 - phi * phi, 0); }

/* (zeta(now) - zeta(old)) / (now - old), in a form that holds at now = old */
OSMO__INLINE double osmo__zeta_secant(double now, double old) {
    double a = osmo__clamp(now, 1), b = osmo__clamp(old, 1);
    double within = (fabs(a - b) + OSMO__TINY) / (fabs(now - old) + OSMO__TINY);
    return (1 - 2 * OSMO__FLOOR) / 4 * (3 - a * a - a * b - b * b) * within;
}

/* All of the free energy that has no derivative in it stands here, and every scheme and membrane
 * reads it from here. `tilt` is beta sum (C_in - C_out) where osmosis is part of mu, and else 0.
 * This is the double well F. */
OSMO__INLINE double osmo__double_well(double phi) {
    return 0.25 * (phi * phi - 1) * (phi * phi - 1);
}

/* The pointwise part of eps mu in (5e):  F'(phi) - zeta'(phi) tilt */
OSMO__INLINE double osmo__local_potential(double phi, double tilt) {
    return phi * (phi * phi - 1) - (1 - 2 * OSMO__FLOOR) * 0.75 * osmo__layer(phi) * tilt;
}

/* Its linearisation: the slope in phi. */
OSMO__INLINE double osmo__local_stiffness(double phi, double tilt) {
    return 3 * phi * phi - 1 + 1.5 * tilt * (fabs(phi) < 1 ? phi : 0);
}

/* The paper's step (11) takes the same between two phi, and its linearisation is the stabiliser S.
 * F(now) - F(old) = F'(old) d + q d^2 with d = now - old, and q <= 1 on [-1, 1]. The paper
 * truncates F beyond; raising S by q's excess there proves the same law for the true F. */
OSMO__INLINE double osmo__stabilizer(double s, double now, double old) {
    return s + osmo__max((now * now + 2 * now * old + 3 * old * old - 6) / 4, 0);
}

OSMO__INLINE double osmo__stabilised_potential(double now, double old, double tilt, double s) {
    return osmo__local_potential(old, 0) + osmo__stabilizer(s, now, old) * (now - old) -
           osmo__zeta_secant(now, old) * tilt;
}

/* +1 for a species or a potential inside, -1 outside */
static double osmo__side_of(int f) { return (f - OSMO__C) % 2 ? -1 : 1; }
static int osmo__solute_of(int f) { return (f - OSMO__C) / 2; }

/* D / Pe of a species */
static double osmo__diffusivity(const osmo_desc *desc, int f) {
    OSMO_ASSERT(f >= OSMO__C && osmo__solute_of(f) < desc->solutes);
    const osmo_solute *solute = &desc->solute[osmo__solute_of(f)];
    return (osmo__side_of(f) > 0 ? solute->diffusivity_in : solute->diffusivity_out) / desc->peclet;
}

OSMO__INLINE double osmo__molar_volume(const osmo_desc *desc, int s) {
    return desc->molar_volume[s] * osmo__unit(desc, OSMO__MOLAR_VOLUME_UNIT);
}

static double osmo__viscosity_of(const osmo_desc *desc, double side) {
    return (side > 0 ? desc->viscosity_in : desc->viscosity) *
           osmo__unit(desc, OSMO__VISCOSITY_UNIT);
}

/* w, in sigma / Ca */
static double osmo__adhesion(const osmo_desc *desc) {
    return desc->adhesion / osmo__true_tension(desc, 1);
}

/* kappa, as an energy */
static double osmo__rigidity(const osmo_desc *desc) {
    return desc->bending * osmo__unit(desc, OSMO__BOLTZMANN * desc->temperature);
}

static double osmo__mean_viscosity(const osmo_desc *desc) {
    return (osmo__viscosity_of(desc, 1) + osmo__viscosity_of(desc, -1)) / 2;
}

/* The viscosity in the middle of the profile, which short waves feel. */
static double osmo__middle_viscosity(const osmo_desc *desc) {
    return 2 / (1 / osmo__viscosity_of(desc, 1) + 1 / osmo__viscosity_of(desc, -1));
}

/* A property of the membrane where it does not vary. */
OSMO__INLINE double osmo__constant_property(const osmo_desc *desc, int which) {
    if (which == OSMO_WATER) return desc->permeability;
    if (which >= OSMO_CONDUCTANCE) return desc->conductance[which - OSMO_CONDUCTANCE];
    const osmo_solute *solute = &desc->solute[(which - OSMO_LEAK) / 2];
    return (which - OSMO_LEAK) % 2 ? solute->pump : solute->permeability;
}

static int osmo__has_property(const osmo_desc *desc, int which) {
    return ((desc->varying | desc->laws) >> which & 1) || osmo__constant_property(desc, which) != 0;
}

/* Whether solute s can cross the membrane. */
static int osmo__crosses(const osmo_desc *desc, int s) {
    return osmo__has_property(desc, OSMO_LEAK + 2 * s) ||
           osmo__has_property(desc, OSMO_PUMP + 2 * s) || desc->reflection[s] < 1 ||
           osmo__has_property(desc, OSMO_CONDUCTANCE + s) ||
           (desc->most_cells > 1 && desc->contact_permeability[s] > 0);
}

static int osmo__is_produced(const osmo_desc *desc, int f) {
    return (int)(desc->production >> (f - OSMO__C) & 1);
}

static int osmo__has_gain(const osmo_desc *desc, int f) {
    return osmo__crosses(desc, osmo__solute_of(f)) || osmo__is_produced(desc, f);
}

static int osmo__has_bath(const osmo_desc *desc, int s) {
    unsigned baths = 0;
    for (int side = 0; side < 4; side++) baths |= desc->wall[side].bath;
    return (int)(baths >> s & 1);
}

/* Whether a wall or a body force moves the fluid. */
static int osmo__is_stirred(const osmo_desc *desc) {
    int stirred = desc->wall_speed || desc->force_x != 0 || desc->force_y != 0 ||
                  desc->buoyancy_x != 0 || desc->buoyancy_y != 0;
    for (int side = 0; side < 4; side++) stirred |= desc->wall[side].speed != 0;
    return stirred && desc->flow;
}

/* Whether anything feeds energy in. If nothing does, the energy must fall. */
static int osmo__is_driven(const osmo_desc *desc) {
    int driven = desc->source != NULL;
    for (int s = 0; s < desc->solutes; s++)
        driven |= osmo__has_property(desc, OSMO_PUMP + 2 * s) || osmo__has_bath(desc, s);
    return driven || osmo__is_stirred(desc);
}

/* The wall energy is wetting * zeta(phi) per area, which gives Young's contact angle. A curved
 * wall's has the factor r or r^2 of its area. */
static double osmo__wetting(const osmo_sim *sim, int side) {
    double wetting = OSMO__SIGMA * sim->wetting[side];
    return side == OSMO_RIGHT ? wetting * pow(sim->desc.width, sim->desc.geometry) : wetting;
}

/* ==== [membrane law] What crosses a membrane at one point ===================================== */

/* The osmolality that the membrane holds back, with the second virial coefficients B (Elliott and
 * others, J. Phys. Chem. B 111, 2007):  sum reflection C (1 + sum B C). */
OSMO__INLINE double osmo__osmolality(const osmo_desc *desc, const double *c,
                                     const double *reflection) {
    double ideal = 0, crowding = 0;
    for (int s = 0; s < desc->solutes; s++) {
        ideal += (reflection ? reflection[s] : 1) * osmo__max(c[s], 0);
        crowding += desc->virial[s] * osmo__max(c[s], 0);
    }
    return ideal * (1 + crowding * osmo__unit(desc, OSMO__VIRIAL_UNIT));
}

/* RT */
OSMO__INLINE double osmo__pressure_per_osmolality(const osmo_desc *desc, double temperature) {
    return desc->units == OSMO_UNITS_REAL ? OSMO__GAS_CONSTANT * temperature
                                          : desc->beta / (desc->capillary * desc->epsilon);
}

/* B(x) = x / (e^x - 1) */
static double osmo__bernoulli(double x) {
    return fabs(x) < 1e-6 ? 1 - x / 2 : x / expm1(osmo__clamp(x, 500));
}

#define OSMO__TRACE_ION 1e-9 /* mOsm; stands for none in Nernst's potential */

/* The conductance of a channel, as a flux for each unit of ln C. */
static double osmo__ohmic_gain(const osmo_desc *desc, const osmo_site *site,
                               const osmo__properties *p, int s) {
    return p->value[OSMO_CONDUCTANCE + s] * OSMO__CURRENT_UNIT * 1e-3 *
           osmo__thermal_voltage(site->temperature) / (desc->charge[s] * desc->charge[s]);
}

/* What a solute without charge leaks in. */
OSMO__INLINE double osmo__leak_flux(double leak, double in, double out) {
    return leak * (out - in);
}

/* Through channels. With U = z F V / RT, that is Goldman's flux and Ohm's:
 *
 *     P (B(U) C_out - B(-U) C_in) + g RT/(z F)^2 (ln(C_out / C_in) - U) */
OSMO__INLINE double osmo__channel_flux(const osmo_desc *desc, const osmo_site *site,
                                       const osmo__properties *p, int s) {
    double leak = p->value[OSMO_LEAK + 2 * s], in = site->c_in[s], out = site->c_out[s];
    if (desc->charge[s] == 0) return osmo__leak_flux(leak, in, out);
    double u = desc->charge[s] * site->voltage / osmo__thermal_voltage(site->temperature);
    double flux = leak > 0 ? leak * (osmo__bernoulli(u) * (out - in) - u * in) : 0;
    if (!(p->value[OSMO_CONDUCTANCE + s] > 0)) return flux;
    return flux + osmo__ohmic_gain(desc, site, p, s) *
                      (log(osmo__max(out, OSMO__TRACE_ION) / osmo__max(in, OSMO__TRACE_ION)) - u);
}

/* Its linearisation: how much less leaves a side for each unit less of C there. */
OSMO__INLINE double osmo__channel_slope(const osmo_desc *desc, const osmo_site *site,
                                        const osmo__properties *p, int s, double side) {
    double leak = p->value[OSMO_LEAK + 2 * s], c = side > 0 ? site->c_in[s] : site->c_out[s];
    if (desc->charge[s] == 0) return leak;
    double u = desc->charge[s] * site->voltage / osmo__thermal_voltage(site->temperature);
    return (leak > 0 ? leak * osmo__bernoulli(-side * u) : 0) +
           osmo__ohmic_gain(desc, site, p, s) / osmo__max(c, OSMO__TRACE_ION);
}

/* A cell cannot lose water that it has not. So the outflow fades over the last hundredth of its
 * volume, and ends just short of the inactive volume, where concentrations still mean something. */
OSMO__INLINE double osmo__wetness(double inactive_share) {
    return osmo__min((OSMO__DRIEST - inactive_share) / OSMO__DRYING, 1);
}

/* The two fluxes of Kedem and Katchalsky (Biochim. Biophys. Acta 27, 1958), inward:
 *
 *     J   = Lp (RT (osmolality_in - osmolality_out) - pressure)
 *     J_s = channels + pump + (1 - reflection) (C_in + C_out)/2 J */
OSMO__INLINE double osmo__volume_flux(double lp, double rt, double excess, double pressure,
                                      double wetness) {
    double j = lp * (rt * excess - pressure);
    return j * osmo__choose_double(j < 0, wetness, 1);
}

OSMO__INLINE double osmo__solute_flux(double channels, double pump, double reflection, double in,
                                      double out, double j) {
    return channels + pump + (1 - reflection) * (in + out) / 2 * j;
}

/* All that comes in at a site. Their J is all the volume. In the two-parameter model it is water,
 * and the solutes add theirs. */
static void osmo__membrane_law(osmo_flux *flux, const osmo_desc *desc, const osmo_site *site,
                               const osmo__properties *p) {
    double rt = osmo__pressure_per_osmolality(desc, site->temperature);
    double excess = osmo__osmolality(desc, site->c_in, desc->reflection) -
                    osmo__osmolality(desc, site->c_out, desc->reflection);
    double j = osmo__volume_flux(p->value[OSMO_WATER] / 2, rt, excess, p->pressure, p->wetness);
    flux->volume = j;
    for (int s = 0; s < desc->solutes; s++) {
        flux->solute[s] =
            osmo__solute_flux(osmo__channel_flux(desc, site, p, s), p->value[OSMO_PUMP + 2 * s],
                              desc->reflection[s], site->c_in[s], site->c_out[s], j);
        if (desc->transport == OSMO_TWO_PARAMETER)
            flux->volume += osmo__molar_volume(desc, s) * flux->solute[s];
    }
}

/* What a hook says of a property, in the solver's units. */
static double osmo__hooked_property(const osmo_desc *desc, int which, const osmo_site *site) {
    double value = desc->laws >> which & 1
                       ? desc->law(desc->user, which, site)
                       : desc->property(desc->user, which, site->x, site->y, site->t,
                                        site->normal_x, site->normal_y);
    return which == OSMO_WATER ? value * osmo__unit(desc, 2 * OSMO__LP_UNIT) : value;
}

/* The bits of the properties that move solute s. */
static unsigned osmo__bits_of_solute(int s) {
    return 1U << (OSMO_LEAK + 2 * s) | 1U << (OSMO_PUMP + 2 * s) | 1U << (OSMO_CONDUCTANCE + s);
}

static int osmo__is_pump(int which) {
    return which > OSMO_WATER && which < OSMO_CONDUCTANCE && (which - OSMO_PUMP) % 2 == 0;
}

/* The properties at a site. Only those that have a bit in `wanted` are set. */
static void osmo__find_properties(osmo__properties *p, const osmo_desc *desc, const osmo_site *site,
                                  unsigned wanted) {
    for (int which = 0; which < OSMO__PROPERTIES; which++)
        if (wanted >> which & 1)
            p->value[which] = (desc->varying | desc->laws) >> which & 1
                                  ? osmo__hooked_property(desc, which, site)
                                  : osmo__constant_property(desc, which);
    p->pressure = 0;
    p->wetness = 1;
}

OSMO_API osmo_flux osmo_membrane_flux(const osmo_desc *desc, const osmo_site *site,
                                      double pressure) {
    osmo_flux flux = {osmo__nan(), {0}};
    osmo__properties p;
    if (!desc || !site) return flux;
    osmo_site here = *site;
    if (!(here.temperature > 0)) here.temperature = desc->temperature;
    osmo__find_properties(&p, desc, &here, ~0U);
    p.pressure = pressure;
    osmo__membrane_law(&flux, desc, &here, &p);
    return flux;
}

/* ==== [amounts] The pointwise physics, a slab at a time ======================================= */

OSMO__VECTORISED(osmo__fill_cubic,
                 (const osmo__at *at, double *out, double a, const double *x, double floor),
                 (at, out, a, x, floor)) {
    OSMO__EACH (i, at->n) out[i] = osmo__cubic(a * x[i], floor);
}

/* out = height layer(a x) */
OSMO__VECTORISED(osmo__fill_layer,
                 (const osmo__at *at, double *out, double height, double a, const double *x),
                 (at, out, height, a, x)) {
    OSMO__EACH (i, at->n) out[i] = height * osmo__layer(a * x[i]);
}

/* zeta of one side, in scratch */
static double *osmo__share(const osmo_sim *sim, osmo__at *at, const double *phi, double side) {
    double *zeta = osmo__take(at);
    osmo__fill_cubic(at, zeta, side / sim->membrane->edge, phi, sim->membrane->floor);
    return zeta;
}

/* zeta' of the inside, in scratch */
static double *osmo__share_slope(const osmo_sim *sim, osmo__at *at, const double *phi) {
    double *slope = osmo__take(at), steep = 1 / sim->membrane->edge;
    osmo__fill_layer(at, slope, 0.75 * steep * (1 - 2 * sim->membrane->floor), steep, phi);
    return slope;
}

static double *osmo__layer_of(osmo__at *at, const double *phi) {
    double *layer = osmo__take(at);
    osmo__fill_layer(at, layer, 1, 1, phi);
    return layer;
}

/* F(phi), in scratch */
static double *osmo__well(osmo__at *at, const double *phi) {
    double *well = osmo__take(at);
    OSMO__EACH (i, at->n) well[i] = osmo__double_well(phi[i]);
    return well;
}

/* Multiplies by the share of a side that is water. Concentrations are per volume of water, and
 * solutes of molar volume v take room:  (1 - b) / (1 + sum v C). */
static void osmo__keep_water(const osmo_sim *sim, osmo__at *at, const osmo__state *state,
                             double side, double *water) {
    double *room = NULL, *mark = at->free;
    if (side > 0 && state->field[OSMO__CELL])
        osmo__add_product(at, water, -1, water, osmo__slab(state, at, OSMO__CELL));
    for (int f = OSMO__C + (side < 0); f < sim->fields; f += 2) {
        double v = osmo__molar_volume(&sim->desc, osmo__solute_of(f));
        if (v == 0) continue;
        if (!room) room = osmo__constant(at, 1);
        osmo__add(at, room, v, osmo__slab(state, at, f));
    }
    if (room) {
        osmo__raise(at, room, 0, room, 0.5); /* in case a solve passes through C < 0 */
        osmo__divide(at, water, water, room);
    }
    at->free = mark;
}

/* The share of the volume that is one side's water, in scratch. */
static double *osmo__water(const osmo_sim *sim, osmo__at *at, const osmo__state *state,
                           double side) {
    double *water = osmo__share(sim, at, osmo__slab(state, at, OSMO_PHI), side);
    osmo__keep_water(sim, at, state, side, water);
    return water;
}

/* The conserved form of a field: water times C for a species, and zeta for the cells. */
static const double *osmo__amount(const osmo_sim *sim, osmo__at *at, const osmo__state *state,
                                  int f) {
    if (f < OSMO__C && f != OSMO__CELL) return osmo__slab(state, at, f);
    if (f == OSMO__CELL) return osmo__share(sim, at, osmo__slab(state, at, OSMO_PHI), 1);
    double *amount = osmo__water(sim, at, state, osmo__side_of(f));
    osmo__multiply(at, amount, 1, amount, osmo__slab(state, at, f));
    return amount;
}

/* |G zeta|, the membrane's area per volume, in scratch */
static double *osmo__area(const osmo_sim *sim, osmo__at *at, const double *phi,
                          const double *steepness) {
    double *area = osmo__share_slope(sim, at, phi);
    osmo__multiply(at, area, 1, area, steepness);
    return area;
}

/* sigma/2 times the curvature, times the membrane's area per volume, in scratch. That is mu |G phi|
 * / 2 whatever the profile is. Around a membrane the grid's part of mu averages out. In a ball it
 * cannot, and would be a tenth of the whole, but there the curvature is known: 2 / r. */
static double *osmo__curvature_density(const osmo_sim *sim, osmo__at *at, const osmo__state *state,
                                       const double *steepness) {
    double *density = osmo__take(at), *mark = at->free;
    if (osmo__dimensions(at->grid) > 1) {
        osmo__multiply(at, density, 0.5, osmo__slab(state, at, OSMO_MU), steepness);
        return density;
    }
    osmo__slope_double(at, 0, OSMO__G, density, state->field[OSMO_PHI],
                       osmo__share_slope(sim, at, osmo__slab(state, at, OSMO_PHI)));
    OSMO__EACH (i, at->n) density[i] *= -OSMO__SIGMA / osmo__sqrt(at->grid->radius[i]);
    at->free = mark;
    return density;
}

/* Spreads a value at a wall over line n of the cells there. */
static void osmo__lift(const osmo__edge *edge, ptrdiff_t n, double *out, double value) {
    for (int a = 0; a < edge->p; a++)
        out[edge->start + n * edge->step + a * edge->stride] +=
            value * edge->lift[a] / edge->radius[a];
}

static int osmo__wetted_edge(osmo__edge *edge, const osmo_sim *sim, const osmo__at *at, int side) {
    return sim->wetting[side] != 0 && osmo__find_edge(edge, at, side);
}

/* The wall energy, spread over the cells at the walls, in scratch. */
static double *osmo__wall_energy(const osmo_sim *sim, osmo__at *at, const double *phi) {
    double *energy = osmo__constant(at, 0);
    osmo__edge edge;
    for (int side = 0; side < 4; side++)
        for (ptrdiff_t n = 0, wet = osmo__wetted_edge(&edge, sim, at, side); wet && n < edge.count;
             n++)
            osmo__lift(&edge, n, energy,
                       osmo__wetting(sim, side) * osmo__zeta(osmo__at_wall_double(&edge, n, phi)));
    return energy;
}

/* Adds the secant of the wall energy between two phi, which is its part of mu. */
static void osmo__add_wetting(const osmo_sim *sim, const osmo__at *at, double *mu,
                              const double *phi, const double *earlier) {
    osmo__edge edge;
    for (int side = 0; side < 4; side++)
        for (ptrdiff_t n = 0, wet = osmo__wetted_edge(&edge, sim, at, side); wet && n < edge.count;
             n++)
            osmo__lift(&edge, n, mu,
                       osmo__wetting(sim, side) *
                           osmo__zeta_secant(osmo__at_wall_double(&edge, n, phi),
                                             osmo__at_wall_double(&edge, n, earlier)));
}

/* ==== [integrals] Mass, energy and the scale of errors ======================================== */

enum {
    OSMO__VALUE,
    OSMO__AMOUNT,
    OSMO__SQUARE, /* of the amount */
    OSMO__ENTROPY,
    OSMO__WATER, /* from here on, of phi */
    OSMO__AREA,
    OSMO__LAYER,
    OSMO__SHIFTABILITY, /* zeta' times the layer: the volume that a unit shift adds */
    OSMO__WELL,
    OSMO__STEEPNESS, /* squared */
    OSMO__WETTING
};

typedef struct osmo__integrand {
    const osmo_sim *sim;
    const osmo__state *state;
    int what, f;
} osmo__integrand;

/* amount (ln C - 1), in scratch */
static double *osmo__entropy(osmo__at *at, const double *amount, const double *c) {
    double *entropy = osmo__scaled(at, -1, amount), *logarithm = osmo__take(at);
    osmo__fill_log(at, logarithm, c, OSMO__LEAST_CONCENTRATION);
    osmo__add_product(at, entropy, 1, amount, logarithm);
    return entropy;
}

static const double *osmo__density(const osmo__integrand *job, osmo__at *at) {
    const osmo_sim *sim = job->sim;
    if (job->what == OSMO__AMOUNT) return osmo__amount(sim, at, job->state, job->f);
    const double *field = job->state->field[job->f], *value = field + at->offset, *root;
    switch (job->what) {
    case OSMO__SQUARE: root = osmo__amount(sim, at, job->state, job->f); break;
    case OSMO__STEEPNESS: root = osmo__steepness(at, field); break;
    case OSMO__ENTROPY: return osmo__entropy(at, osmo__amount(sim, at, job->state, job->f), value);
    case OSMO__WATER: return osmo__water(sim, at, job->state, 1);
    case OSMO__AREA: return osmo__area(sim, at, value, osmo__steepness(at, field));
    case OSMO__LAYER: return osmo__layer_of(at, value);
    case OSMO__SHIFTABILITY:
        return osmo__product(at, osmo__share_slope(sim, at, value), osmo__layer_of(at, value));
    case OSMO__WELL: return osmo__well(at, value);
    case OSMO__WETTING: return osmo__wall_energy(sim, at, value);
    default: return value;
    }
    return osmo__product(at, root, root);
}

OSMO__RECIPE(osmo__integrate_slab, osmo__integrand) {
    at->sums[0] = osmo__integrate(at, osmo__density(job, at));
}

OSMO__RECIPE(osmo__tally_slab, osmo__integrand) {
    osmo__tally(job->sim, at, OSMO__INTEGRAL, osmo__density(job, at));
}

static double osmo__integral(const osmo_sim *sim, const osmo__state *state, int what, int f) {
    osmo__integrand job = {sim, state, what, f};
    if (f != OSMO__CELL && !state->field[f]) return 0;
    osmo__launch(sim, osmo__integrate_slab, &job);
    return osmo__result(sim, 0);
}

/* The same over each region, as its tally OSMO__INTEGRAL. */
static void osmo__integrals(const osmo_sim *sim, const osmo__state *state, int what, int f) {
    osmo__integrand job = {sim, state, what, f};
    osmo__launch(sim, osmo__tally_slab, &job);
    osmo__collect(sim, 1);
}

/* E = Re/2 |u|^2 + (eps/2 |G phi|^2 + F/eps + wall + beta/eps sum zeta C (ln C - 1)) / Ca
 *     + kappa/(2 sigma eps) w^2
 *
 * A fixed area has no energy of its own. For that of cells in contact, see [contact]. */
static void osmo__add_energy(const osmo_sim *sim, const osmo__state *state, osmo_diagnostics *d) {
    const osmo_desc *desc = &sim->desc;
    double entropy = 0;
    for (int f = OSMO__C; f < sim->fields; f++)
        if (sim->live[f]) entropy += osmo__integral(sim, state, OSMO__ENTROPY, f);
    double half = osmo__adhesion(desc) / 2, tension = !sim->tissue  ? 1
                                                      : sim->window ? sim->tension - half
                                                                    : half;
    if (!sim->window)
        d->energy_kinetic = desc->reynolds / 2 *
                            (osmo__integral(sim, state, OSMO__SQUARE, OSMO_U) +
                             osmo__integral(sim, state, OSMO__SQUARE, OSMO_V));
    if (desc->area != OSMO_AREA_FIXED && tension > 0)
        d->energy_interface +=
            tension *
            (desc->epsilon / 2 * osmo__integral(sim, state, OSMO__STEEPNESS, OSMO_PHI) +
             osmo__integral(sim, state, OSMO__WELL, OSMO_PHI) / desc->epsilon) /
            desc->capillary;
    d->energy_solute += desc->beta / (desc->capillary * desc->epsilon) * entropy;
    d->energy_wall +=
        sim->tension * osmo__integral(sim, state, OSMO__WETTING, OSMO_PHI) / desc->capillary;
    d->energy_bending += osmo__rigidity(desc) / (2 * OSMO__SIGMA * desc->epsilon) *
                         osmo__integral(sim, state, OSMO__SQUARE, OSMO__BEND);
}

/* That of all parts at node m. */
static void osmo__find_energy(const osmo_sim *sim, int m, osmo_diagnostics *d) {
    d->energy_kinetic = d->energy_interface = d->energy_solute = d->energy_wall =
        d->energy_bending = 0;
    for (int k = 0; k < sim->parts; k++) osmo__add_energy(sim->part[k], &sim->part[k]->node[m], d);
    d->energy = d->energy_kinetic + d->energy_interface + d->energy_solute + d->energy_wall +
                d->energy_bending;
}

/* Whether the energy of phi's slope is over `times` that of its well. At rest they are equal. */
static int osmo__is_steeper(const osmo_sim *sim, double times) {
    double eps = sim->desc.epsilon;
    return eps * eps / 2 * osmo__integral(sim, sim->node, OSMO__STEEPNESS, OSMO_PHI) >
           times * osmo__integral(sim, sim->node, OSMO__WELL, OSMO_PHI) +
               OSMO__FAINT_PATTERN * sim->grid.volume;
}

static double osmo__cell_volume(const osmo_sim *sim) {
    double volume = 0;
    for (int r = 0; r < sim->regions; r++) volume += sim->region[r].volume;
    return volume;
}

static int osmo__is_absent(const osmo_sim *sim, int s) {
    return osmo__integral(sim, sim->node, OSMO__VALUE, OSMO__C + 2 * s) +
               osmo__integral(sim, sim->node, OSMO__VALUE, OSMO__C + 2 * s + 1) ==
           0;
}

/* Weights that make sum_f weight_f |error_f|^2 a squared relative error, in any units and any box.
 * For phi it is the interface's shift over its thickness, or the error over the size of a pattern
 * that is still faint. A speed too low to move the interface within dt need not be exact. */
static void osmo__weigh_errors(const osmo_sim *sim, const osmo__state *state, double dt,
                               double *weight) {
    double box = sim->grid.volume;
    double layer = 4 * osmo__integral(sim, state, OSMO__WELL, OSMO_PHI);
    double total = osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI);
    double slow = osmo__min(sim->desc.epsilon, sim->grid.axis[0].h) / dt;
    for (int f = 0; f < sim->fields; f++)
        weight[f] = osmo__is_stepped(sim, f) ? osmo__integral(sim, state, OSMO__SQUARE, f) /
                                                   (f ? OSMO__STRICTNESS * OSMO__STRICTNESS : 1)
                                             : 0;
    double pattern = osmo__max(weight[OSMO_PHI] - total * total / box, 0);
    double bulk = osmo__min(OSMO__BULK_ERROR * box, layer + OSMO__FAINT_PATTERN * box);
    weight[OSMO_PHI] =
        osmo__min(layer + (layer > OSMO__FAINT_PATTERN * box ? bulk : OSMO__BULK_ERROR * box),
                  pattern + OSMO__FAINT_PATTERN * box);
    weight[OSMO_U] += weight[OSMO_V] + slow * slow * (OSMO__CREEP * layer + OSMO__BULK_CREEP * box);
    weight[OSMO_V] = weight[OSMO_U];
    for (int s = 0; s < sim->desc.solutes; s++) {
        double *in = &weight[OSMO__C + 2 * s], *out = in + 1;
        for (int k = 0; k < 2; k++)
            in[k] = osmo__max(in[k], OSMO__PEAK_ERROR * sim->clock.peak[2 * s + k] /
                                         (OSMO__STRICTNESS * OSMO__STRICTNESS));
        *out += OSMO__BATH_ERROR * box * sim->bath_level[s] * sim->bath_level[s];
        for (int k = 0; k < 2; k++)
            in[k] += OSMO__SUPPLY_ERROR * sim->supply[s] * sim->supply[s] * osmo__cell_volume(sim) /
                     (OSMO__STRICTNESS * OSMO__STRICTNESS);
        *in += OSMO__TRACE_ERROR * *out;
        *out += OSMO__TRACE_ERROR * *in;
        if (sim->desc.source && osmo__is_absent(sim, s))
            *in += OSMO__TRACE_ERROR * box, *out += OSMO__TRACE_ERROR * box;
        if (!osmo__crosses(&sim->desc, s) || sim->tissue) continue;
        double inside = osmo__integral(sim, state, OSMO__AMOUNT, OSMO__CELL) / box;
        double supply = OSMO__SUPPLY_ERROR * (*in + *out * inside);
        *in += supply;
        *out += supply;
    }
    weight[OSMO__PSI_IN] = weight[OSMO__PSI_OUT] = OSMO__POTENTIAL_ERROR * box;
    for (int f = 0; f < sim->fields; f++)
        weight[f] = weight[f] > OSMO__LEAST_CONCENTRATION ? 1 / weight[f] : 0;
}

typedef struct osmo__comparison {
    const osmo_sim *sim;
    const osmo__state *now, *old;
    const osmo__increments *expected; /* of now - old; may be NULL */
} osmo__comparison;

/* Sum f is the square of field f's difference. */
OSMO__RECIPE(osmo__compare_states, osmo__comparison) {
    const osmo_sim *sim = job->sim;
    double *gap = osmo__take(at), *mark = at->free;
    for (int f = 0; f < sim->fields; f++, at->free = mark) {
        at->sums[f] = 0;
        if (!osmo__is_stepped(sim, f)) continue;
        osmo__subtract(at, gap, job->now->field[f] + at->offset, job->old->field[f] + at->offset);
        if (job->expected) osmo__add_float(at, gap, -1, job->expected->field[f] + at->offset);
        if (f >= OSMO__C)
            osmo__multiply(
                at, gap, 1, gap,
                osmo__share(sim, at, osmo__slab(job->now, at, OSMO_PHI), osmo__side_of(f)));
        at->sums[f] = osmo__integrate_product(at, gap, gap);
    }
}

static void osmo__compare(const osmo__comparison *job, double *squares) {
    osmo__launch(job->sim, osmo__compare_states, job);
    for (int f = 0; f < job->sim->fields; f++) squares[f] = osmo__result(job->sim, f);
}

/* The relative size of a difference. */
static double osmo__norm(const osmo_sim *sim, const double *weight, const double *squares) {
    double sum = 0;
    for (int f = 0; f < sim->fields; f++) sum += weight[f] * squares[f];
    return sqrt(sum);
}

/* ==== [terms] What the equations have in common =============================================== */

/* out += defect + dt source */
static void osmo__add_known(const osmo__step *step, const osmo__at *at, double *out, int f) {
    if (step->defect) osmo__add_float(at, out, 1, step->defect->field[f] + at->offset);
    if (step->source && step->source->field[f])
        osmo__add(at, out, step->dt, osmo__slab(step->source, at, f));
}

/* y_old + defect + dt source, in scratch */
static double *osmo__supply(const osmo__step *step, osmo__at *at, int f) {
    double *out = osmo__scaled(at, 1, osmo__amount(step->sim, at, step->old, f));
    osmo__add_known(step, at, out, f);
    return out;
}

/* The same less y_now. */
static double *osmo__shortfall(const osmo__step *step, osmo__at *at, int f) {
    double *out = osmo__take(at), *mark = at->free;
    osmo__subtract(at, out, osmo__amount(step->sim, at, step->old, f),
                   osmo__amount(step->sim, at, step->now, f));
    osmo__add_known(step, at, out, f);
    at->free = mark;
    return out;
}

/* Whether anything is carried by a velocity. */
static int osmo__carries(const osmo__step *step) { return step->sim->box->live[OSMO_U]; }

/* Takes dt a q from the flux along one axis: what the velocity a carries of an amount q. */
static void osmo__carry(const osmo__step *step, const osmo__at *at, int axis, double *flux,
                        const double *amount) {
    osmo__add_product(at, flux, -step->dt, osmo__slab(&step->potential, at, OSMO_U + axis), amount);
}

/* sum reflection (C_in - C_out) over the solutes, in scratch */
static double *osmo__excess(const osmo__step *step, osmo__at *at) {
    double *excess = osmo__constant(at, 0), *c = osmo__take(at);
    for (int f = OSMO__C; f < step->sim->fields; f++) {
        if (!step->sim->live[f]) continue;
        osmo__clip(at, c, osmo__slab(step->now, at, f));
        osmo__add(at, excess, osmo__side_of(f) * step->sim->desc.reflection[osmo__solute_of(f)], c);
    }
    at->free = c;
    return excess;
}

/* A property of the membrane times a factor, in scratch. */
static double *osmo__property(const osmo_sim *sim, osmo__at *at, int which, double factor) {
    if (!sim->property[which])
        return osmo__constant(at, factor * osmo__constant_property(&sim->desc, which));
    double *out = osmo__constant(at, 0);
    osmo__add_float(at, out, factor, sim->property[which] + at->offset);
    return out;
}

/* Without windows, [membrane law] is taken a slab at a time. `speed` has the excess, and takes J
 * under the pressure 2 mu / Ca. */
OSMO__VECTORISED(osmo__find_volume_flux,
                 (const osmo__step *step, osmo__at *at, double *speed, const double *mu),
                 (step, at, speed, mu)) {
    const osmo_sim *sim = step->sim;
    const double *lp = osmo__property(sim, at, OSMO_WATER, 0.5),
                 *inactive = sim->live[OSMO__CELL] ? osmo__slab(step->now, at, OSMO__CELL)
                                                   : at->team->zeros;
    const double rt = osmo__pressure_per_osmolality(&sim->desc, sim->desc.temperature),
                 per_mu = 2 / sim->desc.capillary;
    OSMO__EACH (i, at->n)
        speed[i] =
            osmo__volume_flux(lp[i], rt, speed[i], per_mu * mu[i], osmo__wetness(inactive[i]));
}

/* The speed at which water comes in, in scratch. A vesicle's pressure is not part of its mu, and
 * always counts. mu may be NULL, where phi's equation has that part of its own. */
static double *osmo__water_speed(const osmo__step *step, osmo__at *at, const double *mu) {
    double *speed = osmo__excess(step, at),
           *pressure = osmo__scaled(at, 1, mu ? mu : at->team->zeros);
    if (step->sim->live[OSMO__JUMP])
        osmo__add(at, pressure, 1, osmo__slab(step->now, at, OSMO__JUMP));
    osmo__find_volume_flux(step, at, speed, pressure);
    at->free = pressure;
    return speed;
}

/* `inflow` has the pump, and takes J_s. */
OSMO__VECTORISED(osmo__find_solute_flux,
                 (const osmo__step *step, osmo__at *at, int s, double *inflow),
                 (step, at, s, inflow)) {
    const double *in = osmo__slab(step->now, at, OSMO__C + 2 * s),
                 *out = osmo__slab(step->now, at, OSMO__C + 2 * s + 1),
                 reflection = step->sim->desc.reflection[s];
    const double *leak = osmo__property(step->sim, at, OSMO_LEAK + 2 * s, 1),
                 *j = reflection < 1
                          ? osmo__water_speed(step, at, osmo__slab(&step->potential, at, OSMO_MU))
                          : at->team->zeros;
    OSMO__EACH (i, at->n)
        inflow[i] = osmo__solute_flux(osmo__leak_flux(leak[i], in[i], out[i]), inflow[i],
                                      reflection, in[i], out[i], j[i]);
}

/* What comes in of solute s per area and time, in scratch. */
static double *osmo__solute_inflow(const osmo__step *step, osmo__at *at, int s) {
    double *inflow = osmo__property(step->sim, at, OSMO_PUMP + 2 * s, 1), *mark = at->free;
    osmo__find_solute_flux(step, at, s, inflow);
    at->free = mark;
    return inflow;
}

/* ==== [loading] Handing an equation to the multigrid ========================================== */

static osmo__level *osmo__finest(const osmo_sim *sim) { return sim->multigrid.levels; }

/* Hands a slab to the multigrid. Each equation is multiplied by r, which makes it planar. */
OSMO__VECTORISED(osmo__load,
                 (const osmo_sim *sim, const osmo__at *at, float *field, const double *values,
                  double scale),
                 (sim, at, field, values, scale)) {
    const float *ring = sim->ring;
    float *out = field + at->offset;
    OSMO__EACH (i, at->n) out[i] = (float)(scale * values[i]) * ring[i];
}

/* The way back, into scratch. */
OSMO__VECTORISED(osmo__unload,
                 (const osmo_sim *sim, const osmo__at *at, double *out, const float *field),
                 (sim, at, out, field)) {
    const float *ring = sim->ring, *in = field + at->offset;
    OSMO__EACH (i, at->n) out[i] = in[i] / (ring[i] > 0 ? ring[i] : 1);
}

/* out = x at the nodes, and 0 in the padding */
OSMO__VECTORISED(osmo__trim, (const osmo__at *at, double *out, const double *x), (at, out, x)) {
    const double *weight = at->grid->weight;
    OSMO__EACH (i, at->n) {
        double value = x[i];
        out[i] = weight[i] > 0 ? value : 0;
    }
}

/* Hands over the residual of a block's first or second equation. */
static void osmo__deliver(const osmo__step *step, const osmo__at *at, int slot,
                          const double *residual, double scale) {
    OSMO_ASSERT((slot == 0 || slot == 1) && !at->warming);
    if (step->rates)
        osmo__trim(at, step->rates + slot * step->sim->size + at->offset, residual);
    else
        osmo__load(step->sim, at, osmo__finest(step->sim)->rhs[slot], residual, scale);
}

/* Adds to a residual that has been handed over. */
static void osmo__amend(const osmo_sim *sim, osmo__at *at, int slot, const double *more) {
    double *sum = osmo__take(at);
    osmo__unload(sim, at, sum, osmo__finest(sim)->rhs[slot]);
    osmo__add(at, sum, 1, more);
    osmo__load(sim, at, osmo__finest(sim)->rhs[slot], sum, 1);
    at->free = sum;
}

static float *osmo__store(const osmo_sim *sim, int c) { return osmo__finest(sim)->store[c]; }

static osmo__floats osmo__stored(const osmo_sim *sim, int c) {
    osmo__floats field = {osmo__store(sim, c), sim->grid.slab};
    return field;
}

static void osmo__use_stored(const osmo_sim *sim, int c) {
    osmo__finest(sim)->coefficient[c] = osmo__stored(sim, c);
}

static void osmo__use_uniform(const osmo_sim *sim, int c, double value) {
    osmo__floats field = {sim->multigrid.uniform[c], 0};
    OSMO__EACH (i, sim->grid.slab) field.values[i] = (float)value * sim->ring[i];
    osmo__finest(sim)->coefficient[c] = field;
}

/* 1 / h^2, as the multigrid's unit of length is the finest cell's width */
static double osmo__per_cell(const osmo_sim *sim) {
    return 1 / (sim->grid.axis[0].h * sim->grid.axis[0].h);
}

/* Scalars with no flux through the walls. */
static osmo__problem osmo__scalar_problem(int fields) {
    osmo__problem problem;
    memset(&problem, 0, sizeof problem);
    problem.fields = fields;
    return problem;
}

static void osmo__cycle(osmo_sim *sim, const osmo__problem *problem) {
    osmo__v_cycle(&sim->team, &sim->multigrid, problem);
    sim->clock.cycles++;
}

/* What the last cycle found for its first or second unknown. */
static float *osmo__answer(const osmo_sim *sim, const osmo__at *at, int slot) {
    return osmo__finest(sim)->x[slot] + at->offset;
}

/* out = scale x, though no more than `most` in size */
OSMO__VECTORISED(osmo__limit,
                 (const osmo__at *at, float *out, float scale, const float *x, float most),
                 (at, out, scale, x, most)) {
    OSMO__EACH (i, at->n) out[i] = osmo__clamp_float(scale * x[i], most);
}

/* ==== [potential] The chemical potential (5e) ================================================= */

/* beta times the excess, where that is part of mu; else 0. In scratch. */
static double *osmo__tilt(const osmo__step *step, osmo__at *at) {
    if (!step->sim->membrane->tilts) return osmo__constant(at, 0);
    double *tilt = osmo__excess(step, at);
    osmo__scale(at, tilt, step->sim->desc.beta, tilt);
    return tilt;
}

/* mu = eps mu + its pointwise part, at one phi or between two */
OSMO__VECTORISED(osmo__add_well,
                 (const osmo__step *step, const osmo__at *at, double *mu, const double *tilt),
                 (step, at, mu, tilt)) {
    const double *phi = osmo__slab(step->now, at, OSMO_PHI),
                 *old = osmo__slab(step->lag, at, OSMO_PHI);
    const double eps = step->sim->desc.epsilon, s = step->sim->desc.stabilizer;
    if (phi == old)
        OSMO__EACH (i, at->n) mu[i] = eps * mu[i] + osmo__local_potential(phi[i], tilt[i]);
    else
        OSMO__EACH (i, at->n)
            mu[i] = eps * mu[i] + osmo__stabilised_potential(phi[i], old[i], tilt[i], s);
}

/* eps mu = -eps^2 div G phi + f(phi) - zeta'(phi) tilt + eps wall,  in scratch. The first relay
 * holds G phi along y. */
static double *osmo__chemical_potential(const osmo__step *step, osmo__at *at, double *const *slope,
                                        const double *tilt) {
    const osmo_desc *desc = &step->sim->desc;
    double *mu = osmo__take(at);
    osmo__derive_double(at, 1, OSMO__D, OSMO__SET, mu, slope[1], osmo__relay(at, 0, 1), NULL);
    osmo__add_divergence(at, 0, mu, slope[0], NULL);
    osmo__scale(at, mu, -desc->epsilon, mu);
    osmo__add_wetting(step->sim, at, mu, osmo__slab(step->now, at, OSMO_PHI),
                      osmo__slab(step->lag, at, OSMO_PHI));
    osmo__add_well(step, at, mu, tilt);
    return mu;
}

/* Writes the true mu of step->now to step->potential. */
OSMO__RECIPE(osmo__find_mu, osmo__step) {
    if (at->j < 0) return;
    double *slope[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    for (int axis = at->warming; axis < 2; axis++)
        osmo__gradient(at, axis, slope[axis], job->now->field[OSMO_PHI]);
    if (at->warming) return;
    osmo__scale(at, osmo__slab(&job->potential, at, OSMO_MU), 1 / job->sim->desc.epsilon,
                osmo__chemical_potential(job, at, slope, osmo__tilt(job, at)));
}

/* ==== [phase] The residual of (5a), and one improvement of phi and mu ========================= */

/* Where osmosis is part of mu, a solute resists being squeezed by the membrane, less so the further
 * it can diffuse in a step. Without diffusion that is beta zeta'^2 C / zeta, about beta C. In
 * scratch. */
static double *osmo__resistance(const osmo__step *step, osmo__at *at) {
    const osmo_desc *desc = &step->sim->desc;
    double *resistance = osmo__constant(at, 0), *c = osmo__take(at);
    for (int f = OSMO__C; f < step->sim->fields && step->sim->membrane->tilts; f++) {
        if (!step->sim->live[f]) continue;
        double reach = sqrt(step->dt * osmo__diffusivity(desc, f));
        osmo__clip(at, c, osmo__slab(step->now, at, f));
        osmo__add(at, resistance, desc->beta * desc->epsilon / (desc->epsilon + reach), c);
    }
    at->free = c;
    return resistance;
}

/* The residual of mu's equation, and the coefficients for the unknowns eps mu and phi. */
static void osmo__linearise_phase(const osmo__step *step, osmo__at *at, double *const *slope,
                                  const double *steepness, double *leak) {
    const osmo_sim *sim = step->sim;
    const double *tilt = osmo__tilt(step, at), eps = sim->desc.epsilon;
    double *mismatch = osmo__chemical_potential(step, at, slope, tilt);
    osmo__add(at, mismatch, -eps, osmo__slab(&step->potential, at, OSMO_MU));
    osmo__deliver(step, at, 1, mismatch, -1);
    at->free = mismatch;
    osmo__add(at, leak, step->dt * sim->capillary_force * step->scheme->stand_in(step), steepness);
    osmo__load(sim, at, osmo__store(sim, OSMO__MASS), leak, step->damping / eps);
    step->scheme->linearise(step, at, steepness, tilt, osmo__resistance(step, at));
}

/* The residual of  phi_t + div(phi a) = M div G mu - (K/Ca) mu |G phi| + the membrane's drive. */
OSMO__RECIPE(osmo__phase_residual, osmo__step) {
    if (at->j < 0) return;
    const osmo_sim *sim = job->sim;
    const double *carried = osmo__slab(job->lag, at, OSMO_PHI);
    double *slope[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    double *flux[2] = {osmo__take(at), osmo__relay(at, 1, 0)};
    for (int axis = at->warming; axis < 2; axis++) {
        osmo__gradient(at, axis, slope[axis], job->now->field[OSMO_PHI]);
        osmo__gradient(at, axis, flux[axis], job->potential.field[OSMO_MU]);
        osmo__scale(at, flux[axis], job->dt * sim->mobility, flux[axis]);
        if (osmo__carries(job)) osmo__carry(job, at, axis, flux[axis], carried);
    }
    if (at->warming) return;
    double *change = osmo__shortfall(job, at, OSMO_PHI), *steepness = flux[0];
    for (int axis = 0; axis < 2; axis++)
        osmo__add_divergence(at, axis, change, flux[axis], osmo__relay(at, 1, 1));
    if (osmo__carries(job)) job->scheme->add_compression(job, at, change, carried);
    if (job->lag == job->now)
        osmo__length(at, steepness, slope[0], slope[1]);
    else
        steepness = osmo__steepness(at, job->lag->field[OSMO_PHI]);
    double *leak = osmo__property(sim, at, OSMO_WATER, job->dt / sim->desc.capillary);
    osmo__multiply(at, leak, 1, leak, steepness);
    osmo__add_product(at, change, -1, leak, osmo__slab(&job->potential, at, OSMO_MU));
    sim->membrane->add_drive(job, at, change, steepness);
    osmo__deliver(job, at, 0, change, job->damping);
    if (!job->rates) osmo__linearise_phase(job, at, slope, steepness, leak);
}

/* Applies the cycle's result, and sums mu's change and 1 over the interface. */
OSMO__RECIPE(osmo__phase_update, osmo__step) {
    float *mu_change = osmo__answer(job->sim, at, 0), *phi_change = osmo__answer(job->sim, at, 1);
    osmo__limit(at, phi_change, 1, phi_change, job->scheme->most_phi);
    osmo__limit(at, mu_change, (float)(1 / job->sim->desc.epsilon), mu_change, OSMO__FLOAT_HUGE);
    osmo__apply_update(job->history, at, OSMO_MU, mu_change, mu_change);
    osmo__apply_update(job->history, at, OSMO_PHI, phi_change, phi_change);
    if (!job->history->x[OSMO_P]) return;
    double *layer = osmo__layer_of(at, osmo__slab(job->now, at, OSMO_PHI)),
           *change = osmo__take(at);
    osmo__multiply(at, layer, 1, layer, layer);
    osmo__to_double(at, change, mu_change);
    at->sums[0] = osmo__integrate_product(at, layer, change);
    at->sums[1] = osmo__integrate(at, layer);
}

typedef struct osmo__relief {
    const osmo__step *step;
    double level; /* mu's mean change over the interface */
} osmo__relief;

/* A change of mu pushes the fluid with a force that is nearly a gradient. Left to find that out,
 * the inexact flow solve would stir up a current. So p takes it up at once. */
OSMO__RECIPE(osmo__relieve_pressure, osmo__relief) {
    const osmo__step *step = job->step;
    float *change = osmo__answer(step->sim, at, 0);
    double *relief = osmo__constant(at, job->level);
    osmo__add_float(at, relief, -1, change);
    osmo__multiply(at, relief, step->sim->capillary_force, relief,
                   osmo__slab(step->now, at, OSMO_PHI));
    osmo__to_float(at, change, relief);
    osmo__add_to_update(step->history, at, OSMO_P, change, change);
}

/* Hands the equations of phi and mu to the multigrid. */
static osmo__problem osmo__pose_phase(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__problem problem = osmo__scalar_problem(2);
    osmo__launch_relayed(sim, osmo__phase_residual, step);
    problem.linked = 1;
    osmo__use_stored(sim, OSMO__MASS);
    osmo__use_stored(sim, OSMO__MASS + 1);
    osmo__use_uniform(sim, OSMO__STIFFNESS + 1, pow(sim->desc.epsilon, 2) * osmo__per_cell(sim));
    osmo__use_uniform(sim, OSMO__LINK, 1);
    step->scheme->pose(step, &problem);
    return problem;
}

static void osmo__improve_phase(osmo__step *step) {
    osmo_sim *sim = step->sim;
    if (!step->history->x[OSMO_PHI]) return;
    OSMO__PHASE("phase");
    sim->membrane->cycle(step);
    osmo__launch(sim, osmo__phase_update, step);
    if (step->history->x[OSMO_P]) {
        osmo__relief relief = {step, osmo__result(sim, 0) / (osmo__result(sim, 1) + OSMO__TINY)};
        osmo__launch(sim, osmo__relieve_pressure, &relief);
    }
    sim->membrane->follow(sim, step->now);
}

/* ==== [swelling] A drop's volume, apart from the cycle ======================================== */

/* The stand-in permeability lets a drop's volume leak, which no flow can, and that volume would
 * converge slowly. So its mode is taken from the residual before the cycle, and a uniform shift of
 * the interface is added to the answer. A uniform change of mu has its false leak paid back. */
enum { OSMO__SURPLUS, OSMO__LEAKINESS, OSMO__MISMATCH, OSMO__EXTENT, OSMO__SWELLING_TALLIES };

OSMO__RECIPE(osmo__tally_swelling, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *slope = osmo__share_slope(sim, at, osmo__slab(job->now, at, OSMO_PHI));
    double *value = osmo__take(at);
    osmo__unload(sim, at, value, osmo__finest(sim)->rhs[0]);
    osmo__tally(sim, at, OSMO__SURPLUS, value);
    osmo__unload(sim, at, value, osmo__store(sim, OSMO__MASS));
    osmo__tally(sim, at, OSMO__LEAKINESS, value);
    osmo__unload(sim, at, value, osmo__finest(sim)->rhs[1]);
    osmo__tally_product(sim, at, OSMO__MISMATCH, value, slope);
    osmo__tally(sim, at, OSMO__EXTENT, slope);
}

static void osmo__measure_swelling(const osmo__step *step) {
    osmo__launch(step->sim, osmo__tally_swelling, step);
    osmo__collect(step->sim, OSMO__SWELLING_TALLIES);
}

OSMO__RECIPE(osmo__take_out_swelling, osmo__step) {
    const osmo_sim *sim = job->sim;
    double *more = osmo__take(at);
    osmo__unload(sim, at, more, osmo__store(sim, OSMO__MASS));
    osmo__multiply_by_region(sim, at, more, &sim->region->given.swelling.refund);
    osmo__add_product(at, more, -1, OSMO__EACH_REGION(sim, at, given.swelling.taken),
                      osmo__share_slope(sim, at, osmo__slab(job->now, at, OSMO_PHI)));
    osmo__amend(sim, at, 0, more);
}

/* The change of phi that shifts the interface as each region was given, in scratch. */
static double *osmo__shift(const osmo_sim *sim, osmo__at *at, const double *phi) {
    double *shift = osmo__layer_of(at, phi);
    osmo__multiply_by_region(sim, at, shift, &sim->region->given.swelling.shift);
    osmo__trim(at, shift, shift);
    return shift;
}

OSMO__RECIPE(osmo__put_back_swelling, osmo__step) {
    double *shift = osmo__shift(job->sim, at, osmo__slab(job->now, at, OSMO_PHI));
    osmo__add_float(at, shift, 1, osmo__answer(job->sim, at, 1));
    osmo__to_float(at, osmo__answer(job->sim, at, 1), shift);
}

/* ==== [solute] Solutes on each side of the membrane (5b) ====================================== */

/* One or two species that are solved together. */
typedef struct osmo__species {
    const osmo__step *step;
    int count, f[2];
} osmo__species;

static double *osmo__bath_of(const osmo_sim *sim, int f, int side) {
    return osmo__side_of(f) < 0 ? sim->bath[side][osmo__solute_of(f)] : NULL;
}

static double osmo__charge_of(const osmo_sim *sim, int f) {
    return sim->desc.charge[osmo__solute_of(f)];
}
static int osmo__potential_of(int f) { return osmo__side_of(f) > 0 ? OSMO__PSI_IN : OSMO__PSI_OUT; }

/* mobility z C, with which an ion drifts down the potential. In scratch. */
static double *osmo__drift_mobility(const osmo__step *step, osmo__at *at, int f,
                                    const double *mobility) {
    double *k = osmo__take(at);
    osmo__clip(at, k, osmo__slab(step->now, at, f));
    osmo__multiply(at, k, osmo__charge_of(step->sim, f), k, mobility);
    return k;
}

/* Adds an ion's drift,  mobility z C G psi,  held to the electrodes. Nernst and Planck. */
static void osmo__add_drift(const osmo__step *step, osmo__at *at, int f, int axis, double *flux,
                            const double *mobility) {
    const double *psi = step->now->field[osmo__potential_of(f)];
    double *k = osmo__drift_mobility(step, at, f, mobility), *drift = osmo__take(at);
    osmo__edge edge;
    osmo__slope_double(at, axis, OSMO__G, drift, psi, k);
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        if (osmo__bath_of(step->sim, f, side) && step->sim->electrode[side] &&
            osmo__find_edge(&edge, at, side))
            osmo__hold_double(&edge, drift, psi + at->offset, k, step->sim->electrode[side]);
    osmo__add(at, flux, 1, drift);
    at->free = k;
}

/* flux = mobility G potential along one axis, held to the baths */
static void osmo__diffusive_flux(const osmo__step *step, osmo__at *at, int f, int axis,
                                 double *flux, const double *mobility) {
    osmo__edge edge;
    osmo__slope_double(at, axis, OSMO__G, flux, step->potential.field[f], mobility);
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        if (osmo__bath_of(step->sim, f, side) && osmo__find_edge(&edge, at, side))
            osmo__hold_double(&edge, flux, osmo__slab(&step->potential, at, f), mobility,
                              osmo__bath_of(step->sim, f, side));
    if (osmo__charge_of(step->sim, f) != 0) osmo__add_drift(step, at, f, axis, flux, mobility);
}

/* Takes from ion f its share of the current that all ions would bring through a floating bath. */
static void osmo__cancel_current(const osmo__step *step, osmo__at *at, int f, int side,
                                 double *change) {
    const osmo_sim *sim = step->sim;
    double *current = osmo__constant(at, 0), *conductivity = osmo__constant(at, OSMO__TINY),
           *own = osmo__take(at), *mark = at->free;
    osmo__edge edge;
    (void)osmo__find_edge(&edge, at, side);
    for (int g = OSMO__C + 1; g < sim->fields; g += 2, at->free = mark) {
        if (osmo__charge_of(sim, g) == 0 || !osmo__bath_of(sim, g, side)) continue;
        double *mobility = sim->membrane->conductance(step, at, g), *flux = osmo__take(at),
               *inflow = osmo__constant(at, 0);
        osmo__diffusive_flux(step, at, g, side / 2, flux, mobility);
        osmo__admit_double(&edge, inflow, flux, osmo__slab(step->now, at, g), mobility,
                           osmo__bath_of(sim, g, side));
        osmo__add(at, current, osmo__charge_of(sim, g), inflow);
        const double *drift = osmo__drift_mobility(step, at, g, mobility);
        osmo__add(at, conductivity, osmo__charge_of(sim, g), drift);
        if (g == f) osmo__scale(at, own, 1, drift);
    }
    osmo__divide(at, own, own, conductivity);
    osmo__add_product(at, change, -1, own, current);
    at->free = current;
}

/* change += what that flux brings from the baths */
static void osmo__add_baths(const osmo__step *step, osmo__at *at, int f, int axis, double *change,
                            const double *flux, const double *mobility) {
    osmo__edge edge;
    double *mark = at->free;
    for (int side = 2 * axis; side < 2 * axis + 2; side++, at->free = mark) {
        if (!osmo__bath_of(step->sim, f, side) || !osmo__find_edge(&edge, at, side)) continue;
        osmo__admit_double(&edge, change, flux, osmo__slab(&step->potential, at, f), mobility,
                           osmo__bath_of(step->sim, f, side));
        if (osmo__charge_of(step->sim, f) == 0) continue;
        if (step->sim->electrode[side])
            osmo__admit_double(&edge, change, NULL, osmo__slab(step->now, at, OSMO__PSI_OUT),
                               osmo__drift_mobility(step, at, f, mobility),
                               step->sim->electrode[side]);
        else
            osmo__cancel_current(step, at, f, side, change);
    }
}

/* What crosses the membrane inward in a step, per volume, and the slope of that in C_out. */
typedef struct osmo__exchange {
    double *inflow, *leak;
} osmo__exchange;

static osmo__exchange osmo__find_exchange(const osmo__step *step, osmo__at *at, int s) {
    const osmo_sim *sim = step->sim;
    const double *phi = step->lag->field[OSMO_PHI];
    osmo__exchange exchange;
    exchange.inflow = osmo__solute_inflow(step, at, s);
    exchange.leak = osmo__property(sim, at, OSMO_LEAK + 2 * s, 1);
    double *mark = at->free;
    const double *delta = sim->membrane->delta(sim, at, phi + at->offset, osmo__steepness(at, phi));
    osmo__multiply(at, exchange.inflow, step->dt, exchange.inflow, delta);
    osmo__multiply(at, exchange.leak, step->dt, exchange.leak, delta);
    at->free = mark;
    return exchange;
}

/* change = div(mobility G potential - dt a amount).  Adds to `stiffness` what transport has. */
static void osmo__transport(const osmo__step *step, osmo__at *at, int f, int slot, double *change,
                            double *stiffness) {
    double *mobility = osmo__scaled(at, 1, stiffness);
    double *flux[2] = {osmo__take(at), osmo__relay(at, slot, 0)};
    const double *amount = osmo__carries(step) ? osmo__amount(step->sim, at, step->lag, f) : NULL;
    osmo__fill(at, change, 0);
    for (int axis = at->warming; axis < 2; axis++) {
        osmo__diffusive_flux(step, at, f, axis, flux[axis], mobility);
        if (!at->warming) osmo__add_baths(step, at, f, axis, change, flux[axis], mobility);
        if (amount) osmo__carry(step, at, axis, flux[axis], amount);
        if (amount) step->scheme->steady(step, at, f, axis, flux[axis], stiffness);
        if (!at->warming)
            osmo__add_divergence(at, axis, change, flux[axis], osmo__relay(at, slot, 1));
    }
    if (amount && !at->warming) step->scheme->add_compression(step, at, change, amount);
    at->free = mobility;
}

/* Where Gamma moves a membrane, no water crosses it. So the solute moves along, and is not swept
 * up: change -= dt Gamma mu times the slope of the amount in phi. Over a cell, that adds up to 0.
 */
static void osmo__move_along(const osmo__step *step, osmo__at *at, int f, double *change) {
    double *slope = osmo__share_slope(step->sim, at, osmo__slab(step->now, at, OSMO_PHI));
    osmo__multiply(at, slope, osmo__side_of(f), slope, osmo__slab(step->now, at, f));
    if (osmo__side_of(f) > 0 && step->sim->live[OSMO__CELL])
        osmo__add_product(at, slope, -1, slope, osmo__slab(step->now, at, OSMO__CELL));
    osmo__add_product(at, change, -step->dt * step->sim->relaxation, slope,
                      osmo__slab(step->now, at, OSMO_MU));
    at->free = slope;
}

/* With windows, the same is done for all that moves a membrane besides the flow and the water: see
 * osmo__find_slip(). A level C then stays level, whatever errors phi has. */
static void osmo__follow_slip(const osmo__step *step, osmo__at *at, int f, double *change) {
    double *per_share = osmo__scaled(at, 1, osmo__slab(step->old, at, f));
    osmo__keep_water(step->sim, at, step->old, osmo__side_of(f), per_share);
    osmo__add_product(at, change, -1, per_share, step->sim->slip + at->offset);
    at->free = per_share;
}

enum { OSMO__BROUGHT = 0, OSMO__CAPACITY = 2 }; /* + slot */

/* The residual of  (zeta C)_t + div(zeta C a) = div(zeta D/Pe grad C) + exchange,  and the
 * coefficients of its linearisation. Among several cells, it tallies what transport brings each.
 * With windows it tallies all of it. */
static void osmo__species_residual(const osmo__step *step, osmo__at *at, int f, int slot) {
    const osmo_sim *sim = step->sim;
    const double *c = osmo__slab(step->now, at, f), side = osmo__side_of(f);
    double *change = osmo__take(at), *stiffness = sim->membrane->conductance(step, at, f);
    step->scheme->per_potential(at, stiffness, c);
    osmo__transport(step, at, f, slot, change, stiffness);
    if (at->warming) return;
    if (sim->tissue)
        osmo__follow_slip(step, at, f, change);
    else if (sim->relaxation > 0)
        osmo__move_along(step, at, f, change);
    double *capacity = osmo__water(sim, at, step->now, side);
    if (sim->regions > 1 && !sim->tissue) osmo__tally(sim, at, OSMO__BROUGHT + slot, change);
    if (sim->regions > 1 || sim->tissue) osmo__tally(sim, at, OSMO__CAPACITY + slot, capacity);
    osmo__add_product(at, change, 1, osmo__water(sim, at, step->old, side),
                      osmo__slab(step->old, at, f));
    osmo__add_known(step, at, change, f);
    osmo__add_product(at, change, -1, capacity, c);
    if (sim->tissue) {
        if (osmo__has_gain(&sim->desc, f)) {
            osmo__add(at, change, step->dt, sim->gain[f - OSMO__C] + at->offset);
            osmo__add(at, capacity, step->dt, sim->loss[f - OSMO__C] + at->offset);
        }
        osmo__add(at, capacity, step->dt, sim->dilution + at->offset);
        osmo__tally(sim, at, OSMO__BROUGHT + slot, change);
    } else if (osmo__crosses(&sim->desc, osmo__solute_of(f))) {
        osmo__exchange exchange = osmo__find_exchange(step, at, osmo__solute_of(f));
        osmo__add(at, change, side, exchange.inflow);
        osmo__add(at, capacity, 1, exchange.leak);
    }
    step->scheme->per_potential(at, capacity, c);
    osmo__deliver(step, at, slot, change, 1);
    osmo__load(sim, at, osmo__store(sim, OSMO__MASS + slot), capacity, 1);
    osmo__load(sim, at, osmo__store(sim, OSMO__STIFFNESS + slot), stiffness, osmo__per_cell(sim));
}

OSMO__RECIPE(osmo__solute_residual, osmo__species) {
    double *mark = at->free;
    for (int slot = 0; slot < job->count && at->j >= 0; slot++, at->free = mark)
        osmo__species_residual(job->step, at, job->f[slot], slot);
}

OSMO__RECIPE(osmo__return_strays, osmo__species) {
    const osmo_sim *sim = job->step->sim;
    const double side = osmo__is_crowd(sim) ? -1 : 1,
                 *water = osmo__water(sim, at, job->step->now, side);
    for (int slot = 0; slot < job->count; slot++)
        if (osmo__side_of(job->f[slot]) == side)
            osmo__amend(sim, at, slot,
                        osmo__product(at, water, OSMO__EACH_REGION(sim, at, given.stray[slot])));
}

/* C_in goes on beyond each cell, and a little conducts between cells. What has strayed that way is
 * given back to its cell's water, as by a Lagrange multiplier. With windows, each closed region's
 * total is solved for apart, and so is taken out here. */
static void osmo__keep_apart(const osmo__species *species) {
    const osmo_sim *sim = species->step->sim;
    osmo__collect(sim, OSMO__CAPACITY + species->count);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        for (ptrdiff_t slot = 0; slot < species->count; slot++)
            r->given.stray[slot] = r->baths >> osmo__solute_of(species->f[slot]) & 1
                                       ? 0
                                       : -r->tally[OSMO__BROUGHT + slot] /
                                             (r->tally[OSMO__CAPACITY + slot] + OSMO__TINY);
    osmo__launch(sim, osmo__return_strays, species);
}

/* The change of a species' amount, roughly, for a change of its potential. */
static const float *osmo__seen(const osmo__step *step, osmo__at *at, int f, const float *change) {
    double *share =
        osmo__share(step->sim, at, osmo__slab(step->now, at, OSMO_PHI), osmo__side_of(f));
    float *seen = (float *)osmo__take(at);
    step->scheme->per_potential(at, share, osmo__slab(step->now, at, f));
    osmo__weigh(at, seen, share, change);
    return seen;
}

OSMO__RECIPE(osmo__solute_update, osmo__species) {
    const osmo__step *step = job->step;
    for (int slot = 0; slot < job->count; slot++) {
        float *change = osmo__answer(step->sim, at, slot);
        osmo__limit(at, change, 1, change, step->scheme->most_potential);
        (step->sim->tissue ? osmo__add_to_update : osmo__apply_update)(
            step->history, at, job->f[slot], change, osmo__seen(step, at, job->f[slot], change));
    }
}

/* The next live species from f on, two at most. */
static osmo__species osmo__next_species(const osmo__step *step, int *f) {
    osmo__species species = {step, 0, {0, 0}};
    for (; *f < step->sim->fields && species.count < 2; ++*f)
        if (step->sim->live[*f] && !(step->resting >> *f & 1)) species.f[species.count++] = *f;
    return species;
}

/* Leaves the change of each species as the multigrid's answer. */
static void osmo__cycle_species(const osmo__species *species) {
    osmo_sim *sim = species->step->sim;
    osmo__problem problem = osmo__scalar_problem(species->count);
    OSMO__PHASE("solute");
    osmo__launch_relayed(sim, osmo__solute_residual, species);
    if (sim->regions > 1 || sim->tissue) osmo__keep_apart(species);
    for (int slot = 0; slot < species->count; slot++) {
        osmo__use_stored(sim, OSMO__MASS + slot);
        osmo__use_stored(sim, OSMO__STIFFNESS + slot);
        for (int side = 0; side < 4; side++)
            if (osmo__bath_of(sim, species->f[slot], side)) problem.held[slot] |= 1U << side;
    }
    osmo__cycle(sim, &problem);
}

static void osmo__improve_species(const osmo__species *species) {
    osmo__cycle_species(species);
    osmo__launch(species->step->sim, osmo__solute_update, species);
}

/* ==== [balance] A sweep that conserves each solute ============================================ */

/* Summed over a cell, or over all the water outside, a solute's equation has no fluxes left. A
 * cycle does not meet that sum, least of all where diffusion is fast. So each sweep ends by solving
 * the sums for one change  C += factor |C|  in each cell, and one outside. */
enum { OSMO__GAINED = 0, OSMO__HELD = 2, OSMO__LEAKED = 4, OSMO__BALANCE_TALLIES = 6 }; /* + side */

typedef struct osmo__balance {
    const osmo__step *step;
    int s;
    double even; /* added to |C| inside */
} osmo__balance;

/* Tally k is that of side k. */
OSMO__RECIPE(osmo__tally_dues, osmo__balance) {
    for (int k = 0; k < 2; k++)
        if (job->step->sim->live[OSMO__C + 2 * job->s + k])
            osmo__tally(job->step->sim, at, k,
                        osmo__supply(job->step, at, OSMO__C + 2 * job->s + k));
}

/* Finds the part of each sum that is known as a solve begins. */
static void osmo__open_balances(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    for (int s = 0; s < sim->desc.solutes; s++) {
        osmo__balance job = {step, s, 0};
        osmo__launch(sim, osmo__tally_dues, &job);
        osmo__collect(sim, 2);
        for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
            for (int k = 0; k < 2; k++)
                r->due[2 * s + k] = sim->live[OSMO__C + 2 * s + k] ? r->tally[k] : 0;
    }
}

/* The shape of a side's change, in scratch. */
static double *osmo__balancing_shape(const osmo__balance *job, osmo__at *at, int k) {
    double *size = osmo__take(at);
    osmo__magnitude(at, size, osmo__slab(job->step->now, at, OSMO__C + 2 * job->s + k));
    if (k == 0 && job->even > 0) osmo__raise(at, size, 1, size, job->even);
    return size;
}

OSMO__RECIPE(osmo__tally_balance, osmo__balance) {
    const osmo_sim *sim = job->step->sim;
    int crosses = osmo__crosses(&sim->desc, job->s);
    osmo__exchange exchange = {NULL, NULL};
    if (crosses) exchange = osmo__find_exchange(job->step, at, job->s);
    double *gained = osmo__take(at), *mark = at->free;
    for (int k = 0, f = OSMO__C + 2 * job->s; k < 2; k++, f++, at->free = mark) {
        const double *water = osmo__water(sim, at, job->step->now, osmo__side_of(f));
        const double *shape = osmo__balancing_shape(job, at, k);
        osmo__multiply(at, gained, -1, water, osmo__slab(job->step->now, at, f));
        if (crosses) osmo__add(at, gained, osmo__side_of(f), exchange.inflow);
        osmo__tally(sim, at, OSMO__GAINED + k, gained);
        osmo__tally_product(sim, at, OSMO__HELD + k, shape, water);
        osmo__tally_product(sim, at, OSMO__LEAKED + k, shape,
                            crosses ? exchange.leak : at->team->zeros);
    }
}

OSMO__RECIPE(osmo__apply_balance, osmo__balance) {
    const osmo__step *step = job->step;
    float *change = (float *)osmo__take(at);
    for (int k = 0, f = OSMO__C + 2 * job->s; k < 2; k++, f++) {
        if (!step->sim->live[f]) continue;
        double *shape = osmo__balancing_shape(job, at, k);
        osmo__multiply_by_region(step->sim, at, shape, &step->sim->region->given.balance[k]);
        osmo__to_float(at, change, shape);
        (step->resting >> f & 1 ? osmo__apply_update : osmo__add_to_update)(
            step->history, at, f, change, osmo__seen(step, at, f, change));
    }
}

/* In a cell that holds none of a solute, C is noise, and its change is better even. */
static double osmo__even_part(const osmo_sim *sim, int s) {
    double amount = 0, water = OSMO__TINY;
    for (int r = 0; r < sim->regions && sim->regions > 1; r++)
        amount += sim->region[r].due[2 * s], water += sim->region[r].water;
    return OSMO__EVEN_SHARE * amount / water;
}

/* With the factors a in each cell and b outside, which is 0 in a bath:
 *
 *     (held_in + leaked_in) a - leaked_out b             = due_in + gained_in
 *     sum ((held_out + leaked_out) b - leaked_in a)      = sum (due_out + gained_out) */
static void osmo__balance_solute(const osmo__step *step, int s) {
    const osmo_sim *sim = step->sim;
    osmo__balance job = {step, s, osmo__even_part(sim, s)};
    osmo__region *end = sim->region + sim->regions;
    double wanted = 0, slope = OSMO__LEAST_CONCENTRATION;
    osmo__launch(sim, osmo__tally_balance, &job);
    osmo__collect(sim, OSMO__BALANCE_TALLIES);
    for (osmo__region *r = sim->region; r < end; r++) {
        double *t = r->tally;
        for (int k = 0; k < 2; k++) t[OSMO__GAINED + k] += r->due[2 * s + k];
        t[OSMO__HELD] += t[OSMO__LEAKED] + OSMO__LEAST_CONCENTRATION;
        double passed_on = t[OSMO__LEAKED] / t[OSMO__HELD];
        wanted += t[OSMO__GAINED + 1] + passed_on * t[OSMO__GAINED];
        slope += t[OSMO__HELD + 1] + (1 - passed_on) * t[OSMO__LEAKED + 1];
    }
    double b =
        osmo__has_bath(&sim->desc, s) ? 0 : osmo__clamp(wanted, OSMO__MOST_FACTOR * slope) / slope;
    for (osmo__region *r = sim->region; r < end; r++) {
        const double *t = r->tally;
        r->given.balance[0] = osmo__clamp(t[OSMO__GAINED] + t[OSMO__LEAKED + 1] * b,
                                          OSMO__MOST_FACTOR * t[OSMO__HELD]) /
                              t[OSMO__HELD];
        r->given.balance[1] = b;
    }
    osmo__launch(sim, osmo__apply_balance, &job);
}

/* ==== [translation] A membrane cannot push itself along ======================================= */

/* The part  translation . G phi  of a field moves a cell as a whole. A membrane's energy is the
 * same wherever it lies, so in mu that part is a net force that only the grid has lent it. A real
 * tension or bending makes that larger than any drag. It would pin the cell, so it is taken out. */

/* Tally `axis` is the area that lies on the walls across that axis. */
OSMO__RECIPE(osmo__tally_contacts, osmo_sim) {
    double *zeta = osmo__take(at);
    osmo__edge edge;
    osmo__fill_cubic(at, zeta, 1, osmo__slab(job->node, at, OSMO_PHI), 0);
    for (int axis = 0; axis < 2; axis++) {
        double *contact = osmo__constant(at, 0);
        for (int side = 2 * axis; side < 2 * axis + 2; side++)
            for (ptrdiff_t n = 0, walled = osmo__find_edge(&edge, at, side);
                 walled && n < edge.count; n++)
                osmo__lift(&edge, n, contact, osmo__at_wall_double(&edge, n, zeta));
        osmo__tally(job, at, axis, contact);
    }
}

/* Drops that share a field may pull at each other. */
static void osmo__find_free_axes(const osmo_sim *sim) {
    int counts = sim->membrane->constrains_itself || (sim->desc.flow && sim->regions == 1);
    if (counts) osmo__launch(sim, osmo__tally_contacts, sim), osmo__collect(sim, 2);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        for (int axis = 0; axis < 2; axis++)
            r->free_to_move[axis] = counts && (axis || !sim->grid.radius) &&
                                    osmo__is_kept(sim, r) &&
                                    r->tally[axis] < OSMO__CLEAR_OF_WALLS * r->area;
}

/* Whether the tension of a drop or a cell has a net force to take out. */
static int osmo__is_adrift(const osmo_sim *sim) {
    return !sim->membrane->constrains_itself &&
           (sim->region->free_to_move[0] || sim->region->free_to_move[1]);
}

typedef struct osmo__translating {
    const osmo__step *step;
    double *field;
} osmo__translating;

enum {
    OSMO__ALONG = 0,
    OSMO__SQUARED = 2,
    OSMO__CROSSED = 4,
    OSMO__TRANSLATION_TALLIES
}; /* + axis */

/* The product of the field with G phi is taken by parts, as the flow feels it. */
OSMO__RECIPE(osmo__tally_translation, osmo__translating) {
    const osmo_sim *sim = job->step->sim;
    double *slope[2] = {osmo__take(at), osmo__take(at)}, *carrier = osmo__constant(at, -1);
    osmo__add(at, carrier, -1, osmo__slab(job->step->now, at, OSMO_PHI));
    for (int axis = 0; axis < 2; axis++) {
        osmo__gradient(at, axis, slope[axis], job->field);
        osmo__tally_product(sim, at, OSMO__ALONG + axis, slope[axis], carrier);
        osmo__gradient(at, axis, slope[axis], job->step->now->field[OSMO_PHI]);
        osmo__tally_product(sim, at, OSMO__SQUARED + axis, slope[axis], slope[axis]);
    }
    osmo__tally_product(sim, at, OSMO__CROSSED, slope[0], slope[1]);
}

/* By least squares. A flat membrane has no slope along itself, and no translation. */
static void osmo__fit_translation(osmo__region *r) {
    const double *tally = r->tally, *along = tally + OSMO__ALONG,
                 least = OSMO__FLOAT_NOISE * (tally[OSMO__SQUARED] + tally[OSMO__SQUARED + 1]) +
                         OSMO__TINY;
    const double square[2] = {tally[OSMO__SQUARED] + least, tally[OSMO__SQUARED + 1] + least};
    const double cross = r->free_to_move[0] && r->free_to_move[1] ? tally[OSMO__CROSSED] : 0;
    for (int axis = 0; axis < 2; axis++)
        r->translation[axis] = r->free_to_move[axis] *
                               (square[!axis] * along[axis] - cross * along[!axis]) /
                               (square[0] * square[1] - cross * cross);
}

/* Leaves a field's translation with each region. */
static void osmo__find_translation(const osmo__step *step, double *field) {
    const osmo_sim *sim = step->sim;
    osmo__translating job = {step, field};
    osmo__launch(sim, osmo__tally_translation, &job);
    osmo__collect(sim, OSMO__TRANSLATION_TALLIES);
    for (int r = 0; r < sim->regions; r++) osmo__fit_translation(&sim->region[r]);
}

/* out += factor translation . G phi */
static void osmo__add_translation(const osmo__step *step, osmo__at *at, double *out,
                                  double factor) {
    double *slope = osmo__take(at);
    for (int axis = 0; axis < 2; axis++) {
        osmo__gradient(at, axis, slope, step->now->field[OSMO_PHI]);
        osmo__add_product(at, out, factor, slope,
                          OSMO__EACH_REGION(step->sim, at, translation[axis]));
    }
    at->free = slope;
}

OSMO__RECIPE(osmo__subtract_translation, osmo__translating) {
    osmo__add_translation(job->step, at, job->field + at->offset, -1);
}

static void osmo__remove_translation(const osmo__step *step, double *field) {
    osmo__translating job = {step, field};
    osmo__find_translation(step, field);
    osmo__launch(step->sim, osmo__subtract_translation, &job);
}

/* ==== [momentum] Stress, convection and forces (5c) =========================================== */

/* Each component of u is differentiated by D along its own axis and by G across it, as on a
 * staggered grid. Then the divergence commutes with viscosity, and no pressure mode is spurious. */
typedef struct osmo__momentum {
    const osmo__step *step;
    double *u[2];
    const double *p;
    double *const *speed; /* of the walls, by side; NULL for one at rest */
} osmo__momentum;

/* 1/eta is linear in zeta, which gives a sheared interface the right resistance. In scratch. */
static double *osmo__viscosity(const osmo__step *step, osmo__at *at) {
    double in = osmo__viscosity_of(&step->sim->desc, 1),
           out = osmo__viscosity_of(&step->sim->desc, -1);
    double *eta = osmo__constant(at, out);
    if (in == out && !step->sim->thinning) return eta;
    double *ratio = osmo__constant(at, 1);
    if (step->sim->thinning)
        osmo__add(at, ratio, 1, step->sim->thinning + at->offset);
    else
        osmo__add(at, ratio, out / in - 1,
                  osmo__share(step->sim, at, osmo__slab(step->lag, at, OSMO_PHI), 1));
    osmo__divide(at, eta, eta, ratio);
    at->free = ratio;
    return eta;
}

/* spread[c] = the term of div u along axis c, in scratch */
static void osmo__spread(const osmo__momentum *job, osmo__at *at, double **spread) {
    for (int c = 0; c < 2; c++)
        osmo__add_spreading(at, c, spread[c] = osmo__constant(at, 0), job->u[c]);
}

/* The flux of component c along its own axis:  2 eta du/dx - p - Re/2 a u,  less a multiple of
 * eta div u. That is 0 in the end; before, it turns the stress into a Laplacian. */
OSMO__VECTORISED(osmo__normal_flux,
                 (const osmo__momentum *job, const osmo__at *at, int c, double *flux,
                  const double *eta, double *const *spread),
                 (job, at, c, flux, eta, spread)) {
    const double *u = job->u[c] + at->offset, *r = at->grid->radius;
    const double *a = osmo__slab(job->step->lag, at, OSMO_U + c),
                 half = job->step->sim->desc.reynolds / 2;
    const double *own = spread[c], *other = spread[!c], trace = r ? 2.0 / 3 : 1;
    OSMO__EACH (i, at->n)
        flux[i] = eta[i] * (2 * own[i] - trace * (own[i] + other[i])) - half * a[i] * u[i];
    if (r && c == 0)
        OSMO__EACH (i, at->n) flux[i] -= 2 * eta[i] * u[i] / r[i];
    if (job->p) osmo__add(at, flux, -1, job->p + at->offset);
}

/* push += 2 eta (du/dr - u/r) / r,  given the radial term of div u, which it overwrites */
static void osmo__add_hoop_stress(osmo__at *at, double *push, const double *eta, const double *u,
                                  double *spread) {
    double *turning = osmo__take(at);
    osmo__divide(at, turning, u, at->grid->radius);
    osmo__add(at, spread, -2, turning);
    osmo__divide(at, spread, spread, at->grid->radius);
    osmo__add_product(at, push, 2, eta, spread);
}

/* push += the normal stresses, the hoop stress, and convection along each component's own axis */
static void osmo__add_normal_stress(const osmo__momentum *job, osmo__at *at, double *const *push,
                                    const double *eta) {
    double *flux = osmo__take(at), *flux_above = osmo__take(at), *spread[2];
    const double half = job->step->sim->desc.reynolds / 2;
    osmo__at above = osmo__moved(at, 1);
    if (above.j >= 0) {
        osmo__spread(job, &above, spread);
        osmo__normal_flux(job, &above, 1, flux_above, osmo__viscosity(job->step, &above), spread);
    }
    osmo__spread(job, at, spread);
    for (int c = 0; c < 2; c++) {
        osmo__normal_flux(job, at, c, flux, eta, spread);
        osmo__derive_double(at, c, OSMO__G, OSMO__ADD, push[c], flux, flux_above, NULL);
        osmo__add_product(at, push[c], -half, osmo__slab(job->step->lag, at, OSMO_U + c),
                          spread[c]);
    }
    if (at->grid->radius)
        osmo__add_hoop_stress(at, push[0], eta, job->u[0] + at->offset, spread[0]);
    at->free = flux;
}

/* The sides that hold the tangential velocity. */
static unsigned osmo__no_slip_sides(const osmo_desc *desc) {
    unsigned sides = 0;
    for (int side = 0; side < 4; side++)
        if (osmo__is_wall(desc, side) && !desc->wall[side].slip) sides |= 1U << side;
    return sides;
}

/* Holds the shear stress to the walls' speeds. */
static void osmo__hold_shear(const osmo__momentum *job, const osmo__at *at, double *shear,
                             const double *eta) {
    osmo__edge edge;
    for (int side = 0; side < 4; side++)
        if (osmo__held_edge(&edge, at, osmo__no_slip_sides(&job->step->sim->desc), side))
            osmo__hold_double(&edge, shear, job->u[side < OSMO_BOTTOM] + at->offset, eta,
                              job->speed[side]);
}

/* push += what the walls exert */
static void osmo__add_walls(const osmo__momentum *job, const osmo__at *at, double *const *push,
                            const double *shear, const double *eta) {
    osmo__edge edge;
    for (int side = 0; side < 4; side++) {
        if (!osmo__find_edge(&edge, at, side)) continue;
        int across = side / 2, along = !across;
        osmo__admit_double(&edge, push[across], NULL, job->u[across] + at->offset, eta, NULL);
        if (osmo__no_slip_sides(&job->step->sim->desc) >> side & 1)
            osmo__admit_double(&edge, push[along], shear, job->u[along] + at->offset, eta,
                               job->speed[side]);
    }
}

/* push = the shear stress, the walls, and convection across each component's axis. Convection is
 * (a . G u + D(a u)) / 2, which does no work whatever a is. */
static void osmo__shear_stress(const osmo__momentum *job, osmo__at *at, double *const *push,
                               const double *eta) {
    const double half = job->step->sim->desc.reynolds / 2;
    for (int c = 0; c < 2; c++) osmo__gradient(at, !c, push[c], job->u[c]);
    double *shear = osmo__product(at, eta, push[0]),
           *flux[2] = {osmo__relay(at, 0, 0), osmo__take(at)};
    osmo__add_product(at, shear, 1, eta, push[1]);
    osmo__hold_shear(job, at, shear, eta);
    for (int c = 0; c < 2; c++) {
        const double *a = osmo__slab(job->step->lag, at, OSMO_U + !c);
        osmo__multiply(at, flux[c], -half, a, job->u[c] + at->offset);
        osmo__add(at, flux[c], 1, shear);
        osmo__multiply(at, push[c], -half, a, push[c]);
        if (!at->warming) osmo__add_divergence(at, !c, push[c], flux[c], osmo__relay(at, 0, 1));
    }
    if (!at->warming) osmo__add_walls(job, at, push, shear, eta);
    at->free = shear;
}

/* push += factor carrier G potential */
static void osmo__add_pull(osmo__at *at, double *const *push, double factor, const double *carrier,
                           const double *potential) {
    double *slope = osmo__take(at);
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, slope, potential);
        osmo__add_product(at, push[c], factor, carrier, slope);
    }
    at->free = slope;
}

/* push += scale * the force of the membrane,  -phi G mu / Ca.  Where osmosis is part of mu, the
 * solutes add  -beta/eps sum zeta G C / Ca,  the exact adjoint of their transport. */
static void osmo__add_membrane_force(const osmo__step *step, osmo__at *at, double *const *push,
                                     double scale) {
    const osmo_sim *sim = step->sim;
    const double *phi = osmo__slab(step->lag, at, OSMO_PHI),
                 osmotic = sim->desc.beta / sim->desc.epsilon;
    for (int c = 0; c < 2 && osmo__is_crowd(sim); c++)
        osmo__add(at, push[c], scale, sim->force[c] + at->offset);
    if (sim->live[OSMO_MU])
        osmo__add_pull(at, push, -scale * sim->capillary_force, phi,
                       step->potential.field[OSMO_MU]);
    for (int f = OSMO__C; f < sim->fields && sim->membrane->tilts && osmotic > 0; f++) {
        if (!sim->live[f]) continue;
        double *carrier = osmo__share(sim, at, phi, osmo__side_of(f));
        step->scheme->per_potential(at, carrier, osmo__slab(step->lag, at, f));
        osmo__add_pull(at, push, -scale * sim->capillary_force * osmotic, carrier,
                       step->potential.field[f]);
        at->free = carrier;
    }
}

/* push -= the force that the translation of mu has */
static void osmo__cancel_net_force(const osmo__step *step, osmo__at *at, double *const *push) {
    double *part = osmo__constant(at, 0), *slope = osmo__take(at);
    osmo__add_translation(step, at, part, -step->sim->capillary_force);
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, slope, step->now->field[OSMO_PHI]);
        osmo__add_product(at, push[c], 1, part, slope);
    }
    at->free = part;
}

/* A tension tau that varies has the stress  tau delta (I - n n) = tau eps/sigma (|G phi|^2 I -
 * G phi G phi).  These are its parts xx, yy and xy for tau = 1, in scratch. */
static void osmo__tangent_parts(const osmo__step *step, osmo__at *at, double **part) {
    const double scale = step->sim->desc.epsilon / OSMO__SIGMA;
    for (int k = 0; k < 3; k++) part[k] = osmo__take(at);
    for (int c = 0; c < 2; c++) osmo__gradient(at, !c, part[c], step->now->field[OSMO_PHI]);
    osmo__multiply(at, part[2], -scale, part[0], part[1]);
    for (int c = 0; c < 2; c++) osmo__multiply(at, part[c], scale, part[c], part[c]);
}

/* push += the divergence of that stress, for the tension of [local tension] */
static void osmo__add_tension_stress(const osmo__step *step, osmo__at *at, double *const *push) {
    double *stress[3][3] = {{NULL}}, *mark = at->free; /* below, here and above */
    for (int row = 0; row < 3; row++) {
        osmo__at there = osmo__moved(at, row - 1);
        if (there.j < 0) continue;
        osmo__tangent_parts(step, &there, stress[row]);
        for (int k = 0; k < 3; k++)
            osmo__multiply(at, stress[row][k], 1, stress[row][k],
                           osmo__slab(step->now, &there, OSMO__LOCAL_TENSION));
        at->free = there.free;
    }
    for (int c = 0; c < 2; c++) {
        osmo__derive_double(at, c, OSMO__G, OSMO__ADD, push[c], stress[1][c], stress[2][c], NULL);
        osmo__add_divergence(at, !c, push[c], stress[1][2], stress[0][2]);
    }
    if (at->grid->radius) { /* the hoop stress, less the radial one */
        osmo__divide(at, stress[1][1], stress[1][1], at->grid->radius);
        osmo__add(at, push[0], -1, stress[1][1]);
    }
    at->free = mark;
}

/* push += Re/dt times the shortfall of u, and the body forces */
static void osmo__add_inertia(const osmo__step *step, osmo__at *at, int c, double *push) {
    const osmo_desc *desc = &step->sim->desc;
    double force = c ? desc->force_y : desc->force_x,
           lift = c ? desc->buoyancy_y : desc->buoyancy_x;
    double *shortfall = osmo__shortfall(step, at, OSMO_U + c);
    osmo__add(at, push, desc->reynolds / step->dt, shortfall);
    if (force != 0) osmo__add(at, push, 1, osmo__constant(at, force));
    if (lift != 0)
        osmo__add(at, push, lift,
                  osmo__share(step->sim, at, osmo__slab(step->lag, at, OSMO_PHI), 1));
    at->free = shortfall;
}

/* The multigrid is given the momentum equation times this, which keeps it near 1. */
static double osmo__momentum_scale(const osmo__step *step) {
    const osmo_desc *desc = &step->sim->desc;
    return 1 /
           (desc->reynolds / step->dt + osmo__viscosity_of(desc, -1) * osmo__per_cell(step->sim));
}

/* push = div(2 eta D(u)) - G p - Re a . grad u,  in scratch. Returns 0 while only warming up. */
static int osmo__find_stress(const osmo__momentum *job, osmo__at *at, double **push) {
    if (at->j < 0) return 0;
    const double *eta = osmo__viscosity(job->step, at);
    for (int c = 0; c < 2; c++) push[c] = osmo__take(at);
    osmo__shear_stress(job, at, push, eta);
    if (!at->warming) osmo__add_normal_stress(job, at, push, eta);
    return !at->warming;
}

/* The residual of  Re (u_t + a . grad u) = div(2 eta D(u)) - G p + forces. */
OSMO__RECIPE(osmo__momentum_residual, osmo__step) {
    double *const *u = job->now->field + OSMO_U, *push[2];
    osmo__momentum momentum = {job, {u[0], u[1]}, job->potential.field[OSMO_P], job->sim->speed};
    if (!osmo__find_stress(&momentum, at, push)) return;
    osmo__add_membrane_force(job, at, push, 1);
    if (osmo__is_adrift(job->sim)) osmo__cancel_net_force(job, at, push);
    if (job->sim->live[OSMO__LOCAL_TENSION]) osmo__add_tension_stress(job, at, push);
    for (int c = 0; c < 2; c++) {
        osmo__add_inertia(job, at, c, push[c]);
        osmo__deliver(job, at, c, push[c], osmo__momentum_scale(job));
    }
}

/* Its linear part alone, with the sign turned. */
OSMO__RECIPE(osmo__momentum_operator, osmo__momentum) {
    double *push[2];
    if (!osmo__find_stress(job, at, push)) return;
    for (int c = 0; c < 2; c++) {
        osmo__scale(at, push[c], -1, push[c]);
        osmo__add(at, push[c], job->step->sim->desc.reynolds / job->step->dt,
                  job->u[c] + at->offset);
        osmo__deliver(job->step, at, c, push[c], 1);
    }
}

/* Writes the residual to the two arrays at `out`. */
static void osmo__find_momentum(osmo__step step, double *out) {
    step.rates = out;
    osmo__launch_relayed(step.sim, osmo__momentum_residual, &step);
}

/* ==== [flow cycles] Multigrid for viscosity and for pressure ================================== */

/* Re/dt and eta for each component, and the hoop term eta/r^2 for the radial one. */
OSMO__RECIPE(osmo__viscous_coefficients, osmo__step) {
    const osmo_sim *sim = job->sim;
    const osmo__floats *coefficient = osmo__finest(sim)->coefficient;
    if (at->j > 0 && !coefficient[OSMO__STIFFNESS].step) return;
    const double *eta = osmo__viscosity(job, at), *r = at->grid->radius;
    const double scale = osmo__momentum_scale(job);
    osmo__load(sim, at, coefficient[OSMO__STIFFNESS].values, eta, scale * osmo__per_cell(sim));
    if (!r) return;
    double *mass = osmo__product(at, r, r);
    osmo__divide(at, mass, eta, mass);
    osmo__add(at, mass, 1, osmo__constant(at, sim->desc.reynolds / job->dt));
    osmo__load(sim, at, coefficient[OSMO__MASS].values, mass, scale);
}

/* One cycle for  (Re/dt - div eta grad) x = rhs,  for both components. */
static void osmo__viscous_cycle(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__floats *coefficient = osmo__finest(sim)->coefficient;
    osmo__problem problem = osmo__scalar_problem(2);
    for (int c = 0; c < 2; c++) {
        osmo__use_uniform(sim, OSMO__MASS + c,
                          sim->desc.reynolds / step->dt * osmo__momentum_scale(step));
        problem.kind[c][c] = OSMO__D;
        problem.held[c] = osmo__no_slip_sides(&sim->desc) | 3U << 2 * c;
    }
    osmo__use_uniform(sim, OSMO__STIFFNESS, 0);
    if (sim->desc.viscosity_in != sim->desc.viscosity || sim->thinning) {
        osmo__use_stored(sim, OSMO__STIFFNESS);
        if (sim->grid.radius) osmo__use_stored(sim, OSMO__MASS);
    }
    coefficient[OSMO__STIFFNESS + 1] = coefficient[OSMO__STIFFNESS];
    osmo__launch(sim, osmo__viscous_coefficients, step);
    osmo__cycle(sim, &problem);
}

/* One cycle for  -div G x = rhs / h^2. */
static void osmo__poisson_cycle(osmo_sim *sim) {
    osmo__problem problem = osmo__scalar_problem(1);
    osmo__use_uniform(sim, OSMO__MASS, 0);
    osmo__use_uniform(sim, OSMO__STIFFNESS, 1);
    osmo__cycle(sim, &problem);
}

/* ==== [coupled flow] A sweep for u and p together ============================================= */

/* A viscous solve, a projection u -= G psi, and  p += (Re/dt + drag) psi - eta div u.  This is the
 * preconditioner of Cahouet and Chabard: it holds from inviscid to creeping flow. */

OSMO__RECIPE(osmo__viscous_update, osmo__step) {
    for (int c = 0; c < 2; c++) {
        const float *change = osmo__answer(job->sim, at, c);
        osmo__apply_update(job->history, at, OSMO_U + c, change, change);
    }
}

OSMO__RECIPE(osmo__compression, osmo__step) {
    double *spreading = osmo__divergence(at, job->now->field + OSMO_U);
    float *change = (float *)osmo__take(at);
    osmo__load(job->sim, at, osmo__finest(job->sim)->rhs[0], spreading,
               -1 / osmo__per_cell(job->sim));
    osmo__multiply(at, spreading, -1, spreading, osmo__viscosity(job, at));
    osmo__to_float(at, change, spreading);
    osmo__apply_update(job->history, at, OSMO_P, change, change);
}

/* Along a channel of width H, the walls' drag resists long waves as inertia does. It is eta/H^2
 * times 12 between two walls, 3 beside a mirror, and 8 in a tube of that radius. */
static double osmo__channel_drag(const osmo_desc *desc) {
    int axis = desc->height < desc->width, walls = 0;
    for (int side = 2 * axis; side < 2 * axis + 2; side++)
        walls += (int)(osmo__no_slip_sides(desc) >> side & 1);
    double factor = !axis && desc->geometry == OSMO_AXISYMMETRIC ? 8 * walls : 3 * walls * walls;
    return factor * osmo__viscosity_of(desc, -1) *
           fabs(pow(desc->width, -2) - pow(desc->height, -2));
}

OSMO__RECIPE(osmo__pressure_update, osmo__step) {
    const float *psi = osmo__finest(job->sim)->x[0];
    float *change = (float *)osmo__take(at);
    for (int c = 0; c < 2; c++) {
        osmo__slope_float(at, c, OSMO__G, change, psi, NULL);
        osmo__limit(at, change, -1, change, OSMO__FLOAT_HUGE);
        osmo__add_to_update(job->history, at, OSMO_U + c, change, change);
    }
    osmo__limit(at, change,
                (float)(job->sim->desc.reynolds / job->dt + osmo__channel_drag(&job->sim->desc)),
                psi + at->offset, OSMO__FLOAT_HUGE);
    osmo__add_to_update(job->history, at, OSMO_P, change, change);
}

static void osmo__improve_flow(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    OSMO__PHASE("momentum");
    if (osmo__is_adrift(sim)) osmo__find_translation(step, step->now->field[OSMO_MU]);
    osmo__launch_relayed(sim, osmo__momentum_residual, step);
    osmo__viscous_cycle(step);
    osmo__launch(sim, osmo__viscous_update, step);
    OSMO__PHASE("pressure");
    osmo__launch(sim, osmo__compression, step);
    osmo__poisson_cycle(sim);
    osmo__launch(sim, osmo__pressure_update, step);
}

/* ==== [projection] A velocity without divergence (5d) ========================================= */

typedef struct osmo__handover {
    const osmo_sim *sim;
    double *vector;
    int parts;
    double scale;
} osmo__handover;

OSMO__RECIPE(osmo__to_multigrid, osmo__handover) {
    for (int c = 0; c < job->parts; c++)
        osmo__load(job->sim, at, osmo__finest(job->sim)->rhs[c],
                   job->vector + c * job->sim->size + at->offset, job->scale);
}

OSMO__RECIPE(osmo__from_multigrid, osmo__handover) {
    for (int c = 0; c < job->parts; c++)
        osmo__to_double(at, job->vector + c * job->sim->size + at->offset,
                        osmo__answer(job->sim, at, c));
}

typedef struct osmo__projection {
    double *u[2], *psi, *out;
} osmo__projection;

/* out = -div G psi */
OSMO__RECIPE(osmo__poisson_operator, osmo__projection) {
    if (at->j < 0) return;
    double *flux[2] = {osmo__take(at), osmo__relay(at, 0, 0)}, *out = job->out + at->offset;
    for (int axis = at->warming; axis < 2; axis++) osmo__gradient(at, axis, flux[axis], job->psi);
    if (at->warming) return;
    osmo__derive_double(at, 1, OSMO__D, OSMO__SET, out, flux[1], osmo__relay(at, 0, 1), NULL);
    osmo__add_divergence(at, 0, out, flux[0], NULL);
    osmo__scale(at, out, -1, out);
}

/* out = -div u */
OSMO__RECIPE(osmo__poisson_source, osmo__projection) {
    osmo__scale(at, job->out + at->offset, -1, osmo__divergence(at, job->u));
}

/* u -= G psi */
OSMO__RECIPE(osmo__remove_gradient, osmo__projection) {
    double *slope = osmo__take(at);
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, slope, job->psi);
        osmo__add(at, job->u[c] + at->offset, -1, slope);
    }
}

static void osmo__apply_poisson(void *context, double *out, double *in) {
    const osmo_sim *sim = (const osmo_sim *)context;
    osmo__projection job = {{NULL, NULL}, in, out};
    osmo__launch_relayed(sim, osmo__poisson_operator, &job);
}

static void osmo__precondition_poisson(void *context, double *out, double *in) {
    osmo_sim *sim = (osmo_sim *)context;
    osmo__handover there = {sim, in, 1, 1 / osmo__per_cell(sim)}, back = {sim, out, 1, 1};
    osmo__launch(sim, osmo__to_multigrid, &there);
    osmo__poisson_cycle(sim);
    osmo__launch(sim, osmo__from_multigrid, &back);
}

/* A system with no operator yet, whose vectors lie in the pool from array `first` on. */
static osmo__system osmo__system_at(const osmo_sim *sim, int parts, int first) {
    osmo__system system = {&sim->team,
                           &sim->grid,
                           parts,
                           sim->size,
                           NULL,
                           NULL,
                           NULL,
                           osmo__pool(sim, first),
                           (sim->pool_arrays - first) / parts};
    return system;
}

/* Makes u free of divergence by u -= G psi. It works in the pool beyond the paper's arrays and one
 * vector. Returns psi, or NULL if it did not converge. */
static const double *osmo__project(osmo_sim *sim, double *const *u, double reduction) {
    int first = osmo__paper_arrays(sim) + 2;
    osmo__system system = osmo__system_at(sim, 1, first + 2);
    osmo__projection job = {{u[0], u[1]}, osmo__pool(sim, first), osmo__pool(sim, first + 1)};
    OSMO__PHASE("pressure");
    double size = sqrt(osmo__dot(&system, u[0], u[0]) + osmo__dot(&system, u[1], u[1]));
    system.context = sim;
    system.apply = osmo__apply_poisson;
    system.precondition = osmo__precondition_poisson;
    osmo__launch(sim, osmo__poisson_source, &job);
    if (!osmo__conjugate_gradients(&system, job.psi, job.out, reduction, OSMO__ROUND_OFF * size))
        return NULL;
    osmo__launch(sim, osmo__remove_gradient, &job);
    return job.psi;
}

/* field += scale * more */
static void osmo__add_field(const osmo_sim *sim, double *field, double scale, const double *more) {
    osmo__system system = osmo__system_at(sim, 1, 0);
    osmo__combine(&system, field, 1, more, &scale, 1);
}

/* Leaves dt times the rate of u, projected, in the two arrays after the paper's. Returns as the
 * projection does: the pressure that is missing is Re/dt psi. */
static const double *osmo__project_rate(const osmo__step *step, double reduction) {
    osmo_sim *sim = step->sim;
    double *rate = osmo__pool(sim, osmo__paper_arrays(sim)), *parts[2] = {rate, rate + sim->size};
    osmo__system system = osmo__system_at(sim, 2, 0);
    osmo__find_momentum(*step, rate);
    osmo__combine(&system, rate, step->dt / sim->desc.reynolds, NULL, NULL, 0);
    return osmo__project(sim, parts, reduction);
}

/* ==== [solve] The nonlinear solve of one step ================================================= */

/* The norm of a sweep sees a cell's mu too, as the flow comes first and has not felt it yet. */
static int osmo__is_measured(const osmo_sim *sim, int f) {
    return osmo__has_rate(f) || osmo__is_potential(f) || (f == OSMO_MU && sim->window);
}

static int osmo__is_any(int f) { return f >= 0; }
static int osmo__is_scalar(int f) { return !osmo__is_flow(f); }

/* Makes the live fields that `chosen` accepts the unknowns, with as long a history as fits in the
 * pool from array `first` on. */
static void osmo__begin_history(const osmo__step *step, int first, int (*chosen)(int f)) {
    const osmo_sim *sim = step->sim;
    osmo__anderson *a = step->history;
    int unknowns = 0, measured = 0;
    memset(a, 0, sizeof *a);
    for (int f = 0; f < sim->fields; f++) {
        if (!sim->live[f] || osmo__is_regional(f) || !chosen(f)) continue;
        a->x[f] = (sim->tissue ? step->now : &step->potential)->field[f];
        a->limit[f] = f == OSMO_PHI  ? 1
                      : f >= OSMO__C ? step->scheme->most_potential
                                     : OSMO__FLOAT_HUGE;
        unknowns++;
        measured += osmo__is_measured(sim, f);
    }
    a->size = sim->size;
    a->depth = (2 * (sim->pool_arrays - first) + unknowns) / (unknowns ? unknowns + measured : 1);
    if (a->depth > OSMO__DEPTH) a->depth = OSMO__DEPTH;
    if (sim->tissue) a->depth = OSMO__DEPTH_OF_TISSUE;
    OSMO_ASSERT(a->depth >= 2);
    float *next = (float *)osmo__pool(sim, first);
    for (int f = 0; f < sim->fields; f++) {
        if (!a->x[f]) continue;
        a->move[f] = next;
        next += (a->depth - 1) * a->size;
        if (!osmo__is_measured(sim, f)) continue;
        a->update[f] = next;
        next += a->depth * a->size;
    }
    OSMO_ASSERT(next <= (float *)osmo__pool(sim, sim->pool_arrays));
}

/* Diffusion and viscosity soon wipe out what a step leaves undone. Where they do not, errors stay
 * for good and add up, so they count several times over in a solve and in a step. */
static void osmo__weigh_lasting(const osmo_sim *sim, double *weight, double times) {
    const osmo_desc *desc = &sim->desc;
    if (sim->window && !sim->vesicle && osmo__is_stirred(desc))
        weight[OSMO_PHI] *= times * times; /* a carried cell's errors add up to a lag */
    if (!sim->live[OSMO_U] || !sim->method.staged) return;
    double square = osmo__integral(sim, sim->node, OSMO__SQUARE, OSMO_U) +
                    osmo__integral(sim, sim->node, OSMO__SQUARE, OSMO_V);
    double stirring = sqrt(square / sim->grid.volume) * sim->grid.axis[0].h,
           eta = osmo__mean_viscosity(desc);
    int rings = sim->live[OSMO_PHI] &&
                desc->reynolds * OSMO__SIGMA * sim->capillary_force * osmo__typical_radius(sim) >
                    OSMO__RINGING * eta * eta;
    int starts = sim->clock.trend == 0 && osmo__is_stirred(desc); /* and sets the trend */
    for (int f = 0; f < sim->fields; f++) {
        int lasts = f >= OSMO__C
                        ? stirring > OSMO__CARRIED * osmo__diffusivity(desc, f)
                        : rings || (f != OSMO_PHI &&
                                    (starts || desc->reynolds * stirring > OSMO__CARRIED * eta));
        if (lasts) weight[f] *= times * times;
    }
}

/* A profile that resists bending stirs the fluid a little as it crosses the grid, and undoes what
 * that does to it. A softened flow is jolted by each change of the step. If the fluid forgets its
 * speed within a step, those errors count for less. */
static void osmo__weigh_fleeting(const osmo_sim *sim, double *weight, double dt, double share) {
    if (share >= 1) return;
    double memory = sim->desc.reynolds * pow(osmo__typical_radius(sim), 2) /
                    (osmo__mean_viscosity(&sim->desc) * OSMO__FORGETTING * dt);
    for (int f = OSMO_U; f <= OSMO_V; f++) weight[f] *= pow(osmo__min(share + memory, 1), 2);
}

/* Weighs a part's fields as a history begins. The cells count by their mean square. */
static void osmo__set_norm(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    double *weight = step->history->weight;
    osmo__weigh_errors(sim, step->now, step->dt, weight);
    osmo__weigh_lasting(sim, weight, OSMO__LASTING_SOLVE);
    osmo__weigh_fleeting(sim, weight, step->dt,
                         sim->of_cells->needs->speed_share * sim->shape_share);
    if (sim->window && osmo__carries(step))
        weight[OSMO_MU] =
            weight[OSMO_PHI] *
            pow(OSMO__MU_SHARE * step->dt * sim->capillary_force / osmo__mean_viscosity(&sim->desc),
                2) *
            (sim->membrane->constrains_itself ? 1 : sim->tension * sim->tension);
    for (int f = 0; f < sim->fields && sim->window; f++) weight[f] /= sim->box->parts - 1;
}

static void osmo__measure_part(osmo__step *step) {
    if (step->history->iteration == 0) osmo__set_norm(step);
    osmo__measure_sweep(step->history, &step->sim->team, &step->sim->grid);
}

/* The norm of the sweep that has just ended. */
static double osmo__measure_parts(osmo__step *step) {
    const int slot = step->history->iteration % step->history->depth;
    osmo__measure_part(step);
    osmo__each_cell(step->sim, osmo__measure_part);
    for (int k = 1; k < step->sim->parts; k++)
        osmo__join_sweep(step->history, osmo__step_of(step, k)->history);
    return sqrt(step->history->gram[slot][slot]);
}

static void osmo__mix_part(osmo__step *step) {
    osmo__mix(step->history, &step->sim->team, &step->sim->grid);
}

static void osmo__mix_parts(osmo__step *step) {
    osmo__choose_mix(step->history);
    for (int k = 1; k < step->sim->parts; k++)
        memcpy(osmo__step_of(step, k)->history->mix, step->history->mix, sizeof step->history->mix);
    osmo__mix_part(step);
    osmo__each_cell(step->sim, osmo__mix_part);
}

/* A step's first solve sets the goal, from its first sweep and from how far the fields have moved.
 */
static void osmo__set_goal(osmo__step *step, osmo__goal *goal, double norm) {
    double moved = 0, squares[OSMO__FIELDS];
    for (int k = 0; k < step->sim->parts && step->sim->desc.dt == 0; k++) {
        const osmo__step *part = osmo__step_of(step, k);
        osmo__comparison change = {part->sim, part->now, part->old, NULL};
        osmo__compare(&change, squares);
        moved = hypot(moved, osmo__norm(part->sim, part->history->weight, squares));
    }
    goal->enough =
        osmo__min(goal->enough, osmo__max(goal->reduction * osmo__max(norm, moved), goal->least));
}

/* If each update is q times the last, those still to come add up to 1 / (1 - q) times this one. A
 * softened flow creeps, and what a solve leaves of its long waves carries the cells. They fall
 * slowly, until the history is long enough to take them out. */
static int osmo__is_solved(const osmo_sim *sim, const osmo__goal *goal, int sweeps, double update,
                           double before) {
    double q = osmo__min(update / before, goal->slowest);
    if (sim->live[OSMO_U] && sim->clock.softening > 0 && !sim->tissue &&
        sweeps <= OSMO__CREEP_SWEEPS)
        q = OSMO__SLOWEST_CREEP;
    return update <= goal->enough * (1 - q) || (update < OSMO__STALL && update > before);
}

/* Sweeps and mixes until the goal is met. After an update above `wild`, or a whole history with no
 * gain, old sweeps mislead more than they help, and are forgotten. Returns whether it converged. */
static int osmo__iterate(osmo__step *step, osmo__goal *goal,
                         void (*sweep)(osmo__step *step, const osmo__goal *goal), double wild) {
    osmo_sim *sim = step->sim;
    osmo__anderson *history = step->history;
    double first = 0, least = OSMO__HUGE;
    int stalled = 0;
    for (int iteration = 1; iteration <= goal->patience; iteration++) {
        sweep(step, goal);
        sim->clock.iterations++;
        OSMO__PHASE("acceleration");
        double norm = osmo__measure_parts(step);
        if (goal->effort == 0) osmo__set_goal(step, goal, norm);
        if (step->fault || !osmo__finite(norm) || norm > OSMO__DIVERGENCE * least) return 0;
        /* The flow feels an error of the forces only in the second sweep. */
        if (iteration <= 2) first = osmo__max(first, norm);
        if (4 * iteration > goal->patience && norm > first) return 0; /* it is getting nowhere */
        if (iteration > goal->effort) goal->effort = iteration;
        if (!step->unsettled && osmo__is_solved(sim, goal, iteration, norm, least)) return 1;
        stalled = norm < least ? 0 : stalled + 1;
        least = step->unsettled ? OSMO__HUGE : osmo__min(least, norm);
        if (norm <= wild && stalled < history->depth)
            osmo__mix_parts(step);
        else
            for (int k = stalled = 0; k < sim->parts; k++)
                osmo__step_of(step, k)->history->iteration = 0;
    }
    return 0;
}

/* Adaptive steps are solved to a share of their tolerance. */
static osmo__goal osmo__adaptive_goal(const osmo_sim *sim) {
    const osmo__needs *needs = sim->of_cells->needs;
    double tolerance = osmo__min(sim->desc.tolerance, needs->loosest);
    osmo__goal goal = {osmo__max(OSMO__SOLVE_SHARE * tolerance, OSMO__FINEST_GOAL),
                       OSMO__SOLVE_SHARE,
                       needs->least_goal[sim->desc.flow != 0] * tolerance,
                       needs->slowest,
                       OSMO__ADAPTIVE_PATIENCE,
                       0};
    return goal;
}
/* Fixed steps are solved well enough for their order to show: at first order to ten times the
 * tolerance of their change, and no worse than a tenth of it. */
static osmo__goal osmo__strict_goal(const osmo_sim *sim, const osmo__method *method, int patience) {
    osmo__goal goal = osmo__adaptive_goal(sim);
    goal.reduction =
        osmo__min(10 * sim->desc.tolerance, 0.1) * pow(OSMO__SWEEP_GAIN, method->sweeps - 1);
    goal.least = OSMO__FINEST_GOAL;
    goal.slowest = 0;
    goal.patience = patience;
    return goal;
}

/* ==== [inputs] The hooks' values at the nodes ================================================= */

typedef struct osmo__input {
    osmo_function *function;
    void *user;
    int which;
    double t;
    const char *role, *name; /* for a message */
    const char *positive;    /* what it is, if that cannot be negative */
} osmo__input;

static osmo_status osmo__vet(const osmo__input *input, double x, double y, double value,
                             osmo_error *error) {
    if (osmo__finite(value) && (!input->positive || value >= 0)) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_VALUE, input->name,
                      osmo__finite(value)
                          ? "%s%s is %g at x = %g, y = %g, t = %g; a %s cannot be negative"
                          : "%s%s is %g at x = %g, y = %g, t = %g",
                      input->role, input->name, value, x, y, input->t, input->positive);
}

static osmo_status osmo__ask(const osmo__input *input, double x, double y, double *value,
                             osmo_error *error) {
    *value = input->function(input->user, input->which, x, y, input->t);
    return osmo__vet(input, x, y, *value, error);
}

static osmo_status osmo__ask_everywhere(const osmo__grid *grid, const osmo__input *input,
                                        double scale, double *field, osmo_error *error) {
    for (int n = 0; n < osmo__node_count(&grid->axis[1]); n++) {
        double y = osmo__position(&grid->axis[1], n), value;
        for (int m = 0; m < osmo__node_count(&grid->axis[0]); m++) {
            if (osmo__ask(input, osmo__position(&grid->axis[0], m), y, &value, error))
                return OSMO_ERROR_VALUE;
            field[osmo__place(grid, m, n)] = scale * value;
        }
    }
    return OSMO_OK;
}

/* values = constant + the input, if it has a function, along one side. Raises *most to the largest
 * of them in size. */
static osmo_status osmo__ask_along(const osmo_sim *sim, int side, const osmo__input *input,
                                   double constant, double *values, double *most,
                                   osmo_error *error) {
    int upright = side < OSMO_BOTTOM;
    const osmo__axis *along = &sim->grid.axis[upright];
    double wall = side % 2 * (upright ? sim->desc.width : sim->desc.height), value = 0;
    memset(values, 0, (size_t)osmo__side_length(&sim->grid, side) * sizeof *values);
    for (int n = 0; n < osmo__node_count(along); n++) {
        double at = osmo__position(along, n);
        if (input->function &&
            osmo__ask(input, upright ? wall : at, upright ? at : wall, &value, error))
            return OSMO_ERROR_VALUE;
        values[upright ? n : osmo__place(&sim->grid, n, 0)] = constant + value;
        *most = osmo__max(*most, fabs(constant + value));
    }
    return OSMO_OK;
}

static osmo_status osmo__update_baths(osmo_sim *sim, int s, double t, osmo_error *error) {
    int field = OSMO_C_OUT + 2 * s;
    osmo__input bath = {sim->desc.bath, sim->desc.user,         field,          t,
                        "the bath of ", osmo_field_name(field), "concentration"};
    sim->bath_level[s] = 0;
    for (int side = 0; side < 4; side++)
        if (sim->bath[side][s] &&
            osmo__ask_along(sim, side, &bath, 0, sim->bath[side][s], &sim->bath_level[s], error))
            return OSMO_ERROR_VALUE;
    return OSMO_OK;
}

static osmo_status osmo__update_speeds(osmo_sim *sim, double t, osmo_error *error) {
    static const char *const names[] = {"left_speed", "right_speed", "bottom_speed", "top_speed"};
    const osmo_desc *desc = &sim->desc;
    sim->wall_speed = 0;
    for (int side = 0; side < 4 && desc->flow; side++) {
        osmo__input speed = {desc->wall_speed, desc->user, side, t, "", names[side], NULL};
        if (osmo__no_slip_sides(desc) >> side & 1 &&
            osmo__ask_along(sim, side, &speed, desc->wall[side].speed, sim->speed[side],
                            &sim->wall_speed, error))
            return OSMO_ERROR_VALUE;
    }
    return OSMO_OK;
}

/* The multigrid's spare arrays take G phi. */
OSMO__RECIPE(osmo__store_slopes, osmo__step) {
    double *slope = osmo__take(at);
    for (int axis = 0; axis < 2; axis++) {
        osmo__gradient(at, axis, slope, job->now->field[OSMO_PHI]);
        osmo__to_float(at, osmo__finest(job->sim)->spare[axis] + at->offset, slope);
    }
}

static double osmo__into_box(double x, double length, int periodic) {
    return periodic ? x - length * floor(x / length) : osmo__min(osmo__max(x, 0), length);
}

/* What a law may read of a whole cell. */
static osmo_site osmo__site_of_cell(const osmo_sim *sim, double t) {
    osmo_site site;
    memset(&site, 0, sizeof site);
    site.t = t;
    site.temperature = sim->tissue ? sim->tissue->temperature : sim->desc.temperature;
    site.relative_volume = site.relative_area = 1;
    if (!sim->window) return site;
    site.cell = (int)sim->record.number;
    site.relative_volume = sim->window->inside.volume / sim->record.volume;
    site.relative_area = sim->window->area / sim->record.area;
    site.membrane_tension = osmo__true_tension(&sim->desc, sim->membrane->tension(sim));
    return site;
}

/* Adds what it may read at a node of a window. */
OSMO__INLINE void osmo__read_site(osmo_site *site, const osmo__step *step, ptrdiff_t i) {
    double *const *field = step->now->field;
    for (int s = 0; s < step->sim->desc.solutes; s++) {
        site->c_in[s] = field[OSMO__C + 2 * s][i];
        site->c_out[s] = field[OSMO__C + 2 * s + 1][i];
    }
    if (field[OSMO__PSI_IN])
        site->voltage = (field[OSMO__PSI_IN][i] - field[OSMO__PSI_OUT][i]) *
                        osmo__thermal_voltage(step->sim->desc.temperature);
}

/* A solve may pass through C < 0, which no law should see. */
static void osmo__clip_site(osmo_site *site) {
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
        site->c_in[s] = osmo__max(site->c_in[s], 0), site->c_out[s] = osmo__max(site->c_out[s], 0);
}

static osmo_status osmo__ask_property(const osmo_desc *desc, int which, const osmo_site *site,
                                      double *value, osmo_error *error) {
    const char *name = osmo__is_pump(which)        ? "pump"
                       : which >= OSMO_CONDUCTANCE ? "conductance"
                                                   : "permeability";
    osmo__input input = {NULL,
                         NULL,
                         which,
                         site->t,
                         which ? "a solute's " : "the water's ",
                         name,
                         osmo__is_pump(which) ? NULL : name};
    *value = osmo__hooked_property(desc, which, site);
    return osmo__vet(&input, site->x, site->y,
                     which ? *value : *value / osmo__unit(desc, 2 * OSMO__LP_UNIT), error);
}

static void osmo__note_witness(const osmo_sim *sim, int which, ptrdiff_t i, const osmo_site *site,
                               double value) {
    const osmo__window *window = sim->window;
    osmo__witness *witness = &window->face[window->face_of[i]].witness[which];
    double weight = (fabs(value) + OSMO__TINY) * window->exposure[i] * window->steepness[i];
    if (weight <= witness->weight) return;
    osmo__witness here = {weight, site->x, site->y, {site->normal_x, site->normal_y}, 0};
    *witness = here;
}

/* A node takes the properties of the nearest point of the membrane, so that they are the same
 * across the interface. phi tells how far away that is, and its slope which way. */
static int osmo__find_nearest(osmo_site *site, const osmo__step *step, int m, int n, ptrdiff_t i) {
    const osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    double nx = -osmo__finest(sim)->spare[0][i], ny = -osmo__finest(sim)->spare[1][i],
           steepness = sqrt(nx * nx + ny * ny);
    if (!(desc->epsilon * steepness > OSMO__FAINTEST_MEMBRANE)) return 0;
    double depth = sqrt(2.0) * desc->epsilon *
                   atanh(osmo__clamp(step->now->field[OSMO_PHI][i], 1 - OSMO__FAINTEST_MEMBRANE));
    site->normal_x = nx / steepness;
    site->normal_y = ny / steepness;
    site->x = osmo__into_box(osmo__position(&sim->grid.axis[0], m) + depth * site->normal_x,
                             desc->width, desc->periodic_x);
    site->y = osmo__into_box(osmo__position(&sim->grid.axis[1], n) + depth * site->normal_y,
                             desc->height, desc->periodic_y);
    return 1;
}

/* In the profile's tails no solute crosses. It matters there only if it moves the membrane. */
static int osmo__matters_in_tails(const osmo_desc *desc, int which) {
    return which == OSMO_WATER ||
           desc->molar_volume[which >= OSMO_CONDUCTANCE ? which - OSMO_CONDUCTANCE
                                                        : (which - OSMO_LEAK) / 2] > 0;
}

/* A concentration a little above c, for a difference. */
static double osmo__nearby(const osmo_sim *sim, int s, double c) {
    return c + OSMO__DIFFERENCE * (c + sim->supply[s]) + OSMO__TINY;
}

/* What channels and pumps bring in of solute s at a site, with the properties of another. */
static double osmo__flux_by_laws(const osmo_desc *desc, const osmo_site *site,
                                 const osmo_site *asked, int s) {
    osmo__properties p;
    osmo__find_properties(&p, desc, asked, osmo__bits_of_solute(s));
    return osmo__channel_flux(desc, site, &p, s) + p.value[OSMO_PUMP + 2 * s];
}

/* A law that answers a rise of C by letting more of it leave stiffens that side's equation. */
static void osmo__find_law_slopes(const osmo_sim *cell, const osmo_site *site, ptrdiff_t i) {
    for (int k = 0; k < 2 * cell->desc.solutes; k += 2) {
        if (!cell->window->law_slope[k]) continue;
        double flux = osmo__flux_by_laws(&cell->desc, site, site, k / 2);
        for (int outside = 0; outside < 2; outside++) {
            osmo_site other = *site;
            double *c = &(outside ? other.c_out : other.c_in)[k / 2], before = *c;
            *c = osmo__nearby(cell, k / 2, before);
            double slope =
                (flux - osmo__flux_by_laws(&cell->desc, site, &other, k / 2)) / (*c - before);
            slope = osmo__finite(slope) ? osmo__side_of(OSMO__C + outside) * slope : 0;
            cell->window->law_slope[k + outside][i] =
                (float)osmo__min(osmo__max(slope, 0), OSMO__FLOAT_HUGE);
        }
    }
}

static osmo_status osmo__ask_membrane(const osmo__step *step, osmo_site *site, int m, int n,
                                      osmo_error *error) {
    osmo_sim *sim = step->sim;
    const osmo__window *window = sim->window;
    ptrdiff_t i = osmo__place(&sim->grid, m, n);
    if (!osmo__find_nearest(site, step, m, n, i)) return OSMO_OK;
    if (sim->desc.laws) {
        osmo__read_site(site, step, i);
        osmo__clip_site(site);
        site->faces_lumen = sim->tissue->lumen[window->face[window->face_of[i]].pocket].number > 0;
    }
    for (int which = 0; which < OSMO__PROPERTIES; which++) {
        double value;
        if (!sim->property[which] ||
            (window && window->test[i] == 0 && !osmo__matters_in_tails(&sim->desc, which)))
            continue;
        if (osmo__ask_property(&sim->desc, which, site, &value, error)) return OSMO_ERROR_VALUE;
        if (which == OSMO_WATER) sim->permeability = osmo__max(sim->permeability, value);
        if (sim->desc.laws >> which & 1) osmo__note_witness(sim, which, i, site, value);
        sim->property[which][i] = (float)osmo__clamp(value, OSMO__FLOAT_HUGE);
    }
    if (sim->desc.laws && window->test[i] != 0 && window->history.iteration == 0)
        osmo__find_law_slopes(sim, site, i);
    return OSMO_OK;
}

static osmo_status osmo__update_properties(const osmo__step *step, double t, osmo_error *error) {
    osmo_sim *sim = step->sim;
    sim->permeability = sim->property[OSMO_WATER] ? 0 : sim->desc.permeability;
    if (!((sim->desc.varying | sim->desc.laws) & osmo__property_bits(&sim->desc)) ||
        osmo__is_crowd(sim))
        return OSMO_OK;
    osmo_site site = osmo__site_of_cell(sim, t);
    for (int which = 0; which < OSMO__PROPERTIES; which++)
        if (sim->property[which]) osmo__zero(sim, sim->property[which], sizeof(float));
    for (int k = 0; k < OSMO__SPECIES && sim->window && sim->window->history.iteration == 0; k++)
        if (sim->window->law_slope[k]) osmo__zero(sim, sim->window->law_slope[k], sizeof(float));
    osmo__launch(sim, osmo__store_slopes, step);
    for (int n = 0; n < osmo__node_count(&sim->grid.axis[1]); n++)
        for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
            if (osmo__ask_membrane(step, &site, m, n, error)) return OSMO_ERROR_VALUE;
    return OSMO_OK;
}

/* Scales the cations and the anions of a solution until it has the charge `wanted`. Returns the
 * charge that it had, or 0 if that was no more than a slip. */
static double osmo__neutralise(const osmo_desc *desc, double *const *c, ptrdiff_t i,
                               double wanted) {
    double charge = 0, all = 0;
    for (int s = 0; s < desc->solutes; s++)
        if (c[s]) charge += desc->charge[s] * c[s][i], all += fabs(desc->charge[s] * c[s][i]);
    for (int s = 0; s < desc->solutes && all > 0; s++)
        if (c[s] && desc->charge[s] != 0)
            c[s][i] *= 1 + copysign(1, desc->charge[s]) * (wanted - charge) / all;
    return fabs(charge) > OSMO__CHARGE_SLIP * all ? charge : 0;
}

static osmo_status osmo__refuse_charge(osmo_error *error, const char *what, double t,
                                       double charge) {
    return osmo__fail(error, OSMO_ERROR_VALUE, "charge",
                      "%s is not neutral at t = %g: it lacks %g mOsm of %s charge", what, t,
                      fabs(charge), charge > 0 ? "negative" : "positive");
}

/* Each bath must be neutral, and holds its potential unless it floats. */
static osmo_status osmo__update_electrodes(osmo_sim *sim, double t, osmo_error *error) {
    for (int side = 0; side < 4 && sim->live[OSMO__PSI_OUT]; side++) {
        for (ptrdiff_t n = 0; n < osmo__side_length(&sim->grid, side); n++) {
            double charge = osmo__neutralise(&sim->desc, sim->bath[side], n, 0);
            if (sim->electrode[side])
                sim->electrode[side][n] =
                    sim->desc.potential[side] / osmo__thermal_voltage(sim->desc.temperature);
            if (charge == 0) continue;
            char what[32];
            osmo__print(what, sizeof what, "the %s bath", osmo__sides[side]);
            return osmo__refuse_charge(error, what, t, charge);
        }
    }
    return OSMO_OK;
}

/* Asks for the walls and the membrane at time t, and lets the scheme set its potentials. */
static osmo_status osmo__open_step(osmo__step *step, double t, osmo_error *error) {
    osmo_sim *sim = step->sim;
    osmo_status status = osmo__update_speeds(sim, t, error);
    step->t = t;
    step->error = error;
    for (int s = 0; s < sim->desc.solutes && !status; s++)
        status = osmo__update_baths(sim, s, t, error);
    if (!status) status = osmo__update_electrodes(sim, t, error);
    if (!status) status = osmo__update_properties(step, t, error);
    if (!status) step->scheme->open(step);
    return status;
}

/* A window may reach beyond a periodic side, where a function is not to be asked. */
typedef struct osmo__wrapping {
    const osmo_desc *desc;
    const osmo__input *input;
} osmo__wrapping;

static double osmo__wrapped_value(void *user, int which, double x, double y, double t) {
    const osmo__wrapping *job = (const osmo__wrapping *)user;
    return job->input->function(job->input->user, which,
                                osmo__into_box(x, job->desc->width, job->desc->periodic_x),
                                osmo__into_box(y, job->desc->height, job->desc->periodic_y), t);
}

static osmo_status osmo__update_sources(osmo_sim *sim, int m, double t, osmo_error *error) {
    const osmo_desc *desc = &sim->desc;
    for (int f = 0; f < sim->fields; f++) {
        int field = osmo__public_field(f);
        double *values = sim->source[m].field[f];
        if (!values) continue;
        osmo__input input = {desc->source,           desc->user, field, t, "the source of ",
                             osmo_field_name(field), NULL};
        double scale = osmo__is_flow(f) ? 1 / desc->reynolds : 1;
        osmo__wrapping wrapping = {desc, &input};
        osmo__input asked = input;
        if (sim->window) asked.function = osmo__wrapped_value, asked.user = &wrapping;
        if (osmo__ask_everywhere(&sim->grid, &asked, scale, values, error)) return OSMO_ERROR_VALUE;
    }
    return OSMO_OK;
}

/* ==== [guess] Where a solve starts ============================================================ */

typedef struct osmo__guess {
    const osmo_sim *sim;
    osmo__state *out;
    const osmo__state *from, *earlier;
    double ratio;
} osmo__guess;

/* out = a + ratio (a - b), but done to atanh(phi), by the addition formula of tanh. The guess is
 * then a shifted interface, and not a distorted one. */
OSMO__VECTORISED(osmo__carry_on,
                 (const osmo__at *at, double *out, const double *a, const double *b, double ratio),
                 (at, out, a, b, ratio)) {
    const double bend = (ratio * ratio - 1) / 3;
    OSMO__EACH (i, at->n) {
        double top = osmo__max(1, osmo__max(a[i] * a[i], b[i] * b[i])) + OSMO__HEADROOM;
        double turn = (a[i] - b[i]) / (top - a[i] * b[i]);
        turn =
            osmo__clamp(ratio * turn / (1 + bend * top * turn * turn), OSMO__SHARPEST_TURN / top);
        out[i] = (a[i] + top * turn) / (1 + a[i] * turn);
    }
}

/* C stays put where zeta is small: a solve hardly sees errors there, and they would grow. */
static void osmo__distrust(osmo__at *at, double *change, const double *phi, double side) {
    double *zeta = osmo__take(at), *whole = osmo__constant(at, OSMO__TRUSTED);
    osmo__fill_cubic(at, zeta, side, phi, OSMO__FLOOR);
    osmo__add(at, whole, 1, zeta);
    osmo__multiply(at, change, 1, change, zeta);
    osmo__divide(at, change, change, whole);
    at->free = zeta;
}

/* Parts of a vesicle's forces move nothing. A solve leaves those be, and a trend would pile them
 * up. */
static int osmo__is_held(const osmo_sim *sim, int f) {
    return osmo__is_regional(f) || f == OSMO__LOCAL_TENSION ||
           (f == OSMO_MU && sim->membrane->constrains_itself);
}

/* out = from + ratio (from - earlier) */
OSMO__RECIPE(osmo__extrapolate, osmo__guess) {
    double *change = osmo__take(at);
    for (int f = 0; f < job->sim->fields; f++) {
        if (!job->sim->live[f]) continue;
        const double *from = osmo__slab(job->from, at, f),
                     *earlier = osmo__slab(job->earlier, at, f);
        double *out = osmo__slab(job->out, at, f);
        if (job->ratio == 0 || osmo__is_held(job->sim, f)) {
            osmo__scale(at, out, 1, from);
        } else if (f == OSMO_PHI) {
            osmo__carry_on(at, out, from, earlier, job->ratio);
        } else {
            osmo__subtract(at, change, from, earlier);
            if (f >= OSMO__C || osmo__is_potential(f))
                osmo__distrust(at, change, osmo__slab(job->from, at, OSMO_PHI), osmo__side_of(f));
            osmo__scale(at, out, 1, from);
            osmo__add(at, out, job->ratio, change);
            if (f >= OSMO__C) osmo__raise(at, out, OSMO__DEEPEST_FALL, from, 0);
        }
    }
}

/* Guesses node m from the two before it; before node 0 comes the last step's trend. */
static void osmo__guess_node(const osmo__attempt *attempt, int m) {
    osmo_sim *sim = attempt->sim;
    double dt = attempt->dt * osmo__share_of(attempt->method, m), trend = sim->clock.trend;
    double span = m > 1 ? attempt->dt * osmo__share_of(attempt->method, m - 1) : trend;
    for (int k = 0; k < sim->parts; k++) {
        osmo_sim *part = sim->part[k];
        osmo__guess job = {part, &part->node[m], &part->node[m - 1], &part->node[m > 1 ? m - 2 : 1],
                           trend == 0 ? 0 : osmo__clamp(dt / span, OSMO__FARTHEST_GUESS)};
        osmo__launch(part, osmo__extrapolate, &job);
        part->membrane->follow(part, job.out);
    }
}

/* ==== [correction] Spectral deferred correction =============================================== */

/* A sweep takes the base step from node to node, adding a defect to each increment. Between sweeps
 *
 *     defect_m += (the integral of the rate from node m - 1 to m) - (y_m - y_(m-1))
 *
 * so the driver needs only a step and a rate, and serves both schemes. */

/* y_m - y_(m-1), in scratch */
static double *osmo__increment(const osmo_sim *sim, osmo__at *at, int m, int f) {
    double *out = osmo__take(at), *mark = at->free;
    osmo__subtract(at, out, osmo__amount(sim, at, &sim->node[m], f),
                   osmo__amount(sim, at, &sim->node[m - 1], f));
    at->free = mark;
    return out;
}

/* Solves a step that ends at node m. */
static osmo_status osmo__solve_node(osmo__attempt *attempt, osmo__step step, int m) {
    OSMO_ASSERT(step.dt > 0 && step.now != step.old);
    osmo__anderson history;
    if (osmo__open_step(&step, osmo__time_of(attempt, m), attempt->error)) return OSMO_ERROR_VALUE;
    attempt->sim->membrane->open_solve(&step);
    attempt->sim->clock.solves++;
    step.history = &history;
    const osmo__membrane *membrane = attempt->sim->membrane;
    int converged = (membrane->solve ? membrane->solve : step.scheme->solve)(&step, &attempt->goal);
    OSMO__PHASE("control");
    return step.fault ? step.fault : converged ? OSMO_OK : OSMO_ERROR_STEP;
}

typedef struct osmo__forecast {
    const osmo_sim *sim;
    int m;
    double reach;
} osmo__forecast;

/* rough = reach (node m - node 0) */
OSMO__RECIPE(osmo__forecast_change, osmo__forecast) {
    const osmo_sim *sim = job->sim;
    double *change = osmo__take(at);
    for (int f = 0; f < sim->fields; f++) {
        if (!osmo__is_stepped(sim, f)) continue;
        osmo__subtract(at, change, osmo__slab(&sim->node[job->m], at, f),
                       osmo__slab(sim->node, at, f));
        osmo__scale(at, change, job->reach, change);
        osmo__to_float(at, sim->rough.field[f] + at->offset, change);
    }
}

/* The squares of what the step's change has beyond `rough`. */
static void osmo__local_error(const osmo__attempt *attempt, double *squares) {
    const osmo_sim *sim = attempt->sim;
    osmo__comparison job = {sim, &sim->node[attempt->method->last], sim->node, &sim->rough};
    osmo__compare(&job, squares);
}

/* An error that a step makes in a layer beside a bath spreads, and drains into the bath. After the
 * time T, its square has fallen by (dt / T)^(3/2). So it counts by what is left of it when the
 * caller looks. What it does to a cell meanwhile is in that cell's own error. */
static void osmo__weigh_draining(const osmo__attempt *attempt, double *weight) {
    const osmo_sim *sim = attempt->sim;
    if (!sim->membrane->keeps_cells || sim->window || osmo__is_stirred(&sim->desc)) return;
    for (int s = 0; s < sim->desc.solutes; s++)
        if (osmo__has_bath(&sim->desc, s)) weight[OSMO__C + 2 * s + 1] *= pow(attempt->share, 1.5);
}

static double osmo__estimate(const osmo__attempt *attempt, const double *squares) {
    double weight[OSMO__FIELDS];
    osmo__weigh_errors(attempt->sim, &attempt->sim->node[attempt->method->last], attempt->dt,
                       weight);
    osmo__weigh_lasting(attempt->sim, weight, OSMO__LASTING_STEP);
    if (attempt->sim->of_cells->needs->speed_share < 1 || attempt->sim->clock.softening > 0)
        osmo__weigh_fleeting(attempt->sim, weight, attempt->dt, OSMO__FLEETING_STEP);
    for (int f = OSMO_PHI; f <= OSMO_V; f++) weight[f] *= pow(attempt->sim->shape_share, 2);
    osmo__weigh_draining(attempt, weight);
    return osmo__norm(attempt->sim, weight, squares);
}

/* The part with the largest error decides. */
static void osmo__estimate_parts(osmo__attempt *attempt,
                                 double (*estimate)(const osmo__attempt *)) {
    attempt->estimate = 0;
    for (int k = 0; k < attempt->sim->parts && osmo__finite(attempt->estimate); k++) {
        osmo__attempt own = osmo__attempt_of(attempt, k);
        attempt->estimate = osmo__max(attempt->estimate, estimate(&own));
    }
}

static double osmo__estimate_correction(const osmo__attempt *attempt) {
    double squares[OSMO__FIELDS];
    osmo__local_error(attempt, squares);
    return osmo__estimate(attempt, squares);
}

static void osmo__clear_defects(const osmo_sim *sim, const osmo__method *method) {
    for (int m = 1; m <= method->last; m++)
        for (int f = 0; f < sim->fields; f++)
            if (osmo__has_equation(sim, f)) osmo__zero(sim, sim->defect[m].field[f], sizeof(float));
}

static osmo_status osmo__sweep_nodes(osmo__attempt *attempt, int sweep) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    for (int k = 0; k < sim->parts && sweep == 1; k++) osmo__clear_defects(sim->part[k], method);
    osmo_status status = sweep ? method->scheme->find_defects(attempt) : OSMO_OK;
    for (int m = 1; m <= method->last && !status; m++) {
        osmo__step step = osmo__describe_step(sim, method->scheme, m - 1, m,
                                              attempt->dt * osmo__share_of(method, m));
        step.defect = sweep ? &sim->defect[m] : NULL;
        if (sweep == 0) osmo__guess_node(attempt, m);
        for (int k = 0; k < sim->parts && sweep + 1 == method->sweeps && m == method->last &&
                        sim->desc.dt == 0;
             k++) {
            osmo__forecast before = {sim->part[k], method->last, 1};
            osmo__launch(sim->part[k], osmo__forecast_change, &before);
        }
        status = osmo__solve_node(attempt, step, m);
    }
    return status;
}

/* Fills the nodes, and leaves node 0 as it was. The last sweep's change estimates the error. */
static osmo_status osmo__correct(osmo__attempt *attempt) {
    osmo_status status = OSMO_OK;
    for (int sweep = 0; sweep < attempt->method->sweeps && !status; sweep++)
        status = osmo__sweep_nodes(attempt, sweep);
    if (status || attempt->sim->desc.dt > 0) return status;
    osmo__estimate_parts(attempt, osmo__estimate_correction);
    return OSMO_OK;
}

/* ==== [two stages] The default step: second order in two solves =============================== */

/* Radau's quadrature on the nodes 1/3 and 1 needs the rate at node 1 to first order only, and one
 * implicit Euler step gives that. So the correction can be made on the way:
 *
 *     y_1 = y_0 + dt/3 rate_1
 *     y_2 = y_0 + dt (3/4 rate_1 + 1/4 rate_2) = y_1 + 5/4 (y_1 - y_0) + dt/4 rate_2
 *
 * A mode of rate z/dt is multiplied by (1 + 5z/12) / ((1 - z/3)(1 - z/4)), which is L-stable. */
OSMO__RECIPE(osmo__carry_first_stage, osmo_sim) {
    for (int f = 0; f < job->fields; f++) {
        if (!osmo__has_equation(job, f)) continue;
        double *increment = osmo__increment(job, at, 1, f);
        osmo__scale(at, increment, 5.0 / 4, increment);
        osmo__to_float(at, job->defect[2].field[f] + at->offset, increment);
        at->free = increment;
    }
}

/* The error is taken to be how far the step is from a straight line. A field that had settled by
 * node 1 is far from one, and yet right: its error is no more than its change since then. */
static double osmo__estimate_stages(const osmo__attempt *attempt) {
    const osmo_sim *sim = attempt->sim;
    osmo__forecast straight = {sim, 1, 3};
    osmo__comparison since = {sim, &sim->node[2], &sim->node[1], NULL};
    double bent[OSMO__FIELDS] = {0}, unsettled[OSMO__FIELDS] = {0};
    osmo__launch(sim, osmo__forecast_change, &straight);
    osmo__local_error(attempt, bent);
    osmo__compare(&since, unsettled);
    for (int f = 0; f < sim->fields; f++)
        bent[f] = osmo__min((sim->window && f >= OSMO__C ? pow(OSMO__SETTLED_WEIGHT, 2) : 1) *
                                unsettled[f],
                            bent[f]);
    if (!sim->live[OSMO__PSI_IN]) return osmo__estimate(attempt, bent);
    const double *v = sim->window->voltage;
    return hypot(osmo__estimate(attempt, bent), osmo__min(OSMO__SETTLED_WEIGHT * fabs(v[2] - v[1]),
                                                          fabs(v[2] - v[0] - 3 * (v[1] - v[0]))) /
                                                    OSMO__VOLTAGE_SCALE);
}

static osmo_status osmo__take_two_stages(osmo__attempt *attempt) {
    osmo_sim *sim = attempt->sim;
    osmo__step first = osmo__describe_step(sim, attempt->method->scheme, 0, 1, attempt->dt / 3);
    osmo__step second = osmo__describe_step(sim, attempt->method->scheme, 1, 2, attempt->dt / 4);
    osmo__guess_node(attempt, 1);
    osmo_status status = osmo__solve_node(attempt, first, 1);
    if (status) return status;
    for (int k = 0; k < sim->parts; k++)
        osmo__launch(sim->part[k], osmo__carry_first_stage, sim->part[k]);
    second.defect = &sim->defect[2];
    osmo__guess_node(attempt, 2);
    status = osmo__solve_node(attempt, second, 2);
    if (!status) osmo__estimate_parts(attempt, osmo__estimate_stages);
    return status;
}

/* ==== [implicit scheme] The default: implicit Euler for all fields at once ==================== */

/* The flow moves the interface as well, most stiffly at short waves. The preconditioner stands in
 * for that with a permeability that moves one such wave a little faster than the flow would. */
static double osmo__flow_permeability(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    double eta = osmo__middle_viscosity(&sim->desc);
    if (!(sim->window ? osmo__carries(step) : step->history->x[OSMO_U] != NULL)) return 0;
    /* Shorter waves than this are smoothed by the mobility, or are thinner than the interface. */
    double wave =
        1 / osmo__max(2 * sim->desc.epsilon, sqrt(2 * sim->mobility * eta / sim->capillary_force));
    return 3 / (2 * eta * wave + sim->desc.reynolds / (step->dt * wave));
}

/* H = -eps^2 div G + f'(phi) is nearly singular: the interface can shift at no cost, with the shape
 * w = 1 - phi^2, which no coarse grid can draw. So coarse levels solve for the shift a, as
 *
 *     w H (w a) = -eps^2 div(w^2 G a) + (w H w) a
 *
 * has smooth solutions. The last term vanishes across an interface at rest, and is w^2 f' where phi
 * is flat. The stores that the finest level does not use take the coefficients for a. */
OSMO__VECTORISED(osmo__linearise_implicit,
                 (const osmo__step *step, osmo__at *at, const double *steepness, const double *tilt,
                  const double *resistance),
                 (step, at, steepness, tilt, resistance)) {
    const osmo_sim *sim = step->sim;
    const double *phi = osmo__slab(step->now, at, OSMO_PHI), eps = sim->desc.epsilon;
    float *shape = sim->shape + at->offset, *link = osmo__store(sim, OSMO__LINK) + at->offset;
    float *own = osmo__store(sim, OSMO__MASS + 1) + at->offset;
    float *mass = osmo__store(sim, OSMO__STIFFNESS) + at->offset;
    float *stiffness = osmo__store(sim, OSMO__STIFFNESS + 1) + at->offset;
    const float *ring = sim->ring, bending = (float)(eps * eps * osmo__per_cell(sim));
    const double bulk = sim->membrane->bulk_shape;
    OSMO__EACH (i, at->n) {
        double curvature = osmo__local_stiffness(phi[i], tilt[i]) + resistance[i];
        double w = osmo__layer(phi[i]) + bulk, slope = 2 * eps * steepness[i];
        double flat = osmo__max(w * w - slope * slope, 0);
        own[i] = (float)curvature * ring[i];
        shape[i] = (float)w;
        link[i] = shape[i] * ring[i];
        stiffness[i] = bending * shape[i] * link[i];
        mass[i] = (float)(flat * osmo__max(curvature, 0) + w * w * resistance[i]) * ring[i];
    }
}

static void osmo__pose_implicit(const osmo__step *step, osmo__problem *problem) {
    const osmo_sim *sim = step->sim;
    osmo__use_uniform(sim, OSMO__STIFFNESS,
                      step->damping * step->dt * sim->mobility / sim->desc.epsilon *
                          osmo__per_cell(sim));
    problem->shifted = 2;
    problem->shape = sim->shape;
    memcpy(problem->shaped, osmo__finest(sim)->coefficient, sizeof problem->shaped);
    problem->shaped[OSMO__MASS + 1] = osmo__stored(sim, OSMO__STIFFNESS);
    problem->shaped[OSMO__STIFFNESS + 1] = osmo__stored(sim, OSMO__STIFFNESS + 1);
    problem->shaped[OSMO__LINK] = osmo__stored(sim, OSMO__LINK);
}

/* Adds dt q div(a). That is 0 once the step has converged; until then it keeps the flow's error
 * from compressing the bulk, which would feed back through mu. */
static void osmo__uncompress(const osmo__step *step, osmo__at *at, double *out,
                             const double *amount) {
    double *spreading = osmo__divergence(at, step->potential.field + OSMO_U);
    osmo__add_product(at, out, step->dt, amount, spreading);
    at->free = spreading;
}

/* The divergence takes its trace from the left, which is downwind where a < 0. The top mode of G C
 * holds C's jump alone, so a diffusivity |a| h / (2p - 1) for that mode turns the trace upwind. A
 * smooth field has no jump, and keeps its order. True diffusion counts toward it. */
static void osmo__upwind(const osmo__step *step, osmo__at *at, int f, int axis, double *flux,
                         double *stiffness) {
    const osmo_sim *sim = step->sim;
    const double *a = osmo__slab(step->now, at, OSMO_U + axis),
                 diffusivity = osmo__diffusivity(&sim->desc, f);
    double reach = 1.0 / (2 * at->grid->axis[axis].basis.p - 1), fastest;
    osmo__find_largest(at, &fastest, a);
    if (fastest * reach *
            (axis ? osmo__height(at) : sim->box->plan->widest * at->grid->axis[0].h) <=
        diffusivity)
        return;
    double *share = osmo__share(sim, at, osmo__slab(step->now, at, OSMO_PHI), osmo__side_of(f));
    double *k = osmo__constant(at, 0), *jump = osmo__take(at), *speed = osmo__widths(at, axis);
    osmo__multiply(at, speed, reach, speed, a);
    osmo__raise(at, k, -1, speed, -diffusivity);
    osmo__gradient(at, axis, jump, step->now->field[f]);
    osmo__top_mode(at, axis, jump, jump);
    osmo__multiply(at, k, step->dt, k, share);
    osmo__multiply(at, jump, 1, jump, k);
    osmo__top_mode(at, axis, jump, jump);
    osmo__add(at, flux, 1, jump);
    osmo__magnitude(at, k, speed); /* the multigrid sees upwinding as diffusion, half as strong */
    osmo__multiply(at, k, step->dt / 2, k, share);
    osmo__raise(at, stiffness, 1, k, 0);
    at->free = share;
}

/* While solves are easy, a species whose update was slight sits out. It is still balanced. */
static void osmo__retire_species(osmo__step *step, const osmo__goal *goal) {
    for (int f = OSMO__C; f < step->sim->fields && step->history->iteration > 0; f++)
        if (step->history->part[f] < pow(OSMO__SLIGHT * goal->enough, 2) &&
            goal->effort < OSMO__STILL_EASY)
            step->resting |= UINT32_C(1) << f;
    if (goal->effort >= OSMO__STILL_EASY) step->resting = 0;
}

static void osmo__sweep_solutes(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    for (int f = OSMO__C; f < sim->fields;) {
        osmo__species species = osmo__next_species(step, &f);
        if (species.count) osmo__improve_species(&species);
    }
    for (int s = 0; s < sim->desc.solutes; s++)
        if (sim->live[OSMO__C + 2 * s] || sim->live[OSMO__C + 2 * s + 1])
            osmo__balance_solute(step, s);
}

/* One block Gauss-Seidel sweep: each block sees the others' newest values, and takes one cycle.
 * The norm of a sweep sees a vesicle's forces only by the flow that they drive, so they come first.
 */
static void osmo__sweep_all(osmo__step *step, const osmo__goal *goal) {
    const osmo_sim *sim = step->sim;
    osmo__retire_species(step, goal);
    if (sim->membrane->constrains_itself) osmo__improve_phase(step);
    if (step->history->x[OSMO_U]) osmo__improve_flow(step);
    if (!sim->membrane->constrains_itself) osmo__improve_phase(step);
    if (sim->desc.varying && step->history->iteration < OSMO__FOLLOWING_SWEEPS)
        step->fault = osmo__update_properties(step, step->t, step->error);
    osmo__sweep_solutes(step);
}

static int osmo__solve_together(osmo__step *step, osmo__goal *goal) {
    osmo__begin_history(step, 0, osmo__carries(step) ? osmo__is_any : osmo__is_scalar);
    osmo__open_balances(step);
    if (!osmo__iterate(step, goal, osmo__sweep_all, OSMO__HUGE)) return 0;
    step->resting = 0;
    for (int k = 0; k < step->sim->membrane->needs->polish && !osmo__is_driven(&step->sim->desc);
         k++)
        osmo__sweep_solutes(step);
    return 1;
}

/* The rate is known from the step's equation: dt_j rate_j = y_j - y_(j-1) - defect_j. Taken so, it
 * costs nothing, and a stiff rate does not magnify the solver's error. */
OSMO__RECIPE(osmo__integrate_implicit_rates, osmo__attempt) {
    const osmo_sim *sim = job->sim;
    const osmo__method *method = job->method;
    double *sum = osmo__take(at), *mark = at->free, *gain[OSMO__NODES];
    for (int f = 0; f < sim->fields; f++, at->free = mark) {
        if (!osmo__has_equation(sim, f)) continue;
        for (int j = 1; j <= method->last; j++)
            osmo__add_float(at, gain[j] = osmo__increment(sim, at, j, f), -1,
                            sim->defect[j].field[f] + at->offset);
        for (int m = 1; m <= method->last; m++) {
            osmo__fill(at, sum, 0);
            for (int j = 1; j <= method->last; j++)
                osmo__add(at, sum, method->integral[m][j] / osmo__share_of(method, j) - (j == m),
                          gain[j]);
            osmo__to_float(at, sim->defect[m].field[f] + at->offset, sum);
        }
    }
}

static osmo_status osmo__find_implicit_defects(const osmo__attempt *attempt) {
    for (int k = 0; k < attempt->sim->parts; k++) {
        osmo__attempt own = osmo__attempt_of(attempt, k);
        osmo__launch(own.sim, osmo__integrate_implicit_rates, &own);
    }
    return OSMO_OK;
}

static osmo__goal osmo__implicit_goal(const osmo_sim *sim, const osmo__method *method) {
    return sim->desc.dt > 0 ? osmo__strict_goal(sim, method, OSMO__FIXED_PATIENCE)
                            : osmo__adaptive_goal(sim);
}

/* The potentials are the fields themselves, so C may be 0, and all is taken at the end. */
static void osmo__keep_potentials(osmo__step *step) { (void)step; }
static void osmo__per_concentration(const osmo__at *at, double *slab, const double *c) {
    (void)at, (void)slab, (void)c;
}

/* Newton's step in phi is good within a quarter of its range. */
static const osmo__scheme osmo__implicit_scheme = {
    0.5F,                        /* most_phi */
    OSMO__FLOAT_HUGE,            /* most_potential */
    osmo__use_radau_nodes,       /* choose_nodes */
    osmo__implicit_goal,         /* set_goal */
    osmo__keep_potentials,       /* open */
    osmo__solve_together,        /* solve */
    osmo__find_implicit_defects, /* find_defects */
    osmo__flow_permeability,     /* stand_in */
    osmo__linearise_implicit,    /* linearise */
    osmo__pose_implicit,         /* pose */
    osmo__uncompress,            /* add_compression */
    osmo__upwind,                /* steady */
    osmo__per_concentration,     /* per_potential */
};

/* ==== [paper scheme] The paper's step, whose energy law is proved ============================= */

/* It takes its coefficients at `old`, transports with u*, and drives the solutes by ln C. Step 1
 * solves (11) for phi, mu and C, with u* from (12). Step 2 solves (13) for u with the old pressure,
 * and step 3 projects u by (14). */

#define OSMO__TRACE_SHARE 1e-12 /* of a solute's mean, which stands for 0 under the logarithm */

static double osmo__trace_concentration(const osmo_sim *sim, const osmo__state *state, int s) {
    double mean = (osmo__integral(sim, state, OSMO__AMOUNT, OSMO__C + 2 * s) +
                   osmo__integral(sim, state, OSMO__AMOUNT, OSMO__C + 2 * s + 1)) /
                  sim->grid.volume;
    return OSMO__TRACE_SHARE * (mean > OSMO__TINY * OSMO__TINY ? mean : 1);
}

typedef struct osmo__logarithm {
    const osmo__step *step;
    int f;
    double least; /* of C */
} osmo__logarithm;

OSMO__RECIPE(osmo__take_logarithm, osmo__logarithm) {
    double *logarithm = osmo__slab(&job->step->potential, at, job->f);
    osmo__fill_log(at, logarithm, osmo__slab(job->step->now, at, job->f), job->least);
    osmo__trim(at, logarithm, logarithm);
}

OSMO__RECIPE(osmo__take_exponential, osmo__logarithm) {
    osmo__fill_exp(at, osmo__slab(job->step->now, at, job->f),
                   osmo__slab(&job->step->potential, at, job->f));
}

/* Brings C up to date with ln C, for the live species from `first` up to `end`. */
static void osmo__exponentiate(const osmo__step *step, int first, int end) {
    for (int f = first; f < end; f++) {
        osmo__logarithm job = {step, f, 0};
        if (step->sim->live[f]) osmo__launch(step->sim, osmo__take_exponential, &job);
    }
}

/* Takes ln C into the pool, and holds the baths at theirs. */
static void osmo__open_logarithms(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    step->lag = step->old;
    osmo__logarithm job = {step, 0, 0};
    for (int f = OSMO__C; f < sim->fields; f++) {
        if (osmo__side_of(f) > 0)
            job.least = osmo__trace_concentration(sim, step->old, osmo__solute_of(f));
        if (!sim->live[f]) continue;
        job.f = f;
        step->potential.field[f] = osmo__pool(sim, OSMO__LOGARITHMS + f - OSMO__C);
        osmo__launch(sim, osmo__take_logarithm, &job);
        for (int side = 0; side < 4; side++) {
            double *bath = osmo__bath_of(sim, f, side);
            for (ptrdiff_t n = 0; bath && n < osmo__side_length(&sim->grid, side); n++)
                bath[n] = osmo__log(osmo__max(bath[n], job.least));
        }
    }
}

static void osmo__per_logarithm(const osmo__at *at, double *slab, const double *c) {
    osmo__multiply(at, slab, 1, slab, c);
}

/* u* = u_old + dt/Re times the force of membrane and solutes */
OSMO__RECIPE(osmo__find_transport, osmo__step) {
    double *star[2];
    for (int c = 0; c < 2; c++)
        osmo__scale(at, star[c] = osmo__slab(&job->potential, at, OSMO_U + c), 1,
                    osmo__slab(job->old, at, OSMO_U + c));
    osmo__add_membrane_force(job, at, star, job->dt / job->sim->desc.reynolds);
}

static void osmo__refresh_transport(const osmo__step *step) {
    if (osmo__carries(step)) osmo__launch(step->sim, osmo__find_transport, step);
}

/* How far u* carries in a step, for a unit of force. It acts as a further mobility. */
static double osmo__yield(const osmo__step *step) {
    return osmo__carries(step)
               ? step->dt * step->dt * step->sim->capillary_force / step->sim->desc.reynolds
               : 0;
}

OSMO__VECTORISED(osmo__linearise_stabilised,
                 (const osmo__step *step, osmo__at *at, const double *steepness, const double *tilt,
                  const double *resistance),
                 (step, at, steepness, tilt, resistance)) {
    const osmo_sim *sim = step->sim;
    const double *phi = osmo__slab(step->now, at, OSMO_PHI),
                 *old = osmo__slab(step->old, at, OSMO_PHI);
    const double s = sim->desc.stabilizer, spread = step->dt * sim->mobility,
                 yield = osmo__yield(step);
    double *mass = osmo__take(at), *stiffness = osmo__take(at);
    (void)steepness, (void)tilt;
    OSMO__EACH (i, at->n) {
        mass[i] = osmo__stabilizer(s, phi[i], old[i]) + resistance[i] * osmo__layer(phi[i]);
        stiffness[i] = spread + yield * old[i] * old[i];
    }
    osmo__load(sim, at, osmo__store(sim, OSMO__MASS + 1), mass, 1);
    osmo__load(sim, at, osmo__store(sim, OSMO__STIFFNESS), stiffness,
               osmo__per_cell(sim) / sim->desc.epsilon);
}

static void osmo__pose_stabilised(const osmo__step *step, osmo__problem *problem) {
    (void)problem;
    osmo__use_stored(step->sim, OSMO__STIFFNESS);
}

/* u* depends on ln C, which stiffens a species' equation and leaves its flux as it is. */
static void osmo__add_yield(const osmo__step *step, osmo__at *at, int f, int axis, double *flux,
                            double *stiffness) {
    const osmo_desc *desc = &step->sim->desc;
    double *mark = at->free;
    (void)flux;
    if (axis != 0) return;
    const double *amount = osmo__amount(step->sim, at, step->lag, f);
    osmo__add_product(at, stiffness, osmo__yield(step) * desc->beta / desc->epsilon, amount,
                      amount);
    at->free = mark;
}

static void osmo__improve_membrane(osmo__step *step) {
    if (!step->history->x[OSMO_PHI]) return;
    osmo__refresh_transport(step);
    osmo__improve_phase(step);
}

static void osmo__sweep_scalars(osmo__step *step, const osmo__goal *goal) {
    (void)goal;
    osmo__exponentiate(step, OSMO__C, step->sim->fields);
    osmo__improve_membrane(step);
    for (int f = OSMO__C;;) {
        osmo__species species = osmo__next_species(step, &f);
        if (!species.count) break;
        osmo__refresh_transport(step);
        osmo__improve_species(&species);
        osmo__exponentiate(step, species.f[0], f);
    }
}

static void osmo__sweep_flow(osmo__step *step, const osmo__goal *goal) {
    (void)goal;
    osmo__improve_flow(step);
}

static void osmo__apply_momentum(void *context, double *out, double *in) {
    static double *const at_rest[4] = {NULL, NULL, NULL, NULL};
    osmo__step step = *(const osmo__step *)context;
    osmo__momentum job = {&step, {in, in + step.sim->size}, NULL, at_rest};
    step.rates = out;
    osmo__launch_relayed(step.sim, osmo__momentum_operator, &job);
}

static void osmo__precondition_momentum(void *context, double *out, double *in) {
    const osmo__step *step = (const osmo__step *)context;
    osmo__handover there = {step->sim, in, 2, osmo__momentum_scale(step)},
                   back = {step->sim, out, 2, 1};
    osmo__launch(step->sim, osmo__to_multigrid, &there);
    osmo__viscous_cycle(step);
    osmo__launch(step->sim, osmo__from_multigrid, &back);
}

/* Steps 2 and 3. */
static int osmo__split_flow(osmo__step *step, double reduction) {
    osmo_sim *sim = step->sim;
    int first = osmo__paper_arrays(sim);
    double **u = step->now->field + OSMO_U, *p = step->now->field[OSMO_P];
    double *residual = osmo__pool(sim, first), *change = osmo__pool(sim, OSMO__STAR_U);
    osmo__system system = osmo__system_at(sim, 2, first + 2);
    OSMO__PHASE("momentum");
    system.context = step;
    system.apply = osmo__apply_momentum;
    system.precondition = osmo__precondition_momentum;
    osmo__copy(sim, p, step->old->field[OSMO_P]);
    osmo__find_momentum(*step, residual);
    osmo__combine(&system, change, 0, NULL, NULL, 0);
    if (!osmo__flexible_gmres(&system, change, residual, reduction)) return 0;
    for (int c = 0; c < 2; c++) osmo__add_field(sim, u[c], 1, change + c * sim->size);
    const double *psi = osmo__project(sim, u, reduction);
    if (psi) osmo__add_field(sim, p, sim->desc.reynolds / step->dt, psi);
    return psi != NULL;
}

/* A correction solves steps 2 and 3 together, with a pressure of its own: split, they answer a
 * defect at a wall too strongly, and blow up once eta dt / Re passes h^2. */
static int osmo__correct_flow(osmo__step *step, const osmo__goal *goal) {
    const osmo_sim *sim = step->sim;
    osmo__goal own = *goal;
    own.enough = osmo__adaptive_goal(sim).enough;
    own.effort = 0;
    for (int f = OSMO_U; f <= OSMO_V; f++) step->potential.field[f] = step->now->field[f];
    osmo__copy(sim, step->potential.field[OSMO_P] = osmo__pool(sim, OSMO__STAR_U),
               step->now->field[OSMO_P]);
    osmo__begin_history(step, osmo__paper_arrays(sim), osmo__is_flow);
    return osmo__iterate(step, &own, osmo__sweep_flow, OSMO__HUGE);
}

static int osmo__solve_in_turn(osmo__step *step, osmo__goal *goal) {
    osmo_sim *sim = step->sim;
    for (int c = 0; c < 2 && sim->desc.flow; c++)
        step->potential.field[OSMO_U + c] = osmo__pool(sim, OSMO__STAR_U + c);
    osmo__begin_history(step, osmo__paper_arrays(sim), osmo__is_scalar);
    for (int k = 0; k < OSMO__HEAD_START && sim->clock.trend == 0; k++)
        osmo__improve_membrane(step);
    if (!osmo__iterate(step, goal, osmo__sweep_scalars, OSMO__WILD_LOGARITHM)) return 0;
    if (!sim->desc.flow) return 1;
    return step->defect ? osmo__correct_flow(step, goal)
                        : osmo__split_flow(step, osmo__max(goal->reduction, OSMO__FULL_REDUCTION));
}

typedef struct osmo__rate {
    const osmo__attempt *attempt;
    int j, f;             /* the node and the field */
    const double *values; /* dt times the rate */
} osmo__rate;

/* Adds one node's share of the update. It is small, so single precision loses little of it. */
OSMO__RECIPE(osmo__integrate_rate, osmo__rate) {
    const osmo__method *method = job->attempt->method;
    for (int m = 1; m <= method->last; m++) {
        float *defect = job->attempt->sim->defect[m].field[job->f] + at->offset;
        double *sum = osmo__increment(job->attempt->sim, at, m, job->f),
               weight = method->integral[m][job->j];
        osmo__scale(at, sum, -weight / osmo__share_of(method, m), sum);
        osmo__add(at, sum, weight, job->values + at->offset);
        osmo__add_float(at, sum, 1, defect);
        osmo__to_float(at, defect, sum);
        at->free = sum;
    }
}

static void osmo__add_rate(const osmo__attempt *attempt, int j, int f, const double *values) {
    osmo__rate job = {attempt, j, f, values};
    osmo__launch(attempt->sim, osmo__integrate_rate, &job);
}

/* The step's equation does not give the true rate, so that is evaluated at node j. */
static osmo_status osmo__add_true_rate(const osmo__attempt *attempt, int j) {
    osmo_sim *sim = attempt->sim;
    osmo__step step = osmo__describe_step(sim, attempt->method->scheme, j, j, attempt->dt);
    if (osmo__open_step(&step, osmo__time_of(attempt, j), attempt->error)) return OSMO_ERROR_VALUE;
    step.rates = osmo__pool(sim, OSMO__STAR_U);
    if (sim->live[OSMO_PHI]) {
        step.potential.field[OSMO_MU] = osmo__pool(sim, OSMO__TRUE_MU);
        osmo__launch_relayed(sim, osmo__find_mu, &step);
        osmo__launch_relayed(sim, osmo__phase_residual, &step);
        osmo__add_rate(attempt, j, OSMO_PHI, step.rates);
    }
    for (int f = OSMO__C; f < sim->fields;) {
        osmo__species species = osmo__next_species(&step, &f);
        osmo__launch_relayed(sim, osmo__solute_residual, &species);
        for (int slot = 0; slot < species.count; slot++)
            osmo__add_rate(attempt, j, species.f[slot], step.rates + slot * sim->size);
    }
    if (!sim->desc.flow) return OSMO_OK;
    if (!osmo__project_rate(&step, attempt->goal.reduction)) return OSMO_ERROR_STEP;
    for (int c = 0; c < 2; c++)
        osmo__add_rate(attempt, j, OSMO_U + c, osmo__pool(sim, osmo__paper_arrays(sim) + c));
    return OSMO_OK;
}

static osmo_status osmo__find_true_defects(const osmo__attempt *attempt) {
    osmo_status status = OSMO_OK;
    for (int j = 0; j <= attempt->method->last && !status; j++)
        status = osmo__add_true_rate(attempt, j);
    return status;
}

static osmo__goal osmo__paper_goal(const osmo_sim *sim, const osmo__method *method) {
    return osmo__strict_goal(sim, method, OSMO__PAPER_PATIENCE);
}

/* u* is part of the equations, so nothing stands in for the flow, and its divergence is true. */
static double osmo__no_stand_in(const osmo__step *step) { return (void)step, 0; }
static void osmo__no_compression(const osmo__step *step, osmo__at *at, double *out,
                                 const double *amount) {
    (void)step, (void)at, (void)out, (void)amount;
}

/* Newton's step in ln C is only good within +-1. */
static const osmo__scheme osmo__paper_scheme = {
    10,                         /* most_phi */
    1,                          /* most_potential */
    osmo__use_lobatto_nodes,    /* choose_nodes */
    osmo__paper_goal,           /* set_goal */
    osmo__open_logarithms,      /* open */
    osmo__solve_in_turn,        /* solve */
    osmo__find_true_defects,    /* find_defects */
    osmo__no_stand_in,          /* stand_in */
    osmo__linearise_stabilised, /* linearise */
    osmo__pose_stabilised,      /* pose */
    osmo__no_compression,       /* add_compression */
    osmo__add_yield,            /* steady */
    osmo__per_logarithm,        /* per_potential */
};

/* ==== [cells] The size of each cell, and how osmosis resists a change of it =================== */

enum {
    OSMO__VOLUME_TALLY,
    OSMO__AREA_TALLY,
    OSMO__WATER_TALLY,
    OSMO__INACTIVE_TALLY,
    OSMO__CELL_TALLIES
};

OSMO__RECIPE(osmo__tally_cells, osmo_sim) {
    const double *phi = job->node->field[OSMO_PHI],
                 *zeta = osmo__share(job, at, phi + at->offset, 1);
    osmo__tally(job, at, OSMO__VOLUME_TALLY, zeta);
    osmo__tally(job, at, OSMO__AREA_TALLY,
                osmo__area(job, at, phi + at->offset, osmo__steepness(at, phi)));
    osmo__tally(job, at, OSMO__WATER_TALLY, osmo__water(job, at, job->node, 1));
    osmo__tally_product(job, at, OSMO__INACTIVE_TALLY, zeta,
                        job->live[OSMO__CELL] ? osmo__slab(job->node, at, OSMO__CELL)
                                              : at->team->zeros);
}

static void osmo__measure_cells(const osmo_sim *sim) {
    osmo__launch(sim, osmo__tally_cells, sim);
    osmo__collect(sim, OSMO__CELL_TALLIES);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++) {
        r->volume = r->tally[OSMO__VOLUME_TALLY];
        r->area = r->tally[OSMO__AREA_TALLY];
        r->water = r->tally[OSMO__WATER_TALLY];
        r->inactive = r->tally[OSMO__INACTIVE_TALLY];
    }
}

/* Tallies dt K/Ca beta/(2 eps) sum reflection C / depth over each membrane, with the 1 / depth that
 * each region was given. */
OSMO__RECIPE(osmo__tally_stiffness, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *phi = job->now->field[OSMO_PHI];
    double *gain = osmo__area(sim, at, phi + at->offset, osmo__steepness(at, phi));
    double *sum = osmo__constant(at, 0), *c = osmo__take(at), *mark = at->free;
    for (int f = OSMO__C; f < sim->fields; f++, at->free = mark) {
        if (!sim->live[f]) continue;
        osmo__clip(at, c, osmo__slab(job->now, at, f));
        osmo__add_product(at, sum, sim->desc.reflection[osmo__solute_of(f)], c,
                          OSMO__EACH_REGION(sim, at, given.per_depth[f - OSMO__C]));
    }
    osmo__multiply(at, gain, sim->desc.beta / (2 * sim->desc.epsilon), gain,
                   osmo__property(sim, at, OSMO_WATER, job->dt / sim->desc.capillary));
    osmo__tally_product(sim, at, OSMO__INTEGRAL, gain, sum);
}

#define OSMO__STEP_PER_SOLVE 3 /* about, in length */

/* A cell that may run dry within the step resists too: its outflow fades over so short a way. */
static double osmo__drying_rate(const osmo__step *step, const osmo__region *r) {
    double left = r->volume - OSMO__STEP_PER_SOLVE * step->dt * step->sim->membrane_speed * r->area;
    return r->inactive > 0 && osmo__wetness(r->inactive / osmo__max(left, r->inactive)) < 1
               ? r->area / (OSMO__DRYING * r->volume)
               : 0;
}

/* A membrane that advances by s sweeps up solute, which raises C by C s / depth and pushes back.
 * The depth is how far that spreads in a step; inside, no more than `deepest` times the cell's. */
static void osmo__find_stiffness(const osmo__step *step, double deepest) {
    const osmo_sim *sim = step->sim;
    double radius = osmo__typical_radius(sim) + sim->desc.epsilon;
    for (int f = OSMO__C; f < sim->fields; f++) {
        double spread = step->dt * osmo__diffusivity(&sim->desc, f);
        double depth = sim->desc.epsilon + sqrt(spread) + spread / radius;
        double leak = step->dt * sim->desc.solute[osmo__solute_of(f)].permeability;
        for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++) {
            double room =
                osmo__side_of(f) > 0 ? deepest * r->water / (r->area + OSMO__TINY) : OSMO__HUGE;
            r->given.per_depth[f - OSMO__C] = 1 / (osmo__min(depth, room) + leak + OSMO__TINY);
            if (osmo__side_of(f) < 0 && deepest < OSMO__HUGE)
                r->given.per_depth[f - OSMO__C] += osmo__drying_rate(step, r);
        }
    }
    osmo__launch(sim, osmo__tally_stiffness, step);
    osmo__collect(sim, 1);
}

/* A sweep for phi holds C fixed, and would overshoot each cell's volume by 1 + its stiffness. */
static void osmo__stiffen_volumes(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__find_stiffness(step, 1);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        r->stiffness = r->tally[OSMO__INTEGRAL] / (r->area + OSMO__TINY);
}

/* ==== [paper membrane] Osmosis as part of the chemical potential ============================== */

static void osmo__use_settings(const osmo__step *step) {
    step->sim->mobility = step->sim->desc.mobility;
    step->sim->capillary_force = 1 / step->sim->desc.capillary;
}

static void osmo__open_drops(const osmo__step *step) {
    osmo__use_settings(step);
    osmo__measure_cells(step->sim);
}

/* Only a step that takes mu at its end lets the interface shift at no cost. */
static void osmo__weigh_osmosis(osmo__step *step) {
    step->sim->region->stiffness = OSMO__HUGE;
    if (step->lag == step->now && step->sim->permeability > 0) osmo__stiffen_volumes(step);
}

/* The volume's mode is solved for apart: all of it if osmosis hardly resists, as a cycle falls
 * short of it, and else the stand-in's share. The stand-in's false leak is paid back. */
static void osmo__cycle_with_refund(const osmo__step *step, const osmo__problem *problem) {
    osmo_sim *sim = step->sim;
    double stand_in = step->scheme->stand_in(step), *sum = sim->region->tally;
    osmo__given *given = &sim->region->given;
    int supple = sim->region->stiffness < OSMO__SUPPLE && osmo__is_kept(sim, sim->region);
    if (!supple && step->dt * stand_in * sim->capillary_force <
                       OSMO__HARMLESS_LEAK * pow(sim->desc.epsilon, 2)) {
        osmo__cycle(sim, problem);
        return;
    }
    osmo__measure_swelling(step);
    double extent = sum[OSMO__EXTENT] + OSMO__BULK_ERROR * sim->grid.volume,
           mu = -sum[OSMO__MISMATCH] / extent;
    double share = stand_in / (stand_in + sim->permeability);
    given->swelling.taken = (supple ? 1 : share) *
                            (sum[OSMO__SURPLUS] - (1 - share) * sum[OSMO__LEAKINESS] * mu) / extent;
    given->swelling.refund = share * mu;
    given->swelling.shift = 0.75 * given->swelling.taken /
                            (1 + supple * sim->region->stiffness); /* zeta' is 3/4 of the layer */
    osmo__launch(sim, osmo__take_out_swelling, step);
    osmo__cycle(sim, problem);
    osmo__launch(sim, osmo__put_back_swelling, step);
}

/* Sums what the cycle's answer would leave of phi's shortfall, and the layer. */
OSMO__RECIPE(osmo__sum_phi_left, osmo__step) {
    double *left = osmo__shortfall(job, at, OSMO_PHI);
    osmo__add_float(at, left, -1, osmo__answer(job->sim, at, 1));
    at->sums[0] = osmo__integrate(at, left);
    at->sums[1] = osmo__integrate(at, osmo__layer_of(at, osmo__slab(job->now, at, OSMO_PHI)));
}

/* A sealed drop's total of phi is made right in each sweep, so that its solutes are balanced for
 * the volume that it will end with. */
static void osmo__cycle_drops(osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__problem problem = osmo__pose_phase(step);
    int holds = 0;
    for (int f = OSMO__C; f < sim->fields; f++) holds |= sim->live[f];
    osmo__cycle_with_refund(step, &problem);
    if (!holds || step->lag != step->now || osmo__has_property(&sim->desc, OSMO_WATER)) return;
    osmo__launch(sim, osmo__sum_phi_left, step);
    sim->region->given.swelling.shift =
        osmo__result(sim, 0) / (osmo__result(sim, 1) + OSMO__BULK_ERROR * sim->grid.volume);
    osmo__launch(sim, osmo__put_back_swelling, step);
}

/* 35/9 zeta_in zeta_out |G phi| integrates to 1, and fades with either side's zeta. */
static double *osmo__fading_delta(const osmo_sim *sim, osmo__at *at, const double *phi,
                                  const double *steepness) {
    double *delta = osmo__share(sim, at, phi, 1);
    osmo__multiply(at, delta, 35.0 / 9, delta, osmo__share(sim, at, phi, -1));
    osmo__multiply(at, delta, 1, delta, steepness);
    return delta;
}

static double *osmo__plain_conductance(const osmo__step *step, osmo__at *at, int f) {
    double *k = osmo__share(step->sim, at, osmo__slab(step->lag, at, OSMO_PHI), osmo__side_of(f));
    osmo__scale(at, k, step->dt * osmo__diffusivity(&step->sim->desc, f), k);
    return k;
}

typedef struct osmo__mending {
    const osmo_sim *sim;
    osmo__state *state;
    double bulk; /* the change of phi everywhere */
} osmo__mending;

OSMO__RECIPE(osmo__shift_interface, osmo__mending) {
    double *phi = osmo__slab(job->state, at, OSMO_PHI), *bulk = osmo__constant(at, job->bulk);
    osmo__trim(at, bulk, bulk);
    osmo__add(at, bulk, 1, osmo__shift(job->sim, at, phi));
    osmo__add(at, phi, 1, bulk);
}

#define OSMO__BULK_SHARE 1e-3 /* lets phi be mended where there is no interface */

/* Gives phi a total, by a shift of the interface. */
static void osmo__restore_phi(const osmo_sim *sim, osmo__state *state, double total) {
    double room =
        osmo__integral(sim, state, OSMO__LAYER, OSMO_PHI) + OSMO__BULK_SHARE * sim->grid.volume;
    double shift = (total - osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI)) / room;
    osmo__mending job = {sim, state, OSMO__BULK_SHARE * shift};
    for (int r = 0; r < sim->regions; r++) sim->region[r].given.swelling.shift = shift;
    osmo__launch(sim, osmo__shift_interface, &job);
}

/* By conservation, what phi has lost is twice the water that has crossed. */
static double osmo__book_phi(const osmo_sim *sim, osmo__state *end, double supply) {
    double total = osmo__integral(sim, sim->node, OSMO__VALUE, OSMO_PHI) + supply;
    if (osmo__has_property(&sim->desc, OSMO_WATER))
        return (total - osmo__integral(sim, end, OSMO__VALUE, OSMO_PHI)) / 2;
    osmo__restore_phi(sim, end, total);
    return 0;
}

/* ==== [softening] A tension that the flow can follow ========================================== */

/* In water a cell's shape settles in microseconds, and a far longer step is too stiff to solve. A
 * shape that settles within the step is the same however fast it does so. So the flow is let feel
 * only tension / s, where s brings the time of settling
 *
 *     tau = s eta R / tension + sqrt(s Re R^3 / tension)
 *
 * up to a share of the step. What deforms a cell must remain weak beside the softened tension. */

/* The two terms of tau, at s = 1. */
typedef struct osmo__settling {
    double viscous, inertial;
} osmo__settling;

static osmo__settling osmo__settling_of(const osmo_desc *desc, double tension, double radius) {
    osmo__settling time = {osmo__mean_viscosity(desc) * radius / tension,
                           sqrt(desc->reynolds * pow(radius, 3) / tension)};
    return time;
}

static double osmo__choose_softening(const osmo_sim *sim, double dt, double tension,
                                     double radius) {
    const osmo_desc *desc = &sim->desc;
    osmo__settling time = osmo__settling_of(desc, tension, radius);
    double tau = (osmo__is_crowd(sim) ? OSMO__SETTLING_OF_TISSUE : OSMO__SETTLING) * dt,
           eta = osmo__mean_viscosity(desc);
    double root = 2 * tau / (time.inertial + sqrt(pow(time.inertial, 2) + 4 * time.viscous * tau));
    double weight = hypot(desc->buoyancy_x, desc->buoyancy_y) * radius * radius;
    double load = osmo__max(eta * osmo__max(sim->membrane_speed / OSMO__SOFT_DRIFT,
                                            sim->uneven_speed / OSMO__SOFT_BULGE),
                            (eta * sim->wall_speed + weight) / OSMO__SOFT_DRIVE);
    return desc->source ? 1 : osmo__max(osmo__min(root * root, tension / (load + OSMO__TINY)), 1);
}

/* p is all but wholly the tension's, so it changes with it, in the present and in the trend. */
static void osmo__rescale_pressure(osmo_sim *sim, double softening) {
    osmo__system system = osmo__system_at(sim, 1, 0);
    for (int m = 0; m < 2; m++)
        osmo__combine(&system, sim->node[m].field[OSMO_P], (1 + sim->clock.softening) / softening,
                      NULL, NULL, 0);
    sim->clock.softening = softening - 1;
}

/* Sets the capillary force, and returns R / tau: how fast that moves a membrane. */
static double osmo__soften(const osmo__step *step, double radius) {
    osmo_sim *sim = step->sim;
    double tension = sim->tension * OSMO__SIGMA / sim->desc.capillary;
    osmo__settling time = osmo__settling_of(&sim->desc, tension, radius);
    sim->capillary_force = 1 / sim->desc.capillary;
    if (!sim->desc.flow || !(radius > 0)) return 0;
    double softening = osmo__choose_softening(sim, step->dt, tension, radius);
    if (sim->clock.settling != 0) softening = osmo__min(softening, 1 + sim->clock.softening);
    osmo__rescale_pressure(sim, softening);
    sim->capillary_force /= softening;
    return radius / (softening * time.viscous + sqrt(softening) * time.inertial);
}

/* ==== [thin membrane] Osmosis that moves the interface as a whole ============================= */

/* mu is that of the tension alone, and the flow feels nothing else. Water and solutes of molar
 * volume v come in at the speed V, so that tanh is a travelling wave at any osmotic strength:
 *
 *     phi_t + div(phi u) = M lap mu + V |grad phi| + lambda zeta'
 *     V = K/Ca (beta/(2 eps) sum reflection (C_in - C_out) - mu) + sum v inflow
 *
 * M only keeps the profile. It would also dissolve a cell, so each has a multiplier lambda that
 * makes its volume obey  d/dt (integral of zeta) = the integral of V over its membrane. */

#define OSMO__MOST_INACTIVE 0.9999

/* V without the tension's part, in scratch */
static double *osmo__swelling_speed(const osmo__step *step, osmo__at *at) {
    const osmo_desc *desc = &step->sim->desc;
    if (step->sim->swelling) return osmo__scaled(at, 1, step->sim->swelling + at->offset);
    double *speed = osmo__water_speed(step, at, NULL), *mark = at->free;
    for (int s = 0; s < desc->solutes; s++, at->free = mark)
        if (desc->molar_volume[s] > 0 && osmo__crosses(desc, s))
            osmo__add(at, speed, osmo__molar_volume(desc, s), osmo__solute_inflow(step, at, s));
    return speed;
}

/* Integrals over the membranes. */
enum {
    OSMO__ALL_SQUARED, /* V^2 + |u|^2 */
    OSMO__UNOPPOSED,   /* the V that their mean C would drive */
    OSMO__SPEED,       /* V */
    OSMO__SPEED_SQUARED
};
OSMO__RECIPE(osmo__sum_speeds, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *phi = job->now->field[OSMO_PHI];
    double *speed_scale = osmo__swelling_speed(job, at);
    osmo__add_product(at, speed_scale, -1,
                      osmo__property(sim, at, OSMO_WATER, 1 / sim->desc.capillary),
                      osmo__slab(job->now, at, OSMO_MU));
    const double *area = osmo__area(sim, at, phi + at->offset, osmo__steepness(at, phi));
    at->sums[OSMO__SPEED] = osmo__integrate_product(at, speed_scale, area);
    osmo__multiply(at, speed_scale, 1, speed_scale, speed_scale);
    at->sums[OSMO__SPEED_SQUARED] = osmo__integrate_product(at, speed_scale, area);
    for (int f = OSMO_U; f <= OSMO_V && sim->desc.flow; f++)
        osmo__add_product(at, speed_scale, 1, osmo__slab(job->now, at, f),
                          osmo__slab(job->now, at, f));
    at->sums[OSMO__ALL_SQUARED] = osmo__integrate_product(at, speed_scale, area);
    osmo__fill(at, speed_scale, 0);
    for (int f = OSMO__C; f < sim->fields; f++)
        osmo__add(at, speed_scale, sim->desc.beta / (4 * sim->desc.epsilon),
                  osmo__slab(job->now, at, f));
    osmo__multiply(at, speed_scale, 1, speed_scale,
                   osmo__property(sim, at, OSMO_WATER, 1 / sim->desc.capillary));
    at->sums[OSMO__UNOPPOSED] = osmo__integrate_product(at, speed_scale, area);
}

/* Finds the cells and their speed. Returns the speed that their profile must withstand. */
static double osmo__find_cells(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__divide_box(sim, -OSMO__THIN_EDGE);
    osmo__measure_cells(sim);
    osmo__find_free_axes(sim);
    osmo__launch(sim, osmo__sum_speeds, step);
    sim->membrane_speed = sqrt(osmo__result(sim, OSMO__ALL_SQUARED) / osmo__total_area(sim));
    sim->uneven_speed =
        sqrt(osmo__max(osmo__result(sim, OSMO__SPEED_SQUARED) / osmo__total_area(sim) -
                           pow(osmo__result(sim, OSMO__SPEED) / osmo__total_area(sim), 2),
                       0));
    return sim->membrane_speed +
           OSMO__RESTING_SHARE * osmo__result(sim, OSMO__UNOPPOSED) / osmo__total_area(sim);
}

/* Lets the mobility follow the membranes' speed. */
static void osmo__open_cells(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    double speed_scale = osmo__find_cells(step);
    speed_scale += OSMO__CAPILLARY_SHARE * osmo__soften(step, osmo__typical_radius(sim));
    sim->mobility =
        sim->desc.mobility + sim->desc.mobility_gain * speed_scale * pow(sim->desc.epsilon, 2);
}

/* A bulge that keeps the volume has a stiffness too. */
static void osmo__damp_osmosis(osmo__step *step) {
    osmo__stiffen_volumes(step);
    osmo__find_stiffness(step, OSMO__HUGE);
    step->damping =
        1 / (1 + osmo__tally_of_box(step->sim, OSMO__INTEGRAL) / osmo__total_area(step->sim));
}

/* Far out in the profile C means little, and |G phi| is mostly noise, which V would pile up. So the
 * drive fades there. That takes pi / sqrt(8) of the slope at which it fades from its integral. */
#define OSMO__FADED_SHARE (1.11 * OSMO__FAINT_SLOPE)

OSMO__VECTORISED(osmo__fade, (const osmo__at *at, double *out, const double *x, double faint),
                 (at, out, x, faint)) {
    OSMO__EACH (i, at->n) out[i] = x[i] * x[i] * x[i] / (x[i] * x[i] + faint * faint);
}

/* Adds dt V |G phi|, and tallies the residual of each cell's volume. */
static void osmo__drive_membrane(const osmo__step *step, osmo__at *at, double *change,
                                 const double *steepness) {
    const osmo_sim *sim = step->sim;
    double *speed = osmo__swelling_speed(step, at);
    double *faded = osmo__take(at);
    osmo__fade(at, faded, steepness, OSMO__FAINT_SLOPE / sim->desc.epsilon);
    osmo__add_product(at, change, step->dt / (1 - OSMO__FADED_SHARE), speed, faded);
    at->free = faded;
    double *gap = osmo__shortfall(step, at, OSMO__CELL);
    double *slope = osmo__share_slope(sim, at, osmo__slab(step->now, at, OSMO_PHI));
    if (step->source)
        osmo__add_product(at, gap, step->dt, slope, osmo__slab(step->source, at, OSMO_PHI));
    osmo__multiply(at, speed, 1, speed, slope);
    at->free = slope;
    osmo__add_product(at, gap, step->dt, speed, steepness);
    const double *pressing = osmo__curvature_density(sim, at, step->now, steepness);
    osmo__add_product(at, gap, -step->dt, pressing,
                      osmo__property(sim, at, OSMO_WATER, 1 / sim->desc.capillary));
    osmo__tally(sim, at, OSMO__INTEGRAL, gap);
    at->free = speed;
}

static void osmo__collect_gaps(const osmo_sim *sim) {
    osmo__collect(sim, 1);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        r->gap = r->tally[OSMO__INTEGRAL];
}

/* The change of volume that the cycle's answer would make, and that of a unit shift. */
enum { OSMO__BY_ANSWER, OSMO__BY_SHIFT, OSMO__ANSWER_TALLIES };
OSMO__RECIPE(osmo__tally_answer, osmo__step) {
    const double *phi = osmo__slab(job->now, at, OSMO_PHI),
                 *slope = osmo__share_slope(job->sim, at, phi);
    double *answer = osmo__take(at);
    osmo__to_double(at, answer, osmo__answer(job->sim, at, 1));
    osmo__tally_product(job->sim, at, OSMO__BY_ANSWER, slope, answer);
    osmo__tally_product(job->sim, at, OSMO__BY_SHIFT, slope, osmo__layer_of(at, phi));
}

/* lambda is whatever leaves the cycle no change of volume to make. A shift then makes the one that
 * the volume's own equation asks for. */
static void osmo__cycle_with_volumes(osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__region *end = sim->region + sim->regions;
    osmo__problem problem = osmo__pose_phase(step);
    osmo__collect_gaps(sim);
    osmo__measure_swelling(step);
    for (osmo__region *r = sim->region; r < end; r++) {
        const double *sum = r->tally, extent = sum[OSMO__EXTENT] + OSMO__TINY,
                     mu = -sum[OSMO__MISMATCH] / extent;
        r->given.swelling.taken =
            osmo__is_kept(sim, r) ? (sum[OSMO__SURPLUS] - sum[OSMO__LEAKINESS] * mu) / extent : 0;
        r->given.swelling.refund = 0;
    }
    osmo__launch(sim, osmo__take_out_swelling, step);
    osmo__cycle(sim, &problem);
    osmo__launch(sim, osmo__tally_answer, step);
    osmo__collect(sim, OSMO__ANSWER_TALLIES);
    for (osmo__region *r = sim->region; r < end; r++)
        r->given.swelling.shift = osmo__is_kept(sim, r)
                                      ? (r->gap / (1 + r->stiffness) - r->tally[OSMO__BY_ANSWER]) /
                                            (r->tally[OSMO__BY_SHIFT] + OSMO__TINY)
                                      : 0;
    osmo__launch(sim, osmo__put_back_swelling, step);
}

OSMO__RECIPE(osmo__spread_inactive, osmo__mending) {
    osmo__scale(at, osmo__slab(job->state, at, OSMO__CELL), 1,
                OSMO__EACH_REGION(job->sim, at, given.level));
}

/* A cell's inactive volume is spread evenly over whatever volume it has. */
static void osmo__keep_inactive(const osmo_sim *sim, osmo__state *state) {
    osmo__mending job = {sim, state, 0};
    if (!sim->live[OSMO__CELL]) return;
    osmo__integrals(sim, state, OSMO__AMOUNT, OSMO__CELL);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        r->given.level =
            osmo__min(r->inactive / (r->tally[OSMO__INTEGRAL] + OSMO__TINY), OSMO__MOST_INACTIVE);
    osmo__launch(sim, osmo__spread_inactive, &job);
}

/* V is needed across the whole profile, and so is each C, though its side holds no water there. A
 * little conductance carries C on through the profile's tail, and far less fills the rest. */
static double *osmo__tailed_conductance(const osmo__step *step, osmo__at *at, int f) {
    const osmo_sim *sim = step->sim;
    double spread = step->dt * osmo__diffusivity(&sim->desc, f);
    double tail =
        OSMO__TAIL_CONDUCTANCE * (spread + step->dt * sim->membrane_speed * sim->grid.axis[0].h);
    double *k = osmo__water(sim, at, step->now, osmo__side_of(f));
    osmo__scale(at, k, spread, k);
    osmo__raise(at, k, 0, k, OSMO__LEAST_CONDUCTANCE * spread);
    double *steepness = osmo__steepness(at, step->now->field[OSMO_PHI]);
    osmo__raise(at, k, tail * sim->desc.epsilon, steepness, -tail * OSMO__TAIL_END);
    at->free = steepness;
    return k;
}

static int osmo__is_sealed(const osmo_desc *desc) {
    for (int s = 0; s < desc->solutes; s++)
        if (desc->molar_volume[s] > 0 && osmo__crosses(desc, s)) return 0;
    return !osmo__has_property(desc, OSMO_WATER) && !desc->source &&
           !(desc->most_cells > 1 && desc->contact_lp > 0);
}

/* Gives each cell the volume that it had, by a shift of its membrane. */
static void osmo__restore_volumes(const osmo_sim *sim, osmo__state *state) {
    osmo__mending job = {sim, state, 0};
    osmo__region *end = sim->region + sim->regions;
    osmo__integrals(sim, state, OSMO__SHIFTABILITY, OSMO_PHI);
    for (osmo__region *r = sim->region; r < end; r++)
        r->given.swelling.shift = osmo__is_kept(sim, r) / (r->tally[OSMO__INTEGRAL] + OSMO__TINY);
    osmo__integrals(sim, state, OSMO__AMOUNT, OSMO__CELL);
    for (osmo__region *r = sim->region; r < end; r++)
        r->given.swelling.shift *= r->volume - r->tally[OSMO__INTEGRAL];
    osmo__launch(sim, osmo__shift_interface, &job);
    osmo__keep_inactive(sim, state);
}

static double osmo__book_water(const osmo_sim *sim, osmo__state *end, double supply) {
    if (osmo__is_sealed(&sim->desc)) osmo__restore_volumes(sim, end);
    if (!osmo__has_property(&sim->desc, OSMO_WATER) && !sim->window) return 0;
    return osmo__integral(sim, sim->node, OSMO__WATER, OSMO_PHI) + supply / 2 -
           osmo__integral(sim, end, OSMO__WATER, OSMO_PHI);
}

/* ==== [local tension] A membrane that does not stretch anywhere =============================== */

/* Besides its mean, a vesicle's tension has a part tau that varies, and keeps the membrane from
 * stretching, as the pressure keeps the fluid from swelling (Aland, Egerer, Lowengrub and Voigt,
 * J. Comput. Phys. 277, 2014). With the speed V of the water, and up to a mean over each cell,
 *
 *     delta ((I - n n) : grad u + V curvature) + xi div(delta G tau) = 0
 *
 * The last term keeps tau level across the profile. It also mends an error of first order: a force
 * f along the membrane puts a kink into u, and the mean of that over the profile falls short of the
 * tip by  f/(2 eta)  times the mean distance between two points of the profile, 0.9 eps. */

static double osmo__tension_diffusion(const osmo_desc *desc) {
    return OSMO__TENSION_DIFFUSION * desc->epsilon / osmo__middle_viscosity(desc);
}

/* The arrays of sim->residuals. [local tension] borrows the first. */
enum { OSMO__PHI_RESIDUAL, OSMO__MU_RESIDUAL, OSMO__BEND_RESIDUAL, OSMO__RESIDUALS };

static double *osmo__residuals(const osmo_sim *sim, int which) {
    return sim->residuals + which * sim->size;
}

static double *osmo__residual(const osmo_sim *sim, const osmo__at *at, int which) {
    return osmo__residuals(sim, which) + at->offset;
}

/* out += factor C0 (1 - phi^2)/sqrt(2), which is mu_0 at the spontaneous curvature */
static void osmo__add_spontaneous(const osmo_desc *desc, osmo__at *at, double *out, double factor,
                                  const double *phi) {
    double *mark = at->free, size = factor * desc->spontaneous_curvature / sqrt(2.0);
    if (size == 0) return;
    osmo__add(at, out, size, osmo__constant(at, 1));
    osmo__add_product(at, out, -size, phi, phi);
    at->free = mark;
}

/* mu_0, which is eps |G phi| times the curvature, from the w of [bending]. In scratch. */
static double *osmo__curving(const osmo__step *step, osmo__at *at) {
    double *mu = osmo__scaled(at, 1, osmo__slab(step->now, at, OSMO__BEND));
    osmo__add_spontaneous(&step->sim->desc, at, mu, 1, osmo__slab(step->now, at, OSMO_PHI));
    return mu;
}

/* delta = eps/sigma |G phi|^2, but no less than floor / eps. In scratch. */
static double *osmo__gradient_delta(const osmo__step *step, osmo__at *at, double floor) {
    const double eps = step->sim->desc.epsilon;
    double *weight = osmo__steepness(at, step->now->field[OSMO_PHI]);
    osmo__multiply(at, weight, eps / OSMO__SIGMA, weight, weight);
    osmo__raise(at, weight, 0, weight, floor / eps);
    return weight;
}

/* out += delta times how fast the flow and the water stretch the membrane */
static void osmo__add_stretching(const osmo__step *step, osmo__at *at, double *out) {
    double *const *u = step->now->field + OSMO_U, *rate = osmo__take(at), *part[3];
    osmo__tangent_parts(step, at, part);
    for (int c = 0; c < 2; c++) {
        osmo__fill(at, rate, 0);
        osmo__add_spreading(at, c, rate, u[c]);
        osmo__add_product(at, out, 1, part[c], rate);
        osmo__gradient(at, !c, rate, u[c]);
        osmo__add_product(at, out, 1, part[2], rate);
    }
    if (at->grid->radius) {
        osmo__divide(at, rate, u[0] + at->offset, at->grid->radius);
        osmo__add_product(at, out, 1, part[1], rate);
    }
    at->free = rate;
    double *growth = osmo__swelling_speed(step, at);
    osmo__multiply(at, growth, 1 / OSMO__SIGMA, growth, osmo__curving(step, at));
    osmo__add_product(at, out, 1, growth, osmo__steepness(at, step->now->field[OSMO_PHI]));
    at->free = growth;
}

enum { OSMO__STRETCHED, OSMO__WEIGHED, OSMO__MEAN_TENSION, OSMO__STRETCHING_TALLIES };

OSMO__RECIPE(osmo__stretching_residual, osmo__step) {
    if (at->j < 0) return;
    const osmo_sim *sim = job->sim;
    double *weight = osmo__gradient_delta(job, at, OSMO__DELTA_FLOOR),
           *flux[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    for (int axis = at->warming; axis < 2; axis++)
        osmo__slope_double(at, axis, OSMO__G, flux[axis], job->now->field[OSMO__LOCAL_TENSION],
                           weight);
    if (at->warming) return;
    double *residual = osmo__residual(sim, at, 0);
    osmo__fill(at, residual, 0);
    for (int axis = 0; axis < 2; axis++)
        osmo__add_divergence(at, axis, residual, flux[axis], osmo__relay(at, 0, 1));
    osmo__scale(at, residual, osmo__tension_diffusion(&sim->desc), residual);
    osmo__add_stretching(job, at, residual);
    weight = osmo__gradient_delta(job, at, 0);
    osmo__tally(sim, at, OSMO__STRETCHED, residual);
    osmo__tally(sim, at, OSMO__WEIGHED, weight);
    osmo__tally_product(sim, at, OSMO__MEAN_TENSION, weight,
                        osmo__slab(job->now, at, OSMO__LOCAL_TENSION));
}

/* A wave k of tau shrinks the membrane at the rate k tau / (4 eta). To undo that takes 1/k, which
 * is close to the sum of  l / (1 + l^2 k^2)  over a long and a short l. One cycle finds both. */
#define OSMO__TENSION_GAIN 4 /* the 4 of that rate. Inertia adds to eta. */

static double osmo__tension_wavelength(const osmo_sim *sim, int slot) {
    return OSMO__SHORT_TENSION_WAVE * sim->desc.epsilon +
           slot * OSMO__LONG_TENSION_WAVE * osmo__typical_radius(sim);
}

OSMO__RECIPE(osmo__load_stretching, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *weight = osmo__gradient_delta(job, at, OSMO__DELTA_FLOOR);
    const double inertia = sim->desc.reynolds / job->dt, scale = sim->desc.epsilon;
    double *residual = osmo__residual(sim, at, 0);
    osmo__add_product(at, residual, -1, osmo__gradient_delta(job, at, 0),
                      OSMO__EACH_REGION(sim, at, given.mean.stretching));
    for (int slot = 0; slot < 2; slot++) {
        double l = osmo__tension_wavelength(sim, slot);
        double eta = slot ? osmo__mean_viscosity(&sim->desc) : osmo__middle_viscosity(&sim->desc);
        double gain =
            OSMO__TENSION_GAIN * l *
            (eta + sqrt(eta * (eta + inertia * l * l)) + inertia * l * sim->desc.epsilon) / 2;
        osmo__deliver(job, at, slot, residual, scale * gain);
        osmo__load(sim, at, osmo__store(sim, OSMO__MASS + slot), weight, scale);
        osmo__load(sim, at, osmo__store(sim, OSMO__STIFFNESS + slot), weight,
                   scale * (l * l + gain * osmo__tension_diffusion(&sim->desc)) *
                       osmo__per_cell(sim));
    }
}

OSMO__RECIPE(osmo__local_tension_update, osmo__step) {
    double *sum = OSMO__EACH_REGION(job->sim, at, given.mean.tension);
    float *change = osmo__answer(job->sim, at, 0);
    for (int slot = 0; slot < 2; slot++)
        osmo__add_float(at, sum, 1, osmo__answer(job->sim, at, slot));
    osmo__trim(at, sum, sum);
    osmo__to_float(at, change, sum);
    osmo__apply_update(job->history, at, OSMO__LOCAL_TENSION, change, change);
}

static void osmo__improve_local_tension(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__problem problem = osmo__scalar_problem(2);
    osmo__launch_relayed(sim, osmo__stretching_residual, step);
    osmo__collect(sim, OSMO__STRETCHING_TALLIES);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++) {
        r->given.mean.stretching =
            r->tally[OSMO__STRETCHED] / (r->tally[OSMO__WEIGHED] + OSMO__TINY);
        r->given.mean.tension =
            -r->tally[OSMO__MEAN_TENSION] / (r->tally[OSMO__WEIGHED] + OSMO__TINY);
    }
    osmo__launch(sim, osmo__load_stretching, step);
    for (int c = 0; c < OSMO__LINK; c++) osmo__use_stored(sim, c);
    osmo__cycle(sim, &problem);
    osmo__launch(sim, osmo__local_tension_update, step);
}

/* ==== [bending] The equations of a thin membrane that resists bending ========================= */

/* Its energy is  kappa/(2 sigma eps) w^2  (Du, Liu and Wang, J. Comput. Phys. 198, 2004), where
 *
 *     w = mu_0 - C0 (1 - phi^2)/sqrt(2),      eps mu_0 = -eps^2 lap phi + phi^3 - phi
 *
 * With H = -eps^2 lap + 3 phi^2 - 1,  B = kappa Ca/(sigma eps^2),  the tension T and the jump P:
 *
 *     mu = (B (H + sqrt(2) eps C0 phi) w + T mu_0 - 2 P zeta') / s
 *     phi_t + div(phi u) = V |grad phi| - Gamma mu + lambda zeta'
 *
 * P takes up the mean, so mu is the force that is left over. It is 0 at rest, however taut the
 * membrane is, and stirs up no currents. s is the softening. Gamma keeps the profile, in the place
 * of M, whose equation would be of sixth order. phi, w and mu are all unknowns of a solve. */

static double osmo__bending_factor(const osmo_desc *desc) {
    return osmo__rigidity(desc) * desc->capillary / (OSMO__SIGMA * desc->epsilon * desc->epsilon);
}

/* The Gamma that moves a membrane as fast as a permeability K does. */
static double osmo__as_relaxation(const osmo_desc *desc, double permeability) {
    return permeability * OSMO__SIGMA / (2 * desc->epsilon * desc->capillary);
}

/* The flow is stood in for by a larger Gamma. This is Y, which is dt times that. */
static double osmo__step_compliance(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    double permeability = sim->permeability + step->scheme->stand_in(step);
    return step->damping * step->dt *
           (sim->relaxation + osmo__as_relaxation(&sim->desc, permeability));
}

/* Where a neighbour resists with the penalty of [contact], Y and the residual of phi count by the
 * share  1 / (1 + Y penalty).  In scratch. */
static double *osmo__yielding(const osmo__step *step, osmo__at *at) {
    const osmo__window *window = step->sim->window;
    double *share = osmo__constant(at, 1);
    if (!window || !window->touches) return share;
    double pressing = osmo__step_compliance(step) * step->sim->tissue->penalty,
           *whole = osmo__constant(at, 1 + pressing);
    osmo__add(at, whole, -pressing, window->exposure + at->offset);
    osmo__divide(at, share, share, whole);
    at->free = whole;
    return share;
}

static void osmo__drive_and_relax(const osmo__step *step, osmo__at *at, double *change,
                                  const double *steepness) {
    osmo__drive_membrane(step, at, change, steepness);
    osmo__add(at, change, -step->dt * step->sim->relaxation,
              osmo__slab(&step->potential, at, OSMO_MU));
}

/* out = what is missing in mu's equation. Given G w / s, which keeps H symmetric where s jumps. */
static void osmo__find_mu_residual(const osmo__step *step, osmo__at *at, double *out,
                                   double *const *flux) {
    const osmo_sim *sim = step->sim;
    const double *phi = osmo__slab(step->now, at, OSMO_PHI), eps = sim->desc.epsilon,
                 bending = osmo__bending_factor(&sim->desc);
    double *local = osmo__take(at);
    OSMO__EACH (i, at->n) local[i] = osmo__local_stiffness(phi[i], 0);
    osmo__add(at, local, sqrt(2.0) * eps * sim->desc.spontaneous_curvature, phi);
    osmo__multiply(at, local, bending, local, osmo__slab(step->now, at, OSMO__BEND));
    osmo__add_product(at, local, 1, osmo__slab(step->now, at, OSMO__TENSION),
                      osmo__curving(step, at));
    osmo__add_product(at, local, -2, osmo__slab(step->now, at, OSMO__JUMP),
                      osmo__share_slope(sim, at, phi));
    osmo__fill(at, out, 0);
    for (int axis = 0; axis < 2; axis++)
        osmo__add_divergence(at, axis, out, flux[axis], osmo__relay(at, 1, 1));
    osmo__scale(at, out, -eps * eps * bending, out);
    osmo__add_product(at, out, 1, local, OSMO__EACH_VESICLE(sim, at, per_softening));
    osmo__add(at, out, -1, osmo__slab(step->now, at, OSMO_MU));
    at->free = local;
}

/* The tallies of a product with zeta'. */
enum {
    OSMO__OF_STEEPNESS,
    OSMO__OF_SHIFT,
    OSMO__OF_CURVING,
    OSMO__OF_MU,
    OSMO__OF_PHI_RESIDUAL,
    OSMO__OF_MU_RESIDUAL,
    OSMO__PRODUCTS
};

/* Finds the residuals of w and mu, the coefficients of H, and those tallies. */
OSMO__RECIPE(osmo__bending_residual, osmo__step) {
    if (at->j < 0) return;
    const osmo_sim *sim = job->sim;
    const double *phi = osmo__slab(job->now, at, OSMO_PHI), *none = at->team->zeros;
    double *slope[2][2] = {{osmo__take(at), osmo__relay(at, 0, 0)},
                           {osmo__take(at), osmo__relay(at, 1, 0)}};
    const double *per_softening = OSMO__EACH_VESICLE(sim, at, per_softening);
    for (int axis = at->warming; axis < 2; axis++) {
        osmo__gradient(at, axis, slope[0][axis], job->now->field[OSMO_PHI]);
        osmo__slope_double(at, axis, OSMO__G, slope[1][axis], job->now->field[OSMO__BEND],
                           per_softening);
    }
    if (at->warming) return;
    osmo__find_mu_residual(job, at, osmo__residual(sim, at, OSMO__MU_RESIDUAL), slope[1]);
    double *mismatch = osmo__chemical_potential(job, at, slope[0], none), *steepness = slope[1][0];
    const double *curving = osmo__curving(job, at), *shift = osmo__share_slope(sim, at, phi);
    osmo__add(at, mismatch, -sim->desc.epsilon, curving);
    osmo__scale(at, osmo__residual(sim, at, OSMO__BEND_RESIDUAL), -1, mismatch);
    osmo__length(at, steepness, slope[0][0], slope[0][1]);
    job->scheme->linearise(job, at, steepness, none, none);
    double *of_phi = osmo__residual(sim, at, OSMO__PHI_RESIDUAL);
    osmo__multiply(at, of_phi, 1, of_phi, osmo__yielding(job, at));
    const double *factor[OSMO__PRODUCTS] = {steepness,
                                            shift,
                                            curving,
                                            osmo__slab(job->now, at, OSMO_MU),
                                            osmo__residual(sim, at, OSMO__PHI_RESIDUAL),
                                            osmo__residual(sim, at, OSMO__MU_RESIDUAL)};
    for (int k = 0; k < OSMO__PRODUCTS; k++) osmo__tally_product(sim, at, k, shift, factor[k]);
}

/* Finds all three residuals, and how much of each lies along zeta'. */
static void osmo__find_bending_residuals(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__step of_phi = *step;
    of_phi.rates = sim->residuals;
    osmo__launch_relayed(sim, osmo__phase_residual, &of_phi);
    osmo__collect_gaps(sim);
    osmo__launch_relayed(sim, osmo__bending_residual, step);
    osmo__collect(sim, OSMO__PRODUCTS);
    for (int r = 0; r < sim->regions; r++) {
        osmo__vesicle *v = &sim->vesicle[r];
        const double *tally = sim->region[r].tally;
        v->area = tally[OSMO__OF_STEEPNESS];
        v->norm = tally[OSMO__OF_SHIFT] + OSMO__TINY;
        double per_norm = osmo__is_kept(sim, &sim->region[r]) / v->norm;
        v->mean = tally[OSMO__OF_CURVING] * per_norm / 2;
        v->stray = tally[OSMO__OF_MU] * per_norm;
        v->surplus = tally[OSMO__OF_PHI_RESIDUAL] * per_norm;
        v->lag = tally[OSMO__OF_MU_RESIDUAL] * per_norm;
    }
}

/* With the changes x_0 = eps dw / L and x_1 = dphi, a sweep solves
 *
 *     Y L^2/(s eps) (B H + T) x_0 + L x_1 = L (residual_phi - Y residual_mu)
 *                           H x_1 - L x_0 = -eps residual_w
 *
 * L brings the first term near 1. H is nearly singular in both equations, so coarse levels correct
 * both unknowns by a shift. */

/* The arrays of sim->responses: the coefficients that the multigrid has no store for, and x_0 and
 * x_1 of two responses. */
enum {
    OSMO__FINE_STIFFNESS,
    OSMO__COARSE_STIFFNESS,
    OSMO__COARSE_MASS,
    OSMO__TO_SWELLING,
    OSMO__TO_TIGHTENING = OSMO__TO_SWELLING + 2,
    OSMO__RESPONSES = OSMO__TO_TIGHTENING + 2
};

static osmo__floats osmo__response(const osmo_sim *sim, int which) {
    osmo__floats field = {sim->responses + which * sim->size, sim->grid.slab};
    return field;
}

/* Derives the other coefficients from those that the scheme has stored for H. */
OSMO__KERNEL(osmo__linearise_bending, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *tension = OSMO__EACH_VESICLE(sim, at, posed),
                 *share = osmo__product(at, OSMO__EACH_VESICLE(sim, at, per_softening),
                                        osmo__yielding(job, at));
    const double eps = sim->desc.epsilon,
                 scale = osmo__step_compliance(job) * sim->link * sim->link / eps,
                 bending = osmo__bending_factor(&sim->desc);
    const float *shape = sim->shape + at->offset, *ring = sim->ring,
                width = (float)(eps * eps * osmo__per_cell(sim)), link = (float)sim->link;
    float *store[OSMO__COEFFICIENTS], *more[OSMO__TO_SWELLING];
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) store[c] = osmo__store(sim, c) + at->offset;
    for (int c = 0; c < OSMO__TO_SWELLING; c++)
        more[c] = osmo__response(sim, c).values + at->offset;
    OSMO__EACH (i, at->n) {
        float bent = (float)(scale * share[i] * bending),
              taut = (float)(scale * share[i] * tension[i]) * ring[i];
        store[OSMO__MASS][i] = bent * store[OSMO__MASS + 1][i] + taut;
        more[OSMO__COARSE_MASS][i] = bent * store[OSMO__STIFFNESS][i] + shape[i] * shape[i] * taut;
        more[OSMO__FINE_STIFFNESS][i] = bent * width * ring[i];
        more[OSMO__COARSE_STIFFNESS][i] = bent * store[OSMO__STIFFNESS + 1][i];
        store[OSMO__LINK][i] *= shape[i] * link;
    }
}

static osmo__problem osmo__pose_bending(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__floats *fine = osmo__finest(sim)->coefficient;
    osmo__problem problem = osmo__scalar_problem(2);
    osmo__launch(sim, osmo__linearise_bending, step);
    problem.linked = 1;
    problem.shifted = 3;
    problem.shape = sim->shape;
    osmo__use_stored(sim, OSMO__MASS);
    osmo__use_stored(sim, OSMO__MASS + 1);
    fine[OSMO__STIFFNESS] = osmo__response(sim, OSMO__FINE_STIFFNESS);
    osmo__use_uniform(sim, OSMO__STIFFNESS + 1, pow(sim->desc.epsilon, 2) * osmo__per_cell(sim));
    osmo__use_uniform(sim, OSMO__LINK, sim->link);
    problem.shaped[OSMO__MASS] = osmo__response(sim, OSMO__COARSE_MASS);
    problem.shaped[OSMO__MASS + 1] = osmo__stored(sim, OSMO__STIFFNESS);
    problem.shaped[OSMO__STIFFNESS] = osmo__response(sim, OSMO__COARSE_STIFFNESS);
    problem.shaped[OSMO__STIFFNESS + 1] = osmo__stored(sim, OSMO__STIFFNESS + 1);
    problem.shaped[OSMO__LINK] = osmo__stored(sim, OSMO__LINK);
    return problem;
}

/* Hands over the right sides, less what lambda and P take up. */
OSMO__RECIPE(osmo__load_bending, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *shift = osmo__share_slope(sim, at, osmo__slab(job->now, at, OSMO_PHI));
    double *of_phi = osmo__residual(sim, at, OSMO__PHI_RESIDUAL),
           *sum = osmo__residual(sim, at, OSMO__MU_RESIDUAL);
    osmo__add_product(at, of_phi, -1, shift, OSMO__EACH_VESICLE(sim, at, surplus));
    osmo__add_product(at, sum, -1, shift, OSMO__EACH_VESICLE(sim, at, lag));
    osmo__multiply(at, sum, -osmo__step_compliance(job), sum, osmo__yielding(job, at));
    osmo__add(at, sum, job->damping, of_phi);
    osmo__deliver(job, at, 0, sum, sim->link);
    osmo__deliver(job, at, 1, osmo__residual(sim, at, OSMO__BEND_RESIDUAL), 1);
}

/* ==== [constraints] The volume and the area of each vesicle =================================== */

/* Two more cycles find how the membranes respond to a swelling and to a rise in tension. Each sweep
 * adds as much of these as makes every cell's volume and area right.
 *
 * A sphere cannot change its area without its volume, so an exact area would leave its tension
 * open. The area therefore stretches a little, as a real one does by its ripples:
 *
 *     A / A_0 - 1 = compliance ln(1 + T / T_0)
 *
 * That also bounds a compression, at the T_0 whose wrinkles would be too fine for the profile. */

/* What a rise in tension pulls with, beyond what P takes up:  mu_0 - 2 mean zeta'.  In scratch. */
static double *osmo__tightening(const osmo__step *step, osmo__at *at, const double *shift) {
    double *pull = osmo__curving(step, at), *mean = OSMO__EACH_VESICLE(step->sim, at, mean);
    osmo__add_product(at, pull, -2, mean, shift);
    at->free = mean;
    return pull;
}

/* A sphere hardly responds to its tension, and a cycle would let a neighbour's response drown that.
 * So the regions take turns, in groups. */
typedef struct osmo__turn {
    const osmo__step *step;
    int which; /* of the responses */
} osmo__turn;

/* The tightening is for a rise of T by s eps / (Y L). */
OSMO__RECIPE(osmo__load_response, osmo__turn) {
    const osmo_sim *sim = job->step->sim;
    double *load = osmo__share_slope(sim, at, osmo__slab(job->step->now, at, OSMO_PHI));
    if (job->which == OSMO__TO_TIGHTENING)
        osmo__scale(at, load, -sim->desc.epsilon, osmo__tightening(job->step, at, load));
    osmo__multiply(at, load, 1, load, osmo__yielding(job->step, at));
    osmo__multiply_by_region(sim, at, load, &sim->region->given.has_turn);
    osmo__deliver(job->step, at, 0, load, 1);
    osmo__deliver(job->step, at, 1, at->team->zeros, 1);
}

OSMO__RECIPE(osmo__keep_response, osmo__turn) {
    const osmo_sim *sim = job->step->sim;
    const double *own = OSMO__EACH_REGION(sim, at, given.has_turn);
    for (int slot = 0; slot < 2; slot++) {
        float *kept = osmo__response(sim, job->which + slot).values + at->offset;
        const float *answer = osmo__answer(sim, at, slot);
        OSMO__EACH (i, at->n) kept[i] = osmo__choose_float(own[i] > 0, answer[i], kept[i]);
    }
}

static void osmo__find_responses(const osmo__step *step, const osmo__problem *problem) {
    osmo_sim *sim = step->sim;
    int last = sim->live[OSMO__AREA_RATIO] ? OSMO__TO_TIGHTENING : OSMO__TO_SWELLING;
    for (int turn = 0; turn < sim->regions && turn < OSMO__TURNS; turn++) {
        int needed = 0;
        for (int r = 0; r < sim->regions; r++) {
            sim->region[r].given.has_turn = r % OSMO__TURNS == turn;
            needed |= r % OSMO__TURNS == turn && sim->vesicle[r].renewed;
        }
        for (osmo__turn job = {step, OSMO__TO_SWELLING}; needed && job.which <= last;
             job.which += 2) {
            osmo__launch(sim, osmo__load_response, &job);
            osmo__cycle(sim, problem);
            osmo__launch(sim, osmo__keep_response, &job);
        }
    }
}

/* Three changes of phi: the cycle's answer, and the two responses. */
enum { OSMO__ANSWERED, OSMO__SWELLED, OSMO__TIGHTENED, OSMO__CHANGES };
enum { OSMO__IN_VOLUME = 0, OSMO__IN_AREA = OSMO__CHANGES }; /* + change */

/* Tallies for each the change of volume, and that of sigma A which does not come with it. */
OSMO__RECIPE(osmo__tally_responses, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double *shift = osmo__share_slope(sim, at, osmo__slab(job->now, at, OSMO_PHI));
    const double *pull = osmo__tightening(job, at, shift);
    double *change = osmo__take(at);
    for (int k = 0; k < OSMO__CHANGES; k++) {
        osmo__to_double(at, change,
                        k ? osmo__response(sim, OSMO__TO_SWELLING + 2 * k - 1).values + at->offset
                          : osmo__answer(sim, at, 1));
        osmo__tally_product(sim, at, OSMO__IN_VOLUME + k, shift, change);
        osmo__tally_product(sim, at, OSMO__IN_AREA + k, pull, change);
    }
}

/* A quantity that is linear in the rise of the tension. */
typedef struct osmo__line {
    double value, slope;
} osmo__line;

#define OSMO__DEEPEST_STRAIN 20 /* of -ln(1 + T / T_0), beyond which T is -T_0 */

/* The rise of the tension at which the area obeys its law, by bisection. */
static double osmo__find_rise(const osmo_desc *desc, const osmo__vesicle *v, osmo__line area) {
    double wrinkling = OSMO__WRINKLING * osmo__bending_factor(desc), rise = 0;
    double level = log1p(osmo__max(v->tension, 0) / wrinkling), high = level + OSMO__MOST_RISE;
    double low = level > 2 * OSMO__MOST_RISE ? level - OSMO__MOST_RISE : -OSMO__DEEPEST_STRAIN;
    for (int halving = 0; halving < 50; halving++) {
        double middle = (low + high) / 2;
        rise = wrinkling * expm1(middle) - v->tension;
        int stretched = area.value + osmo__min(area.slope, 0) * rise >
                        v->rest_area * (1 + OSMO__AREA_COMPLIANCE * middle);
        *(stretched ? &low : &high) = middle;
    }
    return rise;
}

/* A rise of T raises P by mean times as much, which presses water out. So the volume changes by
 *
 *     (gap - dt K/Ca A dP) / (1 + stiffness) */
static void osmo__meet_constraints(const osmo__step *step, const osmo__region *r,
                                   osmo__vesicle *v) {
    const osmo_sim *sim = step->sim;
    const double *moved = r->tally + OSMO__IN_VOLUME, *stretched = r->tally + OSMO__IN_AREA;
    double per_rise =
        v->per_softening * osmo__step_compliance(step) * sim->link / sim->desc.epsilon;
    double leak = step->dt * sim->permeability / sim->desc.capillary * v->area;
    osmo__line volume = {(r->gap - leak * v->lag / (2 * v->per_softening)) / (1 + r->stiffness),
                         -leak * v->mean / (1 + r->stiffness)};
    osmo__line swelling = {(volume.value - moved[OSMO__ANSWERED]) / moved[OSMO__SWELLED],
                           (volume.slope - per_rise * moved[OSMO__TIGHTENED]) /
                               moved[OSMO__SWELLED]};
    osmo__line area = {v->area + (2 * v->mean * volume.value + stretched[OSMO__ANSWERED] +
                                  stretched[OSMO__SWELLED] * swelling.value) /
                                     OSMO__SIGMA,
                       (2 * v->mean * volume.slope + per_rise * stretched[OSMO__TIGHTENED] +
                        stretched[OSMO__SWELLED] * swelling.slope) /
                           OSMO__SIGMA};
    double rise = sim->live[OSMO__AREA_RATIO] ? osmo__find_rise(&sim->desc, v, area) : 0;
    v->swelling = swelling.value + swelling.slope * rise;
    v->tightening = per_rise * rise;
    v->tension += rise;
    v->jump += v->lag / (2 * v->per_softening) + v->mean * rise;
    v->stray -= (volume.value + volume.slope * rise) / (v->norm * osmo__step_compliance(step));
}

OSMO__RECIPE(osmo__spread_vesicles, osmo__step) {
    osmo__scale(at, osmo__slab(job->now, at, OSMO__JUMP), 1,
                OSMO__EACH_VESICLE(job->sim, at, jump));
    osmo__scale(at, osmo__slab(job->now, at, OSMO__TENSION), 1,
                OSMO__EACH_VESICLE(job->sim, at, tension));
}

/* x_0 or x_1 of the cycle's answer with the responses added, in scratch. */
static double *osmo__constrained(const osmo_sim *sim, osmo__at *at, int slot) {
    double *sum = osmo__take(at), *part = osmo__take(at);
    osmo__to_double(at, sum, osmo__answer(sim, at, slot));
    osmo__to_double(at, part, osmo__response(sim, OSMO__TO_SWELLING + slot).values + at->offset);
    osmo__add_product(at, sum, 1, part, OSMO__EACH_VESICLE(sim, at, swelling));
    osmo__to_double(at, part, osmo__response(sim, OSMO__TO_TIGHTENING + slot).values + at->offset);
    osmo__add_product(at, sum, 1, part, OSMO__EACH_VESICLE(sim, at, tightening));
    osmo__trim(at, sum, sum);
    at->free = part;
    return sum;
}

/* Changes w, leaves phi's change as its answer, and puts the new mu in place of its residual. That
 * is taken from phi's equation, and not from its own, where H would magnify the cycle's error. */
OSMO__RECIPE(osmo__bending_update, osmo__step) {
    const osmo_sim *sim = job->sim;
    double *of_phi = osmo__constrained(sim, at, 1), *of_w = osmo__constrained(sim, at, 0);
    double *mu = osmo__residual(sim, at, OSMO__MU_RESIDUAL);
    float *first = osmo__answer(sim, at, 0);
    osmo__scale(at, of_w, sim->link / sim->desc.epsilon, of_w);
    osmo__to_float(at, first, of_w);
    osmo__apply_update(job->history, at, OSMO__BEND, first, first);
    osmo__scale(at, mu, job->damping / osmo__step_compliance(job),
                osmo__residual(sim, at, OSMO__PHI_RESIDUAL));
    osmo__add(at, mu, -1 / osmo__step_compliance(job), of_phi);
    osmo__divide(at, mu, mu, osmo__yielding(job, at));
    osmo__add(at, mu, 1, osmo__slab(job->now, at, OSMO_MU));
    osmo__add_product(at, mu, -1, OSMO__EACH_VESICLE(sim, at, stray),
                      osmo__share_slope(sim, at, osmo__slab(job->now, at, OSMO_PHI)));
    osmo__add_translation(job, at, of_phi, job->damping);
    osmo__trim(at, of_phi, of_phi);
    osmo__to_float(at, osmo__answer(sim, at, 1), of_phi);
}

/* Leaves the change of eps mu as the first answer. */
OSMO__RECIPE(osmo__answer_mu, osmo__step) {
    double *change = osmo__residual(job->sim, at, OSMO__MU_RESIDUAL);
    osmo__add(at, change, -1, osmo__slab(job->now, at, OSMO_MU));
    osmo__scale(at, change, job->sim->desc.epsilon, change);
    osmo__trim(at, change, change);
    osmo__to_float(at, osmo__answer(job->sim, at, 0), change);
}

static double osmo__tension_level(const osmo_desc *desc, double tension) {
    return log(osmo__max(tension, 0) + OSMO__WRINKLING * osmo__bending_factor(desc));
}

/* Turns the cycle's answer into one that keeps all volumes and areas. */
static void osmo__constrain(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__launch(sim, osmo__tally_responses, step);
    osmo__collect(sim, 2 * OSMO__CHANGES);
    step->unsettled = 0;
    for (int r = 0; r < sim->regions; r++) {
        osmo__vesicle *v = &sim->vesicle[r];
        double level = osmo__tension_level(&sim->desc, v->tension);
        v->swelling = v->tightening = 0;
        if (osmo__is_kept(sim, &sim->region[r])) osmo__meet_constraints(step, &sim->region[r], v);
        step->unsettled |=
            fabs(osmo__tension_level(&sim->desc, v->tension) - level) > OSMO__SETTLED_TENSION;
    }
    osmo__launch(sim, osmo__bending_update, step);
    osmo__remove_translation(step, osmo__residuals(sim, OSMO__MU_RESIDUAL));
    osmo__launch(sim, osmo__answer_mu, step);
    osmo__launch(sim, osmo__spread_vesicles, step);
}

/* ==== [vesicles] The thin membrane with bending, and perhaps a fixed area ===================== */

/* Integrals over each membrane: of 1, and of the fields from OSMO__JUMP on. */
enum {
    OSMO__MEMBRANE_AREA,
    OSMO__JUMP_TALLY,
    OSMO__TENSION_TALLY,
    OSMO__REST_AREA,
    OSMO__VESICLE_TALLIES
};
OSMO__RECIPE(osmo__tally_vesicles, osmo__step) {
    const double *phi = job->now->field[OSMO_PHI];
    const double *area = osmo__area(job->sim, at, phi + at->offset, osmo__steepness(at, phi));
    osmo__tally(job->sim, at, OSMO__MEMBRANE_AREA, area);
    for (int f = OSMO__JUMP; f <= OSMO__AREA_RATIO; f++)
        osmo__tally_product(job->sim, at, OSMO__JUMP_TALLY + f - OSMO__JUMP, area,
                            job->now->field[f] ? osmo__slab(job->now, at, f) : at->team->zeros);
}

static void osmo__read_vesicles(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__launch(sim, osmo__tally_vesicles, step);
    osmo__collect(sim, OSMO__VESICLE_TALLIES);
    for (int r = 0; r < sim->regions; r++) {
        const double *tally = sim->region[r].tally;
        sim->vesicle[r].jump = tally[OSMO__JUMP_TALLY] / (tally[OSMO__MEMBRANE_AREA] + OSMO__TINY);
        sim->vesicle[r].tension =
            sim->live[OSMO__AREA_RATIO]
                ? tally[OSMO__TENSION_TALLY] / (tally[OSMO__MEMBRANE_AREA] + OSMO__TINY)
                : sim->tension;
    }
}

/* A mobility that is given moves long waves as it would a drop's. The profile must also relax as
 * fast as the membrane moves by its thickness. */
static void osmo__open_vesicles(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    double speed_scale = osmo__find_cells(step), eps = desc->epsilon, softest = OSMO__HUGE;
    osmo__read_vesicles(step);
    for (int r = 0; r < sim->regions; r++) {
        sim->vesicle[r].rest_area = sim->region[r].tally[OSMO__REST_AREA];
        softest =
            osmo__min(softest, osmo__bending_factor(desc) + osmo__max(sim->vesicle[r].tension, 0));
    }
    double drag = osmo__mean_viscosity(desc) +
                  (desc->flow ? sqrt(desc->reynolds * softest * eps / desc->capillary) : 0);
    double share = !desc->flow                     ? OSMO__RELAXATION_AT_REST
                   : desc->area == OSMO_AREA_FIXED ? OSMO__RELAXATION_OF_FIXED
                                                   : OSMO__RELAXATION_OF_FREE;
    double permeability = desc->mobility_gain * share * eps / drag +
                          2 * desc->mobility / (osmo__typical_radius(sim) + eps);
    sim->least_relaxation = desc->mobility_gain * speed_scale;
    sim->relaxation =
        osmo__max(osmo__as_relaxation(desc, permeability), sim->least_relaxation / softest) +
        OSMO__TINY;
    sim->mobility = sim->clock.softening = 0;
    sim->uneven_speed = 0; /* a bulge is resisted by the area, and needs no tension of its own */
    sim->capillary_force = 1 / desc->capillary;
}

/* Chooses s as a solve begins, and if the tension has moved on. The longest waves of its shape are
 * pulled in by the tension and by kappa / R^2. An error of C moves a membrane, and s must leave
 * Gamma fast enough to undo that. */
static void osmo__soften_vesicle(const osmo__step *step, const osmo__region *r, osmo__vesicle *v) {
    osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    v->renewed = sim->link == 0 || fabs(osmo__tension_level(desc, v->tension) -
                                        osmo__tension_level(desc, v->posed)) > OSMO__NEW_TENSION;
    if (!v->renewed) return;
    double radius =
        desc->epsilon + osmo__min((sim->grid.radius ? 3 : 2) * r->volume / (r->area + OSMO__TINY),
                                  desc->width + desc->height);
    v->posed = osmo__max(v->tension, 0);
    double pull =
        v->posed * OSMO__SIGMA / desc->capillary + osmo__rigidity(desc) / (radius * radius);
    v->per_softening =
        1 / osmo__choose_softening(sim, OSMO__STEP_PER_SOLVE * step->dt, pull, radius);
    v->per_softening =
        osmo__min(osmo__max(v->per_softening,
                            OSMO__SHAPE_MARGIN * sim->least_relaxation /
                                (sim->relaxation * (osmo__bending_factor(desc) + v->posed))),
                  1);
    sim->clock.most_softening = osmo__max(sim->clock.most_softening, 1 / v->per_softening - 1);
}

/* A softened vesicle's shape settles within each step, and keeps no error of the one before. It
 * sticks to the grid and slips, as fast as the softening lets it, which no shorter step resolves.
 * So its errors count for less: those of phi in a step, and those of the flow in a solve. */
static void osmo__soften_vesicles(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    double stiffest = 0;
    sim->shape_share = OSMO__SETTLED_SHARE;
    for (int r = 0; r < sim->regions; r++) {
        osmo__vesicle *v = &sim->vesicle[r];
        osmo__soften_vesicle(step, &sim->region[r], v);
        if (v->per_softening >= 1) sim->shape_share = 1;
        stiffest =
            osmo__max(stiffest, v->per_softening * (osmo__bending_factor(&sim->desc) + v->posed));
    }
    if (sim->link == 0)
        sim->link = sqrt(sim->desc.epsilon / (stiffest * osmo__step_compliance(step)));
}

static void osmo__open_bending(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__damp_osmosis(step);
    if (!sim->live[OSMO_PHI]) return;
    osmo__read_vesicles(step);
    osmo__launch(sim, osmo__spread_vesicles, step);
    step->sim->link = 0;
    if (!sim->window) return;
    osmo__soften_vesicles(step); /* the penalty of [contact] needs that before the first cycle */
    step->sim->link = 0;
}

static void osmo__cycle_vesicles(osmo__step *step) {
    OSMO_ASSERT(step->sim->vesicle && step->sim->relaxation > 0);
    osmo_sim *sim = step->sim;
    if (!sim->live[OSMO__AREA_RATIO] && sim->window)
        sim->vesicle->tension = sim->tension; /* a law may have changed it */
    osmo__soften_vesicles(step);
    if (sim->live[OSMO__LOCAL_TENSION]) osmo__improve_local_tension(step);
    osmo__find_bending_residuals(step);
    osmo__remove_translation(step, osmo__residuals(sim, OSMO__MU_RESIDUAL));
    /* The cycle would resist a translation, so that passes it by. */
    osmo__remove_translation(step, osmo__residuals(sim, OSMO__PHI_RESIDUAL));
    osmo__problem problem = osmo__pose_bending(step);
    osmo__find_responses(step, &problem);
    osmo__launch(sim, osmo__load_bending, step);
    osmo__cycle(sim, &problem);
    osmo__constrain(step);
}

OSMO__RECIPE(osmo__spread_area_ratio, osmo__mending) {
    osmo__scale(at, osmo__slab(job->state, at, OSMO__AREA_RATIO), 1,
                OSMO__EACH_REGION(job->sim, at, given.level));
}

static double osmo__book_area(const osmo_sim *sim, osmo__state *end, double supply) {
    osmo__mending job = {sim, end, 0};
    double water = osmo__book_water(sim, end, supply);
    if (!sim->live[OSMO__AREA_RATIO]) return water;
    osmo__integrals(sim, end, OSMO__AREA, OSMO_PHI);
    for (int r = 0; r < sim->regions; r++) {
        sim->vesicle[r].area = sim->region[r].tally[OSMO__INTEGRAL] + OSMO__TINY;
        sim->region[r].given.level = sim->vesicle[r].rest_area / sim->vesicle[r].area;
    }
    osmo__launch(sim, osmo__spread_area_ratio, &job);
    return water;
}

static void osmo__carve_vesicles(osmo_sim *sim, osmo__arena *arena) {
    const double size = osmo__field_size(&sim->grid) + OSMO__LANES;
    sim->vesicle = OSMO__CARVE(arena, osmo__vesicle, sim->most_regions);
    sim->residuals = OSMO__CARVE(arena, double, size *(double)OSMO__RESIDUALS);
    sim->responses = OSMO__CARVE(arena, float, size *(double)OSMO__RESPONSES);
}

static void osmo__survey_vesicle(const osmo__step *step) {
    osmo__read_vesicles(step);
    step->sim->vesicle->per_softening = 0; /* until a solve has chosen it */
}

static double osmo__bending_stiffness(const osmo_sim *sim) {
    return osmo__bending_factor(&sim->desc);
}

static double osmo__vesicle_tension(const osmo_sim *cell) {
    return cell->live[OSMO__AREA_RATIO] ? cell->vesicle->tension : cell->tension;
}

static double osmo__vesicle_jump(const osmo_sim *cell) {
    return 2 * cell->vesicle->jump / cell->desc.capillary;
}

/* A vesicle's stiffness is its bending and its tension, as they are softened. Vesicles that are
 * taut and have no room would raise each other's tension without end, so it counts only up to a
 * limit. */
static double osmo__vesicle_stiffness(const osmo_sim *cell) {
    double bending = osmo__bending_factor(&cell->desc);
    return OSMO__VESICLE_PENALTY * cell->vesicle->per_softening *
           osmo__min(bending + cell->vesicle->posed, OSMO__TAUTEST_CONTACT * bending);
}

/* ==== [first bend] What follows for a vesicle from a newly set phi ============================ */

#define OSMO__FASTEST_MODE 2.5 /* times p^4 / h^2 along each axis: a bound on -div G */

/* Bending has no meaning for a sharp phi. So that is first rounded off to the profile, by explicit
 * steps of  phi_t = -eps mu_0,  and then given back its volume. */
static void osmo__round_off(osmo_sim *sim) {
    const osmo__axis *axis = sim->grid.axis;
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1);
    double eps = sim->desc.epsilon,
           volume = osmo__integral(sim, sim->node, OSMO__AMOUNT, OSMO__CELL);
    double *phi = step.now->field[OSMO_PHI], fastest = 2;
    for (int d = 0; d < 2; d++)
        fastest += OSMO__FASTEST_MODE * pow(axis[d].basis.p, 4) * pow(eps / axis[d].h, 2);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&sim->grid); i++)
        phi[i] = osmo__clamp(phi[i], 1);
    for (int k = 0; k < OSMO__ROUNDING_TIME * fastest; k++) {
        osmo__launch_relayed(sim, osmo__find_mu, &step);
        osmo__add_field(sim, phi, -eps / fastest, step.now->field[OSMO_MU]);
    }
    double lost = volume - osmo__integral(sim, sim->node, OSMO__AMOUNT, OSMO__CELL);
    osmo__restore_phi(sim, sim->node,
                      osmo__integral(sim, sim->node, OSMO__VALUE, OSMO_PHI) + 2 * lost);
}

#define OSMO__DEEPEST_PHI (1 - 1e-6) /* beyond which phi says little of the depth */

/* The work field takes atanh(phi), which goes as the depth below the membrane. */
OSMO__RECIPE(osmo__find_depth, osmo_sim) {
    const double *phi = osmo__slab(job->node, at, OSMO_PHI);
    double *depth = osmo__pool(job, OSMO__WORK_FIELD) + at->offset;
    for (ptrdiff_t i = 0; i < at->n; i++) depth[i] = atanh(osmo__clamp(phi[i], OSMO__DEEPEST_PHI));
}

/* The work vector takes the outward normal. */
OSMO__RECIPE(osmo__find_normal, osmo_sim) {
    double *length = osmo__steepness(at, osmo__pool(job, OSMO__WORK_FIELD));
    osmo__raise(at, length, 0, length, OSMO__FAINT_SLOPE / job->desc.epsilon);
    osmo__scale(at, length, -1, length);
    for (int axis = 0; axis < 2; axis++) {
        double *normal = osmo__pool(job, OSMO__WORK_VECTOR + axis) + at->offset;
        osmo__gradient(at, axis, normal, osmo__pool(job, OSMO__WORK_FIELD));
        osmo__divide(at, normal, normal, length);
    }
}

OSMO__RECIPE(osmo__find_bend, osmo_sim) {
    const double *phi = osmo__slab(job->node, at, OSMO_PHI);
    double *const normal[2] = {osmo__pool(job, OSMO__WORK_VECTOR),
                               osmo__pool(job, OSMO__WORK_VECTOR + 1)},
                  *w = osmo__slab(job->node, at, OSMO__BEND);
    osmo__multiply(at, w, 1 / sqrt(2.0), osmo__divergence(at, normal), osmo__layer_of(at, phi));
    osmo__add_spontaneous(&job->desc, at, w, -1, phi);
    osmo__trim(at, w, w);
}

/* To be called when phi has been set. Until that has settled on the grid its Laplacian is mostly
 * error, so w is taken from the curvature of the depth, which is smooth. */
static void osmo__begin_vesicles(osmo_sim *sim) {
    double *const *field = sim->node->field;
    if (osmo__is_steeper(sim, OSMO__MISSHAPEN) ||
        (!osmo__is_steeper(sim, 1 / OSMO__MISSHAPEN) && osmo__is_steeper(sim, 0)))
        osmo__round_off(sim);
    osmo__launch(sim, osmo__find_depth, sim);
    osmo__launch(sim, osmo__find_normal, sim);
    osmo__launch(sim, osmo__find_bend, sim);
    osmo__level_out(sim, field[OSMO_MU], 0);
    osmo__level_out(sim, field[OSMO__JUMP], 0);
    osmo__level_out(sim, field[OSMO__TENSION], !field[OSMO__AREA_RATIO]);
    if (field[OSMO__AREA_RATIO]) osmo__level_out(sim, field[OSMO__AREA_RATIO], 1);
    if (field[OSMO__LOCAL_TENSION]) osmo__level_out(sim, field[OSMO__LOCAL_TENSION], 0);
}

/* ==== [vesicle warnings] What a membrane that bends cannot show =============================== */

static void osmo__warn_of_bursting(osmo_sim *sim, const osmo__vesicle *v) {
    if (sim->desc.units == OSMO_UNITS_REAL &&
        osmo__true_tension(&sim->desc, v->tension) > OSMO__BURSTING &&
        osmo__first_warning(sim, OSMO__OF_BURSTING))
        osmo__report(&sim->desc, OSMO_LOG_WARNING,
                     "by t = %g the tension of a membrane has passed %d mN/m. A real one would "
                     "burst there; this one holds, and the run goes on",
                     sim->clock.t, OSMO__BURSTING);
}

static void osmo__warn_of_wrinkles(osmo_sim *sim, const osmo__vesicle *v) {
    if (v->area < (1 - OSMO__HIDDEN_AREA) * v->rest_area &&
        osmo__first_warning(sim, OSMO__OF_WRINKLES))
        osmo__report(
            &sim->desc, OSMO_LOG_WARNING,
            "at t = %g a membrane is pressed into wrinkles too fine for epsilon = %g. They "
            "are not shown, so its area reads too low until its shape catches up. A smaller "
            "epsilon would show them, and a slower change would not make them",
            sim->clock.t, sim->desc.epsilon);
}

/* Between two membranes at a distance d,  F - eps^2/2 |G phi|^2  is  (4 exp(-d / (sqrt(2) eps)))^2.
 * Result 0 is the largest of that on a ridge between two. */
OSMO__RECIPE(osmo__find_closeness, osmo_sim) {
    const double *phi = job->node->field[OSMO_PHI], *steepness = osmo__steepness(at, phi);
    double *well = osmo__well(at, phi + at->offset), eps = job->desc.epsilon;
    for (ptrdiff_t i = 0; i < at->n; i++) {
        double slope = eps * eps / 2 * steepness[i] * steepness[i];
        int between = fabs(phi[at->offset + i]) < 1 && slope < OSMO__RIDGE * OSMO__RIDGE * well[i];
        well[i] = between ? well[i] - slope : 0;
    }
    osmo__trim(at, well, well);
    osmo__find_largest(at, at->sums, well);
}

static void osmo__warn_of_touching(osmo_sim *sim) {
    if (sim->box->warned >> OSMO__OF_TOUCHING & 1) return;
    osmo__launch(sim, osmo__find_closeness, sim);
    double gap = sqrt(2.0) * log(4 / sqrt(osmo__largest(sim, 0) + OSMO__TINY)),
           eps = sim->desc.epsilon;
    if (gap < OSMO__NARROW_GAP && osmo__first_warning(sim, OSMO__OF_TOUCHING))
        osmo__report(
            &sim->desc, OSMO_LOG_WARNING,
            "at t = %g two parts of a membrane, or one and its image in a wall, are only %g "
            "apart. That is too close for epsilon = %g, and they may join. Use epsilon = %g, "
            "or less if they come closer still",
            sim->clock.t, osmo__two_digits(gap * eps), eps,
            osmo__two_digits(gap * eps / OSMO__SAFE_GAP));
}

static void osmo__warn_of_vesicles(osmo_sim *sim) {
    if (!sim->live[OSMO_PHI]) return;
    for (int r = 0; r < sim->regions && sim->live[OSMO__AREA_RATIO]; r++) {
        osmo__warn_of_bursting(sim, &sim->vesicle[r]);
        osmo__warn_of_wrinkles(sim, &sim->vesicle[r]);
    }
    osmo__warn_of_touching(sim);
}

/* ==== [pockets] The outside, and the lumens that cells seal off from it ======================= */

/* With windows, the box's regions are the connected pockets of the outside. Each keeps its own
 * totals. The first is the outside itself, and any other that meets no bath is a lumen. */
typedef struct osmo__pocket {
    double volume, deepest; /* the latter is its lowest phi */
    int32_t node[2];        /* where that is */
    unsigned sides;         /* that it meets */
    int region, was_lumen, is_outside;
} osmo__pocket;

static unsigned osmo__baths_on(const osmo_desc *desc, unsigned sides) {
    unsigned baths = 0;
    for (int side = 0; side < 4; side++) baths |= sides >> side & 1 ? desc->wall[side].bath : 0;
    return baths;
}

/* Fills the pockets, and lists them in the pool. */
static osmo__pocket *osmo__list_pockets(const osmo_sim *sim, osmo__flood_fill *fill) {
    const double *phi = sim->node->field[OSMO_PHI];
    osmo__pocket *pocket = (osmo__pocket *)osmo__pool(sim, OSMO__AREAS);
    *fill = osmo__find_drops(sim, phi, -1, -OSMO__THIN_EDGE);
    memset(pocket, 0, (size_t)(fill->drops + 1) * sizeof *pocket);
    for (int32_t node = fill->first; node >= 0; node = fill->entry[node].next) {
        const int32_t index[2] = {node % fill->size[0], node / fill->size[0]};
        osmo__pocket *own = &pocket[fill->entry[node].owner];
        double value = phi[osmo__place(&sim->grid, index[0], index[1])];
        if (value < 0) own->volume += osmo__volume_of_node(&sim->grid, index[0], index[1]);
        if (value < own->deepest) own->deepest = value, memcpy(own->node, index, sizeof index);
        for (int d = 0; d < 2; d++)
            own->sides |= fill->periodic[d]
                              ? 0
                              : ((index[d] == 0) + 2U * (index[d] == fill->size[d] - 1)) << 2 * d;
    }
    return pocket;
}

/* The outside has a bath, or else meets the most true walls, or else is the largest that was no
 * lumen. */
static int osmo__find_outside(const osmo_sim *sim, const osmo__pocket *pocket, int count) {
    double best = -1;
    int outside = 0;
    for (int k = 0; k < count; k++) {
        double rank = (pocket[k].volume / sim->grid.volume - pocket[k].was_lumen) / 3;
        for (int side = 0; side < 4; side++)
            rank += pocket[k].sides >> side & osmo__no_slip_sides(&sim->desc) >> side & 1;
        if (osmo__baths_on(&sim->desc, pocket[k].sides)) rank += 5;
        if (rank > best) best = rank, outside = k;
    }
    return outside;
}

static void osmo__warn_of_lumens(osmo_sim *sim) {
    if (osmo__first_warning(sim, OSMO__OF_LUMENS))
        osmo__report(
            &sim->desc, OSMO_LOG_WARNING,
            "at t = %g a pocket of the outside is sealed off, and there is no room for it as a "
            "lumen, so its solutes are pooled with the outside's. %s. The results are not sound",
            sim->clock.t,
            sim->desc.most_cells ? "Raise most_lumens" : "Let the cells keep their identity");
}

static int osmo__node_near(const osmo__axis *axis, double x) {
    int n = 0;
    while (n + 1 < osmo__node_count(axis) &&
           osmo__position(axis, n) + osmo__position(axis, n + 1) < 2 * x)
        n++;
    return n;
}

/* The pocket that holds the point which lay deepest in a lumen, or -1. */
static int32_t osmo__pocket_of(const osmo_sim *sim, const osmo__flood_fill *fill,
                               const osmo__record *lumen) {
    if (lumen->number == 0) return -1;
    return fill
        ->entry[osmo__node_near(&sim->grid.axis[1], lumen->seed[1]) * fill->size[0] +
                osmo__node_near(&sim->grid.axis[0], lumen->seed[0])]
        .owner;
}

/* Small gaps between cells come and go. `volume` is the last that the lumen had. */
static void osmo__warn_of_opening(osmo_sim *sim, const osmo__record *lumen, double volume) {
    if (volume > pow(OSMO__LARGE_LUMEN * sim->desc.epsilon, sim->grid.radius ? 3 : 2) &&
        osmo__first_warning(sim, OSMO__OF_OPENING))
        osmo__report(&sim->desc, OSMO_LOG_WARNING,
                     "at t = %g lumen %g has opened to the outside. A wall tears once it is some "
                     "%g epsilon thin, and how fast the lumen then empties depends on the steps",
                     sim->clock.t, lumen->number, (double)OSMO__NARROW_GAP);
}

/* A lumen keeps its record while that point is still within it. */
static void osmo__hand_on_records(osmo_sim *sim, const osmo__flood_fill *fill,
                                  const osmo__pocket *pocket) {
    osmo__tissue *tissue = sim->tissue;
    size_t bytes = (size_t)sim->most_regions * sizeof *tissue->lumen;
    memcpy(tissue->earlier, tissue->lumen, bytes);
    memset(tissue->lumen, 0, bytes);
    for (const osmo__record *old = tissue->earlier; old < tissue->earlier + sim->most_regions;
         old++) {
        int32_t owner = osmo__pocket_of(sim, fill, old);
        int r = owner < 0 ? 0 : pocket[owner].region;
        if (owner >= 0 && pocket[owner].is_outside)
            osmo__warn_of_opening(sim, old, tissue->pocket[old - tissue->earlier].volume);
        if (r > 0 && !sim->region[r].baths &&
            (tissue->lumen[r].number == 0 || old->volume > tissue->lumen[r].volume))
            tissue->lumen[r] = *old;
    }
}

static void osmo__open_region(osmo_sim *sim, osmo__pocket *pocket) {
    osmo__region *r = &sim->region[pocket->region = sim->regions++];
    r->baths = osmo__baths_on(&sim->desc, pocket->sides);
    r->grounded = 0;
    for (int side = 0; side < 4; side++)
        r->grounded |= (pocket->sides >> side & 1) && sim->electrode[side];
}

/* What lies further into the cells is counted with the outside. */
static void osmo__label_pockets(const osmo_sim *sim, osmo__flood_fill *fill,
                                const osmo__pocket *pocket) {
    osmo__widen_drops(fill, osmo__layers_for(sim, OSMO__POCKET_REACH));
    osmo__zero(sim, sim->label, sizeof *sim->label);
    for (int n = 0; n < fill->size[1]; n++)
        for (int m = 0; m < fill->size[0]; m++, fill->entry++)
            if (fill->entry->owner >= 0)
                sim->label[osmo__place(&sim->grid, m, n)] =
                    (uint16_t)pocket[fill->entry->owner].region;
}

static void osmo__divide_outside(osmo_sim *sim) {
    osmo__flood_fill fill;
    osmo__pocket *pocket = osmo__list_pockets(sim, &fill);
    for (const osmo__record *old = sim->tissue->lumen; old < sim->tissue->lumen + sim->most_regions;
         old++)
        if (osmo__pocket_of(sim, &fill, old) >= 0)
            pocket[osmo__pocket_of(sim, &fill, old)].was_lumen = 1;
    int outside = osmo__find_outside(sim, pocket, fill.drops);
    sim->regions = 0;
    pocket[outside].is_outside = 1;
    osmo__open_region(sim, &pocket[outside]);
    for (int k = 0; k < fill.drops; k++) {
        int is_open = pocket[k].was_lumen || pocket[k].deepest <= OSMO__LEAST_LUMEN;
        if (k == outside || (!is_open && sim->clock.steps > 0)) continue;
        if (sim->regions < sim->most_regions)
            osmo__open_region(sim, &pocket[k]);
        else
            osmo__warn_of_lumens(sim);
    }
    osmo__hand_on_records(sim, &fill, pocket);
    for (int k = 0; k < fill.drops; k++) {
        osmo__record *lumen = &sim->tissue->lumen[pocket[k].region];
        if (pocket[k].region == 0 || sim->region[pocket[k].region].baths) continue;
        if (lumen->number == 0) lumen->number = ++sim->clock.numbered;
        for (int d = 0; d < 2; d++)
            lumen->seed[d] = osmo__position(&sim->grid.axis[d], pocket[k].node[d]);
    }
    if (sim->regions > 1) osmo__label_pockets(sim, &fill, pocket);
}

/* ==== [multipliers] The pressures that keep each cell's and each lumen's volume =============== */

/* A cell's multiplier a acts on all its membrane, and a lumen's b on the share e that faces it:
 *
 *     x = (a - e b) (1 - phi^2)
 *
 * They are found from the moments of x: its integral times zeta' over each cell, and times e zeta'
 * over all faces of each lumen. For a change of phi, those are the volumes that it moves. */

/* Whether a cell's volume is kept in this way. A vesicle has [constraints] of its own. */
static int osmo__has_multiplier(const osmo_sim *cell) {
    return !cell->membrane->constrains_itself && cell->live[OSMO_PHI] &&
           cell->window->inside.volume >
               OSMO__SMALLEST_CELL * cell->desc.epsilon * cell->window->area &&
           cell->window->area > 0;
}

static void osmo__take_moments(const osmo_sim *cell, const double *x) {
    osmo__window *window = cell->window;
    const ptrdiff_t size = (ptrdiff_t)osmo__field_size(&cell->grid);
    double lanes[OSMO__LANES] = {0};
    for (ptrdiff_t start = 0; start < size; start += OSMO__LANES)
        OSMO__UNROLLED (i, OSMO__LANES) lanes[i] += window->test[start + i] * x[start + i];
    window->inside.moment = 0;
    for (int i = 0; i < OSMO__LANES; i++) window->inside.moment += lanes[i];
    for (int k = 0; k < window->faces; k++) window->face[k].moment = 0;
    for (ptrdiff_t i = 0; i < size && window->faces > 2; i++)
        if (window->face_of[i] > 1)
            window->face[window->face_of[i]].moment += window->test[i] * window->exposure[i] * x[i];
}

static void osmo__solve_for_cells(const osmo_sim *box) {
    for (int k = 1; k < box->parts; k++) {
        osmo__window *window = box->part[k]->window;
        double sum = window->inside.moment;
        for (const osmo__face *face = window->face + 2; face < window->face + window->faces; face++)
            sum += face->overlap * box->tissue->pocket[face->pocket].coefficient;
        window->inside.coefficient =
            osmo__has_multiplier(box->part[k]) ? sum / window->inside.norm : 0;
    }
}

/* Finds the coefficients a and b that have the moments. A lumen's is its own plus its faces'. */
static void osmo__solve_multipliers(const osmo_sim *box) {
    osmo__compartment *const first = box->tissue->pocket, *const end = first + box->regions;
    for (osmo__compartment *pocket = first; pocket < end; pocket++) pocket->coefficient = 0;
    osmo__solve_for_cells(box);
    for (int sweep = 0; sweep < OSMO__MULTIPLIER_SWEEPS && box->regions > 1; sweep++) {
        for (osmo__compartment *pocket = first + 1; pocket < end; pocket++) {
            double sum = -pocket->moment;
            for (const osmo__face *face = pocket->faces; face; face = face->next)
                sum += face->overlap * face->cell->window->inside.coefficient - face->moment;
            pocket->coefficient = pocket->norm > 0 ? sum / pocket->norm : 0;
        }
        osmo__solve_for_cells(box);
    }
    for (osmo__compartment *pocket = first; pocket < end; pocket++) pocket->moment = 0;
}

/* out += factor (a - e b) (1 - phi^2) */
static void osmo__add_multipliers(const osmo__step *step, osmo__at *at, double *out,
                                  double factor) {
    const osmo__window *window = step->sim->window;
    double *size = osmo__constant(at, window->inside.coefficient);
    for (ptrdiff_t i = 0; i < at->n && window->faces > 2; i++)
        size[i] -= window->exposure[at->offset + i] *
                   step->sim->tissue->pocket[window->face[window->face_of[at->offset + i]].pocket]
                       .coefficient;
    osmo__trim(at, size, size);
    osmo__add_product(at, out, factor, size,
                      osmo__layer_of(at, osmo__slab(step->now, at, OSMO_PHI)));
    at->free = size;
}

/* ==== [contact] Cells that press on each other, and adhere ==================================== */

/* With the area P of a phase field, each cell's tension T, the adhesion w, and the field of all
 * cells together, Phi = sum (phi + 1) - 1, the energy is (Boyer and Lapuerta, ESAIM M2AN 40, 2006)
 *
 *     sum (T - w/2) P(phi) + w/2 P(Phi) + a penalty on Phi > 1
 *
 * So a free membrane has the tension T, and a contact T_1 + T_2 - w. Each cell is driven by
 *
 *     m = (T - w/2) mu_0(phi) + w/2 mu_0(Phi) + penalty max(Phi - 1, 0) - its multipliers
 *
 * which is 0 at rest and away from membranes, so that a window's edges do nothing. A cell's field
 * mu is its mu_0. The Laplacians of those add up to Phi's, so that needs none of its own. */

#define OSMO__LEAST_EXPOSURE 1e-9

static void osmo__compose(const osmo__step *step) {
    const osmo_sim *box = step->sim;
    osmo__level_out(box, step->now->field[OSMO_PHI], -1);
    for (int k = 1; k < box->parts; k++)
        osmo__scatter(box->part[k], step->now->field[OSMO_PHI], 1,
                      box->part[k]->window->step.now->field[OSMO_PHI], 1);
}

/* The tissue's sum = that of an array of each window, which a task has filled. */
static void osmo__sum_over_cells(const osmo_sim *box, double *sum, int work, int in_contact) {
    osmo__zero(box, sum, sizeof *sum);
    for (int k = 1; k < box->parts; k++)
        if (!in_contact || box->part[k]->window->touches)
            osmo__scatter(box->part[k], sum, 1, box->part[k]->window->work[work], 0);
}

enum { OSMO__VOLUME_SUM, OSMO__AREA_SUM, OSMO__NORM_SUM, OSMO__CONTACT_SUM };

/* Beyond a point of a membrane lies the outside or a neighbour, in the ratio of their shares. The
 * first work array takes -eps lap phi. */
OSMO__KERNEL(osmo__find_exposure, osmo__step) {
    const osmo__window *window = job->sim->window;
    const ptrdiff_t o = at->offset;
    const double *phi = osmo__slab(job->now, at, OSMO_PHI), *mu = osmo__slab(job->now, at, OSMO_MU),
                 *crowd = window->crowd + o;
    const double *steepness = osmo__steepness(at, job->now->field[OSMO_PHI]),
                 *slope = osmo__share_slope(job->sim, at, phi);
    const double steep = 1 / job->sim->membrane->edge, per_eps = 1 / job->sim->desc.epsilon,
                 height = osmo__height(at), *weight = at->grid->weight;
    double *exposure = window->exposure + o, *presence = window->presence + o,
           *test = window->test + o, *laplacian = window->work[0] + o;
    OSMO__EACH (i, at->n) {
        double others = osmo__max(crowd[i] - phi[i] - OSMO__LEAST_EXPOSURE, 0);
        double outside = osmo__cubic(-steep * crowd[i], 0) +
                         OSMO__TAIL_SHARE * osmo__max(1 - crowd[i], OSMO__LEAST_EXPOSURE);
        double covered = osmo__cubic(steep * (others - 1), 0) + OSMO__TAIL_SHARE * others;
        exposure[i] = outside / (outside + covered);
        presence[i] = (1 - exposure[i]) * (slope[i] + OSMO__TAIL_SHARE) * steepness[i];
        test[i] = slope[i] * weight[i] * height;
        laplacian[i] = mu[i] - per_eps * osmo__local_potential(phi[i], 0);
    }
    osmo__trim(at, window->steepness + o, steepness);
    at->sums[OSMO__VOLUME_SUM] = osmo__integrate(at, osmo__share(job->sim, at, phi, 1));
    at->sums[OSMO__AREA_SUM] = osmo__integrate_product(at, slope, steepness);
    at->sums[OSMO__NORM_SUM] = osmo__integrate_product(at, slope, osmo__layer_of(at, phi));
    at->sums[OSMO__CONTACT_SUM] = osmo__integrate(at, presence);
}

static int osmo__face_toward(osmo__window *window, int pocket) {
    int k = 1;
    while (k < window->faces && window->face[k].pocket != pocket) k++;
    window->lacks_faces |= k == OSMO__FACES;
    if (k == OSMO__FACES) return 1;
    if (k < window->faces) return k;
    window->face[k].pocket = pocket;
    window->face[k].overlap = window->face[k].norm = 0;
    return window->faces++;
}

/* Each node of the membrane faces the pocket that is nearest to it. */
static void osmo__find_faces(const osmo__step *step) {
    const osmo_sim *cell = step->sim;
    const osmo__grid *grid = &cell->grid;
    osmo__window *window = cell->window;
    const double *phi = step->now->field[OSMO_PHI];
    window->face[0].pocket = -1;
    window->face[1].pocket = 0;
    window->faces = 2;
    window->lacks_faces = 0;
    memset(window->face_of, 1, (size_t)osmo__field_size(grid));
    for (ptrdiff_t row = 0; row < (ptrdiff_t)osmo__field_size(grid) && cell->box->regions > 1;
         row += grid->pitch) {
        const uint16_t *label = cell->box->label + osmo__row_in_box(cell, (int)(row / grid->slab),
                                                                    row % grid->slab / grid->pitch);
        for (ptrdiff_t i = row; i < row + grid->axis[0].cells; i++) {
            if (cell->desc.epsilon * window->steepness[i] < OSMO__FAINTEST_MEMBRANE ||
                window->exposure[i] < OSMO__TAIL_SHARE * OSMO__TAIL_SHARE)
                continue;
            int k = osmo__face_toward(
                window, label[(window->first[0] + i - row) % cell->box->grid.axis[0].cells]);
            double overlap = window->test[i] * window->exposure[i] * osmo__layer(phi[i]);
            window->face_of[i] = (uint8_t)k;
            window->face[k].overlap += overlap;
            window->face[k].norm += overlap * window->exposure[i];
        }
    }
}

#define OSMO__LEAST_CONTACT 1e-9 /* of a cell's area */

static void osmo__look_around(osmo__step *step) {
    const osmo_sim *cell = step->sim;
    osmo__window *window = cell->window;
    if (step->now != cell->node)
        cell->membrane->follow(cell, step->now); /* the present stays as it is */
    osmo__gather_field(cell, window->crowd, osmo__state_in_box(step)->field[OSMO_PHI]);
    osmo__launch(cell, osmo__find_exposure, step);
    window->inside.volume = osmo__result(cell, OSMO__VOLUME_SUM);
    window->area = osmo__result(cell, OSMO__AREA_SUM);
    window->inside.norm = osmo__result(cell, OSMO__NORM_SUM);
    window->touches = osmo__result(cell, OSMO__CONTACT_SUM) > OSMO__LEAST_CONTACT * window->area;
    osmo__find_faces(step);
}

/* Lists each pocket's faces. A pocket that only vesicles border has no multiplier. */
static void osmo__link_faces(const osmo_sim *box) {
    for (int r = 0; r < box->regions; r++)
        box->tissue->pocket[r].faces = NULL, box->tissue->pocket[r].norm = 0;
    for (int k = 1; k < box->parts; k++) {
        osmo__window *window = box->part[k]->window;
        window->face->cell = box->part[k];
        for (osmo__face *face = window->face + 1; face < window->face + window->faces; face++) {
            face->cell = box->part[k];
            osmo__compartment *pocket = &box->tissue->pocket[face->pocket];
            face->next = pocket->faces;
            pocket->faces = face;
            if (face->pocket > 0 && !box->of_cells->constrains_itself) pocket->norm += face->norm;
        }
    }
}

/* max(Phi - 1, 0), with its corner rounded. Within a cell Phi is 1, and would flicker there. */
OSMO__INLINE double osmo__overlap_of(double crowd) {
    double excess = osmo__max(crowd - 1, 0);
    return excess * excess / (excess + OSMO__SOFT_OVERLAP);
}

/* m without its multipliers. The second work array holds the sum of all -eps lap phi. */
OSMO__KERNEL(osmo__find_drive, osmo__step) {
    const osmo_sim *cell = job->sim;
    const double *mu = osmo__slab(job->now, at, OSMO_MU), *crowd = cell->window->crowd + at->offset;
    const double half = osmo__adhesion(&cell->desc) / 2,
                 own = cell->membrane->constrains_itself ? 1 : cell->tension - half;
    const double *laplacian = half > 0 ? cell->window->work[1] + at->offset : at->team->zeros;
    const double penalty = cell->tissue->penalty, per_eps = 1 / cell->desc.epsilon;
    double *drive = cell->window->drive + at->offset;
    OSMO__EACH (i, at->n)
        drive[i] = own * mu[i] +
                   half * (laplacian[i] + per_eps * osmo__local_potential(crowd[i], 0)) +
                   penalty * osmo__overlap_of(crowd[i]);
    if (osmo__is_adrift(cell)) osmo__add_translation(job, at, drive, -own);
    osmo__trim(at, drive, drive);
}

static void osmo__open_drive(osmo__step *step) {
    const osmo_sim *cell = step->sim;
    if (cell->desc.adhesion > 0) osmo__gather_field(cell, cell->window->work[1], cell->tissue->sum);
    if (osmo__is_adrift(cell)) osmo__find_translation(step, step->now->field[OSMO_MU]);
    osmo__launch(cell, osmo__find_drive, step);
    osmo__take_moments(cell, cell->window->drive);
}

OSMO__RECIPE(osmo__take_pressure_from_drive, osmo__step) {
    osmo__add_multipliers(job, at, job->sim->window->drive + at->offset, -1);
}

/* The pressure of a multiplier, as zeta' is 3/4 of the layer. */
static double osmo__pressure_of(const osmo_desc *desc, const osmo__compartment *c) {
    return c->coefficient / (0.75 * desc->capillary);
}

static void osmo__close_drive(osmo__step *step) {
    const osmo_sim *cell = step->sim;
    osmo__launch(cell, osmo__take_pressure_from_drive, step);
    cell->window->inside.pressure = cell->membrane->pressure(cell);
}

/* The penalty follows the stiffest membrane. */
static double osmo__choose_penalty(const osmo_sim *box) {
    double stiffest = 0;
    for (int k = 1; k < box->parts && box->parts > 2; k++)
        stiffest = osmo__max(stiffest, box->part[k]->membrane->contact_stiffness(box->part[k]));
    return OSMO__PENALTY * stiffest / box->desc.epsilon;
}

static void osmo__find_net_drive(osmo__step *step) {
    if (osmo__is_adrift(step->sim)) osmo__find_translation(step, step->sim->window->drive);
}

static void osmo__remove_net_drive(osmo__step *step) {
    osmo__translating job = {step, step->sim->window->drive};
    if (osmo__is_adrift(step->sim)) osmo__launch(step->sim, osmo__subtract_translation, &job);
}

/* Contacts cannot push their cells along either: see [translation]. Cells that touch give up their
 * net force together, unless a wall holds one of them. */
static void osmo__free_clusters(const osmo_sim *box) {
    osmo__each_cell(box, osmo__find_net_drive);
    for (int axis = 0; axis < 2; axis++) {
        double sum = 0, square = OSMO__TINY;
        int is_free = 1;
        for (int k = 1; k < box->parts; k++) {
            const osmo__region *own = box->part[k]->region;
            if (!box->part[k]->window->touches) continue;
            is_free &= osmo__is_adrift(box->part[k]) && own->free_to_move[axis];
            sum += own->tally[OSMO__ALONG + axis], square += own->tally[OSMO__SQUARED + axis];
        }
        for (int k = 1; k < box->parts; k++)
            if (box->part[k]->window->touches)
                box->part[k]->region->translation[axis] = is_free ? sum / square : 0;
    }
    osmo__each_cell(box, osmo__remove_net_drive);
}

/* Finds each cell's m, and the pressures. */
static void osmo__find_drives(const osmo_sim *box) {
    OSMO_ASSERT(osmo__is_crowd(box));
    osmo__tissue *tissue = box->tissue;
    tissue->penalty = osmo__choose_penalty(box);
    if (box->desc.adhesion > 0) osmo__sum_over_cells(box, tissue->sum, 0, 0);
    osmo__each_cell(box, osmo__open_drive);
    osmo__solve_multipliers(box);
    osmo__each_cell(box, osmo__close_drive);
    if (osmo__is_stirred(&box->desc) && !box->of_cells->constrains_itself) osmo__free_clusters(box);
    for (int r = 0; r < box->regions; r++)
        tissue->pocket[r].pressure = osmo__pressure_of(&box->desc, &tissue->pocket[r]);
}

OSMO__RECIPE(osmo__find_product, osmo__step) {
    const osmo__window *window = job->sim->window;
    osmo__multiply(at, window->work[2] + at->offset, 1, window->drive + at->offset,
                   osmo__slab(job->now, at, OSMO_PHI));
}

/* The first two work arrays take the force m G phi, as G(phi m) - phi G m, which is the exact
 * adjoint of phi's transport. */
OSMO__RECIPE(osmo__find_force, osmo__step) {
    const osmo_sim *cell = job->sim;
    double *push[2];
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, push[c] = cell->window->work[c] + at->offset, cell->window->work[2]);
        osmo__scale(at, push[c], cell->capillary_force, push[c]);
    }
    osmo__add_membrane_force(job, at, push, 1);
    if (cell->live[OSMO__LOCAL_TENSION]) osmo__add_tension_stress(job, at, push);
}

OSMO__RECIPE(osmo__find_share, osmo__step) {
    osmo__scale(at, job->sim->window->work[2] + at->offset, 1,
                osmo__share(job->sim, at, osmo__slab(job->now, at, OSMO_PHI), 1));
}

static void osmo__push_fluid(osmo__step *step) {
    osmo__launch(step->sim, osmo__find_product, step);
    osmo__launch(step->sim, osmo__find_force, step);
    if (step->sim->box->thinning) osmo__launch(step->sim, osmo__find_share, step);
}

/* Hands the box the membranes' force, and the viscosities of cells that are not alike. */
static void osmo__find_forces(osmo_sim *box) {
    box->thinning = NULL;
    for (int k = 1; k < box->parts; k++)
        if (box->part[k]->desc.viscosity_in != box->desc.viscosity_in)
            box->thinning = box->tissue->thinning;
    osmo__each_cell(box, osmo__push_fluid);
    for (int c = 0; c < 2; c++) osmo__sum_over_cells(box, box->force[c], c, 0);
    if (!box->thinning) return;
    osmo__zero(box, box->thinning, sizeof *box->thinning);
    for (int k = 1; k < box->parts; k++)
        osmo__scatter(box->part[k], box->thinning,
                      box->desc.viscosity / box->part[k]->desc.viscosity_in - 1,
                      box->part[k]->window->work[2], 0);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&box->grid); i++)
        box->thinning[i] /=
            osmo__max(1, -box->thinning[i] * (1 + OSMO__FLOOR)); /* where shares overlap */
}

/* ==== [exchange] What passes between the cells and all around them ============================ */

/* Through a contact, two membranes are in series, and only water and leaks pass. Each point of it
 * is shared out by the harmonic mean of the two sides' presence, so both see the same area. */

static int osmo__needs_beyond(const osmo_desc *desc, int quantity) {
    const int s = (quantity - OSMO__FAR_SOLUTES) / 2;
    if (quantity < OSMO__FAR_SOLUTES)
        return quantity < OSMO__FAR_POTENTIAL || osmo__has_charge(desc);
    return (quantity - OSMO__FAR_SOLUTES) % 2 == 0 ||
           ((desc->varying | desc->laws) >> (OSMO_LEAK + 2 * s) & 1);
}

static int osmo__part_of(const osmo_sim *cell) {
    int k = 1;
    while (cell->box->part[k] != cell) k++;
    return k;
}

OSMO__RECIPE(osmo__weigh_by_presence, osmo__step) {
    const osmo_sim *cell = job->sim;
    const int quantity = cell->tissue->quantity, s = (quantity - OSMO__FAR_SOLUTES) / 2;
    const double *value =
        quantity < 0                         ? osmo__constant(at, 1)
        : quantity == OSMO__FAR_WATER        ? osmo__property(cell, at, OSMO_WATER, 1)
        : quantity == OSMO__FAR_PRESSURE     ? osmo__constant(at, cell->window->inside.pressure)
        : quantity == OSMO__FAR_POTENTIAL    ? osmo__slab(job->now, at, OSMO__PSI_IN)
        : quantity == OSMO__FAR_PART         ? osmo__constant(at, osmo__part_of(cell))
        : (quantity - OSMO__FAR_SOLUTES) % 2 ? osmo__property(cell, at, OSMO_LEAK + 2 * s, 1)
                                             : osmo__slab(job->now, at, OSMO__C + 2 * s);
    osmo__multiply(at, cell->window->work[0] + at->offset, 1, value,
                   cell->window->presence + at->offset);
}

static void osmo__offer(osmo__step *step) {
    if (step->sim->window->touches) osmo__launch(step->sim, osmo__weigh_by_presence, step);
}

/* What the neighbours have offered, before it is divided by their presence. */
static void osmo__take_offers(osmo__step *step) {
    const osmo_sim *cell = step->sim;
    const osmo__window *window = cell->window;
    if (!window->touches) return;
    double *out =
        cell->tissue->quantity < 0 ? window->others : window->beyond[cell->tissue->quantity];
    osmo__gather_field(cell, out, cell->tissue->sum);
    OSMO__EACH (i, (ptrdiff_t)osmo__field_size(&cell->grid)) out[i] -= window->work[0][i];
}

static int osmo__any_touches(const osmo_sim *box) {
    int touches = 0;
    for (int k = 1; k < box->parts; k++) touches |= box->part[k]->window->touches;
    return touches;
}

static void osmo__look_beyond(const osmo_sim *box) {
    if (!osmo__any_touches(box)) return;
    for (int quantity = -1; quantity < OSMO__FAR_SOLUTES + 2 * box->desc.solutes; quantity++) {
        if (quantity >= 0 && !osmo__needs_beyond(&box->desc, quantity)) continue;
        box->tissue->quantity = quantity;
        osmo__each_cell(box, osmo__offer);
        osmo__sum_over_cells(box, box->tissue->sum, 0, 1);
        osmo__each_cell(box, osmo__take_offers);
    }
}

static double osmo__in_series(double a, double b) { return a > 0 && b > 0 ? a * b / (a + b) : 0; }

/* A point of a cell's membrane, and the law there. */
typedef struct osmo__crossing {
    const osmo__step *step;
    osmo_site site;
    osmo__properties properties;
    osmo_flux flux;
} osmo__crossing;

/* Turns the crossing at node i into that of the contact there. */
static void osmo__face_neighbours(osmo__crossing *x, ptrdiff_t i) {
    const osmo_sim *cell = x->step->sim;
    const osmo_desc *desc = &cell->desc;
    double *const *beyond = cell->window->beyond, per_presence = 1 / cell->window->others[i],
                  *value = x->properties.value;
    value[OSMO_WATER] =
        desc->contact_lp >= 0
            ? desc->contact_lp * osmo__unit(desc, 2 * OSMO__LP_UNIT)
            : osmo__in_series(value[OSMO_WATER], beyond[OSMO__FAR_WATER][i] * per_presence);
    x->properties.pressure =
        cell->window->inside.pressure - beyond[OSMO__FAR_PRESSURE][i] * per_presence;
    if (cell->live[OSMO__PSI_IN])
        x->site.voltage =
            (x->step->now->field[OSMO__PSI_IN][i] - beyond[OSMO__FAR_POTENTIAL][i] * per_presence) *
            osmo__thermal_voltage(desc->temperature);
    for (int s = 0, quantity = OSMO__FAR_SOLUTES; s < desc->solutes; s++, quantity += 2) {
        double *leak = &value[OSMO_LEAK + 2 * s];
        x->site.c_out[s] = beyond[quantity][i] * per_presence;
        *leak = desc->contact_permeability[s] >= 0
                    ? desc->contact_permeability[s]
                    : osmo__in_series(*leak, cell->property[OSMO_LEAK + 2 * s]
                                                 ? beyond[quantity + 1][i] * per_presence
                                                 : *leak);
        value[OSMO_PUMP + 2 * s] = value[OSMO_CONDUCTANCE + s] = 0;
    }
}

OSMO__INLINE double osmo__property_at(const osmo_sim *cell, int which, ptrdiff_t i) {
    return cell->property[which] ? cell->property[which][i]
                                 : osmo__constant_property(&cell->desc, which);
}

OSMO__INLINE void osmo__face_outside(osmo__crossing *x, ptrdiff_t i) {
    const osmo_sim *cell = x->step->sim;
    const osmo__window *window = cell->window;
    osmo__read_site(&x->site, x->step, i);
    x->properties.value[OSMO_WATER] = osmo__property_at(cell, OSMO_WATER, i);
    for (int s = 0; s < cell->desc.solutes; s++) {
        x->properties.value[OSMO_LEAK + 2 * s] = osmo__property_at(cell, OSMO_LEAK + 2 * s, i);
        x->properties.value[OSMO_PUMP + 2 * s] = osmo__property_at(cell, OSMO_PUMP + 2 * s, i);
        x->properties.value[OSMO_CONDUCTANCE + s] =
            osmo__property_at(cell, OSMO_CONDUCTANCE + s, i);
    }
    x->properties.pressure = window->inside.pressure -
                             cell->tissue->pocket[window->face[window->face_of[i]].pocket].pressure;
}

/* A face's sums = keep times what they were + area times a crossing's values */
OSMO__INLINE void osmo__add_to_face(osmo__face *face, int solutes, double keep, double area,
                                    const osmo__crossing *x) {
    double *value = face->properties.value;
    face->site.voltage = keep * face->site.voltage + area * x->site.voltage;
    face->properties.pressure = keep * face->properties.pressure + area * x->properties.pressure;
    for (int which = 0; which <= 2 * solutes; which++)
        value[which] = keep * value[which] + area * x->properties.value[which];
    for (int s = 0, which = OSMO_CONDUCTANCE; s < solutes; s++, which++) {
        value[which] = keep * value[which] + area * x->properties.value[which];
        face->site.c_in[s] = keep * face->site.c_in[s] + area * x->site.c_in[s];
        face->site.c_out[s] = keep * face->site.c_out[s] + area * x->site.c_out[s];
        face->flux.solute[s] += area * x->flux.solute[s];
    }
    face->flux.volume += area * x->flux.volume;
    face->area += area;
}

/* Adds a share of node i's membrane to the speed there. If `face` is given, adds it to that too,
 * and to the gains of both sides. */
static void osmo__cross(osmo__crossing *x, ptrdiff_t i, double share, osmo__face *face) {
    const osmo_sim *cell = x->step->sim;
    const osmo__window *window = cell->window;
    osmo__membrane_law(&x->flux, &cell->desc, &x->site, &x->properties);
    cell->swelling[i] += share * x->flux.volume;
    if (!face || window->test[i] == 0) return;
    osmo__add_to_face(face, cell->desc.solutes, 1, share * window->test[i] * window->steepness[i],
                      x);
    double steep = 1 / cell->membrane->edge,
           delta = share * 0.75 * steep * osmo__layer(steep * x->step->now->field[OSMO_PHI][i]) *
                   window->steepness[i];
    double osmolality =
        osmo__max(osmo__osmolality(&cell->desc, x->site.c_in, cell->desc.reflection),
                  osmo__osmolality(&cell->desc, x->site.c_out, cell->desc.reflection));
    double dilution = delta * x->properties.value[OSMO_WATER] / 2 *
                      osmo__pressure_per_osmolality(&cell->desc, x->site.temperature) * osmolality;
    cell->slip[i] += delta * x->flux.volume;
    cell->dilution[i] += dilution;
    if (face->pocket >= 0)
        window->work[2][i] -= delta * x->flux.volume, window->work[1][i] += dilution;
    for (int k = 0; k < 2 * cell->desc.solutes; k += face->pocket < 0 ? 2 : 1) {
        double side = osmo__side_of(OSMO__C + k);
        if (!cell->gain[k]) continue;
        cell->gain[k][i] += side * delta * x->flux.solute[k / 2];
        cell->loss[k][i] +=
            delta * osmo__channel_slope(&cell->desc, &x->site, &x->properties, k / 2, side);
        if (window->law_slope[k] && face->pocket >= 0)
            cell->loss[k][i] += delta * window->law_slope[k][i];
    }
}

/* The mean of the neighbours' parts is a whole number where there is only one of them. */
static void osmo__add_to_link(const osmo_sim *cell, double mean_part, double area) {
    osmo__links *links = &cell->window->links;
    if (!(mean_part > 0.5 && mean_part < cell->box->parts - 0.5)) return;
    int part = (int)floor(mean_part + 0.5), k = 0;
    while (k < links->count && links->part[k] != part) k++;
    if (fabs(mean_part - part) > OSMO__ONE_NEIGHBOUR || !(area > 0) || k == OSMO__FACES) return;
    if (k == links->count) links->part[k] = part, links->area[links->count++] = 0;
    links->area[k] += area;
}

#define OSMO__LEAST_SHARE 1e-7 /* of a node's membrane, that is worth asking the law for */

static void osmo__cross_everywhere(const osmo__step *step, int for_faces) {
    const osmo_sim *cell = step->sim;
    osmo__window *window = cell->window;
    osmo__crossing x = {
        step,
        osmo__site_of_cell(cell, step->t),
        {{0}, 0, osmo__wetness(cell->region->inactive / (window->inside.volume + OSMO__TINY))},
        {0, {0}}};
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&cell->grid); i++) {
        cell->swelling[i] = 0;
        if (cell->desc.epsilon * window->steepness[i] < OSMO__FAINTEST_MEMBRANE) continue;
        double exposure = window->exposure[i], others = window->touches ? window->others[i] : 0;
        double contact = others > OSMO__LEAST_SHARE * window->presence[i]
                             ? 2 * (1 - exposure) * others / (others + window->presence[i])
                             : 0;
        osmo__face_outside(&x, i);
        if (exposure > OSMO__LEAST_SHARE)
            osmo__cross(&x, i, exposure, for_faces ? &window->face[window->face_of[i]] : NULL);
        if (!(contact > OSMO__LEAST_SHARE)) continue;
        osmo__face_neighbours(&x, i);
        osmo__cross(&x, i, contact, for_faces ? window->face : NULL);
        if (for_faces && cell->live[OSMO__PSI_IN])
            osmo__add_to_link(cell, window->beyond[OSMO__FAR_PART][i] / others,
                              contact * window->test[i] * window->steepness[i]);
    }
    for (osmo__face *face = window->face; for_faces && face < window->face + window->faces;
         face++) {
        osmo__add_to_face(face, cell->desc.solutes, 1 / (face->area + OSMO__TINY), 0, &x);
        face->properties.wetness = x.properties.wetness;
    }
}

/* Only species that can gain anything have arrays for that. */
static void osmo__clear_gains(const osmo_sim *sim) {
    for (int k = 0; k < 2 * sim->desc.solutes; k++) {
        int gains = osmo__has_gain(&sim->desc, OSMO__C + k) && (sim->window || k % 2);
        sim->gain[k] = gains ? sim->gains + 2 * k * sim->size : NULL;
        sim->loss[k] = gains ? sim->gain[k] + sim->size : NULL;
        if (gains)
            osmo__zero(sim, sim->gain[k], sizeof(double)),
                osmo__zero(sim, sim->loss[k], sizeof(double));
    }
}

/* Finds the speed of a cell's membrane, what each species gains there, and the means of its faces.
 * For now its slip is the volume that it gains. The work arrays take the outside's dilution and
 * slip. */
static void osmo__find_fluxes(osmo__step *step) {
    osmo_sim *cell = step->sim;
    osmo__window *window = cell->window;
    double voltage = 0, area = OSMO__TINY;
    for (osmo__face *face = window->face; face < window->face + window->faces; face++) {
        face->area = 0;
        face->site = osmo__site_of_cell(cell, step->t);
        face->site.faces_lumen = face->pocket >= 0 && cell->tissue->lumen[face->pocket].number > 0;
        memset(&face->properties, 0, sizeof face->properties);
        memset(&face->flux, 0, sizeof face->flux);
    }
    osmo__clear_gains(cell);
    osmo__zero(cell, cell->slip, sizeof(double));
    osmo__zero(cell, cell->dilution, sizeof(double));
    for (int k = 1; k < 3; k++) osmo__zero(cell, window->work[k], sizeof(double));
    memset(&window->links, 0, sizeof window->links);
    osmo__cross_everywhere(step, 1);
    for (const osmo__face *face = window->face + 1; face < window->face + window->faces; face++)
        voltage += face->area * face->site.voltage, area += face->area;
    window->voltage[step->now - cell->node] = voltage / area;
}

static void osmo__borrow_outside(osmo__step *step) {
    for (int f = OSMO__PSI_OUT; f < step->sim->fields; f++)
        if (osmo__is_outer(f)) osmo__borrow(step, f);
}

/* What the cells have taken in, the outside has lost. */
static void osmo__hand_out_gains(const osmo_sim *box) {
    osmo__clear_gains(box);
    osmo__sum_over_cells(box, box->dilution, 1, 0);
    osmo__sum_over_cells(box, box->slip, 2, 0);
    for (int k = 1; k < 2 * box->desc.solutes; k += 2) {
        for (int part = 1; part < box->parts && box->gain[k]; part++) {
            osmo__scatter(box->part[part], box->gain[k], 1, box->part[part]->gain[k], 0);
            osmo__scatter(box->part[part], box->loss[k], 1, box->part[part]->loss[k], 0);
        }
    }
}

/* ==== [laws] What depends on the state, and what is made in the water ========================= */

static osmo_status osmo__ask_positive(const osmo_desc *desc, int which, const osmo_site *site,
                                      double least, double *value, osmo_error *error) {
    const char *name = which == OSMO_TENSION ? "tension" : "temperature";
    *value = desc->law(desc->user, which, site);
    if (osmo__finite(*value) && *value > least) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_VALUE, name,
                      "the %s is %g at t = %g; it must be above %g%s", name, *value, site->t, least,
                      least > 0 ? ", which is half the adhesion" : "");
}

/* Asks for the temperature, and for each cell's tension. */
static osmo_status osmo__ask_of_cells(const osmo__step *step) {
    const osmo_sim *box = step->sim;
    const osmo_desc *desc = &box->desc;
    osmo_site site = osmo__site_of_cell(box, step->t);
    double value = desc->temperature;
    if (desc->laws >> OSMO_TEMPERATURE & 1 &&
        osmo__ask_positive(desc, OSMO_TEMPERATURE, &site, 0, &value, step->error))
        return OSMO_ERROR_VALUE;
    box->tissue->temperature = value;
    for (int k = 1; k < box->parts && desc->laws >> OSMO_TENSION & 1; k++) {
        site = osmo__site_of_cell(box->part[k], step->t);
        if (box->part[k]->record.own[OSMO__OWN_TENSION] >= 0) continue;
        if (osmo__ask_positive(desc, OSMO_TENSION, &site, desc->adhesion / 2, &value, step->error))
            return OSMO_ERROR_VALUE;
        box->part[k]->tension = value / osmo__true_tension(desc, 1);
    }
    return OSMO_OK;
}

static osmo_status osmo__ask_of_membranes(osmo__step *step) {
    for (int k = 1; k < step->sim->parts; k++) {
        const osmo__step *own = osmo__step_of(step, k);
        const osmo__window *window = own->sim->window;
        for (int face = 0; face < window->faces && step->sim->desc.laws; face++)
            memset(window->face[face].witness, 0, OSMO__PROPERTIES * sizeof(osmo__witness));
        if (osmo__update_properties(own, step->t, step->error)) return OSMO_ERROR_VALUE;
    }
    return OSMO_OK;
}

/* The side whose solutes a part solves for. */
static double osmo__own_side(const osmo_sim *sim) { return sim->window ? 1 : -1; }
static int osmo__own_species(const osmo_sim *sim, int s) { return OSMO__C + 2 * s + !sim->window; }

static osmo__compartment *osmo__compartments(const osmo_sim *sim) {
    return sim->window ? &sim->window->inside : sim->tissue->pocket;
}

static double *osmo__spare_array(const osmo_sim *sim) {
    return sim->window ? sim->window->work[0] : sim->tissue->sum;
}

OSMO__RECIPE(osmo__store_water, osmo__step) {
    osmo__scale(at, osmo__spare_array(job->sim) + at->offset, 1,
                osmo__water(job->sim, at, job->now, osmo__own_side(job->sim)));
}

/* The rate at which species f is made at a site, and minus its slope in that species. */
static osmo_status osmo__ask_production(const osmo__step *step, int f, osmo_site *site,
                                        double *rate, double *slope) {
    const osmo_desc *desc = &step->sim->desc;
    double *c = &(osmo__side_of(f) > 0 ? site->c_in : site->c_out)[osmo__solute_of(f)], before = *c;
    osmo__input input = {
        NULL, NULL, f, site->t, "the production of ", osmo_field_name(osmo__public_field(f)), NULL};
    *rate = desc->law(desc->user, OSMO_PRODUCTION + f - OSMO__C, site);
    *c = osmo__nearby(step->sim, osmo__solute_of(f), before);
    *slope = (*rate - desc->law(desc->user, OSMO_PRODUCTION + f - OSMO__C, site)) / (*c - before);
    *slope = osmo__finite(*slope) ? osmo__max(*slope, 0) : 0;
    *c = before;
    return osmo__vet(&input, site->x, site->y, *rate, step->error);
}

static osmo_status osmo__produce_at(const osmo__step *step, osmo_site *site, int m, int n) {
    const osmo_sim *sim = step->sim;
    const ptrdiff_t i = osmo__place(&sim->grid, m, n);
    const double water = osmo__spare_array(sim)[i];
    osmo__compartment *own = osmo__compartments(sim) + (sim->regions > 1 ? sim->label[i] : 0);
    if (!(water > 0)) return OSMO_OK;
    site->x = osmo__into_box(osmo__position(&sim->grid.axis[0], m), sim->desc.width,
                             sim->desc.periodic_x);
    site->y = osmo__into_box(osmo__position(&sim->grid.axis[1], n), sim->desc.height,
                             sim->desc.periodic_y);
    if (water > 0.5 || own->x < 0) own->x = site->x, own->y = site->y;
    for (int s = 0; s < sim->desc.solutes; s++)
        (sim->window ? site->c_in : site->c_out)[s] =
            osmo__max(step->now->field[osmo__own_species(sim, s)][i], 0);
    for (int s = 0; s < sim->desc.solutes; s++) {
        double rate, slope;
        int f = osmo__own_species(sim, s);
        if (!osmo__is_produced(&sim->desc, f)) continue;
        if (osmo__ask_production(step, f, site, &rate, &slope)) return OSMO_ERROR_VALUE;
        sim->gain[f - OSMO__C][i] += water * rate;
        sim->loss[f - OSMO__C][i] += water * slope;
        own->made[s] += water * rate * osmo__volume_of_node(&sim->grid, m, n);
    }
    return OSMO_OK;
}

/* Adds what is made in a part's water to its gains. */
static osmo_status osmo__produce(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo_site site = osmo__site_of_cell(sim, step->t);
    for (osmo__compartment *c = osmo__compartments(sim); c < osmo__compartments(sim) + sim->regions;
         c++)
        memset(c->made, 0, sizeof c->made), c->x = -1;
    if (!(sim->desc.production & (sim->window ? 0x5555U : 0xaaaaU))) return OSMO_OK;
    osmo__launch(sim, osmo__store_water, step);
    for (int n = 0; n < osmo__node_count(&sim->grid.axis[1]); n++)
        for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
            if (osmo__produce_at(step, &site, m, n)) return OSMO_ERROR_VALUE;
    return OSMO_OK;
}

/* Finds all that the parts need to know of each other, at the step's present state. */
static osmo_status osmo__couple(osmo__step *step) {
    const osmo_sim *box = step->sim;
    osmo__compose(step);
    osmo__each_cell(box, osmo__look_around);
    osmo__link_faces(box);
    if (osmo__ask_of_cells(step)) return OSMO_ERROR_VALUE;
    osmo__find_drives(box);
    osmo__each_cell(box, osmo__borrow_outside);
    if (!box->tissue->frozen && osmo__ask_of_membranes(step)) return OSMO_ERROR_VALUE;
    osmo__look_beyond(box);
    osmo__each_cell(box, osmo__find_fluxes);
    osmo__hand_out_gains(box);
    for (int k = 0; k < box->parts; k++)
        if (osmo__produce(osmo__step_of(step, k))) return OSMO_ERROR_VALUE;
    return OSMO_OK;
}

/* ==== [well-stirred] The totals of each cell and each pocket, solved for at once ============== */

/* Nearly all the stiffness of osmosis, of the voltage and of the laws lies in a few numbers: a
 * compartment's volume, its mean concentrations and its mean potential. So each sweep begins by
 * Newton's method on those. It knows the exact totals of the present state, and takes their change
 * from the membrane's law at the mean state of each face. That is the textbook's model, and serves
 * here as a preconditioner: the answer does not depend on it. */

enum { OSMO__OWN_VOLUME, OSMO__OWN_WATER_VOLUME, OSMO__OWN_GAP, OSMO__OWN_TALLIES };

OSMO__RECIPE(osmo__tally_compartments, osmo__step) {
    const osmo_sim *sim = job->sim;
    const double side = osmo__own_side(sim), *phi = osmo__slab(job->now, at, OSMO_PHI);
    double *gap = osmo__shortfall(job, at, OSMO__CELL);
    if (job->source && sim->window)
        osmo__add_product(at, gap, job->dt, osmo__share_slope(sim, at, phi),
                          osmo__slab(job->source, at, OSMO_PHI));
    osmo__tally(sim, at, OSMO__OWN_VOLUME, osmo__share(sim, at, phi, side));
    osmo__tally(sim, at, OSMO__OWN_WATER_VOLUME, osmo__water(sim, at, job->now, side));
    osmo__tally(sim, at, OSMO__OWN_GAP, gap);
}

enum { OSMO__CONTENT, OSMO__SIZE_OF_CONTENT, OSMO__CONTENT_TALLIES }; /* of each solute in turn */

/* Tallies as many solutes as there is room for. */
OSMO__RECIPE(osmo__tally_contents, osmo__balance) {
    const osmo_sim *sim = job->step->sim;
    const double *water = osmo__water(sim, at, job->step->now, osmo__own_side(sim));
    double *size = osmo__take(at);
    for (int s = job->s, k = 0; s < sim->desc.solutes && k < OSMO__TALLIES;
         s++, k += OSMO__CONTENT_TALLIES) {
        const double *c = osmo__slab(job->step->now, at, osmo__own_species(sim, s));
        osmo__magnitude(at, size, c);
        osmo__tally_product(sim, at, k + OSMO__CONTENT, water, c);
        osmo__tally_product(sim, at, k + OSMO__SIZE_OF_CONTENT, water, size);
    }
}

static void osmo__measure_compartments(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__compartment *c = osmo__compartments(sim);
    osmo__launch(sim, osmo__tally_compartments, step);
    osmo__collect(sim, OSMO__OWN_TALLIES);
    for (int r = 0; r < sim->regions; r++) {
        c[r].volume = sim->region[r].tally[OSMO__OWN_VOLUME];
        c[r].water = sim->region[r].tally[OSMO__OWN_WATER_VOLUME] + OSMO__TINY;
        c[r].gap = osmo__own_side(sim) * sim->region[r].tally[OSMO__OWN_GAP];
        memset(c[r].change, 0, sizeof c[r].change);
    }
    for (osmo__balance job = {step, 0, 0}; job.s < sim->desc.solutes;
         job.s += OSMO__TALLIES / OSMO__CONTENT_TALLIES) {
        osmo__launch(sim, osmo__tally_contents, &job);
        osmo__collect(sim, OSMO__TALLIES);
        for (int r = 0; r < sim->regions; r++)
            for (int s = job.s, k = 0; s < sim->desc.solutes && k < OSMO__TALLIES;
                 s++, k += OSMO__CONTENT_TALLIES)
                c[r].amount[s] = sim->region[r].tally[k + OSMO__CONTENT],
                c[r].size[s] = sim->region[r].tally[k + OSMO__SIZE_OF_CONTENT];
    }
}

/* A law's value at its witness, in a face's mean state. */
static double osmo__ask_witness(const osmo_desc *desc, int which, const osmo__witness *witness,
                                osmo_site site) {
    site.x = witness->x, site.y = witness->y, site.normal_x = witness->normal[0],
    site.normal_y = witness->normal[1];
    osmo__clip_site(&site);
    return osmo__hooked_property(desc, which, &site);
}

/* A law's mean changes in proportion to its value at the witness, or by as much if that was 0. */
static void osmo__follow_laws(const osmo__face *face, const osmo_site *site, osmo__properties *p) {
    const osmo_desc *desc = &face->cell->desc;
    for (int which = 0;
         which < OSMO__PROPERTIES && face->pocket >= 0 && !face->cell->tissue->frozen; which++) {
        if (!(desc->laws >> which & 1) || face->witness[which].weight == 0) continue;
        double before = face->witness[which].value,
               change = osmo__ask_witness(desc, which, &face->witness[which], *site) - before;
        if (osmo__finite(change))
            p->value[which] +=
                change * (before != 0 ? osmo__clamp(p->value[which] / before, 2) : 1);
    }
}

/* How a cell's area, tension and pressure follow its volume, if it keeps its shape. */
static void osmo__follow_volume(const osmo_sim *cell, osmo_site *site, osmo__properties *p) {
    const osmo__compartment *inside = &cell->window->inside;
    const osmo_desc *desc = &cell->desc;
    if (inside->change[OSMO__OF_VOLUME] == 0) return;
    double growth = 1 + inside->change[OSMO__OF_VOLUME] / inside->volume,
           tension = site->membrane_tension;
    site->relative_volume *= growth;
    site->relative_area *= pow(growth, cell->grid.radius ? 2.0 / 3 : 0.5);
    p->wetness = osmo__wetness(cell->region->inactive / (growth * inside->volume));
    if (!(desc->laws >> OSMO_TENSION & 1) || cell->record.own[OSMO__OWN_TENSION] >= 0) return;
    double changed = desc->law(desc->user, OSMO_TENSION, site);
    if (!osmo__finite(changed)) return;
    site->membrane_tension = changed;
    p->pressure += inside->pressure *
                   (changed / tension * pow(growth, cell->grid.radius ? -1.0 / 3 : -0.5) - 1);
}

/* What comes in through a face once its two compartments have changed. Returns its voltage. */
static double osmo__flux_through(const osmo__face *face, osmo_flux *flux) {
    const osmo_sim *cell = face->cell;
    const double *in = cell->window->inside.change,
                 *out = face->pocket < 0 ? cell->window->links.change
                                         : cell->tissue->pocket[face->pocket].change;
    osmo_site site = face->site;
    osmo__properties p = face->properties;
    for (int s = 0; s < cell->desc.solutes; s++) site.c_in[s] += in[s], site.c_out[s] += out[s];
    site.voltage += (in[OSMO__OF_POTENTIAL] - out[OSMO__OF_POTENTIAL]) *
                    osmo__thermal_voltage(cell->desc.temperature);
    osmo__follow_volume(cell, &site, &p);
    osmo__follow_laws(face, &site, &p);
    osmo__membrane_law(flux, &cell->desc, &site, &p);
    flux->volume = face->flux.volume + face->area * flux->volume;
    for (int s = 0; s < cell->desc.solutes; s++)
        flux->solute[s] = face->flux.solute[s] + face->area * flux->solute[s];
    return site.voltage;
}

/* Makes that exact where nothing has changed. */
static void osmo__calibrate_face(osmo__face *face) {
    const osmo_desc *desc = &face->cell->desc;
    osmo_flux flux;
    for (int which = 0; which < OSMO__PROPERTIES && face->pocket >= 0; which++)
        if (desc->laws >> which & 1 && face->witness[which].weight > 0)
            face->witness[which].value =
                osmo__ask_witness(desc, which, &face->witness[which], face->site);
    osmo__membrane_law(&flux, desc, &face->site, &face->properties);
    face->flux.volume -= face->area * flux.volume;
    for (int s = 0; s < desc->solutes; s++) face->flux.solute[s] -= face->area * flux.solute[s];
}

/* The equations of one compartment. */
typedef struct osmo__stirred {
    const osmo__step *step;
    const osmo__region *region;
    osmo__compartment *own;
    int count, unknown[OSMO__UNKNOWNS];
    double scale[OSMO__UNKNOWNS]; /* of each, for its differences */
} osmo__stirred;

/* Sums what comes in through all its faces. Returns the charge that they hold on its side. */
static double osmo__sum_faces(const osmo__stirred *x, osmo_flux *sum) {
    const osmo_sim *sim = x->step->sim;
    const osmo__window *window = sim->window;
    const double side = osmo__own_side(sim);
    double charge = 0;
    memset(sum, 0, sizeof *sum);
    for (const osmo__face *face = window ? window->face : x->own->faces; face;
         face = !window                                   ? face->next
                : face + 1 < window->face + window->faces ? face + 1
                                                          : NULL) {
        osmo_flux flux;
        if (!(face->area > 0)) continue;
        charge += (face->pocket < 0 ? 0.5 : side) * face->area * osmo__flux_through(face, &flux);
        sum->volume += side * flux.volume;
        for (int s = 0; s < sim->desc.solutes; s++) sum->solute[s] += side * flux.solute[s];
    }
    return charge * sim->desc.capacitance * OSMO__CURRENT_UNIT * 1e-3;
}

/* The rate at which solute s is made at the compartment's mean state, per volume of water. */
static double osmo__production_at_mean(const osmo__stirred *x, int s) {
    const osmo_sim *sim = x->step->sim;
    const osmo__compartment *own = x->own;
    if (!osmo__is_produced(&sim->desc, osmo__own_species(sim, s)) || own->x < 0) return 0;
    osmo_site site = osmo__site_of_cell(sim, x->step->t);
    site.x = own->x, site.y = own->y;
    site.relative_volume *= sim->window ? 1 + own->change[OSMO__OF_VOLUME] / own->volume : 1;
    for (int k = 0; k < sim->desc.solutes; k++)
        (sim->window ? site.c_in : site.c_out)[k] =
            osmo__max(own->amount[k] / own->water + own->change[k], 0);
    double rate =
        sim->desc.law(sim->desc.user, OSMO_PRODUCTION + osmo__own_species(sim, s) - OSMO__C, &site);
    return osmo__finite(rate) ? rate : 0;
}

/* Its water once it has changed:  (volume - inactive) / (1 + sum v C). */
static double osmo__stirred_water(const osmo__stirred *x) {
    const osmo_sim *sim = x->step->sim;
    const osmo__compartment *own = x->own;
    double room = 1, more = 0;
    for (int s = 0; s < sim->desc.solutes; s++) {
        room += osmo__molar_volume(&sim->desc, s) * own->amount[s] / own->water;
        more += osmo__molar_volume(&sim->desc, s) * own->change[s];
    }
    return (own->water * room + own->change[OSMO__OF_VOLUME]) / osmo__max(room + more, 0.5);
}

/*     solute s:   due + dt (inflow + production) = water C
 *     potential:  sum z (due + dt (inflow + production)) = the charge of its membranes
 *     volume:     due + dt inflow = volume
 *
 * A pocket with a floating bath has any amount of ions, and takes no current instead. */
static void osmo__imbalance(const osmo__stirred *x, double *residual) {
    const osmo_sim *sim = x->step->sim;
    const osmo__compartment *own = x->own;
    const double dt = x->step->dt, water = osmo__stirred_water(x);
    osmo_flux flux;
    double charge = -osmo__sum_faces(x, &flux), current = 0;
    for (int s = 0; s < sim->desc.solutes; s++) {
        double made =
            own->made[s] + own->water * (osmo__production_at_mean(x, s) - own->made_at_mean[s]);
        double due = x->region->due[osmo__own_species(sim, s) - OSMO__C] - own->amount[s] +
                     dt * (flux.solute[s] + made);
        residual[s] =
            due - water * own->change[s] - (water - own->water) * own->amount[s] / own->water;
        charge += sim->desc.charge[s] * due;
        current += sim->desc.charge[s] * flux.solute[s];
    }
    residual[OSMO__OF_POTENTIAL] = x->region->baths ? current : charge + own->charge;
    residual[OSMO__OF_VOLUME] = own->gap + dt * flux.volume - own->change[OSMO__OF_VOLUME];
}

/* The share of a Newton step that stays where the equations hold. */
static double osmo__safe_share(const osmo__stirred *x, int which, double step) {
    const osmo__compartment *own = x->own;
    if (which == OSMO__OF_POTENTIAL) return OSMO__MOST_POLARISING / (fabs(step) + OSMO__TINY);
    if (step >= 0) return 1;
    if (which == OSMO__OF_VOLUME) return OSMO__MOST_DEPLETION * osmo__stirred_water(x) / -step;
    if (!osmo__has_property(&x->step->sim->desc, OSMO_CONDUCTANCE + which)) return 1;
    return OSMO__MOST_DEPLETION *
           osmo__max(own->amount[which] / own->water + own->change[which], OSMO__TRACE_ION) / -step;
}

/* Takes one step, with slopes from differences. Returns whether it was the last that is needed. */
static int osmo__newton_step(const osmo__stirred *x) {
    double matrix[OSMO__UNKNOWNS][OSMO__DEPTH + 1], now[OSMO__UNKNOWNS], nearby[OSMO__UNKNOWNS],
        share = 1, *change = x->own->change;
    int last = 1;
    osmo__imbalance(x, now);
    for (int k = 0; k < x->count; k++) {
        double before = change[x->unknown[k]], by = OSMO__DIFFERENCE * (x->scale[k] + fabs(before));
        change[x->unknown[k]] += by;
        osmo__imbalance(x, nearby);
        change[x->unknown[k]] = before;
        for (int row = 0; row < x->count; row++)
            matrix[row][k] = (now[x->unknown[row]] - nearby[x->unknown[row]]) / by;
        matrix[k][x->count] = now[x->unknown[k]];
    }
    osmo__eliminate(matrix, x->count);
    for (int k = 0; k < x->count; k++) {
        if (!osmo__finite(matrix[k][x->count])) return 1;
        share = osmo__min(share, osmo__safe_share(x, x->unknown[k], matrix[k][x->count]));
    }
    for (int k = 0; k < x->count; k++) {
        change[x->unknown[k]] += share * matrix[k][x->count];
        last &= fabs(matrix[k][x->count]) <=
                OSMO__NEWTON_GAIN * (fabs(change[x->unknown[k]]) + OSMO__NEWTON_GAIN * x->scale[k]);
    }
    return last;
}

static void osmo__add_unknown(osmo__stirred *x, int which, double scale) {
    OSMO_ASSERT(x->count < OSMO__UNKNOWNS && scale > 0);
    x->unknown[x->count] = which;
    x->scale[x->count++] = scale;
}

/* The outside's potential is the reference, unless a bath elsewhere holds one. */
static int osmo__has_free_potential(const osmo_sim *sim, int r) {
    int grounded = 0;
    for (int other = 0; other < sim->regions; other++) grounded |= sim->region[other].grounded;
    return osmo__has_charge(&sim->desc) && !sim->region[r].grounded &&
           (sim->window || r > 0 || grounded);
}

/* Whether a compartment's volume is kept by a multiplier, and its area. */
static double osmo__movable_area(const osmo_sim *sim, int r) {
    double area = 0;
    if (sim->window) return osmo__has_multiplier(sim) ? sim->window->area : 0;
    for (const osmo__face *face = sim->tissue->pocket[r].faces; face; face = face->next)
        area += face->area;
    return sim->tissue->pocket[r].norm > 0 ? area : 0;
}

/* Of the highest mean C, for the differences of an absent one. */
#define OSMO__FAINTEST_SCALE 1e-6

static osmo__stirred osmo__describe_stirred(const osmo__step *step, int r) {
    const osmo_sim *sim = step->sim;
    osmo__stirred x = {step, &sim->region[r], osmo__compartments(sim) + r, 0, {0}, {0}};
    double level = OSMO__FAINTEST_SCALE;
    for (int s = 0; s < sim->desc.solutes; s++)
        level = osmo__max(level, x.own->size[s] / x.own->water);
    for (int s = 0; s < sim->desc.solutes; s++)
        if (sim->live[osmo__own_species(sim, s)] && !(x.region->baths >> s & 1))
            osmo__add_unknown(&x, s, x.own->size[s] / x.own->water + OSMO__FAINTEST_SCALE * level);
    if (osmo__has_free_potential(sim, r)) osmo__add_unknown(&x, OSMO__OF_POTENTIAL, 1);
    return x;
}

static void osmo__solve_stirred(const osmo__step *step, int r, int moves) {
    osmo__stirred x = osmo__describe_stirred(step, r);
    double most = moves * OSMO__MOST_SHIFT * step->sim->desc.epsilon *
                  osmo__movable_area(step->sim, r),
           *swelling = &x.own->change[OSMO__OF_VOLUME];
    if (!(x.own->water > OSMO__FAINT_PATTERN * step->sim->grid.volume)) return;
    if (most > 0) osmo__add_unknown(&x, OSMO__OF_VOLUME, x.own->water);
    for (int k = 0, last = x.count == 0; k < OSMO__NEWTON_STEPS && !last; k++) {
        last = osmo__newton_step(&x);
        if (fabs(*swelling) <= most) continue;
        *swelling = osmo__clamp(*swelling, most);
        last = --x.count == 0;
    }
}

/* Makes the well-stirred equations of all parts exact at the present state. */
static void osmo__calibrate(osmo__step *step) {
    osmo__measure_compartments(step);
    osmo__each_cell(step->sim, osmo__measure_compartments);
    for (int k = 0; k < step->sim->parts; k++) {
        const osmo__step *own = osmo__step_of(step, k);
        const osmo_sim *part = own->sim;
        if (k) part->window->links.change[OSMO__OF_POTENTIAL] = 0;
        for (int face = 0; k && face < part->window->faces; face++)
            osmo__calibrate_face(&part->window->face[face]);
        for (int r = 0; r < part->regions; r++) {
            osmo__stirred x = {own, &part->region[r], osmo__compartments(part) + r, 0, {0}, {0}};
            x.own->charge = 0;
            for (int s = 0; s < part->desc.solutes; s++) {
                x.own->made_at_mean[s] = osmo__production_at_mean(&x, s);
                x.own->charge += part->desc.charge[s] * x.own->amount[s];
            }
        }
    }
}

/* C changes as each region was given, and psi by its compartment's change. */
OSMO__RECIPE(osmo__apply_stirred, osmo__step) {
    const osmo_sim *sim = job->sim;
    float *change = (float *)osmo__take(at);
    double *shape = osmo__take(at), *mark = at->free;
    for (int s = 0; s <= sim->desc.solutes; s++, at->free = mark) {
        int f = s < sim->desc.solutes ? osmo__own_species(sim, s)
                : sim->window         ? OSMO__PSI_IN
                                      : OSMO__PSI_OUT;
        if (!sim->live[f]) continue;
        if (f < OSMO__C) {
            osmo__scale(at, shape, 1,
                        osmo__by_region(sim, at,
                                        &osmo__compartments(sim)->change[OSMO__OF_POTENTIAL],
                                        sizeof(osmo__compartment)));
        } else {
            osmo__magnitude(at, shape, osmo__slab(job->now, at, f));
            osmo__multiply_by_region(sim, at, shape, &sim->region->given.stir[s].factor);
            osmo__add(at, shape, 1, OSMO__EACH_REGION(sim, at, given.stir[s].even));
        }
        osmo__trim(at, shape, shape);
        osmo__to_float(at, change, shape);
        osmo__apply_update(job->history, at, f, change,
                           osmo__seen(job, at, osmo__own_species(sim, 0), change));
    }
}

static void osmo__stir(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    for (int r = 0; r < sim->regions; r++) {
        const osmo__compartment *c = osmo__compartments(sim) + r;
        for (int s = 0; s < sim->desc.solutes; s++) {
            double even = OSMO__EVEN_RISE * fabs(c->change[s]),
                   factor =
                       c->change[s] / (c->size[s] / c->water + even + OSMO__LEAST_CONCENTRATION);
            sim->region[r].given.stir[s].factor = factor;
            sim->region[r].given.stir[s].even = factor * even;
        }
    }
    osmo__launch(sim, osmo__apply_stirred, step);
}

/* ==== [coupled potentials] The well-stirred solve of cells whose contacts conduct ============= */

/* A contact may conduct far better than the membranes, as gap junctions do. The potentials of such
 * cells move as one, which no solve of one cell at a time can find. So Newton's method also takes
 * them all at once. With the areas a of a cell's contacts, and their sum A, its row is
 *
 *     sum a (x - x of the neighbour) + A (leak / coupling) x = A residual / coupling
 *
 * The residual falls by `leak` as all potentials rise, and grows by `coupling` as the neighbours'
 * do. The rows are symmetric, and conjugate gradients solve them. */

typedef double osmo__charge_balance(const osmo__stirred *x);

static osmo__links *osmo__links_of(const osmo_sim *box, int k) {
    return &box->part[k]->window->links;
}

/* Two cells take the lesser of the areas that they found. Returns whether any are linked. */
static int osmo__match_links(const osmo_sim *box) {
    int any = 0;
    for (int k = 1; k < box->parts; k++) {
        osmo__links *own = osmo__links_of(box, k);
        own->whole = 0;
        for (int n = 0; n < own->count; n++) {
            const osmo__links *other = osmo__links_of(box, own->part[n]);
            double area = 0;
            for (int back = 0; back < other->count; back++)
                if (other->part[back] == k) area = other->area[back];
            own->whole += own->area[n] = osmo__min(own->area[n], area);
        }
        any |= own->whole > 0;
    }
    return any;
}

/* Tells each cell the mean change of its neighbours' potentials. */
static void osmo__share_potentials(const osmo_sim *box) {
    for (int k = 1; k < box->parts; k++) {
        osmo__links *own = osmo__links_of(box, k);
        double sum = 0;
        for (int n = 0; n < own->count; n++)
            sum +=
                own->area[n] * box->part[own->part[n]]->window->inside.change[OSMO__OF_POTENTIAL];
        own->change[OSMO__OF_POTENTIAL] = sum / (own->whole + OSMO__TINY);
    }
}

/* A cell that is held, or not coupled, gets no row. Returns the leak. */
static double osmo__load_row(const osmo__step *step, osmo__charge_balance *balance, int held) {
    const osmo__stirred x = osmo__describe_stirred(step, 0);
    osmo__links *row = &step->sim->window->links;
    double *own = &x.own->change[OSMO__OF_POTENTIAL], *beyond = &row->change[OSMO__OF_POTENTIAL];
    row->diagonal = row->answer = row->residual = row->direction = 0;
    if (held || !(row->whole > 0)) return 0;
    const double before[2] = {*own, *beyond}, by = sqrt(OSMO__DIFFERENCE), residual = balance(&x);
    *beyond += by;
    const double coupling = (balance(&x) - residual) / by;
    *own += by;
    const double leak = (residual - balance(&x)) / by;
    *own = before[0], *beyond = before[1];
    if (!(coupling > OSMO__LEAST_LEAK * fabs(leak))) return 0;
    row->diagonal = row->whole * (1 + osmo__max(leak / coupling, OSMO__LEAST_LEAK));
    row->residual = row->whole * residual / coupling;
    return osmo__max(leak - OSMO__LEAST_LEAK * coupling, 0);
}

static double osmo__scaled_residual(const osmo__links *row) {
    return row->diagonal > 0 ? row->residual / row->diagonal : 0;
}

/* Applies the rows to the direction. Returns the product of the two. */
static double osmo__apply_rows(const osmo_sim *box) {
    double product = 0;
    for (int k = 1; k < box->parts; k++) {
        osmo__links *row = osmo__links_of(box, k);
        row->image = row->diagonal * row->direction;
        for (int n = 0; n < row->count; n++)
            row->image -= row->area[n] * osmo__links_of(box, row->part[n])->direction;
        product += row->image * row->direction;
    }
    return product;
}

static void osmo__solve_rows(const osmo_sim *box) {
    double first = 0, last = OSMO__HUGE;
    for (int iteration = 0; iteration < 2 * box->parts; iteration++) {
        double square = 0;
        for (int k = 1; k < box->parts; k++)
            square +=
                osmo__links_of(box, k)->residual * osmo__scaled_residual(osmo__links_of(box, k));
        if (iteration == 0) first = square;
        if (!(square > OSMO__COUPLING_GAIN * first + OSMO__TINY)) return;
        for (int k = 1; k < box->parts; k++) {
            osmo__links *row = osmo__links_of(box, k);
            row->direction = osmo__scaled_residual(row) + square / last * row->direction;
        }
        const double length = square / (osmo__apply_rows(box) + OSMO__TINY);
        for (int k = 1; k < box->parts; k++) {
            osmo__links *row = osmo__links_of(box, k);
            row->answer += length * row->direction, row->residual -= length * row->image;
        }
        last = square;
    }
}

/* One step of Newton's method. With `new_only`, cells that have a voltage already keep it. */
static void osmo__couple_potentials(osmo__step *step, osmo__charge_balance *balance, int new_only) {
    const osmo_sim *box = step->sim;
    double leak = 0, largest = OSMO__MOST_POLARISING;
    osmo__share_potentials(box);
    for (int k = 1; k < box->parts; k++)
        leak += osmo__load_row(osmo__step_of(step, k), balance,
                               new_only && box->part[k]->clock.polarised != 0);
    if (!(leak > 0)) return;
    osmo__solve_rows(box);
    for (int k = 1; k < box->parts; k++)
        largest = osmo__max(largest, fabs(osmo__links_of(box, k)->answer));
    for (int k = 1; k < box->parts; k++)
        box->part[k]->window->inside.change[OSMO__OF_POTENTIAL] +=
            OSMO__MOST_POLARISING / largest * osmo__links_of(box, k)->answer;
    osmo__share_potentials(box);
}

static double osmo__unbalanced_charge(const osmo__stirred *x) {
    double residual[OSMO__UNKNOWNS];
    osmo__imbalance(x, residual);
    return residual[OSMO__OF_POTENTIAL];
}

/* Gives each compartment the concentrations and the potential that meet its totals. If it `moves`,
 * those are for a volume that its membranes are yet to take. */
static void osmo__balance_compartments(osmo__step *step, int moves) {
    const osmo_sim *box = step->sim;
    osmo__calibrate(step);
    int linked = osmo__match_links(box),
        rounds = linked || box->regions > 1 || osmo__describe_stirred(step, 0).count > 0
                     ? OSMO__STIRRED_ROUNDS
                     : 1;
    for (int round = 0; round < rounds; round++) {
        if (linked) osmo__couple_potentials(step, osmo__unbalanced_charge, 0);
        for (int k = 1; k < box->parts; k++) osmo__solve_stirred(osmo__step_of(step, k), 0, moves);
        for (int r = 0; r < box->regions; r++) osmo__solve_stirred(step, r, moves);
    }
    osmo__stir(step);
    osmo__each_cell(box, osmo__stir);
}

/* ==== [neutrality] The potential that keeps each side neutral ================================= */

/* The Debye length is a nanometre, so a solution is neutral (Mori, Liu and Eisenberg, Physica D
 * 240, 2011). Its small net charge, which its membranes hold, is spread evenly over it. After each
 * ion has had a cycle at a fixed psi, what is left of  rho = sum z C  is removed as a projection
 * removes the flow's divergence:
 *
 *     -dt div(sum z^2 D C grad chi) = rho,        l = rho / sum m z^2 C
 *     psi += chi + l,                             C -= m z C l
 *
 * The weight m leaves out ions that cannot cross the space between two nodes within the step. */

typedef struct osmo__centring {
    const osmo__step *step;
    int slot;
} osmo__centring;

OSMO__RECIPE(osmo__tally_mean, osmo__centring) {
    const osmo_sim *sim = job->step->sim;
    double *answer = osmo__take(at);
    osmo__to_double(at, answer, osmo__answer(sim, at, job->slot));
    osmo__tally_product(sim, at, OSMO__INTEGRAL, answer,
                        osmo__water(sim, at, job->step->now, osmo__own_side(sim)));
}

OSMO__RECIPE(osmo__subtract_mean, osmo__centring) {
    float *answer = osmo__answer(job->step->sim, at, job->slot);
    double *centred = OSMO__EACH_REGION(job->step->sim, at, given.level);
    osmo__add_float(at, centred, 1, answer);
    osmo__trim(at, centred, centred);
    osmo__to_float(at, answer, centred);
}

/* Takes each closed compartment's mean out of the cycle's answer: [well-stirred] has that. */
static void osmo__centre_answer(const osmo__step *step, int slot, int f) {
    const osmo_sim *sim = step->sim;
    osmo__centring job = {step, slot};
    if (sim->regions == 1 &&
        (f < OSMO__C ? sim->region->grounded : (int)(sim->region->baths >> osmo__solute_of(f) & 1)))
        return;
    osmo__launch(sim, osmo__tally_mean, &job);
    osmo__collect(sim, 1);
    for (int r = 0; r < sim->regions; r++) {
        osmo__region *region = &sim->region[r];
        int open = f < OSMO__C ? region->grounded : (int)(region->baths >> osmo__solute_of(f) & 1);
        region->given.level =
            open ? 0 : -region->tally[OSMO__INTEGRAL] / osmo__compartments(sim)[r].water;
    }
    osmo__launch(sim, osmo__subtract_mean, &job);
}

/* sum z C, less what each region's membranes hold, in scratch */
static double *osmo__charge_density(const osmo__step *step, osmo__at *at) {
    const osmo_sim *sim = step->sim;
    double *rho = osmo__scaled(at, -1, OSMO__EACH_REGION(sim, at, held_charge));
    for (int s = 0; s < sim->desc.solutes; s++)
        if (sim->desc.charge[s] != 0)
            osmo__add(at, rho, sim->desc.charge[s],
                      osmo__slab(step->now, at, osmo__own_species(sim, s)));
    return rho;
}

OSMO__RECIPE(osmo__add_unmet_charge, osmo__species) {
    const osmo_sim *sim = job->step->sim;
    double *residual = osmo__take(at);
    for (int slot = 0; slot < job->count; slot++) {
        osmo__unload(sim, at, residual, osmo__finest(sim)->rhs[slot]);
        osmo__add(at, osmo__spare_array(sim) + at->offset, osmo__charge_of(sim, job->f[slot]),
                  residual);
    }
}

/* The little charge that the ions' cycles misplace would take a large chi to bring
 * back. So what their equations still lack is counted with rho. */
static void osmo__find_unmet_charge(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    osmo__zero(sim, osmo__spare_array(sim), sizeof(double));
    for (int f = OSMO__C; f < sim->fields;) {
        osmo__species species = osmo__next_species(step, &f);
        osmo__launch_relayed(sim, osmo__solute_residual, &species);
        osmo__launch(sim, osmo__add_unmet_charge, &species);
    }
}

enum { OSMO__UNMET = OSMO__MEAN_TALLIES, OSMO__CHARGE_TALLIES };

OSMO__RECIPE(osmo__tally_charge, osmo__step) {
    const double *water = osmo__water(job->sim, at, job->now, osmo__own_side(job->sim));
    osmo__tally_product(job->sim, at, OSMO__INTEGRAL, water, osmo__charge_density(job, at));
    osmo__tally(job->sim, at, OSMO__WEIGHT, water);
    osmo__tally(job->sim, at, OSMO__UNMET, osmo__spare_array(job->sim) + at->offset);
}

OSMO__RECIPE(osmo__load_neutrality, osmo__step) {
    const osmo_sim *sim = job->sim;
    double *rho = osmo__charge_density(job, at), *conductivity = osmo__constant(at, 0),
           *c = osmo__take(at), *mark = at->free;
    osmo__add(at, rho, -1, OSMO__EACH_REGION(sim, at, given.unmet_charge));
    osmo__multiply(at, rho, 1, rho, osmo__water(sim, at, job->now, osmo__own_side(sim)));
    osmo__add(at, rho, 1, osmo__spare_array(sim) + at->offset);
    osmo__deliver(job, at, 0, rho, 1);
    for (int s = 0; s < sim->desc.solutes; s++) {
        int f = osmo__own_species(sim, s);
        at->free = mark;
        if (sim->desc.charge[s] == 0) continue;
        osmo__clip(at, c, osmo__slab(job->now, at, f));
        osmo__raise(at, c, 0, c, OSMO__PURE_WATER);
        osmo__add_product(at, conductivity, sim->desc.charge[s] * sim->desc.charge[s], c,
                          sim->membrane->conductance(job, at, f));
    }
    osmo__load(sim, at, osmo__store(sim, OSMO__STIFFNESS), conductivity, osmo__per_cell(sim));
}

/* m z C of solute s, in scratch. With the conductance k, m = k / (k + water h^2 / that). */
static double *osmo__mobile_charge(const osmo__step *step, osmo__at *at, int s) {
    const osmo_sim *sim = step->sim;
    const int f = osmo__own_species(sim, s);
    double *c = osmo__take(at), *k = sim->membrane->conductance(step, at, f),
           *whole = osmo__constant(at, OSMO__TINY);
    osmo__add(at, whole, 1, k);
    osmo__add(at, whole,
              pow(sim->grid.axis[0].h / sim->grid.axis[0].basis.p, 2) / OSMO__SHORTEST_WAVE,
              osmo__water(sim, at, step->now, osmo__side_of(f)));
    osmo__clip(at, c, osmo__slab(step->now, at, f));
    osmo__multiply(at, c, sim->desc.charge[s], c, k);
    osmo__divide(at, c, c, whole);
    at->free = k;
    return c;
}

OSMO__RECIPE(osmo__neutrality_update, osmo__step) {
    const osmo_sim *sim = job->sim;
    const int any = osmo__own_species(sim, 0);
    double *l = osmo__charge_density(job, at),
           *screening = osmo__constant(at, OSMO__PURE_WATER * OSMO__FLOOR);
    float *change = (float *)osmo__take(at), *chi = osmo__answer(sim, at, 0);
    double *mark = at->free;
    for (int s = 0; s < sim->desc.solutes; s++, at->free = mark)
        osmo__add(at, screening, sim->desc.charge[s], osmo__mobile_charge(job, at, s));
    osmo__divide(at, l, l, screening);
    osmo__trim(at, l, l);
    osmo__to_float(at, change, l);
    osmo__limit(at, change, 1, change, OSMO__MOST_SCREENING);
    osmo__to_double(at, l, change);
    osmo__accumulate(at, chi, change);
    osmo__add_to_update(job->history, at, osmo__potential_of(any), chi,
                        osmo__seen(job, at, any, chi));
    for (int s = 0; s < sim->desc.solutes; s++, at->free = mark) {
        if (sim->desc.charge[s] == 0) continue;
        double *moved = osmo__mobile_charge(job, at, s);
        osmo__multiply(at, moved, -1, moved, l);
        osmo__to_float(at, change, moved);
        osmo__add_to_update(job->history, at, osmo__own_species(sim, s), change,
                            osmo__seen(job, at, any, change));
    }
}

static void osmo__improve_potential(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    osmo__problem problem = osmo__scalar_problem(1);
    for (int r = 0; r < sim->regions; r++) sim->region[r].held_charge = 0;
    osmo__find_unmet_charge(step);
    osmo__launch(sim, osmo__tally_charge, step);
    osmo__collect(sim, OSMO__CHARGE_TALLIES);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++) {
        r->held_charge = r->grounded ? 0 : osmo__mean_of(r);
        r->given.unmet_charge =
            r->grounded ? 0 : r->tally[OSMO__UNMET] / (r->tally[OSMO__WEIGHT] + OSMO__TINY);
    }
    osmo__launch(sim, osmo__load_neutrality, step);
    osmo__use_uniform(sim, OSMO__MASS, 0);
    osmo__use_stored(sim, OSMO__STIFFNESS);
    for (int side = 0; side < 4; side++)
        problem.held[0] |= (unsigned)(sim->electrode[side] != NULL) << side;
    osmo__cycle(sim, &problem);
    osmo__centre_answer(step, 0, OSMO__PSI_IN);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        for (int s = 0; s < sim->desc.solutes; s++) /* no total holds the charge beside a bath */
            if (r->baths >> s & 1 && sim->desc.charge[s] != 0) r->held_charge = 0;
    osmo__launch(sim, osmo__neutrality_update, step);
}

/* The slip is the residual of  zeta_t + div(zeta u) = the volume that comes in. Relaxation and the
 * multipliers leave one, and so do the errors of phi's own equation. */
OSMO__RECIPE(osmo__find_slip, osmo__step) {
    if (at->j < 0) return;
    const osmo_sim *sim = job->sim;
    const double side = osmo__own_side(sim),
                 *zeta = osmo__share(sim, at, osmo__slab(job->now, at, OSMO_PHI), side);
    double *flux[2] = {osmo__take(at), osmo__relay(at, 0, 0)}, *slip = sim->slip + at->offset;
    for (int axis = at->warming; axis < 2 && osmo__carries(job); axis++) {
        osmo__fill(at, flux[axis], 0);
        osmo__carry(job, at, axis, flux[axis], zeta);
    }
    if (at->warming) return;
    osmo__scale(at, slip, job->dt, slip);
    osmo__add(at, slip, side, osmo__shortfall(job, at, OSMO__CELL));
    if (!osmo__carries(job)) return;
    for (int axis = 0; axis < 2; axis++)
        osmo__add_divergence(at, axis, slip, flux[axis], osmo__relay(at, 0, 1));
    job->scheme->add_compression(job, at, slip, zeta);
}

/* One cycle for each of a part's species, and one for its potential. */
static void osmo__improve_solution(osmo__step *step) {
    const osmo_sim *sim = step->sim;
    for (int f = OSMO_U; f <= OSMO_V && sim->window; f++) osmo__borrow(step, f);
    osmo__launch_relayed(sim, osmo__find_slip, step);
    for (int f = OSMO__C; f < sim->fields;) {
        osmo__species species = osmo__next_species(step, &f);
        if (!species.count) break;
        osmo__cycle_species(&species);
        for (int slot = 0; slot < species.count; slot++)
            osmo__centre_answer(step, slot, species.f[slot]);
        osmo__launch(sim, osmo__solute_update, &species);
    }
    if (osmo__has_charge(&sim->desc)) osmo__improve_potential(step);
}

/* ==== [cell membrane] The thin membrane of a cell in a window ================================= */

/* It keeps its profile by relaxing at the rate Gamma, which unlike M acts only at the membrane:
 *
 *     phi_t + div(phi u) = V |grad phi| - Gamma m + the multipliers that meet [well-stirred]'s
 * volumes
 *
 * Let Y be dt T times Gamma, the water's permeability and the flow's stand-in. A sweep then solves
 *
 *     (H + eps R / Y) dphi = eps (residual_phi / Y - residual_mu)
 *
 * where R is 1, plus what osmosis and a neighbour resist with. mu's change is taken from phi's
 * equation, and not from its own, where H would magnify the cycle's error. */

static int osmo__cycles_jointly(const osmo_sim *cell) {
    return !cell->membrane->cycle && cell->live[OSMO_PHI];
}

static void osmo__find_cell_residual(osmo__step *step) {
    const osmo_sim *cell = step->sim;
    osmo__step of_phi = *step;
    if (!osmo__cycles_jointly(cell)) return;
    of_phi.rates = cell->window->work[0];
    osmo__launch_relayed(cell, osmo__phase_residual, &of_phi);
    osmo__take_moments(cell, of_phi.rates);
}

/* The first work array takes residual_phi / Y, and the second eps R / Y. */
OSMO__KERNEL(osmo__linearise_cell, osmo__step) {
    if (at->j < 0) return;
    const osmo_sim *cell = job->sim;
    const osmo__window *window = cell->window;
    double *slope[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    for (int axis = at->warming; axis < 2; axis++)
        osmo__gradient(at, axis, slope[axis], job->now->field[OSMO_PHI]);
    if (at->warming) return;
    const double eps = cell->desc.epsilon, relaxing = job->dt * cell->relaxation,
                 osmosis = 1 / job->damping;
    const double moving = job->dt * (cell->permeability / cell->desc.capillary +
                                     cell->capillary_force * job->scheme->stand_in(job));
    const double pressing = OSMO__CONTACT_SIDES * relaxing *
                            (cell->tissue->penalty + osmo__adhesion(&cell->desc) / eps),
                 tension = cell->tension;
    const double *steepness = window->steepness + at->offset,
                 *exposure = window->exposure + at->offset, *mu = osmo__slab(job->now, at, OSMO_MU);
    double *residual = window->work[0] + at->offset, *resistance = window->work[1] + at->offset;
    double *rhs = osmo__chemical_potential(job, at, slope, at->team->zeros);
    osmo__add_multipliers(job, at, residual, -1);
    OSMO__EACH (i, at->n) {
        double per_y =
            1 / (tension * (relaxing + moving * steepness[i]) + OSMO__LEAST_COMPLIANCE * eps);
        residual[i] *= per_y;
        resistance[i] = eps * per_y * (osmosis + pressing * (1 - exposure[i]));
        rhs[i] = eps * (residual[i] + mu[i]) - rhs[i];
    }
    osmo__deliver(job, at, 0, rhs, 1);
    job->scheme->linearise(job, at, steepness, at->team->zeros, resistance);
}

OSMO__RECIPE(osmo__keep_answer, osmo__step) {
    osmo__to_double(at, job->sim->window->work[2] + at->offset, osmo__answer(job->sim, at, 0));
}

/* Leaves as its moments the volumes that the cycle's answer has yet to move. */
static void osmo__cycle_cell(osmo__step *step) {
    osmo_sim *cell = step->sim;
    osmo__window *window = cell->window;
    osmo__problem problem = osmo__scalar_problem(1);
    if (cell->membrane->cycle) osmo__improve_phase(step);
    if (!osmo__cycles_jointly(cell)) return;
    osmo__launch_relayed(cell, osmo__linearise_cell, step);
    osmo__finest(cell)->coefficient[OSMO__MASS] = osmo__stored(cell, OSMO__MASS + 1);
    osmo__use_uniform(cell, OSMO__STIFFNESS, pow(cell->desc.epsilon, 2) * osmo__per_cell(cell));
    problem.shifted = 1;
    problem.shape = cell->shape;
    problem.shaped[OSMO__MASS] = osmo__stored(cell, OSMO__STIFFNESS);
    problem.shaped[OSMO__STIFFNESS] = osmo__stored(cell, OSMO__STIFFNESS + 1);
    osmo__cycle(cell, &problem);
    osmo__launch(cell, osmo__keep_answer, step);
    osmo__take_moments(cell, window->work[2]);
    window->inside.moment = window->inside.change[OSMO__OF_VOLUME] - window->inside.moment;
    for (int k = 0; k < window->faces; k++) window->face[k].moment *= -1;
}

/* Leaves the changes of eps mu and of phi as the multigrid's answers. */
OSMO__RECIPE(osmo__answer_cell, osmo__step) {
    const osmo_sim *cell = job->sim;
    double *of_mu = cell->window->work[0] + at->offset,
           *of_phi = cell->window->work[2] + at->offset;
    osmo__scale(at, of_mu, cell->desc.epsilon, of_mu);
    osmo__add_product(at, of_mu, -1, of_phi, cell->window->work[1] + at->offset);
    osmo__add_multipliers(job, at, of_phi, 1);
    osmo__trim(at, of_mu, of_mu);
    osmo__trim(at, of_phi, of_phi);
    osmo__to_float(at, osmo__answer(cell, at, 0), of_mu);
    osmo__to_float(at, osmo__answer(cell, at, 1), of_phi);
}

static void osmo__update_cell(osmo__step *step) {
    if (!osmo__cycles_jointly(step->sim)) return;
    osmo__launch(step->sim, osmo__answer_cell, step);
    osmo__launch(step->sim, osmo__phase_update, step);
}

static void osmo__open_motion(osmo__step *step) {
    osmo__borrow_outside(step);
    for (int f = OSMO_U; f <= OSMO_V; f++) osmo__borrow(step, f);
    osmo__cross_everywhere(step, 0);
    osmo__find_cell_residual(step);
}

/* One cycle for each cell, all from the same state. */
static void osmo__improve_membranes(const osmo__step *step) {
    osmo_sim *box = step->sim;
    OSMO__PHASE("phase");
    osmo__each_cell(box, osmo__open_motion);
    osmo__solve_multipliers(box);
    osmo__each_cell(box, osmo__cycle_cell);
    for (int r = 1; r < box->regions; r++)
        box->tissue->pocket[r].moment = -box->tissue->pocket[r].change[OSMO__OF_VOLUME];
    osmo__solve_multipliers(box);
    osmo__each_cell(box, osmo__update_cell);
}

static double osmo__multiplier_pressure(const osmo_sim *cell) {
    return osmo__pressure_of(&cell->desc, &cell->window->inside);
}

/* The tissue then chooses Gamma for all its cells. */
static void osmo__open_cell(const osmo__step *step) {
    step->sim->least_relaxation = step->sim->desc.mobility_gain * osmo__find_cells(step);
}

/* ==== [tissue] A step of the box and all its windows ========================================== */

/* Gives each window its part of the box's step. */
static void osmo__share_step(osmo__step *step) {
    const osmo_sim *box = step->sim;
    const int old = (int)(step->old - box->node), m = (int)(step->now - box->node);
    for (int k = 1; k < box->parts; k++) {
        osmo_sim *cell = box->part[k];
        osmo__step *own = &cell->window->step;
        *own = osmo__describe_step(cell, step->scheme, old, m, step->dt);
        own->t = step->t;
        own->defect = step->defect ? &cell->defect[m] : NULL;
        own->history = &cell->window->history;
        own->potential.field[OSMO_MU] = cell->window->drive;
        cell->clock.t = box->clock.t;
        cell->clock.trend = box->clock.trend;
    }
}

/* The step that stands still at the present, for all parts. */
static osmo__step osmo__present(osmo_sim *sim, osmo_error *error) {
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1);
    step.t = sim->clock.t;
    step.error = error;
    step.source = NULL;
    osmo__share_step(&step);
    return step;
}

static void osmo__open_cell_step(osmo__step *step) {
    for (int f = OSMO_U; f <= OSMO_V; f++) osmo__borrow(step, f);
    step->sim->wall_speed = step->sim->box->wall_speed;
    step->sim->membrane->open_step(step);
}

/* A solute that can spread is judged against the most of it that there is anywhere. */
static void osmo__find_supply(osmo_sim *box) {
    for (int s = 0; s < box->desc.solutes; s++) {
        (void)osmo__update_baths(box, s, box->clock.t, NULL); /* the step reports a fault */
        double most = box->bath_level[s];
        for (int k = 0; k < box->parts; k++)
            for (const osmo__compartment *c = osmo__compartments(box->part[k]);
                 c < osmo__compartments(box->part[k]) + box->part[k]->regions; c++)
                most = osmo__max(most,
                                 c->size[s] / (c->water + OSMO__FAINT_PATTERN * box->grid.volume));
        for (int k = 0; k < box->parts; k++)
            box->part[k]->supply[s] = osmo__crosses(&box->desc, s) ? most : 0;
    }
}

/* Sets the box's radius, speed and permeability from its cells'. Returns the Gamma they need. */
static double osmo__sum_up_cells(osmo_sim *box) {
    double volume = 0, area = OSMO__TINY, square = 0, relaxation = 0;
    box->permeability = 0;
    box->tension = box->parts == 1;
    for (int k = 1; k < box->parts; k++) {
        const osmo_sim *cell = box->part[k];
        box->tension = osmo__max(box->tension, cell->tension);
        volume += cell->region->volume;
        area += cell->region->area;
        square += cell->region->area * cell->membrane_speed * cell->membrane_speed;
        relaxation = osmo__max(relaxation, cell->least_relaxation);
        box->permeability = osmo__max(box->permeability, cell->permeability);
        box->clock.most_softening =
            osmo__max(box->clock.most_softening, cell->clock.most_softening);
    }
    box->radius = osmo__min((box->grid.radius ? 3 : 2) * volume / area,
                            osmo__max(box->desc.width, box->desc.height));
    box->membrane_speed = sqrt(square / area);

    return relaxation;
}

/* Where cells meet, a start from pixels or formulas has corners that no flow can be solved for. So
 * in the first steps they are rounded over a few epsilons by relaxation, with the fluid at rest. */
static int osmo__is_rounding(const osmo_sim *box) {
    return box->clock.steps < OSMO__ROUNDING_STEPS && box->desc.flow && box->desc.dt == 0 &&
           !box->of_cells->constrains_itself && osmo__any_touches(box);
}

static void osmo__open_tissue(const osmo__step *step) {
    osmo_sim *box = step->sim;
    const osmo_desc *desc = &box->desc;
    osmo__step shared = *step;
    shared.t = box->clock.t;
    osmo__share_step(&shared);
    osmo__measure_cells(box);
    osmo__each_cell(box, osmo__open_cell_step);
    osmo__find_supply(box);
    double eps = desc->epsilon, relaxation = osmo__sum_up_cells(box), fastest = OSMO__TINY;
    relaxation += desc->mobility_gain * OSMO__CAPILLARY_SHARE * osmo__soften(step, box->radius);
    if (osmo__is_rounding(box) && step->dt > 0) relaxation = OSMO__HUGE;
    relaxation = osmo__min(relaxation + desc->mobility / (eps * (box->radius + eps)),
                           OSMO__MOST_RELAXATION * eps / (step->dt + OSMO__TINY)) /
                 box->tension;
    for (int k = 1; k < box->parts; k++) {
        osmo_sim *cell = box->part[k];
        if (!cell->membrane->constrains_itself)
            cell->relaxation = relaxation, cell->capillary_force = box->capillary_force;
        fastest = osmo__max(fastest, cell->relaxation);
    }
    box->relaxation = fastest;

    if (desc->flow) osmo__find_forces(box);
}

static void osmo__open_cell_solve(osmo__step *step) {
    osmo__begin_history(step, 0, osmo__is_any);
    osmo__open_balances(step);
    osmo__borrow_outside(step);
    step->sim->membrane->open_solve(step);
}

static void osmo__open_tissue_solve(osmo__step *step) {
    step->sim->tissue->surveyed = step->sim->tissue->frozen = 0;
    osmo__share_step(step);
    osmo__each_cell(step->sim, osmo__open_cell_solve);
}

static void osmo__sweep_tissue(osmo__step *step, const osmo__goal *goal) {
    osmo_sim *box = step->sim;
    (void)goal;
    OSMO__PHASE("coupling");
    box->tissue->frozen =
        step->history->iteration >= (box->desc.laws ? OSMO__LAW_SWEEPS : OSMO__FOLLOWING_SWEEPS);
    step->fault = osmo__couple(step);
    if (step->fault) return;
    osmo__balance_compartments(step, 1);
    osmo__improve_solution(step);
    osmo__each_cell(box, osmo__improve_solution);
    if (step->history->x[OSMO_U]) osmo__find_forces(box), osmo__improve_flow(step);
    osmo__improve_membranes(step);
    step->unsettled = 0;
    for (int k = 1; k < box->parts; k++) step->unsettled |= osmo__step_of(step, k)->unsettled;
}

/* A solve ends on the totals, for the volumes that the cells have come to. */
static int osmo__solve_tissue(osmo__step *step, osmo__goal *goal) {
    const osmo_sim *box = step->sim;
    osmo__begin_history(step, 0, osmo__carries(step) ? osmo__is_any : osmo__is_scalar);
    osmo__open_balances(step);
    step->error = &box->tissue->fault;
    int converged = !osmo__succeed(step->error) &&
                    osmo__iterate(step, goal, osmo__sweep_tissue, OSMO__HUGE) &&
                    !osmo__couple(step);
    step->fault = OSMO_OK; /* a shorter step may keep the laws within their range */
    if (!converged) return 0;
    osmo__balance_compartments(step, 0);
    double *made = box->tissue->made[step->now - box->node];
    memset(made, 0, sizeof *box->tissue->made);
    for (int k = 0; k < box->parts; k++) {
        const osmo_sim *part = box->part[k];
        if (k)
            part->window->voltage[step->now - box->node] +=
                part->window->inside.change[OSMO__OF_POTENTIAL] *
                osmo__thermal_voltage(box->desc.temperature);
        for (int r = 0; r < part->regions; r++)
            for (int s = 0; s < box->desc.solutes; s++)
                made[s] += osmo__compartments(part)[r].made[s];
    }
    return 1;
}

/* A contact's rim spreads some thirty times more slowly than a free shape settles, so a softened
 * tension could leave it behind for good. The softening therefore waits while the energy of the
 * membranes, over that of round cells of the same volumes, still falls. */
static void osmo__watch_shapes(const osmo_sim *box, double energy, osmo__clock *books) {
    double round = OSMO__TINY;
    for (int k = 1; k < box->parts; k++)
        round += box->part[k]->tension *
                 pow(box->part[k]->window->inside.volume, box->grid.radius ? 2.0 / 3 : 0.5);
    books->settling = energy / round < (1 - OSMO__SETTLED_SHAPE) * books->shape_energy;
    books->shape_energy = osmo__max(energy / round, 0);
}

static double osmo__book_cells(const osmo_sim *box, osmo__state *end, double supply) {
    double water = 0;
    (void)supply;
    for (int k = 1; k < box->parts; k++) {
        osmo_sim *cell = box->part[k];
        if (cell->live[OSMO_PHI])
            water += cell->membrane->close_step(cell, &cell->node[end - box->node], 0);
    }
    return water;
}

/* ==== [pressure] The mechanical pressure, as a user reads it ================================== */

/* The solver's p has absorbed a gradient. The mechanical pressure, taken across the interface, is
 *
 *     p + (phi mu + eps/2 |G phi|^2 - F/eps + beta/eps sum zeta C) / Ca
 *
 * where the solutes count only if they push on the fluid. A softened tension's p lacks its share of
 * the Laplace pressure, which is made up from mu's mean over each membrane. */
OSMO__RECIPE(osmo__mechanical_pressure, osmo_sim) {
    const osmo__state *state = job->node;
    const double *phi = osmo__slab(state, at, OSMO_PHI), eps = job->desc.epsilon;
    const double per_softening = 1 / (1 + job->clock.softening);
    double *sum = osmo__steepness(at, state->field[OSMO_PHI]), *mark = at->free;
    double *out = osmo__pool(job, OSMO__PRESSURES) + at->offset;
    osmo__multiply(at, sum, eps / 2, sum, sum);
    osmo__add_product(at, sum, 1, phi, osmo__slab(state, at, OSMO_MU));
    osmo__add(at, sum, -1 / eps, osmo__well(at, phi));
    for (int f = OSMO__C; f < job->fields && job->membrane->tilts; f++, at->free = mark)
        osmo__add(at, sum, job->desc.beta / eps, osmo__amount(job, at, state, f));
    osmo__scale(at, out, per_softening / job->desc.capillary, sum);
    if (per_softening < 1)
        osmo__add_product(at, out, 2 * (1 - per_softening) / job->desc.capillary,
                          OSMO__EACH_REGION(job, at, given.mean_mu), osmo__share(job, at, phi, 1));
    if (job->desc.flow) osmo__add(at, out, 1, osmo__slab(state, at, OSMO_P));
    at->sums[0] = osmo__integrate(at, out);
}

/* A vesicle's is  p + (phi mu + 2 jump zeta) / Ca. */
OSMO__RECIPE(osmo__vesicle_pressure, osmo_sim) {
    const double *phi = osmo__slab(job->node, at, OSMO_PHI), pull = 1 / job->desc.capillary;
    double *out = osmo__pool(job, OSMO__PRESSURES) + at->offset;
    osmo__multiply(at, out, 2 * pull, osmo__slab(job->node, at, OSMO__JUMP),
                   osmo__share(job, at, phi, 1));
    if (job->desc.flow) {
        osmo__add_product(at, out, pull, phi, osmo__slab(job->node, at, OSMO_MU));
        osmo__add(at, out, 1, osmo__slab(job->node, at, OSMO_P));
    }
    at->sums[0] = osmo__integrate(at, out);
}

static void osmo__find_vesicle_pressures(osmo_sim *sim) {
    osmo__launch(sim, osmo__vesicle_pressure, sim);
}

/* With windows it is p, plus each compartment's multiplier where that lies. */
OSMO__RECIPE(osmo__pocket_pressure, osmo_sim) {
    double *out = osmo__pool(job, OSMO__PRESSURES) + at->offset;
    osmo__add_product(
        at, out, 1,
        osmo__by_region(job, at, &job->tissue->pocket->pressure, sizeof(osmo__compartment)),
        osmo__share(job, at, osmo__slab(job->node, at, OSMO_PHI), -1));
    if (job->desc.flow) osmo__add(at, out, 1, osmo__slab(job->node, at, OSMO_P));
    at->sums[0] = osmo__integrate(at, out);
}

static void osmo__find_tissue_pressures(osmo_sim *box) {
    osmo__step step = osmo__present(box, NULL);
    osmo__zero(box, osmo__pool(box, OSMO__PRESSURES), sizeof(double));
    for (int k = 1; k < box->parts; k++) {
        const osmo_sim *cell = box->part[k];
        osmo__launch(cell, osmo__find_share, osmo__step_of(&step, k));
        osmo__scatter(cell, osmo__pool(box, OSMO__PRESSURES), cell->window->inside.pressure,
                      cell->window->work[2], 0);
    }
    osmo__launch(box, osmo__pocket_pressure, box);
}

/* Half the jump of the pressure across each membrane, times Ca. */
OSMO__RECIPE(osmo__tally_mu, osmo_sim) {
    const double *steepness = osmo__steepness(at, job->node->field[OSMO_PHI]);
    if (job->node->field[OSMO__JUMP])
        osmo__tally_product(job, at, OSMO__INTEGRAL, steepness,
                            osmo__slab(job->node, at, OSMO__JUMP));
    else
        osmo__tally(job, at, OSMO__INTEGRAL,
                    osmo__scaled(at, 2, osmo__curvature_density(job, at, job->node, steepness)));
    osmo__tally(job, at, OSMO__WEIGHT, steepness);
}

static void osmo__give_mean_mu(osmo_sim *sim) {
    osmo__divide_box(sim, -sim->membrane->edge);
    sim->drops_ready = 0;
    osmo__launch(sim, osmo__tally_mu, sim);
    osmo__collect(sim, OSMO__MEAN_TALLIES);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        r->given.mean_mu = osmo__mean_of(r);
}

static void osmo__find_drop_pressures(osmo_sim *sim) {
    if (sim->clock.softening > 0) osmo__give_mean_mu(sim);
    osmo__launch(sim, osmo__mechanical_pressure, sim);
}

/* ==== [membranes] Each kind of membrane, as a table =========================================== */

static void osmo__nothing(osmo_sim *sim) { (void)sim; }
static void osmo__no_arrays(osmo_sim *sim, osmo__arena *arena) { (void)sim, (void)arena; }
static void osmo__no_survey(const osmo__step *step) { (void)step; }
static void osmo__no_follower(const osmo_sim *sim, osmo__state *state) { (void)sim, (void)state; }
static void osmo__no_drive(const osmo__step *step, osmo__at *at, double *change,
                           const double *steepness) {
    (void)step, (void)at, (void)change, (void)steepness;
}
static double osmo__own_tension(const osmo_sim *sim) { return sim->tension; }

static const osmo__needs osmo__paper_needs = {
    {OSMO__DEPTH_AT_REST, OSMO__DEPTH_WITH_FLOW},             /* depth */
    {OSMO__LEAST_GOAL_OF_ENERGY, OSMO__LEAST_GOAL_OF_ENERGY}, /* least_goal */
    1,                                                        /* loosest */
    OSMO__SLOWEST,                                            /* slowest */
    1,                                                        /* speed_share */
    0,                                                        /* polish */
    0,                                                        /* starts_rough */
    1,                                                        /* may_rest */
};

static const osmo__needs osmo__thin_needs = {
    {OSMO__DEPTH_AT_REST, OSMO__DEPTH_WITH_FLOW}, /* depth */
    {OSMO__LEAST_GOAL, OSMO__LEAST_GOAL},         /* least_goal */
    1,                                            /* loosest */
    0,                                            /* slowest */
    1,                                            /* speed_share */
    0,                                            /* polish */
    0,                                            /* starts_rough */
    1,                                            /* may_rest */
};

static const osmo__needs osmo__bending_needs = {
    {OSMO__DEPTH, OSMO__DEPTH},                                 /* depth */
    {OSMO__LEAST_GOAL_OF_BENDING, OSMO__LEAST_GOAL_OF_BENDING}, /* least_goal */
    OSMO__LOOSEST_BENDING,                                      /* loosest */
    0,                                                          /* slowest */
    OSMO__FLEETING_SOLVE,                                       /* speed_share */
    OSMO__POLISH,                                               /* polish */
    1,                                                          /* starts_rough */
    0,                                                          /* may_rest */
};

static const osmo__needs osmo__cell_needs = {
    {OSMO__DEPTH_OF_TISSUE, OSMO__DEPTH_OF_TISSUE},  /* depth */
    {OSMO__LEAST_GOAL, OSMO__LEAST_GOAL_OF_BENDING}, /* least_goal */
    1,                                               /* loosest */
    0,                                               /* slowest */
    OSMO__FLEETING_STEP,                             /* speed_share */
    0,                                               /* polish */
    0,                                               /* starts_rough */
    1,                                               /* may_rest */
};

/* mu holds all that moves it, and nothing else depends on phi. It is never in a window. */
static const osmo__membrane osmo__paper_membrane = {
    1,                         /* edge */
    OSMO__FLOOR,               /* floor */
    1,                         /* tilts */
    1,                         /* has_energy_law */
    0,                         /* keeps_cells */
    1,                         /* has_angle */
    0,                         /* constrains_itself */
    0.1,                       /* bulk_shape */
    16,                        /* easy_solve */
    30,                        /* hard_solve */
    &osmo__paper_needs,        /* needs */
    osmo__no_arrays,           /* carve */
    osmo__nothing,             /* begin */
    NULL,                      /* survey */
    osmo__open_drops,          /* open_step */
    osmo__weigh_osmosis,       /* open_solve */
    NULL,                      /* solve */
    osmo__no_drive,            /* add_drive */
    osmo__cycle_drops,         /* cycle */
    osmo__no_follower,         /* follow */
    osmo__fading_delta,        /* delta */
    osmo__plain_conductance,   /* conductance */
    osmo__book_phi,            /* close_step */
    osmo__nothing,             /* warn */
    osmo__own_tension,         /* profile_stiffness */
    NULL,                      /* tension */
    NULL,                      /* contact_stiffness */
    NULL,                      /* pressure */
    osmo__find_drop_pressures, /* find_pressures */
};

/* Of one cell, or of drops that share a field, in the box's own fields. */
static const osmo__membrane osmo__thin_membrane = {
    OSMO__THIN_EDGE,           /* edge */
    0,                         /* floor */
    0,                         /* tilts */
    0,                         /* has_energy_law */
    1,                         /* keeps_cells */
    1,                         /* has_angle */
    0,                         /* constrains_itself */
    0.1,                       /* bulk_shape */
    16,                        /* easy_solve */
    30,                        /* hard_solve */
    &osmo__thin_needs,         /* needs */
    osmo__no_arrays,           /* carve */
    osmo__nothing,             /* begin */
    NULL,                      /* survey */
    osmo__open_cells,          /* open_step */
    osmo__damp_osmosis,        /* open_solve */
    NULL,                      /* solve */
    osmo__drive_membrane,      /* add_drive */
    osmo__cycle_with_volumes,  /* cycle */
    osmo__keep_inactive,       /* follow */
    osmo__area,                /* delta */
    osmo__tailed_conductance,  /* conductance */
    osmo__book_water,          /* close_step */
    osmo__nothing,             /* warn */
    osmo__own_tension,         /* profile_stiffness */
    NULL,                      /* tension */
    NULL,                      /* contact_stiffness */
    NULL,                      /* pressure */
    osmo__find_drop_pressures, /* find_pressures */
};

/* In the box or in a window. zeta' must have the shape of phi's slope, or P would distort the
 * profile, and with it w. */
static const osmo__membrane osmo__bending_membrane = {
    1,                            /* edge */
    0,                            /* floor */
    0,                            /* tilts */
    0,                            /* has_energy_law */
    1,                            /* keeps_cells */
    0,                            /* has_angle */
    1,                            /* constrains_itself */
    0.25,                         /* bulk_shape */
    30,                           /* easy_solve */
    45,                           /* hard_solve */
    &osmo__bending_needs,         /* needs */
    osmo__carve_vesicles,         /* carve */
    osmo__begin_vesicles,         /* begin */
    osmo__survey_vesicle,         /* survey */
    osmo__open_vesicles,          /* open_step */
    osmo__open_bending,           /* open_solve */
    NULL,                         /* solve */
    osmo__drive_and_relax,        /* add_drive */
    osmo__cycle_vesicles,         /* cycle */
    osmo__keep_inactive,          /* follow */
    osmo__area,                   /* delta */
    osmo__tailed_conductance,     /* conductance */
    osmo__book_area,              /* close_step */
    osmo__warn_of_vesicles,       /* warn */
    osmo__bending_stiffness,      /* profile_stiffness */
    osmo__vesicle_tension,        /* tension */
    osmo__vesicle_stiffness,      /* contact_stiffness */
    osmo__vesicle_jump,           /* pressure */
    osmo__find_vesicle_pressures, /* find_pressures */
};

/* A thin one in a window. The box judges how hard a solve was, and finds the pressures. */
static const osmo__membrane osmo__cell_membrane = {
    OSMO__THIN_EDGE,           /* edge */
    0,                         /* floor */
    0,                         /* tilts */
    0,                         /* has_energy_law */
    1,                         /* keeps_cells */
    1,                         /* has_angle */
    0,                         /* constrains_itself */
    0.03,                      /* bulk_shape */
    0,                         /* easy_solve */
    0,                         /* hard_solve */
    &osmo__cell_needs,         /* needs */
    osmo__no_arrays,           /* carve */
    osmo__nothing,             /* begin */
    osmo__no_survey,           /* survey */
    osmo__open_cell,           /* open_step */
    osmo__damp_osmosis,        /* open_solve */
    NULL,                      /* solve */
    osmo__drive_and_relax,     /* add_drive */
    NULL,                      /* cycle */
    osmo__keep_inactive,       /* follow */
    osmo__area,                /* delta */
    osmo__tailed_conductance,  /* conductance */
    osmo__book_water,          /* close_step */
    osmo__nothing,             /* warn */
    osmo__own_tension,         /* profile_stiffness */
    osmo__own_tension,         /* tension */
    osmo__own_tension,         /* contact_stiffness */
    osmo__multiplier_pressure, /* pressure */
    NULL,                      /* find_pressures */
};

/* Of a box with windows, whose phi is the sum of its cells'. Its needs are theirs. */
static const osmo__membrane osmo__crowd_membrane = {
    OSMO__THIN_EDGE,             /* edge */
    0,                           /* floor */
    0,                           /* tilts */
    0,                           /* has_energy_law */
    1,                           /* keeps_cells */
    1,                           /* has_angle */
    0,                           /* constrains_itself */
    0,                           /* bulk_shape */
    24,                          /* easy_solve */
    40,                          /* hard_solve */
    NULL,                        /* needs */
    osmo__no_arrays,             /* carve */
    osmo__nothing,               /* begin */
    NULL,                        /* survey */
    osmo__open_tissue,           /* open_step */
    osmo__open_tissue_solve,     /* open_solve */
    osmo__solve_tissue,          /* solve */
    NULL,                        /* add_drive */
    NULL,                        /* cycle */
    osmo__no_follower,           /* follow */
    osmo__area,                  /* delta */
    osmo__tailed_conductance,    /* conductance */
    osmo__book_cells,            /* close_step */
    osmo__nothing,               /* warn */
    NULL,                        /* profile_stiffness */
    NULL,                        /* tension */
    NULL,                        /* contact_stiffness */
    NULL,                        /* pressure */
    osmo__find_tissue_pressures, /* find_pressures */
};

static const osmo__membrane *osmo__membrane_of(int kind) {
    if (kind >= OSMO__BENDING_DROP) return &osmo__bending_membrane;
    return kind == OSMO_MEMBRANE_THIN ? &osmo__thin_membrane : &osmo__paper_membrane;
}

static void osmo__choose_membrane(osmo_sim *sim) {
    sim->of_cells = osmo__membrane_of(osmo__kind_of(&sim->desc));
    if (sim->tissue && sim->of_cells == &osmo__thin_membrane) sim->of_cells = &osmo__cell_membrane;
    sim->membrane = osmo__is_crowd(sim) ? &osmo__crowd_membrane : sim->of_cells;
    sim->shape_share = 1;
}

OSMO__INLINE double osmo__inside(const osmo__membrane *membrane, double phi) {
    return osmo__cubic(phi / membrane->edge, membrane->floor);
}

OSMO_API double osmo_inside(const osmo_desc *desc, double phi) {
    return desc ? osmo__inside(osmo__membrane_of(osmo__kind_of(desc)), phi) : osmo__nan();
}

/* ==== [wetting] Which walls a cell sticks to ================================================== */

/* A wall that a cell does not wet is a neighbour with no adhesion: its angle is 180 degrees, at
 * which it neither draws a membrane in nor holds it off. At a mirror the cell meets its own image,
 * so the wall has half a contact's tension. */

/* Whether a grid reaches a wall of the box on that side. */
static int osmo__reaches(const osmo_sim *sim, int side) {
    const osmo__axis *axis = &sim->grid.axis[side / 2];
    return osmo__is_wall(&sim->desc, side) &&
           (side % 2 ? axis->origin + axis->finest == sim->box->grid.axis[side / 2].finest
                     : axis->origin == 0);
}

/* A bit for each wall that the inside lies on. */
static unsigned osmo__walls_met(const osmo_sim *sim) {
    const osmo__grid *grid = &sim->grid;
    unsigned sides = 0;
    for (int side = 0; side < 4; side++) {
        int d = side / 2, at = side % 2 * (osmo__node_count(&grid->axis[d]) - 1);
        for (int n = 0; osmo__reaches(sim, side) && n < osmo__node_count(&grid->axis[!d]); n++)
            if (sim->node->field[OSMO_PHI][osmo__place(grid, d ? n : at, d ? at : n)] >
                OSMO__ON_WALL)
                sides |= 1U << side;
    }
    return sides;
}

static int osmo__sticks(const osmo_sim *sim, int side) {
    const osmo_desc *desc = &sim->desc;
    if (desc->most_cells == 0 || !sim->membrane->has_angle ||
        desc->wetting[side] == OSMO_WETTING_YES)
        return 1;
    return desc->wetting[side] == OSMO_WETTING_AUTO &&
           (desc->wall[side].contact_angle != 90 ||
            ((unsigned)sim->clock.walls_touched >> side & 1));
}

/* A bit for each side that a cell is near. A window reaches a wall only then. */
static unsigned osmo__sides_near(const osmo_sim *sim) {
    if (sim->window || sim->desc.most_cells == 0) return ~0U;
    osmo__range extent = osmo__find_extent(sim);
    unsigned sides = 0;
    for (int side = 0; side < 4 && extent.high[0] > extent.low[0]; side++) {
        const osmo__axis *axis = &sim->grid.axis[side / 2];
        int gap = side % 2 ? axis->finest - extent.high[side / 2] : extent.low[side / 2];
        sides |= (unsigned)(gap * axis->h < OSMO__NEAR_WALL * sim->desc.epsilon) << side;
    }
    return sides;
}

static void osmo__choose_wetting(osmo_sim *sim) {
    const unsigned nearby = osmo__is_crowd(sim) ? 0 : osmo__sides_near(sim);
    for (int side = 0; side < 4; side++) {
        const osmo_wall *wall = &sim->desc.wall[side];
        if (osmo__is_crowd(sim) || !osmo__reaches(sim, side))
            sim->wetting[side] = 0;
        else if (osmo__sticks(sim, side))
            sim->wetting[side] = sin((wall->contact_angle - 90) * OSMO__PI / 180);
        else
            sim->wetting[side] =
                (nearby >> side & 1) *
                (1 - (wall->slip ? osmo__adhesion(&sim->desc) / (2 * sim->tension) : 0));
    }
}

/* ==== [plan] Which cells to merge ============================================================= */

/* Whole rows and columns are merged, so the grid stays a tensor product, and all that holds on a
 * uniform one holds on it. A cell is 2^k of the finest, and begins on a multiple of that. */

static int osmo__merges(const osmo_sim *sim) { return sim->desc.grid == OSMO_GRID_MERGED; }

static void osmo__carve_plan(osmo__plan *plan, osmo__arena *arena, const osmo_desc *desc, int d) {
    int finest = d ? desc->cells_y : desc->cells_x, merges = desc->grid == OSMO_GRID_MERGED;
    plan->most = osmo__most_cells(desc, d);
    plan->widest = osmo__may_merge(desc, d) ? osmo__widest(finest) : 1;
    plan->face = OSMO__CARVE(arena, int, plan->most + 1);
    plan->allowed = merges ? OSMO__CARVE(arena, float, finest) : NULL;
    plan->graded = merges ? OSMO__CARVE(arena, float, finest) : NULL;
}

/* Lets a cell be no wider than its neighbour by more than their distance, so that widths double at
 * most from one cell to the next. */
static void osmo__grade(float *width, const osmo__axis *axis) {
    int n = axis->finest, end = axis->periodic ? 2 * n : n;
    width[n - 1] = fminf(width[n - 1], (float)(n & -n));
    for (int k = 1; k < end; k++) width[k % n] = fminf(width[k % n], width[(k - 1) % n] + 1);
    for (int k = end - 2; k >= 0; k--) width[k % n] = fminf(width[k % n], width[(k + 1) % n] + 1);
}

/* Lays the widest cells that plan->graded allows, or the finest if there is none. It may lay more
 * than there is memory for; it then only counts them. */
static void osmo__lay_cells(osmo__plan *plan, const osmo__axis *axis) {
    plan->cells = plan->face[0] = 0;
    for (int begin = 0, width; begin < axis->finest; begin += width) {
        for (width = 1;
             plan->graded && begin % (2 * width) == 0 && begin + 2 * width <= axis->finest;
             width *= 2) {
            float narrowest = (float)plan->widest;
            for (int k = begin; k < begin + 2 * width; k++)
                narrowest = fminf(narrowest, plan->graded[k]);
            if (narrowest < (float)(2 * width)) break;
        }
        if (++plan->cells <= plan->most) plan->face[plan->cells] = begin + width;
    }
}

static int osmo__plan_fits(const osmo_sim *sim) {
    return sim->plan[0].cells <= sim->plan[0].most && sim->plan[1].cells <= sim->plan[1].most;
}

static int osmo__plan_widest(osmo_sim *sim) {
    for (int d = 0; d < 2; d++) {
        for (int k = 0; osmo__merges(sim) && k < sim->grid.axis[d].finest; k++)
            sim->plan[d].graded[k] = OSMO__FLOAT_HUGE;
        if (osmo__merges(sim)) osmo__grade(sim->plan[d].graded, &sim->grid.axis[d]);
        osmo__lay_cells(&sim->plan[d], &sim->grid.axis[d]);
    }
    return osmo__plan_fits(sim);
}

/* How a plan follows the widths that are allowed. */
typedef struct osmo__policy {
    float scale;  /* times those widths */
    float margin; /* epsilons of finest cells beyond a membrane */
    float growth; /* times the present widths, at most */
} osmo__policy;

/* Returns whether there is memory for the planned cells. */
static int osmo__make_plan(osmo_sim *sim, osmo__policy policy) {
    for (int d = 0; d < 2; d++) {
        const osmo__axis *axis = &sim->grid.axis[d];
        osmo__plan *plan = &sim->plan[d];
        float margin = policy.margin * (float)(sim->desc.epsilon / axis->h);
        for (int k = 0; k < axis->finest; k++)
            plan->graded[k] =
                plan->allowed[k] == 0 ? 1 - margin : fmaxf(policy.scale * plan->allowed[k], 1);
        osmo__grade(plan->graded, axis);
        for (int cell = 0, k = 0; cell < axis->cells; cell++)
            for (; k < axis->face[cell + 1]; k++)
                plan->graded[k] =
                    fminf(plan->graded[k], policy.growth * (float)osmo__merged(axis, cell));
        osmo__lay_cells(plan, axis);
    }
    return osmo__plan_fits(sim);
}

/* Whether the plan splits any of the present cells. */
static int osmo__plan_splits(const osmo_sim *sim) {
    for (int d = 0; d < 2; d++) {
        const osmo__plan *plan = &sim->plan[d];
        const int *face = sim->grid.axis[d].face;
        if (plan->cells > plan->most) return 1;
        for (int cell = 0; cell < plan->cells; cell++) {
            while (*face < plan->face[cell]) face++;
            if (*face != plan->face[cell]) return 1;
        }
    }
    return 0;
}

/* The planned cells, as a grid that knows only where its nodes are. After the plan has been
 * adopted, it holds the cells that were there before. */
static osmo__grid osmo__planned_grid(const osmo_sim *sim) {
    osmo__grid grid = sim->grid;
    for (int d = 0; d < 2; d++) {
        grid.axis[d].cells = sim->plan[d].cells;
        grid.axis[d].face = sim->plan[d].face;
    }
    osmo__lay_out(&grid);
    return grid;
}

/* To be called when the faces have changed. */
static void osmo__fit_grid(osmo_sim *sim) {
    osmo__grid *grid = &sim->grid;
    osmo__fit_lanes(grid);
    osmo__fill_weights(grid);
    OSMO_ASSERT(osmo__field_size(grid) < (double)sim->size);
    for (ptrdiff_t i = 0; i < grid->slab; i++)
        sim->ring[i] = grid->weight[i] == 0 ? 0
                       : grid->radius
                           ? (float)(grid->radius[i] / pow(grid->axis[0].h, sim->desc.geometry))
                           : 1;
    osmo__forget_pool(sim);
    sim->regions = 1;
}

/* Exchanges the grid's cells with the planned ones. It does not move the fields. */
static void osmo__adopt_plan(osmo_sim *sim) {
    osmo__grid *grid = &sim->grid, planned = osmo__planned_grid(sim);
    for (int d = 0; d < 2; d++) {
        sim->plan[d].cells = grid->axis[d].cells;
        sim->plan[d].face = grid->axis[d].face;
    }
    *grid = planned;
    osmo__fit_grid(sim);
    /* A uniform grid has merged cells only on the way from a checkpoint. */
    if (osmo__merges(sim) || (grid->axis[0].cells == grid->axis[0].finest &&
                              grid->axis[1].cells == grid->axis[1].finest))
        osmo__fit_multigrid(&sim->multigrid, grid);
}

static osmo_status osmo__out_of_cells(const osmo_sim *sim, osmo_error *error) {
    int d = sim->plan[0].cells <= sim->plan[0].most;
    const char *name = d ? "max_cells_y" : "max_cells_x";
    return osmo__fail(error, OSMO_ERROR_MEMORY, name,
                      "at t = %g the grid needs %d cells along %s, and %s is %d. Raise it, or use "
                      "a larger epsilon",
                      sim->clock.t, sim->plan[d].cells, d ? "y" : "x", name, sim->plan[d].most);
}

/* ==== [lifetime] Measuring, creating and destroying a simulation ============================== */

#define OSMO__NODES_PER_REGION 400 /* about the fewest nodes of a cell and the water around it */
#define OSMO__MOST_REGIONS 1024

/* Beyond the paper's arrays: for four steps of GMRES, or else for a copy of the fields. */
enum { OSMO__MOMENTUM_ARRAYS = 20, OSMO__SPARE_ARRAYS = 8 };

static int osmo__margin(const osmo_sim *box, int d, double epsilons) {
    return (int)osmo__min(ceil(epsilons * box->desc.epsilon / box->grid.axis[d].h), OSMO_MAX_CELLS);
}

/* The finest cells along an axis that a window has room for. Merged cells may have to be taken
 * whole. */
static int osmo__window_room(const osmo_sim *box, int d) {
    const osmo__axis *axis = &box->grid.axis[d];
    double margins = 2 * osmo__margin(box, d, OSMO__AMPLE_MARGIN),
           most = axis->finest + axis->periodic * margins;
    if (box->desc.largest_cell == 0) return (int)most;
    return (int)osmo__min(most, ceil(box->desc.largest_cell / axis->h) + 1 + margins +
                                    (box->plan[d].widest > 1) * 3 * OSMO__WIDEST_IN_WINDOW);
}

static int osmo__count_bits(uint32_t bits) {
    return bits ? (int)(bits & 1) + osmo__count_bits(bits >> 1) : 0;
}

/* The most words that a checkpoint has for the records and the windows. */
static double osmo__most_cell_words(const osmo_sim *box) {
    double records = (double)(sizeof(osmo__record) + sizeof(osmo__clock)) / 8 + 8 +
                     osmo__window_room(box, 0) + osmo__window_room(box, 1),
           fields = 2 * osmo__count_bits(osmo__stored_fields(&box->desc, 1));
    for (int d = 0; d < 2; d++) fields *= osmo__window_room(box, d) * box->grid.axis[d].basis.p;
    return box->desc.most_cells == 0
               ? 0
               : (box->desc.most_cells + box->desc.most_lumens + 5) * records +
                     osmo__has_windows(&box->desc) * box->desc.most_cells * fields;
}

/* Room for the history of a solve, and for the vectors of the paper's momentum solve. */
static int osmo__pool_arrays(const osmo_sim *sim) {
    int stored = 0, measured = 0, paper = sim->desc.scheme == OSMO_SCHEME_PAPER;
    for (int f = 0; f < sim->fields; f++) {
        stored += osmo__is_stored(sim, f) && !osmo__is_regional(f);
        measured += osmo__is_stored(sim, f) && osmo__is_measured(sim, f);
    }
    int depth = sim->tissue ? OSMO__DEPTH_OF_TISSUE
                : paper     ? OSMO__DEPTH
                            : sim->membrane->needs->depth[sim->desc.flow != 0];
    int history = (depth * measured + (depth - 1) * stored + 1) / 2;
    int least =
        osmo__paper_arrays(sim) + (sim->desc.flow ? OSMO__MOMENTUM_ARRAYS : OSMO__SPARE_ARRAYS);
    if (paper) history += osmo__paper_arrays(sim);
    if (sim->window) least = OSMO__SPARE_ARRAYS;
    if (osmo__is_crowd(sim)) /* a checkpoint is read into the pool */
        least += (int)osmo__min(
            2 * stored + osmo__most_cell_words(sim) / osmo__field_size(&sim->grid), 1e9);
    return history > least ? history : least;
}

/* A field at each node, and the sources and defects of its equation. */
static void osmo__carve_field(osmo_sim *sim, osmo__arena *arena, int f) {
    const osmo__method *method = &sim->method;
    double size = osmo__field_size(&sim->grid);
    int stepped = osmo__is_stored(sim, f) && osmo__has_rate(f);
    int corrected =
        method->order > 1 && (stepped || (f == OSMO__CELL && sim->membrane->keeps_cells));
    for (int m = 0; m <= method->last; m++) {
        if (osmo__is_stored(sim, f)) sim->node[m].field[f] = OSMO__CARVE(arena, double, size);
        if (stepped && sim->desc.source) sim->source[m].field[f] = OSMO__CARVE(arena, double, size);
        if (corrected && m > method->staged)
            sim->defect[m].field[f] = OSMO__CARVE(arena, float, size);
    }
    if (sim->window && osmo__is_outer(f) && f != OSMO_P && osmo__is_stored(sim->box, f)) {
        double *borrowed = OSMO__CARVE(arena, double, size);
        for (int m = 0; m <= method->last; m++) sim->node[m].field[f] = borrowed;
    }
    if (stepped &&
        sim->desc.dt == 0) /* the second stage's defect is spent by the time of the estimate */
        sim->rough.field[f] =
            method->staged ? sim->defect[2].field[f] : OSMO__CARVE(arena, float, size);
}

static void osmo__carve_fields(osmo_sim *sim, osmo__arena *arena) {
    double size = osmo__field_size(&sim->grid);
    for (int f = 0; f < sim->fields; f++) osmo__carve_field(sim, arena, f);
    for (int which = 0; which < OSMO__PROPERTIES; which++)
        if ((sim->desc.varying | sim->desc.laws) >> which & 1 && !osmo__is_crowd(sim))
            sim->property[which] = OSMO__CARVE(arena, float, size);
    if (sim->most_regions > 1) sim->label = OSMO__CARVE(arena, uint16_t, size);
    sim->shape = OSMO__CARVE(arena, float, size);
    if (sim->tissue) {
        sim->slip = OSMO__CARVE(arena, double, size);
        sim->dilution = OSMO__CARVE(arena, double, size);
        sim->gain = OSMO__CARVE(arena, double *, OSMO__SPECIES);
        sim->loss = OSMO__CARVE(arena, double *, OSMO__SPECIES);
        sim->gains = OSMO__CARVE(arena, double, 4.0 * sim->desc.solutes * (size + OSMO__LANES));
    }
    sim->membrane->carve(sim, arena);
    sim->pool_arrays = osmo__pool_arrays(sim);
    sim->pool = OSMO__CARVE(arena, double, sim->pool_arrays *(size + OSMO__LANES));
    if (arena->base) sim->size = (ptrdiff_t)size + OSMO__LANES;
}

static void osmo__carve_walls(osmo_sim *sim, osmo__arena *arena) {
    for (int side = 0; side < 4; side++) {
        ptrdiff_t count = osmo__side_length(&sim->grid, side);
        sim->speed[side] = OSMO__CARVE(arena, double, count);
        for (int s = 0; s < sim->desc.solutes; s++)
            if (sim->desc.wall[side].bath >> s & 1)
                sim->bath[side][s] = OSMO__CARVE(arena, double, count);
        for (int s = 0; s < sim->desc.solutes && !sim->desc.floating[side]; s++) {
            if (!(sim->desc.wall[side].bath >> s & 1) || sim->desc.charge[s] == 0) continue;
            sim->electrode[side] = OSMO__CARVE(arena, double, count);
            break;
        }
    }
}

static void osmo__carve_team(osmo_sim *sim, osmo__arena *arena) {
    osmo__team *team = &sim->team;
    double sums = osmo__max(OSMO__SUMS, sim->most_regions * OSMO__TALLIES);
    team->threads = sim->desc.threads;
    team->throttle = &sim->throttle;
    sim->throttle.threads = 1;
    sim->throttle.busy = OSMO__CARVE(arena, double, team->threads);
    team->simd = sim->desc.simd;
    team->scratch_size = OSMO__SCRATCH * osmo__scratch_step(&sim->grid);
    team->scratch = OSMO__CARVE(arena, double, (double)team->scratch_size * team->threads);
    team->sums = OSMO__CARVE(arena, double, sums * sim->grid.axis[1].cells);
    team->zeros = OSMO__CARVE(arena, double, sim->multigrid.slab);
    team->ones_double = OSMO__CARVE(arena, double, sim->multigrid.line);
    team->ones_float = OSMO__CARVE(arena, float, sim->multigrid.line);
    for (ptrdiff_t i = 0; arena->base && i < sim->multigrid.line; i++)
        team->ones_double[i] = team->ones_float[i] = 1;
}

static void osmo__carve_metric(osmo_sim *sim, osmo__arena *arena) {
    osmo__grid *grid = &sim->grid;
    osmo__carve_grid(grid, arena);
    for (int ahead = 0; ahead < 2; ahead++)
        grid->per_width_double[ahead] = OSMO__CARVE(arena, double, grid->pitch);
    grid->weight = OSMO__CARVE(arena, double, grid->slab);
    if (sim->desc.geometry != OSMO_PLANAR) grid->radius = OSMO__CARVE(arena, double, grid->slab);
    sim->ring = OSMO__CARVE(arena, float, grid->slab);
}

static void osmo__carve_levels(osmo_sim *sim, osmo__arena *arena) {
    osmo__carve_multigrid(&sim->multigrid, arena, &sim->grid, osmo__merges(sim));
    for (int d = 0; d < 2 && arena->base; d++)
        sim->grid.axis[d].stencil = osmo__finest(sim)->grid.axis[d].stencil;
}

/* The grid gets its most cells, by which all else is measured. */
static void osmo__carve_space(osmo_sim *sim, osmo__arena *arena) {
    const osmo_desc *desc = &sim->desc;
    osmo__grid *grid = &sim->grid;
    for (int d = 0; d < 2; d++) {
        osmo__axis *axis = &grid->axis[d];
        axis->finest = d ? desc->cells_y : desc->cells_x;
        axis->h = (d ? desc->height : desc->width) / axis->finest;
        axis->periodic = (d ? desc->periodic_y : desc->periodic_x) != 0;
        osmo__make_basis(&axis->basis,
                         d && desc->geometry == OSMO_SPHERICAL ? 1 : desc->degree + 1);
        if (axis->basis.p == 1) axis->basis.node[0] = 0;
        osmo__carve_plan(&sim->plan[d], arena, desc, d);
        axis->cells = sim->plan[d].most;
    }
    osmo__carve_metric(sim, arena);
    osmo__carve_levels(sim, arena);
}

static void osmo__choose_method(osmo_sim *sim) {
    const osmo_desc *desc = &sim->desc;
    int paper = desc->scheme == OSMO_SCHEME_PAPER;
    osmo__make_method(&sim->method, paper ? &osmo__paper_scheme : &osmo__implicit_scheme,
                      desc->order);
    sim->method.staged = osmo__is_staged(desc);
    osmo__choose_membrane(sim);
    sim->fields = OSMO__C + 2 * desc->solutes;
    sim->stored = osmo__stored_fields(desc, sim->window != NULL);
}

static void osmo__carve_surroundings(osmo_sim *cell, osmo__arena *arena) {
    osmo__window *window = cell->window;
    const double size = osmo__field_size(&cell->grid);
    double **const arrays[] = {&cell->swelling,  &window->crowd,    &window->steepness,
                               &window->test,    &window->exposure, &window->presence,
                               &window->others,  &window->drive,    &window->work[0],
                               &window->work[1], &window->work[2]};
    for (int k = 0; k < OSMO__COUNT(arrays); k++) *arrays[k] = OSMO__CARVE(arena, double, size);
    for (int quantity = 0; quantity < OSMO__FAR_SOLUTES + 2 * cell->desc.solutes; quantity++)
        if (osmo__needs_beyond(&cell->desc, quantity))
            window->beyond[quantity] = OSMO__CARVE(arena, double, size);
    for (int k = 0; k < OSMO__FACES && cell->desc.laws; k++)
        window->face[k].witness = OSMO__CARVE(arena, osmo__witness, OSMO__PROPERTIES);
    for (int k = 0; k < 2 * cell->desc.solutes; k++)
        if (cell->desc.laws & osmo__bits_of_solute(k / 2))
            window->law_slope[k] = OSMO__CARVE(arena, float, size);
    window->face_of = OSMO__CARVE(arena, uint8_t, size);
}

/* A narrow window has more levels than a square one of its room. */
#define OSMO__LEVELS_SLACK 1.15

/* Takes the memory of a window, whose multigrid is laid out anew wherever it is placed. */
static void osmo__build_window(osmo_sim *cell, osmo__window *window, osmo_sim *box,
                               osmo__arena *arena) {
    cell->desc = box->desc;
    cell->desc.threads = osmo__threads_of_window(&box->desc);
    cell->box = box;
    cell->tissue = box->tissue;
    cell->window = window;
    osmo__choose_method(cell);
    for (int d = 0; d < 2; d++) {
        cell->grid.axis[d] = box->grid.axis[d];
        cell->plan[d].most = cell->grid.axis[d].cells = cell->grid.axis[d].finest =
            osmo__window_room(box, d);
        cell->plan[d].face = OSMO__CARVE(arena, int, cell->plan[d].most + 1);
    }
    osmo__carve_metric(cell, arena);
    osmo__carve_levels(cell, &window->levels);
    window->levels.used = OSMO__LEVELS_SLACK * window->levels.used + 16 * OSMO__LARGE_BLOCK;
    window->levels.base = OSMO__CARVE(arena, char, window->levels.used);
    cell->regions = cell->most_regions = 1;
    cell->region = OSMO__CARVE(arena, osmo__region, 1);
    osmo__carve_team(cell, arena);
    cell->team.throttle = &box->throttle;
    osmo__carve_fields(cell, arena);
    osmo__carve_surroundings(cell, arena);
}

static void osmo__carve_tissue(osmo_sim *box, osmo__arena *arena) {
    osmo__tissue *tissue = box->tissue;
    const double size = osmo__field_size(&box->grid);
    tissue->pocket = OSMO__CARVE(arena, osmo__compartment, box->most_regions);
    tissue->lumen = OSMO__CARVE(arena, osmo__record, box->most_regions);
    tissue->earlier = OSMO__CARVE(arena, osmo__record, box->most_regions);
    tissue->sum = OSMO__CARVE(arena, double, size);
    tissue->temperature = box->desc.temperature;
    for (int k = 0; k < 3 && box->desc.flow; k++)
        *(k < 2 ? &box->force[k] : &tissue->thinning) = OSMO__CARVE(arena, double, size);
    box->part = OSMO__CARVE(arena, osmo_sim *, box->desc.most_cells + 1);
    for (int k = 1; k <= box->desc.most_cells && arena->base; k++) {
        box->part[0] = box;
        box->part[k] = OSMO__CARVE(arena, osmo_sim, 1);
        osmo__build_window(box->part[k], OSMO__CARVE(arena, osmo__window, 1), box, arena);
    }
}

/* What each window will take, in an arena that only counts. Inlined, its large frame would be
 * on the stack of a small machine that has no windows. */
OSMO__NOT_INLINE double osmo__window_bytes(osmo_sim *box) {
    osmo__arena arena = {NULL, 0};
    osmo_sim cell;
    osmo__window window;
    memset(&cell, 0, sizeof cell);
    memset(&window, 0, sizeof window);
    (void)OSMO__CARVE(&arena, osmo_sim, 1), (void)OSMO__CARVE(&arena, osmo__window, 1);
    osmo__build_window(&cell, &window, box, &arena);
    return arena.used;
}

#define OSMO__OPEN_POCKETS 4 /* the outside may fall into one for each bath */

/* Lays out everything from sim->desc. With an arena that only counts, it touches only *sim and
 * its tissue. */
static void osmo__build(osmo_sim *sim, osmo__arena *arena) {
    sim->box = sim;
    sim->part = &sim->box;
    sim->parts = 1;
    sim->tension = 1;
    for (int k = 0; k < OSMO__OWN_SETTINGS; k++) sim->record.own[k] = -1;
    osmo__choose_method(sim);
    osmo__carve_space(sim, arena);
    sim->regions = sim->most_regions = 1;
    if (sim->membrane->keeps_cells)
        sim->most_regions =
            sim->tissue ? sim->desc.most_lumens + OSMO__OPEN_POCKETS
                        : (int)osmo__min(osmo__field_size(&sim->grid) / OSMO__NODES_PER_REGION + 4,
                                         OSMO__MOST_REGIONS);
    sim->region = OSMO__CARVE(arena, osmo__region, sim->most_regions);
    osmo__carve_team(sim, arena);
    osmo__carve_walls(sim, arena);
    osmo__carve_fields(sim, arena);
    if (sim->tissue) osmo__carve_tissue(sim, arena);
}

static double osmo__bytes_needed(const osmo_desc *resolved) {
    osmo__arena arena = {NULL,
                         128}; /* to align the start, and for a vector that reads past the end */
    osmo_sim sim;
    memset(&sim, 0, sizeof sim);
    sim.desc = *resolved;
    osmo__tissue tissue;
    (void)OSMO__CARVE(&arena, osmo_sim, 1);
    if (osmo__has_windows(resolved))
        sim.tissue = &tissue, (void)OSMO__CARVE(&arena, osmo__tissue, 1);
    osmo__build(&sim, &arena);
    return arena.used + (sim.tissue ? resolved->most_cells * osmo__window_bytes(&sim) : 0);
}

OSMO_API size_t osmo_memory(const osmo_desc *desc) {
    if (!desc) return 0;
    osmo_desc resolved = *desc;
    if (osmo__choose(&resolved, NULL)) return 0;
    double bytes = osmo__bytes_needed(&resolved);
    return bytes < (double)PTRDIFF_MAX ? (size_t)bytes : SIZE_MAX;
}

/* Returns zeroed memory, or NULL. */
static void *osmo__acquire(const osmo_desc *desc, double bytes) {
    if (bytes >= (double)PTRDIFF_MAX) return NULL;
    void *memory = NULL;
    if (desc->memory)
        memory = (double)desc->memory_size >= bytes ? desc->memory : NULL;
    else if (desc->allocate)
        memory = desc->allocate(desc->user, (size_t)bytes);
#ifndef OSMO_NO_MALLOC
    else
        return calloc((size_t)bytes, 1);
#endif
    return memory ? memset(memory, 0, (size_t)bytes) : NULL;
}

static osmo_sim *osmo__create(const osmo_desc *desc, osmo_error *error) {
    if (osmo__check(desc, error)) return NULL;
    osmo_desc resolved = *desc;
    if (osmo_resolve(&resolved, error)) return NULL;
    double bytes = osmo__bytes_needed(&resolved);
    char *memory = (char *)osmo__acquire(&resolved, bytes);
    if (!memory) {
        (void)osmo__fail(error, OSMO_ERROR_MEMORY, "memory",
                         "%d x %d cells of degree %d need %g bytes of memory (%g MB), which %s",
                         resolved.cells_x, resolved.cells_y, resolved.degree, bytes,
                         ceil(bytes / 1e6),
                         desc->memory ? "is more than memory_size" : "could not be allocated");
        return NULL;
    }
    osmo__arena arena = {memory + (64 - (uintptr_t)memory % 64) % 64, 0};
    osmo_sim *sim = OSMO__CARVE(&arena, osmo_sim, 1);
    sim->desc = resolved;
    sim->allocation = memory;
    if (osmo__has_windows(&resolved)) sim->tissue = OSMO__CARVE(&arena, osmo__tissue, 1);
    osmo__build(sim, &arena);
    if (!osmo__plan_widest(sim)) {
        (void)osmo__out_of_cells(sim, error);
        osmo_destroy(sim);
        return NULL;
    }
    osmo__adopt_plan(sim);
    osmo__level_out(sim, sim->node[0].field[OSMO_PHI], -1);
    return sim;
}

OSMO_API osmo_sim *osmo_create(const osmo_desc *desc, osmo_error *error) {
    fenv_t host;
    osmo__enter(&host);
    osmo_sim *sim = osmo__create(desc, error);
    (void)osmo__leave(sim, &host, OSMO_OK);
    return sim;
}

OSMO_API void osmo_destroy(osmo_sim *sim) {
    if (!sim || sim->desc.memory) return;
    if (sim->desc.release) sim->desc.release(sim->desc.user, sim->allocation);
#ifndef OSMO_NO_MALLOC
    else
        free(sim->allocation);
#endif
}

OSMO_API const osmo_desc *osmo_describe(const osmo_sim *sim) { return sim ? &sim->desc : NULL; }

/* ==== [conservation] Exact totals at any tolerance ============================================ */

/* A solve ends on [balance], so the totals are right to its rounding. But a C may dip below 0 at a
 * front, and the paper's scheme stops short. So C is clipped at 0, and one factor for each cell,
 * or for all that the membrane joins, restores its total. The statistics keep the largest. */

OSMO__RECIPE(osmo__clip_species, osmo__mending) {
    for (int f = OSMO__C; f < job->sim->fields; f++)
        osmo__clip(at, osmo__slab(job->state, at, f), osmo__slab(job->state, at, f));
}

/* Multiplies each amount by its given factor:  C = factor C / (1 + sum v C (1 - factor)). */
OSMO__RECIPE(osmo__scale_species, osmo__mending) {
    const osmo_sim *sim = job->sim;
    double *room = osmo__take(at), *mark = at->free;
    for (int first = OSMO__C; first < OSMO__C + 2; first++) {
        osmo__fill(at, room, 1);
        for (int f = first; f < sim->fields; f += 2, at->free = mark) {
            double *c = osmo__slab(job->state, at, f),
                   v = osmo__molar_volume(&sim->desc, osmo__solute_of(f));
            if (v > 0) osmo__add(at, room, v, c);
            osmo__multiply_by_region(sim, at, c, &sim->region->given.factor[f - OSMO__C]);
            if (v > 0) osmo__add(at, room, -v, c);
        }
        for (int f = first; f < sim->fields; f += 2)
            osmo__divide(at, osmo__slab(job->state, at, f), osmo__slab(job->state, at, f), room);
    }
}

/* The share of a step that the rate at node j stands for. */
static double osmo__weight_of(const osmo__method *method, int j) {
    double weight = 0;
    for (int m = 1; m <= method->last; m++) weight += method->integral[m][j];
    return weight;
}

/* Sets what each region would have of a species after the step, if none crossed its borders. */
static void osmo__find_dues(const osmo__attempt *attempt, int f) {
    const osmo_sim *sim = attempt->sim;
    osmo__region *end = sim->region + sim->regions;
    osmo__integrals(sim, sim->node, OSMO__AMOUNT, f);
    for (osmo__region *r = sim->region; r < end; r++)
        r->due[f - OSMO__C] = r->tally[OSMO__INTEGRAL];
    for (int j = attempt->method->first; j <= attempt->method->last && sim->desc.source; j++) {
        osmo__integrals(sim, &sim->source[j], OSMO__VALUE, f);
        for (osmo__region *r = sim->region; r < end; r++)
            r->due[f - OSMO__C] +=
                attempt->dt * osmo__weight_of(attempt->method, j) * r->tally[OSMO__INTEGRAL];
    }
}

/* A total that is due, what was found of it, and how much is moved to mend that. */
typedef struct osmo__account {
    double due, found, moved;
} osmo__account;

static double osmo__mending_factor(double due, double found) {
    return due >= 0 && found > 0 ? due / found : 1;
}

/* Gives each cell the factor that restores its own total of a species. */
static osmo__account osmo__audit_cells(const osmo_sim *sim, const osmo__state *state, int f) {
    osmo__account box = {0, 0, 0};
    osmo__integrals(sim, state, OSMO__AMOUNT, f);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++) {
        double factor = r->given.factor[f - OSMO__C] =
            osmo__mending_factor(r->due[f - OSMO__C], r->tally[OSMO__INTEGRAL]);
        box.due += r->due[f - OSMO__C];
        box.found += r->tally[OSMO__INTEGRAL];
        box.moved += fabs(factor - 1) * r->tally[OSMO__INTEGRAL];
    }
    return box;
}

/* Gives `count` species from f on one factor in the whole box. With a bath, that is 1. */
static osmo__account osmo__audit_box(const osmo_sim *sim, const osmo__state *state, int f,
                                     int count, int open) {
    osmo__account box = {0, 0, 0};
    for (int k = f; k < f + count; k++) {
        osmo__account part = osmo__audit_cells(sim, state, k);
        box.due += part.due;
        box.found += part.found;
    }
    double factor = open || !(box.due > 0) ? 1 : osmo__mending_factor(box.due, box.found);
    for (osmo__region *r = sim->region; r < sim->region + sim->regions; r++)
        for (int k = f; k < f + count; k++) r->given.factor[k - OSMO__C] = factor;
    box.moved = fabs(factor - 1) * box.found;
    return box;
}

/* Mends the closed totals of the solutes, and books the change of the open ones: by conservation,
 * it is what came from a bath. */
static void osmo__conserve_solutes(const osmo__attempt *attempt, osmo__clock *books) {
    const osmo_sim *sim = attempt->sim;
    osmo__mending job = {sim, &attempt->sim->node[attempt->method->last], 0};
    osmo__launch(sim, osmo__clip_species, &job);
    for (int f = OSMO__C, count; f < sim->fields; f += count) {
        int s = osmo__solute_of(f);
        count = osmo__crosses(&sim->desc, s) ? 2 : 1;
        if (!sim->live[f]) continue;
        int outside = osmo__side_of(f + count - 1) < 0,
            open = outside && osmo__has_bath(&sim->desc, s);
        for (int k = f; k < f + count; k++) osmo__find_dues(attempt, k);
        osmo__account box = outside ? osmo__audit_box(sim, job.state, f, count, open)
                                    : osmo__audit_cells(sim, job.state, f);
        if (open) books->bath_inflow[s] += box.found - box.due;
        if (box.found > 0)
            books->mass_correction = osmo__max(books->mass_correction, box.moved / box.found);
    }
    osmo__launch(sim, osmo__scale_species, &job);
}

/* With windows, each closed compartment of a solute that stays in it gets its own factor. One that
 * spreads gets one for all, unless it has a bath or is made. */
static void osmo__audit_parts(const osmo__attempt *attempt, int s, osmo__clock *books) {
    const osmo_sim *box = attempt->sim;
    const int spreads = osmo__crosses(&box->desc, s), is_made = box->desc.production >> 2 * s & 3;
    osmo__account all = {0, 0, 0};
    for (int j = attempt->method->first; j <= attempt->method->last; j++)
        all.due += attempt->dt * osmo__weight_of(attempt->method, j) * box->tissue->made[j][s];
    books->produced[s] += all.due;
    for (int k = 0; k < box->parts; k++) {
        osmo__attempt own = osmo__attempt_of(attempt, k);
        const int f = osmo__own_species(own.sim, s);
        osmo__find_dues(&own, f);
        all.due += osmo__audit_cells(own.sim, &own.sim->node[attempt->method->last], f).due;
        for (osmo__region *r = own.sim->region; r < own.sim->region + own.sim->regions; r++) {
            double *factor = &r->given.factor[f - OSMO__C];
            if (spreads || osmo__is_produced(&box->desc, f) || r->baths >> s & 1) *factor = 1;
            r->given.factor[(f - OSMO__C) ^ 1] = 1;
            all.found += *factor * r->tally[OSMO__INTEGRAL];
            all.moved += fabs(*factor - 1) * r->tally[OSMO__INTEGRAL];
        }
    }
    if (osmo__has_bath(&box->desc, s)) books->bath_inflow[s] += all.found - all.due;
    for (int k = 0;
         k < box->parts && spreads && !is_made && !osmo__has_bath(&box->desc, s) && all.due > 0;
         k++) {
        all.moved = fabs(all.due - all.found);
        for (int r = 0; r < box->part[k]->regions; r++)
            box->part[k]->region[r].given.factor[osmo__own_species(box->part[k], s) - OSMO__C] =
                osmo__mending_factor(all.due, all.found);
    }
    if (all.found > 0)
        books->mass_correction = osmo__max(books->mass_correction, all.moved / all.found);
}

static void osmo__conserve_parts(const osmo__attempt *attempt, osmo__clock *books) {
    const osmo_sim *box = attempt->sim;
    for (int round = 0; round < 2; round++) {
        for (int s = 0; s < box->desc.solutes && round; s++) osmo__audit_parts(attempt, s, books);
        for (int k = 0; k < box->parts; k++) {
            osmo__mending job = {box->part[k], &box->part[k]->node[attempt->method->last], 0};
            osmo__launch(job.sim, round ? osmo__scale_species : osmo__clip_species, &job);
        }
    }
}

static void osmo__conserve(const osmo__attempt *attempt, osmo__clock *books) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    double supply = 0;
    for (int j = method->first; j <= method->last && sim->desc.source; j++)
        supply += attempt->dt * osmo__weight_of(method, j) *
                  osmo__integral(sim, &sim->source[j], OSMO__VALUE, OSMO_PHI);
    if (sim->live[OSMO_PHI] || sim->tissue)
        books->water_out += sim->membrane->close_step(sim, &sim->node[method->last], supply);
    if (sim->fields > OSMO__C)
        (sim->tissue ? osmo__conserve_parts : osmo__conserve_solutes)(attempt, books);
}

/* ==== [warnings] What a step could not do as it was asked ===================================== */

typedef struct osmo__demand {
    const osmo_sim *sim;
    int m, f;
} osmo__demand;

/* Sums what sinks and pumps take of a species, and the part of that where there is none. */
OSMO__RECIPE(osmo__sum_demand, osmo__demand) {
    const osmo_sim *sim = job->sim;
    const double *phi = sim->node[job->m].field[OSMO_PHI],
                 *c = osmo__slab(&sim->node[job->m], at, job->f);
    double *demand =
        osmo__property(sim, at, OSMO_PUMP + 2 * osmo__solute_of(job->f), -osmo__side_of(job->f));
    if (sim->tissue)
        osmo__scale(at, demand, -1,
                    sim->gain[job->f - OSMO__C] ? sim->gain[job->f - OSMO__C] + at->offset
                                                : at->team->zeros);
    else
        osmo__multiply(at, demand, 1, demand,
                       sim->membrane->delta(sim, at, phi + at->offset, osmo__steepness(at, phi)));
    if (sim->desc.source) osmo__add(at, demand, -1, osmo__slab(&sim->source[job->m], at, job->f));
    osmo__clip(at, demand, demand);
    at->sums[0] = osmo__integrate(at, demand);
    for (ptrdiff_t i = 0; i < at->n; i++) demand[i] *= c[i] < 0;
    at->sums[1] = osmo__integrate(at, demand);
}

/* The species, if any, that a sink or a pump has taken below 0; else 0. */
static int osmo__find_starved(const osmo__attempt *attempt) {
    const osmo_sim *sim = attempt->sim;
    for (int f = OSMO__C; f < sim->fields && !(sim->box->warned >> OSMO__OF_STARVING & 1); f++) {
        if (!sim->live[f]) continue;
        osmo__demand job = {sim, attempt->method->last, f};
        if (!sim->desc.source && !osmo__is_produced(&sim->desc, f) &&
            !osmo__has_property(&sim->desc, OSMO_PUMP + 2 * osmo__solute_of(f)))
            continue;
        osmo__launch(sim, osmo__sum_demand, &job);
        if (osmo__result(sim, 1) > OSMO__STARVING * osmo__result(sim, 0)) return f;
    }
    return 0;
}

static void osmo__warn_of_starving(osmo_sim *sim, int f) {
    if (osmo__first_warning(sim, OSMO__OF_STARVING))
        osmo__report(
            &sim->desc, OSMO_LOG_WARNING,
            "at t = %g a sink or a pump asks for more %s than there is. The concentration is held "
            "at 0 "
            "there, so the rates are not those that were set; let them fade as the solute runs out",
            sim->clock.t, osmo_field_name(osmo__public_field(f)));
}

static void osmo__warn_of_overlap(osmo_sim *box) {
    double most = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&box->grid); i++)
        most = osmo__max(most, box->node->field[OSMO_PHI][i]);
    if (most > OSMO__WORST_OVERLAP && osmo__first_warning(box, OSMO__OF_OVERLAP))
        osmo__report(&box->desc, OSMO_LOG_WARNING,
                     "by t = %g cells are pressed into each other. Give them more room. The "
                     "results are not sound",
                     box->clock.t);
}

static void osmo__warn_of_unkept_lumens(osmo_sim *box) {
    const char *why = NULL;
    for (int k = 1; k < box->parts; k++)
        if (box->part[k]->window->lacks_faces) why = "a cell borders too many lumens";
    for (int r = 1; r < box->regions && box->of_cells->constrains_itself; r++)
        if (box->tissue->lumen[r].number > 0) why = "membranes that bend enclose a lumen";
    if (why && osmo__first_warning(box, OSMO__OF_UNKEPT))
        osmo__report(&box->desc, OSMO_LOG_WARNING,
                     "at t = %g %s, so a lumen's volume is not kept. The results are not sound",
                     box->clock.t, why);
}

/* A sink that runs dry is rescaled too, and has a warning of its own. */
static void osmo__warn_of_mending(osmo_sim *box) {
    if (box->clock.mass_correction > OSMO__MOST_MENDING &&
        !(box->warned >> OSMO__OF_STARVING & 1) && osmo__first_warning(box, OSMO__OF_MENDING))
        osmo__report(&box->desc, OSMO_LOG_WARNING,
                     "by t = %g a solute had to be rescaled by a share of %g to keep its total. "
                     "Use a smaller epsilon or tolerance. The results are not sound",
                     box->clock.t, osmo__two_digits(box->clock.mass_correction));
}

static void osmo__warn_of_outgrowing(osmo_sim *sim) {
    unsigned met = osmo__walls_met(sim) & ~(unsigned)sim->clock.walls_touched;
    for (int side = 0; side < 4 && sim->box->clock.water_out < 0; side++)
        if (met >> side & 1 && sim->desc.wall[side].bath &&
            osmo__first_warning(sim, OSMO__OF_OUTGROWING))
            osmo__report(&sim->desc, OSMO_LOG_WARNING,
                         "by t = %g a cell has outgrown its box, and covers the bath of the %s "
                         "wall. Use a larger box. The results are not sound",
                         sim->box->clock.t, osmo__sides[side]);
}

typedef struct osmo__ledger {
    const osmo_sim *sim;
    const osmo__state *end;
    int f;
} osmo__ledger;

/* The work field takes the higher phi of a step's two ends, or how a species' amount has changed.
 */
OSMO__RECIPE(osmo__store_change, osmo__ledger) {
    double *out = osmo__pool(job->sim, OSMO__WORK_FIELD) + at->offset;
    osmo__scale(at, out, 1, osmo__amount(job->sim, at, job->end, job->f));
    if (job->f == OSMO_PHI)
        osmo__raise(at, out, 1, osmo__slab(job->sim->node, at, OSMO_PHI), 0);
    else
        osmo__add(at, out, -1, osmo__amount(job->sim, at, job->sim->node, job->f));
}

/* The share of a species that has passed from one drop to another in a step. */
static double osmo__find_straying(const osmo__ledger *job, const osmo__flood_fill *fill) {
    const osmo_sim *sim = job->sim;
    double *gained = osmo__pool(sim, OSMO__AREAS), moved = 0, net = 0;
    osmo__launch(sim, osmo__store_change, job);
    memset(gained, 0, (size_t)fill->drops * sizeof *gained);
    for (int n = 0; n < fill->size[1]; n++)
        for (int m = 0; m < fill->size[0]; m++)
            gained[fill->entry[n * fill->size[0] + m].owner] +=
                osmo__volume_of_node(&sim->grid, m, n) *
                osmo__pool(sim, OSMO__WORK_FIELD)[osmo__place(&sim->grid, m, n)];
    for (int k = 0; k < fill->drops; k++) moved += fabs(gained[k]), net += gained[k];
    return (moved - fabs(net)) /
           (2 * osmo__integral(sim, job->end, OSMO__AMOUNT, job->f) + OSMO__TINY);
}

/* Drops that share a field may fuse in a step, or pass solute to each other. Returns whether some
 * have fused, and adds what has passed to the books. */
static int osmo__watch_drops(const osmo_sim *sim, const osmo__state *end, osmo__clock *books) {
    osmo__ledger job = {sim, end, OSMO_PHI};
    int32_t before = osmo__find_drops(sim, sim->node->field[OSMO_PHI], 1, 0).drops;
    if (before < 2) return 0;
    osmo__launch(sim, osmo__store_change, &job);
    osmo__flood_fill fill = osmo__find_drops(sim, osmo__pool(sim, OSMO__WORK_FIELD), 1, 0);
    double most = 0;
    for (job.f = OSMO__C; job.f < sim->fields && fill.drops > 1 && !sim->desc.source; job.f += 2) {
        if (!sim->live[job.f] || osmo__crosses(&sim->desc, osmo__solute_of(job.f))) continue;
        if (fill.first >= 0) osmo__widen_drops(&fill, OSMO__HUGE), fill.first = -1;
        most = osmo__max(most, osmo__find_straying(&job, &fill));
    }
    books->strayed += most;
    return fill.drops < before;
}

static int osmo__has_sealed_pocket(const osmo_sim *sim) {
    osmo__flood_fill fill;
    int holds = 0;
    for (int f = OSMO__C + 1; f < sim->fields; f += 2) holds |= sim->live[f];
    if (!holds || !sim->membrane->keeps_cells || fmod(sim->clock.steps, OSMO__POCKET_STEPS) != 1)
        return 0;
    const osmo__pocket *pocket = osmo__list_pockets(sim, &fill);
    for (int k = 0, outside = osmo__find_outside(sim, pocket, fill.drops); k < fill.drops; k++)
        if (k != outside && pocket[k].deepest <= OSMO__LEAST_LUMEN &&
            !osmo__baths_on(&sim->desc, pocket[k].sides))
            return 1;
    return 0;
}

/* Only a window knows that no water lies between a cell and a wall. */
static void osmo__warn_of_landing(osmo_sim *sim) {
    if (sim->window || sim->desc.most_cells == 0 || !sim->membrane->has_angle) return;
    unsigned met = osmo__walls_met(sim) & ~(unsigned)sim->clock.walls_touched;
    for (int side = 0; side < 4; side++)
        if (met >> side & 1 && !sim->desc.wall[side].bath && sim->wetting[side] == 1 &&
            osmo__first_warning(sim, OSMO__OF_LANDING))
            osmo__report(&sim->desc, OSMO_LOG_WARNING,
                         "by t = %g the cell presses on the %s wall, where its volume may drift by "
                         "a percent. Set most_lumens = 1, which solves a contact more exactly",
                         sim->clock.t, osmo__sides[side]);
}

static void osmo__warn_of_shared_field(osmo_sim *sim, int fused) {
    if (fused && osmo__first_warning(sim, OSMO__OF_FUSION))
        osmo__report(&sim->desc, OSMO_LOG_WARNING,
                     "by t = %g two drops have fused, as drops that share one field may",
                     sim->clock.t);
    if (sim->clock.strayed > OSMO__MOST_STRAYING && osmo__first_warning(sim, OSMO__OF_STRAYING))
        osmo__report(&sim->desc, OSMO_LOG_WARNING,
                     "by t = %g solute has passed between drops that had not fused, as they share "
                     "one field. Let the cells keep their identity, or use a smaller epsilon. The "
                     "results are not sound",
                     sim->clock.t);
    if (osmo__has_sealed_pocket(sim)) osmo__warn_of_lumens(sim);
}

/* ==== [remap] Moving the fields to other cells ================================================ */

/* Lines of nodes that run along one axis, in a field before and after. */
typedef struct osmo__remap {
    const osmo__grid *from, *to; /* they differ along that axis alone */
    int axis;
    const double *in;
    double *out;
    int f;
} osmo__remap;

/* matrix(a, b) is what node b of an old cell gives to node a of a new one. One of the two lies
 * within the other. Splitting is then exact, and merging is the projection that keeps integrals. */
static void osmo__overlap(double (*matrix)[OSMO__MAX_P], const osmo__axis *to, int cell,
                          const osmo__axis *from, int old) {
    const osmo__basis *basis = &to->basis;
    double ratio = (double)osmo__merged(from, old) / osmo__merged(to, cell);
    double shift =
        (double)(osmo__face_at(from, old) - osmo__face_at(to, cell)) / osmo__merged(to, cell);
    for (int a = 0; a < basis->p; a++)
        for (int b = 0; b < basis->p; b++)
            matrix[a][b] =
                ratio > 1
                    ? osmo__lagrange(basis->node, basis->p, b, (basis->node[a] - shift) / ratio)
                    : ratio * basis->weight[b] / basis->weight[a] *
                          osmo__lagrange(basis->node, basis->p, a, shift + ratio * basis->node[b]);
}

/* Adds an old cell's part to a new cell. It works on the difference from the first old cell's first
 * value, so that a level field stays so to the last bit. */
static void osmo__remap_cell(const osmo__remap *job, int cell, int old, int first) {
    OSMO_ASSERT(osmo__face_at(&job->from->axis[job->axis], old + 1) >
                osmo__face_at(&job->to->axis[job->axis], cell));
    const osmo__grid *from = job->from, *to = job->to;
    const int y = job->axis, p = to->axis[y].basis.p,
              same = osmo__merged(&to->axis[y], cell) == osmo__merged(&from->axis[y], old);
    const ptrdiff_t lines = y ? to->line : osmo__node_count(&to->axis[1]), next = y ? to->slab : 1;
    const ptrdiff_t in_step = y ? 1 : from->line, in_stride = y ? from->line : from->pitch;
    const ptrdiff_t out_step = y ? 1 : to->line, out_stride = y ? to->line : to->pitch;
    double matrix[OSMO__MAX_P][OSMO__MAX_P];
    if (!same) osmo__overlap(matrix, &to->axis[y], cell, &from->axis[y], old);
    for (ptrdiff_t a = 0; a < p; a++) {
        const double *in = job->in + old * next, *level = job->in + first * next;
        double *out = job->out + cell * next + a * out_stride;
        for (ptrdiff_t n = 0; n < lines && same; n++)
            out[n * out_step] = in[n * in_step + a * in_stride];
        for (ptrdiff_t n = 0; n < lines && !same; n++) {
            double sum = 0;
            for (ptrdiff_t b = 0; b < p; b++)
                sum += matrix[a][b] * (in[n * in_step + b * in_stride] - level[n * in_step]);
            out[n * out_step] = sum + (old == first ? level[n * in_step] : out[n * out_step]);
        }
    }
}

/* Fills a cell that a window has gained. There is no membrane there, and all else goes on level. */
static void osmo__extend(const osmo__remap *job, int cell, int nearest) {
    const int y = job->axis, p = job->to->axis[y].basis.p,
              level = job->f > OSMO_MU && job->f != OSMO__BEND;
    for (int other = 0; other < osmo__node_count(&job->to->axis[!y]); other++) {
        double value =
            level ? job->in[osmo__place(job->from, y ? other : nearest, y ? nearest : other)]
                  : -(job->f == OSMO_PHI);
        for (int n = cell * p; n < (cell + 1) * p; n++)
            job->out[osmo__place(job->to, y ? other : n, y ? n : other)] = value;
    }
}

static void osmo__remap_axis(const osmo__remap *job) {
    const osmo__axis *from = &job->from->axis[job->axis], *to = &job->to->axis[job->axis];
    memset(job->out, 0, (size_t)osmo__field_size(job->to) * sizeof *job->out);
    for (int cell = 0, first = 0; cell < to->cells; cell++) {
        int begin = osmo__face_at(to, cell), end = osmo__face_at(to, cell + 1);
        if (begin < from->origin || end > from->origin + from->finest) {
            osmo__extend(job, cell, begin < from->origin ? 0 : osmo__node_count(from) - 1);
            continue;
        }
        while (osmo__face_at(from, first + 1) <= begin) first++;
        for (int old = first; old < from->cells && osmo__face_at(from, old) < end; old++)
            osmo__remap_cell(job, cell, old, first);
    }
}

/* Moves a state from the cells that were there before. */
static void osmo__remap_state(const osmo_sim *sim, osmo__state *state, const osmo__grid *before) {
    osmo__grid halfway = sim->grid;
    halfway.axis[1] = before->axis[1];
    for (int f = 0; f < sim->fields; f++) {
        if (!osmo__is_stored(sim, f)) continue;
        osmo__remap across = {
            before, &halfway, 0, state->field[f], osmo__pool(sim, OSMO__WORK_FIELD), f};
        osmo__remap up = {&halfway,        &sim->grid, 1, osmo__pool(sim, OSMO__WORK_FIELD),
                          state->field[f], f};
        osmo__remap_axis(&across);
        osmo__remap_axis(&up);
    }
}

/* The first region is given the whole box's totals, and the others none. */
static void osmo__note_dues(const osmo_sim *sim) {
    for (int r = 1; r < sim->regions; r++) memset(sim->region[r].due, 0, sizeof sim->region->due);
    for (int f = OSMO__C; f < sim->fields; f++)
        sim->region->due[f - OSMO__C] =
            sim->tissue && f != osmo__own_species(sim, osmo__solute_of(f))
                ? 0
                : osmo__integral(sim, sim->node, OSMO__AMOUNT, f);
}

/* Gives each species the total that is due in the box. Returns the largest relative change. */
static double osmo__restore_dues(osmo_sim *sim) {
    osmo__mending job = {sim, sim->node, 0};
    double most = 0;
    osmo__launch(sim, osmo__clip_species, &job);
    for (int f = OSMO__C; f < sim->fields; f++) {
        osmo__account box = osmo__audit_box(sim, sim->node, f, 1, 0);
        most = osmo__max(most, box.moved / (box.found + OSMO__TINY));
    }
    osmo__launch(sim, osmo__scale_species, &job);
    return most;
}

/* ==== [placement] Windows that follow their cells ============================================= */

/* A window's cells along one axis: `cells` of the box's, from `first` on. */
typedef struct osmo__stretch {
    int first, cells, origin, finest, periodic;
} osmo__stretch;

static int osmo__cell_holding(const osmo__axis *axis, int finest) {
    int cell = 0;
    while (axis->face[cell + 1] <= finest) cell++;
    return cell;
}

/* The cells that hold the finest ones from `low` up to `high`. The multigrid needs each merged cell
 * to begin on a multiple of its width, as counted from the first. */
static osmo__stretch osmo__stretch_over(const osmo__axis *axis, int low, int high) {
    osmo__stretch s = {(low % axis->finest + axis->finest) % axis->finest, high - low, low,
                       high - low, 0};
    if (axis->periodic) return s; /* where none are merged */
    int last = osmo__cell_holding(axis, (high < axis->finest ? high : axis->finest) - 1),
        widest = 1;
    s.first = last + 1;
    do {
        s.first--;
        if (osmo__merged(axis, s.first) > widest) widest = osmo__merged(axis, s.first);
    } while (s.first > 0 && (axis->face[s.first] > low || axis->face[s.first] % widest));
    s.cells = last + 1 - s.first;
    s.origin = axis->face[s.first];
    s.finest = axis->face[last + 1] - s.origin;
    return s;
}

/* With as much of an ample margin as there is room for. Returns whether that is enough. A layer
 * that closes on itself takes the whole axis. */
static int osmo__choose_stretch(const osmo_sim *cell, int d, const osmo__range *extent, int endless,
                                osmo__stretch *s) {
    const osmo__axis *axis = &cell->box->grid.axis[d];
    int margin = osmo__margin(cell->box, d, OSMO__AMPLE_MARGIN) + 1;
    osmo__stretch whole = {0, axis->cells, 0, axis->finest, 1};
    *s = whole;
    while (!endless && margin-- > 0) {
        *s = osmo__stretch_over(axis, extent->low[d] - margin, extent->high[d] + margin);
        if (s->finest <= cell->plan[d].most) break;
    }
    return s->finest <= cell->plan[d].most &&
           (endless || margin >= osmo__margin(cell->box, d, OSMO__LEAST_MARGIN));
}

/* Gives a window its cells, and returns those that it had. */
static osmo__grid osmo__lay_window(osmo_sim *cell, const osmo__stretch *stretch) {
    osmo__grid before = cell->grid;
    osmo__arena levels = {cell->window->levels.base, 0}, counted = {NULL, 0};
    for (int d = 0; d < 2; d++) {
        const osmo__axis *boxed = &cell->box->grid.axis[d];
        const osmo__stretch *s = &stretch[d];
        osmo__axis *axis = &cell->grid.axis[d];
        axis->face = cell->plan[d].face;
        cell->plan[d].face = before.axis[d].face;
        axis->cells = s->cells, axis->origin = s->origin, axis->finest = s->finest,
        axis->periodic = s->periodic;
        for (int k = 0; k <= s->cells; k++)
            axis->face[k] = boxed->periodic ? k : boxed->face[s->first + k] - s->origin;
        cell->window->first[d] = s->first;
    }
    osmo__fit_grid(cell);
    osmo__carve_levels(cell, &counted);
    OSMO_ASSERT(counted.used <= cell->window->levels.used);
    memset(levels.base, 0, (size_t)counted.used);
    osmo__carve_levels(cell, &levels);
    osmo__fit_multigrid(&cell->multigrid, &cell->grid);
    osmo__choose_wetting(cell);
    return before;
}

/* Whether a window still holds its cell, without much to spare, and still has the box's cells. */
static int osmo__window_serves(const osmo_sim *cell, int d, const osmo__range *extent,
                               const osmo__stretch *ideal) {
    const osmo__axis *axis = &cell->grid.axis[d], *boxed = &cell->box->grid.axis[d];
    int margin = osmo__margin(cell->box, d, OSMO__LEAST_MARGIN), low = extent->low[d] - margin,
        high = extent->high[d] + margin;
    if (axis->periodic) return 1;
    if (!boxed->periodic)
        low = low > 0 ? low : 0, high = high < boxed->finest ? high : boxed->finest;
    if (axis->origin > low || axis->origin + axis->finest < high ||
        axis->cells > ideal->cells + margin)
        return 0;
    if (boxed->periodic) return 1;
    int first = osmo__cell_holding(boxed, axis->origin);
    for (int k = 0; k <= axis->cells; k++)
        if (first + k > boxed->cells || boxed->face[first + k] != osmo__face_at(axis, k)) return 0;
    cell->window->first[d] = first;
    return 1;
}

/* Moves a window if its cell or the box's grid has. Returns whether it has room enough. */
static int osmo__follow_cell(osmo_sim *cell) {
    osmo__range extent = osmo__find_extent(cell);
    osmo__stretch stretch[2];
    int fits = 1, serves = 1;
    for (int d = 0; d < 2; d++) {
        const osmo__axis *axis = &cell->grid.axis[d];
        if (extent.high[d] <= extent.low[d])
            extent.high[d] =
                (extent.low[d] = axis->origin + axis->finest / 2) + 1; /* it has vanished */
        fits &= osmo__choose_stretch(cell, d, &extent, axis->periodic, &stretch[d]);
        serves &= osmo__window_serves(cell, d, &extent, &stretch[d]);
    }
    if (serves || stretch[0].finest > cell->plan[0].most || stretch[1].finest > cell->plan[1].most)
        return serves;
    osmo__note_dues(cell);
    osmo__grid before = osmo__lay_window(cell, stretch);
    for (int m = 0; m <= (cell->box->clock.trend != 0); m++)
        osmo__remap_state(cell, &cell->node[m], &before);
    cell->box->clock.mass_correction =
        osmo__max(cell->box->clock.mass_correction, osmo__restore_dues(cell));
    for (int f = 0; f < cell->fields; f++)
        for (int m = 1; m <= cell->method.last && !cell->live[f] && osmo__is_stored(cell, f); m++)
            osmo__copy(cell, cell->node[m].field[f], cell->node->field[f]);
    return fits;
}

static osmo_status osmo__out_of_room(const osmo_sim *box, double number, osmo_error *error) {
    return osmo__fail(
        error, OSMO_ERROR_MEMORY, "largest_cell",
        "at t = %g cell %g is larger than there is room for: largest_cell is %g. Raise it",
        box->clock.t, number, box->desc.largest_cell);
}

/* Adopts the plan, and moves the present to it with all its solutes. Returns the largest relative
 * change that this took. */
static double osmo__move_present(osmo_sim *sim) {
    osmo__note_dues(sim);
    osmo__adopt_plan(sim);
    osmo__grid before = osmo__planned_grid(sim);
    osmo__remap_state(sim, sim->node, &before);
    for (int k = 1; k < sim->parts; k++) (void)osmo__follow_cell(sim->part[k]);
    if (sim->tissue) {
        osmo__step present = osmo__present(sim, NULL);
        osmo__compose(&present);
        sim->tissue->surveyed = 0;
    }
    return osmo__restore_dues(sim);
}

static void osmo__read_cell(osmo__step *step) {
    osmo__measure_cells(step->sim);
    osmo__find_free_axes(step->sim);
    step->sim->membrane->survey(step);
}

/* Brings up to date all that follows from the cells: their windows, the pockets and the faces. */
static osmo_status osmo__survey(osmo_sim *box, osmo_error *error) {
    osmo_status status = OSMO_OK;
    if (!box->tissue || box->tissue->surveyed) return OSMO_OK;
    int moved = 0;
    for (int k = 1; k < box->parts; k++) {
        const int *faces = box->part[k]->grid.axis[0].face; /* a window that moves has others */
        if (!osmo__follow_cell(box->part[k]))
            status = osmo__out_of_room(box, box->part[k]->record.number, error);
        moved |= box->part[k]->grid.axis[0].face != faces;
    }
    osmo__step step = osmo__present(box, error);
    if (moved) osmo__note_dues(box); /* the tail of a profile that is cut off leaves more water */
    osmo__compose(&step);
    if (moved)
        box->clock.mass_correction = osmo__max(box->clock.mass_correction, osmo__restore_dues(box));
    osmo__divide_outside(box);
    osmo__forget_pool(box);
    osmo__each_cell(box, osmo__read_cell);
    box->tissue->frozen = 0;
    if (osmo__couple(&step)) return OSMO_ERROR_VALUE;
    for (int k = 1; k < box->parts; k++) osmo__choose_wetting(box->part[k]); /* for its tension */
    osmo__calibrate(&step);
    for (int r = 1; r < box->regions; r++) {
        osmo__record *lumen = &box->tissue->lumen[r];
        if (lumen->number == 0 || lumen->volume > 0) continue;
        lumen->volume = box->tissue->pocket[r].volume;
        for (const osmo__face *face = box->tissue->pocket[r].faces; face; face = face->next)
            lumen->area += face->area;
    }
    box->tissue->surveyed = !status;
    return status;
}

/* ==== [polarisation] Where a run with ions begins ============================================= */

/* Each solution must be neutral. Each membrane then takes the voltage at which no current crosses
 * it, and the ions take the small charge that this needs. */

static void osmo__list_ions(const osmo_sim *sim, double **c) {
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
        c[s] = s < sim->desc.solutes ? sim->node->field[osmo__own_species(sim, s)] : NULL;
}

static osmo_status osmo__check_neutral(const osmo_sim *sim, osmo_error *error) {
    double *c[OSMO_MAX_SOLUTES], copy[OSMO_MAX_SOLUTES], *copies[OSMO_MAX_SOLUTES];
    char what[32] = "the outside";
    osmo__list_ions(sim, c);
    if (sim->window) osmo__print(what, sizeof what, "cell %g", sim->record.number);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&sim->grid); i++) {
        if (!(osmo__own_side(sim) * sim->node->field[OSMO_PHI][i] > 0)) continue;
        for (int s = 0; s < sim->desc.solutes; s++) *(copies[s] = &copy[s]) = c[s][i];
        double charge = osmo__neutralise(&sim->desc, copies, 0, 0);
        if (charge != 0) return osmo__refuse_charge(error, what, sim->box->clock.t, charge);
    }
    return OSMO_OK;
}

static double osmo__net_current(const osmo__stirred *x) {
    osmo_flux flux;
    double current = 0;
    (void)osmo__sum_faces(x, &flux);
    for (int s = 0; s < x->step->sim->desc.solutes; s++)
        current += x->step->sim->desc.charge[s] * flux.solute[s];
    return current;
}

static double osmo__current_at(const osmo__stirred *x, double potential) {
    x->own->change[OSMO__OF_POTENTIAL] = potential;
    return osmo__net_current(x);
}

/* Takes the first 0 of the current on the way up from far below, as a cell at rest has. */
static void osmo__find_resting_potential(const osmo__stirred *x) {
    double low = -OSMO__HIGHEST_VOLTAGE, high = low;
    while (high < OSMO__HIGHEST_VOLTAGE && osmo__current_at(x, high) > 0) low = high, high += 0.125;
    int found = high > low && high < OSMO__HIGHEST_VOLTAGE;
    for (int halving = 0; halving < 40 && found; halving++)
        *(osmo__current_at(x, (low + high) / 2) > 0 ? &low : &high) = (low + high) / 2;
    x->own->change[OSMO__OF_POTENTIAL] = found ? low : 0;
}

/* Adds each compartment's change to psi, and gives its ions the charge that its membranes hold. */
static void osmo__charge_up(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    double *c[OSMO_MAX_SOLUTES],
        *psi = sim->node->field[sim->window ? OSMO__PSI_IN : OSMO__PSI_OUT];
    osmo_flux flux;
    osmo__list_ions(sim, c);
    for (int r = 0; r < sim->regions; r++) {
        osmo__stirred x = osmo__describe_stirred(step, r);
        sim->region[r].given.level =
            x.region->baths ? 0 : osmo__sum_faces(&x, &flux) / x.own->water;
    }
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&sim->grid); i++) {
        int r = sim->regions > 1 ? sim->label[i] : 0;
        if (sim->grid.weight[i % sim->grid.slab] == 0) continue;
        psi[i] += osmo__compartments(sim)[r].change[OSMO__OF_POTENTIAL];
        (void)osmo__neutralise(&sim->desc, c, i, sim->region[r].given.level);
    }
    sim->clock.polarised = 1;
}

/* Each cell first rests as if it had no contacts, and then they are coupled. */
static void osmo__find_resting_potentials(osmo__step *step) {
    const osmo_sim *box = step->sim;
    const int linked = osmo__match_links(box),
              rounds = box->regions > 1 || linked ? 4 * OSMO__STIRRED_ROUNDS : 1;
    for (int round = 0; round < rounds; round++) {
        for (int k = box->parts - 1; k >= 0; k--) {
            const osmo_sim *part = box->part[k];
            if (part->clock.polarised != 0 || (k && round && part->window->links.diagonal > 0))
                continue;
            double unused = 0, *contact = k ? &part->window->face->area : &unused, area = *contact;
            *contact = 0;
            for (int r = 0; r < part->regions; r++) {
                osmo__stirred x = osmo__describe_stirred(osmo__step_of(step, k), r);
                if (osmo__has_free_potential(part, r)) osmo__find_resting_potential(&x);
            }
            *contact = area;
        }
        if (linked) osmo__couple_potentials(step, osmo__net_current, 1);
    }
}

static osmo_status osmo__polarise(osmo_sim *box, osmo_error *error) {
    int needed = 0;
    for (int k = 0; k < box->parts && osmo__has_charge(&box->desc); k++) {
        if (box->part[k]->clock.polarised != 0) continue;
        if (osmo__check_neutral(box->part[k], error)) return OSMO_ERROR_VALUE;
        needed = 1;
    }
    if (!needed) return OSMO_OK;
    for (int s = 0; s < box->desc.solutes; s++)
        if (osmo__update_baths(box, s, box->clock.t, error)) return OSMO_ERROR_VALUE;
    if (osmo__update_electrodes(box, box->clock.t, error)) return OSMO_ERROR_VALUE;
    osmo__step step = osmo__present(box, error);
    osmo__find_resting_potentials(&step);
    for (int k = 0; k < box->parts; k++)
        if (box->part[k]->clock.polarised == 0) osmo__charge_up(osmo__step_of(&step, k));
    box->tissue->surveyed = 0;
    return osmo__survey(box, error);
}

/* ==== [start] What follows from newly set fields ============================================== */

static int osmo__is_at_rest(const osmo_sim *sim, int f) {
    const double *values = sim->node[0].field[f];
    double rest = f != OSMO_PHI ? 0 : values[0] > 0 ? 1 : -1;
    for (int n = 0; n < osmo__node_count(&sim->grid.axis[1]); n++)
        for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
            if (values[osmo__place(&sim->grid, m, n)] != rest) return 0;
    return 1;
}

/* A field's bit in clock.idle. The flow has none; mu and the membrane's own go with phi. */
static uint32_t osmo__idle_bit(int f) {
    return f >= OSMO__C ? UINT32_C(1) << (f - OSMO__C + OSMO_P + 1) : !osmo__is_flow(f);
}

static int osmo__is_fed(const osmo_desc *desc, int f) {
    if (desc->source || f < OSMO__C) return desc->source != NULL;
    return osmo__has_gain(desc, f) || desc->charge[osmo__solute_of(f)] != 0 ||
           (osmo__side_of(f) < 0 && osmo__has_bath(desc, osmo__solute_of(f)));
}

/* A field that is at rest, and that nothing feeds, is left out of every solve. */
static void osmo__find_live(osmo_sim *sim, int fresh) {
    uint32_t idle = 0;
    for (int f = 0; f < sim->fields; f = f ? f + 1 : OSMO__C)
        if (osmo__is_stored(sim, f) && !osmo__is_fed(&sim->desc, f) &&
            (fresh ? osmo__is_at_rest(sim, f)
                   : ((uint32_t)sim->clock.idle & osmo__idle_bit(f)) != 0))
            idle |= osmo__idle_bit(f);
    sim->clock.idle = idle;
    for (int f = 0; f < sim->fields; f++) {
        sim->live[f] = osmo__is_stored(sim, f) &&
                       (osmo__is_potential(f) || !(idle & osmo__idle_bit(f))) &&
                       (osmo__is_outer(f) || !osmo__is_crowd(sim));
        if (f == OSMO_MU && !sim->live[f] && !osmo__is_crowd(sim))
            osmo__zero(sim, sim->node[0].field[f], sizeof(double));
        for (int m = 1; m <= sim->method.last && !sim->live[f] && osmo__is_stored(sim, f); m++)
            osmo__copy(sim, sim->node[m].field[f], sim->node[0].field[f]);
    }
}

/* The time in which the interface answers to mobility, membrane and flow. */
static double osmo__first_dt(const osmo_sim *sim, int flows) {
    const osmo_desc *desc = &sim->desc;
    double eps = desc->epsilon, eta = osmo__viscosity_of(desc, -1);
    double rate = (flows ? sim->mobility : desc->mobility) / (eps * eps * eps) +
                  sim->permeability / (desc->capillary * eps * eps) +
                  sim->membrane_speed / (OSMO__FIRST_SHIFT * eps) +
                  sim->relaxation * sim->of_cells->profile_stiffness(sim) / eps;
    if (desc->flow && flows)
        rate += 1 / (desc->capillary / sim->tension * eta * eps +
                     sqrt(desc->reynolds * desc->capillary / sim->tension * eps) * eps);
    return rate > 0 ? osmo__accuracies[desc->accuracy].first_step / rate : OSMO__HUGE;
}

/* mu from its equation, and the p that keeps the rate of u free of divergence. A hook's fault
 * leaves p at 0 here; the next step reports it. */
static void osmo__find_mu_and_p(osmo_sim *sim) {
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1);
    double *p = sim->node[0].field[OSMO_P], t = sim->clock.t;
    memset(sim->region->free_to_move, 0, sizeof sim->region->free_to_move);
    for (int k = 0; k < sim->parts; k++) {
        osmo__step own = osmo__describe_step(sim->part[k], &osmo__implicit_scheme, 0, 0, 1);
        osmo__use_settings(&own);
        if (sim->tissue) own.sim->mobility = 0;
        if (own.sim->live[OSMO_PHI] && !own.sim->membrane->constrains_itself)
            osmo__launch_relayed(own.sim, osmo__find_mu, &own);
    }
    if (!p) return;
    if (sim->tissue && !osmo__survey(sim, NULL)) osmo__find_forces(sim);
    osmo__zero(sim, p, sizeof *p);
    if (osmo__update_sources(sim, 0, t, NULL) || osmo__update_speeds(sim, t, NULL)) return;
    step.dt = sim->desc.reynolds; /* so that psi is p */
    int exact = osmo__is_stirred(&sim->desc) || !sim->method.staged;
    const double *psi = osmo__project_rate(
        &step, exact ? OSMO__EXACT_PRESSURE : OSMO__FAIR_PRESSURE * sim->desc.tolerance);
    if (psi) osmo__copy(sim, p, psi);
}

static void osmo__note_energy(osmo_sim *sim) {
    osmo_diagnostics parts;
    osmo__find_energy(sim, 0, &parts);
    sim->energy = parts.energy;
}

static void osmo__prepare(osmo_sim *sim) {
    if (sim->prepared && (!sim->tissue || sim->tissue->surveyed)) return;
    fenv_t host;
    osmo__enter(&host);
    double cycles = sim->clock.cycles; /* reading must leave no trace */
    int fresh = sim->clock.next_dt == 0 && !sim->prepared;
    for (int k = 0; k < sim->parts; k++) {
        osmo__find_live(sim->part[k], fresh);
        osmo__choose_wetting(sim->part[k]);
    }
    if (fresh && sim->desc.laws >> OSMO_TENSION & 1) /* mu needs the walls, and they the tensions */
        (void)osmo__survey(sim, NULL), sim->tissue->surveyed = 0;
    if (fresh) osmo__find_mu_and_p(sim);
    (void)osmo__survey(sim, NULL); /* a step reports a law's fault */
    osmo__note_energy(sim);
    sim->clock.cycles = cycles;
    sim->prepared = 1;
    osmo__forget_pool(sim);
    (void)osmo__leave(sim, &host, OSMO_OK);
}

/* To be called when the fields or the settings have changed. */
static void osmo__start_afresh(osmo_sim *sim) {
    sim->clock.next_dt = sim->clock.trend = sim->clock.softening = 0;
    memset(sim->bath_level, 0, sizeof sim->bath_level);
    if (sim->tissue) sim->tissue->surveyed = 0;
    sim->prepared = 0;
    for (int k = 0; k < sim->parts; k++) osmo__forget_pool(sim->part[k]);
}

/* The same for a setting alone. The steps then go on at their length, if their error allows it. */
static void osmo__go_on(osmo_sim *sim) {
    double next_dt = sim->clock.next_dt;
    osmo__start_afresh(sim);
    if (next_dt == 0 || sim->desc.scheme == OSMO_SCHEME_PAPER) return;
    osmo__prepare(sim);
    sim->clock.next_dt = next_dt;
}

/* A cell's description is the box's, with the settings that the cell has of its own. */
static void osmo__describe_cell(osmo_sim *cell) {
    const double *own = cell->record.own;
    osmo_desc *desc = &cell->desc;
    if (cell->window) *desc = cell->box->desc;
    if (own[OSMO__OWN_WATER] >= 0)
        *(desc->units == OSMO_UNITS_REAL ? &desc->lp : &desc->permeability) = own[OSMO__OWN_WATER];
    if (own[OSMO__OWN_VISCOSITY] > 0) desc->viscosity_in = own[OSMO__OWN_VISCOSITY];
    if (own[OSMO__OWN_BENDING] >= 0) desc->bending = own[OSMO__OWN_BENDING];
    if (!cell->window) { /* it is the box */
        if (own[OSMO__OWN_TENSION] > 0)
            desc->tension = own[OSMO__OWN_TENSION], desc->capillary = OSMO__SIGMA / desc->tension;
        if (desc->units == OSMO_UNITS_REAL) osmo__convert_units(desc);
        return;
    }
    if (desc->units == OSMO_UNITS_REAL) osmo__convert_units(desc);
    if (own[OSMO__OWN_AREA] >= 0) desc->area = (int)own[OSMO__OWN_AREA];
    cell->tension =
        own[OSMO__OWN_TENSION] > 0 ? own[OSMO__OWN_TENSION] / osmo__true_tension(desc, 1) : 1;

    osmo__choose_method(cell);
    for (int m = 0; m <= cell->method.last; m++) {
        for (int f = OSMO__JUMP; f < OSMO__PSI_IN; f++) {
            double **used = &cell->node[m].field[f], **unused = &cell->window->unused[m].field[f],
                   *array = *used ? *used : *unused;
            *used = osmo__is_stored(cell, f) ? array : NULL;
            *unused = osmo__is_stored(cell, f) ? NULL : array;
        }
    }
}

/* ==== [gauge] How wide the cells may be ======================================================= */

/* The highest Legendre mode in a cell measures what its polynomial cannot hold. It grows as the
 * width to the power of the degree, and may be a share of the tolerance, in a field's range. */

/* Lowers the allowed width of the finest cells from `begin` up to `end`, where a cell of the given
 * width has a top mode of `roughness` in its field's range. */
static void osmo__allow(const osmo_sim *sim, int d, int begin, int end, double width,
                        double roughness) {
    double excess = roughness / (OSMO__ROUGHNESS * sim->desc.tolerance) + OSMO__FLOAT_NOISE;
    float allowed =
        roughness >= OSMO__FLOAT_HUGE ? 0 : (float)(width * pow(excess, -1.0 / sim->desc.degree));
    float *widths = sim->box->plan[d].allowed + sim->grid.axis[d].origin;
    if (sim->window) allowed = fminf(allowed, OSMO__WIDEST_IN_WINDOW);
    for (int k = begin; k < end && !(sim->tissue && sim->box->grid.axis[d].periodic); k++)
        widths[k] = fminf(widths[k], allowed);
}

static void osmo__allow_all(const osmo_sim *sim) {
    for (int d = 0; d < 2; d++)
        for (int k = 0; k < sim->grid.axis[d].finest; k++)
            sim->plan[d].allowed[k] = OSMO__FLOAT_HUGE;
}

typedef struct osmo__gauge {
    const osmo_sim *sim;
    const osmo__state *state;
    double dt;
    double mean[OSMO__FIELDS],
        per_range[OSMO__FIELDS]; /* the latter is 0 for a field to pass over */
} osmo__gauge;

static int osmo__is_gauged(const osmo_sim *sim, int f) {
    return osmo__is_stepped(sim, f) || (f == OSMO__PSI_OUT && sim->live[f]);
}

/* A field less its mean, where its side is present. In scratch. */
static double *osmo__departure(const osmo__gauge *gauge, osmo__at *at, int f) {
    double *departure = osmo__constant(at, -gauge->mean[f]);
    osmo__add(at, departure, 1, osmo__slab(gauge->state, at, f));
    if (f >= OSMO__C)
        osmo__multiply(
            at, departure, 1, departure,
            osmo__share(gauge->sim, at, osmo__slab(gauge->state, at, OSMO_PHI), osmo__side_of(f)));
    osmo__trim(at, departure, departure);
    return departure;
}

OSMO__RECIPE(osmo__find_departures, osmo__gauge) {
    double *mark = at->free;
    for (int f = OSMO_U; f < job->sim->fields; f++, at->free = mark)
        if (osmo__is_gauged(job->sim, f))
            osmo__find_largest(at, &at->sums[f], osmo__departure(job, at, f));
}

/* Each field is held against its own range. Where there are membranes, a speed too low to move
 * them within `dt` has none to speak of. */
static osmo__gauge osmo__make_gauge(const osmo_sim *sim, const osmo__state *state, double dt) {
    osmo__gauge gauge;
    double range[OSMO__FIELDS] = {1}, inside = osmo__integral(sim, state, OSMO__AMOUNT, OSMO__CELL);
    memset(&gauge, 0, sizeof gauge);
    gauge.sim = sim;
    gauge.state = state;
    gauge.dt = dt;
    for (int f = OSMO__C; f < sim->fields; f++)
        if (sim->live[f])
            gauge.mean[f] =
                osmo__integral(sim, state, OSMO__AMOUNT, f) /
                (osmo__max(osmo__side_of(f) > 0 ? inside : sim->grid.volume - inside, 0) +
                 OSMO__FAINT_PATTERN * sim->grid.volume);
    osmo__launch(sim, osmo__find_departures, &gauge);
    for (int f = OSMO_U; f < sim->fields; f++)
        if (osmo__is_gauged(sim, f)) range[f] = osmo__largest(sim, f);
    range[OSMO__PSI_OUT] = osmo__max(range[OSMO__PSI_OUT], OSMO__LEAST_RANGE);
    for (int f = OSMO__C; f < sim->fields; f++) {
        int s = osmo__solute_of(f),
            other = osmo__crosses(&sim->desc, s) ? f + (int)osmo__side_of(f) : f;
        range[f] = osmo__max(
            range[f],
            OSMO__LEAST_RANGE *
                osmo__max(gauge.mean[f] + gauge.mean[other] + sim->bath_level[s] + sim->supply[s],
                          sqrt(sim->clock.peak[f - OSMO__C] / sim->grid.volume)));
    }
    double creep = sqrt(sim->live[OSMO_PHI] || sim->parts > 1 ? OSMO__CREEP : OSMO__BULK_CREEP) *
                   osmo__min(sim->desc.epsilon, sim->grid.axis[0].h) / dt;
    range[OSMO_U] = range[OSMO_V] = osmo__max(osmo__max(range[OSMO_U], range[OSMO_V]), creep);
    for (int f = 0; f < sim->fields; f++)
        gauge.per_range[f] = osmo__is_gauged(sim, f) && range[f] > OSMO__TINY ? 1 / range[f] : 0;
    return gauge;
}

/* The size of a field's top mode along an axis, with its jump to the next cell, which the top mode
 * of G holds. In scratch. */
static double *osmo__roughness(const osmo__gauge *gauge, osmo__at *at, int f, int axis,
                               const double *width) {
    double *mode = osmo__take(at), *mark = at->free;
    osmo__slope_double(at, axis, OSMO__G, mode, gauge->state->field[f], width);
    osmo__scale(at, mode, 1.0 / (2 * at->grid->axis[axis].basis.p - 1), mode);
    osmo__add(at, mode, 1, osmo__slab(gauge->state, at, f));
    osmo__top_mode(at, axis, mode, mode);
    if (f >= OSMO__PSI_OUT)
        osmo__multiply(
            at, mode, 1, mode,
            osmo__share(gauge->sim, at, osmo__slab(gauge->state, at, OSMO_PHI), osmo__side_of(f)));
    osmo__magnitude(at, mode, mode);
    at->free = mark;
    return mode;
}

/* Result 0 is the slab's roughness along y. The work field takes that of its lanes. */
OSMO__RECIPE(osmo__gauge_slab, osmo__gauge) {
    const double *phi = osmo__slab(job->state, at, OSMO_PHI),
                 steep = OSMO__FLOAT_HUGE / OSMO__FLOAT_NOISE;
    const double *square = osmo__product(at, phi, phi);
    double *lanes = osmo__pool(job->sim, OSMO__WORK_FIELD) + at->j * at->grid->pitch,
           *mark = at->free;
    at->sums[0] = 0;
    for (int axis = 0; axis < osmo__dimensions(at->grid); axis++, at->free = mark) {
        double *rough = osmo__constant(at, 0), *width = osmo__widths(at, axis), *inner = at->free;
        osmo__raise(at, rough, -steep, square, steep * OSMO__BAND * OSMO__BAND);
        for (int f = 0; f < job->sim->fields; f++, at->free = inner)
            if (job->per_range[f] > 0)
                osmo__raise(at, rough, job->per_range[f], osmo__roughness(job, at, f, axis, width),
                            0);
        osmo__trim(at, rough, rough);
        if (axis) osmo__find_largest(at, at->sums, rough);
        for (ptrdiff_t row = 0; !axis && row < at->n; row += at->grid->pitch)
            OSMO__EACH (i, at->grid->pitch)
                lanes[i] = row ? osmo__max(lanes[i], rough[row + i]) : rough[i];
    }
}

static void osmo__gauge_fields(const osmo__gauge *gauge) {
    const osmo_sim *sim = gauge->sim;
    const osmo__axis *x = &sim->grid.axis[0], *y = &sim->grid.axis[1];
    double *lanes = osmo__pool(sim, OSMO__WORK_FIELD);
    osmo__launch(sim, osmo__gauge_slab, gauge);
    for (int j = 0; j < y->cells; j++) {
        osmo__allow(sim, 1, y->face[j], y->face[j + 1], osmo__merged(y, j),
                    sim->team.sums[(ptrdiff_t)j * OSMO__SUMS]);
        for (int i = 0; i < x->cells; i++)
            lanes[i] = osmo__max(lanes[i], lanes[j * sim->grid.pitch + i]);
    }
    for (int i = 0; i < x->cells; i++)
        osmo__allow(sim, 0, x->face[i], x->face[i + 1], osmo__merged(x, i), lanes[i]);
}

/* Result 0 is the largest roughness of a species in a finest cell where the flow outruns diffusion.
 */
OSMO__RECIPE(osmo__gauge_fronts, osmo__gauge) {
    const osmo_sim *sim = job->sim;
    double *rough = osmo__constant(at, 0), *mark = at->free;
    for (int axis = 0; axis < 2; axis++, at->free = mark) {
        const double *width = osmo__widths(at, axis),
                     *a = osmo__slab(job->state, at, OSMO_U + axis), h = at->grid->axis[axis].h;
        for (int f = OSMO__C; f < sim->fields; f++) {
            double least = 2 * at->grid->axis[axis].basis.p * osmo__diffusivity(&sim->desc, f) / h,
                   fastest;
            osmo__find_largest(at, &fastest, a);
            if (!(job->per_range[f] > 0 && fastest > least)) continue;
            double *mode = osmo__roughness(job, at, f, axis, width);
            for (ptrdiff_t i = 0; i < at->n; i++)
                mode[i] *= fabs(a[i]) > least && width[i] < 1.5 * h;
            osmo__raise(at, rough, 1 / (1 / job->per_range[f] + job->mean[f]), mode, 0);
            at->free = mode;
        }
    }
    osmo__find_largest(at, at->sums, rough);
}

static void osmo__warn_of_fronts(osmo_sim *sim, const osmo__gauge *gauge) {
    if (!sim->desc.flow || sim->fields == OSMO__C || sim->box->warned >> OSMO__OF_FRONTS & 1)
        return;
    osmo__launch(sim, osmo__gauge_fronts, gauge);
    if (osmo__largest(sim, 0) > OSMO__STEEPEST_FRONT && osmo__first_warning(sim, OSMO__OF_FRONTS))
        osmo__report(&sim->desc, OSMO_LOG_WARNING,
                     "at t = %g the flow carries a front of solute that is steeper than the grid "
                     "can hold, so it "
                     "is smeared and may overshoot. Use more cells, or a larger diffusivity",
                     sim->clock.t);
}

/* ==== [probes] How wide the cells may be for a function ======================================= */

/* A function is asked at the centres of the finest cells, or of fewer if there are very many. The
 * difference of the degree's order between those values gives the top mode. */

#define OSMO__STRIP 64 /* columns that are visited together */

/* The centres of the pixels of a window. */
typedef struct osmo__lattice {
    int size[2];
    double start[2], length[2];
} osmo__lattice;

static osmo__lattice osmo__lattice_of_box(const osmo_sim *sim, int nx, int ny) {
    osmo__lattice lattice = {{nx, ny}, {0, 0}, {sim->desc.width, sim->desc.height}};
    return lattice;
}

static double osmo__lattice_point(const osmo__lattice *lattice, int d, int i) {
    return lattice->start[d] + (i + 0.5) * lattice->length[d] / lattice->size[d];
}

/* Takes a value into the last differences of each order, and returns that of the highest. */
OSMO__INLINE double osmo__difference(double *last, int degree, double value) {
    for (int order = 0; order < degree; order++) {
        double higher = value - last[order];
        last[order] = value;
        value = higher;
    }
    return value;
}

typedef struct osmo__probe {
    const osmo_sim *sim;
    const osmo__input *input;
    osmo__lattice lattice;
    int is_phi;
    double low, high;
} osmo__probe;

/* Leaves in plan->graded, by probe, the largest difference that ends there. */
static osmo_status osmo__probe_strip(osmo__probe *probe, int first, int end, osmo_error *error) {
    const int degree = probe->sim->desc.degree;
    float *const largest[2] = {probe->sim->plan[0].graded, probe->sim->plan[1].graded};
    double up[OSMO__STRIP][OSMO_MAX_DEGREE] = {{0}}, across[OSMO_MAX_DEGREE] = {0}, value;
    for (int j = 0; j < probe->lattice.size[1]; j++) {
        for (int i = first; i < end; i++) {
            if (osmo__ask(probe->input, osmo__lattice_point(&probe->lattice, 0, i),
                          osmo__lattice_point(&probe->lattice, 1, j), &value, error))
                return OSMO_ERROR_VALUE;
            double along_x = osmo__difference(across, degree, value),
                   along_y = osmo__difference(up[i - first], degree, value);
            probe->low = osmo__min(probe->low, value);
            probe->high = osmo__max(probe->high, value);
            if (i >= first + degree)
                largest[0][i] =
                    (float)osmo__max(largest[0][i], osmo__min(fabs(along_x), OSMO__FLOAT_HUGE));
            if (j >= degree)
                largest[1][j] =
                    (float)osmo__max(largest[1][j], osmo__min(fabs(along_y), OSMO__FLOAT_HUGE));
            if (probe->is_phi && fabs(value) < OSMO__BAND)
                largest[0][i] = largest[1][j] = 2 * OSMO__FLOAT_HUGE;
        }
    }
    return OSMO_OK;
}

/* A polynomial x^n has the n-th difference n!, and the top mode n!^2 / (2n)! in a cell of width 1.
 */
static void osmo__allow_probed(const osmo__probe *probe, int d) {
    const osmo_sim *sim = probe->sim;
    int degree = sim->desc.degree, size = probe->lattice.size[d];
    double stride = (double)sim->grid.axis[d].finest / size;
    double per_range = 1 / (osmo__max(probe->high - probe->low,
                                      OSMO__LEAST_RANGE * osmo__max(probe->high, -probe->low)) +
                            OSMO__TINY);
    for (int n = degree + 1; n <= 2 * degree; n++) per_range /= n;
    for (int i = 0; i < size && size > 1; i++) {
        double difference = sim->plan[d].graded[i];
        int banded = difference > OSMO__FLOAT_HUGE, from = banded || i < degree ? i : i - degree;
        osmo__allow(sim, d, (int)(from * stride), (int)((i + 1) * stride), stride,
                    banded ? difference : osmo__min(difference * per_range, 1));
    }
}

static osmo_status osmo__probe_lattice(osmo__probe probe, osmo_error *error) {
    const int columns = probe.lattice.size[0], overlap = probe.sim->desc.degree;
    for (int d = 0; d < 2; d++)
        memset(probe.sim->plan[d].graded, 0, (size_t)probe.lattice.size[d] * sizeof(float));
    for (int first = 0; first == 0 || first + overlap < columns; first += OSMO__STRIP - overlap)
        if (osmo__probe_strip(&probe, first,
                              first + OSMO__STRIP < columns ? first + OSMO__STRIP : columns, error))
            return OSMO_ERROR_VALUE;
    for (int d = 0; d < 2; d++) osmo__allow_probed(&probe, d);
    return OSMO_OK;
}

static osmo__probe osmo__probe_of_box(const osmo_sim *sim, const osmo__input *input, int is_phi) {
    osmo__probe probe = {sim,
                         input,
                         osmo__lattice_of_box(sim,
                                              (int)osmo__min(sim->desc.cells_x, OSMO__MOST_PROBES),
                                              (int)osmo__min(sim->desc.cells_y, OSMO__MOST_PROBES)),
                         is_phi,
                         OSMO__HUGE,
                         -OSMO__HUGE};
    if (osmo__dimensions(&sim->grid) == 1) probe.lattice.length[1] = 0;
    return probe;
}

/* A hook's fault is passed over here; the step reports it. */
static void osmo__probe_side(const osmo_sim *sim, int side, osmo_function *hook, int which,
                             double t) {
    osmo__input input = {hook, sim->desc.user, which, t, "", "", NULL};
    osmo__probe probe = osmo__probe_of_box(sim, &input, 0);
    probe.lattice.size[side / 2] = 1;
    probe.lattice.start[side / 2] = side % 2 * probe.lattice.length[side / 2];
    probe.lattice.length[side / 2] = 0;
    (void)osmo__probe_lattice(probe, NULL);
}

static void osmo__probe_walls(const osmo_sim *sim, double t) {
    const osmo_desc *desc = &sim->desc;
    for (int side = 0; side < 4; side++) {
        if (desc->wall_speed && desc->flow && osmo__no_slip_sides(desc) >> side & 1)
            osmo__probe_side(sim, side, desc->wall_speed, side, t);
        for (int s = 0; s < desc->solutes; s++)
            if (sim->bath[side][s]) osmo__probe_side(sim, side, desc->bath, OSMO_C_OUT + 2 * s, t);
    }
}

/* ==== [merging] A grid that follows the fields ================================================ */

static const osmo__policy osmo__needed = {1, 1, 2};          /* what the next step needs */
static const osmo__policy osmo__ample = {0.75F, 2.5F, 2};    /* and what lasts for several */
static const osmo__policy osmo__split = {0.75F, 2.5F, 1};    /* the same with no merging */
static const osmo__policy osmo__exacting = {0.25F, 2.5F, 1}; /* for a field that is being set */

static int osmo__is_too_wide(const osmo_sim *sim) {
    for (int d = 0; d < 2; d++)
        for (int cell = 0, k = 0; cell < sim->grid.axis[d].cells; cell++)
            for (int width = osmo__merged(&sim->grid.axis[d], cell);
                 k < sim->grid.axis[d].face[cell + 1]; k++)
                if (width > 1 && (float)width > OSMO__TOO_WIDE * sim->plan[d].allowed[k]) return 1;
    return 0;
}

/* Plans as well as the memory allows, with no merging. Returns whether the needed cells fit. */
static int osmo__plan_splitting(osmo_sim *sim, osmo__policy best) {
    osmo__policy least = osmo__needed;
    least.growth = 1;
    return osmo__make_plan(sim, best) || osmo__make_plan(sim, least);
}

/* Under a cap, the first field that is set must leave cells for the others. */
static int osmo__plan_for_setting(osmo_sim *sim) {
    int capped = sim->plan[0].most < sim->desc.cells_x || sim->plan[1].most < sim->desc.cells_y;
    return osmo__plan_splitting(sim, capped ? osmo__split : osmo__exacting);
}

/* After the present has moved, the trend and the fields that are at rest follow. */
static void osmo__settle_in(osmo_sim *sim, double correction) {
    sim->clock.mass_correction = osmo__max(sim->clock.mass_correction, correction);
    osmo__grid before = osmo__planned_grid(sim);
    if (sim->clock.trend != 0) osmo__remap_state(sim, &sim->node[1], &before);
    osmo__find_live(sim, 0);
}

static void osmo__regrid(osmo_sim *sim) {
    osmo__settle_in(sim, osmo__move_present(sim));
    osmo__note_energy(sim);
}

/* Moves to the planned cells, unless that would take the energy above `ceiling`. */
static int osmo__regrid_below(osmo_sim *sim, double ceiling) {
    double energy = sim->energy;
    if (ceiling >= OSMO__HUGE) {
        osmo__regrid(sim);
        return 1;
    }
    for (int f = 0, array = OSMO__WORK_VECTOR; f < sim->fields; f++)
        if (osmo__is_stored(sim, f)) osmo__copy(sim, osmo__pool(sim, array++), sim->node->field[f]);
    double correction = osmo__move_present(sim);
    osmo__note_energy(sim);
    if (sim->energy <= ceiling) {
        osmo__settle_in(sim, correction);
        return 1;
    }
    osmo__adopt_plan(sim);
    for (int f = 0, array = OSMO__WORK_VECTOR; f < sim->fields; f++)
        if (osmo__is_stored(sim, f)) osmo__copy(sim, sim->node->field[f], osmo__pool(sim, array++));
    sim->energy = energy;
    return 0;
}

/* Splits what the next step needs split, and merges where that is worth its cost. If the energy
 * would pass `ceiling`, it is all left as it is: a step that finds its cells too wide is taken
 * again. Returns whether the grid has changed. */
static int osmo__follow_fields(osmo_sim *sim, double ceiling) {
    (void)osmo__make_plan(sim, osmo__needed);
    int needed = osmo__plan_splits(sim);
    if (!osmo__make_plan(sim, osmo__ample) && !osmo__make_plan(sim, osmo__needed)) return 0;
    osmo__grid planned = osmo__planned_grid(sim);
    if (!needed && osmo__field_size(&planned) > OSMO__WORTHWHILE * osmo__field_size(&sim->grid))
        return 0;
    return osmo__regrid_below(sim, ceiling);
}

/* Finds the allowed widths for a state at time t. */
static void osmo__gauge_grid(const osmo__gauge *gauge, double t) {
    osmo__allow_all(gauge->sim);
    osmo__gauge_fields(gauge);
    for (int k = 1; k < gauge->sim->parts; k++) {
        const osmo_sim *cell = gauge->sim->part[k];
        osmo__gauge own =
            osmo__make_gauge(cell, &cell->node[gauge->state - gauge->sim->node], gauge->dt);
        osmo__gauge_fields(&own);
    }
    osmo__probe_walls(gauge->sim, t);
}

/* Fields are set on finer cells than a run needs. A cell can only double at a time. */
static void osmo__merge_start(osmo_sim *sim, double dt) {
    for (int round = 1, changed = 1; changed && round < OSMO_MAX_CELLS; round *= 2) {
        osmo__gauge gauge = osmo__make_gauge(sim, sim->node, dt);
        osmo__gauge_grid(&gauge, sim->clock.t);
        changed = osmo__follow_fields(sim, OSMO__HUGE);
    }
}

/* ==== [quiescence] Steps in which nothing flows =============================================== */

/* Around a round drop nothing flows, and a solve would only chase the grid's own currents. So where
 * nothing stirs the fluid, and it would move far more slowly than water has been crossing the
 * membranes, a step holds it at rest. The pressure still follows the forces. */

/* The work vector takes the force that p does not balance. */
OSMO__RECIPE(osmo__find_net_force, osmo__step) {
    double *push[2];
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, push[c] = osmo__pool(job->sim, OSMO__WORK_VECTOR + c) + at->offset,
                       job->now->field[OSMO_P]);
        osmo__scale(at, push[c], -1, push[c]);
    }
    osmo__add_membrane_force(job, at, push, 1);
}

OSMO__RECIPE(osmo__load_curl, osmo_sim) {
    double *curl = osmo__take(at), *other = osmo__take(at);
    osmo__gradient(at, 0, curl, osmo__pool(job, OSMO__WORK_VECTOR + 1));
    osmo__gradient(at, 1, other, osmo__pool(job, OSMO__WORK_VECTOR));
    osmo__add(at, curl, -1, other);
    osmo__load(job, at, osmo__finest(job)->rhs[0], curl, 1 / osmo__per_cell(job));
}

OSMO__RECIPE(osmo__square_answer, osmo_sim) {
    double *answer = osmo__take(at);
    osmo__to_double(at, answer, osmo__answer(job, at, 0));
    at->sums[0] = osmo__integrate_product(at, answer, answer);
}

/* The speed of the creeping flow that the forces would drive along membranes of the given area. No
 * pressure is needed for its vorticity:  -eta lap omega = curl force.  Around an oval drop of
 * radius R, the integral of omega^2 is about 4 speed^2 area / R. */
static double osmo__driven_speed(osmo_sim *sim, double area) {
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1);
    osmo__problem problem = osmo__scalar_problem(1);
    osmo__launch(sim, osmo__find_net_force, &step);
    osmo__launch(sim, osmo__load_curl, sim);
    osmo__use_uniform(sim, OSMO__MASS,
                      1 / (osmo__per_cell(sim) * pow(sim->desc.width + sim->desc.height, 2)));
    osmo__use_uniform(sim, OSMO__STIFFNESS, 1);
    problem.held[0] = ~0U; /* on every side */
    osmo__cycle(sim, &problem);
    osmo__launch(sim, osmo__square_answer, sim);
    return sqrt(osmo__result(sim, 0) * osmo__typical_radius(sim) / (4 * area)) /
           osmo__min(osmo__viscosity_of(&sim->desc, 1), osmo__viscosity_of(&sim->desc, -1));
}

/* Whether there is one cell, which wets no wall. Any flow then only makes it round. */
static int osmo__is_lone(const osmo_sim *sim) {
    for (int side = 0; side < 4; side++)
        if (sim->wetting[side] != 0 ||
            ((unsigned)sim->clock.walls_touched >> side & 1 && !sim->desc.wall[side].slip))
            return 0;
    return sim->membrane->keeps_cells && sim->regions == 1 && !sim->tissue &&
           sim->membrane_speed > 0;
}

/* The speed below which a flow does not matter. A cell that is out of round by a share of its
 * radius flows at about that share of tension / eta. Once that has woken the fluid, it would do so
 * again. */
static double osmo__negligible_speed(const osmo_sim *sim, double speed) {
    const osmo__clock *clock = &sim->clock;
    double share = osmo__min(osmo__accuracies[sim->desc.accuracy].quiescent, sim->desc.tolerance);
    double slow =
        clock->trend == 0 ? 0 : fabs(clock->water_out) / (osmo__total_area(sim) * clock->t);
    double rounding = OSMO__SIGMA * sim->capillary_force / osmo__mean_viscosity(&sim->desc);
    if (!osmo__is_lone(sim) || (speed > 0 && clock->steps > 1)) rounding = 0;
    return share * osmo__max(slow, OSMO__ROUND_ENOUGH * rounding);
}

static int osmo__is_quiescent(osmo_sim *sim) {
    if (!sim->desc.flow || !sim->method.staged || sim->desc.source ||
        !sim->of_cells->needs->may_rest || osmo__is_stirred(&sim->desc) ||
        !(osmo__total_area(sim) > OSMO__TINY))
        return 0;
    if (!osmo__is_lone(sim) && (sim->clock.water_out == 0 || sim->clock.trend == 0)) return 0;
    osmo__gauge speeds;
    memset(&speeds, 0, sizeof speeds);
    speeds.sim = sim;
    speeds.state = sim->node;
    osmo__launch(sim, osmo__find_departures, &speeds);
    double speed = osmo__max(osmo__largest(sim, OSMO_U), osmo__largest(sim, OSMO_V)),
           slow = osmo__negligible_speed(sim, speed);
    return speed <= slow && osmo__driven_speed(sim, osmo__total_area(sim)) <= slow;
}

static void osmo__wake_fluid(osmo_sim *sim) {
    sim->live[OSMO_U] = sim->live[OSMO_V] = sim->desc.flow != 0;
}

static void osmo__still_fluid(osmo_sim *sim) {
    for (int f = OSMO_U; f <= OSMO_V; f++) {
        sim->live[f] = 0;
        for (int m = 0; m <= sim->method.last; m++)
            osmo__zero(sim, sim->node[m].field[f], sizeof(double));
    }
}

/* Brings the guess of p closer to  lap p = div force. */
static void osmo__follow_forces(osmo_sim *sim) {
    osmo__step step = osmo__describe_step(sim, &osmo__implicit_scheme, 0, 0, 1);
    double *const force[2] = {osmo__pool(sim, OSMO__WORK_VECTOR),
                              osmo__pool(sim, OSMO__WORK_VECTOR + 1)};
    osmo__launch(sim, osmo__find_net_force, &step);
    const double *psi = osmo__project(sim, force, OSMO__PRESSURE_GAIN);
    if (psi) osmo__add_field(sim, step.now->field[OSMO_P], 1, psi);
    OSMO__PHASE("control");
}

/* ==== [control] Choosing, judging and accepting steps ========================================= */

/* Equal steps of at most dt that end on t_end. */
static osmo__attempt osmo__divide_time(osmo_sim *sim, const osmo__method *method, double dt,
                                       double t_end, osmo_error *error) {
    double t = sim->clock.t, steps = osmo__max(ceil((t_end - t) / dt * (1 - 1e-9)), 1);
    osmo__attempt attempt = {
        sim, method, t,        (t_end - t) / steps, t_end, method->scheme->set_goal(sim, method),
        0,   error,  1 / steps};
    if (steps > 1) attempt.end = t + attempt.dt;
    return attempt;
}

static osmo_status osmo__fill_nodes(osmo__attempt *attempt) {
    const osmo__method *method = attempt->method;
    for (int m = method->first; m <= method->last; m++)
        for (int k = 0; k < attempt->sim->parts; k++)
            if (osmo__update_sources(attempt->sim->part[k], m, osmo__time_of(attempt, m),
                                     attempt->error))
                return OSMO_ERROR_VALUE;
    return method->staged ? osmo__take_two_stages(attempt) : osmo__correct(attempt);
}

/* By how much the step could grow, for its error and for the solver's effort. */
static double osmo__growth(const osmo__attempt *attempt) {
    const osmo_desc *desc = &attempt->sim->desc;
    if (desc->dt > 0) return 2;
    double growth = OSMO__SAFETY * pow(desc->tolerance / osmo__max(attempt->estimate, OSMO__TINY),
                                       1 / osmo__max(attempt->method->order, 2));
    double effort = osmo__max(attempt->goal.effort, 1);
    double ease = osmo__max(
        sqrt(attempt->sim->membrane->easy_solve / effort),
        osmo__min(sqrt(attempt->sim->membrane->hard_solve / effort), OSMO__CREEPING_GROWTH));
    return osmo__max(OSMO__LEAST_GROWTH, osmo__min(osmo__min(growth, ease), OSMO__MOST_GROWTH));
}

static void osmo__note_peaks(osmo_sim *sim) {
    for (int f = OSMO__C; f < sim->fields; f++)
        if (sim->live[f])
            sim->clock.peak[f - OSMO__C] = osmo__max(
                sim->clock.peak[f - OSMO__C], osmo__integral(sim, sim->node, OSMO__SQUARE, f));
}

static void osmo__swap_nodes(osmo_sim *sim, int a, int b) {
    osmo__state state = sim->node[a];
    sim->node[a] = sim->node[b];
    sim->node[b] = state;
}

/* The end becomes the present, and the node before it is kept at node 1 as the trend. */
static void osmo__accept(const osmo__attempt *attempt, const osmo__clock *books, double energy) {
    OSMO_ASSERT(attempt->end > attempt->sim->clock.t);
    osmo_sim *sim = attempt->sim;
    osmo__clock *clock = &sim->clock;
    int last = attempt->method->last;
    *clock = *books;
    clock->t = attempt->end;
    clock->dt = attempt->dt;
    clock->trend = attempt->goal.effort > attempt->sim->membrane->hard_solve
                       ? 0
                       : attempt->dt * osmo__share_of(attempt->method, last);
    clock->steps++;
    clock->fallbacks += attempt->method->scheme != sim->method.scheme;
    clock->most_softening = osmo__max(clock->most_softening, clock->softening);
    sim->energy = energy;
    for (int k = 0; k < sim->parts; k++) {
        osmo__swap_nodes(sim->part[k], 0, last);
        if (last > 2) osmo__swap_nodes(sim->part[k], 1, last - 1);
        osmo__forget_pool(sim->part[k]);
    }
}

/* What rounding does to the energy's sums, to a phi that is +-1 everywhere, and in the multigrid
 * to the momentum of a fluid that moves as a whole. */
static double osmo__energy_noise(const osmo_sim *sim, const osmo_diagnostics *d) {
    double size =
        d->energy_kinetic + d->energy_interface + fabs(d->energy_solute) + fabs(d->energy_wall);
    return 1e-14 * size + 1e-10 * d->energy_kinetic +
           1e-24 * sim->grid.volume / (sim->desc.epsilon * sim->desc.capillary);
}

static int osmo__must_fall(const osmo_sim *sim) {
    return sim->membrane->has_energy_law && sim->desc.scheme == OSMO_SCHEME_AUTO &&
           !osmo__is_driven(&sim->desc);
}

/* Why a step was undone. */
enum {
    OSMO__TAKEN_WELL,
    OSMO__TOO_SHORT,
    OSMO__UNSOLVED,
    OSMO__INEXACT,
    OSMO__UNRESOLVED,
    OSMO__INFINITE,
    OSMO__UPHILL,
    OSMO__OVERDRAWN
};

static const char *osmo__explain(int verdict) {
    static const char *const why[] = {"",
                                      "it was too short to advance the time",
                                      "its equations did not converge",
                                      "its error was above the tolerance",
                                      "its cells were too wide",
                                      "its energy was not finite",
                                      "it raised the energy",
                                      "it took more water from a cell than that had"};
    return why[verdict];
}

/* Whether a cell would end below its inactive volume, as a second stage can carry it. */
static int osmo__is_overdrawn(const osmo__attempt *attempt) {
    for (int k = 0; k < attempt->sim->parts && attempt->sim->desc.most_cells > 0; k++) {
        const osmo_sim *cell = attempt->sim->part[k];
        if (cell->live[OSMO__CELL] && cell->regions == 1 &&
            osmo__integral(cell, &cell->node[attempt->method->last], OSMO__AMOUNT, OSMO__CELL) <
                cell->region->inactive)
            return 1;
    }
    return 0;
}

/* Takes a step whose nodes are filled, or says why not. */
static int osmo__judge(const osmo__attempt *attempt) {
    osmo_sim *sim = attempt->sim;
    const osmo__state *end = &sim->node[attempt->method->last];
    osmo__clock books = sim->clock;
    osmo_diagnostics d;
    if (attempt->method == &sim->method && !(attempt->estimate <= sim->desc.tolerance))
        return OSMO__INEXACT;
    if (attempt->method == &sim->method && osmo__is_overdrawn(attempt)) return OSMO__OVERDRAWN;
    osmo__gauge gauge = osmo__make_gauge(sim, end, attempt->dt);
    if (osmo__merges(sim)) osmo__gauge_grid(&gauge, attempt->end);
    if (osmo__merges(sim) && osmo__is_too_wide(sim)) return OSMO__UNRESOLVED;
    int starved = 0;
    for (int k = 0; k < sim->parts && !starved; k++) {
        osmo__attempt own = osmo__attempt_of(attempt, k);
        starved = osmo__find_starved(&own);
    }
    osmo__conserve(attempt, &books);
    osmo__find_energy(sim, attempt->method->last, &d);
    if (!osmo__finite(d.energy)) return OSMO__INFINITE;
    double ceiling = osmo__must_fall(sim) ? sim->energy + osmo__energy_noise(sim, &d) : OSMO__HUGE;
    if (d.energy > ceiling) return OSMO__UPHILL;
    if (sim->tissue) osmo__watch_shapes(sim, d.energy_interface + d.energy_wall, &books);
    int fused =
        sim->desc.most_cells == 0 && sim->live[OSMO_PHI] && osmo__watch_drops(sim, end, &books);
    osmo__accept(attempt, &books, d.energy);
    if (sim->desc.flow && !sim->live[OSMO_U] && !sim->tissue) osmo__follow_forces(sim);
    gauge.state = sim->node;
    if (starved) osmo__warn_of_starving(sim, starved);
    osmo__warn_of_fronts(sim, &gauge);
    if (sim->tissue)
        osmo__warn_of_overlap(sim), osmo__warn_of_mending(sim), osmo__warn_of_unkept_lumens(sim);
    else
        osmo__warn_of_shared_field(sim, fused);
    for (int k = sim->tissue != NULL; k < sim->parts; k++) {
        sim->part[k]->clock.t = sim->clock.t;
        sim->part[k]->membrane->warn(sim->part[k]);
        osmo__warn_of_outgrowing(sim->part[k]);
        osmo__warn_of_landing(sim->part[k]);
    }
    if (osmo__merges(sim)) (void)osmo__follow_fields(sim, ceiling);
    for (int k = 0; k < sim->parts; k++) osmo__choose_wetting(sim->part[k]);
    return OSMO__TAKEN_WELL;
}

/* The paper's law bounds E + dt^2/(2 Re) |G p|^2. From p = 0 it bounds E itself. */
static void osmo__forget_pressure(osmo_sim *sim) {
    if (sim->desc.flow) osmo__zero(sim, sim->node[0].field[OSMO_P], sizeof(double));
}

/* A run begins with a velocity without divergence. */
static void osmo__begin(osmo_sim *sim) {
    if (!sim->desc.flow) return;
    (void)osmo__project(sim, sim->node[0].field + OSMO_U, OSMO__FULL_REDUCTION);
    if (sim->desc.scheme == OSMO_SCHEME_PAPER) osmo__forget_pressure(sim);
    osmo__note_energy(sim);
}

/* Lets the membrane set what holds for all tries at the next step. */
static osmo_status osmo__open_membrane(osmo_sim *sim, double t_end, osmo_error *error) {
    double t = sim->clock.t, dt = osmo__min(sim->clock.next_dt, t_end - t);
    osmo__step step = osmo__describe_step(sim, sim->method.scheme, 0, 0, dt);
    osmo_status status = osmo__survey(sim, error);
    if (status || osmo__update_properties(&step, t, error))
        return status ? status : OSMO_ERROR_VALUE;
    if (osmo__update_speeds(sim, t + dt, NULL)) sim->wall_speed = 0; /* the step reports it */
    sim->membrane->open_step(&step);
    return OSMO_OK;
}

/* Prepares the next try after a verdict, and sets its length. */
static osmo_status osmo__undo(const osmo__attempt *attempt, int verdict, double *dt) {
    osmo_sim *sim = attempt->sim;
    osmo__report(&sim->desc, OSMO_LOG_DETAIL, "at t = %g a step of %g was undone: %s", attempt->t,
                 attempt->dt, osmo__explain(verdict));
    sim->clock.rejected++;
    if (!osmo__is_rounding(sim)) osmo__wake_fluid(sim);
    /* A result that was only too coarse still shows where the next try is heading. */
    if (verdict == OSMO__INEXACT && osmo__finite(attempt->estimate))
        sim->clock.trend = -attempt->dt * attempt->method->time[1];
    if (verdict != OSMO__UNRESOLVED) {
        *dt = attempt->dt * (verdict == OSMO__INEXACT
                                 ? osmo__min(osmo__growth(attempt), OSMO__LEAST_RETREAT)
                                 : OSMO__RETREAT);
        return OSMO_ERROR_STEP;
    }
    if (!osmo__plan_splitting(sim, osmo__split)) return osmo__out_of_cells(sim, attempt->error);
    osmo__regrid(sim);
    osmo_status status = osmo__open_membrane(sim, attempt->end, attempt->error);
    return status ? status : OSMO_ERROR_STEP;
}

/* Returns OSMO_OK if the step was taken. After OSMO_ERROR_STEP, *dt is the length to try. */
static osmo_status osmo__try(osmo_sim *sim, const osmo__method *method, double *dt, double t_end,
                             int *verdict, osmo_error *error) {
    osmo__attempt attempt = osmo__divide_time(sim, method, *dt, t_end, error);
    if (!(attempt.end > attempt.t)) return OSMO_ERROR_STEP;
    osmo_status status = osmo__fill_nodes(&attempt);
    sim->clock.trend = 0;
    if (status == OSMO_ERROR_VALUE) return status;
    *verdict = status ? OSMO__UNSOLVED : osmo__judge(&attempt);
    if (*verdict != OSMO__TAKEN_WELL) return osmo__undo(&attempt, *verdict, dt);
    double growth = method == &sim->method ? osmo__growth(&attempt) : 1;
    sim->clock.next_dt = osmo__max(growth * attempt.dt, growth >= 1 ? *dt : 0);
    return OSMO_OK;
}

/* Goes over to a step of first order, which is not judged by its error. */
static const osmo__method *osmo__fall_back(osmo_sim *sim, osmo__method *euler,
                                           const osmo__scheme *scheme) {
    osmo__make_method(euler, scheme, 1);
    if (scheme == &osmo__paper_scheme) osmo__forget_pressure(sim);
    sim->clock.trend = 0;
    return euler;
}

/* Tries ever smaller steps, and at last one of first order: the paper's, whose energy law is
 * proved, if the membrane has one. How a sharp start rings while it rounds off is the grid's doing,
 * and not worth following: if its first step fails, one implicit Euler step is taken past it. So
 * is the jolt with which a profile that resists bending settles on the grid. */
static osmo_status osmo__take_step(osmo_sim *sim, double t_end, int fresh, osmo_error *error) {
    const osmo_desc *desc = &sim->desc;
    const osmo__method *method = &sim->method;
    int verdict = OSMO__TOO_SHORT;
    osmo__method euler;
    double wanted = osmo__min(sim->clock.next_dt, desc->dt > 0 ? desc->dt : OSMO__HUGE),
           dt = wanted;
    if ((fresh && (sim->of_cells->needs->starts_rough || (sim->parts > 1 && desc->flow)) &&
         desc->dt == 0) ||
        osmo__is_rounding(sim))
        method = osmo__fall_back(sim, &euler, &osmo__implicit_scheme);
    for (int tries = 0; tries < 2 * OSMO__TRIES; tries += verdict != OSMO__UNRESOLVED) {
        if (tries == OSMO__TRIES && verdict != OSMO__UNRESOLVED) {
            method = osmo__fall_back(sim, &euler,
                                     sim->membrane->has_energy_law ? &osmo__paper_scheme
                                                                   : &osmo__implicit_scheme);
            dt = OSMO__LAST_RETREAT * osmo__min(wanted, t_end - sim->clock.t);
        } else if (tries == 1 && fresh && desc->scheme == OSMO_SCHEME_AUTO &&
                   osmo__is_steeper(sim, OSMO__SHARP)) {
            method = osmo__fall_back(sim, &euler, &osmo__implicit_scheme);
            dt = osmo__min(wanted, t_end - sim->clock.t);
        }
        double tried = dt;
        osmo_status status = osmo__try(sim, method, &dt, t_end, &verdict, error);
        if (status == OSMO_OK && tries > 0) sim->clock.next_dt = osmo__min(sim->clock.next_dt, dt);
        if (status == OSMO_OK && fresh) sim->clock.trend = 0;
        if (status != OSMO_ERROR_STEP) return status;
        if (tries > 0 && verdict == OSMO__INEXACT)
            dt = osmo__min(dt, OSMO__RETREAT * tried); /* it is not of second order here */
    }
    sim->clock.trend = 0;
    if (sim->tissue && sim->tissue->fault.status)
        return osmo__fail(error, OSMO_ERROR_VALUE, sim->tissue->fault.setting, "%s",
                          sim->tissue->fault.message);
    return osmo__fail(error, OSMO_ERROR_STEP, "",
                      "no step could be taken at t = %g; the last was undone because %s. A finer "
                      "grid or a larger epsilon may help",
                      sim->clock.t, osmo__explain(verdict));
}

static osmo_status osmo__step_toward(osmo_sim *sim, double t_end, osmo_error *error) {
    OSMO__PHASE("control");
    osmo__prepare(sim);
    osmo_status status = osmo__survey(sim, error);
    if (!status) status = osmo__polarise(sim, error);
    if (status) return status;
    if (t_end - sim->clock.t <= 1e-14 * t_end) { /* a sliver left by rounding */
        sim->clock.t = t_end;
        return OSMO_OK;
    }
    osmo__forget_pool(sim);
    int fresh = sim->clock.next_dt == 0;
    if (fresh && osmo__merges(sim)) osmo__merge_start(sim, t_end - sim->clock.t);
    if (fresh) osmo__begin(sim);
    for (int k = 0; k < sim->parts; k++) osmo__note_peaks(sim->part[k]);
    status = osmo__open_membrane(sim, t_end, error);
    if (status) return status;
    osmo__wake_fluid(sim);
    int still = osmo__is_quiescent(sim);
    if (fresh) sim->clock.next_dt = sim->desc.dt > 0 ? sim->desc.dt : osmo__first_dt(sim, 1);
    int leaps =
        still && sim->clock.steps <= 1; /* the capillary time has turned out not to matter */
    if (leaps)
        sim->clock.next_dt = osmo__max(sim->clock.next_dt, osmo__first_dt(sim, 0)),
        sim->clock.trend = 0;
    if (leaps || (fresh && sim->tissue))
        (void)osmo__open_membrane(sim, t_end, error); /* for that length */
    if (still || osmo__is_rounding(sim)) osmo__still_fluid(sim);
    status = osmo__take_step(sim, t_end, fresh, error);
    return status ? status : osmo__survey(sim, error);
}

OSMO_API osmo_status osmo_step(osmo_sim *sim, double t_end, osmo_error *error) {
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!osmo__finite(t_end) || t_end < sim->clock.t)
        return osmo__fail(error, OSMO_ERROR_INPUT, "t_end",
                          "t_end is %g; it must be finite, and not before the present time %g",
                          t_end, sim->clock.t);
    double steps = sim->clock.steps;
    fenv_t host;
    osmo__enter(&host);
    osmo_status status = osmo__leave(sim, &host, osmo__step_toward(sim, t_end, error));
    if (status) return status;
    if (sim->clock.steps > steps && sim->desc.progress && sim->desc.progress(sim->desc.user, sim))
        return osmo__fail(error, OSMO_CANCELLED, "", "cancelled at t = %g", sim->clock.t);
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_advance(osmo_sim *sim, double t_end, osmo_error *error) {
    osmo_status status;
    do status = osmo_step(sim, t_end, error);
    while (!status && sim->clock.t < t_end);
    return status;
}

/* ==== [drops] Each drop's volume, solutes and shape =========================================== */

#define OSMO__EDGE_REACH 6 /* epsilons outside a membrane, beyond which zeta is below 1e-6 */

OSMO__RECIPE(osmo__store_densities, osmo_sim) {
    const double *phi = job->node->field[OSMO_PHI];
    osmo__scale(at, osmo__pool(job, OSMO__AREAS) + at->offset, 1,
                osmo__area(job, at, phi + at->offset, osmo__steepness(at, phi)));
    osmo__scale(at, osmo__pool(job, OSMO__WATERS) + at->offset, 1,
                osmo__water(job, at, job->node, 1));
}

static double osmo__node_spacing(const osmo_sim *sim) {
    const osmo__axis *axis = sim->grid.axis;
    return osmo__max(axis[0].h, axis[osmo__dimensions(&sim->grid) - 1].h) / axis[0].basis.p;
}

/* Gives each drop its diffuse edge, and a list of its nodes that begins in the pool's heads. */
static void osmo__list_drops(osmo_sim *sim) {
    if (sim->drops_ready) return;
    osmo__flood_fill fill = osmo__find_drops(sim, sim->node->field[OSMO_PHI], 1, 0);
    int32_t *head = (int32_t *)osmo__pool(sim, OSMO__HEADS);
    osmo__widen_drops(&fill, osmo__layers_for(sim, OSMO__EDGE_REACH));
    for (int32_t drop = 0; drop < fill.drops; drop++) head[drop] = -1;
    for (int32_t node = fill.size[0] * fill.size[1] - 1; node >= 0; node--) {
        osmo__fill_node *entry = &fill.entry[node];
        if (entry->owner < 0) continue;
        entry->next = head[entry->owner];
        head[entry->owner] = node;
    }
    osmo__launch(sim, osmo__store_densities, sim);
    sim->drops = fill.drops;
    sim->measured = -1;
    sim->drops_ready = 1;
}

/* A node of a drop. Its position runs on across periodic sides. */
typedef struct osmo__visit {
    int32_t index[2];
    ptrdiff_t place;
    double phi, x[2];
} osmo__visit;

OSMO__INLINE osmo__visit osmo__visit_node(const osmo_sim *sim, const osmo__flood_fill *fill,
                                          int32_t node, const int16_t *lap) {
    osmo__visit visit = {{node % fill->size[0], node / fill->size[0]}, 0, 0, {0, 0}};
    visit.place = osmo__place(&sim->grid, visit.index[0], visit.index[1]);
    visit.phi = sim->node->field[OSMO_PHI][visit.place];
    for (int d = 0; d < 2; d++)
        visit.x[d] = osmo__position(&sim->grid.axis[d], visit.index[d]) +
                     lap[d] * (d ? sim->desc.height : sim->desc.width);
    return visit;
}

/* Whether a node has phi > 0, and beside it a side of the box or a node that has not. */
static int osmo__is_on_rim(const osmo_sim *sim, const osmo__flood_fill *fill,
                           const osmo__visit *node) {
    const double *phi = sim->node->field[OSMO_PHI];
    int32_t m = node->index[0], n = node->index[1];
    if (!(node->phi > 0)) return 0;
    return m == 0 || n == 0 || m == fill->size[0] - 1 || n == fill->size[1] - 1 ||
           phi[node->place - sim->grid.line] <= 0 || phi[node->place + sim->grid.line] <= 0 ||
           phi[osmo__place(&sim->grid, m - 1, n)] <= 0 ||
           phi[osmo__place(&sim->grid, m + 1, n)] <= 0;
}

/* What is learned of a drop on the way to its shape. */
typedef struct osmo__outline {
    int endless[2]; /* it closes on itself in this direction */
    int touches[4]; /* by side */
    double origin[2], weight, first[2], second[2], cross; /* moments about the origin */
} osmo__outline;

/* To meet one of its nodes on another lap is to have gone round the box. */
static void osmo__find_contacts(const osmo_sim *sim, const osmo__flood_fill *fill, int32_t node,
                                osmo__outline *outline) {
    const osmo__fill_node *entry = &fill->entry[node];
    osmo__visit here = osmo__visit_node(sim, fill, node, entry->lap);
    if (!fill->periodic[0] && !fill->periodic[1] && !osmo__is_on_rim(sim, fill, &here)) return;
    for (int side = 0, lap; side < 4 && here.phi > 0; side++) {
        int32_t other = osmo__beside(fill, here.index, side, &lap);
        outline->touches[side] |= other < 0;
        if (other < 0 || !(fill->periodic[0] || fill->periodic[1]) ||
            !(osmo__visit_node(sim, fill, other, entry->lap).phi > 0))
            continue;
        for (int d = 0; d < 2; d++)
            outline->endless[d] |=
                fill->entry[other].lap[d] != entry->lap[d] + (d == side / 2) * lap;
    }
}

static int osmo__is_on_axis(const osmo_sim *sim, const osmo__outline *outline) {
    return sim->grid.radius && outline->touches[OSMO_LEFT];
}

/* Whether the drop goes on, as its own mirror image, beyond a side. */
static int osmo__is_mirrored(const osmo_sim *sim, const osmo__outline *outline, int side) {
    const osmo_wall *wall = &sim->desc.wall[side];
    if (osmo__dimensions(&sim->grid) == 1) return side == OSMO_LEFT || side == OSMO_BOTTOM;
    if (side < OSMO_BOTTOM && sim->grid.radius) return side == OSMO_LEFT && outline->touches[side];
    return outline->touches[side] && wall->slip && sim->wetting[side] == 0;
}

/* The diffuse edge would make every drop seem rounder, so moments weigh with a steeper one, three
 * nodes wide. A drop on the axis counts as a solid, and a ring as its cross-section. */
static void osmo__add_node(osmo_sim *sim, const osmo__visit *node, osmo__outline *outline) {
    const osmo__axis *axis = sim->grid.axis;
    double steepness =
        osmo__max(sqrt(2.0) * sim->desc.epsilon / (1.5 * osmo__node_spacing(sim)), 1);
    double section = osmo__span(&axis[0], node->index[0]) * osmo__span(&axis[1], node->index[1]);
    double volume = osmo__volume_of_node(&sim->grid, node->index[0], node->index[1]);
    double weight =
        osmo__cubic(steepness * node->phi, 0) * (osmo__is_on_axis(sim, outline) ? volume : section);
    double water = volume * osmo__pool(sim, OSMO__WATERS)[node->place], offset[2];
    sim->drop.volume += volume * osmo__inside(sim->membrane, node->phi);
    double area = volume * osmo__pool(sim, OSMO__AREAS)[node->place];
    sim->drop.area += area;
    sim->drop.tension +=
        area * (sim->node->field[OSMO__TENSION] ? sim->node->field[OSMO__TENSION][node->place]
                                                : sim->tension);
    sim->drop.water += water;
    for (int s = 0; s < sim->desc.solutes; s++)
        sim->drop.solute[s] += water * sim->node->field[OSMO__C + 2 * s][node->place];
    for (int d = 0; d < 2; d++) {
        offset[d] = node->x[d] - outline->origin[d];
        outline->first[d] += weight * offset[d];
        outline->second[d] += weight * offset[d] * offset[d];
    }
    outline->cross += weight * offset[0] * offset[1];
    outline->weight += weight;
}

/* The semi-axes of an ellipse go as the roots of the eigenvalues of its second moments. */
static void osmo__find_shape(const osmo_sim *sim, const osmo__outline *outline, osmo__drop *drop) {
    double mean[2] = {outline->first[0] / outline->weight, outline->first[1] / outline->weight};
    double cross = outline->cross / outline->weight - mean[0] * mean[1], centre[2], spread[2];
    drop->copies = 1;
    for (int d = 0; d < 2; d++) {
        int low = osmo__is_mirrored(sim, outline, 2 * d),
            high = osmo__is_mirrored(sim, outline, 2 * d + 1);
        double centroid = outline->origin[d] + mean[d];
        centre[d] = low ? 0 : !high ? centroid : d ? sim->desc.height : sim->desc.width;
        if (outline->endless[d] || (low && high)) centre[d] = osmo__nan();
        spread[d] =
            outline->second[d] / outline->weight - mean[d] * mean[d] + pow(centroid - centre[d], 2);
        if (low || high) cross = 0;
        if (low != high && (d || !sim->grid.radius)) drop->copies *= 2;
    }
    if (osmo__is_on_axis(sim, outline)) spread[0] /= 2; /* x^2 + z^2 = r^2 */
    double middle = (spread[0] + spread[1]) / 2, gap = hypot((spread[0] - spread[1]) / 2, cross);
    double length = sqrt(middle + gap), breadth = sqrt(fabs(middle - gap));
    drop->x = centre[0];
    drop->y = centre[1];
    drop->deformation = (length - breadth) / (length + breadth);
    drop->angle = atan2(2 * cross, spread[0] - spread[1]) * 90 / OSMO__PI;
    if (drop->angle < -90 + 1e-6) drop->angle = 90;
    if (osmo__dimensions(&sim->grid) == 1) drop->copies = 1, drop->deformation = drop->angle = 0;
}

/* Takes in the points beside a node where phi is 0. */
static void osmo__add_radii(osmo_sim *sim, const osmo__flood_fill *fill, int32_t node) {
    osmo__drop *drop = &sim->drop;
    osmo__visit here = osmo__visit_node(sim, fill, node, fill->entry[node].lap);
    if (!osmo__is_on_rim(sim, fill, &here)) return;
    for (int side = 0, turn; side < 4; side++) {
        int32_t other = osmo__beside(fill, here.index, side, &turn), d = side / 2;
        int16_t lap[2] = {fill->entry[node].lap[0], fill->entry[node].lap[1]};
        if (other < 0) continue;
        lap[d] = (int16_t)(lap[d] + turn);
        osmo__visit there = osmo__visit_node(sim, fill, other, lap);
        if (there.phi > 0) continue;
        there.x[d] += there.phi / (there.phi - here.phi) * (here.x[d] - there.x[d]);
        double radius = hypot(there.x[0] - drop->x, there.x[1] - drop->y);
        drop->radius_min = osmo__min(radius, drop->radius_min);
        drop->radius_max = osmo__max(radius, drop->radius_max);
    }
}

static void osmo__measure_drop(osmo_sim *sim, long index) {
    osmo__flood_fill fill = osmo__open_fill(sim);
    const osmo__fill_node *entry = fill.entry;
    const int32_t head = ((const int32_t *)osmo__pool(sim, OSMO__HEADS))[index];
    osmo__drop *drop = &sim->drop;
    osmo__outline outline;
    memset(&outline, 0, sizeof outline);
    memset(drop, 0, sizeof *drop);
    memcpy(outline.origin, osmo__visit_node(sim, &fill, head, entry[head].lap).x,
           sizeof outline.origin);
    for (int32_t node = head; node >= 0; node = entry[node].next)
        osmo__find_contacts(sim, &fill, node, &outline);
    for (int32_t node = head; node >= 0; node = entry[node].next) {
        osmo__visit visit = osmo__visit_node(sim, &fill, node, entry[node].lap);
        osmo__add_node(sim, &visit, &outline);
    }
    osmo__find_shape(sim, &outline, drop);
    drop->radius_min = OSMO__HUGE;
    for (int32_t node = head; node >= 0; node = entry[node].next) osmo__add_radii(sim, &fill, node);
    if (!(drop->radius_max > 0)) drop->radius_min = drop->radius_max = osmo__nan();
    if (sim->desc.periodic_x) drop->x = osmo__into_box(drop->x, sim->desc.width, 1);
    if (sim->desc.periodic_y) drop->y = osmo__into_box(drop->y, sim->desc.height, 1);
    double volume = drop->copies * drop->volume, area = drop->copies * drop->area;
    drop->reduced_volume = sim->grid.radius ? 6 * sqrt(OSMO__PI) * volume / pow(area, 1.5)
                                            : 4 * OSMO__PI * volume / (area * area);
    drop->tension = osmo__true_tension(&sim->desc, drop->tension / (drop->area + OSMO__TINY));
    drop->ring = sim->desc.geometry == OSMO_AXISYMMETRIC && !outline.touches[OSMO_LEFT];
    sim->measured = index;
}

/* ==== [diagnostics] Totals and extremes ======================================================= */

OSMO_API osmo_stats osmo_statistics(const osmo_sim *sim) {
    static const osmo__clock none = {0, 0, 0, 0,   0, 0, 0, 0, 0, 0, 0,   0, {0},
                                     0, 0, 0, {0}, 0, 0, 0, 0, 0, 0, {0}, 0};
    const osmo__clock *c = sim ? &sim->clock : &none;
    const double most = 2147483647; /* a long may have 32 bits */
    osmo_stats stats = {c->t,
                        c->dt,
                        (long)osmo__min(c->steps, most),
                        (long)osmo__min(c->rejected, most),
                        (long)osmo__min(c->fallbacks, most),
                        (long)osmo__min(c->solves, most),
                        (long)osmo__min(c->iterations, most),
                        (long)osmo__min(c->cycles, most),
                        c->mass_correction,
                        1 + c->most_softening,
                        sim ? sim->grid.axis[0].cells : 0,
                        sim ? sim->grid.axis[1].cells : 0};
    return stats;
}

/* A side's concentration counts only where that side is the greater share. */
static void osmo__find_extremes(const osmo_sim *sim, osmo_diagnostics *d) {
    double *const *field = sim->node[0].field, fastest = 0;
    const double *u = sim->window ? NULL : field[OSMO_U], *v = field[OSMO_V];
    for (ptrdiff_t row = 0; row < (ptrdiff_t)osmo__field_size(&sim->grid); row += sim->grid.pitch) {
        for (ptrdiff_t i = row; i < row + sim->grid.axis[0].cells; i++) {
            int outside = !(field[OSMO_PHI][i] > 0);
            if (u) fastest = osmo__max(fastest, u[i] * u[i] + v[i] * v[i]);
            for (int f = OSMO__C + outside;
                 f < sim->fields && (!sim->tissue || outside == !sim->window); f += 2)
                d->min_concentration = osmo__min(d->min_concentration, field[f][i]);
        }
    }
    d->max_speed = osmo__max(d->max_speed, sqrt(fastest));
}

OSMO_API osmo_diagnostics osmo_diagnose(osmo_sim *sim) {
    osmo_diagnostics d;
    fenv_t host;
    memset(&d, 0, sizeof d);
    if (!sim) return d;
    const osmo__state *state = &sim->node[0];
    osmo__enter(&host);
    osmo__prepare(sim);
    osmo__find_energy(sim, 0, &d);
    d.min_concentration = sim->desc.solutes ? OSMO__HUGE : 0;
    for (int k = 0; k < sim->parts; k++) osmo__find_extremes(sim->part[k], &d);
    d.t = sim->clock.t;
    for (int k = sim->tissue != NULL; k < sim->parts; k++) {
        const osmo_sim *part = sim->part[k];
        d.volume += osmo__integral(part, part->node, OSMO__AMOUNT, OSMO__CELL);
        d.area += osmo__integral(part, part->node, OSMO__AREA, OSMO_PHI);
        for (int s = 0; s < sim->desc.solutes; s++)
            d.mass_in[s] += osmo__integral(part, part->node, OSMO__AMOUNT, OSMO__C + 2 * s);
    }
    d.phi_total = osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI);
    d.water_out = sim->clock.water_out;
    for (int s = 0; s < sim->desc.solutes; s++) {
        d.mass_out[s] = osmo__integral(sim, state, OSMO__AMOUNT, OSMO__C + 2 * s + 1);
        d.bath_inflow[s] = sim->clock.bath_inflow[s];
    }
    if (!sim->tissue) osmo__list_drops(sim);
    d.droplets = sim->tissue ? sim->parts - 1 : sim->drops;
    (void)osmo__leave(sim, &host, OSMO_OK);
    return d;
}

/* ==== [names] Settings and measures by name =================================================== */

/* A name without its solute's number, which is 1 if it has none: "mass2_in" is mass_in of index 1.
 */
typedef struct osmo__name {
    char plain[32];
    int index, numbered;
} osmo__name;

static osmo__name osmo__parse_name(const char *text) {
    osmo__name name = {"", 0, 0};
    for (size_t length = 0; text && *text; text++) {
        if (!name.numbered && *text >= '1' && *text < '1' + OSMO_MAX_SOLUTES)
            name.index = *text - '1', name.numbered = 1;
        else if (length + 1 < sizeof name.plain)
            name.plain[length++] = *text;
    }
    return name;
}

static const char *osmo__last_part(const char *name) {
    return strchr(name, '.') ? strchr(name, '.') + 1 : name;
}

/* The setting of a name and, in *index, its solute or side. NULL if there is none. */
static const osmo__setting *osmo__find_setting(const char *text, int *index) {
    osmo__name name = osmo__parse_name(text);
    char *dot = strchr(name.plain, '.');
    const char *member = osmo__last_part(name.plain);
    int owner = dot ? -1 : OSMO__OF_DESC;
    *index = name.index;
    if (dot) *dot = 0;
    if (dot && !strcmp(name.plain, "solute")) owner = OSMO__OF_SOLUTE;
    for (int side = 0; dot && side < 4; side++)
        if (!strcmp(name.plain, osmo__sides[side])) owner = OSMO__OF_WALL, *index = side;
    if (name.numbered && owner != OSMO__OF_SOLUTE) return NULL;
    for (const osmo__setting *s = osmo__settings; s < osmo__settings + OSMO__COUNT(osmo__settings);
         s++)
        if (s->owner == owner && !strcmp(osmo__last_part(s->name), member)) return s;
    return NULL;
}

OSMO_API const char *osmo_version(void) { return OSMO_VERSION; }
OSMO_API size_t osmo_desc_size(void) { return sizeof(osmo_desc); }

OSMO_API double osmo_setting(const osmo_desc *desc, const char *name) {
    int index;
    const osmo__setting *setting = osmo__find_setting(name, &index);
    return desc && setting ? osmo__value_of(desc, setting, index) : osmo__nan();
}

static osmo_status osmo__unknown(osmo_error *error, const char *kind, const char *name) {
    return osmo__fail(error, OSMO_ERROR_INPUT, name ? name : "", "there is no %s called \"%s\"",
                      kind, name ? name : "");
}

static osmo_status osmo__configure(osmo_desc *desc, const char *name, double value,
                                   osmo_error *error) {
    int index;
    const osmo__setting *setting = osmo__find_setting(name, &index);
    if (!desc) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the description is NULL");
    if (!setting) return osmo__unknown(error, "setting", name);
    if (osmo__check_range(setting, index, value, error)) return OSMO_ERROR_INPUT;
    void *member = (char *)desc + setting->offset + setting->stride * (size_t)index;
    if (setting->type == OSMO__DOUBLE)
        *(double *)member = value;
    else if (value == floor(value) && fabs(value) < INT32_MAX)
        *(int *)member = (int)value; /* not negative where it is unsigned */
    else
        return osmo__fail(error, OSMO_ERROR_INPUT, setting->name,
                          "%s is %g; it must be a whole number", name, value);
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_configure(osmo_desc *desc, const char *name, double value,
                                    osmo_error *error) {
    fenv_t host;
    osmo__enter(&host);
    return osmo__leave(NULL, &host, osmo__configure(desc, name, value, error));
}

OSMO_API osmo_status osmo_configure_hook(osmo_desc *desc, const char *name, void (*hook)(void),
                                         osmo_error *error) {
    if (!desc || !name)
        return osmo__fail(error, OSMO_ERROR_INPUT, "", "the description or the name is NULL");
    if (!strcmp(name, "source"))
        desc->source = (osmo_function *)hook;
    else if (!strcmp(name, "wall_speed"))
        desc->wall_speed = (osmo_function *)hook;
    else if (!strcmp(name, "bath"))
        desc->bath = (osmo_function *)hook;
    else if (!strcmp(name, "property"))
        desc->property = (osmo_membrane_function *)hook;
    else if (!strcmp(name, "law"))
        desc->law = (osmo_law *)hook;
    else if (!strcmp(name, "log"))
        desc->log = (void (*)(void *, int, const char *))hook;
    else if (!strcmp(name, "progress"))
        desc->progress = (int (*)(void *, const osmo_sim *))hook;
    else
        return osmo__unknown(error, "hook", name);
    return osmo__succeed(error);
}

/* The property that a hook would give in place of a setting, or one that no hook gives. */
static int osmo__property_of(const char *setting, int solute) {
    if (!strcmp(setting, "pump")) return OSMO_PUMP + 2 * solute;
    if (!strcmp(setting, "solute.permeability")) return OSMO_LEAK + 2 * solute;
    if (!strcmp(setting, "conductance")) return OSMO_CONDUCTANCE + solute;
    if (!strcmp(setting, "lp") || !strcmp(setting, "permeability")) return OSMO_WATER;
    if (!strcmp(setting, "tension") || !strcmp(setting, "capillary")) return OSMO_TENSION;
    return OSMO_TEMPERATURE + (strcmp(setting, "temperature") != 0);
}

OSMO_API osmo_status osmo_change(osmo_sim *sim, const char *name, double value, osmo_error *error) {
    int index;
    const osmo__setting *setting = osmo__find_setting(name, &index);
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!setting || (setting->owner == OSMO__OF_SOLUTE && index >= sim->desc.solutes))
        return osmo__unknown(error, "setting", name);
    osmo_desc desc = sim->desc;
    const int which = osmo__property_of(setting->name, index);
    const char *why = setting->change == OSMO__FIXED ? "%s cannot change during a run"
                      : !osmo__applies(&desc, setting)
                          ? "%s is not a setting in this simulation's units and model"
                      : desc.varying >> which & 1 ? "%s comes from the property hook"
                      : desc.laws >> which & 1    ? "%s comes from the law"
                                                  : NULL;
    if (why) return osmo__fail(error, OSMO_ERROR_INPUT, setting->name, why, name);
    if (desc.viscosity_in == desc.viscosity && !strcmp(name, "viscosity")) desc.viscosity_in = 0;
    if (osmo_configure(&desc, name, value, error) || osmo__choose(&desc, error))
        return OSMO_ERROR_INPUT;
    for (int k = 1; k < sim->parts; k++)
        if (osmo__check_adhesion(&desc, sim->part[k]->record.own[OSMO__OWN_TENSION], error))
            return OSMO_ERROR_INPUT;
    sim->desc = desc;
    for (int k = sim->tissue != NULL; k < sim->parts; k++) osmo__describe_cell(sim->part[k]);
    osmo__go_on(sim);
    return OSMO_OK;
}

typedef struct osmo__member {
    char name[20];
    unsigned short offset, type, each_solute;
} osmo__member;

#define OSMO__MEMBER(owner, name, type)                                                            \
    { #name, offsetof(owner, name), type, 0 }
#define OSMO__MEASURE(owner, name) OSMO__MEMBER(owner, name, OSMO__DOUBLE)
#define OSMO__MEASURES(owner, name)                                                                \
    { #name, offsetof(owner, name), OSMO__DOUBLE, 1 }

static const osmo__member osmo__statistics[] = {OSMO__MEASURE(osmo_stats, t),
                                                OSMO__MEASURE(osmo_stats, dt),
                                                OSMO__MEMBER(osmo_stats, steps, OSMO__LONG),
                                                OSMO__MEMBER(osmo_stats, rejected, OSMO__LONG),
                                                OSMO__MEMBER(osmo_stats, fallbacks, OSMO__LONG),
                                                OSMO__MEMBER(osmo_stats, solves, OSMO__LONG),
                                                OSMO__MEMBER(osmo_stats, iterations, OSMO__LONG),
                                                OSMO__MEMBER(osmo_stats, cycles, OSMO__LONG),
                                                OSMO__MEASURE(osmo_stats, mass_correction),
                                                OSMO__MEASURE(osmo_stats, softening),
                                                OSMO__MEMBER(osmo_stats, cells_x, OSMO__INT),
                                                OSMO__MEMBER(osmo_stats, cells_y, OSMO__INT),
                                                {"", 0, 0, 0}};

static const osmo__member osmo__diagnostics[] = {
    OSMO__MEASURE(osmo_diagnostics, energy),
    OSMO__MEASURE(osmo_diagnostics, energy_kinetic),
    OSMO__MEASURE(osmo_diagnostics, energy_interface),
    OSMO__MEASURE(osmo_diagnostics, energy_solute),
    OSMO__MEASURE(osmo_diagnostics, energy_wall),
    OSMO__MEASURE(osmo_diagnostics, volume),
    OSMO__MEASURE(osmo_diagnostics, phi_total),
    OSMO__MEASURE(osmo_diagnostics, water_out),
    OSMO__MEASURES(osmo_diagnostics, mass_in),
    OSMO__MEASURES(osmo_diagnostics, mass_out),
    OSMO__MEASURES(osmo_diagnostics, bath_inflow),
    OSMO__MEASURE(osmo_diagnostics, min_concentration),
    OSMO__MEASURE(osmo_diagnostics, max_speed),
    OSMO__MEMBER(osmo_diagnostics, droplets, OSMO__LONG),
    OSMO__MEASURE(osmo_diagnostics, area),
    OSMO__MEASURE(osmo_diagnostics, energy_bending),
    {"", 0, 0, 0}};

static const osmo__member osmo__drop_measures[] = {OSMO__MEASURE(osmo__drop, volume),
                                                   OSMO__MEASURE(osmo__drop, area),
                                                   OSMO__MEASURE(osmo__drop, water),
                                                   OSMO__MEASURES(osmo__drop, solute),
                                                   OSMO__MEASURE(osmo__drop, copies),
                                                   OSMO__MEASURE(osmo__drop, ring),
                                                   OSMO__MEASURE(osmo__drop, x),
                                                   OSMO__MEASURE(osmo__drop, y),
                                                   OSMO__MEASURE(osmo__drop, deformation),
                                                   OSMO__MEASURE(osmo__drop, angle),
                                                   OSMO__MEASURE(osmo__drop, radius_min),
                                                   OSMO__MEASURE(osmo__drop, radius_max),
                                                   OSMO__MEASURE(osmo__drop, reduced_volume),
                                                   OSMO__MEASURE(osmo__drop, tension),
                                                   {"", 0, 0, 0}};

typedef struct osmo__census {
    double cells, lumens, sound, produced[OSMO_MAX_SOLUTES];
} osmo__census;

static const osmo__member osmo__census_measures[] = {OSMO__MEASURE(osmo__census, cells),
                                                     OSMO__MEASURE(osmo__census, lumens),
                                                     OSMO__MEASURE(osmo__census, sound),
                                                     OSMO__MEASURES(osmo__census, produced),
                                                     {"", 0, 0, 0}};

static int osmo__count_cells(const osmo_sim *sim) {
    return sim->tissue ? sim->parts - 1 : sim->record.number > 0;
}

static osmo__census osmo__take_census(osmo_sim *sim) {
    osmo__census census = {(double)osmo__count_cells(sim), 0, 0, {0}};
    osmo__prepare(sim);
    for (int r = 0; r < sim->regions && sim->tissue; r++)
        census.lumens += sim->tissue->lumen[r].number > 0;
    census.sound = !(sim->warned >> OSMO__OF_STRAYING);
    memcpy(census.produced, sim->clock.produced, sizeof census.produced);
    return census;
}

static const osmo__member osmo__site_members[] = {OSMO__MEASURE(osmo_site, x),
                                                  OSMO__MEASURE(osmo_site, y),
                                                  OSMO__MEASURE(osmo_site, t),
                                                  OSMO__MEASURE(osmo_site, normal_x),
                                                  OSMO__MEASURE(osmo_site, normal_y),
                                                  OSMO__MEASURES(osmo_site, c_in),
                                                  OSMO__MEASURES(osmo_site, c_out),
                                                  OSMO__MEASURE(osmo_site, voltage),
                                                  OSMO__MEASURE(osmo_site, relative_volume),
                                                  OSMO__MEASURE(osmo_site, relative_area),
                                                  OSMO__MEASURE(osmo_site, membrane_tension),
                                                  OSMO__MEASURE(osmo_site, temperature),
                                                  OSMO__MEMBER(osmo_site, cell, OSMO__INT),
                                                  OSMO__MEMBER(osmo_site, faces_lumen, OSMO__INT),
                                                  {"", 0, 0, 0}};

/* The member of that name, or NaN. The list ends with an empty name. */
static double osmo__look_up(const osmo_sim *sim, const void *owner, const osmo__member *member,
                            const char *text) {
    osmo__name name = osmo__parse_name(text);
    while (*member->name && strcmp(member->name, name.plain) != 0) member++;
    if (!*member->name ||
        (member->each_solute ? sim && name.index >= sim->desc.solutes : name.numbered))
        return osmo__nan();
    return osmo__read_member(owner, member->offset + sizeof(double) * (size_t)name.index,
                             member->type);
}

OSMO_API double osmo_site_value(const osmo_site *site, const char *name) {
    return site ? osmo__look_up(NULL, site, osmo__site_members, name) : osmo__nan();
}

OSMO_API double osmo_measure(osmo_sim *sim, const char *name) {
    if (!sim) return osmo__nan();
    osmo_stats stats = osmo_statistics(sim);
    double value = osmo__look_up(sim, &stats, osmo__statistics, name);
    if (osmo__finite(value)) return value;
    osmo__census census = osmo__take_census(sim);
    value = osmo__look_up(sim, &census, osmo__census_measures, name);
    if (osmo__finite(value)) return value;
    osmo_diagnostics diagnostics = osmo_diagnose(sim);
    return osmo__look_up(sim, &diagnostics, osmo__diagnostics, name);
}

OSMO_API double osmo_drop(osmo_sim *sim, long drop, const char *name) {
    fenv_t host;
    if (!sim || drop < 0 || (sim->tissue && drop >= sim->parts - 1)) return osmo__nan();
    osmo__prepare(sim);
    if (sim->tissue) sim = sim->part[1 + drop], drop = 0;
    osmo__enter(&host);
    osmo__list_drops(sim);
    if (drop < sim->drops && sim->measured != drop) osmo__measure_drop(sim, drop);
    (void)osmo__leave(sim, &host, OSMO_OK);
    return drop < sim->drops ? osmo__look_up(sim, &sim->drop, osmo__drop_measures, name)
                             : osmo__nan();
}

/* ==== [new cells] Cells from functions ======================================================== */

/* Notes how a cell, or the drops, begin. */
static void osmo__open_record(osmo_sim *sim) {
    sim->clock.walls_touched = osmo__walls_met(sim);
    sim->clock.polarised = 0;
    sim->record.volume = osmo__integral(sim, sim->node, OSMO__AMOUNT, OSMO__CELL);
    sim->record.area = osmo__integral(sim, sim->node, OSMO__AREA, OSMO_PHI);
    if (!sim->tissue) sim->record.number = sim->desc.most_cells > 0 && sim->record.volume > 0;
}

/* What follows for the cell or the drops whose phi has been set. */
static void osmo__begin_cell(osmo_sim *sim) {
    if (osmo__is_stored(sim, OSMO__CELL))
        osmo__level_out(sim, sim->node[0].field[OSMO__CELL], sim->desc.inactive_fraction);
    sim->membrane->begin(sim);
    osmo__open_record(sim);
}

/* The range that the marks along an axis take up. Across a periodic side, that leaves out the
 * widest gap between them. Returns whether there is none. */
static int osmo__range_of_marks(const osmo__axis *axis, const char *mark, int *low, int *high) {
    int widest = 0, n = axis->finest;
    *low = n, *high = 0;
    for (int k = 0; k < n; k++)
        if (mark[k]) *low = k < *low ? k : *low, *high = k + 1;
    for (int k = *low, last = *low, end = *low + n; axis->periodic && *high > 0 && k++ < end;) {
        if (!mark[k % n]) continue;
        if (k - last - 1 > widest) widest = k - last - 1, *low = k - n, *high = last + 1;
        last = k;
    }
    return axis->periodic && widest == 0;
}

/* Asks for a cell's phi at the centres of the finest cells, to find where it is. */
static osmo_status osmo__find_start(osmo_sim *cell, const osmo__input *input, osmo__range *extent,
                                    osmo_error *error) {
    const osmo_sim *box = cell->box;
    osmo__lattice lattice = osmo__probe_of_box(box, input, 1).lattice;
    char *mark[2] = {(char *)osmo__pool(box, box->pool_arrays / 2), NULL};
    for (int d = 0; d < 2; d++) lattice.size[d] = box->grid.axis[d].finest;
    mark[1] = mark[0] + lattice.size[0];
    memset(mark[0], 0, (size_t)lattice.size[0] + (size_t)lattice.size[1]);
    for (int j = 0; j < lattice.size[1]; j++) {
        for (int i = 0; i < lattice.size[0]; i++) {
            double value;
            if (osmo__ask(input, osmo__lattice_point(&lattice, 0, i),
                          osmo__lattice_point(&lattice, 1, j), &value, error))
                return OSMO_ERROR_VALUE;
            if (value > 0) mark[0][i] = mark[1][j] = 1;
        }
    }
    for (int d = 0; d < 2; d++)
        cell->grid.axis[d].periodic =
            osmo__range_of_marks(&box->grid.axis[d], mark[d], &extent->low[d], &extent->high[d]);
    if (extent->high[0] > extent->low[0]) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_VALUE, "phi",
                      "new cell %d has no inside: its phi is positive nowhere in the box, or only "
                      "between the grid's points",
                      input->which + 1);
}

typedef struct osmo__newcomers {
    osmo_sim *box;
    osmo__input input;
    int first, count; /* of the box's parts */
    int overlap;      /* their starts may, and are to be parted */
} osmo__newcomers;

/* Whether a point lies in a window, and where. Across a periodic side, that is the image which is
 * nearest to its middle. */
static int osmo__find_in_window(const osmo_sim *cell, double *x) {
    for (int d = 0; d < osmo__dimensions(&cell->grid); d++) {
        const osmo__axis *axis = &cell->grid.axis[d];
        double half = axis->finest * axis->h / 2, middle = axis->origin * axis->h + half;
        if (cell->box->grid.axis[d].periodic)
            x[d] = middle + remainder(x[d] - middle, cell->box->grid.axis[d].finest * axis->h);
        if (fabs(x[d] - middle) > half * (1 + 1e-12)) return 0;
    }
    return 1;
}

#define OSMO__DEEPEST_START (1 - 1e-15) /* of phi, beyond which it says nothing of the depth */
#define OSMO__RIVAL_DEPTH (-6) /* in sqrt(2) eps: a cell that is further off claims nothing */

/* How deep a point lies in new cell k, in units of sqrt(2) eps. */
static double osmo__depth_in(const osmo__newcomers *job, int k, double x, double y) {
    const osmo_desc *desc = &job->box->desc;
    double phi =
        job->input.function(job->input.user, k, osmo__into_box(x, desc->width, desc->periodic_x),
                            osmo__into_box(y, desc->height, desc->periodic_y), job->input.t);
    return atanh(osmo__clamp(phi, OSMO__DEEPEST_START));
}

/* The same for the side of cell k that is nearer to its middle than to its rival's. */
static double osmo__depth_by_middles(const osmo__newcomers *job, int k, int rival,
                                     const double *x) {
    const osmo__range *own = &job->box->part[job->first + k]->window->start,
                      *other = &job->box->part[job->first + rival]->window->start;
    double along = 0, square = OSMO__TINY;
    for (int d = 0; d < osmo__dimensions(&job->box->grid); d++) {
        double h = job->box->grid.axis[d].h, a = (own->low[d] + own->high[d]) * h / 2,
               b = (other->low[d] + other->high[d]) * h / 2;
        along += (x[d] - (a + b) / 2) * (a - b), square += (a - b) * (a - b);
    }
    return along / (sqrt(2 * square) * job->box->desc.epsilon);
}

/* Two depths that differ by less are tied, as beside a hole that both cells have. */
#define OSMO__TIE 1e-6

static double osmo__lead_of(const osmo__newcomers *job, int k, int rival, double x, double y) {
    return osmo__depth_in(job, k, x, y) - osmo__depth_in(job, rival, x, y);
}

/* The same for the side of cell k on which points lie deeper in it than in its rival. If the lead
 * falls to 0 and stays there, that is the edge of a tie, and no border of the two. */
static double osmo__depth_against(const osmo__newcomers *job, int k, int rival, const double *x,
                                  double lead) {
    double eps = job->box->desc.epsilon, slope[2] = {0, 0};
    for (int d = 0; d < osmo__dimensions(&job->box->grid); d++) {
        double step = x[d] < eps / 2 ? eps / 2 : -eps / 2;
        slope[d] = (osmo__lead_of(job, k, rival, x[0] + !d * step, x[1] + d * step) - lead) / step;
    }
    double steepness = hypot(slope[0], slope[1]) + OSMO__TINY,
           depth = lead / osmo__min(osmo__max(sqrt(2.0) * steepness * eps, 0.25), 2);
    double beyond = (sqrt(2.0) * depth + copysign(0.5, lead)) * eps / steepness;
    for (int way = -1; way <= 1 && fabs(depth) < -OSMO__RIVAL_DEPTH; way += 2)
        if (fabs(osmo__lead_of(job, k, rival, x[0] - way * beyond * slope[0],
                               x[1] - way * beyond * slope[1])) < OSMO__TIE)
            return osmo__depth_by_middles(job, k, rival, x);
    return depth;
}

/* phi of new cell k at a point of its window. */
static osmo_status osmo__start_at(const osmo__newcomers *job, int k, const double *x, double *phi,
                                  osmo_error *error) {
    const osmo_desc *desc = &job->box->desc;
    osmo__input input = job->input;
    double own[2] = {x[0], x[1]};
    input.which = k;
    (void)osmo__find_in_window(job->box->part[job->first + k], own);
    if (osmo__ask(&input, osmo__into_box(x[0], desc->width, desc->periodic_x),
                  osmo__into_box(x[1], desc->height, desc->periodic_y), phi, error))
        return OSMO_ERROR_VALUE;
    if (hypot(own[0] - x[0], own[1] - x[1]) > desc->epsilon) *phi = -1; /* its own image */
    double depth = atanh(osmo__clamp(*phi, OSMO__DEEPEST_START)), least = depth;
    for (int rival = 0; rival < job->count && job->overlap && depth > OSMO__RIVAL_DEPTH; rival++) {
        double there[2] = {x[0], x[1]};
        if (rival == k || !osmo__find_in_window(job->box->part[job->first + rival], there))
            continue;
        double other = osmo__depth_in(job, rival, x[0], x[1]);
        if (other > OSMO__RIVAL_DEPTH && depth + other > -1)
            least = osmo__min(least, osmo__depth_against(job, k, rival, x, depth - other));
    }
    if (least < depth) *phi = tanh(least);
    return OSMO_OK;
}

static osmo_status osmo__fill_window(const osmo__newcomers *job, int k, osmo_error *error) {
    osmo_sim *cell = job->box->part[job->first + k];
    const osmo__grid *grid = &cell->grid;
    for (int f = 0; f < cell->fields; f++)
        if (cell->node->field[f]) osmo__zero(cell, cell->node->field[f], sizeof(double));
    for (int n = 0; n < osmo__node_count(&grid->axis[1]); n++) {
        for (int m = 0; m < osmo__node_count(&grid->axis[0]); m++) {
            const double x[2] = {osmo__position(&grid->axis[0], m),
                                 osmo__position(&grid->axis[1], n)};
            if (osmo__start_at(job, k, x, &cell->node->field[OSMO_PHI][osmo__place(grid, m, n)],
                               error))
                return OSMO_ERROR_VALUE;
        }
    }
    for (int f = OSMO__C; f < cell->fields; f += 2)
        osmo__gather_field(cell, cell->node->field[f], job->box->node->field[f]);
    return OSMO_OK;
}

/* The new cells share what room the old ones leave at each point. */
static osmo_status osmo__share_room(const osmo__newcomers *job, osmo_error *error) {
    const osmo_sim *box = job->box;
    double *old = osmo__pool(box, OSMO__WORK_FIELD), *all = box->tissue->sum;
    osmo__zero(box, old, sizeof *old);
    osmo__zero(box, all, sizeof *all);
    for (int k = 1; k < job->first + job->count; k++)
        osmo__scatter(box->part[k], k < job->first ? old : all, 1,
                      box->part[k]->node->field[OSMO_PHI], 1);
    for (int k = job->first; k < job->first + job->count; k++) {
        const osmo_sim *cell = box->part[k];
        double *phi = cell->node->field[OSMO_PHI], *const *work = cell->window->work, highest = -1;
        osmo__gather_field(cell, work[0], old);
        osmo__gather_field(cell, work[1], all);
        for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&cell->grid); i++) {
            double room = osmo__max(2 - work[0][i], 0);
            if (cell->grid.weight[i % cell->grid.slab] == 0) continue;
            if (work[1][i] > room && (job->first > 1 || job->count > 1))
                phi[i] = (phi[i] + 1) * room / work[1][i] - 1;
            highest = osmo__max(highest, phi[i]);
        }
        if (!(highest > 0))
            return osmo__fail(error, OSMO_ERROR_VALUE, "phi",
                              "new cell %d lies wholly within other cells", k - job->first + 1);
    }
    return OSMO_OK;
}

/* Gives the new cells windows, on cells of the box that are not merged. */
static osmo_status osmo__open_windows(osmo__newcomers *job, osmo_error *error) {
    osmo_sim *box = job->box;
    for (int k = 0; k < job->count; k++) {
        osmo_sim *cell = box->part[job->first + k];
        job->input.which = k;
        if (osmo__find_start(cell, &job->input, &cell->window->start, error))
            return OSMO_ERROR_VALUE;
    }
    if (osmo__merges(box)) osmo__allow_all(box);
    for (int k = 0; k < 2 * job->count && osmo__merges(box); k++) {
        const osmo__range *start = &box->part[job->first + k / 2]->window->start;
        const int d = k % 2, margin = osmo__margin(box, d, OSMO__AMPLE_MARGIN);
        osmo__allow(box, d, (int)osmo__max(start->low[d] - margin, 0),
                    (int)osmo__min(start->high[d] + margin, box->grid.axis[d].finest), 1, 1);
    }
    if (osmo__merges(box) && !osmo__plan_for_setting(box)) return osmo__out_of_cells(box, error);
    if (osmo__merges(box) && osmo__plan_splits(box)) osmo__regrid(box);
    for (int k = job->first; k < job->first + job->count; k++) {
        osmo_sim *cell = box->part[k];
        osmo__stretch stretch[2];
        for (int d = 0; d < 2; d++)
            if (!osmo__choose_stretch(cell, d, &cell->window->start, cell->grid.axis[d].periodic,
                                      &stretch[d]))
                return osmo__out_of_room(box, k, error);
        memset(&cell->clock, 0, sizeof cell->clock);
        for (int own = 0; own < OSMO__OWN_SETTINGS; own++) cell->record.own[own] = -1;
        osmo__describe_cell(cell);
        (void)osmo__lay_window(cell, stretch);
    }
    return OSMO_OK;
}

/* Until a run has begun, lumens are numbered anew, after the cells. */
static void osmo__forget_lumens(osmo_sim *box) {
    if (box->clock.steps > 0) return;
    memset(box->tissue->lumen, 0, (size_t)box->most_regions * sizeof *box->tissue->lumen);
    box->clock.numbered = box->parts - 1;
}

static osmo_status osmo__add_windows(osmo__newcomers *job, osmo_error *error) {
    osmo_sim *box = job->box;
    osmo_status status = osmo__open_windows(job, error);
    for (int k = 0; k < job->count && !status; k++) status = osmo__fill_window(job, k, error);
    if (!status && job->overlap) status = osmo__share_room(job, error);
    osmo__forget_pool(box);
    if (status) return status;
    osmo__forget_lumens(box);
    for (; box->parts < job->first + job->count; box->parts++) {
        box->part[box->parts]->record.number = ++box->clock.numbered;
        osmo__begin_cell(box->part[box->parts]);
    }
    osmo__start_afresh(box);
    osmo__step present = osmo__present(box, error);
    osmo__compose(&present);
    return osmo__succeed(error);
}

/* ==== [fields] Fields from a function or an array ============================================= */

/* The index of a public field, or -1 with an error. */
static int osmo__field_index(const osmo_sim *sim, int field, osmo_error *error) {
    static const int further[] = {OSMO__PSI_IN, OSMO__PSI_OUT,
                                  OSMO__CELL}; /* the last for the owner */
    if (sim && osmo_field_name(field))
        return field <= OSMO_P     ? field
               : field < OSMO_C_IN ? further[field - OSMO_POTENTIAL_IN]
                                   : field - OSMO_C_IN + OSMO__C;
    (void)osmo__fail(error, OSMO_ERROR_INPUT, "field",
                     sim ? "there is no field %d" : "the simulation is NULL", field);
    return -1;
}

static osmo_status osmo__check_array(const void *values, int nx, int ny, osmo_error *error) {
    if (values && nx > 0 && ny > 0 && (double)nx * ny < (double)PTRDIFF_MAX / 8) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, "", "an array of %d x %d values%s cannot be used",
                      nx, ny, values ? "" : " at NULL");
}

/* On a merged grid, plans cells that can hold a function as well as the present fields. */
static osmo_status osmo__plan_for(osmo_sim *sim, const osmo__input *input, int is_phi,
                                  osmo_error *error) {
    if (!osmo__merges(sim)) return OSMO_OK;
    osmo__allow_all(sim);
    if (osmo__probe_lattice(osmo__probe_of_box(sim, input, is_phi), error)) return OSMO_ERROR_VALUE;
    return osmo__plan_for_setting(sim) ? OSMO_OK : osmo__out_of_cells(sim, error);
}

/* The function may sample this simulation, which uses only the first arrays of the pool. */
static double *osmo__asked_values(const osmo_sim *sim) {
    return osmo__pool(sim, sim->pool_arrays - 1);
}

static osmo_status osmo__ask_for_field(const osmo_sim *sim, const osmo__grid *grid,
                                       const osmo__input *input, int f, osmo_error *error) {
    double *values = osmo__asked_values(sim);
    memset(values, 0, (size_t)osmo__field_size(grid) * sizeof *values);
    if (osmo__ask_everywhere(grid, input, 1, values, error)) return OSMO_ERROR_VALUE;
    for (ptrdiff_t i = 0; !osmo__is_stored(sim, f) && i < (ptrdiff_t)osmo__field_size(grid); i++)
        if (values[i] != 0)
            return osmo__fail(error, OSMO_ERROR_INPUT, input->name, "%s is not 0, but %s",
                              input->name,
                              f < OSMO__C ? "the flow is turned off" : "there are fewer solutes");
    return OSMO_OK;
}

static void osmo__take_values(osmo_sim *sim, int f) {
    osmo__copy(sim, sim->node[0].field[f], osmo__asked_values(sim));
    osmo__forget_pool(sim);
    if (f == OSMO_PHI) osmo__begin_cell(sim);
    if (f < OSMO__C) return;
    sim->clock.peak[f - OSMO__C] = 0;
    if (osmo__charge_of(sim, f) != 0 && f == osmo__own_species(sim, osmo__solute_of(f)))
        sim->clock.polarised = 0;
}

/* Sets a concentration in the parts from `first` up to `end`, the box among them or not. */
static osmo_status osmo__set_in_parts(osmo_sim *box, int f, const osmo__input *input, int first,
                                      int end, osmo_error *error) {
    osmo__wrapping wrapping = {&box->desc, input};
    osmo__input wrapped = *input;
    osmo_status status = osmo__plan_for(box, input, 0, error);
    wrapped.function = osmo__wrapped_value, wrapped.user = &wrapping;
    if (!status && osmo__merges(box) && osmo__plan_splits(box)) osmo__regrid(box);
    for (int k = first; k < end && !status; k++)
        status = osmo__ask_for_field(box->part[k], &box->part[k]->grid, &wrapped, f, error);
    for (int k = first; k < end && !status && osmo__is_stored(box, f); k++)
        osmo__take_values(box->part[k], f);
    if (status) return status;
    osmo__start_afresh(box);
    return osmo__succeed(error);
}

/* A window that is wider than a periodic box would hold a part of its cell twice. */
static void osmo__erase_image(const osmo_sim *cell) {
    const osmo__grid *grid = &cell->grid;
    for (int n = 0; n < osmo__node_count(&grid->axis[1]); n++) {
        for (int m = 0; m < osmo__node_count(&grid->axis[0]); m++) {
            double x = osmo__position(&grid->axis[0], m), y = osmo__position(&grid->axis[1], n),
                   own[2] = {x, y};
            (void)osmo__find_in_window(cell, own);
            if (hypot(own[0] - x, own[1] - y) > cell->desc.epsilon)
                cell->node->field[OSMO_PHI][osmo__place(grid, m, n)] = -1;
        }
    }
}

/* With windows, phi is that of the only cell, which keeps its number and its settings. */
static osmo_status osmo__set_only_cell(osmo_sim *box, const osmo__input *input, osmo_error *error) {
    osmo__newcomers only = {box, *input, 1, 1, 0};
    if (box->parts == 1) return osmo__add_windows(&only, error);
    osmo_sim *cell = box->part[1];
    osmo__stretch stretch[2];
    osmo__range extent;
    if (box->parts > 2)
        return osmo__fail(error, OSMO_ERROR_INPUT, "phi",
                          "there are %d cells, and each has its own phi: use osmo_add_cells()",
                          box->parts - 1);
    osmo_sim probe = *cell;
    osmo_status status = osmo__find_start(&probe, input, &extent, error);
    if (!status) status = osmo__plan_for(box, input, 1, error);
    if (status) return status;
    if (osmo__merges(box) && osmo__plan_splits(box)) osmo__regrid(box);
    for (int d = 0; d < 2; d++)
        if (!osmo__choose_stretch(cell, d, &extent, probe.grid.axis[d].periodic, &stretch[d]))
            return osmo__out_of_room(box, 1, error);
    if (osmo__ask_for_field(box, &box->grid, input, OSMO_PHI, error)) return OSMO_ERROR_VALUE;
    osmo__grid before = osmo__lay_window(cell, stretch);
    osmo__remap_state(cell, cell->node, &before);
    osmo__copy(box, box->node->field[OSMO_PHI], osmo__asked_values(box));
    osmo__gather_field(cell, cell->node->field[OSMO_PHI], osmo__asked_values(box));
    osmo__erase_image(cell);
    osmo__begin_cell(cell);
    osmo__forget_lumens(box);
    osmo__start_afresh(box);
    return osmo__succeed(error);
}

static osmo_status osmo__describe_input(const osmo_sim *sim, int field, osmo_function *function,
                                        void *user, osmo__input *input, osmo_error *error) {
    int f = osmo__field_index(sim, field, error);
    if (f < 0) return OSMO_ERROR_INPUT;
    osmo__input described = {function,
                             user,
                             field,
                             sim->clock.t,
                             "",
                             osmo_field_name(field),
                             f >= OSMO__C ? "concentration" : NULL};
    *input = described;
    if (function && osmo__has_rate(f)) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, input->name,
                      function ? "%s follows from the other fields, and cannot be set"
                               : "the function for %s is NULL",
                      input->name);
}

static osmo_status osmo__set(osmo_sim *sim, int field, osmo_function *function, void *user,
                             osmo_error *error) {
    osmo__input input;
    if (osmo__describe_input(sim, field, function, user, &input, error)) return OSMO_ERROR_INPUT;
    int f = osmo__field_index(sim, field, error);
    if (sim->tissue)
        return f == OSMO_PHI ? osmo__set_only_cell(sim, &input, error)
                             : osmo__set_in_parts(sim, f, &input, 0,
                                                  osmo__is_outer(f) ? 1 : sim->parts, error);
    osmo_status status = osmo__plan_for(sim, &input, f == OSMO_PHI, error);
    if (status) return status;
    osmo__grid grid = osmo__merges(sim) ? osmo__planned_grid(sim) : sim->grid;
    status = osmo__ask_for_field(sim, &grid, &input, f, error);
    if (status || !osmo__is_stored(sim, f)) return status ? status : osmo__succeed(error);
    if (osmo__merges(sim) && osmo__plan_splits(sim)) (void)osmo__move_present(sim);
    osmo__take_values(sim, f);
    osmo__start_afresh(sim);
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_set(osmo_sim *sim, int field, osmo_function *function, void *user,
                              osmo_error *error) {
    fenv_t host;
    osmo__enter(&host);
    return osmo__leave(sim, &host, osmo__set(sim, field, function, user, error));
}

OSMO_API osmo_status osmo_add_cells(osmo_sim *sim, int count, osmo_function *phi, void *user,
                                    osmo_error *error) {
    osmo__input input;
    fenv_t host;
    if (osmo__describe_input(sim, OSMO_PHI, phi, user, &input, error)) return OSMO_ERROR_INPUT;
    if (count < 0 || count > sim->desc.most_cells - osmo__count_cells(sim))
        return osmo__fail(error, OSMO_ERROR_INPUT, "most_cells",
                          "%d cells cannot be added to %d: most_cells is %d", count,
                          osmo__count_cells(sim), sim->desc.most_cells);
    if (count == 0) return osmo__succeed(error);
    osmo__newcomers job = {sim, input, sim->parts, count, 1};
    osmo__enter(&host);
    return osmo__leave(sim, &host,
                       sim->tissue ? osmo__add_windows(&job, error)
                                   : osmo__set(sim, OSMO_PHI, phi, user, error));
}

/* The part that holds a cell, or NULL with an error. */
static osmo_sim *osmo__cell_at(osmo_sim *sim, long index, osmo_error *error) {
    if (sim && index >= 0 && index < osmo__count_cells(sim))
        return sim->part[sim->tissue ? 1 + index : 0];
    (void)osmo__fail(error, OSMO_ERROR_INPUT, "cell",
                     sim ? "there is no cell of index %g" : "the simulation is NULL",
                     (double)index);
    return NULL;
}

OSMO_API osmo_status osmo_set_cell(osmo_sim *sim, long cell, int field, osmo_function *function,
                                   void *user, osmo_error *error) {
    osmo__input input;
    fenv_t host;
    if (!osmo__cell_at(sim, cell, error) ||
        osmo__describe_input(sim, field, function, user, &input, error))
        return OSMO_ERROR_INPUT;
    int f = osmo__field_index(sim, field, error);
    if (f < OSMO__C || osmo__is_outer(f))
        return osmo__fail(error, OSMO_ERROR_INPUT, input.name,
                          "%s is not a concentration inside a cell", input.name);
    if (!sim->tissue) return osmo_set(sim, field, function, user, error);
    osmo__enter(&host);
    return osmo__leave(sim, &host,
                       osmo__set_in_parts(sim, f, &input, (int)cell + 1, (int)cell + 2, error));
}

/* Why a cell cannot have these settings of its own, or NULL. */
static const char *osmo__own_fault(const osmo_sim *cell, const osmo_desc *own, const char *name) {
    const osmo_desc *all = &cell->box->desc;
    if ((!strcmp(name, "lp") || !strcmp(name, "permeability")) && (all->varying | all->laws) & 1)
        return "%s comes from a hook";
    if (own->area == OSMO_AREA_FIXED && own->bending == 0)
        return "%s cannot be so: a fixed area needs bending";
    if (own->inactive_fraction > 0 && !osmo__is_stored(cell, OSMO__CELL))
        return "the only cell's %s must be the description's, which is 0";
    if (cell->window ? osmo__kind_of(own) > osmo__kind_of(all)
                     : osmo__kind_of(own) != osmo__kind_of(all))
        return "a cell cannot have that %s unless the description has";
    return NULL;
}

OSMO_API osmo_status osmo_change_cell(osmo_sim *sim, long index, const char *name, double value,
                                      osmo_error *error) {
    osmo_sim *cell = osmo__cell_at(sim, index, error);
    if (!cell) return OSMO_ERROR_INPUT;
    const int real = sim->desc.units == OSMO_UNITS_REAL, kind = osmo__kind_of(&cell->desc);
    const char *const names[] = {real ? "lp" : "permeability",
                                 real ? "tension" : "capillary",
                                 "viscosity_in",
                                 "bending",
                                 "area",
                                 "inactive_fraction"};
    int own = 0;
    while (name && own < OSMO__COUNT(names) && strcmp(name, names[own]) != 0) own++;
    if (!name || own == OSMO__COUNT(names)) return osmo__unknown(error, "setting of a cell", name);
    osmo_desc desc = cell->desc;
    if (osmo_configure(&desc, name, value, error)) return OSMO_ERROR_INPUT;
    if (own == OSMO__OWN_TENSION && !real) value = OSMO__SIGMA / value;
    if (own == OSMO__OWN_TENSION && osmo__check_adhesion(&desc, value, error))
        return OSMO_ERROR_INPUT;
    if (osmo__own_fault(cell, &desc, name))
        return osmo__fail(error, OSMO_ERROR_INPUT, name, osmo__own_fault(cell, &desc, name), name);
    if (own < OSMO__OWN_SETTINGS)
        cell->record.own[own] = value;
    else if (osmo__is_stored(cell, OSMO__CELL))
        osmo__level_out(cell, cell->node->field[OSMO__CELL], value);
    osmo__describe_cell(cell);
    if (kind != osmo__kind_of(&cell->desc)) cell->membrane->begin(cell);
    osmo__go_on(sim);
    return osmo__succeed(error);
}

static double osmo__level_value(void *user, int field, double x, double y, double t) {
    (void)field, (void)x, (void)y, (void)t;
    return *(const double *)user;
}

OSMO_API osmo_status osmo_fill(osmo_sim *sim, int field, double value, osmo_error *error) {
    return osmo_set(sim, field, osmo__level_value, &value, error);
}

typedef struct osmo__oval {
    osmo_sim *sim;
    double x, y, a, b, degrees;
} osmo__oval;

static double osmo__with_oval(void *user, int field, double x, double y, double t) {
    const osmo__oval *oval = (const osmo__oval *)user;
    (void)t;
    return osmo__max(
        oval->sim->desc.most_cells ? -1 : osmo_sample(oval->sim, field, x, y),
        osmo_ellipse(&oval->sim->desc, x, y, oval->x, oval->y, oval->a, oval->b, oval->degrees));
}

OSMO_API osmo_status osmo_add_drop(osmo_sim *sim, double x0, double y0, double a, double b,
                                   double degrees, osmo_error *error) {
    osmo__oval oval = {sim, x0, y0, a, b, degrees};
    if (!osmo__finite(x0 + y0 + a + b + degrees) || a <= 0 || b <= 0)
        return osmo__fail(error, OSMO_ERROR_INPUT, "phi",
                          "a drop of half-sizes %g and %g at x = %g, y = %g, turned by %g degrees, "
                          "cannot be drawn: "
                          "all must be finite, and the sizes positive",
                          a, b, x0, y0, degrees);
    if (sim && sim->desc.most_cells) return osmo_add_cells(sim, 1, osmo__with_oval, &oval, error);
    return osmo_set(sim, OSMO_PHI, osmo__with_oval, &oval, error);
}

typedef struct osmo__image {
    const osmo_desc *desc;
    const double *values;
    int size[2];
} osmo__image;

/* Bilinear between the points, and level beyond the outermost ones unless periodic. */
static double osmo__image_value(void *user, int field, double x, double y, double t) {
    const osmo__image *image = (const osmo__image *)user;
    const double share[2] = {x / image->desc->width, y / image->desc->height};
    const int periodic[2] = {image->desc->periodic_x, image->desc->periodic_y};
    ptrdiff_t index[2][2];
    double part[2], row[2];
    (void)field, (void)t;
    for (int d = 0; d < 2; d++) {
        int n = image->size[d];
        double at = share[d] * n - 0.5, below = floor(at);
        part[d] = at - below;
        index[d][0] = below >= 0 ? (int)below : periodic[d] ? n - 1 : 0;
        index[d][1] = below + 1 < n ? (int)below + 1 : periodic[d] ? 0 : n - 1;
    }
    for (int j = 0; j < 2; j++) {
        const double *line = image->values + index[1][j] * image->size[0];
        row[j] = line[index[0][0]] + part[0] * (line[index[0][1]] - line[index[0][0]]);
    }
    return row[0] + part[1] * (row[1] - row[0]);
}

/* Booleans, shades of grey and labels are not phi. */
static void osmo__warn_of_mask(const osmo_desc *desc, const double *values, ptrdiff_t count) {
    double low = OSMO__HUGE, high = -OSMO__HUGE;
    for (ptrdiff_t n = 0; n < count; n++)
        low = osmo__min(low, values[n]), high = osmo__max(high, values[n]);
    if (high > OSMO__HIGHEST_PHI || low < -OSMO__HIGHEST_PHI || (low >= 0 && high - low > 0.9))
        osmo__report(
            desc, OSMO_LOG_WARNING,
            "the array for phi runs from %g to %g, as a mask does. phi is -1 outside and 1 inside, "
            "so the cells will have the wrong size: give 1 where there is a cell, and else -1",
            low, high);
}

OSMO_API osmo_status osmo_set_array(osmo_sim *sim, int field, const double *values, int nx, int ny,
                                    osmo_error *error) {
    int f = osmo__field_index(sim, field, error);
    if (f < 0 || osmo__check_array(values, nx, ny, error)) return OSMO_ERROR_INPUT;
    osmo__image image = {&sim->desc, values, {nx, ny}};
    for (ptrdiff_t n = 0; n < (ptrdiff_t)nx * ny; n++)
        if (!osmo__finite(values[n]) || (f >= OSMO__C && values[n] < 0))
            return osmo__fail(error, OSMO_ERROR_VALUE, osmo_field_name(field),
                              "%s is %g at column %d, row %d of its array", osmo_field_name(field),
                              values[n], (int)(n % nx), (int)(n / nx));
    if (f == OSMO_PHI) osmo__warn_of_mask(&sim->desc, values, (ptrdiff_t)nx * ny);
    return osmo_set(sim, field, osmo__image_value, &image, error);
}

/* ==== [sampling] Fields at points ============================================================= */

/* The nodal values that a user sees, or NULL for a field that is 0. */
static const double *osmo__values_of(osmo_sim *sim, int f) {
    double *pressure = osmo__pool(sim, OSMO__PRESSURES);
    if (!osmo__has_rate(f)) osmo__prepare(sim);
    if (f != OSMO_P) return osmo__is_stored(sim, f) ? sim->node[0].field[f] : NULL;
    if (sim->painted) return pressure;
    fenv_t host;
    osmo__enter(&host);
    sim->membrane->find_pressures(sim);
    double mean = osmo__result(sim, 0) / sim->grid.volume;
    OSMO__EACH (i, (ptrdiff_t)osmo__field_size(&sim->grid)) pressure[i] -= mean;
    sim->painted = 1;
    (void)osmo__leave(sim, &host, OSMO_OK);
    return pressure;
}

/* Where a coordinate lies: its cell, and each node's share of the value. */
typedef struct osmo__spot {
    int cell;
    double share[OSMO__MAX_P];
} osmo__spot;

/* x is from 0 to 1 within the cell. */
static osmo__spot osmo__spot_in(const osmo__basis *basis, int cell, double x) {
    osmo__spot spot = {cell, {0}};
    for (int a = 0; a < basis->p; a++) spot.share[a] = osmo__lagrange(basis->node, basis->p, a, x);
    return spot;
}

static osmo__spot osmo__locate(const osmo__axis *axis, double x) {
    double at = osmo__into_box(x / axis->h - axis->origin, axis->finest, axis->periodic);
    int low = 0, high = axis->cells;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(axis->face[middle] <= at ? &low : &high) = middle;
    }
    return osmo__spot_in(&axis->basis, low, (at - axis->face[low]) / osmo__merged(axis, low));
}

/* The values at x of the lines in one row of cells. */
OSMO__INLINE void osmo__reduce(const osmo__grid *grid, const double *values, const osmo__spot *x,
                               int row, double *along) {
    for (int b = 0; b < grid->axis[1].basis.p; b++) {
        ptrdiff_t line = row * grid->slab + b * grid->line + x->cell;
        double sum = 0;
        for (int a = 0; values && a < grid->axis[0].basis.p; a++)
            sum += x->share[a] * values[line + a * grid->pitch];
        along[b] = sum;
    }
}

/* A polynomial may dip below 0 between its nodes; a concentration does not. */
OSMO__INLINE double osmo__evaluate(const osmo__grid *grid, int f, const double *along,
                                   const osmo__spot *y) {
    double sum = 0;
    for (int b = 0; b < grid->axis[1].basis.p; b++) sum += y->share[b] * along[b];
    return f >= OSMO__C ? osmo__max(sum, 0) : sum;
}

static int osmo__is_within(const osmo__axis *axis, double x) {
    double share = x / (axis->h * axis->finest);
    return osmo__finite(share) && (axis->periodic || fabs(share - 0.5) <= 0.5 + 1e-12);
}

static double osmo__interpolate(const osmo__grid *grid, int f, const double *values, double x,
                                double y) {
    osmo__spot across = osmo__locate(&grid->axis[0], osmo__dimensions(grid) == 1 ? hypot(x, y) : x),
               up = osmo__locate(&grid->axis[1], y);
    double along[OSMO__MAX_P];
    osmo__reduce(grid, values, &across, up.cell, along);
    return osmo__evaluate(grid, f, along, &up);
}

/* A field of one cell at a point. Beyond its window, phi is -1 and all else as at the edge. */
static double osmo__sample_part(const osmo_sim *cell, int f, double x, double y) {
    double at[2] = {osmo__dimensions(&cell->grid) == 1 ? hypot(x, y) : x, y};
    if (osmo__dimensions(&cell->grid) == 1) at[0] = osmo__min(at[0], cell->desc.width), at[1] = 0;
    if (!osmo__find_in_window(cell, at) && f == OSMO_PHI) return -1;
    return osmo__interpolate(
        &cell->grid, f, f == OSMO_MU && cell->window ? cell->window->drive : cell->node->field[f],
        at[0], at[1]);
}

/* What is inside is taken from the cell that a point is nearest to being in. */
static double osmo__sample_point(osmo_sim *sim, int f, double x, double y) {
    const double *values = osmo__values_of(sim, f == OSMO__CELL ? OSMO_PHI : f);
    const osmo_sim *owner = NULL;
    double highest = -1,
           unit = osmo__is_potential(f) ? osmo__thermal_voltage(sim->desc.temperature) : 1;
    for (int k = 1; k < sim->parts && f != OSMO_PHI && !osmo__is_outer(f); k++) {
        double phi = osmo__sample_part(sim->part[k], OSMO_PHI, x, y);
        if (phi > highest) highest = phi, owner = sim->part[k];
    }
    if (f == OSMO__CELL)
        return osmo__interpolate(&sim->grid, OSMO_PHI, values, x, y) <= 0 ? 0
               : owner                                                    ? owner->record.number
                                                                          : 1;
    return unit * (owner ? osmo__sample_part(owner, f, x, y)
                         : osmo__interpolate(&sim->grid, f, values, x, y));
}

static int osmo__is_in_box(const osmo_sim *sim, double x, double y) {
    return osmo__is_within(&sim->grid.axis[0], x) && osmo__is_within(&sim->grid.axis[1], y);
}

OSMO_API double osmo_sample_cell(osmo_sim *sim, long index, int field, double x, double y) {
    const osmo_sim *cell = osmo__cell_at(sim, index, NULL);
    int f = osmo__field_index(sim, field, NULL);
    if (!cell || f < 0 || !osmo__is_in_box(sim, x, y) ||
        (f != OSMO_PHI && (f < OSMO__C || osmo__is_outer(f))))
        return osmo__nan();
    return osmo__sample_part(cell, f, x, y);
}

OSMO_API double osmo_sample(osmo_sim *sim, int field, double x, double y) {
    int f = osmo__field_index(sim, field, NULL);
    return f < 0 || !osmo__is_in_box(sim, x, y) ? osmo__nan() : osmo__sample_point(sim, f, x, y);
}

static osmo__spot osmo__lattice_spot(const osmo_sim *sim, const osmo__lattice *lattice, int d,
                                     int i) {
    return osmo__locate(&sim->grid.axis[d], osmo__lattice_point(lattice, d, i));
}

static int osmo__strip_width(int nx, int first) {
    return nx - first < OSMO__STRIP ? nx - first : OSMO__STRIP;
}

/* Samples rows `first_row` up to `end_row`, in the strip from column `first` on. A row of cells is
 * reduced along x once, for all the rows of samples within it. */
static void osmo__sample_strip(osmo_sim *sim, int f, double *out, const osmo__lattice *lattice,
                               int first, int first_row, int end_row) {
    const double *values = osmo__values_of(sim, f);
    int count = osmo__strip_width(lattice->size[0], first);
    if (osmo__dimensions(&sim->grid) == 1 || osmo__is_inner(f) ||
        (sim->tissue && f != OSMO_PHI && !osmo__is_outer(f))) {
        for (int j = first_row; j < end_row; j++, out += lattice->size[0])
            for (int i = 0; i < count; i++)
                out[i] = osmo__sample_point(sim, f, osmo__lattice_point(lattice, 0, first + i),
                                            osmo__lattice_point(lattice, 1, j));
        return;
    }
    osmo__spot across[OSMO__STRIP];
    double along[OSMO__STRIP][OSMO__MAX_P];
    for (int i = 0; i < count; i++) across[i] = osmo__lattice_spot(sim, lattice, 0, first + i);
    for (int j = first_row, cell = -1; j < end_row; j++, out += lattice->size[0]) {
        osmo__spot up = osmo__lattice_spot(sim, lattice, 1, j);
        for (int i = 0; i < count && up.cell != cell; i++)
            osmo__reduce(&sim->grid, values, &across[i], up.cell, along[i]);
        for (int i = 0; i < count; i++) out[i] = osmo__evaluate(&sim->grid, f, along[i], &up);
        cell = up.cell;
    }
}

OSMO_API osmo_status osmo_sample_window(osmo_sim *sim, int field, double *values, int nx, int ny,
                                        double x0, double y0, double width, double height,
                                        osmo_error *error) {
    osmo__lattice lattice = {{nx, ny}, {x0, y0}, {width, height}};
    int f = osmo__field_index(sim, field, error);
    if (f < 0 || osmo__check_array(values, nx, ny, error)) return OSMO_ERROR_INPUT;
    for (int d = 0; d < 2; d++)
        if (!osmo__is_within(&sim->grid.axis[d], lattice.start[d]) ||
            !osmo__is_within(&sim->grid.axis[d], lattice.start[d] + lattice.length[d]))
            return osmo__fail(error, OSMO_ERROR_INPUT, "",
                              "a window of %g x %g at x = %g, y = %g is not within the box", width,
                              height, x0, y0);
    for (int first = 0; first < nx; first += osmo__strip_width(nx, first))
        osmo__sample_strip(sim, f, values + first, &lattice, first, 0, ny);
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_sample_grid(osmo_sim *sim, int field, double *values, int nx, int ny,
                                      osmo_error *error) {
    if (osmo__field_index(sim, field, error) < 0) return OSMO_ERROR_INPUT;
    return osmo_sample_window(sim, field, values, nx, ny, 0, 0, sim->desc.width, sim->desc.height,
                              error);
}

/* ==== [cell measures] Each cell and each lumen, as a whole ==================================== */

#define OSMO__OF_BODY(name) OSMO__MEASURE(osmo__body, name)

static const osmo__member osmo__body_measures[] = {OSMO__OF_BODY(number),
                                                   OSMO__OF_BODY(lumen),
                                                   OSMO__OF_BODY(volume),
                                                   OSMO__OF_BODY(relative_volume),
                                                   OSMO__OF_BODY(radius),
                                                   OSMO__OF_BODY(area),
                                                   OSMO__OF_BODY(relative_area),
                                                   OSMO__OF_BODY(contact_area),
                                                   OSMO__OF_BODY(water),
                                                   OSMO__OF_BODY(copies),
                                                   OSMO__OF_BODY(x),
                                                   OSMO__OF_BODY(y),
                                                   OSMO__OF_BODY(left),
                                                   OSMO__OF_BODY(right),
                                                   OSMO__OF_BODY(bottom),
                                                   OSMO__OF_BODY(top),
                                                   OSMO__OF_BODY(tension),
                                                   OSMO__OF_BODY(pressure),
                                                   OSMO__OF_BODY(voltage),
                                                   OSMO__OF_BODY(supercooling),
                                                   OSMO__MEASURES(osmo__body, c),
                                                   {"", 0, 0, 0}};

/* Sum `side` is the area of that wall that the inside covers. */
OSMO__RECIPE(osmo__sum_covered, osmo_sim) {
    const double *phi = osmo__slab(job->node, at, OSMO_PHI);
    osmo__edge edge;
    for (int side = 0; side < 4; side++) {
        double *covered = osmo__constant(at, 0),
               metric = side == OSMO_RIGHT ? pow(job->desc.width, job->desc.geometry) : 1;
        for (ptrdiff_t n = 0, walled = osmo__reaches(job, side) && osmo__find_edge(&edge, at, side);
             walled && n < edge.count; n++)
            osmo__lift(&edge, n, covered,
                       metric * osmo__inside(job->membrane, osmo__at_wall_double(&edge, n, phi)));
        at->sums[side] = osmo__integrate(at, covered);
    }
}

/* Membranes that meet at the half-angle theta leave the outside theta/pi of a turn at their rim, so
 * a contact is where it has less midway between them. With the shares a and b of the two, that is
 *
 *     (1 - q) / (1 + q),        q^2 = a b / ((1 - a) (1 - b))
 *
 * at any depth in their profiles. */
static double osmo__contact_area(const osmo_sim *cell) {
    const osmo__window *window = cell->window;
    const double *phi = cell->node->field[OSMO_PHI];
    double wedge = osmo__max(
               acos(osmo__max(1 - osmo__adhesion(&cell->desc) / (2 * cell->tension), 0)) / OSMO__PI,
               OSMO__LEAST_WEDGE),
           area = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&cell->grid) && window->touches; i++) {
        if (window->test[i] == 0) continue;
        double a = (1 + phi[i]) / 2,
               b = osmo__min(osmo__max(window->crowd[i] - phi[i], 0) / 2, 1 - OSMO__FLOOR),
               q = sqrt(a * b / ((1 - a) * (1 - b)));
        area += window->test[i] * window->steepness[i] *
                osmo__cubic((wedge - (1 - q) / (1 + q)) / (wedge / 2), 0);
    }
    return area;
}

static void osmo__bound_body(osmo__body *body, const osmo_sim *sim, osmo__range extent) {
    body->left = extent.low[0] * sim->grid.axis[0].h,
    body->right = extent.high[0] * sim->grid.axis[0].h;
    body->bottom = extent.low[1] * sim->grid.axis[1].h,
    body->top = extent.high[1] * sim->grid.axis[1].h;
    if (osmo__dimensions(&sim->grid) == 1) body->left = body->bottom = 0, body->top = body->right;
}

/* Where a cell lies on a wall its membrane is not on the grid, and is counted here. */
static void osmo__measure_cell(osmo__body *body, osmo_sim *cell) {
    const osmo__window *window = cell->window;
    osmo__list_drops(cell);
    if (cell->drops > 0 && cell->measured != 0) osmo__measure_drop(cell, 0);
    body->copies = cell->drops > 0 ? cell->drop.copies : 1;
    body->x = cell->drops > 0 ? cell->drop.x : osmo__nan(),
    body->y = cell->drops > 0 ? cell->drop.y : osmo__nan();
    body->tension = cell->drops > 0 ? cell->drop.tension : osmo__nan();
    body->volume = osmo__integral(cell, cell->node, OSMO__AMOUNT, OSMO__CELL);
    body->water = osmo__integral(cell, cell->node, OSMO__WATER, OSMO_PHI);
    body->area = osmo__integral(cell, cell->node, OSMO__AREA, OSMO_PHI);
    body->relative_area = body->area / cell->record.area;
    for (int s = 0; s < cell->desc.solutes; s++)
        body->c[s] = osmo__integral(cell, cell->node, OSMO__AMOUNT, OSMO__C + 2 * s) /
                     (body->water + OSMO__TINY);
    body->contact_area = window ? osmo__contact_area(cell) : 0;
    osmo__launch(cell, osmo__sum_covered, cell);
    for (int side = 0; side < 4; side++) {
        if (cell->desc.wall[side].slip && cell->wetting[side] == 0) continue;
        body->area += osmo__result(cell, side);
        body->contact_area += cell->desc.wall[side].slip ? osmo__result(cell, side) : 0;
    }
    osmo__bound_body(body, cell, osmo__find_extent(cell));
    body->voltage = !osmo__has_charge(&cell->desc) ? 0
                    : cell->clock.polarised != 0   ? window->voltage[0]
                                                   : osmo__nan();
    if (window) body->pressure = window->inside.pressure;
    if (window) return;
    osmo__launch(cell, osmo__tally_mu, cell);
    osmo__collect(cell, OSMO__MEAN_TALLIES);
    body->pressure = 2 * osmo__tally_of_box(cell, OSMO__INTEGRAL) /
                     (cell->desc.capillary * (osmo__tally_of_box(cell, OSMO__WEIGHT) + OSMO__TINY));
}

/* The centroid, the bounds and the potential of a pocket, and the sides that it meets. */
static unsigned osmo__trace_pocket(osmo__body *body, const osmo_sim *box, int r) {
    const osmo__grid *grid = &box->grid;
    const double *seed = box->tissue->lumen[r].seed, *psi = box->node->field[OSMO__PSI_OUT];
    osmo__range extent = {{OSMO_MAX_CELLS, OSMO_MAX_CELLS}, {0, 0}};
    double moment[2] = {0, 0};
    unsigned sides = 0;
    for (int n = 0; n < osmo__node_count(&grid->axis[1]); n++) {
        for (int m = 0; m < osmo__node_count(&grid->axis[0]); m++) {
            const ptrdiff_t i = osmo__place(grid, m, n);
            const double phi = box->node->field[OSMO_PHI][i];
            if (box->label[i] != r) continue;
            double share =
                osmo__inside(box->membrane, -phi) * osmo__volume_of_node(grid, m, n) / body->volume;
            body->voltage +=
                psi ? share * psi[i] * osmo__thermal_voltage(box->desc.temperature) : 0;
            for (int d = 0, node = m; d < 2; d++, node = n) {
                const osmo__axis *axis = &grid->axis[d];
                double offset = osmo__position(axis, node) - seed[d];
                moment[d] +=
                    share * (axis->periodic ? remainder(offset, axis->finest * axis->h) : offset);
                if (phi >= 0) continue;
                const int cell = node / axis->basis.p;
                extent.low[d] = (int)osmo__min(extent.low[d], axis->face[cell]);
                extent.high[d] = (int)osmo__max(extent.high[d], axis->face[cell + 1]);
                sides |= axis->periodic
                             ? 0
                             : ((node == 0) + 2U * (node == osmo__node_count(axis) - 1)) << 2 * d;
            }
        }
    }
    body->x = osmo__into_box(seed[0] + moment[0], box->desc.width, box->desc.periodic_x);
    body->y = osmo__into_box(seed[1] + moment[1], box->desc.height, box->desc.periodic_y);
    osmo__bound_body(body, box, extent);
    return sides;
}

static void osmo__measure_lumen(osmo__body *body, const osmo_sim *box, int r) {
    const osmo__compartment *pocket = &box->tissue->pocket[r];
    body->lumen = body->copies = 1;
    body->volume = pocket->volume;
    body->water = pocket->water;
    body->pressure = pocket->pressure;
    body->tension = osmo__nan();
    for (const osmo__face *face = pocket->faces; face; face = face->next) body->area += face->area;
    body->relative_area = body->area / box->tissue->lumen[r].area;
    for (int s = 0; s < box->desc.solutes; s++) body->c[s] = pocket->amount[s] / pocket->water;
    unsigned sides = osmo__trace_pocket(body, box, r);
    for (int side = 0; side < 4; side++) {
        if (!(sides >> side & 1) || !box->desc.wall[side].slip ||
            !osmo__is_wall(&box->desc, side) || (side < OSMO_BOTTOM && box->grid.radius))
            continue;
        body->copies *= 2;
        *(side < OSMO_BOTTOM ? &body->x : &body->y) =
            side % 2 * (side < OSMO_BOTTOM ? box->desc.width : box->desc.height);
    }
    if (box->grid.radius && (sides & 1 || osmo__dimensions(&box->grid) == 1)) body->x = 0;
}

/* mOsm K: dH / (R M_w) */
#define OSMO__CRYOSCOPIC (1e3 * OSMO__MELTING_HEAT / (OSMO__GAS_CONSTANT * OSMO__WATER_MOLAR_MASS))

/* Beside ice a solution has  dH/(R M_w) (1/T - 1/T_melting)  (Mazur, J. Gen. Physiol. 47, 1963). */
static void osmo__finish_body(osmo__body *body, const osmo_sim *box, const osmo__record *record) {
    double freezing = 1 / (1 / OSMO__MELTING_POINT +
                           osmo__osmolality(&box->desc, body->c, NULL) / OSMO__CRYOSCOPIC);
    body->supercooling = box->desc.units == OSMO_UNITS_REAL
                             ? freezing - osmo__site_of_cell(box, 0).temperature
                             : osmo__nan();
    body->number = record->number;
    body->relative_volume = body->volume / record->volume;
    body->volume *= body->copies, body->water *= body->copies, body->area *= body->copies,
        body->contact_area *= body->copies;
    body->radius =
        box->grid.radius ? cbrt(0.75 * body->volume / OSMO__PI) : sqrt(body->volume / OSMO__PI);
}

/* The region of the lumen that has `rank` lower numbers than its own, or 0. */
static int osmo__lumen_of_rank(const osmo_sim *box, long rank) {
    const osmo__record *lumen = box->tissue->lumen;
    for (int r = 1; r < box->regions; r++) {
        long lower = 0;
        for (int other = 1; other < box->regions; other++)
            lower += lumen[other].number > 0 && lumen[other].number < lumen[r].number;
        if (lumen[r].number > 0 && lower == rank) return r;
    }
    return 0;
}

OSMO_API double osmo_cell(osmo_sim *sim, long index, const char *name) {
    fenv_t host;
    if (!sim || index < 0) return osmo__nan();
    osmo__prepare(sim);
    osmo__body *body = &sim->body;
    if (sim->described - 1 == index) return osmo__look_up(sim, body, osmo__body_measures, name);
    osmo_sim *cell = osmo__cell_at(sim, index, NULL);
    int r = !cell && sim->tissue ? osmo__lumen_of_rank(sim, index - osmo__count_cells(sim)) : 0;
    if (!cell && !r) return osmo__nan();
    osmo__enter(&host);
    memset(body, 0, sizeof *body);
    if (cell)
        osmo__measure_cell(body, cell);
    else
        osmo__measure_lumen(body, sim, r);
    osmo__finish_body(body, sim, cell ? &cell->record : &sim->tissue->lumen[r]);
    sim->described = index + 1;
    (void)osmo__leave(sim, &host, OSMO_OK);
    return osmo__look_up(sim, body, osmo__body_measures, name);
}

/* ==== [checkpoint] The state as bytes ========================================================= */

/* A checkpoint is a row of little-endian 64-bit words:
 *
 *     "osmockpt", the format, the count of words            integers
 *     the shape: the values of osmo__shape_of()             doubles, as is all that follows
 *     osmo__clock
 *     where each cell ends, along x and then y, in units of the finest
 *     each stored field at its nodes, x fastest: the present state, and then the trend
 *     if cells keep their identity: how many cells and lumens there are, and each lumen's record
 *     for each cell its record, and if it has a window: OSMO__WINDOW_SHAPE, its clock, ends and
 * fields a checksum of the words before it                     integer
 *
 * Zeros may follow. This is format 3. In format 2 the shape ends with the rows, and the clock with
 * the softening. Format 1 has a uniform grid and the paper's membrane: its shape ends with the
 * solutes, its clock with the baths, and the cells' ends are left out. */
#define OSMO__MAGIC UINT64_C(0x74706b636f6d736f)
#define OSMO__FORMAT 3

enum {
    OSMO__WIDTH,
    OSMO__HEIGHT,
    OSMO__GEOMETRY,
    OSMO__CELLS_X,
    OSMO__CELLS_Y,
    OSMO__DEGREE,
    OSMO__PERIODIC,
    OSMO__FLOW,
    OSMO__SOLUTES,
    OSMO__MEMBRANE,
    OSMO__INACTIVE,
    OSMO__COLUMNS, /* from here on, a run may change them */
    OSMO__ROWS,
    OSMO__IDENTITY, /* 0 if drops share a field, 1 for one cell in the box's, and 2 with windows */
    OSMO__STORED,
    OSMO__CELL_WORDS,
    OSMO__SHAPE
};
enum {
    OSMO__WINDOW_STORED,
    OSMO__WINDOW_CELLS,
    OSMO__WINDOW_ORIGIN = 3,
    OSMO__WINDOW_PERIODIC = 5,
    OSMO__WINDOW_SHAPE = 7
}; /* + axis */
enum { OSMO__RECORD = sizeof(osmo__record) / 8 };
enum { OSMO__SHAPE_WORD = 3, OSMO__CLOCK = sizeof(osmo__clock) / 8 };
static const int osmo__clock_words[OSMO__FORMAT] = {offsetof(osmo__clock, mass_correction) / 8,
                                                    offsetof(osmo__clock, peak) / 8, OSMO__CLOCK};

/* A checkpoint's shape, and the words at which its parts begin. */
typedef struct osmo__saved {
    const void *bytes;
    double shape[OSMO__SHAPE];
    double clock, ends, field[OSMO__FIELDS]; /* 0 for a field that is not stored */
    double trend;                            /* how much later each field's trend comes */
    double cells; /* where the records begin, or where the next cell's does */
    double words;
    double origin[2]; /* of a window */
} osmo__saved;

/* The words of a part's clock, ends and fields. */
static double osmo__part_words(const osmo_sim *sim, double columns, double rows) {
    return (double)OSMO__CLOCK + columns + rows +
           2.0 * osmo__count_bits(sim->stored) * columns * rows * sim->grid.axis[0].basis.p *
               sim->grid.axis[1].basis.p;
}

static double osmo__cell_words(const osmo_sim *sim) {
    double words = 2 + OSMO__RECORD * osmo__count_cells(sim);
    for (int r = 0; r < sim->regions && sim->tissue; r++)
        words += OSMO__RECORD * (sim->tissue->lumen[r].number > 0);
    for (int k = 1; k < sim->parts; k++)
        words += (double)OSMO__WINDOW_SHAPE + osmo__part_words(sim->part[k],
                                                               sim->part[k]->grid.axis[0].cells,
                                                               sim->part[k]->grid.axis[1].cells);
    return sim->desc.most_cells ? words : 0;
}

static void osmo__shape_of(const osmo_sim *sim, double *shape) {
    const osmo_desc *desc = &sim->desc;
    shape[OSMO__WIDTH] = desc->width;
    shape[OSMO__HEIGHT] = desc->height;
    shape[OSMO__GEOMETRY] = desc->geometry;
    shape[OSMO__CELLS_X] = desc->cells_x;
    shape[OSMO__CELLS_Y] = desc->cells_y;
    shape[OSMO__DEGREE] = desc->degree;
    shape[OSMO__PERIODIC] = (desc->periodic_x != 0) + 2 * (desc->periodic_y != 0);
    shape[OSMO__FLOW] = desc->flow != 0;
    shape[OSMO__SOLUTES] = desc->solutes;
    shape[OSMO__MEMBRANE] = osmo__kind_of(desc);
    shape[OSMO__INACTIVE] = osmo__is_stored(sim, OSMO__CELL);
    shape[OSMO__COLUMNS] = sim->grid.axis[0].cells;
    shape[OSMO__ROWS] = sim->grid.axis[1].cells;
    shape[OSMO__IDENTITY] = (desc->most_cells > 0) + (sim->tissue != NULL);
    shape[OSMO__STORED] = sim->stored;
    shape[OSMO__CELL_WORDS] = osmo__cell_words(sim);
}

static int osmo__shape_length(int format) {
    return format > 2 ? OSMO__SHAPE : format > 1 ? OSMO__IDENTITY : OSMO__MEMBRANE;
}

/* Finds what follows the clock, from the shape. */
static void osmo__find_fields(osmo__saved *saved, int format) {
    const double *shape = saved->shape;
    double nodes =
        shape[OSMO__COLUMNS] * shape[OSMO__ROWS] *
        pow(shape[OSMO__DEGREE] + 1, (int)shape[OSMO__GEOMETRY] == OSMO_SPHERICAL ? 1 : 2);
    saved->ends = saved->clock + osmo__clock_words[format - 1];
    double first = saved->ends + (format > 1 ? shape[OSMO__COLUMNS] + shape[OSMO__ROWS] : 0);
    saved->trend = 0;
    for (int f = 0; f < OSMO__FIELDS; f++) {
        int stored = (int)((uint32_t)shape[OSMO__STORED] >> f & 1);
        saved->field[f] = stored ? first + saved->trend : 0;
        saved->trend += stored * nodes;
    }
    saved->cells = first + 2 * saved->trend;
}

static void osmo__find_parts(osmo__saved *saved, int format) {
    saved->clock = OSMO__SHAPE_WORD + osmo__shape_length(format);
    osmo__find_fields(saved, format);
    saved->words = saved->cells + saved->shape[OSMO__CELL_WORDS] + 1;
}

static void osmo__encode(unsigned char *bytes, uint64_t word) {
    OSMO__UNROLLED (k, 8) bytes[k] = (unsigned char)(word >> 8 * k);
}

static uint64_t osmo__word(const void *bytes, size_t index) {
    uint64_t word = 0;
    OSMO__UNROLLED (k, 8) word |= (uint64_t)((const unsigned char *)bytes + 8 * index)[k] << 8 * k;
    return word;
}

static double osmo__number(const void *bytes, size_t index) {
    return osmo__from_bits(osmo__word(bytes, index));
}

/* Each round can be inverted, so any change to one word changes the sum. */
static uint64_t osmo__hash(uint64_t sum, uint64_t word) {
    sum = (sum ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return sum ^ sum >> 29;
}

#define OSMO__SINK_WORDS 64

/* Takes words, keeps their checksum, and passes them on a few at a time. */
typedef struct osmo__sink {
    void (*write)(struct osmo__sink *sink);
    void *target;
    uint64_t sum;
    size_t held;
    unsigned char bytes[OSMO__SINK_WORDS][8];
} osmo__sink;

static void osmo__flush(osmo__sink *sink) {
    sink->write(sink);
    sink->held = 0;
}

OSMO__INLINE void osmo__emit(osmo__sink *sink, uint64_t word) {
    sink->sum = osmo__hash(sink->sum, word);
    osmo__encode(sink->bytes[sink->held++], word);
    if (sink->held == OSMO__SINK_WORDS) osmo__flush(sink);
}

static void osmo__emit_numbers(osmo__sink *sink, const void *numbers, int count) {
    for (int k = 0; k < count; k++) {
        uint64_t word;
        memcpy(&word, (const char *)numbers + 8 * k, sizeof word);
        osmo__emit(sink, word);
    }
}

/* The fields that are not stepped have no trend. */
static void osmo__write_part(const osmo_sim *sim, osmo__sink *sink) {
    const osmo__grid *grid = &sim->grid;
    osmo__clock clock = sim->clock;
    clock.unsound = sim->warned >> OSMO__OF_STRAYING;
    if (sim->window) { /* the rest is the box's to keep */
        memset(&clock, 0, offsetof(osmo__clock, peak));
        clock.idle = sim->clock.idle;
        clock.most_softening = sim->clock.most_softening;
    }
    osmo__emit_numbers(sink, &clock, OSMO__CLOCK);
    for (int d = 0; d < 2; d++)
        for (int cell = 1; cell <= grid->axis[d].cells; cell++)
            osmo__emit(sink, osmo__bits(grid->axis[d].face[cell]));
    for (int k = 0; k < 2 * sim->fields; k++) {
        const int f = k % sim->fields;
        const double *values = sim->node[k >= sim->fields && sim->box->clock.trend != 0 &&
                                         (sim->live[f] || !sim->tissue)]
                                   .field[f];
        for (int n = 0; osmo__is_stored(sim, f) && n < osmo__node_count(&grid->axis[1]); n++)
            for (int cell = 0; cell < grid->axis[0].cells; cell++)
                for (ptrdiff_t i = cell; i < grid->line; i += grid->pitch)
                    osmo__emit(sink, osmo__bits(values[n * grid->line + i]));
    }
}

static void osmo__write_cells(osmo_sim *sim, osmo__sink *sink) {
    osmo__census census = osmo__take_census(sim);
    osmo__emit(sink, osmo__bits(census.cells));
    osmo__emit(sink, osmo__bits(census.lumens));
    for (int r = 0; r < sim->regions && sim->tissue; r++)
        if (sim->tissue->lumen[r].number > 0)
            osmo__emit_numbers(sink, &sim->tissue->lumen[r], OSMO__RECORD);
    for (int k = 0; k < osmo__count_cells(sim); k++) {
        const osmo_sim *cell = osmo__cell_at(sim, k, NULL);
        const osmo__axis *axis = cell->grid.axis;
        const int shape[OSMO__WINDOW_SHAPE] = {(int)cell->stored, axis[0].cells,  axis[1].cells,
                                               axis[0].origin,    axis[1].origin, axis[0].periodic,
                                               axis[1].periodic};
        osmo__emit_numbers(sink, &cell->record, OSMO__RECORD);
        for (int word = 0; word < OSMO__WINDOW_SHAPE && cell->window; word++)
            osmo__emit(sink, osmo__bits(shape[word]));
        if (cell->window) osmo__write_part(cell, sink);
    }
}

static void osmo__write_checkpoint(osmo_sim *sim, osmo__sink *sink) {
    osmo__saved saved;
    osmo__prepare(sim);
    osmo__shape_of(sim, saved.shape);
    osmo__find_parts(&saved, OSMO__FORMAT);
    osmo__emit(sink, OSMO__MAGIC);
    osmo__emit(sink, OSMO__FORMAT);
    osmo__emit(sink, (uint64_t)saved.words);
    osmo__emit_numbers(sink, saved.shape, OSMO__SHAPE);
    osmo__write_part(sim, sink);
    if (sim->desc.most_cells) osmo__write_cells(sim, sink);
    osmo__emit(sink, sink->sum);
    osmo__flush(sink);
}

OSMO_API size_t osmo_checkpoint_size(const osmo_sim *sim) {
    osmo__saved saved;
    if (!sim) return 1; /* so that a malloc() of it succeeds, and osmo_save() names the fault */
    osmo__shape_of(sim, saved.shape);
    for (int d = 0; d < 2; d++) saved.shape[OSMO__COLUMNS + d] = sim->plan[d].most;
    saved.shape[OSMO__CELL_WORDS] = osmo__most_cell_words(sim);
    osmo__find_parts(&saved, OSMO__FORMAT);
    return 8 * (size_t)saved.words;
}

static void osmo__write_to_memory(osmo__sink *sink) {
    sink->target = (char *)memcpy(sink->target, sink->bytes, 8 * sink->held) + 8 * sink->held;
}

OSMO_API osmo_status osmo_save(osmo_sim *sim, void *bytes, size_t size, osmo_error *error) {
    osmo__sink sink = {osmo__write_to_memory, bytes, 0, 0, {{0}}};
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!bytes || size < osmo_checkpoint_size(sim))
        return osmo__fail(error, OSMO_ERROR_INPUT, "", "a checkpoint needs a buffer of %g bytes",
                          (double)osmo_checkpoint_size(sim));
    osmo__write_checkpoint(sim, &sink);
    memset(sink.target, 0,
           osmo_checkpoint_size(sim) - (size_t)((char *)sink.target - (char *)bytes));
    return osmo__succeed(error);
}

static osmo_status osmo__refuse(osmo_error *error, const char *why) {
    return osmo__fail(error, OSMO_ERROR_CHECKPOINT, "", "the checkpoint %s", why);
}

/* Where a saved cell begins along an axis, in units of the finest. */
static double osmo__saved_face(const osmo__saved *saved, int axis, int cell) {
    if (cell == 0 || saved->ends == saved->field[OSMO_PHI]) return cell;
    return osmo__number(saved->bytes, (size_t)(saved->ends + axis * saved->shape[OSMO__COLUMNS]) +
                                          (size_t)cell - 1);
}

static int osmo__read_shape(osmo__saved *saved, int format) {
    const double least[OSMO__SHAPE] = {OSMO__TINY, OSMO__TINY,          0, 1, 1, 1, 0, 0,
                                       0,          OSMO_MEMBRANE_PAPER, 0, 1, 1, 0, 0, 0};
    const double most[OSMO__SHAPE] = {OSMO__HUGE,
                                      OSMO__HUGE,
                                      OSMO_SPHERICAL,
                                      OSMO_MAX_CELLS,
                                      OSMO_MAX_CELLS,
                                      OSMO_MAX_DEGREE,
                                      3,
                                      1,
                                      OSMO_MAX_SOLUTES,
                                      OSMO__VESICLE,
                                      1,
                                      OSMO_MAX_CELLS,
                                      OSMO_MAX_CELLS,
                                      2,
                                      (1L << OSMO__FIELDS) - 1,
                                      OSMO__HUGE};
    double *shape = saved->shape;
    for (int k = 0; k < OSMO__SHAPE; k++) {
        shape[k] = k < osmo__shape_length(format)
                       ? osmo__number(saved->bytes, OSMO__SHAPE_WORD + (size_t)k)
                   : k < OSMO__COLUMNS || k > OSMO__ROWS ? least[k]
                                                         : shape[OSMO__CELLS_X + k - OSMO__COLUMNS];
        if (shape[k] < least[k] || shape[k] > most[k]) return 0;
        if (k > OSMO__HEIGHT && shape[k] != floor(shape[k])) return 0;
    }
    for (int f = 0; f < OSMO__FIELDS && format < 3; f++)
        shape[OSMO__STORED] +=
            ldexp(osmo__is_needed(f, (int)shape[OSMO__MEMBRANE], (int)shape[OSMO__FLOW],
                                  (int)shape[OSMO__INACTIVE], (int)shape[OSMO__SOLUTES]),
                  f);
    osmo__find_parts(saved, format);
    return saved->field[OSMO_PHI] > 0;
}

/* Whether the cells along an axis are merged as a run merges them: by powers of two, from 0 on. */
static int osmo__has_sound_cells(const osmo__saved *saved, int axis) {
    int cells = (int)saved->shape[OSMO__COLUMNS + axis], exponent;
    for (int cell = 0; cell < cells; cell++) {
        double begin = osmo__saved_face(saved, axis, cell),
               width = osmo__saved_face(saved, axis, cell + 1) - begin;
        if (width < 1 || width > osmo__widest((int)saved->shape[OSMO__CELLS_X + axis])) return 0;
        if (frexp(width, &exponent) != 0.5 || fmod(begin, width) != 0) return 0;
    }
    return osmo__saved_face(saved, axis, cells) == saved->shape[OSMO__CELLS_X + axis];
}

static void osmo__read_numbers(const osmo__saved *saved, double word, void *numbers, int count) {
    for (int k = 0; k < count; k++) {
        double value = osmo__number(saved->bytes, (size_t)word + (size_t)k);
        memcpy((char *)numbers + 8 * k, &value, sizeof value);
    }
}

/* Only the amounts that have come and gone may be negative. */
static int osmo__has_sound_clock(const osmo__saved *saved) {
    for (size_t k = 0; k < (size_t)(saved->ends - saved->clock); k++) {
        double value = osmo__number(saved->bytes, (size_t)saved->clock + k);
        int booked = (8 * k >= offsetof(osmo__clock, water_out) &&
                      8 * k < offsetof(osmo__clock, mass_correction)) ||
                     8 * k >= offsetof(osmo__clock, produced);
        int is_bits = 8 * k == offsetof(osmo__clock, idle) ||
                      8 * k == offsetof(osmo__clock, walls_touched) ||
                      8 * k == offsetof(osmo__clock, numbered);
        if ((value < 0 && !booked) || (is_bits && value >= 1L << OSMO__FIELDS)) return 0;
    }
    return 1;
}

/* The count of cells, or with `which` = 1 of lumens. */
static double osmo__saved_count(const osmo__saved *box, int which) {
    return box->shape[OSMO__CELL_WORDS] < 2
               ? 0
               : osmo__number(box->bytes, (size_t)box->cells + (size_t)which);
}

/* Stands before the first cell, for osmo__next_saved_cell(). */
static osmo__saved osmo__before_cells(const osmo__saved *box) {
    osmo__saved cell = *box;
    cell.cells += 2 + (double)OSMO__RECORD * osmo__saved_count(box, 1);
    return cell;
}

static int osmo__is_whole(double x, double least, double most) {
    return x >= least && x <= most && x == floor(x);
}

/* Reads the next cell's record, and finds its window's parts. Returns whether a run could have
 * written them. */
static int osmo__next_saved_cell(osmo__saved *cell, osmo__record *record) {
    const int windowed = cell->shape[OSMO__IDENTITY] > 1;
    double shape[OSMO__WINDOW_SHAPE];
    if (cell->cells + (OSMO__RECORD + windowed * OSMO__WINDOW_SHAPE) >= cell->words) return 0;
    osmo__read_numbers(cell, cell->cells, record, OSMO__RECORD);
    cell->cells += (double)OSMO__RECORD;
    if (!osmo__is_whole(record->number, 1, INT32_MAX) ||
        !osmo__is_whole(record->own[OSMO__OWN_AREA], -1, OSMO_AREA_FIXED) || !(record->volume > 0))
        return 0;
    if (!windowed) return 1;
    osmo__read_numbers(cell, cell->cells, shape, OSMO__WINDOW_SHAPE);
    cell->clock = cell->cells + (double)OSMO__WINDOW_SHAPE;
    cell->shape[OSMO__STORED] = shape[OSMO__WINDOW_STORED];
    cell->shape[OSMO__PERIODIC] =
        (shape[OSMO__WINDOW_PERIODIC] != 0) + 2 * (shape[OSMO__WINDOW_PERIODIC + 1] != 0);
    for (int d = 0; d < 2; d++) {
        cell->shape[OSMO__COLUMNS + d] = shape[OSMO__WINDOW_CELLS + d];
        cell->origin[d] = shape[OSMO__WINDOW_ORIGIN + d];
        if (!osmo__is_whole(shape[OSMO__WINDOW_CELLS + d], 1, 2 * OSMO_MAX_CELLS) ||
            !osmo__is_whole(cell->origin[d], -0.5 * INT32_MAX, 0.5 * INT32_MAX))
            return 0;
    }
    if (!osmo__is_whole(shape[OSMO__WINDOW_STORED], 1, (1L << OSMO__FIELDS) - 1)) return 0;
    osmo__find_fields(cell, OSMO__FORMAT);
    return cell->cells < cell->words && cell->field[OSMO_PHI] > 0 && osmo__has_sound_clock(cell);
}

/* The box's cell at which a window begins, or -1 if their cells are not the same. */
static int osmo__saved_first(const osmo__saved *box, const osmo__saved *cell, int d) {
    const int count = (int)cell->shape[OSMO__COLUMNS + d],
              cells = (int)box->shape[OSMO__COLUMNS + d];
    const int periodic = (int)box->shape[OSMO__PERIODIC] >> d & 1,
              endless = (int)cell->shape[OSMO__PERIODIC] >> d & 1;
    int first = periodic ? ((int)cell->origin[d] % cells + cells) % cells : 0;
    while (!periodic && first < cells && osmo__saved_face(box, d, first) != cell->origin[d])
        first++;
    if (periodic ? cells != box->shape[OSMO__CELLS_X + d] || (endless && count != cells)
                 : endless || first + count > cells)
        return -1;
    for (int k = 1; k <= count; k++) {
        double face = osmo__saved_face(cell, d, k), before = osmo__saved_face(cell, d, k - 1);
        if (face != (periodic ? k : osmo__saved_face(box, d, first + k) - cell->origin[d]) ||
            fmod(before, face - before) != 0)
            return -1;
    }
    return first;
}

static int osmo__has_sound_records(const osmo__saved *box) {
    osmo__record record;
    if (box->shape[OSMO__IDENTITY] == 0 || box->shape[OSMO__CELL_WORDS] < 2)
        return box->shape[OSMO__IDENTITY] + box->shape[OSMO__CELL_WORDS] == 0;
    if (!osmo__is_whole(osmo__saved_count(box, 0), 0, box->words) ||
        !osmo__is_whole(osmo__saved_count(box, 1), 0, box->words))
        return 0;
    osmo__saved cell = osmo__before_cells(box);
    for (int k = 0; k < osmo__saved_count(box, 0); k++) {
        if (!osmo__next_saved_cell(&cell, &record)) return 0;
        if (box->shape[OSMO__IDENTITY] > 1 &&
            (osmo__saved_first(box, &cell, 0) < 0 || osmo__saved_first(box, &cell, 1) < 0))
            return 0;
    }
    return cell.cells + 1 == box->words;
}

/* Whether the numbers of an undamaged checkpoint are ones that a run could have written. */
static int osmo__is_sound(osmo__saved *saved, size_t words) {
    for (size_t k = OSMO__SHAPE_WORD; k + 1 < words; k++)
        if (!osmo__finite(osmo__number(saved->bytes, k))) return 0;
    if (!osmo__read_shape(saved, (int)osmo__word(saved->bytes, 1)) || saved->words != (double)words)
        return 0;
    return osmo__has_sound_clock(saved) && osmo__has_sound_cells(saved, 0) &&
           osmo__has_sound_cells(saved, 1) && osmo__has_sound_records(saved);
}

/* Why some bytes are not a whole checkpoint, or NULL. */
static const char *osmo__find_damage(osmo__saved *saved, size_t size) {
    const unsigned char *bytes = (const unsigned char *)saved->bytes;
    uint64_t sum = 0;
    if (!bytes || size < 8 || osmo__word(bytes, 0) != OSMO__MAGIC)
        return size < 8 ? "is cut short" : "is not one of osmo's";
    if (size >= 16 && (osmo__word(bytes, 1) < 1 || osmo__word(bytes, 1) > OSMO__FORMAT))
        return "is damaged, or in the format of a later version of osmo";
    if (size / 8 <= OSMO__SHAPE_WORD + OSMO__SHAPE || size / 8 < osmo__word(bytes, 2))
        return "is cut short";
    size_t words = (size_t)osmo__word(bytes, 2), end = 8 * words;
    for (size_t k = 0; k + 1 < words; k++) sum = osmo__hash(sum, osmo__word(bytes, k));
    while (end < size && !bytes[end]) end++;
    if (words <= OSMO__SHAPE_WORD + OSMO__SHAPE || end < size || size % 8 ||
        sum != osmo__word(bytes, words - 1))
        return "is damaged: its checksum does not match";
    return osmo__is_sound(saved, words) ? NULL : "is damaged: it holds impossible values";
}

/* Checks a checkpoint, finds its parts, and compares the first `compared` values of its shape. */
static osmo_status osmo__open_checkpoint(const osmo_sim *sim, osmo__saved *saved, size_t size,
                                         int compared, osmo_error *error) {
    static const char *const names[OSMO__COLUMNS] = {
        "width",    "height", "geometry", "cells_x",  "cells_y",          "degree",
        "periodic", "flow",   "solutes",  "membrane", "inactive_fraction"};
    double own[OSMO__SHAPE];
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    const char *damage = osmo__find_damage(saved, size);
    if (damage) return osmo__refuse(error, damage);
    osmo__shape_of(sim, own);
    for (int k = 0; k < compared; k++)
        if (fabs(saved->shape[k] - own[k]) > 1e-12 * own[k])
            return osmo__fail(error, OSMO_ERROR_CHECKPOINT, names[k],
                              k >= OSMO__MEMBRANE
                                  ? "the checkpoint has another %s than this simulation"
                                  : "the checkpoint has %s = %g, and this simulation has %g",
                              names[k], saved->shape[k], own[k]);
    if (saved->shape[OSMO__IDENTITY] > 1 &&
        osmo__saved_count(saved, 0) > (sim->tissue ? sim->desc.most_cells : 0))
        return osmo__fail(error, OSMO_ERROR_CHECKPOINT, "most_cells",
                          "the checkpoint has %g cells, each on a field of its own, and this "
                          "simulation has no room for that",
                          osmo__saved_count(saved, 0));
    return OSMO_OK;
}

/* Plans the checkpoint's own cells. Returns whether they fit. */
static int osmo__plan_saved(osmo_sim *sim, const osmo__saved *saved) {
    for (int d = 0; d < 2; d++) {
        osmo__plan *plan = &sim->plan[d];
        plan->cells = (int)saved->shape[OSMO__COLUMNS + d];
        for (int cell = 0; cell <= plan->cells && cell <= plan->most; cell++)
            plan->face[cell] = (int)osmo__saved_face(saved, d, cell);
    }
    return osmo__plan_fits(sim);
}

static void osmo__read_part(osmo_sim *sim, const osmo__saved *saved) {
    size_t word = (size_t)saved->field[OSMO_PHI];
    memset(&sim->clock, 0, sizeof sim->clock);
    osmo__read_numbers(saved, saved->clock, &sim->clock, (int)(saved->ends - saved->clock));
    for (int k = 0; k < 2 * sim->fields; k++) {
        double *values = sim->node[k >= sim->fields].field[k % sim->fields];
        if (values) osmo__zero(sim, values, sizeof *values);
        for (int n = 0;
             osmo__is_stored(sim, k % sim->fields) && n < osmo__node_count(&sim->grid.axis[1]); n++)
            for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
                values[osmo__place(&sim->grid, m, n)] = osmo__number(saved->bytes, word++);
    }
}

/* The fields that a window with a record's own settings has, or 0 if it has no room for them. */
static uint32_t osmo__fields_of_record(const osmo_sim *box, const osmo__record *record) {
    osmo_desc desc = box->desc;
    if (record->own[OSMO__OWN_BENDING] >= 0) desc.bending = record->own[OSMO__OWN_BENDING];
    if (record->own[OSMO__OWN_AREA] >= 0) desc.area = (int)record->own[OSMO__OWN_AREA];
    if (!box->tissue) return osmo__kind_of(&desc) == osmo__kind_of(&box->desc) ? box->stored : 0;
    return osmo__kind_of(&desc) > osmo__kind_of(&box->desc) ? 0 : osmo__stored_fields(&desc, 1);
}

/* Why a simulation cannot go on with a checkpoint's cells, or NULL. */
static const char *osmo__find_misfit(const osmo_sim *sim, const osmo__saved *saved) {
    osmo__saved cell = osmo__before_cells(saved);
    osmo__record record;
    if (saved->shape[OSMO__IDENTITY] != (sim->desc.most_cells > 0) + (sim->tissue != NULL) ||
        saved->shape[OSMO__STORED] != sim->stored)
        return "has another model of its cells or of charge than this simulation";
    if (osmo__saved_count(saved, 0) > sim->desc.most_cells ||
        osmo__saved_count(saved, 1) > (sim->tissue ? sim->most_regions : 0))
        return "has more cells or lumens than this simulation has room for";
    for (int k = 0; k < osmo__saved_count(saved, 0); k++) {
        (void)osmo__next_saved_cell(&cell, &record);
        if (cell.shape[OSMO__STORED] != osmo__fields_of_record(sim, &record))
            return "has a cell with another membrane than this simulation";
        for (int d = 0; d < 2 && sim->tissue; d++)
            if (osmo__saved_face(&cell, d, (int)cell.shape[OSMO__COLUMNS + d]) >
                osmo__window_room(sim, d))
                return "has a cell that is larger than largest_cell";
    }
    return NULL;
}

static void osmo__read_lumens(osmo_sim *sim, const osmo__saved *saved) {
    memset(sim->tissue->lumen, 0, (size_t)sim->most_regions * sizeof *sim->tissue->lumen);
    for (int k = 0; k < osmo__saved_count(saved, 1) && k < sim->most_regions; k++)
        osmo__read_numbers(saved, saved->cells + 2 + k * OSMO__RECORD, &sim->tissue->lumen[k],
                           OSMO__RECORD);
    sim->tissue->surveyed = 0;
}

static void osmo__read_cells(osmo_sim *sim, const osmo__saved *saved) {
    osmo__saved own = osmo__before_cells(saved);
    sim->record.number = 0;
    if (sim->tissue)
        sim->parts = 1 + (int)osmo__saved_count(saved, 0), osmo__read_lumens(sim, saved);
    for (int k = 0; k < osmo__saved_count(saved, 0); k++) {
        osmo_sim *cell = sim->part[sim->tissue ? 1 + k : 0];
        osmo__stretch stretch[2];
        (void)osmo__next_saved_cell(&own, &cell->record);
        osmo__describe_cell(cell);
        if (!cell->window) return;
        for (int d = 0; d < 2; d++) {
            int cells = (int)own.shape[OSMO__COLUMNS + d];
            osmo__stretch along = {osmo__saved_first(saved, &own, d), cells, (int)own.origin[d],
                                   (int)osmo__saved_face(&own, d, cells),
                                   (int)own.shape[OSMO__PERIODIC] >> d & 1};
            stretch[d] = along;
        }
        (void)osmo__lay_window(cell, stretch);
        osmo__read_part(cell, &own);
    }
}

static osmo_status osmo__resume(osmo_sim *sim, const void *bytes, size_t size, osmo_error *error) {
    osmo__saved saved = {bytes, {0}, 0, 0, {0}, 0, 0, 0, {0, 0}};
    osmo_status status = osmo__open_checkpoint(sim, &saved, size, OSMO__COLUMNS, error);
    if (status) return status;
    if (osmo__find_misfit(sim, &saved)) return osmo__refuse(error, osmo__find_misfit(sim, &saved));
    if (!osmo__plan_saved(sim, &saved)) return osmo__out_of_cells(sim, error);
    osmo__adopt_plan(sim);
    osmo__read_part(sim, &saved);
    sim->warned = (unsigned)osmo__min(fabs(sim->clock.unsound), 255) << OSMO__OF_STRAYING;
    osmo__read_cells(sim, &saved);
    if (osmo__word(bytes, 1) < 3) sim->clock.walls_touched = osmo__walls_met(sim);

    if (!osmo__merges(sim) && osmo__plan_widest(sim) && osmo__plan_splits(sim)) {
        sim->clock.trend = 0;
        (void)osmo__move_present(sim);
    }
    sim->prepared = 0;
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_resume(osmo_sim *sim, const void *bytes, size_t size, osmo_error *error) {
    fenv_t host;
    osmo__enter(&host);
    return osmo__leave(sim, &host, osmo__resume(sim, bytes, size, error));
}

/* ==== [restart] Starting from a checkpoint of another grid ==================================== */

typedef struct osmo__origin {
    osmo__saved saved;
    osmo__basis basis[2];
    double h[2];
    int periodic; /* a bit for each axis of its box */
} osmo__origin;

static double osmo__origin_node(const osmo__origin *origin, int f, int m, int n) {
    const osmo__saved *saved = &origin->saved;
    if (saved->field[f] == 0) return 0;
    return osmo__number(
        saved->bytes,
        (size_t)(saved->field[f] + n * saved->shape[OSMO__COLUMNS] * origin->basis->p + m));
}

/* A coordinate in units of the finest cells, from where a saved part begins. */
static double osmo__in_origin(const osmo__origin *origin, int axis, double x, double *length) {
    const osmo__saved *saved = &origin->saved;
    *length = osmo__saved_face(saved, axis, (int)saved->shape[OSMO__COLUMNS + axis]);
    x = x / origin->h[axis] - saved->origin[axis];
    return origin->periodic >> axis & 1
               ? *length / 2 + remainder(x - *length / 2, saved->shape[OSMO__CELLS_X + axis])
               : x;
}

static double osmo__within_origin(const osmo__origin *origin, int axis, double x) {
    double length;
    x = osmo__in_origin(origin, axis, x, &length);
    return osmo__into_box(x, length, 0);
}

static osmo__spot osmo__origin_spot(const osmo__origin *origin, int axis, double x) {
    int low = 0, high = (int)origin->saved.shape[OSMO__COLUMNS + axis];
    for (x = osmo__within_origin(origin, axis, x); high - low > 1;)
        *(osmo__saved_face(&origin->saved, axis, (low + high) / 2) <= x ? &low : &high) =
            (low + high) / 2;
    double begin = osmo__saved_face(&origin->saved, axis, low);
    return osmo__spot_in(&origin->basis[axis], low,
                         (x - begin) / (osmo__saved_face(&origin->saved, axis, high) - begin));
}

static double osmo__origin_value(void *user, int f, double x, double y, double t) {
    const osmo__origin *origin = (const osmo__origin *)user;
    osmo__spot across = osmo__origin_spot(origin, 0, x), up = osmo__origin_spot(origin, 1, y);
    int p = origin->basis[0].p, q = origin->basis[1].p;
    double sum = 0;
    (void)t;
    for (int b = 0; b < q; b++)
        for (int a = 0; a < p; a++)
            sum += across.share[a] * up.share[b] *
                   osmo__origin_node(origin, f, across.cell * p + a, up.cell * q + b);
    if (f == OSMO__CELL) return osmo__min(osmo__max(sum, 0), OSMO__MOST_INACTIVE);
    return f >= OSMO__C ? osmo__min(osmo__max(sum, 0), OSMO__HUGE) : osmo__clamp(sum, OSMO__HUGE);
}

/* The length that a node stands for along an axis, or the measure of its ring or shell. */
static double osmo__origin_span(const osmo__origin *origin, int axis, int n) {
    const osmo__basis *basis = &origin->basis[axis];
    int cell = n / basis->p, a = n % basis->p;
    double begin = origin->h[axis] * osmo__saved_face(&origin->saved, axis, cell);
    double width = origin->h[axis] * osmo__saved_face(&origin->saved, axis, cell + 1) - begin;
    double power = axis ? 0 : origin->saved.shape[OSMO__GEOMETRY];
    if (basis->p == 1) return 1;
    return width * basis->weight[a] *
           (power > 0
                ? 2 * power * OSMO__PI *
                      pow(origin->h[0] * origin->saved.origin[0] + begin + width * basis->node[a],
                          power)
                : 1);
}

/* phi, or a species' amount as osmo__water() has it, at a saved node. */
static double osmo__origin_amount(const osmo_sim *sim, const osmo__origin *origin, int f, int m,
                                  int n) {
    double phi = osmo__origin_node(origin, OSMO_PHI, m, n), side = osmo__side_of(f), room = 1;
    if (f == OSMO_PHI) return phi;
    for (int k = OSMO__C + (side < 0); k < sim->fields; k += 2)
        room +=
            osmo__molar_volume(&sim->desc, osmo__solute_of(k)) * osmo__origin_node(origin, k, m, n);
    double zeta =
        osmo__inside(osmo__membrane_of(origin->saved.field[OSMO__BEND] > 0
                                           ? OSMO__VESICLE
                                           : (int)osmo__min(origin->saved.shape[OSMO__MEMBRANE],
                                                            OSMO_MEMBRANE_THIN)),
                     side * phi);
    return osmo__origin_node(origin, f, m, n) * zeta *
           (side > 0 ? 1 - osmo__origin_node(origin, OSMO__CELL, m, n) : 1) / room;
}

static double osmo__origin_total(const osmo_sim *sim, const osmo__origin *origin, int f) {
    double total = 0;
    for (int n = 0; n < origin->saved.shape[OSMO__ROWS] * origin->basis[1].p; n++) {
        double row = 0;
        for (int m = 0; m < origin->saved.shape[OSMO__COLUMNS] * origin->basis[0].p; m++)
            row += osmo__origin_span(origin, 0, m) * osmo__origin_amount(sim, origin, f, m, n);
        total += osmo__origin_span(origin, 1, n) * row;
    }
    return total;
}

/* On a merged grid, moves to cells that can hold all the origin's fields. */
static osmo_status osmo__make_room(osmo_sim *sim, osmo__origin *origin, osmo_error *error) {
    if (!osmo__merges(sim)) return OSMO_OK;
    osmo__allow_all(sim);
    for (int f = 0; f < sim->fields; f++) {
        osmo__input input = {osmo__origin_value, origin, f, 0, "", "", NULL};
        if (osmo__is_stored(sim, f) && osmo__has_rate(f))
            (void)osmo__probe_lattice(osmo__probe_of_box(sim, &input, f == OSMO_PHI), NULL);
    }
    if (!osmo__plan_for_setting(sim)) return osmo__out_of_cells(sim, error);
    (void)osmo__move_present(sim);
    return OSMO_OK;
}

/* Each field is taken at the new nodes, and then given the total that it had. */
static void osmo__take_from_origin(osmo_sim *sim, osmo__origin *origin) {
    for (int f = sim->window != NULL; f < sim->fields; f++) {
        osmo__input input = {osmo__origin_value, origin, f, 0, "", "", NULL};
        if (!osmo__is_stored(sim, f) || f == OSMO_P) continue;
        if (f == OSMO__CELL && origin->saved.field[f] == 0)
            osmo__level_out(sim, sim->node[0].field[f], sim->desc.inactive_fraction);
        else
            (void)osmo__ask_everywhere(&sim->grid, &input, 1, sim->node[0].field[f], NULL);
    }
    sim->regions = 1;
    if (!sim->tissue) osmo__restore_phi(sim, sim->node, osmo__origin_total(sim, origin, OSMO_PHI));
    for (int f = OSMO__C; f < sim->fields; f++)
        sim->region->due[f - OSMO__C] =
            sim->tissue && f != osmo__own_species(sim, osmo__solute_of(f))
                ? 0
                : osmo__origin_total(sim, origin, f);
    (void)osmo__restore_dues(sim);
    memset(sim->clock.peak, 0, sizeof sim->clock.peak);
    int alike = 1;
    for (int f = OSMO__JUMP; f < OSMO__LOCAL_TENSION; f++)
        alike &= osmo__is_stored(sim, f) == (origin->saved.field[f] > 0);
    if (!alike) sim->membrane->begin(sim);
    osmo__open_record(sim);
    if (origin->saved.shape[OSMO__IDENTITY] > 0) /* a wall that it only came to meet stays so */
        sim->clock.walls_touched =
            osmo__number(origin->saved.bytes,
                         (size_t)origin->saved.clock + offsetof(osmo__clock, walls_touched) / 8);
}

/* The saved cells, of which one is at hand. If there are no windows, the only one is the box. */
typedef struct osmo__saved_cells {
    const osmo__origin *box;
    osmo__origin cell;
    osmo__record record;
    int index;
} osmo__saved_cells;

static void osmo__turn_to(osmo__saved_cells *cells, int index) {
    if (cells->box->saved.shape[OSMO__IDENTITY] < 2) return;
    if (index < cells->index || cells->index < 0)
        cells->cell.saved = osmo__before_cells(&cells->box->saved), cells->index = -1;
    for (; cells->index < index; cells->index++)
        (void)osmo__next_saved_cell(&cells->cell.saved, &cells->record);
}

static double osmo__saved_phi(void *user, int index, double x, double y, double t) {
    osmo__saved_cells *cells = (osmo__saved_cells *)user;
    osmo__turn_to(cells, index);
    for (int d = 0; d < 2; d++) {
        double length, at = osmo__in_origin(&cells->cell, d, d ? y : x, &length);
        if (at < 0 || at > length) return -1;
    }
    return osmo__origin_value(&cells->cell, OSMO_PHI, x, y, t);
}

/* The record of a checkpoint's only cell; else the simulation's own. */
static osmo__record osmo__only_saved_cell(const osmo_sim *sim, const osmo__saved *saved) {
    osmo__saved only = osmo__before_cells(saved);
    osmo__record record = sim->record;
    if (osmo__saved_count(saved, 0) == 1) (void)osmo__next_saved_cell(&only, &record);
    return record;
}

static void osmo__take_settings(osmo_sim *cell, const osmo__record *record) {
    if (osmo__fields_of_record(cell->box, record))
        memcpy(cell->record.own, record->own, sizeof record->own);
    osmo__describe_cell(cell);
}

/* The origin's cells take the place of the box's. */
static osmo_status osmo__take_cells(osmo_sim *box, const osmo__origin *origin, osmo_error *error) {
    osmo__saved_cells cells = {origin, *origin, osmo__only_saved_cell(box, &origin->saved), -1};
    osmo__input input = {osmo__saved_phi, &cells, 0, 0, "", "phi", NULL};
    int count = origin->saved.shape[OSMO__IDENTITY] > 1 ? (int)osmo__saved_count(&origin->saved, 0)
                                                        : osmo__find_extent(box).high[0] > 0;
    osmo__newcomers job = {box, input, 1, count, 0};
    box->parts = 1; /* and phi says so, or a change of grid would dilute the outside */
    osmo__level_out(box, box->node->field[OSMO_PHI], -1);
    osmo__forget_lumens(box);
    osmo_status status = osmo__add_windows(&job, error);
    for (int k = 1; k < box->parts && !status; k++) {
        osmo_sim *cell = box->part[k];
        osmo__turn_to(&cells, k - 1);
        osmo__take_settings(cell, &cells.record);
        osmo__take_from_origin(cell, &cells.cell);
    }
    return status;
}

static osmo_status osmo__start_from(osmo_sim *sim, const void *bytes, size_t size,
                                    osmo_error *error) {
    osmo__origin origin;
    memset(&origin, 0, sizeof origin);
    const double *shape = origin.saved.shape;
    origin.saved.bytes = bytes;
    osmo_status status = osmo__open_checkpoint(sim, &origin.saved, size, OSMO__CELLS_X, error);
    if (status) return status;
    if (shape[OSMO__SOLUTES] > sim->desc.solutes)
        return osmo__fail(error, OSMO_ERROR_CHECKPOINT, "solutes",
                          "the checkpoint has %g solutes, and this simulation has %d",
                          shape[OSMO__SOLUTES], sim->desc.solutes);
    for (int d = 0; d < 2; d++) {
        osmo__make_basis(&origin.basis[d],
                         d < osmo__dimensions(&sim->grid) ? (int)shape[OSMO__DEGREE] + 1 : 1);
        origin.h[d] = shape[OSMO__WIDTH + d] / shape[OSMO__CELLS_X + d];
    }
    origin.periodic = (int)shape[OSMO__PERIODIC];
    if (osmo__make_room(sim, &origin, error)) return OSMO_ERROR_MEMORY;
    const osmo__record only = osmo__only_saved_cell(sim, &origin.saved);
    if (!sim->tissue && sim->desc.most_cells) osmo__take_settings(sim, &only);
    osmo__take_from_origin(sim, &origin);
    osmo__start_afresh(sim);
    return sim->tissue ? osmo__take_cells(sim, &origin, error) : osmo__succeed(error);
}

OSMO_API osmo_status osmo_start_from(osmo_sim *sim, const void *bytes, size_t size,
                                     osmo_error *error) {
    fenv_t host;
    osmo__enter(&host);
    return osmo__leave(sim, &host, osmo__start_from(sim, bytes, size, error));
}

/* ==== [files] Checkpoints and fields on disk ================================================== */

#ifndef OSMO_NO_STDIO

#define OSMO__PATH 1024 /* bytes of a checkpoint's path */

#ifdef _WIN32
/* Paths are UTF-8. Declared here, as <windows.h> defines names that clash with a program's. */
#ifdef __cplusplus
extern "C" {
#endif
__declspec(dllimport) int __stdcall MultiByteToWideChar(unsigned, unsigned long, const char *, int,
                                                        wchar_t *, int);
__declspec(dllimport) int __stdcall MoveFileExW(const wchar_t *, const wchar_t *, unsigned long);
#ifdef __cplusplus
}
#endif

static wchar_t *osmo__widen(wchar_t *wide, const char *path) {
    if (!MultiByteToWideChar(65001, 0, path, -1, wide, OSMO__PATH)) wide[0] = 0;
    return wide;
}

static FILE *osmo__open(const char *path, int writing) {
    wchar_t wide[OSMO__PATH];
    return _wfopen(osmo__widen(wide, path), writing ? L"wb" : L"rb");
}

static int osmo__rename(const char *from, const char *to) {
    wchar_t wide[2][OSMO__PATH];
    return !MoveFileExW(osmo__widen(wide[0], from), osmo__widen(wide[1], to), 1);
}

static int osmo__remove(const char *path) {
    wchar_t wide[OSMO__PATH];
    return _wremove(osmo__widen(wide, path));
}
#else
static FILE *osmo__open(const char *path, int writing) {
    return fopen(path, writing ? "wb" : "rb");
}
static int osmo__rename(const char *from, const char *to) { return rename(from, to); }
static int osmo__remove(const char *path) { return remove(path); }
#endif

static osmo_status osmo__file_error(osmo_error *error, const char *verb, const char *path) {
    size_t length = strlen(path), shown = 160;
    return osmo__fail(error, OSMO_ERROR_FILE, "", "cannot %s %s%s: %s", verb,
                      length > shown ? "..." : "", path + (length > shown ? length - shown : 0),
                      strerror(errno));
}

static FILE *osmo__begin_file(const osmo_sim *sim, const char *path, int writing,
                              osmo_error *error) {
    FILE *file = sim && path ? osmo__open(path, writing) : NULL;
    if (!sim || !path)
        (void)osmo__fail(error, OSMO_ERROR_FILE, "", "the simulation or the path is NULL");
    else if (!file)
        (void)osmo__file_error(error, writing ? "write" : "read", path);
    return file;
}

/* On a full disk a write may succeed, and only the closing fail. */
static osmo_status osmo__end_file(FILE *file, const char *path, osmo_error *error) {
    int failed = ferror(file);
    if (fclose(file) || failed) return osmo__file_error(error, "write", path);
    return osmo__succeed(error);
}

static void osmo__write_to_file(osmo__sink *sink) {
    (void)fwrite(sink->bytes, 8, sink->held, (FILE *)sink->target);
}

OSMO_API osmo_status osmo_save_file(osmo_sim *sim, const char *path, osmo_error *error) {
    char beside[OSMO__PATH];
    osmo__text text = {beside, beside + sizeof beside - 1};
    osmo__put(&text, path ? path : "");
    osmo__put(&text, ".tmp");
    if (text.next == text.last)
        return osmo__fail(error, OSMO_ERROR_FILE, "", "the checkpoint's path is too long");
    FILE *file = osmo__begin_file(sim, path ? beside : NULL, 1, error);
    if (!file) return OSMO_ERROR_FILE;
    osmo__sink sink = {osmo__write_to_file, file, 0, 0, {{0}}};
    osmo__write_checkpoint(sim, &sink);
    osmo_status status = osmo__end_file(file, beside, error);
    if (!status && osmo__rename(beside, path)) status = osmo__file_error(error, "replace", path);
    if (status) (void)osmo__remove(beside);
    return status;
}

/* Reads into the pool, which is larger than any checkpoint of this grid. */
OSMO_API osmo_status osmo_resume_file(osmo_sim *sim, const char *path, osmo_error *error) {
    FILE *file = osmo__begin_file(sim, path, 0, error);
    if (!file) return OSMO_ERROR_FILE;
    size_t room = (size_t)(sim->pool_arrays * sim->size) * sizeof *sim->pool;
    size_t size = fread(sim->pool, 1, room, file);
    osmo_status status = ferror(file) ? osmo__file_error(error, "read", path) : OSMO_OK;
    osmo_error cause;
    (void)fclose(file);
    osmo__forget_pool(sim);
    if (status) return status;
    if (size == room && osmo__word(sim->pool, 0) == OSMO__MAGIC)
        status = osmo__refuse(&cause, "is of a larger grid");
    else
        status = osmo_resume(sim, sim->pool, size, &cause);
    if (!status) return osmo__succeed(error);
    return osmo__fail(error, status, cause.setting, "%s: %s", cause.message, path);
}

static void osmo__write_samples(osmo_sim *sim, FILE *file, int f, int nx, int ny) {
    osmo__lattice lattice = osmo__lattice_of_box(sim, nx, ny);
    double values[OSMO__STRIP];
    unsigned char bytes[OSMO__STRIP][8];
    for (int j = 0; j < ny && !ferror(file); j++) {
        for (int first = 0, count; first < nx; first += count) {
            count = osmo__strip_width(nx, first);
            osmo__sample_strip(sim, f, values, &lattice, first, j, j + 1);
            for (int i = 0; i < count; i++) osmo__encode(bytes[i], osmo__bits(values[i]));
            (void)fwrite(bytes, 8, (size_t)count, file);
        }
    }
}

/* Writes a number that reads back exactly, with a point whatever the locale has instead. */
static void osmo__write_number(FILE *file, const char *before, double x) {
    char text[48];
    int pointed = 0;
    (void)snprintf(text, sizeof text, "%.17g", x);
    (void)fputs(before, file);
    for (const char *c = text; *c; c++) {
        if (strchr("0123456789+-e", *c))
            (void)fputc(*c, file);
        else if (!pointed++)
            (void)fputc('.', file);
    }
}

OSMO_API osmo_status osmo_write_vti(osmo_sim *sim, const char *path, int nx, int ny,
                                    osmo_error *error) {
    if (osmo__check_array("", nx, ny, error)) return OSMO_ERROR_INPUT;
    FILE *file = osmo__begin_file(sim, path, 1, error);
    if (!file) return OSMO_ERROR_FILE;
    double dx = sim->desc.width / nx, dy = sim->desc.height / ny, bytes = 8.0 * nx * ny;
    (void)fprintf(file,
                  "<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" "
                  "header_type=\"UInt64\">\n<ImageData WholeExtent=\"0 %d 0 %d 0 0\"",
                  nx - 1, ny - 1);
    osmo__write_number(file, " Origin=\"", dx / 2);
    osmo__write_number(file, " ", dy / 2);
    osmo__write_number(file, " 0\" Spacing=\"", dx);
    osmo__write_number(file, " ", dy);
    osmo__write_number(file,
                       " 1\">\n<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" "
                       "NumberOfTuples=\"1\" format=\"ascii\">",
                       sim->clock.t);
    (void)fprintf(
        file,
        "</DataArray></FieldData>\n<Piece Extent=\"0 %d 0 %d 0 0\">\n<PointData Scalars=\"phi\">\n",
        nx - 1, ny - 1);
    for (int f = 0; f < sim->fields; f++)
        if (!osmo__is_inner(f))
            (void)fprintf(
                file,
                "<DataArray type=\"Float64\" Name=\"%s\" format=\"appended\" offset=\"%.0f\"/>\n",
                osmo_field_name(osmo__public_field(f)),
                (f < OSMO__C ? f : f - OSMO__C + OSMO__CELL) * (8 + bytes));
    (void)fputs("</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">_", file);
    for (int f = 0; f < sim->fields; f++) {
        osmo__sink sink = {osmo__write_to_file, file, 0, 0, {{0}}};
        if (osmo__is_inner(f)) continue;
        osmo__emit(&sink, (uint64_t)bytes);
        osmo__flush(&sink);
        osmo__write_samples(sim, file, f, nx, ny);
    }
    (void)fputs("\n</AppendedData>\n</VTKFile>\n", file);
    return osmo__end_file(file, path, error);
}

OSMO_API osmo_status osmo_write_npy(osmo_sim *sim, int field, const char *path, int nx, int ny,
                                    osmo_error *error) {
    int f = osmo__field_index(sim, field, error);
    if (f < 0 || osmo__check_array("", nx, ny, error)) return OSMO_ERROR_INPUT;
    FILE *file = osmo__begin_file(sim, path, 1, error);
    if (!file) return OSMO_ERROR_FILE;
    char header[118]; /* with the ten bytes before it, a multiple of 64 */
    (void)snprintf(header, sizeof header,
                   "{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", ny, nx);
    (void)fprintf(file, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, (int)sizeof header, 0, header);
    osmo__write_samples(sim, file, f, nx, ny);
    return osmo__end_file(file, path, error);
}

#endif /* OSMO_NO_STDIO */

#if defined(OSMO__VECTORS) && defined(__clang__)
#pragma clang diagnostic pop
#elif defined(OSMO__VECTORS) && __GNUC__ >= 8
#pragma GCC pop_options
#endif

#endif /* OSMO_IMPLEMENTATION */
