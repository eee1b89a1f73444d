/* A buffer that was large enough for release 1.0 still is. */
#include "support/small_drop.h"

enum { SOURCE = 1, BATH = 2 };

typedef struct old_case {
    double width, height, epsilon;
    int cells_x, cells_y, degree, flow, solutes, scheme, order, geometry, hooks, threads;
    size_t bytes; /* osmo_memory() of release 1.0, on x86-64 with OpenMP */
} old_case;

static const old_case cases[] = {
    {6.4, 6.4, 0.03, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 136610560},
    {6.4, 6.4, 0.03, 0, 0, 0, 1, 1, 0, 0, 0, 0, 4, 137622400},
    {2, 2, 0.08, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 2331008},
    {1.5, 1.5, 0.03, 0, 0, 0, 0, 2, 0, 0, 1, 2, 1, 9632576},
    {1, 1, 0.1, 6, 6, 3, 1, 1, 0, 0, 0, 0, 1, 946432},
    {1, 1, 0.1, 1, 1, 1, 0, 0, 1, 3, 1, 1, 1, 66816},
    {1, 2, 0.2, 40, 1, 1, 0, 2, 0, 3, 1, 0, 1, 310400},
    {6.4, 1, 0.03, 6, 8, 1, 0, 0, 1, 6, 0, 0, 1, 313088},
    {2, 1, 0.03, 8, 1, 4, 0, 0, 0, 3, 0, 2, 4, 307392},
    {6.4, 6.4, 0.03, 128, 128, 1, 1, 1, 1, 2, 0, 0, 1, 54047424},
    {1, 1, 0.1, 17, 3, 5, 1, 8, 0, 6, 0, 3, 1, 10170944},
    {1, 6.4, 0.1, 0, 0, 2, 0, 0, 0, 1, 0, 0, 1, 1938944},
    {6.4, 1, 0.2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 4, 747456},
    {1, 1, 0.2, 0, 0, 5, 1, 8, 0, 4, 0, 2, 1, 16686400},
};

static osmo_desc desc_of(const old_case *c) {
    osmo_desc desc = osmo_defaults();
    desc.width = c->width;
    desc.height = c->height;
    desc.epsilon = c->epsilon;
    desc.cells_x = c->cells_x;
    desc.cells_y = c->cells_y;
    desc.degree = c->degree;
    desc.flow = c->flow;
    desc.solutes = c->solutes;
    desc.scheme = c->scheme;
    desc.order = c->order;
    desc.geometry = c->geometry;
    desc.threads = c->threads;
    if (c->hooks & SOURCE) desc.source = uniform_value;
    if (c->hooks & BATH) desc.bath = uniform_value;
    desc.wall[OSMO_TOP].bath = desc.bath && c->solutes > 0;
    return desc;
}

static void no_description_of_release_1_0_needs_more_memory(void) {
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        osmo_desc desc = desc_of(&cases[k]);
        size_t bytes = osmo_memory(&desc);
        if (!CHECK(bytes > 0 && bytes <= cases[k].bytes))
            printf("  case %d needs %.0f bytes\n", (int)k, (double)bytes);
    }
}

int main(void) {
    RUN(no_description_of_release_1_0_needs_more_memory);
    return check_status();
}
