/* Greedy LZ77 over hash chains. Every block has Huffman codes of its own, whose lengths are sent
 * as plain 4-bit numbers: that costs 160 bytes a block, and spares a second level of coding. */
#include "formats/deflate.h"

#include "formats/deflate_codes.h"

#include <stdlib.h>
#include <string.h>

enum {
    WINDOW = 32768,
    SHORTEST_MATCH = 4,
    TRIES = 2, /* earlier places compared for each match */
    HASH_BITS = 15,
    BLOCK_TOKENS = 65536,
    BLOCK_OVERHEAD = 200 /* bytes, at most */
};

/* ==== Checksums =============================================================================== */

static uint32_t word_at(const unsigned char *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* table[n][b] is the CRC of byte b followed by n zeros, so that eight bytes go at once. */
uint32_t crc32_of(uint32_t crc, const void *bytes, size_t size) {
    uint32_t table[8][256];
    for (uint32_t b = 0; b < 256; b++) {
        uint32_t rest = b;
        for (int bit = 0; bit < 8; bit++) rest = rest >> 1 ^ (rest & 1) * 0xEDB88320U;
        table[0][b] = rest;
    }
    for (int n = 1; n < 8; n++)
        for (int b = 0; b < 256; b++)
            table[n][b] = table[n - 1][b] >> 8 ^ table[0][table[n - 1][b] & 0xFF];
    const unsigned char *at = bytes;
    for (crc = ~crc; size >= 8; size -= 8, at += 8) {
        crc ^= word_at(at);
        crc = table[7][crc & 0xFF] ^ table[6][crc >> 8 & 0xFF] ^ table[5][crc >> 16 & 0xFF] ^
              table[4][crc >> 24] ^ table[3][at[4]] ^ table[2][at[5]] ^ table[1][at[6]] ^
              table[0][at[7]];
    }
    for (; size > 0; size--) crc = crc >> 8 ^ table[0][(crc ^ *at++) & 0xFF];
    return ~crc;
}

/* Each of 16 lanes sums every 16th byte, which compilers do at once. A lane's byte that has r rows
 * after it adds 16 (r + 1) - lane times to the sum of sums. */
uint32_t adler32_of(const unsigned char *bytes, size_t size) {
    enum { MODULUS = 65521, LANES = 16, MOST_ROWS = 4096 /* that cannot overflow */ };
    uint64_t sum = 1, sum_of_sums = 0;
    while (size >= LANES) {
        size_t rows = size / LANES < MOST_ROWS ? size / LANES : MOST_ROWS;
        uint32_t sums[LANES] = {0}, sums_of_sums[LANES] = {0};
        for (size_t row = 0; row < rows; row++, bytes += LANES, size -= LANES)
            for (int lane = 0; lane < LANES; lane++)
                sums_of_sums[lane] += sums[lane] += bytes[lane];
        sum_of_sums += sum * rows * LANES;
        for (unsigned lane = 0; lane < LANES; lane++) {
            sum += sums[lane];
            sum_of_sums += (uint64_t)LANES * sums_of_sums[lane] - (uint64_t)lane * sums[lane];
        }
        sum %= MODULUS;
        sum_of_sums %= MODULUS;
    }
    for (; size > 0; size--) sum_of_sums += sum += *bytes++;
    return (uint32_t)(sum_of_sums % MODULUS << 16 | sum % MODULUS);
}

/* ==== Symbols and their codes ================================================================= */

/* The value is below 1 << 16. The search for its highest bit has no branch to mispredict. */
static unsigned symbol_of(unsigned value, unsigned fine) {
    unsigned rest = value >> fine, extra = (rest >= 256) * 8U;
    extra += (rest >> extra >= 16) * 4U;
    extra += (rest >> extra >= 4) * 2U;
    extra += rest >> extra >= 2;
    return (extra << fine) + (value >> extra);
}

static unsigned length_symbol(unsigned length) {
    return length == LONGEST_MATCH ? LITERALS - 1 : 257 + symbol_of(length - 3, LENGTH_FINE);
}

typedef struct code {
    unsigned symbols;
    unsigned length[LITERALS], bits[LITERALS]; /* bits are in the order they are sent */
} code;

/* A node of Huffman's tree: a symbol, or from c->symbols on, a pair of nodes. */
typedef struct weighed {
    uint32_t weight, node;
} weighed;

static int by_weight(const void *one, const void *other) {
    const weighed *a = one, *b = other;
    return a->weight != b->weight ? (a->weight > b->weight ? 1 : -1) : (int)a->node - (int)b->node;
}

/* Huffman's construction, with counts divided by 2^flatten. Returns the longest length. Pairs are
 * made in order of weight, so the lightest node heads either them or the sorted symbols. */
static unsigned fit_lengths(code *c, const uint32_t *counts, unsigned flatten) {
    weighed leaves[LITERALS], pairs[LITERALS] = {{0, 0}};
    unsigned parent[2 * LITERALS] = {0}, used = 0, longest = 0;
    for (unsigned symbol = 0; symbol < c->symbols; symbol++)
        if (counts[symbol]) leaves[used++] = (weighed){(counts[symbol] >> flatten) + 1, symbol};
    qsort(leaves, used, sizeof *leaves, by_weight);
    for (unsigned made = 0, leaf = 0, pair = 0; made + 1 < used; made++) {
        pairs[made].node = c->symbols + made;
        for (int child = 0; child < 2; child++) {
            bool is_leaf =
                leaf < used && (pair == made || leaves[leaf].weight <= pairs[pair].weight);
            weighed lightest = is_leaf ? leaves[leaf++] : pairs[pair++];
            pairs[made].weight += lightest.weight;
            parent[lightest.node] = pairs[made].node;
        }
    }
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
    uint16_t symbols[2];      /* for each of them */
} token;

typedef struct compressor {
    uint32_t latest[1 << HASH_BITS]; /* by hash: the last place with it, plus 1 */
    uint32_t earlier[WINDOW];        /* by place: the one before with the same hash, plus 1 */
    token tokens[BLOCK_TOKENS];
    size_t count;
    byte_array out;
    uint64_t held; /* bits that are not yet written, fewer than 32 */
    unsigned held_count;
} compressor;

static void write_held(compressor *z, unsigned bytes) {
    unsigned char *to = z->out.bytes + z->out.size;
    uint64_t held = z->held;
    for (unsigned k = 0; k < bytes; k++) to[k] = (unsigned char)(held >> 8 * k);
    z->out.size += bytes;
    z->held = held >> 8 * bytes;
    z->held_count -= 8 * bytes;
}

static inline void put_bits(compressor *z, uint32_t bits, unsigned count) {
    z->held |= (uint64_t)bits << z->held_count;
    z->held_count += count;
    if (z->held_count >= 32) write_held(z, 4);
}

static void put_symbol(compressor *z, const code *c, unsigned symbol) {
    put_bits(z, c->bits[symbol], c->length[symbol]);
}

static void put_match(compressor *z, const code codes[2], token match) {
    unsigned symbol = match.symbols[0];
    put_symbol(z, &codes[0], symbol);
    if (match.value != LONGEST_MATCH)
        put_bits(z, match.value - 3U - first_value(symbol - 257, LENGTH_FINE),
                 extra_bits(symbol - 257, LENGTH_FINE));
    symbol = match.symbols[1];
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
        counts[0][t->symbols[0]]++;
        counts[1][t->symbols[1]] += t->distance != 0;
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
    const token literal = {*here, 0, {*here, 0}};
    size_t limit = size - at < LONGEST_MATCH ? size - at : LONGEST_MATCH, longest = 0, distance = 1;
    if (limit < SHORTEST_MATCH) return literal;
    uint32_t word = word_at(here);
    uint32_t *latest = &z->latest[word * 2654435761U >> (32 - HASH_BITS)], link = *latest;
    if (at > 0 && word_at(here - 1) == word) longest = common_length(here - 1, here, limit);
    for (int try = 0; try < TRIES && longest < limit && link && at - link < WINDOW; try++) {
        const unsigned char *there = bytes + link - 1;
        bool may_be_longer = word_at(there) == word && there[longest] == here[longest];
        size_t length = may_be_longer ? common_length(there, here, limit) : 0;
        if (length > longest) distance = (size_t)(here - there);
        if (length > longest) longest = length;
        link = z->earlier[(link - 1) % WINDOW];
    }
    z->earlier[at % WINDOW] = *latest;
    *latest = (uint32_t)at + 1;
    if (longest < SHORTEST_MATCH) return literal;
    return (token){(uint16_t)longest,
                   (uint16_t)distance,
                   {(uint16_t)length_symbol((unsigned)longest),
                    (uint16_t)symbol_of((unsigned)distance - 1, DISTANCE_FINE)}};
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
        put_bits(z, 0, (32 - z->held_count) % 8);
        uint32_t adler = adler32_of(bytes, size);
        for (int shift = 24; shift >= 0; shift -= 8) put_bits(z, adler >> shift & 0xFF, 8);
        write_held(z, z->held_count / 8);
        out = z->out;
    }
    free(z);
    return out;
}
