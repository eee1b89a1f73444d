/* The graph of terms: building, compiling and evaluating. */
#include "formulas/expression.h"

#include "base/array.h"
#include "formulas/expression_term.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static inline double compute(const expression_graph *graph, const expression_term *term) {
    const expression_function *function = term->function;
    const expression_term *terms = graph->terms;
    double first = terms[term->arguments[0]].value, second = terms[term->arguments[1]].value;
    if (function->binary) return function->binary(first, second);
    if (function->unary) return function->unary(first);
    if (function->ternary) return function->ternary(first, second, terms[term->arguments[2]].value);
    if (function->table) return timetable_at(function->table, first);
    double values[EXPRESSION_MAX_ARGUMENTS] = {0};
    for (int i = 0; i < term->count; i++) values[i] = terms[term->arguments[i]].value;
    return function->shape(graph->box, values);
}

static bool append(expression_graph *graph, const expression_term *term, failure *why) {
    if (graph->count == EXPRESSION_MAX_TERMS)
        return REFUSE(why, "the formulas have more than %d terms, the limit", EXPRESSION_MAX_TERMS);
    expression_term *terms = array_grow(graph->terms, (size_t)graph->count, sizeof *terms);
    if (!terms) return FAIL_MEMORY(why);
    graph->terms = terms;
    terms[graph->count++] = *term;
    return true;
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint32_t hash_of(const expression_term *term) {
    if (!term->function) return lookup_hash(&term->value, sizeof term->value);
    return lookup_hash(term->arguments, term->count * sizeof(int)) ^
           lookup_hash(term->function->name, strlen(term->function->name));
}

static bool same_term(const expression_term *a, const expression_term *b) {
    if (a->function != b->function || a->count != b->count) return false;
    if (!a->function) return bits_of(a->value) == bits_of(b->value);
    return memcmp(a->arguments, b->arguments, sizeof a->arguments) == 0;
}

static bool find_or_append(expression_graph *graph, const expression_term *term, int *index,
                           failure *why) {
    uint32_t hash = hash_of(term);
    for (size_t cursor = 0; (*index = lookup_next(&graph->known, hash, &cursor)) >= 0;)
        if (same_term(&graph->terms[*index], term)) return true;
    *index = graph->count;
    if (!append(graph, term, why)) return false;
    return lookup_add(&graph->known, hash, *index) || FAIL_MEMORY(why);
}

bool expression_open(expression_graph *graph, failure *why) {
    graph->moment = 1;
    for (int term = 0; term < EXPRESSION_VARIABLES; term++) {
        variable one = variable_at(term);
        expression_term first = {.value = one.start, .uses = (unsigned short)one.uses};
        if (!append(graph, &first, why)) return false;
    }
    return true;
}

void expression_close(expression_graph *graph) {
    free(graph->terms);
    free(graph->known.slots);
}

bool expression_constant(expression_graph *graph, double value, int *term, failure *why) {
    expression_term constant = {.value = value};
    return find_or_append(graph, &constant, term, why);
}

bool expression_apply(expression_graph *graph, const expression_function *function,
                      const int *arguments, int count, int *term, failure *why) {
    expression_term applied = {.function = function};
    if (function->shape) {
        applied.arguments[applied.count++] = EXPRESSION_X;
        applied.arguments[applied.count++] = EXPRESSION_Y;
    }
    for (int i = 0; i < count; i++) applied.arguments[applied.count++] = arguments[i];
    for (int i = 0; i < applied.count; i++) applied.uses |= graph->terms[applied.arguments[i]].uses;
    if (!applied.uses) return expression_constant(graph, compute(graph, &applied), term, why);
    return find_or_append(graph, &applied, term, why);
}

int expression_uses(const expression_graph *graph, int term) { return graph->terms[term].uses; }
double expression_value(const expression_graph *graph, int term) {
    return graph->terms[term].value;
}

int expression_variable_in(const expression_graph *graph, int term, int kinds) {
    while (term >= EXPRESSION_VARIABLES) {
        const int *argument = graph->terms[term].arguments;
        while (!(graph->terms[*argument].uses & kinds)) argument++;
        term = *argument;
    }
    return term;
}

/* Marks the terms that must be computed to get `last`, and counts them. */
static size_t mark_needed(const expression_graph *graph, int last, bool *needed) {
    size_t count = 0;
    needed[last] = true;
    for (int i = last; i >= 0; i--) {
        const expression_term *term = &graph->terms[i];
        needed[i] = needed[i] && term->function;
        if (!needed[i]) continue;
        count++;
        for (int k = 0; k < term->count; k++) needed[term->arguments[k]] = true;
    }
    return count;
}

bool expression_compile(const expression_graph *graph, int term, expression_formula *formula,
                        failure *why) {
    bool *needed = calloc((size_t)term + 1, sizeof *needed);
    int *steps = needed ? calloc(mark_needed(graph, term, needed) + 1, sizeof *steps) : NULL;
    *formula = (expression_formula){.term = term, .steps = steps};
    for (int i = 0; steps && i <= term; i++)
        if (needed[i] && graph->terms[i].uses == EXPRESSION_USES_TIME)
            steps[formula->step_count++] = i;
    formula->time_steps = formula->step_count;
    for (int i = 0; steps && i <= term; i++)
        if (needed[i] && graph->terms[i].uses != EXPRESSION_USES_TIME)
            steps[formula->step_count++] = i;
    free(needed);
    return steps || FAIL_MEMORY(why);
}

bool expression_reads(const expression_graph *graph, const expression_formula *formula, int term) {
    for (int i = 0; i < formula->step_count; i++) {
        const expression_term *step = &graph->terms[formula->steps[i]];
        for (int k = 0; k < step->count; k++)
            if (step->arguments[k] == term) return true;
    }
    return formula->term == term;
}

void expression_set(expression_graph *graph, int term, double value) {
    graph->terms[term].value = value;
}

double expression_evaluate(expression_graph *graph, expression_formula *formula, double x, double y,
                           double t) {
    expression_term *terms = graph->terms;
    if (bits_of(terms[EXPRESSION_T].value) != bits_of(t)) graph->moment++;
    terms[EXPRESSION_X].value = x;
    terms[EXPRESSION_Y].value = y;
    terms[EXPRESSION_T].value = t;
    int first = formula->moment == graph->moment ? formula->time_steps : 0;
    formula->moment = graph->moment;
    for (int i = first; i < formula->step_count; i++) {
        expression_term *term = &terms[formula->steps[i]];
        term->value = compute(graph, term);
    }
    return terms[formula->term].value;
}
