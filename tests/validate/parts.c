/* Every part of the suite, with the slow ones last. */
#include "validate.h"

const part parts[] = {
    {"table1", paper_table_1, "The paper's Table 1: first order in time"},
    {"table2", paper_table_2, "The paper's Table 2: order in space and time with SDC"},
    {"energy", paper_energy, "The paper's Example 4.2: energy falls at every step size"},
    {"couette", layers_couette, "Two layers of unlike viscosity in shear"},
    {"poiseuille", layers_poiseuille, "A channel driven by a body force or by buoyancy"},
    {"buoyancy", layers_buoyancy, "A flat, heavy layer stays at rest"},
    {"laplace", laplace, "A drop at rest: the pressure jump and spurious currents"},
    {"wetting", walls_wetting, "Contact angles"},
    {"symmetry", walls_symmetry, "A quarter of the box, with slip walls, against the whole"},
    {"thin", cell_thin_interface, "The thin-interface law for dR/dt"},
    {"jacobs", cell_jacobs, "A cell in a permeating solute, against Jacobs's equations"},
    {"bath", cell_bath, "A cell in five baths, against the law of Boyle and van 't Hoff"},
    {"pump", cell_pump, "A cell that pumps and leaks"},
    {"relaxation", creeping_relaxation, "An elliptical drop relaxes in creeping flow"},
    {"shear", creeping_shear, "A drop in weak shear"},
    {"wave", capillary_wave, "A damped capillary wave, against Prosperetti's solution"},
    {"cavity", cavity, "The lid-driven cavity at Re = 1000, against Botella and Peyret"},
    {"spinodal", spinodal, "Spinodal decomposition: PFHub benchmark 1b"},
    {"sphere", droplet_sphere, "An osmotic sphere, in axisymmetric geometry"},
    {"droplet", droplet_tables, "The paper's Example 4.3, against radial solutions"},
    {"equilibrium", droplet_equilibrium, "Example 4.3 at equilibrium, and with no solute"},
    {"others", droplet_others, "Round drops with other parameters, against the radial solver"},
    {"paper", droplet_paper, "Example 4.3 with the paper's own grid, scheme and step"},
    {"merge", drops_merge, "The paper's Example 4.4, K = 0: two drops in shear merge"},
    {"apart", drops_stay_apart, "The paper's Example 4.4, K = 0.3: they stay apart"},
};

const int part_count = COUNT(parts);
