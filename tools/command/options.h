/* The command line. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stdbool.h>

enum {
    OPTION_SET = 1 << 0,
    OPTION_VARY = 1 << 1,
    OPTION_OUT = 1 << 2,
    OPTION_PLOT = 1 << 3,
    OPTION_THREADS = 1 << 4,
    OPTION_QUIET = 1 << 5,
    OPTION_RESUME = 1 << 6,
    OPTION_FORCE = 1 << 7,
    OPTION_JOBS = 1 << 8,
    OPTION_COLLECT = 1 << 9,
    OPTION_FROM = 1 << 10,
    OPTION_DRAFT = 1 << 11,
    OPTION_DATA = 1 << 12,
    OPTION_FIT = 1 << 13,
    OPTION_EACH = 1 << 14,
    OPTION_BY = 1 << 15,
    OPTION_TIME = 1 << 16,
    OPTION_VALUE = 1 << 17,
    OPTION_SD = 1 << 18
};

#define OPTIONS_DRAFT "solver.accuracy=draft" /* what --draft sets */

/* The values of an option that may be repeated. */
typedef struct option_list {
    const char **at;
    int count;
} option_list;

typedef struct options {
    const char *program; /* argv[0] */
    const char *operand; /* the case file, or the name of a new one */
    const char **sets, **varies;
    int set_count, vary_count;
    option_list data, fit, each, by, value;
    const char *out, *plot, *from, *time, *sd; /* NULL if not given */
    int threads;                               /* 0 if not given */
    bool quiet, resume, force, jobs, collect, help;
    bool in_sweep; /* this run is one of a sweep, whose options differ from a run's */
} options;

/* Reads "osmo COMMAND ...", where the command takes the options in `allowed` and one operand.
 * Says what is wrong and returns false on bad input. Call options_free() either way. */
bool options_parse(options *given, int argc, char **argv, unsigned allowed);
void options_free(options *given);

/* Prints a line of help for each option in `allowed`. */
void options_print_help(unsigned allowed);

#endif
