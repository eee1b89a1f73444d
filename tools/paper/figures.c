#include "paper/figures.h"

#include "base/file.h"
#include "formats/markup.h"
#include "report/colour.h"
#include "report/page.h"

#include <stdlib.h>
#include <string.h>

void figure_open(FILE *page, int number, const char *title, const char *caption) {
    fprintf(page, "<div id=\"figure-%d\">\n<h3>Figure %d. ", number, number);
    markup_print(page, "$</h3>\n<p>$</p>\n<section>\n", title, caption);
}

void figure_close(FILE *page) { fputs("</section>\n</div>\n", page); }

void figure_plot(FILE *page, const char *title, const paper_run *runs, int count, int column) {
    static const char *const names[RUN_COLUMNS] = {"time", "energy", "∫ζ₊C₊", "radius", "drops"};
    plot_line lines[MOST_RUNS];
    for (int k = 0; k < count; k++)
        lines[k] = (plot_line){count > 1 ? runs[k].label : NULL, runs[k].columns[RUN_T],
                               runs[k].columns[column], runs[k].rows, PLOT_SOLID};
    page_print_plot(
        page, &(plot){title, names[RUN_T], names[column], lines, (size_t)count, column == RUN_MASS},
        NULL);
}

static bool print_frame(FILE *page, const snapshot *shot, failure *why) {
    fputs("<script type=\"application/json\">{", page);
    bool printed = page_print_snapshot(page, shot, why);
    fputs("}</script>\n", page);
    return printed;
}

bool figure_still(FILE *page, const char *title, const still *shown, failure *why) {
    const paper_run *run = shown->run;
    colour levels[COLOUR_LEVELS];
    colour_map(shot_layers[shown->layer].colours, levels);
    markup_print(page, "<figure class=\"still\" data-title=\"$\" data-name=\"$\" data-colours=\"",
                 title, shot_layers[shown->layer].title);
    markup_base64(page, (const unsigned char *)levels, sizeof levels);
    fprintf(
        page,
        "\" data-layer=\"%d\" data-range=\"%g,%g\" data-size=\"%g,%g\" data-unfold=\"%d,%d\">\n",
        shown->layer, shown->colours.low, shown->colours.high, run->size[0], run->size[1],
        run->is_quarter, run->is_quarter);
    bool ok = print_frame(page, &run->shots[shown->shot], why);
    for (int k = 0; ok && k < MOST_SHOTS && shown->dashed[k]; k++)
        ok = print_frame(page, shown->dashed[k], why);
    fputs("</figure>\n", page);
    return ok;
}

static void print_command(FILE *page, const paper_run *run) {
    markup_print(page, "# $\nosmo run $.ini --force", run->label, run->example);
    for (const char *word = run->settings; *word; word += *word == ' ') {
        char setting[sizeof run->settings];
        int size = (int)strcspn(word, " ");
        snprintf(setting, sizeof setting, "%.*s", size, word);
        markup_print(page, " --set $", setting);
        word += size;
    }
    fputs("\n", page);
    for (const char *line = run->warnings.bytes; line && *line; line += strcspn(line, "\n") + 1) {
        char warning[512];
        snprintf(warning, sizeof warning, "%.*s", (int)strcspn(line, "\n"), line);
        markup_print(page, "# It warns that $.\n", warning);
    }
}

bool figure_case(FILE *page, const char *examples, const paper_run *runs, int count, failure *why) {
    char path[FILE_PATH_SIZE];
    text source = {0};
    snprintf(path, sizeof path, "%s/%s.ini", examples, runs->example);
    bool is_read = text_read_file(&source, path, CASE_MAX_BYTES) || FAIL_FILE(why, "read", path);
    markup_print(page,
                 "<details class=\"case\" data-name=\"$\">\n<summary>The case file, $.ini, and the "
                 "command for each run</summary>\n<pre class=\"commands\">\n",
                 runs->example, runs->example);
    for (int k = 0; k < count; k++) print_command(page, &runs[k]);
    markup_print(page, "</pre>\n<pre class=\"file\">\n$</pre>\n</details>\n", source.bytes);
    free(source.bytes);
    return is_read;
}
