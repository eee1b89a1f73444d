/* The units that osmo knows by name. */
#ifndef UNIT_NAMES_H
#define UNIT_NAMES_H

#include <stdbool.h>

typedef enum unit_dimension {
    UNIT_SHARE,
    UNIT_TIME,
    UNIT_LENGTH,
    UNIT_AREA,
    UNIT_VOLUME,
    UNIT_CONCENTRATION,
    UNIT_TEMPERATURE,
    UNIT_SPEED,
    UNIT_CONDUCTIVITY,
    UNIT_DIFFUSIVITY,
    UNIT_TENSION,
    UNIT_PRESSURE,
    UNIT_VISCOSITY,
    UNIT_VOLTAGE,
    UNIT_MOLAR_ENERGY,
    UNIT_RATE,
    UNIT_FLUX,
    UNIT_FOREIGN /* a unit that cannot be converted, such as g/L or pixels */
} unit_dimension;

/* A value x in this unit is size x + zero in the standard unit of its dimension. */
typedef struct unit {
    unit_dimension dimension;
    double size, zero;
    bool is_molar; /* it counts molecules, where mOsm count the particles that they fall into */
    bool is_clock; /* such as mm:ss, whose size is that of its first field */
} unit;

/* `spelling` is in ASCII, with a '/' between its words and a power as a bare digit: "um2/s". Letter
 * case counts only where `wanted` does not tell mM from mm. */
bool unit_find(const char *spelling, unit_dimension wanted, unit *found);

/* The unit of a case, and a few that can be converted to it; in UTF-8. */
const char *unit_standard(unit_dimension dimension);
const char *unit_examples(unit_dimension dimension);

#endif
