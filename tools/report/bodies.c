#include "report/bodies.h"

#include "base/array.h"
#include "results/cell_table.h"
#include "results/tables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct body_row {
    body_tag tag;
    double values[BODY_MEASURES];
} body_row;

/* The rows of one time. */
typedef struct frame_rows {
    double t;
    body_row *rows;
    size_t count;
} frame_rows;

typedef bool frame_visit(bodies *all, const film *reel, const frame_rows *frame);

/* ==== Reading ================================================================================= */

static bool add_row(frame_rows *frame, const csv_reader *reader) {
    static const char *const names[BODY_C] = {"relative_volume", "volume",  "contact_area",
                                              "pressure",        "tension", "voltage",
                                              "supercooling"};
    const row *now = &reader->now;
    body_row *rows = array_grow(frame->rows, frame->count, sizeof *rows);
    if (!rows) return false;
    frame->rows = rows;
    body_row *added = &rows[frame->count++];
    added->tag =
        (body_tag){row_value(now, "x"), row_value(now, "y"),
                   (int)fmin(fmax(row_value(now, "cell"), 0), 1e9), cell_table_is_lumen(reader)};
    for (int k = 0; k < BODY_MEASURES; k++) {
        char name[ROW_NAME_SIZE];
        snprintf(name, sizeof name, "c%.0d", k > BODY_C ? k - BODY_C + 1 : 0);
        added->values[k] = row_value(now, k < BODY_C ? names[k] : name);
    }
    return true;
}

/* Returns false if memory ran out. */
static bool visit_frames(bodies *all, const film *reel, frame_visit *visit) {
    csv_reader reader;
    frame_rows frame = {0, NULL, 0};
    bool ok = true, is_there = tables_read(&reader, reel->folder, FOLDER_CELLS);
    while (ok && is_there && csv_next(&reader)) {
        double t = row_value(&reader.now, "t");
        if (frame.count > 0 && t != frame.t) {
            ok = visit(all, reel, &frame);
            free(frame.rows);
            frame = (frame_rows){0, NULL, 0};
        }
        frame.t = t;
        ok = ok && add_row(&frame, &reader);
    }
    ok = ok && (frame.count == 0 || visit(all, reel, &frame));
    free(frame.rows);
    csv_close(&reader);
    return ok;
}

/* ==== Which bodies there are ================================================================== */

static int place_of(const body_kind *kind, int number) {
    int place = 0;
    while (place < kind->count && kind->numbers[place] != number) place++;
    return place;
}

static bool count_frame(bodies *all, const film *reel, const frame_rows *frame) {
    (void)reel;
    for (const body_row *one = frame->rows; one < frame->rows + frame->count; one++) {
        body_kind *kind = one->tag.is_lumen ? &all->lumens : &all->cells;
        if (place_of(kind, one->tag.number) < kind->count) continue;
        kind->are_many = kind->count == BODIES_APART;
        if (!kind->are_many) kind->numbers[kind->count++] = one->tag.number;
    }
    all->first_volume.total++;
    for (int k = 0; k < BODY_MEASURES * BODIES_APART; k++) {
        all->cells.traces[k / BODIES_APART][k % BODIES_APART].total++;
        all->lumens.traces[k / BODIES_APART][k % BODIES_APART].total++;
    }
    return true;
}

/* ==== Their curves ============================================================================ */

static int by_size(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Lists one measure of the bodies of a kind in order, and returns how many have it. */
static size_t list_sorted(double *sorted, const frame_rows *frame, bool lumens, int measure) {
    size_t count = 0;
    for (const body_row *one = frame->rows; one < frame->rows + frame->count; one++)
        if (one->tag.is_lumen == lumens && isfinite(one->values[measure]))
            sorted[count++] = one->values[measure];
    qsort(sorted, count, sizeof *sorted, by_size);
    return count;
}

/* Linear between the values on either side. */
static double quantile(const double *sorted, size_t count, double share) {
    if (count == 0) return NAN;
    double place = share * (double)(count - 1);
    double below = sorted[(size_t)floor(place)], above = sorted[(size_t)ceil(place)];
    return below + (place - floor(place)) * (above - below);
}

/* The relative volume comes last, and so stays in the list. */
static bool add_ranks(body_kind *kind, const frame_rows *frame, bool lumens) {
    free(kind->last_volumes);
    kind->last_volumes = calloc(frame->count, sizeof(double));
    if (!kind->last_volumes) return false;
    for (int measure = BODY_MEASURES - 1; measure >= BODY_RELATIVE_VOLUME; measure--) {
        kind->last_count = list_sorted(kind->last_volumes, frame, lumens, measure);
        for (int rank = 0; rank < BODY_RANKS; rank++)
            plot_trace_add(
                &kind->traces[measure][rank], frame->t,
                quantile(kind->last_volumes, kind->last_count, rank / (BODY_RANKS - 1.0)));
    }
    return true;
}

static bool add_kind(body_kind *kind, const frame_rows *frame, bool lumens) {
    if (kind->are_many) return add_ranks(kind, frame, lumens);
    for (int place = 0; place < kind->count; place++) {
        const body_row *one = frame->rows, *end = frame->rows + frame->count;
        while (one < end &&
               (one->tag.is_lumen != lumens || one->tag.number != kind->numbers[place]))
            one++;
        for (int measure = 0; measure < BODY_MEASURES; measure++)
            plot_trace_add(&kind->traces[measure][place], frame->t,
                           one < end ? one->values[measure] : (double)NAN);
    }
    return true;
}

static bool add_frame(bodies *all, const film *reel, const frame_rows *frame) {
    for (int index = 0; index < reel->count && frame->count <= MOST_TAGS; index++) {
        if (reel->heads[index].t != frame->t) continue;
        all->tag_counts[index] = (int)frame->count;
        for (size_t k = 0; k < frame->count; k++) all->tags[index][k] = frame->rows[k].tag;
    }
    plot_trace_add(&all->first_volume, frame->t, frame->rows[0].values[BODY_VOLUME]);
    return add_kind(&all->cells, frame, false) && add_kind(&all->lumens, frame, true);
}

bodies *bodies_read(const film *reel) {
    bodies *all = calloc(1, sizeof *all);
    if (all && visit_frames(all, reel, count_frame) && visit_frames(all, reel, add_frame))
        return all;
    bodies_free(all);
    return NULL;
}

void bodies_free(bodies *all) {
    if (!all) return;
    free(all->cells.last_volumes);
    free(all->lumens.last_volumes);
    free(all);
}

bool bodies_are_several(const bodies *all) { return all->cells.count > 1 || all->lumens.count > 0; }

char *label_of_body(char label[LABEL_SIZE], const case_file *file, int number, bool is_lumen) {
    const char *name = is_lumen ? "" : case_cell_name(file, number);
    if (*name)
        snprintf(label, LABEL_SIZE, "%.*s", text_excerpt(name, strlen(name)), name);
    else
        snprintf(label, LABEL_SIZE, "%s %d", is_lumen ? "lumen" : "cell", number);
    return label;
}
