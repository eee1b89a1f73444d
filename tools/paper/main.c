/* Computes the tables and examples of the paper, and writes them as one page.
 * Usage: paper EXAMPLES_FOLDER PAGE.html */
#include "base/file.h"
#include "base/platform.h"
#include "paper/sections.h"
#include "report/page.h"

/* The bytes of paper.css and paper.js. See report/embed.sh. */
extern const unsigned char paper_css[], paper_js[];

enum { SECTIONS = 4, PERMEABILITY = 2 };
static const section *const sections[SECTIONS] = {&accuracy_section, &stability_section,
                                                  &permeability_section, &shear_section};

static run_list list;
static int firsts[SECTIONS + 1]; /* where each section's runs begin */

static void print_differences(FILE *page) {
    fprintf(page,
            "<div class=\"note\" id=\"differences\"><b>What differs from the paper</b><ul>"
            "<li><b>The paper's own settings shrink the drop at about half the converged rate.</b> "
            "In Example 4.3 it uses 128 × 128 cells of degree 1, Δt = 0.01 and a stabiliser, which "
            "acts on the membrane as a friction. With those, and S = 1, the radius falls by t = 3 "
            "only %.2f times as far as in a converged run. So osmo's drops get there sooner than "
            "the paper's. Both are shown below.</li>"
            "<li><b>osmo's elements are tensor products, where the paper's are P<sup>k</sup>.</b> "
            "At degree 1 they hold xy as well as 1, x and y. The orders are the same, but the "
            "errors on a given grid are not.</li>"
            "<li>The paper's numbers and findings stand beside osmo's. Its pictures are not copied "
            "here: each is computed anew, under the same number.</li></ul></div>\n",
            permeability_rate_ratio(list.runs + firsts[PERMEABILITY], 3));
}

static void print_top(FILE *page) {
    page_print_top(page,
                   &(page_top){.title = "The paper, computed again",
                               .subtitle = "Section 4 of R. Guo, J. Shen, S. Xu and X. Xu, "
                                           "arXiv:2506.11374, as computed by osmo " OSMO_VERSION});
    fprintf(page, "<style>\n%s</style>\n", (const char *)paper_css);
    print_differences(page);
    fputs("<nav>\n<a href=\"#table-1\">Table 1</a>\n<a href=\"#table-2\">Table 2</a>\n", page);
    for (int k = 0; k < SECTIONS; k++)
        fprintf(page, "<a href=\"#example-%s\">Example %s</a>\n", sections[k]->number,
                sections[k]->number);
    fputs("</nav>\n", page);
}

static bool write_page(const char *path, const char *examples, failure *why) {
    char part[FILE_PATH_SIZE];
    snprintf(part, sizeof part, "%s" FILE_PART_ENDING, path);
    FILE *page = platform_open(part, "wb");
    if (!page) return FAIL_FILE(why, "write", part);
    bool ok = true;
    print_top(page);
    fputs("<main>\n", page);
    for (int k = 0; k < SECTIONS && ok; k++) {
        const section *own = sections[k];
        const paper_run *runs = list.runs + firsts[k];
        fprintf(page, "<h2 id=\"example-%s\">Example %s. %s</h2>\n", own->number, own->number,
                own->title);
        ok = own->print(page, runs, why) &&
             figure_case(page, examples, runs, firsts[k + 1] - firsts[k], why);
    }
    fputs("</main>\n", page);
    page_print_end_with(page, (const unsigned char *const[]){field_js, paper_js, NULL});
    if (ok) return file_put_in_place(page, part, path, why);
    (void)fclose(page);
    return false;
}

int main(int argc, char **argv) {
    failure why = {FAILURE_INPUT, 0, "usage: paper EXAMPLES_FOLDER PAGE.html"};
    platform_start(&argc, &argv);
    for (int k = 0; k < SECTIONS; k++) {
        sections[k]->plan(&list);
        firsts[k + 1] = list.count;
    }
    bool ok =
        argc == 3 && runs_carry_out(&list, argv[1], &why) && write_page(argv[2], argv[1], &why);
    if (ok)
        fprintf(stderr, "See %s\n", argv[2]);
    else
        fprintf(stderr, "paper: %s\n", why.message);
    runs_free(&list);
    return !ok;
}
