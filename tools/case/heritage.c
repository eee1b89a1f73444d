#include "case/heritage.h"

#include "case/print.h"
#include "case/settings.h"

#include <string.h>

/* Each release resolves every key that it knows, and nobody types all of these. Release 1.1 adds
 * max_cells_x, and the next one fusion. So such a file is known under any name, and after some
 * edits. */
static bool was_resolved(const case_state *c) {
    static const char *const printed[][2] = {
        {"model", "force_x"},  {"model", "buoyancy_y"},  {"time", "stabilizer"},
        {"time", "scheme"},    {"output", "resolution"}, {"output", "checkpoint_seconds"},
        {"output", "picture"}, {"output", "contours"}};
    for (size_t i = 0; i < sizeof printed / sizeof *printed; i++)
        if (!case_find(c, printed[i][0], printed[i][1])->line) return false;
    return true;
}

static bool was_resolved_by_1_0(const case_state *c) {
    return was_resolved(c) && !case_find(c, "domain", "max_cells_x")->line;
}

static bool recognise_one_field(case_state *c) {
    case_setting *fusion = case_find(c, "model", "fusion");
    if (fusion->value && strcmp(fusion->value, CASE_ONE_FIELD_WORD) == 0) {
        fusion->value = NULL;
        return true;
    }
    if (fusion->value)
        return strstr(c->text, CASE_ONE_FIELD_LINE) && text_same(fusion->value, "yes");
    if (c->began_in_1_0) return true;
    if (c->followed) return c->followed->began_with_one_field;
    return c->is_stored || (was_resolved(c) && !fusion->line);
}

/* Every later release stores the membrane. */
static bool recognise(case_state *c) {
    case_setting *membrane = case_find(c, "model", "membrane");
    if (membrane->value && strcmp(membrane->value, CASE_HERITAGE_WORD) == 0) {
        membrane->value = NULL;
        return true;
    }
    if (c->followed) return c->followed->began_in_1_0;
    if (strstr(c->text, CASE_HERITAGE_LINE)) return true;
    return !membrane->value && (c->is_stored || was_resolved_by_1_0(c));
}

static bool inherit_key(case_state *c, const char *section, const char *name) {
    case_setting *setting = case_find(c, section, name);
    if (setting->value) return true;
    text value = {0};
    case_print_value(&value, c->followed, case_find(c->followed, section, name));
    setting->value = case_keep(c, &value);
    return setting->value != NULL;
}

static bool inherit_from_stored_run(case_state *c) {
    static const char *const chosen[][2] = {
        {"domain", "cells_x"}, {"domain", "cells_y"}, {"domain", "degree"}, {"domain", "grid"},
        {"model", "membrane"}, {"time", "order"},     {"time", "tolerance"}};
    for (size_t i = 0; i < sizeof chosen / sizeof *chosen; i++)
        if (!inherit_key(c, chosen[i][0], chosen[i][1])) return false;
    return !c->followed->file.units.real || inherit_key(c, "model", "mobility");
}

static bool supply_key(case_state *c, const char *section, const char *name, const char *word) {
    case_setting *setting = case_find(c, section, name);
    if (setting->value) return true;
    text value = {0};
    text_add(&value, word);
    setting->value = case_keep(c, &value);
    return setting->value != NULL;
}

/* The cells and the mobility then follow as they did in that release. */
static bool supply_defaults_of_1_0(case_state *c) {
    return supply_key(c, "model", "membrane", "paper") &&
           supply_key(c, "domain", "grid", "uniform") &&
           (case_find(c, "solver", "accuracy")->value ||
            supply_key(c, "time", "tolerance", "0.005"));
}

bool case_inherit(case_state *c) {
    c->began_in_1_0 = recognise(c);
    c->began_with_one_field = recognise_one_field(c);
    if (c->began_with_one_field && !supply_key(c, "model", "fusion", "yes")) return false;
    if (!c->began_in_1_0) return true;
    return c->followed && c->followed->began_in_1_0 ? inherit_from_stored_run(c)
                                                    : supply_defaults_of_1_0(c);
}

bool case_began_in_1_0(const case_file *file) { return ((const case_state *)file)->began_in_1_0; }

bool case_began_with_one_field(const case_file *file) {
    return ((const case_state *)file)->began_with_one_field;
}

bool case_leaves_open(const case_file *file, const char *key) {
    return !case_find((const case_state *)file, "model", key)->value;
}
