#include "results/window.h"

#include "case/case.h"

#include <math.h>

/* The room around a drop is the larger of these: in its radii, to show its surroundings, and in
 * epsilons, to hold its diffuse edge. */
#define ROOM_RADII 0.8
#define ROOM_EPSILONS 6.0

#define MARGIN_EPSILONS 3.0 /* around a cell's bounds */

double window_span(const window *part, int axis) { return part->high[axis] - part->low[axis]; }

double window_side(const window *part, const osmo_desc *desc) {
    return fmax(window_span(part, 0) * desc->width, window_span(part, 1) * desc->height);
}

/* A drop that has no centre, or that crosses a periodic edge, takes the whole length. */
static void include_along(window *part, int axis, const osmo_desc *desc, const drop *one) {
    double length = axis ? desc->height : desc->width, centre = (axis ? one->y : one->x) / length;
    double radius = one->radius_max / length;
    double reach = radius + fmax(ROOM_RADII * radius, ROOM_EPSILONS * desc->epsilon / length);
    bool periodic = case_is_periodic(desc, axis);
    if (isnan(centre + radius) || (periodic && fabs(centre - 0.5) + reach > 0.5)) {
        centre = 0;
        reach = 1;
    }
    part->low[axis] = fmin(part->low[axis], fmax(centre - reach, 0));
    part->high[axis] = fmax(part->high[axis], fmin(centre + reach, 1));
}

void window_include(window *part, const osmo_desc *desc, const drop_list *list) {
    for (size_t k = 0; k < list->count; k++) {
        for (int axis = 0; axis < 2; axis++) include_along(part, axis, desc, &list->drops[k]);
        if (desc->geometry != OSMO_PLANAR) part->low[0] = 0;
    }
}

/* Bounds that pass a periodic edge take the whole length. */
window window_around_cell(osmo_sim *sim, long cell) {
    static const char *const sides[2][2] = {{"left", "right"}, {"bottom", "top"}};
    const osmo_desc *desc = osmo_describe(sim);
    window part = WINDOW_WHOLE;
    for (int axis = 0; axis < 2; axis++) {
        double length = axis ? desc->height : desc->width, room = MARGIN_EPSILONS * desc->epsilon;
        double low = (osmo_cell(sim, cell, sides[axis][0]) - room) / length;
        double high = (osmo_cell(sim, cell, sides[axis][1]) + room) / length;
        bool wraps = case_is_periodic(desc, axis) && (low < 0 || high > 1);
        if (wraps || !(low < high)) continue;
        part.low[axis] = fmax(low, 0);
        part.high[axis] = fmin(high, 1);
    }
    return part;
}
