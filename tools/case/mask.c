#include "case/mask.h"

#include "formulas/columns.h"
#include "case/files.h"
#include "masks/mask_cells.h"
#include "masks/mask_outline.h"
#include "masks/mask_regions.h"
#include "case/messages.h"
#include "case/settings.h"

#include <math.h>
#include <stdlib.h>

#define UNSEEN_STRETCH 0.02 /* a picture of 50 pixels may be a pixel off its box's shape */
#define PEN_DEPTH 1.6       /* pixels: the middle of a line that is 3 wide */
#define MERGING_GAP 2.5     /* times epsilon: membranes so close overlap, and soon fuse */

static bool fits_box(const osmo_desc *box, int nx, int ny) {
    return fabs(log(box->width / nx / (box->height / ny))) < UNSEEN_STRETCH;
}

/* A single row or column is a profile, which has no shape. */
static bool check_shape(case_state *c, const case_input *input, const char *noun) {
    const osmo_desc *box = &c->file.desc;
    int nx = input->grid.nx, ny = input->grid.ny;
    if (nx == 1 || ny == 1 || fits_box(box, nx, ny)) return true;
    return case_warn(c, input->setting, "the %d by %d %s is stretched to fill a %g by %g box%s", nx,
                     ny, noun, box->width, box->height,
                     fits_box(box, ny, nx) ? "; its rows and columns may be swapped" : "");
}

/* An array of shares from 0 to 1 would put the bath halfway through a membrane. */
static bool check_phase_field(case_state *c, const case_input *input) {
    const raster *grid = &input->grid;
    double least = INFINITY;
    for (int k = 0; k < raster_points(grid); k++) least = fmin(least, grid->values[k]);
    return least < 0 || least >= 0.5 ||
           case_warn(c, input->setting,
                     "the array is never negative, so nothing is outside: phi is -1 there and 1 "
                     "inside. For a mask, save only 0 and 1");
}

static bool tell_findings(case_state *c, const case_input *input, const mask_findings *found) {
    const raster *grid = &input->grid;
    const osmo_desc *box = &c->file.desc;
    if (found->is_vague &&
        !case_warn(
            c, input->setting,
            "the mask has many shades and no sharp outline, so it is parted halfway "
            "between its darkest and lightest; to choose the outline, save it in two shades"))
        return false;
    if (found->fills_border && c->mask_inside == MASK_AUTO &&
        !case_warn(c, input->setting,
                   "all but 0 is inside, and that takes in the whole border of the box; "
                   "if the zeros are the cell, set mask_inside = dark"))
        return false;
    return !found->cells_touch ||
           case_warn(c, input->setting,
                     "two cells touch near (%.3g, %.3g), so they start as one; leave a gap "
                     "between them to keep them apart",
                     (found->column + 0.5) * box->width / grid->nx,
                     (found->row + 0.5) * box->height / grid->ny);
}

static double pen_depth(const case_state *c, const raster *grid) {
    return PEN_DEPTH * fmax(c->file.desc.width / grid->nx, c->file.desc.height / grid->ny);
}

/* If the case leaves epsilon out, it is chosen only after the mask is read. */
static double interface_width(const case_state *c, const raster *grid) {
    return case_find(c, "model", "epsilon")->value ? c->file.desc.epsilon : pen_depth(c, grid);
}

static bool fill_outlines(case_state *c, case_input *input) {
    const osmo_desc *box = &c->file.desc;
    bool filled;
    if (!mask_fill_lines(&input->grid, pen_depth(c, &input->grid), &filled, &c->why)) return false;
    return !filled || (mask_outline(&input->grid, box->width, box->height, &c->why) &&
                       case_warn(c, input->setting,
                                 "the mask holds only thin lines, so what they enclose is "
                                 "taken to be inside"));
}

static bool check_thickness(case_state *c, const case_input *input) {
    double depth = interface_width(c, &input->grid);
    bool thin;
    return mask_find_thin_parts(&input->grid, depth, &thin, &c->why) &&
           (!thin || case_warn(c, input->setting,
                               "the mask has a line or a speck less than %.2g across, too thin "
                               "to be a cell; fill each cell in, and remove specks",
                               2 * depth));
}

static bool check_gaps(case_state *c, const case_input *input) {
    double gap = MERGING_GAP * interface_width(c, &input->grid);
    bool close;
    return mask_find_close_cells(&input->grid, gap, &close, &c->why) &&
           (!close || case_warn(c, input->setting,
                                "two cells touch or are less than %.2g apart, so they may merge; "
                                "to keep them apart, leave a gap of more than %g epsilon",
                                gap, MERGING_GAP));
}

static bool read_mask(case_state *c, case_input *input) {
    const osmo_desc *box = &c->file.desc;
    mask_findings found;
    if (!mask_find_cells(&input->grid, (mask_side)c->mask_inside, &found, &c->why) ||
        !tell_findings(c, input, &found))
        return false;
    c->mask_inside = (int)found.side;
    return mask_outline(&input->grid, box->width, box->height, &c->why) &&
           fill_outlines(c, input) && check_thickness(c, input) &&
           (found.cells_touch || check_gaps(c, input));
}

static bool decode_field(case_state *c, case_input *input, const text *bytes) {
    raster *grid = &input->grid;
    if (!raster_read(grid, bytes->bytes, bytes->size, &c->why)) return false;
    bool is_phi = input == &c->initial[OSMO_PHI], is_picture = raster_is_picture(grid);
    if (is_picture && !is_phi)
        return REFUSE(&c->why,
                      "only phi can come from a picture; give a .npy array or a matrix in text");
    if (!check_shape(c, input, is_picture ? "picture" : "array")) return false;
    if (!is_phi) return true;
    input->is_mask = is_picture || mask_is_array_of_cells(grid);
    return input->is_mask ? read_mask(c, input) : check_phase_field(c, input);
}

bool case_read_field(case_state *c, case_input *input) {
    text bytes = {0};
    bool read = case_read_file(c, input, &bytes, RASTER_MAX_BYTES);
    bool decoded = read && decode_field(c, input, &bytes);
    free(bytes.bytes);
    if (read && !decoded) {
        c->blamed = input->setting;
        columns_blame(&c->why, input->path);
    }
    return decoded;
}
