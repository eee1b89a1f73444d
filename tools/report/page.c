#include "report/page.h"

#include "base/file.h"
#include "base/platform.h"
#include "formats/markup.h"

static bool has_words(const char *words) { return words && *words; }

static void print_head(FILE *page, const char *title) {
    markup_print(page,
                 "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                 "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                 "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                 "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
                 "<title>$ - osmo</title>\n<style>\n",
                 title);
    fputs((const char *)report_css, page);
    fputs("</style>\n</head>\n<body>\n", page);
}

void page_print_top(FILE *page, const small_page *content) {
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

void page_print_plot(FILE *page, const plot *figure, const char *caption) {
    fputs("<figure>\n", page);
    plot_print(page, figure);
    if (has_words(caption)) markup_print(page, "<p>$</p>\n", caption);
    fputs("</figure>\n", page);
}

void page_print_case(FILE *page, const char *case_text) {
    if (has_words(case_text))
        markup_print(page,
                     "<h2>The case</h2>\n<p>With every setting filled in. Save it as a file to "
                     "repeat the run.</p>\n<pre id=\"case\">\n$</pre>\n",
                     case_text);
}

void page_print_end(FILE *page) { fputs("</body>\n</html>\n", page); }

bool page_write(const char *path, const small_page *content, failure *why) {
    FILE *page = platform_open(path, "wb");
    if (!page) return FAIL_FILE(why, "write", path);
    page_print_top(page, content);
    fputs("<section id=\"plots\" class=\"leading\">\n", page);
    for (size_t k = 0; k < content->plot_count; k++)
        page_print_plot(page, &content->plots[k], NULL);
    fputs("</section>\n", page);
    if (has_words(content->remarks))
        markup_print(page, "<pre id=\"remarks\">\n$</pre>\n", content->remarks);
    page_print_case(page, content->case_text);
    page_print_end(page);
    return file_close_written(page, path, why);
}
