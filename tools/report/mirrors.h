/* Which mirror images of the box a picture shows, so that its cells are whole. */
#ifndef MIRRORS_H
#define MIRRORS_H

#include "case/case.h"
#include "results/window.h"

/* Marks each side at which a mirror cuts one of these drops. */
void mirrors_note_cuts(bool cuts[4], const osmo_desc *desc, const drop_list *list);

/* Along x and y: the view's mirror image lies below it (-1), above it (1), or is not shown (0). */
void mirrors_unfold(int unfold[2], const case_file *file, const bool cuts[4], const window *view);

#endif
