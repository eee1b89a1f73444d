/* osmo.h - drops and cells whose membrane lets water through and holds solute back.

USE

Define OSMO_IMPLEMENTATION in one C or C++ file, and link with -lm. Add -fopenmp for threads.
This program lets a drop swell, as it holds more solute than the water around it:

    #define OSMO_IMPLEMENTATION
    #include "osmo.h"
    #include <stdio.h>

    static double start(void *user, int field, double x, double y, double t) {
        (void)user, (void)t;
        return field == OSMO_PHI ? tanh((0.5 - hypot(x - 1, y - 1)) / (sqrt(2) * 0.08)) : 4;
    }

    int main(void) {
        osmo_desc desc = osmo_defaults();
        desc.width = desc.height = 2;
        desc.epsilon = 0.08;

        osmo_error error;
        osmo_sim *sim = osmo_create(&desc, &error);
        int failed = !sim || osmo_set(sim, OSMO_PHI, start, NULL, &error) ||
                     osmo_set(sim, OSMO_C_IN, start, NULL, &error) || osmo_advance(sim, 1, &error);
        if (failed) fprintf(stderr, "%s\n", error.message);
        else printf("volume %g\n", osmo_diagnose(sim).volume);
        osmo_destroy(sim);
        return failed;
    }

The library never prints or exits, has no global state, and allocates once, in osmo_create().
Simulations are independent; call each from one thread at a time. A build gives the same bits for
any thread count, and for a run that is resumed. Other builds and processors agree to the solver's
tolerance. Any consistent units will do. These macros change the build:

    OSMO_STATIC      gives the functions internal linkage
    OSMO_NO_STDIO    leaves out files
    OSMO_NO_MALLOC   leaves out malloc: give desc.memory or the allocator hooks
    OSMO_NO_SIMD     leaves out the vector paths, for small code that compiles quickly

THE MODEL

Guo, Shen, Xu and Xu, arXiv:2506.11374. phi is +1 inside and -1 outside. zeta(phi) and zeta(-phi)
are the shares of a point that are inside and outside, and each solute has a C for either side.

    phi_t + div(phi u)         = M lap mu - (K/Ca) mu |grad phi|
    (zeta C)_t + div(zeta C u) = div(zeta D grad C) / Pe
    Re (u_t + u . grad u)      = div(2 eta D(u)) - grad p + forces,        div u = 0
    forces = -(phi grad mu + beta/eps sum zeta grad C) / Ca + force + buoyancy zeta(phi)
    mu     = -eps lap phi + (phi^3 - phi) / eps - beta/eps zeta'(phi) sum (C_in - C_out)

A thin interface has the tension sigma = 2 sqrt(2)/3, and a round drop of curvature kappa obeys

    dR/dt = -K/(2 Ca) (sigma kappa - beta/eps sum (C_in - C_out))

The energy falls unless a sliding wall, force, buoyancy, pump, bath or source does work.

THE METHOD

Local discontinuous Galerkin in space, and spectral deferred correction in time on one of two
steps. The default step is implicit Euler for all fields at once; its length follows an error
estimate, and where nothing drives the system it is undone if it raises the energy. The paper's
step is provably stable at first order, but its stabiliser slows a moving interface. A step that
fails is retried shorter, even where dt is fixed, and at last as the paper's.

THE SOURCE

Search for "==== [" to list the sections. Each has one job and uses only those above it:

    basics      interface, compiler, math, text, arena
    space       basis, grid, team, operators
    solvers     transfer, levels, smoother, cycle, krylov, anderson
    state       settings, method, simulation, lifetime
    equations   model, integrals, step, loading, potential, phase residual, phase sweep, solute,
                momentum, flow cycles, coupled flow, split flow
    time        solve, inputs, correction, conservation, start, control
    results     diagnostics, fields, sampling, checkpoint, regrid, files
*/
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
    int degree;                 /* 0: chosen, now 3; else 1 to OSMO_MAX_DEGREE */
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
    int order;         /* 0: chosen, now 2; else 1 to OSMO_MAX_ORDER, the order in time */
    double dt;         /* 0: adaptive steps; else the longest step */
    double tolerance;  /* 0: chosen, now 0.005; the relative error allowed in a step or a solve */
    double stabilizer; /* 1; S of the paper's scheme */

    int threads; /* 0: OpenMP's default */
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

#if defined(OSMO_IMPLEMENTATION) && !defined(OSMO__IMPLEMENTED)
#define OSMO__IMPLEMENTED

/* ==== [compiler] Vector paths and loop hints ================================================== */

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
#define OSMO__LANES 16
#endif
#define OSMO__EACH(i, count)                                                                       \
    OSMO__INDEPENDENT for (ptrdiff_t i = 0, i##_end = (count) & -OSMO__LANES; i < i##_end; i++)
#define OSMO__UNROLLED(i, count) OSMO__UNROLL for (ptrdiff_t i = 0; i < (count); i++)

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

/* ==== [math] Pointwise functions that vectorise =============================================== */

#define OSMO__PI 3.14159265358979323846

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
    desc->log(desc->user, kind, message);
}

/* ==== [arena] One block of memory, measured and then divided ================================== */

/* With no base, it only counts. The count is a double so that it cannot overflow. */
typedef struct osmo__arena {
    char *base;
    double used;
} osmo__arena;

/* Blocks start on a cache line, and a spare line keeps equal arrays off the same cache set. */
static void *osmo__carve(osmo__arena *arena, double count, size_t item_size) {
    void *block = arena->base ? arena->base + (size_t)arena->used : NULL;
    arena->used += 64 * (ceil(count * (double)item_size / 64) + 1);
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
} osmo__basis;

static void osmo__make_basis(osmo__basis *basis, int p) {
    basis->p = p;
    osmo__find_nodes(p, 0, basis->node);
    for (int a = 0; a < p; a++) {
        double x = 2 * basis->node[a] - 1, lower = p * osmo__legendre(p - 1, x);
        basis->weight[a] = (1 - x * x) / (lower * lower);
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

/* ==== [grid] Cells, nodes and their place in memory =========================================== */

/* A 1D operator that reaches one neighbour:
 *
 *     out_a = sum_b inner_ab f_b + lift_a t,    t = sum_b across_b f_b of the neighbour
 *
 * Where a wall takes the neighbour's place, t = sum_b own_b f_b of the cell itself. The cell at
 * the other wall adds close_a sum_b across_b f_b. */
typedef struct osmo__stencil {
    int toward; /* +1 or -1: where the neighbour is */
    double inner[OSMO__MAX_P][OSMO__MAX_P];
    double lift[OSMO__MAX_P], across[OSMO__MAX_P], own[OSMO__MAX_P], close[OSMO__MAX_P];
} osmo__stencil;

/* The two LDG derivatives, with alternating fluxes. G takes its trace from the right, and from
 * within at a wall. D takes its trace from the left, and 0 at a wall. With the quadrature weights
 * W, they sum by parts exactly: W D = -G^T W. OSMO__BOUND + either is for the smoother. */
enum { OSMO__G, OSMO__D, OSMO__BOUND };

typedef struct osmo__axis {
    int cells, periodic;
    double h;
    osmo__basis basis;
    osmo__stencil stencil[4];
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
    double volume;  /* of the box: its area if planar */
    double *weight; /* one slab of quadrature weights, with 2 pi r if axisymmetric; 0 in padding */
    double *radius; /* one slab of r if axisymmetric, or NULL */
} osmo__grid;

/* (G f)_a = f'(x_a) + l_a(1)/(w_a h) (f_right(0) - f(1)), and D likewise at the left face. */
static void osmo__make_derivative(osmo__stencil *stencil, const osmo__basis *basis, double h,
                                  int kind) {
    int face = kind == OSMO__G;
    stencil->toward = face ? 1 : -1;
    for (int a = 0; a < basis->p; a++) {
        stencil->lift[a] = stencil->toward * basis->end[face][a] / (basis->weight[a] * h);
        stencil->across[a] = basis->end[!face][a];
        stencil->own[a] = face ? basis->end[1][a] : 0;
        stencil->close[a] = face ? 0 : -basis->end[1][a] / (basis->weight[a] * h);
        for (int b = 0; b < basis->p; b++)
            stencil->inner[a][b] =
                osmo__basis_slope(basis, a, b) / h - stencil->lift[a] * basis->end[face][b];
    }
}

/* Applied to a coefficient k > 0, this gives a diagonal that bounds G^T W k G / W from above, for
 * any k. By Cauchy-Schwarz, with any v > 0:  d_a = sum_q w_q k_q |G_qa| (|G| v)_q / (w_a v_a).
 * The bound is slack, and 0.85 of it still keeps the smoother stable. */
static void osmo__make_bound(osmo__stencil *bound, const osmo__stencil *g,
                             const osmo__basis *basis) {
    double v[OSMO__MAX_P];
    for (int a = 0; a < basis->p; a++) v[a] = 1 / sqrt(basis->weight[a]);
    bound->toward = -g->toward;
    for (int q = 0; q < basis->p; q++) {
        double row = 0;
        for (int a = 0; a < basis->p; a++)
            row += 0.85 * (fabs(g->inner[q][a]) + fabs(g->lift[q] * g->across[a])) * v[a];
        for (int a = 0; a < basis->p; a++)
            bound->inner[a][q] =
                basis->weight[q] * row * fabs(g->inner[q][a]) / (basis->weight[a] * v[a]);
        bound->across[q] = basis->weight[q] * row * fabs(g->lift[q]);
        bound->lift[q] = fabs(g->across[q]) / (basis->weight[q] * v[q]);
        bound->own[q] = bound->close[q] = 0;
    }
}

static void osmo__make_axis(osmo__axis *axis, double length, int cells, int p, int periodic) {
    axis->cells = cells;
    axis->periodic = periodic;
    axis->h = length / cells;
    osmo__make_basis(&axis->basis, p);
    for (int kind = OSMO__G; kind <= OSMO__D; kind++) {
        osmo__make_derivative(&axis->stencil[kind], &axis->basis, axis->h, kind);
        osmo__make_bound(&axis->stencil[OSMO__BOUND + kind], &axis->stencil[kind], &axis->basis);
    }
}

static void osmo__lay_out(osmo__grid *grid) {
    grid->pitch = (grid->axis[0].cells + OSMO__LANES - 1) & -OSMO__LANES;
    grid->line = grid->pitch * grid->axis[0].basis.p;
    grid->slab = grid->line * grid->axis[1].basis.p;
}

static int osmo__node_count(const osmo__axis *axis) { return axis->cells * axis->basis.p; }

static double osmo__field_size(const osmo__grid *grid) {
    return (double)grid->slab * grid->axis[1].cells;
}

/* How many values lie along a side of the box, padding included. */
static ptrdiff_t osmo__side_length(const osmo__grid *grid, int side) {
    return side < OSMO_BOTTOM ? osmo__node_count(&grid->axis[1]) : grid->line;
}

/* The position of the n-th node along an axis. */
static double osmo__position(const osmo__axis *axis, int n) {
    int cell = n / axis->basis.p;
    return (cell + axis->basis.node[n % axis->basis.p]) * axis->h;
}

/* The place in memory of the m-th node along x and the n-th along y. */
static ptrdiff_t osmo__place(const osmo__grid *grid, int m, int n) {
    int p = grid->axis[0].basis.p;
    return n * grid->line + m % p * grid->pitch + m / p;
}

static void osmo__fill_weights(osmo__grid *grid) {
    const osmo__axis *x = &grid->axis[0], *y = &grid->axis[1];
    for (ptrdiff_t i = 0; grid->radius && i < grid->slab; i++) grid->radius[i] = x->h;
    for (int b = 0; b < y->basis.p; b++) {
        for (int m = 0; m < osmo__node_count(x); m++) {
            ptrdiff_t i = osmo__place(grid, m, b);
            grid->weight[i] = x->h * x->basis.weight[m % x->basis.p] * y->h * y->basis.weight[b];
            if (!grid->radius) continue;
            grid->radius[i] = osmo__position(x, m);
            grid->weight[i] *= 2 * OSMO__PI * grid->radius[i];
        }
    }
    for (ptrdiff_t i = 0; i < grid->slab; i++) grid->volume += grid->weight[i] * y->cells;
}

/* ==== [team] Kernels, run on every slab by a team of threads ================================== */

#define OSMO__SUMS 33         /* sums that one kernel may return */
#define OSMO__RELAYS 2        /* slabs that a kernel may hand on to its next call */
#define OSMO__SCRATCH 20      /* slabs of scratch for each thread, relays included */
#define OSMO__PARALLEL 4096.0 /* fields with fewer values stay on one thread */

typedef struct osmo__team {
    int threads, simd;
    ptrdiff_t scratch_size; /* doubles for each thread */
    double *scratch;
    double *sums; /* OSMO__SUMS for each slab */
} osmo__team;

/* Where a kernel is working. */
typedef struct osmo__at {
    const osmo__grid *grid;
    int simd;
    int j;            /* the slab */
    int warming;      /* the call only prepares the relays; j may then be -1 */
    int turn;         /* calls so far on this thread */
    ptrdiff_t n;      /* values in a slab */
    ptrdiff_t offset; /* j * n */
    double *traces, *relays, *free;
    double *sums;
} osmo__at;

typedef void osmo__kernel(const void *job, osmo__at *at);

/* Opens the definition of a kernel, whose body sees `const type *job` and `osmo__at *at`. */
#ifdef OSMO__X86
#define OSMO__KERNEL(name, type)                                                                   \
    OSMO__INLINE void name##_body(const type *job, osmo__at *at);                                  \
    __attribute__((target("avx2,fma"))) static void name##_avx2(const void *job, osmo__at *at) {   \
        name##_body((const type *)job, at);                                                        \
    }                                                                                              \
    __attribute__((target("avx512f,fma"))) static void name##_avx512(const void *job,              \
                                                                     osmo__at *at) {               \
        name##_body((const type *)job, at);                                                        \
    }                                                                                              \
    __attribute__((noinline)) static void name##_plain(const void *job, osmo__at *at) {            \
        name##_body((const type *)job, at);                                                        \
    }                                                                                              \
    static void name(const void *job, osmo__at *at) {                                              \
        if (at->simd == OSMO_SIMD_AVX512)                                                          \
            name##_avx512(job, at);                                                                \
        else if (at->simd == OSMO_SIMD_AVX2)                                                       \
            name##_avx2(job, at);                                                                  \
        else                                                                                       \
            name##_plain(job, at);                                                                 \
    }                                                                                              \
    OSMO__INLINE void name##_body(const type *job, osmo__at *at)
#else
#define OSMO__KERNEL(name, type)                                                                   \
    OSMO__INLINE void name##_body(const type *job, osmo__at *at);                                  \
    static void name(const void *job, osmo__at *at) { name##_body((const type *)job, at); }        \
    OSMO__INLINE void name##_body(const type *job, osmo__at *at)
#endif

static ptrdiff_t osmo__scratch_step(const osmo__grid *grid) { return grid->slab + OSMO__LANES; }

static ptrdiff_t osmo__traces_size(const osmo__grid *grid) {
    return OSMO__MAX_P * (grid->pitch + OSMO__LANES) + OSMO__LANES;
}

/* A slab of scratch, the kernel's until it returns or resets at->free. */
OSMO__INLINE double *osmo__take(osmo__at *at) {
    double *slab = at->free;
    at->free += osmo__scratch_step(at->grid);
    return slab;
}

/* A slab that the next call can read with age 1. A flux is thus computed once, and never stored
 * for the whole grid. */
OSMO__INLINE double *osmo__relay(const osmo__at *at, int index, int age) {
    return at->relays + (2 * index + ((at->turn + age) & 1)) * osmo__scratch_step(at->grid);
}

/* The slab `by` rows away, or -1 beyond a wall. */
static int osmo__neighbour(const osmo__at *at, int by) {
    int rows = at->grid->axis[1].cells, j = at->j + by;
    if (j >= 0 && j < rows) return j;
    return at->grid->axis[1].periodic ? (j + rows) % rows : -1;
}

static osmo__at osmo__moved(const osmo__at *at, int by) {
    osmo__at there = *at;
    there.j = osmo__neighbour(at, by);
    there.offset = there.j * at->n;
    return there;
}

/* Subnormal numbers are slow on some processors and mean nothing here. Flushes them to zero on
 * this thread, and returns the mode to restore. */
static unsigned osmo__flush_subnormals(void) {
#ifdef OSMO__X86
    unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | 0x8040);
    return mode;
#else
    return 0;
#endif
}

static void osmo__restore_mode(unsigned mode) {
#ifdef OSMO__X86
    __builtin_ia32_ldmxcsr(mode);
#else
    (void)mode;
#endif
}

static void osmo__run_share(const osmo__team *team, const osmo__grid *grid, osmo__kernel *kernel,
                            const void *job, int relayed, int thread, int threads) {
    int rows = grid->axis[1].cells, first = rows * thread / threads;
    int end = rows * (thread + 1) / threads;
    unsigned mode = osmo__flush_subnormals();
    osmo__at at;
    at.grid = grid;
    at.simd = team->simd;
    at.n = grid->slab;
    at.traces = team->scratch + thread * team->scratch_size;
    at.relays = at.traces + osmo__traces_size(grid);
    at.turn = 0;
    for (int j = first - relayed; j < end && first < end; j++, at.turn++) {
        at.j = j < 0 && grid->axis[1].periodic ? rows - 1 : j;
        at.warming = j < first;
        at.offset = at.j * at.n;
        at.free = at.relays + osmo__scratch_step(grid) * 2 * OSMO__RELAYS;
        at.sums = at.warming ? NULL : team->sums + (ptrdiff_t)j * OSMO__SUMS;
        kernel(job, &at);
    }
    osmo__restore_mode(mode);
}

/* Runs a kernel on every slab. If it is relayed, each thread first warms up on the slab before
 * its own. No slab's result depends on which thread computes it. */
static void osmo__run_relayed(const osmo__team *team, const osmo__grid *grid, osmo__kernel *kernel,
                              const void *job, int relayed) {
#ifdef _OPENMP
    if (team->threads > 1 && osmo__field_size(grid) >= OSMO__PARALLEL) {
#pragma omp parallel num_threads(team->threads)
        osmo__run_share(team, grid, kernel, job, relayed, omp_get_thread_num(),
                        omp_get_num_threads());
        return;
    }
#endif
    osmo__run_share(team, grid, kernel, job, relayed, 0, 1);
}

static void osmo__run(const osmo__team *team, const osmo__grid *grid, osmo__kernel *kernel,
                      const void *job) {
    osmo__run_relayed(team, grid, kernel, job, 0);
}

/* One of the last kernel's sums, added in slab order: the same bits for any thread count. */
static double osmo__sum(const osmo__team *team, const osmo__grid *grid, int which) {
    double sum = 0;
    for (ptrdiff_t j = 0; j < grid->axis[1].cells; j++) sum += team->sums[j * OSMO__SUMS + which];
    return sum;
}

/* The integral of a slab of values, which it overwrites. Rows are added first, in a fixed order. */
OSMO__INLINE double osmo__integrate(const osmo__at *at, double *values) {
    const double *weight = at->grid->weight;
    ptrdiff_t pitch = at->grid->pitch;
    double sum = 0;
    OSMO__EACH (i, pitch) values[i] *= weight[i];
    for (ptrdiff_t row = pitch; row < at->n; row += pitch)
        OSMO__EACH (i, pitch) values[i] += weight[row + i] * values[row + i];
    for (ptrdiff_t block = OSMO__LANES; block < pitch; block += OSMO__LANES)
        OSMO__EACH (i, OSMO__LANES) values[i] += values[block + i];
    for (int i = 0; i < OSMO__LANES; i++) sum += values[i];
    return sum;
}

OSMO__INLINE void osmo__clear(const osmo__at *at, double *slab) {
    OSMO__EACH (i, at->n) slab[i] = 0;
}

/* ==== [operators] LDG derivatives and wall terms, on one slab ================================= */

/* out = derivative, out += derivative, or out = weight * derivative. */
enum { OSMO__SET, OSMO__ADD, OSMO__WEIGH };

typedef struct osmo__derivative {
    int axis, kind, mode;
    void *out;
    const void *in, *weight;
    const void *next; /* along y: the slab that the stencil reaches, or NULL at a wall */
} osmo__derivative;

/* The nodes of a slab's cells that touch one side of the box: `count` lines across the wall. */
typedef struct osmo__edge {
    ptrdiff_t count, start, step, stride; /* node a of line n is at start + n step + a stride */
    ptrdiff_t first;                      /* the index of line 0 among the whole side's values */
    ptrdiff_t nearest;                    /* the node a that is closest to the wall */
    int p;
    double normal;              /* -1 or +1, outward */
    double penalty;             /* p^2 / h */
    const double *trace;        /* l_a at the wall */
    double lift[OSMO__MAX_P];   /* l_a / (w_a h) at the wall: spreads a wall value over the cell */
    double radius[OSMO__MAX_P]; /* r_a on the cylinder of an axisymmetric box, or 1 */
} osmo__edge;

/* Returns whether this slab touches a wall on that side. */
static int osmo__find_edge(osmo__edge *edge, const osmo__at *at, int side) {
    const osmo__grid *grid = at->grid;
    const osmo__axis *axis = &grid->axis[side / 2];
    int high = side % 2, cell = high ? axis->cells - 1 : 0, along_y = side < OSMO_BOTTOM;
    if (axis->periodic || (!along_y && at->j != cell)) return 0;
    edge->count = along_y ? grid->axis[1].basis.p : grid->line;
    edge->start = along_y ? cell : 0;
    edge->step = along_y ? grid->line : 1;
    edge->stride = along_y ? grid->pitch : grid->line;
    edge->first = along_y ? at->j * edge->count : 0;
    edge->p = axis->basis.p;
    edge->nearest = high ? edge->p - 1 : 0;
    edge->normal = high ? 1 : -1;
    edge->penalty = edge->p * edge->p / axis->h;
    edge->trace = axis->basis.end[high];
    for (int a = 0; a < edge->p; a++) {
        edge->lift[a] = edge->trace[a] / (axis->basis.weight[a] * axis->h);
        edge->radius[a] = along_y && grid->radius ? grid->radius[a * grid->pitch + cell] : 1;
    }
    return 1;
}

/* Calls with p as a constant, so that the stencil stays in registers. */
#ifdef OSMO__VECTORS
#define OSMO__SPECIALISE(call, p)                                                                  \
    if ((p) == 2)                                                                                  \
        call(job, at, 2);                                                                          \
    else if ((p) == 3)                                                                             \
        call(job, at, 3);                                                                          \
    else if ((p) == 4)                                                                             \
        call(job, at, 4);                                                                          \
    else if ((p) == 5)                                                                             \
        call(job, at, 5);                                                                          \
    else                                                                                           \
        call(job, at, 6)
#else
#define OSMO__SPECIALISE(call, p) call(job, at, p)
#endif

/* The operators are written once, and made for double (equations) and float (preconditioners). */
#define OSMO__OPERATORS(real)                                                                      \
    /* t = sum_b ends_b in_b, for `count` cells side by side */                                    \
    OSMO__INLINE void osmo__trace_##real(real *t, const real *in, const double *ends,              \
                                         ptrdiff_t count, int p) {                                 \
        real end[OSMO__MAX_P];                                                                     \
        OSMO__UNROLLED (b, p) end[b] = (real)ends[b];                                              \
        OSMO__EACH (i, count) {                                                                    \
            real sum = end[0] * in[i];                                                             \
            OSMO__UNROLLED (b, p - 1) sum += end[b + 1] * in[(b + 1) * count + i];                 \
            t[i] = sum;                                                                            \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    /* Along x a cell's neighbour is the next lane. Mends the lanes at the ends of one row of      \
     * traces, and returns the trace that closes the far wall. */                                  \
    OSMO__INLINE real osmo__mend_##real(real *t, const real *in, const osmo__stencil *stencil,     \
                                        const osmo__grid *grid, int p) {                           \
        int last = grid->axis[0].cells - 1, ahead = stencil->toward > 0;                           \
        real opposite = t[ahead ? 0 : last], inward = 0;                                           \
        OSMO__UNROLLED (b, p)                                                                      \
            inward += (real)stencil->own[b] * in[b * grid->pitch + ahead * last];                  \
        t[ahead ? grid->pitch : last] = 0;                                                         \
        t[ahead ? last + 1 : -1] = grid->axis[0].periodic ? opposite : inward;                     \
        return opposite;                                                                           \
    }                                                                                              \
                                                                                                   \
    /* Adds close_a t to `count` cells at the opposite wall. */                                    \
    OSMO__INLINE void osmo__close_##real(                                                          \
        const osmo__derivative *job, const osmo__stencil *stencil, ptrdiff_t start,                \
        ptrdiff_t stride, const real *t, ptrdiff_t count, int p) {                                 \
        const real *weight = (const real *)job->weight;                                            \
        real *out = (real *)job->out;                                                              \
        for (ptrdiff_t a = 0, row = start; a < p; a++, row += stride)                              \
            for (ptrdiff_t i = 0; i < count; i++)                                                  \
                out[row + i] += (real)stencil->close[a] * t[i] * (weight ? weight[row + i] : 1);   \
    }                                                                                              \
                                                                                                   \
    /* The stencil on `rows` rows of `count` cells, given each row's traces t. */                  \
    OSMO__INLINE void osmo__stencil_##real(const osmo__derivative *job,                            \
                                           const osmo__stencil *stencil, const real *t,            \
                                           ptrdiff_t rows, ptrdiff_t count, int p, int mode) {     \
        const real *in = (const real *)job->in, *weight = (const real *)job->weight;               \
        real *out = (real *)job->out, inner[OSMO__MAX_P][OSMO__MAX_P], lift[OSMO__MAX_P];          \
        OSMO__UNROLLED (a, p) {                                                                    \
            lift[a] = (real)stencil->lift[a];                                                      \
            OSMO__UNROLLED (b, p) inner[a][b] = (real)stencil->inner[a][b];                        \
        }                                                                                          \
        for (ptrdiff_t start = 0; start < rows * p * count;                                        \
             start += p * count, t += count + OSMO__LANES) {                                       \
            OSMO__EACH (i, count) {                                                                \
                real f[OSMO__MAX_P], trace = t[i];                                                 \
                OSMO__UNROLLED (b, p) f[b] = in[start + b * count + i];                            \
                OSMO__UNROLLED (a, p) {                                                            \
                    ptrdiff_t node = start + a * count + i;                                        \
                    real sum =                                                                     \
                        mode == OSMO__ADD ? out[node] + inner[a][0] * f[0] : inner[a][0] * f[0];   \
                    OSMO__UNROLLED (b, p - 1) sum += inner[a][b + 1] * f[b + 1];                   \
                    sum += lift[a] * trace;                                                        \
                    out[node] = mode == OSMO__WEIGH ? weight[node] * sum : sum;                    \
                }                                                                                  \
            }                                                                                      \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    /* Along y a slab is one row of cells, a line long. Along x each of its lines is a row. */     \
    OSMO__INLINE void osmo__apply_##real(const osmo__derivative *job, osmo__at *at, int p) {       \
        const osmo__grid *grid = at->grid;                                                         \
        const osmo__axis *axis = &grid->axis[job->axis];                                           \
        const osmo__stencil *stencil = &axis->stencil[job->kind];                                  \
        ptrdiff_t count = job->axis ? grid->line : grid->pitch, gap = count + OSMO__LANES;         \
        ptrdiff_t rows = job->axis ? 1 : grid->axis[1].basis.p;                                    \
        int walled = job->axis && !job->next, closed = !axis->periodic && job->kind == OSMO__D;    \
        const real *in = (const real *)job->in,                                                    \
                   *beyond = job->axis && !walled ? (const real *)job->next : in;                  \
        real *traces = (real *)at->traces + OSMO__LANES, opposite[OSMO__MAX_P];                    \
        for (ptrdiff_t row = 0; row < rows; row++)                                                 \
            osmo__trace_##real(traces + row * gap, beyond + row * grid->line,                      \
                               walled ? stencil->own : stencil->across, count, p);                 \
        for (ptrdiff_t row = 0; row < rows && !job->axis; row++)                                   \
            opposite[row] =                                                                        \
                osmo__mend_##real(traces + row * gap, in + row * grid->line, stencil, grid, p);    \
        const real *t = job->axis ? traces : traces + stencil->toward;                             \
        if (job->mode == OSMO__SET)                                                                \
            osmo__stencil_##real(job, stencil, t, rows, count, p, OSMO__SET);                      \
        else if (job->mode == OSMO__ADD)                                                           \
            osmo__stencil_##real(job, stencil, t, rows, count, p, OSMO__ADD);                      \
        else                                                                                       \
            osmo__stencil_##real(job, stencil, t, rows, count, p, OSMO__WEIGH);                    \
        for (ptrdiff_t row = 0; row < rows && closed && !job->axis; row++)                         \
            osmo__close_##real(job, stencil, row * grid->line + axis->cells - 1, count,            \
                               opposite + row, 1, p);                                              \
        if (closed && job->axis && at->j == axis->cells - 1) {                                     \
            osmo__trace_##real(traces, in, stencil->across, count, p);                             \
            osmo__close_##real(job, stencil, 0, count, traces, count, p);                          \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    OSMO__KERNEL(osmo__derivative_##real, osmo__derivative) {                                      \
        OSMO__SPECIALISE(osmo__apply_##real, at->grid->axis[job->axis].basis.p);                   \
    }                                                                                              \
                                                                                                   \
    /* The derivative of a slab. `beyond` is the slab that the stencil reaches along y. */         \
    static void osmo__derive_##real(osmo__at *at, int axis, int kind, int mode, real *out,         \
                                    const real *in, const real *beyond, const real *weight) {      \
        int inside = osmo__neighbour(at, at->grid->axis[1].stencil[kind].toward) >= 0;             \
        osmo__derivative job = {axis, kind, mode, out, in, weight, inside ? beyond : NULL};        \
        osmo__derivative_##real(&job, at);                                                         \
    }                                                                                              \
                                                                                                   \
    /* out = weight * the derivative of a whole field, on this slab. The weight may be NULL. */    \
    static void osmo__slope_##real(osmo__at *at, int axis, int kind, real *out, const real *field, \
                                   const real *weight) {                                           \
        int j = osmo__neighbour(at, at->grid->axis[1].stencil[kind].toward);                       \
        osmo__derive_##real(at, axis, kind, weight ? OSMO__WEIGH : OSMO__SET, out,                 \
                            field + at->offset, j < 0 ? NULL : field + j * at->n, weight);         \
    }                                                                                              \
                                                                                                   \
    /* How far line n of a slab falls short of the wall's value, which is 0 if none is given. */   \
    OSMO__INLINE real osmo__gap_##real(const osmo__edge *edge, ptrdiff_t n, const real *slab,      \
                                       const double *wall) {                                       \
        real gap = wall ? (real)wall[edge->first + n] : 0;                                         \
        for (int a = 0; a < edge->p; a++)                                                          \
            gap -= (real)edge->trace[a] * slab[edge->start + n * edge->step + a * edge->stride];   \
        return gap;                                                                                \
    }                                                                                              \
                                                                                                   \
    /* Makes a flux k G f take its trace at a wall from the wall's value. */                       \
    static void osmo__hold_##real(const osmo__edge *edge, real *flux, const real *f,               \
                                  const real *k, const double *wall) {                             \
        for (ptrdiff_t n = 0; n < edge->count; n++) {                                              \
            real jump = (real)edge->normal * osmo__gap_##real(edge, n, f, wall);                   \
            for (int a = 0; a < edge->p; a++) {                                                    \
                ptrdiff_t node = edge->start + n * edge->step + a * edge->stride;                  \
                flux[node] += k[node] * (real)edge->lift[a] * jump;                                \
            }                                                                                      \
        }                                                                                          \
    }                                                                                              \
                                                                                                   \
    /* Adds to a divergence what a held wall lets in: n . flux + k p^2/h (wall - f). The penalty   \
     * controls the one mode that alternating fluxes cannot see. The flux may be NULL. */          \
    static void osmo__admit_##real(const osmo__edge *edge, real *divergence, const real *flux,     \
                                   const real *f, const real *k, const double *wall) {             \
        for (ptrdiff_t n = 0; n < edge->count; n++) {                                              \
            ptrdiff_t line = edge->start + n * edge->step;                                         \
            real inflow = (real)(edge->penalty * edge->radius[edge->nearest]) *                    \
                          k[line + edge->nearest * edge->stride] *                                 \
                          osmo__gap_##real(edge, n, f, wall);                                      \
            for (int a = 0; flux && a < edge->p; a++)                                              \
                inflow += (real)(edge->normal * edge->trace[a] * edge->radius[a]) *                \
                          flux[line + a * edge->stride];                                           \
            for (int a = 0; a < edge->p; a++)                                                      \
                divergence[line + a * edge->stride] +=                                             \
                    (real)(edge->lift[a] / edge->radius[a]) * inflow;                              \
        }                                                                                          \
    }

OSMO__OPERATORS(double)
OSMO__OPERATORS(float)

/* out = G field */
static void osmo__gradient(osmo__at *at, int axis, double *out, const double *field) {
    osmo__slope_double(at, axis, OSMO__G, out, field, NULL);
}

/* out += one axis's term of the divergence of a flux: D f, or D(r f)/r along the radius.
 * `below` is the flux on the slab below. */
OSMO__INLINE void osmo__add_divergence(osmo__at *at, int axis, double *out, const double *flux,
                                       const double *below) {
    const double *r = at->grid->radius;
    if (axis == 1 || !r) {
        osmo__derive_double(at, axis, OSMO__D, OSMO__ADD, out, flux, below, NULL);
        return;
    }
    double *ring = osmo__take(at), *slope = osmo__take(at);
    OSMO__EACH (i, at->n) ring[i] = r[i] * flux[i];
    osmo__derive_double(at, 0, OSMO__D, OSMO__SET, slope, ring, NULL, NULL);
    OSMO__EACH (i, at->n) out[i] += slope[i] / r[i];
    at->free = ring;
}

/* The same term for a whole field. */
OSMO__INLINE void osmo__add_spreading(osmo__at *at, int axis, double *out, const double *field) {
    int below = osmo__neighbour(at, -1);
    osmo__add_divergence(at, axis, out, field + at->offset,
                         below < 0 ? NULL : field + below * at->n);
}

/* The divergence of a whole vector field, in scratch. */
OSMO__INLINE double *osmo__divergence(osmo__at *at, double *const *vector) {
    double *out = osmo__take(at);
    osmo__slope_double(at, 1, OSMO__D, out, vector[1], NULL);
    osmo__add_spreading(at, 0, out, vector[0]);
    return out;
}

/* ==== [transfer] Moving fields between two grids on one box =================================== */

/* A coarse function is carried to the fine grid as the continuous function whose slope is its LDG
 * derivative: each cell's polynomial plus its jump times a ramp. Its energy is then the same on
 * both grids, where a plain interpolation's jumps would cost up to four times more. */
enum { OSMO__UP, OSMO__DOWN, OSMO__AVERAGE };

/* The two kinds of average. Only a mass must keep its integral. */
enum { OSMO__OF_STIFFNESS, OSMO__OF_MASS };

#define OSMO__WIDEST (3 * OSMO__MAX_P)

/* A sparse 1D matrix: target n = sum_k weight[n width + k] * source[n width + k]. A source is a
 * place in a line along x, and OSMO__MAX_P * slab + line along y. */
typedef struct osmo__table {
    int width;
    int *source;
    float *weight;
} osmo__table;

typedef struct osmo__pairing {
    const osmo__axis *coarse, *fine;
    int toward; /* the neighbour whose trace a cell joins; 0 if this axis is not coarsened */
} osmo__pairing;

/* The Radau polynomial of degree p that rises from 0 at one end to 1 at the end `toward`. */
static double osmo__ramp(int p, int toward, double x) {
    double s = toward * (2 * x - 1);
    return (osmo__legendre(p, s) + osmo__legendre(p - 1, s)) / 2;
}

/* The value in a coarse cell of the function that coarse node n becomes. */
static double osmo__joined(const osmo__pairing *pair, int n, int cell, double x) {
    const osmo__axis *axis = pair->coarse;
    int p = axis->basis.p, a = n % p, next = cell + pair->toward, face = pair->toward > 0;
    double value = cell == n / p ? osmo__lagrange(axis->basis.node, p, a, x) : 0;
    if (axis->periodic) next = (next + axis->cells) % axis->cells;
    if (!pair->toward || next < 0 || next >= axis->cells) return value;
    double jump =
        (next == n / p) * axis->basis.end[!face][a] - (cell == n / p) * axis->basis.end[face][a];
    return value + jump * osmo__ramp(p, pair->toward, x);
}

/* The integral of that function times l_m of the fine axis, in units of the box. */
static double osmo__overlap(const osmo__pairing *pair, int n, int m) {
    const osmo__basis *basis = &pair->fine->basis;
    int fine = pair->fine->cells, coarse = pair->coarse->cells, j = m / basis->p;
    double sum = 0;
    for (int i = (int)((int64_t)j * coarse / fine); (int64_t)i * fine < (int64_t)(j + 1) * coarse;
         i++) {
        double low = osmo__max((double)i / coarse, (double)j / fine);
        double high = osmo__min((i + 1.0) / coarse, (j + 1.0) / fine);
        for (int q = 0; q < basis->p; q++) {
            double x = low + (high - low) * basis->node[q];
            sum += (high - low) * basis->weight[q] * osmo__joined(pair, n, i, x * coarse - i) *
                   osmo__lagrange(basis->node, basis->p, m % basis->p, x * fine - j);
        }
    }
    return sum;
}

/* A coefficient's average follows the Galerkin product, so that a coarse node that is given some
 * of a residual gets the stiffness to match. That weighs by the square of the node's function:
 * the joined one across a derivative, and the plain one along it. */
static double osmo__table_entry(const osmo__pairing *pair, int role, int target, int source) {
    if (role == OSMO__UP) return osmo__overlap(pair, source, target);
    double overlap = osmo__overlap(pair, target, source);
    if (role == OSMO__DOWN) return overlap;
    osmo__pairing broken = {pair->coarse, pair->fine, 0};
    double plain = osmo__overlap(&broken, target, source);
    return (overlap * overlap + plain * plain) /
           pair->fine->basis.weight[source % pair->fine->basis.p];
}

/* The first of `span` source cells that a target cell can depend on. */
static int osmo__first_source(const osmo__pairing *pair, int role, int cell, int span) {
    const osmo__axis *source = role == OSMO__UP ? pair->coarse : pair->fine;
    double ratio = (double)pair->fine->cells / pair->coarse->cells;
    int first = role == OSMO__UP ? (int)floor(cell / ratio + 1e-9) - (pair->toward < 0)
                                 : (int)floor((cell - (pair->toward > 0)) * ratio + 1e-9);
    if (source->periodic) return first + source->cells;
    return first < 0 ? 0 : first + span > source->cells ? source->cells - span : first;
}

/* Every row adds up to 1. */
static void osmo__make_table(osmo__table *table, osmo__arena *arena, const osmo__pairing *pair,
                             int role, ptrdiff_t pitch) {
    const osmo__axis *target = role == OSMO__UP ? pair->fine : pair->coarse;
    const osmo__axis *source = role == OSMO__UP ? pair->coarse : pair->fine;
    int p = source->basis.p, nested = pair->fine->cells % pair->coarse->cells == 0;
    int span = (1 + (pair->toward != 0)) * (source->cells > target->cells ? 2 : 1) + !nested;
    if (span > source->cells) span = source->cells;
    int count = osmo__node_count(target), width = table->width = span * p;
    int entries = count * width;
    table->source = OSMO__CARVE(arena, int, entries);
    table->weight = OSMO__CARVE(arena, float, entries);
    for (int n = 0; arena->base && n < count; n++) {
        int first = osmo__first_source(pair, role, n / target->basis.p, span);
        double row[OSMO__WIDEST], sum = 0;
        for (int k = 0; k < width; k++) {
            int cell = (first + k / p) % source->cells, a = k % p;
            sum += row[k] = osmo__table_entry(pair, role, n, cell * p + a);
            table->source[n * width + k] = pitch ? (int)(a * pitch) + cell : OSMO__MAX_P * cell + a;
        }
        for (int k = 0; k < width; k++) table->weight[n * width + k] = (float)(row[k] / sum);
    }
}

/* Rescales an average's columns and rows in turn, until it keeps integrals as well as constants.
 * A drop then has the same capacity on every level. */
static void osmo__balance(osmo__table *table, const osmo__pairing *pair, ptrdiff_t pitch,
                          double *column, size_t columns) {
    const osmo__basis *coarse = &pair->coarse->basis, *fine = &pair->fine->basis;
    ptrdiff_t rows = osmo__node_count(pair->coarse), width = table->width;
    for (int round = 0; round < 12; round++) {
        memset(column, 0, columns * sizeof *column);
        for (ptrdiff_t k = 0; k < rows * width; k++) {
            ptrdiff_t a = pitch ? table->source[k] / pitch : table->source[k] % OSMO__MAX_P;
            column[table->source[k]] +=
                table->weight[k] * coarse->weight[k / width % coarse->p] / fine->weight[a];
        }
        for (ptrdiff_t first = 0; first < rows * width; first += width) {
            double row[OSMO__WIDEST], sum = 0;
            for (ptrdiff_t k = 0; k < width; k++)
                sum += row[k] = table->weight[first + k] / column[table->source[first + k]];
            for (ptrdiff_t k = 0; k < width; k++) table->weight[first + k] = (float)(row[k] / sum);
        }
    }
}

/* The tables between two grids: by role, axis, and kind of derivative or of average. */
typedef struct osmo__transfer {
    osmo__table table[3][2][2];
} osmo__transfer;

static void osmo__make_transfer(osmo__transfer *transfer, osmo__arena *arena,
                                const osmo__grid *coarse, const osmo__grid *fine) {
    for (int d = 0; d < 2; d++) {
        osmo__pairing pair = {&coarse->axis[d], &fine->axis[d], 0};
        int same = osmo__node_count(pair.coarse) == osmo__node_count(pair.fine);
        for (int role = OSMO__UP; role <= OSMO__AVERAGE; role++) {
            ptrdiff_t pitch = d ? 0 : (role == OSMO__UP ? coarse : fine)->pitch;
            for (int kind = 0; kind < 2; kind++) {
                pair.toward =
                    same ? 0 : pair.coarse->stencil[role == OSMO__AVERAGE ? OSMO__G : kind].toward;
                osmo__make_table(&transfer->table[role][d][kind], arena, &pair, role, pitch);
            }
        }
        size_t columns = (size_t)(d ? OSMO__MAX_P * pair.fine->cells : fine->line);
        double *column = OSMO__CARVE(arena, double, columns);
        if (column)
            osmo__balance(&transfer->table[OSMO__AVERAGE][d][OSMO__OF_MASS], &pair,
                          d ? 0 : fine->pitch, column, columns);
    }
}

/* A field in single precision. With step 0, one slab stands for them all. */
typedef struct osmo__floats {
    float *values;
    ptrdiff_t step;
} osmo__floats;

OSMO__INLINE float *osmo__slab_of(osmo__floats field, int j) {
    return field.values + j * field.step;
}

/* out = sum_k weight_k rows_k, four rows at a time. */
OSMO__INLINE void osmo__blend(float *out, const float *const *rows, const float *weight, int width,
                              ptrdiff_t count) {
    for (int k = 0; k < width; k += 4) {
        const float *row[4];
        float w[4];
        OSMO__UNROLLED (q, 4) {
            row[q] = rows[k + q < width ? k + q : k];
            w[q] = k + q < width ? weight[k + q] : 0;
        }
        OSMO__EACH (i, count) {
            float sum = k ? out[i] : 0;
            OSMO__UNROLLED (q, 4) sum += w[q] * row[q][i];
            out[i] = sum;
        }
    }
}

/* The nodes of one cell along x, straight from the table. */
OSMO__INLINE void osmo__gather(float *out, const float *in, const osmo__table *table,
                               const osmo__grid *to, int cell) {
    ptrdiff_t p = to->axis[0].basis.p, width = table->width;
    for (ptrdiff_t a = 0, entry = cell * p * width; a < p; a++) {
        float sum = 0;
        for (int k = 0; k < width; k++, entry++)
            sum += table->weight[entry] * in[table->source[entry]];
        out[a * to->pitch + cell] = sum;
    }
}

/* Between nested cells the table repeats, except near the ends, so whole rows can be blended. Where
 * cells halve, rows are split into even and odd cells first; where they double, merged after. */
OSMO__INLINE void osmo__blend_line(float *out, const float *in, const osmo__table *table,
                                   const osmo__grid *to, const osmo__grid *from, float *work) {
    const float *rows[OSMO__WIDEST];
    int p = to->axis[0].basis.p, width = table->width;
    int halving = from->axis[0].cells > to->axis[0].cells,
        doubling = from->axis[0].cells < to->axis[0].cells;
    ptrdiff_t pitch = doubling ? from->pitch : to->pitch;
    for (ptrdiff_t a = 0; halving && a < 2; a++) {
        OSMO__EACH (i, pitch) {
            work[2 * a * pitch + i] = in[a * from->pitch + 2 * i];
            work[(2 * a + 1) * pitch + i] = in[a * from->pitch + 2 * i + 1];
        }
    }
    for (int a = 0; a < p; a++) {
        for (int odd = 0; odd <= doubling; odd++) {
            ptrdiff_t entry =
                (((2 << doubling) + odd) * p + a) * (ptrdiff_t)width; /* of a typical cell */
            for (int k = 0; k < width; k++) {
                int source = table->source[entry + k], upper = source >= from->pitch;
                int cell = source - upper * (int)from->pitch;
                rows[k] =
                    (halving ? work + (2 * upper + cell % 2) * pitch + cell / 2 : in + source) - 2;
            }
            osmo__blend(doubling ? work + odd * pitch : out + a * pitch, rows,
                        table->weight + entry, width, pitch);
        }
        for (ptrdiff_t i = 0; doubling && i < to->pitch; i += 2 * OSMO__LANES) {
            float *merged = out + a * to->pitch + i;
            OSMO__EACH (k, OSMO__LANES) {
                merged[2 * k] = work[i / 2 + k];
                merged[2 * k + 1] = work[pitch + i / 2 + k];
            }
        }
    }
}

OSMO__INLINE void osmo__transfer_line(float *out, const float *in, const osmo__table *table,
                                      const osmo__grid *to, const osmo__grid *from, float *work) {
    int cells = to->axis[0].cells, others = from->axis[0].cells, ends = cells > others ? 2 : 1;
    int repeats =
        cells > 4 && others > 4 && (cells == others || cells == 2 * others || others == 2 * cells);
    if (repeats) osmo__blend_line(out, in, table, to, from, work);
    for (int cell = 0; cell < cells; cell = repeats && cell + 1 == ends ? cells - ends : cell + 1)
        osmo__gather(out, in, table, to, cell);
    for (ptrdiff_t row = 0; row < to->line && cells < to->pitch; row += to->pitch) {
        float *last = out + row + to->pitch - OSMO__LANES;
        OSMO__EACH (i, OSMO__LANES) last[i] = (int)i < cells % OSMO__LANES ? last[i] : 0;
    }
}

typedef struct osmo__move {
    const osmo__table *x, *y;
    const osmo__grid *from;
    osmo__floats in;
    float *out; /* one slab */
} osmo__move;

/* Fills one slab of the grid that `at` is on. */
OSMO__KERNEL(osmo__transfer_slab, osmo__move) {
    const float *rows[OSMO__WIDEST];
    const osmo__grid *from = job->from;
    int p = at->grid->axis[1].basis.p, width = job->y->width;
    float *line = (float *)at->free + OSMO__LANES, *work = line + from->line + 3 * OSMO__LANES;
    for (int b = 0; b < p; b++) {
        ptrdiff_t entry = (ptrdiff_t)(at->j * p + b) * width;
        for (int k = 0; k < width; k++) {
            int source = job->y->source[entry + k];
            rows[k] =
                osmo__slab_of(job->in, source / OSMO__MAX_P) + source % OSMO__MAX_P * from->line;
        }
        osmo__blend(line, rows, job->y->weight + entry, width, from->line);
        osmo__transfer_line(job->out + b * at->grid->line, line, job->x, at->grid, from, work);
    }
}

/* ==== [levels] The grids of the multigrid ===================================================== */

/* One V-cycle, in single precision, approximates the solution of
 *
 *     mass_0 x_0 - div(stiffness_0 grad x_0) + link x_1 = rhs_0
 *     mass_1 x_1 - div(stiffness_1 grad x_1) - link x_0 = rhs_1
 *
 * Each level has the same LDG operators with averaged coefficients (Fortunato, Rycroft and Saye,
 * SIAM J. Sci. Comput. 41, 2019). The degree falls to 1, then the cells halve, down to one node. */
enum { OSMO__MASS = 0, OSMO__STIFFNESS = 2, OSMO__LINK = 4, OSMO__COEFFICIENTS };

typedef struct osmo__problem {
    int fields, linked;
    int kind[2][2];   /* by field and axis: the derivative taken first, OSMO__G or OSMO__D */
    unsigned held[2]; /* by field: a bit for each side where the field is held at 0 */
    /* If set, coarse levels correct x_1 by shape * a, and see these coefficients for a. */
    const float *shape;
    osmo__floats shaped[OSMO__COEFFICIENTS];
} osmo__problem;

typedef struct osmo__level {
    osmo__grid grid;         /* in units of the finest cell's width, which keeps floats in range */
    osmo__transfer transfer; /* to and from the next finer level */
    float *rhs[2], *x[2], *spare[2], *diagonal[2], *store[OSMO__COEFFICIENTS];
    osmo__floats coefficient[OSMO__COEFFICIENTS];
} osmo__level;

typedef struct osmo__multigrid {
    int count;
    osmo__level *levels;
    float *uniform[OSMO__COEFFICIENTS]; /* one slab each, for coefficients that ignore y */
} osmo__multigrid;

/* Coarsens the axes whose nodes are closest. Returns 0 when one node is left. */
static int osmo__coarsen(osmo__grid *grid) {
    double spacing[2];
    for (int d = 0; d < 2; d++) {
        const osmo__axis *axis = &grid->axis[d];
        spacing[d] = osmo__node_count(axis) > 1 ? axis->h / axis->basis.p : 1e300;
    }
    double closest = osmo__min(spacing[0], spacing[1]);
    if (closest >= 1e300) return 0;
    for (int d = 0; d < 2; d++) {
        osmo__axis *axis = &grid->axis[d];
        int p = axis->basis.p, cells = axis->cells, lower = p > 2 || cells == 1;
        if (spacing[d] > 1.42 * closest) continue;
        osmo__make_axis(axis, axis->h * cells, lower ? cells : (cells + 1) / 2,
                        lower ? (p + 1) / 2 : p, axis->periodic);
    }
    osmo__lay_out(grid);
    return 1;
}

static void osmo__make_level(osmo__level *level, osmo__arena *arena, const osmo__grid *finer) {
    double size = osmo__field_size(&level->grid);
    for (int f = 0; f < 2; f++) {
        level->rhs[f] = OSMO__CARVE(arena, float, size);
        level->x[f] = OSMO__CARVE(arena, float, size);
        level->spare[f] = OSMO__CARVE(arena, float, size);
        level->diagonal[f] = OSMO__CARVE(arena, float, size);
    }
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) level->store[c] = OSMO__CARVE(arena, float, size);
    if (finer) osmo__make_transfer(&level->transfer, arena, &level->grid, finer);
}

static void osmo__make_multigrid(osmo__multigrid *multigrid, osmo__arena *arena,
                                 const osmo__grid *grid) {
    osmo__level level;
    osmo__grid finer = *grid;
    for (multigrid->count = 1; osmo__coarsen(&finer);) multigrid->count++;
    multigrid->levels = OSMO__CARVE(arena, osmo__level, multigrid->count);
    for (int c = 0; c < OSMO__COEFFICIENTS; c++)
        multigrid->uniform[c] = OSMO__CARVE(arena, float, grid->slab);
    memset(&level, 0, sizeof level);
    level.grid = *grid;
    level.grid.weight = level.grid.radius = NULL;
    for (int d = 0; d < 2; d++) {
        const osmo__axis *axis = &grid->axis[d];
        osmo__make_axis(&level.grid.axis[d], axis->cells * (axis->h / grid->axis[0].h), axis->cells,
                        axis->basis.p, axis->periodic);
    }
    for (int l = 0; l < multigrid->count; l++) {
        osmo__make_level(&level, arena, l ? &finer : NULL);
        if (multigrid->levels) multigrid->levels[l] = level;
        finer = level.grid;
        (void)osmo__coarsen(&level.grid);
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

/* A diagonal that no eigenvalue of a field's operator exceeds, so none needs to be estimated. */
OSMO__INLINE void osmo__find_diagonal(const osmo__sweep *job, osmo__at *at, int f) {
    osmo__floats k = job->level->coefficient[OSMO__STIFFNESS + f];
    float *diagonal = job->level->diagonal[f] + at->offset;
    osmo__edge edge;
    OSMO__EACH (i, at->n) diagonal[i] = 0;
    for (int axis = 0; axis < 2; axis++) {
        const osmo__axis *along = &at->grid->axis[axis];
        int kind = OSMO__BOUND + job->problem->kind[f][axis];
        int j = osmo__neighbour(at, along->stencil[kind].toward);
        if (along->basis.p == 1) continue;
        osmo__derive_float(at, axis, kind, OSMO__ADD, diagonal, osmo__slab_of(k, at->j),
                           osmo__slab_of(k, j < 0 ? 0 : j), NULL);
    }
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
    if (at->warming || !problem->linked) return;
    if (job->root > 0) {
        osmo__relax_pair(job, at, 0);
        return;
    }
    osmo__relax_pair(job, at, 1);
    if (!job->finest || !problem->shape) return;
    const float *shape = problem->shape + at->offset;
    float *residual = job->level->spare[1] + at->offset;
    OSMO__EACH (i, at->n) residual[i] *= shape[i];
}

/* Chebyshev smoothing, as one Jacobi step for each root of the polynomial. It aims at eigenvalues
 * from `lowest` to 1, a range that widens with the degree. Linear levels take a third step where
 * coefficients vary, as their cells are too wide for an interface. */
static void osmo__smooth(const osmo__team *team, osmo__sweep *job, int from_zero) {
    static const int steps_by_p[OSMO__MAX_P + 1] = {0, 1, 2, 2, 2, 3, 4};
    static const double lowest_by_p[OSMO__MAX_P + 1] = {0, 1, 0.1, 0.2, 0.12, 0.075, 0.055};
    osmo__level *level = job->level;
    const osmo__axis *axis = level->grid.axis;
    int p = axis[0].basis.p > axis[1].basis.p ? axis[0].basis.p : axis[1].basis.p;
    int varies = level->coefficient[OSMO__MASS].step || level->coefficient[OSMO__STIFFNESS].step;
    int steps = steps_by_p[p] + (p == 2 && varies);
    double lowest = lowest_by_p[p];
    for (int k = 0; k < steps; k++) {
        double chebyshev = cos(OSMO__PI * (k + 0.5) / steps);
        job->root = (float)((1 + lowest) / 2 - (1 - lowest) / 2 * chebyshev);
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
    return job->finest && job->problem->shape ? job->problem->shaped : job->level->coefficient;
}

/* Moves a field between job->level and the level below, into a slab of where `at` is. */
static void osmo__move_field(const osmo__sweep *job, osmo__at *at, int role, const int *kind,
                             osmo__floats in, float *out) {
    const osmo__level *coarse = job->level + 1, *from = role == OSMO__UP ? coarse : job->level;
    osmo__move move = {&coarse->transfer.table[role][0][kind[0]],
                       &coarse->transfer.table[role][1][kind[1]], &from->grid, in, out};
    osmo__transfer_slab(&move, at);
}

/* Hands the residual and the coefficients of job->level to the level below, where it runs. */
static void osmo__restrict(const void *data, osmo__at *at) {
    const osmo__sweep *job = (const osmo__sweep *)data;
    const osmo__level *fine = job->level, *coarse = fine + 1;
    for (int f = 0; f < job->problem->fields; f++) {
        osmo__floats residual = {fine->spare[f], fine->grid.slab};
        osmo__move_field(job, at, OSMO__DOWN, job->problem->kind[f], residual,
                         coarse->rhs[f] + at->offset);
    }
    for (int c = 0; c < OSMO__COEFFICIENTS; c++) {
        osmo__floats in = osmo__coarsening(job)[c];
        int kind =
            c == OSMO__STIFFNESS || c == OSMO__STIFFNESS + 1 ? OSMO__OF_STIFFNESS : OSMO__OF_MASS;
        const int kinds[2] = {kind, kind};
        if (osmo__uses(job->problem, c) && (in.step || !at->j))
            osmo__move_field(job, at, OSMO__AVERAGE, kinds, in, coarse->store[c] + at->offset);
    }
}

/* x += the correction from the level below */
OSMO__KERNEL(osmo__prolong, osmo__sweep) {
    const osmo__level *coarse = job->level + 1;
    float *correction = (float *)osmo__take(at);
    for (int f = 0; f < job->problem->fields; f++) {
        osmo__floats in = {coarse->x[f], coarse->grid.slab};
        const float *shape = job->finest && f == 1 ? job->problem->shape : NULL;
        float *x = job->level->x[f] + at->offset;
        osmo__move_field(job, at, OSMO__UP, job->problem->kind[f], in, correction);
        if (shape)
            OSMO__EACH (i, at->n) x[i] += shape[at->offset + i] * correction[i];
        else
            OSMO__EACH (i, at->n) x[i] += correction[i];
    }
}

/* Reads the rhs and the coefficients of the finest level, and leaves its x. */
static void osmo__v_cycle(const osmo__team *team, osmo__multigrid *multigrid,
                          const osmo__problem *problem) {
    for (int l = 0; l < multigrid->count; l++) {
        osmo__level *level = &multigrid->levels[l], *coarse = level + 1;
        osmo__sweep job = {problem, level, l == 0, 0};
        osmo__smooth(team, &job, 1);
        if (l + 1 == multigrid->count) break;
        job.root = 0;
        osmo__run_relayed(team, &level->grid, osmo__relax, &job, 1);
        for (int c = 0; c < OSMO__COEFFICIENTS; c++) {
            coarse->coefficient[c].values = coarse->store[c];
            coarse->coefficient[c].step = osmo__coarsening(&job)[c].step ? coarse->grid.slab : 0;
        }
        osmo__run(team, &coarse->grid, osmo__restrict, &job);
    }
    for (int l = multigrid->count - 2; l >= 0; l--) {
        osmo__sweep job = {problem, &multigrid->levels[l], l == 0, 0};
        osmo__run(team, &job.level->grid, osmo__prolong, &job);
        osmo__smooth(team, &job, 0);
    }
}

/* ==== [krylov] Conjugate gradients and flexible GMRES ========================================= */

#define OSMO__RESTART 11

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
    return system->work + system->size * system->parts * index;
}

/* y = keep y + sum_k scale_k x_k; y is not read if keep is 0 */
OSMO__KERNEL(osmo__combine_slab, osmo__vectors) {
    ptrdiff_t size = job->system->size, parts = job->system->parts;
    for (ptrdiff_t part = 0; part < parts; part++) {
        double *y = job->y + part * size + at->offset, keep = job->keep;
        if (keep == 0)
            osmo__clear(at, y);
        else if (keep != 1)
            OSMO__EACH (i, at->n) y[i] *= keep;
        for (ptrdiff_t k = 0; k < job->count; k++) {
            const double *x = job->x + (k * parts + part) * size + at->offset, a = job->scale[k];
            OSMO__EACH (i, at->n) y[i] += a * x[i];
        }
    }
}

/* sum k = (y, x_k) */
OSMO__KERNEL(osmo__dot_slab, osmo__vectors) {
    ptrdiff_t size = job->system->size, parts = job->system->parts;
    double *product = osmo__take(at);
    for (ptrdiff_t k = 0; k < job->count; k++) {
        at->sums[k] = 0;
        for (ptrdiff_t part = 0; part < parts; part++) {
            const double *x = job->x + (k * parts + part) * size + at->offset;
            const double *y = job->y + part * size + at->offset;
            OSMO__EACH (i, at->n) product[i] = x[i] * y[i];
            at->sums[k] += osmo__integrate(at, product);
        }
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
    for (int iteration = 0; iteration < 200; iteration++) {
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
    for (int cycle = 0; cycle < 200 && osmo__finite(norm); cycle++) {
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

#define OSMO__FIELDS (5 + 2 * OSMO_MAX_SOLUTES)
#define OSMO__DEPTH (OSMO__SUMS - OSMO__FIELDS)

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
    return a->update[f] + (a->iteration - age) % a->depth * a->size;
}

OSMO__INLINE float *osmo__move_of(const osmo__anderson *a, int f, int age) {
    return a->move[f] + (a->iteration - age) % (a->depth - 1) * a->size;
}

/* x += change, as a sweep's first change to this field or as a further one. If `measure` is given,
 * the norm sees measure * change. */
OSMO__INLINE void osmo__nudge(const osmo__anderson *a, const osmo__at *at, int f,
                              const float *change, const double *measure, int further) {
    double *x = a->x[f] + at->offset;
    float *move = osmo__move_of(a, f, 0) + at->offset;
    if (a->iteration == 0) {
        OSMO__EACH (i, at->n) x[i] += change[i];
    } else {
        int begun = further || a->iteration > 1; /* by the last mix */
        OSMO__EACH (i, at->n) {
            x[i] += change[i];
            move[i] = begun ? move[i] + change[i] : change[i];
        }
    }
    if (!a->update[f]) return;
    float *update = osmo__update_of(a, f, 0) + at->offset;
    if (further)
        OSMO__EACH (i, at->n) update[i] += change[i];
    else if (measure)
        OSMO__EACH (i, at->n) update[i] = (float)measure[i] * change[i];
    else
        OSMO__EACH (i, at->n) update[i] = change[i];
}

/* Sum f is field f's part of the last update's square. Sum OSMO__FIELDS + age is the last update's
 * product with the one of that age. */
OSMO__KERNEL(osmo__compare_updates, osmo__anderson) {
    double *product = osmo__take(at), *by_age = at->sums + OSMO__FIELDS;
    memset(at->sums, 0, OSMO__SUMS * sizeof *at->sums);
    for (int f = 0; f < OSMO__FIELDS; f++) {
        for (int age = 0; job->update[f] && age < osmo__remembered(job); age++) {
            const float *last = osmo__update_of(job, f, 0) + at->offset;
            const float *earlier = osmo__update_of(job, f, age) + at->offset;
            OSMO__EACH (i, at->n) product[i] = (double)last[i] * earlier[i];
            double part = job->weight[f] * osmo__integrate(at, product);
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
        const float *moves[OSMO__DEPTH];
        for (int age = 0; age < count; age++) moves[age] = osmo__move_of(job, f, age) + at->offset;
        osmo__blend(change, moves, job->mix, count, at->n);
        OSMO__EACH (i, at->n) {
            next[i] = osmo__clamp_float(change[i], limit);
            x[i] += next[i];
        }
    }
}

/* Returns the norm of the sweep that has just ended. */
static double osmo__measure_sweep(osmo__anderson *a, const osmo__team *team,
                                  const osmo__grid *grid) {
    int slot = a->iteration % a->depth;
    osmo__run(team, grid, osmo__compare_updates, a);
    for (int age = 0; age < osmo__remembered(a); age++) {
        int other = (a->iteration - age) % a->depth;
        a->gram[slot][other] = a->gram[other][slot] = osmo__sum(team, grid, OSMO__FIELDS + age);
    }
    for (int f = 0; f < OSMO__FIELDS; f++) a->part[f] = a->update[f] ? osmo__sum(team, grid, f) : 0;
    return sqrt(a->gram[slot][slot]);
}

/* Solves a symmetric positive definite system in place; column n holds the right side. */
static void osmo__eliminate(double (*matrix)[OSMO__DEPTH + 1], int n) {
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
static void osmo__mix(osmo__anderson *a, const osmo__team *team, const osmo__grid *grid) {
    double matrix[OSMO__DEPTH][OSMO__DEPTH + 1], total = 0, older = 0;
    int n = osmo__remembered(a);
    for (int row = 0; row < n; row++) {
        for (int k = 0; k < n; k++)
            matrix[row][k] =
                a->gram[(a->iteration - row) % a->depth][(a->iteration - k) % a->depth];
        matrix[row][row] *= 1 + 1e-7;
        matrix[row][n] = 1;
    }
    osmo__eliminate(matrix, n);
    for (int age = 0; age < n; age++) total += matrix[age][n];
    for (int age = n - 1; age > 0; age--) {
        older += matrix[age][n] / total;
        a->mix[age - 1] = (float)-older;
    }
    if (n > 1) osmo__run(team, grid, osmo__mix_results, a);
    a->iteration++;
}

/* ==== [settings] Defaults, checks and choices ================================================= */

/* A coarse grid pins the interface. With n = (degree + 1) eps / h nodes per epsilon, the radius at
 * which the paper's drop (Example 4.3, K = 0.3) comes to rest is off from a radial solution by:
 *
 *     n           1.2     1.5     1.8     2.1     2.4
 *     degree 1    12%     3.0%    0.39%   0.22%   0.06%
 *     degree 3    3.6%    0.90%   0.35%   0.03%   0.01% */
#define OSMO__NODES_PER_EPSILON 2.4 /* of a chosen grid */
#define OSMO__PINNING 1.9           /* fewer bring a warning */

OSMO_API osmo_desc osmo_defaults(void) {
    osmo_desc desc;
    memset(&desc, 0, sizeof desc);
    desc.epsilon = desc.mobility = 0.03;
    desc.permeability = 0.3;
    desc.beta = 0.06;
    desc.reynolds = desc.peclet = desc.capillary = desc.viscosity = desc.stabilizer = 1;
    desc.flow = desc.solutes = 1;
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
        desc.solute[s].diffusivity_in = desc.solute[s].diffusivity_out = 1;
    for (int side = 0; side < 4; side++) desc.wall[side].contact_angle = 90;
    return desc;
}

#define OSMO__HUGE 1e100
#define OSMO__TINY 1e-100

typedef struct osmo__range {
    const char *name;
    double value, low, high;
} osmo__range;

#define OSMO__WITHIN(owner, name, low, high)                                                       \
    { #name, (double)(owner)->name, low, high }
#define OSMO__POSITIVE(owner, name) OSMO__WITHIN(owner, name, OSMO__TINY, OSMO__HUGE)
#define OSMO__NOT_NEGATIVE(owner, name) OSMO__WITHIN(owner, name, 0, OSMO__HUGE)
#define OSMO__ANY(owner, name) OSMO__WITHIN(owner, name, -OSMO__HUGE, OSMO__HUGE)

/* The list ends with a NULL name. `whose` follows the name in a message. */
static osmo_status osmo__check_ranges(const osmo__range *range, const char *whose,
                                      osmo_error *error) {
    for (; range->name; range++) {
        double value = range->value;
        if (osmo__finite(value) && value >= range->low && value <= range->high) continue;
        const char *rule = "%s%s is %g; it must be from %g to %g";
        if (range->high >= OSMO__HUGE && osmo__finite(value) && value <= 0 && range->low >= 0)
            rule = range->low > 0 ? "%s%s is %g; it must be positive"
                                  : "%s%s is %g; it must not be negative";
        return osmo__fail(error, OSMO_ERROR_INPUT, range->name, rule, range->name, whose, value,
                          range->low, range->high);
    }
    return OSMO_OK;
}

static osmo_status osmo__check_numbers(const osmo_desc *desc, osmo_error *error) {
    const osmo__range ranges[] = {OSMO__POSITIVE(desc, width),
                                  OSMO__POSITIVE(desc, height),
                                  OSMO__WITHIN(desc, cells_x, 0, OSMO_MAX_CELLS),
                                  OSMO__WITHIN(desc, cells_y, 0, OSMO_MAX_CELLS),
                                  OSMO__WITHIN(desc, degree, 0, OSMO_MAX_DEGREE),
                                  OSMO__WITHIN(desc, geometry, OSMO_PLANAR, OSMO_AXISYMMETRIC),
                                  OSMO__POSITIVE(desc, epsilon),
                                  OSMO__NOT_NEGATIVE(desc, mobility),
                                  OSMO__NOT_NEGATIVE(desc, permeability),
                                  OSMO__NOT_NEGATIVE(desc, beta),
                                  OSMO__POSITIVE(desc, reynolds),
                                  OSMO__POSITIVE(desc, peclet),
                                  OSMO__POSITIVE(desc, capillary),
                                  OSMO__POSITIVE(desc, viscosity),
                                  OSMO__NOT_NEGATIVE(desc, viscosity_in),
                                  OSMO__ANY(desc, force_x),
                                  OSMO__ANY(desc, force_y),
                                  OSMO__ANY(desc, buoyancy_x),
                                  OSMO__ANY(desc, buoyancy_y),
                                  OSMO__WITHIN(desc, solutes, 0, OSMO_MAX_SOLUTES),
                                  OSMO__WITHIN(desc, scheme, OSMO_SCHEME_AUTO, OSMO_SCHEME_PAPER),
                                  OSMO__WITHIN(desc, order, 0, OSMO_MAX_ORDER),
                                  OSMO__NOT_NEGATIVE(desc, dt),
                                  OSMO__WITHIN(desc, tolerance, 0, 1),
                                  OSMO__NOT_NEGATIVE(desc, stabilizer),
                                  OSMO__WITHIN(desc, threads, 0, 1024),
                                  OSMO__WITHIN(desc, simd, OSMO_SIMD_BEST, OSMO_SIMD_AVX512),
                                  {NULL, 0, 0, 0}};
    return osmo__check_ranges(ranges, "", error);
}

static osmo_status osmo__check_solute(const osmo_desc *desc, int s, osmo_error *error) {
    const osmo_solute *solute = &desc->solute[s];
    const osmo__range ranges[] = {OSMO__NOT_NEGATIVE(solute, diffusivity_in),
                                  OSMO__NOT_NEGATIVE(solute, diffusivity_out),
                                  {"solute.permeability", solute->permeability, 0, OSMO__HUGE},
                                  OSMO__ANY(solute, pump),
                                  {NULL, 0, 0, 0}};
    char whose[] = " of solute 1";
    whose[sizeof whose - 2] = (char)('1' + s);
    return osmo__check_ranges(ranges, whose, error);
}

static int osmo__is_wall(const osmo_desc *desc, int side) {
    if (side == OSMO_LEFT && desc->geometry == OSMO_AXISYMMETRIC) return 0;
    return !(side < OSMO_BOTTOM ? desc->periodic_x : desc->periodic_y);
}

static osmo_status osmo__check_wall(const osmo_desc *desc, int side, osmo_error *error) {
    static const char *const whose[] = {" of the left side", " of the right side",
                                        " of the bottom side", " of the top side"};
    const osmo_wall *wall = &desc->wall[side];
    const osmo__range ranges[] = {
        OSMO__ANY(wall, speed), OSMO__WITHIN(wall, contact_angle, 0, 180), {NULL, 0, 0, 0}};
    const char *name = wall->speed != 0 ? "speed" : wall->bath ? "bath" : NULL, *why = NULL;
    if (osmo__check_ranges(ranges, whose[side], error)) return OSMO_ERROR_INPUT;
    if (!name && wall->contact_angle != 90) name = "contact_angle";
    if (name && !osmo__is_wall(desc, side)) {
        why = "that side is periodic or the axis, and not a wall";
    } else if (wall->slip && wall->speed != 0) {
        why = "a free-slip wall cannot drag the fluid";
    } else if (wall->bath && (!desc->bath || wall->bath >> desc->solutes)) {
        name = "bath";
        why = desc->bath ? "it names a solute that does not exist" : "there is no bath hook";
    }
    if (!why) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, name, "%s%s is set, but %s", name, whose[side], why);
}

static osmo_status osmo__check(const osmo_desc *desc, osmo_error *error) {
    if (!desc) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the description is NULL");
    osmo_status status = osmo__check_numbers(desc, error);
    for (int s = 0; !status && s < desc->solutes; s++) status = osmo__check_solute(desc, s, error);
    for (int side = 0; !status && side < 4; side++) status = osmo__check_wall(desc, side, error);
    if (status) return status;
    if (desc->geometry == OSMO_AXISYMMETRIC && desc->periodic_x)
        return osmo__fail(error, OSMO_ERROR_INPUT, "periodic_x",
                          "periodic_x is set, but x is the radius of an axisymmetric box");
    if (!desc->allocate != !desc->release)
        return osmo__fail(error, OSMO_ERROR_INPUT, "allocate",
                          "give both the allocate and the release hook, or neither");
    return OSMO_OK;
}

static double osmo__cells_for(const osmo_desc *desc, double length, double nodes_per_epsilon) {
    return ceil(nodes_per_epsilon * length / ((desc->degree + 1) * desc->epsilon) - 1e-9);
}

/* A chosen grid resolves the interface, and gives the longer side at least 16 cells. */
static osmo_status osmo__choose_cells(const osmo_desc *desc, int *cells, double length,
                                      const char *name, osmo_error *error) {
    double needed = osmo__cells_for(desc, length, OSMO__NODES_PER_EPSILON);
    if (*cells) return OSMO_OK;
    if (needed > OSMO_MAX_CELLS)
        return osmo__fail(error, OSMO_ERROR_INPUT, "epsilon",
                          "epsilon = %g needs %s = %g, and the limit is %d", desc->epsilon, name,
                          needed, OSMO_MAX_CELLS);
    double least = ceil(16 * length / osmo__max(desc->width, desc->height) - 1e-9);
    *cells = (int)osmo__max(1, osmo__max(needed, least));
    return OSMO_OK;
}

static osmo_status osmo__choose(osmo_desc *desc, osmo_error *error) {
    if (osmo__check(desc, error)) return OSMO_ERROR_INPUT;
    if (!desc->degree) desc->degree = 3;
    if (!desc->order) desc->order = 2;
    if (desc->tolerance == 0) desc->tolerance = 5e-3;
    if (desc->viscosity_in == 0) desc->viscosity_in = desc->viscosity;
    if (osmo__choose_cells(desc, &desc->cells_x, desc->width, "cells_x", error) ||
        osmo__choose_cells(desc, &desc->cells_y, desc->height, "cells_y", error))
        return OSMO_ERROR_INPUT;
    if (desc->simd == OSMO_SIMD_BEST || desc->simd > osmo__widest_simd())
        desc->simd = osmo__widest_simd();
#ifdef _OPENMP
    if (!desc->threads) desc->threads = omp_get_max_threads();
#else
    desc->threads = 1;
#endif
    if (desc->threads > desc->cells_y) desc->threads = desc->cells_y;
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_resolve(osmo_desc *desc, osmo_error *error) {
    if (osmo__choose(desc, error)) return OSMO_ERROR_INPUT;
    double h = osmo__max(desc->width / desc->cells_x, desc->height / desc->cells_y);
    double nodes = (desc->degree + 1) * desc->epsilon / h;
    if (nodes < OSMO__PINNING)
        osmo__report(desc, OSMO_LOG_WARNING,
                     "the grid has %g nodes per epsilon, so it may pin the interface: use "
                     "cells_x = %g and cells_y = %g at degree %d, or a larger epsilon",
                     floor(nodes * 100 + 0.5) / 100,
                     osmo__cells_for(desc, desc->width, OSMO__NODES_PER_EPSILON),
                     osmo__cells_for(desc, desc->height, OSMO__NODES_PER_EPSILON), desc->degree);
    return OSMO_OK;
}

/* ==== [method] The nodes and weights of deferred correction =================================== */

#define OSMO__NODES OSMO_MAX_ORDER /* node 0, the start of a step, included */

typedef struct osmo__method {
    int paper, sweeps;
    int last;                 /* the last node, at the end of the step */
    int first;                /* the first node whose rate is used: 0 or 1 */
    double time[OSMO__NODES]; /* as a share of the step */
    /* The integral of a rate from node m - 1 to node m is sum_j integral[m][j] rate_j. */
    double integral[OSMO__NODES][OSMO__NODES];
} osmo__method;

/* The paper's step uses Chebyshev-Gauss-Lobatto nodes. The implicit step uses right-Radau nodes,
 * which never evaluate a stiff rate at the start. Each sweep gains one order. */
static void osmo__make_method(osmo__method *method, int paper, int order) {
    osmo__basis rule;
    memset(method, 0, sizeof *method);
    method->paper = paper;
    method->sweeps = order;
    method->first = !paper || order == 1;
    method->last = method->first ? order / 2 + 1 : order - 1;
    if (method->first) osmo__find_nodes(method->last, 1, method->time + 1);
    for (int m = 1; m < method->last && !method->first; m++)
        method->time[m] = (1 - cos(OSMO__PI * m / method->last)) / 2;
    method->time[method->last] = 1;
    osmo__make_basis(&rule, 3);
    const double *nodes = method->time + method->first;
    int count = method->last + 1 - method->first;
    for (int m = 1; m <= method->last; m++) {
        double start = method->time[m - 1], length = method->time[m] - start;
        for (int j = 0; j < count; j++)
            for (int q = 0; q < rule.p; q++)
                method->integral[m][method->first + j] +=
                    length * rule.weight[q] *
                    osmo__lagrange(nodes, count, j, start + length * rule.node[q]);
    }
}

/* ==== [simulation] What a simulation holds ==================================================== */

/* Fields are numbered as in the interface up to OSMO_P. Solute s follows as the two species
 * OSMO__C + 2 s, inside, and OSMO__C + 2 s + 1, outside. A field that is not needed is NULL. */
enum { OSMO__C = OSMO_P + 1 };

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
} osmo__clock;

struct osmo_sim {
    osmo_desc desc;
    void *allocation;
    osmo__grid grid;
    osmo__team team;
    osmo__multigrid multigrid;
    osmo__method method;
    osmo__clock clock;

    int fields;
    ptrdiff_t size;                       /* the distance between arrays in a row */
    osmo__state node[OSMO__NODES];        /* node 0 is the present */
    osmo__state source[OSMO__NODES];      /* the source hook at each node, as rates */
    osmo__increments defect[OSMO__NODES]; /* what deferred correction adds on the way to a node */
    osmo__increments before;              /* the step's change before its last solve */
    double *speed[4], *bath[4][OSMO_MAX_SOLUTES]; /* along each side */
    double bath_level[OSMO_MAX_SOLUTES];          /* the highest of those values */
    float *ring; /* a slab of r/h if axisymmetric, else 1; 0 in padding */
    float *shape;
    double *pool; /* arrays for whichever solver is running */
    int pool_arrays;

    int prepared;           /* what follows from the fields is up to date */
    int pressure_ready;     /* the pool begins with the mechanical pressure */
    int live[OSMO__FIELDS]; /* the fields that can change */
    double energy;
};

/* mu and p follow from the other fields; those have a rate of change. */
static int osmo__has_rate(int f) { return f != OSMO_MU && f != OSMO_P; }

static int osmo__is_stored(const osmo_sim *sim, int f) {
    return f < sim->fields && (sim->desc.flow || f < OSMO_U || f > OSMO_P);
}

static int osmo__public_field(int f) { return f < OSMO__C ? f : f - OSMO__C + OSMO_C_IN; }

OSMO_API const char *osmo_field_name(int field) {
    static const char names[OSMO__FIELDS][8] = {
        "phi",    "mu",     "u",      "v",      "p",      "c_in",   "c_out",
        "c2_in",  "c2_out", "c3_in",  "c3_out", "c4_in",  "c4_out", "c5_in",
        "c5_out", "c6_in",  "c6_out", "c7_in",  "c7_out", "c8_in",  "c8_out"};
    for (int f = 0; f < OSMO__FIELDS; f++)
        if (osmo__public_field(f) == field) return names[f];
    return NULL;
}

static double *osmo__pool(const osmo_sim *sim, int index) { return sim->pool + index * sim->size; }

static void osmo__launch(const osmo_sim *sim, osmo__kernel *kernel, const void *job) {
    osmo__run(&sim->team, &sim->grid, kernel, job);
}

static void osmo__copy(const osmo_sim *sim, double *to, const double *from) {
    memcpy(to, from, (size_t)osmo__field_size(&sim->grid) * sizeof *to);
}

static void osmo__zero(const osmo_sim *sim, void *field, size_t item_size) {
    memset(field, 0, (size_t)osmo__field_size(&sim->grid) * item_size);
}

/* ==== [lifetime] Measuring, creating and destroying a simulation ============================== */

/* The paper's step keeps u*, the true mu and ln C of each species at the start of the pool. */
static int osmo__paper_arrays(const osmo_sim *sim) { return 3 + sim->fields - OSMO__C; }

/* Room for the history of a solve, and for the vectors of the paper's momentum solve. */
static int osmo__pool_arrays(const osmo_sim *sim) {
    int stored = 0, measured = 0, paper = sim->desc.scheme == OSMO_SCHEME_PAPER;
    for (int f = 0; f < sim->fields; f++) {
        stored += osmo__is_stored(sim, f);
        measured += osmo__is_stored(sim, f) && osmo__has_rate(f);
    }
    int depth = paper ? OSMO__DEPTH : sim->desc.flow ? 5 : 8;
    int history = (depth * measured + (depth - 1) * stored + 1) / 2;
    int least = osmo__paper_arrays(sim) + (sim->desc.flow ? 20 : 8);
    if (paper) history += osmo__paper_arrays(sim);
    return history > least ? history : least;
}

static void osmo__carve_fields(osmo_sim *sim, osmo__arena *arena) {
    double size = osmo__field_size(&sim->grid);
    for (int f = 0; f < sim->fields; f++) {
        if (!osmo__is_stored(sim, f)) continue;
        for (int m = 0; m <= sim->method.last; m++) {
            sim->node[m].field[f] = OSMO__CARVE(arena, double, size);
            if (!osmo__has_rate(f)) continue;
            if (sim->desc.source) sim->source[m].field[f] = OSMO__CARVE(arena, double, size);
            if (m > 0) sim->defect[m].field[f] = OSMO__CARVE(arena, float, size);
        }
        if (osmo__has_rate(f)) sim->before.field[f] = OSMO__CARVE(arena, float, size);
    }
    sim->shape = OSMO__CARVE(arena, float, size);
    sim->pool_arrays = osmo__pool_arrays(sim);
    sim->pool = OSMO__CARVE(arena, double, sim->pool_arrays *(size + OSMO__LANES));
    if (arena->base) sim->size = (ptrdiff_t)size + OSMO__LANES;
}

/* Lays out everything from sim->desc. With an arena that only counts, it touches only *sim. */
static void osmo__build(osmo_sim *sim, osmo__arena *arena) {
    const osmo_desc *desc = &sim->desc;
    osmo__grid *grid = &sim->grid;
    osmo__team *team = &sim->team;
    int p = desc->degree + 1;
    sim->fields = OSMO__C + 2 * desc->solutes;
    osmo__make_method(&sim->method, desc->scheme == OSMO_SCHEME_PAPER, desc->order);
    osmo__make_axis(&grid->axis[0], desc->width, desc->cells_x, p, desc->periodic_x != 0);
    osmo__make_axis(&grid->axis[1], desc->height, desc->cells_y, p, desc->periodic_y != 0);
    osmo__lay_out(grid);
    grid->weight = OSMO__CARVE(arena, double, grid->slab);
    if (desc->geometry == OSMO_AXISYMMETRIC) grid->radius = OSMO__CARVE(arena, double, grid->slab);
    sim->ring = OSMO__CARVE(arena, float, grid->slab);
    team->threads = desc->threads;
    team->simd = desc->simd;
    team->scratch_size = osmo__traces_size(grid) + OSMO__SCRATCH * osmo__scratch_step(grid);
    team->scratch = OSMO__CARVE(arena, double, (double)team->scratch_size * team->threads);
    team->sums = OSMO__CARVE(arena, double, (desc->cells_y * OSMO__SUMS));
    for (int side = 0; side < 4; side++) {
        ptrdiff_t count = osmo__side_length(grid, side);
        sim->speed[side] = OSMO__CARVE(arena, double, count);
        for (int s = 0; s < desc->solutes; s++)
            if (desc->wall[side].bath >> s & 1)
                sim->bath[side][s] = OSMO__CARVE(arena, double, count);
    }
    osmo__make_multigrid(&sim->multigrid, arena, grid);
    osmo__carve_fields(sim, arena);
}

static double osmo__bytes_needed(const osmo_desc *resolved) {
    osmo__arena arena = {NULL, 64}; /* 64 to align the start */
    osmo_sim sim;
    memset(&sim, 0, sizeof sim);
    sim.desc = *resolved;
    (void)OSMO__CARVE(&arena, osmo_sim, 1);
    osmo__build(&sim, &arena);
    return arena.used;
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

OSMO_API osmo_sim *osmo_create(const osmo_desc *desc, osmo_error *error) {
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
    osmo__build(sim, &arena);
    osmo__fill_weights(&sim->grid);
    for (ptrdiff_t i = 0; i < sim->grid.slab; i++) {
        if (sim->grid.weight[i] == 0) continue;
        sim->ring[i] = sim->grid.radius ? (float)(sim->grid.radius[i] / sim->grid.axis[0].h) : 1;
        for (ptrdiff_t j = 0; j < resolved.cells_y; j++)
            sim->node[0].field[OSMO_PHI][j * sim->grid.slab + i] = -1;
    }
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

OSMO_API const osmo_desc *osmo_describe(const osmo_sim *sim) { return &sim->desc; }

/* ==== [model] The pointwise physics =========================================================== */

#define OSMO__FLOOR 1e-6                  /* of zeta: a solute's equation is singular at 0 */
#define OSMO__TENSION 0.94280904158206337 /* 2 sqrt(2) / 3 */
#define OSMO__LEAST_CONCENTRATION 1e-290  /* stands for 0 under a logarithm */

/* zeta = 1/2 + phi (3 - phi^2)/4 on [-1, 1], moved in from 0 and 1 by the floor */
OSMO__INLINE double osmo__zeta(double phi) {
    double a = osmo__clamp(phi, 1);
    return OSMO__FLOOR + (1 - 2 * OSMO__FLOOR) / 4 * (1 + a) * (1 + a) * (2 - a);
}

OSMO_API double osmo_zeta(double phi) { return osmo__zeta(phi); }

/* 1 - phi^2 within the interface and 0 beyond: the shape of phi's change as the interface moves */
OSMO__INLINE double osmo__layer(double phi) { return osmo__max(1 - phi * phi, 0); }

OSMO__INLINE double osmo__zeta_slope(double phi) {
    return (1 - 2 * OSMO__FLOOR) * 0.75 * osmo__layer(phi);
}

/* (zeta(now) - zeta(old)) / (now - old), in a form that holds at now = old */
OSMO__INLINE double osmo__zeta_secant(double now, double old) {
    double a = osmo__clamp(now, 1), b = osmo__clamp(old, 1);
    double within = (fabs(a - b) + 1e-100) / (fabs(now - old) + 1e-100);
    return (1 - 2 * OSMO__FLOOR) / 4 * (3 - a * a - a * b - b * b) * within;
}

/* The double well F = (phi^2 - 1)^2 / 4 and its slope f. */
OSMO__INLINE double osmo__well(double phi) { return (phi * phi - 1) * (phi * phi - 1) / 4; }
OSMO__INLINE double osmo__well_slope(double phi) { return phi * (phi * phi - 1); }

/* F(now) - F(old) = f(old) d + q d^2 with d = now - old, and q <= 1 on [-1, 1]. The paper
 * truncates F beyond; raising S by q's excess there proves the same law for the true F. */
OSMO__INLINE double osmo__stabilizer(double s, double now, double old) {
    return s + osmo__max((now * now + 2 * now * old + 3 * old * old - 6) / 4, 0);
}

/* +1 for a species inside, -1 outside */
static double osmo__side_of(int f) { return (f - OSMO__C) % 2 ? -1 : 1; }

/* D / Pe of a species */
static double osmo__diffusivity(const osmo_desc *desc, int f) {
    const osmo_solute *solute = &desc->solute[(f - OSMO__C) / 2];
    return (osmo__side_of(f) > 0 ? solute->diffusivity_in : solute->diffusivity_out) / desc->peclet;
}

/* Whether solute s can cross the membrane. */
static int osmo__crosses(const osmo_desc *desc, int s) {
    return desc->solute[s].permeability > 0 || desc->solute[s].pump != 0;
}

/* The wall energy is wetting * zeta(phi) per area, which gives Young's contact angle. */
static double osmo__wetting(const osmo_desc *desc, int side) {
    return OSMO__TENSION * sin((desc->wall[side].contact_angle - 90) * OSMO__PI / 180);
}

/* The conserved form of a field on this slab: zeta C for a species, else the field itself. */
OSMO__INLINE const double *osmo__amount(osmo__at *at, const osmo__state *state, int f) {
    const double *value = state->field[f] + at->offset, *phi = state->field[OSMO_PHI] + at->offset;
    if (f < OSMO__C) return value;
    double *amount = osmo__take(at), side = osmo__side_of(f);
    OSMO__EACH (i, at->n) amount[i] = osmo__zeta(side * phi[i]) * value[i];
    return amount;
}

/* |G phi|^2, in scratch */
OSMO__INLINE double *osmo__steepness(osmo__at *at, const double *phi) {
    double *x = osmo__take(at), *y = osmo__take(at);
    osmo__gradient(at, 0, x, phi);
    osmo__gradient(at, 1, y, phi);
    OSMO__EACH (i, at->n) x[i] = x[i] * x[i] + y[i] * y[i];
    at->free = y;
    return x;
}

/* Spreads the wall energy over the cells at the walls, and adds it to `out`. Given an earlier
 * phi, adds the secant of the wall energy instead, which is its share of mu. */
static void osmo__add_wetting(const osmo_desc *desc, const osmo__at *at, double *out,
                              const double *phi, const double *earlier) {
    osmo__edge edge;
    for (int side = 0; side < 4; side++) {
        if (desc->wall[side].contact_angle == 90 || !osmo__find_edge(&edge, at, side)) continue;
        double wetting = osmo__wetting(desc, side);
        if (side == OSMO_RIGHT && at->grid->radius) wetting *= desc->width;
        for (ptrdiff_t n = 0; n < edge.count; n++) {
            double now = -osmo__gap_double(&edge, n, phi, NULL);
            double value = earlier
                               ? osmo__zeta_secant(now, -osmo__gap_double(&edge, n, earlier, NULL))
                               : osmo__zeta(now);
            for (int a = 0; a < edge.p; a++)
                out[edge.start + n * edge.step + a * edge.stride] +=
                    wetting * value * edge.lift[a] / edge.radius[a];
        }
    }
}

/* ==== [integrals] Mass, energy and the scale of errors ======================================== */

enum {
    OSMO__VALUE,
    OSMO__AMOUNT,
    OSMO__SQUARE, /* of the amount */
    OSMO__VOLUME,
    OSMO__LAYER,
    OSMO__WELL,
    OSMO__STEEPNESS,
    OSMO__WETTING,
    OSMO__ENTROPY
};

typedef struct osmo__integrand {
    const osmo_sim *sim;
    const osmo__state *state;
    int what, f;
} osmo__integrand;

OSMO__KERNEL(osmo__integrate_slab, osmo__integrand) {
    const double *field = job->state->field[job->f], *value = field + at->offset;
    const double *amount = job->what == OSMO__VALUE ? value : osmo__amount(at, job->state, job->f);
    double *out = osmo__take(at);
    switch (job->what) {
    case OSMO__SQUARE:
        OSMO__EACH (i, at->n) out[i] = amount[i] * amount[i];
        break;
    case OSMO__VOLUME:
        OSMO__EACH (i, at->n) out[i] = osmo__zeta(value[i]);
        break;
    case OSMO__LAYER:
        OSMO__EACH (i, at->n) out[i] = osmo__layer(value[i]);
        break;
    case OSMO__WELL:
        OSMO__EACH (i, at->n) out[i] = osmo__well(value[i]);
        break;
    case OSMO__STEEPNESS: out = osmo__steepness(at, field); break;
    case OSMO__WETTING:
        osmo__clear(at, out);
        osmo__add_wetting(&job->sim->desc, at, out, value, NULL);
        break;
    case OSMO__ENTROPY:
        OSMO__EACH (i, at->n)
            out[i] = amount[i] * (osmo__log(osmo__max(value[i], OSMO__LEAST_CONCENTRATION)) - 1);
        break;
    default:
        OSMO__EACH (i, at->n) out[i] = amount[i];
        break;
    }
    at->sums[0] = osmo__integrate(at, out);
}

static double osmo__integral(const osmo_sim *sim, const osmo__state *state, int what, int f) {
    osmo__integrand job = {sim, state, what, f};
    if (!state->field[f]) return 0;
    osmo__launch(sim, osmo__integrate_slab, &job);
    return osmo__sum(&sim->team, &sim->grid, 0);
}

/* E = Re/2 |u|^2 + (eps/2 |G phi|^2 + F/eps + wall + beta/eps sum zeta C (ln C - 1)) / Ca */
static void osmo__find_energy(const osmo_sim *sim, const osmo__state *state, osmo_diagnostics *d) {
    const osmo_desc *desc = &sim->desc;
    double entropy = 0;
    for (int f = OSMO__C; f < sim->fields; f++)
        if (sim->live[f]) entropy += osmo__integral(sim, state, OSMO__ENTROPY, f);
    d->energy_kinetic = desc->reynolds / 2 *
                        (osmo__integral(sim, state, OSMO__SQUARE, OSMO_U) +
                         osmo__integral(sim, state, OSMO__SQUARE, OSMO_V));
    d->energy_interface =
        (desc->epsilon / 2 * osmo__integral(sim, state, OSMO__STEEPNESS, OSMO_PHI) +
         osmo__integral(sim, state, OSMO__WELL, OSMO_PHI) / desc->epsilon) /
        desc->capillary;
    d->energy_solute = desc->beta / (desc->capillary * desc->epsilon) * entropy;
    d->energy_wall = osmo__integral(sim, state, OSMO__WETTING, OSMO_PHI) / desc->capillary;
    d->energy = d->energy_kinetic + d->energy_interface + d->energy_solute + d->energy_wall;
}

/* Weights that make sum_f weight_f |error_f|^2 a squared relative error, in any units and any box.
 * For phi it is the interface's shift over its thickness, or the error over the size of a pattern
 * that is still faint. A speed too low to move the interface within dt need not be exact. */
static void osmo__weigh_errors(const osmo_sim *sim, const osmo__state *state, double dt,
                               double *weight) {
    double area = sim->grid.volume;
    double layer = 4 * osmo__integral(sim, state, OSMO__WELL, OSMO_PHI);
    double total = osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI);
    double slow = osmo__min(sim->desc.epsilon, sim->grid.axis[0].h) / dt;
    for (int f = 0; f < sim->fields; f++)
        weight[f] =
            sim->live[f] && osmo__has_rate(f) ? osmo__integral(sim, state, OSMO__SQUARE, f) : 0;
    double pattern = osmo__max(weight[OSMO_PHI] - total * total / area, 0);
    weight[OSMO_PHI] = osmo__min(layer + 1e-4 * area, pattern + 1e-10 * area);
    weight[OSMO_U] += weight[OSMO_V] + slow * slow * (0.1 * layer + 1e-8 * area);
    weight[OSMO_V] = weight[OSMO_U];
    for (int s = 0; s < sim->desc.solutes; s++) { /* a side that is filling is held to its supply */
        double *in = &weight[OSMO__C + 2 * s], *out = in + 1;
        *out += 1e-3 * area * sim->bath_level[s] * sim->bath_level[s];
        double supply = osmo__crosses(&sim->desc, s) ? 1e-2 * (*in + *out) : 0;
        *in += supply;
        *out += supply;
    }
    for (int f = 0; f < sim->fields; f++) weight[f] = weight[f] > 1e-290 ? 1 / weight[f] : 0;
}

typedef struct osmo__comparison {
    const osmo_sim *sim;
    const osmo__state *now, *old;
    const osmo__increments *before; /* an earlier now - old; may be NULL */
    const double *weight;           /* NULL stores now - old in `before` instead */
} osmo__comparison;

OSMO__KERNEL(osmo__compare_states, osmo__comparison) {
    const double *phi = job->now->field[OSMO_PHI] + at->offset;
    double *gap = osmo__take(at), *sum = osmo__take(at);
    osmo__clear(at, sum);
    for (int f = 0; f < job->sim->fields; f++) {
        if (!job->sim->live[f] || !osmo__has_rate(f)) continue;
        const double *now = job->now->field[f] + at->offset, *old = job->old->field[f] + at->offset;
        const double side = osmo__side_of(f), weight = job->weight ? job->weight[f] : 0;
        float *before = job->before ? job->before->field[f] + at->offset : NULL;
        OSMO__EACH (i, at->n) gap[i] = now[i] - old[i];
        if (before && !job->weight)
            OSMO__EACH (i, at->n) before[i] = (float)gap[i];
        if (!job->weight) continue;
        if (before)
            OSMO__EACH (i, at->n) gap[i] -= before[i];
        if (f >= OSMO__C)
            OSMO__EACH (i, at->n) gap[i] *= osmo__zeta(side * phi[i]);
        OSMO__EACH (i, at->n) sum[i] += weight * gap[i] * gap[i];
    }
    at->sums[0] = osmo__integrate(at, sum);
}

/* The relative size of now - old - before. */
static double osmo__distance(const osmo__comparison *job) {
    osmo__launch(job->sim, osmo__compare_states, job);
    return sqrt(osmo__sum(&job->sim->team, &job->sim->grid, 0));
}

/* ==== [step] One implicit step, as its equations see it ======================================= */

/* Both schemes solve  y_now = y_old + defect + dt (rate + source)  for y = (phi, zeta C, u). The
 * default scheme takes the whole rate at `now`. The paper's takes its coefficients at `old`,
 * transports with u*, and drives the solutes by ln C. With old = now, either gives the true rate.
 */
typedef struct osmo__step {
    osmo_sim *sim;
    int paper;
    double dt;
    osmo__state *now;
    const osmo__state *old, *lag;   /* lag is old for the paper's scheme, else now */
    const osmo__state *source;      /* may be NULL */
    const osmo__increments *defect; /* may be NULL */
    osmo__state potential;          /* mu, p, and C or ln C; the transporting velocity, if any */
    osmo__anderson *history;
    double *rates; /* if set, two arrays that take the residuals instead of the multigrid */
} osmo__step;

/* y_old + defect + dt source - y_now, in scratch */
OSMO__INLINE double *osmo__shortfall(const osmo__step *step, osmo__at *at, int f) {
    double *out = osmo__take(at), *mark = at->free, dt = step->dt;
    const double *old = osmo__amount(at, step->old, f), *now = osmo__amount(at, step->now, f);
    OSMO__EACH (i, at->n) out[i] = old[i] - now[i];
    if (step->defect) {
        const float *defect = step->defect->field[f] + at->offset;
        OSMO__EACH (i, at->n) out[i] += defect[i];
    }
    if (step->source) {
        const double *source = step->source->field[f] + at->offset;
        OSMO__EACH (i, at->n) out[i] += dt * source[i];
    }
    at->free = mark;
    return out;
}

/* Takes dt a q from the flux along one axis: what the velocity a carries of an amount q. */
OSMO__INLINE void osmo__carry(const osmo__step *step, const osmo__at *at, int axis, double *flux,
                              const double *amount) {
    if (!step->potential.field[OSMO_U]) return;
    const double *a = step->potential.field[OSMO_U + axis] + at->offset, dt = step->dt;
    OSMO__EACH (i, at->n) flux[i] -= dt * a[i] * amount[i];
}

/* Adds dt q div(a). That is 0 once the step has converged; until then it keeps the flow's error
 * from compressing the bulk, which would feed back through mu. */
OSMO__INLINE void osmo__uncompress(const osmo__step *step, osmo__at *at, double *out,
                                   const double *amount) {
    if (step->paper || !step->potential.field[OSMO_U]) return;
    double *spreading = osmo__divergence(at, step->potential.field + OSMO_U), dt = step->dt;
    OSMO__EACH (i, at->n) out[i] += dt * amount[i] * spreading[i];
    at->free = spreading;
}

/* ==== [loading] Handing an equation to the multigrid ========================================== */

static osmo__level *osmo__finest(const osmo_sim *sim) { return sim->multigrid.levels; }

/* Hands a slab to the multigrid. Each equation is multiplied by r, which makes it planar. */
OSMO__INLINE void osmo__load(const osmo_sim *sim, const osmo__at *at, float *field,
                             const double *values, double scale) {
    const float *ring = sim->ring;
    float *out = field + at->offset;
    OSMO__EACH (i, at->n) out[i] = (float)(scale * values[i]) * ring[i];
}

/* Hands over the residual of a block's first or second equation. */
OSMO__INLINE void osmo__deliver(const osmo__step *step, const osmo__at *at, int slot,
                                const double *residual, double scale) {
    const osmo_sim *sim = step->sim;
    if (!step->rates) {
        osmo__load(sim, at, osmo__finest(sim)->rhs[slot], residual, scale);
        return;
    }
    const double *weight = sim->grid.weight;
    double *out = step->rates + slot * sim->size + at->offset;
    OSMO__EACH (i, at->n) {
        double value = residual[i];
        out[i] = weight[i] > 0 ? value : 0;
    }
}

static osmo__floats osmo__stored(const osmo_sim *sim, int c) {
    osmo__floats field = {osmo__finest(sim)->store[c], sim->grid.slab};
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

/* 1 / h^2, as the multigrid's unit of length is the cell's width */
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

/* ==== [potential] The chemical potential ====================================================== */

/* C_in - C_out over all solutes, in scratch; NULL if there is none. */
OSMO__INLINE const double *osmo__excess(const osmo__step *step, osmo__at *at) {
    double *excess = NULL;
    for (int f = OSMO__C; f < step->sim->fields; f++) {
        if (!step->sim->live[f]) continue;
        const double *c = step->now->field[f] + at->offset, side = osmo__side_of(f);
        if (!excess) osmo__clear(at, excess = osmo__take(at));
        OSMO__EACH (i, at->n) excess[i] += side * osmo__max(c[i], 0);
    }
    return excess;
}

/* eps mu = -eps^2 div G phi + f(phi) - beta zeta'(phi) (C_in - C_out) + eps wall, in scratch.
 * The paper has f(old) + S (phi - old) for f, and zeta's secant for zeta'. */
OSMO__INLINE double *osmo__chemical_potential(const osmo__step *step, osmo__at *at,
                                              double *const *slope, const double *excess) {
    const osmo_desc *desc = &step->sim->desc;
    const double *phi = step->now->field[OSMO_PHI] + at->offset, eps = desc->epsilon;
    const double *old = step->lag->field[OSMO_PHI] + at->offset, s = desc->stabilizer;
    double *mu = osmo__take(at), beta = desc->beta;
    osmo__derive_double(at, 1, OSMO__D, OSMO__SET, mu, slope[1], osmo__relay(at, 0, 1), NULL);
    osmo__add_divergence(at, 0, mu, slope[0], NULL);
    OSMO__EACH (i, at->n) mu[i] *= -eps;
    osmo__add_wetting(desc, at, mu, phi, old);
    OSMO__EACH (i, at->n) mu[i] = eps * mu[i] + osmo__well_slope(old[i]);
    if (phi != old)
        OSMO__EACH (i, at->n) mu[i] += osmo__stabilizer(s, phi[i], old[i]) * (phi[i] - old[i]);
    if (excess && phi != old)
        OSMO__EACH (i, at->n) mu[i] -= beta * osmo__zeta_secant(phi[i], old[i]) * excess[i];
    else if (excess)
        OSMO__EACH (i, at->n) mu[i] -= beta * osmo__zeta_slope(phi[i]) * excess[i];
    return mu;
}

/* Writes the true mu of step->now to step->potential. */
OSMO__KERNEL(osmo__find_mu, osmo__step) {
    if (at->j < 0) return;
    double *slope[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    for (int axis = at->warming; axis < 2; axis++)
        osmo__gradient(at, axis, slope[axis], job->now->field[OSMO_PHI]);
    if (at->warming) return;
    const double *mu = osmo__chemical_potential(job, at, slope, osmo__excess(job, at));
    double *out = job->potential.field[OSMO_MU] + at->offset, scale = 1 / job->sim->desc.epsilon;
    OSMO__EACH (i, at->n) out[i] = scale * mu[i];
}

/* ==== [phase residual] The phase field's residual, and its linearisation ====================== */

/* The flow moves the interface as well, most stiffly at short waves. The preconditioner stands in
 * for that with a permeability that moves one such wave a little faster than the flow would. */
static double osmo__flow_permeability(const osmo__step *step) {
    const osmo_desc *desc = &step->sim->desc;
    if (step->paper || !desc->flow) return 0;
    double eta = (desc->viscosity + desc->viscosity_in) / 2;
    /* Shorter waves than this are smoothed by the mobility, or are thinner than the interface. */
    double wave =
        1 / osmo__max(2 * desc->epsilon, sqrt(2 * desc->mobility * eta * desc->capillary));
    return 3 / (2 * eta * wave + desc->reynolds / (step->dt * wave));
}

/* A solute resists being squeezed by the membrane, less so the further it can diffuse in a step.
 * Adds that stiffness to `out`; without diffusion it is beta zeta'^2 C / zeta, about beta C. */
OSMO__INLINE void osmo__add_osmotic_stiffness(const osmo__step *step, const osmo__at *at,
                                              double *out) {
    const osmo_desc *desc = &step->sim->desc;
    for (int f = OSMO__C; f < step->sim->fields; f++) {
        if (!step->sim->live[f]) continue;
        const double *c = step->now->field[f] + at->offset;
        double reach = osmo__min(sqrt(step->dt * osmo__diffusivity(desc, f)),
                                 0.1 * osmo__max(desc->width, desc->height));
        double share = desc->beta * desc->epsilon / (desc->epsilon + reach);
        OSMO__EACH (i, at->n) out[i] += share * osmo__max(c[i], 0);
    }
}

/* The paper's linearised equations, for the unknowns eps mu and phi. u* adds to the mobility. */
OSMO__INLINE void osmo__stabilised_coefficients(const osmo__step *step, osmo__at *at,
                                                const double *osmotic) {
    const osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    const double *phi = step->now->field[OSMO_PHI] + at->offset, s = desc->stabilizer;
    const double *old = step->old->field[OSMO_PHI] + at->offset, m = desc->mobility;
    const double push = desc->flow ? step->dt / (desc->reynolds * desc->capillary) : 0;
    float *const *store = osmo__finest(sim)->store;
    double *value = osmo__take(at);
    OSMO__EACH (i, at->n)
        value[i] = osmo__stabilizer(s, phi[i], old[i]) + osmotic[i] * osmo__layer(phi[i]);
    osmo__load(sim, at, store[OSMO__MASS + 1], value, 1);
    OSMO__EACH (i, at->n) value[i] = m + push * old[i] * old[i];
    osmo__load(sim, at, store[OSMO__STIFFNESS], value,
               step->dt / desc->epsilon * osmo__per_cell(sim));
}

/* The default scheme's. There H = -eps^2 div G + f'(phi) is nearly singular: the interface can
 * shift at no cost, with the shape w = 1 - phi^2, which no coarse grid can draw. So coarse levels
 * solve for the shift a, as  w H (w a) = -eps^2 div(w^2 G a) + (w H w) a  has smooth solutions. The
 * last term vanishes across an interface at rest, and is w^2 f' where phi is flat. A little is
 * added to w, so that a can correct the bulk too. The stores that the finest level does not use
 * take the coefficients for a. */
OSMO__INLINE void osmo__implicit_coefficients(const osmo__step *step, osmo__at *at,
                                              const double *osmotic, const double *steepness,
                                              const double *excess) {
    const osmo_sim *sim = step->sim;
    float *const *store = osmo__finest(sim)->store;
    const double *phi = step->now->field[OSMO_PHI] + at->offset;
    const double eps = sim->desc.epsilon, beta = sim->desc.beta;
    double *curvature = osmo__take(at);
    OSMO__EACH (i, at->n) curvature[i] = 3 * phi[i] * phi[i] - 1 + osmotic[i];
    if (excess)
        OSMO__EACH (i, at->n)
            curvature[i] += 1.5 * beta * excess[i] * (fabs(phi[i]) < 1 ? phi[i] : 0);
    osmo__load(sim, at, store[OSMO__MASS + 1], curvature, 1);
    float *shape = sim->shape + at->offset, *link = store[OSMO__LINK] + at->offset;
    float *mass = store[OSMO__STIFFNESS] + at->offset;
    float *stiffness = store[OSMO__STIFFNESS + 1] + at->offset;
    const float *ring = sim->ring, bending = (float)(eps * eps * osmo__per_cell(sim));
    OSMO__EACH (i, at->n) {
        double w = osmo__layer(phi[i]) + 0.1, slope = 2 * eps * steepness[i];
        double flat = osmo__max(w * w - slope * slope, 0);
        shape[i] = (float)w;
        link[i] = shape[i] * ring[i];
        stiffness[i] = bending * shape[i] * link[i];
        mass[i] = (float)(flat * osmo__max(curvature[i], 0) + w * w * osmotic[i]) * ring[i];
    }
}

OSMO__INLINE void osmo__phase_coefficients(const osmo__step *step, osmo__at *at,
                                           const double *steepness, const double *excess) {
    const osmo_desc *desc = &step->sim->desc;
    double *osmotic = osmo__take(at),
           permeability = desc->permeability + osmo__flow_permeability(step);
    osmo__load(step->sim, at, osmo__finest(step->sim)->store[OSMO__MASS], steepness,
               step->dt * permeability / (desc->capillary * desc->epsilon));
    osmo__clear(at, osmotic);
    osmo__add_osmotic_stiffness(step, at, osmotic);
    if (step->paper)
        osmo__stabilised_coefficients(step, at, osmotic);
    else
        osmo__implicit_coefficients(step, at, osmotic, steepness, excess);
}

/* The residuals of  phi_t + div(phi a) = M div G mu - (K/Ca) mu |G phi|  and of mu's equation. */
OSMO__KERNEL(osmo__phase_residual, osmo__step) {
    if (at->j < 0) return;
    const osmo_desc *desc = &job->sim->desc;
    const double *mu = job->potential.field[OSMO_MU], *lag = job->lag->field[OSMO_PHI];
    double *slope[2] = {osmo__take(at), osmo__relay(at, 0, 0)};
    double *flux[2] = {osmo__take(at), osmo__relay(at, 1, 0)}, spread = job->dt * desc->mobility;
    for (int axis = at->warming; axis < 2; axis++) {
        osmo__gradient(at, axis, slope[axis], job->now->field[OSMO_PHI]);
        osmo__gradient(at, axis, flux[axis], mu);
        OSMO__EACH (i, at->n) flux[axis][i] *= spread;
        osmo__carry(job, at, axis, flux[axis], lag + at->offset);
    }
    if (at->warming) return;
    double *steepness = job->lag == job->now ? osmo__take(at) : osmo__steepness(at, lag);
    if (job->lag == job->now)
        OSMO__EACH (i, at->n) steepness[i] = slope[0][i] * slope[0][i] + slope[1][i] * slope[1][i];
    OSMO__EACH (i, at->n) steepness[i] = osmo__sqrt(steepness[i]);

    double *change = osmo__shortfall(job, at, OSMO_PHI), eps = desc->epsilon;
    double leak = job->dt * desc->permeability / desc->capillary;
    mu += at->offset;
    for (int axis = 0; axis < 2; axis++)
        osmo__add_divergence(at, axis, change, flux[axis], osmo__relay(at, 1, 1));
    osmo__uncompress(job, at, change, lag + at->offset);
    if (leak > 0)
        OSMO__EACH (i, at->n) change[i] -= leak * mu[i] * steepness[i];
    osmo__deliver(job, at, 0, change, 1);
    if (job->rates) return;

    const double *excess = osmo__excess(job, at);
    double *mismatch = osmo__chemical_potential(job, at, slope, excess);
    OSMO__EACH (i, at->n) mismatch[i] = eps * mu[i] - mismatch[i];
    osmo__deliver(job, at, 1, mismatch, 1);
    osmo__phase_coefficients(job, at, steepness, excess);
}

/* ==== [phase sweep] One improvement of phi and mu ============================================= */

/* The stand-in permeability would also let the drop's volume leak, which no flow can, and the
 * volume would then converge slowly. So its mode is solved for before the cycle: a uniform shift of
 * the interface, and a uniform change of mu there, whose false leak is paid back. */
typedef struct osmo__swelling {
    const osmo__step *step;
    double shift, refund;
} osmo__swelling;

enum { OSMO__SURPLUS, OSMO__LEAKINESS, OSMO__MISMATCH, OSMO__EXTENT, OSMO__SWELLING_SUMS };

OSMO__KERNEL(osmo__sum_swelling, osmo__step) {
    const osmo__level *level = osmo__finest(job->sim);
    const float *ring = job->sim->ring;
    const float *loaded[OSMO__EXTENT] = {level->rhs[0], level->store[OSMO__MASS], level->rhs[1]};
    const double *phi = job->now->field[OSMO_PHI] + at->offset;
    double *value = osmo__take(at);
    for (int k = 0; k < OSMO__SWELLING_SUMS; k++) {
        const float *term = k == OSMO__EXTENT ? ring : loaded[k] + at->offset;
        OSMO__EACH (i, at->n) value[i] = term[i] / (ring[i] + 1e-30F);
        if (k >= OSMO__MISMATCH)
            OSMO__EACH (i, at->n) value[i] *= osmo__layer(phi[i]);
        at->sums[k] = osmo__integrate(at, value);
    }
}

OSMO__KERNEL(osmo__take_out_swelling, osmo__swelling) {
    const osmo__level *level = osmo__finest(job->step->sim);
    const double *phi = job->step->now->field[OSMO_PHI] + at->offset;
    const double shift = job->shift, refund = job->refund;
    const float *ring = job->step->sim->ring, *leak = level->store[OSMO__MASS] + at->offset;
    float *rhs = level->rhs[0] + at->offset;
    OSMO__EACH (i, at->n)
        rhs[i] += (float)(refund * leak[i] - shift * osmo__layer(phi[i]) * ring[i]);
}

OSMO__KERNEL(osmo__put_back_swelling, osmo__swelling) {
    const double *phi = job->step->now->field[OSMO_PHI] + at->offset, shift = job->shift;
    const double *weight = at->grid->weight;
    float *x = osmo__finest(job->step->sim)->x[1] + at->offset;
    OSMO__EACH (i, at->n) x[i] += (float)(osmo__layer(phi[i]) * (weight[i] > 0 ? shift : 0));
}

static void osmo__phase_cycle(const osmo__step *step, const osmo__problem *problem) {
    osmo_sim *sim = step->sim;
    double stand_in = osmo__flow_permeability(step), sums[OSMO__SWELLING_SUMS];
    if (step->dt * stand_in / sim->desc.capillary < 10 * sim->desc.epsilon * sim->desc.epsilon) {
        osmo__cycle(sim, problem); /* the false leak is too small to matter */
        return;
    }
    osmo__launch(sim, osmo__sum_swelling, step);
    for (int k = 0; k < OSMO__SWELLING_SUMS; k++) sums[k] = osmo__sum(&sim->team, &sim->grid, k);
    double extent = sums[OSMO__EXTENT] + 1e-4 * sim->grid.volume,
           mu = -sums[OSMO__MISMATCH] / extent;
    double share = stand_in / (stand_in + sim->desc.permeability);
    double surplus = sums[OSMO__SURPLUS] - (1 - share) * sums[OSMO__LEAKINESS] * mu;
    osmo__swelling job = {step, share * surplus / extent, share * mu};
    osmo__launch(sim, osmo__take_out_swelling, &job);
    osmo__cycle(sim, problem);
    osmo__launch(sim, osmo__put_back_swelling, &job);
}

/* Applies the cycle's result, and sums mu's change and 1 over the interface. */
OSMO__KERNEL(osmo__phase_update, osmo__step) {
    const double *phi = job->now->field[OSMO_PHI] + at->offset;
    float *mu_change = osmo__finest(job->sim)->x[0] + at->offset;
    float *phi_change = osmo__finest(job->sim)->x[1] + at->offset;
    const float scale = (float)(1 / job->sim->desc.epsilon), most = job->paper ? 10 : 0.5F;
    double *layer = osmo__take(at), *product = osmo__take(at);
    OSMO__EACH (i, at->n) {
        phi_change[i] = osmo__clamp_float(phi_change[i], most);
        mu_change[i] *= scale;
    }
    osmo__nudge(job->history, at, OSMO_MU, mu_change, NULL, 0);
    osmo__nudge(job->history, at, OSMO_PHI, phi_change, NULL, 0);
    if (!job->history->x[OSMO_P]) return;
    OSMO__EACH (i, at->n) {
        layer[i] = osmo__layer(phi[i]) * osmo__layer(phi[i]);
        product[i] = layer[i] * mu_change[i];
    }
    at->sums[0] = osmo__integrate(at, product);
    at->sums[1] = osmo__integrate(at, layer);
}

typedef struct osmo__relief {
    const osmo__step *step;
    double level; /* mu's mean change over the interface */
} osmo__relief;

/* A change of mu pushes the fluid with a force that is nearly a gradient. Left to find that out,
 * the inexact flow solve would stir up a current. So p takes it up at once. */
OSMO__KERNEL(osmo__relieve_pressure, osmo__relief) {
    const double *phi = job->step->now->field[OSMO_PHI] + at->offset, level = job->level;
    const double scale = 1 / job->step->sim->desc.capillary;
    float *change = osmo__finest(job->step->sim)->x[0] + at->offset;
    OSMO__EACH (i, at->n) change[i] = (float)(scale * phi[i] * (level - change[i]));
    osmo__nudge(job->step->history, at, OSMO_P, change, NULL,
                job->step->history->x[OSMO_U] != NULL);
}

static void osmo__improve_phase(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    osmo__problem problem = osmo__scalar_problem(2);
    double eps = desc->epsilon;
    OSMO__PHASE("phase");
    osmo__run_relayed(&sim->team, &sim->grid, osmo__phase_residual, step, 1);
    osmo__use_stored(sim, OSMO__MASS);
    osmo__use_stored(sim, OSMO__MASS + 1);
    if (step->paper)
        osmo__use_stored(sim, OSMO__STIFFNESS);
    else
        osmo__use_uniform(sim, OSMO__STIFFNESS,
                          step->dt * desc->mobility / eps * osmo__per_cell(sim));
    osmo__use_uniform(sim, OSMO__STIFFNESS + 1, eps * eps * osmo__per_cell(sim));
    osmo__use_uniform(sim, OSMO__LINK, 1);
    problem.linked = 1;
    problem.shape = step->paper ? NULL : sim->shape;
    memcpy(problem.shaped, osmo__finest(sim)->coefficient, sizeof problem.shaped);
    problem.shaped[OSMO__MASS + 1] = osmo__stored(sim, OSMO__STIFFNESS);
    problem.shaped[OSMO__STIFFNESS + 1] = osmo__stored(sim, OSMO__STIFFNESS + 1);
    problem.shaped[OSMO__LINK] = osmo__stored(sim, OSMO__LINK);
    osmo__phase_cycle(step, &problem);
    osmo__launch(sim, osmo__phase_update, step);
    if (!step->history->x[OSMO_P]) return;
    osmo__relief relief = {step, osmo__sum(&sim->team, &sim->grid, 0) /
                                     (osmo__sum(&sim->team, &sim->grid, 1) + 1e-300)};
    osmo__launch(sim, osmo__relieve_pressure, &relief);
}

/* ==== [solute] Solutes on each side of the membrane =========================================== */

/* One or two species that are solved together. */
typedef struct osmo__species {
    const osmo__step *step;
    int count, f[2];
} osmo__species;

/* dt times the mobility of a species' potential: zeta D/Pe for C, and zeta C D/Pe for ln C.
 * D is raised where the cells are too coarse for the flow: the trace of the divergence is downwind
 * for one direction, and |a| h / (4 degree + 2) is the least that outweighs it. */
OSMO__INLINE double *osmo__solute_mobility(const osmo__step *step, osmo__at *at, int f) {
    const osmo_desc *desc = &step->sim->desc;
    const double *phi = step->lag->field[OSMO_PHI] + at->offset, side = osmo__side_of(f);
    const double *c = step->now->field[f] + at->offset;
    double *mobility = osmo__take(at);
    double d = step->dt * osmo__diffusivity(desc, f);
    if (step->paper) {
        OSMO__EACH (i, at->n) mobility[i] = osmo__zeta(side * phi[i]) * d * c[i];
    } else if (desc->flow) {
        const double *u = step->now->field[OSMO_U] + at->offset;
        const double *v = step->now->field[OSMO_V] + at->offset;
        double least = step->dt / (4 * desc->degree + 2);
        double x = least * at->grid->axis[0].h, y = least * at->grid->axis[1].h;
        OSMO__EACH (i, at->n)
            mobility[i] = osmo__zeta(side * phi[i]) * osmo__max(d, x * fabs(u[i]) + y * fabs(v[i]));
    } else {
        OSMO__EACH (i, at->n) mobility[i] = osmo__zeta(side * phi[i]) * d;
    }
    return mobility;
}

static const double *osmo__bath_of(const osmo_sim *sim, int f, int side) {
    return osmo__side_of(f) < 0 ? sim->bath[side][(f - OSMO__C) / 2] : NULL;
}

/* The diffusive flux along one axis. What enters from a bath is added to `change`. */
static void osmo__solute_flux(const osmo__step *step, osmo__at *at, int f, int axis, double *flux,
                              const double *mobility, double *change) {
    const double *potential = step->potential.field[f];
    osmo__edge edge;
    osmo__slope_double(at, axis, OSMO__G, flux, potential, mobility);
    for (int pass = 0; pass < 2; pass++) {
        for (int side = 2 * axis; side < 2 * axis + 2; side++) {
            const double *bath = osmo__bath_of(step->sim, f, side), *slab = potential + at->offset;
            if (!bath || !osmo__find_edge(&edge, at, side)) continue;
            if (pass == 0)
                osmo__hold_double(&edge, flux, slab, mobility, bath);
            else if (change)
                osmo__admit_double(&edge, change, flux, slab, mobility, bath);
        }
    }
}

/* Adds what crosses the membrane,  delta (pump - P (C_in - C_out))  inward, and its slope in C.
 * delta = 35/9 zeta_in zeta_out |G phi| integrates to 1, and fades with either side's zeta. */
OSMO__INLINE void osmo__add_exchange(const osmo__step *step, osmo__at *at, int f, double *change,
                                     double *capacity) {
    int s = (f - OSMO__C) / 2;
    const osmo_solute *solute = &step->sim->desc.solute[s];
    const double leak = solute->permeability, pump = solute->pump, side = osmo__side_of(f);
    if (leak == 0 && pump == 0) return;
    const double *phi = step->lag->field[OSMO_PHI] + at->offset, scale = step->dt * 35 / 9;
    const double *in = step->now->field[OSMO__C + 2 * s] + at->offset;
    const double *out = step->now->field[OSMO__C + 2 * s + 1] + at->offset;
    double *steepness = osmo__steepness(at, step->lag->field[OSMO_PHI]);
    OSMO__EACH (i, at->n) {
        double delta = scale * osmo__zeta(phi[i]) * osmo__zeta(-phi[i]) * osmo__sqrt(steepness[i]);
        change[i] += side * delta * (pump - leak * (in[i] - out[i]));
        capacity[i] += delta * leak;
    }
}

/* The residual of  (zeta C)_t + div(zeta C a) = div(zeta D/Pe grad C) + exchange,  and the
 * coefficients of its linearisation. The default scheme's flux is linear in C, so C may be 0. */
OSMO__INLINE void osmo__species_residual(const osmo__step *step, osmo__at *at, int f, int slot) {
    const osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    const osmo__level *level = osmo__finest(sim);
    const double *amount = desc->flow ? osmo__amount(at, step->lag, f) : NULL;
    double *mobility = osmo__solute_mobility(step, at, f);
    double *flux[2] = {osmo__take(at), osmo__relay(at, slot, 0)};
    double *change = at->warming ? NULL : osmo__shortfall(step, at, f);
    for (int axis = at->warming; axis < 2; axis++) {
        osmo__solute_flux(step, at, f, axis, flux[axis], mobility, change);
        osmo__carry(step, at, axis, flux[axis], amount);
        if (change) osmo__add_divergence(at, axis, change, flux[axis], osmo__relay(at, slot, 1));
    }
    if (!change) return;
    const double *phi = step->now->field[OSMO_PHI] + at->offset, side = osmo__side_of(f);
    const double *c = step->now->field[f] + at->offset;
    double *capacity = flux[0];
    osmo__uncompress(step, at, change, amount);
    OSMO__EACH (i, at->n) capacity[i] = osmo__zeta(side * phi[i]);
    osmo__add_exchange(step, at, f, change, capacity);
    if (step->paper)
        OSMO__EACH (i, at->n) capacity[i] *= c[i];
    if (step->paper && amount) {
        double push =
            step->dt * step->dt * desc->beta / (desc->epsilon * desc->reynolds * desc->capillary);
        OSMO__EACH (i, at->n) mobility[i] += push * amount[i] * amount[i];
    }
    osmo__deliver(step, at, slot, change, 1);
    osmo__load(sim, at, level->store[OSMO__MASS + slot], capacity, 1);
    osmo__load(sim, at, level->store[OSMO__STIFFNESS + slot], mobility, osmo__per_cell(sim));
}

OSMO__KERNEL(osmo__solute_residual, osmo__species) {
    double *mark = at->free;
    for (int slot = 0; slot < job->count && at->j >= 0; slot++, at->free = mark)
        osmo__species_residual(job->step, at, job->f[slot], slot);
}

OSMO__KERNEL(osmo__solute_update, osmo__species) {
    const osmo__step *step = job->step;
    const double *phi = step->now->field[OSMO_PHI] + at->offset;
    double *measure = osmo__take(at);
    for (int slot = 0; slot < job->count; slot++) {
        float *change = osmo__finest(step->sim)->x[slot] + at->offset;
        const double *c = step->now->field[job->f[slot]] + at->offset;
        const double side = osmo__side_of(job->f[slot]);
        OSMO__EACH (i, at->n) measure[i] = osmo__zeta(side * phi[i]);
        if (step->paper) { /* Newton's step in ln C is only good within +-1 */
            OSMO__EACH (i, at->n) {
                change[i] = osmo__clamp_float(change[i], 1);
                measure[i] *= c[i];
            }
        }
        osmo__nudge(step->history, at, job->f[slot], change, measure, 0);
    }
}

/* The next species from f on that are being solved for, two at most. */
static osmo__species osmo__next_species(const osmo__step *step, int *f) {
    osmo__species species = {step, 0, {0, 0}};
    for (; *f < step->sim->fields && species.count < 2; ++*f)
        if (step->history ? step->history->x[*f] != NULL : step->sim->live[*f])
            species.f[species.count++] = *f;
    return species;
}

static void osmo__improve_species(const osmo__species *species) {
    osmo_sim *sim = species->step->sim;
    osmo__problem problem = osmo__scalar_problem(species->count);
    OSMO__PHASE("solute");
    osmo__run_relayed(&sim->team, &sim->grid, osmo__solute_residual, species, 1);
    for (int slot = 0; slot < species->count; slot++) {
        osmo__use_stored(sim, OSMO__MASS + slot);
        osmo__use_stored(sim, OSMO__STIFFNESS + slot);
        for (int side = 0; side < 4; side++)
            if (osmo__bath_of(sim, species->f[slot], side)) problem.held[slot] |= 1U << side;
    }
    osmo__cycle(sim, &problem);
    osmo__launch(sim, osmo__solute_update, species);
}

/* ==== [momentum] Stress, convection and forces ================================================ */

/* Each component of u is differentiated by D along its own axis and by G across it, as on a
 * staggered grid. Then the divergence commutes with viscosity, and no pressure mode is spurious. */
typedef struct osmo__momentum {
    const osmo__step *step;
    double *u[2];
    const double *p; /* NULL asks for the linear operator alone, with walls at rest */
} osmo__momentum;

/* 1/eta is linear in zeta, which gives a sheared interface the right resistance. In scratch. */
OSMO__INLINE double *osmo__viscosity(const osmo__step *step, osmo__at *at) {
    const double *phi = step->lag->field[OSMO_PHI] + at->offset;
    double *eta = osmo__take(at), in = step->sim->desc.viscosity_in,
           out = step->sim->desc.viscosity;
    if (in == out)
        OSMO__EACH (i, at->n) eta[i] = out;
    else
        OSMO__EACH (i, at->n) eta[i] = in * out / (in + (out - in) * osmo__zeta(phi[i]));
    return eta;
}

/* spread[c] = the term of div u along axis c, in scratch */
OSMO__INLINE void osmo__spread(const osmo__momentum *job, osmo__at *at, double **spread) {
    for (int c = 0; c < 2; c++) {
        osmo__clear(at, spread[c] = osmo__take(at));
        osmo__add_spreading(at, c, spread[c], job->u[c]);
    }
}

/* The flux of component c along its own axis, in scratch:  2 eta du/dx - p - Re/2 a u,  less a
 * multiple of eta div u. That is 0 in the end; before, it turns the stress into a Laplacian. */
OSMO__INLINE double *osmo__normal_flux(const osmo__momentum *job, osmo__at *at, int c,
                                       const double *eta, double *const *spread) {
    const double *u = job->u[c] + at->offset, *r = at->grid->radius;
    const double *a = job->step->lag->field[OSMO_U + c] + at->offset;
    const double *own = spread[c], *other = spread[!c], trace = r ? 2.0 / 3 : 1;
    double *flux = osmo__take(at), half = job->step->sim->desc.reynolds / 2;
    OSMO__EACH (i, at->n)
        flux[i] = eta[i] * (2 * own[i] - trace * (own[i] + other[i])) - half * a[i] * u[i];
    if (r && c == 0)
        OSMO__EACH (i, at->n) flux[i] -= 2 * eta[i] * u[i] / r[i];
    if (job->p)
        OSMO__EACH (i, at->n) flux[i] -= job->p[at->offset + i];
    return flux;
}

/* push += the normal stresses, the hoop stress, and convection along each component's own axis */
OSMO__INLINE void osmo__add_normal_stress(const osmo__momentum *job, osmo__at *at,
                                          double *const *push, const double *eta) {
    double *mark = at->free, *spread[2], *spread_above[2], *flux_above = NULL;
    const double *r = at->grid->radius, half = job->step->sim->desc.reynolds / 2;
    osmo__at above = osmo__moved(at, 1);
    if (above.j >= 0) {
        const double *eta_above = osmo__viscosity(job->step, &above);
        osmo__spread(job, &above, spread_above);
        flux_above = osmo__normal_flux(job, &above, 1, eta_above, spread_above);
    }
    at->free = above.free;
    osmo__spread(job, at, spread);
    for (int c = 0; c < 2; c++) {
        const double *a = job->step->lag->field[OSMO_U + c] + at->offset;
        double *flux = osmo__normal_flux(job, at, c, eta, spread);
        osmo__derive_double(at, c, OSMO__G, OSMO__ADD, push[c], flux, flux_above, NULL);
        OSMO__EACH (i, at->n) push[c][i] -= half * a[i] * spread[c][i];
        at->free = flux;
    }
    const double *u = job->u[0] + at->offset;
    if (r)
        OSMO__EACH (i, at->n) push[0][i] += 2 * eta[i] * (spread[0][i] - 2 * u[i] / r[i]) / r[i];
    at->free = mark;
}

/* The sides that hold the tangential velocity. */
static unsigned osmo__gripping(const osmo_desc *desc) {
    unsigned sides = 0;
    for (int side = 0; side < 4; side++)
        if (osmo__is_wall(desc, side) && !desc->wall[side].slip) sides |= 1U << side;
    return sides;
}

/* Holds the shear stress to the walls' speeds or, given `push`, adds what the walls exert. */
static void osmo__meet_walls(const osmo__momentum *job, const osmo__at *at, double *shear,
                             const double *eta, double *const *push) {
    const osmo_sim *sim = job->step->sim;
    osmo__edge edge;
    for (int side = 0; side < 4; side++) {
        if (!osmo__find_edge(&edge, at, side)) continue;
        int across = side / 2, along = !across;
        const double *u = job->u[along] + at->offset, *speed = job->p ? sim->speed[side] : NULL;
        if (push)
            osmo__admit_double(&edge, push[across], NULL, job->u[across] + at->offset, eta, NULL);
        if (!(osmo__gripping(&sim->desc) >> side & 1)) continue;
        if (push)
            osmo__admit_double(&edge, push[along], shear, u, eta, speed);
        else
            osmo__hold_double(&edge, shear, u, eta, speed);
    }
}

/* push = the shear stress, the walls, and convection across each component's axis. Convection is
 * (a . G u + D(a u)) / 2, which does no work whatever a is. */
OSMO__INLINE void osmo__shear_stress(const osmo__momentum *job, osmo__at *at, double *const *push,
                                     const double *eta) {
    double *shear = osmo__take(at), *flux[2] = {osmo__relay(at, 0, 0), osmo__take(at)};
    const double half = job->step->sim->desc.reynolds / 2;
    for (int c = 0; c < 2; c++) osmo__gradient(at, !c, push[c], job->u[c]);
    OSMO__EACH (i, at->n) shear[i] = eta[i] * (push[0][i] + push[1][i]);
    osmo__meet_walls(job, at, shear, eta, NULL);
    for (int c = 0; c < 2; c++) {
        const double *a = job->step->lag->field[OSMO_U + !c] + at->offset,
                     *u = job->u[c] + at->offset;
        OSMO__EACH (i, at->n) {
            flux[c][i] = shear[i] - half * a[i] * u[i];
            push[c][i] *= -half * a[i];
        }
        if (!at->warming) osmo__add_divergence(at, !c, push[c], flux[c], osmo__relay(at, 0, 1));
    }
    if (!at->warming) osmo__meet_walls(job, at, shear, eta, push);
    at->free = shear;
}

/* push += scale * the force of membrane and solutes,  -(phi G mu + beta/eps sum zeta G C) / Ca.
 * In the paper's scheme zeta G C is zeta C G ln C, the exact adjoint of the solute's transport. */
OSMO__INLINE void osmo__add_membrane_force(const osmo__step *step, osmo__at *at,
                                           double *const *push, double scale) {
    const osmo_desc *desc = &step->sim->desc;
    const double *phi = step->lag->field[OSMO_PHI] + at->offset;
    double *force = osmo__take(at), *zeta = osmo__take(at), *mark = at->free;
    for (int f = OSMO_MU; f < step->sim->fields; f = f < OSMO__C ? OSMO__C : f + 1) {
        if (!step->sim->live[f] || (f != OSMO_MU && desc->beta == 0)) continue;
        const double *carrier = f == OSMO_MU  ? phi
                                : step->paper ? osmo__amount(at, step->lag, f)
                                              : zeta;
        double factor = -scale / desc->capillary * (f == OSMO_MU ? 1 : desc->beta / desc->epsilon);
        const double side = osmo__side_of(f);
        if (carrier == zeta)
            OSMO__EACH (i, at->n) zeta[i] = osmo__zeta(side * phi[i]);
        for (int c = 0; c < 2; c++) {
            osmo__gradient(at, c, force, step->potential.field[f]);
            OSMO__EACH (i, at->n) push[c][i] += factor * carrier[i] * force[i];
        }
        at->free = mark;
    }
    at->free = force;
}

/* push += Re/dt times the shortfall of u, and the body forces */
OSMO__INLINE void osmo__add_inertia(const osmo__step *step, osmo__at *at, int c, double *push) {
    const osmo_desc *desc = &step->sim->desc;
    const double *phi = step->lag->field[OSMO_PHI] + at->offset,
                 inertia = desc->reynolds / step->dt;
    double force = c ? desc->force_y : desc->force_x,
           lift = c ? desc->buoyancy_y : desc->buoyancy_x;
    double *shortfall = osmo__shortfall(step, at, OSMO_U + c);
    OSMO__EACH (i, at->n) push[i] += inertia * shortfall[i] + force;
    if (lift != 0)
        OSMO__EACH (i, at->n) push[i] += lift * osmo__zeta(phi[i]);
    at->free = shortfall;
}

/* The multigrid is given the momentum equation times this, which keeps it near 1. */
static double osmo__momentum_scale(const osmo__step *step) {
    const osmo_desc *desc = &step->sim->desc;
    return 1 / (desc->reynolds / step->dt + desc->viscosity * osmo__per_cell(step->sim));
}

/* The residual of  Re (u_t + a . grad u) = div(2 eta D(u)) - G p + forces,  or its linear part. */
OSMO__KERNEL(osmo__momentum_residual, osmo__momentum) {
    if (at->j < 0) return;
    const osmo__step *step = job->step;
    const double *eta = osmo__viscosity(step, at), inertia = step->sim->desc.reynolds / step->dt;
    double *push[2] = {osmo__take(at), osmo__take(at)};
    osmo__shear_stress(job, at, push, eta);
    if (at->warming) return;
    osmo__add_normal_stress(job, at, push, eta);
    if (job->p) osmo__add_membrane_force(step, at, push, 1);
    for (int c = 0; c < 2; c++) {
        const double *u = job->u[c] + at->offset;
        if (job->p)
            osmo__add_inertia(step, at, c, push[c]);
        else
            OSMO__EACH (i, at->n) push[c][i] = inertia * u[i] - push[c][i];
        osmo__deliver(step, at, c, push[c], osmo__momentum_scale(step));
    }
}

/* The result goes to the two arrays at `out` or, if that is NULL, to the multigrid. */
static void osmo__find_momentum(const osmo__step *step, double *const *u, const double *p,
                                double *out) {
    osmo__step redirected = *step;
    osmo__momentum job = {&redirected, {u[0], u[1]}, p};
    redirected.rates = out;
    osmo__run_relayed(&step->sim->team, &step->sim->grid, osmo__momentum_residual, &job, 1);
}

/* ==== [flow cycles] Multigrid for viscosity and for pressure ================================== */

/* Re/dt and eta for each component, and the hoop term eta/r^2 for the radial one. */
OSMO__KERNEL(osmo__viscous_coefficients, osmo__step) {
    const osmo_sim *sim = job->sim;
    const osmo__floats *coefficient = osmo__finest(sim)->coefficient;
    if (at->j > 0 && !coefficient[OSMO__STIFFNESS].step) return;
    const double *eta = osmo__viscosity(job, at), *r = at->grid->radius;
    double *mass = osmo__take(at), scale = osmo__momentum_scale(job);
    const double inertia = sim->desc.reynolds / job->dt;
    osmo__load(sim, at, coefficient[OSMO__STIFFNESS].values, eta, scale * osmo__per_cell(sim));
    if (!r) return;
    OSMO__EACH (i, at->n) mass[i] = inertia + eta[i] / (r[i] * r[i]);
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
        problem.held[c] = osmo__gripping(&sim->desc) | 3U << 2 * c;
    }
    osmo__use_uniform(sim, OSMO__STIFFNESS, 0);
    if (sim->desc.viscosity_in != sim->desc.viscosity) {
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

/* A viscous solve, a projection u -= G psi, and  p += (Re/dt) psi - eta div u.  This is the
 * preconditioner of Cahouet and Chabard: it holds from inviscid to creeping flow. */

OSMO__KERNEL(osmo__viscous_update, osmo__step) {
    for (int c = 0; c < 2; c++)
        osmo__nudge(job->history, at, OSMO_U + c, osmo__finest(job->sim)->x[c] + at->offset, NULL,
                    0);
}

OSMO__KERNEL(osmo__compression, osmo__step) {
    const double *spreading = osmo__divergence(at, job->now->field + OSMO_U);
    const double *eta = osmo__viscosity(job, at);
    float *change = (float *)osmo__take(at);
    osmo__load(job->sim, at, osmo__finest(job->sim)->rhs[0], spreading,
               -1 / osmo__per_cell(job->sim));
    OSMO__EACH (i, at->n) change[i] = (float)(-eta[i] * spreading[i]);
    osmo__nudge(job->history, at, OSMO_P, change, NULL, 0);
}

OSMO__KERNEL(osmo__pressure_update, osmo__step) {
    const float *psi = osmo__finest(job->sim)->x[0];
    float *change = (float *)osmo__take(at), inertia = (float)(job->sim->desc.reynolds / job->dt);
    for (int c = 0; c < 2; c++) {
        osmo__slope_float(at, c, OSMO__G, change, psi, NULL);
        OSMO__EACH (i, at->n) change[i] = -change[i];
        osmo__nudge(job->history, at, OSMO_U + c, change, NULL, 1);
    }
    OSMO__EACH (i, at->n) change[i] = inertia * psi[at->offset + i];
    osmo__nudge(job->history, at, OSMO_P, change, NULL, 1);
}

static void osmo__improve_flow(const osmo__step *step) {
    osmo_sim *sim = step->sim;
    OSMO__PHASE("momentum");
    osmo__find_momentum(step, step->now->field + OSMO_U, step->potential.field[OSMO_P], NULL);
    osmo__viscous_cycle(step);
    osmo__launch(sim, osmo__viscous_update, step);
    OSMO__PHASE("pressure");
    osmo__launch(sim, osmo__compression, step);
    osmo__poisson_cycle(sim);
    osmo__launch(sim, osmo__pressure_update, step);
}

/* ==== [split flow] The paper's steps 2 and 3, and the projection ============================== */

typedef struct osmo__exchange {
    const osmo_sim *sim;
    double *vector;
    int parts;
    double scale;
} osmo__exchange;

OSMO__KERNEL(osmo__to_multigrid, osmo__exchange) {
    for (int c = 0; c < job->parts; c++)
        osmo__load(job->sim, at, osmo__finest(job->sim)->rhs[c],
                   job->vector + c * job->sim->size + at->offset, job->scale);
}

OSMO__KERNEL(osmo__from_multigrid, osmo__exchange) {
    for (int c = 0; c < job->parts; c++) {
        const float *x = osmo__finest(job->sim)->x[c] + at->offset;
        double *out = job->vector + c * job->sim->size + at->offset;
        OSMO__EACH (i, at->n) out[i] = x[i];
    }
}

typedef struct osmo__projection {
    double *u[2], *psi, *out;
} osmo__projection;

/* out = -div G psi */
OSMO__KERNEL(osmo__poisson_operator, osmo__projection) {
    if (at->j < 0) return;
    double *flux[2] = {osmo__take(at), osmo__relay(at, 0, 0)}, *out = job->out + at->offset;
    for (int axis = at->warming; axis < 2; axis++) osmo__gradient(at, axis, flux[axis], job->psi);
    if (at->warming) return;
    osmo__derive_double(at, 1, OSMO__D, OSMO__SET, out, flux[1], osmo__relay(at, 0, 1), NULL);
    osmo__add_divergence(at, 0, out, flux[0], NULL);
    OSMO__EACH (i, at->n) out[i] = -out[i];
}

/* out = -div u */
OSMO__KERNEL(osmo__poisson_source, osmo__projection) {
    const double *spreading = osmo__divergence(at, job->u);
    OSMO__EACH (i, at->n) job->out[at->offset + i] = -spreading[i];
}

/* u -= G psi */
OSMO__KERNEL(osmo__remove_gradient, osmo__projection) {
    double *slope = osmo__take(at);
    for (int c = 0; c < 2; c++) {
        osmo__gradient(at, c, slope, job->psi);
        OSMO__EACH (i, at->n) job->u[c][at->offset + i] -= slope[i];
    }
}

static void osmo__apply_poisson(void *context, double *out, double *in) {
    const osmo_sim *sim = (const osmo_sim *)context;
    osmo__projection job = {{NULL, NULL}, in, out};
    osmo__run_relayed(&sim->team, &sim->grid, osmo__poisson_operator, &job, 1);
}

static void osmo__precondition_poisson(void *context, double *out, double *in) {
    osmo_sim *sim = (osmo_sim *)context;
    osmo__exchange there = {sim, in, 1, 1 / osmo__per_cell(sim)}, back = {sim, out, 1, 1};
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

/* Makes u free of divergence by u -= G psi, and adds scale * psi to p if that is given. It works
 * in the pool beyond the paper's arrays and one vector. Returns whether it converged. */
static int osmo__project(osmo_sim *sim, double *const *u, double *p, double scale,
                         double reduction) {
    int first = osmo__paper_arrays(sim) + 2;
    osmo__system system = osmo__system_at(sim, 1, first + 2);
    osmo__projection job = {{u[0], u[1]}, osmo__pool(sim, first), osmo__pool(sim, first + 1)};
    OSMO__PHASE("pressure");
    double size = sqrt(osmo__dot(&system, u[0], u[0]) + osmo__dot(&system, u[1], u[1]));
    system.context = sim;
    system.apply = osmo__apply_poisson;
    system.precondition = osmo__precondition_poisson;
    osmo__launch(sim, osmo__poisson_source, &job);
    if (!osmo__conjugate_gradients(&system, job.psi, job.out, reduction, 1e-12 * size)) return 0;
    osmo__launch(sim, osmo__remove_gradient, &job);
    if (p) osmo__combine(&system, p, 1, job.psi, &scale, 1);
    return 1;
}

/* u* = u_old + dt/Re times the force of membrane and solutes */
OSMO__KERNEL(osmo__find_transport, osmo__step) {
    double *star[2];
    for (int c = 0; c < 2; c++) {
        const double *old = job->old->field[OSMO_U + c] + at->offset;
        star[c] = job->potential.field[OSMO_U + c] + at->offset;
        OSMO__EACH (i, at->n) star[c][i] = old[i];
    }
    osmo__add_membrane_force(job, at, star, job->dt / job->sim->desc.reynolds);
}

static void osmo__apply_momentum(void *context, double *out, double *in) {
    const osmo__step *step = (const osmo__step *)context;
    double *u[2] = {in, in + step->sim->size};
    osmo__find_momentum(step, u, NULL, out);
}

static void osmo__precondition_momentum(void *context, double *out, double *in) {
    const osmo__step *step = (const osmo__step *)context;
    osmo__exchange there = {step->sim, in, 2, osmo__momentum_scale(step)};
    osmo__exchange back = {step->sim, out, 2, 1};
    osmo__launch(step->sim, osmo__to_multigrid, &there);
    osmo__viscous_cycle(step);
    osmo__launch(step->sim, osmo__from_multigrid, &back);
}

/* Step 2 solves for u with the old pressure. Step 3 projects it and updates the pressure. */
static int osmo__split_flow(osmo__step *step, double reduction) {
    osmo_sim *sim = step->sim;
    int first = osmo__paper_arrays(sim);
    double **u = step->now->field + OSMO_U, *p = step->now->field[OSMO_P];
    double *residual = osmo__pool(sim, first), *change = osmo__pool(sim, 0); /* where u* was */
    osmo__system system = osmo__system_at(sim, 2, first + 2), single = osmo__system_at(sim, 1, 0);
    const double one = 1;
    OSMO__PHASE("momentum");
    system.context = step;
    system.apply = osmo__apply_momentum;
    system.precondition = osmo__precondition_momentum;
    osmo__copy(sim, p, step->old->field[OSMO_P]);
    osmo__find_momentum(step, u, p, residual);
    osmo__combine(&system, change, 0, NULL, NULL, 0);
    if (!osmo__flexible_gmres(&system, change, residual, reduction)) return 0;
    for (int c = 0; c < 2; c++) osmo__combine(&single, u[c], 1, osmo__pool(sim, c), &one, 1);
    return osmo__project(sim, u, p, sim->desc.reynolds / step->dt, reduction);
}

/* ==== [solve] The nonlinear solve of one step ================================================= */

/* When a solve may stop: its update's norm is below `enough`. The first solve of a step lowers
 * that to `reduction` times its change, though not below `least`, so that slow changes are resolved
 * and the energy still falls. */
typedef struct osmo__goal {
    double enough, reduction, least;
    int patience; /* iterations allowed */
    int effort;   /* the most iterations that a solve took */
} osmo__goal;

typedef struct osmo__logarithm {
    const osmo__step *step;
    int f;
    double floor; /* of C, which takes the logarithm; 0 takes the exponential instead */
} osmo__logarithm;

OSMO__KERNEL(osmo__convert_potential, osmo__logarithm) {
    double *c = job->step->now->field[job->f] + at->offset, least = job->floor;
    double *g = job->step->potential.field[job->f] + at->offset;
    const float *ring = job->step->sim->ring;
    if (least > 0)
        OSMO__EACH (i, at->n) g[i] = ring[i] > 0 ? osmo__log(osmo__max(c[i], least)) : 0;
    else
        OSMO__EACH (i, at->n) c[i] = osmo__exp(g[i]);
}

/* Brings C up to date with ln C, for the live species from `first` up to `end`. */
static void osmo__exponentiate(const osmo__step *step, int first, int end) {
    for (int f = first; f < end && step->paper; f++) {
        osmo__logarithm job = {step, f, 0};
        if (step->sim->live[f]) osmo__launch(step->sim, osmo__convert_potential, &job);
    }
}

/* The concentration that stands for 0 where the paper's scheme needs ln C. */
static double osmo__trace_concentration(const osmo_sim *sim, const osmo__state *state, int f) {
    int inside = f - (f - OSMO__C) % 2;
    double mean = (osmo__integral(sim, state, OSMO__AMOUNT, inside) +
                   osmo__integral(sim, state, OSMO__AMOUNT, inside + 1)) /
                  sim->grid.volume;
    return mean > 1e-200 ? 1e-12 * mean : 1e-12;
}

/* The step from node `old` to node m. For the paper's scheme this takes ln C into the pool. */
static osmo__step osmo__describe_step(osmo_sim *sim, int paper, int old, int m, double dt) {
    osmo__step step;
    memset(&step, 0, sizeof step);
    step.sim = sim;
    step.paper = paper;
    step.dt = dt;
    step.now = &sim->node[m];
    step.old = &sim->node[old];
    step.lag = paper ? step.old : step.now;
    step.source = sim->desc.source ? &sim->source[m] : NULL;
    step.potential = *step.now;
    for (int f = OSMO__C; f < sim->fields && paper; f++) {
        if (!sim->live[f]) continue;
        osmo__logarithm job = {&step, f, osmo__trace_concentration(sim, step.old, f)};
        step.potential.field[f] = osmo__pool(sim, 3 + f - OSMO__C);
        osmo__launch(sim, osmo__convert_potential, &job);
    }
    return step;
}

/* Makes the scalars, the flow or both the unknowns, with as long a history as fits in the pool. */
static void osmo__begin_history(const osmo__step *step, int scalars, int flow) {
    const osmo_sim *sim = step->sim;
    osmo__anderson *a = step->history;
    int first = step->paper ? osmo__paper_arrays(sim) : 0, unknowns = 0, measured = 0;
    memset(a, 0, sizeof *a);
    for (int f = 0; f < sim->fields; f++) {
        if (!sim->live[f] || !(f >= OSMO_U && f <= OSMO_P ? flow : scalars)) continue;
        a->x[f] = step->potential.field[f];
        a->limit[f] = f == OSMO_PHI || (f >= OSMO__C && step->paper) ? 1 : 1e30;
        unknowns++;
        measured += osmo__has_rate(f);
    }
    a->size = sim->size;
    a->depth = (2 * (sim->pool_arrays - first) + unknowns) / (unknowns ? unknowns + measured : 1);
    if (a->depth > OSMO__DEPTH) a->depth = OSMO__DEPTH;
    float *next = (float *)osmo__pool(sim, first);
    for (int f = 0; f < sim->fields; f++) {
        if (!a->x[f]) continue;
        a->move[f] = next;
        next += (a->depth - 1) * a->size;
        if (!osmo__has_rate(f)) continue;
        a->update[f] = next;
        next += a->depth * a->size;
    }
}

static void osmo__refresh_transport(const osmo__step *step) {
    if (step->paper && step->sim->desc.flow) osmo__launch(step->sim, osmo__find_transport, step);
}

/* While solves are easy, the flow or a species that is already well within the goal sits out. */
static void osmo__retire(const osmo__step *step, double enough) {
    osmo__anderson *a = step->history;
    double slight = pow(0.5 * enough, 2);
    a->part[OSMO_U] = a->part[OSMO_V] += a->part[OSMO_U];
    for (int f = OSMO_U; f < step->sim->fields; f++) {
        if (f == OSMO_P || a->part[f] >= slight) continue;
        a->x[f] = NULL;
        a->update[f] = NULL;
    }
}

static void osmo__improve_membrane(const osmo__step *step) {
    if (!step->history->x[OSMO_PHI]) return;
    osmo__refresh_transport(step);
    osmo__improve_phase(step);
}

static void osmo__improve_solutes(const osmo__step *step) {
    for (int f = OSMO__C;;) {
        osmo__species species = osmo__next_species(step, &f);
        if (!species.count) break;
        osmo__refresh_transport(step);
        osmo__improve_species(&species);
        osmo__exponentiate(step, species.f[0], f);
    }
}

/* One block Gauss-Seidel sweep: each block sees the others' newest values, and takes one cycle. */
static void osmo__sweep_blocks(const osmo__step *step) {
    const osmo_sim *sim = step->sim;
    if (step->history->x[OSMO_U])
        osmo__improve_flow(step);
    else
        osmo__exponentiate(step, OSMO__C, sim->fields);
    osmo__improve_membrane(step);
    osmo__improve_solutes(step);
}

/* Weighs the fields as a history begins, and returns the norm of its first sweep. A step's first
 * solve then sets the goal. */
static double osmo__take_bearings(const osmo__step *step, osmo__goal *goal) {
    const osmo_sim *sim = step->sim;
    osmo__comparison change = {sim, step->now, step->old, NULL, step->history->weight};
    osmo__weigh_errors(sim, step->now, step->dt, step->history->weight);
    double norm = osmo__measure_sweep(step->history, &sim->team, &sim->grid);
    if (goal->effort > 0) return norm;
    double size = sim->desc.dt > 0 ? norm : osmo__max(norm, osmo__distance(&change));
    goal->enough = osmo__min(goal->enough, osmo__max(goal->reduction * size, goal->least));
    return norm;
}

static int osmo__iterate(osmo__step *step, osmo__goal *goal) {
    osmo_sim *sim = step->sim;
    osmo__anderson *history = step->history;
    double least = OSMO__HUGE;
    for (int iteration = 1; iteration <= goal->patience; iteration++) {
        osmo__sweep_blocks(step);
        sim->clock.iterations++;
        OSMO__PHASE("acceleration");
        double norm = history->iteration == 0
                          ? osmo__take_bearings(step, goal)
                          : osmo__measure_sweep(history, &sim->team, &sim->grid);
        if (!osmo__finite(norm) || norm > 1e3 * least) return 0;
        if (iteration > goal->effort) goal->effort = iteration;
        int at_round_off = norm < 1e-9 && norm > least;
        if (norm <= goal->enough || at_round_off) return 1;
        least = osmo__min(least, norm);
        if (goal->effort <= 2) osmo__retire(step, goal->enough);
        /* While ln C is far from its solution, old sweeps mislead more than they help. */
        if (step->paper && !history->x[OSMO_P] && norm > 0.1)
            history->iteration = 0;
        else
            osmo__mix(history, &sim->team, &sim->grid);
    }
    return 0;
}

/* The paper's step 1, then its steps 2 and 3. A correction solves those two together, with a
 * pressure of its own: split, they answer a defect at a wall too strongly, and blow up once
 * eta dt / Re passes h^2. */
static int osmo__solve_in_turn(osmo__step *step, osmo__goal *goal) {
    osmo_sim *sim = step->sim;
    osmo__goal flow_goal = {osmo__max(0.05 * sim->desc.tolerance, goal->least), goal->reduction,
                            goal->least, goal->patience, 0};
    for (int c = 0; c < 2 && sim->desc.flow; c++)
        step->potential.field[OSMO_U + c] = osmo__pool(sim, c);
    osmo__begin_history(step, 1, 0);
    /* A rough mu makes u* wild, which would throw ln C far off. So with no guess, mu goes first. */
    for (int k = 0; k < 4 && sim->clock.trend == 0; k++) osmo__improve_membrane(step);
    if (!osmo__iterate(step, goal)) return 0;
    if (!sim->desc.flow) return 1;
    if (!step->defect) return osmo__split_flow(step, osmo__max(goal->reduction, 1e-11));
    for (int f = OSMO_U; f <= OSMO_V; f++) step->potential.field[f] = step->now->field[f];
    osmo__copy(sim, step->potential.field[OSMO_P] = osmo__pool(sim, 0), step->now->field[OSMO_P]);
    osmo__begin_history(step, 0, 1);
    return osmo__iterate(step, &flow_goal);
}

/* Solves for step.now, which holds a guess. Returns whether it converged. */
static int osmo__solve(osmo__step step, osmo__goal *goal) {
    osmo__anderson history;
    step.history = &history;
    step.sim->clock.solves++;
    if (step.paper) return osmo__solve_in_turn(&step, goal);
    osmo__begin_history(&step, 1, 1);
    return osmo__iterate(&step, goal);
}

/* ==== [inputs] The hooks' values at the nodes ================================================= */

typedef struct osmo__input {
    osmo_function *function;
    void *user;
    int which;
    double t;
    const char *role, *name; /* for a message */
    int concentration;       /* so it must not be negative */
} osmo__input;

static osmo_status osmo__ask(const osmo__input *input, double x, double y, double *value,
                             osmo_error *error) {
    *value = input->function(input->user, input->which, x, y, input->t);
    if (osmo__finite(*value) && (!input->concentration || *value >= 0)) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_VALUE, input->name,
                      "%s%s is %g at x = %g, y = %g, t = %g%s", input->role, input->name, *value, x,
                      y, input->t,
                      osmo__finite(*value) ? "; a concentration cannot be negative" : "");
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

/* values = constant + the input, if it has a function, along one side */
static osmo_status osmo__ask_along(const osmo_sim *sim, int side, const osmo__input *input,
                                   double constant, double *values, osmo_error *error) {
    int upright = side < OSMO_BOTTOM;
    const osmo__axis *along = &sim->grid.axis[upright];
    double wall = side % 2 * (upright ? sim->desc.width : sim->desc.height), value = 0;
    for (int n = 0; n < osmo__node_count(along); n++) {
        double at = osmo__position(along, n);
        if (input->function &&
            osmo__ask(input, upright ? wall : at, upright ? at : wall, &value, error))
            return OSMO_ERROR_VALUE;
        values[upright ? n : osmo__place(&sim->grid, n, 0)] = constant + value;
    }
    return OSMO_OK;
}

/* Sets the baths of solute s for time t. The paper's scheme holds ln C there. */
static osmo_status osmo__update_baths(const osmo__step *step, int s, double t, osmo_error *error) {
    osmo_sim *sim = step->sim;
    int field = OSMO_C_OUT + 2 * s;
    osmo__input bath = {sim->desc.bath, sim->desc.user,         field, t,
                        "the bath of ", osmo_field_name(field), 1};
    sim->bath_level[s] = 0;
    for (int side = 0; side < 4; side++) {
        double *values = sim->bath[side][s];
        if (!values) continue;
        double least = step->paper ? osmo__trace_concentration(sim, step->old, OSMO__C + 2 * s) : 0;
        ptrdiff_t count = osmo__side_length(&sim->grid, side);
        memset(values, 0, (size_t)count * sizeof *values);
        if (osmo__ask_along(sim, side, &bath, 0, values, error)) return OSMO_ERROR_VALUE;
        for (ptrdiff_t n = 0; n < count; n++) {
            sim->bath_level[s] = osmo__max(sim->bath_level[s], values[n]);
            if (step->paper) values[n] = osmo__log(osmo__max(values[n], least));
        }
    }
    return OSMO_OK;
}

static osmo_status osmo__update_walls(const osmo__step *step, double t, osmo_error *error) {
    static const char *const names[] = {"left_speed", "right_speed", "bottom_speed", "top_speed"};
    const osmo_sim *sim = step->sim;
    const osmo_desc *desc = &sim->desc;
    osmo_status status = OSMO_OK;
    for (int side = 0; side < 4 && !status; side++) {
        osmo__input speed = {desc->wall_speed, desc->user, side, t, "", names[side], 0};
        if (desc->flow && osmo__gripping(desc) >> side & 1)
            status =
                osmo__ask_along(sim, side, &speed, desc->wall[side].speed, sim->speed[side], error);
    }
    for (int s = 0; s < desc->solutes && !status; s++)
        status = osmo__update_baths(step, s, t, error);
    return status;
}

static osmo_status osmo__update_sources(osmo_sim *sim, int m, double t, osmo_error *error) {
    const osmo_desc *desc = &sim->desc;
    for (int f = 0; f < sim->fields; f++) {
        int field = osmo__public_field(f);
        osmo__input input = {desc->source,           desc->user, field, t, "the source of ",
                             osmo_field_name(field), 0};
        double scale = f == OSMO_U || f == OSMO_V ? 1 / desc->reynolds : 1;
        double *values = sim->source[m].field[f];
        if (values && osmo__ask_everywhere(&sim->grid, &input, scale, values, error))
            return OSMO_ERROR_VALUE;
    }
    return OSMO_OK;
}

/* ==== [correction] Spectral deferred correction =============================================== */

/* A sweep takes the base step from node to node, adding a defect to each increment. Between sweeps
 *
 *     defect_m += (the integral of the rate from node m - 1 to m) - (y_m - y_(m-1))
 *
 * so the driver needs only a step and a rate, and serves both schemes. */
typedef struct osmo__attempt {
    osmo_sim *sim;
    const osmo__method *method;
    double t, dt, end; /* end is t + dt, but exact */
    osmo__goal goal;
    double estimate; /* of the relative error */
    osmo_error *error;
} osmo__attempt;

static double osmo__time_of(const osmo__attempt *attempt, int m) {
    return m == attempt->method->last ? attempt->end
                                      : attempt->t + attempt->dt * attempt->method->time[m];
}

static double osmo__share_of(const osmo__method *method, int m) {
    return method->time[m] - method->time[m - 1];
}

typedef struct osmo__guess {
    const osmo_sim *sim;
    osmo__state *out;
    const osmo__state *from, *earlier;
    double ratio;
} osmo__guess;

/* out = from + ratio (from - earlier). For phi this is done to atanh(phi), by the addition formula
 * of tanh, so that the guess is a shifted interface and not a distorted one. C stays put where
 * zeta is small: a solve hardly sees errors there, and extrapolation would let them grow. */
OSMO__KERNEL(osmo__extrapolate, osmo__guess) {
    const double ratio = job->ratio;
    for (int f = 0; f < job->sim->fields; f++) {
        if (!job->sim->live[f]) continue;
        const double *from = job->from->field[f] + at->offset;
        const double *earlier = job->earlier->field[f] + at->offset;
        double *out = job->out->field[f] + at->offset;
        if (ratio == 0) {
            OSMO__EACH (i, at->n) out[i] = from[i];
        } else if (f == OSMO_PHI) {
            const double margin = 0.02, bend = (ratio * ratio - 1) / 3;
            OSMO__EACH (i, at->n) {
                double a = from[i], b = earlier[i];
                double top = osmo__max(1, osmo__max(a * a, b * b)) + margin;
                double turn = (a - b) / (top - a * b);
                turn = osmo__clamp(ratio * turn / (1 + bend * top * turn * turn), 0.9 / top);
                out[i] = (a + top * turn) / (1 + a * turn);
            }
        } else if (f >= OSMO__C) {
            const double *phi = job->from->field[OSMO_PHI] + at->offset, side = osmo__side_of(f);
            const double faint = 0.002;
            OSMO__EACH (i, at->n) {
                double zeta = osmo__zeta(side * phi[i]), trust = zeta / (zeta + faint);
                out[i] = osmo__max(from[i] + trust * ratio * (from[i] - earlier[i]), from[i] / 4);
            }
        } else {
            OSMO__EACH (i, at->n) out[i] = from[i] + ratio * (from[i] - earlier[i]);
        }
    }
}

/* Guesses node m from the two before it; before node 0 comes the last step's trend. */
static void osmo__guess_node(const osmo__attempt *attempt, int m) {
    osmo_sim *sim = attempt->sim;
    double dt = attempt->dt * osmo__share_of(attempt->method, m), trend = sim->clock.trend;
    double span = m > 1 ? attempt->dt * osmo__share_of(attempt->method, m - 1) : trend;
    osmo__guess job = {sim, &sim->node[m], &sim->node[m - 1], &sim->node[m > 1 ? m - 2 : 1],
                       trend == 0 ? 0 : osmo__clamp(dt / span, 4)};
    osmo__launch(sim, osmo__extrapolate, &job);
}

/* y_m - y_(m-1), in scratch */
OSMO__INLINE double *osmo__increment(const osmo_sim *sim, osmo__at *at, int m, int f) {
    double *out = osmo__take(at), *mark = at->free;
    const double *now = osmo__amount(at, &sim->node[m], f),
                 *old = osmo__amount(at, &sim->node[m - 1], f);
    OSMO__EACH (i, at->n) out[i] = now[i] - old[i];
    at->free = mark;
    return out;
}

/* The implicit step's rate is known from its equation: dt_j rate_j = y_j - y_(j-1) - defect_j.
 * Taken so, it costs nothing, and a stiff rate does not magnify the solver's error. */
OSMO__KERNEL(osmo__integrate_implicit_rates, osmo__attempt) {
    const osmo_sim *sim = job->sim;
    const osmo__method *method = job->method;
    double *sum = osmo__take(at), *mark = at->free, *gain[OSMO__NODES];
    for (int f = 0; f < sim->fields; f++, at->free = mark) {
        if (!sim->live[f] || !osmo__has_rate(f)) continue;
        for (int j = 1; j <= method->last; j++) {
            const float *defect = sim->defect[j].field[f] + at->offset;
            double *increment = gain[j] = osmo__increment(sim, at, j, f);
            OSMO__EACH (i, at->n) increment[i] -= defect[i];
        }
        for (int m = 1; m <= method->last; m++) {
            float *defect = sim->defect[m].field[f] + at->offset;
            osmo__clear(at, sum);
            for (int j = 1; j <= method->last; j++) {
                const double weight = method->integral[m][j] / osmo__share_of(method, j) - (j == m);
                OSMO__EACH (i, at->n) sum[i] += weight * gain[j][i];
            }
            OSMO__EACH (i, at->n) defect[i] = (float)sum[i];
        }
    }
}

typedef struct osmo__rate {
    const osmo__attempt *attempt;
    int j, f;             /* the node and the field */
    const double *values; /* dt times the rate */
} osmo__rate;

/* Adds one node's share of the update. It is small, so single precision loses little of it. */
OSMO__KERNEL(osmo__integrate_rate, osmo__rate) {
    const osmo__method *method = job->attempt->method;
    const double *rate = job->values + at->offset;
    for (int m = 1; m <= method->last; m++) {
        float *defect = job->attempt->sim->defect[m].field[job->f] + at->offset;
        double *increment = osmo__increment(job->attempt->sim, at, m, job->f);
        const double weight = method->integral[m][job->j], pace = 1 / osmo__share_of(method, m);
        OSMO__EACH (i, at->n) defect[i] += (float)(weight * (rate[i] - pace * increment[i]));
        at->free = increment;
    }
}

static void osmo__add_rate(const osmo__attempt *attempt, int j, int f, const double *values) {
    osmo__rate job = {attempt, j, f, values};
    osmo__launch(attempt->sim, osmo__integrate_rate, &job);
}

/* dt times the rate of u, projected, in the pool after the paper's arrays. The pressure that the
 * projection finds is added to p if that is given. Returns NULL if it fails. */
static double *osmo__flow_rate(const osmo__step *step, double *p, double reduction) {
    osmo_sim *sim = step->sim;
    double *rate = osmo__pool(sim, osmo__paper_arrays(sim)), *parts[2] = {rate, rate + sim->size};
    double inertia = sim->desc.reynolds / step->dt;
    osmo__system system = osmo__system_at(sim, 2, 0);
    osmo__find_momentum(step, step->now->field + OSMO_U, step->now->field[OSMO_P], rate);
    osmo__combine(&system, rate, 1 / inertia, NULL, NULL, 0);
    return osmo__project(sim, parts, p, inertia, reduction) ? rate : NULL;
}

/* Adds the true rate at node j to the defects of the paper's scheme. */
static osmo_status osmo__add_true_rate(const osmo__attempt *attempt, int j) {
    osmo_sim *sim = attempt->sim;
    osmo__step step = osmo__describe_step(sim, 1, j, j, attempt->dt);
    if (osmo__update_walls(&step, osmo__time_of(attempt, j), attempt->error))
        return OSMO_ERROR_VALUE;
    step.rates = osmo__pool(sim, 0); /* where u* was */
    if (sim->live[OSMO_PHI]) {
        step.potential.field[OSMO_MU] = osmo__pool(sim, 2);
        osmo__run_relayed(&sim->team, &sim->grid, osmo__find_mu, &step, 1);
        osmo__run_relayed(&sim->team, &sim->grid, osmo__phase_residual, &step, 1);
        osmo__add_rate(attempt, j, OSMO_PHI, step.rates);
    }
    for (int f = OSMO__C;;) {
        osmo__species species = osmo__next_species(&step, &f);
        if (!species.count) break;
        osmo__run_relayed(&sim->team, &sim->grid, osmo__solute_residual, &species, 1);
        for (int slot = 0; slot < species.count; slot++)
            osmo__add_rate(attempt, j, species.f[slot], osmo__pool(sim, slot));
    }
    if (!sim->desc.flow) return OSMO_OK;
    const double *rate = osmo__flow_rate(&step, NULL, attempt->goal.reduction);
    for (int c = 0; c < 2 && rate; c++)
        osmo__add_rate(attempt, j, OSMO_U + c, rate + c * sim->size);
    return rate ? OSMO_OK : OSMO_ERROR_STEP;
}

static osmo_status osmo__update_defects(const osmo__attempt *attempt, int sweep) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    osmo_status status = OSMO_OK;
    for (int m = 1; m <= method->last && sweep == 1; m++)
        for (int f = 0; f < sim->fields; f++)
            if (sim->live[f] && osmo__has_rate(f))
                osmo__zero(sim, sim->defect[m].field[f], sizeof(float));
    if (!method->paper) osmo__launch(sim, osmo__integrate_implicit_rates, attempt);
    for (int j = 0; j <= method->last && method->paper && !status; j++)
        status = osmo__add_true_rate(attempt, j);
    return status;
}

static osmo_status osmo__solve_node(osmo__attempt *attempt, int sweep, int m) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    osmo__comparison remember = {sim, &sim->node[m], &sim->node[0], &sim->before, NULL};
    OSMO__PHASE("control");
    if (sweep == 0) osmo__guess_node(attempt, m);
    if (sweep + 1 == method->sweeps && m == method->last && sim->desc.dt == 0)
        (void)osmo__distance(&remember);
    osmo__step step =
        osmo__describe_step(sim, method->paper, m - 1, m, attempt->dt * osmo__share_of(method, m));
    step.defect = sweep ? &sim->defect[m] : NULL;
    if (osmo__update_walls(&step, osmo__time_of(attempt, m), attempt->error))
        return OSMO_ERROR_VALUE;
    return osmo__solve(step, &attempt->goal) ? OSMO_OK : OSMO_ERROR_STEP;
}

/* Fills the nodes, and leaves node 0 as it was. The last sweep's change estimates the error. */
static osmo_status osmo__correct(osmo__attempt *attempt) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    osmo_status status = OSMO_OK;
    for (int m = method->first; m <= method->last && !status; m++)
        status = osmo__update_sources(sim, m, osmo__time_of(attempt, m), attempt->error);
    for (int sweep = 0; sweep < method->sweeps && !status; sweep++) {
        OSMO__PHASE("control");
        if (sweep > 0) status = osmo__update_defects(attempt, sweep);
        for (int m = 1; m <= method->last && !status; m++)
            status = osmo__solve_node(attempt, sweep, m);
    }
    OSMO__PHASE("control");
    if (status || sim->desc.dt > 0) return status;
    double weight[OSMO__FIELDS];
    osmo__comparison compare = {sim, &sim->node[method->last], &sim->node[0], &sim->before, weight};
    osmo__weigh_errors(sim, &sim->node[method->last], attempt->dt, weight);
    attempt->estimate = osmo__distance(&compare);
    return OSMO_OK;
}

/* ==== [conservation] Exact totals at any tolerance ============================================ */

/* The equations conserve phi and zeta C, but a solve stops short of them. What it leaves of a total
 * is removed at the end of the step: from a solute by one factor, so that C stays positive, and
 * from phi by a shift of the interface. */
typedef struct osmo__mending {
    const osmo_sim *sim;
    double *field;
    double amount;
} osmo__mending;

#define OSMO__BULK_SHARE 1e-3 /* lets phi be mended where there is no interface */

OSMO__KERNEL(osmo__shift_interface, osmo__mending) {
    double *phi = job->field + at->offset, shift = job->amount;
    const float *ring = job->sim->ring;
    OSMO__EACH (i, at->n)
        phi[i] += ring[i] > 0 ? shift * (osmo__layer(phi[i]) + OSMO__BULK_SHARE) : 0;
}

OSMO__KERNEL(osmo__scale_species, osmo__mending) {
    double *c = job->field + at->offset, factor = job->amount;
    OSMO__EACH (i, at->n) c[i] = factor * osmo__max(c[i], 0);
}

static void osmo__restore_phi(const osmo_sim *sim, osmo__state *state, double total) {
    double room =
        osmo__integral(sim, state, OSMO__LAYER, OSMO_PHI) + OSMO__BULK_SHARE * sim->grid.volume;
    osmo__mending job = {sim, state->field[OSMO_PHI],
                         (total - osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI)) / room};
    osmo__launch(sim, osmo__shift_interface, &job);
}

/* Clips `count` species from f on at 0, and scales them to a total if that is positive. Returns
 * the total that they had after clipping. */
static double osmo__restore_species(const osmo_sim *sim, osmo__state *state, int f, int count,
                                    double total) {
    double found = 0;
    for (int k = f; k < f + count; k++) {
        osmo__mending clip = {sim, state->field[k], 1};
        osmo__launch(sim, osmo__scale_species, &clip);
        found += osmo__integral(sim, state, OSMO__AMOUNT, k);
    }
    for (int k = f; k < f + count && total > 0 && found > 0; k++) {
        osmo__mending scale = {sim, state->field[k], total / found};
        osmo__launch(sim, osmo__scale_species, &scale);
    }
    return found;
}

/* The total that a field would have after the step, if nothing crossed the membrane or a wall. */
static double osmo__closed_total(const osmo__attempt *attempt, int f) {
    const osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    double total = osmo__integral(sim, &sim->node[0], OSMO__AMOUNT, f);
    for (int j = method->first; j <= method->last && sim->desc.source; j++) {
        double supply = attempt->dt * osmo__integral(sim, &sim->source[j], OSMO__VALUE, f);
        for (int m = 1; m <= method->last; m++) total += method->integral[m][j] * supply;
    }
    return total;
}

static int osmo__has_bath(const osmo_desc *desc, int s) {
    unsigned baths = 0;
    for (int side = 0; side < 4; side++) baths |= desc->wall[side].bath;
    return (int)(baths >> s & 1);
}

/* Mends the closed totals, and books the change of the open ones: by conservation, it is what
 * crossed the membrane or came from a bath. */
static void osmo__conserve(const osmo__attempt *attempt, osmo__clock *books) {
    osmo_sim *sim = attempt->sim;
    osmo__state *end = &sim->node[attempt->method->last];
    if (sim->live[OSMO_PHI]) {
        double total = osmo__closed_total(attempt, OSMO_PHI);
        if (sim->desc.permeability == 0)
            osmo__restore_phi(sim, end, total);
        else
            books->water_out += (total - osmo__integral(sim, end, OSMO__VALUE, OSMO_PHI)) / 2;
    }
    for (int f = OSMO__C, count; f < sim->fields; f += count) {
        int s = (f - OSMO__C) / 2;
        count = osmo__crosses(&sim->desc, s) ? 2 : 1;
        if (!sim->live[f]) continue;
        int open = osmo__has_bath(&sim->desc, s) && osmo__side_of(f + count - 1) < 0;
        double total = osmo__closed_total(attempt, f);
        if (count == 2) total += osmo__closed_total(attempt, f + 1);
        double found = osmo__restore_species(sim, end, f, count, open ? 0 : total);
        if (open) books->bath_inflow[s] += found - total;
    }
}

/* ==== [start] What follows from newly set fields ============================================== */

static int osmo__is_idle(const osmo_sim *sim, int f) {
    const double *values = sim->node[0].field[f];
    double rest = f != OSMO_PHI ? 0 : values[0] > 0 ? 1 : -1;
    for (int n = 0; n < osmo__node_count(&sim->grid.axis[1]); n++)
        for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
            if (values[osmo__place(&sim->grid, m, n)] != rest) return 0;
    return 1;
}

/* A field that is at rest, and that nothing feeds, is left out of every solve. */
static void osmo__find_live(osmo_sim *sim, int fresh) {
    const osmo_desc *desc = &sim->desc;
    uint32_t idle = 0;
    for (int f = 0; f < sim->fields && !desc->source; f = f ? f + 1 : OSMO__C) {
        int s = (f - OSMO__C) / 2;
        if (f && (osmo__crosses(desc, s) || (osmo__side_of(f) < 0 && osmo__has_bath(desc, s))))
            continue;
        if (fresh ? osmo__is_idle(sim, f) : (int)((uint32_t)sim->clock.idle >> f & 1))
            idle |= 1UL << f;
    }
    sim->clock.idle = idle;
    for (int f = 0; f < sim->fields; f++) {
        sim->live[f] = osmo__is_stored(sim, f) && !(idle >> (f == OSMO_MU ? OSMO_PHI : f) & 1);
        if (f == OSMO_MU && !sim->live[f]) osmo__zero(sim, sim->node[0].field[f], sizeof(double));
        for (int m = 1; m <= sim->method.last && !sim->live[f] && osmo__is_stored(sim, f); m++)
            osmo__copy(sim, sim->node[m].field[f], sim->node[0].field[f]);
    }
}

/* The time in which the interface answers to mobility, membrane and flow. */
static double osmo__first_dt(const osmo_desc *desc) {
    double eps = desc->epsilon;
    double rate =
        desc->mobility / (eps * eps * eps) + desc->permeability / (desc->capillary * eps * eps);
    if (desc->flow)
        rate += 1 / (desc->capillary * desc->viscosity * eps +
                     sqrt(desc->reynolds * desc->capillary * eps) * eps);
    return rate > 0 ? 1 / rate : OSMO__HUGE;
}

/* mu from its equation, and the p that keeps the rate of u free of divergence. A hook's fault
 * leaves p at 0 here; the next step reports it. */
static void osmo__find_mu_and_p(osmo_sim *sim) {
    osmo__step step = osmo__describe_step(sim, 0, 0, 0, osmo__min(osmo__first_dt(&sim->desc), 1));
    double *p = sim->node[0].field[OSMO_P], t = sim->clock.t;
    if (sim->live[OSMO_PHI]) osmo__run_relayed(&sim->team, &sim->grid, osmo__find_mu, &step, 1);
    if (!p) return;
    osmo__zero(sim, p, sizeof *p);
    if (!osmo__update_sources(sim, 0, t, NULL) && !osmo__update_walls(&step, t, NULL))
        (void)osmo__flow_rate(&step, p, 1e-8);
}

static void osmo__note_energy(osmo_sim *sim) {
    osmo_diagnostics parts;
    osmo__find_energy(sim, &sim->node[0], &parts);
    sim->energy = parts.energy;
}

static void osmo__prepare(osmo_sim *sim) {
    if (sim->prepared) return;
    double cycles = sim->clock.cycles; /* reading must leave no trace */
    int fresh = sim->clock.next_dt == 0;
    osmo__find_live(sim, fresh);
    if (fresh) osmo__find_mu_and_p(sim);
    osmo__note_energy(sim);
    sim->clock.cycles = cycles;
    sim->prepared = 1;
    sim->pressure_ready = 0;
}

/* To be called when the fields have been set. */
static void osmo__start_afresh(osmo_sim *sim) {
    sim->clock.next_dt = sim->clock.trend = 0;
    sim->prepared = sim->pressure_ready = 0;
}

/* ==== [control] Choosing, judging and accepting steps ========================================= */

#define OSMO__TRIES 12 /* before the last resort, and as many again with it */

/* Whether anything feeds energy in. If nothing does, the energy must fall. */
static int osmo__is_driven(const osmo_desc *desc) {
    int driven = desc->source != NULL;
    int stirred = desc->wall_speed || desc->force_x != 0 || desc->force_y != 0 ||
                  desc->buoyancy_x != 0 || desc->buoyancy_y != 0;
    for (int side = 0; side < 4; side++) stirred |= desc->wall[side].speed != 0;
    for (int s = 0; s < desc->solutes; s++)
        driven |= desc->solute[s].pump != 0 || osmo__has_bath(desc, s);
    return driven || (stirred && desc->flow);
}

/* Adaptive steps are solved to a share of their tolerance. Fixed steps are solved well enough
 * for their order to show. */
static osmo__goal osmo__set_goal(const osmo_desc *desc, const osmo__method *method) {
    double enough = osmo__max(0.05 * desc->tolerance, 1e-13);
    osmo__goal goal = {enough, 0.05, 1e-6 * desc->tolerance, 50, 0};
    if (desc->dt > 0 || method->paper) {
        goal.reduction = osmo__min(10 * desc->tolerance, 0.1) * pow(0.03, method->sweeps - 1);
        goal.least = 1e-13;
        goal.patience = method->paper ? 1000 : 100;
    }
    return goal;
}

/* Equal steps of at most dt that end on t_end. */
static osmo__attempt osmo__plan(osmo_sim *sim, const osmo__method *method, double dt, double t_end,
                                osmo_error *error) {
    double t = sim->clock.t, steps = osmo__max(ceil((t_end - t) / dt * (1 - 1e-9)), 1);
    osmo__attempt attempt = {
        sim, method, t, (t_end - t) / steps, t_end, osmo__set_goal(&sim->desc, method), 0, error};
    if (steps > 1) attempt.end = t + attempt.dt;
    return attempt;
}

/* By how much the step could grow, for its error and for the solver's effort. */
static double osmo__growth(const osmo__attempt *attempt) {
    const osmo_desc *desc = &attempt->sim->desc;
    if (desc->dt > 0) return 2;
    double growth = 0.9 * pow(desc->tolerance / osmo__max(attempt->estimate, 1e-300),
                              1 / osmo__max(attempt->method->sweeps, 2));
    /* Growth slows to a creep once a solve takes 16 sweeps, and turns back at 30. */
    double effort = osmo__max(attempt->goal.effort, 1);
    double ease = osmo__max(sqrt(16 / effort), osmo__min(sqrt(30 / effort), 1.1));
    return osmo__max(0.1, osmo__min(osmo__min(growth, ease), 4));
}

static void osmo__swap_nodes(osmo_sim *sim, int a, int b) {
    osmo__state state = sim->node[a];
    sim->node[a] = sim->node[b];
    sim->node[b] = state;
}

/* The end becomes the present, and the node before it is kept at node 1 as the trend. */
static void osmo__accept(const osmo__attempt *attempt, const osmo__clock *books, double energy) {
    osmo_sim *sim = attempt->sim;
    int last = attempt->method->last;
    sim->clock = *books;
    sim->clock.t = attempt->end;
    sim->clock.dt = attempt->dt;
    sim->clock.trend = attempt->dt * osmo__share_of(attempt->method, last);
    if (attempt->goal.effort > 30) sim->clock.trend = 0; /* too wild to extrapolate */
    sim->clock.steps++;
    sim->clock.fallbacks += attempt->method != &sim->method && attempt->method->paper;
    sim->energy = energy;
    osmo__swap_nodes(sim, 0, last);
    if (last > 2) osmo__swap_nodes(sim, 1, last - 1);
}

/* What rounding does to the energy's sums, and to a phi that is +-1 everywhere. */
static double osmo__energy_noise(const osmo_sim *sim, const osmo_diagnostics *d) {
    double size =
        d->energy_kinetic + d->energy_interface + fabs(d->energy_solute) + fabs(d->energy_wall);
    return 1e-14 * size + 1e-24 * sim->grid.volume / (sim->desc.epsilon * sim->desc.capillary);
}

/* Takes the step, or says why not. *shrink is then the factor for the next try. */
static const char *osmo__judge(const osmo__attempt *attempt, double *shrink) {
    osmo_sim *sim = attempt->sim;
    const osmo__method *method = attempt->method;
    osmo__clock books = sim->clock;
    osmo_diagnostics d;
    if (method == &sim->method && !(attempt->estimate <= sim->desc.tolerance)) {
        *shrink = osmo__min(osmo__growth(attempt), 0.8);
        return "its error was above the tolerance";
    }
    osmo__conserve(attempt, &books);
    osmo__find_energy(sim, &sim->node[method->last], &d);
    if (!osmo__finite(d.energy)) return "its energy was not finite";
    int must_fall = sim->desc.scheme == OSMO_SCHEME_AUTO && !osmo__is_driven(&sim->desc);
    if (must_fall && d.energy > sim->energy + osmo__energy_noise(sim, &d))
        return "it raised the energy";
    osmo__accept(attempt, &books, d.energy);
    return NULL;
}

/* The paper's law bounds E + dt^2/(2 Re) |G p|^2. From p = 0 it bounds E itself. */
static void osmo__forget_pressure(osmo_sim *sim) {
    if (sim->desc.flow) osmo__zero(sim, sim->node[0].field[OSMO_P], sizeof(double));
}

/* The first step's length, and a velocity without divergence. */
static void osmo__begin(osmo_sim *sim) {
    sim->clock.next_dt = sim->desc.dt > 0 ? sim->desc.dt : osmo__first_dt(&sim->desc);
    if (!sim->desc.flow) return;
    (void)osmo__project(sim, sim->node[0].field + OSMO_U, NULL, 0, 1e-10);
    if (sim->method.paper) osmo__forget_pressure(sim);
    osmo__note_energy(sim);
}

/* Returns OSMO_OK if the step was taken. If not, *why is the cause and *dt the length to try. */
static osmo_status osmo__try(osmo_sim *sim, const osmo__method *method, double *dt, double t_end,
                             const char **why, osmo_error *error) {
    osmo__attempt attempt = osmo__plan(sim, method, *dt, t_end, error);
    double shrink = 0.4;
    if (!(attempt.end > attempt.t)) return OSMO_ERROR_STEP;
    osmo_status status = osmo__correct(&attempt);
    sim->clock.trend = 0;
    if (status == OSMO_ERROR_VALUE) return status;
    *why = status ? "its equations did not converge" : osmo__judge(&attempt, &shrink);
    if (!*why) {
        double growth = method == &sim->method ? osmo__growth(&attempt) : 1;
        sim->clock.next_dt = osmo__max(growth * attempt.dt, growth >= 1 ? *dt : 0);
        return OSMO_OK;
    }
    osmo__report(&sim->desc, OSMO_LOG_DETAIL, "at t = %g a step of %g was undone: %s", attempt.t,
                 attempt.dt, *why);
    /* A result that was only too coarse still shows where the next try is heading. */
    if (!status && osmo__finite(attempt.estimate) && attempt.estimate > sim->desc.tolerance)
        sim->clock.trend = -attempt.dt * method->time[1];
    sim->clock.rejected++;
    *dt = shrink * attempt.dt;
    return OSMO_ERROR_STEP;
}

/* Whether phi is far steeper than an interface at rest, where the two energies are equal. */
static int osmo__is_sharp(const osmo_sim *sim) {
    double eps = sim->desc.epsilon;
    return eps * eps / 2 * osmo__integral(sim, &sim->node[0], OSMO__STEEPNESS, OSMO_PHI) >
           3 * osmo__integral(sim, &sim->node[0], OSMO__WELL, OSMO_PHI);
}

/* Tries ever smaller steps, and then the paper's first-order step, whose energy law is proved.
 * How a sharp start rings while it rounds off is the grid's doing, and not worth following: if its
 * first step fails, one implicit Euler step is taken past it. */
static osmo_status osmo__take_step(osmo_sim *sim, double t_end, osmo_error *error) {
    const osmo_desc *desc = &sim->desc;
    const osmo__method *method = &sim->method;
    const char *why = "it was too short to advance the time";
    osmo__method euler;
    int fresh = sim->clock.next_dt == 0;
    if (fresh) osmo__begin(sim);
    double wanted = osmo__min(sim->clock.next_dt, desc->dt > 0 ? desc->dt : OSMO__HUGE);
    double dt = wanted;
    for (int tries = 0; tries < 2 * OSMO__TRIES; tries++) {
        int last_resort = tries == OSMO__TRIES;
        if (last_resort || (tries == 1 && fresh && !method->paper && osmo__is_sharp(sim))) {
            osmo__make_method(&euler, last_resort, 1);
            if (last_resort) osmo__forget_pressure(sim);
            method = &euler;
            dt = osmo__min(wanted, t_end - sim->clock.t) / (last_resort ? 16 : 1);
            sim->clock.trend = 0;
        }
        osmo_status status = osmo__try(sim, method, &dt, t_end, &why, error);
        if (status == OSMO_OK && tries > 0) sim->clock.next_dt = osmo__min(sim->clock.next_dt, dt);
        if (status == OSMO_OK && fresh && tries > 0) sim->clock.trend = 0;
        if (status != OSMO_ERROR_STEP) return status;
    }
    sim->clock.trend = 0;
    return osmo__fail(error, OSMO_ERROR_STEP, "",
                      "no step could be taken at t = %g; the last was undone because %s. A finer "
                      "grid or a larger epsilon may help",
                      sim->clock.t, why);
}

OSMO_API osmo_status osmo_step(osmo_sim *sim, double t_end, osmo_error *error) {
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!osmo__finite(t_end) || t_end < sim->clock.t)
        return osmo__fail(error, OSMO_ERROR_INPUT, "t_end",
                          "t_end is %g; it must be finite, and not before the present time %g",
                          t_end, sim->clock.t);
    if (t_end - sim->clock.t <= 1e-14 * t_end) { /* a sliver left by rounding */
        sim->clock.t = t_end;
        return osmo__succeed(error);
    }
    OSMO__PHASE("control");
    osmo__prepare(sim);
    sim->pressure_ready = 0;
    osmo_status status = osmo__take_step(sim, t_end, error);
    if (status) return status;
    if (sim->desc.progress && sim->desc.progress(sim->desc.user, sim))
        return osmo__fail(error, OSMO_CANCELLED, "", "cancelled at t = %g", sim->clock.t);
    return osmo__succeed(error);
}

OSMO_API osmo_status osmo_advance(osmo_sim *sim, double t_end, osmo_error *error) {
    osmo_status status;
    do status = osmo_step(sim, t_end, error);
    while (!status && sim->clock.t < t_end);
    return status;
}

/* ==== [diagnostics] Totals, extremes and the count of drops =================================== */

OSMO_API osmo_stats osmo_statistics(const osmo_sim *sim) {
    const osmo__clock *c = &sim->clock;
    const double most = 2147483647; /* a long may have 32 bits */
    osmo_stats stats = {c->t,
                        c->dt,
                        (long)osmo__min(c->steps, most),
                        (long)osmo__min(c->rejected, most),
                        (long)osmo__min(c->fallbacks, most),
                        (long)osmo__min(c->solves, most),
                        (long)osmo__min(c->iterations, most),
                        (long)osmo__min(c->cycles, most)};
    return stats;
}

static ptrdiff_t osmo__find_root(ptrdiff_t *parent, ptrdiff_t node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
}

/* Joins two nodes if both are inside, and returns 1 if they were apart. */
static int osmo__join(const double *phi, ptrdiff_t *parent, ptrdiff_t a, ptrdiff_t b) {
    if (!(phi[a] > 0 && phi[b] > 0)) return 0;
    a = osmo__find_root(parent, a);
    b = osmo__find_root(parent, b);
    parent[a] = b;
    return a != b;
}

static long osmo__count_drops(osmo_sim *sim) {
    const osmo__grid *grid = &sim->grid;
    const double *phi = sim->node[0].field[OSMO_PHI];
    ptrdiff_t *parent = (ptrdiff_t *)osmo__pool(sim, 1), drops = 0;
    int columns = osmo__node_count(&grid->axis[0]), rows = osmo__node_count(&grid->axis[1]);
    for (ptrdiff_t node = 0; node < rows * grid->line; node++) parent[node] = node;
    for (int n = 0; n < rows; n++) {
        for (int m = 0; m < columns; m++) {
            ptrdiff_t node = osmo__place(grid, m, n);
            if (!(phi[node] > 0)) continue;
            drops++;
            if (m + 1 < columns || grid->axis[0].periodic)
                drops -= osmo__join(phi, parent, node, osmo__place(grid, (m + 1) % columns, n));
            if (n + 1 < rows || grid->axis[1].periodic)
                drops -= osmo__join(phi, parent, node, osmo__place(grid, m, (n + 1) % rows));
        }
    }
    return (long)drops;
}

static void osmo__find_extremes(const osmo_sim *sim, osmo_diagnostics *d) {
    double *const *field = sim->node[0].field, fastest = 0;
    d->min_concentration = sim->desc.solutes ? OSMO__HUGE : 0;
    for (ptrdiff_t row = 0; row < (ptrdiff_t)osmo__field_size(&sim->grid); row += sim->grid.pitch) {
        for (ptrdiff_t i = row; i < row + sim->desc.cells_x; i++) {
            const double *u = field[OSMO_U], *v = field[OSMO_V];
            if (u) fastest = osmo__max(fastest, u[i] * u[i] + v[i] * v[i]);
            for (int f = OSMO__C; f < sim->fields; f++)
                d->min_concentration = osmo__min(d->min_concentration, field[f][i]);
        }
    }
    d->max_speed = sqrt(fastest);
}

OSMO_API osmo_diagnostics osmo_diagnose(osmo_sim *sim) {
    const osmo__state *state = &sim->node[0];
    osmo_diagnostics d;
    memset(&d, 0, sizeof d);
    osmo__prepare(sim);
    osmo__find_energy(sim, state, &d);
    osmo__find_extremes(sim, &d);
    d.t = sim->clock.t;
    d.volume = osmo__integral(sim, state, OSMO__VOLUME, OSMO_PHI);
    d.phi_total = osmo__integral(sim, state, OSMO__VALUE, OSMO_PHI);
    d.water_out = sim->clock.water_out;
    for (int s = 0; s < sim->desc.solutes; s++) {
        d.mass_in[s] = osmo__integral(sim, state, OSMO__AMOUNT, OSMO__C + 2 * s);
        d.mass_out[s] = osmo__integral(sim, state, OSMO__AMOUNT, OSMO__C + 2 * s + 1);
        d.bath_inflow[s] = sim->clock.bath_inflow[s];
    }
    d.droplets = osmo__count_drops(sim);
    return d;
}

/* ==== [fields] Fields from a function or an array ============================================ */

/* The index of a public field, or -1 with an error. */
static int osmo__field_index(const osmo_sim *sim, int field, osmo_error *error) {
    if (sim && osmo_field_name(field))
        return field < OSMO_C_IN ? field : field - OSMO_C_IN + OSMO__C;
    (void)osmo__fail(error, OSMO_ERROR_INPUT, "field",
                     sim ? "there is no field %d" : "the simulation is NULL", field);
    return -1;
}

static osmo_status osmo__check_array(const void *values, int nx, int ny, osmo_error *error) {
    if (values && nx > 0 && ny > 0 && (double)nx * ny < (double)PTRDIFF_MAX / 8) return OSMO_OK;
    return osmo__fail(error, OSMO_ERROR_INPUT, "", "an array of %d x %d values%s cannot be used",
                      nx, ny, values ? "" : " at NULL");
}

OSMO_API osmo_status osmo_set(osmo_sim *sim, int field, osmo_function *function, void *user,
                              osmo_error *error) {
    int f = osmo__field_index(sim, field, error);
    if (f < 0) return OSMO_ERROR_INPUT;
    const char *name = osmo_field_name(field);
    if (!function || !osmo__has_rate(f))
        return osmo__fail(error, OSMO_ERROR_INPUT, name,
                          function ? "%s follows from the other fields, and cannot be set"
                                   : "the function for %s is NULL",
                          name);
    osmo__input input = {function, user, field, sim->clock.t, "", name, f >= OSMO__C};
    /* The function may sample this simulation, which uses only the first arrays of the pool. */
    double *values = osmo__pool(sim, sim->pool_arrays - 1);
    osmo__zero(sim, values, sizeof *values);
    if (osmo__ask_everywhere(&sim->grid, &input, 1, values, error)) return OSMO_ERROR_VALUE;
    if (!osmo__is_stored(sim, f)) {
        for (ptrdiff_t i = 0; i < (ptrdiff_t)osmo__field_size(&sim->grid); i++)
            if (values[i] != 0)
                return osmo__fail(error, OSMO_ERROR_INPUT, name, "%s is not 0, but %s", name,
                                  f < OSMO__C ? "the flow is turned off"
                                              : "there are fewer solutes");
        return osmo__succeed(error);
    }
    osmo__copy(sim, sim->node[0].field[f], values);
    osmo__start_afresh(sim);
    return osmo__succeed(error);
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
    return osmo_set(sim, field, osmo__image_value, &image, error);
}

/* ==== [sampling] Fields at points ============================================================= */

/* The solver's p has absorbed a gradient. The mechanical pressure, taken across the interface, is
 *     p + (phi mu + beta/eps sum zeta C + eps/2 |G phi|^2 - F/eps) / Ca. */
OSMO__KERNEL(osmo__mechanical_pressure, osmo_sim) {
    const osmo__state *state = &job->node[0];
    const double *phi = state->field[OSMO_PHI] + at->offset,
                 *mu = state->field[OSMO_MU] + at->offset;
    const double eps = job->desc.epsilon, osmotic = job->desc.beta / eps,
                 scale = 1 / job->desc.capillary;
    double *sum = osmo__steepness(at, state->field[OSMO_PHI]), *mark = at->free;
    double *out = job->pool + at->offset;
    OSMO__EACH (i, at->n) sum[i] = phi[i] * mu[i] + eps / 2 * sum[i] - osmo__well(phi[i]) / eps;
    for (int f = OSMO__C; f < job->fields; f++, at->free = mark) {
        const double *amount = osmo__amount(at, state, f);
        OSMO__EACH (i, at->n) sum[i] += osmotic * amount[i];
    }
    OSMO__EACH (i, at->n) sum[i] *= scale;
    if (job->desc.flow)
        OSMO__EACH (i, at->n) sum[i] += state->field[OSMO_P][at->offset + i];
    OSMO__EACH (i, at->n) out[i] = sum[i];
    at->sums[0] = osmo__integrate(at, sum);
}

/* The nodal values that a user sees, or NULL for a field that is 0. */
static const double *osmo__values_of(osmo_sim *sim, int f) {
    if (!osmo__has_rate(f)) osmo__prepare(sim);
    if (f != OSMO_P) return osmo__is_stored(sim, f) ? sim->node[0].field[f] : NULL;
    if (sim->pressure_ready) return sim->pool;
    osmo__launch(sim, osmo__mechanical_pressure, sim);
    double mean = osmo__sum(&sim->team, &sim->grid, 0) / sim->grid.volume;
    OSMO__EACH (i, (ptrdiff_t)osmo__field_size(&sim->grid)) sim->pool[i] -= mean;
    sim->pressure_ready = 1;
    return sim->pool;
}

/* Where a coordinate lies: its cell, and each node's share of the value. */
typedef struct osmo__spot {
    int cell;
    double share[OSMO__MAX_P];
} osmo__spot;

static osmo__spot osmo__locate(const osmo__axis *axis, double x) {
    double at = x / axis->h;
    osmo__spot spot = {0, {0}};
    if (axis->periodic) at -= axis->cells * floor(at / axis->cells);
    spot.cell = (int)osmo__max(0, osmo__min(at, axis->cells - 1));
    for (int a = 0; a < axis->basis.p; a++)
        spot.share[a] = osmo__lagrange(axis->basis.node, axis->basis.p, a, at - spot.cell);
    return spot;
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
    double share = x / (axis->h * axis->cells);
    return osmo__finite(share) && (axis->periodic || fabs(share - 0.5) <= 0.5 + 1e-12);
}

OSMO_API double osmo_sample(osmo_sim *sim, int field, double x, double y) {
    int f = osmo__field_index(sim, field, NULL);
    if (f < 0 || !osmo__is_within(&sim->grid.axis[0], x) || !osmo__is_within(&sim->grid.axis[1], y))
        return osmo__nan();
    osmo__spot across = osmo__locate(&sim->grid.axis[0], x),
               up = osmo__locate(&sim->grid.axis[1], y);
    double along[OSMO__MAX_P];
    osmo__reduce(&sim->grid, osmo__values_of(sim, f), &across, up.cell, along);
    return osmo__evaluate(&sim->grid, f, along, &up);
}

#define OSMO__STRIP 32

/* Samples rows `first_row` up to `end_row` of an nx by ny array, in a strip of `count` columns from
 * `first` on. A row of cells is reduced along x once, for all the rows of samples within it. */
static void osmo__sample_strip(osmo_sim *sim, int f, double *out, const int *size, int first,
                               int count, int first_row, int end_row) {
    const osmo__grid *grid = &sim->grid;
    const double *values = osmo__values_of(sim, f);
    osmo__spot across[OSMO__STRIP];
    double along[OSMO__STRIP][OSMO__MAX_P];
    for (int i = 0; i < count; i++)
        across[i] = osmo__locate(&grid->axis[0], (first + i + 0.5) * sim->desc.width / size[0]);
    for (int j = first_row, cell = -1; j < end_row; j++, out += size[0]) {
        osmo__spot up = osmo__locate(&grid->axis[1], (j + 0.5) * sim->desc.height / size[1]);
        for (int i = 0; i < count; i++) {
            if (up.cell != cell) osmo__reduce(grid, values, &across[i], up.cell, along[i]);
            out[i] = osmo__evaluate(grid, f, along[i], &up);
        }
        cell = up.cell;
    }
}

static int osmo__strip_width(int nx, int first) {
    return nx - first < OSMO__STRIP ? nx - first : OSMO__STRIP;
}

OSMO_API osmo_status osmo_sample_grid(osmo_sim *sim, int field, double *values, int nx, int ny,
                                      osmo_error *error) {
    int f = osmo__field_index(sim, field, error);
    if (f < 0 || osmo__check_array(values, nx, ny, error)) return OSMO_ERROR_INPUT;
    const int size[2] = {nx, ny};
    for (int first = 0; first < nx; first += osmo__strip_width(nx, first))
        osmo__sample_strip(sim, f, values + first, size, first, osmo__strip_width(nx, first), 0,
                           ny);
    return osmo__succeed(error);
}

/* ==== [checkpoint] The state as bytes ========================================================= */

/* Format 1 is a row of little-endian 64-bit words:
 *
 *     "osmockpt", the version, the count of words           integers
 *     the shape: the nine values of osmo__shape_of()        doubles, as is all that follows
 *     osmo__clock
 *     each stored field at its nodes, x fastest: the present state, and then the trend
 *     a checksum of the words before it                     integer */
#define OSMO__MAGIC UINT64_C(0x74706b636f6d736f)
#define OSMO__FORMAT 1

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
    OSMO__SHAPE
};
enum {
    OSMO__SHAPE_WORD = 3,
    OSMO__CLOCK_WORD = OSMO__SHAPE_WORD + OSMO__SHAPE,
    OSMO__CLOCK = sizeof(osmo__clock) / 8,
    OSMO__FIELD_WORD = OSMO__CLOCK_WORD + OSMO__CLOCK
};

static void osmo__shape_of(const osmo_desc *desc, double *shape) {
    shape[OSMO__WIDTH] = desc->width;
    shape[OSMO__HEIGHT] = desc->height;
    shape[OSMO__GEOMETRY] = desc->geometry;
    shape[OSMO__CELLS_X] = desc->cells_x;
    shape[OSMO__CELLS_Y] = desc->cells_y;
    shape[OSMO__DEGREE] = desc->degree;
    shape[OSMO__PERIODIC] = (desc->periodic_x != 0) + 2 * (desc->periodic_y != 0);
    shape[OSMO__FLOW] = desc->flow != 0;
    shape[OSMO__SOLUTES] = desc->solutes;
}

static double osmo__shape_nodes(const double *shape) {
    return shape[OSMO__CELLS_X] * shape[OSMO__CELLS_Y] * (shape[OSMO__DEGREE] + 1) *
           (shape[OSMO__DEGREE] + 1);
}

/* Where field f of the present state begins; past the last field, where the trend does. */
static double osmo__field_word(const double *shape, int f) {
    return (int)OSMO__FIELD_WORD +
           osmo__shape_nodes(shape) * (f >= OSMO__C && shape[OSMO__FLOW] == 0 ? f - 3 : f);
}

static double osmo__count_words(const double *shape) {
    return 2 * osmo__field_word(shape, OSMO__C + 2 * (int)shape[OSMO__SOLUTES]) -
           (int)OSMO__FIELD_WORD + 1;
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

/* Takes words, and keeps their checksum. */
typedef struct osmo__sink {
    void (*write)(struct osmo__sink *sink, const unsigned char *word);
    void *target;
    uint64_t sum;
} osmo__sink;

static void osmo__emit(osmo__sink *sink, uint64_t word) {
    unsigned char bytes[8];
    osmo__encode(bytes, word);
    sink->write(sink, bytes);
    sink->sum = osmo__hash(sink->sum, word);
}

static void osmo__write_checkpoint(osmo_sim *sim, osmo__sink *sink) {
    double head[OSMO__SHAPE + OSMO__CLOCK];
    const osmo__grid *grid = &sim->grid;
    osmo__prepare(sim);
    osmo__shape_of(&sim->desc, head);
    memcpy(head + OSMO__SHAPE, &sim->clock, sizeof sim->clock);
    osmo__emit(sink, OSMO__MAGIC);
    osmo__emit(sink, OSMO__FORMAT);
    osmo__emit(sink, (uint64_t)osmo__count_words(head));
    for (int k = 0; k < OSMO__SHAPE + OSMO__CLOCK; k++) osmo__emit(sink, osmo__bits(head[k]));
    for (int k = 0; k < 2 * sim->fields; k++) {
        const double *values =
            sim->node[k >= sim->fields && sim->clock.trend != 0].field[k % sim->fields];
        for (int n = 0; values && n < osmo__node_count(&grid->axis[1]); n++)
            for (int m = 0; m < osmo__node_count(&grid->axis[0]); m++)
                osmo__emit(sink, osmo__bits(values[osmo__place(grid, m, n)]));
    }
    osmo__emit(sink, sink->sum);
}

OSMO_API size_t osmo_checkpoint_size(const osmo_sim *sim) {
    double shape[OSMO__SHAPE];
    osmo__shape_of(&sim->desc, shape);
    return 8 * (size_t)osmo__count_words(shape);
}

static void osmo__write_to_memory(osmo__sink *sink, const unsigned char *word) {
    sink->target = (char *)memcpy(sink->target, word, 8) + 8;
}

OSMO_API osmo_status osmo_save(osmo_sim *sim, void *bytes, size_t size, osmo_error *error) {
    osmo__sink sink = {osmo__write_to_memory, bytes, 0};
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!bytes || size < osmo_checkpoint_size(sim))
        return osmo__fail(error, OSMO_ERROR_INPUT, "", "a checkpoint needs a buffer of %g bytes",
                          (double)osmo_checkpoint_size(sim));
    osmo__write_checkpoint(sim, &sink);
    return osmo__succeed(error);
}

static osmo_status osmo__refuse(osmo_error *error, const char *why) {
    return osmo__fail(error, OSMO_ERROR_CHECKPOINT, "", "the checkpoint %s", why);
}

/* Whether the numbers of an undamaged checkpoint are ones that a run could have written. */
static int osmo__is_sound(const void *bytes, size_t words, double *shape) {
    const double least[OSMO__SHAPE] = {OSMO__TINY, OSMO__TINY, 0, 1, 1, 1, 0, 0, 0};
    const double most[OSMO__SHAPE] = {OSMO__HUGE,      OSMO__HUGE,      1, OSMO_MAX_CELLS,
                                      OSMO_MAX_CELLS,  OSMO_MAX_DEGREE, 3, 1,
                                      OSMO_MAX_SOLUTES};
    for (size_t k = OSMO__SHAPE_WORD; k + 1 < words; k++)
        if (!osmo__finite(osmo__number(bytes, k))) return 0;
    for (size_t k = 0; k < OSMO__SHAPE; k++) {
        shape[k] = osmo__number(bytes, OSMO__SHAPE_WORD + k);
        if (shape[k] < least[k] || shape[k] > most[k]) return 0;
        if (k > OSMO__HEIGHT && shape[k] != floor(shape[k])) return 0;
    }
    for (size_t k = 0; k < offsetof(osmo__clock, water_out) / 8; k++) {
        double value = osmo__number(bytes, OSMO__CLOCK_WORD + k);
        if (value < 0 || (k == offsetof(osmo__clock, idle) / 8 && value >= 1L << OSMO__FIELDS))
            return 0;
    }
    return osmo__count_words(shape) == (double)words;
}

/* Checks a checkpoint, reads its shape, and compares the first `compared` values with sim's. */
static osmo_status osmo__open_checkpoint(const osmo_sim *sim, const void *bytes, size_t size,
                                         int compared, double *shape, osmo_error *error) {
    static const char *const names[OSMO__SHAPE] = {"width",    "height",  "geometry",
                                                   "cells_x",  "cells_y", "degree",
                                                   "periodic", "flow",    "solutes"};
    size_t words = size / 8;
    uint64_t sum = 0;
    double own[OSMO__SHAPE];
    if (!sim) return osmo__fail(error, OSMO_ERROR_INPUT, "", "the simulation is NULL");
    if (!bytes || words < 1 || osmo__word(bytes, 0) != OSMO__MAGIC)
        return osmo__refuse(error, words < 1 ? "is cut short" : "is not one of osmo's");
    if (words > 1 && osmo__word(bytes, 1) != OSMO__FORMAT)
        return osmo__refuse(error, "is damaged, or in the format of a later version of osmo");
    if (words <= OSMO__FIELD_WORD || words < osmo__word(bytes, 2))
        return osmo__refuse(error, "is cut short");
    for (size_t k = 0; k + 1 < words; k++) sum = osmo__hash(sum, osmo__word(bytes, k));
    if (size % 8 || sum != osmo__word(bytes, words - 1))
        return osmo__refuse(error, "is damaged: its checksum does not match");
    if (!osmo__is_sound(bytes, words, shape))
        return osmo__refuse(error, "is damaged: it holds impossible values");
    osmo__shape_of(&sim->desc, own);
    for (int k = 0; k < compared; k++)
        if (fabs(shape[k] - own[k]) > 1e-12 * own[k])
            return osmo__fail(error, OSMO_ERROR_CHECKPOINT, names[k],
                              "the checkpoint has %s = %g, and this simulation has %g", names[k],
                              shape[k], own[k]);
    return OSMO_OK;
}

OSMO_API osmo_status osmo_resume(osmo_sim *sim, const void *bytes, size_t size, osmo_error *error) {
    double shape[OSMO__SHAPE], clock[OSMO__CLOCK];
    osmo_status status = osmo__open_checkpoint(sim, bytes, size, OSMO__SHAPE, shape, error);
    if (status) return status;
    size_t word = OSMO__CLOCK_WORD;
    for (int k = 0; k < OSMO__CLOCK; k++) clock[k] = osmo__number(bytes, word++);
    memcpy(&sim->clock, clock, sizeof clock);
    for (int k = 0; k < 2 * sim->fields; k++) {
        double *values = sim->node[k >= sim->fields].field[k % sim->fields];
        for (int n = 0; values && n < osmo__node_count(&sim->grid.axis[1]); n++)
            for (int m = 0; m < osmo__node_count(&sim->grid.axis[0]); m++)
                values[osmo__place(&sim->grid, m, n)] = osmo__number(bytes, word++);
    }
    sim->prepared = sim->pressure_ready = 0;
    return osmo__succeed(error);
}

/* ==== [regrid] Starting from a checkpoint of another grid ===================================== */

typedef struct osmo__saved {
    const void *bytes;
    double shape[OSMO__SHAPE];
    osmo__axis axis[2];
} osmo__saved;

static double osmo__saved_node(const osmo__saved *saved, int f, int m, int n) {
    int stored = f < OSMO__C ? f < OSMO_U || saved->shape[OSMO__FLOW] != 0
                             : f < OSMO__C + 2 * (int)saved->shape[OSMO__SOLUTES];
    if (!stored) return 0;
    return osmo__number(saved->bytes, (size_t)osmo__field_word(saved->shape, f) +
                                          (size_t)n * (size_t)osmo__node_count(&saved->axis[0]) +
                                          (size_t)m);
}

static double osmo__saved_value(void *user, int f, double x, double y, double t) {
    const osmo__saved *saved = (const osmo__saved *)user;
    osmo__spot across = osmo__locate(&saved->axis[0], x), up = osmo__locate(&saved->axis[1], y);
    int p = saved->axis[0].basis.p;
    double sum = 0;
    (void)t;
    for (int b = 0; b < p; b++)
        for (int a = 0; a < p; a++)
            sum += across.share[a] * up.share[b] *
                   osmo__saved_node(saved, f, across.cell * p + a, up.cell * p + b);
    return osmo__clamp(sum, OSMO__HUGE);
}

static double osmo__saved_total(const osmo__saved *saved, int f) {
    const osmo__axis *x = &saved->axis[0], *y = &saved->axis[1];
    double total = 0;
    for (int n = 0; n < osmo__node_count(y); n++) {
        double row = 0;
        for (int m = 0; m < osmo__node_count(x); m++) {
            double amount = osmo__saved_node(saved, f, m, n);
            if (f >= OSMO__C)
                amount *= osmo__zeta(osmo__side_of(f) * osmo__saved_node(saved, OSMO_PHI, m, n));
            if (saved->shape[OSMO__GEOMETRY] != 0) amount *= 2 * OSMO__PI * osmo__position(x, m);
            row += x->h * x->basis.weight[m % x->basis.p] * amount;
        }
        total += y->h * y->basis.weight[n % y->basis.p] * row;
    }
    return total;
}

/* Each field is taken at the new nodes, and then given the total that it had. */
OSMO_API osmo_status osmo_start_from(osmo_sim *sim, const void *bytes, size_t size,
                                     osmo_error *error) {
    osmo__saved saved;
    osmo_status status = osmo__open_checkpoint(sim, bytes, size, OSMO__CELLS_X, saved.shape, error);
    if (status) return status;
    if (saved.shape[OSMO__SOLUTES] > sim->desc.solutes)
        return osmo__fail(error, OSMO_ERROR_CHECKPOINT, "solutes",
                          "the checkpoint has %g solutes, and this simulation has %d",
                          saved.shape[OSMO__SOLUTES], sim->desc.solutes);
    saved.bytes = bytes;
    for (int d = 0; d < 2; d++)
        osmo__make_axis(&saved.axis[d], saved.shape[OSMO__WIDTH + d],
                        (int)saved.shape[OSMO__CELLS_X + d], (int)saved.shape[OSMO__DEGREE] + 1, 0);
    for (int f = 0; f < sim->fields; f++) {
        osmo__input input = {osmo__saved_value, &saved, f, 0, "", "", 0};
        if (!osmo__is_stored(sim, f) || !osmo__has_rate(f)) continue;
        (void)osmo__ask_everywhere(&sim->grid, &input, 1, sim->node[0].field[f], NULL);
        if (f == OSMO_PHI) osmo__restore_phi(sim, &sim->node[0], osmo__saved_total(&saved, f));
        if (f >= OSMO__C)
            (void)osmo__restore_species(sim, &sim->node[0], f, 1, osmo__saved_total(&saved, f));
    }
    osmo__start_afresh(sim);
    return osmo__succeed(error);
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

static void osmo__write_to_file(osmo__sink *sink, const unsigned char *word) {
    (void)fwrite(word, 8, 1, (FILE *)sink->target);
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
    osmo__sink sink = {osmo__write_to_file, file, 0};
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
    sim->pressure_ready = 0;
    if (status) return status;
    if (size == room && osmo__word(sim->pool, 0) == OSMO__MAGIC)
        status = osmo__refuse(&cause, "is of a larger grid");
    else
        status = osmo_resume(sim, sim->pool, size, &cause);
    if (!status) return osmo__succeed(error);
    return osmo__fail(error, status, cause.setting, "%s: %s", cause.message, path);
}

static void osmo__write_samples(osmo_sim *sim, FILE *file, int f, int nx, int ny) {
    const int size[2] = {nx, ny};
    double values[OSMO__STRIP];
    unsigned char bytes[OSMO__STRIP][8];
    for (int j = 0; j < ny && !ferror(file); j++) {
        for (int first = 0, count; first < nx; first += count) {
            count = osmo__strip_width(nx, first);
            osmo__sample_strip(sim, f, values, size, first, count, j, j + 1);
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
        (void)fprintf(
            file, "<DataArray type=\"Float64\" Name=\"%s\" format=\"appended\" offset=\"%.0f\"/>\n",
            osmo_field_name(osmo__public_field(f)), f * (8 + bytes));
    (void)fputs("</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">_", file);
    for (int f = 0; f < sim->fields; f++) {
        osmo__sink sink = {osmo__write_to_file, file, 0};
        osmo__emit(&sink, (uint64_t)bytes);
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
