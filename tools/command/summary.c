#include "command/summary.h"

#include "results/equilibrium.h"

#include <math.h>

static const char *gap_before(const char *unit) { return *unit ? " " : ""; }

static void print_change(text *to, const tables *all, const char *name, const char *unit) {
    text_printf(to, "  %-10s %.6g -> %.6g%s%s\n", name, row_value(&all->first, name),
                row_value(&all->last, name), gap_before(unit), unit);
}

/* The largest share of a solute that neither was there at the start nor came from a bath. */
static double mass_error(const tables *all) {
    double worst = 0;
    for (int s = 0; s < all->file->desc.solutes; s++) {
        double before = tables_whole_mass(&all->first, s), after = tables_whole_mass(&all->last, s);
        double error = after - before - tables_solute_value(&all->last, "bath", s, "inflow");
        if (error != 0) worst = fmax(worst, fabs(error) / fmax(before, after));
    }
    return worst;
}

void summary_print(text *to, const tables *all) {
    const case_units *units = &all->file->units;
    text_printf(to, "Reached %st = %g%s%s in %.0f steps.\n",
                equilibrium_reached(all) ? "equilibrium at " : "", row_value(&all->last, "t"),
                gap_before(units->time), units->time, row_value(&all->last, "steps"));
    print_change(to, all, "volume", units->volume);
    print_change(to, all, "energy", units->energy);
    print_change(to, all, "droplets", "");
    text_printf(to, "  %-10s %.6g%s%s through the membrane\n", "water out",
                row_value(&all->last, "water_out"), gap_before(units->volume), units->volume);
    if (all->file->desc.solutes > 0 && !all->file->desc.source)
        text_printf(to, "  %-10s kept to a relative %.0e\n", "solute", mass_error(all));
}
