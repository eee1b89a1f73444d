#include "case/heritage.h"

#include "case/print.h"
#include "case/settings.h"

#include <string.h>

/* Every later release stores the membrane. */
static void recognise(case_state *c) {
    case_setting *membrane = case_find(c, "model", "membrane");
    static char paper[] = "paper";
    c->began_in_1_0 = !membrane->value || strstr(c->text, CASE_HERITAGE_LINE);
    if (!membrane->value) membrane->value = paper;
}

static bool inherit_key(case_state *c, const char *section, const char *name) {
    case_setting *setting = case_find(c, section, name);
    if (setting->value) return true;
    text value = {0};
    case_print_value(&value, c->followed, case_find(c->followed, section, name));
    setting->value = case_keep(c, &value);
    return setting->value != NULL;
}

bool case_inherit(case_state *c) {
    static const char *const chosen[][2] = {
        {"domain", "cells_x"}, {"domain", "cells_y"}, {"domain", "degree"}, {"domain", "grid"},
        {"model", "membrane"}, {"time", "order"},     {"time", "tolerance"}};
    if (c->is_stored) recognise(c);
    if (!c->followed || !c->followed->began_in_1_0) return true;
    c->began_in_1_0 = true;
    for (size_t i = 0; i < sizeof chosen / sizeof *chosen; i++)
        if (!inherit_key(c, chosen[i][0], chosen[i][1])) return false;
    return !c->followed->file.units.real || inherit_key(c, "model", "mobility");
}
