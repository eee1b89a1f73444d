#include "report/report.h"

#include "base/platform.h"
#include "formats/markup.h"
#include "report/colour.h"
#include "report/page.h"

#include <math.h>

#define FRAME_BUDGET 12e6 /* bytes of snapshots in a page, before base64 adds a third */

static double first_of(const plot_trace *trace) { return trace->count ? trace->y[0] : NAN; }

static double last_of(const plot_trace *trace) {
    return trace->count ? trace->y[trace->count - 1] : NAN;
}

static bool changes(const plot_trace *trace) {
    for (size_t k = 1; k < trace->count; k++)
        if (trace->y[k] != trace->y[0]) return true;
    return false;
}

/* ==== Words =================================================================================== */

typedef struct heading {
    page_figure figures[4];
    char numbers[4][32];
    size_t count;
} heading;

static void add_figure(heading *top, const char *name, double value, const char *unit) {
    if (!isfinite(value)) return;
    snprintf(top->numbers[top->count], sizeof *top->numbers, "%.5g", value);
    top->figures[top->count] = (page_figure){name, top->numbers[top->count], unit};
    top->count++;
}

static void print_top(FILE *page, const case_file *file, const plot_trace *history,
                      const output_notes *notes) {
    const osmo_desc *desc = &file->desc;
    const plot_trace *volume = &history[HISTORY_VOLUME];
    heading top = {.count = 0};
    char subtitle[128];
    snprintf(subtitle, sizeof subtitle, "osmo %s \xC2\xB7 %s, %d \xC3\x97 %d cells of degree %d",
             OSMO_VERSION, desc->geometry == OSMO_AXISYMMETRIC ? "axisymmetric" : "planar",
             desc->cells_x, desc->cells_y, desc->degree);
    add_figure(&top, "time reached", last_of(&history[HISTORY_T]), file->units.time);
    add_figure(&top, "drops", last_of(&history[HISTORY_DROPS]), "");
    if (first_of(&history[HISTORY_DROPS]) > 0) {
        add_figure(&top, "volume", last_of(volume), file->units.volume);
        add_figure(&top, "share of starting volume",
                   round(1000 * last_of(volume) / first_of(volume)) / 10, "%");
    }
    page_print_top(page, &(small_page){.title = notes->title,
                                       .subtitle = subtitle,
                                       .figures = top.figures,
                                       .figure_count = top.count,
                                       .outcome = notes->outcome,
                                       .warnings = notes->warnings});
}

/* ==== Plots =================================================================================== */

typedef struct chart {
    plot_line lines[2 * OSMO_MAX_SOLUTES];
    size_t count;
    bool shows_zero;
} chart;

static void add_line(chart *c, const char *label, const plot_trace *trace, const double *y) {
    c->lines[c->count++] = (plot_line){label, trace->x, y ? y : trace->y, trace->count, PLOT_SOLID};
}

/* Prints a chart and empties it. */
static void print_chart(FILE *page, chart *c, const case_file *file, const char *title,
                        const char *quantity, const char *unit) {
    char x_label[LABEL_SIZE], y_label[LABEL_SIZE];
    plot figure = {title,
                   label_with_unit(x_label, "time", file->units.time),
                   label_with_unit(y_label, quantity, unit),
                   c->lines,
                   c->count,
                   c->shows_zero};
    if (c->count == 0) return;
    page_print_plot(page, &figure, NULL);
    c->count = 0;
}

/* base + sign (y - y at the start), for each point of a trace */
static const double *change_of(const plot_trace *trace, double base, double sign, double *y) {
    for (size_t k = 0; k < trace->count; k++) y[k] = base + sign * (trace->y[k] - trace->y[0]);
    return y;
}

static void print_volume_and_energy(FILE *page, const case_file *file, const plot_trace *history) {
    static const char *const parts[] = {"interface", "solute", "kinetic", "walls"};
    const plot_trace *volume = &history[HISTORY_VOLUME], *water = &history[HISTORY_WATER_OUT];
    double y[4][PLOT_TRACE_POINTS];
    chart c = {.count = 0};
    add_line(&c, changes(water) ? "volume" : NULL, volume, NULL);
    if (changes(water))
        add_line(&c, "predicted from the water that crossed", water,
                 change_of(water, first_of(volume), -1, y[0]));
    print_chart(page, &c, file, "Volume inside", "volume", file->units.volume);
    add_line(&c, NULL, &history[HISTORY_ENERGY], NULL);
    print_chart(page, &c, file, "Total energy", "energy", file->units.energy);
    for (int k = 0; k < 4; k++) {
        const plot_trace *part = &history[HISTORY_INTERFACE + k];
        if (changes(part)) add_line(&c, parts[k], part, change_of(part, 0, 1, y[k]));
    }
    if (c.count > 1)
        print_chart(page, &c, file, "Parts of the energy", "change since the start",
                    file->units.energy);
}

static void print_plots(FILE *page, const case_file *file, const plot_trace *history) {
    char labels[2 * OSMO_MAX_SOLUTES][LABEL_SIZE];
    chart c = {.shows_zero = true};
    fputs("<h2>Over time</h2>\n<section id=\"plots\">\n", page);
    print_volume_and_energy(page, file, history);
    for (int k = 0; k < 2 * file->desc.solutes; k++) {
        const char *side = k % 2 ? "outside" : "inside";
        snprintf(labels[k], LABEL_SIZE, "solute %d %s", k / 2 + 1, side);
        add_line(&c, file->desc.solutes > 1 ? labels[k] : side, &history[HISTORY_MASS_IN + k],
                 NULL);
    }
    print_chart(page, &c, file, "Solute mass", "amount", file->units.amount);
    if (file->desc.flow) add_line(&c, NULL, &history[HISTORY_SPEED], NULL);
    print_chart(page, &c, file, "Fastest flow", "speed", file->units.speed);
    if (changes(&history[HISTORY_DROPS])) add_line(&c, NULL, &history[HISTORY_DROPS], NULL);
    print_chart(page, &c, file, "Number of drops", "drops", "");
    fputs("</section>\n", page);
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
    fprintf(
        page,
        " data-width=\"%.17g\" data-height=\"%.17g\" data-copies=\"%d\" data-fastest=\"%.17g\">\n",
        file->desc.width, file->desc.height, file->desc.geometry == OSMO_AXISYMMETRIC ? 2 : 1,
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
                  const output_notes *notes, failure *why) {
    char path[FILE_PATH_SIZE];
    FILE *page = platform_open(file_path(path, reel->folder, FOLDER_REPORT), "wb");
    if (!page) return FAIL_FILE(why, "write", path);
    print_top(page, reel->file, history, notes);
    fputs("<main>\n", page);
    if (reel->count > 0) print_viewer(page, reel);
    print_plots(page, reel->file, history);
    fputs("</main>\n", page);
    if (reel->file->groups && *reel->file->groups)
        markup_print(page, "<h2>Scales</h2>\n<pre>\n$</pre>\n", reel->file->groups);
    page_print_case(page, notes->case_text);
    bool ok = reel->count == 0 || print_frames(page, reel, why);
    page_print_end(page);
    return file_close_written(page, path, why) && ok;
}
