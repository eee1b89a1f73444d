#include "case/changes.h"

#include "base/array.h"
#include "formats/ini.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 4 };

typedef struct settings {
    text source;
    ini_line *lines; /* sorted by section and key */
    int count;
    const char *const *ignored;
} settings;

static bool is_ignored(const ini_line *line, const char *const *ignored) {
    char name[64];
    snprintf(name, sizeof name, "%s.%s", line->section, line->key);
    while (*ignored && strcmp(*ignored, name) != 0) ignored++;
    return *ignored != NULL;
}

static bool keep_line(void *user, const ini_line *line, failure *why) {
    settings *all = user;
    if (!line->section || !line->key || is_ignored(line, all->ignored)) return true;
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
    if (count > MOST_LISTED) text_printf(to, "; and %d more", count - MOST_LISTED);
    return count;
}

int changes_list(text *to, const char *before, const char *after, const char *const *ignored) {
    settings both[2] = {{.ignored = ignored}, {.ignored = ignored}};
    bool read = read_settings(&both[0], before) && read_settings(&both[1], after);
    int count = read ? list_differences(to, &both[0], &both[1]) : -1;
    for (int i = 0; i < 2; i++) {
        free(both[i].source.bytes);
        free(both[i].lines);
    }
    return to->failed ? -1 : count;
}
