/* Real units. The model holds in any coherent system, and this one needs no conversion of results:
 * um, s, Pa and mOsm (mol/m^3), so that energy is in aJ and amounts are in amol. Matching
 *
 *     dR/dt = -K/(2 Ca) (sigma kappa - (beta/epsilon) dC),    sigma = 2 sqrt(2)/3,
 *
 * to a membrane's dR/dt = -Lp (tension kappa - RT dC) gives
 *
 *     Ca = sigma/tension,    K = 2 Lp,    beta = RT Ca epsilon,    Re = density,    Pe = 1.
 */
#include "case/units.h"

#include "case/keys.h"
#include "case/messages.h"
#include "case/settings.h"

#include <math.h>

#define GAS_CONSTANT 8.31446261815324 /* Pa / (mOsm K) */

/* The units of the case file, in the coherent ones. */
#define TENSION_UNIT 1e3             /* mN/m */
#define LP_UNIT (1 / (60 * 101325.)) /* um / (min atm) */
#define VISCOSITY_UNIT 1e-3          /* mPa s */
#define DENSITY_UNIT 1e-12           /* kg/m^3 */

#define MICRON "\xC2\xB5m"

static void label(case_units *units, bool round) {
    *units = (case_units){.real = 1,
                          .length = MICRON,
                          .time = "s",
                          .speed = MICRON "/s",
                          .concentration = "mOsm",
                          .pressure = "Pa",
                          .potential = "1/" MICRON,
                          .volume = round ? MICRON "\xC2\xB3" : MICRON "\xC2\xB2",
                          .amount = round ? "amol" : "amol/" MICRON,
                          .energy = round ? "aJ" : "aJ/" MICRON};
}

bool case_choose_units(case_state *c) {
    for (int i = 0; i < case_key_count; i++) {
        const case_setting *setting = &c->settings[i];
        if (!setting->value || case_key_applies(c, &setting->key)) continue;
        return CASE_REFUSE(c, setting, "%s",
                           c->file.units.real
                               ? "units = real takes tension, lp, temperature and density instead"
                               : "this key needs units = real in [model]");
    }
    if (!c->file.units.real) {
        c->file.units = (case_units){0, "", "", "", "", "", "", "", "", ""};
        return true;
    }
    label(&c->file.units, c->file.desc.geometry == OSMO_AXISYMMETRIC);
    c->material.diffusivity_in = c->material.diffusivity_out = 1000;
    c->material.temperature = 298.15;
    c->material.density = 1000;
    case_find(c, "model", "mobility")->key.flags |= CASE_CHOSEN;
    return true;
}

/* The phase field's own diffusion moves water too, by about M Ca / (K R) of what the membrane
 * does. The default keeps that share small, and lets it vanish with epsilon. */
static bool choose_mobility(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    const case_setting *setting = case_find(c, "model", "mobility");
    if (setting->value) return true;
    desc->mobility = 0.1 * desc->epsilon * desc->permeability / desc->capillary;
    return c->material.lp > 0 || CASE_REFUSE(c, setting, "this key is required when lp = 0");
}

bool case_convert_units(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    const case_material *given = &c->material;
    double viscosity_unit = c->file.units.real ? VISCOSITY_UNIT : 1;
    desc->viscosity = given->viscosity * viscosity_unit;
    desc->viscosity_in = given->viscosity_in * viscosity_unit;
    if (!c->file.units.real) return true;
    if (given->temperature < 150 &&
        !case_warn(c, case_find(c, "model", "temperature"), "is in kelvin, and %g K is very cold",
                   given->temperature))
        return false;
    desc->capillary = 2 * sqrt(2.0) / 3 / (given->tension * TENSION_UNIT);
    desc->permeability = 2 * given->lp * LP_UNIT;
    desc->beta = GAS_CONSTANT * given->temperature * desc->capillary * desc->epsilon;
    desc->reynolds = given->density * DENSITY_UNIT;
    desc->peclet = 1;
    return choose_mobility(c);
}

/* In water a cell's shape settles in microseconds, and its volume in minutes. */
static bool warn_of_fast_flow(case_state *c, double capillary_time) {
    double count = c->file.end / capillary_time;
    return !c->file.desc.flow || count < 1e3 ||
           case_warn(c, NULL,
                     "the run spans %.2g capillary times (viscosity L / tension), so following the "
                     "flow may take very long; for a round cell, set flow = no",
                     count);
}

bool case_list_groups(case_state *c) {
    c->file.groups = "";
    if (!c->file.units.real) return true;
    const osmo_desc *desc = &c->file.desc;
    double tension = c->material.tension * TENSION_UNIT, lp = c->material.lp * LP_UNIT;
    double length = c->survey.radius > 0 ? c->survey.radius : fmin(desc->width, desc->height);
    double osmotic = GAS_CONSTANT * c->material.temperature * c->survey.contrast;
    double speed = lp > 0 ? lp * fmax(osmotic, tension / length) : tension / desc->viscosity;
    double diffusivity = fmin(c->material.diffusivity_in, c->material.diffusivity_out);
    const struct {
        const char *name, *formula;
        double value;
    } groups[] = {
        {"Cahn", "epsilon / L", desc->epsilon / length},
        {"Reynolds", "density U L / viscosity", desc->reynolds * speed * length / desc->viscosity},
        {"Peclet", "U L / diffusivity", speed * length / diffusivity},
        {"capillary", "viscosity U / tension", desc->viscosity * speed / tension},
        {"permeability", "Lp viscosity / L", lp * desc->viscosity / length},
        {"osmotic to Laplace", "RT dC L / tension", osmotic * length / tension},
        {"osmotic strength", "beta dC", desc->beta * c->survey.contrast},
    };
    text lines = {0};
    text_printf(&lines, "Dimensionless groups, with L = %.3g %s, U = %.3g %s and dC = %.3g %s:\n",
                length, c->file.units.length, speed, c->file.units.speed, c->survey.contrast,
                c->file.units.concentration);
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        text_printf(&lines, "  %-19s %-24s %.3g\n", groups[i].name, groups[i].formula,
                    groups[i].value);
    c->file.groups = case_keep(c, &lines);
    return c->file.groups && warn_of_fast_flow(c, desc->viscosity * length / tension);
}
