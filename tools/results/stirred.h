/* The well-stirred model: a round cell whose membrane has no thickness, with one concentration of
 * each solute inside and one outside. With water W, an inactive volume V_b, and amounts N of molar
 * volume v and reflection coefficient sigma,
 *
 *     V = W + V_b + sum v N,    c = N / W
 *     dW/dt = Lp A (RT sum sigma (c - c_out) - tension kappa)
 *     dN/dt = P A (c_out - c) + (1 - sigma) (c + c_out) / 2 dW/dt + pump A
 *
 * c_out is the mean of a solute's baths; without one, the box is closed. What varies over the
 * membrane enters by its mean.
 *
 * A cell of fixed area may have any shape. Its A stays as it began, and it has no tension until it
 * is round; then it has the tension that stops it from swelling. */
#ifndef STIRRED_H
#define STIRRED_H

#include "case/case.h"
#include "results/whole_cell.h"

/* All amounts are of the whole cell, and of the box with its mirror images. */
typedef struct stirred_cell {
    const case_file *file;
    double t, dt;
    double centre[2], box, inactive;
    double area, taut_volume;           /* if the area is fixed */
    double total[OSMO_MAX_SOLUTES];     /* inside and outside */
    double state[1 + OSMO_MAX_SOLUTES]; /* W, then each N */
    double permeability_per_unit;       /* K over the value that the property hook gives for it */
} stirred_cell;

/* Whether the model can describe a run that starts with these drops. */
bool stirred_applies(const osmo_desc *desc, const drop_list *start);

/* Starts at t = 0 from a drop, and each solute's total in the box. */
stirred_cell stirred_start(const case_file *file, const drop *start, const double *totals);
/* Returns false if the cell vanishes or outgrows the box before t. */
bool stirred_advance(stirred_cell *cell, double t);
whole_cell stirred_measure(const stirred_cell *cell);
/* Puts in these amounts of a solute at once. What has a volume takes the place of water. */
void stirred_add(stirred_cell *cell, int solute, double inside, double outside);

/* The mean of a solute's baths at a time; NaN if it has none. */
double stirred_bath(const osmo_desc *desc, int s, double t);

#endif
