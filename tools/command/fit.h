/* A fit: the values of some keys at which a case comes closest to a measured curve. */
#ifndef FIT_H
#define FIT_H

#include "base/least_squares.h"
#include "case/case.h"
#include "command/options.h"
#include "command/warning_log.h"

enum { FIT_MOST_KEYS = SQUARES_MOST_UNKNOWNS, FIT_NAME_SIZE = 80 };
#define FIT_TABLE "fit.csv"
#define FIT_PAGE "fit.html"

/* The search moves u. A positive key is size exp(u). Any other is size sinh(u), which also grows by
 * factors, but passes through 0. */
typedef struct fit_key {
    char name[FIT_NAME_SIZE]; /* "section.key" */
    bool positive;
    double size;
} fit_key;

typedef struct fit_sample {
    double t, value;
} fit_sample;

/* One run of the case. */
typedef struct fit_trial {
    double u[FIT_MOST_KEYS];
    bool rough;
    fit_sample *samples; /* the measured quantity at the start and after each step */
    size_t count;
    text resolved;
    warning_log warnings;
} fit_trial;

typedef struct fit {
    const options *given;
    case_file *first; /* the case as it was given */
    fit_key keys[FIT_MOST_KEYS];
    measured_curve data; /* in the order of time, from t = 0 on */
    squares search;

    case_file *followed[2]; /* whose epsilon and grid the next exact, or rough, trial keeps */
    fit_trial *trials;      /* those that reached their end */
    size_t trial_count;
    int runs;      /* failed ones too */
    text warnings; /* one a line */
} fit;

/* -- fit_keys.c -- */
/* Reads the --fit options, and takes the first guess from the case. */
bool fit_read_keys(fit *f, failure *why);
double fit_value(const fit_key *key, double u);
double fit_error(const fit_key *key, const squares_unknown *found); /* in the key's own unit */

/* -- fit_data.c -- */
/* Reads --data, or else takes the case's output.measured. */
bool fit_read_data(fit *f, failure *why);
double fit_last_time(const fit *f);
const char *fit_unit(const fit *f); /* of the measured quantity */

/* -- fit_trial.c -- */
squares_model fit_run_trial; /* its user is the fit */
/* Refuses a case that cannot be run as far as the data go. */
bool fit_check_reach(fit *f, failure *why);
/* The exact trial at the search's best values. */
const fit_trial *fit_best_trial(const fit *f);
double fit_trial_at(const fit_trial *trial, double t);
void fit_free_trials(fit *f);

/* -- fit_verdict.c -- */
/* Adds to the warnings each reason not to trust the values found. */
void fit_judge(fit *f);

/* -- fit_results.c -- */
/* The name of something in the folder that a fit would overwrite, or NULL. */
const char *fit_first_result(const char *folder);
void fit_print_summary(text *to, const fit *f);
bool fit_write_results(const fit *f, failure *why);

#endif
