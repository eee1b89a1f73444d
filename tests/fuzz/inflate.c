/* A stream never fills more than it may, and any bytes come back from deflate_bytes(). */
#include "fuzz.h"
#include "formats/deflate.h"

#include <string.h>

enum { ROOM = 5000 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static unsigned char plain[ROOM];
    size_t filled = ROOM;
    REQUIRE(!inflate_at_most(bytes, size, plain, &filled) || filled <= ROOM);
    if (size > ROOM) return 0;
    byte_array stream = deflate_bytes(bytes, size);
    REQUIRE(stream.bytes && inflate_bytes(stream, plain, size) && memcmp(plain, bytes, size) == 0);
    free(stream.bytes);
    return 0;
}
