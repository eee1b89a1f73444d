/* Takes a snapshot of a simulation. */
#ifndef CAMERA_H
#define CAMERA_H

#include "report/snapshot.h"

/* Takes these layers. The window holds the drops of this frame and of all before it. Either way
 * call snapshot_free(). */
bool camera_take(snapshot *shot, osmo_sim *sim, const case_file *file, const window *drops,
                 const layer *layers, int count, failure *why);

/* Takes all the layers that the case has, and writes their file. */
bool camera_shoot(const char *path, osmo_sim *sim, const case_file *file, const window *drops,
                  failure *why);

/* Whether a window is so small that pictures should show it in place of the box. */
bool camera_zooms_to(const window *part, const osmo_desc *desc);

#endif
