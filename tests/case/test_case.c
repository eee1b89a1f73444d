/* The meaning of a case file's keys, its errors and its limits. */
#include "support/sample_cases.h"

static void four_keys_are_enough(void) {
    case_file *file = good_case(SMALLEST_CASE, "model.epsilon=0.1|");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->width == 2 && desc->height == 1 && file->end == 3);
    CHECK_NEAR(desc->beta, 0.06, 1e-17);
    CHECK_NEAR(desc->mobility, 0.03, 1e-17);
    CHECK_NEAR(desc->permeability, 0.3, 1e-16);
    CHECK_NEAR(file->output.every, 0.1, 1e-17);
    CHECK(desc->cells_x > 0 && desc->cells_y > 0 && desc->degree > 0 && desc->flow);
    CHECK(!file->output.every_given && file->warning_count == 0 && !*file->units.length);
    case_free(file);
}

static void names_work_in_any_order_and_follow_overrides(void) {
    case_file *file = good_case(SMALLEST_CASE "[model]\nbeta = 2*epsilon\nepsilon = thin\n"
                                              "[define]\nthin = R/8\nR = 5\nr = x\nT = 1/4\n"
                                              "[output]\nevery = end/6\n[probes]\nA = width, T\n",
                                "define.R=9|define.R=height|time.dt=1|time.dt=|");
    CHECK(file->desc.epsilon == 0.125 && file->desc.beta == 0.25 && file->desc.dt == 0);
    CHECK(file->output.every == 0.5 && file->probe_count == 1);
    CHECK(strcmp(file->probes[0].name, "A") == 0);
    CHECK(file->probes[0].x == 2 && file->probes[0].y == 0.25);
    case_free(file);
}

static double number_of(const case_file *file, const char *name) {
    case_constant found;
    return case_number(file, name, &found, &case_fault) ? found.value : NAN;
}

static void a_number_is_found_by_its_name(void) {
    case_file *file =
        good_case(SMALLEST_CASE "[define]\nR = 5\nr = 6\nz = x\n[model]\nbeta = R/r\n",
                  "define.R=3|walls.top_speed=2|");
    CHECK(number_of(file, "define.R") == 3 && number_of(file, "define.r") == 6);
    CHECK(number_of(file, "Model.Beta") == 0.5 && number_of(file, "model.peclet") == 1);
    CHECK(number_of(file, "walls.top_speed") == 2 && number_of(file, "solute1.pump") == 0);
    CHECK(isnan(number_of(file, "define.z")) && strstr(case_fault.message, "not one number"));
    CHECK(isnan(number_of(file, "model.flow")) && isnan(number_of(file, "beta")));
    CHECK(isnan(number_of(file, "model.lp")) && strstr(case_fault.message, "units = none"));
    CHECK(isnan(number_of(file, "model.betta")) && strstr(case_fault.message, "mean 'beta'"));
    case_free(file);
}

static void nothing_is_installed_without_need(void) {
    case_file *file = good_case(SMALLEST_CASE "[walls]\ntop_speed = 2/4\n[source]\nphi = 1 - 1\n",
                                "initial.c_in=0|initial.c3_out=0|");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->solutes == 0 && !desc->source && !desc->wall_speed && !desc->bath);
    CHECK(desc->wall[OSMO_TOP].speed == 0.5);
    case_free(file);
}

static const char everything[] =
    "[domain]\nwidth = 2\nheight = 1\n[time]\nend = 1/300\n"
    "[model]\nepsilon = 1/7\nviscosity_in = 3\ndiffusivity_in = 2\nforce_x = 4\nbuoyancy_y = -5\n"
    "[solute1]\npump = 0.25\n[solute2]\ndiffusivity_out = 6\npermeability = 0.5\n"
    "[define]\nramp = 1 + t\n"
    "[initial]\nphi = circle(1, 0.5, 1/3) + noise(3)/99\nc_in = 1 + x\nc_out = 1\nc2_out = 1\n"
    "[walls]\nbottom_speed = 1/4\ntop_speed = x*(2 - x)*t\nleft_contact_angle = 60\n"
    "right_slip = on\nleft_bath2 = ramp + y\ntop_bath2 = 2*ramp\nright_bath = 1\n"
    "[source]\nv = x*y*t\nc2_in = ramp\n[probes]\na <b>, \"c\" = 1, 1/3\n";

static void every_key_reaches_the_description(void) {
    case_file *file = good_case(everything, "");
    const osmo_desc *desc = &file->desc;
    CHECK(desc->viscosity_in == 3 && desc->force_x == 4 && desc->buoyancy_y == -5);
    CHECK(desc->solutes == 2 && desc->solute[0].pump == 0.25 && desc->solute[1].pump == 0);
    CHECK(desc->solute[1].diffusivity_in == 2 && desc->solute[1].diffusivity_out == 6);
    CHECK(desc->solute[0].diffusivity_out == 1 && desc->solute[1].permeability == 0.5);
    CHECK(desc->wall[OSMO_LEFT].contact_angle == 60 && desc->wall[OSMO_RIGHT].slip);
    CHECK(desc->wall[OSMO_LEFT].bath == 2 && desc->wall[OSMO_RIGHT].bath == 1);
    CHECK_NEAR(desc->bath(desc->user, OSMO_C_OUT + 2, 0, 0.75, 2), 3.75, 0);
    CHECK_NEAR(desc->bath(desc->user, OSMO_C_OUT + 2, 0.125, 1, 2), 6, 0);
    CHECK_NEAR(desc->wall_speed(desc->user, OSMO_TOP, 1, 1, 3), 3, 0);
    CHECK_NEAR(desc->wall_speed(desc->user, OSMO_BOTTOM, 1, 0, 3) + desc->wall[OSMO_BOTTOM].speed,
               0.25, 0);
    CHECK_NEAR(desc->source(desc->user, OSMO_V, 2, 3, 4), 24, 0);
    CHECK_NEAR(desc->source(desc->user, OSMO_C_IN + 2, 2, 3, 4), 5, 0);
    CHECK_NEAR(desc->source(desc->user, OSMO_U, 2, 3, 4), 0, 0);
    case_free(file);
}

static text state_at_end(case_file *file) {
    osmo_sim *sim = started(file);
    CHECK(osmo_advance(sim, file->end, NULL) == OSMO_OK);
    text state = {.bytes = malloc(osmo_checkpoint_size(sim)), .size = osmo_checkpoint_size(sim)};
    CHECK(osmo_save(sim, state.bytes, state.size, NULL) == OSMO_OK);
    osmo_destroy(sim);
    return state;
}

static void the_resolved_case_gives_the_same_bits(void) {
    case_file *file = good_case(everything, ""), *again = good_case(file->resolved, "");
    CHECK(strcmp(file->resolved, again->resolved) == 0);
    text first = state_at_end(file), second = state_at_end(again);
    CHECK(first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0);
    free(first.bytes);
    free(second.bytes);
    case_free(file);
    case_free(again);
}

static void errors_name_the_line_and_the_cause(void) {
    static const struct {
        const char *more;
        int line;
        const char *cause;
    } rows[] = {
        {"[modle]", 8, "a.ini:8: unknown section [modle]; did you mean 'model'?"},
        {"[model]\npermeabilty = 1", 9, "did you mean 'permeability'?"},
        {"[model]\neps = 1", 9, "did you mean 'epsilon'?"},
        {"epsilon = 1", 8, "belongs in the section [model]"},
        {"End = 3", 8, "repeated: line 7"},
        {"[define]\na = 1\na = 1", 10, "repeated: line 9"},
        {"dt =", 8, "has no value"},
        {"[model", 8, "closing ']'"},
        {"[model] beta = 1", 8, "a line of its own"},
        {"A nice drop", 8, "neither [section] nor key = value"},
        {"dt = 0,5", 8, "with a point"},
        {"dt = 1; order = 2", 8, "part values with commas"},
        {"dt = x", 8, "cannot depend on x, y or t"},
        {"dt = 1/0", 8, "infinite"},
        {"dt = -1", 8, "must be 0 or more"},
        {"order = 1.5", 8, "whole number"},
        {"order = 1e10", 8, "too large"},
        {"order = 99", 8, "time.order"},
        {"scheme = fast", 8, "auto or paper"},
        {"dt = width/cells_x", 8, "give it in [domain]"},
        {"[model]\nflow = maybe", 9, "yes or no"},
        {"[model]\nbeta = 2*epsilom", 9, "did you mean 'epsilon'?"},
        {"[model]\nreynolds = -1", 9, "model.reynolds"},
        {"[model]\ntension = 1", 9, "needs units = real"},
        {"[domain]\ndegree = 9", 9, "domain.degree"},
        {"[walls]\nleft_contact_angle = 45\ntop_contact_angle = 200", 10, "top_contact_angle"},
        {"[walls]\ntop_speed = 1\nleft_speed = t\n[domain]\nperiodic_x = 1", 10, "periodic"},
        {"[solute2]\npermeability = -1", 9, "solute2.permeability"},
        {"dt = a\n[define]\na = 1 +", 10, "define.a"},
        {"[define]\na = b\nb = 1 + a", 10, "cycle"},
        {"[model]\nbeta = epsilon\nepsilon = beta", 9, "cycle"},
        {"[define]\nepsilon = 1", 9, "a key of [model]"},
        {"[define]\nx = 1", 9, "coordinate"},
        {"[define]\n2a = 1", 9, "cannot be a name"},
        {"[initial]\nc_in = x - 1", 9, "negative concentration at x ="},
        {"[initial]\nu = sqrt(x - 1)", 9, "NaN"},
        {"[initial]\nu = 2*file(u.npy)", 9, "whole value"},
        {"[initial]\nu = file(absent.npy)", 9, "cannot read absent.npy"},
        {"[walls]\ntop_bath = 1 - t", 9, "negative concentration"},
        {"[walls]\ntop_bath = 1 - 2*(1 < t < 1.0001)", 9, "negative concentration"},
        {"[probes]\na = 1", 9, "another value"},
        {"[probes]\na = 1,5, 0,5", 9, "with a point"},
        {"[probes]\na = 1,1; 0,5", 9, "with a point"},
        {"[probes]\na = 1, 2", 9, "outside the box"},
        {"[output]\nevery = 0", 9, "must be positive"},
        {"[output]\nevery = 1e-9", 9, "the limit is 1000000"},
        {"[output]\nresolution = 9999", 9, "the limit is 4096"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char source[256];
        snprintf(source, sizeof source, "%s%s", SMALLEST_CASE, rows[i].more);
        CHECK(case_is_refused(source, "", rows[i].line, rows[i].cause));
    }
    CHECK(case_is_refused("", "", 0, "domain.width: this key is required"));
    CHECK(case_is_refused("Title: a drop\n" SMALLEST_CASE, "", 1, "before any [section]"));
    CHECK(!case_load("absent.ini", NULL, 0, &case_fault) && strstr(case_fault.message, "absent"));
}

static void bad_overrides_are_named(void) {
    CHECK(case_is_refused(SMALLEST_CASE, "end=1|", 0, "--set end=1: expected section.key=value"));
    CHECK(case_is_refused(SMALLEST_CASE, "time.ned=1|", 0, "did you mean 'end'?"));
    CHECK(case_is_refused(SMALLEST_CASE, "time.end=-1|", 0, "--set time.end: must be"));
    CHECK(case_is_refused(SMALLEST_CASE, "initial.phi=|", 0, "required"));
    CHECK(case_is_refused(SMALLEST_CASE, "probes.a=1,1\n[model]|", 0, "section.key=value"));
    CHECK(case_is_refused(SMALLEST_CASE "dt = c0\n[define]\nc0 = 1", "define.co=2|", 0,
                          "no such name; did you mean 'c0'?"));
}

static void likely_mistakes_get_a_warning(void) {
    CHECK(case_warns(SMALLEST_CASE, "domain.cells_x=8|domain.cells_y=4|", "cells"));
    CHECK(case_warns(SMALLEST_CASE, "initial.phi=circle(0, 0, 1) + circle(2, 1, 1)|", "union"));
    CHECK(case_warns(SMALLEST_CASE "dt = a\n[define]\na = 1\nA = 2", "", "a.ini:11: define.A"));
    CHECK(case_warns(SMALLEST_CASE, "solute2.pump=1|", "solute2.pump: has no effect"));
    CHECK(case_warns(SMALLEST_CASE, "model.flow=no|walls.top_speed=t|", "has no effect"));
    CHECK(case_warns(SMALLEST_CASE, "walls.top_bath=1 + T/310|", "top_bath: T is not defined"));
    CHECK(!case_warns(SMALLEST_CASE, "walls.top_bath=1 + T/310 + t|define.T=300|", ""));
    CHECK(!case_warns(SMALLEST_CASE, "domain.periodic_y=yes|walls.top_speed=0|", ""));
}

/* Each formula fails only beside what is sampled when the case is read. */
static void a_bad_value_in_a_run_is_traced_to_its_line(void) {
    static const char *const sources[] = {
        SMALLEST_CASE "[source]\nphi = sqrt(-t)", SMALLEST_CASE "[walls]\ntop_speed = sqrt(-t)",
        SMALLEST_CASE "[walls]\ntop_bath = 1 - 2*(x > 1.5)\n[source]\nc_out = 1"};
    for (int i = 0; i < 3; i++) {
        case_file *file = good_case(sources[i], "model.epsilon=0.2|");
        osmo_sim *sim = started(file);
        osmo_error cause;
        CHECK(osmo_advance(sim, 1e-4, &cause) == OSMO_ERROR_VALUE);
        case_explain(file, &cause, &case_fault);
        CHECK(case_fault.line == 9 && strstr(case_fault.message, "a.ini:9: "));
        osmo_destroy(sim);
        case_free(file);
    }
}

/* Each name uses the last one twice: written out, the formula would have 2^count terms. */
static text doubling_names(int count, bool backward) {
    text source = {0};
    text_printf(&source, SMALLEST_CASE "[source]\nu = a%d\n[define]\na0 = x\n", count);
    for (int i = 1; i <= count; i++) {
        int n = backward ? count + 1 - i : i;
        text_printf(&source, "a%d = (a%d + a%d)/2 + 1\n", n, n - 1, n - 1);
    }
    return source;
}

static void nested_names_cost_no_more_than_their_text(void) {
    for (int backward = 0; backward < 2; backward++) {
        int count = backward ? 100 : 20000;
        text source = doubling_names(count, backward);
        case_file *file = good_case(source.bytes, "");
        CHECK_NEAR(file->desc.source(file->desc.user, OSMO_U, 0.5, 0, 0), count + 0.5, 0);
        case_free(file);
        free(source.bytes);
    }
    text source = doubling_names(1000, true);
    CHECK(!try_case(source.bytes, "") && strstr(case_fault.message, "256 deep"));
    free(source.bytes);
}

/* The sum of sin(k x) for k up to n is sin(n x/2) sin((n + 1) x/2) / sin(x/2). */
static void a_source_term_of_a_megabyte_is_read_and_a_huge_file_is_not(void) {
    enum { TERMS = 60000 };
    text source = {0};
    text_add(&source, SMALLEST_CASE "[source]\nu = 0");
    for (int k = 1; k <= TERMS; k++) text_printf(&source, " + sin(%d*x) \\\n", k);
    CHECK(source.size > 1000000);
    case_file *file = good_case(source.bytes, "");
    CHECK_NEAR(file->desc.source(file->desc.user, OSMO_U, 1, 0, 0),
               sin(TERMS / 2.0) * sin((TERMS + 1) / 2.0) / sin(0.5), 1e-9);
    case_free(file);
    while (source.size <= CASE_MAX_BYTES) text_printf(&source, "%100000s", "\n");
    CHECK(case_is_refused(source.bytes, "", 0, "larger than 16 MB"));
    free(source.bytes);
}

int main(void) {
    RUN(four_keys_are_enough);
    RUN(names_work_in_any_order_and_follow_overrides);
    RUN(a_number_is_found_by_its_name);
    RUN(nothing_is_installed_without_need);
    RUN(every_key_reaches_the_description);
    RUN(errors_name_the_line_and_the_cause);
    RUN(bad_overrides_are_named);
    RUN(likely_mistakes_get_a_warning);
    RUN(nested_names_cost_no_more_than_their_text);
    RUN(a_source_term_of_a_megabyte_is_read_and_a_huge_file_is_not);
    RUN(the_resolved_case_gives_the_same_bits);
    RUN(a_bad_value_in_a_run_is_traced_to_its_line);
    return check_status();
}
