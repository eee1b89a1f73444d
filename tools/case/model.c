#include "case/model.h"

#include "case/cautions.h"
#include "case/checkpoint.h"
#include "case/drives.h"
#include "case/hooks.h"
#include "case/input.h"
#include "case/messages.h"
#include "case/settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool has_solute(const case_state *c, int solute) {
    bool found = false;
    for (int field = OSMO_C_IN + 2 * solute; field <= OSMO_C_OUT + 2 * solute; field++)
        found |=
            !case_input_is_zero(c, &c->initial[field]) || !case_input_is_zero(c, &c->source[field]);
    for (int k = 2 * solute; k < 2 * solute + 2; k++)
        found |= !case_input_is_zero(c, &c->production[k]);
    for (int i = 0; i < c->section_count; i++)
        found |= !case_input_is_zero(c, &c->sections[i].c_in[solute]);
    for (int side = 0; side < 4; side++) found |= !case_input_is_zero(c, &c->bath[side][solute]);
    return found;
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

bool case_describe(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    desc->solutes = OSMO_MAX_SOLUTES;
    while (desc->solutes > 0 && !has_solute(c, desc->solutes - 1)) desc->solutes--;
    if (case_bends(&c->file) && !case_find(c, "model", "mobility")->value) desc->mobility = 0;
    if (!case_fit_checkpoint(c)) return false;
    case_install_hooks(c);
    return resolve(c) && choose_mobility(c) && check_output(c) && case_give_cautions(c) &&
           case_list_drives(c);
}
