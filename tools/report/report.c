#include "report/report.h"

#include "base/platform.h"
#include "formats/markup.h"
#include "report/body_charts.h"
#include "report/charts.h"
#include "report/colour.h"
#include "report/heading.h"
#include "report/message_units.h"

#include <math.h>
#include <stdlib.h>

#define FRAME_BUDGET 12e6 /* bytes of snapshots in a page, before base64 adds a third */

typedef struct report {
    FILE *page;
    const film *reel;
    const plot_trace *history;
    const cell_curves *cell;
    const bodies *each;
} report;

/* ==== The top of the page ===================================================================== */

static void describe_method(char *words, size_t size, const osmo_desc *desc) {
    static const char *const geometries[] = {"planar", "axisymmetric", "spherical"};
    char rows[32] = "";
    if (desc->geometry != OSMO_SPHERICAL)
        snprintf(rows, sizeof rows, " \xC3\x97 %d", desc->cells_y);
    snprintf(words, size, "osmo %s \xC2\xB7 %s, %s membrane, a grid of %d%s of degree %d",
             OSMO_VERSION, geometries[desc->geometry],
             desc->membrane == OSMO_MEMBRANE_THIN ? "thin" : "the paper's", desc->cells_x, rows,
             desc->degree);
}

static bool print_top(const report *r, const output_notes *notes) {
    const case_file *file = r->reel->file;
    heading top;
    text outcome = {0}, warnings = {0};
    char subtitle[128];
    describe_method(subtitle, sizeof subtitle, &file->desc);
    heading_fill(&top, file, r->history, r->cell, &r->cell->last);
    message_add_with_units(&outcome, notes->outcome, &file->units);
    message_add_with_units(&warnings, notes->warnings, &file->units);
    page_print_top(r->page, &(page_top){.title = notes->title,
                                        .subtitle = subtitle,
                                        .figures = top.figures,
                                        .figure_count = top.count,
                                        .outcome = outcome.bytes,
                                        .warnings = warnings.bytes});
    free(outcome.bytes);
    free(warnings.bytes);
    return !outcome.failed && !warnings.failed;
}

static void print_player(FILE *page) {
    fputs("<nav>\n<button id=\"play\" type=\"button\">Play</button>\n"
          "<input id=\"slider\" type=\"range\" aria-label=\"time\" autocomplete=\"off\">\n"
          "<output id=\"time\"></output>\n</nav>\n",
          page);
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
    markup_print(page, "\" data-title=\"$$\"></figure>\n", shown->title,
                 shown->field == OSMO_U && reel->at_rest ? ": nearly at rest" : "");
}

static void print_viewer(FILE *page, const film *reel, const bodies *each) {
    const case_file *file = reel->file;
    markup_print(page,
                 "<div class=\"switches\">\n"
                 "<label><input id=\"membrane\" type=\"checkbox\" checked> membrane$</label>\n"
                 "<label$><input id=\"arrows\" type=\"checkbox\" checked> flow arrows</label>\n"
                 "<label><input id=\"rescale\" type=\"checkbox\"> scale to each frame</label>\n"
                 "<label$><input id=\"whole\" type=\"checkbox\"$> whole box</label>\n"
                 "</div>\n<p class=\"note\" id=\"needs\">The fields need JavaScript, in a browser "
                 "of 2023 or later.</p>\n"
                 "<section id=\"fields\" data-length=\"$\" data-time=\"$\" data-speed=\"$\"",
                 reel->shows_start ? " (dashed: at the start)" : "",
                 file->desc.flow ? "" : " hidden", reel->is_zoomed ? "" : " hidden",
                 reel->is_zoomed ? "" : " checked", file->units.length, file->units.time,
                 file->units.speed);
    if (file->desc.geometry == OSMO_SPHERICAL) fputs(" data-ball=\"yes\"", page);
    for (int k = 0; !each->cells.are_many && k < each->cells.count; k++) {
        char name[LABEL_SIZE];
        fprintf(page, " data-cell%d=", each->cells.numbers[k]);
        markup_print(page, "\"$\"", label_of_body(name, file, each->cells.numbers[k], false));
    }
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

static void print_figures(const report *r, int index) {
    heading top;
    heading_fill(&top, r->reel->file, r->history, r->cell, &r->cell->shown[index]);
    for (size_t k = 0; k < top.count; k++)
        fprintf(r->page, "%s\"%s\"", k ? "," : "", top.numbers[k]);
}

/* Each is a place and a number, which is negative for a lumen. */
static void print_tags(const report *r, int index) {
    const body_tag *tags = r->each->tags[index];
    for (int k = 0; bodies_are_several(r->each) && k < r->each->tag_counts[index]; k++)
        fprintf(r->page, "%s[%.6g,%.6g,%d]", k ? "," : "", isfinite(tags[k].x) ? tags[k].x : 0,
                isfinite(tags[k].y) ? tags[k].y : 0,
                tags[k].is_lumen ? -tags[k].number : tags[k].number);
}

static bool print_frame(const report *r, int index, failure *why) {
    snapshot shot;
    fputs(index > 0 ? ",\n{" : "{", r->page);
    bool ok = film_read(r->reel, index, &shot, why) && page_print_snapshot(r->page, &shot, why);
    fputs(",\"figures\":[", r->page);
    print_figures(r, index);
    fputs("],\"tags\":[", r->page);
    print_tags(r, index);
    fputs("]}", r->page);
    snapshot_free(&shot);
    return ok;
}

static bool print_frames(const report *r, failure *why) {
    bool ok = true;
    int stride = stride_within_budget(r->reel);
    fputs("<script id=\"frames\" type=\"application/json\">[\n", r->page);
    for (int index = 0; index < r->reel->count && ok; index++)
        if (is_shown(r->reel, index, stride)) ok = print_frame(r, index, why);
    fputs("\n]</script>\n", r->page);
    return ok;
}

/* ==== The page ================================================================================ */

static bool print_main(const report *r) {
    const case_file *file = r->reel->file;
    fputs("<main>\n", r->page);
    if (r->reel->count > 0) print_player(r->page);
    body_charts_print_measured(r->page, file, r->each);
    if (cell_curves_lead(r->cell, file) && !charts_print_cell(r->page, file, r->cell)) return false;
    body_charts_print_voltage(r->page, file, r->each, r->history);
    if (r->reel->count > 0) print_viewer(r->page, r->reel, r->each);
    body_charts_print(r->page, file, r->each);
    if (case_bends(file) && r->cell->count > 0)
        charts_print_membrane(r->page, file, r->cell, r->history);
    charts_print_totals(r->page, file, r->cell, r->history);
    fputs("</main>\n", r->page);
    return true;
}

bool report_write(const film *reel, const plot_trace history[HISTORY_COLUMNS],
                  const cell_curves *cell, const output_notes *notes, failure *why) {
    static const unsigned char *const scripts[] = {field_js, report_js, NULL};
    char path[FILE_PATH_SIZE];
    FILE *page = platform_open(file_path(path, reel->folder, FOLDER_REPORT), "wb");
    if (!page) return FAIL_FILE(why, "write", path);
    bodies *each = bodies_read(reel);
    report r = {page, reel, history, cell, each};
    bool ok =
        (each && print_top(&r, notes) && print_main(&r)) || FAIL_MEMORY_TO(why, "write the report");
    if (reel->file->groups && *reel->file->groups)
        markup_print(page, "<h2>Scales</h2>\n<pre>\n$</pre>\n", reel->file->groups);
    page_print_case(page, notes->case_text);
    ok = ok && (reel->count == 0 || print_frames(&r, why));
    bodies_free(each);
    page_print_end_with(page, reel->count > 0 ? scripts : NULL);
    return file_close_written(page, path, why) && ok;
}
