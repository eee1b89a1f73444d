/* What a case's solutes do. */
#include "case/state.h"

bool case_has_charge(const osmo_desc *desc) {
    for (int s = 0; s < desc->solutes; s++)
        if (desc->charge[s] != 0) return true;
    return false;
}

bool case_has_field(const osmo_desc *desc) {
    double lowest = INFINITY, highest = -INFINITY;
    for (int side = 0; side < 4; side++) {
        if (!desc->wall[side].bath || desc->floating[side]) continue;
        lowest = fmin(lowest, desc->potential[side]);
        highest = fmax(highest, desc->potential[side]);
    }
    return highest > lowest;
}

bool case_is_transported(const osmo_desc *desc, int solute) {
    unsigned hooked = desc->varying | desc->laws;
    return desc->solute[solute].permeability != 0 || desc->solute[solute].pump != 0 ||
           desc->conductance[solute] != 0 || hooked >> (OSMO_LEAK + 2 * solute) & 1 ||
           hooked >> (OSMO_PUMP + 2 * solute) & 1 || hooked >> (OSMO_CONDUCTANCE + solute) & 1;
}

bool case_production_depends_on_place(const case_file *file) {
    const case_state *c = (const case_state *)file;
    for (int k = 0; k < 2 * file->desc.solutes; k++)
        if (c->production[k].setting &&
            expression_uses(&c->graph, c->production[k].formula.term) & EXPRESSION_USES_PLACE)
            return true;
    return false;
}
