#include "formats/decode.h"

#include <stdint.h>

#define REPLACEMENT 0xFFFDu
#define NOTHING 0xFFFFFFFFu

typedef struct stream {
    const unsigned char *at, *end;
    int width; /* bytes in a code unit */
    bool big_endian;
} stream;

/* A case file opens with ASCII or a byte-order mark, so its first bytes show the encoding. */
static stream open_stream(const unsigned char *b, size_t size) {
    stream in = {b, b + size, 1, false};
    if (size >= 4 && ((!b[0] && !b[1]) || (!b[2] && !b[3])))
        in.width = 4;
    else if (size >= 2 && (!b[0] || !b[1] || (b[0] >= 0xFE && b[0] + b[1] == 0xFF + 0xFE)))
        in.width = 2;
    in.big_endian = in.width > 1 && (!b[0] || b[0] == 0xFE);
    return in;
}

static uint32_t next_unit(stream *in) {
    if (in->end - in->at < in->width) {
        in->at = in->end;
        return REPLACEMENT;
    }
    uint32_t unit = 0;
    for (int i = 0; i < in->width; i++)
        unit = unit << 8 | in->at[in->big_endian ? i : in->width - 1 - i];
    in->at += in->width;
    return unit;
}

static bool is_surrogate(uint32_t c) { return c >= 0xD800 && c < 0xE000; }

static uint32_t next_wide(stream *in) {
    uint32_t c = next_unit(in);
    if (in->width == 2 && c >= 0xD800 && c < 0xDC00) {
        stream ahead = *in;
        uint32_t low = next_unit(&ahead);
        if (low < 0xDC00 || low >= 0xE000) return REPLACEMENT;
        *in = ahead;
        return 0x10000 + ((c - 0xD800) << 10) + (low - 0xDC00);
    }
    return is_surrogate(c) || c > 0x10FFFF ? REPLACEMENT : c;
}

/* Windows-1252 is Latin-1 with letters and signs in place of the control codes 0x80 to 0x9F. */
static uint32_t from_code_page(uint32_t byte) {
    static const uint16_t signs[] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte < 0xA0 ? signs[byte - 0x80] : byte;
}

/* A byte that starts no valid UTF-8 sequence is taken to be Windows-1252. */
static uint32_t next_narrow(stream *in) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t first = *in->at++;
    if (first < 0x80) return first;
    int more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
    if (first < 0xC0 || first > 0xF4 || in->end - in->at < more) return from_code_page(first);
    uint32_t c = first & (0x3Fu >> more);
    for (int i = 0; i < more; i++) {
        if ((in->at[i] & 0xC0) != 0x80) return from_code_page(first);
        c = c << 6 | (in->at[i] & 0x3Fu);
    }
    if (c < smallest[more] || is_surrogate(c) || c > 0x10FFFF) return from_code_page(first);
    in->at += more;
    return c;
}

typedef struct substitute {
    uint32_t first, last, by;
} substitute;

static uint32_t substituted(uint32_t c, const substitute *list, size_t count) {
    for (size_t i = 0; i < count && (c < ' ' || c > '~'); i++)
        if (c >= list[i].first && c <= list[i].last) return list[i].by;
    return c;
}

/* Ends of lines and pages, the Ctrl-Z that ends a DOS file, and byte-order marks. */
static uint32_t layout_form(uint32_t c) {
    static const substitute forms[] = {{'\v', '\f', ' '},      {'\r', '\r', '\n'},
                                       {0x1A, 0x1A, NOTHING},  {0x85, 0x85, '\n'},
                                       {0x2028, 0x2029, '\n'}, {0xFEFF, 0xFEFF, NOTHING}};
    return substituted(c, forms, sizeof forms / sizeof *forms);
}

static uint32_t plain_form(uint32_t c) {
    static const substitute forms[] = {{0xA0, 0xA0, ' '},         {0x2000, 0x200A, ' '},
                                       {0x200B, 0x200F, NOTHING}, {0x2018, 0x201B, '\''},
                                       {0x201C, 0x201F, '"'},     {0x202F, 0x202F, ' '},
                                       {0x2060, 0x2060, NOTHING}, {0x3000, 0x3000, ' '}};
    if (c >= 0xFF01 && c <= 0xFF5E) return c - 0xFF01 + '!'; /* full-width forms */
    return substituted(c, forms, sizeof forms / sizeof *forms);
}

static void add_utf8(text *to, uint32_t c) {
    static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned char bytes[4];
    int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    for (int i = more; i > 0; i--, c >>= 6) bytes[i] = (unsigned char)(0x80 | (c & 0x3F));
    bytes[0] = (unsigned char)(lead[more] | c);
    text_add_bytes(to, bytes, (size_t)more + 1);
}

bool decode_text(text *to, const void *bytes, size_t size, failure *why) {
    stream in = open_stream(size ? bytes : "", size);
    text_add(to, "");
    uint32_t previous = 0;
    for (int line = 1; in.at < in.end;) {
        uint32_t raw = in.width == 1 ? next_narrow(&in) : next_wide(&in);
        uint32_t c = raw == '\n' && previous == '\r' ? NOTHING : layout_form(raw);
        previous = raw;
        if (c < ' ' && c != '\n' && c != '\t') {
            failure_set(why, FAILURE_INPUT, "this is not plain text: it holds the control code %u",
                        (unsigned)c);
            failure_at_line(why, line);
            return false;
        }
        if (c != NOTHING) add_utf8(to, c);
        line += c == '\n';
    }
    return !to->failed || FAIL_MEMORY(why);
}

void decode_copy_plain(char **to, const char **from) {
    const unsigned char *start = (const unsigned char *)*from;
    size_t size = 1;
    while (size < 4 && start[size]) size++;
    stream in = {start, start + size, 1, false};
    uint32_t c = next_narrow(&in), plain = plain_form(c);
    size = (size_t)(in.at - start);
    *from += size;
    if (plain == c)
        for (size_t k = 0; k < size; k++) *(*to)++ = (char)start[k];
    else if (plain != NOTHING)
        *(*to)++ = (char)plain;
}

void decode_make_plain(char *string) {
    for (const char *from = string; *from;) decode_copy_plain(&string, &from);
    *string = '\0';
}
