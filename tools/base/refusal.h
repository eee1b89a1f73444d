/* How the readers of input say what is wrong with it. */
#ifndef REFUSAL_H
#define REFUSAL_H

#include "base/text.h"

typedef struct refusal {
    bool out_of_memory;
    int line; /* 0 if the input has no lines, or the reader does not know them */
    char cause[512];
} refusal;

void refusal_set(refusal *why, const char *format, ...) TEXT_FORMAT(2, 3);
/* Adds "; did you mean ...?" if the guess found anything. */
void refusal_suggest(refusal *why, const text_guess *guess);

/* Both are false, so that a reader can `return REFUSE(why, "...")`. */
#define REFUSE(...) (refusal_set(__VA_ARGS__), false)
#define REFUSE_MEMORY(why) (refusal_set(why, "out of memory"), (why)->out_of_memory = true, false)

#endif
