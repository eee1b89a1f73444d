/* A define takes the unit of a key that it is a term of, as in "bath = 900 + extra" or
 * "lp = Lp * exp(...)". A number beside it may convert a unit, so then nothing is concluded. */
#include "case/key_units.h"

#include "case/read.h"
#include "case/settings.h"
#include "formulas/heading.h"

#include <stdio.h>
#include <string.h>

enum { MOST_VISITS = 200 }; /* of defines; they may not yet have been checked for cycles */

static const struct {
    const char *names, *unit; /* a name has no number, and no side of the box */
} units[] = {
    {"width height epsilon", "µm"},
    {"lp contact_lp", "µm/(min·atm)"},
    {"pf contact_pf", "cm/s"},
    {"permeability contact_permeability speed u v", "µm/s"},
    {"c_in c_out bath", "mOsm"},
    {"tension adhesion", "mN/m"},
    {"temperature", "K"},
    {"density", "kg/m³"},
    {"viscosity viscosity_in", "mPa·s"},
    {"diffusivity_in diffusivity_out", "µm²/s"},
    {"mobility", "µm³/s"},
    {"bending", "kT"},
    {"spontaneous_curvature", "1/µm"},
    {"force_x force_y buoyancy_x buoyancy_y", "Pa/µm"},
    {"pump", "mOsm·µm/s"},
    {"molar_volume", "L/mol"},
    {"contact_angle", "degrees"},
    {"production_in production_out", "mOsm/s"},
    {"conductance", "µS/cm²"},
    {"capacitance", "µF/cm²"},
    {"virial", "kg/mol"},
    {"potential", "mV"},
    {"end dt every", "s"},
};

static const char *unit_of_key(const case_key *key) {
    char name[EXPRESSION_MAX_NAME + 1];
    size_t size = 0;
    const char *side = strcmp(key->section, "walls") == 0 ? strchr(key->name, '_') : NULL;
    for (const char *c = side ? side + 1 : key->name; *c && size < sizeof name; c++)
        if (!text_is_digit(*c)) name[size++] = *c;
    if (strcmp(key->section, "source") == 0) return *key->name == 'c' ? "mOsm/s" : "";
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (text_is_listed(name, size, units[i].names)) return units[i].unit;
    return "";
}

/* ==== A name in a formula ===================================================================== */

static bool is_of_name(char c) { return text_is_letter(c) || text_is_digit(c) || c == '_'; }
static const char *past_blanks(const char *at) { return at + strspn(at, " "); }

static size_t name_length(const char *at) {
    size_t length = 0;
    while (is_of_name(at[length])) length++;
    return length;
}

static const char *next_use(const char *formula, const char *from, const char *name) {
    for (const char *at = from; (at = strstr(at, name)); at++)
        if (name_length(at) == strlen(name) && (at == formula || !is_of_name(at[-1]))) return at;
    return NULL;
}

/* The end of the factor at `at` if that surely has no unit, or NULL. */
static const char *past_plain_factor(const case_state *c, const char *at, bool may_be_define) {
    char name[EXPRESSION_MAX_NAME + 1];
    size_t length = name_length(at);
    const char *end = past_blanks(at + length);
    if (text_is_listed(at, length, "relative_area relative_volume")) return end;
    if (*end == '(' && text_is_listed(at, length, "exp arrhenius")) {
        for (int depth = 0; *end; end++)
            if ((depth += (*end == '(') - (*end == ')')) == 0) return past_blanks(end + 1);
        return NULL;
    }
    snprintf(name, sizeof name, "%.*s", (int)length, at);
    const case_setting *define = may_be_define ? case_find(c, "define", name) : NULL;
    const char *rest = define && define->value ? past_plain_factor(c, define->value, false) : NULL;
    return rest && !*rest ? end : NULL;
}

/* Where a name stands in a formula. */
typedef struct place {
    char before;          /* the sign before it; 0 at the start */
    const char *after;    /* what follows it */
    const char *function; /* whose brackets it is in, or NULL */
    int argument;         /* from 0 */
} place;

static place place_of(const char *formula, const char *use) {
    place found = {.after = past_blanks(use + name_length(use))};
    int depth = 0;
    for (const char *c = use; c > formula && !found.function;) {
        if (*--c != ' ' && !found.before) found.before = *c;
        found.argument += *c == ',' && depth == 0;
        if ((depth += (*c == ')') - (*c == '(')) >= 0) continue;
        for (found.function = c; found.function > formula && is_of_name(found.function[-1]);)
            found.function--;
    }
    return found;
}

static const char *unit_of_argument(place at) {
    size_t length = name_length(at.function);
    if (!strchr("(,", at.before) || !strchr(",)", *at.after)) return "";
    if (text_is_listed(at.function, length, "arrhenius")) return at.argument ? "K" : "kJ/mol";
    return text_is_listed(at.function, length, "circle ellipse rectangle") && at.argument < 4 ? "µm"
                                                                                              : "";
}

static bool is_term(const case_state *c, place at) {
    while (at.after && (*at.after == '*' || *at.after == '/'))
        at.after = past_plain_factor(c, past_blanks(at.after + 1), true);
    return at.after && strchr("+-", at.before) && strchr("+-", *at.after);
}

/* ==== A setting =============================================================================== */

typedef struct finding {
    const char *unit;
    bool is_concentration;
} finding;

static finding find_unit(const case_state *c, const case_setting *setting, int *visits);

static void look_in(const case_state *c, const case_setting *user, const char *name, finding *found,
                    int *visits) {
    const char *use = user->value ? next_use(user->value, user->value, name) : NULL;
    if (!use) return;
    finding of_user = find_unit(c, user, visits);
    found->is_concentration |= of_user.is_concentration;
    for (; use && !*found->unit; use = next_use(user->value, use + 1, name)) {
        place at = place_of(user->value, use);
        found->unit = at.function ? unit_of_argument(at) : is_term(c, at) ? of_user.unit : "";
        if (!at.function && strcmp(found->unit, "K") == 0 && strstr(user->value, "273"))
            found->unit = "°C";
    }
}

static finding find_unit(const case_state *c, const case_setting *setting, int *visits) {
    finding found = {"", false};
    if (setting->key.kind != CASE_DEFINE) {
        found.unit = unit_of_key(&setting->key);
        found.is_concentration = strcmp(found.unit, "mOsm") == 0;
    } else if (++*visits <= MOST_VISITS) {
        for (int i = 0; i < c->setting_count; i++)
            if (&c->settings[i] != setting)
                look_in(c, &c->settings[i], setting->key.name, &found, visits);
    }
    return found;
}

/* Takes a comment that opens with a unit, such as "# kJ/mol" or "# in mOsm, of the bath". */
static bool take_comment(char shown[CASE_UNIT_SIZE], const char *comment) {
    char words[CASE_UNIT_SIZE];
    if (*comment != '#' && *comment != ';') return false;
    comment = past_blanks(comment + 1);
    if (strncmp(comment, "in ", 3) == 0) comment += 3;
    snprintf(words, sizeof words, "%.*s", (int)strcspn(comment, ",;:\n"), comment);
    heading_unit named = heading_parse_unit(words, UNIT_SHARE);
    if (!named.is_given || named.first > 0 || named.unit.dimension == UNIT_FOREIGN) return false;
    bool is_standard = named.unit.size == 1 && named.unit.zero == 0 && !named.unit.is_molar;
    snprintf(shown, CASE_UNIT_SIZE, "%s",
             is_standard ? unit_standard(named.unit.dimension) : words);
    return true;
}

/* The comment stands after the define, or on the line above. */
static void read_comment(char shown[CASE_UNIT_SIZE], const case_state *c, int line) {
    const char *above = "", *own = c->text;
    for (int i = 1; i < line && strchr(own, '\n'); i++) above = own, own = strchr(own, '\n') + 1;
    if (!take_comment(shown, own + strcspn(own, "#;\n"))) take_comment(shown, past_blanks(above));
}

case_key_unit case_unit_of(const case_file *file, const case_setting *setting) {
    const case_state *c = (const case_state *)file;
    case_key_unit key = {0};
    int visits = 0;
    snprintf(key.name, sizeof key.name, "%s.%s", setting->key.section, setting->key.name);
    if (!file->units.real) return key;
    finding found = find_unit(c, setting, &visits);
    key.is_concentration = found.is_concentration;
    snprintf(key.unit, sizeof key.unit, "%s", found.unit);
    snprintf(key.shown, sizeof key.shown, "%s", found.unit);
    if (setting->key.kind == CASE_DEFINE && setting->line)
        read_comment(key.shown, c, setting->line);
    return key;
}

bool case_unit_named(const case_file *file, const char *name, case_key_unit *found, failure *why) {
    const case_setting *setting = case_setting_named((const case_state *)file, name, why);
    if (setting) *found = case_unit_of(file, setting);
    return setting != NULL;
}
