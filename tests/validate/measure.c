/* The size and shape of a lone drop. */
#include "validate.h"
#include <math.h>

int dimension(const osmo_desc *desc) { return desc->geometry == OSMO_PLANAR ? 2 : 3; }

double mirror_copies(const osmo_desc *desc) {
    int across_x =
        dimension(desc) == 2 && (desc->wall[OSMO_LEFT].slip || desc->wall[OSMO_RIGHT].slip);
    int across_y = desc->wall[OSMO_BOTTOM].slip || desc->wall[OSMO_TOP].slip;
    return (1 + across_x) * (1 + across_y);
}

double ball_volume(int dimensions, double radius) {
    return (dimensions == 2 ? PI : 4 * PI / 3) * pow(radius, dimensions);
}

double ball_radius(int dimensions, double volume) {
    return pow(volume / ball_volume(dimensions, 1), 1.0 / dimensions);
}

double mirrored_box_volume(const osmo_desc *desc) {
    if (desc->geometry == OSMO_SPHERICAL) return ball_volume(3, desc->width);
    double base = dimension(desc) == 2 ? desc->width : PI * desc->width * desc->width;
    return mirror_copies(desc) * base * desc->height;
}

static double centre_between(int low_mirror, int high_mirror, double length) {
    if (low_mirror) return 0;
    return high_mirror ? length : length / 2;
}

point drop_centre(const osmo_desc *desc) {
    const osmo_wall *wall = desc->wall;
    point centre = {centre_between(wall[OSMO_LEFT].slip || dimension(desc) == 3,
                                   wall[OSMO_RIGHT].slip, desc->width),
                    centre_between(wall[OSMO_BOTTOM].slip, wall[OSMO_TOP].slip, desc->height)};
    return desc->geometry == OSMO_SPHERICAL ? (point){0, 0} : centre;
}

double drop_volume(const trial *run) { return mirror_copies(run->desc) * run->now.volume; }

double drop_radius(const trial *run) { return ball_radius(dimension(run->desc), drop_volume(run)); }

static double fold(double x, double length) { return fabs(remainder(x, 2 * length)); }

double sample(const trial *run, int field, point at) {
    return osmo_sample(run->sim, field, fold(at.x, run->desc->width),
                       fold(at.y, run->desc->height));
}

double membrane_distance(const trial *run, point from, point to) {
    int starts_inside = sample(run, OSMO_PHI, from) > 0;
    if (starts_inside == (sample(run, OSMO_PHI, to) > 0)) return NAN;
    point low = from, high = to;
    for (int halving = 0; halving < 40; halving++) {
        point middle = {(low.x + high.x) / 2, (low.y + high.y) / 2};
        if (starts_inside == (sample(run, OSMO_PHI, middle) > 0))
            low = middle;
        else
            high = middle;
    }
    return hypot(low.x - from.x, low.y - from.y);
}

outline drop_outline(const trial *run) {
    enum { RAYS = 360 };
    point centre = drop_centre(run->desc);
    double reach = fmin(fmax(centre.x, run->desc->width - centre.x),
                        fmax(centre.y, run->desc->height - centre.y));
    double r[RAYS], cosine = 0, sine = 0;
    outline shape = {0, 0, 0};
    for (int i = 0; i < RAYS; i++) {
        double angle = 2 * PI * (i + 0.5) / RAYS;
        point edge = {centre.x + reach * cos(angle), centre.y + reach * sin(angle)};
        r[i] = membrane_distance(run, centre, edge);
        shape.radius += r[i] / RAYS;
        cosine += 2 * r[i] * cos(2 * angle) / RAYS;
        sine += 2 * r[i] * sin(2 * angle) / RAYS;
    }
    shape.deformation = hypot(cosine, sine) / shape.radius;
    for (int i = 0; i < RAYS; i++)
        shape.departure = larger(shape.departure, fabs(r[i] / shape.radius - 1));
    return shape;
}
