/* One number of a case, by the name that a user gives it. */
#include "case/keys.h"
#include "case/read.h"
#include "case/settings.h"

#include <stdio.h>
#include <string.h>

/* NaN if the setting is not one number. */
static double value_of(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    const void *target = case_target(c, setting);
    if (case_setting_varies(c, setting)) return NAN;
    if (key->kind == CASE_WHOLE) return *(const int *)target;
    if (key->kind == CASE_NUMBER && (key->flags & CASE_CHOSEN || setting->progress != CASE_READ))
        return *(const double *)target;
    bool has_term = setting->progress == CASE_READ ||
                    (setting->value && (key->kind == CASE_FORMULA || key->kind == CASE_FIELD) &&
                     !((const case_input *)target)->path);
    bool constant = has_term && !expression_uses(&c->graph, setting->term);
    return constant ? expression_value(&c->graph, setting->term) : NAN;
}

bool case_number(const case_file *file, const char *name, case_constant *found, failure *why) {
    const case_state *c = (const case_state *)file;
    const case_setting *setting = case_setting_named(c, name, why);
    if (!setting) return false;
    const case_key *key = &setting->key;
    snprintf(found->name, sizeof found->name, "%s.%s", key->section, key->name);
    found->value = value_of(c, setting);
    found->positive = key->flags & (CASE_POSITIVE | CASE_NOT_NEGATIVE);
    found->whole = key->kind == CASE_WHOLE;
    if (!case_key_applies(c, key))
        return REFUSE(why, "%s is not a key of a case with units = %s", found->name,
                      file->units.real ? "real" : "none");
    if (setting == case_find(c, "model", "tension") && c->material.area == OSMO_AREA_FIXED)
        return REFUSE(why, "with area = fixed, %s is a result of the run", found->name);
    if (!setting->value &&
        (key->cell || (key->flags & CASE_OF_CELLS && key->flags & CASE_IF_GIVEN)))
        return REFUSE(why, "the case gives %s no value of its own", found->name);
    if (key->flags & CASE_REAL && key->reads && key->law == OSMO_WATER && !setting->value)
        return REFUSE(why, "this case gives model.%s in place of %s",
                      strcmp(key->name, "lp") == 0 ? "pf" : "lp", found->name);
    return isfinite(found->value) ||
           REFUSE(why,
                  "%s is not one number in this case; a number in a formula can be given a "
                  "name in [define]",
                  found->name);
}
