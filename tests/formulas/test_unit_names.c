/* The size of each unit, from its definition in SI. */
#include "formulas/unit_names.h"
#include "support/check.h"

typedef struct definition {
    const char *spelling;
    double in_si;
} definition;

/* The list begins with the standard unit, and ends with NULL. */
static void check_sizes(unit_dimension dimension, const definition *list) {
    for (const definition *each = list; each->spelling; each++) {
        unit found;
        if (!CHECK(unit_find(each->spelling, dimension, &found) && found.dimension == dimension) ||
            !CHECK_NEAR(found.size * list->in_si / each->in_si, 1, 1e-12))
            printf("  %s\n", each->spelling);
    }
}
#define CHECK_SIZES(dimension, ...) check_sizes(dimension, (definition[]){__VA_ARGS__, {NULL, 0}})

static void lengths_areas_and_volumes_have_their_size(void) {
    const double litre = 1e-3;
    CHECK_SIZES(UNIT_LENGTH, {"um", 1e-6}, {"nm", 1e-9}, {"mm", 1e-3}, {"cm", 1e-2}, {"m", 1});
    CHECK_SIZES(UNIT_AREA, {"um2", 1e-12}, {"nm2", 1e-18}, {"cm2", 1e-4});
    CHECK_SIZES(UNIT_VOLUME, {"um3", 1e-18}, {"mm3", 1e-9}, {"l", litre}, {"ml", 1e-3 * litre},
                {"ul", 1e-6 * litre}, {"nl", 1e-9 * litre}, {"pl", 1e-12 * litre},
                {"fl", 1e-15 * litre}, {"al", 1e-18 * litre});
}

static void times_and_rates_have_their_size(void) {
    const double hour = 60 * 60, atm = 101325;
    CHECK_SIZES(UNIT_TIME, {"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}, {"min", 60},
                {"h", hour}, {"d", 24 * hour}, {"wk", 7 * 24 * hour});
    CHECK_SIZES(UNIT_SPEED, {"um/s", 1e-6}, {"cm/s", 1e-2}, {"cm/min", 1e-2 / 60});
    CHECK_SIZES(UNIT_DIFFUSIVITY, {"um2/s", 1e-12}, {"cm2/s", 1e-4});
    CHECK_SIZES(UNIT_CONDUCTIVITY, {"um/min/atm", 1e-6 / 60 / atm}, {"um/s/atm", 1e-6 / atm},
                {"cm/s/atm", 1e-2 / atm}, {"m/s/pa", 1});
    CHECK_SIZES(UNIT_RATE, {"mosm/s", 1}, {"mosm/min", 1 / 60.0});
}

static void forces_energies_and_concentrations_have_their_size(void) {
    CHECK_SIZES(UNIT_TENSION, {"mn/m", 1e-3}, {"dyn/cm", 1e-5 / 1e-2}, {"pn/um", 1e-12 / 1e-6},
                {"n/m", 1});
    CHECK_SIZES(UNIT_PRESSURE, {"pa", 1}, {"kpa", 1e3}, {"bar", 1e5}, {"atm", 101325});
    CHECK_SIZES(UNIT_VISCOSITY, {"mpa/s", 1e-3}, {"cp", 1e-3}, {"pa/s", 1});
    CHECK_SIZES(UNIT_MOLAR_ENERGY, {"kj/mol", 1e3}, {"j/mol", 1}, {"kcal/mol", 4184});
    CHECK_SIZES(UNIT_CONCENTRATION, {"mosm", 1}, {"osm", 1e3}, {"mol/m3", 1}, {"mol/l", 1e3},
                {"umol/ml", 1}, {"nM", 1e-6});
}

int main(void) {
    RUN(lengths_areas_and_volumes_have_their_size);
    RUN(times_and_rates_have_their_size);
    RUN(forces_energies_and_concentrations_have_their_size);
    return check_status();
}
