/* A drop in a stronger solution loses water and shrinks. Build: cc -O2 minimal.c -lm */
#define OSMO_IMPLEMENTATION
#include "../osmo.h"
#include <stdio.h>

int main(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 2;
    desc.epsilon = 0.06; /* the interface's thickness, from which the grid is chosen */

    osmo_error error;
    osmo_sim *sim = osmo_create(&desc, &error);
    int failed = !sim || osmo_add_drop(sim, 1, 1, 0.6, 0.6, 0, &error) || /* centre, half-axes */
                 osmo_fill(sim, OSMO_C_IN, 1.0, &error) || osmo_fill(sim, OSMO_C_OUT, 1.5, &error);
    for (int t = 0; t <= 4 && !failed; t++) {
        failed = osmo_advance(sim, t, &error) != OSMO_OK;
        if (!failed) printf("t = %d, volume = %.4f\n", t, osmo_diagnose(sim).volume);
    }
    if (failed) fprintf(stderr, "osmo: %s\n", error.message);
    osmo_destroy(sim);
    return failed;
}
