/* Reads a TIFF picture: grey, palette or RGB, in strips or tiles. */
#include "formats/raster_parts.h"

#include "formats/deflate_codes.h"
#include "formats/tiff.h"

#include <math.h>
#include <stdlib.h>

#define CONVERT "save it as PNG, or as TIFF with LZW: convert FILE -compress lzw mask.tif"

enum {
    SUBFILE_TYPE = 254,
    WIDTH = 256,
    HEIGHT = 257,
    DEPTH = 258,
    COMPRESSION = 259,
    PHOTOMETRIC = 262,
    FILL_ORDER = 266,
    STRIP_OFFSETS = 273,
    CHANNELS = 277,
    STRIP_ROWS = 278,
    STRIP_SIZES = 279,
    PLANAR = 284,
    PREDICTOR = 317,
    COLOUR_MAP = 320,
    TILE_WIDTH = 322,
    TILE_HEIGHT = 323,
    TILE_OFFSETS = 324,
    TILE_SIZES = 325,
    EXTRA_SAMPLES = 338,
    SAMPLE_FORMAT = 339
};
enum { WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE };
enum { NO_ALPHA, PREMULTIPLIED, STRAIGHT };
enum { NO_PREDICTOR = 1, DIFFERENCES, FLOAT_DIFFERENCES };
enum { MOST_CHANNELS = 4, MOST_PAGES = 10000, BEST_COMPRESSION = 4096 };

typedef struct tiff_picture {
    tiff_directory page;
    uint64_t photometric, alpha, predictor;
    size_t channels, colours;
    int depth;
    char kind; /* as for raster_number() */
    tiff_list colour_map;

    /* A block is a strip or a tile. It holds all channels, or else there is a plane for each. */
    tiff_codec *expand;
    bool low_bit_first;
    tiff_list offsets, sizes;
    size_t block_width, block_height, blocks_in_plane, planes;
    size_t stride, row_size; /* the samples of a pixel, and the bytes of a row, in a block */
} tiff_picture;

/* ---- Tags ---- */

/* Previews and transparency masks are no pictures of their own. */
static bool find_the_picture(tiff_directory *found, const unsigned char *bytes, size_t size,
                             bool takes_first_plane, failure *why) {
    enum { PREVIEW = 1, MASK = 4 };
    tiff_directory page;
    if (!tiff_first(&page, bytes, size)) return REFUSE(why, RASTER_DAMAGED);
    *found = page;
    int pictures = 0;
    for (int i = 0; i < MOST_PAGES && pictures < 2; i++) {
        if (!(tiff_value(&page, SUBFILE_TYPE, 0) & (PREVIEW | MASK)) && !pictures++) *found = page;
        if (!page.next) break;
        if (!tiff_next(&page)) return REFUSE(why, RASTER_DAMAGED);
    }
    return (pictures < 2 && (takes_first_plane || !tiff_hides_planes(found))) ||
           REFUSE(why, "it is a stack of pictures; save one alone, with Image > Duplicate in Fiji "
                       "or with ImageMagick: convert 'FILE[0]' mask.tif");
}

static bool read_colours(tiff_picture *tiff, failure *why) {
    const tiff_directory *page = &tiff->page;
    uint64_t channels = tiff_value(page, CHANNELS, 1);
    tiff->photometric = tiff_value(page, PHOTOMETRIC, channels < 3 ? BLACK_IS_ZERO : RGB);
    if (tiff->photometric > PALETTE)
        return REFUSE(why, "its colours are CMYK, YCbCr or the like; save it as grey or RGB");
    tiff->colours = tiff->photometric == RGB ? 3 : 1;
    if (channels < tiff->colours) return REFUSE(why, "its header is damaged");
    uint64_t alpha =
        channels > tiff->colours ? tiff_value(page, EXTRA_SAMPLES, NO_ALPHA) : NO_ALPHA;
    if (channels > tiff->colours + 1 || (channels == 2 && alpha == NO_ALPHA))
        return REFUSE(why, "it has %.0f channels; save the one that holds the mask alone",
                      (double)channels);
    tiff->channels = (size_t)channels;
    tiff->alpha = alpha;
    tiff->colour_map = tiff_tag(page, COLOUR_MAP);
    return true;
}

static bool read_samples(tiff_picture *tiff, failure *why) {
    const tiff_directory *page = &tiff->page;
    uint64_t depth = tiff_value(page, DEPTH, 1), format = tiff_value(page, SAMPLE_FORMAT, 1);
    bool known = format <= 4 && depth >= 1 && (depth <= 32 || depth == 64);
    if (format == 3) known = depth == 16 || depth == 32 || depth == 64;
    for (size_t i = 1; i < tiff->channels; i++)
        known = known && tiff_item(tiff_tag(page, DEPTH), i, depth) == depth;
    if (!known) return REFUSE(why, "its kind of samples is not supported; " CONVERT);
    tiff->depth = (int)depth;
    tiff->kind = (char)(format == 3 ? 'f' : format == 2 ? 'i' : 'u');
    if (tiff->photometric == PALETTE &&
        (depth > 16 || tiff->colour_map.count != (size_t)3 << depth))
        return REFUSE(why, "its palette is damaged");
    return true;
}

static bool read_compression(tiff_picture *tiff, failure *why) {
    enum { PLAIN = 1, PACK_BITS = 32773 };
    uint64_t compression = tiff_value(&tiff->page, COMPRESSION, PLAIN);
    tiff->expand = tiff_codec_of(compression);
    if (!tiff->expand)
        return REFUSE(why, "it is a TIFF with %s compression; " CONVERT,
                      tiff_compression_name(compression));
    tiff->low_bit_first = tiff_value(&tiff->page, FILL_ORDER, 1) == 2;
    bool predicts = compression != PLAIN && compression != PACK_BITS;
    tiff->predictor = predicts ? tiff_value(&tiff->page, PREDICTOR, NO_PREDICTOR) : NO_PREDICTOR;
    return tiff->predictor <= NO_PREDICTOR ||
           (tiff->predictor <= FLOAT_DIFFERENCES && tiff->depth % 8 == 0) ||
           REFUSE(why, "its predictor is not supported; " CONVERT);
}

static bool read_blocks(tiff_picture *tiff, double nx, double ny, failure *why) {
    const tiff_directory *page = &tiff->page;
    bool tiled = tiff_tag(page, TILE_OFFSETS).count > 0;
    tiff->offsets = tiff_tag(page, tiled ? TILE_OFFSETS : STRIP_OFFSETS);
    tiff->sizes = tiff_tag(page, tiled ? TILE_SIZES : STRIP_SIZES);
    tiff->planes = tiff_value(page, PLANAR, 1) == 2 ? tiff->channels : 1;
    tiff->stride = tiff->channels / tiff->planes;
    double width = tiled ? (double)tiff_value(page, TILE_WIDTH, 0) : nx;
    double height = tiled ? (double)tiff_value(page, TILE_HEIGHT, 0)
                          : fmin((double)tiff_value(page, STRIP_ROWS, UINT32_MAX), ny);
    if (width < 1 || height < 1) return REFUSE(why, RASTER_DAMAGED);
    double blocks = ceil(nx / width) * ceil(ny / height), points = blocks * width * height;
    double row_size = ceil(width * (double)tiff->stride * tiff->depth / 8);
    if (blocks * (double)tiff->planes > (double)tiff->offsets.count ||
        points > 4.0 * RASTER_MAX_POINTS ||
        blocks * height * row_size > BEST_COMPRESSION * (double)page->file_size)
        return REFUSE(why, RASTER_DAMAGED);
    tiff->block_width = (size_t)width;
    tiff->block_height = (size_t)height;
    tiff->blocks_in_plane = (size_t)blocks;
    tiff->row_size = (size_t)row_size;
    return true;
}

/* ---- Pixels ---- */

/* Each sample was stored less the one a pixel before it, modulo its range. */
static void add_differences(unsigned char *row, size_t row_size, size_t size, size_t stride,
                            bool big_endian) {
    for (size_t at = stride * size; at < row_size; at += size) {
        for (size_t k = 0, carry = 0; k < size; k++, carry >>= 8) {
            size_t byte = at + (big_endian ? size - 1 - k : k);
            carry += (size_t)row[byte] + row[byte - stride * size];
            row[byte] = (unsigned char)carry;
        }
    }
}

static bool expand_block(const tiff_picture *tiff, size_t index, unsigned char *out, size_t rows,
                         failure *why) {
    const tiff_directory *page = &tiff->page;
    uint64_t offset = tiff_item(tiff->offsets, index, 0);
    uint64_t stored = tiff_item(tiff->sizes, index, page->file_size - offset);
    if (offset > page->file_size || stored > page->file_size - offset)
        return REFUSE(why, RASTER_DAMAGED);
    const unsigned char *in = page->file + offset;
    unsigned char *turned = tiff->low_bit_first ? malloc((size_t)stored + 1) : NULL;
    if (tiff->low_bit_first && !turned) return FAIL_MEMORY(why);
    for (size_t k = 0; turned && k < stored; k++) turned[k] = (unsigned char)reversed(in[k], 8);
    size_t size = tiff->block_height * tiff->row_size;
    bool sound = tiff->expand(turned ? turned : in, (size_t)stored, out, &size);
    free(turned);
    if (!sound || size < rows * tiff->row_size) return REFUSE(why, RASTER_DAMAGED);
    size_t sample = tiff->predictor == DIFFERENCES ? (size_t)tiff->depth / 8 : 1;
    for (size_t j = 0; j < rows && tiff->predictor > NO_PREDICTOR; j++)
        add_differences(out + j * tiff->row_size, tiff->row_size, sample, tiff->stride,
                        page->big_endian);
    return true;
}

/* The predictor for floats stores the highest byte of every sample first, then the next. */
static uint64_t sample_bits(const tiff_picture *tiff, const unsigned char *row, size_t index) {
    if (tiff->predictor != FLOAT_DIFFERENCES)
        return raster_bits(row, index, tiff->depth, tiff->page.big_endian);
    uint64_t bits = 0;
    for (; index < tiff->row_size; index += tiff->block_width * tiff->stride)
        bits = bits << 8 | row[index];
    return bits;
}

static double mapped_brightness(const tiff_picture *tiff, uint64_t index) {
    double rgb[3];
    for (size_t i = 0; i < 3; i++)
        rgb[i] = (double)tiff_item(tiff->colour_map, (i << tiff->depth) + (size_t)index, 0);
    return raster_brightness(rgb[0], rgb[1], rgb[2]);
}

static double largest_sample(const tiff_picture *tiff) {
    return tiff->kind == 'f' ? 1 : ldexp(1, tiff->depth - (tiff->kind == 'i')) - 1;
}

/* ImageJ marks the background of a float picture with NaN, so that counts as transparent. */
static raster_colour colour_of(const tiff_picture *tiff, const uint64_t *bits, double largest) {
    double samples[MOST_CHANNELS] = {0};
    for (size_t i = 0; i < tiff->channels; i++)
        samples[i] = raster_number(bits[i], tiff->kind, tiff->depth);
    raster_colour colour = {samples[0], 1};
    if (tiff->photometric == RGB)
        colour.brightness = raster_brightness(samples[0], samples[1], samples[2]);
    if (tiff->photometric == PALETTE) colour.brightness = mapped_brightness(tiff, bits[0]);
    if (tiff->alpha != NO_ALPHA)
        colour.opacity = fmin(fmax(samples[tiff->colours] / largest, 0), 1);
    if (tiff->alpha == PREMULTIPLIED && colour.opacity > 0) colour.brightness /= colour.opacity;
    if (tiff->photometric == WHITE_IS_ZERO) colour.brightness = largest - colour.brightness;
    return fabs(colour.brightness) < 1e100 ? colour : (raster_colour){0, 0};
}

static void paint_row(raster *grid, const tiff_picture *tiff, const unsigned char *row, size_t left,
                      size_t y) {
    size_t nx = (size_t)grid->nx, plane_size = tiff->block_height * tiff->row_size;
    double largest = largest_sample(tiff);
    for (size_t i = 0; i < tiff->block_width && left + i < nx; i++) {
        uint64_t bits[MOST_CHANNELS] = {0};
        for (size_t c = 0; c < tiff->channels; c++)
            bits[c] = sample_bits(tiff, row + c / tiff->stride * plane_size,
                                  i * tiff->stride + c % tiff->stride);
        raster_paint(grid, left + i, y, colour_of(tiff, bits, largest));
    }
}

static bool paint(raster *grid, const tiff_picture *tiff, failure *why) {
    size_t plane_size = tiff->block_height * tiff->row_size, ny = (size_t)grid->ny;
    size_t across = ((size_t)grid->nx + tiff->block_width - 1) / tiff->block_width;
    unsigned char *bytes = calloc(tiff->planes, plane_size);
    bool read = bytes || FAIL_MEMORY(why);
    for (size_t block = 0; read && block < tiff->blocks_in_plane; block++) {
        size_t left = block % across * tiff->block_width, top = block / across * tiff->block_height;
        size_t rows = ny - top < tiff->block_height ? ny - top : tiff->block_height;
        for (size_t plane = 0; read && plane < tiff->planes; plane++)
            read = expand_block(tiff, plane * tiff->blocks_in_plane + block,
                                bytes + plane * plane_size, rows, why);
        for (size_t j = 0; read && j < rows; j++)
            paint_row(grid, tiff, bytes + j * tiff->row_size, left, top + j);
    }
    free(bytes);
    return read;
}

/* A map has 16 bits of each colour, and programs fill the lower 8 in different ways. */
static bool counts_from_white(const tiff_picture *tiff) {
    if (tiff->photometric != PALETTE || tiff->depth != 8) return tiff->photometric == WHITE_IS_ZERO;
    raster_palette palette = {.count = RASTER_PALETTE_SIZE};
    for (size_t i = 0; i < palette.count; i++)
        palette.colours[i].brightness = floor(mapped_brightness(tiff, i) / 256);
    return raster_palette_inverts(&palette);
}

bool raster_read_tiff(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    tiff_picture tiff = {0};
    if (!find_the_picture(&tiff.page, bytes, size, grid->takes_first_plane, why) ||
        !read_colours(&tiff, why) || !read_samples(&tiff, why) || !read_compression(&tiff, why))
        return false;
    double nx = (double)tiff_value(&tiff.page, WIDTH, 0),
           ny = (double)tiff_value(&tiff.page, HEIGHT, 0);
    double white = tiff.photometric == PALETTE ? UINT16_MAX : fmax(largest_sample(&tiff), 1);
    bool has_alpha = tiff.alpha != NO_ALPHA || tiff.kind == 'f';
    grid->zero_is_white = counts_from_white(&tiff);
    grid->orientation = tiff_value(&tiff.page, TIFF_ORIENTATION, 1);
    tiff_calibrate(grid, &tiff.page);
    return raster_check_size(nx, ny, why) && read_blocks(&tiff, nx, ny, why) &&
           raster_allocate_picture(grid, nx, ny, white, has_alpha, why) && paint(grid, &tiff, why);
}
