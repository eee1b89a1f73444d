#include "masks/mask_cells.h"

#include <math.h>
#include <stdlib.h>

#define FEW_LABELS 32          /* so few levels are no soft edge of an 8-bit picture */
#define SHARP_STEP (1 / 8.0)   /* of the range, between neighbours; a blur has only smaller ones */
#define UNSEEN_TINT (1 / 50.0) /* of the range: who draws cannot tell that from the paper */
#define LARGEST_PHASE 1.5      /* a phase field overshoots 1 by much less */

typedef struct shades {
    const raster *grid;
    double darkest, lightest, background;
    bool whole;    /* all are whole numbers */
    bool numbered; /* they count cells from a background of 0, and show no brightness */
} shades;

/* ---- The shades as a whole ---- */

static shades survey(const raster *grid) {
    shades all = {grid, INFINITY, -INFINITY, 0, true, false};
    for (int k = 0; k < raster_points(grid); k++) {
        double value = grid->values[k];
        if (value < all.darkest) all.darkest = value;
        if (value > all.lightest) all.lightest = value;
        all.whole = all.whole && value == floor(value);
    }
    bool uses_scale = all.lightest >= grid->white / 2 && all.lightest <= grid->white;
    all.numbered = all.whole && all.darkest == 0 && !uses_scale;
    return all;
}

static double range(const shades *all) { return all->lightest - all->darkest; }
static bool is_light(const shades *all, double value) {
    return value > (all->darkest + all->lightest) / 2;
}

bool mask_is_array_of_cells(const raster *grid) {
    shades all = survey(grid);
    if (all.lightest > LARGEST_PHASE) return all.darkest >= (all.whole ? -1 : 0);
    return all.whole && range(&all) == 1 && all.darkest >= -1;
}

static int border_length(const raster *grid) { return 2 * (grid->nx + grid->ny); }

/* Along the bottom and the top, then the left and the right. */
static double border_value(const raster *grid, int index) {
    int nx = grid->nx, along = index / 2, far = index % 2;
    return grid->values[along < nx ? far * (grid->ny - 1) * nx + along
                                   : (along - nx) * nx + far * (nx - 1)];
}

static int light_on_border(const shades *all) {
    int count = 0;
    for (int i = 0; i < border_length(all->grid); i++)
        count += is_light(all, border_value(all->grid, i));
    return count;
}

static int compare_values(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Unless the cells are numbered, it is the commonest shade on the border. */
static bool find_background(shades *all, failure *why) {
    if (all->numbered) return true;
    int count = border_length(all->grid);
    double *border = malloc((size_t)count * sizeof *border);
    if (!border) return FAIL_MEMORY(why);
    for (int i = 0; i < count; i++) border[i] = border_value(all->grid, i);
    qsort(border, (size_t)count, sizeof *border, compare_values);
    for (int i = 0, run = 0, longest = 0; i < count; i++) {
        run = i > 0 && border[i] == border[i - 1] ? run + 1 : 1;
        if (run <= longest) continue;
        longest = run;
        all->background = border[i];
    }
    free(border);
    return true;
}

/* ---- A pixel and its neighbours ---- */

/* Beyond the border it is NaN, which equals nothing. */
static double shade_at(const shades *all, int i, int j) {
    const raster *grid = all->grid;
    return i >= 0 && i < grid->nx && j >= 0 && j < grid->ny ? grid->values[j * grid->nx + i] : NAN;
}

static double contrast_at(const shades *all, int i, int j) {
    return fabs(shade_at(all, i, j) - all->background);
}

static bool is_background(const shades *all, int i, int j) {
    return contrast_at(all, i, j) <=
           (all->background == all->darkest ? 0 : UNSEEN_TINT * range(all));
}

static bool is_in_flat_square(const shades *all, int i, int j) {
    double shade = shade_at(all, i, j);
    for (int dj = -1; dj <= 1; dj += 2)
        for (int di = -1; di <= 1; di += 2)
            if (shade_at(all, i + di, j) == shade && shade_at(all, i, j + dj) == shade &&
                shade_at(all, i + di, j + dj) == shade)
                return true;
    return false;
}

/* A patch has one shade over 2 by 2 pixels or more, as no soft edge has. Its tips belong to it. */
static bool is_in_patch(const shades *all, int i, int j) {
    static const int steps[][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    for (size_t s = 0; s < sizeof steps / sizeof *steps; s++) {
        int x = i + steps[s][0], y = j + steps[s][1];
        if (shade_at(all, x, y) == shade_at(all, i, j) && is_in_flat_square(all, x, y)) return true;
    }
    return false;
}

/* The outer half of a soft edge: near the background, and less than half as strong as a pixel
 * nearby. */
static bool is_fringe(const shades *all, int i, int j) {
    enum { REACH = 2 };
    if (all->numbered || is_in_patch(all, i, j)) return false;
    bool near_background = false, faint = false;
    for (int y = j - REACH; y <= j + REACH; y++) {
        for (int x = i - REACH; x <= i + REACH; x++) {
            near_background =
                near_background || (abs(x - i) + abs(y - j) == 1 && is_background(all, x, y));
            faint = faint || contrast_at(all, x, y) > 2 * contrast_at(all, i, j);
        }
    }
    return near_background && faint;
}

/* ---- Patches, or two shades ---- */

typedef struct census {
    int lost, lost_in_patches; /* no background, but on its side of halfway */
    int kept, middling;        /* on the other side; in the middle half of the range */
    bool has_third_shade;
    double largest_step;
} census;

static void count_pixel(census *count, const shades *all, int i, int j) {
    double shade = shade_at(all, i, j);
    double step =
        fmax(fabs(shade - shade_at(all, i + 1, j)), fabs(shade - shade_at(all, i, j + 1)));
    if (step > count->largest_step) count->largest_step = step;
    count->has_third_shade =
        count->has_third_shade || (shade > all->darkest && shade < all->lightest);
    count->middling += fabs(shade - (all->darkest + all->lightest) / 2) < range(all) / 4;
    if (is_light(all, shade) != is_light(all, all->background)) {
        count->kept++;
    } else if (!is_background(all, i, j)) {
        count->lost++;
        count->lost_in_patches += is_in_flat_square(all, i, j);
    }
}

static census take_census(const shades *all) {
    census count = {0};
    for (int j = 0; j < all->grid->ny; j++)
        for (int i = 0; i < all->grid->nx; i++) count_pixel(&count, all, i, j);
    return count;
}

static bool has_few_labels(const shades *all) {
    return all->numbered && all->lightest <= FEW_LABELS;
}

/* Whether parting it halfway would lose whole patches, and not just the rest of a soft edge. */
static bool has_faint_patches(const shades *all, const census *count) {
    return has_few_labels(all) || (count->largest_step > SHARP_STEP * range(all) &&
                                   2 * count->lost_in_patches > count->lost);
}

static bool is_of_a_label(const shades *all, int i, int j) {
    return !isnan(shade_at(all, i, j)) && !is_background(all, i, j) &&
           (has_few_labels(all) || is_in_patch(all, i, j));
}

/* Whether a pixel and the next one, a step away, are of two cells. In a drawing both must reach the
 * background there, as an outline and its filling do not. */
static bool cells_meet(const shades *all, int i, int j, int di, int dj) {
    if (shade_at(all, i, j) == shade_at(all, i + di, j + dj)) return false;
    if (!is_of_a_label(all, i, j) || !is_of_a_label(all, i + di, j + dj)) return false;
    for (int side = -1; side <= 1; side += 2)
        if (is_background(all, i + side * dj, j + side * di) ||
            is_background(all, i + di + side * dj, j + dj + side * di))
            return true;
    return all->numbered;
}

static void find_touch(const shades *all, mask_findings *found) {
    for (int k = 0; k < raster_points(all->grid) && !found->cells_touch; k++) {
        int i = found->column = k % all->grid->nx, j = found->row = k / all->grid->nx;
        found->cells_touch = cells_meet(all, i, j, 1, 0) || cells_meet(all, i, j, 0, 1);
    }
}

static mask_side natural_side(const shades *all, const census *count, bool by_patches) {
    if (by_patches || (all->numbered && count->has_third_shade))
        return is_light(all, all->background) ? MASK_DARK : MASK_LIGHT;
    if (!raster_is_picture(all->grid) && all->darkest == 0) return MASK_LIGHT;
    return 2 * light_on_border(all) <= border_length(all->grid) ? MASK_LIGHT : MASK_DARK;
}

static bool mark_patches(raster *grid, const shades *all, bool inverted, failure *why) {
    double *marks = malloc((size_t)raster_points(grid) * sizeof *marks);
    if (!marks) return FAIL_MEMORY(why);
    for (int j = 0; j < grid->ny; j++)
        for (int i = 0; i < grid->nx; i++)
            marks[j * grid->nx + i] =
                (is_background(all, i, j) || is_fringe(all, i, j)) == inverted;
    free(grid->values);
    grid->values = marks;
    return true;
}

static void mark_halves(raster *grid, const shades *all, mask_side side) {
    for (int k = 0; k < raster_points(grid); k++)
        grid->values[k] = is_light(all, grid->values[k]) == (side == MASK_LIGHT);
}

static bool fills_border(const raster *marks) {
    for (int i = 0; i < border_length(marks); i++)
        if (border_value(marks, i) == 0) return false;
    return true;
}

static bool find_cells(raster *grid, mask_side side, mask_findings *found, failure *why) {
    shades all = survey(grid);
    if (range(&all) == 0) return REFUSE(why, "it is all one shade, so it has no outline");
    if (!find_background(&all, why)) return false;
    census count = take_census(&all);
    bool by_patches = count.has_third_shade && has_faint_patches(&all, &count);
    bool is_flat = by_patches || count.lost == 0;
    mask_side natural = natural_side(&all, &count, by_patches);
    *found = (mask_findings){.side = side == MASK_AUTO ? natural : side};
    found->is_vague = !is_flat && 2 * count.middling > count.kept;
    if (count.has_third_shade && is_flat && found->side == natural) find_touch(&all, found);
    if (!by_patches)
        mark_halves(grid, &all, found->side);
    else if (!mark_patches(grid, &all, found->side != natural, why))
        return false;
    found->fills_border = fills_border(grid);
    return true;
}

static mask_side opposite(mask_side side) {
    return side == MASK_AUTO ? side : side == MASK_LIGHT ? MASK_DARK : MASK_LIGHT;
}

/* Labels count from 0 whichever shade shows it, so they are sought in the file's own numbers. */
bool mask_find_cells(raster *grid, mask_side side, mask_findings *found, failure *why) {
    if (!grid->zero_is_white) return find_cells(grid, side, found, why);
    for (int k = 0; k < raster_points(grid); k++) grid->values[k] = grid->white - grid->values[k];
    if (!find_cells(grid, opposite(side), found, why)) return false;
    found->side = opposite(found->side);
    return true;
}
