/* The one kind of error. A function that can fail takes `failure *why` last, and returns false or
 * NULL once it has filled that in. Only the command prints it. `why` may be NULL. */
#ifndef FAILURE_H
#define FAILURE_H

#include "base/text.h"

typedef enum failure_kind {
    FAILURE_NONE,
    FAILURE_INPUT, /* what the user gave is wrong, or cannot be read */
    FAILURE_MEMORY,
    FAILURE_FILE, /* a result could not be written, read back or removed */
    FAILURE_INTERRUPTED,
    FAILURE_NUMERICAL /* a computation broke down */
} failure_kind;

typedef struct failure {
    failure_kind kind;
    int line; /* of the input; 0 if no one line is at fault */
    char message[1024];
} failure;

void failure_set(failure *why, failure_kind kind, const char *format, ...) TEXT_FORMAT(3, 4);
/* "cannot ACTION PATH: REASON", with the reason from errno. */
void failure_set_file(failure *why, const char *action, const char *path);

/* Notes the line at fault, after the failure is set. */
void failure_at_line(failure *why, int line);
/* Puts words before the message, such as the name of the file, and keeps the kind and the line. */
void failure_prefix(failure *why, const char *format, ...) TEXT_FORMAT(2, 3);
/* Adds "; did you mean ...?" if the guess found anything. */
void failure_suggest(failure *why, const text_guess *guess);

/* Each is false, so that a function can `return REFUSE(why, "...")`. They are macros so that the
 * static analyser sees that too. */
#define FAIL(why, kind, ...) (failure_set(why, kind, __VA_ARGS__), false)
#define REFUSE(why, ...) FAIL(why, FAILURE_INPUT, __VA_ARGS__)
#define FAIL_MEMORY(why) FAIL(why, FAILURE_MEMORY, "out of memory")
#define FAIL_MEMORY_TO(why, action) FAIL(why, FAILURE_MEMORY, "not enough memory to %s", action)
#define FAIL_FILE(why, action, path) (failure_set_file(why, action, path), false)

#endif
