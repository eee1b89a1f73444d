#include "case/thickness.h"

#include "case/messages.h"
#include "case/settings.h"
#include "case/sizes.h"

#include <stdlib.h>

#define TRIAL_EPSILON 0.1 /* um */
#define FLATTEST 2        /* a flat cell counts as no larger than this many times its depth */
#define SAME_SIZE 1.5     /* the two readings agree within this factor */

/* For membranes that resist bending: two counts per radius, and one per gap. */
enum { FEWEST_IF_BENDING = 20, MOST_EPSILONS = 100, EPSILONS_PER_GAP = 10 };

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
    text_printf(&value, "%.2g", c->fitting_epsilon > 0 ? c->fitting_epsilon : TRIAL_EPSILON);
    epsilon->value = case_keep(c, &value);
    return epsilon->value != NULL;
}

/* A length in the start, and how many epsilons must fit in it. */
typedef struct feature {
    const char *meaning;
    double size;
    int epsilons;
} feature;

static double epsilon_for(feature one) { return one.size / one.epsilons; }

static feature feature_of(const case_state *c, const region *part) {
    int epsilons = epsilons_per_radius(c);
    if (part->area_radius > 0)
        return (feature){"the radius of a round cell of the same area", part->area_radius,
                         epsilons > FEWEST_IF_BENDING ? epsilons : FEWEST_IF_BENDING};
    double size = fmin(part->radius, FLATTEST * part->depth);
    return (feature){part->is_layer        ? "the depth of the thinnest layer"
                     : size < part->radius ? "the thickness of the flattest cell"
                                           : "the radius of the smallest cell",
                     size, epsilons};
}

/* The smallest cell. Beside a layer the water counts too, for it may be the thinner. Without any
 * membrane, the box does. */
static feature smallest_part(const case_state *c, const region_map *map) {
    feature least = {"", INFINITY, 1};
    bool layered = false;
    for (int k = 0; k < map->region_count; k++)
        layered |= map->regions[k].inside && map->regions[k].is_layer;
    for (const region *part = map->regions; part < map->regions + map->region_count; part++) {
        feature own = feature_of(c, part);
        bool counts = part->inside ? region_is_cell(part) : layered && !part->is_speck;
        if (counts && epsilon_for(own) < epsilon_for(least)) least = own;
    }
    if (isfinite(least.size)) return least;
    return (feature){"the longer side of a box with no cell",
                     fmax(c->file.desc.width, c->file.desc.height), epsilons_per_radius(c)};
}

/* Membranes that resist bending must also stay apart. A cusp would ask for no end of cells. */
static feature finest_feature(const case_state *c, const region_map *map) {
    feature part = smallest_part(c, map);
    feature gap = {"the thinnest part or gap at the start", map->narrowest, EPSILONS_PER_GAP};
    if (!case_bends(&c->file) || epsilon_for(part) <= epsilon_for(gap)) return part;
    part.epsilons = MOST_EPSILONS;
    return epsilon_for(gap) > epsilon_for(part) ? gap : part;
}

bool case_measure_features(case_state *c) {
    region_map map;
    bool found = case_map_start(c, &map);
    if (found) c->fitting_epsilon = epsilon_for(finest_feature(c, &map));
    regions_free(&map);
    return found;
}

bool case_confirm_epsilon(case_state *c, const region_map *map, text *notes) {
    if (!c->chooses_epsilon) return true;
    const char *unit = c->file.units.length;
    feature finest = finest_feature(c, map);
    if (fabs(log(epsilon_for(finest) / c->fitting_epsilon)) > log(SAME_SIZE))
        return CASE_REFUSE(c, case_find(c, "model", "epsilon"),
                           "give this key: it would be chosen from the size of the cells, but "
                           "here that size depends on it");
    text_printf(notes, "Chose epsilon = %g %s, which is 1/%d of %s, %.3g %s.\n",
                c->file.desc.epsilon, unit, finest.epsilons, finest.meaning, finest.size, unit);
    return true;
}
