/* To and from zlib streams (RFC 1950 and 1951), and the checksum of PNG chunks. */
#ifndef DEFLATE_H
#define DEFLATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct byte_array {
    unsigned char *bytes; /* its owner frees it */
    size_t size;
} byte_array;

/* Takes less than 4 GiB. The result's bytes are NULL if memory ran out. */
byte_array deflate_bytes(const unsigned char *bytes, size_t size);

/* Expands any zlib stream into at most *size bytes, and sets *size to how many it held. Fails if
 * the stream is not sound or holds more. */
bool inflate_at_most(const unsigned char *stream, size_t stream_size, unsigned char *bytes,
                     size_t *size);
/* The same for a stream of exactly `size` bytes. */
bool inflate_bytes(byte_array stream, unsigned char *bytes, size_t size);

/* CRC-32. Start with 0, or go on from the result for earlier bytes. */
uint32_t crc32_of(uint32_t crc, const void *bytes, size_t size);

#endif
