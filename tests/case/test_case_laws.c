/* Formulas that read the cell, charges and electrodes, and the cautions that come with them. */
#include "support/sample_cases.h"

static const char cell[] = "[domain]\ngeometry = spherical\nwidth = 10\n[time]\nend = 5\n"
                           "[model]\nunits = real\nlp = 2\ntension = 0.01\n"
                           "[solute]\nname = K\n[solute2]\nname = Cl\n"
                           "[initial]\nphi = circle(0, 0, 5)\n"
                           "K_in = 150\nCl_in = 150\nK_out = 150\nCl_out = 150\n"
                           "[walls]\nright_bath_K = 150\nright_bath_Cl = 150\n";

#define CHARGED "solute.charge=1|solute2.charge=-1|"

static const osmo_site site = {.x = 3,
                               .t = 2,
                               .normal_x = 0.6,
                               .c_in = {11, 13},
                               .c_out = {17, 19},
                               .voltage = -70,
                               .relative_volume = 1.5,
                               .relative_area = 1.25,
                               .membrane_tension = 0.5,
                               .cell = 1,
                               .faces_lumen = 1};

static double law_of(const char *overrides, int which) {
    case_file *file = good_case(cell, overrides), *again = good_case(file->resolved, "");
    const osmo_desc *desc = &again->desc;
    bool is_law = which >= OSMO_PRODUCTION ? desc->production == 1u << (which - OSMO_PRODUCTION)
                                           : desc->laws >> which & 1;
    double value = is_law ? desc->law(desc->user, which, &site) : NAN;
    case_free(again);
    case_free(file);
    return value;
}

static void each_name_reads_its_own_state(void) {
    static const struct {
        const char *formula;
        double value;
    } rows[] = {{"c_in", 11},
                {"Cl_in", 13},
                {"k_out", 17},
                {"c2_out", 19},
                {"voltage", -70},
                {"relative_volume", 1.5},
                {"relative_area", 1.25},
                {"membrane_tension", 0.5},
                {"7*cell + faces_lumen", 8},
                {"cell*x*t*normal_x", 3.6}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char overrides[128];
        snprintf(overrides, sizeof overrides, "solute2.pump=%s|", rows[i].formula);
        CHECK_NEAR(law_of(overrides, OSMO_PUMP + 2), rows[i].value, 1e-14);
    }
    CHECK(law_of("define.voltage=4|solute.pump=voltage*c_in|", OSMO_PUMP) == 44);
}

static void each_key_has_its_own_law(void) {
    CHECK(law_of("model.lp=relative_area|", OSMO_WATER) == 1.25);
    CHECK(law_of("solute2.permeability=K_in|", OSMO_LEAK + 2) == 11);
    CHECK(law_of(CHARGED "solute2.conductance=x|", OSMO_CONDUCTANCE + 1) == 3);
    CHECK(law_of("model.tension=t + relative_area|", OSMO_TENSION) == 3.25);
    CHECK(law_of("cell.tension=relative_volume|", OSMO_TENSION) == 1.5);
    CHECK(law_of("model.temperature=300 - t|", OSMO_TEMPERATURE) == 298);
    CHECK(law_of("solute2.production_in=-Cl_in|", OSMO_PRODUCTION + 2) == -13);
    CHECK(law_of("solute3.production_out=4|", OSMO_PRODUCTION + 5) == 4);
    CHECK(isnan(law_of("model.lp=1 + t*normal_x^2|", OSMO_WATER))); /* it needs no state */
}

/* A Pf of 0.01 cm/s is an Lp of 1316.2 / T. */
static void the_temperature_reaches_what_follows_it(void) {
    case_file *file = good_case(cell, "model.temperature=273.15 - 10*max(t - 1, 0)|model.lp=|"
                                      "model.pf=0.01|walls.right_bath=ice()|"
                                      "model.tension=0.01 + 2*relative_area|");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->temperature == 273.15 && desc->tension == 2.01);
    CHECK_NEAR(desc->property(desc->user, OSMO_WATER, 5, 0, 3, 1, 0), 1316.2 / 253.15, 0.001);
    CHECK(desc->bath(desc->user, OSMO_C_OUT, 10, 0, 1) == 0);
    CHECK_NEAR(desc->bath(desc->user, OSMO_C_OUT, 10, 0, 1.0186), 100, 0.2); /* 1.86 K an osmole */
    CHECK_NEAR(case_next_stop(file, 0, 5), 1, 1e-9);
    case_free(file);
}

static void a_step_ends_where_a_law_jumps(void) {
    static const char *const laws[] = {"solute.permeability=relative_volume*(t > 2)|",
                                       "solute.production_in=if(t < 2, c_in, 0)|",
                                       "model.tension=relative_area + (t > 2)|"};
    for (size_t i = 0; i < sizeof laws / sizeof *laws; i++) {
        case_file *file = good_case(cell, laws[i]);
        CHECK_NEAR(case_next_stop(file, 0, 5), 2, 1e-9);
        CHECK(case_next_stop(file, 2.5, 5) == 5);
        case_free(file);
    }
}

static void a_key_refuses_what_it_cannot_know(void) {
    static const char *const rows[][2] = {
        {"model.tension=1 + x|", "but not x"},
        {"model.tension=c_in|", "but not c_in"},
        {"model.temperature=300*relative_volume|", "it may use t, but not relative_volume"},
        {"model.tension=max(relative_area - 1, 0)|", "must be positive at the start, not 0"},
        {"solute.production_in=K_out|", "cannot use c_out"},
        {"solute.production_out=relative_volume|", "cannot use relative_volume"},
        {"solute.production_in=voltage|", "cannot use voltage"},
        {"walls.right_bath=voltage|", "cannot use voltage"},
        {"initial.c_out=cell|", "cannot use cell"},
        {"solute.reflection=c_in|", "cannot use c_in"},
        {"model.temperature=300 - t|model.viscosity=arrhenius(-16, 298)|", "a temperature that"},
        {"model.tension=relative_area|solute.pump=tension|", "membrane_tension"},
        {"model.tension=|model.area=fixed|solute.pump=tension|", "membrane_tension"},
        {"solute.pump=relative_volum|", "did you mean 'relative_volume'"}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        CHECK(case_is_refused(cell, rows[i][0], 0, rows[i][1]));
    CHECK(case_is_refused(SMALLEST_CASE, "solute.charge=1|", 0, "needs units = real"));
}

static void what_may_not_be_meant_gets_a_warning(void) {
    static const char *const rows[][2] = {
        {"solute.permeability=1*(tension > 5)|", "write membrane_tension"},
        {"define.open=tension > 5|solute.pump=open|", "solute.pump: 'tension' is the value"},
        {"source.Cl_in=10|", "give production_in in [solute2]"},
        {"source.c_out=10|", "give production_out in [solute]"},
        {"solute.molar_volume=0.05|solute.reflection=0.8|", "kedem_katchalsky"},
        {"solute2.molar_volume=0.05|solute2.permeability=t|", "solute 2 crosses"},
        {"solute.pump=c3_in|", "c3_in is always 0"},
        {"solute.pump=voltage|", "no solute has a charge"},
        {"walls.right_potential=10|", "no solute has a charge"},
        {CHARGED "walls.right_potential=10|walls.right_bath=|walls.right_bath2=|", "insulator"}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (!CHECK(case_warns(cell, rows[i][0], rows[i][1]))) printf("  %s\n", rows[i][0]);
    static const char *const sound[] = {
        "solute.permeability=1*(membrane_tension > 5)|", "model.adhesion=tension/2|",
        "solute.molar_volume=0.05|", (CHARGED "solute.pump=voltage|walls.right_potential=free|"),
        "solute.molar_volume=0.05|solute.reflection=0.8|model.transport=two_parameter|"};
    for (size_t i = 0; i < sizeof sound / sizeof *sound; i++)
        if (!CHECK(!case_warns(cell, sound[i], ""))) printf("  %s\n", sound[i]);
}

static void an_electrode_may_float(void) {
    case_file *file = good_case(cell, CHARGED "walls.right_potential=Free|");
    case_file *again = good_case(file->resolved, "");
    CHECK(again->desc.floating[OSMO_RIGHT] && !again->desc.floating[OSMO_LEFT]);
    case_free(again);
    case_free(file);
}

static void a_start_that_is_not_neutral_is_refused_at_once(void) {
    static const char *const slips[] = {CHARGED "initial.Cl_in=140|",
                                        CHARGED "walls.right_bath_K=160|"};
    for (size_t i = 0; i < sizeof slips / sizeof *slips; i++) {
        case_file *file = good_case(cell, slips[i]);
        osmo_sim *sim = case_start(file, &case_fault);
        CHECK(!sim && case_fault.kind == FAILURE_INPUT && strstr(case_fault.message, "neutral"));
        osmo_destroy(sim);
        case_free(file);
    }
}

int main(void) {
    RUN(each_name_reads_its_own_state);
    RUN(each_key_has_its_own_law);
    RUN(the_temperature_reaches_what_follows_it);
    RUN(a_step_ends_where_a_law_jumps);
    RUN(a_key_refuses_what_it_cannot_know);
    RUN(what_may_not_be_meant_gets_a_warning);
    RUN(an_electrode_may_float);
    RUN(a_start_that_is_not_neutral_is_refused_at_once);
    return check_status();
}
