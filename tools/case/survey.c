#include "case/survey.h"

#include "case/contrast.h"
#include "case/input.h"
#include "case/laws.h"
#include "case/messages.h"
#include "case/settings.h"
#include "case/sphere.h"
#include "case/thickness.h"
#include "case/units.h"

/* In the paper's membrane osmosis tilts the double well: (phi^2 - 1)(phi + 3 beta dC / 4). The law
 * of a membrane needs that tilt to be small, and at beta dC = 4/3 one phase ceases to be stable. */
#define STRONGEST_OSMOSIS 0.3

static bool warn_of_range(case_state *c, const region_map *map) {
    const case_input *phi = &c->initial[OSMO_PHI];
    interval range = interval_point(map->phi[0]);
    for (int tile = 1; tile < tiling_size(&map->tiles); tile++)
        range = interval_hull(range, interval_point(map->phi[tile]));
    if (interval_size(range) > 1.5)
        return case_warn(c, phi->setting,
                         "its size reaches %.3g, but phi is 1 inside and -1 outside; join shapes "
                         "with union(a, b)",
                         interval_size(range));
    return phi->path || range.low < 0 || range.low > 0.05 || range.high < 0.95 ||
           case_warn(c, phi->setting,
                     "it goes from 0 to 1, so nothing is outside: phi is -1 there and 1 inside. "
                     "Use a shape such as circle(x0, y0, r), or profile(depth)");
}

static bool warn_of_rings(case_state *c, const region_map *map) {
    for (int k = 0; k < map->region_count; k++) {
        const region *cell = &map->regions[k];
        if (region_is_cell(cell) && cell->is_ring)
            return case_warn(c, c->initial[OSMO_PHI].setting,
                             "the drop around (%.2g, %.2g) is a ring, because x is the radius and "
                             "it does not reach the axis; a sphere has its centre at x = 0",
                             cell->core[0], cell->core[1]);
    }
    return true;
}

static bool warn_of_osmosis(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    double strength = desc->beta * c->survey.contrast;
    if (desc->membrane == OSMO_MEMBRANE_THIN || !(strength > STRONGEST_OSMOSIS)) return true;
    return case_warn(c, NULL,
                     "the osmotic term is too strong for the paper's membrane, so the results will "
                     "be wrong: its strength, beta |C_in - C_out|, is %.3g, above %g. Set "
                     "model.membrane = thin%s",
                     strength, STRONGEST_OSMOSIS,
                     desc->scheme == OSMO_SCHEME_PAPER ? " and time.scheme = auto" : "");
}

static void find_radius(case_state *c, const region_map *map) {
    const region *least = NULL;
    for (const region *cell = map->regions; cell < map->regions + map->region_count; cell++)
        if (region_is_cell(cell) && (!least || cell->radius < least->radius)) least = cell;
    c->survey.radius = least ? least->radius : 0;
    c->survey.area_radius = least ? least->area_radius : 0;
}

static void find_permeability(case_state *c, const region_map *map) {
    const case_input *water = &c->property[OSMO_WATER];
    c->survey.permeability = c->file.desc.permeability;
    if (!water->setting || map->crossing_count == 0) return;
    interval around[2] = {INTERVAL_EMPTY, INTERVAL_EMPTY};
    for (int k = 0; k < 2 * map->crossing_count; k++)
        around[k % 2] =
            interval_hull(around[k % 2], interval_point(map->crossings[k / 2].at[k % 2]));
    double most = case_input_range(c, water, around[0], around[1], (interval){0, c->file.end}).high;
    if (!isfinite(most)) most = case_law_at_start(c, OSMO_WATER);
    if (isfinite(most)) c->survey.permeability = case_water_permeability(c, most);
}

static void note_mobility(const case_state *c, text *notes) {
    const osmo_desc *desc = &c->file.desc;
    if (case_find(c, "model", "mobility")->value) return;
    if (!c->file.units.real || case_bends(&c->file)) return;
    if (desc->membrane == OSMO_MEMBRANE_THIN)
        text_printf(notes,
                    "Chose the mobility M = %g V epsilon^2, for a membrane that moves at V.\n",
                    desc->mobility_gain);
    else
        text_printf(notes, "Chose the mobility M = %.3g.\n", desc->mobility);
}

/* The library also chooses where the case gives 0. */
static void note_bending(const case_state *c, text *notes) {
    const case_setting *bending = case_find(c, "model", "bending");
    if (expression_value(&c->graph, bending->term) == c->material.bending) return;
    text_printf(notes, "Chose bending = %g%s, for a membrane of fixed area must resist bending.\n",
                c->material.bending, c->file.units.real ? " kT" : "");
}

static void note_cells(const case_state *c, text *notes) {
    if (!case_has_cells(c) || c->parts.count < 2) return;
    text_printf(notes,
                "Found %d cells in initial.phi. Each keeps its identity; with fusion = yes they "
                "would be drops that may fuse.\n",
                c->parts.count);
}

static bool write_notes(case_state *c, const region_map *map) {
    text notes = {0};
    text_add(&notes, "");
    bool confirmed = case_confirm_epsilon(c, map, &notes);
    note_cells(c, &notes);
    note_mobility(c, &notes);
    note_bending(c, &notes);
    case_suggest_sphere(c, map, &notes);
    c->file.notes = case_keep(c, &notes);
    return confirmed && c->file.notes;
}

bool case_take_survey(case_state *c, const region_map *map) {
    find_radius(c, map);
    find_permeability(c, map);
    return write_notes(c, map) && case_find_contrast(c, map) && warn_of_range(c, map) &&
           warn_of_rings(c, map) && case_check_roundness(c) && warn_of_osmosis(c);
}
