#include "case/laws.h"

#include "case/input.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/sections.h"
#include "case/settings.h"
#include "formulas/thermal.h"

#include <string.h>

void case_reset_variables(case_state *c, int cell) {
    for (int term = EXPRESSION_NORMAL_X; term < EXPRESSION_VARIABLES; term++)
        expression_set(&c->graph, term, term == EXPRESSION_CELL ? cell : variable_at(term).start);
}

double case_law_at_start(case_state *c, int which) {
    case_reset_variables(c, 1);
    return case_input_at(c, &c->property[which], 0, 0, 0);
}

bool case_is_law(const case_state *c, int which) {
    const case_input *input = &c->property[which];
    return input->setting &&
           (which >= OSMO_CONDUCTANCE ||
            expression_uses(&c->graph, input->formula.term) & EXPRESSION_USES_STATE);
}

static case_setting *own_law(const case_state *c, const case_section *section, int which) {
    if (which == OSMO_WATER) return case_own_water(c, section);
    return which == OSMO_TENSION ? case_own(c, section, "tension") : NULL;
}

/* The key to blame for an lp may be pf. */
static const case_setting *as_typed(const case_state *c, const case_setting *setting) {
    if (setting->value || strcmp(setting->key.name, "lp") != 0) return setting;
    const case_setting *pf = case_find(c, setting->key.section, "pf");
    return pf->value ? pf : setting;
}

/* The model's key, or else the first cell's, that is not one number; or NULL. */
static const case_setting *first_varying(const case_state *c, const case_setting *model) {
    if (case_setting_varies(c, model)) return model;
    for (int i = 0; i < c->section_count; i++) {
        const case_setting *own = own_law(c, &c->sections[i], model->key.law);
        if (own && case_setting_varies(c, own)) return own;
    }
    return NULL;
}

/* The term becomes  if(cell == number, own, term). */
static bool add_own_law(case_state *c, int number, int own, int *term) {
    int compared[2] = {EXPRESSION_CELL, 0}, choice[3] = {0, own, *term};
    return expression_constant(&c->graph, number, &compared[1], &c->why) &&
           expression_apply(&c->graph, expression_find(&(text_guess){.word = "=="}), compared, 2,
                            &choice[0], &c->why) &&
           expression_apply(&c->graph, expression_find(&(text_guess){.word = "if"}), choice, 3,
                            term, &c->why);
}

/* If the model's key or any cell's varies, one formula serves them all. */
static bool compile_law(case_state *c, const case_setting *model) {
    const case_setting *varying = first_varying(c, model);
    case_input *input = &c->property[model->key.law];
    int term = model->term;
    if (!varying) return true;
    for (int i = 0; i < c->section_count; i++) {
        const case_setting *own = own_law(c, &c->sections[i], model->key.law);
        if (own && !add_own_law(c, c->sections[i].number, own->term, &term)) return false;
    }
    input->setting = as_typed(c, varying);
    return expression_compile(&c->graph, term, &input->formula, &c->why);
}

/* The description holds the tension and the temperature of the start. */
static bool store_start(case_state *c, const case_setting *model) {
    if (!case_setting_varies(c, model)) return true;
    double value = case_law_at_start(c, model->key.law);
    *(double *)case_target(c, model) = value;
    return (value > 0 && isfinite(value)) ||
           CASE_REFUSE(c, model, "must be positive at the start, not %g", value);
}

bool case_compile_laws(case_state *c) {
    for (const case_setting *model = c->settings; model < c->settings + case_key_count; model++) {
        const case_key *key = &model->key;
        bool may_vary = key->kind == CASE_NUMBER && key->reads && strcmp(key->name, "pf") != 0;
        if (!may_vary || !case_key_applies(c, key)) continue;
        if (!compile_law(c, model) || (key->law >= OSMO_TENSION && !store_start(c, model)))
            return false;
    }
    if (case_find(c, "model", "contact_pf")->value)
        c->file.desc.contact_lp =
            c->material.contact_pf * thermal_lp_per_pf(c->file.desc.temperature);
    return (c->workspace = enclosure_workspace(&c->graph)) || FAIL_MEMORY(&c->why);
}
