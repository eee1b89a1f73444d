/* Each map is a path through Oklab (Bjorn Ottosson, "A perceptual color space for image
 * processing", 2020), where distance is seen difference, cut into pieces of equal length. */
#include "report/colour.h"

#include <math.h>

#define PIECES 2048

/* Lightness, chroma and hue in radians, each a parabola through its start, middle and end. */
static const double paths[COLOUR_MAPS][3][3] = {
    [COLOURS_SEA] = {{0.29, 0.615, 0.94}, {0.085, 0.100, 0.165}, {4.85, 3.45, 1.85}},
    [COLOURS_ICE] = {{0.25, 0.60, 0.95}, {0.060, 0.115, 0.030}, {4.75, 4.35, 3.65}},
    [COLOURS_EMBER] = {{0.20, 0.58, 0.96}, {0.055, 0.175, 0.075}, {5.00, 6.40, 8.00}},
};

static void oklab_at(int which, double s, double lab[3]) {
    double lch[3];
    for (int k = 0; k < 3; k++) {
        const double *p = paths[which][k];
        lch[k] = (2 * s - 1) * (p[0] * (s - 1) + p[2] * s) + 4 * s * (1 - s) * p[1];
    }
    lab[0] = lch[0];
    lab[1] = lch[1] * cos(lch[2]);
    lab[2] = lch[1] * sin(lch[2]);
}

static colour srgb_of(const double lab[3]) {
    static const double to_cones[3][2] = {{0.3963377774, 0.2158037573},
                                          {-0.1055613458, -0.0638541728},
                                          {-0.0894841775, -1.2914855480}};
    static const double to_rgb[3][3] = {{4.0767416621, -3.3077115913, 0.2309699292},
                                        {-1.2684380046, 2.6097574011, -0.3413193965},
                                        {-0.0041960863, -0.7034186147, 1.7076147010}};
    double cones[3];
    colour result;
    for (int k = 0; k < 3; k++)
        cones[k] = pow(lab[0] + to_cones[k][0] * lab[1] + to_cones[k][1] * lab[2], 3);
    for (int k = 0; k < 3; k++) {
        double light = to_rgb[k][0] * cones[0] + to_rgb[k][1] * cones[1] + to_rgb[k][2] * cones[2];
        double coded = light < 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;
        result.rgb[k] = (unsigned char)lround(255 * fmin(fmax(coded, 0), 1));
    }
    return result;
}

static double piece_length(int which, int piece) {
    double from[3], to[3];
    oklab_at(which, (double)piece / PIECES, from);
    oklab_at(which, (piece + 1.0) / PIECES, to);
    return hypot(to[0] - from[0], hypot(to[1] - from[1], to[2] - from[2]));
}

void colour_map(int which, colour levels[COLOUR_LEVELS]) {
    double total = 0, walked = 0, lab[3];
    for (int piece = 0; piece < PIECES; piece++) total += piece_length(which, piece);
    for (int level = 0, piece = 0; level < COLOUR_LEVELS; level++) {
        while (piece < PIECES && walked < total * level / (COLOUR_LEVELS - 1))
            walked += piece_length(which, piece++);
        oklab_at(which, (double)piece / PIECES, lab);
        levels[level] = srgb_of(lab);
    }
}
