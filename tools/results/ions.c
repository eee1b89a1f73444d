#include "results/ions.h"

#include "case/case.h"
#include "formulas/constants.h"

#include <math.h>

double ions_temperature(const osmo_desc *desc, double t) {
    osmo_site site = {.t = t, .relative_volume = 1, .relative_area = 1, .cell = 1};
    return desc->laws >> OSMO_TEMPERATURE & 1 ? desc->law(desc->user, OSMO_TEMPERATURE, &site)
                                              : desc->temperature;
}

double ions_nernst(const osmo_desc *desc, int solute, double c_in, double c_out, double t) {
    double charge = desc->charge[solute];
    if (charge == 0 || !case_is_transported(desc, solute) || !(c_in > 0 && c_out > 0)) return NAN;
    return 1e3 * GAS_CONSTANT * ions_temperature(desc, t) / (charge * FARADAY) * log(c_out / c_in);
}
