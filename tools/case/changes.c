/* How a case differs from that of a stored run. */
#include "base/array.h"
#include "case/print.h"
#include "case/settings.h"
#include "case/tables.h"
#include "formats/ini.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 4 };

typedef struct settings {
    text source;
    ini_line *lines; /* sorted by section and key */
    int count;
    const case_state *owner;
} settings;

static bool is_ignored(const ini_line *line, const settings *all) {
    const case_setting *setting = case_find(all->owner, line->section, line->key);
    return setting && setting->key.flags & CASE_MAY_CHANGE;
}

static bool keep_line(void *user, const ini_line *line, failure *why) {
    settings *all = user;
    if (!line->section || !line->key || is_ignored(line, all)) return true;
    ini_line *lines = array_grow(all->lines, (size_t)all->count, sizeof *lines);
    if (!lines) return FAIL_MEMORY(why);
    all->lines = lines;
    lines[all->count++] = *line;
    return true;
}

static int compare_names(const void *first, const void *second) {
    const ini_line *a = first, *b = second;
    int order = strcmp(a->section, b->section);
    return order ? order : strcmp(a->key, b->key);
}

static bool read_settings(settings *all, const char *resolved) {
    text_add(&all->source, resolved);
    if (all->source.failed || !ini_split(all->source.bytes, keep_line, all, NULL)) return false;
    if (all->count) qsort(all->lines, (size_t)all->count, sizeof *all->lines, compare_names);
    return true;
}

static void print_value(text *to, const char *value) {
    int shown = text_excerpt(value, strlen(value));
    text_printf(to, "%.*s%s", shown, value, value[shown] ? "..." : "");
}

static void note_change(text *to, int *count, const ini_line *line, const char *before,
                        const char *after) {
    if (strcmp(before, after) == 0 || ++*count > MOST_LISTED) return;
    text_printf(to, "%s%s.%s was ", *count > 1 ? "; " : "", line->section, line->key);
    print_value(to, before);
    text_add(to, " and is now ");
    print_value(to, after);
}

static const ini_line *find_line(const settings *in, const ini_line *like) {
    return in->count ? bsearch(like, in->lines, (size_t)in->count, sizeof *like, compare_names)
                     : NULL;
}

static int list_differences(text *to, const settings *before, const settings *after) {
    int count = 0;
    for (int i = 0; i < before->count; i++) {
        const ini_line *line = &before->lines[i], *now = find_line(after, line);
        note_change(to, &count, line, line->value, now ? now->value : "not set");
    }
    for (int i = 0; i < after->count; i++) {
        const ini_line *line = &after->lines[i];
        if (!find_line(before, line)) note_change(to, &count, line, "not set", line->value);
    }
    return count;
}

static double number_of(const case_state *c, const case_key *key) {
    return *(const double *)((const char *)c + key->offset);
}

/* Numbers are compared by value, but formulas by their text, which hides what they depend on. */
static int list_dependents(text *to, int count, const case_state *before, const case_state *after) {
    for (int i = 0; i < after->setting_count; i++) {
        const case_setting *setting = &after->settings[i];
        case_kind kind = setting->key.kind;
        bool is_number = kind == CASE_NUMBER || kind == CASE_WHOLE;
        if (!setting->value || kind == CASE_DEFINE) continue;
        if (is_number && !case_setting_varies(after, setting)) continue;
        for (int k = 0; k < 2 && setting->needs[k]; k++) {
            const case_key *key = &setting->needs[k]->key;
            double was = number_of(before, key), now = number_of(after, key);
            if (was == now || ++count > MOST_LISTED) continue;
            text_printf(to, "%s%s.%s depends on %s.%s, which was %.15g and is now %.15g",
                        count > 1 ? "; " : "", setting->key.section, setting->key.name,
                        key->section, key->name, was, now);
        }
    }
    return count;
}

/* The stored case has read its tables again, and its text knows what they were. */
static int list_edited_tables(text *to, int count, const case_state *stored) {
    if (!strstr(stored->text, CASE_CHECKSUM_WORDS) || !stored->is_stored) return count;
    for (const case_table *table = stored->tables; table; table = table->next) {
        char line[CASE_CHECKSUM_SIZE];
        if (strstr(stored->text, case_checksum_line(line, stored, table))) continue;
        if (++count <= MOST_LISTED)
            text_printf(to, "%sthe values in %s up to t = %g have changed", count > 1 ? "; " : "",
                        table->file.path, stored->file.end);
    }
    return count;
}

static bool draws(const case_output *output) {
    return output->report || output->png || output->animation;
}

static int list_lost_frames(text *to, int count, const case_file *stored, const case_file *file) {
    if (draws(&stored->output) || !draws(&file->output)) return count;
    if (++count <= MOST_LISTED)
        text_printf(to,
                    "%soutput.report, png and animation were all off, so the run kept nothing "
                    "to draw",
                    count > 1 ? "; " : "");
    return count;
}

int case_list_changes(text *to, const case_file *stored, const case_file *file) {
    const case_state *before = (const case_state *)stored, *after = (const case_state *)file;
    settings both[2] = {{.owner = before}, {.owner = after}};
    int count = -1;
    if (read_settings(&both[0], stored->resolved) && read_settings(&both[1], file->resolved)) {
        count = list_differences(to, &both[0], &both[1]);
        count = list_dependents(to, count, before, after);
        count = list_edited_tables(to, count, before);
        count = list_lost_frames(to, count, stored, file);
    }
    if (count > MOST_LISTED) text_printf(to, "; and %d more", count - MOST_LISTED);
    for (int i = 0; i < 2; i++) {
        free(both[i].source.bytes);
        free(both[i].lines);
    }
    return to->failed ? -1 : count;
}
