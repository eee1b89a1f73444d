#include "case/print.h"

#include "case/keys.h"
#include "case/settings.h"

#include <string.h>

static bool is_shown(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    if (case_key_solute(key) > c->file.desc.solutes) return false;
    if (strcmp(key->name, "mask_inside") == 0 && key->kind == CASE_CHOICE)
        return c->initial[OSMO_PHI].is_mask;
    return key->kind <= CASE_CHOICE ? case_key_applies(c, key) : setting->value != NULL;
}

static void print_path(text *out, const char *path) {
    char quote = strchr(path, '"') ? '\'' : '"';
    text_printf(out, "file(%c%s%c)", quote, path, quote);
}

static void print_value(text *out, case_state *c, const case_setting *setting) {
    const void *target = case_target(c, setting);
    const case_input *input = target;
    char number[TEXT_NUMBER_SIZE];
    switch (setting->key.kind) {
    case CASE_NUMBER: text_add(out, text_number(number, *(const double *)target)); break;
    case CASE_WHOLE: text_printf(out, "%d", *(const int *)target); break;
    case CASE_SWITCH: text_add(out, *(const int *)target ? "yes" : "no"); break;
    case CASE_CHOICE: text_add(out, setting->key.words[*(const int *)target]); break;
    case CASE_DEFINE:
    case CASE_PROBE: text_add(out, setting->value); break;
    default:
        if (input->path)
            print_path(out, input->path);
        else
            text_add(out, setting->value);
    }
}

/* Prints the settings from `first` up to `last`; of the user's own names, those of one kind. A
 * key that follows another becomes a comment, so that it still follows when the other is edited. */
static void print_settings(text *out, case_state *c, int first, int last, case_kind kind) {
    const char *section = "";
    for (int i = first; i < last; i++) {
        const case_setting *setting = &c->settings[i];
        const case_key *key = &setting->key;
        if ((i >= case_key_count && key->kind != kind) || !is_shown(c, setting)) continue;
        if (strcmp(section, key->section) != 0)
            text_printf(out, "%s[%s]\n", out->size ? "\n" : "", key->section);
        section = key->section;
        if (!setting->value && key->flags & CASE_INHERITS) {
            text_printf(out, "# %s is model.%s\n", key->name, key->fallback);
            continue;
        }
        text_printf(out, "%s = ", key->name);
        print_value(out, c, setting);
        text_add(out, "\n");
    }
}

bool case_print(case_state *c) {
    int initial = (int)(case_find(c, "initial", "checkpoint") - c->settings);
    text out = {0};
    print_settings(&out, c, 0, initial, CASE_NUMBER);
    print_settings(&out, c, case_key_count, c->setting_count, CASE_DEFINE);
    print_settings(&out, c, initial, case_key_count, CASE_NUMBER);
    print_settings(&out, c, case_key_count, c->setting_count, CASE_PROBE);
    c->file.resolved = case_keep(c, &out);
    return c->file.resolved != NULL;
}
