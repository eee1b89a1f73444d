#include "base/refusal.h"

#include <stdio.h>
#include <string.h>

void refusal_set(refusal *why, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->cause, sizeof why->cause, format, arguments);
    va_end(arguments);
}

void refusal_suggest(refusal *why, const text_guess *guess) {
    size_t used = strlen(why->cause);
    if (guess->best)
        snprintf(why->cause + used, sizeof why->cause - used, "; did you mean '%s'?", guess->best);
}
