#include "report/plot.h"

#include "base/file.h"
#include "base/platform.h"
#include "formats/markup.h"
#include "report/ticks.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* In pixels. The legend adds its rows below HEIGHT. */
enum { WIDTH = 520, HEIGHT = 320, TOP = 36, BOTTOM = 270, RIGHT = 502, LEGEND_ROW = 20 };
enum { RING_GAP = 2 };
#define RING_THICKNESS 1.4
#define LETTER_WIDTH 7.6 /* generous, for 13-pixel type */

/* Okabe and Ito's colours, which stay apart for the colour-blind. Dashes tell further lines. */
static const char *const inks[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                   "#e69f00", "#56b4e9", "#222222"};
static const char *const dashes[] = {"none", "7 4", "1 4", "9 4 1 4"};
#define INKS (sizeof inks / sizeof *inks)
#define DASHES (sizeof dashes / sizeof *dashes)

typedef struct layout {
    range x, y;
    ticks x_ticks, y_ticks;
    double left;
} layout;

void plot_trace_add(plot_trace *trace, double x, double y) {
    const uint64_t stretches = (PLOT_TRACE_POINTS - 2) / 2;
    size_t index = trace->added++, count = trace->count, copies = 1;
    if (index >= trace->total || !isfinite(x) || !isfinite(y)) return;
    if (trace->total > PLOT_TRACE_POINTS && count > 0 && index + 1 < trace->total) {
        copies = 2;
        if (count > 1 + 2 * (size_t)(index * stretches / trace->total)) { /* not a new stretch */
            double *pair = trace->y + count - 2;
            if (y >= fmin(pair[0], pair[1]) && y <= fmax(pair[0], pair[1])) return;
            if (fabs(pair[1] - y) >
                fabs(pair[0] - y)) { /* the other extreme stays, and is earlier */
                pair[0] = pair[1];
                trace->x[count - 2] = trace->x[count - 1];
            }
            trace->count--;
            copies = 1;
        }
    }
    for (; copies > 0; copies--, trace->count++) {
        trace->x[trace->count] = x;
        trace->y[trace->count] = y;
    }
}

bool plot_trace_is_zero(const plot_trace *trace) {
    for (size_t k = 0; k < trace->count; k++)
        if (trace->y[k] != 0) return false;
    return true;
}

static double across(const layout *at, double x) {
    return at->left + (RIGHT - at->left) * range_share(at->x, x);
}

static double down(const layout *at, double y) {
    return BOTTOM + (TOP - BOTTOM) * range_share(at->y, y);
}

static layout lay_out(const plot *figure) {
    layout at = {.x = range_empty(), .y = range_empty(), .left = 64};
    for (const plot_line *line = figure->lines; line < figure->lines + figure->count; line++)
        for (size_t k = 0; k < line->count; k++) {
            range_include(&at.x, line->x[k]);
            range_include(&at.y, line->y[k]);
        }
    if (figure->shows_zero) range_include(&at.y, 0);
    at.x = range_for_drawing(at.x);
    at.y = range_for_drawing(at.y);
    double margin = 0.05 * (at.y.high - at.y.low);
    at.y = (range){at.y.low - margin, at.y.high + margin};
    at.x_ticks = ticks_within(at.x, 5);
    at.y_ticks = ticks_within(at.y, 5);
    for (int k = 0; k < at.y_ticks.count; k++)
        at.left = fmax(at.left, 36 + LETTER_WIDTH * (double)strlen(at.y_ticks.label[k]));
    return at;
}

static void print_axes(FILE *file, const plot *figure, const layout *at) {
    const char *rule = "<path d=\"M%.1f %.1f%c%d\" stroke=\"%s\"/>\n";
    const char *label = "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n";
    for (int k = 0; k < at->x_ticks.count; k++) {
        double x = across(at, at->x_ticks.value[k]);
        fprintf(file, rule, x, (double)TOP, 'V', BOTTOM, "#e7ebf0");
        fprintf(file, label, x, BOTTOM + 18.0, "middle", at->x_ticks.label[k]);
    }
    for (int k = 0; k < at->y_ticks.count; k++) {
        double y = down(at, at->y_ticks.value[k]);
        fprintf(file, rule, at->left, y, 'H', RIGHT, "#e7ebf0");
        fprintf(file, label, at->left - 7, y + 4.5, "end", at->y_ticks.label[k]);
    }
    fprintf(file,
            "<rect class=\"axes\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"none\" "
            "stroke=\"#9aa5b1\" data-from=\"%.17g\" data-to=\"%.17g\"/>\n",
            at->left, TOP, RIGHT - at->left, BOTTOM - TOP, at->x.low, at->x.high);
    fprintf(file, "<text x=\"%.1f\" y=\"%d\"", (at->left + RIGHT) / 2, BOTTOM + 39);
    markup_print(file, " text-anchor=\"middle\">$</text>\n", figure->x_label);
    fprintf(file, "<text transform=\"translate(20 %d) rotate(-90)\"", (TOP + BOTTOM) / 2);
    markup_print(file, " text-anchor=\"middle\">$</text>\n", figure->y_label);
    fprintf(file, "<text x=\"%.1f\" y=\"%d\" font-size=\"16\"", at->left, TOP - 13);
    markup_print(file, " font-weight=\"600\" fill=\"#1b2733\">$</text>\n", figure->title);
}

/* Ends a path whose points have been printed. */
static void print_pen(FILE *file, plot_style style, size_t index, double thickness) {
    const char *dash = style == PLOT_SOLID    ? dashes[index / INKS % DASHES]
                       : style == PLOT_DASHED ? "6 6"
                                              : "none";
    fprintf(file,
            "\" fill=\"none\" stroke=\"%s\" stroke-dasharray=\"%s\" stroke-width=\"%g\" "
            "stroke-linecap=\"round\" stroke-linejoin=\"round\"/>\n",
            inks[index % INKS], dash, thickness);
}

static void print_ring(FILE *file, double x, double y) {
    fprintf(file, "M%.1f %.1fm-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", x, y);
}

/* Rings that would hide each other are drawn once, which bounds their number. */
static void print_points(FILE *file, const plot_line *line, size_t index, const layout *at) {
    bool taken[WIDTH / RING_GAP + 1][HEIGHT / RING_GAP + 1] = {{false}};
    fputs("<path class=\"points\" d=\"", file);
    for (size_t k = 0; k < line->count; k++) {
        double x = across(at, line->x[k]), y = down(at, line->y[k]);
        if (!isfinite(x) || !isfinite(y)) continue;
        bool *spot = &taken[(int)x / RING_GAP][(int)y / RING_GAP];
        if (!*spot) print_ring(file, x, y);
        *spot = true;
    }
    print_pen(file, PLOT_POINTS, index, RING_THICKNESS);
}

static void print_line(FILE *file, const plot_line *line, size_t index, const layout *at) {
    plot_trace trace = {.total = line->count};
    for (size_t k = 0; k < line->count; k++) plot_trace_add(&trace, line->x[k], line->y[k]);
    if (trace.count == 0) return;
    fputs("<path class=\"line\" d=\"M", file);
    for (size_t k = 0; k < trace.count; k++)
        fprintf(file, "%.1f %.1f ", across(at, trace.x[k]), down(at, trace.y[k]));
    if (trace.count == 1) fputs("h0.1", file); /* a dot */
    print_pen(file, line->style, index, trace.count == 1 ? 6 : 2);
}

static void print_sample(FILE *file, plot_style style, size_t index, double x, double y) {
    fputs("<path d=\"", file);
    if (style == PLOT_POINTS)
        print_ring(file, x + 10, y);
    else
        fprintf(file, "M%.1f %.1fh20", x, y);
    print_pen(file, style, index, style == PLOT_POINTS ? RING_THICKNESS : 2);
}

/* Entries flow in rows. Returns the plot's height; with no file it only measures. */
static int print_legend(FILE *file, const plot *figure, const layout *at) {
    double x = INFINITY;
    int y = HEIGHT - 8;
    for (size_t k = 0; k < figure->count; k++) {
        const char *label = figure->lines[k].label;
        if (!label || !*label) continue;
        double width = 40 + LETTER_WIDTH * (double)strlen(label);
        if (x + width > WIDTH) {
            x = fmax(8, fmin(at->left, WIDTH - width));
            y += LEGEND_ROW;
        }
        if (file) {
            print_sample(file, figure->lines[k].style, k, x, y - 4);
            fprintf(file, "<text x=\"%.1f\" y=\"%d\"", x + 26, y);
            if (width > WIDTH) /* squeezed to fit */
                fprintf(file, " textLength=\"%d\" lengthAdjust=\"spacingAndGlyphs\"", WIDTH - 42);
            markup_print(file, ">$</text>\n", label);
        }
        x += width;
    }
    return y + 12;
}

void plot_print(FILE *file, const plot *figure) {
    layout at = lay_out(figure);
    int height = print_legend(NULL, figure, &at);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" width=\"%d\" "
            "height=\"%d\" font-family=\"system-ui, sans-serif\" font-size=\"13\" fill=\"#46525f\"",
            WIDTH, height, WIDTH, height);
    markup_print(file, " role=\"img\" aria-label=\"$\">\n", figure->title);
    fputs("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n", file);
    print_axes(file, figure, &at);
    for (size_t k = 0; k < figure->count; k++) {
        const plot_line *line = &figure->lines[k];
        (line->style == PLOT_POINTS ? print_points : print_line)(file, line, k, &at);
    }
    print_legend(file, figure, &at);
    fputs("</svg>\n", file);
}

bool plot_write(const char *path, const plot *figure, failure *why) {
    FILE *file = platform_open(path, "wb");
    if (file) plot_print(file, figure);
    return file_close_written(file, path, why);
}
