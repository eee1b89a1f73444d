#include "command/summary.h"

#include "case/tables.h"
#include "command/summary_cells.h"
#include "results/equilibrium.h"
#include "results/grid.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

static const char *gap_before(const char *unit) { return *unit ? " " : ""; }

static void print_change(text *to, const char *name, double before, double after, const char *unit,
                         const char *remark) {
    text_printf(to, "  %-10s %.6g -> %.6g%s%s%s\n", name, before, after, gap_before(unit), unit,
                remark);
}

static void print_column(text *to, const tables *all, const char *name, const char *unit,
                         const char *remark) {
    print_change(to, name, row_value(&all->first, name), row_value(&all->last, name), unit, remark);
}

static bool is_mirrored(const summary *run) { return run->start.mirrored || run->end.mirrored; }

/* ==== The cell ================================================================================ */

static void print_volume(text *to, const summary *run) {
    const char *unit = run->rows->file->units.volume;
    if (is_mirrored(run))
        print_change(to, "volume", run->start.volume, run->end.volume, unit,
                     ", with what lies beyond the mirrors");
    else
        print_column(to, run->rows, "volume", unit, "");
}

static void print_real_cell(text *to, const summary *run) {
    const case_file *file = run->rows->file;
    const whole_cell *start = &run->start, *end = &run->end;
    bool several = start->count > 1 || end->count > 1;
    text_printf(to, "  V/V₀       1 -> %.4g%s\n", end->volume / start->volume,
                several ? ", of all cells together" : "");
    print_change(to, "radius", start->radius, end->radius, file->units.length,
                 several ? ", of a round cell of their mean volume"
                         : ", of a round cell of this volume");
    for (int s = 0; s < file->desc.solutes; s++) {
        char name[ROW_NAME_SIZE];
        const char *own = file->solute_names[s];
        print_change(to, tables_solute_column(name, own ? own : "c", own ? 0 : s, "in"),
                     start->concentration[s], end->concentration[s], file->units.concentration,
                     ", the mean inside");
    }
}

/* The table counts the water in the box. One cell that mirrors cut is two or four times that. */
static void print_water(text *to, const summary *run) {
    const tables *all = run->rows;
    const char *unit = all->file->units.volume;
    bool one_cell = run->start.mirrored && run->start.count == 1 && run->end.count <= 1;
    double copies =
        one_cell ? exp2(round(log2(run->start.volume / row_value(&all->first, "volume")))) : 1;
    text_printf(to, "  %-10s %.6g%s%s through the membrane%s\n", "water out",
                copies * row_value(&all->last, "water_out"), gap_before(unit), unit,
                is_mirrored(run) && !one_cell ? " in the box" : "");
}

/* ==== The membrane ============================================================================ */

static void print_bending(text *to, const summary *run) {
    const tables *all = run->rows;
    const case_file *file = all->file;
    bool is_whole = run->start.copies == run->end.copies;
    double copies = is_whole ? run->end.copies : 1;
    double last = copies * row_value(&all->last, "energy_bending");
    char remark[64] = " in the box";
    if (is_whole) *remark = '\0';
    if (is_whole && run->end.count == 1 && case_dimensions(&file->desc) == 3)
        snprintf(remark, sizeof remark, ", which is %.4g times 8 pi kappa",
                 last / (8 * PI * case_bending_modulus(file)));
    print_change(to, "bending", copies * row_value(&all->first, "energy_bending"), last,
                 file->units.energy, remark);
}

static void print_membrane(text *to, const summary *run) {
    const case_units *units = &run->rows->file->units;
    const whole_cell *start = &run->start, *end = &run->end;
    const char *mean = start->count > 1 || end->count > 1 ? ", the mean of the cells" : "";
    print_change(to, "area", start->area, end->area, units->area, "");
    text_printf(to, "  %-10s %.4g -> %.4g of the volume of a round cell of this area%s\n",
                "reduced V", start->reduced_volume, end->reduced_volume, mean);
    text_printf(to, "  %-10s %.4g%s%s at the end%s\n", "tension", end->tension,
                gap_before(units->tension), units->tension, mean);
    print_bending(to, run);
}

/* ==== The solver ============================================================================== */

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

static void print_solute_kept(text *to, const summary *run) {
    text_printf(to, "  %-10s kept to a relative %.0e", "solute",
                fmax(mass_error(run->rows), DBL_EPSILON));
    if (run->stats.mass_correction > 0)
        text_printf(to, ", after corrections of up to %.0e in a step", run->stats.mass_correction);
    text_add(to, "\n");
}

static void print_softening(text *to, double factor) {
    text_printf(to,
                "  %-10s felt a tension up to %.3g times lower than the true one, to save steps.\n"
                "  %-10s Only changes of shape that are too quick to see are slowed by that.\n",
                "flow", factor, "");
}

void summary_print(text *to, const summary *run) {
    const tables *all = run->rows;
    const case_file *file = all->file;
    const case_units *units = &file->units;
    text_printf(to, "Reached %st = %g%s%s in %.0f steps.\n",
                equilibrium_reached(all) ? "equilibrium at " : "", row_value(&all->last, "t"),
                gap_before(units->time), units->time, row_value(&all->last, "steps"));
    if (units->real && run->start.count > 0) print_real_cell(to, run);
    summary_print_cells(to, all);
    print_volume(to, run);
    if (case_bends(file) && run->start.area > 0 && run->end.area > 0) print_membrane(to, run);
    print_column(to, all, "energy", units->energy, is_mirrored(run) ? " in the box" : "");
    if (file->desc.most_cells < 2) print_column(to, all, "droplets", "", "");
    print_water(to, run);
    if (file->desc.solutes > 0 && !file->desc.source && !file->desc.production)
        print_solute_kept(to, run);
    if (run->stats.softening > 1) print_softening(to, run->stats.softening);
    case_print_columns(to, file);
    text_add_lines(to, "", file->measured.notes.bytes);
}
