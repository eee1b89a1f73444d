/* Constants of nature, and real units in those that results have: um, s, Pa and mOsm (mol/m^3). */
#ifndef CONSTANTS_H
#define CONSTANTS_H

#define GAS_CONSTANT 8.31446261815324 /* J/(mol K), which is Pa/(mOsm K) */
#define BOLTZMANN 1.380649e-5         /* aJ/K */
#define FARADAY 96485.33212           /* C/mol */

#define THERMAL_VOLTAGE 25.0      /* mV: about RT/F, as a scale */
#define SIGMA 0.94280904158206337 /* 2 sqrt(2)/3: the membrane's tension times Ca */

#define ATMOSPHERE 101325.0 /* Pa */

#define WATER_MOLAR_VOLUME 18e-6  /* m^3/mol, as Pf is defined */
#define WATER_MOLAR_MASS 0.018015 /* kg/mol */
#define ICE_MELTING_POINT 273.15  /* K */
#define ICE_MELTING_HEAT 6009.5   /* J/mol */

#define LP_UNIT (1 / (60 * ATMOSPHERE)) /* um/(min atm) */
#define PF_UNIT 1e4                     /* cm/s */
#define TENSION_UNIT 1e3                /* mN/m */
#define VISCOSITY_UNIT 1e-3             /* mPa s */
#define MOLAR_VOLUME_UNIT 1e-3          /* L/mol */
#define OSMOLALITY_UNIT 1e3             /* osmol/kg of water */
#define ACTIVATION_UNIT 1e3             /* kJ/mol, in J/mol */

#endif
