#include "case/values.h"

#include "base/array.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/sections.h"
#include "case/settings.h"
#include "case/solute_names.h"
#include "case/tables.h"
#include "formats/ini.h"
#include "formulas/thermal.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_number(const case_key *key) {
    return key->kind == CASE_NUMBER || key->kind == CASE_WHOLE;
}

/* A failure inside a name that this formula uses has already found whom to blame. */
static bool parse(case_state *c, case_setting *setting, const char *source, int *terms, int count) {
    case_setting *outer = c->reading;
    c->reading = setting;
    bool parsed = expression_parse(&c->graph, source, terms, count, &c->why);
    c->reading = outer;
    if (!parsed && !c->blamed) c->blamed = setting;
    return parsed;
}

/* Refuses a variable that has no meaning for the key. */
static bool check_variables(case_state *c, const case_setting *setting, int term) {
    int foreign = expression_uses(&c->graph, term) & ~setting->key.reads;
    if (!foreign) return true;
    if (setting->key.law == OSMO_TENSION || setting->key.law == OSMO_TEMPERATURE)
        return CASE_REFUSE(
            c, setting, "it may use %s, but not %s",
            setting->key.law == OSMO_TENSION ? "t, cell, relative_area and relative_volume" : "t",
            variable_at(expression_variable_in(&c->graph, term, foreign)).name);
    if (foreign & EXPRESSION_USES_STATE) {
        int found = expression_variable_in(&c->graph, term, foreign & EXPRESSION_USES_STATE);
        return CASE_REFUSE(c, setting,
                           "this key cannot use %s, which is a result of the run; to use one value "
                           "in several keys, give it a name in [define]",
                           variable_at(found).name);
    }
    if (!setting->key.reads)
        return CASE_REFUSE(c, setting, "this is one number, so it cannot depend on x, y or t%s",
                           case_setting_varies(c, case_find(c, "model", "temperature"))
                               ? ", or on a temperature that changes"
                               : "");
    return CASE_REFUSE(c, setting, "only a property of the membrane can use its normal");
}

static bool constant_of(case_state *c, const case_setting *setting, int term, double *value) {
    if (!check_variables(c, setting, term)) return false;
    *value = expression_value(&c->graph, term);
    return isfinite(*value) ||
           CASE_REFUSE(c, setting, "the value is %s", isnan(*value) ? "not a number" : "infinite");
}

static bool store_number(case_state *c, const case_setting *setting) {
    double value;
    if (expression_uses(&c->graph, setting->term)) {
        *(double *)case_target(c, setting) = 0;
        return check_variables(c, setting, setting->term);
    }
    if (!constant_of(c, setting, setting->term, &value)) return false;
    if (setting->key.flags & CASE_POSITIVE && value <= 0)
        return CASE_REFUSE(c, setting, "must be positive, not %g", value);
    if (setting->key.flags & CASE_NOT_NEGATIVE && value < 0)
        return CASE_REFUSE(c, setting, "must be 0 or more, not %g", value);
    if (setting->key.flags & CASE_AT_MOST_ONE && value > 1)
        return CASE_REFUSE(c, setting, "must be a share from 0 to 1, not %g", value);
    if (setting->key.kind == CASE_NUMBER) {
        *(double *)case_target(c, setting) = value;
        return true;
    }
    if (value > INT_MAX) return CASE_REFUSE(c, setting, "%g is too large", value);
    if (fabs(value - round(value)) > 1e-12 * value) /* 6.4 / 0.1 will do */
        return CASE_REFUSE(c, setting, "must be a whole number, not %.15g", value);
    *(int *)case_target(c, setting) = (int)round(value);
    return true;
}

static bool read_term(case_state *c, case_setting *setting);

static bool read_lp_from_pf(case_state *c, case_setting *lp) {
    case_setting *pf = case_find(c, lp->key.section, "pf");
    case_setting *kelvin = case_find(c, "model", "temperature");
    if (pf->progress == CASE_READING || kelvin->progress == CASE_READING)
        return REFUSE(&c->why, "'lp' follows from pf and temperature, so they cannot use it");
    if (!read_term(c, kelvin) || !read_term(c, pf)) return false;
    memcpy(lp->needs, pf->needs, sizeof lp->needs);
    return thermal_lp_from_pf(&c->graph, kelvin->term, pf->term, &lp->term, &c->why) &&
           store_number(c, lp);
}

static bool follows_from_pf(const case_state *c, const case_setting *setting) {
    return !setting->value && strcmp(setting->key.name, "lp") == 0 &&
           setting->key.kind == CASE_NUMBER && case_find(c, setting->key.section, "pf")->value;
}

static case_setting *own_key(const case_state *c, const case_section *section, const case_key *of) {
    bool is_water = strcmp(of->name, "lp") == 0;
    return is_water ? case_own_water(c, section) : case_own(c, section, of->name);
}

/* If every cell has a section that gives a key of [model], the first may stand in for it. */
static case_setting *stand_in_for(const case_state *c, const case_key *key) {
    if (case_find(c, "initial", "phi")->value || case_find(c, "initial", "checkpoint")->value)
        return NULL;
    for (int i = 0; i < c->section_count; i++)
        if (!own_key(c, &c->sections[i], key)) return NULL;
    return own_key(c, case_section_of(c, 1), key);
}

static bool read_required(case_state *c, case_setting *setting) {
    case_setting *own = stand_in_for(c, &setting->key);
    if (own && own->progress != CASE_READING) {
        if (!read_term(c, own)) return false;
        setting->term = own->term;
        return store_number(c, setting);
    }
    if (strcmp(setting->key.name, "lp") == 0)
        return CASE_REFUSE(c, setting, "this key or pf is required, but [model] has neither");
    return CASE_REFUSE(c, setting, "this key is required, but [%s] does not give it",
                       setting->key.section);
}

/* Reads a number or a define, once. */
static bool read_term(case_state *c, case_setting *setting) {
    if (setting->progress == CASE_READ) return true;
    setting->progress = CASE_READING;
    const char *source = setting->value ? setting->value : setting->key.fallback;
    if (source) {
        if (!parse(c, setting, source, &setting->term, 1)) return false;
        if (is_number(&setting->key) && !store_number(c, setting)) return false;
    } else if (follows_from_pf(c, setting)) {
        if (!read_lp_from_pf(c, setting)) return false;
    } else if (setting->key.flags & CASE_REQUIRED) {
        if (!read_required(c, setting)) return false;
    } else if (setting->key.kind == CASE_NUMBER) {
        double value = *(double *)case_target(c, setting);
        if (!expression_constant(&c->graph, value, &setting->term, &c->why)) return false;
    }
    setting->progress = CASE_READ;
    return true;
}

static case_setting *key_called(const case_state *c, const char *section, const char *name) {
    case_setting *setting = case_find(c, section, name);
    bool usable = setting && is_number(&setting->key) && case_key_applies(c, &setting->key);
    return usable ? setting : NULL;
}

static case_setting *setting_called(const case_state *c, const char *name) {
    case_setting *setting = case_find(c, "define", name);
    if (setting && setting->value) return setting;
    setting = key_called(c, "model", name);
    if (!setting) setting = key_called(c, "domain", name);
    return setting ? setting : key_called(c, "time", name);
}

static void note_need(case_setting *user, const case_setting *needed) {
    if (needed) user->needs[user->needs[0] && user->needs[0] != needed] = needed;
}

static bool warn_of_capital_time(case_state *c) {
    if (c->reading->reads_capital_time) return true;
    c->reading->reads_capital_time = true;
    return case_warn(c, c->reading,
                     "T is not defined, so it is read as the time t; for a temperature, %s",
                     c->file.units.real ? "write temperature" : "give T in [define]");
}

/* The name is that of the key, and never what the solver finds. */
static bool read_name_of_tension(case_state *c, case_setting *tension) {
    const char *advice = "in a law of the membrane, its present tension is membrane_tension";
    if (!tension->value && c->material.area == OSMO_AREA_FIXED)
        return REFUSE(&c->why, "with area = fixed there is no key 'tension'; %s", advice);
    if (!read_term(c, tension)) return false;
    tension->reads_tension = true;
    return !case_setting_varies(c, tension) ||
           REFUSE(&c->why, "'tension' is not one number in this case; %s", advice);
}

static bool look_up(void *user, const char *name, int *term, failure *why) {
    case_state *c = user;
    case_setting *setting = setting_called(c, name);
    if (!setting) {
        int field = case_field_called(c, name);
        if (field >= 0) *term = EXPRESSION_C_IN + field - OSMO_C_IN;
        return strcmp(name, "T") != 0 || warn_of_capital_time(c);
    }
    if (setting->progress == CASE_READING)
        return REFUSE(why, "'%s' depends on itself, in a cycle", name);
    if (setting == case_find(c, "model", "tension") && !read_name_of_tension(c, setting))
        return false;
    if (!setting->value && setting->key.flags & CASE_CHOSEN)
        return REFUSE(why, "to use '%s' in a formula, give it in [%s]", name, setting->key.section);
    setting->used = true;
    if (!read_term(c, setting)) return false;
    if (setting->key.flags & CASE_MAY_CHANGE) note_need(c->reading, setting);
    for (int i = 0; i < 2; i++) note_need(c->reading, setting->needs[i]);
    c->reading->reads_tension |= setting->reads_tension;
    *term = setting->term;
    return true;
}

static void offer_names(void *user, text_guess *guess) {
    const case_state *c = user;
    for (int i = 0; i < c->setting_count; i++)
        if (setting_called(c, c->settings[i].key.name) == &c->settings[i])
            text_guess_offer(guess, c->settings[i].key.name);
}

/* The PATH of a value "file(PATH)", cut out in place; NULL for any other value. */
static char *path_in(char *value) {
    for (int i = 0; i < 4; i++)
        if (text_lower(value[i]) != "file"[i]) return NULL;
    char *opening = value + 4 + strspn(value + 4, " "), *last = value + strlen(value) - 1;
    if (*opening != '(' || *last != ')') return NULL;
    *last = '\0';
    return ini_unquote(opening + 1);
}

static bool read_input(case_state *c, case_setting *setting) {
    case_input *input = case_target(c, setting);
    input->setting = setting;
    if (setting->key.kind != CASE_FORMULA) input->path = path_in(setting->value);
    if (setting->key.kind == CASE_PATH && !input->path) input->path = setting->value;
    if (input->path) return true;
    double value;
    if (!parse(c, setting, setting->value, &setting->term, 1)) return false;
    if (!check_variables(c, setting, setting->term)) return false;
    if (!expression_uses(&c->graph, setting->term) &&
        !constant_of(c, setting, setting->term, &value))
        return false;
    return expression_compile(&c->graph, setting->term, &input->formula, &c->why);
}

/* Drops the brackets of "(x, y)" or "[x, y]", in place. */
static char *without_brackets(char *point) {
    char *last = point + strlen(point) - 1;
    bool square = *point == '[' && *last == ']', round = *point == '(' && *last == ')';
    int depth = 0;
    for (const char *c = point; round && c < last; c++) {
        depth += (*c == '(') - (*c == ')');
        round = depth > 0;
    }
    if (!square && !round) return point;
    *last = '\0';
    return ini_unquote(point + 1);
}

static bool has_two_values(const char *source) {
    for (int depth = 0; *source; source++) {
        depth += (*source == '(') - (*source == ')');
        if (depth == 0 && *source == ',') return true;
    }
    return false;
}

/* In a sphere the radius alone will do. */
static bool read_probe(case_state *c, case_setting *setting) {
    case_probe probe = {setting->key.name, 0, 0};
    int terms[2];
    setting->value = without_brackets(setting->value);
    int count = case_is_spherical(c) && !has_two_values(setting->value) ? 1 : 2;
    if (!parse(c, setting, setting->value, terms, count) ||
        !constant_of(c, setting, terms[0], &probe.x) ||
        (count == 2 && !constant_of(c, setting, terms[1], &probe.y)))
        return false;
    const osmo_desc *box = &c->file.desc;
    if (probe.x < 0 || probe.x > box->width || probe.y < 0 || probe.y > box->height)
        return CASE_REFUSE(c, setting, "(%g, %g) is outside the box, [0, %g] x [0, %g]", probe.x,
                           probe.y, box->width, box->height);
    if (c->file.probe_count == CASE_MAX_PROBES)
        return CASE_REFUSE(c, setting, "there are more than %d probes, the limit", CASE_MAX_PROBES);
    case_probe *probes = array_grow(c->probes, (size_t)c->file.probe_count, sizeof *probes);
    if (!probes) return FAIL_MEMORY(&c->why);
    c->file.probes = c->probes = probes;
    probes[c->file.probe_count++] = probe;
    return true;
}

static bool read_define(case_state *c, case_setting *setting) {
    const case_setting *rival = key_called(c, "model", setting->key.name);
    if (rival && !(rival->key.flags & CASE_YIELDS))
        return CASE_REFUSE(c, setting, "this is a key of [model]: set it there, or rename it");
    return read_term(c, setting);
}

/* A misspelt override, or a repeat in other letter case, would otherwise pass with no effect. */
static bool check_use(case_state *c, case_setting *setting) {
    if (setting->used) return true;
    if (setting->line)
        return case_count_spellings(c, "define", setting->key.name) == 1 ||
               case_warn(c, setting, "is never used, and repeats a name in other letter case");
    text_guess guess = {.word = setting->key.name};
    for (int i = case_key_count; i < c->setting_count; i++)
        if (c->settings[i].used) text_guess_offer(&guess, c->settings[i].key.name);
    (void)CASE_REFUSE(c, setting, "the case has no such name");
    failure_suggest(&c->why, &guess);
    return false;
}

static bool visit(case_state *c, case_kind kind, bool (*read)(case_state *, case_setting *)) {
    for (int i = 0; i < c->setting_count; i++) {
        case_setting *setting = &c->settings[i];
        bool has_default = is_number(&setting->key) && case_key_applies(c, &setting->key);
        bool present = setting->value || has_default;
        if (setting->key.kind == kind && present && !read(c, setting)) return false;
    }
    return true;
}

bool case_read_values(case_state *c) {
    c->graph = (expression_graph){.box = &c->file.desc,
                                  .look_up = look_up,
                                  .offer_names = offer_names,
                                  .open_table = case_open_table,
                                  .user = c};
    return expression_open(&c->graph, &c->why) && visit(c, CASE_DEFINE, read_define) &&
           visit(c, CASE_NUMBER, read_term) && visit(c, CASE_WHOLE, read_term) &&
           visit(c, CASE_PATH, read_input) && visit(c, CASE_FIELD, read_input) &&
           visit(c, CASE_FORMULA, read_input) && visit(c, CASE_PROBE, read_probe) &&
           visit(c, CASE_DEFINE, check_use);
}
