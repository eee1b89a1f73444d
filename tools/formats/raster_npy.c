/* Reads NumPy's .npy format, versions 1 to 3. */
#include "formats/raster_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct layout {
    char kind; /* f, i, u or b */
    int size;  /* of one value */
    bool big_endian, columns_first;
    double rows, columns;
} layout;

enum { MOST_AXES = 32 };

/* The start of a key's value in the header, which is a Python dictionary; "" if there is none. */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool read_type(const char *header, layout *array, failure *why) {
    static const char *const types[] = {"f8", "f4", "f2", "i8", "i4", "i2",
                                        "i1", "u8", "u4", "u2", "u1", "b1"};
    const char *type = value_of(header, "descr");
    bool ordered = (type[0] == '\'' || type[0] == '"') && type[1] && strchr("<>|", type[1]);
    for (size_t i = 0; ordered && i < sizeof types / sizeof *types; i++) {
        if (strncmp(type + 2, types[i], 2) != 0 || type[4] != type[0]) continue;
        array->big_endian = type[1] == '>';
        array->kind = type[2];
        array->size = type[3] - '0';
        return true;
    }
    if (ordered && type[2] == 'O')
        return REFUSE(
            why,
            "it holds Python objects, as Cellpose's _seg.npy does; save the array alone, there "
            "with "
            "numpy.save('mask.npy', numpy.load(FILE, allow_pickle=True).item()['masks'][::-1])");
    return REFUSE(why, "its values are not float64, float32, float16, integers or booleans");
}

/* Axes of length 1 are left out, until two remain. */
static bool take_extents(layout *array, const double *extents, int count, failure *why) {
    int kept = 0, spare = count - 2;
    for (int i = 0; i < count; i++) {
        if (extents[i] == 1 && spare-- > 0) continue;
        *(kept++ ? &array->columns : &array->rows) = extents[i];
    }
    return kept == 2 || REFUSE(why, "it has %d dimension(s); its shape must be (rows, columns)%s",
                               count, kept > 2 ? ", so save one plane or channel of it" : "");
}

static bool read_shape(const char *header, layout *array, failure *why) {
    const char *order = value_of(header, "fortran_order"), *at = value_of(header, "shape");
    array->columns_first = strncmp(order, "True", 4) == 0;
    if (*at++ != '(' || (!array->columns_first && strncmp(order, "False", 5) != 0))
        return REFUSE(why, "its header is damaged");
    double extents[MOST_AXES] = {0};
    int count = 0;
    for (at += strspn(at, " "); text_is_digit(*at) && count < MOST_AXES; at += strspn(at, "L, ")) {
        double *extent = &extents[count++];
        for (; text_is_digit(*at); at++) *extent = fmin(10 * *extent + *at - '0', 1e15);
    }
    return *at == ')' ? take_extents(array, extents, count, why)
                      : REFUSE(why, "its header is damaged");
}

static bool read_header(const unsigned char *bytes, size_t size, layout *array, failure *why) {
    text header = {0};
    text_add_bytes(&header, bytes, size);
    if (header.failed) return FAIL_MEMORY(why);
    bool read = read_type(header.bytes, array, why) && read_shape(header.bytes, array, why);
    free(header.bytes);
    return read;
}

static double read_value(const unsigned char *bytes, const layout *array) {
    return raster_number(raster_integer(bytes, array->size, array->big_endian), array->kind,
                         8 * array->size);
}

bool raster_read_npy(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    if (size < 12) return REFUSE(why, "it is cut short");
    if (bytes[6] < 1 || bytes[6] > 3) return REFUSE(why, ".npy version %d is not known", bytes[6]);
    size_t start = bytes[6] == 1 ? 10 : 12;
    size_t header_size = (size_t)raster_integer(bytes + 8, (int)start - 8, false);
    if (header_size > size - start) return REFUSE(why, "it is cut short");
    layout array = {0};
    if (!read_header(bytes + start, header_size, &array, why)) return false;
    start += header_size;
    double needed = array.rows * array.columns * array.size;
    if (needed != (double)(size - start))
        return REFUSE(why, "it is cut short or damaged: its shape needs %.0f bytes, not %.0f",
                      needed, (double)(size - start));
    if (!raster_allocate(grid, array.columns, array.rows, why)) return false;
    for (int k = 0; k < grid->nx * grid->ny; k++) {
        int i = k % grid->nx, j = k / grid->nx;
        int stored = array.columns_first ? i * grid->ny + j : k;
        grid->values[k] = read_value(bytes + start + stored * array.size, &array);
        if (!isfinite(grid->values[k]))
            return REFUSE(why, "its value at [%d, %d] is not a finite number", j, i);
    }
    return true;
}
