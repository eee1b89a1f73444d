/* A run's pictures and data files: all of its folder but diagnostics.csv, probes.csv and the
 * checkpoint. A frame is one output time; frames count from 0, like the rows of diagnostics.csv. */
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
output *output_open(const char *folder, const case_file *file, long frames, failure *why);

/* Writes the next frame; `now` is osmo_diagnose(sim). */
bool output_frame(output *out, osmo_sim *sim, const osmo_diagnostics *now, failure *why);

/* Notes a step that ends between frames. Before the first, forget the steps after the time that the
 * run goes on from. */
bool output_step(output *out, osmo_sim *sim, failure *why);
bool output_forget_steps_after(output *out, double t, failure *why);
/* Removes the record of the steps from a folder that starts afresh. */
bool output_remove_steps(const char *folder, failure *why);

/* Puts the frames so far safely on disk. Call it before saving a checkpoint that counts them. */
bool output_sync(output *out, failure *why);

/* Adds what the frames so far give cause to warn of, one warning a line. */
bool output_warnings(output *out, text *lines, failure *why);

/* Call these two however the run ended, after the last checkpoint. The second writes the report,
 * the PNG files and the ParaView series. It needs no simulation, so one that is destroyed between
 * them leaves its memory to the pictures. */
bool output_end_frames(output *out, osmo_sim *sim, failure *why);
bool output_finish(output *out, const output_notes *notes, failure *why);

void output_close(output *out); /* accepts NULL */

#endif
