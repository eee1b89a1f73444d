/* A fit: the values of some keys at which a case comes closest to measured curves. */
#ifndef FIT_H
#define FIT_H

#include "base/least_squares.h"
#include "case/key_units.h"
#include "command/options.h"
#include "command/warning_log.h"

enum { FIT_WORDS_SIZE = 160 };
#define FIT_TABLE "fit.csv"
#define FIT_PAGE "fit.html"

typedef struct fit_key {
    case_key_unit is;
    squares_unknown guess;
} fit_key;

typedef struct fit_sample {
    double t, volume;
} fit_sample;

/* One run of the case that reached its end. */
typedef struct fit_trial {
    struct fit_trial *next;
    text settings;       /* that it adds to the user's, one a line */
    int timing;          /* the curve on whose times it landed */
    fit_sample *samples; /* of the whole cell, at the start and after each step */
    size_t count;
    double radius, temperature; /* at the start */
    warning_log warnings;
} fit_trial;

/* Every measured quantity is offset + factor (V / V0)^power. */
typedef struct fit_scale {
    double offset, factor, power;
} fit_scale;

typedef struct fit_curve {
    measured_curve data; /* in the order of time, from t = 0 on */
    text name;
    const char *path;     /* of its file */
    bool is_whole_file;   /* and a run would read that file as the fit did */
    int first;            /* of its points, among those of all curves */
    int timing;           /* the first curve with the same times */
    size_t most_steps[2]; /* that an exact, and a rough, trial of it has taken; or 0 */
    const fit_trial *best;
    fit_scale scale; /* of the best trial */
} fit_curve;

/* Curves that share a key are searched together, and others each alone. */
typedef struct fit_search {
    struct fit *of;
    int first_curve;
    squares problem;
    bool solved;
    failure why;
} fit_search;

typedef struct fit {
    const options *given;
    case_file *first; /* the case as it was given */
    int threads;

    fit_key keys[SQUARES_MOST_KEYS]; /* the shared ones first */
    int key_count, shared;
    fit_curve *curves;
    int curve_count, point_count;
    double last_time;

    fit_search *searches;
    int search_count;
    squares_unknown *unknowns; /* the shared ones, then each curve's own */
    int unknown_count;
    squares_curve *sizes;
    double *measured, *weights, *fitted; /* of all points */

    fit_trial *trials;
    int runs;             /* failed ones too */
    text notes, warnings; /* lines: on the columns that were taken, and on what is doubted */
} fit;

/* -- fit_data.c -- */
/* Reads --data, or else the case's output.measured. */
bool fit_read_data(fit *f, failure *why);
const char *fit_unit(const fit *f, const fit_curve *curve); /* of its measured quantity */

/* -- fit_keys.c -- */
/* Reads --fit and --each, and takes the first guess from the case. */
bool fit_read_keys(fit *f, failure *why);

/* -- fit_search.c -- */
/* Weighs the points, and lays out the searches. Refuses too few points. */
bool fit_plan(fit *f, failure *why);
bool fit_solve(fit *f, failure *why);

/* -- fit_case.c -- */
/* Adds the settings of a curve's case, one a line. Without `x`, the keys keep their first guess. */
void fit_print_settings(text *to, const fit *f, const fit_curve *curve, const double *x);
case_file *fit_load(const options *given, const text *settings, failure *why);
/* Refuses a case that cannot be run as the data ask. */
bool fit_check_cases(const fit *f, failure *why);

/* -- fit_trial.c -- */
squares_model fit_run_trials; /* its user is a search */
/* The exact trial of a curve at these values, which must have been run. */
const fit_trial *fit_find_trial(const fit *f, const fit_curve *curve, const double *x);
void fit_free_trials(fit *f);

/* -- fit_model.c -- */
double fit_relative_volume(const fit_trial *trial, double t);
/* Fills what a trial gives for each of a curve's points. A signal's scale is fitted to them. */
fit_scale fit_predict(const fit *f, const fit_curve *curve, const fit_trial *trial, double *values);
double fit_as_measured(fit_scale scale, double relative_volume);
double fit_as_relative_volume(fit_scale scale, double measured);
/* The root mean square of the points' distances from some values. */
double fit_miss(const fit_curve *curve, const double *values);

/* -- fit_words.c -- */
/* One of the unknowns, as it is reported. */
typedef struct fit_estimate {
    const fit_key *key;
    const fit_curve *curve; /* NULL for a shared key */
    double value, error;
    double lp_per_pf, temperature; /* the first is 0 unless the key is an Lp or a Pf */
    bool is_lp;
} fit_estimate;

fit_estimate fit_estimate_of(const fit *f, int unknown);
char *fit_name(char words[FIT_WORDS_SIZE], const fit *f,
               int unknown); /* with its curve, if need be */
char *fit_with_error(char words[FIT_WORDS_SIZE], double value, double error, const char *unit);
/* Pf for an Lp, and Lp for a Pf; or "". */
char *fit_other_form(char words[FIT_WORDS_SIZE], const fit_estimate *found);
void fit_print_scatter(text *to, const fit *f, const fit_curve *curve);
void fit_print_summary(text *to, const fit *f);
extern const char fit_meaning_of_errors[];

/* -- fit_verdict.c -- */
/* Adds to the warnings each reason not to trust the values found. */
void fit_judge(fit *f);

/* -- fit_page.c -- */
#define FIT_PLOT "fit.svg"
bool fit_write_pictures(const fit *f, const char *case_text, failure *why);

/* -- fit_results.c -- */
/* The name of something in the folder that a fit would overwrite, or NULL. */
const char *fit_first_result(const char *folder);
bool fit_write_results(const fit *f, failure *why);

#endif
