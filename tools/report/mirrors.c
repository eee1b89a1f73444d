#include "report/mirrors.h"

#include <math.h>

/* Such a drop has its centre on the mirror. */
void mirrors_note_cuts(bool cuts[4], const osmo_desc *desc, const drop_list *list) {
    for (size_t k = 0; k < list->count; k++) {
        const drop *one = &list->drops[k];
        double gaps[4] = {one->x, desc->width - one->x, one->y, desc->height - one->y};
        for (int side = 0; side < 4; side++)
            cuts[side] |= one->copies > 1 && fabs(gaps[side]) < 1e-6 * desc->epsilon;
    }
}

/* A real cell is shown whole, and so is one that resists bending, whose shape is the result. */
void mirrors_unfold(int unfold[2], const case_file *file, const bool cuts[4], const window *view) {
    for (int axis = 0; axis < 2; axis++) {
        bool low = cuts[2 * axis] && view->low[axis] == 0;
        bool high = cuts[2 * axis + 1] && view->high[axis] == 1;
        unfold[axis] = case_bends(file) || file->units.real ? high - low : 0;
    }
    if (file->desc.geometry != OSMO_PLANAR) unfold[0] = -1;
    if (file->desc.geometry == OSMO_SPHERICAL) unfold[1] = -1;
}
