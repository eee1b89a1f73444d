/* Text as editors and word processors save it. */
#ifndef DECODE_H
#define DECODE_H

#include "base/failure.h"

/* Adds UTF-8, UTF-16, UTF-32 or Windows-1252 text to `to` as UTF-8 with no byte-order mark. Lines
 * end in '\n'. All else stays as it was typed. */
bool decode_text(text *to, const void *bytes, size_t size, failure *why);

/* Copies one character of a decoded string, and moves both pointers on. Curly quotes, unusual
 * spaces and full-width characters become ASCII, and invisible ones are left out. The copy is never
 * longer, so a string may be copied onto itself. */
void decode_copy_plain(char **to, const char **from);
/* The same for a whole string, in place. */
void decode_make_plain(char *string);

#endif
