#include "report/picture.h"

#include "base/platform.h"
#include "formats/png.h"
#include "report/shading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In pixels. */
enum {
    USUAL_SIDE = 440, /* of the view */
    SHORTEST_SIDE = 80,
    LEAST_WIDTH = 560, /* of the picture, so that its headings fit */
    LEFT = 72,
    TOP = 46,
    RIGHT = 120,
    BOTTOM = 58,
    BAR_GAP = 18,
    BAR_WIDTH = 16,
    TYPE = 11
};
enum { FRAME_MILLISECONDS = 100, LAST_FRAME_MILLISECONDS = 1200 };
enum { FLIP_X = 1, FLIP_Y = 2, COPIES = 4 }; /* copy 0 of the view is the view itself */

static const colour white = {{255, 255, 255}}, black = {{16, 22, 30}}, grey = {{62, 74, 88}};

/* What all frames share. */
typedef struct stage {
    const film *reel;
    const osmo_desc *desc;
    int layer;
    range across, up;           /* the coordinates that are shown, with any mirror images */
    double left, width, height; /* of their rectangle */
    double arrow_length;        /* of the film's arrow_speed */
    colour levels[COLOUR_LEVELS];
    canvas blank, frame;
    snapshot start; /* unpacked if its membrane is shown */
} stage;

/* ==== Layout ================================================================================== */

/* The layer that the case names; else a solute, the drops, or the flow, whichever is there. */
static int choose_layer(const film *reel) {
    const char *wanted = reel->file->output.picture;
    const char *keys[] = {wanted ? wanted : "", "concentration", reel->has_drops ? "phi" : "speed"};
    for (size_t choice = 0; choice < sizeof keys / sizeof *keys; choice++)
        for (int k = 0; k < reel->layer_count; k++)
            if (strcmp(reel->layers[k].key, keys[choice]) == 0) return k;
    return 0;
}

/* The mirror image of a place. Both are shares of the box. */
static double image_of(const film *reel, int axis, double share) {
    return reel->unfold[axis] < 0 ? -share : 2 - share;
}

static range shown_range(const film *reel, int axis, double length) {
    double low = reel->view.low[axis], high = reel->view.high[axis];
    return (range){length * (reel->unfold[axis] < 0 ? image_of(reel, axis, high) : low),
                   length * (reel->unfold[axis] > 0 ? image_of(reel, axis, low) : high)};
}

static bool set_stage(stage *s) {
    const film *reel = s->reel;
    const osmo_desc *desc = s->desc = &reel->file->desc;
    int asked = reel->file->output.resolution;
    s->layer = choose_layer(reel);
    double side =
        asked > 0 ? fmin(fmax(asked, USUAL_SIDE / 2.0), SHADING_LONGEST_SIDE) : USUAL_SIDE;
    s->across = shown_range(reel, 0, desc->width);
    s->up = shown_range(reel, 1, desc->height);
    double wide = s->across.high - s->across.low, high = s->up.high - s->up.low;
    double scale = side / fmax(wide, high);
    s->width = 2 * round(fmax(scale * wide, SHORTEST_SIDE) / 2);
    s->height = 2 * round(fmax(scale * high, SHORTEST_SIDE) / 2); /* video needs it even */
    s->arrow_length = scale * window_side(&reel->view, desc) / PATCH_MOST_ARROWS;
    s->arrow_length = fmin(fmax(s->arrow_length, 12), side / 12);
    colour_map(reel->layers[s->layer].colours, s->levels);
    int width = (int)fmax(LEFT + s->width + RIGHT, LEAST_WIDTH),
        height = TOP + (int)s->height + BOTTOM;
    s->left = LEFT + (width - LEFT - s->width - RIGHT) / 2;
    bool made = canvas_create(&s->blank, width, height);
    return canvas_create(&s->frame, width, height) && made;
}

static bool has_copy(const stage *s, int copy) {
    return (s->reel->unfold[0] || !(copy & FLIP_X)) && (s->reel->unfold[1] || !(copy & FLIP_Y));
}

/* Both take a share of the box. */
static double pixel_x(const stage *s, double share, int copy) {
    if (copy & FLIP_X) share = image_of(s->reel, 0, share);
    return s->left + s->width * range_share(s->across, share * s->desc->width);
}

static double pixel_y(const stage *s, double share, int copy) {
    if (copy & FLIP_Y) share = image_of(s->reel, 1, share);
    return TOP + s->height * (1 - range_share(s->up, share * s->desc->height));
}

static double on_pixel(double place, double first, double count) {
    return fmin(floor(place), first + count - 1) + 0.5;
}

/* ==== What all frames share =================================================================== */

static void draw_scale(stage *s, range r, double x, double direction) {
    ticks marks = ticks_within(r, s->height / 70);
    for (int k = 0; k < marks.count; k++) {
        double y = on_pixel(TOP + s->height * (1 - range_share(r, marks.value[k])), TOP, s->height);
        canvas_line(&s->blank, x + 0.5 * direction, y, x + 4.5 * direction, y, 1);
        canvas_text(&s->blank, x + 10 * direction, y + 5, TYPE, direction < 0, marks.label[k]);
    }
}

static void draw_axes(stage *s) {
    const char *unit = s->reel->file->units.length;
    ticks marks = ticks_within(s->across, s->width / 75);
    double bottom = TOP + s->height;
    char label[LABEL_SIZE];
    for (int k = 0; k < marks.count; k++) {
        double x = on_pixel(s->left + s->width * range_share(s->across, marks.value[k]), s->left,
                            s->width);
        canvas_line(&s->blank, x, bottom + 0.5, x, bottom + 4.5, 1);
        canvas_text(&s->blank, x, bottom + 21, TYPE, 0.5, marks.label[k]);
    }
    draw_scale(s, s->up, s->left, -1);
    canvas_text(&s->blank, s->left + s->width / 2, bottom + 43, TYPE, 0.5,
                label_with_unit(label, "x", unit));
    canvas_text_upward(&s->blank, s->left - 54, TOP + s->height / 2, TYPE,
                       label_with_unit(label, "y", unit));
}

static void draw_bar(stage *s) {
    int left = (int)(s->left + s->width) + BAR_GAP, rows = (int)s->height;
    for (int j = 0; j < rows; j++)
        for (int i = left; i < left + BAR_WIDTH; i++)
            s->blank.pixels[(TOP + j) * s->blank.width + i] =
                s->levels[(rows - 1 - j) * (COLOUR_LEVELS - 1) / (rows - 1)];
    draw_scale(s, s->reel->ranges[s->layer], left + BAR_WIDTH, 1);
}

/* An arrow centred on (x, y). */
static void draw_arrow(canvas *c, double x, double y, double dx, double dy, double thickness) {
    double length = hypot(dx, dy), head = fmin(0.4, 5 / length);
    double tip_x = x + dx / 2, tip_y = y + dy / 2;
    canvas_line(c, x - dx / 2, y - dy / 2, tip_x, tip_y, thickness);
    for (int side = -1; side <= 1; side += 2)
        canvas_line(c, tip_x, tip_y, tip_x - head * (dx + side * dy / 2),
                    tip_y - head * (dy - side * dx / 2), thickness);
}

static void draw_blank(stage *s) {
    draw_axes(s);
    draw_bar(s);
    if (!s->reel->at_rest && s->reel->arrow_speed > 0) {
        char key[LABEL_SIZE];
        double x = s->blank.width - RIGHT - 44.0, y = TOP + s->height + 43;
        snprintf(key, sizeof key, "flow %.2g %s", s->reel->arrow_speed, s->reel->file->units.speed);
        draw_arrow(&s->blank, x - s->arrow_length / 2, y - 4.5, s->arrow_length, 0, 1.2);
        canvas_text(&s->blank, x + 8, y, TYPE, 0, key);
    }
    canvas_paint(&s->blank, grey, 1);
    canvas_text(&s->blank, LEFT, TOP - 16, TYPE + 3, 0, s->reel->layers[s->layer].title);
    canvas_paint(&s->blank, black, 1);
}

/* ==== One frame =============================================================================== */

static colour *row_of(const stage *s, int row) {
    return s->frame.pixels + (ptrdiff_t)(TOP + row) * s->frame.width + (int)s->left;
}

/* Copies the view's pixels to its mirror images. */
static void unfold_field(const stage *s) {
    const int *unfold = s->reel->unfold;
    int width = (int)s->width, height = (int)s->height;
    for (int j = 0; unfold[0] && j < height; j++) {
        colour *row = row_of(s, j);
        for (int i = 0; i < width / 2; i++) {
            int to = unfold[0] < 0 ? i : width - 1 - i;
            row[to] = row[width - 1 - to];
        }
    }
    for (int j = 0; unfold[1] && j < height / 2; j++) {
        int to = unfold[1] > 0 ? j : height - 1 - j;
        memcpy(row_of(s, to), row_of(s, height - 1 - to), (size_t)width * sizeof(colour));
    }
}

static void draw_field(stage *s, const snapshot *shot) {
    const int *unfold = s->reel->unfold;
    int columns = (int)s->width / (unfold[0] ? 2 : 1), rows = (int)s->height / (unfold[1] ? 2 : 1);
    shading how = {s->layer,
                   s->levels,
                   s->reel->ranges[s->layer],
                   s->reel->view,
                   (int)s->left + (unfold[0] < 0 ? columns : 0),
                   TOP + (unfold[1] > 0 ? rows : 0),
                   columns,
                   rows};
    shading_draw(&s->frame, &how, shot);
    unfold_field(s);
}

static void draw_membrane(stage *s, const snapshot *shot, int copy, double thickness, bool dashed) {
    double from[2], to[2], walked = 0;
    for (int k = 1; k < shot->head.points; k++) {
        if (!snapshot_point(shot, k - 1, from) || !snapshot_point(shot, k, to)) continue;
        double x0 = pixel_x(s, from[0], copy), y0 = pixel_y(s, from[1], copy);
        double x1 = pixel_x(s, to[0], copy), y1 = pixel_y(s, to[1], copy);
        if (dashed) walked += hypot(x1 - x0, y1 - y0);
        if (fmod(walked, 10) < 5) canvas_line(&s->frame, x0, y0, x1, y1, thickness);
    }
}

static void draw_arrows(stage *s, const snapshot *shot, int copy, double thickness) {
    snapshot_patch patch = snapshot_patch_at(shot, s->reel->is_zoomed);
    const window *part = &patch.part;
    double scale = s->arrow_length / s->reel->arrow_speed, velocity[2];
    for (int j = 0; j < patch.size.arrows_y; j++)
        for (int i = 0; i < patch.size.arrows_x; i++) {
            snapshot_arrow(shot, &patch, i, j, velocity);
            if (hypot(velocity[0], velocity[1]) <= SHORTEST_ARROW * s->reel->arrow_speed) continue;
            double x = part->low[0] + window_span(part, 0) * (i + 0.5) / patch.size.arrows_x;
            double y = part->low[1] + window_span(part, 1) * (j + 0.5) / patch.size.arrows_y;
            draw_arrow(&s->frame, pixel_x(s, x, copy), pixel_y(s, y, copy),
                       (copy & FLIP_X ? -scale : scale) * velocity[0],
                       (copy & FLIP_Y ? scale : -scale) * velocity[1], thickness);
        }
}

/* White lines on a dark halo stand out against any colour. */
static void draw_lines(stage *s, const snapshot *shot) {
    for (int halo = 1; halo >= 0; halo--) {
        for (int copy = 0; copy < COPIES; copy++) {
            if (!has_copy(s, copy)) continue;
            draw_arrows(s, shot, copy, 1.0 + 1.4 * halo);
            if (s->start.body) draw_membrane(s, &s->start, copy, 0.9 + 1.2 * halo, true);
            draw_membrane(s, shot, copy, 1.6 + 1.8 * halo, false);
        }
        canvas_paint(&s->frame, halo ? black : white, halo ? 0.5 : 1);
    }
}

/* The time, and a point on each end of the bar that this frame's values go past. */
static void draw_caption(stage *s, const snapshot_head *head) {
    range bar = s->reel->ranges[s->layer], values = head->ranges[s->layer];
    double middle = s->left + s->width + BAR_GAP + BAR_WIDTH / 2.0;
    for (int top = 0; top < 2; top++) {
        if (top ? values.high <= bar.high : values.low >= bar.low) continue;
        for (int row = 0; row < BAR_WIDTH / 2; row++) {
            double y = top ? TOP - 0.5 - row : TOP + s->height + 0.5 + row;
            double half = (BAR_WIDTH - 1) / 2.0 - row;
            canvas_line(&s->frame, middle - half, y, middle + half, y, 1);
        }
        canvas_paint(&s->frame, s->levels[top ? COLOUR_LEVELS - 1 : 0], 1);
    }
    char caption[LABEL_SIZE];
    snprintf(caption, sizeof caption, "t = %.5g %s", head->t, s->reel->file->units.time);
    canvas_text(&s->frame, s->frame.width - RIGHT - 50.0, TOP - 16, TYPE + 3, 0, caption);
    canvas_paint(&s->frame, black, 1);
}

static bool unpack(const film *reel, int index, snapshot *shot, failure *why) {
    return film_read(reel, index, shot, why) &&
           (snapshot_unpack(shot) || FAIL_MEMORY_TO(why, "read a picture"));
}

static bool draw_frame(stage *s, int index, png_image *image, failure *why) {
    snapshot shot;
    bool ok = unpack(s->reel, index, &shot, why);
    if (ok) {
        canvas *c = &s->frame;
        memcpy(c->pixels, s->blank.pixels, (size_t)c->width * (size_t)c->height * sizeof(colour));
        draw_field(s, &shot);
        draw_lines(s, &shot);
        draw_caption(s, &shot.head);
        *image = png_compress((const unsigned char *)c->pixels, c->width, c->height);
    }
    snapshot_free(&shot);
    return ok && (image->data.bytes || FAIL_MEMORY_TO(why, "draw a picture"));
}

/* ==== Files =================================================================================== */

static bool write_frame(stage *s, int index, FILE *animation, failure *why) {
    const film *reel = s->reel;
    png_image image = {0, 0, {NULL, 0}};
    bool ok = draw_frame(s, index, &image, why);
    if (ok && reel->file->output.png) {
        char path[FILE_PATH_SIZE];
        series_path(path, reel->folder, SERIES_PNG, reel->frames[index]);
        FILE *file = platform_open(path, "wb");
        if (file) png_print(file, &image);
        ok = file_close_written(file, path, why);
    }
    if (ok && animation)
        png_print_frame(animation, &image, index, reel->count,
                        index + 1 < reel->count ? FRAME_MILLISECONDS : LAST_FRAME_MILLISECONDS);
    free(image.data.bytes);
    return ok;
}

static bool write_frames(stage *s, failure *why) {
    const film *reel = s->reel;
    char path[FILE_PATH_SIZE];
    FILE *animation = NULL;
    if (reel->file->output.animation) {
        animation = platform_open(file_path(path, reel->folder, FOLDER_ANIMATION), "wb");
        if (!animation) return FAIL_FILE(why, "write", path);
    }
    bool ok = !reel->file->output.png || series_prepare(reel->folder, SERIES_PNG, why);
    for (int index = 0; index < reel->count && ok; index++)
        ok = write_frame(s, index, animation, why);
    if (!animation) return ok;
    return file_close_written(animation, path, ok ? why : NULL) && ok;
}

bool pictures_write(const film *reel, failure *why) {
    if (reel->count == 0 || !(reel->file->output.png || reel->file->output.animation)) return true;
    stage s = {.reel = reel};
    bool ok = set_stage(&s) || FAIL_MEMORY_TO(why, "draw a picture");
    if (ok && reel->shows_start) ok = unpack(reel, 0, &s.start, why);
    if (ok) {
        draw_blank(&s);
        ok = write_frames(&s, why);
    }
    snapshot_free(&s.start);
    canvas_free(&s.blank);
    canvas_free(&s.frame);
    return ok;
}
