/* What many cells that touch cost, and how that grows with their number. */
#include "compare.h"
#include <math.h>

void tissue(void) {
    entrant run = timed("the tissue", DEFAULT_THREADS OSMO("run examples/tissue.ini --draft"));
    want_at_most(contest_alone(&run, CLOCK_TIME), 120, "the tissue with --draft: seconds");
    show(outcome_last(ours, "diagnostics.csv", "steps"), "the tissue with --draft: steps");
}

/* ==== A sheet of cells on a hexagonal lattice, as a label image. Lengths are in µm. =========== */

#define SPACING 9.0
#define ROW_HEIGHT (SPACING * sqrt(3) / 2)
#define RADIUS 5.5 /* over SPACING / sqrt(3), so that three neighbours leave no pocket */
#define MARGIN 9.0 /* from the outermost centres to the walls */
#define PIXEL 0.25
#define LABELS "bench/sheet.csv"

typedef struct lattice {
    int cells, columns;
    int pixels_x, pixels_y;
} lattice;

static lattice lattice_of(int count) {
    int columns = (int)ceil(sqrt(count)), rows = (count + columns - 1) / columns;
    return (lattice){count, columns, (int)ceil((2 * MARGIN + (columns - 0.5) * SPACING) / PIXEL),
                     (int)ceil((2 * MARGIN + (rows - 1) * ROW_HEIGHT) / PIXEL)};
}

/* The number of the nearest cell within RADIUS, or 0. */
static int label_at(const lattice *sheet, double x, double y) {
    int label = 0;
    double nearest = RADIUS;
    for (int n = 0; n < sheet->cells; n++) {
        int row = n / sheet->columns, column = n % sheet->columns;
        double distance =
            hypot(x - MARGIN - SPACING * (column + 0.5 * (row % 2)), y - MARGIN - ROW_HEIGHT * row);
        if (distance >= nearest) continue;
        nearest = distance;
        label = n + 1;
    }
    return label;
}

static void write_labels(const lattice *sheet) {
    char path[FILE_PATH_SIZE];
    failure why;
    FILE *file = fopen(file_path(path, build_folder, LABELS), "w");
    for (int j = 0; file && j < sheet->pixels_y; j++)
        for (int i = 0; i < sheet->pixels_x; i++)
            fprintf(file, "%d%c", label_at(sheet, (i + 0.5) * PIXEL, (j + 0.5) * PIXEL),
                    i + 1 < sheet->pixels_x ? ',' : '\n');
    if (!file_close_written(file, path, &why)) give_up("%s", why.message);
}

/* ==== Growth ================================================================================== */

typedef struct cost {
    double seconds, megabytes; /* of one cell; the seconds are for one step */
} cost;

/* A case finds its picture beside itself, so it is copied there. */
#define RUN_SHEET                                                                                  \
    "cp " OWN_CASE("sheet") " " BUILT("bench") " && " OSMO(                                        \
        "run " BUILT("bench/sheet.ini") " --threads 1 --set domain.width=%g --set "                \
                                        "domain.height=%g" TABLES_ONLY)

static cost cost_of(int count) {
    char label[32], command[512];
    lattice sheet = lattice_of(count);
    write_labels(&sheet);
    snprintf(label, sizeof label, "%d cells", count);
    snprintf(command, sizeof command, RUN_SHEET, sheet.pixels_x * PIXEL, sheet.pixels_y * PIXEL);
    entrant run = timed(label, command);
    double seconds = contest_alone(&run, CPU_TIME);
    double steps = outcome_last(ours, "diagnostics.csv", "steps");
    double found = outcome_last(ours, "cells.csv", "cell");
    if (found != count) give_up("the run has %g cells, where its picture has %d", found, count);
    cost each = {seconds / (count * steps), run.megabytes / count};
    printf("%g steps: %.1f ms a cell and step, and %.2f MB a cell\n", steps, 1e3 * each.seconds,
           each.megabytes);
    return each;
}

void cells(void) {
    static const int counts[] = {5, 20, 50, 200};
    cost fewest = cost_of(counts[0]);
    for (int i = 1; i < COUNT(counts); i++) {
        cost each = cost_of(counts[i]);
        want_at_most(each.seconds / fewest.seconds, 1,
                     "%d cells: time a cell and step, over that of %d", counts[i], counts[0]);
        want_at_most(each.megabytes / fewest.megabytes, 1,
                     "%d cells: memory a cell, over that of %d", counts[i], counts[0]);
    }
}
