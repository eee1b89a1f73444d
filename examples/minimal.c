/* A drop in a stronger solution loses water and shrinks. Build: cc -O2 minimal.c -lm */
#define OSMO_IMPLEMENTATION
#include "../osmo.h"
#include <math.h>
#include <stdio.h>

static double start(void *user, int field, double x, double y, double t) {
    (void)user, (void)t;
    if (field == OSMO_PHI) return tanh((0.6 - hypot(x - 1, y - 1)) / (sqrt(2) * 0.06));
    return field == OSMO_C_IN ? 1.0 : 1.5;
}

int main(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 2;
    desc.epsilon = 0.06; /* the interface's thickness, from which the grid is chosen */

    osmo_error error;
    osmo_sim *sim = osmo_create(&desc, &error);
    int failed = !sim || osmo_set(sim, OSMO_PHI, start, NULL, &error) ||
                 osmo_set(sim, OSMO_C_IN, start, NULL, &error) ||
                 osmo_set(sim, OSMO_C_OUT, start, NULL, &error);
    for (int t = 0; t <= 4 && !failed; t++) {
        failed = osmo_advance(sim, t, &error) != OSMO_OK;
        if (!failed) printf("t = %d, volume = %.4f\n", t, osmo_diagnose(sim).volume);
    }
    if (failed) fprintf(stderr, "osmo: %s\n", error.message);
    osmo_destroy(sim);
    return failed;
}
