#include "results/ions.h"

#include "base/constants.h"

#include <math.h>

double ions_temperature(const osmo_desc *desc, double t) {
    osmo_site site = {.t = t, .relative_volume = 1, .relative_area = 1, .cell = 1};
    return desc->laws >> OSMO_TEMPERATURE & 1 ? desc->law(desc->user, OSMO_TEMPERATURE, &site)
                                              : desc->temperature;
}

static bool crosses(const osmo_desc *desc, int s) {
    unsigned hooked = desc->varying | desc->laws;
    return desc->solute[s].permeability != 0 || desc->solute[s].pump != 0 ||
           desc->conductance[s] != 0 || hooked >> (OSMO_LEAK + 2 * s) & 1 ||
           hooked >> (OSMO_PUMP + 2 * s) & 1 || hooked >> (OSMO_CONDUCTANCE + s) & 1;
}

double ions_nernst(const osmo_desc *desc, int solute, double c_in, double c_out, double t) {
    double charge = desc->charge[solute];
    if (charge == 0 || !crosses(desc, solute) || !(c_in > 0 && c_out > 0)) return NAN;
    return 1e3 * GAS_CONSTANT * ions_temperature(desc, t) / (charge * FARADAY) * log(c_out / c_in);
}
