#include "case/contrast.h"

#include "case/cells.h"
#include "case/input.h"

#include <stdlib.h>

enum { MOMENTS = 1024 };

#define ROUNDING 1e-10 /* of a mean over the tiles */

static void widen(case_state *c, double inside, double outside) {
    if (fabs(inside - outside) <= ROUNDING * inside) return;
    c->survey.contrast = fmax(c->survey.contrast, fabs(inside - outside));
}

/* ---- At the start ---- */

/* What draws water on the tile's own side of the membrane. */
static bool sample_tile(case_state *c, const region_map *map, int tile, double *osmolarity) {
    double at[3] = {0}, value;
    tiling_point(&map->tiles, tile, at);
    for (int field = 0; field < OSMO_C_IN + 2 * c->file.desc.solutes; field++) {
        case_input *start = case_start_at_point(c, field, at[0], at[1]);
        if (field == OSMO_PHI || !start->setting) continue;
        if (!case_input_sample(c, start, field >= OSMO_C_IN, at, &value)) return false;
        if (field >= OSMO_C_IN && (field - OSMO_C_IN) % 2 == (map->phi[tile] <= 0))
            *osmolarity += c->file.desc.reflection[(field - OSMO_C_IN) / 2] * value;
    }
    return true;
}

/* Each membrane is judged by the values beside it, and by the means that they will mix to. `cells`
 * becomes the range of the cells' means. */
static bool survey_start(case_state *c, const region_map *map, double *local, double *mean,
                         interval *cells) {
    for (int tile = 0; tile < tiling_size(&map->tiles); tile++) {
        if (!sample_tile(c, map, tile, &local[tile])) return false;
        int k = map->region_of[tile];
        mean[k] += local[tile] * tiling_volume(&map->tiles, tile, c->file.desc.geometry) /
                   map->regions[k].volume;
    }
    for (int k = 0; k < map->crossing_count; k++) {
        const crossing *here = &map->crossings[k];
        double inside = mean[map->region_of[here->inside]];
        widen(c, local[here->inside], local[here->outside]);
        widen(c, inside, mean[map->region_of[here->outside]]);
        *cells = interval_hull(k ? *cells : interval_point(inside), interval_point(inside));
    }
    return true;
}

/* ---- Over the run ---- */

static bool sample_bath(case_state *c, int side, double t, double *osmolarity) {
    const osmo_desc *box = &c->file.desc;
    double at[3] = {CASE_OFF_CENTRE_X * box->width, CASE_OFF_CENTRE_Y * box->height, t}, value;
    if (case_is_spherical(c)) at[1] = 0;
    at[side / 2] = side % 2 == 0 ? 0 : side == OSMO_RIGHT ? box->width : box->height;
    *osmolarity = 0;
    for (int solute = 0; solute < box->solutes; solute++) {
        if (!case_input_sample(c, &c->bath[side][solute], true, at, &value)) return false;
        *osmolarity += box->reflection[solute] * value;
    }
    return true;
}

/* Water closes the gap to a bath, so a slow change opens little of it. For a round drop in d
 * dimensions,  dC_in/dt = (d/R) C_in K beta/(2 Ca epsilon) (C_out - C_in).  A K that varies may be
 * shut, and counts as 0. */
static double follow_bath(case_state *c, double inside, double outside, double dt) {
    const osmo_desc *box = &c->file.desc;
    if (c->survey.radius == 0) return inside;
    double conductance = box->permeability * box->beta / (2 * box->capillary * box->epsilon);
    double rate = case_dimensions(box) / c->survey.radius * inside * conductance;
    widen(c, inside, outside);
    return outside + (inside - outside) / (1 + rate * dt);
}

/* The moments are even, with one more at each of the first stops, so that a pulse counts. */
static bool survey_bath(case_state *c, int side, interval cells) {
    int moments = c->drive_count ? case_affordable_samples(c, MOMENTS) : 1, stops = moments;
    double end = c->file.end, stop = 0, before = 0, outside;
    for (int moment = 0; moment <= moments;) {
        double even = end * ((double)moment / moments), t = fmin(even, stop);
        if (!sample_bath(c, side, t, &outside)) return false;
        cells.low = follow_bath(c, cells.low, outside, t - before);
        cells.high = follow_bath(c, cells.high, outside, t - before);
        moment += t == even;
        if (t == stop) stop = stops-- > 0 ? case_next_stop(&c->file, t, end) : end;
        before = t;
    }
    return true;
}

bool case_find_contrast(case_state *c, const region_map *map) {
    size_t tiles = (size_t)tiling_size(&map->tiles);
    double *values = calloc(tiles + (size_t)map->region_count, sizeof *values);
    interval cells = {0, 0};
    bool found =
        values ? survey_start(c, map, values, values + tiles, &cells) : FAIL_MEMORY(&c->why);
    free(values);
    for (int side = 0; found && side < 4; side++)
        if (c->file.desc.wall[side].bath) found = survey_bath(c, side, cells);
    return found;
}
