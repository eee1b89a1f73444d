#include "case/own.h"

#include "case/messages.h"
#include "case/sections.h"
#include "case/settings.h"
#include "case/units.h"

/* The section may be NULL, for a cell that has none. */
static int area_of(const case_state *c, const case_section *section) {
    return section && case_own(c, section, "area") ? section->area : c->material.area;
}

static double bending_of(const case_state *c, const case_section *section) {
    const case_setting *model = case_find(c, "model", "bending");
    double given = section && case_own(c, section, "bending")
                       ? section->bending
                       : expression_value(&c->graph, model->term);
    return given == 0 && area_of(c, section) == OSMO_AREA_FIXED ? case_usual_bending(c) : given;
}

static bool check_tension(case_state *c, const case_section *section) {
    if (!c->file.units.real || area_of(c, section) == OSMO_AREA_FIXED) return true;
    return c->material.area == OSMO_AREA_FREE || case_own(c, section, "tension") ||
           case_find(c, "model", "tension")->value ||
           CASE_REFUSE(c, case_own(c, section, "area"), "a free area needs a tension");
}

bool case_describe_bending(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    desc->area = c->material.area;
    desc->bending = c->section_count ? bending_of(c, NULL) : c->material.bending;
    c->material.bending = bending_of(c, NULL);
    for (int i = 0; i < c->section_count; i++) {
        const case_section *section = &c->sections[i];
        if (!check_tension(c, section)) return false;
        if (area_of(c, section) == OSMO_AREA_FIXED) desc->area = OSMO_AREA_FIXED;
        desc->bending = fmax(desc->bending, bending_of(c, section));
    }
    return true;
}

/* ---- In a simulation ---- */

typedef struct one_cell {
    case_state *c;
    osmo_sim *sim;
    int number;
    const case_section *section;
} one_cell;

static bool change(const one_cell *cell, const char *name, double value) {
    osmo_error cause;
    if (osmo_change_cell(cell->sim, cell->number - 1, name, value, &cause) == OSMO_OK) return true;
    const case_setting *own = case_own(cell->c, cell->section, name);
    return CASE_REFUSE(cell->c, own ? own : case_find(cell->c, "model", name), "%s", cause.message);
}

/* Accepts NULL. */
static bool change_to(const one_cell *cell, const case_setting *own) {
    return !own || change(cell, own->key.name, *(const double *)case_target(cell->c, own));
}

static bool set_tension(const one_cell *cell) {
    case_state *c = cell->c;
    const char *name = c->file.units.real ? "tension" : "capillary";
    const case_setting *own = case_own(c, cell->section, name);
    if (area_of(c, cell->section) == OSMO_AREA_FIXED || c->property[OSMO_TENSION].setting)
        return true;
    if (!own && c->file.desc.area == OSMO_AREA_FIXED) own = case_find(c, "model", name);
    return change_to(cell, own);
}

static bool set_apart(const one_cell *cell) {
    const case_state *c = cell->c;
    const case_section *section = cell->section;
    int area = area_of(c, section);
    double bending = bending_of(c, section);
    return set_tension(cell) && (area == c->file.desc.area || change(cell, "area", area)) &&
           (bending == c->file.desc.bending || change(cell, "bending", bending)) &&
           (c->property[OSMO_WATER].setting || change_to(cell, case_own_water(c, section))) &&
           change_to(cell, case_own(c, section, "inactive_fraction")) &&
           change_to(cell, case_own(c, section, "viscosity_in"));
}

bool case_set_cells_apart(case_state *c, osmo_sim *sim) {
    int count = case_has_cells(c) ? (int)osmo_measure(sim, "cells") : 0;
    for (int number = 1; number <= count; number++)
        if (!set_apart(&(one_cell){c, sim, number, case_section_of(c, number)})) return false;
    return true;
}
