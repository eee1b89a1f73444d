#include "case/hooks.h"

#include "case/input.h"
#include "case/laws.h"

/* A value that the library will refuse leaves word of the key that it came from. */
static double answer(case_state *c, case_input *input, double least, double x, double y, double t) {
    double value =
        case_input_at(c, input, x, y, fmin(fmax(t, c->hook_times.low), c->hook_times.high));
    if (!isfinite(value) || value < least) c->blamed = input->setting;
    return value;
}

static double source_at(void *user, int field, double x, double y, double t) {
    case_state *c = user;
    return answer(c, &c->source[field], -INFINITY, x, y, t);
}

static double speed_at(void *user, int side, double x, double y, double t) {
    case_state *c = user;
    if (case_input_is_constant(c, &c->speed[side])) return 0; /* it is in desc.wall */
    return answer(c, &c->speed[side], -INFINITY, x, y, t);
}

/* The point lies on a side that has a bath, so that side is the nearest of them. */
static double bath_at(void *user, int field, double x, double y, double t) {
    case_state *c = user;
    double gaps[4] = {x, c->file.desc.width - x, y, c->file.desc.height - y};
    int solute = (field - OSMO_C_IN) / 2, nearest = OSMO_LEFT;
    for (int side = 0; side < 4; side++) {
        if (!c->bath[side][solute].setting) gaps[side] = INFINITY;
        if (gaps[side] < gaps[nearest]) nearest = side;
    }
    return answer(c, &c->bath[nearest][solute], 0, x, y, t);
}

static double least_of(int which) {
    bool is_pump = which >= OSMO_PUMP && which < OSMO_CONDUCTANCE && (which - OSMO_PUMP) % 2 == 0;
    return is_pump || which >= OSMO_PRODUCTION ? -(double)INFINITY : 0;
}

static double property_at(void *user, int which, double x, double y, double t, double normal_x,
                          double normal_y) {
    case_state *c = user;
    expression_set(&c->graph, EXPRESSION_NORMAL_X, normal_x);
    expression_set(&c->graph, EXPRESSION_NORMAL_Y, normal_y);
    return answer(c, &c->property[which], least_of(which), x, y, t);
}

static void take_state(expression_graph *graph, const osmo_site *site, int solutes) {
    expression_set(graph, EXPRESSION_NORMAL_X, site->normal_x);
    expression_set(graph, EXPRESSION_NORMAL_Y, site->normal_y);
    expression_set(graph, EXPRESSION_VOLTAGE, site->voltage);
    expression_set(graph, EXPRESSION_FACES_LUMEN, site->faces_lumen);
    expression_set(graph, EXPRESSION_MEMBRANE_TENSION, site->membrane_tension);
    expression_set(graph, EXPRESSION_RELATIVE_VOLUME, site->relative_volume);
    expression_set(graph, EXPRESSION_RELATIVE_AREA, site->relative_area);
    expression_set(graph, EXPRESSION_CELL, site->cell);
    for (int s = 0; s < solutes; s++) {
        expression_set(graph, EXPRESSION_C_IN + 2 * s, site->c_in[s]);
        expression_set(graph, EXPRESSION_C_OUT + 2 * s, site->c_out[s]);
    }
}

static double law_at(void *user, int which, const osmo_site *site) {
    case_state *c = user;
    case_input *input =
        which >= OSMO_PRODUCTION ? &c->production[which - OSMO_PRODUCTION] : &c->property[which];
    take_state(&c->graph, site, c->file.desc.solutes);
    return answer(c, input, least_of(which), site->x, site->y, site->t);
}

static bool is_of_absent_solute(const osmo_desc *desc, int which) {
    if (which == OSMO_WATER || which >= OSMO_TENSION) return false;
    int solute = which >= OSMO_CONDUCTANCE ? which - OSMO_CONDUCTANCE : (which - OSMO_LEAK) / 2;
    return solute >= desc->solutes;
}

static void install_laws(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    for (int which = 0; which < CASE_PROPERTIES; which++)
        if (c->property[which].setting && !is_of_absent_solute(desc, which))
            *(case_is_law(c, which) ? &desc->laws : &desc->varying) |= 1u << which;
    for (int k = 0; k < 2 * desc->solutes; k++)
        if (!case_input_is_zero(c, &c->production[k])) desc->production |= 1u << k;
    if (desc->varying) desc->property = property_at;
    if (desc->laws || desc->production) desc->law = law_at;
}

/* Any hook marks the system as driven, which turns off the check that its energy falls. */
void case_install_hooks(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    desc->user = c;
    for (int field = 0; field < CASE_FIELDS; field++)
        if (!case_input_is_zero(c, &c->source[field])) desc->source = source_at;
    for (int side = 0; side < 4; side++) {
        if (!case_input_is_constant(c, &c->speed[side]))
            desc->wall_speed = speed_at;
        else
            desc->wall[side].speed = case_input_at(c, &c->speed[side], 0, 0, 0);
        for (int solute = 0; solute < desc->solutes; solute++)
            if (c->bath[side][solute].setting) desc->wall[side].bath |= 1u << solute;
        if (desc->wall[side].bath) desc->bath = bath_at;
    }
    install_laws(c);
}
