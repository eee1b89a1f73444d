/* What the case_*.c files share. Each has one job:
 *
 *     case_keys     the table of keys          case_start      initial fields
 *     case_read     lines into settings        case_survey     a first look at those fields
 *     case_values   settings into numbers      case_print      the resolved case
 *     case_units    real units                 case_messages   errors and warnings
 *     case_model    the description and its hooks
 */
#ifndef CASE_STATE_H
#define CASE_STATE_H

#include "case/case.h"
#include "case/expression.h"
#include "formats/raster.h"

#define CASE_FIELDS (OSMO_C_IN + 2 * OSMO_MAX_SOLUTES)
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
    CASE_DEFINE,
    CASE_PROBE
} case_kind;

enum {
    CASE_REQUIRED = 1,
    CASE_POSITIVE = 2,
    CASE_NOT_NEGATIVE = 4,
    CASE_CHOSEN = 8,   /* when left out, it is known only after all formulas are read */
    CASE_SCALED = 16,  /* only without real units */
    CASE_REAL = 32,    /* only with real units */
    CASE_INHERITS = 64 /* when left out, it follows the key that `fallback` names */
};

typedef struct case_key {
    const char *section, *name;
    case_kind kind;
    int flags;
    size_t offset;            /* of its value in case_state, which also holds its default */
    const char *fallback;     /* or a formula for the default */
    const char *const *words; /* ends with NULL */
} case_key;

extern const case_key case_keys[];
extern const int case_key_count;

typedef struct case_setting {
    case_key key;
    char *value;     /* as typed; NULL if left out */
    int line;        /* in the file; 0 if it is not there */
    bool overridden; /* by --set */
    bool used;       /* by a formula */
    enum { CASE_UNREAD, CASE_READING, CASE_READ } progress;
    int term;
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
    double viscosity, viscosity_in, diffusivity_in, diffusivity_out;
    double tension, lp, temperature, density;
} case_material;

/* The initial state in a few numbers. Concentrations are summed over the solutes. */
typedef struct case_survey {
    double radius;   /* of a circle or sphere as large as all that is inside; 0 if none is */
    double contrast; /* the largest gap between the mean inside and the mean outside or a bath */
} case_survey;

typedef struct case_state {
    case_file file; /* first, so that each can be cast to the other */
    case_material material;
    int mask_inside, picture;
    case_input initial[CASE_FIELDS], source[CASE_FIELDS], checkpoint;
    case_input speed[4], bath[4][OSMO_MAX_SOLUTES];
    case_survey survey;

    case_setting *settings; /* the keys in the order of case_keys, then defines and probes */
    int setting_count;
    lookup index;
    expression_graph graph;
    text saved_state; /* the checkpoint's bytes */
    case_probe *probes;
    const char **warnings;
    char **owned; /* strings to free with the case */
    int owned_count;

    refusal why;
    const case_setting *blamed;
} case_state;

/* -- The stages. Each returns false on failure, and then `why` and `blamed` say what failed. -- */
bool case_read(case_state *c, const void *bytes, size_t size, const char *const *overrides,
               int override_count);
bool case_read_words(case_state *c);
bool case_choose_units(case_state *c);
bool case_read_values(case_state *c);
bool case_read_files(case_state *c);
bool case_convert_units(case_state *c);
bool case_describe(case_state *c);
bool case_fit_checkpoint(case_state *c); /* checks it, and adds solutes until its own fit */
bool case_take_survey(case_state *c);
bool case_list_groups(case_state *c);
bool case_print(case_state *c);

/* -- Settings -- */
/* The setting with that very name, or else the only one that differs just in case; or NULL. */
case_setting *case_find(const case_state *c, const char *section, const char *name);
/* How many of a section's names differ from `name` at most in letter case. */
int case_count_spellings(const case_state *c, const char *section, const char *name);
bool case_key_applies(const case_state *c, const case_key *key);
int case_key_solute(const case_key *key); /* the N of its section [soluteN], or 0 */
void *case_target(case_state *c, const case_setting *setting);

/* -- Inputs -- */
double case_input_at(case_state *c, case_input *input, double x, double y, double t);
bool case_input_is_constant(const case_state *c, const case_input *input);
bool case_input_is_zero(const case_state *c, const case_input *input); /* or left out */

/* -- Messages and memory -- */
#define CASE_REFUSE(c, setting, ...) ((c)->blamed = (setting), REFUSE(&(c)->why, __VA_ARGS__))
/* Takes over an error of the library, and blames the key behind it. */
bool case_refuse_as(case_state *c, const osmo_error *cause);
void case_report(const case_state *c, case_error *error);
/* These return false or NULL if memory runs out. `setting` may be NULL. */
bool case_warn(case_state *c, const case_setting *setting, const char *format, ...)
    TEXT_FORMAT(3, 4);
char *case_keep(case_state *c, text *string); /* to be freed with the case */

#endif
