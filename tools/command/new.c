/* osmo new: writes an example case. The text is compiled in, so it needs no installed file. */
#include "base/file.h"
#include "base/platform.h"
#include "command/command.h"

#include <stdlib.h>
#include <string.h>

static const char example[] =
    "# A drop that holds solute, in a weaker bath. Surface tension squeezes water out through\n"
    "# the membrane until the solute left inside pushes back. Try c0 = 1.5: the drop swells.\n"
    "# Any number may be a formula. \"osmo check\" lists every setting.\n"
    "\n"
    "[domain]\n"
    "width = 4\n"
    "height = 4\n"
    "periodic_x = no       # no: walls\n"
    "periodic_y = no\n"
    "\n"
    "[model]\n"
    "epsilon = 0.06        # thickness of the membrane; the grid follows from it\n"
    "permeability = 0.3    # of the membrane to water; 0 seals it\n"
    "beta = 2*epsilon      # strength of osmosis\n"
    "flow = yes            # no holds the fluid at rest, which is faster\n"
    "\n"
    "[define]              # names of your own\n"
    "c0 = 0.3\n"
    "\n"
    "[initial]             # formulas of x and y\n"
    "# phi is +1 inside and -1 outside. Shapes: circle, ellipse, rectangle, union(a, b, ...)\n"
    "phi = ellipse(2, 2, 1.2, 0.8)\n"
    "c_in = c0             # concentration of solute inside\n"
    "c_out = 0.02          # and outside\n"
    "\n"
    "[walls]\n"
    "top_speed = 0         # a sliding wall shears the drop\n"
    "\n"
    "[time]\n"
    "end = 10\n"
    "# equilibrium = 1e-3  # stop early once relative changes per unit time are below this\n"
    "\n"
    "[output]\n"
    "every = 0.5           # time between rows and pictures\n"
    "\n"
    "[probes]              # NAME = x, y: points to follow in probes.csv\n"
    "centre = 2, 2\n";

static exit_status write_example(const char *path, bool force) {
    failure why;
    if (!force && platform_file_size(path) >= 0) {
        complain("%s already exists; add --force to overwrite it", path);
        return EXIT_BAD_INPUT;
    }
    if (!file_write(path, example, sizeof example - 1, &why)) return give_up(&why);
    say("Wrote %s. Next: osmo run %s", path, path);
    return EXIT_DONE;
}

exit_status command_new(const options *given) {
    char path[FILE_PATH_SIZE];
    const char *dot = strrchr(given->operand, '.');
    const char *ending = dot && text_same(dot, ".ini") ? "" : ".ini";
    if (snprintf(path, sizeof path, "%s%s", given->operand, ending) < FILE_PATH_SIZE)
        return write_example(path, given->force);
    complain("the name is too long");
    return EXIT_BAD_INPUT;
}
