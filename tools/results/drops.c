#include "results/drops.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

char *drop_solute_name(char name[DROP_NAME_SIZE], int solute) {
    if (solute == 0)
        snprintf(name, DROP_NAME_SIZE, "solute");
    else
        snprintf(name, DROP_NAME_SIZE, "solute%d", solute + 1);
    return name;
}

static drop drop_at(osmo_sim *sim, long index) {
    char name[DROP_NAME_SIZE];
#define MEASURE(member) .member = osmo_drop(sim, index, #member)
    drop found = {MEASURE(volume),     MEASURE(area),        MEASURE(water),
                  MEASURE(copies),     MEASURE(ring),        MEASURE(x),
                  MEASURE(y),          MEASURE(deformation), MEASURE(angle),
                  MEASURE(radius_min), MEASURE(radius_max),  MEASURE(reduced_volume),
                  MEASURE(tension)};
#undef MEASURE
    for (int s = 0; s < osmo_describe(sim)->solutes; s++)
        found.solute[s] = osmo_drop(sim, index, drop_solute_name(name, s));
    return found;
}

bool drops_measure(osmo_sim *sim, drop_list *list, failure *why) {
    long count = 0;
    while (!isnan(osmo_drop(sim, count, "volume"))) count++;
    *list = (drop_list){calloc((size_t)count + 1, sizeof(drop)), 0};
    if (!list->drops) return FAIL_MEMORY_TO(why, "measure the drops");
    for (long index = 0; index < count; index++) list->drops[list->count++] = drop_at(sim, index);
    return true;
}
