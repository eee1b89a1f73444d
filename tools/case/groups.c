#include "case/groups.h"

#include "case/messages.h"

#define VISCOSITY_UNIT 1e-3 /* mPa s, in Pa s */
#define TENSION_UNIT 1e3    /* mN/m, in Pa um */

/* In water a cell's shape settles in microseconds, and its volume in minutes. Only the thin
 * membrane steps over that. */
static bool warn_of_fast_flow(case_state *c, double capillary_time) {
    const osmo_desc *desc = &c->file.desc;
    double count = c->file.end / capillary_time;
    return !desc->flow || desc->membrane == OSMO_MEMBRANE_THIN || count < 1e3 ||
           case_warn(c, NULL,
                     "the run spans %.2g capillary times (viscosity L / tension), so following the "
                     "flow may take very long with the paper's membrane; set model.membrane = thin",
                     count);
}

/* All is in um, s and Pa. In these the library's K is 2 Lp, its Re is the density, and its
 * beta / (Ca epsilon) is RT. */
bool case_list_groups(case_state *c) {
    c->file.groups = "";
    if (!c->file.units.real) return true;
    const osmo_desc *desc = &c->file.desc;
    double tension = desc->tension * TENSION_UNIT, viscosity = desc->viscosity * VISCOSITY_UNIT;
    double lp = c->survey.permeability / 2;
    double length = c->survey.radius > 0 ? c->survey.radius : fmin(desc->width, desc->height);
    double osmotic = desc->beta / (desc->capillary * desc->epsilon) * c->survey.contrast;
    double speed = lp > 0 ? lp * fmax(osmotic, tension / length) : tension / viscosity;
    double diffusivity = fmin(c->material.diffusivity_in, c->material.diffusivity_out);
    const struct {
        const char *name, *formula;
        double value;
    } groups[] = {
        {"Cahn", "epsilon / L", desc->epsilon / length},
        {"Reynolds", "density U L / viscosity", desc->reynolds * speed * length / viscosity},
        {"Peclet", "U L / diffusivity", speed * length / diffusivity},
        {"capillary", "viscosity U / tension", viscosity * speed / tension},
        {"permeability", "Lp viscosity / L", lp * viscosity / length},
        {"osmotic to Laplace", "RT dC L / tension", osmotic * length / tension},
        {"osmotic strength", "beta dC", desc->beta * c->survey.contrast}, /* the paper's alone */
    };
    size_t count = sizeof groups / sizeof *groups - (desc->membrane == OSMO_MEMBRANE_THIN);
    text lines = {0};
    text_printf(&lines, "Dimensionless groups, with L = %.3g %s, U = %.3g %s and dC = %.3g %s:\n",
                length, c->file.units.length, speed, c->file.units.speed, c->survey.contrast,
                c->file.units.concentration);
    for (size_t i = 0; i < count; i++)
        text_printf(&lines, "  %-19s %-24s %.3g\n", groups[i].name, groups[i].formula,
                    groups[i].value);
    c->file.groups = case_keep(c, &lines);
    return c->file.groups && warn_of_fast_flow(c, viscosity * length / tension);
}
