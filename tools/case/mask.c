#include "case/mask.h"

#include "case/files.h"
#include "case/messages.h"
#include "case/settings.h"
#include "formulas/columns.h"
#include "masks/mask_start.h"

#include <stdlib.h>

typedef struct field_in_case {
    case_state *c;
    const case_setting *setting;
} field_in_case;

static bool warn_of_field(void *user, const char *message) {
    const field_in_case *field = user;
    return case_warn(field->c, field->setting, "%s", message);
}

/* If the case leaves epsilon out, it is chosen only after the mask is read. */
static bool decode_field(case_state *c, case_input *input, const text *bytes) {
    const osmo_desc *box = &c->file.desc;
    mask_start start = {.width = box->width,
                        .height = box->height,
                        .in_micrometres = c->file.units.real,
                        .epsilon = case_find(c, "model", "epsilon")->value ? box->epsilon : 0,
                        .inside = (mask_side)c->mask_inside,
                        .warn = warn_of_field,
                        .user = &(field_in_case){c, input->setting}};
    if (!raster_read(&input->grid, bytes->bytes, bytes->size, &c->why) ||
        !mask_prepare_start(&input->grid, input == &c->initial[OSMO_PHI], &start, &c->why))
        return false;
    input->is_mask = start.is_mask;
    c->mask_inside = (int)start.inside;
    return true;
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
