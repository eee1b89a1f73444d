/* An array is refused with a cause, or all its values are finite. */
#include "fuzz.h"
#include "formats/raster.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    raster grid = {0};
    failure why = {0};
    bool read = raster_read_npy(&grid, bytes, size, &why);
    REQUIRE(read || why.message[0]);
    for (int k = 0; read && k < grid.nx * grid.ny; k++) REQUIRE(isfinite(grid.values[k]));
    free(grid.values);
    return 0;
}
