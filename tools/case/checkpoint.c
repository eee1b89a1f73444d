#include "case/checkpoint.h"

#include "case/cells.h"
#include "case/fusion.h"
#include "case/messages.h"

#include <string.h>

bool case_load_checkpoint(case_state *c, osmo_sim *sim, osmo_error *cause) {
    return osmo_start_from(sim, c->saved_state.bytes, c->saved_state.size, cause) == OSMO_OK ||
           CASE_REFUSE(c, c->checkpoint.setting, "%s: %s", c->checkpoint.path, cause->message);
}

/* The case's box and membrane, with room for so many cells, and no more. */
static osmo_desc plain_box(const case_state *c, int cells) {
    osmo_desc box = c->file.desc;
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++)
        box.charge[s] = box.conductance[s] = box.virial[s] = 0;
    box.adhesion = box.largest_cell = 0;
    box.transport = OSMO_TWO_PARAMETER;
    box.most_cells = cells;
    box.most_lumens = cells > 0; /* so that even one cell has a field of its own */
    return box;
}

/* Tries it on a grid of one cell, which shows no more than what the checkpoint lacks room for.
 * Sets *lacking to that setting, or to "". */
static bool try_room(case_state *c, int cells, const char **lacking) {
    osmo_desc small = plain_box(c, cells);
    small.cells_x = small.cells_y = 1;
    small.max_cells_x = small.max_cells_y = 0;
    small.grid = OSMO_GRID_UNIFORM;
    osmo_error cause;
    osmo_sim *sim = osmo_create(&small, &cause);
    if (!sim) return case_refuse_as(c, &cause);
    bool fits = case_load_checkpoint(c, sim, &cause) || cause.status != OSMO_ERROR_CHECKPOINT;
    osmo_destroy(sim);
    *lacking = "";
    if (!fits && strcmp(cause.setting, "solutes") == 0) *lacking = "solutes";
    if (!fits && strcmp(cause.setting, "most_cells") == 0 && case_has_cells(c)) *lacking = "cells";
    if (!fits && !**lacking) return false;
    c->blamed = NULL;
    return true;
}

/* Those with fields of their own, by doubling the room and then halving the gap. */
static bool count_cells(case_state *c, int *count) {
    const char *lacking = "";
    int too_few = -1, enough = -1;
    while (enough < 0 || enough - too_few > 1) {
        int room = enough < 0 ? 2 * too_few + 2 : (too_few + enough) / 2;
        if (!try_room(c, room, &lacking)) return false;
        *(strcmp(lacking, "cells") == 0 ? &too_few : &enough) = room;
    }
    *count = enough;
    return true;
}

static bool count_drops(case_state *c, long *count) {
    osmo_desc box = plain_box(c, 0);
    osmo_error cause;
    osmo_sim *sim = osmo_create(&box, &cause);
    if (!sim) return case_refuse_as(c, &cause);
    bool loaded = case_load_checkpoint(c, sim, &cause);
    if (loaded) *count = osmo_diagnose(sim).droplets;
    osmo_destroy(sim);
    return loaded;
}

/* Drops that shared a field cannot be told apart, so they go on sharing it. */
static bool fit_one_field(case_state *c) {
    long drops = c->cell_count;
    if (!c->initial[OSMO_PHI].setting && !count_drops(c, &drops)) return false;
    if (drops < 2) return case_check_numbers(c, 1);
    if (!case_may_share_one_field(c))
        return CASE_REFUSE(c, c->checkpoint.setting,
                           "this start has %ld drops on one field, so it needs fusion = yes",
                           drops);
    c->fusion = CASE_FUSION_YES;
    case_make_room(c, 0, 0);
    return true;
}

bool case_fit_checkpoint(case_state *c) {
    int cells = 0;
    if (!c->checkpoint.setting) return true;
    if (!count_cells(c, &cells)) return false;
    for (const char *lacking = "solutes"; *lacking; c->file.desc.solutes += *lacking != '\0')
        if (!try_room(c, cells, &lacking)) return false;
    if (!case_has_cells(c)) return true;
    if (cells == 0) return fit_one_field(c);
    if (c->initial[OSMO_PHI].setting)
        return CASE_REFUSE(c, c->initial[OSMO_PHI].setting,
                           "a start from this checkpoint has its own cells");
    case_make_room(c, cells, 1);
    return case_check_numbers(c, cells);
}
