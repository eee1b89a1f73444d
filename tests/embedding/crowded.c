/* osmo.h included three times, after the names that other headers take. */
#define _XOPEN_SOURCE 700
#include <complex.h> /* I, complex */
#include <math.h>    /* y0, y1, j0, j1 */
#include <stdbool.h>

/* As windows.h defines them */
#define near
#define far
#define IN
#define OUT
#define ERROR 0
#define small char
#define interface struct
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))

#define OSMO_STATIC
#include "osmo.h"
#define OSMO_IMPLEMENTATION
#include "osmo.h"
#include "osmo.h" /* NOLINT(readability-duplicate-include) */

int main(void) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 0.2;
    osmo_sim *sim = osmo_create(&desc, NULL);
    bool stepped = sim && osmo_step(sim, 1, NULL) == OSMO_OK;
    osmo_destroy(sim);
    return !stepped;
}
