#include "formulas/enclosure.h"

#include "base/pi.h"
#include "formulas/expression_term.h"

#include <math.h>
#include <stdlib.h>

/* A term is sudden if one of PARTS equal parts of the time holds more than SUDDEN_SHARE of its
 * change. That lets through 1.5 periods of a sine, or a bell curve that is a third as wide as the
 * time: the two or three samples of one step cannot both miss these. */
#define PARTS 16
#define SUDDEN_SHARE 0.3
/* The tail of a pulse counts as flat below this share of the most that the term can ever be. */
#define NEGLIGIBLE_SHARE 1e-5
/* A step that is exact for a parabola misses the mean of a term by about its third difference over
 * sixths of the step. That may be this share of the term's range, which gives a sine six steps. */
#define SIXTHS 6
#define CUBIC_SHARE 3e-3
#define ROUNDING 1e-9

typedef struct enclosure_term {
    interval value;
    uint64_t edges;
    int only;                           /* as in interval_result */
    double negligible;                  /* a change that does not count */
    double at_start, in_part, steepest; /* widths, for enclosure_is_gentle() */
    double samples[SIXTHS + 1], range;  /* for enclosure_is_like_parabola() */
    bool marked;
} enclosure_term;

enclosure_term *enclosure_workspace(const expression_graph *graph) {
    enclosure_term *terms = calloc((size_t)graph->count, sizeof *terms);
    for (int i = 0; terms && i < graph->count; i++)
        terms[i].value = interval_point(graph->terms[i].value); /* constants keep theirs */
    for (int i = 0; terms && i < EXPRESSION_VARIABLES; i++) terms[i].value = variable_at(i).range;
    return terms;
}

/* ---- Values and edges ---- */

/* The depth below an outline changes by no more than the point, the centre and the sizes do, and
 * than a turn moves the outline. Under a very thick membrane, phi is in proportion to that depth.
 */
static interval shape_values(const osmo_desc *box, const expression_term *term,
                             const interval *arguments) {
    enum { FIRST_SIZE = 4 };
    const expression_function *shape = term->function;
    int angle = shape->most > shape->least ? shape->most + 1 : -1; /* the last, and optional */
    double middle[EXPRESSION_MAX_ARGUMENTS] = {0}, reach = 0, size = 0;
    for (int i = 0; i < term->count; i++) {
        double half = interval_width(arguments[i]) / 2;
        middle[i] = arguments[i].low + half;
        reach += i == angle ? half * size * PI / 180 : half;
        if (i >= FIRST_SIZE) size += interval_size(arguments[i]);
    }
    if (reach == 0) return interval_point(term->function->shape(box, middle));
    osmo_desc thick = *box;
    thick.epsilon = box->width + box->height + size;
    double depth = sqrt(2.0) * thick.epsilon * atanh(term->function->shape(&thick, middle));
    if (!isfinite(depth + reach)) return (interval){-1, 1};
    double scale = sqrt(2.0) * box->epsilon;
    return (interval){tanh((depth - reach) / scale), tanh((depth + reach) / scale)};
}

static interval profile_values(const osmo_desc *box, const expression_term *term, interval depth) {
    double low[] = {0, 0, depth.low}, high[] = {0, 0, depth.high};
    return interval_hull(interval_point(term->function->shape(box, low)),
                         interval_point(term->function->shape(box, high)));
}

static double square(double a) { return a * a; }

static interval_result apply(const enclosure *of, const expression_term *term) {
    const expression_function *function = term->function;
    interval a[EXPRESSION_MAX_ARGUMENTS] = {{0, 0}};
    for (int i = 0; i < term->count; i++) a[i] = of->terms[term->arguments[i]].value;
    if (function->form == INTERVAL_PRODUCT && term->arguments[0] == term->arguments[1])
        return interval_unary(INTERVAL_MONOTONE, square, a[0]);
    if (function->binary) return interval_binary(function->form, function->binary, a[0], a[1]);
    if (function->unary) return interval_unary(function->form, function->unary, a[0]);
    if (function->ternary) return interval_choice(a[0], a[1], a[2]);
    if (function->table) return timetable_over(function->table, a[0]);
    interval_result result = {{-1, 1}, false, INTERVAL_ALL};
    if (function->form == INTERVAL_SHAPE) result.value = shape_values(of->graph->box, term, a);
    if (function->form == INTERVAL_MONOTONE)
        result.value = profile_values(of->graph->box, term, a[2]);
    return result;
}

/* The bit of a term's own edge, which is none if that edge stands still. */
static uint64_t bit_of(const expression_graph *graph, int index) {
    const expression_term *term = &graph->terms[index];
    int uses = term->function->ternary ? graph->terms[term->arguments[0]].uses : term->uses;
    if (!(uses & EXPRESSION_USES_TIME)) return 0;
    return uses == EXPRESSION_USES_TIME ? 1 : (uint64_t)2 << index % 63;
}

static bool counts(const enclosure_term *found, int argument) {
    return found->only == INTERVAL_ALL || found->only == argument;
}

static const enclosure_term *enclose(const enclosure *of, interval t) {
    enclosure_term *terms = of->terms;
    terms[EXPRESSION_X].value = of->x;
    terms[EXPRESSION_Y].value = of->y;
    terms[EXPRESSION_T].value = t;
    for (int i = 0; i < of->formula->step_count; i++) {
        int index = of->formula->steps[i];
        const expression_term *term = &of->graph->terms[index];
        interval_result result = apply(of, term);
        enclosure_term *found = &terms[index];
        found->value = result.value;
        found->only = result.only;
        found->edges = result.edge ? bit_of(of->graph, index) : 0;
        for (int k = 0; k < term->count; k++)
            if (counts(found, k)) found->edges |= terms[term->arguments[k]].edges;
    }
    return &terms[of->formula->term];
}

interval enclosure_values(const enclosure *of, interval t) { return enclose(of, t)->value; }
uint64_t enclosure_edges(const enclosure *of, interval t) { return enclose(of, t)->edges; }

/* ---- Change ---- */

static enclosure_term *step_of(const enclosure *of, int i) {
    return &of->terms[of->formula->steps[i]];
}

/* A sum hides nothing: a pulse counts however large the rest is. */
static void find_negligible(const enclosure *of) {
    enclose(of, (interval){0, INFINITY});
    for (int i = 0; i < of->formula->step_count; i++) {
        double ceiling = interval_size(step_of(of, i)->value);
        bool sum = of->graph->terms[of->formula->steps[i]].function->form == INTERVAL_SUM;
        step_of(of, i)->negligible = isfinite(ceiling) && !sum ? NEGLIGIBLE_SHARE * ceiling : 0;
    }
}

/* A sum, or a product with a factor that stays, is as gentle as its arguments. */
static bool only_passes_on(const expression_graph *graph, const expression_term *term) {
    if (term->function->form != INTERVAL_PRODUCT) return term->function->form == INTERVAL_SUM;
    return !(graph->terms[term->arguments[0]].uses & graph->terms[term->arguments[1]].uses &
             EXPRESSION_USES_TIME);
}

/* Hands the marks on from arguments to results, as far as they change anything. */
static bool mark_reaches_result(const enclosure *of) {
    for (int i = 0; i < of->formula->step_count; i++) {
        const expression_term *term = &of->graph->terms[of->formula->steps[i]];
        enclosure_term *found = step_of(of, i);
        for (int k = 0; k < term->count; k++)
            found->marked |= counts(found, k) && of->terms[term->arguments[k]].marked;
        found->marked &= interval_width(found->value) > found->negligible;
    }
    return of->terms[of->formula->term].marked;
}

/* A term of time alone shows its own change, even one that was negligible in its argument. */
bool enclosure_is_steady(const enclosure *of, interval t) {
    find_negligible(of);
    enclose(of, t);
    of->terms[EXPRESSION_T].marked = t.low < t.high;
    for (int i = 0; i < of->formula->step_count; i++) {
        const expression_term *term = &of->graph->terms[of->formula->steps[i]];
        step_of(of, i)->marked = i < of->formula->time_steps && !only_passes_on(of->graph, term);
    }
    return !mark_reaches_result(of);
}

/* What a part's time adds to the width that a term has from the region alone. */
static void find_steepest(const enclosure *of, interval t) {
    int count = of->formula->step_count;
    enclose(of, interval_point(t.low));
    for (int i = 0; i < count; i++) {
        step_of(of, i)->at_start = interval_width(step_of(of, i)->value);
        step_of(of, i)->steepest = 0;
    }
    for (int part = 0; part < PARTS; part++) {
        double length = interval_width(t) / PARTS, end = t.low + (part + 1) * length;
        enclose(of, (interval){t.low + part * length, end});
        for (int i = 0; i < count; i++)
            step_of(of, i)->in_part = interval_width(step_of(of, i)->value);
        enclose(of, interval_point(end));
        for (int i = 0; i < count; i++) {
            enclosure_term *found = step_of(of, i);
            double at_end = interval_width(found->value);
            found->steepest = fmax(found->steepest, found->in_part - fmin(found->at_start, at_end));
            found->at_start = at_end;
        }
    }
}

/* Whether a term with this fault, edges aside, changes the result. Each term is judged by itself,
 * so a small pulse is found on a large ramp. */
static bool fault_matters(const enclosure *of, interval t, bool (*fault)(const enclosure_term *)) {
    enclose(of, t);
    of->terms[EXPRESSION_T].marked = false;
    for (int i = 0; i < of->formula->step_count; i++) {
        enclosure_term *found = step_of(of, i);
        const expression_term *term = &of->graph->terms[of->formula->steps[i]];
        found->marked = !only_passes_on(of->graph, term) && !found->edges && fault(found);
    }
    return mark_reaches_result(of);
}

static bool is_sudden(const enclosure_term *found) {
    return found->steepest >
           SUDDEN_SHARE * interval_width(found->value) + ROUNDING * interval_size(found->value);
}

bool enclosure_is_gentle(const enclosure *of, interval t) {
    find_negligible(of);
    find_steepest(of, t);
    return !fault_matters(of, t, is_sudden);
}

static void sample_middle(const enclosure *of, interval t) {
    enclosure middle = *of;
    middle.x = interval_point((of->x.low + of->x.high) / 2);
    middle.y = interval_point((of->y.low + of->y.high) / 2);
    for (int k = 0; k <= SIXTHS; k++) {
        enclose(&middle, interval_point(t.low + k * interval_width(t) / SIXTHS));
        for (int i = 0; i < of->formula->step_count; i++)
            step_of(of, i)->samples[k] = step_of(of, i)->value.high;
    }
}

static bool is_unlike_parabola(const enclosure_term *found) {
    const double *f = found->samples;
    double allowed = CUBIC_SHARE * found->range + ROUNDING * interval_size(found->value);
    for (int k = 3; k <= SIXTHS; k++)
        if (fabs(f[k] - 3 * f[k - 1] + 3 * f[k - 2] - f[k - 3]) > allowed) return true;
    return false;
}

/* A term that grows without bound cannot come and go unseen, so it is left to the solver. */
bool enclosure_is_like_parabola(const enclosure *of, interval t) {
    find_negligible(of);
    for (int i = 0; i < of->formula->step_count; i++)
        step_of(of, i)->range = interval_width(step_of(of, i)->value);
    sample_middle(of, t);
    return !fault_matters(of, t, is_unlike_parabola);
}

bool enclosure_is_separable(const enclosure *of) {
    for (int i = of->formula->time_steps; i < of->formula->step_count; i++) {
        const expression_term *term = &of->graph->terms[of->formula->steps[i]];
        interval_form form = term->function->form;
        int mixed =
            form == INTERVAL_QUOTIENT ? of->graph->terms[term->arguments[1]].uses : term->uses;
        if (form == INTERVAL_SUM || form == INTERVAL_PRODUCT) continue;
        if (mixed & EXPRESSION_USES_TIME && mixed & EXPRESSION_USES_PLACE) return false;
    }
    return true;
}
