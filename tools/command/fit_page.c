/* A fit's plot, and its page. */
#include "command/fit.h"

#include "base/file.h"
#include "base/platform.h"
#include "formats/markup.h"
#include "report/layers.h"
#include "report/page.h"

#include <math.h>
#include <stdlib.h>

enum { LINE_POINTS = 200, MOST_PAIRS = 28, MOST_NAMED = 14 };
enum { INKS = 7 }; /* the colours of a plot's lines repeat after so many */

static const char style[] =
    "<style>\n"
    "table { margin: 8px 0; width: 100%; max-width: 760px; border-collapse: collapse; "
    "background: var(--card); font-variant-numeric: tabular-nums; }\n"
    "th, td { padding: 6px 10px; border: solid var(--edge); border-width: 1px 0; text-align: left; "
    "vertical-align: top; }\n"
    "#correlations td, td small { overflow-wrap: anywhere; }\n"
    "td small { display: block; color: var(--soft); }\n"
    "#correlations td + td { width: 4em; text-align: right; }\n"
    "#overview { max-width: 760px; }\n"
    "</style>\n";

/* ==== Plots =================================================================================== */

/* The numbers that plots draw. */
typedef struct drawing {
    double (*t)[LINE_POINTS], (*line)[LINE_POINTS]; /* of each curve */
    double *points;                                 /* of all curves */
    plot_line *lines;
    char t_label[LABEL_SIZE], value_label[LABEL_SIZE];
} drawing;

static plot_line trace_line(const fit *f, drawing *d, int c, fit_scale scale, const char *label) {
    const fit_curve *curve = &f->curves[c];
    double last = curve->data.t[curve->data.count - 1];
    for (int i = 0; i < LINE_POINTS; i++) {
        d->t[c][i] = last * pow(i / (LINE_POINTS - 1.0), 2); /* most happens early */
        d->line[c][i] = fit_as_measured(scale, fit_relative_volume(curve->best, d->t[c][i]));
    }
    return (plot_line){label, d->t[c], d->line[c], LINE_POINTS, PLOT_SOLID};
}

static plot_line points_of(const fit_curve *curve, const double *values, const char *label) {
    return (plot_line){label, curve->data.t, values, (size_t)curve->data.count, PLOT_POINTS};
}

static plot plot_of(const drawing *d, const char *title, size_t lines) {
    return (plot){.title = title,
                  .x_label = d->t_label,
                  .y_label = d->value_label,
                  .lines = d->lines,
                  .count = lines};
}

static plot draw_curve(const fit *f, drawing *d, int c) {
    const fit_curve *curve = &f->curves[c];
    measured_quantity quantity = curve->data.quantity;
    label_with_unit(d->value_label,
                    quantity == MEASURED_RELATIVE_VOLUME ? "V/V₀"
                    : measured_is_signal(quantity)       ? "signal"
                                                         : measured_name(quantity),
                    fit_unit(f, curve));
    d->lines[0] = points_of(curve, curve->data.value, "measured");
    d->lines[1] = trace_line(f, d, c, curve->scale, "fitted");
    return plot_of(d, f->curve_count > 1 ? curve->name.bytes : "The fit", 2);
}

/* After draw_curve(), whose label it keeps. */
static plot draw_residuals(const fit *f, drawing *d, int c) {
    const fit_curve *curve = &f->curves[c];
    for (int i = 0; i < curve->data.count; i++)
        d->points[i] = curve->data.value[i] - f->fitted[curve->first + i];
    d->lines[0] = points_of(curve, d->points, "measured − fitted");
    d->lines[1] = trace_line(f, d, c, (fit_scale){0, 0, 1}, "zero");
    d->lines[1].style = PLOT_DASHED;
    return plot_of(d, "Residuals", 2);
}

/* All as relative volumes. Empty lines between them give a curve's points the colour of its line.
 */
static plot draw_all(const fit *f, drawing *d) {
    int lines = (f->curve_count + INKS - 1) / INKS * INKS;
    label_with_unit(d->value_label, "V/V₀", "");
    for (int c = f->curve_count; c < lines; c++) d->lines[c] = (plot_line){0};
    for (int c = 0; c < f->curve_count; c++) {
        const fit_curve *curve = &f->curves[c];
        double *points = d->points + curve->first;
        for (int i = 0; i < curve->data.count; i++)
            points[i] = fit_as_relative_volume(curve->scale, curve->data.value[i]);
        d->lines[c] = trace_line(f, d, c, (fit_scale){0, 1, 1},
                                 f->curve_count <= MOST_NAMED ? curve->name.bytes : NULL);
        d->lines[lines + c] = points_of(curve, points, NULL);
    }
    return plot_of(d, "All curves", (size_t)lines + (size_t)f->curve_count);
}

/* ==== The page ================================================================================ */

static void print_values(FILE *page, const fit *f) {
    char words[FIT_WORDS_SIZE], other[FIT_WORDS_SIZE];
    fputs("<table id=\"values\">\n<tr><th>Key</th><th>Value</th></tr>\n", page);
    for (int k = 0; k < f->unknown_count; k++) {
        fit_estimate found = fit_estimate_of(f, k);
        const char *whose = f->curve_count == 1 ? ""
                            : found.curve       ? found.curve->name.bytes
                                                : "all curves";
        markup_print(page, "<tr><td>$<small>$</small></td><td><b>$</b><small>$</small></td></tr>\n",
                     found.key->is.name, whose,
                     fit_with_error(words, found.value, found.error, found.key->is.shown),
                     fit_other_form(other, &found));
    }
    markup_print(page, "</table>\n<p id=\"remarks\">$</p>\n", fit_meaning_of_errors);
}

static bool print_curves(FILE *page, const fit *f, drawing *d) {
    bool printed = true;
    if (f->curve_count > 1) {
        plot all = draw_all(f, d);
        fputs("<section id=\"overview\" class=\"leading\">\n", page);
        page_print_plot(page, &all, NULL);
        fputs("</section>\n<h2>Each curve</h2>\n", page);
    }
    for (int c = 0; c < f->curve_count; c++) {
        text caption = {0};
        fit_print_scatter(&caption, f, &f->curves[c]);
        fputs("<section class=\"leading\">\n", page);
        plot figure = draw_curve(f, d, c);
        page_print_plot(page, &figure, NULL);
        figure = draw_residuals(f, d, c);
        page_print_plot(page, &figure, caption.bytes);
        fputs("</section>\n", page);
        printed &= !caption.failed;
        free(caption.bytes);
    }
    return printed;
}

typedef struct pair {
    int a, b; /* unknowns */
    double correlation;
} pair;

/* Keeps the list in the order of strength, and drops its weakest once it is full. */
static void insert_pair(pair list[MOST_PAIRS + 1], int count, pair fresh) {
    int place = count < MOST_PAIRS ? count : MOST_PAIRS;
    for (; place > 0 && fabs(list[place - 1].correlation) < fabs(fresh.correlation); place--)
        list[place] = list[place - 1];
    list[place] = fresh;
}

static int list_pairs(const fit *f, pair list[MOST_PAIRS + 1]) {
    int count = 0;
    for (const fit_search *search = f->searches; search < f->searches + f->search_count; search++) {
        const squares *problem = &search->problem;
        int first = (int)(problem->unknown - f->unknowns), n = squares_unknowns(problem);
        for (int a = 0; a < n; a++)
            for (int b = a + 1; b < n; b++)
                if (isfinite(problem->unknown[a].error_alone) &&
                    isfinite(problem->unknown[b].error_alone))
                    insert_pair(list, count++,
                                (pair){first + a, first + b, problem->correlation[a * n + b]});
    }
    return count;
}

static void print_correlations(FILE *page, const fit *f) {
    char a[FIT_WORDS_SIZE], b[FIT_WORDS_SIZE];
    pair list[MOST_PAIRS + 1] = {{0}};
    int count = list_pairs(f, list);
    if (count == 0) return;
    fputs("<h2>Correlations</h2>\n<p>Near +1 or −1, a change in one value makes up for a change in "
          "the other, "
          "and the data tell them apart poorly.",
          page);
    if (count > MOST_PAIRS) fprintf(page, " These are the strongest %d of %d.", MOST_PAIRS, count);
    fputs("</p>\n<table id=\"correlations\">\n<tr><th>Between the errors of</th><th></th></tr>\n",
          page);
    for (int i = 0; i < count && i < MOST_PAIRS; i++) {
        markup_print(page, "<tr><td>$ and $</td>", fit_name(a, f, list[i].a),
                     fit_name(b, f, list[i].b));
        fprintf(page, "<td><b>%s%.*f</b></td></tr>\n", list[i].correlation < 0 ? "−" : "+",
                fabs(list[i].correlation) > 0.99 ? 3 : 2, fabs(list[i].correlation));
    }
    fputs("</table>\n", page);
}

static bool write_page(const fit *f, drawing *d, const char *case_text, failure *why) {
    char path[FILE_PATH_SIZE], subtitle[FILE_PATH_SIZE];
    if (f->given->data.count > 1)
        snprintf(subtitle, sizeof subtitle, "osmo " OSMO_VERSION ", fitted to %d files",
                 f->given->data.count);
    else
        snprintf(subtitle, sizeof subtitle, "osmo " OSMO_VERSION ", fitted to %s",
                 platform_base_name(f->curves->path));
    FILE *page = platform_open(file_path(path, f->given->out, FIT_PAGE), "wb");
    if (!page) return FAIL_FILE(why, "write", path);
    page_print_top(page, &(page_top){.title = platform_base_name(f->given->operand),
                                     .subtitle = subtitle,
                                     .warnings = f->warnings.bytes});
    fputs(style, page);
    print_values(page, f);
    bool printed = print_curves(page, f, d);
    print_correlations(page, f);
    markup_print(page, "<h2>The data</h2>\n<pre id=\"data\">\n$</pre>\n", f->notes.bytes);
    page_print_case(page, case_text);
    page_print_end(page);
    return file_close_written(page, path, why) && (printed || FAIL_MEMORY(why));
}

bool fit_write_pictures(const fit *f, const char *case_text, failure *why) {
    char path[FILE_PATH_SIZE];
    size_t curves = (size_t)f->curve_count;
    drawing d = {.t = calloc(curves, sizeof *d.t),
                 .line = calloc(curves, sizeof *d.line),
                 .points = calloc((size_t)f->point_count, sizeof *d.points),
                 .lines = calloc(2 * curves + INKS, sizeof *d.lines)};
    bool written = (d.t && d.line && d.points && d.lines) || FAIL_MEMORY(why);
    if (written) {
        label_with_unit(d.t_label, "time", f->first->units.time);
        plot figure = curves > 1 ? draw_all(f, &d) : draw_curve(f, &d, 0);
        written = plot_write(file_path(path, f->given->out, FIT_PLOT), &figure, why) &&
                  write_page(f, &d, case_text, why);
    }
    free(d.t);
    free(d.line);
    free(d.points);
    free(d.lines);
    return written;
}
