/* The runs of a sweep, and the names of their folders. */
#include "command/sweep.h"

#include "base/array.h"
#include "base/lookup.h"
#include "formats/ini.h"

#include <stdlib.h>
#include <string.h>

/* The length up to the first comma that is outside all parentheses. */
static size_t value_length(const char *values) {
    size_t length = 0;
    for (int depth = 0; values[length] && (depth > 0 || values[length] != ','); length++)
        depth += (values[length] == '(') - (values[length] == ')');
    return length;
}

static bool add_value(sweep_axis *axis, const char *value, size_t length) {
    text setting = {0};
    while (length && *value == ' ') value++, length--;
    while (length && value[length - 1] == ' ') length--;
    if (!length) return complain("--vary %s has an empty value", axis->key);
    text_printf(&setting, "%s=%.*s", axis->key, (int)length, value);
    char **settings = array_grow(axis->settings, (size_t)axis->count, sizeof *settings);
    if (settings) axis->settings = settings;
    if (!settings || setting.failed) {
        free(setting.bytes);
        return complain("out of memory");
    }
    settings[axis->count++] = setting.bytes;
    for (int i = 0; i < axis->count - 1; i++)
        if (strcmp(settings[i], setting.bytes) == 0)
            return complain("--vary has %s twice", setting.bytes);
    return true;
}

/* The key is spelt as the case file's reader spells it, so that each key has one name. */
static bool read_key(sweep_axis *axis, const char *vary) {
    text copy = {0}, key = {0};
    ini_line line;
    text_add(&copy, vary);
    bool valid = !copy.failed && strchr(vary, '=') && ini_split_override(copy.bytes, &line, NULL);
    if (valid) text_printf(&key, "%s.%s", line.section, ini_plain_word(line.key));
    free(copy.bytes);
    axis->key = key.bytes;
    return axis->key != NULL;
}

static bool read_axis(sweep *plan, sweep_axis *axis, const char *vary) {
    if (!read_key(axis, vary)) {
        complain("--vary takes SECTION.KEY=A,B,..., not \"%s\"", vary);
        return false;
    }
    for (const sweep_axis *other = plan->axes; other < axis; other++)
        if (strcmp(other->key, axis->key) == 0) return complain("--vary has %s twice", axis->key);
    for (const char *mark = strchr(vary, '='); *mark; mark += 1 + value_length(mark + 1)) {
        if (!add_value(axis, mark + 1, value_length(mark + 1))) return false;
        if (axis->count > SWEEP_MOST_RUNS / plan->runs)
            return complain("a sweep has at most %d runs", SWEEP_MOST_RUNS);
    }
    plan->runs *= axis->count;
    return true;
}

bool sweep_plan(sweep *plan, const options *given) {
    *plan = (sweep){.given = given, .runs = 1, .run = *given};
    options *run = &plan->run;
    run->set_count += given->vary_count;
    run->sets = calloc((size_t)run->set_count + 1, sizeof *run->sets);
    run->out = plan->folder;
    run->resume = true;
    run->force = false;
    if (!run->sets) return complain("out of memory");
    for (int i = 0; i < given->set_count; i++) run->sets[i] = given->sets[i];
    if (given->vary_count < 1 || given->vary_count > SWEEP_MOST_KEYS)
        return complain("a sweep needs --vary SECTION.KEY=A,B,... for 1 to %d keys",
                        SWEEP_MOST_KEYS);
    for (int i = 0; i < given->vary_count; i++)
        if (!read_axis(plan, &plan->axes[i], given->varies[i])) return false;
    return true;
}

/* A run's folder is named after its settings, so a sweep with more values still finds it. What
 * not every file system keeps is replaced, and a hash then tells such names apart. */
static void name_run(char name[SWEEP_NAME_SIZE], const char *const *settings, int count) {
    enum { LONGEST = SWEEP_NAME_SIZE - 16 };
    size_t length = 0;
    uint32_t hash = 0;
    bool exact = true;
    for (int i = 0; i < count; i++) {
        hash = 31 * hash + lookup_hash(settings[i], strlen(settings[i]));
        if (i && length < LONGEST) name[length++] = ',';
        for (const char *c = settings[i]; *c && length < LONGEST; c++) {
            bool plain = text_is_letter(*c) || text_is_digit(*c) || strchr("._=+-", *c);
            name[length] = '_';
            if (plain) name[length] = text_lower(*c);
            exact &= name[length++] == *c;
        }
    }
    name[length] = '\0';
    if (!exact || length == LONGEST || (length && name[length - 1] == '.'))
        snprintf(name + length, SWEEP_NAME_SIZE - length, "-%08lx", (unsigned long)hash);
}

void sweep_select(sweep *plan, int run) {
    const char **settings = plan->run.sets + plan->given->set_count;
    for (int i = plan->given->vary_count - 1; i >= 0; i--) {
        const sweep_axis *axis = &plan->axes[i];
        settings[i] = axis->settings[run % axis->count];
        plan->values[i] = settings[i] + strlen(axis->key) + 1;
        run /= axis->count;
    }
    name_run(plan->name, settings, plan->given->vary_count);
    file_path(plan->folder, plan->given->out, plan->name);
}

void sweep_free(sweep *plan) {
    for (sweep_axis *axis = plan->axes; axis < plan->axes + SWEEP_MOST_KEYS; axis++) {
        for (int i = 0; i < axis->count; i++) free(axis->settings[i]);
        free(axis->settings);
        free(axis->key);
    }
    free((void *)plan->run.sets);
}
