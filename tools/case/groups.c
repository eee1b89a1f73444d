#include "case/groups.h"

#include "formulas/constants.h"
#include "case/input.h"
#include "case/messages.h"

/* All is in um, s and Pa. */
typedef struct scales {
    double length, speed, viscosity, tension, bending, lp, osmotic_pressure;
} scales;

/* The library's K is 2 Lp, and its beta / (Ca epsilon) is RT. A membrane of fixed area has no
 * tension of its own, and bending pulls on it with about kappa / L^2. */
static scales scales_of(const case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    scales s = {.length = c->survey.radius > 0 ? c->survey.radius : fmin(desc->width, desc->height),
                .viscosity = desc->viscosity * VISCOSITY_UNIT,
                .tension = desc->tension * TENSION_UNIT,
                .bending = case_bending_modulus(&c->file),
                .lp = c->survey.permeability / 2,
                .osmotic_pressure =
                    desc->beta / (desc->capillary * desc->epsilon) * c->survey.contrast};
    if (c->survey.area_radius > 0) s.length = c->survey.area_radius;
    if (desc->area == OSMO_AREA_FIXED) s.tension = s.bending / (s.length * s.length);
    s.speed =
        s.lp > 0 ? s.lp * fmax(s.osmotic_pressure, s.tension / s.length) : s.tension / s.viscosity;
    return s;
}

/* The most that opposite walls can shear the fluid between them, G. */
static double shear_rate(const case_state *c) {
    const osmo_desc *box = &c->file.desc;
    double most = 0;
    for (int side = OSMO_LEFT; box->flow && side < 4; side += 2) {
        double gap = side == OSMO_LEFT ? box->width : box->height;
        interval speeds[2];
        for (int k = 0; k < 2; k++) {
            interval place[2] = {{0, box->width}, {0, box->height}};
            place[side / 2] = interval_point(k * gap);
            speeds[k] = case_input_range(c, &c->speed[side + k], place[0], place[1],
                                         (interval){0, c->file.end});
        }
        most =
            fmax(most, fmax(speeds[1].high - speeds[0].low, speeds[0].high - speeds[1].low) / gap);
    }
    return most;
}

static void add_group(text *lines, const char *name, const char *formula, double value) {
    text_printf(lines, "  %-19s %-24s %.3g\n", name, formula, value);
}

static void add_drop_groups(text *lines, const case_state *c, const scales *s) {
    const osmo_desc *desc = &c->file.desc;
    bool has_tension = desc->area == OSMO_AREA_FREE;
    double diffusivity = fmin(c->material.diffusivity_in, c->material.diffusivity_out);
    add_group(lines, "Cahn", "epsilon / L", desc->epsilon / s->length);
    add_group(lines, "Reynolds", "density U L / viscosity",
              desc->reynolds * s->speed * s->length / s->viscosity);
    add_group(lines, "Peclet", "U L / diffusivity", s->speed * s->length / diffusivity);
    if (has_tension)
        add_group(lines, "capillary", "viscosity U / tension",
                  s->viscosity * s->speed / s->tension);
    add_group(lines, "permeability", "Lp viscosity / L", s->lp * s->viscosity / s->length);
    if (has_tension)
        add_group(lines, "osmotic to Laplace", "RT dC L / tension",
                  s->osmotic_pressure * s->length / s->tension);
    if (desc->membrane != OSMO_MEMBRANE_THIN)
        add_group(lines, "osmotic strength", "beta dC", desc->beta * c->survey.contrast);
}

/* Bending changes a shape in the time  viscosity L^3 / kappa,  and osmosis a volume in L / U. */
static void add_vesicle_groups(text *lines, const case_state *c, const scales *s) {
    const osmo_desc *desc = &c->file.desc;
    double bending_time = s->viscosity * pow(s->length, 3) / s->bending, shear = shear_rate(c);
    int dimensions = case_dimensions(desc);
    if (c->survey.area_radius > 0)
        add_group(lines, "reduced volume", "V / V_round at the start",
                  fmin(pow(c->survey.radius / c->survey.area_radius, dimensions), 1));
    if (desc->spontaneous_curvature != 0)
        add_group(lines, "own curvature", "C0 L", desc->spontaneous_curvature * s->length);
    if (desc->area == OSMO_AREA_FREE)
        add_group(lines, "tension to bending", "tension L^2 / kappa",
                  s->tension * s->length * s->length / s->bending);
    if (s->lp > 0)
        add_group(lines, "osmosis to bending", "viscosity U L^2 / kappa",
                  bending_time * s->speed / s->length);
    if (!(shear > 0)) return;
    add_group(lines, "shear to bending", "viscosity G L^3 / kappa", bending_time * shear);
    add_group(lines, "viscosity ratio", "viscosity_in / viscosity",
              desc->viscosity_in / desc->viscosity);
}

/* In water a cell's shape settles within a millisecond, and its volume in minutes. Only the thin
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

bool case_list_groups(case_state *c) {
    c->file.groups = "";
    if (!c->file.units.real) return true;
    scales s = scales_of(c);
    text lines = {0};
    text_printf(&lines, "Dimensionless groups, with L = %.3g %s, U = %.3g %s and dC = %.3g %s:\n",
                s.length, c->file.units.length, s.speed, c->file.units.speed, c->survey.contrast,
                c->file.units.concentration);
    add_drop_groups(&lines, c, &s);
    if (case_bends(&c->file)) add_vesicle_groups(&lines, c, &s);
    c->file.groups = case_keep(c, &lines);
    return c->file.groups && warn_of_fast_flow(c, s.viscosity * s.length / s.tension);
}
