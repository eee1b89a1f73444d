/* A binding has its own copy of a release's structs, with spare room at their ends. It must still
 * find every member. Add each release's members to these copies, and never change the others. */
#include "osmo.h"
#include "support/check.h"

typedef void hook(void);

typedef struct old_error {
    int status;
    char setting[32], message[256];
} old_error;

typedef struct old_solute {
    double diffusivity_in, diffusivity_out, permeability, pump;
} old_solute;

typedef struct old_wall {
    double speed, contact_angle;
    int slip;
    unsigned bath;
} old_wall;

typedef struct old_desc {
    double width, height;
    int cells_x, cells_y, degree, periodic_x, periodic_y, geometry;
    double epsilon, mobility, permeability, beta, reynolds, peclet, capillary;
    double viscosity, viscosity_in, force_x, force_y, buoyancy_x, buoyancy_y;
    int flow, solutes;
    old_solute solute[8];
    old_wall wall[4];
    int scheme, order;
    double dt, tolerance, stabilizer;
    int threads, simd;
    void *user;
    hook *source, *wall_speed, *bath, *log, *progress, *allocate, *release;
    void *memory;
    size_t memory_size;
    /* release 1.1 */
    int units;
    double tension, lp, temperature, density;
    int membrane;
    double mobility_gain, inactive_fraction, molar_volume[8], reflection[8];
    unsigned varying;
    hook *property;
    int accuracy, grid, max_cells_x, max_cells_y;
    double bending, spontaneous_curvature;
    int area;
    /* release 1.2 */
    int most_cells, most_lumens;
    double largest_cell, adhesion, contact_lp, contact_permeability[8];
    int wetting[4];
    double charge[8], conductance[8], virial[8], capacitance, potential[4];
    int floating[4], transport;
    unsigned laws, production;
    hook *law;
} old_desc;

typedef struct old_site {
    double x, y, t, normal_x, normal_y, c_in[8], c_out[8], voltage;
    double relative_volume, relative_area, membrane_tension, temperature;
    int cell, faces_lumen;
} old_site;

typedef struct old_flux {
    double volume, solute[8];
} old_flux;

typedef struct old_diagnostics {
    double t, energy, energy_kinetic, energy_interface, energy_solute, energy_wall;
    double volume, phi_total, water_out, mass_in[8], mass_out[8], bath_inflow[8];
    double min_concentration, max_speed;
    long droplets;
    double area, energy_bending; /* release 1.1 */
} old_diagnostics;

typedef struct old_stats {
    double t, dt;
    long steps, rejected, fallbacks, solves, iterations, cycles;
    double mass_correction, softening; /* from here on, release 1.1 */
    int cells_x, cells_y;
} old_stats;

/* A member is kept if it has the same offset and the same size. */
#define PLACE(type, member) (offsetof(old_##type, member) == offsetof(osmo_##type, member))
#define SIZE(type, member) (sizeof((old_##type){0}.member) == sizeof((osmo_##type){0}.member))
#define KEPT(type, member) CHECK(PLACE(type, member) && SIZE(type, member))
#define KEPT_2(type, a, b) KEPT(type, a), KEPT(type, b)
#define KEPT_3(type, a, b, c) KEPT_2(type, a, b), KEPT(type, c)
#define KEPT_4(type, a, b, c, d) KEPT_3(type, a, b, c), KEPT(type, d)

/* The caller makes room for an error, and the other two lie inside the description. */
static void the_structs_that_cannot_grow_are_as_they_were(void) {
    KEPT_3(error, status, setting, message);
    KEPT_4(solute, diffusivity_in, diffusivity_out, permeability, pump);
    KEPT_4(wall, speed, contact_angle, slip, bath);
    CHECK(sizeof(old_error) == sizeof(osmo_error));
    CHECK(sizeof(old_solute) == sizeof(osmo_solute));
    CHECK(sizeof(old_wall) == sizeof(osmo_wall));
}

static void the_description_has_only_grown_at_its_end(void) {
    KEPT_4(desc, width, height, cells_x, cells_y);
    KEPT_4(desc, degree, periodic_x, periodic_y, geometry);
    KEPT_4(desc, epsilon, mobility, permeability, beta);
    KEPT_3(desc, reynolds, peclet, capillary);
    KEPT_2(desc, viscosity, viscosity_in);
    KEPT_4(desc, force_x, force_y, buoyancy_x, buoyancy_y);
    KEPT_4(desc, flow, solutes, solute, wall);
    KEPT_4(desc, scheme, order, dt, tolerance);
    KEPT_4(desc, stabilizer, threads, simd, user);
    KEPT_4(desc, source, wall_speed, bath, log);
    KEPT_3(desc, progress, allocate, release);
    KEPT_2(desc, memory, memory_size);
}

static void the_members_of_release_1_1_are_kept(void) {
    KEPT_4(desc, units, tension, lp, temperature);
    KEPT_4(desc, density, membrane, mobility_gain, inactive_fraction);
    KEPT_4(desc, molar_volume, reflection, varying, property);
    KEPT_4(desc, accuracy, grid, max_cells_x, max_cells_y);
    KEPT_3(desc, bending, spontaneous_curvature, area);
    KEPT_2(diagnostics, area, energy_bending);
    KEPT_4(stats, mass_correction, softening, cells_x, cells_y);
}

static void the_members_of_release_1_2_are_kept(void) {
    KEPT_4(desc, most_cells, most_lumens, largest_cell, adhesion);
    KEPT_3(desc, contact_lp, contact_permeability, wetting);
    KEPT_4(desc, charge, conductance, virial, capacitance);
    KEPT_3(desc, potential, floating, transport);
    KEPT_3(desc, laws, production, law);
    KEPT_2(flux, volume, solute);
}

static void a_site_has_only_grown_at_its_end(void) {
    KEPT_3(site, x, y, t);
    KEPT_4(site, normal_x, normal_y, c_in, c_out);
    KEPT_3(site, voltage, relative_volume, relative_area);
    KEPT_4(site, membrane_tension, temperature, cell, faces_lumen);
}

static void the_results_have_only_grown_at_their_ends(void) {
    KEPT_4(diagnostics, t, energy, energy_kinetic, energy_interface);
    KEPT_4(diagnostics, energy_solute, energy_wall, volume, phi_total);
    KEPT_4(diagnostics, water_out, mass_in, mass_out, bath_inflow);
    KEPT_3(diagnostics, min_concentration, max_speed, droplets);
    KEPT_4(stats, t, dt, steps, rejected);
    KEPT_4(stats, fallbacks, solves, iterations, cycles);
}

/* The Python example of 1.0 left 4096 bytes after the members that it named. */
static void the_structs_fit_the_room_that_the_first_binding_left(void) {
    CHECK(sizeof(osmo_desc) <= offsetof(old_desc, reynolds) + 4096);
    CHECK(sizeof(osmo_diagnostics) <= offsetof(old_diagnostics, phi_total) + 4096);
}

int main(void) {
    RUN(the_structs_that_cannot_grow_are_as_they_were);
    RUN(the_description_has_only_grown_at_its_end);
    RUN(the_members_of_release_1_1_are_kept);
    RUN(the_members_of_release_1_2_are_kept);
    RUN(a_site_has_only_grown_at_its_end);
    RUN(the_results_have_only_grown_at_their_ends);
    RUN(the_structs_fit_the_room_that_the_first_binding_left);
    return check_status();
}
