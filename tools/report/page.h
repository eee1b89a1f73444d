/* The parts that all pages share. A page is one file that
 * needs no network. All words given here are UTF-8 text, never markup, and may be NULL. */
#ifndef PAGE_H
#define PAGE_H

#include "report/plot.h"

struct snapshot;

/* A number that heads a page. */
typedef struct page_figure {
    const char *name, *value, *unit;
} page_figure;

typedef struct page_top {
    const char *title, *subtitle;
    const page_figure *figures;
    size_t figure_count;
    const char *outcome;  /* why the work ended early */
    const char *warnings; /* one a line */
} page_top;

/* The first prints all down to the warnings. */
void page_print_top(FILE *page, const page_top *content);
void page_print_plot(FILE *page, const plot *figure, const char *caption);
/* The members of the JSON object that unpackFrame() in field.js takes. */
bool page_print_snapshot(FILE *page, const struct snapshot *shot, failure *why);
void page_print_case(FILE *page, const char *case_text);
/* Prints the scripts that bring plots to life, and closes the page. The second adds further ones
 * after them, from a list that ends in NULL. */
void page_print_end(FILE *page);
void page_print_end_with(FILE *page, const unsigned char *const *scripts);

/* The bytes of report.css and of the scripts, each ended by a zero. See embed.sh. */
extern const unsigned char report_css[], draw_js[], plot_js[], page_js[], field_js[], report_js[];

#endif
