/* Makes problems of least squares from a fit's curves and keys, and solves them. */
#include "command/fit.h"

#include "base/cgroup.h"
#include "base/parallel.h"
#include "base/platform.h"

#include <math.h>
#include <stdlib.h>

/* ==== Weights ================================================================================= */

/* The noise of a curve, from how far each point lies off the line through its two neighbours
 * (Gasser, Sroka and Jennen-Steinmetz). With too few points, or none off the line, a share of their
 * size. */
static double noise_of(const measured_curve *data) {
    const double *t = data->t, *y = data->value;
    double sum = 0, size = 0;
    for (int i = 1; i + 1 < data->count; i++) {
        double a = t[i + 1] > t[i - 1] ? (t[i + 1] - t[i]) / (t[i + 1] - t[i - 1]) : 0.5, b = 1 - a;
        sum += pow(a * y[i - 1] + b * y[i + 1] - y[i], 2) / (a * a + b * b + 1) / (data->count - 2);
    }
    for (int i = 0; i < data->count; i++) size = fmax(size, fabs(y[i]));
    return sqrt(sum) > 1e-9 * size ? sqrt(sum) : size > 0 ? 0.01 * size : 1;
}

/* Whether equal weights would be fair. */
static bool are_in_one_unit(const fit *f) {
    for (const fit_curve *curve = f->curves; curve < f->curves + f->curve_count; curve++)
        if (curve->data.deviation || curve->data.quantity != f->curves->data.quantity ||
            measured_is_signal(curve->data.quantity))
            return false;
    return true;
}

static void weigh_points(fit *f) {
    bool equally = are_in_one_unit(f);
    for (int c = 0; c < f->curve_count; c++) {
        const measured_curve *data = &f->curves[c].data;
        double noise = equally ? 1 : noise_of(data);
        f->sizes[c] = (squares_curve){data->count, measured_is_signal(data->quantity) ? 2 : 0};
        for (int i = 0; i < data->count; i++) {
            f->measured[f->curves[c].first + i] = data->value[i];
            f->weights[f->curves[c].first + i] = 1 / (data->deviation ? data->deviation[i] : noise);
        }
    }
}

/* ==== Searches ================================================================================ */

/* With no point to spare, any values would fit, and nothing would tell their errors. */
static bool has_enough_points(const fit *f, int first, int count, int keys, failure *why) {
    int later = 0, needed = keys + 1;
    for (int c = first; c < first + count; c++) {
        needed += f->sizes[c].fitted;
        for (int i = 0; i < f->curves[c].data.count; i++) later += f->curves[c].data.t[i] > 0;
    }
    return later >= needed ||
           REFUSE(why, "a fit of %d value%s needs at least %d points after t = 0, but %s %s %d",
                  keys, keys == 1 ? "" : "s", needed,
                  count == 1 ? f->curves[first].name.bytes : "the data",
                  count == 1 ? "has" : "have", later);
}

static bool add_search(fit *f, int first, int count, failure *why) {
    int own = f->key_count - f->shared, point = f->curves[first].first;
    fit_search *search = &f->searches[f->search_count++];
    *search = (fit_search){.of = f, .first_curve = first};
    search->problem = (squares){.model = fit_run_trials,
                                .user = search,
                                .curve = f->sizes + first,
                                .curves = count,
                                .shared = f->shared,
                                .own = own,
                                .measured = f->measured + point,
                                .weight = f->weights + point,
                                .unknown = f->unknowns + own * first,
                                .values = f->fitted + point};
    int unknowns = squares_unknowns(&search->problem);
    if (unknowns > SQUARES_MOST_UNKNOWNS)
        return REFUSE(why,
                      "with shared keys a fit finds at most %d values, and these curves have %d",
                      SQUARES_MOST_UNKNOWNS, unknowns);
    for (int c = 0; c < count; c++) {
        if (count > 1 && (own || f->sizes[c].fitted) && !has_enough_points(f, c, 1, own, why))
            return false;
        for (int k = 0; k < f->key_count; k++)
            search->problem.unknown[squares_index(&search->problem, c, k)] = f->keys[k].guess;
    }
    search->problem.correlation = calloc((size_t)unknowns * (size_t)unknowns, sizeof(double));
    return (search->problem.correlation || FAIL_MEMORY(why)) &&
           has_enough_points(f, first, count, unknowns, why);
}

/* As many runs at once as half the memory holds. */
static int choose_threads(const fit *f) {
    double room = fmin(platform_memory_limit(), cgroup_memory_limit("")) / 2;
    int asked = f->given->threads ? f->given->threads : parallel_threads();
    return (int)fmax(1, fmin(asked, room / (double)osmo_memory(&f->first->desc)));
}

bool fit_plan(fit *f, failure *why) {
    size_t points = (size_t)f->point_count, curves = (size_t)f->curve_count;
    f->threads = choose_threads(f);
    f->unknown_count = f->shared + (f->key_count - f->shared) * f->curve_count;
    f->unknowns = calloc((size_t)f->unknown_count, sizeof *f->unknowns);
    f->searches = calloc(curves, sizeof *f->searches);
    f->sizes = calloc(curves, sizeof *f->sizes);
    f->measured = calloc(points, sizeof *f->measured);
    f->weights = calloc(points, sizeof *f->weights);
    f->fitted = calloc(points, sizeof *f->fitted);
    if (!f->unknowns || !f->searches || !f->sizes || !f->measured || !f->weights || !f->fitted)
        return FAIL_MEMORY(why);
    weigh_points(f);
    if (f->shared) return add_search(f, 0, f->curve_count, why);
    for (int c = 0; c < f->curve_count; c++)
        if (!add_search(f, c, 1, why)) return false;
    return true;
}

static void solve_one(void *user, int index) {
    fit_search *search = &((fit *)user)->searches[index];
    search->solved = squares_solve(&search->problem, &search->why);
}

static bool take_best_trial(fit *f, int c, failure *why) {
    const squares all = {.shared = f->shared, .own = f->key_count - f->shared};
    fit_curve *curve = &f->curves[c];
    double x[SQUARES_MOST_KEYS];
    for (int k = 0; k < f->key_count; k++) x[k] = f->unknowns[squares_index(&all, c, k)].x;
    curve->best = fit_find_trial(f, curve, x);
    if (!curve->best) return FAIL_MEMORY(why);
    curve->scale = fit_predict(f, curve, curve->best, f->fitted + curve->first);
    return true;
}

bool fit_solve(fit *f, failure *why) {
    parallel_do(solve_one, f, f->search_count, f->threads);
    for (const fit_search *search = f->searches; search < f->searches + f->search_count; search++)
        if (!search->solved) return *why = search->why, false;
    for (int c = 0; c < f->curve_count; c++)
        if (!take_best_trial(f, c, why)) return false;
    return true;
}
