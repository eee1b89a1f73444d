#include "results/warnings.h"

#include "results/ledger.h"

#include <math.h>
#include <stdlib.h>

/* In epsilons. In a piece of a smaller radius, phi does not level off at 1. */
#define SMALLEST_RADIUS 2.5
/* The share of the volume that may lie in such pieces, as satellites of a drop that splits. */
#define SATELLITE_SHARE 0.1
/* A drop's gain or loss of solute that matters, as a share of what it would hold at the highest
 * concentration of any drop. It is well above what moves in and out of a diffuse edge. */
#define PASSED_SHARE 0.02

/* A drop's amount of one solute, and the amount that a change in it is compared with. */
typedef struct holding {
    double amount, scale;
} holding;

typedef struct inspection {
    const osmo_desc *desc;
    long entries;
    bool began_mixed;
    size_t count, small;   /* of the drops in the entry before, and of the small ones */
    double broke_at;       /* NaN unless a cell fell to pieces */
    size_t most_pieces;    /* since then */
    holding *before, *now; /* by solute, then drop; `before` is from when the count last changed */
    double passed;         /* the largest share that went from drop to drop, */
    int passed_solute;     /* and of which solute */
} inspection;

/* ==== A cell that falls to pieces ============================================================= */

/* A drop that shrinks away adds none to the count. One that splits leaves no more small pieces
 * than large ones, and little of its volume in them. */
static void look_for_pieces(inspection *seen, const ledger_entry *entry) {
    const drop_list *list = &entry->list;
    size_t small = 0;
    double volume = 0, small_volume = 0;
    for (const drop *piece = list->drops; piece < list->drops + list->count; piece++) {
        volume += piece->volume;
        if (!(piece->radius_max < SMALLEST_RADIUS * seen->desc->epsilon)) continue;
        small++;
        small_volume += piece->volume;
    }
    bool are_new = seen->count > 0 && list->count > seen->count && small > seen->small;
    bool are_many = 2 * small > list->count || small_volume > SATELLITE_SHARE * volume;
    if (are_new && are_many && isnan(seen->broke_at)) seen->broke_at = entry->t;
    if (!isnan(seen->broke_at) && list->count > seen->most_pieces) seen->most_pieces = list->count;
    seen->small = small;
}

/* ==== Solute that passes from drop to drop ==================================================== */

static bool is_held_back(const osmo_desc *desc, int s) {
    return !case_is_transported(desc, s) && !desc->source;
}

static int by_amount(const void *one, const void *other) {
    double a = ((const holding *)one)->amount, b = ((const holding *)other)->amount;
    return (a > b) - (a < b);
}

/* Drops are numbered afresh in each frame. Sorted by amount, sealed ones give the same list
 * wherever they have moved. */
static void list_holdings(holding *sorted, const drop_list *list, int s) {
    double highest = 0;
    for (size_t k = 0; k < list->count; k++)
        highest = fmax(highest, list->drops[k].solute[s] / list->drops[k].volume);
    for (size_t k = 0; k < list->count; k++)
        sorted[k] = (holding){list->drops[k].solute[s], highest * list->drops[k].volume};
    qsort(sorted, list->count, sizeof *sorted, by_amount);
}

/* Only what one drop has lost and another has gained counts. */
static double share_passed(const holding *before, const holding *now, size_t count) {
    double gained = 0, lost = 0, largest = 0;
    for (size_t k = 0; k < count; k++) {
        gained += fmax(now[k].amount - before[k].amount, 0);
        lost += fmax(before[k].amount - now[k].amount, 0);
    }
    for (size_t k = 0; k < count; k++) {
        double change = fmin(fabs(now[k].amount - before[k].amount), fmin(gained, lost));
        if (before[k].scale > 0) largest = fmax(largest, change / before[k].scale);
    }
    return largest;
}

static bool look_for_passing(inspection *seen, const drop_list *list) {
    size_t count = list->count, solutes = (size_t)seen->desc->solutes;
    if (count < 2 || solutes == 0 || !isnan(seen->broke_at)) return true;
    if (count != seen->count) {
        free(seen->before);
        seen->before = calloc(count * (solutes + 1), sizeof(holding));
        if (!seen->before) return false;
        seen->now = seen->before + count * solutes;
    }
    for (int s = 0; s < seen->desc->solutes; s++) {
        holding *before = seen->before + count * (size_t)s;
        if (count != seen->count) list_holdings(before, list, s);
        list_holdings(seen->now, list, s);
        double share = is_held_back(seen->desc, s) ? share_passed(before, seen->now, count) : 0;
        if (share <= seen->passed) continue;
        seen->passed = share;
        seen->passed_solute = s;
    }
    return true;
}

/* ==== The warnings ============================================================================ */

/* A mixture that separates is meant to make small drops, which are no cells. */
static bool inspect(void *user, const ledger_entry *entry) {
    inspection *seen = user;
    if (seen->entries++ == 0) seen->began_mixed = entry->is_mixture;
    if (seen->began_mixed) return true;
    look_for_pieces(seen, entry);
    bool ok = look_for_passing(seen, &entry->list);
    seen->count = entry->list.count;
    return ok;
}

static bool has_paper_membrane(const osmo_desc *desc) {
    return desc->membrane != OSMO_MEMBRANE_THIN;
}

static void warn_of_pieces(text *lines, const inspection *seen, const case_file *file) {
    const osmo_desc *desc = &file->desc;
    const char *unit = file->units.time;
    text_printf(lines,
                "by t = %g%s%s a cell had fallen to pieces too small for the grid to hold (up to "
                "%lu drops), so the results from then on are wrong. ",
                seen->broke_at, *unit ? " " : "", unit, (unsigned long)seen->most_pieces);
    text_add(lines, has_paper_membrane(desc) && desc->solutes > 0 && desc->beta > 0
                        ? "Strong osmosis tears the paper's membrane: set model.membrane = thin. "
                          "If a flow tore the cell, use a smaller model.epsilon\n"
                        : "A smaller model.epsilon holds smaller pieces\n");
}

static void warn_of_passing(text *lines, const inspection *seen) {
    text_add(lines, "solute");
    if (seen->desc->solutes > 1) text_printf(lines, " %d", seen->passed_solute + 1);
    text_printf(
        lines,
        " has passed from one drop to another, changing a drop's concentration by %.0f%% of "
        "the highest. The paper's membrane lets it through; with model.fusion = no each "
        "drop keeps its own\n",
        100 * seen->passed);
}

bool warnings_list(FILE *ledger, const case_file *file, text *lines) {
    inspection seen = {.desc = &file->desc, .broke_at = NAN};
    bool read = ledger_read(ledger, inspect, &seen);
    free(seen.before);
    if (!isnan(seen.broke_at)) warn_of_pieces(lines, &seen, file);
    if (seen.passed > PASSED_SHARE && has_paper_membrane(&file->desc))
        warn_of_passing(lines, &seen);
    return read;
}
