#include "base/text.h"

#include "base/platform.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Makes room for `more` bytes and a final zero. */
static bool reserve(text *to, size_t more) {
    if (more > SIZE_MAX / 2 - to->size) to->failed = true;
    if (to->failed) return false;
    size_t needed = to->size + more + 1;
    if (to->bytes && needed <= to->capacity) return true;
    size_t capacity = needed + needed / 2;
    char *bytes = realloc(to->bytes, capacity);
    to->failed = !bytes;
    if (!bytes) return false;
    to->bytes = bytes;
    to->capacity = capacity;
    return true;
}

void text_add_bytes(text *to, const void *bytes, size_t size) {
    if (!reserve(to, size)) return;
    if (size) memcpy(to->bytes + to->size, bytes, size);
    to->size += size;
    to->bytes[to->size] = '\0';
}

void text_add(text *to, const char *string) { text_add_bytes(to, string, strlen(string)); }

void text_vprintf(text *to, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size < 0) to->failed = true;
    if (!reserve(to, (size_t)size)) return;
    vsnprintf(to->bytes + to->size, (size_t)size + 1, format, arguments);
    to->size += (size_t)size;
}

void text_printf(text *to, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(to, format, arguments);
    va_end(arguments);
}

void text_add_lines(text *to, const char *prefix, const char *lines) {
    while (lines && *lines) {
        size_t length = strcspn(lines, "\n");
        text_printf(to, "%s%.*s\n", prefix, (int)length, lines);
        lines += length + (lines[length] != '\0');
    }
}

bool text_read_file(text *to, const char *path, size_t limit) {
    FILE *file = platform_open(path, "rb");
    if (!file) return false;
    char block[4096];
    size_t total = 0, count;
    int cause = 0;
    do {
        count = fread(block, 1, sizeof block, file);
        if (ferror(file)) cause = errno ? errno : EIO;
        total += count;
        text_add_bytes(to, block, count);
        if (to->failed) cause = ENOMEM;
        if (total > limit) cause = ERANGE;
    } while (count == sizeof block && !cause);
    (void)fclose(file);
    errno = cause;
    return !cause;
}

char *text_number(char buffer[TEXT_NUMBER_SIZE], double value) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(buffer, TEXT_NUMBER_SIZE, "%.*g", digits, value);
        double read_back = strtod(buffer, NULL);
        if (read_back == value) break;
    }
    return buffer;
}

char text_lower(char c) { return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); }
bool text_is_digit(char c) { return c >= '0' && c <= '9'; }
bool text_is_letter(char c) { return text_lower(c) >= 'a' && text_lower(c) <= 'z'; }

bool text_same(const char *a, const char *b) {
    while (*a && text_lower(*a) == text_lower(*b)) a++, b++;
    return !*a && !*b;
}

bool text_is_listed(const char *word, size_t size, const char *list) {
    for (size_t length; (length = strcspn(list, " ")) > 0; list += length + (list[length] != 0)) {
        size_t same = 0;
        while (same < size && same < length && text_lower(word[same]) == list[same]) same++;
        if (same == size && same == length) return true;
    }
    return false;
}

int text_excerpt(const char *string, size_t size) {
    enum { LONGEST = 40 };
    int count = 0;
    while ((size_t)count < size && count < LONGEST && string[count]) count++;
    while (count > 0 && (size_t)count < size && (string[count] & 0xC0) == 0x80) count--;
    return count;
}

enum { LONGEST_WORD = 32 };

static int least(int a, int b) { return a < b ? a : b; }

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, int m, const char *b, int n) {
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++) d[i][0] = i;
    for (int j = 0; j <= n; j++) d[0][j] = j;
    for (int i = 1; i <= m; i++) {
        for (int j = 1; j <= n; j++) {
            char p = text_lower(a[i - 1]), q = text_lower(b[j - 1]);
            d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (p != q));
            if (i > 1 && j > 1 && p == text_lower(b[j - 2]) && q == text_lower(a[i - 2]))
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[m][n];
}

void text_guess_offer(text_guess *guess, const char *candidate) {
    size_t m = strlen(guess->word), n = strlen(candidate);
    if (m > LONGEST_WORD || n > LONGEST_WORD) return;
    int distance = edit_distance(guess->word, (int)m, candidate, (int)n);
    bool shortened = m >= 3 && distance == (int)n - (int)m && guess->word[0] == candidate[0];
    if (distance > ((int)m + 1) / 3 && !shortened) return;
    if (guess->best && distance >= guess->distance) return;
    guess->best = candidate;
    guess->distance = distance;
}
