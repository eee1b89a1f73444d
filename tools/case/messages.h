/* Errors and warnings that point at a file, a line and a key. */
#ifndef CASE_MESSAGES_H
#define CASE_MESSAGES_H

#include "case/state.h"

/* Both are false. The second takes over an error of the library, and blames the key behind it. */
#define CASE_REFUSE(c, setting, ...) ((c)->blamed = (setting), REFUSE(&(c)->why, __VA_ARGS__))
bool case_refuse_as(case_state *c, const osmo_error *cause);

/* Hands the case's failure to the caller, with its place in front. */
void case_report(const case_state *c, failure *why);

/* Returns false if memory runs out. `setting` may be NULL. */
bool case_warn(case_state *c, const case_setting *setting, const char *format, ...)
    TEXT_FORMAT(3, 4);

#endif
