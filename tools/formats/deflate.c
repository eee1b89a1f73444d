/* Greedy LZ77 over hash chains. Every block has Huffman codes of its own, whose lengths are sent
 * as plain 4-bit numbers: that costs 160 bytes a block, and spares a second level of coding. */
#include "formats/deflate.h"

#include "formats/deflate_codes.h"

#include <stdlib.h>
#include <string.h>

enum {
    WINDOW = 32768,
    SHORTEST_MATCH = 4,
    TRIES = 4, /* earlier places compared for each match */
    HASH_BITS = 15,
    BLOCK_TOKENS = 65536,
    BLOCK_OVERHEAD = 200 /* bytes, at most */
};

/* ==== Checksums =============================================================================== */

uint32_t crc32_of(uint32_t crc, const void *bytes, size_t size) {
    uint32_t table[256];
    for (uint32_t k = 0; k < 256; k++) {
        table[k] = k;
        for (int bit = 0; bit < 8; bit++) table[k] = table[k] >> 1 ^ (table[k] & 1) * 0xEDB88320U;
    }
    crc = ~crc;
    for (size_t k = 0; k < size; k++)
        crc = crc >> 8 ^ table[(crc ^ ((const unsigned char *)bytes)[k]) & 0xFF];
    return ~crc;
}

uint32_t adler32_of(const unsigned char *bytes, size_t size) {
    uint32_t sum = 1, sum_of_sums = 0;
    for (size_t k = 0; k < size;) {
        size_t end = size - k < 5552 ? size : k + 5552; /* the most that cannot overflow */
        for (; k < end; k++) sum_of_sums += sum += bytes[k];
        sum %= 65521;
        sum_of_sums %= 65521;
    }
    return sum_of_sums << 16 | sum;
}

/* ==== Symbols and their codes ================================================================= */

static unsigned symbol_of(unsigned value, unsigned fine) {
    unsigned extra = 0;
    while (value >> extra >= 2U << fine) extra++;
    return (extra << fine) + (value >> extra);
}

static unsigned length_symbol(unsigned length) {
    return length == LONGEST_MATCH ? LITERALS - 1 : 257 + symbol_of(length - 3, LENGTH_FINE);
}

typedef struct code {
    unsigned symbols;
    unsigned length[LITERALS], bits[LITERALS]; /* bits are in the order they are sent */
} code;

static unsigned take_lightest(uint32_t *weight, unsigned nodes, uint32_t *sum) {
    unsigned lightest = 0;
    for (unsigned node = 1; node < nodes; node++) /* a weight of 0 wraps to the heaviest */
        if (weight[node] - 1 < weight[lightest] - 1) lightest = node;
    *sum += weight[lightest];
    weight[lightest] = 0;
    return lightest;
}

/* Huffman's construction, with counts divided by 2^flatten. Returns the longest length. */
static unsigned fit_lengths(code *c, const uint32_t *counts, unsigned flatten) {
    uint32_t weight[2 * LITERALS] = {0};
    unsigned parent[2 * LITERALS] = {0}, roots = 0, longest = 0;
    for (unsigned symbol = 0; symbol < c->symbols; symbol++) {
        weight[symbol] = counts[symbol] ? (counts[symbol] >> flatten) + 1 : 0;
        roots += counts[symbol] != 0;
    }
    for (unsigned node = c->symbols; roots > 1; node++, roots--)
        for (int child = 0; child < 2; child++)
            parent[take_lightest(weight, node, &weight[node])] = node;
    for (unsigned symbol = 0; symbol < c->symbols; symbol++) {
        c->length[symbol] = 0;
        for (unsigned node = symbol; parent[node]; node = parent[node]) c->length[symbol]++;
        if (c->length[symbol] > longest) longest = c->length[symbol];
    }
    return longest;
}

/* The canonical code for the lengths. */
static void assign_bits(code *c) {
    unsigned next = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++) {
        next *= 2;
        for (unsigned symbol = 0; symbol < c->symbols; symbol++)
            if (c->length[symbol] == length) c->bits[symbol] = reversed(next++, length);
    }
}

static void fit_code(code *c, const uint32_t *counts) {
    for (unsigned flatten = 0; fit_lengths(c, counts, flatten) > LONGEST_CODE;) flatten++;
    assign_bits(c);
}

/* ==== Compressing ============================================================================= */

typedef struct token {
    uint16_t value, distance; /* a byte and 0, or a length and a distance */
} token;

typedef struct compressor {
    uint32_t latest[1 << HASH_BITS]; /* by hash: the last place with it, plus 1 */
    uint32_t earlier[WINDOW];        /* by place: the one before with the same hash, plus 1 */
    token tokens[BLOCK_TOKENS];
    size_t count;
    byte_array out;
    uint32_t held; /* bits that do not fill a byte yet */
    unsigned held_count;
} compressor;

static void put_bits(compressor *z, uint32_t bits, unsigned count) {
    z->held |= bits << z->held_count;
    for (z->held_count += count; z->held_count >= 8; z->held_count -= 8, z->held >>= 8)
        z->out.bytes[z->out.size++] = (unsigned char)z->held;
}

static void put_symbol(compressor *z, const code *c, unsigned symbol) {
    put_bits(z, c->bits[symbol], c->length[symbol]);
}

static void put_match(compressor *z, const code codes[2], token match) {
    unsigned symbol = length_symbol(match.value);
    put_symbol(z, &codes[0], symbol);
    if (match.value != LONGEST_MATCH)
        put_bits(z, match.value - 3U - first_value(symbol - 257, LENGTH_FINE),
                 extra_bits(symbol - 257, LENGTH_FINE));
    symbol = symbol_of(match.distance - 1U, DISTANCE_FINE);
    put_symbol(z, &codes[1], symbol);
    put_bits(z, match.distance - 1U - first_value(symbol, DISTANCE_FINE),
             extra_bits(symbol, DISTANCE_FINE));
}

/* After a block's first bit, as value and width: the type, the sizes of the three alphabets, and
 * the code for code lengths, in which 16 to 18 are unused and 0 to 15 take 4 bits each. */
static const unsigned block_preamble[][2] = {
    {2, 2},      {LITERALS - 257, 5}, {DISTANCES - 1, 5}, {15, 4},    {0, 9},
    {04444, 12}, {04444, 12},         {04444, 12},        {04444, 12}};
#define PREAMBLE_PARTS (sizeof block_preamble / sizeof *block_preamble)

static void put_block(compressor *z, bool last) {
    uint32_t counts[2][LITERALS] = {{1, [END_OF_BLOCK] = 1}, {1, 1}}; /* a code needs two symbols */
    code codes[2] = {{.symbols = LITERALS}, {.symbols = DISTANCES}};
    for (const token *t = z->tokens; t < z->tokens + z->count; t++) {
        counts[0][t->distance ? length_symbol(t->value) : t->value]++;
        if (t->distance) counts[1][symbol_of(t->distance - 1U, DISTANCE_FINE)]++;
    }
    put_bits(z, last, 1);
    for (size_t k = 0; k < PREAMBLE_PARTS; k++)
        put_bits(z, block_preamble[k][0], block_preamble[k][1]);
    for (int k = 0; k < 2; k++) {
        fit_code(&codes[k], counts[k]);
        for (unsigned symbol = 0; symbol < codes[k].symbols; symbol++)
            put_bits(z, reversed(codes[k].length[symbol], 4), 4);
    }
    for (const token *t = z->tokens; t < z->tokens + z->count; t++)
        if (t->distance)
            put_match(z, codes, *t);
        else
            put_symbol(z, &codes[0], t->value);
    put_symbol(z, &codes[0], END_OF_BLOCK);
    z->count = 0;
}

static size_t common_length(const unsigned char *a, const unsigned char *b, size_t limit) {
    size_t length = 0;
    while (length + 8 <= limit && memcmp(a + length, b + length, 8) == 0) length += 8;
    while (length < limit && a[length] == b[length]) length++;
    return length;
}

/* The best token at a place. Only places where a token starts are remembered. */
static token next_token(compressor *z, const unsigned char *bytes, size_t at, size_t size) {
    const unsigned char *here = bytes + at;
    token best = {*here, 0};
    size_t limit = size - at < LONGEST_MATCH ? size - at : LONGEST_MATCH;
    if (limit < SHORTEST_MATCH) return best;
    uint32_t word =
        here[0] | (uint32_t)here[1] << 8 | (uint32_t)here[2] << 16 | (uint32_t)here[3] << 24;
    uint32_t *latest = &z->latest[word * 2654435761U >> (32 - HASH_BITS)], link = *latest;
    size_t longest = SHORTEST_MATCH - 1;
    if (at > 0 && here[-1] == here[0] && here[0] == here[3]) { /* a run, likely */
        size_t length = common_length(here - 1, here, limit);
        if (length > longest) best = (token){(uint16_t)(longest = length), 1};
    }
    for (int try = 0; try < TRIES && longest < limit && link && at - link < WINDOW; try++) {
        size_t length = common_length(bytes + link - 1, here, limit);
        if (length > longest)
            best = (token){(uint16_t)(longest = length), (uint16_t)(at - link + 1)};
        link = z->earlier[(link - 1) % WINDOW];
    }
    z->earlier[at % WINDOW] = *latest;
    *latest = (uint32_t)at + 1;
    return best;
}

byte_array deflate_bytes(const unsigned char *bytes, size_t size) {
    byte_array out = {NULL, 0};
    compressor *z = size < SIZE_MAX / 3 ? calloc(1, sizeof *z) : NULL;
    if (z) z->out.bytes = malloc(2 * size + (size / BLOCK_TOKENS + 2) * BLOCK_OVERHEAD);
    if (z && z->out.bytes) {
        put_bits(z, 0x0178, 16);
        for (size_t at = 0; at < size;) {
            if (z->count == BLOCK_TOKENS) put_block(z, false);
            token next = z->tokens[z->count++] = next_token(z, bytes, at, size);
            at += next.distance ? next.value : 1U;
        }
        put_block(z, true);
        put_bits(z, 0, (8 - z->held_count) % 8);
        uint32_t adler = adler32_of(bytes, size);
        for (int shift = 24; shift >= 0; shift -= 8) put_bits(z, adler >> shift & 0xFF, 8);
        out = z->out;
    }
    free(z);
    return out;
}
