#include "case/mask.h"

#include "base/platform.h"
#include "case/messages.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

bool case_read_file(case_state *c, case_input *input, text *bytes, size_t limit) {
    char *path = locate(c, input->path);
    if (!path) return false;
    if (!text_read_file(bytes, path, limit)) {
        if (errno == ENOMEM) return FAIL_MEMORY(&c->why);
        if (errno == ERANGE)
            return CASE_REFUSE(c, input->setting, "%s is larger than %d MB, the limit", path,
                               (int)(limit >> 20));
        return CASE_REFUSE(c, input->setting, "cannot read %s: %s", path, strerror(errno));
    }
    text absolute = {.bytes = platform_absolute_path(path)};
    input->path = absolute.bytes ? case_keep(c, &absolute) : path;
    return input->path != NULL;
}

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
