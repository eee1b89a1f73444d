/* What a timed run left in its folder, and how far that is from the truth. A table or a column
 * that is missing ends the program. */
#ifndef BENCH_OUTCOME_H
#define BENCH_OUTCOME_H

/* A column of diagnostics.csv in the row of time t. */
double outcome_at(const char *folder, const char *column, double t);
/* The first time at which a column of diagnostics.csv is at most `level`; infinity if never. */
double outcome_falls_to(const char *folder, const char *column, double level);
/* A column in the last row of the table of that name. */
double outcome_last(const char *folder, const char *name, const char *column);
/* |V1 - V2| / (V1 + V2) of the last two rows of drops.csv, which must be of one frame. */
double outcome_inequality(const char *folder);
/* The worst relative error in the radius of the demo's drop, from t = 0.5 to its end. */
double outcome_demo_error(const char *folder);
/* A column of fit.csv, in the row of the n-th key, from 0. */
double outcome_of_fit(const char *folder, const char *column, int key);

#endif
