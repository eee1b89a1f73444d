/* The sections of cells, model.fusion, and the keys of contacts. */
#include "support/sample_cases.h"

#define PI 3.14159265358979323846
#define BOX "[domain]\nwidth = 30\nheight = 16\n[time]\nend = 1\n[solver]\naccuracy = draft\n"
#define MODEL "[model]\nunits = real\nlp = 1\ntension = 0.1\nflow = no\n"
#define CELLS "[cell]\nphi = circle(7, 8, 5)\n[cell2]\nphi = circle(21, 8, 6)\n"

static const char pair[] = BOX MODEL CELLS "[initial]\nc_in = 300\nc_out = 300\n";
static const char drops[] = BOX MODEL "[initial]\nphi = union(circle(7, 8, 5), circle(21, 9, 5))\n";

static int room(const char *source, const char *overrides) {
    case_file *file = good_case(source, overrides), *again = good_case(file->resolved, "");
    int count = file->desc.most_cells;
    CHECK(strcmp(file->resolved, again->resolved) == 0 && again->desc.most_cells == count);
    case_free(again);
    case_free(file);
    return count;
}

static void real_cells_do_not_fuse_unless_asked(void) {
    CHECK(room(drops, "") == 2 && room(pair, "") == 2);
    CHECK(room(drops, "model.fusion=yes|") == 0 && room(pair, "model.fusion=true|") == 0);
    CHECK(room(drops, "model.membrane=paper|") == 0 && room(drops, "time.scheme=paper|") == 0);
    CHECK(room(SMALLEST_CASE, "") == 0 && room(SMALLEST_CASE, "model.membrane=thin|") == 0);
    CHECK(room(SMALLEST_CASE, "model.fusion=no|") == 1);
    CHECK(room(SMALLEST_CASE, "initial.phi=|cell1.phi=circle(1, 0.5, 0.3)|") == 1);
}

static void what_one_field_cannot_do_is_refused(void) {
    static const char *const keys[] = {"model.adhesion=0.01|",
                                       "model.contact_pf=0.01|",
                                       "solute.contact_permeability=0|",
                                       "walls.top_wetting=no|",
                                       "cell2.tension=0.2|",
                                       "solute.charge=1|",
                                       "solute.pump=c_in|",
                                       "solute.production_out=1|",
                                       "model.temperature=300 - t|",
                                       "initial.c_in=cell|",
                                       "solute.virial=0.1|",
                                       "model.transport=kedem_katchalsky|",
                                       "model.tension=relative_area|"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        char overrides[128];
        snprintf(overrides, sizeof overrides, "model.fusion=yes|%s", keys[i]);
        CHECK(case_is_refused(pair, overrides, 0, "set fusion = no"));
        snprintf(overrides, sizeof overrides, "model.membrane=paper|%s", keys[i]);
        CHECK(case_is_refused(pair, overrides, 0, "needs the thin membrane"));
    }
    CHECK(case_is_refused(drops, "model.membrane=paper|model.fusion=no|", 0, "the thin membrane"));
}

static void mistakes_in_a_section_are_named(void) {
    CHECK(case_is_refused(pair, "cell4.phi=circle(14, 3, 2)|", 0,
                          "has 3 cells, so there is no cell 4"));
    CHECK(case_is_refused(drops, "cell3.lp=2|", 0, "has 2 cells, so there is no cell 3"));
    CHECK(case_is_refused(pair, "cell3.phi=circle(50, 3, 2)|", 0, "no part of this cell"));
    CHECK(case_is_refused(pair, "cell2.tensoin=1|", 0, "did you mean 'tension'"));
    CHECK(case_is_refused(pair, "cell2.c_out=1|", 0, "belongs in the section [initial]"));
    CHECK(case_is_refused(pair, "cell0.lp=1|", 0, "unknown section"));
    CHECK(case_is_refused(pair, "cell5001.lp=1|", 0, "the limit"));
    CHECK(case_is_refused(pair, "cell2.lp=1|cell2.pf=1|", 0, "only one of the two"));
    CHECK(case_is_refused(pair, "cell2.lp=-1|", 0, "cell2.lp: must be 0 or more"));
    CHECK(case_is_refused(pair, "cell2.capillary=1|", 0, "units = real takes"));
    CHECK(
        case_is_refused(pair, "model.contact_lp=1|model.contact_pf=1|", 0, "only one of the two"));
    CHECK(
        case_is_refused(BOX MODEL CELLS, "model.lp=|cell2.lp=1|", 0, "this key or pf is required"));
    CHECK(room(BOX MODEL CELLS, "model.lp=|model.tension=|cell.pf=0.01|cell2.lp=1|"
                                "cell.tension=0.1|cell2.tension=0.2|") == 2);
}

static void each_cell_starts_with_its_own(void) {
    case_file *file = good_case(pair, "cell2.c_in=400|cell2.name=big one|cell2.tension=0.3|"
                                      "initial.dye_in=cell^2|solute2.name=dye|"
                                      "cell.inactive_fraction=0.25|");
    osmo_sim *sim = started(file);
    CHECK(!*case_cell_name(file, 1) && strcmp(case_cell_name(file, 2), "big one") == 0);
    for (int k = 0; k < 2; k++) {
        double volume = PI * (5 + k) * (5 + k);
        CHECK_NEAR(osmo_cell(sim, k, "volume"), volume, 0.01 * volume);
        CHECK_NEAR(osmo_cell(sim, k, "water"), (k ? 1 : 0.75) * volume, 0.01 * volume);
        CHECK_NEAR(osmo_cell(sim, k, "c"), k ? 400 : 300, 1e-6);
        CHECK_NEAR(osmo_cell(sim, k, "c2"), k ? 4 : 1, 1e-8);
        CHECK_NEAR(osmo_cell(sim, k, "tension"), k ? 0.3 : 0.1, 1e-9);
    }
    osmo_destroy(sim);
    case_free(file);
}

static void drops_that_may_fuse_take_their_sections_starts(void) {
    case_file *file = good_case(pair, "model.fusion=yes|cell2.c_in=400|");
    osmo_sim *sim = started(file);
    CHECK(osmo_diagnose(sim).droplets == 2);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 7, 8), 300, 1e-6);
    CHECK_NEAR(osmo_sample(sim, OSMO_C_IN, 21, 8), 400, 1e-6);
    osmo_destroy(sim);
    case_free(file);
}

/* At first dR/dt = Lp RT dC, which is 0.0408 um/s for 1 um/(min atm) and 100 mOsm at 298 K. */
static void each_cell_has_its_own_lp(void) {
    static const char *const ways[] = {"cell2.lp=3|", "cell2.pf=0.006796|", "cell2.lp=3 + 0*t|",
                                       "model.lp=2*cell - 1|"};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        char overrides[128];
        snprintf(overrides, sizeof overrides, "initial.c_in=400|%s", ways[i]);
        case_file *file = good_case(pair, overrides);
        osmo_sim *sim = started(file);
        double before[2] = {osmo_cell(sim, 0, "radius"), osmo_cell(sim, 1, "radius")};
        CHECK(case_advance(file, sim, 0.1, NULL));
        CHECK_NEAR((osmo_cell(sim, 0, "radius") - before[0]) / 0.1, 0.0408, 0.002);
        CHECK_NEAR((osmo_cell(sim, 1, "radius") - before[1]) / 0.1, 3 * 0.0408, 0.006);
        osmo_destroy(sim);
        case_free(file);
    }
}

static void a_lone_cell_may_have_its_own_inactive_volume(void) {
    case_file *file = good_case(drops, "initial.phi=circle(9, 8, 5)|cell.inactive_fraction=0.4|");
    osmo_sim *sim = started(file);
    CHECK_NEAR(osmo_cell(sim, 0, "water") / osmo_cell(sim, 0, "volume"), 0.6, 0.005);
    osmo_destroy(sim);
    case_free(file);
}

static void a_section_in_pieces_is_warned_of(void) {
    const char *pieces = "cell2.phi=union(circle(21, 4, 3), circle(21, 12, 3))|";
    CHECK(case_warns(pair, pieces, "its 2 separate pieces count as one cell"));
    CHECK(!case_warns(pair, "domain.periodic_x=yes|cell2.phi=circle(27, 8, 4)|", "pieces"));
}

static void one_cell_may_be_a_vesicle(void) {
    case_file *file = good_case(pair, "cell2.area=fixed|"), *again = good_case(file->resolved, "");
    CHECK(file->desc.area == OSMO_AREA_FIXED && file->desc.bending == 20);
    CHECK(strstr(file->resolved, "area = free") && strcmp(file->resolved, again->resolved) == 0);
    osmo_sim *sim = started(file);
    CHECK_NEAR(osmo_cell(sim, 0, "tension"), 0.1, 1e-9);
    osmo_destroy(sim);
    case_free(again);
    case_free(file);
    CHECK(case_is_refused(pair, "model.area=fixed|model.tension=|cell.area=free|", 0, "a tension"));
}

/* A Pf of 0.01 cm/s is an Lp of 4.414 um/(min atm) at 298.15 K. */
static void contacts_and_walls_reach_the_library(void) {
    case_file *file = good_case(pair, "model.contact_pf=0.01|walls.top_wetting=off|"
                                      "walls.left_wetting=yes|");
    CHECK_NEAR(file->desc.contact_lp, 4.414, 0.001);
    CHECK(file->desc.contact_permeability[0] == -1);
    CHECK(file->desc.wetting[OSMO_TOP] == OSMO_WETTING_NO);
    CHECK(file->desc.wetting[OSMO_LEFT] == OSMO_WETTING_YES);
    CHECK(file->desc.wetting[OSMO_RIGHT] == OSMO_WETTING_AUTO);
    case_free(file);
}

static void save_start(const char *source, const char *overrides) {
    case_file *file = good_case(source, overrides);
    osmo_sim *sim = started(file);
    CHECK(osmo_save_file(sim, case_scratch_path("cells.osmo"), NULL) == OSMO_OK);
    osmo_destroy(sim);
    case_free(file);
}

static void a_checkpoint_brings_its_cells(void) {
    const char *next = BOX MODEL "epsilon = 0.33\n[initial]\ncheckpoint = cells.osmo\n";
    save_start(pair, "cell2.c2_in=5|cell3.phi=circle(14, 14, 1.5)|model.epsilon=0.33|");
    case_file *file = good_case(next, "cell2.tension=0.2|");
    osmo_sim *sim = started(file);
    CHECK(file->desc.most_cells == 3 && osmo_measure(sim, "cells") == 3);
    CHECK_NEAR(osmo_cell(sim, 1, "c2"), 5, 1e-3);
    CHECK_NEAR(osmo_cell(sim, 1, "tension"), 0.2, 1e-9);
    osmo_destroy(sim);
    case_free(file);
    CHECK(case_is_refused(next, "cell4.lp=1|", 0, "there is no cell 4"));
    CHECK(case_is_refused(next, "model.fusion=yes|", 15, "has 3 cells"));
    save_start(pair, "model.fusion=yes|");
    CHECK(room(next, "") == 0);
    CHECK(case_is_refused(next, "model.fusion=no|", 15, "2 drops on one field"));
    save_start(pair, "cell2.phi=|");
    CHECK(room(next, "") == 1);
}

/* What release 1.1 resolved has no line for fusion. */
static void a_stored_run_keeps_its_one_field(void) {
    case_file *file = good_case(drops, "model.fusion=yes|");
    text old = {0};
    const char *line = strstr(file->resolved, "fusion = yes\n");
    text_printf(&old, "%.*s%s", (int)(line - file->resolved), file->resolved, strchr(line, '\n'));
    CHECK(room(old.bytes, "") == 0 && room(old.bytes, "model.fusion=no|") == 2);
    case_write_text("stored.ini", old.bytes);
    case_write_text("next.ini", drops);
    for (int resumed = 0; resumed < 2; resumed++) {
        text changes = {0};
        case_file *stored = case_load_stored(case_scratch_path("stored.ini"), NULL);
        case_file *next = case_load_following(stored, case_scratch_path("next.ini"), NULL, 0, NULL);
        CHECK(next->desc.most_cells == 0 && case_list_changes(&changes, stored, next) == 0);
        case_write_text("stored.ini", next->resolved);
        free(changes.bytes);
        case_free(next);
        case_free(stored);
    }
    free(old.bytes);
    case_free(file);
}

int main(void) {
    case_use_scratch_folder();
    RUN(real_cells_do_not_fuse_unless_asked);
    RUN(what_one_field_cannot_do_is_refused);
    RUN(mistakes_in_a_section_are_named);
    RUN(each_cell_starts_with_its_own);
    RUN(drops_that_may_fuse_take_their_sections_starts);
    RUN(each_cell_has_its_own_lp);
    RUN(a_lone_cell_may_have_its_own_inactive_volume);
    RUN(a_section_in_pieces_is_warned_of);
    RUN(one_cell_may_be_a_vesicle);
    RUN(contacts_and_walls_reach_the_library);
    RUN(a_checkpoint_brings_its_cells);
    RUN(a_stored_run_keeps_its_one_field);
    return check_status();
}
