/* The value of a formula, an array or a mask at a point. */
#ifndef CASE_INPUT_H
#define CASE_INPUT_H

#include "case/state.h"

/* Samples stand off round coordinates and diagonals, where a formula such as sin(r)/r may fail
 * although no node lies there. */
#define CASE_OFF_CENTRE_X 0.4871
#define CASE_OFF_CENTRE_Y 0.5193

double case_input_at(case_state *c, case_input *input, double x, double y, double t);
/* The same at (x, y, t), but refusing a value that the field cannot have. */
bool case_input_sample(case_state *c, case_input *input, bool is_concentration, const double at[3],
                       double *value);
/* At most `samples`: longer formulas get fewer. */
int case_affordable_samples(const case_state *c, int samples);
/* Holds all its values in a region; for a mask, those of the distance to its outline. */
interval case_input_range(const case_state *c, const case_input *input, interval x, interval y,
                          interval t);

/* The phi of `only`, or if that is NULL, of initial.phi and all the cells' sections together. The
 * first gives the input that lies deepest there. */
case_input *case_deepest_start(case_state *c, case_input *only, double x, double y);
double case_start_at(case_state *c, case_input *only, double x, double y);
interval case_start_range(const case_state *c, const case_input *only, interval x, interval y);

bool case_input_is_constant(const case_state *c, const case_input *input);
bool case_input_is_zero(const case_state *c, const case_input *input); /* or left out */

#endif
