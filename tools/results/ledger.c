#include "results/ledger.h"

#include "base/platform.h"
#include "results/grid.h"

#include <errno.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

enum { SURVEY_SIDE = 24 };
#define SPINODAL_PHI 0.57735 /* 1 / sqrt(3): nearer to 0 than this, a uniform phi separates */

/* On disk an entry is this, and then its drops as they are in memory. Some ledgers lack the
 * tension. */
typedef struct entry_head {
    double t;
    int32_t drop_size, frame, count, is_mixture;
} entry_head;

bool ledger_measure(ledger_entry *entry, osmo_sim *sim, long frame, failure *why) {
    double values[SURVEY_SIDE * SURVEY_SIDE];
    grid phi = {SURVEY_SIDE, SURVEY_SIDE, WINDOW_WHOLE, values};
    size_t mixed = 0;
    *entry = (ledger_entry){.frame = frame, .t = osmo_statistics(sim).t};
    if (!grid_sample(&phi, sim, OSMO_PHI, why)) return false;
    for (size_t k = 0; k < grid_points(&phi); k++) mixed += fabs(values[k]) < SPINODAL_PHI;
    entry->is_mixture = 2 * mixed > grid_points(&phi);
    return drops_measure(sim, &entry->list, why);
}

static bool next_head(FILE *file, entry_head *head) {
    return fread(head, sizeof *head, 1, file) == 1 && head->frame >= 0 && head->count >= 0 &&
           (head->drop_size == sizeof(drop) || head->drop_size == offsetof(drop, tension));
}

/* `drops` may be NULL, to pass over them. */
static bool read_drops(FILE *file, const entry_head *head, drop *drops) {
    for (int32_t k = 0; k < head->count; k++) {
        drop one = {.tension = NAN};
        if (fread(&one, (size_t)head->drop_size, 1, file) != 1) return false;
        if (drops) drops[k] = one;
    }
    return true;
}

bool ledger_resize(FILE *file, long frames) {
    long long size = 0;
    entry_head head;
    rewind(file);
    while (next_head(file, &head) && head.frame < frames && read_drops(file, &head, NULL))
        size += (long long)(sizeof head + (size_t)head.count * (size_t)head.drop_size);
    return !ferror(file) && fseek(file, 0, SEEK_END) == 0 && platform_truncate(file, size);
}

bool ledger_add(FILE *file, const ledger_entry *entry) {
    entry_head head = {entry->t, sizeof(drop), (int32_t)entry->frame, (int32_t)entry->list.count,
                       entry->is_mixture};
    if (fseek(file, 0, SEEK_END) != 0) return false;
    fwrite(&head, sizeof head, 1, file);
    if (head.count > 0) fwrite(entry->list.drops, sizeof(drop), entry->list.count, file);
    return fflush(file) == 0 && !ferror(file);
}

bool ledger_read(FILE *file, bool (*visit)(void *user, const ledger_entry *entry), void *user) {
    bool enough_memory = true;
    entry_head head;
    rewind(file);
    while (enough_memory && next_head(file, &head)) {
        size_t count = (size_t)head.count;
        ledger_entry entry = {
            head.frame, head.t, head.is_mixture != 0, {calloc(count + 1, sizeof(drop)), count}};
        enough_memory =
            entry.list.drops && (!read_drops(file, &head, entry.list.drops) || visit(user, &entry));
        free(entry.list.drops);
    }
    if (!enough_memory) errno = ENOMEM;
    return enough_memory && !ferror(file);
}
