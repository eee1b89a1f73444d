#include "case/cells.h"

#include "case/input.h"
#include "case/laws.h"
#include "case/messages.h"
#include "case/sections.h"
#include "case/settings.h"
#include "case/split.h"

#include <stdlib.h>

/* Each of a few cells may fill the box. One of many may outgrow the largest at the start so much.
 */
#define GROWTH 1.6
enum { FEW_CELLS = 4, LUMENS_PER_CELL = 2, SPARE_LUMENS = 4 };

/* ---- Numbers ---- */

bool case_check_numbers(case_state *c, int count) {
    for (const case_setting *own = c->settings; own < c->settings + c->setting_count; own++) {
        const case_section *section = own->key.cell ? &c->sections[own->key.cell - 1] : NULL;
        if (!own->value || !section || section->number <= count) continue;
        return CASE_REFUSE(c, own,
                           "the start has %d cell%s, so there is no cell %d; cells are numbered "
                           "from 1, and each needs a phi or a drop of initial.phi",
                           count, count == 1 ? "" : "s", section->number);
    }
    return true;
}

/* A section with a phi is the cell of its number. The drops of initial.phi take those left. */
static bool number_cells(case_state *c, const region_map *map) {
    c->cell_count = case_has_cells(c) ? c->parts.count : c->initial[OSMO_PHI].setting != NULL;
    for (int i = 0; i < c->section_count; i++) c->cell_count += c->sections[i].phi.setting != NULL;
    if (c->cell_count == 0 && map->crossing_count > 0)
        c->cell_count = 1; /* too small to be found */
    if (!c->checkpoint.setting && !case_check_numbers(c, c->cell_count)) return false;
    c->cells = calloc((size_t)c->cell_count + 1, sizeof *c->cells);
    if (!c->cells) return FAIL_MEMORY(&c->why);
    for (int k = 0, next = 0; k < c->cell_count; k++) {
        case_section *section = case_section_of(c, k + 1);
        bool has_own = section && section->phi.setting;
        c->cells[k].phi = has_own ? &section->phi : &c->initial[OSMO_PHI];
        if (has_own || next >= c->parts.count) continue;
        const mask_part *part = &c->parts.parts[next++];
        if (part->distance.values) c->cells[k].part = part;
    }
    return true;
}

/* ---- Room ---- */

void case_make_room(case_state *c, int cells, int pockets) {
    osmo_desc *desc = &c->file.desc;
    desc->most_cells = !case_has_cells(c) ? 0 : cells > 0 ? cells : 1;
    if (!case_has_cells(c))
        desc->most_lumens = 0;
    else if (!case_find(c, "model", "most_lumens")->value)
        desc->most_lumens = cells > 1 ? LUMENS_PER_CELL * cells + SPARE_LUMENS + pockets
                                      : LUMENS_PER_CELL * pockets;
}

static int count_pockets(const region_map *map) {
    int pools = 0;
    for (int k = 0; k < map->region_count; k++) pools += !map->regions[k].inside;
    return pools > 0 ? pools - 1 : 0;
}

/* A lone cell with no room for a lumen is solved on the box's own field, which is quicker. But
 * there a wall draws it in with the flow, if it starts this near or its weight takes it there. */
static bool comes_near_wall(const case_state *c, const region_map *map) {
    enum { NEAR_EPSILONS = 5 };
    const osmo_desc *box = &c->file.desc;
    for (const region *cell = map->regions; cell < map->regions + map->region_count; cell++) {
        double gaps[4] = {cell->extent[0].low, box->width - cell->extent[0].high,
                          cell->extent[1].low, box->height - cell->extent[1].high};
        for (int side = 0; box->flow && cell->inside && side < 4; side++) {
            bool is_wall = !case_is_periodic(box, side / 2);
            double weight = (side < 2 ? box->buoyancy_x : box->buoyancy_y) * (side % 2 ? 1 : -1);
            bool falls = weight > 0 && box->bending == 0 && box->area == OSMO_AREA_FREE;
            if (is_wall && !cell->touches[side] &&
                (falls || gaps[side] < NEAR_EPSILONS * box->epsilon))
                return true;
        }
    }
    return false;
}

static double largest_to_expect(const case_state *c, const region_map *map) {
    const osmo_desc *box = &c->file.desc;
    double largest = 0;
    for (const region *cell = map->regions; cell < map->regions + map->region_count; cell++)
        for (int axis = 0; cell->inside && !cell->is_group && axis < 2; axis++)
            largest = fmax(largest, GROWTH * interval_width(cell->extent[axis]));
    if (c->cell_count <= FEW_CELLS || largest >= fmax(box->width, box->height)) return 0;
    return box->epsilon * ceil(largest / box->epsilon);
}

bool case_list_cells(case_state *c, const region_map *map) {
    osmo_desc *desc = &c->file.desc;
    if (!number_cells(c, map)) return false;
    case_make_room(c, c->cell_count, count_pockets(map) + comes_near_wall(c, map));
    const case_section *first = case_section_of(c, 1);
    if (c->cell_count == 1 &&
        case_own(c, first, "inactive_fraction")) /* a lone cell has the box's */
        desc->inactive_fraction = first->inactive_fraction;
    if (!case_find(c, "model", "largest_cell")->value)
        desc->largest_cell = largest_to_expect(c, map);
    return true;
}

/* ---- What they start with ---- */

static case_input *own_start(case_section *section, int field) {
    if (!section || field < OSMO_C_IN || (field - OSMO_C_IN) % 2) return NULL;
    case_input *own = &section->c_in[(field - OSMO_C_IN) / 2];
    return own->setting ? own : NULL;
}

bool case_start_differs_by_cell(const case_state *c, int field) {
    const case_input *shared = &c->initial[field];
    for (int i = 0; i < c->section_count; i++)
        if (own_start(&c->sections[i], field)) return true;
    return shared->setting &&
           expression_uses(&c->graph, shared->formula.term) & EXPRESSION_USES_CELL;
}

case_input *case_start_in_cell(case_state *c, int field, int number) {
    case_input *own = own_start(case_section_of(c, number), field);
    case_reset_variables(c, number);
    return own ? own : &c->initial[field];
}

case_input *case_start_at_point(case_state *c, int field, double x, double y) {
    if (!case_start_differs_by_cell(c, field)) return &c->initial[field];
    int deepest = 0;
    double most = -INFINITY;
    for (int k = 0; k < c->cell_count; k++) {
        double phi = case_cell_phi(c, &c->cells[k], x, y);
        if (phi > most) deepest = k;
        most = fmax(most, phi);
    }
    return case_start_in_cell(c, field, deepest + 1);
}
