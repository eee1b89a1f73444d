#include "results/equilibrium.h"

#include <math.h>

static double last_change(const tables *all, const char *name) {
    return fabs(row_value(&all->last, name) - row_value(&all->previous, name));
}

bool equilibrium_reached(const tables *all) {
    static const char *const parts[] = {"energy_kinetic", "energy_interface", "energy_solute",
                                        "energy_wall"};
    char name[ROW_NAME_SIZE];
    double allowed = all->file->equilibrium * last_change(all, "t"), size = 0, change = 0;
    if (!(allowed > 0)) return false;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        size += fabs(row_value(&all->last, parts[i]));
        change = fmax(change, last_change(all, parts[i]));
    }
    for (int s = 0; s < all->file->desc.solutes; s++)
        if (last_change(all, tables_solute_column(name, "mass", s, "in")) >
            allowed * tables_whole_mass(&all->last, s))
            return false;
    return change <= allowed * size &&
           last_change(all, "volume") <= allowed * row_value(&all->last, "volume");
}
