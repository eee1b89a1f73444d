/* osmo on a microcontroller: one static buffer, no malloc, no stdio and no vector code.
 * A round cell shrinks in a stronger solution; by symmetry a quarter of the box is enough.
 * It also builds on a desktop: cc -Os small_machine.c -lm */
#define OSMO_IMPLEMENTATION
#define OSMO_STATIC /* lets the compiler drop what is not called */
#define OSMO_NO_MALLOC
#define OSMO_NO_STDIO
#define OSMO_NO_SIMD
#include "../osmo.h"
#include <math.h>

static unsigned char memory[640 * 1024]; /* at least osmo_memory(&desc) */

/* Returns 0 if the cell shrank and kept its solute. */
int main(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 1;
    desc.epsilon = 0.1;
    desc.cells_x = desc.cells_y = 6;
    desc.degree = 3;
    desc.wall[OSMO_LEFT].slip = desc.wall[OSMO_BOTTOM].slip = 1;
    desc.memory = memory;
    desc.memory_size = sizeof memory;

    osmo_sim *sim = osmo_create(&desc, NULL);
    if (!sim || osmo_add_drop(sim, 0, 0, 0.6, 0.6, 0, NULL) ||
        osmo_fill(sim, OSMO_C_IN, 2.0, NULL) || osmo_fill(sim, OSMO_C_OUT, 2.5, NULL))
        return 1;
    osmo_diagnostics before = osmo_diagnose(sim);
    if (osmo_advance(sim, 1, NULL)) return 2;
    osmo_diagnostics after = osmo_diagnose(sim);
    int solute_kept = fabs(after.mass_in[0] / before.mass_in[0] - 1) < 1e-11;
    return after.volume < before.volume && solute_kept ? 0 : 3;
}
