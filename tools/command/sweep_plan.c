/* The runs of a sweep, and the names of their folders. */
#include "command/sweep.h"

#include "base/array.h"
#include "base/lookup.h"
#include "case/heritage.h"
#include "formats/ini.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_VALUE = 2 * FILE_PATH_SIZE, LONGEST_KEY = 1024 };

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
    if (length > LONGEST_VALUE)
        return complain("--vary %s has a value of more than %d bytes", axis->key, LONGEST_VALUE);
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

/* Names of the user's own keep their letter case. A column has none, unless it needs it. */
static bool read_key(sweep_axis *axis, const char *vary) {
    text copy = {0}, key = {0}, column = {0};
    ini_line line;
    text_add(&copy, vary);
    bool valid = !copy.failed && strchr(vary, '=') && ini_split_override(copy.bytes, &line, NULL);
    if (valid) {
        bool own = strcmp(line.section, "define") == 0 || strcmp(line.section, "probes") == 0;
        char *name = own ? ini_unquote(line.key) : ini_plain_word(line.key);
        text_printf(&key, "%s.%s", line.section, name);
        text_printf(&column, "%s.%s", line.section, ini_plain_word(name));
    }
    axis->key = key.bytes;
    axis->column = column.bytes;
    free(copy.bytes);
    if (copy.failed || key.failed || column.failed)
        complain("out of memory");
    else if (!valid)
        complain("--vary takes SECTION.KEY=A,B,..., not \"%s\"", vary);
    return axis->key && axis->column;
}

static bool read_axis(sweep *plan, sweep_axis *axis, const char *vary) {
    if (!read_key(axis, vary)) return false;
    for (const char *mark = strchr(vary, '='); *mark; mark += 1 + value_length(mark + 1)) {
        if (!add_value(axis, mark + 1, value_length(mark + 1))) return false;
        if (axis->count > SWEEP_MOST_RUNS / plan->runs)
            return complain("a sweep has at most %d runs", SWEEP_MOST_RUNS);
    }
    plan->runs *= axis->count;
    return true;
}

typedef struct spellings {
    const char *key;
    int count;
} spellings;

static bool count_spelling(void *user, const ini_line *line, failure *why) {
    spellings *found = user;
    size_t length = line->section ? strlen(line->section) : 0;
    (void)why;
    found->count += length && line->key && strncmp(found->key, line->section, length) == 0 &&
                    found->key[length] == '.' && text_same(found->key + length + 1, line->key);
    return true;
}

/* Where the case has both R and r, their columns keep the letter case. */
static bool tell_twins_apart(sweep_axis *axis, const char *resolved) {
    text copy = {0};
    spellings found = {axis->key, 0};
    text_add(&copy, resolved);
    bool read = !copy.failed && ini_split(copy.bytes, count_spelling, &found, NULL);
    free(copy.bytes);
    if (found.count > 1) memcpy(axis->column, axis->key, strlen(axis->column));
    return read || complain("out of memory");
}

/* A case that cannot be loaded is refused later, with the run that it belongs to. */
static bool name_columns(sweep *plan) {
    int count = plan->given->vary_count;
    sweep_select(plan, 0);
    case_file *file = case_load(plan->run.operand, plan->run.sets, plan->run.set_count, NULL);
    bool named = true;
    for (sweep_axis *axis = plan->axes; named && axis < plan->axes + count; axis++) {
        named = !file || tell_twins_apart(axis, file->resolved);
        for (const sweep_axis *other = plan->axes; named && other < axis; other++)
            if (file && strcmp(other->column, axis->column) == 0)
                named = complain("--vary has %s twice", axis->key);
    }
    case_free(file);
    return named;
}

bool sweep_plan(sweep *plan, const options *given) {
    *plan = (sweep){.given = given, .runs = 1, .run = *given};
    options *run = &plan->run;
    run->set_count += given->vary_count;
    run->sets = calloc((size_t)run->set_count + 1, sizeof *run->sets);
    run->out = plan->folder;
    run->resume = true;
    run->force = false;
    run->in_sweep = true;
    if (!run->sets) return complain("out of memory");
    for (int i = 0; i < given->set_count; i++) run->sets[i] = given->sets[i];
    if (given->vary_count < 1 || given->vary_count > SWEEP_MOST_KEYS)
        return complain("a sweep needs --vary SECTION.KEY=A,B,... for 1 to %d keys",
                        SWEEP_MOST_KEYS);
    for (int i = 0; i < given->vary_count; i++)
        if (!read_axis(plan, &plan->axes[i], given->varies[i])) return false;
    return name_columns(plan);
}

/* A run's folder is named after its settings, so a sweep with more values still finds it. What
 * not every file system keeps is replaced, and a hash then tells such names apart. */
static void name_run(sweep *plan) {
    enum { LONGEST = SWEEP_NAME_SIZE - 16 };
    char *name = plan->name, setting[LONGEST_KEY + LONGEST_VALUE];
    size_t length = 0;
    uint32_t hash = 0;
    bool exact = true;
    for (int i = 0; i < plan->given->vary_count; i++) {
        snprintf(setting, sizeof setting, "%s=%s", plan->axes[i].column, plan->values[i]);
        hash = 31 * hash + lookup_hash(setting, strlen(setting));
        if (i && length < LONGEST) name[length++] = ',';
        for (const char *c = setting; *c && length < LONGEST; c++) {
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
    name_run(plan);
    file_path(plan->folder, plan->given->out, plan->name);
    plan->run.set_count = plan->given->set_count + plan->given->vary_count;
    if (folder_has(plan->folder, FOLDER_CHECKPOINT)) return;
    if (plan->began_in_1_0)
        plan->run.sets[plan->run.set_count++] = "model.membrane=" CASE_HERITAGE_WORD;
    else if (plan->has_one_field)
        plan->run.sets[plan->run.set_count++] = "model.fusion=" CASE_ONE_FIELD_WORD;
}

void sweep_free(sweep *plan) {
    for (sweep_axis *axis = plan->axes; axis < plan->axes + SWEEP_MOST_KEYS; axis++) {
        for (int i = 0; i < axis->count; i++) free(axis->settings[i]);
        free(axis->settings);
        free(axis->key);
        free(axis->column);
    }
    free((void *)plan->run.sets);
}
