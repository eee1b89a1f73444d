#include "case/keys.h"

#include <string.h>

static const char *const geometries[] = {"planar", "axisymmetric", "spherical", NULL};
static const char *const unit_systems[] = {"none", "real", NULL};
static const char *const grids[] = {"auto", "uniform", "merged", NULL};
static const char *const membranes[] = {"auto", "paper", "thin", NULL};
static const char *const areas[] = {"free", "fixed", NULL};
static const char *const answers[] = {"auto", "yes", "no", NULL};
static const char *const transports[] = {"two_parameter", "kedem_katchalsky", NULL};
static const char *const accuracies[] = {"normal", "draft", "fine", NULL};
static const char *const shades[] = {"auto", "light", "dark", NULL};
static const char *const schemes[] = {"auto", "paper", NULL};
static const char *const pictures[] = {"auto",  "phi", "concentration", "mu", "pressure",
                                       "speed", NULL};

enum {
    SHARE = CASE_NOT_NEGATIVE | CASE_AT_MOST_ONE,
    NEEDED = CASE_REAL | CASE_REQUIRED | CASE_IF_GIVEN,
    OPTIONAL = CASE_CHOSEN | CASE_IF_GIVEN | CASE_YIELDS | CASE_NOT_NEGATIVE,
    CONTACT = OPTIONAL | CASE_OF_CELLS,
    ROOM = CASE_OF_CELLS | CASE_CHOSEN | CASE_YIELDS | CASE_NOT_NEGATIVE,
    IONIC = CASE_REAL | CASE_OF_IONS,
    POSITION = EXPRESSION_USES_PLACE | EXPRESSION_USES_TIME,
    ON_MEMBRANE = POSITION | EXPRESSION_USES_NORMAL | EXPRESSION_USES_STATE,
    OF_CELL = EXPRESSION_USES_TIME | EXPRESSION_USES_SIZE | EXPRESSION_USES_CELL,
    IN_CELL = POSITION | OF_CELL | EXPRESSION_USES_TENSION | EXPRESSION_USES_INSIDE
};

/* clang-format off */
#define AT(member) .offset = offsetof(case_state, member)
#define KEY(section, name, kind, flags, member) {section, name, kind, flags, AT(member)}
#define NUMBER(section, name, flags, member) KEY(section, name, CASE_NUMBER, flags, member)
#define CHOSEN(section, name, kind, member) \
    KEY(section, name, kind, CASE_CHOSEN | CASE_NOT_NEGATIVE, member)
#define SWITCH(section, name, member) KEY(section, name, CASE_SWITCH, 0, member)
#define CHOICE(section, name, flags, list, member) \
    {section, name, CASE_CHOICE, flags, AT(member), .words = (list)}
#define INHERITED(section, name, parent, flags, member) \
    {section, name, CASE_NUMBER, CASE_INHERITS | (flags), AT(member), .fallback = (parent)}
#define FORMULA(section, name, kind, kinds, member) \
    {section, name, kind, 0, AT(member), .reads = (kinds)}
#define LAW(section, name, flags, kinds, property, member) \
    {section, name, CASE_NUMBER, flags, AT(member), .reads = (kinds), .law = (property)}

/* EACH(what, index, the number in its name) */
#define FOR_SOLUTES(EACH, what) \
    EACH(what, 0, ""), EACH(what, 1, "2"), EACH(what, 2, "3"), EACH(what, 3, "4"), \
    EACH(what, 4, "5"), EACH(what, 5, "6"), EACH(what, 6, "7"), EACH(what, 7, "8")

#define SOLUTE(section, s, n) \
    KEY(section n, "name", CASE_WORD, 0, file.solute_names[s]), \
    INHERITED(section n, "diffusivity_in", "diffusivity_in", CASE_NOT_NEGATIVE, \
              file.desc.solute[s].diffusivity_in), \
    INHERITED(section n, "diffusivity_out", "diffusivity_out", CASE_NOT_NEGATIVE, \
              file.desc.solute[s].diffusivity_out), \
    LAW(section n, "permeability", CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_LEAK + 2 * (s), \
        file.desc.solute[s].permeability), \
    LAW(section n, "pump", 0, ON_MEMBRANE, OSMO_PUMP + 2 * (s), file.desc.solute[s].pump), \
    NUMBER(section n, "contact_permeability", CONTACT, file.desc.contact_permeability[s]), \
    NUMBER(section n, "charge", IONIC, file.desc.charge[s]), \
    LAW(section n, "conductance", IONIC | CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_CONDUCTANCE + (s), \
        file.desc.conductance[s]), \
    FORMULA(section n, "production_in", CASE_FORMULA, IN_CELL, production[2 * (s)]), \
    FORMULA(section n, "production_out", CASE_FORMULA, POSITION | EXPRESSION_USES_OUTSIDE, \
            production[2 * (s) + 1]), \
    NUMBER(section n, "virial", 0, file.desc.virial[s]), \
    NUMBER(section n, "molar_volume", CASE_NOT_NEGATIVE, file.desc.molar_volume[s]), \
    NUMBER(section n, "reflection", SHARE, file.desc.reflection[s])

#define IS_INSIDE(field) ((field) >= OSMO_C_IN && ((field) - OSMO_C_IN) % 2 == 0)
#define INITIAL(name, field) \
    FORMULA("initial", name, CASE_FIELD, POSITION | IS_INSIDE(field) * EXPRESSION_USES_CELL, \
            initial[field])
#define SOURCE(name, field) FORMULA("source", name, CASE_FORMULA, POSITION, source[field])
#define CONCENTRATIONS(FIELD, s, n) \
    FIELD("c" n "_in", OSMO_C_IN + 2 * (s)), FIELD("c" n "_out", OSMO_C_OUT + 2 * (s))

#define NAME_OSMO_LEFT "left"
#define NAME_OSMO_RIGHT "right"
#define NAME_OSMO_BOTTOM "bottom"
#define NAME_OSMO_TOP "top"
#define BATH(side, s, n) \
    FORMULA("walls", NAME_##side "_bath" n, CASE_FORMULA, POSITION, bath[side][s])
#define WALL(side) \
    FORMULA("walls", NAME_##side "_speed", CASE_FORMULA, POSITION, speed[side]), \
    NUMBER("walls", NAME_##side "_contact_angle", 0, file.desc.wall[side].contact_angle), \
    SWITCH("walls", NAME_##side "_slip", file.desc.wall[side].slip), \
    CHOICE("walls", NAME_##side "_wetting", CASE_OF_CELLS, answers, file.desc.wetting[side]), \
    NUMBER("walls", NAME_##side "_potential", IONIC, file.desc.potential[side]), \
    FOR_SOLUTES(BATH, side)

const case_key case_keys[] = {
    NUMBER("domain", "width", CASE_REQUIRED | CASE_POSITIVE, file.desc.width),
    NUMBER("domain", "height", CASE_REQUIRED | CASE_POSITIVE, file.desc.height),
    CHOSEN("domain", "cells_x", CASE_WHOLE, file.desc.cells_x),
    CHOSEN("domain", "cells_y", CASE_WHOLE, file.desc.cells_y),
    CHOSEN("domain", "degree", CASE_WHOLE, file.desc.degree),
    CHOICE("domain", "grid", 0, grids, file.desc.grid),
    CHOSEN("domain", "max_cells_x", CASE_WHOLE, file.desc.max_cells_x),
    CHOSEN("domain", "max_cells_y", CASE_WHOLE, file.desc.max_cells_y),
    SWITCH("domain", "periodic_x", file.desc.periodic_x),
    SWITCH("domain", "periodic_y", file.desc.periodic_y),
    CHOICE("domain", "geometry", 0, geometries, file.desc.geometry),

    CHOICE("model", "units", 0, unit_systems, file.units.real),
    CHOICE("model", "membrane", 0, membranes, file.desc.membrane),
    CHOICE("model", "fusion", 0, answers, fusion),
    NUMBER("model", "epsilon", CASE_POSITIVE, file.desc.epsilon),
    LAW("model", "permeability", CASE_SCALED | CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_WATER,
        file.desc.permeability),
    NUMBER("model", "beta", CASE_SCALED, file.desc.beta),
    NUMBER("model", "reynolds", CASE_SCALED, file.desc.reynolds),
    NUMBER("model", "peclet", CASE_SCALED, file.desc.peclet),
    NUMBER("model", "capillary", CASE_SCALED, file.desc.capillary),
    LAW("model", "tension", NEEDED | CASE_POSITIVE, OF_CELL, OSMO_TENSION, file.desc.tension),
    LAW("model", "lp", NEEDED | CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_WATER, file.desc.lp),
    LAW("model", "pf", CASE_REAL | OPTIONAL, ON_MEMBRANE, OSMO_WATER, material.pf),
    LAW("model", "temperature", CASE_REAL | CASE_POSITIVE, EXPRESSION_USES_TIME, OSMO_TEMPERATURE,
        file.desc.temperature),
    NUMBER("model", "density", CASE_REAL | CASE_POSITIVE, file.desc.density),
    NUMBER("model", "mobility", 0, file.desc.mobility),
    NUMBER("model", "mobility_gain", CASE_YIELDS | CASE_NOT_NEGATIVE, file.desc.mobility_gain),
    NUMBER("model", "inactive_fraction", CASE_YIELDS | SHARE, file.desc.inactive_fraction),
    NUMBER("model", "bending", CASE_YIELDS | CASE_NOT_NEGATIVE, material.bending),
    NUMBER("model", "spontaneous_curvature", CASE_YIELDS, file.desc.spontaneous_curvature),
    CHOICE("model", "area", 0, areas, material.area),
    CHOICE("model", "transport", 0, transports, file.desc.transport),
    NUMBER("model", "capacitance", IONIC | CASE_YIELDS | CASE_NOT_NEGATIVE, file.desc.capacitance),
    NUMBER("model", "adhesion", CASE_OF_CELLS | CASE_YIELDS | CASE_NOT_NEGATIVE,
           file.desc.adhesion),
    NUMBER("model", "contact_lp", CONTACT, file.desc.contact_lp),
    NUMBER("model", "contact_pf", CONTACT | CASE_REAL, material.contact_pf),
    KEY("model", "most_lumens", CASE_WHOLE, ROOM, file.desc.most_lumens),
    NUMBER("model", "largest_cell", ROOM, file.desc.largest_cell),
    NUMBER("model", "viscosity", CASE_POSITIVE, file.desc.viscosity),
    INHERITED("model", "viscosity_in", "viscosity", CASE_POSITIVE, file.desc.viscosity_in),
    NUMBER("model", "diffusivity_in", CASE_NOT_NEGATIVE, material.diffusivity_in),
    NUMBER("model", "diffusivity_out", CASE_NOT_NEGATIVE, material.diffusivity_out),
    SWITCH("model", "flow", file.desc.flow),
    NUMBER("model", "force_x", 0, file.desc.force_x),
    NUMBER("model", "force_y", 0, file.desc.force_y),
    NUMBER("model", "buoyancy_x", 0, file.desc.buoyancy_x),
    NUMBER("model", "buoyancy_y", 0, file.desc.buoyancy_y),

    FOR_SOLUTES(SOLUTE, "solute"),

    KEY("initial", "checkpoint", CASE_PATH, 0, checkpoint),
    INITIAL("phi", OSMO_PHI),
    CHOICE("initial", "mask_inside", 0, shades, mask_inside),
    FOR_SOLUTES(CONCENTRATIONS, INITIAL),
    INITIAL("u", OSMO_U),
    INITIAL("v", OSMO_V),

    WALL(OSMO_LEFT), WALL(OSMO_RIGHT), WALL(OSMO_BOTTOM), WALL(OSMO_TOP),

    SOURCE("phi", OSMO_PHI),
    FOR_SOLUTES(CONCENTRATIONS, SOURCE),
    SOURCE("u", OSMO_U),
    SOURCE("v", OSMO_V),

    NUMBER("time", "end", CASE_MAY_CHANGE | CASE_REQUIRED | CASE_NOT_NEGATIVE, file.end),
    CHOICE("time", "scheme", 0, schemes, file.desc.scheme),
    CHOSEN("time", "dt", CASE_NUMBER, file.desc.dt),
    CHOSEN("time", "order", CASE_WHOLE, file.desc.order),
    CHOSEN("time", "tolerance", CASE_NUMBER, file.desc.tolerance),
    NUMBER("time", "stabilizer", 0, file.desc.stabilizer),
    NUMBER("time", "equilibrium", CASE_MAY_CHANGE | CASE_NOT_NEGATIVE, file.equilibrium),

    CHOICE("solver", "accuracy", 0, accuracies, file.desc.accuracy),

    NUMBER("output", "every", CASE_MAY_CHANGE | CASE_CHOSEN | CASE_POSITIVE, file.output.every),
    KEY("output", "report", CASE_SWITCH, CASE_MAY_CHANGE, file.output.report),
    KEY("output", "png", CASE_SWITCH, CASE_MAY_CHANGE, file.output.png),
    KEY("output", "animation", CASE_SWITCH, CASE_MAY_CHANGE, file.output.animation),
    CHOICE("output", "picture", CASE_MAY_CHANGE, pictures, picture),
    KEY("output", "measured", CASE_PATH, CASE_MAY_CHANGE, measured),
    SWITCH("output", "vtk", file.output.vtk),
    SWITCH("output", "npy", file.output.npy),
    SWITCH("output", "contours", file.output.contours),
    SWITCH("output", "drops", file.output.drops),
    CHOSEN("output", "resolution", CASE_WHOLE, file.output.resolution),
    NUMBER("output", "checkpoint_seconds", CASE_MAY_CHANGE | CASE_NOT_NEGATIVE,
           file.output.checkpoint_seconds),
};

/* The section of these is filled in for each cell. */
#undef AT
#define AT(member) .offset = offsetof(case_section, member)
#define OWN_SOLUTE(kinds, s, n) FORMULA("", "c" n "_in", CASE_FIELD, kinds, c_in[s])

const case_key case_cell_keys[] = {
    KEY("", "name", CASE_WORD, 0, name),
    FORMULA("", "phi", CASE_FIELD, POSITION, phi),
    CHOICE("", "mask_inside", 0, shades, mask_inside),
    FOR_SOLUTES(OWN_SOLUTE, POSITION | EXPRESSION_USES_CELL),
    LAW("", "permeability", CASE_OF_CELLS | CASE_SCALED | CASE_NOT_NEGATIVE, ON_MEMBRANE,
        OSMO_WATER, permeability),
    NUMBER("", "capillary", CASE_OF_CELLS | CASE_SCALED | CASE_POSITIVE, capillary),
    LAW("", "lp", CASE_OF_CELLS | CASE_REAL | CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_WATER, lp),
    LAW("", "pf", CASE_OF_CELLS | CASE_REAL | CASE_NOT_NEGATIVE, ON_MEMBRANE, OSMO_WATER, pf),
    LAW("", "tension", CASE_OF_CELLS | CASE_REAL | CASE_POSITIVE, OF_CELL, OSMO_TENSION, tension),
    NUMBER("", "inactive_fraction", CASE_OF_CELLS | SHARE, inactive_fraction),
    NUMBER("", "viscosity_in", CASE_OF_CELLS | CASE_POSITIVE, viscosity_in),
    NUMBER("", "bending", CASE_OF_CELLS | CASE_NOT_NEGATIVE, bending),
    CHOICE("", "area", CASE_OF_CELLS, areas, area),
};
/* clang-format on */

const int case_key_count = sizeof case_keys / sizeof *case_keys;
const int case_cell_key_count = sizeof case_cell_keys / sizeof *case_cell_keys;

bool case_key_applies(const case_state *c, const case_key *key) {
    return !(key->flags & (c->file.units.real ? CASE_SCALED : CASE_REAL));
}

int case_key_solute(const case_key *key) {
    if (strncmp(key->section, "solute", 6) != 0) return 0;
    return key->section[6] ? key->section[6] - '0' : 1;
}
