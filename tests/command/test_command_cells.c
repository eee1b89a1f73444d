/* What a run with cells, lumens or ions writes, and that it resumes to the same files. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#define QUICK " --set output.report=no --set output.png=no --set output.animation=no"
#define EXAMPLE(name) "run \"$PROJECT\"/examples/" name ".ini" QUICK
#define PAIR EXAMPLE("dye") " --set model.epsilon=1 --set define.bath=400 --set output.every=5"

static double cell_value(const char *folder, const char *name, int from_last) {
    const column *values = read_column(folder, "cells.csv", name);
    return values->count > from_last ? values->value[values->count - 1 - from_last] : NAN;
}

static void each_cell_has_a_row_in_each_frame(void) {
    CHECK(osmo(PAIR " --out pair --set time.end=20 --set 'cell2.name=clear, \"big\"'") == 0);
    CHECK(said("cell  1    V/V₀ 0.") && said("at the end: dyed") && said("dye_in"));
    CHECK(file_has("pair/cells.csv", "t,cell,name,kind,volume,relative_volume,radius,area,"
                                     "contact_area,x,y,tension,pressure,voltage,supercooling,c,c2,"
                                     "dye\n0,1,dyed,cell,"));
    CHECK(file_has("pair/cells.csv", "\n20,2,\"clear, \"\"big\"\"\",cell,"));
    CHECK(read_column("pair", "cells.csv", "t")->count == 10);
    CHECK_NEAR(cell_value("pair", "y", 1), 15.3, 0.1);
    CHECK_NEAR(cell_value("pair", "dye", 1) * cell_value("pair", "relative_volume", 1), 1, 1e-6);
    CHECK_NEAR(cell_value("pair", "c2", 0), 0, 1e-9);
    CHECK(osmo(PAIR " --out pair --force --set time.end=0 --set model.fusion=yes") == 0);
    CHECK(!exists("pair/cells.csv"));
}

static void cells_resume_to_the_same_files(void) {
    CHECK(osmo(PAIR " --out whole --set time.end=20") == 0);
    CHECK(osmo(PAIR " --out broken --set time.end=10") == 0);
    CHECK(shell("printf '15,1,dyed,cell,1' >>broken/cells.csv") == 0);
    CHECK(osmo(PAIR " --out broken --set time.end=20 --resume") == 0);
    CHECK(same_folders("whole", "broken"));
    CHECK(osmo(PAIR " --out broken --set time.end=30 --resume --set cell2.lp=1") == 2);
    CHECK(said("cell2.lp was not set and is now 1"));
}

static void a_lumen_has_rows_too(void) {
    CHECK(osmo(EXAMPLE("lumen") " --out lumen --set time.end=90") == 0 && said("radius 21.4"));
    CHECK(file_has("lumen/cells.csv", ",lumen,"));
    CHECK_NEAR(cell_value("lumen", "radius", 0), 21.4134, 0.1);
}

/* RT/F ln((20 + 0.04 x 440 + 0.45 x 50) / (400 + 0.04 x 50 + 0.45 x 460)) at 293 K */
static void probes_have_the_potentials(void) {
    const char *run = EXAMPLE("goldman") " --set probes.in=50 --set probes.out=130";
    CHECK(osmo("%s --out ions --set time.end=0.04 --set output.every=0.02", run) == 0);
    CHECK(said("voltage    -58.4") && said("Na_in"));
    double inside = read_column("ions", "probes.csv", "potential_in")->value[0];
    CHECK_NEAR(inside - read_column("ions", "probes.csv", "potential_out")->value[1], -58.47, 0.1);
    CHECK_NEAR(read_column("ions", "probes.csv", "Na_out")->value[1], 440, 0.01);
    CHECK(osmo("%s --out again --set time.end=0.02 --set output.every=0.02", run) == 0);
    CHECK(osmo("%s --out again --set time.end=0.04 --resume", run) == 0);
    CHECK(same_folders("ions", "again"));
    CHECK(osmo("check \"$PROJECT\"/examples/goldman.ini --set initial.K_in=300") == 2 &&
          said("neutral"));
}

static void a_cell_that_outgrows_its_box_is_not_sound(void) {
    const char *run = EXAMPLE("cell") " --out full --set define.final=50 --set domain.width=6";
    CHECK(osmo("%s", run) == 0 && said("Ended in"));
    CHECK(osmo("%s --resume --set time.end=42", run) == 0 && said("Ended in"));
    CHECK(file_has("full/summary.txt", "\nThe results are not sound.\n"));
}

/* Their sum stays as it is, and no water leaves. */
static void cells_that_trade_water_are_not_at_rest(void) {
    CHECK(osmo(EXAMPLE("bilayer") " --out trade --set model.epsilon=2 --set time.equilibrium=1e-4 "
                                  "--set output.every=30") == 0);
    CHECK_NEAR(cell_value("trade", "relative_volume", 1), 4 / 3., 0.01);
}

/* 0.001 mOsm um/s is 9.65 nA/cm^2, which charges 1 uF/cm^2 by 9.65 mV a second. No concentration
 * changes by a millionth in that time. */
static void a_membrane_that_charges_is_not_at_rest(void) {
    CHECK(osmo(EXAMPLE("goldman") " --out charging --set solute.permeability=0 "
                                  "--set solute2.permeability=0 --set solute3.permeability=0 "
                                  "--set 'solute.pump=1e-3*(t > 0)' --set time.end=0.02 "
                                  "--set output.every=0.001 --set time.equilibrium=1e-3") == 0);
    CHECK_NEAR(cell_value("charging", "voltage", 0), 0.02 * 9.65, 0.002);
}

int main(void) {
    enter_scratch("scratch-command-cells");
    RUN(each_cell_has_a_row_in_each_frame);
    RUN(cells_resume_to_the_same_files);
    RUN(a_lumen_has_rows_too);
    RUN(probes_have_the_potentials);
    RUN(a_cell_that_outgrows_its_box_is_not_sound);
    RUN(cells_that_trade_water_are_not_at_rest);
    RUN(a_membrane_that_charges_is_not_at_rest);
    return check_status();
}
#endif
