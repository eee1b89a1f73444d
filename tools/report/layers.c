#include "report/layers.h"

#include "report/colour.h"

#include <math.h>
#include <stdio.h>
#include <stdbool.h>

char *label_with_unit(char label[LABEL_SIZE], const char *name, const char *unit) {
    if (unit && *unit)
        snprintf(label, LABEL_SIZE, "%.40s (%.20s)", name, unit);
    else
        snprintf(label, LABEL_SIZE, "%s", name);
    return label;
}

char *label_of_solute(char label[LABEL_SIZE], const case_file *file, int solute) {
    const char *name = file->solute_names[solute];
    if (name || file->desc.solutes == 1)
        snprintf(label, LABEL_SIZE, "%s", name ? name : "solute");
    else
        snprintf(label, LABEL_SIZE, "solute %d", solute + 1);
    return label;
}

static layer make_layer(int field, int colours, const char *key, const char *name,
                        const char *unit) {
    layer made = {field, colours, key, "", LAYER_BOTH_SIDES};
    label_with_unit(made.title, name, unit);
    return made;
}

int layers_of(const case_file *file, layer layers[MOST_LAYERS]) {
    const case_units *units = &file->units;
    int count = 0;
    for (int s = 0; s < file->desc.solutes; s++) {
        char name[LABEL_SIZE] = "concentration";
        if (file->desc.solutes > 1) snprintf(name, sizeof name, "concentration %d", s + 1);
        if (file->solute_names[s]) label_of_solute(name, file, s);
        layers[count++] =
            make_layer(OSMO_C_IN + 2 * s, COLOURS_SEA, "concentration", name, units->concentration);
    }
    layers[count++] = make_layer(OSMO_PHI, COLOURS_ICE, "phi", "phase field", "");
    layers[count++] =
        make_layer(OSMO_MU, COLOURS_SEA, "mu", "chemical potential", units->potential);
    if (file->desc.flow) {
        layers[count++] = make_layer(OSMO_U, COLOURS_EMBER, "speed", "speed", units->speed);
        layers[count++] = make_layer(OSMO_P, COLOURS_ICE, "pressure", "pressure", units->pressure);
    }
    return count;
}

bool layer_sample(const layer *which, osmo_sim *sim, const grid *phi, grid *values, grid *scratch,
                  failure *why) {
    bool ok = grid_sample(values, sim, which->field, why);
    bool is_speed = which->field == OSMO_U;
    if (!ok || (!is_speed && which->field < OSMO_C_IN) || which->sides == LAYER_INSIDE_FIELD)
        return ok;
    ok = grid_sample(scratch, sim, which->field + 1, why);
    const osmo_desc *desc = osmo_describe(sim);
    size_t points = ok ? grid_points(values) : 0;
    for (size_t k = 0; k < points; k++) {
        double first = values->values[k],
               second = which->sides == LAYER_BOTH_SIDES ? scratch->values[k] : 0;
        values->values[k] = is_speed
                                ? sqrt(first * first + second * second)
                                : second + osmo_inside(desc, phi->values[k]) * (first - second);
    }
    return ok;
}
