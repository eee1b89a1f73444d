/* Constants of nature, and real units in those that results have: um, s, Pa and mOsm (mol/m^3).
 * Those that the solver has too are its own. */
#ifndef CONSTANTS_H
#define CONSTANTS_H

#define OSMO__FOR_TOOLS
#include "osmo.h"

#define SIGMA OSMO__SIGMA
#define GAS_CONSTANT OSMO__GAS_CONSTANT
#define BOLTZMANN OSMO__BOLTZMANN
#define FARADAY OSMO__FARADAY
#define ATMOSPHERE OSMO__ATMOSPHERE
#define WATER_MOLAR_MASS OSMO__WATER_MOLAR_MASS
#define ICE_MELTING_POINT OSMO__MELTING_POINT
#define ICE_MELTING_HEAT OSMO__MELTING_HEAT
#define LP_UNIT OSMO__LP_UNIT
#define TENSION_UNIT OSMO__TENSION_UNIT
#define VISCOSITY_UNIT OSMO__VISCOSITY_UNIT
#define MOLAR_VOLUME_UNIT OSMO__MOLAR_VOLUME_UNIT
#define OSMOLALITY_UNIT (1 / OSMO__VIRIAL_UNIT) /* osmol/kg of water */

#define THERMAL_VOLTAGE 25.0     /* mV: about RT/F, as a scale */
#define WATER_MOLAR_VOLUME 18e-6 /* m^3/mol, as Pf is defined */
#define PF_UNIT 1e4              /* cm/s */
#define ACTIVATION_UNIT 1e3      /* kJ/mol, in J/mol */

#endif
