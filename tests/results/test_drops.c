/* Drops and membranes of known shapes, measured against geometry. */
#include "results/contour.h"
#include "results/whole_cell.h"
#include "support/small_drop.h"

#define EPSILON 0.04
/* The variance of the slope of zeta_in across a membrane. It adds pi times this to an ellipse's
 * area, and 4 pi R times this to a sphere's volume. */
#define EDGE_VARIANCE (EPSILON * EPSILON * (PI * PI / 6 - 1))

typedef struct ellipse {
    double x, y, a, b, degrees;
} ellipse;

typedef struct scene {
    osmo_desc desc;
    ellipse shapes[2]; /* those with a = 0 are absent */
} scene;

static scene empty_scene(void) {
    scene s = {.desc = osmo_defaults()};
    s.desc.width = 2.4;
    s.desc.height = 2;
    s.desc.epsilon = EPSILON;
    s.desc.flow = 0;
    return s;
}

/* The distance into an ellipse, to first order about its outline; exact for a circle. */
static double depth_in(const ellipse *e, const osmo_desc *desc, double x, double y) {
    double dx = desc->periodic_x ? remainder(x - e->x, desc->width) : x - e->x;
    double dy = desc->periodic_y ? remainder(y - e->y, desc->height) : y - e->y;
    double turn = e->degrees * PI / 180;
    double along = (dx * cos(turn) + dy * sin(turn)) / e->a;
    double across = (dy * cos(turn) - dx * sin(turn)) / e->b;
    double level = hypot(along, across);
    return (1 - level) * (level + 1e-12) / (hypot(along / e->a, across / e->b) + 1e-12);
}

static double start_of(void *user, int field, double x, double y, double t) {
    const scene *s = user;
    double phi = -1;
    (void)t;
    if (field != OSMO_PHI) return 1 + x;
    for (int k = 0; k < 2 && s->shapes[k].a > 0; k++)
        phi = fmax(phi, tanh(depth_in(&s->shapes[k], &s->desc, x, y) / (sqrt(2) * EPSILON)));
    return phi;
}

static osmo_sim *build(scene *s) {
    osmo_sim *sim = require_sim(&s->desc);
    require_set(sim, OSMO_PHI, start_of, s);
    require_set(sim, OSMO_C_IN, start_of, s);
    return sim;
}

/* Checks the count against `count` and the library's own, and the total against its volume. */
static void measure(scene *s, size_t count, drop found[2]) {
    osmo_sim *sim = build(s);
    osmo_diagnostics whole = osmo_diagnose(sim);
    drop_list list;
    if (!CHECK(drops_measure(sim, &list, NULL))) exit(1);
    memset(found, 0, 2 * sizeof *found);
    if (CHECK(list.count == count) && count > 0) {
        memcpy(found, list.drops, count * sizeof *found);
        CHECK_NEAR(found[0].volume + found[1].volume, whole.volume, 1e-3 * whole.volume);
    }
    CHECK(whole.droplets == (long)count);
    free(list.drops);
    osmo_destroy(sim);
}

static void check_ellipse(const drop *found, const ellipse *e) {
    CHECK_NEAR(found->x, e->x, 1e-3);
    CHECK_NEAR(found->y, e->y, 1e-3);
    CHECK_NEAR(found->deformation, (e->a - e->b) / (e->a + e->b), 1e-3);
    CHECK_NEAR(found->angle, e->degrees, 0.2);
    CHECK_NEAR(found->radius_max, e->a, 1e-3);
    CHECK_NEAR(found->radius_min, e->b, 1e-3);
}

static void an_empty_box_has_no_drops(void) {
    scene s = empty_scene();
    drop found[2];
    measure(&s, 0, found);
}

static void two_circles_have_their_own_volume_and_solute(void) {
    scene s = empty_scene();
    s.shapes[0] = (ellipse){1.7, 0.7, 0.45, 0.45, 0};
    s.shapes[1] = (ellipse){0.6, 1.3, 0.3, 0.3, 0};
    drop found[2];
    measure(&s, 2, found);
    for (int k = 0; k < 2; k++) {
        double area = PI * (pow(s.shapes[k].a, 2) + EDGE_VARIANCE);
        CHECK_NEAR(found[k].volume, area, 2e-4 * area);
        CHECK_NEAR(found[k].solute[0], area * (1 + s.shapes[k].x), 1e-3 * area);
        CHECK_NEAR(found[k].deformation, 0, 2e-4);
    }
}

static void a_tilted_ellipse_is_the_same_across_periodic_edges(void) {
    const ellipse shapes[] = {{1.2, 1, 0.6, 0.4, 30}, {0.1, 1.95, 0.6, 0.4, -55}};
    for (int periodic = 0; periodic < 2; periodic++) {
        scene s = empty_scene();
        s.desc.periodic_x = s.desc.periodic_y = periodic;
        s.shapes[0] = shapes[periodic];
        drop found[2];
        measure(&s, 1, found);
        check_ellipse(&found[0], &s.shapes[0]);
    }
}

static void a_quarter_between_slip_walls_has_the_shape_of_the_whole(void) {
    scene s = empty_scene();
    s.desc.wall[OSMO_RIGHT].slip = s.desc.wall[OSMO_BOTTOM].slip = 1;
    s.shapes[0] = (ellipse){2.4, 0, 0.9, 0.6, 90};
    drop found[2];
    measure(&s, 1, found);
    check_ellipse(&found[0], &s.shapes[0]);
    whole_cell cell = whole_cell_of(&s.desc, &(drop_list){found, 1});
    CHECK(cell.mirrored && cell.count == 1);
    CHECK_NEAR(cell.radius, sqrt(0.9 * 0.6 + EDGE_VARIANCE), 1e-3);
    CHECK_NEAR(cell.concentration[0], 3.4 - 0.6 * 4 / (3 * PI), 2e-3); /* at a quarter's centroid */
}

static void an_endless_band_has_a_height_but_no_shape(void) {
    scene s = empty_scene();
    s.desc.periodic_x = 1;
    s.shapes[0] = (ellipse){0, 0.8, 1e6, 0.3, 0};
    drop found[2];
    measure(&s, 1, found);
    CHECK_NEAR(found[0].volume, 2.4 * 0.6, 1e-4);
    CHECK_NEAR(found[0].y, 0.8, 1e-3);
    CHECK(isnan(found[0].x) && isnan(found[0].deformation) && isnan(found[0].radius_max));
}

static void solids_of_revolution_are_measured_as_solids(void) {
    scene s = empty_scene();
    s.desc.geometry = OSMO_AXISYMMETRIC;
    s.shapes[0] = (ellipse){0, 0.8, 0.5, 0.5, 0};
    s.shapes[1] = (ellipse){1.6, 1.2, 0.3, 0.3, 0};
    drop found[2];
    measure(&s, 2, found);
    CHECK_NEAR(found[0].volume, 4 * PI * (0.125 / 3 + 0.5 * EDGE_VARIANCE), 2e-4);
    CHECK_NEAR(found[0].deformation, 0, 5e-4);
    CHECK_NEAR(found[1].volume, 2 * PI * 1.6 * PI * (0.09 + EDGE_VARIANCE), 1e-3); /* Pappus */
    CHECK_NEAR(found[1].x, 1.6, 1e-3);
    CHECK_NEAR(found[1].deformation, 0, 5e-4);
    s.shapes[0] = (ellipse){0, 1, 0.7, 0.5, 90};
    s.shapes[1].a = 0;
    measure(&s, 1, found);
    check_ellipse(&found[0], &s.shapes[0]);
}

static contour trace(osmo_sim *sim) {
    contour membrane;
    grid phi = grid_over(osmo_describe(sim), WINDOW_WHOLE, 0);
    if (!CHECK(grid_sample(&phi, sim, OSMO_PHI, NULL) && contour_trace(sim, &phi, &membrane, NULL)))
        exit(1);
    free(phi.values);
    osmo_destroy(sim);
    return membrane;
}

static void a_circle_is_one_closed_anticlockwise_curve(void) {
    scene s = empty_scene();
    s.shapes[0] = (ellipse){1.1, 0.9, 0.6, 0.6, 0};
    contour membrane = trace(build(&s));
    double area = 0, worst = 0;
    for (size_t k = 1; k < membrane.count; k++) {
        const contour_point *p = &membrane.points[k];
        area += (p[-1].x * p->y - p->x * p[-1].y) / 2;
        worst = fmax(worst, fabs(hypot(p->x - 1.1, p->y - 0.9) - 0.6));
        CHECK(p->curve == 0);
    }
    CHECK_NEAR(area, PI * 0.36, 1e-3);
    CHECK_NEAR(worst, 0, 5e-4);
    free(membrane.points);
}

static void a_circle_over_a_periodic_corner_is_four_arcs(void) {
    scene s = empty_scene();
    s.desc.periodic_x = s.desc.periodic_y = 1;
    s.shapes[0] = (ellipse){0.1, 0.2, 0.6, 0.6, 0};
    contour membrane = trace(build(&s));
    double length = 0;
    for (size_t k = 1; k < membrane.count; k++) {
        const contour_point *p = &membrane.points[k];
        if (p->curve == p[-1].curve) length += hypot(p->x - p[-1].x, p->y - p[-1].y);
    }
    CHECK_NEAR(length, 2 * PI * 0.6, 2e-3);
    CHECK(membrane.count > 0 && membrane.points[membrane.count - 1].curve == 3);
    free(membrane.points);
}

static double speckle(void *user, int field, double x, double y, double t) {
    (void)user, (void)field, (void)t;
    return 0.9 * sin(977 * x * y + 313 * x * x);
}

static int is_on_edge(const contour_point *p) {
    return p->x == 0 || p->x == 2.4 || p->y == 0 || p->y == 2;
}

static void every_curve_through_speckle_closes_or_ends_on_the_box(void) {
    scene s = empty_scene();
    osmo_sim *sim = require_sim(&s.desc);
    require_set(sim, OSMO_PHI, speckle, NULL);
    contour membrane = trace(sim);
    long curves = 0, loose = 0;
    for (size_t first = 0, k = 0; k < membrane.count; k++) {
        const contour_point *start = &membrane.points[first], *end = &membrane.points[k];
        if (k + 1 < membrane.count && end[1].curve == end->curve) continue;
        loose +=
            !(start->x == end->x && start->y == end->y) && !(is_on_edge(start) && is_on_edge(end));
        curves++;
        first = k + 1;
    }
    CHECK(curves > 100);
    CHECK(loose == 0);
    free(membrane.points);
}

int main(void) {
    RUN(an_empty_box_has_no_drops);
    RUN(two_circles_have_their_own_volume_and_solute);
    RUN(a_tilted_ellipse_is_the_same_across_periodic_edges);
    RUN(a_quarter_between_slip_walls_has_the_shape_of_the_whole);
    RUN(an_endless_band_has_a_height_but_no_shape);
    RUN(solids_of_revolution_are_measured_as_solids);
    RUN(a_circle_is_one_closed_anticlockwise_curve);
    RUN(a_circle_over_a_periodic_corner_is_four_arcs);
    RUN(every_curve_through_speckle_closes_or_ends_on_the_box);
    return check_status();
}
