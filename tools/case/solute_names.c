#include "case/solute_names.h"

#include "case/keys.h"
#include "case/messages.h"

#include <stdio.h>
#include <string.h>

static const char *const sides[] = {"_in", "_out"};

/* Whether `name` is the solute's name and then the ending. */
static bool is_called(const char *name, const char *solute, const char *ending) {
    for (; solute && *solute; solute++, name++)
        if (text_lower(*name) != text_lower(*solute)) return false;
    return solute && text_same(name, ending);
}

int case_field_called(const case_state *c, const char *name) {
    for (int k = 0; k < 2 * OSMO_MAX_SOLUTES; k++)
        if (is_called(name, c->file.solute_names[k / 2], sides[k % 2])) return OSMO_C_IN + k;
    return -1;
}

const char *case_numbered_key(const case_state *c, const char *name, char buffer[CASE_KEY_SIZE]) {
    int field = case_field_called(c, name);
    if (field >= 0) return osmo_field_name(field);
    const char *bath = strstr(name, "_bath_");
    for (int s = 0; bath && s < OSMO_MAX_SOLUTES; s++) {
        if (!is_called(bath + strlen("_bath_"), c->file.solute_names[s], "")) continue;
        /* With no digits asked for, the first solute's 0 prints as nothing. */
        snprintf(buffer, CASE_KEY_SIZE, "%.*s_bath%.0d", (int)(bath - name), name, s ? s + 1 : 0);
        return buffer;
    }
    return name;
}

/* The key or the column that would share its name with one of the solute's; or NULL. */
static const char *rival_of(const char *solute) {
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < case_key_count; i++)
            if (is_called(case_keys[i].name, solute, sides[side])) return case_keys[i].name;
    return text_same(solute, "potential") ? "potential_in" : NULL;
}

static bool check_name(case_state *c, const case_setting *setting) {
    const char *name = setting->value;
    if (!expression_is_name(name) || strlen(name) > CASE_MAX_SOLUTE_NAME)
        return CASE_REFUSE(c, setting,
                           "formulas use this name, so write at most %d letters, digits and _, "
                           "as in Na or HCO3",
                           CASE_MAX_SOLUTE_NAME);
    const char *rival = rival_of(name);
    if (rival)
        return CASE_REFUSE(c, setting, "the name %s would clash with %s; choose another", name,
                           rival);
    for (int s = 0; s < case_key_solute(&setting->key) - 1; s++)
        if (is_called(name, c->file.solute_names[s], ""))
            return CASE_REFUSE(c, setting, "solute %d is called %s too; choose another name", s + 1,
                               c->file.solute_names[s]);
    return true;
}

bool case_check_solute_names(case_state *c) {
    for (int i = 0; i < case_key_count; i++) {
        const case_setting *setting = &c->settings[i];
        bool is_name = setting->key.kind == CASE_WORD && case_key_solute(&setting->key);
        if (is_name && setting->value && !check_name(c, setting)) return false;
    }
    return true;
}
