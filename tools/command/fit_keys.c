/* The keys that a fit varies, and the bounds of each. */
#include "command/fit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A key that must be positive goes no lower than this share of its first guess. */
static const double least_share = 1e-12;

/* Keys that lie between 0 and a limit, and are best moved by equal amounts. */
static const struct {
    const char *name;
    double highest;
} bounded_keys[] = {{"inactive_fraction", 0.95}, {"reflection", 1}};

static bool is_in(const char *name, const char *section) {
    return strncmp(name, section, strlen(section)) == 0 && name[strlen(section)] == '.';
}

static double upper_limit(const char *name) {
    for (size_t i = 0; i < sizeof bounded_keys / sizeof *bounded_keys; i++)
        if (!is_in(name, "define") && strcmp(strchr(name, '.') + 1, bounded_keys[i].name) == 0)
            return bounded_keys[i].highest;
    return 0;
}

/* Only a lack of memory fails. */
static bool try_value(const fit *f, const char *name, double value, bool *is_allowed,
                      failure *why) {
    text settings = {0};
    fit_print_settings(&settings, f, f->curves, NULL);
    text_printf(&settings, "%s=%.17g\n", name, value);
    case_file *file = fit_load(f->given, &settings, why);
    *is_allowed = file != NULL;
    case_free(file);
    free(settings.bytes);
    return *is_allowed || why->kind != FAILURE_MEMORY;
}

/* The case itself tells whether a key may be negative, or 0. So a define has the bounds of the keys
 * that it stands in. */
static bool choose_bounds(const fit *f, fit_key *key, const case_constant *guess, failure *why) {
    double limit = upper_limit(guess->name), x = guess->value;
    bool may_be_negative = x < 0, may_be_zero = true;
    key->guess = (squares_unknown){
        .x = x, .highest = limit > 0 ? fmax(limit, x) : HUGE_VAL, .scale = limit / 2};
    if (x >= 0 && !guess->positive &&
        !try_value(f, guess->name, x > 0 ? -x : -least_share, &may_be_negative, why))
        return false;
    if (x > 0 && !may_be_negative && !try_value(f, guess->name, 0, &may_be_zero, why)) return false;
    key->guess.lowest = may_be_negative ? -HUGE_VAL : may_be_zero ? 0 : least_share * x;
    return true;
}

static bool is_set_by_column(const fit *f, const char *name) {
    for (int i = 0; i < f->curve_count; i++)
        for (const char *line = f->curves[i].data.settings.bytes; *line;
             line = strchr(line, '\n') + 1)
            if (strncmp(line, name, strlen(name)) == 0 && line[strlen(name)] == '=') return true;
    return false;
}

static bool add_key(fit *f, const char *typed, failure *why) {
    case_constant guess;
    if (!case_number(f->first, typed, &guess, why)) return false;
    if (guess.whole || is_in(guess.name, "time") || is_in(guess.name, "output"))
        return REFUSE(why, "%s tells how to compute, and is no property of the cell", guess.name);
    for (int k = 0; k < f->key_count; k++)
        if (strcmp(f->keys[k].is.name, guess.name) == 0) return REFUSE(why, "it is named twice");
    if (is_set_by_column(f, guess.name)) return REFUSE(why, "a column of the data sets this key");
    if (f->key_count == SQUARES_MOST_KEYS)
        return REFUSE(why, "a fit takes at most %d keys", SQUARES_MOST_KEYS);
    fit_key *key = &f->keys[f->key_count++];
    return case_unit_named(f->first, typed, &key->is, why) && choose_bounds(f, key, &guess, why);
}

static bool add_keys(fit *f, const char *option, const char *list, failure *why) {
    for (list += strspn(list, ", "); *list; list += strspn(list, ", ")) {
        char typed[sizeof f->keys->is.name];
        size_t length = strcspn(list, ", ");
        snprintf(typed, sizeof typed, "%.*s", (int)length, list);
        list += length;
        if (strchr(typed, '='))
            return REFUSE(why, "%s takes only names; give the first guess with --set %s", option,
                          typed);
        if (add_key(f, typed, why)) continue;
        failure_prefix(why, "%s %s: ", option, typed);
        return false;
    }
    return true;
}

bool fit_read_keys(fit *f, failure *why) {
    for (int i = 0; i < f->given->fit.count; i++)
        if (!add_keys(f, "--fit", f->given->fit.at[i], why)) return false;
    f->shared = f->key_count;
    for (int i = 0; i < f->given->each.count; i++)
        if (!add_keys(f, "--each", f->given->each.at[i], why)) return false;
    return f->key_count > 0 ||
           REFUSE(why,
                  "fit needs the keys to find, such as --fit model.lp,model.inactive_fraction");
}
