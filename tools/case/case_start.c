/* The initial fields: formulas, arrays, masks and checkpoints. */
#include "case/case_state.h"

#include "base/platform.h"
#include "case/shapes.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double case_input_at(case_state *c, case_input *input, double x, double y, double t) {
    if (!input->setting) return 0;
    if (!input->path) return expression_evaluate(&c->graph, &input->formula, x, y, t);
    const osmo_desc *box = &c->file.desc;
    double value = raster_sample(&input->grid, x / box->width, y / box->height);
    return input->is_mask ? shape_profile(value, box->epsilon) : value;
}

bool case_input_is_constant(const case_state *c, const case_input *input) {
    return !input->setting || (!input->path && !expression_uses(&c->graph, input->formula.term));
}

bool case_input_is_zero(const case_state *c, const case_input *input) {
    return !input->setting || (case_input_is_constant(c, input) &&
                               expression_value(&c->graph, input->formula.term) == 0);
}

/* ---- Files ---- */

/* A relative path starts at the case file's folder. */
static char *locate(case_state *c, const char *path) {
    size_t folder = strlen(c->file.path);
    while (folder > 0 && !platform_is_separator(c->file.path[folder - 1])) folder--;
    bool has_drive = text_is_letter(path[0]) && path[1] == ':';
    text joined = {0};
    if (!platform_is_separator(path[0]) && !has_drive)
        text_add_bytes(&joined, c->file.path, folder);
    text_add(&joined, path);
    return case_keep(c, &joined);
}

/* Reads an input's file, and makes its path absolute so that the resolved case works anywhere. */
static bool read_file(case_state *c, case_input *input, text *bytes, size_t limit) {
    char *path = locate(c, input->path);
    if (!path) return false;
    if (!text_read_file(bytes, path, limit)) {
        if (errno == ENOMEM) return REFUSE_MEMORY(&c->why);
        if (errno == ERANGE)
            return CASE_REFUSE(c, input->setting, "%s is larger than %d MB, the limit", path,
                               (int)(limit >> 20));
        return CASE_REFUSE(c, input->setting, "cannot read %s: %s", path, strerror(errno));
    }
    text absolute = {.bytes = platform_absolute_path(path)};
    input->path = absolute.bytes ? case_keep(c, &absolute) : path;
    return input->path != NULL;
}

static bool decode_field(case_state *c, case_input *input, const text *bytes, refusal *why) {
    const osmo_desc *box = &c->file.desc;
    if (raster_is_npy(bytes->bytes, bytes->size))
        return raster_read_npy(&input->grid, bytes->bytes, bytes->size, why);
    if (input != &c->initial[OSMO_PHI])
        return REFUSE(why, "it is not a .npy array, and only phi can come from a picture");
    input->is_mask = true;
    return raster_read_image(&input->grid, bytes->bytes, bytes->size, why) &&
           raster_outline(&input->grid, box->width, box->height, &c->mask_inside, why);
}

static bool read_field(case_state *c, case_input *input) {
    text bytes = {0};
    refusal why = {0};
    bool read = read_file(c, input, &bytes, RASTER_MAX_BYTES);
    bool decoded = read && decode_field(c, input, &bytes, &why);
    free(bytes.bytes);
    if (!read) return false;
    c->why.out_of_memory = why.out_of_memory;
    if (!decoded) return CASE_REFUSE(c, input->setting, "%s: %s", input->path, why.cause);
    const osmo_desc *box = &c->file.desc;
    double stretch = box->width / input->grid.nx / (box->height / input->grid.ny);
    return !input->is_mask || fabs(log(stretch)) < 0.02 ||
           case_warn(c, input->setting, "the %d by %d picture is stretched to fill a %g by %g box",
                     input->grid.nx, input->grid.ny, box->width, box->height);
}

bool case_read_files(case_state *c) {
    if (!c->initial[OSMO_PHI].setting && !c->checkpoint.setting)
        return CASE_REFUSE(c, case_find(c, "initial", "phi"),
                           "this key is required, but [initial] does not give it");
    for (int field = 0; field < CASE_FIELDS; field++)
        if (c->initial[field].path && !read_field(c, &c->initial[field])) return false;
    return !c->checkpoint.setting ||
           read_file(c, &c->checkpoint, &c->saved_state, CASE_MAX_CHECKPOINT_BYTES);
}

/* ---- The simulation ---- */

static double initial_at(void *user, int field, double x, double y, double t) {
    case_state *c = user;
    return case_input_at(c, &c->initial[field], x, y, t);
}

static bool set_field(case_state *c, osmo_sim *sim, int field) {
    const case_input *input = &c->initial[field];
    const raster *grid = &input->grid;
    const osmo_desc *desc = &c->file.desc;
    bool exists = field >= OSMO_C_IN ? field < OSMO_C_IN + 2 * desc->solutes
                                     : field == OSMO_PHI || desc->flow;
    if (!input->setting || !exists) return true;
    osmo_error cause;
    osmo_status status = input->path && !input->is_mask
                             ? osmo_set_array(sim, field, grid->values, grid->nx, grid->ny, &cause)
                             : osmo_set(sim, field, initial_at, c, &cause);
    return status == OSMO_OK || CASE_REFUSE(c, input->setting, "%s", cause.message);
}

static bool start_from_checkpoint(case_state *c, osmo_sim *sim, osmo_error *cause) {
    return osmo_start_from(sim, c->saved_state.bytes, c->saved_state.size, cause) == OSMO_OK ||
           CASE_REFUSE(c, c->checkpoint.setting, "%s: %s", c->checkpoint.path, cause->message);
}

/* Tries it on a grid of one cell. */
bool case_fit_checkpoint(case_state *c) {
    osmo_desc *desc = &c->file.desc;
    for (; c->checkpoint.setting; desc->solutes++) {
        osmo_desc small = *desc;
        small.cells_x = small.cells_y = 1;
        osmo_error cause;
        osmo_sim *sim = osmo_create(&small, &cause);
        if (!sim) return case_refuse_as(c, &cause);
        bool fits = start_from_checkpoint(c, sim, &cause);
        osmo_destroy(sim);
        if (fits || strcmp(cause.setting, "solutes") != 0) return fits;
        c->blamed = NULL;
    }
    return true;
}

static bool set_fields(case_state *c, osmo_sim *sim) {
    osmo_error cause;
    if (c->checkpoint.setting && !start_from_checkpoint(c, sim, &cause)) return false;
    for (int field = 0; field < CASE_FIELDS; field++)
        if (!set_field(c, sim, field)) return false;
    return true;
}

osmo_sim *case_start(case_file *file, case_error *error) {
    case_state *c = (case_state *)file;
    osmo_error cause;
    osmo_sim *sim = osmo_create(&file->desc, &cause);
    if (sim && set_fields(c, sim)) return sim;
    if (sim)
        case_report(c, error);
    else
        case_explain(file, &cause, error);
    osmo_destroy(sim);
    return NULL;
}
