/* Example 4.1 of the paper: the errors from its exact solution, and those that it prints. */
#ifndef MANUFACTURED_H
#define MANUFACTURED_H

#include "osmo.h"

enum { ERROR_PHI, ERROR_U, ERROR_V, ERROR_C_IN, ERROR_FIELDS };
enum { NORM_L2, NORM_MAX, NORMS };
enum { TABLE_ROWS = 4 }; /* m = 0 to 3 in Table 1, and N = 8 to 64 in Table 2 */

typedef struct errors {
    double of[ERROR_FIELDS][NORMS];
} errors;

/* Of a run of examples/manufactured.ini, at its present time, over 6 x 6 Gauss points a cell. */
errors manufactured_errors(osmo_sim *sim);

/* The paper has one figure for both parts of the velocity. Degree 0 stands for Table 1, and degrees
 * 1 and 2 for the halves of Table 2. */
double manufactured_printed(int degree, int field, int norm, int row);

#endif
