/* osmo on a microcontroller: one static buffer, no malloc, no stdio and no vector code.
 * A mouse oocyte shrinks for four minutes in a salty bath. Units are um, s and mOsm.
 * It also builds on a desktop: cc -Os small_machine.c -lm */
#define OSMO_IMPLEMENTATION
#define OSMO_STATIC /* lets the compiler drop what is not called */
#define OSMO_NO_MALLOC
#define OSMO_NO_STDIO
#define OSMO_NO_SIMD
#include "../osmo.h"
#include <math.h>

#define MEDIUM 288.0
#define BATH 900.0

static unsigned char memory[96 * 1024]; /* at least osmo_memory(&desc) */

static double bath(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)x, (void)y, (void)t;
    return BATH;
}

/* Returns 0 if the cell ends at the volume that Boyle and van 't Hoff's law gives. */
int main(void) {
    osmo_desc desc;
    osmo_init(&desc, OSMO_UNITS_REAL);
    desc.geometry = OSMO_SPHERICAL;
    desc.width = 45, desc.epsilon = 2.25;
    desc.tension = 0.1, desc.lp = 0.64, desc.inactive_fraction = 0.247, desc.temperature = 295;
    desc.wall[OSMO_RIGHT].bath = 1;
    desc.bath = bath;
    desc.cells_x = 12; /* 2.4 nodes for each epsilon; a grid that merges would take more room */
    desc.memory = memory;
    desc.memory_size = sizeof memory;

    osmo_sim *sim = osmo_create(&desc, NULL);
    if (!sim || osmo_add_drop(sim, 0, 0, 37.5, 37.5, 0, NULL) ||
        osmo_fill(sim, OSMO_C_IN, MEDIUM, NULL) || osmo_fill(sim, OSMO_C_OUT, BATH, NULL))
        return 1;
    double start = osmo_drop(sim, 0, "volume");
    if (osmo_advance(sim, 240, NULL)) return 2;
    double expected = desc.inactive_fraction + (1 - desc.inactive_fraction) * MEDIUM / BATH;
    return fabs(osmo_drop(sim, 0, "volume") / start / expected - 1) < 0.005 ? 0 : 3;
}
