/* All that is known of a case while it is read and run. The stages in case.c fill it in. Each
 * returns false on a failure, and then `why` and `blamed` say what failed. */
#ifndef CASE_STATE_H
#define CASE_STATE_H

#include "case/case.h"
#include "formulas/enclosure.h"
#include "masks/mask_parts.h"

#include <math.h>

#define CASE_FIELDS (OSMO_C_IN + 2 * OSMO_MAX_SOLUTES)
#define CASE_PROPERTIES (OSMO_TEMPERATURE + 1)
#define CASE_ALL_TIMES INTERVAL_WHOLE_LINE
#define CASE_MAX_CHECKPOINT_BYTES (1 << 30)

/* What a key's value is, and what it is stored in. */
typedef enum case_kind {
    CASE_NUMBER,  /* double */
    CASE_WHOLE,   /* int */
    CASE_SWITCH,  /* int: yes or no */
    CASE_CHOICE,  /* int: an index into `words` */
    CASE_FORMULA, /* case_input: a formula of x, y and t */
    CASE_FIELD,   /* case_input: a formula of x and y, or a file */
    CASE_PATH,    /* case_input: a file */
    CASE_WORD,    /* const char *: a name */
    CASE_DEFINE,
    CASE_PROBE
} case_kind;

enum {
    CASE_REQUIRED = 1,
    CASE_POSITIVE = 2,
    CASE_NOT_NEGATIVE = 4,
    CASE_CHOSEN = 8,       /* when left out, it is known only after all formulas are read */
    CASE_SCALED = 16,      /* only without real units */
    CASE_REAL = 32,        /* only with real units */
    CASE_INHERITS = 64,    /* when left out, it follows the key that `fallback` names */
    CASE_MAY_CHANGE = 128, /* when a run is resumed */
    CASE_AT_MOST_ONE = 256,
    CASE_IF_GIVEN = 512,  /* the resolved case leaves it out if the case does */
    CASE_YIELDS = 1024,   /* its name may be the user's own, in [define] */
    CASE_OF_CELLS = 2048, /* it has a meaning only with fusion = no */
    CASE_OF_IONS = 4096   /* and this only if a solute has a charge */
};

typedef struct case_key {
    const char *section, *name;
    case_kind kind;
    int flags;
    size_t offset;            /* of its value in case_state, which also holds its default */
    const char *fallback;     /* or a formula for the default */
    const char *const *words; /* ends with NULL */
    int reads;                /* the kinds of variable that its formula may use */
    int law;                  /* of a number that reads any: OSMO_WATER, and so on */
    int cell; /* of a key of [cellN]: 1 + the index of its section, in which `offset` then is */
} case_key;

typedef struct case_setting {
    case_key key;
    char *value;       /* as typed; NULL if left out */
    const char *typed; /* the text from its line on, before quotes and blanks were made plain */
    int line;          /* in the file; 0 if it is not there */
    bool overridden;   /* by --set */
    bool used;         /* by a formula */
    bool reads_capital_time;
    bool reads_tension; /* the key of that name, also through others */
    enum { CASE_UNREAD, CASE_READING, CASE_READ } progress;
    int term;
    const struct case_setting *needs[2]; /* the keys that it depends on and that may change */
} case_setting;

/* Something that varies in space. */
typedef struct case_input {
    const case_setting *setting; /* NULL if left out */
    expression_formula formula;
    char *path;  /* absolute; NULL for a formula */
    raster grid; /* the file's values, or the distance to a mask's outline */
    bool is_mask;
} case_input;

/* The model's values that do not go into osmo_desc as they are typed. */
typedef struct case_material {
    double diffusivity_in, diffusivity_out, pf, contact_pf;
    double bending; /* these two are of a cell that has none of its own */
    int area;
} case_material;

/* A section [cellN]. A value counts only if its key is given. */
typedef struct case_section {
    const char *title; /* "cell", "cell2", ... */
    int number;
    const char *name;
    case_input phi, c_in[OSMO_MAX_SOLUTES];
    int mask_inside, area;
    double permeability, capillary, lp, pf, tension, inactive_fraction, viscosity_in, bending;
} case_section;

/* Where a cell's start comes from. */
typedef struct case_cell {
    case_input *phi;
    const mask_part *part; /* NULL if it takes all of that */
} case_cell;

enum { CASE_FUSION_AUTO, CASE_FUSION_YES, CASE_FUSION_NO };

/* The initial state in a few numbers. Concentrations are summed over the solutes. */
typedef struct case_survey {
    double radius;       /* of the smallest whole cell, as in regions.h; 0 if there is none */
    double area_radius;  /* of that cell, as in regions.h; 0 unless it resists bending */
    double contrast;     /* the largest gap across a membrane, or between a cell and a bath */
    double permeability; /* the library's K; the most that it can be, if it varies */
} case_survey;

typedef struct case_state {
    case_file file; /* first, so that each can be cast to the other */
    case_material material;
    int mask_inside, picture, fusion;
    case_input initial[CASE_FIELDS], source[CASE_FIELDS], checkpoint, measured;
    case_input speed[4], bath[4][OSMO_MAX_SOLUTES];
    case_input property[CASE_PROPERTIES]; /* only those that vary */
    case_input production[2 * OSMO_MAX_SOLUTES];
    case_section *sections; /* in the order of the file */
    int section_count;
    mask_parts parts; /* the separate drops of initial.phi */
    case_cell *cells; /* by number; with fusion = yes, all of initial.phi is one */
    int cell_count;
    case_survey survey;
    bool chooses_epsilon;
    double fitting_epsilon; /* for the start's size and shape; 0 in the first reading */

    case_setting *settings; /* the keys in the order of case_keys, then cells, defines and probes */
    int setting_count;
    lookup index;
    const char *text;  /* all of the file, as it was typed */
    const char *typed; /* the line being read, whose number is `typed_line` */
    int typed_line;
    expression_graph graph;
    case_setting *reading; /* the setting whose formula is being parsed */
    struct case_table *tables;
    struct enclosure_term *workspace;
    enclosure *drives;
    int drive_count;
    interval
        hook_times;   /* a hook that is asked for another time answers for the nearest of these */
    text saved_state; /* the checkpoint's bytes */
    case_probe *probes;
    const char **warnings;
    char **owned; /* strings to free with the case */
    int owned_count;

    const struct case_state *followed; /* while it is read: the stored run that it goes on with */
    bool is_stored;                    /* it is the case of a run's folder */
    bool began_in_1_0;                 /* so it keeps that release's model and grid */
    bool began_with_one_field;         /* in release 1.0 or 1.1, so its drops may fuse */

    failure why;
    const case_setting *blamed;
} case_state;

static inline bool case_has_cells(const case_state *c) { return c->fusion == CASE_FUSION_NO; }
static inline bool case_is_spherical(const case_state *c) {
    return c->file.desc.geometry == OSMO_SPHERICAL;
}

/* Where a setting's value is stored. */
void *case_target(const case_state *c, const case_setting *setting);
/* Takes over a string, to be freed with the case. Returns NULL if memory runs out. */
char *case_keep(case_state *c, text *string);

#endif
