/* A case file, from its text to a simulation that is ready to run. */
#ifndef CASE_H
#define CASE_H

#include "base/failure.h"
#include "case/measured.h"
#include "osmo.h"

#define CASE_MAX_BYTES (16 << 20) /* of a case file */
#define CASE_MAX_FRAMES 1000000   /* time.end / output.every */
#define CASE_MAX_PROBES 10000
#define CASE_MAX_RESOLUTION 4096
#define CASE_MAX_CELLS 5000
#define CASE_MAX_SOLUTE_NAME 24 /* bytes */

typedef struct case_probe {
    const char *name; /* UTF-8; may hold characters that CSV or HTML must escape */
    double x, y;
} case_probe;

typedef struct case_output {
    double every;              /* time between rows and frames */
    int every_given;           /* 0 if `every` was chosen from the end time */
    const char *picture;       /* auto, phi, concentration, mu, pressure or speed */
    double checkpoint_seconds; /* least clock time between checkpoints */
    int resolution;            /* points along the box's longer side; 0: the writer chooses */
    int report, png, animation;
    int vtk, npy, contours, drops;
} case_output;

/* Labels for what the simulation reports, in UTF-8; each is "" in a dimensionless case. The
 * simulation runs in these very units, so no number needs converting. */
typedef struct case_units {
    int real;
    const char *length, *time, *speed, *concentration, *pressure, *chemical_potential, *tension;
    const char *volume, *area, *amount, *energy; /* per unit depth in a planar case */
} case_units;

typedef struct case_file {
    const char *path; /* as given */
    /* Resolved, with the hooks source, wall_speed, bath, property and law where needed. They own
     * `user`; a caller's own hooks reach their data through case_context(). Before case_start() a
     * caller may set threads, simd, log and progress. */
    osmo_desc desc;
    void *context; /* the caller's; starts as NULL */

    double end;
    double equilibrium; /* 0, or the relative rate of change below which the run may stop */
    case_output output;
    case_units units;
    const char *solute_names[OSMO_MAX_SOLUTES]; /* letters, digits and _, in UTF-8; or NULL */
    const case_probe *probes;
    int probe_count;
    measured_curve measured; /* from output.measured; its count is 0 without one */

    const char *resolved; /* a case file with every setting, which gives the same bits */
    const char *notes;    /* lines that tell what was chosen for the user, or "" */
    const char *groups;   /* lines that list the dimensionless groups; "" unless units.real */
    const char *const *warnings; /* the case's and osmo_resolve()'s; osmo_create() repeats those */
    int warning_count;
} case_file;

/* Reads and checks a case and the files it names. Each override is "section.key=value". Returns
 * NULL on a failure, whose message reads "FILE:LINE: cause". For case_parse(), `path` names the
 * text and anchors its relative paths. */
case_file *case_load(const char *path, const char *const *overrides, int override_count,
                     failure *why);
case_file *case_parse(const char *path, const void *bytes, size_t size,
                      const char *const *overrides, int override_count, failure *why);
void case_free(case_file *file); /* accepts NULL; destroy its simulations first */

/* A simulation with the case's initial fields, or NULL. A case serves one thread at a time. */
osmo_sim *case_start(case_file *file, failure *why);

/* -- Steps. A drive is a bath, a wall speed, a source, or a law of the membrane or the water. -- */

/* The first time after t, and at most t_end, on which a step must end for no change in a drive to
 * be missed: a jump, a corner, or a stage on the way through a narrow pulse or front. */
double case_next_stop(const case_file *file, double t, double t_end);
/* As osmo_step() and osmo_advance(), but landing on those stops. A step that ends on a jump sees
 * the value from before it, and the next step the value after. */
bool case_step(case_file *file, osmo_sim *sim, double t_end, failure *why);
bool case_advance(case_file *file, osmo_sim *sim, double t_end, failure *why);
/* The time from which every drive stays as it is: 0 if none changes, and at most the end. */
double case_last_change(const case_file *file);

/* -- Going on with a run -- */

/* The resolved case in a run's folder. One that release 1.0 wrote keeps that release's model. */
case_file *case_load_stored(const char *path, failure *why);
/* As case_load(), but a chosen output.every is that of `stored`, and so are the membrane, the grid
 * and the tolerance if its run began in release 1.0. */
case_file *case_load_following(const case_file *stored, const char *path,
                               const char *const *overrides, int override_count, failure *why);
/* Adds such as "model.beta was 0.06 and is now 0.1" for the first few changes that a resumed run
 * cannot take. Returns how many there are, or -1 without memory. */
int case_list_changes(text *to, const case_file *stored, const case_file *file);

/* -- Small questions -- */

typedef struct case_constant {
    char name[80]; /* "section.key", as the case spells it */
    double value;
    bool positive; /* it cannot be negative */
    bool whole;
} case_constant;

/* The number that "section.key" or "define.name" has. Refuses what is not one number. */
bool case_number(const case_file *file, const char *name, case_constant *found, failure *why);

/* Whether the membrane resists bending, as one of fixed area always does. */
static inline bool case_bends(const case_file *file) {
    return file->desc.bending > 0 || file->desc.area == OSMO_AREA_FIXED;
}

/* Whether any solute has a charge, so that there is a potential. */
bool case_has_charge(const osmo_desc *desc);
/* Whether baths are at different potentials. */
bool case_has_field(const osmo_desc *desc);
/* Whether a solute has a leak, a conductance or a pump. */
bool case_is_transported(const osmo_desc *desc, int solute);
bool case_production_depends_on_place(const case_file *file);

static inline bool case_is_periodic(const osmo_desc *desc, int axis) {
    return axis ? desc->periodic_y : desc->periodic_x;
}

/* What the case calls the cell of that number, in UTF-8; or "". */
const char *case_cell_name(const case_file *file, int number);

/* Of the space that the box stands for. */
static inline int case_dimensions(const osmo_desc *desc) {
    return desc->geometry == OSMO_PLANAR ? 2 : 3;
}

/* kappa, in the case's unit of energy. */
double case_bending_modulus(const case_file *file);

/* The `context` of the case whose desc.user is `user`. */
void *case_context(void *user);

/* Words an error of the library, with the file and line of the setting that it blames. */
void case_explain(const case_file *file, const osmo_error *cause, failure *why);

#endif
