/* A run's pictures and data files: all of its folder but diagnostics.csv, probes.csv and the
 * checkpoint. A frame is one output time; frames count from 0, like the rows of diagnostics.csv.
 * Each function that can fail returns OSMO_OK, or a status and a message in `error`. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "case/case.h"

/* What the report says in words. All of it is UTF-8 text, never markup. */
typedef struct output_notes {
    const char *title;     /* the case's name */
    const char *outcome;   /* NULL, or why the run ended early */
    const char *warnings;  /* NULL, or one warning a line */
    const char *case_text; /* the resolved case */
} output_notes;

typedef struct output output;

/* Opens a folder that exists. The first `frames` frames are kept and later ones are removed, so 0
 * starts afresh. Returns NULL on an error. The case must outlive the result. */
output *output_open(const char *folder, const case_file *file, long frames, osmo_error *error);

/* Writes the next frame; `now` is osmo_diagnose(sim). */
osmo_status output_frame(output *out, osmo_sim *sim, const osmo_diagnostics *now,
                         osmo_error *error);

/* Puts the frames so far safely on disk. Call it before saving a checkpoint that counts them. */
osmo_status output_sync(output *out, osmo_error *error);

/* Writes the report, the PNG files and the ParaView series for the frames so far. Call it however
 * the run ended, after the last checkpoint. */
osmo_status output_finish(output *out, osmo_sim *sim, const output_notes *notes, osmo_error *error);

void output_close(output *out); /* accepts NULL */

/* The names in a run's folder that belong to this module, ended by NULL. Some are folders. */
extern const char *const output_names[];

/* Removes the files that this module wrote in a folder, and no others. */
osmo_status output_remove(const char *folder, osmo_error *error);

#endif
