#include "case/mask.h"

#include "case/files.h"
#include "case/messages.h"
#include "case/settings.h"
#include "case/split.h"
#include "formulas/columns.h"
#include "masks/mask_start.h"

#include <stdlib.h>
#include <string.h>

typedef struct field_in_case {
    case_state *c;
    const case_setting *setting;
} field_in_case;

/* Cells with fields of their own may touch. */
static bool warn_of_field(void *user, const char *message) {
    const field_in_case *field = user;
    if (case_has_cells(field->c) && !field->setting->key.cell && strstr(message, "two cells touch"))
        return true;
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
    if (!mask_prepare_start(&input->grid, strcmp(key->name, "phi") == 0, &start, &c->why))
        return false;
    input->is_mask = start.is_mask;
    *inside = (int)start.inside;
    return true;
}

/* Preparing a mask forgets its shades, which tell its cells apart. */
static bool decode_field(case_state *c, case_input *input, const text *bytes) {
    input->grid.takes_first_plane = c->began_with_one_field; /* so that an older run resumes */
    if (!raster_read(&input->grid, bytes->bytes, bytes->size, &c->why)) return false;
    if (input != &c->initial[OSMO_PHI] || !case_has_cells(c)) return prepare_field(c, input);
    raster shades;
    bool decoded = mask_copy(&shades, &input->grid, &c->why) && prepare_field(c, input) &&
                   (!input->is_mask || case_split_mask(c, &shades));
    free(shades.values);
    return decoded;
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
