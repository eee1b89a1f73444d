/* A buffer that was large enough for an earlier release still is. */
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

static void check_fits(osmo_desc desc, size_t old_bytes) {
    size_t bytes = osmo_memory(&desc);
    if (!CHECK(bytes > 0 && bytes <= old_bytes))
        printf("  what had %.0f bytes needs %.0f\n", (double)old_bytes, (double)bytes);
}

static void no_description_of_release_1_0_needs_more_memory(void) {
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        check_fits(desc_of(&cases[k]), cases[k].bytes);
}

/* What release 1.1 added: real units, bending and merged grids. */
typedef struct later_case {
    double width, height, epsilon, bending, inactive_fraction;
    int units, geometry, flow, solutes, accuracy, grid, max_cells, area, threads;
    size_t bytes; /* osmo_memory() of release 1.1, on x86-64 with OpenMP */
} later_case;

static const later_case later_cases[] = {
    {50, 50, 1.5, 0, 0.247, 1, 1, 0, 1, 0, 0, 0, 0, 1, 3460416},
    {85, 85, 2.4, 0, 0.19, 1, 1, 0, 2, 1, 0, 0, 0, 1, 2610304},
    {20, 40, 0.4, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 4, 15720768},
    {60, 70, 1, 0, 0.2, 1, 0, 1, 8, 2, 0, 0, 0, 1, 57877888},
    {50, 50, 1.5, 0, 0.247, 1, 1, 0, 1, 1, 2, 12, 0, 1, 1468672},
    {400, 400, 1, 0, 0, 1, 1, 1, 2, 0, 2, 40, 0, 2, 19630592},
    {16, 16, 0.8, 0, 0, 1, 1, 1, 1, 0, 1, 0, 0, 1, 2143232},
    {6, 6, 0.1, 50, 0.4, 1, 1, 1, 1, 0, 0, 0, 1, 1, 25912704},
    {20, 20, 0.4, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 6689600},
    {16, 16, 0.8, 20, 0, 1, 1, 0, 1, 0, 0, 0, 0, 1, 2957120},
    {40, 40, 0.4, 20, 0, 1, 0, 1, 1, 0, 2, 32, 1, 4, 19102848},
    {6.4, 6.4, 0.03, 0, 0, 0, 0, 1, 1, 0, 2, 64, 0, 1, 35183872},
    {2, 2, 0.08, 0, 0, 0, 0, 1, 1, 0, 2, 0, 0, 1, 2109696},
    {2, 2, 0.05, 0.01, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 10222464},
};

static osmo_desc later_desc_of(const later_case *c) {
    osmo_desc desc;
    osmo_init(&desc, c->units);
    desc.width = c->width;
    desc.height = c->height;
    desc.epsilon = c->epsilon;
    desc.bending = c->bending;
    desc.inactive_fraction = c->inactive_fraction;
    desc.geometry = c->geometry;
    desc.flow = c->flow;
    desc.solutes = c->solutes;
    desc.accuracy = c->accuracy;
    desc.grid = c->grid;
    desc.max_cells_x = desc.max_cells_y = c->max_cells;
    desc.area = c->area;
    desc.threads = c->threads;
    if (c->units == OSMO_UNITS_REAL) desc.lp = 1, desc.tension = c->area ? 0 : 0.1;
    return desc;
}

static void no_description_of_release_1_1_needs_more_memory(void) {
    for (size_t k = 0; k < sizeof later_cases / sizeof *later_cases; k++)
        check_fits(later_desc_of(&later_cases[k]), later_cases[k].bytes);
}

int main(void) {
    RUN(no_description_of_release_1_0_needs_more_memory);
    RUN(no_description_of_release_1_1_needs_more_memory);
    return check_status();
}
