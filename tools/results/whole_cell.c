#include "results/whole_cell.h"

#include "case/case.h"
#include "results/grid.h"

#include <math.h>
#include <stdlib.h>

double round_radius(const osmo_desc *desc, double volume) {
    return case_dimensions(desc) == 3 ? cbrt(volume * 3 / (4 * PI)) : sqrt(volume / PI);
}

double round_volume(const osmo_desc *desc, double radius) {
    return PI * radius * radius * (case_dimensions(desc) == 3 ? 4 * radius / 3 : 1);
}

whole_cell whole_cell_of(const osmo_desc *desc, const drop_list *list) {
    whole_cell cell = {.count = (long)list->count};
    if (cell.count == 0) return cell;
    cell.copies = list->drops[0].copies;
    for (const drop *part = list->drops; part < list->drops + list->count; part++) {
        cell.mirrored |= part->copies > 1;
        cell.volume += part->copies * part->volume;
        cell.water += part->copies * part->water;
        for (int s = 0; s < desc->solutes; s++) cell.solute[s] += part->copies * part->solute[s];
        double area = part->copies * part->area;
        cell.area += area;
        cell.reduced_volume += area * part->reduced_volume;
        cell.tension += area * part->tension;
        if (part->copies != cell.copies) cell.copies = NAN;
    }
    cell.reduced_volume = cell.area > 0 ? cell.reduced_volume / cell.area : (double)NAN;
    cell.tension = cell.area > 0 ? cell.tension / cell.area : (double)NAN;
    cell.radius = round_radius(desc, cell.volume / (double)cell.count);
    for (int s = 0; s < desc->solutes; s++)
        cell.concentration[s] = cell.water > 0 ? cell.solute[s] / cell.water : 0;
    return cell;
}

bool whole_cell_measure(osmo_sim *sim, whole_cell *cell, failure *why) {
    drop_list list;
    bool ok = drops_measure(sim, &list, why);
    *cell = whole_cell_of(osmo_describe(sim), &list);
    free(list.drops);
    return ok;
}
