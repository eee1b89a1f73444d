#include "case/thickness.h"

#include "case/messages.h"
#include "case/settings.h"

#include <stdlib.h>

#define TRIAL_EPSILON 0.1 /* um */
#define FLATTEST 2        /* a flat cell counts as no larger than this many times its depth */
#define SAME_SIZE 1.5     /* the two readings agree within this factor */

static int epsilons_per_radius(const case_state *c) {
    int accuracy = c->file.desc.accuracy;
    return accuracy == OSMO_ACCURACY_DRAFT ? 15 : accuracy == OSMO_ACCURACY_FINE ? 60 : 25;
}

bool case_supply_epsilon(case_state *c) {
    case_setting *epsilon = case_find(c, "model", "epsilon");
    c->chooses_epsilon = c->file.units.real && !epsilon->value;
    if (!c->chooses_epsilon) return true;
    if (case_find(c, "initial", "checkpoint")->value)
        return CASE_REFUSE(c, epsilon, "a start from a checkpoint needs the epsilon of that run");
    text value = {0};
    text_printf(&value, "%.2g",
                c->feature_size > 0 ? c->feature_size / epsilons_per_radius(c) : TRIAL_EPSILON);
    epsilon->value = case_keep(c, &value);
    return epsilon->value != NULL;
}

/* The radius of the smallest cell. Beside a layer the water counts too, for it may be the thinner.
 * Without any membrane, the box does. */
static double smallest_size(const case_state *c, const region_map *map, const char **meaning) {
    double size = INFINITY;
    bool layered = false;
    for (int k = 0; k < map->region_count; k++)
        layered |= map->regions[k].inside && map->regions[k].is_layer;
    for (int k = 0; k < map->region_count; k++) {
        const region *part = &map->regions[k];
        double own = fmin(part->radius, FLATTEST * part->depth);
        if (!(part->inside || layered) || part->is_speck || own >= size) continue;
        size = own;
        *meaning = part->is_layer       ? "the depth of the thinnest layer"
                   : own < part->radius ? "the thickness of the flattest cell"
                                        : "the radius of the smallest cell";
    }
    if (isfinite(size)) return size;
    *meaning = "the longer side of a box with no cell";
    return fmax(c->file.desc.width, c->file.desc.height);
}

bool case_measure_features(case_state *c) {
    region_map map;
    const char *meaning;
    bool found = regions_find(c, &map);
    if (found) c->feature_size = smallest_size(c, &map, &meaning);
    regions_free(&map);
    return found;
}

bool case_confirm_epsilon(case_state *c, const region_map *map, text *notes) {
    if (!c->chooses_epsilon) return true;
    const char *meaning = "", *unit = c->file.units.length;
    double size = smallest_size(c, map, &meaning);
    if (fabs(log(size / c->feature_size)) > log(SAME_SIZE))
        return CASE_REFUSE(c, case_find(c, "model", "epsilon"),
                           "give this key: it would be chosen from the size of the cells, but "
                           "here that size depends on it");
    text_printf(notes, "Chose epsilon = %g %s, which is 1/%d of %s, %.3g %s.\n",
                c->file.desc.epsilon, unit, epsilons_per_radius(c), meaning, size, unit);
    return true;
}
