/* The parts of a TIFF or BigTIFF file: its directory of tags, notes and kinds of compression. */
#ifndef TIFF_H
#define TIFF_H

#include "formats/raster.h"

#include <stdint.h>

enum { TIFF_ORIENTATION = 274 };

typedef struct tiff_directory {
    const unsigned char *file;
    size_t file_size;
    bool big_endian;
    int word;                     /* the bytes of an offset: 4, or 8 in BigTIFF */
    const unsigned char *entries; /* one for each tag */
    size_t entry_count;
    uint64_t next; /* the offset of the next directory, or 0 */
} tiff_directory;

/* The letters, fractions or whole numbers of a tag. `count` is 0 if it is absent, damaged or of
 * another type. */
typedef struct tiff_list {
    const unsigned char *bytes;
    size_t count;
    int size;
    bool big_endian;
} tiff_list;

/* Both fail if the directory does not lie within the file. */
bool tiff_first(tiff_directory *page, const unsigned char *file, size_t size);
bool tiff_next(tiff_directory *page);

tiff_list tiff_tag(const tiff_directory *page, int tag);
/* These give `fallback` where there is no such number. */
uint64_t tiff_item(tiff_list list, size_t index, uint64_t fallback);
uint64_t tiff_value(const tiff_directory *page, int tag, uint64_t fallback);

/* Whether more planes of a stack follow the pixels of this directory. */
bool tiff_hides_planes(const tiff_directory *page);
/* Sets the size of a pixel, if the file tells it. */
void tiff_calibrate(raster *grid, const tiff_directory *page);

/* Expands a strip or a tile into at most *size bytes, and sets *size to how many it gave. */
typedef bool tiff_codec(const unsigned char *in, size_t in_size, unsigned char *out, size_t *size);
/* NULL for a value of the Compression tag that is not read. */
tiff_codec *tiff_codec_of(uint64_t compression);
const char *tiff_compression_name(uint64_t compression);

#endif
