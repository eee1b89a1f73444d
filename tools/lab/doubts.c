#define _POSIX_C_SOURCE 200809L /* for fmemopen() */
#include "lab/doubts.h"

#include "results/ledger.h"
#include "results/warnings.h"

#include <math.h>
#include <stdlib.h>

#define LEDGER_BYTES (4 << 20) /* once it is full, later frames are not looked at */
#define MOST_FRAMES 100        /* up to time.end */

static FILE *ledger;
static long frames;
static double next_time;

static bool open_ledger(failure *why) {
    if (ledger) (void)fclose(ledger);
    ledger = fmemopen(NULL, LEDGER_BYTES, "w+");
    frames = 0;
    next_time = 0;
    return ledger || FAIL_MEMORY(why);
}

bool doubts_look(live_run *run, failure *why) {
    const case_file *file = run->file;
    double t = osmo_statistics(run->sim).t;
    if (t == 0 && !open_ledger(why)) return false;
    if (t < next_time) return true;
    next_time = t + fmax(file->output.every, file->end / MOST_FRAMES);
    ledger_entry entry;
    bool ok = ledger_measure(&entry, run->sim, frames++, why);
    if (ok && ledger_add(ledger, &entry))
        ok = warnings_list(ledger, file, &run->warnings) || FAIL_MEMORY(why);
    free(entry.list.drops);
    return ok;
}
