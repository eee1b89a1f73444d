/* A picture, an array or a matrix is refused with a cause, or all its values are finite. As a mask,
 * every point of it is within the box's diagonal of its outline. */
#include "fuzz.h"
#include "masks/mask_cells.h"
#include "masks/mask_outline.h"
#include "masks/mask_regions.h"
#include "formats/deflate.h"

#include <math.h>
#include <string.h>

enum { MOST_POINTS = 10000 }; /* a larger mask only takes longer */

/* Mends the checksums of a PNG's chunks, which would otherwise stop every mutation. */
static void seal(uint8_t *bytes, size_t size) {
    if (size < 8 || memcmp(bytes, "\x89PNG", 4) != 0) return;
    for (size_t at = 8, length; at + 12 <= size; at += 12 + length) {
        length = 0;
        for (size_t k = 0; k < 4; k++) length = length << 8 | bytes[at + k];
        if (length > size - at - 12) return;
        uint32_t crc = crc32_of(0, bytes + at + 4, 4 + length);
        for (size_t k = 0; k < 4; k++) bytes[at + 8 + length + k] = (uint8_t)(crc >> (24 - 8 * k));
    }
}

static void try_as_mask(raster *grid) {
    failure why = {0};
    mask_findings found;
    bool close, thin, filled;
    for (int k = 0; k < raster_points(grid); k++) REQUIRE(isfinite(grid->values[k]));
    bool read = mask_find_cells(grid, MASK_AUTO, &found, &why) && mask_outline(grid, 3, 4, &why) &&
                mask_find_thin_parts(grid, 0.5, &thin, &why) &&
                mask_find_close_cells(grid, 0.5, &close, &why) &&
                mask_fill_lines(grid, 0.5, &filled, &why) &&
                (!filled || mask_outline(grid, 3, 4, &why));
    REQUIRE(read || why.message[0]);
    for (int k = 0; read && k < raster_points(grid); k++) REQUIRE(fabs(grid->values[k]) < 5);
    REQUIRE(!read || fabs(raster_sample(grid, 0, 1)) < 5);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    uint8_t *sealed = malloc(size + !size);
    REQUIRE(sealed);
    seal(memcpy(sealed, bytes, size), size);
    raster grid = {0};
    failure why = {0};
    bool read = raster_read(&grid, sealed, size, &why);
    REQUIRE(read || why.message[0]);
    if (read && raster_points(&grid) <= MOST_POINTS) try_as_mask(&grid);
    free(grid.values);
    free(sealed);
    return 0;
}
