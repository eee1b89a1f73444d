/* Compression to zlib streams (RFC 1950 and 1951), and the checksum of PNG chunks. */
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

/* Undoes deflate_bytes(), and reads no other kind of stream. Fails unless the stream is sound and
 * holds exactly `size` bytes. */
bool inflate_bytes(byte_array stream, unsigned char *bytes, size_t size);

/* CRC-32. Start with 0, or go on from the result for earlier bytes. */
uint32_t crc32_of(uint32_t crc, const void *bytes, size_t size);

#endif
