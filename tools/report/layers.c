#include "report/layers.h"

#include "report/colour.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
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
    if (case_has_charge(&file->desc))
        layers[count++] =
            make_layer(OSMO_POTENTIAL_IN, COLOURS_EMBER, "potential", "potential", "mV");
    layers[count++] = make_layer(OSMO_PHI, COLOURS_ICE, "phi", "phase field", "");
    if (count + (file->desc.flow ? 2 : 0) <
        MOST_LAYERS) /* stored snapshots have room for no more */
        layers[count++] =
            make_layer(OSMO_MU, COLOURS_SEA, "mu", "chemical potential", units->chemical_potential);
    if (file->desc.flow) {
        layers[count++] = make_layer(OSMO_U, COLOURS_EMBER, "speed", "speed", units->speed);
        layers[count++] = make_layer(OSMO_P, COLOURS_ICE, "pressure", "pressure", units->pressure);
    }
    return count;
}

/* A ball varies only along its radius. So it is sampled there, more finely than the grid, and the
 * grid is filled by straight lines between those samples. */
static bool sample_ball(grid *field, osmo_sim *sim, int which, failure *why) {
    enum { RADII = 2048 };
    double radial[RADII + 2];
    const window *part = &field->part;
    double reach = fmin(hypot(part->high[0], part->high[1]), 1), width = osmo_describe(sim)->width;
    if (!field->values) field->values = calloc(grid_points(field), sizeof *field->values);
    if (!field->values) return FAIL_MEMORY_TO(why, "sample a field");
    for (int k = 0; k <= RADII; k++)
        radial[k] = osmo_sample(sim, which, width * reach * k / RADII, 0);
    radial[RADII + 1] = radial[RADII];
    double *value = field->values;
    for (int j = 0; j < field->ny; j++)
        for (int i = 0; i < field->nx; i++) {
            double x = part->low[0] + window_span(part, 0) * (i + 0.5) / field->nx;
            double y = part->low[1] + window_span(part, 1) * (j + 0.5) / field->ny;
            double place = RADII * sqrt(x * x + y * y) / reach;
            int k = place < RADII ? (int)place : RADII;
            *value++ = radial[k] + (place - k) * (radial[k + 1] - radial[k]);
        }
    return true;
}

bool layer_sample_field(grid *field, osmo_sim *sim, int which, failure *why) {
    bool is_ball = osmo_describe(sim)->geometry == OSMO_SPHERICAL;
    return (is_ball ? sample_ball : grid_sample)(field, sim, which, why);
}

bool layer_sample(const layer *which, osmo_sim *sim, const grid *phi, grid *values, grid *scratch,
                  failure *why) {
    bool ok = layer_sample_field(values, sim, which->field, why);
    bool is_speed = which->field == OSMO_U;
    bool has_sides = which->field >= OSMO_C_IN || which->field == OSMO_POTENTIAL_IN;
    if (!ok || (!is_speed && !has_sides) || which->sides == LAYER_INSIDE_FIELD) return ok;
    ok = layer_sample_field(scratch, sim, which->field + 1, why);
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
