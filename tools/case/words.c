#include "case/words.h"

#include "case/messages.h"
#include "case/settings.h"

#include <string.h>

/* 1 for a word that means yes, 0 for no, and -1 for any other. */
static int answer_in(const char *word) {
    static const char *const words[] = {"no", "yes", "false", "true", "off",     "on",
                                        "0",  "1",   "n",     "y",    ".false.", ".true."};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (text_same(word, words[i])) return (int)(i % 2);
    return -1;
}

static bool read_switch(case_state *c, const case_setting *setting) {
    int answer = answer_in(setting->value);
    *(int *)case_target(c, setting) = answer;
    return answer >= 0 ||
           CASE_REFUSE(c, setting, "expected yes or no, not '%.*s'",
                       text_excerpt(setting->value, strlen(setting->value)), setting->value);
}

static bool read_choice(case_state *c, const case_setting *setting) {
    const char *const *words = setting->key.words;
    int answer = answer_in(setting->value);
    for (int i = 0; words[i]; i++) {
        if (answer >= 0 ? answer != answer_in(words[i]) : !text_same(setting->value, words[i]))
            continue;
        *(int *)case_target(c, setting) = i;
        return true;
    }
    text list = {0};
    for (int i = 0; words[i]; i++)
        text_printf(&list, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    return case_keep(c, &list) &&
           CASE_REFUSE(c, setting, "expected %s, not '%.*s'", list.bytes,
                       text_excerpt(setting->value, strlen(setting->value)), setting->value);
}

/* What is required or chosen depends on the kind of membrane. */
static void suit_keys_to_membrane(case_state *c) {
    case_setting *bending = case_find(c, "model", "bending");
    bool fixed = c->material.area == OSMO_AREA_FIXED;
    if (fixed || bending->value) case_find(c, "model", "mobility")->key.flags |= CASE_CHOSEN;
    if (!fixed) return;
    case_key *tension = &case_find(c, "model", "tension")->key;
    tension->flags = (tension->flags & ~CASE_REQUIRED) | CASE_CHOSEN;
    bending->key.flags |= CASE_CHOSEN;
}

/* In place of a number, a wall's potential may be the word "free". */
static void read_free_potentials(case_state *c) {
    static const char *const keys[] = {"left_potential", "right_potential", "bottom_potential",
                                       "top_potential"};
    for (int side = 0; side < 4; side++) {
        case_setting *potential = case_find(c, "walls", keys[side]);
        if (!potential->value || !text_same(potential->value, "free")) continue;
        potential->key.kind = CASE_WORD;
        c->file.desc.floating[side] = 1;
    }
}

bool case_read_words(case_state *c) {
    const case_setting *units = case_find(c, "model", "units");
    if (units->value && !read_choice(c, units)) return false;
    osmo_init(&c->file.desc, c->file.units.real ? OSMO_UNITS_REAL : OSMO_UNITS_NONE);
    c->material.diffusivity_in = c->file.desc.solute[0].diffusivity_in;
    c->material.diffusivity_out = c->file.desc.solute[0].diffusivity_out;
    for (int i = 0; i < c->setting_count; i++) {
        const case_setting *setting = &c->settings[i];
        if (!setting->value) continue;
        if (setting->key.kind == CASE_WORD)
            *(const char **)case_target(c, setting) = setting->value;
        if (setting->key.kind == CASE_SWITCH && !read_switch(c, setting)) return false;
        if (setting->key.kind == CASE_CHOICE && !read_choice(c, setting)) return false;
    }
    c->file.output.picture = case_find(c, "output", "picture")->key.words[c->picture];
    suit_keys_to_membrane(c);
    read_free_potentials(c);
    return true;
}
