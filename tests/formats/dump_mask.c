/* Usage: dump_mask FILE. Writes a line with the columns and the rows, then as doubles the file's
 * values from the bottom row up, then for each of them 1 if it is inside a cell and 0 if not. */
#include "masks/mask_cells.h"

#include <stdio.h>
#include <stdlib.h>

static bool write_values(const raster *grid) {
    size_t count = (size_t)raster_points(grid);
    return fwrite(grid->values, sizeof *grid->values, count, stdout) == count;
}

int main(int argc, char **argv) {
    text bytes = {0};
    raster grid = {0};
    mask_findings found;
    failure why = {.message = "usage: dump_mask FILE"};
    bool done = argc == 2 && text_read_file(&bytes, argv[1], RASTER_MAX_BYTES) &&
                raster_read(&grid, bytes.bytes, bytes.size, &why) &&
                printf("%d %d\n", grid.nx, grid.ny) > 0 && write_values(&grid) &&
                mask_find_cells(&grid, MASK_AUTO, &found, &why) && write_values(&grid);
    if (!done) (void)fprintf(stderr, "%s\n", why.message);
    free(bytes.bytes);
    free(grid.values);
    return !done;
}
