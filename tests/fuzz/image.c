/* A picture is refused with a cause, or every point is within the box's diagonal of its outline. */
#include "fuzz.h"
#include "formats/raster.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    raster grid = {0};
    failure why = {0};
    int inside = RASTER_INSIDE_AUTO;
    bool read =
        raster_read_image(&grid, bytes, size, &why) && raster_outline(&grid, 3, 4, &inside, &why);
    REQUIRE(read || why.message[0]);
    for (int k = 0; read && k < grid.nx * grid.ny; k++) REQUIRE(fabs(grid.values[k]) < 5);
    REQUIRE(!read || fabs(raster_sample(&grid, 0, 1)) < 5);
    free(grid.values);
    return 0;
}
