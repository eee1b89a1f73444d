#include "case/print.h"

#include "case/heritage.h"
#include "case/keys.h"
#include "case/settings.h"
#include "case/tables.h"
#include "formats/decode.h"

#include <stdio.h>
#include <string.h>

static bool is_shown(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    if (key->kind == CASE_WORD) return setting->value != NULL; /* formulas may use it */
    if (case_key_solute(key) > c->file.desc.solutes) return false;
    if (key->flags & CASE_IF_GIVEN) return setting->value != NULL;
    if (strcmp(key->name, "mask_inside") == 0 && key->kind == CASE_CHOICE)
        return c->initial[OSMO_PHI].is_mask;
    if (key->flags & CASE_OF_CELLS && !case_has_cells(c)) return false;
    if (key->flags & CASE_OF_IONS && !setting->value && !case_has_charge(&c->file.desc))
        return false;
    return key->kind <= CASE_CHOICE ? case_key_applies(c, key) : setting->value != NULL;
}

/* A curly quote ends a value as a straight one does. */
static bool has_double_quote(const char *path) {
    while (*path) {
        char letter[8] = "", *end = letter;
        decode_copy_plain(&end, &path);
        if (*letter == '"') return true;
    }
    return false;
}

static void print_path(text *out, const char *path) {
    char quote = has_double_quote(path) ? '\'' : '"';
    text_printf(out, "%c%s%c", quote, path, quote);
}

/* As it was typed, but with the whole path of each table. */
static void print_formula(text *out, const case_state *c, const case_setting *setting) {
    const char *rest = setting->value;
    for (const case_table *table = c->tables; table; table = table->next) {
        if (table->file.setting != setting) continue;
        text_add_bytes(out, rest, (size_t)(table->from - rest));
        print_path(out, table->file.path);
        rest = table->to;
    }
    text_add(out, rest);
}

static void print_word(text *out, const char *word) {
    if (expression_is_name(word))
        text_add(out, word);
    else
        print_path(out, word);
}

static void print_file(text *out, const char *path) {
    text_add(out, "file(");
    print_path(out, path);
    text_add(out, ")");
}

void case_print_value(text *out, const case_state *c, const case_setting *setting) {
    const void *target = case_target(c, setting);
    const case_input *input = target;
    char number[TEXT_NUMBER_SIZE];
    switch (setting->key.kind) {
    case CASE_NUMBER:
        if (case_setting_varies(c, setting))
            print_formula(out, c, setting);
        else
            text_add(out, text_number(number, *(const double *)target));
        break;
    case CASE_WHOLE: text_printf(out, "%d", *(const int *)target); break;
    case CASE_SWITCH: text_add(out, *(const int *)target ? "yes" : "no"); break;
    case CASE_CHOICE: text_add(out, setting->key.words[*(const int *)target]); break;
    case CASE_WORD: print_word(out, setting->value); break;
    case CASE_DEFINE:
    case CASE_PROBE: print_formula(out, c, setting); break;
    default:
        if (input->path)
            print_file(out, input->path);
        else
            print_formula(out, c, setting);
    }
}

/* The kind of the user's own names, and CASE_FIELD for all that the cells' sections hold. */
static case_kind group_of(const case_key *key) { return key->cell ? CASE_FIELD : key->kind; }

/* Prints the settings from `first` up to `last`; of those that a case adds, one group. A
 * key that follows another becomes a comment, so that it still follows when the other is edited. */
static void print_settings(text *out, case_state *c, int first, int last, case_kind kind) {
    const char *section = "";
    for (int i = first; i < last; i++) {
        const case_setting *setting = &c->settings[i];
        const case_key *key = &setting->key;
        if ((i >= case_key_count && group_of(key) != kind) || !is_shown(c, setting)) continue;
        if (strcmp(section, key->section) != 0)
            text_printf(out, "%s[%s]\n", out->size ? "\n" : "", key->section);
        section = key->section;
        if (!setting->value && key->flags & CASE_INHERITS) {
            text_printf(out, "# %s is model.%s\n", key->name, key->fallback);
            continue;
        }
        text_printf(out, "%s = ", key->name);
        case_print_value(out, c, setting);
        text_add(out, "\n");
    }
}

char *case_checksum_line(char line[CASE_CHECKSUM_SIZE], const case_state *c,
                         const case_table *table) {
    snprintf(line, CASE_CHECKSUM_SIZE, CASE_CHECKSUM_WORDS "%s.%s: %08lx\n",
             table->file.setting->key.section, table->file.setting->key.name,
             (unsigned long)timetable_checksum(&table->values, c->file.end));
    return line;
}

bool case_print(case_state *c) {
    int initial = (int)(case_find(c, "initial", "checkpoint") - c->settings);
    text out = {0};
    if (c->began_in_1_0) text_add(&out, CASE_HERITAGE_LINE);
    if (c->began_with_one_field && !c->began_in_1_0) text_add(&out, CASE_ONE_FIELD_LINE);
    print_settings(&out, c, 0, initial, CASE_NUMBER);
    print_settings(&out, c, case_key_count, c->setting_count, CASE_DEFINE);
    print_settings(&out, c, case_key_count, c->setting_count, CASE_FIELD);
    print_settings(&out, c, initial, case_key_count, CASE_NUMBER);
    print_settings(&out, c, case_key_count, c->setting_count, CASE_PROBE);
    if (c->tables) text_add(&out, "\n");
    for (const case_table *table = c->tables; table; table = table->next) {
        char line[CASE_CHECKSUM_SIZE];
        text_add(&out, case_checksum_line(line, c, table));
    }
    c->file.resolved = case_keep(c, &out);
    return c->file.resolved != NULL;
}
