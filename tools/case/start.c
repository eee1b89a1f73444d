#include "case/start.h"

#include "case/files.h"
#include "case/input.h"
#include "case/mask.h"
#include "case/messages.h"
#include "case/settings.h"

#include <string.h>

static bool read_measured(case_state *c) {
    if (!c->measured.setting) return true;
    if (!case_locate_file(c, &c->measured)) return false;
    if (c->is_stored) return true; /* a run does not depend on it */
    if (measured_read(&c->file.measured, c->measured.path, c->file.units.real, &c->why))
        return true;
    c->blamed = c->measured.setting;
    return false;
}

bool case_read_files(case_state *c) {
    if (!c->initial[OSMO_PHI].setting && !c->checkpoint.setting)
        return CASE_REFUSE(c, case_find(c, "initial", "phi"),
                           "this key is required, but [initial] does not give it");
    for (int field = 0; field < CASE_FIELDS; field++)
        if (c->initial[field].path && !case_read_field(c, &c->initial[field])) return false;
    if (!read_measured(c)) return false;
    return !c->checkpoint.setting ||
           case_read_file(c, &c->checkpoint, &c->saved_state, CASE_MAX_CHECKPOINT_BYTES);
}

static double initial_at(void *user, int field, double x, double y, double t) {
    case_state *c = user;
    return case_input_at(c, &c->initial[field], x, y, t);
}

static bool set_field(case_state *c, osmo_sim *sim, int field) {
    const case_input *input = &c->initial[field];
    const raster *grid = &input->grid;
    const osmo_desc *desc = &c->file.desc;
    bool exists = field >= OSMO_C_IN ? field < OSMO_C_IN + 2 * desc->solutes
                                     : field == OSMO_PHI || desc->flow;
    if (!input->setting || !exists) return true;
    osmo_error cause;
    osmo_status status = input->path && !input->is_mask && !case_is_spherical(c)
                             ? osmo_set_array(sim, field, grid->values, grid->nx, grid->ny, &cause)
                             : osmo_set(sim, field, initial_at, c, &cause);
    return status == OSMO_OK || CASE_REFUSE(c, input->setting, "%s", cause.message);
}

static bool start_from_checkpoint(case_state *c, osmo_sim *sim, osmo_error *cause) {
    return osmo_start_from(sim, c->saved_state.bytes, c->saved_state.size, cause) == OSMO_OK ||
           CASE_REFUSE(c, c->checkpoint.setting, "%s: %s", c->checkpoint.path, cause->message);
}

/* Tries it on a grid of one cell. */
bool case_fit_checkpoint(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    for (; c->checkpoint.setting; desc->solutes++) {
        osmo_desc small = *desc;
        small.cells_x = small.cells_y = 1;
        small.max_cells_x = small.max_cells_y = 0;
        small.grid = OSMO_GRID_UNIFORM;
        osmo_error cause;
        osmo_sim *sim = osmo_create(&small, &cause);
        if (!sim) return case_refuse_as(c, &cause);
        bool fits = start_from_checkpoint(c, sim, &cause);
        osmo_destroy(sim);
        if (fits || strcmp(cause.setting, "solutes") != 0) return fits;
        c->blamed = NULL;
    }
    return true;
}

static bool set_fields(case_state *c, osmo_sim *sim) {
    osmo_error cause;
    if (c->checkpoint.setting && !start_from_checkpoint(c, sim, &cause)) return false;
    for (int field = 0; field < CASE_FIELDS; field++)
        if (!set_field(c, sim, field)) return false;
    return true;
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
