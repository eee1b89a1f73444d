#include "case/input.h"

#include "case/shapes.h"

double case_input_at(case_state *c, case_input *input, double x, double y, double t) {
    if (!input->setting) return 0;
    if (!input->path) return expression_evaluate(&c->graph, &input->formula, x, y, t);
    const osmo_desc *box = &c->file.desc;
    double value = raster_sample(&input->grid, x / box->width, y / box->height);
    return input->is_mask ? shape_profile(value, box->epsilon) : value;
}

bool case_input_is_constant(const case_state *c, const case_input *input) {
    return !input->setting || (!input->path && !expression_uses(&c->graph, input->formula.term));
}

bool case_input_is_zero(const case_state *c, const case_input *input) {
    return !input->setting || (case_input_is_constant(c, input) &&
                               expression_value(&c->graph, input->formula.term) == 0);
}
