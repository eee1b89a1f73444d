#include "case/fusion.h"

#include "case/input.h"
#include "case/keys.h"
#include "case/laws.h"
#include "case/messages.h"
#include "case/settings.h"

#include <string.h>

static bool needs_cells(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    const void *target = case_target(c, setting);
    if (!setting->value) return false;
    if (key->cell && key->flags & CASE_OF_CELLS) return true;
    if (key->kind == CASE_CHOICE && key->flags & CASE_OF_CELLS)
        return *(const int *)target == OSMO_WETTING_NO;
    if (target == &c->file.desc.transport) return c->file.desc.transport != OSMO_TWO_PARAMETER;
    if (key->kind == CASE_FIELD)
        return expression_uses(&c->graph, setting->term) & EXPRESSION_USES_CELL;
    if (key->kind == CASE_FORMULA) return case_key_solute(key) && !case_input_is_zero(c, target);
    if (key->kind != CASE_NUMBER) return false;
    if (key->flags & CASE_OF_CELLS && key->flags & CASE_IF_GIVEN) return true;
    bool asks = strcmp(key->name, "adhesion") == 0 || strcmp(key->name, "charge") == 0 ||
                strcmp(key->name, "virial") == 0;
    return asks && *(const double *)target != 0;
}

static const case_setting *first_need(const case_state *c) {
    for (int i = 0; i < c->setting_count; i++)
        if (needs_cells(c, &c->settings[i])) return &c->settings[i];
    for (int which = 0; which < CASE_PROPERTIES; which++)
        if (case_is_law(c, which)) return c->property[which].setting;
    return NULL;
}

static bool may_be_thin(const osmo_desc *desc) {
    return desc->membrane != OSMO_MEMBRANE_PAPER && desc->scheme != OSMO_SCHEME_PAPER;
}

bool case_may_share_one_field(const case_state *c) {
    return !case_find(c, "model", "fusion")->value && c->section_count == 0 && !first_need(c);
}

bool case_choose_fusion(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    const case_setting *need = first_need(c);
    bool wanted = need || c->section_count > 0 || c->file.units.real;
    if (c->fusion == CASE_FUSION_AUTO)
        c->fusion = wanted && may_be_thin(desc) ? CASE_FUSION_NO : CASE_FUSION_YES;
    if (!may_be_thin(desc) && (need || case_has_cells(c)))
        return CASE_REFUSE(c, need ? need : case_find(c, "model", "fusion"),
                           "%s needs the thin membrane, and this case has the paper's %s",
                           need ? "this" : "fusion = no",
                           desc->membrane == OSMO_MEMBRANE_PAPER ? "membrane" : "scheme");
    if (case_has_cells(c)) desc->membrane = OSMO_MEMBRANE_THIN;
    return !need || case_has_cells(c) ||
           CASE_REFUSE(c, need,
                       "this needs cells that keep their identity: set fusion = no in [model]");
}
