#include "case/model.h"

#include "case/drives.h"
#include "case/input.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/settings.h"
#include "case/start.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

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

static double property_at(void *user, int which, double x, double y, double t, double normal_x,
                          double normal_y) {
    case_state *c = user;
    bool is_pump = which >= OSMO_PUMP && (which - OSMO_PUMP) % 2 == 0;
    expression_set(&c->graph, EXPRESSION_NORMAL_X, normal_x);
    expression_set(&c->graph, EXPRESSION_NORMAL_Y, normal_y);
    return answer(c, &c->property[which], is_pump ? -INFINITY : 0, x, y, t);
}

static bool has_solute(const case_state *c, int solute) {
    bool found = false;
    for (int field = OSMO_C_IN + 2 * solute; field <= OSMO_C_OUT + 2 * solute; field++)
        found |=
            !case_input_is_zero(c, &c->initial[field]) || !case_input_is_zero(c, &c->source[field]);
    for (int side = 0; side < 4; side++) found |= !case_input_is_zero(c, &c->bath[side][solute]);
    return found;
}

/* Any hook marks the system as driven, which turns off the check that its energy falls. */
static void install_hooks(case_state *c) {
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
    for (int which = 0; which < OSMO_LEAK + 2 * desc->solutes; which++)
        if (c->property[which].setting) desc->varying |= 1u << which;
    if (desc->varying) desc->property = property_at;
}

/* 1, 2 or 5 times a power of ten, near end / 30. */
static double round_interval(double end) {
    if (end < 1e-300) return end > 0 ? end : 1;
    int power = (int)floor(log10(end / 20));
    double leading = end / 20 / pow(10, power);
    char decimal[TEXT_NUMBER_SIZE];
    snprintf(decimal, sizeof decimal, "%de%d", leading > 4.99 ? 5 : leading > 1.99 ? 2 : 1, power);
    return strtod(decimal, NULL);
}

static bool check_output(case_state *c) {
    case_output *output = &c->file.output;
    const case_setting *every = case_find(c, "output", "every");
    output->every_given = every->value != NULL;
    if (!every->value)
        output->every = c->followed ? c->followed->file.output.every : round_interval(c->file.end);
    if (c->file.end / output->every > CASE_MAX_FRAMES)
        return CASE_REFUSE(c, every, "gives %.3g frames up to time.end; the limit is %d",
                           c->file.end / output->every, CASE_MAX_FRAMES);
    if (output->resolution > CASE_MAX_RESOLUTION)
        return CASE_REFUSE(c, case_find(c, "output", "resolution"), "the limit is %d, not %d",
                           CASE_MAX_RESOLUTION, output->resolution);
    return true;
}

static bool warn_if_moving(case_state *c, const case_input *input) {
    return c->file.desc.flow || case_input_is_zero(c, input) ||
           case_warn(c, input->setting, "has no effect: flow = no");
}

/* A sweep may well pass through such settings, so they are no error. */
static bool warn_of_idle_keys(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    for (int side = 0; side < 4; side++)
        if (!warn_if_moving(c, &c->speed[side])) return false;
    for (int field = OSMO_U; field <= OSMO_V; field++)
        if (!warn_if_moving(c, &c->initial[field]) || !warn_if_moving(c, &c->source[field]))
            return false;
    const case_setting *tension = case_find(c, "model", "tension");
    if (tension->value && desc->area == OSMO_AREA_FIXED &&
        !case_warn(c, tension, "has no effect: with area = fixed, the solver finds the tension"))
        return false;
    for (int i = 0; i < case_key_count; i++)
        if (c->settings[i].value && case_key_solute(&case_keys[i]) > desc->solutes &&
            !case_warn(c, &c->settings[i], "has no effect: there is none of this solute"))
            return false;
    return true;
}

static void keep_warning(void *user, int kind, const char *message) {
    if (kind == OSMO_LOG_WARNING) case_warn(user, NULL, "%s", message);
}

/* The library cannot see which walls the hook moves, so for its check they are given a speed. */
static bool resolve(case_state *c) {
    osmo_desc *desc = &c->file.desc, trial = *desc;
    for (int side = 0; side < 4; side++)
        if (!case_input_is_constant(c, &c->speed[side])) trial.wall[side].speed = 1;
    trial.log = keep_warning;
    osmo_error cause;
    if (osmo_resolve(&trial, &cause) != OSMO_OK || osmo_resolve(desc, &cause) != OSMO_OK)
        return case_refuse_as(c, &cause);
    return c->why.kind != FAILURE_MEMORY;
}

/* With real units the library leaves M to the speed of a thin membrane, but the paper's needs one.
 * Its diffusion moves water too, by about M Ca / (K R) of what the membrane does. This choice keeps
 * that share small, and lets it vanish with epsilon. */
static bool choose_mobility(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    const case_setting *setting = case_find(c, "model", "mobility");
    if (setting->value || !c->file.units.real || desc->membrane == OSMO_MEMBRANE_THIN) return true;
    desc->mobility = 0.1 * desc->epsilon * desc->permeability / desc->capillary;
    return desc->lp > 0 ||
           CASE_REFUSE(c, setting,
                       "this key is required with the paper's membrane, if lp is 0 or varies");
}

static bool warn_of_cold(case_state *c) {
    double kelvin = c->file.desc.temperature;
    return kelvin >= 150 || case_warn(c, case_find(c, "model", "temperature"),
                                      "is in kelvin, and %g K is very cold", kelvin);
}

bool case_describe(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    desc->solutes = OSMO_MAX_SOLUTES;
    while (desc->solutes > 0 && !has_solute(c, desc->solutes - 1)) desc->solutes--;
    if (case_bends(&c->file) && !case_find(c, "model", "mobility")->value) desc->mobility = 0;
    if (!case_fit_checkpoint(c)) return false;
    install_hooks(c);
    return resolve(c) && choose_mobility(c) && check_output(c) && warn_of_cold(c) &&
           warn_of_idle_keys(c) && case_list_drives(c);
}
