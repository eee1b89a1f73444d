#include "case/input.h"

#include "case/messages.h"

double case_input_at(case_state *c, case_input *input, double x, double y, double t) {
    if (!input->setting) return 0;
    if (!input->path) return expression_evaluate(&c->graph, &input->formula, x, y, t);
    const osmo_desc *box = &c->file.desc;
    double value = raster_sample(&input->grid, x / box->width, y / box->height);
    return input->is_mask ? osmo_profile(box, value) : value;
}

bool case_input_sample(case_state *c, case_input *input, bool is_concentration, const double at[3],
                       double *value) {
    *value = case_input_at(c, input, at[0], at[1], at[2]);
    if (isfinite(*value) && (*value >= 0 || !is_concentration)) return true;
    const char *fault = isnan(*value)   ? "not a number (NaN)"
                        : isinf(*value) ? "infinite"
                                        : "a negative concentration";
    return CASE_REFUSE(c, input->setting, "the value is %s at x = %g, y = %g, t = %g", fault, at[0],
                       at[1], at[2]);
}

int case_affordable_samples(const case_state *c, int samples) {
    return (int)fmax(4, fmin(samples, 4e6 / c->graph.count));
}

static int pixel_at(double share, int count, int beyond) {
    return (int)fmax(0, fmin(count - 1, floor(share * count - 0.5) + beyond));
}

interval case_input_range(const case_state *c, const case_input *input, interval x, interval y,
                          interval t) {
    if (!input->setting) return interval_point(0);
    if (!input->path)
        return enclosure_values(&(enclosure){&c->graph, &input->formula, c->workspace, x, y}, t);
    const raster *grid = &input->grid;
    const osmo_desc *box = &c->file.desc;
    int left = pixel_at(x.low / box->width, grid->nx, 0);
    int right = pixel_at(x.high / box->width, grid->nx, 1);
    int top = pixel_at(y.high / box->height, grid->ny, 1);
    interval range = INTERVAL_EMPTY;
    for (int j = pixel_at(y.low / box->height, grid->ny, 0); j <= top; j++)
        for (int i = left; i <= right; i++)
            range = interval_hull(range, interval_point(grid->values[j * grid->nx + i]));
    return range;
}

case_input *case_deepest_start(case_state *c, case_input *only, double x, double y) {
    case_input *deepest = only ? only : &c->initial[OSMO_PHI];
    double most = -INFINITY;
    for (int i = -1; !only && c->section_count > 0 && i < c->section_count; i++) {
        case_input *start = i < 0 ? deepest : &c->sections[i].phi;
        double phi = start->setting ? case_input_at(c, start, x, y, 0) : -(double)INFINITY;
        if (phi <= most) continue;
        if (isnan(phi)) return start;
        deepest = start;
        most = phi;
    }
    return deepest;
}

double case_start_at(case_state *c, case_input *only, double x, double y) {
    return case_input_at(c, case_deepest_start(c, only, x, y), x, y, 0);
}

interval case_start_range(const case_state *c, const case_input *only, interval x, interval y) {
    const case_input *first = only ? only : &c->initial[OSMO_PHI];
    interval most = case_input_range(c, first, x, y, interval_point(0));
    bool is_known = first->setting != NULL;
    for (int i = 0; !only && i < c->section_count; i++) {
        if (!c->sections[i].phi.setting) continue;
        interval own = case_input_range(c, &c->sections[i].phi, x, y, interval_point(0));
        most = is_known ? (interval){fmax(most.low, own.low), fmax(most.high, own.high)} : own;
        is_known = true;
    }
    return most;
}

bool case_input_is_constant(const case_state *c, const case_input *input) {
    return !input->setting || (!input->path && !expression_uses(&c->graph, input->formula.term));
}

bool case_input_is_zero(const case_state *c, const case_input *input) {
    return !input->setting || (case_input_is_constant(c, input) &&
                               expression_value(&c->graph, input->formula.term) == 0);
}
