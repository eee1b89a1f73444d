#include "formats/markup.h"

#include <stdarg.h>
#include <string.h>

/* The bytes of the character at `text`, or 0 if it is malformed or XML forbids it. */
static size_t character_size(const unsigned char *text) {
    static const unsigned long least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0x80) return *text >= ' ' || strchr("\t\n\r", *text);
    if (*text < 0xC0 || *text > 0xF4) return 0;
    size_t size = *text < 0xE0 ? 2 : *text < 0xF0 ? 3 : 4;
    unsigned long code = *text & 0x7FU >> size;
    for (size_t k = 1; k < size; k++) {
        if ((text[k] & 0xC0) != 0x80) return 0;
        code = code << 6 | (text[k] & 0x3FU);
    }
    if (code < least[size] || code > 0x10FFFF) return 0;
    return (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF ? 0 : size;
}

static void print_text(FILE *file, const char *text) {
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    while (text && *text) {
        size_t size = character_size((const unsigned char *)text);
        const char *found = strchr(special, *text);
        if (found)
            fputs(entities[found - special], file);
        else if (size)
            fwrite(text, 1, size, file);
        else
            fputs("\xEF\xBF\xBD", file);
        text += size ? size : 1;
    }
}

void markup_print(FILE *file, const char *pattern, ...) {
    va_list texts;
    va_start(texts, pattern);
    for (; *pattern; pattern++)
        if (*pattern == '$')
            print_text(file, va_arg(texts, const char *));
        else
            fputc(*pattern, file);
    va_end(texts);
}

void markup_base64(FILE *file, const unsigned char *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char coded[4096];
    size_t filled = 0;
    for (size_t at = 0; at < size; at += 3) {
        unsigned long group = (unsigned long)bytes[at] << 16;
        if (at + 1 < size) group |= (unsigned long)bytes[at + 1] << 8;
        if (at + 2 < size) group |= bytes[at + 2];
        coded[filled++] = digits[group >> 18];
        coded[filled++] = digits[group >> 12 & 63];
        coded[filled++] = (char)(at + 1 < size ? digits[group >> 6 & 63] : '=');
        coded[filled++] = (char)(at + 2 < size ? digits[group & 63] : '=');
        if (filled < sizeof coded && at + 3 < size) continue;
        fwrite(coded, 1, filled, file);
        filled = 0;
    }
}
