#include "case/start.h"

#include "case/cells.h"
#include "case/checkpoint.h"
#include "case/files.h"
#include "case/input.h"
#include "case/library_failure.h"
#include "case/mask.h"
#include "case/messages.h"
#include "case/own.h"
#include "case/settings.h"
#include "case/split.h"

static bool read_measured(case_state *c) {
    if (!c->measured.setting) return true;
    if (!case_locate_file(c, &c->measured)) return false;
    if (c->is_stored) return true; /* a run does not depend on it */
    if (measured_read(&c->file.measured, c->measured.path, c->file.units.real, &c->why))
        return true;
    c->blamed = c->measured.setting;
    return false;
}

static const case_setting *first_own_phi(const case_state *c) {
    for (int i = 0; i < c->section_count; i++)
        if (c->sections[i].phi.setting) return c->sections[i].phi.setting;
    return NULL;
}

bool case_read_files(case_state *c) {
    if (!c->initial[OSMO_PHI].setting && !c->checkpoint.setting && !first_own_phi(c))
        return CASE_REFUSE(c, case_find(c, "initial", "phi"),
                           "this key is required, but [initial] does not give it");
    if (c->checkpoint.setting && first_own_phi(c))
        return CASE_REFUSE(c, first_own_phi(c), "a start from a checkpoint has its own cells");
    for (const case_setting *field = c->settings; field < c->settings + c->setting_count; field++) {
        case_input *input = case_target(c, field);
        if (field->key.kind == CASE_FIELD && input->path && !case_read_field(c, input))
            return false;
    }
    if (!read_measured(c)) return false;
    return !c->checkpoint.setting ||
           case_read_file(c, &c->checkpoint, &c->saved_state, CASE_MAX_CHECKPOINT_BYTES);
}

/* The library's hooks for a start. Each leaves word of the key that it last asked. */
static double ask(case_state *c, case_input *input, double x, double y) {
    c->blamed = input->setting;
    return case_input_at(c, input, x, y, 0);
}

static double initial_at(void *user, int field, double x, double y, double t) {
    case_state *c = user;
    (void)t;
    return ask(c,
               field == OSMO_PHI ? case_deepest_start(c, NULL, x, y)
                                 : case_start_at_point(c, field, x, y),
               x, y);
}

static double cell_phi_at(void *user, int cell, double x, double y, double t) {
    case_state *c = user;
    (void)t;
    c->blamed = c->cells[cell].phi->setting;
    return case_cell_phi(c, &c->cells[cell], x, y);
}

typedef struct own_start {
    case_state *c;
    case_input *input;
} own_start;

static double own_start_at(void *user, int field, double x, double y, double t) {
    const own_start *own = user;
    (void)field, (void)t;
    return ask(own->c, own->input, x, y);
}

static bool set_in_each_cell(case_state *c, osmo_sim *sim, int field) {
    osmo_error cause;
    for (int k = 0, count = (int)osmo_measure(sim, "cells"); k < count; k++) {
        own_start own = {c, case_start_in_cell(c, field, k + 1)};
        if (own.input->setting && osmo_set_cell(sim, k, field, own_start_at, &own, &cause))
            return FAIL_LIBRARY(&c->why, &cause);
    }
    return true;
}

static bool set_field(case_state *c, osmo_sim *sim, int field) {
    const case_input *input = &c->initial[field];
    const raster *grid = &input->grid;
    bool differs =
        field == OSMO_PHI ? first_own_phi(c) != NULL : case_start_differs_by_cell(c, field);
    if (differs && case_has_cells(c)) return set_in_each_cell(c, sim, field);
    if (!differs && !input->setting) return true;
    osmo_error cause;
    c->blamed = input->setting;
    osmo_status status = input->path && !input->is_mask && !differs && !case_is_spherical(c)
                             ? osmo_set_array(sim, field, grid->values, grid->nx, grid->ny, &cause)
                             : osmo_set(sim, field, initial_at, c, &cause);
    return status == OSMO_OK || FAIL_LIBRARY(&c->why, &cause);
}

static bool set_phi(case_state *c, osmo_sim *sim) {
    osmo_error cause;
    if (case_has_cells(c) && c->cell_count == 0) return true;
    if (!case_has_cells(c) || (c->cell_count == 1 && !c->cells[0].part && !first_own_phi(c)))
        return set_field(c, sim, OSMO_PHI);
    return osmo_add_cells(sim, c->cell_count, cell_phi_at, c, &cause) == OSMO_OK ||
           FAIL_LIBRARY(&c->why, &cause);
}

/* A step of no length checks that the start is neutral, and finds its voltage. */
static bool find_potential(case_state *c, osmo_sim *sim) {
    osmo_error cause;
    return !case_has_charge(&c->file.desc) ||
           osmo_step(sim, osmo_statistics(sim).t, &cause) == OSMO_OK || case_refuse_as(c, &cause);
}

static bool set_fields(case_state *c, osmo_sim *sim) {
    osmo_error cause;
    if (c->checkpoint.setting && !case_load_checkpoint(c, sim, &cause)) return false;
    if (!set_phi(c, sim) || !case_set_cells_apart(c, sim)) return false;
    for (int field = OSMO_U; c->file.desc.flow && field <= OSMO_V; field++)
        if (!set_field(c, sim, field)) return false;
    for (int field = OSMO_C_IN; field < OSMO_C_IN + 2 * c->file.desc.solutes; field++)
        if (!set_field(c, sim, field)) return false;
    c->blamed = NULL;
    return find_potential(c, sim);
}

osmo_sim *case_start(case_file *file, failure *why) {
    case_state *c = (case_state *)file;
    osmo_error cause;
    osmo_sim *sim = osmo_create(&file->desc, &cause);
    if (sim && set_fields(c, sim)) return sim;
    if (sim)
        case_report(c, why);
    else
        case_explain(file, &cause, why);
    osmo_destroy(sim);
    return NULL;
}
