/* The flow under a sliding lid, with no drop: the speed falls linearly to 0 at the floor. */
#define OSMO_IMPLEMENTATION
#include "osmo.h"
#include <stdio.h>

int main(void) {
    osmo_desc channel = osmo_defaults();
    channel.width = channel.height = 1;
    channel.epsilon = 0.2;
    channel.solutes = 0;
    channel.periodic_x = 1;
    channel.wall[OSMO_TOP].speed = 1;

    osmo_error error = {OSMO_OK, "", ""};
    osmo_sim *sim = osmo_create(&channel, &error);
    if (sim && osmo_advance(sim, 2, &error) == OSMO_OK)
        printf("speed at y = 0.25: %.3f\n", osmo_sample(sim, OSMO_U, 0.5, 0.25));
    else
        fprintf(stderr, "osmo: %s\n", error.message);
    osmo_destroy(sim);
    return error.status != OSMO_OK;
}
