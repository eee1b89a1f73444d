/* Every column of a run's tables, read from its files and compared with geometry and theory. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#define SIGMA 0.94280904158206337 /* the membrane's tension, 2 sqrt(2) / 3 */
#define PI 3.14159265358979323846

/* No two columns are alike here. Each concentration is level, or linear so that its mean over the
 * ellipse is its value at the centre. */
static const char oval_case[] =
    "[domain]\nwidth = 2.4\nheight = 2\n"
    "[model]\nepsilon = 0.04\nbeta = 0.01\ncapillary = 2\nreynolds = 3\n"
    "[initial]\nphi = ellipse(1.3, 0.9, 0.75, 0.5, 30)\n"
    "c_in = 2\nc_out = 0.5\nc2_in = 3 + x\nc2_out = 0.25\n"
    "[time]\nend = 0\n[output]\nreport = no\npng = no\nanimation = no\ncontours = yes\n"
    "[probes]\ninside = 1.4, 1\noutside = 0.2, 1.8\n";
#define OVAL_AREA (PI * 0.75 * 0.5)
#define OVAL_PERIMETER 3.96636 /* 4 a E(e) */

/* A quarter of a circle, which loses water to a bath that is stronger than its inside. */
static const char round_case[] =
    "[domain]\nwidth = 1.5\nheight = 1.5\n"
    "[model]\nepsilon = 0.05\nmobility = 0.001\npermeability = 0.1\nbeta = 0.05\nflow = no\n"
    "[initial]\nphi = circle(0, 0, 1)\nc_in = 0.2\nc_out = 0.5\nc2_out = 0.001\n"
    "[walls]\nleft_slip = yes\nbottom_slip = yes\ntop_bath = 0.5\nright_bath2 = 0.002\n"
    "[time]\nend = 0.5\n[output]\nevery = 0.25\nreport = no\npng = no\nanimation = no\n"
    "[probes]\ninside = 0.1, 0.2\nmembrane = 0.582, 0.776\noutside = 1.4, 1.3\n";

static void write_case(const char *name, const char *content) {
    if (!file_write(name, content, strlen(content), NULL)) abort();
}

static double cell_of(const char *folder, const char *file, const char *name, int index) {
    const column *values = read_column(folder, file, name);
    return index < values->count ? values->value[index] : (double)NAN;
}

static double total(const char *name) { return cell_of("oval.out", "diagnostics.csv", name, 0); }
static double of_drop(const char *name) { return cell_of("oval.out", "drops.csv", name, 0); }
static double probed(const char *name, int k) { return cell_of("oval.out", "probes.csv", name, k); }

#define CHECK_SHARE(value, expected, share) CHECK_NEAR(value, expected, fabs(expected) * (share))

/* The integral of C (ln C - 1) */
static double mixing(double c, double volume) { return volume * c * (log(c) - 1); }

static void the_totals_at_the_start_are_those_of_the_shape(void) {
    double outside = 2.4 * 2 - OVAL_AREA;
    CHECK(osmo("run oval.ini --force") == 0);
    CHECK(total("t") == 0 && total("steps") == 0 && total("droplets") == 1);
    CHECK_SHARE(total("volume"), OVAL_AREA, 0.005);
    CHECK_SHARE(total("area"), OVAL_PERIMETER, 0.005);
    CHECK_SHARE(total("phi_total"), OVAL_AREA - outside, 0.02);
    CHECK_SHARE(total("mass_in"), 2 * OVAL_AREA, 0.005);
    CHECK_SHARE(total("mass_out"), 0.5 * outside, 0.005);
    CHECK_SHARE(total("mass2_in"), 4.3 * OVAL_AREA, 0.005);
    CHECK_SHARE(total("mass2_out"), 0.25 * outside, 0.005);
    CHECK_SHARE(total("min_concentration"), 0.25, 1e-9);
    double interface = SIGMA * OVAL_PERIMETER / 2;
    double solute = 0.01 / (2 * 0.04) *
                    (mixing(2, OVAL_AREA) + mixing(0.5, outside) + mixing(4.3, OVAL_AREA) +
                     mixing(0.25, outside));
    CHECK_SHARE(total("energy_interface"), interface, 0.005);
    CHECK_SHARE(total("energy_solute"), solute, 0.02);
    CHECK_SHARE(total("energy"), interface + solute, 0.005);
}

/* Young's law: where fluid of the inside replaces the other along a wall, the energy changes by
 * -tension cos(angle) a length. */
static void flow_and_walls_have_their_energies(void) {
    const char *line = "run oval.ini --force --set model.epsilon=0.2 --set domain.periodic_x=yes "
                       "--set walls.top_slip=yes --set walls.bottom_slip=yes --set initial.u=0.5 "
                       "--set walls.top_contact_angle=60";
    CHECK(osmo("%s --set initial.phi=-1", line) == 0);
    double dry = total("energy_wall");
    CHECK(osmo("%s --set initial.phi=1", line) == 0);
    CHECK_SHARE(total("energy_wall") - dry, -SIGMA / 2 * 0.5 * 2.4, 1e-4);
    CHECK_SHARE(total("energy_kinetic"), 3 / 2.0 * 0.25 * 4.8, 1e-6);
    CHECK_SHARE(total("max_speed"), 0.5, 1e-6);
    CHECK_NEAR(probed("u", 1), 0.5, 1e-6);
    CHECK_NEAR(probed("v", 1), 0, 1e-6);
    CHECK(osmo("run oval.ini --force --set model.epsilon=0.2 --set initial.phi=1 "
               "--set domain.periodic_y=yes --set initial.v=x") == 0);
    CHECK_NEAR(probed("v", 0), 1.4, 1e-3);
}

static void a_drop_and_its_contour_have_the_shape_they_were_given(void) {
    CHECK(osmo("run oval.ini --force") == 0);
    CHECK(of_drop("frame") == 0 && of_drop("t") == 0 && of_drop("drop") == 0);
    CHECK_SHARE(of_drop("volume"), OVAL_AREA, 0.005);
    CHECK_NEAR(of_drop("x"), 1.3, 1e-3);
    CHECK_NEAR(of_drop("y"), 0.9, 1e-3);
    CHECK_NEAR(of_drop("deformation"), 0.2, 2e-3);
    CHECK_NEAR(of_drop("angle"), 30, 0.2);
    CHECK_NEAR(of_drop("radius_min"), 0.5, 2e-3);
    CHECK_NEAR(of_drop("radius_max"), 0.75, 2e-3);
    CHECK_SHARE(of_drop("solute"), 2 * OVAL_AREA, 0.005);
    CHECK_SHARE(of_drop("solute2"), 4.3 * OVAL_AREA, 0.005);
    CHECK_SHARE(of_drop("area"), OVAL_PERIMETER, 0.005);
    CHECK_SHARE(of_drop("reduced_volume"), 4 * PI * OVAL_AREA / pow(OVAL_PERIMETER, 2), 0.005);
    column x = *read_column("oval.out", "contours/contour_000000.csv", "x");
    const column *y = read_column("oval.out", "contours/contour_000000.csv", "y");
    CHECK(x.count > 100);
    for (int k = 0; k < x.count; k++) {
        double right = x.value[k] - 1.3, up = y->value[k] - 0.9, c = cos(PI / 6), s = sin(PI / 6);
        CHECK_NEAR(hypot((c * right + s * up) / 0.75, (c * up - s * right) / 0.5), 1, 3e-3);
    }
}

/* Two discs of radius 1 whose centres are 1.2 apart meet on the chord x = 0.1, beside the
 * periodic edge. The third cell is cut by the bottom wall. */
static void each_cell_has_its_own_contour_also_along_a_contact(void) {
    write_case("three.ini",
               "[domain]\nwidth = 5\nheight = 4\nperiodic_x = yes\n"
               "[model]\nepsilon = 0.05\nflow = no\n"
               "[cell]\nphi = circle(0.7, 2.5, 1)\n[cell2]\nphi = circle(4.5, 2.5, 1)\n"
               "[cell3]\nphi = circle(2.5, 0, 1)\n[time]\nend = 0\n"
               "[output]\nreport = no\ncontours = yes\nresolution = 60\n");
    CHECK(osmo("run three.ini") == 0);
    const char *name = "contours/contour_000000.csv";
    column x = *read_column("three.out", name, "x"), y = *read_column("three.out", name, "y");
    const column *cell = read_column("three.out", name, "cell");
    int on_contact[2] = {0, 0}, on_wall = 0;
    for (int k = 0; k < cell->count; k++) {
        double right = remainder(x.value[k] - 0.1, 5), up = y.value[k] - 2.5;
        double toward_own = cell->value[k] == 1 ? right : -right;
        if (cell->value[k] == 3) {
            CHECK_NEAR(hypot(x.value[k] - 2.5, y.value[k]), 1, 0.01);
            on_wall += y.value[k] == 0;
        } else if (fabs(right) < 0.3 && fabs(up) < 0.5) {
            CHECK_NEAR(right, 0, 0.01);
            on_contact[cell->value[k] == 2]++;
        } else if (fabs(right) > 0.3) {
            CHECK_NEAR(hypot(toward_own - 0.6, up), 1, 0.01);
        }
    }
    CHECK(on_contact[0] >= 10 && on_contact[1] >= 10 && on_wall == 2);
}

static const char charged_case[] =
    "[domain]\ngeometry = spherical\nwidth = 15\n[model]\nunits = real\nlp = 1\ntension = 0.01\n"
    "[solute]\ncharge = 1\npermeability = 0.01\n[solute2]\ncharge = -1\n"
    "[initial]\nphi = circle(0, 0, 10)\nc_in = 100\nc2_in = 100\nc_out = 10\nc2_out = 10\n"
    "[time]\nend = 0.01\n[output]\nevery = 0.01\npng = no\nanimation = no\n";

/* Nernst's voltage for a tenfold step at 25 degrees. */
static void a_sweep_gives_a_voltage_in_millivolts(void) {
    write_case("ion.ini", charged_case);
    CHECK(osmo("sweep ion.ini --vary model.lp=0,1 --plot voltage") == 0);
    CHECK_NEAR(cell_of("ion.sweep.out", "sweep.csv", "voltage", 0), -59.16, 0.1);
    CHECK(file_has("ion.sweep.out/sweep.svg", "voltage (mV)"));
}

static void production_that_varies_in_space_has_no_well_stirred_model(void) {
    write_case("ion.ini", charged_case);
    CHECK(osmo("run ion.ini --set solute3.production_in=5") == 0);
    CHECK(file_has("ion.out/report.html", "well-stirred model"));
    CHECK(osmo("run ion.ini --force --set solute3.production_in=x") == 0);
    CHECK(!file_has("ion.out/report.html", "well-stirred model"));
}

static void probes_read_each_field_at_their_place(void) {
    CHECK(osmo("run oval.ini --force") == 0);
    CHECK(probed("x", 1) == 0.2 && probed("y", 1) == 1.8 && probed("t", 1) == 0);
    CHECK_NEAR(probed("phi", 0), 1, 1e-3);
    CHECK_NEAR(probed("phi", 1), -1, 1e-3);
    CHECK_NEAR(probed("c_in", 0), 2, 1e-6);
    CHECK_NEAR(probed("c_out", 1), 0.5, 1e-6);
    CHECK_NEAR(probed("c2_in", 0), 4.4, 1e-6);
    CHECK_NEAR(probed("c2_out", 1), 0.25, 1e-6);
}

/* At the start dR/dt = -K / 2 (sigma / R + 0.3), and by the end the inside is 6% stronger. */
static void water_and_solute_that_cross_are_counted(void) {
    CHECK(osmo("run round.ini") == 0);
    double radius = 1 - 0.5 * 0.1 / 2 * (SIGMA / 0.985 + 0.3 - 0.006);
    CHECK_SHARE(last_value("round.out", "water_out"), PI / 4 * (1 - radius * radius), 0.05);
    const char *const stems[][2] = {{"mass_out", "bath_inflow"}, {"mass2_out", "bath2_inflow"}};
    for (int s = 0; s < 2; s++) {
        double gain = last_value("round.out", stems[s][0]) -
                      cell_of("round.out", "diagnostics.csv", stems[s][0], 0);
        CHECK(gain > 1e-4);
        CHECK_SHARE(last_value("round.out", stems[s][1]), gain, 0.01);
    }
    CHECK(cell_of("round.out", "drops.csv", "frame", 2) == 2);
    CHECK(cell_of("round.out", "drops.csv", "t", 2) == 0.5);
    CHECK(last_value("round.out", "steps") >= 2);
}

/* Laplace's law: the pressure jumps by sigma / (R Ca), and mu on the membrane is near half that. */
static void a_drop_at_rest_has_its_pressure_and_potential(void) {
    CHECK(
        osmo(
            "run round.ini --out rest --set model.flow=yes --set model.permeability=0 "
            "--set model.beta=0 --set model.mobility=0.05 --set time.end=1 --set output.every=1") ==
        0);
    double jump = cell_of("rest", "probes.csv", "p", 3) - cell_of("rest", "probes.csv", "p", 5);
    CHECK_SHARE(jump, SIGMA, 0.05);
    CHECK_SHARE(cell_of("rest", "probes.csv", "mu", 4), SIGMA / 2, 0.05);
}

static bool prints_as(const char *typed, const char *expected) {
    text cell = {0};
    csv_print_text(&cell, typed);
    bool same = cell.bytes && strcmp(cell.bytes, expected) == 0;
    if (!same) printf("  %s became %s\n", typed, cell.bytes);
    free(cell.bytes);
    return same;
}

static void only_what_a_spreadsheet_would_convert_gets_a_space(void) {
    const char *const converted[] = {"=a",   "+x side", "-x",   "@b", "1/2", "-1/3",  "3-4", "1:30",
                                     "mar1", "2 Sept",  "TRUE", "5%", "(1)", "1.2.3", "-inf"};
    const char *const harmless[] = {"centre", "0.5", "-0.5",  "+2",  "1e-3",
                                    "2*pi",   "p1",  "march", "x-1", "a=b"};
    char expected[32];
    for (size_t k = 0; k < sizeof converted / sizeof *converted; k++) {
        snprintf(expected, sizeof expected, "\" %s\"", converted[k]);
        CHECK(prints_as(converted[k], expected));
    }
    for (size_t k = 0; k < sizeof harmless / sizeof *harmless; k++)
        CHECK(prints_as(harmless[k], harmless[k]));
    CHECK(prints_as("=\"a\",b", "\" =\"\"a\"\",b\"") && prints_as("a,b", "\"a,b\""));
}

/* A table that lacks the column "area" is one of release 1.0. */
static void a_probe_keeps_one_spelling_in_its_table(void) {
    CHECK(shell("cp tiny.ini side.ini && echo '+x side = 1, 1' >>side.ini") == 0);
    CHECK(osmo("run side.ini" IDLE) == 0 &&
          osmo("run side.ini --resume --set time.end=0.03" IDLE) == 0);
    CHECK(shell("test $(grep -c '^[0-9.]*,\" +x side\",1,1,' side.out/probes.csv) = 4") == 0);
    CHECK(shell("cd side.out && cut -d, -f1-16 diagnostics.csv >d && mv d diagnostics.csv && "
                "sed 's/\" +x side\"/+x side/' probes.csv >p && mv p probes.csv") == 0);
    CHECK(osmo("run side.ini --resume --set time.end=0.04" IDLE) == 0);
    CHECK(shell("test $(grep -c '^[0-9.]*,+x side,1,1,' side.out/probes.csv) = 5") == 0);
}

static void a_folder_of_the_first_release_keeps_its_columns_and_pictures(void) {
    CHECK(shell("cp -R \"$PROJECT/tests/fixtures/run-1.0\" old && chmod -R u+w old") == 0);
    CHECK(osmo("run \"$PROJECT/tests/fixtures/case-1.0.ini\" --out old --resume --set "
               "time.end=0.02") == 0);
    CHECK(shell("for f in diagnostics drops probes; do "
                "head -3 old/$f.csv | cmp - \"$PROJECT/tests/fixtures/run-1.0/$f.csv\" || exit 1; "
                "test $(awk -F, '{print NF}' old/$f.csv | sort -u | wc -l) = 1 || exit 1; done") ==
          0);
    CHECK(cell_of("old", "drops.csv", "t", 2) == 0.02);
    CHECK_SHARE(cell_of("old", "drops.csv", "solute2", 2), last_value("old", "mass2_in"), 0.01);
    CHECK(shell("test $(grep -c '^{\"t\":' old/report.html) = 3") == 0);
}

int main(void) {
    enter_scratch("scratch-columns");
    write_case("oval.ini", oval_case);
    write_case("round.ini", round_case);
    RUN(the_totals_at_the_start_are_those_of_the_shape);
    RUN(flow_and_walls_have_their_energies);
    RUN(a_drop_and_its_contour_have_the_shape_they_were_given);
    RUN(each_cell_has_its_own_contour_also_along_a_contact);
    RUN(a_sweep_gives_a_voltage_in_millivolts);
    RUN(production_that_varies_in_space_has_no_well_stirred_model);
    RUN(probes_read_each_field_at_their_place);
    RUN(water_and_solute_that_cross_are_counted);
    RUN(a_drop_at_rest_has_its_pressure_and_potential);
    RUN(only_what_a_spreadsheet_would_convert_gets_a_space);
    RUN(a_probe_keeps_one_spelling_in_its_table);
    RUN(a_folder_of_the_first_release_keeps_its_columns_and_pictures);
    return check_status();
}
#endif
