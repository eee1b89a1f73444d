#include "case/read.h"

#include "case/keys.h"
#include "case/sections.h"
#include "case/settings.h"
#include "case/solute_names.h"
#include "formats/decode.h"
#include "formats/ini.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = EXPRESSION_MAX_NAME, MOST_SPELLINGS = 8, MOST_SETTINGS = 200000 };

/* The first solute, and the first cell, may be named with or without the number. */
static const char *usual_section(const char *name) {
    if (strcmp(name, "cell1") == 0) return "cell";
    return strcmp(name, "solute1") == 0 ? "solute" : name;
}

static const char *section_at(int i) {
    return i < case_key_count ? case_keys[i].section : i == case_key_count ? "define" : "probes";
}

static bool check_section(const char *section, failure *why) {
    if (case_section_number(section)) return true;
    for (int i = 0; i < case_key_count + 2; i++)
        if (strcmp(section, section_at(i)) == 0) return true;
    text_guess guess = {.word = section};
    for (int i = 0; i < case_key_count + 2; i++) text_guess_offer(&guess, section_at(i));
    text_guess_offer(&guess, "cell");
    text_guess_offer(&guess, "cell2");
    failure_set(why, FAILURE_INPUT, "unknown section [%.*s]",
                text_excerpt(section, strlen(section)), section);
    failure_suggest(why, &guess);
    return false;
}

static bool refuse_key(const char *section, const char *name, failure *why) {
    text_guess guess = {.word = name};
    const char *home = NULL;
    for (int i = case_key_count - 1; i >= 0; i--)
        if (strcmp(case_keys[i].name, name) == 0) home = case_keys[i].section;
    for (int i = 0; section && i < case_key_count; i++)
        if (strcmp(case_keys[i].section, section) == 0) text_guess_offer(&guess, case_keys[i].name);
    for (int i = 0; section && case_section_number(section) && i < case_cell_key_count; i++)
        text_guess_offer(&guess, case_cell_keys[i].name);
    if (home) return REFUSE(why, "'%s' belongs in the section [%s]", name, home);
    int size = text_excerpt(name, strlen(name));
    if (!section)
        return REFUSE(why, "'%.*s' comes before any [section]; a comment starts with #", size,
                      name);
    failure_set(why, FAILURE_INPUT, "unknown key '%.*s' in [%s]", size, name, section);
    failure_suggest(why, &guess);
    return false;
}

static bool check_new_name(const case_state *c, const case_key *key, failure *why) {
    const char *name = key->name;
    if (strlen(name) > LONGEST_NAME)
        return REFUSE(why, "a name is longer than %d bytes, the limit", LONGEST_NAME);
    if (c->setting_count - case_key_count >= MOST_SETTINGS)
        return REFUSE(why, "there are more than %d names, the limit", MOST_SETTINGS);
    if (case_count_spellings(c, key->section, name) >= MOST_SPELLINGS)
        return REFUSE(why, "too many names differ from '%s' only in letter case", name);
    if (key->kind == CASE_PROBE) return true;
    if (!expression_is_name(name))
        return REFUSE(why, "'%s' cannot be a name: use letters, then also digits and _", name);
    if (!name[1] && strchr("xyt", name[0]))
        return REFUSE(why, "'%s' is a coordinate, and cannot be defined", name);
    return true;
}

/* Defines and probes keep their letter case, so R and r may both be there. */
static case_setting *named_by_user(case_state *c, const ini_line *line, case_kind kind) {
    case_key key = {.section = line->section, .kind = kind};
    key.name = kind == CASE_DEFINE ? ini_unquote(line->key) : line->key;
    case_setting *known = case_find(c, key.section, key.name);
    if (known && (line->number == 0 || strcmp(known->key.name, key.name) == 0)) return known;
    return check_new_name(c, &key, &c->why) ? case_add_setting(c, key) : NULL;
}

static case_setting *find_key(const case_state *c, const char *section, const char *name) {
    char buffer[CASE_KEY_SIZE];
    case_setting *setting = case_find(c, section, name);
    return setting ? setting : case_find(c, section, case_numbered_key(c, name, buffer));
}

static case_setting *setting_of(case_state *c, const ini_line *line) {
    const char *section = line->section ? usual_section(line->section) : NULL;
    if (section && strcmp(section, "define") == 0) return named_by_user(c, line, CASE_DEFINE);
    if (section && strcmp(section, "probes") == 0) return named_by_user(c, line, CASE_PROBE);
    if (section && case_section_number(section) && !case_open_section(c, section)) return NULL;
    const char *name = ini_plain_word(line->key);
    case_setting *setting = section ? find_key(c, section, name) : NULL;
    if (!setting) refuse_key(section, name, &c->why);
    return setting;
}

static const char *typed_line(case_state *c, int number) {
    for (; c->typed_line < number; c->typed_line++) c->typed = strchr(c->typed, '\n') + 1;
    return c->typed;
}

static bool take_line(void *user, const ini_line *line, failure *why) {
    if (!line->key) return check_section(usual_section(line->section), why);
    case_setting *setting = setting_of(user, line);
    if (!setting) return false;
    if (setting->line)
        return REFUSE(why, "'%s' is repeated: line %d gives it too", setting->key.name,
                      setting->line);
    if (!*line->value) return REFUSE(why, "'%s' has no value", setting->key.name);
    setting->value = line->value;
    setting->line = line->number;
    setting->typed = typed_line(user, line->number);
    return true;
}

/* Keeps the text as it was typed, and returns a copy to cut up. */
static char *decode(case_state *c, const void *bytes, size_t size) {
    text typed = {0}, copy = {0};
    bool decoded = decode_text(&typed, bytes, size, &c->why);
    c->typed = case_keep(c, &typed);
    c->typed_line = 1;
    if (!decoded || !c->typed) return NULL;
    text_add(&copy, c->typed);
    return case_keep(c, &copy);
}

/* An empty value takes the key away. */
static bool take_override(case_state *c, const char *override) {
    ini_line line;
    char *source = decode(c, override, strlen(override));
    bool split = source && ini_split_override(source, &line, &c->why) &&
                 check_section(usual_section(line.section), &c->why);
    case_setting *setting = split ? setting_of(c, &line) : NULL;
    if (!setting) {
        failure_prefix(&c->why, "--set %.*s: ", text_excerpt(override, strlen(override)), override);
        return false;
    }
    setting->value = *line.value ? line.value : NULL;
    setting->typed = c->typed;
    setting->overridden = true;
    return true;
}

static bool refuse_define(const case_state *c, const char *name, failure *why) {
    text_guess guess = {.word = name};
    for (int i = case_key_count; i < c->setting_count; i++)
        if (c->settings[i].key.kind == CASE_DEFINE)
            text_guess_offer(&guess, c->settings[i].key.name);
    failure_set(why, FAILURE_INPUT, "[define] has no '%.*s'", text_excerpt(name, strlen(name)),
                name);
    failure_suggest(why, &guess);
    return false;
}

const case_setting *case_setting_named(const case_state *c, const char *name, failure *why) {
    char override[4 * LONGEST_NAME];
    ini_line line;
    snprintf(override, sizeof override, "%s=", name);
    if (strpbrk(name, "=:") || !ini_split_override(override, &line, NULL)) {
        failure_set(why, FAILURE_INPUT, "expected section.key, not '%.*s'",
                    text_excerpt(name, strlen(name)), name);
        return NULL;
    }
    const char *section = usual_section(line.section);
    if (!check_section(section, why)) return NULL;
    bool own = strcmp(section, "define") == 0;
    const char *key = own ? ini_unquote(line.key) : ini_plain_word(line.key);
    const case_setting *setting = own ? case_find(c, section, key) : find_key(c, section, key);
    if (case_section_number(section) && !case_section_of(c, case_section_number(section))) {
        failure_set(why, FAILURE_INPUT, "the case has no section [%s]", section);
        return NULL;
    }
    if (!setting) (void)(own ? refuse_define(c, key, why) : refuse_key(section, key, why));
    return setting;
}

static bool note_solute_name(void *user, const ini_line *line, failure *why) {
    case_state *c = user;
    (void)why;
    if (!line->section || !line->key || strncmp(line->section, "solute", 6) != 0) return true;
    const case_setting *setting =
        case_find(c, usual_section(line->section), ini_plain_word(line->key));
    if (setting && setting->key.kind == CASE_WORD)
        *(const char **)case_target(c, setting) = *line->value ? line->value : NULL;
    return true;
}

/* A key may use a solute's name before the line that gives it. Mistakes are left to the reading
 * that follows. */
static bool find_solute_names(case_state *c, const char *const *overrides, int override_count) {
    for (int i = -1; i < override_count; i++) {
        text copy = {0};
        ini_line line;
        text_add(&copy, i < 0 ? c->text : overrides[i]);
        if (!case_keep(c, &copy)) return false;
        if (i < 0)
            (void)ini_split(copy.bytes, note_solute_name, c, NULL);
        else if (ini_split_override(copy.bytes, &line, NULL))
            (void)note_solute_name(c, &line, NULL);
    }
    return true;
}

bool case_read(case_state *c, const void *bytes, size_t size, const char *const *overrides,
               int override_count) {
    if (size > CASE_MAX_BYTES)
        return REFUSE(&c->why, "it is larger than %d MB, the limit", CASE_MAX_BYTES >> 20);
    for (int i = 0; i < case_key_count; i++)
        if (!case_add_setting(c, case_keys[i])) return false;
    char *source = decode(c, bytes, size);
    c->text = c->typed;
    if (!source || !find_solute_names(c, overrides, override_count) ||
        !ini_split(source, take_line, c, &c->why))
        return false;
    for (int i = 0; i < override_count; i++)
        if (!take_override(c, overrides[i])) return false;
    return true;
}
