#include "case/mask.h"

#include "case/files.h"
#include "case/messages.h"
#include "case/settings.h"
#include "formulas/columns.h"
#include "masks/mask_start.h"

#include <stdlib.h>
#include <string.h>

typedef struct field_in_case {
    case_state *c;
    const case_setting *setting;
} field_in_case;

static bool warn_of_field(void *user, const char *message) {
    const field_in_case *field = user;
    return case_warn(field->c, field->setting, "%s", message);
}

/* If the case leaves epsilon out, it is chosen only after the mask is read. */
static bool prepare_field(case_state *c, case_input *input) {
    const osmo_desc *box = &c->file.desc;
    const case_key *key = &input->setting->key;
    int *inside = key->cell ? &c->sections[key->cell - 1].mask_inside : &c->mask_inside;
    mask_start start = {.width = box->width,
                        .height = box->height,
                        .in_micrometres = c->file.units.real,
                        .epsilon = case_find(c, "model", "epsilon")->value ? box->epsilon : 0,
                        .inside = (mask_side)*inside,
                        .warn = warn_of_field,
                        .user = &(field_in_case){c, input->setting}};
    if (input == &c->initial[OSMO_PHI] && case_has_cells(c)) {
        c->parts.lattice = (mask_lattice){.periodic = {box->periodic_x != 0, box->periodic_y != 0}};
        start.parts = &c->parts;
    }
    if (!mask_prepare_start(&input->grid, strcmp(key->name, "phi") == 0, &start, &c->why))
        return false;
    input->is_mask = start.is_mask;
    *inside = (int)start.inside;
    return true;
}

static bool decode_field(case_state *c, case_input *input, const text *bytes) {
    input->grid.takes_first_plane = c->began_with_one_field; /* so that an older run resumes */
    return raster_read(&input->grid, bytes->bytes, bytes->size, &c->why) && prepare_field(c, input);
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
