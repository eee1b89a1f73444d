/* Files that osmo knows by their first bytes but does not read. */
#ifndef FOREIGN_H
#define FOREIGN_H

#include <stdbool.h>
#include <stddef.h>

#define FOREIGN_AS_PNG                                                                             \
    "save it as PNG in an image editor, or with ImageMagick: convert FILE mask.png"

typedef struct foreign_format {
    const char *name;   /* such as "a JPEG picture" */
    const char *advice; /* how to convert it */
    bool is_picture;
} foreign_format;

/* NULL if the bytes are none of them. */
const foreign_format *foreign_format_of(const void *bytes, size_t size);

#endif
