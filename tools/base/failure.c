#include "base/failure.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define LONGEST_PATH_SHOWN 800 /* leaves room in the message for the reason */

void failure_set(failure *why, failure_kind kind, const char *format, ...) {
    if (!why) return;
    why->kind = kind;
    why->line = 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->message, sizeof why->message, format, arguments);
    va_end(arguments);
}

void failure_set_file(failure *why, const char *action, const char *path) {
    const char *reason = strerror(errno), *shown = path;
    if (strlen(path) > LONGEST_PATH_SHOWN) shown += strlen(path) - LONGEST_PATH_SHOWN;
    while (shown != path && (*shown & 0xC0) == 0x80) shown++;
    failure_set(why, FAILURE_FILE, "cannot %s %s%s: %s", action, shown == path ? "" : "...", shown,
                reason);
}

void failure_at_line(failure *why, int line) {
    if (why) why->line = line;
}

static void append(failure *why, const char *words) {
    size_t used = strlen(why->message);
    while (*words && used + 1 < sizeof why->message) why->message[used++] = *words++;
    why->message[used] = '\0';
}

void failure_prefix(failure *why, const char *format, ...) {
    if (!why) return;
    failure cause = *why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->message, sizeof why->message, format, arguments);
    va_end(arguments);
    append(why, cause.message);
}

void failure_suggest(failure *why, const text_guess *guess) {
    if (!why || !guess->best) return;
    append(why, "; did you mean '");
    append(why, guess->best);
    append(why, "'?");
}
