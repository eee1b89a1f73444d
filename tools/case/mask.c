#include "case/mask.h"

#include "case/files.h"
#include "case/messages.h"

#include <math.h>
#include <stdlib.h>

static bool decode_field(case_state *c, case_input *input, const text *bytes, failure *why) {
    const osmo_desc *box = &c->file.desc;
    if (raster_is_npy(bytes->bytes, bytes->size))
        return raster_read_npy(&input->grid, bytes->bytes, bytes->size, why);
    if (input != &c->initial[OSMO_PHI])
        return REFUSE(why, "it is not a .npy array, and only phi can come from a picture");
    input->is_mask = true;
    return raster_read_image(&input->grid, bytes->bytes, bytes->size, why) &&
           raster_outline(&input->grid, box->width, box->height, &c->mask_inside, why);
}

bool case_read_field(case_state *c, case_input *input) {
    text bytes = {0};
    bool read = case_read_file(c, input, &bytes, RASTER_MAX_BYTES);
    bool decoded = read && decode_field(c, input, &bytes, &c->why);
    free(bytes.bytes);
    if (!read) return false;
    if (!decoded) {
        c->blamed = input->setting;
        failure_prefix(&c->why, "%s: ", input->path);
        return false;
    }
    const osmo_desc *box = &c->file.desc;
    double stretch = box->width / input->grid.nx / (box->height / input->grid.ny);
    return !input->is_mask || fabs(log(stretch)) < 0.02 ||
           case_warn(c, input->setting, "the %d by %d picture is stretched to fill a %g by %g box",
                     input->grid.nx, input->grid.ny, box->width, box->height);
}
