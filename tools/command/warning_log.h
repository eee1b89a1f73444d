/* The warnings of a run: each told once, and kept for its report, also across a resume. */
#ifndef WARNING_LOG_H
#define WARNING_LOG_H

#include "case/case.h"

/* Start from {0}, and free() lines.bytes when done. */
typedef struct warning_log {
    text lines;               /* one warning a line */
    bool silent;              /* they are only collected */
    size_t of_start, on_disk; /* the bytes that every start gives again, and those saved since */
} warning_log;

/* Takes the case's warnings, and from here on those of its simulations. */
void warning_log_attach(warning_log *log, case_file *file);
/* Adds each line, unless the log has one that differs at most in its numbers. Accepts NULL. */
void warning_log_add(warning_log *log, const char *lines);
/* Whether the library has said, before a resume or since, that the results are not sound. */
bool warning_log_is_unsound(const warning_log *log);
/* Repeats them all, one a line. */
void warning_log_print(text *to, const warning_log *log);

/* A run's folder keeps the warnings that come after this call: a resume would not repeat them. */
void warning_log_begin_steps(warning_log *log);
bool warning_log_recall(warning_log *log, const char *folder, failure *why);
bool warning_log_save(warning_log *log, const char *folder, failure *why);
bool warning_log_remove(const char *folder, failure *why);

#endif
