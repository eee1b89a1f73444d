/* The names of solutes, and the functions that follow the temperature. */
#include "support/sample_cases.h"

static const char named[] = SMALLEST_CASE "[initial]\nK_out = 5\nna_in = 12\n"
                                          "[walls]\ntop_bath_K = 4\n"
                                          "[solute]\nname = Na\n[solute2]\nname = K\n";

static double number(const char *source, const char *overrides, const char *name) {
    case_file *file = good_case(source, overrides);
    case_constant found = {.value = NAN};
    CHECK(case_number(file, name, &found, &case_fault));
    case_free(file);
    return found.value;
}

static void a_name_stands_for_its_number(void) {
    CHECK(number(named, "", "initial.c_in") == 12 && number(named, "", "initial.c2_out") == 5);
    CHECK(number(named, "", "walls.top_bath2") == 4 && number(named, "", "initial.K_out") == 5);
    CHECK(number(named, "initial.Cl_in=7|solute3.name=Cl|", "initial.c3_in") == 7);
    CHECK(number(named, "initial.c_in=13|", "initial.Na_in") == 13);
    case_file *file = good_case(named, ""), *again = good_case(file->resolved, "");
    CHECK(strcmp(again->solute_names[1], "K") == 0 && !again->solute_names[2]);
    case_free(again);
    case_free(file);
}

static void a_name_has_one_meaning(void) {
    CHECK(case_is_refused(named, "solute3.name=C2|", 0, "would clash with c2_in"));
    CHECK(case_is_refused(named, "solute3.name=viscosity|", 0, "would clash with viscosity_in"));
    CHECK(case_is_refused(named, "solute3.name=NA|", 0, "solute 1 is called Na too"));
    CHECK(case_is_refused(named, "solute3.name=Ca++|", 0, "letters, digits and _"));
    CHECK(case_is_refused(named, "initial.Cl_in=1|", 0, "unknown key"));
    CHECK(case_is_refused(named, "walls.left_bath=K_out|", 0, "cannot use c2_out"));
    CHECK(number(named, "define.K_out=9|walls.left_bath=K_out|", "walls.left_bath") == 9);
}

static double value_at(double kelvin, const char *formula) {
    char overrides[256];
    snprintf(overrides, sizeof overrides, REAL_UNITS "model.temperature=%.9g|initial.c_in=%s|",
             kelvin, formula);
    return number(SMALLEST_CASE, overrides, "initial.c_in");
}

/* 52.9 kJ/mol doubles a rate from 298 to 308 K. An osmole melts ice 1.86 K lower. */
static void rates_and_ice_follow_the_temperature(void) {
    CHECK_NEAR(value_at(308, "arrhenius(52.9, 298)"), 2, 0.001);
    CHECK(value_at(298, "arrhenius(52.9, 298)") == 1);
    CHECK_NEAR(value_at(273.15 - 0.0186, "ice()"), 10, 0.01);
    CHECK(value_at(280, "ice()") == 0 && value_at(280, "ice(0.1)") == 0);
    double strong = value_at(253, "ice(0.108)") / 1000;
    CHECK_NEAR(strong + 0.108 * strong * strong, value_at(253, "ice()") / 1000, 1e-12);
    CHECK(case_is_refused(SMALLEST_CASE, "initial.c_in=ice()|", 0, "needs units = real"));
    CHECK(case_is_refused(SMALLEST_CASE, REAL_UNITS "initial.c_in=ice|", 0, "is a function"));
    CHECK(case_is_refused(SMALLEST_CASE, REAL_UNITS "model.lp=arrhenius(60)|", 0, "2 arguments"));
    CHECK(case_is_refused(SMALLEST_CASE, REAL_UNITS "model.temperature=ice()|", 0, "a cycle"));
}

int main(void) {
    RUN(a_name_stands_for_its_number);
    RUN(a_name_has_one_meaning);
    RUN(rates_and_ice_follow_the_temperature);
    return check_status();
}
