#include "case/settings.h"

#include "base/array.h"

#include <string.h>

static uint32_t hash_of_word(const char *name) {
    char lower[EXPRESSION_MAX_NAME] = {0};
    size_t size = 0;
    for (; size < sizeof lower && name[size]; size++) lower[size] = text_lower(name[size]);
    return lookup_hash(lower, size);
}

static uint32_t hash_of(const char *section, const char *name) {
    return 31 * hash_of_word(section) + hash_of_word(name);
}

/* The section's settings that are called `name` in any letter case, one a call, then NULL. */
static case_setting *next_spelling(const case_state *c, const char *section, const char *name,
                                   size_t *cursor) {
    for (int i; (i = lookup_next(&c->index, hash_of(section, name), cursor)) >= 0;) {
        const case_key *key = &c->settings[i].key;
        if (text_same(key->name, name) && text_same(key->section, section)) return &c->settings[i];
    }
    return NULL;
}

int case_count_spellings(const case_state *c, const char *section, const char *name) {
    int count = 0;
    for (size_t cursor = 0; next_spelling(c, section, name, &cursor);) count++;
    return count;
}

case_setting *case_find(const case_state *c, const char *section, const char *name) {
    case_setting *found, *last = NULL;
    int count = 0;
    for (size_t cursor = 0; (found = next_spelling(c, section, name, &cursor)); count++) {
        if (strcmp(found->key.name, name) == 0) return found;
        last = found;
    }
    return count == 1 ? last : NULL;
}

case_setting *case_add_setting(case_state *c, case_key key) {
    case_setting *settings = array_grow(c->settings, (size_t)c->setting_count, sizeof *settings);
    if (settings) c->settings = settings;
    if (!settings || !lookup_add(&c->index, hash_of(key.section, key.name), c->setting_count)) {
        (void)FAIL_MEMORY(&c->why);
        return NULL;
    }
    settings[c->setting_count] = (case_setting){.key = key};
    return &settings[c->setting_count++];
}

bool case_setting_varies(const case_state *c, const case_setting *setting) {
    return setting->key.kind == CASE_NUMBER && setting->progress == CASE_READ &&
           expression_uses(&c->graph, setting->term);
}
