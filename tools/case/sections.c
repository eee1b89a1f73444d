#include "case/sections.h"

#include "base/array.h"
#include "case/keys.h"
#include "case/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int case_section_number(const char *title) {
    enum { MOST_DIGITS = 9 };
    if (strncmp(title, "cell", 4) != 0) return 0;
    size_t digits = strspn(title + 4, "0123456789");
    if (title[4 + digits] || title[4] == '0' || digits > MOST_DIGITS) return 0;
    return digits ? (int)strtol(title + 4, NULL, 10) : 1;
}

bool case_open_section(case_state *c, const char *title) {
    int number = case_section_number(title);
    if (case_section_of(c, number)) return true;
    if (number > CASE_MAX_CELLS)
        return REFUSE(&c->why, "there are more than %d cells, the limit", CASE_MAX_CELLS);
    case_section *all = array_grow(c->sections, (size_t)c->section_count, sizeof *all);
    if (!all) return FAIL_MEMORY(&c->why);
    c->sections = all;
    all[c->section_count++] = (case_section){.title = title, .number = number};
    for (int i = 0; i < case_cell_key_count; i++) {
        case_key key = case_cell_keys[i];
        key.section = title;
        key.cell = c->section_count;
        key.flags |= CASE_IF_GIVEN;
        if (!case_add_setting(c, key)) return false;
    }
    return true;
}

case_section *case_section_of(const case_state *c, int number) {
    char title[TEXT_NUMBER_SIZE];
    snprintf(title, sizeof title, "cell%.0d", number > 1 ? number : 0);
    const case_setting *name = case_find(c, title, "name");
    return name ? &c->sections[name->key.cell - 1] : NULL;
}

case_setting *case_own(const case_state *c, const case_section *section, const char *name) {
    case_setting *setting = section ? case_find(c, section->title, name) : NULL;
    return setting && setting->value ? setting : NULL;
}

case_setting *case_own_water(const case_state *c, const case_section *section) {
    if (!c->file.units.real) return case_own(c, section, "permeability");
    return case_own(c, section, "pf") ? case_find(c, section->title, "lp")
                                      : case_own(c, section, "lp");
}

const char *case_cell_name(const case_file *file, int number) {
    const case_section *section = case_section_of((const case_state *)file, number);
    return section && section->name ? section->name : "";
}
