/* What deflate.c and inflate.c share: the symbols of RFC 1951, and the checksum of RFC 1950. */
#ifndef DEFLATE_CODES_H
#define DEFLATE_CODES_H

#include <stddef.h>
#include <stdint.h>

enum {
    LONGEST_MATCH = 258,
    END_OF_BLOCK = 256,
    LITERALS = 286, /* symbols: bytes, the end of a block, then lengths */
    DISTANCES = 30,
    LONGEST_CODE = 15
};

/* A length or a distance is a symbol and some extra bits. The first 2 << fine values have a symbol
 * each; from there on, each doubling has 1 << fine symbols. */
enum { LENGTH_FINE = 2, DISTANCE_FINE = 1 };

static inline unsigned extra_bits(unsigned symbol, unsigned fine) {
    return symbol >> fine < 2 ? 0 : (symbol >> fine) - 1;
}

static inline unsigned first_value(unsigned symbol, unsigned fine) {
    unsigned extra = extra_bits(symbol, fine);
    return (symbol - (extra << fine)) << extra;
}

static inline unsigned reversed(unsigned bits, unsigned count) {
    unsigned result = 0;
    for (unsigned k = 0; k < count; k++) result = result << 1 | (bits >> k & 1);
    return result;
}

uint32_t adler32_of(const unsigned char *bytes, size_t size);

#endif
