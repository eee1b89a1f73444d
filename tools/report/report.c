#include "report/report.h"

#include "base/platform.h"
#include "formats/markup.h"
#include "report/charts.h"
#include "report/colour.h"
#include "report/page.h"

#include <math.h>

#define FRAME_BUDGET 12e6 /* bytes of snapshots in a page, before base64 adds a third */

static double first_of(const plot_trace *trace) { return trace->count ? trace->y[0] : NAN; }

static double last_of(const plot_trace *trace) {
    return trace->count ? trace->y[trace->count - 1] : NAN;
}

/* ==== The top of the page ===================================================================== */

enum { MOST_FIGURES = 6 + OSMO_MAX_SOLUTES };

typedef struct heading {
    page_figure figures[MOST_FIGURES];
    char names[MOST_FIGURES][LABEL_SIZE], numbers[MOST_FIGURES][32];
    size_t count;
} heading;

static void add_figure(heading *top, const char *name, int digits, double value, const char *unit) {
    size_t k = top->count;
    if (!isfinite(value)) return;
    snprintf(top->names[k], sizeof *top->names, "%s", name);
    snprintf(top->numbers[k], sizeof *top->numbers, "%.*g", digits, value);
    top->figures[top->count++] = (page_figure){top->names[k], top->numbers[k], unit};
}

static void add_cell_figures(heading *top, const case_file *file, const cell_curves *cell) {
    const plot_trace *volume = &cell->simulated[CELL_VOLUME];
    add_figure(top, RELATIVE_VOLUME, 4, last_of(volume) / first_of(volume), "");
    add_figure(top, "radius", 4, last_of(&cell->simulated[CELL_RADIUS]), file->units.length);
    for (int s = 0; s < file->desc.solutes && last_of(volume) > 0; s++) {
        char name[LABEL_SIZE] = "solute inside";
        if (file->desc.solutes > 1) snprintf(name, sizeof name, "solute %d inside", s + 1);
        add_figure(top, name, 4, last_of(&cell->simulated[CELL_CONCENTRATION + s]),
                   file->units.concentration);
    }
}

static void add_drop_figures(heading *top, const case_file *file, const plot_trace *history,
                             const cell_curves *cell) {
    bool is_whole = cell->count > 0 && cell->mirrored;
    const plot_trace *volume = is_whole ? &cell->simulated[CELL_VOLUME] : &history[HISTORY_VOLUME];
    add_figure(top, "drops", 9, last_of(&history[HISTORY_DROPS]), "");
    if (!(first_of(&history[HISTORY_DROPS]) > 0)) return;
    add_figure(top, is_whole ? "volume with mirror images" : "volume", 5, last_of(volume),
               file->units.volume);
    add_figure(top, "share of starting volume", 5,
               round(1000 * last_of(volume) / first_of(volume)) / 10, "%");
}

static void add_membrane_figures(heading *top, const case_file *file, const cell_curves *cell) {
    add_figure(top, "reduced volume", 3, last_of(&cell->simulated[CELL_REDUCED_VOLUME]), "");
    add_figure(top, "tension", 3, last_of(&cell->simulated[CELL_TENSION]), file->units.tension);
}

static void print_top(FILE *page, const case_file *file, const plot_trace *history,
                      const cell_curves *cell, const output_notes *notes) {
    const osmo_desc *desc = &file->desc;
    heading top = {.count = 0};
    char subtitle[128];
    snprintf(subtitle, sizeof subtitle,
             "osmo %s \xC2\xB7 %s, %s membrane, a grid of %d \xC3\x97 %d of degree %d",
             OSMO_VERSION, desc->geometry == OSMO_AXISYMMETRIC ? "axisymmetric" : "planar",
             desc->membrane == OSMO_MEMBRANE_THIN ? "thin" : "the paper's", desc->cells_x,
             desc->cells_y, desc->degree);
    if (cell_curves_lead(cell, file))
        add_cell_figures(&top, file, cell);
    else
        add_drop_figures(&top, file, history, cell);
    if (case_bends(file)) add_membrane_figures(&top, file, cell);
    add_figure(&top, "time reached", 5, last_of(&history[HISTORY_T]), file->units.time);
    page_print_top(page, &(small_page){.title = notes->title,
                                       .subtitle = subtitle,
                                       .figures = top.figures,
                                       .figure_count = top.count,
                                       .outcome = notes->outcome,
                                       .warnings = notes->warnings});
}

/* ==== Fields ================================================================================== */

static void print_panel(FILE *page, const film *reel, int index) {
    colour levels[COLOUR_LEVELS];
    const layer *shown = &reel->layers[index];
    colour_map(shown->colours, levels);
    fprintf(
        page, "<figure data-low=\"%.17g\" data-high=\"%.17g\" data-arrows=\"%d\" data-colours=\"",
        reel->ranges[index].low, reel->ranges[index].high, index == 0 || shown->field == OSMO_U);
    markup_base64(page, (const unsigned char *)levels, sizeof levels);
    markup_print(page,
                 "\">\n<figcaption><b>$$</b><output></output></figcaption>\n"
                 "<canvas role=\"img\" aria-label=\"$\"></canvas>\n</figure>\n",
                 shown->title, shown->field == OSMO_U && reel->at_rest ? ": nearly at rest" : "",
                 shown->title);
}

static void print_viewer(FILE *page, const film *reel) {
    const case_file *file = reel->file;
    markup_print(page,
                 "<nav>\n<button id=\"play\" type=\"button\">Play</button>\n"
                 "<input id=\"slider\" type=\"range\" aria-label=\"time\" autocomplete=\"off\">\n"
                 "<output id=\"time\"></output>\n"
                 "<label><input id=\"membrane\" type=\"checkbox\" checked> membrane$</label>\n"
                 "<label$><input id=\"arrows\" type=\"checkbox\" checked> flow arrows</label>\n"
                 "<label><input id=\"rescale\" type=\"checkbox\"> scale to each frame</label>\n"
                 "<label$><input id=\"whole\" type=\"checkbox\"$> whole box</label>\n"
                 "</nav>\n<p class=\"note\" id=\"needs\">The fields need JavaScript, in a browser "
                 "of 2023 or later.</p>\n"
                 "<section id=\"fields\" data-length=\"$\" data-time=\"$\" data-speed=\"$\"",
                 reel->shows_start ? " (dashed: at the start)" : "",
                 file->desc.flow ? "" : " hidden", reel->is_zoomed ? "" : " hidden",
                 reel->is_zoomed ? "" : " checked", file->units.length, file->units.time,
                 file->units.speed);
    if (reel->shows_start) fputs(" data-start=\"yes\"", page);
    fprintf(page,
            " data-width=\"%.17g\" data-height=\"%.17g\" data-unfold=\"%d,%d\" "
            "data-fastest=\"%.17g\">\n",
            file->desc.width, file->desc.height, reel->unfold[0], reel->unfold[1],
            reel->arrow_speed);
    for (int index = 0; index < reel->layer_count; index++) print_panel(page, reel, index);
    fputs("</section>\n", page);
}

static bool is_shown(const film *reel, int index, int stride) {
    return index % stride == 0 || index == reel->count - 1;
}

static int stride_within_budget(const film *reel) {
    for (int stride = 1;; stride++) {
        double size = 0;
        for (int index = 0; index < reel->count; index++)
            if (is_shown(reel, index, stride)) size += reel->heads[index].packed_size;
        if (size <= FRAME_BUDGET || stride >= reel->count) return stride;
    }
}

static void print_patch(FILE *page, const patch_size *size, window part) {
    fprintf(
        page,
        "{\"nx\":%d,\"ny\":%d,\"arrowsX\":%d,\"arrowsY\":%d,\"x\":[%.9g,%.9g],\"y\":[%.9g,%.9g]}",
        (int)size->nx, (int)size->ny, (int)size->arrows_x, (int)size->arrows_y, part.low[0],
        part.high[0], part.low[1], part.high[1]);
}

static void print_frame(FILE *page, const snapshot *shot) {
    const snapshot_head *head = &shot->head;
    fprintf(page, "{\"t\":%.17g,\"fastest\":%.17g,\"patches\":[", head->t, head->arrow_speed);
    print_patch(page, &head->whole, WINDOW_WHOLE);
    if (snapshot_patch_count(head) > 1) {
        fputc(',', page);
        print_patch(page, &head->close, head->close_part);
    }
    fputs("],\"ranges\":[", page);
    for (int k = 0; k < head->layers; k++)
        fprintf(page, "%s[%.17g,%.17g]", k ? "," : "", head->ranges[k].low, head->ranges[k].high);
    fputs("],\"body\":\"", page);
    markup_base64(page, shot->packed.bytes, shot->packed.size);
    fputs("\"}", page);
}

static bool print_frames(FILE *page, const film *reel, failure *why) {
    bool ok = true;
    int stride = stride_within_budget(reel);
    fputs("<script id=\"frames\" type=\"application/json\">[\n", page);
    for (int index = 0; index < reel->count && ok; index++) {
        if (!is_shown(reel, index, stride)) continue;
        snapshot shot;
        ok = film_read(reel, index, &shot, why);
        if (index > 0) fputs(",\n", page);
        if (ok) print_frame(page, &shot);
        snapshot_free(&shot);
    }
    fputs("\n]</script>\n<script>\n", page);
    fputs((const char *)report_js, page);
    fputs("</script>\n", page);
    return ok;
}

bool report_write(const film *reel, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const output_notes *notes, failure *why) {
    char path[FILE_PATH_SIZE];
    FILE *page = platform_open(file_path(path, reel->folder, FOLDER_REPORT), "wb");
    if (!page) return FAIL_FILE(why, "write", path);
    print_top(page, reel->file, history, cell, notes);
    fputs("<main>\n", page);
    bool ok = !cell_curves_lead(cell, reel->file) || charts_print_cell(page, reel->file, cell) ||
              FAIL_MEMORY_TO(why, "write the report");
    if (reel->count > 0) print_viewer(page, reel);
    if (case_bends(reel->file) && cell->count > 0)
        charts_print_membrane(page, reel->file, cell, history);
    charts_print_totals(page, reel->file, cell, history);
    fputs("</main>\n", page);
    if (reel->file->groups && *reel->file->groups)
        markup_print(page, "<h2>Scales</h2>\n<pre>\n$</pre>\n", reel->file->groups);
    page_print_case(page, notes->case_text);
    ok = ok && (reel->count == 0 || print_frames(page, reel, why));
    page_print_end(page);
    return file_close_written(page, path, why) && ok;
}
