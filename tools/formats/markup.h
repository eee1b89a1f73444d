/* Text and bytes inside HTML and XML. */
#ifndef MARKUP_H
#define MARKUP_H

#include <stdio.h>

/* Prints `pattern`, with each "$" replaced by the next argument, a string. Those stay text, in an
 * element or a quoted attribute. What XML forbids or is not UTF-8 becomes U+FFFD. */
void markup_print(FILE *file, const char *pattern, ...);

void markup_base64(FILE *file, const unsigned char *bytes, size_t size);

#endif
