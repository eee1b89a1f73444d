#include "case/messages.h"

#include "base/array.h"
#include "case/keys.h"
#include "case/library_failure.h"

#include <stdio.h>
#include <string.h>

/* "FILE:LINE: section.key: ", with as much of that as is known. */
static int name_place(const case_state *c, const case_setting *setting, int line, char *place,
                      size_t size) {
    char number[16] = "";
    if (setting) line = setting->overridden ? 0 : setting->line;
    if (line) snprintf(number, sizeof number, ":%d", line);
    if (!setting)
        snprintf(place, size, "%.340s%s: ", c->file.path, number);
    else
        snprintf(place, size, "%.340s%s: %s%s.%s: ", c->file.path, number,
                 setting->overridden ? "--set " : "", setting->key.section, setting->key.name);
    return line;
}

static void add_place(const case_state *c, const case_setting *setting, failure *why) {
    char place[512];
    if (!why) return;
    why->line = name_place(c, setting, why->line, place, sizeof place);
    failure_prefix(why, "%s", place);
}

void case_report(const case_state *c, failure *why) {
    if (why) *why = c->why;
    add_place(c, c->blamed, why);
}

/* The library calls walls.top_bath2 "bath", and names the side in its message. */
static bool is_wall_key_of(const char *name, const osmo_error *cause) {
    char side[16];
    int size = (int)strcspn(name, "_");
    snprintf(side, sizeof side, "%.*s", size, name);
    return strstr(cause->message, side) && strstr(name + size, cause->setting);
}

static bool is_of_other_solute(const case_key *key, const osmo_error *cause) {
    const char *named = strstr(cause->message, "solute ");
    return case_key_solute(key) && named && text_is_digit(named[7]) &&
           named[7] - '0' != case_key_solute(key);
}

static const case_setting *setting_behind(const case_state *c, const osmo_error *cause) {
    if (cause->status == OSMO_ERROR_VALUE) return c->blamed;
    for (int i = 0; *cause->setting && i < case_key_count; i++) {
        const case_key *key = &case_keys[i];
        if (!c->settings[i].value || is_of_other_solute(key, cause)) continue;
        if (strcmp(key->section, "walls") == 0 ? is_wall_key_of(key->name, cause)
                                               : strcmp(key->name, cause->setting) == 0)
            return &c->settings[i];
    }
    return NULL;
}

bool case_refuse_as(case_state *c, const osmo_error *cause) {
    c->blamed = setting_behind(c, cause);
    return FAIL_LIBRARY(&c->why, cause);
}

void case_explain(const case_file *file, const osmo_error *cause, failure *why) {
    const case_state *c = (const case_state *)file;
    failure_set_library(why, cause);
    add_place(c, setting_behind(c, cause), why);
}

bool case_warn(case_state *c, const case_setting *setting, const char *format, ...) {
    enum { MOST_WARNINGS = 100 };
    if (c->file.warning_count == MOST_WARNINGS) return true;
    char place[512] = "";
    if (setting) name_place(c, setting, 0, place, sizeof place);
    text message = {0};
    text_add(&message, place);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&message, format, arguments);
    va_end(arguments);
    if (!case_keep(c, &message)) return false;
    const char **warnings =
        array_grow(c->warnings, (size_t)c->file.warning_count, sizeof *warnings);
    if (!warnings) return FAIL_MEMORY(&c->why);
    c->file.warnings = c->warnings = warnings;
    warnings[c->file.warning_count++] = message.bytes;
    return true;
}
