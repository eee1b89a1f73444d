/* What the parts that run osmo fit share. Their files go to $BUILD. */
#ifndef FITTING_H
#define FITTING_H

#include "command/options.h"
#include "support/seeds.h"
#include "validate.h"

#include <stdio.h>

enum { FITTING_PATH_SIZE = 1024, FITTING_DRAWS = 40 };

typedef struct estimate {
    double value, error;
} estimate;

char *fitting_path(char path[FITTING_PATH_SIZE], const char *name);
FILE *fitting_open(const char *path); /* to write */
void fitting_close(FILE *file);
double fitting_gaussian(dice *d);

/* Runs a fit, and takes the first `count` rows of its fit.csv. */
void fitting_run(options given, estimate *found, int count);

/* How far some estimates are from the truth, in their own standard errors. Starts as {0}. */
typedef struct misses {
    int count, within_one;
    double sum, squares;
} misses;

void misses_add(misses *all, estimate found, double truth);
/* Rows for the share within one standard error, and for the mean miss and its root mean square. */
void expect_true_errors(const misses *all, const char *key);

#endif
