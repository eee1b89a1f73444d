/* From the text of a formula to terms, by precedence climbing. From loosest to tightest:
 *
 *     ||    &&    < > <= >= == !=    + -    * /    signs    ^ **
 */
#include "formulas/expression.h"

#include "base/pi.h"
#include "formulas/shapes.h"
#include "formulas/thermal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define POINT_HINT "write decimals with a point, as in 0.5"

enum { EITHER = 1, BOTH, COMPARISON, SUM, PRODUCT, POWER };

typedef struct symbol {
    const char *spelling, *name;
    int level;
} symbol;

/* A spelling comes before those that it starts with. */
static const symbol symbols[] = {
    {"**", "^", POWER},
    {"^", "^", POWER},
    {"*", "*", PRODUCT},
    {"/", "/", PRODUCT},
    {"+", "+", SUM},
    {"-", "-", SUM},
    {"<=", "<=", COMPARISON},
    {">=", ">=", COMPARISON},
    {"<", "<", COMPARISON},
    {">", ">", COMPARISON},
    {"==", "==", COMPARISON},
    {"!=", "!=", COMPARISON},
    {"&&", "&&", BOTH},
    {"||", "||", EITHER},
    {"\xE2\x88\x92", "-", SUM},         /* minus sign */
    {"\xE2\x80\x93", "-", SUM},         /* en dash */
    {"\xE2\x80\x90", "-", SUM},         /* hyphen */
    {"\xE2\x80\x91", "-", SUM},         /* non-breaking hyphen */
    {"\xC3\x97", "*", PRODUCT},         /* multiplication sign */
    {"\xC2\xB7", "*", PRODUCT},         /* middle dot */
    {"\xE2\x89\xA4", "<=", COMPARISON}, /* less-than or equal to */
    {"\xE2\x89\xA5", ">=", COMPARISON}, /* greater-than or equal to */
};

typedef struct parser {
    expression_graph *graph;
    const char *start, *at;
    failure *why;
} parser;

static bool parse_level(parser *p, int level, int *term);

/* Recursion is unbounded only through here, also that from one formula into another. */
static bool parse_nested(parser *p, int nesting, int level, int *term) {
    static const char *const kinds[] = {"brackets", "signs and powers", "names"};
    int *depth = &p->graph->depth[nesting];
    int first = nesting == EXPRESSION_NAMES; /* the formula that uses the outermost name */
    if (*depth == EXPRESSION_MAX_DEPTH + first)
        return REFUSE(p->why, "%s nest more than %d deep, the limit", kinds[nesting],
                      EXPRESSION_MAX_DEPTH);
    ++*depth;
    bool parsed = parse_level(p, level, term);
    --*depth;
    return parsed;
}

static const symbol *symbol_at(const char *at) {
    for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++) {
        const char *spelling = symbols[i].spelling;
        if (*at == *spelling && strncmp(at, spelling, strlen(spelling)) == 0) return &symbols[i];
    }
    return NULL;
}

/* Greek letters, which start with one of two bytes in UTF-8, count as letters. */
static size_t name_length(const char *at) {
    size_t size = 0;
    for (;;) {
        char c = at[size];
        if (text_is_letter(c) || c == '_' || (size > 0 && text_is_digit(c)))
            size++;
        else if ((c == '\xCE' || c == '\xCF') && at[size + 1])
            size += 2;
        else
            return size;
    }
}

bool expression_is_name(const char *word) {
    size_t size = name_length(word);
    return size > 0 && size <= EXPRESSION_MAX_NAME && !word[size];
}

static char peek(parser *p) {
    while (*p->at == ' ') p->at++;
    return *p->at;
}

static bool accept(parser *p, char c) {
    if (peek(p) != c) return false;
    p->at++;
    return true;
}

static bool at_decimal_comma(const parser *p) {
    return *p->at == ',' && p->at > p->start && text_is_digit(p->at[-1]) && text_is_digit(p->at[1]);
}

static bool refuse_here(parser *p, const char *expected) {
    char c = peek(p);
    if (!c) return REFUSE(p->why, "expected %s, but the value ends", expected);
    const char *hint = "";
    if (at_decimal_comma(p))
        hint = "; " POINT_HINT;
    else if (c == ';')
        hint = "; part values with commas, and " POINT_HINT;
    else if (c == '=')
        hint = "; give one key a line, and compare with ==";
    else if (c == '(' || name_length(p->at))
        hint = "; write * for a product, and no units";
    else if (strchr("/%!", c))
        hint = "; a comment starts with #";
    return REFUSE(p->why, "expected %s at '%.*s'%s", expected, text_excerpt(p->at, strlen(p->at)),
                  p->at, hint);
}

static bool apply(parser *p, const char *name, int a, int b, int *term) {
    text_guess guess = {.word = name};
    const expression_function *function = expression_find(&guess);
    int arguments[] = {a, b};
    return expression_apply(p->graph, function, arguments, function->least, term, p->why);
}

static const char *skip_digits(const char *at) { return at + strspn(at, "0123456789"); }

/* Takes an exponent marked with e or, as in Fortran, d, and spells it for strtod(). */
static void take_exponent(parser *p, text *number) {
    if (text_lower(*p->at) != 'e' && text_lower(*p->at) != 'd') return;
    const char *digits = p->at + 1;
    const symbol *sign = symbol_at(digits);
    if (sign && sign->level == SUM) digits += strlen(sign->spelling);
    if (!text_is_digit(*digits)) return;
    p->at = skip_digits(digits);
    text_add(number, "e");
    text_add(number, sign ? sign->name : "");
    text_add_bytes(number, digits, (size_t)(p->at - digits));
}

static bool parse_number(parser *p, int *term) {
    const char *start = p->at;
    p->at = skip_digits(start);
    if (*p->at == '.') p->at = skip_digits(p->at + 1);
    text number = {0};
    text_add_bytes(&number, start, (size_t)(p->at - start));
    bool zero = number.failed || !strpbrk(number.bytes, "123456789");
    take_exponent(p, &number);
    double value = number.failed ? 0 : strtod(number.bytes, NULL);
    free(number.bytes);
    if (number.failed) return FAIL_MEMORY(p->why);
    if (isinf(value) || (value == 0 && !zero))
        return REFUSE(p->why, "the number %.*s is out of range",
                      text_excerpt(start, (size_t)(p->at - start)), start);
    return expression_constant(p->graph, value, term, p->why);
}

static bool refuse_count(parser *p, const expression_function *function, int count, bool tight) {
    const char *more = function->most == function->least       ? ""
                       : function->most == function->least + 1 ? " or one more"
                       : function->most == function->least + 2 ? " or up to two more"
                                                               : " or more";
    return REFUSE(p->why, "%s takes %d argument%s%s, not %d%s", function->name, function->least,
                  function->least == 1 ? "" : "s", more, count, tight ? "; " POINT_HINT : "");
}

/* Only real units give a red cell a size of its own. */
static bool supply_radius(parser *p, int *term) {
    if (p->graph->box->units == OSMO_UNITS_REAL)
        return expression_constant(p->graph, SHAPE_RED_CELL_RADIUS, term, p->why);
    return REFUSE(p->why, "without real units, give the size too: red_cell(x0, y0, radius)");
}

/* Where the count of arguments is free, "max(0,5, x)" could mean either of two things. */
static bool parse_call(parser *p, const expression_function *function, int *term) {
    int arguments[EXPRESSION_MAX_ARGUMENTS] = {0}, held = 0, count = 0;
    bool tight = false, spaced = false;
    do {
        int argument = 0;
        if (!parse_nested(p, EXPRESSION_BRACKETS, EITHER, &argument)) return false;
        if (++count <= function->most) arguments[held++] = argument;
        if (function->binary && held == 2) {
            if (!expression_apply(p->graph, function, arguments, 2, term, p->why)) return false;
            arguments[0] = *term;
            held = 1;
        }
        tight = tight || at_decimal_comma(p);
        spaced = spaced || (peek(p) == ',' && p->at[1] == ' ');
    } while (accept(p, ','));
    if (!accept(p, ')')) return refuse_here(p, "',' or ')'");
    if (count < function->least || count > function->most)
        return refuse_count(p, function, count, tight);
    if (tight && spaced && count > function->least)
        return REFUSE(p->why,
                      "a comma in %s(...) may be a decimal comma; put a blank after it, "
                      "or " POINT_HINT,
                      function->name);
    if (function->shape == shape_red_cell && held == 2 && !supply_radius(p, &arguments[held++]))
        return false;
    return function->binary || expression_apply(p->graph, function, arguments, held, term, p->why);
}

static bool parse_thermal_call(parser *p, const thermal_function *function, int *term) {
    const expression_function *call = &function->call;
    int arguments[EXPRESSION_MAX_ARGUMENTS] = {0}, count = 0, kelvin = -1;
    bool tight = false;
    for (bool more = peek(p) != ')'; more; more = accept(p, ',')) {
        int argument = 0;
        if (!parse_nested(p, EXPRESSION_BRACKETS, EITHER, &argument)) return false;
        if (++count <= call->most) arguments[count - 1] = argument;
        tight = tight || at_decimal_comma(p);
    }
    if (!accept(p, ')')) return refuse_here(p, "',' or ')'");
    if (count < call->least || count > call->most) return refuse_count(p, call, count, tight);
    if (p->graph->box->units == OSMO_UNITS_REAL && p->graph->look_up &&
        !p->graph->look_up(p->graph->user, "temperature", &kelvin, p->why))
        return false;
    if (kelvin < 0)
        return REFUSE(p->why, "%s() follows the temperature, so it needs units = real", call->name);
    return function->build(p->graph, kelvin, arguments, count, term, p->why);
}

/* The case's own names go first, so that it may define T beside t. */
static bool resolve_name(parser *p, text_guess *guess, int *term) {
    const char *name = guess->word;
    for (*term = EXPRESSION_X; *term <= EXPRESSION_T; ++*term)
        if (strcmp(name, variable_at(*term).name) == 0) return true;
    *term = -1;
    if (p->graph->look_up && !p->graph->look_up(p->graph->user, name, term, p->why)) return false;
    for (int i = EXPRESSION_X; *term < 0 && i < EXPRESSION_VARIABLES; i++)
        if (text_same(name, variable_at(i).name)) *term = i;
    if (*term >= 0) return true;
    if (text_same(name, "pi") || strcmp(name, "\xCF\x80") == 0)
        return expression_constant(p->graph, PI, term, p->why);
    text_guess as_function = {.word = name};
    if (expression_find(&as_function) || thermal_find(&as_function))
        return REFUSE(p->why, "%s is a function: write %s(...)", name, name);
    if (p->graph->offer_names) p->graph->offer_names(p->graph->user, guess);
    for (int i = EXPRESSION_NORMAL_X; i < EXPRESSION_VARIABLES; i++)
        text_guess_offer(guess, variable_at(i).name);
    failure_set(p->why, FAILURE_INPUT, "unknown name '%s'", name);
    failure_suggest(p->why, guess);
    return false;
}

static bool parse_name(parser *p, int *term) {
    char name[EXPRESSION_MAX_NAME + 1] = {0};
    size_t size = name_length(p->at);
    if (size > EXPRESSION_MAX_NAME)
        return REFUSE(p->why, "a name is longer than %d bytes, the limit", EXPRESSION_MAX_NAME);
    memcpy(name, p->at, size);
    p->at += size;
    text_guess guess = {.word = name};
    if (!accept(p, '(')) return resolve_name(p, &guess, term);
    const expression_function *function = expression_find(&guess);
    if (function) return parse_call(p, function, term);
    const thermal_function *thermal = thermal_find(&guess);
    if (thermal) return parse_thermal_call(p, thermal, term);
    if (p->graph->open_table && text_same(name, "table"))
        return p->graph->open_table(p->graph->user, &p->at, term, p->why);
    text_guess_offer(&guess, "table");
    if (text_same(name, "file"))
        return REFUSE(p->why, "file(...) must be the whole value of a field in [initial]; a value "
                              "in time is table(FILE.csv)");
    failure_set(p->why, FAILURE_INPUT, "unknown function '%s'", name);
    failure_suggest(p->why, &guess);
    return false;
}

static bool parse_operand(parser *p, int *term) {
    char c = peek(p);
    const symbol *sign = symbol_at(p->at);
    if (sign && sign->level == SUM) {
        p->at += strlen(sign->spelling);
        if (!parse_nested(p, EXPRESSION_SIGNS, POWER, term)) return false;
        return *sign->name == '+' || apply(p, "(-)", *term, 0, term);
    }
    if (accept(p, '(')) {
        if (!parse_nested(p, EXPRESSION_BRACKETS, EITHER, term)) return false;
        return accept(p, ')') || refuse_here(p, "')'");
    }
    if (text_is_digit(c) || (c == '.' && text_is_digit(p->at[1]))) return parse_number(p, term);
    if (name_length(p->at)) return parse_name(p, term);
    return refuse_here(p, "a number, a name or '('");
}

/* Powers group from the right. Comparisons chain as in mathematics: a < b < c is a < b && b < c. */
static bool parse_level(parser *p, int level, int *term) {
    if (!parse_operand(p, term)) return false;
    for (int compared = -1; peek(p);) {
        const symbol *next = symbol_at(p->at);
        if (!next || next->level < level) break;
        p->at += strlen(next->spelling);
        int right = 0, result = 0;
        if (next->level == POWER ? !parse_nested(p, EXPRESSION_SIGNS, POWER, &right)
                                 : !parse_level(p, next->level + 1, &right))
            return false;
        bool chained = next->level == COMPARISON && compared >= 0;
        if (!apply(p, next->name, chained ? compared : *term, right, &result)) return false;
        if (chained && !apply(p, "&&", *term, result, &result)) return false;
        compared = next->level == COMPARISON ? right : -1;
        *term = result;
    }
    return true;
}

bool expression_parse(expression_graph *graph, const char *source, int *terms, int count,
                      failure *why) {
    parser p = {graph, source, source, why};
    for (int i = 0; i < count; i++) {
        if (i > 0 && !accept(&p, ',')) return refuse_here(&p, "',' and another value");
        if (!parse_nested(&p, EXPRESSION_NAMES, EITHER, &terms[i])) return false;
    }
    if (count > 1 && peek(&p) == ',')
        return REFUSE(why, "expected %d values, but there are more; " POINT_HINT, count);
    return !peek(&p) || refuse_here(&p, "an operator or the end");
}
