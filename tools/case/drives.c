#include "case/drives.h"

#include "base/array.h"

enum { TILES_ALONG_WALL = 8, TILES_ACROSS_BOX = 4, WHOLE_BOX = -1 };

static bool add_drive(case_state *c, const case_input *input, int side) {
    if (!input->setting ||
        !(expression_uses(&c->graph, input->formula.term) & EXPRESSION_USES_TIME))
        return true;
    const osmo_desc *box = &c->file.desc;
    enclosure drive = {&c->graph, &input->formula, c->workspace, {0, box->width}, {0, box->height}};
    if (case_is_spherical(c)) drive.y = interval_point(0);
    if (side == OSMO_LEFT || side == OSMO_RIGHT)
        drive.x = interval_point(side == OSMO_LEFT ? 0 : box->width);
    if (side == OSMO_BOTTOM || side == OSMO_TOP)
        drive.y = interval_point(side == OSMO_BOTTOM ? 0 : box->height);
    enclosure *drives = array_grow(c->drives, (size_t)c->drive_count, sizeof *drives);
    if (!drives) return FAIL_MEMORY(&c->why);
    c->drives = drives;
    drives[c->drive_count++] = drive;
    return true;
}

bool case_list_drives(case_state *c) {
    const osmo_desc *desc = &c->file.desc;
    bool listed = true;
    for (int side = 0; side < 4; side++) {
        if (desc->flow) listed = listed && add_drive(c, &c->speed[side], side);
        for (int solute = 0; solute < desc->solutes; solute++)
            listed = listed && add_drive(c, &c->bath[side][solute], side);
    }
    for (int field = 0; field < CASE_FIELDS; field++)
        if (desc->flow || (field != OSMO_U && field != OSMO_V))
            listed = listed && add_drive(c, &c->source[field], WHOLE_BOX);
    for (int which = 0; which < CASE_PROPERTIES; which++)
        if ((desc->varying | desc->laws) >> which & 1)
            listed = listed && add_drive(c, &c->property[which], WHOLE_BOX);
    for (int k = 0; k < 2 * desc->solutes; k++)
        listed = listed && add_drive(c, &c->production[k], WHOLE_BOX);
    return listed;
}

static bool is_on_wall(const enclosure *drive) {
    return interval_width(drive->x) == 0 || interval_width(drive->y) == 0;
}

int drive_count_tiles(const enclosure *drive) {
    if (enclosure_is_separable(drive)) return 1;
    return is_on_wall(drive) ? TILES_ALONG_WALL : TILES_ACROSS_BOX * TILES_ACROSS_BOX;
}

static interval piece(interval whole, int count, int index) {
    double length = interval_width(whole) / count;
    return (interval){whole.low + index * length, whole.low + (index + 1) * length};
}

enclosure drive_tile(const enclosure *drive, int count, int tile) {
    enclosure part = *drive;
    if (count == 1) return part;
    int across = is_on_wall(drive) ? count : TILES_ACROSS_BOX;
    part.x = piece(drive->x, across, tile % across);
    part.y = piece(drive->y, across, is_on_wall(drive) ? tile : tile / across);
    return part;
}
