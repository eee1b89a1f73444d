#include "report/film.h"

#include "report/camera.h"
#include "report/mirrors.h"

#include <math.h>

long film_stride(long frames) {
    long stride = 1;
    while ((frames - 1) / stride >= FILM_FRAMES) stride *= 2;
    return stride;
}

/* A start is often far from balance. If its range would wash out all later frames, the bar leaves
 * it out, and the start's colours saturate. */
static range range_over_run(const film *reel, int index) {
    range later = range_empty();
    for (int k = 1; k < reel->count; k++) {
        range_include(&later, reel->heads[k].ranges[index].low);
        range_include(&later, reel->heads[k].ranges[index].high);
    }
    range all = later;
    range_include(&all, reel->heads[0].ranges[index].low);
    range_include(&all, reel->heads[0].ranges[index].high);
    double share = (later.high - later.low) / (all.high - all.low);
    bool washed_out = reel->count > 2 && share < 0.6 && share > 1e-3;
    return range_for_drawing(washed_out ? later : all);
}

/* A flow too slow to move a membrane by half its thickness is mostly numerical noise. Its scale is
 * set so that no arrow is long enough to draw. */
static void scale_arrows(film *reel) {
    double duration = reel->heads[reel->count - 1].t - reel->heads[0].t, fastest = 0;
    double noise = reel->has_drops && duration > 0 ? reel->file->desc.epsilon / 2 / duration : 0;
    for (int k = 0; k < reel->count; k++) fastest = fmax(fastest, reel->heads[k].arrow_speed);
    reel->at_rest = fastest < noise;
    reel->arrow_speed = reel->at_rest ? noise / SHORTEST_ARROW : fastest;
}

/* A close-up holds those before it, so the last one serves for all. */
static void choose_view(film *reel) {
    const snapshot_head *first = &reel->heads[0], *last = &reel->heads[reel->count - 1];
    reel->is_zoomed = snapshot_patch_count(first) > 1 && snapshot_patch_count(last) > 1 &&
                      camera_zooms_to(&last->close_part, &reel->file->desc);
    reel->view = reel->is_zoomed ? last->close_part : WINDOW_WHOLE;
}

/* The start is shown unless it is longer than the edge of its patch, and would be clutter. */
static bool is_plain_outline(const snapshot_head *head) {
    const patch_size *size = snapshot_patch_count(head) > 1 ? &head->close : &head->whole;
    return head->points > 0 && head->points < 2 * (size->nx + size->ny);
}

bool film_load(film *reel, const case_file *file, const char *folder, long frames,
               const bool cuts[4]) {
    char path[FILE_PATH_SIZE];
    long stride = film_stride(frames);
    reel->file = file;
    reel->folder = folder;
    reel->layer_count = layers_of(file, reel->layers);
    reel->count = 0;
    reel->has_drops = false;
    for (long frame = 0; frame < frames; frame++) {
        if (frame % stride != 0 && frame != frames - 1) continue;
        snapshot shot;
        if (snapshot_read(&shot, series_path(path, folder, SERIES_SNAPSHOT, frame)) &&
            shot.head.layers == reel->layer_count) {
            reel->has_drops |= shot.head.points > 0;
            reel->frames[reel->count] = frame;
            reel->heads[reel->count++] = shot.head;
        }
        if (shot.packed.size > 0 && !shot.packed.bytes) return false;
        snapshot_free(&shot);
    }
    if (reel->count == 0) return true;
    for (int k = 0; k < reel->layer_count; k++) reel->ranges[k] = range_over_run(reel, k);
    scale_arrows(reel);
    choose_view(reel);
    mirrors_unfold(reel->unfold, file, cuts, &reel->view);
    reel->shows_start = reel->frames[0] == 0 && is_plain_outline(&reel->heads[0]);
    return true;
}

bool film_read(const film *reel, int index, snapshot *shot, failure *why) {
    char path[FILE_PATH_SIZE];
    series_path(path, reel->folder, SERIES_SNAPSHOT, reel->frames[index]);
    return snapshot_read(shot, path) || FAIL_FILE(why, "read", path);
}
