/* The drops of every frame, kept on disk for the report and the run's warnings. */
#ifndef LEDGER_H
#define LEDGER_H

#include "results/drops.h"

#include <stdio.h>

typedef struct ledger_entry {
    long frame;
    double t;
    bool is_mixture; /* phi is far from both 1 and -1 in most of the box, as before it separates */
    drop_list list;
} ledger_entry;

/* Measures a frame. Either way free entry->list.drops. */
bool ledger_measure(ledger_entry *entry, osmo_sim *sim, long frame, failure *why);

/* The rest take a file opened "a+b", and set errno if they fail. */

/* Keeps the whole entries of the first `frames` frames. Those that were lost stay lost. */
bool ledger_resize(FILE *file, long frames);
bool ledger_add(FILE *file, const ledger_entry *entry);
/* Calls `visit` with each entry in turn. It returns false if memory ran out. */
bool ledger_read(FILE *file, bool (*visit)(void *user, const ledger_entry *entry), void *user);

#endif
