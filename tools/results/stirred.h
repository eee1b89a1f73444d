/* The well-stirred model: a round cell whose membrane has no thickness, with one concentration of
 * each solute inside and one outside. With water W, an inactive volume V_b, amounts N of molar
 * volume v and charge z, and the fluxes J of osmo_membrane_flux(),
 *
 *     V = W + V_b + sum v N,    c = N / W
 *     dV/dt = A J_volume,    dN/dt = A J + W production,    capacitance d(voltage)/dt = F sum z J
 *
 * c_out is the mean of a solute's baths; without one, the box is closed. What varies over the
 * membrane enters by the mean of its flux. Production must not depend on the place.
 *
 * A cell of fixed area may have any shape. Its A stays as it began, and it has no tension until it
 * is round; then it has the tension that stops it from swelling. */
#ifndef STIRRED_H
#define STIRRED_H

#include "case/case.h"
#include "results/whole_cell.h"

/* W, then each N, then the voltage if there is charge, then what has been made of each solute if
 * there is production. */
enum { STIRRED_UNKNOWNS = 2 + 2 * OSMO_MAX_SOLUTES };

/* All amounts are of the whole cell, and of the box with its mirror images. */
typedef struct stirred_cell {
    const case_file *file;
    osmo_desc desc; /* the case's, with the cell's own properties */
    double t, dt;
    double centre[2], box, inactive;
    double start_volume, start_area;
    double area, taut_volume;       /* if the area is fixed */
    double total[OSMO_MAX_SOLUTES]; /* inside and outside, but for what has been made */
    double state[STIRRED_UNKNOWNS];
    int unknowns, voltage, made; /* how many are in use, and where those two lie; 0 without */
} stirred_cell;

/* Whether the model can describe a run that starts with these drops. */
bool stirred_applies(const osmo_desc *desc, const drop_list *start);

/* Starts at t = 0 from a drop, and each solute's total in the box. */
stirred_cell stirred_start(const case_file *file, const drop *start, const double *totals);
/* Goes on with another case of the same form. */
void stirred_change(stirred_cell *cell, const case_file *file);
/* Returns false if the cell vanishes or outgrows the box before t. */
bool stirred_advance(stirred_cell *cell, double t);
whole_cell stirred_measure(const stirred_cell *cell);
/* In mV; NaN without charge. */
double stirred_voltage(const stirred_cell *cell);
/* Puts in these amounts of a solute at once. What has a volume takes the place of water. */
void stirred_add(stirred_cell *cell, int solute, double inside, double outside);

/* The mean of a solute's baths at a time; NaN if it has none. */
double stirred_bath(const osmo_desc *desc, int s, double t);

#endif
