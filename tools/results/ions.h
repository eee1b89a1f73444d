/* What a textbook says of the ions on the two sides of a membrane. */
#ifndef IONS_H
#define IONS_H

#include "osmo.h"

#include <stdbool.h>

/* In K, where that may follow a law in time. */
double ions_temperature(const osmo_desc *desc, double t);

/* The voltage in mV at which an ion's channels pass none of it,  E = RT/(zF) ln(c_out / c_in).
 * NaN for a solute that has no charge, that cannot cross, or that is missing on a side. */
double ions_nernst(const osmo_desc *desc, int solute, double c_in, double c_out, double t);

#endif
