#include "masks/mask_start.h"

#include "masks/mask_outline.h"
#include "masks/mask_regions.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNSEEN_STRETCH 0.02 /* a picture of 50 pixels may be a pixel off its box's shape */
#define ROUNDED_SIZE 0.005  /* a box that is typed to three digits may be so far off */
#define PEN_DEPTH 1.6       /* pixels: the middle of a line that is 3 wide */
#define MERGING_GAP 7.0     /* times epsilon: membranes so close draw each other in */

#define MICRON "\xC2\xB5m"

TEXT_FORMAT(2, 3) static bool warn(const mask_start *start, const char *format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return start->warn(start->user, message);
}

/* ---- Any grid ---- */

static bool has_shape_of_box(const mask_start *start, double width, double height) {
    return fabs(log(start->width / width / (start->height / height))) < UNSEEN_STRETCH;
}

static bool check_size(const raster *grid, const mask_start *start) {
    double width = grid->nx * grid->pixel_width, height = grid->ny * grid->pixel_height;
    double gap = fmax(fabs(start->width / width - 1), fabs(start->height / height - 1));
    return gap <= ROUNDED_SIZE ||
           warn(start,
                "the picture is %.4g by %.4g " MICRON " by its own calibration, and is scaled to "
                "fill a box of %g by %g " MICRON "; for cells of their true size, set width = "
                "%.4g and height = %.4g",
                width, height, start->width, start->height, width, height);
}

/* A single row or column is a profile, which has no shape. */
static bool check_shape(const raster *grid, const mask_start *start) {
    int nx = grid->nx, ny = grid->ny;
    bool calibrated = raster_is_calibrated(grid);
    if (calibrated && start->in_micrometres) return check_size(grid, start);
    double width = calibrated ? nx * grid->pixel_width / grid->pixel_height : nx;
    if (nx == 1 || ny == 1 || has_shape_of_box(start, width, ny)) return true;
    return warn(start, "the %d by %d %s is stretched to fill a %g by %g box%s", nx, ny,
                raster_is_picture(grid) ? "picture" : "array", start->width, start->height,
                has_shape_of_box(start, ny, width) ? "; its rows and columns may be swapped"
                : width != nx ? "; its calibration says that its pixels are not square"
                              : "");
}

/* An array of shares from 0 to 1 would put the bath halfway through a membrane. */
static bool check_phase_field(const raster *grid, const mask_start *start) {
    double least = INFINITY;
    for (int k = 0; k < raster_points(grid); k++) least = fmin(least, grid->values[k]);
    return least < 0 || least >= 0.5 ||
           warn(start, "the array is never negative, so nothing is outside: phi is -1 there and 1 "
                       "inside. For a mask, save only 0 and 1");
}

/* ---- A mask ---- */

static bool tell_findings(const raster *grid, const mask_start *start, const mask_findings *found) {
    if (found->is_vague &&
        !warn(start, "the mask has many shades and no sharp outline, so it is parted halfway "
                     "between its darkest and lightest; to choose the outline, save it in two "
                     "shades"))
        return false;
    if (found->fills_border && start->inside == MASK_AUTO &&
        !warn(start, "all but 0 is inside, and that takes in the whole border of the box; "
                     "if the zeros are the cell, set mask_inside = dark"))
        return false;
    return !found->cells_touch || start->parts ||
           warn(start,
                "two cells touch near (%.3g, %.3g), so they start as one; leave a gap "
                "between them to keep them apart",
                (found->column + 0.5) * start->width / grid->nx,
                (found->row + 0.5) * start->height / grid->ny);
}

static double pen_depth(const raster *grid, const mask_start *start) {
    return PEN_DEPTH * fmax(start->width / grid->nx, start->height / grid->ny);
}

static double interface_width(const raster *grid, const mask_start *start) {
    return start->epsilon > 0 ? start->epsilon : pen_depth(grid, start);
}

static bool fill_outlines(raster *grid, const mask_start *start, failure *why) {
    bool filled;
    if (!mask_fill_lines(grid, pen_depth(grid, start), &filled, why)) return false;
    return !filled || (mask_outline(grid, start->width, start->height, why) &&
                       warn(start, "the mask holds only thin lines, so what they enclose is "
                                   "taken to be inside"));
}

static bool check_thickness(const raster *grid, const mask_start *start, failure *why) {
    double depth = interface_width(grid, start);
    bool thin;
    return mask_find_thin_parts(grid, depth, &thin, why) &&
           (!thin || warn(start,
                          "the mask has a line or a speck less than %.2g across, too thin "
                          "to be a cell; fill each cell in, and remove specks",
                          2 * depth));
}

static bool check_gaps(const raster *grid, const mask_start *start, failure *why) {
    double gap = MERGING_GAP * interface_width(grid, start);
    bool close;
    return mask_find_close_cells(grid, gap, &close, why) &&
           (!close || warn(start,
                           "two cells touch or are less than %.2g apart, so they may merge; "
                           "let them keep their identity, or leave a gap of more than %g epsilon",
                           gap, MERGING_GAP));
}

static bool find_outline(raster *grid, mask_start *start, mask_findings *found, failure *why) {
    if (!mask_find_cells(grid, start->inside, found, why) || !tell_findings(grid, start, found))
        return false;
    start->inside = found->side;
    return mask_outline(grid, start->width, start->height, why) &&
           fill_outlines(grid, start, why) && check_thickness(grid, start, why);
}

static bool read_as_one_field(raster *grid, mask_start *start, failure *why) {
    mask_findings found;
    return find_outline(grid, start, &found, why) &&
           (found.cells_touch || check_gaps(grid, start, why));
}

/* Shades tell cells apart only if two cells meet: else they may be a cell's outline and filling. */
static bool find_parts(const raster *distance, double *shades, bool cells_touch,
                       const mask_start *start, failure *why) {
    mask_lattice *lattice = &start->parts->lattice;
    for (int k = 0; k < raster_points(distance); k++)
        shades[k] = distance->values[k] <= 0 ? MASK_OUTSIDE : cells_touch ? shades[k] : 1;
    lattice->count[0] = distance->nx;
    lattice->count[1] = distance->ny;
    lattice->pixel[0] = start->width / distance->nx;
    lattice->pixel[1] = start->height / distance->ny;
    return mask_parts_find(start->parts, shades, why);
}

/* Finding the outline overwrites the shades. */
static bool read_as_parts(raster *grid, mask_start *start, failure *why) {
    size_t size = (size_t)raster_points(grid) * sizeof *grid->values;
    double *shades = malloc(size);
    if (!shades) return FAIL_MEMORY(why);
    memcpy(shades, grid->values, size);
    mask_findings found;
    bool read = find_outline(grid, start, &found, why) &&
                find_parts(grid, shades, found.cells_touch, start, why);
    free(shades);
    return read;
}

bool mask_prepare_start(raster *grid, bool is_phi, mask_start *start, failure *why) {
    if (raster_is_picture(grid) && !is_phi)
        return REFUSE(why,
                      "only phi can come from a picture; give a .npy array or a matrix in text");
    if (!check_shape(grid, start)) return false;
    start->is_mask = is_phi && (raster_is_picture(grid) || mask_is_array_of_cells(grid));
    if (!is_phi) return true;
    if (!start->is_mask) return check_phase_field(grid, start);
    return start->parts ? read_as_parts(grid, start, why) : read_as_one_field(grid, start, why);
}
