/* The lines of a case file: sections, keys, values and comments. Nothing here knows any key. */
#ifndef INI_H
#define INI_H

#include "base/failure.h"

/* The strings point into the text that was split. */
typedef struct ini_line {
    int number;
    char *section;     /* as ini_plain_word() leaves it; NULL before the first section */
    char *key, *value; /* trimmed; NULL on the line that opens a section */
} ini_line;

typedef bool ini_visit(void *user, const ini_line *line, failure *why);

/* Cuts decoded text up in place, and visits each line that is not blank or a comment. */
bool ini_split(char *source, ini_visit *visit, void *user, failure *why);
/* Cuts up "section.key=value". The value may be empty. */
bool ini_split_override(char *source, ini_line *line, failure *why);

/* These work in place, and return the new start of the string. */
char *ini_unquote(char *string);    /* trims it, and drops the quotes around it */
char *ini_plain_word(char *string); /* also makes it lower case, with '_' for blanks and '-' */

#endif
