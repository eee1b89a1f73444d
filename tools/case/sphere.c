#include "case/sphere.h"

#include "case/input.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/settings.h"

#include <string.h>

#define ROUND_ENOUGH 0.02 /* of the radius, beside the width of a tile */

/* ---- A case in a sphere ---- */

static bool is_of_other_wall(const case_key *key) {
    return strcmp(key->section, "walls") == 0 && strncmp(key->name, "right_", 6) != 0;
}

static bool take_away(case_state *c, case_setting *setting, const char *reason) {
    setting->value = NULL;
    return case_warn(c, setting, "has no effect: with geometry = spherical, %s", reason);
}

bool case_suit_keys_to_sphere(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    if (!case_is_spherical(c)) return true;
    case_setting *height = case_find(c, "domain", "height"), *flow = case_find(c, "model", "flow");
    height->key.fallback = "width";
    height->key.flags |= CASE_IF_GIVEN;
    const char *width = case_find(c, "domain", "width")->value;
    if (height->value && width && strcmp(height->value, width) == 0) height->value = NULL;
    if (height->value && !take_away(c, height, "width is the radius of the box")) return false;
    if (flow->value && desc->flow && !take_away(c, flow, "nothing flows")) return false;
    desc->flow = desc->floating[OSMO_LEFT] = 0;
    desc->floating[OSMO_BOTTOM] = desc->floating[OSMO_TOP] = 0;
    for (case_setting *setting = c->settings; setting < c->settings + case_key_count; setting++) {
        if (!is_of_other_wall(&setting->key)) continue;
        setting->key.flags |= CASE_IF_GIVEN;
        if (setting->key.kind == CASE_SWITCH || setting->key.kind == CASE_CHOICE)
            *(int *)case_target(c, setting) = 0;
        if (setting->value && !take_away(c, setting, "the only wall is the right one"))
            return false;
    }
    return true;
}

/* A formula of x alone takes it for the radius. */
static bool is_round(case_state *c, case_input *input) {
    enum { SAMPLES = 64 };
    bool reads_y = false, is_alike = true;
    for (int i = 0; i < SAMPLES; i++) {
        double r = (i + CASE_OFF_CENTRE_X) * c->file.desc.width / SAMPLES;
        double along = case_input_at(c, input, r, 0, 0), across = case_input_at(c, input, 0, r, 0);
        reads_y |= across != case_input_at(c, input, 0, 0, 0);
        is_alike &= !(fabs(along - across) > ROUND_ENOUGH * fmax(fabs(along), 1));
    }
    return is_alike || !reads_y;
}

bool case_check_roundness(case_state *c) {
    for (int i = 0; case_is_spherical(c) && i < c->setting_count; i++) {
        const case_setting *setting = &c->settings[i];
        if (setting->key.kind != CASE_FIELD || !setting->value) continue;
        if (!is_round(c, case_target(c, setting)) &&
            !case_warn(c, setting,
                       "is not the same in all directions from (0, 0), but geometry = spherical "
                       "reads it only along y = 0; a round cell is circle(0, 0, radius)"))
            return false;
    }
    return true;
}

/* ---- A case that could be in one ---- */

static const region *only_cell(const region_map *map) {
    bool is_listed_again = map->region_count == 3 && map->regions[2].inside &&
                           (map->regions[0].is_group || map->regions[1].is_group);
    if (map->region_count != 2 && !is_listed_again) return NULL;
    return &map->regions[!map->regions[0].inside];
}

/* Its centre is then its deepest point, and it touches no wall but a mirror through that. */
static bool is_ball(const region_map *map, const region *cell) {
    if (cell->is_ring || cell->is_layer || cell->touches[OSMO_RIGHT]) return false;
    if ((cell->touches[OSMO_BOTTOM] || cell->touches[OSMO_TOP]) && cell->copies == 1) return false;
    for (const crossing *on = map->crossings; on < map->crossings + map->crossing_count; on++) {
        double tile = interval_width(tiling_span(&map->tiles, on->inside, on->side / 2));
        double distance = hypot(on->at[0], on->at[1] - cell->core[1]);
        if (fabs(distance - cell->radius) > tile + ROUND_ENOUGH * cell->radius) return false;
    }
    return true;
}

static bool depends_on_place(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    if (!setting->value || !key->reads) return false;
    if (key->kind == CASE_FIELD && strcmp(key->name, "phi") == 0) return false;
    if (key->kind == CASE_FIELD && ((const case_input *)case_target(c, setting))->path) return true;
    return expression_uses(&c->graph, setting->term) & EXPRESSION_USES_PLACE;
}

/* Equal formulas are one term. */
static bool has_one_bath(const case_state *c) {
    for (int s = 0; s < c->file.desc.solutes; s++) {
        int term = -1;
        for (int side = 0; side < 4; side++) {
            const case_input *bath = &c->bath[side][s];
            if (bath->setting && term >= 0 && bath->formula.term != term) return false;
            if (bath->setting) term = bath->formula.term;
        }
    }
    return true;
}

static bool is_stirred(const case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    bool stirred = desc->force_y != 0 || desc->buoyancy_x != 0 || desc->buoyancy_y != 0;
    for (int side = 0; side < 4; side++) stirred |= !case_input_is_zero(c, &c->speed[side]);
    for (int field = OSMO_U; field <= OSMO_V; field++)
        stirred |=
            !case_input_is_zero(c, &c->initial[field]) || !case_input_is_zero(c, &c->source[field]);
    return desc->flow && stirred;
}

void case_suggest_sphere(const case_state *c, const region_map *map, text *notes) {
    const region *cell = only_cell(map);
    if (c->file.desc.geometry != OSMO_AXISYMMETRIC || c->file.desc.periodic_y) return;
    if (!cell || c->cell_count > 1 || !is_ball(map, cell) || case_bends(&c->file)) return;
    if (c->checkpoint.setting || is_stirred(c) || case_has_field(&c->file.desc) || !has_one_bath(c))
        return;
    for (int i = 0; i < c->setting_count; i++)
        if (depends_on_place(c, &c->settings[i])) return;
    text_add(notes, "This is one round cell in an even bath. Unless the walls matter, it runs much "
                    "faster with geometry = spherical, and its centre at (0, 0).\n");
}
