/* Expands zlib streams: stored blocks, and blocks with fixed Huffman codes or their own. */
#include "formats/deflate.h"

#include "formats/deflate_codes.h"

#include <string.h>

enum { MOST_SYMBOLS = 288, QUICK_BITS = 9, NO_SYMBOL = 999, LENGTH_CODES = 19 };

/* A canonical code. Short ones are looked up, and the rest are counted off. */
typedef struct code {
    uint16_t count[LONGEST_CODE + 1]; /* by length */
    uint16_t sorted[MOST_SYMBOLS];    /* the symbols in the order of their codes */
    uint16_t quick[1 << QUICK_BITS];  /* by the next bits: 16 * symbol + length, or 0 */
} code;

typedef struct expander {
    const unsigned char *in;
    unsigned char *out;
    size_t in_size, out_size;
    uint64_t bit;
    size_t filled;
    code literals, distances;
} expander;

static bool is_past_the_end(const expander *x) { return x->bit > 8 * (uint64_t)x->in_size; }

/* Up to 16 bits. Those past the end are 0. */
static unsigned peek_bits(const expander *x, unsigned count) {
    uint32_t bits = 0;
    for (size_t k = 0; k < 3 && x->bit / 8 + k < x->in_size; k++)
        bits |= (uint32_t)x->in[x->bit / 8 + k] << 8 * k;
    return bits >> x->bit % 8 & ((1U << count) - 1);
}

static unsigned get_bits(expander *x, unsigned count) {
    unsigned bits = peek_bits(x, count);
    x->bit += count;
    return bits;
}

/* Fails if the lengths ask for more bit patterns than there are. */
static bool build_code(code *c, const unsigned char *lengths, unsigned symbols) {
    memset(c, 0, sizeof *c);
    unsigned next = 0, placed = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++, next *= 2) {
        for (unsigned symbol = 0; symbol < symbols; symbol++) {
            if (lengths[symbol] != length) continue;
            if (next >> length) return false;
            c->count[length]++;
            c->sorted[placed++] = (uint16_t)symbol;
            unsigned bits = reversed(next++, length);
            for (; length <= QUICK_BITS && bits < 1U << QUICK_BITS; bits += 1U << length)
                c->quick[bits] = (uint16_t)(16 * symbol + length);
        }
    }
    return true;
}

static unsigned get_symbol(expander *x, const code *c) {
    unsigned quick = c->quick[peek_bits(x, QUICK_BITS)];
    x->bit += quick % 16;
    if (quick) return quick / 16;
    for (unsigned length = 1, rank = 0, passed = 0; length <= LONGEST_CODE; length++) {
        rank = 2 * rank + get_bits(x, 1); /* among the patterns that no shorter code begins */
        if (rank < c->count[length]) return c->sorted[passed + rank];
        rank -= c->count[length];
        passed += c->count[length];
    }
    return NO_SYMBOL;
}

static bool set_fixed_codes(expander *x) {
    unsigned char lengths[MOST_SYMBOLS], distance_lengths[DISTANCES];
    for (unsigned symbol = 0; symbol < MOST_SYMBOLS; symbol++)
        lengths[symbol] = symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8;
    memset(distance_lengths, 5, DISTANCES);
    return build_code(&x->literals, lengths, MOST_SYMBOLS) &&
           build_code(&x->distances, distance_lengths, DISTANCES);
}

/* Symbols up to 15 are lengths, 16 repeats the last, and 17 and 18 are runs of zeros. */
static bool get_lengths(expander *x, const code *c, unsigned char *lengths, unsigned count) {
    for (unsigned done = 0; done < count;) {
        unsigned symbol = get_symbol(x, c), length = symbol < 16 ? symbol : 0, run = 1;
        if (symbol == NO_SYMBOL || (symbol == 16 && !done)) return false;
        if (symbol == 16) length = lengths[done - 1];
        if (symbol >= 16) run = symbol == 18 ? 11 + get_bits(x, 7) : 3 + get_bits(x, symbol - 14);
        if (run > count - done) return false;
        for (; run > 0; run--) lengths[done++] = (unsigned char)length;
    }
    return true;
}

static bool get_codes(expander *x) {
    static const unsigned char order[LENGTH_CODES] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                      11, 4,  12, 3, 13, 2, 14, 1, 15};
    unsigned char lengths[MOST_SYMBOLS + 32] = {0};
    unsigned literals = 257 + get_bits(x, 5), distances = 1 + get_bits(x, 5);
    for (unsigned k = 0, count = 4 + get_bits(x, 4); k < count; k++)
        lengths[order[k]] = (unsigned char)get_bits(x, 3);
    code of_lengths;
    return build_code(&of_lengths, lengths, LENGTH_CODES) &&
           get_lengths(x, &of_lengths, lengths, literals + distances) &&
           build_code(&x->literals, lengths, literals) &&
           build_code(&x->distances, lengths + literals, distances);
}

static size_t get_value(expander *x, unsigned symbol, unsigned fine) {
    return first_value(symbol, fine) + get_bits(x, extra_bits(symbol, fine));
}

static bool get_match(expander *x, unsigned symbol) {
    if (symbol >= LITERALS) return false;
    size_t length =
        symbol == LITERALS - 1 ? LONGEST_MATCH : 3 + get_value(x, symbol - 257, LENGTH_FINE);
    symbol = get_symbol(x, &x->distances);
    if (symbol >= DISTANCES) return false;
    size_t distance = 1 + get_value(x, symbol, DISTANCE_FINE);
    if (distance > x->filled || length > x->out_size - x->filled) return false;
    unsigned char *to = x->out + x->filled;
    const unsigned char *from = to - distance;
    if (distance == 1)
        memset(to, *from, length);
    else
        for (size_t k = 0; k < length; k++) to[k] = from[k];
    x->filled += length;
    return true;
}

static bool get_coded_block(expander *x) {
    for (unsigned symbol; (symbol = get_symbol(x, &x->literals)) != END_OF_BLOCK;) {
        if (x->filled == x->out_size || is_past_the_end(x)) return false;
        if (symbol < END_OF_BLOCK)
            x->out[x->filled++] = (unsigned char)symbol;
        else if (!get_match(x, symbol))
            return false;
    }
    return true;
}

static void skip_to_a_byte(expander *x) { x->bit = (x->bit + 7) / 8 * 8; }

static bool get_stored_block(expander *x) {
    skip_to_a_byte(x);
    size_t length = get_bits(x, 16), complement = get_bits(x, 16), start = (size_t)(x->bit / 8);
    x->bit += 8 * length;
    if (length + complement != 0xFFFF || is_past_the_end(x) || length > x->out_size - x->filled)
        return false;
    if (length) memcpy(x->out + x->filled, x->in + start, length);
    x->filled += length;
    return true;
}

static bool get_block(expander *x) {
    switch (get_bits(x, 2)) {
    case 0: return get_stored_block(x);
    case 1: return set_fixed_codes(x) && get_coded_block(x);
    case 2: return get_codes(x) && get_coded_block(x);
    default: return false;
    }
}

bool inflate_at_most(const unsigned char *stream, size_t stream_size, unsigned char *bytes,
                     size_t *size) {
    enum { DEFLATE = 8, HAS_DICTIONARY = 0x20 };
    expander x = {.in = stream, .in_size = stream_size, .out_size = *size};
    x.out = bytes;
    unsigned method = get_bits(&x, 8), flags = get_bits(&x, 8);
    if (method % 16 != DEFLATE || (256 * method + flags) % 31 || flags & HAS_DICTIONARY)
        return false;
    for (bool last = false; !last;) {
        last = get_bits(&x, 1);
        if (!get_block(&x)) return false;
    }
    skip_to_a_byte(&x);
    uint32_t adler = 0;
    for (int k = 0; k < 4; k++) adler = adler << 8 | get_bits(&x, 8);
    *size = x.filled;
    return !is_past_the_end(&x) && adler == adler32_of(bytes, x.filled);
}

bool inflate_bytes(byte_array stream, unsigned char *bytes, size_t size) {
    size_t held = size;
    return inflate_at_most(stream.bytes, stream.size, bytes, &held) && held == size;
}
