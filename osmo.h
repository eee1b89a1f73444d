/* osmo.h - drops and cells whose membrane lets water through and holds solute back. */
#ifndef OSMO_H
#define OSMO_H

/* ==== [interface] What a program uses ========================================================= */

#include <stddef.h>

#define OSMO_VERSION "1.0.0"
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
    OSMO_P, /* mechanical pressure, with mean 0; read only */
    OSMO_C_IN = 16,
    OSMO_C_OUT
};

enum { OSMO_LEFT, OSMO_RIGHT, OSMO_BOTTOM, OSMO_TOP }; /* sides of the box */
enum { OSMO_PLANAR, OSMO_AXISYMMETRIC };               /* x is then the radius */
enum { OSMO_SCHEME_AUTO, OSMO_SCHEME_PAPER };          /* time schemes */
enum { OSMO_SIMD_BEST, OSMO_SIMD_PLAIN, OSMO_SIMD_AVX2, OSMO_SIMD_AVX512 }; /* vector paths */
enum { OSMO_LOG_WARNING, OSMO_LOG_DETAIL }; /* kinds of log message */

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

/* Start from osmo_defaults(), whose values the comments give. New members are only appended. */
typedef struct osmo_desc {
    double width, height;       /* required; the box is [0, width] x [0, height] */
    int cells_x, cells_y;       /* 0: chosen from epsilon */
    int degree;                 /* 0: chosen; else 1 to OSMO_MAX_DEGREE */
    int periodic_x, periodic_y; /* 0, 0: walls */
    int geometry;               /* OSMO_PLANAR */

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
    int order;         /* 0: chosen; else 1 to OSMO_MAX_ORDER, the order of SDC in time */
    double dt;         /* 0: adaptive steps; else the longest step */
    double tolerance;  /* 0: chosen; relative error allowed in one step */
    double stabilizer; /* 1; S of the paper's scheme */

    int threads; /* 0: OpenMP's default */
    int simd;    /* OSMO_SIMD_BEST; else the widest path allowed */

    /* Hooks: all optional, all given `user`, all called on the caller's thread. */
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
} osmo_desc;

typedef struct osmo_diagnostics {
    double t;
    double energy; /* the sum of the next four */
    double energy_kinetic, energy_interface, energy_solute, energy_wall;
    double volume;    /* integral of zeta_in */
    double phi_total; /* integral of phi */
    double water_out; /* volume of water that has left through the membrane */
    double mass_in[OSMO_MAX_SOLUTES], mass_out[OSMO_MAX_SOLUTES];
    double bath_inflow[OSMO_MAX_SOLUTES]; /* the flux through baths, integrated over time */
    double min_concentration;             /* over all nodes and solutes */
    double max_speed;
    long droplets; /* connected regions of phi > 0 */
} osmo_diagnostics;

/* Counts since t = 0. */
typedef struct osmo_stats {
    double t, dt; /* now, and the last step */
    long steps;   /* accepted */
    long rejected;
    long fallbacks;  /* steps of the default scheme that the paper's step had to take */
    long solves;     /* implicit solves */
    long iterations; /* their iterations */
    long cycles;     /* multigrid cycles */
} osmo_stats;

/* -- Describe -- */
OSMO_API osmo_desc osmo_defaults(void);
/* Checks a description and fills in what was left to be chosen. Logs its warnings. */
OSMO_API osmo_status osmo_resolve(osmo_desc *desc, osmo_error *error);
/* The bytes that osmo_create() will take, which is all a run ever takes; 0 if desc is invalid. */
OSMO_API size_t osmo_memory(const osmo_desc *desc);

/* -- Create and destroy. A new simulation has phi = -1 and all else 0, at t = 0. -- */
OSMO_API osmo_sim *osmo_create(const osmo_desc *desc, osmo_error *error);
OSMO_API void osmo_destroy(osmo_sim *sim);                    /* accepts NULL */
OSMO_API const osmo_desc *osmo_describe(const osmo_sim *sim); /* as resolved */

/* -- Set a field, at any time. On an error the field is left as it was. -- */
OSMO_API osmo_status osmo_set(osmo_sim *sim, int field, osmo_function *function, void *user,
                              osmo_error *error);
/* values[j * nx + i] belongs to the point ((i + 1/2) width / nx, (j + 1/2) height / ny). */
OSMO_API osmo_status osmo_set_array(osmo_sim *sim, int field, const double *values, int nx, int ny,
                                    osmo_error *error);

/* -- Run. Both land exactly on t_end; osmo_step() takes one step toward it. -- */
OSMO_API osmo_status osmo_step(osmo_sim *sim, double t_end, osmo_error *error);
OSMO_API osmo_status osmo_advance(osmo_sim *sim, double t_end, osmo_error *error);

/* -- Read. Reading never changes the course of a run. -- */
OSMO_API osmo_stats osmo_statistics(const osmo_sim *sim);
OSMO_API osmo_diagnostics osmo_diagnose(osmo_sim *sim);
/* A field at a point; NaN for an unknown field or a point beyond a wall. */
OSMO_API double osmo_sample(osmo_sim *sim, int field, double x, double y);
/* A field at the points of osmo_set_array(). */
OSMO_API osmo_status osmo_sample_grid(osmo_sim *sim, int field, double *values, int nx, int ny,
                                      osmo_error *error);
/* zeta_in(phi), the share of a point that is inside; zeta_out is osmo_zeta(-phi). */
OSMO_API double osmo_zeta(double phi);
/* "phi", "mu", "u", "v", "p", "c_in", "c_out", "c2_in", ...; NULL for an unknown field. */
OSMO_API const char *osmo_field_name(int field);

/* -- Checkpoints: versioned, checksummed and portable. They hold the state, not the desc. -- */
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
