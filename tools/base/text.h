/* Strings that grow, and small jobs on text. */
#ifndef TEXT_H
#define TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#if defined(__GNUC__) && !defined(_WIN32)
#define TEXT_FORMAT(index, first) __attribute__((format(printf, index, first)))
#else
#define TEXT_FORMAT(index, first)
#endif

/* Start from {0}, and free() `bytes` when done. Once anything has been added, `bytes` ends in a
 * zero. If memory runs out, `failed` is set and later additions do nothing. */
typedef struct text {
    char *bytes;
    size_t size, capacity;
    bool failed;
} text;

void text_add_bytes(text *to, const void *bytes, size_t size);
void text_add(text *to, const char *string);
void text_printf(text *to, const char *format, ...) TEXT_FORMAT(2, 3);
void text_vprintf(text *to, const char *format, va_list arguments) TEXT_FORMAT(2, 0);
/* Adds each line with a prefix. `lines` may be NULL. */
void text_add_lines(text *to, const char *prefix, const char *lines);
/* Adds a whole file. On failure errno says why: ERANGE if it has more than `limit` bytes. */
bool text_read_file(text *to, const char *path, size_t limit);

/* The fewest digits, from 15 up, that read back to the same double. Returns `buffer`. */
#define TEXT_NUMBER_SIZE 32
char *text_number(char buffer[TEXT_NUMBER_SIZE], double value);

/* These know ASCII letters only, whatever the locale. */
char text_lower(char c);
bool text_is_digit(char c);
bool text_is_letter(char c);
bool text_same(const char *a, const char *b); /* but for letter case */
/* Whether the first `size` bytes are, but for letter case, a word of a list such as "a b c". */
bool text_is_listed(const char *word, size_t size, const char *list);

/* How many of the first `size` bytes to quote in a message: a few dozen, in whole characters. */
int text_excerpt(const char *string, size_t size);

/* Finds what a misspelt word was meant to be: set `word`, offer each candidate, read `best`. */
typedef struct text_guess {
    const char *word;
    const char *best; /* NULL if nothing is close */
    int distance;
} text_guess;

void text_guess_offer(text_guess *guess, const char *candidate);

#endif
