#include "case/cautions.h"

#include "case/input.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/settings.h"

#include <string.h>

/* ---- Keys with no effect ---- */

static bool warn_if_moving(case_state *c, const case_input *input) {
    return c->file.desc.flow || case_input_is_zero(c, input) ||
           case_warn(c, input->setting, "has no effect: flow = no");
}

/* A sweep may well pass through such settings, so they are no error. */
static bool warn_of_idle_keys(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    for (int side = 0; side < 4; side++)
        if (!warn_if_moving(c, &c->speed[side])) return false;
    for (int field = OSMO_U; field <= OSMO_V; field++)
        if (!warn_if_moving(c, &c->initial[field]) || !warn_if_moving(c, &c->source[field]))
            return false;
    const case_setting *tension = case_find(c, "model", "tension");
    if (tension->value && c->material.area == OSMO_AREA_FIXED && c->section_count == 0 &&
        !case_warn(c, tension, "has no effect: with area = fixed, the solver finds the tension"))
        return false;
    for (int i = 0; i < case_key_count; i++)
        if (c->settings[i].value && case_key_solute(&case_keys[i]) > desc->solutes &&
            !case_warn(c, &c->settings[i], "has no effect: there is none of this solute"))
            return false;
    return true;
}

static bool warn_of_idle_ion_key(case_state *c, const case_setting *setting) {
    const osmo_desc *desc = &c->file.desc;
    const case_key *key = &setting->key;
    if (!setting->value || !(key->flags & CASE_OF_IONS) || case_key_solute(key)) return true;
    if (!case_has_charge(desc))
        return case_warn(c, setting, "has no effect: no solute has a charge");
    if (strcmp(key->section, "walls") != 0) return true;
    ptrdiff_t side = (const double *)case_target(c, setting) - desc->potential;
    return desc->wall[side].bath || (desc->potential[side] == 0 && !desc->floating[side]) ||
           case_warn(c, setting, "has no effect: a wall with no bath is an insulator");
}

/* ---- Laws ---- */

static bool warn_of_tension(case_state *c, const case_setting *setting) {
    if (!setting->reads_tension || !(setting->key.reads & EXPRESSION_USES_TENSION)) return true;
    return case_warn(c, setting,
                     "'tension' is the value of that key, %g, for the whole run; for the tension "
                     "that the membrane has, write membrane_tension",
                     c->file.desc.tension);
}

static bool warn_of_missing_state(case_state *c, const case_input *law) {
    if (!law->setting) return true;
    for (int term = EXPRESSION_C_IN + 2 * c->file.desc.solutes; term < EXPRESSION_VARIABLES; term++)
        if (expression_reads(&c->graph, &law->formula, term))
            return case_warn(c, law->setting, "%s is always 0: there is none of that solute",
                             variable_at(term).name);
    return case_has_charge(&c->file.desc) ||
           !expression_reads(&c->graph, &law->formula, EXPRESSION_VOLTAGE) ||
           case_warn(c, law->setting, "voltage is always 0: no solute has a charge");
}

/* Each cell keeps count of its solutes, so it takes in what is made far from it. */
static bool warn_of_source(case_state *c, int field) {
    const case_input *source = &c->source[field];
    int solute = (field - OSMO_C_IN) / 2;
    bool inside = (field - OSMO_C_IN) % 2 == 0;
    if (c->file.desc.membrane != OSMO_MEMBRANE_THIN || case_input_is_zero(c, source)) return true;
    return case_warn(c, source->setting,
                     "acts over the whole box, and all of it lands %s; for solute that is made in "
                     "the water there, give production_%s in [solute%.0d]",
                     inside ? "in the cells" : "outside the cells", inside ? "in" : "out",
                     solute ? solute + 1 : 0);
}

static bool crosses(const osmo_desc *desc, int s) {
    return case_is_transported(desc, s) || desc->reflection[s] < 1 ||
           desc->contact_permeability[s] > 0;
}

static bool warn_of_transport(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    const case_setting *transport = case_find(c, "model", "transport");
    for (int s = 0; !transport->value && s < desc->solutes; s++)
        if (desc->molar_volume[s] > 0 && crosses(desc, s))
            return case_warn(c, transport,
                             "solute %d crosses with its own volume, so it matters how lp was "
                             "measured. Set transport = two_parameter, which is taken now, if lp "
                             "counts water alone; or kedem_katchalsky, which a published "
                             "reflection coefficient belongs to",
                             s + 1);
    return true;
}

static bool warn_of_cold(case_state *c) {
    double kelvin = c->file.desc.temperature;
    return kelvin >= 150 || case_warn(c, case_find(c, "model", "temperature"),
                                      "is in kelvin, and %g K is very cold", kelvin);
}

bool case_give_cautions(case_state *c) {
    bool given = warn_of_cold(c) && warn_of_idle_keys(c) && warn_of_transport(c);
    for (const case_setting *setting = c->settings; setting < c->settings + c->setting_count;
         setting++)
        given = given && warn_of_idle_ion_key(c, setting) && warn_of_tension(c, setting);
    for (int which = 0; which < CASE_PROPERTIES; which++)
        given = given && warn_of_missing_state(c, &c->property[which]);
    for (int k = 0; k < 2 * OSMO_MAX_SOLUTES; k++)
        given = given && warn_of_missing_state(c, &c->production[k]) &&
                warn_of_source(c, OSMO_C_IN + k);
    return given;
}
