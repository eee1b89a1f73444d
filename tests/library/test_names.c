/* The calls by name reach the member that they name, and no other. */
#include "support/real_cell.h"

#include <stddef.h>

typedef struct member {
    const char *name;
    size_t offset;
} member;

#define AS(name, path)                                                                             \
    { name, offsetof(osmo_desc, path) }
#define OWN(name) AS(#name, name)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* clang-format off */
static const member numbers[] = {
    OWN(width), OWN(height), OWN(epsilon), OWN(mobility), OWN(mobility_gain), OWN(permeability),
    OWN(beta), OWN(reynolds), OWN(peclet), OWN(capillary), OWN(viscosity), OWN(viscosity_in),
    OWN(force_x), OWN(force_y), OWN(buoyancy_x), OWN(buoyancy_y), OWN(dt), OWN(tolerance),
    OWN(stabilizer), OWN(tension), OWN(lp), OWN(temperature), OWN(density), OWN(inactive_fraction),
    AS("solute.diffusivity_in", solute[0].diffusivity_in),
    AS("solute2.diffusivity_out", solute[1].diffusivity_out),
    AS("solute3.permeability", solute[2].permeability), AS("solute8.pump", solute[7].pump),
    AS("solute4.molar_volume", molar_volume[3]), AS("solute.reflection", reflection[0]),
    AS("left.speed", wall[OSMO_LEFT].speed), AS("top.contact_angle", wall[OSMO_TOP].contact_angle)};

static const member whole_numbers[] = {
    OWN(cells_x), OWN(cells_y), OWN(max_cells_x), OWN(max_cells_y), OWN(degree), OWN(grid),
    OWN(periodic_x), OWN(periodic_y), OWN(geometry), OWN(units), OWN(membrane), OWN(flow),
    OWN(solutes), OWN(varying), OWN(scheme), OWN(accuracy), OWN(order), OWN(threads), OWN(simd),
    AS("bottom.slip", wall[OSMO_BOTTOM].slip), AS("right.bath", wall[OSMO_RIGHT].bath)};
/* clang-format on */

/* In a description of zeros, the setting must change these bytes alone. */
static void check_member(member one, double value, const void *bytes, size_t size) {
    unsigned char expected[sizeof(osmo_desc)] = {0}, found[sizeof(osmo_desc)];
    osmo_desc desc;
    memset(&desc, 0, sizeof desc);
    memcpy(expected + one.offset, bytes, size);
    CHECK(osmo_configure(&desc, one.name, value, NULL) == OSMO_OK);
    memcpy(found, &desc, sizeof desc);
    if (!CHECK(!memcmp(found, expected, sizeof desc) && osmo_setting(&desc, one.name) == value))
        printf("  for %s\n", one.name);
}

static void each_setting_has_its_name(void) {
    const double number = 0.375;
    const int whole = 1;
    for (size_t k = 0; k < COUNT(numbers); k++)
        check_member(numbers[k], number, &number, sizeof number);
    for (size_t k = 0; k < COUNT(whole_numbers); k++)
        check_member(whole_numbers[k], whole, &whole, sizeof whole);
    CHECK(osmo_desc_size() == sizeof(osmo_desc) && !strcmp(osmo_version(), OSMO_VERSION));
}

static void wrong_names_and_values_are_refused(void) {
    static const char *const names[] = {"",         "epsilo",       "epsilon2",     "pump",
                                        "top.pump", "top2.speed",   "solute9.pump", "solute0.pump",
                                        "solute.",  "solute12.pump"};
    osmo_desc desc = osmo_defaults();
    osmo_error error;
    for (size_t k = 0; k < COUNT(names); k++)
        if (!CHECK(osmo_configure(&desc, names[k], 1, &error) == OSMO_ERROR_INPUT &&
                   strstr(error.message, names[k]) && isnan(osmo_setting(&desc, names[k]))))
            printf("  for %s\n", names[k]);
    CHECK(osmo_configure(&desc, NULL, 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_configure(NULL, "dt", 1, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_configure(&desc, "degree", 2.5, &error) && strstr(error.message, "whole"));
    CHECK(osmo_configure(&desc, "epsilon", 0, &error) && strstr(error.message, "positive"));
    CHECK(osmo_configure(&desc, "epsilon", NAN, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_configure(&desc, "solute2.reflection", 1.5, &error) &&
          strstr(error.message, "solute 2"));
    CHECK(desc.degree == 0 && desc.epsilon == 0.03 && desc.reflection[1] == 1);
}

static void some_hook(void) {}

static void each_hook_has_its_name(void) {
    static const char *const names[] = {"source",   "wall_speed", "bath",
                                        "property", "log",        "progress"};
    typedef void (*any)(void);
    for (size_t k = 0; k < COUNT(names); k++) {
        osmo_desc d = osmo_defaults();
        CHECK(osmo_configure_hook(&d, names[k], some_hook, NULL) == OSMO_OK);
        const any hooks[] = {(any)d.source,   (any)d.wall_speed, (any)d.bath,
                             (any)d.property, (any)d.log,        (any)d.progress};
        for (size_t j = 0; j < COUNT(hooks); j++) CHECK(hooks[j] == (j == k ? some_hook : NULL));
    }
    osmo_desc desc = osmo_defaults();
    CHECK(osmo_configure_hook(&desc, "sauce", some_hook, NULL) == OSMO_ERROR_INPUT);
    CHECK(osmo_configure_hook(&desc, NULL, some_hook, NULL) == OSMO_ERROR_INPUT);
}

#define CHECK_MEASURE(owner, name) CHECK(osmo_measure(sim, #name) == (double)(owner).name)

static void check_diagnostics(osmo_sim *sim) {
    const osmo_diagnostics d = osmo_diagnose(sim);
    CHECK_MEASURE(d, energy), CHECK_MEASURE(d, energy_kinetic), CHECK_MEASURE(d, energy_interface);
    CHECK_MEASURE(d, energy_solute), CHECK_MEASURE(d, energy_wall), CHECK_MEASURE(d, volume);
    CHECK_MEASURE(d, phi_total), CHECK_MEASURE(d, water_out), CHECK_MEASURE(d, min_concentration);
    CHECK_MEASURE(d, max_speed), CHECK_MEASURE(d, droplets), CHECK_MEASURE(d, area);
    CHECK(osmo_measure(sim, "mass_in") == d.mass_in[0] && d.mass_in[0] != d.mass_in[1]);
    CHECK(osmo_measure(sim, "mass2_in") == d.mass_in[1]);
    CHECK(osmo_measure(sim, "mass2_out") == d.mass_out[1]);
    CHECK(osmo_measure(sim, "bath_inflow") == d.bath_inflow[0] && d.bath_inflow[0] > 0);
}

static void each_measure_has_its_name(void) {
    double bath = 3;
    osmo_desc desc = small_drop_desc();
    desc.solutes = 2;
    desc.cells_y = 9;
    desc.wall[OSMO_TOP].bath = 1;
    desc.wall[OSMO_BOTTOM].contact_angle = 60;
    desc.bath = uniform_value;
    desc.user = &bath;
    osmo_sim *sim = small_drop(desc);
    require_advance(sim, 0.01);
    const osmo_stats s = osmo_statistics(sim);
    check_diagnostics(sim);
    CHECK_MEASURE(s, t), CHECK_MEASURE(s, dt), CHECK_MEASURE(s, steps), CHECK_MEASURE(s, rejected);
    CHECK_MEASURE(s, fallbacks), CHECK_MEASURE(s, solves), CHECK_MEASURE(s, iterations);
    CHECK_MEASURE(s, cycles), CHECK_MEASURE(s, mass_correction), CHECK_MEASURE(s, softening);
    CHECK(osmo_measure(sim, "cells_x") == 8 && osmo_measure(sim, "cells_y") == 9);
    CHECK(isnan(osmo_measure(sim, "mass3_in")) && isnan(osmo_measure(sim, "volume2")));
    CHECK(isnan(osmo_measure(sim, NULL)) && isnan(osmo_measure(NULL, "t")));
    osmo_destroy(sim);
}

int main(void) {
    RUN(each_setting_has_its_name);
    RUN(wrong_names_and_values_are_refused);
    RUN(each_hook_has_its_name);
    RUN(each_measure_has_its_name);
    return check_status();
}
