#include "command/summary.h"

#include <math.h>

static double solute_value(const row *in, const char *stem, int solute, const char *ending) {
    char name[ROW_NAME_SIZE];
    return row_value(in, records_solute_column(name, stem, solute, ending));
}

static double whole_mass(const row *in, int solute) {
    return solute_value(in, "mass", solute, "in") + solute_value(in, "mass", solute, "out");
}

static double last_change(const records *all, const char *name) {
    return fabs(row_value(&all->last, name) - row_value(&all->previous, name));
}

bool summary_at_equilibrium(const records *all) {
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
        if (last_change(all, records_solute_column(name, "mass", s, "in")) >
            allowed * whole_mass(&all->last, s))
            return false;
    return change <= allowed * size &&
           last_change(all, "volume") <= allowed * row_value(&all->last, "volume");
}

static const char *gap_before(const char *unit) { return *unit ? " " : ""; }

static void print_change(text *to, const records *all, const char *name, const char *unit) {
    text_printf(to, "  %-10s %.6g -> %.6g%s%s\n", name, row_value(&all->first, name),
                row_value(&all->last, name), gap_before(unit), unit);
}

/* The largest share of a solute that neither was there at the start nor came from a bath. */
static double mass_error(const records *all) {
    double worst = 0;
    for (int s = 0; s < all->file->desc.solutes; s++) {
        double before = whole_mass(&all->first, s), after = whole_mass(&all->last, s);
        double error = after - before - solute_value(&all->last, "bath", s, "inflow");
        if (error != 0) worst = fmax(worst, fabs(error) / fmax(before, after));
    }
    return worst;
}

void summary_print(text *to, const records *all) {
    const case_units *units = &all->file->units;
    text_printf(to, "Reached %st = %g%s%s in %.0f steps.\n",
                summary_at_equilibrium(all) ? "equilibrium at " : "", row_value(&all->last, "t"),
                gap_before(units->time), units->time, row_value(&all->last, "steps"));
    print_change(to, all, "volume", units->volume);
    print_change(to, all, "energy", units->energy);
    print_change(to, all, "droplets", "");
    text_printf(to, "  %-10s %.6g%s%s through the membrane\n", "water out",
                row_value(&all->last, "water_out"), gap_before(units->volume), units->volume);
    if (all->file->desc.solutes > 0 && !all->file->desc.source)
        text_printf(to, "  %-10s kept to a relative %.0e\n", "solute", mass_error(all));
}
