#include "case/sizes.h"

#include "base/pi.h"
#include "case/messages.h"
#include "case/outline.h"

static bool map_one(case_state *c, case_input *only, region_map *map) {
    return regions_find(c, only, map) && outline_measure(c, map);
}

/* A section is one cell, however many pieces its phi has. */
static bool check_pieces(case_state *c, const case_setting *phi, const region_map *own) {
    int pieces = 0, large = 0;
    for (int k = 0; k < own->region_count; k++) {
        pieces += own->regions[k].inside;
        large += region_is_cell(&own->regions[k]);
    }
    if (pieces == 0) return CASE_REFUSE(c, phi, "no part of this cell lies in the box");
    return large < 2 || !case_has_cells(c) ||
           case_warn(c, phi,
                     "its %d separate pieces count as one cell, with one volume; give each a "
                     "section of its own, or give them in initial.phi",
                     large);
}

/* Adds the cells of one input's own map. */
static bool add_cells_of(case_state *c, case_input *phi, region_map *map) {
    region_map own;
    bool added =
        map_one(c, phi, &own) && (!phi->setting->key.cell || check_pieces(c, phi->setting, &own));
    for (int k = 0; added && k < own.region_count; k++)
        added = !own.regions[k].inside || regions_add(map, own.regions[k]) || FAIL_MEMORY(&c->why);
    map->narrowest = fmin(map->narrowest, own.narrowest);
    regions_free(&own);
    return added;
}

static double volume_of(const case_state *c, const mask_part *part) {
    switch (c->file.desc.geometry) {
    case OSMO_AXISYMMETRIC: return 2 * PI * part->moments[1];
    case OSMO_SPHERICAL: return 4 * PI * part->moments[2] / c->parts.lattice.pixel[1];
    default: return part->moments[0];
    }
}

static region region_of_part(const case_state *c, const mask_part *part) {
    const mask_lattice *lattice = &c->parts.lattice;
    region cell = {.inside = true, .volume = volume_of(c, part), .depth = part->depth};
    for (int axis = 0; axis < 2; axis++) {
        double pixel = lattice->pixel[axis],
               low = lattice->origin[axis] + part->first[axis] * pixel;
        double high = low + part->span[axis] * pixel;
        double length = axis ? c->file.desc.height : c->file.desc.width;
        cell.extent[axis] = (interval){low, high};
        cell.core[axis] = (low + high) / 2;
        cell.touches[2 * axis] = !lattice->periodic[axis] && low < pixel / 2;
        cell.touches[2 * axis + 1] = !lattice->periodic[axis] && high > length - pixel / 2;
        cell.is_layer |= !case_is_spherical(c) && high - low > length - pixel / 2;
    }
    region_finish(c, &c->initial[OSMO_PHI], &cell);
    return cell;
}

static bool add_each_cell(case_state *c, region_map *map) {
    case_input *shared = &c->initial[OSMO_PHI];
    for (int k = 0; k < map->region_count; k++) map->regions[k].is_group = map->regions[k].inside;
    map->narrowest = INFINITY;
    for (int i = 0; i < c->section_count; i++)
        if (c->sections[i].phi.setting && !add_cells_of(c, &c->sections[i].phi, map)) return false;
    if (!c->parts.touch) return !shared->setting || add_cells_of(c, shared, map);
    for (int k = 0; k < c->parts.count; k++)
        if (!regions_add(map, region_of_part(c, &c->parts.parts[k]))) return FAIL_MEMORY(&c->why);
    return true;
}

bool case_map_start(case_state *c, region_map *map) {
    bool may_touch = c->parts.touch;
    for (int i = 0; i < c->section_count; i++) may_touch |= c->sections[i].phi.setting != NULL;
    return map_one(c, NULL, map) && (!may_touch || add_each_cell(c, map));
}
