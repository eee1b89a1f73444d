#include "formulas/unit_names.h"

#include "formulas/constants.h"
#include "base/text.h"

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const struct {
    const char *standard, *examples;
} dimensions[] = {
    [UNIT_SHARE] = {"", "% or as a plain ratio"},
    [UNIT_TIME] = {"s", "s, ms, min, h or days"},
    [UNIT_LENGTH] = {"µm", "µm, nm or mm"},
    [UNIT_AREA] = {"µm²", "µm², nm² or mm²"},
    [UNIT_VOLUME] = {"µm³", "µm³, fL, pL or nL"},
    [UNIT_CONCENTRATION] = {"mOsm", "mOsm, Osm, mM or M"},
    [UNIT_TEMPERATURE] = {"K", "K or °C"},
    [UNIT_SPEED] = {"µm/s", "µm/s, cm/s or cm/min"},
    [UNIT_CONDUCTIVITY] = {"µm/(min·atm)", "µm/(min·atm) or m/(s·Pa)"},
    [UNIT_DIFFUSIVITY] = {"µm²/s", "µm²/s or cm²/s"},
    [UNIT_TENSION] = {"mN/m", "mN/m or N/m"},
    [UNIT_PRESSURE] = {"Pa", "Pa, kPa or atm"},
    [UNIT_VISCOSITY] = {"mPa·s", "mPa·s or Pa·s"},
    [UNIT_VOLTAGE] = {"mV", "mV"},
    [UNIT_MOLAR_ENERGY] = {"kJ/mol", "kJ/mol or kcal/mol"},
    [UNIT_RATE] = {"mOsm/s", "mOsm/s"},
    [UNIT_FLUX] = {"mOsm·µm/s", "mOsm·µm/s"},
    [UNIT_FOREIGN] = {"", "the unit of its key, and leave the unit out of the heading"},
};

const char *unit_standard(unit_dimension dimension) { return dimensions[dimension].standard; }
const char *unit_examples(unit_dimension dimension) { return dimensions[dimension].examples; }

/* Names in lower case, with spaces between them. */
typedef struct named_size {
    const char *names;
    double size;
} named_size;

static const struct {
    unit_dimension dimension;
    named_size unit;
} units[] = {
    {UNIT_SHARE, {"% percent percentage pct perc prozent", 0.01}},
    {UNIT_SHARE, {"dimensionless unitless none", 1}},
    {UNIT_TIME, {"s sec secs second seconds sek sekunden secondes segundos", 1}},
    {UNIT_TIME, {"ms msec msecs millis millisec millisecond milliseconds", 1e-3}},
    {UNIT_TIME, {"us usec microsecond microseconds", 1e-6}},
    {UNIT_TIME, {"ns nanosecond nanoseconds", 1e-9}},
    {UNIT_TIME, {"min mins minute minutes mn minuten minutos minuti", 60}},
    {UNIT_TIME, {"h hr hrs hour hours stunden heures horas", 3600}},
    {UNIT_TIME, {"d day days tage jours dias", 86400}},
    {UNIT_TIME, {"wk week weeks", 604800}},
    {UNIT_LENGTH, {"um micron microns micrometer micrometers micrometre micrometres", 1}},
    {UNIT_LENGTH, {"nm nanometer nanometers nanometre nanometres", 1e-3}},
    {UNIT_LENGTH, {"mm millimeter millimeters millimetre millimetres", 1e3}},
    {UNIT_LENGTH, {"cm", 1e4}},
    {UNIT_LENGTH, {"m", 1e6}},
    {UNIT_VOLUME, {"al", 1e-3}},
    {UNIT_VOLUME, {"fl femtoliter femtoliters femtolitre femtolitres", 1}},
    {UNIT_VOLUME, {"pl picoliter picoliters picolitre picolitres", 1e3}},
    {UNIT_VOLUME, {"nl nanoliter nanoliters nanolitre nanolitres", 1e6}},
    {UNIT_VOLUME, {"ul microliter microliters microlitre microlitres", 1e9}},
    {UNIT_VOLUME, {"ml", 1e12}},
    {UNIT_VOLUME, {"l", 1e15}},
    {UNIT_TEMPERATURE, {"k kelvin deg/k", 1}},
    {UNIT_CONDUCTIVITY, {"um/min/atm um/atm/min um3/um2/min/atm", 1}},
    {UNIT_CONDUCTIVITY, {"um/s/atm um/atm/s", 60}},
    {UNIT_CONDUCTIVITY, {"cm/s/atm cm/atm/s", 6e5}},
    {UNIT_CONDUCTIVITY, {"m/s/pa m/pa/s m3/n/s", 6e7 * ATMOSPHERE}},
    {UNIT_TENSION, {"mn/m dyn/cm mj/m2", 1}},
    {UNIT_TENSION, {"un/m pn/um", 1e-3}},
    {UNIT_TENSION, {"n/m", 1e3}},
    {UNIT_PRESSURE, {"pa", 1}},
    {UNIT_PRESSURE, {"kpa", 1e3}},
    {UNIT_PRESSURE, {"bar", 1e5}},
    {UNIT_PRESSURE, {"atm", ATMOSPHERE}},
    {UNIT_VISCOSITY, {"mpa/s cp", 1}},
    {UNIT_VISCOSITY, {"pa/s", 1e3}},
    {UNIT_VOLTAGE, {"mv", 1}},
    {UNIT_MOLAR_ENERGY, {"j/mol", 1e-3}},
    {UNIT_MOLAR_ENERGY, {"kj/mol", 1}},
    {UNIT_MOLAR_ENERGY, {"kcal/mol", 4.184}},
    {UNIT_RATE, {"mosm/s", 1}},
    {UNIT_RATE, {"mosm/min", 1 / 60.0}},
    {UNIT_FLUX, {"mosm/um/s", 1}},
    {UNIT_FOREIGN,
     {"millimol millimoles micromol micromoles milligrams micrograms ugml gkg mgl mgdl "
      "g mg ug ng kg gram grams gl gpl mgml g/l g/kg mg/ml mg/l mg/dl wt w/v w/w wv vv ww ppm "
      "ppb ppt psu permille brix meq eq mol mmol umol nmol moles mpa mmhg torr psi px px2 px3 pix "
      "pixel pixels pixel2 pixels2 voxel voxels frame frames slice month months year years "
      "fahrenheit degf deg/f inch inches",
      1}},
};

/* 0 if the first `length` bytes are not in the list. */
static double size_in(const named_size *list, size_t count, const char *name, size_t length) {
    for (size_t i = 0; i < count; i++)
        if (text_is_listed(name, length, list[i].names)) return list[i].size;
    return 0;
}

static bool find_listed(const char *name, size_t length, unit *found) {
    for (size_t i = 0; i < COUNT(units); i++) {
        *found = (unit){.dimension = units[i].dimension, .size = units[i].unit.size};
        if (text_is_listed(name, length, units[i].unit.names)) return true;
    }
    return false;
}

/* A length, its square or its cube. */
static bool find_power(const char *name, size_t length, unit *found) {
    int power = length > 1 && strchr("23", name[length - 1]) ? name[length - 1] - '0' : 1;
    if (!find_listed(name, length - (power > 1), found) || found->dimension != UNIT_LENGTH)
        return false;
    double side = found->size;
    for (int i = 1; i < power; i++) found->size *= side;
    found->dimension = power == 1 ? UNIT_LENGTH : power == 2 ? UNIT_AREA : UNIT_VOLUME;
    return true;
}

/* A length or an area, over a time. */
static bool find_over_time(const char *spelling, unit *found) {
    const char *slash = strchr(spelling, '/');
    unit time;
    if (!slash || !find_listed(slash + 1, strlen(slash + 1), &time) ||
        time.dimension != UNIT_TIME || !find_power(spelling, (size_t)(slash - spelling), found) ||
        found->dimension == UNIT_VOLUME)
        return false;
    found->dimension = found->dimension == UNIT_LENGTH ? UNIT_SPEED : UNIT_DIFFUSIVITY;
    found->size /= time.size;
    return true;
}

/* A litre of water weighs a kilogram, so molar and molal are alike here. */
static bool find_concentration(const char *spelling, unit *found) {
    static const named_size prefixes[] = {{"m milli", 1}, {"u micro", 1e-3}, {"n nano", 1e-6}};
    static const named_size solvents[] = {
        {"l liter litre dm3 kg kgw kgh2o", 1}, {"ml cm3", 1e3}, {"m3", 1e-3}};
    size_t length = strcspn(spelling, "/");
    const char *below = spelling[length] ? spelling + length + 1 : NULL;
    double per = below ? size_in(solvents, COUNT(solvents), below, strlen(below)) : 1;
    for (size_t cut = 0; per > 0 && cut < length; cut++) {
        double size = cut ? size_in(prefixes, COUNT(prefixes), spelling, cut) : 1e3;
        const char *stem = spelling + cut;
        *found = (unit){.dimension = UNIT_CONCENTRATION, .size = size * per};
        found->is_molar =
            text_is_listed(stem, length - cut,
                           below ? "mol mole moles" : "m molar molal molarity molality moll molkg");
        if (size > 0 && (found->is_molar ||
                         text_is_listed(stem, length - cut,
                                        "osm osms osmol osmols osmole osmoles osmolar osmolal "
                                        "osmkg osmolkg osml osmoll")))
            return true;
    }
    return false;
}

static bool find_clock(const char *spelling, unit *found) {
    static const named_size formats[] = {
        {"hh/mm/ss h/mm/ss h/m/s h/min/s hms hh/mm h/mm h/m h/min hr/min", 3600},
        {"mm/ss m/ss m/s min/s min/sec", 60}};
    *found = (unit){.dimension = UNIT_TIME, .is_clock = true};
    found->size = size_in(formats, COUNT(formats), spelling, strlen(spelling));
    return found->size > 0;
}

bool unit_find(const char *spelling, unit_dimension wanted, unit *found) {
    size_t length = strlen(spelling);
    if (length == 0) return false;
    *found = (unit){.dimension = wanted == UNIT_SHARE ? UNIT_SHARE : UNIT_FOREIGN, .size = 1};
    if (text_is_listed(spelling, length, "au a/u arb/u arb/units")) return true;
    if (text_same(spelling, "v/v")) return wanted != UNIT_SHARE; /* or else it is V/V_0 */
    bool may_be_length = wanted != UNIT_CONCENTRATION && find_power(spelling, length, found);
    if (may_be_length && (wanted == UNIT_LENGTH || spelling[length - 1] != 'M')) return true;
    *found = (unit){.dimension = UNIT_TEMPERATURE, .size = 1, .zero = ICE_MELTING_POINT};
    return text_is_listed(spelling, length, "c degc deg/c oc celsius deg/celsius degrees/c") ||
           (wanted == UNIT_TIME && find_clock(spelling, found)) ||
           find_concentration(spelling, found) || find_listed(spelling, length, found) ||
           find_power(spelling, length, found) || find_over_time(spelling, found);
}
