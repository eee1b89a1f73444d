/* TIFF's kinds of compression, from sections 9 and 13 of the TIFF 6.0 specification. */
#include "formats/tiff.h"

#include "formats/deflate.h"

#include <string.h>

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static bool copy(const unsigned char *in, size_t in_size, unsigned char *out, size_t *size) {
    *size = least(*size, in_size);
    memcpy(out, in, *size);
    return true;
}

/* A byte n below 128 announces n + 1 plain bytes, and one above it 257 - n copies of the next. */
static bool unpack_bits(const unsigned char *in, size_t in_size, unsigned char *out, size_t *size) {
    size_t filled = 0;
    for (size_t at = 0; at + 1 < in_size && filled < *size;) {
        size_t n = in[at++], count = least(n < 128 ? n + 1 : 257 - n, *size - filled);
        if (n == 128) continue;
        if (n > 128) {
            memset(out + filled, in[at++], count);
        } else {
            if (count > in_size - at) return false;
            memcpy(out + filled, in + at, count);
            at += count;
        }
        filled += count;
    }
    *size = filled;
    return true;
}

enum { CLEAR = 256, END = 257, FIRST_STRING = 258, CODES = 4096 };

typedef struct code_reader {
    const unsigned char *at, *end;
    bool is_old; /* as before TIFF 6.0: the low bit comes first, and codes widen one code later */
    uint32_t held, held_count;
} code_reader;

/* `next` is the code that the next new string will get. */
static uint32_t read_code(code_reader *in, uint32_t next) {
    next -= in->is_old;
    uint32_t width = 9U + (next >= 512) + (next >= 1024) + (next >= 2048);
    for (; in->held_count < width && in->at < in->end; in->held_count += 8, in->at++)
        in->held =
            in->is_old ? in->held | (uint32_t)*in->at << in->held_count : in->held << 8 | *in->at;
    if (in->held_count < width) return END;
    in->held_count -= width;
    uint32_t code = (in->is_old ? in->held : in->held >> in->held_count) & ((1U << width) - 1);
    if (in->is_old) in->held >>= width;
    return code;
}

/* Each code read defines a new string: its own, and the byte that will follow it. So a string is a
 * stretch of the output, from one start to just past the next. A stream opens with CLEAR, which
 * shows the order of its bits. */
static bool expand_lzw(const unsigned char *in, size_t in_size, unsigned char *out, size_t *size) {
    code_reader codes = {in, in + in_size, in_size >= 2 && in[0] == 0 && in[1] & 1, 0, 0};
    size_t starts[CODES + 1] = {0}, filled = 0;
    uint32_t next = FIRST_STRING;
    while (filled < *size) {
        uint32_t code = read_code(&codes, next);
        if (code == END) break;
        if (code >= next) return false;
        if (code == CLEAR) {
            next = FIRST_STRING;
            continue;
        }
        if (next <= CODES) starts[next++] = filled;
        if (code < CLEAR)
            out[filled++] = (unsigned char)code;
        else
            for (size_t k = starts[code]; k <= starts[code + 1] && filled < *size; k++)
                out[filled++] = out[k];
    }
    *size = filled;
    return true;
}

tiff_codec *tiff_codec_of(uint64_t compression) {
    switch (compression) {
    case 1: return copy;
    case 5: return expand_lzw;
    case 8:
    case 32946: return inflate_at_most;
    case 32773: return unpack_bits;
    default: return NULL;
    }
}

const char *tiff_compression_name(uint64_t compression) {
    if (compression >= 2 && compression <= 4) return "CCITT fax";
    if (compression == 6 || compression == 7) return "JPEG";
    if (compression == 34925) return "LZMA";
    return compression == 50000 ? "Zstandard" : "an unusual";
}
