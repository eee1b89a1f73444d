/* The well-stirred model, against curves from an independent integration and exact solutions. */
#include "results/grid.h"
#include "results/stirred.h"
#include "support/sample_cases.h"

/* A mouse oocyte (Litkouhi and others, 1997), whose tension is too small to matter. */
static const char oocyte[] = "[domain]\ngeometry = axisymmetric\nwidth = 80\nheight = 80\n"
                             "[model]\nunits = real\nepsilon = 4\ntension = 0.001\nlp = 0.64\n"
                             "temperature = 295\nflow = no\n"
                             "[initial]\nphi = circle(0, 0, 37.5)\nc_in = 288\n"
                             "[walls]\nbottom_slip = yes\ntop_bath = 900\n[time]\nend = 600\n";
static const char disc[] = "[domain]\nwidth = 4\nheight = 4\n"
                           "[model]\nepsilon = 0.2\nbeta = 0\npermeability = 0\nflow = no\n"
                           "[initial]\nphi = circle(0, 0, 1)\nc_in = 1\n"
                           "[walls]\nleft_slip = yes\nbottom_slip = yes\n[time]\nend = 10\n";

static case_file *loaded;

/* A cell on the corner of the box, whose only solute is the first, with none of it outside. */
static stirred_cell cell_of(const char *source, const char *overrides, double radius,
                            double inactive, double c) {
    case_free(loaded);
    loaded = good_case(source, overrides);
    drop part = {.copies = loaded->desc.geometry == OSMO_AXISYMMETRIC ? 2 : 4};
    part.volume = (part.copies == 2 ? 4 * radius / 3 : 1) * PI * radius * radius / part.copies;
    part.water = (1 - inactive) * part.volume;
    part.solute[0] = c * part.water;
    return stirred_start(loaded, &part, part.solute);
}

static whole_cell at(stirred_cell *cell, double t) {
    CHECK(stirred_advance(cell, t));
    return stirred_measure(cell);
}

static void check_curve(stirred_cell cell, const double (*curve)[2], int count) {
    double start = stirred_measure(&cell).volume;
    for (int k = 0; k < count; k++)
        CHECK_NEAR(at(&cell, curve[k][0]).volume / start, curve[k][1], 3e-5);
}

static void an_oocyte_shrinks_to_the_volume_of_boyle_and_van_t_hoff(void) {
    const double curve[][2] = {{30, 0.70780}, {300, 0.48796}, {1e4, 0.247 + 0.753 * 288 / 900}};
    check_curve(cell_of(oocyte, "", 37.5, 0.247, 288), curve, 3);
}

/* The mean of 3 cos^2 over a sphere is 1. */
static void a_permeability_that_varies_enters_by_its_mean(void) {
    stirred_cell cell = cell_of(oocyte, "model.lp=0.64*3*normal_y^2*(t > 100)|", 37.5, 0.247, 288);
    double start = at(&cell, 100).volume;
    CHECK_NEAR(start, 4 * PI / 3 * pow(37.5, 3), 1);
    CHECK_NEAR(at(&cell, 130).volume / start, 0.70780, 3e-4);
}

/* A rhesus oocyte (Karlsson and others, 2009) */
static void an_oocyte_shrinks_and_swells_in_glycol(void) {
    const double curve[][2] = {{30, 0.71162}, {300, 0.86981}};
    check_curve(
        cell_of(oocyte,
                "model.lp=0.61|model.temperature=296.65|walls.top_bath=290|walls.top_bath2=1500|"
                "solute2.permeability=0.34|solute2.molar_volume=0.0558|",
                55, 0.197, 290),
        curve, 2);
}

static void a_membrane_a_million_times_faster_follows_its_bath(void) {
    stirred_cell cell =
        cell_of(oocyte, "model.lp=1e6|walls.top_bath=300 + t + 600*(t > 250)|", 37.5, 0, 300);
    CHECK_NEAR(at(&cell, 200).concentration[0], 500, 0.01);
    CHECK_NEAR(at(&cell, 251).concentration[0], 1151, 0.01);
}

/* dR/dt = -K sigma kappa / 2 */
static void tension_empties_a_drop_without_solute(void) {
    const double rate = 0.3 * 2 * sqrt(2) / 3;
    stirred_cell circle = cell_of(disc, "model.permeability=0.3|", 1, 0, 0);
    CHECK_NEAR(at(&circle, 2).radius, sqrt(1 - rate * 2), 1e-5);
    CHECK(!stirred_advance(&circle, 4));
    stirred_cell sphere = cell_of(
        disc, "model.permeability=0.3|domain.geometry=axisymmetric|walls.left_slip=|", 1, 0, 0);
    CHECK_NEAR(at(&sphere, 1).radius, sqrt(1 - 2 * rate), 1e-5);
}

/* The gap between the sides decays at the rate P A (1 / V + 1 / V_out). */
static void a_leak_in_a_closed_box_evens_out(void) {
    stirred_cell cell = cell_of(disc, "solute.permeability=0.5|", 1, 0, 1);
    double even = PI / 64, rate = 0.5 * 2 * PI * (1 / PI + 1 / (64 - PI));
    CHECK_NEAR(at(&cell, 1).concentration[0], even + (1 - even) * exp(-rate), 1e-5);
}

static void a_pump_moves_solute_until_there_is_none(void) {
    stirred_cell cell = cell_of(disc, "solute.pump=-0.1|walls.top_bath=0|", 1, 0, 1);
    CHECK_NEAR(at(&cell, 2).concentration[0], 1 - 0.1 * 2 * 2, 1e-5);
    CHECK_NEAR(at(&cell, 10).concentration[0], 0, 1e-4);
    cell = cell_of(disc, "solute.pump=0.1|", 1, 0, 1);
    cell.total[0] = 3 * PI;
    CHECK_NEAR(at(&cell, 100).concentration[0], 3, 1e-4);
}

/* With sigma = 0 and the same concentration on both sides, the solution passes as it is. */
static void a_solute_that_is_not_reflected_goes_with_the_water(void) {
    stirred_cell cell = cell_of(disc,
                                "model.membrane=thin|model.permeability=0.3|model.beta=1|solute."
                                "reflection=0|walls.top_bath=1|",
                                1, 0, 1);
    CHECK_NEAR(at(&cell, 2).concentration[0], 1, 1e-5);
    cell = cell_of(oocyte, "solute.reflection=0.5|", 37.5, 0, 288);
    double speed = 0.64 / 60 / 101325 * 8.314463 * 295 * 0.5 * (900 - 288);
    CHECK_NEAR(37.5 - at(&cell, 0.01).radius, 0.01 * speed, 1e-5 * speed);
}

/* A cell of 94 um^3 and 135 um^2, of which 40% is not water. */
static stirred_cell red_cell(const char *bath) {
    char overrides[128];
    snprintf(overrides, sizeof overrides, "model.area=fixed|walls.top_bath=%s|", bath);
    case_free(loaded);
    loaded = good_case(oocyte, overrides);
    drop half = {.copies = 2, .volume = 47, .area = 67.5, .water = 0.6 * 47};
    half.solute[0] = 300 * half.water;
    return stirred_start(loaded, &half, half.solute);
}

/* With a constant A, dW/dt = k (W_end / W - 1), where k = Lp A RT c_out. So
 *
 *     k t = W_0 - W + W_end ln((W_0 - W_end) / (W - W_end)) */
static void a_cell_of_fixed_area_keeps_it_and_stops_at_the_sphere(void) {
    const double k = 0.64 / 60 / 101325 * 135 * 8.314463 * 295 * 900, first = 0.6 * 94;
    const double last = first / 3, half = first / 2;
    stirred_cell cell = red_cell("900");
    double t = (first - half + last * log((first - last) / (half - last))) / k;
    CHECK_NEAR(at(&cell, t).water, half, 1e-3);
    cell = red_cell("if(t < 100, 50, 200)");
    CHECK_NEAR(at(&cell, 99).volume, 4 * PI / 3 * pow(135 / (4 * PI), 1.5), 0.03);
    CHECK_NEAR(at(&cell, 300).volume, 94 + first / 2, 1e-3);
}

/* A ring's energy, 2 pi R (tension + kappa/2 (1/R - C0)^2), is least where
 * R^2 = kappa / (2 tension + kappa C0^2). A sphere's is least at R = 2 kappa C0 / (2 tension +
 * kappa C0^2). */
static void bending_holds_a_drop_open(void) {
#define STIFF                                                                                      \
    "model.permeability=1|model.capillary=2|model.bending=3|model.spontaneous_curvature=1.5|"
    const double both = 2 * sqrt(2) / 3 + 3 * 1.5 * 1.5;
    stirred_cell cell = cell_of(disc, STIFF, 1, 0, 0);
    CHECK_NEAR(at(&cell, 100).radius, sqrt(3 / both), 1e-5);
    cell = cell_of(disc, STIFF "domain.geometry=axisymmetric|walls.left_slip=|", 1, 0, 0);
    CHECK_NEAR(at(&cell, 100).radius, 2 * 3 * 1.5 / both, 1e-5);
}

/* Starts from the simulation of a shipped case. */
static stirred_cell cell_of_example(const char *path, const char *override) {
    drop_list start;
    case_free(loaded);
    loaded = case_load(path, &override, override != NULL, NULL);
    if (!loaded) exit(1);
    osmo_sim *sim = started(loaded);
    osmo_diagnostics now = osmo_diagnose(sim);
    if (!drops_measure(sim, &start, NULL) || !stirred_applies(&loaded->desc, &start)) exit(1);
    for (int s = 0; s < OSMO_MAX_SOLUTES; s++) now.mass_in[s] += now.mass_out[s];
    stirred_cell cell = stirred_start(loaded, start.drops, now.mass_in);
    free(start.drops);
    osmo_destroy(sim);
    return cell;
}

/* Duesterwald and others, eLife 7:e39575 (2018) */
static void a_neuron_rests_at_its_published_voltage(void) {
    stirred_cell cell = cell_of_example("examples/neuron.ini", NULL);
    whole_cell rest = at(&cell, 20000);
    CHECK_NEAR(stirred_voltage(&cell), -72.588, 0.02);
    CHECK_NEAR(rest.concentration[0], 14.002, 0.01);
    CHECK_NEAR(rest.concentration[1], 122.87, 0.05);
}

/* The figures are from a stiff integrator of its own, for a sharp sphere of the same radius. */
static void laws_that_read_the_cell_give_the_curves_of_another_integration(void) {
    static const struct {
        const char *path;
        double t, relative_volume;
    } known[] = {{"examples/pump_stopped.ini", 3000, 1.25065},
                 {"examples/regulation.ini", 50, 1.15884},
                 {"examples/yeast.ini", 2, 0.811728},
                 {"examples/cooling.ini", 180, 0.560648}};
    for (size_t k = 0; k < sizeof known / sizeof *known; k++) {
        stirred_cell cell = cell_of_example(known[k].path, NULL);
        if (k == 0) CHECK_NEAR(stirred_voltage(&cell), -64.4117, 0.01);
        double start = stirred_measure(&cell).volume;
        CHECK_NEAR(at(&cell, known[k].t).volume / start, known[k].relative_volume, 1e-3);
    }
}

/* At 295 K, that Pf is an Lp of 0.64. */
static void a_cells_own_lp_counts(void) {
#define OWN_CELL "model.lp=5|initial.phi=|cell.phi=circle(0, 0, 37.5)|"
    const double curve[][2] = {{30, 0.70780}};
    check_curve(cell_of(oocyte, OWN_CELL "cell.lp=0.64|", 37.5, 0.247, 288), curve, 1);
    check_curve(cell_of(oocyte, OWN_CELL "cell.pf=0.00143449|", 37.5, 0.247, 288), curve, 1);
}

/* With no water crossing, the concentration rises at the rate of production. */
static void a_solute_that_is_made_inside_stays_there(void) {
    stirred_cell cell = cell_of(oocyte, "model.lp=0|solute2.production_in=2|", 37.5, 0.247, 288);
    CHECK_NEAR(at(&cell, 50).concentration[1], 100, 1e-3);
    cell = cell_of(oocyte, "model.lp=0|solute2.production_in=2 - c2_in/10|", 37.5, 0.247, 288);
    CHECK_NEAR(at(&cell, 10).concentration[1], 20 * (1 - exp(-1)), 1e-3);
}

static void only_one_round_cell_has_a_model(void) {
    osmo_desc desc = osmo_defaults();
    drop two[2] = {{.radius_min = 1, .radius_max = 1.01}, {.radius_min = 1, .radius_max = 1.2}};
    CHECK(stirred_applies(&desc, &(drop_list){two, 1}) &&
          !stirred_applies(&desc, &(drop_list){two, 2}));
    CHECK(!stirred_applies(&desc, &(drop_list){two + 1, 1}));
    desc.area = OSMO_AREA_FIXED;
    CHECK(stirred_applies(&desc, &(drop_list){two + 1, 1}));
    desc.wall[OSMO_LEFT].bath = desc.wall[OSMO_RIGHT].bath = 1;
    desc.potential[OSMO_LEFT] = 10;
    CHECK(!stirred_applies(&desc, &(drop_list){two, 1}));
    desc.potential[OSMO_RIGHT] = 10;
    CHECK(stirred_applies(&desc, &(drop_list){two, 1}));
    two[0].ring = 1;
    CHECK(!stirred_applies(&desc, &(drop_list){two, 1}));
}

int main(void) {
    RUN(an_oocyte_shrinks_to_the_volume_of_boyle_and_van_t_hoff);
    RUN(a_permeability_that_varies_enters_by_its_mean);
    RUN(an_oocyte_shrinks_and_swells_in_glycol);
    RUN(a_membrane_a_million_times_faster_follows_its_bath);
    RUN(tension_empties_a_drop_without_solute);
    RUN(a_leak_in_a_closed_box_evens_out);
    RUN(a_pump_moves_solute_until_there_is_none);
    RUN(a_solute_that_is_not_reflected_goes_with_the_water);
    RUN(a_cell_of_fixed_area_keeps_it_and_stops_at_the_sphere);
    RUN(bending_holds_a_drop_open);
    RUN(a_neuron_rests_at_its_published_voltage);
    RUN(laws_that_read_the_cell_give_the_curves_of_another_integration);
    RUN(a_cells_own_lp_counts);
    RUN(a_solute_that_is_made_inside_stays_there);
    RUN(only_one_round_cell_has_a_model);
    case_free(loaded);
    return check_status();
}
