/* Text as editors and word processors save it, made plain. */
#ifndef DECODE_H
#define DECODE_H

#include "base/failure.h"

/* Adds UTF-8, UTF-16, UTF-32 or Windows-1252 text to `to` as UTF-8 with no byte-order mark. Lines
 * end in '\n', blanks are ' ', and curly quotes and full-width characters become ASCII. */
bool decode_text(text *to, const void *bytes, size_t size, failure *why);

#endif
