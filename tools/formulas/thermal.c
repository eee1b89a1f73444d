#include "formulas/thermal.h"

#include "formulas/constants.h"

/* After a failure it builds nothing more, so that calls can nest. */
typedef struct builder {
    expression_graph *graph;
    failure *why;
    bool failed;
} builder;

static int number(builder *b, double value) {
    int term = 0;
    b->failed = b->failed || !expression_constant(b->graph, value, &term, b->why);
    return term;
}

static int call(builder *b, const char *name, int first, int second) {
    const expression_function *function = expression_find(&(text_guess){.word = name});
    int arguments[] = {first, second}, term = 0;
    b->failed = b->failed ||
                !expression_apply(b->graph, function, arguments, function->least, &term, b->why);
    return term;
}

/* 1/T - 1/T0 */
static int coldness(builder *b, int kelvin, int reference) {
    int one = number(b, 1), own = call(b, "/", one, kelvin);
    return call(b, "-", own, call(b, "/", one, reference));
}

/* arrhenius(E, T0) = exp(-E/R (1/T - 1/T0)) */
static bool arrhenius(expression_graph *graph, int kelvin, const int *arguments, int count,
                      int *term, failure *why) {
    builder b = {graph, why, false};
    (void)count;
    int slope = call(&b, "*", arguments[0], number(&b, -ACTIVATION_UNIT / GAS_CONSTANT));
    *term = call(&b, "exp", call(&b, "*", slope, coldness(&b, kelvin, arguments[1])), 0);
    return !b.failed;
}

/* Beside ice, water has the osmolality  pi = dH / (R M_w) (1/T - 1/T_melting).  A solute with the
 * virial coefficient B gives it at the y for which  y + B y^2 = pi:
 *
 *     ice(B) = pi / (1/2 + sqrt(1/4 + B pi)) */
static bool ice(expression_graph *graph, int kelvin, const int *arguments, int count, int *term,
                failure *why) {
    builder b = {graph, why, false};
    int below = coldness(&b, kelvin, number(&b, ICE_MELTING_POINT));
    below = call(&b, "max", below, number(&b, 0));
    int osmolality =
        call(&b, "*", below, number(&b, ICE_MELTING_HEAT / (GAS_CONSTANT * WATER_MOLAR_MASS)));
    if (count > 0) {
        int square = call(&b, "*", arguments[0], osmolality);
        int root = call(&b, "sqrt", call(&b, "+", square, number(&b, 0.25)), 0);
        osmolality = call(&b, "/", osmolality, call(&b, "+", root, number(&b, 0.5)));
    }
    *term = call(&b, "*", osmolality, number(&b, OSMOLALITY_UNIT));
    return !b.failed;
}

const thermal_function *thermal_find(text_guess *guess) {
    static const thermal_function functions[] = {
        {{.name = "arrhenius", .least = 2, .most = 2}, arrhenius},
        {{.name = "ice", .least = 0, .most = 1}, ice}};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        if (text_same(guess->word, functions[i].call.name)) return &functions[i];
        text_guess_offer(guess, functions[i].call.name);
    }
    return NULL;
}

/* Lp = Pf V_w / (RT) */
double thermal_lp_per_pf(double kelvin) {
    return PF_UNIT * WATER_MOLAR_VOLUME / (GAS_CONSTANT * LP_UNIT) / kelvin;
}

bool thermal_lp_from_pf(expression_graph *graph, int kelvin, int pf, int *term, failure *why) {
    builder b = {graph, why, false};
    int factor = number(&b, thermal_lp_per_pf(1));
    *term = call(&b, "*", pf, call(&b, "/", factor, kelvin));
    return !b.failed;
}
