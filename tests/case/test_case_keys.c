/* Every key reaches the setting of its own name, and no other. */
#include "case/keys.h"
#include "support/sample_cases.h"

static const char base[] = "[domain]\nwidth = 2\nheight = 1\n[model]\nmembrane = thin\n"
                           "epsilon = 0.5\n[initial]\nphi = 1\nc8_in = 1\n[time]\nend = 3\n";

/* As osmo_setting() calls it: "solute2.pump", "top.slip", "beta". */
static const char *library_name(const case_key *key) {
    static char name[64];
    bool of_solute = case_key_solute(key) > 0;
    snprintf(name, sizeof name, "%s%s%s", of_solute ? key->section : "", of_solute ? "." : "",
             key->name);
    if (strcmp(key->section, "walls") == 0) name[strcspn(name, "_")] = '.';
    return name;
}

static bool is_one_of(const char *word, const char *list) {
    char padded[64];
    snprintf(padded, sizeof padded, " %s ", word);
    return strstr(list, padded) != NULL;
}

/* The others have a test of their own, here or in test_case_meaning.c. */
static bool is_library_number(const case_key *key) {
    bool is_shared = !case_key_solute(key) && strncmp(key->name, "diffusivity", 11) == 0;
    return key->kind <= CASE_SWITCH && !is_shared && strcmp(key->section, "output") != 0 &&
           !is_one_of(key->name, " pf contact_pf end equilibrium ");
}

static const char *with_charge(const case_key *key) {
    static char override[64];
    snprintf(override, sizeof override, "%s.charge=1|", key->section);
    return override;
}

static void numbers_and_switches_keep_their_names(void) {
    for (const case_key *key = case_keys; key < case_keys + case_key_count; key++) {
        if (!is_library_number(key)) continue;
        char overrides[256];
        double value = key->kind == CASE_NUMBER  ? 0.4375
                       : key->kind == CASE_WHOLE ? (strstr(key->name, "max_") ? 64 : 4)
                                                 : strcmp(key->name, "flow") != 0;
        snprintf(overrides, sizeof overrides, "%s%s%s.%s=%g|",
                 strstr(key->name, "curvature")          ? "model.bending=1|"
                 : key->flags & CASE_OF_CELLS            ? "model.fusion=no|"
                 : strcmp(key->name, "conductance") == 0 ? with_charge(key)
                                                         : "",
                 key->flags & CASE_REAL ? "model.units=real|model.tension=1|model.lp=1|" : "",
                 key->section, key->name, value);
        case_file *file = good_case(base, overrides), *again = good_case(file->resolved, "");
        if (!CHECK(osmo_setting(&file->desc, library_name(key)) == value &&
                   osmo_setting(&again->desc, library_name(key)) == value))
            printf("  %s\n", overrides);
        case_free(again);
        case_free(file);
    }
}

static void words_choose_what_they_say(void) {
    static const struct {
        const char *overrides, *name;
        int value;
    } rows[] = {
        {"domain.geometry=planar|", "geometry", OSMO_PLANAR},
        {"domain.geometry=axisymmetric|", "geometry", OSMO_AXISYMMETRIC},
        {"domain.grid=uniform|", "grid", OSMO_GRID_UNIFORM},
        {"domain.grid=merged|domain.cells_x=64|", "grid", OSMO_GRID_MERGED},
        {"domain.grid=auto|domain.cells_x=64|", "grid", OSMO_GRID_UNIFORM},
        {"", "units", OSMO_UNITS_NONE},
        {"", "membrane", OSMO_MEMBRANE_THIN},
        {"model.membrane=|", "membrane", OSMO_MEMBRANE_PAPER},
        {REAL_UNITS, "units", OSMO_UNITS_REAL},
        {REAL_UNITS "model.membrane=|", "membrane", OSMO_MEMBRANE_THIN},
        {REAL_UNITS "model.membrane=paper|", "membrane", OSMO_MEMBRANE_PAPER},
        {REAL_UNITS "model.membrane=auto|time.scheme=paper|", "membrane", OSMO_MEMBRANE_PAPER},
        {"model.membrane=|time.scheme=paper|", "scheme", OSMO_SCHEME_PAPER},
        {"time.scheme=auto|", "scheme", OSMO_SCHEME_AUTO},
        {"", "area", OSMO_AREA_FREE},
        {"model.area=fixed|", "area", OSMO_AREA_FIXED},
        {"", "accuracy", OSMO_ACCURACY_NORMAL},
        {"solver.accuracy=draft|", "accuracy", OSMO_ACCURACY_DRAFT},
        {"solver.accuracy=fine|", "accuracy", OSMO_ACCURACY_FINE},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        case_file *file = good_case(base, rows[i].overrides),
                  *again = good_case(file->resolved, "");
        if (!CHECK(osmo_setting(&file->desc, rows[i].name) == rows[i].value &&
                   strcmp(file->resolved, again->resolved) == 0))
            printf("  %s\n", rows[i].overrides);
        case_free(again);
        case_free(file);
    }
}

static void each_output_switch_turns_one_thing(void) {
    static const char *const turned[] = {"report=no", "png=no",       "animation=no", "drops=no",
                                         "vtk=yes",   "contours=yes", "npy=yes"};
    for (int i = 0; i < 7; i++) {
        char overrides[64];
        snprintf(overrides, sizeof overrides, "output.%s|", turned[i]);
        case_file *file = good_case(base, overrides);
        const case_output *out = &file->output;
        bool changed[] = {!out->report, !out->png,     !out->animation, !out->drops,
                          out->vtk,     out->contours, out->npy};
        for (int k = 0; k < 7; k++) CHECK(changed[k] == (k == i));
        case_free(file);
    }
}

static void the_run_gets_its_times_and_its_picture(void) {
    case_file *file = good_case(base, "time.equilibrium=0.5|output.every=0.25|output.resolution=70|"
                                      "output.checkpoint_seconds=9|output.picture=Pressure|");
    CHECK(file->end == 3 && file->equilibrium == 0.5 && file->output.every == 0.25);
    CHECK(file->output.resolution == 70 && file->output.checkpoint_seconds == 9);
    CHECK(strcmp(file->output.picture, "pressure") == 0);
    case_free(file);
}

static void a_name_of_the_user_wins_over_a_new_one(void) {
    case_file *file = good_case(
        SMALLEST_CASE "[define]\npf = 2\nnormal_x = 3\ninactive_fraction = 5\nmobility_gain = 7\n"
                      "table = 11\nmembrane = 13\n[walls]\n"
                      "top_speed = pf*normal_x*inactive_fraction*mobility_gain*table*membrane\n",
        REAL_UNITS "model.epsilon=0.5|model.lp=normal_x|");
    CHECK(file->desc.wall[OSMO_TOP].speed == 30030 && file->desc.lp == 3 && !file->desc.varying);
    CHECK(file->desc.inactive_fraction == 0 && file->desc.mobility_gain != 7);
    case_free(file);
}

static void properties_that_vary_go_through_the_hook(void) {
    case_file *first =
        good_case(base, "model.permeability=x + 10*normal_y|solute.pump=-t|"
                        "solute3.permeability=y*normal_x^2 + (t > 2)|solute3.pump=4|");
    case_file *file = good_case(first->resolved, "");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->varying == (1u << OSMO_WATER | 1u << OSMO_PUMP | 1u << (OSMO_LEAK + 4)));
    CHECK_NEAR(desc->property(desc->user, OSMO_WATER, 1, 2, 3, 0.6, 0.8), 9, 1e-14);
    CHECK_NEAR(desc->property(desc->user, OSMO_PUMP, 1, 2, 3, 0.6, 0.8), -3, 0);
    CHECK_NEAR(desc->property(desc->user, OSMO_LEAK + 4, 1, 2, 3, 0.6, 0.8), 1.72, 1e-14);
    CHECK_NEAR(case_next_stop(file, 0, 3), 2, 1e-12);
    CHECK(desc->solute[2].pump == 4 && strcmp(first->resolved, file->resolved) == 0);
    case_free(file);
    case_free(first);
}

static void new_keys_refuse_what_they_cannot_mean(void) {
    static const char *const rows[][2] = {
        {"solute2.reflection=1.5|", "solute2.reflection: must be a share from 0 to 1"},
        {"model.inactive_fraction=24.7|", "must be a share from 0 to 1"},
        {"solute.molar_volume=-1|", "must be 0 or more"},
        {"model.membrane=paper|model.inactive_fraction=0.2|", "only the thin membrane"},
        {"time.scheme=paper|", "the paper's scheme"},
        {"model.pf=1|", "needs units = real"},
        {REAL_UNITS "model.pf=1|", "only one of the two"},
        {REAL_UNITS "model.lp=|", "or pf is required"},
        {REAL_UNITS "model.lp=|model.pf=lp|", "model.pf"},
        {REAL_UNITS "model.lp=pf|", "give it in [model]"},
        {"walls.top_bath=1 + normal_x|", "only a property of the membrane"},
        {"model.permeability=x|model.beta=permeability|", "one number"},
        {"solver.accuracy=best|", "normal, draft or fine"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (!CHECK(!try_case(base, rows[i][0]) && strstr(case_fault.message, rows[i][1])))
            printf("  %s %s\n", rows[i][0], case_fault.message);
}

int main(void) {
    RUN(numbers_and_switches_keep_their_names);
    RUN(words_choose_what_they_say);
    RUN(each_output_switch_turns_one_thing);
    RUN(the_run_gets_its_times_and_its_picture);
    RUN(a_name_of_the_user_wins_over_a_new_one);
    RUN(properties_that_vary_go_through_the_hook);
    RUN(new_keys_refuse_what_they_cannot_mean);
    return check_status();
}
