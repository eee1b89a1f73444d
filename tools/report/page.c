#include "report/page.h"

#include "formats/markup.h"
#include "report/snapshot.h"

#include <math.h>
#include <stdlib.h>

static bool has_words(const char *words) { return words && *words; }

static void print_head(FILE *page, const char *title) {
    markup_print(page,
                 "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                 "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                 "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                 "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
                 "<title>$ - osmo</title>\n<style>\n",
                 title);
    fputs((const char *)report_css, page);
    fputs("</style>\n</head>\n<body>\n", page);
}

void page_print_top(FILE *page, const page_top *content) {
    print_head(page, content->title);
    markup_print(page, "<header>\n<div><h1>$</h1>\n<p>$</p></div>\n<dl>\n", content->title,
                 content->subtitle);
    for (size_t k = 0; k < content->figure_count; k++) {
        const page_figure *figure = &content->figures[k];
        markup_print(page, "<div><dt>$</dt><dd>$ $</dd></div>\n", figure->name, figure->value,
                     figure->unit);
    }
    fputs("</dl>\n</header>\n", page);
    if (has_words(content->outcome))
        markup_print(page, "<p class=\"note\" id=\"outcome\">$</p>\n", content->outcome);
    if (has_words(content->warnings))
        markup_print(page, "<div class=\"note\"><b>Warnings</b><p id=\"warnings\">$</p></div>\n",
                     content->warnings);
}

static void print_numbers(FILE *page, const double *x, const double *y, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (isfinite(x[k]) && isfinite(y[k])) fprintf(page, "%.10g %.10g ", x[k], y[k]);
}

/* As page.js reads it. */
static void print_line_data(FILE *page, const plot_line *line) {
    static const char *const styles[] = {"solid", "dashed", "rings"};
    markup_print(page, "<data data-label=\"$\" data-style=\"$\" value=\"", line->label,
                 styles[line->style]);
    if (line->style == PLOT_POINTS) {
        print_numbers(page, line->x, line->y, line->count);
    } else {
        plot_trace trace = {.total = line->count};
        for (size_t k = 0; k < line->count; k++) plot_trace_add(&trace, line->x[k], line->y[k]);
        print_numbers(page, trace.x, trace.y, trace.count);
    }
    fputs("\"></data>\n", page);
}

/* The still picture is for a reader without scripts. */
void page_print_plot(FILE *page, const plot *figure, const char *caption) {
    markup_print(page,
                 "<figure class=\"plot\" data-title=\"$\" data-x=\"$\" data-y=\"$\" "
                 "data-zero=\"$\">\n",
                 figure->title, figure->x_label, figure->y_label, figure->shows_zero ? "1" : "0");
    for (size_t k = 0; k < figure->count; k++) print_line_data(page, &figure->lines[k]);
    plot_print(page, figure);
    if (has_words(caption)) markup_print(page, "<p>$</p>\n", caption);
    fputs("</figure>\n", page);
}

bool page_print_snapshot(FILE *page, const snapshot *shot, failure *why) {
    text head = {0};
    snapshot_describe(&head, &shot->head);
    if (!head.failed) fprintf(page, "%s,\"body\":\"", head.bytes);
    free(head.bytes);
    markup_base64(page, shot->packed.bytes, shot->packed.size);
    fputc('"', page);
    return !head.failed || FAIL_MEMORY_TO(why, "write a picture");
}

void page_print_case(FILE *page, const char *case_text) {
    if (has_words(case_text))
        markup_print(page,
                     "<h2>The case</h2>\n<p>With every setting filled in. Save it as a file to "
                     "repeat the run.</p>\n<pre id=\"case\">\n$</pre>\n",
                     case_text);
}

static void print_scripts(FILE *page, const unsigned char *const *scripts) {
    for (; scripts && *scripts; scripts++)
        fprintf(page, "<script>\n%s</script>\n", (const char *)*scripts);
}

void page_print_end_with(FILE *page, const unsigned char *const *scripts) {
    print_scripts(page, (const unsigned char *const[]){draw_js, plot_js, page_js, NULL});
    print_scripts(page, scripts);
    fputs("</body>\n</html>\n", page);
}

void page_print_end(FILE *page) { page_print_end_with(page, NULL); }
