/* The keys that a fit varies, and the scale on which it moves each. */
#include "command/fit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A search goes no further than a factor of a million from its first guess. */
static const double farthest = 14;
/* A key that may change sign moves by factors down to this share of its first guess. */
static const double linear_share = 0.1;

/* Keys that lie between 0 and a limit, and are best moved by equal amounts. */
static const struct {
    const char *name;
    double highest;
} bounded_keys[] = {{"inactive_fraction", 0.95}, {"reflection", 1}};

double fit_value(const fit_key *key, double u) {
    return key->size * (key->positive ? exp(u) : sinh(u));
}

double fit_error(const fit_key *key, const squares_unknown *found) {
    return found->error * key->size * (key->positive ? exp(found->u) : cosh(found->u));
}

static bool is_in(const char *name, const char *section) {
    return strncmp(name, section, strlen(section)) == 0 && name[strlen(section)] == '.';
}

static double upper_limit(const char *name) {
    for (size_t i = 0; i < sizeof bounded_keys / sizeof *bounded_keys; i++)
        if (!is_in(name, "define") && strcmp(strchr(name, '.') + 1, bounded_keys[i].name) == 0)
            return bounded_keys[i].highest;
    return 0;
}

static void choose_scale(fit_key *key, squares_unknown *unknown, const case_constant *guess) {
    double limit = upper_limit(key->name);
    if (limit > 0) {
        key->size = fmax(limit, guess->value) / 2; /* halving is exact, so the limit is too */
        *unknown =
            (squares_unknown){.u = asinh(guess->value / key->size), .highest = asinh(2) - 1e-15};
        unknown->u = fmin(unknown->u, unknown->highest);
    } else if (guess->positive && guess->value > 0) {
        key->positive = true;
        key->size = guess->value;
        *unknown = (squares_unknown){.lowest = -farthest, .highest = farthest};
    } else {
        key->size = guess->value != 0 ? linear_share * fabs(guess->value) : 1;
        *unknown = (squares_unknown){.u = asinh(guess->value / key->size),
                                     .lowest = guess->positive ? 0 : -farthest,
                                     .highest = farthest};
    }
}

static bool add_key(fit *f, const char *typed, failure *why) {
    case_constant guess;
    if (!case_number(f->first, typed, &guess, why)) return false;
    if (guess.whole || is_in(guess.name, "time") || is_in(guess.name, "output"))
        return REFUSE(why, "%s tells how to compute, and is no property of the cell", guess.name);
    for (int k = 0; k < f->search.unknowns; k++)
        if (strcmp(f->keys[k].name, guess.name) == 0) return REFUSE(why, "it is named twice");
    if (f->search.unknowns == FIT_MOST_KEYS)
        return REFUSE(why, "a fit takes at most %d keys", FIT_MOST_KEYS);
    int k = f->search.unknowns++;
    snprintf(f->keys[k].name, FIT_NAME_SIZE, "%s", guess.name);
    choose_scale(&f->keys[k], &f->search.unknown[k], &guess);
    return true;
}

static bool add_keys(fit *f, const char *list, failure *why) {
    for (list += strspn(list, ", "); *list; list += strspn(list, ", ")) {
        char typed[FIT_NAME_SIZE];
        size_t length = strcspn(list, ", ");
        snprintf(typed, sizeof typed, "%.*s", (int)length, list);
        list += length;
        if (strchr(typed, '='))
            return REFUSE(why, "--fit takes only names; give the first guess with --set %s", typed);
        if (add_key(f, typed, why)) continue;
        failure_prefix(why, "--fit %s: ", typed);
        return false;
    }
    return true;
}

bool fit_read_keys(fit *f, failure *why) {
    for (int i = 0; i < f->given->fit_count; i++)
        if (!add_keys(f, f->given->fits[i], why)) return false;
    return f->search.unknowns > 0 ||
           REFUSE(why,
                  "fit needs the keys to find, such as --fit model.lp,model.inactive_fraction");
}
